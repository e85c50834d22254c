//! The built-in functions of numbers, and of vectors that are written out as `(x, y, z)`.

use abd_kernel::{Op, Rational, RealFunction, Sort, Term};

use super::Reader;
use super::sorts::fit_together;
use crate::base::notation::FUNCTIONS;
use crate::base::source::Span;
use crate::base::{Code, products, with_stack};
use crate::read::abd::syntax::{Expr, Head, Name};

/// The functions that are written in terms of the kernel's.
const DERIVED: [&str; 9] = ["pi", "tan", "cot", "acos", "log10", "rad", "deg", "norm", "inner"];

impl Reader<'_> {
    /// The function that a name means, unless the theory has given the name a meaning.
    pub(super) fn built_in(&self, name: &Name) -> Option<&'static str> {
        let word = name.text.strip_prefix("ABD::").unwrap_or(&name.text);
        let mut words = FUNCTIONS.iter().map(|it| it.0).chain(DERIVED);
        let is_free = || {
            self.locals.position(&name.text).is_none()
                && self.symbols.index.meanings(self.scope, &name.text).is_empty()
        };
        words.find(|&it| it == word).filter(|_| is_free())
    }

    pub(super) fn call_built_in(&mut self, span: Span, word: &str, args: &[Expr]) -> Option<Term> {
        match (word, args) {
            ("norm", [vector]) => {
                let components = self.vector(vector)?;
                let square = self.inner(span, &components, &components)?;
                self.make(span, Op::Real(RealFunction::Sqrt), &[square])
            }
            ("inner", [a, b]) => {
                let sides = (self.vector(a), self.vector(b));
                self.inner(span, &sides.0?, &sides.1?)
            }
            ("norm" | "inner", _) => {
                self.error(Code::Type, span, "this is written `norm(v)` or `inner(v, w)`")
            }
            _ => {
                let args = self.each_term(args)?;
                self.real_function(span, word, &args)
            }
        }
    }

    fn real_function(&mut self, span: Span, word: &str, args: &[Term]) -> Option<Term> {
        use RealFunction::{Asin, Cos, Ln, Sin};
        let mut of = |function| self.make(span, Op::Real(function), args);
        let (op, operands) = match (word, args) {
            ("pi", []) => return Some(self.in_radians(180)),
            ("pi", _) => return self.error(Code::Type, span, "`pi` takes no arguments"),
            ("tan", _) => (Op::Divide, [of(Sin)?, of(Cos)?]),
            ("cot", _) => (Op::Divide, [of(Cos)?, of(Sin)?]),
            ("log10", _) => {
                let logarithm = of(Ln)?;
                let t = self.terms();
                (Op::Divide, [logarithm, t.make(Op::Real(Ln), &[t.integer(10)])])
            }
            ("acos", _) => {
                let sine = of(Asin)?;
                return Some(self.terms().difference(self.in_radians(90), sine));
            }
            ("rad" | "deg", &[angle]) => {
                let angle = self.fitted(span, angle, Sort::PURE_NUMBER)?;
                (if word == "rad" { Op::Multiply } else { Op::Divide }, [angle, self.in_radians(1)])
            }
            ("rad" | "deg", _) => return self.error(Code::Type, span, "this takes one number"),
            _ => return of(FUNCTIONS.iter().find(|it| it.0 == word)?.1),
        };
        self.make(span, op, &operands)
    }

    /// `atan(1)` is 45 degrees.
    fn in_radians(&self, degrees: i64) -> Term {
        let t = self.terms();
        let share = Rational::from(45).inverse().unwrap_or(Rational::ONE);
        let factor = t.number_like(&share * &degrees.into(), t.integer(1));
        t.make(Op::Multiply, &[factor, t.make(Op::Real(RealFunction::Atan), &[t.integer(1)])])
    }

    /// The components of `(x, y, z)`, of a sum of vectors, or of a vector times or over numbers.
    fn vector(&mut self, expr: &Expr) -> Option<Vec<Term>> {
        let span = expr.span;
        let (op, operands) = match (&expr.head, &expr.args[..]) {
            (Head::Brackets, components) => {
                let mut components = self.each_term(components)?;
                fit_together(self.terms(), &mut components);
                return Some(components);
            }
            (Head::Negate, [vector]) => {
                let minus_one = self.terms().integer(-1);
                let components = with_stack(|| self.vector(vector))?;
                (Op::Multiply, vec![vec![minus_one; components.len()], components])
            }
            (Head::Op(Op::Add), vectors) => {
                let each = vectors.iter().map(|it| with_stack(|| self.vector(it)));
                (Op::Add, each.collect::<Option<_>>()?)
            }
            (Head::Op(op @ (Op::Multiply | Op::Divide)), factors)
                if let Some(at) = factors.iter().position(is_vector)
                    && (at == 0 || *op == Op::Multiply) =>
            {
                let components = with_stack(|| self.vector(&factors[at]))?;
                let mut operands = vec![components];
                for number in factors[..at].iter().chain(&factors[at + 1..]) {
                    operands.push(vec![self.term(number)?; operands[0].len()]);
                }
                (op.clone(), operands)
            }
            _ => return self.error(Code::Type, span, "a vector is written `(x, y, z)`"),
        };
        self.componentwise(span, &op, &operands)
    }

    fn componentwise(&mut self, span: Span, op: &Op, vectors: &[Vec<Term>]) -> Option<Vec<Term>> {
        let length = vectors.first()?.len();
        if vectors.iter().any(|it| it.len() != length) {
            return self.error(Code::Type, span, "these vectors have different lengths");
        }
        (0..length)
            .map(|at| self.operation(span, op, vectors.iter().map(|it| it[at]).collect()))
            .collect()
    }

    fn inner(&mut self, span: Span, a: &[Term], b: &[Term]) -> Option<Term> {
        let products = self.componentwise(span, &Op::Multiply, &[a.to_vec(), b.to_vec()])?;
        self.operation(span, &Op::Add, products)
    }

    /// `product(x in S, t)`, of a factor that mentions the variable.
    pub(super) fn product_over(
        &mut self,
        span: Span,
        [class, variable]: [Term; 2],
        factor: Term,
    ) -> Option<Term> {
        let factor = self.fitted(span, factor, Sort::PURE_NUMBER)?;
        let mut sums = [Term::INVALID; 3];
        for (sum, summand) in sums.iter_mut().zip(products::SUMMANDS) {
            let body = self.terms().close(summand(self.terms(), factor), variable);
            *sum = self.make(span, Op::Sum, &[class, body])?;
        }
        match products::from_sums(self.terms(), sums) {
            Term::INVALID => self.error(Code::Limit, span, "this product is nested too deep"),
            product => Some(product),
        }
    }
}

fn is_vector(expr: &Expr) -> bool {
    match expr.head {
        Head::Brackets => true,
        Head::Negate | Head::Op(Op::Add | Op::Multiply | Op::Divide) => {
            with_stack(|| expr.args.iter().any(is_vector))
        }
        _ => false,
    }
}
