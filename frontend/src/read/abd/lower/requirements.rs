//! Requirements, into the register, and parameters with their domains.

use abd_kernel::{Op, Query, Symbol, Term};

use super::Reader;
use crate::base::source::Span;
use crate::model::problem::ClaimKind;
use crate::model::requirements::{Reference, Statement};
use crate::read::abd::syntax::{Expr, Formal, Name, Operator, Requirement};

impl Reader<'_> {
    /// A requirement with an error is still listed, so that what links to it causes no more errors.
    pub(super) fn requirement(&mut self, requirement: &Requirement) -> Option<()> {
        let name = self.whole(&requirement.name);
        let span = requirement.name.span;
        if !self.requirement_names.insert(name.clone()) {
            return self.duplicate(&requirement.name);
        }
        let mut record = requirement.record.clone();
        record.name = name;
        record.span = span;
        if let Some(formal) = &requirement.formal {
            let start = formal.assumption.as_ref().unwrap_or(&formal.goal).span;
            let words = self.sources.text(Span { end: formal.goal.span.end, ..start });
            let opening = if formal.assumption.is_some() { "assuming " } else { "" };
            record.expression = Some(opening.to_owned() + &crate::base::text::single_spaced(words));
            record.statement = self.statement(formal);
            record.obstacle = record.statement.is_none().then(|| "it has an error".to_owned());
        }
        let can_be_claimed = record.obstacle.is_none();
        for design in requirement.designs.iter().filter(|_| can_be_claimed) {
            let assigned = self.assign(&record, design);
            record.assignments.extend(assigned);
        }
        let register = &mut self.lowered.register;
        let at = register.add(record);
        let named = |(kind, to): &(_, Name)| (at, Clone::clone(kind), to.text.clone(), to.span);
        register.named_links.extend(requirement.links.iter().map(named));
        Some(())
    }

    fn statement(&mut self, formal: &Formal) -> Option<Statement> {
        let (variable, subject) = self.subject(&formal.subject)?;
        let assumption = match &formal.assumption {
            Some(assumption) => self.body(assumption, variable)?,
            None => self.terms().truth(true),
        };
        let goal = self.body(&formal.goal, variable)?;
        Some(Statement { subject, assumption, goal, has_prose: formal.has_prose })
    }

    /// Claims a requirement of a design, as `satisfy` does in SysML.
    fn assign(
        &mut self,
        record: &crate::model::requirements::Requirement,
        name: &Name,
    ) -> Option<Reference> {
        let design = self.named_design(name)?;
        let subject = self.problem.designs[design].subject;
        let kind = match record.statement {
            Some(statement @ Statement { assumption, goal, has_prose, .. }) => {
                let query = Query::Claim { subject, assumption, goal, before: None };
                let question = self.ask(name.span, &record.name, query)?;
                let margin = Statement { subject, ..statement }
                    .ask_margin(&mut self.problem.theory, &record.name);
                ClaimKind::Formal { question, is_asserted: false, has_prose, margin }
            }
            None => ClaimKind::Informal,
        };
        let text = record.expression.clone().or(record.text.clone()).unwrap_or_default();
        self.add_claim(record.name.clone(), name.span, Some(design), text, kind);
        Some(Reference::to(&self.problem.designs[design].name, name.span))
    }

    /// A value, and the axiom that it is one of the choices, if any are listed.
    pub(super) fn parameter(
        &mut self,
        span: Span,
        value: &Operator,
        choices: &[Expr],
    ) -> Option<()> {
        let symbol = Symbol(self.terms().declarations().len() as u32);
        self.operator(span, value)?;
        if choices.is_empty() {
            return Some(());
        }
        self.locals.truncate(0);
        let parameters = self.parameters(&value.parameters)?;
        let variables: Vec<Term> = parameters.iter().map(|parameter| parameter.0).collect();
        let applied = self.make(span, Op::Symbol(symbol), &variables)?;
        let sort = self.terms().sort(applied);
        let mut equations = Vec::new();
        for choice in choices {
            let sides = [applied, self.of_sort(choice, sort)?];
            equations.push(self.make(choice.span, Op::Equal, &sides)?);
        }
        let domain = self.for_all(&value.name, &parameters, self.terms().or(&equations))?;
        self.implied_axiom(span, &value.name, domain)
    }
}
