//! `abd check`: designs and claims, with their verdicts.

use std::path::{Path, PathBuf};

use abd_analysis::base::{Error, Length};
use abd_analysis::baseline::Baseline;
use abd_analysis::check::Report;
use abd_analysis::pipeline::{FrozenProblem, Inputs, Notes};
use abd_analysis::requirements;
use abd_analysis::verdict::Status;
use clap::{Args, ValueEnum};

use super::config::{Config, named_files};
use super::console::Console;
use super::inputs::InputArguments;
use super::{files, keep};
use crate::render::html::{self, Record};
use crate::{render, warnings};

const EXAMPLES: &str = "\
Examples:
  abd check model/
  abd check model/ --root Car --claim 'mass <= 1500 [kg]'
  abd check plant.mdzip --root Pump --rollup mass
  abd check model/ --certificate car.cert --format junit > report.xml
  abd check model/ --html review.html
  abd check model/ --baseline abd.baseline --write-baseline";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    inputs: InputArguments,

    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    /// Shorten no list, name or path in the text report, and add the breakdowns to the JSON
    #[arg(long)]
    all: bool,

    /// Write the proofs and models here, for `abd verify`
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,

    /// Write a page for a design review here: one file, which needs no network
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Fail only on what is worse than in this file, and print just the changes
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,

    /// Record this run's verdicts in the baseline file
    #[arg(long)]
    write_baseline: bool,

    /// Print each question's engines, steps and time on standard error
    #[arg(long)]
    stats: bool,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    Junit,
    Sarif,
}

pub fn run(arguments: Arguments, console: &Console) -> Result<Status, Error> {
    let Config { inputs, baseline } = Config::complete(arguments.inputs)?;
    let inputs = Inputs { parts_tree: inputs.parts_tree || arguments.html.is_some(), ..inputs };
    let baseline = arguments.baseline.or(baseline);
    if arguments.write_baseline && baseline.is_none() {
        let help = "name it with --baseline FILE, or as `baseline` in abd.toml";
        return Err(Error::new("--write-baseline has no file to write").with_help(help));
    }
    let (to_write, to_read) =
        if arguments.write_baseline { (baseline, None) } else { (None, baseline) };
    let outputs = [&to_write, &arguments.certificate, &arguments.html].into_iter().flatten();
    files::refuse_outputs(
        outputs.map(PathBuf::as_path),
        named_files(&inputs).chain(to_read.as_deref()),
    )?;
    let old = to_read.map(|path| read_baseline(&path)).transpose()?;

    let mut frozen = FrozenProblem::load(&inputs, console.host())?;
    let has_baseline = old.is_some() || to_write.is_some();
    if arguments.html.is_none() && !has_baseline && !frozen.workspace.is_explained_by_blocks() {
        // Nothing will read the blocks again, and the proofs can use their memory.
        abd_frontend::base::threads::discard(std::mem::take(&mut frozen.workspace.blocks));
    }
    let frozen = keep(frozen);
    let shows_proofs = arguments.certificate.is_some() || arguments.html.is_some();
    let answers = keep(if shows_proofs { frozen.solve_with_proofs()? } else { frozen.solve()? });
    if arguments.stats {
        console.print_aside(|page| render::stats::table(page, &answers.efforts()));
    }
    let mut report = warnings::report(frozen, answers)?;
    // It takes a second search, which a script that only wants the verdicts is spared.
    if !matches!(arguments.format, Format::Json) || arguments.all || arguments.html.is_some() {
        report.break_down(frozen, answers)?;
    }
    if let Some(old) = old {
        old.compare(frozen, &mut report)?;
    }
    let report = keep(report);

    // The files come first, so that they are whole by the time that a reader has the report.
    let notes = || Notes::of_run(&inputs, frozen);
    let certificate = arguments
        .certificate
        .as_deref()
        .map(|path| (path, notes().certificate(|notes| answers.certificate(notes))));
    let certificate = certificate.as_ref().map(|(path, text)| (*path, text.as_str()));
    let certified = certificate.map_or(Ok(()), |(path, text)| files::write_file(path, text));
    let drawn = arguments.html.map_or(Ok(()), |path| {
        let record = Record::new(&inputs, notes(), certificate.filter(|_| certified.is_ok()));
        // Their questions go to a theory of their own, so that the page changes no verdict.
        let findings = requirements::beside_check(&inputs, &frozen.workspace)?;
        console.progress.show("drawing", None);
        files::write_file(&path, &html::page(frozen, answers, report, findings.as_ref(), record))
    });
    let status = match to_write {
        Some(path) => record(frozen, report, &path),
        None => Ok(report.status()),
    };
    console.print(&match arguments.format {
        Format::Text => render::check::text(report, Length::of(arguments.all), console.page()),
        Format::Json if arguments.all => render::json(&report.in_full()),
        Format::Json => render::json(report),
        Format::Junit => render::junit::junit(report),
        Format::Sarif => {
            let mut read = frozen.workspace.files.iter().map(|it| &it.path).chain(&inputs.paths);
            render::sarif::sarif(report, read.next().cloned())
        }
    })?;
    certified.and(drawn).and(status)
}

fn read_baseline(path: &Path) -> Result<Baseline, Error> {
    let text = files::read_text(path).map_err(|error| error.with_help(Baseline::HOW_TO_WRITE))?;
    Baseline::parse(path, &text)
}

/// Writes the baseline. The run's failures are then known ones, so it passes.
fn record(frozen: &FrozenProblem, report: &Report, path: &Path) -> Result<Status, Error> {
    if report.status() == Status::BadInput {
        // An error may hide claims, and the baseline would forget them.
        return Err(Error::file("write", path, "the model has errors"));
    }
    files::write_file(path, &Baseline::of_run(frozen, report).text())?;
    Ok(Status::Passed)
}
