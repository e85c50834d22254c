//! Witnesses, which are made only when no other rule applies.
//!
//! An individual whose labels are another's is *blocked*. It first tries that one's fillers as its
//! own, and this is a choice like any other: if it leads to a clash, a new witness is made after
//! all. So a saturated branch is itself a finite model, and needs no folding.
//!
//! ```text
//! axiom   A subtype (next some A)
//! a : A   gets the witness w, which has A too
//! w       has the labels of a, so it borrows a's filler, which is w itself
//! model   a -> w -> w
//! ```

use std::collections::VecDeque;

use abd_kernel::{Op, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::{Lit, Var};
use super::graph::NodeId;
use super::lemmas::Reason;
use super::normal::{AtLeast, Signed, demanded, lower_bound};
use super::state::{Kind, Statement, Tableau};
use super::triggers::{covering_roles, role};

/// A witness holds its owner's term, so at every so many generations a variable stands in for it.
const GENERATIONS: u32 = 32;
/// How many of many successors are looked at, beside those that are needed, for a member.
const SEARCHED_FILLERS: usize = 64;
/// The steps that looking at one obligation counts for.
const OBLIGATION_STEPS: u64 = 30;

/// What has been put forward for a statement that calls for members.
#[derive(Default)]
struct Offer {
    /// Its own witnesses, by index.
    listed: Vec<(i64, NodeId)>,
    /// Other individuals, which may or may not be members.
    tried: Vec<NodeId>,
}

/// The statements that bound a number of members, from below or above.
#[derive(Default)]
pub(super) struct Obligations {
    /// Each with whether it has had its first witness.
    queue: Vec<(Var, bool)>,
    head: usize,
    marks: Vec<(usize, usize)>,
    /// Whether anything has changed since the head was last at the start.
    is_stale: bool,
    /// Each obligation is looked at again when the queue gets this long, so that none waits for ever.
    review_at: usize,
    /// Upper bounds with a new filler.
    urgent: VecDeque<Var>,
    is_urgent: FxHashSet<Var>,
    pub dormant: VecDeque<NodeId>,
    offers: FxHashMap<Var, Offer>,
    /// For a signature and a restriction, a statement of it about an individual that is not blocked.
    blockers: FxHashMap<(u64, Term), Var>,
    /// For an owner and a filler, the restrictions of which that has been the first member.
    pub served: FxHashMap<(NodeId, NodeId), Vec<Var>>,
    /// For a filler, the last such restriction of any owner that called for several.
    pub multiplied: FxHashMap<NodeId, Var>,
}

impl Obligations {
    pub(super) fn push(&mut self, var: Var) {
        self.queue.push((var, false));
    }

    /// Puts the obligation at the head at the end of the queue as well. The next review finds it started.
    fn postpone(&mut self, var: Var) {
        self.queue[self.head].1 = true;
        self.queue.push((var, true));
    }

    pub(super) fn check_soon(&mut self, limit: Var) {
        if self.is_urgent.insert(limit) {
            self.urgent.push_back(limit);
        }
    }

    pub(super) fn mark(&mut self) {
        self.marks.push((self.queue.len(), self.head));
        self.is_stale = true;
    }

    pub(super) fn undo_to(&mut self, level: usize) {
        let Some((kept, head)) = self.marks.drain(level..).next() else { return };
        self.queue.truncate(kept);
        self.head = head;
        self.is_stale = true;
    }
}

impl Tableau<'_> {
    /// Sees to one obligation. Returns false if all are met.
    pub(super) fn meet_obligation(&mut self) -> bool {
        if let Some(limit) = self.obligations.urgent.pop_front() {
            self.obligations.is_urgent.remove(&limit);
            self.obligations.is_stale |= self.is_in_force(limit) && self.check_limit(limit);
            return true;
        }
        let head = self.obligations.head;
        let length = self.obligations.queue.len();
        if head == length || head > self.obligations.review_at {
            let woken = std::mem::take(&mut self.obligations.dormant);
            if !self.obligations.is_stale && woken.is_empty() && head == length {
                return false;
            }
            self.obligations.head = 0;
            self.obligations.is_stale = false;
            self.obligations.review_at = 4 * length + 64;
            for node in woken {
                self.wake(node);
            }
            return true;
        }
        let (var, is_started) = self.obligations.queue[head];
        let Statement { formula, holds, .. } = self.statements[var];
        self.clauses.steps += OBLIGATION_STEPS;
        let has_acted = match self.t.op(formula) {
            _ if !self.is_in_force(var) => false,
            Op::In | Op::AtMost if !holds => self.check_limit(var),
            _ => self.serve(var, is_started),
        };
        self.obligations.is_stale |= has_acted;
        self.obligations.head += usize::from(!has_acted);
        true
    }

    fn is_in_force(&self, var: Var) -> bool {
        match self.statements[var].kind {
            Kind::Label(node, _) => self.statements[var].is_handled && !self.graph.is_merged(node),
            _ => true,
        }
    }

    /// How many members a statement calls for.
    pub(super) fn needed(&self, var: Var) -> usize {
        self.least(var).to_i64().map_or(usize::MAX, |least| least as usize)
    }

    /// The individuals that could be fillers, the newest first. `most` bounds those of each role.
    pub(super) fn candidates(&self, var: Var, most: usize) -> Vec<NodeId> {
        let t = self.t;
        let Statement { formula, kind, .. } = self.statements[var];
        let successor_lists = match kind {
            Kind::Label(owner, class) if let &[.., property, _] = t.args(class) => {
                covering_roles(t, property).map(|roles| (owner, roles))
            }
            _ if lower_bound(t, formula).is_some() => None,
            _ => return Vec::new(),
        };
        let mut found: Vec<NodeId> = match successor_lists {
            Some((owner, roles)) => (roles.into_iter())
                .flat_map(|role| self.graph.successors(owner, role).fillers.iter().rev().take(most))
                .map(|filler| filler.0)
                .collect(),
            None => self.graph.present.iter().rev().take(most).copied().collect(),
        };
        found.retain(|&node| !self.graph.is_merged(node));
        found.sort_unstable();
        found.dedup();
        found
    }

    /// That an individual is one of the members that a statement calls for, as a single statement.
    fn membership(&self, var: Var, node: NodeId) -> Signed {
        let t = self.t;
        let class = demanded(self.t, self.statements[var].formula);
        let member = t.is(self.term(node), class);
        let conjunction = t.meaning(member).filter(|_| *t.op(class) == Op::And);
        (conjunction.unwrap_or_else(|| t.make(Op::And, &[member])), true)
    }

    /// Different members that a statement has, in order. The search stops at `enough`.
    pub(super) fn members(&mut self, var: Var, enough: usize) -> Vec<NodeId> {
        let mut found = FxHashSet::default();
        let mut tried = Vec::new();
        if let Some(offer) = self.obligations.offers.get(&var) {
            found.extend(offer.listed.iter().map(|one| self.graph.representative(one.1)));
            tried.clone_from(&offer.tried);
        }
        if found.len() < enough {
            tried.extend(self.candidates(var, self.needed(var).saturating_add(SEARCHED_FILLERS)));
        }
        for node in tried {
            let representative = self.graph.representative(node);
            if found.len() < enough
                && !found.contains(&representative)
                && !self.lacks_class(var, representative)
                && self.is_stated(self.membership(var, node))
            {
                found.insert(representative);
            }
        }
        let mut found = Vec::from_iter(found);
        found.sort_unstable();
        found
    }

    /// Works towards enough members for a statement. Returns false if nothing is to be done now.
    fn serve(&mut self, var: Var, is_started: bool) -> bool {
        let needed = self.needed(var);
        let members = self.members(var, needed);
        if let (Kind::Label(owner, _), Some(&first)) = (self.statements[var].kind, members.first())
        {
            self.note_served(owner, first, var);
        }
        let blocker = self.blocker(var);
        if members.len() >= needed {
            return false;
        }
        if !members.is_empty() {
            // Each of an owner's restrictions has one member, to count by, before any has more.
            if !is_started {
                self.obligations.postpone(var);
                return false;
            }
            if self.check_cover(var, &members) {
                self.obligations.is_stale = true;
                return false;
            }
            let is_early = matches!(self.statements[var].kind, Kind::Label(owner, _)
                if self.graph.nodes[owner].generation < self.plan.listed_from);
            if needed > self.plan.listed || is_early {
                return false;
            }
        }
        if self.plan.pool.is_some() {
            return self.choose_from_pool(var, &members);
        }
        blocker.is_some_and(|blocker| self.borrow(var, blocker, &members))
            || self.list_next(var, needed)
    }

    fn note_served(&mut self, owner: NodeId, filler: NodeId, var: Var) {
        let served = self.obligations.served.entry((owner, filler)).or_default();
        if !served.contains(&var) {
            served.push(var);
        }
        if self.needed(var) > 1 {
            self.obligations.multiplied.insert(filler, var);
        }
    }

    /// The same restriction on another individual with the same labels.
    fn blocker(&mut self, var: Var) -> Option<Var> {
        let Kind::Label(node, class) = self.statements[var].kind else { return None };
        let signature = self.graph.nodes[node].signature;
        let known = self.obligations.blockers.get(&(signature, class)).copied().filter(|&other| {
            matches!(self.statements[other].kind, Kind::Label(owner, _)
                if self.graph.nodes[owner].signature == signature && self.is_in_force(other))
        });
        if known.is_none() {
            self.obligations.blockers.insert((signature, class), var);
        }
        let is_witness = self.graph.nodes[node].generation > 0;
        known.filter(|&other| other != var && is_witness && !self.calls_for_parts(var))
    }

    /// A part has one whole, so it cannot be borrowed.
    fn calls_for_parts(&self, var: Var) -> bool {
        let t = self.t;
        let role = AtLeast::of(t, self.statements[var].formula).and_then(|r| role(t, r.property));
        role.is_some_and(|(property, forwards)| {
            forwards && t.typing(property).map_or(*t.op(property) == Op::Parts, |typing| typing.2)
        })
    }

    /// The literal for an individual being a member, which is remembered as tried.
    fn offer(&mut self, var: Var, node: NodeId) -> Lit {
        let tried = &mut self.obligations.offers.entry(var).or_default().tried;
        if !tried.contains(&node) {
            tried.push(node);
        }
        self.literal(self.membership(var, node))
    }

    /// Tries one of the blocker's members. Failing those it tries the owner, which can close a chain.
    fn borrow(&mut self, var: Var, blocker: Var, members: &[NodeId]) -> bool {
        let Kind::Label(owner, _) = self.statements[var].kind else { return false };
        for node in self.members(blocker, self.needed(var)).into_iter().chain([owner]) {
            if !members.contains(&node) {
                let lit = self.offer(var, node);
                if !self.clauses.holds(!lit) {
                    if !self.clauses.holds(lit) {
                        self.decide(lit);
                    }
                    return true;
                }
            }
        }
        false
    }

    /// In a small model, a further member is one of the few individuals that there are.
    fn choose_from_pool(&mut self, var: Var, members: &[NodeId]) -> bool {
        let mut guards = vec![var];
        let mut choices = Vec::new();
        let first = match self.statements[var].kind {
            // Parts are then well-founded.
            Kind::Label(owner, _) if self.calls_for_parts(var) => self.graph.nodes[owner].term,
            _ => Term::INVALID,
        };
        let domain = self.domain();
        let skipped =
            domain.iter().position(|&node| self.term(node) == first).map_or(0, |at| at + 1);
        for &node in &domain[skipped..] {
            match self.graph.nodes[node].merged {
                Some((_, equation)) => guards.push(equation),
                None if members.contains(&node) => {}
                None => {
                    self.offer(var, node);
                    choices.push(self.membership(var, node));
                }
            }
        }
        self.new_lemma(&guards, &choices, Reason::Guess)
    }

    fn list_next(&mut self, var: Var, needed: usize) -> bool {
        let listed = &self.obligations.offers.entry(var).or_default().listed;
        let next = (1..).take(needed).find(|index| listed.iter().all(|one| one.0 != *index));
        let Some(index) = next else { return false };
        self.list_witness(var, index);
        true
    }

    /// Makes a statement's witness with this index, which differs from its others.
    pub(super) fn list_witness(&mut self, var: Var, index: i64) {
        let others = self.obligations.offers.entry(var).or_default().listed.clone();
        if others.iter().any(|other| other.0 == index) {
            return;
        }
        let t = self.t;
        let Statement { formula, kind, .. } = self.statements[var];
        let class = demanded(t, formula);
        let dot = t.make(Op::Dot, &[class, t.integer(index)]);
        let generation = match kind {
            Kind::Label(owner, _) => self.graph.nodes[owner].generation + 1,
            _ => 1,
        };
        let node = match self.graph.by_term.get(&dot) {
            Some(&known) => known,
            None if generation.is_multiple_of(GENERATIONS) => {
                let alias = self.fresh();
                self.graph.aliases.push((alias, dot));
                let node = self.add_node(alias, generation);
                self.graph.by_term.insert(dot, node);
                node
            }
            None => self.add_node(dot, generation),
        };
        self.obligations.offers.entry(var).or_default().listed.push((index, node));
        let witness = self.term(node);
        let presence = t.is(witness, t.thing());
        self.lemma(&[var], &[(presence, true)], Reason::Unfold(presence));
        self.lemma(
            &[var],
            &[(t.is(witness, class), true)],
            Reason::Witness(formula, (index, witness)),
        );
        for (other_index, other) in others {
            let other = self.term(other);
            let reason =
                Reason::Distinct(formula, Box::new([(index, witness), (other_index, other)]));
            self.lemma(&[var], &[(t.equal(witness, other), false)], reason);
        }
    }
}
