//! What follows `by`: a fact put to use, one of the kernel's rules, a derived rule, or the prover.

use abd_frontend::model::proof::{Inference, Source};
use abd_kernel::{AxiomId, Fact, Op, Rule, Term};

use super::logic::Logic;
use super::{Failure, ProofResult, Runner, StepError, StepResult, at};

pub const UNSTATED: StepError =
    StepError::Needs("its conclusion to be stated, as in `have h : p by ...`");

impl Runner<'_> {
    pub(super) fn inference(&self, inference: &Inference, goal: Option<Term>) -> ProofResult {
        let premises = inference.premises.iter().map(|premise| self.inference(premise, None));
        let premises = premises.collect::<ProofResult<Vec<Fact>>>();
        let premises = premises.map_err(|failure| Box::new(Failure { goal, ..*failure }))?;
        let result = self.conclusion(inference, &premises, goal).and_then(|fact| {
            let given = self.logic.formula(fact);
            if goal.is_none_or(|goal| goal == given) {
                Ok(fact)
            } else {
                Err(StepError::Gives(given))
            }
        });
        at(inference.span, &inference.name, goal, result)
    }

    fn conclusion(
        &self,
        inference: &Inference,
        premises: &[Fact],
        goal: Option<Term>,
    ) -> StepResult {
        let t = &self.logic;
        let terms = &inference.terms[..];
        let cited = match inference.source {
            Source::Fact(position) => self.facts[position].1,
            Source::Axiom(id) => t.by(Rule::Axiom(id), &[], &[])?,
            Source::Theorem(theorem) => {
                t.statement_from(&self.answers[theorem.question].evidence, theorem)?
            }
            Source::AnyAxiom => t.axiom_stating(goal.ok_or(UNSTATED)?)?,
            Source::Kernel(rule) => {
                return t.by(rule, premises, &t.terms_for(rule, premises, terms, goal)?);
            }
            Source::Derived(rule) => return t.derived(rule, premises, terms, goal),
            Source::Auto => return self.auto(premises, goal.ok_or(UNSTATED)?),
        };
        let of_terms = terms.iter().map(|&term| t.unpack(&[], t.is(term, t.thing())));
        of_terms
            .chain(premises.iter().copied().map(Ok))
            .try_fold(cited, |fact, argument| t.put_to(fact, argument?))
    }

    /// The prover, from the axioms, every fact in scope, and these premises.
    fn auto(&self, premises: &[Fact], goal: Term) -> StepResult {
        let known: Vec<Fact> =
            self.facts.iter().map(|&(_, fact)| fact).chain(premises.iter().copied()).collect();
        let plainly = self.logic.unpack(&known, goal).ok();
        let found = plainly.or_else(|| abd_prover::prove(&self.logic, &known, goal));
        found.ok_or(StepError::Needs("a proof, and the prover found none"))
    }
}

impl Logic<'_> {
    fn axiom_stating(&self, goal: Term) -> StepResult {
        let mut axioms = (0..).map(AxiomId).zip(self.environment().theory().axioms());
        let found = axioms.find(|(_, axiom)| axiom.formula == goal);
        self.by(
            Rule::Axiom(found.ok_or(StepError::Needs("an axiom that states just this"))?.0),
            &[],
            &[],
        )
    }

    /// `fact(argument)`: the elimination rule of `forall`, `implies`, `subtype` or `not`.
    fn put_to(&self, fact: Fact, argument: Fact) -> StepResult {
        match self.view(self.formula(fact)) {
            (Op::Forall, &[class, _]) => {
                let wanted = self.is(self.individual(argument)?, class);
                let member = self.unpack(&self.with_ranges(&[argument])?, wanted)?;
                self.by(Rule::Instantiate, &[fact, member], &[])
            }
            (Op::Implies, &[condition, _]) => {
                self.by(Rule::Apply, &[fact, self.unpack(&[argument], condition)?], &[])
            }
            (Op::Subtype, _) => self.widen(fact, argument),
            (Op::Not, _) => self.unpack(&[fact, argument], self.truth(false)),
            _ => Err(StepError::Needs(
                "fewer arguments: only `forall`, `implies`, `subtype` and `not` take one",
            )),
        }
    }

    /// The terms that a kernel rule takes. Those that the goal shows need not be written.
    fn terms_for(
        &self,
        rule: Rule,
        premises: &[Fact],
        given: &[Term],
        goal: Option<Term>,
    ) -> StepResult<Vec<Term>> {
        if rule == Rule::Linear {
            return Ok([&[goal.ok_or(UNSTATED)?], given].concat());
        }
        let (Some(goal), []) = (goal, given) else { return Ok(given.to_vec()) };
        // A goal of the wrong form gives the wrong terms, which the kernel then refuses.
        let part = |path: &[usize]| {
            path.iter().try_fold(goal, |term, &at| self.args(term).get(at).copied())
        };
        let whole = premises.first().map_or(&[][..], |&premise| self.args(self.formula(premise)));
        let position =
            |wanted: &Term| Some(self.integer(whole.iter().position(|one| one == wanted)? as i64));
        let found = match rule {
            Rule::Assume | Rule::Propagate | Rule::Rewrite | Rule::Introduce | Rule::Sets => {
                vec![Some(goal)]
            }
            Rule::Discharge
            | Rule::Reflexivity
            | Rule::Unfold
            | Rule::Range
            | Rule::Part
            | Rule::SumOne
            | Rule::SumSplit => vec![part(&[0])],
            Rule::Induction => vec![part(&[1])],
            Rule::Domain => vec![part(&[0, 0])],

            Rule::Count | Rule::SumEmpty => vec![part(&[1, 0])],
            Rule::Dot | Rule::Trichotomy | Rule::Integer => vec![part(&[0, 0]), part(&[0, 1])],
            Rule::Conjunct => vec![position(&goal)],
            Rule::Pick => self.args(goal).iter().map(position).collect(),
            _ => Vec::new(),
        };
        found
            .into_iter()
            .collect::<Option<_>>()
            .ok_or(StepError::Needs("a goal of the form that it concludes"))
    }
}
