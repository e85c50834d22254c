//! The order in which classes are summarised: each after the classes of its members.
//!
//! The order only guides the search. A class that is needed and is not summarised yet is taken as
//! unconstrained, or unfolded on the spot.
//!
//! ```text
//! a Car holds Wheels and a Frame, and a Frame holds Frames  =>  [Wheel], [Frame, recursive]; then [Car]
//! ```

use std::collections::BTreeMap;

use abd_kernel::{Op, Term, Terms, Theory};
use abd_logic::{AxiomIndex, CaseSplit, Restriction, TermMap, is_class};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rayon::prelude::*;

use super::shortcuts::Shortcuts;

/// Classes that are summarised together.
#[derive(Debug)]
pub(super) struct Group {
    pub classes: Vec<Term>,
    /// They hold each other as parts.
    pub is_recursive: bool,
    /// Another group needs them.
    pub is_needed: bool,
}

/// Waves of groups. A group needs only groups of earlier waves.
pub(super) fn waves(
    theory: &Theory,
    index: &AxiomIndex,
    shortcuts: &Shortcuts,
    roots: &[Term],
) -> Vec<Vec<Group>> {
    let mut graph = DiGraph::<Term, bool>::new();
    let mut nodes = TermMap::default();
    let mut node_of =
        |graph: &mut DiGraph<_, _>, class| *nodes.or_insert_with(class, || graph.add_node(class));
    for &root in roots.iter().chain(&index.thing) {
        node_of(&mut graph, root);
    }
    let mut done = 0;
    while done < graph.node_count() {
        let frontier: Vec<Term> = graph.node_weights().skip(done).copied().collect();
        let find = |&class: &Term| needs(theory, index, shortcuts, class);
        let found: Vec<_> = match frontier.len() {
            0..16 => frontier.iter().map(find).collect(),
            _ => frontier.par_iter().map(find).collect(),
        };
        for needed in found {
            for (class, is_part) in needed {
                let target = node_of(&mut graph, class);
                graph.add_edge(NodeIndex::new(done), target, is_part);
            }
            done += 1;
        }
    }

    let mut is_needed = vec![false; graph.node_count()];
    for edge in graph.raw_edges().iter() {
        is_needed[edge.target().index()] = true;
    }

    // References may form cycles, which no order can respect and no induction can use.
    let mut component = vec![0; graph.node_count()];
    for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        for node in members.iter() {
            component[node.index()] = number;
        }
    }
    let is_kept = |edge, &is_part: &bool| {
        let (from, to) = graph.edge_endpoints(edge)?;
        (is_part || component[from.index()] != component[to.index()]).then_some(is_part)
    };
    let graph = graph.filter_map(|_, &class| Some(class), is_kept);

    let mut waves: Vec<Vec<Group>> = Vec::new();
    let mut wave_of = vec![None; graph.node_count()];
    for mut members in kosaraju_scc(&graph) {
        members.sort_unstable();
        let needed = || {
            members.iter().flat_map(|&node| graph.neighbors(node)).map(|node| wave_of[node.index()])
        };
        let wave = needed().flatten().max().map_or(0, |latest: usize| latest + 1);
        let is_recursive = needed().any(|wave| wave.is_none());
        for node in members.iter() {
            wave_of[node.index()] = Some(wave);
        }
        waves.resize_with(waves.len().max(wave + 1), Vec::new);
        waves[wave].push(Group {
            classes: members.iter().map(|&node| graph[node]).collect(),
            is_recursive,
            is_needed: members.iter().any(|node| is_needed[node.index()]),
        });
    }
    waves
}

/// The classes whose summaries that of `class` would use, and whether each is of a part.
fn needs(
    theory: &Theory,
    index: &AxiomIndex,
    shortcuts: &Shortcuts,
    class: Term,
) -> Vec<(Term, bool)> {
    let t = &theory.terms();
    if let Some(CaseSplit { union, .. }) = shortcuts.open_case_split(t, index, &[class]) {
        return t
            .args(union)
            .iter()
            .flat_map(|&variant| index.most_specific(vec![class, variant]))
            .filter(|&variant| variant != class)
            .map(|variant| (variant, true))
            .collect();
    }
    let mut typed: BTreeMap<Term, Vec<Term>> = BTreeMap::new();
    for held in shortcuts.closure(index, &[class]) {
        for description in &index.about(held).descriptions {
            member_types(t, description.said, &mut typed);
        }
    }
    let mut needed = Vec::from_iter(index.thing.map(|thing| (thing, true)));
    for (property, mut types) in typed {
        let (range, is_part) =
            t.typing(property).map_or((Term::INVALID, true), |typing| (typing.1, typing.2));
        types.extend(t.operands(&Op::And, &range));
        types.retain(|&one| is_class(t, one) && *t.op(one) != Op::Thing);
        needed.extend(index.most_specific(types).into_iter().map(|member| (member, is_part)));
    }
    needed
}

/// Notes each property that a restriction or a formula speaks of, with the types it gives fillers.
fn member_types(t: &Terms<'_>, said: Term, typed: &mut BTreeMap<Term, Vec<Term>>) {
    let (property, class) = match t.view(said) {
        (Op::And, conjuncts) => {
            for &one in conjuncts {
                member_types(t, one, typed);
            }
            return;
        }
        _ if let Some(it) = Restriction::of(t, said) => (it.property, it.class),
        (Op::Subtype, &[set, class]) => match t.view(t.operands(&Op::And, &set)[0]) {
            (Op::Fillers, &[_, property]) => (property, class),
            _ => return,
        },
        _ => return,
    };
    typed.entry(property).or_default().extend(t.operands(&Op::And, &class));
}
