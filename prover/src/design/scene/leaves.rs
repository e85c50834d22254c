//! What to do about a leaf: explain it by a kernel rule, or pass it to the site that it is about.

use abd_kernel::{Body, Op, Rational, Rule, Sort, Symbol, SymbolKind, Term, Terms};

use super::sums::{prove_empty, without_members};
use super::{Done, ROOT, Scene, SiteId};
use crate::design::index::is_class;
use crate::steps::Steps;

/// Where a leaf is, as seen from a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    Here,
    /// At or under this dot term, which is one of the site's fillers.
    Through(Term),
    Elsewhere,
}

/// The individual whose fillers a set is made of.
pub(super) fn owner_of(t: &Terms<'_>, set: Term) -> Option<Term> {
    match t.view(set) {
        (Op::Fillers, &[owner, _]) => Some(owner),
        (Op::Slice | Op::Or, &[first, ..]) => owner_of(t, first),
        (Op::And, sets) => owner_of(t, *sets.iter().find(|&&one| t.is_finite(one))?),
        _ => None,
    }
}

/// The owner of a dot term.
fn holder_of(t: &Terms<'_>, member: Term) -> Option<Term> {
    match t.view(member) {
        (Op::Dot, &[set, _]) => owner_of(t, set),
        _ => None,
    }
}

/// The individual whose site answers for a leaf.
fn anchor(t: &Terms<'_>, leaf: Term) -> Option<Term> {
    match t.view(leaf) {
        (Op::Symbol(_) | Op::Size, &[owner]) if t.sort(owner) == Sort::INDIVIDUAL => Some(owner),
        (Op::Sum, &[set, _]) => owner_of(t, set),
        (Op::In, &[member, class]) if is_class(t, class) => Some(member),
        (Op::In, &[member, set]) => {
            holder_of(t, member).filter(|&holder| Some(holder) == owner_of(t, set))
        }
        (Op::Equal, &[a, b]) => holder_of(t, a).filter(|&holder| Some(holder) == holder_of(t, b)),
        _ => None,
    }
}

pub(super) fn way(t: &Terms<'_>, from: Term, leaf: Term) -> Way {
    let (mut at, mut way) = (anchor(t, leaf), Way::Here);
    while let Some(individual) = at {
        if individual == from {
            return way;
        }
        (at, way) = (holder_of(t, individual), Way::Through(individual));
    }
    Way::Elsewhere
}

fn body_of(t: &Terms<'_>, term: Term) -> Option<(Symbol, Body)> {
    let Op::Symbol(symbol) = *t.op(term) else { return None };
    match t.declaration(symbol)?.kind {
        SymbolKind::Operator { body, .. } => Some((symbol, body)),
        _ => None,
    }
}

/// The opaque operator at the head of a term.
pub(in crate::design) fn is_opaque(t: &Terms<'_>, term: Term) -> Option<Symbol> {
    body_of(t, term).filter(|&(_, body)| body == Body::Opaque).map(|(symbol, _)| symbol)
}

impl Scene<'_> {
    pub(super) fn follow_up(&mut self, site: SiteId, leaf: Term) -> Done {
        let p = self.p;
        if !self.sites[site].mentioned.insert(leaf) {
            return Ok(());
        }
        match p.view(leaf) {
            _ if let Some(symbol) = is_opaque(p, leaf) => {
                _ = self.sites[site].opaque.get_or_insert(symbol)
            }
            (Op::If | Op::Floor, _) => {
                self.assert(site, p.apply(Rule::Characterize, &[], &[leaf])?)?
            }
            (Op::Divide, &[_, divisor]) => {
                self.defined.push(p.not(p.equal(divisor, p.number_like(Rational::ZERO, divisor))));
                self.assert(site, p.apply(Rule::Characterize, &[], &[leaf])?)?;
            }
            (Op::Equal, &[a, b]) if a == b => {
                self.state(p.apply(Rule::Reflexivity, &[], &[a])?)?
            }
            (Op::Subtype, &[set, wide]) if p.sort(set) == Sort::TYPE && p.is_finite(set) => {
                self.count_outsiders(site, set, wide)?
            }
            (Op::In, &[pair, property])
                if p.typing(property).is_some() && *p.op(pair) == Op::Tuple =>
            {
                self.links.push(leaf)
            }
            _ if self.is_abbreviation(leaf) => {
                self.assert(site, p.apply(Rule::Unfold, &[], &[leaf])?)?
            }
            (op, _) => {
                let is_size = |term| *p.op(term) == Op::Size;
                self.size_matters |= is_size(leaf) || *op == Op::Sum && is_size(p.args(leaf)[1]);
                self.route(site, leaf);
            }
        }
        Ok(())
    }

    /// Whether a leaf is best replaced by its meaning.
    fn is_abbreviation(&self, leaf: Term) -> bool {
        let p = self.p;
        match p.view(leaf) {
            (Op::Symbol(_), _) => matches!(body_of(p, leaf), Some((_, Body::Defined(_)))),
            (Op::Forall | Op::Exists, &[class, _]) => p.is_finite(class),
            (Op::Case, _) => true,
            (Op::Disjoint | Op::Equal, sets) => p.sort(sets[0]) == Sort::TYPE && sets.len() < 20,
            (Op::In, &[_, set]) => {
                *p.op(set) == Op::Thing || anchor(p, leaf).is_none() && p.meaning(leaf).is_some()
            }
            _ => false,
        }
    }

    pub(super) fn route(&mut self, from: SiteId, leaf: Term) {
        match [from, ROOT]
            .into_iter()
            .find(|&site| way(self.p, self.sites[site].term, leaf) != Way::Elsewhere)
        {
            Some(site) => self.deliver(site, leaf),
            None => self.foreign.push(leaf),
        }
    }

    /// A finite set lies in a type just when none of its members is outside it. That turns every
    /// quantifier into a count, and the members that break it into a cell of their own.
    fn count_outsiders(&mut self, site: SiteId, set: Term, wide: Term) -> Done {
        let p = self.p;
        let (within, outside) = (p.subtype(set, wide), p.make(Op::And, &[set, p.not(wide)]));
        let none = p.sets(p.subtype(outside, p.nothing()), &[p.assume(within)?])?;
        self.assert(site, without_members(p, none)?)?;
        let few = p.assume(p.at_most(p.count(outside), p.integer(0)))?;
        self.state(p.sets(within, &[prove_empty(p, outside, few)?])?)
    }
}
