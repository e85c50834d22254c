//! What a requirement says of its subject: that its assumed constraints imply its required ones.

use std::rc::Rc;

use abd_kernel::Term;
use rustc_hash::FxHashMap;

use super::{Evaluator, Instance, Logic, Polarity, Scope, Value};
use crate::base::source::Span;
use crate::elaborate::core::CoreModel;
use crate::elaborate::flatten::Feature;
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::elaborate::remarks::id_of;
use crate::elaborate::{Clause, GroupMember};
use crate::model::blocks::{ElementId, Kind, Role};
use crate::model::wording::{Quote, conjunction};

/// The most clauses that are kept of one member of a group.
const MAX_CLAUSES: usize = 1000;

/// What a requirement assumes and requires of one subject.
#[derive(Default)]
pub struct Contract {
    pub assumed: Vec<Term>,
    /// Empty if the requirement is only prose.
    pub required: Vec<Term>,
    /// Some of what it requires is prose.
    pub has_prose: bool,
    /// Its required constraints, in the source's words.
    pub texts: Vec<Quote>,
    /// For reports: the clauses of each of `required` that has been taken apart.
    pub clauses: Vec<(Term, Vec<Clause>)>,
}

impl Contract {
    pub fn formula(&self, logic: Logic<'_>) -> Option<Term> {
        let [assumed, required] = [&self.assumed, &self.required].map(|it| logic.all(it.clone()));
        (!self.required.is_empty()).then(|| logic.implies(assumed, required))
    }

    /// Clauses that together say all that it requires.
    pub fn take_clauses(&mut self) -> Vec<Clause> {
        let mut known: FxHashMap<Term, Vec<Clause>> = FxHashMap::default();
        for (formula, clauses) in std::mem::take(&mut self.clauses) {
            known.entry(formula).or_default().extend(clauses);
        }
        let mut all = Vec::new();
        for &formula in &self.required {
            match known.get_mut(&formula) {
                Some(clauses) => all.append(clauses),
                None => all.push(clause(formula, String::new())),
            }
        }
        all
    }
}

fn clause(formula: Term, text: String) -> Clause {
    Clause { member: None, conditions: Vec::new(), formula, text }
}

impl Evaluator<'_> {
    /// Reads a requirement, or a `satisfy`, with this subject if one is given.
    pub fn read_requirement_of(
        &mut self,
        id: ElementId,
        parent: &Rc<Instance>,
        subject: Option<Result<Value>>,
    ) -> Result<Contract> {
        let span = self.model[id].span;
        // A requirement that redefines a `satisfy` adds to what is claimed.
        let is_satisfy = self.model[id].kind == Kind::Satisfy;
        let own = self.flat.feature(&parent.classes, id).filter(|_| is_satisfy);
        let later = own.iter().flat_map(|it| it.declarations.iter().copied());
        let later = later.filter(|&it| self.model[it].kind != Kind::Satisfy);
        let classes = std::iter::once(id).chain(later).collect();
        let instance = self.open_with_subject(&classes, parent, subject, span)?;
        self.read_members(&instance, is_satisfy, span)
    }

    pub(super) fn read_requirement(
        &mut self,
        instance: &Rc<Instance>,
        span: Span,
    ) -> Result<Contract> {
        self.read_members(instance, true, span)
    }

    /// An objective is read without its `verify`s where each of those is a claim of its own.
    pub(super) fn read_members(
        &mut self,
        instance: &Rc<Instance>,
        has_verifies: bool,
        span: Span,
    ) -> Result<Contract> {
        if let Some(variation) = self.core.undecided(&instance.classes) {
            return self.read_variants(instance, variation, span);
        }
        let mut contract = Contract::default();
        let mut assumptions = Vec::new();
        for home in self.results(instance, span)? {
            let scope = Scope { home, instance: instance.clone() };
            if let Some(result) = &self.model[home].result {
                contract.required.push(self.formula_or_opaque(
                    result,
                    &scope,
                    Polarity::Neither,
                )?);
                contract.texts.push(Quote::of(self.words.quote(result), result));
            }
        }
        for feature in self.features(&instance.classes, span)?.iter() {
            let id = feature.id();
            match (self.core[id].kind, self.core[id].role) {
                (Kind::Constraint | Kind::Requirement, Role::Assumed) | (Kind::Binding, _) => {
                    assumptions.push(feature.clone());
                }
                (Kind::Constraint, Role::Required | Role::Asserted) => {
                    self.require(instance, feature, &mut contract)?;
                }
                (Kind::Requirement, _) if !has_verifies && self.core.is_verify(id) => {}
                (Kind::Requirement, Role::Required | Role::Member)
                    if !self.model[id].is_reference && self.model[id].direction.is_none() =>
                {
                    self.require(instance, feature, &mut contract)?;
                }
                _ => {}
            }
        }
        if let Some(unread) = self.flat.subject_rule(&instance.classes) {
            let what = "what a requirement says inside its subject";
            let reason = Reason::new(what, self.model[unread].span);
            contract.required.push(self.absorb(reason)?);
        }
        let is_attached = self.read_attached(instance, &mut contract)?;
        contract.has_prose = !is_attached && contract.has_prose || contract.required.is_empty();
        if !contract.required.is_empty() {
            for feature in &assumptions {
                self.assume(instance, feature, &mut contract)?;
            }
        }
        Ok(contract)
    }

    fn require(
        &mut self,
        group: &Rc<Instance>,
        member: &Feature,
        contract: &mut Contract,
    ) -> Result<()> {
        let id = member.id();
        let span = self.model[member.id()].span;
        let formula = self.inline(span, |this| {
            let instance = this.open_frame(&member.declarations, Some(group), span)?;
            if this.core[id].kind == Kind::Constraint && !this.core.is_requirement(id) {
                let formula = this.condition(&instance, Polarity::Neither, span);
                if !matches!(formula, Ok(None)) {
                    let mut quotes = constraint_quotes(this.core, id);
                    if let Ok(Some(formula)) = formula {
                        let own = clause(formula, conjunction(&quotes));
                        contract.clauses.push((formula, vec![own]));
                    }
                    contract.texts.append(&mut quotes);
                }
                return formula;
            }
            let mut inner = this.read_requirement(&instance, span)?;
            contract.has_prose |= inner.has_prose;
            contract.texts.append(&mut inner.texts);
            let formula = inner.formula(this.logic());
            contract.clauses.extend(formula.map(|it| (it, this.clauses_of_member(id, inner))));
            Ok(formula)
        });
        match formula {
            Ok(Some(formula)) => contract.required.push(formula),
            Ok(None) => contract.has_prose = true,
            Err(reason) => contract.required.push(self.absorb(reason)?),
        }
        Ok(())
    }

    /// The clauses of a member of a group, each under what the member assumes.
    fn clauses_of_member(&self, id: ElementId, mut contract: Contract) -> Vec<Clause> {
        let named = self.model[id].references.as_ref().and_then(|path| path.last().copied());
        let element = &self.model[named.unwrap_or(id)];
        let member = GroupMember {
            name: self.words.name(named.unwrap_or(id)).to_owned(),
            id: id_of(self.model, named.unwrap_or(id)),
            span: element.span,
            has_prose: contract.has_prose,
        };
        let mut clauses = contract.take_clauses();
        // Groups that share members may have exponentially many clauses.
        clauses.truncate(MAX_CLAUSES);
        for clause in &mut clauses {
            clause.member.get_or_insert_with(|| member.clone());
            clause.conditions.extend(&contract.assumed);
        }
        clauses
    }

    /// An assumption that cannot be read weakens the goal, which can then only be proved without
    /// it.
    pub(super) fn assume(
        &mut self,
        group: &Rc<Instance>,
        member: &Feature,
        contract: &mut Contract,
    ) -> Result<()> {
        let id = member.id();
        let span = self.model[member.id()].span;
        let formula = self.inline(span, |this| {
            if this.core[id].kind == Kind::Binding {
                return this.binding_formula(id, group);
            }
            let instance = this.open_frame(&member.declarations, Some(group), span)?;
            let formula = match this.core.is_requirement(id) {
                true => {
                    let inner = this.read_requirement(&instance, span)?;
                    inner.formula(this.logic()).filter(|_| !inner.has_prose)
                }
                false => this.condition(&instance, Polarity::Neither, span)?,
            };
            formula.map_or_else(|| unsupported("an assumption in prose", span), Ok)
        });
        match formula {
            Ok(formula) => contract.assumed.push(formula),
            Err(reason) => {
                let opaque = self.absorb(reason)?;
                let required = self.logic().all(std::mem::take(&mut contract.required));
                contract.required.push(self.logic().implies(opaque, required));
            }
        }
        Ok(())
    }

    /// Adds the claims that the user attached to this requirement, and tells if there were any.
    fn read_attached(&mut self, instance: &Rc<Instance>, contract: &mut Contract) -> Result<bool> {
        let before = contract.required.len();
        if self.attached.is_empty() {
            return Ok(false);
        }
        let lineage = self.core.lineage_of(&instance.classes);
        let indices: Vec<_> =
            lineage.iter().filter_map(|it| self.attached.get(it)).flatten().copied().collect();
        for index in indices {
            let attached = &self.options.attached[index];
            let scope = match attached.root.map(|root| (root, self.subject_of(instance))) {
                None => Scope { home: attached.requirement, instance: instance.clone() },
                Some((home, Some(Ok(Value::Instance(subject)))))
                    if self.core.any_is_a(&subject.classes, home) =>
                {
                    Scope { home, instance: subject }
                }
                Some(_) => continue,
            };
            contract.required.push(self.formula_or_opaque(
                &attached.expr,
                &scope,
                Polarity::Neither,
            )?);
            contract.texts.push(Quote::of(attached.text.clone(), &attached.expr));
            if let Some((root, instance)) = &self.context.root
                && Rc::ptr_eq(instance, &scope.instance)
                && *root == scope.home
            {
                self.used_attachments.insert(index);
            }
        }
        Ok(contract.required.len() > before)
    }
}

/// A constraint's expressions, or failing that its name.
pub fn constraint_quotes(core: &CoreModel<'_>, id: ElementId) -> Vec<Quote> {
    let lineage = core.lineage_of(&[id]);
    let results = lineage.iter().filter_map(|&it| core.model[it].result.as_ref());
    let quotes: Vec<_> =
        results.map(|result| Quote::of(core.words.quote(result), result)).collect();
    let is_in_requirement =
        core.model[id].owner.is_some_and(|it| core[it].kind == Kind::Requirement);
    if quotes.is_empty() {
        vec![Quote::plain(core.words.name(id).to_owned())]
    } else if core[id].is_negated && is_in_requirement {
        vec![Quote::plain(format!("not ({})", conjunction(&quotes)))]
    } else {
        quotes
    }
}
