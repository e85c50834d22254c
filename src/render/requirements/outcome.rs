//! What a ReqIF export says of an object.

use abd_analysis::check::Claim;
use abd_analysis::export::reqif::Outcome;
use abd_analysis::requirements::report::{Entry, Findings};
use abd_analysis::verdict::Verdict;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::render::figures::describe_margin;
use crate::render::wording::{assuming, describe_counterexample};

/// The outcome of any requirements that share an object. `reworded` have another text there.
pub fn outcomes<'a>(
    findings: &'a Findings,
    reworded: &'a FxHashSet<usize>,
) -> impl Fn(&[usize]) -> Outcome + 'a {
    let mut conflicts: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    for (at, conflict) in findings.conflicts.iter().enumerate() {
        for name in &conflict.between {
            conflicts.entry(name).or_default().push(at);
        }
    }
    move |records| {
        let mut entries: Vec<&Entry> =
            records.iter().map(|&at| &findings.requirements[at]).collect();
        if entries.iter().any(|it| it.latest) {
            entries.retain(|it| it.latest);
        }
        let claims: Vec<&Claim> = entries.iter().flat_map(|it| &it.satisfaction).collect();
        // With several claims, each line says which one it is about.
        let of = |claim: &Claim, line: String| match claims.len() {
            1 => line,
            _ => format!("{}: {line}", claim.subject),
        };
        let margins = claims.iter().filter_map(|claim| {
            Some(of(claim, describe_margin(claim.margin.as_ref()?, claim.verdict)?))
        });
        let mut remarks = Vec::new();
        for entry in &entries {
            if reworded.contains(&entry.at) {
                remarks.push("the model has another text, which is the one checked".to_owned());
            }
            remarks.extend(entry_remarks(entry));
            for &at in conflicts.get(&*entry.record.name).into_iter().flatten() {
                let between = &findings.conflicts[at].between;
                let shown = between[..between.len().min(super::NAMES_SHOWN)].join(", ");
                let more = if between.len() > super::NAMES_SHOWN { " and others" } else { "" };
                remarks.push(format!("nothing can meet {shown}{more}"));
            }
        }
        for claim in &claims {
            let verdict = (claims.len() > 1).then(|| claim.verdict.to_string());
            let example =
                claim.counterexample.iter().map(|it| describe_counterexample(it, claim.verdict));
            let said = verdict.into_iter().chain(claim.reason.clone()).chain(example);
            remarks.extend(said.chain(assuming(&claim.assumptions)).map(|line| of(claim, line)));
        }
        // An object is proved only if nothing in it is left as prose.
        let verdicts =
            entries.iter().map(|it| it.satisfied).chain(claims.iter().map(|it| it.verdict));
        let verdict = verdicts.min_by_key(|&it| (it == Verdict::Proved, it.rank()));
        Outcome {
            verdict: verdict.unwrap_or(Verdict::Unknown).to_string(),
            margin: lines(margins),
            checked_on: lines(claims.iter().map(|it| it.subject.clone())),
            expression: lines(entries.iter().filter_map(|it| it.record.expression.clone())),
            remarks: lines(remarks),
        }
    }
}

fn entry_remarks(entry: &Entry) -> impl Iterator<Item = String> {
    let is_unassigned = !entry.assigned && entry.satisfied != Verdict::Informal;
    let split = entry.decomposition.as_ref().filter(|it| !it.is_prose);
    [
        entry.superseded_by.as_ref().map(|new| format!("superseded by {new}")),
        entry.unsupported.clone(),
        is_unassigned.then(|| "assigned to nothing".to_owned()),
        split.map(|it| format!("that it follows from its decomposition is {}", it.verdict())),
    ]
    .into_iter()
    .flatten()
}

/// Each text once.
fn lines(texts: impl IntoIterator<Item = String>) -> String {
    let mut seen = FxHashSet::default();
    Vec::from_iter(texts.into_iter().filter(|text| seen.insert(text.clone()))).join("\n")
}
