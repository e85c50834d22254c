//! What each construction means, in one table.
//!
//! Read from right to left, a line is the construction's introduction rule, and from left to
//! right its elimination rule, so the two cannot disagree.

use super::{Conclusion, exactly};
use crate::error::require;
use crate::{KernelError, Op, Rational, Sort, Term, Terms};

pub(super) fn introduce(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [premise] = exactly(premises)?;
    let [goal] = exactly(terms)?;
    require(premise == known(t.meaning(goal))?, KernelError::Expected("the goal's meaning"))?;
    Ok(goal)
}

pub(super) fn eliminate(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [premise] = exactly(premises)?;
    let [] = exactly(terms)?;
    known(t.meaning(premise))
}

pub(super) fn unfold(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [] = exactly(premises)?;
    let [term] = exactly(terms)?;
    Ok(t.equal(term, known(t.meaning(term))?))
}

pub(super) fn characterize(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [] = exactly(premises)?;
    let [term] = exactly(terms)?;
    known(t.characterisation(term))
}

fn known(meaning: Option<Term>) -> Conclusion {
    meaning.ok_or(KernelError::Expected("a construction that this rule knows"))
}

impl Terms<'_> {
    /// A term that equals this whole one, with the construction at its head taken apart.
    pub fn meaning(&self, term: Term) -> Option<Term> {
        let y = self.bound();
        Some(match self.view(term) {
            _ if self.loose(term) > 0 => return None,
            (Op::In, &[member, set]) => self.membership_meaning(member, set)?,
            (Op::Subtype, &[narrow, wide]) if self.sort(narrow) == Sort::TYPE => {
                self.make(Op::Forall, &[narrow, self.is(y, wide)])
            }
            (Op::Subtype, &[narrow, wide]) => {
                let Sort::Set(width) = self.sort(narrow) else { return None };
                let each: Vec<Term> =
                    (0..width).rev().map(|i| self.make(Op::Bound(i.into()), &[])).collect();
                let tuple = self.make(Op::Tuple, &each);
                let body = self.implies(self.is(tuple, narrow), self.is(tuple, wide));
                each.iter().fold(body, |inner, _| self.make(Op::Forall, &[self.thing(), inner]))
            }
            (Op::Disjoint, [_]) => self.truth(true),
            (Op::Disjoint, &[a, b]) => self.subtype(a, self.not(b)),
            (Op::Disjoint, [first, rest @ ..]) => self.and(&[
                self.subtype(*first, self.not(self.union(rest))),
                self.make(Op::Disjoint, rest),
            ]),
            (Op::Exists, &[class, body]) => {
                self.not(self.make(Op::Forall, &[class, self.not(body)]))
            }
            (Op::Forall, &[class, body]) => self.subtype(class, self.make(Op::Such, &[body])),
            (Op::Equal, &[a, b]) => match self.sort(a) {
                Sort::Formula => self.and(&[self.implies(a, b), self.implies(b, a)]),
                Sort::Set(_) => self.and(&[self.subtype(a, b), self.subtype(b, a)]),
                Sort::Number(_) => self.and(&[self.at_most(a, b), self.at_most(b, a)]),
                Sort::Tuple(2..) => self.pairwise(a, &self.components(b), Op::Equal),
                _ => return None,
            },
            (Op::Project(position), &[tuple]) if *self.op(tuple) == Op::Tuple => {
                self.args(tuple)[usize::from(*position)]
            }
            (Op::Case, [member, types @ ..]) => {
                (types.iter().enumerate().rev()).fold(self.integer(0), |later, (at, &class)| {
                    self.make(
                        Op::If,
                        &[self.is(*member, class), self.integer(at as i64 + 1), later],
                    )
                })
            }
            (op @ Op::Symbol(_), args) => {
                let body = self.body_of(op)?;
                let bindings =
                    (0..).zip(args).map(|(at, &arg)| (self.variable(at, self.sort(arg)), arg));
                self.replace(body, &bindings.collect::<Vec<_>>())
            }
            _ => return None,
        })
    }

    /// What `x : set` means.
    fn membership_meaning(&self, x: Term, set: Term) -> Option<Term> {
        let each = |operands: &[Term], formula: &dyn Fn(Term) -> Term| -> Vec<Term> {
            operands.iter().map(|&operand| formula(operand)).collect()
        };
        let ends = || <[Term; 2]>::try_from(self.components(x)).ok();
        Some(match self.view(set) {
            (Op::Thing, _) => self.truth(true),
            (Op::Nothing, _) => self.truth(false),
            (op @ (Op::And | Op::Or | Op::Not), sets) => {
                self.make(op.clone(), &each(sets, &|set| self.is(x, set)))
            }
            (Op::Enumeration, members) => self.or(&each(members, &|member| self.equal(x, member))),
            (Op::Product, types) => self.pairwise(x, types, Op::In),
            (Op::Such, &[body]) => self.open(body, x),
            (Op::Fillers, &[owner, p]) => self.relates(owner, x, p),
            (Op::Some, &[p, c]) => {
                self.make(Op::Exists, &[self.fillers(x, p), self.is(self.bound(), c)])
            }
            (Op::Only, &[p, c]) => self.subtype(self.fillers(x, p), c),
            (Op::Min, &[k, p, c]) => self.at_most(k, self.count(self.fillers_in(x, p, c))),
            (Op::Max, &[k, p, c]) => self.at_most(self.count(self.fillers_in(x, p, c)), k),
            (Op::Exactly, &[k, p, c]) => {
                let count = self.count(self.fillers_in(x, p, c));
                self.and(&[self.at_most(k, count), self.at_most(count, k)])
            }
            (Op::Identity, _) => self.make(Op::Equal, &ends()?),
            (Op::Inverse, &[p]) => ends().map(|[a, b]| self.relates(b, a, p))?,
            (Op::Compose, &[p, q]) => ends().map(|[a, c]| {
                self.make(Op::Exists, &[self.fillers(a, p), self.relates(self.bound(), c, q)])
            })?,
            _ => return None,
        })
    }

    /// A formula that says all there is to know of a term that has no simpler equal.
    fn characterisation(&self, term: Term) -> Option<Term> {
        let zero = self.integer(0);
        let one = self.integer(1);
        Some(match self.view(term) {
            (Op::If, &[condition, then, other]) => self.and(&[
                self.implies(condition, self.equal(term, then)),
                self.implies(self.not(condition), self.equal(term, other)),
            ]),
            (Op::Divide, &[a, b]) => self.or(&[
                self.equal(b, self.number_like(Rational::ZERO, b)),
                self.equal(self.make(Op::Multiply, &[b, term]), a),
            ]),
            (Op::Floor, &[a]) => {
                self.and(&[self.at_most(term, a), self.less(a, self.make(Op::Add, &[term, one]))])
            }
            (Op::Real(_), _) => self.real_characterisation(term)?,
            (Op::Size, &[whole]) => {
                let each = self.make(Op::Add, &[one, self.make(Op::Size, &[self.bound()])]);
                let total = self.make(Op::Sum, &[self.parts_of(whole), each]);
                self.and(&[self.at_most(zero, term), self.equal(term, total)])
            }
            (Op::Slice, args @ &[class, index]) => {
                let exists = self.at_most(index, self.count(class));
                self.and(&[
                    self.subtype(term, class),
                    self.at_most(self.count(term), one),
                    self.equal(exists, self.inhabited(term)),
                    self.implies(exists, self.is(self.make(Op::Dot, args), term)),
                ])
            }
            (Op::Equal, &[a, b]) if a != b => match (self.op(a), self.op(b)) {
                (Op::Text(_), Op::Text(_)) => self.not(term),
                _ => return None,
            },
            _ if matches!(self.sort(term), Sort::Tuple(2..)) => {
                self.equal(term, self.make(Op::Tuple, &self.components(term)))
            }
            _ => return None,
        })
    }

    /// The individuals of a tuple of two or more.
    fn components(&self, tuple: Term) -> Vec<Term> {
        match (self.view(tuple), self.sort(tuple)) {
            ((Op::Tuple, components), _) => components.to_vec(),
            (_, Sort::Tuple(width)) => {
                (0..width).map(|i| self.make(Op::Project(i), &[tuple])).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The conjunction of `op` between each component of `tuple` and its counterpart.
    fn pairwise(&self, tuple: Term, others: &[Term], op: Op) -> Term {
        let pairs = self.components(tuple).into_iter().zip(others);
        self.and(&pairs.map(|(a, &b)| self.make(op.clone(), &[a, b])).collect::<Vec<_>>())
    }
}
