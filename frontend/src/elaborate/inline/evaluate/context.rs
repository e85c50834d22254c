//! One formula from start to end: which instance it is about, and what evaluating it brings in.

use std::rc::Rc;

use abd_kernel::Term;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Evaluator, Fold, Instance, Step, Value};
use crate::base::source::Span;
use crate::elaborate::core::{Classes, just};
use crate::elaborate::fact::{Affects, Basis, Fact, FactBody, Purpose, Subject};
use crate::elaborate::inline::masses::MassUses;
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::{ElementId, Role, enclosing};

/// The state of evaluating one fact or one goal.
#[derive(Default)]
pub struct Context {
    /// The element that it is stated of, and its instance.
    pub(super) root: Option<(ElementId, Rc<Instance>)>,
    pub(super) is_claim: bool,
    /// The variables of the sums and quantifiers around the expression at hand.
    pub(super) binders: Vec<Term>,
    /// What is to hold of the fresh operators that it brought in.
    pub(super) conditions: Vec<(Term, Span)>,
    /// What an instance must meet, if it is not to rest on something unsupported.
    pub provisos: Vec<(Term, Span)>,
    /// An attribute that `=` binds is read as the value that it is given.
    pub(super) wants_constants: bool,
    /// It is part of a step of a state machine.
    pub(super) is_in_step: bool,
    /// Where it says less than the model does.
    pub(super) unsupported: Vec<(Affects, Reason)>,
    pub masses: MassUses,
    /// The right-hand side of each of its inequalities, as they were written.
    pub limits: FxHashMap<Term, Term>,
    /// It only says that two objects are one.
    pub is_identity: bool,
    /// It failed at a value that has the wrong number of items or components, or may have.
    pub has_misfit: bool,
    /// It read the default of a parameter, which holds only if its instance is as designed.
    pub parameter_default: Option<(String, Span)>,
    /// Some part of it is an opaque formula.
    pub has_opaque: bool,
    /// It read an attribute of a requirement or a constraint that nothing gives a value.
    pub has_open_parameter: bool,
    /// An instance that is known to have no classes but its own, other than the subject.
    pub exact: Option<Term>,
    /// It read a value whose dimension was guessed, so a mismatch may be no fault of the model.
    pub(super) has_guess: bool,
    /// It names a unit with no dimension, so a number beside an angle in degrees is meant as radians.
    pub(super) has_radians: bool,
    /// How often it read something that depends on where it is.
    pub(super) contextual_reads: usize,
    /// The cases whose subjects are being worked out.
    pub(super) pending_subjects: Vec<Rc<Instance>>,
    pub(super) depth: u32,
    pub(super) inlined: usize,
}

/// The instances that a declaration is stated of: those of its owner, or of a subtype of it.
pub struct Site {
    pub owner: ElementId,
    pub about: Subject,
    pub classes: Classes,
}

impl Site {
    pub fn of(owner: ElementId) -> Self {
        Self { owner, about: Subject::Class(owner), classes: just(owner) }
    }
}

/// A formula about the subject, which is an instance of `root`.
#[derive(Clone, Copy)]
pub struct Formula {
    pub root: ElementId,
    pub about: Subject,
    pub body: Term,
}

/// Makes a formula of an instance.
pub type Build<'f, 'a> = dyn FnMut(&mut Evaluator<'a>, &Rc<Instance>) -> Result<Term> + 'f;

impl<'a> Evaluator<'a> {
    /// Starts a fact or a goal about an instance of `root`.
    pub fn begin(&mut self, root: ElementId, classes: Classes, is_claim: bool) -> Rc<Instance> {
        let instance = Instance::object(classes, None, self.symbols.subject, true);
        self.context =
            Context { root: Some((root, instance.clone())), is_claim, ..Context::default() };
        instance
    }

    /// Builds a formula about the site's instances, or about the outermost owner that it speaks of.
    pub fn formulate(
        &mut self,
        site: &Site,
        is_claim: bool,
        build: &mut Build<'_, 'a>,
    ) -> Result<Formula> {
        let instance = self.begin(site.owner, site.classes.clone(), is_claim);
        let mut outcome = build(self, &instance).map(|body| Formula {
            root: site.owner,
            about: site.about,
            body,
        });
        let is_narrowed = !is_claim && site.about != Subject::Class(site.owner);
        while let Err(Reason::Outer(root)) = outcome {
            if !self.core[root].category.is_object() {
                return unsupported(
                    format!("a value of `{}`", self.words.name(root)),
                    self.model[site.owner].span,
                );
            }
            self.symbols.class(root);
            let instance = self.begin(root, just(root), is_claim);
            let body = self.inside(&instance, root, site.owner, &mut |this, inner| {
                let body = build(this, inner)?;
                let Some(inner) = inner.term().filter(|_| is_narrowed) else { return Ok(body) };
                let meant = this.symbols.type_of(site.about);
                Ok(this.logic().implies(this.terms().is(inner, meant), body))
            });
            outcome = body.map(|body| Formula { root, about: Subject::Class(root), body });
        }
        outcome
    }

    /// A formula of each instance of the usage `inner` that is in an instance of `outer`.
    pub fn inside(
        &mut self,
        instance: &Rc<Instance>,
        outer: ElementId,
        inner: ElementId,
        build: &mut Build<'_, 'a>,
    ) -> Result<Term> {
        let span = self.model[inner].span;
        let outwards = std::iter::once(inner).chain(enclosing(self.model, inner));
        let mut path: Vec<_> = outwards.take_while(|&step| step != outer).collect();
        let mut value = Value::Instance(instance.clone());
        while let Some(step) = path.pop() {
            let is_variant = self.model[step].role == Role::Variant;
            value = self.map(
                &value,
                &if is_variant { Step::Variant(step) } else { Step::Member(step, span) },
            )?;
        }
        self.fold(&value, Fold::All, span, &mut |this, item| match item {
            Value::Instance(it) if it.term().is_some() => build(this, it),
            _ => {
                unsupported("a declaration in what is bound to something outside the subject", span)
            }
        })
    }

    /// Where the formula at hand says less than the model does, once for each place.
    pub fn take_unsupported(&mut self) -> Vec<(Affects, Reason)> {
        let mut all = std::mem::take(&mut self.context.unsupported);
        let mut seen = FxHashSet::default();
        all.retain(|(affects, reason)| seen.insert((*affects, self.reporter.span_of(reason))));
        all
    }

    /// Makes facts of the side conditions of the formula at hand.
    pub fn take_conditions(&mut self, about: Subject, facts: &mut Vec<Fact>) {
        for (condition, span) in std::mem::take(&mut self.context.conditions) {
            if self.stated.insert((about, condition)) {
                // A fresh value is unknown if what it is chosen from is.
                let fresh = self.symbols.latest_fresh_in(condition);
                let purpose = fresh.map_or(Purpose::Structure, Purpose::Definition);
                let body = FactBody::Holds(self.symbols.body_of(condition), purpose);
                facts.push(Fact { about, body, basis: Basis::declared(span) });
            }
        }
        // The provisos of a goal are among its assumptions, so that they cost no other goal.
        if !self.context.is_claim {
            for (proviso, span) in std::mem::take(&mut self.context.provisos) {
                let body = FactBody::Holds(self.symbols.body_of(proviso), Purpose::Restriction);
                facts.push(Fact { about, body, basis: Basis::declared(span) });
            }
        }
    }

    /// What stands for something unsupported that is sure to hold where `sufficient` does. It
    /// gives a proof nothing, and an instance is shown only if it meets `sufficient`.
    pub(super) fn proviso(&mut self, sufficient: Term, reason: Reason) -> Result<Term> {
        let opaque = self.absorb(reason)?;
        Ok(self.logic().any(vec![sufficient, opaque]))
    }

    /// An opaque formula in place of a reason. Under a binder it would have to depend on what is
    /// bound, so there the failure stands.
    pub fn absorb(&mut self, reason: Reason) -> Result<Term> {
        if matches!(reason, Reason::Outer(_)) || !self.context.binders.is_empty() {
            return Err(reason);
        }
        self.context.has_opaque = true;
        self.context.contextual_reads += 1;
        Ok(self.symbols.opaque(&reason))
    }
}
