//! Whose feature a name is, and what values that feature has.

use std::rc::Rc;

use abd_frontend::model::blocks::{ElementId, Kind, Role};

use crate::instance::{Outcome, objects, unsupported};
use crate::schema::{Slot, Sort};
use crate::world::{Frame, Node, NodeId, Place, World};
use crate::{Failure, Unstated, Value};

/// What a name stands for.
enum Named {
    Features(Vec<Place>),
    Values(Vec<Value>),
}

impl World<'_> {
    /// The values of a path of names. A constraint or a calculation is left as its node.
    pub fn follow(&mut self, frame: Frame, path: &[ElementId]) -> Outcome<Vec<Value>> {
        let Some((&first, rest)) = path.split_first() else { return self.this(frame) };
        let mut values = match self.resolve(frame, first)? {
            Named::Features(places) => self.values_at(&places)?,
            Named::Values(values) => values,
        };
        for &step in rest {
            values = self.member(&values, step)?;
        }
        Ok(values)
    }

    /// The values of the features with these names, from a node down.
    pub fn follow_names<'n>(
        &mut self,
        start: NodeId,
        names: impl Iterator<Item = &'n str>,
    ) -> Outcome<Vec<Value>> {
        let model = self.schema.model;
        let mut values = vec![Value::Object(start)];
        for name in names {
            for owner in objects(&std::mem::take(&mut values)) {
                let mut slots = self.nodes[owner].slots.clone();
                slots
                    .retain(|it| it.declarations.iter().any(|&id| model[id].label() == Some(name)));
                let [slot] = &slots[..] else {
                    return unsupported("a name of no feature, or of two");
                };
                values.extend(self.values(owner, slot)?);
            }
        }
        Ok(values)
    }

    /// The features that a path ends in.
    pub fn places(&mut self, frame: Frame, path: &[ElementId]) -> Outcome<Vec<Place>> {
        match path {
            [] => unsupported("a path to `self`"),
            &[only] => match self.resolve(frame, only)? {
                Named::Features(places) => Ok(places),
                Named::Values(_) => unsupported("a path to something that is no feature"),
            },
            [owners @ .., last] => {
                let owners = self.follow(frame, owners)?;
                self.places_in(&owners, *last)
            }
        }
    }

    pub fn member(&mut self, owners: &[Value], feature: ElementId) -> Outcome<Vec<Value>> {
        if self.schema.model[feature].role == Role::Variant {
            return self.variant_value(None, feature);
        }
        let places = self.places_in(owners, feature)?;
        self.values_at(&places)
    }

    fn places_in(&mut self, owners: &[Value], feature: ElementId) -> Outcome<Vec<Place>> {
        let mut places = Vec::new();
        for owner in owners {
            let node = match *owner {
                Value::Object(node) => node,
                Value::Literal(id) if self.schema.slot_of(vec![id]).sort == Sort::Data => {
                    self.use_of(None, &self.schema.slot_of(vec![id]))?
                }
                _ => return unsupported("a feature of a plain value"),
            };
            places.push(self.place(node, feature)?);
        }
        Ok(places)
    }

    pub fn place(&self, node: NodeId, feature: ElementId) -> Outcome<Place> {
        let slots = &self.nodes[node].slots;
        if let Some(slot) = slots.iter().find(|slot| slot.declarations.contains(&feature)) {
            return Ok(Place { node, key: slot.key() });
        }
        match self.schema.model[feature].redefines[..] {
            [redefined, ..] => self.place(node, redefined),
            [] => unsupported("a feature that its object does not have"),
        }
    }

    pub fn slot(&self, place: Place) -> Rc<Slot> {
        let mut slots = self.nodes[place.node].slots.iter();
        let found = slots.find(|slot| slot.declarations.contains(&place.key));
        found.cloned().unwrap_or_else(|| self.schema.slot_of(vec![place.key]))
    }

    /// `self`: the nearest object or value, since a constraint is neither.
    fn this(&self, frame: Frame) -> Outcome<Vec<Value>> {
        for node in self.ancestry(frame.node) {
            if let Some(value) = &self.nodes[node].this {
                return Ok(vec![value.clone()]);
            }
            if self.is_object(node) {
                return Ok(vec![Value::Object(node)]);
            }
        }
        unsupported("`self` outside any object")
    }

    fn resolve(&mut self, start: Frame, name: ElementId) -> Outcome<Named> {
        let schema = self.schema;
        let element = &schema.model[name];
        if element.role == Role::Variant && name != start.scope {
            return self.variant_value(Some(start), name).map(Named::Values);
        }
        let mut frame = start;
        loop {
            let generals = schema.generals(frame.scope);
            let is_own_name = name == frame.scope && !schema.is_collection(&[name]);
            if is_own_name || element.is_definition && generals.contains(&name) {
                let this = self.nodes[frame.node].this.clone();
                return Ok(Named::Values(vec![this.unwrap_or(Value::Object(frame.node))]));
            }
            let is_feature = name != frame.scope && !schema.is_in_package(name);
            if is_feature && element.owner.is_some_and(|it| generals.contains(&it)) {
                return Ok(Named::Features(vec![self.place(frame.node, name)?]));
            }
            match self.outer_frame(frame)? {
                Some(outer) => frame = outer,
                None => return self.resolve_from_outside(start, frame.node, name),
            }
        }
    }

    fn outer_frame(&self, frame: Frame) -> Outcome<Option<Frame>> {
        if self.schema.model[frame.scope].role == Role::Variant {
            return Ok(Some(self.frame_of(frame.node, frame.scope)));
        }
        let mut found = self.nodes[frame.node].outer.iter().filter(|it| it.0 == frame.scope);
        let first = found.next().map(|it| it.1);
        if found.any(|other| Some(other.1) != first) {
            return unsupported("a name in a usage whose member has several owners");
        }
        Ok(first)
    }

    /// A name that no enclosing usage has. `last` is the instance of the outermost of those.
    fn resolve_from_outside(
        &mut self,
        start: Frame,
        last: NodeId,
        name: ElementId,
    ) -> Outcome<Named> {
        let schema = self.schema;
        let element = &schema.model[name];
        let is_type = element.is_definition || schema.is_in_package(name);
        let wanted = element.owner.filter(|_| !is_type).unwrap_or(name);
        let slot = schema.slot_of(vec![name]);
        let found = self.ancestry(last).skip(1).find(|&it| self.nodes[it].types.contains(&wanted));
        if !is_type {
            let subject = self.ancestry(start.node).find_map(|it| self.nodes[it].subject.clone());
            let owners = match (found, subject) {
                (Some(node), _) => vec![Value::Object(node)],
                (None, Some(subject)) if element.role == Role::Subject => {
                    return Ok(Named::Values(vec![subject]));
                }
                _ if self.is_object(last)
                    && self.nodes[last]
                        .types
                        .iter()
                        .any(|&it| schema.model[it].owner == Some(wanted)) =>
                {
                    return unsupported("a feature of an owner that the instance does not have");
                }
                _ => self.follow(start, &[wanted])?,
            };
            return self.places_in(&owners, name).map(Named::Features);
        }
        if slot.sort == Sort::Objects {
            if schema.is_collection(&[name]) {
                return unsupported("the members of a collection in a package");
            }
            let is_own_type = self.is_object(last) && self.nodes[last].types.contains(&name);
            match found {
                Some(node) if !self.is_object(last) => {
                    return Ok(Named::Values(vec![Value::Object(node)]));
                }
                None if !is_own_type => {}
                _ => return unsupported("the name of a usage inside what specialises it"),
            }
        }
        if slot.sort != Sort::Data {
            return Ok(Named::Values(vec![Value::Object(self.use_of(None, &slot)?)]));
        }
        if element.is_definition {
            return unsupported("a definition as a value");
        }
        let node = self.add(Node { address: Some((None, Vec::new())), ..Node::default() })?;
        self.nodes[node].slots = vec![slot];
        Ok(Named::Features(vec![Place { node, key: name }]))
    }

    /// A variant of an attribute is its value. Any other is a literal.
    pub fn variant_value(&mut self, frame: Option<Frame>, id: ElementId) -> Outcome<Vec<Value>> {
        let element = &self.schema.model[id];
        let frame = frame.unwrap_or(Frame { node: 0, scope: self.root });
        let is_data = self.schema.slot_of(vec![id]).sort == Sort::Data;
        match (&element.value, &element.references) {
            (Some(value), _) if is_data => self.values_of(frame, &value.expr),
            (_, Some(path)) if is_data => self.follow(frame, path),
            (Some(_), _) => unsupported("a variant that is bound to an object"),
            _ => Ok(vec![Value::Literal(id)]),
        }
    }

    pub fn values_at(&mut self, places: &[Place]) -> Outcome<Vec<Value>> {
        let mut values = Vec::new();
        for &place in places {
            values.extend(self.values(place.node, &self.slot(place))?);
        }
        Ok(values)
    }

    /// What the instance states of a feature, or else what the model gives it.
    pub fn values(&mut self, node: NodeId, slot: &Rc<Slot>) -> Outcome<Vec<Value>> {
        let place = Place { node, key: slot.key() };
        if let Some(known) = self.known.get(&place) {
            return Ok(known.clone());
        }
        let stated = self.stated(node, slot).into_iter().next();
        if !self.pending.insert(place) {
            // It is defined in terms of itself, so the instance must say what it is.
            return stated.ok_or_else(|| self.unstated(place));
        }
        let values = match stated {
            Some(stated) => Ok(self.in_bound_order(node, slot, stated)),
            None => self.derive(node, slot),
        };
        self.pending.remove(&place);
        let values = self.schema.typed(&slot.types, values?);
        self.known.insert(place, values.clone());
        Ok(values)
    }

    /// What is stated under each declaration of a feature.
    pub fn stated(&self, node: NodeId, slot: &Slot) -> Vec<Vec<Value>> {
        if let Some(present) = self.now.values.get(&Place { node, key: slot.key() }) {
            return vec![present.clone()];
        }
        let node = &self.nodes[node];
        let arguments = node.arguments.iter().filter(|it| slot.declarations.contains(&it.0));
        let mut found: Vec<_> = arguments.map(|it| it.1.clone()).collect();
        if let Some((object, prefix)) = &node.address {
            let features = match *object {
                Some(object) => &self.instance.objects[object].features,
                None => &self.instance.constants,
            };
            for &id in &slot.declarations {
                found.extend(features.get(&[&prefix[..], &[id]].concat()).cloned());
            }
        }
        found
    }

    /// Links are a set, which `= (a, b)` puts in order.
    fn in_bound_order(&mut self, node: NodeId, slot: &Slot, mut stated: Vec<Value>) -> Vec<Value> {
        if slot.sort == Sort::Objects
            && let Some(&id) = self.schema.fixing(slot).first()
            && let Ok(order) = self.given(node, id)
        {
            stated.sort_by_key(|member| order.iter().position(|it| it == member));
        }
        stated
    }

    fn derive(&mut self, node: NodeId, slot: &Rc<Slot>) -> Outcome<Vec<Value>> {
        let schema = self.schema;
        let place = Place { node, key: slot.key() };
        match slot.sort {
            Sort::Behaviour if !schema.is_run(slot) => return unsupported("behaviour as a value"),
            Sort::Computed(Kind::Calculation) if !self.is_single(node, slot)? => {
                return unsupported("a calculation with a multiplicity");
            }
            Sort::Behaviour | Sort::Computed(_) => {
                return Ok(vec![Value::Object(self.use_of(Some(node), slot)?)]);
            }
            Sort::Data | Sort::Objects => {}
        }
        let is_subject = schema.has_role(slot, Role::Subject);
        if is_subject && let Some(subject) = &self.nodes[node].subject {
            return Ok(vec![subject.clone()]);
        }
        if let Some(values) = self.given_by_case(node, slot)? {
            return Ok(values);
        }
        if let Some(fillers) = self.fillers(place) {
            return self.values_at(&fillers);
        }
        let group = self.bound_group(place);
        for &peer in &group[1..] {
            if let Some(stated) = self.stated(peer.node, &self.slot(peer)).pop() {
                return Ok(stated);
            }
        }
        let mut sources = Vec::new();
        for &peer in &group {
            let fixing = schema.fixing(&self.slot(peer));
            sources.extend(schema.most_specific(&fixing).into_iter().map(|id| (peer.node, id)));
        }
        for &peer in &group {
            sources.extend(self.default_in_force(peer).map(|id| (peer.node, id)));
        }
        for (owner, id) in sources {
            let values = self.given(owner, id)?;
            // `= V::v` says what kind of object it is, and not which.
            if slot.sort == Sort::Data || objects(&values).len() == values.len() {
                return Ok(values);
            }
        }
        if let Some(carried) = self.carried_to(&group)? {
            return Ok(carried);
        }
        for &peer in &group {
            if let Some(many) = self.other_ends(peer).into_iter().find(|end| end.len() > 1) {
                return self.values_at(&many);
            }
        }
        if is_subject && !self.is_object(node) {
            let subject = self.ancestry(node).skip(1).find_map(|it| self.enclosing_subject(it));
            let Some(outer) = subject else { return unsupported("a subject that nothing binds") };
            return outer.map_or_else(|place| self.values_at(&[place]), |value| Ok(vec![value]));
        }
        if schema.has_role(slot, Role::Return) {
            return self.result(node, None);
        }
        if slot.sort == Sort::Objects && !self.is_object(node) {
            let mut bounds = slot.declarations.iter().map(|&id| &schema.model[id].multiplicity);
            if slot.is_reference
                || bounds.any(Option::is_some)
                || self.nodes[node].address.is_some()
            {
                return unsupported("objects that are outside the instance");
            }
            return Ok(vec![Value::Object(self.use_of(Some(node), slot)?)]);
        }
        // Within the group, a giver was among the sources, or is a variation that is still to be chosen.
        if let Some(giver) = self.giver(place).filter(|it| !group.contains(it)) {
            return self.values_at(&[giver]);
        }
        Err(self.unstated(group.into_iter().min().unwrap_or(place)))
    }

    /// Whether no declaration allows a feature more or fewer values than one.
    pub fn is_single(&mut self, node: NodeId, slot: &Rc<Slot>) -> Outcome<bool> {
        Ok(self.bounds(node, slot)?.iter().all(|it| it.lower == 1 && it.upper == Some(1)))
    }

    /// The subject that a group passes on to its members: a value, or else the feature that has it.
    fn enclosing_subject(&self, node: NodeId) -> Option<Result<Value, Place>> {
        if let Some(subject) = &self.nodes[node].subject {
            return Some(Ok(subject.clone()));
        }
        let mut slots = self.nodes[node].slots.iter();
        let slot = slots.find(|slot| self.schema.has_role(slot, Role::Subject))?;
        Some(Err(Place { node, key: slot.key() }))
    }

    pub fn unstated(&self, place: Place) -> Failure {
        let Some((object, mut path)) = self.nodes[place.node].address.clone() else {
            return Failure::Unsupported("an open value in a call or a package's usage".into());
        };
        path.push(place.key);
        Failure::Unstated(Unstated { object, path, place })
    }

    /// The value that one declaration gives its feature.
    pub fn given(&mut self, node: NodeId, declaration: ElementId) -> Outcome<Vec<Value>> {
        let element = &self.schema.model[declaration];
        let frame = self.frame_of(node, declaration);
        if element.role == Role::Return
            && let Some(selected) = self.selected(node)?
        {
            return Ok(selected);
        }
        let values = match (&element.references, &element.value) {
            (Some(path), _) => self.follow(frame, path)?,
            (None, Some(value)) => self.values_of(frame, &value.expr)?,
            (None, None) => return unsupported("a declaration with no value"),
        };
        Ok(self.schema.typed(&self.schema.generals(declaration), values))
    }

    /// What each binding of just this feature has at its other end.
    pub fn other_ends(&self, place: Place) -> Vec<Vec<Place>> {
        let mut found = Vec::new();
        for [left, right] in self.bindings.iter().map(|binding| &binding.ends) {
            if left[..] == [place] {
                found.push(right.clone());
            } else if right[..] == [place] {
                found.push(left.clone());
            }
        }
        if let Some(base) = self.nodes[place.node].base
            && let Ok(inherited) = self.place(base, place.key)
        {
            found.extend(self.other_ends(inherited));
        }
        found
    }

    /// Several bindings to a collection fill it.
    pub fn fillers(&self, place: Place) -> Option<Vec<Place>> {
        let ends = self.other_ends(place);
        let is_filled = ends.len() > 1 && self.schema.is_collection(&self.slot(place).declarations);
        is_filled.then(|| ends.concat())
    }

    /// A feature, and then all that a chain of bindings makes equal to it.
    pub fn bound_group(&self, place: Place) -> Vec<Place> {
        let mut group = vec![place];
        let mut at = 0;
        while let Some(&next) = group.get(at) {
            for end in self.other_ends(next) {
                if let [peer] = end[..]
                    && !group.contains(&peer)
                    && self.fillers(peer).is_none()
                {
                    group.push(peer);
                }
            }
            at += 1;
        }
        group
    }

    pub fn is_bound(&self, place: Place) -> bool {
        self.names_objects(&self.slot(place))
            || self.bindings.iter().any(|it| it.ends.iter().any(|end| end.contains(&place)))
    }
}
