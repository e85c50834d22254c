//! Exact numbers: how they are read, and what is worked out from them.

use abd_kernel::Rational;
use num_rational::Ratio;
use proptest::sample::select;
use proptest::strategy::Strategy;

use crate::generate::for_each;
use crate::notation::table;

/// What a result reads as, or `!` if there is none.
fn shown(number: Option<Rational>) -> String {
    number.map_or("!".into(), |number| format!("{number:?}"))
}

const TEXTS: &str = "
    -12 => -12
    830/3 => 830/3
    -6/4 => -3/2
    1/-2 => -1/2
    413.7 => 4137/10
    -.5 => -1/2
    +2. => 2
    1.5e-3 => 3/2000
    1.25E2 => 125
    1e20 => 100000000000000000000
    36893488147419103232/6 => 18446744073709551616/3
    1/0 => !
    1/2/3 => !
    . => !
    e5 => !
    1e => !
    1e1.5 => !
    --1 => !
    1.-5 => !
    1_000 => !
    0x10 => !";

#[test]
fn a_number_is_read_exactly_or_not_at_all() {
    for (text, expected) in table(TEXTS) {
        assert_eq!(shown(Rational::parse(text)), expected, "{text}");
    }
}

const POWERS: &str = "
    -2/3 3 => -8/27
    -2/3 -3 => -27/8
    -3/2 19 => -1162261467/524288
    2 -64 => 1/18446744073709551616
    0 0 => 1
    0 -1 => !";

#[test]
fn a_power_is_exact() {
    for (case, expected) in table(POWERS) {
        let (base, exponent) = case.split_once(' ').unwrap();
        let power = Rational::parse(base).unwrap().power(exponent.parse().unwrap());
        assert_eq!(shown(power), expected, "{case}");
    }
}

/// Around the size of a machine word, where the representation changes.
#[test]
fn arithmetic_agrees_with_another_implementation() {
    let edges = [0, 1, 6, 1 << 31, i128::from(i64::MAX), 1 << 63, (1 << 63) + 1, 3 << 62];
    let fractions = |bottoms: &[i128]| {
        (select(edges.to_vec()), select(vec![1, -1]), select(bottoms.to_vec()))
            .prop_map(|(top, sign, bottom)| Ratio::new(top * sign, bottom))
    };
    for_each(300, (fractions(&edges[1..]), fractions(&edges[1..4])), |(a, b)| {
        let b =
            if a.denom().ilog2() + b.numer().abs().max(1).ilog2() > 100 { b.fract() } else { b };
        let ours = |value: Ratio<i128>| Rational::parse(&value.to_string()).unwrap();
        let x = ours(a);
        let y = ours(b);
        assert_eq!((x.to_string(), x.cmp(&y)), (a.to_string(), a.cmp(&b)));
        assert_eq!((x.sign(), x.is_integer()), (a.numer().cmp(&0), a.is_integer()));
        assert_eq!(x.denominator(), ours((*a.denom()).into()));
        assert_eq!(x.to_i64(), i64::try_from(*a.numer()).ok().filter(|_| a.is_integer()));
        assert_eq!(
            [&x + &y, &x - &y, -&x, x.floor(), x.ceil()],
            [a + b, a - b, -a, a.floor(), a.ceil()].map(ours)
        );
        if let Some(inverse) = y.inverse() {
            assert_eq!((inverse.clone(), &(&x * &y) * &inverse), (ours(b.recip()), x));
        }
    });
}

/// A large fraction is reduced by its leading bits, many steps at a time.
#[test]
fn a_common_factor_of_any_size_is_taken_out() {
    let power = |base: i64, exponent| Rational::from(base).power(exponent).unwrap();
    for_each(200, (0..400, 1..400, 0..200, select(vec![1, -1])), |(top, bottom, common, sign)| {
        let (top, bottom) = (&power(3, top) * &sign.into(), power(10, bottom));
        let common = &power(7, common) + &Rational::ONE;
        let unreduced = format!("{}/{}", &top * &common, &bottom * &common);
        let fraction = Rational::parse(&unreduced).unwrap();
        assert_eq!(fraction.to_string(), format!("{top}/{bottom}"));
        let sum = &fraction + &common.inverse().unwrap();
        assert_eq!(&sum - &common.inverse().unwrap(), fraction);
    });
}
