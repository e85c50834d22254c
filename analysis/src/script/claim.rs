//! Between a theorem as it is written and the kernel's form of a claim, which is
//! `forall x : S, (true implies goal)`.

use abd_frontend::model::proof::TheoremClaim;
use abd_kernel::{Evidence, Fact, Op, Query, Rule, Term};

use super::logic::Logic;
use super::{StepError, StepResult};

impl Logic<'_> {
    fn subject_and_goal(&self, theorem: TheoremClaim) -> StepResult<(Term, Term)> {
        match self.environment().theory().questions()[theorem.question].query {
            Query::Claim { subject, goal, .. } => Ok((subject, goal)),
            _ => Err(StepError::Needs("a claim")),
        }
    }

    /// The claim, from a proof of the statement.
    pub(super) fn claim_from(&self, statement: Fact, theorem: TheoremClaim) -> StepResult {
        let (subject, goal) = self.subject_and_goal(theorem)?;
        let x = self.fresh();
        let member = self.assume(self.is(x, subject))?;
        let of_one = match self.op(theorem.statement) {
            _ if goal == theorem.statement => statement,
            Op::Forall => self.by(Rule::Instantiate, &[statement, member], &[])?,
            _ => self.by(Rule::Subsume, &[member, statement], &[])?,
        };
        let implication = self.by(Rule::Discharge, &[of_one], &[self.truth(true)])?;
        self.by(Rule::Generalize, &[implication], &[x, subject])
    }

    /// The statement, from whatever proved the claim or showed its subject to be empty.
    pub(super) fn statement_from(&self, evidence: &Evidence, theorem: TheoremClaim) -> StepResult {
        let (&Evidence::Proof(id) | &Evidence::Vacuity(id)) = evidence else {
            return Err(StepError::Needs("that theorem to be proved, and it is not"));
        };
        let claim = self.by(Rule::Theorem(id), &[], &[])?;
        let (subject, goal) = self.subject_and_goal(theorem)?;
        let of = |x, member| {
            let instance = self.by(Rule::Instantiate, &[claim, member], &[])?;
            self.by(Rule::Propagate, &[instance], &[self.open(goal, x)])
        };
        let x = self.fresh();
        if goal == theorem.statement {
            return of(x, self.unpack(&[], self.is(x, subject))?);
        }
        let each =
            self.by(Rule::Generalize, &[of(x, self.assume(self.is(x, subject))?)?], &[x, subject])?;
        match self.op(theorem.statement) {
            Op::Forall => Ok(each),
            _ => self.by(Rule::Introduce, &[each], &[theorem.statement]),
        }
    }
}
