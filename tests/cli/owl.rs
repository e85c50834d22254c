//! What the OWL reader makes of each construct, and of bad input.

use abd_frontend::base::source::{Severity, Sources};
use abd_frontend::model::problem::Problem;
use abd_frontend::read::owl;
use abd_kernel::{Environment, Outcome, Query, Verdict};
use abd_prover::UnknownReason;

use crate::project::Project;

pub fn ontology(axioms: &str) -> String {
    format!("Prefix(:=<http://example.org/#>)\nOntology(\n{axioms}\n)\n")
}

/// Whether some axioms entail one more, or with none whether they are consistent.
fn ask(axioms: &str, claim: Option<&str>) -> Result<Verdict, UnknownReason> {
    let mut sources = Sources::default();
    let mut problem = Problem::default();
    let mut diagnostics = Vec::new();
    let premise = sources.add("premise".into(), ontology(axioms), false);
    let conclusion = claim.map(|claim| sources.add("claim".into(), ontology(claim), false));
    owl::read(&sources, &[premise], conclusion.as_slice(), &mut problem, &mut diagnostics);
    assert!(diagnostics.iter().all(|one| one.severity == Severity::Warning), "{diagnostics:?}");
    if claim.is_none() {
        let subject = problem.theory.thing();
        problem.theory.ask("consistent", Query::Instance { subject }).unwrap();
    }
    let theory = problem.theory.finish();
    let solution = abd_prover::solve(Environment::new(&theory));
    let [answer] = &solution.answers[..] else { panic!("{claim:?} is not one claim") };
    match (&answer.obstacle, solution.library.judge(0, &answer.evidence).unwrap().outcome) {
        (Some(reason), _) => Err(reason.clone()),
        (None, Outcome::Verdict(verdict)) => Ok(verdict),
        (None, other) => panic!("{other:?} is no verdict"),
    }
}

/// Each line has premises, something that they entail, and something near it that they do not.
const OBJECTS: &str = "
DisjointUnion(:A :B :C) | SubClassOf(:B ObjectComplementOf(:C)) | SubClassOf(:A :B)
EquivalentClasses(:A :B :C) | SubClassOf(:C :B) | SubClassOf(owl:Thing :B)
TransitiveObjectProperty(:p) | SubClassOf(ObjectSomeValuesFrom(:p ObjectHasValue(:p :a)) ObjectHasValue(:p :a)) | SymmetricObjectProperty(:p)
SubObjectPropertyOf(ObjectPropertyChain(:p :q) :r) | SubClassOf(ObjectSomeValuesFrom(:p ObjectSomeValuesFrom(:q :A)) ObjectSomeValuesFrom(:r :A)) | SubObjectPropertyOf(ObjectPropertyChain(:q :p) :r)
InverseObjectProperties(:p :q) FunctionalObjectProperty(:p) | InverseFunctionalObjectProperty(:q) | FunctionalObjectProperty(:q)
EquivalentObjectProperties(:p :q :r) | SubObjectPropertyOf(:r :q) | ReflexiveObjectProperty(:p)
ReflexiveObjectProperty(:p) | ClassAssertion(ObjectHasSelf(:p) :a) | ObjectPropertyAssertion(:p :a :b)
AsymmetricObjectProperty(:p) | IrreflexiveObjectProperty(:p) | TransitiveObjectProperty(:p)
DisjointObjectProperties(:p :q) ObjectPropertyAssertion(:p :a :b) | NegativeObjectPropertyAssertion(:q :a :b) | NegativeObjectPropertyAssertion(:q :b :a)
ObjectPropertyDomain(:p :A) ObjectPropertyDomain(:p :B) | ObjectPropertyRange(ObjectInverseOf(:p) ObjectIntersectionOf(:A :B)) | ObjectPropertyRange(:p :A)
ObjectPropertyRange(:p :A) InverseFunctionalObjectProperty(:p) | SubClassOf(owl:Thing ObjectMaxCardinality(1 ObjectInverseOf(:p))) | FunctionalObjectProperty(:p)
SameIndividual(:a :b :c) DifferentIndividuals(:c :d :e) | DifferentIndividuals(:a :e) | DifferentIndividuals(:a :f)
ClassAssertion(:A :a) | SubClassOf(owl:Thing ObjectSomeValuesFrom(owl:topObjectProperty :A)) | ObjectPropertyAssertion(owl:bottomObjectProperty :a :a)
ObjectPropertyAssertion(:p :a _:x) ClassAssertion(:A _:x) ClassAssertion(:B :b) | ClassAssertion(:A _:y) ObjectPropertyAssertion(:p :a _:y) | ClassAssertion(:B _:x) ObjectPropertyAssertion(:p :a _:x)
HasKey(owl:Thing (:p) ()) ObjectPropertyAssertion(:p :a :k) ObjectPropertyAssertion(:p :b :k) ObjectPropertyAssertion(:p _:x :k) ClassAssertion(:A _:x) | SameIndividual(:a :b) | ClassAssertion(:A :a)
HasKey(owl:Thing (:p) ()) ObjectPropertyAssertion(:p :a _:k) ObjectPropertyAssertion(:p :b _:k) | ClassAssertion(ObjectSomeValuesFrom(:p owl:Thing) :a) | SameIndividual(:a :b)
ClassAssertion(:a :a) ObjectPropertyAssertion(:a :a :b) SameIndividual(:a :b) | ClassAssertion(:a :b) | SubClassOf(:a :b)
ClassAssertion(<http://other.org/#A> :a) | ClassAssertion(<http://other.org/#A> <http://example.org/#a>) | ClassAssertion(:A :a)";

const DATA: &str = r#"
DataPropertyAssertion(:d :a "+01"^^xsd:byte) | DataPropertyAssertion(:d :a "1.0"^^xsd:decimal) | DataPropertyAssertion(:d :a "1"^^xsd:float)
DataPropertyAssertion(:d :a "1/2"^^owl:rational) | ClassAssertion(DataSomeValuesFrom(:d xsd:decimal) :a) | ClassAssertion(DataSomeValuesFrom(:d xsd:integer) :a)
DataPropertyAssertion(:d :a "1/3"^^owl:rational) | ClassAssertion(DataSomeValuesFrom(:d owl:real) :a) | ClassAssertion(DataSomeValuesFrom(:d xsd:decimal) :a)
DataPropertyAssertion(:d :a "x"@EN) | DataPropertyAssertion(:d :a "x@en"^^rdf:PlainLiteral) | ClassAssertion(DataSomeValuesFrom(:d xsd:string) :a)
DataPropertyRange(:d xsd:boolean) | SubClassOf(owl:Thing DataMaxCardinality(2 :d)) | FunctionalDataProperty(:d)
DataPropertyRange(:d DatatypeRestriction(xsd:integer xsd:minExclusive "0.5"^^xsd:decimal xsd:maxExclusive "4"^^xsd:integer)) | SubClassOf(owl:Thing DataMaxCardinality(3 :d)) | SubClassOf(owl:Thing DataMaxCardinality(2 :d))
DataPropertyRange(:d xsd:byte) | SubClassOf(owl:Thing DataMaxCardinality(256 :d)) | DataPropertyRange(:d xsd:nonNegativeInteger)
DataPropertyRange(:d DatatypeRestriction(xsd:float xsd:minInclusive "0"^^xsd:float xsd:maxInclusive "0"^^xsd:float)) | DataPropertyRange(:d DataOneOf("0"^^xsd:float "-0"^^xsd:float)) | FunctionalDataProperty(:d)
DatatypeDefinition(:Small DataOneOf("1"^^xsd:int "2"^^xsd:int)) DataPropertyRange(:d :Small) | DataPropertyRange(:d xsd:positiveInteger) | DataPropertyRange(:d DataComplementOf(xsd:byte))
EquivalentClasses(owl:Thing ObjectOneOf(:a)) ClassAssertion(DataMinCardinality(3 :d) :a) | SameIndividual(:a :b) | ClassAssertion(DataMinCardinality(4 :d) :a)
SubDataPropertyOf(:d :e) DataPropertyDomain(:e :A) | DataPropertyDomain(:d :A) | EquivalentDataProperties(:d :e)
DisjointDataProperties(:d :e) DataPropertyAssertion(:d :a "x") | NegativeDataPropertyAssertion(:e :a "x"^^xsd:string) | NegativeDataPropertyAssertion(:e :a "y")
HasKey(:A () (:d)) SubClassOf(:A DataHasValue(:d "k")) ClassAssertion(:A :a) ClassAssertion(:A :b) ClassAssertion(DataHasValue(:d "k") :c) | SameIndividual(:a :b) | SameIndividual(:a :c)"#;

#[test]
fn each_construct_says_what_it_should_and_no_more() {
    for line in OBJECTS.lines().chain(DATA.lines()).filter(|line| !line.is_empty()) {
        let [premises, entailed, other] = line.split(" | ").collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        assert_eq!(ask(premises, Some(entailed)), Ok(Verdict::Proved), "{line}");
        let verdict = ask(premises, Some(other));
        assert!(matches!(verdict, Ok(Verdict::Open | Verdict::Refuted)), "{verdict:?} for {line}");
    }
}

#[test]
fn what_cannot_be_said_is_unknown_just_where_it_matters() {
    let dated = "SubClassOf(:A DataSomeValuesFrom(:d xsd:dateTime))";
    assert_eq!(ask(dated, None), Ok(Verdict::Proved));
    for axioms in [
        &format!("{dated} ClassAssertion(:A :a)"),
        "Import(<http://other.org/>)",
        "DLSafeRule(Body() Head())",
    ] {
        assert!(matches!(ask(axioms, None), Err(UnknownReason::Opaque(_))), "{axioms}");
        assert!(matches!(
            ask(axioms, Some("ClassAssertion(:B :b)")),
            Err(UnknownReason::Opaque(_))
        ));
        assert_eq!(
            ask(&format!("{axioms} ClassAssertion(owl:Nothing :b)"), None),
            Ok(Verdict::Refuted)
        );
    }
}

#[test]
fn each_axiom_of_a_conclusion_is_a_claim_with_a_certificate() {
    let project = Project::empty();
    project.write(
        "a.ofn",
        ontology("SubClassOf(Annotation(rdfs:label \"a ) \\\" #\") :A :B) # (\nSubClassOf(:B :C)"),
    );
    let claims = "Declaration(Class(:A))\nSubClassOf(:A :C)\nSubClassOf(:C :A)\nHasKey(:A (:p) ())";
    project.write("b.ofn", ontology(claims));
    let run = project.abd(&[
        "check",
        "a.ofn",
        "--entails",
        "b.ofn",
        "--format",
        "json",
        "--certificate",
        "c",
    ]);
    let report = run.expect(3, &["a claim of a key is not supported"]).json();
    let claims = report["claims"].as_array().unwrap().iter();
    let mut found: Vec<_> =
        claims.map(|c| (c["line"].as_u64().unwrap(), c["verdict"].as_str().unwrap())).collect();
    found.sort_unstable();
    assert_eq!(found, [(4, "proved"), (5, "open"), (6, "unknown")]);
    project.abd(&["verify", "c", "a.ofn"]).expect(0, &[]);
}

#[test]
fn bad_input_is_an_error_at_its_place_and_leaves_no_model() {
    let deep =
        format!("SubClassOf(:A {}:B{})", "ObjectComplementOf(".repeat(5_000), ")".repeat(5_000));
    let long = format!("SubObjectPropertyOf(ObjectPropertyChain({}) :q)", ":p ".repeat(5_000));
    for (axioms, code, message) in [
        ("SubClassOf(:A)", "syntax", "wrong number of operands"),
        ("SubClassof(:A :B)", "syntax", "expected an axiom, found `SubClassof(`"),
        ("SubClassOf(:A \"B\")", "syntax", "expected a class, found a literal"),
        ("SubClassOf(:A ObjectMinCardinality(-1 :p))", "syntax", "found `-1`"),
        ("SubClassOf(:A <B)", "syntax", "no closing `>`"),
        ("DataPropertyAssertion(:d :a \"x)", "syntax", "no closing quote"),
        ("SubClassOf(:A ObjectUnionOf(:B", "syntax", "never closed"),
        ("SubClassOf(:A other:B)", "unresolved", "the prefix of `other:B`"),
        (&deep, "limit", "nest more than"),
        (&long, "limit", "nests too deeply"),
    ] {
        let project = Project::empty();
        project.write("a.ofn", ontology(axioms));
        let report = project.abd(&["check", "a.ofn", "--format", "json"]).expect(2, &[]).json();
        let error = &report["diagnostics"][0];
        assert!(error["message"].as_str().unwrap().contains(message), "{error}");
        assert_eq!((&error["code"], &error["line"]), (&code.into(), &3.into()));
        assert_eq!(report["consistent"], "unknown", "{message}");
    }
}
