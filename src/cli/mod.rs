//! The command line. Each command is a module with its `Arguments` and a `run`, and has a line in
//! `Command` and in `Command::run`.

mod check;
mod config;
mod conform;
mod console;
mod debug;
mod diff;
mod explain;
mod export;
mod files;
mod inputs;
mod lsp;
mod parts;
mod progress;
mod query;
mod requirements;
mod search;
mod signals;
mod trade;
mod variants;
mod verify;

use std::ffi::OsString;
use std::process::ExitCode;

use abd_analysis::base::{Error, Length};
use abd_analysis::pipeline;
use abd_analysis::verdict::Status;
use clap::{CommandFactory, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;
use serde::Serialize;

use crate::render;
use crate::render::page::Page;
use console::Console;

const MAX_JOBS: i64 = 1024;

const EXAMPLES: &str = "\
Examples:
  abd check model/                                  Check every design and claim in a folder
  abd check model/ --root Car --claim 'm < 2 [t]'   Prove something of your own
  abd verify car.cert model/                        Check a certificate against its model

Exit codes:
  0 passed   1 failed   2 bad usage or input   3 open or unknown";

/// A proof checker for system designs: does every implementation meet its requirements?
#[derive(Parser)]
#[command(name = "abd", bin_name = "abd", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// The number of threads [default: one for each core]
    #[arg(long, short, global = true, value_name = "N", display_order = 100)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MAX_JOBS))]
    jobs: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    /// Check designs and prove claims
    Check(check::Arguments),
    /// Check a certificate with the kernel alone
    Verify(verify::Arguments),
    /// Show the parts tree, with counts and rolled-up values
    Parts(parts::Arguments),
    /// Prove the flow-down of requirements, find conflicts, and trace them
    Requirements(requirements::Arguments),
    /// Find the best implementation of a design, and prove that none is better
    Trade(trade::Arguments),
    /// Show which variants are possible, dead or forced, and count the configurations
    Variants(variants::Arguments),
    /// Check built units against their design
    Conform(conform::Arguments),
    /// Show what a change does to parts, totals and verdicts
    Diff(diff::Arguments),
    /// Ask about product structure: components, features, uses, views and likeness
    Query(Box<query::Arguments>),
    /// Show the proof or the counterexample behind one verdict
    Explain(explain::Arguments),
    /// Write the model in another form
    Export(export::Arguments),
    /// Serve an editor, as a language server on standard input and output
    Lsp(lsp::Arguments),
    /// Explain the terms that the reports use
    Glossary,
    /// Print a script that completes abd's arguments in a shell
    #[command(after_help = "Example:\n  source <(abd completions bash)")]
    Completions { shell: Shell },
    /// Print the output of one pass of the elaborator
    #[command(hide = true)]
    Debug(debug::Arguments),
}

impl Command {
    fn run(self, console: &Console) -> Result<Status, Error> {
        match self {
            Self::Check(arguments) => check::run(arguments, console),
            Self::Verify(arguments) => verify::run(&arguments, console),
            Self::Conform(arguments) => conform::run(arguments, console),
            Self::Diff(arguments) => diff::run(arguments, console),
            Self::Parts(arguments) => parts::run(arguments, console),
            Self::Requirements(arguments) => requirements::run(arguments, console),
            Self::Trade(arguments) => trade::run(arguments, console),
            Self::Variants(arguments) => variants::run(arguments, console),
            Self::Query(arguments) => query::run(&arguments, console),
            Self::Explain(arguments) => explain::run(arguments, console),
            Self::Export(arguments) => export::run(arguments, console),
            Self::Lsp(_) => lsp::run(),
            Self::Glossary => {
                console.print(&render::glossary::text(console.page())).map(|()| Status::Passed)
            }
            Self::Completions { shell } => completions(shell, console),
            Self::Debug(arguments) => debug::run(arguments, console),
        }
    }
}

/// The options of a command whose report is text or JSON.
#[derive(clap::Args)]
struct Presentation {
    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    /// Shorten no list, name or path in the text report
    #[arg(long)]
    all: bool,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
}

impl Presentation {
    /// Prints a report as its `text`, or as JSON.
    fn print<R: Serialize>(
        &self,
        console: &Console,
        report: &R,
        text: impl FnOnce(&R, Length, Page) -> String,
    ) -> Result<(), Error> {
        console.print(&match self.format {
            Format::Text => text(report, Length::of(self.all), console.page()),
            Format::Json => render::json(report),
        })
    }
}

/// Runs the command in the process's arguments.
pub fn run_command() -> ExitCode {
    run_arguments(std::env::args_os().collect()).into()
}

/// Runs a command line that starts with the program's name, and gives the exit code. The process
/// must end soon after, as the run's memory is not freed.
pub fn run_arguments(arguments: Vec<OsString>) -> u8 {
    let Cli { command, jobs } = Cli::parse_from(arguments);
    let console = Console::new();
    let status = pipeline::on_threads(jobs.map(usize::from), || command.run(&console));
    status.inspect_err(|error| console.print_error(error)).unwrap_or(Status::BadInput).code()
}

/// Keeps a value until the process ends, which frees a large model faster than dropping it does.
fn keep<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

fn completions(shell: Shell, console: &Console) -> Result<Status, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "abd", &mut script);
    console.print(&String::from_utf8_lossy(&script))?;
    Ok(Status::Passed)
}
