//! Each way in which other proof checkers have been unsound, tried on this one.

use abd_kernel::certificate::{verify, write};
use abd_kernel::{Environment, KernelError, Op, Proof, Rule, SymbolKind, TheoryBuilder, TypeRole};

use crate::notation::{SIGNATURE, accepted, model, table, term, theory, trees, try_theory};

/// Checks steps, each with its conclusion or its error, in one proof.
fn steps(cases: &str) {
    let theory = theory(SIGNATURE);
    let environment = Environment::new(&theory);
    let proof = Proof::new(&environment);
    for (case, expected) in table(cases) {
        if let Some(fact) = accepted(case, trees(case)[0].fact(&proof), expected) {
            assert_eq!(proof.formula(fact), term(&proof, expected), "{case}");
        }
    }
}

#[test]
fn no_counter_wraps() {
    steps(
        "(by linear : (< (+ 9223372036854775807 1) 0) 1) => ! does not follow
         (by linear : (= (* 4294967296 4294967296) 0)) => ! does not follow
         (by linear : (< (* -1 -9223372036854775808) 0) 1) => ! does not follow
         (by conjunct (and f g) : 4294967296) => ! no such position
         (by slices : A 18446744073709551617 1) => (disjoint (slice A 18446744073709551617) (slice A 1))",
    );
}

#[test]
fn substitution_captures_nothing() {
    steps(
        "(by instantiate (forall A (exists A (not (= ^0 ^1)))) (in y A)) => (exists A (not (= ^0 y)))
         (by substitute (by reflexivity : (exists A (= ^0 x))) : x ^0) => ! nothing binds
         (by eliminate (heavier y x)) => (exists (fillers y r) (< (m x) (m ^0)))
         (by generalize (by discharge (exists A (= ^0 x)) : (exists A (= ^0 x))) : x B) => (forall B (implies (exists A (= ^0 ^1)) (exists A (= ^0 ^1))))",
    );
}

#[test]
fn a_remembered_subterm_is_not_reused_under_another_binder() {
    let theory = theory(SIGNATURE);
    let t = theory.terms();
    let deep = |x: &str| format!("(flag {}{x}{})", "(next ".repeat(8), ")".repeat(8));
    let twice =
        |outer, inner| term(&t, &format!("(and {} (exists A {}))", deep(outer), deep(inner)));
    let x = term(&t, "x");
    assert_eq!(t.close(twice("x", "x"), x), twice("^0", "^1"));
    assert_eq!(t.open(twice("^0", "^0"), x), twice("x", "^0"));
}

#[test]
fn what_one_environment_checked_is_refused_by_another() {
    let theory = theory(SIGNATURE);
    let environment = Environment::new(&theory);
    let mut other = Environment::new(&theory);
    let proof = Proof::new(&environment);
    let fact = proof.apply(Rule::Propagate, &[], &[proof.truth(true)]).unwrap();
    assert_eq!(other.add(proof.finish(fact).unwrap()), Err(KernelError::Foreign));
    let checked = environment.check_model(model(&proof, "(node)")).unwrap();
    assert_eq!(other.add_model(checked), Err(KernelError::Foreign));
    assert_eq!(
        Proof::new(&environment).apply(Rule::Eliminate, &[fact], &[]),
        Err(KernelError::Missing("step"))
    );
}

#[test]
fn a_definition_speaks_only_of_its_parameters() {
    let cases = "(defined e (m y) individual individual) => ok
                 (defined e (m y) individual) => ! nothing binds
                 (defined e u individual) => ! nothing binds
                 (defined e (m ^0) individual) => ! nothing binds
                 (defined e (exists X true)) => ! nothing binds";
    for (case, expected) in table(cases) {
        accepted(case, try_theory(&format!("{SIGNATURE} {case}")).map(drop), expected);
    }
    let circular =
        "abd-certificate 1\nt @0\nt not 0\ndeclare \"liar\" defined 1 formula\nproofs\nend\n";
    assert_eq!(verify(circular).unwrap_err().line, 2);
}

#[test]
fn nothing_is_compared_with_itself() {
    steps(
        "(by count-distinct (in x (enum x)) (in x (enum x))) => ! to differ
         (by pick (disjoint A B) : 0 0) => ! different positions
         (by rewrite (= x x) : (= x y)) => ! does not follow
         (by introduce (in x A) : (in x A)) => ! this rule knows
         (by apply (implies f g) (implies f g)) => ! condition",
    );
}

#[test]
fn a_contradiction_under_a_hypothesis_is_no_theorem() {
    let theory = theory(SIGNATURE);
    let environment = Environment::new(&theory);
    let proof = Proof::new(&environment);
    let finish = |steps| proof.finish(trees(steps)[0].fact(&proof).unwrap()).map(drop);
    assert_eq!(finish("(by propagate f (not f) : false)"), Err(KernelError::Undischarged));
    assert_eq!(
        finish("(by discharge (by propagate f (not f) : false) : f)"),
        Err(KernelError::Undischarged)
    );
    assert_eq!(finish("(by generalize false : x A)"), Err(KernelError::Undischarged));
    assert_eq!(finish("(by discharge false : false)"), Ok(()));
}

#[test]
fn no_shape_or_sort_is_taken_on_trust() {
    steps(
        "(by conjunct (subtype A B) : 0) => ! a conjunction
         (by sum-compare (forall (enum x) (= (flag ^0) true))) => ! ill-typed
         (by count-covered (subtype r (enum pair))) => ! ill-typed
         (by rewrite (= x x) (= x x) : x) => ! does not follow
         (by introduce (if (in x A) 1 0) : (case x A)) => ! ill-typed",
    );
}

#[test]
fn different_names_stay_different() {
    let names = ["a b", "a%20;b", "a\nb", "a\u{a0}b", "a\"", "", "a b", "Größe", "\u{2028}:"];
    let mut theory = TheoryBuilder::default();
    for name in names {
        theory.declare(name, SymbolKind::Type(TypeRole::Definition)).unwrap();
        theory.make(Op::Text(name.into()), &[]);
    }
    let theory = theory.finish();
    let read = verify(&write(&Environment::new(&theory), &[], &[])).unwrap().theory;
    assert_eq!(read.terms().declarations(), theory.terms().declarations());
    steps("(by rewrite (= x x) : (= u u)) => ! does not follow");
}
