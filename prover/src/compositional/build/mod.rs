//! Builds instances, from the top down.
//!
//! The solver gives a whole its counts and its parts' values, staying as close as it can to each
//! part's sample. A part that must differ is built by the same search, with those values as its
//! targets. If that fails, the whole's unfolding looks closer at that part and tries again.
//!
//! ```text
//! wanted     a Car with mass > 38, where mass is the sum over 4 wheels, and 8 <= mass <= 10 for each
//! preferred  the sum is 4 times the mass of the sample wheel: a soft constraint, dropped if it clashes
//! solved     the sum is 40, say
//! built      a Wheel with mass = 10 by the same search, and a Car with an edge to 4 of those
//! ```

mod assemble;
mod links;
mod nodes;
mod pins;
mod reading;
mod roots;
mod soft_constraints;

use abd_kernel::{Datum, Fact, KernelError, Node, NodeId, Proof, Rational, Symbol, Term};
use abd_logic::DerivedRules;
use rustc_hash::FxHashMap;

pub(super) use assemble::assemble;

use super::Context;
use super::summary::root_plan;
use super::unfolding::{IndividualId, Plan, ROOT, Unfolding, variable};
use crate::limits::{
    MOST_BLOCKING_CLAUSES, MOST_REFINEMENTS, MOST_UNFOLDINGS, UNFOLDINGS_PER_CLASS,
};
use crate::outcome::UnknownReason;
use crate::smt::Status;
use crate::threads::deep;
use pins::Pins;

/// How many circles one search may add, as each multiplies the cells.
const MOST_CIRCLES: usize = 8;
/// For how many rounds a search gives up only the soft constraints that it has found to clash.
const PATIENT_ROUNDS: usize = 200;
/// It has fewer such rounds if they would try more soft constraints than this in all.
const PATIENT_TRIES: usize = 16_000;
const LEAST_PATIENT_ROUNDS: usize = 16;
/// With this many variants and optional parts, soft constraints only guide the search.
const MANY_GUARDS: usize = 16;
/// Once the summary of a class has misled a search about more individuals than this, it unfolds them all.
const FEW_SUSPECTS: usize = 2;
/// How deep a class may nest in itself.
const SELF_NESTING: usize = 4;

/// Nodes, in any order, with the constants that they rely on.
#[derive(Debug, Default)]
pub(super) struct LocalNodes {
    /// The number of the first node. Those before it are the pool's.
    first: u32,
    nodes: Vec<Node>,
    sizes: Vec<Rational>,
    pub constants: Vec<(Symbol, Datum)>,
}

/// The nodes that every job may use.
#[derive(Debug)]
pub(super) struct NodePool(LocalNodes);

impl Default for NodePool {
    fn default() -> Self {
        Self(LocalNodes {
            nodes: vec![Node::default()],
            sizes: vec![Rational::ZERO],
            ..LocalNodes::default()
        })
    }
}

/// How many parts a node has, given that for the nodes that it owns.
fn size_of<'a>(node: &Node, size: impl Fn(NodeId) -> &'a Rational) -> Rational {
    let parts = node.edges.iter().filter(|edge| edge.is_part);
    parts.fold(Rational::ZERO, |sum, edge| {
        &sum + &(&edge.count * &(&Rational::ONE + size(edge.node)))
    })
}

impl NodePool {
    /// An individual with no type.
    pub(super) const BLANK: NodeId = NodeId(0);

    pub(super) fn reserve(&mut self, nodes: usize) {
        self.0.nodes.reserve(nodes);
        self.0.sizes.reserve(nodes);
    }

    /// A job with no nodes yet.
    pub(super) fn job(&self) -> LocalNodes {
        LocalNodes { first: self.0.nodes.len() as u32, ..LocalNodes::default() }
    }

    /// A job of one node, which owns only nodes of the pool.
    pub(super) fn with(&self, node: Node) -> (NodeId, LocalNodes) {
        let local_nodes = LocalNodes {
            sizes: vec![size_of(&node, |part| self.size(part))],
            nodes: vec![node],
            ..self.job()
        };
        (NodeId(local_nodes.first), local_nodes)
    }

    pub(super) fn size(&self, node: NodeId) -> &Rational {
        &self.0.sizes[node.0 as usize]
    }

    pub(super) fn value(&self, node: NodeId, operator: Symbol) -> Option<&Datum> {
        let mut values = self.0.nodes[node.0 as usize].values.iter();
        values.find(|value| value.0 == operator).map(|value| &value.1)
    }
    /// Takes in a job's nodes, and gives each one's new number.
    pub(super) fn add(&mut self, mut local_nodes: LocalNodes) -> impl Fn(NodeId) -> NodeId + use<> {
        let first = local_nodes.first;
        let shift = self.0.nodes.len() as u32 - local_nodes.first;
        let relocate =
            move |node: NodeId| NodeId(if node.0 < first { node.0 } else { node.0 + shift });
        for edge in local_nodes.nodes.iter_mut().flat_map(|node| &mut node.edges) {
            edge.node = relocate(edge.node);
        }
        self.0.nodes.append(&mut local_nodes.nodes);
        self.0.sizes.append(&mut local_nodes.sizes);
        self.add_constants(local_nodes.constants);
        relocate
    }

    /// How many nodes and constants it has, for `undo`.
    pub(super) fn mark(&self) -> [usize; 2] {
        [self.0.nodes.len(), self.0.constants.len()]
    }

    /// Forgets all that was added since a mark.
    pub(super) fn undo(&mut self, [nodes, constants]: [usize; 2]) {
        self.0.nodes.truncate(nodes);
        self.0.sizes.truncate(nodes);
        self.0.constants.truncate(constants);
    }

    /// Takes the values of those constants that have none yet.
    pub(super) fn add_constants(&mut self, mut constants: Vec<(Symbol, Datum)>) {
        constants.retain(|new| self.0.constants.iter().all(|old| old.0 != new.0));
        self.0.constants.append(&mut constants);
    }
}

/// Why there is no instance.
#[derive(Clone, Debug)]
pub(super) enum BuildFailure {
    /// A proof of `false`, under the hypotheses that were given.
    Impossible(Fact),
    Stuck(UnknownReason),
}

impl From<KernelError> for BuildFailure {
    #[track_caller]
    fn from(error: KernelError) -> Self {
        Self::Stuck(UnknownReason::of_rejected_step(error))
    }
}

/// Why a solution did not become a node.
enum Refinement {
    /// The summary of this individual, which has these classes, allows values that its axioms do not.
    Unfold(Term, Vec<Term>),
    /// This individual may not have just the values of the solution.
    Pin(IndividualId),
    /// The members of a cell cannot all be alike. These circles tell some apart.
    Split(Vec<Term>),
    /// Too many properties could overlap.
    Crowded,
    /// Whatever meets this formula cannot be built.
    Avoid(Term, UnknownReason),
    Fail(BuildFailure),
}

impl From<KernelError> for Refinement {
    fn from(error: KernelError) -> Self {
        Self::Fail(error.into())
    }
}

fn stuck(reason: UnknownReason) -> Refinement {
    Refinement::Fail(BuildFailure::Stuck(reason))
}

/// Types, and bodies that must hold.
type Request = (Vec<Term>, Vec<Term>);

pub(super) struct Builder<'p> {
    p: &'p Proof<'p>,
    context: Context<'p>,
    local_nodes: LocalNodes,
    found: FxHashMap<Request, Result<NodeId, BuildFailure>>,
    /// How many searches for each list of types are under way.
    active: FxHashMap<Vec<Term>, usize>,
    unfoldings: usize,
    /// The most individuals that an unfolding has had. Each may need values of its own.
    widest: usize,
    most_circles: usize,
    /// What each search starts from.
    plan: Plan,
}

impl<'p> Builder<'p> {
    pub(super) fn new(p: &'p Proof<'p>, context: Context<'p>) -> Self {
        let local_nodes = context.pool.job();
        Self {
            p,
            context,
            local_nodes,
            found: FxHashMap::default(),
            active: FxHashMap::default(),
            unfoldings: 0,
            widest: 0,
            most_circles: MOST_CIRCLES,
            plan: root_plan(),
        }
    }

    pub(super) fn with_plan(self, plan: Plan) -> Self {
        Self { plan, ..self }
    }

    /// Whether searches may tell the members of a collection apart, which is slow when it fails.
    pub(super) fn allow_splits(&mut self, is_allowed: bool) {
        self.most_circles = if is_allowed { MOST_CIRCLES } else { 0 };
        self.found.retain(|_, found| !matches!(found, Err(BuildFailure::Stuck(_))));
    }

    pub(super) fn finish(self) -> LocalNodes {
        self.local_nodes
    }

    /// An instance of all the types, of which the bodies hold. A contradiction comes under the
    /// hypotheses that `variable(p, 0)` is one.
    pub(super) fn instance(
        &mut self,
        types: &[Term],
        bodies: &[Term],
    ) -> Result<NodeId, BuildFailure> {
        let key = (types.to_vec(), bodies.to_vec());
        if let Some(cached) = self.found.get(&key) {
            return cached.clone();
        }
        let nesting = self.active.entry(key.0.clone()).or_default();
        if *nesting >= SELF_NESTING {
            return Err(BuildFailure::Stuck(UnknownReason::Incomplete("this recursive design")));
        }
        *nesting += 1;
        let p = self.p;
        let x = variable(self.p, 0);
        let formulas = types
            .iter()
            .map(|&class| p.is(x, class))
            .chain(bodies.iter().map(|&body| p.open(body, x)));
        let facts = formulas.map(|formula| p.assume(formula)).collect::<Result<Vec<_>, _>>();
        let found = facts
            .map_err(BuildFailure::from)
            .and_then(|facts| deep(|| self.search(self.plan.clone(), &facts, None)));
        self.active.entry(key.0.clone()).and_modify(|nesting| *nesting -= 1);
        self.found.insert(key, found.clone());
        found
    }

    /// An instance for an unfolding that was made by this plan from these facts.
    pub(super) fn sample(
        &mut self,
        mut unfolding: Unfolding<'_>,
        plan: &Plan,
        facts: &[Fact],
    ) -> Result<NodeId, BuildFailure> {
        self.attempt(&mut unfolding)
            .or_else(|refinement| self.search(plan.clone(), facts, Some(refinement)))
    }

    fn search(
        &mut self,
        mut plan: Plan,
        facts: &[Fact],
        mut refinement: Option<Refinement>,
    ) -> Result<NodeId, BuildFailure> {
        let mut suspects = Vec::new();
        for _ in 0..MOST_REFINEMENTS {
            match refinement {
                None => {}
                Some(Refinement::Unfold(individual, _)) if plan.unfolded.contains(&individual) => {
                    break;
                }
                Some(Refinement::Unfold(individual, classes)) => {
                    plan.unfolded.insert(individual);
                    if suspects.iter().filter(|&it| *it == classes).count() >= FEW_SUSPECTS {
                        plan.unfolded_classes.extend(&classes);
                    }
                    suspects.push(classes);
                }
                Some(Refinement::Split(_)) if plan.circles.len() >= self.most_circles => break,
                Some(Refinement::Split(circles)) => plan.circles.extend(circles),
                Some(Refinement::Avoid(_, reason)) => return Err(BuildFailure::Stuck(reason)),
                Some(Refinement::Pin(_)) => break,
                Some(Refinement::Crowded) => plan.keeps_apart = true,
                Some(Refinement::Fail(BuildFailure::Impossible(_))) if plan.keeps_apart => break,
                Some(Refinement::Fail(failure)) => return Err(failure),
            }
            self.unfoldings += 1;
            let kinds = self.context.summaries.len() + self.widest;
            if self.unfoldings > MOST_UNFOLDINGS + UNFOLDINGS_PER_CLASS * kinds {
                break;
            }
            let mut unfolding =
                Unfolding::new(self.p, self.context, &plan, variable(self.p, 0), facts.to_vec())?;
            unfolding.settle()?;
            match self.attempt(&mut unfolding) {
                Ok(node) => return Ok(node),
                Err(found) => refinement = Some(found),
            }
        }
        Err(BuildFailure::Stuck(UnknownReason::Budget))
    }

    /// Solves an unfolding and builds its root, steering round whatever turns out not to be buildable.
    fn attempt(&mut self, unfolding: &mut Unfolding<'_>) -> Result<NodeId, Refinement> {
        if unfolding.could_keep_apart()
            && !matches!(unfolding.solver.check(&[])?, Status::Unsatisfiable(_))
        {
            return Err(Refinement::Crowded);
        }
        self.widest = self.widest.max(unfolding.individuals.len());
        unfolding.avoided.clear();
        self.prefer_roots(unfolding);
        let mut blocking_clauses = Vec::new();
        let mut reasons: Vec<UnknownReason> = Vec::new();
        let mut soft_constraints = self.soft_constraints(unfolding);
        let preferred = soft_constraints.iter().copied().collect();
        let mut pins = Pins::default();
        while blocking_clauses.len() <= MOST_BLOCKING_CLAUSES {
            let required = [&blocking_clauses[..], &pins.formulas].concat();
            if let Some(broken) = solve(unfolding, &required, &mut soft_constraints)? {
                return Err(match pins.individuals.last() {
                    Some(&id) => {
                        let pinned = &unfolding.individuals[id];
                        Refinement::Unfold(pinned.term, pinned.classes.clone())
                    }
                    None => stuck(reasons.swap_remove(broken)),
                });
            }
            self.note_constants(unfolding);
            match self.node_of(unfolding, ROOT) {
                Ok(node) => {
                    return Ok(self.with_links(unfolding, unfolding.individuals[ROOT].term, node));
                }
                Err(Refinement::Avoid(formula, reason)) => {
                    unfolding.avoided.push(formula);
                    blocking_clauses.push(self.p.not(formula));
                    reasons.push(reason);
                }
                Err(Refinement::Pin(id)) => {
                    self.pin(unfolding, id, &mut pins, &preferred, &mut soft_constraints)?
                }
                Err(refinement) => return Err(refinement),
            }
        }
        Err(stuck(UnknownReason::Budget))
    }

    fn constant(&self, symbol: Symbol) -> Option<&Datum> {
        let mut all = self.context.pool.0.constants.iter().chain(&self.local_nodes.constants);
        all.find(|constant| constant.0 == symbol).map(|constant| &constant.1)
    }

    fn note_constants(&mut self, unfolding: &Unfolding<'_>) {
        for &atom in &unfolding.foreign {
            if let Some(symbol) =
                self.p.as_named(atom).filter(|&symbol| self.constant(symbol).is_none())
            {
                self.local_nodes
                    .constants
                    .extend(unfolding.solver.value(atom).map(|value| (symbol, value)));
            }
        }
    }

    fn holder(&self, node: NodeId) -> (&LocalNodes, usize) {
        let local_nodes =
            if node.0 < self.local_nodes.first { &self.context.pool.0 } else { &self.local_nodes };
        (local_nodes, (node.0 - local_nodes.first) as usize)
    }

    fn node(&self, node: NodeId) -> &Node {
        let (local_nodes, at) = self.holder(node);
        &local_nodes.nodes[at]
    }

    pub(super) fn size(&self, node: NodeId) -> &Rational {
        let (local_nodes, at) = self.holder(node);
        &local_nodes.sizes[at]
    }

    fn add(&mut self, node: Node) -> NodeId {
        let size = size_of(&node, |part| self.size(part));
        self.local_nodes.sizes.push(size);
        self.local_nodes.nodes.push(node);
        NodeId(self.local_nodes.first + self.local_nodes.nodes.len() as u32 - 1)
    }
}

/// Finds a solution with all the blocking clauses and as many of the earlier soft constraints as it can. Otherwise gives
/// the position of a blocking clause that cannot be kept.
fn solve(
    unfolding: &mut Unfolding<'_>,
    blocking_clauses: &[Term],
    soft_constraints: &mut Vec<Term>,
) -> Result<Option<usize>, Refinement> {
    // Among many choices, dropping what clashes a few at a time would take a search for each.
    if unfolding.individuals.iter().filter(|it| it.guard.is_some()).count() >= MANY_GUARDS {
        // A mere preference would not keep a divisor from zero.
        let required = [blocking_clauses, &unfolding.defined].concat();
        if !unfolding.defined.is_empty()
            && unfolding.solver.check_preferring(&required, soft_constraints)?
                == Status::Satisfiable
        {
            return Ok(None);
        }
        match unfolding.solver.check_preferring(blocking_clauses, soft_constraints)? {
            Status::Satisfiable => return Ok(None),
            _ => give_up(soft_constraints, &unfolding.defined),
        }
    }
    let patient_rounds =
        (PATIENT_TRIES / soft_constraints.len().max(1)).clamp(LEAST_PATIENT_ROUNDS, PATIENT_ROUNDS);
    for round in 0usize.. {
        let core = match unfolding.solver.check(&[blocking_clauses, soft_constraints].concat())? {
            Status::Satisfiable => break,
            Status::Unsatisfiable(core) => core,
            Status::Undecided if soft_constraints.is_empty() => {
                return Err(stuck(unfolding.solver.obstacle()));
            }
            Status::Undecided => {
                give_up(soft_constraints, &unfolding.defined);
                continue;
            }
        };
        let broken: Vec<usize> =
            core.iter().filter_map(|at| at.checked_sub(blocking_clauses.len())).collect();
        if broken.is_empty() {
            return match unfolding.solver.contradiction()? {
                Some(contradiction) => {
                    Err(Refinement::Fail(BuildFailure::Impossible(contradiction)))
                }
                None => Ok(Some(*core.last().ok_or(KernelError::DoesNotFollow)?)),
            };
        }
        // Each round would search the branches of all the conditionals again.
        if unfolding.solver.has_corners() {
            give_up(soft_constraints, &unfolding.defined);
            continue;
        }
        // One at a time keeps an example close to the sample. More at a time keeps a wide one quick.
        let dropped = &broken[broken.len().saturating_sub(1 << (round / 4).min(30))..];
        // Each round costs as much as all the soft constraints, so after many the next ones go untried.
        let untried = round.checked_sub(patient_rounds).map_or(0, |late| 1 << (late / 2).min(30));
        let last = broken[broken.len() - 1];
        let is_kept =
            |at| dropped.binary_search(&at).is_err() && !(last..=last + untried).contains(&at);
        let mut positions = 0..;
        soft_constraints.retain(|_| positions.next().is_some_and(is_kept));
    }
    Ok(None)
}

/// Drops the soft constraints. Those that keep functions within their domains go last, as the kernel
/// refuses a model that needs a value outside one.
fn give_up(soft_constraints: &mut Vec<Term>, domains: &[Term]) {
    let before = soft_constraints.len();
    soft_constraints.retain(|it| domains.contains(it));
    if soft_constraints.len() == before {
        soft_constraints.clear();
    }
}
