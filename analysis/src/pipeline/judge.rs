//! Freezes a problem, has the prover answer it, and has the kernel judge every answer.
//!
//! `CheckedAnswers` is the only way to the prover's answers, so none is used unchecked.

use std::sync::Arc;

use abd_frontend::base::source::Diagnostic;
use abd_frontend::inspect::WrittenUnits;
use abd_frontend::model::problem::{Problem, QuestionId};
use abd_kernel::{
    Environment, Evidence, Judgement, KernelError, Outcome, Query, Range, Theory, certificate,
};
use abd_prover::{Aim, Answer, Attempt, Options, Solution, Solved, Statistics, UnknownReason};
use rayon::prelude::*;

use super::{Inputs, Workspace};
use crate::base::{Error, Host, Stage};
use crate::script;
use crate::verdict::{self, Verdict};

/// A model, and the questions that a run asks of it.
#[derive(Debug)]
pub struct FrozenProblem {
    pub workspace: Workspace,
    /// Its builder is empty: the theory has moved to `theory`.
    pub problem: Problem,
    pub(crate) theory: Theory,
    /// Whether the theory as a whole is consistent.
    pub consistent: QuestionId,
}

impl FrozenProblem {
    pub fn load(inputs: &Inputs, host: &Host) -> Result<Self, Error> {
        let mut workspace = Workspace::read(inputs, host)?;
        let problem = workspace.elaborate(inputs)?;
        Self::new(workspace, problem)
    }

    pub fn new(workspace: Workspace, mut problem: Problem) -> Result<Self, Error> {
        let mut builder = std::mem::take(&mut problem.theory);
        let subject = builder.thing();
        let consistent = builder.ask("the model as a whole", Query::Instance { subject })?;
        Ok(Self { workspace, problem, theory: builder.finish(), consistent })
    }

    /// The verdicts, and no more of their proofs than what each rests on.
    pub fn solve(&self) -> Result<CheckedAnswers<'_>, Error> {
        self.solve_in(Environment::without_proofs(&self.theory))
    }

    /// The verdicts with their proofs, for a certificate or an explanation.
    pub fn solve_with_proofs(&self) -> Result<CheckedAnswers<'_>, Error> {
        self.solve_in(Environment::new(&self.theory))
    }

    /// The proofs for the questions that a search kept, found as the search found them.
    pub(crate) fn solve_as_search(&self) -> Result<CheckedAnswers<'_>, Error> {
        let options = Options::default().for_search(None);
        let solved = search(Environment::new(&self.theory), options, &self.workspace.host)?;
        Ok(CheckedAnswers::new(solved.solution))
    }

    fn solve_in<'a>(&self, environment: Environment<'a>) -> Result<CheckedAnswers<'a>, Error> {
        let Workspace { host, written, is_weakened, .. } = &self.workspace;
        host.begin(Stage::Proving)?;
        let Solved { mut solution, attempts, .. } = search(environment, Options::default(), host)?;
        let diagnostics = script::run(&written.proofs, *is_weakened, &mut solution, host)?;
        let units = self.workspace.units.clone();
        Ok(CheckedAnswers { diagnostics, attempts, units, ..CheckedAnswers::new(solution) })
    }
}

fn search<'a>(
    environment: Environment<'a>,
    options: Options<'_>,
    host: &Host,
) -> Result<Solved<'a>, Error> {
    let is_cancelled = || host.observer.is_cancelled();
    abd_prover::solve_with(environment, options.cancel_when(&is_cancelled))
        .map_err(|abd_prover::Cancelled| Error::cancelled())
}

impl From<KernelError> for Error {
    fn from(flaw: KernelError) -> Self {
        Self::new(format!("the kernel refuses a question: {flaw}"))
    }
}

/// The prover's answers, and what the kernel made of each.
#[derive(Debug)]
pub struct CheckedAnswers<'theory> {
    pub(crate) environment: Environment<'theory>,
    /// Evidence that the kernel refused is gone from here.
    pub(crate) by_question: Vec<Answer>,
    /// The written proofs that fail.
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(super) attempts: Vec<Attempt>,
    /// The units that figures are shown in.
    pub(crate) units: Arc<WrittenUnits>,
    judgements: Vec<Result<Judgement, KernelError>>,
}

impl<'theory> CheckedAnswers<'theory> {
    /// Answers a scratch theory's questions, and keeps no proofs.
    pub(crate) fn of_theory(theory: &'theory Theory, host: &Host) -> Result<Self, Error> {
        let environment = Environment::without_proofs(theory);
        Ok(Self::new(search(environment, Options::default(), host)?.solution))
    }

    /// The same for one round of a search among implementations.
    pub(crate) fn of_round(
        theory: &'theory Theory,
        aim: Option<Aim>,
        host: &Host,
    ) -> Result<(Self, Statistics), Error> {
        let options = Options::default().for_search(aim);
        let solved = search(Environment::without_proofs(theory), options, host)?;
        Ok((Self::new(solved.solution), solved.statistics))
    }

    fn new(Solution { library: environment, mut answers }: Solution<'theory>) -> Self {
        answers.resize_with(environment.theory().questions().len(), Answer::default);
        // Two neighbours, a design's diagram and its template, are often most of the work.
        let judgements = answers
            .par_iter_mut()
            .with_max_len(1)
            .enumerate()
            .map(|(question, answer): (usize, &mut Answer)| {
                environment
                    .judge(question, &answer.evidence)
                    .inspect_err(|_| *answer = Answer::default())
            })
            .collect();
        Self {
            environment,
            by_question: answers,
            diagnostics: Vec::new(),
            attempts: Vec::new(),
            units: Arc::default(),
            judgements,
        }
    }

    /// The kernel's judgement on each question, which is `unknown` where it refused the answer.
    pub(crate) fn judgements(&self) -> Vec<Judgement> {
        let refused = Judgement { outcome: verdict::REFUSED, assumptions: 0 };
        self.judgements.iter().map(|answers| answers.as_ref().unwrap_or(&refused).clone()).collect()
    }

    fn outcome(&self, question: QuestionId) -> &Outcome {
        self.judgements[question].as_ref().map_or(&verdict::REFUSED, |judgement| &judgement.outcome)
    }

    /// Of an instance, a claim or a template.
    pub fn verdict(&self, question: QuestionId) -> Verdict {
        verdict::of_outcome(self.outcome(question))
    }

    /// Whether a diagram is a parts decomposition, a design, and a detailed design.
    pub fn diagram(&self, question: QuestionId) -> [Verdict; 3] {
        verdict::of_diagram(self.outcome(question))
    }

    /// The bounds on one of the values that a question asks about.
    pub fn range(&self, question: QuestionId, index: usize) -> Range {
        verdict::ranges_of(self.outcome(question)).get(index).cloned().unwrap_or_default()
    }

    /// The named assumptions that an answer's proofs rest on, sorted.
    pub fn assumptions(&self, question: QuestionId) -> Vec<String> {
        let bits = self.judgements[question].as_ref().map_or(0, |answers| answers.assumptions);
        assumption_names(self.environment.theory(), bits)
    }

    /// Whether an unsupported construct is why a question has no answer.
    pub(crate) fn is_obstacle_opaque(&self, question: QuestionId) -> bool {
        matches!(self.by_question[question].obstacle, Some(UnknownReason::Opaque(_)))
    }

    /// Whether a near tie of two numbers is why a question has no answer.
    pub(crate) fn is_too_close(&self, question: QuestionId) -> bool {
        self.by_question[question].obstacle == Some(UnknownReason::TOO_CLOSE)
    }

    /// Why a question has no answer.
    pub fn obstacle(&self, question: QuestionId) -> String {
        let terms = self.environment.theory().terms();
        match (&self.judgements[question], &self.by_question[question].obstacle) {
            (Err(flaw), _) => format!("the kernel refused the prover's answer: {flaw}"),
            (_, &Some(UnknownReason::Opaque(symbol)))
                if let Some(construct) = terms.declaration(symbol) =>
            {
                format!("it rests on something unsupported: {}", construct.name)
            }
            (_, Some(obstacle)) => obstacle.to_string(),
            (_, None) => "the prover found neither a proof nor a model".to_owned(),
        }
    }

    /// Only after `FrozenProblem::solve_with_proofs`.
    pub fn certificate(&self, notes: &[String]) -> String {
        let evidence: Vec<Evidence> =
            self.by_question.iter().map(|answer| answer.evidence.clone()).collect();
        certificate::write(&self.environment, &evidence, notes)
    }
}

/// The names behind the bits of `Judgement::assumptions`, sorted.
pub fn assumption_names(theory: &Theory, bits: u64) -> Vec<String> {
    let used = theory.assumptions().iter().enumerate().filter(|(at, _)| bits >> at & 1 == 1);
    let mut names: Vec<String> = used.map(|(_, name)| name.to_string()).collect();
    names.sort();
    names
}
