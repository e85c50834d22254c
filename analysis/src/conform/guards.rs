//! Keeps a rule from reading what a parts list does not say.
//!
//! A list gives every part. It need not give ports or references, nor the order in a collection,
//! and the kernel would read those off the model as empty or as they happen to lie. So each such
//! reading is put under a condition that is true where the list gives it, and elsewhere opaque.

use abd_kernel::{
    Body, KernelError, Op, Sort, Symbol, SymbolKind, Term, Terms, TheoryBuilder, TypeRole,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::schema::{Schema, SlotFact, last_name};

/// What a formula reads.
#[derive(Debug, Default)]
pub struct Reads {
    pub values: Vec<Symbol>,
    /// Those of them that are a side of an equation.
    pub equated: Vec<Symbol>,
    pub has_constant: bool,
    /// The properties that are no part properties, where a path goes through them.
    pub followed: Vec<Symbol>,
    /// The same where they are used in any other way, which no guard covers.
    pub loose: Vec<Symbol>,
}

impl Reads {
    pub fn of(t: &Terms<'_>, formula: Term) -> Self {
        let mut reads = Self::default();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(formula, false)];
        while let Some((term, is_inlined)) = pending.pop() {
            if !seen.insert((term, is_inlined)) {
                continue;
            }
            let mut args = t.args(term);
            match (t.op(term), args) {
                (Op::Fillers, &[_, slot]) if !is_inlined && let Some(slot) = unlisted(t, slot) => {
                    reads.followed.push(slot);
                    args = &args[..1];
                }
                (&Op::Symbol(symbol), _) => match t.declarations()[symbol.0 as usize].kind {
                    SymbolKind::Operator { body: Body::Defined(body), .. } => {
                        pending.push((body, true))
                    }
                    SymbolKind::Operator { .. } if args.is_empty() => reads.has_constant = true,
                    SymbolKind::Operator { .. } => reads.values.push(symbol),
                    _ => reads.loose.extend(unlisted(t, term)),
                },
                (Op::Equal, sides) => {
                    reads.equated.extend(sides.iter().filter_map(|&side| {
                        if let Op::Symbol(it) = *t.op(side) { Some(it) } else { None }
                    }));
                }
                _ => {}
            }
            pending.extend(args.iter().map(|&arg| (arg, is_inlined)));
        }
        reads
    }
}

/// The symbol of a declared property that is no part property.
pub fn unlisted(t: &Terms<'_>, property: Term) -> Option<Symbol> {
    let symbol = t.as_named(property)?;
    if matches!(t.declaration(symbol)?.kind, SymbolKind::Property { is_part: false, .. }) {
        Some(symbol)
    } else {
        None
    }
}

/// The symbols by which a unit's model says what its list gives.
#[derive(Debug, Default)]
pub struct Marks {
    /// For a property or a value, the type of the nodes that the list gives it for.
    pub given: FxHashMap<Symbol, Symbol>,
    /// For a collection, how many of a node's first members are known to be in their places.
    pub placed: FxHashMap<Symbol, Symbol>,
}

pub struct Guards<'a> {
    pub t: TheoryBuilder,
    pub marks: Marks,
    schema: &'a Schema,
    /// Each term with its guards. It starts with the constants whose values are stated.
    pub guarded: FxHashMap<Term, Term>,
    doubts: FxHashMap<String, Term>,
}

impl<'a> Guards<'a> {
    pub fn new(t: TheoryBuilder, schema: &'a Schema) -> Self {
        Self {
            t,
            marks: Default::default(),
            schema,
            guarded: Default::default(),
            doubts: Default::default(),
        }
    }

    /// A formula that nothing decides, named for why.
    pub fn doubt(&mut self, why: String) -> Result<Term, KernelError> {
        if !self.doubts.contains_key(&why) {
            let parameters = [].into();
            let result = Sort::Formula;
            let body = Body::Opaque;
            let symbol = self.t.declare(&why, SymbolKind::Operator { parameters, result, body })?;
            self.doubts.insert(why.clone(), self.t.named(symbol));
        }
        Ok(self.doubts[&why])
    }

    /// That the list gives a property or a value of `owner`.
    pub fn is_given(&mut self, owner: Term, symbol: Symbol) -> Result<Term, KernelError> {
        if !self.marks.given.contains_key(&symbol) {
            let name = format!("{} (given)", self.t.declarations()[symbol.0 as usize].name);
            let mark = self.t.declare(&name, SymbolKind::Type(TypeRole::Auxiliary))?;
            self.marks.given.insert(symbol, mark);
        }
        Ok(self.t.is(owner, self.t.named(self.marks.given[&symbol])))
    }

    /// `then` where the list gives a slot of `owner`, and elsewhere undecided.
    pub fn where_given(
        &mut self,
        owner: Term,
        slot: Symbol,
        then: Term,
    ) -> Result<Term, KernelError> {
        let why = format!("`{}`, which the list does not give", last_name(self.schema.name(slot)));
        let either = [self.is_given(owner, slot)?, self.doubt(why)?];
        Ok(self.t.make(Op::If, &[self.t.or(&either), then, then]))
    }

    pub fn guard(&mut self, term: Term) -> Result<Term, KernelError> {
        if let Some(&known) = self.guarded.get(&term) {
            return Ok(known);
        }
        let op = self.t.op(term).clone();
        let plain = self.t.args(term).to_vec();
        let mut args = plain.iter().map(|&arg| self.guard(arg)).collect::<Result<Vec<_>, _>>()?;
        if let (Op::Dot | Op::Slice, &[class, index]) = (&op, &plain[..]) {
            args[0] = self.where_placed(class, index)?;
        }
        let mut made = self.t.make(op.clone(), &args);
        if let (Op::Fillers, &[owner, slot]) = (op, &args[..])
            && let Some(slot) = unlisted(&self.t, slot)
        {
            made = self.where_given(owner, slot, made)?;
        }
        self.guarded.insert(term, made);
        Ok(made)
    }

    /// A set that is indexed, where its order makes no difference or the list gives that place.
    fn where_placed(&mut self, set: Term, index: Term) -> Result<Term, KernelError> {
        let slot = match self.t.view(set) {
            (Op::Fillers, &[owner, slot]) => self.t.as_named(slot).map(|slot| (owner, slot)),
            _ => None,
        };
        let set = self.guard(set)?;
        let is_single = |slot: Symbol| {
            let mut fact = self.schema.facts(&self.schema[slot].domain, slot);
            fact.any(|fact| matches!(fact, SlotFact::AtMost(..=1)))
        };
        if slot.is_some_and(|(_, slot)| is_single(slot)) {
            return Ok(set);
        }
        let name = slot.map_or("a collection", |(_, slot)| last_name(self.schema.name(slot)));
        let doubt =
            self.doubt(format!("the order in `{name}`: write its slots as `{name}#(1)`"))?;
        let mut cases = vec![doubt, self.t.at_most(self.t.count(set), self.t.integer(1))];
        if let Some((owner, slot)) = slot {
            let placed = self.placed(slot)?;
            let owner = self.guard(owner)?;
            cases.push(self.t.at_most(index, self.t.make(Op::Symbol(placed), &[owner])));
        }
        Ok(self.t.make(Op::If, &[self.t.or(&cases), set, set]))
    }

    fn placed(&mut self, slot: Symbol) -> Result<Symbol, KernelError> {
        if !self.marks.placed.contains_key(&slot) {
            let parameters = [Sort::INDIVIDUAL].into();
            let result = Sort::PURE_NUMBER;
            let kind = SymbolKind::Operator { parameters, result, body: Body::Free };
            let symbol = self.t.declare(&format!("{} (placed)", self.schema.name(slot)), kind)?;
            self.marks.placed.insert(slot, symbol);
        }
        Ok(self.marks.placed[&slot])
    }
}
