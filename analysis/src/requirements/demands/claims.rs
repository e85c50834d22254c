//! The claims that a design satisfies a requirement: those that the model makes, and the rest.

use abd_frontend::model::problem::{Claim, ClaimKind, Problem};
use abd_frontend::model::requirements::{RequirementId, Statement};
use abd_frontend::read::step;
use abd_kernel::{KernelError, Query, Term, Theory};

use super::{Demands, Predicate};
use crate::pipeline::RequirementIndex;
use crate::requirements::ids::DesignId;

impl Demands<'_> {
    /// A group with no formula is claimed as prose. Once it has its members', it says that instead.
    pub(super) fn reassign(&mut self, group: RequirementId) {
        for &claim in &self.index.claims[group] {
            if let (Some(design), Some(own)) =
                (self.problem.claims[claim].design.map(DesignId), self.own[group])
            {
                let predicate =
                    self.lift(own, design).map(|body| Predicate { design, body, ..own });
                self.assigned[group].extend(predicate);
            }
        }
    }

    /// Each requirement's claims, with one for all that it says where the model makes none,
    /// unless it `is_settled`.
    pub fn claims(
        &mut self,
        is_settled: impl Fn(RequirementId) -> bool,
    ) -> Result<Vec<Vec<usize>>, KernelError> {
        let mut all = self.index.claims.clone();
        for (at, claims) in all.iter_mut().enumerate() {
            let predicate = self.predicates(at).to_vec();
            let is_prose =
                |&claim: &usize| matches!(self.problem.claims[claim].kind, ClaimKind::Informal);
            if !predicate.is_empty() && !is_settled(at) && claims.iter().all(is_prose) {
                *claims = predicate
                    .into_iter()
                    .map(|predicate| self.claim(at, predicate))
                    .collect::<Result<_, _>>()?;
            }
        }
        Ok(all)
    }

    /// The theory so far. Its terms stay valid in the problem's, which goes on growing.
    pub fn theory(&mut self) -> Theory {
        let theory = std::mem::take(&mut self.problem.theory).finish();
        self.problem.theory = theory.clone().reopen();
        theory
    }

    /// The subject of each design.
    pub fn subjects(&self) -> Vec<Term> {
        self.problem.designs.iter().map(|design| design.subject).collect()
    }

    /// Whether each requirement, or a group that it is in, is assigned to something.
    pub fn are_assigned(&self) -> Vec<bool> {
        let mut all: Vec<bool> =
            self.register.requirements.iter().map(|it| !it.assignments.is_empty()).collect();
        for &group in &self.index.hierarchy.top_down {
            for &member in self.members[group].iter() {
                all[member] |= all[group];
            }
        }
        all
    }

    fn claim(
        &mut self,
        at: RequirementId,
        Predicate { design, body, has_prose }: Predicate,
    ) -> Result<usize, KernelError> {
        let record = &self.register.requirements[at];
        let Problem { theory, designs, claims, .. } = &mut *self.problem;
        let name = record.name.clone();
        let subject = designs[design].subject;
        let (assumption, goal) = match record.statement.filter(|it| it.body(theory) == body) {
            Some(statement) => (statement.assumption, statement.goal),
            None => (theory.truth(true), body),
        };
        let question =
            theory.ask(&name, Query::Claim { subject, assumption, goal, before: None })?;
        let margin = Statement { subject, assumption, goal, has_prose }.ask_margin(theory, &name);
        claims.push(Claim {
            name,
            span: record.span,
            subject: step::original_name(&designs[design].name).to_owned(),
            design: Some(design.0),
            text: record.expression.clone().unwrap_or_default(),
            kind: ClaimKind::Formal { question, is_asserted: false, has_prose, margin },
        });
        Ok(claims.len() - 1)
    }
}

/// What the formal claims of each requirement say.
pub(super) fn claimed(problem: &mut Problem, index: &RequirementIndex) -> Vec<Vec<Predicate>> {
    let theory = std::mem::take(&mut problem.theory).finish();
    let questions = theory.questions().to_vec();
    // The bodies must be made in the theory itself: a scratch arena's handles die with it.
    problem.theory = theory.reopen();
    let predicate = |&claim: &usize| {
        let Claim { design, kind: ClaimKind::Formal { question, has_prose, .. }, .. } =
            problem.claims[claim]
        else {
            return None;
        };
        let Query::Claim { subject, assumption, goal, .. } = questions[question].query else {
            return None;
        };
        let body = Statement { subject, assumption, goal, has_prose }.body(&problem.theory);
        Some(Predicate { design: DesignId(design?), body, has_prose })
    };
    index.claims.iter().map(|claims| claims.iter().filter_map(predicate).collect()).collect()
}
