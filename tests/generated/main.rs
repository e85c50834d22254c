//! The readers and the elaborator, tested on generated models.
//!
//! The kernel cannot check that a theory says what a model means. So `rewrite` says each model in
//! other words and expects the same answers, and `enumerate` compares the answers with a list of
//! the model's implementations. `machines` does the same with a list of the moments that state
//! machines reach. `ABD_SEEDS=FIRST..END` tries other models.

mod answers;
mod build;
mod construct;
mod enumerate;
mod listing;
mod machines;
mod model;
mod plan;
#[allow(dead_code, reason = "the tests of the command line use the rest")]
#[path = "../cli/project.rs"]
mod project;
mod rewrite;
mod score;
mod search;
mod size;
mod v1;
mod v1_wiring;
mod v2;
