//! The parts tree, with one entry and one query for each as-designed type.

use abd_kernel::{Query, Term};
use rustc_hash::FxHashMap;

use crate::blocks::{ElementId, Expr, ExprKind, Kind};
use crate::elaborate::catalog::Feature;
use crate::elaborate::{Elaboration, Elaborator, TreeConnection, TreeEntry, TreeSlot};

impl Elaborator<'_> {
    /// `designs` pairs each design in the problem with its as-designed type.
    pub(super) fn ask_tree(&mut self, designs: &[(usize, usize)]) -> Elaboration {
        let order = self.parts_under(&designs.iter().map(|design| design.1).collect::<Vec<_>>());
        let entries: FxHashMap<usize, usize> = order.iter().copied().zip(0..).collect();
        let tree = order.iter().map(|&index| self.entry(index, &entries)).collect();
        let all = designs.iter().map(|(design, index)| (*design, entries[index]));
        let has_details = |it: &(usize, usize)| self.problem.designs[it.0].details.is_some();
        let tree_roots = all.clone().filter(has_details).collect();
        Elaboration { tree, tree_roots, design_entries: all.collect(), ..Elaboration::default() }
    }

    fn entry(&mut self, index: usize, entries: &FxHashMap<usize, usize>) -> TreeEntry {
        let (values, mut bodies) = self.values_of(index);
        let slots = self.slots(index, entries, &mut bodies);
        let (designed, catalog) = (&self.designed.all[index], self.catalog.clone());
        let (classes, subject, span, is_open) =
            (designed.classes.clone(), designed.term, designed.span, designed.is_open);
        let variants = designed
            .variants
            .iter()
            .filter_map(|(variant, child)| {
                Some((self.name(*variant).to_owned(), *entries.get(child)?))
            })
            .collect();
        let definitions = catalog.merge(classes.iter().map(|&class| &catalog[class].definitions));
        let features = catalog.features(&classes).unwrap_or_default();
        let name = self.describe(&classes);
        TreeEntry {
            ranges: self.ask(&name, Query::Ranges { subject, values: bodies }),
            name,
            definitions: definitions.iter().map(|&it| self.qualified(it)).collect(),
            span,
            values,
            slots,
            variants,
            connections: features.iter().filter_map(|it| self.connection(it.id())).collect(),
            is_open,
        }
    }

    fn slots(
        &mut self,
        index: usize,
        entries: &FxHashMap<usize, usize>,
        bodies: &mut Vec<Term>,
    ) -> Vec<TreeSlot> {
        let siblings = std::mem::take(&mut self.designed.all[index].siblings);
        let shown: Vec<_> = siblings
            .parts()
            .filter_map(|(at, slot)| Some((at, *entries.get(&slot.child?)?)))
            .collect();
        let place = |at: &usize| shown.binary_search_by_key(at, |it| it.0).ok();
        let mut slots = Vec::new();
        for &(at, child) in &shown {
            let feature = &siblings.slots[at].feature;
            let own = self.own_fillers(feature.family);
            let below = siblings.graph.below[at].iter().filter(|it| place(it).is_some());
            let subsetters: Vec<_> =
                below.map(|&it| self.own_fillers(siblings.slots[it].feature.family)).collect();
            let (count, t) = (bodies.len(), self.terms());
            let sets = std::iter::once(own)
                .chain((!subsetters.is_empty()).then(|| self.remainder(own, &subsetters)));
            bodies.extend(sets.map(|set| t.close(t.count(set), self.subject())));
            slots.push(TreeSlot {
                name: self.name(feature.id()).to_owned(),
                multiplicity: self.multiplicity(feature),
                span: self.model[feature.id()].span,
                child,
                subsets: siblings.graph.above[at].iter().filter_map(place).collect(),
                count,
                remainder: bodies.len() - 1,
            });
        }
        self.designed.all[index].siblings = siblings;
        slots
    }

    fn multiplicity(&self, feature: &Feature) -> String {
        let mut redefined =
            std::iter::successors(Some(feature.id()), |&it| self.catalog.redefined(it).next());
        let Some(stated) = redefined.find_map(|it| self.model[it].multiplicity.as_ref()) else {
            return String::new();
        };
        let text = |bound: &Expr| match &bound.kind {
            ExprKind::Number(number) => number.to_string(),
            _ => self.quote(bound),
        };
        match (text(&stated.lower), stated.upper.as_ref().map_or("*".to_owned(), text)) {
            (lower, upper) if lower == upper => lower,
            (lower, upper) => format!("{lower}..{upper}"),
        }
    }

    fn connection(&self, id: ElementId) -> Option<TreeConnection> {
        let dotted = |path: &Vec<ElementId>| {
            path.iter().map(|&step| self.name(step)).collect::<Vec<_>>().join(".")
        };
        let ends: Vec<_> = self.catalog.ends(id).into_iter().map(dotted).collect();
        let name = self.model[id].label().unwrap_or_default().to_owned();
        (self.catalog[id].kind == Kind::Connection && !ends.is_empty()).then_some(TreeConnection {
            name,
            ends,
            span: self.model[id].span,
        })
    }
}
