//! `:>> a.b`, the redefinition of a feature of a feature.
//!
//! Where it only binds a constant, it is written out as `:>> a { :>> b }`. Anything more would
//! change meaning in the move: a multiplicity counts over the whole chain, a name would be looked
//! for in `a`, and a default would lose its rank among the others. Those leave a hole.

use rustc_hash::FxHashMap;

use super::Lowering;
use crate::model::blocks::{
    BlockModel, Element, ElementId, Expr, ExprKind, Extras, HoleKind, Kind, Role, Scalar,
};
use crate::model::ledger::Construct;
use crate::read::sysml2::tree::{DeclId, Form, Link};

impl Lowering<'_, '_> {
    /// Lowers the redefinitions of chains, once all else is lowered.
    pub(super) fn chains(&mut self) {
        let mut steps = FxHashMap::default();
        for link in std::mem::take(&mut self.chains) {
            let id = link.decl as DeclId;
            let (Some(element), Some(owner)) = (self.elements[id], self.tree.decls[id].owner())
            else {
                continue;
            };
            if self.model[element].kind != Kind::Other
                && self.write_out(link, element, &mut steps).is_none()
            {
                let what = format!("the redefinition of `{}`", self.tree.nodes[link.node()].text);
                self.hole(owner, HoleKind::Unsupported, self.tree.span(id, link.node()), what);
                // In a time slice, a case or an action, the hole does not reach the part that it names.
                if self.tree.outwards(owner).any(|it| {
                    let decl = &self.tree.decls[it];
                    decl.construct == Some(Construct::Portion) || decl.form == Form::Behaviour
                }) {
                    self.model.add_named_write(element, self.tree.last_name(link.node()));
                }
            }
            if self.model.construct(element).is_none() {
                self.model.set_construct(element, Construct::Restated);
            }
            self.model[element].kind = Kind::Other;
        }
    }

    /// `steps` holds the redefinitions made so far, by their owner and what they redefine.
    fn write_out(
        &mut self,
        link: Link,
        element: ElementId,
        steps: &mut FxHashMap<(ElementId, ElementId), ElementId>,
    ) -> Option<()> {
        let path = self.resolver.link_path(link);
        let path: Vec<_> =
            path.iter().map(|step| self.elements[step.decl()?]).collect::<Option<_>>()?;
        let (&last, way) = path.split_last()?;
        let Element { kind, span, owner, ref value, ref members, .. } = self.model[element];
        let value = value
            .clone()
            .filter(|value| !value.is_default && is_constant(self.model, &value.expr))?;
        let says_more = self.tree.links_of(link.decl as DeclId).len() > 2 || !members.is_empty();
        // The last step must be inherited, or the new feature would redefine its own sibling.
        let is_inherited = self.model[last].owner != way.last().copied();
        let mut owner = owner.filter(|&owner| self.model[owner].kind != Kind::Package)?;
        if says_more
            || !is_inherited
            || self.model[element].name.is_some()
            || !self.inherits_head(link)
        {
            return None;
        }
        let redefinition = |owner, feature| Element {
            span,
            owner: Some(owner),
            extras: Extras { redefines: vec![feature], ..Extras::default() }.boxed(),
            ..Element::default()
        };
        for &step in way {
            owner = match self.model[step].owner == Some(owner) {
                true => step,
                false => *steps
                    .entry((owner, step))
                    .or_insert_with(|| self.model.add(redefinition(owner, step))),
            };
        }
        self.model.add(Element { kind, value: Some(value), ..redefinition(owner, last) });
        Some(())
    }

    /// Whether a chain starts at a member of its owner, and not at something further out.
    fn inherits_head(&mut self, link: Link) -> bool {
        let head =
            self.resolver.link_path(link)[0].decl().and_then(|head| self.tree.decls[head].owner());
        let owner = self.tree.decls[link.decl as DeclId].owner();
        owner.zip(head).is_some_and(|(owner, head)| self.resolver.specialises(owner, head))
    }
}

fn is_constant(model: &BlockModel, expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Number(_) | ExprKind::Boolean(_) | ExprKind::String(_) | ExprKind::Unit(_) => {
            true
        }
        ExprKind::Element(id) => {
            model[*id].role == Role::Variant || model[*id].scalar == Some(Scalar::Unit)
        }
        ExprKind::Quantity(amount, unit) => is_constant(model, amount) && is_constant(model, unit),
        ExprKind::Apply(_, operands) => operands.iter().all(|operand| is_constant(model, operand)),
        _ => false,
    }
}
