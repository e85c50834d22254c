//! Shapes that would overflow the stack, or never finish, if a look-up were naive.

use super::{check, read};

const SIZE: usize = 10_000;

fn lines(line: impl Fn(usize) -> String) -> Vec<String> {
    (1..=SIZE).map(line).collect()
}

/// Checks a model written in this order, and in the reverse.
fn check_both_ways(first: &str, mut lines: Vec<String>) {
    for _ in 0..2 {
        check(&format!("{first}\n{}", lines.join("\n")), &[]);
        lines.reverse();
    }
}

#[test]
fn a_long_chain_of_specialisations_finds_far_members() {
    let line = |i| format!("part def D{i} :> D{} {{ attribute a{i} = a{}; :>> m; }}", i - 1, i / 2);
    check_both_ways("part def D0 { attribute a0; attribute m; }", lines(line));
}

#[test]
fn a_ladder_of_diamonds_is_climbed_once() {
    let line = |i| {
        format!("part def L{i} :> D{0}; part def D{i} :> L{i}, D{0} {{ ref r{i} = m; }}", i - 1)
    };
    check_both_ways("part def D0 { attribute m; }", lines(line));
}

#[test]
fn long_chains_of_aliases_and_imports_resolve() {
    check_both_ways("part def A0;", lines(|i| format!("alias A{i} for A{};", i - 1)));
    let line = |i| format!("package P{i} {{ public import P{}::*; part p{i} : A; }}", i - 1);
    check_both_ways("package P0 { part def A; }", lines(line));
    let line = |i| format!("package P{i} {{ public import P{}::A; }}", i - 1);
    check_both_ways("package P0 { part def A; }", lines(line));
}

#[test]
fn one_scope_may_have_many_wildcard_imports() {
    let line = |i| {
        format!(
            "package P{i} {{ public import SI::*; part def T{i}; }} private import P{i}::*; part p{i} : T{i}, U{i}; part def U{i};"
        )
    };
    check_both_ways("", lines(line));
}

#[test]
fn the_rules_cost_little_on_long_and_wide_shapes() {
    let line =
        |i| format!("part def D{i} :> D{} {{ part :>> p[1..2] : T; part q{i} :> D0::p; }}", i - 1);
    check_both_ways("part def T; part def D0 { part p : T[0..2]; }", lines(line));
    let features = lines(|i| format!("attribute a{i};")).concat();
    let line = |i| format!("part def B{i} {{ attribute b{i}; }} part c{i} : A, B{i};");
    check_both_ways(&format!("part def A {{ {features} }}"), lines(line));
    let literals = lines(|i| format!("e{i};")).concat();
    let line = |i| format!("attribute x{i} : E = E::e{i};");
    check_both_ways(&format!("enum def E {{ {literals} }}"), lines(line));
}

#[test]
fn a_long_sum_is_not_deep() {
    check(&format!("attribute a = 0{};", " + 1 - 1".repeat(SIZE)), &[]);
}

#[test]
fn a_long_cycle_is_one_error() {
    let text = lines(|i| format!("part def D{i} :> D{} {{ part p{i} : D1; }}", i % SIZE + 1));
    let codes: Vec<_> = read(&text.concat()).diagnostics.iter().map(|found| found.code).collect();
    assert_eq!(codes, ["cycle"]);
}
