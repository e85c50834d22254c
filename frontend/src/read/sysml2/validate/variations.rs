//! A variation's usages are all variants, and every variant is in a variation.

use super::metaclass::Metaclass;
use super::{Checker, Loss};
use crate::base::Code;
use crate::model::blocks::{Kind, Role};
use crate::read::sysml2::tree::{DeclId, Form, LinkKind, Slot};

impl Checker<'_, '_, '_> {
    pub(super) fn check_variation(&mut self) {
        if self.decl.is_variation {
            self.check_generals_of_variation();
        }
        let Some(owner) = self.owning_type(self.id).filter(|_| self.decl.is_usage()) else {
            return;
        };
        let variation = &self.tree.decls[owner];
        if variation.is_damaged {
            return;
        }
        if self.decl.role == Role::Variant && !variation.is_variation {
            let [name, owner] = [self.id, owner].map(|it| self.name(it));
            let message = format!("{name} is a variant, and {owner} is no variation");
            let help = format!("write `variation` before {owner}, or remove `variant`");
            self.report(Code::Variation, self.decl.span, Loss::Role(Role::Member), message, &help);
        } else if self.decl.role != Role::Variant && variation.is_variation {
            self.check_member_of_variation(owner);
        }
    }

    fn check_member_of_variation(&mut self, owner: DeclId) {
        let decl = self.decl;
        let is_lambda = decl.kind == Kind::Calculation && decl.keyword.is_none();
        let is_exempt = decl.slot.is_some_and(|slot| slot != Slot::Parameter);
        if is_lambda || is_exempt || decl.form == Form::Metadata {
            return;
        }
        // One of the variation's own kind may be a forgotten choice. Any other is in every choice.
        let metaclass = self.typing(self.id).metaclass;
        let may_be_variant = metaclass.is_some()
            && metaclass == Metaclass::of(&self.tree.decls[owner])
            && decl.slot.is_none()
            && self.redefined(self.id).is_empty();
        let [name, owner] = [self.id, owner].map(|it| self.name(it));
        let message = format!("{name} is in the variation {owner}, and is no variant");
        let (loss, help) = if may_be_variant {
            (
                Loss::Role(Role::Variant),
                format!("write `variant` before it, or move it out of {owner}"),
            )
        } else {
            (Loss::Nothing, format!("move it into a definition that {owner} specialises"))
        };
        self.report(Code::Variation, decl.span, loss, message, &help);
    }

    fn check_generals_of_variation(&mut self) {
        for &link in self.tree.links_of(self.id) {
            if matches!(link.kind, LinkKind::Type | LinkKind::Subsets | LinkKind::Redefines)
                && let Some(general) = self.resolver.link_target(link).decl()
                && self.tree.decls[general].is_variation
            {
                let [name, other] = [self.name(self.id), self.quote(link.node())];
                let message = format!("{name} and {other} each have variants of their own");
                // A usage that narrows the choices has one meaning. New literals have none.
                let (loss, help) = if self.decl.is_definition {
                    (
                        Loss::Choices(general),
                        "let both specialise one definition that is no variation",
                    )
                } else {
                    (Loss::Nothing, "remove `variation`, and assert which variants are allowed")
                };
                self.report(Code::Variation, self.span(link.node()), loss, message, help);
            }
        }
    }
}
