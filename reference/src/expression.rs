//! Expressions. Each has a sequence of values, and a missing value is the empty sequence.

use std::cmp::Ordering;

use abd_frontend::model::blocks::{ElementId, Expr, ExprKind, Function, Role, Scalar};
use abd_kernel::Rational;

use crate::arithmetic::arithmetic;
use crate::instance::{Outcome, unsupported};
use crate::reals::{in_radians, order};
use crate::schema::subexpressions;
use crate::vectors::{self, as_vector};
use crate::world::{Frame, World};
use crate::{Failure, Value};

const MAX_DEPTH: usize = 2_000;
const MAX_RANGE: i64 = 10_000;

/// What a comparison with a missing value comes to. In an assertion it is whichever answer
/// restricts nothing. In a claim it is `None`, and the comparison is false.
pub type Missing = Option<bool>;

fn opposite(missing: Missing) -> Missing {
    missing.map(|answer| !answer)
}

impl World<'_> {
    pub fn evaluate(&mut self, expr: &Expr) -> Outcome<Vec<Value>> {
        let values = as_claim(self.values_of(Frame { node: 0, scope: self.root }, expr))?;
        if self.is_outside(&values) {
            return unsupported("a value that is outside the instance");
        }
        Ok(values)
    }

    pub fn values_of(&mut self, frame: Frame, expr: &Expr) -> Outcome<Vec<Value>> {
        self.read(frame, expr, None)
    }

    pub fn truth(&mut self, frame: Frame, expr: &Expr, missing: Missing) -> Outcome<bool> {
        as_truth(&self.read(frame, expr, missing)?, missing)
    }

    pub fn read(&mut self, frame: Frame, expr: &Expr, missing: Missing) -> Outcome<Vec<Value>> {
        let mut values = Vec::new();
        for value in self.unevaluated(frame, expr, missing)? {
            match value {
                Value::Object(node) if self.computes(node) => {
                    values.extend(self.nested(|world| world.result(node, missing))?);
                }
                _ => values.push(value),
            }
        }
        Ok(values)
    }

    pub fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth > MAX_DEPTH {
            return unsupported("a recursion that is too deep");
        }
        self.depth += 1;
        let outcome = stacker::maybe_grow(256 << 10, 8 << 20, || step(self));
        self.depth -= 1;
        outcome
    }

    /// As `read`, but a constraint or a calculation stays a node, whose features can be named.
    fn unevaluated(&mut self, frame: Frame, expr: &Expr, missing: Missing) -> Outcome<Vec<Value>> {
        self.nested(|world| world.step(frame, expr, missing))
    }

    fn step(&mut self, frame: Frame, expr: &Expr, missing: Missing) -> Outcome<Vec<Value>> {
        match &expr.kind {
            ExprKind::Number(number) => Ok(vec![Value::Number(number.clone())]),
            ExprKind::Boolean(truth) => Ok(vec![Value::Boolean(*truth)]),
            ExprKind::String(text) => Ok(vec![Value::Text(text.to_string())]),
            ExprKind::Unit(unit) if unit.offset.is_zero() => {
                Ok(vec![in_radians(Value::Number(unit.factor.clone()), unit.dimension)])
            }
            ExprKind::Quantity(amount, _) if self.may_have_unit(amount) => {
                unsupported("a unit on an amount that may already have one")
            }
            ExprKind::Quantity(amount, unit) => {
                let amounts = self.values_of(frame, amount)?;
                self.quantities(frame, &amounts, unit)
            }
            ExprKind::Sequence(items) => {
                let mut values = Vec::new();
                for item in items {
                    values.extend(self.values_of(frame, item)?);
                }
                Ok(values)
            }
            ExprKind::Element(name) if self.is_undefined_unit(*name) => {
                unsupported("a unit with no definition")
            }
            ExprKind::Element(name) => self.follow(frame, &[*name]),
            ExprKind::This => self.follow(frame, &[]),
            ExprKind::Member(base, feature) => {
                let owners = self.unevaluated(frame, base, None)?;
                self.member(&owners, *feature)
            }
            ExprKind::Index(base, indices) => {
                let mut values = self.values_of(frame, base)?;
                if let [Value::Vector(components), ..] = &values[..] {
                    let mut steps = base.path().into_iter().flatten();
                    if values.len() > 1 || steps.any(|it| self.schema.is_collection(&[it])) {
                        return unsupported("a position in a collection of vectors");
                    }
                    values = components.clone();
                }
                let mut chosen = Vec::new();
                for index in numbers(&self.values_of(frame, indices)?)? {
                    let at = usize::try_from(whole(&index)? - 1).ok();
                    chosen.extend(at.and_then(|at| values.get(at)).cloned());
                }
                Ok(chosen)
            }
            ExprKind::Apply(function, operands) => self.apply(frame, *function, operands, missing),
            ExprKind::Call(callee, arguments) => {
                Ok(vec![Value::Object(self.call(frame, *callee, arguments)?)])
            }
            ExprKind::Invoke(callee, arguments) => {
                let uses = self.unevaluated(frame, callee, None)?;
                self.invoke(frame, &uses, arguments)
            }
            ExprKind::New(class, arguments) => Ok(vec![self.construct(frame, *class, arguments)?]),
            ExprKind::Cast(value, class) => {
                let values = self.values_of(frame, value)?;
                self.cast(values, *class)
            }
            ExprKind::IsType(value, class) => {
                let values = self.values_of(frame, value)?;
                let mut all = true;
                for value in &values {
                    all &= self.has_type(value, *class)?;
                }
                Ok(vec![Value::Boolean(all)])
            }
            _ => unsupported("an expression that is not modelled"),
        }
    }

    fn is_undefined_unit(&self, id: ElementId) -> bool {
        let element = &self.schema.model[id];
        element.scalar == Some(Scalar::Unit) && element.value.is_none()
    }

    fn may_have_unit(&self, amount: &Expr) -> bool {
        let schema = self.schema;
        subexpressions(amount).iter().any(|expr| match expr.kind {
            ExprKind::Quantity(..) => true,
            ExprKind::Element(id) | ExprKind::Member(_, id) => {
                let types = schema.generals(id);
                types.iter().any(|&it| matches!(schema.model[it].scalar, Some(Scalar::Quantity(_))))
            }
            _ => false,
        })
    }

    fn is_counted_variant(&self, value: &Value) -> bool {
        matches!(*value, Value::Literal(id) if self.schema.model[id].multiplicity.is_some())
    }

    pub fn has_type(&self, value: &Value, class: ElementId) -> Outcome<bool> {
        match *value {
            Value::Object(node)
                if self.is_object(node) || self.schema.model[class].role == Role::Variant =>
            {
                Ok(self.nodes[node].types.contains(&class))
            }
            Value::Literal(id) => Ok(self.schema.generals(id).contains(&class)),
            _ => unsupported("the type of a plain value"),
        }
    }

    fn quantities(&mut self, frame: Frame, amounts: &[Value], unit: &Expr) -> Outcome<Vec<Value>> {
        let (factor, offset) = match &unit.kind {
            ExprKind::Unit(unit) => (
                in_radians(Value::Number(unit.factor.clone()), unit.dimension),
                unit.offset.clone(),
            ),
            // The model's own name for a temperature scale keeps that scale's zero.
            &ExprKind::Element(id)
                if let Some(value) = &self.schema.model[id].value
                    && self.schema.is_in_package(id)
                    && matches!(value.expr.kind, ExprKind::Unit(_)) =>
            {
                return self.quantities(frame, amounts, &value.expr);
            }
            _ => match &self.values_of(frame, unit)?[..] {
                [factor] if factor.is_number() => (factor.clone(), Rational::ZERO),
                _ => return unsupported("a unit that is not one number"),
            },
        };
        let convert = |amount: &Value| {
            let scaled = arithmetic(Function::Multiply, &[amount.clone(), factor.clone()])?;
            if offset.is_zero() {
                return Ok(scaled);
            }
            arithmetic(Function::Add, &[scaled, Value::Number(offset.clone())])
        };
        amounts.iter().map(convert).collect()
    }

    fn apply(
        &mut self,
        frame: Frame,
        function: Function,
        operands: &[Expr],
        missing: Missing,
    ) -> Outcome<Vec<Value>> {
        use Function::*;
        let truth = match (function, operands) {
            (Not, [p]) => !self.truth(frame, p, opposite(missing))?,
            (And | Or, _) => {
                let decisive = function == Or;
                for operand in operands {
                    if self.truth(frame, operand, missing)? == decisive {
                        return Ok(vec![Value::Boolean(decisive)]);
                    }
                }
                !decisive
            }
            (Implies, [p, q]) => {
                !self.truth(frame, p, opposite(missing))? || self.truth(frame, q, missing)?
            }
            (Xor, [p, q]) => self.truth(frame, p, None)? != self.truth(frame, q, None)?,
            (If, [condition, then, otherwise]) => {
                let branch = if self.truth(frame, condition, None)? { then } else { otherwise };
                return self.read(frame, branch, missing);
            }
            (Otherwise, [first, second]) => {
                let values = self.values_of(frame, first)?;
                return if values.is_empty() { self.values_of(frame, second) } else { Ok(values) };
            }
            (Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual, [a, b]) => {
                self.compare(frame, function, [a, b], missing)?
            }
            (Reduce, [items, reducer]) => return self.reduce(frame, items, reducer),
            // Every quantity is kept in coherent SI units.
            (Convert, [quantity, _]) => return self.values_of(frame, quantity),
            (Active, [state]) => self.is_active(frame, state)?,
            (HasType, [test]) => self.has_exact_type(frame, test)?,
            (Collect | Select | Reject | ForAll | Exists, [items, body]) => {
                return self.iterate(frame, function, items, body, missing);
            }
            _ => {
                let mut arguments = Vec::new();
                let takes_numbers =
                    matches!(function, Add | Subtract | Negate | Multiply | Divide | Remainder)
                        || matches!(function, Power | Abs | Floor | Round | Elementary(_))
                        || matches!((function, operands), (Min | Max, [_, _]));
                for operand in operands {
                    let mut values = self.values_of(frame, operand)?;
                    if takes_numbers {
                        self.agree(operand, &mut values);
                    }
                    if takes_numbers && matches!(operand.kind, ExprKind::Quantity(..)) {
                        values = as_vector(values);
                    }
                    if function == Sum && values.is_empty() {
                        values.push(self.schema.empty_sum(operand));
                    }
                    arguments.push(values);
                }
                return self.on_sequences(function, &arguments);
            }
        };
        Ok(vec![Value::Boolean(truth)])
    }

    fn compare(
        &mut self,
        frame: Frame,
        function: Function,
        sides: [&Expr; 2],
        missing: Missing,
    ) -> Outcome<bool> {
        let mut left = self.values_of(frame, sides[0])?;
        let mut right = self.values_of(frame, sides[1])?;
        if left.iter().chain(&right).any(|it| matches!(it, Value::Vector(_))) {
            [left, right] = [left, right].map(as_vector);
        }
        let is_order = !matches!(function, Function::Equal | Function::NotEqual);
        if is_order || right.len() == 1 {
            self.agree(sides[0], &mut left);
        }
        if is_order || left.len() == 1 {
            self.agree(sides[1], &mut right);
        }
        if left.iter().chain(&right).any(|it| self.is_counted_variant(it)) {
            return unsupported("a variant with a multiplicity");
        }
        let is_null = |side: &&Expr| matches!(&side.kind, ExprKind::Sequence(it) if it.is_empty());
        let is_unequal = function == Function::NotEqual;
        if (left.is_empty() || right.is_empty()) && !sides.iter().any(is_null) {
            // Two missing values are equal, as `null == null`.
            let are_both_missing = left.is_empty() && right.is_empty();
            let in_claim = if are_both_missing { function == Function::Equal } else { is_unequal };
            return Ok(missing.unwrap_or(in_claim));
        }
        if is_unequal || function == Function::Equal {
            if left.len() != right.len() && left.len().min(right.len()) == 1 {
                return unsupported("a comparison of a collection with one value");
            }
            return Ok(self.are_same(&left, &right)? != is_unequal);
        }
        let ordering = match (&left[..], &right[..]) {
            ([a], [b]) => order(a, b),
            _ => None,
        };
        let Some(ordering) = ordering else {
            return unsupported("an order on something other than two numbers");
        };
        Ok(match function {
            Function::Less => ordering.is_lt(),
            Function::LessOrEqual => ordering.is_le(),
            Function::Greater => ordering.is_gt(),
            _ => ordering.is_ge(),
        })
    }

    /// Where one value is wanted, a path through a collection whose members agree stands for their
    /// common value.
    fn agree(&self, operand: &Expr, values: &mut Vec<Value>) {
        let path = operand.path().unwrap_or_default();
        let mut owners = path.iter().rev().skip(1);
        if owners.any(|&it| self.schema.is_collection(&[it]))
            && values.iter().all(|it| *it == values[0])
        {
            values.truncate(1);
        }
    }

    pub fn are_equal(&self, a: &Value, b: &Value) -> Outcome<bool> {
        match (a, b) {
            _ if a == b => Ok(true),
            _ if let Some(ordering) = order(a, b) => Ok(ordering == Ordering::Equal),
            (Value::Vector(a), Value::Vector(b)) if a.len() == b.len() => self.are_same(a, b),
            (Value::Vector(_), _) => unsupported("a vector beside no vector of its length"),
            (object @ Value::Object(_), Value::Literal(variant))
            | (Value::Literal(variant), object @ Value::Object(_)) => {
                self.has_type(object, *variant)
            }
            (&Value::Object(a), &Value::Object(b)) => {
                if self.has_identity(a) && self.has_identity(b) {
                    return Ok(false);
                }
                unsupported("the equality of structured values, or with a usage in a package")
            }
            _ if std::mem::discriminant(a) == std::mem::discriminant(b) => Ok(false),
            _ => unsupported("a comparison of values of two sorts"),
        }
    }

    fn iterate(
        &mut self,
        frame: Frame,
        function: Function,
        items: &Expr,
        body: &Expr,
        missing: Missing,
    ) -> Outcome<Vec<Value>> {
        let is_quantifier = matches!(function, Function::ForAll | Function::Exists);
        let missing = missing.filter(|_| is_quantifier);
        let mut kept = Vec::new();
        for item in self.values_of(frame, items)? {
            let result = self.apply_to(frame, body, std::slice::from_ref(&item), missing)?;
            if function == Function::Collect {
                kept.extend(result);
            } else if as_truth(&result, missing)?
                == matches!(function, Function::Select | Function::Exists)
            {
                kept.push(item);
            }
        }
        Ok(match function {
            Function::ForAll => vec![Value::Boolean(kept.is_empty())],
            Function::Exists => vec![Value::Boolean(!kept.is_empty())],
            _ => kept,
        })
    }

    pub fn on_sequences(
        &self,
        function: Function,
        arguments: &[Vec<Value>],
    ) -> Outcome<Vec<Value>> {
        use Function::*;
        if let Some(values) = self.rearranged(function, arguments)? {
            return Ok(values);
        }
        let value = match (function, arguments) {
            (Size, [items]) => Some(Value::Number(Rational::from(items.len() as i64))),
            (IsEmpty, [items]) => Some(Value::Boolean(items.is_empty())),
            (NotEmpty, [items]) => Some(Value::Boolean(!items.is_empty())),
            (Head, [items]) => items.first().cloned(),
            (Last, [items]) => items.last().cloned(),
            (AllTrue, [items]) => Some(Value::Boolean(!items.contains(&Value::Boolean(false)))),
            (AnyTrue, [items]) => Some(Value::Boolean(items.contains(&Value::Boolean(true)))),
            (Includes | Excludes, [items, sought]) => {
                Some(Value::Boolean(self.sifted(sought, items, function == Excludes)?.is_empty()))
            }
            (Sum, [items]) => Some(arithmetic(Add, items)?),
            (Product, [items]) => Some(arithmetic(Multiply, items)?),
            (Vector(function), _) => vectors::apply(function, arguments)?,
            _ if arguments.iter().any(Vec::is_empty) => None,
            (Min | Max, [items]) => Some(arithmetic(function, items)?),
            _ if arguments.iter().any(|it| it.len() > 1) => {
                return unsupported("arithmetic on a collection");
            }
            (Length | Substring | Add, [first, ..]) if matches!(first[..], [Value::Text(_)]) => {
                Some(on_texts(function, &arguments.concat())?)
            }
            (Range, _) => return range(&numbers(&arguments.concat())?),
            _ => Some(arithmetic(function, &arguments.concat())?),
        };
        Ok(value.into_iter().collect())
    }
}

fn on_texts(function: Function, operands: &[Value]) -> Outcome<Value> {
    match (function, operands) {
        (Function::Length, [Value::Text(text)]) => {
            Ok(Value::Number(Rational::from(text.chars().count() as i64)))
        }
        (Function::Substring, [Value::Text(text), Value::Number(first), Value::Number(last)]) => {
            let positions = whole(first)?..=whole(last)?;
            if *positions.start() < 1 || *positions.end() > text.chars().count() as i64 {
                return unsupported("a position outside a text");
            }
            let kept = (1..).zip(text.chars()).filter(|(at, _)| positions.contains(at));
            Ok(Value::Text(kept.map(|(_, character)| character).collect()))
        }
        (Function::Add, _) => {
            let mut joined = String::new();
            for operand in operands {
                let Value::Text(text) = operand else {
                    return unsupported("a sum of a text and something else");
                };
                joined.push_str(text);
            }
            Ok(Value::Text(joined))
        }
        _ => unsupported("a function of texts with these operands"),
    }
}

fn range(ends: &[Rational]) -> Outcome<Vec<Value>> {
    match ends {
        [first, last] if whole(&(last - first))? < MAX_RANGE => {
            Ok((whole(first)?..=whole(last)?).map(|n| Value::Number(n.into())).collect())
        }
        _ => unsupported("a range that is too long"),
    }
}

pub fn whole(number: &Rational) -> Outcome<i64> {
    let fits = number.to_i64().filter(|&n| n > i64::MIN);
    fits.map_or_else(|| unsupported("a number that is not a small whole one"), Ok)
}

pub fn numbers(values: &[Value]) -> Outcome<Vec<Rational>> {
    let number = |value: &Value| match value {
        Value::Number(number) => Ok(number.clone()),
        _ => unsupported("arithmetic on something other than a rational"),
    };
    values.iter().map(number).collect()
}

pub fn as_truth(values: &[Value], missing: Missing) -> Outcome<bool> {
    match *values {
        [] => Ok(missing.unwrap_or(false)),
        [Value::Boolean(truth)] => Ok(truth),
        _ => unsupported("a condition that is not one truth value"),
    }
}

/// A claim restricts nothing, so an assertion that fails inside one leaves it with no meaning.
pub fn as_claim<T>(outcome: Outcome<T>) -> Outcome<T> {
    match outcome {
        Err(Failure::Violation(_)) => unsupported("a claim that breaks a calculation's assertion"),
        other => other,
    }
}
