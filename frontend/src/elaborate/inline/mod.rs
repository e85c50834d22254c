//! Pass 5, `inline`: the facts that the declarations state, and the goals to be proved.
//!
//! Calls, constraints and sequences are written out here, so none is left in a fact or a goal. With
//! `calc def Twice { in x; 2 * x }`, the declaration `attribute b = Twice(a);` gives the fact that
//! `it.b = 2 * it.a` holds of each instance `it` of its owner.
//!
//! The work is driven by demand: a design names its configuration, whose facts name more types.

mod evaluate;
mod facts;
mod goals;
mod machines;
mod masses;
mod miswiring;
mod unused;
mod warnings;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::core::Ignored;
use super::fact::Fact;
use super::runs::TransitionSystem;
use super::signature::Signature;
use super::{LinkRule, Resolved};
use crate::model::blocks::ElementId;
use evaluate::Evaluator;
use facts::FactBuilder;
use miswiring::warn_of_miswiring;
use unused::{check_constants, check_unused};
use warnings::warn_of_omissions;

pub use evaluate::Logic;
pub use goals::{Goal, Goals, Statement};
pub use masses::EquatedMasses;

pub struct Inlined {
    pub facts: Vec<Fact>,
    pub goals: Goals,
    pub systems: Vec<TransitionSystem>,
    /// The members of the classes that are reached that gave no fact.
    pub ignored: Vec<(ElementId, Ignored)>,
    pub equated: EquatedMasses,
    pub link_rules: Vec<LinkRule>,
    /// The types that expressions test for, by each definition of what they test. `None` is none.
    pub tested: Tested,
    /// The assertions and the flows that some fact or goal has read.
    pub read_rules: FxHashSet<ElementId>,
}

pub type Tested = BTreeMap<Option<ElementId>, BTreeSet<ElementId>>;

/// About how many terms, symbols and axioms a plain design makes for each element.
const PER_ELEMENT: [usize; 3] = [8, 2, 2];

pub fn inline(resolved: Resolved<'_>, reads_machines: bool) -> (Signature<'_>, Inlined) {
    let Resolved { core, graph, plan, options, .. } = resolved;
    let mut eval = Evaluator::new(resolved);
    let [terms, symbols, axioms] = PER_ELEMENT.map(|each| each * core.model.ids().len());
    eval.symbols.problem.reserve(terms, symbols, axioms);
    for &design in &plan.designs {
        eval.symbols.configuration(graph.design_of(design));
    }
    if options.roots.is_empty() {
        check_constants(&mut eval);
    }

    // An assertion is a fact first, and its goal is made from that fact.
    let mut builder = FactBuilder::new(resolved, eval);
    builder.emit_reached();
    let mut goals =
        Goals::draft(resolved, &mut builder.eval, &builder.assertions, &mut builder.facts);
    builder.emit_reached();
    let systems = machines::systems(resolved, &mut builder, &mut goals, reads_machines);
    builder.emit_orders();

    let FactBuilder { eval, facts, assertions, equated, ignored, link_rules, .. } = builder;
    let Evaluator { symbols, tested, mut read_rules, .. } = eval;
    read_rules.extend(assertions.keys());
    read_rules.extend(resolved.survey.wiring.all_flows().iter().map(|it| it.id));
    for &id in &symbols.used {
        warn_of_omissions(resolved, &graph[id]);
    }
    warn_of_miswiring(resolved, &symbols);
    if options.roots.is_empty() {
        check_unused(resolved);
    }
    (symbols, Inlined { facts, goals, systems, ignored, equated, link_rules, tested, read_rules })
}
