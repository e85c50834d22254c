//! The individuals of a SysML model as a parts list, so that they are checked as any units are.
//!
//! An individual's parts are the part usages that it declares, and its measurements are the
//! literal values that it gives. A SysML v1 slot names another instance, which stands for the part.

use abd_kernel::Rational;
use rustc_hash::FxHashSet;

use super::PartsList;
use super::sheet::{Sheet, quantity};
use crate::blocks::{BlockModel, ElementId, Expr, ExprKind, Function, Kind, Unit};
use crate::source::{Diagnostic, Sources};
use crate::units;

const VALUES: [Kind; 2] = [Kind::Attribute, Kind::Enumeration];

/// The list of the individuals that are of the same definitions as `root`.
pub fn individuals(
    model: &BlockModel,
    sources: &Sources,
    root: ElementId,
    diagnostics: &mut Vec<Diagnostic>,
) -> PartsList {
    let is_individual = |id: ElementId| {
        // SysML v1 has no usage in a package but an instance specification.
        let is_instance = model[id].external_id.is_some() && !model[id].is_definition;
        is_instance || model[id].is_individual || identity(model, id) != id
    };
    let mut stood_for = FxHashSet::default();
    for id in model.ids() {
        stood_for.extend(Some(identity(model, id)).filter(|&it| it != id));
        let held = instances(model, id);
        if !held.is_empty() && !is_outer(model, id) && is_part(model, id) {
            stood_for.extend(held);
        }
    }
    let wanted = definitions(model, root);
    let is_unit = |&id: &ElementId| {
        is_outer(model, id)
            && is_individual(id)
            && !stood_for.contains(&id)
            && !sources.file(model[id].span.file).is_library
            && wanted.iter().all(|class| model.generals(id).contains(class))
    };
    let mut lister =
        Lister { model, sheet: Sheet::new(diagnostics), unfolded: FxHashSet::default() };
    for unit in model.ids().filter(is_unit) {
        lister.unit(unit);
    }
    lister.sheet.list
}

fn is_outer(model: &BlockModel, id: ElementId) -> bool {
    model[id].owner.is_none_or(|owner| model[owner].kind == Kind::Package)
}

fn is_part(model: &BlockModel, id: ElementId) -> bool {
    !model[id].is_reference && is_of_kind(model, id, &[Kind::Part])
}

/// The individual definition that an element is typed by, or else the element.
fn identity(model: &BlockModel, id: ElementId) -> ElementId {
    model[id].types.iter().copied().find(|&class| model[class].is_individual).unwrap_or(id)
}

/// What an individual states of itself, in its own body and in its individual definition's.
fn members(model: &BlockModel, id: ElementId) -> Vec<ElementId> {
    let own = &model[id].members;
    let redefined: FxHashSet<_> = own.iter().flat_map(|&it| &model[it].redefines).collect();
    let inherited = Some(identity(model, id)).filter(|&it| it != id);
    let inherited = inherited.iter().flat_map(|&it| &model[it].members);
    own.iter().chain(inherited.filter(|it| !redefined.contains(it))).copied().collect()
}

/// The definitions that an element is or specialises, nearest first.
fn definitions(model: &BlockModel, id: ElementId) -> Vec<ElementId> {
    model.generals(id).into_iter().filter(|&general| model[general].is_definition).collect()
}

/// The individuals in packages that a usage holds, by subsetting or by its value.
fn instances(model: &BlockModel, id: ElementId) -> Vec<ElementId> {
    let items = match model[id].value.as_ref().map(|value| &value.expr) {
        Some(Expr { kind: ExprKind::Sequence(items), .. }) => &items[..],
        other => other.map_or(&[][..], std::slice::from_ref),
    };
    let named = |item: &Expr| if let ExprKind::Element(id) = item.kind { Some(id) } else { None };
    let subsetted = model[id].subsets.iter().filter_map(|path| path.last().copied());
    items.iter().filter_map(named).chain(subsetted).filter(|&it| is_outer(model, it)).collect()
}

/// A part that is yet to be listed.
struct Pending {
    element: ElementId,
    serial: String,
    parent: String,
    slot: String,
}

struct Lister<'a> {
    model: &'a BlockModel,
    sheet: Sheet<'a>,
    /// The individuals whose parts are listed.
    unfolded: FxHashSet<ElementId>,
}

impl Lister<'_> {
    fn unit(&mut self, element: ElementId) {
        let serial = self.model.qualified_name(element);
        let mut pending = vec![Pending { element, serial, parent: "".into(), slot: "".into() }];
        while let Some(part) = pending.pop() {
            let model = self.model;
            if self.unfolded.insert(identity(model, part.element)) {
                let mut members = members(model, part.element);
                // A collection is no part itself, where its members are stated one by one.
                let wide: FxHashSet<_> =
                    members.iter().flat_map(|&it| &model[it].subsets).flatten().collect();
                members.retain(|&it| {
                    is_part(model, it) && !(wide.contains(&it) && instances(model, it).is_empty())
                });
                pending.extend(members.iter().rev().flat_map(|&it| self.parts(it, &part.serial)));
            } else {
                self.sheet.refuse(model[part.element].span, "this individual is in two places");
            }
            self.row(part);
        }
    }

    /// The parts that a member of an individual stands for.
    fn parts(&self, member: ElementId, parent: &str) -> Vec<Pending> {
        let (model, element) = (self.model, &self.model[member]);
        let held = instances(model, member);
        let subsetted = element.subsets.iter().filter_map(|path| path.last());
        let filled = element.redefines.iter().chain(subsetted).find(|it| !held.contains(it));
        let slot = model[*filled.unwrap_or(&member)].label().unwrap_or_default();
        let part =
            |element, serial| Pending { element, serial, parent: parent.into(), slot: slot.into() };
        if held.is_empty() {
            let serial = match identity(model, member) {
                own if own == member => format!("{parent}.{}", element.label().unwrap_or(slot)),
                individual => model.qualified_name(individual),
            };
            return vec![part(member, serial)];
        }
        held.into_iter().rev().map(|it| part(it, model.qualified_name(it))).collect()
    }

    fn row(&mut self, Pending { element, serial, parent, slot }: Pending) {
        let (model, span) = (self.model, self.model[element].span);
        let mut redefined =
            std::iter::successors(Some(element), |&it| model[it].redefines.first().copied());
        let is_many = redefined
            .find_map(|it| model[it].multiplicity.as_ref())
            .is_some_and(|bounds| bounds.upper.as_ref().and_then(literal).as_deref() != Some("1"));
        if is_many {
            self.sheet.refuse(span, "this usage may stand for several parts");
        }
        for id in members(model, element).into_iter().filter(|&id| is_of_kind(model, id, &VALUES)) {
            let (Some(name), Some(value)) = (model[id].label(), &model[id].value) else { continue };
            let cell = match value.expr.kind {
                ExprKind::Element(it) if is_literal_of_enumeration(model, it) => {
                    model[it].label().map(str::to_owned)
                }
                _ => literal(&value.expr),
            };
            match cell {
                Some(cell) => self.sheet.set(name, &cell, model[id].span),
                None => self.sheet.refuse(value.expr.span, "this is no literal value"),
            }
        }
        let class = definitions(model, element).into_iter().find(|&it| !model[it].is_individual);
        let class = class.map(|class| model.qualified_name(class)).unwrap_or_default();
        self.sheet.end_row([&serial, &parent, &slot, &class], span);
    }
}

/// Whether it is a usage of one of these kinds, by its keyword or by what it specialises.
fn is_of_kind(model: &BlockModel, id: ElementId, kinds: &[Kind]) -> bool {
    let mut all = model.generals(id).into_iter().map(|general| model[general].kind);
    let kind = all.find(|&kind| !matches!(kind, Kind::Plain | Kind::Occurrence));
    !model[id].is_definition && kinds.contains(&kind.unwrap_or(Kind::Attribute))
}

fn is_literal_of_enumeration(model: &BlockModel, id: ElementId) -> bool {
    model[id].owner.is_some_and(|owner| model[owner].kind == Kind::Enumeration)
}

/// A literal as a cell would have it. A quantity is in its coherent unit.
fn literal(expr: &Expr) -> Option<String> {
    match &expr.kind {
        ExprKind::Boolean(truth) => Some(truth.to_string()),
        ExprKind::String(text) => Some(text.to_string()),
        _ => amount(expr).map(|it| quantity(&it.factor, it.dimension)),
    }
}

/// A number, a unit, or a product or quotient of them.
fn amount(expr: &Expr) -> Option<Unit> {
    let pure = |factor| Unit { factor, offset: Rational::ZERO, dimension: Default::default() };
    match &expr.kind {
        ExprKind::Number(number) => Some(pure(number.clone())),
        ExprKind::Unit(unit) => Some((**unit).clone()),
        ExprKind::Quantity(number, unit) => {
            let unit = amount(unit)?;
            let scaled = units::times(&amount(number)?, &unit, 1)?;
            Some(Unit { factor: &scaled.factor + &unit.offset, ..scaled })
        }
        ExprKind::Apply(function, operands) => match (function, &operands[..]) {
            (Function::Negate, [only]) => {
                let is_on_a_scale =
                    |unit: &Expr| amount(unit).is_some_and(|it| !it.offset.is_zero());
                let is_plain =
                    !matches!(&only.kind, ExprKind::Quantity(_, unit) if is_on_a_scale(unit));
                units::times(&pure((-1).into()), &amount(only)?, 1).filter(|_| is_plain)
            }
            (Function::Multiply, [a, b]) => units::times(&amount(a)?, &amount(b)?, 1),
            (Function::Divide, [a, b]) => units::times(&amount(a)?, &amount(b)?, -1),
            (Function::Power, [a, b]) => {
                let power = i8::try_from(amount(b)?.factor.to_i64()?).ok()?;
                units::times(&pure(Rational::ONE), &amount(a)?, power)
            }
            _ => None,
        },
        _ => None,
    }
}
