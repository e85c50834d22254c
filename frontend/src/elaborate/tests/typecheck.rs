//! The sort of each value.

use expect_test::expect;

use crate::elaborate::Pass;
use crate::elaborate::tests::check;

#[test]
fn a_declared_type_gives_the_sort() {
    let model = "
        enum def Colour { red; }
        part def A {
            attribute m : MassValue; attribute b : Boolean; attribute s : String;
            attribute c : Colour; attribute r : Real; attribute v : VectorValues::CartesianVectorValue;
        }";
    let expected = expect![[r#"
        Colour: text
        Colour::red: text
        A::m: number in kg
        A::b: truth value
        A::s: text
        A::c: text
        A::r: number, guessed
        A::v: no sort
    "#]];
    check(Pass::Typecheck, model, expected);
}

#[test]
fn a_dimension_follows_from_values() {
    let model = "
        part def A {
            attribute w : Real = m * 3; attribute m : Real = 2 [kg]; attribute l = 1 [SI::m];
            attribute area = l ** 2; attribute per = l ** -1; attribute line = m / l;
            attribute zero = 0; attribute list = (0, m); attribute n = size(list);
        }";
    let expected = expect![[r#"
        A::w: number in kg
        A::m: number in kg
        A::l: number in m
        A::area: number in m^2
        A::per: number in 1/m
        A::line: number in kg/m
        A::zero: number, guessed
        A::list: number in kg
        A::n: number
    "#]];
    check(Pass::Typecheck, model, expected);
}

#[test]
fn a_dimension_follows_from_use() {
    let model = "
        calc def Twice { in p; return r; 2 * p }
        part def A {
            attribute m : MassValue; attribute most; attribute half; attribute bound; attribute arg;
            attribute flag; attribute test; attribute claimed;
            assert constraint { m <= most and 2 * half == m and not flag }
            bind bound = m;
            attribute out1 : LengthValue = if test ? Twice(arg) else 0;
        }
        //> --root A
        //> --claim claimed < 1 [s]";
    let expected = expect![[r#"
        Twice::p: number in m
        Twice::r: number in m
        A::m: number in kg
        A::most: number in kg
        A::half: number in kg
        A::bound: number in kg
        A::arg: number in m
        A::flag: truth value
        A::test: truth value
        A::claimed: number in s
        A::out1: number in m
    "#]];
    check(Pass::Typecheck, model, expected);
}

#[test]
fn a_product_of_unknowns_waits_for_its_factors() {
    let model = "
        part def A { attribute p = a * b; attribute a = c; attribute b = c; attribute c = 1 [kg]; }";
    let expected = expect![[r#"
        A::p: number in kg^2
        A::a: number in kg
        A::b: number in kg
        A::c: number in kg
    "#]];
    check(Pass::Typecheck, model, expected);
}

#[test]
fn what_has_no_value_is_guessed_first() {
    let model = "
        part def A { attribute p = a * a * m; attribute a; attribute m = 1 [kg]; attribute q = 2 ** a; }";
    let expected = expect![[r#"
        A::p: number in kg
        A::a: number, guessed
        A::m: number in kg
        A::q: number
    "#]];
    check(Pass::Typecheck, model, expected);
}

#[test]
fn values_that_disagree_make_a_guess() {
    let model = "
        part def A { attribute x default 1 [kg]; attribute m : MassValue default 1 [kg]; }
        part def B :> A { attribute :>> x = 1 [s]; attribute :>> m = 1 [s]; }";
    let expected = expect![[r#"
        A::x: number in kg, guessed
        A::m: number in kg
        m:2: warning[unsupported]: not supported: a value in s in place of a value in kg
        m:2: error[dimension]: `m` takes a value in kg, and is given a value in s
    "#]];
    check(Pass::Typecheck, model, expected);
}

#[test]
fn an_angle_is_in_degrees_if_its_values_are() {
    let model = "
        part def A {
            attribute tilt : AngularMeasureValue = 30 ['°'];
            attribute turn : AngularMeasureValue = 1 [rad];
            attribute free : FrequencyValue;
            attribute wrong : FrequencyValue = 1 [kg];
        }";
    let expected = expect![[r#"
        A::tilt: number in °
        A::turn: number
        A::free: number in 1/s
        A::wrong: number in 1/s
        m:5: error[dimension]: `wrong` takes a value in 1/s, and is given a value in kg
    "#]];
    check(Pass::Typecheck, model, expected);
}

#[test]
fn a_variant_has_the_sort_of_its_value() {
    let model = "
        variation attribute def Load { variant attribute low = 1 [kg]; variant attribute high; }
        enum def Size :> Real { small = 1; }
        part def A { attribute size : Size; attribute load : Load; }";
    let expected = expect![[r#"
        Load: number in kg
        Load::low: number in kg
        Load::high: text
        Size: number
        Size::small: number
        A::size: number
        A::load: number in kg
        m:1: warning[unsupported]: not supported: a text in place of a value in kg
    "#]];
    check(Pass::Typecheck, model, expected);
}

#[test]
fn a_subset_of_a_quantity_has_its_dimension() {
    let model = "
        part def A { attribute m :> ISQ::mass; attribute part1 :> m; attribute r : Real :> m; }";
    let expected = expect![[r#"
        A::m: number in kg
        A::part1: number in kg
        A::r: number in kg
    "#]];
    check(Pass::Typecheck, model, expected);
}
