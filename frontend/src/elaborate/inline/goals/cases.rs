//! The checks that the model asks for inside behaviour and cases. None is decided, so each is an
//! `unknown` claim.

use super::{Goal, GoalBuilder, Statement};
use crate::elaborate::core::{Category, just};
use crate::elaborate::inline::evaluate::constraint_quotes;
use crate::elaborate::reason::Reason;
use crate::model::blocks::{ElementId, Role};
use crate::model::ledger::Construct;
use crate::model::wording::conjunction;

impl GoalBuilder<'_, '_> {
    /// Drafts an assertion in a state, an action or a time slice. One in a case is drafted with
    /// each use of the case.
    pub(super) fn draft_in_behaviour(&mut self, id: ElementId, behaviour: ElementId) {
        let is_case = |it| self.model.construct(it).is_some_and(Construct::is_case);
        let is_checked = match self.model.construct(behaviour) {
            Some(Construct::Metadata | Construct::View) => false,
            _ => !self.model[id].owner.is_some_and(is_case),
        };
        if is_checked && self.eval.symbols.concerns(id) && self.core.has_formula(id) {
            let owner = self.model[id].owner.unwrap_or(behaviour);
            self.draft_unchecked(id, owner, "an assertion in a state or an action");
        }
    }

    /// Drafts the objective, the `verify`s, the assertions and the verdict of a case.
    pub(super) fn draft_case(&mut self, case: ElementId) {
        let core = self.core;
        let model = self.model;
        let subject = self.eval.flat.feature_with_role(&just(case), Role::Subject);
        let is_bound = subject.is_some_and(|it| it.has_value);
        if model[case].is_definition && !is_bound || !self.eval.symbols.concerns(case) {
            return;
        }
        let is_verification = model.construct(case) == Some(Construct::Verification);
        let mut has_verdict = false;
        let drafted = self.goals.claims.len();
        for feature in self.eval.flat.features(&[case]).iter() {
            let id = feature.id();
            if model.construct(id) == Some(Construct::Objective) {
                self.draft_objective(id, case);
            } else if core[id].role == Role::Asserted && core.has_formula(id) {
                self.draft_unchecked(id, case, "an assertion in a case");
            } else if core[id].role == Role::Return {
                has_verdict = is_verification && feature.has_value;
            }
        }
        has_verdict |= is_verification && model[case].result.is_some();
        if has_verdict && self.goals.claims.len() == drafted {
            self.draft_unchecked(case, case, "the verdict of a verification");
        }
    }

    fn draft_objective(&mut self, objective: ElementId, case: ElementId) {
        let core = self.core;
        let model = self.model;
        let lineage = core.lineage_of(&[objective]);
        let members: Vec<_> = lineage.iter().flat_map(|&it| &model[it].members).copied().collect();
        let is_verify = |it| model.construct(it) == Some(Construct::Verify);
        let mut has_own_formula = lineage.iter().any(|&it| model[it].result.is_some());
        for member in members {
            let is_redefined = lineage.iter().any(|&it| {
                model[it].members.iter().any(|&other| model[other].redefines.contains(&member))
            });
            if is_redefined || !core.has_formula(member) {
                continue;
            }
            if is_verify(member) {
                self.draft_unchecked(member, case, "a `verify`");
            } else {
                has_own_formula |= core[member].category == Category::Inlined;
            }
        }
        if has_own_formula {
            self.draft_unchecked(objective, case, "the objective of a case");
        }
    }

    fn draft_unchecked(&mut self, id: ElementId, subject: ElementId, what: &str) {
        let element = &self.model[id];
        let named = element.references.as_ref().and_then(|path| path.last().copied()).unwrap_or(id);
        let text = match self.core[id].role {
            Role::Asserted => conjunction(&constraint_quotes(self.core, id)),
            _ => self.words.name(named).to_owned(),
        };
        let is_unnamed = self.model[named].label().is_none();
        let name = match is_unnamed {
            true if self.core[id].role == Role::Asserted => text.clone(),
            true => self.words.qualified(subject) + "::objective",
            false => self.words.qualified(named),
        };
        let reason = self.eval.reporter.place_of(&Reason::new(what, element.span));
        self.add_claim(Goal {
            text: if is_unnamed { name.clone() } else { text },
            name,
            span: element.span,
            design: None,
            subject: self.words.qualified(subject),
            statement: Statement::Unsupported(format!("{reason} is not checked")),
            before: None,
        });
    }
}
