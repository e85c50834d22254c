//! What the server knows of one model.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use abd_frontend::read::index::Texts;

use super::findings::{Findings, Note, Problem, Problems};
use super::protocol::{Range, Severity};
use super::ranges::Ranges;
use super::workers::{Check, Progress};
use crate::overlay::canonical;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    Reading,
    Proving,
    Ready,
}

pub struct Model {
    /// The latest check. What any other check finds is out of date.
    pub check: Arc<Check>,
    pub state: State,
    /// The files that the check has read.
    read: Vec<PathBuf>,
    /// The faults that the last reading and the last elaboration found.
    faults: [Problems; 2],
    /// What the editor is to show.
    pub problems: Problems,
    /// These are empty until the state is `Ready`.
    pub notes: Vec<Note>,
    pub summary: String,
    pub ranges: Option<Ranges>,
    pub has_asked_for_ranges: bool,
    texts: OnceCell<Texts>,
}

impl Model {
    /// Cancels the check of the model as it was. Its problems are shown until there are new ones.
    pub fn new(check: Arc<Check>, earlier: Option<Self>) -> Self {
        let (faults, problems) = earlier.map(Self::cancel).unwrap_or_default();
        Self {
            check,
            state: State::Reading,
            read: Vec::new(),
            faults,
            problems,
            notes: Vec::new(),
            summary: String::new(),
            ranges: None,
            has_asked_for_ranges: false,
            texts: OnceCell::new(),
        }
    }

    pub fn cancel(self) -> ([Problems; 2], Problems) {
        self.check.cancel();
        (self.faults, self.problems)
    }

    /// Whether a change to this file may change what the check finds.
    pub fn may_read(&self, path: &Path) -> bool {
        // A file that is missing has not been read, and is the cause of an error.
        let is_error = |it: &Problem| it.severity == Severity::Error;
        self.state == State::Reading
            || self.faults[0].values().flatten().any(is_error)
            || self.read.iter().any(|read| canonical(read) == path)
    }

    /// The index of names, which is made when it is first asked for.
    pub fn texts(&self) -> &Texts {
        let Check { inputs, files, .. } = &*self.check;
        self.texts.get_or_init(|| Texts::load(&inputs.paths, &inputs.libraries, files.clone()))
    }

    /// `open` has the model's open files.
    pub fn advance(&mut self, progress: Progress, open: &[&Path]) {
        match progress {
            Progress::Read(faults, read) => {
                self.state = State::Proving;
                self.read = read;
                self.show_faults(0, faults);
            }
            Progress::Elaborated(faults) => self.show_faults(1, faults),
            Progress::Proved(findings) => self.finish(findings),
            Progress::Failed(why) => self.fail(why, open),
            Progress::Ranges(ranges) => self.ranges = Some(ranges),
        }
    }

    /// A file whose faults are as before keeps its verdicts for now, so that they do not flicker.
    fn show_faults(&mut self, stage: usize, faults: Problems) {
        let before = std::mem::replace(&mut self.faults[stage], faults);
        let now = &self.faults[stage];
        for path in before.keys().chain(now.keys()) {
            if before.get(path) != now.get(path) {
                self.problems.insert(path.clone(), now.get(path).cloned().unwrap_or_default());
            }
        }
    }

    fn finish(&mut self, findings: Findings) {
        self.state = State::Ready;
        self.problems = findings.problems;
        self.notes = findings.notes;
        self.summary = findings.summary;
    }

    /// Each open file says why it has no verdicts.
    pub fn fail(&mut self, why: String, open: &[&Path]) {
        let problem = Problem {
            range: Range::default(),
            severity: Severity::Error,
            code: "input".to_owned(),
            message: format!("nothing is checked: {why}"),
            related: Vec::new(),
        };
        let paths = open.iter().copied().chain([self.check.anchor.as_path()]);
        let problems = paths.map(|path| (path.into(), vec![problem.clone()])).collect();
        self.finish(Findings { problems, notes: Vec::new(), summary: problem.message });
        self.ranges = Some(Ranges::new());
    }
}
