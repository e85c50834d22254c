//! Runs the proofs that theories spell out. Each step goes through the kernel, so nothing here is
//! trusted: a fault can only make a proof fail.

mod block;
mod claim;
mod derived;
mod inference;
mod logic;
mod restrictions;

use abd_frontend::base::Code;
use abd_frontend::base::source::{Diagnostic, Severity, Span};
use abd_frontend::model::proof::WrittenProof;
use abd_frontend::write::abd::Names;
use abd_kernel::{Evidence, Fact, KernelError, Proof, Term, Theorem};
use abd_prover::{Answer, Solution, UnknownReason};

use crate::base::{Error, Host, counted, one_line};
use logic::Logic;

/// The most hypotheses shown under a failed step. The latest are the likeliest to matter.
const MAX_HYPOTHESES: usize = 20;
const LABEL_WIDTH: usize = 60;

/// Puts each written proof in the place of the prover's answer, and reports those that fail.
///
/// With `is_weakened` the run has left out axioms, so a proof may fail through no fault of its
/// own. That is a warning, and the prover's answer stands.
pub fn run(
    proofs: &[WrittenProof],
    is_weakened: bool,
    solution: &mut Solution<'_>,
    host: &Host,
) -> Result<Vec<Diagnostic>, Error> {
    let mut diagnostics = Vec::new();
    let mut names = None;
    for written in proofs {
        host.stop_if_cancelled()?;
        let checked = {
            let proof = Proof::new(&solution.library);
            let mut runner = Runner::new(&proof, &solution.answers);
            runner.theorem(written).map_err(|failure| {
                runner
                    .report(&failure, names.get_or_insert_with(|| Names::new(proof.declarations())))
            })
        };
        let answer = &mut solution.answers[written.theorem.question];
        match checked.map(|theorem| solution.library.add(theorem)) {
            Ok(added) => {
                *answer = Answer {
                    evidence: added.map_or(Evidence::None, Evidence::Proof),
                    ..Answer::default()
                }
            }
            Err(diagnostic) if is_weakened => {
                diagnostics.push(Diagnostic { severity: Severity::Warning, ..diagnostic });
            }
            Err(diagnostic) => {
                diagnostics.push(diagnostic);
                // A counterexample says why the proof had to fail, so it is kept.
                if matches!(answer.evidence, Evidence::Proof(_) | Evidence::None) {
                    *answer =
                        Answer { obstacle: Some(UnknownReason::WrittenProof), ..Answer::default() };
                }
            }
        }
    }
    Ok(diagnostics)
}

/// The side condition that a step breaks.
#[derive(Debug)]
enum StepError {
    Kernel(KernelError),
    /// The step is not of the form that this describes.
    Needs(&'static str),
    /// The premises do not give this formula.
    Lacks(Term),
    /// The step gives this formula, and another was stated.
    Gives(Term),
}

impl From<KernelError> for StepError {
    fn from(flaw: KernelError) -> Self {
        Self::Kernel(flaw)
    }
}

type StepResult<T = Fact> = Result<T, StepError>;

#[derive(Debug)]
struct Failure {
    span: Span,
    /// The rule, or the kind of step.
    step: String,
    goal: Option<Term>,
    error: StepError,
}

type ProofResult<T = Fact> = Result<T, Box<Failure>>;

/// Places the outcome of a step.
fn at<T>(span: Span, step: &str, goal: Option<Term>, result: StepResult<T>) -> ProofResult<T> {
    result.map_err(|error| Box::new(Failure { span, step: step.to_owned(), goal, error }))
}

/// One theorem's proof under way. After a failure, the scope is still that of the failed step.
struct Runner<'a> {
    logic: Logic<'a>,
    answers: &'a [Answer],
    facts: Vec<(&'a str, Fact)>,
    variables: Vec<(Term, String)>,
}

impl<'a> Runner<'a> {
    fn new(proof: &'a Proof<'a>, answers: &'a [Answer]) -> Self {
        Self { logic: Logic::new(proof), answers, facts: Vec::new(), variables: Vec::new() }
    }

    fn theorem(&mut self, written: &'a WrittenProof) -> ProofResult<Theorem> {
        let statement = Some(written.theorem.statement);
        let fact = self.reason(&written.reason, statement)?;
        let finished = (self.logic.claim_from(fact, written.theorem))
            .and_then(|claim| Ok(self.logic.finish(claim)?));
        at(written.span, "qed", statement, finished)
    }

    fn report(&self, failure: &Failure, names: &Names) -> Diagnostic {
        let print = |term| names.print_with(&self.logic, term, &self.variables);
        let condition = match failure.error {
            StepError::Kernel(flaw) => flaw.to_string(),
            StepError::Needs(what) => format!("it needs {what}"),
            StepError::Lacks(formula) => format!("its premises do not give `{}`", print(formula)),
            StepError::Gives(formula) => format!("it gives `{}`", print(formula)),
        };
        let mut lines =
            Vec::from_iter(failure.goal.map(|goal| format!("the goal is {}", print(goal))));
        let (earlier, latest) =
            self.facts.split_at(self.facts.len().saturating_sub(MAX_HYPOTHESES));
        if !earlier.is_empty() {
            lines.push(format!("given {}", counted(earlier.len(), "earlier fact")));
        }
        lines.extend(latest.iter().map(|&(label, fact)| {
            let label = one_line(label, LABEL_WIDTH) + " : ";
            let formula = print(self.logic.formula(fact));
            // A variable labels the fact that gives its type.
            format!("given {label}{}", formula.strip_prefix(&label).unwrap_or(&formula))
        }));
        let message = format!("`{}` fails: {condition}", failure.step);
        let help = (!lines.is_empty()).then(|| lines.join("\n"));
        Diagnostic { help, ..Code::Proof.error(failure.span, message) }
    }
}
