//! `abd requirements`: decomposition, conflicts, redundancy, traceability and versions.

mod card;
mod matrix;
mod text;

use std::path::PathBuf;

use clap::Args;

use super::{Presentation, keep};
use crate::Error;
use crate::config::Config;
use crate::notes::Notes;
use crate::output;
use crate::pipeline::Inputs;
use crate::requirements::report::{Findings, Lookup};
use crate::requirements::{COMMAND, pose};
use crate::verdict::Status;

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
    inputs: Inputs,

    #[command(flatten)]
    presentation: Presentation,

    /// Write the proofs and models here, for `abd verify`
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,

    /// Write the traceability matrix here, as CSV
    #[arg(long, value_name = "FILE")]
    matrix: Option<PathBuf>,

    #[command(flatten)]
    lookup: Lookup,
}

pub fn run(arguments: Arguments) -> Result<Status, Error> {
    let Arguments { inputs, presentation, certificate, matrix, lookup } = arguments;
    if !(inputs.claims.is_empty() && inputs.require.is_empty()) {
        return Err(
            Error::new("`abd requirements` proves no other claims").with_help("use `abd check`")
        );
    }
    let inputs =
        Inputs { claims: Vec::new(), require: Vec::new(), ..Config::complete(inputs)?.inputs };
    output::refuse_outputs(
        certificate.iter().chain(&matrix).map(PathBuf::as_path),
        inputs.named_files(),
    )?;
    let (posed, asked) = keep(pose(&inputs)?);
    let judged =
        keep(if certificate.is_some() { posed.solve_with_proofs() } else { posed.solve() });
    let mut findings = Findings::new(posed, asked, judged);
    if !lookup.is_empty() {
        lookup.apply(&mut findings, asked)?;
    }
    let findings = keep(findings);

    let certified = certificate.map_or(Ok(()), |path| {
        let notes = Notes::of_command(COMMAND, &inputs, posed);
        output::write_file(&path, &notes.certificate(|notes| judged.certificate(notes)))
    });
    let traced = matrix.map_or(Ok(()), |path| output::write_file(&path, &matrix::csv(findings)));
    presentation.print(findings, |length| text::text(findings, !lookup.is_empty(), length))?;
    certified.and(traced).and(Ok(findings.status))
}
