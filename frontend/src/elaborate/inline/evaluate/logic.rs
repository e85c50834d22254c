//! The connectives, with constants folded.

use abd_kernel::{Op, Rational, Term, Terms};

/// Which way a formula counts in an axiom. A comparison with a missing value is false in a claim,
/// and in an axiom is whichever restricts less.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Polarity {
    Positive,
    Negative,
    Neither,
}

impl Polarity {
    pub fn flipped(self) -> Self {
        match self {
            Self::Positive => Self::Negative,
            Self::Negative => Self::Positive,
            Self::Neither => Self::Neither,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Logic<'t>(pub &'t Terms<'static>);

impl Logic<'_> {
    /// The truth value of a formula about literals.
    pub fn decide(self, formula: Term) -> Option<bool> {
        let t = self.0;
        match t.view(formula) {
            (Op::True, _) => Some(true),
            (Op::False, _) => Some(false),
            (Op::Not, &[inner]) => Some(!self.decide(inner)?),
            (Op::And, all) => {
                all.iter().try_fold(true, |so_far, &it| Some(self.decide(it)? && so_far))
            }
            (Op::Or, all) => {
                all.iter().try_fold(false, |so_far, &it| Some(self.decide(it)? || so_far))
            }
            (Op::Equal, &[a, b]) if matches!((t.op(a), t.op(b)), (Op::Text(_), Op::Text(_))) => {
                Some(a == b)
            }
            (Op::Equal, &[a, b]) => Some(t.as_number(a)? == t.as_number(b)?),
            (Op::AtMost, &[a, b]) => Some(t.as_number(a)? <= t.as_number(b)?),
            (Op::Less, &[a, b]) => Some(t.as_number(a)? < t.as_number(b)?),
            _ => None,
        }
    }

    pub fn all(self, mut formulas: Vec<Term>) -> Term {
        let t = self.0;
        formulas.retain(|&it| *t.op(it) != Op::True);
        formulas.dedup();
        if formulas.iter().any(|&it| *t.op(it) == Op::False) {
            t.truth(false)
        } else {
            t.and(&formulas)
        }
    }

    pub fn any(self, mut formulas: Vec<Term>) -> Term {
        let t = self.0;
        formulas.retain(|&it| *t.op(it) != Op::False);
        if formulas.iter().any(|&it| *t.op(it) == Op::True) {
            t.truth(true)
        } else {
            t.or(&formulas)
        }
    }

    pub fn both(self, a: Term, b: Term) -> Term {
        self.all(vec![a, b])
    }

    pub fn not(self, formula: Term) -> Term {
        match self.0.view(formula) {
            (Op::True, _) => self.0.truth(false),
            (Op::False, _) => self.0.truth(true),
            (Op::Not, &[inner]) => inner,
            _ => self.0.not(formula),
        }
    }

    pub fn implies(self, condition: Term, consequence: Term) -> Term {
        match (self.0.op(condition), self.0.op(consequence)) {
            (Op::True, _) | (_, Op::True) => consequence,
            _ => self.0.implies(condition, consequence),
        }
    }

    /// A formula about values that are there only where `guard` holds.
    pub fn guarded(self, guard: Term, formula: Term, polarity: Polarity) -> Term {
        if polarity == Polarity::Positive {
            self.implies(guard, formula)
        } else {
            self.both(guard, formula)
        }
    }

    pub fn conditional(self, condition: Term, [then, otherwise]: [Term; 2]) -> Term {
        match self.decide(condition) {
            Some(false) => otherwise,
            None if then != otherwise => self.0.make(Op::If, &[condition, then, otherwise]),
            _ => then,
        }
    }

    /// A number where a condition holds, and zero elsewhere.
    pub fn or_zero(self, condition: Term, number: Term) -> Term {
        self.conditional(condition, [number, self.0.number_like(Rational::ZERO, number)])
    }
}
