//! What to do about an atom: explain it by a kernel rule, or pass it to the individual that it is about.

use abd_kernel::{Body, Op, Rational, Rule, Sort, Symbol, SymbolKind, Term, Terms};
use abd_logic::{DerivedRules, is_class};

use super::sums::{prove_empty, without_members};
use super::{Done, IndividualId, ROOT, Unfolding};

/// Where an atom is, as seen from an individual.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Location {
    Here,
    /// At or under this dot term, which is one of the individual's fillers.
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

/// The individual whose individual answers for an atom.
fn anchor(t: &Terms<'_>, atom: Term) -> Option<Term> {
    match t.view(atom) {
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

pub(super) fn locate(t: &Terms<'_>, from: Term, atom: Term) -> Location {
    let mut at = anchor(t, atom);
    let mut location = Location::Here;
    while let Some(individual) = at {
        if individual == from {
            return location;
        }
        at = holder_of(t, individual);
        location = Location::Through(individual);
    }
    Location::Elsewhere
}

fn body_of(t: &Terms<'_>, term: Term) -> Option<(Symbol, Body)> {
    let Op::Symbol(symbol) = *t.op(term) else { return None };
    match t.declaration(symbol)?.kind {
        SymbolKind::Operator { body, .. } => Some((symbol, body)),
        _ => None,
    }
}

/// The opaque operator at the head of a term.
pub(in crate::compositional) fn is_opaque(t: &Terms<'_>, term: Term) -> Option<Symbol> {
    body_of(t, term).filter(|&(_, body)| body == Body::Opaque).map(|(symbol, _)| symbol)
}

impl Unfolding<'_> {
    pub(super) fn follow_up(&mut self, individual: IndividualId, atom: Term) -> Done {
        let p = self.p;
        if !self.individuals[individual].mentioned.insert(atom) {
            return Ok(());
        }
        match p.view(atom) {
            _ if let Some(symbol) = is_opaque(p, atom) => {
                _ = self.individuals[individual].opaque.get_or_insert(symbol)
            }
            (op @ (Op::If | Op::Floor), _) => {
                self.has_gaps |= *op == Op::Floor;
                self.assert(individual, p.apply(Rule::Characterize, &[], &[atom])?)?
            }
            (Op::Divide, &[_, divisor]) => {
                self.defined.push(p.not(p.equal(divisor, p.number_like(Rational::ZERO, divisor))));
                self.assert(individual, p.apply(Rule::Characterize, &[], &[atom])?)?;
            }
            (Op::Real(_), arguments) => {
                self.defined.extend(Some(p.domain(atom)).filter(|&it| *p.op(it) != Op::True));
                for &argument in arguments {
                    self.mention(individual, argument)?;
                }
            }
            (Op::Equal, &[a, b]) if a == b => {
                self.state(p.apply(Rule::Reflexivity, &[], &[a])?)?
            }
            (Op::Subtype, &[set, wide]) if p.sort(set) == Sort::TYPE && p.is_finite(set) => {
                self.count_outsiders(individual, set, wide)?
            }
            (Op::In, &[pair, property])
                if (p.typing(property).is_some() || *p.op(property) == Op::Identity)
                    && *p.op(pair) == Op::Tuple =>
            {
                self.links.push(atom)
            }
            _ if self.is_abbreviation(atom) => {
                self.assert(individual, p.apply(Rule::Unfold, &[], &[atom])?)?
            }
            (op, _) => {
                let is_size = |term| *p.op(term) == Op::Size;
                self.size_matters |= is_size(atom) || *op == Op::Sum && is_size(p.args(atom)[1]);
                self.route(individual, atom);
                // Congruence needs to know the values that an operator is applied to.
                for &arg in p.args(atom).iter().filter(|_| matches!(op, Op::Symbol(_))) {
                    if matches!(p.sort(arg), Sort::Number(_) | Sort::Text | Sort::Formula) {
                        self.mention(individual, arg)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether an atom is best replaced by its meaning.
    fn is_abbreviation(&self, atom: Term) -> bool {
        let p = self.p;
        match p.view(atom) {
            (Op::Symbol(_), _) => matches!(body_of(p, atom), Some((_, Body::Defined(_)))),
            (Op::Forall | Op::Exists, &[class, _]) => p.is_finite(class),
            (Op::Case, _) => true,
            (Op::Disjoint | Op::Equal, sets) => p.sort(sets[0]) == Sort::TYPE && sets.len() < 20,
            (Op::In, &[_, set]) => {
                *p.op(set) == Op::Thing || anchor(p, atom).is_none() && p.meaning(atom).is_some()
            }
            _ => false,
        }
    }

    pub(super) fn route(&mut self, from: IndividualId, atom: Term) {
        match [from, ROOT].into_iter().find(|&individual| {
            locate(self.p, self.individuals[individual].term, atom) != Location::Elsewhere
        }) {
            Some(individual) => self.deliver(individual, atom),
            None => self.foreign.push(atom),
        }
    }

    /// A finite set lies in a type just when none of its members is outside it. That turns every
    /// quantifier into a count, and the members that break it into a cell of their own.
    fn count_outsiders(&mut self, individual: IndividualId, set: Term, wide: Term) -> Done {
        let p = self.p;
        let within = p.subtype(set, wide);
        let outside = p.make(Op::And, &[set, p.not(wide)]);
        let none = p.sets(p.subtype(outside, p.nothing()), &[p.assume(within)?])?;
        self.assert(individual, without_members(p, none)?)?;
        let few = p.assume(p.at_most(p.count(outside), p.integer(0)))?;
        self.state(p.sets(within, &[prove_empty(p, outside, few)?])?)
    }
}
