//! Which objects a usage stands for, by its value or by subsetting: those of a sibling, those of a
//! named type, or those that another owner holds. That decides whether the usage is a part.
//!
//! In `part spare = wheels#(5);` the usage `spare` adds no part, as it is one of the `wheels`.

use rustc_hash::FxHashSet;

use super::{Category, CoreModel, Ownership};
use crate::base::reachable;
use crate::model::blocks::{
    ElementId, Expr, ExprKind, Kind, Path, Role, enclosing, holder, is_outermost, items, mentions,
};

/// Where a path leads, seen from inside an owner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// One of the owner's own features.
    Sibling(ElementId),
    /// A variant, or a usage that is not in the owner or around it. It stands for its type.
    Named(ElementId),
    /// The owner itself, something deeper in it, or something of an owner further out.
    Foreign,
}

/// What the value of a usage of objects says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ObjectBinding {
    /// It holds just these siblings, and nothing if there are none.
    Siblings(Vec<ElementId>),
    /// It is that member of a sibling, counting from 1.
    Indexed(ElementId, i64),
    /// It holds one of each of these types, in order. A single type is that of all its members.
    Named(Vec<ElementId>),
    /// It stands for objects that are held elsewhere.
    Foreign,
    Unread,
}

impl ObjectBinding {
    /// The sibling at a position of a list, if it and all before it are single.
    pub fn item_at(&self, core: &CoreModel<'_>, position: i64) -> Option<ElementId> {
        let Self::Siblings(listed) = self else { return None };
        let first = listed.get(..position as usize)?;
        first.last().copied().filter(|_| first.iter().all(|&it| core[it].bounds.is_single()))
    }
}

impl CoreModel<'_> {
    /// The root feature of each step of a path.
    pub fn root_path(&self, path: &[ElementId]) -> Path {
        path.iter().map(|&it| self[it].root_feature).collect()
    }

    /// Whether a path starts at one of an owner's own features.
    pub fn starts_at_feature(&self, owner: ElementId, path: &[ElementId]) -> bool {
        path.first().is_some_and(|&it| matches!(self.place(owner, &[it]), Place::Sibling(_)))
    }

    /// Two paths that are named in `origin`, as paths from the innermost owner that has both.
    pub fn common_owner(
        &self,
        origin: ElementId,
        ends: [&Path; 2],
    ) -> Option<(ElementId, [Path; 2])> {
        let owners: Vec<_> = enclosing(self.model, origin).collect();
        let [a, b] =
            ends.map(|path| owners.iter().position(|&it| self.starts_at_feature(it, path)));
        let levels = [a?, b?];
        let top = levels[0].max(levels[1]);
        let ends = [0, 1]
            .map(|at| owners[levels[at]..top].iter().rev().chain(ends[at]).copied().collect());
        Some((owners[top], ends))
    }

    /// The root features along a path that leads down from an owner, through objects that it holds.
    pub fn way_down(&self, owner: ElementId, path: &[ElementId]) -> Option<Path> {
        let (_, through) = path.split_last()?;
        // A value that names a variant or a type leaves the usage its own objects.
        let is_held = |&it: &ElementId| {
            let is_named =
                |binding| matches!(self.object_binding(binding), ObjectBinding::Named(_));
            self[it].ownership != Ownership::Reference && self[it].binding.is_none_or(is_named)
        };
        let leads_down = self.starts_at_feature(owner, path)
            && through.iter().all(is_held)
            && path.iter().all(|&it| self.is_feature(it));
        leads_down.then(|| self.root_path(path))
    }

    pub fn place(&self, owner: ElementId, path: &[ElementId]) -> Place {
        let has = |class: ElementId, feature: ElementId| {
            !self.model[feature].is_definition
                && holder(self.model, feature).is_some_and(|holder| self.is_a(class, holder))
        };
        let is_named = |class: ElementId, name: ElementId| {
            class == name || self.model[name].is_definition && self.is_a(class, name)
        };
        let path = match path {
            [first, rest @ ..] if is_named(owner, *first) && !has(owner, *first) => rest,
            _ => path,
        };
        let around = || std::iter::once(owner).chain(enclosing(self.model, owner));
        match *path {
            [] => Place::Foreign,
            [.., last] if self.model[last].role == Role::Variant => Place::Named(last),
            [only] if has(owner, only) => Place::Sibling(only),
            [first, ..] if around().any(|it| is_named(it, first) || has(it, first)) => {
                Place::Foreign
            }
            [.., last] => Place::Named(last),
        }
    }

    /// What the element's own value says.
    pub fn object_binding(&self, id: ElementId) -> ObjectBinding {
        let (Some(owner), Some(value)) = (self.model[id].owner, &self.model[id].value) else {
            return ObjectBinding::Unread;
        };
        let place = |expr: &Expr| {
            let path = expr.path()?;
            match self.place(owner, &path) {
                Place::Sibling(it) | Place::Named(it) if !self[it].category.is_object() => None,
                // `= car.engine` is that car's own engine.
                Place::Named(it) if self.is_feature(it) => Some(Place::Foreign),
                place => Some(place),
            }
        };
        if let ExprKind::Index(base, index) = &value.expr.kind
            && let (Some(Place::Sibling(all)), ExprKind::Number(index)) = (place(base), &index.kind)
            && let Some(index) = index.to_i64().filter(|&index| index > 0)
        {
            return ObjectBinding::Indexed(all, index);
        }
        let mut siblings = Vec::new();
        let mut named = Vec::new();
        let mut root_features = FxHashSet::default();
        for item in items(&value.expr) {
            match place(item) {
                Some(Place::Sibling(it))
                    if !self.model[it].is_reference && root_features.insert(it) =>
                {
                    siblings.push(it)
                }
                Some(Place::Named(it)) => named.push(it),
                Some(_) => return ObjectBinding::Foreign,
                None => return self.binding_by_mentions(&value.expr),
            }
        }
        match (siblings.is_empty(), named.is_empty()) {
            (_, true) => ObjectBinding::Siblings(siblings),
            (true, false) if named.iter().any(|&it| self.is_uncounted(it, named.len())) => {
                ObjectBinding::Unread
            }
            (true, false) => ObjectBinding::Named(named),
            (false, false) => ObjectBinding::Unread,
        }
    }

    /// Whether the size of a usage in a package, as one of so many items of a list, cannot be said.
    fn is_uncounted(&self, named: ElementId, items: usize) -> bool {
        let bounds = self.chosen_bounds(named);
        let is_computed = bounds.is_vague || bounds.most == Some(u64::MAX);
        self.is_plural_in_package(named) && (items > 1 || is_computed)
    }

    fn binding_by_mentions(&self, expr: &Expr) -> ObjectBinding {
        let is_held = |&it: &ElementId| self.is_feature(it) && self[it].category.is_object();
        let is_type = |&it: &ElementId| !self.is_feature(it) && self[it].category.is_object();
        let all = mentions(expr);
        if all.iter().any(is_held) && !all.iter().any(is_type) {
            ObjectBinding::Foreign
        } else {
            ObjectBinding::Unread
        }
    }

    fn supersets(&self, id: ElementId) -> impl Iterator<Item = (&Path, Place)> {
        let element = &self.model[id];
        let owner = element.owner.filter(|_| !is_outermost(self.model, id));
        let owner = owner.filter(|_| element.role == Role::Member);
        (element.subsets.iter().chain(&element.references))
            .filter(|path| path.last().is_some_and(|&last| self[last].category.is_object()))
            .filter_map(move |path| Some((path, self.place(owner?, path))))
    }

    /// The siblings that the element itself says it subsets.
    pub fn sibling_supersets(&self, id: ElementId) -> impl Iterator<Item = ElementId> {
        self.supersets(id).filter_map(|(_, place)| match place {
            Place::Sibling(sibling) => Some(sibling),
            _ => None,
        })
    }

    /// The paths to what it subsets among the features of other owners.
    pub fn foreign_supersets(&self, id: ElementId) -> impl Iterator<Item = &Path> {
        // To subset the usage around it is to have its type: nothing is a part of itself.
        let is_around = move |path: &Path| matches!(path[..], [only] if enclosing(self.model, id).any(|outer| outer == only));
        let foreign = self.supersets(id).filter(|(_, place)| *place == Place::Foreign);
        foreign.map(|(path, _)| path).filter(move |path| !is_around(path))
    }

    /// The paths to what it subsets among the features of owners that it is not in.
    pub fn named_supersets(&self, id: ElementId) -> impl Iterator<Item = &Path> {
        let is_feature = |place| matches!(place, Place::Named(it) if self.is_feature(it));
        self.supersets(id).filter(move |&(_, place)| is_feature(place)).map(|(path, _)| path)
    }

    /// The root feature of a usage, and those of other owners' usages that it gives a narrower type.
    pub fn root_features_narrowed_by(&self, id: ElementId) -> Vec<ElementId> {
        let value = self.model[id].value.as_ref().map(|value| &value.expr);
        let bound = value.map(|expr| match expr.path() {
            Some(path) => Vec::from_iter(path.last().copied()),
            None => mentions(expr),
        });
        let subsetted = self.foreign_supersets(id).filter_map(|path| path.last().copied());
        let is_narrowed = |&it: &ElementId| {
            self.is_feature(it)
                && self[it].category.is_object()
                && !self.implies(&self[it].classes, &self[id].classes)
        };
        let others = bound.into_iter().flatten().chain(subsetted).filter(is_narrowed);
        std::iter::once(id).chain(others).map(|it| self[it].root_feature).collect()
    }

    /// Whether a path ends at a `ref` usage that nothing binds to a part.
    pub fn is_free_reference(&self, path: &[ElementId]) -> bool {
        let is_free = |it: ElementId| {
            self.model[it].is_reference
                && self.model[it].role == Role::Member
                && !self.aliased.contains(&it)
        };
        path.len() > 1
            && path.last().is_some_and(|&last| {
                reachable(vec![last], |it| self.model[it].redefines.clone())
                    .into_iter()
                    .all(is_free)
            })
    }

    /// Whether a value, a subsetting or a binding may make a usage stand for other objects.
    pub fn is_aliased(&self, id: ElementId) -> bool {
        self.redefinition_chain(id).any(|it| self.aliased.contains(&it))
    }

    pub fn aliased_usages(&self) -> FxHashSet<ElementId> {
        let model = self.model;
        let mut aliased = Vec::new();
        for id in model.ids() {
            let element = &model[id];
            let is_aliased = element.value.is_some()
                || !element.subsets.is_empty()
                || element.references.is_some();
            if is_aliased && self[id].category.is_object() {
                aliased.push(id);
            }
            if element.kind == Kind::Binding {
                aliased.extend(self.ends(id).into_iter().filter_map(|path| path.last()));
            }
        }
        reachable(aliased, |it| model[it].redefines.iter().copied()).into_iter().collect()
    }

    /// The paths of a connector's own ends.
    pub fn ends(&self, connector: ElementId) -> Vec<&Path> {
        let members = self.model[connector].members.iter().map(|&member| &self.model[member]);
        members
            .filter(|it| it.role == Role::End)
            .filter_map(|end| end.references.as_ref())
            .collect()
    }

    /// The constraint and the root feature of its parameter, if a `bind` puts this path into a collection
    /// of values that has none otherwise. Several such bindings fill it together.
    pub fn filling(&self, binding: ElementId) -> Option<([ElementId; 2], &Path)> {
        let [first, second] = self.ends(binding)[..] else { return None };
        [(first, second), (second, first)].into_iter().find_map(|(near, far)| {
            let [constraint, parameter] = near[..] else { return None };
            let root_feature = self[parameter].root_feature;
            let is_own = self.model[constraint].owner == self.model[binding].owner;
            let stated = [parameter, root_feature]
                .into_iter()
                .find_map(|it| self.model[it].multiplicity.as_ref())?;
            let is_open = self[parameter].value_sources.is_empty()
                && !self.stated_bounds(stated).is_optional();
            let is_value = self[constraint].kind == Kind::Constraint
                && self[parameter].category == Category::Value;
            (is_own && is_open && is_value).then_some(([constraint, root_feature], far))
        })
    }

    /// The two sibling objects that a `bind` makes one.
    pub fn bound_siblings(&self, binding: ElementId) -> Option<[ElementId; 2]> {
        let owner = self.model[binding].owner.filter(|_| self[binding].kind == Kind::Binding)?;
        let [first, second] = self.ends(binding)[..] else { return None };
        match [first, second].map(|path| self.place(owner, path)) {
            [Place::Sibling(a), Place::Sibling(b)]
                if self[a].category.is_object() && self[b].category.is_object() =>
            {
                Some([a, b])
            }
            _ => None,
        }
    }

    /// The parts that their owner binds to a part of another owner, and that so are none of its
    /// own.
    pub fn bound_by_connectors(&self) -> FxHashSet<ElementId> {
        let alias = |binding: ElementId| {
            let owner = self.model[binding].owner?;
            let [first, second] = self.ends(binding)[..] else { return None };
            match [first, second].map(|path| self.place(owner, path)) {
                [Place::Sibling(own), Place::Foreign] | [Place::Foreign, Place::Sibling(own)] => {
                    let is_part = |path: &Path| {
                        path.last()
                            .is_none_or(|&last| self.stated_ownership(last) == Ownership::Part)
                    };
                    (self.model[own].owner == Some(owner) && is_part(first) && is_part(second))
                        .then_some(own)
                }
                _ => None,
            }
        };
        let is_binding = |&id: &ElementId| {
            self[id].kind == Kind::Binding && self[id].category == Category::Inlined
        };
        self.model.ids().filter(is_binding).filter_map(alias).collect()
    }
}
