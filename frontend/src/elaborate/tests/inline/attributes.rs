//! The facts of attributes.

use expect_test::expect;

use crate::elaborate::Pass;
use crate::elaborate::tests::check;

#[test]
fn a_binding_holds_of_the_class_and_a_default_of_the_configuration() {
    let model = "
        part def A { attribute x = 1; attribute y default x + 1; attribute z := 3; }";
    let expected = expect![[r#"
        A (as designed)
          defines x1.y = 1 + x1.x  [as-designed]
          defines x1.z = 3  [as-designed]
        A
          defines x1.x = 1
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn two_bindings_restrict_each_other() {
    let model = "
        part def A { attribute x = 1; attribute y = 1; attribute list[2] = (1, 2); }
        part def B :> A { :>> x = 2; :>> y = re(2); :>> list = (2, 1); }
        part def C :> A { :>> x = 1; :>> list = (1, 2); }";
    let expected = expect![[r#"
        A
          asserts z.x = 1
          asserts z.y = 1
          notes floor(z.'list (size)') = z.'list (size)'
          notes 0 <= z.'list (size)'
          notes z.'list (size)' <= 0 implies z.list = 0
          asserts z.'list (size)' = 2
          asserts z.list = 3 and z.'list (size)' = 2
        B
          is A
          asserts z.x = 2
          unsupported existence: `re(2)` (m:2)
          asserts z.list = 3 and z.'list (size)' = 2
          asserts 2 = 1 and 1 = 2
        C
          is A
          asserts z.x = 1
          asserts z.list = 3 and z.'list (size)' = 2
        m:2: warning[overridden]: `x` is given a value, but inherits `= 1` from line 1
        m:2: warning[overridden]: `y` is given a value, but inherits `= 1` from line 1
        m:2: warning[overridden]: `list` is given a value, but inherits `= (1, 2)` from line 1
        m:2: warning[unsupported]: not supported: `re(2)`
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_type_restricts_the_value() {
    let model = "
        enum def Colour { red; green; }
        attribute def Share :> Real { assert constraint { self <= 1 } constraint idle { false } }
        part def A {
            attribute i : Integer; attribute n : Natural; attribute p : Positive[0..1];
            attribute c : Colour; attribute s : Share;
        }
        part def B :> A { :>> i : Natural; :>> s = 1; }";
    let expected = expect![[r#"
        A
          defines floor(x.i) = x.i
          defines floor(x.n) = x.n and 0 <= x.n
          notes floor(x.'p (size)') = x.'p (size)'
          notes 0 <= x.'p (size)'
          notes x.'p (size)' <= 0 implies x.p = 0
          asserts 0 <= x.'p (size)' and x.'p (size)' <= 1
          defines 1 <= x.'p (size)' implies floor(x.p) = x.p and 1 <= x.p
          defines x.c = "Colour::red" or x.c = "Colour::green"
          asserts x.s <= 1
        B
          is A
          defines floor(x.i) = x.i and 0 <= x.i
          defines true
          defines x.s = 1
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_collection_is_its_sum_and_size() {
    let model = "
        part def A { attribute r : Real[1..3]; attribute p : Positive[*]; attribute t : String[2]; }
        part def B :> A { :>> r[2]; }";
    let expected = expect![[r#"
        A
          notes floor(x.'r (size)') = x.'r (size)'
          notes 0 <= x.'r (size)'
          notes x.'r (size)' <= 0 implies x.r = 0
          asserts 1 <= x.'r (size)' and x.'r (size)' <= 3
          notes floor(x.'p (size)') = x.'p (size)'
          notes 0 <= x.'p (size)'
          notes x.'p (size)' <= 0 implies x.p = 0
          asserts 0 <= x.'p (size)'
          defines floor(x.p - x.'p (size)') = x.p - x.'p (size)' and 0 <= x.p - x.'p (size)'
          notes floor(x.'t (size)') = x.'t (size)'
          notes 0 <= x.'t (size)'
          asserts x.'t (size)' = 2
        B
          is A
          asserts x.'r (size)' = 2
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_type_holds_of_each_listed_value() {
    let model = "
        part def A { attribute a : Natural[*] = (-1, 30); attribute b : Natural[*] default (1, 2); }";
    let expected = expect![[r#"
        A (as designed)
          defines x.b = 3 and x.'b (size)' = 2 and ((floor(1) = 1 and 0 <= 1) and (floor(2) = 2 and 0 <= 2))  [as-designed]
        A
          notes floor(x.'a (size)') = x.'a (size)'
          notes 0 <= x.'a (size)'
          notes x.'a (size)' <= 0 implies x.a = 0
          asserts 0 <= x.'a (size)'
          defines (floor(-1) = -1 and 0 <= -1) and (floor(30) = 30 and 0 <= 30)
          defines x.a = 29 and x.'a (size)' = 2 and ((floor(-1) = -1 and 0 <= -1) and (floor(30) = 30 and 0 <= 30))
          notes floor(x.'b (size)') = x.'b (size)'
          notes 0 <= x.'b (size)'
          notes x.'b (size)' <= 0 implies x.b = 0
          asserts 0 <= x.'b (size)'
          defines floor(x.b) = x.b and 0 <= x.b
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_constraint_on_each_unlisted_value_is_unsupported() {
    let model = "
        attribute def Share :> Real { assert constraint { self <= 1 } }
        enum def Size :> Real { small = 1; } enum def Colour { red; }
        part def A { attribute a : Share[2]; attribute b : Size[2]; attribute c : Colour[2]; }";
    let expected = expect![[r#"
        A
          notes floor(x.'a (size)') = x.'a (size)'
          notes 0 <= x.'a (size)'
          notes x.'a (size)' <= 0 implies x.a = 0
          asserts x.'a (size)' = 2
          unsupported values of A::a: what a type says of each value of a collection (m:3)
          notes floor(x.'b (size)') = x.'b (size)'
          notes 0 <= x.'b (size)'
          notes x.'b (size)' <= 0 implies x.b = 0
          asserts x.'b (size)' = 2
          unsupported values of A::b: what a type says of each value of a collection (m:3)
          notes floor(x.'c (size)') = x.'c (size)'
          notes 0 <= x.'c (size)'
          asserts x.'c (size)' = 2
          defines true
        m:3: warning[unsupported]: not supported: what a type says of each value of a collection
        m:3: warning[unsupported]: not supported: what a type says of each value of a collection
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_optional_value_is_there_only_with_its_holder() {
    let model = "
        part def W { attribute m; attribute t : String; }
        part def A { part w : W[0..1]; attribute m = w.m; attribute t = w.t; attribute one[1] = w.m; }";
    let expected = expect![[r#"
        A
          w has at most 1
          notes floor(x.'m (size)') = x.'m (size)'
          notes 0 <= x.'m (size)'
          notes x.'m (size)' <= 0 implies x.m = 0
          defines x.m = sum(y in x.w, y.m) and x.'m (size)' = count(x.w)
          notes floor(x.'t (size)') = x.'t (size)'
          notes 0 <= x.'t (size)'
          defines (1 <= count(x.w) implies x.t = x.w.t) and x.'t (size)' = count(x.w)
          defines 1 <= count(x.w) implies x.one = x.w.m
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_value_that_is_not_read_is_unknown() {
    let model = "
        part def A { attribute a = re(2); attribute b[*] = re(3); }";
    let expected = expect![[r#"
        A
          unsupported values of A::a: `re(2)` (m:1)
          notes floor(x.'b (size)') = x.'b (size)'
          notes 0 <= x.'b (size)'
          notes x.'b (size)' <= 0 implies x.b = 0
          asserts 0 <= x.'b (size)'
          unsupported values of A::b (size): `re(3)` (m:1)
          unsupported values of A::b: `re(3)` (m:1)
        m:1: warning[unsupported]: not supported: `re(2)`
        m:1: warning[unsupported]: not supported: `re(3)`
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_attribute_that_subsets_another_has_some_of_its_values() {
    let model = "
        part def A { attribute all1[0..*]; attribute one[1] :> all1; attribute two[2] :> all1; }
        part def B { attribute all1[0..*] = (1, 2); attribute one[1] :> all1 = 7; }
        part def C { attribute all1[0..*]; attribute one[1] :> all1 = 7; }
        part def D { attribute only[1]; attribute one[1] :> only = 7; }";
    let expected = expect![[r#"
        A
          notes floor(x.'all1 (size)') = x.'all1 (size)'
          notes 0 <= x.'all1 (size)'
          notes x.'all1 (size)' <= 0 implies x.all1 = 0
          asserts 0 <= x.'all1 (size)'
          unsupported values of A::one: an attribute that subsets another (m:1)
          unsupported values of A::all1: an attribute that subsets another (m:1)
          notes 1 <= x.'all1 (size)'
          notes floor(x.'two (size)') = x.'two (size)'
          notes 0 <= x.'two (size)'
          notes x.'two (size)' <= 0 implies x.two = 0
          asserts x.'two (size)' = 2
          asserts (1 <= x.'two (size)' implies 1 <= x.'all1 (size)') and ((not (1 <= x.'two (size)') or x.'two (size)' = 1 and x.'all1 (size)' = 1 and x.all1 = x.two) or x.'an attribute that subsets another (m:1)')
        B
          notes floor(x.'all1 (size)') = x.'all1 (size)'
          notes 0 <= x.'all1 (size)'
          notes x.'all1 (size)' <= 0 implies x.all1 = 0
          asserts 0 <= x.'all1 (size)'
          defines x.all1 = 3 and x.'all1 (size)' = 2
          asserts 1 = x.one or 2 = x.one
          defines x.one = 7
        C
          notes floor(x.'all1 (size)') = x.'all1 (size)'
          notes 0 <= x.'all1 (size)'
          notes x.'all1 (size)' <= 0 implies x.all1 = 0
          asserts 0 <= x.'all1 (size)'
          asserts 1 <= x.'all1 (size)' and (x.'all1 (size)' = 1 and x.all1 = x.one or x.'an attribute that subsets another (m:3)')
          defines x.one = 7
        D
          asserts x.'only' = x.one
          defines x.one = 7
        m:1: warning[unsupported]: not supported: an attribute that subsets another
        m:1: warning[unsupported]: not supported: an attribute that subsets another
        m:3: warning[unsupported]: not supported: an attribute that subsets another
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn redefining_two_attributes_makes_them_equal() {
    let model = "
        part def A { attribute a; attribute b; }
        part def B :> A { attribute c :>> a, b; }";
    let expected = expect![[r#"
        B
          is A
          asserts x.a = x.b
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_value_of_an_owner_further_out_is_stated_of_that_owner() {
    let model = "
        part def W { attribute d; attribute e; }
        part def Car { attribute g; part ws : W[2] { :>> d = g; :>> e default g; } }";
    let expected = expect![[r#"
        Car
          ws has exactly 2
        Car::ws
          is W
        Car
          defines forall y : x.ws, y.d = x.g
          defines forall y : x.ws, y : 'ws (as designed)' implies y.e = x.g  [as-designed]
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_value_in_a_variant_is_stated_where_it_is_chosen() {
    let model = "
        part def Car {
            attribute g;
            variation part e { variant part a { attribute d = g; } variant part b; }
        }";
    let expected = expect![[r#"
        Car
          e has exactly 1
        Car::e
          is one of Car::e::a, Car::e::b
        Car::e::a
          is Car::e
        Car
          defines x.e : a implies x.e.d = x.g
        Car::e::b
          is Car::e
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_mismatch_of_declared_dimensions_is_an_error() {
    let model = "
        part def A {
            attribute m : MassValue = 3; attribute zero : MassValue = 0;
            attribute sum1 = 1 [kg] + 1 [s];
            attribute list : MassValue[2] = (1 [kg], 1 [s]);
            attribute text : String = 1;
        }
        part def B :> A { attribute :>> zero : LengthValue; }";
    let expected = expect![[r#"
        A
          defines x.m = 3 kg
          defines x.zero = 0 kg
          unsupported values of A::sum1: an error (m:3)
          notes floor(x.'list (size)') = x.'list (size)'
          notes 0 <= x.'list (size)'
          notes x.'list (size)' <= 0 implies x.list = 0 kg
          asserts x.'list (size)' = 2
          unsupported values of A::list (size): an error (m:4)
          unsupported values of A::list: an error (m:4)
          unsupported values of A::text: a bare number in place of a text (m:5)
        B
          is A
        m:2: error[dimension]: `m` takes a value in kg, and is given a bare number
        m:3: error[dimension]: this mixes a value in kg with a value in s
        m:4: error[dimension]: `list` takes a value in kg, and is given a value in s
        m:5: warning[unsupported]: not supported: a bare number in place of a text
        m:7: error[dimension]: `zero` has another dimension than the attribute that it redefines
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_unused_definition_has_its_dimensions_checked() {
    let model = "
        attribute k : MassValue = 1 [s];
        calc def F { in m : MassValue; m + 1 [s] }
        constraint def C { in m : MassValue; m < 1 [s] and re(2) > 1 }
        part def P { attribute m : MassValue; }
        requirement def R { subject p : P; require constraint { p.m < 1 [s] } }";
    let expected = expect![[r#"
        m:1: error[dimension]: `k` takes a value in kg, and is given a value in s
        m:2: error[dimension]: this mixes a value in kg with a value in s
        m:3: error[dimension]: this mixes a value in kg with a value in s
        m:5: error[dimension]: this mixes a value in kg with a value in s
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_total_that_leaves_out_a_part_gets_a_warning() {
    let model = "
        part def B { attribute m = 1; }
        part def Shelf {
            part a : B; part b : B; part sub :> a; part bare; part none : B[0]; part any1 : B[*];
            part c : B; part same : B = b;
            attribute m = a.m + b.m; attribute other = a.m + b.m;
        }
        part def Scaled { part a : B; part b : B; attribute m = 2 * a.m; }";
    let expected = expect![[r#"
        B
          defines x.m = 1
        Shelf
          a has exactly 1
          b has exactly 1
          sub has exactly 1  [single-valued]
          sub subsets a
          bare has exactly 1
          none has exactly 0
          c has exactly 1
          same is b
          defines x.m = x.a.m + x.b.m
          defines x.other = x.a.m + x.b.m
        Scaled
          a has exactly 1
          b has exactly 1
          defines x.m = 2 * x.a.m
        m:4: warning[rollup]: `m` of `Shelf` leaves out `c`
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_variant_of_a_value_is_a_type_of_one_value() {
    let model = "
        variation attribute def Load :> Real { variant attribute low = 1; variant attribute high = 2; }
        part def A { attribute a : Load; attribute b :> Load::low; }";
    let expected = expect![[r#"
        A
          defines x.a = 1 or x.a = 2
          defines x.b = 1 and (x.b = 1 or x.b = 2)
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_type_that_is_not_read_in_full_leaves_the_value_unknown() {
    let model = "
        attribute def Odd :> Real, Missing;
        part def A { attribute a : Odd; }";
    let expected = expect![[r#"
        A
          unsupported values of A::a: an error (m:1)
        m:1: error[unresolved]: cannot find `Missing`
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_quantity_is_not_made_whole() {
    let model = "
        part def A { attribute n : Natural = 1 [kg]; attribute ns : Positive[1] = 2 [kg]; }";
    let expected = expect![[r#"
        A
          defines true
          defines x.n = 1 kg
          defines true
          defines x.ns = 2 kg
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_value_that_only_names_itself_says_nothing() {
    let model = r#"
        part def A { attribute a = a; attribute ts : String[2] = ("a", "b"); }
        //> --root A"#;
    let expected = expect![[r#"
        A
          defines true
          notes floor(x.'ts (size)') = x.'ts (size)'
          notes 0 <= x.'ts (size)'
          asserts x.'ts (size)' = 2
          defines x.'ts (size)' = 2
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_value_in_a_package_is_a_constant_if_a_design_uses_it() {
    let model = "
        attribute shared; attribute each;
        part def A { attribute a = shared; } part a : A;
        requirement r { require constraint { a.a < each } } satisfy r by a;";
    let expected = expect![[r#"
        A
          defines x.a = shared
        a
          is A
        goal `r` of a
          show x.a < x.each
    "#]];
    check(Pass::Inline, model, expected);
}
