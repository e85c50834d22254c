//! Completes a run's register of requirements, from whichever formats it read.

use std::collections::BTreeSet;

use abd_frontend::elaborate::Stated;
use abd_frontend::model::blocks::Kind;
use abd_frontend::model::ledger::Construct;
use abd_frontend::model::problem::{ClaimKind, Problem};
use abd_frontend::model::requirements::{
    Hierarchy, LinkKind, Reference, RequirementId, Verification,
};
use abd_frontend::read::step;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Inputs, Workspace};
use crate::base::Error;

/// How a model's requirements are related, and what is claimed of them.
#[derive(Debug)]
pub struct RequirementIndex {
    pub hierarchy: Hierarchy,
    /// For each requirement, the claims that something satisfies it, as indices into the problem's.
    pub claims: Vec<Vec<usize>>,
    /// For each requirement, the cases that verify it or a group that it is in.
    pub verified_by: Vec<Vec<String>>,
}

impl Workspace {
    /// Whether any format that was read has a requirement.
    pub fn has_requirements(&self) -> bool {
        let is_one = |id| matches!(self.blocks[id].kind, Kind::Requirement | Kind::Satisfy);
        let registers = [&self.register, &self.written.register];
        self.blocks.ids().any(is_one)
            || !self.documents.objects.is_empty()
            || registers.iter().any(|it| !it.requirements.is_empty())
    }

    /// As `elaborate`, and afterwards `register` has every requirement with its statement.
    pub(crate) fn elaborate_requirements(
        &mut self,
        inputs: &Inputs,
    ) -> Result<(Problem, RequirementIndex), Error> {
        self.register.read_blocks(&self.blocks, &self.sources);
        self.options.requirements =
            self.register.requirements.iter().filter_map(|it| it.element).collect();
        let mut problem = self.translate(inputs)?;
        let declared = self.register.requirements.iter_mut().filter(|it| it.element.is_some());
        for (record, stated) in declared.zip(std::mem::take(&mut self.elaboration.requirements)) {
            match stated {
                Stated::Formal(statement, text) => {
                    (record.statement, record.expression) = (Some(statement), Some(text))
                }
                Stated::Unsupported(reason) => record.obstacle = Some(reason),
                Stated::Prose => {}
            }
        }
        self.register.append_written(std::mem::take(&mut self.written.register));
        let mut register = std::mem::take(&mut self.register);
        register.resolve(&mut self.diagnostics);
        self.join = self.join_reqif(&mut register);
        self.register = register;
        let hierarchy = Hierarchy::of(&self.register);
        self.diagnostics
            .extend(hierarchy.faults.iter().map(|fault| fault.diagnostic(&self.register)));
        self.diagnostics.sort_by_key(|found| (found.severity, found.span));
        let verifications = self.register.verifications(&self.blocks);
        let claims = self.match_claims(&mut problem, &verifications);
        let verified_by = self.verified_by(&hierarchy, verifications);
        Ok((problem, RequirementIndex { hierarchy, claims, verified_by }))
    }

    fn verified_by(&self, hierarchy: &Hierarchy, all: Vec<Verification>) -> Vec<Vec<String>> {
        let mut cases = vec![BTreeSet::new(); self.register.requirements.len()];
        for verification in all {
            cases[verification.requirement].extend(verification.cases);
        }
        let mut members: FxHashMap<RequirementId, Vec<RequirementId>> = FxHashMap::default();
        for link in self.register.links.iter().filter(|it| matches!(it.kind, LinkKind::MemberOf)) {
            members.entry(link.to).or_default().push(link.from);
        }
        for group in &hierarchy.top_down {
            for &member in members.get(group).into_iter().flatten() {
                let inherited = cases[*group].clone();
                cases[member].extend(inherited);
            }
        }
        cases.into_iter().map(Vec::from_iter).collect()
    }

    /// Finds each claim's requirement by the place of its assignment, or else by its name. It then
    /// has that requirement's name, so that an export of it is matched again.
    fn match_claims(
        &mut self,
        problem: &mut Problem,
        verifications: &[Verification],
    ) -> Vec<Vec<usize>> {
        let records = &mut self.register.requirements;
        let blocks = &self.blocks;
        let mut by_span: FxHashMap<_, _> =
            verifications.iter().map(|it| (it.span, it.requirement)).collect();
        let mut by_name = FxHashMap::default();
        for (at, record) in records.iter().enumerate() {
            by_span.extend(record.assignments.iter().map(|assignment| (assignment.span, at)));
            if record.element.is_some_and(|it| blocks.construct(it) == Some(Construct::Objective)) {
                by_span.insert(record.span, at);
            }
            if record.element.is_some() || !record.assignments.is_empty() {
                by_name.insert(record.name.clone(), at);
            }
        }
        let denials = blocks
            .ids()
            .map(|id| &blocks[id])
            .filter(|it| it.kind == Kind::Satisfy && it.is_negated);
        let denials: FxHashSet<_> = denials.map(|element| element.span).collect();
        let mut matched = vec![Vec::new(); records.len()];
        for (index, claim) in problem.claims.iter_mut().enumerate() {
            if denials.contains(&claim.span) {
                claim.name.insert_str(0, "not ");
            }
            let is_other = matches!(
                claim.kind,
                ClaimKind::Formal { is_asserted: true, .. }
                    | ClaimKind::Unprovable(_)
                    | ClaimKind::Structure(_)
            );
            let found =
                by_span.get(&claim.span).or_else(|| by_name.get(step::original_name(&claim.name)));
            let Some(&at): Option<&RequirementId> = found.filter(|_| !is_other) else { continue };
            let record = &mut records[at];
            claim.name.clone_from(&record.name);
            claim.subject = step::original_name(&claim.subject).to_owned();
            // A claim that is attached from a side file is all the assignment that there is.
            if record.assignments.is_empty() {
                record.assignments.push(Reference::to(&claim.subject, claim.span));
            }
            if record.expression.is_none() && matches!(claim.kind, ClaimKind::Formal { .. }) {
                record.expression = Some(claim.text.clone());
            }
            matched[at].push(index);
        }
        matched
    }
}
