//! The units that a model declares for itself.

use abd_kernel::Dimension;

use super::Lowering;
use crate::base::units::{self, Unit};
use crate::model::blocks::{ElementId, Expr, ExprKind, Function, Scalar, Value};
use crate::read::sysml2::library::Meaning;
use crate::read::sysml2::resolve::{Target, Want};
use crate::read::sysml2::tree::{DeclId, LinkKind};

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
        let Some(conversion) = conversion.and_then(Target::decl) else {
            return self.undefined_unit(id, element);
        };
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

    /// Gives a unit that a package names and does not define the value that its names suggest.
    fn undefined_unit(&mut self, id: DeclId, element: ElementId) {
        let decl = &self.tree.decls[id];
        if decl.owner().is_some_and(|owner| self.tree.decls[owner].is_type()) {
            return;
        }
        // A short name of letters could mean anything.
        let sign = decl.short_name.filter(|sign| !sign.chars().all(char::is_alphabetic));
        let name = decl.name.filter(|name| name.len() > 2);
        let dimension = self.declared_dimension(id);
        let mut fitting = [sign, name].into_iter().flatten().filter_map(|name| {
            let unit = units::unit(name)?;
            fits(name, &unit, dimension).then_some((name, unit))
        });
        let Some((name, unit)) = fitting.next() else { return };
        if fitting.any(|other| other.1 != unit) {
            return;
        }
        if let Some(symbol) = units::difference_symbol(name) {
            self.difference_units.insert(decl.span, symbol);
        }
        let expr = Expr { kind: ExprKind::Unit(Box::new(unit)), span: decl.span };
        self.model[element].value = Some(Box::new(Value { expr, is_default: false }));
    }

    /// The dimension of the library's kind of unit, such as `MassUnit`, that a unit is of.
    fn declared_dimension(&mut self, id: DeclId) -> Option<Dimension> {
        self.resolver.ancestors(Target::Decl(id)).into_iter().find_map(|general| {
            let Target::Library(member) = general else { return None };
            match member.meaning() {
                Meaning::Unit => units::unit(member.name()).map(|unit| unit.dimension),
                _ => units::quantity(&format!("{}Value", member.name().strip_suffix("Unit")?)),
            }
        })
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

/// Whether a name may be taken for this unit. With no declared dimension to check it against, a
/// word such as `pound` says too little, and only a currency or a formula such as `km/L` is taken.
fn fits(name: &str, unit: &Unit, declared: Option<Dimension>) -> bool {
    match declared {
        Some(dimension) => units::without_degrees(unit.dimension) == dimension,
        None => units::is_currency(unit.dimension) || name.contains(['/', '*', '⋅', '·']),
    }
}
