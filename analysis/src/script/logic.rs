//! Small pieces of reasoning that the steps and the derived rules share.

use std::cell::Cell;
use std::ops::Deref;

use abd_kernel::{Fact, Op, Proof, Rule, Sort, Term};
use rustc_hash::FxHashSet;

use super::{StepError, StepResult};

/// A written proof numbers its variables by their place in its scope, so none gets this far.
const FIRST_FRESH_VARIABLE: u32 = 1 << 28;

pub struct Logic<'a> {
    proof: &'a Proof<'a>,
    next_variable: Cell<u32>,
}

impl<'a> Deref for Logic<'a> {
    type Target = Proof<'a>;
    fn deref(&self) -> &Proof<'a> {
        self.proof
    }
}

/// `(owner, filler) : property`
#[derive(Clone, Copy)]
pub struct Pair {
    pub owner: Term,
    pub filler: Term,
    pub property: Term,
}

/// An individual that some `exists` gives, with what is assumed of it.
pub struct Witness {
    existence: Fact,
    pub variable: Term,
    pub member: Fact,
    pub body: Fact,
}

impl<'a> Logic<'a> {
    pub fn new(proof: &'a Proof<'a>) -> Self {
        Self { proof, next_variable: Cell::new(FIRST_FRESH_VARIABLE) }
    }

    pub fn fresh(&self) -> Term {
        self.variable(self.next_variable.replace(self.next_variable.get() + 1), Sort::INDIVIDUAL)
    }

    pub fn by(&self, rule: Rule, premises: &[Fact], terms: &[Term]) -> StepResult {
        Ok(self.apply(rule, premises, terms)?)
    }

    pub fn assume(&self, formula: Term) -> StepResult {
        self.by(Rule::Assume, &[], &[formula])
    }

    /// `goal`, from a proof of `false` under the hypothesis `denial`.
    pub fn refute(&self, denial: Term, absurdity: Fact, goal: Term) -> StepResult {
        let implication = self.by(Rule::Discharge, &[absurdity], &[denial])?;
        self.by(Rule::Propagate, &[implication], &[goal])
    }

    /// `goal` from `pool`, by what each membership and equation in them means, and by unit propagation.
    pub fn unpack(&self, pool: &[Fact], goal: Term) -> StepResult {
        if let Some(&known) = pool.iter().find(|&&fact| self.formula(fact) == goal) {
            return Ok(known);
        }
        let mut pending: Vec<Term> =
            pool.iter().map(|&fact| self.formula(fact)).chain([goal]).collect();
        let (mut premises, mut seen) = (pool.to_vec(), FxHashSet::default());
        while let Some(formula) = pending.pop() {
            match self.view(formula) {
                _ if !seen.insert(formula) => {}
                (Op::And | Op::Or | Op::Not | Op::Implies, operands) => pending.extend(operands),
                (Op::Equal, &[a, b]) if a == b => {
                    premises.push(self.by(Rule::Reflexivity, &[], &[a])?)
                }
                (Op::In | Op::Equal, _) if let Some(meaning) = self.meaning(formula) => {
                    premises.push(self.by(Rule::Unfold, &[], &[formula])?);
                    pending.push(meaning);
                }
                _ => {}
            }
        }
        self.apply(Rule::Propagate, &premises, &[goal]).or(Err(StepError::Lacks(goal)))
    }

    /// The member and the set of a membership.
    pub fn membership(&self, formula: Term) -> StepResult<[Term; 2]> {
        match self.view(formula) {
            (Op::In, &[member, set]) => Ok([member, set]),
            _ => Err(StepError::Needs("a membership, such as `a : A` or `(a, b) : P`")),
        }
    }

    /// What `(a, b) : P` or `b : a.P` relates.
    pub fn pair(&self, formula: Term) -> Option<Pair> {
        let [member, set] = self.membership(formula).ok()?;
        match (self.view(member), self.view(set)) {
            ((Op::Tuple, &[owner, filler]), _) => Some(Pair { owner, filler, property: set }),
            (_, (Op::Fillers, &[owner, property])) => {
                Some(Pair { owner, filler: member, property })
            }
            _ => None,
        }
    }

    /// The individual that a fact speaks of: the `b` of `b : B`, or of `(a, b) : P`.
    pub fn individual(&self, fact: Fact) -> StepResult<Term> {
        let formula = self.formula(fact);
        self.pair(formula).map_or_else(|| Ok(self.membership(formula)?[0]), |pair| Ok(pair.filler))
    }

    /// The facts, and for each pair of a declared property among them, its filler's range.
    pub fn with_ranges(&self, facts: &[Fact]) -> StepResult<Vec<Fact>> {
        let mut all = facts.to_vec();
        for &fact in facts {
            let declared =
                self.pair(self.formula(fact)).filter(|pair| self.typing(pair.property).is_some());
            if let Some(Pair { owner, property, .. }) = declared {
                let range = self.by(Rule::Range, &[], &[self.fillers(owner, property)])?;
                all.push(self.widen(range, fact)?);
            }
        }
        Ok(all)
    }

    /// That what `member` speaks of is in the wider side of `subtype`.
    pub fn widen(&self, subtype: Fact, member: Fact) -> StepResult {
        let (Op::Subtype, &[narrow, _]) = self.view(self.formula(subtype)) else {
            return Err(StepError::Needs("a subtype"));
        };
        let stated = self.formula(member);
        let subject = match (self.sort(narrow), self.pair(stated)) {
            (Sort::PROPERTY, Some(pair)) => self.make(Op::Tuple, &[pair.owner, pair.filler]),
            (Sort::TYPE, _) => self.individual(member)?,
            _ => self.membership(stated)?[0],
        };
        self.by(Rule::Subsume, &[self.unpack(&[member], self.is(subject, narrow))?, subtype], &[])
    }

    /// `goal`, which is `exists y : A, p(y)`, from a pool that gives `witness : A` and `p(witness)`.
    pub fn exhibit(&self, goal: Term, witness: Term, pool: &[Fact]) -> StepResult {
        let (Op::Exists, &[class, body]) = self.view(goal) else {
            return Err(StepError::Needs("a goal that starts with `exists`"));
        };
        let pool = self.with_ranges(pool)?;
        let member = self.unpack(&pool, self.is(witness, class))?;
        let holds = self.unpack(&pool, self.open(body, witness))?;
        let none = self.make(Op::Forall, &[class, self.not(body)]);
        let fails = self.by(Rule::Instantiate, &[self.assume(none)?, member], &[])?;
        let absurdity = self.by(Rule::Propagate, &[holds, fails], &[self.truth(false)])?;
        self.by(Rule::Introduce, &[self.refute(none, absurdity, self.not(none))?], &[goal])
    }

    /// Assumes that `variable` is what a fact `exists y : A, p(y)` speaks of.
    pub fn witness(&self, existence: Fact, variable: Term) -> StepResult<Witness> {
        let (Op::Exists, &[class, body]) = self.view(self.formula(existence)) else {
            return Err(StepError::Needs("a fact that starts with `exists`"));
        };
        let (member, body) =
            (self.assume(self.is(variable, class))?, self.assume(self.open(body, variable))?);
        Ok(Witness { existence, variable, member, body })
    }

    /// What `fact` says, which is nothing of the witness, without the assumptions about it.
    pub fn forget(&self, witness: &Witness, fact: Fact) -> StepResult {
        let (goal, body) = (self.formula(fact), self.formula(witness.body));
        let ([_, class], denial) = (self.membership(self.formula(witness.member))?, self.not(goal));
        let absurdity =
            self.by(Rule::Propagate, &[fact, self.assume(denial)?], &[self.truth(false)])?;
        let fails = self.refute(body, absurdity, self.not(body))?;
        let none = self.by(Rule::Generalize, &[fails], &[witness.variable, class])?;
        let some = self.by(Rule::Eliminate, &[witness.existence], &[])?;
        self.refute(denial, self.by(Rule::Propagate, &[none, some], &[self.truth(false)])?, goal)
    }
}
