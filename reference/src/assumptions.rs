//! The named assumptions.

use std::collections::BTreeSet;
use std::rc::Rc;

use abd_frontend::model::blocks::{ElementId, Expr, ExprKind, Function, Kind, Role, Scalar};
use abd_kernel::{Dimension, Rational};

use crate::instance::{Outcome, objects, unsupported};
use crate::schema::{Slot, Sort, Types};
use crate::world::{NodeId, Place, World};
use crate::{ObjectId, Rule, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assumption {
    AsDesigned,
    ClosedParts,
    DistinctParts,
    SingleValued,
    DisjointBlocks,
    NonnegativeMass,
    SteadyFlows,
}

impl Assumption {
    pub const ALL: [Self; 7] = [
        Self::AsDesigned,
        Self::ClosedParts,
        Self::DistinctParts,
        Self::SingleValued,
        Self::DisjointBlocks,
        Self::NonnegativeMass,
        Self::SteadyFlows,
    ];

    /// As `--without` spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::AsDesigned => "as-designed",
            Self::ClosedParts => "closed-parts",
            Self::DistinctParts => "distinct-parts",
            Self::SingleValued => "single-valued",
            Self::DisjointBlocks => "disjoint-blocks",
            Self::NonnegativeMass => "nonnegative-mass",
            Self::SteadyFlows => "steady-flows",
        }
    }
}

impl World<'_> {
    /// Finds which objects are owned, and which of those are as designed.
    pub fn classify(&mut self) {
        for object in self.reached.clone() {
            let owners = self.owners(object);
            let is_owned = object == 0 || !owners.is_empty();
            let is_in_design = object == 0 || owners.iter().any(|&it| self.nodes[it].is_designed);
            let is_shared = owners.iter().any(|&it| self.is_shared(object, it));
            let is_designed = is_in_design && !is_shared && !self.may_be_specialised(object);
            self.nodes[object].is_owned = is_owned;
            self.nodes[object].is_designed = is_designed;
        }
    }

    fn owners(&self, object: ObjectId) -> Vec<NodeId> {
        let holders = self.nodes[object].holders.iter();
        let owning = holders.filter(|it| !it.1.is_reference && self.nodes[it.0].is_owned);
        owning.map(|it| it.0).collect()
    }

    /// Whether an object is in two sibling usages of different types, that no usage under both
    /// holds and that no `bind` joins.
    fn is_shared(&self, object: ObjectId, owner: NodeId) -> bool {
        let place = |slot: &Rc<Slot>| Place { node: owner, key: slot.key() };
        let usages = self.narrowest_usages(object, owner);
        let Some((first, others)) = usages.split_first() else { return false };
        let mut same = vec![place(first)];
        let mut at = 0;
        while let Some(&next) = same.get(at) {
            for end in self.other_ends(next).concat() {
                if end.node == owner && !same.contains(&end) {
                    same.push(end);
                }
            }
            at += 1;
        }
        let types = self.declared_types(first);
        others.iter().any(|it| !same.contains(&place(it)) && self.declared_types(it) != types)
    }

    /// A usage is a type of its own only if it has a body.
    fn declared_types(&self, slot: &Slot) -> Types {
        let model = self.schema.model;
        let mut types = slot.types.clone();
        types.retain(|&id| model[id].is_definition || !model[id].members.is_empty());
        types
    }

    /// The usages of one owner that hold an object, and that no other such usage subsets.
    fn narrowest_usages(&self, object: ObjectId, owner: NodeId) -> Vec<Rc<Slot>> {
        let mut slots = Vec::new();
        for (holder, slot) in &self.nodes[object].holders {
            if *holder == owner && !slot.is_reference && !self.names_objects(slot) {
                slots.push(slot.clone());
            }
        }
        let all = slots.clone();
        slots.retain(|slot| !all.iter().any(|it| is_strictly_under(it, slot)));
        slots
    }

    /// Whether a usage is given its members. `= V::v` gives only their variant.
    pub fn names_objects(&self, slot: &Slot) -> bool {
        let model = self.schema.model;
        let chooses_variant = |id: ElementId| {
            let path = model[id].value.as_ref().and_then(|value| value.expr.path());
            slot.sort == Sort::Objects
                && path
                    .is_some_and(|it| it.last().is_some_and(|&it| model[it].role == Role::Variant))
        };
        !self.schema.fixing(slot).into_iter().all(chooses_variant)
    }

    /// The types of the usages and the ends that hold an object, with the variants that it chose among them.
    fn designed_types(&self, object: ObjectId) -> Types {
        let schema = self.schema;
        let node = &self.nodes[object];
        let mut types = schema.closure((object == 0).then_some(self.root));
        types.extend(&node.asked);
        for (_, slot) in &node.holders {
            types.extend(&slot.types);
        }
        loop {
            let variants = types.iter().flat_map(|&id| schema.variants(id));
            let chosen = schema.closure(variants.filter(|id| node.types.contains(id)));
            if chosen.is_subset(&types) {
                return types;
            }
            types.extend(chosen);
        }
    }

    fn narrowest_definitions(&self, types: &Types) -> Vec<ElementId> {
        let model = self.schema.model;
        let mut definitions = Vec::from_iter(types.iter().copied());
        definitions.retain(|&id| model[id].is_definition && !model[id].is_variation);
        self.schema.most_specific(&definitions)
    }

    pub fn may_be_specialised(&self, object: ObjectId) -> bool {
        let schema = self.schema;
        let types = self.designed_types(object);
        self.narrowest_definitions(&types).iter().any(|id| {
            let mut tested = schema.tested.difference(&types);
            schema.model[*id].is_abstract || tested.any(|&it| schema.generals(it).contains(id))
        })
    }

    /// An abstract usage's own defaults do not hold, though those of its parts do. Those of
    /// `p :> car.a` may be overridden by a `car` that is outside the instance.
    pub fn keeps_defaults(&self, object: ObjectId) -> bool {
        let model = self.schema.model;
        let is_abstract = |id: ElementId| model[id].is_abstract && !model[id].is_variation;
        let mut usages = Vec::from_iter((object == 0).then_some(self.root));
        for owner in self.owners(object) {
            for slot in self.narrowest_usages(object, owner) {
                usages.extend(self.schema.most_specific(&slot.declarations));
            }
        }
        let mut supersets = usages.iter().flat_map(|&id| &model[id].subsets);
        let is_lent = supersets.any(|path| path.len() > 1 && self.schema.is_in_package(path[0]));
        let is_in_doubt = is_lent || self.is_root_named_outside;
        self.nodes[object].is_designed && !is_in_doubt && !usages.into_iter().any(is_abstract)
    }

    /// The features of the same object that subset this one directly.
    pub fn subsetters(&self, node: NodeId, slot: &Slot) -> Vec<Rc<Slot>> {
        let model = self.schema.model;
        let mut found = self.nodes[node].slots.clone();
        found.retain(|other| {
            let mut paths = other.declarations.iter().flat_map(|&id| &model[id].subsets);
            paths.any(|path| matches!(path[..], [only] if slot.declarations.contains(&only)))
        });
        found
    }

    pub fn is_single_valued(&self, node: NodeId, slot: &Slot) -> bool {
        let model = self.schema.model;
        self.schema.assumes(Assumption::SingleValued)
            && self.subsetters(node, slot).len() < 2
            && !self.names_objects(slot)
            && slot.declarations.iter().all(|&id| model[id].multiplicity.is_none())
    }

    pub fn check_assumptions(&mut self, object: ObjectId) -> Outcome<()> {
        for assumption in Assumption::ALL {
            if !self.schema.assumes(assumption) {
                continue;
            }
            let broken = match assumption {
                Assumption::AsDesigned => self.type_beyond_design(object)?,
                Assumption::ClosedParts => self.undeclared_part(object)?,
                Assumption::DistinctParts => self.shared_part(object),
                Assumption::SingleValued | Assumption::SteadyFlows => None,
                Assumption::DisjointBlocks => self.unrelated_definition(object),
                Assumption::NonnegativeMass => self.negative_mass(object)?,
            };
            if let Some(declaration) = broken {
                self.require(false, Rule::Assumption(assumption), declaration, object)?;
            }
        }
        Ok(())
    }

    fn type_beyond_design(&mut self, object: ObjectId) -> Outcome<Option<ElementId>> {
        let node = &self.nodes[object];
        let extra = node.types.difference(&self.designed_types(object)).next().copied();
        if extra.is_none() || !node.is_designed {
            return Ok(None);
        }
        if node.types.iter().any(|&id| self.schema.model.is_constructed(id)) {
            return unsupported("a default that is a `new`");
        }
        for (holder, slot) in node.holders.clone() {
            self.require_inside(holder, &slot)?;
        }
        Ok(extra)
    }

    /// Whether `closed-parts` applies to an object.
    pub fn is_closed(&self, object: ObjectId) -> bool {
        let schema = self.schema;
        let model = schema.model;
        let types = self.designed_types(object);
        let adds_parts = |id: ElementId| {
            let members = model[id].members.iter().map(|&member| &model[member]);
            members.into_iter().any(|it| it.kind == Kind::Part && it.redefines.is_empty())
        };
        let is_extended = |base: &ElementId| {
            let mut others = model.ids().filter(|id| !types.contains(id));
            others.any(|id| adds_parts(id) && schema.generals(id).contains(base))
        };
        let mut bases = self.narrowest_definitions(&types);
        bases.retain(|id| {
            model[*id].is_abstract
                || schema.tested.iter().any(|&it| it != *id && schema.generals(it).contains(id))
        });
        bases.extend(Some(self.root).filter(|&root| object == 0 && model[root].is_abstract));
        schema.assumes(Assumption::ClosedParts)
            && self.nodes[object].is_owned
            && types.iter().all(|&id| model[id].holes.is_empty())
            && !bases.iter().any(is_extended)
    }

    fn undeclared_part(&mut self, object: ObjectId) -> Outcome<Option<ElementId>> {
        if !self.is_closed(object) {
            return Ok(None);
        }
        let types = self.designed_types(object);
        let mut declared = BTreeSet::new();
        for slot in self.schema.slots(&types).iter().filter(|slot| slot.sort == Sort::Objects) {
            let slot = self.slot(self.place(object, slot.key())?);
            let members = BTreeSet::from_iter(objects(&self.values(object, &slot)?));
            if let Some(lower) = self.closed_lower_bound(object, &slot)? {
                let is_listed = |member: &&ObjectId| {
                    let mut holders = self.nodes[**member].holders.iter();
                    holders.any(|it| is_strictly_under(&it.1, &slot))
                };
                if members.len() > members.iter().filter(is_listed).count().max(lower) {
                    return Ok(Some(slot.key()));
                }
            }
            declared.extend(members);
        }
        let is_declared = self.parts(object)?.is_subset(&declared);
        Ok(types.first().copied().filter(|_| !is_declared))
    }

    /// The lower bound of an unbounded collection that holds no more than that and its subsetters.
    pub fn closed_lower_bound(
        &mut self,
        object: ObjectId,
        slot: &Rc<Slot>,
    ) -> Outcome<Option<usize>> {
        let model = self.schema.model;
        if !slot.is_part || self.is_bound(Place { node: object, key: slot.key() }) {
            return Ok(None);
        }
        let bounds = self.bounds(object, slot)?;
        if bounds.iter().any(|it| it.upper.is_some()) {
            return Ok(None);
        }
        let lower = bounds.iter().map(|it| it.lower).max().unwrap_or(0);
        let types = self.designed_types(object);
        let own = self.narrowest_definitions(&types);
        let is_inherited = slot.declarations.iter().all(|&id| {
            model[id].owner.is_some_and(|it| model[it].is_definition && !own.contains(&it))
        });
        let definitions = self.narrowest_definitions(&slot.types);
        let is_recursive =
            !definitions.is_empty() && definitions.iter().all(|it| types.contains(it));
        let is_roll_up = lower == 0 && !bounds.is_empty() && is_inherited && is_recursive;
        Ok((is_roll_up || !self.subsetters(object, slot).is_empty()).then_some(lower))
    }

    /// Whether the model lets two sibling usages share a member.
    pub fn may_share(&self, object: ObjectId, a: &Slot, b: &Slot) -> bool {
        let mut slots = self.nodes[object].slots.iter();
        slots.any(|slot| is_under(slot, a) && is_under(slot, b))
    }

    /// Whether `distinct-parts` keeps an object out of a usage, because a sibling holds it.
    pub fn keeps_apart(&self, owner: NodeId, slot: &Slot, member: NodeId) -> bool {
        let is_own = |it: &Slot| it.is_part && !self.is_bound(Place { node: owner, key: it.key() });
        let mut siblings = self.nodes[member].holders.iter().filter(|it| it.0 == owner);
        self.schema.assumes(Assumption::DistinctParts)
            && self.nodes[owner].is_owned
            && is_own(slot)
            && siblings.any(|it| is_own(&it.1) && !self.may_share(owner, slot, &it.1))
    }

    fn shared_part(&self, object: ObjectId) -> Option<ElementId> {
        let mut holders = self.nodes[object].holders.iter();
        holders.find(|it| self.keeps_apart(it.0, &it.1, object)).map(|it| it.1.key())
    }

    fn unrelated_definition(&self, object: ObjectId) -> Option<ElementId> {
        let schema = self.schema;
        let node = &self.nodes[object];
        // A `bind` or an `=` gives one object the types of the usages on both of its sides.
        let mut bound = Types::new();
        let mut naming = Types::new();
        for (holder, slot) in &node.holders {
            if self.names_objects(slot) {
                naming.extend(&slot.types);
            } else if self.is_bound(Place { node: *holder, key: slot.key() }) {
                bound.extend(&slot.types);
            }
        }
        // A variation counts as a definition here.
        let mut definitions = Vec::from_iter(node.types.iter().copied());
        definitions
            .retain(|&id| schema.model[id].is_definition && schema.model[id].kind == Kind::Part);
        let definitions = schema.most_specific(&definitions);
        for (at, a) in definitions.iter().enumerate() {
            for b in &definitions[..at] {
                let has_both = |types: &Types| types.contains(a) && types.contains(b);
                let is_related = has_both(&bound)
                    || naming.contains(a)
                    || naming.contains(b)
                    || node.holders.iter().any(|it| has_both(&it.1.types))
                    || schema.model.ids().any(|id| has_both(&schema.generals(id)));
                if !is_related {
                    return Some(*a);
                }
            }
        }
        None
    }

    pub fn negative_mass(&mut self, object: ObjectId) -> Outcome<Option<ElementId>> {
        let model = self.schema.model;
        let mass = Some(Scalar::Quantity(Dimension::MASS));
        for slot in self.nodes[object].slots.clone() {
            if slot.sort != Sort::Data
                || slot.types.iter().all(|&id| model[id].scalar != mass)
                || slot.declarations.iter().any(|&id| model[id].value.is_some())
                || self.is_bound(Place { node: object, key: slot.key() })
                || self.is_driven(Place { node: object, key: slot.key() })
            {
                continue;
            }
            let is_negative = |it: &Value| matches!(it, Value::Number(n) if *n < Rational::ZERO);
            if self.values(object, &slot)?.iter().any(is_negative) && !self.may_be_defined(&slot)? {
                return Ok(Some(slot.key()));
            }
        }
        Ok(None)
    }

    /// Whether an assertion names an attribute in an equation, or beside a negative limit.
    fn may_be_defined(&self, slot: &Slot) -> Outcome<bool> {
        let schema = self.schema;
        let mut is_in_doubt = false;
        for id in schema.model.ids().filter(|&id| schema.model[id].role == Role::Asserted) {
            let mut all: Vec<&Expr> = Vec::new();
            for &general in schema.generals(id).iter() {
                all.extend(schema.expressions(general));
                all.extend(
                    schema.model[general].members.iter().flat_map(|&it| schema.expressions(it)),
                );
            }
            let mut defines = false;
            let mut is_named = false;
            let mut is_reached = false;
            for expr in all {
                match expr.kind {
                    ExprKind::Apply(Function::Equal | Function::Negate, _) | ExprKind::Call(..) => {
                        defines = true;
                    }
                    ExprKind::Element(name) => is_named |= slot.declarations.contains(&name),
                    ExprKind::Member(_, name) => is_reached |= slot.declarations.contains(&name),
                    _ => {}
                }
            }
            if defines && is_named {
                return Ok(true);
            }
            is_in_doubt |= defines && is_reached;
        }
        if is_in_doubt {
            return unsupported("a negative mass that another object's equation names");
        }
        Ok(false)
    }
}

/// Whether one usage is another, or subsets it.
fn is_under(narrow: &Slot, wide: &Slot) -> bool {
    wide.declarations.iter().any(|id| narrow.types.contains(id))
}

fn is_strictly_under(narrow: &Slot, wide: &Slot) -> bool {
    is_under(narrow, wide) && !is_under(wide, narrow)
}
