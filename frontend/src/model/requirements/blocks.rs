//! The requirements of a block model, with its groups, derivations and `satisfy` links.
//!
//! A definition that others fill in is a pattern, and lends them its text and its tags. Any other
//! definition is a requirement in its own right.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{LinkKind, Reference, Register, Requirement, RequirementId};
use crate::base::source::Sources;
use crate::model::blocks::{BlockModel, Element, ElementId, Expr, ExprKind, Kind, Role};
use crate::model::ledger::Construct;

/// How far up its definitions a requirement looks for a text, and a link for its requirement.
pub(super) const MAX_LINEAGE: usize = 16;

impl Register {
    /// Adds each requirement of the model that has no record yet.
    pub fn read_blocks(&mut self, model: &BlockModel, sources: &Sources) {
        let known: FxHashSet<ElementId> =
            self.requirements.iter().filter_map(|one| one.element).collect();
        let mut reader = Reader { model, register: self, ids: FxHashMap::default() };
        let own = |&id: &ElementId| !sources.file(model[id].span.file).is_library;
        let patterns = patterns(model);
        for id in model.ids().filter(own) {
            if is_declared(model, id) && !patterns.contains(&id) && !known.contains(&id) {
                reader.record(id);
            }
        }
        for id in model.ids().filter(own) {
            match model[id].kind {
                Kind::Derivation => reader.derivation(id),
                Kind::Satisfy if !target(&model[id]).is_some_and(|it| known.contains(&it)) => {
                    reader.satisfy(id);
                }
                Kind::Requirement | Kind::Constraint => reader.membership(id),
                _ => {}
            }
        }
    }
}

/// Whether it declares a requirement, as opposed to assuming one or only standing for one. One that
/// stands for another and binds its subject or its values says something of its own.
fn is_declared(model: &BlockModel, id: ElementId) -> bool {
    let element = &model[id];
    let stands_for_another = element.references.is_some();
    match element.kind {
        _ if only_verifies(model, id) => false,
        Kind::Satisfy => element.label().is_some() && !stands_for_another && !element.is_negated,
        _ if !stands_for_another => is_member(element),
        _ => {
            let is_requirement = |other: ElementId| model[other].kind == Kind::Requirement;
            is_member(element)
                && !element.members.is_empty()
                && target(element).is_some_and(is_requirement)
        }
    }
}

/// Whether it is a `verify`, or an objective that has nothing else.
fn only_verifies(model: &BlockModel, id: ElementId) -> bool {
    let is_verify = |it: &ElementId| model.construct(*it) == Some(Construct::Verify);
    let members = &model[id].members;
    is_verify(&id)
        || model.construct(id) == Some(Construct::Objective)
            && !members.is_empty()
            && members.iter().all(is_verify)
}

/// Whether it would be one of the requirements of a group that owned it.
fn is_member(element: &Element) -> bool {
    let fits = match element.kind {
        Kind::Requirement => matches!(element.role, Role::Member | Role::Required | Role::Variant),
        Kind::Constraint => element.role == Role::Required && element.references.is_some(),
        _ => false,
    };
    fits && element.direction.is_none() && !element.is_reference
}

fn patterns(model: &BlockModel) -> FxHashSet<ElementId> {
    let all = || model.ids().filter(|&id| is_declared(model, id));
    let used = all().flat_map(|id| &model[id].types);
    let is_group = |id: ElementId| model[id].members.iter().any(|&it| is_declared(model, it));
    let definitions = used.copied().filter(|&id| model[id].is_definition);
    let mut found: FxHashSet<_> =
        definitions.chain(all().filter(|&id| model[id].is_abstract)).collect();
    found.retain(|&id| !is_group(id));
    found
}

/// What an element stands for, or else what it specialises.
pub(super) fn target(element: &Element) -> Option<ElementId> {
    let paths = element.references.iter().chain(&element.subsets);
    paths
        .filter_map(|path| path.last())
        .chain(&element.redefines)
        .chain(&element.types)
        .next()
        .copied()
}

struct Reader<'a> {
    model: &'a BlockModel,
    register: &'a mut Register,
    ids: FxHashMap<ElementId, RequirementId>,
}

impl<'a> Reader<'a> {
    fn lineage(&self, id: ElementId) -> impl Iterator<Item = ElementId> + use<'a> {
        let model = self.model;
        std::iter::successors(Some(id), |&inner| target(&model[inner])).take(MAX_LINEAGE)
    }

    fn record(&mut self, id: ElementId) -> RequirementId {
        if let Some(&known) = self.ids.get(&id) {
            return known;
        }
        let model = self.model;
        let element = &self.model[id];
        let mut name = model.qualified_name(id);
        if element.label().is_none() {
            let general = self.lineage(id).find_map(|it| model[it].label());
            name += &format!(
                "{}({})",
                if name.is_empty() { "" } else { "::" },
                general.unwrap_or("unnamed")
            );
        }
        let at = self.register.add(Requirement {
            name,
            span: element.span,
            element: Some(id),
            id: self.lineage(id).find_map(|it| model[it].short_name.as_deref()).map(Into::into),
            text: self.lineage(id).find_map(|it| prose(model, it)),
            ..Requirement::default()
        });
        let definitions = self.lineage(id).skip(1).filter(|&it| model[it].is_definition);
        for tag in [id].into_iter().chain(definitions).flat_map(|it| &model[it].tags) {
            self.register.read_tag(at, tag);
        }
        self.ids.insert(id, at);
        at
    }

    /// The requirement that a link's end, a `require` or a `satisfy` stands for.
    fn meant(&mut self, id: ElementId) -> Option<RequirementId> {
        let found = self.lineage(id).find(|&it| is_declared(self.model, it))?;
        Some(self.record(found))
    }

    fn membership(&mut self, id: ElementId) {
        let element = &self.model[id];
        let Some(&group) = element.owner.and_then(|owner| self.ids.get(&owner)) else { return };
        if is_member(element)
            && !only_verifies(self.model, id)
            && let Some(member) = self.meant(id)
        {
            self.register.link(member, LinkKind::MemberOf, group, element.span);
        }
    }

    fn derivation(&mut self, id: ElementId) {
        let model = self.model;
        // An end has the role of the end that it redefines. With no roles, the first is the original.
        let ends: Vec<(ElementId, Role)> = (model[id].members.iter())
            .filter(|&&end| matches!(model[end].role, Role::End | Role::Original | Role::Derived))
            .map(|&end| (end, end_role(model, end)))
            .collect();
        let has_original = ends.iter().any(|end| end.1 == Role::Original);
        let unmarked = ends.iter().position(|end| end.1 == Role::End).filter(|_| !has_original);
        let mut originals = Vec::new();
        let mut derived = Vec::new();
        for (at, &(end, role)) in ends.iter().enumerate() {
            let is_original = role == Role::Original || unmarked == Some(at);
            let side = if is_original { &mut originals } else { &mut derived };
            side.extend(self.meant(end));
        }
        for &original in &originals {
            for &child in &derived {
                self.register.link(child, LinkKind::Decomposes, original, model[id].span);
            }
        }
    }

    fn satisfy(&mut self, id: ElementId) {
        let element = &self.model[id];
        let by = match &element.result {
            Some(by) => path_name(self.model, by),
            None => element.owner.map(|owner| self.model.qualified_name(owner)),
        };
        if element.is_negated {
            return;
        }
        // A `satisfy` with a body and no definition declares its own requirement.
        let at = self.meant(id).unwrap_or_else(|| self.record(id));
        let assignments = &mut self.register.requirements[at].assignments;
        assignments.extend(by.map(|by| Reference::to(by, element.span)));
    }
}

fn end_role(model: &BlockModel, end: ElementId) -> Role {
    let redefined = std::iter::successors(Some(end), |&it| model[it].redefines.first().copied());
    let mut roles = redefined.take(MAX_LINEAGE).map(|it| model[it].role);
    roles.find(|role| matches!(role, Role::Original | Role::Derived)).unwrap_or(Role::End)
}

/// A requirement's documentation, or else that of the constraints that it requires.
fn prose(model: &BlockModel, id: ElementId) -> Option<String> {
    let members = model[id].members.iter().map(|&member| &model[member]);
    let required = members.filter(|it| it.kind == Kind::Constraint && it.role == Role::Required);
    let texts: Vec<&str> = match model[id].text.as_deref() {
        Some(own) => vec![own],
        None => required.filter_map(|constraint| constraint.text.as_deref()).collect(),
    };
    Some(texts.join("\n\n")).filter(|text| !text.is_empty())
}

/// `Cars::car::engine`
fn path_name(model: &BlockModel, mut expr: &Expr) -> Option<String> {
    let mut steps = Vec::new();
    loop {
        expr = match &expr.kind {
            ExprKind::Member(base, member) => {
                steps.push(model[*member].label()?.to_owned());
                base
            }
            ExprKind::Index(base, _) => base,
            ExprKind::Element(first) => break steps.push(model.qualified_name(*first)),
            _ => break,
        };
    }
    steps.reverse();
    Some(steps.join("::")).filter(|name| !name.is_empty())
}
