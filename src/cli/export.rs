//! `abd export`: the model in another form.

use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use abd_analysis::base::{Error, Length, counted};
use abd_analysis::check::Diagnostic;
use abd_analysis::export::{self, Export, reqif};
use abd_analysis::pipeline::{FrozenProblem, Inputs};
use abd_analysis::requirements::pose;
use abd_analysis::requirements::report::Findings;
use abd_analysis::verdict::Status;
use clap::{Args, ValueEnum};

use super::config::{Config, named_files};
use super::console::Console;
use super::inputs::InputArguments;
use super::{files, keep};
use crate::render::diagnostic::write_diagnostics;
use crate::render::requirements::outcomes;

const EXAMPLES: &str = "\
Examples:
  abd export model/ --to abd
  abd export model/ --root Car --to abd --output car.abd
  abd export model/ from-doors.reqifz --to reqif --output to-doors.reqifz";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    inputs: InputArguments,

    /// The form to write
    #[arg(long, value_enum, value_name = "FORM")]
    to: Form,

    /// Write to this file [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Form {
    /// A theory that reads back with the same verdicts
    Abd,
    /// Requirements and parts as PLCS (ISO 10303-239) in Part 21
    Step,
    /// An OWL 2 DL ontology in functional syntax, with a list of what OWL cannot say
    Owl,
    /// A first-order script for SMT solvers, with a check for each question
    Smtlib,
    /// Requirements with their verdicts and margins. It is an archive if FILE ends in .reqifz
    Reqif,
}

impl Form {
    /// A file with one of these extensions may be an earlier export, and so may be replaced.
    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Abd => &["abd"],
            Self::Step => &["stp", "step", "p21"],
            Self::Owl => &["ofn"],
            Self::Smtlib => &["smt2"],
            Self::Reqif => &["reqif", "reqifz"],
        }
    }
}

pub fn run(arguments: Arguments, console: &Console) -> Result<Status, Error> {
    let has_claims = !(arguments.inputs.claims.is_empty() && arguments.inputs.require.is_empty());
    if has_claims && matches!(arguments.to, Form::Reqif) {
        let error = Error::new("ReqIF has no place for a claim that is no requirement");
        return Err(error.with_help("give the claim to a requirement, with --attach"));
    }
    let inputs = Config::complete(arguments.inputs)?.inputs;
    let form = match arguments.to {
        Form::Abd => export::Form::Abd,
        Form::Step => export::Form::Step,
        Form::Owl => export::Form::Owl,
        Form::Smtlib => export::Form::Smtlib,
        Form::Reqif => return export_reqif(inputs, arguments.output.as_deref(), console),
    };
    let frozen = keep(form.load(&inputs, console.host())?);
    let has_errors = print_diagnostics(frozen, console);
    let Export { text, omitted_axioms, omitted_questions } = form.write(frozen)?;
    if omitted_axioms + omitted_questions > 0 {
        let axioms = counted(omitted_axioms, "axiom");
        let questions = counted(omitted_questions, "question");
        let note = format!("OWL cannot say {axioms} and {questions}. The export lists them first.");
        console.print_aside(|page| {
            page.put(note).end();
        });
    }
    match &arguments.output {
        Some(path) => {
            protect(path, arguments.to, &inputs, frozen, has_errors)?;
            files::write_file(path, &text)?;
        }
        None => console.print(&text)?,
    }
    Ok(if has_errors { Status::BadInput } else { Status::Passed })
}

/// Tells whether any is an error.
fn print_diagnostics(frozen: &FrozenProblem, console: &Console) -> bool {
    let diagnostics = Diagnostic::all(&frozen.workspace);
    console.print_aside(|page| write_diagnostics(page, &diagnostics, Length::Short));
    diagnostics.iter().any(Diagnostic::is_error)
}

fn export_reqif(inputs: Inputs, output: Option<&Path>, console: &Console) -> Result<Status, Error> {
    let inputs = Inputs { claims: Vec::new(), require: Vec::new(), ..inputs };
    let (frozen, asked) = keep(pose(&inputs, console.host())?);
    let has_errors = print_diagnostics(frozen, console);
    if let Some(path) = output {
        protect(path, Form::Reqif, &inputs, frozen, has_errors)?;
    }
    let workspace = &frozen.workspace;
    let findings = Findings::new(frozen, asked, &frozen.solve()?);
    let outcome = outcomes(&findings, &workspace.join.reworded);
    let written = reqif::Files::new(workspace, &outcome, now()?)?;
    let is_archive =
        |path: &Path| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("reqifz"));
    match output {
        Some(path) if is_archive(path) => files::write_bytes(path, &written.archive()?)?,
        Some(path) => files::write_file(path, written.text()?)?,
        None => console.print(written.text()?)?,
    }
    if !output.is_some_and(is_archive)
        && let count @ 1.. = written.attachments()
    {
        let left_out = counted(count, "attachment");
        let note = format!("The export leaves out {left_out}, which --output NAME.reqifz keeps.");
        console.print_aside(|page| {
            page.put(note).end();
        });
    }
    Ok(if has_errors { Status::BadInput } else { Status::Passed })
}

/// In seconds since 1970. A build that must give the same bytes each time sets the variable.
fn now() -> Result<i64, Error> {
    let Some(given) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|it| !it.is_empty()) else {
        return Ok(SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .map_or(0, |it| it.as_secs() as i64));
    };
    let seconds = given.to_str().and_then(|it| it.parse::<u32>().ok());
    seconds
        .map(i64::from)
        .ok_or_else(|| Error::new("SOURCE_DATE_EPOCH is no number of seconds since 1970"))
}

/// Refuses to replace a file that the user could not get back.
fn protect(
    path: &Path,
    form: Form,
    inputs: &Inputs,
    frozen: &FrozenProblem,
    has_errors: bool,
) -> Result<(), Error> {
    if !path.is_file() {
        return Ok(());
    }
    let models = frozen.workspace.files.iter().map(|input| &*input.path);
    files::refuse_inputs(path, models.chain(named_files(inputs)))?;
    if has_errors {
        return Err(Error::file("write", path, "it exists, and the model has errors"));
    }
    let is_of_form =
        path.extension().is_some_and(|own| form.extensions().iter().any(|one| own == *one));
    if is_of_form { Ok(()) } else { files::refuse_outputs([path], []) }
}
