//! The witnesses for the structural properties.

use abd_kernel::Verdict::{Proved, Refuted, Unknown};
use abd_kernel::{
    Diagram, Environment, Evidence, KernelError, NodeId, Outcome, TheoremId, Verdict,
};

use crate::certificates::judge_last;
use crate::notation::{accepted, axioms, example, prove, symbol, table, theory, trees};

const TYPES: &str = "(definition A B C D) (usage U) (variation V) (variant V1 V2) (ask diagram A)";

/// A rank for each vertex, or else the cycle that a walk from the root runs into.
pub fn witness(diagram: &Diagram<'_>) -> Evidence {
    fn rank(diagram: &Diagram<'_>, path: &[u32]) -> Result<u32, Vec<u32>> {
        diagram.successors(path[path.len() - 1]).iter().try_fold(0, |most, next| {
            match path.iter().position(|vertex| vertex == next) {
                Some(start) => Err(path[start..].to_vec()),
                None => Ok(most.max(1 + rank(diagram, &[path, &[*next]].concat())?)),
            }
        })
    }
    let ranks = (0..diagram.vertex_count() as u32).map(|vertex| rank(diagram, &[vertex]));
    ranks
        .collect::<Result<_, _>>()
        .map_or_else(Evidence::Cycle, |ranks| Evidence::Ranks(ranks, None))
}

pub fn verdicts(
    environment: &Environment<'_>,
    evidence: &Evidence,
) -> Result<[Verdict; 3], KernelError> {
    match judge_last(environment, evidence)? {
        Outcome::Diagram { decomposition, design, detailed } => {
            Ok([decomposition, design, detailed])
        }
        other => panic!("{other:?}"),
    }
}

/// Each with its verdicts on decomposition, design and detailed design.
const DIAGRAMS: &str = "
    (part p A B) (axiom (subtype A (exactly 2 p thing))) => [Proved, Proved, Proved]
    (part p A B) (axiom (subtype A (and (min 2 p B) (max 2 p B)))) => [Proved, Proved, Proved]
    (part p A B) (axiom (subtype A (min 2 p thing))) => [Proved, Proved, Refuted]
    (part p A B) (axiom (subtype A (exactly 2 p C))) => [Proved, Proved, Refuted]
    (part p A B) (axiom (subtype A (max 2 p thing))) => [Proved, Proved, Refuted]
    (part p A B) (axiom (subtype A (and (min 1 p B) (exactly 2 p B) (min 1 p B)))) => [Proved, Proved, Proved]
    (part p A B) (axiom (subtype A (and (max 3 p B) (exactly 2 p B) (max 3 p B)))) => [Proved, Proved, Proved]
    (part p A B) (axiom (subtype A (and (min 2 p B) (max 1 p B)))) => [Proved, Proved, Refuted]
    (part p A A) (axiom (subtype A (max 0 p B))) => [Refuted, Refuted, Refuted]
    (part p A A) (axiom (subtype A (min 0 p A))) => [Refuted, Refuted, Refuted]
    (part p A B) (part q A B) => [Proved, Proved, Refuted]
    (part p A B) (part q A C) (part r B C) => [Proved, Refuted, Refuted]
    (part p A B) (part q B A) => [Refuted, Refuted, Refuted]
    (part p A A) => [Refuted, Refuted, Refuted]
    (part p A A) (axiom (subtype A (max 0 p thing))) => [Proved, Proved, Proved]
    (property p A A) (part q B B) => [Proved, Proved, Proved]
    (part p A D) => [Unknown, Unknown, Refuted]
    (axiom (subtype D A)) => [Proved, Proved, Refuted]
    (axiom (subtype U A)) => [Proved, Proved, Proved]
    (part p D A) (axiom (subtype A D)) => [Refuted, Refuted, Refuted]
    (part p A thing) (axiom (subtype A (only p A))) => [Refuted, Refuted, Refuted]
    (part p A V) (axiom (subtype A (exactly 1 p V))) => [Proved, Proved, Refuted]
    (part p A V1) (axiom (subtype A (exactly 1 p V1))) => [Proved, Proved, Proved]
    (part p A V) (part q V2 A) => [Refuted, Refuted, Refuted]
    ; A block is the most specific definition of a part, or its most specific type if it has none.
    (part p A U) (part q A B) (part r B U) => [Proved, Refuted, Refuted]
    (part p A U) (part q A B) (part r B C) (axiom (subtype U C)) => [Proved, Refuted, Refuted]
    (part p A B) (part q B C) (axiom (subtype B D)) (axiom (subtype C D)) => [Proved, Proved, Refuted]
    (part p A V) (part q A B) (part r B C) (axiom (subtype V1 C)) => [Proved, Refuted, Refuted]
    ; The root's block has no parent, and two wholes with the same blocks are one parent.
    (part p A U) (axiom (subtype U (and A (max 0 p thing)))) => [Proved, Refuted, Refuted]
    (part p A B) (part q A U) (part r B C) (axiom (subtype U B)) => [Proved, Proved, Refuted]
    ; Nothing hides behind a domain or a range that is not one declared type,
    (part p thing A) => [Refuted, Refuted, Refuted]
    (part p (or B A) A) => [Refuted, Refuted, Refuted]
    (part p (and A D) A) => [Proved, Proved, Proved]
    (part p A (or B A)) => [Refuted, Refuted, Refuted]
    (part p A (and U (or B A))) => [Refuted, Refuted, Refuted]
    (part p A (or B C)) (axiom (subtype A (exactly 1 p thing))) => [Proved, Proved, Refuted]
    ; or behind a variation with no variant, or types that specialise each other.
    (variation W) (part p A W) (part q W A) => [Refuted, Refuted, Refuted]
    (axiom (subtype A D)) (axiom (subtype D A)) => [Proved, Proved, Refuted]
    (part p A D) (axiom (subtype D D)) => [Unknown, Unknown, Refuted]";

#[test]
fn a_diagram_has_the_properties_that_its_graph_shows() {
    for (case, expected) in table(DIAGRAMS) {
        let axioms = "(axiom (disjoint A B C)) (axiom (subtype V1 V)) (axiom (subtype V2 V))";
        let theory = theory(&format!("{TYPES} {axioms} {case}"));
        let environment = Environment::new(&theory);
        let evidence = witness(&environment.diagram(symbol(&theory.terms(), "A")).unwrap());
        assert_eq!(format!("{:?}", verdicts(&environment, &evidence).unwrap()), expected, "{case}");
    }
}

/// Axioms on a whole `A` with the parts `B`, `C` and `D`, and the pair that they leave undivided.
const DIVISIONS: &str = "
    (disjoint A B C D) => none
    (disjoint A (or B C D)) (disjoint B (or C D)) (disjoint C D) => none
    (disjoint A B) (disjoint A C) (disjoint A D) (disjoint B C) (disjoint B D) (disjoint C D) => none
    (disjoint A B C U) (subtype D U) => none
    (disjoint A B (or C D)) (subtype C D) => none
    (disjoint A B (or C D)) (subtype D C) => none
    (disjoint A B (or C D)) (subtype U C) (subtype U D) => none
    (disjoint A B (or C D)) (subtype C U) (subtype D U) => C D
    (disjoint A B (or C D)) => C D
    (disjoint A (or B C D)) (disjoint B (or C D)) => C D
    (disjoint A (or B C D)) (disjoint B C) (disjoint C D) => B D
    (disjoint A B C) (disjoint (or A B) D) => C D
    (disjoint A B C) (disjoint (or A B) D) (disjoint (or C D) U) => C D
    (disjoint A B C U) (subtype U D) (disjoint (or A B) D) => C D";

#[test]
fn two_blocks_are_divided_only_by_an_axiom_that_lists_them_apart() {
    for (case, expected) in table(DIVISIONS) {
        let parts = "(part p A B) (part q A C) (part r A D)";
        let theory = theory(&format!("{TYPES} {parts} {}", axioms(case)));
        let environment = Environment::new(&theory);
        let t = theory.terms();
        let names = environment.diagram(symbol(&t, "A")).unwrap().undivided().map(|mut pair| {
            pair.sort();
            pair.map(|class| &*t.declarations()[class.0 as usize].name).join(" ")
        });
        assert_eq!(names.as_deref().unwrap_or("none"), expected, "{case}");
    }
}

#[test]
fn a_long_chain_is_related_to_itself_and_to_nothing_else() {
    let link = |n: usize| format!("(definition G{n}) (part p{n} A G{n})");
    let links = String::from_iter((0..70).map(link));
    let chain = String::from_iter((1..70).map(|n| format!("(axiom (subtype G{n} G{}))", n - 1)));
    for (other, is_divided) in [("", true), ("(part q A B)", false)] {
        let apart = "(axiom (disjoint A (or B G0)))";
        let theory = theory(&format!("{TYPES} {links} {chain} {apart} {other}"));
        let environment = Environment::new(&theory);
        let diagram = environment.diagram(symbol(&theory.terms(), "A")).unwrap();
        assert_eq!(diagram.undivided().is_none(), is_divided);
    }
}

#[test]
fn a_vertex_has_its_most_specific_definitions_as_blocks() {
    let theory =
        theory(&format!("{TYPES} (part p A U) {}", axioms("(subtype U (and B C)) (subtype C D)")));
    let environment = Environment::new(&theory);
    let t = theory.terms();
    let [a, b, c] = ["A", "B", "C"].map(|name| symbol(&t, name));
    let diagram = environment.diagram(a).unwrap();
    assert_eq!([0, 1, 2].map(|vertex| diagram.blocks(vertex)), [&[a][..], &[b, c], &[]]);
}

/// Formulas under one assumption, and whether the diagram of an `A` with a part `B` rests on it.
const ASSUMED: &str = "
    (disjoint A B) => true
    (disjoint A C B) (disjoint B A) => true
    (subtype A (max 1 p thing)) (subtype A (min 1 p thing)) => true
    (subtype A (only p C)) (subtype A (only p D)) => true
    (subtype A (only p A)) => true
    (subtype B U) (subtype B C) (subtype A U) => true
    (disjoint A B) (subtype B U) => true
    (disjoint A C) => false
    (disjoint (or A B) C) => false
    (subtype C (max 1 p thing)) => false
    (subtype A (max 1 r thing)) => false
    (subtype C D) => false";

#[test]
fn a_diagram_lists_the_assumptions_of_the_axioms_that_it_reads() {
    for (case, expected) in table(ASSUMED) {
        let assumed =
            trees(case).into_iter().map(|formula| format!("(assumed {formula:?} second)"));
        let declared = "(part p A B) (property r A B) (assumed true first)";
        let theory = theory(&format!("{TYPES} {declared} {}", String::from_iter(assumed)));
        let environment = Environment::new(&theory);
        let evidence = witness(&environment.diagram(symbol(&theory.terms(), "A")).unwrap());
        let wanted = if expected == "true" { 0b10 } else { 0 };
        assert_eq!(environment.judge(0, &evidence).unwrap().assumptions, wanted, "{case}");
    }
}

#[test]
fn a_false_witness_is_refused() {
    let theory =
        theory(&format!("{TYPES} (part p A B) (part q B C) (axiom (disjoint A (or B C)))"));
    let mut environment = Environment::new(&theory);
    let [both, one] =
        ["(node B C)", "(node B)"].map(|nodes| Some(example(&mut environment, nodes)));
    let judge = |evidence| verdicts(&environment, &evidence).ok();
    assert_eq!(judge(Evidence::None), Some([Unknown; 3]));
    assert_eq!(judge(Evidence::Ranks(vec![2, 1, 0], None)), Some([Unknown, Unknown, Refuted]));
    assert_eq!(judge(Evidence::Ranks(vec![2, 1, 0], both)), Some([Refuted; 3]));
    assert_eq!(judge(Evidence::Ranks(vec![2, 1, 0], one)), None);
    for ranks in [vec![2, 1, 1], vec![0, 1, 2], vec![2, 1], vec![3, 2, 1, 0]] {
        assert_eq!(judge(Evidence::Ranks(ranks, None)), None);
    }
    for cycle in [vec![], vec![0], vec![0, 1], vec![0, 1, 2], vec![7]] {
        assert_eq!(judge(Evidence::Cycle(cycle)), None);
    }
}

/// Each case with several roots. A root's joint answer must be its own, or be refused if any root is undivided.
#[test]
fn the_joint_diagram_gives_each_root_its_own_judgement() {
    let variants = "(axiom (subtype V1 V)) (axiom (subtype V2 V))";
    let divided = ["(axiom (disjoint A B C))", "(assumed (disjoint A B C D) apart)"];
    let graphs = table(DIAGRAMS).map(|(case, _)| case.to_owned());
    let assumed = table(ASSUMED).map(|(case, _)| {
        let each = trees(case).into_iter().map(|formula| format!("(assumed {formula:?} second)"));
        format!("(part p A B) (property r A B) {}", String::from_iter(each))
    });
    // Enough questions for a second batch, which starts at another root.
    let roots = ["B", "C", "V", "D", "U", "A"].repeat(12);
    let asked = String::from_iter(roots.iter().map(|root| format!("(ask diagram {root})")));
    let mut refusals = 0;
    let mut asked_in_all = 0;
    for (case, divided) in graphs.chain(assumed).flat_map(|it| divided.map(|by| (it.clone(), by))) {
        let theory = theory(&format!("{TYPES} {variants} {divided} {case} {asked}"));
        let environment = Environment::new(&theory);
        asked_in_all += roots.len();
        for (question, root) in (1..).zip(&roots) {
            let own = witness(&environment.diagram(symbol(&theory.terms(), root)).unwrap());
            match environment.judge(question, &Evidence::JOINT_DIAGRAM) {
                Ok(joint) => {
                    assert_eq!(Ok(joint), environment.judge(question, &own), "{case} {root}")
                }
                Err(_) => refusals += 1,
            }
        }
    }
    assert!((1..asked_in_all * 2 / 3).contains(&refusals), "{refusals} of {asked_in_all}");
}

#[test]
fn the_joint_diagram_proves_nothing_while_two_blocks_are_undivided() {
    for (case, expected) in table(DIVISIONS) {
        let parts = "(part p A B) (part q A C) (part r A D)";
        let theory = theory(&format!("{TYPES} {parts} {}", axioms(case)));
        let judged = Environment::new(&theory).judge(0, &Evidence::JOINT_DIAGRAM);
        assert_eq!(judged.is_ok(), expected == "none", "{case}");
    }
}

/// `LEAF` says that there are no parts. The rest of a case is the axioms that serve as theorems.
const SHAPES: &str = "
    A (forall A LEAF) => ok
    A (forall B LEAF) (forall A (and COVER (= (count ALL) 2) (subtype ALL B))) => ok
    A (forall A (and COVER (= (count ALL) 2) (subtype ALL B))) (forall B LEAF) => ! fixes the direct parts
    A (forall A (and COVER (= (count ALL) 1) (subtype ALL A))) => ! fixes the direct parts
    A (forall B LEAF) (forall A (and COVER (<= (count ALL) 2) (subtype ALL B))) => ! fixes the direct parts
    A (forall B LEAF) (forall A (and COVER (= (count ALL) (size ^0)) (subtype ALL B))) => ! fixes the direct parts
    A (forall B LEAF) (forall A (and true true (= (count ALL) 2) (subtype ALL B))) => ! fixes the direct parts
    A (forall A (and COVER (= (count ALL) 0) (subtype ALL nothing))) => ok
    A (exists A LEAF) => ! fixes the direct parts
    A (forall B LEAF) => ! answers the question
    V1 (forall V1 LEAF) => ok
    V (forall V LEAF) => ! no variant left
    A (forall (or V1 V2) LEAF) => ! no variant left";

#[test]
fn a_template_is_fixed_from_the_leaves_up() {
    for (case, expected) in table(SHAPES) {
        let (subject, formulas) = case.split_once(' ').unwrap();
        let formulas = (formulas.replace("LEAF", "(and (= (fillers ^0 parts) nothing) true)"))
            .replace("COVER", "(= (fillers ^0 parts) ALL) (disjoint ALL)")
            .replace("ALL", "(fillers ^0 p)");
        let axioms = axioms(&formulas);
        let variants = "(axiom (subtype V1 V)) (axiom (subtype V2 V))";
        let theory =
            theory(&format!("{TYPES} (part p A B) {axioms} {variants} (ask template {subject})"));
        let mut environment = Environment::new(&theory);
        let theorems: Vec<TheoremId> = (0..trees(&formulas).len())
            .map(|at| prove(&mut environment, &format!("(by axiom {at})")))
            .collect();
        let by_all = judge_last(&environment, &Evidence::ALL_SHAPES).ok();
        assert_eq!(by_all, (expected == "ok").then_some(Outcome::Verdict(Proved)), "{case}");
        if let Some(outcome) =
            accepted(case, judge_last(&environment, &Evidence::Shapes(theorems)), expected)
        {
            assert_eq!(outcome, Outcome::Verdict(Proved));
        }
    }
}

/// Axioms on an `A` whose two parts are fixed as `B`s, which have none. `V` specialises `B`.
const HIDDEN_VARIANTS: &str = "
    p (part p A B) => Proved
    p (part p A C) => Proved
    p (part p A V) => ! declared to have
    p (part p A B) (axiom (subtype A (only p V))) => ! declared to have
    p (part p A (or V1 V2)) => ! declared to have
    p (part p A C) (part q C V) => ! declared to have
    ; The group need not be named after the property that it fills,
    parts (part p A V) => Unknown
    p (part p A B) (part q A V) => Unknown
    ; and it hides nothing of a property that it cannot fill.
    p (part p A B) (part q A V) (axiom (subtype A (max 0 q thing))) => Proved
    p (part p A B) (part q A V) (axiom (forall A (disjoint (fillers ^0 p) (fillers ^0 q)))) => Proved
    ; A supertype in the middle of a chain may be the one to say so.
    p (part p A B) (part q A V) (definition E F) (axiom (subtype A D)) (axiom (subtype D E)) (axiom (subtype E F)) (axiom (forall E (disjoint (fillers ^0 p) (fillers ^0 q)))) => Proved";

#[test]
fn a_supertype_hides_no_variant_from_a_template() {
    for (case, expected) in table(HIDDEN_VARIANTS) {
        let (property, declared) = case.split_once(' ').unwrap();
        let all = format!("(fillers ^0 {property})");
        let shapes = axioms(&format!(
            "(forall B (and (= (fillers ^0 parts) nothing) true))
             (forall A (and (= (fillers ^0 parts) {all}) (disjoint {all}) (= (count {all}) 2) (subtype {all} B)))"
        ));
        let variants = axioms("(subtype V1 V) (subtype V2 V) (subtype V B)");
        let theory = theory(&format!("{TYPES} {declared} {variants} {shapes} (ask template A)"));
        let mut environment = Environment::new(&theory);
        let count = theory.axioms().len();
        let theorems =
            (count - 2..count).map(|at| prove(&mut environment, &format!("(by axiom {at})")));
        let evidence = Evidence::Shapes(theorems.collect());
        let by_all = judge_last(&environment, &Evidence::ALL_SHAPES).ok();
        assert_eq!(by_all, judge_last(&environment, &evidence).ok(), "{case}");
        match judge_last(&environment, &evidence) {
            Ok(outcome) => {
                assert_eq!(format!("{outcome:?}"), format!("Verdict({expected})"), "{case}")
            }
            refused => assert!(accepted(case, refused, expected).is_none()),
        }
    }
}

#[test]
fn a_type_is_fixed_no_more_surely_than_its_parts_and_under_their_assumptions() {
    let holding = |whole, property, part| {
        let all = format!("(fillers ^0 {property})");
        let covered = format!("(= (fillers ^0 parts) {all}) (disjoint {all})");
        format!(
            "(axiom (forall {whole} (and {covered} (= (count {all}) 2) (subtype {all} {part}))))"
        )
    };
    let leaf = "(assumed (forall B (and (= (fillers ^0 parts) nothing) true)) bare)";
    let shapes = format!("{leaf} {} {}", holding("A", "p", "B"), holding("C", "r", "A"));
    for (hidden, verdict) in [("", Proved), ("(part q A V)", Unknown)] {
        let declared = format!("(part p A B) (part r C A) {hidden}");
        let variants = axioms("(subtype V1 V) (subtype V2 V) (subtype V B)");
        let theory = theory(&format!("{TYPES} {declared} {shapes} {variants} (ask template C)"));
        let mut environment = Environment::new(&theory);
        let mut theorems = Vec::new();
        for at in 0..3 {
            assert!(environment.judge(1, &Evidence::ALL_SHAPES).is_err());
            theorems.push(prove(&mut environment, &format!("(by axiom {at})")));
        }
        let judged = environment.judge(1, &Evidence::ALL_SHAPES).unwrap();
        assert_eq!((&judged.outcome, judged.assumptions), (&Outcome::Verdict(verdict), 1));
        let subject = theory.questions()[1].query.subject();
        assert_eq!(environment.theorems_fixing(vec![subject]), theorems);
    }
}

/// The handle of a type made for one theorem may be that of another type in the next.
#[test]
fn a_template_fixes_only_types_of_the_theory() {
    let leaf = "(forall A (and (= (fillers ^0 parts) nothing) true))";
    let theory = theory(&format!("{TYPES} (axiom {leaf}) (ask template A)"));
    let mut environment = Environment::new(&theory);
    let narrowed = "(by forall-subtype (by axiom 0) (by sets : (subtype (and A A) A)))";
    let theorems = [narrowed, "(by axiom 0)"].map(|steps| prove(&mut environment, steps));
    assert!(judge_last(&environment, &Evidence::Shapes(theorems[1..].to_vec())).is_ok());
    assert_eq!(
        judge_last(&environment, &Evidence::Shapes(theorems.to_vec())),
        Err(KernelError::Expected("a type that the theory speaks of"))
    );
}

/// Nodes 1 and 2, after a leaf.
const DIFFERENCES: &str = "
    (node A (part 0 2)) (node A (part 0 3)) => ok
    (node A (part 0 1)) (node A (part 1 1)) => ok
    (node A V1) (node A V2) => ok
    (node A (part 0 2)) (node A (part 0 1) (part 0 1)) => ! answers the question
    (node A (owns 0 2)) (node A D) => ! answers the question
    (node B (part 0 2)) (node A) => ! answers the question
    (node A (part 0 2)) (node B) => ! answers the question";

#[test]
fn two_instances_must_differ_in_their_parts() {
    let theory = theory(&format!("{TYPES} (ask template A)"));
    let mut environment = Environment::new(&theory);
    for (case, expected) in table(DIFFERENCES) {
        let evidence =
            Evidence::Difference(example(&mut environment, &format!("(node) {case}")), NodeId(1));
        if let Some(outcome) = accepted(case, judge_last(&environment, &evidence), expected) {
            assert_eq!(outcome, Outcome::Verdict(Refuted));
        }
    }
}
