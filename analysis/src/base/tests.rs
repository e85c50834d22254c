use abd_kernel::{Bound, Range, Rational};

use super::*;

fn number(text: &str) -> Rational {
    Rational::parse(text).unwrap()
}

#[test]
fn numbers_are_exact() {
    let tiny = "0.000000000000000000000000000000000000001";
    for text in ["0", "-12", "413.7", "-0.5", "0.0009765625", "830/3", "-1/7", tiny] {
        assert_eq!(exact(&number(text)), text);
    }
}

#[test]
fn a_fraction_has_a_decimal_beside_it() {
    assert_eq!(quantity(&number("830/3"), "kg"), "830/3 (≈276.667) kg");
    assert_eq!(quantity(&number("-1/3000"), ""), "-1/3000 (≈-0.000333333)");
}

#[test]
fn percentages_are_sizes() {
    assert_eq!(percentage(&number("-6.3"), &number("420")).unwrap(), "1.5%");
    assert_eq!(percentage(&number("1"), &number("1e6")).unwrap(), "under 0.1%");
    assert_eq!(percentage(&number("1"), &number("0")), None);
}

#[test]
fn intervals_read_aloud_and_keep_their_strict_ends() {
    let bound = |text, is_strict| Some(Bound { value: number(text), is_strict });
    let closed = Interval(Range { lower: bound("40", false), upper: bound("60", false) });
    assert_eq!(closed.describe("kg"), "40 to 60 kg");
    let wide = |low| Interval(Range { lower: bound(low, false), upper: bound("6e5", false) });
    assert_eq!(
        ["4e5", "-20"].map(|low| wide(low).describe("J")),
        ["400 to 600 kJ", "-20 J to 600 kJ"]
    );
    let half_open = Interval(Range { lower: bound("0.5", true), upper: None });
    assert_eq!(half_open.describe("m"), "over 0.5 m");
    let written = serde_json::to_string(&half_open).unwrap();
    assert_eq!(written, r#"{"min":"0.5","min_excluded":true,"max":"*"}"#);
}

#[test]
fn long_text_is_cut_between_characters() {
    assert_eq!(one_line(" a\n\t b ", 3), "a b");
    assert_eq!(one_line("ééé ééé", 5), "ééé …");
}

#[test]
fn a_figure_has_four_digits_unless_it_is_a_short_single_value() {
    let scale = Scale::coherent("kg", &Interval::default());
    for (value, down, nearest, up) in [
        ("830/3", "276.6", "≈276.7", "276.7"),
        ("-830/3", "-276.7", "≈-276.7", "-276.6"),
        ("1/180", "0.005555", "≈0.005556", "0.005556"),
        ("0.1", "0.1", "0.1", "0.1"),
        ("1999.99", "1999", "1999.99", "2000"),
        ("9.9999999", "9.999", "≈10", "10"),
        ("2970000.5", "2970000", "≈2970001", "2970001"),
        ("5.9722e24", "5.972e24", "5.9722e24", "5.973e24"),
        ("1.23456789e-9", "1.234e-9", "≈1.235e-9", "1.235e-9"),
    ] {
        let shown = [Rounding::Down, Rounding::Nearest, Rounding::Up]
            .map(|rounding| scale.amount(&number(value), rounding));
        assert_eq!(shown, [down, nearest, up].map(|it| format!("{it} kg")));
    }
}

#[test]
fn a_range_is_rounded_outwards_and_a_count_is_not_rounded() {
    let thirds = Interval::closed(Some(number("2/3")), Some(number("4/3")));
    assert_eq!(Scale::default().range(&thirds), "0.6666 to 1.334");
    let count = "123456789012345678901234";
    assert_eq!(Scale::default().range(&Interval::point(number(count))), count);
}
