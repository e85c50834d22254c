//! The features that each class has.

use expect_test::expect;

use crate::elaborate::Pass;
use crate::elaborate::tests::check;

#[test]
fn a_redefinition_replaces_the_feature() {
    let model = "
        part def Car { attribute m default 900; part wheels[2..6]; }
        part def Van :> Car { :>> m = 1500; :>> wheels[4..8]; }";
    let expected = expect![[r#"
        Car
          Car::m [1] default 900
          Car::wheels [2..6]
        Van
          Van::m [1] = 1500
          Van::wheels [4..6]
    "#]];
    check(Pass::Flatten, model, expected);
}

#[test]
fn a_default_does_not_override_a_binding() {
    let model = "
        part def A { attribute m = 2; }
        part def B :> A { :>> m default 6; }";
    let expected = expect![[r#"
        A
          A::m [1] = 2
        B
          B::m [1] = 2
        m:2: warning[overridden]: `m` is given a value, but inherits `= 2` from line 1
    "#]];
    check(Pass::Flatten, model, expected);
}

#[test]
fn two_unrelated_defaults_cancel() {
    let model = "
        part def E { attribute m; }
        part def Big :> E { :>> m default 160; }
        part def Small :> E { :>> m default 60; }
        part def Both :> Big, Small;
        part def Chosen :> Both { :>> m default 100; }";
    let expected = expect![[r#"
        E
          E::m [1]
        Big
          Big::m [1] default 160
        Small
          Small::m [1] default 60
        Both
          Big::m & Small::m [1]
        Chosen
          Small::m & Chosen::m [1] default 100
    "#]];
    check(Pass::Flatten, model, expected);
}

#[test]
fn a_diamond_meets_types_and_bounds() {
    let model = "
        part def X; part def Y;
        part def A { part p[0..9]; }
        part def B :> A { :>> p : X[2..9]; }
        part def C :> A { :>> p : Y[0..4]; }
        part def D :> B, C;";
    let expected = expect![[r#"
        A
          A::p [0..9]
        B
          B::p : X [2..9]
        C
          C::p : Y [0..4]
        D
          B::p & C::p : X & Y [2..4]
    "#]];
    check(Pass::Flatten, model, expected);
}

#[test]
fn a_redefinition_overrides_the_defaults_that_it_does_not_name() {
    let model = "
        part def A { attribute m; }
        part def B :> A { attribute b :>> m default 1; }
        part def C :> A { attribute c :>> m default 2; }
        part def D :> B, C { attribute d :>> b default 3; }";
    let expected = expect![[r#"
        A
          A::m [1]
        B
          B::b [1] default 1
        C
          C::c [1] default 2
        D
          C::c & D::d [1] default 3
    "#]];
    check(Pass::Flatten, model, expected);
}

#[test]
fn a_default_of_the_attribute_itself_is_none() {
    let model = "
        part def A { attribute m default 1; }
        part def B :> A { attribute n :>> m default n; }";
    let expected = expect![[r#"
        A
          A::m [1] default 1
        B
          B::n [1]
    "#]];
    check(Pass::Flatten, model, expected);
}

#[test]
fn a_feature_that_joins_two_is_in_both_places() {
    let model = "
        part def A { attribute a default 1; attribute b; }
        part def B :> A { attribute c :>> a, b; }";
    let expected = expect![[r#"
        A
          A::a [1] default 1
          A::b [1]
        B
          B::c [1] default 1
          B::c [1] default 1
    "#]];
    check(Pass::Flatten, model, expected);
}
