//! `abd export`: the model in another form. Each form has a line in `Form` and one in `Form::write`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use abd_frontend::abd::{self, proof::WrittenProof};
use abd_frontend::export::{owl, smtlib};
use abd_frontend::source;
use clap::{Args, ValueEnum};

use super::{keep, plcs};
use crate::Error;
use crate::config::Config;
use crate::output::{self, Length, Page, counted};
use crate::pipeline::{Inputs, Posed};
use crate::report::{self, Diagnostic};
use crate::verdict::Status;

const EXAMPLES: &str = "\
Examples:
  abd export model/ --to abd
  abd export model/ --root Car --to abd --output car.abd";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,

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

    fn load(self, inputs: &Inputs) -> Result<Posed, Error> {
        if matches!(self, Self::Step) { plcs::load(inputs) } else { Posed::load(inputs) }
    }

    fn write(self, posed @ Posed { theory, problem, .. }: &Posed) -> Result<String, Error> {
        match self {
            Self::Abd => abd::write(theory, &problem.origins, &problem.designs, &problem.claims),
            Self::Step => plcs::write(posed),
            Self::Owl => Ok(with_omissions_noted(owl::write(theory))),
            Self::Smtlib => smtlib::write(theory),
        }
        .map_err(|fault| Error::new(format!("cannot export: {fault}")))
    }
}

fn with_omissions_noted(owl::Ontology { text, left_out, not_asked }: owl::Ontology) -> String {
    if left_out + not_asked > 0 {
        let [axioms, questions] = [counted(left_out, "axiom"), counted(not_asked, "question")];
        let note = format!("OWL cannot say {axioms} and {questions}. The export lists them first.");
        _ = writeln!(io::stderr(), "{note}");
    }
    text
}

/// No form has a place for written proofs, and a theorem may be `unknown` without its own.
fn lost_proofs(proofs: &[WrittenProof]) -> Option<source::Diagnostic> {
    let message = format!("the export leaves out {}", counted(proofs.len(), "written proof"));
    let warning = source::Diagnostic::warning("unsupported", proofs.first()?.span, message);
    Some(warning.with_help("each theorem is kept as a claim, which a prover must then decide"))
}

pub fn run(arguments: Arguments) -> Result<Status, Error> {
    let inputs = Config::complete(arguments.inputs)?.inputs;
    let mut posed = arguments.to.load(&inputs)?;
    posed.model.diagnostics.extend(lost_proofs(&posed.model.written.proofs));
    let posed = keep(posed);
    let diagnostics = Diagnostic::all(&posed.model);
    let mut page = Page::for_stream(&io::stderr());
    report::write_diagnostics(&mut page, &diagnostics, Length::Short);
    output::progress::finish();
    // The export does not depend on anyone's reading these.
    _ = io::stderr().write_all(page.finish().as_bytes());

    let has_errors = diagnostics.iter().any(Diagnostic::is_error);
    let text = arguments.to.write(posed)?;
    match &arguments.output {
        Some(path) => {
            protect(path, arguments.to, &inputs, posed, has_errors)?;
            output::write_file(path, &text)?;
        }
        None => output::print(&text)?,
    }
    Ok(if has_errors { Status::BadInput } else { Status::Passed })
}

/// Refuses to replace a file that the user could not get back.
fn protect(
    path: &Path,
    form: Form,
    inputs: &Inputs,
    posed: &Posed,
    has_errors: bool,
) -> Result<(), Error> {
    if !path.is_file() {
        return Ok(());
    }
    let models = posed.model.files.iter().map(|input| &*input.path);
    output::refuse_inputs(path, models.chain(inputs.named_files()))?;
    if has_errors {
        return Err(Error::file("write", path, "it exists, and the model has errors"));
    }
    let is_of_form =
        path.extension().is_some_and(|own| form.extensions().iter().any(|one| own == *one));
    if is_of_form { Ok(()) } else { output::refuse_outputs([path], []) }
}
