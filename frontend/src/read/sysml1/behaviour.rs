//! What a behaviour does to the structure: the values that it may write, and what it asserts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::constraints::{is_blank, is_rule};
use super::xmi::Node;
use crate::base::scripts::writes;
use crate::model::blocks::{Assignment, Element, ElementId, Expr, ExprKind, Kind, Role};

/// Every property, by its name in lower case, as a setter changes the case.
pub(super) type Namesakes = FxHashMap<String, Vec<ElementId>>;

impl<'a> Reader<'a, '_> {
    pub(super) fn namesakes(&self) -> Namesakes {
        let mut all = Namesakes::default();
        for &(node, id) in &self.properties {
            if let Some(name) = node.name() {
                all.entry(name.to_lowercase()).or_default().push(id);
            }
        }
        all
    }

    /// `id` is the element that stands for `behaviour`, and `block` is the one that has it.
    pub(super) fn read_behaviour(
        &mut self,
        behaviour: Node<'a>,
        id: ElementId,
        block: Option<ElementId>,
        all: &Namesakes,
    ) {
        let xmi = self.xmi;
        let nodes: Vec<Node> = std::iter::once(behaviour).chain(behaviour.descendants()).collect();
        // A guard only chooses what happens.
        let mut guards: FxHashSet<Node> = FxHashSet::default();
        let mut own = Vec::new();
        let mut others = Vec::new();
        for &node in &nodes {
            guards.extend(xmi.targets(node, "guard").chain(node.all("guard")));
            if guards.contains(&node) || node.parent().is_some_and(|it| guards.contains(&it)) {
                guards.insert(node);
                continue;
            }
            others.extend(self.written_by_action(node));
            for write in bodies(node).flat_map(writes) {
                let context = block.filter(|_| write.is_own);
                match context.and_then(|block| self.feature_named(block, write.name)) {
                    Some(property) => own.push(property),
                    None => {
                        others.extend(all.get(&write.name.to_lowercase()).into_iter().flatten())
                    }
                }
            }
            let is_timing = matches!(node.metaclass(), "DurationConstraint" | "TimeConstraint");
            if is_rule(node) && !is_blank(node) && !is_timing {
                self.add_condition(node, id);
            }
        }
        self.assign(id, own);
        if !others.is_empty() {
            // From outside every block, it may reach any instance.
            let name = None;
            let span = behaviour.span();
            let outside = Element { kind: Kind::Other, name, span, ..Element::default() };
            let action = self.model.add(outside);
            self.assign(action, others);
        }
    }

    /// The properties that one of UML's own actions writes to.
    fn written_by_action(&self, action: Node<'a>) -> Vec<ElementId> {
        let xmi = self.xmi;
        let mut written: Vec<Node> = Vec::new();
        match action.metaclass() {
            "ReadStructuralFeatureAction" | "ReadLinkAction" => {}
            "ClearAssociationAction" => {
                for association in xmi.targets(action, "association") {
                    written.extend(xmi.targets(association, "memberEnd"));
                }
            }
            _ => {
                written.extend(xmi.targets(action, "structuralFeature"));
                written.extend(action.all("endData").flat_map(|data| xmi.targets(data, "end")));
            }
        }
        written.iter().filter_map(|node| self.ids.get(node)).copied().collect()
    }

    pub(super) fn assign(&mut self, action: ElementId, mut properties: Vec<ElementId>) {
        properties.sort_unstable();
        properties.dedup();
        for property in properties {
            self.model.add_assignment(Assignment { action, target: vec![property] });
        }
    }

    /// A state's invariant, or a condition before or after an action.
    fn add_condition(&mut self, rule: Node<'a>, behaviour: ElementId) {
        let span = rule.span();
        let kind = ExprKind::Unsupported("a constraint in a behaviour".into());
        let mut element = self.describe(rule, Kind::Constraint);
        let body = rule.all("specification").find_map(Node::literal);
        element.name =
            element.name.take().or(body.map(|it| crate::base::text::single_spaced(it).into()));
        element.role = Role::Asserted;
        element.result = Some(Box::new(Expr { kind, span }));
        self.add_member(behaviour, span, element);
    }
}

/// The texts in a node that may be run. An invariant or a precondition only reads.
fn bodies(node: Node<'_>) -> impl Iterator<Item = &str> {
    let in_operation = |rule: Node| rule.parent().is_some_and(|it| it.tag() == "ownedOperation");
    let only_reads = node.tag() == "ownedComment"
        || node.parent().is_some_and(|it| is_rule(it) && !in_operation(it));
    node.fields().filter(move |(key, _)| *key == "body" && !only_reads).map(|(_, body)| body)
}
