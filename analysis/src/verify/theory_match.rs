//! Whether a certificate states a model's theory.
//!
//! Symbols are matched by name, and axioms and questions as sets. The order of each, and the numbers
//! of the terms, may change between releases that mean the same.

use abd_frontend::model::problem::QuestionId;
use abd_kernel::{Axiom, Body, Op, Query, Symbol, SymbolKind, Term, Terms, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

/// A certificate's theory, and a model's with the same declarations and axioms.
pub struct TheoryMatch<'a> {
    certified: &'a Theory,
    model: &'a Theory,
    from: Terms<'a>,
    /// The certificate's terms are made again here, so that equal handles are equal terms.
    to: Terms<'a>,
    /// The model's symbol for each of the certificate's. No two have the same.
    symbols: Vec<Symbol>,
    carried: FxHashMap<Term, Term>,
}

impl<'a> TheoryMatch<'a> {
    pub fn of(certified: &'a Theory, model: &'a Theory) -> Option<Self> {
        let from = certified.terms();
        let to = model.terms();
        let symbols = match_symbols(&from, &to)?;
        let mut same = Self { certified, model, from, to, symbols, carried: FxHashMap::default() };
        if same.has_declarations() && same.has_axioms() { Some(same) } else { None }
    }

    /// A term of the certificate as one of the model.
    pub fn term(&mut self, term: Term) -> Term {
        if let Some(&known) = self.carried.get(&term) {
            return known;
        }
        let (op, args) = self.from.view(term);
        let op = match op {
            Op::Symbol(symbol) => Op::Symbol(self.symbols[symbol.0 as usize]),
            other => other.clone(),
        };
        let mut args = args.to_vec();
        self.carry(&mut args);
        let carried = self.to.make(op, &args);
        self.carried.insert(term, carried);
        carried
    }

    fn carry<'t>(&mut self, terms: impl IntoIterator<Item = &'t mut Term>) {
        for term in terms {
            *term = self.term(*term);
        }
    }

    fn has_declarations(&mut self) -> bool {
        (0..self.symbols.len()).all(|at| {
            let mut kind = self.from.declarations()[at].kind.clone();
            match &mut kind {
                SymbolKind::Property { domain, range, .. } => self.carry([domain, range]),
                SymbolKind::Operator { body: Body::Defined(body), .. } => self.carry([body]),
                SymbolKind::Operator { body: Body::Free | Body::Opaque, .. }
                | SymbolKind::Type(_) => {}
            }
            self.to.declaration(self.symbols[at]).is_some_and(|other| other.kind == kind)
        })
    }

    fn has_axioms(&mut self) -> bool {
        let certified = self.certified;
        let model = self.model;
        axiom_set(certified, |term| self.term(term)) == axiom_set(model, |term| term)
    }

    /// The model's question for each of the certificate's, if they ask just the same.
    pub fn questions(&mut self) -> Option<Vec<QuestionId>> {
        let certified = self.certified.questions();
        let asked = self.model.questions();
        let mut unmatched: FxHashMap<(&str, Term), Vec<QuestionId>> = FxHashMap::default();
        for (at, question) in asked.iter().enumerate().rev() {
            unmatched.entry((&question.name, question.query.subject())).or_default().push(at);
        }
        let mut matched = Vec::new();
        for question in certified {
            let query = self.query(question.query.clone());
            let namesakes = unmatched.get_mut(&(&*question.name, query.subject()))?;
            let place = namesakes.iter().rposition(|&at| asked[at].query == query)?;
            matched.push(namesakes.remove(place));
        }
        if matched.len() == asked.len() { Some(matched) } else { None }
    }

    fn query(&mut self, mut query: Query) -> Query {
        match &mut query {
            Query::Instance { subject }
            | Query::Diagram { subject }
            | Query::Template { subject } => {
                self.carry([subject]);
            }
            Query::Claim { subject, assumption, goal, before: _ } => {
                self.carry([subject, assumption, goal]);
            }
            Query::Ranges { subject, values } => self.carry(values.iter_mut().chain([subject])),
        }
        query
    }
}

/// Pairs the symbols one to one. Those that share a name are paired in order.
fn match_symbols(from: &Terms<'_>, to: &Terms<'_>) -> Option<Vec<Symbol>> {
    if from.declarations().len() != to.declarations().len() {
        return None;
    }
    let mut unmatched: FxHashMap<&str, Vec<Symbol>> = FxHashMap::default();
    for (at, declaration) in to.declarations().iter().enumerate().rev() {
        unmatched.entry(&declaration.name).or_default().push(Symbol(at as u32));
    }
    from.declarations().iter().map(|one| unmatched.get_mut(&*one.name)?.pop()).collect()
}

/// Each axiom's name, formula, named assumption and stage.
fn axiom_set(
    theory: &Theory,
    mut carry: impl FnMut(Term) -> Term,
) -> FxHashSet<(&str, Term, Option<&str>, u32)> {
    let axioms = theory.axioms().iter().map(|Axiom { name, formula, assumption, stage }| {
        let assumption = assumption.map(|at| &*theory.assumptions()[usize::from(at)]);
        (&**name, carry(*formula), assumption, *stage)
    });
    axioms.collect()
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
        let answers = "answer none\n".repeat(statement.matches("\nask ").count());
        let text = format!("abd-certificate 1\n{statement}proofs\n{answers}end\n");
        certificate::verify(&text).unwrap_or_else(|fault| panic!("{text}{fault}")).theory
    }

    fn are_same(one: &Theory, other: &Theory) -> bool {
        TheoryMatch::of(one, other).and_then(|mut same| same.questions()).is_some()
    }

    /// Two types with these names, and these axioms on terms 2 (`@0 subtype @1`) to 4.
    fn two_types([first, second]: [&str; 2], axioms: &[u8]) -> Theory {
        let axioms = axioms.iter().map(|term| format!("axiom \"\" {term} - 0\n"));
        theory(&format!(
            "declare \"{first}\" type definition\ndeclare \"{second}\" type definition\n\
             t @0\nt @1\nt subtype 0 1\nt subtype 1 0\nt disjoint 0\n{}",
            String::from_iter(axioms)
        ))
    }

    #[test]
    fn symbols_go_by_name_and_axioms_are_a_set() {
        let stated = two_types(["A", "B"], &[2, 4]);
        assert!(are_same(&stated, &two_types(["A", "B"], &[4, 2, 4])));
        assert!(are_same(&two_types(["A", "B"], &[2]), &two_types(["B", "A"], &[3])));
        assert!(!are_same(&two_types(["A", "B"], &[2]), &two_types(["B", "A"], &[2])));
    }

    #[test]
    fn two_symbols_with_one_name_are_still_two() {
        assert!(!are_same(&two_types(["A", "A"], &[2, 3]), &two_types(["A", "A"], &[2])));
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
            let stated = theory(STATEMENT);
            let edited = theory(&STATEMENT.replace(old, new));
            assert!(!are_same(&stated, &edited) && !are_same(&edited, &stated), "{new}");
        }
    }
}
