//! Proofs about the members that statements call for, from which those of lemmas and laws are made.
//!
//! Each gives facts with no hypothesis of its own, mostly implications, for unit propagation to use.

use abd_kernel::{Fact, KernelError, Op, Proof, Rule, Term};
use abd_logic::{Derived, DerivedFacts, DerivedRules};

use super::counting::pairs;
use super::normal::demanded;

/// A proof, with the derivations that only the tableau needs.
#[derive(Clone, Copy)]
pub(super) struct Justifier<'a>(pub &'a Proof<'a>);

impl<'a> std::ops::Deref for Justifier<'a> {
    type Target = Proof<'a>;
    fn deref(&self) -> &Proof<'a> {
        self.0
    }
}

impl Justifier<'_> {
    /// The universal formula that a formula unfolds to, or to the negation of, with the unfoldings.
    pub(super) fn universal(self, mut formula: Term) -> Result<(Term, Vec<Fact>), KernelError> {
        let mut facts = Vec::new();
        loop {
            formula = match self.view(formula) {
                (Op::Forall, _) => return Ok((formula, facts)),
                (Op::Not, &[operand]) => operand,
                _ => {
                    let unfolding = self.state(Rule::Unfold, formula)?;
                    facts.push(unfolding);
                    self.args(self.formula(unfolding))[1]
                }
            };
        }
    }

    /// That this member will do for an existential formula.
    pub(super) fn example(self, formula: Term, member: Term) -> DerivedFacts {
        let (universal, mut facts) = self.universal(formula)?;
        let class = self.args(universal)[0];
        facts.push(self.supposing(universal, |all| {
            self.supposing(self.is(member, class), |is| self.instantiate(all, is))
        })?);
        facts.push(self.state(Rule::Unfold, self.is(member, self.thing()))?);
        Ok(facts)
    }

    /// That where an existential formula holds, or an inclusion fails, `first(class) : class`. The
    /// class holds just the individuals that show it.
    pub(super) fn first_example(self, formula: Term, class: Term) -> DerivedFacts {
        let (universal, mut facts) = self.universal(formula)?;
        let &[over, body] = self.args(universal) else { return Err(KernelError::Arity) };
        let y = self.anyone();
        let mut premises = self.opened(y, class, 2)?;
        premises
            .push(self.supposing(self.is(y, class), |is| self.apply(Rule::Choose, &[is], &[]))?);
        facts.push(self.supposing(self.not(self.is(self.first(class), class)), |none| {
            self.for_any(over, |is| {
                self.propagate(self.open(body, y), &[premises, vec![none, is]].concat())
            })
        })?);
        Ok(facts)
    }

    /// A `min` as a bound on a count, unless it is one already.
    pub(super) fn as_count(self, bound: Fact) -> Derived {
        if *self.op(self.formula(bound)) == Op::In { self.eliminate(bound) } else { Ok(bound) }
    }

    /// That where a statement calls for members, the dot term with this index is one.
    pub(super) fn witness(self, formula: Term, index: i64) -> DerivedFacts {
        let class = demanded(&self, formula);
        if *self.op(formula) == Op::Subtype || *self.op(self.args(formula)[1]) == Op::Some {
            return self.first_example(formula, class);
        }
        Ok(vec![self.supposing(formula, |restriction| {
            let enough = self.as_count(restriction)?;
            self.apply(Rule::Dot, &[enough], &[class, self.integer(index)])
        })?])
    }

    /// That a `min` holds, if all these are members and differ.
    pub(super) fn gathered(self, formula: Term, members: &[Term]) -> Derived {
        let class = demanded(&self, formula);
        let each = members.iter().map(|&member| self.is(member, class));
        let differ = pairs(members).map(|(a, b)| self.not(self.equal(a, b)));
        self.supposing_all(&each.chain(differ).collect::<Vec<_>>(), |facts| {
            let enough = self.apply(Rule::CountDistinct, &facts, &[])?;
            if self.formula(enough) == formula {
                Ok(enough)
            } else {
                self.introduce(formula, enough)
            }
        })
    }
}
