//! A quantity's `num` and `mRef`, and a vector's `elements`. These *facets* are not features of
//! their own in the block model, so what a facet is given is an unread value of its attribute.
//!
//! ```text
//! attribute def Up :> CartesianThreeVectorValue { :>> elements = (0, 0, 1); }
//! attribute :>> axis : Up;        is read as        attribute :>> axis : Up = <unsupported>;
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use crate::base::reachable;
use crate::base::source::Span;
use crate::model::blocks::{
    BlockModel, ElementId, Expr, ExprKind, HoleKind, Kind, Scalar, Value, holder,
};
use crate::model::ledger::Construct;
use crate::read::sysml2::library::Meaning;
use crate::read::sysml2::resolve::Target;
use crate::read::sysml2::tree::{DeclId, Link, LinkKind, NodeKind};

const OF_QUANTITY: &str = "a quantity given by `num` and `mRef`";
const OF_VECTOR: &str = "a value given by its `elements`";
const OF_SELF: &str = "a value given by its `self`";

impl Lowering<'_, '_> {
    /// Lowers a redefinition of a library feature if that is a facet, and tells whether it is.
    pub(super) fn redefine_facet(&mut self, id: DeclId, element: ElementId, link: Link) -> bool {
        let tree = self.tree;
        let Some(owner) = tree.decls[id].owner() else { return false };
        let name = tree.last_name(link.node());
        let given = tree.value_of(id);
        let what = match name {
            "num" | "mRef" => OF_QUANTITY,
            "elements" if self.fills_attribute(id) || self.is_plain_value(owner) => OF_VECTOR,
            "self" if given.is_some() && self.is_plain_value(owner) => OF_SELF,
            _ => return false,
        };
        self.model[element].kind = Kind::Other;
        self.model.set_construct(element, Construct::Restated);
        let span = tree.span(id, link.node());
        // A unit alone leaves the amount free, unless it takes the place of a value.
        let is_open_usage = tree.decls[owner].is_usage() && tree.value_of(owner).is_none();
        if name == "mRef" && !is_open_usage {
            return true;
        }
        let restricts = given.is_some() || name != "mRef" && self.has_narrow_type(id);
        if restricts && !self.fills_attribute(id) {
            self.hole(owner, HoleKind::Unsupported, span, what.into());
        }
        if let Some(given) = given {
            self.give_unread_value(owner, span, what, given.kind == LinkKind::Default);
        }
        true
    }

    /// Notes what an end such as `mass.num` or `tip.x` lets its connector give a value.
    pub(super) fn connect_facet(&mut self, connector: ElementId, link: Link) {
        let tree = self.tree;
        let node = link.node();
        let is_facet = matches!(tree.last_name(node), "num" | "mRef" | "elements");
        let path = self.resolver.link_path(link);
        let whole = path.iter().rev().find_map(|step| step.decl());
        let end = link.decl as DeclId;
        if tree.nodes[node].kind == NodeKind::Dot {
            if is_facet || whole.is_some_and(|it| self.is_plain_value(it)) {
                self.unplaced_assignment(connector, tree.pair(node).0);
            }
        } else if is_facet
            && let Some(owner) = tree.outwards(end).skip(2).find(|&it| self.is_plain_value(it))
        {
            self.give_unread_value(owner, tree.span(end, node), OF_QUANTITY, false);
        }
    }

    /// Whether a declaration with no type gives a value inside an attribute usage that has none.
    fn fills_attribute(&self, id: DeclId) -> bool {
        let tree = self.tree;
        let is_open = |owner: DeclId| {
            matches!(tree.decls[owner].kind, Kind::Attribute | Kind::Plain)
                && tree.decls[owner].is_usage()
                && tree.value_of(owner).is_none()
        };
        matches!(tree.decls[id].kind, Kind::Attribute | Kind::Plain)
            && tree.value_of(id).is_some()
            && tree.find_link(id, LinkKind::Type).is_none()
            && tree.decls[id].owner().is_some_and(is_open)
    }

    /// Whether a declaration is of the library's numbers, quantities or vectors.
    fn is_plain_value(&mut self, id: DeclId) -> bool {
        self.resolver.ancestors(Target::Decl(id)).into_iter().any(|it| {
            let Target::Library(member) = it else { return false };
            matches!(member.meaning(), Meaning::Type(scalar) if scalar != Scalar::Unit)
                || ["Vector", "VectorValue", "QuantityValue"]
                    .iter()
                    .any(|ending| member.name().ends_with(ending))
        })
    }

    /// Whether the type of a facet rules out some real number.
    fn has_narrow_type(&self, id: DeclId) -> bool {
        self.tree.find_link(id, LinkKind::Type).is_some_and(|link| {
            let name = self.tree.last_name(link.node());
            !matches!(name, "Real" | "Rational" | "Complex" | "Number" | "NumericalValue")
        })
    }

    fn give_unread_value(&mut self, id: DeclId, span: Span, what: &str, is_default: bool) {
        let Some(element) = self.elements[id] else { return };
        let value =
            Value { expr: Expr { kind: ExprKind::Unsupported(what.into()), span }, is_default };
        if self.model[element].is_definition {
            self.fixing_types.push((element, value));
        } else {
            give(self.model, element, &value);
        }
    }
}

/// Gives each usage of one of these definitions the value that the definition fixes.
pub(super) fn give_to_usages(model: &mut BlockModel, fixing_types: &[(ElementId, Value)]) {
    if fixing_types.is_empty() {
        return;
    }
    let mut heirs: FxHashMap<ElementId, Vec<ElementId>> = FxHashMap::default();
    for id in model.ids() {
        for general in model.direct_generals(id) {
            heirs.entry(general).or_default().push(id);
        }
    }
    for (class, value) in fixing_types {
        let all = reachable(vec![*class], |it| heirs.get(&it).into_iter().flatten().copied());
        let is_heir = FxHashSet::from_iter(all.iter().copied());
        for id in all {
            let inherits_value = holder(model, id).is_some()
                && model[id].redefines.iter().any(|it| is_heir.contains(it));
            if !model[id].is_definition && !inherits_value {
                give(model, id, value);
            }
        }
    }
}

/// An `=` takes the place of a default, and nothing takes the place of an `=`.
fn give(model: &mut BlockModel, id: ElementId, value: &Value) {
    if model[id].value.as_ref().is_none_or(|own| own.is_default && !value.is_default) {
        model[id].value = Some(Box::new(value.clone()));
    }
}
