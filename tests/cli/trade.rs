//! `abd trade` and `abd variants`: generated lines against brute force, and each other outcome.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use crate::project::{Project, Run};

const POINTS: usize = 5;
const VARIANTS: usize = 3;
const OPTIONS: usize = 2;

/// The variant at each point, and then whether each optional part is there.
type Configuration = [usize; POINTS + OPTIONS];
/// A position in a configuration, a value, and whether it is to have that value.
type Test = (usize, usize, bool);

#[derive(Clone, Debug)]
struct Line {
    /// The mass and the cost of each variant. An optional part has those of its second.
    values: Vec<[[i64; 2]; VARIANTS]>,
    /// If the first test holds, so must the second.
    rules: Vec<[Test; 2]>,
    budget: i64,
}

fn lines() -> impl Strategy<Value = Line> {
    let variant = || [1..30i64, 1..12i64];
    let test = || {
        (0..POINTS + OPTIONS, 0..VARIANTS, any::<bool>())
            .prop_map(|(at, value, has)| (at, if at < POINTS { value } else { value % 2 }, has))
    };
    let values = proptest::collection::vec([variant(), variant(), variant()], POINTS + OPTIONS);
    (values, proptest::collection::vec([test(), test()], 0..9), 18..50i64)
        .prop_map(|(values, rules, budget)| Line { values, rules, budget })
}

impl Line {
    fn text(&self) -> String {
        let mut text = String::from(
            "part def Item { attribute m : Real; attribute cost : Real; }\npart def Line {\n",
        );
        let body = |[m, cost]: [i64; 2]| format!("{{ :>> m = {m}; :>> cost = {cost}; }}");
        for (at, values) in self.values.iter().enumerate() {
            let variants = values
                .iter()
                .enumerate()
                .map(|(n, &it)| format!("variant part v{n} {} ", body(it)));
            text += &match at < POINTS {
                true => {
                    format!("variation part s{at} : Item {{ {}}}\n", String::from_iter(variants))
                }
                false => format!("part s{at} : Item[0..1] {}\n", body(values[1])),
            };
        }
        for name in ["m", "cost"] {
            let term = |at| {
                if at < POINTS { format!("s{at}.{name}") } else { format!("sum(s{at}.{name})") }
            };
            let terms: Vec<String> = (0..POINTS + OPTIONS).map(term).collect();
            text += &format!("attribute {name} : Real = {};\n", terms.join(" + "));
        }
        for (number, rule) in self.rules.iter().enumerate() {
            let [first, second] = rule.map(|(at, value, has)| {
                let sign = if has { "==" } else { "!=" };
                match at < POINTS {
                    true => format!("s{at} {sign} s{at}::v{value}"),
                    false => format!("SequenceFunctions::size(s{at}) {sign} {value}"),
                }
            });
            text += &format!("assert constraint r{number} {{ {first} implies {second} }}\n");
        }
        text + "}\n"
    }

    fn total(&self, chosen: &Configuration, of: usize) -> i64 {
        let present = (0..POINTS + OPTIONS).filter(|&at| at < POINTS || chosen[at] == 1);
        present.map(|at| self.values[at][chosen[at]][of]).sum()
    }

    /// The configurations that keep some of the rules, and the budget if it is imposed.
    fn configurations(&self, is_imposed: impl Fn(&str) -> bool) -> Vec<Configuration> {
        let mut all = vec![[0; POINTS + OPTIONS]];
        for at in 0..POINTS + OPTIONS {
            let each = |mut chosen: Configuration| {
                (0..if at < POINTS { VARIANTS } else { 2 }).map(move |value| {
                    chosen[at] = value;
                    chosen
                })
            };
            all = all.into_iter().flat_map(each).collect();
        }
        for (number, rule) in self.rules.iter().enumerate() {
            if is_imposed(&format!("P::Line::r{number}")) {
                all.retain(|chosen| {
                    rule.map(|(at, value, has)| (chosen[at] == value) == has) != [true, false]
                });
            }
        }
        if is_imposed(&self.condition()) {
            all.retain(|chosen| self.total(chosen, 1) <= self.budget);
        }
        all
    }

    fn condition(&self) -> String {
        format!("cost <= {}", self.budget)
    }

    /// Checks that these rules leave no configuration that meets a test, and that fewer would.
    fn check_conflict(&self, rules: &Value, test: impl Fn(&Configuration) -> bool) {
        let names: Vec<&str> =
            rules.as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap()).collect();
        assert!(!self.configurations(|it| names.contains(&it)).iter().any(&test), "{names:?}");
        for left_out in &names {
            let rest = self.configurations(|it| names.contains(&it) && it != *left_out);
            assert!(rest.iter().any(&test), "{left_out} is not needed in {names:?}");
        }
    }
}

fn run(project: &Project, command: &str, root: &str, arguments: &[&str]) -> Run {
    project.abd(&[&[command, "model.sysml", "--root", root], arguments].concat())
}

fn report(project: &Project, command: &str, root: &str, arguments: &[&str]) -> Value {
    run(project, command, root, &[arguments, &["--format", "json"]].concat()).json()
}

fn verdict(holds: bool) -> &'static str {
    if holds { "proved" } else { "refuted" }
}

proptest! {
    #![proptest_config(Config { cases: 8, max_shrink_iters: 8, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn optima_and_fronts_are_those_of_brute_force(line in lines()) {
        let project = Project::with_model(&line.text());
        let found = report(&project, "trade", "Line", &["--maximize", "m", "--minimize", "cost", "--where", &line.condition()]);
        let all = line.configurations(|_| true);
        let mut totals: Vec<[i64; 2]> = all.iter().map(|it| [-line.total(it, 0), line.total(it, 1)]).collect();
        totals.sort_unstable();
        totals.dedup_by(|later, kept| later[1] >= kept[1]);
        let front: Vec<Value> = totals.iter().map(|[m, cost]| json!([(-m).to_string(), cost.to_string()])).collect();
        let points = found["front"]["points"].as_array().unwrap();
        prop_assert!(points.iter().map(|it| &it["values"]).eq(&front), "{found}");
        prop_assert_eq!(&found["front"]["complete"], "proved");
        let heaviest = &found["optima"][0];
        prop_assert_eq!(&heaviest["verdict"], verdict(!all.is_empty()));
        match totals.first() {
            Some(&[most, _]) => {
                prop_assert_eq!(&heaviest["value"], &front[0][0]);
                line.check_conflict(&heaviest["limited_by"], |it| line.total(it, 0) > -most);
            }
            None => line.check_conflict(&heaviest["conflict"], |_| true),
        }
    }

    #[test]
    fn variants_and_counts_are_those_of_brute_force(line in lines()) {
        let project = Project::with_model(&line.text());
        let found = report(&project, "variants", "Line", &["--where", &line.condition()]);
        let all = line.configurations(|_| true);
        prop_assert_eq!(&found["configurations"], &all.len().to_string(), "{}", found);
        let variants = found["variants"].as_array().unwrap();
        prop_assert_eq!(variants.len(), POINTS * VARIANTS + OPTIONS);
        for variant in variants {
            let at: usize = variant["point"].as_str().unwrap()[1..].parse().unwrap();
            let value = variant["value"].as_str().unwrap().strip_prefix('v').map_or(1, |it| it.parse().unwrap());
            let has = |chosen: &Configuration| chosen[at] == value;
            prop_assert_eq!(&variant["possible"], verdict(all.iter().any(has)));
            prop_assert_eq!(&variant["forced"], verdict(!all.is_empty() && all.iter().all(has)));
            if !all.is_empty() && !all.iter().any(has) {
                line.check_conflict(&variant["killed_by"], has);
            }
        }
    }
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
        &["the greatest payload.m is 2.86 kg", "basket.m = 0.5 kg", "limited by P::Lift::light"],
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
fn outcome(project: &Project, root: &str, arguments: &[&str]) -> Value {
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
fn a_tolerance_that_follows_a_chosen_value_gets_no_verdict() {
    let model = "part def Spring {
            attribute rated : Real; attribute actual : Real;
            assert constraint { rated >= 1 and rated <= 10 }
            assert constraint { actual >= 0.75 * rated and actual <= 1.25 * rated }
        }";
    let project = Project::with_model(model);
    let tied = ["--maximize", "rated", "--for-all", "actual", "--where", "actual <= 5"];
    assert_eq!(outcome(&project, "Spring", &tied)[0], "unknown");
    project.set_model(
        "part def Spring {
            attribute rated : Real; attribute error : Real; attribute actual : Real = rated * (1 + error);
            assert constraint { rated >= 1 and rated <= 10 and error >= -0.25 and error <= 0.25 }
        }",
    );
    let apart = ["--maximize", "rated", "--for-all", "error", "--where", "actual <= 5"];
    assert_eq!(outcome(&project, "Spring", &apart), json!(["proved", null, "4", "4"]));
}

#[test]
fn an_assertion_cannot_spare_a_design_the_worst_of_a_tolerance() {
    // In each, the greatest `x` breaks an assertion at some value of `a.t` that is not a corner.
    for (range, rule) in [
        ("t >= 0 and t < 1", "a.t + x <= 5"),
        ("t >= 0 and t <= 1", "x <= 5 and (x <= 3 or a.t <= 0.25 or a.t >= 0.75)"),
    ] {
        let project = Project::with_model(&format!(
            "part def A {{ attribute t : Real; assert constraint {{ {range} }} }}
            part def Rig {{ part a : A; attribute x : Real; assert constraint {{ {rule} }} }}"
        ));
        let found = outcome(&project, "Rig", &["--maximize", "x", "--for-all", "a.t"]);
        assert_eq!(json!([found[0], found[3]]), json!(["unknown", null]), "{rule}");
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
