//! The checks that the model asks for inside cases and behaviour.
//!
//! A check in an analysis or a verification is drafted as a `satisfy` is. One in a use case, a state
//! or an action is an `unknown` claim.

use super::{Goal, GoalBuilder, Statement};
use crate::elaborate::configure::{Check, CheckKind, Edge, Satisfy};
use crate::elaborate::inline::evaluate::constraint_quotes;
use crate::elaborate::reason::Reason;
use crate::model::blocks::{ElementId, Role, enclosing};
use crate::model::ledger::Construct;
use crate::model::wording::conjunction;

impl GoalBuilder<'_, '_> {
    /// Drafts an assertion in a state, an action or a time slice. One in a case is drafted with
    /// each use of the case.
    pub(super) fn draft_in_behaviour(&mut self, id: ElementId, behaviour: ElementId) {
        let is_case =
            |it| self.core.is_case(it) || self.model.construct(it).is_some_and(Construct::is_case);
        let is_checked = match self.model.construct(behaviour) {
            Some(Construct::Metadata | Construct::View) => false,
            _ => !self.model[id].owner.is_some_and(is_case),
        };
        // A root has the assertions of the definitions of its states and its actions.
        let is_of_root = || {
            let classes = self.core.lineage_of(&self.options.roots);
            let effects = classes.iter().filter_map(|it| self.survey.effects.by_class.get(it));
            effects.flatten().any(|it| it.origin == id)
        };
        if is_checked
            && self.core.has_formula(id)
            && (self.eval.symbols.concerns(id) || is_of_root())
        {
            let owner = self.model[id].owner.unwrap_or(behaviour);
            let what = match self.model.construct(behaviour) {
                Some(Construct::Portion) => "an assertion in a time slice or a snapshot",
                _ => "an assertion in a state or an action",
            };
            self.draft_unchecked(id, owner, what);
        }
    }

    pub(super) fn draft_case(&mut self, placed: &[Satisfy], unplaced: &[Check]) {
        for satisfy in placed {
            let drafted = self.goals.claims.len();
            self.draft_satisfy(satisfy);
            if let Some(check) =
                satisfy.check.as_ref().filter(|_| self.goals.claims.len() > drafted)
            {
                self.note_read(check);
            }
        }
        for check in unplaced {
            let what = match check.kind {
                CheckKind::Objective => "the objective of a use case, or of a case in behaviour",
                CheckKind::Verify(_) => "a `verify` in a use case, in behaviour or in SysML v1",
                CheckKind::Assertion => "an assertion in a use case, or in a case in behaviour",
                CheckKind::Verdict | CheckKind::Unlisted => "a case in behaviour",
            };
            if self.eval.symbols.concerns(check.cases[0]) {
                self.draft_unchecked(check.id, check.cases[0], what);
            }
        }
    }

    /// Keeps a check that has a claim out of the ledger.
    fn note_read(&mut self, check: &Check) {
        let mut read = vec![check.id];
        if let CheckKind::Verify(objective) = check.kind {
            read.push(objective);
        }
        if !matches!(check.kind, CheckKind::Verdict | CheckKind::Unlisted) {
            self.eval.read_rules.extend(self.core.lineage_of(&read));
        }
    }

    /// A check has the name of the requirement that it stands for. An assertion with no name goes
    /// by its text.
    pub(super) fn check_name(&self, id: ElementId, case: ElementId) -> String {
        let element = &self.model[id];
        let referenced = element.references.as_ref().and_then(|path| path.last());
        let its_type = element.types.first().filter(|_| element.label().is_none());
        let named = *referenced.or(its_type).unwrap_or(&id);
        if self.core[id].case == Some(Construct::Verification) {
            self.words.qualified(id) + "::verdict"
        } else if self.model[named].label().is_some() || self.core.is_case(id) {
            self.words.qualified(named)
        } else if self.core[id].role == Role::Asserted {
            conjunction(&constraint_quotes(self.core, id))
        } else {
            self.words.qualified(case) + "::objective"
        }
    }

    /// The name of the case that has a check, in a design that holds the case at the end of `way`.
    pub(super) fn case_name(
        &self,
        satisfy: &Satisfy,
        check: &Check,
        design: ElementId,
        way: Option<&[Edge]>,
    ) -> String {
        let mut steps = Vec::new();
        let start = match way {
            Some(way) => {
                steps.extend(way.iter().map(Edge::step).chain([satisfy.id]));
                design
            }
            None if satisfy.is_inside => {
                let owners = enclosing(self.model, satisfy.id);
                steps.push(satisfy.id);
                steps.extend(owners.take_while(|&it| it != satisfy.context));
                steps.reverse();
                design
            }
            None => satisfy.id,
        };
        let mut name = self.words.qualified(start);
        for &step in steps.iter().chain(&check.cases[1..]) {
            name += "::";
            name += self.words.name(step);
        }
        if check.is_of_type {
            name += " on any ";
            name += self.words.name(design);
        }
        name
    }

    fn draft_unchecked(&mut self, id: ElementId, subject: ElementId, what: &str) {
        let span = self.model[id].span;
        let name = self.check_name(id, subject);
        let text = match (self.core[id].role, self.model[id].label()) {
            (Role::Asserted, _) => conjunction(&constraint_quotes(self.core, id)),
            (_, Some(label)) => label.to_owned(),
            (_, None) => name.clone(),
        };
        let reason = self.eval.reporter.place_of(&Reason::new(what, span));
        self.add_claim(Goal {
            text,
            name,
            span,
            design: None,
            subject: self.words.qualified(subject),
            statement: Statement::Unsupported(format!("{reason} is not checked")),
            before: None,
        });
    }
}
