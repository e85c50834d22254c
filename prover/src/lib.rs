//! Untrusted search for proofs and models. Whatever it finds goes through the kernel.
//!
//! This crate serves the `abd` package and is not a stable interface.

mod answer;
pub mod equations;
mod finding;

pub use answer::{Answer, Choice, Obstacle, Solution};
pub use finding::Finding;

use abd_kernel::{Library, Theory};

/// Answers each of the theory's questions, on the current rayon pool.
pub fn solve(theory: &Theory) -> Solution<'_> {
    Solution {
        library: Library::new(theory),
        answers: vec![Answer::default(); theory.questions().len()],
    }
}
