//! What the declarations of a class say of every instance of it, with no assumption but
//! `single-valued`.
//!
//! A declaration that speaks of an owner further out is stated of that owner, along the path down.

mod assertions;
mod connectors;
mod gaps;
mod objects;
mod values;

use std::rc::Rc;

use abd_kernel::{Op, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use assertions::Assertion;
pub(super) use gaps::Doubts;

use super::Elaborator;
use super::catalog::paths::{enclosing, is_outermost};
use super::catalog::{Classes, Nature};
use super::evaluate::{Failure, Fold, Instance, Outcome, Step, Value, unsupported};
use super::symbols::Source;
use crate::blocks::{Direction, ElementId, HoleKind, Kind, Role};
use crate::source::Span;

/// What is remembered of the axioms, for what is decided once they are all stated.
#[derive(Default)]
pub(super) struct Stated {
    pub assertions: FxHashMap<ElementId, Assertion>,

    /// The answers of `is_read_of`, as one restriction may name many objects.
    is_read: FxHashMap<ElementId, bool>,
    gaps: Vec<gaps::Gap>,
    lists: Vec<objects::List>,
    /// Pairs of properties, of which the first's fillers are among the second's.
    subsets: Vec<[Symbol; 2]>,
    /// The properties whose fillers stand for objects held elsewhere, with where that is said.
    mirrors: Vec<(Symbol, Span)>,
    /// Each body about values, with the operator that it does no more than define.
    uses: Vec<(Term, Option<Symbol>)>,
    /// For each family of masses, the classes in which an equation may define it.
    pub equated: FxHashMap<ElementId, FxHashSet<ElementId>>,
    facts: FxHashSet<(Term, Term)>,
}

/// The instances that a declaration is stated of: those of its owner, or of a subtype of it.
#[derive(Clone)]
pub(super) struct Site {
    pub owner: ElementId,
    pub about: Term,
    pub classes: Classes,
}

/// A formula about the subject, which is an instance of `root`.
#[derive(Clone, Copy)]
pub(super) struct Formula {
    pub root: ElementId,
    pub about: Term,
    pub body: Term,
}

/// Makes a formula of an instance.
pub(super) type Build<'f, 'a> = dyn FnMut(&mut Elaborator<'a>, &Rc<Instance>) -> Outcome<Term> + 'f;

impl<'a> Elaborator<'a> {
    pub(super) fn site(&mut self, owner: ElementId) -> Site {
        Site { owner, about: self.class(owner), classes: [owner].into() }
    }

    pub(super) fn state_class(&mut self, id: ElementId) {
        let (element, catalog) = (&self.model[id], self.catalog.clone());
        let (site, source) = (self.site(id), Source::declaration(element.span));
        let objects = catalog.generals(id).iter().filter(|&&it| catalog[it].nature.is_object());
        let variation = element.owner.filter(|_| element.role == Role::Variant);
        let mut generals =
            catalog.merge(objects.map(|&general| &catalog[general].classes)).to_vec();
        generals.extend(variation.filter(|it| !generals.contains(it)));
        for general in generals {
            let wide = self.class(general);
            self.subtype(site.about, wide, source);
        }
        let variants: Vec<_> = catalog.variants(id).map(|variant| self.class(variant)).collect();
        self.state_partition(site.about, &variants, source);
        for hole in element.holes.iter().filter(|hole| hole.kind != HoleKind::MissingType) {
            self.always_opaque(site.about, &Self::failure_of(hole), Source::declaration(hole.span));
        }
        let is_package_value = is_outermost(self.model, id) || element.role == Role::Variant;
        let is_named =
            |path: Vec<ElementId>| path.last().is_some_and(|&last| catalog.is_a(id, last));
        if let Some(value) = element.value.as_ref().filter(|_| is_package_value)
            && !value.expr.path().is_some_and(is_named)
        {
            let failure = Failure::Unsupported("this value for an object".into(), value.expr.span);
            self.always_opaque(site.about, &failure, source);
        }
        for &member in element.members.iter().filter(|&&member| catalog.is_feature(member)) {
            self.state_member(&site, member);
        }
        for effect in catalog.survey.effects.get(&id).into_iter().flatten() {
            let span = self.model[effect.origin].span;
            let failure = Failure::Unsupported(effect.what.into(), span);
            match effect.target {
                Some(target) => {
                    let symbol = self.symbol_of(target);
                    self.note_gap(&site, symbol, failure, Source::declaration(span));
                }
                None => self.always_opaque(site.about, &failure, Source::declaration(span)),
            }
        }
        let is_lost = |&&it: &&ElementId| {
            !catalog[it].nature.is_object()
                && catalog.features(&[it].into()).is_none_or(|all| !all.is_empty())
        };
        if let Some(&general) = element.types.iter().find(is_lost) {
            let what = format!("what an object inherits from `{}`", self.name(general));
            self.always_opaque(
                site.about,
                &Failure::Unsupported(what.into(), element.span),
                source,
            );
        }
        for &(restriction, first) in catalog.survey.adopted.get(&id).into_iter().flatten() {
            self.state_adopted(&site, restriction, first);
        }
    }

    /// States a restriction in a package. It speaks of the `first` object that it names,
    /// and where it cannot be read of that one alone, of each other too.
    fn state_adopted(&mut self, site: &Site, id: ElementId, first: ElementId) {
        if site.owner != first && self.is_read_of(id, first) {
            return;
        }
        match self.catalog[id].kind {
            Kind::Binding => self.state_binding(site, id),
            Kind::Connection if self.catalog.must_connect(id) => self.state_invariants(site, id),
            Kind::Connection => {}
            _ => {
                let assertion = self.state_assertion(site, id);
                self.stated.assertions.extend((site.owner == first).then_some((id, assertion)));
            }
        }
    }

    /// Whether a restriction in a package can be read in full of the first object that it names.
    fn is_read_of(&mut self, id: ElementId, first: ElementId) -> bool {
        if let Some(&known) = self.stated.is_read.get(&id) {
            return known;
        }
        let site = self.site(first);
        let outcome =
            self.formulate(&site, false, &mut |this, holder| match this.catalog[id].kind {
                Kind::Binding => this.binding_formula(id, holder),
                _ => Ok(this.asserted_formula(id, holder)?.unwrap_or(this.terms().truth(true))),
            });
        let is_read = outcome.is_ok() && !self.context.has_opaque;
        self.stated.is_read.insert(id, is_read);
        is_read
    }

    /// That a type is the disjoint union of these, if there are any.
    pub(super) fn state_partition(&mut self, whole: Term, cases: &[Term], source: Source) {
        if !cases.is_empty() {
            self.subtype(whole, self.terms().union(cases), source);
        }
        if cases.len() > 1 {
            self.axiom(self.terms().make(Op::Disjoint, cases), source);
        }
    }

    fn state_member(&mut self, site: &Site, id: ElementId) {
        let traits = &self.catalog[id];
        match (traits.nature, traits.kind) {
            (Nature::Scalar, _) => self.state_attribute(site, id),
            (Nature::Block | Nature::Holder, _) => self.state_object(site, id),
            (_, Kind::Constraint) if traits.role == Role::Asserted => {
                let assertion = self.state_assertion(site, id);
                self.stated.assertions.insert(id, assertion);
            }
            (_, Kind::Requirement) if let Some(value) = &self.model[id].value => {
                let variant = value.expr.path().and_then(|mut path| path.pop());
                if let Some(variant) = variant.filter(|&it| self.model[it].role == Role::Variant) {
                    self.restrict(site, value.expr.span, &mut |this, holder| {
                        this.has_variant(holder, variant, value.expr.span)
                    });
                }
            }
            (_, Kind::Calculation) if self.catalog.survey.unread_rules.contains_key(&id) => {
                let is_given = |&it: &ElementId| {
                    self.model[it].direction == Some(Direction::In)
                        && self.model[it].value.is_some()
                };
                if self.model[id].members.iter().any(is_given) {
                    let span = self.model[id].span;
                    self.restrict(site, span, &mut |this, holder| {
                        this.open_frame(&[id].into(), Some(holder), span)?;
                        Ok(this.terms().truth(true))
                    });
                }
            }
            (_, Kind::Binding) => self.state_binding(site, id),
            (_, Kind::Connection) => self.state_connection(site, id),
            _ => {}
        }
    }

    /// Builds a formula about the site's instances, or about the outermost owner that it speaks of.
    pub(super) fn formulate(
        &mut self,
        site: &Site,
        is_claim: bool,
        build: &mut Build<'_, 'a>,
    ) -> Outcome<Formula> {
        let instance = self.begin(site.owner, site.classes.clone(), is_claim);
        let (mut root, mut about, mut outcome) = (site.owner, site.about, build(self, &instance));
        let span = self.model[site.owner].span;
        while let Err(Failure::Outer(outer)) = outcome {
            if !self.catalog[outer].nature.is_object() {
                return unsupported(format!("a value of `{}`", self.name(outer)), span);
            }
            (root, about) = (outer, self.class(outer));
            let is_narrowed = !is_claim && site.about != self.class(site.owner);
            let instance = self.begin(outer, [outer].into(), is_claim);
            outcome = self.inside(&instance, outer, site.owner, &mut |this, inner| {
                let body = build(this, inner)?;
                let is_meant =
                    inner.term().filter(|_| is_narrowed).map(|it| this.terms().is(it, site.about));
                Ok(is_meant.map_or(body, |is_meant| this.implies(is_meant, body)))
            });
        }
        outcome.map(|body| Formula { root, about, body })
    }

    /// A formula of each instance of the usage `inner` that is in an instance of `outer`.
    pub(super) fn inside(
        &mut self,
        instance: &Rc<Instance>,
        outer: ElementId,
        inner: ElementId,
        build: &mut Build<'_, 'a>,
    ) -> Outcome<Term> {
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

    /// States a formula, with what must hold of the operators that it brought in. `defined` is the
    /// operator that it only gives a value. Gives the formula as a body.
    pub(super) fn commit(
        &mut self,
        site: &Site,
        formula: Formula,
        source: Source,
        defined: Option<Symbol>,
    ) -> Term {
        let body = self.body_of(formula.body);
        self.state_body(formula.about, body, source);
        self.commit_facts(formula.about);
        for caveat in self.take_caveats() {
            self.always_opaque(formula.about, &caveat, source);
        }
        let lost = std::mem::take(&mut self.context.lost);
        if lost.is_empty() {
            self.stated.uses.push((body, defined));
        }
        for property in lost {
            let what = "a binding between collections or deep structures of two owners";
            let failure = Failure::Unsupported(what.into(), source.origin.span);
            let symbol = self.terms().as_named(property);
            self.note_gap(site, symbol, failure, source);
        }
        body
    }

    /// The caveats of the formula at hand, one for each place.
    pub(super) fn take_caveats(&mut self) -> Vec<Failure> {
        let mut caveats = std::mem::take(&mut self.context.caveats);
        let mut seen = FxHashSet::default();
        caveats.retain(|it| !matches!(it, Failure::Unsupported(_, span) if !seen.insert(*span)));
        caveats
    }

    pub(super) fn commit_facts(&mut self, about: Term) {
        for (fact, span) in std::mem::take(&mut self.context.facts) {
            if self.stated.facts.insert((about, fact)) {
                self.always(about, fact, Source::declaration(span));
            }
        }
    }

    /// States a restriction, or an opaque axiom if it cannot be read.
    pub(super) fn restrict(&mut self, site: &Site, span: Span, build: &mut Build<'_, 'a>) {
        let source = Source::declaration(span);
        match self.formulate(site, false, build) {
            Ok(formula) => _ = self.commit(site, formula, source, None),
            Err(failure) => self.always_opaque(site.about, &failure, source),
        }
    }
}
