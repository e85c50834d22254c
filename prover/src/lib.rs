//! Untrusted search for proofs and models. Whatever it finds goes through the kernel.
//!
//! This crate serves the `abd` package and is not a stable interface.

mod answer;
pub mod equations;
mod finding;
pub mod general;

pub use answer::{Answer, Choice, Obstacle, Solution};
pub use finding::Finding;

use abd_kernel::{Library, Theory};
use rayon::prelude::*;

/// Answers each of the theory's questions, on the current rayon pool.
pub fn solve(theory: &Theory) -> Solution<'_> {
    let (mut library, prover) = (Library::new(theory), general::Prover::new(theory));
    let findings: Vec<Finding> =
        theory.questions().par_iter().map(|asked| prover.answer(&library, &asked.query)).collect();
    let answers = findings.into_iter().map(|finding| finding.record(&mut library)).collect();
    Solution { library, answers }
}
