use super::*;

#[test]
fn factors_are_exact() {
    for (name, expected) in [
        ("tonne", "1000 kg"),
        ("lb", "0.45359237 kg"),
        ("lbf", "4.4482216152605 N"),
        ("hp", "745.69987158227022 W"),
        ("gal", "0.003785411784 m^3"),
        ("mmHg", "133.322387415 Pa"),
        ("kW", "1000 W"),
        ("millimetre", "0.001 m"),
        ("dam", "10 m"),
        ("min", "60 s"),
        ("kilo", "1000 "),
        ("KiB", "8192 "),
        ("mAh", "3.6 C"),
        ("km/h", "5/18 m/s"),
        ("m/s²", "1 m/s^2"),
        ("N⋅m", "1 J"),
        ("s⁻¹", "1 1/s"),
        ("J/(kg⋅K)", "1 m^2/(s^2*K)"),
        ("watt per square metre kelvin", "1 kg/(s^3*K)"),
        ("kilogram metre to the power minus 3", "1 kg/m^3"),
        ("m*s^-128/K", "1 m*s^-128/K"),
        ("arcmin", "1/60 °"),
        ("USD/kg", "1 USD/kg"),
    ] {
        let found = unit(name).unwrap();
        let (factor, coherent) = expected.split_once(' ').unwrap();
        assert_eq!(Some(found.factor), Rational::parse(factor), "{name}");
        assert_eq!(symbol(found.dimension), coherent, "{name}");
    }
}

#[test]
fn every_name_in_the_tables_has_one_meaning() {
    for (names, definition) in table::METRIC.iter().chain(table::PLAIN) {
        assert!(defined(definition).is_some(), "{definition}");
        for name in *names {
            assert_eq!(unit(name), defined(definition), "{name}");
        }
    }
    for name in table::INEXACT {
        assert_eq!(unit(name), None, "{name}");
    }
    for (coherent, names) in QUANTITIES.lines().map(|line| line.split_once(": ").unwrap()) {
        for name in names.split(' ') {
            assert_eq!(quantity(name), Some(unit(coherent).unwrap().dimension), "{name}");
        }
    }
}

#[test]
fn other_words_are_not_units() {
    for name in ["", " ", "wheel", "kwatt", "kft", "m/", "m^", "(m", "((m))", "per", "m^127*m"] {
        assert_eq!(unit(name), None, "{name}");
    }
    for name in ["", "Value", "Mass", "massValue", "mas", "é"] {
        assert_eq!(quantity(name), None, "{name}");
    }
}

#[test]
fn the_temperature_scales_agree_on_boiling_water() {
    let kelvin = |amount: i64, scale: Unit| &(&scale.factor * &amount.into()) + &scale.offset;
    assert_eq!(kelvin(100, unit("°C_abs").unwrap()).to_string(), "7463/20");
    assert_eq!(kelvin(212, unit("°F_abs").unwrap()).to_string(), "7463/20");
}

#[test]
fn currencies_and_degrees_convert_to_nothing() {
    let dimension = |name| unit(name).unwrap().dimension;
    assert_ne!(dimension("USD"), dimension("EUR"));
    assert_ne!(dimension("degree"), dimension("rad"));
    assert_eq!(Some(without_degrees(dimension("degree"))), quantity("AngularMeasureValue"));
    assert_eq!(quantity("MassValue"), Some(Dimension::MASS));
}

#[test]
fn every_unit_in_the_manual_exists() {
    let prose: String = include_str!("../../../../docs/units.md").split("```").step_by(2).collect();
    let names = prose.split('`').skip(1).step_by(2);
    for name in names.filter(|name| *name != "abd") {
        assert!(unit(name).is_some(), "{name}");
    }
}

#[test]
fn a_power_of_a_power_is_refused_before_it_is_worked_out() {
    assert_eq!(unit("(km^11)^11"), unit("km^121"));
    assert!(unit("Qm^127").is_some());
    assert_eq!(unit(&format!("({}B)^127", "QB^127*".repeat(25))), None);
}
