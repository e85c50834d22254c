//! Warnings about valid models that are likely to be slips. None changes a verdict.

use rustc_hash::FxHashSet;

use crate::base::Code;
use crate::base::hierarchy::reach;
use crate::elaborate::Resolved;
use crate::elaborate::configure::{Configuration, Siblings, Survey};
use crate::elaborate::core::CoreModel;
use crate::elaborate::flatten::Feature;
use crate::elaborate::reporter::Reporter;
use crate::model::blocks::{ElementId, ExprKind, Function, walk};

/// How many totals of one owner are looked at.
const MAX_TOTALS: usize = 50;
/// How many parts the warning names.
const MAX_NAMED: usize = 5;

/// Warns if a declaration gives a value where it inherits another by `=`.
pub fn warn_of_override(core: &CoreModel<'_>, reporter: &Reporter<'_>, id: ElementId) {
    let element = &core.model[id];
    let Some(own) = &element.value else { return };
    let Some(earlier) =
        core.redefined(id).find_map(|it| core.model[core[it].binding?].value.as_ref())
    else {
        return;
    };
    let text = core.words.quote(&earlier.expr);
    if text == core.words.quote(&own.expr) {
        return;
    }
    let line = core.words.sources.position(earlier.expr.span).0;
    let name = core.words.name(id);
    let message = format!("`{name}` is given a value, but inherits `= {text}` from line {line}");
    let outcome = if own.is_default {
        "the `=` holds and this default does not"
    } else {
        "both hold, so nothing can be built if they differ"
    };
    let help = format!("{outcome}; write `default` there to allow an override");
    reporter.report(Code::Overridden.warning(element.span, message).with_help(help));
}

/// Warns of a total that leaves out some of its owner's parts, and so spoils a budget in silence.
pub fn warn_of_omissions(resolved: Resolved<'_>, own: &Configuration) {
    let Resolved { core, flat, survey, reporter, .. } = resolved;
    let Siblings { slots, hierarchy } = &own.siblings;
    if !own.is_closed || own.siblings.parts().nth(1).is_none() {
        return;
    }
    let words = core.words;
    for total in own.features.iter().filter(|it| adds_up_parts(survey, it)).take(MAX_TOTALS) {
        let name = words.name(total.id());
        let named = survey.named_in(&own.key.classes, total);
        let starts: Vec<_> = (0..slots.len())
            .filter(|&at| named.contains(&slots[at].feature.root_feature))
            .collect();
        let counted = FxHashSet::from_iter(reach(&hierarchy.below, &starts));
        let mut omitted = Vec::new();
        for (at, slot) in own.siblings.parts() {
            if !counted.contains(&at)
                && hierarchy.below[at].is_empty()
                && slot.bounds.most.is_some_and(|most| most > 0)
                && !slot.feature.has_value
                && flat.features(&slot.classes).iter().any(|it| words.name(it.id()) == name)
            {
                omitted.push(slot.feature.id());
            }
        }
        let (Some(&first), Some(&start)) = (omitted.first(), starts.first()) else { continue };
        let mut names: Vec<_> =
            omitted.iter().take(MAX_NAMED).map(|&it| format!("`{}`", words.name(it))).collect();
        if omitted.len() > MAX_NAMED {
            names.push(format!("{} more", omitted.len() - MAX_NAMED));
        }
        let owner = words.describe(&own.key.classes);
        let message = format!("`{name}` of `{owner}` leaves out {}", names.join(", "));
        let over = words.name(slots[start].feature.id());
        let help =
            format!("it adds up `{name}` over `{over}`, and not over all the parts that have one");
        reporter.report(Code::Rollup.warning(core.model[first].span, message).with_help(help));
    }
}

/// Whether a value is a sum that has an attribute of the parts with the value's own name.
fn adds_up_parts(survey: &Survey<'_>, total: &Feature) -> bool {
    let model = survey.flat.core.model;
    let mut found = false;
    if let Some(expr) = survey.value_of(total)
        && let ExprKind::Apply(Function::Add | Function::Sum, _) = expr.kind
    {
        walk(expr, &mut |inner| {
            if let ExprKind::Member(base, member) = &inner.kind {
                found |=
                    model[*member].label() == model[total.id()].label() && base.path().is_some();
            }
        });
    }
    found
}
