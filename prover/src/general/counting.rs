//! Upper bounds on fillers, and counts by arithmetic.
//!
//! Large counts are never listed. Where the numbers clash, a lemma says that the sets must lie
//! otherwise than the branch has them. That calls for one new witness, whatever the numbers are.

use abd_kernel::{Rational, Term};

use super::clauses::Var;
use super::graph::NodeId;
use super::lemmas::Reason;
use super::normal::{Restriction, Signed, demanded};
use super::tableau::{Kind, Tableau};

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

    pub fn least(&self, var: Var) -> Rational {
        Restriction::of(self.t, self.statements[var].formula).map_or(Rational::ONE, |r| r.least)
    }

    /// Whether nothing keeps an individual out of what a restriction counts.
    pub fn may_count(&mut self, var: Var, node: NodeId) -> bool {
        !self.is_presumed((self.t.is(self.term(node), self.counted(var)), false))
    }

    /// Enforces a denied `min`. Says whether it added a lemma.
    pub fn check_limit(&mut self, limit: Var) -> bool {
        let (t, too_many) = (self.t, self.needed(limit));
        let mut fillers = self.candidates(limit, usize::MAX);
        self.clauses.steps += fillers.len() as u64;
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
        let served = fillers.iter().filter_map(|&node| self.duties.served.get(&(owner, node)));
        let mut demands: Vec<Var> = served.flatten().copied().collect();
        demands.extend(fillers.iter().filter_map(|node| self.duties.multiplied.get(node)));
        demands.retain(|&var| self.statements[var].is_handled);
        demands.sort_by_cached_key(|&var| (std::cmp::Reverse(self.least(var)), var));
        demands.dedup();
        let sum = demands.iter().fold(Rational::ZERO, |sum, &var| &sum + &self.least(var));
        if sum < self.least(limit) {
            return false;
        }
        let (mut packed, mut taken, mut total) = (Vec::new(), Vec::new(), Rational::ZERO);
        for var in demands.into_iter().take(MAX_SETS) {
            let members = self.members(var, usize::MAX);
            let fits =
                members.iter().all(|&node| !taken.contains(&node) && self.may_count(limit, node));
            if fits && total < self.least(limit) && self.t.is_finite(self.counted(var)) {
                total = &total + &self.least(var);
                taken.extend(members);
                packed.push(var);
            }
        }
        if total < self.least(limit) {
            return false;
        }
        let (t, whole) = (self.t, self.counted(limit));
        let sets: Vec<Term> = packed.iter().map(|&var| self.counted(var)).collect();
        let inside = sets.iter().map(|&set| t.subtype(set, whole));
        let apart = pairs(&sets).map(|(a, b)| t.subtype(a, t.not(b)));
        self.count_lemma(limit, packed, inside.chain(apart).collect(), Reason::Packing)
    }

    /// If bounded sets that seem to cover a restriction's members allow too few, then it has a member
    /// outside them all.
    pub fn check_cover(&mut self, demand: Var, members: &[NodeId]) -> bool {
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
        let (mut cover, mut total) = (Vec::new(), Rational::ZERO);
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
        self.count_lemma(demand, cover, vec![covered], Reason::Covering)
    }

    /// The lemma that, with these restrictions, one of the inclusions fails.
    fn count_lemma(
        &mut self,
        whole: Var,
        pieces: Vec<Var>,
        inclusions: Vec<Term>,
        reason: fn(Box<[Term]>) -> Reason,
    ) -> bool {
        let guards = [vec![whole], pieces].concat();
        let reason = reason(guards.iter().map(|&var| self.statements[var].formula).collect());
        let disjuncts: Vec<Signed> = inclusions.into_iter().map(|one| (one, false)).collect();
        self.new_lemma(&guards, &disjuncts, reason)
    }
}

/// Each item with each later one, in order.
pub(super) fn pairs(items: &[Term]) -> impl Iterator<Item = (Term, Term)> {
    items.iter().enumerate().flat_map(|(at, &a)| items[at + 1..].iter().map(move |&b| (a, b)))
}
