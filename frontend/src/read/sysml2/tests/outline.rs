//! A block model as text, one line for each element, for cases to compare with.

use crate::model::blocks::{BlockModel, ElementId, Expr, ExprKind, Role, Scalar};

pub(super) fn of_model(model: &BlockModel) -> String {
    model.ids().map(|id| line(model, id) + "\n").collect()
}

/// The qualified name, with `_` for what has no name.
fn name(model: &BlockModel, id: ElementId) -> String {
    let own = model[id].label().unwrap_or("_");
    model[id].owner.map_or(own.into(), |owner| format!("{}::{own}", name(model, owner)))
}

fn line(model: &BlockModel, id: ElementId) -> String {
    let element = &model[id];
    let path =
        |path: &[ElementId]| path.iter().map(|&id| name(model, id)).collect::<Vec<_>>().join(".");
    let mut words = vec![format!("{:?}", element.kind), name(model, id)];
    if element.role != Role::Member {
        words.push(format!("{:?}", element.role));
    }
    if element.is_negated {
        words.push("not".into());
    }
    words.extend(element.scalar.map(|scalar| match scalar {
        Scalar::Quantity(dimension) => format!("in {}", crate::base::units::symbol(dimension)),
        other => format!("{other:?}"),
    }));
    words.extend(element.types.iter().map(|&other| format!(": {}", name(model, other))));
    words.extend(element.subsets.iter().map(|other| format!(":> {}", path(other))));
    words.extend(element.redefines.iter().map(|&other| format!(":>> {}", name(model, other))));
    words.extend(element.references.iter().map(|other| format!("::> {}", path(other))));
    words.extend(element.multiplicity.iter().map(|bounds| {
        let upper = bounds.upper.as_ref().map_or("*".into(), |upper| of_expr(model, upper));
        format!("[{}..{upper}]", of_expr(model, &bounds.lower))
    }));
    words.extend(element.value.iter().map(|value| {
        format!(
            "{} {}",
            if value.is_default { "default" } else { "=" },
            of_expr(model, &value.expr)
        )
    }));
    words.extend(element.result.iter().map(|result| format!("{{ {} }}", of_expr(model, result))));
    words.extend(element.text.iter().map(|text| format!("{text:?}")));
    words.extend(element.tags.iter().map(|tag| format!("#{}{:?}", tag.name, tag.values)));
    words.extend(element.holes.iter().map(|hole| format!("!{:?}", hole.kind)));
    words.join(" ")
}

pub(super) fn of_expr(model: &BlockModel, expr: &Expr) -> String {
    let show = |expr: &Expr| of_expr(model, expr);
    let list = |exprs: &[Expr]| exprs.iter().map(show).collect::<Vec<_>>().join(", ");
    match &expr.kind {
        ExprKind::Number(number) => number.to_string(),
        ExprKind::Boolean(truth) => truth.to_string(),
        ExprKind::String(text) => format!("{text:?}"),
        ExprKind::Unit(unit) => {
            format!("{} {}", unit.factor, crate::base::units::symbol(unit.dimension)).trim().into()
        }
        ExprKind::Quantity(amount, unit) => format!("{} [{}]", show(amount), show(unit)),
        ExprKind::Sequence(items) => format!("({})", list(items)),
        ExprKind::Element(id) => name(model, *id),
        ExprKind::This => "self".into(),
        ExprKind::Member(base, member) => format!("{}.{}", show(base), name(model, *member)),
        ExprKind::Index(base, index) => format!("{}#({})", show(base), show(index)),
        ExprKind::Apply(function, operands) => format!("{function:?}({})", list(operands)),
        ExprKind::Invoke(callee, arguments) => {
            let arguments: Vec<_> = arguments.iter().map(|it| it.1.clone()).collect();
            format!("{}({})", show(callee), list(&arguments))
        }
        ExprKind::Cast(value, class) => format!("{} as {class:?}", show(value)),
        ExprKind::Function(function) => format!("{function:?}"),
        ExprKind::Call(callee, arguments) | ExprKind::New(callee, arguments) => {
            let argument = |(id, value): &(_, _)| format!("{} = {}", name(model, *id), show(value));
            let arguments: Vec<_> = arguments.iter().map(argument).collect();
            format!("{}({})", name(model, *callee), arguments.join(", "))
        }
        ExprKind::Lambda(id) => {
            format!("{{ {} }}", model[*id].result.as_deref().map(show).unwrap_or_default())
        }
        ExprKind::IsType(value, class) => format!("{} istype {}", show(value), name(model, *class)),
        ExprKind::Unsupported(what) => format!("?{what}"),
        ExprKind::Error => "!".into(),
    }
}
