//! A line on standard error that says what a long run is doing. It shows only on a terminal, and
//! only once the run has lasted long enough for someone to wonder.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use abd_analysis::base::{Observer, Stage};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const TICK: Duration = Duration::from_millis(500);

const PLAIN: &str = "{msg}... {elapsed}";
const MEASURED: &str = "{msg}... [{bar:30}] {pos}/{len} {elapsed}";

pub struct Progress(ProgressBar, Arc<AtomicBool>);

impl Progress {
    pub fn start() -> Self {
        let progress = Self(ProgressBar::hidden(), Arc::default());
        progress.show("starting", None);
        if io::stderr().is_terminal() {
            let bar = progress.0.clone();
            // Without a thread there is no progress line, and the run is none the worse.
            _ = thread::Builder::new().spawn(move || {
                thread::sleep(TICK);
                bar.set_draw_target(ProgressDrawTarget::stderr());
                while !bar.is_finished() {
                    bar.tick();
                    thread::sleep(TICK);
                }
            });
        }
        progress
    }

    /// Starts a stage, which has a bar if its number of jobs is known.
    pub fn show(&self, stage: &'static str, jobs: Option<usize>) {
        let template = if jobs.is_some() { MEASURED } else { PLAIN };
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        self.0.set_style(style.progress_chars("# "));
        self.0.set_length(jobs.unwrap_or(0) as u64);
        self.0.set_position(0);
        self.0.set_message(stage);
    }

    /// The flag that cancels the run.
    pub fn stop_flag(&self) -> Arc<AtomicBool> {
        self.1.clone()
    }

    /// Clears the line for good.
    pub fn finish(&self) {
        self.0.finish_and_clear();
    }
}

impl Observer for Progress {
    fn begin(&self, stage: Stage) {
        match stage {
            Stage::Reading => self.show("reading", None),
            Stage::Elaborating => self.show("elaborating", None),
            Stage::Proving => self.show("proving", None),
            Stage::ComparingRequirements => self.show("comparing", None),
            Stage::Searching => self.show("searching", None),
            Stage::Verifying => self.show("verifying", None),
            Stage::ReadingUnits => self.show("reading units", None),
            Stage::CheckingUnits(units) => self.show("checking units", Some(units)),
        }
    }

    fn found(&self, best: &str) {
        self.0
            .set_message(format!("searching, with {} so far", crate::render::page::escaped(best)));
    }

    fn is_cancelled(&self) -> bool {
        self.1.load(Ordering::Relaxed)
    }

    fn advance(&self, jobs: usize) {
        self.0.inc(jobs as u64);
    }
}
