//! What the elaborator tells reports, beside the theory: the parts tree and the roll-ups.

use abd_kernel::{Symbol, Term};

use std::collections::BTreeMap;

use super::Reading;
use crate::base::source::Span;
use crate::model::blocks::ElementId;
use crate::model::problem::{QuestionId, ValueName};
use crate::model::requirements::Statement;

#[derive(Clone, Debug, Default)]
pub struct Elaboration {
    /// One entry for each as-designed type, so it is a graph, and recursive parts make cycles.
    pub tree: Vec<TreeEntry>,
    /// Each design with details, as an index into `Problem::designs`, with its entry in `tree`.
    pub tree_roots: Vec<(usize, usize)>,
    /// The same of every design that is a structure, as any of them may turn out unbuildable.
    pub design_entries: BTreeMap<usize, usize>,
    /// One for each of `Options::rollups` that any part has a value for.
    pub rollups: Vec<RollupNote>,
    /// The types that carry the named assumptions, and that no built part has.
    pub as_designed: Vec<Term>,
    /// Each usage that has a symbol.
    pub members: Vec<Member>,
    /// What each of `Options::requirements` says.
    pub requirements: Vec<Stated>,
}

#[derive(Clone, Debug)]
pub enum Stated {
    /// On the subject of one of the problem's designs, and in the source's words.
    Formal(Statement, String),
    Prose,
    /// It cannot be stated, for this reason.
    Unsupported(String),
}

/// A usage of a type. Its redefinitions have the same symbol, and may have other names.
#[derive(Clone, Debug)]
pub struct Member {
    pub element: ElementId,
    pub owner: Term,
    pub symbol: Symbol,
    /// The operator that counts its values, if it is an attribute that may not have one.
    pub size: Option<Symbol>,
}

/// A kind of part, as it is designed.
#[derive(Clone, Debug)]
pub struct TreeEntry {
    /// The unqualified names of its most specific types.
    pub name: String,
    /// The qualified names of its most specific definitions.
    pub definitions: Vec<String>,
    pub span: Span,
    /// A `Query::Ranges`: the number of parts at every depth, then each of `values`, and then each
    /// slot's count and remainder.
    pub ranges: QuestionId,
    /// The totals of the roll-ups come last.
    pub values: Vec<ValueName>,
    pub slots: Vec<TreeSlot>,
    /// For a variation, each variant's name and entry. It then has no slots of its own.
    pub variants: Vec<(String, usize)>,
    pub connections: Vec<TreeConnection>,
    /// It is abstract or has a missing type, so it may have more parts than are listed.
    pub is_open: bool,
}

impl TreeEntry {
    /// The unqualified names of its definitions, or else its own name.
    pub fn type_name(&self) -> String {
        let names = self.definitions.iter().filter_map(|name| name.rsplit("::").next());
        let names: Vec<&str> = names.collect();
        if names.is_empty() { self.name.clone() } else { names.join(", ") }
    }
}

/// A part usage.
#[derive(Clone, Debug)]
pub struct TreeSlot {
    pub name: String,
    /// As stated, such as `4..6`, and empty if none is.
    pub multiplicity: String,
    pub span: Span,
    /// The entry of its members that are in no slot that subsets it.
    pub child: usize,
    /// The sibling slots that it directly subsets.
    pub subsets: Vec<usize>,
    /// Where the entry's `ranges` has the number of its members.
    pub count: usize,
    /// Where `ranges` has the number of its members that are in no slot that subsets it.
    pub remainder: usize,
}

#[derive(Clone, Debug)]
pub struct TreeConnection {
    /// Empty if it has none.
    pub name: String,
    /// Each end's path, in dot notation.
    pub ends: Vec<String>,
    pub span: Span,
}

/// How a roll-up was read.
#[derive(Clone, Debug)]
pub struct RollupNote {
    pub name: String,
    /// The name of the total among a design's values.
    pub total_name: String,
    pub reading: Reading,
    /// The assemblies with a value, whose totals depend on the reading.
    pub assemblies: Vec<(String, Span)>,
    /// The parts with no parts and no value. Each adds an unknown amount, and never zero.
    pub without_value: Vec<(String, Span)>,
}

/// What `--require connected` found of one design.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Connected {
    /// The claim that the design has none of these ports, as an index into `Problem::claims`.
    pub claim: usize,
    /// The path to each port that nothing joins, in dot notation.
    pub unconnected: Vec<String>,
}

/// One constraint of one connection, for saying which connection is broken.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LinkRule {
    /// The axiom that states it.
    pub formula: Term,
    pub connection: String,
    pub constraint: String,
    /// The place of the connection.
    pub span: Span,
}

/// Two things that a design joins, by a connection, a flow or a binding.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Join {
    /// The type that has it.
    pub owner: Symbol,
    /// The part properties from the owner to each end. `None` is a reference, which may be anything.
    pub ends: [Option<Vec<Symbol>>; 2],
}
