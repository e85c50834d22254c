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
mod ledger;
mod messages;
mod options;
mod outline;
mod questions;
mod symbols;
mod wording;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use abd_kernel::{Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

pub use find::{NotFound, find};
pub use options::{Attached, CommandClaim, Options, Reading, Rollup};
pub use outline::{Elaboration, Member, RollupNote, Stated, TreeConnection, TreeEntry, TreeSlot};

#[doc(hidden)]
pub use crate::model::Assumption;

use crate::blocks::{BlockModel, ElementId};
use crate::ledger::Entry;
use crate::problem::Problem;
use crate::source::{Diagnostic, Sources, Span};
use crate::with_stack;
use catalog::{Catalog, Sorts};
use evaluate::{Context, Outcome, Value};

/// About how many terms, symbols and axioms a plain design makes for each element.
const PER_ELEMENT: [usize; 3] = [8, 2, 2];

/// What the model means, with the designs and claims that `options` ask for.
pub fn elaborate(
    model: &BlockModel,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> (Problem, Elaboration) {
    let Translation { problem, elaboration, .. } = translate(model, sources, options, diagnostics);
    (problem, elaboration)
}

/// All that comes of a model.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Translation {
    pub problem: Problem,
    pub elaboration: Elaboration,
    /// What the model says and the problem does not.
    pub not_checked: Vec<Entry>,
}

/// As `elaborate`, with the ledger.
pub fn translate(
    model: &BlockModel,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Translation {
    let (mut problem, mut found) = Default::default();
    let (elaboration, not_checked) =
        Elaborator::new(model, sources, options, &mut problem, &mut found).run();
    diagnostics.append(&mut found);
    Translation { problem, elaboration, not_checked }
}

/// Elaborates what it is asked for.
struct Elaborator<'a> {
    model: &'a BlockModel,
    sources: &'a Sources,
    options: &'a Options,
    problem: &'a mut Problem,
    diagnostics: &'a mut Vec<Diagnostic>,
    reported: FxHashSet<(&'static str, Span)>,
    catalog: Rc<Catalog<'a>>,
    sorts: Arc<Sorts>,
    /// The attribute that gives each roll-up its sort.
    summands: Vec<Option<(ElementId, Sort)>>,
    symbols: symbols::Symbols,
    stated: axioms::Stated,
    designed: designed::Registry,
    asked: questions::Asked,
    context: Context,
    /// The values in packages that are worked out. `None` is one being worked out.
    constants: FxHashMap<ElementId, Option<Outcome<Value>>>,
    /// The types that expressions test for, by each class of what they test. `None` is no class.
    tested: BTreeMap<Option<ElementId>, BTreeSet<ElementId>>,
    /// The properties whose fillers some expression picks by position.
    indexed: FxHashSet<abd_kernel::Symbol>,
    /// The asserted constraints that some axiom or claim has read.
    read_assertions: FxHashSet<ElementId>,
    not_checked: Vec<Entry>,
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
        let (catalog, sorts) = Catalog::of(model, options);
        let summands = options
            .rollups
            .iter()
            .map(|it| designed::first_summand(&catalog, &sorts, it))
            .collect();
        let mut attached: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, one) in options.attached.iter().enumerate() {
            attached.entry(one.requirement).or_default().push(index);
        }
        let mut elaborator = Self {
            model: catalog.model,
            sources,
            options,
            problem,
            diagnostics,
            reported: FxHashSet::default(),
            catalog: Rc::new(catalog),
            sorts: sorts.into(),
            summands,
            stated: Default::default(),
            symbols: Default::default(),
            designed: Default::default(),
            asked: Default::default(),
            context: Context::default(),
            constants: FxHashMap::default(),
            tested: BTreeMap::new(),
            indexed: FxHashSet::default(),
            read_assertions: FxHashSet::default(),
            not_checked: Vec::new(),
            attached,
            used_attachments: FxHashSet::default(),
            inlined: 0,
            sizes: FxHashMap::default(),
        };
        elaborator.declare_totals();
        elaborator
    }

    /// Drafts the questions, states the axioms of all that they name, and then asks them.
    fn run(mut self) -> (Elaboration, Vec<Entry>) {
        let [terms, symbols, axioms] = PER_ELEMENT.map(|each| each * self.model.ids().len());
        self.problem.reserve(terms, symbols, axioms);
        self.designed.all.reserve(self.model.ids().len() / 2);
        self.ask_options();
        self.settle();
        self.state_orders();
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
        let not_checked = self.ledger();
        if self.options.roots.is_empty() {
            self.check_unused();
        }
        crate::threads::discard((self.symbols, self.stated, self.designed));
        (elaboration, not_checked)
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
