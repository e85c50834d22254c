//! The sentences that several reports share.

use abd_analysis::base::{counted, listed, one_line};
use abd_analysis::check::breakdown::{MAX_NAME_WIDTH, UNNAMED};
use abd_analysis::check::names::ends_in;
use abd_analysis::check::{
    Change, Claim, Counterexample, Declaration, Design, Obstacle, Report, Reported, Setting,
    Structures, Waiver,
};
use abd_analysis::requirements::report::{Decomposition, Findings};
use abd_analysis::verdict::{Status, Verdict};

use super::figures::{culprits, figure_remarks};

/// The most characters quoted from a claim.
const TEXT_WIDTH: usize = 160;

/// The most choices of a counterexample that are spelt out.
const MAX_CHOICES: usize = 12;

const RESTS_ON: &str = "it rests on something unsupported: ";

/// Everything beside the verdict, a line for each.
pub fn claim_remarks(claim: &Claim) -> Vec<String> {
    let mut lines = Vec::from_iter(own_text(claim).filter(|_| !is_told_by_members(claim)));
    lines.extend(reason_remarks(claim));
    lines.extend(figure_remarks(claim));
    lines.extend(claim.counterexample.iter().flat_map(|it| super::trace::lines(&it.trace)));
    lines.extend(assuming(&claim.assumptions));
    lines.extend(claim.waived.iter().map(describe_waiver));
    lines
}

/// The id of a claim's requirement, unless its name says that.
pub fn own_id(claim: &Claim) -> Option<&str> {
    let name = claim.name.to_lowercase();
    claim.id.as_deref().filter(|id| !ends_in(&name, &id.to_lowercase()))
}

/// The text of a group joins those of its members, and does not say whose each is.
pub fn is_told_by_members(claim: &Claim) -> bool {
    let has_members = culprits(claim).iter().any(|it| it.member.is_some());
    has_members && claim.verdict.status() != Status::Passed
}

/// What a claim says, unless its name says that.
pub fn own_text(claim: &Claim) -> Option<String> {
    let is_name = ends_in(&claim.name, &claim.text);
    (!claim.text.trim().is_empty() && !is_name).then(|| one_line(&claim.text, TEXT_WIDTH))
}

/// Why a claim has its verdict, and what to do about an `unknown`.
pub fn reason_remarks(claim: &Claim) -> Vec<String> {
    reasons(claim.reason.as_deref(), claim.obstacle.as_ref())
}

/// The same for a design.
pub fn design_reasons(design: &Design) -> Vec<String> {
    reasons(design.reason.as_deref().or(design.why.as_deref()), design.obstacle.as_ref())
}

fn reasons(reason: Option<&str>, obstacle: Option<&Obstacle>) -> Vec<String> {
    let mut lines = Vec::from_iter(reason.map(str::to_owned));
    let (Some(reason), Some(obstacle)) = (lines.first_mut(), obstacle) else { return lines };
    if let Some(place) = &obstacle.location
        && let Some((_, entry)) = place.archive()
    {
        *reason = reason.replace(&format!("!{entry}:{}", place.line), "");
    }
    if let Some(element) = &obstacle.element {
        let start = element.rmatch_indices("::").nth(1).map_or(0, |(at, _)| at + "::".len());
        let end = reason.rfind(')').unwrap_or(reason.len());
        reason.insert_str(end, &format!(", in {}", &element[start..]));
    }
    // The reason of a claim that could not be stated is only the words of a construct.
    if obstacle.location.is_some() && reason.ends_with(')') && !reason.starts_with(RESTS_ON) {
        reason.insert_str(0, RESTS_ON);
    }
    if let Some(error) = &obstacle.error {
        *reason =
            format!("{}: {error}", reason.replace("something unsupported: an error", "an error"));
    }
    lines.push(format!("help: {}", obstacle.help));
    lines
}

pub fn describe_waiver(Waiver { assumption, part, why, .. }: &Waiver) -> String {
    format!("{assumption} does not apply to {part}, as {}", why.replace(&format!("`{part}`"), "it"))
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
    design_reasons(design).into_iter().chain(causes(None, &design.clash)).chain(assumed).collect()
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

/// `fails when size(wheels) = 6, which gives m = 60 kg`
pub fn describe_counterexample(example: &Counterexample, verdict: Verdict) -> String {
    match (settings(example), compared(example)) {
        (_, Some(values)) if verdict == Verdict::Refuted => format!("for example, {values}"),
        (None, _) => "some implementation fails it".to_owned(),
        (Some(settings), _) => format!("fails when {settings}"),
    }
}

/// `size(wheels) = 6, which gives m = 60 kg`
pub fn settings(example: &Counterexample) -> Option<String> {
    match (list(&example.choices), compared(example)) {
        (Some(choices), Some(values)) => Some(format!("{choices}, which gives {values}")),
        (choices, values) => choices.or(values),
    }
}

/// The values that an example gives to what the claim compares.
fn compared(example: &Counterexample) -> Option<String> {
    match &example.values[..] {
        [only] if only.name.chars().count() > MAX_NAME_WIDTH => {
            Some(Setting { name: UNNAMED.to_owned(), ..only.clone() }.describe())
        }
        all => list(all),
    }
}

fn list(settings: &[Setting]) -> Option<String> {
    let items = settings.iter().map(Setting::describe).collect();
    (!settings.is_empty()).then(|| listed(items, MAX_CHOICES))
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

/// What a reader most needs to know, whatever a baseline excuses.
pub fn outcome(report: &Report) -> String {
    let claims = |verdict| report.claims.iter().filter(|it| it.verdict == verdict).count();
    let designs = |verdict| report.designs.iter().filter(|it| it.consistent == verdict).count();
    let mut findings = Vec::new();
    match report.whole() {
        Some(Verdict::Refuted) => findings.push("the model contradicts itself".to_owned()),
        Some(Verdict::Unknown) => findings.push("the model may contradict itself".to_owned()),
        _ => {}
    }
    for (count, noun, [one, many], rest) in [
        (designs(Verdict::Refuted), "design", ["cannot"; 2], "be built"),
        (claims(Verdict::Refuted), "claim", ["fails", "fail"], "in every implementation"),
        (claims(Verdict::Vacuous), "claim", ["is", "are"], "vacuous"),
        (claims(Verdict::Open), "claim", ["fails", "fail"], "in some implementation"),
        (claims(Verdict::Unknown), "claim", ["is", "are"], "undecided"),
        (designs(Verdict::Unknown), "design", ["is", "are"], "not known to be buildable"),
    ] {
        let verb = if count == 1 { one } else { many };
        findings.extend((count > 0).then(|| format!("{} {verb} {rest}", counted(count, noun))));
    }
    let findings = listed(findings, usize::MAX);
    let errors = report.diagnostics.iter().filter(|found| found.is_error()).count();
    let unchecked = report.claims.len() - claims(Verdict::Proved);
    match report.status_without_baseline() {
        Status::BadInput if findings.is_empty() => {
            format!("Incomplete: the input has {}.", counted(errors, "error"))
        }
        Status::BadInput => {
            format!("Incomplete: the input has {}. Also, {findings}.", counted(errors, "error"))
        }
        Status::Failed => format!("Failed: {findings}."),
        Status::Undecided => format!("Not passed: {findings}."),
        Status::Passed if report.claims.is_empty() => {
            "Passed: nothing fails, and there is no claim to check.".to_owned()
        }
        Status::Passed if unchecked == 0 => "Passed: every claim holds.".to_owned(),
        Status::Passed => {
            let mut kinds = Vec::new();
            for (verdict, words) in [
                (Verdict::Proved, "proved"),
                (Verdict::Given, "taken as given"),
                (Verdict::Informal, "left for a person to judge"),
            ] {
                let count = claims(verdict);
                let verb = if count == 1 { "is" } else { "are" };
                let number =
                    if kinds.is_empty() { counted(count, "claim") } else { count.to_string() };
                kinds.extend((count > 0).then(|| format!("{number} {verb} {words}")));
            }
            format!("Passed: nothing fails. {}.", listed(kinds, usize::MAX))
        }
    }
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

/// Names the requirements that are in each of several conflicts.
pub fn common_cause<'f>(
    findings: &'f Findings,
    shorten: impl Fn(&'f str) -> &'f str,
) -> Option<String> {
    let names = findings.in_every_conflict.iter().map(|it| shorten(it).to_owned());
    let verb = if findings.in_every_conflict.len() == 1 { "is" } else { "are" };
    let all = match findings.conflicts.len() {
        2 => "both".to_owned(),
        count => format!("all {count}"),
    };
    (!findings.in_every_conflict.is_empty())
        .then(|| format!("{} {verb} in {all} conflicts.", listed(names.collect(), MAX_CHOICES)))
}
