//! Errors and warnings about the input, each with the line that it points into.

use std::ops::Range;

use abd_frontend::source::{self, Severity, Sources, Span};
use codespan_reporting::diagnostic::{Diagnostic as Drawing, Label};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term;
use serde::Serialize;

use super::Location;
use crate::output::{BOLD, FAINT, Length, Page, RED, YELLOW, escaped, is_unsafe};
use crate::pipeline::Model;

/// How many errors, and how many warnings, a short report shows.
const SHOWN: [usize; 2] = [10, 3];

/// How many characters of a line are quoted before and from a fault. XMI has lines of megabytes.
const CONTEXT: [usize; 2] = [60, 80];

#[derive(Debug, Serialize)]
pub struct Diagnostic {
    pub severity: &'static str,
    pub code: &'static str,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub help: Option<String>,
    #[serde(flatten)]
    pub location: Location,
    #[serde(skip)]
    excerpt: String,
    /// The bytes of the excerpt that are at fault.
    #[serde(skip)]
    marked: Range<usize>,
}

impl Diagnostic {
    pub fn all(model: &Model) -> Vec<Self> {
        model.diagnostics.iter().map(|found| Self::new(&model.sources, found)).collect()
    }

    pub fn new(sources: &Sources, found: &source::Diagnostic) -> Self {
        let (excerpt, marked) = excerpt(sources, found.span);
        Self {
            severity: if found.severity == Severity::Error { "error" } else { "warning" },
            code: found.code,
            message: found.message.clone(),
            help: found.help.clone(),
            location: Location::new(sources, found.span),
            excerpt,
            marked,
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == "error"
    }

    fn write(&self, page: &mut Page) {
        let colour = if self.is_error() { RED } else { YELLOW };
        page.gap().styled(colour, format_args!("{}[{}]", self.severity, self.code));
        page.styled(BOLD, format_args!(": {}", self.message)).end();
        if self.excerpt.trim().is_empty() {
            let Location { file, line, .. } = &self.location;
            let line = if *line > 1 { format!(":{line}") } else { String::new() };
            page.styled(FAINT, "  ─ ").put(file).put(line).end();
        } else {
            self.draw(page, colour);
        }
        match &self.help {
            // The state of a failed proof has a line for each formula, which holds no line break.
            Some(state) if self.code == "proof" => {
                state.lines().for_each(|line| _ = page.put("  ").put(line).end());
            }
            Some(help) => _ = page.styled(BOLD, "  help: ").put(help).end(),
            None => {}
        }
    }

    /// The place, the line, and carets under the fault.
    fn draw(&self, page: &mut Page, colour: anstyle::Style) {
        let drawing = Drawing::error().with_label(Label::primary((), self.marked.clone()));
        let drawn = term::emit_into_string(&term::Config::default(), self, &drawing);
        // The first line is a heading, and ours has been written.
        for line in drawn.unwrap_or_default().trim_end().lines().skip(1) {
            let border = line.find(['│', '─']).map_or(0, |at| at + '│'.len_utf8());
            let (gutter, rest) = line.split_at(border);
            page.styled(FAINT, gutter);
            if gutter.trim() == "│" { page.styled(colour, rest) } else { page.put(rest) }.end();
        }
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
    let (start, length) = (line.len(), sources.text(span).chars().take(after.len()).count());
    line.extend(after[..length].iter().map(shown));
    let marked = start..line.len();
    line.extend(after[length..].iter().map(shown));
    (line, marked)
}

/// A diagnostic is a file of one line, which keeps its number and columns.
impl<'a> Files<'a> for Diagnostic {
    type FileId = ();
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<String, files::Error> {
        Ok(escaped(&self.location.file))
    }

    fn source(&'a self, (): ()) -> Result<&'a str, files::Error> {
        Ok(&self.excerpt)
    }

    fn line_index(&'a self, (): (), _: usize) -> Result<usize, files::Error> {
        Ok(0)
    }

    fn line_number(&'a self, (): (), _: usize) -> Result<usize, files::Error> {
        Ok(self.location.line)
    }

    fn column_number(&'a self, (): (), _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.location.column)
    }

    fn line_range(&'a self, (): (), _: usize) -> Result<Range<usize>, files::Error> {
        Ok(0..self.excerpt.len())
    }
}

/// Writes the errors and then the warnings.
pub fn write_diagnostics(page: &mut Page, diagnostics: &[Diagnostic], length: Length) {
    for (severity, most) in ["error", "warning"].into_iter().zip(SHOWN) {
        let all: Vec<&Diagnostic> = diagnostics.iter().filter(|d| d.severity == severity).collect();
        let (shown, rest) = length.cut(&all, most);
        shown.iter().for_each(|diagnostic| diagnostic.write(page));
        if !rest.is_empty() {
            page.gap().count_rest(0, rest, severity);
        }
    }
}
