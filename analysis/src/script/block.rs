//! The steps between `proof` and `qed`. A step that changes the goal leaves a justification.
//! Those are applied in reverse order once `show` has met what is left.
//!
//! For example, with the goal `forall x : A, p(x)`, the step `fix x : A` makes the goal `p(x)`.
//! It leaves `Justification::Generalize`, which turns a proof of `p(x)` into one of the first goal.

use abd_frontend::base::source::Span;
use abd_frontend::model::proof::{Block, Reason, Step, Variable};
use abd_kernel::{Fact, Op, Rule, Term};
use abd_logic::{DerivedRules, Hypothetical};

use super::{ProofResult, Runner, StepError, StepResult, at};

/// How a proof of the new goal becomes one of the old.
enum Justification {
    Introduce(Term),
    Generalize { variable: Term, class: Term },
    Discharge(Term),
    Refute { denial: Term, goal: Term },
    Forget(Hypothetical),
}

struct Goal {
    formula: Term,
    justifications: Vec<Justification>,
}

impl<'a> Runner<'a> {
    /// A fact that says exactly `goal`, if there is one, or else whatever the reason gives.
    pub(super) fn reason(&mut self, reason: &'a Reason, goal: Option<Term>) -> ProofResult {
        match reason {
            Reason::By(inference) => self.inference(inference, goal),
            Reason::Steps(block) => {
                let unstated =
                    StepError::Needs("the formula that it proves to be stated before it");
                self.block(block, at(block.show_span, "proof", None, goal.ok_or(unstated))?)
            }
        }
    }

    fn block(&mut self, block: &'a Block, formula: Term) -> ProofResult {
        let outside = (self.facts.len(), self.variables.len());
        let mut goal = Goal { formula, justifications: Vec::new() };
        for (span, step) in &block.steps {
            self.step(*span, step, &mut goal)?;
        }
        if block.shown != goal.formula {
            let error = StepError::Needs("to state the goal, and states something else");
            return at(block.show_span, "show", Some(goal.formula), Err(error));
        }
        let shown = self.reason(&block.reason, Some(goal.formula))?;
        let justified = goal
            .justifications
            .iter()
            .rev()
            .try_fold(shown, |fact, justification| self.justify(justification, fact));
        let fact = at(block.show_span, "qed", Some(formula), justified)?;
        self.facts.truncate(outside.0);
        self.variables.truncate(outside.1);
        Ok(fact)
    }

    fn step(&mut self, span: Span, step: &'a Step, goal: &mut Goal) -> ProofResult<()> {
        let before = Some(goal.formula);
        let (label, fact) = match step {
            Step::Variable(variable) => {
                self.variables.push(variable.clone());
                return Ok(());
            }
            Step::Fix { variable, class } => {
                (&variable.1, at(span, "fix", before, self.fix(variable, *class, goal))?)
            }
            Step::Assume { label, formula } => {
                (label, at(span, "assume", before, self.assume(*formula, goal))?)
            }
            Step::Have { label, formula, reason } => (label, self.reason(reason, *formula)?),
            Step::Obtain { variable, class, label, formula, reason } => {
                let wanted = self.logic.bind(Op::Exists, variable.0, *class, *formula);
                let existence = self.reason(reason, Some(wanted))?;
                let witness =
                    at(span, "obtain", before, self.logic.witness(existence, variable.0))?;
                self.variables.push(variable.clone());
                self.facts.push((&variable.1, witness.member));
                let body = witness.body;
                goal.justifications.push(Justification::Forget(witness));
                (label, body)
            }
        };
        self.facts.push((label, fact));
        Ok(())
    }

    fn fix(&mut self, variable: &Variable, class: Term, goal: &mut Goal) -> StepResult {
        let t = &self.logic;
        while let (Op::Subtype | Op::In, Some(meaning)) =
            (t.op(goal.formula), t.meaning(goal.formula))
        {
            goal.justifications
                .push(Justification::Introduce(std::mem::replace(&mut goal.formula, meaning)));
        }
        let (Op::Forall, &[wanted, body]) = t.view(goal.formula) else {
            return Err(StepError::Needs("a goal with `forall`, `subtype` or `only`"));
        };
        if wanted != class {
            return Err(StepError::Needs(
                "the type that the goal ranges over, which for a pair is `Thing`",
            ));
        }
        goal.justifications.push(Justification::Generalize { variable: variable.0, class });
        goal.formula = t.open(body, variable.0);
        self.variables.push(variable.clone());
        t.assume(t.is(variable.0, class))
    }

    fn assume(&self, formula: Term, goal: &mut Goal) -> StepResult {
        let t = &self.logic;
        let is_denial = formula == t.not(goal.formula) || goal.formula == t.not(formula);
        let (justification, rest) = match t.view(goal.formula) {
            (Op::Implies, &[condition, rest]) if condition == formula => {
                (Justification::Discharge(formula), rest)
            }
            _ if is_denial => {
                (Justification::Refute { denial: formula, goal: goal.formula }, t.truth(false))
            }
            _ => return Err(StepError::Needs("the condition of the goal, or its denial")),
        };
        goal.justifications.push(justification);
        goal.formula = rest;
        t.assume(formula)
    }

    fn justify(&self, justification: &Justification, fact: Fact) -> StepResult {
        let t = &self.logic;
        match *justification {
            Justification::Introduce(goal) => t.by(Rule::Introduce, &[fact], &[goal]),
            Justification::Generalize { variable, class } => {
                t.by(Rule::Generalize, &[fact], &[variable, class])
            }
            Justification::Discharge(condition) => t.by(Rule::Discharge, &[fact], &[condition]),
            Justification::Refute { denial, goal } => Ok(t.refute(denial, fact, goal)?),
            Justification::Forget(ref witness) => t.forget(witness, fact),
        }
    }
}
