//! The brute-force list of implementations, on designs that can be counted by hand.

use abd_reference::{Assumption, Limits, implementations, part_count, satisfactions};

use crate::read;

/// The part count of each implementation of `Root`, sorted. The list must be complete.
fn part_counts(body: &str) -> Vec<usize> {
    let (model, root) = read(body);
    let listing = implementations(&model, &Assumption::ALL, root, &Limits::default()).unwrap();
    assert!(listing.is_complete(), "{body}");
    let instances = listing.instances.iter();
    let mut counts: Vec<_> =
        instances.map(|it| part_count(&model, &Assumption::ALL, root, it).unwrap()).collect();
    counts.sort();
    counts
}

/// Whether each `satisfy` holds, in each implementation of `Root`, sorted.
fn truths(body: &str) -> Vec<bool> {
    let (model, root) = read(body);
    let listing = implementations(&model, &Assumption::ALL, root, &Limits::default()).unwrap();
    let mut truths = Vec::new();
    for instance in &listing.instances {
        let found = satisfactions(&model, &Assumption::ALL, root, instance).unwrap();
        truths.extend(found.iter().map(|it| it.holds()));
    }
    truths.sort();
    truths
}

#[test]
fn structures_are_listed() {
    assert_eq!(part_counts("part def Root { part a[1..3]; part b :> a; }"), [1, 2, 3]);
    assert_eq!(part_counts("part def Root { part a[*]; part b :> a; part c[2] :> a; }"), [3]);
    assert_eq!(part_counts("part def Root { part a[2]; part b; part c :> a, b; }"), [2]);
    assert_eq!(part_counts("part def Root { part a; part b; part c[*] = (a, b); }"), [2]);
    assert_eq!(part_counts("part def Root { part a { part x; } part b; bind b = a.x; }"), [2]);
    let variants = "variant part x; variant part y { part z; }";
    assert_eq!(
        part_counts(&format!("part def Root {{ variation part a {{ {variants} }} }}")),
        [1, 2]
    );
}

#[test]
fn assertions_filter_the_list() {
    let flag =
        "attribute on : Boolean; part a[0..2]; assert constraint { on implies size(a) == 2 }";
    assert_eq!(part_counts(&format!("part def Root {{ {flag} }}")), [0, 1, 2, 2]);
    let optional = "part a[0..1] { attribute m = 5; } assert constraint { not (a.m > 3) }";
    assert_eq!(part_counts(&format!("part def Root {{ {optional} }}")), [0]);
}

#[test]
fn a_list_says_when_it_is_not_complete() {
    for body in ["part a[*];", "attribute x : Real;", "ref part a;", "part a[9..99];"] {
        let (model, root) = read(&format!("part def Root {{ {body} }}"));
        let listing = implementations(&model, &Assumption::ALL, root, &Limits::default()).unwrap();
        assert!(!listing.is_complete() && !listing.instances.is_empty(), "{body}");
    }
}

#[test]
fn a_satisfy_is_asked_of_each_holder_with_its_overrides() {
    let fan = "part def Fan { attribute v default 12; satisfy requirement r { require constraint { v <= 24 } } }";
    let root = "part def Root { attribute bus = 48; attribute x; part a : Fan; part b : Fan; bind x = bus; bind a.v = x; }";
    assert_eq!(truths(&format!("{fan} {root}")), [false, true]);
}

#[test]
fn a_requirement_holds_for_each_open_value() {
    let requirement = "requirement r { subject s : Root; attribute n : Natural; require constraint { n < s.most } }";
    let root = "part Root { attribute most = 2; } satisfy r by Root;";
    assert_eq!(truths(&format!("{requirement} {root}")), [false, true, true, true]);
}

#[test]
fn a_requirement_on_behaviour_is_judged_by_its_own_attributes() {
    let requirement = "requirement r { attribute n : Natural; require constraint { n <= 1 } }";
    let root = "part def Root { action run; satisfy r by run; }";
    assert_eq!(truths(&format!("{requirement} {root}")), [false, true, true, true]);
}

#[test]
fn a_negative_temperature_is_counted_from_its_scale() {
    let claim = "satisfy requirement r { require constraint { -60 ['°C_abs'] == 213.15 [K] } }";
    assert_eq!(truths(&format!("part def Root {{ {claim} }}")), [true]);
}
