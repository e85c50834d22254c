//! Witnesses for the structural properties.

use abd_kernel::{
    Environment, Evidence, KernelError, Op, Proof, Query, Symbol, SymbolKind, Term, Terms,
};
use abd_logic::{AxiomIndex, CaseSplit, DerivedRules, is_class};
use petgraph::algo::{astar, toposort};
use petgraph::graph::DiGraph;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::build::Builder;
use super::shortcuts::Shortcuts;
use super::summary::root_plan;
use super::unfolding::{ROOT, State, Unfolding, variable};
use super::{Context, Input, Reply};
use crate::ids::QuestionId;
use crate::outcome::UnknownReason;

/// How many ways for two instances to differ are tried, and how far down they are sought.
const MOST_FEATURES: usize = 12;
const DEEPEST: usize = 20;

/// With this many roots, of this many blocks each, no root's answer lists its blocks.
const MANY_ROOTS: usize = 16;
const MANY_BLOCKS: usize = 64;

/// The diagram under each type that has one asked of it.
pub(super) struct Diagrams {
    pub of_roots: FxHashMap<Term, DiagramOrder>,
    has_many_roots: bool,
}

/// What can be said of a diagram before there is any instance.
pub(super) enum DiagramOrder {
    /// The kernel has read it off the diagram of all the roots.
    Joint,
    Cycle(Vec<u32>),
    /// A rank for each vertex, and two definitions that are not known to be disjoint.
    Ranks(Vec<u32>, Option<[Symbol; 2]>),
}

impl DiagramOrder {
    pub(super) fn reply(&self, p: &Proof<'_>, builder: &mut Builder<'_>) -> Reply {
        match self {
            Self::Joint => Reply::Evidence(Evidence::JOINT_DIAGRAM),
            Self::Cycle(cycle) => Reply::Evidence(Evidence::Cycle(cycle.clone())),
            Self::Ranks(ranks, undivided) => {
                let types = undivided.map(|types| types.map(|class| p.named(class)));
                Reply::Ranks(ranks.clone(), types.and_then(|it| builder.instance(&it, &[]).ok()))
            }
        }
    }
}

pub(super) fn draw(
    environment: &Environment<'_>,
    asked: &[QuestionId],
    input: Input<'_>,
    shortcuts: &Shortcuts,
) -> Diagrams {
    let theory = environment.theory();
    let roots = asked.iter().filter_map(|&question| match *question.query(theory) {
        Query::Diagram { subject } => Some((question, subject)),
        _ => None,
    });
    let roots: Vec<_> = roots.collect();
    let mut large = FxHashSet::default();
    if input.options.shares_work && roots.len() >= MANY_ROOTS {
        large = large_roots(&theory.terms(), input.index, shortcuts, roots.iter().map(|it| it.1));
    }
    let has_many_roots = large.len() >= MANY_ROOTS;
    let of_roots = roots.par_iter().filter_map(|&(question, root)| {
        let is_joint = has_many_roots
            && large.contains(&root)
            && environment.judge(question.0, &Evidence::JOINT_DIAGRAM).is_ok();
        Some((root, if is_joint { DiagramOrder::Joint } else { diagram(environment, root).ok()? }))
    });
    Diagrams { of_roots: of_roots.collect(), has_many_roots }
}

/// The roots that lead to many types, by their supertypes, their variants and their parts.
fn large_roots(
    t: &Terms<'_>,
    index: &AxiomIndex,
    shortcuts: &Shortcuts,
    roots: impl Iterator<Item = Term>,
) -> FxHashSet<Term> {
    let mut ranges: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
    for declaration in t.declarations() {
        if let SymbolKind::Property { domain, range, is_part: true } = declaration.kind {
            ranges.entry(domain).or_default().push(range);
        }
    }
    let is_large = |&root: &Term| {
        let mut found = Vec::new();
        let mut pending = vec![root];
        while let Some(held) = pending.pop() {
            if found.contains(&held) {
                continue;
            }
            for class in shortcuts.closure(index, &[held]) {
                if found.contains(&class) {
                    continue;
                }
                found.push(class);
                if found.len() >= MANY_BLOCKS {
                    return true;
                }
                let splits = index.about(class).case_splits.iter();
                pending.extend(splits.flat_map(|it| t.args(it.union)));
                pending.extend(ranges.get(&class).into_iter().flatten());
                pending.extend(index.restrictions(t, class).map(|it| it.class));
            }
        }
        false
    };
    roots.filter(is_large).collect()
}

/// The ranks or the cycle of the diagram under one root.
pub fn diagram_evidence(environment: &Environment<'_>, root: Term) -> Evidence {
    match diagram(environment, root) {
        Ok(DiagramOrder::Cycle(cycle)) => Evidence::Cycle(cycle),
        Ok(DiagramOrder::Ranks(ranks, _)) => Evidence::Ranks(ranks, None),
        Ok(DiagramOrder::Joint) | Err(_) => Evidence::None,
    }
}

fn diagram(environment: &Environment<'_>, root: Term) -> Result<DiagramOrder, KernelError> {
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
    diagrams: &Diagrams,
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
            if diagrams.has_many_roots && theorems.len() + parts.len() >= MANY_BLOCKS {
                return Ok(Reply::Evidence(Evidence::ALL_SHAPES));
            }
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
    if let Some(CaseSplit { union, .. }) = context.open_case_split(p, &[class]) {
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
