//! Whether an element is an object, a value or something to inline. Its keyword does not always
//! say.

use super::lineage::Lineage;
use super::paths::{is_outermost, items};
use super::{Ids, Tenure, Traits};
use crate::blocks::{BlockModel, ElementId, ExprKind, Function, Kind, Role, Scalar};
use crate::elaborate::{Options, with_stack};
use crate::ledger::Construct;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    /// A part, or a reference to one.
    Block,
    /// Any other object: a port, an item or a structured value.
    Holder,
    /// A number, a truth value or a text.
    Scalar,
    /// A constraint, calculation, requirement or connection, which is inlined where it is used.
    Frame,
    Ignored,
}

impl Nature {
    pub fn is_object(self) -> bool {
        matches!(self, Self::Block | Self::Holder)
    }

    /// Whether an element of one can specialise an element of the other.
    pub fn is_like(self, other: Self) -> bool {
        self == other || self.is_object() && other.is_object()
    }
}

/// The traits of each element, with only the first few filled in, up to its scalar type.
pub fn classify(model: &BlockModel, lineage: &Lineage, options: &Options) -> Vec<Traits> {
    let blank = |id: ElementId| Traits {
        nature: Nature::Ignored,
        is_feature: false,
        kind: model[id].kind,
        role: model[id].role,
        is_negated: model[id].is_negated,
        scalar: model[id].scalar,
        family: id,
        tenure: Tenure::default(),
        classes: Ids::default(),
        definitions: Ids::default(),
        grounds: Ids::default(),
        supersets: Ids::default(),
        binding: None,
        givers: Ids::default(),
        choices: Ids::default(),
        is_restricted: false,
        holed: None,
    };
    let mut traits: Vec<_> = model.ids().map(blank).collect();
    for &id in lineage.order.iter() {
        for &general in lineage.generals(id) {
            let Traits { kind, role, is_negated, scalar, .. } = traits[general.0 as usize];
            let own = &mut traits[id.0 as usize];
            if own.kind == Kind::Plain {
                own.kind = kind;
            }
            if own.role == Role::Member && model[id].redefines.contains(&general) {
                own.role = role;
                own.is_negated |= is_negated && role == Role::Asserted;
            }
            own.scalar = [scalar, own.scalar].into_iter().flatten().max_by_key(|it| precision(*it));
        }
    }
    let mut natures = Natures { model, lineage, traits: &traits, known: vec![None; traits.len()] };
    for total in options.rollups.iter().flat_map(|rollup| &rollup.totals) {
        natures.known[total.0 as usize] = Some(Nature::Ignored);
    }
    let natures: Vec<_> = lineage.order.iter().map(|&id| (id, natures.of(id))).collect();
    for (id, nature) in natures {
        let (element, own) = (&model[id], &mut traits[id.0 as usize]);
        let is_lambda = element.kind == Kind::Calculation
            && element.label().is_none()
            && lineage.generals(id).is_empty();
        let is_owned = !is_outermost(model, id) && element.role != Role::Variant;
        (own.nature, own.is_feature) =
            (nature, is_owned && nature != Nature::Ignored && !is_lambda);
    }
    traits
}

fn precision(scalar: Scalar) -> u8 {
    match scalar {
        Scalar::Opaque => 0,
        Scalar::Real => 1,
        Scalar::Integer => 2,
        Scalar::Natural => 3,
        Scalar::Positive => 4,
        Scalar::Boolean | Scalar::String | Scalar::Quantity(_) | Scalar::Unit => 5,
    }
}

struct Natures<'a> {
    model: &'a BlockModel,
    lineage: &'a Lineage,
    traits: &'a [Traits],
    known: Vec<Option<Nature>>,
}

impl Natures<'_> {
    fn of(&mut self, id: ElementId) -> Nature {
        if let Some(known) = self.known[id.0 as usize] {
            return known;
        }
        // Usages with nothing but each other for values are plain numbers.
        self.known[id.0 as usize] = Some(Nature::Scalar);
        let nature = with_stack(|| self.work_out(id));
        self.known[id.0 as usize] = Some(nature);
        nature
    }

    fn work_out(&mut self, id: ElementId) -> Nature {
        let element = &self.model[id];
        let is_portion = |&it: &ElementId| self.model.construct(it) == Some(Construct::Portion);
        match element.kind {
            _ if element.redefines.iter().any(is_portion) => Nature::Ignored,
            Kind::Package | Kind::Other | Kind::Derivation => Nature::Ignored,
            Kind::Part => Nature::Block,
            Kind::Item | Kind::Port => Nature::Holder,
            Kind::Enumeration => Nature::Scalar,
            Kind::Occurrence if self.inherits(id, Nature::Block) => Nature::Block,
            Kind::Occurrence if self.inherits(id, Nature::Holder) || self.holds_data(id) => {
                Nature::Holder
            }
            Kind::Occurrence => Nature::Ignored,
            Kind::Attribute | Kind::Plain => self.of_value(id),
            _ => Nature::Frame,
        }
    }

    fn of_value(&mut self, id: ElementId) -> Nature {
        let (element, traits) = (&self.model[id], &self.traits[id.0 as usize]);
        let is_plain = element.kind == Kind::Plain;
        let is_enumerated = |&it: &ElementId| self.traits[it.0 as usize].kind == Kind::Enumeration;
        if traits.scalar.is_some_and(|scalar| scalar != Scalar::Opaque)
            || self.lineage.generals(id).iter().any(is_enumerated)
        {
            return Nature::Scalar;
        }
        if self.inherits(id, Nature::Block) {
            return if is_plain { Nature::Block } else { Nature::Holder };
        }
        if is_plain && self.inherits(id, Nature::Frame) {
            return Nature::Frame;
        }
        if self.inherits(id, Nature::Holder) || self.holds_data(id) {
            return Nature::Holder;
        }
        if is_plain && self.inherits(id, Nature::Ignored) {
            return Nature::Ignored;
        }
        let is_untyped = traits.scalar.is_none() && self.lineage.generals(id).is_empty();
        match self.named_by_value(id).map(|named| self.of(named)) {
            Some(nature) if nature.is_object() && traits.scalar.is_none() => nature,
            _ if is_untyped && element.is_reference && element.value.is_none() => Nature::Holder,
            _ => Nature::Scalar,
        }
    }

    fn inherits(&mut self, id: ElementId, nature: Nature) -> bool {
        self.lineage.generals(id).iter().any(|&general| self.of(general) == nature)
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
                ExprKind::Member(_, member) => return Some(*member),
                ExprKind::Apply(Function::If, operands) => operands.last()?,
                ExprKind::Apply(Function::Select | Function::Reject, operands) => {
                    operands.first()?
                }
                _ => return expr.path()?.pop(),
            };
        }
    }
}
