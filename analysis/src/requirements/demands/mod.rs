//! What each requirement demands of which subject.
//!
//! One that is assigned is about what it is assigned to, so that two limits on one type of part do
//! not clash when they are for different parts. Any other is about every instance of its subject.
//! Either is also a demand on each whole that has such a part.
//!
//! For example, `wheel.mass <= 2` is a demand on `Wheel`. A `Cart` that has wheels borrows it as
//! "each wheel has a mass of at most 2", which can then conflict with `cart.mass >= 100`.

mod claims;
mod constants;
mod membership;

use std::collections::hash_map::Entry;

use abd_frontend::inspect::{Parameter, Places, Types, parameters};
use abd_frontend::model::problem::{Design, Problem};
use abd_frontend::model::requirements::{Register, RequirementId, Statement};
use abd_frontend::write::abd;
use abd_kernel::{KernelError, Query, Term, Terms};
use rustc_hash::FxHashMap;

use crate::pipeline::RequirementIndex;
use crate::requirements::ids::DesignId;
use constants::{Constants, FixedValues};

/// How many kinds of part and borrowed demands a run may go through, over all its subjects.
const MAX_BORROWING: usize = 200_000;

/// A body on the subject of a design.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Predicate {
    pub design: DesignId,
    pub body: Term,
    pub has_prose: bool,
}

#[derive(Debug)]
pub struct Demand {
    pub requirement: RequirementId,
    pub predicate: Predicate,
    /// It is made of a part or a supertype of the subject.
    pub is_borrowed: bool,
    pub parameters: Vec<Parameter>,
}

pub struct DemandList {
    pub demands: Vec<Demand>,
    /// No limit left any demand out.
    pub is_complete: bool,
}

/// That some requirements are together enough for another, and no more than it.
#[derive(Clone, Debug)]
pub struct DecompositionTerms {
    pub whole: Predicate,
    pub shares: Term,
    /// What `shares` is the conjunction of.
    pub each_share: Vec<Term>,
    /// The sets of the design's constants to judge it with, the largest first.
    pub constants: Vec<Constants>,
    /// A child that is prose, or that cannot be put to the parent's subject.
    pub left_out: Option<RequirementId>,
}

pub struct Demands<'a> {
    problem: &'a mut Problem,
    register: &'a Register,
    index: &'a RequirementIndex,
    types: Types,
    designs: FxHashMap<Term, DesignId>,
    places: FxHashMap<DesignId, Places>,
    /// They are found when a decomposition first wants them.
    fixed: Option<FixedValues>,
    /// How much of `MAX_BORROWING` is used.
    borrowed: usize,
    /// What each requirement says by itself.
    own: Vec<Option<Predicate>>,
    /// What it says of each thing that it is assigned to.
    assigned: Vec<Vec<Predicate>>,
    /// The requirements that each consists of.
    members: Vec<Vec<RequirementId>>,
}

impl<'a> Demands<'a> {
    pub fn new(
        problem: &'a mut Problem,
        register: &'a Register,
        index: &'a RequirementIndex,
    ) -> Result<Self, KernelError> {
        let assigned = claims::claimed(problem, index);
        let designs = (0..problem.designs.len())
            .rev()
            .map(|at| (problem.designs[at].subject, DesignId(at)))
            .collect();
        let types = Types::of(&problem.theory);
        let places = FxHashMap::default();
        let members = membership::members(register, index);
        let mut demands = Self {
            problem,
            register,
            index,
            types,
            designs,
            places,
            fixed: None,
            borrowed: 0,
            own: Vec::new(),
            assigned,
            members,
        };
        demands.own = (0..index.claims.len())
            .map(|at| demands.own_predicate(at))
            .collect::<Result<_, _>>()?;
        for &group in index.hierarchy.top_down.iter().rev() {
            if demands.predicates(group).is_empty()
                && register.requirements[group].obstacle.is_none()
            {
                demands.own[group] = demands.conjunction(group);
                demands.reassign(group);
            }
        }
        for &group in &index.hierarchy.top_down {
            demands.pass_on(group);
        }
        Ok(demands)
    }

    fn own_predicate(&mut self, at: RequirementId) -> Result<Option<Predicate>, KernelError> {
        let record = &self.register.requirements[at];
        let Some(statement @ Statement { subject, has_prose, .. }) = record.statement else {
            return Ok(None);
        };
        let theory = &mut self.problem.theory;
        let designs = &mut self.problem.designs;
        if let Entry::Vacant(unlisted) = self.designs.entry(subject) {
            let declared = theory.as_named(subject).and_then(|symbol| theory.declaration(symbol));
            let name = declared.map_or_else(
                || abd::Names::new(theory.declarations()).print(theory, subject),
                |it| it.name.to_string(),
            );
            let consistent = theory.ask(&name, Query::Instance { subject })?;
            unlisted.insert(DesignId(designs.len()));
            designs.push(Design {
                name,
                span: record.span,
                root: subject,
                subject,
                consistent,
                details: None,
            });
        }
        Ok(Some(Predicate {
            design: self.designs[&subject],
            body: statement.body(theory),
            has_prose,
        }))
    }

    /// Everything that a requirement says.
    pub fn predicates(&self, at: RequirementId) -> &[Predicate] {
        if self.assigned[at].is_empty() { self.own[at].as_slice() } else { &self.assigned[at] }
    }

    fn places(&mut self, design: DesignId) -> Option<&Places> {
        if !self.places.contains_key(&design) && self.borrowed < MAX_BORROWING {
            let places =
                self.types.places(&self.problem.theory, self.problem.designs[design].subject);
            self.borrowed += places.count();
            self.places.insert(design, places);
        }
        self.places.get(&design)
    }

    /// What is said of a part or a supertype, as a body on the subject of a design.
    fn lift(&mut self, predicate: Predicate, design: DesignId) -> Option<Term> {
        if predicate.design == design {
            return Some(predicate.body);
        }
        self.places(design)?;
        let t = &self.problem.theory;
        let root = self.problem.designs[predicate.design].root;
        self.places[&design].lift(t, root, predicate.body).filter(|&body| has_room(t, body))
    }

    /// `None` if the parent or all its children are prose.
    pub fn split(&mut self, parent: RequirementId) -> Option<DecompositionTerms> {
        let children = &self.index.hierarchy.children[parent];
        let is_on_parts = children.iter().any(|&child| !self.assigned[child].is_empty());
        let assigned = self.assigned[parent].first().map(|&first| {
            let alike = self.assigned[parent].iter().filter(|it| it.design == first.design);
            Predicate {
                body: self.problem.theory.and(&Vec::from_iter(alike.map(|it| it.body))),
                ..first
            }
        });
        let whole = assigned.filter(|_| is_on_parts).or(self.own[parent]).or(assigned)?;
        let mut shares = Vec::new();
        let mut left_out = None;
        for &child in children {
            let candidates = [self.assigned[child].clone(), Vec::from_iter(self.own[child])];
            let mut lifted = candidates.iter().map(|all| {
                Vec::from_iter(all.iter().filter_map(|&it| self.lift(it, whole.design)))
            });
            let bodies = lifted.find(|bodies| !bodies.is_empty());
            if bodies.is_none()
                || self.predicates(child).iter().any(|predicate| predicate.has_prose)
            {
                left_out = left_out.or(Some(child));
            }
            shares.extend(bodies.into_iter().flatten());
        }
        if shares.is_empty() {
            return None;
        }
        Some(DecompositionTerms {
            whole,
            shares: self.problem.theory.and(&shares),
            constants: self.constants(whole, &shares),
            each_share: shares,
            left_out,
        })
    }

    /// The demands of the latest versions on each subject.
    pub fn by_subject(&mut self) -> DemandList {
        let is_compared = self.compared();
        let compared = (0..self.own.len()).filter(|&at| is_compared[at]);
        let mut all: Vec<_> = compared
            .flat_map(|at| self.predicates(at).iter().map(move |&predicate| (at, predicate, false)))
            .collect();
        let mut by_root: FxHashMap<Term, Vec<(RequirementId, Predicate)>> = FxHashMap::default();
        for &(at, predicate, _) in &all {
            by_root
                .entry(self.problem.designs[predicate.design].root)
                .or_default()
                .push((at, predicate));
        }
        let mut designs: Vec<DesignId> = all.iter().map(|it| it.1.design).collect();
        designs.sort_unstable();
        designs.dedup();
        for design in designs.into_iter().filter(|_| by_root.len() > 1) {
            let types: Vec<Term> =
                self.places(design).into_iter().flat_map(Places::types).collect();
            for &(at, predicate) in types.iter().filter_map(|class| by_root.get(class)).flatten() {
                if predicate.design != design && self.borrowed < MAX_BORROWING {
                    self.borrowed += 1;
                    all.extend(
                        self.lift(predicate, design)
                            .map(|body| (at, Predicate { design, body, ..predicate }, true)),
                    );
                }
            }
        }
        all.sort_by_key(|&(at, predicate, _)| (predicate.design, at));
        let t = &self.problem.theory;
        DemandList {
            demands: all
                .into_iter()
                .map(|(requirement, predicate, is_borrowed): (_, Predicate, _)| Demand {
                    requirement,
                    predicate,
                    is_borrowed,
                    parameters: parameters(t, predicate.body),
                })
                .collect(),
            is_complete: self.borrowed < MAX_BORROWING,
        }
    }
}

/// Whether a body leaves room for all that a question and its proof put around it.
fn has_room(t: &Terms<'_>, body: Term) -> bool {
    (0..8).fold(body, |inner, _| t.not(inner)) != Term::INVALID
}
