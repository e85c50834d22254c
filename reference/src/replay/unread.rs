//! Which values `abd` says that it could not read. A sample holds any number there.

use std::collections::BTreeSet;

use abd_frontend::base::source::{Diagnostic, Severity, Span};
use abd_frontend::model::blocks::{ElementId, ExprKind};

use crate::schema::Schema;

/// The places of the errors and of the `unsupported` warnings.
pub struct Unread(Vec<Span>);

impl Unread {
    pub fn new(diagnostics: &[Diagnostic]) -> Self {
        let mut spans = Vec::new();
        for diagnostic in diagnostics {
            if diagnostic.severity == Severity::Error || diagnostic.code == "unsupported" {
                spans.push(diagnostic.span);
            }
        }
        Self(spans)
    }

    /// Whether a declaration's value has such a place, or names something that has.
    pub fn affects(&self, schema: &Schema<'_>, declaration: ElementId) -> bool {
        let model = schema.model;
        let mut seen = BTreeSet::new();
        let mut pending = vec![declaration];
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            for expr in schema.expressions(id) {
                if self.0.iter().any(|span| is_inside(*span, expr.span)) {
                    return true;
                }
                match expr.kind {
                    ExprKind::Element(named) | ExprKind::Member(_, named) => {
                        pending.extend(schema.redefinitions(named));
                    }
                    ExprKind::Call(named, _) | ExprKind::Lambda(named) => pending.push(named),
                    _ => {}
                }
            }
            if schema.is_computation(id) {
                pending.extend(&model[id].members);
                pending.extend(schema.generals(id).iter());
            }
        }
        false
    }
}

fn is_inside(inner: Span, outer: Span) -> bool {
    inner.file == outer.file && outer.start <= inner.start && inner.end <= outer.end
}
