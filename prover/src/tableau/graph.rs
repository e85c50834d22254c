//! The individuals of a branch, and what is known of each. Changes are logged, to be undone.

use std::hash::BuildHasher;

use abd_kernel::Term;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::clauses::Var;
use super::state::Statement;
use super::triggers::Role;
use crate::ids::id_type;

id_type! {
    /// A position among the nodes of the graph. An older individual has an earlier one.
    NodeId
}

#[derive(Default)]
pub(super) struct Node {
    pub term: Term,
    /// The statement that it is a `Thing`. Until that is true, it is no part of the branch.
    pub presence: Var,
    /// For a witness, how many witnesses lie between it and a term of the problem, with itself.
    pub generation: u32,
    /// The statements that speak of it, whether or not they are true.
    pub mentions: Vec<Var>,
    /// The terms of the problem that hold its own.
    pub inside: Vec<NodeId>,
    pub labels: Vec<(Term, Var)>,
    /// A hash of the labels that could be another individual's too.
    pub signature: u64,
    /// The older individual that it is equal to, and the equation.
    pub merged: Option<(NodeId, Var)>,
}

/// What is known of one individual and one role.
#[derive(Default)]
pub(super) struct Successors {
    pub fillers: Vec<(NodeId, Var)>,
    /// The denied restrictions that bound its fillers.
    pub limits: Vec<Var>,
}

enum Change {
    Handled(Var),
    Label(NodeId, u64),
    Filler(usize),
    Limit(usize),
    Merge(NodeId),
    Present,
    Universal,
}

#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub by_term: FxHashMap<Term, NodeId>,
    /// The individuals of the branch, in order of arrival.
    pub present: Vec<NodeId>,
    /// The true statements that speak of every individual.
    pub universals: Vec<Var>,
    /// New statements about merged individuals, which are not yet tied to their counterparts.
    pub unlinked: Vec<Var>,
    /// Variables that stand for deep witnesses, each with its witness.
    pub aliases: Vec<(Term, Term)>,
    /// How many variables have been made.
    pub variables: u32,
    successor_lists: Vec<Successors>,
    successors_of: FxHashMap<(NodeId, Role), usize>,
    changes: Vec<Change>,
    marks: Vec<usize>,
}

static NO_SUCCESSORS: Successors = Successors { fillers: Vec::new(), limits: Vec::new() };

impl Graph {
    /// The oldest individual that one is equal to.
    pub(super) fn representative(&self, mut node: NodeId) -> NodeId {
        while let Some((older, _)) = self.nodes[node].merged {
            node = older;
        }
        node
    }

    pub(super) fn is_merged(&self, node: NodeId) -> bool {
        self.nodes[node].merged.is_some()
    }

    pub(super) fn successors(&self, node: NodeId, role: Role) -> &Successors {
        self.successors_of
            .get(&(node, role))
            .map_or(&NO_SUCCESSORS, |&at| &self.successor_lists[at])
    }

    fn successors_index(&mut self, node: NodeId, role: Role) -> usize {
        *self.successors_of.entry((node, role)).or_insert_with(|| {
            self.successor_lists.push(Successors::default());
            self.successor_lists.len() - 1
        })
    }

    pub(super) fn add_filler(&mut self, owner: NodeId, role: Role, filler: NodeId, edge: Var) {
        let at = self.successors_index(owner, role);
        self.successor_lists[at].fillers.push((filler, edge));
        self.log(Change::Filler(at));
    }

    pub(super) fn add_limit(&mut self, owner: NodeId, role: Role, limit: Var) {
        let at = self.successors_index(owner, role);
        self.successor_lists[at].limits.push(limit);
        self.log(Change::Limit(at));
    }

    /// `shared` is the signed type, unless it speaks of particular individuals.
    pub(super) fn add_label(
        &mut self,
        node: NodeId,
        label: (Term, Var),
        shared: Option<(Term, bool)>,
    ) {
        // Hashed twice, since the first hash is nearly linear and sums of it would collide.
        let mix = |hash: u64| FxBuildHasher.hash_one(hash ^ hash >> 29);
        let hash = shared.map_or(0, |signed| mix(FxBuildHasher.hash_one(signed)));
        self.nodes[node].labels.push(label);
        self.nodes[node].signature ^= hash;
        self.log(Change::Label(node, hash));
    }

    pub(super) fn merge(&mut self, newer: NodeId, older: NodeId, equation: Var) {
        self.nodes[newer].merged = Some((older, equation));
        self.log(Change::Merge(newer));
    }

    pub(super) fn add_present(&mut self, node: NodeId) {
        self.present.push(node);
        self.log(Change::Present);
    }

    pub(super) fn add_universal(&mut self, var: Var) {
        self.universals.push(var);
        self.log(Change::Universal);
    }

    pub(super) fn set_handled(&mut self, var: Var, statements: &mut [Statement]) {
        statements[var].is_handled = true;
        self.log(Change::Handled(var));
    }

    fn log(&mut self, change: Change) {
        if !self.marks.is_empty() {
            self.changes.push(change);
        }
    }

    pub(super) fn mark(&mut self) {
        self.marks.push(self.changes.len());
    }

    pub(super) fn undo_to(&mut self, level: usize, statements: &mut [Statement]) {
        let Some(kept) = self.marks.drain(level..).next() else { return };
        for change in self.changes.drain(kept..).rev() {
            match change {
                Change::Handled(var) => statements[var].is_handled = false,
                Change::Label(node, hash) => {
                    self.nodes[node].labels.pop();
                    self.nodes[node].signature ^= hash;
                }
                Change::Filler(at) => _ = self.successor_lists[at].fillers.pop(),
                Change::Limit(at) => _ = self.successor_lists[at].limits.pop(),
                Change::Merge(node) => self.nodes[node].merged = None,
                Change::Present => _ = self.present.pop(),
                Change::Universal => _ = self.universals.pop(),
            }
        }
    }
}
