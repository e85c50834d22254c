//! `abd verify`: what a certificate shows, by the kernel alone.

use std::path::{Path, PathBuf};

use abd_analysis::base::Error;
use abd_analysis::verdict::Status;
use abd_analysis::verify;
use abd_frontend::base::input;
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
        text: &read(&arguments.certificate)?,
        certificate: &arguments.certificate,
        paths: &arguments.paths,
        instances: arguments.instances.as_deref(),
    };
    let verification = keep(verify::run(&request, console.host())?);
    arguments.presentation.print(console, verification, render::verify::text)?;
    Ok(verification.status())
}

/// Decoded as a model is, since an editor or a shell may have saved it in another encoding.
fn read(path: &Path) -> Result<String, Error> {
    let bytes = std::fs::read(path).map_err(|error| Error::file("read", path, error))?;
    let text = input::decode(bytes);
    // A mail program or a copy from a terminal may pad the lines.
    if !text.lines().any(|line| line.ends_with([' ', '\t'])) {
        return Ok(text);
    }
    Ok(text.lines().flat_map(|line| [line.trim_end_matches([' ', '\t']), "\n"]).collect())
}
