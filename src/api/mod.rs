//! The library's whole surface. It is a promise, so it wraps the inner types and shows little.

mod options;
mod report;

use std::path::Path;

use abd_analysis::base::Error;
use abd_analysis::conform::{Conformance, Decimal, Fleet};
use abd_analysis::pipeline::{CheckedAnswers, FrozenProblem, Notes};
use abd_analysis::requirements::report::Findings;
use abd_analysis::requirements::{COMMAND, pose};
use abd_frontend::model::Assumption;

use crate::{render, warnings};

pub use options::Options;
pub use report::{Claim, Report};

/// The options of each function that reads a model.
const MODEL: &[&str] = &["root", "without", "library", "attach", "certificate"];

/// Checks a model, on threads of its own.
///
/// # Errors
///
/// Fails if the options make no sense, if the certificate cannot be written, or if the run is
/// cancelled. A fault in the model is no failure: it is a diagnostic in the report, whose exit
/// code is then 2.
pub fn check(options: &Options) -> Result<Report, Error> {
    options.allow("check", &[MODEL, &["claim", "require", "rollup", "entails"]].concat())?;
    options.run(None, |inputs, host| {
        let frozen = FrozenProblem::load(inputs, host)?;
        let answers = solve(&frozen, options)?;
        let mut found = warnings::report(&frozen, &answers)?;
        found.break_down(&frozen, &answers)?;
        options.certify(host, || {
            Ok(Notes::of_run(inputs, &frozen).certificate(|notes| answers.certificate(notes)))
        })?;
        let mut report = Report::new(&found, found.status(), render::check::text);
        for claim in &found.claims {
            report.add(&claim.name, &claim.subject, claim.verdict);
        }
        Ok(report)
    })
}

/// Finds the best implementation of a design, with a proof that none is better.
///
/// # Errors
///
/// As for [`check`].
pub fn trade(options: &Options) -> Result<Report, Error> {
    let own = &["rollup", "objective", "condition", "for_all", "limit"];
    options.allow("trade", &[MODEL, own].concat())?;
    let request = options.trade_request()?;
    options.run(None, |inputs, host| {
        let (found, evidence) = abd_analysis::trade::run(inputs, &request, host)?;
        let command = abd_analysis::trade::COMMAND;
        let notes = || Notes::of_request(command, &request, inputs, &evidence.frozen);
        options.certify(host, || evidence.certificate(&notes()))?;
        let mut report = Report::new(&found, found.status(), render::trade::text);
        for optimum in &found.optima {
            report.add(&optimum.name, &found.root, optimum.verdict);
        }
        Ok(report)
    })
}

/// Proves the flow-down of a model's requirements, and finds their conflicts.
///
/// # Errors
///
/// As for [`check`].
pub fn requirements(options: &Options) -> Result<Report, Error> {
    options.allow("requirements", &[MODEL, &["rollup"]].concat())?;
    options.run(None, |inputs, host| {
        let (frozen, asked) = pose(inputs, host)?;
        let answers = solve(&frozen, options)?;
        let found = Findings::new(&frozen, &asked, &answers);
        options.certify(host, || {
            let notes = Notes::of_command(COMMAND, inputs, &frozen);
            Ok(notes.certificate(|notes| answers.certificate(notes)))
        })?;
        let mut report = Report::new(&found, found.status, |found, length, page| {
            render::requirements::text(found, false, length, page)
        });
        for claim in &found.report.claims {
            report.add(&claim.name, &claim.subject, claim.verdict);
        }
        Ok(report)
    })
}

/// Checks built units against the design that is the root.
///
/// # Errors
///
/// As for [`check`]. It also fails if there is no unit to check.
pub fn conform(options: &Options) -> Result<Report, Error> {
    let own = &["claim", "instances", "sheet", "column", "decimal"];
    options.allow("conform", &[MODEL, own].concat())?;
    let decimal = options.decimal.as_deref().map_or(Some(Decimal::Auto), Decimal::from_name);
    let decimal = decimal.ok_or_else(|| Error::new("`decimal` must be auto, point or comma"))?;
    let table = options.instances.as_deref();
    if table.is_none() && (options.list.sheet.is_some() || !options.list.columns.is_empty()) {
        return Err(Error::new("`sheet` and `column` need a parts list, in `instances`"));
    }
    options.run(None, |inputs, host| {
        let mut fleet = Fleet::load_with(inputs, table, options.list.clone(), host)?;
        let checked = fleet.check(decimal, options.certificate.is_some())?;
        let found = Conformance::new(&fleet, &checked, table)?;
        options.certify(host, || {
            let notes = fleet.notes(inputs, table, decimal);
            Ok(notes.certificate(|notes| fleet.certificate(&checked, notes)))
        })?;
        let mut report = Report::new(&found, found.status(), render::conform::text);
        for unit in found.instances {
            report.add(&unit.name, found.root, unit.conforms);
        }
        Ok(report)
    })
}

/// Checks a certificate with the kernel alone. If the options name a model or a parts list, it
/// also confirms that the certificate is about those.
///
/// # Errors
///
/// Fails if the certificate cannot be read, and otherwise as [`check`] does. A certificate that
/// is rejected gives a report, whose exit code is 1.
pub fn verify(certificate: impl AsRef<Path>, options: &Options) -> Result<Report, Error> {
    let certificate = certificate.as_ref();
    options.allow("verify", &["instances"])?;
    let instances = options.instances.as_deref();
    options.run(Some(certificate), |inputs, host| {
        let paths = &inputs.paths;
        if instances.is_some() && paths.is_empty() {
            return Err(Error::new("a parts list can be compared only together with its model"));
        }
        let text = &abd_analysis::verify::read(certificate, host)?;
        let request = abd_analysis::verify::Request { text, certificate, paths, instances };
        let found = abd_analysis::verify::run(&request, host)?;
        let mut report = Report::new(&found, found.status(), render::verify::text);
        for claim in found.shown.iter().flat_map(|shown| &shown.claims) {
            report.add(&claim.name, &claim.subject, claim.verdict);
        }
        if let Some(fleet) = &found.fleet {
            for unit in &fleet.instances {
                report.add(&unit.name, &fleet.root, unit.conforms);
            }
        }
        Ok(report)
    })
}

/// The names of the assumptions, each of which [`Options::without`] can drop.
pub fn assumptions() -> impl Iterator<Item = &'static str> {
    Assumption::ALL.into_iter().map(Assumption::name)
}

fn solve<'f>(frozen: &'f FrozenProblem, options: &Options) -> Result<CheckedAnswers<'f>, Error> {
    if options.certificate.is_some() { frozen.solve_with_proofs() } else { frozen.solve() }
}
