//! `abd export`: the model in another form.

use std::path::{Path, PathBuf};

use abd_analysis::base::{Error, Length, counted};
use abd_analysis::check::Diagnostic;
use abd_analysis::export::{self, Export};
use abd_analysis::pipeline::{FrozenProblem, Inputs};
use abd_analysis::verdict::Status;
use clap::{Args, ValueEnum};

use super::config::{Config, named_files};
use super::console::Console;
use super::inputs::InputArguments;
use super::{files, keep};
use crate::render::diagnostic::write_diagnostics;

const EXAMPLES: &str = "\
Examples:
  abd export model/ --to abd
  abd export model/ --root Car --to abd --output car.abd";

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
}

impl Form {
    /// A file with one of these extensions may be an earlier export, and so may be replaced.
    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Abd => &["abd"],
            Self::Step => &["stp", "step", "p21"],
            Self::Owl => &["ofn"],
            Self::Smtlib => &["smt2"],
        }
    }
}

impl From<Form> for export::Form {
    fn from(form: Form) -> Self {
        match form {
            Form::Abd => Self::Abd,
            Form::Step => Self::Step,
            Form::Owl => Self::Owl,
            Form::Smtlib => Self::Smtlib,
        }
    }
}

pub fn run(arguments: Arguments, console: &Console) -> Result<Status, Error> {
    let inputs = Config::complete(arguments.inputs)?.inputs;
    let form = export::Form::from(arguments.to);
    let frozen = keep(form.load(&inputs, console.host())?);
    let diagnostics = Diagnostic::all(&frozen.workspace);
    console.print_aside(|page| write_diagnostics(page, &diagnostics, Length::Short));

    let has_errors = diagnostics.iter().any(Diagnostic::is_error);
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
