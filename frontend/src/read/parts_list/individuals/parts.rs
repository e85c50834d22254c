//! A row for each part, port and structured value that an individual states.
//!
//! A usage stands for one of them, unless it names others that it holds, or others subset it. One
//! thing may so be in several usages, and its row gives the narrowest slot.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::assertions::Subject;
use super::{Lister, Thing, literal};
use crate::model::blocks::{ElementId, ExprKind, Kind, Role};
use crate::read::parts_list::sheet::RowId;

/// Something that a body states, with the members of that body that hold it.
struct Held {
    element: ElementId,
    holders: Vec<ElementId>,
    /// A holder that lists it in a sequence, and its place there.
    place: Option<(ElementId, usize)>,
}

/// What one body holds, in the order of its members.
#[derive(Default)]
struct Contents {
    all: Vec<Held>,
    index: FxHashMap<ElementId, usize>,
}

impl Contents {
    fn add(&mut self, element: ElementId, holder: ElementId, place: Option<usize>) {
        let at = *self.index.entry(element).or_insert(self.all.len());
        if at == self.all.len() {
            self.all.push(Held { element, holders: Vec::new(), place: None });
        }
        self.all[at].holders.push(holder);
        self.all[at].place = self.all[at].place.or(place.map(|place| (holder, place)));
    }
}

impl Lister<'_, '_> {
    pub(super) fn list_unit(&mut self, element: ElementId) {
        let unit = Held { element, holders: Vec::new(), place: None };
        let mut pending = VecDeque::from_iter(self.add_row(None, &unit));
        while let Some(row) = pending.pop_front() {
            let objects = self.read_body(row);
            for held in self.contents(row, &objects) {
                pending.extend(self.add_row(Some(row), &held));
            }
            for &member in &objects {
                self.check_count(row, member);
            }
        }
    }

    /// Reads a row's values, sets its links aside, and gives the members that may hold rows.
    fn read_body(&mut self, row: RowId) -> Vec<ElementId> {
        let model = self.model;
        let layers = &self.things[&row].layers;
        let mut members: Vec<_> =
            layers.iter().flat_map(|&it| &model[it].members).copied().collect();
        let holes = layers.iter().chain(&members).flat_map(|&it| &model[it].holes);
        for hole in holes {
            self.sheet.refuse(row, hole.span, &format!("{} is not read", hole.what));
        }
        let redefined: FxHashSet<_> = members.iter().flat_map(|&it| &model[it].redefines).collect();
        members.retain(|member| !redefined.contains(member));
        members.retain(|&member| {
            let subject = self.assertions.subject(member);
            match subject {
                Subject::Value => self.read_value(row, member),
                Subject::Connection | Subject::Binding => self.links.push((row, member)),
                Subject::Unread => self.refuse(row, member, "a parts list has no place for this"),
                Subject::Object | Subject::Nothing => {}
            }
            subject == Subject::Object
        });
        members
    }

    fn read_value(&mut self, row: RowId, member: ElementId) {
        let model = self.model;
        let assertions = self.assertions;
        let own = || assertions.lineage(member).take_while(|&it| assertions.contains(it));
        if own().any(|it| !model[it].subsets.is_empty() || model[it].references.is_some()) {
            return self.refuse(row, member, "this value is one of another's");
        }
        let values = own().filter_map(|it| model[it].value.as_ref()).enumerate();
        for (_, value) in values.filter(|(at, value)| *at == 0 || !value.is_default) {
            match literal::cell(model, &value.expr) {
                Some(cell) => {
                    self.sheet.measure(row, self.feature_name(member), &cell, model[member].span);
                }
                None => self.sheet.refuse(row, value.expr.span, "this is no literal value"),
            }
        }
    }

    fn contents(&mut self, row: RowId, objects: &[ElementId]) -> Vec<Held> {
        let model = self.model;
        let assertions = self.assertions;
        let mut contents = Contents::default();
        let lineages = || objects.iter().flat_map(|&it| assertions.lineage(it));
        let subsetted: FxHashSet<_> = lineages().flat_map(|it| assertions.subsetted(it)).collect();
        let is_wide = |id| assertions.lineage(id).any(|it| subsetted.contains(&it));
        let siblings: FxHashSet<_> = objects.iter().copied().collect();
        for &member in objects {
            let giver = self.giver(member);
            let Some(mut targets) = assertions.targets(giver) else {
                self.refuse(row, giver, "this value is no list of names");
                continue;
            };
            targets.retain(|path| path.last().is_none_or(|&it| model[it].role != Role::Variant));
            let value = model[giver].value.as_ref().map(|value| &value.expr.kind);
            let is_sequence = matches!(value, Some(ExprKind::Sequence(_)));
            let slots = self.slots(&[member]);
            let is_reference = match &slots[..] {
                [] => assertions.is_reference(member),
                slots => slots.iter().all(|&slot| assertions.is_reference(slot)),
            };
            if targets.is_empty() && !is_sequence && is_wide(member) {
                continue;
            } else if is_reference {
                self.links.push((row, member));
                continue;
            } else if targets.is_empty() && !is_sequence && !self.is_empty(member) {
                contents.add(member, member, None);
            }
            for (at, path) in targets.iter().enumerate() {
                match path[..] {
                    [only] if assertions.is_outer(only) || self.is_single(only, &siblings) => {
                        contents.add(only, member, is_sequence.then_some(at + 1));
                    }
                    _ => self.refuse(row, giver, "this holds a part that is stated elsewhere"),
                }
            }
        }
        contents.all
    }

    /// The member, or else the nearest that it redefines, that says what it holds.
    pub(super) fn giver(&self, member: ElementId) -> ElementId {
        let mut own =
            self.assertions.lineage(member).take_while(|&it| self.assertions.contains(it));
        let is_giver = |&it: &ElementId| {
            self.model[it].value.is_some()
                || self.assertions.targets(it).is_none_or(|it| !it.is_empty())
        };
        own.find(is_giver).unwrap_or(member)
    }

    /// Whether it is one of these members, and stands for one thing by itself.
    fn is_single(&self, id: ElementId, siblings: &FxHashSet<ElementId>) -> bool {
        siblings.contains(&id)
            && !self.assertions.is_reference(id)
            && self.assertions.targets(self.giver(id)).is_some_and(|all| all.is_empty())
    }

    pub(super) fn is_empty(&self, member: ElementId) -> bool {
        self.model[member].multiplicity.as_ref().is_some_and(|it| literal::is_at_most(it, 0))
    }

    /// The design's features that some members redefine or subset.
    pub(super) fn slots(&self, members: &[ElementId]) -> Vec<ElementId> {
        let model = self.model;
        let assertions = self.assertions;
        let layers = members.iter().flat_map(|&member| assertions.layers(member));
        let mut slots: Vec<_> = layers.flat_map(|it| model.direct_generals(it)).collect();
        slots.retain(|&it| !(assertions.contains(it) || self.is_class(it)));
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    fn is_class(&self, id: ElementId) -> bool {
        let element = &self.model[id];
        element.is_definition || element.role == Role::Variant || self.assertions.is_outer(id)
    }

    /// Those that no other of them specialises. A variant specialises its variation.
    fn narrowest(&self, mut all: Vec<ElementId>) -> Vec<ElementId> {
        let model = self.model;
        let variation = |id: ElementId| model[id].owner.filter(|_| model[id].role == Role::Variant);
        let above = all.iter().flat_map(|&it| model.direct_generals(it).chain(variation(it)));
        let wider: FxHashSet<_> = above.flat_map(|it| model.generals(it)).collect();
        all.retain(|it| !wider.contains(it));
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The design's types and variants that some layers state.
    fn classes(&self, layers: &[ElementId]) -> Vec<ElementId> {
        let model = self.model;
        let chosen = layers.iter().filter_map(|&it| self.assertions.targets(it)).flatten();
        let chosen = chosen.filter_map(|path| path.last().copied());
        let chosen = chosen.filter(|&it| model[it].role == Role::Variant);
        let all = layers.iter().flat_map(|&it| model.direct_generals(it)).chain(chosen);
        self.narrowest(
            all.filter(|&it| !self.assertions.contains(it) && self.is_class(it)).collect(),
        )
    }

    /// `None` if its body is not to be read, as it has been already.
    fn add_row(&mut self, whole: Option<RowId>, held: &Held) -> Option<RowId> {
        let model = self.model;
        let assertions = self.assertions;
        let element = held.element;
        let identity = assertions.individual_type(element).unwrap_or(element);
        if let Some(whole) = whole.filter(|_| self.unfolded.contains(&identity)) {
            if let Some(&other) = self.individuals.get(&identity) {
                self.refuse(other, identity, "this is a part in two places");
            }
            self.refuse(whole, held.holders[0], "this holds a part that another holds too");
            return None;
        }
        let mut seen = FxHashSet::default();
        let layers = [element].into_iter().chain(held.holders.clone());
        let layers = layers.flat_map(|it| assertions.layers(it)).filter(|&it| seen.insert(it));
        let layers: Vec<_> = layers.collect();
        let (references, slots): (Vec<_>, Vec<_>) =
            self.slots(&held.holders).into_iter().partition(|&slot| assertions.is_reference(slot));
        let slots = self.narrowest(slots);
        let classes = self.classes(&layers);

        let serial = self.serial(whole, element, identity);
        let slot = self.slot_cell(held, &slots);
        let class = classes.first().map(|&it| model.qualified_name(it)).unwrap_or_default();
        let place = whole.map(|whole| (whole, &*slot));
        let row = self.sheet.add(&serial, place, &class, model[element].span);
        let is_new_feature =
            whole.is_some() && slots.is_empty() && model[element].kind != Kind::Part;
        let faults = [
            (classes.len() > 1, "this has several types"),
            (slots.len() > 1, "this is in several slots"),
            (is_new_feature, "the design has no such feature"),
            (self.may_be_several(element), "this usage may stand for several parts"),
            (!self.unfolded.insert(identity), "another usage is the same individual"),
        ];
        for it in faults.iter().filter(|it| it.0) {
            self.refuse(row, element, it.1);
        }
        if let Some(whole) = whole {
            self.enter(whole, &held.holders, row);
            for slot in references {
                self.sheet.refer(whole, self.feature_name(slot), &serial, model[element].span);
            }
        }
        let outer = [element, identity].into_iter().filter(|&it| assertions.is_outer(it));
        self.individuals.extend(outer.map(|it| (it, row)));
        self.things.insert(row, Thing { whole, layers });
        Some(row)
    }

    fn serial(&self, whole: Option<RowId>, element: ElementId, identity: ElementId) -> String {
        let own = &self.model[element];
        match (whole, own.label(), &own.external_id) {
            (_, None, Some(id)) => id.to_string(),
            (Some(_), ..) if identity != element => self.model.qualified_name(identity),
            (Some(whole), label, _) if !self.assertions.is_outer(element) => {
                let unnamed = || format!("({})", self.things.len());
                format!("{}.{}", self.sheet.serial(whole), label.map_or_else(unnamed, Into::into))
            }
            _ => self.model.qualified_name(element),
        }
    }

    /// What fills no slot of the design goes by its own name.
    fn slot_cell(&self, held: &Held, slots: &[ElementId]) -> String {
        let Some(&slot) = slots.first().or(held.holders.first()) else { return String::new() };
        let name = self.feature_name(slot);
        match held.place.filter(|&(holder, _)| self.assertions.feature(holder) == slot) {
            Some((_, place)) => format!("{name}#({place})"),
            None => name.to_owned(),
        }
    }

    /// A usage that says how many it holds must name them all.
    fn check_count(&mut self, row: RowId, member: ElementId) {
        let count = self.members.get(&(row, member)).map_or(0, Vec::len);
        let is_own_row = self.unfolded.contains(&member);
        if let Some(bounds) = &self.model[member].multiplicity
            && !(is_own_row
                || self.assertions.is_reference(member)
                || literal::allows(bounds, count))
        {
            self.refuse(
                row,
                member,
                &format!("this multiplicity is not the {count} that it holds"),
            );
        }
    }
}
