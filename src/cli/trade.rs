//! `abd trade`: the best implementation of a design, with a proof that none is better.

use std::path::PathBuf;

use abd_analysis::base::Error;
use abd_analysis::pipeline::Notes;
use abd_analysis::trade::{self, Direction, Objective, Report, Request};
use abd_analysis::verdict::Status;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use super::config::named_files;
use super::console::Console;
use super::search::SearchArguments;
use super::{files, keep};
use crate::render::{self, html};

const EXAMPLES: &str = "\
Examples:
  abd trade model/ --root Bike --minimize mass
  abd trade model/ --root Bike --minimize cost --where 'motor.power >= 400 [W]'
  abd trade model/ --root Bike --minimize mass --minimize cost --html front.html
  abd trade model/ --root Gondola --maximize payload.mass --for-all basket.mass --write chosen.sysml";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("claims", |arg| arg.hide(true)), mut_arg("require", |arg| arg.hide(true)))]
pub struct Arguments {
    #[command(flatten)]
    objectives: Objectives,

    #[command(flatten)]
    search: SearchArguments,

    /// This value is a tolerance: the design must survive it, and cannot choose it. Repeatable
    #[arg(long, value_name = "PATH")]
    for_all: Vec<String>,

    /// The most points of a Pareto front
    #[arg(long, value_name = "N", default_value_t = trade::MOST_POINTS)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    limit: u32,

    /// Plot the Pareto front here: one file, which needs no network
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Write the best implementation here, as a SysML v2 usage
    #[arg(long, value_name = "FILE")]
    write: Option<PathBuf>,

    #[command(flatten)]
    presentation: super::Presentation,
}

/// In the order of the command line, whichever flag each has.
struct Objectives(Vec<Objective>);

const FLAGS: [(&str, Direction, &str); 2] = [
    (
        "minimize",
        Direction::Minimize,
        "Make this expression least. Several objectives give a Pareto front",
    ),
    ("maximize", Direction::Maximize, "Make this expression greatest"),
];

impl Args for Objectives {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.map(|(flag, _, help)| {
            Arg::new(flag)
                .long(flag)
                .value_name("EXPR")
                .help(help)
                .action(ArgAction::Append)
                .allow_hyphen_values(true)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Objectives {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut placed = Vec::new();
        for (flag, direction, _) in FLAGS {
            let texts = matches.get_many::<String>(flag).into_iter().flatten();
            for (place, text) in matches.indices_of(flag).into_iter().flatten().zip(texts) {
                placed.push((place, Objective { direction, expression: text.clone() }));
            }
        }
        placed.sort_by_key(|it| it.0);
        Ok(Self(placed.into_iter().map(|it| it.1).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

pub fn run(arguments: Arguments, console: &Console) -> Result<Status, Error> {
    let Arguments {
        objectives: Objectives(objectives),
        search,
        for_all,
        limit,
        html,
        write,
        presentation,
    } = arguments;
    if html.is_some() && objectives.len() < 2 {
        return Err(Error::new("--html plots a front").with_help("give two objectives or more"));
    }
    if write.is_some() && objectives.len() != 1 {
        let help = "give one objective, and fix the others with --where";
        return Err(Error::new("--write writes one implementation").with_help(help));
    }
    let inputs = search.inputs("trade")?;
    let outputs = search.certificate.iter().chain(&html).chain(&write);
    files::refuse_outputs(outputs.map(PathBuf::as_path), named_files(&inputs))?;
    let request = Request {
        objectives,
        conditions: search.conditions.clone(),
        tolerances: for_all,
        limit: limit as usize,
    };
    console.stop_at_interrupt();
    let (report, found) = keep(trade::run(&inputs, &request, console.host())?);

    let notes = || Notes::of_request(trade::COMMAND, &request, &inputs, &found.frozen);
    let certified = search.certify(found, notes);
    let is_whole = report.status() != Status::BadInput;
    let drawn = html
        .filter(|_| is_whole)
        .map_or(Ok(()), |path| files::write_file(&path, &html::front::page(report)));
    let written = write.map_or(Ok(()), |path| write_usage(report, &path));
    presentation.print(console, report, render::trade::text)?;
    certified.and(drawn).and(written).and(Ok(report.status()))
}

/// With no implementation there is nothing to write, and the report says why.
fn write_usage(report: &Report, path: &std::path::Path) -> Result<(), Error> {
    match report.optima.first().filter(|it| it.value.is_some()).map(|it| &it.usage) {
        Some(Ok(usage)) => files::write_file(path, usage),
        Some(Err(why)) => Err(Error::file("write", path, why)),
        None => Ok(()),
    }
}
