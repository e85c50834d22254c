//! Making terms of the right sorts, and saying what is wrong when they are not.
//!
//! Two things adapt to their place. `a.P` is the type of a's fillers, and the first of them where
//! an individual is needed. A bare 0 has any dimension.

use abd_kernel::{Dimension, KernelError, Op, Rational, RealFunction, Sort, Term, Terms};

use super::Reader;
use crate::base::source::Span;
use crate::base::{Code, units};
use crate::read::abd::syntax::Expr;

/// The term, adapted to `sort` if it can be.
pub(super) fn fit(t: &Terms<'_>, term: Term, sort: Sort) -> Term {
    match sort {
        Sort::Tuple(_) => as_member(t, term),
        Sort::Number(dimension) if term == t.integer(0) => t.number(Rational::ZERO, dimension),
        _ => term,
    }
}

/// The individual or the tuple that dot terms stand for, and any other term as it is.
pub(super) fn as_member(t: &Terms<'_>, term: Term) -> Term {
    match t.view(term) {
        (Op::Fillers, _) => t.first(term),
        (Op::Product, sets) if sets.iter().all(|&set| *t.op(set) == Op::Fillers) => {
            t.make(Op::Tuple, &sets.iter().map(|&set| t.first(set)).collect::<Vec<_>>())
        }
        _ => term,
    }
}

/// Adapts terms that must have one sort to the first of them that cannot adapt.
pub(super) fn fit_together(t: &Terms<'_>, terms: &mut [Term]) {
    let is_fixed = |&&term: &&Term| term != t.integer(0) && as_member(t, term) == term;
    if let Some(sort) = terms.iter().find(is_fixed).map(|&term| t.sort(term)) {
        for term in terms.iter_mut() {
            *term = fit(t, *term, sort);
        }
    }
}

fn described(sort: Sort) -> String {
    match sort {
        Sort::Formula => "a formula".into(),
        Sort::INDIVIDUAL => "an individual".into(),
        Sort::TYPE => "a type".into(),
        Sort::PROPERTY => "a property".into(),
        Sort::Tuple(width) => format!("a tuple of {width}"),
        Sort::Set(width) => format!("a set of tuples of {width}"),
        Sort::Number(Dimension::NONE) => "a pure number".into(),
        Sort::Number(dimension) => format!("a value in {}", units::symbol(dimension)),
        Sort::Text => "a text".into(),
        Sort::Invalid => "a term past the kernel's limits".into(),
    }
}

/// What a construction takes.
fn wants(op: &Op) -> &'static str {
    match op {
        Op::And | Op::Or => {
            "`and` and `or` join formulas, or sets of one sort, as in `x : (A and B)`"
        }
        Op::Not => "`not` takes a formula or a set",
        Op::Implies => "`implies` joins two formulas",
        Op::In => "`:` takes an individual and a type, or a pair and a property",
        Op::Equal => "both sides must be of one sort",
        Op::AtMost | Op::Less | Op::Add => "sums and comparisons take values of one dimension",
        Op::Multiply | Op::Divide => "`*` and `/` take numbers; a product of types is `(A, B)`",
        Op::Subtype | Op::Disjoint => "these must be all types or all properties",
        Op::Enumeration => "an enumeration lists individuals, or tuples of one length",
        Op::Product | Op::Tuple => "brackets list from 2 to 255 individuals, or as many types",
        Op::Fillers => "a dot stands between an individual and a property or a value",
        Op::Some | Op::Only => "a restriction takes a property and a type",
        Op::Min | Op::Max | Op::Exactly => {
            "a count takes a type, and a property that is built from declared ones"
        }
        Op::Inverse => "`inverse` takes one property",
        Op::Compose => "`o` joins two properties",
        Op::Project(_) => "`proj` takes a tuple and a position in it, counting from 1",
        Op::Dot | Op::Slice => "this takes a type and a whole number, counting from 1",
        Op::Case => "`case` takes an individual and one or more types",
        Op::If => "`if` takes a formula, and two branches of one sort",
        Op::Floor => "`floor` takes a pure number",
        Op::Real(RealFunction::Sqrt) => "`sqrt` takes one number, whose dimension is a square",
        Op::Real(RealFunction::Power) => "`pow` takes two pure numbers",
        Op::Real(_) => "this function takes one pure number",
        Op::Sum => "counts and sums range over a finite type, such as `x.P` or `{a, b}`",
        Op::Size => "`size` takes an individual",
        _ => "a quantifier takes a type and a formula",
    }
}

fn code(sorts: &[Sort]) -> Code {
    let are_numbers = sorts.iter().all(|sort| matches!(sort, Sort::Number(_)));
    if are_numbers { Code::Dimension } else { Code::Type }
}

impl Reader<'_> {
    pub(super) fn make(&mut self, span: Span, op: Op, args: &[Term]) -> Option<Term> {
        let t = self.terms();
        if args.contains(&Term::INVALID) {
            return self.accepted(span, Err(KernelError::Limit("the depth of a term")));
        }
        match t.try_make(op.clone(), args) {
            Err(KernelError::IllTyped) => {
                const MAX_LISTED: usize = 3;
                let mut sorts: Vec<Sort> = args.iter().map(|&arg| t.sort(arg)).collect();
                if sorts.len() > MAX_LISTED {
                    sorts.dedup();
                    sorts.truncate(MAX_LISTED);
                }
                let listed: Vec<String> = sorts.iter().copied().map(described).collect();
                let message = format!("this cannot take {}", listed.join(" and "));
                self.fail(code(&sorts).error(span, message).with_help(wants(&op)))
            }
            made => self.accepted(span, made),
        }
    }

    /// The term adapted to `sort`, or an error if it is of another.
    pub(super) fn fitted(&mut self, span: Span, term: Term, sort: Sort) -> Option<Term> {
        let fitted = fit(self.terms(), term, sort);
        match self.terms().sort(fitted) {
            found if found == sort => Some(fitted),
            Sort::Invalid => self.accepted(span, Err(KernelError::Limit("the depth of a term"))),
            found => {
                let message =
                    format!("expected {}, and this is {}", described(sort), described(found));
                self.error(code(&[sort, found]), span, message)
            }
        }
    }

    pub(super) fn of_sort(&mut self, expr: &Expr, sort: Sort) -> Option<Term> {
        let term = self.term(expr)?;
        self.fitted(expr.span, term, sort)
    }

    pub(super) fn formula(&mut self, expr: &Expr) -> Option<Term> {
        self.of_sort(expr, Sort::Formula)
    }

    pub(super) fn class(&mut self, expr: &Expr) -> Option<Term> {
        self.of_sort(expr, Sort::TYPE)
    }

    /// A term that is a number, with its dimension.
    pub(super) fn measured(&mut self, span: Span, term: Term) -> Option<Dimension> {
        match self.terms().sort(term) {
            Sort::Number(dimension) => Some(dimension),
            found => self.error(
                Code::Type,
                span,
                format!("expected a number, and this is {}", described(found)),
            ),
        }
    }
}
