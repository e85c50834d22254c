//! A line on standard error that says what a long run is doing. It shows only on a terminal, and
//! only once the run has lasted long enough for someone to wonder.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

const BAR_WIDTH: usize = 30;
const TICK: Duration = Duration::from_millis(500);

struct Line {
    stage: &'static str,
    /// How many of the stage's jobs are done, and how many it has if that is known.
    jobs: [usize; 2],
    /// How many characters are on the screen.
    width: usize,
    is_finished: bool,
}

static LINE: Mutex<Line> =
    Mutex::new(Line { stage: "starting", jobs: [0, 0], width: 0, is_finished: false });

fn line() -> MutexGuard<'static, Line> {
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Line {
    fn show(&mut self, text: &str) {
        _ = write!(io::stderr(), "\r{:1$}\r{text}", "", self.width);
        self.width = text.len();
    }
}

pub fn start() {
    if !io::stderr().is_terminal() {
        return;
    }
    let started = Instant::now();
    // Without a thread there is no progress line, and the run is none the worse.
    _ = thread::Builder::new().spawn(move || {
        loop {
            thread::sleep(TICK);
            let mut line = line();
            if line.is_finished {
                return;
            }
            let text =
                format!("{}...{} {} s", line.stage, bar(line.jobs), started.elapsed().as_secs());
            line.show(&text);
        }
    });
}

pub fn stage(stage: &'static str) {
    measured_stage(stage, 0);
}

/// Starts a stage of this many jobs, which has a bar.
pub fn measured_stage(stage: &'static str, jobs: usize) {
    let mut line = line();
    (line.stage, line.jobs) = (stage, [0, jobs]);
}

pub fn advance(jobs: usize) {
    line().jobs[0] += jobs;
}

fn bar([done, all]: [usize; 2]) -> String {
    let filled = (done * BAR_WIDTH).checked_div(all).map(|width| "#".repeat(width));
    filled.map(|filled| format!(" [{filled:BAR_WIDTH$}] {done}/{all}")).unwrap_or_default()
}

/// Clears the line for good.
pub fn finish() {
    let mut line = line();
    line.is_finished = true;
    if line.width > 0 {
        line.show("");
    }
}
