//! Which attributes a formula rests on, through the definitions of other attributes.

use abd_kernel::{Body, Op, Sort, Symbol, SymbolKind, Term, Terms};
use rustc_hash::FxHashSet;

/// The attribute that a term reads.
pub(crate) fn attribute(t: &Terms<'_>, term: Term) -> Option<Symbol> {
    match t.view(term) {
        (&Op::Symbol(symbol), &[owner]) if t.sort(owner) == Sort::INDIVIDUAL => Some(symbol),
        _ => None,
    }
}

pub(crate) fn reads(t: &Terms<'_>, term: Term, wanted: &FxHashSet<Symbol>) -> bool {
    t.subterms(term).filter_map(|it| attribute(t, it)).any(|it| wanted.contains(&it))
}

/// The operators that have a body, which may read any attribute.
pub(crate) fn abbreviations(t: &Terms<'_>) -> Vec<Symbol> {
    let declared = (0..).map(Symbol).zip(t.declarations());
    let has_body =
        |kind: &SymbolKind| matches!(kind, SymbolKind::Operator { body: Body::Defined(_), .. });
    declared.filter(|it| has_body(&it.1.kind)).map(|it| it.0).collect()
}

/// The attribute that an equation gives a value, and that value.
pub(crate) fn definition(t: &Terms<'_>, formula: Term) -> Option<(Symbol, Term)> {
    let (Op::Equal, &[left, right]) = t.view(formula) else { return None };
    Some((attribute(t, left)?, right))
}

/// These attributes, and each whose definition reads one of them, and so on.
pub(crate) fn with_dependents(
    t: &Terms<'_>,
    mut found: FxHashSet<Symbol>,
    definitions: &[(Symbol, Term)],
) -> FxHashSet<Symbol> {
    let mut left = definitions.to_vec();
    loop {
        let reached = left.extract_if(.., |it| reads(t, it.1, &found));
        let reached: Vec<Symbol> = reached.map(|it| it.0).collect();
        if reached.is_empty() {
            return found;
        }
        found.extend(reached);
    }
}
