//! The parts tree, with one entry and one query for each configuration.

use abd_kernel::{Query, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Asker;
use crate::base::reachable;
use crate::elaborate::configure::{Configuration, ConfigurationId, Siblings};
use crate::elaborate::core::CoreModel;
use crate::elaborate::encode::remainder;
use crate::elaborate::flatten::Feature;
use crate::elaborate::{Elaboration, TreeConnection, TreeEntry, TreeSlot};
use crate::model::blocks::{ElementId, Expr, ExprKind, Kind};

type Entries = FxHashMap<ConfigurationId, usize>;

impl Asker<'_> {
    /// `designs` are those of the problem, each with whether it is reported in detail.
    pub(super) fn ask_tree(&mut self, designs: &[(ElementId, bool)]) -> Elaboration {
        let graph = self.graph;
        let structures: Vec<_> = designs
            .iter()
            .enumerate()
            .filter(|(_, it)| self.core[it.0].category.is_object())
            .collect();
        let mut seen = FxHashSet::default();
        let roots =
            structures.iter().map(|(_, it)| graph.design_of(it.0)).filter(|&it| seen.insert(it));
        let order = reachable(roots.collect(), |whole| {
            graph[whole].children().filter(|&it| graph[it].key.is_part)
        });
        let entries: Entries = order.iter().copied().zip(0..).collect();
        let tree = order.iter().map(|&id| self.entry(id, &entries)).collect();
        self.tree_flows = order.iter().map(|&id| flows(self.core, &graph[id])).collect();
        let mut elaboration = Elaboration { tree, ..Elaboration::default() };
        for (index, &(id, has_details)) in structures {
            let entry = entries[&graph.design_of(id)];
            elaboration.design_entries.insert(index, entry);
            if has_details {
                elaboration.tree_roots.push((index, entry));
            }
        }
        elaboration
    }

    fn entry(&mut self, id: ConfigurationId, entries: &Entries) -> TreeEntry {
        let core = self.core;
        let own = &self.graph[id];
        let (values, mut bodies) = self.values_of(id);
        let slots = self.slots(&own.siblings, entries, &mut bodies);
        let subject = self.symbols.configuration(id);
        let name = core.words.describe(&own.key.classes);
        let variants = own.variants.iter().filter_map(|(it, child)| {
            Some((core.words.name(*it).to_owned(), *entries.get(child)?))
        });
        TreeEntry {
            ranges: self.ask(&name, Query::Ranges { subject, values: bodies }),
            name,
            definitions: core
                .definitions_of(&own.key.classes)
                .iter()
                .map(|&it| core.words.qualified(it))
                .collect(),
            span: own.span,
            values,
            slots,
            variants: variants.collect(),
            connections: self
                .flat
                .features(&own.key.classes)
                .iter()
                .filter_map(|it| connection(core, it.id()))
                .collect(),
            is_open: !own.is_closed,
        }
    }

    fn slots(
        &mut self,
        siblings: &Siblings,
        entries: &Entries,
        bodies: &mut Vec<Term>,
    ) -> Vec<TreeSlot> {
        let shown =
            siblings.parts().filter_map(|(at, slot)| Some((at, *entries.get(&slot.child?)?)));
        let shown: Vec<_> = shown.collect();
        let place = |at: &usize| shown.binary_search_by_key(at, |it| it.0).ok();
        let mut slots = Vec::new();
        for &(at, child) in &shown {
            let feature = &siblings.slots[at].feature;
            let mut below = siblings.hierarchy.below[at].clone();
            below.retain(|it| place(it).is_some());
            let count = bodies.len();
            let mut sets = vec![remainder(&mut self.symbols, feature.root_feature, &[])];
            if !below.is_empty() {
                sets.push(remainder(
                    &mut self.symbols,
                    feature.root_feature,
                    &siblings.features_at(&below),
                ));
            }
            bodies.extend(sets.into_iter().map(|set| self.symbols.terms().count(set)));
            slots.push(TreeSlot {
                name: self.core.words.name(feature.id()).to_owned(),
                multiplicity: multiplicity(self.core, feature),
                span: self.core.model[feature.id()].span,
                child,
                subsets: siblings.hierarchy.above[at].iter().filter_map(place).collect(),
                count,
                remainder: bodies.len() - 1,
            });
        }
        slots
    }
}

fn multiplicity(core: &CoreModel<'_>, feature: &Feature) -> String {
    let mut redefined = core.redefinition_chain(feature.id());
    let Some(stated) = redefined.find_map(|it| core.model[it].multiplicity.as_ref()) else {
        return String::new();
    };
    let text = |bound: &Expr| match &bound.kind {
        ExprKind::Number(number) => number.to_string(),
        _ => core.words.quote(bound),
    };
    let lower = text(&stated.lower);
    let upper = stated.upper.as_ref().map_or("*".to_owned(), text);
    if lower == upper { lower } else { format!("{lower}..{upper}") }
}

fn connection(core: &CoreModel<'_>, id: ElementId) -> Option<TreeConnection> {
    let paths = core.ends(id);
    if core[id].kind != Kind::Connection || paths.is_empty() {
        return None;
    }
    let ends = paths.iter().map(|path| core.words.dotted(path));
    let name = core.model[id].label().unwrap_or_default().to_owned();
    Some(TreeConnection { name, ends: ends.collect(), span: core.model[id].span })
}

fn flows(core: &CoreModel<'_>, own: &Configuration) -> Vec<TreeConnection> {
    let mut all: Vec<_> = own.wired.iter().flat_map(|it| &it.flows).collect();
    all.sort_by_key(|it| (it.origin, it.id));
    let described = all.into_iter().map(|flow| TreeConnection {
        name: core.model[flow.origin].label().unwrap_or_default().to_owned(),
        ends: vec![core.words.dotted(&flow.source), core.words.dotted(&flow.target)],
        span: core.model[flow.origin].span,
    });
    described.collect()
}
