//! What the frontend hands on: a theory with its questions, and what each means to the user.

use abd_kernel::{Dimension, Term, TheoryBuilder};

use crate::base::source::Span;

/// An index into the theory's questions.
pub type QuestionId = usize;

/// Everything that one run is to check. Each reader adds to it in turn.
#[derive(Debug, Default)]
pub struct Problem {
    pub theory: TheoryBuilder,
    /// Where each axiom comes from, indexed as the theory's axioms are.
    pub origins: Vec<Origin>,
    /// Where each symbol is declared, indexed as the theory's declarations are.
    pub symbol_spans: Vec<Span>,
    pub designs: Vec<Design>,
    pub claims: Vec<Claim>,
}

impl Problem {
    /// Makes room for about this much more, which spares a large problem some copying.
    pub(crate) fn reserve(&mut self, terms: usize, symbols: usize, axioms: usize) {
        self.theory.reserve(terms, symbols, axioms);
        self.symbol_spans.reserve(symbols);
        self.origins.reserve(axioms);
    }
}

/// The declaration behind an axiom.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub span: Span,
    /// The axiom only ties the others together, so a list of clashing declarations leaves it out.
    pub is_plumbing: bool,
}

/// A definition or a usage whose instances are asked about.
#[derive(Clone, Debug)]
pub struct Design {
    /// Qualified with `::`, without quotes.
    pub name: String,
    pub span: Span,
    /// The declared type.
    pub root: Term,
    /// The type of its instances as designed, which its questions are about.
    pub subject: Term,
    /// A `Query::Instance`.
    pub consistent: QuestionId,
    /// `None` for a design that is reported only if it cannot be built.
    pub details: Option<Details>,
}

/// The questions behind a full report on a design.
#[derive(Clone, Debug)]
pub struct Details {
    /// A `Query::Diagram`.
    pub diagram: QuestionId,
    /// A `Query::Template`.
    pub template: QuestionId,
    /// A `Query::Ranges`: the number of parts, and then each of `values`.
    pub ranges: QuestionId,
    pub values: Vec<ValueName>,
}

#[derive(Clone, Debug)]
pub struct ValueName {
    pub name: String,
    pub dimension: Dimension,
}

/// Something to be proved: a `satisfy`, an asserted constraint, a theorem, or a `--claim`.
#[derive(Clone, Debug)]
pub struct Claim {
    /// The requirement's qualified name, the theorem's name, or the text of a `--claim`.
    pub name: String,
    pub span: Span,
    /// The qualified name of what it is about, and empty for a closed formula.
    pub subject: String,
    /// The design that shows its subject can be built, as an index into `Problem::designs`.
    pub design: Option<usize>,
    /// What it says, in the source's own words.
    pub text: String,
    pub kind: ClaimKind,
}

#[derive(Clone, Debug)]
pub enum ClaimKind {
    Formal {
        /// A `Query::Claim`.
        question: QuestionId,
        /// An asserted constraint, which is `given` unless it is decided.
        is_asserted: bool,
        /// Part of it is prose, so it is `informal` where it would be `proved`.
        has_prose: bool,
        margin: Option<Margin>,
    },
    /// That this `Query::Claim` does not follow. It is `proved` by a countermodel, which a
    /// refutation and a model of its subject also make, and `refuted` by a proof or by vacuity.
    Unprovable(QuestionId),
    /// Prose only.
    Informal,
    /// It could not be stated, for this reason, and is `unknown`.
    Unsupported(String),
    /// That its design has a structural property.
    Structure(Structure),
}

/// How far a comparison is from failing.
#[derive(Clone, Debug)]
pub struct Margin {
    /// A `Query::Ranges` of the slack, which is negative where the claim fails, and then of the
    /// limit that it is measured against.
    pub ranges: QuestionId,
    pub dimension: Dimension,
}

/// The structural properties that `--require` can make claims of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Structure {
    Decomposition,
    Design,
    Detailed,
    Template,
    /// No port of any part is left unconnected. It is asked as a formal claim.
    Connected,
}
