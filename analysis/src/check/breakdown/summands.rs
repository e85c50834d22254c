//! The terms that a value is the sum of, by the equations that the theory states of its owner.
//!
//! With `mass = dry + fuel.mass` and `dry = frame.mass + engine.mass`, the terms of `mass` are the
//! masses of the frame, the engine and the fuel.

use abd_kernel::{Op, Sort, SymbolKind, Term, Terms};
use abd_logic::{AxiomIndex, Quantifier};

use crate::check::names::value_name;

/// How many equations deep a value is followed, and the most terms that it may come to.
const MAX_ROUNDS: usize = 12;
const MAX_TERMS: usize = 200;

/// Bodies, of the body `value`. There are none unless there are several.
pub fn summands(t: &Terms<'_>, index: &AxiomIndex, subject: Term, value: Term) -> Vec<Term> {
    let root = t.variable(0, Sort::INDIVIDUAL);
    let expander = Expander { t, index, subject, root };
    let mut terms = expander.addends(t.open(value, root));
    for _ in 0..MAX_ROUNDS {
        let expanded = expander.expand(&terms);
        if expanded == terms || expanded.len() > MAX_TERMS {
            break;
        }
        terms = expanded;
    }
    if !(2..=MAX_TERMS).contains(&terms.len()) {
        return Vec::new();
    }
    terms.into_iter().map(|term| t.close(term, root)).collect()
}

/// What a reader would call a term. Its constant factors are in coherent units, so they are left out.
pub fn term_name(t: &Terms<'_>, term: Term) -> String {
    let mut pending = vec![term];
    let mut factors = Vec::new();
    while let Some(next) = pending.pop() {
        match t.view(next) {
            _ if t.loose(next) == 0 => {}
            (Op::Multiply, all) => pending.extend(all),
            (Op::Divide, &[top, bottom]) if t.loose(bottom) == 0 => pending.push(top),
            _ => factors.push(next),
        }
    }
    let name = |term| value_name(t, term, &|_| false);
    let name = match factors[..] {
        [] => Some("a constant".to_owned()),
        [only] if only != term => name(only).map(|it| format!("a multiple of {it}")),
        _ => name(term),
    };
    name.unwrap_or_else(|| "another term".to_owned())
}

struct Expander<'a> {
    t: &'a Terms<'a>,
    index: &'a AxiomIndex,
    subject: Term,
    root: Term,
}

impl Expander<'_> {
    fn addends(&self, term: Term) -> Vec<Term> {
        let mut pending = vec![term];
        let mut found = Vec::new();
        while let Some(next) = pending.pop() {
            match self.t.view(next) {
                (Op::Add, all) if found.len() <= MAX_TERMS => pending.extend(all.iter().rev()),
                _ => found.push(next),
            }
        }
        found
    }

    fn owner(&self, term: Term) -> Option<Term> {
        match self.t.view(term) {
            (Op::Symbol(_), &[owner]) => Some(owner),
            _ => None,
        }
    }

    /// The subject's own values are opened, and so are those of a part that has all the rest.
    fn expand(&self, terms: &[Term]) -> Vec<Term> {
        let varying = terms.iter().filter(|&&it| self.t.has_variable(it));
        let mut others = varying.map(|&it| self.owner(it)).filter(|&it| it != Some(self.root));
        let sole = others.next().flatten().filter(|&first| others.all(|it| it == Some(first)));
        let mut expanded = Vec::new();
        for &term in terms {
            let owner = self.owner(term).filter(|&it| it == self.root || Some(it) == sole);
            match owner.and_then(|owner| self.definition(owner, term)) {
                Some(sum) => expanded.extend(self.addends(sum)),
                None => expanded.push(term),
            }
        }
        expanded
    }

    /// The sum, or the other value, that an axiom says a value of `owner` is.
    fn definition(&self, owner: Term, value: Term) -> Option<Term> {
        let t = self.t;
        let own = t.make(t.op(value).clone(), &[t.bound()]);
        for class in self.classes(owner) {
            for description in &self.index.about(class).descriptions {
                if let (Op::Equal, &[left, right]) = t.view(description.said)
                    && left == own
                    && matches!(t.op(right), Op::Add | Op::Sum | Op::Symbol(_))
                {
                    return Some(t.open(right, owner));
                }
            }
        }
        None
    }

    /// The types that the subject, or one of its parts, is known to have.
    fn classes(&self, individual: Term) -> Vec<Term> {
        let t = self.t;
        if individual == self.root {
            return self.index.closure(&[self.subject]);
        }
        let (Op::Dot, &[set, _]) = t.view(individual) else { return Vec::new() };
        let (Op::Fillers, &[owner, property]) = t.view(set) else { return Vec::new() };
        let mut classes = Vec::new();
        if let Some(declared) = t.as_named(property).and_then(|it| t.declaration(it))
            && let SymbolKind::Property { range, .. } = &declared.kind
        {
            classes.extend(t.operands(&Op::And, range));
        }
        for class in self.classes(owner) {
            for restriction in self.index.restrictions(t, class) {
                if restriction.property == property && restriction.quantifier == Quantifier::Only {
                    classes.push(restriction.class);
                }
            }
        }
        self.index.closure(&classes)
    }
}
