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
    let is_outer = |id: ElementId| model[id].owner.is_none_or(|it| model[it].kind == Kind::Package);
    let is_individual = |id: ElementId| {
        model[id].is_individual || model[id].types.iter().any(|&class| model[class].is_individual)
    };
    let held: FxHashSet<ElementId> =
        model.ids().filter(|&id| !is_outer(id)).flat_map(|id| instances(model, id)).collect();
    let wanted = definitions(model, root);
    let is_unit = |&id: &ElementId| {
        let is_candidate = !model[id].is_definition && is_outer(id) && is_individual(id);
        is_candidate
            && !held.contains(&id)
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
    let is_outer =
        |id: &ElementId| model[*id].owner.is_some_and(|it| model[it].kind == Kind::Package);
    items.iter().filter_map(named).chain(subsetted).filter(is_outer).collect()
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
    /// The elements whose parts are listed. A second row for one is a duplicate serial number.
    unfolded: FxHashSet<ElementId>,
}

impl Lister<'_> {
    fn unit(&mut self, element: ElementId) {
        let serial = self.model.qualified_name(element);
        let mut pending = vec![Pending { element, serial, parent: "".into(), slot: "".into() }];
        while let Some(part) = pending.pop() {
            if self.unfolded.insert(part.element) {
                let members = self.model[part.element].members.iter().rev();
                pending.extend(members.flat_map(|&member| self.parts(member, &part.serial)));
            }
            self.row(part);
        }
    }

    /// The parts that a member of an individual stands for.
    fn parts(&self, member: ElementId, parent: &str) -> Vec<Pending> {
        let (model, element) = (self.model, &self.model[member]);
        if !is_of_kind(model, member, &[Kind::Part]) {
            return Vec::new();
        }
        let held = instances(model, member);
        let subsetted = element.subsets.iter().filter_map(|path| path.last());
        let filled = element.redefines.iter().chain(subsetted).find(|it| !held.contains(it));
        let slot = model[*filled.unwrap_or(&member)].label().unwrap_or_default();
        let part =
            |element, serial| Pending { element, serial, parent: parent.into(), slot: slot.into() };
        if held.is_empty() {
            return vec![part(member, format!("{parent}.{}", element.label().unwrap_or(slot)))];
        }
        held.into_iter().rev().map(|it| part(it, model.qualified_name(it))).collect()
    }

    fn row(&mut self, Pending { element, serial, parent, slot }: Pending) {
        let (model, span) = (self.model, self.model[element].span);
        let is_many = model[element]
            .multiplicity
            .as_ref()
            .is_some_and(|bounds| bounds.upper.as_ref().and_then(literal).as_deref() != Some("1"));
        if is_many {
            self.sheet.refuse(span, "this usage may stand for several parts");
        }
        for &id in model[element].members.iter().filter(|&&id| is_of_kind(model, id, &VALUES)) {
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
        _ => amount(expr).and_then(|it| quantity(&it.factor, it.dimension)),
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
