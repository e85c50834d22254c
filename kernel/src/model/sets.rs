//! Types and properties in a model: who is in them, and how they relate.

use rustc_hash::FxHashSet;

use super::evaluate::{Evaluator, Truth, all, any};
use super::occurrence::Occurrence;
use super::{Edge, Link, NodeId};
use crate::error::require;
use crate::{KernelError, Op, Rational, Sort, Term};

/// Individuals and bundles, no two of which overlap.
type Members = Result<Vec<Occurrence>, KernelError>;
type Test<'t, 'a> = &'t dyn Fn(&mut Evaluator<'a>, Occurrence) -> Truth;

/// Up to this many members, testing each against a union is cheaper than listing the union.
const FEW: usize = 8;

impl<'a> Evaluator<'a> {
    /// Whether a tuple of individuals is in a set of its width.
    pub(super) fn contains(&mut self, set: Term, tuple: &[Occurrence]) -> Truth {
        self.spend()?;
        match (self.t.view(set), tuple) {
            ((Op::Thing, _), _) => Ok(true),
            ((Op::Nothing, _), _) => Ok(false),
            ((Op::Not, &[operand]), _) => Ok(!self.contains(operand, tuple)?),
            ((Op::And, sets), _) => all(sets, |&set| self.contains(set, tuple)),
            ((Op::Or, sets), _) => any(sets, |&set| self.contains(set, tuple)),
            ((Op::If, &[condition, then, other]), _) => {
                let branch = if self.holds(condition)? { then } else { other };
                self.contains(branch, tuple)
            }
            ((Op::Enumeration, members), _) => any(members, |&member| {
                all(self.components(member)?.into_iter().zip(tuple), |(a, &b)| self.at.same(a, b))
            }),
            ((Op::Product, types), _) => {
                all(types.iter().zip(tuple), |(&class, &x)| self.contains(class, &[x]))
            }
            ((&Op::Symbol(class), _), &[x]) => Ok(self.at.layout.has(self.at.node_of(x), class)),
            ((Op::Such, &[body]), &[x]) => self.with(x, |this| this.holds(body)),
            ((Op::Fillers, &[owner, p]), &[x]) => {
                let owner = self.individual(owner)?;
                self.contains(p, &[owner, x])
            }
            ((Op::Slice, &[class, index]), &[x]) => {
                self.nth(class, index)?.map_or(Ok(false), |y| self.at.same(x, y))
            }
            ((Op::Only, &[p, c]), &[x]) => {
                self.every_filler(x, p, &|this, y| this.contains(c, &[y]))
            }
            ((Op::Some, &[p, c]), &[x]) => {
                Ok(!self.every_filler(x, p, &|this, y| Ok(!this.contains(c, &[y])?))?)
            }
            ((op @ (Op::Min | Op::Max | Op::Exactly), &[k, p, c]), &[x]) => {
                let fillers = self.fillers(x, p, true)?;
                let k = self.t.as_number(k).ok_or(KernelError::IllTyped)?;
                let counted = self.keep(fillers, &|this, y| this.contains(c, &[y]))?;
                let count =
                    counted.iter().fold(Rational::ZERO, |sum, &one| &sum + &self.at.weight(one));
                Ok((*op == Op::Max || count >= *k) && (*op == Op::Min || count <= *k))
            }
            ((Op::Identity, _), &[a, b]) => self.at.same(a, b),
            ((Op::Inverse, &[p]), &[a, b]) => self.contains(p, &[b, a]),
            ((Op::Compose, &[p, q]), &[a, c]) => {
                Ok(!self.every_filler(a, p, &|this, b| Ok(!this.contains(q, &[b, c])?))?)
            }
            ((op @ (Op::Symbol(_) | Op::Parts), _), &[a, b]) => self.is_stated(op, a, b),
            _ => Err(KernelError::IllTyped),
        }
    }

    /// Whether an edge or a link of a declared property, or of `Parts`, leads from `a` to `b`.
    fn is_stated(&mut self, property: &Op, a: Occurrence, b: Occurrence) -> Truth {
        if let Some((owner, at)) = self.at.owner(b)?
            && fills(&self.at.edges(owner)[at as usize], property)
            && self.at.same(owner, a)?
        {
            return Ok(true);
        }
        any(self.links(a, property), |link| {
            let target = self.at.follow(a, &link.target)?;
            self.at.same(target, b)
        })
    }

    fn links(&self, source: Occurrence, property: &Op) -> &'a [Link] {
        let Op::Symbol(property) = *property else { return &[] };
        let links = &self.at.layout.node(self.at.node_of(source)).links;
        &links[links.partition_point(|l| l.property < property)
            ..links.partition_point(|l| l.property <= property)]
    }

    /// The members of a finite type.
    pub(super) fn members(&mut self, class: Term) -> Members {
        self.spend()?;
        match self.t.view(class) {
            (Op::Nothing, _) => Ok(Vec::new()),
            (Op::Fillers, &[owner, p]) => {
                let owner = self.individual(owner)?;
                self.fillers(owner, p, true)
            }
            (Op::Slice, &[class, index]) => Ok(Vec::from_iter(self.nth(class, index)?)),
            (Op::Enumeration, each) => self.gather(each, |this, &one| this.components(one)),
            (Op::Or, each) => self.gather(each, |this, &class| this.members(class)),
            (Op::And, each) => {
                let mut candidates = self.members(self.finite_operand(each)?)?;
                for &operand in each {
                    if let (Op::Not, &[excluded]) = self.t.view(operand) {
                        self.drop_listed(&mut candidates, excluded);
                    }
                }
                self.keep(candidates, &|this, y| this.contains(class, &[y]))
            }
            (Op::If, &[condition, then, other]) => {
                let branch = if self.holds(condition)? { then } else { other };
                self.members(branch)
            }
            _ => Err(KernelError::Undefined),
        }
    }

    /// Drops some of the members that are in a type, and only such members.
    fn drop_listed(&mut self, members: &mut Vec<Occurrence>, class: Term) {
        if members.len() > FEW && self.t.is_finite(class) {
            let listed: FxHashSet<Occurrence> = self.members(class).into_iter().flatten().collect();
            members.retain(|member| !listed.contains(member));
        }
    }

    /// The fillers of `x` for a finite property, or for its inverse.
    fn fillers(&mut self, x: Occurrence, property: Term, forwards: bool) -> Members {
        self.spend()?;
        let is_filler =
            |this: &mut Self, y| this.contains(property, &if forwards { [x, y] } else { [y, x] });
        match self.t.view(property) {
            (op @ (Op::Symbol(_) | Op::Parts), _) if forwards => self.stated_fillers(x, op),
            (op @ (Op::Symbol(_) | Op::Parts), _) => self.stated_sources(x, op),
            (Op::Identity, _) => Ok(vec![x]),
            (Op::Inverse, &[p]) => self.fillers(x, p, !forwards),
            (Op::Compose, &[p, q]) => {
                let (first, second) = if forwards { (p, q) } else { (q, p) };
                let between = self.fillers(x, first, forwards)?;
                self.gather(between, |this, y| this.fillers(this.at.single(y)?, second, forwards))
            }
            (Op::Or, each) => self.gather(each, |this, &p| this.fillers(x, p, forwards)),
            (Op::If, [_, each @ ..]) => {
                let candidates = self.gather(each, |this, &p| this.fillers(x, p, forwards))?;
                self.keep(candidates, &is_filler)
            }
            (Op::And, each) => {
                let candidates = self.fillers(x, self.finite_operand(each)?, forwards)?;
                self.keep(candidates, &is_filler)
            }
            (Op::Enumeration, pairs) => {
                let candidates = self.gather(pairs, |this, &pair| this.components(pair))?;
                self.keep(candidates, &is_filler)
            }
            _ => Err(KernelError::Undefined),
        }
    }

    fn stated_fillers(&mut self, x: Occurrence, property: &Op) -> Members {
        let mut found: Vec<Occurrence> = match *property {
            Op::Symbol(symbol) => {
                let filled = &self.at.layout.standing(self.at.node_of(x)).filled;
                let from = filled[filled.partition_point(|entry| entry.0 < symbol)..].iter();
                from.take_while(|entry| entry.0 == symbol)
                    .map(|entry| self.at.owned(x, entry.1))
                    .collect()
            }
            _ => (0..)
                .zip(self.at.edges(x))
                .filter(|(_, e)| e.is_part)
                .map(|(at, _)| self.at.owned(x, at))
                .collect(),
        };
        self.at.spend(if *property == Op::Parts { self.at.edges(x).len() } else { found.len() })?;
        let links = self.links(x, property);
        for link in links {
            found.push(self.at.follow(x, &link.target)?);
        }
        if links.is_empty() || found.len() == 1 { Ok(found) } else { self.at.distinct(found) }
    }

    fn stated_sources(&mut self, x: Occurrence, property: &Op) -> Members {
        let owner = self
            .at
            .owner(x)?
            .filter(|&(owner, at)| fills(&self.at.edges(owner)[at as usize], property));
        let mut found = Vec::from_iter(owner.map(|(owner, _)| owner));
        if let Op::Symbol(property) = *property {
            let sources = self.at.layout.sources();
            require(!sources.unindexed.contains(&property), KernelError::Shared)?;
            for &source in sources.of.get(&(property, self.at.node_of(x))).into_iter().flatten() {
                found.push(self.at.unshared(source)?);
            }
        }
        self.at.distinct(found)
    }

    fn finite_operand(&self, sets: &[Term]) -> Result<Term, KernelError> {
        sets.iter().copied().find(|&set| self.t.is_finite(set)).ok_or(KernelError::Undefined)
    }

    /// The union of what `list` gives for each item.
    fn gather<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        list: impl Fn(&mut Self, T) -> Members,
    ) -> Members {
        let mut found = Vec::new();
        for item in items {
            found.extend(list(self, item)?);
        }
        self.at.distinct(found)
    }

    /// Those that pass a test. The members of a bundle pass together or not at all.
    fn keep(&mut self, candidates: Vec<Occurrence>, test: Test<'_, 'a>) -> Members {
        let mut kept = Vec::new();
        for candidate in candidates {
            let member = self.at.member(candidate);
            if test(self, member)? {
                kept.push(candidate);
            }
        }
        Ok(kept)
    }

    pub(super) fn nth(
        &mut self,
        class: Term,
        index: Term,
    ) -> Result<Option<Occurrence>, KernelError> {
        let members = self.members(class)?;
        self.at.nth(members, self.t.as_number(index).ok_or(KernelError::IllTyped)?)
    }

    fn all_pass(&mut self, members: Vec<Occurrence>, test: Test<'_, 'a>) -> Truth {
        all(members, |group| {
            let member = self.at.member(group);
            test(self, member)
        })
    }

    /// Whether each individual of the model that passes `applies` passes `test`.
    fn everyone(&mut self, applies: Test<'_, 'a>, test: Test<'_, 'a>) -> Truth {
        all((0..self.at.layout.standings.len() as u32).map(NodeId), |node| {
            all(self.at.standing_for(node)?, |y| {
                any([(applies, false), (test, true)], |(side, wanted)| Ok(side(self, y)? == wanted))
            })
        })
    }

    /// Whether each member of any type passes a test.
    pub(super) fn every(&mut self, class: Term, test: Test<'_, 'a>) -> Truth {
        if !self.t.is_finite(class) {
            return self.everyone(&|this, y| this.contains(class, &[y]), test);
        }
        let members = self.members(class)?;
        self.all_pass(members, test)
    }

    fn every_filler(&mut self, x: Occurrence, property: Term, test: Test<'_, 'a>) -> Truth {
        if !self.t.is_finite(property) {
            return self.everyone(&|this, y| this.contains(property, &[x, y]), test);
        }
        let fillers = self.fillers(x, property, true)?;
        self.all_pass(fillers, test)
    }

    /// Whether each member of `narrow` is in `wide`.
    pub(super) fn includes(&mut self, narrow: Term, wide: Term) -> Truth {
        let t = self.t;
        match t.sort(narrow) {
            Sort::TYPE if t.is_finite(narrow) => {
                let mut members = self.members(narrow)?;
                self.drop_listed(&mut members, wide);
                self.all_pass(members, &|this, y| this.contains(wide, &[y]))
            }
            Sort::TYPE => self.every(narrow, &|this, y| this.contains(wide, &[y])),
            Sort::PROPERTY => self.everyone(&|_, _| Ok(true), &|this, x| {
                this.every_filler(x, narrow, &|this, y| this.contains(wide, &[x, y]))
            }),
            _ => self.holds(t.meaning(t.subtype(narrow, wide)).ok_or(KernelError::Undefined)?),
        }
    }

    pub(super) fn are_disjoint(&mut self, sets: &[Term]) -> Truth {
        let t = self.t;
        if t.sort(sets[0]) != Sort::TYPE || !sets.iter().all(|&set| t.is_finite(set)) {
            return all(1..sets.len(), |at| {
                self.at.spend(at)?;
                self.includes(sets[at], t.not(t.union(&sets[..at])))
            });
        }
        let mut found = Vec::new();
        for &set in sets {
            found.extend(self.members(set)?);
        }
        Ok(found.len() == self.at.distinct(found)?.len())
    }
}

fn fills(edge: &Edge, property: &Op) -> bool {
    match property {
        Op::Symbol(symbol) => edge.properties.binary_search(symbol).is_ok(),
        _ => edge.is_part,
    }
}
