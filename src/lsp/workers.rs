//! The threads that run checks.
//!
//! One thread reads and another proves, so that a syntax error never waits for an earlier proof.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use abd_analysis::base::{Error, Host, Observer};
use abd_analysis::pipeline::{FrozenProblem, Inputs, Workspace, on_threads};
use crossbeam_channel::{Receiver, Sender, unbounded};

use super::findings::{Collector, Findings, Problems};
use super::ranges::{self, Ranges};
use crate::overlay::Overlay;
use crate::warnings;

/// One check of one state of a model's files.
pub struct Check {
    pub inputs: Inputs,
    pub files: Arc<Overlay>,
    /// Where to show what has no place of its own.
    pub anchor: PathBuf,
    is_cancelled: AtomicBool,
}

impl Check {
    pub fn new(inputs: Inputs, files: Arc<Overlay>, anchor: PathBuf) -> Arc<Self> {
        Arc::new(Self { inputs, files, anchor, is_cancelled: AtomicBool::new(false) })
    }

    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }
}

impl Observer for Check {
    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Verdicts,
    /// The ranges of every usage. They take a second run, so they wait until a hover needs them.
    Ranges,
}

pub enum Progress {
    /// The faults of syntax and names, and the path of each file that was read.
    Read(Problems, Vec<PathBuf>),
    /// Those faults, and the faults of types and of theories.
    Elaborated(Problems),
    Proved(Findings),
    Failed(String),
    Ranges(Ranges),
}

pub struct Workers {
    jobs: Sender<Job>,
    sender: Sender<(Arc<Check>, Progress)>,
    pub progress: Receiver<(Arc<Check>, Progress)>,
}

struct Job {
    check: Arc<Check>,
    goal: Goal,
    progress: Sender<(Arc<Check>, Progress)>,
}

impl Workers {
    pub fn start() -> Self {
        let (jobs, to_read) = unbounded::<Job>();
        let (read, to_prove) = unbounded();
        spawn(move || {
            for job in to_read {
                if let Some(workspace) = job.attempt(|| job.read()) {
                    _ = read.send((job, workspace));
                }
            }
        });
        spawn(move || {
            for (job, workspace) in to_prove {
                job.attempt(|| job.prove(workspace));
            }
        });
        let (sender, progress) = unbounded();
        Self { jobs, sender, progress }
    }

    pub fn submit(&self, check: &Arc<Check>, goal: Goal) {
        let job = Job { check: check.clone(), goal, progress: self.sender.clone() };
        if let Err(refused) = self.jobs.send(job) {
            refused.0.fail("abd cannot start its threads".to_owned());
        }
    }
}

/// Runs a loop on a pool of its own, which is as large as this thread's.
fn spawn(work: impl FnOnce() + Send + 'static) {
    let threads = rayon::current_num_threads();
    std::thread::spawn(move || {
        on_threads(Some(threads), || {
            work();
            Ok(())
        })
    });
}

impl Job {
    fn tell(&self, progress: Progress) {
        _ = self.progress.send((self.check.clone(), progress));
    }

    fn fail(&self, why: String) {
        self.tell(match self.goal {
            Goal::Verdicts => Progress::Failed(why),
            Goal::Ranges => Progress::Ranges(Ranges::new()),
        });
    }

    /// A bug in one check must not end the editor's session.
    fn attempt<T>(&self, step: impl FnOnce() -> Result<T, Error>) -> Option<T> {
        if self.check.is_cancelled() {
            return None;
        }
        match catch_unwind(AssertUnwindSafe(step)) {
            Ok(Ok(result)) => return Some(result),
            Ok(Err(error)) if error.is_cancelled() => {}
            Ok(Err(error)) => self.fail(error.to_string()),
            Err(_) => self.fail("a bug in abd stopped the check. The server's log has more".into()),
        }
        None
    }

    fn read(&self) -> Result<Workspace, Error> {
        let host = Host { files: self.check.files.clone(), observer: self.check.clone() };
        let inputs = Inputs { parts_tree: self.goal == Goal::Ranges, ..self.check.inputs.clone() };
        let workspace = Workspace::read(&inputs, &host)?;
        if self.goal == Goal::Verdicts {
            let paths = workspace.files.iter().map(|input| input.path.clone()).collect();
            self.tell(Progress::Read(self.collector(&workspace).faults(), paths));
        }
        Ok(workspace)
    }

    fn prove(&self, mut workspace: Workspace) -> Result<(), Error> {
        let problem = workspace.elaborate(&self.check.inputs)?;
        if self.goal == Goal::Verdicts {
            self.tell(Progress::Elaborated(self.collector(&workspace).faults()));
        }
        let frozen = FrozenProblem::new(workspace, problem)?;
        let answers = frozen.solve()?;
        if self.goal == Goal::Ranges {
            self.tell(Progress::Ranges(ranges::collect(&frozen, &answers)));
            return Ok(());
        }
        let report = warnings::report(&frozen, &answers)?;
        let findings = self.collector(&frozen.workspace).verdicts(&report, &frozen, &answers);
        self.tell(Progress::Proved(findings));
        Ok(())
    }

    fn collector<'a>(&'a self, workspace: &'a Workspace) -> Collector<'a> {
        Collector::new(workspace, &self.check.anchor)
    }
}
