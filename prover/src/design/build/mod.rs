//! Builds instances, from the top down.
//!
//! The solver gives a whole its counts and its parts' values, staying as close as it can to each
//! part's sample. A part that must differ is built by the same search, with those values as its
//! targets. If that fails, the whole's scene looks closer at that part and tries again.

mod assemble;
mod links;
mod nodes;
mod wishes;

use abd_kernel::{Datum, Fact, KernelError, Node, NodeId, Proof, Rational, Symbol, Term};
use rustc_hash::FxHashMap;

pub(super) use assemble::assemble;

use super::scene::{Plan, ROOT, Scene, variable};
use super::summary::root_plan;
use super::{Known, REFUSED};
use crate::UnknownReason;
use crate::smt::Status;
use crate::steps::{Steps, deep};

/// How many scenes one job may build, beside a few for each class.
const SCENES: usize = 2_000;
const SCENES_PER_CLASS: usize = 4;
/// How often one search may look closer, and how many choices it may rule out each time.
const CLOSER_LOOKS: usize = 24;
const BANS: usize = 64;
/// How many circles one search may add, as each multiplies the cells.
const MOST_CIRCLES: usize = 8;
/// For how many rounds a search gives up only the wishes that it has found to clash.
const PATIENT_ROUNDS: usize = 200;
/// How deep a class may nest in itself.
const SELF_NESTING: usize = 4;

/// Nodes, in any order, with the constants that they rely on.
#[derive(Debug, Default)]
pub(super) struct Built {
    /// The number of the first node. Those before it are the stock's.
    first: u32,
    nodes: Vec<Node>,
    sizes: Vec<Rational>,
    constants: Vec<(Symbol, Datum)>,
}

/// The nodes that every job may use.
#[derive(Debug)]
pub(super) struct Stock(Built);

impl Default for Stock {
    fn default() -> Self {
        Self(Built {
            nodes: vec![Node::default()],
            sizes: vec![Rational::ZERO],
            ..Built::default()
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

impl Stock {
    /// An individual with no type.
    pub const BLANK: NodeId = NodeId(0);

    pub fn reserve(&mut self, nodes: usize) {
        self.0.nodes.reserve(nodes);
        self.0.sizes.reserve(nodes);
    }

    /// A job with no nodes yet.
    fn job(&self) -> Built {
        Built { first: self.0.nodes.len() as u32, ..Built::default() }
    }

    /// A job of one node, which owns only nodes of the stock.
    pub fn with(&self, node: Node) -> (NodeId, Built) {
        let built = Built {
            sizes: vec![size_of(&node, |part| self.size(part))],
            nodes: vec![node],
            ..self.job()
        };
        (NodeId(built.first), built)
    }

    pub fn size(&self, node: NodeId) -> &Rational {
        &self.0.sizes[node.0 as usize]
    }

    pub fn value(&self, node: NodeId, operator: Symbol) -> Option<&Datum> {
        let mut values = self.0.nodes[node.0 as usize].values.iter();
        values.find(|value| value.0 == operator).map(|value| &value.1)
    }
    /// Takes in a job's nodes, and gives each one's new number.
    pub fn add(&mut self, mut built: Built) -> impl Fn(NodeId) -> NodeId + use<> {
        let (first, shift) = (built.first, self.0.nodes.len() as u32 - built.first);
        let relocate =
            move |node: NodeId| NodeId(if node.0 < first { node.0 } else { node.0 + shift });
        built
            .nodes
            .iter_mut()
            .flat_map(|node| &mut node.edges)
            .for_each(|edge| edge.node = relocate(edge.node));
        self.0.nodes.append(&mut built.nodes);
        self.0.sizes.append(&mut built.sizes);
        built.constants.retain(|new| self.0.constants.iter().all(|old| old.0 != new.0));
        self.0.constants.append(&mut built.constants);
        relocate
    }
}

/// Why there is no instance.
#[derive(Clone, Debug)]
pub(super) enum Unbuilt {
    /// A proof of `false`, under the hypotheses that were given.
    Impossible(Fact),
    Stuck(UnknownReason),
}

impl From<KernelError> for Unbuilt {
    fn from(_: KernelError) -> Self {
        Self::Stuck(REFUSED)
    }
}

/// Why a solution did not become a node.
enum Trouble {
    /// This individual's summary allows values that its axioms do not.
    Unfold(Term),
    /// The members of a cell cannot all be alike. These circles tell some apart.
    Split(Vec<Term>),
    /// Too many properties could overlap.
    Crowded,
    /// Whatever meets this formula cannot be built.
    Avoid(Term, UnknownReason),
    Fail(Unbuilt),
}

impl From<KernelError> for Trouble {
    fn from(error: KernelError) -> Self {
        Self::Fail(error.into())
    }
}

fn stuck(obstacle: UnknownReason) -> Trouble {
    Trouble::Fail(Unbuilt::Stuck(obstacle))
}

/// Types, and bodies that must hold.
type Request = (Vec<Term>, Vec<Term>);

pub(super) struct Builder<'p> {
    p: &'p Proof<'p>,
    known: Known<'p>,
    built: Built,
    found: FxHashMap<Request, Result<NodeId, Unbuilt>>,
    /// How many searches for each list of types are under way.
    active: FxHashMap<Vec<Term>, usize>,
    scenes_left: usize,
    most_circles: usize,
}

impl<'p> Builder<'p> {
    pub fn new(p: &'p Proof<'p>, known: Known<'p>) -> Self {
        let built = known.stock.job();
        let scenes_left = SCENES + SCENES_PER_CLASS * known.summaries.len();
        Self {
            p,
            known,
            built,
            found: FxHashMap::default(),
            active: FxHashMap::default(),
            scenes_left,
            most_circles: MOST_CIRCLES,
        }
    }

    /// Whether searches may tell the members of a collection apart, which is slow when it fails.
    pub fn allow_splits(&mut self, is_allowed: bool) {
        self.most_circles = if is_allowed { MOST_CIRCLES } else { 0 };
        self.found.retain(|_, found| !matches!(found, Err(Unbuilt::Stuck(_))));
    }

    pub fn finish(self) -> Built {
        self.built
    }

    /// An instance of all the types, of which the bodies hold. A contradiction comes under the
    /// hypotheses that `variable(p, 0)` is one.
    pub fn instance(&mut self, types: &[Term], bodies: &[Term]) -> Result<NodeId, Unbuilt> {
        let key = (types.to_vec(), bodies.to_vec());
        if let Some(known) = self.found.get(&key) {
            return known.clone();
        }
        let nesting = self.active.entry(key.0.clone()).or_default();
        if *nesting >= SELF_NESTING {
            return Err(Unbuilt::Stuck(UnknownReason::Incomplete("this recursive design")));
        }
        *nesting += 1;
        let (p, x) = (self.p, variable(self.p, 0));
        let formulas = types
            .iter()
            .map(|&class| p.is(x, class))
            .chain(bodies.iter().map(|&body| p.open(body, x)));
        let facts = formulas.map(|formula| p.assume(formula)).collect::<Result<Vec<_>, _>>();
        let found = facts
            .map_err(Unbuilt::from)
            .and_then(|facts| deep(|| self.search(root_plan(), &facts, None)));
        self.active.entry(key.0.clone()).and_modify(|nesting| *nesting -= 1);
        self.found.insert(key, found.clone());
        found
    }

    /// An instance for a scene that was made by this plan from these facts.
    pub fn sample(
        &mut self,
        mut scene: Scene<'_>,
        plan: &Plan,
        facts: &[Fact],
    ) -> Result<NodeId, Unbuilt> {
        self.attempt(&mut scene).or_else(|trouble| self.search(plan.clone(), facts, Some(trouble)))
    }

    fn search(
        &mut self,
        mut plan: Plan,
        facts: &[Fact],
        mut trouble: Option<Trouble>,
    ) -> Result<NodeId, Unbuilt> {
        for _ in 0..CLOSER_LOOKS {
            match trouble {
                None => {}
                Some(Trouble::Unfold(individual)) if plan.unfolded.contains(&individual) => break,
                Some(Trouble::Unfold(individual)) => _ = plan.unfolded.insert(individual),
                Some(Trouble::Split(_)) if plan.circles.len() >= self.most_circles => break,
                Some(Trouble::Split(circles)) => plan.circles.extend(circles),
                Some(Trouble::Avoid(_, obstacle)) => return Err(Unbuilt::Stuck(obstacle)),
                Some(Trouble::Crowded) => plan.keeps_apart = true,
                Some(Trouble::Fail(Unbuilt::Impossible(_))) if plan.keeps_apart => break,
                Some(Trouble::Fail(unbuilt)) => return Err(unbuilt),
            }
            self.scenes_left =
                self.scenes_left.checked_sub(1).ok_or(Unbuilt::Stuck(UnknownReason::Budget))?;
            let mut scene =
                Scene::new(self.p, self.known, &plan, variable(self.p, 0), facts.to_vec())?;
            scene.settle()?;
            match self.attempt(&mut scene) {
                Ok(node) => return Ok(node),
                Err(found) => trouble = Some(found),
            }
        }
        Err(Unbuilt::Stuck(UnknownReason::Budget))
    }

    /// Solves a scene and builds its root, steering round whatever turns out not to be buildable.
    fn attempt(&mut self, scene: &mut Scene<'_>) -> Result<NodeId, Trouble> {
        if scene.could_keep_apart() && !matches!(scene.solver.check(&[])?, Status::Unsatisfiable(_))
        {
            return Err(Trouble::Crowded);
        }
        let (mut bans, mut obstacles): (Vec<Term>, Vec<UnknownReason>) = Default::default();
        let mut wishes = self.wishes(scene);
        while bans.len() <= BANS {
            if let Some(broken) = solve(scene, &bans, &mut wishes)? {
                return Err(stuck(obstacles.swap_remove(broken)));
            }
            self.note_constants(scene);
            match self.node_of(scene, ROOT) {
                Ok(node) => return Ok(self.with_links(scene, scene.sites[ROOT].term, node)),
                Err(Trouble::Avoid(formula, obstacle)) => {
                    bans.push(self.p.not(formula));
                    obstacles.push(obstacle);
                }
                Err(trouble) => return Err(trouble),
            }
        }
        Err(stuck(UnknownReason::Budget))
    }

    fn constant(&self, symbol: Symbol) -> Option<&Datum> {
        let mut all = self.known.stock.0.constants.iter().chain(&self.built.constants);
        all.find(|constant| constant.0 == symbol).map(|constant| &constant.1)
    }

    fn note_constants(&mut self, scene: &Scene<'_>) {
        for &leaf in &scene.foreign {
            if let Some(symbol) =
                self.p.as_named(leaf).filter(|&symbol| self.constant(symbol).is_none())
            {
                self.built.constants.extend(scene.solver.value(leaf).map(|value| (symbol, value)));
            }
        }
    }

    fn holder(&self, node: NodeId) -> (&Built, usize) {
        let built = if node.0 < self.built.first { &self.known.stock.0 } else { &self.built };
        (built, (node.0 - built.first) as usize)
    }

    fn node(&self, node: NodeId) -> &Node {
        let (built, at) = self.holder(node);
        &built.nodes[at]
    }

    pub fn size(&self, node: NodeId) -> &Rational {
        let (built, at) = self.holder(node);
        &built.sizes[at]
    }

    fn add(&mut self, node: Node) -> NodeId {
        let size = size_of(&node, |part| self.size(part));
        self.built.sizes.push(size);
        self.built.nodes.push(node);
        NodeId(self.built.first + self.built.nodes.len() as u32 - 1)
    }
}

/// Finds a solution with all the bans and as many of the earlier wishes as it can. Otherwise gives
/// the position of a ban that cannot be kept.
fn solve(
    scene: &mut Scene<'_>,
    bans: &[Term],
    wishes: &mut Vec<Term>,
) -> Result<Option<usize>, Trouble> {
    for round in 0usize.. {
        let core = match scene.solver.check(&[bans, wishes].concat())? {
            Status::Satisfiable => break,
            Status::Unsatisfiable(core) => core,
            Status::Undecided if wishes.is_empty() => return Err(stuck(UnknownReason::Budget)),
            Status::Undecided => {
                wishes.clear();
                continue;
            }
        };
        let broken: Vec<usize> = core.iter().filter_map(|at| at.checked_sub(bans.len())).collect();
        if broken.is_empty() {
            return match scene.solver.contradiction()? {
                Some(contradiction) => Err(Trouble::Fail(Unbuilt::Impossible(contradiction))),
                None => Ok(Some(*core.last().ok_or(KernelError::DoesNotFollow)?)),
            };
        }
        // One at a time keeps an example close to the sample. More at a time keeps a wide one quick.
        let dropped = &broken[broken.len().saturating_sub(1 << (round / 4).min(30))..];
        // Each round costs as much as all the wishes, so after many the next ones go untried.
        let untried = round.checked_sub(PATIENT_ROUNDS).map_or(0, |late| 1 << (late / 2).min(30));
        let last = broken[broken.len() - 1];
        let is_kept =
            |at| dropped.binary_search(&at).is_err() && !(last..=last + untried).contains(&at);
        let mut positions = 0..;
        wishes.retain(|_| positions.next().is_some_and(is_kept));
    }
    Ok(None)
}
