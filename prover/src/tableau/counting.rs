//! Upper bounds on fillers, and counts by arithmetic.
//!
//! Large counts are never listed. Where the numbers clash, a lemma says that the sets must lie
//! otherwise than the branch has them. That calls for one new witness, whatever the numbers are.
//!
//! ```text
//! branch  x : (p max 1000),  x : (p min 600 A),  x : (p min 600 B)
//! lemma   those three imply that some filler has both A and B, since 600 + 600 > 1000
//! ```

use std::cmp::Reverse;

use abd_kernel::{Op, Rational, Sort, Term, Terms};
use rustc_hash::FxHashSet;

use super::clauses::Var;
use super::graph::NodeId;
use super::lemmas::Reason;
use super::normal::{AtLeast, Signed, demanded, lower_bound};
use super::state::{Kind, Tableau};

/// Below this many fillers, trying which are equal is cheaper than arithmetic.
const FEW: usize = 3;
/// The most sets that one lemma adds up, and the most fillers that one lemma compares.
const MAX_SETS: usize = 400;
/// How many labels of an owner are searched for upper bounds.
const SEARCHED_LABELS: usize = 2_000;

impl Tableau<'_> {
    fn counted(&self, var: Var) -> Term {
        demanded(self.t, self.statements[var].formula)
    }

    pub(super) fn least(&self, var: Var) -> Rational {
        let t = self.t;
        let formula = self.statements[var].formula;
        let least = lower_bound(t, formula).map(|bound| bound.0.clone());
        least.or_else(|| Some(AtLeast::of(t, formula)?.least)).unwrap_or(Rational::ONE)
    }

    /// Whether nothing keeps an individual out of what a restriction counts.
    pub(super) fn may_count(&mut self, var: Var, node: NodeId) -> bool {
        !self.lacks_class(var, node)
            && !self.is_presumed((self.t.is(self.term(node), self.counted(var)), false))
    }

    /// A quick test that an individual does not have the declared type that a restriction counts.
    pub(super) fn lacks_class(&mut self, var: Var, node: NodeId) -> bool {
        let Kind::Label(_, restriction) = self.statements[var].kind else { return false };
        let (&[.., class], labels) = (self.t.args(restriction), &self.graph.nodes[node].labels)
        else {
            return false;
        };
        self.clauses.steps += 1;
        labels.len() < SEARCHED_LABELS
            && labels.iter().all(|label| label.0 != class)
            && self.t.as_named(class).is_some()
            && !self.triggers.definitions.contains_key(&class)
    }

    /// Enforces a denied `min`. Says whether it added a lemma.
    pub(super) fn check_limit(&mut self, limit: Var) -> bool {
        let t = self.t;
        let too_many = self.needed(limit);
        let mut fillers = self.candidates(limit, usize::MAX);
        self.clauses.steps += fillers.len() as u64;
        fillers.retain(|&node| !self.lacks_class(limit, node));
        if too_many > FEW && self.check_packing(limit, &fillers) {
            return true;
        }
        if fillers.len() < too_many {
            return false;
        }
        fillers.retain(|&node| self.may_count(limit, node));
        if fillers.len() < too_many || too_many > MAX_SETS {
            return false;
        }
        let class = self.counted(limit);
        let mut members: Vec<Term> = fillers.into_iter().map(|node| self.term(node)).collect();
        // Those that surely count come first, and leave the fewest ways out.
        members.sort_by_cached_key(|&member| !self.is_stated((t.is(member, class), true)));
        members.truncate(too_many);
        let mut disjuncts: Vec<Signed> = members.iter().map(|&m| (t.is(m, class), false)).collect();
        disjuncts.extend(pairs(&members).map(|(a, b)| (t.equal(a, b), true)));
        let reason = Reason::Gathered(self.statements[limit].formula, members.into());
        self.new_lemma(&[limit], &disjuncts, reason)
    }

    /// If sets that seem disjoint need more members than a bound on them all allows, then two of them
    /// overlap, or one sticks out.
    fn check_packing(&mut self, limit: Var, fillers: &[NodeId]) -> bool {
        let Kind::Label(owner, _) = self.statements[limit].kind else { return false };
        let served = fillers.iter().filter_map(|&node| self.obligations.served.get(&(owner, node)));
        let mut demands: Vec<Var> = served.flatten().copied().collect();
        demands.extend(fillers.iter().filter_map(|node| self.obligations.multiplied.get(node)));
        demands.retain(|&var| self.statements[var].is_handled && self.needed(var) > 1);
        demands.sort_by_cached_key(|&var| (Reverse(self.least(var)), var));
        demands.dedup();
        demands.truncate(MAX_SETS);
        let singles = Rational::from(fillers.len() as i64);
        let most = demands.iter().fold(singles, |sum, &var| &sum + &self.least(var));
        if demands.is_empty() || most < self.least(limit) {
            return false;
        }
        let mut demands: Vec<_> =
            demands.into_iter().map(|var| (var, self.members(var, usize::MAX))).collect();
        demands.retain(|(_, members)| members.iter().all(|&node| self.may_count(limit, node)));
        // The largest sets first, and then those that overlap the fewest others.
        if self.pack(limit, &demands, fillers) {
            return true;
        }
        demands.sort_by_key(|(_, members)| members.len());
        self.pack(limit, &demands, fillers)
    }

    /// Takes each set that shares no member with those before it, and then the fillers that are left.
    fn pack(&mut self, limit: Var, demands: &[(Var, Vec<NodeId>)], fillers: &[NodeId]) -> bool {
        let mut guards = vec![limit];
        let mut pieces = Vec::new();
        let mut taken = FxHashSet::default();
        let mut room = self.least(limit);
        for (var, members) in demands {
            if room.sign().is_gt() && members.iter().all(|node| !taken.contains(node)) {
                room = &room - &self.least(*var);
                taken.extend(members.iter().copied());
                guards.push(*var);
                pieces.push(self.statements[*var].formula);
            }
        }
        for &node in fillers.iter().filter(|node| !taken.contains(node)) {
            if room.sign().is_gt() && pieces.len() < MAX_SETS && self.may_count(limit, node) {
                room = &room - &Rational::ONE;
                pieces.push(self.term(node));
            }
        }
        if room.sign().is_gt() || guards.len() == 1 {
            return false;
        }
        let t = self.t;
        let whole = self.counted(limit);
        let sets: Vec<Term> = pieces.iter().map(|&piece| piece_set(t, piece)).collect();
        let inside = sets.iter().map(|&set| t.subtype(set, whole));
        let apart = pairs(&sets).map(|(a, b)| t.subtype(a, t.not(b)));
        let disjuncts: Vec<Signed> = inside.chain(apart).map(|one| (one, false)).collect();
        pieces.insert(0, self.statements[limit].formula);
        self.new_lemma(&guards, &disjuncts, Reason::Packing(pieces.into()))
    }

    /// A type has no more members than an enumeration that it is part of.
    pub(super) fn check_enumeration(&mut self, demand: Var) {
        let t = self.t;
        let class = self.counted(demand);
        let is_short = |&&set: &&Term| {
            *t.op(set) == Op::Enumeration && t.args(set).len() < self.needed(demand)
        };
        if let Some(&enumeration) = t.operands(&Op::And, &class).iter().find(is_short) {
            let formula = self.statements[demand].formula;
            self.lemma(&[demand], &[], Reason::Enumerated(formula, enumeration));
        }
    }

    /// If bounded sets that seem to cover a restriction's members allow too few, then it has a member
    /// outside them all.
    pub(super) fn check_cover(&mut self, demand: Var, members: &[NodeId]) -> bool {
        let Kind::Label(owner, _) = self.statements[demand].kind else { return false };
        if self.needed(demand) <= FEW {
            return false;
        }
        let labels = self.graph.nodes[owner].labels.iter().take(SEARCHED_LABELS);
        let mut limits: Vec<Var> = labels.map(|label| label.1).collect();
        self.clauses.steps += limits.len() as u64;
        let least = self.least(demand);
        limits.retain(|&var| {
            !self.statements[var].holds && self.needed(var) > 1 && self.least(var) <= least
        });
        limits.sort_by_cached_key(|&var| self.least(var));
        let mut cover = Vec::new();
        let mut total = Rational::ZERO;
        for &node in members {
            if !cover.iter().any(|&var| self.may_count(var, node)) {
                let Some(&var) = limits.iter().find(|&&var| self.may_count(var, node)) else {
                    return false;
                };
                total = &(&total + &self.least(var)) - &Rational::ONE;
                cover.push(var);
            }
        }
        if total >= least {
            return false;
        }
        let sets: Vec<Term> = cover.iter().map(|&var| self.counted(var)).collect();
        let covered = self.t.subtype(self.counted(demand), self.t.union(&sets));
        cover.insert(0, demand);
        let reason =
            Reason::Covering(cover.iter().map(|&var| self.statements[var].formula).collect());
        self.new_lemma(&cover, &[(covered, false)], reason)
    }
}

/// The set that a `min` counts, or that of just one individual.
pub(super) fn piece_set(t: &Terms<'_>, piece: Term) -> Term {
    match t.sort(piece) {
        Sort::INDIVIDUAL => t.make(Op::Enumeration, &[piece]),
        _ => demanded(t, piece),
    }
}

/// Each item with each later one, in order.
pub(super) fn pairs(items: &[Term]) -> impl Iterator<Item = (Term, Term)> {
    items.iter().enumerate().flat_map(|(at, &a)| items[at + 1..].iter().map(move |&b| (a, b)))
}
