//! The block model: what every SysML reader produces, and the elaborator consumes.
//!
//! It is one table of elements with every name resolved, and with every relationship that a
//! format leaves implicit written out. Specialisation, subsetting and redefinition have no cycles:
//! a reader reports a cycle and cuts it.

pub mod behaviour;
mod by_id;
mod element;
mod elementary;
mod expr;
mod retype;
mod study;
mod walk;

pub(crate) use by_id::ById;
pub use element::{
    Direction, Element, Extras, Hole, HoleKind, Kind, Multiplicity, Path, Role, Scalar, Tag, Value,
};
pub use elementary::{Elementary, VectorFunction};
pub use expr::{CastType, Expr, ExprKind, Function};
pub use retype::Lost;
pub use study::{Score, Selection, Study};
pub(crate) use walk::{
    enclosing, expressions, holder, is_outermost, items, mentions, subtree, walk,
};

use std::ops::{Index, IndexMut};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::source::{FileId, Span};
use crate::model::ledger::Construct;
use behaviour::Behaviour;

/// An index into a `BlockModel`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ElementId(pub u32);

impl From<ElementId> for usize {
    fn from(id: ElementId) -> Self {
        id.0 as Self
    }
}

/// Every element of the model, in source order, each owner before its members.
#[derive(Clone, Debug, Default)]
pub struct BlockModel {
    elements: Vec<Element>,
    constructs: FxHashMap<ElementId, Construct>,
    behaviours: FxHashMap<ElementId, Behaviour>,
    constants: FxHashSet<ElementId>,
    initialised: FxHashSet<ElementId>,
    assignments: Vec<Assignment>,
    named_writes: Vec<(ElementId, Box<str>)>,
    conjugated: FxHashSet<ElementId>,
    constructed: FxHashSet<ElementId>,
    implied: FxHashSet<ElementId>,
    atomic_ports: FxHashSet<ElementId>,
    checked_by_reader: FxHashSet<ElementId>,
    held_instances: FxHashSet<ElementId>,
    unsorted_subtypes: FxHashSet<ElementId>,
    covers: Vec<Cover>,
    unread_equations: Vec<[ElementId; 3]>,
    imports: Vec<Import>,
    studies: Vec<Study>,
}

/// A covering generalisation set that is not asserted. An instance of `general` that has none of the
/// subtypes stands for one that has some subtype too, with the same values and perhaps more parts.
#[derive(Clone, Debug)]
pub(crate) struct Cover {
    pub general: ElementId,
    pub subtypes: Vec<ElementId>,
    pub span: Span,
}

impl Cover {
    pub(crate) const REASON: &str = "a covering generalisation set that leaves out a subtype";
}

/// An import of one of the model's own elements, or of its members.
#[derive(Clone, Debug)]
pub(crate) struct Import {
    /// `None` at the top of a file.
    pub scope: Option<ElementId>,
    pub file: FileId,
    pub target: ElementId,
    pub is_wildcard: bool,
    pub is_recursive: bool,
    pub is_public: bool,
}

/// A place where behaviour may write a value, such as `assign tank.level := 3`.
#[derive(Clone, Debug)]
pub struct Assignment {
    /// The action, in whose scope the target is named.
    pub action: ElementId,
    pub target: Path,
}

impl BlockModel {
    /// Adds an element, and lists it among its owner's members.
    pub fn add(&mut self, element: Element) -> ElementId {
        let id = ElementId(self.elements.len() as u32);
        if let Some(owner) = element.owner {
            self[owner].members.push(id);
        }
        self.elements.push(element);
        id
    }

    /// Adds a usage in a package that only stands for one object in a value, such as `new Size(2, 3)`.
    pub(crate) fn add_constructed(&mut self, element: Element) -> ElementId {
        let id = self.add(element);
        self.constructed.insert(id);
        id
    }

    /// Whether a usage only stands for one object in a value, and so is no design.
    pub fn is_constructed(&self, id: ElementId) -> bool {
        self.constructed.contains(&id)
    }

    /// Adds an assertion that a reader writes out for some other construct, such as an interval.
    pub(crate) fn add_implied(&mut self, owner: ElementId, formula: Expr) -> ElementId {
        let id = self.add(Element {
            kind: Kind::Constraint,
            role: Role::Asserted,
            owner: Some(owner),
            span: formula.span,
            result: Some(Box::new(formula)),
            ..Element::default()
        });
        self.implied.insert(id);
        id
    }

    /// Whether an assertion only stands for another construct, and so is no claim.
    pub(crate) fn is_implied(&self, id: ElementId) -> bool {
        self.implied.contains(&id)
    }

    /// What an element is, where its `Kind` does not say: a state machine, a flow or an objective.
    pub fn construct(&self, id: ElementId) -> Option<Construct> {
        self.constructs.get(&id).copied()
    }

    pub(crate) fn set_construct(&mut self, id: ElementId, construct: Construct) {
        self.constructs.insert(id, construct);
    }

    pub fn behaviour(&self, id: ElementId) -> Option<&Behaviour> {
        self.behaviours.get(&id)
    }

    pub(crate) fn set_behaviour(&mut self, id: ElementId, behaviour: Behaviour) {
        self.behaviours.insert(id, behaviour);
    }

    /// The states and the actions, in no order.
    pub(crate) fn behaviours(&self) -> impl Iterator<Item = (ElementId, &Behaviour)> {
        self.behaviours.iter().map(|(&id, behaviour)| (id, behaviour))
    }

    /// Whether a usage is declared `constant`.
    pub fn is_constant(&self, id: ElementId) -> bool {
        self.constants.contains(&id)
    }

    pub(crate) fn set_constant(&mut self, id: ElementId) {
        self.constants.insert(id);
    }

    /// Whether the default of a usage is a first value, as one after `:=` is.
    pub fn is_initialised(&self, id: ElementId) -> bool {
        self.initialised.contains(&id)
    }

    pub(crate) fn set_initialised(&mut self, id: ElementId) {
        self.initialised.insert(id);
    }

    /// Whether a port is declared with `~`, which turns each `in` of its type to `out`, and back.
    pub fn is_conjugated(&self, id: ElementId) -> bool {
        self.conjugated.contains(&id)
    }

    pub(crate) fn set_conjugated(&mut self, id: ElementId) {
        self.conjugated.insert(id);
    }

    /// Whether an attribute or an item is also a port, as a v1 atomic flow port is.
    pub(crate) fn is_atomic_port(&self, id: ElementId) -> bool {
        self.atomic_ports.contains(&id)
    }

    pub(crate) fn set_atomic_port(&mut self, id: ElementId) {
        self.atomic_ports.insert(id);
    }

    /// Whether the reader of a connection or a flow has checked the directions and the types of its
    /// ends, by the rules of its own language.
    pub(crate) fn is_checked_by_reader(&self, id: ElementId) -> bool {
        self.checked_by_reader.contains(&id)
    }

    pub(crate) fn set_checked_by_reader(&mut self, id: ElementId) {
        self.checked_by_reader.insert(id);
    }

    /// Whether a usage stands for a v1 instance specification, which no sibling of it stands for.
    pub(crate) fn is_held_instance(&self, id: ElementId) -> bool {
        self.held_instances.contains(&id)
    }

    pub(crate) fn set_held_instance(&mut self, id: ElementId) {
        self.held_instances.insert(id);
    }

    /// Whether objects may have a type that none of their declared types specialises, because the
    /// type is in a covering generalisation set that is not stated.
    pub(crate) fn is_unsorted_subtype(&self, id: ElementId) -> bool {
        self.unsorted_subtypes.contains(&id)
    }

    pub(crate) fn set_unsorted_subtype(&mut self, id: ElementId) {
        self.unsorted_subtypes.insert(id);
    }

    /// Each class with a rule that equates a value in one of its features to something that is not
    /// read: the class, the rule and the feature.
    pub(crate) fn unread_equations(&self) -> &[[ElementId; 3]] {
        &self.unread_equations
    }

    pub(crate) fn add_unread_equation(
        &mut self,
        class: ElementId,
        rule: ElementId,
        feature: ElementId,
    ) {
        self.unread_equations.push([class, rule, feature]);
    }

    pub(crate) fn covers(&self) -> &[Cover] {
        &self.covers
    }

    pub(crate) fn add_cover(&mut self, cover: Cover) {
        self.covers.push(cover);
    }

    /// Each action that may write to any feature with some name, as its target could not be resolved.
    pub fn named_writes(&self) -> &[(ElementId, Box<str>)] {
        &self.named_writes
    }

    pub(crate) fn add_named_write(&mut self, action: ElementId, name: &str) {
        self.named_writes.push((action, name.into()));
    }

    pub fn assignments(&self) -> &[Assignment] {
        &self.assignments
    }

    pub(crate) fn add_assignment(&mut self, assignment: Assignment) {
        self.assignments.push(assignment);
    }

    pub(crate) fn imports(&self) -> &[Import] {
        &self.imports
    }

    pub(crate) fn add_import(&mut self, import: Import) {
        self.imports.push(import);
    }

    /// Makes room for this many more elements.
    pub(crate) fn reserve(&mut self, more: usize) {
        self.elements.reserve(more);
    }

    /// The analyses that are trade studies, in source order.
    pub fn studies(&self) -> &[Study] {
        &self.studies
    }

    pub(crate) fn add_study(&mut self, study: Study) {
        self.studies.push(study);
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = ElementId> + use<> {
        (0..self.elements.len() as u32).map(ElementId)
    }

    /// What an element is typed by, specialises, subsets or redefines.
    pub(crate) fn direct_generals(&self, id: ElementId) -> impl Iterator<Item = ElementId> {
        let subsetted = self[id].subsets.iter().filter_map(|path| path.last());
        self[id].types.iter().chain(subsetted).chain(&self[id].redefines).copied()
    }

    /// An element and all that it specialises, nearest first.
    pub fn generals(&self, id: ElementId) -> Vec<ElementId> {
        crate::base::reachable(vec![id], |special| self.direct_generals(special))
    }

    /// The first member of any of these that has this name.
    pub fn member_named(&self, owners: &[ElementId], name: &str) -> Option<ElementId> {
        let mut members = owners.iter().flat_map(|&owner| &self[owner].members).copied();
        members.find(|&member| self[member].label() == Some(name))
    }

    /// The names from the outermost package down, joined by `::`. Unnamed owners are skipped.
    pub fn qualified_name(&self, id: ElementId) -> String {
        let chain = std::iter::successors(Some(id), |&inner| self[inner].owner);
        let names = chain.filter_map(|link| self[link].label());
        // It is filled from its end, since the names come innermost first.
        let mut end = names.clone().map(|name| name.len() + 2).sum::<usize>().saturating_sub(2);
        let mut joined = vec![b':'; end];
        for name in names {
            joined[end - name.len()..end].copy_from_slice(name.as_bytes());
            end = (end - name.len()).saturating_sub(2);
        }
        String::from_utf8(joined).unwrap_or_default()
    }
}

impl Index<ElementId> for BlockModel {
    type Output = Element;
    fn index(&self, id: ElementId) -> &Element {
        &self.elements[id.0 as usize]
    }
}

impl IndexMut<ElementId> for BlockModel {
    fn index_mut(&mut self, id: ElementId) -> &mut Element {
        &mut self.elements[id.0 as usize]
    }
}
