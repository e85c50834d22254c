//! Each rule accepts one written-out instance, and rejects another.

use abd_reference::Assumption::{self, *};
use abd_reference::{Failure, Instance, Object, Rule, Value, is_implementation};

use crate::read;

/// Objects are separated by `;`, the root first. Each lists its types and its features, as in
/// `Root m=2 wheels=#1,#2`, where `#1` is the next object.
fn judge(body: &str, assumed: &[Assumption], objects: &str) -> Result<(), Failure> {
    let (model, root) = read(body);
    let named = |name| model.ids().find(|&id| model[id].label() == Some(name)).unwrap();
    let mut instance = Instance::default();
    for words in objects.split(';') {
        let mut object = Object::default();
        for word in words.split_whitespace() {
            if let Some((name, values)) = word.split_once('=') {
                let values = values.split_terminator(',').map(value).collect();
                object.features.insert(vec![named(name)], values);
            } else {
                object.types.insert(named(word));
            }
        }
        instance.objects.push(object);
    }
    is_implementation(&model, assumed, root, &instance)
}

fn value(text: &str) -> Value {
    match text.strip_prefix('#') {
        Some(object) => Value::Object(object.parse().unwrap()),
        None => Value::Number(text.parse::<i64>().unwrap().into()),
    }
}

/// An instance that breaks an assumption must be accepted without that assumption.
#[track_caller]
fn check(rule: Rule, body: &str, good: &str, bad: &str) {
    assert_eq!(judge(body, &Assumption::ALL, good), Ok(()));
    match judge(body, &Assumption::ALL, bad) {
        Err(Failure::Violation(violation)) => assert_eq!(violation.rule, rule),
        other => panic!("{other:?}"),
    }
    if let Rule::Assumption(dropped) = rule {
        let mut rest = Assumption::ALL.to_vec();
        rest.retain(|&it| it != dropped);
        assert_eq!(judge(body, &rest, bad), Ok(()));
    }
}

#[test]
fn types() {
    check(Rule::Type, "part def A; part def Root { part a : A; }", "Root a=#1; A", "Root a=#1;");
    check(Rule::Type, "part def Root { attribute n : Natural[2]; }", "Root n=0,1", "Root n=2,-1");
}

#[test]
fn multiplicities() {
    let body = "part def Root { attribute n : Natural; part a[1..n]; }";
    check(Rule::Multiplicity, body, "Root n=2 a=#1,#2;;", "Root n=1 a=#1,#2;;");
    check(Rule::Multiplicity, body, "Root n=2 a=#1;", "Root n=2 a=");
    check(Rule::Multiplicity, "part def Root { part a[2]; }", "Root a=#1,#2;;", "Root a=#1,#1;");
}

#[test]
fn a_usage_with_no_keyword_has_any_number_of_objects() {
    let body = "item def A; part def Root { some : A; item one : A; }";
    check(Rule::Multiplicity, body, "Root some= one=#1; A", "Root some=#1 one=; A");
}

#[test]
fn a_usage_takes_the_size_of_a_collection_in_a_package() {
    let body = "part pair[2]; part def Root { ref part both = pair; }";
    check(Rule::Multiplicity, body, "Root both=#1,#2;;", "Root both=#1;");
}

#[test]
fn subsetting() {
    let body = "part def Root { part a[1..2]; part b :> a; }";
    check(Rule::Subsetting, body, "Root a=#1 b=#1;", "Root a=#1 b=#2;;");
}

#[test]
fn redefinition() {
    let body = "part def Base { part a; } part def Root :> Base { part b :>> a; }";
    check(Rule::Redefinition, body, "Root a=#1 b=#1;", "Root a=#1 b=#2;;");
}

#[test]
fn variations() {
    let body = "part def Root { variation part a { variant part x; variant part y; } }";
    check(Rule::Variation, body, "Root a=#1; x", "Root a=#1;");
    check(Rule::Variation, body, "Root a=#1; y", "Root a=#1; x y");
}

#[test]
fn values_and_defaults() {
    let body = "part def Base { attribute v = 1; attribute d default 2; }
        part def Root :> Base { attribute :>> d default 3; }";
    check(Rule::Value, body, "Root v=1", "Root v=2");
    check(Rule::Default, body, "Root d=3", "Root d=2");
}

#[test]
fn bindings() {
    let body = "part def Root { attribute x; attribute y; bind x = y; }";
    check(Rule::Binding, body, "Root x=1 y=1", "Root x=1 y=2");
    let body = "part def Root { attribute x = 7; attribute y; attribute z default 1;
        bind z = y; bind y = x; }";
    check(Rule::Binding, body, "Root y=7 z=7", "Root y=7 z=1");
}

#[test]
fn an_assertion_restricts_only_what_is_there() {
    let body = "part def Root { part a[0..1] { attribute m; } assert constraint { a.m > 3 } }";
    check(Rule::Assertion, body, "Root a=", "Root a=#1; m=3");
}

#[test]
fn a_connection_has_rules_only_where_it_exists() {
    let body = "part def A { attribute v; }
        connection def Even { end p : A; end q : A; assert constraint { p.v == q.v } }
        part def Root { part a : A; part b : A[0..1]; connection : Even connect a to b; }";
    check(Rule::Assertion, body, "Root a=#1 b=; A v=1", "Root a=#1 b=#2; A v=1; A v=2");
}

#[test]
fn an_end_gives_its_type() {
    let body =
        "part def A { attribute v default 1; } part def B :> A { attribute :>> v default 2; }
        connection def Lead { end p : A; end q : B; }
        part def Root { part a : A; part b : A; connection : Lead connect a to b; }";
    let good = "Root a=#1 b=#2; A v=1; B v=2";
    check(Rule::Type, body, good, "Root a=#1 b=#2; A v=1; A v=2");
    check(Rule::Default, body, good, "Root a=#1 b=#2; A v=1; B v=1");
}

#[test]
fn a_connection_joins_each_member_of_a_collection() {
    let body = "part def A { attribute v; }
        connection def Above { end p : A; end q : A; assert constraint { p.v > q.v } }
        part def Root { part a : A; part b : A[2]; connection : Above connect a to b; }";
    let good = "Root a=#1 b=#2,#3; A v=3; A v=1; A v=2";
    check(Rule::Assertion, body, good, "Root a=#1 b=#2,#3; A v=3; A v=1; A v=4");
}

#[test]
fn one_variant_of_a_connection_must_hold() {
    let body = "part def A { attribute v; }
        connection def Above { end p : A; end q : A; assert constraint { p.v > q.v } }
        part def Root { part a : A; part b : A; variation connection c {
            variant connection x : Above connect a to b; variant connection y : Above connect b to a; } }";
    check(Rule::Assertion, body, "Root a=#1 b=#2; A v=1; A v=2", "Root a=#1 b=#2; A v=1; A v=1");
}

#[test]
fn a_binding_overrides_a_default_through_an_alias() {
    let body = |given| {
        format!(
            "part def Root {{ attribute d default 1; attribute x = d; attribute k {given} 1 + 1; bind x = k; }}"
        )
    };
    check(Rule::Binding, &body("="), "Root d=2", "Root d=1 x=1 k=2");
    assert!(matches!(
        judge(&body("default"), &Assumption::ALL, "Root d=2"),
        Err(Failure::Violation(violation)) if violation.rule == Rule::Default
    ));
}

#[test]
fn steady_flows() {
    let rule = Rule::Assumption(SteadyFlows);
    let body = "part def Root { attribute x = 2; attribute y default 1; flow x to y; }";
    check(rule, body, "Root y=2", "Root y=1");
    let body =
        "part def Root { part a[2] { attribute x; } attribute total[*]; flow a.x to total; }";
    check(rule, body, "Root a=#1,#2 total=4,3; x=3; x=4", "Root a=#1,#2 total=3; x=3; x=4");
}

#[test]
fn a_flow_between_ports_carries_what_its_target_takes_in() {
    let body = "port def Dc { out attribute v; in attribute i; }
        part def Root { part a { port p : Dc; } part b { port q : ~Dc; } flow a.p to b.q; }";
    let holders = "Root a=#1 b=#2; p=#3; q=#4; Dc v=1 i=2";
    let [good, bad] = ["Dc v=1 i=3", "Dc v=3 i=2"].map(|port| format!("{holders}; {port}"));
    check(Rule::Assumption(SteadyFlows), body, &good, &bad);
}

#[test]
fn only_an_assigned_value_loses_its_default() {
    let body = "part def Tank { attribute level default 0; }
        part def Root { part a : Tank; part b : Tank; action fill { assign a.level := 5; } }";
    let good = "Root a=#1 b=#2; Tank level=5; Tank level=0";
    check(Rule::Default, body, good, "Root a=#1 b=#2; Tank level=5; Tank level=5");
}

#[test]
fn as_designed() {
    let body = "part def A; part def B :> A; part def Root { part a : A; }";
    check(Rule::Assumption(AsDesigned), body, "Root a=#1; A", "Root a=#1; B");
}

#[test]
fn closed_parts() {
    let body = "part def Root { part a[*]; part b :> a; }";
    check(Rule::Assumption(ClosedParts), body, "Root a=#1 b=#1;", "Root a=#1,#2 b=#1;;");
}

#[test]
fn distinct_parts() {
    let body = "part def Root { part a; part b; }";
    check(Rule::Assumption(DistinctParts), body, "Root a=#1 b=#2;;", "Root a=#1 b=#1;");
}

#[test]
fn single_valued() {
    let body = "part def Root { part a[2]; part b :> a; }";
    check(Rule::Assumption(SingleValued), body, "Root a=#1,#2 b=#1;;", "Root a=#1,#2 b=#1,#2;;");
}

#[test]
fn disjoint_blocks() {
    let body = "part def A; part def B; part def Root { ref part a : A; }";
    check(Rule::Assumption(DisjointBlocks), body, "Root a=#1; A", "Root a=#1; A B");
}

#[test]
fn the_choice_of_a_variant_binds_no_object() {
    let body = "variation part def V { variant part x; variant part y; }
        part def Root { part a : V = V::x; part b : V; }";
    check(Rule::Assumption(DistinctParts), body, "Root a=#1 b=#2; V x; V x", "Root a=#1 b=#1; V x");
}

#[test]
fn nonnegative_mass() {
    let body = "part def Root { attribute m : MassValue; }";
    check(Rule::Assumption(NonnegativeMass), body, "Root m=0", "Root m=-1");
}

#[test]
fn a_value_that_nothing_gives_is_not_guessed() {
    let outcome = judge("part def Root { attribute m; }", &Assumption::ALL, "Root");
    assert!(matches!(outcome, Err(Failure::Unstated(_))), "{outcome:?}");
}
