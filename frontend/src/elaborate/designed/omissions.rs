//! The warning for a roll-up that leaves out some of its owner's parts, and so spoils a budget
//! silently.

use rustc_hash::FxHashSet;

use super::overlap::reach;
use super::siblings::Siblings;
use crate::blocks::{ElementId, Expr, ExprKind, Function};
use crate::elaborate::Elaborator;
use crate::elaborate::catalog::paths::{mentions, walk};
use crate::elaborate::catalog::{Classes, Feature, Nature};
use crate::source::Diagnostic;

/// How many totals of one owner are looked at.
const MAX_TOTALS: usize = 50;
/// How many parts the warning names.
const MAX_NAMED: usize = 5;

impl<'a> Elaborator<'a> {
    pub(super) fn warn_of_omissions(
        &mut self,
        classes: &Classes,
        features: &[Feature],
        siblings: &Siblings,
    ) {
        if siblings.parts().nth(1).is_none() {
            return;
        }
        let totals = features.iter().filter_map(|it| Some((it, self.summand(it)?)));
        for (total, summand) in totals.take(MAX_TOTALS).collect::<Vec<_>>() {
            let named = self.named_in(classes, total);
            let is_named = |&at: &usize| named.contains(&siblings.slots[at].feature.family);
            let starts: Vec<_> = (0..siblings.slots.len()).filter(is_named).collect();
            let counted = FxHashSet::from_iter(reach(&siblings.graph.below, &starts));
            let has_summand = |classes| {
                let all = self.catalog.features(classes).unwrap_or_default();
                all.iter().any(|it| self.model[it.id()].label() == self.model[summand].label())
            };
            let omitted: Vec<_> = (siblings.parts())
                .filter(|&(at, slot)| {
                    !counted.contains(&at)
                        && siblings.graph.below[at].is_empty()
                        && slot.bounds.most != Some(0)
                })
                .filter(|(_, slot)| {
                    !self.catalog.has_value(&slot.feature)
                        && slot.bounds.most.is_some()
                        && has_summand(&slot.classes)
                })
                .map(|(_, slot)| slot.feature.id())
                .collect();
            let Some(&first) = omitted.first().filter(|_| !starts.is_empty()) else { continue };
            let mut names: Vec<_> =
                omitted.iter().take(MAX_NAMED).map(|&it| format!("`{}`", self.name(it))).collect();
            names.extend(
                (omitted.len() > MAX_NAMED).then(|| format!("{} more", omitted.len() - MAX_NAMED)),
            );
            let message = format!(
                "`{}` of `{}` leaves out {}",
                self.name(total.id()),
                self.describe(classes),
                names.join(", ")
            );
            let help = format!(
                "it adds up `{}` over `{}`, and not over all the parts that have one",
                self.name(summand),
                self.name(siblings.slots[starts[0]].feature.id())
            );
            self.report(
                Diagnostic::warning("rollup", self.model[first].span, message).with_help(help),
            );
        }
    }

    pub(super) fn value_of(&self, feature: &Feature) -> Option<&'a Expr> {
        let giver = self.catalog.giver(feature)?;
        let value = self.model[giver]
            .value
            .as_ref()
            .filter(|_| self.catalog[giver].nature == Nature::Scalar)?;
        Some(&value.expr)
    }

    /// The attribute of the parts that a value adds up, if it has the value's own name.
    fn summand(&self, total: &Feature) -> Option<ElementId> {
        let expr = self.value_of(total)?;
        let mut found = None;
        if let ExprKind::Apply(Function::Add | Function::Sum, _) = expr.kind {
            walk(expr, &mut |inner| {
                if let ExprKind::Member(base, member) = &inner.kind
                    && self.model[*member].label() == self.model[total.id()].label()
                    && base.path().is_some()
                {
                    found = Some(*member);
                }
            });
        }
        found
    }

    /// The families that a value names, itself or through its owner's other values.
    pub(super) fn named_in(
        &self,
        classes: &[ElementId],
        feature: &Feature,
    ) -> FxHashSet<ElementId> {
        let (mut named, mut pending) = (FxHashSet::default(), vec![feature.clone()]);
        while let Some(next) = pending.pop() {
            let giver = self.catalog.giver(&next);
            let all =
                giver.and_then(|it| self.model[it].value.as_ref()).map(|it| mentions(&it.expr));
            let new = all.into_iter().flatten().filter(|&it| named.insert(self.catalog[it].family));
            pending.extend(
                new.filter_map(|it| self.catalog.feature(classes, it))
                    .filter(|it| self.catalog.has_value(it)),
            );
        }
        named
    }
}
