//! The types that a row's part has, from the type that it names and the slot that it fills.
//!
//! A part has its row's definition. It also has the usage types of its slot that add no other
//! definition, and so the values that those bind. A million rows have few such kinds, so each is
//! worked out once.

use std::rc::Rc;

use abd_frontend::base::Code;
use abd_kernel::{Symbol, TypeRole};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Fleet;
use super::cells::{Cells, Target};
use super::columns::Unread;
use super::schema::{Schema, SlotFact, features_of, last_name};
use crate::base::choose_from;

/// How deep and how wide the ports and structured values that a list leaves out are filled in.
const MAX_IMPLIED_DEPTH: usize = 4;
const MAX_IMPLIED_COUNT: i64 = 16;

#[derive(Debug)]
pub struct Kind {
    index: usize,
    /// Sorted.
    pub types: Vec<Symbol>,
    /// Where the cells of its row go.
    pub targets: Vec<Target>,
    /// The reference that each column of serial numbers is.
    pub references: Vec<(usize, Symbol)>,
    /// For a row's own part, the columns that neither it nor what it implies reads.
    pub unread: Vec<(usize, Unread)>,
    /// What it has exactly so many of, that is no part and that some value is read through.
    pub implied: Vec<(i64, Placement)>,
}

impl Kind {
    /// The columns that it reads, or that what it implies does.
    pub fn columns(&self) -> Vec<usize> {
        let own = self.targets.iter().map(|target| target.column);
        own.chain(self.implied.iter().flat_map(|(_, inner)| inner.kind.columns())).collect()
    }
}

/// A part in its slot.
#[derive(Clone, Debug)]
pub struct Placement {
    pub kind: Rc<Kind>,
    /// The slot that the row names, and then those that it subsets.
    pub slots: Vec<Symbol>,
    /// Its places in those, counting from 1.
    pub places: Vec<(Symbol, i64)>,
}

/// Why a row cannot be placed, and what to do about it.
#[derive(Clone, Debug)]
pub struct Misfit {
    pub code: Code,
    pub message: String,
    pub help: String,
}

pub type Placed = Result<Rc<Placement>, Rc<Misfit>>;

pub struct Kinds<'a> {
    fleet: &'a Fleet,
    schema: &'a Schema,
    cells: &'a Cells<'a>,
    /// By their types and their path from the nearest row.
    kinds: FxHashMap<(Vec<Symbol>, String), Rc<Kind>>,
    /// By the owner's kind, and the row's slot and type.
    placed: FxHashMap<(Option<usize>, &'a str, &'a str), Placed>,
}

/// Reads `wheels`, `wheels#(2)`, `wheels#2` or `wheels[2]`.
pub fn slot_and_place(cell: &str) -> (&str, Option<i64>) {
    let split = cell.rsplit_once(['#', '[']).and_then(|(slot, place)| {
        Some((slot.trim_end(), Some(place.trim_matches(['(', ')', ']', ' ']).parse().ok()?)))
    });
    split.unwrap_or((cell, None))
}

impl<'a> Kinds<'a> {
    pub fn new(fleet: &'a Fleet, cells: &'a Cells<'a>) -> Self {
        Self {
            fleet,
            schema: &fleet.schema,
            cells,
            kinds: FxHashMap::default(),
            placed: FxHashMap::default(),
        }
    }

    /// Places a row under an owner, or with `None` as a unit.
    pub fn place(&mut self, owner: Option<&Kind>, slot: &'a str, class: &'a str) -> Placed {
        let key = (owner.map(|owner| owner.index), slot, class);
        if let Some(known) = self.placed.get(&key) {
            return known.clone();
        }
        let placed = self.work_out(owner, slot, class).map(Rc::new).map_err(Rc::new);
        self.placed.insert(key, placed.clone());
        placed
    }

    fn work_out(
        &mut self,
        owner: Option<&Kind>,
        cell: &str,
        class: &str,
    ) -> Result<Placement, Misfit> {
        let named = self.schema.types_named(class);
        if named.is_empty() && !class.is_empty() {
            let message = format!("no type is named `{class}`");
            let help = "name a part definition, or give the short name of one as a part number";
            return Err(Misfit { code: Code::Unresolved, message, help: help.to_owned() });
        }
        let (name, place) = slot_and_place(cell);
        let is_unit = owner.is_none();
        let (slots, owner) = match owner {
            None => (Vec::new(), &[][..]),
            Some(owner) if name.is_empty() => (self.slot_for(owner, &named, class)?, &*owner.types),
            Some(owner) => {
                (features_of(self.schema.slots_named(name), name, &owner.types), &*owner.types)
            }
        };
        if let Some(hole) = owner.iter().find_map(|&it| self.schema[it].hole.as_ref())
            && slots.is_empty()
        {
            let message = format!("its whole has no slot `{name}` that could be read");
            let help = format!("it may have been lost with {}", hole.what);
            return Err(Misfit { code: Code::Unresolved, message, help });
        }
        let mut places: Vec<_> = slots.iter().filter_map(|&slot| Some((slot, place?))).collect();
        let slots = self.with_supersets(owner, slots);
        for fact in slots.iter().flat_map(|&slot| self.schema.facts(owner, slot)) {
            places.extend(if let SlotFact::Place(all, at) = *fact {
                Some((all, at))
            } else {
                None
            });
        }
        let root = self.fleet.rules.theory.terms().as_named(self.fleet.rules.subject);
        let wanted = if is_unit { Vec::from_iter(root) } else { self.wanted(owner, &slots) };
        let declared = self.choose(named, &wanted, class)?;
        let types = self.types(declared, &wanted)?;
        Ok(Placement { kind: self.kind(types, String::new(), 0), slots, places })
    }

    /// The one slot that a row with none named can be in.
    fn slot_for(&self, owner: &Kind, named: &[Symbol], class: &str) -> Result<Vec<Symbol>, Misfit> {
        let has = self.schema.closure(named.iter().copied());
        let all = owner.types.iter().flat_map(|&class| &self.schema[class].slots).copied();
        let slots: Vec<Symbol> = all
            .filter(|&slot: &Symbol| {
                let wanted = self.wanted(&owner.types, &[slot]);
                self.schema[slot].is_part
                    && (named.is_empty() || wanted.iter().all(|&it| self.admits(&has, it)))
            })
            .collect();
        if slots.len() > 1 {
            let message = format!("this row names no slot, and several could hold a `{class}`");
            let names = slots.iter().map(|&slot| last_name(self.schema.name(slot)).to_owned());
            return Err(Misfit { code: Code::Ambiguous, message, help: choose_from(names) });
        }
        Ok(slots)
    }

    fn with_supersets(&self, owner: &[Symbol], mut slots: Vec<Symbol>) -> Vec<Symbol> {
        let mut seen = FxHashSet::from_iter(slots.clone());
        let mut next = 0;
        while let Some(&slot) = slots.get(next) {
            let wide = |fact: &SlotFact| {
                if let SlotFact::Within(wide) = *fact { Some(wide) } else { None }
            };
            slots.extend(
                self.schema.facts(owner, slot).filter_map(wide).filter(|&it| seen.insert(it)),
            );
            next += 1;
        }
        slots
    }

    /// The types that an owner asks of a member of these slots.
    fn wanted(&self, owner: &[Symbol], slots: &[Symbol]) -> Vec<Symbol> {
        let only = |fact: &SlotFact| {
            if let SlotFact::Only(class) = *fact { Some(class) } else { None }
        };
        let narrowed =
            slots.iter().flat_map(|&slot| self.schema.facts(owner, slot)).filter_map(only);
        slots
            .iter()
            .flat_map(|&slot| &self.schema[slot].generals)
            .copied()
            .chain(narrowed)
            .collect()
    }

    /// Of the types with a row's name, the one that suits its slot best.
    fn choose(
        &self,
        named: Vec<Symbol>,
        wanted: &[Symbol],
        class: &str,
    ) -> Result<Option<Symbol>, Misfit> {
        let wanted_too = self.schema.closure(wanted.iter().copied());
        let rank = |&class: &Symbol| {
            let has = self.schema.closure([class]);
            let is_definition = self.schema[class].role == Some(TypeRole::Definition);
            let is_choice = self.schema[class].generals.iter().any(|it| wanted_too.contains(it));
            [wanted.iter().all(|&it| self.admits(&has, it)), is_definition, is_choice]
        };
        let best = named.iter().map(rank).max();
        match named.iter().filter(|&class| Some(rank(class)) == best).collect::<Vec<_>>()[..] {
            [] => Ok(None),
            [&only] => Ok(Some(only)),
            ref several => Err(Misfit {
                code: Code::Ambiguous,
                message: format!("{} types are named `{class}`", several.len()),
                help: choose_from(several.iter().map(|&&it| self.schema.name(it).to_owned())),
            }),
        }
    }

    /// The definitions that a type is or specialises.
    fn definitions(&self, class: Symbol) -> Vec<Symbol> {
        let mut all = self.schema.closure([class]);
        all.retain(|&it| self.schema[it].role == Some(TypeRole::Definition));
        all
    }

    /// Whether something with the sorted types `has` needs no other definition to be of `class`.
    fn admits(&self, has: &[Symbol], class: Symbol) -> bool {
        self.definitions(class).iter().all(|it| has.binary_search(it).is_ok())
    }

    /// A row that names no type is of those that its slot asks for.
    fn types(&self, declared: Option<Symbol>, wanted: &[Symbol]) -> Result<Vec<Symbol>, Misfit> {
        let own = self.schema.closure(declared);
        let mut types = self.schema.closure(
            wanted
                .iter()
                .copied()
                .filter(|&class: &Symbol| declared.is_none() || self.admits(&own, class))
                .chain(declared),
        );
        let mut settled = Vec::new();
        while let Some(&variation) = types.iter().find(|&it| {
            let variants = &self.schema[*it].variants;
            !(variants.is_empty()
                || settled.contains(it)
                || variants.iter().any(|it| types.contains(it)))
        }) {
            settled.push(variation);
            let is_open =
                declared.is_none_or(|it| self.schema[it].role == Some(TypeRole::Variation));
            let variant = self.variant(variation, &types, is_open)?;
            types = self.schema.closure(types.into_iter().chain(variant));
        }
        Ok(types)
    }

    /// The variant with the most of a part's definitions, if there is one.
    fn variant(
        &self,
        variation: Symbol,
        has: &[Symbol],
        is_open: bool,
    ) -> Result<Option<Symbol>, Misfit> {
        let mut fitting = self.schema[variation].variants.clone();
        if !is_open {
            fitting.retain(|&variant| self.admits(has, variant));
            let most = fitting.iter().map(|&variant| self.definitions(variant).len()).max();
            fitting.retain(|&variant| Some(self.definitions(variant).len()) == most);
        }
        if fitting.len() > 1 {
            let name = last_name(self.schema.name(variation));
            let message = format!("this row's type does not say which variant of `{name}` it is");
            let names = fitting.iter().map(|&it| last_name(self.schema.name(it)).to_owned());
            return Err(Misfit { code: Code::Ambiguous, message, help: choose_from(names) });
        }
        Ok(fitting.pop())
    }

    /// `path` leads to it from the nearest row, and is empty for a row's own part.
    fn kind(&mut self, types: Vec<Symbol>, path: String, depth: usize) -> Rc<Kind> {
        let key = (types, path);
        if let Some(known) = self.kinds.get(&key) {
            return known.clone();
        }
        let (types, path) = &key;
        let slots = types.iter().flat_map(|&class| &self.schema[class].slots);
        let is_read = |&slot: &Symbol| {
            let name = last_name(self.schema.name(slot));
            self.fleet.rules.followed.contains(&slot)
                || !self.schema[slot].is_part && self.cells.leads_through(&format!("{path}{name}."))
        };
        let slots: Vec<Symbol> = slots.copied().filter(is_read).collect();
        let mut implied = Vec::new();
        for &slot in slots.iter().filter(|_| depth < MAX_IMPLIED_DEPTH) {
            let is_wide = |&other: &Symbol| {
                other != slot && self.with_supersets(types, vec![other]).contains(&slot)
            };
            if !slots.iter().any(is_wide) {
                implied.extend(self.imply(types, slot, path, depth));
            }
        }
        let mut kind = Kind {
            index: self.kinds.len(),
            types: types.clone(),
            targets: self.cells.targets(types, path),
            references: self.cells.references_of(types),
            unread: Vec::new(),
            implied,
        };
        if path.is_empty() {
            let mut read = kind.columns();
            read.extend(kind.references.iter().map(|&(column, _)| column));
            for &column in self.cells.columns.filled.iter().filter(|it| !read.contains(it)) {
                kind.unread.push((column, self.cells.columns.unread(types, column)));
            }
        }
        let kind = Rc::new(kind);
        self.kinds.insert(key, kind.clone());
        kind
    }

    /// The members of a slot, if the design fixes their number and types, and gives them no parts.
    fn imply(
        &mut self,
        owner: &[Symbol],
        slot: Symbol,
        path: &str,
        depth: usize,
    ) -> Option<(i64, Placement)> {
        let mut least = 0;
        let mut most = i64::MAX;
        for fact in self.schema.facts(owner, slot) {
            match *fact {
                SlotFact::AtLeast(count) => least = least.max(count),
                SlotFact::AtMost(count) => most = most.min(count),
                _ => {}
            }
        }
        let slots = self.with_supersets(owner, vec![slot]);
        let types = self.types(None, &self.wanted(owner, &slots)).ok()?;
        let has_parts =
            types.iter().flat_map(|&it| &self.schema[it].slots).any(|&it| self.schema[it].is_part);
        let name = last_name(self.schema.name(slot));
        // Only a single member has a path that a column can name.
        let path = if most == 1 { format!("{path}{name}.") } else { format!("{path}{name}#.") };
        let is_fixed = least == most && most <= MAX_IMPLIED_COUNT && !has_parts;
        is_fixed.then(|| {
            (most, Placement { kind: self.kind(types, path, depth + 1), slots, places: Vec::new() })
        })
    }
}
