//! Facts: what the model and the assumptions say of every instance of one type.
//!
//! `part def Car { part wheels : Wheel[4]; }` gives a fact about `Car`, whose body is a `Count` of
//! exactly 4 `wheels`. A feature is named by its root feature. A formula is a kernel term in which
//! the instance is the bound variable: a second language of formulas would be more code to trust.

use abd_kernel::{Rational, Symbol, Term};

use super::configure::ConfigurationId;
use super::reason::Reason;
use crate::base::source::Span;
use crate::model::Assumption;
use crate::model::blocks::ElementId;

pub struct Fact {
    pub about: Subject,
    pub body: FactBody,
    pub basis: Basis,
}

/// A type that facts are about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    Class(ElementId),
    Configuration(ConfigurationId),
}

/// What a fact says of each instance of its subject.
pub enum FactBody {
    Subtype(Subject),
    NotOfType(ElementId),
    /// It is of just one of these types.
    Partition(Vec<Subject>),
    /// No two of these unions of classes share an instance, whatever the subject.
    DisjointClasses(Vec<Vec<ElementId>>),
    /// This definition, which nothing else names, specialises the subject.
    HasSpecialisation(ElementId),
    Count(ElementId, Comparison, Rational),
    /// The members of a feature have a type, apart from those that are in the features `except`.
    AllOfType {
        feature: ElementId,
        except: Vec<ElementId>,
        of: Subject,
    },
    /// The members of a feature have these types, one each and in order.
    MemberTypes(ElementId, Vec<Subject>),
    /// The members of the first feature are among those of the second.
    Subset(ElementId, ElementId),
    SameObjects(ElementId, ElementId),
    /// A feature has just the members of these others.
    Union(ElementId, Vec<ElementId>),
    /// The member of `feature` at a position, counting from 1, is the one member of `item`.
    Position {
        feature: ElementId,
        position: i64,
        item: ElementId,
    },
    /// No two of these unions of features share a member.
    Disjoint(Vec<Vec<ElementId>>),
    /// It has no parts but the members of these features.
    OnlyParts(Vec<ElementId>),
    /// A feature has only the members of its subsets, unless it has no more than `up_to` in all.
    OnlySubsets {
        feature: ElementId,
        subsets: Vec<ElementId>,
        up_to: Option<u64>,
    },
    Nonnegative(Symbol),
    /// A total is the sum of its `own` value, if it has one, and of its parts' totals.
    Total {
        total: Symbol,
        own: Option<Symbol>,
        adds_parts: bool,
    },
    Holds(Term, Purpose),
    /// The only way to say less than the model does.
    Unsupported(Affects, Reason),
}

#[derive(Clone, Copy, Debug)]
pub enum Comparison {
    Exactly,
    AtLeast,
    AtMost,
}

/// What a formula does to the values in it, which decides how far an unknown value spreads.
#[derive(Clone, Copy)]
pub enum Purpose {
    /// It may rule out some values.
    Restriction,
    /// It only gives this symbol a value.
    Definition(Symbol),
    /// It can be met whatever the values are.
    Structure,
}

/// What may be wrong in an instance that meets all the other facts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Affects {
    /// The model may rule the instance out.
    Existence,
    /// The model may give this symbol other values.
    Values(Symbol),
    /// The members of this property stand for other objects, whose types may differ.
    Types(Symbol),
    /// The instance can be built, but neither it nor what holds it is a counterexample to any claim.
    Claims,
    /// A part may be counted twice.
    PartCount,
}

/// Where a fact comes from.
#[derive(Clone, Copy)]
pub struct Basis {
    pub span: Span,
    /// It only ties other facts together, so a list of clashing declarations leaves it out.
    pub is_plumbing: bool,
    pub assumption: Option<Assumption>,
    /// The place of an assertion among all the assertions, from 1, and otherwise 0.
    pub stage: u32,
}

impl Basis {
    pub fn declared(span: Span) -> Self {
        Self { span, is_plumbing: false, assumption: None, stage: 0 }
    }

    pub fn plumbing(span: Span) -> Self {
        Self { is_plumbing: true, ..Self::declared(span) }
    }

    /// The same, but only under an assumption.
    pub fn under(self, assumption: Assumption) -> Self {
        Self { assumption: Some(assumption), ..self }
    }
}

impl FactBody {
    /// The pairs of features of which the first one's members are among the second one's.
    pub fn subsets(&self) -> Vec<[ElementId; 2]> {
        match *self {
            Self::Subset(narrow, wide) => vec![[narrow, wide]],
            Self::SameObjects(a, b) => vec![[a, b], [b, a]],
            Self::Union(all, ref items) => items.iter().map(|&item| [item, all]).collect(),
            _ => Vec::new(),
        }
    }
}
