//! Which cases verify which requirements.

use rustc_hash::FxHashMap;

use super::blocks::{MAX_LINEAGE, target};
use super::{Register, RequirementId};
use crate::base::source::Span;
use crate::model::blocks::{BlockModel, ElementId, enclosing};
use crate::model::ledger::Construct;

/// One `verify`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    pub requirement: RequirementId,
    pub span: Span,
    /// The names of the usages that have it, or with none, that of the definition.
    pub cases: Vec<String>,
}

impl Register {
    /// Each `verify` of a requirement that has a record.
    pub fn verifications(&self, model: &BlockModel) -> Vec<Verification> {
        let is_case = |id: &ElementId| model.construct(*id).is_some_and(Construct::is_case);
        let mut usages: FxHashMap<ElementId, Vec<ElementId>> = FxHashMap::default();
        for usage in model.ids().filter(|it| is_case(it) && !model[*it].is_definition) {
            for general in model.generals(usage) {
                usages.entry(general).or_default().push(usage);
            }
        }
        let records = self.requirements.iter().enumerate();
        let records: FxHashMap<_, _> =
            records.filter_map(|(at, it)| Some((it.element?, at))).collect();
        let mut found = Vec::new();
        for id in model.ids().filter(|&it| model.construct(it) == Some(Construct::Verify)) {
            let lineage = std::iter::successors(Some(id), |&it| target(&model[it]));
            let requirement = lineage.take(MAX_LINEAGE).find_map(|it| records.get(&it));
            let case = enclosing(model, id).find(is_case);
            let (Some(&requirement), Some(case)) = (requirement, case) else { continue };
            let cases = usages.get(&case).cloned().unwrap_or(vec![case]);
            let cases = cases.into_iter().map(|it| model.qualified_name(it)).collect();
            found.push(Verification { requirement, span: model[id].span, cases });
        }
        found
    }
}
