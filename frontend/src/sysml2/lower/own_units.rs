//! The units that a model declares for itself.

use super::Lowering;
use crate::blocks::{ElementId, Expr, ExprKind, Function, Scalar, Value};
use crate::sysml2::resolve::{Target, Want};
use crate::sysml2::tree::{DeclId, LinkKind};

impl Lowering<'_, '_> {
    /// Marks a usage that is a unit, and turns its `unitConversion` into a value.
    pub(super) fn own_unit(&mut self, id: DeclId, element: ElementId) {
        if !self.is_unit(id) {
            return;
        }
        self.model[element].scalar = Some(Scalar::Unit);
        if self.model[element].value.is_some() {
            return;
        }
        let conversion = self.resolver.named_member(Target::Decl(id), "unitConversion");
        let Some(conversion) = conversion.and_then(Target::decl) else { return };
        let factor = self.setting(conversion, "prefix", Want::Unit);
        let factor = factor.or_else(|| self.setting(conversion, "conversionFactor", Want::Value));
        let kind = match (factor, self.setting(conversion, "referenceUnit", Want::Unit)) {
            (Some(factor), Some(unit)) => ExprKind::Apply(Function::Multiply, vec![factor, unit]),
            (Some(factor), None) if self.resolver.heritage(id).is_dimension_one => factor.kind,
            _ => ExprKind::Unsupported(
                "a unit conversion without a factor and a reference unit".into(),
            ),
        };
        let expr = Expr { kind, span: self.tree.decls[conversion].span };
        self.model[element].value = Some(Box::new(Value { expr, is_default: false }));
    }

    pub(super) fn is_unit(&mut self, id: DeclId) -> bool {
        if let Some(ahead) = &self.ahead {
            return ahead.is_unit;
        }
        let is_typed =
            self.tree.find_link(id, LinkKind::Type).or(self.tree.find_link(id, LinkKind::Subsets));
        is_typed.is_some() && self.tree.decls[id].is_usage() && self.resolver.heritage(id).is_unit
    }

    /// The value that a conversion gives one of its features.
    fn setting(&mut self, conversion: DeclId, name: &'static str, want: Want) -> Option<Expr> {
        let feature = self.resolver.named_member(Target::Decl(conversion), name)?.decl()?;
        Some(self.expression(feature, self.tree.value_of(feature)?.node(), want))
    }
}
