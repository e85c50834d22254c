//! Works out what each column of a table means, and which rows are parts of which.
//!
//! A heading only suggests a role. The cells must bear the role out, and a heading that names an
//! attribute of the design is that attribute. Where two readings remain, there is an error.
//!
//! ```text
//! Pos  Level  Part no  Qty  mass_kg        numbering, level, part number, quantity, mass in kg
//! 10   1      C-7      2    0.4       ->   one unit, which has no row, with two castors
//! ```

mod identity;
mod outline;
mod parents;
mod remarks;
mod tree;
mod values;

use super::headings::{Heading, Override, Suggestion};
use super::{Field, PartsList, Role, header};
use crate::base::Code;
use crate::base::source::{Diagnostic, Sources};
use crate::base::text::letters;

/// What the words in a list mean in the design that its units are built to.
pub trait Design {
    /// Whether a heading names an attribute or a reference.
    fn has_feature(&self, heading: &str) -> bool;
    /// Whether a heading names an attribute that can be measured in this unit.
    fn measures(&self, heading: &str, unit: &str) -> bool;
    fn has_slot(&self, cell: &str) -> bool;
    /// `None` unless a cell is the name or the short name of a type.
    fn type_named(&self, cell: &str) -> Option<TypeFacts>;
    /// Whether a part of the type `narrow` may be called a `wide`.
    fn specialises(&self, narrow: &str, wide: &str) -> bool;
    /// How many levels of parts a unit has. All that matters of more than 2 is that they are more.
    fn levels(&self) -> usize;
}

#[derive(Clone, Copy, Debug, Default)]
pub struct TypeFacts {
    /// A unit may be of this type.
    pub is_root: bool,
    pub has_parts: bool,
    pub has_short_name: bool,
}

/// Takes each cell at its word.
pub(super) struct NoDesign;

impl Design for NoDesign {
    fn has_feature(&self, _: &str) -> bool {
        false
    }

    fn measures(&self, _: &str, _: &str) -> bool {
        false
    }

    fn has_slot(&self, cell: &str) -> bool {
        !is_numbering(cell)
    }

    fn type_named(&self, _: &str) -> Option<TypeFacts> {
        Some(TypeFacts { is_root: true, ..TypeFacts::default() })
    }

    fn specialises(&self, _: &str, _: &str) -> bool {
        true
    }

    fn levels(&self) -> usize {
        0
    }
}

/// What says which rows are parts of which.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TreeSource {
    /// Each row is a unit.
    #[default]
    None,
    /// The column with the role of a parent, a level or an item.
    Column(usize),
    Indentation(usize),
    /// Each row is a part of one unit, which has no row.
    Flat,
}

/// `10`, or `1.2.1`.
fn is_numbering(cell: &str) -> bool {
    cell.starts_with(|c: char| c.is_ascii_digit())
        && cell.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
}

/// The list with its roles and its tree, or with no rows if either is in doubt.
/// `merged` are the columns in which one cell stands for several rows.
pub(super) fn understand(
    list: PartsList,
    sources: &Sources,
    overrides: &[Override],
    design: &dyn Design,
    merged: &[usize],
    diagnostics: &mut Vec<Diagnostic>,
) -> PartsList {
    if list.columns.is_empty() {
        return list;
    }
    let mut layout = Layout { list, sources, design, suggestions: Vec::new() };
    match layout.work_out(overrides, merged) {
        Ok(()) => layout.list,
        Err(fault) => {
            diagnostics.push(fault);
            PartsList::default()
        }
    }
}

struct Layout<'a> {
    list: PartsList,
    sources: &'a Sources,
    design: &'a dyn Design,
    /// For each column. One that the user or the design accounts for has none.
    suggestions: Vec<Option<Suggestion>>,
}

impl Layout<'_> {
    fn work_out(&mut self, overrides: &[Override], merged: &[usize]) -> Result<(), Diagnostic> {
        self.list.roles = vec![Role::Other; self.list.columns.len()];
        self.suggestions = self.list.columns.iter().map(Suggestion::of).collect();
        for wish in overrides {
            self.apply(wish)?;
        }
        self.refuse_twins()?;
        self.read_second_header()?;
        self.split_units();
        self.yield_to_the_design();
        self.claim_first(Heading::Connections, Role::Connections);
        self.choose_slots()?;
        self.choose_types()?;
        self.choose_quantities()?;
        self.choose_unit_columns()?;
        self.choose_tree()?;
        self.refuse_unnamed_quantities()?;
        self.refuse_telling_remarks()?;
        self.refuse_merged(merged)
    }

    fn apply(&mut self, wish: &Override) -> Result<(), Diagnostic> {
        let columns = &self.list.columns;
        let named: Vec<usize> = (0..columns.len()).filter(|&at| wish.names(&columns[at])).collect();
        let role = wish.role();
        let fault = |code: Code, message: String| Err(code.error(self.list.header, message));
        if named.is_empty() {
            return fault(
                Code::Unresolved,
                format!("--column: no column is headed `{}`", wish.heading),
            );
        }
        if named.len() > 1 && role != Role::Ignored {
            let message = format!("--column: several columns are headed `{}`", wish.heading);
            return fault(Code::Ambiguous, message);
        }
        let may_repeat = matches!(role, Role::Ignored | Role::Unit | Role::Other);
        if !may_repeat && self.list.column_of(role).is_some() {
            return fault(
                Code::Input,
                format!("--column: two columns cannot be the {}", role.name()),
            );
        }
        if role == Role::Other {
            let renamed = header::column(&wish.meaning, self.list.header, "");
            if !self.design.has_feature(&renamed.name) {
                let message = format!("--column: `{}` is no role and no attribute", wish.meaning);
                let help = format!("the roles are {}", Role::NAMED.map(Role::name).join(", "));
                return Err(Code::Unresolved.error(self.list.header, message).with_help(help));
            }
            let column = &mut self.list.columns[named[0]];
            column.name = renamed.name;
            if !renamed.unit.is_empty() {
                column.unit = renamed.unit;
            }
        }
        for at in named {
            self.claim(at, role);
        }
        Ok(())
    }

    fn refuse_twins(&self) -> Result<(), Diagnostic> {
        use Heading::{Connections, Id, Level, Parent, PartNumber, Serial, Slot, Type};
        for heading in [Id, Serial, Parent, Slot, Type, Connections, PartNumber, Level] {
            let mut names = rustc_hash::FxHashSet::default();
            for at in self.headed(heading) {
                if !names.insert(letters(self.name(at))) {
                    let message = format!("two columns are named `{}`", self.name(at));
                    return Err(Code::Input.error(self.list.columns[at].span, message));
                }
            }
        }
        Ok(())
    }

    /// `level` is a tank's, in a design that has such an attribute.
    fn yield_to_the_design(&mut self) {
        use Heading::{Connections, Id, Serial, Slot, Type};
        let has_serials = self.headed(Id).len() + self.headed(Serial).len() > 0;
        for (suggestion, column) in self.suggestions.iter_mut().zip(&self.list.columns) {
            // These have their meaning in any design, and `choose_types` sees to the others.
            let is_reserved = suggestion.is_some_and(|it| match it.heading {
                Heading::Parent => it.rank != Suggestion::LOOSE,
                Heading::PartNumber | Heading::Name => !has_serials,
                heading => [Id, Serial, Slot, Type, Connections].contains(&heading),
            });
            if !is_reserved && self.design.has_feature(&column.name) {
                *suggestion = None;
            }
        }
    }

    fn choose_slots(&mut self) -> Result<(), Diagnostic> {
        for at in self.headed(Heading::Slot) {
            if self.list.column_of(Role::Slot).is_some() {
                break;
            }
            let cells = || self.list.filled(at);
            if cells().next().is_none() || cells().any(|cell| self.design.has_slot(cell)) {
                self.claim(at, Role::Slot);
            } else if self.design.has_feature(self.name(at)) {
                self.suggestions[at] = None;
            } else if cells().all(is_numbering) {
                self.suggestions[at] = Some(Suggestion { heading: Heading::Item, rank: 0 });
            } else if letters(self.name(at)) == "slot" {
                self.claim(at, Role::Slot);
            } else {
                return Err(self.doubt(at, "names no usage of the design", Role::Slot));
            }
        }
        Ok(())
    }

    fn choose_quantities(&mut self) -> Result<(), Diagnostic> {
        let both =
            [(Heading::Quantity, Role::Quantity), (Heading::TotalQuantity, Role::TotalQuantity)];
        for (heading, role) in both {
            let mut all = self.headed(heading);
            all.retain(|&at| self.list.rows().any(|row| !self.list.cell(row, at).is_empty()));
            let (None, Some((&first, others))) = (self.list.column_of(role), all.split_first())
            else {
                continue;
            };
            for &other in others {
                if !self.are_alike(first, other) {
                    let what =
                        format!("and the column `{}` give different quantities", self.name(first));
                    return Err(self.doubt(other, &what, role));
                }
                self.claim(other, Role::Numbering);
            }
            self.claim(first, role);
        }
        Ok(())
    }

    /// With no serial number and no quantity, each line of a bill would be taken for one part.
    fn refuse_unnamed_quantities(&self) -> Result<(), Diagnostic> {
        let list = &self.list;
        let has_quantities = list.column_of(Role::Quantity).or(list.column_of(Role::TotalQuantity));
        if list.has_serials() || has_quantities.is_some() {
            return Ok(());
        }
        for at in list.value_columns().filter(|&at| !self.design.has_feature(self.name(at))) {
            let is_count = |cell: &str| is_numbering(&cell.replace(',', "."));
            if list.filled(at).all(is_count) && list.filled(at).any(|cell| cell != "1") {
                let what = "holds numbers, and may be the quantity that this list lacks";
                return Err(self.doubt(at, what, Role::Quantity));
            }
        }
        Ok(())
    }

    /// A quantity or a mass across two rows could be that of each, or that of both.
    fn refuse_merged(&self, merged: &[usize]) -> Result<(), Diagnostic> {
        for &at in merged.iter().filter(|&&at| at < self.list.columns.len()) {
            let is_read = match self.list.role(at) {
                Role::Ignored | Role::Numbering => false,
                Role::Other => self.design.has_feature(self.name(at)),
                _ => true,
            };
            if is_read {
                let message =
                    format!("a cell under `{}` is merged over several rows", self.name(at));
                let fault = Code::Ambiguous.error(self.list.columns[at].span, message);
                return Err(fault.with_help("give each row a cell of its own"));
            }
        }
        Ok(())
    }

    /// The columns that may still be read as a heading suggests, the likeliest first.
    fn headed(&self, heading: Heading) -> Vec<usize> {
        let is_it = |at: &usize| self.suggestions[*at].is_some_and(|it| it.heading == heading);
        let mut columns: Vec<usize> = (0..self.suggestions.len()).filter(is_it).collect();
        columns.sort_by_key(|&at| self.suggestions[at].map(|it| it.rank));
        columns
    }

    /// The column that the user gave a role, or else those whose headings suggest one of these.
    fn candidates(&self, role: Role, headings: &[Heading]) -> Vec<usize> {
        match self.list.column_of(role) {
            Some(given) => vec![given],
            None => headings.iter().flat_map(|&heading| self.headed(heading)).collect(),
        }
    }

    fn claim(&mut self, column: usize, role: Role) {
        self.list.roles[column] = role;
        self.suggestions[column] = None;
        let field = match role {
            Role::Serial => Field::Serial,
            Role::Parent => Field::Parent,
            Role::Slot => Field::Slot,
            Role::Type => Field::Type,
            Role::Connections => Field::Connections,
            _ => return,
        };
        self.list.fields[field as usize] = Some(column);
    }

    fn claim_first(&mut self, heading: Heading, role: Role) {
        if let Some(&at) = self.candidates(role, &[heading]).first() {
            self.claim(at, role);
        }
    }

    fn name(&self, column: usize) -> &str {
        &self.list.columns[column].name
    }

    fn is_filled(&self, column: usize) -> bool {
        self.list.filled(column).next().is_some()
    }

    fn are_alike(&self, one: usize, other: usize) -> bool {
        self.list.rows().all(|row| self.list.cell(row, one) == self.list.cell(row, other))
    }

    /// The error for a column that may have a role, or none.
    fn doubt(&self, column: usize, what: &str, role: Role) -> Diagnostic {
        let name = self.name(column);
        let help = format!("say --column '{name}={}' or --column '{name}=ignore'", role.name());
        let fault = Code::Ambiguous
            .error(self.list.columns[column].span, format!("the column `{name}` {what}"));
        fault.with_help(help)
    }

    /// The error for a cell.
    fn fault(&self, row: u32, column: usize, what: &str) -> Diagnostic {
        let message = match self.list.cell(row, column) {
            "" => format!("the empty cell under `{}` {what}", self.name(column)),
            cell => format!("`{cell}` under `{}` {what}", self.name(column)),
        };
        Code::Input.error(self.list.span(row), message)
    }
}
