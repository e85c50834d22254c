//! Checks that are shared out: whatever a runner does, the result is that of checking in turn.

use abd_kernel::certificate::{verify, verify_by};
use abd_kernel::{Library, Runner};

use crate::notation::{model, theory};

/// One that does nothing, one that works backwards, and one that skips, repeats and overshoots.
const RUNNERS: [Runner<'static>; 3] =
    [&|_, _| {}, &|count, job| (0..count).rev().for_each(job), &|count, job| {
        (0..2 * count + 4).for_each(|at| job(at / 4 * 2))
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
        let failures = Library::new(&theory).check_model_by(model.clone(), runner).unwrap_err();
        let nodes = Vec::from_iter(failures.iter().map(|failure| failure.node.map(|node| node.0)));
        assert_eq!(nodes, [Some(0), Some(1_999), Some(2_000), Some(3_998), None]);
    }
}

const THEOREMS: usize = 40;

/// A certificate of several stretches, in which each theorem takes three lines, and all but one
/// cite the axiom. Only the last answers the question.
fn certificate(odd_one: usize, its_lines: &str) -> String {
    let statement = "t thing\nt false\nt forall 0 1\naxiom \"\" 2 - 0\nask \"\" 0 instance\n";
    let theorems = (0..THEOREMS).map(|at| {
        let lines = if at == odd_one { its_lines } else { "s axiom 0|qed" };
        format!("theorem\n{}{}\n", " ".repeat(4_000), lines.replace('|', "\n"))
    });
    let (theorems, last) = (String::from_iter(theorems), THEOREMS - 1);
    format!("abd-certificate 1\n{statement}proofs\n{theorems}answer vacuity {last}\nend\n")
}

#[test]
fn theorems_that_are_read_ahead_keep_their_numbers_and_their_lines() {
    // Theorem 0 is read in its turn, and theorem 10 starts the second stretch.
    for odd_one in [1, 9, 10, 14, THEOREMS - 1] {
        let line = 3 * odd_one + 9;
        let cases = [
            (format!("s theorem {}|qed", odd_one - 1), Ok(THEOREMS)),
            (format!("s theorem {odd_one}|qed"), Err(line)),
            ("s axiom 0|qed now".into(), Err(line + 1)),
        ];
        for ((lines, expected), runner) in cases.into_iter().zip(RUNNERS) {
            let read = verify_by(&certificate(odd_one, &lines), runner);
            let read = read.map(|verified| verified.steps).map_err(|rejection| rejection.line);
            assert_eq!(read, expected, "{odd_one}: {lines}");
        }
    }
    assert_eq!(verify(&certificate(0, "s axiom 0|qed now")).unwrap_err().line, 10);
    assert!(verify(&certificate(THEOREMS - 1, "s reflexivity : 0|qed")).is_err());
}

#[test]
fn a_runner_is_offered_only_work_that_can_be_shared() {
    let offered = std::cell::RefCell::new(Vec::new());
    let runner: Runner<'_> = &|count, _| offered.borrow_mut().push(count);
    let theory = theory("");
    for nodes in [2_000, 2_001] {
        let model = model(&theory.terms(), &"(node)".repeat(nodes));
        assert!(Library::new(&theory).check_model_by(model, runner).is_ok());
    }
    assert!(verify_by(&certificate(THEOREMS, ""), runner).is_ok());
    assert_eq!(*offered.borrow(), [2, 3]);
}
