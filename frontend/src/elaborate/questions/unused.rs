//! The dimension errors in requirements, constraints and calculations that nothing uses.
//!
//! Inlining finds an error only where it inlines. So each is read once more, alone, into a theory
//! that is thrown away.

use std::mem::take;

use crate::blocks::{ElementId, Kind, Role};
use crate::elaborate::Elaborator;
use crate::elaborate::catalog::paths::{expressions, is_outermost, subtree};
use crate::elaborate::evaluate::{Body, Lean, Outcome, Value};

impl Elaborator<'_> {
    /// Call it last: the symbols are forgotten.
    pub(in crate::elaborate) fn check_unused(&mut self) {
        let (problem, known) = (take(self.problem), self.diagnostics.len());
        (self.symbols, self.constants, self.attached, self.sizes) = Default::default();
        for id in self.model.ids() {
            let has_expression = || {
                subtree(self.model, id)
                    .into_iter()
                    .any(|it| expressions(self.model, it).next().is_some())
            };
            if matches!(
                self.model[id].kind,
                Kind::Requirement | Kind::Constraint | Kind::Calculation
            ) && is_outermost(self.model, id)
                && !self.is_in_library(id)
                && has_expression()
            {
                // A failure is reported as it is made, if it is an error.
                _ = self.read_alone(id);
            }
        }
        let errors =
            self.diagnostics.split_off(known).into_iter().filter(|it| it.code == "dimension");
        self.diagnostics.extend(errors);
        *self.problem = problem;
    }

    fn read_alone(&mut self, id: ElementId) -> Outcome<()> {
        let (subject, span) =
            (self.feature_with_role(&[id].into(), Role::Subject), self.model[id].span);
        let is_object = |it: &_| self.catalog.features(it).is_some_and(|all| !all.is_empty());
        let classes = subject.map(|it| self.catalog.classes_of(&it)).filter(is_object);
        let instance = self.begin(id, classes.clone().unwrap_or_default(), true);
        let mut frame = self.open_frame(&[id].into(), Some(&instance), span)?;
        if let Body::Frame(own) = &mut std::rc::Rc::make_mut(&mut frame).body {
            (own.holder, own.subject) =
                (instance.term(), classes.map(|_| Ok(Value::Instance(instance.clone()))));
        }
        match self.model[id].kind {
            Kind::Calculation => self.calculate(&frame, span).map(drop),
            _ => self.condition(&frame, Lean::Neither, span).map(drop),
        }
    }
}
