//! What a column may mean where no value and no reference of a row takes its cell.
//!
//! A remark can be passed over. A cell that speaks of the design, or of the list's structure, cannot.

use abd_frontend::base::source::Diagnostic;
use abd_frontend::base::text::letters;
use abd_frontend::base::{Code, units};
use abd_frontend::model::blocks::Kind;
use abd_frontend::read::parts_list::{Column, TreeSource, is_blank};
use abd_kernel::Symbol;
use rustc_hash::FxHashMap;

use super::Fleet;
use super::schema::features_of;

const LEVELS: [&str; 8] = ["level", "lvl", "lv", "indent", "indenture", "tier", "ebene", "stufe"];
/// What may stand beside one of those, as in `BOM level`. In `oil level` something else is meant.
const LEVEL_KINDS: [&str; 9] =
    ["", "bom", "structure", "assembly", "indent", "indenture", "hierarchy", "item", "part"];
const PARENTS: [&str; 9] = [
    "parent",
    "nha",
    "nexthigher",
    "nextassembly",
    "partof",
    "belongsto",
    "installedin",
    "installedon",
    "fittedto",
];
const QUANTITIES: [&str; 5] = ["qty", "quantit", "qnty", "menge", "anzahl"];
const COUNTS: [&str; 5] = ["count", "amount", "pcs", "pieces", "numberoff"];

/// What a cell that nothing reads says of its row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unread {
    /// How many parts the row stands for.
    Quantity,
    /// Something that the design gives this part.
    OfTheDesign,
    /// A value that only other types have.
    Foreign,
    Remark,
}

pub struct Columns<'a> {
    fleet: &'a Fleet,
    /// Those that are no field, and have a cell that is not empty.
    pub filled: Vec<usize>,
    /// The types that have a usage of some name, for each name in a heading, by its `letters`.
    /// Unlike the schema, it has short names, and the usages that could not be translated.
    owners: FxHashMap<String, Vec<Symbol>>,
}

fn words(heading: &str) -> impl DoubleEndedIterator<Item = &str> {
    heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}

/// The first and the last name of a path such as `outlet.pressure`.
fn path_ends(heading: &str) -> [&str; 2] {
    let mut steps = heading.split(['.', ':', '/', '#', '[']).filter(|step| !step.is_empty());
    let first = steps.next().unwrap_or(heading);
    [first, steps.next_back().unwrap_or(first)]
}

/// A heading without its last word, and that word.
fn last_word(heading: &str) -> [&str; 2] {
    heading.rsplit_once(['_', ' ', '-']).map_or([heading, ""], Into::into)
}

fn is_quantity(column: &Column) -> bool {
    let name = letters(&column.name);
    let has_word = QUANTITIES.iter().any(|word| name.contains(word));
    has_word || COUNTS.contains(&&*name)
}

fn is_level(column: &Column) -> bool {
    let name = letters(&column.name);
    let name = name.trim_end_matches("number").trim_end_matches("no");
    let fits = |level: &&str| name.strip_suffix(level).is_some_and(|it| LEVEL_KINDS.contains(&it));
    column.unit.is_empty() && (name == "depth" || LEVELS.iter().any(fits))
}

fn is_parent(column: &Column) -> bool {
    let name = letters(&column.name);
    ["assembly", "whole"].contains(&&*name)
        || PARENTS.iter().any(|word| name.starts_with(word))
        || words(&column.name).any(|word| word.eq_ignore_ascii_case("parent"))
}

/// Whether a quantity can only be 1. `1.000` could be a thousand.
pub fn is_one(cell: &str) -> bool {
    ["1", "1.0", "1.00", "1,0", "1,00"].contains(&cell)
}

impl<'a> Columns<'a> {
    pub fn new(fleet: &'a Fleet) -> Self {
        let list = &fleet.list;
        let blocks = &fleet.workspace.blocks;
        let filled: Vec<usize> = list
            .value_columns()
            .filter(|&at: &usize| list.rows().any(|row| !list.cell(row, at).is_empty()))
            .collect();
        let mut owners = FxHashMap::<String, Vec<Symbol>>::default();
        for heading in filled.iter().map(|&at| &*list.columns[at].name) {
            for name in [[heading; 2], path_ends(heading), last_word(heading)].concat() {
                owners.entry(letters(name)).or_default();
            }
        }
        let types = fleet.schema.types_by_place(&fleet.rules.spans);
        for usage in blocks.ids().map(|id| &blocks[id]) {
            let owner = usage.owner.and_then(|owner| types.get(&blocks[owner].span));
            let Some(&owner) = owner.filter(|_| !usage.is_definition && holds_values(usage.kind))
            else {
                continue;
            };
            for name in [&usage.name, &usage.short_name].into_iter().flatten() {
                if let Some(all) = owners.get_mut(&letters(name)) {
                    all.push(owner);
                }
            }
        }
        Self { fleet, filled, owners }
    }

    /// The error for a column that seems to give the tree of parts, in a list that has no tree.
    /// Without that tree each row would be taken for a unit.
    pub fn unread_tree(&self) -> Option<Diagnostic> {
        let list = &self.fleet.list;
        let rules = &self.fleet.rules;
        if list.is_from_model || !matches!(list.tree, TreeSource::None | TreeSource::Flat) {
            return None;
        }
        let root = self.fleet.schema.closure(rules.theory.terms().as_named(rules.subject));
        let is_said = |&&at: &&usize| list.rows().any(|row| !is_blank(list.cell(row, at)));
        let mut columns = self.filled.iter().filter(is_said).map(|&at| &list.columns[at]);
        let column =
            columns.find(|it| (is_level(it) || is_parent(it)) && !self.has(&root, &it.name))?;
        let message = format!(
            "the column `{}` seems to say which parts are in which, and is not understood",
            column.name
        );
        let help = format!(
            "say what it is, as in --column '{}=level' or `=parent` or `=ignore`",
            column.name
        );
        Some(Code::Input.error(column.span, message).with_help(help))
    }

    /// What a column says of a part of these sorted types, which has no value or reference for it.
    pub fn unread(&self, types: &[Symbol], column: usize) -> Unread {
        let list = &self.fleet.list;
        let schema = &self.fleet.schema;
        let heading = &*list.columns[column].name;
        let [first, last] = path_ends(heading);
        let [stem, suffix] = last_word(heading);
        let is_of_a_port = || {
            let slots = types.iter().flat_map(|&class| &schema[class].slots);
            let ports = slots.filter(|&&slot| !schema[slot].is_part && !list.is_from_model);
            let classes = ports.flat_map(|&port| &schema[port].generals).copied();
            self.has(&schema.closure(classes), heading)
        };
        if self.has(types, last)
            || self.has(types, heading)
            || self.has(types, first) && self.is_known(last)
            || self.has(types, stem) && (self.is_known(suffix) || units::unit(suffix).is_some())
        {
            Unread::OfTheDesign
        } else if is_quantity(&list.columns[column]) && !list.is_from_model {
            Unread::Quantity
        } else if is_of_a_port() {
            Unread::OfTheDesign
        } else if self.is_known(last) {
            Unread::Foreign
        } else {
            Unread::Remark
        }
    }

    /// Whether something of these sorted types has a feature with this name.
    fn has(&self, types: &[Symbol], name: &str) -> bool {
        let schema = &self.fleet.schema;
        let mut owners = self.owners.get(&letters(name)).into_iter().flatten();
        owners.any(|owner| types.binary_search(owner).is_ok())
            || !features_of(schema.values_named(name), name, types).is_empty()
            || !features_of(schema.slots_named(name), name, types).is_empty()
    }

    /// Whether any type has.
    fn is_known(&self, name: &str) -> bool {
        let schema = &self.fleet.schema;
        self.owners.get(&letters(name)).is_some_and(|owners| !owners.is_empty())
            || !schema.values_named(name).is_empty()
            || !schema.slots_named(name).is_empty()
    }
}

fn holds_values(kind: Kind) -> bool {
    use Kind::{Attribute, Enumeration, Item, Occurrence, Part, Plain, Port};
    matches!(kind, Attribute | Enumeration | Item | Occurrence | Part | Plain | Port)
}
