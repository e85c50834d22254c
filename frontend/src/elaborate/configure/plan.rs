//! Which designs a run has, and which of them each `satisfy` and each requirement is about.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::builder::Builder;
use super::cases::{Check, Checks};
use super::inherited::{Holders, Places, is_redefined};
use super::{Graph, Survey};
use crate::base::reachable;
use crate::elaborate::Options;
use crate::elaborate::core::{Category, CoreModel, Ownership, Place};
use crate::model::blocks::{
    ById, ElementId, ExprKind, Kind, Path, Role, enclosing, holder, is_outermost, items,
};

/// A model with no assembly and more parts than this is a catalogue, and none of them is its design.
const MAX_LONE_PARTS: usize = 100;

#[derive(Default)]
pub struct Plan {
    /// The roots, or without roots every definition and every usage in a package.
    pub designs: Vec<ElementId>,
    /// The roots, or without roots the top-level assemblies. They are reported in detail.
    pub assemblies: Vec<ElementId>,
    pub satisfies: BTreeMap<ElementId, Satisfy>,
    /// The checks of each case.
    pub checks: BTreeMap<ElementId, Checks>,
    /// One for each of `Options::requirements`.
    pub requirements: Vec<Nest>,
}

/// A `satisfy`, which is a claim about the whole design that its subject is a part of. A check
/// in a case is placed in the same way, and then `id` is the case.
pub struct Satisfy {
    pub id: ElementId,
    pub requirement: ElementId,
    pub check: Option<Check>,
    /// The path to its subject: the `by`, or else the value that its body gives the subject.
    pub subject: Path,
    /// The outermost thing that it is about.
    pub context: ElementId,
    /// It is written inside its context.
    pub is_inside: bool,
    /// The designs that it is asked of where it is written.
    pub designs: Vec<ElementId>,
    /// The other places that have it.
    pub inherited: Places,
}

/// A requirement, apart from any `satisfy`.
pub struct Nest {
    /// The requirement, and then the groups around it.
    pub requirements: Vec<ElementId>,
    pub setting: Setting,
    pub design: ElementId,
}

/// Where a requirement is read.
#[derive(Clone, Copy)]
pub enum Setting {
    /// In an instance of the design, which is the subject of this requirement or group.
    SubjectOf(ElementId),
    /// In the structure that holds it, at this owner.
    Inside(ElementId),
    /// Beside the design, which it names, or which is itself.
    Beside,
}

impl Plan {
    pub(super) fn of(builder: &mut Builder<'_, '_>, options: &Options, is_search: bool) -> Self {
        let survey = builder.survey;
        let core = survey.flat.core;
        let mut plan = Self {
            designs: options.roots.clone(),
            assemblies: options.roots.clone(),
            ..Self::default()
        };
        if options.roots.is_empty() {
            let outermost = core
                .order()
                .iter()
                .filter(|&&id| is_outermost(core.model, id) && !core.is_in_library(id))
                .filter(|&&id| !core.model.is_constructed(id));
            plan.designs = outermost.copied().filter(|&id| core[id].category.is_object()).collect();
            plan.assemblies = top_level_assemblies(survey, &plan.designs);
        }
        for &design in &plan.designs {
            builder.add_design(design);
        }
        builder.build();
        plan.place_satisfies(builder, options, is_search);
        plan.requirements = options.requirements.iter().map(|&id| Nest::of(survey, id)).collect();

        // An expression that names an owner further out is claimed of that owner.
        let mut scopes: Vec<_> = options.claims.iter().map(|claim| claim.root).collect();
        scopes.extend(options.attached.iter().filter_map(|attached| attached.root));
        if options.roots.is_empty() {
            scopes.extend(survey.rules.asserted.iter().filter_map(|&id| holder(core.model, id)));
            scopes.extend(survey.rules.adopted.keys().collect::<BTreeSet<_>>());
        }
        let owners = scopes.iter().flat_map(|&id| enclosing(core.model, id));
        for design in
            scopes.iter().copied().chain(owners).chain(plan.requirements.iter().map(|it| it.design))
        {
            builder.add_design(design);
        }
        builder.build();
        plan
    }

    fn place_satisfies(
        &mut self,
        builder: &mut Builder<'_, '_>,
        options: &Options,
        is_search: bool,
    ) {
        let core = builder.survey.flat.core;
        let model = core.model;
        let flat = builder.survey.flat;
        let mut all: Vec<_> = model
            .ids()
            .filter(|&id| model[id].kind == Kind::Satisfy && !model[id].is_definition)
            .map(|id| Satisfy::of(core, id))
            .collect();
        let Checks { placed, unplaced } = Checks::of(flat);
        all.extend(placed);
        for check in unplaced {
            self.checks.entry(check.cases[0]).or_default().unplaced.push(check);
        }
        if all.is_empty() {
            return;
        }
        let held = classes_held(core, &builder.graph, &options.roots);
        let mut holders = Holders::of(builder, &options.roots, is_search);
        for mut satisfy in all {
            let id = satisfy.id;
            let is_root = |it: ElementId| it != satisfy.context && options.roots.contains(&it);
            let is_of_type = satisfy.check.as_ref().is_some_and(|it| it.is_of_type);
            let is_reached = held.contains(&satisfy.context) && !is_of_type
                || satisfy.subject.iter().any(|&it| is_root(it))
                || satisfy.is_inside && enclosing(model, id).any(is_root);
            let roots = options.roots.iter().copied();
            let mut designs: Vec<_> = roots
                .filter(|&it| {
                    it == satisfy.context || satisfy.is_inside && core.is_a(it, satisfy.context)
                })
                .collect();
            if designs.is_empty() && (is_reached || options.roots.is_empty()) {
                designs.push(satisfy.context);
            }
            designs.retain(|&it| !is_redefined(flat, &[it], id));
            let everywhere = if is_search { holders.every_place(builder, &satisfy) } else { None };
            if !core.is_in_library(id) && everywhere.is_none() {
                satisfy.designs = designs;
            }
            for &design in &satisfy.designs {
                builder.add_design(design);
            }
            satisfy.inherited =
                everywhere.unwrap_or_else(|| holders.places(builder, &satisfy, &options.roots));
            for place in &satisfy.inherited.found {
                builder.add_design(place.design);
            }
            if satisfy.check.is_some() {
                self.checks.entry(id).or_default().placed.push(satisfy);
            } else {
                self.satisfies.insert(id, satisfy);
            }
        }
    }
}

/// The assemblies among these designs that nothing has as a part.
fn top_level_assemblies(survey: &Survey<'_>, designs: &[ElementId]) -> Vec<ElementId> {
    let core = survey.flat.core;
    let mut is_part = ById::filled(core.model, false);
    for id in
        core.model.ids().filter(|&id| core.is_feature(id) && core[id].ownership == Ownership::Part)
    {
        // To hold parts of its own kind does not make a definition the part of another.
        let definitions = &core[id].definitions;
        let is_recursive =
            !definitions.is_empty() && core.implies(&[core.outermost(id)], definitions);
        is_part[id] = !is_recursive && core.is_structure(id);
    }
    for &id in core.order().iter().rev() {
        if is_part[id] {
            let variants = core.variants(id).flat_map(|it| core.ancestry(&[it], |up| up != id));
            for other in core.generals(id).iter().copied().chain(variants) {
                is_part[other] = true;
            }
        }
    }
    let mut found = designs.to_vec();
    found.retain(|&id| {
        core[id].category == Category::Part && survey.assemblies.all.contains(&id) && !is_part[id]
    });
    // A model with no assembly is about the parts that have values.
    if found.is_empty() {
        let has_values = |id: ElementId| {
            survey.flat.features(&[id]).iter().any(|it| core[it.id()].category == Category::Value)
        };
        found = designs.to_vec();
        found.retain(|&id| core[id].category == Category::Part && !is_part[id] && has_values(id));
        if found.len() > MAX_LONE_PARTS {
            found.clear();
        }
    }
    found.sort_unstable();
    found
}

/// The classes and the definitions of all that the roots hold.
fn classes_held(core: &CoreModel<'_>, graph: &Graph, roots: &[ElementId]) -> FxHashSet<ElementId> {
    let roots: Vec<_> = roots.iter().map(|&root| graph.design_of(root)).collect();
    let held = reachable(roots.clone(), |whole| graph[whole].children());
    let classes =
        held.iter().filter(|it| !roots.contains(it)).flat_map(|&it| &graph[it].key.classes);
    classes.flat_map(|class| core[*class].definitions.iter().chain([class])).copied().collect()
}

impl Satisfy {
    fn of(core: &CoreModel<'_>, id: ElementId) -> Self {
        let model = core.model;
        let element = &model[id];
        let referenced = element.references.as_ref().and_then(|path| path.last());
        let requirement = *referenced
            .or(element.types.first().filter(|_| element.label().is_none()))
            .unwrap_or(&id);

        let mut subjects = element.members.iter().filter(|&&it| core[it].role == Role::Subject);
        let bound = subjects.find_map(|&it| model[it].value.as_ref());
        let mut expr = element.result.as_deref().or(bound.map(|value| &value.expr));
        while let Some(ExprKind::Index(base, _)) = expr.map(|expr| &expr.kind) {
            expr = Some(base);
        }
        let subject = expr.and_then(|expr| items(expr).first()?.path()).unwrap_or_default();
        let anchor = if subject.is_empty() { core.anchor(id) } else { None };
        Self::placed(core, [id, requirement], subject, anchor)
    }

    /// `anchor` is what it is about if it has no subject and no owner.
    pub(super) fn placed(
        core: &CoreModel<'_>,
        [id, requirement]: [ElementId; 2],
        subject: Path,
        anchor: Option<ElementId>,
    ) -> Self {
        let owner = holder(core.model, id).filter(|&it| {
            subject.is_empty() || !matches!(core.place(it, &subject[..1]), Place::Named(_))
        });
        let context = core.outermost(owner.or(subject.first().copied()).or(anchor).unwrap_or(id));
        Self {
            id,
            requirement,
            check: None,
            subject,
            context,
            is_inside: owner.is_some(),
            designs: Vec::new(),
            inherited: Places::default(),
        }
    }

    /// The structure that holds it, if it is about that structure.
    pub fn owner(&self, core: &CoreModel<'_>) -> Option<ElementId> {
        holder(core.model, self.id).filter(|&it| self.is_inside && core.is_structure(it))
    }
}

impl Nest {
    fn of(survey: &Survey<'_>, id: ElementId) -> Self {
        let core = survey.flat.core;
        let model = core.model;
        let groups = enclosing(model, id).take_while(|&it| model[it].kind == Kind::Requirement);
        let requirements: Vec<_> = [id].into_iter().chain(groups).collect();
        let outermost = requirements[requirements.len() - 1];
        let mut named = None;
        for &requirement in &requirements {
            let Some(subject) = survey.flat.feature_with_role(&[requirement], Role::Subject) else {
                continue;
            };
            let value = survey.value_of(&subject);
            named = value
                .and_then(|it| items(it).first()?.path()?.first().copied())
                .filter(|&it| core.is_structure(it));
            if named.is_some() {
                break;
            }
            if value.is_none() && core[subject.id()].category.is_object() {
                let design =
                    if let [only] = core[subject.id()].classes[..] { only } else { subject.id() };
                return Self { requirements, setting: Setting::SubjectOf(requirement), design };
            }
        }
        let is_inside =
            !model[outermost].is_definition && named.is_none_or(|it| holder(model, it).is_some());
        let owner = holder(model, outermost).filter(|&it| is_inside && core.is_structure(it));
        let design =
            core.outermost(owner.or(named).or_else(|| core.anchor(id)).unwrap_or(outermost));
        Self { requirements, setting: owner.map_or(Setting::Beside, Setting::Inside), design }
    }
}
