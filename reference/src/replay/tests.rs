//! Replay must notice a wrong instance, and a wrong translation.

use super::*;

const CART: &str = "package P {
    private import NumericalFunctions::*;
    private import ScalarValues::*;
    part def Wheel { attribute m : Real; assert constraint { m >= 2 and m <= 3 } }
    part def Cart {
        part wheels : Wheel[4];
        attribute load : Real;
        assert constraint { load == 10 }
        satisfy requirement light { require constraint { sum(wheels.m) + load <= 30 } }
        satisfy requirement tight { require constraint { sum(wheels.m) <= 11 } }
    }
}";

fn load_cart(text: &str) -> Loaded {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cart.sysml");
    std::fs::write(&path, text).unwrap();
    load::load(&Run { paths: vec![path], root: Some("Cart".into()), ..Run::default() }).unwrap()
}

fn replay_tampered(tamper: &dyn Fn(&mut Instance)) -> Tally {
    let mut tally = Tally::default();
    replay_loaded(load_cart(CART), tamper, &mut tally);
    tally
}

/// Replays the theory of `CART` against a model that says something else in the same places.
fn replay_mistranslated(from: &str, to: &str) -> Tally {
    assert!(CART.contains(from) && from.len() == to.len());
    let mut loaded = load_cart(CART);
    loaded.model = load_cart(&CART.replace(from, to)).model;
    let mut tally = Tally::default();
    replay_loaded(loaded, &|_| {}, &mut tally);
    tally
}

#[track_caller]
fn assert_disagrees(tally: &Tally, words: &str) {
    assert!(tally.disagreements.iter().any(|it| it.contains(words)), "{tally}");
}

#[test]
fn untouched_instances_are_accepted() {
    let tally = replay_tampered(&|_| {});
    assert!(tally.disagreements.is_empty(), "{tally}");
    assert_eq!((tally.accepted, tally.verdicts, tally.counterexamples), (2, 1, 1), "{tally}");
}

#[test]
fn a_changed_value_is_rejected() {
    let tally = replay_tampered(&|instance| {
        for value in instance.objects[1].features.values_mut().flatten() {
            *value = Value::Number(4.into());
        }
    });
    assert_eq!(tally.accepted, 0);
    assert_disagrees(&tally, "breaks the rule Assertion of `P::Wheel`");
}

#[test]
fn a_missing_part_is_rejected() {
    let tally = replay_tampered(&|instance| {
        for values in instance.objects[0].features.values_mut() {
            values.retain(|value| *value != Value::Object(1));
        }
    });
    assert_eq!(tally.accepted, 0);
    assert_disagrees(&tally, "breaks the rule Multiplicity of `P::Cart::wheels`");
}

#[test]
fn a_missing_type_is_rejected() {
    let tally = replay_tampered(&|instance| instance.objects[1].types.clear());
    assert_eq!(tally.accepted, 0);
    assert_disagrees(&tally, "breaks the rule Type of `P::Wheel`");
}

#[test]
fn a_counterexample_that_meets_its_claim_is_rejected() {
    let tally = replay_tampered(&|instance| {
        for wheel in &mut instance.objects[1..] {
            for value in wheel.features.values_mut().flatten() {
                *value = Value::Number(2.into());
            }
        }
    });
    assert_eq!(tally.accepted, 2);
    assert_disagrees(&tally, "tight` for `P::Cart` is Open");
}

#[test]
fn a_wrong_axiom_is_noticed() {
    assert_disagrees(&replay_mistranslated("Wheel[4]", "Wheel[5]"), "Multiplicity");
    assert_disagrees(&replay_mistranslated("load == 10", "load == 11"), "Assertion");
}

#[test]
fn a_false_proof_is_noticed() {
    assert_disagrees(&replay_mistranslated("<= 30", "<= 17"), "light` for `P::Cart` is Proved");
}

#[test]
fn only_a_value_that_abd_could_not_read_is_worked_out() {
    let extra =
        "attribute load : Real; attribute odds : Real = load % 3; attribute half = load / 2;";
    let text = CART.replace("attribute load : Real;", extra);
    let mut tally = Tally::default();
    replay_loaded(load_cart(&text), &|_| {}, &mut tally);
    assert_eq!((tally.accepted, tally.completed), (2, 2), "{tally}");

    let mut loaded = load_cart(&text);
    loaded.model = load_cart(&text.replace("load / 2", "load / 5")).model;
    replay_loaded(loaded, &|_| {}, &mut tally);
    assert_disagrees(&tally, "breaks the rule Value of `P::Cart::half`");
}

#[test]
fn a_wrong_range_is_noticed() {
    let tally = replay_mistranslated("part wheels", "item wheels");
    assert_disagrees(&tally, "the part count of `P::Cart` is 0");
}
