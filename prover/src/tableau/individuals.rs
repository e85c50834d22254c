//! How terms become individuals of the tableau, and what follows when two are equal.
//!
//! Nothing is ever removed. The newer of two equal individuals is *merged*: each statement about it
//! is tied to the same statement about the older, and the rules then act on the older alone.

use abd_kernel::{Op, Rule, Sort, Term};
use rustc_hash::FxHashSet;

use super::clauses::Var;
use super::graph::{Node, NodeId};
use super::lemmas::Reason;
use super::normal::bounded;
use super::state::{Kind, Statement, Tableau};
use crate::ids::Id;

/// The tableau numbers its variables down from here, far from those of a written proof.
const FIRST_VARIABLE: u32 = u32::MAX - 2;

impl Tableau<'_> {
    pub(super) fn fresh(&mut self) -> Term {
        self.graph.variables += 1;
        self.t.variable(FIRST_VARIABLE - self.graph.variables, Sort::INDIVIDUAL)
    }

    pub(super) fn term(&self, node: NodeId) -> Term {
        self.graph.nodes[node].term
    }

    pub(super) fn is_present(&self, node: NodeId) -> bool {
        self.statements[self.graph.nodes[node].presence].is_handled
    }

    pub(super) fn add_node(&mut self, term: Term, generation: u32) -> NodeId {
        let node = NodeId::after(&self.graph.nodes);
        self.graph.nodes.push(Node { term, generation, ..Node::default() });
        self.graph.by_term.insert(term, node);
        self.graph.nodes[node].presence =
            self.literal((self.t.is(term, self.t.thing()), true)).var();
        node
    }

    /// The individual of a term of the problem. A compound term lies dormant at first, since taking
    /// it in can give rise to another, without end.
    pub(super) fn node(&mut self, term: Term) -> NodeId {
        if let Some(&known) = self.graph.by_term.get(&term) {
            return known;
        }
        let inner = self.inner_nodes(term);
        let node = self.add_node(term, 0);
        for &one in &inner {
            self.graph.nodes[one].inside.push(node);
        }
        if self.t.args(term).is_empty() {
            self.wake(node)
        } else {
            self.obligations.dormant.push_back(node)
        }
        node
    }

    /// The individuals that stand in a term, outside each other.
    fn inner_nodes(&mut self, term: Term) -> Vec<NodeId> {
        let t = self.t;
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        let mut pending = t.args(term).to_vec();
        while let Some(inner) = pending.pop() {
            match t.sort(inner) {
                _ if !seen.insert(inner) => {}
                Sort::INDIVIDUAL if t.loose(inner) == 0 => found.push(self.node(inner)),
                _ => pending.extend(t.args(inner)),
            }
        }
        found
    }

    /// Makes a term of the problem part of every branch, with what its form says of it.
    pub(super) fn wake(&mut self, node: NodeId) {
        let t = self.t;
        let term = self.term(node);
        let presence = t.is(term, t.thing());
        if self.plan.pool.is_some() && !t.args(term).is_empty() {
            let same = self.domain().into_iter().map(|one| (t.equal(self.term(one), term), true));
            self.lemma(&[], &same.collect::<Vec<_>>(), Reason::Guess);
        } else {
            self.lemma(&[], &[(presence, true)], Reason::Unfold(presence));
        }
        match t.view(term) {
            (Op::Dot, &[class, index]) => self.wake_dot(class, index),
            (Op::If, _) => self.take(Rule::Characterize, term),
            _ if t.meaning(term).is_some() => self.take(Rule::Unfold, term),
            _ => {}
        }
        for inner in self.inner_nodes(term) {
            self.equate_terms(node, inner);
        }
    }

    /// A dot term is a witness, wherever its type has enough members.
    fn wake_dot(&mut self, class: Term, index: Term) {
        let t = self.t;
        let Some(position) = t.as_number(index).and_then(|number| number.to_i64()) else { return };
        let enough = match bounded(t, Op::Min, index, class) {
            Some(restriction) => (restriction, true),
            None if position == 1 => (t.subtype(class, t.nothing()), false),
            None => return,
        };
        let Some(&[(formula, holds)]) = self.flattened(&[enough]).as_deref() else { return };
        if super::normal::demanded(t, formula) == class {
            self.lemma(&[], &[(formula, !holds), (formula, holds)], Reason::Tautology);
            let var = self.literal((formula, holds)).var();
            let earlier = (1..position).take(self.plan.listed);
            for index in earlier.chain([position]) {
                self.list_witness(var, index);
            }
        }
    }

    /// Adds what a rule says of a term.
    pub(super) fn take(&mut self, rule: Rule, term: Term) {
        if let Ok(fact) = self.t.apply(rule, &[], &[term]) {
            self.lemma(&[], &[(self.t.formula(fact), true)], Reason::Given(fact));
        }
    }

    /// The individuals of a search for a small model.
    pub(super) fn domain(&self) -> Vec<NodeId> {
        let is_simple = |&node: &NodeId| self.t.args(self.term(node)).is_empty();
        NodeId::all(&self.graph.nodes).filter(is_simple).collect()
    }

    fn mentioned(&mut self, var: Var) -> Vec<NodeId> {
        let Statement { formula, kind, .. } = self.statements[var];
        match kind {
            Kind::Label(node, _) => vec![node],
            Kind::Edge(a, b, _) | Kind::Same(a, b) => vec![a, b],
            Kind::Atom => self.inner_nodes(formula),
            Kind::Compound => Vec::new(),
        }
    }

    pub(super) fn note_mentions(&mut self, var: Var) {
        for node in self.mentioned(var) {
            self.graph.nodes[node].mentions.push(var);
            if self.graph.is_merged(node) {
                self.graph.unlinked.push(var);
            }
        }
    }

    pub(super) fn merge(&mut self, a: NodeId, b: NodeId, equation: Var) {
        let older = a.min(b);
        let newer = a.max(b);
        self.graph.merge(newer, older, equation);
        self.clauses.steps += self.graph.nodes[newer].mentions.len() as u64;
        for var in self.graph.nodes[newer].mentions.clone() {
            self.link(var, newer);
        }
        for outer in self.graph.nodes[newer].inside.clone() {
            // One that is still dormant is seen to when it wakes.
            if self.obligations.dormant.front().is_none_or(|&first| outer < first) {
                self.equate_terms(outer, newer);
            }
        }
    }

    pub(super) fn link_to_merges(&mut self, var: Var) {
        for node in self.mentioned(var) {
            self.link(var, node);
        }
    }

    /// Ties a statement about an individual, if that is merged, to the same about the older one.
    fn link(&mut self, var: Var, node: NodeId) {
        let Some((older, equation)) = self.graph.nodes[node].merged else { return };
        if var == equation || !self.joined.insert((equation, var)) {
            return;
        }
        let Statement { formula, holds, kind, is_atomic, .. } = self.statements[var];
        let t = self.t;
        let old = self.term(node);
        let new = self.term(older);
        let swap = |one| if one == node { new } else { self.term(one) };
        let moved = match kind {
            Kind::Label(_, class) => t.is(new, class),
            Kind::Edge(a, b, property) => t.relates(swap(a), swap(b), property),
            Kind::Same(a, b) => t.equal(swap(a), swap(b)),
            Kind::Atom | Kind::Compound => t.replace(formula, &[(old, new)]),
        };
        let reason = Reason::Rewrite(self.statements[equation].formula, formula, moved);
        self.lemma(&[equation, var], &[(moved, holds)], reason.clone());
        // The newer need not be present, but otherwise what is denied of it is denied of the older.
        if is_atomic && var != self.graph.nodes[node].presence {
            self.lemma(&[equation], &[(moved, false), (formula, true)], reason);
        }
    }

    /// If `inner` is merged, a term that holds it equals the one that holds the older instead.
    fn equate_terms(&mut self, outer: NodeId, inner: NodeId) {
        let Some((older, equation)) = self.graph.nodes[inner].merged else { return };
        let t = self.t;
        let term = self.term(outer);
        let same = t.equal(term, t.replace(term, &[(self.term(inner), self.term(older))]));
        let reason = Reason::Congruence(self.statements[equation].formula, same);
        self.new_lemma(&[equation], &[(same, true)], reason);
    }
}
