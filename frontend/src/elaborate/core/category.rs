//! Whether an element is an object, a value or something to inline. Its keyword does not always
//! say: `attribute a : Address` is an object if `Address` has attributes of its own.

use super::{Classes, CoreModel, ElementInfo};
use crate::base::with_stack;
use crate::elaborate::Options;
use crate::model::blocks::{
    BlockModel, ById, CastType, ElementId, ExprKind, Function, Kind, Role, Scalar, is_outermost,
    items,
};
use crate::model::ledger::Construct;

/// How an element is translated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Category {
    /// A part, or a reference to one.
    Part,
    /// Any other object: a port, an item or a structured value.
    Object,
    /// A number, a truth value or a text.
    Value,
    /// A constraint, calculation, requirement or connection, which is inlined where it is used.
    Inlined,
    /// Behaviour, a package, or anything else that has no instances in the theory.
    #[default]
    Ignored,
}

impl Category {
    pub fn is_object(self) -> bool {
        matches!(self, Self::Part | Self::Object)
    }

    /// Whether an element of one can specialise an element of the other.
    pub fn is_like(self, other: Self) -> bool {
        self == other || self.is_object() && other.is_object()
    }
}

impl CoreModel<'_> {
    pub(super) fn assign_categories(&mut self, options: &Options) {
        let model = self.model;
        for id in self.order().to_vec() {
            for general in Classes::from_slice(self.generals(id)) {
                self.inherit_keyword(id, general);
            }
        }
        let mut classifier = Classifier { model, core: self, known: ById::filled(model, None) };
        for &total in options.rollups.iter().flat_map(|rollup| &rollup.totals) {
            classifier.known[total] = Some(Category::Ignored);
        }
        let categories: Vec<_> = self.order().iter().map(|&id| (id, classifier.of(id))).collect();
        for (id, category) in categories {
            let element = &model[id];
            let is_lambda = element.kind == Kind::Calculation
                && element.label().is_none()
                && !self.is_case(id)
                && self.generals(id).is_empty();
            let is_owned = !is_outermost(model, id) && element.role != Role::Variant;
            self.infos[id].category = category;
            self.infos[id].is_feature = is_owned && category != Category::Ignored && !is_lambda;
        }
    }

    fn inherit_keyword(&mut self, id: ElementId, general: ElementId) {
        let ElementInfo { kind, role, case, is_negated, scalar, .. } = self[general];
        let own = &mut self.infos[id];
        if own.kind == Kind::Plain {
            own.kind = kind;
        }
        if own.kind == Kind::Calculation {
            own.case = own.case.or(case);
        }
        if own.role == Role::Member && self.model[id].redefines.contains(&general) {
            own.role = role;
            own.is_negated |= is_negated && role == Role::Asserted;
        }
        own.scalar = [scalar, own.scalar].into_iter().flatten().max_by_key(|it| precision(*it));
    }
}

fn precision(scalar: Scalar) -> u8 {
    match scalar {
        Scalar::Opaque => 0,
        Scalar::Real | Scalar::ThreeVector => 1,
        Scalar::Integer => 2,
        Scalar::Natural => 3,
        Scalar::Positive => 4,
        Scalar::Boolean | Scalar::String | Scalar::Quantity(_) | Scalar::Unit => 5,
    }
}

struct Classifier<'a> {
    model: &'a BlockModel,
    core: &'a CoreModel<'a>,
    known: ById<Option<Category>>,
}

impl Classifier<'_> {
    fn of(&mut self, id: ElementId) -> Category {
        if let Some(known) = self.known[id] {
            return known;
        }
        // Usages with nothing but each other for values are plain numbers.
        self.known[id] = Some(Category::Value);
        let category = with_stack(|| self.work_out(id));
        self.known[id] = Some(category);
        category
    }

    fn work_out(&mut self, id: ElementId) -> Category {
        let element = &self.model[id];
        let is_portion = |&it: &ElementId| self.model.construct(it) == Some(Construct::Portion);
        match element.kind {
            _ if element.redefines.iter().any(is_portion) => Category::Ignored,
            Kind::Package | Kind::Other | Kind::Derivation => Category::Ignored,
            Kind::Part => Category::Part,
            Kind::Item | Kind::Port => Category::Object,
            Kind::Enumeration => Category::Value,
            Kind::Occurrence if self.inherits(id, Category::Part) => Category::Part,
            Kind::Occurrence if self.inherits(id, Category::Object) || self.holds_data(id) => {
                Category::Object
            }
            Kind::Occurrence => Category::Ignored,
            Kind::Attribute | Kind::Plain => self.of_value(id),
            Kind::Connection
            | Kind::Binding
            | Kind::Constraint
            | Kind::Calculation
            | Kind::Requirement
            | Kind::Satisfy => Category::Inlined,
        }
    }

    fn of_value(&mut self, id: ElementId) -> Category {
        let element = &self.model[id];
        let info = &self.core[id];
        let is_plain = element.kind == Kind::Plain;
        let is_enumerated = |&it: &ElementId| self.core[it].kind == Kind::Enumeration;
        if info.scalar.is_some_and(|scalar| !matches!(scalar, Scalar::Opaque | Scalar::ThreeVector))
            || self.core.generals(id).iter().any(is_enumerated)
        {
            return Category::Value;
        }
        if self.inherits(id, Category::Part) {
            return if is_plain { Category::Part } else { Category::Object };
        }
        if is_plain && self.inherits(id, Category::Inlined) {
            return Category::Inlined;
        }
        if self.inherits(id, Category::Object) || self.holds_data(id) {
            return Category::Object;
        }
        if is_plain && self.inherits(id, Category::Ignored) {
            return Category::Ignored;
        }
        let is_untyped = info.scalar.is_none() && self.core.generals(id).is_empty();
        match self.named_by_value(id).map(|named| self.of(named)) {
            Some(category) if category.is_object() && info.scalar.is_none() => category,
            _ if is_untyped && element.is_reference && element.value.is_none() => Category::Object,
            _ => Category::Value,
        }
    }

    fn inherits(&mut self, id: ElementId, category: Category) -> bool {
        self.core.generals(id).iter().any(|&general| self.of(general) == category)
    }

    /// Whether it has features of the model's own, as opposed to those of a library type.
    fn holds_data(&self, id: ElementId) -> bool {
        self.model[id].members.iter().map(|&member| &self.model[member]).any(|member| {
            matches!(
                member.kind,
                Kind::Attribute | Kind::Plain | Kind::Enumeration | Kind::Part | Kind::Item
            ) && !member.is_definition
                && member.role != Role::Variant
                && (member.scalar != Some(Scalar::Opaque) || self.model[id].scalar.is_none())
        })
    }

    /// The usage whose values its value is made of.
    fn named_by_value(&self, id: ElementId) -> Option<ElementId> {
        let mut expr = items(&self.model[id].value.as_ref()?.expr).first()?;
        loop {
            expr = match &expr.kind {
                ExprKind::Index(base, _) => base,
                &(ExprKind::New(class, _) | ExprKind::Cast(_, CastType::Class(class))) => {
                    return Some(class);
                }
                ExprKind::Member(_, member) => return Some(*member),
                ExprKind::Apply(Function::If, operands) => operands.last()?,
                ExprKind::Apply(function, operands) if function.picks() => operands.first()?,
                _ => return expr.path()?.pop(),
            };
        }
    }
}
