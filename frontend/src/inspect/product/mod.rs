//! What a theory plainly says of its products: each kind of thing, with its parts, features and
//! quantities. It reads the theory and not a source, so every input format has one.
//!
//! All of this is look-up. It proves nothing, and has one entry for a kind however many occur.

mod likeness;
mod schema;

use std::fmt;

use abd_kernel::{Op, Symbol, SymbolKind, Term, Terms, TheoryBuilder, TypeRole};
use rustc_hash::{FxHashMap, FxHashSet};

pub use likeness::{Comparer, Likeness};
use schema::Schema;

use crate::base::text::last_name;
use crate::base::units::Metric;
use crate::model::theory::LoweredTheory;

/// How many steps one outline, or one set of comparisons, may take.
const MAX_STEPS: usize = 50_000_000;

/// What the elaborator puts after the name of a type that only stands for another, as designed.
const MANNERS: [&str; 3] = [" (as designed)", " (without defaults)", " (as specified)"];

/// A model with too many types, each too like too many others.
#[derive(Clone, Copy, Debug)]
pub struct TooMuch;

impl fmt::Display for TooMuch {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "the question takes more than the limit of {MAX_STEPS} steps")
    }
}

/// An index into `Outline::kinds`.
pub type KindId = usize;

/// Whatever has all of some declared types.
#[derive(Debug, Default)]
pub struct Kind {
    /// The intersection of its most specific types.
    pub class: Term,
    pub name: String,
    /// The definitions that it is of, without the usages in between.
    pub definition: String,
    /// Its declared types and all their supertypes.
    pub types: FxHashSet<Term>,
    pub quantities: Vec<Quantity>,
    pub slots: Vec<Slot>,
    /// Each instance is of one of these, which say more.
    pub variants: Vec<KindId>,
}

#[derive(Clone, Debug)]
pub struct Quantity {
    pub name: String,
    pub operator: Symbol,
    pub metric: Metric,
}

/// A part property or a feature of a kind.
#[derive(Clone, Debug)]
pub struct Slot {
    pub name: String,
    pub is_part: bool,
    /// A body: all its fillers.
    pub fillers: Term,
    /// A body: those of them that are of `kind`. The rest are in sibling slots.
    pub members: Term,
    pub kind: KindId,
}

pub struct Outline {
    pub kinds: Vec<Kind>,
    schema: Schema,
    ids: FxHashMap<Vec<Term>, KindId>,
    /// How many of `kinds` have their slots.
    filled: usize,
    steps: usize,
}

/// The name and the role of a declared type.
fn declared_type<'a>(t: &'a Terms<'_>, class: Term) -> Option<(&'a str, TypeRole)> {
    let declaration = t.declaration(t.as_named(class)?)?;
    let SymbolKind::Type(role) = declaration.kind else { return None };
    Some((&declaration.name, role))
}

/// The name of the types that this one stands for, if the elaborator made it.
fn designed(name: &str) -> Option<&str> {
    MANNERS.iter().find_map(|manner| name.strip_suffix(manner))
}

/// The types that the model itself declares, with their names and roles.
pub fn own_types<'a>(t: &'a Terms<'_>) -> impl Iterator<Item = (Term, &'a str, TypeRole)> {
    let classes = (0..t.declarations().len() as u32).map(|at| t.named(Symbol(at)));
    let described = |class| declared_type(t, class).map(|(name, role)| (class, name, role));
    classes.filter_map(described).filter(|(_, name, _)| designed(name).is_none())
}

impl Outline {
    pub fn new(theory: &TheoryBuilder, lowered: &LoweredTheory) -> Self {
        let schema = Schema::new(theory, lowered);
        Self { kinds: Vec::new(), schema, ids: FxHashMap::default(), filled: 0, steps: 0 }
    }

    /// The kind of a type. Every kind that it leads to is then in the outline.
    pub fn kind(&mut self, t: &Terms<'_>, class: Term) -> Result<KindId, TooMuch> {
        let id = self.intern(t, &[class])?;
        while self.filled < self.kinds.len() {
            self.fill(t, self.filled)?;
            self.filled += 1;
        }
        Ok(id)
    }

    /// The declared types that a type is said to specialise directly.
    pub fn supertypes(&self, class: Term) -> &[Term] {
        &self.schema.of(class).supertypes
    }

    fn spend(&mut self, steps: usize) -> Result<(), TooMuch> {
        self.steps += steps;
        if self.steps > MAX_STEPS { Err(TooMuch) } else { Ok(()) }
    }

    fn intern(&mut self, t: &Terms<'_>, classes: &[Term]) -> Result<KindId, TooMuch> {
        let mut given: Vec<Term> =
            classes.iter().flat_map(|class| schema::named(t, class)).collect();
        given.sort_unstable();
        given.dedup();
        if let Some(&known) = self.ids.get(&given) {
            return Ok(known);
        }
        let mut types = self.schema.above(&given);
        // Each type is kept, so a step here costs memory as well as time.
        self.spend(types.len() * 4)?;
        let mut specific: Vec<Term> =
            given.iter().copied().filter(|it| !types.contains(it)).collect();
        types.extend(&given);
        if specific.is_empty() || self.schema.above(&specific).len() + specific.len() < types.len()
        {
            // Some of them are subtypes of each other.
            specific.clone_from(&given);
        }
        let id = *self.ids.entry(specific.clone()).or_insert(self.kinds.len());
        if id == self.kinds.len() {
            let class = t.intersection(&specific);
            let name = joined(t, &specific);
            let definitions = self.definitions(t, &specific);
            let definition =
                if definitions.is_empty() { name.clone() } else { joined(t, &definitions) };
            self.kinds.push(Kind { class, name, definition, types, ..Kind::default() });
        }
        self.ids.insert(given, id);
        Ok(id)
    }

    fn definitions(&self, t: &Terms<'_>, classes: &[Term]) -> Vec<Term> {
        let mut pending = classes.to_vec();
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        while let Some(class) = pending.pop() {
            match declared_type(t, class) {
                _ if !seen.insert(class) => {}
                Some((name, role)) if role == TypeRole::Usage || designed(name).is_some() => {
                    pending.extend(self.supertypes(class));
                }
                _ => found.push(class),
            }
        }
        found.sort_unstable();
        found
    }

    fn fill(&mut self, t: &Terms<'_>, id: KindId) -> Result<(), TooMuch> {
        let Kind { class, ref types, .. } = self.kinds[id];
        let own = schema::named(t, &class);
        let is_undecided = |cases: &&Vec<Term>| !cases.iter().any(|case| types.contains(case));
        let cases =
            own.iter().flat_map(|&one| &self.schema.of(one).cases).find(is_undecided).cloned();
        let (quantities, slots) = self.schema.members(t, types);
        self.spend(4 * (quantities.len() + slots.len()))?;
        self.kinds[id].quantities = quantities;
        for (slot, classes) in slots {
            let kind = self.intern(t, &classes)?;
            self.kinds[id].slots.push(Slot { kind, ..slot });
        }
        for case in cases.unwrap_or_default() {
            let variant = self.intern(t, &[&own[..], &[case]].concat())?;
            self.kinds[id].variants.push(variant);
        }
        Ok(())
    }
}

fn joined(t: &Terms<'_>, classes: &[Term]) -> String {
    let names = classes.iter().filter_map(|&class| declared_type(t, class));
    let names: Vec<&str> = names.map(|(name, _)| designed(name).unwrap_or(name)).collect();
    if names.is_empty() { "Thing".into() } else { names.join(" & ") }
}

impl Slot {
    /// A body: how many members it has.
    pub fn count(&self, t: &Terms<'_>) -> Term {
        t.count(self.members)
    }
}

impl Quantity {
    pub fn of(&self, t: &Terms<'_>, owner: Term) -> Term {
        t.make(Op::Symbol(self.operator), &[owner])
    }
}
