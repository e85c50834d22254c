//! Tells what a model's individuals state from what its design does, and what each statement is.

use rustc_hash::FxHashSet;

use crate::model::blocks::{BlockModel, ElementId, Expr, ExprKind, Kind, Path, Role};

/// What a member of an individual speaks of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    Value,
    /// A part, a port, an item, a structured value or a reference.
    Object,
    Connection,
    Binding,
    /// Nothing that a unit is held to: a definition, metadata or behaviour.
    Nothing,
    /// Something that a parts list has no place for.
    Unread,
}

/// The elements that state facts about individuals, as opposed to the design.
pub(super) struct Assertions<'a> {
    model: &'a BlockModel,
    /// The individuals and their members, at any depth.
    all: FxHashSet<ElementId>,
    /// The individuals that a usage stands for, or that are another's parts.
    stood_for: FxHashSet<ElementId>,
}

impl<'a> Assertions<'a> {
    pub(super) fn new(model: &'a BlockModel) -> Self {
        let mut assertions =
            Self { model, all: FxHashSet::default(), stood_for: FxHashSet::default() };
        let mut pending: Vec<_> = model.ids().filter(|&id| assertions.is_individual(id)).collect();
        while let Some(id) = pending.pop() {
            if !assertions.all.insert(id) {
                continue;
            }
            pending.extend(&model[id].members);
            if assertions.is_outer(id) {
                assertions.stood_for.extend(assertions.individual_type(id));
            } else if assertions.is_owning(id) {
                let held = assertions.targets(id).unwrap_or_default();
                let held: Vec<_> =
                    held.iter().filter_map(|path| assertions.as_outer(path)).collect();
                assertions
                    .stood_for
                    .extend(held.iter().copied().chain(assertions.individual_type(id)));
                pending.extend(held);
            }
        }
        assertions
    }

    pub(super) fn contains(&self, id: ElementId) -> bool {
        self.all.contains(&id)
    }

    /// Whether it is an individual in a package, and no other's part.
    pub(super) fn is_whole(&self, id: ElementId) -> bool {
        self.is_outer(id) && self.is_individual(id) && !self.stood_for.contains(&id)
    }

    fn is_individual(&self, id: ElementId) -> bool {
        let element = &self.model[id];
        // SysML v1 has no part or value in a package but an instance specification.
        let is_instance = element.external_id.is_some()
            && !element.is_definition
            && matches!(element.kind, Kind::Part | Kind::Attribute)
            && self.is_outer(id);
        let is_typed_so = element.types.iter().any(|&class| self.model[class].is_individual);
        is_instance || element.is_individual || is_typed_so
    }

    /// Whether what a usage holds is its owner's own.
    fn is_owning(&self, id: ElementId) -> bool {
        let mut subsetted = self.subsetted(id).filter(|&it| !self.is_outer(it));
        self.subject(id) == Subject::Object
            && (!self.is_reference(id) || subsetted.any(|it| !self.is_reference(it)))
    }

    pub(super) fn is_outer(&self, id: ElementId) -> bool {
        self.model[id].owner.is_none_or(|owner| self.model[owner].kind == Kind::Package)
    }

    /// The element in a package that a path is the name of.
    pub(super) fn as_outer(&self, path: &[ElementId]) -> Option<ElementId> {
        path.first().copied().filter(|&only| path.len() == 1 && self.is_outer(only))
    }

    /// A usage, what it redefines, what that redefines, and so on.
    pub(super) fn lineage(&self, id: ElementId) -> impl Iterator<Item = ElementId> + use<'a> {
        let model = self.model;
        std::iter::successors(Some(id), move |&it| model[it].redefines.first().copied())
    }

    pub(super) fn subsetted(&self, id: ElementId) -> impl Iterator<Item = ElementId> + use<'a> {
        self.model[id].subsets.iter().filter_map(|path| path.last().copied())
    }

    /// The individual definition that an element is typed by.
    pub(super) fn individual_type(&self, id: ElementId) -> Option<ElementId> {
        let mut types = self.lineage(id).flat_map(|it| &self.model[it].types).copied();
        types.find(|&class| self.model[class].is_individual)
    }

    /// The design's own feature behind a member, or else the member that first declares it.
    pub(super) fn feature(&self, id: ElementId) -> ElementId {
        self.lineage(id).find(|&it| !self.contains(it)).or(self.lineage(id).last()).unwrap_or(id)
    }

    pub(super) fn is_reference(&self, id: ElementId) -> bool {
        self.lineage(id).last().is_some_and(|first| self.model[first].is_reference)
    }

    /// An element, and whatever it specialises that is an individual's too.
    pub(super) fn layers(&self, id: ElementId) -> Vec<ElementId> {
        let mut all = self.model.generals(id);
        all.retain(|&general| general == id || self.contains(general));
        all
    }

    /// What a usage holds by its value, by `::>`, or by subsetting something in a package. `None`
    /// if its value is anything but names.
    pub(super) fn targets(&self, id: ElementId) -> Option<Vec<Path>> {
        let element = &self.model[id];
        let items = match element.value.as_ref().map(|value| &value.expr) {
            Some(Expr { kind: ExprKind::Sequence(items), .. }) => &items[..],
            other => other.map_or(&[][..], std::slice::from_ref),
        };
        let subsetted = element.subsets.iter().filter(|path| self.as_outer(path).is_some());
        items
            .iter()
            .map(Expr::path)
            .chain(subsetted.chain(&element.references).cloned().map(Some))
            .collect()
    }

    pub(super) fn subject(&self, id: ElementId) -> Subject {
        let model = self.model;
        let element = &self.model[id];
        let mut kinds = model.generals(id).into_iter().map(|general| model[general].kind);
        match kinds.find(|&kind| kind != Kind::Plain).unwrap_or(Kind::Attribute) {
            _ if element.is_definition => Subject::Nothing,
            _ if element.is_variation => Subject::Unread,
            Kind::Attribute | Kind::Enumeration if !self.is_structured(id) => Subject::Value,
            Kind::Attribute | Kind::Part | Kind::Port | Kind::Item | Kind::Occurrence => {
                Subject::Object
            }
            Kind::Connection => Subject::Connection,
            Kind::Binding => Subject::Binding,
            // A case restricts nothing.
            Kind::Calculation if model.construct(id).is_some() => Subject::Nothing,
            Kind::Package | Kind::Other if !self.touches_structure(id) => Subject::Nothing,
            _ => Subject::Unread,
        }
    }

    fn is_structured(&self, id: ElementId) -> bool {
        let is_feature = |&member: &ElementId| self.model[member].kind != Kind::Other;
        let mut own = self.lineage(id).take_while(|&it| it == id || self.contains(it));
        own.any(|it| self.model[it].members.iter().any(is_feature))
            || self.subsetted(id).any(|it| self.is_outer(it) && self.is_individual(it))
    }

    /// Whether something out of scope, such as a snapshot or a flow, speaks of parts or values.
    fn touches_structure(&self, id: ElementId) -> bool {
        let model = self.model;
        let is_structure = |id: ElementId| {
            let mut outwards = std::iter::successors(Some(id), |&it| model[it].owner);
            !model[id].is_definition && outwards.all(|it| model[it].kind != Kind::Other)
        };
        let mut pending = model[id].members.clone();
        while let Some(member) = pending.pop() {
            let referenced = model[member].references.iter().flatten().copied();
            if model[member].role == Role::Asserted
                || model.direct_generals(member).chain(referenced).any(is_structure)
            {
                return true;
            }
            pending.extend(&model[member].members);
        }
        false
    }
}
