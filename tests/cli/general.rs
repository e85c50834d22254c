//! The general prover by itself, on ontologies and theories. The kernel judges each answer.

use abd_frontend::abd::{Options, Theories};
use abd_frontend::input::{Format, Input};
use abd_frontend::owl;
use abd_frontend::problem::Problem;
use abd_frontend::source::{Severity, Sources};
use abd_kernel::{Environment, Outcome, Query, Theory, Verdict};
use abd_prover::UnknownReason;
use abd_prover::general::Prover;
use rayon::prelude::*;

pub fn ontology(axioms: &str) -> String {
    format!("Prefix(:=<http://example.org/#>)\nOntology(\n{axioms}\n)\n")
}

/// The verdict on a question, or what stood in its way.
fn decide(theory: &Theory, question: usize) -> Result<Verdict, UnknownReason> {
    let mut library = Environment::new(theory);
    let finding = Prover::new(theory).answer(&library, &theory.questions()[question].query);
    let answer = finding.record(&mut library);
    match (library.judge(question, &answer.evidence).unwrap().outcome, answer.obstacle) {
        (_, Some(obstacle)) => Err(obstacle),
        (Outcome::Verdict(verdict), None) => Ok(verdict),
        (other, None) => panic!("{other:?} is no verdict"),
    }
}

/// Whether some axioms entail one more, or with none whether they are consistent.
pub fn ask(axioms: &str, claim: Option<&str>) -> Result<Verdict, UnknownReason> {
    let (mut sources, mut problem, mut diagnostics) = <(Sources, Problem, Vec<_>)>::default();
    let mut add = |text| sources.add("test".into(), ontology(text), false);
    let (premise, conclusion) = (add(axioms), Vec::from_iter(claim.map(add)));
    owl::read(&sources, &[premise], &conclusion, &mut problem, &mut diagnostics);
    assert!(diagnostics.iter().all(|one| one.severity == Severity::Warning), "{diagnostics:?}");
    let subject = problem.theory.thing();
    let last = problem.theory.ask("consistent", Query::Instance { subject }).unwrap();
    assert_eq!(last, usize::from(claim.is_some()), "the claims of {claim:?}");
    decide(&problem.theory.finish(), 0)
}

fn is_consistent(axioms: &str) -> bool {
    ask(axioms, None).unwrap() == Verdict::Proved
}

/// Each `theorem` must be proved, and each `nontheorem` must have a counterexample or be refuted.
#[track_caller]
fn check_theory(body: &str) {
    let (mut sources, mut problem, mut diagnostics) = <(Sources, Problem, Vec<_>)>::default();
    let text = format!("theory T\n{}\n", body.replace("nontheorem ", "theorem not_"));
    let files = vec![sources.add("test.abd".into(), text, false)];
    let mut inputs = vec![Input { format: Format::Abd, files, path: Default::default() }];
    let theories = Theories::parse(&mut inputs, &mut sources, &mut diagnostics);
    theories.read(&sources, &Options::default(), &mut problem, &mut diagnostics);
    assert_eq!(diagnostics, []);
    let (theory, mut claims) = (problem.theory.finish(), 0);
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

/// Writes ontologies from a seed, with a linear congruential generator.
struct Writer(u64);

impl Writer {
    fn below(&mut self, bound: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    /// Fills in one of the forms: `%` is a class, `&` a property, `$` an individual, `#` a count.
    fn fill(&mut self, forms: &[&str], depth: usize) -> String {
        const CLASSES: [&str; 13] = [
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
        let form = forms[self.below(forms.len())];
        let pieces = form.chars().map(|hole| match hole {
            '%' if depth == 0 => self.fill(&CLASSES[..4], 0),
            '%' => self.fill(&CLASSES, depth - 1),
            '&' => self.fill(&[":p", ":q", ":r", "ObjectInverseOf(:p)", "ObjectInverseOf(:q)"], 0),
            '$' => self.fill(&[":a", ":b", ":c"], 0),
            '#' => self.below(5).to_string(),
            other => other.to_string(),
        });
        pieces.collect()
    }

    fn axiom(&mut self) -> String {
        let forms = [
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
        self.fill(&forms, 2)
    }
}

#[test]
fn nine_in_ten_random_ontologies_are_decided() {
    const SEEDS: u64 = 100;
    let verdicts = |seed| {
        let mut writer = Writer(seed);
        let axioms: String = (0..3 + writer.below(6)).map(|_| writer.axiom() + "\n").collect();
        let claim = writer.fill(&["SubClassOf(% %)", "ClassAssertion(% $)"], 2);
        let found = [None, Some(&*claim)].map(|claim| ask(&axioms, claim));
        // Any other obstacle would be a proof or a model that the kernel refused.
        assert!(
            !found.iter().any(|one| matches!(one, Err(UnknownReason::Incomplete(_)))),
            "{axioms}{claim}"
        );
        found
    };
    let all: Vec<_> = (0..SEEDS).into_par_iter().map(verdicts).collect();
    let decided = all.iter().filter(|pair| pair.iter().all(Result::is_ok)).count();
    assert!(decided as u64 * 10 >= SEEDS * 9, "{decided} of {SEEDS}");
    for verdict in [Verdict::Proved, Verdict::Open, Verdict::Refuted, Verdict::Vacuous] {
        assert!(all.iter().any(|pair| pair[1] == Ok(verdict)), "no claim is {verdict:?}");
    }
}
