//! What terms mean, by brute force, as `docs/kernel-rules.md` says.
//!
//! It reads the kernel's terms and declarations, and calls none of its logic or arithmetic.

use std::collections::{BTreeSet, HashMap};
use std::hash::{BuildHasher, Hash};

use abd_kernel::{Body, Datum, Op, Rational, Sort, Symbol, SymbolKind, Term, Terms};
use num_rational::Ratio;

use crate::world::World;

pub type Number = Ratio<i128>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Truth(bool),
    Number(Number),
    Text(String),
    Tuple(Vec<usize>),
    Set(BTreeSet<Vec<usize>>),
}

pub struct Oracle<'a> {
    t: &'a Terms<'a>,
    world: &'a World,
    /// Decides all that the world leaves open: free variables, missing members, division by zero.
    salt: u64,
    pub bound: Vec<usize>,
    parameters: HashMap<u32, Value>,
}

fn number(literal: &Rational) -> Number {
    literal.to_string().parse().unwrap()
}

fn whole(count: usize) -> Number {
    Number::from(count as i128)
}

impl<'a> Oracle<'a> {
    pub fn new(t: &'a Terms<'a>, world: &'a World, salt: u64) -> Self {
        Self { t, world, salt, bound: Vec::new(), parameters: HashMap::new() }
    }

    /// Whether each pair keeps to its property's domain and range.
    pub fn is_typed(&mut self) -> bool {
        self.world.pairs.iter().all(|&(property, a, b)| {
            match property.map(|symbol| &self.t.declarations()[symbol.0 as usize].kind) {
                Some(&SymbolKind::Property { domain, range, .. }) => {
                    self.has(domain, &[a]) && self.has(range, &[b])
                }
                _ => true,
            }
        })
    }

    pub fn holds(&mut self, formula: Term) -> bool {
        self.value(formula) == Value::Truth(true)
    }

    fn number(&mut self, term: Term) -> Number {
        let Value::Number(number) = self.value(term) else { panic!("not a number") };
        number
    }

    fn tuple(&mut self, term: Term) -> Vec<usize> {
        let Value::Tuple(tuple) = self.value(term) else { panic!("not a tuple") };
        tuple
    }

    fn under(&mut self, x: usize, body: Term) -> Value {
        self.bound.push(x);
        let value = self.value(body);
        self.bound.pop();
        value
    }

    fn everyone(&self) -> std::ops::Range<usize> {
        0..self.world.individuals.len()
    }

    fn tuples(&self, sort: Sort) -> Vec<Vec<usize>> {
        let Sort::Set(width) = sort else { panic!("not a set") };
        (0..width).fold(vec![Vec::new()], |shorter, _| {
            shorter
                .iter()
                .flat_map(|tuple: &Vec<usize>| {
                    Vec::from_iter(self.everyone().map(|x| [tuple, &[x][..]].concat()))
                })
                .collect()
        })
    }

    fn members(&mut self, class: Term) -> Vec<usize> {
        let mut members: Vec<usize> = self.everyone().filter(|&x| self.has(class, &[x])).collect();
        self.world.order(&mut members);
        members
    }

    fn index(&mut self, index: Term) -> usize {
        self.number(index).to_integer() as usize - 1
    }

    fn random(&self, key: impl Hash, below: usize) -> usize {
        let hash = std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default();
        hash.hash_one((self.salt, key)) as usize % below
    }

    /// Some value of a sort, which depends on the key and the salt alone.
    fn arbitrary(&self, key: impl Hash + Copy, sort: Sort) -> Value {
        match sort {
            Sort::Formula => Value::Truth(self.random(key, 2) == 0),
            Sort::Number(_) => Value::Number(Number::new(self.random(key, 6) as i128 - 2, 2)),
            Sort::Tuple(width) => Value::Tuple(
                (0..width).map(|at| self.random((key, at), self.everyone().end)).collect(),
            ),
            _ => {
                let density = 1 + self.random(key, 4);
                let tuples = self.tuples(sort).into_iter();
                Value::Set(tuples.filter(|tuple| self.random((key, tuple), 4) < density).collect())
            }
        }
    }

    pub fn value(&mut self, term: Term) -> Value {
        let t = self.t;
        let sort = self.t.sort(term);
        let one = |x| Value::Tuple(vec![x]);
        match t.view(term) {
            (Op::Variable(number, _), _) => match self.parameters.get(number) {
                Some(argument) => argument.clone(),
                None => self.arbitrary((number, sort), sort),
            },
            (Op::If, &[condition, then, other]) => {
                let branch = if self.holds(condition) { then } else { other };
                self.value(branch)
            }
            _ if matches!(sort, Sort::Set(_)) => Value::Set(
                self.tuples(sort).into_iter().filter(|tuple| self.has(term, tuple)).collect(),
            ),
            (Op::Symbol(operator), args) => self.apply(*operator, args, sort),
            (Op::Bound(index), _) => one(self.bound[self.bound.len() - 1 - usize::from(*index)]),
            (Op::Text(text), _) => Value::Text(text.to_string()),
            (Op::Tuple, each) => Value::Tuple(each.iter().flat_map(|&x| self.tuple(x)).collect()),
            (Op::Project(at), &[tuple]) => one(self.tuple(tuple)[usize::from(*at)]),
            (Op::Dot, &[class, index]) => {
                let members = self.members(class);
                let index = self.index(index);
                members.get(index).map_or(self.arbitrary((&members, index), sort), |&x| one(x))
            }
            (Op::Divide, &[a, b]) => match (self.number(a), self.number(b)) {
                (a, b) if b == whole(0) => self.arbitrary(a, sort),
                (a, b) => Value::Number(a / b),
            },
            (op, args) if sort == Sort::Formula => Value::Truth(self.decide(op, args)),
            (op, args) => Value::Number(self.calculate(op, args)),
        }
    }

    fn decide(&mut self, op: &Op, args: &[Term]) -> bool {
        match (op, args) {
            (Op::True, _) => true,
            (Op::False, _) => false,
            (Op::Not, &[p]) => !self.holds(p),
            (Op::And, _) => args.iter().all(|&p| self.holds(p)),
            (Op::Or, _) => args.iter().any(|&p| self.holds(p)),
            (Op::Implies, &[p, q]) => !self.holds(p) || self.holds(q),
            (Op::Forall, &[class, body]) => {
                self.members(class).into_iter().all(|x| self.under(x, body) == Value::Truth(true))
            }
            (Op::Exists, &[class, body]) => {
                self.members(class).into_iter().any(|x| self.under(x, body) == Value::Truth(true))
            }
            (Op::In, &[member, set]) => {
                let tuple = self.tuple(member);
                self.has(set, &tuple)
            }
            (Op::Equal, &[a, b]) => self.value(a) == self.value(b),
            (Op::AtMost, &[a, b]) => self.number(a) <= self.number(b),
            (Op::Less, &[a, b]) => self.number(a) < self.number(b),
            (Op::Subtype, &[a, b]) => {
                self.tuples(self.t.sort(a)).iter().all(|x| !self.has(a, x) || self.has(b, x))
            }
            (Op::Disjoint, _) => (self.tuples(self.t.sort(args[0])).iter())
                .all(|x| args.iter().filter(|&&set| self.has(set, x)).count() <= 1),
            _ => panic!("{op:?} is not a formula"),
        }
    }

    fn calculate(&mut self, op: &Op, args: &[Term]) -> Number {
        match (op, args) {
            (Op::Number(literal), _) => number(&literal.0),
            (Op::Add, _) => args.iter().map(|&a| self.number(a)).sum(),
            (Op::Multiply, _) => args.iter().map(|&a| self.number(a)).product(),
            (Op::Floor, &[a]) => self.number(a).floor(),
            (Op::Sum, &[class, body]) => (self.members(class).into_iter())
                .map(|x| match self.under(x, body) {
                    Value::Number(number) => number,
                    _ => panic!("not a number"),
                })
                .sum(),
            (Op::Size, &[x]) => {
                let x = self.tuple(x)[0];
                whole(self.size(x))
            }
            (Op::Case, [x, types @ ..]) => {
                let x = self.tuple(*x);
                whole(types.iter().position(|&class| self.has(class, &x)).map_or(0, |at| at + 1))
            }
            _ => panic!("{op:?} is not a number"),
        }
    }

    fn size(&self, x: usize) -> usize {
        let parts = self.everyone().filter(|&y| self.world.pairs.contains(&(None, x, y)));
        parts.map(|y| 1 + self.size(y)).sum()
    }

    pub fn has(&mut self, set: Term, tuple: &[usize]) -> bool {
        let t = self.t;
        let x = tuple[0];
        let pairs = &self.world.pairs;
        match (t.view(set), tuple) {
            ((Op::Thing, _), _) => true,
            ((Op::Nothing, _), _) => false,
            ((Op::Not, &[a]), _) => !self.has(a, tuple),
            ((Op::And, sets), _) => sets.iter().all(|&a| self.has(a, tuple)),
            ((Op::Or, sets), _) => sets.iter().any(|&a| self.has(a, tuple)),
            ((Op::Enumeration, each), _) => each.iter().any(|&a| self.tuple(a) == tuple),
            ((Op::Product, types), _) => types.iter().zip(tuple).all(|(&a, &x)| self.has(a, &[x])),
            ((Op::Symbol(class), _), [_]) => self.world.node(x).types.contains(class),
            ((Op::Such, &[body]), _) => self.under(x, body) == Value::Truth(true),
            ((Op::Fillers, &[owner, p]), _) => {
                let owner = self.tuple(owner)[0];
                self.has(p, &[owner, x])
            }
            ((Op::Slice, &[class, at]), _) => self.members(class).get(self.index(at)) == Some(&x),
            ((Op::Some, &[p, c]), _) => self.count(x, p, c) > whole(0),
            ((Op::Only, &[p, c]), _) => {
                self.everyone().all(|y| !self.has(p, &[x, y]) || self.has(c, &[y]))
            }
            ((Op::Min, &[k, p, c]), _) => self.count(x, p, c) >= self.number(k),
            ((Op::Max, &[k, p, c]), _) => self.count(x, p, c) <= self.number(k),
            ((Op::Exactly, &[k, p, c]), _) => self.count(x, p, c) == self.number(k),
            ((Op::Symbol(p), _), &[_, y]) => pairs.contains(&(Some(*p), x, y)),
            ((Op::Parts, _), &[_, y]) => pairs.contains(&(None, x, y)),
            ((Op::Identity, _), &[_, y]) => x == y,
            ((Op::Inverse, &[p]), &[_, y]) => self.has(p, &[y, x]),
            ((Op::Compose, &[p, q]), &[_, z]) => {
                self.everyone().any(|y| self.has(p, &[x, y]) && self.has(q, &[y, z]))
            }
            ((Op::If, &[condition, then, other]), _) => {
                let branch = if self.holds(condition) { then } else { other };
                self.has(branch, tuple)
            }
            _ => matches!(self.value(set), Value::Set(members) if members.contains(tuple)),
        }
    }

    fn count(&mut self, x: usize, property: Term, class: Term) -> Number {
        whole(
            self.everyone()
                .filter(|&y| self.has(property, &[x, y]) && self.has(class, &[y]))
                .count(),
        )
    }

    fn apply(&mut self, operator: Symbol, args: &[Term], sort: Sort) -> Value {
        let arguments: Vec<Value> = args.iter().map(|&arg| self.value(arg)).collect();
        let stated = match (&self.t.declarations()[operator.0 as usize].kind, &arguments[..]) {
            (&SymbolKind::Operator { body: Body::Defined(body), .. }, _) => {
                let parameters = (0..).zip(arguments).collect();
                return Self { parameters, ..Self::new(self.t, self.world, self.salt) }.value(body);
            }
            (SymbolKind::Operator { body: Body::Opaque, .. }, _) => {
                return self.arbitrary((operator, &arguments), sort);
            }
            (_, [Value::Tuple(x)]) => {
                self.world.node(x[0]).values.iter().find(|value| value.0 == operator).map(|v| &v.1)
            }
            _ => (self.world.model.table.iter().filter(|entry| entry.operator == operator))
                .find(|entry| {
                    entry
                        .arguments
                        .iter()
                        .zip(&arguments)
                        .all(|(a, b)| self.datum(a).as_ref() == Some(b))
                })
                .map(|entry| &entry.value),
        };
        stated.and_then(|datum| self.datum(datum)).unwrap_or_else(|| match sort {
            Sort::Formula => Value::Truth(false),
            Sort::Number(_) => Value::Number(whole(0)),
            Sort::Text => Value::Text(String::new()),
            _ => self.arbitrary((operator, &arguments), sort),
        })
    }

    pub fn datum(&self, datum: &Datum) -> Option<Value> {
        Some(match datum {
            Datum::Truth(truth) => Value::Truth(*truth),
            Datum::Number(literal) => Value::Number(number(literal)),
            Datum::Text(text) => Value::Text(text.to_string()),
            Datum::Node(node) => Value::Tuple(vec![self.world.unshared(*node)?]),
            Datum::Irrational(_) => return None,
        })
    }
}
