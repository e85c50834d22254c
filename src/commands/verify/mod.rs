//! `abd verify`: what a certificate shows, by the kernel alone.

mod differences;
mod fleet;
mod same;
mod shown;

use std::path::{Path, PathBuf};

use abd_frontend::input;
use abd_kernel::certificate::{self, Verified};
use clap::Args;
use serde::Serialize;

use super::{Presentation, keep};
use crate::Error;
use crate::notes::Notes;
use crate::output::{BOLD, FAINT, Length, Page, RED, progress};
use crate::pipeline::{Inputs, Posed};
use crate::report::{Diagnostic, FORMAT, write_diagnostics};
use crate::requirements;
use crate::verdict::Status;
use shown::Shown;

const DIFFERENCES_SHOWN: usize = 10;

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

#[derive(Default, Serialize)]
struct Verification {
    format: u32,
    accepted: bool,
    /// Why it is not accepted.
    #[serde(skip_serializing_if = "Option::is_none")]
    rejection: Option<String>,
    /// Whether it was compared with a model.
    compared: bool,
    /// The options that it says it was written with, as JSON.
    #[serde(skip_serializing_if = "String::is_empty")]
    options: String,
    differences: Vec<String>,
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
        Ok(verified) => verification.accept(keep(verified), &arguments.paths)?,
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
    fn accept(&mut self, verified: &Verified, paths: &[PathBuf]) -> Result<(), Error> {
        let notes = Notes::read(&verified.notes);
        if !paths.is_empty() {
            let inputs = Inputs { paths: paths.to_vec(), ..notes.inputs()? };
            let posed = keep(match notes.command.as_deref() {
                Some(requirements::COMMAND) => requirements::pose(&inputs)?.0,
                _ => Posed::load(&inputs)?,
            });
            self.compared = true;
            self.diagnostics = Diagnostic::all(&posed.model);
            self.diagnostics.retain(Diagnostic::is_error);
            if !same::are_same(&posed.theory, &verified.theory) {
                let now = Notes::of_run(&inputs, &posed.model);
                self.differences = differences::between(&verified.theory, &notes, posed, &now);
                self.rejection = Some("its axioms and claims are not this model's".to_owned());
            }
        }
        self.accepted = self.rejection.is_none();
        self.shown = self.accepted.then(|| Shown::new(verified));
        self.options = notes.options;
        Ok(())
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
        self.fleet.iter().for_each(|units| units.write(page.gap(), length, self.compared));
        if let Some(shown) = &self.shown {
            shown.write(&mut page, length);
            if !self.compared {
                let remark =
                    "Add the model's paths to confirm that these are its axioms and claims.";
                page.styled(FAINT, remark).end();
            } else if self.options == "{}" {
                page.styled(BOLD, "Its axioms and claims are this model's.").end();
            } else {
                page.styled(BOLD, "Its axioms and claims are this model's");
                page.put(", with the options ").put(&self.options).end();
            }
        }
        page.finish()
    }
}
