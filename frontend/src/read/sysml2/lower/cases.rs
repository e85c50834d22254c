//! The `result`, or `verdict`, that the library gives each case. A case stands for its result, so
//! `night.result` is `night`.

use super::Lowering;
use crate::model::blocks::{ExprKind, Kind};
use crate::model::ledger::Construct;
use crate::read::sysml2::resolve::{Target, Want};
use crate::read::sysml2::tree::{DeclId, NodeId, NodeKind};

pub(super) fn is_result(name: &str) -> bool {
    matches!(name, "result" | "verdict")
}

impl Lowering<'_, '_> {
    /// The case whose result a name from the library stands for, if there is one.
    pub(super) fn result_of_case(&mut self, scope: DeclId, node: NodeId) -> Option<ExprKind> {
        let tree = self.tree;
        if !is_result(tree.last_name(node)) {
            return None;
        }
        let case = match tree.nodes[node].kind {
            NodeKind::Qualified => self.resolver.qualifiers(scope, node).pop()?.decl()?,
            _ => tree.outwards(scope).find(|&it| {
                tree.decls[it].kind == Kind::Calculation || self.is_case(Target::Decl(it))
            })?,
        };
        let element = self.elements[case].filter(|_| self.is_case(Target::Decl(case)));
        element.map(ExprKind::Element)
    }

    /// Whether `base.name` is the result that a case inherits from the library.
    pub(super) fn is_result_of_case(&mut self, scope: DeclId, base: NodeId, name: NodeId) -> bool {
        if !is_result(self.tree.last_name(name)) {
            return false;
        }
        let base = self.resolver.expression_target(scope, base, Want::Value);
        self.is_case(base)
    }

    fn is_case(&mut self, target: Target) -> bool {
        let decls = &self.tree.decls;
        let is_declared_so = |it: DeclId| {
            decls[it].kind == Kind::Calculation
                && decls[it].construct.is_some_and(Construct::is_case)
        };
        let ancestors = target.decl().map(|_| self.resolver.ancestors(target));
        ancestors.into_iter().flatten().filter_map(Target::decl).any(is_declared_so)
    }
}
