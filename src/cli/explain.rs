//! `abd explain`: what the kernel checked for one verdict.

use abd_analysis::base::{Error, Length, choose_from};
use abd_analysis::check::Report;
use abd_analysis::explain::Explainer;
use abd_analysis::pipeline::FrozenProblem;
use abd_analysis::verdict::Status;
use clap::Args;

use super::config::Config;
use super::console::Console;
use super::inputs::InputArguments;
use super::keep;
use crate::render::diagnostic::write_diagnostics;
use crate::render::explain::write_explanation;

const EXAMPLES: &str = "\
Examples:
  abd explain model/ massLimit
  abd explain model/ Car                          Why it can be built, and its totals
  abd explain model/ --root Car --claim 'm < 2 [t]' 'm < 2 [t]'";

#[derive(Args)]
#[command(after_help = EXAMPLES, override_usage = "abd explain [OPTIONS] [PATH]... <NAME>")]
#[command(mut_arg("paths", |arg| arg.required(true).help(
    "Files and folders [default: the paths in abd.toml], and then the claim or design to explain"
)))]
pub struct Arguments {
    #[command(flatten)]
    inputs: InputArguments,

    /// Cut no list short, and show the steps under suppositions too
    #[arg(long)]
    all: bool,
}

pub fn run(mut arguments: Arguments, console: &Console) -> Result<Status, Error> {
    let name = arguments.inputs.paths.pop().unwrap_or_default().to_string_lossy().into_owned();
    let frozen =
        keep(FrozenProblem::load(&Config::complete(arguments.inputs)?.inputs, console.host())?);
    let answers = keep(frozen.solve_with_proofs()?);
    let mut report = Report::new(frozen, answers);
    report.break_down(frozen, answers)?;
    let report = keep(report);
    let length = Length::of(arguments.all);
    let mut page = console.page();
    write_diagnostics(&mut page, &report.diagnostics, length);
    let explanations = Explainer::new(frozen, answers, length).named(&name, report);
    for explanation in &explanations {
        write_explanation(&mut page, explanation);
    }
    console.print(&page.finish())?;
    if explanations.is_empty() {
        return Err(no_such(&name, report));
    }
    let worst = explanations.iter().map(|it| it.verdict.status()).max().unwrap_or(Status::Passed);
    Ok(if report.status() == Status::BadInput { Status::BadInput } else { worst })
}

fn no_such(name: &str, report: &Report) -> Error {
    let claims = report.claims.iter().map(|claim| claim.name.clone());
    let all: Vec<String> =
        claims.chain(report.designs.iter().map(|one| one.name.clone())).collect();
    let error = Error::new(format!("no claim or design is named `{name}`"));
    if all.is_empty() { error } else { error.with_help(choose_from(all.into_iter())) }
}
