//! The truth of formulas and the values of terms in a model.
//!
//! An `Err` is no answer: the result could depend on something that the model leaves unsaid. One
//! false operand still makes a conjunction false, and one true operand a disjunction true.

use std::sync::Arc;

use super::Datum;
use super::layout::Layout;
use super::occurrence::{Occurrence, Occurrences};
use super::unit::Derived;
use crate::error::{Fuel, require};
use crate::{Body, KernelError, MAX_DEPTH, Op, Real, Sort, Symbol, SymbolKind, Term, Terms};

/// How many terms a check may evaluate, beside a share for each node and each term of the theory.
const BASE_FUEL: u64 = 200_000_000;
const FUEL_SHARE: u64 = 1_000;
/// What the value of a real function costs.
const FUNCTION_FUEL: usize = 1_000;

pub(super) type Truth = Result<bool, KernelError>;

#[derive(Clone, Debug)]
pub(super) enum Value {
    Truth(bool),
    Number(Real),
    Text(Arc<str>),
    Individual(Occurrence),
    Tuple(Vec<Occurrence>),
}

pub(super) struct Evaluator<'a> {
    pub t: &'a Terms<'a>,
    pub at: Occurrences<'a>,
    /// The individuals of the enclosing binders, the nearest last.
    bound: Vec<Occurrence>,
    /// The arguments of the defined operator that is being evaluated.
    arguments: Vec<Value>,
    /// Only a unit has these, and none of its values is zero for want of being stated.
    pub derived: Option<Derived>,
}

/// Whether some item gives `wanted`.
pub(super) fn some_is<T>(
    wanted: bool,
    items: impl IntoIterator<Item = T>,
    mut test: impl FnMut(T) -> Truth,
) -> Truth {
    let mut otherwise = Ok(false);
    for item in items {
        match test(item) {
            Ok(found) if found == wanted => return Ok(true),
            Ok(_) => {}
            Err(error @ KernelError::Limit(_)) => return Err(error),
            Err(error) => otherwise = otherwise.and(Err(error)),
        }
    }
    otherwise
}

pub(super) fn any<T>(items: impl IntoIterator<Item = T>, test: impl FnMut(T) -> Truth) -> Truth {
    some_is(true, items, test)
}

pub(super) fn all<T>(items: impl IntoIterator<Item = T>, test: impl FnMut(T) -> Truth) -> Truth {
    some_is(false, items, test).map(|found| !found)
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(t: &'a Terms<'a>, layout: &'a Layout) -> Self {
        let fuel =
            BASE_FUEL + FUEL_SHARE * (layout.standings.len() as u64 + u64::from(t.first_scratch()));
        let at = Occurrences::new(layout, Fuel::new(fuel, "the work of checking a model"));
        Self { t, at, bound: Vec::new(), arguments: Vec::new(), derived: None }
    }

    /// Pays for one step. An inclusion of wide tuples opens more binders than its term is deep.
    #[inline]
    pub(super) fn spend(&self) -> Result<(), KernelError> {
        require(self.bound.len() <= MAX_DEPTH.into(), KernelError::Limit("the depth of a term"))?;
        self.at.spend(1)
    }

    /// Pays for the result of a calculation.
    fn paid(&self, number: Real) -> Result<Real, KernelError> {
        self.at.spend(number.work()? as usize).map(|()| number)
    }

    /// Evaluates with the next binder's individual being `individual`.
    pub(super) fn with<T>(
        &mut self,
        individual: Occurrence,
        evaluate: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.bound.push(individual);
        let result = evaluate(self);
        self.bound.pop();
        result
    }

    pub(super) fn holds(&mut self, formula: Term) -> Truth {
        self.spend()?;
        match self.t.view(formula) {
            (Op::True, _) => Ok(true),
            (Op::False, _) => Ok(false),
            (Op::Not, &[operand]) => Ok(!self.holds(operand)?),
            (Op::And, operands) => all(operands, |&operand| self.holds(operand)),
            (Op::Or, operands) => any(operands, |&operand| self.holds(operand)),
            (Op::Implies, &[p, q]) => {
                any([(p, false), (q, true)], |(side, wanted)| Ok(self.holds(side)? == wanted))
            }
            (Op::Forall, &[class, body]) => {
                self.every(class, &|this, y| this.with(y, |this| this.holds(body)))
            }
            (Op::Exists, &[class, body]) => {
                Ok(!self.every(class, &|this, y| Ok(!this.with(y, |this| this.holds(body))?))?)
            }
            (Op::In, &[pair, set]) if let (Op::Tuple, &[a, b]) = self.t.view(pair) => {
                let pair = [self.individual(a)?, self.individual(b)?];
                self.contains(set, &pair)
            }
            (Op::In, &[member, set]) if self.t.sort(member) == Sort::INDIVIDUAL => {
                let member = self.individual(member)?;
                self.contains(set, &[member])
            }
            (Op::In, &[tuple, set]) => {
                let tuple = self.components(tuple)?;
                self.contains(set, &tuple)
            }
            (Op::Equal, &[a, b]) if matches!(self.t.sort(a), Sort::Set(_)) => {
                all([(a, b), (b, a)], |(narrow, wide)| self.includes(narrow, wide))
            }
            (Op::Equal, &[a, b]) => match (self.value(a)?, self.value(b)?) {
                (Value::Truth(a), Value::Truth(b)) => Ok(a == b),
                (Value::Number(a), Value::Number(b)) => Ok(a.compare(&b)?.is_eq()),
                (Value::Text(a), Value::Text(b)) => Ok(a == b),
                (Value::Individual(a), Value::Individual(b)) => self.at.same(a, b),
                (Value::Tuple(a), Value::Tuple(b)) => {
                    all(a.into_iter().zip(b), |(a, b)| self.at.same(a, b))
                }
                _ => Err(KernelError::IllTyped),
            },
            (Op::AtMost, &[a, b]) => Ok(self.number(a)?.compare(&self.number(b)?)?.is_le()),
            (Op::Less, &[a, b]) => Ok(self.number(a)?.compare(&self.number(b)?)?.is_lt()),
            (Op::Subtype, &[narrow, wide]) => self.includes(narrow, wide),
            (Op::Disjoint, sets) => self.are_disjoint(sets),
            (Op::Symbol(_) | Op::Variable(..) | Op::If, _) => match self.value(formula)? {
                Value::Truth(truth) => Ok(truth),
                _ => Err(KernelError::IllTyped),
            },
            _ => Err(KernelError::IllTyped),
        }
    }

    pub(super) fn number(&mut self, term: Term) -> Result<Real, KernelError> {
        match self.value(term)? {
            Value::Number(number) => self.paid(number),
            _ => Err(KernelError::IllTyped),
        }
    }

    pub(super) fn individual(&mut self, term: Term) -> Result<Occurrence, KernelError> {
        // Most of the work for a list of named individuals, which needs no `Value`.
        if let Some(constant) = self.t.as_named(term)
            && let (_, Body::Free) = self.operator(constant)?
            && let Some(&Datum::Node(node)) = self.at.layout.entry(constant, Vec::new())
            && self.t.sort(term) == Sort::INDIVIDUAL
        {
            return self.spend().and_then(|()| self.at.unshared(node));
        }
        match self.value(term)? {
            Value::Individual(individual) => Ok(individual),
            _ => Err(KernelError::IllTyped),
        }
    }

    /// The individuals of a tuple of any width.
    pub(super) fn components(&mut self, term: Term) -> Result<Vec<Occurrence>, KernelError> {
        match self.value(term)? {
            Value::Tuple(tuple) => Ok(tuple),
            Value::Individual(individual) => Ok(vec![individual]),
            _ => Err(KernelError::IllTyped),
        }
    }

    pub(super) fn value(&mut self, term: Term) -> Result<Value, KernelError> {
        self.spend()?;
        Ok(match self.t.view(term) {
            (Op::Symbol(symbol), args) => self.apply(*symbol, args)?,
            (Op::Variable(index, _), _) => {
                self.arguments.get(*index as usize).ok_or(KernelError::NotClosed)?.clone()
            }
            (Op::Bound(index), _) => Value::Individual(
                *self.bound.iter().rev().nth(usize::from(*index)).ok_or(KernelError::NotClosed)?,
            ),
            (Op::Text(text), _) => Value::Text(text.clone()),
            (Op::If, &[condition, then, other]) => {
                let branch = if self.holds(condition)? { then } else { other };
                self.value(branch)?
            }
            (Op::Tuple, each) => Value::Tuple(
                each.iter().map(|&one| self.individual(one)).collect::<Result<_, _>>()?,
            ),
            (Op::Project(position), &[tuple]) => {
                Value::Individual(self.components(tuple)?[usize::from(*position)])
            }
            (Op::Dot, &[class, index]) => {
                Value::Individual(self.nth(class, index)?.ok_or(KernelError::Undefined)?)
            }
            _ if self.t.sort(term) == Sort::Formula => Value::Truth(self.holds(term)?),
            (op, args) => Value::Number(self.calculate(op, args)?),
        })
    }

    fn calculate(&mut self, op: &Op, args: &[Term]) -> Result<Real, KernelError> {
        match (op, args) {
            (Op::Number(number), _) => Ok(number.0.clone().into()),
            (Op::Add | Op::Multiply, [first, rest @ ..]) => {
                rest.iter().try_fold(self.number(*first)?, |total, &arg| {
                    let next = self.number(arg)?;
                    self.paid(if *op == Op::Add {
                        total.plus(&next)?
                    } else {
                        total.times(&next)?
                    })
                })
            }
            (Op::Divide, &[a, b]) => self.number(a)?.over(&self.number(b)?),
            (Op::Real(function), _) => {
                self.at.spend(FUNCTION_FUEL)?;
                let arguments = args.iter().map(|&arg| self.number(arg));
                function.at(&arguments.collect::<Result<Vec<_>, _>>()?)
            }
            (Op::Floor, &[a]) => self.number(a)?.floor(),
            (Op::Size, &[whole]) => {
                let whole = self.individual(whole)?;
                Ok(self.at.layout.size(self.at.node_of(whole))?.clone().into())
            }
            (Op::Sum, &[class, body]) => {
                self.members(class)?.into_iter().try_fold(Real::from(0), |sum, group| {
                    let member = self.at.member(group);
                    let each = self.with(member, |this| this.number(body))?;
                    self.paid(sum.plus(&each.times(&self.at.weight(group).into())?)?)
                })
            }
            (Op::Case, [member, types @ ..]) => {
                let member = self.individual(*member)?;
                for (position, &class) in (1..).zip(types) {
                    if self.contains(class, &[member])? {
                        return Ok(position.into());
                    }
                }
                Ok(0.into())
            }
            _ => Err(KernelError::IllTyped),
        }
    }

    /// The sort of an operator's result, and its body.
    #[inline]
    fn operator(&self, symbol: Symbol) -> Result<(&'a Sort, &'a Body), KernelError> {
        match self.t.declaration(symbol).map(|d| &d.kind) {
            Some(SymbolKind::Operator { result, body, .. }) => Ok((result, body)),
            _ => Err(KernelError::IllTyped),
        }
    }

    fn apply(&mut self, operator: Symbol, args: &[Term]) -> Result<Value, KernelError> {
        let (result, body) = self.operator(operator)?;
        require(*body != Body::Opaque, KernelError::Opaque(operator))?;
        let mut arguments = Vec::with_capacity(args.len());
        for &arg in args {
            arguments.push(self.value(arg)?);
        }
        if let Body::Defined(body) = *body {
            let outer = std::mem::replace(&mut self.arguments, arguments);
            let value = self.value(body);
            self.arguments = outer;
            return value;
        }
        let layout = self.at.layout;
        let stated = if let [Value::Individual(owner)] = arguments[..] {
            let node = self.at.node_of(owner);
            let values = &layout.node(node).values;
            match (values.binary_search_by_key(&operator, |value| value.0), &self.derived) {
                (Err(_), Some(derived)) => Some(
                    derived.get(&(node, operator)).ok_or(KernelError::Unstated(node, operator))?,
                ),
                (at, _) => at.ok().map(|at| &values[at].1),
            }
        } else {
            // An irrational form may have the value of another, so it cannot be looked up.
            let is_irrational =
                |it: &Value| matches!(it, Value::Number(x) if x.as_rational().is_none());
            require(!arguments.iter().any(is_irrational), KernelError::Inexact)?;
            // No entry can name an occurrence of a shared node, or a tuple.
            let key: Option<Vec<Datum>> =
                arguments.into_iter().map(|value| self.datum(value)).collect();
            key.and_then(|key| layout.entry(operator, key))
        };
        match (result, stated) {
            (_, None) if self.derived.is_some() => Err(KernelError::Undefined),
            (Sort::Formula, None) => Ok(Value::Truth(false)),
            (Sort::Number(_), None) => Ok(Value::Number(0.into())),
            (Sort::Text, None) => Ok(Value::Text("".into())),
            (_, None) => Err(KernelError::Undefined),
            (Sort::Formula, Some(Datum::Truth(truth))) => Ok(Value::Truth(*truth)),
            (Sort::Number(_), Some(Datum::Number(number))) => {
                Ok(Value::Number(number.clone().into()))
            }
            (Sort::Number(_), Some(Datum::Irrational(number))) => Ok(Value::Number(number.clone())),
            (Sort::Text, Some(Datum::Text(text))) => Ok(Value::Text(text.clone())),
            (Sort::Tuple(1), Some(Datum::Node(node))) => {
                Ok(Value::Individual(self.at.unshared(*node)?))
            }
            _ => Err(KernelError::IllTyped),
        }
    }

    pub(super) fn datum(&self, value: Value) -> Option<Datum> {
        match value {
            Value::Truth(truth) => Some(Datum::Truth(truth)),
            Value::Number(number) => Some(number.into()),
            Value::Text(text) => Some(Datum::Text(text)),
            Value::Individual(one) => Some(self.at.node_of(one))
                .filter(|&node| self.at.unshared(node).is_ok())
                .map(Datum::Node),
            Value::Tuple(_) => None,
        }
    }
}
