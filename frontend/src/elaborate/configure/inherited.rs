//! The other places where a `satisfy` holds: each configuration that has or inherits it.
//!
//! `Fan` satisfies a limit on its supply, and `Rack` binds its fan's supply to 48 V. That fan's
//! values come from its owner, so the claim is asked of `Rack`, along the path `fan`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::graph::Key;
use super::openness::is_product_line;
use super::{Configuration, ConfigurationId, Edge, Satisfy, Survey};
use crate::base::reachable;
use crate::elaborate::core::Ownership;
use crate::elaborate::flatten::{FlatClass, FlatModel};
use crate::elaborate::reason::Budget;
use crate::model::blocks::{ElementId, Kind, Path, Role, enclosing, is_outermost};

/// How many steps may go into the paths to one `satisfy`, beyond a few for each configuration.
const MAX_STEPS: usize = 10_000;
/// The same for a search, which needs every path.
const MAX_SEARCH_STEPS: usize = 200_000;

/// Where a `satisfy` is asked: in a design, at the end of a path.
pub struct Location {
    pub design: ElementId,
    pub path: Vec<Edge>,
}

/// What a search found, and whether that is all.
#[derive(Default)]
pub struct Places {
    pub found: Vec<Location>,
    pub is_partial: bool,
    /// For a search, the roots. It is asked of them at every part that has it.
    pub searched: Vec<ElementId>,
    /// The references that have it and say more of their members, which have no configuration.
    pub references: Vec<ElementId>,
}

/// The graph of configurations, read upwards.
#[derive(Default)]
pub struct Holders {
    /// What directly specialises each object in the model.
    specials: FxHashMap<ElementId, Vec<ElementId>>,
    by_class: FxHashMap<ElementId, Vec<ConfigurationId>>,
    owners: FxHashMap<ConfigurationId, Vec<(ConfigurationId, Edge)>>,
    /// The configurations that are those of a root, a definition or a usage in a package.
    designs: FxHashMap<ConfigurationId, ElementId>,
    likenesses: Likenesses,
    roots: Vec<ElementId>,
    /// The usages in packages that a part is bound to, where they have no configuration.
    unplaced: FxHashSet<ElementId>,
}

/// Numbers the likenesses. A wide class may have a `satisfy` for each feature, so it is hashed once.
#[derive(Default)]
struct Likenesses {
    numbers: FxHashMap<Likeness, usize>,
    by_configuration: FxHashMap<ConfigurationId, usize>,
}

impl Likenesses {
    fn of(&mut self, builder: &Builder<'_, '_>, id: ConfigurationId) -> usize {
        *self.by_configuration.entry(id).or_insert_with(|| {
            let next = self.numbers.len();
            *self.numbers.entry(Likeness::of(builder, id)).or_insert(next)
        })
    }
}

/// Two configurations with the same likeness have the same implementations.
#[derive(PartialEq, Eq, Hash)]
struct Likeness {
    features: FlatClass,
    /// Its key, with only the classes that say something without a feature, or that an expression
    /// can tell apart.
    key: Key,
    is_product_line: bool,
}

impl Likeness {
    fn of(builder: &Builder<'_, '_>, id: ConfigurationId) -> Self {
        let Survey { flat, rules, mentions, effects, .. } = builder.survey;
        let core = flat.core;
        let own = &builder.graph[id].key;
        let has_marks = !(rules.adopted.is_empty()
            && mentions.tested.is_empty()
            && effects.by_class.is_empty());
        let mut marked = core.ancestry(&own.classes, |_| has_marks);
        marked.retain(|it| {
            rules.adopted.contains_key(it)
                || mentions.tested.contains(it)
                || effects.by_class.contains_key(it)
        });
        marked.extend(own.classes.iter().filter_map(|&class| core[class].holed));
        if core.undecided(&own.classes).is_some() {
            marked.extend(&own.classes);
        }
        marked.sort_unstable();
        let openness = builder
            .survey
            .opening(&own.classes)
            .map_or(own.openness, |it| it.openness.max(own.openness));
        Self {
            features: flat.features(&own.classes),
            key: Key { classes: marked.into(), openness, ..own.clone() },
            is_product_line: is_product_line(core, &own.classes),
        }
    }
}

impl Holders {
    pub fn of(builder: &Builder<'_, '_>, roots: &[ElementId], is_search: bool) -> Self {
        let core = builder.survey.flat.core;
        let mut holders = Self { roots: roots.to_vec(), ..Self::default() };
        for id in core.model.ids().filter(|&id| core[id].category.is_object()) {
            for &general in core.generals(id) {
                holders.specials.entry(general).or_default().push(id);
            }
        }
        for id in builder.graph.ids() {
            let Configuration { key, edges, siblings, .. } = &builder.graph[id];
            for &class in &key.classes {
                holders.by_class.entry(class).or_default().push(id);
            }
            for edge in edges {
                holders.owners.entry(edge.child).or_default().push((id, edge.clone()));
            }
            for slot in siblings.slots.iter().filter(|_| is_search) {
                if let Some(child) = slot.child
                    && slot.members.len() > slot.member_children.len()
                {
                    let usage = Some(slot.feature.id());
                    let edge = Edge { child, usage, choice: None, is_exact: false };
                    holders.owners.entry(child).or_default().push((id, edge));
                    holders.unplaced.extend(&slot.members);
                }
            }
            if let [class] = key.classes[..]
                && is_outermost(core.model, class)
                && builder.key_of(class) == *key
            {
                holders.designs.insert(id, class);
            }
        }
        holders.designs.extend(roots.iter().map(|&root| (builder.graph.design_of(root), root)));
        holders
    }

    /// The places that have a `satisfy`, apart from those that are like one where it is written.
    pub fn places(
        &mut self,
        builder: &Builder<'_, '_>,
        satisfy: &Satisfy,
        roots: &[ElementId],
    ) -> Places {
        let core = builder.survey.flat.core;
        let mut places = Places::default();
        let Some(owner) = satisfy.owner(core) else { return places };
        let inner = std::iter::once(owner).chain(enclosing(core.model, owner));
        let mut written: Path =
            inner.take_while(|&it| it != satisfy.context).map(|it| core[it].root_feature).collect();
        written.reverse();
        let mut seen = FxHashSet::default();
        let mut asked = FxHashSet::default();
        for &design in &satisfy.designs {
            seen.insert((
                self.likenesses.of(builder, builder.graph.design_of(design)),
                written.clone(),
            ));
            asked.insert((design, written.clone()));
        }

        let classes = self.specialisations(owner);
        places.references = self.references(builder, &classes);
        let mut having = self.having(builder, satisfy.id, &classes);
        // Where a variant redefines it, it is asked of the other variants and not of their whole.
        let is_divided = |&it: &ConfigurationId| has_redefining_variant(builder, it, satisfy.id);
        let divided: FxHashSet<ConfigurationId> =
            having.extract_if(.., |it| is_divided(it)).collect();
        let mut budget = Budget::new(MAX_STEPS + 8 * having.len());
        for start in having {
            if !self.designs.contains_key(&start)
                && seen.contains(&(self.likenesses.of(builder, start), Path::new()))
            {
                continue;
            }
            let mut pending: Vec<(ConfigurationId, Vec<Edge>)> = vec![(start, Vec::new())];
            while let Some((at, path)) = pending.pop() {
                if let Some(&design) = self.designs.get(&at) {
                    let steps: Path = path.iter().map(|it| core[it.step()].root_feature).collect();
                    let is_new = seen.insert((self.likenesses.of(builder, at), steps.clone()))
                        || roots.contains(&design);
                    if is_new && asked.insert((design, steps)) && !core.is_in_library(design) {
                        places.found.push(Location { design, path });
                    }
                    continue;
                }
                for (whole, edge) in self.owners.get(&at).into_iter().flatten() {
                    if path.is_empty()
                        && !divided.contains(whole)
                        && is_plain_variant(builder, *whole, edge, owner)
                    {
                        continue;
                    }
                    let is_cycle = *whole == at || path.iter().any(|it| it.child == *whole);
                    if budget.spend(1, core.model[satisfy.id].span).is_err() || is_cycle {
                        places.is_partial = true;
                    } else {
                        pending.push((*whole, [std::slice::from_ref(edge), &path].concat()));
                    }
                }
            }
        }
        places.found.sort_by_key(|it| (it.path.last().map_or(it.design, Edge::step), it.design));
        places
    }

    /// Every way from a root to a part that has a `satisfy`, down to each variant of that part.
    /// `None` if it is in nothing that has a configuration.
    pub fn every_place(&self, builder: &Builder<'_, '_>, satisfy: &Satisfy) -> Option<Places> {
        let flat = builder.survey.flat;
        let classes = self.specialisations(satisfy.owner(flat.core)?);
        let is_unplaced = classes.iter().any(|it| self.unplaced.contains(it));
        if !is_unplaced && !classes.iter().any(|it| self.by_class.contains_key(it)) {
            return None;
        }
        let mut places = Places {
            found: Vec::new(),
            is_partial: is_unplaced,
            searched: self.roots.clone(),
            references: self.references(builder, &classes),
        };
        let mut having = self.having(builder, satisfy.id, &classes);
        having.retain(|&it| builder.graph[it].variants.is_empty());
        let mut configured = classes.iter().filter_map(|it| self.by_class.get(it)).flatten();
        let may_differ =
            configured.any(|&it| is_redefined(flat, &builder.graph[it].key.classes, satisfy.id));
        let mut budget = Budget::new(MAX_SEARCH_STEPS + 8 * having.len());
        let mut pending: Vec<_> = having.into_iter().rev().map(|it| (it, Vec::new())).collect();
        while let Some((at, path)) = pending.pop() {
            for &design in self.roots.iter().filter(|&&it| builder.graph.design_of(it) == at) {
                places.found.push(Location { design, path: path.clone() });
            }
            for (whole, edge) in self.owners.get(&at).into_iter().flatten().rev() {
                let is_cycle = *whole == at || path.iter().any(|it: &Edge| it.child == *whole);
                // Some members of a collection may be of a narrower kind, which redefines it.
                let is_mixed = may_differ && !edge.is_exact && edge.choice.is_none();
                let is_spent = budget.spend(1, flat.core.model[satisfy.id].span).is_err();
                if is_spent || is_cycle || is_mixed {
                    places.is_partial = true;
                } else {
                    pending.push((*whole, [std::slice::from_ref(edge), &path].concat()));
                }
            }
        }
        places.found.sort_by_cached_key(|it| Path::from_iter(it.path.iter().map(Edge::step)));
        Some(places)
    }

    /// A class, and then all that specialise it.
    fn specialisations(&self, class: ElementId) -> Vec<ElementId> {
        reachable(vec![class], |it| self.specials.get(&it).into_iter().flatten().copied())
    }

    /// The references among some specialisations that say more of their members.
    fn references(&self, builder: &Builder<'_, '_>, classes: &[ElementId]) -> Vec<ElementId> {
        let core = builder.survey.flat.core;
        let says_more = |&class: &ElementId| {
            core.is_feature(class)
                && core[class].ownership == Ownership::Reference
                && core.declares_features(class)
                && core.is_structure(class)
                && !self.by_class.contains_key(&class)
                && !core.is_in_library(class)
                && (self.roots.is_empty() || self.by_class.contains_key(&core.outermost(class)))
        };
        classes[1..].iter().copied().filter(says_more).collect()
    }

    /// The configurations of these classes that have the `satisfy` `id`, the most general designs first.
    fn having(
        &self,
        builder: &Builder<'_, '_>,
        id: ElementId,
        classes: &[ElementId],
    ) -> Vec<ConfigurationId> {
        let flat = builder.survey.flat;
        let mut having: Vec<_> =
            classes.iter().filter_map(|it| self.by_class.get(it)).flatten().copied().collect();
        having.sort_unstable();
        having.dedup();
        having.retain(|&it| !is_redefined(flat, &builder.graph[it].key.classes, id));
        having.sort_by_key(|it| self.designs.get(it).map_or(u32::MAX, |&it| flat.core.depth(it)));
        having
    }
}

/// Whether some classes have a `satisfy` or a case in place of this one. That is asked in its own right.
pub(super) fn is_redefined(flat: &FlatModel<'_>, classes: &[ElementId], id: ElementId) -> bool {
    flat.feature(classes, id).is_some_and(|own| match flat.core.is_case(own.id()) {
        true => !own.declarations.contains(&id),
        false => own.id() != id && flat.core.model[own.id()].kind == Kind::Satisfy,
    })
}

fn has_redefining_variant(
    builder: &Builder<'_, '_>,
    whole: ConfigurationId,
    id: ElementId,
) -> bool {
    let graph = &builder.graph;
    let variants = reachable(vec![whole], |it| graph[it].variants.iter().map(|variant| variant.1));
    variants[1..].iter().any(|&it| is_redefined(builder.survey.flat, &graph[it].key.classes, id))
}

/// Whether an edge only picks a variant that adds no feature, of something that has `owner`.
fn is_plain_variant(
    builder: &Builder<'_, '_>,
    whole: ConfigurationId,
    edge: &Edge,
    owner: ElementId,
) -> bool {
    let flat = builder.survey.flat;
    let [wide, narrow] = [whole, edge.child].map(|it| &builder.graph[it].key.classes);
    edge.usage.is_none()
        && flat.core.model[edge.step()].role == Role::Variant
        && flat.core.any_is_a(wide, owner)
        && flat.features(wide) == flat.features(narrow)
}
