//! Text that a question has nothing to do with neither loses its answer nor switches off a fast path,
//! and a guessed model is repaired where it fails. Work is measured in steps.

use abd_kernel::{Environment, Outcome, Theory, Verdict};
use abd_prover::{Options, Solved, solve_with};

use crate::read::{ontology, theory};

fn solved<'a>(theory: &'a Theory, options: Options<'_>) -> Solved<'a> {
    solve_with(Environment::new(theory), options).unwrap()
}

fn verdict(solved: &Solved<'_>, question: usize) -> Verdict {
    let evidence = &solved.solution.answers[question].evidence;
    match solved.solution.library.judge(question, evidence).unwrap().outcome {
        Outcome::Verdict(verdict) => verdict,
        other => panic!("{other:?}"),
    }
}

/// Each engine that a question went to, with its steps.
fn attempts(solved: &Solved<'_>, question: usize) -> Vec<(&'static str, u64)> {
    let own = solved.attempts.iter().filter(|attempt| attempt.question == Some(question));
    own.map(|attempt| (attempt.engine, attempt.cost.steps)).collect()
}

fn position(theory: &Theory, name: &str) -> usize {
    theory.questions().iter().position(|question| question.name.ends_with(name)).unwrap()
}

fn lines(numbers: impl Iterator<Item = usize>, line: impl Fn(usize) -> String) -> String {
    numbers.map(|number| line(number) + "\n").collect()
}

/// Only the tableau reads an inclusion whose narrow side is a restriction.
const ENTAILMENT: &str = "type A, B, C
    property p : Thing -> Thing
    axiom : A subtype p some B
    axiom : p some B subtype C";
const ENTAILED: &str = "theorem wanted : forall x : A, x : C";

#[test]
fn unrelated_values_and_axioms_change_neither_a_proof_nor_its_cost() {
    let alone = theory(&format!("{ENTAILMENT}\ntype U\naxiom : U subtype Thing\n{ENTAILED}"));
    let unrelated = lines(0..400, |n| format!("type U{n}, V{n}\naxiom : U{n} subtype V{n}"));
    let crowded =
        theory(&format!("{ENTAILMENT}\n{unrelated}value mass : U0 -> Number\n{ENTAILED}"));
    let [alone, crowded] = [&alone, &crowded].map(|theory| {
        let solved = solved(theory, Options::default());
        assert_eq!(verdict(&solved, position(theory, "wanted")), Verdict::Proved);
        attempts(&solved, position(theory, "wanted"))
    });
    assert!(matches!(alone[..], [("tableau", 1..)]), "{alone:?}");
    assert_eq!(alone, crowded);
}

#[test]
fn the_tableau_takes_a_claim_about_a_large_design_after_any_number_of_hard_ones() {
    // Only infinite models have a `Start`, so each search for one spends its budget.
    let endless = "type Start, Link
        property next : Link -> Link
        part pin : Link -> Thing [0..1]
        axiom : Link subtype ((next some Link) and (pin max 1))
        axiom : Link subtype inverse(next) max 1
        axiom : Start subtype (Link and (inverse(next) max 0))";
    let hard = lines(0..6, |n| format!("type H{n}\ntheorem hard{n} : forall x : Start, x : H{n}"));
    let unrelated = lines(0..400, |n| format!("type U{n}, V{n}\naxiom : U{n} subtype V{n}"));
    let design = "part bolt : A -> B [1..2]";
    let theory = theory(&format!("{ENTAILMENT}\n{design}\n{unrelated}{endless}\n{hard}{ENTAILED}"));
    let solved = solved(&theory, Options::default());
    for number in 0..6 {
        let hard = position(&theory, &format!("hard{number}"));
        assert_eq!(verdict(&solved, hard), Verdict::Unknown);
        assert!(matches!(attempts(&solved, hard)[..], [.., ("tableau", 400_000..4_000_000)]));
    }
    let wanted = position(&theory, "wanted");
    assert_eq!(verdict(&solved, wanted), Verdict::Proved);
    assert!(matches!(attempts(&solved, wanted)[..], [("compositional", _), ("tableau", _)]));
}

/// Definitions of five parts each, as in `benches/families.py`.
fn tree(size: usize) -> String {
    let parts = lines(1..size, |n| {
        format!("SubClassOf(:C{} ObjectExactCardinality({} :p{n} :C{n}))", (n - 1) / 5, 1 + n % 3)
    });
    let siblings =
        lines((2..size).filter(|n| n % 5 != 1), |n| format!("DisjointClasses(:C{} :C{n})", n - 1));
    format!("{parts}{siblings}ClassAssertion(:C0 :root)\n")
}

/// The ways to say that each part of a tree has one whole.
fn one_whole(size: usize) -> [String; 5] {
    let under_has = lines(1..size, |n| format!("SubObjectPropertyOf(:p{n} :has)"));
    [
        "InverseFunctionalObjectProperty(:p1)".to_owned(),
        lines(1..size, |n| format!("InverseFunctionalObjectProperty(:p{n})")),
        format!(
            "{under_has}InverseObjectProperties(:has :partOf) FunctionalObjectProperty(:partOf)"
        ),
        under_has + "InverseFunctionalObjectProperty(:has)",
        lines(1..size, |n| {
            format!("SubClassOf(:C{n} ObjectExactCardinality(1 ObjectInverseOf(:p{n})))")
        }),
    ]
}

/// The verdict on consistency, which the canonical model alone must give, and its steps.
#[track_caller]
fn guessed(axioms: &str) -> (Verdict, u64) {
    let theory = ontology(axioms, None);
    let solved = solved(&theory, Options::default());
    match attempts(&solved, 0)[..] {
        [("canonical", steps)] => (verdict(&solved, 0), steps),
        ref others => panic!("{others:?} for {axioms:.600}"),
    }
}

#[test]
fn a_tree_whose_parts_have_one_whole_needs_no_search() {
    for axioms in one_whole(1_000) {
        assert_eq!(guessed(&(tree(1_000) + &axioms)).0, Verdict::Proved);
    }
}

#[test]
fn a_contradiction_deep_in_a_tree_is_found_where_the_guess_fails() {
    let contradictions = [
        "SubClassOf(:C999 :C998)",
        "SubClassOf(:C999 owl:Nothing)",
        "SubClassOf(:C199 ObjectMaxCardinality(1 :p998))",
        "SubClassOf(:C199 ObjectAllValuesFrom(:p999 ObjectComplementOf(:C999)))",
        "SubClassOf(:C999 ObjectUnionOf(:A :B)) DisjointClasses(:C999 :A :B)",
    ];
    let two_wholes = "SubClassOf(:C999 ObjectMinCardinality(2 ObjectInverseOf(:p999)))";
    let [_, each, _, in_all, _] = one_whole(1_000);
    for axioms in [each, in_all] {
        for contradiction in contradictions.into_iter().chain([two_wholes]) {
            let (verdict, steps) = guessed(&format!("{contradiction}\n{}{axioms}", tree(1_000)));
            assert_eq!(verdict, Verdict::Refuted, "{contradiction}");
            assert!(steps < 1_000_000, "{steps} steps for {contradiction}");
        }
    }
}

#[test]
fn every_claim_of_an_inconsistent_ontology_is_vacuous() {
    let theory = ontology(&(tree(30) + "SubClassOf(:C29 :C28)"), Some("SubClassOf(:A :B)"));
    let solved = solved(&theory, Options::default());
    assert_eq!([0, 1].map(|at| verdict(&solved, at)), [Verdict::Vacuous, Verdict::Refuted]);
}

/// Each is added to a small fleet, with whether the fleet is then consistent.
const PERTURBATIONS: &[(&str, bool)] = &[
    ("SubClassOf(:Vehicle ObjectUnionOf(:Car :Van))", true),
    ("SubClassOf(:Vehicle ObjectUnionOf(:Car :Van)) DisjointClasses(:Car :Van) ClassAssertion(:Van :v1)", true),
    ("SubClassOf(:Vehicle ObjectUnionOf(:Car :Van)) DisjointClasses(:Car :Big) ClassAssertion(:Big :v1)", true),
    ("SubClassOf(:Wheel ObjectUnionOf(:Steel :Alloy)) SubClassOf(:Steel owl:Nothing)", true),
    ("SubClassOf(:Vehicle ObjectUnionOf(ObjectSomeValuesFrom(:tows :Boat) :Van))", true),
    (
        "SubClassOf(:Vehicle ObjectUnionOf(:Car :Van)) SubClassOf(:Car ObjectSomeValuesFrom(:has :Boot))
         SubClassOf(:Boot owl:Nothing)",
        true,
    ),
    ("EquivalentClasses(:Powered ObjectSomeValuesFrom(:engine :Engine))", true),
    ("InverseObjectProperties(:engine :engineOf) SymmetricObjectProperty(:wheel)", true),
    ("InverseObjectProperties(:wheel :on) SubClassOf(:Wheel ObjectExactCardinality(1 :on :Vehicle))", true),
    ("SubClassOf(owl:Thing ObjectUnionOf(:Made :Bought))", true),
    ("ClassAssertion(ObjectSomeValuesFrom(:tows :Boat) :v2)", true),
    ("DisjointClasses(:Engine :Wheel) ClassAssertion(:Wheel :e2)", false),
    ("SubClassOf(:Vehicle ObjectUnionOf(:Car :Van)) DisjointClasses(:Car :Van :Big) ClassAssertion(:Big :v1)", false),
    (
        "InverseFunctionalObjectProperty(:engine) ObjectPropertyAssertion(:engine :other :e1)
         DifferentIndividuals(:v1 :other)",
        false,
    ),
];

#[test]
fn a_repaired_guess_agrees_with_the_tableau() {
    let units = lines(0..3, |n| {
        format!(
            "ClassAssertion(:Vehicle :v{n}) ClassAssertion(:Engine :e{n}) ObjectPropertyAssertion(:engine :v{n} :e{n})"
        )
    });
    let fleet = "SubClassOf(:Vehicle ObjectExactCardinality(1 :engine :Engine))
        SubClassOf(:Vehicle ObjectExactCardinality(4 :wheel :Wheel))";
    for &(added, is_consistent) in PERTURBATIONS {
        let axioms = format!("{added}\n{fleet}\n{units}");
        let expected = if is_consistent { Verdict::Proved } else { Verdict::Refuted };
        assert_eq!(guessed(&axioms).0, expected, "{added}");
        let theory = ontology(&axioms, None);
        let searched = solved(&theory, Options::default().without_canonical_model());
        assert_eq!((verdict(&searched, 0), attempts(&searched, 0)[0].0), (expected, "tableau"));
    }
}
