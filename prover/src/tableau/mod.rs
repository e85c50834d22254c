//! A tableau with clause learning, for any theory.
//!
//! It searches without proofs. A closed tableau is replayed in the kernel, and a saturated one is
//! handed to the kernel as a model.
//!
//! ```text
//! axioms  A subtype (p some B),  B subtype C
//! goal    forall x : A, x : (p some C)
//! branch  x : A,  not x : (p some C),  x : (p some B),  w : B for a witness w,  w : C,  not w : C
//! result  the branch is closed, and the lemmas behind the clash become the proof
//! ```

mod arithmetic;
pub(crate) mod canonical;
mod clauses;
mod counting;
mod examples;
mod graph;
mod individuals;
mod laws;
mod lemmas;
mod model;
mod normal;
mod replay;
mod rules;
mod search;
mod state;
mod triggers;
mod witnesses;

use std::sync::OnceLock;

use abd_kernel::{Environment, Fact, KernelError, Proof, Query, Rule, Sort, Term, Theorem, Theory};
use abd_logic::DerivedRules;

use self::search::{Aim, Search, SearchResult};
use self::triggers::Triggers;
use crate::options::Cancel;
use crate::outcome::{Finding, UnknownReason};

/// Answers questions about one theory. Threads can share it.
pub struct Prover<'theory> {
    theory: &'theory Theory,
    triggers: OnceLock<Triggers>,
}

impl<'theory> Prover<'theory> {
    /// The axioms are indexed when they are first needed.
    pub fn new(theory: &'theory Theory) -> Self {
        Self { theory, triggers: OnceLock::new() }
    }

    fn search<'a>(
        &'a self,
        proof: &'a Proof<'a>,
        before: Option<u32>,
        cancel: Cancel<'a>,
    ) -> Search<'a> {
        Search {
            proof,
            triggers: self.triggers.get_or_init(|| Triggers::of(self.theory)),
            before,
            cancel,
        }
    }

    /// Answers a `Query::Instance` or a `Query::Claim`, with an environment of the same theory.
    pub fn answer(&self, environment: &Environment<'_>, query: &Query) -> Finding {
        self.answer_until(environment, query, Cancel::NEVER)
    }

    pub(crate) fn answer_until(
        &self,
        environment: &Environment<'_>,
        query: &Query,
        cancel: Cancel<'_>,
    ) -> Finding {
        let proof = &Proof::new(environment);
        let goal_of = |before| Goal {
            search: self.search(proof, before, cancel),
            subject: query.subject(),
            instance: proof.variable(u32::MAX - 1, Sort::INDIVIDUAL),
        };
        let found = match *query {
            Query::Instance { .. } => goal_of(None).instance(),
            Query::Claim { assumption, goal, before, .. } => {
                goal_of(before).claim(assumption, goal)
            }
            _ => Ok(Finding::Unknown(UnknownReason::Incomplete("this kind of question"))),
        };
        found.unwrap_or(Finding::Unknown(UnknownReason::Incomplete("terms that nest this deep")))
    }

    /// Proves a goal from the axioms and these facts, under the hypotheses of those that it uses.
    pub fn prove(&self, proof: &Proof<'_>, hypotheses: &[Fact], goal: Term) -> Option<Fact> {
        let absurd = proof.supposing(proof.not(goal), |denial| {
            match self
                .search(proof, None, Cancel::NEVER)
                .run(&[hypotheses, &[denial]].concat(), Aim::Refutation)
            {
                SearchResult::Absurd(absurd) => Ok(absurd),
                _ => Err(KernelError::DoesNotFollow),
            }
        });
        proof.propagate(goal, &[absurd.ok()?]).ok()
    }
}

/// `Prover::prove`, for a single goal.
pub fn prove(proof: &Proof<'_>, hypotheses: &[Fact], goal: Term) -> Option<Fact> {
    Prover::new(proof.environment().theory()).prove(proof, hypotheses, goal)
}

/// A question about an arbitrary instance of a subject.
struct Goal<'a> {
    search: Search<'a>,
    subject: Term,
    instance: Term,
}

impl Goal<'_> {
    fn instance(&self) -> Result<Finding, KernelError> {
        let t = self.search.proof;
        Ok(match self.suppose(&[], Aim::Either(self.instance))? {
            SearchResult::Absurd(absurd) => {
                Finding::Vacuity(self.theorem(absurd, &[], t.truth(false))?)
            }
            SearchResult::Model(model, node) => Finding::Example(*model, node),
            SearchResult::Unknown(reason) => Finding::Unknown(reason),
        })
    }

    fn claim(&self, assumption: Term, goal: Term) -> Result<Finding, KernelError> {
        let t = self.search.proof;
        let [assumption, goal] = [assumption, goal].map(|body| t.open(body, self.instance));
        let claim = t.implies(assumption, goal);
        let failure = [assumption, t.not(goal)];
        let (found, is_met) = match self.suppose(&failure, Aim::Either(self.instance))? {
            SearchResult::Absurd(absurd) => {
                (Finding::Proof(self.theorem(absurd, &failure, claim)?), true)
            }
            SearchResult::Model(model, node) => (Finding::Example(*model, node), false),
            SearchResult::Unknown(reason) => (Finding::Unknown(reason), false),
        };
        // A stronger answer takes precedence: that the claim never applies, or never holds.
        let doubted = if is_met { assumption } else { claim };
        let SearchResult::Absurd(absurd) = self.suppose(&[doubted], Aim::Glance)? else {
            return Ok(found);
        };
        let theorem = self.theorem(absurd, &[doubted], t.not(doubted))?;
        Ok(if is_met { Finding::Vacuity(theorem) } else { Finding::Refutation(theorem) })
    }

    /// Searches for an instance of which these formulas hold.
    fn suppose(&self, formulas: &[Term], aim: Aim) -> Result<SearchResult, KernelError> {
        let t = self.search.proof;
        let all = [&[t.is(self.instance, self.subject)], formulas].concat();
        let facts = all.into_iter().map(|formula| t.assume(formula));
        Ok(self.search.run(&facts.collect::<Result<Vec<_>, _>>()?, aim))
    }

    /// That each instance meets a goal, since none meets what was supposed.
    fn theorem(&self, absurd: Fact, supposed: &[Term], goal: Term) -> Result<Theorem, KernelError> {
        let t = self.search.proof;
        let fact = t.propagate(
            goal,
            &[supposed.iter().try_fold(absurd, |fact, &formula| t.discharge(fact, formula))?],
        )?;
        t.finish(t.apply(Rule::Generalize, &[fact], &[self.instance, self.subject])?)
    }
}
