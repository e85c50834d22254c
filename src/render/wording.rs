//! The sentences that several reports share.

use std::cmp::Ordering;

use abd_analysis::base::{Rational, counted, one_line, percentage, quantity};
use abd_analysis::check::{
    Change, Claim, Counterexample, Declaration, Design, Margin, Report, Reported, Setting,
    Structures,
};
use abd_analysis::requirements::report::Decomposition;
use abd_analysis::verdict::Verdict;

/// The most characters quoted from a claim.
const TEXT_WIDTH: usize = 160;

/// The most choices of a counterexample that are spelt out.
const MAX_CHOICES: usize = 12;

/// Everything beside the verdict, a line for each.
pub fn claim_remarks(claim: &Claim) -> Vec<String> {
    let has_own_text = !claim.text.trim().is_empty() && claim.text != claim.name;
    let mut lines = Vec::from_iter(has_own_text.then(|| one_line(&claim.text, TEXT_WIDTH)));
    lines.extend(claim.reason.clone());
    lines.extend(
        claim.counterexample.iter().map(|example| describe_counterexample(example, claim.verdict)),
    );
    lines.extend(claim.margin.iter().filter_map(|margin| describe_margin(margin, claim.verdict)));
    lines.extend(assuming(&claim.assumptions));
    lines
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

/// Why it is not `proved`, a line for each.
pub fn design_remarks(design: &Design) -> Vec<String> {
    let assumed = assuming(&design.assumptions).filter(|_| design.consistent == Verdict::Refuted);
    causes(design.reason.as_ref(), &design.clash).chain(assumed).collect()
}

/// Why a change is a regression. Any other change needs no remark.
pub fn regression_remarks(change: &Change) -> Vec<String> {
    match change.now.as_ref().filter(|_| change.is_regression) {
        Some(Reported::Claim(claim)) => claim_remarks(claim),
        Some(Reported::Design(design)) => design_remarks(design),
        None => Vec::new(),
    }
}

pub fn causes(reason: Option<&String>, clash: &[Declaration]) -> impl Iterator<Item = String> {
    let quoted = clash.iter().map(|one| format!("{}  {}", one.location, one.text));
    reason.cloned().into_iter().chain(quoted)
}

/// `parts decomposition, design; not: detailed design, template`
pub fn describe_structures(structures: &Structures) -> String {
    let all = [
        (structures.decomposition, "parts decomposition"),
        (structures.design, "design"),
        (structures.detailed, "detailed design"),
        (structures.template, "template"),
    ];
    let groups =
        [(Verdict::Proved, ""), (Verdict::Refuted, "not: "), (Verdict::Unknown, "unknown: ")];
    groups
        .into_iter()
        .filter_map(|(verdict, heading)| {
            let names: Vec<&str> =
                all.iter().filter(|one| one.0 == verdict).map(|one| one.1).collect();
            (!names.is_empty()).then(|| format!("{heading}{}", names.join(", ")))
        })
        .collect::<Vec<_>>()
        .join("; ")
}

/// Nothing where the bounds add nothing to the verdict.
pub fn describe_margin(margin: &Margin, verdict: Verdict) -> Option<String> {
    let amount = |slack: &Rational| {
        let size = quantity(&slack.clone().max(-slack), &margin.unit);
        let share = margin.limit.only().and_then(|limit| percentage(slack, limit));
        match share.filter(|_| !slack.is_zero()) {
            Some(share) => format!("{size} ({share})"),
            None => size,
        }
    };
    let at_least = if margin.slack.only().is_some() { "" } else { "at least " };
    Some(match (margin.slack.min(), margin.slack.max(), verdict) {
        (_, Some(best), _) if best.sign() == Ordering::Less => {
            format!("misses by {at_least}{}", amount(best))
        }
        (Some(worst), _, Verdict::Open | Verdict::Refuted) if worst.sign() == Ordering::Less => {
            format!("misses by up to {}", amount(worst))
        }
        (_, _, Verdict::Open | Verdict::Refuted) => return None,
        (Some(worst), ..) if worst.sign() != Ordering::Less => {
            format!("margin {at_least}{}", amount(worst))
        }
        _ => format!("margin {}", margin.slack.describe(&margin.unit)),
    })
}

/// `fails when size(wheels) = 6, which gives m = 60 kg`
pub fn describe_counterexample(example: &Counterexample, verdict: Verdict) -> String {
    match (settings(example), list(&example.values)) {
        (_, Some(values)) if verdict == Verdict::Refuted => format!("for example, {values}"),
        (None, _) => "some implementation fails it".to_owned(),
        (Some(settings), _) => format!("fails when {settings}"),
    }
}

/// `size(wheels) = 6, which gives m = 60 kg`
pub fn settings(example: &Counterexample) -> Option<String> {
    match (list(&example.choices), list(&example.values)) {
        (Some(choices), Some(values)) => Some(format!("{choices}, which gives {values}")),
        (choices, values) => choices.or(values),
    }
}

fn list(settings: &[Setting]) -> Option<String> {
    let mut items: Vec<String> = settings
        .iter()
        .take(MAX_CHOICES)
        .map(|Setting { name, value, unit }: &Setting| match Rational::parse(value) {
            Some(number) => format!("{name} = {}", quantity(&number, unit)),
            None => format!("{name} = {value}"),
        })
        .collect();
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
    let counts: Vec<String> = Verdict::WORST_FIRST
        .into_iter()
        .filter_map(|verdict| {
            let count = verdicts.iter().filter(|&&other| other == verdict).count();
            (count > 0).then(|| format!("{count} {}", word(verdict)))
        })
        .collect();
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

/// The whole report in a line.
pub fn summary(report: &Report) -> String {
    let designs: Vec<Verdict> = report.designs.iter().map(|design| design.consistent).collect();
    let claims: Vec<Verdict> = report.claims.iter().map(|claim| claim.verdict).collect();
    let errors = report.diagnostics.iter().filter(|found| found.is_error()).count();
    let warnings = report.diagnostics.len() - errors;
    let mut sentences = vec![match (designs.is_empty(), report.consistent) {
        (false, _) => tally_designs("design", &designs),
        (true, Verdict::Proved) if errors == 0 => {
            "The model is consistent, with no design".to_owned()
        }
        (true, _) => "No design".to_owned(),
    }];
    if !claims.is_empty() {
        sentences.push(tally_claims("claim", &claims));
    }
    if errors > 0 {
        sentences.push(counted(errors, "error"));
    }
    if warnings > 0 {
        sentences.push(counted(warnings, "warning"));
    }
    sentences.join(". ") + "."
}

/// Everything beside whether it is sufficient, a line for each.
pub fn decomposition_remarks(decomposition: &Decomposition) -> Vec<String> {
    let values = decomposition.counterexample.as_ref().and_then(settings);
    let when = values.map(|values| format!(" when {values}")).unwrap_or_default();
    let finding = match (decomposition.sufficient, decomposition.faithful) {
        (_, Verdict::Proved) => Some("faithful: they ask no more than it does".to_owned()),
        (Verdict::Refuted, _) => Some(format!("they hold and it fails{when}")),
        (_, Verdict::Refuted) => Some(format!("not faithful: it holds and they fail{when}")),
        _ => None,
    };
    finding
        .into_iter()
        .chain(decomposition.reason.clone())
        .chain(assuming(&decomposition.assumptions))
        .collect()
}
