//! A theory as it was written, before any name is resolved.

use abd_kernel::{Dimension, Op, Rational, Sort, TypeRole};

use crate::base::source::Span;
use crate::base::tails::Scope;
use crate::base::units::Amount;
use crate::model::problem::Structure;
use crate::model::requirements::{self, LinkKind};

/// Qualified with `::`, without quotes.
#[derive(Clone, Debug)]
pub(super) struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub(super) struct Expr {
    pub head: Head,
    pub args: Vec<Expr>,
    pub span: Span,
    pub depth: usize,
}

#[derive(Debug)]
pub(super) enum Head {
    /// With its arguments, if it has any.
    Name(Name),
    Number(Rational, Dimension),
    /// A kernel construction, with its arguments in the kernel's order.
    Op(Op),
    /// `class, body`, or just the body of `Such`. `Multiply` stands for `product`.
    Binder(Op, Vec<Name>),
    /// `owner, member`
    Member,
    /// What stands before square brackets, and then what is in them.
    Index,
    /// A tuple or a product.
    Brackets,
    Negate,
    Count,
    Restrict,
    Project,
}

/// What a parameter or a result ranges over.
#[derive(Debug)]
pub(super) enum Domain {
    Sort(Sort),
    /// A type, a product, or the name of a quantity.
    Set(Expr),
}

pub(super) type Parameters = Vec<(Name, Domain)>;

#[derive(Debug, Default)]
pub(super) struct File {
    pub scope: Scope,
    pub imports: Vec<Name>,
    pub declarations: Vec<(Span, Declaration)>,
    /// Its first amounts, for the units of a report.
    pub amounts: Vec<Amount>,
}

#[derive(Debug)]
pub(super) enum Declaration {
    Types {
        names: Vec<Name>,
        role: TypeRole,
        supertype: Option<Expr>,
    },
    Property(Property),
    Operator(Operator),
    Individuals {
        names: Vec<Name>,
        domain: Domain,
    },
    Let(Let),
    Axiom(Axiom),
    Theorem(Theorem),
    Design(Design),
    Require(Structure, Name),
    Claim(Box<Claim>),
    Requirement(Box<Requirement>),
    /// A value, with the choices that it has if they are listed.
    Parameter(Operator, Vec<Expr>),
    /// One with a syntax error, and the name it would have declared.
    Broken {
        role: Role,
        name: Option<Name>,
    },
}

/// What is lost with a declaration that has an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// It could restrict the theory's models.
    Restricts,
    Claims,
    Informs,
}

#[derive(Debug)]
pub(super) struct Property {
    pub name: Name,
    pub is_part: bool,
    pub is_feature: bool,
    pub domain: Expr,
    pub range: Expr,
    pub least: Rational,
    pub most: Option<Rational>,
}

#[derive(Debug)]
pub(super) struct Operator {
    pub name: Name,
    pub parameters: Parameters,
    pub result: Domain,
    pub body: Option<Expr>,
    pub is_opaque: bool,
}

#[derive(Debug)]
pub(super) struct Let {
    pub name: Name,
    pub parameters: Parameters,
    pub body: Expr,
}

/// The words in square brackets after a declaration's name.
#[derive(Debug, Default)]
pub(super) struct Marks {
    pub assumption: Option<Name>,
    pub stage: Option<u32>,
    pub before: Option<u32>,
    pub flags: Vec<&'static str>,
}

#[derive(Debug)]
pub(super) struct Axiom {
    pub name: Option<Name>,
    pub marks: Marks,
    pub formula: Expr,
}

#[derive(Debug)]
pub(super) struct Theorem {
    pub name: Name,
    pub is_expected_to_fail: bool,
    pub formula: Expr,
    pub reason: Option<Reason>,
}

/// `for x : S`
pub(super) type Subject = (Name, Expr);

#[derive(Debug)]
pub(super) struct Design {
    pub name: Name,
    pub is_brief: bool,
    pub subject: Option<Subject>,
    pub root: Option<Expr>,
    pub part_count: Option<Expr>,
    pub values: Vec<(Name, Option<Expr>)>,
}

/// A claim with all that a report says of it, as an exported model has them.
#[derive(Debug)]
pub(super) struct Claim {
    pub name: Name,
    pub marks: Marks,
    pub design: Option<Name>,
    pub about: Option<Name>,
    pub text: Option<String>,
    pub content: Content,
}

#[derive(Debug)]
pub(super) enum Content {
    Formal { subject: Box<Subject>, assumption: Option<Expr>, goal: Expr, margin: Vec<Expr> },
    Informal,
    Unsupported(String),
    Structure(Structure),
}

#[derive(Debug)]
pub(super) struct Requirement {
    pub name: Name,
    /// All that its clauses say without naming anything.
    pub record: requirements::Requirement,
    pub links: Vec<(LinkKind, Name)>,
    /// What it is assigned to.
    pub designs: Vec<Name>,
    pub formal: Option<Formal>,
}

/// What a requirement says of its subject.
#[derive(Debug)]
pub(super) struct Formal {
    pub subject: Subject,
    pub assumption: Option<Expr>,
    pub goal: Expr,
    pub has_prose: bool,
}

#[derive(Debug)]
pub(super) enum Reason {
    By(Inference),
    /// With the place of `qed`.
    Steps(Vec<(Span, Step)>, Span),
}

/// `name(premises)[terms]`
#[derive(Debug)]
pub(super) struct Inference {
    pub name: Name,
    pub premises: Vec<Inference>,
    pub terms: Vec<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub(super) enum Step {
    Fix(Vec<Name>, Expr),
    Variable(Name, Domain),
    Let(Let),
    Assume(Name, Expr),
    Have(Name, Option<Expr>, Reason),
    Obtain { variable: Name, class: Expr, label: Name, formula: Expr, reason: Reason },
    Show(Expr, Reason),
}

impl Declaration {
    pub(super) fn role(&self) -> Role {
        match self {
            Self::Theorem(_) | Self::Require(..) | Self::Claim(_) | Self::Requirement(_) => {
                Role::Claims
            }
            Self::Let(_) | Self::Design(_) => Role::Informs,
            Self::Broken { role, .. } => *role,
            _ => Role::Restricts,
        }
    }

    /// The names that follow its keyword.
    pub(super) fn names(&self) -> &[Name] {
        match self {
            Self::Types { names, .. } | Self::Individuals { names, .. } => names,
            Self::Property(Property { name, .. })
            | Self::Operator(Operator { name, .. })
            | Self::Parameter(Operator { name, .. }, _)
            | Self::Let(Let { name, .. })
            | Self::Theorem(Theorem { name, .. })
            | Self::Design(Design { name, .. })
            | Self::Require(_, name) => std::slice::from_ref(name),
            Self::Claim(claim) => std::slice::from_ref(&claim.name),
            Self::Requirement(requirement) => std::slice::from_ref(&requirement.name),
            Self::Axiom(Axiom { name, .. }) | Self::Broken { name, .. } => name.as_slice(),
        }
    }

    /// Whether its names may stand in terms.
    pub(super) fn declares_symbols(&self) -> bool {
        !matches!(self, Self::Axiom(_) | Self::Design(_)) && self.role() != Role::Claims
    }
}

impl Expr {
    /// Whether it has such a name anywhere in it.
    pub(super) fn mentions(&self, is_wanted: &dyn Fn(&str) -> bool) -> bool {
        matches!(&self.head, Head::Name(name) if is_wanted(&name.text))
            || self.args.iter().any(|arg| arg.mentions(is_wanted))
    }
}
