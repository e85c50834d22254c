//! Names, quotations and diagnostics. Each diagnostic is given once, however often its place is
//! inlined.

use std::sync::Arc;

use super::Elaborator;
use super::catalog::{Classes, Feature};
use super::evaluate::{Failure, Outcome};
use crate::blocks::{ElementId, Hole, HoleKind};
use crate::ledger::Construct;
use crate::source::{Diagnostic, Span};

impl<'a> Elaborator<'a> {
    pub(super) fn name(&self, id: ElementId) -> &'a str {
        self.model[id].label().unwrap_or("(unnamed)")
    }

    pub(super) fn describe(&self, classes: &[ElementId]) -> String {
        let names: Vec<_> = classes.iter().map(|&class| self.name(class)).collect();
        if names.is_empty() { "(untyped)".into() } else { names.join(" & ") }
    }

    pub(super) fn is_in_library(&self, id: ElementId) -> bool {
        self.sources.file(self.model[id].span.file).is_library
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        let is_shown = !self.sources.file(diagnostic.span.file).is_library;
        if is_shown && self.reported.insert((diagnostic.code, diagnostic.span)) {
            self.diagnostics.push(diagnostic);
        }
    }

    pub(super) fn error(&mut self, code: &'static str, span: Span, message: String) -> Failure {
        self.report(Diagnostic::error(code, span, message));
        Failure::Error(span)
    }

    /// Warns of a failure, and says what and where it is.
    pub(super) fn explain(&mut self, failure: &Failure) -> String {
        if let Failure::Unsupported(what, span) = failure {
            let warning =
                Diagnostic::warning("unsupported", *span, format!("not supported: {what}"));
            self.report(warning.with_help("what depends on it is `unknown`"));
            self.leave_aside(Construct::Unsupported, what.to_string(), *span);
        }
        self.place_of(failure)
    }

    /// What and where a failure is. The file is named without its folder, so that a certificate
    /// does not depend on where it was made.
    pub(super) fn place_of(&self, failure: &Failure) -> String {
        let (what, span) = match *failure {
            Failure::Unsupported(ref what, span) => (&**what, span),
            Failure::Error(span) => ("an error", span),
            Failure::Outer(owner) => {
                ("a value of an owner that is not in the subject", self.model[owner].span)
            }
        };
        let path = &self.sources.file(span.file).name;
        let file = path.rsplit(['/', '\\']).next().unwrap_or(path);
        format!("{what} ({file}:{})", self.sources.position(span).0)
    }

    pub(super) fn failure_of(hole: &Hole) -> Failure {
        match hole.kind {
            HoleKind::Error => Failure::Error(hole.span),
            _ => Failure::Unsupported(hole.what.as_str().into(), hole.span),
        }
    }

    /// What was lost from one of these elements, or from one that they specialise.
    pub(super) fn hole_in(&self, ids: &[ElementId]) -> Option<Failure> {
        let holed = ids.iter().find_map(|&id| self.catalog[id].holed)?;
        self.model[holed].holes.first().map(Self::failure_of)
    }

    pub(super) fn features(&mut self, classes: &Classes, span: Span) -> Outcome<Arc<[Feature]>> {
        self.catalog.features(classes).ok_or_else(|| self.too_large(span))
    }

    /// The error for a model past a limit on the whole, which is given for the first place only.
    pub(super) fn too_large(&mut self, span: Span) -> Failure {
        if self.reported.insert(("limit", Span::default())) {
            let message = "the model's definitions inherit or overlap too much to be listed";
            self.leave_aside(Construct::Limit, message.to_owned(), span);
            self.diagnostics.push(
                Diagnostic::error("limit", span, message)
                    .with_help("check one design with `--root`"),
            );
        }
        Failure::Error(span)
    }

    /// Warns if a declaration gives a value where it inherits another by `=`.
    pub(super) fn warn_of_override(&mut self, id: ElementId) {
        let (element, catalog) = (&self.model[id], self.catalog.clone());
        let earlier =
            catalog.redefined(id).find_map(|it| self.model[catalog[it].binding?].value.as_ref());
        let (Some(own), Some(earlier)) = (&element.value, earlier) else { return };
        let (text, earlier) = (self.quote(&earlier.expr), earlier.expr.span);
        if text == self.quote(&own.expr) {
            return;
        }
        let line = self.sources.position(earlier).0;
        let message = format!(
            "`{}` is given a value, but inherits `= {}` from line {line}",
            self.name(id),
            text
        );
        let help = match own.is_default {
            true => {
                "the `=` holds and this default does not; write `default` there to allow an override"
            }
            false => {
                "both hold, so nothing can be built if they differ; write `default` there to allow an override"
            }
        };
        self.report(Diagnostic::warning("overridden", element.span, message).with_help(help));
    }
}
