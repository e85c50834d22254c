//! Equations with a name that the model no longer has.
//!
//! A tool does not rename what is in the text of a rule, so `width == Aisle.width` outlives the block
//! `Aisle`. If nothing else bears on `width`, the rule can be met whatever that name stands for.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::constraints::is_collection;
use super::formula::{self, Language};
use crate::model::blocks::{ElementId, Expr, ExprKind, Kind, Path, Role, expressions, mentions};

/// The rule `path == Lost.member`.
pub(super) struct LostEquation {
    rule: ElementId,
    host: ElementId,
    path: Path,
    lost: String,
    member: String,
}

impl Reader<'_, '_> {
    /// Notes a rule that was refused, if it is such an equation.
    pub(super) fn note_lost_name(&mut self, rule: ElementId, body: &str, language: Language) {
        let Some(host) = self.model[rule].owner else { return };
        let Some(sides) = formula::equated_paths(body, language) else { return };
        for [own, other] in [[&sides[0], &sides[1]], [&sides[1], &sides[0]]] {
            let own = own.strip_prefix(&["self"]).unwrap_or(own);
            let &[lost, .., member] = &other[..] else { continue };
            let mut holder = host;
            let steps = own.iter().map(|name| {
                holder = self.feature_named(holder, name)?;
                Some(holder)
            });
            if let Some(path) = steps.collect::<Option<Path>>()
                && !path.is_empty()
                && !matches!(lost, "self" | "this" | "Math")
            {
                let (lost, member) = (lost.to_owned(), member.to_owned());
                self.lost_equations.push(LostEquation { rule, host, path, lost, member });
            }
        }
    }

    /// This looks at all that bears on a property, so it comes after the passes that add any of that.
    pub(super) fn settle_lost_equations(&mut self) {
        let equations = std::mem::take(&mut self.lost_equations);
        if equations.is_empty() {
            return;
        }
        let mut tied = self.tied_properties();
        let mut seen = FxHashSet::default();
        tied.extend(equations.iter().map(|it| it.path[0]).filter(|&it| !seen.insert(it)));
        // Whether anything bears on some element of each name.
        let mut names: FxHashMap<String, bool> = FxHashMap::default();
        for id in self.model.ids() {
            if let Some(name) = self.model[id].label() {
                *names.entry(name.to_owned()).or_default() |= tied.contains(&id);
            }
        }
        for LostEquation { rule, host, path, lost, member } in equations {
            // The lost name may be an earlier name of a block, whose instances must then agree.
            let is_lost = !names.contains_key(&lost) && names.get(&member) != Some(&true);
            if is_lost
                && !tied.contains(&path[0])
                && path.iter().all(|&it| self.takes_any_value(it))
                && let Some(Expr { kind: ExprKind::Unsupported(what), span }) =
                    self.model[rule].result.as_deref().cloned()
            {
                let always = Expr { kind: ExprKind::Boolean(true), span };
                let formula = self.hedged(rule, vec![always], what.into(), span);
                self.model[rule].result = Some(Box::new(formula));
                self.model.add_unread_equation(host, rule, path[0]);
            }
        }
    }

    /// The properties that have a value, or that another element names.
    fn tied_properties(&self) -> FxHashSet<ElementId> {
        let mut tied = self.connected.clone();
        for id in self.model.ids() {
            let element = &self.model[id];
            tied.extend(expressions(self.model, id).flat_map(mentions));
            tied.extend(element.redefines.iter().chain(element.subsets.iter().flatten()));
            tied.extend(element.references.iter().flatten());
            if element.value.is_some() || element.direction.is_some() {
                tied.insert(id);
            }
        }
        tied
    }

    /// Whether a property holds one value, of a type that relates none of its own values.
    fn takes_any_value(&self, id: ElementId) -> bool {
        let element = &self.model[id];
        let is_plain = matches!(element.kind, Kind::Attribute | Kind::Enumeration)
            && !is_collection(element)
            && element.value.is_none()
            && element.redefines.is_empty()
            && element.subsets.is_empty();
        is_plain
            && self.lineage(id).all(|class| {
                let class = &self.model[class];
                class.holes.is_empty() && class.members.iter().all(|&it| self.ties_nothing(it))
            })
    }

    /// Whether a member of a value type leaves its siblings free. A list whose length is just a
    /// sibling does, as each length has a list.
    fn ties_nothing(&self, id: ElementId) -> bool {
        let element = &self.model[id];
        let bounds = element.multiplicity.as_deref();
        let is_list = matches!(
            bounds.map(|it| (&it.lower.kind, it.upper.as_ref().map(|it| &it.kind))),
            Some((ExprKind::Element(least), Some(ExprKind::Element(most)))) if least == most
        );
        let is_fixed = expressions(self.model, id).all(|it| mentions(it).is_empty());
        element.role != Role::Asserted
            && !matches!(element.kind, Kind::Binding | Kind::Connection)
            && element.holes.is_empty()
            && element.redefines.is_empty()
            && element.subsets.is_empty()
            && (is_fixed || is_list && self.is_value(id) && element.value.is_none())
    }
}
