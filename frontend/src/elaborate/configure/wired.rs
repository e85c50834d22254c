//! What the connections, the flows and the bindings of one configuration do to what it holds.
//!
//! They give an object further classes, which are handed down to it as overrides are. With
//! `interface def Lead { end a : Logic; end b : Logic; }`, a port of the type `Supply` that a `Lead`
//! joins has the configuration of `Supply & Logic`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Key;
use super::overrides::OverriddenPaths;
use super::wiring::{Identity, Wiring};
use super::{Configuration, Flow, Survey};
use crate::base::source::Span;
use crate::elaborate::core::{Category, Classes, CoreModel};
use crate::elaborate::flatten::{Feature, FlatModel, original};
use crate::elaborate::reason::{Budget, Result, unsupported};
use crate::model::blocks::{Direction, ElementId, Kind, Path};

/// How many bound ports in a row are followed, to find all the classes of one.
const MAX_DELEGATIONS: usize = 16;
/// How many values one flow of an item or a port may carry.
const MAX_CARRIED: usize = 10_000;

/// The further classes of the objects at some paths of root features.
pub type Narrowings = im::OrdMap<Path, Classes>;

/// A path of features, each with the classes that its members have in one configuration.
pub type Route = Vec<Feature>;

/// The flows that reach one value.
pub struct Feed {
    pub target: Route,
    /// Each flow, with the value that it carries.
    pub sources: Vec<(ElementId, Route)>,
    /// It cannot be said which value goes where.
    pub is_unread: bool,
}

#[derive(Default)]
pub struct Wired {
    pub flows: Vec<Flow>,
    pub feeds: Vec<Feed>,
    /// The bindings whose two ends have more classes here than they are declared with.
    pub identities: Vec<(ElementId, [Route; 2])>,
    /// The defaults that a binding or a flow overrides in only some of its instances.
    pub uncertain: Vec<ElementId>,
    /// Its own ports that only stand for ports further in.
    pub(super) aliases: FxHashSet<ElementId>,
    pub(super) narrowed: Narrowings,
    pub(super) overridden: OverriddenPaths,
}

struct Wirer<'w, 'a> {
    core: &'a CoreModel<'a>,
    flat: &'a FlatModel<'a>,
    wiring: &'w Wiring,
    classes: &'w Classes,
    /// No specialisation can add a flow.
    is_closed: bool,
    wired: Wired,
}

impl Wired {
    pub(super) fn of(
        survey: &Survey<'_>,
        own: &Configuration,
        is_closed: bool,
        budget: &mut Budget,
    ) -> Result<Self> {
        let Survey { flat, wiring, .. } = survey;
        let core = flat.core;
        let classes = &own.key.classes;
        let Key { narrowed, overridden, .. } = own.key.clone();
        let wired = Self { narrowed, overridden, ..Self::default() };
        let mut wirer = Wirer { core, flat, wiring, classes, is_closed, wired };
        let mut flows = Vec::new();
        let mut identities = Vec::new();
        for feature in own.features.iter() {
            if core[feature.id()].kind == Kind::Connection {
                for connection in
                    feature.declarations.iter().filter(|&&it| flat.is_stated_connection(it))
                {
                    wirer.narrow_ends(*connection);
                    flows.extend(wiring.flows.get(connection).into_iter().flatten());
                }
            } else if !wiring.flows.is_empty() || !wiring.identities.is_empty() {
                let key = &feature.root_feature;
                flows.extend(
                    wiring
                        .flows
                        .get(key)
                        .into_iter()
                        .flatten()
                        .filter(|it| core.any_is_a(classes, it.holder)),
                );
                identities.extend(
                    wiring
                        .identities
                        .get(key)
                        .into_iter()
                        .flatten()
                        .filter(|it| core.any_is_a(classes, it.holder)),
                );
            }
        }
        // A redefinition is the flow that it redefines.
        let mut seen = FxHashSet::default();
        flows.retain(|it| seen.insert([it.id, it.origin].map(|id| original(core, id))));
        wirer.share(&identities, budget, own.span)?;
        wirer.add_feeds(&flows, budget)?;
        let Self { overridden, uncertain, .. } = &mut wirer.wired;
        *overridden = survey.overrides.within(classes, overridden, &own.features, uncertain);
        wirer.share(&identities, budget, own.span)?;
        for identity in identities {
            wirer.add_identity(identity);
        }
        wirer.wired.flows = flows.into_iter().cloned().collect();
        Ok(wirer.wired)
    }
}

impl Wirer<'_, '_> {
    /// The features along a path, with all that is known of their classes.
    fn route(&self, path: &[ElementId]) -> Option<Route> {
        let mut route = Route::new();
        for &step in path {
            self.extend(&mut route, step)?;
        }
        Some(route)
    }

    fn extend(&self, route: &mut Route, step: ElementId) -> Option<()> {
        let mut feature =
            self.flat.feature(route.last().map_or(self.classes, |it| &it.classes), step)?;
        let path: Path = route.iter().chain([&feature]).map(|it| it.root_feature).collect();
        if let Some(more) = self.wired.narrowed.get(&path) {
            feature.classes = self.core.merge([&feature.classes, more]);
        }
        route.push(feature);
        Some(())
    }

    /// Gives the object at a path more classes, and tells whether it lacked any.
    fn narrow(&mut self, path: Path, classes: &Classes) -> bool {
        let Some(known) = self.route(&path).and_then(|mut route| route.pop()) else { return false };
        let is_new = !self.core.implies(&known.classes, classes);
        if is_new {
            self.wired.narrowed.insert(path, self.core.merge([&known.classes, classes]));
        }
        is_new
    }

    fn narrow_ends(&mut self, connection: ElementId) {
        let core = self.core;
        let ends = self.flat.connected(connection);
        for (at, (end, path)) in ends.iter().enumerate() {
            let Some(&joined) = path.last().filter(|&&it| core[it].category.is_object()) else {
                continue;
            };
            // A lamp is not made a pump by being plugged in as one.
            let fits = core[joined].category != Category::Part
                || core.definitions_of(&end.classes).len() <= core[joined].definitions.len().max(1);
            if fits
                && !core.implies(&core[joined].classes, &end.classes)
                && self.flat.gives_type(connection, &ends, at)
            {
                self.narrow(core.root_path(path), &end.classes);
            }
        }
    }

    /// Says of each end of each identity all that is said of the other end.
    fn share(&mut self, identities: &[&Identity], budget: &mut Budget, span: Span) -> Result<()> {
        let mut has_changed = !identities.is_empty();
        while std::mem::take(&mut has_changed) {
            for Identity { ends: [a, b], .. } in identities {
                for (from, to) in [(a, b), (b, a)] {
                    has_changed |= self.narrow(to.clone(), &self.delegated_classes(from.clone()));
                    let below = self.wired.narrowed.clone();
                    for (path, classes) in
                        below.range(from.clone()..).take_while(|it| it.0.starts_with(from))
                    {
                        budget.spend(path.len(), span)?;
                        has_changed |= self.narrow([to, &path[from.len()..]].concat(), classes);
                    }
                    let below = self.wired.overridden.clone();
                    for path in below.range(from.clone()..).take_while(|it| it.starts_with(from)) {
                        budget.spend(path.len(), span)?;
                        has_changed |= self
                            .wired
                            .overridden
                            .insert([to, &path[from.len()..]].concat())
                            .is_none();
                    }
                }
            }
            budget.spend(identities.len(), span)?;
        }
        Ok(())
    }

    /// The classes of the object at a path, with those of the inner ports that it is bound to.
    fn delegated_classes(&self, mut path: Path) -> Classes {
        let mut classes = Classes::new();
        for _ in 0..MAX_DELEGATIONS {
            let Some(route) = self.route(&path) else { break };
            classes = self.core.merge([&classes, &route[route.len() - 1].classes]);
            let [.., ref owner, ref port] = route[..] else { break };
            let mut inner = self.wiring.identities.get(&port.root_feature).into_iter().flatten();
            let Some(inner) = inner
                .find(|it| it.ends[0].len() == 1 && self.core.any_is_a(&owner.classes, it.holder))
            else {
                break;
            };
            path.pop();
            path.extend(&inner.ends[1]);
        }
        classes
    }

    fn add_identity(&mut self, Identity { id, ends, .. }: &Identity) {
        let [Some(a), Some(b)] = ends.each_ref().map(|end| self.route(end)) else { return };
        if let [alias] = ends[0][..]
            && ends[1].len() > 1
        {
            self.wired.aliases.insert(alias);
        }
        let all = &a[a.len() - 1].classes;
        if ends.iter().any(|end| !self.core.implies(&self.core[end[end.len() - 1]].classes, all)) {
            self.wired.identities.push((*id, [a, b]));
        }
    }

    fn add_feeds(&mut self, flows: &[&Flow], budget: &mut Budget) -> Result<()> {
        let core = self.core;
        let mut places = FxHashMap::default();
        for flow in flows {
            let span = core.model[flow.id].span;
            let (Some(source), Some(target)) = (self.route(&flow.source), self.route(&flow.target))
            else {
                return unsupported("a flow of a feature that its end does not have", span);
            };
            let mut pending = vec![(source, target, true)];
            let mut carried = Budget::new(MAX_CARRIED);
            while let Some((source, target, is_sent)) = pending.pop() {
                budget.spend(target.len(), span)?;
                let [from, to] = [&source, &target].map(|it| &it[it.len() - 1]);
                let are_objects = [from, to].iter().all(|it| core[it.id()].category.is_object());
                let is_recursive =
                    target[..target.len() - 1].iter().any(|it| it.root_feature == to.root_feature);
                // A flow would have to carry the choice of a variant too.
                let is_decided = !are_objects || core.undecided(&to.classes).is_none();
                let is_plain =
                    carried.spend(1, span).is_ok() && !is_recursive && is_sent && is_decided;
                if are_objects && is_plain {
                    pending.extend(self.carried(&source, &target));
                    continue;
                }
                let path: Path = target.iter().map(|it| it.root_feature).collect();
                let is_unread = !is_plain || !self.is_paired(&source, &target);
                let shared = source
                    .iter()
                    .zip(&target)
                    .take_while(|(a, b)| a.root_feature == b.root_feature)
                    .count();
                // Where there is nothing for a value to come from, the default holds.
                if source[shared..].iter().rev().skip(1).any(|it| it.bounds.least == 0) {
                    self.wired.uncertain.extend(to.default);
                }
                let at = *places.entry(path.clone()).or_insert(self.wired.feeds.len());
                if at == self.wired.feeds.len() {
                    self.wired.feeds.push(Feed { target, sources: Vec::new(), is_unread: false });
                }
                self.wired.feeds[at].sources.push((flow.id, source));
                self.wired.feeds[at].is_unread |= is_unread;
                self.wired.overridden.insert(path);
            }
        }
        Ok(())
    }

    /// The features that a flow of an item or a port carries: each with whether the source is known to have it.
    fn carried(&self, source: &Route, target: &Route) -> Vec<(Route, Route, bool)> {
        let core = self.core;
        let to = &target[target.len() - 1];
        // The owner's own port receives from inside what it sends outside.
        let is_own = core[target[0].id()].kind == Kind::Port;
        let is_turned = target.iter().filter(|it| core.is_conjugated(it.id())).count() % 2
            == usize::from(!is_own);
        let mut found = Vec::new();
        for feature in self.flat.features(&to.classes).iter() {
            let id = feature.id();
            let is_carried = match core.direction(id) {
                _ if matches!(core[id].category, Category::Inlined | Category::Part) => false,
                _ if core[to.id()].kind != Kind::Port || core[id].kind == Kind::Port => true,
                Some(Direction::In) => !is_turned,
                Some(Direction::Out) => is_turned,
                Some(Direction::InOut) => true,
                None => core.direction(to.id()) == Some(Direction::In),
            };
            let mut pair = (source.clone(), target.clone());
            if !is_carried || self.extend(&mut pair.1, id).is_none() {
                continue;
            }
            let is_sent =
                self.counterpart(source, id).and_then(|it| self.extend(&mut pair.0, it)).is_some();
            if is_sent || feature.binding.is_none() {
                found.push((pair.0, pair.1, is_sent));
            }
        }
        found.reverse();
        found
    }

    /// The feature of what a source sends that is `id`, or else that has its name.
    fn counterpart(&self, source: &Route, id: ElementId) -> Option<ElementId> {
        let model = self.core.model;
        let classes = &source.last()?.classes;
        let is_namesake = |it: &ElementId| {
            model[*it].label().is_some() && model[*it].label() == model[id].label()
        };
        self.flat
            .feature(classes, id)
            .map(|it| it.id())
            .or_else(|| self.flat.features(classes).iter().map(Feature::id).find(is_namesake))
    }

    /// Whether it is clear which values of a source reach which values of a target.
    fn is_paired(&self, source: &Route, target: &Route) -> bool {
        let [has_sources, has_targets] = [source, target]
            .map(|route| route[..route.len() - 1].iter().any(|it| !it.bounds.is_optional()));
        let [from, to] = [source, target].map(|it| &it[it.len() - 1]);
        let are_values = [from, to].iter().all(|it| self.core[it.id()].category == Category::Value);
        // What a collection of values holds is the sum of all that reaches it.
        let may_get_more = !self.is_closed
            || self.wiring.has_lost_flow
            || target.iter().any(|it| self.wiring.shared_targets.contains(&it.root_feature));
        let is_shared = !to.bounds.is_optional() && may_get_more;
        // Each item in a collection may have come by another flow.
        let gathers_items = target
            .iter()
            .any(|it| self.core[it.id()].kind == Kind::Item && !it.bounds.is_optional());
        let is_unclear = has_sources && has_targets || is_shared || gathers_items;
        are_values && !is_unclear
    }
}
