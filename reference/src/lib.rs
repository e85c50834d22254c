//! A naive evaluator of SysML on explicit instances, for tests.
//!
//! It is written from the manual, and shares only the block model with the elaborator. It takes the
//! model's dimensions to be right. What it does not cover is `Failure::Unsupported`, never a guess.
//!
//! | | Covered | Not covered |
//! |---|---|---|
//! | Structure | Types, multiplicities, subsetting, redefinition, references, variations, and the named assumptions other than `named-functions` | A multiplicity on both a variation and its variants, a link to an object in a package, and a declaration with a hole |
//! | Values | `=`, defaults, bindings, units, temperatures, enumerations and structured values | A unit with no definition, a unit on an amount that has one, a default that a flow or an assignment reaches through `=`, and the equality of structured values |
//! | Expressions | Exact arithmetic, real functions, angles, vectors, logic, the functions on sequences, tests of types, casts, `new`, and calls | A value outside a domain, a default that is a `new`, and a binding inside a calculation |
//! | Claims | `satisfy`, with groups, variations, assumptions and negation, for each object that has it | A requirement's own parts, a time slice as a subject, and a subject that is declared as a collection |
//! | Cases | Results, objectives, `verify`, assertions, verdicts, bindings, nested cases and trade studies | What an action computes, and a variant that leaves a value open as an alternative |
//! | Connections | The types of ends, assertions, variants, and one collection among the ends | The multiplicities of ends, and a connection between collections or inside a connection |
//! | Flows | Values, items and ports, also in a connection, to a collection and into a collection of values | A flow between collections, between unrelated definitions or in a variant |
//! | State machines | In `machines`: the moments that they reach, under `closed-behaviour` | What that module lists |
//! | Other behaviour | A value that it may write loses its default | Everything else |
//!
//! `is_implementation`, `evaluate` and `satisfactions` judge one instance. `implementations` lists
//! small instances by brute force, and `replay` judges those that `abd` finds.

mod arithmetic;
mod assumptions;
mod cases;
mod check;
mod computation;
mod connections;
mod defaults;
mod enumerate;
mod expression;
mod feature;
mod flows;
mod functions;
mod instance;
pub mod machines;
mod reals;
pub mod replay;
mod schema;
mod studies;
mod variations;
mod vectors;
mod world;
mod writes;

pub use assumptions::Assumption;
pub use computation::Satisfaction;
pub use enumerate::{Limits, Listing};
pub use instance::{Failure, Instance, Object, ObjectId, Rule, Unstated, Value, Violation};
pub use reals::Inexact;

use abd_frontend::model::blocks::{BlockModel, ElementId, Expr};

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

/// The truth of each `satisfy` and each check in a case, for each object that has it and each member of its subject.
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
