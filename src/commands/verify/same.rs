//! Whether a certificate states a model's theory.
//!
//! The numbers of the terms are left out of it. They follow the order in which the terms were
//! made, which may change between releases that mean the same.

use abd_kernel::{Axiom, Body, Declaration, Query, Question, SymbolKind, Term, Terms, Theory};
use rustc_hash::FxHashMap;

/// The same assumptions, declarations, axioms and questions, each in the same order.
pub fn are_same(one: &Theory, other: &Theory) -> bool {
    let (left, right) = (&one.terms(), &other.terms());
    let mut sides = Sides { left, right, matched: FxHashMap::default() };
    one.assumptions() == other.assumptions()
        && pairwise(left.declarations(), right.declarations(), |a, b| sides.declarations(a, b))
        && pairwise(one.axioms(), other.axioms(), |a, b| sides.axioms(a, b))
        && pairwise(one.questions(), other.questions(), |a, b| sides.questions(a, b))
}

fn pairwise<T>(one: &[T], other: &[T], mut are_same: impl FnMut(&T, &T) -> bool) -> bool {
    one.len() == other.len() && one.iter().zip(other).all(|(a, b)| are_same(a, b))
}

struct Sides<'a> {
    left: &'a Terms<'a>,
    right: &'a Terms<'a>,
    /// The term on the right that each one on the left is found to be.
    matched: FxHashMap<Term, Term>,
}

impl Sides<'_> {
    fn terms(&mut self, one: &[Term], other: &[Term]) -> bool {
        pairwise(one, other, |&a, &b| match self.matched.get(&a) {
            Some(&known) => known == b,
            None => {
                let ((head, args), (other_head, others)) = (self.left.view(a), self.right.view(b));
                let is_same = head == other_head && self.terms(args, others);
                self.matched.extend(is_same.then_some((a, b)));
                is_same
            }
        })
    }

    fn declarations(&mut self, one: &Declaration, other: &Declaration) -> bool {
        let split = |declaration: &Declaration| {
            let mut rest = declaration.clone();
            let terms = match &mut rest.kind {
                SymbolKind::Property { domain, range, .. } => take([domain, range]),
                SymbolKind::Operator { body: Body::Defined(body), .. } => take([body]),
                SymbolKind::Operator { body: Body::Free | Body::Opaque, .. }
                | SymbolKind::Type(_) => Vec::new(),
            };
            (rest, terms)
        };
        let (one, other) = (split(one), split(other));
        one.0 == other.0 && self.terms(&one.1, &other.1)
    }

    fn axioms(
        &mut self,
        Axiom { name, formula, assumption, stage }: &Axiom,
        other: &Axiom,
    ) -> bool {
        (name, assumption, stage) == (&other.name, &other.assumption, &other.stage)
            && self.terms(&[*formula], &[other.formula])
    }

    fn questions(&mut self, one: &Question, other: &Question) -> bool {
        let split = |Question { name, query }: &Question| {
            let mut rest = query.clone();
            let terms = match &mut rest {
                Query::Instance { subject }
                | Query::Diagram { subject }
                | Query::Template { subject } => take([subject]),
                Query::Claim { subject, assumption, goal, before: _ } => {
                    take([subject, assumption, goal])
                }
                Query::Ranges { subject, values } => take(values.iter_mut().chain([subject])),
            };
            ((name.clone(), rest), terms)
        };
        let (one, other) = (split(one), split(other));
        one.0 == other.0 && self.terms(&one.1, &other.1)
    }
}

/// Takes the terms out of their places, so that what is left can be compared as it is.
fn take<'a>(places: impl IntoIterator<Item = &'a mut Term>) -> Vec<Term> {
    places.into_iter().map(std::mem::take).collect()
}

#[cfg(test)]
mod tests {
    use abd_kernel::certificate;

    use super::*;

    const STATEMENT: &str = r#"assumption "a"
declare "A" type definition
t @0
t thing
declare "p" part 0 1
t true
t false
declare "d" defined 2 formula
t forall 0 2
axiom "one" 4 0 1
ask "q" 0 claim 2 3 1
"#;

    fn theory(statement: &str) -> Theory {
        let text = format!("abd-certificate 1\n{statement}proofs\nanswer none\nend\n");
        certificate::verify(&text).unwrap_or_else(|fault| panic!("{text}{fault}")).theory
    }

    #[test]
    fn the_order_of_terms_and_the_unused_ones_do_not_count() {
        let reordered = STATEMENT
            .replace("t true\nt false", "t false\nt true")
            .replace("defined 2", "defined 3")
            .replace("t forall 0 2", "t forall 0 3\nt nothing")
            .replace("claim 2 3", "claim 3 2");
        assert!(are_same(&theory(STATEMENT), &theory(&reordered)));
    }

    #[test]
    fn everything_else_does() {
        let edits = [
            (r#""a""#, r#""b""#),
            (r#""A""#, r#""B""#),
            ("definition", "usage"),
            ("part 0 1", "property 0 1"),
            ("part 0 1", "part 1 1"),
            ("part 0 1", "part 0 0"),
            ("defined 2", "defined 3"),
            ("defined 2", "opaque"),
            ("forall 0 2", "exists 0 2"),
            ("forall 0 2", "forall 0 3"),
            (r#""one""#, r#""two""#),
            ("4 0 1", "4 - 1"),
            ("4 0 1", "4 0 2"),
            ("\nask", "\naxiom \"more\" 2 - 0\nask"),
            (r#""q""#, r#""r""#),
            ("0 claim", "1 claim"),
            ("claim 2 3 1", "claim 3 3 1"),
            ("claim 2 3 1", "claim 2 2 1"),
            ("claim 2 3 1", "claim 2 3 -"),
            ("claim 2 3 1", "instance"),
        ];
        for (old, new) in edits {
            let (stated, edited) = (theory(STATEMENT), theory(&STATEMENT.replace(old, new)));
            assert!(!are_same(&stated, &edited) && !are_same(&edited, &stated), "{new}");
        }
    }
}
