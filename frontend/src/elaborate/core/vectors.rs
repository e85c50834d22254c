//! Which attributes are vectors, and how many components each has.
//!
//! ```text
//! attribute a : CartesianThreeVectorValue;          3, by its type
//! attribute b : VectorValue = VectorOf((3, 4));     2, by its value
//! attribute c = 2 * b;                              2
//! ```

use super::{Category, CoreModel};
use crate::base::with_stack;
use crate::model::blocks::{
    ById, ElementId, Expr, ExprKind, Function, Kind, Role, Scalar, VectorFunction,
};

impl CoreModel<'_> {
    pub fn is_vector(&self, id: ElementId) -> bool {
        self[id].components.is_some()
    }

    pub(super) fn find_vectors(&mut self) {
        let mut finder = Finder { core: self, known: ById::filled(self.model, None) };
        let mut found = Vec::new();
        for id in self.model.ids().filter(|&id| self[id].category == Category::Value) {
            if let Some(count) = finder.of(id) {
                found.push((id, count, finder.lists_components(id)));
            }
        }
        for (id, count, lists_components) in found {
            self.infos[id].components = Some(count);
            self.infos[id].lists_components = lists_components;
        }
    }
}

/// A wrong count here costs no wrong verdict, as a vector with no type is read from its value.
struct Finder<'c> {
    core: &'c CoreModel<'c>,
    known: ById<Option<Option<u8>>>,
}

impl Finder<'_> {
    fn of(&mut self, id: ElementId) -> Option<u8> {
        match self.core[id].scalar {
            Some(Scalar::ThreeVector) => return Some(3),
            None | Some(Scalar::Opaque) => {}
            Some(_) => return None,
        }
        if let Some(known) = self.known[id] {
            return known;
        }
        // A value that leads back to its own usage says nothing of its components.
        self.known[id] = Some(None);
        let count = with_stack(|| self.work_out(id));
        self.known[id] = Some(count);
        count
    }

    fn work_out(&mut self, id: ElementId) -> Option<u8> {
        let core = self.core;
        let element = &core.model[id];
        if core[id].kind == Kind::Calculation {
            if let Some(result) = &element.result {
                return self.of_expression(result);
            }
            let returned = element.members.iter().find(|&&it| core[it].role == Role::Return);
            return self.of(*returned.or(core.generals(id).first())?);
        }
        if core[id].root_feature != id {
            return self.of(core[id].root_feature);
        }
        // A default may be overridden by a vector of another length.
        let value = element.value.as_ref().filter(|it| !it.is_default)?;
        self.of_expression(&value.expr)
    }

    fn of_expression(&mut self, expr: &Expr) -> Option<u8> {
        use Function::{Add, Divide, If, Multiply, Negate, Subtract, Sum, Vector};
        with_stack(|| match &expr.kind {
            ExprKind::Element(id) | ExprKind::Member(_, id) | ExprKind::Call(id, _) => self.of(*id),
            ExprKind::Apply(Vector(VectorFunction::OfThree), _) => Some(3),
            ExprKind::Apply(Vector(VectorFunction::Of), operands) => {
                listed(operands.first()?)?.len().try_into().ok()
            }
            ExprKind::Apply(Add | Subtract | Negate | Multiply | Divide | Sum | If, operands) => {
                operands.iter().find_map(|it| self.of_expression(it))
            }
            _ => None,
        })
    }

    /// Whether its value is like `(1, 2, 2) [m]`, which is one vector and not three.
    fn lists_components(&mut self, id: ElementId) -> bool {
        let core = self.core;
        let items = core.model[id].value.as_ref().and_then(|it| listed(&it.expr));
        items.is_some_and(|all| all.iter().all(|it| self.of_expression(it).is_none()))
    }
}

fn listed(expr: &Expr) -> Option<&[Expr]> {
    match &expr.kind {
        ExprKind::Quantity(amount, _) => listed(amount),
        ExprKind::Sequence(items) if items.len() > 1 => Some(items),
        _ => None,
    }
}
