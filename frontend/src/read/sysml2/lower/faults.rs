//! What a broken rule of the standard costs. An error takes from the block model whatever a mend
//! might change, so that no verdict rests on one guess at the mend.

use rustc_hash::FxHashSet;

use super::Lowering;
use crate::base::source::{FileId, Severity, Span};
use crate::model::blocks::{Element, Expr, ExprKind, Hole, HoleKind, Kind, Multiplicity, Role};
use crate::read::sysml2::tree::DeclId;
use crate::read::sysml2::validate::{Fault, Loss, Validation};

impl Lowering<'_, '_> {
    /// Has the standard's rules checked as the declarations are lowered, in all files but some.
    pub(in crate::read::sysml2) fn check_rules(&mut self, exempt: FxHashSet<FileId>) {
        self.validation = Some(Validation::new(self.tree, exempt));
    }

    /// Checks one declaration, and keeps its faults until every element is lowered.
    pub(super) fn validate(&mut self, id: DeclId) {
        if let Some(validation) = &mut self.validation {
            validation.check(self.tree, &mut self.resolver, id);
        }
    }

    pub(super) fn take_faults(&mut self) -> Vec<Fault> {
        self.validation.as_mut().map(Validation::take_faults).unwrap_or_default()
    }

    pub(super) fn report_faults(&mut self) {
        for Fault { decl, loss, diagnostic } in self.take_faults() {
            if diagnostic.severity == Severity::Error {
                self.lose(decl, loss, diagnostic.span);
            }
            self.diagnostics.push(diagnostic);
        }
    }

    fn lose(&mut self, id: DeclId, loss: Loss, span: Span) {
        let owner = self.tree.decls[id].owner().filter(|&it| self.tree.decls[it].is_type());
        let error = Expr { kind: ExprKind::Error, span };
        match loss {
            Loss::Nothing => return,
            Loss::Value => {
                return self.edit(id, |element| {
                    if let Some(value) = &mut element.value {
                        value.expr = error;
                    }
                });
            }
            Loss::Result => return self.edit(id, |it| it.result = Some(Box::new(error))),
            Loss::Bounds => {
                let bounds = Multiplicity { lower: error.clone(), upper: Some(error) };
                return self.edit(id, |it| it.multiplicity = Some(Box::new(bounds)));
            }
            Loss::Declaration | Loss::Owner => {}
            Loss::Choices(general) => {
                self.add_unknown_variant(id, span);
                self.add_unknown_variant(general, span);
            }
            Loss::Keyword(kind) => self.edit(id, |element| element.kind = kind),
            Loss::Types => self.edit(id, |element| {
                element.types.clear();
                element.scalar = None;
            }),
            Loss::Reference => self.edit(id, |element| element.extras_mut().references = None),
            Loss::Sibling(sibling) => self.subset_instead(id, sibling, span),
            Loss::Role(role) => self.edit(id, |element| element.role = role),
        }
        self.spoil(id, span);
        if let (Loss::Role(_) | Loss::Owner, Some(owner)) = (loss, owner) {
            self.hole(owner, HoleKind::Error, span, "a member that breaks a rule".into());
        }
    }

    fn spoil(&mut self, id: DeclId, span: Span) {
        self.hole(id, HoleKind::Error, span, "a declaration that breaks a rule".into());
        let error = Expr { kind: ExprKind::Error, span };
        self.edit(id, |element| match element.kind {
            Kind::Constraint | Kind::Calculation => element.result = Some(Box::new(error)),
            // With a hole and no bounds, there may be any number of them.
            Kind::Part | Kind::Item | Kind::Port | Kind::Occurrence
                if element.role != Role::End =>
            {
                element.multiplicity = None;
                element.value = None;
            }
            _ => {
                if let Some(value) = &mut element.value {
                    value.expr = error;
                }
            }
        });
    }

    /// Gives a variation of objects one more variant, which may be anything.
    fn add_unknown_variant(&mut self, id: DeclId, span: Span) {
        let kind = self.tree.decls[id].kind;
        let owner = self.elements[id];
        if matches!(kind, Kind::Attribute | Kind::Enumeration) {
            return;
        }
        let mut other = Element { kind, role: Role::Variant, owner, span, ..Element::default() };
        let what = "a variant of another variation".into();
        other.extras_mut().holes.push(Hole { kind: HoleKind::Error, span, what });
        self.model.add(other);
    }

    /// Whatever was meant by redefining a sibling, the values of the one are among the other's.
    fn subset_instead(&mut self, id: DeclId, sibling: DeclId, span: Span) {
        let Some(general) = self.elements[sibling] else { return };
        self.edit(id, |element| {
            let extras = element.extras_mut();
            extras.redefines.retain(|&it| it != general);
            extras.subsets.push(vec![general]);
        });
        if self.tree.value_of(id).is_some() {
            self.spoil(sibling, span);
        }
    }
}
