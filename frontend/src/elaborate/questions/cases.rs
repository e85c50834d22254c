//! The checks that the model asks for inside behaviour and cases. None is decided, so each is an
//! `unknown` claim.

use super::claims::{Draft, Statement};
use crate::blocks::{ElementId, Role};
use crate::elaborate::Elaborator;
use crate::elaborate::catalog::Nature;
use crate::elaborate::evaluate::Failure;
use crate::ledger::Construct;

impl Elaborator<'_> {
    /// Drafts an assertion in a state, an action or a time slice. One in a case is drafted with
    /// each use of the case.
    pub(super) fn draft_in_behaviour(&mut self, id: ElementId, behaviour: ElementId) {
        let is_case = |it| self.model.construct(it).is_some_and(Construct::is_case);
        let is_checked = match self.model.construct(behaviour) {
            Some(Construct::Metadata | Construct::View) => false,
            _ => !self.model[id].owner.is_some_and(is_case),
        };
        if is_checked && self.concerns(id) && self.catalog.has_formula(id) {
            let owner = self.model[id].owner.unwrap_or(behaviour);
            self.draft_unchecked(id, owner, "an assertion in a state or an action");
        }
    }

    /// Drafts the objective, the `verify`s, the assertions and the verdict of a case.
    pub(super) fn draft_case(&mut self, case: ElementId) {
        let catalog = self.catalog.clone();
        let model = self.model;
        let subject = self.feature_with_role(&[case].into(), Role::Subject);
        let is_bound = subject.is_some_and(|it| catalog.has_value(&it));
        if model[case].is_definition && !is_bound || !self.concerns(case) {
            return;
        }
        let is_verification = model.construct(case) == Some(Construct::Verification);
        let mut has_verdict = false;
        let drafted = self.asked.claims.len();
        for feature in catalog.features(&[case].into()).unwrap_or_default().iter() {
            let id = feature.id();
            if model.construct(id) == Some(Construct::Objective) {
                self.draft_objective(id, case);
            } else if catalog[id].role == Role::Asserted && catalog.has_formula(id) {
                self.draft_unchecked(id, case, "an assertion in a case");
            } else if catalog[id].role == Role::Return {
                has_verdict = is_verification && catalog.has_value(feature);
            }
        }
        has_verdict |= is_verification && model[case].result.is_some();
        if has_verdict && self.asked.claims.len() == drafted {
            self.draft_unchecked(case, case, "the verdict of a verification");
        }
    }

    fn draft_objective(&mut self, objective: ElementId, case: ElementId) {
        let catalog = self.catalog.clone();
        let model = self.model;
        let lineage = catalog.ancestry(&[objective], |_| true);
        let members: Vec<_> = lineage.iter().flat_map(|&it| &model[it].members).copied().collect();
        let is_verify = |it| model.construct(it) == Some(Construct::Verify);
        let mut has_own_formula = lineage.iter().any(|&it| model[it].result.is_some());
        for member in members {
            let is_redefined = lineage.iter().any(|&it| {
                model[it].members.iter().any(|&other| model[other].redefines.contains(&member))
            });
            if is_redefined || !catalog.has_formula(member) {
                continue;
            }
            if is_verify(member) {
                self.draft_unchecked(member, case, "a `verify`");
            } else {
                has_own_formula |= catalog[member].nature == Nature::Frame;
            }
        }
        if has_own_formula {
            self.draft_unchecked(objective, case, "the objective of a case");
        }
    }

    fn draft_unchecked(&mut self, id: ElementId, subject: ElementId, what: &str) {
        let element = &self.model[id];
        let named = element.references.as_ref().and_then(|path| path.last().copied()).unwrap_or(id);
        let text = match self.catalog[id].role {
            Role::Asserted => self.constraint_text(id),
            _ => self.name(named).to_owned(),
        };
        let is_unnamed = self.model[named].label().is_none();
        let name = match is_unnamed {
            true if self.catalog[id].role == Role::Asserted => text.clone(),
            true => self.qualified(subject) + "::objective",
            false => self.qualified(named),
        };
        let reason = self.place_of(&Failure::Unsupported(what.into(), element.span));
        self.draft(Draft {
            text: if is_unnamed { name.clone() } else { text },
            name,
            span: element.span,
            design: None,
            subject: self.qualified(subject),
            statement: Statement::Unsupported(format!("{reason} is not checked")),
            before: None,
        });
    }
}
