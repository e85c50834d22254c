//! `abd requirements`: decomposition, conflicts, redundancy, traceability and versions.

use std::path::PathBuf;

use abd_analysis::base::Error;
use abd_analysis::pipeline::{Inputs, Notes};
use abd_analysis::requirements::report::{Findings, Lookup};
use abd_analysis::requirements::{COMMAND, pose};
use abd_analysis::verdict::Status;
use clap::Args;

use super::config::{Config, named_files};
use super::console::Console;
use super::inputs::InputArguments;
use super::{Presentation, files, keep};
use crate::render;
use crate::render::table::Form;

const EXAMPLES: &str = "\
Examples:
  abd requirements model/
  abd requirements model/ --show R1
  abd requirements model/ --part Lamp.base --parameter weight
  abd requirements model/ --matrix trace.csv --certificate requirements.cert";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("claims", |arg| arg.hide(true)), mut_arg("require", |arg| arg.hide(true)))]
pub struct Arguments {
    #[command(flatten)]
    inputs: InputArguments,

    #[command(flatten)]
    presentation: Presentation,

    /// Write the proofs and models here, for `abd verify`
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,

    /// Write the traceability matrix here: as a workbook if FILE ends in .xlsx, and else as CSV
    #[arg(long, value_name = "FILE")]
    matrix: Option<PathBuf>,

    #[command(flatten)]
    lookup: LookupArguments,
}

/// A requirement is kept if it meets every option that is given.
#[derive(Args)]
#[command(next_help_heading = "Look-ups")]
struct LookupArguments {
    /// Tell all about this requirement: a name, a tail of one, or an id. Repeatable
    #[arg(long, value_name = "NAME")]
    show: Vec<String>,

    /// Only the requirements on this part: a type, or a path such as Lamp.base
    #[arg(long, value_name = "NAME")]
    part: Option<String>,

    /// Only the requirements on this parameter, such as weight or base.weight
    #[arg(long, value_name = "NAME")]
    parameter: Option<String>,

    /// Only the requirements of this class, such as physical or cost
    #[arg(long, value_name = "NAME")]
    class: Option<String>,

    /// Only the requirements that are assigned to nothing
    #[arg(long)]
    unassigned: bool,
}

impl From<LookupArguments> for Lookup {
    fn from(LookupArguments { show, part, parameter, class, unassigned }: LookupArguments) -> Self {
        Self { show, part, parameter, class, unassigned }
    }
}

pub fn run(arguments: Arguments, console: &Console) -> Result<Status, Error> {
    let Arguments { inputs, presentation, certificate, matrix, lookup } = arguments;
    let lookup = Lookup::from(lookup);
    if !(inputs.claims.is_empty() && inputs.require.is_empty()) {
        return Err(
            Error::new("`abd requirements` proves no other claims").with_help("use `abd check`")
        );
    }
    let inputs =
        Inputs { claims: Vec::new(), require: Vec::new(), ..Config::complete(inputs)?.inputs };
    files::refuse_outputs(
        certificate.iter().chain(&matrix).map(PathBuf::as_path),
        named_files(&inputs),
    )?;
    let form = matrix.as_deref().map(Form::of).transpose()?;
    let (frozen, asked) = keep(pose(&inputs, console.host())?);
    let answers =
        keep(if certificate.is_some() { frozen.solve_with_proofs()? } else { frozen.solve()? });
    let mut findings = Findings::new(frozen, asked, answers);
    if !lookup.is_empty() {
        lookup.apply(&mut findings, asked)?;
    }
    let findings = keep(findings);

    let certified = certificate.map_or(Ok(()), |path| {
        let notes = Notes::of_command(COMMAND, &inputs, frozen);
        files::write_file(&path, &notes.certificate(|notes| answers.certificate(notes)))
    });
    let traced = matrix.zip(form).map_or(Ok(()), |(path, form)| {
        files::write_bytes(&path, &render::requirements::matrix(findings).bytes(form)?)
    });
    presentation.print(console, findings, |findings, length, page| {
        render::requirements::text(findings, !lookup.is_empty(), length, page)
    })?;
    certified.and(traced).and(Ok(findings.status))
}
