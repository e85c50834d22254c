//! How a run differs from its baseline, and which differences fail it.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{Baseline, Entry, Kind};
use crate::Verdict;
use crate::output::{BOLD, FAINT, Length, Page, RED, counted};
use crate::report::wording::title;
use crate::report::{Location, Report};
use crate::verdict::Status;

const CHANGES_SHOWN: usize = 30;

#[derive(Debug, Serialize)]
pub struct Change {
    pub kind: Kind,
    pub name: String,
    pub subject: String,
    #[serde(rename = "regression")]
    pub is_regression: bool,
    pub before: Option<Verdict>,
    pub after: Option<Verdict>,
    /// The rest of a sentence that starts with its title.
    pub what: String,
    #[serde(skip)]
    pub remarks: Vec<String>,
    #[serde(flatten)]
    pub location: Option<Location>,
}

impl Change {
    pub fn title(&self) -> String {
        title(&self.name, &self.subject)
    }

    fn between(old: Option<&Entry>, new: Option<&Entry>) -> Option<Self> {
        let (is_regression, what) = match (old, new) {
            (Some(old), Some(new)) => difference(old, new)?,
            (Some(old), None) if old.kind == Kind::Claim => (true, "is gone".to_owned()),
            // A design is listed only while it is top-level, claimed about or unbuildable.
            (Some(_), None) => (false, "is no longer reported".to_owned()),
            (None, new) => {
                let new = new?;
                (new.verdict.status() != Status::Passed, format!("is new, and {}", state(new)))
            }
        };
        let Entry { kind, name, subject, .. } = new.or(old)?;
        Some(Self {
            kind: *kind,
            name: name.clone(),
            subject: subject.clone(),
            is_regression,
            before: old.map(|entry| entry.verdict),
            after: new.map(|entry| entry.verdict),
            what,
            remarks: Vec::new(),
            location: None,
        })
    }
}

fn state(entry: &Entry) -> String {
    match (entry.kind, entry.verdict) {
        (Kind::Design, Verdict::Proved) => "buildable".to_owned(),
        (Kind::Design, Verdict::Refuted) => "unbuildable".to_owned(),
        (_, verdict) => verdict.to_string(),
    }
}

/// Whether it is a regression, and what it is.
fn difference(old: &Entry, new: &Entry) -> Option<(bool, String)> {
    let badness = |entry: &Entry| (entry.verdict.status(), entry.verdict != Verdict::Proved);
    let verdicts = format!("was {}, and is now {}", state(old), state(new));
    let added: Vec<&str> = new
        .assumptions
        .iter()
        .filter(|name| !old.assumptions.contains(name))
        .map(|n| &**n)
        .collect();
    let is_same_proof = old.verdict == new.verdict && new.verdict.status() == Status::Passed;
    Some(if badness(new) > badness(old) {
        (true, verdicts)
    } else if old.statement != new.statement {
        (true, format!("says something else, and is {}", state(new)))
    } else if is_same_proof && !added.is_empty() {
        (true, format!("now assumes {}", added.join(", ")))
    } else {
        (old.verdict != new.verdict).then_some((false, verdicts))?
    })
}

impl Baseline {
    /// The changes from `old` to this baseline of `report`, regressions first.
    pub fn changes_from(&self, old: &Self, report: &Report) -> Vec<Change> {
        let mut unpaired: Vec<Option<&Entry>> = old.0.iter().map(Some).collect();
        let mut partners = vec![None; self.0.len()];
        // Claims may share a name, so the most alike are paired first.
        let name = |entry: &Entry| (entry.kind, entry.name.clone(), entry.subject.clone());
        self.pair(&mut unpaired, &mut partners, Entry::line);
        self.pair(&mut unpaired, &mut partners, |entry| (name(entry), entry.statement.clone()));
        self.pair(&mut unpaired, &mut partners, name);

        let present = self.0.iter().zip(partners).enumerate().filter_map(|(at, (new, old))| {
            let change = Change::between(old, Some(new))?;
            let (remarks, location) = particulars(report, at).unzip();
            Some(Change { remarks: remarks.unwrap_or_default(), location, ..change })
        });
        let gone = unpaired.into_iter().filter_map(|old| Change::between(old, None));
        let mut changes: Vec<Change> = present.chain(gone).collect();
        changes.sort_by_key(|change| !change.is_regression);
        changes
    }

    /// Gives each entry without a partner an old one with the same key, if one is left.
    fn pair<'old, K: Eq + Hash>(
        &self,
        unpaired: &mut [Option<&'old Entry>],
        partners: &mut [Option<&'old Entry>],
        key: impl Fn(&Entry) -> K,
    ) {
        let mut by_key: FxHashMap<K, Vec<usize>> = FxHashMap::default();
        for (at, old) in unpaired.iter().enumerate().rev() {
            if let Some(old) = old {
                by_key.entry(key(old)).or_default().push(at);
            }
        }
        for (new, partner) in self.0.iter().zip(partners).filter(|(_, partner)| partner.is_none()) {
            let at = by_key.get_mut(&key(new)).and_then(Vec::pop);
            *partner = at.and_then(|at| unpaired[at].take());
        }
    }
}

/// The remarks on the claim or design at this place in `Baseline::of_run`, and where it is.
fn particulars(report: &Report, at: usize) -> Option<(Vec<String>, Location)> {
    if let Some(claim) = report.claims.get(at) {
        return Some((claim.remarks(), claim.location.clone()));
    }
    let design = report.designs.get(at - report.claims.len())?;
    Some((design.remarks(), design.location.clone()))
}

pub fn write_changes(page: &mut Page, changes: &[Change], length: Length) {
    let (shown, rest) = length.cut(changes, CHANGES_SHOWN);
    page.gap();
    for change in shown {
        let (style, word) =
            if change.is_regression { (RED, "regressed") } else { (BOLD, "changed") };
        page.styled(style, format_args!("{word:11}")).styled(BOLD, change.title());
        page.put(" ").put(&change.what);
        if let Some(location) = change.location.as_ref().filter(|place| !place.is_argument()) {
            page.put("  ").styled(FAINT, location);
        }
        page.end();
        for remark in change.remarks.iter().filter(|_| change.is_regression) {
            page.put(format_args!("{:11}{remark}", "")).end();
        }
    }
    page.count_rest(0, rest, "change");
    let regressions = changes.iter().filter(|change| change.is_regression).count();
    let summary = match changes.len() {
        0 => "No change from the baseline.".to_owned(),
        all => format!(
            "{} from the baseline, with {}. --write-baseline accepts {}.",
            counted(all, "change"),
            counted(regressions, "regression"),
            if all == 1 { "it" } else { "them" },
        ),
    };
    page.gap().styled(BOLD, summary).end();
}
