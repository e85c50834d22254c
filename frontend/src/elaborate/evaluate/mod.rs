//! Expressions, evaluated to terms about one instance.
//!
//! A SysML value is a sequence, and a term is not. So evaluation gives a `Value`, which keeps a
//! collection symbolic until a sum, a quantifier or a comparison says what is wanted of it.

mod arithmetic;
mod choices;
mod comparisons;
mod conditions;
mod dimensions;
mod features;
mod frames;
mod library;
mod logic;
mod names;
mod parameters;
mod requirements;
mod sequences;
mod value;

use std::rc::Rc;
use std::sync::Arc;

use abd_kernel::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

pub(super) use logic::Lean;
pub(super) use requirements::Reading;
pub(super) use sequences::Fold;
pub(super) use value::{Body, Instance, Scope, Step, Value};

use super::catalog::{Classes, Feature};
use super::{Elaborator, with_stack};
use crate::blocks::{ElementId, Expr, ExprKind, Function, Kind};
use crate::source::Span;

/// How deep calls and bound values may nest when they are inlined.
const MAX_INLINING_DEPTH: u32 = 150;
/// How many calls and bound values one declaration may inline.
const MAX_INLINED: usize = 500_000;
/// How many all the declarations together may inline, beyond `FREE_INLINED` each.
const MAX_INLINED_IN_ALL: usize = 5_000_000;
const FREE_INLINED: usize = 200;
/// How large a term may be with its shared subterms written out. Each `abs` doubles its operand.
const MAX_UNFOLDED: usize = 4_000_000;

/// Why an expression has no term.
#[derive(Clone, Debug)]
pub(super) enum Failure {
    /// The theory cannot say this.
    Unsupported(Arc<str>, Span),
    /// An error here is already reported.
    Error(Span),
    /// It speaks of this owner further out, so it must be stated of that one.
    Outer(ElementId),
}

pub(super) type Outcome<T> = Result<T, Failure>;

pub(super) fn unsupported<T>(what: impl Into<Arc<str>>, span: Span) -> Outcome<T> {
    Err(Failure::Unsupported(what.into(), span))
}

/// The state of evaluating one axiom or one claim.
#[derive(Default)]
pub(super) struct Context {
    /// The element that it is stated of, and its instance.
    pub root: Option<(ElementId, Rc<Instance>)>,
    pub is_claim: bool,
    /// The variables of the sums and quantifiers around the expression at hand.
    pub binders: Vec<Term>,
    /// What is to hold of the fresh operators that it brought in.
    pub facts: Vec<(Term, Span)>,
    /// The properties whose fillers it should have made equal, and could not.
    pub lost: Vec<Term>,
    /// Each mass that it read, with the classes and the feature that it read it from.
    pub masses: Vec<(Term, Classes, Feature)>,
    /// The sides of its equations between masses.
    pub mass_equations: Vec<[Term; 2]>,
    /// The right-hand side of each of its inequalities, as they were written.
    pub limits: FxHashMap<Term, Term>,
    pub has_opaque: bool,
    /// What restricts the values that it read, and was not read with them.
    pub caveats: Vec<Failure>,
    /// An instance that is known to have no classes but its own, other than the subject.
    pub exact: Option<Term>,
    /// It read a value whose dimension was guessed, so a mismatch may be no fault of the model.
    pub has_guess: bool,
    /// How often it read something that depends on where it is.
    contextual_reads: usize,
    depth: u32,
    inlined: usize,
}

impl Elaborator<'_> {
    /// The instance that an axiom or a claim speaks of.
    pub(super) fn subject(&self) -> Term {
        *self.symbols.subject.get_or_init(|| self.terms().variable(0, Sort::INDIVIDUAL))
    }

    /// Starts an axiom or a claim about an instance of `root`.
    pub(super) fn begin(
        &mut self,
        root: ElementId,
        classes: Classes,
        is_claim: bool,
    ) -> Rc<Instance> {
        let instance = Instance::object(classes, None, self.subject(), true);
        self.context =
            Context { root: Some((root, instance.clone())), is_claim, ..Context::default() };
        instance
    }

    pub(super) fn evaluate(&mut self, expr: &Expr, scope: &Scope) -> Outcome<Value> {
        match self.locate(expr, scope)? {
            Value::Instance(it) if self.is_frame_of(&it, Kind::Calculation) => {
                self.calculate(&it, expr.span)
            }
            value => Ok(value),
        }
    }

    /// As `evaluate`, but a calculation stands for itself and not for its result.
    pub(super) fn locate(&mut self, expr: &Expr, scope: &Scope) -> Outcome<Value> {
        let span = expr.span;
        let value = with_stack(|| match &expr.kind {
            ExprKind::Number(number) => self.constant(number.clone(), Default::default(), span),
            ExprKind::Boolean(truth) => Ok(Value::Scalar(self.terms().truth(*truth))),
            ExprKind::String(text) => Ok(Value::Scalar(self.text(text))),
            ExprKind::Unit(unit) => self.unit(unit, span),
            ExprKind::Quantity(amount, unit) => self.quantity(amount, unit, scope),
            ExprKind::Sequence(items) => {
                let items = items.iter().map(|item| self.evaluate(item, scope));
                let items = items.collect::<Outcome<_>>()?;
                self.concatenate(items, span)
            }
            ExprKind::Element(id) => self.resolve(*id, scope, span),
            ExprKind::This => self.this(scope, span),
            ExprKind::Member(_, member) if !self.is_read_from_holder(*member) => {
                self.resolve(*member, scope, span)
            }
            ExprKind::Member(base, member) => {
                let base = self.locate(base, scope)?;
                self.map(&base, &Step::Member(*member, span))
            }
            ExprKind::Index(base, index) => self.index(base, index, scope),
            ExprKind::Apply(function, operands) => self.apply(expr, *function, operands, scope),
            ExprKind::Call(callee, arguments) => self.call(*callee, arguments, scope, span),
            ExprKind::IsType(value, class) => self.is_type(value, *class, scope).map(Value::Scalar),
            ExprKind::Lambda(_) => unsupported("a function as a value", span),
            ExprKind::Unsupported(what) => unsupported(&**what, span),
            ExprKind::Error => Err(Failure::Error(span)),
        })?;
        match value {
            Value::Scalar(term) => self.within_limits(term, span).map(Value::Scalar),
            value => Ok(value),
        }
    }

    /// Sequences do not nest, so one that is named twice in another is paid for twice.
    fn concatenate(&mut self, items: Vec<Value>, span: Span) -> Outcome<Value> {
        let mut all = Vec::new();
        for item in items {
            match item {
                Value::Sequence(inner) => {
                    self.spend(inner.len(), span)?;
                    all.extend(inner.iter().cloned());
                }
                one => all.push(one),
            }
        }
        Ok(Value::sequence(all))
    }

    fn within_limits(&mut self, term: Term, span: Span) -> Outcome<Term> {
        if term == Term::INVALID {
            return Err(self.too_deep(span));
        }
        if unfolded_size(&self.problem.theory, term, &mut self.sizes) > MAX_UNFOLDED {
            return Err(self.too_long(span));
        }
        Ok(term)
    }

    fn too_long(&mut self, span: Span) -> Failure {
        self.error("limit", span, "this expands to too large an expression".into())
    }

    fn apply(&mut self, expr: &Expr, op: Function, all: &[Expr], scope: &Scope) -> Outcome<Value> {
        use Function::*;
        match (op, all) {
            (Not | And | Or | Xor | Implies | Equal | NotEqual | Less | LessOrEqual, _)
            | (Greater | GreaterOrEqual | ForAll | Exists, _) => {
                self.formula(expr, scope, Lean::Neither).map(Value::Scalar)
            }
            (If, [condition, then, otherwise]) => self.choose(condition, [then, otherwise], scope),
            (Add | Subtract | Negate | Multiply | Divide | Remainder | Power, _)
            | (Abs | Floor | Round, _)
            | (Min | Max, [_, _]) => self.arithmetic(op, all, scope, expr.span),
            _ => self.on_sequence(op, all, scope, expr.span),
        }
    }

    pub(super) fn text(&self, text: &str) -> Term {
        self.terms().make(Op::Text(text.into()), &[])
    }

    /// Runs one step of inlining, within the limits that stop recursion and blow-up.
    fn inline<T>(&mut self, span: Span, step: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.spend(1, span)?;
        if self.context.depth >= MAX_INLINING_DEPTH {
            let what =
                format!("a value or a call that leads through over {MAX_INLINING_DEPTH} others");
            return unsupported(what, span);
        }
        self.context.depth += 1;
        let outcome = with_stack(|| step(self));
        self.context.depth -= 1;
        outcome
    }

    pub(super) fn spend(&mut self, steps: usize, span: Span) -> Outcome<()> {
        self.context.inlined += steps;
        if self.context.inlined <= FREE_INLINED {
            return Ok(());
        }
        self.inlined += steps;
        match self.context.inlined <= MAX_INLINED && self.can_inline(0) {
            true => Ok(()),
            false => Err(self.too_long(span)),
        }
    }

    fn can_inline(&self, more: usize) -> bool {
        self.inlined + more <= MAX_INLINED_IN_ALL
    }

    pub(in crate::elaborate) fn too_deep(&mut self, span: Span) -> Failure {
        let limit = abd_kernel::MAX_DEPTH;
        self.error("limit", span, format!("this expands to a term that nests over {limit} deep"))
    }
}

/// The size of a term with its shared subterms written out. Only large ones are worth remembering.
fn unfolded_size(t: &Terms<'_>, term: Term, known: &mut FxHashMap<Term, usize>) -> usize {
    const SMALL: usize = 32;
    if let Some(&size) = known.get(&term) {
        return size;
    }
    let sizes = t.args(term).iter().map(|&it| unfolded_size(t, it, known));
    let size = sizes.fold(1, usize::saturating_add);
    known.extend((size > SMALL).then_some((term, size)));
    size
}
