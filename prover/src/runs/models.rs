//! From a model of the stand-in to a model of the theory: each object gets a run to its values.

use abd_kernel::{Datum, Edge, Model, Node, NodeId, Place, Rational, Symbol, Terms};
use rustc_hash::FxHashMap;

use super::oracle::Searched;
use super::system::{Run, System};

/// The moments of a model, each by the moment before it and its own values.
pub(super) type Moments = FxHashMap<(Option<NodeId>, Vec<(Symbol, Datum)>), NodeId>;

/// Adds the moments of a run, and gives the last. Runs that begin alike share those moments.
pub(super) fn add_run(
    t: &Terms<'_>,
    nodes: &mut Vec<Node>,
    known: &mut Moments,
    system: &System,
    run: &Run,
) -> NodeId {
    let mut last = None;
    for (label, state) in run {
        let symbols = system.variables.iter().map(|it| it.symbol);
        let mut values = vec![(system.label, Datum::Number(label.clone()))];
        values.extend(symbols.zip(state.iter().cloned()).filter(|it| it.1 != Datum::Truth(false)));
        values.sort_by_key(|it| it.0);
        last = Some(*known.entry((last, values)).or_insert_with_key(|(earlier, values)| {
            let edges = Vec::from_iter(earlier.map(|it| edge(it, system.before, true)));
            let types = Vec::from_iter(t.as_named(system.moment));
            nodes.push(Node { types, values: values.clone(), edges, links: Vec::new() });
            NodeId(nodes.len() as u32 - 1)
        }));
    }
    last.unwrap_or(NodeId(0))
}

fn edge(node: NodeId, property: Symbol, is_part: bool) -> Edge {
    Edge { node, count: Rational::ONE, properties: vec![property], is_part }
}

/// Each place where a node names a node.
fn names_in(node: &mut Node) -> impl Iterator<Item = &mut NodeId> {
    let of_links = node.links.iter_mut().filter_map(|link| match &mut link.target {
        Place::Node(id) => Some(id),
        Place::Path { .. } => None,
    });
    let of_values = node.values.iter_mut().filter_map(|it| named_by(&mut it.1));
    node.edges.iter_mut().map(|it| &mut it.node).chain(of_links).chain(of_values)
}

fn named_by(datum: &mut Datum) -> Option<&mut NodeId> {
    if let Datum::Node(id) = datum { Some(id) } else { None }
}

fn names_in_table(model: &mut Model) -> impl Iterator<Item = &mut NodeId> {
    let data = model.table.iter_mut().flat_map(|it| it.arguments.iter_mut().chain([&mut it.value]));
    data.filter_map(named_by)
}

/// The nodes that these nodes and the constants lead to, in order.
fn needed(model: &mut Model, wanted: &[NodeId]) -> Vec<NodeId> {
    let mut is_needed = vec![false; model.nodes.len()];
    let mut pending: Vec<_> =
        names_in_table(model).map(|it| *it).chain(wanted.iter().copied()).collect();
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_needed[id.0 as usize], true) {
            pending.extend(names_in(&mut model.nodes[id.0 as usize]).map(|it| *it));
        }
    }
    (0..).map(NodeId).zip(is_needed).filter(|it| it.1).map(|it| it.0).collect()
}

/// The part of a model that some nodes need, with the runs that `runs_of` finds for each node. Also
/// gives the new number of each of those nodes, or why something in it has no run.
pub(super) fn with_runs<'s>(
    t: &Terms<'_>,
    mut model: Model,
    wanted: &[NodeId],
    mut runs_of: impl FnMut(NodeId) -> Searched<Vec<(&'s System, Run)>>,
) -> (Model, Vec<Searched<NodeId>>) {
    let mut runs: FxHashMap<NodeId, Searched<Vec<_>>> = FxHashMap::default();
    for id in needed(&mut model, wanted) {
        let below = model.nodes[id.0 as usize].edges.iter();
        let failure = below.filter_map(|it| runs.get(&it.node)?.as_ref().err()).next().cloned();
        runs.insert(id, failure.map_or_else(|| runs_of(id), Err));
    }
    let good: Vec<_> = wanted.iter().copied().filter(|it| runs[it].is_ok()).collect();
    let kept = needed(&mut model, &good);

    let mut nodes = Vec::new();
    let mut presents: FxHashMap<NodeId, Vec<Edge>> = FxHashMap::default();
    for &id in &kept {
        for (system, run) in runs[&id].iter().flatten() {
            let last = add_run(t, &mut nodes, &mut Moments::default(), system, run);
            presents.entry(id).or_default().push(edge(last, system.now, false));
        }
    }
    let numbers: FxHashMap<_, _> =
        kept.iter().copied().zip((nodes.len() as u32..).map(NodeId)).collect();
    for &id in &kept {
        let mut node = std::mem::take(&mut model.nodes[id.0 as usize]);
        for name in names_in(&mut node) {
            *name = numbers[name];
        }
        // They come last, so that each path keeps its meaning.
        node.edges.extend(presents.remove(&id).unwrap_or_default());
        nodes.push(node);
    }
    for name in names_in_table(&mut model) {
        *name = numbers[name];
    }
    let found =
        wanted.iter().map(|id| runs[id].as_ref().map(|_| numbers[id]).map_err(Clone::clone));
    (Model { nodes, table: model.table }, found.collect())
}
