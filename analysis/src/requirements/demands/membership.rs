//! Groups and their members: a group means all its members, and passes its assignments on to them.

use abd_frontend::model::requirements::{LinkKind, Register, RequirementId};
use abd_kernel::{Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Demands, Predicate, has_room};
use crate::pipeline::RequirementIndex;

impl Demands<'_> {
    /// A group with no formula of its own means all its members, on a subject that has them all.
    pub(super) fn conjunction(&mut self, group: RequirementId) -> Option<Predicate> {
        let members = self.members[group].clone();
        let all: Vec<Predicate> =
            members.iter().flat_map(|&member| self.predicates(member)).copied().collect();
        let has_prose = all.iter().any(|it| it.has_prose)
            || members.iter().any(|&it| self.predicates(it).is_empty());
        let mut seen = FxHashSet::default();
        all.iter().map(|predicate| predicate.design).filter(|&design| seen.insert(design)).find_map(
            |design| {
                let bodies: Vec<Term> = all
                    .iter()
                    .map(|&predicate| self.lift(predicate, design))
                    .collect::<Option<_>>()?;
                let t = &self.problem.theory;
                let body = t.and(&Vec::from_iter(
                    bodies.iter().flat_map(|it| t.operands(&Op::And, it)).copied(),
                ));
                if has_room(t, body) { Some(Predicate { design, body, has_prose }) } else { None }
            },
        )
    }

    /// Whether a group says no more than its members, which then stand for it in comparisons.
    fn is_aggregate(&self, group: RequirementId) -> bool {
        let t = &self.problem.theory;
        let members = &self.members[group];
        let Some(own) = self.own[group].filter(|_| !members.is_empty()) else { return false };
        let stated = members.iter().filter_map(|&member| self.own[member]);
        let theirs: FxHashSet<Term> = stated.flat_map(|it| conjuncts(t, it.body)).collect();
        self.register.requirements[group].statement.is_none()
            || conjuncts(t, own.body).iter().all(|it| theirs.contains(it))
    }

    /// Which requirements are compared with others. A group that assumes something stands for its
    /// members, as they need not hold where its assumption fails.
    pub(super) fn compared(&self) -> Vec<bool> {
        let hierarchy = &self.index.hierarchy;
        let t = &self.problem.theory;
        let mut is_covered = vec![false; self.own.len()];
        for &group in &hierarchy.top_down {
            let statement = self.register.requirements[group].statement;
            let covers =
                is_covered[group] || statement.is_some_and(|it| it.assumption != t.truth(true));
            for &member in &self.members[group] {
                is_covered[member] |= covers && self.index.claims[member].is_empty();
            }
        }
        let is_compared = |at| hierarchy.is_latest(at) && !is_covered[at] && !self.is_aggregate(at);
        (0..self.own.len()).map(is_compared).collect()
    }

    /// Gives each member with no claim of its own what it says of the group's assignments.
    pub(super) fn pass_on(&mut self, group: RequirementId) {
        for whole in self.assigned[group].clone() {
            let own = self.own[group];
            let transfer =
                own.and_then(|own| Transfer::between(&self.problem.theory, own.body, whole.body));
            for member in self.members[group].clone() {
                let Some(predicate) =
                    self.own[member].filter(|_| self.index.claims[member].is_empty())
                else {
                    continue;
                };
                let moved =
                    transfer.as_ref().and_then(|it| it.apply(&self.problem.theory, predicate.body));
                let body = moved.or_else(|| self.lift(predicate, whole.design));
                let predicate =
                    body.map(|body| Predicate { design: whole.design, body, ..predicate });
                let known = &mut self.assigned[member];
                known.extend(
                    predicate.filter(|predicate| {
                        known.len() < MAX_INHERITED && !known.contains(predicate)
                    }),
                );
            }
        }
    }
}

/// The most assignments that a member takes from its groups. Nested groups could multiply them.
const MAX_INHERITED: usize = 1000;

/// What each conjunct of a group becomes where the group is claimed of some part.
struct Transfer {
    /// The collections that it is claimed of each member of, outermost first.
    collections: Vec<Term>,
    conjuncts: FxHashMap<Term, Term>,
}

impl Transfer {
    /// The elaborator reads a group's members in one order, whatever its subject.
    fn between(t: &Terms<'_>, own: Term, mut claimed: Term) -> Option<Self> {
        let before = conjuncts(t, own);
        let mut collections = Vec::new();
        loop {
            let after = conjuncts(t, claimed);
            if before.len() == after.len()
                && before.iter().zip(&after).all(|(&a, &b)| t.op(a) == t.op(b))
            {
                return Some(Self {
                    collections,
                    conjuncts: before.into_iter().zip(after).collect(),
                });
            }
            let (Op::Forall, &[collection, body]) = t.view(claimed) else { return None };
            collections.push(collection);
            claimed = body;
        }
    }

    fn apply(&self, t: &Terms<'_>, member: Term) -> Option<Term> {
        let moved = conjuncts(t, member).into_iter().map(|it| self.conjuncts.get(&it).copied());
        let body = t.and(&moved.collect::<Option<Vec<_>>>()?);
        Some(
            self.collections
                .iter()
                .rev()
                .fold(body, |body, &each| t.make(Op::Forall, &[each, body])),
        )
    }
}

/// The requirements that each consists of.
pub(super) fn members(register: &Register, index: &RequirementIndex) -> Vec<Vec<RequirementId>> {
    let hierarchy = &index.hierarchy;
    let links = register.links.iter().filter(|link| link.kind == LinkKind::MemberOf);
    let pairs: FxHashSet<_> =
        links.map(|link| (hierarchy.latest[link.from], hierarchy.latest[link.to])).collect();
    hierarchy
        .children
        .iter()
        .enumerate()
        .map(|(group, children): (usize, &Vec<RequirementId>)| {
            children
                .iter()
                .copied()
                .filter(|&child| pairs.contains(&(child, hierarchy.latest[group])))
                .collect()
        })
        .collect()
}

fn conjuncts(t: &Terms<'_>, body: Term) -> Vec<Term> {
    let mut pending = vec![body];
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    while let Some(term) = pending.pop() {
        match t.view(term) {
            (Op::And, all) => pending.extend(all.iter().filter(|&&it| seen.insert(it))),
            _ => found.push(term),
        }
    }
    found
}
