//! A bounded unfolding: what is known of one individual and its parts, as a problem for the solver.
//!
//! An *individual* is the root, or the only member of some cell. It is either known by the summary
//! of its class, or *unfolded*, so that its axioms apply and its own fillers get cells and
//! individuals. Work is driven by the atoms that formulas mention: each atom is passed down to the
//! individual that it is about, which says what it knows of it. Facts about an individual that may
//! not exist carry that as a hypothesis, which becomes a condition when they reach the solver.
//!
//! ```text
//! given    x : Car, where a Car has at most one spare Wheel, and a Wheel has mass <= 10
//! watched  x.spare.mass
//! x        is unfolded, since the atom lies below it
//! x.spare  is known by the summary of Wheel
//! solver   count(x.spare) <= 1, and 1 <= count(x.spare) implies x.spare.mass <= 10
//! ```

mod atoms;
mod members;
mod related;
mod sums;
mod types;
mod visit;

use std::collections::BTreeSet;

use abd_kernel::{AxiomId, Fact, KernelError, Op, Proof, Rule, Sort, Symbol, Term};
use abd_logic::{Derived, DerivedRules};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use atoms::is_opaque;
pub(super) use members::{Fillers, Members};
pub(super) use sums::prove_empty;

use super::Context;
use super::cone::ConeOfInfluence;
use crate::ids::{Id, id_type};
use crate::limits::{INFERENCE_STEPS, VISIT_STEPS};
use crate::outcome::STOPPED;
use crate::smt::{Solver, atoms};

id_type! {
    /// A position among the individuals of an unfolding.
    IndividualId
}

pub(super) const ROOT: IndividualId = IndividualId(0);
pub(super) type Done = Result<(), KernelError>;

/// How far an unfolding looks into the parts of its root.
#[derive(Clone, Debug, Default)]
pub(super) struct Plan {
    /// The root is unfolded, whatever is known of its class.
    pub opens_root: bool,
    /// Above this depth, an individual is unfolded wherever its summary leaves a value open.
    pub depth: usize,
    /// How many more individuals may be unfolded in one unfolding.
    pub budget: usize,
    /// Individuals that are unfolded in any case.
    pub unfolded: FxHashSet<Term>,
    /// Likewise the individuals of these classes.
    pub unfolded_classes: FxHashSet<Term>,
    /// Further circles for the diagram of their owner.
    pub circles: Vec<Term>,
    /// Assumes that properties share no fillers, which will do for an instance but not for a proof.
    pub keeps_apart: bool,
    /// Assumes what the root's cone needs of a disjointness. That tells whether a proof is worth
    /// making, without the cost of instantiating an axiom on all the root's parts.
    pub is_trial: bool,
    /// A wide class gives only the axioms that bear on what is asked of it.
    pub uses_cone: bool,
    /// A summary of the root is to relate the values that its owners read.
    pub shares: bool,
    /// Only axioms of earlier stages are used.
    pub before: Option<u32>,
    /// A type of the form `such(x : A implies p and ..)`, whose conjuncts apply class by class.
    pub invariant: Option<Term>,
}

pub(super) enum State<'p> {
    Fresh,
    /// Known by its classes' summaries.
    Summarised,
    /// It is of one of several types, each an individual with the same term.
    Choice(Vec<IndividualId>),
    Unfolded(Box<Fillers<'p>>),
}

pub(super) struct Individual<'p> {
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
    /// The atoms that end here: its own values and, unless it is unfolded, those of its fillers.
    pub atoms: Vec<Term>,
    /// How many of those atoms its summary relates to others.
    related_atoms: usize,
    pub opaque: Option<Symbol>,
    /// Each formula that must hold for it not to need an opaque operator, with that operator.
    pub ways_round: Vec<(Term, Symbol)>,
    cone: Option<Box<ConeOfInfluence>>,
    pub state: State<'p>,
}

impl Individual<'_> {
    /// Whether it need not exist, has several classes, and is reached by a reference. On a cycle of
    /// references, each of these has more classes and more overlaps than the last.
    pub(super) fn is_overlap_of_references(&self, p: &Proof<'_>) -> bool {
        let is_reference = |term| p.typing(term).is_some_and(|(_, _, is_part)| !is_part);
        self.guard.is_some() && self.classes.len() > 1 && p.subterms(self.term).any(is_reference)
    }
}

pub(super) struct Unfolding<'p> {
    pub p: &'p Proof<'p>,
    pub context: Context<'p>,
    plan: &'p Plan,
    /// How many more individuals may be unfolded. The unfoldings of members draw on it too.
    budget: usize,
    pub solver: Solver<'p>,
    pub individuals: Vec<Individual<'p>>,
    waiting: BTreeSet<IndividualId>,
    /// The hypotheses that hold throughout.
    given: Vec<Term>,
    /// Atoms about individuals outside the unfolding, or about none.
    pub foreign: Vec<Term>,
    /// The formulas that the solution at hand is required to make false.
    pub avoided: Vec<Term>,
    /// Atoms `(a, b) : P`.
    pub links: Vec<Term>,
    /// What must hold for the kernel to evaluate the formulas: no divisor is zero, and each argument is in its domain.
    pub defined: Vec<Term>,
    /// The equations that hold throughout.
    pub equations: Vec<Fact>,
    /// The long disjointness axioms that its cone picked from, said of the root. Another unfolding
    /// from the same facts may take them over.
    pub separations: FxHashMap<AxiomId, Fact>,
    /// For a value, an equal one that is nearer to the root, and their equation.
    aliases: FxHashMap<Term, (Term, Fact)>,
    /// The relations that hold only in some case, and the conditions of those that are still to be settled.
    cases: Vec<Fact>,
    conditions: Vec<Term>,
    /// Some individual is a choice, or need not exist.
    pub has_gaps: bool,
    /// Some summary stands for an open value, and for choices that may decide it.
    pub hides_choices: bool,
    /// A deeper plan could tell more.
    pub could_deepen: bool,
    /// Some summary stands for two open values, and may have lost how they are related.
    pub is_loose: bool,
    /// Some individual that is not unfolded has no summary to go by.
    pub lacks_summary: bool,
    /// Some formula, other than the definition of size, speaks of a size.
    pub size_matters: bool,
    /// Some axioms were left out, and whether those could have told more.
    uses_cone: bool,
    is_partial: bool,
    /// Some diagram has too many overlaps to draw.
    is_crowded: bool,
    /// The root is known by the summary of each of its classes, though it has several.
    is_glance: bool,
}

/// The variable for an individual at this depth. Written proofs number theirs from 0.
pub(super) fn variable(p: &Proof<'_>, depth: usize) -> Term {
    p.variable(u32::MAX - depth as u32, Sort::INDIVIDUAL)
}

impl<'p> Unfolding<'p> {
    /// An unfolding of the individual `root`, with these facts about it.
    pub(super) fn new(
        p: &'p Proof<'p>,
        context: Context<'p>,
        plan: &'p Plan,
        root: Term,
        facts: Vec<Fact>,
    ) -> Result<Self, KernelError> {
        let mut unfolding = Self::at_depth(p, context, plan, plan.budget, (root, 0), facts);
        for &id in &context.index.ground {
            if let Some(fact) = unfolding.axiom(id)? {
                unfolding.assert(ROOT, fact)?;
            }
        }
        Ok(unfolding)
    }

    /// Takes in the axioms that only say that a constant formula is true.
    fn assume_constants(&mut self) -> Done {
        for &id in &self.context.index.ground {
            let formula = self.p.environment().theory().axioms()[id.0 as usize].formula;
            if self.p.as_named(formula).is_some()
                && let Some(fact) = self.axiom(id)?
            {
                self.state(fact)?;
            }
        }
        Ok(())
    }

    fn at_depth(
        p: &'p Proof<'p>,
        context: Context<'p>,
        plan: &'p Plan,
        budget: usize,
        (root, depth): (Term, usize),
        facts: Vec<Fact>,
    ) -> Self {
        let mut unfolding = Self {
            p,
            context,
            plan,
            budget,
            solver: Solver::new(p, context.options.cancel),
            individuals: Vec::new(),
            waiting: BTreeSet::new(),
            given: facts.iter().flat_map(|&fact| p.hypotheses(fact).to_vec()).collect(),
            foreign: Vec::new(),
            avoided: Vec::new(),
            links: Vec::new(),
            defined: Vec::new(),
            equations: Vec::new(),
            separations: FxHashMap::default(),
            aliases: FxHashMap::default(),
            cases: Vec::new(),
            conditions: Vec::new(),
            has_gaps: false,
            hides_choices: false,
            could_deepen: false,
            is_loose: false,
            lacks_summary: false,
            size_matters: false,
            uses_cone: false,
            is_partial: false,
            is_crowded: false,
            is_glance: false,
        };
        unfolding.solver.is_routine = !context.options.is_search;
        unfolding.add_individual(root, depth, None, facts);
        unfolding
    }

    fn add_individual(
        &mut self,
        term: Term,
        depth: usize,
        guard: Option<Term>,
        pending: Vec<Fact>,
    ) -> IndividualId {
        let id = IndividualId::after(&self.individuals);
        self.waiting.insert(id);
        self.has_gaps |= guard.is_some();
        self.individuals.push(Individual {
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
            atoms: Vec::new(),
            related_atoms: 0,
            opaque: None,
            ways_round: Vec::new(),
            cone: None,
            state: State::Fresh,
        });
        id
    }

    /// Has the unfolding say what it knows of a formula or a number.
    pub(super) fn watch(&mut self, term: Term) -> Done {
        self.mention(ROOT, term)
    }

    /// Has the unfolding bound the root's size, which puts no demand on an instance.
    pub(super) fn watch_size(&mut self) {
        self.route(ROOT, self.p.make(Op::Size, &[self.individuals[ROOT].term]));
    }

    /// Has the unfolding say at once what it knows of one of the root's own values.
    pub(super) fn watch_quietly(&mut self, atom: Term) -> Done {
        self.route(ROOT, atom);
        self.settle()
    }

    /// Whether `Plan::keeps_apart` could make a crowded unfolding whole.
    pub(super) fn could_keep_apart(&self) -> bool {
        self.is_crowded && !self.plan.keeps_apart
    }

    /// Whether a plan with no cone of influence would have taken in more.
    pub(super) fn uses_cone(&self) -> bool {
        self.uses_cone
    }

    /// Whether that could have told more.
    pub(super) fn is_partial(&self) -> bool {
        self.is_partial || self.uses_cone && !self.links.is_empty()
    }

    /// Whether a circle is only the plan's, so that no formula can see it.
    pub(super) fn is_planned(&self, circle: Term) -> bool {
        self.plan.circles.contains(&circle)
    }

    /// Works until every atom has reached its individual. Owners go before what they own.
    pub(super) fn settle(&mut self) -> Done {
        while let Some(individual) = self.waiting.pop_first() {
            let cancel = self.context.options.cancel;
            if cancel.is_requested() {
                return Err(STOPPED);
            }
            let before = self.p.steps();
            self.visit(individual)?;
            cancel.spend(VISIT_STEPS + INFERENCE_STEPS * (self.p.steps() - before) as u64);
        }
        self.settle_conditions()
    }

    /// An axiom, unless it is too late for the plan.
    fn axiom(&self, id: AxiomId) -> Result<Option<Fact>, KernelError> {
        let stage = self.p.environment().theory().axioms()[id.0 as usize].stage;
        self.is_early(stage).then(|| self.p.apply(Rule::Axiom(id), &[], &[])).transpose()
    }

    fn is_early(&self, stage: u32) -> bool {
        self.plan.before.is_none_or(|before| stage < before)
    }

    /// Gives the solver a fact that arose at an individual, and follows up its atoms.
    fn assert(&mut self, individual: IndividualId, fact: Fact) -> Done {
        self.state(fact)?;
        self.mention(individual, self.p.formula(fact))
    }

    /// As `assert`, for a fact that only restates an atom, and so is no reason for sizes to matter.
    fn restate(&mut self, individual: IndividualId, fact: Fact) -> Done {
        let mattered = self.size_matters;
        self.assert(individual, fact)?;
        self.size_matters = mattered;
        Ok(())
    }

    /// Gives the solver a fact whose atoms need nothing more.
    fn state(&mut self, fact: Fact) -> Done {
        let fact = self.conditional(fact)?;
        match self.p.view(self.p.formula(fact)) {
            (Op::And, conjuncts) => {
                for at in 0..conjuncts.len() {
                    self.state(self.p.conjunct(fact, at)?)?;
                }
                Ok(())
            }
            (op, _) => {
                if *op == Op::Equal {
                    self.equations.push(fact);
                    self.note_alias(fact);
                }
                self.solver.assert(fact)
            }
        }
    }

    /// A fact with its further hypotheses turned into conditions.
    fn conditional(&self, fact: Fact) -> Derived {
        let hypotheses = self.p.hypotheses(fact);
        let mut further = hypotheses.iter().filter(|hypothesis| !self.given.contains(hypothesis));
        further.try_fold(fact, |fact, &hypothesis| self.p.discharge(fact, hypothesis))
    }

    fn mention(&mut self, individual: IndividualId, term: Term) -> Done {
        let mut found = Vec::new();
        atoms(self.p, term, &mut found)?;
        if found.iter().any(|&atom| is_opaque(self.p, atom).is_some()) {
            self.note_ways_round(individual, term);
        }
        for atom in found {
            self.follow_up(individual, atom)?;
        }
        Ok(())
    }

    /// An instance that meets the first half of `size <= 4 or opaque` does not need the operator.
    fn note_ways_round(&mut self, individual: IndividualId, term: Term) {
        let p = self.p;
        match p.view(term) {
            (Op::Or, &[way, atom]) => {
                let own = &mut self.individuals[individual];
                if let Some(symbol) = is_opaque(p, atom)
                    && own.mentioned.insert(atom)
                {
                    own.ways_round.push((way, symbol));
                }
            }
            (Op::And | Op::Implies, operands) => {
                for &operand in operands {
                    self.note_ways_round(individual, operand);
                }
            }
            _ => {}
        }
    }

    fn deliver(&mut self, individual: IndividualId, atom: Term) {
        if self.individuals[individual].delivered.insert(atom) {
            let Individual { term, cone, .. } = &self.individuals[individual];
            self.is_partial |= cone.as_ref().is_some_and(|it| !it.covers(self.p, *term, atom));
            self.individuals[individual].inbox.push(atom);
            self.waiting.insert(individual);
        }
    }

    /// The root's own values that the unfolding knows anything of: `Size`, and operators.
    pub(super) fn root_values(&self) -> Vec<Op> {
        let mut values = Vec::new();
        for individual in self
            .individuals
            .iter()
            .filter(|individual| individual.term == self.individuals[ROOT].term)
        {
            values.extend(
                individual
                    .atoms
                    .iter()
                    .filter(|&&atom| self.p.args(atom) == [individual.term])
                    .map(|&atom| self.p.op(atom).clone()),
            );
            if let State::Summarised = individual.state {
                let summaries = individual
                    .classes
                    .iter()
                    .filter_map(|&class| self.context.summaries.get(class));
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
