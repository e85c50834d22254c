//! A theory's structure and laws, without the values that its design chose.
//!
//! Requirements are compared on these, since a design that weighs 1.8 kg would make any two limits
//! above that equivalent. They are a copy of the theory under fresh symbols, so that one
//! certificate can hold answers about both.

use abd_kernel::{
    Axiom, Body, Dimension, KernelError, Op, Rational, Sort, Symbol, SymbolKind, Term, Terms,
    Theory, TheoryBuilder,
};
use rustc_hash::FxHashMap;

use crate::base::units;
use crate::model::Assumption;

/// What qualifies the name of each symbol in the copy.
const PREFIX: &str = "whatever its values::";

/// Carries terms from a theory into the copy of its laws.
pub struct Laws<'a> {
    from: Terms<'a>,
    /// The number of the copy's first symbol.
    first: u32,
    copies: FxHashMap<Term, Term>,
    /// The mass dimension, if a mass that is no longer chosen is to be at least zero.
    mass: Option<Dimension>,
    /// For each axiom of the copy, the index of its original.
    pub originals: Vec<usize>,
}

impl<'a> Laws<'a> {
    /// Whether a theory has no chosen value, and so needs no copy.
    pub fn are_all_of(theory: &Theory) -> bool {
        let t = theory.terms();
        theory
            .axioms()
            .iter()
            .all(|axiom| axiom.stage > 0 || split(&t, axiom.formula, None).0 == axiom.formula)
    }

    /// Adds a copy of the theory's laws to `into`.
    pub fn copy(
        theory: &'a Theory,
        into: &mut TheoryBuilder,
        without: &[Assumption],
    ) -> Result<Self, KernelError> {
        let mass =
            units::quantity("mass").filter(|_| !without.contains(&Assumption::NonnegativeMass));
        let first = into.declarations().len() as u32;
        let copies = FxHashMap::default();
        let mut laws = Self { from: theory.terms(), first, copies, mass, originals: Vec::new() };
        for declaration in theory.terms().declarations() {
            let kind = laws.kind(&declaration.kind, into);
            // The name of an opaque symbol is a sentence for the user.
            let is_opaque = matches!(kind, SymbolKind::Operator { body: Body::Opaque, .. });
            into.declare(
                &format!("{}{}", if is_opaque { "" } else { PREFIX }, declaration.name),
                kind,
            )?;
        }
        for (at, axiom) in theory.axioms().iter().enumerate() {
            let under = axiom.assumption.map(|index| &*theory.assumptions()[usize::from(index)]);
            let (law, floor) = match axiom.stage {
                0 => split(&laws.from, axiom.formula, laws.mass),
                _ => (axiom.formula, laws.from.truth(true)),
            };
            for (formula, under) in
                [(law, under), (floor, Some(Assumption::NonnegativeMass.name()))]
            {
                if *laws.from.op(formula) != Op::True {
                    let formula = laws.carry(formula, into);
                    let assumption = under.map(|name| into.assumption(name)).transpose()?;
                    into.axiom(Axiom { name: "".into(), formula, assumption, stage: axiom.stage })?;
                    laws.originals.push(at);
                }
            }
        }
        Ok(laws)
    }

    fn kind(&mut self, kind: &SymbolKind, into: &TheoryBuilder) -> SymbolKind {
        let mut kind = kind.clone();
        match &mut kind {
            SymbolKind::Property { domain, range, .. } => {
                *domain = self.carry(*domain, into);
                *range = self.carry(*range, into);
            }
            SymbolKind::Operator { body: Body::Defined(body), .. } => {
                *body = self.carry(*body, into)
            }
            _ => {}
        }
        kind
    }

    /// What a term of the theory is in the copy.
    pub fn carry(&mut self, term: Term, into: &Terms<'_>) -> Term {
        if let Some(&known) = self.copies.get(&term) {
            return known;
        }
        let op = match self.from.op(term) {
            Op::Symbol(symbol) => Op::Symbol(Symbol(symbol.0 + self.first)),
            other => other.clone(),
        };
        let mut args = self.from.args(term).to_vec();
        for arg in &mut args {
            *arg = self.carry(*arg, into);
        }
        let copy = into.make(op, &args);
        self.copies.insert(term, copy);
        copy
    }
}

/// A chosen value that each instance of a type has under no assumption, so not by a default.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FixedValue {
    pub class: Term,
    pub operator: Symbol,
    /// The body that gives the value.
    pub equation: Term,
}

pub fn fixed_values(theory: &Theory) -> Vec<FixedValue> {
    let t = theory.terms();
    let mut found = Vec::new();
    for axiom in theory.axioms().iter().filter(|it| it.stage == 0 && it.assumption.is_none()) {
        let (Op::Forall, &[class, body]) = t.view(axiom.formula) else { continue };
        for &equation in t.operands(&Op::And, &body) {
            if let (Op::Equal, &[a, b]) = t.view(equation)
                && let Some((value, _)) = choice(&t, a, b).or(choice(&t, b, a))
                && let Op::Symbol(operator) = *t.op(value)
            {
                found.push(FixedValue { class, operator, equation });
            }
        }
    }
    found
}

/// A formula without the values that it chooses, and that each chosen mass is at least zero.
fn split(t: &Terms<'_>, formula: Term, mass: Option<Dimension>) -> (Term, Term) {
    let nothing = t.truth(true);
    match t.view(formula) {
        (op @ (Op::Forall | Op::Implies), &[first, body])
            if *op == Op::Forall || is_guard(t, first) =>
        {
            let within =
                |body| if body == nothing { nothing } else { t.make(op.clone(), &[first, body]) };
            let (law, floor) = split(t, body, mass);
            (if law == body { formula } else { within(law) }, within(floor))
        }
        (Op::And, conjuncts) => {
            let (laws, floors): (Vec<_>, Vec<_>) =
                conjuncts.iter().map(|&it| split(t, it, mass)).unzip();
            let all = |parts: &[Term]| {
                t.and(&Vec::from_iter(parts.iter().copied().filter(|&it| it != nothing)))
            };
            (if laws == conjuncts { formula } else { all(&laws) }, all(&floors))
        }
        (Op::Equal, &[a, b]) if let Some((value, chosen)) = choice(t, a, b).or(choice(t, b, a)) => {
            let is_negative = t.as_number(chosen).is_some_and(|number| *number < Rational::ZERO);
            let is_mass = mass.is_some() && t.dimension(value) == mass && !is_negative;
            let floor = is_mass.then(|| t.at_most(t.number_like(Rational::ZERO, value), value));
            (nothing, floor.unwrap_or(nothing))
        }
        _ if is_parameter(t, formula) => (nothing, nothing),
        (Op::Not, &[flag]) if is_parameter(t, flag) => (nothing, nothing),
        _ => (formula, nothing),
    }
}

fn choice(t: &Terms<'_>, value: Term, chosen: Term) -> Option<(Term, Term)> {
    (is_parameter(t, value) && is_constant(t, chosen)).then_some((value, chosen))
}

/// A number, a text or a truth value that some individual has.
fn is_parameter(t: &Terms<'_>, term: Term) -> bool {
    let (&Op::Symbol(symbol), [_]) = t.view(term) else { return false };
    matches!(
        t.declaration(symbol).map(|declaration| &declaration.kind),
        Some(SymbolKind::Operator { body: Body::Free, result: Sort::Number(_) | Sort::Text | Sort::Formula, parameters })
            if parameters[0] == Sort::INDIVIDUAL
    )
}

/// A literal, a declared constant, or arithmetic on those.
fn is_constant(t: &Terms<'_>, term: Term) -> bool {
    t.subterms(term).all(|it| matches!(t.sort(it), Sort::Number(_) | Sort::Text | Sort::Formula))
}

/// Whether a condition only says that a path leads somewhere. A value under any other is a law.
fn is_guard(t: &Terms<'_>, condition: Term) -> bool {
    t.operands(&Op::And, &condition).iter().all(|&part| match t.view(part) {
        (Op::AtMost, &[least, count]) if t.as_number(least).is_some() => {
            matches!(t.view(count), (Op::Sum, &[class, _]) if count == t.count(class))
        }
        _ => false,
    })
}
