//! The value, the limit and the margin of a claim, in sentences and in the cells of a table.

use abd_analysis::base::{Interval, Rational, Rounding, listed, one_line, percentage};
use abd_analysis::check::breakdown::{Check, Comparison, Threshold, UNNAMED};
use abd_analysis::check::{Claim, Margin};
use abd_analysis::verdict::{Status, Verdict};

use super::wording::describe_counterexample;

/// The most failing checks of one claim, and the most terms of one sum, that are spelt out.
const MAX_CULPRITS: usize = 4;
const MAX_TERMS: usize = 3;

/// The most characters of a constraint that stand for its name.
const NAME_WIDTH: usize = 48;

/// `0.022 kg (1.1%)`, with the sign that `slack` has.
fn amount(margin: &Margin, slack: &Rational, rounding: Rounding) -> String {
    let rounding = if margin.slack.only().is_some() { Rounding::Nearest } else { rounding };
    let size = margin.scale.of_differences().amount(slack, rounding);
    let limit = margin.limit.only().filter(|_| !slack.is_zero() && !margin.scale.has_offset());
    match limit.and_then(|limit| percentage(slack, limit)) {
        Some(share) => format!("{size} ({share})"),
        None => size,
    }
}

/// Nothing where the bounds add nothing to the verdict.
pub fn describe_margin(margin: &Margin, verdict: Verdict) -> Option<String> {
    let at_least = if margin.slack.only().is_some() { "" } else { "at least " };
    Some(match (margin.slack.min(), margin.slack.max(), verdict) {
        (_, Some(best), _) if best.sign().is_lt() => {
            format!("misses by {at_least}{}", amount(margin, &-best, Rounding::Down))
        }
        (Some(worst), _, Verdict::Open | Verdict::Refuted) if worst.sign().is_lt() => {
            format!("misses by up to {}", amount(margin, &-worst, Rounding::Up))
        }
        (_, _, Verdict::Open | Verdict::Refuted) => return None,
        (Some(worst), ..) if worst.sign().is_ge() => {
            format!("margin {at_least}{}", amount(margin, worst, Rounding::Down))
        }
        (None, ..) => return None,
        _ => format!("margin {}", margin.scale.of_differences().range(&margin.slack)),
    })
}

/// The value, the limit and the least margin. A cell is empty where nothing is proved.
pub fn cells(comparison: Option<&Comparison>, margin: Option<&Margin>) -> [String; 3] {
    let bounded = |range: &&Interval| !range.is_unbounded();
    let value = comparison.and_then(|it| match it.value.range.is_unbounded() {
        true => (!it.limit.is_unbounded()).then(|| "no bound".to_owned()),
        false => Some(it.value.describe()),
    });
    let limit = comparison.and_then(|it| {
        let limit = Some(&it.limit).filter(bounded)?;
        let text = it.value.scale.range(limit);
        Some(if limit.only().is_some() {
            format!("{} {text}", it.relation)
        } else {
            format!("{} ({text})", it.relation)
        })
    });
    let margin = comparison.and_then(|it| it.margin.as_ref()).or(margin);
    let least = margin.and_then(|margin| match (margin.slack.min(), margin.slack.max()) {
        (Some(worst), _) => Some(amount(margin, worst, Rounding::Down)),
        (None, Some(best)) if best.sign().is_lt() => {
            Some(format!("{} or worse", amount(margin, best, Rounding::Up)))
        }
        (None, _) => None,
    });
    [value, limit, least].map(Option::unwrap_or_default)
}

/// The same of a whole claim. They are empty if each of its checks has its own.
pub fn claim_cells(claim: &Claim) -> [String; 3] {
    let margin = claim.margin.as_ref().filter(|_| several_checks(claim).is_empty());
    cells(only_check(claim).and_then(|it| it.comparison.as_ref()), margin)
}

/// What tells one of a claim's checks from the others: its member, or the value that it is about.
pub fn check_name(checks: &[Check], at: usize) -> String {
    let check = &checks[at];
    let comparison = check.comparison.as_ref().filter(|it| !it.limit.is_unbounded());
    let comparison = comparison.filter(|it| it.value.name != UNNAMED);
    let about = one_line(comparison.map_or(&check.text, |it| &it.value.name), NAME_WIDTH);
    let Some(member) = &check.member else { return about };
    let near = &checks[at.saturating_sub(1)..checks.len().min(at + 2)];
    let alike = near.iter().flat_map(|it| &it.member).filter(|it| it.name == member.name);
    if alike.count() > 1 { format!("{}: {about}", member.name) } else { member.name.clone() }
}

/// The checks of a claim, if it has several or they are those of members of a group.
pub fn several_checks(claim: &Claim) -> &[Check] {
    match claim.breakdown.as_ref().map_or(&[][..], |it| &it.checks) {
        [only] if only.member.is_none() => &[],
        all => all,
    }
}

/// The check that is all of a claim.
fn only_check(claim: &Claim) -> Option<&Check> {
    claim.breakdown.as_ref()?.checks.first().filter(|_| several_checks(claim).is_empty())
}

/// How a claim stands against its limits, and what makes it fail, a line for each.
pub fn figure_remarks(claim: &Claim) -> Vec<String> {
    let example =
        claim.counterexample.as_ref().map(|it| describe_counterexample(it, claim.verdict));
    let margin = claim.margin.as_ref().and_then(|it| describe_margin(it, claim.verdict));
    if claim.verdict.status() == Status::Passed {
        return Vec::from_iter(margin);
    }
    let mut lines = Vec::new();
    let culprits = culprits(claim);
    if let Some(check) = only_check(claim).filter(|it| it.comparison.is_some()) {
        lines.extend(standing(check));
        // Any implementation is an example of what fails in all.
        let example = example.filter(|_| claim.verdict != Verdict::Refuted);
        lines.extend(example.map(|it| beside_limit(&it, check)));
        lines.extend(largest_terms(check));
    } else if culprits.is_empty() {
        lines.extend(example.into_iter().chain(margin));
    } else {
        if claim.verdict == Verdict::Refuted && culprits[0].verdict != Verdict::Refuted {
            lines.push("no implementation meets all of these at once".to_owned());
        }
        for check in culprits.iter().take(MAX_CULPRITS) {
            lines.extend(culprit_remarks(check));
        }
        if culprits.len() > MAX_CULPRITS {
            lines.push(format!("and {} more like these", culprits.len() - MAX_CULPRITS));
        }
    }
    let thresholds = claim.breakdown.iter().flat_map(|it| &it.thresholds);
    let thresholds: Vec<String> = thresholds.filter_map(describe_threshold).collect();
    if !thresholds.is_empty() {
        lines.push(format!("holds whenever {}", thresholds.join(" or ")));
    }
    lines
}

/// The checks with the worst verdict, which are why the claim has its own.
pub fn culprits(claim: &Claim) -> Vec<&Check> {
    let all = several_checks(claim);
    let worst = [Verdict::Refuted, Verdict::Open, Verdict::Unknown]
        .into_iter()
        .filter(|verdict| claim.verdict != Verdict::Unknown || *verdict == Verdict::Unknown)
        .find(|&verdict| all.iter().any(|it| it.verdict == verdict));
    all.iter().filter(|it| Some(it.verdict) == worst).collect()
}

fn culprit_remarks(check: &Check) -> Vec<String> {
    let mut details = Vec::from_iter(standing(check));
    // An example that only sets the value in question tells nothing more.
    let name = check
        .comparison
        .as_ref()
        .map_or(check.text.trim_start_matches("not "), |it| &it.value.name);
    let example = check.counterexample.iter().filter(|example| {
        example.choices.iter().chain(&example.values).any(|setting| setting.name != name)
    });
    let example = example.map(|it| describe_counterexample(it, check.verdict));
    details.extend(example.map(|it| beside_limit(&it, check)));
    details.extend(largest_terms(check));
    let heading = match &check.member {
        Some(member) => {
            let id = member.id.as_ref().map_or(String::new(), |id| format!(" <{id}>"));
            format!("its member {}{id} is {}: {}", member.name, check.verdict, check.text)
        }
        None if check.comparison.is_some() && check.verdict != Verdict::Unknown => {
            details.remove(0)
        }
        None => match check.verdict {
            Verdict::Refuted => format!("`{}` is always false", check.text),
            Verdict::Open => format!("`{}` may be false", check.text),
            _ => format!("undecided: {}", check.text),
        },
    };
    [heading].into_iter().chain(details.iter().map(|line| format!("  {line}"))).collect()
}

/// In an example that only just fails, the rounded value would look like the limit itself.
fn beside_limit(example: &str, check: &Check) -> String {
    let Some(Comparison { value, relation, limit, .. }) = &check.comparison else {
        return example.to_owned();
    };
    let side = match *relation {
        "<=" | "<" => "over",
        ">=" | ">" => "under",
        _ => "beside",
    };
    let limit = value.scale.range(limit);
    match example.strip_suffix(&format!("{} ≈ {limit}", value.name)) {
        Some(start) => format!("{start}{} just {side} {limit}", value.name),
        None => example.to_owned(),
    }
}

/// `mass is 1.702 to 2.022 kg, and must be at most 2 kg: it misses by up to 0.022 kg (1.1%)`
fn standing(check: &Check) -> Option<String> {
    let Comparison { value, relation, limit, margin } = check.comparison.as_ref()?;
    let words = match *relation {
        "<=" => "at most ",
        "<" => "under ",
        ">=" => "at least ",
        ">" => "over ",
        _ => "",
    };
    let demand = match limit.only() {
        Some(_) => format!("must be {words}{}", value.scale.range(limit)),
        None if limit.is_unbounded() => format!("must be {words}a value with no proved bound"),
        None => format!("must be {words}a value that is {}", value.scale.range(limit)),
    };
    let name = &value.name;
    let sentence = match value.range.is_unbounded() {
        true => format!("{name} has no proved bound, and {demand}"),
        false => format!("{name} is {}, and {demand}", value.describe()),
    };
    let miss = margin.as_ref().and_then(|it| describe_margin(it, check.verdict));
    Some(match miss {
        Some(miss) if miss.starts_with("misses") => format!("{sentence}: it {miss}"),
        Some(margin) => format!("{sentence}: {margin}"),
        None => sentence,
    })
}

/// `the most comes from sum(batteries.mass) (640 to 960 g), …`, and those with no upper bound.
fn largest_terms(check: &Check) -> Vec<String> {
    let is_sized =
        |range: &Interval| range.min().into_iter().chain(range.max()).any(|it| !it.is_zero());
    let sized = check.terms.iter().filter(|it| is_sized(&it.range));
    let sized: Vec<String> = sized.map(|it| format!("{} ({})", it.name, it.describe())).collect();
    let free = check.terms.iter().filter(|it| !is_sized(&it.range));
    let free: Vec<String> = free.map(|it| it.name.clone()).collect();
    let mut lines = Vec::new();
    match &sized[..] {
        [] => {}
        [only] => lines.push(format!("it includes {only}")),
        [first, rest @ ..] => {
            let most = if rest.len() > MAX_TERMS { MAX_TERMS - 1 } else { MAX_TERMS };
            lines.push(format!("the most comes from {first}, then {}", listed(rest.into(), most)));
        }
    }
    if !free.is_empty() {
        lines.push(format!("no value is known for {}", listed(free, MAX_TERMS)));
    }
    lines
}

/// `payload <= 15.88 kg`. It is a sufficient condition, so it is rounded inwards.
fn describe_threshold(Threshold { name, range, scale, .. }: &Threshold) -> Option<String> {
    let (bound, signs, rounding) = match (&range.0.lower, &range.0.upper) {
        (Some(bound), _) => (bound, [">=", ">"], Rounding::Up),
        (_, bound) => (bound.as_ref()?, ["<=", "<"], Rounding::Down),
    };
    let sign = signs[usize::from(bound.is_strict)];
    Some(format!("{name} {sign} {}", scale.amount(&bound.value, rounding)))
}
