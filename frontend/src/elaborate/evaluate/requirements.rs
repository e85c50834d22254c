//! What a requirement says of its subject: that its assumed constraints imply its required ones.

use std::rc::Rc;

use abd_kernel::Term;

use super::{Body, Failure, Instance, Lean, Outcome, Scope, Value, unsupported};
use crate::blocks::{ElementId, Kind, Role};
use crate::elaborate::Elaborator;
use crate::elaborate::catalog::Feature;
use crate::elaborate::wording::{Quote, conjunction};
use crate::source::Span;

#[derive(Default)]
pub struct Reading {
    pub assumed: Vec<Term>,
    /// Empty if the requirement is only prose.
    pub required: Vec<Term>,
    /// Some of what it requires is prose.
    pub has_prose: bool,
    /// Its required constraints, in the source's words.
    pub texts: Vec<Quote>,
}

impl Reading {
    pub(in crate::elaborate) fn formula(&self, elaborator: &Elaborator<'_>) -> Option<Term> {
        let [assumed, required] =
            [&self.assumed, &self.required].map(|it| elaborator.all(it.clone()));
        (!self.required.is_empty()).then(|| elaborator.implies(assumed, required))
    }
}

impl Elaborator<'_> {
    /// Reads a requirement, or a `satisfy`, with this subject if one is given.
    pub(in crate::elaborate) fn read_requirement_of(
        &mut self,
        id: ElementId,
        parent: &Rc<Instance>,
        subject: Option<Outcome<Value>>,
    ) -> Outcome<Reading> {
        let span = self.model[id].span;
        // A requirement that redefines a `satisfy` adds to what is claimed.
        let own = self
            .catalog
            .feature(&parent.classes, id)
            .filter(|_| self.model[id].kind == Kind::Satisfy);
        let later = own.iter().flat_map(|it| it.declarations.iter().copied());
        let later = later.filter(|&it| self.model[it].kind != Kind::Satisfy);
        let classes = std::iter::once(id).chain(later).collect();
        let mut instance = self.open_frame(&classes, Some(parent), span)?;
        if let Body::Frame(frame) = &mut Rc::make_mut(&mut instance).body {
            frame.subject = subject;
            frame.holder = frame.holder.or(Some(self.subject()));
        }
        self.read_requirement(&instance, span)
    }

    pub(super) fn read_requirement(
        &mut self,
        instance: &Rc<Instance>,
        span: Span,
    ) -> Outcome<Reading> {
        if let Some(variation) = self.catalog.undecided(&instance.classes) {
            return self.read_variants(instance, variation, span);
        }
        let mut reading = Reading::default();
        let mut assumptions = Vec::new();
        for home in self.results(instance, span)? {
            let scope = Scope { home, instance: instance.clone() };
            if let Some(result) = &self.model[home].result {
                reading.required.push(self.formula_or_opaque(result, &scope, Lean::Neither)?);
                reading.texts.push(Quote::of(self.quote(result), result));
            }
        }
        for feature in self.features(&instance.classes, span)?.iter() {
            let id = feature.id();
            match (self.catalog[id].kind, self.catalog[id].role) {
                (Kind::Constraint | Kind::Requirement, Role::Assumed) | (Kind::Binding, _) => {
                    assumptions.push(feature.clone());
                }
                (Kind::Constraint, Role::Required | Role::Asserted) => {
                    self.require(instance, feature, &mut reading)?;
                }
                (Kind::Requirement, Role::Required | Role::Member)
                    if !self.model[id].is_reference && self.model[id].direction.is_none() =>
                {
                    self.require(instance, feature, &mut reading)?;
                }
                _ => {}
            }
        }
        if let Some(unread) = self.catalog.subject_rule(&instance.classes) {
            let what = "what a requirement says inside its subject";
            let failure = Failure::Unsupported(what.into(), self.model[unread].span);
            reading.required.push(self.absorb(failure)?);
        }
        let is_attached = self.read_attached(instance, &mut reading)?;
        reading.has_prose = !is_attached && reading.has_prose || reading.required.is_empty();
        if !reading.required.is_empty() {
            for feature in &assumptions {
                self.assume(instance, feature, &mut reading)?;
            }
        }
        Ok(reading)
    }

    fn require(
        &mut self,
        group: &Rc<Instance>,
        member: &Feature,
        reading: &mut Reading,
    ) -> Outcome<()> {
        let (id, span) = (member.id(), self.model[member.id()].span);
        let formula = self.inline(span, |this| {
            let instance = this.open_frame(&member.declarations, Some(group), span)?;
            if this.catalog[id].kind == Kind::Constraint && !this.is_requirement(id) {
                let formula = this.condition(&instance, Lean::Neither, span);
                if !matches!(formula, Ok(None)) {
                    reading.texts.append(&mut this.constraint_texts(id));
                }
                return formula;
            }
            let mut inner = this.read_requirement(&instance, span)?;
            reading.has_prose |= inner.has_prose;
            reading.texts.append(&mut inner.texts);
            Ok(inner.formula(this))
        });
        match formula {
            Ok(Some(formula)) => reading.required.push(formula),
            Ok(None) => reading.has_prose = true,
            Err(failure) => reading.required.push(self.absorb(failure)?),
        }
        Ok(())
    }

    /// An assumption that cannot be read weakens the goal, which can then only be proved without
    /// it.
    fn assume(
        &mut self,
        group: &Rc<Instance>,
        member: &Feature,
        reading: &mut Reading,
    ) -> Outcome<()> {
        let (id, span) = (member.id(), self.model[member.id()].span);
        let formula = self.inline(span, |this| {
            if this.catalog[id].kind == Kind::Binding {
                return this.binding_formula(id, group);
            }
            let instance = this.open_frame(&member.declarations, Some(group), span)?;
            let formula = match this.is_requirement(id) {
                true => {
                    let inner = this.read_requirement(&instance, span)?;
                    inner.formula(this).filter(|_| !inner.has_prose)
                }
                false => this.condition(&instance, Lean::Neither, span)?,
            };
            formula.map_or_else(|| unsupported("an assumption in prose", span), Ok)
        });
        match formula {
            Ok(formula) => reading.assumed.push(formula),
            Err(failure) => {
                let opaque = self.absorb(failure)?;
                let required = self.all(std::mem::take(&mut reading.required));
                reading.required.push(self.implies(opaque, required));
            }
        }
        Ok(())
    }

    /// `require r` is a constraint by its keyword, whatever `r` is.
    pub(in crate::elaborate) fn is_requirement(&self, id: ElementId) -> bool {
        let lineage = self.catalog.ancestry(&[id], |_| true);
        lineage.iter().any(|&it| self.model[it].kind == Kind::Requirement)
    }

    /// Adds the claims that the user attached to this requirement, and tells if there were any.
    fn read_attached(&mut self, instance: &Rc<Instance>, reading: &mut Reading) -> Outcome<bool> {
        let before = reading.required.len();
        if self.attached.is_empty() {
            return Ok(false);
        }
        let lineage = self.catalog.ancestry(&instance.classes, |_| true);
        let indices: Vec<_> =
            lineage.iter().filter_map(|it| self.attached.get(it)).flatten().copied().collect();
        for index in indices {
            let attached = &self.options.attached[index];
            let scope = match attached.root.map(|root| (root, self.subject_of(instance))) {
                None => Scope { home: attached.requirement, instance: instance.clone() },
                Some((home, Some(Ok(Value::Instance(subject)))))
                    if self.catalog.any_is_a(&subject.classes, home) =>
                {
                    Scope { home, instance: subject }
                }
                Some(_) => continue,
            };
            reading.required.push(self.formula_or_opaque(&attached.expr, &scope, Lean::Neither)?);
            reading.texts.push(Quote::of(attached.text.clone(), &attached.expr));
            if self
                .context
                .root
                .as_ref()
                .is_some_and(|root| Rc::ptr_eq(&root.1, &scope.instance) && root.0 == scope.home)
            {
                self.used_attachments.insert(index);
            }
        }
        Ok(reading.required.len() > before)
    }

    /// A constraint's expressions, or failing that its declaration.
    pub(in crate::elaborate) fn constraint_text(&self, id: ElementId) -> String {
        conjunction(&self.constraint_texts(id))
    }

    fn constraint_texts(&self, id: ElementId) -> Vec<Quote> {
        let lineage = self.catalog.ancestry(&[id], |_| true);
        let results = lineage.iter().filter_map(|&it| self.model[it].result.as_ref());
        let texts: Vec<_> = results.map(|result| Quote::of(self.quote(result), result)).collect();
        match (texts.is_empty(), self.catalog[id].is_negated && !self.is_own_claim(id)) {
            (true, _) => vec![Quote::plain(self.name(id).to_owned())],
            (false, true) => vec![Quote::plain(format!("not ({})", conjunction(&texts)))],
            (false, false) => texts,
        }
    }

    /// Whether an assertion is reported by itself, and not as a member of a requirement.
    fn is_own_claim(&self, id: ElementId) -> bool {
        self.model[id].owner.is_none_or(|owner| self.catalog[owner].kind != Kind::Requirement)
    }
}
