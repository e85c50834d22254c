//! The sentences that the text, JUnit and SARIF reports share.

use std::cmp::Ordering;

use abd_kernel::Rational;

use super::{Claim, Counterexample, Declaration, Design, Margin, Report, Setting, Structures};
use crate::Verdict;
use crate::output::{counted, one_line, percentage, quantity};

/// The most characters quoted from a claim.
const TEXT_WIDTH: usize = 160;

/// The most choices of a counterexample that are spelt out.
const MAX_CHOICES: usize = 12;

/// What the theory as a whole is called where it is listed among the designs.
pub const WHOLE: &str = "the model as a whole";

impl Claim {
    /// Its name and its subject.
    pub fn title(&self) -> String {
        title(&self.name, &self.subject)
    }

    /// Everything beside the verdict, a line for each.
    pub fn remarks(&self) -> Vec<String> {
        let has_own_text = !self.text.trim().is_empty() && self.text != self.name;
        let mut lines = Vec::from_iter(has_own_text.then(|| one_line(&self.text, TEXT_WIDTH)));
        lines.extend(self.reason.clone());
        lines.extend(self.counterexample.iter().map(|example| example.describe(self.verdict)));
        lines.extend(self.margin.iter().filter_map(|margin| margin.describe(self.verdict)));
        lines.extend(assuming(&self.assumptions));
        lines
    }
}

pub fn title(name: &str, subject: &str) -> String {
    if subject.is_empty() { name.to_owned() } else { format!("{name} for {subject}") }
}

/// A name without its spaces and round brackets. An unnamed claim goes by its text, which one
/// release may bracket otherwise than another.
pub fn bare(name: &str) -> String {
    name.replace(|c: char| c.is_whitespace() || c == '(' || c == ')', "")
}

/// The end of a qualified name, made `bare`.
pub fn last_segment(name: &str) -> String {
    bare(name.rsplit("::").next().unwrap_or(name))
}

pub fn assuming(assumptions: &[String]) -> Option<String> {
    (!assumptions.is_empty()).then(|| format!("assuming {}", assumptions.join(", ")))
}

pub fn buildability(consistent: Verdict) -> &'static str {
    match consistent {
        Verdict::Proved => "can be built",
        Verdict::Refuted => "cannot be built",
        _ => "is not known to be buildable",
    }
}

impl Design {
    /// Why it is not `proved`, a line for each.
    pub fn remarks(&self) -> Vec<String> {
        let assumed = assuming(&self.assumptions).filter(|_| self.consistent == Verdict::Refuted);
        causes(self.reason.as_ref(), &self.clash).chain(assumed).collect()
    }
}

pub fn causes(reason: Option<&String>, clash: &[Declaration]) -> impl Iterator<Item = String> {
    let quoted = clash.iter().map(|one| format!("{}  {}", one.location, one.text));
    reason.cloned().into_iter().chain(quoted)
}

impl Structures {
    /// `parts decomposition, design; not: detailed design, template`
    pub fn describe(&self) -> String {
        let all = [
            (self.decomposition, "parts decomposition"),
            (self.design, "design"),
            (self.detailed, "detailed design"),
            (self.template, "template"),
        ];
        let groups =
            [(Verdict::Proved, ""), (Verdict::Refuted, "not: "), (Verdict::Unknown, "unknown: ")];
        let group = |(verdict, heading)| {
            let names: Vec<&str> =
                all.iter().filter(|one| one.0 == verdict).map(|one| one.1).collect();
            (!names.is_empty()).then(|| format!("{heading}{}", names.join(", ")))
        };
        groups.into_iter().filter_map(group).collect::<Vec<_>>().join("; ")
    }
}

impl Margin {
    /// Nothing where the bounds add nothing to the verdict.
    pub fn describe(&self, verdict: Verdict) -> Option<String> {
        let amount = |slack: &Rational| {
            let size = quantity(&slack.clone().max(-slack), &self.unit);
            let share = self.limit.only().and_then(|limit| percentage(slack, limit));
            match share.filter(|_| !slack.is_zero()) {
                Some(share) => format!("{size} ({share})"),
                None => size,
            }
        };
        let at_least = if self.slack.only().is_some() { "" } else { "at least " };
        Some(match (self.slack.min(), self.slack.max(), verdict) {
            (_, Some(best), _) if best.sign() == Ordering::Less => {
                format!("misses by {at_least}{}", amount(best))
            }
            (Some(worst), _, Verdict::Open | Verdict::Refuted)
                if worst.sign() == Ordering::Less =>
            {
                format!("misses by up to {}", amount(worst))
            }
            (_, _, Verdict::Open | Verdict::Refuted) => return None,
            (Some(worst), ..) if worst.sign() != Ordering::Less => {
                format!("margin {at_least}{}", amount(worst))
            }
            _ => format!("margin {}", self.slack.describe(&self.unit)),
        })
    }
}

impl Counterexample {
    /// `fails when size(wheels) = 6, which gives m = 60 kg`
    pub fn describe(&self, verdict: Verdict) -> String {
        match (self.settings(), list(&self.values)) {
            (_, Some(values)) if verdict == Verdict::Refuted => format!("for example, {values}"),
            (None, _) => "some implementation fails it".to_owned(),
            (Some(settings), _) => format!("fails when {settings}"),
        }
    }

    /// `size(wheels) = 6, which gives m = 60 kg`
    pub fn settings(&self) -> Option<String> {
        match (list(&self.choices), list(&self.values)) {
            (Some(choices), Some(values)) => Some(format!("{choices}, which gives {values}")),
            (choices, values) => choices.or(values),
        }
    }
}

fn list(settings: &[Setting]) -> Option<String> {
    let write = |Setting { name, value, unit }: &Setting| match Rational::parse(value) {
        Some(number) => format!("{name} = {}", quantity(&number, unit)),
        None => format!("{name} = {value}"),
    };
    let mut items: Vec<String> = settings.iter().take(MAX_CHOICES).map(write).collect();
    if settings.len() > MAX_CHOICES {
        items.push(format!("{} more", settings.len() - MAX_CHOICES));
    }
    let last = items.pop()?;
    Some(if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) })
}

/// `3 claims: 1 open, 2 proved` or `2 claims proved`, where `word` names each verdict.
pub fn tally(noun: &str, verdicts: &[Verdict], word: impl Fn(Verdict) -> String) -> String {
    if let [first, rest @ ..] = verdicts
        && rest.iter().all(|other| other == first)
    {
        return format!("{} {}", counted(verdicts.len(), noun), word(*first));
    }
    let count = |verdict| {
        let count = verdicts.iter().filter(|&&other| other == verdict).count();
        (count > 0).then(|| format!("{count} {}", word(verdict)))
    };
    let counts: Vec<String> = Verdict::WORST_FIRST.into_iter().filter_map(count).collect();
    format!("{}: {}", counted(verdicts.len(), noun), counts.join(", "))
}

pub fn tally_claims(noun: &str, verdicts: &[Verdict]) -> String {
    tally(noun, verdicts, |verdict| verdict.to_string())
}

/// `3 units: 1 not conforming, 2 conforming, against Cart.`
pub fn tally_units(root: &str, verdicts: &[Verdict]) -> String {
    let word = |verdict| match verdict {
        Verdict::Proved => "conforming".to_owned(),
        Verdict::Refuted => "not conforming".to_owned(),
        other => other.to_string(),
    };
    match verdicts {
        [] => "No unit is checked.".to_owned(),
        _ => format!("{}, against {root}.", tally("unit", verdicts, word)),
    }
}

pub fn tally_designs(noun: &str, verdicts: &[Verdict]) -> String {
    let word =
        |verdict| if verdict == Verdict::Unknown { "unknown" } else { buildability(verdict) };
    tally(noun, verdicts, |verdict| word(verdict).to_owned())
}

impl Report {
    /// The whole report in a line.
    pub fn summary(&self) -> String {
        let designs: Vec<Verdict> = self.designs.iter().map(|design| design.consistent).collect();
        let claims: Vec<Verdict> = self.claims.iter().map(|claim| claim.verdict).collect();
        let errors = self.diagnostics.iter().filter(|found| found.is_error()).count();
        let warnings = self.diagnostics.len() - errors;
        let mut sentences = vec![match (designs.is_empty(), self.consistent) {
            (false, _) => tally_designs("design", &designs),
            (true, Verdict::Proved) if errors == 0 => {
                "The model is consistent, with no design".to_owned()
            }
            (true, _) => "No design".to_owned(),
        }];
        sentences.extend((!claims.is_empty()).then(|| tally_claims("claim", &claims)));
        sentences.extend((errors > 0).then(|| counted(errors, "error")));
        sentences.extend((warnings > 0).then(|| counted(warnings, "warning")));
        sentences.join(". ") + "."
    }
}
