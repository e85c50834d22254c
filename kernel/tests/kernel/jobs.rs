//! Checks that are shared out: whatever a runner does, the result is that of checking in turn.

use std::cell::RefCell;

use abd_kernel::certificate::verify_by;
use abd_kernel::{Environment, Runner};

use crate::notation::{model, theory};

/// One that does nothing, one that works backwards, and one that skips, repeats and overshoots.
const RUNNERS: [Runner<'static>; 3] =
    [&|_, _| {}, &|count, job| (0..count).rev().for_each(job), &|count, job| {
        for at in 0..2 * count + 4 {
            job(at / 4 * 2);
        }
    }];

/// A share has 2,000 checks: first those of the nodes, and then those of the other axioms.
#[test]
fn each_node_and_axiom_of_a_large_model_is_checked_once() {
    let theory = theory("(definition A) (axiom (forall A false)) (axiom true) (axiom false)");
    let faulty = [0, 1_999, 2_000, 3_998];
    let mut model = model(&theory.terms(), "(node) (node A)");
    let node = |at| model.nodes[usize::from(faulty.contains(&at))].clone();
    model.nodes = (0..3_999).map(node).collect();
    for runner in RUNNERS {
        let failures = Environment::new(&theory).check_model_by(model.clone(), runner).unwrap_err();
        let nodes = Vec::from_iter(failures.iter().map(|failure| failure.node.map(|node| node.0)));
        assert_eq!(nodes, [Some(0), Some(1_999), Some(2_000), Some(3_998), None]);
    }
}

/// Theorems of three lines and a kilobyte each, so that 33 make a stretch. The last is the answer.
fn certificate(theorems: usize, lines: impl Fn(usize) -> String) -> String {
    let statement = "t thing\nt false\nt forall 0 1\naxiom \"\" 2 - 0\nask \"\" 0 instance\n";
    let proofs = String::from_iter(
        (0..theorems)
            .map(|at| format!("theorem\n{}{}\n", " ".repeat(1_000), lines(at).replace('|', "\n"))),
    );
    let last = theorems - 1;
    format!("abd-certificate 1\n{statement}proofs\n{proofs}answer vacuity {last}\nend\n")
}

const BY_AXIOM: &str = "s axiom 0|qed";

#[test]
fn theorems_that_are_read_ahead_keep_their_numbers_and_their_lines() {
    // The steps, or the line that is rejected, when one theorem of 140 is not by the axiom.
    let read = |odd_one: usize, lines: &str, runner| {
        let text = certificate(140, |at| if at == odd_one { lines } else { BY_AXIOM }.into());
        verify_by(&text, runner).map(|verified| verified.steps).map_err(|rejection| rejection.line)
    };
    // Theorem 0 is read in its turn, and theorem 34 starts the second stretch.
    for (at, runner) in [1, 33, 34, 50, 139].into_iter().zip(RUNNERS.into_iter().cycle()) {
        assert_eq!(read(at, &format!("s theorem {}|qed", at - 1), runner), Ok(140));
        assert_eq!(read(at, &format!("s theorem {at}|qed"), runner), Err(3 * at + 9));
        assert_eq!(read(at, "s axiom 0|qed now", runner), Err(3 * at + 10));
    }
    assert_eq!(read(0, "s axiom 0|qed now", RUNNERS[0]), Err(10));
    assert_eq!(read(139, "s reflexivity : 0|qed", RUNNERS[0]), Err(3 * 140 + 8));
}

#[test]
fn a_runner_is_offered_only_work_that_can_be_shared() {
    let offered = RefCell::new(Vec::new());
    let runner: Runner<'_> = &|count, _| offered.borrow_mut().push(count);
    let theory = theory("");
    for (nodes, shares) in [(2_000, &[][..]), (2_001, &[2])] {
        let model = model(&theory.terms(), &"(node)".repeat(nodes));
        assert!(Environment::new(&theory).check_model_by(model, runner).is_ok());
        assert_eq!(offered.take(), shares);
    }
    assert!(verify_by(&certificate(650, |_| BY_AXIOM.into()), runner).is_ok());
    assert_eq!(offered.take(), [16, 2]);
    // Where each theorem cites the last, one try is enough.
    let chained = |at| if at == 0 { BY_AXIOM.into() } else { format!("s theorem {}|qed", at - 1) };
    assert!(verify_by(&certificate(140, chained), runner).is_ok());
    assert_eq!(offered.take(), [3]);
}
