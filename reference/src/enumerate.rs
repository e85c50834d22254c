//! Lists implementations by brute force: fill the first gap of an instance in every way, and go on.

use std::rc::Rc;

use abd_frontend::model::blocks::{ElementId, Scalar};
use abd_kernel::Rational;

use crate::instance::{Outcome, objects, unsupported};
use crate::schema::{Schema, Slot, Sort, Types};
use crate::world::{Place, World};
use crate::{Assumption, Failure, Instance, Object, ObjectId, Unstated, Value};

#[derive(Clone, Debug)]
pub struct Limits {
    /// The most members tried for a usage, unless its lower bound or its subsetters need more.
    pub max_count: usize,
    pub max_objects: usize,
    /// The most instances looked at, finished or not.
    pub max_steps: usize,
    /// The candidates for each free number, in coherent SI units.
    pub numbers: Vec<Rational>,
}

impl Default for Limits {
    fn default() -> Self {
        let numbers = [-1, 0, 1, 2].map(Rational::from).to_vec();
        Self { max_count: 4, max_objects: 60, max_steps: 20_000, numbers }
    }
}

#[derive(Clone, Debug)]
pub struct Listing {
    /// Two of them may differ only in how their objects are numbered.
    pub instances: Vec<Instance>,
    /// No limit was reached, and no object could have had other types, parts or links.
    pub has_every_structure: bool,
    /// No number or text was free, so none was taken from a list of candidates.
    pub has_every_value: bool,
}

impl Listing {
    pub fn is_complete(&self) -> bool {
        self.has_every_structure && self.has_every_value
    }
}

pub fn list(schema: &Schema<'_>, root: ElementId, limits: &Limits) -> Outcome<Listing> {
    let is_closed = [Assumption::AsDesigned, Assumption::ClosedParts].map(|it| schema.assumes(it));
    let listing = Listing {
        instances: Vec::new(),
        has_every_structure: is_closed == [true; 2],
        has_every_value: true,
    };
    let start = Instance { objects: vec![Object::default()], ..Instance::default() };
    let mut search = Search { limits, listing, pending: vec![start] };
    for _ in 0..limits.max_steps {
        let Some(instance) = search.pending.pop() else { break };
        if instance.objects.len() > limits.max_objects {
            search.listing.has_every_structure = false;
        } else {
            search.visit(&mut World::new(schema, root, &instance))?;
        }
    }
    search.listing.has_every_structure &= search.pending.is_empty();
    Ok(search.listing)
}

struct Search<'a> {
    limits: &'a Limits,
    listing: Listing,
    pending: Vec<Instance>,
}

impl Search<'_> {
    fn visit(&mut self, world: &mut World<'_>) -> Outcome<()> {
        let mut outcome = self.finish(world);
        // Filling one gap may need another to be filled first.
        while let Err(Failure::Unstated(gap)) = &outcome {
            let next = self.fill(world, gap);
            if next == outcome {
                return unsupported("a multiplicity that depends on its own usage");
            }
            outcome = next;
        }
        match outcome {
            Err(Failure::Violation(_)) => Ok(()),
            other => other,
        }
    }

    /// Keeps an instance that has no gap left and is an implementation.
    fn finish(&mut self, world: &mut World<'_>) -> Outcome<()> {
        // Structure comes before values, and what is owned before what is referred to.
        for references in [false, true] {
            for object in world.reached.clone() {
                if self.choose_variant(world, object) {
                    return Ok(());
                }
                for slot in world.nodes[object].slots.clone() {
                    if slot.sort == Sort::Objects && slot.is_reference == references {
                        world.values(object, &slot)?;
                    }
                }
            }
        }
        let model = world.schema.model;
        let mut typed = world.instance.clone();
        for &object in &world.reached {
            let types = world.nodes[object].types.iter();
            typed.objects[object].types.extend(types.filter(|&&id| model[id].is_definition));
        }
        if typed != *world.instance {
            self.pending.push(typed);
            return Ok(());
        }
        for &object in &world.reached {
            self.listing.has_every_structure &=
                world.is_closed(object) && !world.may_be_specialised(object);
        }
        // Machines choose the values, and check them at each moment.
        if !world.schema.runs_machines {
            world.check()?;
        }
        self.listing.has_every_structure &=
            world.reached.iter().all(|&it| world.nodes[it].is_designed);
        if world.schema.runs_machines {
            self.listing.instances.push(typed);
            return Ok(());
        }
        if let Err(gap @ Failure::Unstated(_)) = world.satisfactions(None) {
            return Err(gap);
        }
        for object in world.reached.clone() {
            for slot in world.nodes[object].slots.clone() {
                if slot.sort == Sort::Data && world.stated(object, &slot).is_empty() {
                    let values = world.values(object, &slot)?;
                    if objects(&values).is_empty() {
                        typed.objects[object].features.insert(vec![slot.key()], values);
                    }
                }
            }
        }
        self.listing.instances.push(typed);
        Ok(())
    }

    /// Branches on the first variation that an object has no variant of, if there is one.
    fn choose_variant(&mut self, world: &World<'_>, object: ObjectId) -> bool {
        let types = &world.nodes[object].types;
        for &id in types {
            let variants = world.schema.variants(id);
            if !variants.is_empty() && !variants.iter().any(|variant| types.contains(variant)) {
                for variant in variants {
                    let mut next = world.instance.clone();
                    next.objects[object].types.insert(variant);
                    self.pending.push(next);
                }
                return true;
            }
        }
        false
    }

    fn fill(&mut self, world: &mut World<'_>, gap: &Unstated) -> Outcome<()> {
        let slot = world.slot(gap.place);
        let counts = self.counts(world, gap, &slot)?;
        if slot.sort == Sort::Objects {
            return self.fill_with_objects(world, gap, &slot, &counts);
        }
        let (candidates, are_all) = candidates(world, gap.place, self.limits)?;
        self.listing.has_every_value &= are_all;
        for count in counts {
            if candidates.len().saturating_pow(count as u32) > self.limits.max_steps {
                self.listing.has_every_structure = false;
                break;
            }
            for values in sequences(&candidates, count) {
                let mut next = world.instance.clone();
                next.state(gap, values);
                self.pending.push(next);
            }
        }
        Ok(())
    }

    /// The numbers of values to try for a feature.
    fn counts(
        &mut self,
        world: &mut World<'_>,
        gap: &Unstated,
        slot: &Rc<Slot>,
    ) -> Outcome<Vec<usize>> {
        let node = gap.place.node;
        let bounds = world.bounds(node, slot)?;
        if bounds.is_empty() && slot.sort == Sort::Data || matches!(slot.sort, Sort::Computed(_)) {
            return Ok(vec![1]);
        }
        let lower = bounds.iter().map(|it| it.lower).max().unwrap_or(0);
        let mut upper = bounds.iter().filter_map(|it| it.upper).min();
        let mut cap = self.limits.max_count.max(lower);
        if slot.is_part && world.closed_lower_bound(node, slot)?.is_some() && world.is_closed(node)
        {
            upper = most_in_subsetters(world, node, slot)?.map(|most| most.max(lower));
            cap = cap.max(upper.unwrap_or(0));
        }
        cap = cap.min(self.limits.max_objects);
        self.listing.has_every_structure &= upper.is_some_and(|most| most <= cap);
        Ok((lower..=upper.unwrap_or(cap).min(cap)).collect())
    }

    fn fill_with_objects(
        &mut self,
        world: &mut World<'_>,
        gap: &Unstated,
        slot: &Rc<Slot>,
        counts: &[usize],
    ) -> Outcome<()> {
        let superset = members_of_superset(world, gap, slot)?;
        let may_be_new = superset.is_none();
        let mut pool = superset.unwrap_or_else(|| shareable(world, gap.place.node, slot));
        pool.retain(|&member| !world.keeps_apart(gap.place.node, slot, member));
        for chosen in subsets(world, &pool, counts.last().copied().unwrap_or(0)) {
            for &count in counts {
                if count < chosen.len() || count > chosen.len() && !may_be_new {
                    continue;
                }
                let mut next = world.instance.clone();
                let mut members = chosen.clone();
                while members.len() < count {
                    members.push(next.objects.len());
                    next.objects.push(Object::default());
                }
                next.state(gap, members.into_iter().map(Value::Object).collect());
                self.pending.push(next);
            }
        }
        Ok(())
    }
}

/// Every sequence of this length.
fn sequences(candidates: &[Value], length: usize) -> Vec<Vec<Value>> {
    let mut all = vec![Vec::new()];
    for _ in 0..length {
        let longer = all.iter().flat_map(|start: &Vec<Value>| {
            candidates.iter().map(|next| [&start[..], std::slice::from_ref(next)].concat())
        });
        all = longer.collect();
    }
    all
}

/// The values to try for a feature, and whether those are all that its type has.
pub fn candidates(
    world: &mut World<'_>,
    place: Place,
    limits: &Limits,
) -> Outcome<(Vec<Value>, bool)> {
    let schema = world.schema;
    let mut types = Types::new();
    for peer in world.with_aliases(place).into_iter().flat_map(|it| world.bound_group(it)) {
        types.extend(&world.slot(peer).types);
    }
    if let Some(variants) = types.iter().map(|&id| schema.variants(id)).find(|it| !it.is_empty()) {
        let frame = world.frame_of(place.node, place.key);
        let mut values = Vec::new();
        for variant in variants {
            values.extend(world.variant_value(Some(frame), variant)?);
        }
        return Ok((values, true));
    }
    Ok(values_of_kind(types.iter().find_map(|&id| schema.model[id].scalar), limits))
}

/// The values to try for a kind of scalar, and whether those are all.
pub fn values_of_kind(kind: Option<Scalar>, limits: &Limits) -> (Vec<Value>, bool) {
    match kind {
        Some(Scalar::Boolean) => (vec![Value::Boolean(false), Value::Boolean(true)], true),
        Some(Scalar::ThreeVector) => {
            let numbers: Vec<_> = limits.numbers.iter().cloned().map(Value::Number).collect();
            (sequences(&numbers, 3).into_iter().map(Value::Vector).collect(), false)
        }
        Some(Scalar::String) => (vec![Value::Text(String::new()), Value::Text("a".into())], false),
        _ => (limits.numbers.iter().cloned().map(Value::Number).collect(), false),
    }
}

/// The most members that the subsetters of a usage can have between them.
fn most_in_subsetters(
    world: &mut World<'_>,
    node: ObjectId,
    slot: &Slot,
) -> Outcome<Option<usize>> {
    let mut total = Some(0);
    for subsetter in world.subsetters(node, slot) {
        let mut most = world.bounds(node, &subsetter)?.iter().filter_map(|it| it.upper).min();
        if let Some(lower) = world.closed_lower_bound(node, &subsetter)? {
            most = most_in_subsetters(world, node, &subsetter)?.map(|most| most.max(lower));
        }
        total = total.zip(most).map(|(sum, most)| sum + most);
    }
    Ok(total)
}

/// The members of a usage that this one subsets, unless those are given in terms of this one.
fn members_of_superset(
    world: &mut World<'_>,
    gap: &Unstated,
    slot: &Slot,
) -> Outcome<Option<Vec<ObjectId>>> {
    for (_, superset) in world.supersets(gap.place.node, slot)? {
        match world.values_at(&superset) {
            Err(Failure::Unstated(other))
                if other == *gap
                    || superset.iter().any(|&it| world.names_objects(&world.slot(it))) => {}
            members => return Ok(Some(objects(&members?))),
        }
    }
    Ok(None)
}

/// The objects that a usage may hold although another usage already does.
fn shareable(world: &World<'_>, owner: ObjectId, slot: &Slot) -> Vec<ObjectId> {
    let schema = world.schema;
    let may_overlap = slot.is_part && !schema.assumes(Assumption::DistinctParts);
    let mut pool = world.reached.clone();
    pool.retain(|&object| {
        let node = &world.nodes[object];
        if slot.is_reference {
            let mut lacking = slot.types.difference(&node.types);
            return !lacking.any(|&id| schema.model[id].is_definition);
        }
        let mut siblings = node.holders.iter().filter(|it| it.0 == owner).map(|it| &it.1);
        siblings.any(|other| may_overlap && other.is_part || world.may_share(owner, slot, other))
    });
    pool
}

/// The subsets of at most `most` objects. Of objects that nothing tells apart, it takes the first.
fn subsets(world: &World<'_>, pool: &[ObjectId], most: usize) -> Vec<Vec<ObjectId>> {
    let holders = |object: ObjectId| -> Vec<_> {
        world.nodes[object].holders.iter().map(|it| (it.0, it.1.key())).collect()
    };
    let mut found = vec![Vec::new()];
    for (at, &object) in pool.iter().enumerate() {
        let twin = pool[..at].iter().rfind(|&&other| {
            !world.schema.uses_order
                && world.instance.objects[other] == world.instance.objects[object]
                && holders(other) == holders(object)
        });
        for mut subset in found.clone() {
            if subset.len() < most && twin.is_none_or(|twin| subset.contains(twin)) {
                subset.push(object);
                found.push(subset);
            }
        }
    }
    found
}
