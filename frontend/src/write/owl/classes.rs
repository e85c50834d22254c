//! Types, and formulas about one individual, as class expressions.

use std::collections::BTreeSet;

use abd_kernel::{Body, Op, Sort, SymbolKind, Term};

use super::axioms::somewhere;
use super::{NOTHING, THING, Translated, Writer};
use crate::write::{counted, unfolded};

/// How many subterms one axiom may have. A shared one is written at each use.
const MAX_STEPS: usize = 1 << 21;

/// Operands are sorted, so expressions that OWL takes for the same are the same text.
fn join(
    keyword: &str,
    unit: &str,
    zero: &str,
    operands: impl IntoIterator<Item = String>,
) -> String {
    let operands: BTreeSet<String> = operands.into_iter().filter(|one| one != unit).collect();
    match &Vec::from_iter(operands)[..] {
        [] => unit.into(),
        [only] => only.clone(),
        several if several.iter().any(|one| one == zero) => zero.into(),
        several => format!("{keyword}({})", several.join(" ")),
    }
}

pub(super) fn all(classes: impl IntoIterator<Item = String>) -> String {
    join("ObjectIntersectionOf", THING, NOTHING, classes)
}

pub(super) fn any(classes: impl IntoIterator<Item = String>) -> String {
    join("ObjectUnionOf", NOTHING, THING, classes)
}

pub(super) fn not(class: String) -> String {
    match class.strip_prefix("ObjectComplementOf(").and_then(|rest| rest.strip_suffix(')')) {
        Some(operand) => operand.into(),
        None if class == THING => NOTHING.into(),
        None if class == NOTHING => THING.into(),
        None => format!("ObjectComplementOf({class})"),
    }
}

pub(super) fn some(role: &str, class: &str) -> String {
    format!("ObjectSomeValuesFrom({role} {class})")
}

pub(super) fn only(role: &str, class: &str) -> String {
    format!("ObjectAllValuesFrom({role} {class})")
}

impl Writer<'_> {
    pub(super) fn step(&self) -> Translated<()> {
        self.steps.set(self.steps.get() + 1);
        if self.steps.get() > MAX_STEPS { Err("too large a term") } else { Ok(()) }
    }

    pub(super) fn classes(&self, types: &[Term]) -> Translated<Vec<String>> {
        types.iter().map(|&class| self.class(class)).collect()
    }

    pub(super) fn class(&self, class: Term) -> Translated {
        let t = self.t;
        self.step()?;
        match t.view(class) {
            _ if t.sort(class) != Sort::TYPE => Err("a relation between properties"),
            _ if t.loose(class) > 0 => Err(self.obstacle(class)),
            (&Op::Symbol(symbol), _) => Ok(self.name(symbol)),
            (Op::Thing, _) => Ok(THING.into()),
            (Op::Nothing, _) => Ok(NOTHING.into()),
            (Op::And, types) => Ok(all(self.classes(types)?)),
            (Op::Or, types) => Ok(any(self.classes(types)?)),
            (Op::Not, &[class]) => Ok(not(self.class(class)?)),
            (Op::Enumeration, members) => {
                let members = members.iter().map(|&member| self.individual(member));
                let members = Vec::from_iter(members.collect::<Translated<BTreeSet<_>>>()?);
                Ok(format!("ObjectOneOf({})", members.join(" ")))
            }
            (Op::Such, &[body]) => self.satisfying(body),
            (Op::Fillers, &[owner, property]) => {
                let owner = self.class(t.make(Op::Enumeration, &[owner]))?;
                self.reaching(property, true, owner)
            }
            (Op::Some, &[property, class]) => self.reaching(property, false, self.class(class)?),
            (Op::Only, &[property, class]) => match self.role(property) {
                Ok(role) => Ok(only(&role, &self.class(class)?)),
                Err(_) => Ok(not(self.reaching(property, false, not(self.class(class)?))?)),
            },
            (op @ (Op::Min | Op::Max | Op::Exactly), &[k, property, class]) => self.cardinality(
                op,
                t.as_number(k).ok_or(ARITHMETIC)?,
                t.fillers_in(t.bound(), property, class),
            ),
            _ => Err(self.obstacle(class)),
        }
    }

    pub(super) fn individual(&self, term: Term) -> Translated {
        match self.t.as_named(term) {
            Some(symbol) if self.t.sort(term) == Sort::INDIVIDUAL && self.is_free(term) => {
                Ok(self.name(symbol))
            }
            _ => Err(self.obstacle(term)),
        }
    }

    /// Whether a term applies an operator that each model is free to choose.
    pub(super) fn is_free(&self, term: Term) -> bool {
        self.body_of(term) == Some(Body::Free)
    }

    fn body_of(&self, term: Term) -> Option<Body> {
        let &Op::Symbol(symbol) = self.t.op(term) else { return None };
        match self.t.declaration(symbol)?.kind {
            SymbolKind::Operator { body, .. } => Some(body),
            _ => None,
        }
    }

    /// The individuals of which a body holds.
    pub(super) fn satisfying(&self, body: Term) -> Translated {
        let t = self.t;
        let x = self.t.bound();
        self.step()?;
        if t.loose(body) > 1 {
            return Err(TWO_INDIVIDUALS);
        }
        if let Some(translated) = self.connective(body) {
            return translated;
        }
        match t.view(body) {
            _ if t.loose(body) == 0 => Ok(not(somewhere(&self.counterexamples(body)?))),
            (&Op::Symbol(symbol), &[arg]) if arg == x && self.is_free(body) => {
                Ok(self.name(symbol))
            }
            (Op::In, &[member, class]) if member == x => self.class(class),
            (Op::In, &[pair, property]) if let (Op::Tuple, &[from, to]) = t.view(pair) => {
                let other = t.make(Op::Enumeration, &[if from == x { to } else { from }]);
                match (from == x, to == x) {
                    (true, true) => Ok(format!("ObjectHasSelf({})", self.role(property)?)),
                    (false, false) => Err(self.obstacle(body)),
                    (_, is_inverse) => self.reaching(property, is_inverse, self.class(other)?),
                }
            }
            (Op::Equal, &[a, b]) if a == x || b == x => {
                self.class(t.make(Op::Enumeration, &[if a == x { b } else { a }]))
            }
            (Op::Equal, &[a, b]) if t.sort(a) == Sort::TYPE => {
                self.satisfying(t.and(&[t.subtype(a, b), t.subtype(b, a)]))
            }
            (Op::Subtype, &[narrow, wide]) => self.all_members(narrow, wide),
            (Op::Disjoint, &[a, b]) => self.all_members(a, t.not(b)),
            (Op::Forall, &[set, body]) => self.all_members(set, t.make(Op::Such, &[body])),
            (Op::Exists, &[set, body]) => {
                Ok(not(self.all_members(set, t.make(Op::Such, &[t.not(body)]))?))
            }
            (op @ (Op::Equal | Op::AtMost | Op::Less), &[a, b]) => self.comparison(op, a, b),
            _ => Err(self.obstacle(body)),
        }
    }

    /// `None` if the formula is not made of other formulas.
    pub(super) fn connective(&self, body: Term) -> Option<Translated> {
        let t = self.t;
        let each =
            || t.args(body).iter().map(|&arg| self.satisfying(arg)).collect::<Translated<Vec<_>>>();
        Some(match t.view(body) {
            (Op::True, _) => Ok(THING.into()),
            (Op::False, _) => Ok(NOTHING.into()),
            (Op::And, _) => each().map(all),
            (Op::Or, _) => each().map(any),
            (Op::Not, &[p]) => self.satisfying(p).map(not),
            (Op::Implies, &[p, q]) => self.satisfying(t.or(&[t.not(p), q])),
            (Op::Equal, &[p, q]) if t.sort(p) == Sort::Formula => {
                self.satisfying(t.make(Op::If, &[p, q, t.not(q)]))
            }
            (Op::If, &[p, q, r]) => self.satisfying(t.or(&[t.and(&[p, q]), t.and(&[t.not(p), r])])),
            _ if matches!(self.body_of(body), Some(Body::Defined(_))) => {
                let x = t.variable(0, Sort::INDIVIDUAL);
                self.satisfying(t.close(unfolded(t, t.open(body, x))?, x))
            }
            _ => return None,
        })
    }

    /// The likeliest reason why a term has no translation.
    pub(super) fn obstacle(&self, term: Term) -> &'static str {
        let t = self.t;
        let mut pending = vec![term];
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(term) = pending.pop() {
            match t.op(term) {
                _ if self.body_of(term) == Some(Body::Opaque) => return "an opaque operator",
                Op::Sum if counted(t, term).is_none() => return "a sum",
                Op::Size => return "the number of parts",
                Op::Add | Op::Multiply | Op::Divide | Op::Floor | Op::Real(_) | Op::Case => {
                    return ARITHMETIC;
                }
                Op::Dot | Op::Slice => return "a dot term",
                _ => pending.extend(t.args(term).iter().filter(|&&arg| seen.insert(arg))),
            }
        }
        match (t.loose(term), t.args(term).first().map(|&arg| t.sort(arg))) {
            (_, Some(Sort::Number(_) | Sort::Text)) => "a relation between values",
            (0, _) => "a construction that OWL lacks",
            _ => TWO_INDIVIDUALS,
        }
    }
}

pub(super) const ARITHMETIC: &str = "arithmetic";
const TWO_INDIVIDUALS: &str = "a relation between two individuals' fillers";
