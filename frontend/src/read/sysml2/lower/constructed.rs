//! `new` as the value of a usage in a structure, which is written out as declarations.
//!
//! `attribute size = new Size(2, w);` becomes `attribute size : Size { :>> across = 2; :>> along = w; }`.
//! Each item of a list becomes a sibling of that form, and the list names those siblings.
//! That would not do for a default, which a redefinition replaces whole. There the constant arguments go to a *constructed* usage in the package, and the value names it.

use abd_kernel::Rational;
use rustc_hash::FxHashMap;

use crate::base::source::Span;
use crate::model::blocks::{
    BlockModel, Element, ElementId, Expr, ExprKind, Extras, Kind, Multiplicity, Role, Value,
    enclosing, expressions, holder, is_outermost, items, mentions, subtree, walk,
};

type Argument = (ElementId, Expr);

/// Writes out each `new` that it can, in the elements from `first` on. Any other stays an expression.
pub(super) fn write_out(model: &mut BlockModel, first: usize) {
    if !model.ids().skip(first).any(|id| is_constructed(model, id)) {
        return;
    }
    let mut writer = Writer { values: FxHashMap::default(), model };
    for id in writer.model.ids().filter(|&id| writer.model[id].value.is_some()).collect::<Vec<_>>()
    {
        writer.count_value(id);
    }
    // The members that are added may have `new` for their own values.
    let mut next = first;
    while next < writer.model.ids().len() {
        let id = ElementId(next as u32);
        if is_constructed(writer.model, id) {
            writer.write_usage(id);
        }
        next += 1;
    }
}

/// Whether an element is a usage in a structure, and each item of its value is a `new`.
fn is_constructed(model: &BlockModel, id: ElementId) -> bool {
    let Some(value) = &model[id].value else { return false };
    let all = items(&value.expr);
    if all.is_empty() || !all.iter().all(|it| matches!(it.kind, ExprKind::New(..))) {
        return false;
    }
    for outer in std::iter::once(id).chain(enclosing(model, id)) {
        use Kind::{Attribute, Enumeration, Item, Occurrence, Part, Plain, Port};
        let kind = model[outer].kind;
        if !matches!(kind, Part | Item | Port | Attribute | Enumeration | Plain | Occurrence) {
            return false;
        }
        if model[outer].is_definition {
            break;
        }
    }
    true
}

struct Writer<'a> {
    model: &'a mut BlockModel,
    /// For each usage that redefines none, how many values it and its redefinitions have.
    values: FxHashMap<ElementId, usize>,
}

impl Writer<'_> {
    fn originals(&self, id: ElementId) -> Vec<ElementId> {
        let mut all = crate::base::reachable(vec![id], |it| self.model[it].redefines.clone());
        all.retain(|&it| self.model[it].redefines.is_empty());
        all
    }

    fn count_value(&mut self, id: ElementId) {
        for original in self.originals(id) {
            *self.values.entry(original).or_default() += 1;
        }
    }

    fn write_usage(&mut self, id: ElementId) {
        let Some(value) = self.model[id].value.clone() else { return };
        let mut objects = Vec::new();
        for item in items(&value.expr) {
            let ExprKind::New(class, arguments) = &item.kind else { return };
            if arguments.iter().any(|it| self.is_captured(&it.1, id, *class)) {
                return;
            }
            objects.push((*class, arguments.clone(), item.span));
        }
        let is_named = is_outermost(self.model, id) || self.model[id].role == Role::Variant;
        let is_alone = self.originals(id).iter().all(|it| self.values.get(it) == Some(&1));
        let is_one =
            objects.len() == 1 && self.model[id].multiplicity.as_deref().is_none_or(is_one);
        let mut arguments = objects.iter().flat_map(|it| &it.1);
        let is_constant = arguments.all(|it| self.is_constant(&it.1));
        let has_class = self.model.generals(id).contains(&objects[0].0);
        let is_fixed = is_named || !value.is_default;
        if is_one && (is_named || is_alone && (is_fixed || has_class && !is_constant)) {
            let (class, arguments, span) = objects.remove(0);
            self.model[id].value = None;
            if !is_named && is_fixed {
                let one = Expr { kind: ExprKind::Number(Rational::ONE), span };
                let bounds = Multiplicity { lower: one.clone(), upper: Some(one) };
                self.model[id].multiplicity.get_or_insert(Box::new(bounds));
            }
            return self.fill(id, class, arguments, value.is_default);
        }
        let is_held = self.model.generals(id).iter().all(|&it| {
            let element = &self.model[it];
            !element.is_reference && element.direction.is_none()
        });
        if !is_named && !value.is_default && is_held && objects.len() > 1 {
            return self.add_siblings(id, objects, &value);
        }
        if is_named || !is_constant && (objects.len() > 1 || value.is_default) {
            return;
        }
        let mut names = Vec::new();
        for (class, arguments, span) in objects {
            let (constants, others): (Vec<_>, Vec<_>) =
                arguments.into_iter().partition(|it| self.is_constant(&it.1));
            let object = self.add_object(id, class, span);
            self.fill(object, class, constants, value.is_default);
            if !value.is_default && items(&value.expr).len() == 1 {
                self.fill(id, class, others, false);
            }
            names.push(Expr { kind: ExprKind::Element(object), span });
        }
        let expr = match names.len() {
            1 => names.remove(0),
            _ => Expr { kind: ExprKind::Sequence(names), span: value.expr.span },
        };
        self.model[id].value = Some(Box::new(Value { expr, ..*value }));
    }

    fn add_siblings(
        &mut self,
        id: ElementId,
        objects: Vec<(ElementId, Vec<Argument>, Span)>,
        value: &Value,
    ) {
        let generals = self.model.generals(id);
        let label = generals.iter().find_map(|&it| self.model[it].label()).unwrap_or_default();
        let label = label.to_owned();
        let mut kinds = generals.iter().map(|&it| self.model[it].kind);
        let kind = kinds.find(|&it| it != Kind::Plain);
        let mut names = Vec::new();
        for (position, (class, arguments, span)) in (1..).zip(objects) {
            let sibling = self.model.add(Element {
                kind: kind.unwrap_or(self.model[class].kind),
                name: Some(format!("{label}#({position})").into()),
                span,
                owner: self.model[id].owner,
                ..Element::default()
            });
            self.fill(sibling, class, arguments, false);
            names.push(Expr { kind: ExprKind::Element(sibling), span });
        }
        let expr = Expr { kind: ExprKind::Sequence(names), span: value.expr.span };
        self.model[id].value = Some(Box::new(Value { expr, is_default: false }));
    }

    fn add_object(&mut self, usage: ElementId, class: ElementId, span: Span) -> ElementId {
        let model = &*self.model;
        let outermost = enclosing(model, usage).last().unwrap_or(usage);
        let name = format!("new {}", model[class].label().unwrap_or_default());
        let object = Element {
            kind: model[class].kind,
            name: Some(name.into()),
            span,
            owner: model[outermost].owner,
            ..Element::default()
        };
        self.model.add_constructed(object)
    }

    /// Gives a usage a class, and a redefinition for each argument.
    fn fill(
        &mut self,
        id: ElementId,
        class: ElementId,
        arguments: Vec<Argument>,
        is_default: bool,
    ) {
        if !self.model.generals(id).contains(&class) {
            self.model[id].types.push(class);
        }
        for (feature, expr) in arguments {
            let member = self.model.add(Element {
                kind: self.model[feature].kind,
                is_reference: self.model[feature].is_reference,
                span: expr.span,
                owner: Some(id),
                value: Some(Box::new(Value { expr, is_default })),
                extras: Extras { redefines: vec![feature], ..Extras::default() }.boxed(),
                ..Element::default()
            });
            self.count_value(member);
        }
    }

    /// Whether an argument names nothing of the structure that it is written in.
    fn is_constant(&self, argument: &Expr) -> bool {
        let model = &*self.model;
        let mut is_constant = true;
        walk(argument, &mut |expr| match expr.kind {
            ExprKind::Element(id) | ExprKind::Call(id, _) => {
                let is_value = matches!(model[id].kind, Kind::Attribute | Kind::Calculation);
                is_constant &=
                    model[id].role == Role::Variant || is_value && holder(model, id).is_none();
            }
            ExprKind::This | ExprKind::Lambda(_) => is_constant = false,
            _ => {}
        });
        is_constant
    }

    /// Whether a name in an argument would mean something else inside the usage that it is given to.
    fn is_captured(&self, argument: &Expr, usage: ElementId, class: ElementId) -> bool {
        let model = &*self.model;
        let mut inner = model.generals(usage);
        inner.extend(model.generals(class));
        let mut is_captured = false;
        walk(argument, &mut |expr| match expr.kind {
            ExprKind::Element(id) | ExprKind::Call(id, _) if model[id].role != Role::Variant => {
                is_captured |= inner.contains(&id)
                    || holder(model, id).is_some_and(|owner| inner.contains(&owner));
            }
            // A lambda's own names are looked up from where it is used.
            ExprKind::Lambda(lambda) => {
                is_captured |= subtree(model, lambda)
                    .into_iter()
                    .flat_map(|it| expressions(model, it))
                    .flat_map(mentions)
                    .any(|id| holder(model, id).is_some_and(|owner| inner.contains(&owner)));
            }
            ExprKind::This => is_captured = true,
            _ => {}
        });
        is_captured
    }
}

fn is_one(stated: &Multiplicity) -> bool {
    let is_one = |it: &Expr| matches!(&it.kind, ExprKind::Number(n) if *n == Rational::ONE);
    is_one(&stated.lower) && stated.upper.as_ref().is_some_and(is_one)
}
