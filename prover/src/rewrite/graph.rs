//! An egg e-graph in which every node is a kernel term, and every merge has a reason.
//!
//! A binder's body is a subterm like any other. Only whole terms are ever merged for a reason, so
//! two bodies meet by congruence alone, which is what the kernel's `Rewrite` checks.

use std::collections::VecDeque;

use abd_kernel::{Fact, Op, Proof, Rational, Sort, Term};
use egg::{Analysis, DidMerge, EGraph, Id, Language};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::{REWRITE_SHARE, REWRITE_STEPS};

/// What a new term costs, so that the graph stays small.
const STEPS_TO_ADD: usize = 20;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Node {
    /// An index into the graph's heads.
    head: usize,
    is_literal: bool,
    children: Vec<Id>,
}

impl Language for Node {
    type Discriminant = usize;

    fn discriminant(&self) -> usize {
        self.head
    }

    fn matches(&self, other: &Self) -> bool {
        self.head == other.head && self.children.len() == other.children.len()
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

/// The member that stands for a class: a literal if it has one, and otherwise the oldest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Leader {
    is_compound: bool,
    id: Id,
}

#[derive(Debug)]
pub(super) struct Leaders;

impl Analysis<Node> for Leaders {
    type Data = Leader;

    fn make(_: &mut EGraph<Node, Self>, node: &Node, id: Id) -> Leader {
        Leader { is_compound: !node.is_literal, id }
    }

    /// A leader does not depend on the children's, so there is nothing to pass upwards.
    fn merge(&mut self, kept: &mut Leader, other: Leader) -> DidMerge {
        *kept = other.min(*kept);
        DidMerge(false, false)
    }
}

/// Why a first term equals a second. Whatever a reason calls equal was so before the merge.
#[derive(Clone, Debug)]
pub(super) enum Reason {
    Known(Fact),
    /// The fact is the first or its negation, and the second is a truth value.
    Condition(Fact),
    /// The first abbreviates the second.
    Unfold,
    /// Two sums, and the abbreviations in the first one's body are unfolded in the second's.
    UnfoldSum,
    /// The first with equals for its arguments is this term, which simplifies to the second.
    Fold(Term),
    /// A universal equation at these individuals, each with the membership it needs.
    Instance(Fact, Vec<Member>),
    /// A law of properties, with these values for its variables.
    Law(Term, Vec<(Term, Term)>),
    /// Their difference is a sum of multiples of the differences between these equal terms.
    Linear(Vec<(Term, Term, Rational)>),
}

/// An individual, and a membership that shows it to be of a type. `Thing` needs none.
pub(super) type Member = (Term, Option<Fact>);

pub(super) struct Graph<'p> {
    pub proof: &'p Proof<'p>,
    pub egraph: EGraph<Node, Leaders>,
    heads: Vec<Op>,
    head_numbers: FxHashMap<Op, usize>,
    /// Indexed by `Id`.
    terms: Vec<Term>,
    ids: FxHashMap<Term, Id>,
    pub reasons: FxHashMap<(Term, Term), Reason>,
    /// The formulas that are known to be true or false.
    pub conditions: FxHashMap<Term, (bool, Fact)>,
    /// The terms that may have become simpler, and the same as a set.
    unsettled: (VecDeque<Term>, FxHashSet<Term>),
    steps_left: usize,
}

impl<'p> Graph<'p> {
    pub(super) fn new(proof: &'p Proof<'p>) -> Self {
        let egraph = EGraph::new(Leaders).with_explanations_enabled();
        Self {
            proof,
            egraph: egraph.without_explanation_length_optimization(),
            heads: Vec::new(),
            head_numbers: FxHashMap::default(),
            terms: Vec::new(),
            ids: FxHashMap::default(),
            reasons: FxHashMap::default(),
            conditions: FxHashMap::default(),
            unsettled: Default::default(),
            steps_left: 0,
        }
    }

    /// Sets the budget by the size of the problem, once that is in the graph.
    pub(super) fn grant_budget(&mut self) {
        self.steps_left = REWRITE_STEPS + REWRITE_SHARE * self.terms.len();
    }

    /// Takes steps from the budget, and says whether any are left.
    pub(super) fn spend(&mut self, steps: usize) -> bool {
        self.steps_left = self.steps_left.saturating_sub(steps);
        self.steps_left > 0
    }

    pub(super) fn steps_left(&self) -> usize {
        self.steps_left
    }

    pub(super) fn node(&mut self, op: &Op, children: Vec<Id>) -> Node {
        let head = *self.head_numbers.entry(op.clone()).or_insert_with(|| {
            self.heads.push(op.clone());
            self.heads.len() - 1
        });
        let is_literal = matches!(op, Op::Number(_) | Op::Text(_) | Op::True | Op::False);
        Node { head, is_literal, children }
    }

    pub(super) fn head(&self, node: &Node) -> Op {
        self.heads[node.head].clone()
    }

    /// Adds a well-formed term.
    pub(super) fn add(&mut self, term: Term) -> Id {
        if let Some(&id) = self.ids.get(&term) {
            return id;
        }
        let (op, args) = self.proof.view(term);
        let children = args.iter().map(|&arg| self.add(arg)).collect();
        let node = self.node(op, children);
        // With explanations on, egg numbers each different term in turn, congruent or not.
        let id = self.egraph.add_uncanonical(node);
        self.terms.push(term);
        self.ids.insert(term, id);
        self.spend(STEPS_TO_ADD);
        self.unsettle(term);
        id
    }

    /// Merges two whole terms, unless either is ill-formed.
    pub(super) fn merge(&mut self, first: Term, second: Term, reason: Reason) {
        let sort = self.proof.sort(first);
        if sort == Sort::Invalid || sort != self.proof.sort(second) {
            return;
        }
        let ids = [self.add(first), self.add(second)];
        if self.are_equal(first, second) {
            return;
        }
        for (id, other) in [(ids[0], ids[1]), (ids[1], ids[0])] {
            if self.egraph[id].data.is_compound && !self.egraph[other].data.is_compound {
                let parents: Vec<Id> = self.egraph[id].parents().collect();
                for parent in parents {
                    self.unsettle(self.term(parent));
                }
            }
        }
        // egg's own labels carry no substitution, so the reason is looked up by the two terms.
        self.reasons.insert((first, second), reason);
        self.with_stack(|graph| graph.egraph.union_trusted(ids[0], ids[1], "reason"));
    }

    /// Remembers a known formula, in case it turns up as a subterm.
    pub(super) fn note_condition(&mut self, fact: Fact) {
        let formula = self.proof.formula(fact);
        match self.proof.view(formula) {
            (Op::Not, &[denied]) => self.conditions.insert(denied, (false, fact)),
            _ => self.conditions.insert(formula, (true, fact)),
        };
    }

    /// Closes the graph under congruence, and gives a measure that any progress changes.
    pub(super) fn settle(&mut self) -> (usize, usize) {
        if !self.egraph.clean {
            self.with_stack(|graph| graph.egraph.rebuild());
        }
        (self.terms.len(), self.egraph.number_of_classes())
    }

    /// Room for egg's recursion along a chain through every term.
    pub(super) fn stack_needed(&self) -> usize {
        (128 << 10) + 1024 * self.terms.len()
    }

    fn with_stack<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        stacker::maybe_grow(self.stack_needed(), 4 * self.stack_needed(), || work(self))
    }

    pub(super) fn unsettle(&mut self, term: Term) {
        if self.proof.loose(term) == 0 && self.unsettled.1.insert(term) {
            self.unsettled.0.push_back(term);
        }
    }

    pub(super) fn next_unsettled(&mut self) -> Option<Term> {
        self.unsettled.0.pop_front().inspect(|term| _ = self.unsettled.1.remove(term))
    }

    /// The whole terms, oldest first.
    pub(super) fn whole_terms(&self) -> Vec<Term> {
        self.terms.iter().copied().filter(|&term| self.proof.loose(term) == 0).collect()
    }

    /// For each leader, the oldest member of its class that is wanted.
    pub(super) fn members_with(&self, is_wanted: impl Fn(Term) -> bool) -> FxHashMap<Term, Term> {
        let wanted = self.terms.iter().rev().filter(|&&term| is_wanted(term));
        wanted.map(|&term| (self.leader(term), term)).collect()
    }

    pub(super) fn id(&self, term: Term) -> Option<Id> {
        self.ids.get(&term).copied()
    }

    fn term(&self, id: Id) -> Term {
        self.terms[usize::from(id)]
    }

    pub(super) fn leader_of(&self, class: Id) -> Term {
        self.term(self.egraph[class].data.id)
    }

    /// The leader of a term's class, or the term if it is not in the graph.
    pub(super) fn leader(&self, term: Term) -> Term {
        self.id(term).map_or(term, |id| self.leader_of(id))
    }

    pub(super) fn literal(&self, term: Term) -> Option<Term> {
        let leader = self.egraph[self.id(term)?].data;
        (!leader.is_compound).then(|| self.term(leader.id))
    }

    pub(super) fn are_equal(&self, a: Term, b: Term) -> bool {
        self.leader(a) == self.leader(b)
    }
}
