//! Small derived rules, from which the proofs of lemmas and laws are put together.
//!
//! Each gives facts with no hypothesis of its own, mostly implications, for unit propagation to use.

use abd_kernel::{Fact, KernelError, Op, Proof, Rule, Sort, Term};

use super::counting::pairs;
use super::normal::demanded;
use crate::steps::Steps;

pub(super) type Derived = Result<Fact, KernelError>;
pub(super) type Facts = Result<Vec<Fact>, KernelError>;

#[derive(Clone, Copy)]
pub(super) struct Derive<'a>(pub &'a Proof<'a>);

impl<'a> std::ops::Deref for Derive<'a> {
    type Target = Proof<'a>;
    fn deref(&self) -> &Proof<'a> {
        self.0
    }
}

impl Derive<'_> {
    /// The variable that stands for any member, in a derivation that ends by generalising it.
    pub fn anyone(self) -> Term {
        self.variable(u32::MAX, Sort::INDIVIDUAL)
    }

    /// A step with no premise.
    pub fn state(self, rule: Rule, term: Term) -> Derived {
        self.apply(rule, &[], &[term])
    }

    pub fn follow(self, facts: &[Fact], goal: Term) -> Derived {
        self.apply(Rule::Propagate, facts, &[goal])
    }

    /// `hypothesis implies` whatever is derived from it.
    pub fn supposing(self, hypothesis: Term, derive: impl FnOnce(Fact) -> Derived) -> Derived {
        let consequence = derive(self.assume(hypothesis)?)?;
        self.discharge(consequence, hypothesis)
    }

    /// Likewise, for several hypotheses.
    pub fn supposing_all(self, all: &[Term], derive: impl FnOnce(Vec<Fact>) -> Derived) -> Derived {
        self.supposing(self.make(Op::And, all), |whole| {
            derive((0..all.len()).map(|at| self.conjunct(whole, at)).collect::<Facts>()?)
        })
    }

    /// `forall y : class`, whatever is derived from `y : class`.
    pub fn for_any(self, class: Term, derive: impl FnOnce(Fact) -> Derived) -> Derived {
        let member = self.is(self.anyone(), class);
        self.generalize(derive(self.assume(member)?)?, member)
    }

    /// What `member : set` means, through the connectives at the top of the set.
    pub fn opened(self, member: Term, set: Term, depth: u8) -> Facts {
        let (op, operands) = self.view(set);
        let is_connective = matches!(op, Op::And | Op::Not);
        if depth == 0 || !is_connective && !matches!(op, Op::Fillers | Op::Such | Op::Thing) {
            return Ok(Vec::new());
        }
        let mut facts = vec![self.state(Rule::Unfold, self.is(member, set))?];
        for &operand in operands.iter().filter(|_| is_connective) {
            facts.extend(self.opened(member, operand, depth - 1)?);
        }
        Ok(facts)
    }

    /// `member : A implies member : B`, from `A subtype B`.
    pub fn subsuming(self, inclusion: Fact, member: Term) -> Derived {
        let narrow = self.args(self.formula(inclusion))[0];
        self.supposing(self.is(member, narrow), |is| self.subsume(is, inclusion))
    }

    /// `from = to`, where they differ by these equations.
    pub fn rewriting(self, equations: &[Fact], from: Term, to: Term) -> Derived {
        let premises = [&[self.state(Rule::Reflexivity, from)?], equations].concat();
        self.apply(Rule::Rewrite, &premises, &[self.equal(from, to)])
    }

    /// The universal formula that a formula unfolds to, or to the negation of, with the unfoldings.
    pub fn universal(self, mut formula: Term) -> Result<(Term, Vec<Fact>), KernelError> {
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
    pub fn example(self, formula: Term, member: Term) -> Facts {
        let (universal, mut facts) = self.universal(formula)?;
        let class = self.args(universal)[0];
        facts.push(self.supposing(universal, |all| {
            self.supposing(self.is(member, class), |is| {
                self.apply(Rule::Instantiate, &[all, is], &[])
            })
        })?);
        facts.push(self.state(Rule::Unfold, self.is(member, self.thing()))?);
        Ok(facts)
    }

    /// That where an existential formula holds, or an inclusion fails, `first(class) : class`. The
    /// class holds just the individuals that show it.
    pub fn first_example(self, formula: Term, class: Term) -> Facts {
        let (universal, mut facts) = self.universal(formula)?;
        let &[over, body] = self.args(universal) else { return Err(KernelError::Arity) };
        let y = self.anyone();
        let mut premises = self.opened(y, class, 2)?;
        premises
            .push(self.supposing(self.is(y, class), |is| self.apply(Rule::Choose, &[is], &[]))?);
        facts.push(self.supposing(self.not(self.is(self.first(class), class)), |none| {
            self.for_any(over, |is| {
                self.follow(&[premises, vec![none, is]].concat(), self.open(body, y))
            })
        })?);
        Ok(facts)
    }

    /// A `min` as a bound on a count, unless it is one already.
    pub fn as_count(self, bound: Fact) -> Derived {
        if *self.op(self.formula(bound)) == Op::In { self.eliminate(bound) } else { Ok(bound) }
    }

    /// That where a statement calls for members, the dot term with this index is one.
    pub fn witness(self, formula: Term, index: i64) -> Facts {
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
    pub fn gathered(self, formula: Term, members: &[Term]) -> Derived {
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

    /// A comparison, or a disjunction of them, that follows by adding up.
    pub fn adding(self, premises: &[Fact], goal: Term) -> Derived {
        let denied =
            if *self.op(goal) == Op::False { 0 } else { self.operands(&Op::Or, &goal).len() };
        let mut terms = vec![self.integer(1); 1 + denied + premises.len()];
        terms[0] = goal;
        self.apply(Rule::Linear, premises, &terms)
    }
}
