//! What the simplex does not see: whole numbers, unequal numbers, equal texts, and congruence. A solution that
//! breaks one gets the lemma that rules it out.

use std::collections::VecDeque;
use std::sync::Arc;

use abd_kernel::{Fact, KernelError, Op, Rule, Term};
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
        self.charge_scans(4);
        self.simplex.work += (self.text_equations.len() + self.applications.len()) as u64;
        self.epsilon = self.simplex.epsilon();
        self.texts = self.text_values();
        let planes_before = self.planes_left;
        let mut lemmas = Vec::from_iter(self.branch().transpose()?);
        for find in [Self::split_unequal, Self::chain_texts, Self::congruences] {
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
        self.guide.restart();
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
        let below = value.floor();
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

    /// The texts that the true equations make equal.
    fn equal_texts(&self) -> EqualTexts {
        let mut texts = EqualTexts::default();
        for &number in &self.text_equations {
            let proposition = &self.propositions[number];
            if let (Some(true), &[a, b]) = (proposition.value, self.p.args(proposition.term)) {
                texts.0.entry(a).or_default().push((b, proposition.term));
                texts.0.entry(b).or_default().push((a, proposition.term));
            }
        }
        texts
    }

    /// A lemma for each denied equation between equal texts, and each two equal literals.
    fn chain_texts(&self) -> Result<Vec<Fact>, KernelError> {
        let texts = self.equal_texts();
        let is_literal = |text: Term| matches!(self.p.op(text), Op::Text(_));
        let mut firsts: Vec<Term> = texts.0.keys().copied().collect();
        firsts.sort_unstable_by_key(|&text| (!is_literal(text), text));
        let mut classes = FxHashMap::default();
        let mut lemmas = Vec::new();
        for first in firsts {
            if classes.contains_key(&first) {
                continue;
            }
            let reached = texts.reach(first, |text| text != first && is_literal(text));
            let mut members: Vec<Term> = reached.keys().copied().collect();
            members.sort_unstable();
            for text in members {
                if text != first && is_literal(text) {
                    lemmas.push(self.chain(&reached, first, text)?);
                    lemmas.push(self.p.state(Rule::Characterize, self.p.equal(first, text))?);
                } else {
                    classes.insert(text, first);
                }
            }
        }
        for &number in &self.text_equations {
            let proposition = &self.propositions[number];
            if let &[a, b] = self.p.args(proposition.term)
                && proposition.matters[1]
                && proposition.value == Some(false)
                && classes.get(&a).unwrap_or(&a) == classes.get(&b).unwrap_or(&b)
            {
                lemmas.push(self.chain(&texts.reach(a, |text| text == b), a, b)?);
            }
        }
        Ok(lemmas)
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
        if let Op::Text(literal) = self.p.op(atom) {
            return literal.clone();
        }
        self.texts.get(&atom).cloned().unwrap_or_else(|| "(text 0)".into())
    }

    /// A value for each text that an equation speaks of. Texts that need not be equal differ.
    fn text_values(&self) -> FxHashMap<Term, Arc<str>> {
        let texts = self.equal_texts();
        let mut values = FxHashMap::default();
        for &number in &self.text_equations {
            for (at, &side) in self.p.args(self.propositions[number].term).iter().enumerate() {
                if values.contains_key(&side) {
                    continue;
                }
                let reached = texts.reach(side, |_| false);
                let literal = reached.keys().find_map(|&text| match self.p.op(text) {
                    Op::Text(literal) => Some(literal.clone()),
                    _ => None,
                });
                let value =
                    literal.unwrap_or_else(|| format!("(text {number}{})", "'".repeat(at)).into());
                values.extend(reached.into_keys().map(|text| (text, value.clone())));
            }
        }
        values
    }
}

/// For each text, those that a true equation gives it, each with that equation.
#[derive(Default)]
struct EqualTexts(FxHashMap<Term, Vec<(Term, Term)>>);

impl EqualTexts {
    /// The texts that equal `first`, by the shortest chains that go through no end.
    fn reach(&self, first: Term, is_end: impl Fn(Term) -> bool) -> Reached {
        let mut reached = Reached::from_iter([(first, None)]);
        let mut pending = VecDeque::from([first]);
        while let Some(text) = pending.pop_front() {
            for &(other, equation) in self.0.get(&text).into_iter().flatten() {
                reached.entry(other).or_insert_with(|| {
                    if !is_end(other) {
                        pending.push_back(other);
                    }
                    Some((text, equation))
                });
            }
        }
        reached
    }
}
