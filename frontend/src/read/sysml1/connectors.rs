//! Connectors, their nested ends, and the bindings of parametric diagrams.

use std::collections::BTreeMap;

use super::Reader;
use super::bounds::optional;
use super::constraints::is_collection;
use super::flows::Wire;
use super::values::bound_to;
use super::xmi::Node;
use crate::base::Code;
use crate::base::source::Span;
use crate::model::blocks::{
    Element, ElementId, Expr, ExprKind, Extras, HoleKind, Kind, Path, Role,
};

/// How many properties are looked at to follow the route to an end, or to find it.
const MAX_ROUTES: usize = 2000;

/// The values bound to each parameter of each constraint property.
type Arguments = BTreeMap<(ElementId, ElementId), Vec<Expr>>;

fn chain(path: &[ElementId], span: Span) -> Expr {
    let first = Expr { kind: ExprKind::Element(path[0]), span };
    let step = |base, &member| Expr { kind: ExprKind::Member(Box::new(base), member), span };
    path[1..].iter().fold(first, step)
}

impl<'a> Reader<'a, '_> {
    pub(super) fn read_connectors(&mut self) {
        let mut arguments = Arguments::new();
        for (node, owner) in self.declared.clone() {
            let mut connectors: Vec<Node> = node.all("ownedConnector").collect();
            connectors.retain(|&connector| !self.read_connector(connector, owner, &mut arguments));
            if let [first, ..] = connectors.as_slice() {
                let name = self.model.qualified_name(owner);
                let count = connectors.len();
                let message = format!("`{name}` has connectors with an end outside it ({count})");
                let warning = Code::Unsupported.warning(first.span(), message);
                self.diagnostics.push(warning.with_help("they are left out"));
            }
        }
        for ((constraint, parameter), values) in arguments {
            let span = values[0].span;
            let value = bound_to(values, span);
            self.add_member(constraint, span, Element { value, ..self.redefinition(parameter) });
        }
    }

    /// A member that redefines a feature and says nothing more.
    pub(super) fn redefinition(&self, feature: ElementId) -> Element {
        let Element { kind, direction, is_reference, ref name, .. } = self.model[feature];
        let extras = Extras { redefines: vec![feature], ..Extras::default() }.boxed();
        Element { kind, direction, is_reference, name: name.clone(), extras, ..Element::default() }
    }

    /// Parametric connectors often lack the stereotype.
    pub(super) fn is_binding(&self, connector: Node<'a>) -> bool {
        let roles = connector.all("end").filter_map(|end| self.xmi.target(end, "role"));
        let mut owners = roles.filter_map(Node::parent);
        self.stereotypes.has(connector, "bindingconnector")
            || owners.any(|owner| self.kinds.get(&owner) == Some(&Kind::Constraint))
    }

    /// False if it is left out.
    fn read_connector(
        &mut self,
        connector: Node<'a>,
        owner: ElementId,
        arguments: &mut Arguments,
    ) -> bool {
        let span = connector.span();
        let is_binding = self.is_binding(connector);
        let ends: Vec<Option<Path>> =
            connector.all("end").map(|end| self.end(end, owner)).collect();
        if !is_binding {
            self.wires.push(Wire { node: connector, owner, ends: ends.clone(), is_sure: true });
        }
        let is_constraint = |path: &Path| self.model[path[path.len() - 1]].kind == Kind::Constraint;
        match (ends.into_iter().collect::<Option<Vec<Path>>>(), is_binding) {
            (Some(ends), true) if self.loses_unit(&ends) => {
                self.note_computed(owner, &ends);
                let what = "a binding of a bare number to one in a unit such as `MB`".to_owned();
                self.add_hole(owner, HoleKind::Unsupported, span, what);
            }
            (Some(ends), true) if ends.len() == 2 && !ends.iter().any(is_constraint) => {
                self.note_computed(owner, &ends);
                self.scales.note_binding(&ends);
                if !self.bind_parameter(owner, &ends, span, arguments) {
                    self.add_connector(connector, Kind::Binding, owner, ends);
                }
            }
            (_, true) => {
                let what = "a binding whose ends are not two properties of its block".to_owned();
                self.add_hole(owner, HoleKind::Unsupported, span, what);
            }
            (Some(ends), false) if ends.len() >= 2 => {
                self.add_connector(connector, Kind::Connection, owner, ends);
            }
            (_, false) => return false,
        }
        self.accounted.insert(connector);
        true
    }

    fn add_connector(&mut self, node: Node<'a>, kind: Kind, owner: ElementId, ends: Vec<Path>) {
        let id = self.add(node, kind, Some(owner));
        self.model.set_checked_by_reader(id);
        self.add_ends(node, id, ends);
    }

    /// A connection for a connector that has none of its own here. Unless all of it is known, the
    /// connection is optional: it then says only that its ports may be connected.
    pub(super) fn add_implied_connection(&mut self, wire: &Wire<'a>, span: Span) {
        let ends: Vec<Path> = wire.ends.iter().flatten().cloned().collect();
        if ends.is_empty() {
            return;
        }
        let mut element = Element { kind: Kind::Connection, ..Element::default() };
        if !wire.is_sure || ends.len() < wire.ends.len().max(2) {
            element.multiplicity = Some(optional(span));
        }
        let id = self.add_member(wire.owner, span, element);
        self.model.set_checked_by_reader(id);
        self.add_ends(wire.node, id, ends);
    }

    pub(super) fn add_ends(&mut self, node: Node<'a>, id: ElementId, ends: Vec<Path>) {
        for (end, path) in node.all("end").zip(ends) {
            let extras = Extras::referencing(path);
            let element = Element { role: Role::End, extras, ..Element::default() };
            self.add_member(id, end.span(), element);
        }
    }

    /// Gives a value to a parameter of one of the owner's own constraint properties, if it can.
    /// Several bindings fill a collection, and make single values equal.
    fn bind_parameter(
        &self,
        owner: ElementId,
        ends: &[Path],
        span: Span,
        arguments: &mut Arguments,
    ) -> bool {
        let in_constraint = |path: &Path| self.model[path[0]].kind == Kind::Constraint;
        for (near, far) in [(&ends[0], &ends[1]), (&ends[1], &ends[0])] {
            let &[constraint, parameter] = near.as_slice() else { continue };
            if !in_constraint(near) || self.model[constraint].owner != Some(owner) {
                continue;
            }
            let is_free = !in_constraint(far) && !arguments.contains_key(&(constraint, parameter));
            if is_free || is_collection(&self.model[parameter]) {
                arguments.entry((constraint, parameter)).or_default().push(chain(far, span));
                return true;
            }
        }
        false
    }

    /// A value that is bound to the result of an equation is computed too.
    fn note_computed(&mut self, owner: ElementId, ends: &[Path]) {
        for (near, far) in [(&ends[0], &ends[1]), (&ends[1], &ends[0])] {
            if matches!(far.as_slice(), [_, parameter] if self.results.contains(parameter)) {
                self.computed.push((owner, near.clone()));
            }
        }
    }

    /// The properties from the connector's owner to an end's role.
    fn end(&mut self, end: Node<'a>, owner: ElementId) -> Option<Path> {
        let nested = self.stereotypes.applied(end).map(|it| self.xmi.links(it, "propertyPath"));
        let nested = nested.into_iter().find(|links| !links.is_empty());
        let mut links = nested.unwrap_or_else(|| self.xmi.links(end, "partWithPort"));
        links.push(self.xmi.link(end, "role")?);
        if links.len() > MAX_ROUTES {
            return None;
        }
        let mut path = Path::new();
        for link in links {
            let step = self.follow("property", link)?;
            path.extend(self.route(path.last().copied().unwrap_or(owner), step)?);
        }
        self.connected.extend(&path);
        Some(path)
    }

    /// The feature itself if the holder has it. Older tools leave out the parts on the way, so
    /// otherwise the shortest route to it, provided that there is only one.
    fn route(&self, holder: ElementId, feature: ElementId) -> Option<Path> {
        self.model[feature].multiplicity.as_ref()?;
        if self.has_feature(holder, feature) {
            return Some(vec![feature]);
        }
        let mut routes = vec![(holder, Path::new())];
        let mut budget = MAX_ROUTES;
        while !routes.is_empty() {
            let mut longer = Vec::new();
            for (last, route) in &routes {
                for step in self.features_of(*last) {
                    budget = budget.checked_sub(route.len() + 1)?;
                    longer.push((step, [route.as_slice(), &[step]].concat()));
                }
            }
            let mut arrivals = longer.iter().filter(|(last, _)| self.has_feature(*last, feature));
            if let Some((_, route)) = arrivals.next() {
                return arrivals.next().is_none().then(|| [route.as_slice(), &[feature]].concat());
            }
            routes = longer;
        }
        None
    }
}
