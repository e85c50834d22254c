//! What a requirement, an assertion or a binding in a package is about, as it has no owner to say.

use rustc_hash::FxHashSet;

use super::{Category, CoreModel};
use crate::base::reachable;
use crate::model::blocks::{
    ElementId, Expr, ExprKind, expressions, holder, is_outermost, mentions, subtree, walk,
};

impl CoreModel<'_> {
    /// The expressions in an element and in all that it inherits.
    fn all_expressions(&self, id: ElementId) -> impl Iterator<Item = &Expr> {
        let lineage = self.lineage_of(&[id]).into_iter();
        lineage.flat_map(|it| subtree(self.model, it)).flat_map(|it| expressions(self.model, it))
    }

    fn is_anchor(&self, id: ElementId) -> bool {
        self[id].category.is_object()
            && !self.model[id].is_definition
            && holder(self.model, id).is_none()
    }

    /// The first usage of objects in a package that an element speaks of.
    pub fn anchor(&self, id: ElementId) -> Option<ElementId> {
        self.all_expressions(id).flat_map(mentions).find(|&it| self.is_anchor(it))
    }

    /// The first step of each path in an element's expressions and ends.
    fn heads(&self, id: ElementId) -> Vec<ElementId> {
        let mut heads: Vec<_> = self.ends(id).iter().filter_map(|it| it.first().copied()).collect();
        for expr in self.all_expressions(id) {
            walk(expr, &mut |inner| {
                if let ExprKind::Element(head) | ExprKind::Call(head, _) = inner.kind {
                    heads.push(head);
                }
            });
        }
        heads
    }

    /// The objects that an assertion or a binding in a package restricts, each once: the usages
    /// that it names, and then the owners of the features that it names.
    pub fn restricted_by(&self, id: ElementId) -> Vec<ElementId> {
        let heads = self.heads(id);
        let usages = heads.iter().copied().filter(|&it| self.is_anchor(it));
        let features = heads.iter().filter(|&&it| self.is_feature(it));
        let owners = features.map(|&it| self.outermost(it));
        let mut seen = FxHashSet::default();
        usages
            .chain(owners)
            .filter(|&it| self[it].category.is_object() && seen.insert(it))
            .collect()
    }

    /// These elements, and the values and calculations in packages that they depend on.
    pub fn constants_under(&self, ids: Vec<ElementId>) -> Vec<ElementId> {
        let is_constant = |&it: &ElementId| {
            is_outermost(self.model, it)
                && matches!(self[it].category, Category::Value | Category::Inlined)
        };
        reachable(ids, |id| self.heads(id).into_iter().filter(is_constant))
    }
}
