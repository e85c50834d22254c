//! From a model of the kernel to an instance.

use std::collections::BTreeSet;

use abd_frontend::elaborate::Member;
use abd_frontend::model::blocks::{ElementId, Scalar};
use abd_kernel::{Model, NodeId, Place, Rational, Symbol, SymbolKind};

use super::names::Names;
use crate::instance::{Outcome, objects, unsupported};
use crate::schema::{Slot, Sort};
use crate::world::World;
use crate::{Instance, Object, ObjectId, Value};

pub const MAX_OBJECTS: usize = 1_000;
pub const TOO_LARGE: &str = "an instance that is too large";

/// Where an object is in the kernel's model.
struct Origin {
    node: NodeId,
    owner: Option<ObjectId>,
    /// The objects of each edge.
    children: Vec<Vec<ObjectId>>,
    links: Vec<(Symbol, ObjectId)>,
}

pub struct Unfolding<'a> {
    pub names: &'a Names<'a>,
    model: &'a Model,
    root: ElementId,
    pub instance: Instance,
    origins: Vec<Origin>,
    /// Whether two copies of one object were made one.
    pub has_merged: bool,
    /// Whether the reference supplied a value that the theory lacks.
    pub is_completed: bool,
}

impl<'a> Unfolding<'a> {
    pub fn new(
        names: &'a Names<'a>,
        model: &'a Model,
        node: NodeId,
        root: ElementId,
    ) -> Outcome<Self> {
        let instance = Instance::default();
        let mut this = Self {
            names,
            model,
            root,
            instance,
            origins: Vec::new(),
            has_merged: false,
            is_completed: false,
        };
        this.add_tree(node, None)?;
        let mut object = 0;
        while let Some(origin) = this.origins.get(object) {
            for link in &model.nodes[origin.node.0 as usize].links {
                let target = this.target(object, &link.target)?;
                this.origins[object].links.push((link.property, target));
            }
            object += 1;
        }
        while this.state_features() || this.state_other_parts() {}
        while this.forget_vectors() {}
        Ok(this)
    }

    pub fn world(&self) -> World<'_> {
        World::new(self.names.schema, self.root, &self.instance)
    }

    pub fn owner(&self, object: ObjectId) -> Option<ObjectId> {
        self.origins[object].owner
    }

    fn add_tree(&mut self, id: NodeId, owner: Option<ObjectId>) -> Outcome<ObjectId> {
        let object = self.origins.len();
        if object >= MAX_OBJECTS {
            return unsupported(TOO_LARGE);
        }
        let node = &self.model.nodes[id.0 as usize];
        let types = node.types.iter().filter_map(|it| self.names.types.get(it)).copied().collect();
        self.instance.objects.push(Object { types, ..Object::default() });
        self.origins.push(Origin { node: id, owner, children: Vec::new(), links: Vec::new() });
        for edge in &node.edges {
            let mut children = Vec::new();
            for _ in 0..edge.count.to_i64().unwrap_or(i64::MAX) {
                let child = self.add_tree(edge.node, Some(object))?;
                self.origins[object].links.extend(edge.properties.iter().map(|&it| (it, child)));
                children.push(child);
            }
            self.origins[object].children.push(children);
        }
        Ok(object)
    }

    fn target(&mut self, mut from: ObjectId, place: &Place) -> Outcome<ObjectId> {
        match place {
            Place::Node(node) => match self.origins.iter().position(|it| it.node == *node) {
                Some(known) => Ok(known),
                None => self.add_tree(*node, None),
            },
            Place::Path { up, down } => {
                for _ in 0..*up {
                    let Some(owner) = self.origins[from].owner else {
                        return unsupported("a link to an owner of the root");
                    };
                    from = owner;
                }
                Ok(down.iter().fold(from, |at, &edge| self.origins[at].children[edge as usize][0]))
            }
        }
    }

    /// States each feature that has a symbol. A link may bring more, so it says whether it did any.
    fn state_features(&mut self) -> bool {
        let world = self.world();
        let mut found = Vec::new();
        for (object, stated) in self.instance.objects.iter().enumerate() {
            for slot in &world.nodes[object].slots {
                let mut symbols = BTreeSet::new();
                for id in &slot.declarations {
                    if self.names.schema.is_three_vector(&slot.types) {
                        if !stated.features.contains_key(&vec![*id])
                            && !self.names.schema.is_collection(&slot.declarations)
                        {
                            found
                                .extend(self.vector(object, *id).map(|it| (object, *id, vec![it])));
                        }
                    } else if let Some(member) = self.names.members.get(id)
                        && symbols.insert(member.symbol)
                        && matches!(slot.sort, Sort::Data | Sort::Objects)
                        && !stated.features.contains_key(&vec![*id])
                        && let Some(values) = self.values(object, member)
                        && (member.size.is_none() || values.len() <= 1)
                        && !self.has_only_size(slot, &values)
                        && (slot.sort == Sort::Data || objects(&values).len() == values.len())
                    {
                        found.push((object, *id, values));
                    }
                }
            }
        }
        let has_grown = !found.is_empty();
        for (object, id, values) in found {
            self.instance.objects[object].features.insert(vec![id], values);
        }
        has_grown
    }

    fn vector(&self, object: ObjectId, attribute: ElementId) -> Option<Value> {
        let components = self.names.components(attribute)?.into_iter();
        components
            .map(|it| self.operator_value(object, it))
            .collect::<Option<_>>()
            .map(Value::Vector)
    }

    /// Only its `=` shows that an attribute of another type is a vector (FUN-16). This leaves such
    /// attributes for the reference to work out, and says whether there were any.
    fn forget_vectors(&mut self) -> bool {
        let schema = self.names.schema;
        let mut world = self.world();
        let is_vector = |values: &[Value]| matches!(values, [Value::Vector(_)]);
        let mut found = Vec::new();
        for (object, stated) in self.instance.objects.iter().enumerate() {
            for slot in world.nodes[object].slots.clone() {
                let mut scalars = slot.types.iter().filter_map(|&id| schema.model[id].scalar);
                if slot.sort == Sort::Data
                    && scalars.all(|it| it == Scalar::Opaque)
                    && stated.features.keys().any(|path| slot.declarations.contains(&path[0]))
                    && let Some(&id) = schema.fixing(&slot).first()
                    && world.given(object, id).is_ok_and(|it| is_vector(&it))
                {
                    found.push((object, slot));
                }
            }
        }
        for (object, slot) in &found {
            let features = &mut self.instance.objects[*object].features;
            features.retain(|path, _| !slot.declarations.contains(&path[0]));
        }
        self.is_completed |= !found.is_empty();
        !found.is_empty()
    }

    /// Of a collection of anything but numbers, the theory has only the size.
    pub fn has_only_size(&self, slot: &Slot, values: &[Value]) -> bool {
        slot.sort == Sort::Data
            && self.names.schema.is_collection(&slot.declarations)
            && values.iter().any(|it| !it.is_number())
    }

    fn state_other_parts(&mut self) -> bool {
        let world = self.world();
        let mut found = Vec::new();
        for &object in &world.reached {
            let origin = &self.origins[object];
            let edges = self.model.nodes[origin.node.0 as usize].edges.iter().zip(&origin.children);
            for &part in edges.filter(|it| it.0.is_part).flat_map(|it| it.1) {
                if world.nodes[part].parent.is_none() {
                    found.push((object, part));
                }
            }
        }
        for &(object, part) in &found {
            self.instance.objects[object].other_parts.push(part);
        }
        !found.is_empty()
    }

    pub fn operator_value(&self, object: ObjectId, symbol: Symbol) -> Option<Value> {
        let node = &self.model.nodes[self.origins[object].node.0 as usize];
        let own = node.values.iter().find(|it| it.0 == symbol).map(|it| &it.1);
        let constant = self.model.table.iter().find(|it| it.operator == symbol).map(|it| &it.value);
        self.names.value(symbol, own.or(constant))
    }

    pub fn values(&self, object: ObjectId, member: &Member) -> Option<Vec<Value>> {
        if let SymbolKind::Property { .. } = self.names.terms.declaration(member.symbol)?.kind {
            let links = self.origins[object].links.iter().filter(|it| it.0 == member.symbol);
            return Some(links.map(|it| Value::Object(it.1)).collect());
        }
        let value = self.operator_value(object, member.symbol)?;
        let Some(size) = member.size else { return Some(vec![value]) };
        let Value::Number(size) = self.operator_value(object, size)? else { return None };
        let size = size.to_i64().filter(|size| (0..MAX_OBJECTS as i64).contains(size))?;
        let single = |at| self.operator_value(object, self.names.position(member.symbol, at)?);
        if let Some(values) = (1..=size).map(single).collect() {
            return Some(values);
        }
        match value {
            Value::Number(sum) => Some(spread(sum, size)),
            _ => Some(vec![value; size as usize]),
        }
    }
}

/// For a collection of which the theory has only the sum and the size. Whole numbers stay whole.
fn spread(mut sum: Rational, size: i64) -> Vec<Value> {
    let mut values = Vec::new();
    for left in (1..=size).rev() {
        let mean = &sum * &Rational::from(left).inverse().unwrap_or(Rational::ONE);
        let share = if sum.is_integer() { mean.floor() } else { mean };
        sum = &sum - &share;
        values.push(Value::Number(share));
    }
    values
}
