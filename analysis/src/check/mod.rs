//! What a check found, in no particular format. Its serialised form is the JSON report, and the
//! text, JUnit and SARIF reports are made from the same value, so that they cannot disagree.

pub mod breakdown;
mod broken;
mod build;
mod change;
mod clash;
mod counterexample;
mod diagnostic;
mod domains;
mod ledger;
pub mod names;
mod obstacle;
mod states;
mod trace;

pub use broken::Broken;
pub use build::clashing;
pub use change::{Change, EntryKind, Reported};
pub(crate) use clash::why;
pub(crate) use counterexample::{blame, choice as choice_setting, counterexample};
pub use diagnostic::Diagnostic;
pub use ledger::NotChecked;
pub(crate) use obstacle::Locator;
pub use obstacle::Obstacle;
pub use states::State;
pub use trace::Step;

use abd_frontend::model::problem::Structure;
use abd_kernel::{Bound, Rational};
use serde::Serialize;

use crate::base::{Error, Host, Interval, Location, Rounding, Scale};
use crate::pipeline::{FrozenProblem, Inputs};
use crate::verdict::{Status, Verdict};
use breakdown::Breakdown;
use names::title;

/// The version of the JSON reports.
pub const FORMAT: u32 = 1;

/// Reads a model, and decides each of its designs and claims.
pub fn run(inputs: &Inputs, host: &Host) -> Result<Report, Error> {
    let frozen = FrozenProblem::load(inputs, host)?;
    let answers = frozen.solve()?;
    let mut report = Report::new(&frozen, &answers);
    report.warn_of_domains(&frozen, &answers)?;
    report.break_down(&frozen, &answers)?;
    Ok(report)
}

#[derive(Debug, Serialize)]
pub struct Report {
    pub format: u32,
    /// Of the theory as a whole, with its named individuals.
    pub consistent: Verdict,
    /// Why the theory as a whole is not known to be consistent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// What makes the theory as a whole inconsistent.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub clash: Vec<Declaration>,
    pub designs: Vec<Design>,
    /// In the order of `Problem::claims`.
    pub claims: Vec<Claim>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rollups: Vec<Rollup>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub states: Vec<State>,
    pub not_checked: Vec<NotChecked>,
    pub diagnostics: Vec<Diagnostic>,
    /// How the run differs from its baseline, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub changes: Option<Vec<Change>>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Design {
    pub name: String,
    pub consistent: Verdict,
    /// Why it is `unknown`, or which connection keeps it from being built.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub broken: Option<Broken>,
    /// Why it cannot be built, where the clash has a plain cause.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub why: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub obstacle: Option<Obstacle>,
    /// The nearest of its parts to which an assumption was not applied.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub waived: Vec<Waiver>,
    #[serde(flatten)]
    pub structure: Option<Structures>,
    #[serde(flatten)]
    pub wiring: Option<Wiring>,
    /// Absent for a design that cannot be built, of which any bound would be true.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parts: Option<Interval>,
    pub values: Vec<Value>,
    /// What its totals rest on, or else the proof that it cannot be built.
    pub assumptions: Vec<String>,
    /// The declarations that together leave it no instance.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub clash: Vec<Declaration>,
    #[serde(flatten)]
    pub location: Location,
}

#[derive(Clone, Debug, Serialize)]
pub struct Waiver {
    pub assumption: &'static str,
    pub part: String,
    pub why: String,
    #[serde(flatten)]
    pub location: Location,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Structures {
    pub decomposition: Verdict,
    pub design: Verdict,
    pub detailed: Verdict,
    pub template: Verdict,
}

/// What `--require connected` found.
#[derive(Clone, Debug, Serialize)]
pub struct Wiring {
    pub connected: Verdict,
    /// The paths of the ports that nothing joins.
    pub unconnected: Vec<String>,
}

impl Structures {
    fn get(&self, property: Structure) -> Verdict {
        match property {
            Structure::Decomposition => self.decomposition,
            Structure::Design => self.design,
            Structure::Detailed => self.detailed,
            Structure::Template => self.template,
            Structure::Connected => Verdict::Unknown,
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Value {
    pub name: String,
    #[serde(flatten)]
    pub range: Interval,
    pub unit: String,
    #[serde(skip)]
    pub scale: Scale,
}

impl Value {
    /// A value that is shown in coherent units.
    pub fn new(name: String, range: Interval, unit: String) -> Self {
        Self { scale: Scale::coherent(&unit, &range), name, range, unit }
    }

    /// Its range, for a person.
    pub fn describe(&self) -> String {
        self.scale.range(&self.range)
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Claim {
    pub name: String,
    /// The short name or the id of its requirement.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    pub subject: String,
    pub verdict: Verdict,
    pub assumptions: Vec<String>,
    /// What it says, in the source's words.
    pub text: String,
    /// Why it is `unknown`, `vacuous` or `informal`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub margin: Option<Margin>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Counterexample>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub obstacle: Option<Obstacle>,
    /// Of an `open` claim: where an assumption that might have closed it was not applied.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub waived: Vec<Waiver>,
    /// The text of its requirement.
    #[serde(skip)]
    pub documentation: Option<String>,
    /// Absent until `Report::break_down`.
    #[serde(skip)]
    pub breakdown: Option<Breakdown>,
    #[serde(flatten)]
    pub location: Location,
}

/// How far a comparison is from failing.
#[derive(Clone, Debug, Serialize)]
pub struct Margin {
    /// Negative where the claim fails.
    #[serde(flatten)]
    pub slack: Interval,
    pub unit: String,
    pub limit: Interval,
    #[serde(skip)]
    pub scale: Scale,
}

impl Margin {
    /// The bounds on the slack of a comparison with this verdict, if there are any.
    pub(crate) fn slack_of(mut slack: Interval, verdict: Verdict) -> Option<Interval> {
        // The proof of the claim is a bound too, and holds wherever the claim applies.
        if verdict == Verdict::Proved && slack.min().is_some_and(|it| it.sign().is_lt()) {
            if slack.max().is_some_and(|it| it.sign().is_lt()) {
                return None;
            }
            slack.0.lower = Some(Bound { value: Rational::ZERO, is_strict: false });
        }
        Some(slack).filter(|it| !it.is_unbounded())
    }
}

/// An implementation that fails a claim.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Counterexample {
    /// What it fixes that the model leaves open.
    pub choices: Vec<Setting>,
    /// What the failing comparisons then compare.
    pub values: Vec<Setting>,
    /// The runs of its state machines that lead there, one after another.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub trace: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Setting {
    pub name: String,
    pub value: String,
    pub unit: String,
    /// The unit that the model writes such a number in.
    #[serde(skip)]
    pub scale: Option<Scale>,
}

impl Setting {
    /// `mass = 2.022 kg`, or `payload ≈ 15.88 kg`.
    pub fn describe(&self) -> String {
        let Self { name, value, unit, scale } = self;
        let Some(number) = self.number() else { return format!("{name} = {value}") };
        let coherent = || Scale::coherent(unit, &Interval::point(number.clone()));
        let rounding = if value.starts_with('≈') { Rounding::Again } else { Rounding::Nearest };
        let amount = scale.clone().unwrap_or_else(coherent).amount(&number, rounding);
        let sign = if amount.starts_with('≈') || value.starts_with('≈') { '≈' } else { '=' };
        format!("{name} {sign} {}", amount.trim_start_matches('≈'))
    }

    /// The same, to be shown in the unit that the model writes.
    pub(crate) fn scaled(self, units: &abd_frontend::inspect::WrittenUnits) -> Self {
        let range = self.number().map(Interval::point);
        Self { scale: range.map(|it| Scale::of_value(units, &self.name, &self.unit, &it)), ..self }
    }

    fn number(&self) -> Option<Rational> {
        Rational::parse(self.value.trim_start_matches('≈'))
    }
}

/// How a `--rollup` was read.
#[derive(Debug, Serialize)]
pub struct Rollup {
    pub name: String,
    /// The name of the total among a design's values.
    pub total: String,
    /// `own` or `total`: what the value of a part that has parts stands for.
    pub reading: &'static str,
    /// The assemblies with a value, for which the reading matters.
    pub assemblies: Vec<Declaration>,
    /// The parts that add an unknown amount.
    pub without_value: Vec<Declaration>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Declaration {
    /// Its source text on one line, or its name.
    pub text: String,
    #[serde(flatten)]
    pub location: Location,
}

impl Report {
    pub fn status(&self) -> Status {
        match (self.status_without_baseline(), &self.changes) {
            (status @ Status::BadInput, _) | (status, None) => status,
            (_, Some(changes)) if changes.iter().any(|it| it.is_regression) => Status::Failed,
            (_, Some(_)) => Status::Passed,
        }
    }

    pub fn status_without_baseline(&self) -> Status {
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            return Status::BadInput;
        }
        let designs = self.designs.iter().map(|design| design.consistent);
        let claims = self.claims.iter().map(|claim| claim.verdict);
        let verdicts = designs.chain(claims).chain(self.whole());
        verdicts.map(Verdict::status).max().unwrap_or(Status::Passed)
    }

    /// The consistency of the whole theory, where the designs do not already tell it.
    pub fn whole(&self) -> Option<Verdict> {
        let stands_alone = self.designs.is_empty() || self.claims.iter().any(Claim::is_closed);
        if stands_alone || self.consistent == Verdict::Refuted {
            Some(self.consistent)
        } else {
            None
        }
    }
}

impl Claim {
    /// Its name and its subject.
    pub fn title(&self) -> String {
        title(&self.name, &self.subject)
    }

    /// Whether it is about the theory as a whole.
    fn is_closed(&self) -> bool {
        self.subject.is_empty()
    }
}
