//! The attributes of an enumeration's values. `grade.allowance` is the `allowance` of whichever
//! literal `grade` is.

use abd_kernel::{Sort, Term};

use super::{Evaluator, Instance, Value};
use crate::base::source::Span;
use crate::elaborate::core::{Category, just};
use crate::elaborate::reason::{Result, unsupported};
use crate::model::blocks::{ElementId, Role};

impl Evaluator<'_> {
    pub(super) fn member_of_literal(
        &mut self,
        term: Term,
        id: ElementId,
        span: Span,
    ) -> Result<Value> {
        let core = self.core;
        let model = self.model;
        let name = self.words.name(id);
        let is_literal =
            |it: ElementId| model[it].role == Role::Variant && core[it].category == Category::Value;
        let all =
            self.literals.get_or_insert_with(|| model.ids().filter(|&it| is_literal(it)).collect());
        let owner = model[core[id].root_feature].owner.unwrap_or(id);
        let literals: Vec<_> = all.iter().copied().filter(|&it| core.is_a(it, owner)).collect();
        let count = all.len();
        self.spend(count / 8, span)?;
        // A usage of the enumeration that redefines the feature would restrict which literal it is.
        let is_restricted = core.redefinitions_of(core[id].root_feature).iter().any(|&it| {
            model[it].owner.is_some_and(|owner| {
                core[owner].category == Category::Value && core.is_feature(owner)
            })
        });
        let is_named =
            |&it: &ElementId| model[it].value.is_none() && model[it].references.is_none();
        if literals.is_empty()
            || is_restricted
            || !literals.iter().all(is_named)
            || self.terms().sort(term) != Sort::Text
        {
            return unsupported(format!("`{name}` of a plain value"), span);
        }
        let mut alternatives = Vec::new();
        for literal in literals {
            let is_it = self.terms().equal(term, self.text(&self.words.qualified(literal)));
            if self.logic().decide(is_it) != Some(false) {
                let value = self.read_of_literal(literal, id, span)?;
                alternatives.push(self.when(is_it, value));
            }
        }
        if alternatives.is_empty() {
            return unsupported(format!("`{name}` of a plain value"), span);
        }
        Ok(Value::one_of(alternatives))
    }

    /// A literal is read as a frame with no arguments, so that its defaults hold.
    fn read_of_literal(&mut self, literal: ElementId, id: ElementId, span: Span) -> Result<Value> {
        if let Some(reason) = self.core.hole_in(&[literal]) {
            return Err(reason);
        }
        let record = Instance::record(just(literal));
        self.note_rules_of_record(&record, span);
        self.read(&record, id, span)
    }
}
