//! Warnings about the directions and the types that a connector joins. None changes a verdict.

use super::Reader;
use super::matching::Match;
use super::ports::Side;
use super::xmi::Link;
use crate::base::Code;
use crate::base::source::Span;
use crate::model::blocks::ElementId;
use crate::model::wording::Wording;

pub(super) fn type_name<'a>(link: Option<Link<'a>>) -> &'a str {
    link.and_then(Link::name).unwrap_or("(unnamed)")
}

impl Reader<'_, '_> {
    fn words(&self) -> Wording<'_> {
        Wording { model: self.model, sources: self.sources }
    }

    pub(super) fn dotted(&self, path: &[ElementId]) -> String {
        self.words().dotted(path)
    }

    /// Warns at a connector or an item flow, and says where each of two ends is declared.
    pub(super) fn warn_of_slip(
        &mut self,
        span: Span,
        message: String,
        ends: [&[ElementId]; 2],
        mend: &str,
    ) {
        let words = self.words();
        if words.is_in_library(span) {
            return;
        }
        let [a, b] = ends.map(|path| {
            let place = words.place(path.last().map_or(span, |&it| self.model[it].span));
            format!("`{}` is at {place}", words.dotted(path))
        });
        let warning = Code::Wiring.warning(span, message);
        self.diagnostics.push(warning.with_help(format!("{a}, and {b}; {mend}")));
    }

    fn ends_at_port(&self, side: &Side) -> bool {
        side.end.last().is_some_and(|&it| self.is_port(it))
    }

    /// Tells whether it warned.
    pub(super) fn warn_if_both_send(&mut self, span: Span, sides: &[Side]) -> bool {
        let only_sends = |side: &Side| {
            self.ends_at_port(side)
                && !side.is_open
                && !side.terminals.is_empty()
                && !side.terminals.iter().any(|it| it.receives())
        };
        let [a, b] = sides else { return false };
        if !only_sends(a) || !only_sends(b) {
            return false;
        }
        let [first, second] = [a, b].map(|it| self.dotted(&it.end));
        let message = format!("`{first}` and `{second}` both only send, so neither receives");
        let mend = if self.is_port(a.end[0]) == self.is_port(b.end[0]) {
            "conjugate one of them, or change its direction"
        } else {
            "give a block's own port the same direction as the port that it stands for"
        };
        self.warn_of_slip(span, message, [&a.end, &b.end], mend);
        true
    }

    /// Tells whether it warned. Two parts may be connected for something other than what they send.
    pub(super) fn warn_of_unlike_types(&mut self, span: Span, found: &Match) -> bool {
        let ends = [found.source, found.target];
        if !ends.iter().all(|it| it.path.iter().any(|&step| self.is_port(step))) {
            return false;
        }
        let [from, to] = ends.map(|it| self.dotted(&it.path));
        let [sent, taken] = ends.map(|it| type_name(self.held_type(it.property())));
        let message = format!(
            "this connector joins `{from}`, a `{sent}`, to `{to}`, which takes a `{taken}`"
        );
        self.warn_of_slip(span, message, ends.map(|it| &it.path[..]), "give both ends one type");
        true
    }
}
