//! Short names for kernel steps, and a few derived rules.

use std::iter::repeat_n;

use abd_kernel::{Fact, KernelError, Op, Proof, Rational, Rule, Term};

pub(crate) type Step = Result<Fact, KernelError>;

pub(crate) trait Steps {
    fn assume(&self, formula: Term) -> Step;
    fn discharge(&self, fact: Fact, hypothesis: Term) -> Step;
    fn propagate(&self, goal: Term, premises: &[Fact]) -> Step;
    fn sets(&self, goal: Term, premises: &[Fact]) -> Step;
    fn subsume(&self, member: Fact, subtype: Fact) -> Step;
    fn eliminate(&self, fact: Fact) -> Step;
    fn introduce(&self, goal: Term, meaning: Fact) -> Step;
    fn conjunct(&self, conjunction: Fact, position: usize) -> Step;
    fn conjunction(&self, facts: &[Fact]) -> Step;
    fn pick(&self, disjoint: Fact, positions: &[usize]) -> Step;
    /// The disjointness of sets, given that of the last few, and a way to prove that each earlier one
    /// is outside the union of those after it.
    fn disjoint_by_each(
        &self,
        sets: &[Term],
        last: Option<Fact>,
        prove: impl Fn(Term) -> Step,
    ) -> Step;
    /// `forall y : A, ..` from a fact under the hypothesis `member`, which is `y : A`.
    fn generalize(&self, fact: Fact, member: Term) -> Step;
    /// The goal, as the negation of its comparisons and then the premises sum with these weights.
    fn linear(&self, goal: Term, premises: &[Fact], weights: &[Rational]) -> Step;
    /// `term = term with one side of the equation replaced by the other`
    fn congruence(&self, term: Term, equation: Fact, from: Term, to: Term) -> Step;
    /// The two arguments of a fact's formula.
    fn sides(&self, fact: Fact) -> Result<[Term; 2], KernelError>;
}

impl Steps for Proof<'_> {
    fn assume(&self, formula: Term) -> Step {
        self.apply(Rule::Assume, &[], &[formula])
    }

    fn discharge(&self, fact: Fact, hypothesis: Term) -> Step {
        self.apply(Rule::Discharge, &[fact], &[hypothesis])
    }

    fn propagate(&self, goal: Term, premises: &[Fact]) -> Step {
        match premises.iter().find(|&&premise| self.formula(premise) == goal) {
            Some(&stated) => Ok(stated),
            None => self.apply(Rule::Propagate, premises, &[goal]),
        }
    }

    fn sets(&self, goal: Term, premises: &[Fact]) -> Step {
        match premises.iter().find(|&&premise| self.formula(premise) == goal) {
            Some(&stated) => Ok(stated),
            None => self.apply(Rule::Sets, premises, &[goal]),
        }
    }

    fn subsume(&self, member: Fact, subtype: Fact) -> Step {
        self.apply(Rule::Subsume, &[member, subtype], &[])
    }

    fn eliminate(&self, fact: Fact) -> Step {
        self.apply(Rule::Eliminate, &[fact], &[])
    }

    fn introduce(&self, goal: Term, meaning: Fact) -> Step {
        self.apply(Rule::Introduce, &[meaning], &[goal])
    }

    fn conjunct(&self, conjunction: Fact, position: usize) -> Step {
        match self.op(self.formula(conjunction)) {
            Op::And => self.apply(Rule::Conjunct, &[conjunction], &[self.integer(position as i64)]),
            _ => Ok(conjunction),
        }
    }

    fn conjunction(&self, facts: &[Fact]) -> Step {
        let formulas: Vec<Term> = facts.iter().map(|&fact| self.formula(fact)).collect();
        self.propagate(self.and(&formulas), facts)
    }

    fn pick(&self, disjoint: Fact, positions: &[usize]) -> Step {
        if positions.iter().copied().eq(0..self.args(self.formula(disjoint)).len()) {
            return Ok(disjoint);
        }
        let positions: Vec<Term> = positions.iter().map(|&at| self.integer(at as i64)).collect();
        self.apply(Rule::Pick, &[disjoint], &positions)
    }

    fn disjoint_by_each(
        &self,
        sets: &[Term],
        last: Option<Fact>,
        prove: impl Fn(Term) -> Step,
    ) -> Step {
        let from = |at: usize| self.make(Op::Disjoint, &sets[at..]);
        let mut fact = match last {
            Some(fact) => fact,
            None => self.introduce(
                from(sets.len().saturating_sub(1)),
                self.propagate(self.truth(true), &[])?,
            )?,
        };
        for at in (0..sets.len() - self.args(self.formula(fact)).len()).rev() {
            let apart = prove(self.subtype(sets[at], self.not(self.union(&sets[at + 1..]))))?;
            let meaning =
                if at + 2 == sets.len() { apart } else { self.conjunction(&[apart, fact])? };
            fact = self.introduce(from(at), meaning)?;
        }
        Ok(fact)
    }

    fn generalize(&self, fact: Fact, member: Term) -> Step {
        self.apply(Rule::Generalize, &[fact], self.args(member))
    }

    fn linear(&self, goal: Term, premises: &[Fact], weights: &[Rational]) -> Step {
        // Most weights are 1, and the same as the one before.
        let runs = weights.chunk_by(Rational::eq);
        let literals = runs
            .flat_map(|run| repeat_n(self.number(run[0].clone(), Default::default()), run.len()));
        self.apply(Rule::Linear, premises, &[goal].into_iter().chain(literals).collect::<Vec<_>>())
    }

    fn congruence(&self, term: Term, equation: Fact, from: Term, to: Term) -> Step {
        let same = self.apply(Rule::Reflexivity, &[], &[term])?;
        let goal = self.equal(term, self.replace(term, &[(from, to)]));
        self.apply(Rule::Rewrite, &[same, equation], &[goal])
    }

    fn sides(&self, fact: Fact) -> Result<[Term; 2], KernelError> {
        self.args(self.formula(fact)).try_into().or(Err(KernelError::Arity))
    }
}
