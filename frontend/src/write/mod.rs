//! The exporters: a theory as `.abd`, OWL or SMT-LIB, requirements and parts as STEP, and
//! requirements as ReqIF.
//!
//! Each export says no more than the theory does, so whatever another tool proves from it is a
//! theorem. Where it says less, the file lists what is missing.

pub mod abd;
mod identifiers;
pub mod owl;
mod probes;
pub mod reqif;
pub mod smtlib;
pub mod step;
#[cfg(test)]
mod tests;

use abd_kernel::{Body, Op, SymbolKind, Term, Terms};

/// What the application of a defined operator stands for. Its arguments must be whole terms.
fn unfolded(t: &Terms<'_>, term: Term) -> Option<Term> {
    let (&Op::Symbol(symbol), args) = t.view(term) else { return None };
    let SymbolKind::Operator { body: Body::Defined(body), .. } = t.declaration(symbol)?.kind else {
        return None;
    };
    let parameters = (0..).zip(args).map(|(at, &arg)| (t.variable(at, t.sort(arg)), arg));
    Some(t.replace(body, &parameters.collect::<Vec<_>>()))
}

/// The set that a term counts.
fn counted(t: &Terms<'_>, term: Term) -> Option<Term> {
    match t.view(term) {
        (Op::Sum, &[set, body]) if body == t.integer(1) => Some(set),
        _ => None,
    }
}
