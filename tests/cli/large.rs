//! The short cuts that large models take give the answers of the long way round.

use std::cell::Cell;

use abd_kernel::{
    Axiom, Body, Environment, Outcome, Sort, SymbolKind, Theory, Verdict, certificate,
};
use abd_prover::{Options, Solved, Statistics};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::project::{Project, named};

/// An attribute that is limited, free, or linear in what was declared before it.
#[derive(Clone, Debug)]
struct Attribute {
    /// Each summand's factor and term.
    definition: Option<Vec<(&'static str, Index)>>,
    /// The lower limit and the upper.
    limits: [Option<&'static str>; 2],
    /// A definition rarely keeps to a limit, so most that are defined drop theirs.
    keeps_limits: bool,
    class: &'static str,
}

#[derive(Clone, Debug)]
struct Definition {
    /// Each part's earlier definition and count.
    parts: Vec<(Index, usize)>,
    attributes: [Attribute; 2],
    other: &'static str,
}

fn attributes() -> impl Strategy<Value = Attribute> {
    let summand = (select(vec!["", "", "2 * ", "-1 * ", "0.5 * "]), any::<Index>());
    let limits = [[">= 1", "> -2", ">= -900"], ["<= 5", "< 4", "<= 900"]]
        .map(|limits| option::weighted(0.85, select(limits.to_vec())));
    let class = select(vec!["Real", "Real", "Real", "Real", "Real", "Integer"]);
    (option::weighted(0.8, vec(summand, 1..4)), limits, proptest::bool::weighted(0.125), class)
        .prop_map(|(definition, limits, keeps_limits, class)| Attribute {
            definition,
            limits,
            keeps_limits,
            class,
        })
}

fn definitions() -> impl Strategy<Value = Definition> {
    let parts = vec((any::<Index>(), select(vec![1, 1, 2, 7])), 0..4);
    let other = select(vec![
        "",
        "port plug;",
        "attribute ok : Boolean = true;",
        "attribute n : Natural = 2;",
    ]);
    (parts, [attributes(), attributes()], other).prop_map(|(parts, attributes, other)| Definition {
        parts,
        attributes,
        other,
    })
}

/// The text of the definition `D{level}`, whose parts are of earlier levels.
fn written(level: usize, definition: &Definition) -> String {
    let mut body = String::new();
    let mut terms = vec!["3".to_owned()];
    let parts = if level == 0 { &[] } else { &definition.parts[..] };
    for (part, (class, count)) in parts.iter().enumerate() {
        body += &format!("part p{part} : D{}[{count}]; ", class.index(level));
        for value in ["a", "a", "b"] {
            let path = format!("p{part}.{value}");
            terms.push(if *count == 1 { path } else { format!("sum({path})") });
        }
        terms.push(format!("size(p{part})"));
    }
    for (name, attribute) in ["a", "b"].into_iter().zip(&definition.attributes) {
        body += &format!("attribute {name} : {}", attribute.class);
        let summands = attribute.definition.as_ref().filter(|_| terms.len() > 1);
        for (at, (factor, term)) in summands.into_iter().flatten().enumerate() {
            body += &format!(" {} {factor}{}", if at == 0 { '=' } else { '+' }, term.get(&terms));
        }
        body += "; ";
        if summands.is_none() || attribute.keeps_limits {
            for limit in attribute.limits.iter().flatten() {
                body += &format!("assert constraint {{ {name} {limit} }} ");
            }
        }
        terms.push(name.to_owned());
    }
    format!("part def D{level} {{ {body}{} }}\n", definition.other)
}

/// The theory and the questions of a certificate that a check has written.
pub fn theory_of(project: &Project) -> Theory {
    certificate::verify(&project.read("cert")).unwrap().theory
}

/// The kernel's judgement on each question, and how the prover went about it.
pub fn solved(theory: &Theory, options: Options<'_>) -> (Vec<Outcome>, Statistics) {
    let Solved { solution, statistics, .. } =
        abd_prover::solve_with(Environment::new(theory), options).unwrap();
    let mut outcomes = Vec::new();
    for (question, answer) in solution.answers.iter().enumerate() {
        outcomes.push(solution.library.judge(question, &answer.evidence).unwrap().outcome);
    }
    (outcomes, statistics)
}

#[test]
fn a_roll_up_has_the_bounds_that_the_solver_finds() {
    let designs = vec(definitions(), 5).prop_map(|all| {
        all.iter().enumerate().map(|(level, it)| written(level, it)).collect::<String>()
    });
    let config = Config {
        cases: 24,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let rolled_up = Cell::new(0);
    let unfolded = Cell::new(0);
    let result = TestRunner::new(config).run(&designs, |model| {
        let project =
            Project::with_model(&format!("private import SequenceFunctions::*;\n{model}"));
        let roots = ["--root", "D2", "--root", "D3", "--root", "D4"];
        let (code, report) = project
            .report(&[&roots[..], &["--claim", "a <= 12", "--certificate", "cert"]].concat());
        prop_assert_ne!(code, 2, "{:#}", report);
        let theory = theory_of(&project);
        let (fast, with) = solved(&theory, Options::default());
        let (slow, without) = solved(&theory, Options::default().without_rollups());
        prop_assert_eq!(fast, slow);
        prop_assert_eq!(without.rolled_up_classes, 0);
        prop_assert_eq!(without.unfolded_classes, with.rolled_up_classes + with.unfolded_classes);
        rolled_up.set(rolled_up.get() + with.rolled_up_classes);
        unfolded.set(unfolded.get() + with.unfolded_classes);
        Ok(())
    });
    result.unwrap();
    assert!(
        rolled_up > unfolded,
        "{rolled_up:?} classes took the short cut, and {unfolded:?} did not"
    );
}

#[test]
fn the_assertions_of_a_roots_parts_bind_it_and_are_not_its_claims() {
    let project = Project::with_model(
        "part def Cell { attribute v : Real; assert constraint rated { v <= 4 } }
        part def Pack { part cells : Cell[3]; attribute v : Real = sum(cells.v);
            assert constraint safe { v <= 12 } }\n",
    );
    let (code, report) = project.report(&["--root", "Pack"]);
    assert_eq!((code, report["claims"].as_array().unwrap().len()), (0, 1));
    assert_eq!(named(&report["claims"], "P::Pack::safe")["verdict"], "proved");
    assert_eq!(named(&project.report(&[]).1["claims"], "P::Cell::rated")["verdict"], "given");
}

#[test]
fn a_long_certificate_is_checked_whole_and_a_fault_has_its_line() {
    let leaves = (0..1_500).map(|n| format!("part def L{n} {{ attribute v : Real = {n}; }}\n"));
    let parts: String = (0..1_500).map(|n| format!("part p{n} : L{n};\n")).collect();
    let project =
        Project::with_model(&format!("{}part def All {{ {parts} }}\n", leaves.collect::<String>()));
    project.check(&["--certificate", "cert"]).expect(0, &[]);
    let good = project.read("cert");
    let steps = good.lines().filter(|line| line.starts_with("s ")).count();
    let shown = project.abd(&["verify", "cert", "--format", "json"]).json();
    assert_eq!(shown["steps"], steps);

    let lines: Vec<&str> = good.lines().collect();
    let ends: Vec<usize> = (0..lines.len()).filter(|&at| lines[at] == "qed").collect();
    for end in [1, ends.len() / 3, ends.len() / 2, ends.len() - 1].map(|nth| ends[nth]) {
        for (at, forged) in [(end - 1, "s apply 0 0 :"), (end, "qed and more")] {
            project.write("bad", [&lines[..at], &[forged], &lines[at + 1..]].concat().join("\n"));
            project.abd(&["verify", "bad"]).expect(1, &[&format!("Rejected: line {} ", at + 1)]);
        }
    }
}

/// An ontology of some 700 kB, with `middle` half way through its assertions.
fn long_ontology(middle: &str) -> Project {
    let units = |range: std::ops::Range<usize>| -> String {
        let unit = |n| {
            format!("ClassAssertion(:Cart :c{n})\nObjectPropertyAssertion(\n:has :c{n} :w{n})\n")
        };
        range.map(unit).collect()
    };
    let axioms = "ObjectPropertyRange(:has :Wheel) SubClassOf(:Cart :Vehicle)
        SubClassOf(:Vehicle ObjectExactCardinality(1 :has :Wheel)) DisjointClasses(:Cart :Wheel)";
    let (first, second) = (units(0..5_000), units(5_000..10_000));
    let project = Project::empty();
    let text = format!("Prefix(:=<urn:t#>) Ontology({axioms}\n{first}{middle}\n{second})\n");
    project.write("long.ofn", text);
    project
}

#[test]
fn a_long_ontology_is_read_as_one_text() {
    let check = |middle: &str| long_ontology(middle).abd(&["check", "long.ofn"]);
    check("").expect(0, &["consistent"]);
    // Lines that look like axioms, in a text that is longer than a piece of the file.
    let quoted = "ClassAssertion(:Wheel :c1)\n".repeat(12_000);
    check(&format!("AnnotationAssertion(rdfs:comment :c1 \"\n{quoted}\")"))
        .expect(0, &["consistent"]);
    check("ClassAssertion(:Cart ^)").expect(2, &["long.ofn:15003:22"]);
    let run = check(&"Declaration(Class(no:Such))\n".repeat(12_000));
    assert_eq!(format!("{}{}", run.stdout, run.stderr).matches("is not declared").count(), 1);
}

#[test]
fn assertions_that_are_no_model_are_left_to_the_search() {
    let check = |more: &str| {
        let project = Project::empty();
        let axioms = "SubClassOf(:Cart ObjectExactCardinality(1 :has :Wheel))
            DisjointClasses(:Cart :Wheel) ClassAssertion(:Cart :c)";
        project.write("cart.ofn", format!("Prefix(:=<urn:t#>) Ontology({axioms} {more})"));
        project.abd(&["check", "cart.ofn", "--format", "json"]).json()["consistent"].clone()
    };
    let wheel =
        |name| format!("ObjectPropertyAssertion(:has :c :{name}) ClassAssertion(:Wheel :{name})");
    assert_eq!(check("ClassAssertion(:Spare :c)"), "proved");
    assert_eq!(check(&(wheel("a") + &wheel("b"))), "proved");
    assert_eq!(check(&(wheel("a") + &wheel("b") + "DifferentIndividuals(:a :b)")), "refuted");
    assert_eq!(check(&(wheel("a") + "ClassAssertion(:Cart :a)")), "refuted");
}

#[test]
fn a_deep_tree_of_definitions_has_a_model_of_shared_samples() {
    let level = |n: usize| {
        let m = n + 1;
        format!(
            "SubClassOf(:C{n} ObjectIntersectionOf(ObjectExactCardinality(7 :p{n} :C{m})
                ObjectExactCardinality(3 :p{n} :D{m}) ObjectExactCardinality(10 :has)))
            SubClassOf(:C{n} ObjectAllValuesFrom(:has :Part)) SubObjectPropertyOf(:p{n} :has)
            SubClassOf(:D{m} :E{m}) DisjointClasses(:C{m} :E{m})\n"
        )
    };
    let facts = "ClassAssertion(:C0 :root) ObjectPropertyAssertion(:p0 :root :one) ClassAssertion(:C1 :one)";
    let (project, levels) = (Project::empty(), (0..40).map(level).collect::<String>());
    project.write("tree.ofn", format!("Prefix(:=<urn:t#>) Ontology({levels}{facts})"));
    project.abd(&["check", "tree.ofn", "--certificate", "cert"]).expect(0, &["consistent"]);
    // A sample of each of the 80 parts, and the two named individuals.
    assert_eq!(project.read("cert").lines().filter(|line| line.starts_with("node")).count(), 82);
}

#[test]
fn a_roll_up_keeps_the_texts_and_truth_values_of_its_parts() {
    let project = Project::with_model(
        r#"enum def Finish { matt; gloss; }
        part def Panel { attribute finish : Finish = Finish::gloss; attribute ok : Boolean = true; port plug; }
        part def Door { part panel : Panel; attribute code : String = "D1"; }
        "#,
    );
    let holds = r#"panel.finish == Finish::gloss and panel.ok and code == "D1""#;
    let options =
        ["--root", "Door", "--claim", holds, "--claim", "not panel.ok", "--certificate", "cert"];
    let report = project.report(&options).1;
    assert_eq!(named(&report["claims"], holds)["verdict"], "proved");
    assert_eq!(named(&report["claims"], "not panel.ok")["verdict"], "refuted");
    assert_eq!(report["designs"][0]["consistent"], "proved");
    let (_, statistics) = solved(&theory_of(&project), Options::default());
    assert!(
        statistics.rolled_up_classes >= 2 && statistics.unfolded_classes == 0,
        "{statistics:?}"
    );
}

#[test]
fn an_axiom_about_constants_leaves_roll_ups_on_unless_it_is_false() {
    let project = Project::with_model(
        "part def Wheel { attribute m : Real = 10; }
        part def Car { part wheels : Wheel[4]; attribute m : Real = sum(wheels.m); }",
    );
    project.report(&["--root", "Car", "--certificate", "cert"]);
    let (usual, fast) = solved(&theory_of(&project), Options::default());
    assert_eq!((fast.rolled_up_classes >= 2, fast.unfolded_classes), (true, 0));
    let with_constant = |upper: i64| {
        let mut t = theory_of(&project).reopen();
        let kind = SymbolKind::Operator {
            parameters: [].into(),
            result: Sort::PURE_NUMBER,
            body: Body::Free,
        };
        let constant = t.declare("k", kind).unwrap();
        let constant = t.named(constant);
        let formula = t.and(&[t.less(t.integer(1), constant), t.less(constant, t.integer(upper))]);
        t.axiom(Axiom { name: "".into(), formula, assumption: None, stage: 0 }).unwrap();
        solved(&t.finish(), Options::default())
    };
    assert_eq!(with_constant(2), (usual, fast));
    let (outcomes, _) = with_constant(1);
    assert_eq!(outcomes.last(), Some(&Outcome::Verdict(Verdict::Refuted)));
}

#[test]
fn a_claim_on_one_part_of_many_still_meets_each_axiom_that_bears_on_it() {
    let parts: String = (0..40).map(|n| format!("part p{n} : Cell;\n")).collect();
    let project = Project::with_model(&format!(
        "part def Cell {{ attribute v : Real; assert constraint {{ v >= 1 and v <= 5 }} }}
        part def Pack {{ {parts}
            attribute pair : Real = p0.v + p1.v; attribute twice : Real = 2 * pair;
            assert constraint {{ twice <= 8 }}
            attribute a : Real = b + p2.v; attribute b : Real = a - 2;
            attribute idle : Real = p3.v + p4.v;
            assert constraint {{ p5.v == p6.v + 3 }} }}
        part def Crate {{ part pack : Pack; }}\n"
    ));
    let cases = [
        ("@p9.v <= 5", "proved", "0"),
        ("@p9.v <= 4", "open", "-1"),
        ("@p0.v <= 3", "proved", "0"),
        ("@p0.v <= 9", "proved", "6"),
        ("@p2.v <= 2", "proved", "0"),
        ("@p3.v + @p4.v <= @idle", "proved", "0"),
        ("@p6.v >= 3", "refuted", "-2"),
    ];
    let never = "requirement never { subject s : Pack; assume constraint { s.p0.v > 3 } require constraint { s.p0.v > 2 } }
        requirement rare { subject s : Pack; assume constraint { s.p9.v > 3 } require constraint { s.p9.v > 2 } }
        part built : Pack; satisfy never by built; satisfy rare by built;";
    project.write("more.sysml", format!("private import P::*; {never}"));
    let report = project.report(&["more.sysml", "--root", "built"]).1;
    assert_eq!(named(&report["claims"], "never")["verdict"], "vacuous");
    assert_eq!(named(&report["claims"], "rare")["verdict"], "proved");
    for (root, path) in [("Pack", ""), ("Crate", "pack.")] {
        let claims = cases.map(|case| case.0.replace('@', path));
        let options = claims.iter().flat_map(|claim| ["--claim", claim]);
        let report =
            project.report(&["--root", root].into_iter().chain(options).collect::<Vec<_>>()).1;
        for (claim, (_, verdict, least_margin)) in claims.iter().zip(cases) {
            let found = named(&report["claims"], claim);
            assert_eq!(
                [&found["verdict"], &found["margin"]["min"]],
                [verdict, least_margin],
                "{found}"
            );
        }
    }
}

/// Definitions `D0` to `D{links}`, each of which specialises the one before and has this body.
fn chain(links: usize, body: impl Fn(usize) -> &'static str) -> Project {
    let link = |n: usize| format!("part def D{n} :> D{} {{ {} }}\n", n - 1, body(n));
    let rest: String = (1..=links).map(link).collect();
    Project::with_model(&format!("part def D0 {{ {} }} {rest}", body(0)))
}

#[test]
fn the_certificate_of_a_chain_of_specialisations_is_linear() {
    for base in ["", "attribute m : Real = 1;"] {
        let [short, long] = [200, 400].map(|links| {
            let project = chain(links, |n| if n == 0 { base } else { "" });
            project.check(&["--certificate", "all.cert"]).expect(0, &[]);
            let built = format!("{} types can be built", links + 1);
            project.abd(&["verify", "all.cert"]).expect(0, &[&built]);
            project.read("all.cert").len()
        });
        assert!(long * 10 < short * 23, "{short} bytes, and then {long}");
    }
}

#[test]
fn an_assembly_in_a_long_chain_is_shown_by_an_instance_of_its_own() {
    let project = chain(70, |n| if n == 0 { "part wheel;" } else { "" });
    project.abd(&["explain", "model.sysml", "D2"]).expect(0, &["self : D0, D1, D2\n"]);
}

#[test]
fn a_chain_can_be_built_up_to_its_first_contradiction() {
    let project = chain(150, |n| match n {
        0 => "attribute m : Real = 1;",
        100 => "assert constraint { m > 2 }",
        _ => "",
    });
    let report = project.report(&[]).1;
    // A design with no parts is listed only if it is not shown to be buildable.
    let listed = report["designs"].as_array().unwrap().iter();
    let listed: Vec<_> = listed.map(|it| format!("{} {}", it["name"], it["consistent"])).collect();
    assert_eq!(listed, Vec::from_iter((100..=150).map(|n| format!(r#""P::D{n}" "refuted""#))));
}

#[test]
fn relations_give_the_answers_of_unfolding() {
    let leaves = ["2 * v + k", "k - v", "if v > 2 ? k else 0", "if on ? v else k"];
    let handed = ["v", "v + 1", "2"];
    let mut differs = false;
    for (leaf, input) in leaves.iter().flat_map(|leaf| handed.map(|input| (leaf, input))) {
        let values = "attribute v : Real; attribute on : Boolean; attribute w : Real";
        let project = Project::with_model(&format!("part def Leaf {{ {values} = {leaf}; attribute k : Real; assert constraint {{ k >= 1 and k <= 2 }} }}
            part def Pair {{ {values} = a.w - 2 * b.w; part a : Leaf; part b : Leaf;
                bind a.v = v; assert constraint {{ b.v == {input} }} bind a.on = on; bind b.on = on; }}
            part def Top {{ {values} = p.w + v; part p : Pair; bind p.v = v; assert constraint {{ v >= 1 and v <= 4 }} }}\n"));
        let claims = ["--claim", "w <= 3", "--claim", "w >= -9", "--claim", "w < v"];
        project.report(&[&claims[..], &["--root", "Top", "--certificate", "cert"]].concat());
        let theory = theory_of(&project);
        let (fast, with) = solved(&theory, Options::default());
        let (slow, without) = solved(&theory, Options::default().without_relations());
        assert_eq!(fast, slow, "{leaf}, with {input}");
        differs |= with != without;
    }
    assert!(differs, "no class was summarised in another way");
}
