//! What a run reads and asks.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use abd_analysis::base::{Error, Host, Observer};
use abd_analysis::conform::ListOptions;
use abd_analysis::pipeline::{self, Inputs};
use abd_analysis::trade::{Direction, Objective, Request};
use serde::Deserialize;
use serde::de::IntoDeserializer;

use crate::outputs;
use crate::overlay::{Overlay, canonical};

const MOST_JOBS: usize = 1024;

/// What to read and what to ask. Most methods are the command line's option of the same name.
///
/// A function fails if it is given an option that it has no use for.
#[derive(Clone, Debug, Default)]
pub struct Options {
    inputs: Inputs,
    texts: Vec<(PathBuf, Arc<str>)>,
    require: Vec<String>,
    objectives: Vec<Objective>,
    conditions: Vec<String>,
    tolerances: Vec<String>,
    limit: Option<usize>,
    pub(super) instances: Option<PathBuf>,
    pub(super) list: ListOptions,
    pub(super) decimal: Option<String>,
    pub(super) certificate: Option<PathBuf>,
    jobs: Option<usize>,
    stop: Stop,
}

#[derive(Clone, Debug, Default)]
struct Stop(Arc<AtomicBool>);

impl Observer for Stop {
    fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

impl Options {
    /// Reads these files and folders, which together form one model.
    pub fn new(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        let paths = paths.into_iter().map(Into::into).collect();
        Self { inputs: Inputs { paths, ..Inputs::default() }, ..Self::default() }
    }

    /// Reads this text in place of the file at this path, which need not exist. Repeatable.
    ///
    /// The text joins the model, unless another option names its path or a folder that holds it.
    #[must_use]
    pub fn text(mut self, path: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        self.texts.push((path.into(), text.into().into()));
        self
    }

    /// Checks only this definition or usage, and the claims about it. Repeatable.
    #[must_use]
    pub fn root(mut self, name: impl Into<String>) -> Self {
        self.inputs.roots.push(name.into());
        self
    }

    /// Also proves this SysML expression in the root's scope. Repeatable.
    #[must_use]
    pub fn claim(mut self, expression: impl Into<String>) -> Self {
        self.inputs.claims.push(expression.into());
        self
    }

    /// Makes a structural property a claim, such as `connected`. Repeatable.
    #[must_use]
    pub fn require(mut self, property: impl Into<String>) -> Self {
        self.require.push(property.into());
        self
    }

    /// Drops a named assumption. Repeatable.
    #[must_use]
    pub fn without(mut self, assumption: impl Into<String>) -> Self {
        self.inputs.without.push(assumption.into());
        self
    }

    /// Totals this value over the parts tree. Repeatable.
    #[must_use]
    pub fn rollup(mut self, name: impl Into<String>) -> Self {
        self.inputs.rollups.push(name.into());
        self
    }

    /// Resolves imports in this folder too, without checking what is in it. Repeatable.
    #[must_use]
    pub fn library(mut self, folder: impl Into<PathBuf>) -> Self {
        self.inputs.libraries.push(folder.into());
        self
    }

    /// Attaches the formal claims in this TOML file to requirements. Repeatable.
    #[must_use]
    pub fn attach(mut self, file: impl Into<PathBuf>) -> Self {
        self.inputs.attach.push(file.into());
        self
    }

    /// Claims each axiom of this OWL file. Repeatable.
    #[must_use]
    pub fn entails(mut self, file: impl Into<PathBuf>) -> Self {
        self.inputs.entails.push(file.into());
        self
    }

    /// Has a trade study make this expression least. Repeatable.
    #[must_use]
    pub fn minimize(self, expression: impl Into<String>) -> Self {
        self.objective(Direction::Minimize, expression.into())
    }

    /// Has a trade study make this expression greatest. Repeatable.
    #[must_use]
    pub fn maximize(self, expression: impl Into<String>) -> Self {
        self.objective(Direction::Maximize, expression.into())
    }

    fn objective(mut self, direction: Direction, expression: String) -> Self {
        self.objectives.push(Objective { direction, expression });
        self
    }

    /// Keeps a trade study to the implementations that meet this, as `--where` does. Repeatable.
    #[must_use]
    pub fn condition(mut self, expression: impl Into<String>) -> Self {
        self.conditions.push(expression.into());
        self
    }

    /// Makes this value a tolerance, which a trade study cannot choose. Repeatable.
    #[must_use]
    pub fn for_all(mut self, path: impl Into<String>) -> Self {
        self.tolerances.push(path.into());
        self
    }

    /// Sets the most points of a Pareto front.
    #[must_use]
    pub fn limit(self, points: usize) -> Self {
        Self { limit: Some(points), ..self }
    }

    /// Reads the built units from this parts list.
    #[must_use]
    pub fn instances(self, file: impl Into<PathBuf>) -> Self {
        Self { instances: Some(file.into()), ..self }
    }

    /// Reads the parts list from this sheet of its workbook.
    #[must_use]
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.list.sheet = Some(name.into());
        self
    }

    /// Says what a column of the parts list holds, as `HEADING=ROLE`. Repeatable.
    #[must_use]
    pub fn column(mut self, role: impl Into<String>) -> Self {
        self.list.columns.push(role.into());
        self
    }

    /// Sets the decimal mark of the parts list: `auto`, `point` or `comma`.
    #[must_use]
    pub fn decimal(self, mark: impl Into<String>) -> Self {
        Self { decimal: Some(mark.into()), ..self }
    }

    /// Writes the proofs and models to this file, for [`verify`](crate::verify).
    #[must_use]
    pub fn certificate(self, file: impl Into<PathBuf>) -> Self {
        Self { certificate: Some(file.into()), ..self }
    }

    /// Sets the number of threads. The default is one for each core.
    #[must_use]
    pub fn jobs(self, threads: usize) -> Self {
        Self { jobs: Some(threads), ..self }
    }

    /// Stops the run soon after this flag is set. The run then fails, and writes no certificate.
    #[must_use]
    pub fn cancel_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: Stop(flag), ..self }
    }
}

impl Options {
    /// Fails if an option is set that `function` does not take.
    pub(super) fn allow(&self, function: &str, taken: &[&str]) -> Result<(), Error> {
        let Inputs { roots, claims, without, entails, libraries, rollups, attach, .. } =
            &self.inputs;
        let counts = [
            ("root", roots.len()),
            ("claim", claims.len()),
            ("require", self.require.len()),
            ("without", without.len()),
            ("rollup", rollups.len()),
            ("library", libraries.len()),
            ("attach", attach.len()),
            ("entails", entails.len()),
            ("objective", self.objectives.len()),
            ("condition", self.conditions.len()),
            ("for_all", self.tolerances.len()),
            ("limit", self.limit.iter().len()),
            ("instances", self.instances.iter().len()),
            ("sheet", self.list.sheet.iter().len()),
            ("column", self.list.columns.len()),
            ("decimal", self.decimal.iter().len()),
            ("certificate", self.certificate.iter().len()),
        ];
        match counts.into_iter().find(|(name, count)| *count > 0 && !taken.contains(name)) {
            Some((name, _)) => Err(Error::new(format!("`{function}` takes no `{name}`"))),
            None => Ok(()),
        }
    }

    pub(super) fn trade_request(&self) -> Result<Request, Error> {
        if self.limit == Some(0) {
            return Err(Error::new("`limit` must be at least 1"));
        }
        Ok(Request {
            objectives: self.objectives.clone(),
            conditions: self.conditions.clone(),
            tolerances: self.tolerances.clone(),
            limit: self.limit.unwrap_or(abd_analysis::trade::MOST_POINTS as usize),
        })
    }

    /// Does the work on threads of its own. `also_read` is an input that no option names.
    pub(super) fn run<T: Send>(
        &self,
        also_read: Option<&Path>,
        work: impl FnOnce(&Inputs, &Host) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        if self.jobs.is_some_and(|jobs| !(1..=MOST_JOBS).contains(&jobs)) {
            return Err(Error::new(format!("`jobs` must be from 1 to {MOST_JOBS}")));
        }
        let mut inputs = self.inputs.clone();
        for name in &self.require {
            let property = Deserialize::deserialize(name.as_str().into_deserializer());
            let fault = |why: serde::de::value::Error| Error::new(format!("`require`: {why}"));
            inputs.require.push(property.map_err(fault)?);
        }
        let beside = [&self.inputs.libraries, &self.inputs.attach, &self.inputs.entails];
        let beside = beside.into_iter().flatten().chain(&self.instances).map(PathBuf::as_path);
        let beside: Vec<&Path> = beside.chain(also_read).collect();
        let mut host = Host { observer: Arc::new(self.stop.clone()), ..Host::default() };
        if !self.texts.is_empty() {
            let mut overlay = Overlay::default();
            for (path, text) in &self.texts {
                if path.is_dir() || overlay.insert(path, text.clone()).is_some() {
                    let why = "a folder or another text has this name";
                    return Err(Error::file("read the text", path, why));
                }
                let own = canonical(path);
                if !beside.iter().any(|named| own.starts_with(canonical(named))) {
                    inputs.paths.push(path.clone());
                }
            }
            host.files = Arc::new(overlay);
        }
        let read = inputs.paths.iter().map(PathBuf::as_path).chain(beside);
        outputs::refuse_outputs(self.certificate.as_deref(), read)?;
        let done = pipeline::on_threads(self.jobs, || work(&inputs, &host))?;
        // A search that is stopped still has a report, which must not pass for a whole one.
        host.stop_if_cancelled()?;
        Ok(done)
    }

    /// Writes the certificate, if one is wanted.
    pub(super) fn certify(
        &self,
        host: &Host,
        text: impl FnOnce() -> Result<String, Error>,
    ) -> Result<(), Error> {
        let Some(path) = &self.certificate else { return Ok(()) };
        host.stop_if_cancelled()?;
        let text = text().map_err(|error| Error::file("write", path, error))?;
        host.stop_if_cancelled()?;
        outputs::write(path, text.as_bytes())
    }
}
