//! The checks that each case asks for, and the design that each check is about.
//!
//! In `verification weigh { subject = sat; objective { verify light; } }`, the one check is the
//! `verify`. It is placed as `satisfy light by sat` would be.

use rustc_hash::FxHashSet;

use super::Satisfy;
use crate::elaborate::core::{Category, Classes, CoreModel, just};
use crate::elaborate::flatten::{Feature, FlatModel};
use crate::model::blocks::{ElementId, Kind, Path, Role, holder, is_outermost, items};
use crate::model::ledger::Construct;

/// How many cases, at any depth, are gone through for one case.
const MAX_NESTED: usize = 1_000;

#[derive(Clone)]
pub struct Check {
    /// The objective, the `verify` or the assertion. For a verdict, it is the case.
    pub id: ElementId,
    pub kind: CheckKind,
    /// The case that is used, and then the cases inside it, down to the one that has the check.
    pub cases: Path,
    /// Nothing binds the subject, so the check is asked of each instance of the subject's type.
    pub is_of_type: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CheckKind {
    Objective,
    /// A `verify` in this objective.
    Verify(ElementId),
    Assertion,
    Verdict,
    /// It stands for the checks of the cases that are nested too deep, or too often, to be listed.
    Unlisted,
}

#[derive(Default)]
pub struct Checks {
    pub placed: Vec<Satisfy>,
    /// Those of use cases, and of cases in behaviour.
    pub unplaced: Vec<Check>,
}

impl Checks {
    pub(super) fn of(flat: &FlatModel<'_>) -> Self {
        let core = flat.core;
        let model = core.model;
        let mut checks = Self::default();
        let cases: Vec<_> = model.ids().filter(|&it| is_used_alone(core, it)).collect();
        if cases.is_empty() {
            return checks;
        }
        let mut specialised = FxHashSet::default();
        let mut performed = FxHashSet::default();
        for id in model.ids() {
            let set = if core.is_case(id) { &mut specialised } else { &mut performed };
            set.extend(core.generals(id).iter().copied().filter(|&it| core.is_case(it)));
        }
        for case in cases {
            let subject = flat.feature_with_role(&[case], Role::Subject);
            let is_bound = subject.as_ref().is_some_and(|it| is_bound(core, it));
            // What specialises a pattern gives it its subject.
            let is_pattern = model[case].is_definition
                || model[case].is_abstract
                || subject.is_some() && specialised.contains(&case);
            if is_pattern && !is_bound {
                continue;
            }
            let open = subject.filter(|_| !is_bound && !performed.contains(&case));
            let its_type = open.and_then(|it| type_of_subject(core, case, &it));
            let is_readable =
                core.is_case(case) && holder(model, case).is_none_or(|it| core.is_structure(it));
            for check in listed(flat, case) {
                if is_readable {
                    checks.placed.push(place(flat, check, its_type));
                } else {
                    checks.unplaced.push(check);
                }
            }
        }
        checks
    }
}

/// A case inside another is used with that other.
fn is_used_alone(core: &CoreModel<'_>, id: ElementId) -> bool {
    let is_alone = match core.is_case(id) {
        true => !core.is_feature(id) || holder(core.model, id).is_none_or(|it| !core.is_case(it)),
        false => core.model.construct(id).is_some_and(Construct::is_case),
    };
    is_alone && !core.is_in_library(id)
}

fn is_bound(core: &CoreModel<'_>, subject: &Feature) -> bool {
    subject.has_value || core.subsetted_by_subject(subject.id()).is_some()
}

fn type_of_subject(core: &CoreModel<'_>, case: ElementId, subject: &Feature) -> Option<ElementId> {
    let [class] = subject.classes[..] else { return None };
    let is_typed = core.model[class].is_definition && core[class].category.is_object();
    (is_typed && is_outermost(core.model, case) && subject.bounds.is_single()).then_some(class)
}

/// The checks of a case, and of the cases inside it.
fn listed(flat: &FlatModel<'_>, case: ElementId) -> Vec<Check> {
    let core = flat.core;
    let mut found = Vec::new();
    let mut pending = vec![(vec![case], just(case))];
    let mut next = 0;
    while let Some((cases, classes)) = pending.get(next).cloned() {
        next += 1;
        for (id, kind) in own_checks(flat, &classes) {
            found.push(Check { id, kind, cases: cases.clone(), is_of_type: false });
        }
        for inner in flat.features(&classes).iter() {
            let id = inner.id();
            let element = &core.model[id];
            if !core.is_case(id) || element.is_abstract || element.is_reference {
                continue;
            }
            if cases.contains(&id) || pending.len() >= MAX_NESTED {
                let kind = CheckKind::Unlisted;
                found.push(Check { id, kind, cases: vec![case], is_of_type: false });
                return found;
            }
            pending.push(([&cases[..], &[id]].concat(), inner.declarations.clone()));
        }
    }
    found
}

/// The checks that have a formula. Prose is left to the ledger.
fn own_checks(flat: &FlatModel<'_>, case: &Classes) -> Vec<(ElementId, CheckKind)> {
    let core = flat.core;
    let has_result = |classes: &Classes| {
        core.lineage_of(classes).iter().any(|&it| core.model[it].result.is_some())
    };
    let mut found = Vec::new();
    let mut has_verdict = has_result(case);
    for feature in flat.features(case).iter() {
        let id = feature.id();
        if core.is_objective(id) {
            let mut has_own_formula = has_result(&feature.declarations) || feature.has_value;
            for member in flat.features(&feature.declarations).iter().map(Feature::id) {
                if core[member].category != Category::Inlined || !core.has_formula(member) {
                    continue;
                }
                if core.is_verify(member) {
                    found.push((member, CheckKind::Verify(id)));
                } else {
                    has_own_formula |= is_required(core, member);
                }
            }
            if has_own_formula {
                found.push((id, CheckKind::Objective));
            }
        } else if core[id].role == Role::Asserted && core.has_formula(id) {
            found.push((id, CheckKind::Assertion));
        } else if core[id].role == Role::Return {
            has_verdict |= feature.has_value;
        }
    }
    // Where actions give the verdict, it would add nothing to the checks but an `unknown`.
    let is_telling = found.is_empty() || !core.has_actions(case);
    if core[case[0]].case == Some(Construct::Verification) && has_verdict && is_telling {
        found.push((case[0], CheckKind::Verdict));
    }
    found
}

fn is_required(core: &CoreModel<'_>, member: ElementId) -> bool {
    matches!(
        (core[member].kind, core[member].role),
        (_, Role::Required | Role::Asserted) | (Kind::Requirement, Role::Member)
    )
}

/// `its_type` is the type of the case's subject, if the check may be asked of that.
fn place(flat: &FlatModel<'_>, mut check: Check, its_type: Option<ElementId>) -> Satisfy {
    let core = flat.core;
    let case = check.cases[0];
    let mut levels = check.cases.clone();
    if let CheckKind::Verify(objective) = check.kind {
        levels.push(objective);
    }
    levels.push(check.id);
    let subject = levels.iter().rev().find_map(|&it| named_subject(flat, it)).unwrap_or_default();
    let mut anchor = levels.iter().rev().find_map(|&it| core.anchor(it));
    if subject.is_empty() && its_type.is_some() && core.anchor(check.id).is_none() {
        check.is_of_type = true;
        anchor = its_type;
    }
    let mut satisfy = Satisfy::placed(core, [case, check.id], subject, anchor);
    satisfy.check = Some(check);
    satisfy
}

/// The path to the structure that a case or a requirement is about, if it names one.
fn named_subject(flat: &FlatModel<'_>, id: ElementId) -> Option<Path> {
    let core = flat.core;
    let is_to_structure = |path: &Path| path.first().is_some_and(|&it| core.is_structure(it));
    let subject = flat.feature_with_role(&[id], Role::Subject);
    let given = subject.and_then(|subject| match subject.binding.or(subject.default) {
        Some(source) => items(&core.model[source].value.as_ref()?.expr).first()?.path(),
        None => Some(core.subsetted_by_subject(subject.id())?.1.clone()),
    });
    // `verify car.light` is about that car.
    given.filter(is_to_structure).or(core.model[id].references.clone().filter(is_to_structure))
}
