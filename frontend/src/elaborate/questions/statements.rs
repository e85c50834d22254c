//! What a requirement says by itself, whether or not anything is claimed to satisfy it.

use std::rc::Rc;

use abd_kernel::Term;
use rustc_hash::FxHashMap;

use super::claims::Statement;
use super::satisfy::Summary;
use crate::blocks::{ElementId, Kind, Role};
use crate::elaborate::axioms::Doubts;
use crate::elaborate::catalog::paths::{enclosing, holder, items};
use crate::elaborate::evaluate::{Body, Instance, Outcome, Value};
use crate::elaborate::wording::conjunction;
use crate::elaborate::{Elaborator, Stated};
use crate::requirements;

/// A requirement as it is read, until it is known what is in doubt about its design.
pub(super) struct Unasked {
    design: ElementId,
    statement: Statement,
    text: String,
}

/// Where a requirement is read.
enum Setting {
    /// In an instance of this type, which is the subject of that requirement or group.
    Subject { class: ElementId, of: ElementId },
    /// In the structure that holds it, at this owner.
    Inside(ElementId),
    /// Beside this element, which it names, or which is itself.
    Beside(ElementId),
}

impl Elaborator<'_> {
    pub(super) fn draft_requirement(&mut self, id: ElementId) -> Unasked {
        let is_group = |&it: &ElementId| self.model[it].kind == Kind::Requirement;
        let groups = enclosing(self.model, id).take_while(is_group);
        let nest: Vec<ElementId> = [id].into_iter().chain(groups).collect();
        let setting = self.setting_of(&nest);
        let design = match setting {
            Setting::Subject { class, .. } => class,
            Setting::Inside(it) | Setting::Beside(it) => self.catalog.outermost(it),
        };
        let instance = self.begin(design, self.catalog[design].classes.clone(), true);
        let mut summary = Summary::default();
        let body = match setting {
            Setting::Subject { of, .. } => {
                self.read_nested(&nest, &instance, Some(of), &mut summary)
            }
            Setting::Beside(_) => self.read_nested(&nest, &instance, None, &mut summary),
            Setting::Inside(owner) => self.inside(&instance, design, owner, &mut |this, holder| {
                this.read_nested(&nest, holder, None, &mut summary)
            }),
        };
        let text = conjunction(&summary.texts);
        // Prose has no need of a design.
        if body.is_ok() && summary.split.is_none() {
            return Unasked { design, statement: Statement::Informal, text };
        }
        let about = self.as_designed(design);
        let statement = self.conclude(body, &summary, about, self.model[id].span);
        self.want_design(design, false);
        Unasked { design, statement, text }
    }

    /// `nest` is a requirement and then the groups around it.
    fn setting_of(&self, nest: &[ElementId]) -> Setting {
        let (catalog, outermost) = (&self.catalog, nest[nest.len() - 1]);
        let mut named = None;
        for &of in nest {
            let Some(subject) = self.feature_with_role(&[of].into(), Role::Subject) else {
                continue;
            };
            let giver = catalog.giver(&subject);
            let value = giver.and_then(|giver| self.model[giver].value.as_ref());
            let first = value.and_then(|it| items(&it.expr).first()?.path()?.first().copied());
            match (first, &catalog[subject.id()].classes[..]) {
                (Some(first), _) if catalog.is_structure(first) => {
                    named = Some(first);
                    break;
                }
                (None, classes) if value.is_none() && catalog[subject.id()].nature.is_object() => {
                    let class = if let [only] = *classes { only } else { subject.id() };
                    return Setting::Subject { class, of };
                }
                _ => {}
            }
        }
        let owner = holder(self.model, outermost).filter(|&owner| catalog.is_structure(owner));
        match (owner.filter(|_| !self.model[outermost].is_definition), named) {
            (Some(owner), Some(named)) if holder(self.model, named).is_some() => {
                Setting::Inside(owner)
            }
            (Some(owner), None) => Setting::Inside(owner),
            _ => Setting::Beside(named.or_else(|| catalog.anchor(nest[0])).unwrap_or(outermost)),
        }
    }

    /// Reads the first of `nest` within the others. `instance` is the subject of `subject_of`.
    fn read_nested(
        &mut self,
        nest: &[ElementId],
        instance: &Rc<Instance>,
        subject_of: Option<ElementId>,
        summary: &mut Summary,
    ) -> Outcome<Term> {
        let given = |id| (subject_of == Some(id)).then(|| Ok(Value::Instance(instance.clone())));
        let mut around = instance.clone();
        for &group in nest[1..].iter().rev() {
            around = self.open_frame(&[group].into(), Some(&around), self.model[group].span)?;
            if let Body::Frame(frame) = &mut Rc::make_mut(&mut around).body {
                (frame.subject, frame.holder) =
                    (given(group), frame.holder.or(Some(self.subject())));
            }
        }
        let reading = self.read_requirement_of(nest[0], &around, given(nest[0]))?;
        Ok(self.summarise(reading, summary))
    }

    pub(super) fn state(
        &mut self,
        unasked: Unasked,
        designs: &FxHashMap<ElementId, usize>,
        doubts: &Doubts,
    ) -> Stated {
        match unasked.statement {
            Statement::Informal => Stated::Prose,
            Statement::Unsupported(reason) => Stated::Unsupported(reason),
            Statement::Formal { assumption, goal, has_prose, .. } => {
                let index = self.design_of(unasked.design);
                let assumption = self.with_doubts(index, [assumption, goal], doubts);
                let subject = self.problem.designs[designs[&unasked.design]].subject;
                Stated::Formal(
                    requirements::Statement { subject, assumption, goal, has_prose },
                    unasked.text,
                )
            }
        }
    }
}
