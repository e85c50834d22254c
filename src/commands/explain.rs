//! `abd explain`: what the kernel checked for one verdict.

use clap::Args;

use super::keep;
use crate::Error;
use crate::config::Config;
use crate::explain::Explainer;
use crate::output::{self, Length, Page};
use crate::pipeline::{Inputs, Posed, choose_from};
use crate::report::{self, Report};
use crate::verdict::{Status, Verdict};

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
    inputs: Inputs,

    /// Cut no list short, and show the steps under suppositions too
    #[arg(long)]
    all: bool,
}

pub fn run(mut arguments: Arguments) -> Result<Status, Error> {
    let name = arguments.inputs.paths.pop().unwrap_or_default().to_string_lossy().into_owned();
    let posed = keep(Posed::load(&Config::complete(arguments.inputs)?.inputs)?);
    let judged = keep(posed.solve_with_proofs());
    let report = keep(Report::new(posed, judged));
    let length = Length::of(arguments.all);
    let mut page = Page::for_stdout();
    report::write_diagnostics(&mut page, &report.diagnostics, length);
    let mut explainer = Explainer::new(posed, judged, length, page);

    let verdicts = explainer.named(&name, report);
    output::print(&explainer.take_text())?;
    if verdicts.is_empty() {
        return Err(no_such(&name, report));
    }
    let worst = verdicts.into_iter().map(Verdict::status).max().unwrap_or(Status::Passed);
    Ok(if report.status() == Status::BadInput { Status::BadInput } else { worst })
}

fn no_such(name: &str, report: &Report) -> Error {
    let claims = report.claims.iter().map(|claim| claim.name.clone());
    let all: Vec<String> =
        claims.chain(report.designs.iter().map(|one| one.name.clone())).collect();
    let error = Error::new(format!("no claim or design is named `{name}`"));
    if all.is_empty() { error } else { error.with_help(choose_from(all.into_iter())) }
}
