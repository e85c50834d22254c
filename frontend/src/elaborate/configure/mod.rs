//! Pass 4, `configure`: the graph of configurations, and where each claim is asked in it.
//!
//! A *configuration* is a set of most specific classes, with the defaults that its owners override.
//! Its type is a subtype that nothing specialises, so a default or a closed list of parts can hold
//! of it and still be overridden in the classes' other subtypes. In
//!
//! ```text
//! part def Fan { attribute volts default 12; }
//! part def Rack { part a : Fan; part b : Fan; attribute bus = 48; bind b.volts = bus; }
//! ```
//!
//! `Rack` has two children: `Fan (as designed)` for `a`, and `Fan (as bound)`, without the default,
//! for `b`. There is one configuration for each kind of part, and never one for each part.

mod aliases;
mod borrowed;
mod builder;
mod cases;
mod chains;
mod computed;
mod effects;
mod graph;
mod idle;
mod inherited;
mod itemised;
mod opaque;
mod openness;
mod outside;
mod overrides;
mod plan;
mod ports;
mod siblings;
mod survey;
mod ties;
mod unreal;
mod wired;
mod wiring;
mod writes;

use super::Options;
use super::flatten::FlatModel;
use builder::Builder;

pub use borrowed::Borrowed;
pub use cases::{Check, CheckKind};
pub use effects::{Writer, contents};
pub use graph::{Configuration, ConfigurationId, Edge, Graph};
pub use openness::{Openness, is_abstract};

pub use plan::{Nest, Plan, Satisfy, Setting};
pub use ports::{PortFinder, PortPath, ends_of};
pub use siblings::{Siblings, Slot};
pub use survey::Survey;
pub use wired::{Feed, Route};
pub use wiring::Flow;
pub use writes::ASSIGNED;

pub struct Configured<'a> {
    pub survey: Survey<'a>,
    pub graph: Graph,
    pub plan: Plan,
}

pub fn configure<'a>(
    flat: &'a FlatModel<'a>,
    options: &Options,
    is_search: bool,
) -> Configured<'a> {
    let survey = Survey::of(flat, options);
    let mut builder = Builder::new(&survey, options);
    let plan = Plan::of(&mut builder, options, is_search);
    let graph = builder.graph;
    Configured { survey, graph, plan }
}
