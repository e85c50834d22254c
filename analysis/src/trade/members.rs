//! The members of a small collection, each of which makes its own choices.
//!
//! ```text
//! alike   tyres = soft
//! mixed   tyres#(1) = soft, tyres#(2) = hard, tyres#(3) = hard
//! ```

use abd_kernel::{Datum, Op, Term, Terms};
use rustc_hash::FxHashMap;

use crate::check::Setting;
use crate::space::{Outline, Point};

/// With more such choices than this, summaries of the members serve better.
const MOST_POINTS: usize = 500;

/// The choices of variants and values that lie in one member of a collection.
fn points(outline: &Outline) -> Vec<(&Point, String)> {
    let listed = outline.points.iter().filter(|it| !it.is_optional_part);
    let found: Vec<_> =
        listed.filter_map(|point| Some((point, point.collective_path()?))).collect();
    if found.len() > MOST_POINTS { Vec::new() } else { found }
}

/// Bodies that always hold, and that name each member. The prover then unfolds the members one by
/// one, where it would otherwise bound each of their sums alone.
pub(super) fn told_apart(t: &Terms<'_>, outline: &Outline) -> Vec<Term> {
    let firsts = points(outline).into_iter().filter_map(|(point, _)| point.alternatives.first());
    firsts.map(|it| t.make(Op::Implies, &[it.body, it.body])).collect()
}

/// The bodies whose values `by_position` needs.
pub(super) fn watched(outline: &Outline) -> Vec<Term> {
    points(outline)
        .into_iter()
        .flat_map(|(point, _)| &point.alternatives)
        .map(|it| it.body)
        .collect()
}

/// The settings, with one for each member wherever the members of a collection differ.
pub(super) fn by_position(
    settings: Vec<Setting>,
    outline: &Outline,
    values: &[Option<Datum>],
) -> Vec<Setting> {
    let mut members: FxHashMap<String, Vec<Setting>> = FxHashMap::default();
    let mut values = values.iter();
    for (point, path) in points(outline) {
        for (alternative, value) in point.alternatives.iter().zip(&mut values) {
            if *value == Some(Datum::Truth(true)) {
                let setting = Setting {
                    name: point.path.clone(),
                    value: alternative.value.clone(),
                    unit: String::new(),
                    scale: None,
                };
                members.entry(path.clone()).or_default().push(setting);
            }
        }
    }
    members.retain(|_, own| own.iter().any(|it| it.value != own[0].value));
    let mut found = Vec::new();
    for setting in settings {
        match members.get_mut(&setting.name) {
            Some(own) => found.append(own),
            None => found.push(setting),
        }
    }
    found
}
