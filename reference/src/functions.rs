//! Functions as arguments, the functions that rearrange a sequence, and what names a type.

use abd_frontend::model::blocks::{CastType, Direction, ElementId, Expr, ExprKind, Function, Kind};

use crate::Value;
use crate::check::fits;
use crate::expression::{Missing, as_truth, whole};
use crate::instance::{Outcome, objects, unsupported};
use crate::world::{Frame, Node, World};

impl World<'_> {
    /// Applies a lambda, or a function or a calculation that is passed by its name.
    pub fn apply_to(
        &mut self,
        frame: Frame,
        function: &Expr,
        items: &[Value],
        missing: Missing,
    ) -> Outcome<Vec<Value>> {
        let model = self.schema.model;
        let (node, owner) = match function.kind {
            ExprKind::Function(function) => return self.apply_library(function, items),
            ExprKind::Lambda(lambda) => {
                let types = [lambda].into();
                let outer = vec![(lambda, frame)];
                let parent = Some(frame.node);
                (self.add(Node { types, parent, outer, ..Node::default() })?, lambda)
            }
            ExprKind::Element(callee) => (self.call(frame, callee, &[])?, callee),
            _ => return unsupported("a function that is computed"),
        };
        let is_lambda = matches!(function.kind, ExprKind::Lambda(_));
        let mut parameters = model[owner].members.clone();
        parameters.retain(|&id| match is_lambda {
            true => model[id].kind != Kind::Calculation,
            false => model[id].direction == Some(Direction::In),
        });
        if parameters.len() < items.len() {
            return unsupported("a function with too few parameters of its own");
        }
        for (parameter, item) in parameters.into_iter().zip(items) {
            self.nodes[node].arguments.push((parameter, vec![item.clone()]));
        }
        self.result(node, missing)
    }

    fn apply_library(&self, function: Function, items: &[Value]) -> Outcome<Vec<Value>> {
        let truth = |at: usize| as_truth(&items[at..=at], None);
        let truth = match (function, items.len()) {
            (Function::And, 2) => truth(0)? && truth(1)?,
            (Function::Or, 2) => truth(0)? || truth(1)?,
            _ => {
                let arguments: Vec<_> = items.iter().map(|it| vec![it.clone()]).collect();
                return self.on_sequences(function, &arguments);
            }
        };
        Ok(vec![Value::Boolean(truth)])
    }

    pub fn reduce(&mut self, frame: Frame, items: &Expr, reducer: &Expr) -> Outcome<Vec<Value>> {
        let mut items = self.values_of(frame, items)?.into_iter();
        let Some(mut so_far) = items.next() else { return Ok(Vec::new()) };
        for item in items {
            let [next] = &self.apply_to(frame, reducer, &[so_far, item], None)?[..] else {
                return unsupported("a step of `reduce` without one result");
            };
            so_far = next.clone();
        }
        Ok(vec![so_far])
    }

    /// Gives `None` for a function that does not rearrange or compare sequences.
    pub fn rearranged(
        &self,
        function: Function,
        arguments: &[Vec<Value>],
    ) -> Outcome<Option<Vec<Value>>> {
        use Function::*;
        let values = match (function, arguments) {
            (Tail, [items]) => items.iter().skip(1).cloned().collect(),
            (Subsequence | ExcludingAt, [items, first, last @ ..]) => {
                let first = position(first)?;
                let last = match last {
                    [last] => position(last)?,
                    _ if function == Subsequence => i64::MAX,
                    _ => first,
                };
                let is_kept = |at: &i64| (first..=last).contains(at) == (function == Subsequence);
                (1..).zip(items).filter(|it| is_kept(&it.0)).map(|it| it.1.clone()).collect()
            }
            (Intersection, [items, others]) => self.sifted(items, others, true)?,
            (Excluding, [items, others]) => self.sifted(items, others, false)?,
            (IncludesOnly, [left, right]) => {
                let strays = [self.sifted(left, right, false)?, self.sifted(right, left, false)?];
                vec![Value::Boolean(strays.concat().is_empty())]
            }
            (SequenceEqual, [left, right]) => vec![Value::Boolean(self.are_same(left, right)?)],
            _ => return Ok(None),
        };
        Ok(Some(values))
    }

    /// The items that are among the others, or that are not.
    pub fn sifted(&self, items: &[Value], others: &[Value], among: bool) -> Outcome<Vec<Value>> {
        let mut kept = Vec::new();
        for item in items {
            let mut is_found = false;
            for other in others {
                is_found |= self.are_equal(item, other)?;
            }
            if is_found == among {
                kept.push(item.clone());
            }
        }
        Ok(kept)
    }

    /// Whether two sequences have equal values in the same order.
    pub fn are_same(&self, left: &[Value], right: &[Value]) -> Outcome<bool> {
        let mut is_equal = left.len() == right.len();
        for (a, b) in left.iter().zip(right) {
            is_equal &= self.are_equal(a, b)?;
        }
        Ok(is_equal)
    }

    /// `a.f(x)` is one call for each use of `f` that the path leads to.
    pub fn invoke(
        &mut self,
        frame: Frame,
        uses: &[Value],
        arguments: &[(ElementId, Expr)],
    ) -> Outcome<Vec<Value>> {
        let mut calls = Vec::new();
        for usage in objects(uses) {
            let Node { types, outer, parent, .. } = self.nodes[usage].clone();
            let node = Node { types, outer, parent, ..Node::default() };
            calls.push(Value::Object(self.add_with_arguments(frame, node, arguments)?));
        }
        Ok(calls)
    }

    /// The result of `new` is outside the instance, so only its features can be used.
    pub fn construct(
        &mut self,
        frame: Frame,
        class: ElementId,
        arguments: &[(ElementId, Expr)],
    ) -> Outcome<Value> {
        let types = self.schema.closure([class]);
        let node = Node { types, parent: Some(frame.node), ..Node::default() };
        self.add_with_arguments(frame, node, arguments).map(Value::Object)
    }

    pub fn cast(&self, values: Vec<Value>, class: CastType) -> Outcome<Vec<Value>> {
        let mut kept = Vec::new();
        for value in values {
            let is_kept = match class {
                CastType::Class(class) => self.has_type(&value, class)?,
                CastType::Scalar(scalar) => fits(&value, scalar)?,
            };
            if is_kept {
                kept.push(value);
            }
        }
        Ok(kept)
    }

    /// `x hastype T`, whose operand is `x istype T`.
    pub fn has_exact_type(&mut self, frame: Frame, test: &Expr) -> Outcome<bool> {
        let schema = self.schema;
        let ExprKind::IsType(value, class) = &test.kind else {
            return unsupported("`hastype` of a library type");
        };
        let is_narrower = |id: &ElementId| {
            id != class && schema.model[*id].is_definition && schema.generals(*id).contains(class)
        };
        let values = self.values_of(frame, value)?;
        let mut holds = true;
        for value in &values {
            holds &= self.has_type(value, *class)?;
        }
        for node in objects(&values) {
            holds &= !self.nodes[node].types.iter().any(is_narrower);
        }
        Ok(holds)
    }
}

fn position(values: &[Value]) -> Outcome<i64> {
    match values {
        [Value::Number(number)] => whole(number),
        _ => unsupported("a position that is not one number"),
    }
}
