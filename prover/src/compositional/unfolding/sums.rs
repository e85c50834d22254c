//! Sums and counts: split over cells, and then bounded by what holds of any one member.

use abd_kernel::{Fact, KernelError, Op, Polynomial, Proof, Rational, Rule, Sort, Term};
use abd_logic::{Derived, DerivedRules};

use super::{Done, Fillers, IndividualId, Members, ROOT, State, Unfolding, variable};
use crate::compositional::venn::{CellId, Partition};
use crate::smt::Status;
use crate::threads::deep;

/// The differences between this many of a member's values are bounded, each against each.
const MOST_PAIRED: usize = 5;
/// How many comparisons are carried from a member to the sums. Each level adds those of the last.
const MOST_RELATIONS: usize = 400;

/// Among this many cells, one that may be empty and that no value is summed over is only glanced at.
const MANY_CELLS: usize = 24;

/// A number as the sum of its monomials.
fn normal_form(p: &Proof<'_>, number: Term) -> Result<Term, KernelError> {
    let mut terms = vec![p.number_like(Rational::ZERO, number)];
    for (atoms, coefficient) in Polynomial::of(p, number)?.monomials() {
        let product = p.make(Op::Multiply, &[&[p.integer(1)], atoms].concat());
        let scale = p.number_like(coefficient.clone(), p.make(Op::Divide, &[number, product]));
        terms.push(p.make(Op::Multiply, &[&[scale], atoms].concat()));
    }
    Ok(p.make(Op::Add, &terms))
}

/// A comparison with each side in normal form.
fn normalised(p: &Proof<'_>, comparison: Fact) -> Derived {
    let op = p.op(p.formula(comparison));
    let [left, right] = p.sides(comparison)?;
    let goal = p.make(op.clone(), &[normal_form(p, left)?, normal_form(p, right)?]);
    let weights = &[Rational::ONE; 2][usize::from(*op == Op::Equal)..];
    p.linear(goal, &[comparison], weights)
}

/// A variable that stands in no hypothesis for longer than one derived rule.
fn passing(p: &Proof<'_>) -> Term {
    p.variable(u32::MAX / 2, Sort::INDIVIDUAL)
}

/// From `false` under the hypothesis `y : set`, a comparison that says `count(set) <= 0`.
fn count_none(p: &Proof<'_>, contradiction: Fact, member: Term) -> Derived {
    let absurd = p.propagate(p.at_most(p.integer(1), p.integer(0)), &[contradiction])?;
    let summed = p.apply(Rule::SumCompare, &[p.generalize(absurd, member)?], &[])?;
    p.linear(p.at_most(p.count(p.args(member)[1]), p.integer(0)), &[summed], &[Rational::ONE; 2])
}

/// From `set subtype Nothing`, `count(set) <= 0`.
pub(super) fn without_members(p: &Proof<'_>, empty: Fact) -> Derived {
    let member = p.is(passing(p), p.sides(empty)?[0]);
    count_none(p, p.eliminate(p.subsume(p.assume(member)?, empty)?)?, member)
}

/// From `count(set) <= 0` or `count(set) = 0`, `set subtype Nothing`.
pub(in crate::compositional) fn prove_empty(p: &Proof<'_>, set: Term, none: Fact) -> Derived {
    let member = p.is(passing(p), set);
    let some = p.apply(Rule::CountDistinct, &[p.assume(member)?], &[])?;
    let absurd = p.linear(p.truth(false), &[some, none], &[Rational::ONE; 2])?;
    let nowhere = p.introduce(p.is(passing(p), p.nothing()), absurd)?;
    p.introduce(p.subtype(set, p.nothing()), p.generalize(nowhere, member)?)
}

impl<'p> Unfolding<'p> {
    pub(super) fn answer_sum(
        &mut self,
        individual: IndividualId,
        fillers: &mut Fillers<'p>,
        sum: Term,
    ) -> Done {
        let p = self.p;
        let set = p.args(sum)[0];
        let is_count = p.as_number(p.args(sum)[1]).is_some();
        let when_empty = || p.apply(Rule::SumEmpty, &[], &[sum]);
        match fillers.venn.cell(set).map(|cell| &mut fillers.members[cell]) {
            Some(_) if is_count => {}
            Some(Members::Many { sums, .. }) => sums.push(sum),
            Some(&mut Members::One { individual: child, at_most_one, member }) => {
                if self.individuals[child].guard.is_some()
                    && let Some(multiple) = self.multiple_of_count(fillers, sum)?
                {
                    self.solver.note_optional_part(p.count(set));
                    return self.state(multiple);
                }
                self.restate(individual, p.apply(Rule::SumOne, &[at_most_one, member], &[sum])?)?;
                if self.individuals[child].guard.is_some() {
                    self.state(when_empty()?)?;
                }
            }
            None => match fillers.venn.partition(set) {
                Some(Partition { covering, disjoint: Some(disjoint) }) => self
                    .restate(individual, p.apply(Rule::SumSplit, &[covering, disjoint], &[sum])?)?,
                Some(Partition { covering, disjoint: None }) => {
                    let none =
                        without_members(p, p.sets(p.subtype(set, p.nothing()), &[covering])?)?;
                    let barren = p.linear(p.not(p.inhabited(set)), &[none], &[Rational::ONE; 2])?;
                    let zero = p.equal(sum, p.number_like(Rational::ZERO, sum));
                    self.state(p.propagate(zero, &[when_empty()?, barren])?)?;
                }
                None => self.bound_unknown_sum(sum)?,
            },
        }
        Ok(())
    }

    /// That a sum over a cell is a multiple of its count, if a summary fixes the value that is added
    /// up. The solver then needs no case for whether the cell has a member.
    fn multiple_of_count(
        &self,
        fillers: &Fillers<'p>,
        sum: Term,
    ) -> Result<Option<Fact>, KernelError> {
        let p = self.p;
        let &[set, body] = p.args(sum) else { return Ok(None) };
        let Some(cell) = fillers.venn.cell(set).filter(|_| p.args(body) == [p.bound()]) else {
            return Ok(None);
        };
        for typed in self.member_types(&fillers.venn, cell) {
            let Some(summary) = self.summary(p.sides(typed)?[1]) else { continue };
            let fixed = summary.value(p.op(body)).filter(|value| value.is_exact());
            let Some(limit) = fixed.and_then(|value| value.bounds().next()) else { continue };
            let member = p.is(passing(p), set);
            let theorem = p.apply(Rule::Theorem(summary.theorems[limit.theorem]), &[], &[])?;
            let said =
                p.apply(Rule::Instantiate, &[theorem, p.subsume(p.assume(member)?, typed)?], &[])?;
            let equation = p.conjunct(said, limit.position)?;
            if *p.op(p.formula(equation)) == Op::Equal {
                return p
                    .apply(Rule::SumCompare, &[p.generalize(equation, member)?], &[])
                    .map(Some);
            }
        }
        Ok(None)
    }

    /// The little that holds of a sum over any set.
    fn bound_unknown_sum(&mut self, sum: Term) -> Done {
        let p = self.p;
        let set = self.p.args(sum)[0];
        self.state(p.apply(Rule::Count, &[], &[set])?)?;
        self.state(p.apply(Rule::SumEmpty, &[], &[sum])?)
    }

    /// Bounds the new sums over a cell of many members, through an unfolding of any one of them.
    pub(super) fn bound_sums(
        &mut self,
        individual: IndividualId,
        fillers: &mut Fillers<'p>,
        cell: CellId,
    ) -> Done {
        let p = self.p;
        let set = fillers.venn.cells[cell].term;
        let depth = self.individuals[individual].depth + 1;
        let may_be_empty = fillers.multiplicity(set).0 < Rational::ONE;
        let Members::Many { sums, bounded, foreign, extremes } = &mut fillers.members[cell] else {
            return Ok(());
        };
        if bounded.replace(sums.len()) == Some(sums.len()) {
            return Ok(());
        }
        let y = variable(p, depth);
        let types = self.member_types(&fillers.venn, cell);
        let member = p.is(y, set);
        let terms = sums.iter().map(|&sum| p.open(p.args(sum)[1], y)).collect::<Vec<_>>();
        let inside = p.assume(member)?;
        let facts = types
            .into_iter()
            .map(|subtype| p.subsume(inside, subtype))
            .collect::<Result<_, _>>()?;
        let mut any =
            Unfolding::at_depth(p, self.context, self.plan, self.budget, (y, depth), facts);
        // Each of many overlaps has several classes, and unfolding those would draw as many overlaps again.
        any.is_glance = self.context.options.skips_detail
            && self.plan.depth == 0
            && may_be_empty
            && fillers.venn.cells.len() > MANY_CELLS
            && terms.iter().all(|&term| *p.op(term) == Op::Size && !self.size_matters);
        any.assume_constants()?;
        for &term in terms.iter() {
            any.watch(term)?;
        }
        any.size_matters = self.size_matters;
        deep(|| any.settle())?;
        self.budget = any.budget;
        self.could_deepen = self.could_deepen || any.could_deepen;
        self.is_loose = self.is_loose || any.is_loose;
        self.size_matters |= any.size_matters;
        self.lacks_summary |= any.lacks_summary;
        self.has_gaps |= any.has_gaps;
        self.uses_cone |= any.uses_cone;
        self.is_partial |= any.is_partial();
        foreign.extend(any.foreign.iter().filter(|&&atom| !p.mentions(atom, y)));
        for &atom in foreign.iter() {
            self.route(individual, atom);
        }

        let sum_up = |fact| p.apply(Rule::SumCompare, &[p.generalize(fact, member)?], &[]);
        if matches!(any.solver.check(&[])?, Status::Unsatisfiable(_)) {
            self.state(count_none(
                p,
                any.solver.contradiction()?.ok_or(KernelError::DoesNotFollow)?,
                member,
            )?)?;
            for &sum in sums.iter() {
                self.state(p.apply(Rule::SumEmpty, &[], &[sum])?)?;
            }
            return Ok(());
        }
        let mut has_open_value = !foreign.is_empty();
        for (&sum, &term) in sums.iter().zip(&terms) {
            let bounds = any.solver.bounds(term)?;
            let formulas = bounds.facts.iter().map(|&fact| p.view(p.formula(fact)));
            let closed: Vec<_> =
                formulas.filter(|(op, _)| **op == Op::AtMost).map(|(_, sides)| sides).collect();
            if may_be_empty && bounds.exact.is_none() && closed.len() < 2 {
                self.state(p.apply(Rule::SumEmpty, &[], &[sum])?)?;
            }
            if extremes.is_empty() && *p.op(term) != Op::Size {
                extremes
                    .extend(closed.iter().map(|sides| p.close(p.at_most(sides[1], sides[0]), y)));
            }
            has_open_value |= bounds.exact.is_none();
            let closed_form =
                if bounds.exact.is_none() { any.solver.closed_form(term)? } else { None };
            for fact in bounds.facts.into_iter().chain(closed_form) {
                self.state(sum_up(fact)?)?;
            }
        }
        // What relates each member's values to each other, or to the owner's, relates their sums.
        let is_unfolded = !matches!(any.individuals[ROOT].state, State::Summarised);
        let is_related = any.individuals[ROOT].related_atoms > 1;
        if has_open_value && self.plan.depth == 0 && foreign.is_empty() && !is_related {
            self.could_deepen |= is_unfolded;
            self.is_loose |= is_unfolded;
        } else if has_open_value {
            for fact in any.relations(&terms)? {
                self.state(sum_up(fact)?)?;
            }
            for case in std::mem::take(&mut any.cases) {
                let [condition, said] = p.sides(case)?;
                if !p.mentions(condition, y) && p.mentions(said, y) {
                    let holds = p.apply(Rule::Apply, &[case, p.assume(condition)?], &[])?;
                    let summed = p.discharge(sum_up(normalised(p, holds)?)?, condition)?;
                    self.conditions.extend(p.operands(&Op::And, &condition));
                    self.cases.push(summed);
                    self.state(summed)?;
                }
            }
        }
        Ok(())
    }

    /// Comparisons that hold of the root, in normal form, since the kernel does not take a sum apart
    /// once it is inside another.
    fn relations(&mut self, terms: &[Term]) -> Result<Vec<Fact>, KernelError> {
        let p = self.p;
        let root = self.individuals[ROOT].term;
        let mut found = self.solver.settled_comparisons()?;
        for (at, &term) in terms.iter().enumerate().take(MOST_PAIRED) {
            for &other in terms[..at].iter().filter(|&&other| p.sort(other) == p.sort(term)) {
                found.extend(self.solver.bounds(p.difference(term, other))?.facts);
            }
        }
        found.retain(|&fact| p.mentions(p.formula(fact), root));
        found.truncate(MOST_RELATIONS);
        for fact in &mut found {
            *fact = normalised(p, *fact)?;
        }
        for &term in terms {
            found.push(p.linear(p.equal(term, normal_form(p, term)?), &[], &[])?);
        }
        Ok(found)
    }
}
