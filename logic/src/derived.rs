//! Short names for kernel steps, and rules that are made of several.
//!
//! ```
//! use abd_kernel::{Environment, Proof, Sort, TheoryBuilder};
//! use abd_logic::DerivedRules;
//!
//! let theory = TheoryBuilder::default().finish();
//! let environment = Environment::new(&theory);
//! let p = Proof::new(&environment);
//! let [a, b] = [0, 1].map(|number| p.variable(number, Sort::Formula));
//!
//! let fact = p.supposing(p.and(&[a, b]), |both| p.conjunct(both, 1))?;
//! assert_eq!(p.formula(fact), p.implies(p.and(&[a, b]), b));
//! # Ok::<(), abd_kernel::KernelError>(())
//! ```

use std::iter::repeat_n;

use abd_kernel::{Dimension, Fact, KernelError, Op, Proof, Rational, Rule, Sort, Term};
use rustc_hash::FxHashSet;

/// A fact, or why the kernel refused a step towards it.
pub type Derived = Result<Fact, KernelError>;
pub type DerivedFacts = Result<Vec<Fact>, KernelError>;

/// The individual that `exists y : A, p(y)` speaks of, named by a variable.
#[derive(Clone, Copy, Debug)]
pub struct Hypothetical {
    existence: Fact,
    pub variable: Term,
    /// The hypothesis `variable : A`.
    pub member: Fact,
    /// The hypothesis `p(variable)`.
    pub body: Fact,
}

/// The derived rules of a `Proof`.
pub trait DerivedRules {
    /// The proof that the steps are added to.
    fn proof(&self) -> &Proof<'_>;

    // Propositional logic

    /// A step that has no premise and takes one term.
    fn state(&self, rule: Rule, term: Term) -> Derived {
        self.proof().apply(rule, &[], &[term])
    }

    fn assume(&self, formula: Term) -> Derived {
        self.state(Rule::Assume, formula)
    }

    /// `hypothesis implies fact`, which no longer rests on the hypothesis.
    fn discharge(&self, fact: Fact, hypothesis: Term) -> Derived {
        self.proof().apply(Rule::Discharge, &[fact], &[hypothesis])
    }

    /// `hypothesis implies` whatever is derived from it.
    fn supposing(&self, hypothesis: Term, derive: impl FnOnce(Fact) -> Derived) -> Derived {
        let consequence = derive(self.assume(hypothesis)?)?;
        self.discharge(consequence, hypothesis)
    }

    /// `all of the hypotheses implies` whatever is derived from them.
    fn supposing_all(&self, all: &[Term], derive: impl FnOnce(Vec<Fact>) -> Derived) -> Derived {
        self.supposing(self.proof().make(Op::And, all), |whole| {
            derive((0..all.len()).map(|at| self.conjunct(whole, at)).collect::<DerivedFacts>()?)
        })
    }

    /// The goal by unit propagation. A premise that states the goal takes no step.
    fn propagate(&self, goal: Term, premises: &[Fact]) -> Derived {
        unless_stated(self.proof(), Rule::Propagate, goal, premises)
    }

    /// The goal, from a proof of `false` under a hypothesis that denies it.
    fn refute(&self, denial: Term, absurdity: Fact, goal: Term) -> Derived {
        self.propagate(goal, &[self.discharge(absurdity, denial)?])
    }

    /// One conjunct of a fact. A fact that is no conjunction is its own only conjunct.
    fn conjunct(&self, conjunction: Fact, position: usize) -> Derived {
        let p = self.proof();
        match p.op(p.formula(conjunction)) {
            Op::And => p.apply(Rule::Conjunct, &[conjunction], &[p.integer(position as i64)]),
            _ => Ok(conjunction),
        }
    }

    fn conjunction(&self, facts: &[Fact]) -> Derived {
        let p = self.proof();
        let formulas: Vec<Term> = facts.iter().map(|&fact| p.formula(fact)).collect();
        self.propagate(p.and(&formulas), facts)
    }

    /// The two arguments of a fact's formula.
    fn sides(&self, fact: Fact) -> Result<[Term; 2], KernelError> {
        let p = self.proof();
        p.args(p.formula(fact)).try_into().or(Err(KernelError::Arity))
    }

    // Meanings

    /// What a fact means.
    fn eliminate(&self, fact: Fact) -> Derived {
        self.proof().apply(Rule::Eliminate, &[fact], &[])
    }

    /// The goal, from what it means.
    fn introduce(&self, goal: Term, meaning: Fact) -> Derived {
        self.proof().apply(Rule::Introduce, &[meaning], &[goal])
    }

    /// A goal that means `true`, such as `a : Thing`.
    fn trivially(&self, goal: Term) -> Derived {
        self.introduce(goal, self.propagate(self.proof().truth(true), &[])?)
    }

    /// What `member : set` means, through this many levels of the connectives at the top of the set.
    fn opened(&self, member: Term, set: Term, depth: u8) -> DerivedFacts {
        let p = self.proof();
        let (op, operands) = p.view(set);
        let is_connective = matches!(op, Op::And | Op::Not);
        if depth == 0 || !is_connective && !matches!(op, Op::Fillers | Op::Such | Op::Thing) {
            return Ok(Vec::new());
        }
        let mut facts = vec![self.state(Rule::Unfold, p.is(member, set))?];
        if is_connective {
            for &operand in operands {
                facts.extend(self.opened(member, operand, depth - 1)?);
            }
        }
        Ok(facts)
    }

    /// The goal by unit propagation, with the meaning of each membership and equation in sight.
    fn unpack(&self, goal: Term, facts: &[Fact]) -> Derived {
        let p = self.proof();
        if let Some(stated) = stating(p, goal, facts) {
            return Ok(stated);
        }
        let mut pending: Vec<Term> =
            facts.iter().map(|&fact| p.formula(fact)).chain([goal]).collect();
        let mut premises = facts.to_vec();
        let mut seen = FxHashSet::default();
        while let Some(formula) = pending.pop() {
            match p.view(formula) {
                _ if !seen.insert(formula) => {}
                (Op::And | Op::Or | Op::Not | Op::Implies, operands) => pending.extend(operands),
                (Op::Equal, &[a, b]) if a == b => premises.push(self.state(Rule::Reflexivity, a)?),
                (Op::In | Op::Equal, _) if let Some(meaning) = p.meaning(formula) => {
                    premises.push(self.state(Rule::Unfold, formula)?);
                    pending.push(meaning);
                }
                _ => {}
            }
        }
        self.propagate(goal, &premises)
    }

    // Quantifiers

    /// The variable that stands for any member, in a derivation that ends by generalising it.
    fn anyone(&self) -> Term {
        self.proof().variable(u32::MAX, Sort::INDIVIDUAL)
    }

    /// `forall y : A, ..` from a fact under the hypothesis `member`, which is `y : A`.
    fn generalize(&self, fact: Fact, member: Term) -> Derived {
        let p = self.proof();
        p.apply(Rule::Generalize, &[fact], p.args(member))
    }

    /// `p(a)`, from `forall y : A, p(y)` and `a : A`.
    fn instantiate(&self, universal: Fact, member: Fact) -> Derived {
        self.proof().apply(Rule::Instantiate, &[universal, member], &[])
    }

    /// `forall y : class`, whatever is derived from `anyone() : class`.
    fn for_any(&self, class: Term, derive: impl FnOnce(Fact) -> Derived) -> Derived {
        let member = self.proof().is(self.anyone(), class);
        self.generalize(derive(self.assume(member)?)?, member)
    }

    /// The goal `exists y : A, p(y)`, from `a : A` and `p(a)`.
    fn exists_introduction(&self, goal: Term, member: Fact, body: Fact) -> Derived {
        let p = self.proof();
        let (Op::Exists, &[class, holds]) = p.view(goal) else {
            return Err(KernelError::Expected("an existential goal"));
        };
        let none = p.make(Op::Forall, &[class, p.not(holds)]);
        let fails = self.supposing(none, |none| self.instantiate(none, member))?;
        self.introduce(goal, self.propagate(p.not(none), &[fails, body])?)
    }

    /// Assumes that a variable is the individual that a fact `exists y : A, p(y)` speaks of.
    fn name_individual(
        &self,
        existence: Fact,
        variable: Term,
    ) -> Result<Hypothetical, KernelError> {
        let p = self.proof();
        let (Op::Exists, &[class, body]) = p.view(p.formula(existence)) else {
            return Err(KernelError::Expected("an existential fact"));
        };
        let member = self.assume(p.is(variable, class))?;
        let body = self.assume(p.open(body, variable))?;
        Ok(Hypothetical { existence, variable, member, body })
    }

    /// A fact that says nothing of a named individual, without the hypotheses about it.
    fn exists_elimination(&self, named: &Hypothetical, fact: Fact) -> Derived {
        let p = self.proof();
        let goal = p.formula(fact);
        let body = p.formula(named.body);
        let absurdity = self.propagate(p.truth(false), &[fact, self.assume(p.not(goal))?])?;
        let fails = self.refute(body, absurdity, p.not(body))?;
        let none = self.generalize(fails, p.formula(named.member))?;
        let some = self.eliminate(named.existence)?;
        self.refute(p.not(goal), self.propagate(p.truth(false), &[none, some])?, goal)
    }

    // Sets

    /// The goal by the algebra of sets. A premise that states the goal takes no step.
    fn sets(&self, goal: Term, premises: &[Fact]) -> Derived {
        unless_stated(self.proof(), Rule::Sets, goal, premises)
    }

    /// `a : B`, from `a : A` and `A subtype B`.
    fn subsume(&self, member: Fact, subtype: Fact) -> Derived {
        self.proof().apply(Rule::Subsume, &[member, subtype], &[])
    }

    /// `member : A implies member : B`, from `A subtype B`.
    fn subsuming(&self, inclusion: Fact, member: Term) -> Derived {
        let [narrow, _] = self.sides(inclusion)?;
        self.supposing(self.proof().is(member, narrow), |is| self.subsume(is, inclusion))
    }

    /// The disjointness of the sets at these positions of a longer one.
    fn pick(&self, disjoint: Fact, positions: &[usize]) -> Derived {
        let p = self.proof();
        if positions.iter().copied().eq(0..p.args(p.formula(disjoint)).len()) {
            return Ok(disjoint);
        }
        let positions: Vec<Term> = positions.iter().map(|&at| p.integer(at as i64)).collect();
        p.apply(Rule::Pick, &[disjoint], &positions)
    }

    /// The disjointness of sets, given that of the last few, and a way to prove that each earlier one
    /// is outside the union of those after it.
    fn disjoint_by_each(
        &self,
        sets: &[Term],
        last: Option<Fact>,
        prove: impl Fn(Term) -> Derived,
    ) -> Derived {
        let p = self.proof();
        let mut fact = match last {
            Some(fact) => fact,
            None => self.trivially(p.make(Op::Disjoint, &sets[sets.len().saturating_sub(1)..]))?,
        };
        for at in (0..sets.len() - p.args(p.formula(fact)).len()).rev() {
            let apart = prove(p.subtype(sets[at], p.not(p.union(&sets[at + 1..]))))?;
            let meaning =
                if at + 2 == sets.len() { apart } else { self.conjunction(&[apart, fact])? };
            fact = self.introduce(p.make(Op::Disjoint, &sets[at..]), meaning)?;
        }
        Ok(fact)
    }

    // Equations and arithmetic

    /// `from = to`, where the two differ by these equations.
    fn rewriting(&self, equations: &[Fact], from: Term, to: Term) -> Derived {
        let p = self.proof();
        let premises = [&[self.state(Rule::Reflexivity, from)?], equations].concat();
        p.apply(Rule::Rewrite, &premises, &[p.equal(from, to)])
    }

    /// The goal, as the negation of its comparisons and then the premises sum with these weights.
    fn linear(&self, goal: Term, premises: &[Fact], weights: &[Rational]) -> Derived {
        let p = self.proof();
        let mut terms = Vec::with_capacity(1 + weights.len());
        terms.push(goal);
        // Most weights are 1, and the same as the one before.
        for run in weights.chunk_by(Rational::eq) {
            terms.extend(repeat_n(p.number(run[0].clone(), Dimension::NONE), run.len()));
        }
        p.apply(Rule::Linear, premises, &terms)
    }

    /// A comparison, a disjunction of them or `false`, by `linear` with every weight 1.
    fn adding(&self, goal: Term, premises: &[Fact]) -> Derived {
        let p = self.proof();
        let denied = if *p.op(goal) == Op::False { 0 } else { p.operands(&Op::Or, &goal).len() };
        self.linear(goal, premises, &vec![Rational::ONE; denied + premises.len()])
    }
}

impl DerivedRules for Proof<'_> {
    #[inline]
    fn proof(&self) -> &Proof<'_> {
        self
    }
}

fn stating(p: &Proof<'_>, goal: Term, facts: &[Fact]) -> Option<Fact> {
    facts.iter().copied().find(|&fact| p.formula(fact) == goal)
}

fn unless_stated(p: &Proof<'_>, rule: Rule, goal: Term, premises: &[Fact]) -> Derived {
    match stating(p, goal, premises) {
        Some(stated) => Ok(stated),
        None => p.apply(rule, premises, &[goal]),
    }
}
