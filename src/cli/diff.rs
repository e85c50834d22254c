//! `abd diff`: what a change does to parts, totals and verdicts.

use abd_analysis::base::Error;
use abd_analysis::diff;
use abd_analysis::verdict::Status;
use clap::Args;

use super::console::Console;
use super::inputs::InputArguments;
use super::{Presentation, keep};
use crate::render;

const EXAMPLES: &str = "\
Examples:
  abd diff v1/ v2/                                   What changed between two versions?
  abd diff model/ --root Coupe --new-root Estate     What do two designs share?
  abd diff model/ --root Car --replace engine=V8     May this type stand in here?";

#[derive(Args)]
#[command(after_help = EXAMPLES, override_usage = "abd diff [OPTIONS] OLD [NEW]")]
#[command(mut_arg("paths", |arg| arg.help("The old model and the new, each a file or a folder")))]
pub struct Arguments {
    #[command(flatten)]
    inputs: InputArguments,

    /// Compare the root with this design of the new model
    #[arg(long, value_name = "NAME")]
    new_root: Option<String>,

    /// Give a part of the new model another type: a path from the root, or a usage's name
    #[arg(long, value_name = "SLOT=TYPE")]
    replace: Vec<String>,

    #[command(flatten)]
    presentation: Presentation,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<Status, Error> {
    let Arguments { inputs, new_root, replace, presentation } = arguments;
    let request = diff::Request { inputs: inputs.into(), new_root, replace };
    let diff = keep(diff::run(request, console.host())?);
    presentation.print(console, diff, render::diff::text)?;
    Ok(diff.status())
}
