//! `abd parts`: the parts tree in dot notation, with counts and rolled-up values.

use std::path::PathBuf;

use abd_analysis::base::{Error, Length};
use abd_analysis::parts::Parts;
use abd_analysis::parts::bill::Bill;
use abd_analysis::pipeline::{FrozenProblem, Inputs};
use abd_analysis::verdict::Status;
use clap::{Args, ValueEnum};

use super::config::{Config, named_files};
use super::console::Console;
use super::inputs::InputArguments;
use super::{files, keep};
use crate::render;
use crate::render::diagnostic::write_diagnostics;
use crate::render::table::Form;

/// A row's path is as long as the row is deep.
const MAX_DEPTH: i64 = 1000;

const EXAMPLES: &str = "\
Examples:
  abd parts model/ --root Car
  abd parts plant.mdzip --root Pump --rollup mass --depth 2
  abd parts model/ --root Car --output bom.xlsx
  abd parts model/ --root Car --format csv --flat";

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

    /// The form of the report [default: text, or as the name of --output says]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Write a bill of materials here: as a workbook if FILE ends in .xlsx, and else as CSV
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Give the bill of materials a total for each type, in place of its levels
    #[arg(long)]
    flat: bool,

    /// Shorten no list, name or path in the text report
    #[arg(long)]
    all: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
    /// A bill of materials
    Csv,
    /// A bill of materials, which needs --output
    Xlsx,
}

impl Arguments {
    /// That of the bill of materials, if one is asked for.
    fn form(&self) -> Result<Option<Form>, Error> {
        match (self.format, &self.output) {
            (Some(Format::Csv), _) => Ok(Some(Form::Csv)),
            (Some(Format::Xlsx), Some(_)) => Ok(Some(Form::Xlsx)),
            (Some(Format::Xlsx), None) => Err(Error::new("a workbook needs --output FILE")),
            (None, Some(path)) => Form::of(path).map(Some),
            (None, None) if self.flat => Ok(Some(Form::Csv)),
            (_, None) if !self.flat => Ok(None),
            _ => Err(Error::new("--output and --flat are for the formats csv and xlsx")),
        }
    }
}

pub fn run(arguments: Arguments, console: &Console) -> Result<Status, Error> {
    let InputArguments { claims, require, attach, .. } = &arguments.inputs;
    if !(claims.is_empty() && require.is_empty() && attach.is_empty()) {
        return Err(Error::new("`abd parts` proves no claims").with_help("use `abd check`"));
    }
    let form = arguments.form()?;
    let inputs = Config::complete(arguments.inputs)?.inputs;
    let inputs = Inputs { claims: Vec::new(), require: Vec::new(), attach: Vec::new(), ..inputs };
    files::refuse_outputs(arguments.output.as_deref(), named_files(&inputs))?;
    let frozen = keep(FrozenProblem::load(&Inputs { parts_tree: true, ..inputs }, console.host())?);
    let answers = keep(frozen.solve()?);
    let parts = keep(Parts::new(frozen, answers, arguments.depth.into())?);
    let length = Length::of(arguments.all);
    let status = parts.report.status();
    let Some(form) = form else {
        console.print(&match arguments.format {
            Some(Format::Json) => render::json(parts),
            _ => render::parts::text(parts, length, console.page()),
        })?;
        return Ok(status);
    };
    console.print_aside(|page| write_diagnostics(page, &parts.report.diagnostics, length));
    // A table has no place to say what an error took out of it.
    if status == Status::BadInput {
        return Ok(status);
    }
    let bill = Bill::new(frozen, answers, arguments.depth.into())?;
    let table =
        if arguments.flat { render::bill::flat(&bill)? } else { render::bill::indented(&bill) };
    match &arguments.output {
        Some(path) => files::write_bytes(path, &table.bytes(form)?)?,
        None => console.print(&table.csv())?,
    }
    Ok(status)
}
