//! Turns the clauses behind an answer into kernel steps.

use abd_kernel::{Fact, KernelError, Op, Rational, Term};
use abd_logic::{Derived, DerivedRules};

use super::{ClauseId, Literal, Solver, Source};
use crate::outcome::STOPPED;
use crate::threads::deep;

impl Solver<'_> {
    /// A proof of `false`, if the facts have been found to clash.
    pub(crate) fn contradiction(&mut self) -> Result<Option<Fact>, KernelError> {
        self.refuted.map(|id| self.by_clause(self.p.truth(false), id, None)).transpose()
    }

    /// The proof of a literal that holds with no decision made.
    pub(super) fn settled_fact(&mut self, literal: Literal) -> Derived {
        let proposition = &self.propositions[literal / 2];
        let is_settled = proposition.level == 0 && self.truth(literal) == Some(true);
        let reason = proposition.reason.filter(|_| is_settled).ok_or(KernelError::DoesNotFollow)?;
        if let Some(fact) = proposition.fact {
            return Ok(fact);
        }
        let fact = deep(|| self.by_clause(self.term_of(literal), reason, Some(literal)))?;
        self.propositions[literal / 2].fact = Some(fact);
        Ok(fact)
    }

    /// Proves `goal` from a clause whose literals, other than `kept`, are settled false.
    fn by_clause(&mut self, goal: Term, id: ClauseId, kept: Option<Literal>) -> Derived {
        let mut premises = Vec::from_iter(self.clause_fact(id)?);
        for at in 0..self.clauses[id].literals.len() {
            let literal = self.clauses[id].literals[at];
            if Some(literal) != kept {
                premises.push(self.settled_fact(literal ^ 1)?);
            }
        }
        self.p.propagate(goal, &premises)
    }

    /// The proof of a clause, unless the kernel knows it by itself.
    fn clause_fact(&mut self, id: ClauseId) -> Result<Option<Fact>, KernelError> {
        let disjunction = |this: &Self, literals: &mut dyn Iterator<Item = Literal>| {
            this.p.or(&literals.map(|literal| this.term_of(literal)).collect::<Vec<_>>())
        };
        let fact = match &self.clauses[id].source {
            Source::Definition => return Ok(None),
            Source::Proved(fact) => return Ok(Some(*fact)),
            Source::Farkas(open, settled) => {
                let goal = disjunction(self, &mut open.iter().map(|(literal, _)| literal ^ 1));
                let weights = open.iter().map(|(_, weight)| weight.clone()).collect();
                self.by_farkas(goal, weights, settled.clone())?
            }
            Source::Learned(used, settled) => {
                let used = used.clone();
                let settled = settled.clone();
                let literals = used.iter().map(|&earlier| self.clauses[earlier].literals.len());
                self.simplex.work += (literals.sum::<usize>() + settled.len()) as u64;
                if self.must_stop() {
                    return Err(STOPPED);
                }
                let mut premises = Vec::new();
                let mut defined = Vec::new();
                for &earlier in used.iter().rev() {
                    match deep(|| self.clause_fact(earlier))? {
                        Some(fact) => premises.push(fact),
                        None => defined.push(earlier),
                    }
                }
                for literal in settled {
                    premises.push(self.settled_fact(literal)?);
                }
                let goal = disjunction(self, &mut self.clauses[id].literals.iter().copied());
                self.by_resolution(goal, premises, &defined)?
            }
        };
        self.clauses[id].source = Source::Proved(fact);
        Ok(Some(fact))
    }

    /// The kernel ties a formula to its operands only where a premise or the goal holds it. So if a
    /// resolution went through one that none holds, its clause is proved first.
    fn by_resolution(&self, goal: Term, mut premises: Vec<Fact>, defined: &[ClauseId]) -> Derived {
        self.p.propagate(goal, &premises).or_else(|_| {
            for &id in defined {
                let literals: Vec<Term> =
                    self.clauses[id].literals.iter().map(|&l| self.term_of(l)).collect();
                premises.push(self.p.propagate(self.p.or(&literals), &[])?);
            }
            self.p.propagate(goal, &premises)
        })
    }

    /// Proves `goal` by `Linear`, from settled literals. `weights` are those of the goal's own.
    pub(super) fn by_farkas(
        &mut self,
        goal: Term,
        mut weights: Vec<Rational>,
        settled: Vec<(Literal, Rational)>,
    ) -> Derived {
        let mut premises = Vec::with_capacity(settled.len());
        for (literal, weight) in settled {
            premises.push(self.settled_fact(literal)?);
            weights.push(weight);
        }
        match premises[..] {
            [stated] if self.p.formula(stated) == goal => Ok(stated),
            _ => self.p.linear(goal, &premises, &weights),
        }
    }

    /// Each comparison that holds with no decision made, as `<=`, `<` or `=`.
    pub(crate) fn settled_comparisons(&mut self) -> Result<Vec<Fact>, KernelError> {
        self.backtrack(0);
        let mut found = Vec::new();
        for literal in self.trail.clone() {
            let p = self.p;
            let proposition = &self.propositions[literal / 2];
            match (p.view(proposition.term), literal & 1 == 0) {
                _ if proposition.comparison.is_none() => {}
                (_, true) => found.push(self.settled_fact(literal)?),
                ((op @ (Op::AtMost | Op::Less), &[left, right]), false) => {
                    let turned =
                        if *op == Op::Less { p.at_most(right, left) } else { p.less(right, left) };
                    found.push(p.linear(
                        turned,
                        &[self.settled_fact(literal)?],
                        &[Rational::ONE; 2],
                    )?);
                }
                _ => {}
            }
        }
        Ok(found)
    }
}
