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
use crate::limits::Turns;
use crate::options::Cancel;
use crate::outcome::{Finding, UnknownReason, accepted};
use crate::relevance::Selection;

/// The axioms that the search for one question uses, and its budget.
pub(crate) struct Scope {
    /// The axioms of a first search, which others can then neither slow down nor lead astray.
    pub own: Option<Selection>,
    /// Whether a search with all the axioms follows, as a model may need.
    pub tries_all: bool,
    pub turns: Turns,
}

impl Scope {
    const WHOLE: Self = Self { own: None, tries_all: true, turns: Turns::FULL };
}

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

    fn triggers(&self) -> &Triggers {
        self.triggers.get_or_init(|| Triggers::of_all(self.theory))
    }

    /// Answers a `Query::Instance` or a `Query::Claim`, with an environment of the same theory.
    pub fn answer(&self, environment: &Environment<'_>, query: &Query) -> Finding {
        self.answer_within(environment, query, &Scope::WHOLE, Cancel::NEVER)
    }

    pub(crate) fn answer_within(
        &self,
        environment: &Environment<'_>,
        query: &Query,
        scope: &Scope,
        cancel: Cancel<'_>,
    ) -> Finding {
        let proof = &Proof::new(environment);
        let is_proper = |own: &&Selection| own.axioms.len() < self.theory.axioms().len();
        let own = scope.own.as_ref().filter(|own| !scope.tries_all || is_proper(own));
        let own = own.map(|own| Triggers::of_selection(self.theory, own));
        let all = &|| self.triggers();
        let goal_of = |before| Goal {
            proof,
            own: own.as_ref(),
            all: if scope.tries_all { Some(all) } else { None },
            turns: scope.turns,
            before,
            cancel,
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
        accepted(found).unwrap_or_else(Finding::Unknown)
    }

    /// Proves a goal from the axioms and these facts, under the hypotheses of those that it uses.
    pub fn prove(&self, proof: &Proof<'_>, hypotheses: &[Fact], goal: Term) -> Option<Fact> {
        let absurd = proof.supposing(proof.not(goal), |denial| {
            let triggers = self.triggers();
            let search =
                Search { proof, triggers, turns: Turns::FULL, before: None, cancel: Cancel::NEVER };
            match search.run(&[hypotheses, &[denial]].concat(), Aim::Refutation) {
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

/// The theorem that nothing exists, if a short search finds that these axioms contradict each other.
fn refute(
    environment: &Environment<'_>,
    axioms: &Selection,
    turns: Turns,
    cancel: Cancel<'_>,
) -> Option<Theorem> {
    let proof = &Proof::new(environment);
    let triggers = &Triggers::of_selection(environment.theory(), axioms);
    let search = Search { proof, triggers, turns, before: None, cancel };
    let SearchResult::Absurd(absurd) = search.run(&[], Aim::Refutation) else { return None };
    let nothing = proof.for_any(proof.thing(), |_| Ok(absurd));
    accepted(nothing.and_then(|fact| proof.finish(fact))).ok()
}

/// A question about an arbitrary instance of a subject.
struct Goal<'a, 't> {
    proof: &'a Proof<'a>,
    own: Option<&'a Triggers>,
    all: Option<&'a dyn Fn() -> &'t Triggers>,
    turns: Turns,
    before: Option<u32>,
    cancel: Cancel<'a>,
    subject: Term,
    instance: Term,
}

impl Goal<'_, '_> {
    fn instance(&self) -> Result<Finding, KernelError> {
        let t = self.proof;
        Ok(match self.suppose(&[], Aim::Either(self.instance))? {
            SearchResult::Absurd(absurd) => {
                Finding::Vacuity(self.theorem(absurd, &[], t.truth(false))?)
            }
            SearchResult::Model(model, node) => Finding::Example(*model, node),
            SearchResult::Unknown(reason) => Finding::Unknown(reason),
        })
    }

    fn claim(&self, assumption: Term, goal: Term) -> Result<Finding, KernelError> {
        let t = self.proof;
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
        let t = self.proof;
        let all = [&[t.is(self.instance, self.subject)], formulas].concat();
        let facts = all.into_iter().map(|formula| t.assume(formula));
        let facts = facts.collect::<Result<Vec<_>, _>>()?;
        let mut found = SearchResult::Unknown(UnknownReason::Budget);
        let Self { proof, turns, before, cancel, .. } = *self;
        if let Some(triggers) = self.own {
            found = Search { proof, triggers, turns, before, cancel }.start(&facts, aim);
        }
        if let (SearchResult::Unknown(_), Some(all)) = (&found, self.all) {
            found = Search { proof, triggers: all(), turns, before, cancel }.run(&facts, aim);
        }
        Ok(found)
    }

    /// That each instance meets a goal, since none meets what was supposed.
    fn theorem(&self, absurd: Fact, supposed: &[Term], goal: Term) -> Result<Theorem, KernelError> {
        let t = self.proof;
        let fact = t.propagate(
            goal,
            &[supposed.iter().try_fold(absurd, |fact, &formula| t.discharge(fact, formula))?],
        )?;
        t.finish(t.apply(Rule::Generalize, &[fact], &[self.instance, self.subject])?)
    }
}
