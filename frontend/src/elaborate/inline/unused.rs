//! The errors in what nothing uses. Inlining finds an error only where it inlines, so each value,
//! requirement, constraint and calculation in a package is read once more, alone.

use super::evaluate::{Evaluator, Polarity, Value};
use crate::base::Code;
use crate::elaborate::Resolved;
use crate::elaborate::core::{Category, just};
use crate::elaborate::reason::Result;
use crate::elaborate::reporter::Reporter;
use crate::model::blocks::{ElementId, Kind, Role, expressions, is_outermost, subtree};

/// What is unsupported in a value is reported only where the value is used.
pub fn check_constants(eval: &mut Evaluator<'_>) {
    let core = eval.core;
    for &id in core.order() {
        if core[id].category == Category::Value
            && core.model[id].value.is_some()
            && is_outermost(core.model, id)
            && !core.is_in_library(id)
        {
            eval.begin(id, just(id), false);
            _ = eval.named_value(id, core.model[id].span);
        }
    }
}

/// Reads into a theory that is thrown away, and keeps only the errors of dimension.
pub fn check_unused(resolved: Resolved<'_>) {
    let model = resolved.core.model;
    let reporter = Reporter::new(resolved.core.words);
    let mut eval = None;
    for id in model.ids() {
        if matches!(model[id].kind, Kind::Requirement | Kind::Constraint | Kind::Calculation)
            && is_outermost(model, id)
            && !resolved.core.is_in_library(id)
            && subtree(model, id).into_iter().any(|it| expressions(model, it).next().is_some())
        {
            _ = read_alone(
                eval.get_or_insert_with(|| {
                    Evaluator::new(Resolved { reporter: &reporter, ..resolved })
                }),
                id,
            );
        }
    }
    for error in
        reporter.take_diagnostics().into_iter().filter(|it| it.code == Code::Dimension.as_str())
    {
        resolved.reporter.report(error);
    }
}

fn read_alone(eval: &mut Evaluator<'_>, id: ElementId) -> Result<()> {
    let span = eval.model[id].span;
    let subject = eval.flat.feature_with_role(&[id], Role::Subject);
    let classes = subject.map(|it| it.classes).filter(|it| !eval.flat.features(it).is_empty());
    let instance = eval.begin(id, classes.clone().unwrap_or_default(), true);
    let subject = classes.map(|_| Ok(Value::Instance(instance.clone())));
    let frame = eval.open_with_subject(&just(id), &instance, subject, span)?;
    match eval.model[id].kind {
        Kind::Calculation => eval.calculate(&frame, span).map(drop),
        _ => eval.condition(&frame, Polarity::Neither, span).map(drop),
    }
}
