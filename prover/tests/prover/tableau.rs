//! The tableau by itself, on ontologies and theories. The kernel judges each answer.

use std::cell::RefCell;

use abd_kernel::{Environment, Outcome, Query, Theory, Verdict};
use abd_prover::UnknownReason;
use abd_prover::general::Prover;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::read::{ontology, theory};

/// The verdict on a question, or what stood in its way.
fn decide(theory: &Theory, question: usize) -> Result<Verdict, UnknownReason> {
    let mut environment = Environment::new(theory);
    let finding = Prover::new(theory).answer(&environment, &theory.questions()[question].query);
    let answer = finding.record(&mut environment);
    match (environment.judge(question, &answer.evidence).unwrap().outcome, answer.obstacle) {
        (_, Some(obstacle)) => Err(obstacle),
        (Outcome::Verdict(verdict), None) => Ok(verdict),
        (other, None) => panic!("{other:?} is no verdict"),
    }
}

/// Whether some axioms entail one more, or with none whether they are consistent.
fn ask(axioms: &str, claim: Option<&str>) -> Result<Verdict, UnknownReason> {
    decide(&ontology(axioms, claim), 0)
}

fn is_consistent(axioms: &str) -> bool {
    ask(axioms, None).unwrap() == Verdict::Proved
}

/// Each `theorem` must be proved, and each `nontheorem` must have a counterexample or be refuted.
#[track_caller]
fn check_theory(body: &str) {
    let theory = theory(&body.replace("nontheorem ", "theorem not_"));
    let mut claims = 0;
    for (at, question) in theory.questions().iter().enumerate() {
        if matches!(question.query, Query::Claim { .. }) {
            let wanted: &[_] = match question.name.contains("not_") {
                true => &[Ok(Verdict::Open), Ok(Verdict::Refuted)],
                false => &[Ok(Verdict::Proved)],
            };
            let verdict = decide(&theory, at);
            assert!(wanted.contains(&verdict), "{}: {verdict:?}", question.name);
            claims += 1;
        }
    }
    assert_eq!(claims, body.matches("theorem ").count());
}

#[test]
fn first_order_formulas_are_decided() {
    check_theory(
        "type A, B
        property r : Thing -> Thing
        operator f(x) : Thing
        axiom step : forall x : A, f(x) : B
        theorem drinker : exists x : Thing, (x : A implies forall y : Thing, y : A)
        theorem swap : (exists x : A, forall y : B, (x, y) : r) implies forall y : B, exists x : A, (x, y) : r
        nontheorem back : (forall y : B, exists x : A, (x, y) : r) implies exists x : A, forall y : B, (x, y) : r
        theorem congruent : forall x, y : Thing, x = y implies f(f(x)) = f(f(y))
        nontheorem injective : forall x, y : A, f(x) = f(y) implies x = y
        theorem inhabited : (exists x : A, true) implies exists y : B, true",
    );
}

#[test]
fn the_property_algebra_is_decided() {
    check_theory(
        "type A
        property p : Thing -> Thing
        property q : Thing -> Thing
        property r : Thing -> Thing
        theorem associates : ((r o q) o p) = (r o (q o p))
        theorem reverses : inverse(q o p) = (inverse(p) o inverse(q))
        theorem distributes : ((p or q) some A) = ((p some A) or (q some A))
        nontheorem meets : ((p some A) and (q some A)) subtype ((p and q) some A)
        nontheorem commutes : (q o p) = (p o q)",
    );
}

#[test]
fn parts_and_dot_terms_are_decided() {
    check_theory(
        "type System, Tank
        disjoint System, Tank
        part tank : System -> Tank [2]
        property twin : Tank -> Tank [1]
        axiom one_source : Tank subtype (inverse(twin) exactly 1)
        theorem typed : forall s : System, s.tank[2] : Tank
        theorem differ : forall s : System, not s.tank[1] = s.tank[2]
        theorem owned : forall s, t : System, s.tank[1] = t.tank[2] implies s = t
        theorem listed : forall s : System, count({s, s.tank[1], s.tank[2]}) = 3
        nontheorem joined : forall s : System, (s.tank[1], s.tank[2]) : twin",
    );
}

#[test]
fn comparisons_meet_types_and_counts() {
    check_theory(
        "type Trailer, Axle, Heavy
        disjoint Trailer, Axle
        part axle : Trailer -> Axle [1..2]
        value load : Thing -> Number
        axiom heavy : forall x : Heavy, x.load > 10
        theorem light : forall x : Thing, x.load < 5 implies not x : Heavy
        theorem alike : forall x, y : Thing, x = y implies x.load = y.load
        nontheorem capped : forall x : Heavy, x.load < 20
        theorem near : forall s, t : Trailer, count(s.axle) <= 2 * count(t.axle)
        nontheorem same : forall s, t : Trailer, count(s.axle) = count(t.axle)",
    );
}

#[test]
fn large_counts_are_added_up_and_never_listed() {
    let whole = "ClassAssertion(ObjectExactCardinality(2000000000 :p) :w) DisjointClasses(:A :B)";
    let pieces = |bound: &str, more: i64| {
        format!(
            "{whole} ClassAssertion(Object{bound}Cardinality(1000000000 :p :A) :w)
            ClassAssertion(Object{bound}Cardinality({} :p :B) :w)",
            1_000_000_000 + more
        )
    };
    assert!(is_consistent(&pieces("Exact", -7)));
    assert!(is_consistent(&pieces("Min", 0)));
    assert!(!is_consistent(&pieces("Min", 1)));
    let stranger =
        "ObjectPropertyAssertion(:p :w :s) DisjointClasses(:A :B :C) ClassAssertion(:C :s)";
    assert!(!is_consistent(&format!("{} {stranger}", pieces("Min", 0))));
    let covered = "ObjectPropertyRange(:p ObjectUnionOf(:A :B))";
    assert!(is_consistent(&format!("{} {covered}", pieces("Max", 0))));
    assert!(!is_consistent(&format!("{} {covered}", pieces("Max", -1))));
}

#[test]
fn a_chain_of_witnesses_may_be_deeper_than_any_term() {
    let step = |at| format!("SubClassOf(:C{at} ObjectMinCardinality(1 :p :C{}))\n", at + 1);
    let chain = (0..500).map(step).collect::<String>() + "ClassAssertion(:C0 :a)";
    assert!(is_consistent(&chain));
    assert!(!is_consistent(&format!("{chain} SubClassOf(:C500 owl:Nothing)")));
}

#[test]
#[cfg_attr(debug_assertions, ignore = "it spends a whole budget, which is slow unless optimised")]
fn an_ontology_with_only_infinite_models_is_not_refuted() {
    // Everyone points to the hub, and there is no end to them, so ABD has no model of it.
    let axioms = "SubClassOf(owl:Thing ObjectSomeValuesFrom(:next owl:Thing))
        InverseFunctionalObjectProperty(:next)
        ClassAssertion(ObjectMaxCardinality(0 ObjectInverseOf(:next)) :hub)
        SubClassOf(owl:Thing ObjectHasValue(:points :hub))";
    assert_eq!(ask(axioms, None), Err(UnknownReason::Budget));
}

/// In each form, `%` is a class, `&` a property, `$` an individual and `#` a count.
const AXIOMS: &[&str] = &[
    "SubClassOf(% %)",
    "SubClassOf(:A %)",
    "SubClassOf(:B %)",
    "EquivalentClasses(:C %)",
    "DisjointClasses(% %)",
    "ClassAssertion(% $)",
    "ObjectPropertyAssertion(& $ $)",
    "DifferentIndividuals(:a :b)",
    "SubObjectPropertyOf(& &)",
    "SubObjectPropertyOf(ObjectPropertyChain(& &) :s)",
    "ObjectPropertyRange(:s %)",
    "FunctionalObjectProperty(&)",
    "ObjectPropertyDomain(& %)",
];
const CLAIMS: &[&str] = &["SubClassOf(% %)", "ClassAssertion(% $)"];
const PROPERTIES: &[&str] = &[":p", ":q", ":r", "ObjectInverseOf(:p)", "ObjectInverseOf(:q)"];
/// The first four have no holes.
const CLASSES: &[&str] = &[
    ":A",
    ":B",
    ":C",
    "owl:Thing",
    "ObjectComplementOf(%)",
    "ObjectIntersectionOf(% %)",
    "ObjectUnionOf(% %)",
    "ObjectSomeValuesFrom(& %)",
    "ObjectAllValuesFrom(& %)",
    "ObjectMinCardinality(# & %)",
    "ObjectMaxCardinality(# & %)",
    "ObjectExactCardinality(# & %)",
    "ObjectOneOf($ $)",
];

/// One of the forms, filled in with classes that nest at most this deep.
fn filled(forms: &'static [&str], depth: usize) -> BoxedStrategy<String> {
    const HOLES: [char; 4] = ['%', '&', '$', '#'];
    select(forms)
        .prop_flat_map(move |form| {
            let holes = form.matches(HOLES).map(|hole| match hole {
                "%" if depth == 0 => filled(&CLASSES[..4], 0),
                "%" => filled(CLASSES, depth - 1),
                "&" => filled(PROPERTIES, 0),
                "$" => filled(&[":a", ":b", ":c"], 0),
                _ => filled(&["0", "1", "2", "3", "4"], 0),
            });
            Vec::from_iter(holes).prop_map(move |mut values| {
                values.push(String::new());
                form.split(HOLES)
                    .zip(&values)
                    .flat_map(|(text, value)| [text, value])
                    .collect::<String>()
            })
        })
        .boxed()
}

#[test]
fn random_ontologies_are_decided() {
    /// How many of the 200 questions spend their budget. A change that lowers it lowers this too.
    const UNDECIDED: usize = 0;

    let config = Config { cases: 100, failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::XorShift));
    let undecided = RefCell::new(Vec::new());
    let verdicts_on_claims = RefCell::new(Vec::new());
    let result =
        runner.run(&(vec(filled(AXIOMS, 2), 3..9), filled(CLAIMS, 2)), |(axioms, claim)| {
            let axioms = axioms.join("\n");
            for claim in [None, Some(&*claim)] {
                match ask(&axioms, claim) {
                    Ok(verdict) if claim.is_some() => verdicts_on_claims.borrow_mut().push(verdict),
                    Ok(_) => {}
                    Err(UnknownReason::Budget) => {
                        undecided.borrow_mut().push(format!("{axioms}\n{claim:?}"))
                    }
                    // Any other reason would be a proof or a model that the kernel refused.
                    Err(reason) => return Err(TestCaseError::fail(reason.to_string())),
                }
            }
            Ok(())
        });
    result.unwrap();
    let undecided = undecided.into_inner();
    assert_eq!(undecided.len(), UNDECIDED, "{}", undecided.join("\n\n"));
    for verdict in [Verdict::Proved, Verdict::Open, Verdict::Refuted, Verdict::Vacuous] {
        assert!(verdicts_on_claims.borrow().contains(&verdict), "no claim is {verdict:?}");
    }
}
