//! `abd debug`: the output of one pass of the elaborator. The command is hidden, and its text may
//! change in any release.

use abd_analysis::base::{Error, Length};
use abd_analysis::check::Diagnostic;
use abd_analysis::debug::{self, Emitted, Pass};
use abd_analysis::verdict::Status;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::config::Config;
use super::console::Console;
use super::inputs::InputArguments;
use crate::render::diagnostic::write_diagnostics;

const EXAMPLES: &str = "\
Examples:
  abd debug --emit inline model/ --root Car
  abd debug --emit assume model/ --without distinct-parts";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    inputs: InputArguments,

    /// The pass whose output to print
    #[arg(long, value_name = "PASS", value_parser = pass_parser())]
    emit: Pass,
}

fn pass_parser() -> impl TypedValueParser<Value = Pass> {
    PossibleValuesParser::new(Pass::NAMES.map(|it| it.0)).try_map(|name| {
        Pass::NAMES.iter().find(|it| it.0 == name).map(|it| it.1).ok_or("there is no such pass")
    })
}

pub fn run(arguments: Arguments, console: &Console) -> Result<Status, Error> {
    let inputs = Config::complete(arguments.inputs)?.inputs;
    let Emitted { text, diagnostics } = debug::emit(&inputs, console.host(), arguments.emit)?;
    console.print_aside(|page| write_diagnostics(page, &diagnostics, Length::Short));
    // A page escapes the control characters in the model's names.
    let mut page = console.page();
    for line in text.lines() {
        page.put(line).end();
    }
    console.print(&page.finish())?;
    Ok(if diagnostics.iter().any(Diagnostic::is_error) { Status::BadInput } else { Status::Passed })
}
