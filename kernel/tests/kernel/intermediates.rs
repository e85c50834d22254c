//! Leaving out the middle of a chain changes no model and no diagram.
//!
//! A definition that states its supertype twice is no intermediate. So a theory with each such axiom
//! doubled is read the long way, and means the same.

use abd_kernel::{Datum, Environment, Evidence, Model, NodeId, Symbol, Theory, certificate};
use proptest::collection::vec;
use proptest::sample::select;

use crate::generate::for_each;
use crate::notation::{accepted, example, model, symbol, table, term, theory};
use crate::structure::{verdicts, witness};

const CHAIN: &str = "(definition A B C D E F) (operator m number individual)
    (axiom (subtype B A)) (axiom (subtype C B)) (axiom (subtype D C)) (axiom (subtype E D))
    (axiom (subtype F C)) (axiom (forall A (<= 0 (m ^0))))";

/// Further axioms, each with a model.
const MODELS: &str = "
    in (node E A) => ok
    in (node E) => ! false
    in (node E A (m -1)) => ! false
    (axiom (exists thing (in ^0 B))) in (node E A) => ok
    (axiom (exists thing (in ^0 E))) in (node D A) => ! false
    (axiom (exists thing (in ^0 F))) in (node E A) => ! false
    (axiom (exists thing (in ^0 D))) in (node F A) => ! false
    (axiom (subtype thing (not C))) in (node E A) => ! false
    ; A type with an axiom of its own has to be listed.
    (axiom (forall C (= (m ^0) 1))) in (node E A) => ! false
    (axiom (forall C (= (m ^0) 1))) in (node E A (m 1)) => ! false
    (axiom (forall C (= (m ^0) 1))) in (node E C B A (m 1)) => ok
    (definition G) (axiom (disjoint C G)) in (node E A G) => ! false
    (definition G) (axiom (subtype C G)) in (node E A) => ! false
    (usage G H) (axiom (subtype G E)) (axiom (subtype H G)) in (node H E A) => ! false
    (definition G H) (axiom (subtype G H)) (axiom (subtype H G)) in (node G) => ! false";

#[test]
fn a_node_implies_only_the_intermediates_above_it() {
    for (case, expected) in table(MODELS) {
        let (more, nodes) = case.split_at(case.find("in (node").unwrap());
        let theory = theory(&format!("{CHAIN} {more}"));
        let checked = Environment::new(&theory).check_model(model(&theory.terms(), &nodes[3..]));
        accepted(case, checked.map(drop).map_err(|all| all[0].flaw), expected);
    }
}

#[test]
fn a_certificate_with_an_implied_type_is_of_version_2() {
    let theory = theory(&format!("{CHAIN} (ask instance B)"));
    for (nodes, header, listed) in [
        ("(node E A)", "abd-certificate 2", "\nnode 0 4\n"),
        ("(node B A)", "abd-certificate 1", "\nnode 0 1\n"),
    ] {
        let mut environment = Environment::new(&theory);
        let evidence = Evidence::Example(example(&mut environment, nodes));
        let text = certificate::write(&environment, std::slice::from_ref(&evidence), &[]);
        assert!(text.starts_with(header) && text.contains(listed), "{text}");
        let judged = environment.judge(0, &evidence).unwrap();
        assert_eq!(certificate::verify(&text).unwrap().judgements, [judged]);
    }
}

#[test]
fn a_diagram_rests_on_an_assumed_link_in_the_middle_of_a_chain() {
    let theory = theory(&format!(
        "{} (ask diagram E)",
        CHAIN.replace("(axiom (subtype C B))", "(assumed (subtype C B) linked)")
    ));
    let environment = Environment::new(&theory);
    assert_eq!(environment.judge(0, &Evidence::Ranks(vec![0], None)).unwrap().assumptions, 1);
}

const TYPES: usize = 10;

/// Something that is said of the types `#` and `%`.
const STATEMENTS: [&str; 9] = [
    "(part p@ # %)",
    "(part p@ # %) (axiom (subtype # (exactly 1 p@ thing)))",
    "(part p@ (and # %) T0)",
    "(part p@ T9 (and # %))",
    "(axiom (subtype # %))",
    "(axiom (disjoint # %))",
    "(axiom (forall # (not (in ^0 %))))",
    "(usage U@) (axiom (subtype U@ #)) (axiom (subtype U@ %)) (part p@ T9 U@)",
    "(part p@ T0 %) (axiom (subtype # (max 0 p@ thing)))",
];

/// A hierarchy in which each type is a few steps below an earlier one, and its twin with no intermediates.
fn twins(steps: &[usize], statements: &[(&str, usize, usize)]) -> [Theory; 2] {
    let names: String = (0..TYPES).map(|at| format!(" T{at}")).collect();
    let links = steps.iter().enumerate().filter_map(|(at, &step)| {
        Some(format!("(axiom (subtype T{at} T{}))", at.checked_sub(step)?))
    });
    let links: String = links.collect();
    let more = statements.iter().enumerate().map(|(at, (text, a, b))| {
        text.replace('@', &at.to_string())
            .replace('#', &format!("T{a}"))
            .replace('%', &format!("T{b}"))
    });
    let more: String = more.collect();
    [1, 2].map(|times| {
        theory(&format!("(definition{names}) {} {more} (ask diagram T9)", links.repeat(times)))
    })
}

#[test]
fn a_diagram_is_as_it_would_be_with_every_supertype() {
    let steps = vec(select(vec![1, 1, 1, 1, 2, 3, TYPES]), TYPES);
    let statements = vec((select(STATEMENTS.to_vec()), 0..TYPES, 0..TYPES), 0..5);
    for_each(1_500, (steps, statements), |(steps, mut statements)| {
        // On a cycle of supertypes no definition is the most specific.
        statements.retain(|it| it.0 != STATEMENTS[4] || it.1 > it.2);
        let [short, long] = twins(&steps, &statements).map(|theory| {
            let environment = Environment::new(&theory);
            let diagram = environment.diagram(Symbol(9)).unwrap();
            let vertices = (0..diagram.vertex_count() as u32)
                .map(|at| (diagram.blocks(at).to_vec(), diagram.successors(at).to_vec()));
            (
                Vec::from_iter(vertices),
                diagram.undivided(),
                verdicts(&environment, &witness(&diagram)),
            )
        });
        assert_eq!(short, long);
    });
}

#[test]
fn an_accepted_model_is_accepted_with_its_implied_types_listed() {
    let steps = vec(select(vec![1, 1, 1, 1, 2, 3, TYPES]), TYPES);
    let statements = vec((select(STATEMENTS[4..7].to_vec()), 0..TYPES, 0..TYPES), 0..3);
    let implying = std::cell::Cell::new(0);
    for_each(1_500, (steps, statements, vec(0..TYPES, 1..5)), |(steps, statements, listed)| {
        let [short, long] = twins(&steps, &statements);
        let t = &short.terms();
        let names: String = listed.iter().map(|at| format!(" T{at}")).collect();
        let nodes = model(t, &format!("(node T0{names})"));
        let Ok(checked) = Environment::new(&short).check_model(nodes) else { return };
        let has = |class: &Symbol| {
            let body = term(t, &format!("(in ^0 T{})", class.0));
            checked.evaluate(t, NodeId(0), body) == Ok(Datum::Truth(true))
        };
        let mut full: Model = checked.model().clone();
        full.nodes[0].types = (0..TYPES as u32).map(Symbol).filter(has).collect();
        implying.set(implying.get() + usize::from(full != *checked.model()));
        assert!(Environment::new(&long).check_model(full).is_ok());
    });
    assert!(implying.get() > 100, "{}", implying.get());
}

/// A whole with a part of each link of a long chain, and one of `S`, which is declared among the links.
#[test]
fn a_long_chain_hides_no_undivided_definition() {
    let each = |text: &dyn Fn(usize) -> String| (1..80).map(text).collect::<String>();
    let names = each(&|at| format!(" T{at}")).replace(" T41", " S T41");
    let links = each(&|at| format!("(axiom (subtype T{at} T{})) (part p{at} W T{at})", at - 1));
    for (more, expected) in [
        ("(axiom (subtype T79 S))", None),
        ("(axiom (subtype S T40))", Some(["S", "T41"])),
        ("", Some(["T1", "S"])),
    ] {
        let whole = "(part q W S) (axiom (disjoint W (or S T0)))";
        let theory = theory(&format!("(definition W T0{names}) {links} {whole} {more}"));
        let expected = expected.map(|names| names.map(|it| symbol(&theory.terms(), it)));
        assert_eq!(Environment::new(&theory).diagram(Symbol(0)).unwrap().undivided(), expected);
    }
}
