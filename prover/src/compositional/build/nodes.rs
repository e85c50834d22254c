//! From a solved unfolding to nodes.

use abd_kernel::{Datum, Edge, KernelError, Link, Node, NodeId, Op, Rational, Term};

use super::assemble::exemplar;
use super::{BuildFailure, Builder, Refinement, stuck};
use crate::compositional::unfolding::{Fillers, IndividualId, Members, ROOT, State, Unfolding};
use crate::compositional::venn::{CellId, Venn};
use crate::ids::Id;
use crate::outcome::UnknownReason;

/// The most fillers of one cell that are linked to shared examples of a class.
const MOST_LINKS: i64 = 64;
/// Up to this many members, a cell is looked at member by member.
const FEW_MEMBERS: i64 = 4;

const NO_MEMBERS: UnknownReason =
    UnknownReason::Incomplete("which members a collection could have");

/// Bodies with the values that they must have.
type Targets = Vec<(Term, Datum)>;

impl Builder<'_> {
    pub(super) fn node_of(
        &mut self,
        unfolding: &Unfolding<'_>,
        id: IndividualId,
    ) -> Result<NodeId, Refinement> {
        let individual = &unfolding.individuals[id];
        let mut ways = individual.ways_round.iter();
        if let Some(&(_, symbol)) = ways.find(|it| !unfolding.solver.is_true(it.0)) {
            let ways: Vec<_> = individual.ways_round.iter().map(|it| it.0).collect();
            let failing = individual.guard.into_iter().chain([self.p.not(self.p.and(&ways))]);
            let failing = self.p.and(&failing.collect::<Vec<_>>());
            // The solver need not keep a truth value for a compound formula.
            if !unfolding.avoided.contains(&failing) {
                return Err(Refinement::Avoid(failing, UnknownReason::Opaque(symbol)));
            }
        }
        let found = match &individual.state {
            _ if let Some(symbol) = individual.opaque => Err(stuck(UnknownReason::Opaque(symbol))),
            State::Unfolded(fillers) => self.unfolded(unfolding, id, fillers).map(|node| {
                // The root adds the links that it has a path to, and the member of a cell may have none.
                match self.steps(unfolding.individuals[ROOT].term, individual.term) {
                    Some(_) => node,
                    None => self.with_links(unfolding, individual.term, node),
                }
            }),
            State::Choice(variants) => {
                let is_chosen = |&&variant: &&IndividualId| {
                    unfolding.individuals[variant]
                        .guard
                        .is_some_and(|guard| unfolding.solver.is_true(guard))
                };
                self.node_of(
                    unfolding,
                    *variants.iter().find(is_chosen).ok_or(KernelError::DoesNotFollow)?,
                )
            }
            _ => {
                let targets = self.targets(unfolding, id);
                if self.is_doubtful(&individual.classes, &targets) {
                    return Err(Refinement::Pin(id));
                }
                let is_hopeless = matches!(self.sample_of(&individual.classes), Some(Err(_)));
                self.like_sample(&individual.classes, &[], &targets).map_err(
                    |failure| match failure {
                        BuildFailure::Stuck(reason) if is_hopeless || targets.is_empty() => {
                            stuck(reason)
                        }
                        _ => Refinement::Pin(id),
                    },
                )
            }
        };
        match (found, individual.guard) {
            (Err(Refinement::Fail(BuildFailure::Stuck(reason))), Some(guard)) => {
                Err(Refinement::Avoid(guard, reason))
            }
            (found, _) => found,
        }
    }

    pub(super) fn targets(&self, unfolding: &Unfolding<'_>, id: IndividualId) -> Targets {
        let individual = &unfolding.individuals[id];
        let atoms = individual.atoms.iter().filter(|&&atom| self.is_target(unfolding, atom));
        atoms
            .filter_map(|&atom| {
                Some((self.p.close(atom, individual.term), unfolding.solver.value(atom)?))
            })
            .collect()
    }

    fn meets(&self, node: NodeId, targets: &Targets) -> bool {
        targets
            .iter()
            .all(|(body, value)| self.read(node, self.p.bound(), *body).as_ref() == Some(value))
    }

    fn bodies(&self, targets: &Targets) -> Vec<Term> {
        targets.iter().map(|(body, value)| self.has_value(*body, value)).collect()
    }

    /// Whether a search for just these values could fail far down, as they may fall in a gap.
    fn is_doubtful(&self, classes: &[Term], targets: &Targets) -> bool {
        let Some(Ok(sample)) = self.sample_of(classes) else { return false };
        self.context.summaries.get(classes[0]).is_some_and(|summary| summary.has_gaps)
            && !self.size(sample).is_zero()
            && !self.meets(sample, targets)
            && !self.found.contains_key(&(classes.to_vec(), self.bodies(targets)))
    }

    /// The sample of a class if it meets the targets, and otherwise a new instance.
    pub(in crate::compositional) fn like_sample(
        &mut self,
        classes: &[Term],
        others: &[Term],
        targets: &Targets,
    ) -> Result<NodeId, BuildFailure> {
        match self.sample_of(classes) {
            Some(Ok(sample)) if others.is_empty() && self.meets(sample, targets) => Ok(sample),
            Some(Err(reason)) => Err(BuildFailure::Stuck(reason)),
            _ => self.instance(&[classes, others].concat(), &self.bodies(targets)),
        }
    }

    fn unfolded(
        &mut self,
        unfolding: &Unfolding<'_>,
        id: IndividualId,
        fillers: &Fillers<'_>,
    ) -> Result<NodeId, Refinement> {
        let p = self.p;
        let individual = &unfolding.individuals[id];
        let venn = &fillers.venn;
        let held = self.context.closure(&individual.classes);
        let mut node = Node {
            types: held.iter().filter_map(|&class| p.as_named(class)).collect(),
            ..Node::default()
        };
        for &atom in &individual.atoms {
            match p.view(atom) {
                (Op::Symbol(symbol), _) => {
                    node.values.extend(unfolding.solver.value(atom).map(|value| (*symbol, value)))
                }
                (Op::In, [_, class]) if unfolding.solver.is_true(atom) && !held.contains(class) => {
                    // It is of a further type, whose axioms the unfolding does not hold.
                    let classes = self
                        .context
                        .index
                        .most_specific([&individual.classes[..], &[*class]].concat());
                    let found = self.like_sample(&classes, &[], &self.targets(unfolding, id));
                    return found.map_err(|_| {
                        Refinement::Avoid(atom, UnknownReason::Incomplete("a test of types"))
                    });
                }
                _ => {}
            }
        }
        let mut edges = Vec::new();
        for cell in CellId::all(&venn.cells) {
            let count = unfolding.solver.number(p.count(venn.cells[cell].term))?;
            if count.sign().is_gt() {
                edges.extend(
                    self.fill(unfolding, fillers, cell, count, &mut node.links)?
                        .map(|edge| (cell, edge)),
                );
            }
        }
        node.edges =
            in_dot_order(unfolding, venn, edges).into_iter().map(|(_, edge)| edge).collect();
        Ok(self.add(node))
    }

    /// The edge for a cell's members, unless they are links.
    fn fill(
        &mut self,
        unfolding: &Unfolding<'_>,
        fillers: &Fillers<'_>,
        cell: CellId,
        count: Rational,
        links: &mut Vec<Link>,
    ) -> Result<Option<Edge>, Refinement> {
        let p = self.p;
        let venn = &fillers.venn;
        let circles =
            venn.cells[cell].circles.iter().map(|&circle| p.view(venn.circles[circle].term));
        let filled: Vec<Term> =
            circles.filter(|(op, _)| **op == Op::Fillers).map(|(_, args)| args[1]).collect();
        let is_part = filled.iter().any(|&property| {
            p.typing(property).map_or(*p.op(property) == Op::Parts, |typing| typing.2)
        });
        let properties: Vec<_> =
            filled.iter().filter_map(|&property| p.as_named(property)).collect();
        if let (Some(count @ ..=MOST_LINKS), false) = (count.to_i64(), is_part)
            && let Some(class) =
                self.awaited_class(unfolding, fillers, cell).and_then(|class| p.as_named(class))
        {
            for copy in links.len()..links.len() + count as usize {
                links.extend(
                    properties
                        .iter()
                        .map(|&property| Link { property, target: exemplar(class, copy as u32) }),
                );
            }
            return Ok(None);
        }
        let node = match &fillers.members[cell] {
            Members::One { individual, .. } => self.node_of(unfolding, *individual)?,
            Members::Many { .. } => self.typical_member(unfolding, fillers, cell, &count)?,
        };
        Ok(Some(Edge { node, count, properties, is_part }))
    }

    /// The class of a cell's members, if any instance of it will do and it has no sample yet. That
    /// is so in a cycle of references, which only links can close.
    fn awaited_class(
        &self,
        unfolding: &Unfolding<'_>,
        fillers: &Fillers<'_>,
        cell: CellId,
    ) -> Option<Term> {
        let (classes, others) = self.cell_types(fillers, cell);
        let is_free = match &fillers.members[cell] {
            Members::One { individual, .. } => {
                !matches!(unfolding.individuals[*individual].state, State::Unfolded(_))
                    && self.targets(unfolding, *individual).is_empty()
            }
            Members::Many { sums, .. } => sums.is_empty(),
        };
        let [class] = classes[..] else { return None };
        (is_free
            && others.is_empty()
            && self.sample_of(&classes).is_none()
            && self.context.is_scheduled(class))
        .then_some(class)
    }

    /// A node for all the members of a cell, each with an equal share of its sums.
    fn typical_member(
        &mut self,
        unfolding: &Unfolding<'_>,
        fillers: &Fillers<'_>,
        cell: CellId,
        count: &Rational,
    ) -> Result<NodeId, Refinement> {
        let Members::Many { sums, foreign, extremes, .. } = &fillers.members[cell] else {
            return Err(stuck(NO_MEMBERS));
        };
        let p = self.p;
        let (classes, others) = self.cell_types(fillers, cell);
        let fixed: Vec<(Term, Term)> = foreign
            .iter()
            .filter_map(|&atom| Some((atom, self.literal(unfolding, atom)?)))
            .collect();
        let share = count.inverse().unwrap_or(Rational::ONE);
        let mut targets = Targets::new();
        for &sum in sums.iter().filter(|&&sum| self.is_target(unfolding, sum)) {
            targets.push((
                p.replace(p.args(sum)[1], &fixed),
                unfolding.solver.real(sum)?.times(&share.clone().into())?.into(),
            ));
        }
        let others: Vec<Term> = others.iter().map(|&class| p.replace(class, &fixed)).collect();
        let inhabited = p.inhabited(fillers.venn.cells[cell].term);
        let is_hopeless = matches!(self.sample_of(&classes), Some(Err(_)));
        self.like_sample(&classes, &others, &targets).map_err(|failure| match failure {
            BuildFailure::Stuck(reason) if is_hopeless || targets.is_empty() => {
                Refinement::Avoid(inhabited, reason)
            }
            _ if targets.is_empty() && fixed.is_empty() => Refinement::Avoid(inhabited, NO_MEMBERS),
            _ => Refinement::Split(dividers(unfolding, &fillers.venn, cell, count, extremes)),
        })
    }

    fn literal(&self, unfolding: &Unfolding<'_>, atom: Term) -> Option<Term> {
        Some(match unfolding.solver.value(atom)? {
            Datum::Truth(truth) => self.p.truth(truth),
            value => self.p.args(self.has_value(atom, &value)).get(1).copied()?,
        })
    }
}

/// Circles that set some of a cell's members apart: those at the extremes if there are many, and
/// otherwise the first two.
fn dividers(
    unfolding: &Unfolding<'_>,
    venn: &Venn<'_>,
    cell: CellId,
    count: &Rational,
    extremes: &[Term],
) -> Vec<Term> {
    let p = unfolding.p;
    let set = venn.cells[cell].term;
    let is_divided = venn
        .circles
        .iter()
        .any(|circle| unfolding.is_planned(circle.term) && p.mentions(set, circle.term));
    if *count > FEW_MEMBERS.into() && !extremes.is_empty() && !is_divided {
        return extremes
            .iter()
            .map(|&extreme| p.make(Op::And, &[set, p.make(Op::Such, &[extreme])]))
            .collect();
    }
    [1, 2].map(|index| p.make(Op::Slice, &[set, p.integer(index)])).into()
}

/// Puts each slice's member at its index among the members of its set.
fn in_dot_order(
    unfolding: &Unfolding<'_>,
    venn: &Venn<'_>,
    mut edges: Vec<(CellId, Edge)>,
) -> Vec<(CellId, Edge)> {
    let p = unfolding.p;
    let slices = venn
        .circles
        .iter()
        .filter(|circle| *p.op(circle.term) == Op::Slice && !unfolding.is_planned(circle.term));
    let mut slices: Vec<_> = slices
        .map(|slice| (p.args(slice.term)[0], p.as_number(p.args(slice.term)[1]), &slice.cells))
        .collect();
    slices.sort();
    for of_set in slices.chunk_by(|a, b| a.0 == b.0) {
        let is_inside =
            |cell: CellId| venn.holds(of_set[0].0, &venn.cells[cell].circles) == Some(true);
        let mut ordered = Vec::new();
        let mut placed = Rational::ZERO;
        let (fixed, mut free): (Vec<_>, Vec<_>) = edges
            .into_iter()
            .partition(|edge| of_set.iter().any(|slice| slice.2.contains(&edge.0)));
        for &(_, index, cells) in of_set {
            let Some((member, index)) =
                fixed.iter().find(|edge| cells.contains(&edge.0)).zip(index)
            else {
                continue;
            };
            placed = &placed + &Rational::ONE;
            while let Some(at) =
                free.iter().position(|edge| is_inside(edge.0)).filter(|_| placed < *index)
            {
                let (cell, edge) = &mut free[at];
                let count = (index - &placed).min(edge.count.clone());
                placed = &placed + &count;
                edge.count = &edge.count - &count;
                ordered.push((*cell, Edge { count, ..edge.clone() }));
                free.retain(|edge| !edge.1.count.is_zero());
            }
            ordered.push(member.clone());
        }
        ordered.append(&mut free);
        edges = ordered;
    }
    edges
}
