//! Parts that subset a `ref` collection of one of their siblings.
//!
//! `part freezer :> ring.loads;` is a part of its own owner, and is one of the `loads` too. The theory
//! cannot share a member between two owners. So it says that `loads` has room for the parts that join
//! it, and that its totals are theirs if it has no other member. The rest is unsupported.

use std::collections::BTreeMap;
use std::rc::Rc;

use abd_kernel::Term;

use super::FactBuilder;
use crate::base::source::Span;
use crate::elaborate::configure::ConfigurationId;
use crate::elaborate::core::Ownership;
use crate::elaborate::fact::{Basis, Purpose, Subject};
use crate::elaborate::flatten::Feature;
use crate::elaborate::inline::evaluate::{Evaluator, Instance, Site, Step, Value};
use crate::elaborate::reason::{Reason, Result};
use crate::model::Assumption;
use crate::model::blocks::{ElementId, Path};

const SHARED: &str = "the members of a collection that other owners' parts join";

impl FactBuilder<'_> {
    /// The root features down to a collection, if a part only joins it by this subsetting.
    pub(super) fn joined(&self, id: ElementId, path: &[ElementId]) -> Option<Path> {
        let core = self.core;
        let (&last, through) = path.split_last()?;
        let is_join = core[id].ownership == Ownership::Part
            && core.is_free_reference(path)
            && core.is_collection(last)
            && through.iter().all(|&it| core[it].bounds.is_single());
        core.way_down(self.model[id].owner?, path).filter(|_| is_join)
    }

    pub(super) fn emit_joined(&mut self, site: &Site, collection: &[ElementId], basis: Basis) {
        let property = collection.last().and_then(|&it| self.eval.symbols.property_symbol(it));
        self.emit_unknown(site.about, property, Reason::new(SHARED, basis.span), basis);
    }

    /// Which parts are distinct is known only of a configuration, so their totals are stated there.
    pub(super) fn emit_joins(&mut self, id: ConfigurationId) {
        let core = self.core;
        let own = &self.graph[id];
        let mut joins: BTreeMap<Path, Vec<&Feature>> = BTreeMap::new();
        for feature in own.features.iter().filter(|it| core[it.id()].ownership == Ownership::Part) {
            let is_kept = |it: ElementId| core[it].root_feature == feature.root_feature;
            for usage in core.ancestry(&feature.declarations, is_kept) {
                for path in core.foreign_supersets(usage).filter_map(|it| self.joined(usage, it)) {
                    let parts = joins.entry(path).or_default();
                    if !parts.contains(&feature) {
                        parts.push(feature);
                    }
                }
            }
        }
        let about = Subject::Configuration(id);
        let classes = &own.key.classes;
        for (path, parts) in joins {
            let span = self.model[parts[0].id()].span;
            let wanted = self.eval.flat.classes_at(classes, &path);
            let is_distinct = |part: &&Feature| {
                let mut slots = own.siblings.slots.iter();
                let at = slots.position(|it| it.feature.root_feature == part.root_feature);
                at.is_some_and(|at| {
                    !own.siblings.is_silent(at) && own.siblings.hierarchy.is_isolated(at)
                })
            };
            let are_distinct = parts.len() == 1
                || self.options.assumes(Assumption::DistinctParts) && parts.iter().all(is_distinct);
            let mut basis = Basis::declared(span);
            if !are_distinct || !parts.iter().all(|it| core.implies(&it.classes, &wanted)) {
                self.emit_unsupported(about, Reason::new(SHARED, span), basis);
                continue;
            }
            if parts.len() > 1 {
                basis = basis.under(Assumption::DistinctParts);
            }
            let site = Site { owner: classes[0], about, classes: classes.clone() };
            let outcome = self.eval.formulate(&site, false, &mut |eval, holder| {
                join_formula(eval, holder, &path, &parts, span)
            });
            match outcome {
                Ok(formula) => _ = self.commit(&site, formula, basis, Purpose::Structure),
                Err(reason) => self.emit_unsupported(about, reason, basis),
            }
        }
    }
}

fn join_formula(
    eval: &mut Evaluator<'_>,
    holder: &Rc<Instance>,
    path: &[ElementId],
    parts: &[&Feature],
    span: Span,
) -> Result<Term> {
    let mut all = Value::Instance(holder.clone());
    for &step in path {
        all = eval.map(&all, &Step::Member(step, span))?;
    }
    let joined = Value::sequence(parts.iter().map(|it| eval.fillers(holder, it)).collect());
    let size = eval.size(&all, span)?;
    let count = eval.size(&joined, span)?;
    let totals = eval.same_totals([&all, &joined], span)?;
    let t = eval.terms();
    let logic = eval.logic();
    Ok(logic.both(t.at_most(count, size), logic.implies(t.at_most(size, count), totals)))
}
