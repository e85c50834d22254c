//! What the simplex does not see: whole numbers, unequal numbers, and equal texts. A solution that
//! breaks one gets the lemma that rules it out.

use std::sync::Arc;

use abd_kernel::{Fact, KernelError, Op, Rational, Rule, Sort, Term};
use abd_logic::{Derived, DerivedRules};
use rustc_hash::FxHashMap;

use super::Solver;

/// For each text that is known to equal the first, the one before it and their equation.
type Reached = FxHashMap<Term, Option<(Term, Term)>>;

/// What the values of the simplex turn out to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Refined {
    Solution,
    /// No solution, and the search has something new to go on.
    RuledOut,
    /// No solution, and the budget for lemmas is spent.
    GaveUp,
}

impl Solver<'_> {
    /// Checks the values, and adds lemmas against them if they are no solution.
    pub(super) fn refine(&mut self) -> Result<Refined, KernelError> {
        self.epsilon = self.simplex.epsilon();
        let planes_before = self.planes_left;
        let mut lemmas = Vec::from_iter(self.branch().transpose()?);
        for find in [Self::split_unequal, Self::chain_texts] {
            if lemmas.is_empty() {
                lemmas = find(self)?;
            }
        }
        if lemmas.is_empty() {
            match self.linearise_products()? {
                Some(planes) if !planes.is_empty() => lemmas = planes,
                Some(_) => return Ok(Refined::Solution),
                None => return Ok(Refined::GaveUp),
            }
        }
        lemmas.retain(|&lemma| self.lemmas.insert(self.p.formula(lemma)));
        for &lemma in lemmas.iter() {
            self.assert(lemma)?;
        }
        self.backtrack(0);
        for hint in self.hints.clone() {
            self.literal(hint)?;
        }
        // The budget for products bounds the tries with new hints.
        let has_news = !lemmas.is_empty() || self.planes_left < planes_before;
        Ok(if has_news { Refined::RuledOut } else { Refined::GaveUp })
    }

    /// Splits on an atom that should be whole and is not. Counts go first, as the rest follow them.
    fn branch(&self) -> Option<Derived> {
        let broken = self.monomials.iter().filter_map(|(atoms, var)| {
            let value = self.simplex.value(*var);
            let is_whole = value.real.is_integer() && value.delta.is_zero();
            (!is_whole && atoms.len() == 1 && self.p.is_whole_atom(atoms[0]))
                .then_some((atoms[0], value))
        });
        let is_count = |atom| match self.p.view(atom) {
            (Op::Sum, &[_, body]) => self.p.as_number(body).is_some(),
            _ => false,
        };
        let (atom, value) = broken.min_by_key(|&(atom, _)| !is_count(atom))?;
        let below = if value.delta.sign().is_lt() {
            &value.real.ceil() - &Rational::ONE
        } else {
            value.real.floor()
        };
        Some(self.p.apply(Rule::Integer, &[], &[atom, self.p.number_like(below, atom)]))
    }

    /// The equations that must be false, by their literals.
    fn denied_equations(&self) -> impl Iterator<Item = &super::Proposition> {
        let denied = self
            .propositions
            .iter()
            .filter(|proposition| proposition.matters[1] && proposition.value == Some(false));
        denied.filter(|proposition| *self.p.op(proposition.term) == Op::Equal)
    }

    fn split_unequal(&self) -> Result<Vec<Fact>, KernelError> {
        let met = self.denied_equations().filter(|proposition| {
            proposition.comparison.as_ref().is_some_and(|c| {
                (&(&self.simplex.value(c.var).at(&self.epsilon) * &c.scale) + &c.constant).is_zero()
            })
        });
        met.map(|proposition| self.p.apply(Rule::Trichotomy, &[], self.p.args(proposition.term)))
            .collect()
    }

    /// The equations between texts that are true.
    fn text_equations(&self) -> Vec<(Term, [Term; 2])> {
        let held = self.propositions.iter().filter(|proposition| proposition.value == Some(true));
        held.filter_map(|proposition| match self.p.view(proposition.term) {
            (Op::Equal, &[a, b]) if self.p.sort(a) == Sort::Text => {
                Some((proposition.term, [a, b]))
            }
            _ => None,
        })
        .collect()
    }

    fn chain_texts(&self) -> Result<Vec<Fact>, KernelError> {
        let equations = self.text_equations();
        for proposition in self.denied_equations() {
            if let &[a, b] = self.p.args(proposition.term)
                && self.p.sort(a) == Sort::Text
                && let reached = equals(&equations, a)
                && reached.contains_key(&b)
            {
                return Ok(vec![self.chain(&reached, a, b)?]);
            }
        }
        let is_literal = |text: &Term| matches!(self.p.op(*text), Op::Text(_));
        let is_known = |&(_, sides): &(Term, [Term; 2])| sides.into_iter().find(is_literal);
        for a in equations.iter().filter_map(is_known) {
            let reached = equals(&equations, a);
            if let Some(b) = reached.keys().copied().filter(|&b| b != a).filter(is_literal).min() {
                let differ = self.p.apply(Rule::Characterize, &[], &[self.p.equal(a, b)])?;
                return Ok(vec![self.chain(&reached, a, b)?, differ]);
            }
        }
        Ok(Vec::new())
    }

    /// That the equations along the way imply `first = last`.
    fn chain(&self, reached: &Reached, first: Term, last: Term) -> Derived {
        let mut fact = self.p.apply(Rule::Reflexivity, &[], &[last])?;
        let mut at = last;
        while let Some((before, equation)) = reached[&at] {
            fact = self.p.apply(
                Rule::Rewrite,
                &[fact, self.p.assume(equation)?],
                &[self.p.equal(before, last)],
            )?;
            at = before;
        }
        debug_assert_eq!(at, first);
        self.p
            .hypotheses(fact)
            .iter()
            .try_fold(fact, |fact, &equation| self.p.discharge(fact, equation))
    }

    /// The literal that a text equals in the solution, or else a text of its own.
    pub(super) fn text(&self, atom: Term) -> Arc<str> {
        let reached = equals(&self.text_equations(), atom);
        let literal = reached.keys().find_map(|&text| match self.p.op(text) {
            Op::Text(literal) => Some(literal.clone()),
            _ => None,
        });
        let is_compared = |proposition: &super::Proposition| {
            self.p.args(proposition.term).iter().any(|side| reached.contains_key(side))
        };
        literal.unwrap_or_else(|| {
            format!("(text {})", self.propositions.iter().position(is_compared).unwrap_or(0)).into()
        })
    }
}

/// The texts that the equations make equal to `first`.
fn equals(equations: &[(Term, [Term; 2])], first: Term) -> Reached {
    let mut reached = Reached::from_iter([(first, None)]);
    let mut pending = vec![first];
    while let Some(text) = pending.pop() {
        for &(equation, [a, b]) in equations.iter().filter(|(_, sides)| sides.contains(&text)) {
            let other = if a == text { b } else { a };
            reached.entry(other).or_insert_with(|| {
                pending.push(other);
                Some((text, equation))
            });
        }
    }
    reached
}
