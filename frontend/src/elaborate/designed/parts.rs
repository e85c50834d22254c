//! What an as-designed type says of the objects that it holds: their own as-designed types,
//! `distinct-parts` and `closed-parts`.

use abd_kernel::{Op, Rational, Term};
use rustc_hash::FxHashSet;

use super::overlap::{Separations, reach};
use super::siblings::{Siblings, Slot};
use super::{Designed, Doubt, Edge, Key, Wanted};
use crate::blocks::ElementId;
use crate::elaborate::catalog::{Classes, Count, Tenure, Tie};
use crate::elaborate::symbols::Source;
use crate::elaborate::{Assumption, Elaborator};

/// The most steps spent, in all, on finding the slots that overlap.
pub(super) const MAX_OVERLAP_STEPS: usize = 50_000_000;

impl Slot {
    /// The as-designed type of its members that have these classes, given their owner's doubt.
    fn key(&self, classes: Classes, doubt: Doubt, is_part: bool) -> Key {
        Key { classes, doubt: doubt.max(self.doubt), released: self.released.clone(), is_part }
    }
}

impl Elaborator<'_> {
    pub(super) fn state_parts(&mut self, index: usize, siblings: &mut Siblings, doubt: Doubt) {
        let Designed { term, span, is_open, .. } = self.designed.all[index];
        // These speak of the subject as a body does.
        let fillers = |slot: &Slot| {
            let property = self.property(self.catalog[slot.feature.family].family);
            self.terms().fillers(self.terms().bound(), property)
        };
        let sets: Vec<_> = siblings.slots.iter().map(fillers).collect();
        for at in 0..sets.len() {
            siblings.slots[at].child = self.child_of(siblings, at, doubt);
            self.designed.all[index].children.extend(siblings.slots[at].child);
            let slot = &siblings.slots[at];
            if let Some(child) = slot.child.filter(|_| slot.members.is_empty()) {
                let is_exact = siblings.graph.below[at].is_empty();
                let edge = Edge { child, usage: Some(slot.feature.id()), choice: None, is_exact };
                self.designed.all[index].edges.push(edge);
            }
        }
        let loose: Vec<_> = (0..sets.len())
            .filter(|&at| siblings.slots[at].is_loose && siblings.slots[at].child.is_some())
            .collect();
        for at in 0..sets.len() {
            let is_alone =
                self.assumes(Assumption::DistinctParts) && siblings.graph.is_isolated(at);
            if self.designed.steps > MAX_OVERLAP_STEPS && !is_alone {
                let failure = self.too_large(span);
                return self.always_opaque(term, &failure, Source::plumbing(span));
            }
            let rivals = self.rivals(siblings, at, &loose);
            self.doubt_totals(index, siblings, at, &rivals);
            let rivals: Vec<_> = rivals.into_iter().map(|rival| sets[rival]).collect();
            self.state_child(index, &siblings.slots[at], sets[at], &rivals, doubt);
            self.state_single_value(term, siblings, at);
        }
        self.state_distinct(index, siblings, &sets);
        if !is_open && self.assumes(Assumption::ClosedParts) {
            self.state_closed(index, siblings, &sets);
        }
    }

    fn child_of(&mut self, siblings: &Siblings, at: usize, doubt: Doubt) -> Option<usize> {
        let (slot, catalog) = (&siblings.slots[at], self.catalog.clone());
        let above = || siblings.graph.above[at].iter().map(|&it| &siblings.slots[it]);
        let has_own_type = match slot.tenure {
            _ if slot.is_unread => false,
            _ if slot.is_loose => above().all(|wide| wide.classes != slot.classes),
            Tenure::Part => true,
            Tenure::Owned => {
                catalog.features(&slot.classes).is_none_or(|all| !all.is_empty())
                    || slot.classes.iter().any(|&it| !catalog[it].choices.is_empty())
            }
            Tenure::Reference => false,
        };
        let is_part =
            slot.tenure == Tenure::Part || above().any(|wide| wide.tenure == Tenure::Part);
        let span = self.model[slot.feature.id()].span;
        has_own_type
            .then(|| self.designed(Wanted(slot.key(slot.classes.clone(), doubt, is_part), span)))
    }

    /// The slots that may give a member of this one another as-designed type.
    fn rivals(&mut self, siblings: &Siblings, at: usize, loose: &[usize]) -> Vec<usize> {
        let Siblings { slots, graph } = siblings;
        let is_distinct = self.assumes(Assumption::DistinctParts);
        if slots[at].child.is_none() || is_distinct && graph.is_isolated(at) {
            return Vec::new();
        }
        let supersets = reach(&graph.above, &[at]);
        let is_superset = FxHashSet::from_iter(supersets.iter().copied());
        let mut all = reach(&graph.above, &reach(&graph.below, &[at]));
        if slots[at].is_loose || !is_distinct {
            all.extend(reach(&graph.below, &supersets));
        }
        if !is_distinct && slots[at].tenure == Tenure::Part {
            all.extend(siblings.parts().map(|part| part.0));
        }
        all.extend(loose.iter().filter(|&&it| {
            reach(&graph.above, &[it]).iter().any(|wide| is_superset.contains(wide))
        }));
        self.designed.steps += all.len() + loose.len();
        let differs = |other: &Slot| match other.child {
            Some(child) => Some(child) != slots[at].child || !other.members.is_empty(),
            None => other.is_unread && other.tenure != Tenure::Reference,
        };
        all.retain(|it| !is_superset.contains(it) && differs(&slots[*it]));
        all.sort_unstable();
        all.dedup();
        all
    }

    fn state_child(&mut self, index: usize, slot: &Slot, set: Term, rivals: &[Term], doubt: Doubt) {
        let Some(child) = slot.child.filter(|_| !slot.is_listed) else { return };
        let (about, span) = (self.designed.all[index].term, self.model[slot.feature.id()].span);
        // A clash between choices has to show the declarations that made them.
        let source = match self.model[slot.feature.id()].value {
            _ if slot.is_defaulted => Source::assumed(Assumption::AsDesigned, span),
            Some(_) => Source::declaration(span),
            None => Source::plumbing(span),
        };
        let Designed { term: class, is_part, .. } = self.designed.all[child];
        if !slot.members.is_empty() {
            let mut types = Vec::new();
            for &member in slot.members.iter().filter(|_| rivals.is_empty()) {
                let classes = self.catalog.most_specific([&slot.classes[..], &[member]].concat());
                let child = self.designed(Wanted(slot.key(classes, doubt, is_part), span));
                self.designed.all[index].children.push(child);
                let edge = Edge {
                    child,
                    usage: Some(slot.feature.id()),
                    choice: Some(member),
                    is_exact: false,
                };
                self.designed.all[index].edges.push(edge);
                types.push(self.designed.all[child].term);
            }
            let set = self.own_fillers(slot.feature.family);
            return self.state_members(about, set, &types, source);
        }
        let (property, t) = (self.property(slot.feature.family), self.terms());
        match rivals {
            [] => self.subtype(about, t.make(Op::Only, &[property, class]), source),
            _ => self.state_body(about, t.subtype(self.remainder(set, rivals), class), source),
        }
    }

    /// The members of a set that are in none of the others.
    pub(in crate::elaborate) fn remainder(&self, set: Term, others: &[Term]) -> Term {
        let t = self.terms();
        if others.is_empty() { set } else { t.intersection(&[set, t.not(t.union(others))]) }
    }

    /// `single-valued` for a usage that the model treats as a collection elsewhere, but not here.
    fn state_single_value(&mut self, about: Term, siblings: &Siblings, at: usize) {
        let (slot, catalog) = (&siblings.slots[at], self.catalog.clone());
        let family = slot.feature.family;
        if !slot.bounds.is_stated
            && !catalog.has_value(&slot.feature)
            && siblings.graph.below[at].is_empty()
            && catalog.is_unsized_subset(family)
            && matches!(catalog.count(family), Count::Free)
            && catalog.survey.widened.contains(&family)
            && catalog
                .survey
                .redefinitions_of(family)
                .iter()
                .any(|&it| self.model[it].multiplicity.is_some())
        {
            let source = Source::assumed(Assumption::SingleValued, self.model[family].span);
            self.state_count(about, Op::Exactly, Rational::ONE, family, source);
        }
    }

    fn state_distinct(&mut self, index: usize, siblings: &Siblings, sets: &[Term]) {
        if sets.len() < 2 || !self.assumes(Assumption::DistinctParts) {
            return;
        }
        let Designed { term, span, .. } = self.designed.all[index];
        let is_silent: Vec<_> = (0..sets.len()).map(|at| siblings.is_silent(at)).collect();
        let is_leaf = |&at: &usize| !is_silent[at] && siblings.graph.below[at].is_empty();
        let leaves: Vec<_> = (0..sets.len()).filter(is_leaf).map(|leaf| vec![leaf]).collect();
        let Separations { found: mut separations, unfinished } =
            match leaves.len() == is_silent.iter().filter(|&&it| !it).count() {
                true => Separations::default(),
                false => siblings.graph.separations(&is_silent),
            };
        if !unfinished.is_empty() {
            let failure = self.too_large(span);
            self.always_opaque(term, &failure, Source::plumbing(span));
        }
        separations.retain(|unions| {
            !unions.iter().all(|union| matches!(union[..], [only] if is_leaf(&only)))
        });
        for unions in (leaves.len() > 1).then_some(leaves).into_iter().chain(separations) {
            let body = self.disjoint(&unions, sets);
            self.state_body(term, body, Source::presumed(Assumption::DistinctParts, span));
        }
    }

    pub(super) fn disjoint(&self, unions: &[Vec<usize>], sets: &[Term]) -> Term {
        let union = |nodes: &Vec<usize>| {
            self.terms().union(&nodes.iter().map(|&it| sets[it]).collect::<Vec<_>>())
        };
        self.terms().make(Op::Disjoint, &unions.iter().map(union).collect::<Vec<_>>())
    }

    fn state_closed(&mut self, index: usize, siblings: &Siblings, sets: &[Term]) {
        let Designed { term, span, is_part, .. } = self.designed.all[index];
        let parts: Vec<_> = siblings.parts().map(|(at, _)| sets[at]).collect();
        if is_part || !parts.is_empty() {
            let t = self.terms();
            let body = t.subtype(t.parts_of(t.bound()), t.union(&parts));
            self.state_body(term, body, Source::presumed(Assumption::ClosedParts, span));
        }
        for (at, slot) in siblings.parts() {
            if !slot.is_unbounded() {
                continue;
            }
            let source =
                Source::assumed(Assumption::ClosedParts, self.model[slot.feature.id()].span);
            let below = &siblings.graph.below[at];
            if below
                .iter()
                .any(|&it| !siblings.slots[it].is_loose && !self.is_picked(&siblings.slots[it]))
            {
                let body = self.closure(siblings, at, sets);
                self.state_body(term, body, source);
            } else if self.is_empty_pattern(index, siblings, at) {
                self.state_count(term, Op::Max, Rational::ZERO, slot.feature.family, source);
            }
        }
    }

    /// Whether a slot only names the member at some position, and so adds none.
    fn is_picked(&self, slot: &Slot) -> bool {
        let binding = self.catalog.binding(&slot.feature);
        binding.is_some_and(|it| matches!(self.catalog.tie(it), Tie::Indexed(..)))
    }

    /// That a collection holds its subsetters, and only as many more as its lower bound needs.
    fn closure(&self, siblings: &Siblings, at: usize, sets: &[Term]) -> Term {
        let (Siblings { slots, graph }, t) = (siblings, self.terms());
        let subsetters: Vec<_> = graph.below[at].iter().map(|&it| sets[it]).collect();
        let least = |it: &usize| slots[*it].bounds.least;
        let is_distinct_leaf = |it: &&usize| {
            self.assumes(Assumption::DistinctParts)
                && !siblings.is_silent(**it)
                && graph.below[**it].is_empty()
        };
        let together =
            graph.below[at].iter().filter(is_distinct_leaf).map(least).fold(0, u64::saturating_add);
        if graph.below[at].iter().map(least).fold(together, u64::max) >= least(&at) {
            return t.subtype(sets[at], t.union(&subsetters));
        }
        let has_no_more = t.at_most(t.count(self.remainder(sets[at], &subsetters)), t.integer(0));
        t.or(&[has_no_more, t.at_most(t.count(sets[at]), t.integer(least(&at) as i64))])
    }

    /// The roll-up pattern: an inherited `[0..*]` that is typed by its owner, or by a supertype of
    /// it.
    pub(super) fn is_empty_pattern(&self, index: usize, siblings: &Siblings, at: usize) -> bool {
        let (classes, slot) = (&self.designed.all[index].classes, &siblings.slots[at]);
        let is_pattern = |&id: &ElementId| {
            self.model[id].owner.is_some_and(|owner| {
                !classes.contains(&owner) && self.catalog.implies(&[owner], &slot.classes)
            })
        };
        slot.is_unbounded()
            && siblings.graph.below[at].is_empty()
            && slot.bounds.least == 0
            && slot.bounds.is_stated
            && !slot.classes.is_empty()
            && slot.feature.declarations.iter().all(is_pattern)
    }
}
