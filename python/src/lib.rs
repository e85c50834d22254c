//! `abd._native`: runs the Rust library for the Python package, which reads its JSON reports.
#![cfg(feature = "extension")]

use std::ffi::OsString;
use std::panic::{catch_unwind, resume_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use abd::Options;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// How often a waiting call lets Python handle its signals.
const TICK: Duration = Duration::from_millis(50);

/// What a Rust program exits with after a panic. Python's 1 would read as a failed claim.
const PANIC_CODE: u8 = 101;

/// The attributes of the `Request` in `_commands.py`.
#[derive(FromPyObject)]
struct Request {
    paths: Vec<PathBuf>,
    texts: Vec<(PathBuf, String)>,
    files: Vec<(String, PathBuf)>,
    words: Vec<(String, String)>,
    numbers: Vec<(String, usize)>,
}

impl Request {
    fn options(self) -> PyResult<Options> {
        let unknown = |name| Err(PyValueError::new_err(format!("there is no option `{name}`")));
        let mut options = Options::new(self.paths);
        for (path, text) in self.texts {
            options = options.text(path, text);
        }
        for (name, path) in self.files {
            options = match name.as_str() {
                "attach" => options.attach(path),
                "certificate" => options.certificate(path),
                "entails" => options.entails(path),
                "instances" => options.instances(path),
                "library" => options.library(path),
                _ => return unknown(name),
            };
        }
        for (name, word) in self.words {
            options = match name.as_str() {
                "claim" => options.claim(word),
                "column" => options.column(word),
                "decimal" => options.decimal(word),
                "for_all" => options.for_all(word),
                "maximize" => options.maximize(word),
                "minimize" => options.minimize(word),
                "require" => options.require(word),
                "rollup" => options.rollup(word),
                "root" => options.root(word),
                "sheet" => options.sheet(word),
                "where" => options.condition(word),
                "without" => options.without(word),
                _ => return unknown(name),
            };
        }
        for (name, number) in self.numbers {
            options = match name.as_str() {
                "jobs" => options.jobs(number),
                "limit" => options.limit(number),
                _ => return unknown(name),
            };
        }
        Ok(options)
    }
}

/// The exit code, the JSON report and the text report.
type Reports = (u8, String, String);

#[pyfunction]
fn check(python: Python<'_>, request: Request) -> PyResult<Reports> {
    run(python, request, abd::check)
}

#[pyfunction]
fn conform(python: Python<'_>, request: Request) -> PyResult<Reports> {
    run(python, request, abd::conform)
}

#[pyfunction]
fn requirements(python: Python<'_>, request: Request) -> PyResult<Reports> {
    run(python, request, abd::requirements)
}

#[pyfunction]
fn trade(python: Python<'_>, request: Request) -> PyResult<Reports> {
    run(python, request, abd::trade)
}

#[pyfunction]
fn verify(python: Python<'_>, certificate: PathBuf, request: Request) -> PyResult<Reports> {
    run(python, request, move |options| abd::verify(certificate, options))
}

/// Runs a command on another thread. This one waits without the GIL, and Ctrl-C ends its wait.
fn run(
    python: Python<'_>,
    request: Request,
    command: impl FnOnce(&Options) -> Result<abd::Report, abd::Error> + Send + 'static,
) -> PyResult<Reports> {
    let stop = Arc::new(AtomicBool::new(false));
    let options = request.options()?.cancel_on(stop.clone());
    let (sender, mut receiver) = channel();
    let worker = thread::Builder::new().spawn(move || {
        let reports = command(&options).map(|it| (it.exit_code(), it.to_json(), it.to_string()));
        _ = sender.send(reports);
    })?;
    loop {
        // A receiver may be lent to `detach` only for its sole use.
        let waiting: &mut Receiver<_> = &mut receiver;
        match python.detach(move || waiting.recv_timeout(TICK)) {
            Ok(reports) => return reports.map_err(|it| PyValueError::new_err(it.to_string())),
            Err(RecvTimeoutError::Timeout) => {
                python.check_signals().inspect_err(|_| stop.store(true, Ordering::Relaxed))?;
            }
            Err(RecvTimeoutError::Disconnected) => {
                resume_unwind(worker.join().expect_err("only a panic sends nothing"));
            }
        }
    }
}

#[pyfunction]
fn assumptions() -> Vec<&'static str> {
    abd::assumptions().collect()
}

/// Runs the `abd` command, and gives its exit code.
#[pyfunction]
fn main(python: Python<'_>, arguments: Vec<OsString>) -> u8 {
    python.detach(|| catch_unwind(|| abd::run_arguments(arguments)).unwrap_or(PANIC_CODE))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{assumptions, check, conform, main, requirements, trade, verify};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
