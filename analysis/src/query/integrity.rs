//! AIM-D's rules on what may contain what: an assembly holds parts, a part features, and a feature
//! only quantities. Ordinary SysML nests parts, so they are checked only on request.

use abd_frontend::inspect::product::{Kind, KindId, Slot};

use super::answer::{Answer, Row};
use super::context::{Plan, QueryContext};
use crate::base::Error;

/// How a kind is held somewhere under the roots.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Roles {
    is_met: bool,
    as_part: bool,
    as_feature: bool,
}

fn roles(kinds: &[Kind], roots: &[KindId]) -> Vec<Roles> {
    let mut roles = vec![Roles::default(); kinds.len()];
    let mut pending: Vec<(KindId, Option<bool>)> = roots.iter().map(|&root| (root, None)).collect();
    while let Some((kind, is_part)) = pending.pop() {
        let before = roles[kind];
        roles[kind] = Roles {
            is_met: true,
            as_part: before.as_part || is_part == Some(true),
            as_feature: before.as_feature || is_part == Some(false),
        };
        if roles[kind] != before {
            pending.extend(kinds[kind].variants.iter().map(|&variant| (variant, is_part)));
            pending.extend(kinds[kind].slots.iter().map(|slot| (slot.kind, Some(slot.is_part))));
        }
    }
    roles
}

fn faults(kind: &Kind, used: Roles) -> Vec<String> {
    let first = |is_part| kind.slots.iter().find(|slot| slot.is_part == is_part);
    let part = first(true);
    let feature = first(false);
    let holds = |what: &str, slot: &Slot| format!("{what}, `{}`", slot.name);
    let faults = [
        part.filter(|_| used.as_part).map(|slot| holds("a part contains a part", slot)),
        part.filter(|_| used.as_feature).map(|slot| holds("a feature contains a part", slot)),
        feature.filter(|_| used.as_feature).map(|slot| holds("a feature contains a feature", slot)),
        part.zip(feature).map(|(part, feature)| {
            format!("it has both {}, and {}", holds("a part", part), holds("a feature", feature))
        }),
    ];
    faults.into_iter().flatten().collect()
}

pub fn check(context: &mut QueryContext<'_>) -> Result<Plan, Error> {
    let roots = context.everything()?;
    let kinds = &context.outline.kinds;
    let mut seen = rustc_hash::FxHashSet::default();
    let met = kinds.iter().zip(roles(kinds, &roots)).filter(|(_, used)| used.is_met);
    // A type may be met both as declared and as designed.
    let rows: Vec<Row> = met
        .flat_map(|(kind, used)| {
            faults(kind, used).into_iter().map(move |fault| (&kind.name, fault))
        })
        .filter(|fault| seen.insert(fault.clone()))
        .map(|(name, fault)| Row::look_up(name, fault))
        .collect();
    let holds = Some(rows.is_empty());
    Ok(Plan::Known(Answer { holds, ..Answer::new("Does the model keep AIM-D's rules?", rows) }))
}
