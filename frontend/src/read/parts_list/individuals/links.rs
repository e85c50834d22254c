//! The references, bindings and connections of individuals.
//!
//! Each names things by a path, which is followed from row to row. To name a single part or port
//! is to state it, so one that has no row yet gets one.

use super::assertions::Subject;
use super::{Lister, Thing, literal};
use crate::model::blocks::{ElementId, Expr, Kind, Path, Role};
use crate::read::parts_list::sheet::RowId;

const NOT_FOLLOWED: &str = "this names something that is no one part or port of a unit";

/// A feature of a row.
type Feature = (RowId, ElementId);

/// A `bind` between two values, with the row that answers for it.
struct Equation {
    sides: [Feature; 2],
    source: (RowId, ElementId),
}

impl Lister<'_, '_> {
    /// References come first, as any other path may lead through one.
    pub(super) fn link_all(&mut self) {
        let model = self.model;
        let assertions = self.assertions;
        let mut links = std::mem::take(&mut self.links);
        for id in model.ids().filter(|&id| assertions.is_outer(id) && !model[id].is_definition) {
            links.extend(self.speaks_of(id).into_iter().map(|row| (row, id)));
        }
        links.sort_by_cached_key(|&(_, id)| match assertions.subject(id) {
            Subject::Object => 0,
            Subject::Binding => 1,
            _ => 2,
        });
        let mut equations = Vec::new();
        for (row, id) in links {
            let read = match assertions.subject(id) {
                Subject::Object => self.read_reference(row, id),
                Subject::Binding => self.read_binding(row, id, &mut equations),
                Subject::Connection => self.read_connection(row, id),
                _ => Err("a parts list has no place for a claim on one individual"),
            };
            read.unwrap_or_else(|why| self.refuse(row, id, why));
        }
        self.equate(equations);
    }

    /// The rows that a connector or a `satisfy` in a package starts from.
    fn speaks_of(&self, id: ElementId) -> Vec<RowId> {
        let paths = match self.model[id].kind {
            Kind::Connection | Kind::Binding => self.ends(id),
            Kind::Satisfy => vec![self.model[id].result.as_deref().and_then(Expr::path)],
            _ => Vec::new(),
        };
        let heads = paths.iter().flatten().filter_map(|path| path.first());
        heads.filter_map(|head| self.individuals.get(head).copied()).collect()
    }

    /// A connector's own ends, or else those of the one that it redefines.
    fn ends(&self, connector: ElementId) -> Vec<Option<Path>> {
        let model = self.model;
        let is_end =
            |&&id: &&ElementId| self.assertions.lineage(id).any(|it| model[it].role == Role::End);
        let target = |&end: &ElementId| {
            let only = self.assertions.targets(end).and_then(|all| <[Path; 1]>::try_from(all).ok());
            only.map(|[path]| path)
        };
        let ends = |it: ElementId| model[it].members.iter().filter(is_end).map(target).collect();
        self.assertions
            .lineage(connector)
            .map(ends)
            .find(|all: &Vec<_>| !all.is_empty())
            .unwrap_or_default()
    }

    /// The two ends of a connector that says nothing else.
    fn two_ends(&self, id: ElementId) -> Result<[Path; 2], &'static str> {
        let model = self.model;
        let ends = self.ends(id);
        let own = || model[id].members.iter().filter(|&&it| model[it].kind != Kind::Other);
        if own().count() > ends.len() || own().any(|&it| !model[it].members.is_empty()) {
            return Err("a parts list has no place for a connector's own features");
        }
        let ends: Vec<Path> = ends.into_iter().collect::<Option<_>>().ok_or(NOT_FOLLOWED)?;
        ends.try_into().or(Err("this connector has not two ends"))
    }

    fn read_connection(&mut self, scope: RowId, id: ElementId) -> Result<(), &'static str> {
        let ends = self.two_ends(id)?;
        if !self.model[id].holes.is_empty() || self.adds_constraints(scope, id) {
            return Err("the type of this connection may ask more than the design does");
        }
        let [from, to] = [self.only(scope, &ends[0])?, self.only(scope, &ends[1])?];
        self.sheet.connect(from, to);
        Ok(())
    }

    /// Whether a connection has a type with constraints, which none in its owner's design has.
    fn adds_constraints(&self, scope: RowId, id: ElementId) -> bool {
        let model = self.model;
        let restricts =
            |&it: &ElementId| model[it].kind == Kind::Binding || model[it].role == Role::Asserted;
        let is_in_design = |class: ElementId| {
            let owners = self.things[&scope].layers.iter().flat_map(|&it| model.generals(it));
            let mut members = owners.flat_map(|it| &model[it].members);
            members.any(|&it| !self.assertions.contains(it) && model[it].types.contains(&class))
        };
        model[id].types.iter().any(|&class| {
            model.generals(class).iter().any(|&it| model[it].members.iter().any(restricts))
                && !is_in_design(class)
        })
    }

    fn read_reference(&mut self, row: RowId, id: ElementId) -> Result<(), &'static str> {
        let model = self.model;
        let assertions = self.assertions;
        let giver = self.giver(id);
        let mut paths = assertions.targets(giver).unwrap_or_default();
        if paths.is_empty() {
            paths.extend(assertions.individual_type(id).map(|it| vec![it]));
        }
        let slots = self.slots(&[id]);
        if slots.is_empty() {
            return Err("the design has no such reference");
        } else if paths.is_empty() && model[giver].value.is_none() && !self.is_empty(id) {
            return Err("this reference does not say what it refers to");
        } else if model[id].members.iter().any(|&it| assertions.subject(it) != Subject::Nothing) {
            return Err("a parts list has no place for the body of a reference");
        }
        let targets: Option<Vec<_>> = paths.iter().map(|path| self.follow(row, path)).collect();
        let targets = targets.ok_or(NOT_FOLLOWED)?.concat();
        for slot in slots {
            self.refer((row, slot), &targets, id);
        }
        for &target in &targets {
            self.enter(row, &[id], target);
        }
        let bounds = model[id].multiplicity.as_ref();
        let fits = bounds.is_none_or(|bounds| literal::allows(bounds, targets.len()));
        fits.then_some(()).ok_or("this multiplicity is not the number that it refers to")
    }

    fn refer(&mut self, (row, slot): Feature, targets: &[RowId], source: ElementId) {
        let name = self.feature_name(slot);
        let span = self.model[source].span;
        self.sheet.refer(row, name, "", span);
        for &target in targets {
            let serial = self.sheet.serial(target).to_owned();
            self.sheet.refer(row, name, &serial, span);
        }
    }

    /// A binding equates two values, fills a reference, or connects two ports.
    fn read_binding(
        &mut self,
        scope: RowId,
        id: ElementId,
        equations: &mut Vec<Equation>,
    ) -> Result<(), &'static str> {
        let assertions = self.assertions;
        let ends = self.two_ends(id)?;
        let sides = [self.feature_at(scope, &ends[0]), self.feature_at(scope, &ends[1])];
        if let [Some(a), Some(b)] = sides
            && [a.1, b.1].iter().all(|&it| assertions.subject(it) == Subject::Value)
        {
            equations.push(Equation { sides: [a, b], source: (scope, id) });
            return Ok(());
        }
        for (side, other) in [(sides[0], &ends[1]), (sides[1], &ends[0])] {
            if let Some(slot) = side.filter(|it| assertions.is_reference(it.1))
                && !self.members.contains_key(&slot)
            {
                let targets = self.follow(scope, other).ok_or(NOT_FOLLOWED)?;
                self.refer(slot, &targets, id);
                for &target in &targets {
                    self.enter(slot.0, &[slot.1], target);
                }
                return Ok(());
            }
        }
        let [from, to] = [self.only(scope, &ends[0])?, self.only(scope, &ends[1])?];
        let is_bare_port = |row: &RowId| {
            let model = self.model;
            let layers = &self.things[row].layers;
            model.generals(layers[0]).iter().any(|&it| model[it].kind == Kind::Port)
                && layers.iter().all(|&it| !assertions.contains(it) || model[it].members.is_empty())
        };
        if from != to {
            if ![from, to].iter().all(is_bare_port) {
                return Err("this makes two parts, or two ports with values, into one");
            }
            self.sheet.connect(from, to);
        }
        Ok(())
    }

    /// Each side of an equation has the measurement of the other. One pass each way serves a chain.
    fn equate(&mut self, mut equations: Vec<Equation>) {
        for _ in 0..2 {
            equations.retain(|&Equation { sides, source }| {
                let sides = sides.map(|(row, feature)| (row, self.feature_name(feature)));
                let known = sides.iter().find_map(|&(row, name)| self.sheet.measurement(row, name));
                let Some(cell) = known.map(str::to_owned) else { return true };
                let span = self.model[source.1].span;
                for &(row, name) in &sides {
                    self.sheet.measure(row, name, &cell, span);
                }
                false
            });
            equations.reverse();
        }
        for Equation { source: (row, id), .. } in equations {
            self.refuse(row, id, "neither side of this binding is measured");
        }
    }

    fn only(&mut self, scope: RowId, path: &[ElementId]) -> Result<RowId, &'static str> {
        match self.follow(scope, path).as_deref() {
            Some(&[only]) => Ok(only),
            _ => Err(NOT_FOLLOWED),
        }
    }

    /// The rows at the end of a path that is written in the body of `scope`.
    fn follow(&mut self, scope: RowId, path: &[ElementId]) -> Option<Vec<RowId>> {
        let (start, steps) = self.start(scope, path)?;
        steps.iter().try_fold(vec![start], |rows, &feature| {
            let each = rows.into_iter().map(|row| self.step((row, feature)));
            Some(each.collect::<Option<Vec<_>>>()?.concat())
        })
    }

    /// The last step of a path, with the one row that it is taken from.
    fn feature_at(&mut self, scope: RowId, path: &[ElementId]) -> Option<Feature> {
        match path.split_last()? {
            (&only, []) if self.assertions.is_outer(only) => None,
            (&only, []) => Some((self.start(scope, path)?.0, only)),
            (&last, way) => Some((self.only(scope, way).ok()?, last)),
        }
    }

    /// The individual that a path names first, or else the nearest row that has its first step.
    fn start<'p>(&self, scope: RowId, path: &'p [ElementId]) -> Option<(RowId, &'p [ElementId])> {
        let Some((&first, rest)) = path.split_first() else { return Some((scope, path)) };
        if self.assertions.is_outer(first) {
            return Some((*self.individuals.get(&first)?, rest));
        }
        let model = self.model;
        let owner = self.model[first].owner?;
        let has_it = |row: &RowId| {
            self.things[row].layers.iter().any(|&layer| model.generals(layer).contains(&owner))
        };
        let mut outwards = std::iter::successors(Some(scope), |row| self.things[row].whole);
        Some((outwards.find(has_it)?, path))
    }

    fn step(&mut self, (row, feature): Feature) -> Option<Vec<RowId>> {
        if let Some(rows) = self.members.get(&(row, feature)) {
            return Some(rows.clone());
        }
        let assertions = self.assertions;
        let element = &self.model[feature];
        let is_structured = self.model.generals(feature).iter().any(|&it| {
            self.model[it].kind == Kind::Attribute && !self.model[it].members.is_empty()
        });
        let is_own = (assertions.subject(feature) == Subject::Object || is_structured)
            && !(assertions.contains(feature) || assertions.is_reference(feature))
            && element.value.is_none();
        if !is_own || self.may_be_several(feature) {
            return None;
        }
        let name = self.feature_name(feature);
        let span = self.model[self.things[&row].layers[0]].span;
        let serial = format!("{}.{name}", self.sheet.serial(row));
        let inner = self.sheet.add(&serial, Some((row, name)), "", span);
        self.things.insert(inner, Thing { whole: Some(row), layers: vec![feature] });
        self.enter(row, &[feature], inner);
        Some(vec![inner])
    }
}
