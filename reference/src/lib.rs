//! A naive evaluator of SysML on explicit instances, for tests.
//!
//! It is written from the manual, and shares only the block model with the elaborator. It takes the
//! model's dimensions to be right. What it does not cover is `Failure::Unsupported`, never a guess.

mod assumptions;
mod check;
mod computation;
mod enumerate;
mod expression;
mod feature;
mod instance;
mod schema;
mod world;

pub use assumptions::Assumption;
pub use computation::Satisfaction;
pub use enumerate::{Limits, Listing};
pub use instance::{Failure, Instance, Object, ObjectId, Rule, Unstated, Value, Violation};

use abd_frontend::blocks::{BlockModel, ElementId, Expr};

use schema::Schema;
use world::World;

/// Accepts an instance whose first object is an implementation of `root`.
pub fn is_implementation(
    model: &BlockModel,
    assumed: &[Assumption],
    root: ElementId,
    instance: &Instance,
) -> Result<(), Failure> {
    World::new(&Schema::new(model, assumed), root, instance).check()
}

/// The values of an expression in the scope of `root`, read as a claim is.
pub fn evaluate(
    model: &BlockModel,
    assumed: &[Assumption],
    root: ElementId,
    instance: &Instance,
    expr: &Expr,
) -> Result<Vec<Value>, Failure> {
    World::new(&Schema::new(model, assumed), root, instance).evaluate(expr)
}

/// The truth of each `satisfy`, for each object that has it and each member of its subject.
pub fn satisfactions(
    model: &BlockModel,
    assumed: &[Assumption],
    root: ElementId,
    instance: &Instance,
) -> Result<Vec<Satisfaction>, Failure> {
    World::new(&Schema::new(model, assumed), root, instance).satisfactions(None)
}

/// The number of parts at every depth, without the root.
pub fn part_count(
    model: &BlockModel,
    assumed: &[Assumption],
    root: ElementId,
    instance: &Instance,
) -> Result<usize, Failure> {
    World::new(&Schema::new(model, assumed), root, instance).part_count()
}

/// Lists the small implementations of `root` by brute force. It fails only as `Unsupported`.
///
/// The open attributes of requirements are chosen too, so `satisfactions` works on each instance.
pub fn implementations(
    model: &BlockModel,
    assumed: &[Assumption],
    root: ElementId,
    limits: &Limits,
) -> Result<Listing, Failure> {
    enumerate::list(&Schema::new(model, assumed), root, limits)
}
