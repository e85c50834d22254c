//! Instance specifications: each is a usage in its package, and each slot redefines a feature.
//! A link is a connection between them.

use rustc_hash::FxHashMap;

use super::Reader;
use super::bounds::count;
use super::values::bound_to;
use super::xmi::{Link, Node};
use crate::base::source::Span;
use crate::model::blocks::{Element, ElementId, Extras, HoleKind, Kind, Multiplicity, Role};

/// A slot that holds instances: the member for it, and those instances.
type Holding = (ElementId, Vec<ElementId>);

fn exactly(size: usize, span: Span) -> Option<Box<Multiplicity>> {
    Some(Box::new(Multiplicity { lower: count(size, span), upper: Some(count(size, span)) }))
}

impl<'a> Reader<'a, '_> {
    /// `None` for an instance of anything but a block or a record, such as a unit or a link.
    pub(super) fn instance_kind(&self, instance: Node<'a>) -> Option<Kind> {
        self.xmi.targets(instance, "classifier").find_map(|classifier| {
            match (self.kinds.get(&classifier), classifier.metaclass()) {
                (Some(Kind::Part | Kind::Port), _) => Some(Kind::Part),
                (None, "DataType") if self.is_structured(classifier) => Some(Kind::Attribute),
                _ => None,
            }
        })
    }

    pub(super) fn read_instances(&mut self) {
        let mut instances = self.declared.clone();
        instances.retain(|(node, _)| node.metaclass() == "InstanceSpecification");
        for &(node, id) in &instances {
            for classifier in self.xmi.links(node, "classifier") {
                if let Link::Missing(missing) = classifier {
                    let what = self.report_missing("type", missing);
                    self.add_hole(id, HoleKind::MissingType, missing.span, what);
                }
                let definition = self.follow("type", classifier);
                let definition = definition.filter(|&it| self.model[it].is_definition);
                self.model[id].types.extend(definition);
            }
        }
        for (node, id) in instances {
            let holdings = node.all("slot").filter_map(|slot| self.read_slot(slot, id)).collect();
            self.place_instances(id, holdings);
        }
        let xmi = self.xmi;
        let all = xmi.nodes.iter().filter(|node| node.metaclass() == "InstanceSpecification");
        for &node in all {
            self.read_link(node);
        }
    }

    /// An instance of an association, or of nothing, with instances in its slots. That of a
    /// composition only says again what the whole's slot does.
    fn read_link(&mut self, link: Node<'a>) {
        let xmi = self.xmi;
        let is_plain_association = |it: Node<'a>| {
            let mut ends = xmi.targets(it, "memberEnd").chain(it.all("ownedEnd"));
            it.metaclass().starts_with("Association") && !ends.any(Node::is_composite)
        };
        let is_association = |it: Link<'a>| it.found().is_some_and(is_plain_association);
        let values = link.all("slot").flat_map(|slot| slot.all("value"));
        let ends: Vec<_> = values.filter_map(|value| self.instance_value(value)).collect();
        if ends.is_empty() || !xmi.links(link, "classifier").into_iter().all(is_association) {
            return;
        }
        let owner = link.parent().and_then(|package| self.ids.get(&package)).copied();
        let id = self.model.add(Element { owner, ..self.describe(link, Kind::Connection) });
        self.accounted.insert(link);
        for end in ends {
            let extras = Extras::referencing(vec![end]);
            self.add_member(
                id,
                link.span(),
                Element { role: Role::End, extras, ..Element::default() },
            );
        }
    }

    fn read_slot(&mut self, slot: Node<'a>, owner: ElementId) -> Option<Holding> {
        let span = slot.span();
        let values = slot.all("value").collect::<Vec<_>>();
        values.first()?;
        let feature = self.xmi.link(slot, "definingFeature")?;
        let feature = self.follow("property", feature).filter(|&feature| {
            self.model[feature].multiplicity.is_some() && self.has_feature(owner, feature)
        });
        let Some(feature) = feature else {
            let what = "a slot for a property that the instance does not have".to_owned();
            self.add_hole(owner, HoleKind::Unsupported, span, what);
            return None;
        };
        // A simulation saves its own working state here.
        if self.model[feature].kind == Kind::Constraint {
            return None;
        }
        let member =
            Element { multiplicity: exactly(values.len(), span), ..self.redefinition(feature) };
        if let Some(held) = values.iter().map(|&value| self.instance_value(value)).collect() {
            return Some((self.add_member(owner, span, member), held));
        }
        let is_untyped =
            self.model.generals(feature).iter().all(|&it| !self.model[it].is_definition);
        let is_part = self.model[feature].kind == Kind::Part;
        if is_part && is_untyped && values.iter().all(|&it| self.is_unclassified(it)) {
            let member = self.add_member(owner, span, member);
            let what = "an instance with no classifier".to_owned();
            self.add_hole(member, HoleKind::MissingType, span, what);
            return None;
        }
        let exprs = values.iter().map(|&it| self.value(it, feature)).collect::<Option<_>>()?;
        self.add_member(owner, span, Element { value: bound_to(exprs, span), ..member });
        None
    }

    /// Whether a value names an instance of no type, whose slots cannot be read.
    fn is_unclassified(&self, value: Node<'a>) -> bool {
        self.xmi.target(value, "instance").is_some_and(|instance| {
            instance.metaclass() == "InstanceSpecification"
                && self.xmi.links(instance, "classifier").is_empty()
        })
    }

    /// One member stands for each instance, and subsets every other slot that lists it. So a part
    /// that is also listed in a roll-up's collection counts once.
    fn place_instances(&mut self, owner: ElementId, mut holdings: Vec<Holding>) {
        holdings.sort_by_key(|(slot, held)| (held.len(), self.model[*slot].is_reference));
        let mut members: FxHashMap<ElementId, ElementId> = FxHashMap::default();
        for (slot, held) in holdings {
            for &instance in &held {
                let member = *members.entry(instance).or_insert_with(|| {
                    let member =
                        if held.len() == 1 { slot } else { self.add_held(owner, slot, instance) };
                    self.model[member].extras_mut().subsets.push(vec![instance]);
                    self.model.set_held_instance(member);
                    member
                });
                if member != slot {
                    self.model[member].extras_mut().subsets.push(vec![slot]);
                }
            }
        }
    }

    fn add_held(&mut self, owner: ElementId, slot: ElementId, instance: ElementId) -> ElementId {
        let Element { kind, is_reference, span, .. } = self.model[slot];
        let name = self.model[instance].name.clone();
        let multiplicity = exactly(1, span);
        self.add_member(
            owner,
            span,
            Element { kind, is_reference, name, multiplicity, ..Element::default() },
        )
    }
}
