//! AIM-D's rules on what may contain what: an assembly holds parts, a part features, and a feature
//! only quantities. Ordinary SysML nests parts, so they are checked only on request.

use abd_frontend::product::{Kind, KindId, Slot};

use super::answer::{Answer, Row};
use super::asker::{Asker, Plan};
use crate::base::Error;

/// How a kind is held somewhere under the roots.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Use {
    is_met: bool,
    as_part: bool,
    as_feature: bool,
}

fn uses(kinds: &[Kind], roots: &[KindId]) -> Vec<Use> {
    let mut uses = vec![Use::default(); kinds.len()];
    let mut pending: Vec<(KindId, Option<bool>)> = roots.iter().map(|&root| (root, None)).collect();
    while let Some((kind, is_part)) = pending.pop() {
        let before = uses[kind];
        uses[kind] = Use {
            is_met: true,
            as_part: before.as_part || is_part == Some(true),
            as_feature: before.as_feature || is_part == Some(false),
        };
        if uses[kind] != before {
            pending.extend(kinds[kind].variants.iter().map(|&variant| (variant, is_part)));
            pending.extend(kinds[kind].slots.iter().map(|slot| (slot.kind, Some(slot.is_part))));
        }
    }
    uses
}

fn faults(kind: &Kind, used: Use) -> Vec<String> {
    let first = |is_part| kind.slots.iter().find(|slot| slot.is_part == is_part);
    let (part, feature) = (first(true), first(false));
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

pub fn check(asker: &mut Asker<'_>) -> Result<Plan, Error> {
    let roots = asker.everything()?;
    let kinds = &asker.outline.kinds;
    let mut seen = rustc_hash::FxHashSet::default();
    let met = kinds.iter().zip(uses(kinds, &roots)).filter(|(_, used)| used.is_met);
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
