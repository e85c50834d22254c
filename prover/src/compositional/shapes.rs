//! Witnesses for the structural properties.

use abd_kernel::{Environment, Evidence, KernelError, Op, Proof, Symbol, Term};
use abd_logic::{CaseSplit, DerivedRules, is_class};
use petgraph::algo::{astar, toposort};
use petgraph::graph::DiGraph;
use rustc_hash::FxHashSet;

use super::build::Builder;
use super::summary::root_plan;
use super::unfolding::{ROOT, State, Unfolding, variable};
use super::{Context, Reply};
use crate::outcome::UnknownReason;

/// How many ways for two instances to differ are tried, and how far down they are sought.
const MOST_FEATURES: usize = 12;
const DEEPEST: usize = 20;

/// What can be said of a diagram before there is any instance.
pub(super) enum DiagramOrder {
    Cycle(Vec<u32>),
    /// A rank for each vertex, and two definitions that are not known to be disjoint.
    Ranks(Vec<u32>, Option<[Symbol; 2]>),
}

impl DiagramOrder {
    pub(super) fn reply(&self, p: &Proof<'_>, builder: &mut Builder<'_>) -> Reply {
        match self {
            Self::Cycle(cycle) => Reply::Evidence(Evidence::Cycle(cycle.clone())),
            Self::Ranks(ranks, undivided) => {
                let types = undivided.map(|types| types.map(|class| p.named(class)));
                Reply::Ranks(ranks.clone(), types.and_then(|it| builder.instance(&it, &[]).ok()))
            }
        }
    }
}

pub(super) fn diagram(
    environment: &Environment<'_>,
    root: Term,
) -> Result<DiagramOrder, KernelError> {
    let root = environment.theory().terms().as_named(root).ok_or(KernelError::Missing("type"))?;
    let diagram = environment.diagram(root)?;
    let vertices = 0..diagram.vertex_count() as u32;
    let mut graph = DiGraph::<(), ()>::from_edges(
        vertices.flat_map(|from| diagram.successors(from).iter().map(move |&to| (from, to))),
    );
    if graph.node_count() == 0 {
        graph.add_node(());
    }
    let order = match toposort(&graph, None) {
        Ok(order) => order,
        Err(cycle) => {
            let start = cycle.node_id();
            let way_back = graph
                .neighbors(start)
                .find_map(|next| astar(&graph, next, |node| node == start, |_| 1, |_| 0));
            let (_, path) = way_back.ok_or(KernelError::DoesNotFollow)?;
            return Ok(DiagramOrder::Cycle(
                path.into_iter().map(|node| node.index() as u32).collect(),
            ));
        }
    };
    let mut ranks = vec![0; order.len()];
    for whole in order.into_iter().rev() {
        ranks[whole.index()] =
            graph.neighbors(whole).map(|part| ranks[part.index()] + 1).max().unwrap_or(0);
    }
    Ok(DiagramOrder::Ranks(ranks, diagram.undivided()))
}

/// The theorems that fix a subject's parts tree, or two instances whose trees differ.
pub(super) fn template(
    p: &Proof<'_>,
    context: Context<'_>,
    builder: &mut Builder<'_>,
    subject: Term,
) -> Result<Reply, KernelError> {
    let unknown = Reply::Unknown(UnknownReason::Incomplete("whether the parts tree is fixed"));
    let Some(summary) = context.summaries.get(subject).filter(|summary| !summary.is_empty) else {
        return Ok(unknown);
    };
    if summary.shape.is_some() {
        let mut pending = vec![subject];
        let mut seen = FxHashSet::default();
        let mut theorems = Vec::new();
        while let Some(class) = pending.pop() {
            let (theorem, parts) = context
                .summaries
                .get(class)
                .and_then(|it| it.shape.as_ref())
                .ok_or(KernelError::DoesNotFollow)?;
            theorems.push(*theorem);
            pending.extend(parts.iter().filter(|&&part| seen.insert(part)));
        }
        // A class was summarised after its parts, so this puts them first.
        theorems.sort_unstable();
        return Ok(Reply::Evidence(Evidence::Shapes(theorems)));
    }
    let Some(Ok(sample)) = summary.sample else { return Ok(unknown) };
    if summary.value(&Op::Size).is_none_or(|size| !size.is_exact()) {
        let size = p.make(Op::Size, &[p.bound()]);
        let other_size = p.not(p.equal(size, p.number_like(builder.size(sample).clone(), size)));
        if let Ok(other) = builder.instance(&[subject], &[other_size]) {
            return Ok(Reply::Difference(sample, other));
        }
    }
    for feature in features(p, context, subject, 0)? {
        if let Ok(with) = builder.instance(&[subject], &[feature])
            && let Ok(without) = builder.instance(&[subject], &[p.not(feature)])
        {
            return Ok(Reply::Difference(with, without));
        }
    }
    Ok(unknown)
}

/// Bodies that may hold of some instances of a class and not of others with another parts tree.
fn features(
    p: &Proof<'_>,
    context: Context<'_>,
    class: Term,
    depth: usize,
) -> Result<Vec<Term>, KernelError> {
    if let Some(CaseSplit { union, .. }) = context.index.open_case_split(p, &[class]) {
        return Ok(p
            .args(union)
            .iter()
            .map(|&variant| p.is(p.bound(), variant))
            .take(MOST_FEATURES)
            .collect());
    }
    let x = variable(p, 0);
    let plan = root_plan();
    let mut unfolding = Unfolding::new(p, context, &plan, x, vec![p.assume(p.is(x, class))?])?;
    unfolding.watch_size();
    unfolding.settle()?;
    let State::Unfolded(fillers) = &unfolding.individuals[ROOT].state else {
        return Ok(Vec::new());
    };
    let cells = fillers.venn.cells_of(p.parts_of(x)).unwrap_or_default();
    let parts: Vec<_> = cells
        .into_iter()
        .map(|cell| (fillers.venn.cells[cell].term, fillers.venn.types_of(cell)))
        .collect();
    let mut found = Vec::new();
    for (set, types) in parts {
        let bounds = unfolding.solver.bounds(p.count(set))?;
        if bounds.exact.is_none() {
            let least =
                bounds.facts.first().map_or(Ok([p.integer(0); 2]), |&fact| p.sides(fact))?[0];
            found.push(p.close(p.at_most(p.count(set), least), x));
        }
        let is_open = |&class: &Term| {
            context
                .summaries
                .get(class)
                .is_some_and(|summary| summary.shape.is_none() && !summary.is_recursive)
        };
        let classes = types.into_iter().map(|typed| typed.0).filter(|&it| is_class(p, it));
        let classes = context.index.most_specific(classes.collect());
        if let Some(&part) = classes.iter().find(|class| {
            is_open(class) && depth < DEEPEST && bounds.exact.as_ref().is_none_or(|n| !n.is_zero())
        }) {
            let within = features(p, context, part, depth + 1)?.into_iter();
            found.extend(within.map(|feature| p.close(p.make(Op::Exists, &[set, feature]), x)));
        }
        if found.len() >= MOST_FEATURES {
            break;
        }
    }
    found.truncate(MOST_FEATURES);
    Ok(found)
}
