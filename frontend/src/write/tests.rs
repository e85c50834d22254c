use abd_kernel::{SymbolKind, Theory, TheoryBuilder, TypeRole};

use super::identifiers::Identifiers;
use super::{owl, smtlib};
use crate::read::abd::tests::read;

const SIGNATURE: &str = "\
type A, B
part p : A -> B
part q : A -> B
property r : A -> B
property s : A -> B
value m : Thing -> Mass
individual a, b
";

fn theory(text: &str) -> Theory {
    read(&format!("{SIGNATURE}{text}")).theory.finish()
}

/// The lines that `text` adds to the ontology.
fn added(text: &str) -> String {
    let [before, after] = ["", text].map(|text| owl::write(&theory(text)).text);
    let is_new = |line: &&str| !before.lines().any(|known| known == *line);
    after.lines().filter(is_new).collect::<Vec<_>>().join("\n")
}

#[test]
fn distinct_symbols_never_share_an_identifier() {
    let names =
        ["a b", "a_b", "a b", "a-b", "a_b-2", "a::b", "a.b", "é", "u00E9", "", "|", "1", "_1"];
    let mut theory = TheoryBuilder::default();
    let symbols =
        names.map(|name| theory.declare(name, SymbolKind::Type(TypeRole::Usage)).unwrap());
    let identifiers = Identifiers::new(theory.declarations());
    let distinct = std::collections::BTreeSet::from(symbols.map(|symbol| identifiers.of(symbol)));
    assert_eq!(distinct.len(), names.len());
    let is_safe = |c: char| c.is_ascii_alphanumeric() || "_.-".contains(c);
    assert!(distinct.iter().all(|one| one.chars().all(is_safe) && !one.is_empty()), "{distinct:?}");
}

#[test]
fn owl_says_each_axiom_or_lists_it() {
    let filler = |of| format!("ObjectSomeValuesFrom(ObjectInverseOf(:{of}) owl:Thing)");
    for (axiom, expected) in [
        ("A subtype (p exactly 2)", "SubClassOf(:A ObjectExactCardinality(2 :p :B))"),
        ("forall x : A, count(x.p) < 2.5", "ObjectComplementOf(ObjectMinCardinality(3 :p :B))"),
        ("forall x : A, 2.5 < count(x.p)", "ObjectComplementOf(ObjectMaxCardinality(2 :p :B))"),
        ("forall x : A, x.r subtype x.s", "SubObjectPropertyOf(:r :s)"),
        ("forall x : B, x.p subtype x.q", &format!("(:B ObjectAllValuesFrom(:p {}))", filler("q"))),
        ("forall x : A, disjoint(x.r, x.s)", "DisjointObjectProperties(:r :s)"),
        ("disjoint(A and B, B and A)", "SubClassOf(ObjectIntersectionOf(:A :B) owl:Nothing)"),
        ("a != b", "ClassAssertion(ObjectComplementOf(ObjectOneOf(:b)) :a)"),
        ("forall x : A, x.m <= 1 kg / 3", r#"xsd:maxInclusive "1/3"^^owl:rational"#),
        ("A subtype ((r o p) some B)", "ObjectSomeValuesFrom(:p ObjectSomeValuesFrom(:r :B))"),
        // Only a part's one whole lets a class compare two properties.
        ("forall x : B, x.r subtype x.s", "leftOut \"a comparison of properties that are not"),
        ("forall x : A, x.m = sum(y in x.p, y.m)", "leftOut \"a sum: forall x : A"),
        ("(r o p) subtype s", "leftOut \"a compound property"),
        ("forall x : A, x : B and x.p[2] : A", "SubClassOf(:A :B)"),
        ("forall x : A, x : B and x.p[2] : A", "leftOut \"a dot term"),
        ("forall x : A, x : B or x.p[2] : A", "leftOut \"a dot term: forall x : A, x : B or"),
    ] {
        let added = added(&format!("axiom : {axiom}"));
        assert!(added.contains(expected), "{axiom} gives {added}");
    }
}

#[test]
fn owl_counts_what_it_cannot_say() {
    let text = "axiom : a.m < b.m\ntheorem t : a.m <= b.m\ntheorem u : A subtype B";
    let ontology = owl::write(&theory(text));
    assert_eq!((ontology.left_out, ontology.not_asked), (1, 1));
    let question = "SubClassOf(abd:claim2.fails ObjectIntersectionOf(:A ObjectComplementOf(:B)))";
    assert!(ontology.text.contains(question));
}

#[test]
fn smtlib_is_first_order() {
    for (text, expected) in [
        ("axiom : A subtype B", "(forall ((x0 Thing)) (=> ($A x0) ($B x0)))"),
        ("axiom : (a, b) : inverse(r)", "(assert ($r $b $a))"),
        ("axiom : (a, b) : (r o p)", "(exists ((x0 Thing)) (and ($p $a x0) ($r x0 $b)))"),
        ("axiom : a.m = -1 kg / 3", "(assert (= ($m $a) (- (/ 1.0 3.0))))"),
        ("axiom : a : (p min 2) and count(b.p) = 1", "(and (<= 2 (count1 $a)) (= (count1 $b) 1))"),
        ("axiom [stage 2] : a = b", "(assert (=> (< 2 before) (= $a $b)))"),
        ("operator f(x, k : Mass) : Mass = x.m + k\naxiom : f(a, b.m) = 0", "(+ ($m $a) ($m $b))"),
        ("individual c : (A, B)", "(assert (and ($A $c@0) ($B $c@1)))"),
        ("theorem t : A subtype B", "(assert ($A x0))\n(assert (not ($B x0)))"),
    ] {
        let script = smtlib::write(&theory(text)).unwrap();
        assert!(script.contains(expected), "{text} gives {script}");
    }
}

#[test]
fn each_smtlib_question_has_a_scope_of_its_own() {
    let script = smtlib::write(&theory("theorem t : A subtype B")).unwrap();
    let commands = ["(push 1)", "(check-sat)", "(pop 1)"];
    let found: Vec<&str> = script.lines().filter(|line| commands.contains(line)).collect();
    // The theory, the design, and the two ways that the claim can go.
    assert_eq!(found, commands.repeat(4));
}

#[test]
fn a_name_stays_text() {
    let text = r#"type 'x")\n(exit)\\'
        theorem 'y")\n(exit)' : 'x")\n(exit)\\' subtype A"#;
    let script = smtlib::write(&theory(text)).unwrap();
    let ontology = owl::write(&theory(text)).text;
    assert!(script.contains(r#"(echo "claim1.fails y"")\u{a}(exit)")"#));
    assert!(ontology.contains(r#"rdfs:label :x_exit "x\")\\u{a}(exit)\\")"#));
    assert!(!script.contains("\n(exit") && !ontology.contains("\n(exit"));
}
