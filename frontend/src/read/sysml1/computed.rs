//! Defaults of computed values. Such a default is only where a simulation starts, and the tool
//! overwrites it. Holding the design to it would make most parametric models contradictory.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use crate::base::Code;
use crate::model::blocks::{Element, ElementId, Expr, ExprKind, Value};

fn is_zero(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Number(number) => number.is_zero(),
        ExprKind::Quantity(amount, _) => is_zero(amount),
        _ => false,
    }
}

impl Reader<'_, '_> {
    pub(super) fn release_computed_values(&mut self) {
        let mut computed = std::mem::take(&mut self.computed);
        let derived = self.properties.iter().filter(|(node, _)| node.is("isDerived"));
        computed.extend(derived.filter_map(|&(_, id)| Some((self.model[id].owner?, vec![id]))));
        self.drop_defaults(&computed);
        for (block, path) in computed {
            let value = path[path.len() - 1];
            let has_default = |id| self.model[id].value.as_ref().is_some_and(|it| it.is_default);
            if self.lineage(value).any(has_default) {
                let id = path.iter().fold(block, |holder, &step| self.own_member(holder, step));
                self.override_default(id);
            }
        }
    }

    /// Drops the defaults that a block, or a specialisation of it, gives a value that it computes.
    fn drop_defaults(&mut self, computed: &[(ElementId, Vec<ElementId>)]) {
        let mut origins: FxHashMap<ElementId, ElementId> = FxHashMap::default();
        for &(_, id) in &self.properties {
            origins.insert(id, self.model[id].redefines.first().map_or(id, |it| origins[it]));
        }
        let mut blocks: FxHashMap<ElementId, FxHashSet<ElementId>> = FxHashMap::default();
        for (block, path) in computed.iter().filter(|(_, path)| path.len() == 1) {
            blocks.entry(origins[&path[0]]).or_default().insert(*block);
        }
        for &(_, id) in &self.properties {
            let Element { owner: Some(owner), value: Some(_), .. } = self.model[id] else {
                continue;
            };
            let Some(blocks) = blocks.get(&origins[&id]) else { continue };
            if !self.lineage(owner).any(|ancestor| blocks.contains(&ancestor)) {
                continue;
            }
            if let Some(value) = self.model[id].value.take().filter(|it| !is_zero(&it.expr)) {
                let name = self.model.qualified_name(id);
                let message = format!("`{name}` is computed, so its default is not used");
                self.diagnostics.push(Code::Default.warning(value.expr.span, message));
            }
        }
    }

    /// A default from a supertype or from a part's type still holds elsewhere. Here it gives way
    /// to one that says nothing: the value itself.
    pub(super) fn override_default(&mut self, id: ElementId) {
        let expr = Expr { kind: ExprKind::Element(id), span: self.model[id].span };
        self.model[id].value.get_or_insert(Box::new(Value { expr, is_default: true }));
    }

    /// The holder's member that is, or redefines, the feature. It is added if there is none.
    fn own_member(&mut self, holder: ElementId, feature: ElementId) -> ElementId {
        if self.model[feature].owner == Some(holder) {
            return feature;
        }
        let mut members = self.model[holder].members.iter().copied();
        members.find(|&member| self.model[member].redefines.contains(&feature)).unwrap_or_else(
            || self.add_member(holder, self.model[holder].span, self.redefinition(feature)),
        )
    }
}
