//! The objects whose machines may bear on one another.
//!
//! A *scene* is one configuration, its *head*, with the single objects in it that it speaks of. Any
//! other object in it is the head of a scene of its own. So the machines of `heaters[10000]` are
//! stated once, and two parts that a connection joins are stated together.

use std::rc::Rc;

use abd_kernel::{Symbol, Term};
use rustc_hash::FxHashSet;

use crate::elaborate::Resolved;
use crate::elaborate::configure::{Configuration, ConfigurationId};
use crate::elaborate::core::{Classes, CoreModel, Ownership, just};
use crate::elaborate::inline::evaluate::{Evaluator, Instance};
use crate::model::blocks::{ById, ElementId, Kind, Path, enclosing, is_outermost, mentions};
use crate::model::ledger::Construct;

/// Any more objects are the heads of scenes of their own.
const MAX_PLACES: usize = 500;

pub struct Scene {
    /// The head, and then each object after the object that holds it.
    pub places: Vec<Place>,
    /// Some owner holds the head outside its own scene, and so what it connects is in no scene.
    pub is_held: bool,
}

pub struct Place {
    /// `None` for what stands in as the owner of a state definition.
    pub configuration: Option<ConfigurationId>,
    pub parent: Option<usize>,
    /// The root features from the head down to it.
    pub path: Path,
    pub term: Term,
    pub instance: Rc<Instance>,
    /// The most specific declarations of each of its machines.
    pub machines: Vec<Classes>,
}

impl Scene {
    /// A state definition, or a state in a package, by itself.
    pub fn alone(id: ElementId, term: Term) -> Self {
        let instance = Instance::object(just(id), None, term, true);
        let machines = vec![just(id)];
        let place = Place {
            configuration: None,
            parent: None,
            path: Path::new(),
            term,
            instance,
            machines,
        };
        Self { places: vec![place], is_held: false }
    }

    pub fn head(&self) -> &Place {
        &self.places[0]
    }

    /// A place, and then those that hold it.
    pub fn outwards(&self, place: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(place), |&it| self.places[it].parent)
    }
}

/// An action with an assertion is read as a machine with no states, which only holds that assertion.
pub fn is_machine(core: &CoreModel<'_>, id: ElementId) -> bool {
    core.is_state(id) || core.is_asserting_action(id)
}

/// Whether a state only stands for a machine that something else has, as `exhibit engine.modes` does.
pub fn is_alias(core: &CoreModel<'_>, id: ElementId) -> bool {
    let element = &core.model[id];
    let named = element.references.as_ref().and_then(|path| path.last());
    element.is_reference
        || element.direction.is_some()
        || named.is_some_and(|&it| !is_outermost(core.model, it))
}

/// The states that are not all in their own text: an `exhibit` adds to them, or a transition or a
/// succession outside their machine names them.
pub fn extended_states(core: &CoreModel<'_>) -> FxHashSet<ElementId> {
    let model = core.model;
    let mut found = FxHashSet::default();
    for id in model.ids() {
        if core.state(id).is_some() && is_alias(core, id) && !model[id].members.is_empty() {
            found.extend(core.lineage_of(&[id]));
        }
        if !matches!(model.construct(id), Some(Construct::Succession | Construct::Action)) {
            continue;
        }
        for path in
            core.ends(id).into_iter().filter(|it| it.last().is_some_and(|&it| core.is_state(it)))
        {
            let holds_it = |around| {
                around == path[0] || model[path[0]].owner.is_some_and(|it| core.is_a(around, it))
            };
            if !enclosing(model, id)
                .any(|it| (core.is_state(it) || core.state(it).is_some()) && holds_it(it))
            {
                found.extend(path.iter().copied().filter(|&it| core.is_state(it)));
            }
        }
    }
    found
}

pub struct SceneFinder<'f, 'a> {
    resolved: Resolved<'a>,
    eval: &'f mut Evaluator<'a>,
    /// Whether each class has a state machine, or something that stands for one.
    has_machine: ById<bool>,
    /// The usages that have a machine in their own text, which may speak of their owners.
    surrounding: FxHashSet<ElementId>,
    /// The root features at the ends of connections, and those that behaviour names.
    named: FxHashSet<ElementId>,
    bound: FxHashSet<ElementId>,
}

impl<'f, 'a> SceneFinder<'f, 'a> {
    pub fn new(resolved: Resolved<'a>, eval: &'f mut Evaluator<'a>) -> Self {
        let core = resolved.core;
        let model = core.model;
        let mut has_machine = ById::filled(model, false);
        let mut surrounding = FxHashSet::default();
        let mut named = FxHashSet::default();
        let mut bound = FxHashSet::default();
        for &id in core.order() {
            has_machine[id] = model[id].members.iter().any(|&it| is_machine(core, it))
                || core.generals(id).iter().any(|&it| has_machine[it]);
            if is_machine(core, id) {
                surrounding.extend(enclosing(model, id).filter(|&it| !is_outermost(model, it)));
            }
            let ends = || core.ends(id).into_iter().map(|path| core.root_path(path));
            match core[id].kind {
                Kind::Binding => bound.extend(ends().filter_map(|mut path| path.pop())),
                Kind::Connection => {}
                _ => continue,
            }
            named.extend(ends().flatten());
        }
        for (_, behaviour) in model.behaviours() {
            let all = behaviour.expressions().into_iter().flat_map(mentions);
            named.extend(all.map(|it| core[it].root_feature));
        }
        Self { resolved, eval, has_machine, surrounding, named, bound }
    }

    /// The operators of the values that behaviour names.
    pub fn named_symbols(&self) -> Vec<Symbol> {
        self.named.iter().filter_map(|&it| self.eval.symbols.declared(it)).collect()
    }

    /// The scenes of these configurations, and of all that those leave out.
    pub fn scenes(
        &mut self,
        mut heads: Vec<ConfigurationId>,
        live: &FxHashSet<Symbol>,
    ) -> Vec<Scene> {
        let graph = self.resolved.graph;
        let owns =
            |&id: &ConfigurationId| graph[id].key.classes.iter().any(|&it| self.has_machine[it]);
        let holders = graph.holders_of(graph.ids().filter(owns).collect());
        let mut seen = FxHashSet::default();
        let mut scenes = Vec::new();
        let given = heads.len();
        let mut next = 0;
        while let Some(&head) = heads.get(next) {
            next += 1;
            if !holders.contains(&head) || !seen.insert(head) {
                continue;
            }
            if !graph[head].variants.is_empty() || graph[head].key.classes.is_empty() {
                heads.extend(graph[head].children());
            } else {
                scenes.push(self.scene(head, live, &mut heads));
            }
        }
        let held: FxHashSet<_> = heads[given..].iter().collect();
        for scene in &mut scenes {
            scene.is_held = scene.head().configuration.is_some_and(|it| held.contains(&it));
        }
        scenes
    }

    fn scene(
        &mut self,
        head: ConfigurationId,
        live: &FxHashSet<Symbol>,
        left_out: &mut Vec<ConfigurationId>,
    ) -> Scene {
        let graph = self.resolved.graph;
        let subject = self.eval.symbols.subject;
        let mut places = vec![self.place(head, None, Path::new(), subject)];
        let mut next = 0;
        while let Some(own) = places.get(next).and_then(|it| it.configuration) {
            for (at, slot) in graph[own].siblings.slots.iter().enumerate() {
                let feature = slot.feature.root_feature;
                let is_spoken_of = self.named.contains(&feature)
                    || slot.classes.iter().any(|it| self.surrounding.contains(it))
                    || self.eval.symbols.declared(feature).is_some_and(|it| live.contains(&it));
                match slot.child {
                    Some(child)
                        if is_spoken_of
                            && places.len() < MAX_PLACES
                            && self.is_one(&graph[own], at) =>
                    {
                        let whole = &places[next];
                        let members = self.eval.symbols.members(whole.term, feature);
                        let term = self.eval.terms().first(members);
                        let path = [&whole.path[..], &[feature]].concat();
                        places.push(self.place(child, Some((next, whole)), path, term));
                    }
                    child => left_out.extend(child.iter().chain(&slot.member_children)),
                }
            }
            next += 1;
        }
        Scene { places, is_held: false }
    }

    /// Whether a slot has just one object, of one configuration, that no other single usage names.
    fn is_one(&self, own: &Configuration, at: usize) -> bool {
        let slots = &own.siblings.slots;
        let hierarchy = &own.siblings.hierarchy;
        let slot = &slots[at];
        let child = slot.child.map(|it| &self.resolved.graph[it]);
        slot.bounds.is_single()
            && slot.features.len() == 1
            && slot.ownership != Ownership::Reference
            && !(slot.is_loose || slot.is_listed || self.bound.contains(&slot.feature.root_feature))
            && slot.feature.binding.is_none()
            && slot.rivals.is_empty()
            && slot.members.is_empty()
            && hierarchy.below[at].is_empty()
            && hierarchy.above[at].iter().all(|&it| !slots[it].bounds.is_optional())
            && child.is_some_and(|it| it.variants.is_empty() && !it.key.classes.is_empty())
    }

    fn place(
        &self,
        id: ConfigurationId,
        parent: Option<(usize, &Place)>,
        path: Path,
        term: Term,
    ) -> Place {
        let core = self.resolved.core;
        let classes = &self.resolved.graph[id].key.classes;
        let holder = parent.map(|it| it.1.instance.clone());
        let has_machine = classes.iter().any(|&it| self.has_machine[it]);
        Place {
            configuration: Some(id),
            parent: parent.map(|it| it.0),
            path,
            term,
            instance: Instance::object(classes.clone(), holder, term, true),
            machines: if has_machine {
                [core.states_in(classes), core.asserting_actions_in(classes)].concat()
            } else {
                Vec::new()
            },
        }
    }
}
