//! Written proofs as data, with every name resolved. Nothing here has been checked.

use abd_kernel::{AxiomId, Rule, Term};

use crate::base::source::Span;
use crate::model::problem::QuestionId;

#[derive(Clone, Debug)]
pub struct WrittenProof {
    pub theorem: TheoremClaim,
    pub name: String,
    pub span: Span,
    pub reason: Reason,
}

/// A theorem as it was written, and the `Query::Claim` that says the same.
#[derive(Clone, Copy, Debug)]
pub struct TheoremClaim {
    pub statement: Term,
    pub question: QuestionId,
}

#[derive(Clone, Debug)]
pub enum Reason {
    By(Inference),
    Steps(Box<Block>),
}

/// Steps that add facts and change the goal, and then the `show` that meets it.
#[derive(Clone, Debug)]
pub struct Block {
    pub steps: Vec<(Span, Step)>,
    pub show_span: Span,
    pub shown: Term,
    pub reason: Reason,
}

/// A free variable and its name.
pub type Variable = (Term, String);

/// Each step adds its facts, in order, to those in scope until the end of its block.
#[derive(Clone, Debug)]
pub enum Step {
    /// Adds `variable : class`.
    Fix {
        variable: Variable,
        class: Term,
    },
    /// A variable of any sort, for the rule `substitute`. It adds no fact.
    Variable(Variable),
    Assume {
        label: String,
        formula: Term,
    },
    /// With no formula, it is whatever the reason gives.
    Have {
        label: String,
        formula: Option<Term>,
        reason: Reason,
    },
    /// Adds `variable : class` and `formula`. The reason shows that some individual has both.
    Obtain {
        variable: Variable,
        class: Term,
        label: String,
        formula: Term,
        reason: Reason,
    },
}

#[derive(Clone, Debug)]
pub struct Inference {
    pub name: String,
    pub span: Span,
    pub source: Source,
    pub premises: Vec<Inference>,
    pub terms: Vec<Term>,
}

#[derive(Clone, Copy, Debug)]
pub enum Source {
    /// A position among the facts in scope.
    Fact(usize),
    Axiom(AxiomId),
    /// Whichever axiom states the goal.
    AnyAxiom,
    Theorem(TheoremClaim),
    Kernel(Rule),
    Derived(Derived),
    Auto,
}

/// A construction whose rules need only its meaning and propositional logic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Construction {
    Thing,
    Nothing,
    And,
    Or,
    Not,
    Enumeration,
    Product,
    Such,
    Inverse,
    Identity,
    Exactly,
    Equal,
}

/// A rule that is built from the kernel's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Derived {
    Intro(Construction),
    Elim(Construction),
    Cases,
    CaseIntro,
    EnumCount,
    DisjointElim,
    ExistsIntro,
    SomeIntro,
    SomeElim,
    OnlyIntro,
    OnlyElim,
    MinIntro,
    MaxIntro,
    MaxElim,
    DotElim,
    ComposeIntro,
    ComposeElim,
    PropertyElim,
}

impl Derived {
    pub(crate) const NAMED: [(&str, Self); 40] = [
        ("thing_intro", Self::Intro(Construction::Thing)),
        ("nothing_elim", Self::Elim(Construction::Nothing)),
        ("and_intro", Self::Intro(Construction::And)),
        ("and_elim", Self::Elim(Construction::And)),
        ("restrict_intro", Self::Intro(Construction::And)),
        ("restrict_elim", Self::Elim(Construction::And)),
        ("or_intro", Self::Intro(Construction::Or)),
        ("or_elim", Self::Elim(Construction::Or)),
        ("not_intro", Self::Intro(Construction::Not)),
        ("not_elim", Self::Elim(Construction::Not)),
        ("enum_intro", Self::Intro(Construction::Enumeration)),
        ("enum_elim", Self::Elim(Construction::Enumeration)),
        ("enum_count", Self::EnumCount),
        ("tuple_intro", Self::Intro(Construction::Product)),
        ("tuple_elim", Self::Elim(Construction::Product)),
        ("such_intro", Self::Intro(Construction::Such)),
        ("such_elim", Self::Elim(Construction::Such)),
        ("inverse_intro", Self::Intro(Construction::Inverse)),
        ("inverse_elim", Self::Elim(Construction::Inverse)),
        ("identity_intro", Self::Intro(Construction::Identity)),
        ("identity_elim", Self::Elim(Construction::Identity)),
        ("exactly_intro", Self::Intro(Construction::Exactly)),
        ("exactly_elim", Self::Elim(Construction::Exactly)),
        ("equal_intro", Self::Intro(Construction::Equal)),
        ("equal_elim", Self::Elim(Construction::Equal)),
        ("cases", Self::Cases),
        ("case_intro", Self::CaseIntro),
        ("disjoint_elim", Self::DisjointElim),
        ("exists_intro", Self::ExistsIntro),
        ("some_intro", Self::SomeIntro),
        ("some_elim", Self::SomeElim),
        ("only_intro", Self::OnlyIntro),
        ("only_elim", Self::OnlyElim),
        ("min_intro", Self::MinIntro),
        ("max_intro", Self::MaxIntro),
        ("max_elim", Self::MaxElim),
        ("dot_elim", Self::DotElim),
        ("compose_intro", Self::ComposeIntro),
        ("compose_elim", Self::ComposeElim),
        ("property_elim", Self::PropertyElim),
    ];
}
