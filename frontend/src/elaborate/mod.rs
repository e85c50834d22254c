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
//! | `pieces` | The axioms of many types at once, on all threads |
//! | `questions` | Designs, claims and the parts tree |

mod axioms;
mod catalog;
mod designed;
mod evaluate;
mod find;
mod messages;
mod options;
mod outline;
mod pieces;
mod questions;
mod symbols;
mod wording;

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use abd_kernel::{Sort, Term, Terms};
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

/// About how many terms, symbols and axioms a plain design makes for each element.
const PER_ELEMENT: [usize; 3] = [8, 2, 2];

/// What the model means, with the designs and claims that `options` ask for.
pub fn elaborate(
    model: &BlockModel,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> (Problem, Elaboration) {
    in_pieces(model, sources, options, diagnostics, pieces::LEAST_PIECE)
}

pub(crate) fn in_pieces(
    model: &BlockModel,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
    least_piece: usize,
) -> (Problem, Elaboration) {
    let (mut problem, mut found) = Default::default();
    let elaborator =
        Elaborator::new(Groundwork::of(model, options), sources, options, &mut problem, &mut found);
    let Some(elaboration) = Elaborator { least_piece, ..elaborator }.run() else {
        drop(problem);
        return in_pieces(model, sources, options, diagnostics, usize::MAX);
    };
    diagnostics.append(&mut found);
    (problem, elaboration)
}

/// What is worked out once, and before any term is made.
struct Groundwork<'a> {
    catalog: Catalog<'a>,
    sorts: Arc<Sorts>,
    summands: Vec<Option<(ElementId, Sort)>>,
}

impl<'a> Groundwork<'a> {
    fn of(model: &'a BlockModel, options: &Options) -> Self {
        let (catalog, sorts) = Catalog::of(model, options);
        let summands =
            options.rollups.iter().map(|it| designed::first_summand(&catalog, &sorts, it));
        Self { summands: summands.collect(), catalog, sorts: sorts.into() }
    }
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
    /// The fewest types that are worth a piece, or `usize::MAX` if there are to be none.
    least_piece: usize,
    /// How many features the elaborators of pieces have listed, once there has been one.
    listed_in_pieces: Option<usize>,
}

impl<'a> Elaborator<'a> {
    fn new(
        Groundwork { catalog, sorts, summands }: Groundwork<'a>,
        sources: &'a Sources,
        options: &'a Options,
        problem: &'a mut Problem,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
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
            sorts,
            summands,
            stated: Default::default(),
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
            least_piece: usize::MAX,
            listed_in_pieces: None,
        };
        elaborator.declare_totals();
        elaborator
    }

    /// The same groundwork, for another thread.
    fn groundwork(&self) -> Groundwork<'a> {
        let (sorts, summands) = (self.sorts.clone(), self.summands.clone());
        Groundwork { catalog: self.catalog.fork(), sorts, summands }
    }

    /// Drafts the questions, states the axioms of all that they name, and then asks them.
    /// With `None`, it must all be done again with no pieces.
    fn run(mut self) -> Option<Elaboration> {
        let [terms, symbols, axioms] = PER_ELEMENT.map(|each| each * self.model.ids().len());
        self.problem.reserve(terms, symbols, axioms);
        self.designed.all.reserve(self.model.ids().len() / 2);
        self.ask_options();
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
        let stands = !self.pieces_may_matter();
        crate::threads::discard((self.symbols, self.stated, self.designed));
        stands.then_some(elaboration)
    }

    fn terms(&self) -> &Terms<'static> {
        &self.problem.theory
    }

    /// Empties the queues of types whose axioms are not yet stated.
    fn settle(&mut self) {
        loop {
            if self.state_in_pieces() {
                continue;
            }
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
