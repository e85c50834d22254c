//! Classes that hold each other as parts, by induction over parts.
//!
//! The candidates are that a class is empty, and that each of its values is at least zero. Those
//! that do not follow from all of them holding of the parts are dropped, until the rest do.
//!
//! ```text
//! axioms      an Assembly holds any number of Assemblies, and mass = 1 + the sum of their masses
//! candidates  no Assembly exists;  0 <= mass
//! round 1     the first is dropped, as an Assembly need have no parts
//! round 2     0 <= mass follows from the same of each part, so it holds of all
//! ```

use abd_kernel::{Fact, KernelError, Op, Proof, Rational, Rule, Term};
use abd_logic::{Derived, DerivedRules};

use super::Context;
use super::summary::{PendingSummary, root_plan, summarise};
use super::unfolding::{Plan, Unfolding, variable};
use crate::smt::Status;

/// Past these, the classes are summarised with nothing known of each other.
const MOST_CLASSES: usize = 200;
const MOST_ROUNDS: usize = 12;

/// A class, and a formula about its instance `variable(p, 0)`.
type Candidate = (Term, Term);

/// What holds of everything, by induction.
struct Invariant {
    /// The type of the candidates that hold, if there are any.
    class: Option<Term>,
    /// That everything has that type.
    everything: Fact,
}

pub(super) fn summarise_together(
    context: Context<'_>,
    classes: &[Term],
) -> Result<Vec<PendingSummary>, KernelError> {
    let p = &Proof::new(context.environment);
    let x = variable(p, 0);
    let Invariant { class: invariant, everything } = invariant(p, context, classes)?;
    let plan = Plan { invariant, ..root_plan() };
    let all = p.sides(everything)?[1];
    let mut lemmas =
        vec![p.subsume(
            p.introduce(p.is(x, p.thing()), p.propagate(p.truth(true), &[])?)?,
            everything,
        )?];
    lemmas.push(p.sets(p.subtype(p.parts_of(x), all), &[everything])?);
    classes.iter().map(|&class| summarise(p, context, class, &plan, &lemmas)).collect()
}

fn invariant(
    p: &Proof<'_>,
    context: Context<'_>,
    classes: &[Term],
) -> Result<Invariant, KernelError> {
    let x = variable(p, 0);
    let plan = root_plan();
    let mut candidates: Vec<Candidate> = Vec::new();
    for &class in classes.iter().filter(|_| classes.len() <= MOST_CLASSES) {
        let mut unfolding = Unfolding::new(p, context, &plan, x, vec![p.assume(p.is(x, class))?])?;
        unfolding.settle()?;
        let values = unfolding
            .root_values()
            .into_iter()
            .map(|op| p.make(op, &[x]))
            .filter(|&value| p.dimension(value).is_some());
        candidates.push((class, p.truth(false)));
        candidates.extend(
            values.map(|value| (class, p.at_most(p.number_like(Rational::ZERO, value), value))),
        );
    }
    for _ in 0..MOST_ROUNDS {
        if candidates.is_empty() {
            break;
        }
        let each: Vec<Term> =
            candidates.iter().map(|&(class, holds)| p.implies(p.is(x, class), holds)).collect();
        let all = p.make(Op::Such, &[p.close(p.and(&each), x)]);
        let proved = inherit(p, context, &candidates, all)?;
        if proved.len() == candidates.len() {
            let facts: Vec<Fact> = proved.iter().map(|one| one.1).collect();
            return Ok(Invariant { class: Some(all), everything: induct(p, all, &facts)? });
        }
        candidates = proved.into_iter().map(|one| one.0).collect();
    }
    Ok(Invariant { class: None, everything: p.sets(p.subtype(p.thing(), p.thing()), &[])? })
}

/// The candidates that hold of an individual whose parts all have the type `all`.
fn inherit(
    p: &Proof<'_>,
    context: Context<'_>,
    candidates: &[Candidate],
    all: Term,
) -> Result<Vec<(Candidate, Fact)>, KernelError> {
    let x = variable(p, 0);
    let plan = Plan { invariant: Some(all), ..root_plan() };
    let mut proved = Vec::new();
    for of_class in candidates.chunk_by(|a, b| a.0 == b.0) {
        let member = p.is(x, of_class[0].0);
        let facts = vec![p.assume(member)?, p.assume(p.subtype(p.parts_of(x), all))?];
        let mut unfolding = Unfolding::new(p, context, &plan, x, facts)?;
        for candidate in of_class.iter() {
            unfolding.watch(candidate.1)?;
        }
        unfolding.settle()?;
        for &candidate in of_class {
            if let Status::Unsatisfiable(_) = unfolding.solver.check(&[p.not(candidate.1)])? {
                proved.push((
                    candidate,
                    p.discharge(unfolding.solver.proof_of(candidate.1)?, member)?,
                ));
            }
        }
    }
    Ok(proved)
}

fn induct(p: &Proof<'_>, all: Term, conjuncts: &[Fact]) -> Derived {
    let x = variable(p, 0);
    let step = p.discharge(
        p.introduce(p.is(x, all), p.conjunction(conjuncts)?)?,
        p.subtype(p.parts_of(x), all),
    )?;
    p.apply(Rule::Induction, &[p.generalize(step, p.is(x, p.thing()))?], &[all])
}
