//! What would make a solution easy to build and plain to read, most important first.

use abd_kernel::{Datum, NodeId, Op, Rational, Sort, Term};

use super::Builder;
use crate::UnknownReason;
use crate::design::index::is_class;
use crate::design::scene::{Fillers, Members, Scene, Site, State};
use crate::design::venn::CellId;

#[derive(Default)]
struct Wishes {
    /// Against what may not be buildable at all.
    safe: Vec<Term>,
    /// For parts that are like their samples.
    alike: Vec<Term>,
    /// For the fewest parts, and last against cells that a closer look made to be used.
    few: Vec<Term>,
    planned: Vec<Term>,
}

impl Builder<'_> {
    pub(super) fn wishes(&self, scene: &Scene<'_>) -> Vec<Term> {
        let mut wishes = Wishes { safe: scene.defined.clone(), ..Wishes::default() };
        for &leaf in &scene.foreign {
            wishes.safe.extend(
                self.p
                    .as_named(leaf)
                    .and_then(|symbol| Some(self.is_worth(leaf, self.constant(symbol)?))),
            );
        }
        for site in &scene.sites {
            match &site.state {
                State::Unfolded(fillers) => {
                    (0..fillers.members.len())
                        .for_each(|cell| self.wish_for_cell(scene, fillers, cell, &mut wishes));
                    let tests = site.leaves.iter().filter(|&&leaf| *self.p.op(leaf) == Op::In);
                    let held = self.known.index.closure(if tests.clone().next().is_some() {
                        &site.classes
                    } else {
                        &[]
                    });
                    wishes.few.extend(
                        tests
                            .filter(|&&test| !held.contains(&self.p.args(test)[1]))
                            .map(|&test| self.p.not(test)),
                    );
                }
                State::Summarised => self.wish_for_site(scene, site, &mut wishes),
                _ => {}
            }
            if site.opaque.is_some() {
                wishes.safe.extend(site.guard.map(|guard| self.p.not(guard)));
            }
        }
        [wishes.safe, wishes.alike, wishes.few, wishes.planned].concat()
    }

    /// The sample of a class, if it has been tried.
    pub(super) fn sample_of(&self, classes: &[Term]) -> Option<Result<NodeId, UnknownReason>> {
        let [class] = classes else { return None };
        self.known.sample(*class)
    }

    /// Whether a leaf is a value of `owner` that its class fixes.
    fn is_exact(&self, classes: &[Term], owner: Term, leaf: Term) -> bool {
        let value = classes
            .first()
            .and_then(|&class| self.known.summaries.get(class)?.value(self.p.op(leaf)));
        self.p.args(leaf) == [owner] && value.is_some_and(|value| value.is_exact())
    }

    fn wish_for_site(&self, scene: &Scene<'_>, site: &Site<'_>, wishes: &mut Wishes) {
        let Some(Ok(sample)) = self.sample_of(&site.classes) else {
            return wishes.safe.extend(site.guard.map(|guard| self.p.not(guard)));
        };
        for &leaf in site.leaves.iter().filter(|&&leaf| self.is_target(scene, leaf)) {
            if !self.is_exact(&site.classes, site.term, leaf) {
                wishes.alike.extend(
                    self.read(sample, site.term, leaf).map(|value| self.is_worth(leaf, &value)),
                );
            }
        }
    }

    fn wish_for_cell(
        &self,
        scene: &Scene<'_>,
        fillers: &Fillers<'_>,
        cell: CellId,
        wishes: &mut Wishes,
    ) {
        let (p, venn) = (self.p, &fillers.venn);
        let (set, count) = (venn.cells[cell].term, p.count(venn.cells[cell].term));
        let (least, most) = fillers.multiplicity(set);
        if most != Some(&least) {
            let is_planned = venn.cells[cell]
                .circles
                .iter()
                .any(|&circle| scene.is_planned(venn.circles[circle].term));
            let list = if is_planned { &mut wishes.planned } else { &mut wishes.few };
            list.push(p.at_most(count, p.number_like(least, count)));
        }
        let Members::Many { sums, .. } = &fillers.members[cell] else { return };
        let (classes, others) = self.cell_types(fillers, cell);
        match self.sample_of(&classes) {
            Some(Ok(sample)) if others.is_empty() => {
                for &sum in sums.iter().filter(|&&sum| self.is_target(scene, sum)) {
                    let body = p.args(sum)[1];
                    if !self.is_exact(&classes, p.bound(), body)
                        && let Some(Datum::Number(each)) = self.read(sample, p.bound(), body)
                    {
                        wishes.alike.push(
                            p.equal(sum, p.make(Op::Multiply, &[p.number_like(each, sum), count])),
                        );
                    }
                }
            }
            Some(Err(_)) => wishes.safe.push(p.at_most(count, p.integer(0))),
            _ => {}
        }
    }

    /// The most specific classes of a cell's members, and their other types.
    pub(super) fn cell_types(&self, fillers: &Fillers<'_>, cell: CellId) -> (Vec<Term>, Vec<Term>) {
        let types = fillers.venn.types_of(cell).into_iter().map(|typed| typed.0);
        let (classes, others): (Vec<Term>, _) = types.partition(|&class| is_class(self.p, class));
        let mut classes = self.known.index.most_specific(classes);
        classes.extend(self.known.index.thing.filter(|_| classes.is_empty()));
        (classes, others)
    }

    /// Whether an instance must meet the solver's value for a leaf. A size follows from its parts.
    pub(super) fn is_target(&self, scene: &Scene<'_>, leaf: Term) -> bool {
        let body = if *self.p.op(leaf) == Op::Sum { self.p.args(leaf)[1] } else { leaf };
        *self.p.op(body) != Op::Size || scene.size_matters
    }

    /// The formula that a term has this value.
    pub(super) fn is_worth(&self, term: Term, value: &Datum) -> Term {
        let p = self.p;
        match value {
            Datum::Truth(true) => term,
            Datum::Truth(false) => p.not(term),
            Datum::Number(number) => p.equal(term, p.number_like(number.clone(), term)),
            Datum::Text(text) => p.equal(term, p.make(Op::Text(text.clone()), &[])),
            Datum::Node(_) => p.truth(true),
        }
    }

    /// The value of a plain leaf about `root`, at a node.
    pub(super) fn read(&self, node: NodeId, root: Term, leaf: Term) -> Option<Datum> {
        let p = self.p;
        let at = |individual| {
            self.follow(node, &self.steps(root, individual)?)
                .map(|path| path.last().map_or(node, |step| step.1))
        };
        Some(match p.view(leaf) {
            (Op::Size, &[whole]) => Datum::Number(self.size(at(whole)?).clone()),
            (Op::In, &[member, class]) => {
                Datum::Truth(self.node(at(member)?).types.contains(&p.as_named(class)?))
            }
            (Op::Symbol(symbol), &[owner]) => {
                let stated = self.node(at(owner)?).values.iter().find(|value| value.0 == *symbol);
                match (stated, p.sort(leaf)) {
                    (Some(stated), _) => stated.1.clone(),
                    (None, Sort::Formula) => Datum::Truth(false),
                    (None, Sort::Text) => Datum::Text("".into()),
                    (None, _) => Datum::Number(Rational::ZERO),
                }
            }
            (Op::Sum, &[set, body]) if let (Op::Fillers, &[owner, property]) = p.view(set) => {
                let (owner, property) = (self.node(at(owner)?), p.as_named(property)?);
                if owner.links.iter().any(|link| link.property == property) {
                    return None;
                }
                let mut total = Rational::ZERO;
                for edge in owner.edges.iter().filter(|edge| edge.properties.contains(&property)) {
                    let each = p
                        .as_number(body)
                        .cloned()
                        .map(Datum::Number)
                        .or_else(|| self.read(edge.node, p.bound(), body));
                    let Datum::Number(each) = each? else { return None };
                    total = &total + &(&each * &edge.count);
                }
                Datum::Number(total)
            }
            _ => return None,
        })
    }
}
