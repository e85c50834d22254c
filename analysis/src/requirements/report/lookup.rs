//! Narrows the findings to the requirements that a user asks about.

use abd_frontend::model::requirements::{Hierarchy, RequirementId, is_tail};
use rustc_hash::FxHashSet;

use super::{Closure, Entry, Findings};
use crate::base::Error;
use crate::requirements::RequirementQuestions;

/// A requirement is kept if it meets every option that is given.
#[derive(Debug, Default)]
pub struct Lookup {
    /// Tell all about this requirement: a name, a tail of one, or an id.
    pub show: Vec<String>,

    /// Only the requirements on this part: a type, or a path such as Lamp.base.
    pub part: Option<String>,

    /// Only the requirements on this parameter, such as weight or base.weight.
    pub parameter: Option<String>,

    /// Only the requirements of this class, such as physical or cost.
    pub class: Option<String>,

    /// Only the requirements that are assigned to nothing.
    pub unassigned: bool,
}

impl Lookup {
    pub fn is_empty(&self) -> bool {
        let filters = [&self.part, &self.parameter, &self.class];
        self.show.is_empty() && !self.unassigned && filters.iter().all(|filter| filter.is_none())
    }

    /// Whether the entry's own formula or assignment is on the part and the parameter.
    fn is_on(&self, entry: &Entry) -> bool {
        let names = |wanted: &Option<String>, name: &str| {
            wanted.as_deref().is_none_or(|it| is_tail(it, name))
        };
        let by_parameter = entry.parameters.iter().any(|it| {
            names(&self.parameter, &it.name)
                && (names(&self.part, &it.part) || names(&self.part, &it.part_type))
        });
        let part = self.part.as_ref().map(|part| part.replace('.', "::"));
        let is_assigned =
            || entry.record.assigned_to.iter().any(|to| names(&self.part, to) || names(&part, to));
        by_parameter || self.parameter.is_none() && (self.part.is_none() || is_assigned())
    }

    pub fn apply(
        &self,
        findings: &mut Findings,
        asked: &RequirementQuestions,
    ) -> Result<(), Error> {
        let entries = &mut findings.requirements;
        let hierarchy = &asked.index.hierarchy;
        for name in &self.show {
            let is_named =
                |it: &&Entry| is_tail(name, &it.record.name) || it.record.id.as_ref() == Some(name);
            let found: Vec<RequirementId> =
                entries.iter().filter(is_named).map(|it| it.at).collect();
            if found.is_empty() {
                return Err(Error::new(format!("no requirement is named `{name}`")));
            }
            for at in found {
                entries[at].closure = Some(closure(entries, hierarchy, at));
            }
        }
        // A requirement's domain takes in its descendants'.
        let mut is_on: Vec<bool> = entries.iter().map(|entry| self.is_on(entry)).collect();
        for &at in hierarchy.top_down.iter().rev() {
            is_on[at] |= hierarchy.children[at].iter().any(|&child| is_on[child]);
        }
        entries.retain(|entry| {
            let has_class = |wanted: &String| {
                entry.record.classes.iter().any(|it| it.eq_ignore_ascii_case(wanted))
            };
            let is_wanted =
                if self.show.is_empty() { entry.latest } else { entry.closure.is_some() };
            is_wanted
                && is_on[entry.at]
                && self.class.as_ref().is_none_or(has_class)
                && !(self.unassigned && entry.assigned)
        });
        let kept: FxHashSet<&String> = entries.iter().map(|entry| &entry.record.name).collect();
        findings.conflicts.retain(|it| it.between.iter().any(|name| kept.contains(name)));
        findings.subsumptions.retain(|it| kept.contains(&it.stronger) || kept.contains(&it.weaker));
        findings.report.claims.retain(|claim| kept.contains(&claim.name));
        Ok(())
    }
}

fn closure(entries: &[Entry], hierarchy: &Hierarchy, at: RequirementId) -> Closure {
    let names =
        |ids: &[RequirementId]| ids.iter().map(|&it| entries[it].record.name.clone()).collect();
    let descendants = Hierarchy::reach(&hierarchy.children, at);
    let mut seen = FxHashSet::default();
    let parameters =
        [at].into_iter().chain(descendants.iter().copied()).flat_map(|it| &entries[it].parameters);
    Closure {
        domain: parameters.map(|it| &it.name).filter(|&name| seen.insert(name)).cloned().collect(),
        descendants: names(&descendants),
        older_versions: names(&Hierarchy::reach(&hierarchy.predecessors, at)),
    }
}
