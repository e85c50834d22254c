//! Work that many designs or many claims share is done once, and gives the answers of doing it for each.

use abd_kernel::{Environment, Evidence, Judgement, ModelId, Outcome, Theory, certificate};
use abd_prover::{Options, Solved};

use crate::project::{Project, named};

/// What a search came to, and sizes that follow its work.
struct Work {
    judgements: Vec<Judgement>,
    steps: u64,
    /// Those of the steps that were for no one question.
    summary_steps: u64,
    /// The edges of all the models, and the entries of the lists in all the answers.
    size: usize,
}

impl Work {
    /// The judgements without their assumptions, which another proof of the same bound may not share.
    fn outcomes(&self) -> Vec<&Outcome> {
        self.judgements.iter().map(|it| &it.outcome).collect()
    }
}

fn theory_of(project: &Project, options: &[&str]) -> Theory {
    let run = project.check(&[options, &["--certificate", "cert"]].concat());
    assert_ne!(run.code, 2, "{}", run.transcript());
    certificate::verify(&project.read("cert")).unwrap().theory
}

fn work(theory: &Theory, options: Options<'_>) -> Work {
    let Solved { solution, attempts, .. } =
        abd_prover::solve_with(Environment::without_proofs(theory), options).unwrap();
    let library = &solution.library;
    let evidence = || solution.answers.iter().map(|answer| &answer.evidence);
    let models = (0..).map_while(|id| library.model(ModelId(id)).ok());
    let edges = models.flat_map(|model| &model.nodes).map(|node| node.edges.len());
    let entries = evidence().map(|it| match it {
        Evidence::Ranks(ranks, _) => ranks.len(),
        other => other.theorems().len(),
    });
    Work {
        judgements: (0..).zip(evidence()).map(|(at, it)| library.judge(at, it).unwrap()).collect(),
        steps: attempts.iter().map(|it| it.cost.steps).sum(),
        summary_steps: attempts
            .iter()
            .filter(|it| it.question.is_none())
            .map(|it| it.cost.steps)
            .sum(),
        size: edges.chain(entries).sum(),
    }
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|at| line(at) + "\n").collect()
}

/// Products on a platform of 70 definitions, each with what `extra` gives it.
fn products(count: usize, extra: impl Fn(usize) -> String) -> Project {
    let leaves = lines(70, |n| format!("part def D{n};"));
    let parts = lines(70, |n| format!("part p{n} : D{n};"));
    let products =
        lines(count, |n| format!("part def P{n} {{ part platform : Platform; {} }}", extra(n)));
    Project::with_model(&format!(
        "{leaves} part def Platform {{ {parts} }} {products}
        part def Nest {{ part inner : Nest[0..*]; }}
        part def Seat; part def Bench :> Seat;
        variation part def Trim {{ variant part plain : Seat; variant part spare : D3; }}"
    ))
}

#[test]
fn products_on_one_platform_have_the_structure_that_each_has_alone() {
    let extras = [
        "",
        "part spare : D5;",
        "part seat : Seat[0..1];",
        "part bench : Bench;",
        "part nest : Nest;",
        "part trim : Trim;",
        "part second : Platform[2];",
    ];
    // The kernel takes 64 roots at a time.
    let project = products(70, |n| extras[n % extras.len()].to_owned());
    let theory = theory_of(&project, &[]);
    let shared = work(&theory, Options::default());
    let apart = work(&theory, Options::default().without_sharing());
    assert_eq!(shared.judgements, apart.judgements);
    assert_eq!(certificate::verify(&project.read("cert")).unwrap().judgements, apart.judgements);
    assert!(project.read("cert").starts_with("abd-certificate 2"));
    // What is left is the platform's sample, and a few edges and bounds for each product.
    assert!(shared.size < 70 * 12 && apart.size > 70 * 70, "{} {}", shared.size, apart.size);
}

#[test]
fn blocks_that_are_not_disjoint_get_a_diagram_for_each_product() {
    let theory = theory_of(&products(16, |_| String::new()), &["--without", "disjoint-blocks"]);
    let apart = work(&theory, Options::default().without_sharing());
    assert_eq!(work(&theory, Options::default()).judgements, apart.judgements);
}

#[test]
fn a_shared_answer_is_explained_for_its_own_product() {
    let project = products(16, |n| if n == 1 { "part nest : Nest;" } else { "" }.to_owned());
    let explain = |name| project.abd(&["explain", "model.sysml", name, "--require", name]);
    explain("design").expect(1, &["has 72 blocks, and no cycle", "has a cycle of 1 block"]);
    explain("template").expect(1, &["Platform"]);
}

/// An assembly of parts that each weigh 10 to 20, with a claim for each part.
fn assembly(parts: usize, rule: &str, goal: impl Fn(usize) -> String) -> Project {
    let usages = lines(parts, |n| format!("part p{n} : Leaf;"));
    let total = Vec::from_iter((0..parts).map(|n| format!("p{n}.m"))).join(" + ");
    let claims = lines(parts, |n| {
        let requirement = format!("subject s : All; require constraint {{ {} }}", goal(n));
        format!("requirement r{n} {{ {requirement} }} satisfy r{n} by product;")
    });
    Project::with_model(&format!(
        "part def Leaf {{ attribute m : Real; assert constraint {{ m >= 10 and m <= 20 }} }}
        part def All {{ {usages} attribute m : Real = {total}; {rule} }}
        part product : All; {claims}"
    ))
}

#[test]
fn open_claims_on_a_wide_assembly_share_their_counterexamples() {
    let goal = |n: usize| match n % 3 {
        0 => format!("s.p{n}.m <= 15"),
        1 => format!("s.p{}.m >= 12", n - 1),
        _ => format!("s.m <= {}", 1_500 + n),
    };
    for rule in ["", "assert constraint { m <= 2000 }"] {
        let theory = theory_of(&assembly(132, rule, goal), &[]);
        let shared = work(&theory, Options::default());
        assert!(shared.size < 132 * 10, "{}", shared.size);
        assert!(shared.steps < 132 * 5_000, "{}", shared.steps);
    }
}

#[test]
fn claims_that_share_instances_have_the_verdicts_that_each_has_alone() {
    let goal = |n: usize| match n % 8 {
        0 => format!("s.p{n}.m <= 15"),
        1 => format!("s.p{n}.m <= 20"),
        2 => format!("s.p{n}.m <= 9"),
        3 => format!("s.m != {}", 400 + n),
        4 => format!("s.p{n}.m + s.p{}.m >= 25", n - 4),
        // Only the rule about the total decides these two.
        5 => format!("s.p{n}.m + s.m <= 520"),
        6 => format!("s.p{n}.m + s.m > 520"),
        _ => format!("s.p{n}.m / (s.p{n}.m - 10) <= 3"),
    };
    let project = assembly(34, "assert constraint { m <= 500 }", goal);
    let theory = theory_of(&project, &[]);
    let apart = work(&theory, Options::default().without_sharing());
    let shared = work(&theory, Options::default());
    assert_eq!(shared.judgements, apart.judgements);
    assert!(shared.size < apart.size, "{} {}", shared.size, apart.size);

    let [one, two] = ["1", "2"].map(|jobs| project.report(&["--jobs", jobs]).1);
    assert_eq!(one, two);
    let claim = named(&one["claims"], "P::r8");
    let choices = claim["counterexample"]["choices"].as_array().unwrap();
    assert_eq!(Vec::from_iter(choices.iter().map(|it| &it["name"])), ["p8.m"], "{claim:#}");
}

#[test]
fn a_summary_bounds_only_the_values_that_something_reads() {
    let values = lines(30, |n| {
        format!("attribute v{n} : Real; assert constraint {{ v{n} == 1 or v{n} == {} }}", n + 2)
    });
    let project = Project::with_model(&format!(
        "part def Unit {{ {values} }}
        variation part def Slot :> Unit {{ variant part a : Unit; variant part b : Unit {{ attribute :>> v7 = 1; }} }}
        part def Rack {{ part units : Unit[2]; part slot : Slot; attribute load : Real = sum(units.v3) + slot.v7; }}"
    ));
    let theory = theory_of(&project, &["--root", "Rack", "--claim", "load <= 19"]);
    let brief = work(&theory, Options::default());
    let full = work(&theory, Options::default().in_full_detail());
    assert_eq!(brief.outcomes(), full.outcomes());
    assert!(2 * brief.steps < full.steps, "{} {}", brief.steps, full.steps);
}

#[test]
fn many_overlaps_of_references_are_not_each_unfolded() {
    let kinds = lines(5, |n| {
        let refs = lines(5, |k| format!("ref r{n}x{k} : K{k}[0..*] :> all{n};"));
        format!("port def K{n} {{ ref all{n} : Base[0..*]; {refs} }}")
    });
    let refs = lines(5, |k| format!("ref r{k} : K{k}[0..*] :> known;"));
    let project = Project::with_model(&format!(
        "port def Base; {kinds} part def Leaf;
        part def Site {{ part leaf : Leaf; ref known : Base[1..*]; {refs} }}"
    ));
    let theory = theory_of(&project, &["--root", "Site"]);
    let brief = work(&theory, Options::default());
    let full = work(&theory, Options::default().in_full_detail());
    assert_eq!(brief.judgements, full.judgements);
    assert!(2 * brief.steps < full.steps, "{} {}", brief.steps, full.steps);
}

/// Units in a row, with a rule and a flow in each connection. The first is a source.
fn harness(units: usize, pin: &str, source: &str, unit: &str) -> Project {
    let parts = lines(units, |n| format!("part u{} : Unit;", n + 1));
    let wires = lines(units, |n| format!("interface : Wire connect u{n}.o to u{}.i;", n + 1));
    Project::with_model(&format!(
        "port def Pin {{ attribute rating : Real default 30; out attribute volts : Real; {pin} }}
        interface def Wire {{
            end port a : Pin; end port b : ~Pin;
            assert constraint {{ a.rating <= b.rating }} flow a.volts to b.volts;
        }}
        part def Unit {{ port o : Pin; port i : ~Pin; attribute m : Real; {unit} }}
        part def Source :> Unit {{ port :>> o {{ {source} }} }}
        part def Top {{ part u0 : Source; {parts} {wires} attribute m : Real = u0.m + u1.m; }}"
    ))
}

#[test]
fn wires_that_no_total_depends_on_leave_a_roll_up_its_bounds() {
    let light = "assert constraint { m >= 1 and m <= 2 }";
    let ranged = "assert constraint { volts >= 22 and volts <= 28 }";
    let cases = [
        ("", "", light, true),
        ("", "attribute :>> volts = 24;", light, true),
        (ranged, "attribute :>> volts = 24;", light, true),
        // No instance meets the rule, and in the last case a mass follows a wire.
        ("", "attribute :>> rating = 40;", light, false),
        ("", "attribute :>> volts = 24;", "assert constraint { m == i.volts }", false),
    ];
    for (pin, source, unit, is_rolled_up) in cases {
        let options = ["--root", "Top", "--claim", "u7.m <= 2", "--claim", "u1.i.volts == 24"];
        let theory = theory_of(&harness(40, pin, source, unit), &options);
        let fast = work(&theory, Options::default());
        let slow = work(&theory, Options::default().without_rollups().in_full_detail());
        assert_eq!(fast.outcomes(), slow.outcomes(), "{pin} {source} {unit}");
        let is_spared = 3 * fast.summary_steps < slow.summary_steps;
        assert_eq!(is_spared, is_rolled_up, "{source} {unit}: {}", fast.summary_steps);
    }
}

#[test]
fn a_claim_on_one_part_does_not_follow_the_wires_to_all_the_others() {
    let project = harness(80, "", "", "assert constraint { m == 1 }");
    let theory = theory_of(&project, &["--root", "Top", "--claim", "u7.m <= 2"]);
    let [brief, full] = [Options::default(), Options::default().in_full_detail()]
        .map(|options| work(&theory, options));
    assert_eq!(brief.judgements, full.judgements);
    let [brief, full] = [brief, full].map(|it| it.steps - it.summary_steps);
    assert!(5 * brief < full, "{brief} {full}");
}

#[test]
fn a_long_chain_that_breaks_in_the_middle_is_not_proved_link_by_link() {
    let clash = |n| if n == 150 { "assert constraint { m >= 2 }" } else { "" };
    let links = lines(300, |n| format!("part def G{} :> G{n} {{ {} }}", n + 1, clash(n)));
    let project =
        Project::with_model(&format!("part def G0 {{ attribute m : Real = 1; }} {links}"));
    let theory = theory_of(&project, &[]);
    let shared = work(&theory, Options::default());
    let apart = work(&theory, Options::default().without_sharing());
    assert_eq!(shared.judgements, apart.judgements);
    assert!(5 * shared.steps < apart.steps, "{} {}", shared.steps, apart.steps);
    // The steps of the proofs, and the types of the nodes, follow the links.
    assert!(project.read("cert").len() < 1_000 * 300, "{}", project.read("cert").len());
}
