//! What product models add to a theory: counts, and predicates that select parts.

use abd_kernel::{Op, Sort, Term};

use super::{Options, Reader};
use crate::abd::parser::parse_expression;
use crate::abd::syntax::{Domain, Head, Name};
use crate::problem::Problem;
use crate::source::{Diagnostic, FileId, Sources};

impl Reader<'_> {
    /// That a value whose metric is `Count` is a whole number, and not negative.
    pub(super) fn wholeness(&self, result: &Domain, value: Term) -> Option<Term> {
        let t = self.terms();
        let is_count = matches!(result, Domain::Set(expr)
            if matches!(&expr.head, Head::Name(name) if name.text == "Count"));
        let facts =
            || [t.equal(t.make(Op::Floor, &[value]), value), t.at_most(t.integer(0), value)];
        (is_count && t.sort(value) == Sort::PURE_NUMBER).then(|| t.and(&facts()))
    }
}

/// Reads a whole source as a formula about `p`, once for a `p` of each of these types, as the type
/// decides what a name after a dot means. Each is a body. An error counts if no type is without one.
pub fn read_predicate(
    sources: &Sources,
    file: FileId,
    classes: &[Term],
    problem: &mut Problem,
) -> Result<Vec<Option<Term>>, Vec<Diagnostic>> {
    let expr = parse_expression(&sources.file(file).text, file).map_err(|error| vec![*error])?;
    let (options, mut faults) = (Options::default(), Vec::new());
    let mut reader = Reader::new(sources, &options, problem, &mut faults);
    let (name, mut first_faults) = (Name { text: "p".into(), span: expr.span }, Vec::new());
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
        Ok(bodies)
    } else {
        Err(first_faults)
    }
}
