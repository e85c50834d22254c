//! What would make a solution easy to build and plain to read, most important first.

use abd_kernel::{Datum, NodeId, Op, Term};
use abd_logic::is_class;

use super::Builder;
use crate::compositional::unfolding::{Fillers, Individual, Members, State, Unfolding};
use crate::compositional::venn::CellId;
use crate::ids::Id;
use crate::outcome::UnknownReason;
use crate::smt::literal;

#[derive(Default)]
struct SoftConstraints {
    /// Against one individual that several references share.
    apart: Vec<Term>,
    /// Against what may not be buildable at all.
    safe: Vec<Term>,
    /// For parts that are like their samples.
    alike: Vec<Term>,
    /// For the fewest parts, and last against cells that a closer look made to be used.
    few: Vec<Term>,
    planned: Vec<Term>,
}

impl Builder<'_> {
    pub(super) fn soft_constraints(&self, unfolding: &Unfolding<'_>) -> Vec<Term> {
        let mut soft_constraints =
            SoftConstraints { safe: unfolding.defined.clone(), ..SoftConstraints::default() };
        for &atom in &unfolding.foreign {
            soft_constraints.safe.extend(
                self.p
                    .as_named(atom)
                    .and_then(|symbol| Some(self.has_value(atom, self.constant(symbol)?))),
            );
        }
        for individual in &unfolding.individuals {
            match &individual.state {
                State::Unfolded(fillers) => {
                    for cell in CellId::all(&fillers.members) {
                        self.constrain_cell(unfolding, fillers, cell, &mut soft_constraints)
                    }
                    let tests = individual.atoms.iter().filter(|&&atom| *self.p.op(atom) == Op::In);
                    let held = self.context.closure(if tests.clone().next().is_some() {
                        &individual.classes
                    } else {
                        &[]
                    });
                    soft_constraints.few.extend(
                        tests
                            .filter(|&&test| !held.contains(&self.p.args(test)[1]))
                            .map(|&test| self.p.not(test)),
                    );
                }
                State::Summarised => {
                    self.constrain_individual(unfolding, individual, &mut soft_constraints)
                }
                _ => {}
            }
            if individual.is_overlap_of_references(self.p) {
                soft_constraints.apart.extend(individual.guard.map(|guard| self.p.not(guard)));
            }
            if individual.opaque.is_some() {
                soft_constraints.safe.extend(individual.guard.map(|guard| self.p.not(guard)));
            }
        }
        [
            soft_constraints.apart,
            soft_constraints.safe,
            soft_constraints.alike,
            soft_constraints.few,
            soft_constraints.planned,
        ]
        .concat()
    }

    /// The sample of a class, if it has been tried.
    pub(super) fn sample_of(&self, classes: &[Term]) -> Option<Result<NodeId, UnknownReason>> {
        let [class] = classes else { return None };
        self.context.sample(*class)
    }

    /// Whether an atom is a value of `owner` that its class fixes.
    fn is_exact(&self, classes: &[Term], owner: Term, atom: Term) -> bool {
        let value = classes
            .first()
            .and_then(|&class| self.context.summaries.get(class)?.value(self.p.op(atom)));
        self.p.args(atom) == [owner] && value.is_some_and(|value| value.is_exact())
    }

    fn constrain_individual(
        &self,
        unfolding: &Unfolding<'_>,
        individual: &Individual<'_>,
        soft_constraints: &mut SoftConstraints,
    ) {
        let Some(Ok(sample)) = self.sample_of(&individual.classes) else {
            return soft_constraints.safe.extend(individual.guard.map(|guard| self.p.not(guard)));
        };
        for &atom in individual.atoms.iter().filter(|&&atom| self.is_target(unfolding, atom)) {
            if !self.is_exact(&individual.classes, individual.term, atom) {
                soft_constraints.alike.extend(
                    self.read(sample, individual.term, atom)
                        .map(|value| self.has_value(atom, &value)),
                );
            }
        }
    }

    fn constrain_cell(
        &self,
        unfolding: &Unfolding<'_>,
        fillers: &Fillers<'_>,
        cell: CellId,
        soft_constraints: &mut SoftConstraints,
    ) {
        let p = self.p;
        let venn = &fillers.venn;
        let set = venn.cells[cell].term;
        let count = p.count(venn.cells[cell].term);
        let (least, most) = fillers.multiplicity(set);
        if most != Some(&least) {
            let is_planned = venn.cells[cell]
                .circles
                .iter()
                .any(|&circle| unfolding.is_planned(venn.circles[circle].term));
            let list =
                if is_planned { &mut soft_constraints.planned } else { &mut soft_constraints.few };
            list.push(p.at_most(count, p.number_like(least, count)));
        }
        let Members::Many { sums, .. } = &fillers.members[cell] else { return };
        let (classes, others) = self.cell_types(fillers, cell);
        match self.sample_of(&classes) {
            Some(Ok(sample)) if others.is_empty() => {
                for &sum in sums.iter().filter(|&&sum| self.is_target(unfolding, sum)) {
                    let body = p.args(sum)[1];
                    if !self.is_exact(&classes, p.bound(), body)
                        && let Some(each) = self.read_number(sample, p.bound(), body)
                        && let Some(each) = literal(p, &each, sum)
                    {
                        soft_constraints
                            .alike
                            .push(p.equal(sum, p.make(Op::Multiply, &[each, count])));
                    }
                }
            }
            Some(Err(_)) => soft_constraints.safe.push(p.at_most(count, p.integer(0))),
            _ => {}
        }
    }

    /// The most specific classes of a cell's members, and their other types.
    pub(super) fn cell_types(&self, fillers: &Fillers<'_>, cell: CellId) -> (Vec<Term>, Vec<Term>) {
        let types = fillers.venn.types_of(cell).into_iter().map(|typed| typed.0);
        let (classes, others): (Vec<Term>, _) = types.partition(|&class| is_class(self.p, class));
        let mut classes = self.context.index.most_specific(classes);
        classes.extend(self.context.index.thing.filter(|_| classes.is_empty()));
        (classes, others)
    }

    /// Whether an instance must meet the solver's value for an atom. A size follows from its parts.
    pub(super) fn is_target(&self, unfolding: &Unfolding<'_>, atom: Term) -> bool {
        let body = if *self.p.op(atom) == Op::Sum { self.p.args(atom)[1] } else { atom };
        *self.p.op(body) != Op::Size || unfolding.size_matters
    }

    /// The formula that a term has this value.
    pub(super) fn has_value(&self, term: Term, value: &Datum) -> Term {
        let p = self.p;
        match value {
            Datum::Truth(true) => term,
            Datum::Truth(false) => p.not(term),
            Datum::Number(number) => p.equal(term, p.number_like(number.clone(), term)),
            // No term names a root, so an owner that needs one has to look closer.
            Datum::Irrational(number) => {
                literal(p, number, term).map_or(p.truth(false), |it| p.equal(term, it))
            }
            Datum::Text(text) => p.equal(term, p.make(Op::Text(text.clone()), &[])),
            Datum::Node(_) => p.truth(true),
        }
    }
}
