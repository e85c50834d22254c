//! What a claim asks of the systems under its subject: the states in which it fails.
//!
//! This is only a guide for the search. It follows single parts and plain formulas, and takes any
//! other value to be free.

use abd_kernel::{Op, Sort, Term, Terms, Theory};
use abd_logic::AxiomIndex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::system::System;
use crate::limits::MOST_TARGET_FACTS;

pub(super) struct Target {
    /// That the claim fails, and what is known of the values in it.
    pub formulas: Vec<Term>,
    /// Each system that those speak of, with the object that has it. Wholes come before their parts.
    pub systems: Vec<(usize, Term)>,
}

pub(super) struct Targets<'t> {
    pub t: &'t Terms<'t>,
    pub theory: &'t Theory,
    pub index: AxiomIndex,
    pub systems: &'t [System],
    pub by_subject: &'t FxHashMap<Term, Vec<usize>>,
}

/// The values of single objects in a formula.
fn values_in(t: &Terms<'_>, formula: Term) -> Vec<Term> {
    let is_value = |&it: &Term| matches!(t.view(it), (Op::Symbol(_), [_])) && t.loose(it) == 0;
    t.subterms(formula).filter(is_value).collect()
}

/// The owner and the property of `owner.property`.
fn step_to(t: &Terms<'_>, object: Term) -> Option<[Term; 2]> {
    let (Op::Dot, &[set, _]) = t.view(object) else { return None };
    let (Op::Fillers, &[owner, property]) = t.view(set) else { return None };
    Some([owner, property])
}

impl Targets<'_> {
    fn classes_of(&self, subject: Term, object: Term) -> Vec<Term> {
        let t = self.t;
        let Some([owner, property]) = step_to(t, object) else {
            return self.index.closure(&[subject]);
        };
        let mut classes = Vec::new();
        for class in self.classes_of(subject, owner) {
            for description in &self.index.about(class).descriptions {
                match t.view(description.said) {
                    (Op::Only, &[restricted, class]) if restricted == property => {
                        classes.push(class)
                    }
                    _ => {}
                }
            }
        }
        self.index.closure(&classes)
    }

    /// What the axioms before a stage say of an object's values.
    fn facts_of(&self, classes: &[Term], object: Term, before: u32) -> Vec<Term> {
        let t = self.t;
        let mut facts = Vec::new();
        for description in classes.iter().flat_map(|&it| &self.index.about(it).descriptions) {
            let is_early = self.theory.axioms()[description.axiom.0 as usize].stage < before;
            if is_early
                && t.sort(description.said) == Sort::Formula
                && *t.op(description.said) != Op::Exists
            {
                facts.extend(t.operands(&Op::And, &t.open(description.said, object)));
            }
        }
        facts
    }

    pub(super) fn of(&self, subject: Term, failure: Term, before: u32) -> Target {
        let t = self.t;
        let root = t.variable(0, Sort::INDIVIDUAL);
        let mut formulas = vec![t.open(failure, root)];
        // The subject may be the instances that are in one state.
        let own = self.facts_of(&[subject], root, before).into_iter();
        formulas.extend(own.filter(|&it| values_in(t, it) == [it]));
        let mut objects = FxHashSet::default();
        let mut values = FxHashSet::default();
        let mut waiting: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
        let mut candidates = Vec::new();
        let mut next = 0;
        while let Some(&formula) = formulas.get(next).filter(|_| next < MOST_TARGET_FACTS) {
            next += 1;
            for value in values_in(t, formula).into_iter().filter(|&it| values.insert(it)) {
                let mut way: Vec<_> =
                    std::iter::successors(Some(t.args(value)[0]), |&it| Some(step_to(t, it)?[0]))
                        .collect();
                way.retain(|&it| (it == root || step_to(t, it).is_some()) && objects.insert(it));
                for object in way.into_iter().rev() {
                    let classes = self.classes_of(subject, object);
                    let systems = classes.iter().filter_map(|it| self.by_subject.get(it)).flatten();
                    candidates.extend(systems.map(|&it| (it, object)));
                    for fact in self.facts_of(&classes, object, before) {
                        // What only defines a value matters only where that value does.
                        for key in
                            defined_by(t, fact).map_or_else(|| values_in(t, fact), |it| vec![it.0])
                        {
                            waiting.entry(key).or_default().push(fact);
                        }
                    }
                }
                for fact in waiting.remove(&value).unwrap_or_default() {
                    if !formulas.contains(&fact) {
                        formulas.push(fact);
                    }
                }
            }
        }
        formulas.truncate(next);
        let tied = |&(system, object): &(usize, Term)| {
            self.systems[system].ties(t, object).into_iter().map(|it| it.1)
        };
        let mut systems = Vec::new();
        for candidate in candidates {
            if tied(&candidate).any(|it| values.contains(&it)) {
                values.extend(tied(&candidate));
                systems.push(candidate);
            }
        }
        // A part with a system of its own must be at a moment that agrees with its whole's.
        for candidate in systems.clone() {
            for object in tied(&candidate).filter_map(|it| t.args(it).first().copied()) {
                if step_to(t, object).is_some() && objects.insert(object) {
                    let classes = self.classes_of(subject, object);
                    let found = classes.iter().filter_map(|it| self.by_subject.get(it)).flatten();
                    systems.extend(
                        found
                            .map(|&it| (it, object))
                            .filter(|it| tied(it).any(|it| values.contains(&it))),
                    );
                }
            }
        }
        let variables: FxHashSet<_> = systems.iter().flat_map(tied).collect();
        Target { formulas: without_definitions(t, formulas, &variables), systems }
    }
}

fn defined_by(t: &Terms<'_>, fact: Term) -> Option<(Term, Term)> {
    let (Op::Equal, &[value, other]) = t.view(fact) else { return None };
    (matches!(t.view(value), (Op::Symbol(_), [_])) && !t.mentions(other, value))
        .then_some((value, other))
}

/// Writes out each defined value that is no variable. The first formula is no fact, so defines none.
fn without_definitions(
    t: &Terms<'_>,
    mut formulas: Vec<Term>,
    variables: &FxHashSet<Term>,
) -> Vec<Term> {
    for at in (1..formulas.len()).rev() {
        if let Some(pair) = defined_by(t, formulas[at]).filter(|it| !variables.contains(&it.0)) {
            let rest = formulas.iter().enumerate().filter(|it| it.0 != at);
            let written: Vec<_> = rest.map(|it| t.replace(*it.1, &[pair])).collect();
            if !written.contains(&Term::INVALID) {
                formulas = written;
            }
        }
    }
    formulas
}
