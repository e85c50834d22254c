//! The decomposition and the version history as graphs with no cycles, and what was wrong with the
//! links that they were made from.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{LinkKind, Register, RequirementId};
use crate::base::Code;
use crate::base::source::{Diagnostic, Span};

/// The most requirements in a chain that is reported. A longer one loses its middle.
const MAX_CHAIN: usize = 40;

/// Each list is indexed by requirement.
#[derive(Debug)]
pub struct Hierarchy {
    /// What it decomposes or is a member of.
    pub parents: Vec<Vec<RequirementId>>,
    /// The converse, without the versions that are superseded.
    pub children: Vec<Vec<RequirementId>>,
    /// Every requirement, each after its parents.
    pub top_down: Vec<RequirementId>,
    /// The versions that it directly supersedes.
    pub predecessors: Vec<Vec<RequirementId>>,
    /// The version that stands in its place, which is itself unless it is superseded.
    pub latest: Vec<RequirementId>,
    pub faults: Vec<Fault>,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: FaultKind,
    /// A cycle from a requirement round to itself, or a requirement and then its parents.
    pub chain: Vec<RequirementId>,
    /// How many more there are in the middle of the chain.
    pub left_out: usize,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    DecompositionCycle,
    VersionCycle,
    TwoParents,
}

/// For each requirement, those that it links to, with the place of each link.
type Edges = Vec<Vec<(RequirementId, Span)>>;

fn targets(edges: &Edges) -> Vec<Vec<RequirementId>> {
    edges.iter().map(|from| from.iter().map(|edge| edge.0).collect()).collect()
}

impl Hierarchy {
    pub fn of(register: &Register) -> Self {
        let edges = |kinds: &[LinkKind]| {
            let mut edges: Edges = vec![Vec::new(); register.requirements.len()];
            for link in register.links.iter().filter(|link| kinds.contains(&link.kind)) {
                edges[link.from].push((link.to, link.span));
            }
            edges
        };
        let mut older = edges(&[LinkKind::Supersedes]);
        let mut faults = Vec::new();
        let mut oldest_first = cut_cycles(&mut older, FaultKind::VersionCycle, &mut faults);
        if order_by_time(register, &oldest_first, &mut older) {
            oldest_first = cut_cycles(&mut older, FaultKind::VersionCycle, &mut faults);
        }
        let predecessors = targets(&older);
        let mut latest: Vec<RequirementId> = (0..older.len()).collect();
        for &version in oldest_first.iter().rev() {
            for &old in &predecessors[version] {
                latest[old] = latest[version];
            }
        }

        let mut above = edges(&[LinkKind::Decomposes, LinkKind::MemberOf]);
        carry_over(&mut above, &oldest_first, &predecessors, &latest);
        let top_down = cut_cycles(&mut above, FaultKind::DecompositionCycle, &mut faults);
        let mut children = vec![Vec::new(); above.len()];
        for (child, parents) in above.iter().enumerate().filter(|(at, _)| latest[*at] == *at) {
            for &(parent, _) in parents {
                children[parent].push(child);
            }
            let current: Vec<_> = parents.iter().filter(|edge| latest[edge.0] == edge.0).collect();
            if let [_, &(_, span), ..] = current[..] {
                let chain = [child].into_iter().chain(current.iter().map(|edge| edge.0));
                faults.push(Fault::new(FaultKind::TwoParents, &chain.collect::<Vec<_>>(), span));
            }
        }
        Self { parents: targets(&above), children, top_down, predecessors, latest, faults }
    }

    pub fn is_latest(&self, id: RequirementId) -> bool {
        self.latest[id] == id
    }

    /// Whatever `edges` lead to from `start`, nearest first.
    pub fn reach(edges: &[Vec<RequirementId>], start: RequirementId) -> Vec<RequirementId> {
        crate::base::reachable(vec![start], |from| edges[from].iter().copied()).split_off(1)
    }
}

/// Where the links leave several versions of a requirement standing, the later supersedes the
/// earlier, if each has a time. Tells whether that adds a link.
fn order_by_time(register: &Register, oldest_first: &[RequirementId], older: &mut Edges) -> bool {
    let all = &register.requirements;
    let superseded: FxHashSet<RequirementId> = older.iter().flatten().map(|edge| edge.0).collect();
    // The versions of one requirement have one first version, or their first versions one id.
    let mut family = vec![0; all.len()];
    let mut by_id = FxHashMap::default();
    for &at in oldest_first {
        let owner = all[at].identifiers.first().map(|first| &first.owner);
        family[at] = match (older[at].first(), &all[at].id, &all[at].version) {
            (Some(&(predecessor, _)), ..) => family[predecessor],
            (None, Some(id), Some(_)) => *by_id.entry((id, owner)).or_insert(at),
            _ => at,
        };
    }
    let mut standing: Vec<_> = (0..all.len()).filter(|at| !superseded.contains(at)).collect();
    let time = |at: RequirementId| all[at].created.map(|created| created.instant());
    standing.sort_by_key(|&at| (family[at], time(at)));
    let mut has_added = false;
    for versions in standing.chunk_by(|&a, &b| family[a] == family[b]) {
        for pair in versions.windows(2).filter(|_| time(versions[0]).is_some()) {
            if time(pair[0]) < time(pair[1]) {
                older[pair[1]].push((pair[0], all[pair[1]].span));
                has_added = true;
            }
        }
    }
    has_added
}

/// A new version takes its predecessor's place among parents and children, unless it states its own.
fn carry_over(
    above: &mut Edges,
    oldest_first: &[RequirementId],
    predecessors: &[Vec<RequirementId>],
    latest: &[RequirementId],
) {
    for &version in oldest_first {
        if let ([], Some(&old)) = (&above[version][..], predecessors[version].first()) {
            above[version] = above[old].iter().copied().filter(|edge| edge.0 != version).collect();
        }
    }
    let with_children: FxHashSet<RequirementId> =
        above.iter().flatten().map(|edge| edge.0).collect();
    for (child, parents) in above.iter_mut().enumerate() {
        for edge in parents.iter_mut() {
            let new = latest[edge.0];
            if !with_children.contains(&new) && new != latest[child] {
                edge.0 = new;
            }
        }
        let mut seen = FxHashSet::default();
        parents.retain(|edge| seen.insert(edge.0));
    }
}

/// Reports and removes each edge that closes a cycle. Gives every vertex after all that it leads to.
fn cut_cycles(edges: &mut Edges, kind: FaultKind, faults: &mut Vec<Fault>) -> Vec<RequirementId> {
    // Where each vertex is on the path, how many of its edges are followed, and whether all are.
    let mut place = vec![None; edges.len()];
    let mut followed = vec![0; edges.len()];
    let mut is_done = vec![false; edges.len()];
    let mut order = Vec::new();
    let mut path = Vec::new();
    let mut closers = FxHashSet::default();
    for start in 0..edges.len() {
        if !is_done[start] {
            path.push(start);
        }
        while let Some(&top) = path.last() {
            place[top] = Some(path.len() - 1);
            match edges[top].get(followed[top]) {
                Some(&(next, _)) if is_done[next] => {}
                Some(&(next, span)) if let Some(first) = place[next] => {
                    let mut fault = Fault::new(kind, &path[first..], span);
                    fault.chain.push(next);
                    faults.push(fault);
                    closers.insert((top, next));
                }
                Some(&(next, _)) => path.push(next),
                None => {
                    is_done[top] = true;
                    order.extend(path.pop());
                }
            }
            followed[top] += 1;
        }
    }
    for (from, edges) in edges.iter_mut().enumerate() {
        edges.retain(|edge| !closers.contains(&(from, edge.0)));
    }
    order
}

impl Fault {
    fn new(kind: FaultKind, chain: &[RequirementId], span: Span) -> Self {
        let left_out = chain.len().saturating_sub(MAX_CHAIN);
        let (head, rest) = chain.split_at(chain.len().min(MAX_CHAIN / 2));
        Self { kind, chain: [head, &rest[left_out..]].concat(), left_out, span }
    }

    /// A cycle is an error, as it has no meaning. Two parents have one, and many models use it.
    pub fn diagnostic(&self, register: &Register) -> Diagnostic {
        let name = |&id: &RequirementId| format!("`{}`", register.requirements[id].name);
        let mut names: Vec<String> = self.chain.iter().map(name).collect();
        if self.left_out > 0 {
            names.insert(MAX_CHAIN / 2, format!("({} more)", self.left_out));
        }
        let cycle = |what: &str, verb: &str| {
            let chain = names[1..].join(&format!(", which {verb} "));
            let message = format!("the {what} in a cycle: {} {verb} {chain}", names[0]);
            Code::Cycle.error(self.span, message)
        };
        match self.kind {
            FaultKind::DecompositionCycle => cycle("decomposition goes", "decomposes"),
            FaultKind::VersionCycle => cycle("versions go", "supersedes"),
            FaultKind::TwoParents => {
                let message =
                    format!("{} has more than one parent: {}", names[0], names[1..].join(", "));
                Code::Parents.warning(self.span, message)
            }
        }
    }
}
