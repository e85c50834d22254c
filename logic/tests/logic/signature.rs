//! A few types and properties, and theories over them.

use abd_kernel::{
    Axiom, Body, Op, Sort, Symbol, SymbolKind, Term, Terms, Theory, TheoryBuilder, TypeRole,
};

/// More than the index searches without a hash table.
pub const TYPES: usize = 12;

/// Terms that are the same in every theory that `theory` makes.
pub struct Signature<'a>(pub &'a Terms<'a>);

impl<'a> std::ops::Deref for Signature<'a> {
    type Target = Terms<'a>;

    fn deref(&self) -> &Terms<'a> {
        self.0
    }
}

impl Signature<'_> {
    pub fn class(&self, number: usize) -> Term {
        self.named(Symbol(number as u32))
    }

    pub fn classes<const N: usize>(&self) -> [Term; N] {
        std::array::from_fn(|number| self.class(number))
    }

    pub fn properties(&self) -> [Term; 2] {
        [TYPES, TYPES + 1].map(|number| self.named(Symbol(number as u32)))
    }

    pub fn individual(&self) -> Term {
        self.named(Symbol(TYPES as u32 + 2))
    }

    pub fn flag(&self) -> Term {
        self.named(Symbol(TYPES as u32 + 3))
    }

    pub fn counting(&self, op: Op, count: i64, property: Term, class: Term) -> Term {
        self.make(op, &[self.integer(count), property, class])
    }
}

pub fn theory(axioms: impl FnOnce(&Signature<'_>) -> Vec<Term>) -> Theory {
    let mut builder = TheoryBuilder::default();
    for _ in 0..TYPES {
        builder.declare("T", SymbolKind::Type(TypeRole::Definition)).unwrap();
    }
    let thing = builder.thing();
    for name in ["p", "q"] {
        let kind = SymbolKind::Property { domain: thing, range: thing, is_part: false };
        builder.declare(name, kind).unwrap();
    }
    for (name, result) in [("c", Sort::INDIVIDUAL), ("flag", Sort::Formula)] {
        let kind = SymbolKind::Operator { parameters: [].into(), result, body: Body::Free };
        builder.declare(name, kind).unwrap();
    }
    for formula in axioms(&Signature(&builder)) {
        builder.axiom(Axiom { name: "".into(), formula, assumption: None, stage: 0 }).unwrap();
    }
    builder.finish()
}
