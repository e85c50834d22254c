//! A search stops when it is asked to. Work is measured by how often the search asks, not by time.

use std::sync::atomic::{AtomicUsize, Ordering};

use abd_kernel::{Environment, Evidence, Theory};
use abd_prover::{Cancelled, Options, solve, solve_with};

use crate::read::{ontology, theory};

const DESIGN: &str = "type Car, Wheel
    part wheel : Car -> Wheel [4..6]
    value mass : Thing -> Number
    axiom light : forall w : Wheel, w.mass <= 10
    theorem each : forall c : Car, c.wheel[2].mass <= 10
    theorem less : forall c : Car, c.wheel[2].mass <= 9";

/// It has only infinite models, so the tableau spends every budget on it.
const ENDLESS: &str = "SubClassOf(owl:Thing ObjectSomeValuesFrom(:next owl:Thing))
    InverseFunctionalObjectProperty(:next)
    ClassAssertion(ObjectMaxCardinality(0 ObjectInverseOf(:next)) :hub)
    SubClassOf(owl:Thing ObjectHasValue(:points :hub))";

/// Solves a theory, and says to stop only when it is asked for the time with this number.
fn stop_at(theory: &Theory, stop: usize, asked: &AtomicUsize) -> Result<Vec<Evidence>, Cancelled> {
    let is_cancelled = || asked.fetch_add(1, Ordering::Relaxed) == stop;
    let options = Options::default().cancel_when(&is_cancelled);
    let answers = solve_with(Environment::new(theory), options)?.solution.answers;
    Ok(answers.into_iter().map(|answer| answer.evidence).collect())
}

#[test]
fn a_search_that_is_never_cancelled_gives_the_usual_answers() {
    let theory = theory(DESIGN);
    let usual = solve(Environment::new(&theory)).answers;
    let usual: Vec<Evidence> = usual.into_iter().map(|answer| answer.evidence).collect();
    assert!(matches!(usual[..], [.., Evidence::Proof(_), Evidence::Example(_)]), "{usual:?}");
    assert_eq!(stop_at(&theory, usize::MAX, &AtomicUsize::new(0)), Ok(usual));
}

#[test]
fn a_design_that_is_cancelled_at_any_point_has_no_answers() {
    let theory = theory(DESIGN);
    let asked = AtomicUsize::new(0);
    stop_at(&theory, usize::MAX, &asked).unwrap();
    let points = asked.into_inner();
    assert!(points > 50, "only {points} points, so the solver does not ask");
    for stop in 0..points {
        assert_eq!(stop_at(&theory, stop, &AtomicUsize::new(0)), Err(Cancelled), "at {stop}");
    }
}

#[test]
fn the_tableau_is_cancelled_within_its_search() {
    let theory = ontology(ENDLESS, None);
    // Only the tableau's own loop asks this often.
    assert_eq!(stop_at(&theory, 2_000, &AtomicUsize::new(0)), Err(Cancelled));
}
