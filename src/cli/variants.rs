//! `abd variants`: which variants and optional parts are possible, and the configurations.

use std::path::PathBuf;

use abd_analysis::base::{Error, Length};
use abd_analysis::pipeline::Notes;
use abd_analysis::variants::{self, Request};
use abd_analysis::verdict::Status;
use clap::{Args, ValueEnum};

use super::config::named_files;
use super::console::Console;
use super::search::SearchArguments;
use super::{files, keep};
use crate::render;
use crate::render::diagnostic::write_diagnostics;

const EXAMPLES: &str = "\
Examples:
  abd variants model/ --root Bike
  abd variants model/ --root Bike --where 'mass <= 17 [kg]' --list
  abd variants model/ --root Bike --format csv > bikes.csv";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("claims", |arg| arg.hide(true)), mut_arg("require", |arg| arg.hide(true)))]
pub struct Arguments {
    #[command(flatten)]
    search: SearchArguments,

    /// Only the implementations that meet the design's requirements
    #[arg(long)]
    satisfying: bool,

    /// List the configurations
    #[arg(long)]
    list: bool,

    /// The most configurations that are listed
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..))]
    limit: u32,

    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    /// Shorten no list, name or path in the text report
    #[arg(long)]
    all: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    /// The list of configurations alone
    Csv,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<Status, Error> {
    let Arguments { search, satisfying, list, limit, format, all } = arguments;
    let inputs = search.inputs("variants")?;
    files::refuse_outputs(search.certificate.iter().map(PathBuf::as_path), named_files(&inputs))?;
    let list = (list || format == Format::Csv).then_some(limit as usize);
    let request = Request { conditions: search.conditions.clone(), satisfying, list };
    console.stop_at_interrupt();
    let (report, found) = keep(variants::run(&inputs, &request, console.host())?);

    let notes = || Notes::of_request(variants::COMMAND, &request, &inputs, &found.frozen);
    let certified = search.certify(found, notes);
    console.print(&match format {
        Format::Text => render::variants::text(report, Length::of(all), console.page()),
        Format::Json => render::json(report),
        Format::Csv => render::variants::csv(report),
    })?;
    if format == Format::Csv {
        console.print_aside(|page| {
            write_diagnostics(page, &report.diagnostics, Length::of(all));
            if let Some(gap) = render::variants::gap_in_list(report) {
                page.put(gap).end();
            }
        });
    }
    certified.and(Ok(report.status()))
}
