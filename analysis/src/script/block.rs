//! The steps between `proof` and `qed`. A step that changes the goal leaves a debt, which is paid
//! in reverse order once `show` has met what is left.

use abd_frontend::abd::proof::{Block, Reason, Step, Variable};
use abd_frontend::source::Span;
use abd_kernel::{Fact, Op, Rule, Term};

use super::logic::Witness;
use super::{Checked, Outcome, Runner, Stuck, at};

/// How a proof of the new goal becomes one of the old.
enum Debt {
    Introduce(Term),
    Generalize { variable: Term, class: Term },
    Discharge(Term),
    Refute { denial: Term, goal: Term },
    Forget(Witness),
}

struct Goal {
    formula: Term,
    debts: Vec<Debt>,
}

impl<'a> Runner<'a> {
    /// A fact that says exactly `goal`, if there is one, or else whatever the reason gives.
    pub(super) fn reason(&mut self, reason: &'a Reason, goal: Option<Term>) -> Checked {
        match reason {
            Reason::By(inference) => self.inference(inference, goal),
            Reason::Steps(block) => {
                let unstated = Stuck::Needs("the formula that it proves to be stated before it");
                self.block(block, at(block.show_span, "proof", None, goal.ok_or(unstated))?)
            }
        }
    }

    fn block(&mut self, block: &'a Block, formula: Term) -> Checked {
        let outside = (self.facts.len(), self.variables.len());
        let mut goal = Goal { formula, debts: Vec::new() };
        for (span, step) in &block.steps {
            self.step(*span, step, &mut goal)?;
        }
        if block.shown != goal.formula {
            let stuck = Stuck::Needs("to state the goal, and states something else");
            return at(block.show_span, "show", Some(goal.formula), Err(stuck));
        }
        let shown = self.reason(&block.reason, Some(goal.formula))?;
        let paid = goal.debts.iter().rev().try_fold(shown, |fact, debt| self.pay(debt, fact));
        let fact = at(block.show_span, "qed", Some(formula), paid)?;
        self.facts.truncate(outside.0);
        self.variables.truncate(outside.1);
        Ok(fact)
    }

    fn step(&mut self, span: Span, step: &'a Step, goal: &mut Goal) -> Checked<()> {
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
                goal.debts.push(Debt::Forget(witness));
                (label, body)
            }
        };
        self.facts.push((label, fact));
        Ok(())
    }

    fn fix(&mut self, variable: &Variable, class: Term, goal: &mut Goal) -> Outcome {
        let t = &self.logic;
        while let (Op::Subtype | Op::In, Some(meaning)) =
            (t.op(goal.formula), t.meaning(goal.formula))
        {
            goal.debts.push(Debt::Introduce(std::mem::replace(&mut goal.formula, meaning)));
        }
        let (Op::Forall, &[wanted, body]) = t.view(goal.formula) else {
            return Err(Stuck::Needs("a goal with `forall`, `subtype` or `only`"));
        };
        if wanted != class {
            return Err(Stuck::Needs(
                "the type that the goal ranges over, which for a pair is `Thing`",
            ));
        }
        goal.debts.push(Debt::Generalize { variable: variable.0, class });
        goal.formula = t.open(body, variable.0);
        self.variables.push(variable.clone());
        t.assume(t.is(variable.0, class))
    }

    fn assume(&self, formula: Term, goal: &mut Goal) -> Outcome {
        let t = &self.logic;
        let is_denial = formula == t.not(goal.formula) || goal.formula == t.not(formula);
        let (debt, rest) = match t.view(goal.formula) {
            (Op::Implies, &[condition, rest]) if condition == formula => {
                (Debt::Discharge(formula), rest)
            }
            _ if is_denial => {
                (Debt::Refute { denial: formula, goal: goal.formula }, t.truth(false))
            }
            _ => return Err(Stuck::Needs("the condition of the goal, or its denial")),
        };
        goal.debts.push(debt);
        goal.formula = rest;
        t.assume(formula)
    }

    fn pay(&self, debt: &Debt, fact: Fact) -> Outcome {
        let t = &self.logic;
        match *debt {
            Debt::Introduce(goal) => t.by(Rule::Introduce, &[fact], &[goal]),
            Debt::Generalize { variable, class } => {
                t.by(Rule::Generalize, &[fact], &[variable, class])
            }
            Debt::Discharge(condition) => t.by(Rule::Discharge, &[fact], &[condition]),
            Debt::Refute { denial, goal } => t.refute(denial, fact, goal),
            Debt::Forget(ref witness) => t.forget(witness, fact),
        }
    }
}
