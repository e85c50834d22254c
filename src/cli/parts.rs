//! `abd parts`: the parts tree in dot notation, with counts and rolled-up values.

use abd_analysis::base::Error;
use abd_analysis::parts::Parts;
use abd_analysis::pipeline::{FrozenProblem, Inputs};
use abd_analysis::verdict::Status;
use clap::Args;

use super::config::Config;
use super::console::Console;
use super::inputs::InputArguments;
use super::{Presentation, keep};
use crate::render;

/// A row's path is as long as the row is deep.
const MAX_DEPTH: i64 = 1000;

const EXAMPLES: &str = "\
Examples:
  abd parts model/ --root Car
  abd parts plant.mdzip --root Pump --rollup mass --depth 2";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("claims", |arg| arg.hide(true)), mut_arg("require", |arg| arg.hide(true)))]
#[command(mut_arg("attach", |arg| arg.hide(true)))]
pub struct Arguments {
    #[command(flatten)]
    inputs: InputArguments,

    /// List parts this many levels down. Counts and values still cover every level
    #[arg(long, value_name = "N", default_value_t = 32)]
    #[arg(value_parser = clap::value_parser!(u16).range(..=MAX_DEPTH))]
    depth: u16,

    #[command(flatten)]
    presentation: Presentation,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<Status, Error> {
    let InputArguments { claims, require, attach, .. } = &arguments.inputs;
    if !(claims.is_empty() && require.is_empty() && attach.is_empty()) {
        return Err(Error::new("`abd parts` proves no claims").with_help("use `abd check`"));
    }
    let inputs = Config::complete(arguments.inputs)?.inputs;
    let inputs = Inputs { claims: Vec::new(), require: Vec::new(), attach: Vec::new(), ..inputs };
    let frozen = keep(FrozenProblem::load(&Inputs { parts_tree: true, ..inputs }, console.host())?);
    let parts = keep(Parts::new(frozen, keep(frozen.solve()?), arguments.depth.into())?);
    arguments.presentation.print(console, parts, render::parts::text)?;
    Ok(parts.report.status())
}
