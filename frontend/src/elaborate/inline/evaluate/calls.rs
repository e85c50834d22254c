//! The expressions that take arguments or name a type: a call through a path, a calculation that is
//! passed by name, `new`, `as` and `ConvertQuantity`.

use std::rc::Rc;

use abd_kernel::{Op, Sort};

use super::{Evaluator, Instance, Scope, Step, Value};
use crate::base::source::Span;
use crate::elaborate::core::just;
use crate::elaborate::fact::Affects;
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::{
    CastType, Direction, ElementId, Expr, ExprKind, Kind, Role, Scalar, is_outermost,
};

impl<'a> Evaluator<'a> {
    /// `a.f(x)`, which calls the `f` of each value of `a`.
    pub(super) fn invoke(
        &mut self,
        callee: &Expr,
        arguments: &[(ElementId, Expr)],
        scope: &Scope,
    ) -> Result<Value> {
        let called = self.locate(callee, scope)?;
        let arguments = self.arguments(arguments, scope)?;
        self.map(&called, &Step::Call(arguments.into(), callee.span))
    }

    /// A calculation or a constraint with its arguments.
    pub(super) fn called_with(
        &mut self,
        called: &Value,
        arguments: &[(ElementId, Value)],
        span: Span,
    ) -> Result<Value> {
        let call = match called {
            Value::Instance(it) if it.frame().is_some() && arguments.is_empty() => it.clone(),
            Value::Instance(it) if it.frame().is_some() => self.with_arguments(it, arguments),
            _ => return unsupported("this call", span),
        };
        Ok(Value::Instance(call))
    }

    /// The body of a calculation or a constraint that is passed by name, as in `xs->collect Twice`.
    pub(super) fn named_body(
        &mut self,
        callee: ElementId,
        scope: &Scope,
        values: &[Value],
    ) -> Result<(&'a Expr, Scope)> {
        let core = self.core;
        let span = self.model[callee].span;
        let refusal = || unsupported(format!("`{}` as a function", core.words.name(callee)), span);
        let Value::Instance(called) = self.resolve(callee, scope, span)? else { return refusal() };
        let is_plain_constraint = self.is_frame_of(&called, Kind::Constraint)
            && core.lineage_of(&called.classes).len() == 1
            && !core[callee].is_negated
            && !self.flat.has_rules(&called.classes);
        let features = self.features(&called.classes, span)?;
        let parameters = features.iter().filter(|it| {
            core.direction(it.id()) == Some(Direction::In) && core[it.id()].role != Role::Return
        });
        let parameters: Vec<_> = parameters.map(|it| it.root_feature).collect();
        // Only parameters that one element declares are in the order of their positions.
        let is_ordered =
            parameters.windows(2).all(|it| core.model[it[0]].owner == core.model[it[1]].owner);
        if !self.is_frame_of(&called, Kind::Calculation) && !is_plain_constraint
            || !is_ordered
            || parameters.len() < values.len()
        {
            return refusal();
        }
        let mut arguments = Vec::new();
        for (&parameter, value) in parameters.iter().zip(values) {
            arguments.push((parameter, self.check_dimension(value.clone(), parameter, span)?));
        }
        let call = self.with_arguments(&called, &arguments);
        let (result, inside, _) = self.result_of(&call, span)?;
        Ok((result, inside))
    }

    /// `new T(..)` in an expression. It is a frame, which has its arguments and its type's own values.
    pub(super) fn construct(
        &mut self,
        class: ElementId,
        arguments: &[(ElementId, Expr)],
        scope: &Scope,
        span: Span,
    ) -> Result<Value> {
        let name = self.words.name(class);
        if let Some(reason) = self.core.hole_in(&[class]) {
            return Err(reason);
        }
        if !self.core[class].category.is_object() {
            return unsupported(format!("a new `{name}`, which has no features"), span);
        }
        for &(id, _) in arguments {
            if self.flat.feature(&[class], id).is_none_or(|it| it.binding.is_some()) {
                let what = format!("an argument for `{}`, which is bound", self.words.name(id));
                return unsupported(what, span);
            }
        }
        let arguments = self.arguments(arguments, scope)?;
        let made = self.open_frame(&just(class), Some(&scope.instance), span)?;
        self.note_rules_of_record(&made, span);
        Ok(Value::Instance(self.with_arguments(&made, &arguments)))
    }

    /// An object that is only a frame is held to none of its type's rules.
    pub(super) fn note_rules_of_record(&mut self, record: &Rc<Instance>, span: Span) {
        if self.flat.has_rules(&record.classes) {
            let what = format!("the rules of `{}` here", self.words.describe(&record.classes));
            self.context.contextual_reads += 1;
            self.context.unsupported.push((Affects::Existence, Reason::new(what, span)));
        }
    }

    pub(super) fn cast(&mut self, expr: &Expr, class: CastType, scope: &Scope) -> Result<Value> {
        let value = self.evaluate(expr, scope)?;
        let named = expr.path().and_then(|mut path| path.pop());
        match class {
            // An enumeration's values are held as texts too, so a text is known only by its source.
            CastType::Scalar(Scalar::String)
                if matches!(expr.kind, ExprKind::String(_))
                    || named.is_some_and(|it| self.core[it].scalar == Some(Scalar::String)) =>
            {
                Ok(value)
            }
            CastType::Scalar(scalar) => self.map(&value, &Step::Cast(scalar, expr.span)),
            CastType::Class(class)
                if self.core[class].category.is_object() && is_outermost(self.model, class) =>
            {
                self.map(&value, &Step::Variant(class))
            }
            CastType::Class(class) if named.is_some_and(|it| self.core.is_a(it, class)) => {
                Ok(value)
            }
            CastType::Class(class) => {
                unsupported(format!("a cast to `{}`", self.words.name(class)), expr.span)
            }
        }
    }

    /// One value, where it is of a library type.
    pub(super) fn cast_scalar(&mut self, value: &Value, to: Scalar, span: Span) -> Result<Value> {
        let (guard, term) = self.scalar(value, span)?;
        let t = self.terms();
        let mut conditions = vec![guard];
        match (to, t.sort(term)) {
            (Scalar::Boolean, Sort::Formula) | (Scalar::Real, Sort::PURE_NUMBER) => {}
            (Scalar::Quantity(wanted), Sort::Number(found))
                if wanted == found && t.sort(term) != Sort::PURE_NUMBER => {}
            (Scalar::Integer | Scalar::Natural | Scalar::Positive, Sort::PURE_NUMBER) => {
                let floor = match t.as_number(term) {
                    Some(number) => t.number_like(number.floor(), term),
                    None => t.make(Op::Floor, &[term]),
                };
                conditions.push(t.equal(floor, term));
                if to != Scalar::Integer {
                    conditions.push(t.at_most(t.integer(i64::from(to == Scalar::Positive)), term));
                }
            }
            _ => return unsupported("a cast of a value to a type of another sort", span),
        }
        Ok(self.when(self.logic().all(conditions), Value::Scalar(term)))
    }

    /// A quantity is held in coherent units, so a conversion only checks its dimension.
    pub(super) fn convert(&mut self, value: Value, unit: &Expr, scope: &Scope) -> Result<Value> {
        let size = match self.scale(unit) {
            Some(unit) => self.terms().number(unit.factor.clone(), unit.dimension),
            None => {
                let size = self.evaluate(unit, scope)?;
                self.number(&size, unit.span)?.1
            }
        };
        let (guard, term) = self.number(&value, unit.span)?;
        let term = self.math(unit.span).coerce(term, self.terms().sort(size), None)?;
        Ok(self.when(guard, Value::Scalar(term)))
    }
}
