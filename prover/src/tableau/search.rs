//! Decides whether some formulas can hold together, by trying one plan after another.
//!
//! The tableau comes first, and settles most questions. It can run for ever, or end on a branch that
//! the kernel refuses, so it takes turns with searches for a model among a few individuals.

use abd_kernel::{CheckedModel, Datum, Fact, KernelError, Model, NodeId, Proof, Term};

use super::lemmas::Reason;
use super::state::{Progress, SearchMode, Tableau};
use super::triggers::Triggers;
use crate::limits::{POOLS, Turns};
use crate::options::Cancel;
use crate::outcome::{UnknownReason, accepted};
use crate::threads::on_pool;

const UNDECIDED: UnknownReason = UnknownReason::Incomplete("this mix of constructs");

pub(super) enum SearchResult {
    /// `false`, under the hypotheses of the facts that it used.
    Absurd(Fact),
    Model(Box<CheckedModel>, NodeId),
    Unknown(UnknownReason),
}

/// What the caller can use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    /// A refutation, or a model with this individual in it.
    Either(Term),
    Refutation,
    /// A refutation, if it comes easily.
    Glance,
}

pub(super) struct Search<'a> {
    pub proof: &'a Proof<'a>,
    pub triggers: &'a Triggers,
    pub turns: Turns,
    pub before: Option<u32>,
    pub cancel: Cancel<'a>,
}

impl<'a> Search<'a> {
    fn first_turn(&self) -> u64 {
        let size = self.triggers.axiom_count + self.triggers.constants.len();
        self.turns.first + self.turns.share * size as u64
    }

    /// Only the tableau's first turn.
    pub(super) fn start(&self, facts: &[Fact], aim: Aim) -> SearchResult {
        let mut tableau = self.tableau(facts, aim, self.turns.listed[0], None);
        self.turn(&mut tableau, facts, self.first_turn(), aim)
    }

    pub(super) fn run(&self, facts: &[Fact], aim: Aim) -> SearchResult {
        if self.cancel.is_requested() {
            return SearchResult::Unknown(UnknownReason::Budget);
        }
        let Turns { pool: pool_turn, last, listed, .. } = self.turns;
        let first_turn = self.first_turn();
        let mut tableau = self.tableau(facts, aim, listed[0], None);
        let mut outcome = self.turn(&mut tableau, facts, first_turn, aim);
        let is_open = |outcome: &SearchResult| {
            matches!(
                outcome,
                SearchResult::Unknown(UnknownReason::Budget | UnknownReason::Incomplete(_))
            )
        };
        if aim == Aim::Glance || !is_open(&outcome) || self.cancel.is_requested() {
            return outcome;
        }
        for pool in POOLS.into_iter().filter(|_| aim != Aim::Refutation) {
            let mut small = self.tableau(facts, aim, usize::MAX, Some(pool));
            if let found @ SearchResult::Model(..) = self.turn(&mut small, facts, pool_turn, aim) {
                return found;
            }
        }
        if matches!(outcome, SearchResult::Unknown(UnknownReason::Budget)) {
            outcome = self.turn(&mut tableau, facts, first_turn + last, aim);
        }
        if matches!(outcome, SearchResult::Unknown(UnknownReason::Incomplete(_)))
            && tableau.has_large_count()
        {
            tableau = self.tableau(facts, aim, listed[1], None);
            outcome = self.turn(&mut tableau, facts, first_turn + last, aim);
        }
        outcome
    }

    fn tableau(&self, facts: &[Fact], aim: Aim, listed: usize, pool: Option<u32>) -> Tableau<'a> {
        let subject = if let Aim::Either(subject) = aim { Some(subject) } else { None };
        let listed_from = self.turns.listed_from;
        let plan = SearchMode { before: self.before, listed, listed_from, pool, subject };
        let mut tableau = Tableau::new(self.proof, self.triggers, plan, self.cancel);
        for &fact in facts {
            tableau.lemma(&[], &[(self.proof.formula(fact), true)], Reason::Given(fact));
        }
        // No model is empty.
        if tableau.graph.nodes.is_empty() {
            let anyone = tableau.fresh();
            tableau.node(anyone);
        }
        tableau
    }

    fn turn(
        &self,
        tableau: &mut Tableau<'_>,
        facts: &[Fact],
        budget: u64,
        aim: Aim,
    ) -> SearchResult {
        let undecided = SearchResult::Unknown(UNDECIDED);
        let charged = tableau.charged;
        let progress = tableau.run(budget);
        tableau.charged = tableau.clauses.steps;
        self.cancel.spend(tableau.charged - charged);
        match (progress, aim) {
            (Progress::Paused, _) => SearchResult::Unknown(UnknownReason::Budget),
            (Progress::Closed(_), _) if tableau.plan.pool.is_some() => undecided,
            (Progress::Closed(conflict), _) => match accepted(tableau.refutation(conflict)) {
                Ok(absurd) => SearchResult::Absurd(absurd),
                Err(reason) => SearchResult::Unknown(reason),
            },
            (Progress::Saturated, Aim::Either(subject)) => match tableau.model(subject) {
                Some((model, node)) => self.check(model, node, facts, subject),
                None => undecided,
            },
            (Progress::Saturated, _) => undecided,
        }
    }

    /// Has the kernel check a model against the theory, and then against the facts.
    fn check(&self, model: Model, node: NodeId, facts: &[Fact], subject: Term) -> SearchResult {
        let t = self.proof;
        let formulas: Vec<Term> = facts.iter().map(|&fact| t.formula(fact)).collect();
        let errors = match t.environment().check_model_by(model, &on_pool) {
            Ok(checked) => match checked.evaluate(t, node, t.close(t.and(&formulas), subject)) {
                Ok(Datum::Truth(true)) => return SearchResult::Model(Box::new(checked), node),
                other => Vec::from_iter(other.err()),
            },
            Err(failures) => failures.into_iter().map(|failure| failure.flaw).collect(),
        };
        let opaque = errors.into_iter().find_map(|error| match error {
            KernelError::Opaque(symbol) => Some(UnknownReason::Opaque(symbol)),
            _ => None,
        });
        SearchResult::Unknown(opaque.unwrap_or(UNDECIDED))
    }
}
