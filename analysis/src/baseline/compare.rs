//! How a run differs from its baseline, and which differences fail it.

use std::collections::BTreeSet;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Baseline, Entry, NameResolver, assumptions};
use crate::base::Error;
use crate::check::names::{bare, last_segment};
use crate::check::{Change, EntryKind, Report, Reported};
use crate::pipeline::FrozenProblem;
use crate::verdict::{Status, Verdict};

impl Change {
    /// `is_proved_as_before` says that the old entry's assumptions are still enough.
    fn between(
        old: Option<&Entry>,
        new: Option<&Entry>,
        is_proved_as_before: bool,
    ) -> Option<Self> {
        let Difference { is_regression, what } = match (old, new) {
            (Some(old), Some(new)) => difference(old, new, is_proved_as_before)?,
            (Some(old), None) if old.kind == EntryKind::Claim => {
                Difference { is_regression: true, what: "is gone".to_owned() }
            }
            // A design is listed only while it is top-level, claimed about or unbuildable.
            (Some(_), None) => {
                Difference { is_regression: false, what: "is no longer reported".to_owned() }
            }
            (None, new) => {
                let new = new?;
                let is_regression = new.verdict.status() != Status::Passed;
                Difference { is_regression, what: format!("is new, and {}", state(new)) }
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
            now: None,
            location: None,
        })
    }
}

fn state(entry: &Entry) -> String {
    match (entry.kind, entry.verdict) {
        (EntryKind::Design, Verdict::Proved) => "buildable".to_owned(),
        (EntryKind::Design, Verdict::Refuted) => "unbuildable".to_owned(),
        (_, verdict) => verdict.to_string(),
    }
}

/// What the proof of a claim that still passes rests on, and did not.
fn added_assumptions<'a>(old: &Entry, new: &'a Entry) -> Vec<&'a str> {
    if old.verdict != new.verdict || new.verdict.status() != Status::Passed {
        return Vec::new();
    }
    new.assumptions.iter().filter(|name| !old.assumptions.contains(name)).map(|n| &**n).collect()
}

struct Difference {
    is_regression: bool,
    what: String,
}

fn difference(old: &Entry, new: &Entry, is_proved_as_before: bool) -> Option<Difference> {
    let verdicts = format!("was {}, and is now {}", state(old), state(new));
    let added = added_assumptions(old, new);
    let regression = if badness(new.verdict) > badness(old.verdict) {
        verdicts
    } else if old.statement != new.statement {
        format!("says something else, and is {}", state(new))
    } else if !added.is_empty() && !is_proved_as_before {
        format!("now assumes {}", added.join(", "))
    } else if old.verdict != new.verdict {
        return Some(Difference { is_regression: false, what: verdicts });
    } else {
        return None;
    };
    Some(Difference { is_regression: true, what: regression })
}

/// Of the verdicts that pass, `proved` is the best.
fn badness(verdict: Verdict) -> impl Ord {
    (verdict.status(), verdict != Verdict::Proved)
}

impl Baseline {
    /// The changes from `old` to this baseline of `report`, regressions first.
    pub fn changes_from(
        &self,
        old: &Self,
        frozen: &FrozenProblem,
        report: &Report,
    ) -> Result<Vec<Change>, Error> {
        let Pairing { partners, unpaired } = self.pair_with(old, frozen);
        let pairs = || {
            self.entries.iter().zip(&partners).map(|(new, at)| (at.map(|at| &old.entries[at]), new))
        };
        let needier = pairs().enumerate().filter_map(|(at, (old, new))| {
            let old = old.filter(|old| !added_assumptions(old, new).is_empty())?;
            Some((at, &old.assumptions[..]))
        });
        let proved_as_before = assumptions::still_proved(frozen, needier)?;

        let present = pairs().enumerate().filter_map(|(at, (old, new))| {
            let change = Change::between(old, Some(new), proved_as_before.contains(&at))?;
            let now = reported(report, at);
            let location = now.as_ref().map(|now| now.location().clone());
            Some(Change { now, location, ..change })
        });
        let not_checked: FxHashSet<&str> = report.not_checked.iter().map(|it| &*it.name).collect();
        let gone = unpaired.into_iter().filter_map(|at| {
            let entry = &old.entries[at];
            let mut change = Change::between(Some(entry), None, false)?;
            // The model still has it, and nothing was ever decided about it.
            let was_undecided = matches!(entry.verdict, Verdict::Unknown | Verdict::Informal);
            if entry.kind == EntryKind::Claim && was_undecided && not_checked.contains(&*entry.name)
            {
                change.is_regression = false;
                change.what = "is now listed as not checked".to_owned();
            }
            Some(change)
        });
        let mut changes: Vec<Change> = present.chain(gone).collect();
        changes.sort_by_key(|change| !change.is_regression);
        Ok(changes)
    }

    /// Claims may share a name, so the most alike are paired first.
    pub(super) fn pair_with(&self, old: &Self, frozen: &FrozenProblem) -> Pairing {
        let mut pairing = Pairing {
            partners: vec![None; self.entries.len()],
            unpaired: (0..old.entries.len()).collect(),
        };
        let sides = [&old.entries[..], &self.entries[..]];
        let name = |entry: &Entry| (entry.kind, entry.name.clone(), entry.subject.clone());
        // An unnamed claim goes by its text, which may be spaced or bracketed anew.
        let words = |entry: &Entry| (entry.kind, bare(&entry.name), entry.subject.clone());
        pairing.pair(sides, Entry::line);
        pairing.pair(sides, |entry| (words(entry), entry.statement.clone()));
        pairing.pair(sides, |entry| (name(entry), entry.verdict));
        pairing.pair(sides, name);
        pairing.pair(sides, words);
        pairing.pair_renamed(sides, &NameResolver::new(&frozen.workspace.blocks));
        pairing
    }
}

/// Which entry of an old baseline each of a new one's is compared with.
pub(super) struct Pairing {
    pub partners: Vec<Option<usize>>,
    unpaired: BTreeSet<usize>,
}

impl Pairing {
    /// Pairs each old claim that is left with one whose requirement and subject are only named
    /// otherwise. Of several such claims, the old one goes with a claim that fails as it did.
    fn pair_renamed(&mut self, [old, new]: [&[Entry]; 2], names: &NameResolver<'_>) {
        let mut candidates: FxHashMap<String, Vec<usize>> = FxHashMap::default();
        for (at, entry) in new.iter().enumerate() {
            if entry.kind == EntryKind::Claim && self.partners[at].is_none() {
                candidates.entry(last_segment(&entry.name)).or_default().push(at);
            }
        }
        for old_at in self.unpaired.clone() {
            let before = &old[old_at];
            let Some(namesakes) = candidates.get(&last_segment(&before.name)) else { continue };
            let renamed = namesakes.iter().copied().filter(|&at| {
                before.kind == EntryKind::Claim
                    && self.partners[at].is_none()
                    && names.is_renaming(&before.name, &new[at].name)
                    && names.is_renaming(&before.subject, &new[at].subject)
            });
            if let Some(at) = renamed.min_by_key(|&at| new[at].verdict != before.verdict) {
                self.unpaired.remove(&old_at);
                self.partners[at] = Some(old_at);
            }
        }
    }

    /// Gives each entry without a partner an old one with the same key, if one is left.
    fn pair<K: Eq + Hash>(&mut self, [old, new]: [&[Entry]; 2], key: impl Fn(&Entry) -> K) {
        let mut by_key: FxHashMap<K, Vec<usize>> = FxHashMap::default();
        for &at in self.unpaired.iter().rev() {
            by_key.entry(key(&old[at])).or_default().push(at);
        }
        for (entry, partner) in new.iter().zip(&mut self.partners) {
            if partner.is_none()
                && let Some(at) = by_key.get_mut(&key(entry)).and_then(Vec::pop)
            {
                self.unpaired.remove(&at);
                *partner = Some(at);
            }
        }
    }
}

/// The claim or the design at this place in `Baseline::of_run`.
fn reported(report: &Report, at: usize) -> Option<Reported> {
    if let Some(claim) = report.claims.get(at) {
        return Some(Reported::Claim(Box::new(claim.clone())));
    }
    let design = report.designs.get(at - report.claims.len())?;
    Some(Reported::Design(Box::new(design.clone())))
}
