//! What the declarations and the plainest axioms give each declared type: its values and its slots.

use std::collections::BTreeMap;

use abd_kernel::{Op, Rational, Sort, Symbol, SymbolKind, Term, Terms, TheoryBuilder, TypeRole};
use abd_logic::{AxiomForm, Quantifier, Restriction, SetForm, own_property};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Metric, Quantity, Slot, declared_type, last_name, own_types};
use crate::model::theory::LoweredTheory;

#[derive(Default)]
pub(super) struct Facts {
    pub supertypes: Vec<Term>,
    /// Lists of types, one of which each instance has.
    pub cases: Vec<Vec<Term>>,
    values: Vec<Symbol>,
    properties: Vec<Term>,
    /// A property, and a type that all its fillers have.
    narrowed: Vec<(Term, Term)>,
    /// A property, a body for some of its fillers, and a type that those have.
    remainders: Vec<(Term, Term, Term)>,
    /// The properties that it has no filler for.
    absent: Vec<Term>,
}

impl Facts {
    fn add_restriction(&mut self, t: &Terms<'_>, restriction: Restriction<'_>) {
        let property = restriction.property;
        if restriction.quantifier == Quantifier::Only {
            self.narrowed.push((property, restriction.class));
        } else if restriction.most() == Some(&Rational::ZERO) && restriction.is_unqualified(t) {
            self.absent.push(property);
        } else if restriction.least().is_some() {
            self.properties.push(property);
        }
    }
}

#[derive(Default)]
pub(super) struct Schema {
    facts: FxHashMap<Term, Facts>,
    nothing: Facts,
    features: FxHashSet<Term>,
    /// The values that are whole numbers.
    counts: FxHashSet<Symbol>,
}

/// The declared types that a type is, or is the intersection of.
pub(super) fn named(t: &Terms<'_>, class: &Term) -> Vec<Term> {
    t.operands(&Op::And, class).iter().copied().filter(|&one| t.as_named(one).is_some()).collect()
}

impl Schema {
    pub(super) fn new(theory: &TheoryBuilder, lowered: &LoweredTheory) -> Self {
        let mut schema = Self::default();
        schema.features.extend(lowered.features.iter().map(|&feature| theory.named(feature)));
        schema.read_declarations(theory, lowered);
        for axiom in theory.axioms() {
            match AxiomForm::of(theory, axiom.formula) {
                AxiomForm::Inclusion { narrow: class, wide }
                    if declared_type(theory, class).is_some() =>
                {
                    let conjuncts = theory.operands(&Op::And, &wide);
                    for &one in conjuncts.iter() {
                        schema.read_supertype(theory, class, one);
                    }
                }
                AxiomForm::Invariant { class, body } => {
                    let conjuncts = theory.operands(&Op::And, &body);
                    for &one in conjuncts.iter() {
                        schema.read_invariant(theory, class, one);
                    }
                }
                _ => {}
            }
        }
        schema
    }

    fn read_declarations(&mut self, t: &Terms<'_>, lowered: &LoweredTheory) {
        let by_name: FxHashMap<&str, Term> =
            own_types(t).map(|(class, name, _)| (name, class)).collect();
        let owners: FxHashMap<Symbol, Term> = lowered.owners.iter().copied().collect();
        for (symbol, declaration) in (0..).map(Symbol).zip(t.declarations()) {
            match &declaration.kind {
                &SymbolKind::Property { domain, range, is_part } => {
                    // A port, an item or a structured attribute is of no block's type.
                    let is_block = |&class: &Term| {
                        declared_type(t, class).is_some_and(|(_, role)| role != TypeRole::Auxiliary)
                    };
                    if !is_part && domain != t.thing() && !named(t, &range).iter().any(is_block) {
                        self.features.insert(t.named(symbol));
                    }
                    for &owner in t.operands(&Op::Or, &domain) {
                        self.facts.entry(owner).or_default().properties.push(t.named(symbol));
                    }
                }
                SymbolKind::Operator { parameters, .. } if **parameters == [Sort::INDIVIDUAL] => {
                    // The kernel gives a value no owner, but SysML names it after one.
                    let named_after = || by_name.get(declaration.name.rsplit_once("::")?.0);
                    let owner = owners.get(&symbol).or_else(named_after);
                    for &owner in owner.map_or(&[][..], |owner| t.operands(&Op::Or, owner)) {
                        self.facts.entry(owner).or_default().values.push(symbol);
                    }
                }
                _ => {}
            }
        }
    }

    fn read_supertype(&mut self, t: &Terms<'_>, class: Term, wide: Term) {
        let facts = self.facts.entry(class).or_default();
        match SetForm::of(t, wide) {
            SetForm::Declared(_) => facts.supertypes.push(wide),
            SetForm::Union(cases) if cases.iter().all(|&case| t.as_named(case).is_some()) => {
                facts.cases.push(cases.to_vec())
            }
            SetForm::Restriction(restriction) => facts.add_restriction(t, restriction),
            SetForm::Union(_) | SetForm::Other => {}
        }
    }

    fn read_invariant(&mut self, t: &Terms<'_>, class: Term, body: Term) {
        match t.view(body) {
            (Op::Equal, &[floor, value]) if t.view(floor) == (&Op::Floor, &[value][..]) => {
                if let &Op::Symbol(symbol) = t.op(value) {
                    self.counts.insert(symbol);
                }
            }
            (Op::Subtype, &[set, to]) if !named(t, &to).is_empty() => {
                let first = t.operands(&Op::And, &set)[0];
                if let Some(property) = own_property(t, first) {
                    let facts = self.facts.entry(class).or_default();
                    match t.view(set) {
                        (Op::Fillers, _) => facts.narrowed.push((property, to)),
                        (_, &[_, rest])
                            if *t.op(rest) == Op::Not && t.is_finite(t.args(rest)[0]) =>
                        {
                            facts.remainders.push((property, set, to));
                        }
                        _ => {}
                    }
                }
            }
            _ => {}
        }
    }

    pub(super) fn of(&self, class: Term) -> &Facts {
        self.facts.get(&class).unwrap_or(&self.nothing)
    }

    /// Every supertype of these, at any height.
    pub(super) fn above(&self, classes: &[Term]) -> FxHashSet<Term> {
        let mut pending = classes.to_vec();
        let mut found = FxHashSet::default();
        while let Some(class) = pending.pop() {
            pending.extend(self.of(class).supertypes.iter().filter(|&&wide| found.insert(wide)));
        }
        found
    }

    /// The quantities and slots that these types bring. With each slot come its members' types.
    pub(super) fn members(
        &self,
        t: &Terms<'_>,
        types: &FxHashSet<Term>,
    ) -> (Vec<Quantity>, Vec<(Slot, Vec<Term>)>) {
        let mut types = Vec::from_iter(types);
        types.sort_unstable();
        let all = || types.iter().map(|&&class| self.of(class));
        let properties = all().flat_map(|facts| &facts.properties);
        let mut slots: BTreeMap<Option<Symbol>, _> =
            properties.filter_map(|&one| Some((t.as_named(one), self.slot(t, one)?))).collect();
        for facts in all() {
            for &property in &facts.absent {
                slots.remove(&t.as_named(property));
            }
            for &(property, to) in &facts.narrowed {
                slots.entry(t.as_named(property)).and_modify(|(_, classes)| classes.push(to));
            }
            for &(property, members, to) in &facts.remainders {
                slots.entry(t.as_named(property)).and_modify(|(slot, classes)| {
                    if slot.members == slot.fillers {
                        slot.members = members;
                        classes.push(to);
                    }
                });
            }
        }
        let mut values: Vec<Symbol> = all().flat_map(|facts| &facts.values).copied().collect();
        values.sort_unstable();
        values.dedup();
        let quantities = values.into_iter().filter_map(|value| self.quantity(t, value));
        (quantities.collect(), slots.into_values().collect())
    }

    /// `None` for a property that only relates one thing to another.
    fn slot(&self, t: &Terms<'_>, property: Term) -> Option<(Slot, Vec<Term>)> {
        let (_, range, is_part) = t.typing(property)?;
        let name = last_name(&t.declaration(t.as_named(property)?)?.name).to_owned();
        let fillers = t.fillers(t.bound(), property);
        let slot = Slot { name, is_part, fillers, members: fillers, kind: 0 };
        (is_part || self.features.contains(&property)).then(|| (slot, vec![range]))
    }

    fn quantity(&self, t: &Terms<'_>, operator: Symbol) -> Option<Quantity> {
        let name = last_name(&t.declaration(operator)?.name);
        let sort = t.sort(t.make(Op::Symbol(operator), &[t.bound()]));
        let metric = Metric::of(sort, self.counts.contains(&operator))?;
        // That is the elaborator's count of an attribute's values, and no attribute.
        (!name.ends_with(" (size)")).then(|| Quantity { name: name.to_owned(), operator, metric })
    }
}
