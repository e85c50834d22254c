//! Errors and warnings, each with the line that it points into.

use std::ops::Range;

use abd_analysis::base::{Length, Location};
use abd_analysis::check::Diagnostic;
use codespan_reporting::diagnostic::{Diagnostic as Drawing, Label};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term;

use super::page::{BOLD, FAINT, Page, RED, YELLOW, escaped};

/// How many of each a short report shows.
const ERRORS_SHOWN: usize = 10;
const WARNINGS_SHOWN: usize = 3;

/// Writes the errors and then the warnings.
pub fn write_diagnostics(page: &mut Page, diagnostics: &[Diagnostic], length: Length) {
    write_errors(page, diagnostics, length);
    write_warnings(page, diagnostics, length);
}

pub fn write_errors(page: &mut Page, diagnostics: &[Diagnostic], length: Length) {
    write_some(page, diagnostics, "error", length, ERRORS_SHOWN);
}

pub fn write_warnings(page: &mut Page, diagnostics: &[Diagnostic], length: Length) {
    write_some(page, diagnostics, "warning", length, WARNINGS_SHOWN);
}

fn write_some(page: &mut Page, all: &[Diagnostic], severity: &str, length: Length, most: usize) {
    let all: Vec<&Diagnostic> = all.iter().filter(|it| it.severity == severity).collect();
    let (shown, rest) = length.cut(&all, most);
    for diagnostic in shown {
        write(diagnostic, page);
    }
    if !rest.is_empty() {
        page.gap().count_rest(0, rest, severity);
    }
}

fn write(diagnostic: &Diagnostic, page: &mut Page) {
    let colour = if diagnostic.is_error() { RED } else { YELLOW };
    page.gap().styled(colour, format_args!("{}[{}]", diagnostic.severity, diagnostic.code));
    page.styled(BOLD, format_args!(": {}", diagnostic.message)).end();
    if diagnostic.excerpt.trim().is_empty() {
        let Location { file, line, .. } = &diagnostic.location;
        let line = if *line > 1 { format!(":{line}") } else { String::new() };
        page.styled(FAINT, "  ─ ");
        if let Some(element) =
            diagnostic.element.as_ref().filter(|&it| !diagnostic.message.contains(it))
        {
            page.put(element).put(", in ");
        }
        match diagnostic.location.archive().filter(|_| diagnostic.element.is_some()) {
            Some((archive, _)) => page.put(archive).end(),
            None => page.put(file).put(line).end(),
        };
    } else {
        draw(diagnostic, page, colour);
    }
    match &diagnostic.help {
        // The state of a failed proof has a line for each formula, which holds no line break.
        Some(state) if diagnostic.code == "proof" => {
            for line in state.lines() {
                page.put("  ").put(line).end();
            }
        }
        Some(help) => {
            page.styled(BOLD, "  help: ").put(help).end();
        }
        None => {}
    }
}

/// The place, the line, and carets under the fault.
fn draw(diagnostic: &Diagnostic, page: &mut Page, colour: anstyle::Style) {
    let drawing = Drawing::error().with_label(Label::primary((), diagnostic.marked.clone()));
    let drawn = term::emit_into_string(&term::Config::default(), &Excerpt(diagnostic), &drawing);
    // The first line is a heading, and ours has been written.
    for line in drawn.unwrap_or_default().trim_end().lines().skip(1) {
        let border = line.find(['│', '─']).map_or(0, |at| at + '│'.len_utf8());
        let (gutter, rest) = line.split_at(border);
        page.styled(FAINT, gutter);
        if gutter.trim() == "│" { page.styled(colour, rest) } else { page.put(rest) }.end();
    }
}

/// A diagnostic is a file of one line, which keeps its number and columns.
struct Excerpt<'a>(&'a Diagnostic);

impl<'a> Files<'a> for Excerpt<'_> {
    type FileId = ();
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<String, files::Error> {
        Ok(escaped(&self.0.location.file))
    }

    fn source(&'a self, (): ()) -> Result<&'a str, files::Error> {
        Ok(&self.0.excerpt)
    }

    fn line_index(&'a self, (): (), _: usize) -> Result<usize, files::Error> {
        Ok(0)
    }

    fn line_number(&'a self, (): (), _: usize) -> Result<usize, files::Error> {
        Ok(self.0.location.line)
    }

    fn column_number(&'a self, (): (), _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.0.location.column)
    }

    fn line_range(&'a self, (): (), _: usize) -> Result<Range<usize>, files::Error> {
        Ok(0..self.0.excerpt.len())
    }
}
