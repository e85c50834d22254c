//! The budgets of the searches. Each counts steps, so a search ends alike on every machine.
//!
//! A step is about the work of one entry in a row of the simplex. `docs/limits.md` lists these.
//! The solver sets the work of each of its calls, and charges that work to the job's budget.

use std::sync::atomic::{AtomicU64, Ordering};

// Routing

/// How many terms of a question's nearest axioms decide which engine is first.
pub(crate) const ROUTING_TERMS: usize = 512;
/// How many terms of a design's nearest axioms the tableau takes in.
pub(crate) const DESIGN_TERMS: usize = 20_000;

// The compositional engine

/// The steps of one summary or one question, beside a share for each axiom.
const JOB_STEPS: u64 = 100_000_000;
const JOB_SHARE: u64 = 10_000;
/// The steps that one visit to an individual of an unfolding counts for.
pub(crate) const VISIT_STEPS: u64 = 100;
/// The steps that each kernel step of such a visit counts for.
pub(crate) const INFERENCE_STEPS: u64 = 10;
/// The depths that a claim is tried at.
pub(crate) const DEPTHS: [usize; 7] = [0, 1, 2, 3, 5, 10, 40];
/// How many individuals one try at a claim may unfold, and one at a range.
pub(crate) const CLAIM_BUDGET: usize = 1_500;
pub(crate) const RANGE_BUDGET: usize = 200;
/// How many individuals, beside the root's own fillers, one summary may unfold.
pub(crate) const SUMMARY_BUDGET: usize = 48;
/// How deep a search among implementations looks where summaries lose too much, and how many
/// individuals it may unfold.
pub(crate) const SEARCH_DEPTH: usize = 40;
pub(crate) const SEARCH_BUDGET: usize = 20_000;
/// How many unfoldings one job may build for its instances, beside a few for each class, and for each
/// individual of its widest unfolding.
pub(crate) const MOST_UNFOLDINGS: usize = 2_000;
pub(crate) const UNFOLDINGS_PER_CLASS: usize = 4;
/// How often one search for an instance may look closer, and how many choices it may rule out each time.
pub(crate) const MOST_REFINEMENTS: usize = 24;
pub(crate) const MOST_BLOCKING_CLAUSES: usize = 64;
/// How many instances, one after another, the claims on one design may be tried on together.
pub(crate) const SHARING_ROUNDS: usize = 12;

// State machines

/// How many sets of values of a system's discrete variables are listed as an invariant.
pub(crate) const MOST_LISTED_STATES: usize = 64;
/// How many bounds are guessed at once.
pub(crate) const MOST_GUESSES: usize = 600;
/// How many values of variables are guessed to go together, in how many clauses, and how often.
pub(crate) const MOST_PAIRED_VALUES: usize = 500;
pub(crate) const MOST_PAIRS: usize = 5_000;
pub(crate) const MOST_PAIR_ROUNDS: usize = 40;
/// How many steps the walks through a system take for each of its moves, and in all.
pub(crate) const WALK_STEPS_PER_MOVE: usize = 24;
pub(crate) const MOST_WALK_STEPS: usize = 4_000;
/// How many states are visited before an invariant is looked for, and how many of them are first ones.
pub(crate) const FEW_STATES: usize = 2_000;
pub(crate) const MOST_FIRST_STATES: usize = 32;
/// How many of the clauses of IC3 may bound a number by one of its values.
pub(crate) const MOST_POINT_LEMMAS: usize = 120;
/// How often one visit of the states may ask the solver.
pub(crate) const MOST_REPAIRS: usize = 1_000;
/// How many facts about a claim's values guide the search for a run.
pub(crate) const MOST_TARGET_FACTS: usize = 300;
/// How often the questions are tried again with stronger invariants.
pub(crate) const MOST_RUN_ROUNDS: usize = 4;

/// The budget of one search for a run.
#[derive(Clone, Copy)]
pub(crate) struct RunLimits {
    pub steps: u64,
    /// How often IC3 may ask the solver.
    pub questions: usize,
    /// How many values the states that are visited may hold in all.
    pub values: usize,
    /// Whether the run should be as short as any.
    pub is_shortest: bool,
}

impl RunLimits {
    pub(crate) const CLAIM: Self =
        Self { steps: JOB_STEPS, questions: 20_000, values: 2_000_000, is_shortest: true };
    /// For whether a state can be reached, which is asked of every state.
    pub(crate) const STATE: Self =
        Self { steps: JOB_STEPS / 20, questions: 1_000, values: 200_000, is_shortest: false };
}

// Rewriting

/// The steps of one e-graph, beside a share for each term that it was given.
pub(crate) const REWRITE_STEPS: usize = 200_000;
pub(crate) const REWRITE_SHARE: usize = 200;
/// How many of its equations are handed to the solver.
pub(crate) const SIMPLIFICATIONS: usize = 200;

// The tableau

/// The steps of each turn of a tableau search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Turns {
    pub first: u64,
    /// What the first turn has more for each axiom and each named individual.
    pub share: u64,
    /// The turn of each search for a small model.
    pub pool: u64,
    /// What the last turns have more than the first.
    pub last: u64,
    /// How many fillers are listed at first, and then if arithmetic has not settled it.
    pub listed: [usize; 2],
    /// An individual fewer levels than this below a named one has only one filler of each kind listed.
    pub listed_from: u32,
}

impl Turns {
    /// For a question that the tableau is the best engine for.
    pub(crate) const FULL: Self = Self {
        first: 4_000_000,
        share: 10_000,
        pool: 4_000_000,
        last: 100_000_000,
        listed: [8, 200],
        listed_from: 0,
    };
    /// For a question about a design, of which thousands may be left for one cause.
    pub(crate) const BRIEF: Self =
        Self { first: 400_000, share: 0, pool: 100_000, last: 0, listed: [8, 200], listed_from: 0 };
    /// For a contradiction around one node of a guessed model.
    pub(crate) const FOCUSED: Self = Self { share: 2_000, pool: 0, ..Self::BRIEF };
}

/// The sizes of the small models that are looked for.
pub(crate) const POOLS: [u32; 8] = [0, 1, 2, 3, 5, 8, 12, 20];

// The canonical model

/// How many types and fillers a guess may handle, for each axiom. Samples can multiply without end.
pub(crate) const GUESS_SHARE: usize = 200;
/// An axiom that is not about a declared type may be checked at every node. Past this many such
/// checks, a refusal would cost more than the search.
pub(crate) const GUESS_CHECKS: usize = 20_000_000;
/// A sample that links to its owner is checked once for each way down to it, up to this many times in all.
pub(crate) const GUESS_OCCURRENCES: usize = 2_000_000;
/// How often a guess is repaired and checked again.
pub(crate) const REPAIRS: usize = 16;
/// For each try at a contradiction: how many nodes around a failure are taken in, and for how many
/// levels above it all the fillers are listed. Those multiply at each level.
pub(crate) const NEIGHBOURHOODS: [(usize, u32); 3] = [(1, 1), (32, 2), (1_024, u32::MAX)];

/// The steps that one job has taken, and may take.
#[derive(Debug)]
pub(crate) struct Budget {
    spent: AtomicU64,
    most: u64,
}

impl Budget {
    /// For a job of the compositional engine, in a theory with this many axioms.
    pub(crate) fn of_job(axioms: usize) -> Self {
        Self { spent: AtomicU64::new(0), most: JOB_STEPS + JOB_SHARE * axioms as u64 }
    }

    pub(crate) fn of_steps(most: u64) -> Self {
        Self { spent: AtomicU64::new(0), most }
    }

    /// Only counts, for a search that keeps to `Turns` or to a share of its own.
    pub(crate) fn unlimited() -> Self {
        Self { spent: AtomicU64::new(0), most: u64::MAX }
    }

    pub(crate) fn spend(&self, steps: u64) {
        self.spent.fetch_add(steps, Ordering::Relaxed);
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent.load(Ordering::Relaxed)
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.spent() > self.most
    }
}
