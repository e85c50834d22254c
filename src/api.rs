//! The library's whole surface. It is a promise, so it wraps the inner types and shows little.

use std::fmt;
use std::path::PathBuf;

use abd_analysis::base::{Error, Host, Length};
use abd_analysis::pipeline::{self, Inputs};
use abd_analysis::verdict::Verdict;

use crate::render;
use crate::render::page::Page;

/// What to check. Each method is the `abd check` option of the same name.
#[derive(Clone, Debug)]
pub struct Options(Inputs);

impl Options {
    /// Checks these files and folders, which together form one model.
    pub fn new(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self(Inputs { paths: paths.into_iter().map(Into::into).collect(), ..Inputs::default() })
    }

    /// Checks only this definition or usage, and the claims about it. Repeatable.
    #[must_use]
    pub fn root(mut self, name: impl Into<String>) -> Self {
        self.0.roots.push(name.into());
        self
    }

    /// Also proves this SysML expression in the root's scope. Repeatable.
    #[must_use]
    pub fn claim(mut self, expression: impl Into<String>) -> Self {
        self.0.claims.push(expression.into());
        self
    }

    /// Drops a named assumption. Repeatable.
    #[must_use]
    pub fn without(mut self, assumption: impl Into<String>) -> Self {
        self.0.without.push(assumption.into());
        self
    }

    /// Resolves imports in this folder too, without checking what is in it. Repeatable.
    #[must_use]
    pub fn library(mut self, folder: impl Into<PathBuf>) -> Self {
        self.0.libraries.push(folder.into());
        self
    }
}

/// Checks a model, on threads of its own.
///
/// # Errors
///
/// Fails if the options make no sense. A fault in the model is no failure: it is a diagnostic in
/// the report, whose exit code is then 2.
pub fn check(options: &Options) -> Result<Report, Error> {
    pipeline::on_threads(None, || {
        abd_analysis::check::run(&options.0, &Host::default()).map(Report)
    })
}

/// What a check found. It displays as the text report, in full and without colour.
#[derive(Debug)]
pub struct Report(abd_analysis::check::Report);

impl Report {
    /// What `abd check` would exit with: 2 for an error in the input, 1 for a failure, 3 for
    /// something undecided, and otherwise 0.
    pub fn exit_code(&self) -> u8 {
        self.0.status().code()
    }

    /// Each claim, in the order of the JSON report.
    pub fn claims(&self) -> impl Iterator<Item = Claim<'_>> {
        self.0.claims.iter().map(|claim| Claim {
            name: &claim.name,
            subject: &claim.subject,
            verdict: claim.verdict,
        })
    }

    /// Everything in the report, as `abd check --format json` writes it.
    pub fn to_json(&self) -> String {
        render::json(&self.0)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&render::check::text(&self.0, Length::Full, Page::plain()))
    }
}

/// A claim and its verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Claim<'report> {
    /// The requirement's qualified name, or the text given to [`Options::claim`].
    pub name: &'report str,
    /// The qualified name of what it is about.
    pub subject: &'report str,
    /// What the kernel checked.
    pub verdict: Verdict,
}
