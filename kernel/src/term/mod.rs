//! Terms: typed, hash-consed, and with no named binders.
//!
//! A type is a set of individuals and a property is a set of pairs, so one `And`, `Or`, `Not`, `In`
//! and `Subtype` serve types, products and properties alike. A term that would be ill-typed is
//! `Term::INVALID`, as is every term built on it, and no rule or theory accepts that.

mod binding;
mod build;
mod sorting;
mod store;

use std::sync::Arc;

pub(crate) use store::Store;
pub use store::Terms;

use crate::{Dimension, Rational, RealFunction};

/// How deep a term may nest. It bounds every recursion in the kernel, whatever the input.
pub const MAX_DEPTH: u16 = 200;

/// A handle into `Terms`. Equal handles are equal terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(pub(crate) u32);

impl Term {
    /// What building an ill-typed term gives.
    pub const INVALID: Self = Self(u32::MAX);

    /// Terms are numbered from 0 as they are made, so each comes after its arguments.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An index into a theory's declarations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub u32);

/// What a term denotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// A truth value, so boolean values are formulas too.
    Formula,
    /// A tuple of that many individuals. A tuple of one is an individual.
    Tuple(u8),
    /// A set of tuples of that many individuals.
    Set(u8),
    Number(Dimension),
    Text,
    Invalid,
}

impl Sort {
    pub const INDIVIDUAL: Self = Self::Tuple(1);
    pub const TYPE: Self = Self::Set(1);
    pub const PROPERTY: Self = Self::Set(2);
    pub const PURE_NUMBER: Self = Self::Number(Dimension::NONE);
}

/// The head of a term. Each comment gives the arguments.
///
/// The last argument of `Forall`, `Exists`, `Such` and `Sum` is under a binder of one individual.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A declared type, property or operator. An operator takes its arguments.
    Symbol(Symbol),
    /// A free variable, which stands for anything of its sort.
    Variable(u32, Sort),
    /// The individual bound that many binders further out, counting from 0.
    Bound(u16),
    /// A value in coherent SI units.
    Number(Arc<(Rational, Dimension)>),
    Text(Arc<str>),
    True,
    False,
    /// One or more formulas, or sets of one sort: conjunction and intersection.
    And,
    /// One or more formulas, or sets of one sort: disjunction and union.
    Or,
    /// A formula or a set: negation and complement.
    Not,
    /// `p, q`
    Implies,
    /// `type, body`
    Forall,
    /// `type, body`
    Exists,
    /// `tuple, set`
    In,
    /// `a, b` of any one sort. Between formulas it is "if and only if".
    Equal,
    /// `a, b`
    AtMost,
    /// `a, b`
    Less,
    /// `set, set`: subtype and subproperty.
    Subtype,
    /// One or more sets, no two of which share a member.
    Disjoint,
    Thing,
    Nothing,
    /// One or more tuples: the set of just those.
    Enumeration,
    /// Two or more types. A property restricted to A and B is its intersection with their product.
    Product,
    /// `body`: a set comprehension, the individuals of which the body holds.
    #[doc(alias = "Comprehension")]
    Such,
    /// `x, P`: the individuals y with `(x, y) : P`.
    Fillers,
    /// `P, C`
    Some,
    /// `P, C`
    Only,
    /// `k, P, C`, with k a whole number.
    Min,
    /// `k, P, C`
    Max,
    /// `k, P, C`
    Exactly,
    /// The property from a whole to its direct parts. It includes every part property.
    Parts,
    Identity,
    /// `P`
    Inverse,
    /// `P, Q`: first P, then Q. The paper writes it `Q o P`.
    Compose,
    /// Two or more individuals.
    Tuple,
    /// `tuple`: its component at that position, counting from 0.
    Project(u8),
    /// `type, i`: its i-th member, counting from 1, or any individual if it has fewer. The dot
    /// term `a.P` takes the type of a's P-fillers, narrowed to C where it carries one.
    Dot,
    /// `type, i`: the type of just its i-th member, and empty if it has fewer.
    Slice,
    /// `x, A1, ..., An`: the first i with `x : Ai`, counting from 1, or 0.
    Case,
    /// `condition, then, else` of any one sort.
    If,
    /// One or more numbers of one dimension.
    Add,
    /// One or more numbers.
    Multiply,
    /// `a, b`. Any number at all when b is zero.
    Divide,
    /// A pure number.
    Floor,
    /// `finite type, body`. A count is the sum of 1.
    Sum,
    /// `x`: how many parts it has, at every depth.
    Size,
    Invalid,
    /// The function's arguments.
    Real(RealFunction),
}

impl Op {
    /// Whether the last argument is under a binder.
    pub fn binds(&self) -> bool {
        matches!(self, Self::Forall | Self::Exists | Self::Such | Self::Sum)
    }
}

/// A named type, property or operator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    /// For people. Two declarations are distinct even when their names are equal.
    pub name: Box<str>,
    pub kind: SymbolKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Type(TypeRole),
    Property {
        domain: Term,
        range: Term,
        is_part: bool,
    },
    /// A constant has no parameters, and a value property has one individual.
    Operator {
        parameters: Box<[Sort]>,
        result: Sort,
        body: Body,
    },
}

/// A type's place in the block diagram. Only the structural properties look at it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeRole {
    Definition,
    /// The subtype that a usage makes.
    Usage,
    /// One choice of a variation, which it specialises.
    Variant,
    /// A type whose instances are each of one of its variants.
    Variation,
    /// Not a block: a port or value type, or the as-designed subtype of one.
    Auxiliary,
}

/// What is known of an operator, apart from the axioms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body {
    /// Each model says what it is.
    Free,
    /// An abbreviation of this term, in which `Variable(i, _)` is the i-th parameter.
    Defined(Term),
    /// Something that the source says and the theory cannot. No model can be checked against it.
    Opaque,
}
