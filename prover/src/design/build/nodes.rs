//! From a solved scene to nodes.

use abd_kernel::{Datum, Edge, KernelError, Link, Node, NodeId, Op, Rational, Term};

use super::assemble::exemplar;
use super::{Builder, Trouble, Unbuilt, stuck};
use crate::UnknownReason;
use crate::design::scene::{Fillers, Members, ROOT, Scene, SiteId, State};
use crate::design::venn::{CellId, Venn};

/// The most fillers of one cell that are linked to shared examples of a class.
const MOST_LINKS: i64 = 64;
/// Up to this many members, a cell is looked at member by member.
const FEW_MEMBERS: i64 = 4;

const NO_MEMBERS: UnknownReason =
    UnknownReason::Incomplete("which members a collection could have");

/// Bodies with the values that they must have.
type Targets = Vec<(Term, Datum)>;

impl Builder<'_> {
    pub(super) fn node_of(&mut self, scene: &Scene<'_>, id: SiteId) -> Result<NodeId, Trouble> {
        let site = &scene.sites[id];
        let found = match &site.state {
            _ if let Some(symbol) = site.opaque => Err(stuck(UnknownReason::Opaque(symbol))),
            State::Unfolded(fillers) => self.unfolded(scene, id, fillers).map(|node| {
                // The root adds the links that it has a path to, and the member of a cell may have none.
                match self.steps(scene.sites[ROOT].term, site.term) {
                    Some(_) => node,
                    None => self.with_links(scene, site.term, node),
                }
            }),
            State::Choice(variants) => {
                let is_chosen = |&&variant: &&SiteId| {
                    scene.sites[variant].guard.is_some_and(|guard| scene.solver.is_true(guard))
                };
                self.node_of(
                    scene,
                    *variants.iter().find(is_chosen).ok_or(KernelError::DoesNotFollow)?,
                )
            }
            _ => {
                let targets = self.targets(scene, id);
                let is_hopeless = matches!(self.sample_of(&site.classes), Some(Err(_)));
                self.like_sample(&site.classes, &[], &targets).map_err(|unbuilt| match unbuilt {
                    Unbuilt::Stuck(obstacle) if is_hopeless || targets.is_empty() => {
                        stuck(obstacle)
                    }
                    _ => Trouble::Unfold(site.term),
                })
            }
        };
        match (found, site.guard) {
            (Err(Trouble::Fail(Unbuilt::Stuck(obstacle))), Some(guard)) => {
                Err(Trouble::Avoid(guard, obstacle))
            }
            (found, _) => found,
        }
    }

    fn targets(&self, scene: &Scene<'_>, id: SiteId) -> Targets {
        let site = &scene.sites[id];
        let leaves = site.leaves.iter().filter(|&&leaf| self.is_target(scene, leaf));
        leaves
            .filter_map(|&leaf| Some((self.p.close(leaf, site.term), scene.solver.value(leaf)?)))
            .collect()
    }

    /// The sample of a class if it meets the targets, and otherwise a new instance.
    fn like_sample(
        &mut self,
        classes: &[Term],
        others: &[Term],
        targets: &Targets,
    ) -> Result<NodeId, Unbuilt> {
        let meets = |node| {
            targets
                .iter()
                .all(|(body, value)| self.read(node, self.p.bound(), *body).as_ref() == Some(value))
        };
        match self.sample_of(classes) {
            Some(Ok(sample)) if others.is_empty() && meets(sample) => Ok(sample),
            Some(Err(obstacle)) => Err(Unbuilt::Stuck(obstacle)),
            _ => {
                let bodies: Vec<Term> =
                    targets.iter().map(|(body, value)| self.is_worth(*body, value)).collect();
                self.instance(&[classes, others].concat(), &bodies)
            }
        }
    }

    fn unfolded(
        &mut self,
        scene: &Scene<'_>,
        id: SiteId,
        fillers: &Fillers<'_>,
    ) -> Result<NodeId, Trouble> {
        let (p, site, venn) = (self.p, &scene.sites[id], &fillers.venn);
        let held = self.known.index.closure(&site.classes);
        let mut node = Node {
            types: held.iter().filter_map(|&class| p.as_named(class)).collect(),
            ..Node::default()
        };
        for &leaf in &site.leaves {
            match p.view(leaf) {
                (Op::Symbol(symbol), _) => {
                    node.values.extend(scene.solver.value(leaf).map(|value| (*symbol, value)))
                }
                (Op::In, [_, class]) if scene.solver.is_true(leaf) && !held.contains(class) => {
                    // It is of a further type, whose axioms the scene does not hold.
                    let classes =
                        self.known.index.most_specific([&site.classes[..], &[*class]].concat());
                    let found = self.like_sample(&classes, &[], &self.targets(scene, id));
                    return found.map_err(|_| {
                        Trouble::Avoid(leaf, UnknownReason::Incomplete("a test of types"))
                    });
                }
                _ => {}
            }
        }
        let mut edges = Vec::new();
        for cell in 0..venn.cells.len() {
            let count = scene.solver.number(p.count(venn.cells[cell].term))?;
            if count.sign().is_gt() {
                edges.extend(
                    self.fill(scene, fillers, cell, count, &mut node.links)?
                        .map(|edge| (cell, edge)),
                );
            }
        }
        node.edges = in_dot_order(scene, venn, edges).into_iter().map(|(_, edge)| edge).collect();
        Ok(self.add(node))
    }

    /// The edge for a cell's members, unless they are links.
    fn fill(
        &mut self,
        scene: &Scene<'_>,
        fillers: &Fillers<'_>,
        cell: CellId,
        count: Rational,
        links: &mut Vec<Link>,
    ) -> Result<Option<Edge>, Trouble> {
        let (p, venn) = (self.p, &fillers.venn);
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
                self.awaited_class(scene, fillers, cell).and_then(|class| p.as_named(class))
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
            Members::One { site, .. } => self.node_of(scene, *site)?,
            Members::Many { .. } => self.typical_member(scene, fillers, cell, &count)?,
        };
        Ok(Some(Edge { node, count, properties, is_part }))
    }

    /// The class of a cell's members, if any instance of it will do and it has no sample yet. That
    /// is so in a cycle of references, which only links can close.
    fn awaited_class(
        &self,
        scene: &Scene<'_>,
        fillers: &Fillers<'_>,
        cell: CellId,
    ) -> Option<Term> {
        let (classes, others) = self.cell_types(fillers, cell);
        let is_free = match &fillers.members[cell] {
            Members::One { site, .. } => {
                !matches!(scene.sites[*site].state, State::Unfolded(_))
                    && self.targets(scene, *site).is_empty()
            }
            Members::Many { sums, .. } => sums.is_empty(),
        };
        let [class] = classes[..] else { return None };
        (is_free
            && others.is_empty()
            && self.sample_of(&classes).is_none()
            && self.known.is_scheduled(class))
        .then_some(class)
    }

    /// A node for all the members of a cell, each with an equal share of its sums.
    fn typical_member(
        &mut self,
        scene: &Scene<'_>,
        fillers: &Fillers<'_>,
        cell: CellId,
        count: &Rational,
    ) -> Result<NodeId, Trouble> {
        let Members::Many { sums, foreign, extremes, .. } = &fillers.members[cell] else {
            return Err(stuck(NO_MEMBERS));
        };
        let (p, (classes, others)) = (self.p, self.cell_types(fillers, cell));
        let fixed: Vec<(Term, Term)> =
            foreign.iter().filter_map(|&leaf| Some((leaf, self.literal(scene, leaf)?))).collect();
        let share = count.inverse().unwrap_or(Rational::ONE);
        let mut targets = Targets::new();
        for &sum in sums.iter().filter(|&&sum| self.is_target(scene, sum)) {
            targets.push((
                p.replace(p.args(sum)[1], &fixed),
                Datum::Number(&scene.solver.number(sum)? * &share),
            ));
        }
        let others: Vec<Term> = others.iter().map(|&class| p.replace(class, &fixed)).collect();
        let (inhabited, is_hopeless) = (
            p.inhabited(fillers.venn.cells[cell].term),
            matches!(self.sample_of(&classes), Some(Err(_))),
        );
        self.like_sample(&classes, &others, &targets).map_err(|unbuilt| match unbuilt {
            Unbuilt::Stuck(obstacle) if is_hopeless || targets.is_empty() => {
                Trouble::Avoid(inhabited, obstacle)
            }
            _ if targets.is_empty() && fixed.is_empty() => Trouble::Avoid(inhabited, NO_MEMBERS),
            _ => Trouble::Split(dividers(scene, &fillers.venn, cell, count, extremes)),
        })
    }

    fn literal(&self, scene: &Scene<'_>, leaf: Term) -> Option<Term> {
        Some(match scene.solver.value(leaf)? {
            Datum::Truth(truth) => self.p.truth(truth),
            value => self.p.args(self.is_worth(leaf, &value)).get(1).copied()?,
        })
    }
}

/// Circles that set some of a cell's members apart: those at the extremes if there are many, and
/// otherwise the first two.
fn dividers(
    scene: &Scene<'_>,
    venn: &Venn<'_>,
    cell: CellId,
    count: &Rational,
    extremes: &[Term],
) -> Vec<Term> {
    let (p, set) = (scene.p, venn.cells[cell].term);
    let is_divided = venn
        .circles
        .iter()
        .any(|circle| scene.is_planned(circle.term) && p.mentions(set, circle.term));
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
    scene: &Scene<'_>,
    venn: &Venn<'_>,
    mut edges: Vec<(CellId, Edge)>,
) -> Vec<(CellId, Edge)> {
    let p = scene.p;
    let slices = venn
        .circles
        .iter()
        .filter(|circle| *p.op(circle.term) == Op::Slice && !scene.is_planned(circle.term));
    let mut slices: Vec<_> = slices
        .map(|slice| (p.args(slice.term)[0], p.as_number(p.args(slice.term)[1]), &slice.cells))
        .collect();
    slices.sort();
    for of_set in slices.chunk_by(|a, b| a.0 == b.0) {
        let is_inside =
            |cell: CellId| venn.holds(of_set[0].0, &venn.cells[cell].circles) == Some(true);
        let (mut ordered, mut placed) = (Vec::new(), Rational::ZERO);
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
                (placed, edge.count) = (&placed + &count, &edge.count - &count);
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
