//! The output of each pass as text, for `abd debug --emit PASS` and for the tests. No verdict
//! depends on this folder, and the text is no stable format.

mod classes;
mod configurations;
mod facts;
mod machines;
mod questions;

use std::fmt::Debug;

use abd_kernel::{Term, Terms};

use super::core::{Bounds, CoreModel};
use super::signature::Signature;
use super::{Options, Output, Purpose, Resolved, run_passes};
use crate::base::source::{Diagnostic, Sources};
use crate::model::blocks::{BlockModel, ElementId, Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Core,
    Flatten,
    Typecheck,
    Configure,
    Inline,
    Assume,
    Encode,
    Ask,
}

impl Pass {
    pub const NAMES: [(&str, Self); 8] = [
        ("core", Self::Core),
        ("flatten", Self::Flatten),
        ("typecheck", Self::Typecheck),
        ("configure", Self::Configure),
        ("inline", Self::Inline),
        ("assume", Self::Assume),
        ("encode", Self::Encode),
        ("ask", Self::Ask),
    ];
}

/// Writes a term. Within one call of `print_pass`, it is always given the same terms.
type Notation<'n> = &'n dyn Fn(&Terms<'_>, Term) -> String;

/// Runs all the passes, and prints the output of one.
pub fn print_pass(
    model: &BlockModel,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
    pass: Pass,
    notation: Notation<'_>,
) -> String {
    let mut lines = Vec::new();
    let mut encoded = 0;
    let translation = run_passes(
        model,
        sources,
        options,
        Purpose::Check,
        diagnostics,
        &mut |resolved, signature, output| {
            let printer = Printer { resolved, core: resolved.core, signature, notation };
            encoded = signature.problem.origins.len();
            lines = match (pass, output) {
                (Pass::Core, Output::Encoded) => printer.elements(),
                (Pass::Flatten, Output::Encoded) => printer.tables(),
                (Pass::Typecheck, Output::Encoded) => printer.sorts(),
                (Pass::Configure, Output::Encoded) => printer.configured(),
                (Pass::Inline, Output::Inlined(inlined)) => printer.inlined(inlined),
                (Pass::Assume, Output::Assumed(assumed)) => printer.assumed(assumed),
                (Pass::Encode, Output::Encoded) => printer.theory(),
                _ => return,
            };
        },
    );
    if pass == Pass::Ask {
        lines = questions::questions(translation, encoded, notation);
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

struct Printer<'p> {
    resolved: Resolved<'p>,
    core: &'p CoreModel<'p>,
    signature: &'p Signature<'p>,
    notation: Notation<'p>,
}

impl Printer<'_> {
    /// The elements that are not in a library.
    fn ids(&self) -> impl Iterator<Item = ElementId> {
        self.core.model.ids().filter(|&id| !self.core.is_in_library(id))
    }

    /// An element's own name, or its kind if it has none.
    fn label(&self, id: ElementId) -> String {
        let element = &self.core.model[id];
        match (element.label(), element.kind) {
            (Some(name), Kind::Satisfy) => format!("(satisfy {name})"),
            (Some(name), _) => name.to_owned(),
            (None, kind) => format!("({})", spelled(kind)),
        }
    }

    fn labels(&self, ids: &[ElementId], separator: &str) -> String {
        join(ids.iter().map(|&id| self.label(id)), separator)
    }

    fn name(&self, id: ElementId) -> String {
        let model = self.core.model;
        let outwards = std::iter::successors(Some(id), |&it| model[it].owner);
        let is_shown = |&it: &ElementId| model[it].owner.is_some() || model[it].label().is_some();
        let mut path: Vec<_> = outwards.filter(is_shown).collect();
        path.reverse();
        self.labels(&path, "::")
    }

    fn names(&self, ids: &[ElementId], separator: &str) -> String {
        join(ids.iter().map(|&id| self.name(id)), separator)
    }

    fn term(&self, term: Term) -> String {
        (self.notation)(self.signature.terms(), term)
    }
}

fn join(all: impl IntoIterator<Item = String>, separator: &str) -> String {
    Vec::from_iter(all).join(separator)
}

/// A variant's name in words: `OpenValues` is "open values".
fn spelled(variant: impl Debug) -> String {
    let mut words = String::new();
    for letter in format!("{variant:?}").chars() {
        if letter.is_uppercase() && !words.is_empty() {
            words.push(' ');
        }
        words.extend(letter.to_lowercase());
    }
    words
}

/// The words whose flags are set, each after a comma.
fn flags<const N: usize>(all: [(bool, &str); N]) -> String {
    all.iter().filter(|it| it.0).map(|it| format!(", {}", it.1)).collect()
}

/// A `?` marks a bound that is computed, and `[any]` is what nothing bounds.
fn range(bounds: Bounds) -> String {
    let least = format!("{}{}", bounds.least, if bounds.is_vague { "?" } else { "" });
    match bounds.most {
        None if bounds == Bounds::ANY => "[any]".to_owned(),
        None => format!("[{least}..*]"),
        Some(u64::MAX) => format!("[{least}..?]"),
        Some(most) if most.to_string() == least => format!("[{most}]"),
        Some(most) => format!("[{least}..{most}]"),
    }
}
