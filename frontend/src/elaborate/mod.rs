//! From the block model to an ABD theory with questions, in eight passes.
//!
//! The kernel cannot check this translation, so it is trusted, in both directions:
//!
//! - `proved` needs a theory that says **no more** than the model.
//! - `open` and "can be built" need one that says **no less**. The only way to say less is a
//!   `FactBody::Unsupported`, which makes `unknown` whatever could depend on it.
//!
//! | Pass | Output | Holds afterwards |
//! |---|---|---|
//! | `core` | `CoreModel` | Each element has a category, an ownership, bounds and a treatment |
//! | `flatten` | `FlatModel` | Each class has each feature once, with its final type and value |
//! | `typecheck` | `Sorts` | Each value has a sort and a dimension |
//! | `configure` | `Configured` | Overrides are pushed down, and each `satisfy` has its places |
//! | `inline` | `Inlined` | Facts and goals have no calls, constraints or sequences left |
//! | `assume` | `Assumed` | Each named assumption is a list of facts |
//! | `encode` | The theory | Each fact is an axiom |
//! | `ask` | `Translation` | A goal that depends on something unsupported has no counterexample |
//!
//! `abd debug --emit PASS` prints each output.

mod ask;
mod assume;
mod configure;
mod core;
mod encode;
mod fact;

mod flatten;
mod inline;
mod options;
mod outline;
mod print;
mod reason;
mod remarks;
mod reporter;
mod runs;
mod signature;
#[cfg(test)]
mod tests;
mod typecheck;

use self::core::CoreModel;
use crate::base::source::{Diagnostic, Sources};
use crate::model::blocks::BlockModel;
use crate::model::ledger::Entry;
use crate::model::machines::System;
use crate::model::problem::Problem;
use assume::Assumed;
use configure::{Configured, Graph, Plan, Survey};
use flatten::FlatModel;
use inline::Inlined;
use reporter::Reporter;
use signature::Signature;
use typecheck::Sorts;

#[doc(hidden)]
pub use crate::model::{
    Assumption,
    find::{NotFound, find},
};
pub use options::{Attached, CommandClaim, Options, Reading, Rollup};
pub use outline::{
    Connected, Elaboration, Join, LinkRule, Member, RollupNote, Stated, TreeConnection, TreeEntry,
    TreeSlot,
};
#[doc(hidden)]
pub use print::{Pass, print_pass};
pub use remarks::{ClaimOutline, Clause, GroupMember, Obstacle, Remarks, Waiver};

/// All that comes of a model.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Translation {
    pub problem: Problem,
    pub elaboration: Elaboration,
    /// What the model says and the problem does not.
    pub not_checked: Vec<Entry>,
    pub connected: Vec<Connected>,
    pub link_rules: Vec<LinkRule>,
    pub joins: Vec<Join>,
    pub systems: Vec<System>,
    /// The flows of each entry of `Elaboration::tree`, each from its first end to its second.
    pub tree_flows: Vec<Vec<TreeConnection>>,
    pub remarks: Remarks,
}

/// What the model means, with the designs and claims that `options` ask for. State machines are not
/// read, so what they write is unknown.
pub fn elaborate(
    model: &BlockModel,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> (Problem, Elaboration) {
    let Translation { problem, elaboration, .. } =
        translate_structure(model, sources, options, diagnostics);
    (problem, elaboration)
}

/// As `elaborate`, with the ledger.
pub fn translate_structure(
    model: &BlockModel,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Translation {
    run_passes(model, sources, options, Purpose::Structure, diagnostics, &mut |_, _, _| {})
}

/// As `translate_structure`, for a search that imposes the claims. Each `satisfy` is claimed of the
/// root at every part that has it, and not just once for all the parts that are alike.
pub fn translate_for_search(
    model: &BlockModel,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Translation {
    run_passes(model, sources, options, Purpose::Search, diagnostics, &mut |_, _, _| {})
}

/// As `translate_structure`, with the state machines.
pub fn translate(
    model: &BlockModel,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Translation {
    run_passes(model, sources, options, Purpose::Check, diagnostics, &mut |_, _, _| {})
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Check,
    Structure,
    Search,
}

/// The outputs of the first four passes, which the others only read.
#[derive(Clone, Copy)]
struct Resolved<'a> {
    options: &'a Options,
    core: &'a CoreModel<'a>,
    flat: &'a FlatModel<'a>,
    sorts: &'a Sorts,
    survey: &'a Survey<'a>,
    graph: &'a Graph,
    plan: &'a Plan,
    reporter: &'a Reporter<'a>,
}

/// The outputs of the passes that state something.
enum Output<'o> {
    Inlined(&'o Inlined),
    Assumed(&'o Assumed),
    Encoded,
}

/// `observe` sees each output that does not outlive the translation.
fn run_passes(
    model: &BlockModel,
    sources: &Sources,
    options: &Options,
    purpose: Purpose,
    diagnostics: &mut Vec<Diagnostic>,
    observe: &mut dyn FnMut(Resolved<'_>, &Signature<'_>, Output<'_>),
) -> Translation {
    let core = core::classify(model, sources, options);
    let flat = flatten::flatten(&core);
    let (Configured { survey, graph, plan }, sorts) = rayon::join(
        || configure::configure(&flat, options, purpose == Purpose::Search),
        || typecheck::infer(&core, options),
    );
    let reporter = Reporter::new(core.words);
    let resolved = Resolved {
        options,
        core: &core,
        flat: &flat,
        sorts: &sorts,
        survey: &survey,
        graph: &graph,
        plan: &plan,
        reporter: &reporter,
    };

    let (mut signature, inlined) = inline::inline(resolved, purpose == Purpose::Check);
    observe(resolved, &signature, Output::Inlined(&inlined));
    let assumed = assume::assume(resolved, &signature, &inlined);
    observe(resolved, &signature, Output::Assumed(&assumed));
    encode::encode(&mut signature, inlined.facts.iter().chain(&assumed.facts));
    let systems =
        inlined.systems.iter().filter_map(|it| runs::encode(&mut signature, it)).collect();
    observe(resolved, &signature, Output::Encoded);
    let translation = ask::ask(resolved, signature, inlined, assumed, systems);

    diagnostics.append(&mut reporter.take_diagnostics());
    crate::base::threads::discard(graph);
    translation
}
