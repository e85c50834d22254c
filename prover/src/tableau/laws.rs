//! The proofs of the laws that put formulas in normal form.

use abd_kernel::{KernelError, Op, Rule, Term};
use abd_logic::{Derived, DerivedFacts, DerivedRules};

use super::examples::Justifier;
use super::normal::{AtLeast, Law, demanded};

impl Justifier<'_> {
    /// Facts by which unit propagation goes from either formula to the other.
    pub(super) fn law(self, formula: Term, simpler: Term, law: Law) -> DerivedFacts {
        let unfold = |formula| self.state(Rule::Unfold, formula);
        let args = self.args(formula);
        let facts = match law {
            Law::Unfold => return Ok(vec![unfold(formula)?]),
            Law::Fold => return Ok(vec![unfold(simpler)?]),
            Law::Reflexive => return Ok(vec![self.state(Rule::Reflexivity, args[0])?]),
            Law::Texts => return Ok(vec![self.state(Rule::Characterize, formula)?]),
            Law::Components => {
                let equation = self.state(Rule::Characterize, args[0])?;
                return Ok(vec![self.rewriting(&[equation], formula, simpler)?]);
            }
            Law::Symmetric => {
                let turn =
                    |from, to| self.supposing(from, |e| self.apply(Rule::Rewrite, &[e, e], &[to]));
                return Ok(vec![turn(formula, simpler)?, turn(simpler, formula)?]);
            }
            Law::Only => self.only(formula, simpler)?,
            Law::Exactly => self
                .args(simpler)
                .iter()
                .chain([&formula])
                .map(|&f| unfold(f))
                .collect::<DerivedFacts>()?,
            Law::Max => {
                let both = [formula, self.args(simpler)[0]];
                let [within, beyond] = both.map(|bound| self.meaning(bound).unwrap_or(bound));
                let either = self.apply(Rule::Integer, &[], self.args(within))?;
                let unfolded = both.into_iter().filter_map(|bound| unfold(bound).ok());
                unfolded.chain([either, self.not_both(within, beyond)?]).collect()
            }
            Law::MinZero => {
                let count = self.state(Rule::Count, demanded(&self, formula))?;
                unfold(formula).into_iter().chain([count]).collect()
            }
            Law::MinOne => self.min_one(formula, simpler)?,
            Law::Compose => self.compose(formula, simpler)?,
            Law::Less => {
                let reverse = self.args(simpler)[0];
                vec![
                    self.adding(self.or(&[formula, reverse]), &[])?,
                    self.not_both(formula, reverse)?,
                ]
            }
        };
        let both = [self.implies(formula, simpler), self.implies(simpler, formula)];
        both.into_iter().map(|goal| self.propagate(goal, &facts)).collect()
    }

    fn not_both(self, a: Term, b: Term) -> Derived {
        self.adding(self.or(&[self.not(a), self.not(b)]), &[])
    }

    fn only(self, formula: Term, simpler: Term) -> DerivedFacts {
        let (all, mut facts) = self.universal(formula)?;
        let (none, more) = self.universal(simpler)?;
        facts.extend(more);
        let y = self.anyone();
        let mut opened = Vec::new();
        for restriction in [formula, self.args(simpler)[0]] {
            opened.extend(self.opened(y, self.args(self.args(restriction)[1])[1], 1)?);
        }
        for (from, to) in [(all, none), (none, all)] {
            facts.push(self.supposing(from, |universal| {
                self.for_any(self.args(to)[0], |is| {
                    let instance = self.instantiate(universal, is)?;
                    self.propagate(
                        self.open(self.args(to)[1], y),
                        &[&opened[..], &[instance]].concat(),
                    )
                })
            })?);
        }
        Ok(facts)
    }

    fn min_one(self, min: Term, some: Term) -> DerivedFacts {
        let class = demanded(&self, min);
        let witness = self.first(class);
        let from_min = [self.witness(min, 1)?, self.example(some, witness)?];
        let from_some = [self.witness(some, 1)?, vec![self.gathered(min, &[witness])?]];
        Ok([from_min.concat(), from_some.concat(), self.opened(witness, class, 1)?].concat())
    }

    /// A restriction's first witness, with what is known of it.
    fn first_filler(self, some: Term) -> Result<(Term, Vec<abd_kernel::Fact>), KernelError> {
        let class = demanded(&self, some);
        let witness = self.first(class);
        Ok((witness, [self.witness(some, 1)?, self.opened(witness, class, 2)?].concat()))
    }

    fn compose(self, whole: Term, nested: Term) -> DerivedFacts {
        let [Some(chain), Some(outer)] = [whole, nested].map(|f| AtLeast::of(&self, f)) else {
            return Err(KernelError::IllTyped);
        };
        let owner = chain.owner;
        let second = self.args(chain.property)[1];

        let (end, mut facts) = self.first_filler(whole)?;
        let reaches = self.relates(owner, end, chain.property);
        let leads_on = self.make(Op::Such, &[self.relates(self.bound(), end, second)]);
        let ways = self.make(Op::And, &[self.fillers(owner, outer.property), leads_on]);
        let middle = self.first(ways);
        facts.extend(self.first_example(reaches, ways)?);
        facts.extend(self.opened(middle, ways, 2)?);
        facts.extend(self.opened(end, self.fillers(middle, second), 1)?);
        facts.extend(self.example(self.is(middle, outer.class), end)?);
        facts.extend(self.example(nested, middle)?);

        let (middle, known) = self.first_filler(nested)?;
        let (end, more) = self.first_filler(self.is(middle, outer.class))?;
        facts.extend([known, more].concat());
        facts.extend(self.example(self.relates(owner, end, chain.property), middle)?);
        facts.extend(self.opened(end, self.fillers(owner, chain.property), 1)?);
        facts.extend(self.example(whole, end)?);
        Ok(facts)
    }
}
