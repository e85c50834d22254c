//! Finite models, compressed so that a billion equal rivets are one node.
//!
//! A model stands for its unfolding. A node that no edge reaches is one individual, and each
//! individual has `count` new individuals of its own for each edge of its node. A node that occurs
//! once in the unfolding is *unshared*. The checker never unfolds: it evaluates each axiom at one
//! occurrence of a node that could be any of them, and refuses whatever could tell them apart.
//!
//! ```text
//! node 0  Rivet, with mass 2
//! node 1  Wing, with a part edge to 1000 of node 0
//! means   1001 individuals, so sum(rivets.mass) is 2000 at node 1, from one look at node 0
//! ```

mod check;
mod evaluate;
mod layout;
mod occurrence;
mod sets;
mod unit;

use std::sync::Arc;

pub(crate) use check::AxiomIndex;
pub use check::{CheckedModel, Failure};
pub use unit::Inspection;

use crate::{Rational, Real, Symbol};

/// An index into a model's nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub u32);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model {
    /// One or more. An edge leads to an earlier node.
    pub nodes: Vec<Node>,
    /// The constants, and each operator that does not take exactly one individual.
    pub table: Vec<Entry>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Node {
    /// All the declared types that it has, but for any intermediates that they imply.
    pub types: Vec<Symbol>,
    /// The operators of one individual. One that is not listed is 0, false or the empty text.
    pub values: Vec<(Symbol, Datum)>,
    /// In the order that dot terms count.
    pub edges: Vec<Edge>,
    pub links: Vec<Link>,
}

/// Individuals that belong to one owner alone: its parts, or such things as its ports.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub node: NodeId,
    /// A whole number from 1 up.
    pub count: Rational,
    /// All the properties of the owner that they fill.
    pub properties: Vec<Symbol>,
    pub is_part: bool,
}

/// A filler that is not the node's own. Its property is no part property.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Link {
    pub property: Symbol,
    pub target: Place,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// An unshared node.
    Node(NodeId),
    /// From the owner that many levels up, down these edges, each of count 1.
    Path { up: u32, down: Vec<u32> },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Datum {
    Truth(bool),
    /// In coherent SI units.
    Number(Rational),
    Text(Arc<str>),
    /// An unshared node.
    Node(NodeId),
    /// A number whose form is not a rational.
    Irrational(Real),
}

impl From<Real> for Datum {
    fn from(number: Real) -> Self {
        match number.as_rational() {
            Some(rational) => Self::Number(rational.clone()),
            None => Self::Irrational(number),
        }
    }
}

/// An operator's value at some arguments. Where there is no entry, it is as for `Node::values`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub operator: Symbol,
    pub arguments: Vec<Datum>,
    pub value: Datum,
}
