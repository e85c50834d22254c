//! Expressions, evaluated to terms about one instance.
//!
//! A SysML value is a sequence, and a term is not. So evaluation gives a `Value`, which keeps a
//! collection symbolic until a sum, a quantifier or a comparison says what is wanted of it:
//! `wheels.m` is a `Value::Many`, and `sum(wheels.m)` is the term `sum(w in it.wheels, w.m)`.

mod agreement;
mod arithmetic;
mod attributes;
mod bindings;
mod calls;
mod cases;
mod checks;
mod choices;
mod comparisons;
mod conditions;
mod connections;
mod context;
mod features;
mod formulas;
mod frames;
mod items;
mod library;
mod literals;
mod logarithms;
mod logic;
mod names;
mod operators;
mod parameters;
mod portions;
mod positions;
mod ranges;
mod reals;
mod reductions;
mod requirements;
mod sequences;
mod states;
mod subsets;
mod texts;
mod totals;
mod units;
mod value;
mod vectors;

use abd_kernel::{Dimension, Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Tested;
use crate::base::source::Span;
use crate::base::with_stack;
use crate::elaborate::configure::Survey;
use crate::elaborate::core::CoreModel;
use crate::elaborate::fact::Subject;
use crate::elaborate::flatten::FlatModel;
use crate::elaborate::reason::{Budget, Reason, Result, unsupported};
use crate::elaborate::reporter::Reporter;
use crate::elaborate::signature::Signature;
use crate::elaborate::typecheck::Sorts;
use crate::elaborate::{Options, Resolved};
use crate::model::blocks::{BlockModel, ElementId, Expr, ExprKind, Function, Kind};
use crate::model::wording::Wording;
use arithmetic::Arithmetic;
use context::Context;

pub use context::{Build, Formula, Site};
pub use logic::{Logic, Polarity};
pub use requirements::{Contract, constraint_quotes};
pub use sequences::Fold;
pub use states::StateValues;
pub use value::{Instance, Scope, Step, Value};

/// How deep calls and bound values may nest when they are inlined.
const MAX_INLINING_DEPTH: u32 = 150;
/// How many calls and bound values one declaration may inline.
const MAX_INLINED: usize = 500_000;
/// How many all the declarations together may inline, beyond `FREE_INLINED` each.
const MAX_INLINED_IN_ALL: usize = 5_000_000;
const FREE_INLINED: usize = 200;
/// How large a term may be with its shared subterms written out. Each `abs` doubles its operand.
const MAX_UNFOLDED: usize = 4_000_000;

pub struct Evaluator<'a> {
    pub model: &'a BlockModel,
    pub core: &'a CoreModel<'a>,
    pub flat: &'a FlatModel<'a>,
    pub reporter: &'a Reporter<'a>,
    sorts: &'a Sorts,
    survey: &'a Survey<'a>,
    options: &'a Options,
    words: Wording<'a>,
    /// The indices into `Options::attached`, by requirement.
    attached: FxHashMap<ElementId, Vec<usize>>,

    pub symbols: Signature<'a>,
    pub context: Context,
    budget: Budget,
    /// The values in packages that are worked out. `None` is one being worked out.
    constants: FxHashMap<ElementId, Option<Result<Value>>>,
    /// The literals of every enumeration, once they are wanted.
    literals: Option<Vec<ElementId>>,
    /// The size of each large term, with its shared subterms written out.
    sizes: FxHashMap<Term, usize>,
    /// The operator for each path through a collection that is used as one value.
    common_values: FxHashMap<Term, Term>,
    /// The side conditions that are already facts.
    stated: FxHashSet<(Subject, Term)>,

    pub tested: Tested,
    pub state_values: StateValues,
    /// The root features whose members some expression picks by position.
    pub indexed: FxHashSet<ElementId>,
    pub read_rules: FxHashSet<ElementId>,
    /// The bodies of the facts that are stated in full only of configurations that are as designed.
    pub weakened: FxHashSet<Term>,
    /// The attached claims that a `satisfy` has made goals of.
    pub used_attachments: FxHashSet<usize>,
}

impl<'a> Evaluator<'a> {
    pub fn new(resolved: Resolved<'a>) -> Self {
        let Resolved { options, core, flat, sorts, survey, reporter, .. } = resolved;
        let mut attached: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, one) in options.attached.iter().enumerate() {
            attached.entry(one.requirement).or_default().push(index);
        }
        Self {
            model: core.model,
            core,
            flat,
            reporter,
            sorts,
            survey,
            options,
            words: core.words,
            attached,
            symbols: Signature::new(resolved),
            context: Context::default(),
            budget: Budget::new(MAX_INLINED_IN_ALL),
            constants: FxHashMap::default(),
            literals: None,
            sizes: FxHashMap::default(),
            common_values: FxHashMap::default(),
            stated: FxHashSet::default(),
            tested: Tested::new(),
            state_values: StateValues::default(),
            indexed: FxHashSet::default(),
            read_rules: FxHashSet::default(),
            weakened: FxHashSet::default(),
            used_attachments: FxHashSet::default(),
        }
    }

    pub fn terms(&self) -> &Terms<'static> {
        self.symbols.terms()
    }

    pub fn logic(&self) -> Logic<'_> {
        Logic(self.terms())
    }

    /// Arithmetic for the expression at this place.
    fn math(&self, span: Span) -> Arithmetic<'_> {
        Arithmetic {
            t: self.terms(),
            reporter: self.reporter,
            has_guess: self.context.has_guess,
            has_radians: self.context.has_radians,
            span,
        }
    }

    pub(super) fn evaluate(&mut self, expr: &Expr, scope: &Scope) -> Result<Value> {
        match self.locate(expr, scope)? {
            Value::Instance(it) if self.is_frame_of(&it, Kind::Calculation) => {
                self.calculate(&it, expr.span)
            }
            // A call through a collection stands for the result of each member's calculation.
            value if matches!(expr.kind, ExprKind::Invoke(..)) => {
                self.map(&value, &Step::Result(expr.span))
            }
            value => Ok(value),
        }
    }

    /// As `evaluate`, but a calculation stands for itself and not for its result.
    pub(super) fn locate(&mut self, expr: &Expr, scope: &Scope) -> Result<Value> {
        let span = expr.span;
        let value = with_stack(|| match &expr.kind {
            ExprKind::Number(number) => {
                self.math(span).constant(number.clone(), Dimension::NONE).map(Value::Scalar)
            }
            ExprKind::Boolean(truth) => Ok(Value::Scalar(self.terms().truth(*truth))),
            ExprKind::String(text) => Ok(Value::Scalar(self.text(text))),
            ExprKind::Unit(unit) => self.unit(unit, span),
            ExprKind::Quantity(amount, unit) => self.quantity(amount, unit, scope),
            ExprKind::Sequence(items) => {
                let items = items.iter().map(|item| self.evaluate(item, scope));
                let items = items.collect::<Result<_>>()?;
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
            ExprKind::Invoke(callee, arguments) => self.invoke(callee, arguments, scope),
            ExprKind::New(class, arguments) => self.construct(*class, arguments, scope, span),
            ExprKind::Cast(value, class) => self.cast(value, *class, scope),
            ExprKind::Lambda(_) | ExprKind::Function(_) => {
                unsupported("a function as a value", span)
            }
            ExprKind::Unsupported(what) => unsupported(&**what, span),
            ExprKind::Error => Err(Reason::Error(span)),
        })?;
        match value {
            Value::Scalar(term) => self.within_limits(term, span).map(Value::Scalar),
            value => Ok(value),
        }
    }

    /// Sequences do not nest, so one that is named twice in another is paid for twice.
    fn concatenate(&mut self, items: Vec<Value>, span: Span) -> Result<Value> {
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

    fn within_limits(&mut self, term: Term, span: Span) -> Result<Term> {
        if term == Term::INVALID {
            return Err(self.reporter.too_deep(span));
        }
        if unfolded_size(self.symbols.terms(), term, &mut self.sizes) > MAX_UNFOLDED {
            return Err(self.reporter.too_long(span));
        }
        Ok(term)
    }

    fn apply(&mut self, expr: &Expr, op: Function, all: &[Expr], scope: &Scope) -> Result<Value> {
        use Function::*;
        match (op, all) {
            (Not | And | Or | Xor | Implies | Equal | NotEqual | Less | LessOrEqual, _)
            | (Greater | GreaterOrEqual | ForAll | Exists, _) => {
                self.formula(expr, scope, Polarity::Neither).map(Value::Scalar)
            }
            (Active, [state]) => self.is_active(state, scope).map(Value::Scalar),
            (HasType, [test]) => self.has_type(test, scope).map(Value::Scalar),
            (Length | Substring, _) => self.on_texts(op, all, scope, expr.span),
            (Add, [first, _, ..]) if self.is_text(first) => {
                self.on_texts(op, all, scope, expr.span)
            }
            (Vector(function), _) => self.on_vectors(function, all, scope, expr.span),
            (If, [condition, then, otherwise]) => self.choose(condition, [then, otherwise], scope),
            (Add | Subtract | Negate | Multiply | Divide | Remainder | Power, _)
            | (Abs | Floor | Round | Elementary(_), _)
            | (Min | Max, [_, _]) => self.arithmetic(op, all, scope, expr.span),
            _ => self.on_sequence(op, all, scope, expr.span),
        }
    }

    pub(super) fn text(&self, text: &str) -> Term {
        self.terms().make(Op::Text(text.into()), &[])
    }

    /// Runs one step of inlining, within the limits that stop recursion and blow-up.
    fn inline<T>(&mut self, span: Span, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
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

    fn spend(&mut self, steps: usize, span: Span) -> Result<()> {
        self.context.inlined += steps;
        let is_free = self.context.inlined <= FREE_INLINED;
        if is_free || self.budget.spend(steps, span).is_ok() && self.context.inlined <= MAX_INLINED
        {
            return Ok(());
        }
        Err(self.reporter.too_long(span))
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
    if size > SMALL {
        known.insert(term, size);
    }
    size
}
