//! The values of expressions, on a design that has one implementation.

use abd_frontend::model::blocks::BlockModel;
use abd_reference::{Assumption, Failure, Limits, Value, evaluate, implementations};

use crate::read;

const DESIGN: &str = "
    part def Wheel { attribute m : Real default 2; }
    part def Big :> Wheel { attribute :>> m default 5; }
    enum def Colour { enum red; enum blue; }
    calc def Factorial { in n : Integer; if n <= 1 ? 1 else n * Factorial(n - 1) }
    calc def Forever { in n : Real; Forever(n + 1) }
    constraint def AtMost { in actual : Real; in limit : Real default 20; actual <= limit }
    part def Cart {
        part wheels : Wheel[3] { attribute share = 12 / size(wheels); }
        part big : Big :> wheels;
        part none : Wheel[0];
        attribute colour : Colour = Colour::red;
    }";

fn value_of(text: &str) -> Result<Vec<Value>, Failure> {
    let (model, root) =
        read(&format!("{DESIGN} part def Root :> Cart {{ calc asked {{ {text} }} }}"));
    let listing = implementations(&model, &Assumption::ALL, root, &Limits::default()).unwrap();
    // Where order matters, there is one instance for each position of `big` among the wheels.
    evaluate(&model, &Assumption::ALL, root, &listing.instances[0], asked(&model))
}

fn asked(model: &BlockModel) -> &abd_frontend::model::blocks::Expr {
    let id = model.ids().find(|&id| model[id].label() == Some("asked")).unwrap();
    model[id].result.as_ref().unwrap()
}

#[track_caller]
fn assert_truth(expected: bool, texts: &[&str]) {
    for text in texts {
        assert_eq!(value_of(text), Ok(vec![Value::Boolean(expected)]), "{text}");
    }
}

#[test]
fn numbers_are_exact() {
    assert_eq!(value_of("(1 / 3 + 1 / 6) * 14"), Ok(vec![Value::Number(7.into())]));
    assert_truth(true, &["0.1 + 0.2 == 0.3", "2 ^ -2 == 0.25", "7 % 3 == 1", "abs(-2) == 2"]);
    assert_truth(
        true,
        &[
            "RealFunctions::floor(-1.5) == -2",
            "RealFunctions::round(2.5) == 3",
            "max(1, min(2, 3)) == 2",
        ],
    );
    assert_truth(false, &["1 < 1", "1 > 1", "2 <= 1", "1 >= 2", "1 != 1", "1 == 2"]);
}

#[test]
fn quantities_are_in_coherent_units() {
    assert_eq!(value_of("2 [km]"), Ok(vec![Value::Number(2000.into())]));
    assert_truth(true, &["36 [km / h] == 10 [m / s]"]);
    assert_truth(
        true,
        &["-60 ['°C_abs'] == 213.15 [K]", "400 [K] - 60 ['°C_abs'] + 1 [K] == 67.85 [K]"],
    );
}

#[test]
fn connectives_have_their_truth_tables() {
    assert_truth(true, &["false implies false", "true xor false", "false or true", "not false"]);
    assert_truth(false, &["true implies false", "true xor true", "true and false"]);
}

#[test]
fn a_subsetter_is_one_of_its_collection() {
    assert_truth(true, &["size(wheels) == 3", "sum(wheels.m) == 9", "includes(wheels, big)"]);
    assert_truth(true, &["size(wheels->select { in w; w.m > 2 }) == 1"]);
    assert_truth(true, &["wheels->exists { in w; w.m == 5 }"]);
    assert_truth(false, &["wheels->forAll { in w; w.m == 5 }"]);
}

#[test]
fn inside_a_collection_its_name_is_the_whole_collection() {
    assert_truth(true, &["sum(wheels.share) == 12"]);
}

#[test]
fn istype_asks_of_all_values_and_at_asks_of_some() {
    assert_truth(true, &["big istype Big", "wheels istype Wheel", "wheels @ Big"]);
    assert_truth(false, &["wheels istype Big", "none @ Wheel"]);
}

#[test]
fn a_comparison_with_a_missing_value_is_false() {
    assert_truth(false, &["none.m > 0", "none.m <= 0", "none.m == 2"]);
    assert_truth(true, &["none.m != 2", "(none.m ?? 7) == 7", "sum(none.m) == 0"]);
}

#[test]
fn literals_and_texts_are_compared() {
    assert_truth(true, &["colour == Colour::red", "\"a\" != \"b\""]);
    assert_truth(false, &["colour == Colour::blue"]);
}

#[test]
fn calls_take_arguments_and_defaults() {
    assert_truth(true, &["Factorial(5) == 120", "AtMost(20)", "AtMost(25, 30)"]);
    assert_truth(false, &["AtMost(21)"]);
}

#[test]
fn what_has_no_value_is_unsupported() {
    for text in [
        "1 / 0",
        "(-2) ^ 0.5",
        "ABD::ln(0)",
        "1 / TrigFunctions::sin(TrigFunctions::pi)",
        "Forever(0)",
        "wheels.m + 1",
    ] {
        assert!(matches!(value_of(text), Err(Failure::Unsupported(_))), "{text}");
    }
}

#[test]
fn functions_rearrange_sequences() {
    assert_truth(
        true,
        &[
            "tail((1, 2, 4)) == (2, 4) and subsequence((1, 2, 4, 8), 2, 3) == (2, 4)",
            "subsequence((1, 2, 4), 2) == (2, 4) and excludingAt((1, 2, 4), 2) == (1, 4)",
            "intersection((1, 2, 2), (2, 3)) == (2, 2) and excluding((1, 2, 2), 2) == 1",
            "includesOnly((1, 2, 2), (2, 1)) and not includesOnly((1, 2), 1)",
            "equals((1, 2), (1, 2)) and not equals((1, 2), (2, 1))",
        ],
    );
}

#[test]
fn a_function_may_be_an_argument() {
    assert_truth(
        true,
        &[
            "(8, 2, 1)->reduce { in a; in b; a - b } == 5",
            "(2, 3, 4)->reduce '*' == 24 and isEmpty(none.m->reduce '+')",
            "sum((2, 3)->collect Factorial) == 8",
        ],
    );
}

#[test]
fn an_expression_may_name_a_type() {
    assert_truth(
        true,
        &[
            "size(wheels as Big) == 1 and isEmpty(2.5 as Integer)",
            "big hastype Big and not (big hastype Wheel)",
            "(new Wheel(m = 7)).m == 7",
        ],
    );
}
