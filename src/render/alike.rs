//! One finding appears once: claims, and designs, of which a report would say the same.

use std::collections::HashMap;
use std::hash::Hash;

use abd_analysis::check::{Claim, Design};

/// The first of some items that are alike, and the others.
pub struct Alike<T> {
    pub first: T,
    pub others: Vec<T>,
}

impl<T: Copy> Alike<T> {
    pub fn all(&self) -> impl Iterator<Item = T> {
        std::iter::once(self.first).chain(self.others.iter().copied())
    }
}

/// In the order of each group's first item.
pub fn gathered<T: Copy, K: Hash + Eq>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(T) -> K,
) -> Vec<Alike<T>> {
    let mut groups: Vec<Alike<T>> = Vec::new();
    let mut indices = HashMap::new();
    for item in items {
        let index = *indices.entry(key(item)).or_insert(groups.len());
        match groups.get_mut(index) {
            Some(group) => group.others.push(item),
            None => groups.push(Alike { first: item, others: Vec::new() }),
        }
    }
    groups
}

/// One `satisfy` or assertion, with one outcome for several subjects.
pub fn claim_key(claim: &Claim) -> impl Hash + Eq {
    let place = &claim.location;
    let checks = claim.breakdown.iter().flat_map(|it| &it.checks);
    let figures: Vec<_> = checks
        .map(|it| (it.verdict, it.comparison.as_ref().map(|it| it.value.describe())))
        .collect();
    let margin = claim.margin.as_ref().map(|it| it.scale.range(&it.slack));
    let place = (&place.file, place.line, place.column);
    (&claim.name, place, claim.verdict, &claim.reason, margin, figures)
}

/// A definition and its only usage, or designs that one clash rules out.
pub fn design_key(design: &Design) -> impl Hash + Eq {
    let values: Vec<_> = design.values.iter().map(|it| (&it.name, it.describe())).collect();
    let clash = design.clash.iter().map(|it| &it.location);
    let clash: Vec<_> = clash.map(|it| (&it.file, it.line, it.column)).collect();
    let parts = design.parts.as_ref().map(|it| it.multiplicity());
    let waived: Vec<_> = design.waived.iter().map(|it| (it.assumption, &it.why)).collect();
    let causes = (&design.reason, clash, waived, &design.assumptions);
    (design.consistent, parts, values, design.structure, causes)
}
