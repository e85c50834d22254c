//! `abd conform`: built units against their design.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::{Presentation, keep};
use crate::config::Config;
use crate::conform::{Decimal, Finding, Fleet, Instance};
use crate::notes::Notes;
use crate::output::{self, BOLD, FAINT, Length, Page, VERDICT_WIDTH};
use crate::pipeline::Inputs;
use crate::report::wording::tally_units;
use crate::report::{
    Declaration, Diagnostic, FORMAT, NotChecked, write_diagnostics, write_not_checked,
};
use crate::verdict::Status;
use crate::{Error, Verdict};

pub(super) const UNITS_SHOWN: usize = 20;
const FINDINGS_SHOWN: usize = 5;

const EXAMPLES: &str = "\
Examples:
  abd conform model/ --root Car --instances built.csv
  abd conform model/ --root Car --instances built.csv --certificate fleet.cert
  abd conform model/ --root Car                          Check the model's own individuals

A parts list has a row for each part:
  id,parent,slot,type,mass [kg]
  C1,,,Car,
  W1,C1,wheels,Wheel,9.6";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("require", |arg| arg.hide(true)), mut_arg("entails", |arg| arg.hide(true)))]
#[command(mut_arg("rollups", |arg| arg.hide(true)))]
#[command(mut_arg("roots", |arg| arg.help("The definition or usage that the units are built to")))]
#[command(mut_arg("claims", |arg| arg.help("Also hold each unit to this SysML expression")))]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,

    /// The parts list, as CSV [default: the model's individuals]
    #[arg(long, value_name = "FILE")]
    instances: Option<PathBuf>,

    /// The list's decimal mark, where its numbers do not show it
    #[arg(long, value_name = "MARK", value_enum, default_value_t)]
    decimal: Decimal,

    /// Write the rules and the units here, for `abd verify`
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,

    #[command(flatten)]
    presentation: Presentation,
}

#[derive(Serialize)]
struct Conformance<'a> {
    format: u32,
    root: &'a str,
    instances: &'a [Instance],
    /// The root's requirements that are prose, in whole or in part.
    informal: Vec<Declaration>,
    not_checked: Vec<NotChecked>,
    diagnostics: Vec<Diagnostic>,
}

pub fn run(arguments: Arguments) -> Result<Status, Error> {
    let Inputs { require, entails, rollups, .. } = &arguments.inputs;
    if !(require.is_empty() && entails.is_empty() && rollups.is_empty()) {
        let error = Error::new("--require, --entails and --rollup are about designs, not units");
        return Err(error.with_help("use `abd check`"));
    }
    let inputs = Config::complete(arguments.inputs)?.inputs;
    let inputs = Inputs { require: Vec::new(), entails: Vec::new(), rollups: Vec::new(), ..inputs };
    let (table, certificate) = (arguments.instances.as_deref(), arguments.certificate.as_deref());
    output::refuse_outputs(certificate, inputs.named_files().chain(table))?;

    let mut fleet = Fleet::load(&inputs, table)?;
    let checked = keep(fleet.check(arguments.decimal, certificate.is_some()));
    let fleet = keep(fleet);
    let report = Conformance {
        format: FORMAT,
        root: &fleet.root,
        instances: &checked.instances,
        informal: fleet.informal(),
        not_checked: NotChecked::all(&fleet.model),
        diagnostics: Diagnostic::all(&fleet.model),
    };
    let has_errors = report.diagnostics.iter().any(Diagnostic::is_error);
    if report.instances.is_empty() && !has_errors {
        return Err(match table {
            Some(path) => Error::new(format!("{} lists no unit", path.display())),
            None => Error::new(format!("the model has no individual of `{}`", fleet.root))
                .with_help("name a parts list with --instances FILE"),
        });
    }
    let certified = certificate.map_or(Ok(()), |path| {
        let notes = Notes::of_fleet(&inputs, &fleet.model, table, arguments.decimal);
        output::write_file(path, &notes.certificate(|notes| fleet.certificate(checked, notes)))
    });
    arguments.presentation.print(&report, |length| report.text(length))?;
    let worst = report.instances.iter().map(|unit| unit.conforms.status()).max();
    certified.and(Ok(worst.filter(|_| !has_errors).unwrap_or(Status::BadInput)))
}

impl Conformance<'_> {
    fn text(&self, length: Length) -> String {
        let mut page = Page::for_stdout();
        write_diagnostics(&mut page, &self.diagnostics, length);
        let listed = notable_units(self.instances, length, |unit| unit.conforms);
        page.gap().list(length.cut(&listed, UNITS_SHOWN), "unit", |unit, page| {
            write_unit(page, unit, length)
        });
        for Declaration { text, location } in length.cut(&self.informal, UNITS_SHOWN).0 {
            page.verdict(Verdict::Informal);
            page.put(format_args!("the prose of {text} is not checked  "))
                .styled(FAINT, location)
                .end();
        }
        write_not_checked(&mut page, &self.not_checked, length);
        let verdicts: Vec<Verdict> = self.instances.iter().map(|unit| unit.conforms).collect();
        page.gap().styled(BOLD, tally_units(self.root, &verdicts)).end();
        page.finish()
    }
}

/// The units that a text report lists, failures first.
pub(super) fn notable_units<T>(units: &[T], length: Length, verdict: fn(&T) -> Verdict) -> Vec<&T> {
    let is_listed = |unit: &&T| length == Length::Full || verdict(unit) != Verdict::Proved;
    let mut listed: Vec<&T> = units.iter().filter(is_listed).collect();
    listed.sort_by_key(|unit| verdict(unit).rank());
    listed
}

fn write_unit(page: &mut Page, unit: &Instance, length: Length) {
    page.verdict(unit.conforms).styled(BOLD, &unit.name).end();
    let (shown, rest) = length.cut(&unit.findings, FINDINGS_SHOWN);
    for Finding { path, serial, row, message, rule, .. } in shown {
        page.put(format_args!("{:VERDICT_WIDTH$}row {row}: ", ""));
        match (path.as_str(), serial.as_str()) {
            ("", _) => page.put(serial),
            (_, "") => page.put(path),
            _ => page.put(format_args!("{path} ({serial})")),
        };
        page.put(" ").put(message).end();
        if let Some(Declaration { text, location }) = rule {
            let place =
                if location.is_argument() { location.file.clone() } else { location.to_string() };
            page.styled(FAINT, format_args!("{:12}{place}  {text}", "")).end();
        }
    }
    page.count_rest(VERDICT_WIDTH, rest, "finding");
}
