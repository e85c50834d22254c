//! What can be read from the block model's shape alone.

use crate::base::with_stack;
use crate::model::blocks::{BlockModel, ElementId, Expr, ExprKind, Kind};

/// The owner, unless that is a package.
pub(crate) fn holder(model: &BlockModel, id: ElementId) -> Option<ElementId> {
    model[id].owner.filter(|&owner| model[owner].kind != Kind::Package)
}

/// The definitions and usages around an element, innermost first.
pub(crate) fn enclosing(model: &BlockModel, id: ElementId) -> impl Iterator<Item = ElementId> {
    std::iter::successors(holder(model, id), |&inner| holder(model, inner))
}

/// Whether it is no feature of anything: a definition, or a usage in a package.
pub(crate) fn is_outermost(model: &BlockModel, id: ElementId) -> bool {
    model[id].is_definition || holder(model, id).is_none()
}

/// The items of a sequence, or the expression alone.
pub(crate) fn items(expr: &Expr) -> &[Expr] {
    match &expr.kind {
        ExprKind::Sequence(items) => items,
        _ => std::slice::from_ref(expr),
    }
}

/// Calls `visit` on an expression and on each one in it, but not on the bodies of lambdas.
pub(crate) fn walk<'e>(expr: &'e Expr, visit: &mut impl FnMut(&'e Expr)) {
    visit(expr);
    with_stack(|| match &expr.kind {
        ExprKind::Quantity(first, second) | ExprKind::Index(first, second) => {
            walk(first, visit);
            walk(second, visit);
        }
        ExprKind::Member(base, _) | ExprKind::IsType(base, _) | ExprKind::Cast(base, _) => {
            walk(base, visit)
        }
        ExprKind::Sequence(all) | ExprKind::Apply(_, all) => {
            for one in all {
                walk(one, visit);
            }
        }
        ExprKind::Invoke(callee, arguments) => {
            walk(callee, visit);
            for (_, one) in arguments {
                walk(one, visit);
            }
        }
        ExprKind::Call(_, arguments) | ExprKind::New(_, arguments) => {
            for (_, one) in arguments {
                walk(one, visit);
            }
        }
        ExprKind::Number(_)
        | ExprKind::Boolean(_)
        | ExprKind::String(_)
        | ExprKind::Unit(_)
        | ExprKind::Element(_)
        | ExprKind::This
        | ExprKind::Lambda(_)
        | ExprKind::Function(_)
        | ExprKind::Unsupported(_)
        | ExprKind::Error => {}
    });
}

/// The usages and definitions that an expression names.
pub(crate) fn mentions(expr: &Expr) -> Vec<ElementId> {
    let mut found = Vec::new();
    walk(expr, &mut |inner| {
        if let ExprKind::Element(id) | ExprKind::Member(_, id) = inner.kind {
            found.push(id);
        }
    });
    found
}

/// An element's own value, result and bounds.
pub(crate) fn expressions(model: &BlockModel, id: ElementId) -> impl Iterator<Item = &Expr> {
    let element = &model[id];
    let bounds = element.multiplicity.iter().flat_map(|it| [Some(&it.lower), it.upper.as_ref()]);
    let value = element.value.iter().map(|value| &value.expr);
    value.chain(element.result.as_deref()).chain(bounds.flatten())
}

/// An element and everything in it.
pub(crate) fn subtree(model: &BlockModel, id: ElementId) -> Vec<ElementId> {
    let mut found = vec![id];
    let mut next = 0;
    while let Some(&inner) = found.get(next) {
        found.extend(&model[inner].members);
        next += 1;
    }
    found
}
