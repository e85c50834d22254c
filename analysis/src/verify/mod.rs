//! What a certificate shows by the kernel alone, and whether it is about a given model.

mod certified;
mod differences;
mod fleet;
mod left_out;
mod recheck;
mod theory_match;

use std::path::{Path, PathBuf};

use abd_frontend::base::input;
use abd_frontend::model::problem::QuestionId;
use abd_kernel::certificate::{self, Verified};
use serde::Serialize;

use crate::base::{Error, Host, Stage};
use crate::check::{Diagnostic, FORMAT, Report};
use crate::pipeline::{FrozenProblem, Inputs, Notes, Workspace, prose_questions};
use crate::verdict::Status;
use crate::{requirements, trade, variants};
use recheck::{Questions, Recheck};
use theory_match::TheoryMatch;

pub use certified::{Certified, Claim, Design};
pub use fleet::{Unit, Units};
pub use left_out::LeftOut;

const OTHER_VERDICTS: &str = "a new check of the recorded files gives other verdicts";

pub struct Request<'a> {
    /// The certificate.
    pub text: &'a str,
    /// Where it lies. A fleet's parts list may lie beside it.
    pub certificate: &'a Path,
    /// The model that it should be about. With no paths, it is compared with nothing.
    pub paths: &'a [PathBuf],
    /// The parts list that a fleet's units should be those of.
    pub instances: Option<&'a Path>,
}

/// How a certificate was found to be about a model.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Confirmation {
    /// It states the model's axioms and claims.
    Statement,
    /// The files are the recorded ones, and a new check of them gives its verdicts.
    Verdicts,
}

#[derive(Default, Serialize)]
pub struct Verification {
    pub format: u32,
    pub accepted: bool,
    /// Why it is not accepted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rejection: Option<String>,
    /// Whether it was compared with a model.
    pub compared: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub confirmed_by: Option<Confirmation>,
    /// The options that it says it was written with, as JSON.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub options: String,
    pub differences: Vec<String>,
    /// The model's claims that it does not answer.
    pub left_out: Vec<LeftOut>,
    /// What it says of designs that a new check neither backs nor contradicts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unconfirmed: Vec<String>,
    #[serde(flatten)]
    pub shown: Option<Certified>,
    #[serde(flatten)]
    pub fleet: Option<Units>,
    pub diagnostics: Vec<Diagnostic>,
}

/// A certificate is decoded as a model is, since an editor or a shell may have saved it in another encoding.
pub fn read(path: &Path, host: &Host) -> Result<String, Error> {
    let bytes =
        host.files.read(path, u64::MAX).map_err(|error| Error::file("read", path, error))?;
    let text = input::decode(bytes);
    // A mail program or a copy from a terminal may pad the lines.
    if !text.lines().any(|line| line.ends_with([' ', '\t'])) {
        return Ok(text);
    }
    Ok(text.lines().flat_map(|line| [line.trim_end_matches([' ', '\t']), "\n"]).collect())
}

pub fn run(request: &Request<'_>, host: &Host) -> Result<Verification, Error> {
    host.begin(Stage::Verifying)?;
    let mut verification = Verification { format: FORMAT, ..Verification::default() };
    match certificate::verify_by(request.text, &abd_prover::on_pool) {
        Ok(verified) if fleet::is_fleet(&verified, request) => {
            verification.accept_fleet(&verified, request, host)?
        }
        Ok(verified) => verification.accept(&verified, request, host)?,
        Err(rejection) => verification.rejection = Some(rejection.to_string()),
    }
    Ok(verification)
}

/// The request of a search, which is run again to find its questions.
fn recorded<T: serde::de::DeserializeOwned>(request: &str) -> Result<T, Error> {
    serde_json::from_str(request).map_err(|error| {
        Error::new(format!("cannot follow the search that the certificate records: {error}"))
    })
}

impl Verification {
    pub fn status(&self) -> Status {
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            Status::BadInput
        } else if self.accepted {
            Status::Passed
        } else {
            Status::Failed
        }
    }

    /// Accepts what the kernel has checked, unless it is about another model than `paths`.
    fn accept(
        &mut self,
        verified: &Verified,
        request: &Request<'_>,
        host: &Host,
    ) -> Result<(), Error> {
        let &Request { text, paths, .. } = request;
        let notes = Notes::read(&verified.notes);
        let mut shown = Certified::new(&verified.theory, &verified.judgements, verified.steps);
        if paths.is_empty() {
            shown.mark_prose(notes.prose.iter().copied());
            self.shown = Some(shown);
        } else {
            let inputs = Inputs { paths: paths.to_vec(), ..notes.inputs()? };
            let frozen = &match notes.command.as_deref() {
                Some(requirements::COMMAND) => requirements::pose(&inputs, host)?.0,
                Some(command) if let Some(request) = command.strip_prefix(trade::COMMAND) => {
                    trade::run(&inputs, &recorded(request)?, host)?.1.frozen
                }
                Some(command) if let Some(request) = command.strip_prefix(variants::COMMAND) => {
                    variants::run(&inputs, &recorded(request)?, host)?.1.frozen
                }
                _ => FrozenProblem::load(&inputs, host)?,
            };
            self.compare_with(&frozen.workspace);
            let theory = &verified.theory;
            let questions =
                TheoryMatch::of(theory, &frozen.theory).and_then(|mut it| it.questions());
            if let Some(questions) = questions {
                self.confirm_by_statement(shown, &questions, frozen);
            } else if !notes.is_edited(text) && notes.records(&inputs, &frozen.workspace, None) {
                let questions = match notes.command.as_deref() {
                    Some(requirements::COMMAND) => Questions::Searched,
                    Some(_) => Questions::Concluded,
                    None => Questions::Claimed,
                };
                self.confirm_by_verdicts(&shown, frozen, questions)?;
            } else {
                let now = Notes::of_run(&inputs, frozen);
                self.differences = differences::between(theory, &notes, frozen, &now);
                self.left_out = left_out::by_name(frozen, &shown);
                self.rejection = Some("its axioms and claims are not this model's".to_owned());
            }
        }
        self.accepted = self.rejection.is_none();
        self.options = notes.options;
        Ok(())
    }

    fn compare_with(&mut self, workspace: &Workspace) {
        self.compared = true;
        self.diagnostics = Diagnostic::all(workspace);
        self.diagnostics.retain(Diagnostic::is_error);
    }

    /// `questions` has the model's question for each of the certificate's.
    fn confirm_by_statement(
        &mut self,
        mut shown: Certified,
        questions: &[QuestionId],
        frozen: &FrozenProblem,
    ) {
        for claim in &mut shown.claims {
            claim.question = questions[claim.question];
        }
        shown.mark_prose(prose_questions(frozen));
        shown.reword(frozen);
        self.left_out = left_out::of(frozen, &shown, None);
        self.confirmed_by = Some(Confirmation::Statement);
        self.shown = Some(shown);
    }

    /// The certificate's axioms could be anything, so all that is shown comes from a new check.
    fn confirm_by_verdicts(
        &mut self,
        certified: &Certified,
        frozen: &FrozenProblem,
        questions: Questions,
    ) -> Result<(), Error> {
        let answers = &frozen.solve()?;
        let report = Report::new(frozen, answers);
        let checked = Certified::new(&frozen.theory, &answers.judgements(), certified.steps);
        let Recheck { mut shown, contradicted, unconfirmed } =
            Recheck::new(certified, checked, frozen, &report, questions);
        if contradicted.is_empty() {
            shown.mark_prose(prose_questions(frozen));
            shown.reword(frozen);
            self.left_out = left_out::of(frozen, &shown, Some(&report));
            self.confirmed_by = Some(Confirmation::Verdicts);
            self.unconfirmed = unconfirmed;
            self.shown = Some(shown);
        } else {
            self.differences = contradicted;
            self.rejection = Some(OTHER_VERDICTS.to_owned());
        }
        Ok(())
    }
}
