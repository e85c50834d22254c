//! What is said of the definitions as a whole: `disjoint-blocks`, and which have specialisations.

use rustc_hash::FxHashSet;

use super::Assumer;
use crate::base::hierarchy::{Hierarchy, Separations};
use crate::elaborate::core::Category;
use crate::elaborate::fact::{Affects, Basis, FactBody, Subject};
use crate::elaborate::reason::Reason;
use crate::model::Assumption;
use crate::model::blocks::ElementId;

impl Assumer<'_> {
    pub(super) fn disjoint_blocks(&mut self) {
        let core = self.core;
        let model = core.model;
        if !self.options.assumes(Assumption::DisjointBlocks) {
            return;
        }
        // Any other definition is a silent node, as it may stand between two definitions of parts.
        let is_part = |id: ElementId| core[id].category == Category::Part;
        let nodes: Vec<_> = model
            .ids()
            .filter(|&id| model[id].is_definition && (is_part(id) || !core.generals(id).is_empty()))
            .collect();
        let place = |id: &ElementId| nodes.binary_search(id).ok();
        let mut is_silent: Vec<_> =
            nodes.iter().map(|&id| !is_part(id) || !self.signature.is_reached(id)).collect();
        let mut edges = Vec::new();
        for (at, &id) in nodes.iter().enumerate() {
            edges.extend(core.generals(id).iter().filter_map(place).map(|wide| (at, wide)));
        }
        // Whatever has two definitions is a silent node under both.
        let usages = model
            .ids()
            .filter(|&id| core[id].category.is_object())
            .map(|id| core[id].definitions.clone());
        let configurations =
            self.signature.used.iter().map(|&id| core.definitions_of(&self.graph[id].key.classes));
        let mut seen = FxHashSet::default();
        for both in
            usages.chain(configurations).filter(|it| it.len() > 1 && seen.insert(it.clone()))
        {
            edges.extend(both.iter().filter_map(place).map(|wide| (is_silent.len(), wide)));
            is_silent.push(true);
        }

        let Separations { found, unfinished } =
            Hierarchy::new(is_silent.len(), edges).separations(&is_silent);
        let mut emit = |class: ElementId, body| {
            self.emit_about(
                Subject::Class(class),
                body,
                Basis::plumbing(model[class].span).under(Assumption::DisjointBlocks),
            );
        };
        for class in unfinished.into_iter().filter(|&at| !is_silent[at]).map(|at| nodes[at]) {
            emit(
                class,
                FactBody::Unsupported(Affects::Existence, Reason::Limit(model[class].span)),
            );
        }
        for unions in found {
            let classes = unions.iter().map(|union| union.iter().map(|&at| nodes[at]).collect());
            emit(nodes[unions[0][0]], FactBody::DisjointClasses(classes.collect()));
        }
    }

    /// Whether a design is detailed depends on what specialises its types, so one such definition
    /// of each is declared even if no root reaches it.
    pub(super) fn specialisations(&mut self) {
        let core = self.core;
        let model = core.model;
        let is_plain = |id: ElementId| {
            model[id].is_definition
                && !model[id].is_variation
                && core[id].category == Category::Part
        };
        let mut shown = FxHashSet::default();
        for id in model.ids().filter(|&id| is_plain(id) && !self.signature.is_reached(id)) {
            for &general in core.generals(id) {
                if is_plain(general) && self.signature.is_reached(general) && shown.insert(general)
                {
                    self.emit_about(
                        Subject::Class(general),
                        FactBody::HasSpecialisation(id),
                        Basis::declared(model[id].span),
                    );
                }
            }
        }
    }
}
