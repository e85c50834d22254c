//! Replays each file or folder that is named, as one model. `scripts/replay` finds the models.

use std::path::PathBuf;
use std::process::ExitCode;

use abd_reference::replay::{Run, Tally, replay};
use clap::Parser;

#[derive(Parser)]
struct Arguments {
    /// Each file or folder is one model.
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// Replay only this design.
    #[arg(long)]
    root: Option<String>,
    /// A claim on the root.
    #[arg(long, requires = "root", allow_hyphen_values = true)]
    claim: Vec<String>,
    /// An assumption to drop.
    #[arg(long, requires = "root")]
    without: Vec<String>,
    /// List each thing that was skipped.
    #[arg(long)]
    verbose: bool,
}

fn main() -> ExitCode {
    let Arguments { paths, root, claim, without, verbose } = Arguments::parse();
    let asked = Run { paths: Vec::new(), root, claims: claim, without };
    let mut tally = Tally::default();
    let mut is_unread = false;
    for path in paths {
        let runs = match asked.root {
            Some(_) => vec![Run { paths: vec![path.clone()], ..asked.clone() }],
            None => Run::all_of(&path),
        };
        for run in runs {
            if let Err(reason) = replay(&run, &mut tally) {
                eprintln!("error: {}: {reason}", path.display());
                is_unread = true;
            }
        }
    }
    if verbose {
        println!("{tally:#}");
    } else {
        println!("{tally}");
    }
    ExitCode::from(if is_unread { 2 } else { u8::from(!tally.disagreements.is_empty()) })
}
