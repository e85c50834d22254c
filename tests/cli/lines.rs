//! `abd trade` and `abd variants` on generated product lines, against brute force.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use crate::project::Project;
use crate::trade::report;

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

fn verdict(holds: bool) -> &'static str {
    if holds { "proved" } else { "refuted" }
}

/// The rules of a square grid leave no search a narrow way through.
#[test]
fn entangled_rules_are_counted() {
    const SIDE: usize = 9;
    let mut text = String::from("part def Item; part def Line {\n");
    for at in 0..SIDE * SIDE {
        let variants = String::from_iter((0..4).map(|it| format!("variant part v{it}; ")));
        text += &format!("variation part s{at} : Item {{ {variants}}}\n");
        for next in [(at % SIDE > 0).then(|| at - 1), at.checked_sub(SIDE)].into_iter().flatten() {
            text += &format!(
                "assert constraint {{ s{at} == s{at}::v0 implies s{next} != s{next}::v0 }}\n"
            );
        }
    }
    // The count for each set of places in the last row that have `v0`, modulo 2^64.
    let mut counts = vec![0u64; 1 << SIDE];
    counts[0] = 1;
    for _ in 0..SIDE {
        let count_of = |row: usize| {
            let fitting = (0..1 << SIDE).filter(|above| above & row == 0 && row & row << 1 == 0);
            let sum = fitting.fold(0u64, |sum, above| sum.wrapping_add(counts[above]));
            sum.wrapping_mul(3u64.pow(SIDE as u32 - row.count_ones()))
        };
        counts = (0..1 << SIDE).map(count_of).collect();
    }
    let found = report(&Project::with_model(&(text + "}")), "variants", "Line", &[]);
    let digits = found["configurations"].as_str().unwrap().bytes();
    let low = digits.fold(0u64, |all, it| all.wrapping_mul(10).wrapping_add(u64::from(it - b'0')));
    assert_eq!(low, counts.into_iter().fold(0, u64::wrapping_add));
    assert_eq!(found["counted"], "unknown");
    // That is 4 to the power of 81.
    assert_eq!(found["checked"]["max"], "5846006549323611672814739330865132078623730171904");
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
