//! What the model says before any instance is given: supertypes, and the features of a type.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use abd_frontend::model::blocks::{
    BlockModel, ElementId, Expr, ExprKind, Function, Kind, Role, Scalar,
};
use abd_kernel::Rational;

use crate::Assumption;
use crate::writes::Write;

pub type Types = BTreeSet<ElementId>;

/// One feature of an object: a usage, with all that redefine it among the object's types.
#[derive(Debug)]
pub struct Slot {
    pub declarations: Vec<ElementId>,
    /// The declarations, and all that they specialise.
    pub types: Types,
    pub sort: Sort,
    pub kind: Kind,
    pub is_reference: bool,
    pub is_part: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// Numbers, truth values, texts and literals.
    Data,
    /// Parts, ports, items and structured values.
    Objects,
    /// A constraint, a calculation, a requirement, a `satisfy`, a connection or a binding.
    Computed(Kind),
    Behaviour,
}

impl Slot {
    pub fn key(&self) -> ElementId {
        self.declarations[0]
    }
}

pub fn has_identity(kind: Kind) -> bool {
    matches!(kind, Kind::Part | Kind::Item | Kind::Port | Kind::Occurrence)
}

fn depends_on_order(function: Function) -> bool {
    use Function::*;
    matches!(function, Head | Last | Tail | Subsequence | ExcludingAt | SequenceEqual | Reduce)
}

/// An expression, and every expression inside it.
pub fn subexpressions(whole: &Expr) -> Vec<&Expr> {
    let mut found = vec![whole];
    let mut at = 0;
    while let Some(&expr) = found.get(at) {
        match &expr.kind {
            ExprKind::Quantity(a, b) | ExprKind::Index(a, b) => found.extend([&**a, &**b]),
            ExprKind::Member(base, _) | ExprKind::IsType(base, _) | ExprKind::Cast(base, _) => {
                found.push(base)
            }
            ExprKind::Sequence(items) | ExprKind::Apply(_, items) => found.extend(items),
            ExprKind::Call(_, arguments) | ExprKind::New(_, arguments) => {
                found.extend(arguments.iter().map(|it| &it.1));
            }
            ExprKind::Invoke(callee, arguments) => {
                found.push(callee);
                found.extend(arguments.iter().map(|it| &it.1));
            }
            _ => {}
        }
        at += 1;
    }
    found
}

pub struct Schema<'a> {
    pub model: &'a BlockModel,
    assumed: &'a [Assumption],
    /// What stands in a package and restricts or claims something, with the types that it names.
    pub statements: Vec<(ElementId, Types)>,
    pub writes: Vec<Write>,
    /// The types that a constraint tests with `istype`.
    pub tested: Types,
    /// Every element that an expression names.
    pub named: Types,
    /// Whether any expression depends on the order of a sequence.
    pub uses_order: bool,
    /// Whether state machines are run. If not, a value that they assign to may be anything.
    pub runs_machines: bool,
    /// The assertion whose verdict is sought. It and the later ones restrict nothing.
    pub judged: Option<ElementId>,
    generals: RefCell<BTreeMap<ElementId, Rc<Types>>>,
    slots: RefCell<BTreeMap<Types, Vec<Rc<Slot>>>>,
}

impl<'a> Schema<'a> {
    pub fn new(model: &'a BlockModel, assumed: &'a [Assumption]) -> Self {
        Self::read(model, assumed, false)
    }

    pub fn with_machines(model: &'a BlockModel, assumed: &'a [Assumption]) -> Self {
        Self::read(model, assumed, true)
    }

    fn read(model: &'a BlockModel, assumed: &'a [Assumption], runs_machines: bool) -> Self {
        let mut schema = Self {
            model,
            assumed,
            statements: Vec::new(),
            writes: Vec::new(),
            tested: Types::new(),
            named: Types::new(),
            uses_order: false,
            runs_machines,
            judged: None,
            generals: RefCell::default(),
            slots: RefCell::default(),
        };
        for id in model.ids() {
            schema.survey(id);
        }
        schema.writes = schema.find_writes();
        schema
    }

    fn survey(&mut self, id: ElementId) {
        let model = self.model;
        let element = &model[id];
        let is_statement = element.role == Role::Asserted
            || matches!(element.kind, Kind::Binding | Kind::Connection | Kind::Satisfy)
            || self.is_case(&[id].into());
        if is_statement && !element.is_definition && self.is_in_package(id) {
            self.statements.push((id, self.types_named_by(id)));
        }
        for expr in self.expressions(id) {
            match expr.kind {
                ExprKind::IsType(_, class) if element.kind == Kind::Constraint => {
                    self.tested.insert(class);
                }
                ExprKind::Element(name) | ExprKind::Member(_, name) => {
                    self.named.insert(name);
                }
                ExprKind::Index(..) => self.uses_order = true,
                ExprKind::Apply(function, _) => self.uses_order |= depends_on_order(function),
                _ => {}
            }
        }
    }

    /// The definitions and the usages in packages whose objects a statement is about.
    fn types_named_by(&self, statement: ElementId) -> Types {
        let model = self.model;
        let element = &model[statement];
        let mut names = Vec::new();
        let mut pending = vec![statement];
        while let Some(id) = pending.pop() {
            for expr in self.expressions(id) {
                if let ExprKind::Element(name) = expr.kind {
                    names.push(name);
                }
            }
            if element.kind == Kind::Satisfy && element.result.is_some() {
                break;
            }
            pending.extend(&model[id].members);
            if let Some(&first) = model[id].references.as_ref().and_then(|path| path.first()) {
                names.push(first);
                if id == statement {
                    pending.push(first);
                }
            }
        }
        if let Some(class) = self.open_subject_type(statement) {
            names.push(class);
        }
        let mut found = Types::new();
        for mut name in names.into_iter().filter(|&name| model[name].role != Role::Variant) {
            while !model[name].is_definition && !self.is_in_package(name) {
                name = model[name].owner.unwrap_or(name);
            }
            if self.slot_of(vec![name]).sort == Sort::Objects {
                found.insert(name);
            }
        }
        found
    }

    /// The value and the result of an element, and every expression inside them.
    pub fn expressions(&self, id: ElementId) -> Vec<&'a Expr> {
        let element = &self.model[id];
        let value = element.value.as_ref().map(|value| &value.expr);
        value.into_iter().chain(element.result.as_deref()).flat_map(subexpressions).collect()
    }

    /// A feature, and all that redefine it anywhere in the model.
    pub fn redefinitions(&self, feature: ElementId) -> Vec<ElementId> {
        let mut found = vec![feature];
        for id in self.model.ids() {
            if self.model[id].redefines.iter().any(|it| found.contains(it)) {
                found.push(id);
            }
        }
        found
    }

    pub fn is_computation(&self, id: ElementId) -> bool {
        matches!(self.model[id].kind, Kind::Constraint | Kind::Calculation | Kind::Requirement)
    }

    pub fn assumes(&self, assumption: Assumption) -> bool {
        self.assumed.contains(&assumption)
    }

    pub fn is_in_package(&self, id: ElementId) -> bool {
        self.model[id].owner.is_none_or(|owner| self.model[owner].kind == Kind::Package)
    }

    /// An element and all that it specialises.
    pub fn generals(&self, id: ElementId) -> Rc<Types> {
        if let Some(known) = self.generals.borrow().get(&id) {
            return known.clone();
        }
        let mut found = Types::new();
        let mut pending = vec![id];
        while let Some(next) = pending.pop() {
            if !found.insert(next) {
                continue;
            }
            let element = &self.model[next];
            pending.extend(&element.types);
            pending.extend(&element.redefines);
            pending.extend(element.subsets.iter().filter_map(|path| path.last()));
            pending.extend(self.type_given_as_value(next));
            if element.role == Role::Variant {
                pending.extend(element.owner);
            }
            if element.role != Role::End {
                pending.extend(element.references.as_ref().and_then(|path| path.last()));
            }
        }
        let found = Rc::new(found);
        self.generals.borrow_mut().insert(id, found.clone());
        found
    }

    /// A usage in a package is only a subtype, so `part wheel = light` gives `wheel` a type.
    pub fn type_given_as_value(&self, id: ElementId) -> Option<ElementId> {
        let element = &self.model[id];
        let value = element.value.as_ref().filter(|value| !value.is_default)?;
        let ExprKind::Element(named) = value.expr.kind else { return None };
        let is_object = matches!(self.model[named].kind, Kind::Part | Kind::Item | Kind::Port);
        let is_parameter = element.role == Role::Subject || element.direction.is_some();
        (is_object && !is_parameter && self.is_in_package(named)).then_some(named)
    }

    pub fn closure(&self, types: impl IntoIterator<Item = ElementId>) -> Types {
        let mut found = Types::new();
        for id in types {
            found.extend(self.generals(id).iter());
        }
        found
    }

    /// Those that no other specialises.
    pub fn most_specific(&self, all: &[ElementId]) -> Vec<ElementId> {
        let is_general = |id| all.iter().any(|&it| it != id && self.generals(it).contains(&id));
        all.iter().copied().filter(|&id| !is_general(id)).collect()
    }

    /// The features of whatever has these types.
    pub fn slots(&self, types: &Types) -> Vec<Rc<Slot>> {
        if let Some(known) = self.slots.borrow().get(types) {
            return known.clone();
        }
        let mut groups: Vec<(Vec<ElementId>, Types)> = Vec::new();
        for &id in types.iter().flat_map(|&owner| &self.model[owner].members) {
            let member = &self.model[id];
            if member.is_definition || member.kind == Kind::Package || member.role == Role::Variant
            {
                continue;
            }
            let mut declarations = vec![id];
            let mut names: Types = member.redefines.iter().copied().chain([id]).collect();
            // A usage in a package is only a type, so two features may both redefine it.
            names.retain(|&name| name == id || !self.is_in_package(name));
            for (others, theirs) in std::mem::take(&mut groups) {
                if theirs.is_disjoint(&names) {
                    groups.push((others, theirs));
                } else {
                    declarations.extend(others);
                    names.extend(theirs);
                }
            }
            declarations.sort();
            groups.push((declarations, names));
        }
        groups.sort();
        let slots: Vec<_> = groups.into_iter().map(|group| self.slot_of(group.0)).collect();
        self.slots.borrow_mut().insert(types.clone(), slots.clone());
        slots
    }

    pub fn slot_of(&self, declarations: Vec<ElementId>) -> Rc<Slot> {
        let model = self.model;
        let types = self.closure(declarations.iter().copied());
        let kind = self.kind_of(&declarations, &types);
        let is_satisfy = declarations.iter().any(|&id| model[id].kind == Kind::Satisfy);
        let sort = match kind {
            _ if is_satisfy => Sort::Computed(Kind::Satisfy),
            _ if has_identity(kind) => Sort::Objects,
            Kind::Attribute | Kind::Enumeration | Kind::Plain if self.is_structured(&types) => {
                Sort::Objects
            }
            Kind::Attribute | Kind::Enumeration | Kind::Plain => Sort::Data,
            Kind::Other | Kind::Derivation | Kind::Package => Sort::Behaviour,
            _ => Sort::Computed(kind),
        };
        let is_composite = |&id: &ElementId| {
            let element = &model[id];
            // With no keyword, a usage of objects is a reference, as is a part with a direction.
            let is_implied = match element.kind {
                Kind::Plain => has_identity(kind) || !element.redefines.is_empty(),
                Kind::Part => element.direction.is_some(),
                _ => false,
            };
            !element.is_reference && !is_implied
        };
        let is_reference = !declarations.iter().any(is_composite);
        let is_part = kind == Kind::Part && !is_reference;
        Rc::new(Slot { declarations, types, sort, kind, is_reference, is_part })
    }

    /// A usage with no keyword, or with `occurrence`, is whatever it specialises.
    fn kind_of(&self, declarations: &[ElementId], types: &Types) -> Kind {
        let mut found = Kind::Plain;
        for &id in declarations.iter().chain(types) {
            match (found, self.model[id].kind) {
                (Kind::Plain, kind) | (Kind::Occurrence, kind @ (Kind::Part | Kind::Item)) => {
                    found = kind;
                }
                _ => {}
            }
        }
        found
    }

    fn is_structured(&self, types: &Types) -> bool {
        let model = self.model;
        let is_scalar = types.iter().any(|&id| {
            model[id].kind == Kind::Enumeration
                || model[id].scalar.is_some_and(|scalar| scalar != Scalar::Opaque)
        });
        let mut members = types.iter().flat_map(|&id| &model[id].members).map(|&id| &model[id]);
        !is_scalar
            && members.any(|member| {
                matches!(member.kind, Kind::Attribute | Kind::Enumeration | Kind::Plain)
                    && member.role != Role::Variant
                    && !member.is_definition
            })
    }

    pub fn variants(&self, id: ElementId) -> Vec<ElementId> {
        let members = self.model[id].members.iter().copied();
        members.filter(|&member| self.model[member].role == Role::Variant).collect()
    }

    pub fn has_role(&self, slot: &Slot, role: Role) -> bool {
        slot.declarations.iter().any(|&id| self.model[id].role == role)
    }

    /// Whether a usage is declared to have room for several values.
    pub fn is_collection(&self, declarations: &[ElementId]) -> bool {
        let mut is_collection = false;
        for &id in declarations {
            let element = &self.model[id];
            match element.multiplicity.as_ref().map(|bounds| &bounds.upper) {
                Some(Some(Expr { kind: ExprKind::Number(most), .. })) if *most <= Rational::ONE => {
                    return false;
                }
                Some(_) => is_collection = true,
                None if self.has_counted_variants(id) => is_collection = true,
                None => is_collection |= self.is_collection(&element.redefines),
            }
        }
        is_collection
    }

    /// The declarations of a feature that give it a value by `=`, or that stand for another usage.
    pub fn fixing(&self, slot: &Slot) -> Vec<ElementId> {
        let fixes = |&id: &ElementId| {
            let element = &self.model[id];
            let is_fixed = element.value.as_ref().is_some_and(|value| !value.is_default);
            element.references.is_some() || is_fixed && self.type_given_as_value(id).is_none()
        };
        slot.declarations.iter().copied().filter(fixes).collect()
    }

    /// The declaration with the most specific value, if there is just one and that is a default.
    pub fn default(&self, slot: &Slot) -> Option<ElementId> {
        let model = self.model;
        let mut valued = slot.declarations.clone();
        valued.retain(|&id| model[id].value.is_some());
        // A value that `=` gives holds against every default, also a more specific one.
        if valued.iter().any(|&id| model[id].value.as_ref().is_some_and(|it| !it.is_default)) {
            return None;
        }
        let valued = self.most_specific(&valued);
        let owners: Vec<_> = valued.iter().filter_map(|&id| model[id].owner).collect();
        let [owner] = self.most_specific(&owners)[..] else { return None };
        valued.into_iter().find(|&id| model[id].owner == Some(owner))
    }
}
