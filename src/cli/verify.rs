//! `abd verify`: what a certificate shows, by the kernel alone.

use std::path::PathBuf;

use abd_analysis::base::Error;
use abd_analysis::verdict::Status;
use abd_analysis::verify;
use clap::Args;

use super::console::Console;
use super::{Presentation, keep};
use crate::render;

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

pub fn run(arguments: &Arguments, console: &Console) -> Result<Status, Error> {
    let request = verify::Request {
        text: &verify::read(&arguments.certificate, console.host())?,
        certificate: &arguments.certificate,
        paths: &arguments.paths,
        instances: arguments.instances.as_deref(),
    };
    let verification = keep(verify::run(&request, console.host())?);
    arguments.presentation.print(console, verification, render::verify::text)?;
    Ok(verification.status())
}
