//! Errors and warnings about the input, each with the line that it points into.

use std::ops::Range;

use abd_frontend::base::source::{self, Severity, Sources, Span};
use serde::Serialize;

use super::obstacle::Locator;
use crate::base::{Location, is_unsafe};
use crate::pipeline::Workspace;

/// How many characters of a line are quoted before and from a fault. XMI has lines of megabytes.
const CONTEXT: [usize; 2] = [60, 80];

#[derive(Debug, Serialize)]
pub struct Diagnostic {
    pub severity: &'static str,
    pub code: &'static str,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub help: Option<String>,
    /// In XMI, the qualified name of the element that it is about.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub element: Option<String>,
    #[serde(flatten)]
    pub location: Location,
    #[serde(skip)]
    pub excerpt: String,
    /// The bytes of the excerpt that are at fault.
    #[serde(skip)]
    pub marked: Range<usize>,
}

impl Diagnostic {
    pub fn all(workspace: &Workspace) -> Vec<Self> {
        let locator = Locator::new(workspace);
        let mut all = Vec::new();
        for found in &workspace.diagnostics {
            let mut diagnostic = Self::new(&workspace.sources, found);
            // Markup is worth quoting only if the fault is in the markup itself.
            if locator.is_xml(found.span) && found.code != "syntax" {
                diagnostic.element = locator.elements().name_at(found.span);
                diagnostic.excerpt.clear();
                diagnostic.marked = 0..0;
            }
            all.push(diagnostic);
        }
        all
    }

    pub fn new(sources: &Sources, found: &source::Diagnostic) -> Self {
        let (excerpt, marked) = excerpt(sources, found.span);
        Self {
            severity: if found.severity == Severity::Error { "error" } else { "warning" },
            code: found.code,
            message: found.message.clone(),
            help: found.help.clone(),
            element: None,
            location: Location::new(sources, found.span),
            excerpt,
            marked,
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == "error"
    }
}

/// The part of a span's first line that is near its start, and where the span lies in that.
fn excerpt(sources: &Sources, span: Span) -> (String, Range<usize>) {
    let text = &sources.file(span.file).text;
    let (before, after) = text.split_at_checked(span.start as usize).unwrap_or_default();
    let is_in_line = |c: &char| *c != '\n';
    let mut before: Vec<char> =
        before.chars().rev().take_while(is_in_line).take(CONTEXT[0]).collect();
    let mut after: Vec<char> = after.chars().take_while(is_in_line).take(CONTEXT[1]).collect();
    for (side, most) in [&mut before, &mut after].into_iter().zip(CONTEXT) {
        if side.len() == most {
            side[most - 1] = '…';
        }
    }
    let shown =
        |c: &char| if is_unsafe(*c) && *c != '\t' { char::REPLACEMENT_CHARACTER } else { *c };
    let mut line: String = before.iter().rev().map(shown).collect();
    let start = line.len();
    let length = sources.text(span).chars().take(after.len()).count();
    line.extend(after[..length].iter().map(shown));
    let marked = start..line.len();
    line.extend(after[length..].iter().map(shown));
    (line, marked)
}
