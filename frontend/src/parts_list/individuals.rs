//! The individuals of a SysML model as a parts list, so that they are checked as any units are.
//!
//! An individual's parts are the part usages that it declares, and its measurements are the
//! literal values that it gives. A SysML v1 slot names another instance, which stands for the part.

use abd_kernel::Rational;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Column, FIELDS, Field, Mark, PartsList};
use crate::blocks::{BlockModel, ElementId, Expr, ExprKind, Function, Kind, Unit};
use crate::source::{Diagnostic, Sources, Span};
use crate::{abd, units};

/// More rows than this come only of instances that hold each other over and over.
const MAX_ROWS: usize = 2_000_000;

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
            && wanted.iter().all(|class| generals(model, id).contains(class))
    };
    let mut lister = Lister::new(model, diagnostics);
    for unit in model.ids().filter(is_unit) {
        lister.unit(unit);
    }
    lister.list
}

/// What an element specialises, however indirectly, starting with itself.
fn generals(model: &BlockModel, id: ElementId) -> Vec<ElementId> {
    let (mut found, mut seen, mut next) = (vec![id], FxHashSet::from_iter([id]), 0);
    while let Some(element) = found.get(next).map(|&id| &model[id]) {
        let subsetted = element.subsets.iter().filter_map(|path| path.last());
        let direct = element.types.iter().chain(subsetted).chain(&element.redefines);
        found.extend(direct.filter(|&&general| seen.insert(general)));
        next += 1;
    }
    found
}

/// The definitions that an element is or specialises, nearest first.
fn definitions(model: &BlockModel, id: ElementId) -> Vec<ElementId> {
    generals(model, id).into_iter().filter(|&general| model[general].is_definition).collect()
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
    diagnostics: &'a mut Vec<Diagnostic>,
    list: PartsList,
    columns: FxHashMap<&'a str, usize>,
    /// The elements whose parts are listed. A second row for one is a duplicate serial number.
    unfolded: FxHashSet<ElementId>,
}

impl<'a> Lister<'a> {
    fn new(model: &'a BlockModel, diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        let unnamed = Column { name: String::new(), unit: String::new(), span: Span::default() };
        let list = PartsList {
            columns: vec![unnamed; FIELDS],
            fields: std::array::from_fn(Some),
            usual_mark: Some(Mark::Point),
            ..PartsList::default()
        };
        Self { model, diagnostics, list, columns: Default::default(), unfolded: Default::default() }
    }

    fn unit(&mut self, element: ElementId) {
        let serial = self.model.qualified_name(element);
        let mut pending = vec![Pending { element, serial, parent: "".into(), slot: "".into() }];
        while let Some(part) = pending.pop() {
            if self.list.rows.len() < MAX_ROWS && self.unfolded.insert(part.element) {
                let members = self.model[part.element].members.iter().rev();
                pending.extend(members.flat_map(|&member| self.parts(member, &part.serial)));
            }
            self.row(part);
        }
    }

    /// The parts that a member of an individual stands for.
    fn parts(&self, member: ElementId, parent: &str) -> Vec<Pending> {
        let (model, element) = (self.model, &self.model[member]);
        let is_part = generals(model, member).iter().any(|&it| model[it].kind == Kind::Part);
        if element.is_definition || !is_part {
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
        let model = self.model;
        let own_type = definitions(model, element).into_iter().find(|&it| !model[it].is_individual);
        let mut cells = vec![serial, parent, slot];
        cells.push(own_type.map(|class| model.qualified_name(class)).unwrap_or_default());
        cells.resize(Field::Connections as usize + 1, String::new());
        let is_many = model[element]
            .multiplicity
            .as_ref()
            .is_some_and(|bounds| bounds.upper.as_ref().and_then(literal).as_deref() != Some("1"));
        if is_many {
            self.refuse(model[element].span, "this usage may stand for several parts");
        }
        for member in model[element].members.iter().map(|&member| &model[member]) {
            let (Some(name), Some(value)) = (member.label(), &member.value) else { continue };
            let is_value = matches!(member.kind, Kind::Attribute | Kind::Plain | Kind::Enumeration);
            let cell = match &value.expr.kind {
                _ if !is_value => continue,
                &ExprKind::Element(it) if is_literal_of_enumeration(model, it) => {
                    model[it].label().map(str::to_owned)
                }
                ExprKind::Element(_) | ExprKind::Sequence(_) if member.kind == Kind::Plain => {
                    continue;
                }
                _ => literal(&value.expr),
            };
            let Some(cell) = cell else {
                self.refuse(value.expr.span, "this is no literal value");
                continue;
            };
            let column = *self.columns.entry(name).or_insert_with(|| {
                self.list.columns.push(Column {
                    name: name.into(),
                    unit: "".into(),
                    span: member.span,
                });
                self.list.columns.len() - 1
            });
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = cell;
        }
        self.list.push(model[element].span, cells.iter().map(String::as_str));
    }

    /// Leaves the next row's unit unknown.
    fn refuse(&mut self, span: Span, why: &str) {
        let message = format!("{why}, so its individual is not checked");
        self.diagnostics.push(Diagnostic::warning("unsupported", span, message));
        self.list.flawed.push(self.list.rows().end);
    }
}

fn is_literal_of_enumeration(model: &BlockModel, id: ElementId) -> bool {
    model[id].owner.is_some_and(|owner| model[owner].kind == Kind::Enumeration)
}

/// A literal as a cell would have it. A quantity is in its coherent unit.
fn literal(expr: &Expr) -> Option<String> {
    match &expr.kind {
        ExprKind::Boolean(truth) => Some(truth.to_string()),
        ExprKind::String(text) => Some(text.to_string()),
        _ => {
            let Unit { factor, dimension, .. } = amount(expr)?;
            // With a fourth place, no point can be taken for one between thousands.
            let number = abd::decimal(&factor)?;
            let padding = if number.contains('.') { "000" } else { "" };
            Some(format!("{number}{padding} {}", units::symbol(dimension)).trim_end().to_owned())
        }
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
