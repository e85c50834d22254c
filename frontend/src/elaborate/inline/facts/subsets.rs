//! The facts of an attribute that subsets another attribute.

use super::FactBuilder;
use crate::elaborate::core::{Category, CoreModel};
use crate::elaborate::fact::{Basis, Purpose};
use crate::elaborate::inline::evaluate::{Evaluator, Site};
use crate::elaborate::reason::Reason;
use crate::model::blocks::{ElementId, Kind, Value};
use crate::model::ledger::Construct;

/// The values that the declarations of a feature give it.
fn values_of<'c>(core: &'c CoreModel<'_>, id: ElementId) -> impl Iterator<Item = &'c Value> {
    let feature = core[id].root_feature;
    let declarations = core.redefinitions_of(feature).iter().copied().chain([feature]);
    declarations.filter_map(|it| core.model[it].value.as_deref())
}

impl FactBuilder<'_> {
    pub(super) fn emit_subset(&mut self, site: &Site, id: ElementId, path: &[ElementId]) {
        let core = self.core;
        let Some(&wide) = path.last() else { return };
        if core[wide].category != Category::Value
            || !core.is_feature(wide)
            || core[wide].root_feature == core[id].root_feature
        {
            return;
        }
        let is_sibling = path.len() == 1 && self.eval.flat.feature(&site.classes, wide).is_some();
        let is_one_of_many = core[id].bounds.is_single()
            && values_of(core, id).next().is_none()
            && !core[wide].bounds.is_optional()
            && core[wide].binding.is_none();
        if is_sibling && !is_one_of_many {
            self.emit_sibling_subset(site, id, wide);
        } else if is_sibling || self.model[wide].multiplicity.is_some() {
            self.emit_unread_subset(site, id, wide, is_sibling);
        }
    }

    fn emit_sibling_subset(&mut self, site: &Site, id: ElementId, wide: ElementId) {
        let core = self.core;
        let basis = Basis::declared(self.model[id].span);
        let is_firm = self.is_firm_subset(id, wide);
        let is_copy = is_firm
            && [id, wide].iter().all(|&it| core[it].bounds.is_single())
            && self.model[id].subsets.len() == 1
            && values_of(core, id).next().is_none();
        let operator = self.eval.symbols.operator(core[id].root_feature);
        let purpose =
            operator.filter(|_| is_copy).map_or(Purpose::Restriction, Purpose::Definition);
        let outcome = self.eval.formulate(site, false, &mut |eval, holder| {
            eval.subset_formula([id, wide], holder, is_firm, basis.span)
        });
        match outcome {
            Ok(formula) => {
                self.equated.note_formula(core, std::mem::take(&mut self.eval.context.masses));
                self.commit(site, formula, basis, purpose);
            }
            Err(reason) => self.emit_unsupported(site.about, reason, basis),
        }
    }

    /// Whether a proof may use a subsetting. Where the subset gets values from elsewhere, those may
    /// be meant to override a default. And `dry :> mass = 9` is often written only for its type.
    fn is_firm_subset(&mut self, id: ElementId, wide: ElementId) -> bool {
        let core = self.core;
        let feature = core[id].root_feature;
        let linked = self.linked.get_or_insert_with(|| {
            let links = core.model.ids().filter(|&it| {
                core[it].kind == Kind::Binding || core.model.construct(it) == Some(Construct::Flow)
            });
            let ends = links.flat_map(|it| core.ends(it)).filter_map(|path| path.last());
            ends.map(|&it| core[it].root_feature).collect()
        });
        let is_given = linked.contains(&feature)
            || core.direction(id).is_some()
            || self.survey.effects.changing.contains(&feature)
            || values_of(core, id).next().is_some();
        let has_default = values_of(core, id).chain(values_of(core, wide)).any(|it| it.is_default);
        !is_given || self.model[wide].multiplicity.is_some() && !has_default
    }

    /// The theory cannot say that an attribute's values are among those of `wide`.
    fn emit_unread_subset(
        &mut self,
        site: &Site,
        id: ElementId,
        wide: ElementId,
        is_sibling: bool,
    ) {
        let core = self.core;
        let basis = Basis::declared(self.model[id].span);
        let reason = Reason::new(Evaluator::SUBSET, basis.span);
        let features = [id, wide].map(|it| core[it].root_feature);
        let [has_value, wide_has_value] = features.map(|it| values_of(core, it).next().is_some());
        if has_value && (wide_has_value || core[wide].bounds.most.is_some()) {
            self.emit_unsupported(site.about, reason.clone(), basis);
        }
        for feature in features {
            let operator = self.eval.symbols.operator(feature);
            self.emit_unread(site.about, operator, &reason, basis);
        }
        if core[features[1]].bounds.is_single() {
            return;
        }
        let symbols = &mut self.eval.symbols;
        if is_sibling {
            let size = symbols.size(symbols.subject, features[1]);
            let formula = symbols.terms().at_most(symbols.terms().integer(1), size);
            self.emit_structure(site.about, formula, basis);
        } else {
            let size = symbols.size_operator(features[1]);
            self.emit_unknown(site.about, size, reason, basis);
        }
    }
}
