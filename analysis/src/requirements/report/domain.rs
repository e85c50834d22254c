//! Parameters in dot notation, with the parts that have them.

use abd_frontend::inspect;
use abd_frontend::read::step::original_name;
use abd_kernel::{Op, Symbol, SymbolKind, Terms};

use super::Parameter;
use crate::check::names::short_name;
use crate::pipeline::FrozenProblem;
use crate::requirements::ids::DesignId;

/// Each parameter comes with the design that it is in.
pub(super) fn named(
    frozen: &FrozenProblem,
    parameters: &[(DesignId, inspect::Parameter)],
) -> Vec<Parameter> {
    let t = &frozen.theory.terms();
    parameters
        .iter()
        .map(|(design, parameter): &(DesignId, inspect::Parameter)| {
            let subject = original_name(&frozen.problem.designs[*design].name);
            let dotted = |path: &mut dyn Iterator<Item = &Symbol>| {
                path.fold(subject.to_owned(), |name, &step| name + "." + short_name(t, step))
            };
            let part = parameter.part(t);
            Parameter {
                name: dotted(&mut parameter.path.iter().chain(&parameter.value)),
                part: dotted(&mut part.iter()),
                part_type: part
                    .last()
                    .map_or(Some(subject), |&last| type_of(t, last))
                    .unwrap_or_default()
                    .to_owned(),
            }
        })
        .collect()
}

/// The declared type of what a step of a path leads to.
fn type_of<'a>(t: &'a Terms<'_>, step: Symbol) -> Option<&'a str> {
    let class = match &t.declaration(step)?.kind {
        SymbolKind::Property { range, .. } => t.as_named(*t.operands(&Op::And, range).first()?)?,
        SymbolKind::Type(_) => step,
        SymbolKind::Operator { .. } => return None,
    };
    Some(original_name(&t.declaration(class)?.name))
}
