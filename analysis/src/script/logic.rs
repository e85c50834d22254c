//! The reasoning that the steps of a script share, with errors that say what a step lacks.

use std::cell::Cell;
use std::ops::Deref;

use abd_kernel::{Fact, Op, Proof, Rule, Sort, Term};
use abd_logic::{DerivedRules, Hypothetical};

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
        Ok(self.proof.assume(formula)?)
    }

    /// `goal` from `pool`, by what each membership and equation in them means, and by unit propagation.
    pub fn unpack(&self, pool: &[Fact], goal: Term) -> StepResult {
        self.proof.unpack(goal, pool).or(Err(StepError::Lacks(goal)))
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
        Ok(self.exists_introduction(goal, member, holds)?)
    }

    /// Assumes that `variable` is what a fact `exists y : A, p(y)` speaks of.
    pub fn witness(&self, existence: Fact, variable: Term) -> StepResult<Hypothetical> {
        if *self.op(self.formula(existence)) != Op::Exists {
            return Err(StepError::Needs("a fact that starts with `exists`"));
        }
        Ok(self.name_individual(existence, variable)?)
    }

    /// What `fact` says, which is nothing of the witness, without the assumptions about it.
    pub fn forget(&self, witness: &Hypothetical, fact: Fact) -> StepResult {
        Ok(self.exists_elimination(witness, fact)?)
    }
}
