//! Untrusted search for proofs and models. Whatever it finds goes through the kernel.
//!
//! ```text
//! question -> relevance -> route -> engines -> compositional -> smt, rewrite
//!                                           -> tableau       -> smt
//! ```
//!
//! This crate serves the `abd` package and is not a stable interface.

#![warn(unreachable_pub)]

mod choices;
mod compat;
mod compositional;
mod engines;
mod ids;
mod limits;
mod options;
mod outcome;
mod relevance;
mod rewrite;
mod route;
mod runs;
mod shared_witness;
mod smt;
mod tableau;
mod threads;

use std::sync::atomic::{AtomicBool, Ordering};

use abd_kernel::{Environment, Fact, Proof, Term};

pub use choices::choices_of;
#[doc(hidden)]
pub use compat::{Obstacle, general};
#[doc(hidden)]
pub use compositional::diagram_evidence;
pub use compositional::survey::{Questionnaire, Survey, survey};
pub use options::{Aim, Options};
#[doc(hidden)]
pub use outcome::Finding;
pub use outcome::{
    Answer, Attempt, Cancelled, Choice, Cost, Solution, Solved, Statistics, UnknownReason,
};
pub use smt::{Count, literal};
#[doc(hidden)]
pub use threads::on_pool;

/// Answers each question of the environment's theory, on the current rayon pool.
pub fn solve(environment: Environment<'_>) -> Solution<'_> {
    runs::solve(environment, Options::default()).solution
}

/// As `solve`, with options. A search that is cancelled gives no answers, since which questions it
/// had reached would depend on timing.
pub fn solve_with<'theory>(
    environment: Environment<'theory>,
    options: Options<'_>,
) -> Result<Solved<'theory>, Cancelled> {
    // One request stops every thread, even if the caller's function does not repeat it.
    let was_requested = AtomicBool::new(false);
    let is_cancelled = || {
        if !was_requested.load(Ordering::Relaxed) && options.cancel.is_requested() {
            was_requested.store(true, Ordering::Relaxed);
        }
        was_requested.load(Ordering::Relaxed)
    };
    let solved = runs::solve(environment, options.cancel_when(&is_cancelled));
    if is_cancelled() { Err(Cancelled) } else { Ok(solved) }
}

/// Proves one goal from the theory's axioms and some facts, as a step of a written proof.
pub fn prove(proof: &Proof<'_>, hypotheses: &[Fact], goal: Term) -> Option<Fact> {
    route::prove(proof, hypotheses, goal)
}
