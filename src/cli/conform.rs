//! `abd conform`: built units against their design.

use std::path::PathBuf;

use abd_analysis::base::Error;
use abd_analysis::conform::{self, Conformance, Fleet, ListOptions};
use abd_analysis::pipeline::Inputs;
use abd_analysis::verdict::Status;
use clap::{Args, ValueEnum};

use super::config::{Config, named_files};
use super::console::Console;
use super::inputs::InputArguments;
use super::{Presentation, files, keep};
use crate::render;

const EXAMPLES: &str = "\
Examples:
  abd conform model/ --root Car --instances built.csv
  abd conform model/ --root Car --instances built.csv --certificate fleet.cert
  abd conform model/ --root Car --instances bom.xlsx --sheet BOM --column 'Gewicht=mass [kg]'
  abd conform model/ --root Car                          Check the model's own individuals

A parts list has a row for each part:
  id,parent,slot,type,mass [kg]
  C1,,,Car,
  W1,C1,wheels,Wheel,9.6

A bill of materials has levels, part numbers and quantities:
  Level,Part number,Qty,mass [kg]
  0,CAR-1,1,
  1,WH-17,4,9.6";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("require", |arg| arg.hide(true)), mut_arg("entails", |arg| arg.hide(true)))]
#[command(mut_arg("rollups", |arg| arg.hide(true)))]
#[command(mut_arg("roots", |arg| arg.help("The definition or usage that the units are built to")))]
#[command(mut_arg("claims", |arg| arg.help("Also hold each unit to this SysML expression")))]
pub struct Arguments {
    #[command(flatten)]
    inputs: InputArguments,

    /// The parts list, as CSV, xlsx or ods [default: the model's individuals]
    #[arg(long, value_name = "FILE")]
    instances: Option<PathBuf>,

    /// The sheet that holds the list [default: the one with a header]
    #[arg(long, value_name = "NAME", requires = "instances")]
    sheet: Option<String>,

    /// Read a column as serial, parent, slot, type, part-number, level, item, quantity,
    /// total-quantity, unit, connections, ignore, or an attribute such as 'mass [kg]'. Repeatable
    #[arg(long = "column", value_name = "HEADING=ROLE", requires = "instances")]
    columns: Vec<String>,

    /// The list's decimal mark, where its numbers do not show it
    #[arg(long, value_name = "MARK", value_enum, default_value_t)]
    decimal: Decimal,

    /// Write the rules and the units here, for `abd verify`
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,

    #[command(flatten)]
    presentation: Presentation,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Decimal {
    #[default]
    Auto,
    Point,
    Comma,
}

impl From<Decimal> for conform::Decimal {
    fn from(mark: Decimal) -> Self {
        match mark {
            Decimal::Auto => Self::Auto,
            Decimal::Point => Self::Point,
            Decimal::Comma => Self::Comma,
        }
    }
}

pub fn run(arguments: Arguments, console: &Console) -> Result<Status, Error> {
    let InputArguments { require, entails, rollups, .. } = &arguments.inputs;
    if !(require.is_empty() && entails.is_empty() && rollups.is_empty()) {
        let error = Error::new("--require, --entails and --rollup are about designs, not units");
        return Err(error.with_help("use `abd check`"));
    }
    let inputs = Config::complete(arguments.inputs)?.inputs;
    let inputs = Inputs { require: Vec::new(), entails: Vec::new(), rollups: Vec::new(), ..inputs };
    let table = arguments.instances.as_deref();
    let certificate = arguments.certificate.as_deref();
    files::refuse_outputs(certificate, named_files(&inputs).chain(table))?;

    let options = ListOptions { sheet: arguments.sheet, columns: arguments.columns };
    let mut fleet = Fleet::load_with(&inputs, table, options, console.host())?;
    let decimal = arguments.decimal.into();
    let checked = keep(fleet.check(decimal, certificate.is_some())?);
    let fleet = keep(fleet);
    let report = Conformance::new(fleet, checked, table)?;
    let certified = certificate.map_or(Ok(()), |path| {
        let notes = fleet.notes(&inputs, table, decimal);
        files::write_file(path, &notes.certificate(|notes| fleet.certificate(checked, notes)))
    });
    arguments.presentation.print(console, &report, render::conform::text)?;
    certified.and(Ok(report.status()))
}
