//! From expressions to kernel terms.

use abd_kernel::{Op, Sort, SymbolKind, Term, Terms};

use super::Reader;
use super::scope::Meaning;
use super::sorts::{as_member, fit_together};
use crate::base::source::Span;
use crate::base::{Code, with_stack};
use crate::read::abd::syntax::{Expr, Head, Name};

/// The most terms that abbreviations and substitutions may make in one run. Each can double the
/// one before it.
const MAX_EXPANDED: usize = 1_000_000;

/// How many different subterms a term has, itself included, without going past any that is not wanted.
pub(super) fn count_subterms(t: &Terms<'_>, term: Term, is_wanted: impl Fn(Term) -> bool) -> usize {
    let wanted_in = |term| t.args(term).iter().copied().filter(|&arg| is_wanted(arg));
    if is_wanted(term) { crate::base::reachable(vec![term], wanted_in).len() } else { 0 }
}

impl Reader<'_> {
    pub(super) fn term(&mut self, expr: &Expr) -> Option<Term> {
        with_stack(|| self.construct(expr))
    }

    /// Each of them, so that each one's error is reported.
    pub(super) fn each_term(&mut self, exprs: &[Expr]) -> Option<Vec<Term>> {
        let terms: Vec<Option<Term>> = exprs.iter().map(|expr| self.term(expr)).collect();
        terms.into_iter().collect()
    }

    fn construct(&mut self, expr: &Expr) -> Option<Term> {
        let span = expr.span;
        match (&expr.head, &expr.args[..]) {
            (Head::Number(value, dimension), _) => {
                Some(self.terms().number(value.clone(), *dimension))
            }
            (Head::Name(name), args) if let Some(word) = self.built_in(name) => {
                self.call_built_in(span, word, args)
            }
            (Head::Name(name), args) => {
                let meaning = self.resolve(name)?;
                let terms = self.each_term(args)?;
                let placed: Vec<_> = args.iter().map(|arg| arg.span).zip(terms).collect();
                self.application(name, meaning, &placed)
            }
            (Head::Op(op), args) => {
                let args = self.each_term(args)?;
                self.operation(span, op, args)
            }
            (Head::Binder(op, variables), [class @ .., body]) => {
                self.binder(span, op, variables, class.first(), body)
            }
            (Head::Member, [owner, member]) => {
                let owner = self.of_sort(owner, Sort::INDIVIDUAL)?;
                self.member(span, owner, member)
            }
            (Head::Index, [indexed, inside @ ..]) => self.index(span, indexed, inside),
            (head, args) => {
                let args = self.each_term(args)?;
                self.shorthand(span, head, args)
            }
        }
    }

    /// What the kernel has no one construction for.
    fn shorthand(&mut self, span: Span, head: &Head, args: Vec<Term>) -> Option<Term> {
        let t = self.terms();
        let (op, args) = match (head, &args[..]) {
            (Head::Brackets, _) if args.iter().any(|&arg| t.sort(arg) == Sort::INDIVIDUAL) => {
                (Op::Tuple, args.iter().map(|&arg| as_member(t, arg)).collect())
            }
            (Head::Brackets, _) => (Op::Product, args),
            (Head::Negate, &[operand]) => (Op::Multiply, vec![t.integer(-1), operand]),
            (Head::Count, &[class]) => (Op::Sum, vec![class, t.integer(1)]),
            (Head::Restrict, &[property, from, to]) => {
                (Op::And, vec![property, self.make(span, Op::Product, &[from, to])?])
            }
            (Head::Project, &[tuple, position]) => {
                let number =
                    t.as_number(position).filter(|_| t.sort(position) == Sort::PURE_NUMBER);
                let index = number.and_then(|n| u8::try_from(n.to_i64()?.checked_sub(1)?).ok());
                (Op::Project(index.unwrap_or(u8::MAX)), vec![as_member(t, tuple)])
            }
            _ => {
                let message = "this is written `count(A)`, `restrict(P, A, B)` or `proj(t, i)`";
                return self.error(Code::Type, span, message);
            }
        };
        self.make(span, op, &args)
    }

    pub(super) fn operation(&mut self, span: Span, op: &Op, mut args: Vec<Term>) -> Option<Term> {
        let t = self.terms();
        match (op, &mut args[..]) {
            (Op::Equal | Op::AtMost | Op::Less | Op::Add, alike) | (Op::If, [_, alike @ ..]) => {
                fit_together(t, alike);
            }
            (Op::In | Op::Case | Op::Size, [member, ..]) => *member = as_member(t, *member),
            (Op::Enumeration, members) => {
                for m in members.iter_mut() {
                    *m = as_member(t, *m);
                }
            }
            _ => {}
        }
        let made = self.make(span, op.clone(), &args)?;
        // A fraction has no literal of its own.
        let t = self.terms();
        let fraction = || match t.view(made) {
            (Op::Divide, &[a, b]) => Some(t.as_number(a)? * &t.as_number(b)?.inverse()?),
            _ => None,
        };
        Some(fraction().map_or(made, |value| t.number_like(value, made)))
    }

    fn application(
        &mut self,
        name: &Name,
        meaning: Meaning,
        args: &[(Span, Term)],
    ) -> Option<Term> {
        let t = self.terms();
        let sorts = match &meaning {
            Meaning::Symbol(symbol) => match &t.declaration(*symbol)?.kind {
                SymbolKind::Operator { parameters, .. } => parameters.to_vec(),
                _ => Vec::new(),
            },
            Meaning::Abbreviation { parameters, .. } => {
                parameters.iter().map(|&p| t.sort(p)).collect()
            }
            Meaning::Variable(..) => Vec::new(),
            Meaning::Broken => return None,
        };
        if sorts.len() != args.len() {
            let noun = if sorts.len() == 1 { "argument" } else { "arguments" };
            let message = format!("this takes {} {noun}, and has {}", sorts.len(), args.len());
            return self.error(Code::Type, name.span, message);
        }
        let fitted =
            args.iter().zip(sorts).map(|(&(span, arg), sort)| self.fitted(span, arg, sort));
        let args: Vec<Term> = fitted.collect::<Option<_>>()?;
        match meaning {
            Meaning::Symbol(symbol) => self.make(name.span, Op::Symbol(symbol), &args),
            Meaning::Abbreviation { parameters, body, cost } => {
                let pairs: Vec<(Term, Term)> = parameters.into_iter().zip(args).collect();
                self.substituted(name.span, body, &pairs, cost)
            }
            Meaning::Variable(variable, _) => Some(variable),
            Meaning::Broken => None,
        }
    }

    /// `cost` is the most terms that this can make.
    fn substituted(
        &mut self,
        span: Span,
        term: Term,
        pairs: &[(Term, Term)],
        cost: usize,
    ) -> Option<Term> {
        if self.expanded + cost > MAX_EXPANDED {
            let message = format!("this expands the theory past the limit of {MAX_EXPANDED} terms");
            return self.error(Code::Limit, span, message);
        }
        self.expanded += cost;
        match self.terms().replace(term, pairs) {
            Term::INVALID => self.error(
                Code::Type,
                span,
                "with these in place, the term is ill-typed or too deep",
            ),
            replaced => Some(replaced),
        }
    }

    /// `owner.member`: the fillers of a property, or an operator's value.
    fn member(&mut self, span: Span, owner: Term, member: &Expr) -> Option<Term> {
        match &member.head {
            Head::Name(name) if member.args.is_empty() => self.named_member(span, owner, name),
            _ => {
                let property = self.term(member)?;
                self.make(span, Op::Fillers, &[owner, property])
            }
        }
    }

    pub(super) fn named_member(&mut self, span: Span, owner: Term, name: &Name) -> Option<Term> {
        let meaning = self.resolve_member(owner, name)?;
        let takes_arguments = match &meaning {
            Meaning::Symbol(symbol) => self.terms().named(*symbol) == Term::INVALID,
            Meaning::Abbreviation { parameters, .. } => !parameters.is_empty(),
            _ => false,
        };
        if takes_arguments {
            return self.application(name, meaning, &[(span, owner)]);
        }
        let property = self.application(name, meaning, &[])?;
        self.make(span, Op::Fillers, &[owner, property])
    }

    /// `S[i]`, or the substitution `t[a/x, b/y]`.
    fn index(&mut self, span: Span, indexed: &Expr, inside: &[Expr]) -> Option<Term> {
        let indexed = self.term(indexed)?;
        let mut pairs = Vec::new();
        for expr in inside {
            match (&expr.head, &expr.args[..]) {
                (Head::Op(Op::Divide), [new, old @ Expr { head: Head::Name(_), .. }]) => {
                    let old = self.term(old)?;
                    pairs.push((old, self.of_sort(new, self.terms().sort(old))?));
                }
                _ if inside.len() == 1 => {
                    let position = self.term(expr)?;
                    return self.make(span, Op::Dot, &[indexed, position]);
                }
                _ => {
                    return self.error(
                        Code::Syntax,
                        expr.span,
                        "a substitution is written `t[a/x, b/y]`",
                    );
                }
            }
        }
        self.substituted(span, indexed, &pairs, count_subterms(self.terms(), indexed, |_| true))
    }

    fn binder(
        &mut self,
        span: Span,
        op: &Op,
        names: &[Name],
        class: Option<&Expr>,
        body: &Expr,
    ) -> Option<Term> {
        let class = match class {
            Some(class) => Some(self.class(class)?),
            None => None,
        };
        let outside = self.locals.items.len();
        let variables: Vec<Term> =
            names.iter().map(|name| self.variable(name, Sort::INDIVIDUAL, class)).collect();
        let is_number = matches!(op, Op::Sum | Op::Multiply);
        let body = if is_number { self.term(body) } else { self.formula(body) };
        self.locals.truncate(outside);
        if let (Op::Multiply, Some(class), &[variable]) = (op, class, &variables[..]) {
            return self.product_over(span, [class, variable], body?);
        }
        variables.into_iter().rev().try_fold(body?, |body, variable| {
            let args: Vec<Term> =
                class.into_iter().chain([self.terms().close(body, variable)]).collect();
            self.make(span, op.clone(), &args)
        })
    }
}
