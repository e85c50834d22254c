//! `abd verify`: what a certificate shows, by the kernel alone.

mod differences;
mod fleet;
mod left_out;
mod recheck;
mod same;
mod shown;

use std::path::{Path, PathBuf};

use abd_frontend::input;
use abd_frontend::problem::QuestionId;
use abd_kernel::certificate::{self, Verified};
use clap::Args;
use serde::Serialize;

use super::{Presentation, keep};
use crate::Error;
use crate::notes::{Notes, prose_questions};
use crate::output::{BOLD, FAINT, Length, Page, RED, progress};
use crate::pipeline::{Inputs, Model, Posed};
use crate::report::{Diagnostic, FORMAT, Report, write_diagnostics};
use crate::requirements;
use crate::verdict::Status;
use left_out::LeftOut;
use recheck::{Questions, Recheck};
use same::Likeness;
use shown::Shown;

const DIFFERENCES_SHOWN: usize = 10;

const BY_VERDICTS: &str =
    "Confirmed by its verdicts: these are the recorded files, and a new check agrees";
const OTHER_VERDICTS: &str = "a new check of the recorded files gives other verdicts";

const EXAMPLES: &str = "\
Examples:
  abd verify car.cert          Are its proofs and models sound?
  abd verify car.cert model/   And are they about this model?";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A file that `abd check` or `abd conform` wrote with --certificate
    #[arg(value_name = "CERT")]
    certificate: PathBuf,

    /// Also confirm that its axioms and claims are those of these files and folders
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// For a fleet: also confirm that its units are those of this parts list
    #[arg(long, value_name = "FILE", requires = "paths")]
    instances: Option<PathBuf>,

    #[command(flatten)]
    presentation: Presentation,
}

/// How a certificate was found to be about a model.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Confirmation {
    /// It states the model's axioms and claims.
    Statement,
    /// The files are the recorded ones, and a new check of them gives its verdicts.
    Verdicts,
}

#[derive(Default, Serialize)]
struct Verification {
    format: u32,
    accepted: bool,
    /// Why it is not accepted.
    #[serde(skip_serializing_if = "Option::is_none")]
    rejection: Option<String>,
    /// Whether it was compared with a model.
    compared: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    confirmed_by: Option<Confirmation>,
    /// The options that it says it was written with, as JSON.
    #[serde(skip_serializing_if = "String::is_empty")]
    options: String,
    differences: Vec<String>,
    /// The model's claims that it does not answer.
    left_out: Vec<LeftOut>,
    /// What it says of designs that a new check neither backs nor contradicts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    unconfirmed: Vec<String>,
    #[serde(flatten)]
    shown: Option<Shown>,
    #[serde(flatten)]
    fleet: Option<fleet::Units>,
    diagnostics: Vec<Diagnostic>,
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    progress::stage("verifying");
    let mut verification = Verification { format: FORMAT, ..Verification::default() };
    let text = read(&arguments.certificate)?;
    match certificate::verify_by(&text, &abd_prover::on_pool) {
        Ok(verified) if fleet::is_fleet(&verified, arguments) => {
            verification.accept_fleet(keep(verified), &text, arguments)?;
        }
        Ok(verified) => verification.accept(keep(verified), &text, &arguments.paths)?,
        Err(rejection) => verification.rejection = Some(rejection.to_string()),
    }
    arguments.presentation.print(&verification, |length| verification.text(length))?;
    Ok(match verification.accepted {
        _ if verification.diagnostics.iter().any(Diagnostic::is_error) => Status::BadInput,
        true => Status::Passed,
        false => Status::Failed,
    })
}

/// Decoded as a model is, since an editor or a shell may have saved it in another encoding.
fn read(path: &Path) -> Result<String, Error> {
    let bytes = std::fs::read(path).map_err(|error| Error::file("read", path, error))?;
    Ok(input::decode(bytes))
}

impl Verification {
    /// Accepts what the kernel has checked, unless it is about another model than `paths`.
    fn accept(&mut self, verified: &Verified, text: &str, paths: &[PathBuf]) -> Result<(), Error> {
        let notes = Notes::read(&verified.notes);
        let mut shown = Shown::new(&verified.theory, &verified.judgements, verified.steps);
        if paths.is_empty() {
            shown.mark_prose(notes.prose.iter().copied());
            self.shown = Some(shown);
        } else {
            let inputs = Inputs { paths: paths.to_vec(), ..notes.inputs()? };
            let posed = keep(match notes.command.as_deref() {
                Some(requirements::COMMAND) => requirements::pose(&inputs)?.0,
                _ => Posed::load(&inputs)?,
            });
            self.compare_with(&posed.model);
            let theory = &verified.theory;
            let questions = Likeness::of(theory, &posed.theory).and_then(|mut it| it.questions());
            if let Some(questions) = questions {
                self.confirm_by_statement(shown, &questions, posed);
            } else if !notes.is_edited(text) && notes.records(&inputs, &posed.model, None) {
                let questions = match notes.command {
                    Some(_) => Questions::Searched,
                    None => Questions::Claimed,
                };
                self.confirm_by_verdicts(&shown, posed, questions);
            } else {
                let now = Notes::of_run(&inputs, posed);
                self.differences = differences::between(theory, &notes, posed, &now);
                self.left_out = left_out::by_name(posed, &shown);
                self.rejection = Some("its axioms and claims are not this model's".to_owned());
            }
        }
        self.accepted = self.rejection.is_none();
        self.options = notes.options;
        Ok(())
    }

    fn compare_with(&mut self, model: &Model) {
        self.compared = true;
        self.diagnostics = Diagnostic::all(model);
        self.diagnostics.retain(Diagnostic::is_error);
    }

    /// `questions` has the model's question for each of the certificate's.
    fn confirm_by_statement(&mut self, mut shown: Shown, questions: &[QuestionId], posed: &Posed) {
        for claim in &mut shown.claims {
            claim.question = questions[claim.question];
        }
        shown.mark_prose(prose_questions(posed));
        self.left_out = left_out::of(posed, &shown, None);
        self.confirmed_by = Some(Confirmation::Statement);
        self.shown = Some(shown);
    }

    /// The certificate's axioms could be anything, so all that is shown comes from a new check.
    fn confirm_by_verdicts(
        &mut self,
        certified: &Shown,
        posed: &'static Posed,
        questions: Questions,
    ) {
        let judged = keep(posed.solve());
        let report = Report::new(posed, judged);
        let checked = Shown::new(&posed.theory, &judged.judgements(), certified.steps);
        let Recheck { mut shown, contradicted, unconfirmed } =
            Recheck::new(certified, checked, posed, &report, questions);
        if contradicted.is_empty() {
            shown.mark_prose(prose_questions(posed));
            self.left_out = left_out::of(posed, &shown, Some(&report));
            self.confirmed_by = Some(Confirmation::Verdicts);
            self.unconfirmed = unconfirmed;
            self.shown = Some(shown);
        } else {
            self.differences = contradicted;
            self.rejection = Some(OTHER_VERDICTS.to_owned());
        }
    }

    fn text(&self, length: Length) -> String {
        let mut page = Page::for_stdout();
        write_diagnostics(&mut page, &self.diagnostics, length);
        if let Some(rejection) = &self.rejection {
            page.gap().styled(RED, "Rejected").put(": ").put(rejection).end();
        }
        let (shown, rest) = length.cut(&self.differences, DIFFERENCES_SHOWN);
        for difference in shown {
            page.put("  ").put(difference).end();
        }
        page.count_rest(2, rest, "difference");
        if let Some(shown) = &self.shown {
            shown.write(&mut page, length);
        }
        if let Some(units) = &self.fleet {
            units.write(page.gap(), length);
        }
        left_out::write(&mut page, &self.left_out, length);
        page.gap().list(
            length.cut(&self.unconfirmed, DIFFERENCES_SHOWN),
            "statement",
            |it, page| {
                page.put("Not confirmed: ").put(it).end();
            },
        );
        if let Some(shown) = &self.shown {
            shown.write_summary(&mut page);
        }
        if let Some(units) = &self.fleet {
            units.write_summary(&mut page);
        }
        if self.accepted {
            self.write_confirmation(&mut page);
        }
        page.finish()
    }

    fn write_confirmation(&self, page: &mut Page) {
        let confirmed = match (self.confirmed_by, &self.fleet) {
            (Some(Confirmation::Verdicts), _) => BY_VERDICTS,
            (_, Some(units)) => return units.write_confirmation(page, self.compared),
            (Some(Confirmation::Statement), None) => "Its axioms and claims are this model's",
            (None, None) => {
                let remark =
                    "Add the model's paths to confirm that these are its axioms and claims.";
                page.styled(FAINT, remark).end();
                return;
            }
        };
        if self.options == "{}" {
            page.styled(BOLD, format_args!("{confirmed}.")).end();
        } else {
            page.styled(BOLD, confirmed).put(", with the options ").put(&self.options).end();
        }
        if self.confirmed_by == Some(Confirmation::Verdicts) {
            let remark = "It does not state this release's translation of them, so what is shown \
                comes from the new check.";
            page.styled(FAINT, remark).end();
        }
    }
}
