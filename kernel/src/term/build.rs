//! Shorthands for making and reading common terms. Each is a plain call of `make` or `view`.

use super::{Op, Sort, Symbol, Term, Terms};
use crate::{Dimension, Rational};

impl Terms<'_> {
    /// A declared type, property or constant.
    pub fn named(&self, symbol: Symbol) -> Term {
        self.make(Op::Symbol(symbol), &[])
    }

    pub fn variable(&self, number: u32, sort: Sort) -> Term {
        self.make(Op::Variable(number, sort), &[])
    }

    /// The individual of the nearest binder.
    pub fn bound(&self) -> Term {
        self.make(Op::Bound(0), &[])
    }

    pub fn truth(&self, value: bool) -> Term {
        self.make(if value { Op::True } else { Op::False }, &[])
    }

    pub fn thing(&self) -> Term {
        self.make(Op::Thing, &[])
    }

    pub fn nothing(&self) -> Term {
        self.make(Op::Nothing, &[])
    }

    /// A pure number.
    pub fn integer(&self, value: i64) -> Term {
        self.number(value.into(), Dimension::NONE)
    }

    /// A number with the dimension of `other`.
    pub fn number_like(&self, value: Rational, other: Term) -> Term {
        self.dimension(other).map_or(Term::INVALID, |dimension| self.number(value, dimension))
    }

    /// `op` over the operands: `unit` if there is none, and the operand itself if there is one.
    fn fold(&self, op: Op, unit: Op, operands: &[Term]) -> Term {
        match operands {
            [] => self.make(unit, &[]),
            [only] => *only,
            _ => self.make(op, operands),
        }
    }

    pub fn and(&self, formulas: &[Term]) -> Term {
        self.fold(Op::And, Op::True, formulas)
    }

    pub fn or(&self, formulas: &[Term]) -> Term {
        self.fold(Op::Or, Op::False, formulas)
    }

    pub fn intersection(&self, sets: &[Term]) -> Term {
        self.fold(Op::And, Op::Thing, sets)
    }

    pub fn union(&self, sets: &[Term]) -> Term {
        self.fold(Op::Or, Op::Nothing, sets)
    }

    pub fn not(&self, operand: Term) -> Term {
        self.make(Op::Not, &[operand])
    }

    pub fn implies(&self, condition: Term, consequence: Term) -> Term {
        self.make(Op::Implies, &[condition, consequence])
    }

    /// `member : set`
    pub fn is(&self, member: Term, set: Term) -> Term {
        self.make(Op::In, &[member, set])
    }

    /// `(from, to) : property`
    pub fn relates(&self, from: Term, to: Term, property: Term) -> Term {
        self.is(self.make(Op::Tuple, &[from, to]), property)
    }

    pub fn equal(&self, a: Term, b: Term) -> Term {
        self.make(Op::Equal, &[a, b])
    }

    pub fn at_most(&self, a: Term, b: Term) -> Term {
        self.make(Op::AtMost, &[a, b])
    }

    pub fn less(&self, a: Term, b: Term) -> Term {
        self.make(Op::Less, &[a, b])
    }

    pub fn subtype(&self, narrow: Term, wide: Term) -> Term {
        self.make(Op::Subtype, &[narrow, wide])
    }

    pub fn fillers(&self, owner: Term, property: Term) -> Term {
        self.make(Op::Fillers, &[owner, property])
    }

    /// The fillers of type `class`. With `Thing` that is just the fillers, so each set has one form.
    pub fn fillers_in(&self, owner: Term, property: Term, class: Term) -> Term {
        let fillers = self.fillers(owner, property);
        if *self.op(class) == Op::Thing { fillers } else { self.make(Op::And, &[fillers, class]) }
    }

    /// The direct parts of `whole`.
    pub fn parts_of(&self, whole: Term) -> Term {
        self.fillers(whole, self.make(Op::Parts, &[]))
    }

    /// The first member of a type, so `first(fillers(a, P))` is `a.P`.
    pub fn first(&self, class: Term) -> Term {
        self.make(Op::Dot, &[class, self.integer(1)])
    }

    pub fn count(&self, class: Term) -> Term {
        self.make(Op::Sum, &[class, self.integer(1)])
    }

    /// `1 <= count(class)`
    pub fn inhabited(&self, class: Term) -> Term {
        self.at_most(self.integer(1), self.count(class))
    }

    pub fn difference(&self, a: Term, b: Term) -> Term {
        self.make(Op::Add, &[a, self.make(Op::Multiply, &[self.integer(-1), b])])
    }

    /// `Forall`, `Exists` or `Sum` over `class`, binding the free `variable` in `body`.
    pub fn bind(&self, binder: Op, variable: Term, class: Term, body: Term) -> Term {
        self.make(binder, &[class, self.close(body, variable)])
    }

    #[inline]
    pub fn dimension(&self, term: Term) -> Option<Dimension> {
        match self.sort(term) {
            Sort::Number(dimension) => Some(dimension),
            _ => None,
        }
    }

    /// The value of a literal number.
    #[inline]
    pub fn as_number(&self, term: Term) -> Option<&Rational> {
        match self.op(term) {
            Op::Number(number) => Some(&number.0),
            _ => None,
        }
    }

    /// The symbol of a declared type, property or constant.
    #[inline]
    pub fn as_named(&self, term: Term) -> Option<Symbol> {
        match self.view(term) {
            (Op::Symbol(symbol), []) => Some(*symbol),
            _ => None,
        }
    }

    /// The operands of `op`, or the term alone if it has another head.
    #[inline]
    pub fn operands<'a>(&'a self, op: &Op, term: &'a Term) -> &'a [Term] {
        if self.op(*term) == op { self.args(*term) } else { std::slice::from_ref(term) }
    }
}
