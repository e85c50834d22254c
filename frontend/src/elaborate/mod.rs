//! From the block model to an ABD theory with questions.
//!
//! This is trusted to say what a model means, and the kernel cannot check it. `docs/meaning.md`
//! states the reading. The work is driven by demand: a question names a type, which queues the
//! axioms of that type, which name more types.
//!
//! | Module | Job |
//! |---|---|
//! | `catalog` | What each element is and inherits, with no terms |
//! | `evaluate` | Expressions, constraints and requirements as terms |
//! | `axioms` | What each declaration says of every instance |
//! | `designed` | What the named assumptions add, on as-designed subtypes |
//! | `questions` | Designs, claims and the parts tree |

mod axioms;
mod catalog;
mod designed;
mod evaluate;
mod find;
mod messages;
mod options;
mod outline;
mod questions;
mod symbols;
mod wording;

use std::collections::BTreeSet;
use std::rc::Rc;

use abd_kernel::{Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

pub use find::{NotFound, find};
pub use options::{Assumption, Attached, CommandClaim, Options, Reading, Rollup};
pub use outline::{Elaboration, Member, RollupNote, Stated, TreeConnection, TreeEntry, TreeSlot};

use crate::blocks::{BlockModel, ElementId};
use crate::problem::Problem;
use crate::source::{Diagnostic, Sources, Span};
use crate::with_stack;
use catalog::{Catalog, Sorts};
use evaluate::{Context, Outcome, Value};

/// About how many terms a plain design makes.
const TERMS_PER_ELEMENT: usize = 8;

/// Adds what the model means to `problem`, with the designs and claims that `options` ask for.
pub fn elaborate(
    model: &BlockModel,
    sources: &Sources,
    options: &Options,
    problem: &mut Problem,
    diagnostics: &mut Vec<Diagnostic>,
) -> Elaboration {
    let mut elaborator = Elaborator::new(model, sources, options, problem, diagnostics);
    elaborator.ask_options();
    elaborator.finish()
}

/// Elaborates what it is asked for. The theory is whole only after `finish`.
struct Elaborator<'a> {
    model: &'a BlockModel,
    sources: &'a Sources,
    options: &'a Options,
    problem: &'a mut Problem,
    diagnostics: &'a mut Vec<Diagnostic>,
    reported: FxHashSet<(&'static str, Span)>,
    catalog: Rc<Catalog<'a>>,
    sorts: Sorts,
    symbols: symbols::Symbols,
    stated: axioms::Stated,
    designed: designed::Registry,
    asked: questions::Asked,
    context: Context,
    /// The values in packages that are worked out. `None` is one being worked out.
    constants: FxHashMap<ElementId, Option<Outcome<Value>>>,
    /// The types that some expression tests for.
    tested: BTreeSet<ElementId>,
    /// The indices into `Options::attached`, by requirement.
    attached: FxHashMap<ElementId, Vec<usize>>,
    /// Those that a `satisfy` has made a claim of.
    used_attachments: FxHashSet<usize>,
    /// How much has been inlined, over what each declaration may inline freely.
    inlined: usize,
    /// The size of each term that was measured, with its shared subterms written out.
    sizes: FxHashMap<Term, usize>,
}

impl<'a> Elaborator<'a> {
    fn new(
        model: &'a BlockModel,
        sources: &'a Sources,
        options: &'a Options,
        problem: &'a mut Problem,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        problem.theory.reserve(TERMS_PER_ELEMENT * model.ids().len());
        let catalog = Rc::new(Catalog::new(model, options));
        let mut attached: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, one) in options.attached.iter().enumerate() {
            attached.entry(one.requirement).or_default().push(index);
        }
        let mut elaborator = Self {
            model,
            sources,
            options,
            problem,
            diagnostics,
            reported: FxHashSet::default(),
            sorts: Sorts::infer(&catalog, options),
            stated: axioms::Stated::new(&catalog),
            catalog,
            symbols: Default::default(),
            designed: Default::default(),
            asked: Default::default(),
            context: Context::default(),
            constants: FxHashMap::default(),
            tested: BTreeSet::new(),
            attached,
            used_attachments: FxHashSet::default(),
            inlined: 0,
            sizes: FxHashMap::default(),
        };
        elaborator.declare_totals();
        elaborator
    }

    /// States the axioms of all that has been named, and asks the questions.
    fn finish(mut self) -> Elaboration {
        self.settle();
        self.state_exclusions();
        self.state_nonnegative_masses();
        self.state_disjoint_blocks();
        self.state_specialisations();
        let rollups = self.state_totals();
        let doubts = self.doubts();
        let mut elaboration = self.ask_questions(&doubts);
        elaboration.rollups = rollups;
        elaboration.as_designed = self.designed.all.iter().map(|it| it.term).collect();
        elaboration.members = self.model.ids().filter_map(|id| self.as_member(id)).collect();
        if self.options.roots.is_empty() {
            self.check_unused();
        }
        elaboration
    }

    fn terms(&self) -> &Terms<'static> {
        &self.problem.theory
    }

    /// Empties the queues of types whose axioms are not yet stated.
    fn settle(&mut self) {
        loop {
            if let Some(class) = self.symbols.unstated.pop_front() {
                self.state_class(class);
            } else if !self.state_next_designed() {
                return;
            }
        }
    }

    fn assumes(&self, assumption: Assumption) -> bool {
        !self.options.without.contains(&assumption)
    }
}
