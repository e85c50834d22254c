//! Everything that is known about one individual and its surroundings, as a problem for the solver.
//!
//! A *site* is an individual: the root, or the only member of some cell. A site is either known by
//! the summary of its class, or *unfolded*, so that its axioms apply and its own fillers get cells
//! and sites. Work is driven by the leaves that formulas mention: each is passed down to the site that
//! it is about, which says what it knows of it. Facts about a site that may not exist carry that as a
//! hypothesis, which becomes a condition when they reach the solver.

mod frame;
mod leaves;
mod members;
mod sums;
mod types;

use std::collections::BTreeSet;

use abd_kernel::{AxiomId, Fact, KernelError, Op, Proof, Rule, Sort, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use leaves::is_opaque;
pub(super) use members::{Fillers, Members};
pub(super) use sums::prove_empty;

use super::Known;
use super::focus::Focus;
use crate::smt::{Solver, leaves};
use crate::steps::{Step, Steps};

pub(super) type SiteId = usize;
pub(super) const ROOT: SiteId = 0;
pub(super) type Done = Result<(), KernelError>;

/// How far a scene looks into the parts of its root.
#[derive(Clone, Debug, Default)]
pub(super) struct Plan {
    /// The root is unfolded, whatever is known of its class.
    pub opens_root: bool,
    /// Above this depth, a site is unfolded wherever its summary leaves a value open.
    pub depth: usize,
    /// How many more sites may be unfolded in one scene.
    pub budget: usize,
    /// Individuals that are unfolded in any case.
    pub unfolded: FxHashSet<Term>,
    /// Further circles for the diagram of their owner.
    pub circles: Vec<Term>,
    /// Assumes that properties share no fillers, which will do for an instance but not for a proof.
    pub keeps_apart: bool,
    /// A wide class gives only the axioms that bear on what is asked of it.
    pub is_focused: bool,
    /// Only axioms of earlier stages are used.
    pub before: Option<u32>,
    /// A type of the form `such(x : A implies p and ..)`, whose conjuncts apply class by class.
    pub invariant: Option<Term>,
}

pub(super) enum State<'p> {
    Fresh,
    /// Known by its classes' summaries.
    Summarised,
    /// It is of one of several types, each a site with the same term.
    Choice(Vec<SiteId>),
    Unfolded(Box<Fillers<'p>>),
}

pub(super) struct Site<'p> {
    pub term: Term,
    depth: usize,
    /// What must hold for it to exist, beyond what its owner needs.
    pub guard: Option<Term>,
    /// Facts about it that are still to be taken in.
    pending: Vec<Fact>,
    /// Its most specific classes.
    pub classes: Vec<Term>,
    /// That it has each of its classes and, once they are needed, their supertypes.
    types: FxHashMap<Term, Fact>,
    has_supertypes: bool,
    /// Facts about its own sets, which only unfolding can use.
    set_facts: Vec<Fact>,
    inbox: Vec<Term>,
    delivered: FxHashSet<Term>,
    mentioned: FxHashSet<Term>,
    /// The leaves that end here: its own values and, unless it is unfolded, those of its fillers.
    pub leaves: Vec<Term>,
    pub opaque: Option<Symbol>,
    focus: Option<Box<Focus>>,
    pub state: State<'p>,
}

pub(super) struct Scene<'p> {
    pub p: &'p Proof<'p>,
    pub known: Known<'p>,
    plan: &'p Plan,
    /// How many more sites may be unfolded. The scenes of members draw on it too.
    budget: usize,
    pub solver: Solver<'p>,
    pub sites: Vec<Site<'p>>,
    waiting: BTreeSet<SiteId>,
    /// The hypotheses that hold throughout.
    given: Vec<Term>,
    /// Leaves about individuals outside the scene, or about none.
    pub foreign: Vec<Term>,
    /// Leaves `(a, b) : P`.
    pub links: Vec<Term>,
    /// What must hold for the kernel to evaluate the formulas: no divisor is zero.
    pub defined: Vec<Term>,
    /// The equations that hold throughout.
    pub equations: Vec<Fact>,
    /// A deeper plan could tell more.
    pub could_deepen: bool,
    /// Some summary stands for two open values, and may have lost how they are related.
    pub is_loose: bool,
    /// Some formula, other than the definition of size, speaks of a size.
    pub size_matters: bool,
    /// Some axioms were left out, and whether those could have told more.
    is_focused: bool,
    is_partial: bool,
    /// Some diagram has too many overlaps to draw.
    is_crowded: bool,
}

/// The variable for an individual at this depth. Written proofs number theirs from 0.
pub(super) fn variable(p: &Proof<'_>, depth: usize) -> Term {
    p.variable(u32::MAX - depth as u32, Sort::INDIVIDUAL)
}

impl<'p> Scene<'p> {
    /// A scene of the individual `root`, with these facts about it.
    pub fn new(
        p: &'p Proof<'p>,
        known: Known<'p>,
        plan: &'p Plan,
        root: Term,
        facts: Vec<Fact>,
    ) -> Result<Self, KernelError> {
        let mut scene = Self::at_depth(p, known, plan, plan.budget, (root, 0), facts);
        for &id in &known.index.ground {
            if let Some(fact) = scene.axiom(id)? {
                scene.assert(ROOT, fact)?;
            }
        }
        Ok(scene)
    }

    fn at_depth(
        p: &'p Proof<'p>,
        known: Known<'p>,
        plan: &'p Plan,
        budget: usize,
        (root, depth): (Term, usize),
        facts: Vec<Fact>,
    ) -> Self {
        let mut scene = Self {
            p,
            known,
            plan,
            budget,
            solver: Solver::new(p),
            sites: Vec::new(),
            waiting: BTreeSet::new(),
            given: facts.iter().flat_map(|&fact| p.hypotheses(fact).to_vec()).collect(),
            foreign: Vec::new(),
            links: Vec::new(),
            defined: Vec::new(),
            equations: Vec::new(),
            could_deepen: false,
            is_loose: false,
            size_matters: false,
            is_focused: false,
            is_partial: false,
            is_crowded: false,
        };
        scene.add_site(root, depth, None, facts);
        scene
    }

    fn add_site(
        &mut self,
        term: Term,
        depth: usize,
        guard: Option<Term>,
        pending: Vec<Fact>,
    ) -> SiteId {
        self.waiting.insert(self.sites.len());
        self.sites.push(Site {
            term,
            depth,
            guard,
            pending,
            classes: Vec::new(),
            types: FxHashMap::default(),
            has_supertypes: false,
            set_facts: Vec::new(),
            inbox: Vec::new(),
            delivered: FxHashSet::default(),
            mentioned: FxHashSet::default(),
            leaves: Vec::new(),
            opaque: None,
            focus: None,
            state: State::Fresh,
        });
        self.sites.len() - 1
    }

    /// Has the scene say what it knows of a formula or a number.
    pub fn watch(&mut self, term: Term) -> Done {
        self.mention(ROOT, term)
    }

    /// Has the scene bound the root's size, which puts no demand on an instance.
    pub fn watch_size(&mut self) {
        self.route(ROOT, self.p.make(Op::Size, &[self.sites[ROOT].term]));
    }

    /// Has the scene say at once what it knows of one of the root's own values.
    pub fn watch_quietly(&mut self, leaf: Term) -> Done {
        self.route(ROOT, leaf);
        self.settle()
    }

    /// Whether `Plan::keeps_apart` could make a crowded scene whole.
    pub fn could_keep_apart(&self) -> bool {
        self.is_crowded && !self.plan.keeps_apart
    }

    /// Whether a plan with no focus would have taken in more.
    pub fn is_focused(&self) -> bool {
        self.is_focused
    }

    /// Whether that could have told more.
    pub fn is_partial(&self) -> bool {
        self.is_partial || self.is_focused && !self.links.is_empty()
    }

    /// Whether a circle is only the plan's, so that no formula can see it.
    pub fn is_planned(&self, circle: Term) -> bool {
        self.plan.circles.contains(&circle)
    }

    /// Works until every leaf has reached its site. Owners go before what they own.
    pub fn settle(&mut self) -> Done {
        while let Some(site) = self.waiting.pop_first() {
            self.visit(site)?;
        }
        Ok(())
    }

    /// An axiom, unless it is too late for the plan.
    fn axiom(&self, id: AxiomId) -> Result<Option<Fact>, KernelError> {
        let stage = self.p.environment().theory().axioms()[id.0 as usize].stage;
        self.is_early(stage).then(|| self.p.apply(Rule::Axiom(id), &[], &[])).transpose()
    }

    fn is_early(&self, stage: u32) -> bool {
        self.plan.before.is_none_or(|before| stage < before)
    }

    /// Gives the solver a fact that arose at a site, and follows up its leaves.
    fn assert(&mut self, site: SiteId, fact: Fact) -> Done {
        self.state(fact)?;
        self.mention(site, self.p.formula(fact))
    }

    /// As `assert`, for a fact that only restates a leaf, and so is no reason for sizes to matter.
    fn restate(&mut self, site: SiteId, fact: Fact) -> Done {
        let mattered = self.size_matters;
        self.assert(site, fact)?;
        self.size_matters = mattered;
        Ok(())
    }

    /// Gives the solver a fact whose leaves need nothing more.
    fn state(&mut self, fact: Fact) -> Done {
        let fact = self.conditional(fact)?;
        match self.p.view(self.p.formula(fact)) {
            (Op::And, conjuncts) => {
                (0..conjuncts.len()).try_for_each(|at| self.state(self.p.conjunct(fact, at)?))
            }
            (op, _) => {
                self.equations.extend((*op == Op::Equal).then_some(fact));
                self.solver.assert(fact)
            }
        }
    }

    /// A fact with its further hypotheses turned into conditions.
    fn conditional(&self, fact: Fact) -> Step {
        let hypotheses = self.p.hypotheses(fact);
        let mut further = hypotheses.iter().filter(|hypothesis| !self.given.contains(hypothesis));
        further.try_fold(fact, |fact, &hypothesis| self.p.discharge(fact, hypothesis))
    }

    fn mention(&mut self, site: SiteId, term: Term) -> Done {
        let mut found = Vec::new();
        leaves(self.p, term, &mut found)?;
        found.into_iter().try_for_each(|leaf| self.follow_up(site, leaf))
    }

    fn deliver(&mut self, site: SiteId, leaf: Term) {
        if self.sites[site].delivered.insert(leaf) {
            let Site { term, focus, .. } = &self.sites[site];
            self.is_partial |= focus.as_ref().is_some_and(|it| !it.covers(self.p, *term, leaf));
            self.sites[site].inbox.push(leaf);
            self.waiting.insert(site);
        }
    }

    /// The root's own values that the scene knows anything of: `Size`, and operators.
    pub fn root_values(&self) -> Vec<Op> {
        let mut values = Vec::new();
        for site in self.sites.iter().filter(|site| site.term == self.sites[ROOT].term) {
            values.extend(
                site.leaves
                    .iter()
                    .filter(|&&leaf| self.p.args(leaf) == [site.term])
                    .map(|&leaf| self.p.op(leaf).clone()),
            );
            if let State::Summarised = site.state {
                let summaries =
                    site.classes.iter().filter_map(|&class| self.known.summaries.get(class));
                values.extend(
                    summaries
                        .flat_map(|summary| summary.values.iter().map(|value| value.op.clone())),
                );
            }
        }
        let mut seen = FxHashSet::default();
        values.retain(|op| seen.insert(op.clone()));
        values
    }
}
