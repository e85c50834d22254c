//! A predicate that selects parts, given apart from any theory, such as on the command line.

use abd_kernel::{Sort, Term};

use super::{Options, Reader};
use crate::base::source::{Diagnostic, FileId, Sources};
use crate::model::problem::Problem;
use crate::read::abd::parser::parse_expression;
use crate::read::abd::syntax::Name;

/// Reads a whole source as a formula about `p`, once for a `p` of each of these types, as the type
/// decides what a name after a dot means. Each is a body. An error counts if no type is without one.
pub fn read_predicate(
    sources: &Sources,
    file: FileId,
    classes: &[Term],
    problem: &mut Problem,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Vec<Option<Term>>> {
    let expr = parse_expression(&sources.file(file).text, file, diagnostics)?;
    let options = Options::default();
    let mut faults = Vec::new();
    let mut reader = Reader::new(sources, &options, problem, &mut faults);
    let name = Name { text: "p".into(), span: expr.span };
    let mut first_faults = Vec::new();
    let mut bodies = Vec::new();
    for &class in classes {
        let part = reader.variable(&name, Sort::INDIVIDUAL, Some(class));
        bodies.push(reader.formula(&expr).map(|formula| reader.terms().close(formula, part)));
        reader.locals.truncate(0);
        let faults = std::mem::take(reader.diagnostics);
        if first_faults.is_empty() {
            first_faults = faults;
        }
    }
    if first_faults.is_empty() || bodies.iter().any(Option::is_some) {
        return Some(bodies);
    }
    diagnostics.extend(first_faults);
    None
}
