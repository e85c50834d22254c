//! Holds a certificate's verdicts against those of a new check, when its axioms are not the model's.
//!
//! For example, a certificate has `limit` proved and a mass of 8 to 10 kg. If the new check proves
//! `limit` and gives 12 to 16 kg, the certificate is accepted and its mass is "not confirmed".
//! If the new check refutes `limit`, the certificate is rejected.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::certified::{Certified, Claim, Design};
use crate::baseline::NameResolver;
use crate::check::names::{WHOLE, bare, last_segment, title};
use crate::check::{Report, Structures, Value};
use crate::pipeline::FrozenProblem;
use crate::verdict::Verdict;

pub struct Recheck {
    /// What the new check says of the certificate's designs and claims.
    pub shown: Certified,
    /// Any of these rejects the certificate.
    pub contradicted: Vec<String>,
    /// What the certificate says of a design, and the new check does not.
    pub unconfirmed: Vec<String>,
}

/// Where a certificate's questions come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Questions {
    /// The model's claims, each of which a new check must ask again.
    Claimed,
    /// Also a search among requirements, which another release may lead another way.
    Searched,
    /// The results of a search among implementations. Their names say all that is certified, so a
    /// new check must give each.
    Concluded,
}

impl Recheck {
    pub fn new(
        certified: &Certified,
        checked: Certified,
        frozen: &FrozenProblem,
        report: &Report,
        questions: Questions,
    ) -> Self {
        let shown = Certified { axioms: certified.axioms, ..checked };
        let mut recheck = Self { shown, contradicted: Vec::new(), unconfirmed: Vec::new() };
        recheck.claims(&certified.claims, frozen, report, questions);
        recheck.designs(&certified.designs);
        let whole = format!("the consistency of {WHOLE}");
        recheck.answer(&whole, certified.consistent, recheck.shown.consistent);
        if questions == Questions::Concluded {
            recheck.contradicted.append(&mut recheck.unconfirmed);
        }
        recheck
    }

    fn claims(
        &mut self,
        certified: &[Claim],
        frozen: &FrozenProblem,
        report: &Report,
        asked: Questions,
    ) {
        let checked = std::mem::take(&mut self.shown.claims);
        // A claim that has no question any more is still in the report.
        let unasked: FxHashMap<String, Verdict> = (report.claims.iter())
            .filter(|claim| matches!(claim.verdict, Verdict::Unknown | Verdict::Informal))
            .map(|claim| (bare(&claim.name), claim.verdict))
            .collect();
        for (claim, partner) in certified.iter().zip(pair_claims(certified, &checked, frozen)) {
            let name = title(&claim.name, &claim.subject);
            let partner = partner.map(|at| &checked[at]);
            let now = partner.map(|it| it.verdict).or(unasked.get(&bare(&claim.name)).copied());
            let difference = disagreement(&name, claim.verdict, now);
            if now.is_none() && asked == Questions::Searched {
                self.unconfirmed.extend(difference);
            } else {
                self.contradicted.extend(difference);
            }
            self.shown.claims.extend(partner.cloned());
        }
    }

    fn designs(&mut self, certified: &[Design]) {
        let keyed =
            |all: &[Design]| Vec::from_iter(all.iter().map(|it| (it.name.clone(), it.consistent)));
        let checked = std::mem::take(&mut self.shown.designs);
        for (then, partner) in certified.iter().zip(pair(&keyed(certified), &keyed(&checked))) {
            let name = &then.name;
            let Some(now) = partner.map(|at| &checked[at]) else {
                self.unconfirmed
                    .push(format!("{name} is not a design that the new check asks about"));
                continue;
            };
            self.answer(&format!("the consistency of {name}"), then.consistent, now.consistent);
            for ((property, then), (_, now)) in properties(then).into_iter().zip(properties(now)) {
                self.answer(&format!("`{property}` for {name}"), then, now);
            }
            let describe = |value: &Value| value.range.describe(&value.unit);
            let ranges: FxHashMap<&str, String> =
                now.values.iter().map(|value| (&*value.name, describe(value))).collect();
            for value in &then.values {
                let range = describe(value);
                if ranges.get(&*value.name) != Some(&range) {
                    self.unconfirmed.push(format!("{} of {name} is {range}", value.name));
                }
            }
            self.shown.designs.push(now.clone());
        }
    }

    /// Compares two answers to a yes-or-no question.
    fn answer(&mut self, what: &str, then: Verdict, now: Verdict) {
        let found =
            if now == Verdict::Unknown { &mut self.unconfirmed } else { &mut self.contradicted };
        found.extend(disagreement(what, then, Some(now)));
    }
}

/// For each certified claim, a place of its own among the checked ones.
///
/// A certificate gives a claim the name of the first design that has its subject's type, and which
/// design that is depends on the translation. So a subject only chooses among a claim's namesakes.
fn pair_claims(
    certified: &[Claim],
    checked: &[Claim],
    frozen: &FrozenProblem,
) -> Vec<Option<usize>> {
    let mut partners = pair(&by_title(certified), &by_title(checked));
    let taken: FxHashSet<usize> = partners.iter().flatten().copied().collect();
    let mut left: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for (at, claim) in checked.iter().enumerate().filter(|(at, _)| !taken.contains(at)) {
        left.entry(last_segment(&claim.name)).or_default().push(at);
    }
    let names = NameResolver::new(&frozen.workspace.blocks);
    for needs_subject in [true, false] {
        for (then, partner) in certified.iter().zip(&mut partners) {
            let Some(namesakes) = left.get_mut(&last_segment(&then.name)) else { continue };
            if partner.is_some() {
                continue;
            }
            let fitting = (0..namesakes.len()).filter(|&place| {
                let now = &checked[namesakes[place]];
                names.is_renaming(&then.name, &now.name)
                    && (!needs_subject || names.is_renaming(&then.subject, &now.subject))
            });
            let best = fitting.min_by_key(|&it| checked[namesakes[it]].verdict != then.verdict);
            *partner = best.map(|place| namesakes.remove(place));
        }
    }
    partners
}

fn by_title(claims: &[Claim]) -> Vec<((String, &str), Verdict)> {
    claims.iter().map(|claim| ((bare(&claim.name), &*claim.subject), claim.verdict)).collect()
}

fn properties(design: &Design) -> Vec<(&'static str, Verdict)> {
    let verdicts = design.structure.map_or([Verdict::Unknown; 4], |structure| {
        let Structures { decomposition, design, detailed, template } = structure;
        [decomposition, design, detailed, template]
    });
    ["decomposition", "design", "detailed", "template"].into_iter().zip(verdicts).collect()
}

/// How a new check fails to give a certified verdict.
pub fn disagreement(name: &str, then: Verdict, now: Option<Verdict>) -> Option<String> {
    let agrees = crate::verdict::is_confirmed(then, now);
    let now = now.map_or("is not asked".to_owned(), |now| format!("is {now}"));
    (!agrees).then(|| format!("{name} is {then} in the certificate, and {now} in the new check"))
}

/// For each of `old`, a place of its own in `new` with the same key, and if possible the same verdict.
pub fn pair<K: Eq + Hash>(old: &[(K, Verdict)], new: &[(K, Verdict)]) -> Vec<Option<usize>> {
    let mut left: FxHashMap<(&K, Verdict), Vec<usize>> = FxHashMap::default();
    for (at, (key, verdict)) in new.iter().enumerate().rev() {
        left.entry((key, *verdict)).or_default().push(at);
    }
    let mut take = |key, verdict| left.get_mut(&(key, verdict))?.pop();
    let mut partners: Vec<_> = old.iter().map(|(key, verdict)| take(key, *verdict)).collect();
    for ((key, _), partner) in old.iter().zip(&mut partners) {
        if partner.is_none() {
            *partner = Verdict::WORST_FIRST.into_iter().find_map(|verdict| take(key, verdict));
        }
    }
    partners
}
