//! Linear constraints over columns, each with the way that it would be proved.

use std::collections::BTreeMap;

use abd_kernel::{Rational, Term};

use super::cases::{CaseId, GroupId, ROOT};
use crate::ids::{Id, id_type};
use crate::smt::Literal;
use crate::smt::simplex::DeltaRational;

id_type! {
    /// A position among the columns of a program.
    ColumnId
}

id_type! {
    /// A position among the constraints of a program.
    ConstraintId
}

/// Sorted by column, with no zero coefficient.
pub(super) type Form = Vec<(ColumnId, Rational)>;
pub(super) type Weighted = Vec<(ConstraintId, Rational)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// An atom of the solver, or a product of atoms.
    Atom,
    /// 1 in a case, and 0 outside it.
    Indicator(CaseId),
    /// An atom's value in a case, and 0 outside it.
    Share(CaseId),
}

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub term: Term,
    pub kind: Kind,
    pub is_whole: bool,
}

/// In the order in which one prevails over another in a sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Relation {
    Equal,
    AtMost,
    Less,
}

/// `form relation bound`
#[derive(Clone, Debug)]
pub(super) struct Linear {
    pub form: Form,
    pub relation: Relation,
    pub bound: Rational,
}

impl Linear {
    /// That a form is at most a limit.
    pub(super) fn up_to(form: Form, limit: DeltaRational) -> Self {
        let relation = if limit.delta.sign().is_lt() { Relation::Less } else { Relation::AtMost };
        Self { form, relation, bound: limit.real }
    }

    pub(super) fn holds_at(&self, value: &DeltaRational) -> bool {
        let order = value.real.cmp(&self.bound).then(value.delta.sign());
        match self.relation {
            Relation::Equal => order.is_eq(),
            Relation::AtMost => order.is_le(),
            Relation::Less => order.is_lt(),
        }
    }

    /// The greatest value that it leaves its form.
    pub(super) fn limit(&self) -> DeltaRational {
        let delta = Rational::from(if self.relation == Relation::Less { -1 } else { 0 });
        DeltaRational { real: self.bound.clone(), delta }
    }

    /// It speaks of no column, and is false.
    pub(super) fn is_absurd(&self) -> bool {
        self.form.is_empty() && !self.holds_at(&DeltaRational::ZERO)
    }
}

/// Some cases of one group, in each of which all these literals are false.
#[derive(Clone, Debug)]
pub(super) struct Refuters {
    pub group: GroupId,
    pub cases: Vec<CaseId>,
    pub literals: Vec<Literal>,
}

/// A search by branch and bound.
#[derive(Clone, Debug)]
pub(super) enum Tree {
    /// These constraints sum to a bound on the objective.
    Bounded(Weighted),
    /// These constraints clash.
    Infeasible(Weighted),
    /// A whole column is at most this number, or at least the next.
    Branch(ColumnId, Rational, Box<[Tree; 2]>),
}

#[derive(Clone, Debug)]
pub(super) enum Origin {
    /// It is a literal, which a clause gives in its scope. With no clause, the scope's case gives it.
    Literal(Literal, Option<usize>),
    Sum(Weighted),
    /// A constraint on a whole form, with its bound rounded down.
    Rounded(ConstraintId),
    /// An upper and a lower bound that meet.
    Both([ConstraintId; 2]),
    /// One side of `0 <= indicator <= 1`.
    Indicator(CaseId, usize),
    /// The shares of a group's cases in an atom, or else their indicators, sum to their parent's.
    Split(GroupId, Option<ColumnId>),
    /// A constraint of a case, on that case's shares.
    Shared(CaseId, ConstraintId),
    /// Some literal of a clause is true. With no clause, the literals are opposites.
    Rule(Option<usize>, Vec<Refuters>),
    /// One side of a branch, which is assumed.
    Branch(Term),
    Search(Tree),
    /// It is assumed, until an `Either` discharges it.
    Supposed,
    /// It follows from `inner` if a supposed constraint holds, and directly if that fails.
    Either {
        supposed: ConstraintId,
        inner: ConstraintId,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Constraint {
    pub linear: Linear,
    /// The case in which it holds.
    pub scope: CaseId,
    pub origin: Origin,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Program {
    pub columns: Vec<Column>,
    pub constraints: Vec<Constraint>,
    /// How many coefficients have been handled.
    pub work: u64,
}

/// The form that some terms add up to.
pub(super) fn collect(terms: impl IntoIterator<Item = (ColumnId, Rational)>) -> Form {
    let mut sums: BTreeMap<ColumnId, Rational> = BTreeMap::new();
    for (column, coefficient) in terms {
        let sum = sums.entry(column).or_insert(Rational::ZERO);
        *sum = &*sum + &coefficient;
    }
    sums.into_iter().filter(|(_, sum)| !sum.is_zero()).collect()
}

pub(super) fn scaled(form: &[(ColumnId, Rational)], scale: &Rational) -> Form {
    form.iter().map(|(column, coefficient)| (*column, coefficient * scale)).collect()
}

impl Program {
    pub(super) fn add_column(&mut self, term: Term, kind: Kind, is_whole: bool) -> ColumnId {
        let id = ColumnId::after(&self.columns);
        self.columns.push(Column { term, kind, is_whole });
        id
    }

    pub(super) fn add(&mut self, linear: Linear, scope: CaseId, origin: Origin) -> ConstraintId {
        let id = ConstraintId::after(&self.constraints);
        self.work += linear.form.len() as u64;
        self.constraints.push(Constraint { linear, scope, origin });
        id
    }

    pub(super) fn linear(&self, id: ConstraintId) -> &Linear {
        &self.constraints[id].linear
    }

    /// The weighted sum of constraints whose scopes lie on one path. It is at least as loose as `relation`.
    pub(super) fn sum(&mut self, weighted: Weighted, mut relation: Relation) -> ConstraintId {
        if let [(only, weight)] = &weighted[..]
            && *weight == Rational::ONE
            && relation <= self.linear(*only).relation
        {
            return *only;
        }
        let mut terms = Vec::new();
        let mut bound = Rational::ZERO;
        let mut scope = ROOT;
        for (id, weight) in &weighted {
            let constraint = &self.constraints[*id];
            terms.extend(scaled(&constraint.linear.form, weight));
            bound = &bound + &(&constraint.linear.bound * weight);
            relation = relation.max(constraint.linear.relation);
            scope = scope.max(constraint.scope);
        }
        self.work += terms.len() as u64;
        self.add(Linear { form: collect(terms), relation, bound }, scope, Origin::Sum(weighted))
    }

    /// The step between the values of a form, if all its columns are whole.
    pub(super) fn step(&self, form: &[(ColumnId, Rational)]) -> Option<Rational> {
        let mut step = Rational::ZERO;
        for (column, coefficient) in form {
            if !self.columns[*column].is_whole {
                return None;
            }
            let mut rest =
                if coefficient.sign().is_lt() { -coefficient } else { coefficient.clone() };
            while let Some(inverse) = step.inverse() {
                let remainder = &rest - &(&(&rest * &inverse).floor() * &step);
                rest = std::mem::replace(&mut step, remainder);
            }
            step = rest;
        }
        Some(step)
    }

    /// An inequality on the same form, with the bound lowered to a value that the form can take.
    pub(super) fn rounded(&mut self, id: ConstraintId) -> ConstraintId {
        let step = self.step(&self.linear(id).form).filter(|step| !step.is_zero());
        let tight = self.tighten(id);
        self.sum(vec![(tight, step.unwrap_or(Rational::ONE))], Relation::AtMost)
    }

    /// A constraint on whole columns, with coprime coefficients and, unless it is an equation, a whole bound.
    pub(super) fn tighten(&mut self, id: ConstraintId) -> ConstraintId {
        let Some(scale) = self.step(&self.linear(id).form).and_then(|step| step.inverse()) else {
            return id;
        };
        let id = self.sum(vec![(id, scale)], Relation::Equal);
        let Constraint { linear, scope, .. } = &self.constraints[id];
        let bound = linear.limit().floor();
        if linear.relation == Relation::Equal || bound == linear.bound {
            return id;
        }
        let rounded = Linear { form: linear.form.clone(), relation: Relation::AtMost, bound };
        self.add(rounded, *scope, Origin::Rounded(id))
    }
}
