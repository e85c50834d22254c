//! The facts of a class that rest on the default of a parameter.
//!
//! A specialisation may override such a default. So where an instance may be of any specialisation,
//! the fact gives a proof nothing, and it is stated again of each configuration that is as designed.

use std::cell::OnceCell;

use abd_kernel::Term;
use rustc_hash::{FxHashMap, FxHashSet};

use super::FactBuilder;
use crate::base::reachable;
use crate::elaborate::core::{CoreModel, Ownership};
use crate::elaborate::fact::{Basis, Fact, FactBody, Purpose, Subject};
use crate::elaborate::inline::evaluate::Formula;
use crate::model::Assumption;
use crate::model::blocks::{ElementId, Role};

#[derive(Default)]
pub(super) struct Designed {
    /// What `open_classes` gives, once it is wanted.
    open: OnceCell<FxHashSet<ElementId>>,
    facts: FxHashMap<ElementId, Vec<(Term, Purpose, Basis)>>,
    /// How many of the configurations in use have these facts.
    done: usize,
}

/// The abstract objects and the references, with all that they inherit and hold.
fn open_classes(core: &CoreModel<'_>) -> FxHashSet<ElementId> {
    let is_reference = |id: ElementId| {
        core.is_feature(id)
            && core[id].ownership == Ownership::Reference
            && core[id].role == Role::Member
            && core[id].binding.is_none()
    };
    let is_open =
        |&id: &ElementId| (core.model[id].is_abstract || is_reference(id)) && core.is_structure(id);
    let inside = |it: ElementId| core.generals(it).iter().chain(&core.model[it].members).copied();
    FxHashSet::from_iter(reachable(core.model.ids().filter(is_open).collect(), inside))
}

impl FactBuilder<'_> {
    /// As much of the formula at hand as holds of every instance of its subject, if that is not all of it.
    pub(super) fn of_every_instance(
        &mut self,
        formula: Formula,
        purpose: Purpose,
        basis: Basis,
    ) -> Option<Term> {
        let (what, span) = self.eval.context.parameter_default.take()?;
        let Subject::Class(class) = formula.about else { return None };
        if !self.designed.open.get_or_init(|| open_classes(self.core)).contains(&class) {
            return None;
        }
        let body = self.eval.symbols.body_of(formula.body);
        self.designed.facts.entry(class).or_default().push((body, purpose, basis));
        let opaque = self.eval.symbols.named_opaque(&what, span);
        let weakened = self.eval.symbols.body_of(self.eval.logic().any(vec![formula.body, opaque]));
        if weakened != body {
            self.eval.weakened.insert(weakened);
        }
        Some(weakened)
    }

    pub(super) fn emit_designed(&mut self) {
        let used = &self.eval.symbols.used;
        let done = std::mem::replace(&mut self.designed.done, used.len());
        if self.designed.facts.is_empty() || !self.options.assumes(Assumption::AsDesigned) {
            return;
        }
        for &id in used[done..].iter().filter(|&&it| self.graph[it].is_final) {
            let lineage = self.core.lineage_of(&self.graph[id].key.classes);
            let facts = lineage.iter().filter_map(|it| self.designed.facts.get(it)).flatten();
            self.facts.extend(facts.map(|&(body, purpose, basis)| Fact {
                about: Subject::Configuration(id),
                body: FactBody::Holds(body, purpose),
                basis: basis.under(Assumption::AsDesigned),
            }));
        }
    }
}
