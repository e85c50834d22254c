//! `abd trade` and `abd variants`: each outcome.

use serde_json::{Value, json};

use crate::project::{Project, Run};

pub fn run(project: &Project, command: &str, root: &str, arguments: &[&str]) -> Run {
    project.abd(&[&[command, "model.sysml", "--root", root], arguments].concat())
}

pub fn report(project: &Project, command: &str, root: &str, arguments: &[&str]) -> Value {
    run(project, command, root, &[arguments, &["--format", "json"]].concat()).json()
}

const LIFT: &str = "\
part def Cell { attribute m : MassValue = 45 [g]; }
part def Basket { attribute m : MassValue; assert constraint { m >= 500 [g] and m <= 700 [g] } }
part def Payload { attribute m : MassValue; }
part def Radio { attribute m : MassValue; }
part def Lift {
    part cells : Cell[1..40];
    part basket : Basket;
    part payload : Payload;
    variation part radio : Radio {
        variant part near { :>> m = 100 [g]; }
        variant part far { :>> m = 300 [g]; }
    }
    attribute m : MassValue = basket.m + sum(cells.m) + payload.m + radio.m;
    attribute label : String;
    requirement light { require constraint { m <= 4 [kg] } }
    requirement lasts { require constraint { SequenceFunctions::size(cells) >= 12 } }
    satisfy light;
    satisfy lasts;
}
";

#[test]
fn a_tolerance_is_survived_and_not_chosen() {
    let project = Project::with_model(LIFT);
    run(&project, "trade", "Lift", &["--maximize", "payload.m"]).expect(
        0,
        &["the greatest payload.m is 2.86 kg", "basket.m = 500 g", "limited by P::Lift::light"],
    );
    let found =
        report(&project, "trade", "Lift", &["--maximize", "payload.m", "--for-all", "basket.m"]);
    let optimum = &found["optima"][0];
    assert_eq!(
        json!([optimum["verdict"], optimum["value"], optimum["free"]]),
        json!(["proved", "2.66", ["payload.m"]])
    );
}

#[test]
fn the_written_usage_meets_the_requirements_and_has_the_best_value() {
    let project = Project::with_model(LIFT);
    run(&project, "trade", "Lift", &["--maximize", "payload.m", "--write", "chosen.sysml"])
        .expect(0, &[]);
    let claim = "payload.m == 2.86 [kg] and m == 4 [kg]";
    project
        .abd(&["check", "model.sysml", "chosen.sysml", "--root", "chosen", "--claim", claim])
        .expect(0, &["3 claims proved"]);
}

#[test]
fn a_torque_is_written_in_newton_metres() {
    let project = Project::with_model(
        "part def Drive {
            attribute twist : TorqueValue;
            attribute stored : EnergyValue;
            assert constraint { twist <= 50 [N*m] and stored == 2 [kJ] }
        }",
    );
    let arguments = ["--maximize", "twist", "--write", "chosen.sysml"];
    run(&project, "trade", "Drive", &arguments).expect(0, &[]);
    assert!(project.read("chosen.sysml").contains("twist = 50 [N*m];"));
    let claim = "twist == 50 [N*m]";
    project
        .abd(&["check", "model.sysml", "chosen.sysml", "--root", "chosen", "--claim", claim])
        .expect(0, &[]);
}

#[test]
fn a_certificate_is_accepted_only_for_its_own_model() {
    let project = Project::with_model(LIFT);
    run(&project, "trade", "Lift", &["--maximize", "payload.m", "--certificate", "trade.cert"])
        .expect(0, &[]);
    run(&project, "variants", "Lift", &["--certificate", "variants.cert"])
        .expect(0, &["2 configurations.\n"]);
    project
        .abd(&["verify", "trade.cert", "model.sysml", "--all"])
        .expect(0, &["payload.m > 2.86 kg", "1 can be built"]);
    project.abd(&["verify", "variants.cert", "model.sysml"]).expect(0, &["Accepted"]);
    // With its request changed, it would have to show another optimum.
    project.write("forged.cert", project.read("trade.cert").replace("maximize", "minimize"));
    project.abd(&["verify", "forged.cert", "model.sysml"]).expect(1, &["Rejected"]);
    project.set_model(&LIFT.replace("4 [kg]", "5 [kg]"));
    project.abd(&["verify", "trade.cert", "model.sysml"]).expect(1, &[]);
}

#[test]
fn an_optimum_that_does_not_exist_is_unknown_and_says_why() {
    let project = Project::with_model(
        "part def Box { attribute x : Real; attribute y : Real; assert constraint { x > 2 } }",
    );
    for (flag, shortfall, bound) in
        [("--minimize", "not_reached", json!("2")), ("--maximize", "unbounded", Value::Null)]
    {
        let found = run(&project, "trade", "Box", &[flag, "x", "--format", "json"]);
        let optimum = &found.expect(3, &[]).json()["optima"][0];
        assert_eq!(json!([optimum["shortfall"], optimum["bound"]]), json!([shortfall, bound]));
    }
    let found = report(
        &project,
        "trade",
        "Box",
        &["--minimize", "x", "--minimize", "y", "--where", "x >= 3 and y >= 0 and x + y >= 7"],
    );
    assert_eq!(found["front"]["complete"], "unknown");
    assert_eq!(found["front"]["points"][4]["values"], json!(["5", "2"]));
}

#[test]
fn a_requirement_on_a_part_is_imposed_and_an_unsupported_one_leaves_doubt() {
    let model = "part def Pump { attribute rate : Real;
            requirement cap { require constraint { rate <= 5 } } satisfy cap; }
        part def Plant { part main : Pump; part spares : Pump[2]; attribute name : String; }";
    let project = Project::with_model(model);
    run(&project, "trade", "Plant", &["--maximize", "main.rate + sum(spares.rate)"])
        .expect(0, &["is 15"]);
    let unsupported =
        "requirement odd { require constraint { name < \"m\" } } satisfy odd; attribute name";
    project.set_model(&model.replace("attribute name", unsupported));
    run(&project, "trade", "Plant", &["--maximize", "main.rate"]).expect(3, &["unknown"]);
}

#[test]
fn a_bad_objective_is_an_error_with_its_place() {
    let project = Project::with_model(LIFT);
    for objective in ["label", "\"heavy\"", "mas", "cells.m", "m < 2 [kg]", "m +"] {
        run(&project, "trade", "Lift", &["--minimize", objective]).expect(2, &["--minimize:1:"]);
    }
    run(&project, "variants", "Lift", &["--where", "m"]).expect(2, &["--where:1:"]);
}

#[test]
fn check_warns_of_a_dead_variant_and_not_of_one_that_a_product_passes_over() {
    let rule = "assert constraint small { radio.m < 200 [g] } attribute label";
    let project = Project::with_model(&LIFT.replace("attribute label", rule));
    project
        .check(&["--root", "Lift"])
        .expect(3, &["warning[dead-variant]", "P::Lift::radio::far", "P::Lift::small"]);
    project.set_model(&format!("{LIFT} part one : Lift {{ part :>> radio = Lift::radio::near; }}"));
    assert!(!project.check(&["--root", "one"]).stdout.contains("dead-variant"));
}

#[test]
fn the_page_of_a_front_keeps_names_as_text() {
    let project = Project::with_model(&LIFT.replace("part far", "part '<b>far'"));
    let objectives = ["--maximize", "radio.m", "--maximize", "payload.m", "--html", "front.html"];
    run(&project, "trade", "Lift", &objectives).expect(0, &["2 points, and no more"]);
    let page = project.read("front.html");
    assert_eq!(page.matches("<circle").count(), 2);
    assert!(page.contains("radio = &lt;b&gt;far") && !page.contains("<b>far"));
}

#[test]
fn many_choices_with_chained_rules_get_exact_ranges() {
    let mut model = String::from(
        "part def Seat { attribute m : Real; }
        variation part def Kind :> Seat { variant part stool : Seat { :>> m = 1; }
            variant part chair : Seat { :>> m = 2; } variant part couch : Seat { :>> m = 4; } }
        part def Ring {\n",
    );
    // No two couches stand side by side in a ring of 41, so there are 20 couches and 21 chairs at most.
    for at in 0..41 {
        let next = (at + 1) % 41;
        model += &format!(
            "part s{at} : Kind; assert constraint {{ s{at} == Kind::couch implies s{next} != Kind::couch }}\n"
        );
    }
    let terms: Vec<String> = (0..41).map(|at| format!("s{at}.m")).collect();
    let project =
        Project::with_model(&format!("{model} attribute m : Real = {}; }}", terms.join(" + ")));
    let (_, found) =
        project.report(&["--root", "Ring", "--claim", "m <= 122", "--claim", "m <= 121"]);
    let range = &found["designs"][0]["values"][0];
    assert_eq!(json!([range["min"], range["max"]]), json!(["41", "122"]));
    let verdicts = ["m <= 122", "m <= 121"]
        .map(|name| &crate::project::named(&found["claims"], name)["verdict"]);
    assert_eq!(verdicts, ["proved", "open"]);
}

#[test]
fn equal_arguments_give_equal_values() {
    let project = Project::empty();
    project.write("f.abd", "type A\nvalue a : A -> Number\nvalue b : A -> Number\noperator f(k : Number) : Number\n\
        axiom : forall x : A, x.a = x.b\n\
        theorem same : forall x : A, f(x.a) = f(x.b)\ntheorem within : forall x : A, f(x.a + 1) <= f(1 + x.b)\n");
    project.abd(&["check", "f.abd"]).expect(0, &["2 claims proved"]);
}

#[test]
fn a_trade_study_selects_the_first_alternative_with_the_best_score() {
    let model = "private import TradeStudies::*;
        part def Pump { attribute price : Real; attribute rank : Real; }
        part def Site {
            part a : Pump { :>> price = 9; :>> rank = 1; }
            part b : Pump { :>> price = 6; :>> rank = 2; }
            part c : Pump { :>> price = 6; :>> rank = 3; }
            analysis pick : TradeStudy {
                subject : Pump[1..*] = (a, b, c);
                objective : MinimizeObjective;
                calc :>> evaluationFunction { in part pump :>> alternative : Pump; return :>> result : Real = 2 * pump.price; }
                return part :>> selectedAlternative : Pump;
            }
        }";
    for (objective, score, name, rank) in [("Minimize", "12", "b", 2), ("Maximize", "18", "a", 1)] {
        let project = Project::with_model(&model.replace("Minimize", objective));
        let optimum =
            &report(&project, "trade", "Site", &["--certificate", "study.cert"])["optima"][0];
        assert_eq!(
            json!([optimum["verdict"], optimum["value"], optimum["choices"][0]["value"]]),
            json!(["proved", score, name])
        );
        project.abd(&["verify", "study.cert", "model.sysml"]).expect(0, &["Accepted"]);
        let claim = format!("pick.selectedAlternative.rank == {rank}");
        project.check(&["--root", "Site", "--claim", &claim]).expect(0, &["1 claim proved"]);
    }
    let project = Project::with_model(&model.replace(" = 2 * pump.price", ""));
    run(&project, "trade", "Site", &[]).expect(3, &["unknown"]);
}

#[test]
fn a_trade_study_may_compare_the_variants_of_a_variation() {
    let model = "private import TradeStudies::*;
        part def Pump { attribute price : Real; }
        variation part pumps : Pump { variant part a { :>> price = 9; } variant part b { :>> price = 6; } }
        analysis pick : TradeStudy {
            subject : Pump[1..*] = all pumps;
            objective : MinimizeObjective;
            attribute tax : Real = 2;
            calc :> evaluationFunction { in pump : Pump; return score : Real = tax * pump.price; }
            return part :>> selectedAlternative : Pump;
        }
        part def Site { attribute paid : Real = pick.selectedAlternative.price; }";
    let project = Project::with_model(model);
    let optimum = &report(&project, "trade", "pick", &[])["optima"][0];
    assert_eq!(
        json!([optimum["verdict"], optimum["value"], optimum["choices"][0]["value"]]),
        json!(["proved", "12", "b"])
    );
    project.check(&["--root", "Site", "--claim", "paid == 6"]).expect(0, &[]);

    let second =
        "calc :> evaluationFunction { in pump : Pump; return score : Real = 1; } return part";
    project.set_model(&model.replace("return part", second));
    run(&project, "trade", "pick", &[]).expect(3, &["several evaluation functions"]);
}

/// The verdict, the shortfall, the bound and the value of a search's first optimum.
pub fn outcome(project: &Project, root: &str, arguments: &[&str]) -> Value {
    let optimum = &report(project, "trade", root, arguments)["optima"][0];
    json!([optimum["verdict"], optimum["shortfall"], optimum["bound"], optimum["value"]])
}

fn number(value: &Value) -> f64 {
    let text = value.as_str().unwrap();
    let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
    top.parse::<f64>().unwrap() / bottom.parse::<f64>().unwrap()
}

#[test]
fn an_objective_that_is_not_linear_is_proved_or_enclosed() {
    let project = Project::with_model(
        "part def Plate { attribute x : Real; assert constraint { x >= 1 and x <= 5 } }",
    );
    assert_eq!(
        outcome(&project, "Plate", &["--minimize", "x * x - 4 * x + 7"]),
        json!(["proved", null, "3", "3"])
    );
    let found = outcome(&project, "Plate", &["--minimize", "x + 2 / x"]);
    let least = 8f64.sqrt();
    assert!(number(&found[2]) <= least && least <= number(&found[3]), "{found}");
    assert!(number(&found[3]) - number(&found[2]) < 1e-3, "{found}");
}

#[test]
fn an_implementation_whose_objective_divides_by_zero_is_passed_over() {
    let project = Project::with_model(
        "part def Pack { variation attribute cells : Real {
            variant attribute none = 0; variant attribute few = 2; variant attribute many = 8; } }",
    );
    let found = outcome(&project, "Pack", &["--maximize", "16 / cells"]);
    assert_eq!(found, json!(["proved", null, "8", "8"]));
}

#[test]
fn irrational_values_have_an_optimum_and_a_front() {
    let project = Project::with_model(
        "part def Wing { attribute area : Real; attribute cost : Real; }
        part def Kite {
            variation part wing : Wing {
                variant part small { :>> area = 2; :>> cost = 1; }
                variant part dear { :>> area = 3; :>> cost = 9; }
                variant part large { :>> area = 7; :>> cost = 4; }
            }
            attribute span : Real = RealFunctions::sqrt(wing.area);
        }",
    );
    let arguments = ["--maximize", "span", "--minimize", "wing.cost", "--certificate", "kite.cert"];
    let found = report(&project, "trade", "Kite", &arguments);
    let widest = &found["optima"][0];
    assert_eq!(json!([widest["verdict"], widest["rounded"]]), json!(["proved", true]));
    assert!(number(&widest["value"]) < 7f64.sqrt() && 7f64.sqrt() < number(&widest["bound"]));
    let points = found["front"]["points"].as_array().unwrap();
    assert!(points.iter().map(|it| &it["choices"][0]["value"]).eq(["large", "small"]), "{found}");
    assert_eq!(found["front"]["complete"], "proved");
    project.abd(&["verify", "kite.cert", "model.sysml"]).expect(0, &["Accepted"]);
}

#[test]
fn a_conflict_has_the_fewest_rules() {
    let project = Project::with_model("part def Box { attribute x : Real; attribute y : Real; }");
    let mut conditions = ["y >= 5", "y <= 4", "x >= 3", "x <= y", "x + y <= 5"];
    for _ in 0..conditions.len() {
        conditions.rotate_left(1);
        let mut arguments = vec!["--minimize", "x"];
        arguments.extend(conditions.iter().flat_map(|it| ["--where", it]));
        let optimum = &report(&project, "trade", "Box", &arguments)["optima"][0];
        assert_eq!(optimum["conflict"].as_array().unwrap().len(), 2, "{optimum}");
        assert_eq!(optimum["smallest"], true);
    }
}

#[test]
fn choices_inside_subsystems_are_traded_against_each_other() {
    const BAYS: usize = 30;
    const LIMIT: usize = 150;
    let mut model = String::from("part def Item { attribute m : Real; attribute cost : Real; }\n");
    // The least cost of the bays so far, for each total mass.
    let mut least = vec![(0, 0)];
    for at in 0..BAYS {
        let variants = [(2 + at % 3, 20 + at * 7 % 11), (6 + at % 5, 3 + at * 5 % 7)];
        let [light, cheap] =
            variants.map(|(m, cost)| format!("{{ :>> m = {m}; :>> cost = {cost}; }}"));
        model += &format!(
            "part def Bay{at} :> Item {{ :>> m = unit.m; :>> cost = unit.cost;
                variation part unit : Item {{ variant part light {light} variant part cheap {cheap} }} }}\n"
        );
        least =
            least.iter().flat_map(|it| variants.map(|own| (it.0 + own.0, it.1 + own.1))).collect();
        least.sort_unstable();
        least.dedup_by_key(|it| it.0);
    }
    let total =
        |name: &str| Vec::from_iter((0..BAYS).map(|at| format!("b{at}.{name}"))).join(" + ");
    let bays = String::from_iter((0..BAYS).map(|at| format!("part b{at} : Bay{at}; ")));
    let [m, cost] = ["m", "cost"].map(total);
    model += &format!("part def Ship :> Item {{ {bays} :>> m = {m}; :>> cost = {cost}; }}");
    let best = least.iter().filter(|it| it.0 <= LIMIT).map(|it| it.1).min().unwrap().to_string();
    let arguments = ["--minimize", "cost", "--where", &format!("m <= {LIMIT}")];
    let found = outcome(&Project::with_model(&model), "Ship", &arguments);
    assert_eq!(found, json!(["proved", null, best, best]));
}

#[test]
fn each_member_of_a_small_collection_is_a_point() {
    let project = Project::with_model(
        "variation part def Tyre { variant part soft; variant part hard; }
        part def Cart { part tyres : Tyre[2]; }",
    );
    let found = report(&project, "variants", "Cart", &["--list"]);
    assert_eq!(json!([found["configurations"], found["counted"]]), json!(["4", "proved"]));
    let rows = found["listed"].as_array().unwrap();
    assert!(rows.iter().all(|row| row[0]["value"] != "" && row[1]["value"] != ""), "{found}");
}

#[test]
fn prices_that_follow_enumerations_are_summed_and_counted() {
    const TRIMS: usize = 24;
    const LIMIT: usize = 110;
    let prices = |at: usize| [3 + at % 4, 1 + at * 5 % 7, 2 + at * 3 % 8];
    let mut model =
        String::from("enum def Trim { enum base; enum plus; enum gt; } part def Range {\n");
    // In how many ways the trims so far come to each total.
    let mut ways = std::collections::BTreeMap::from([(0, 1u64)]);
    for at in 0..TRIMS {
        let [base, plus, gt] = prices(at);
        model += &format!(
            "attribute t{at} : Trim; attribute p{at} : Real =
                if t{at} == Trim::base ? {base} else if t{at} == Trim::plus ? {plus} else {gt};\n"
        );
        for (total, count) in std::mem::take(&mut ways) {
            for price in prices(at) {
                *ways.entry(total + price).or_default() += count;
            }
        }
    }
    let total = Vec::from_iter((0..TRIMS).map(|at| format!("p{at}"))).join(" + ");
    model += &format!(
        "attribute price : Real = {total}; variation part audio {{ variant part plain; variant part hifi; }}
        assert constraint {{ price >= {LIMIT} implies audio == audio::hifi }} }}"
    );
    let project = Project::with_model(&model);
    let least = ways.keys().next().unwrap().to_string();
    let found = outcome(&project, "Range", &["--minimize", "price"]);
    assert_eq!(found, json!(["proved", null, least, least]));
    let count: u64 = ways.iter().map(|(&total, n)| if total < LIMIT { 2 * n } else { *n }).sum();
    assert_eq!(report(&project, "variants", "Range", &[])["configurations"], count.to_string());
}

#[test]
fn the_members_of_a_collection_may_choose_differently() {
    let project = Project::with_model(
        "part def Item { attribute m : Real; attribute cost : Real; }
        variation part def Tyre :> Item {
            variant part light : Item { :>> m = 1; :>> cost = 10; }
            variant part cheap : Item { :>> m = 3; :>> cost = 2; }
        }
        part def Cart { part tyres : Tyre[4]; }",
    );
    let arguments = ["--minimize", "sum(tyres.cost)", "--where", "sum(tyres.m) <= 11"];
    let found = run(&project, "trade", "Cart", &arguments);
    found.expect(0, &["is 16", "tyres#(4) = "]);
    assert_eq!(found.stdout.matches(") = cheap").count(), 3);
}

#[test]
fn a_large_count_is_exact_or_says_that_it_is_a_bound() {
    let kinds = "part def Item { attribute m : Real; }
        variation part def Kind :> Item { variant part a : Item { :>> m = 20; } variant part b : Item; }
        variation part def Fixed :> Item { variant part a : Item { :>> m = 2; } variant part b : Item { :>> m = 3; } }";
    let slots = String::from_iter((0..5).map(|at| format!("part s{at} : Fixed[0..1]; ")));
    let total = Vec::from_iter((0..5).map(|at| format!("sum(s{at}.m)"))).join(" + ");
    let project = Project::with_model(&format!(
        "{kinds} part def Line {{ {slots} part k : Kind; attribute m : Real = {total}; }}"
    ));
    assert_eq!(report(&project, "variants", "Line", &[])["configurations"], "486");
    // The mass of `b` has no lower bound, which must not make room for `a`.
    let found = report(&project, "variants", "Line", &["--where", "k.m <= 10"]);
    assert!(found["configurations"] == "243" || found["configurations"].is_null(), "{found}");
}

#[test]
fn an_optional_enumeration_leaves_the_count_unknown() {
    let project = Project::with_model(
        "enum def Hue { enum red; enum green; } part def Lamp { attribute hue : Hue[0..1]; }",
    );
    assert_eq!(report(&project, "variants", "Lamp", &[])["configurations"], Value::Null);
}

#[test]
fn variants_with_one_value_get_no_count_that_is_too_low() {
    let project = Project::with_model(
        "part def Dial { variation attribute q : Real {
            variant attribute a = 1; variant attribute b = 1; variant attribute c = 2;
        } }",
    );
    let found = report(&project, "variants", "Dial", &[]);
    assert_eq!([&found["configurations"], &found["at_most"]], [&Value::Null; 2], "{found}");
}

#[test]
fn a_collection_with_a_subset_is_not_written() {
    let project = Project::with_model(
        "part def Unit { attribute c : Real; assert constraint { c >= 0 and c <= 2 } }
        part def Rig { part k : Unit[1..3]; part f : Unit :> k { :>> c = 0.5; } }",
    );
    let found = run(&project, "trade", "Rig", &["--maximize", "sum(k.c)", "--write", "w.sysml"]);
    assert!(found.stderr.contains("a usage subsets it"), "{}", found.stderr);
}
