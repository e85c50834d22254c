//! The axiom of each kind of fact.

use expect_test::expect;

use crate::elaborate::Pass;
use crate::elaborate::tests::check;

#[test]
fn a_part_is_a_property_with_counts() {
    let model = "
        part def W; part def Big :> W;
        part def Car { part a : W; part some[2..4]; ref part r : W; port p; }
        part def Van :> Car { :>> a : Big; }
        //> --root Van";
    let expected = expect![[r#"
        auxiliary Van (as designed)
        definition Van
        auxiliary Big (as designed)
        auxiliary (untyped) (as designed)
        definition Car
        definition W
        part Car::a : Car -> W
        definition Big
        part Car::some : Car -> Thing
        property Car::r : Car -> W
        property Car::p : Car -> Thing
        'Van (as designed)' subtype Van
        Van subtype Car
        Van subtype a only Big
        Car subtype a exactly 1
        Car subtype 'some' min 2
        Car subtype 'some' max 4
        Car subtype r exactly 1
        Car subtype p exactly 1
        Big subtype W
        'Big (as designed)' subtype Big
        'Van (as designed)' subtype a only 'Big (as designed)'
        'Van (as designed)' subtype 'some' only '(untyped) (as designed)'
        forall x : 'Van (as designed)', disjoint(x.a, x.'some')
        forall x : 'Van (as designed)', x.parts subtype (x.a or x.'some')
        forall x : 'Big (as designed)', x.parts subtype NoThing
        forall x : '(untyped) (as designed)', x.parts subtype NoThing
        disjoint(W, Car)
    "#]];
    check(Pass::Encode, model, expected);
}

#[test]
fn subsets_and_lists_are_inclusions() {
    let model = "
        part def A {
            part all1[3..*]; part a :> all1; part b :> all1;
            part pair[2] = (a, b); part c; part d; bind c = d;
            part more[*]; part m :> more; attribute n = size(pair#(1));
        }";
    let expected = expect![[r#"
        auxiliary A (as designed)
        definition A
        auxiliary (untyped) (as designed)
        part A::all1 : A -> Thing
        part A::a : A -> Thing
        part A::b : A -> Thing
        part A::pair : A -> Thing
        part A::c : A -> Thing
        part A::d : A -> Thing
        part A::more : A -> Thing
        part A::m : A -> Thing
        'A (as designed)' subtype A
        A subtype all1 min 3
        A subtype a exactly 1
        forall x : A, x.a subtype x.all1
        A subtype b exactly 1
        forall x : A, x.b subtype x.all1
        A subtype pair exactly 2
        forall x : A, x.pair = (x.a or x.b)
        A subtype c exactly 1
        A subtype d exactly 1
        forall x : A, x.c = x.d
        A subtype m exactly 1
        forall x : A, x.m subtype x.more
        forall x : A, x.n = 1
        'A (as designed)' subtype all1 only '(untyped) (as designed)'
        'A (as designed)' subtype a only '(untyped) (as designed)'
        'A (as designed)' subtype b only '(untyped) (as designed)'
        'A (as designed)' subtype c only '(untyped) (as designed)'
        'A (as designed)' subtype more only '(untyped) (as designed)'
        'A (as designed)' subtype m only '(untyped) (as designed)'
        forall x : 'A (as designed)', disjoint(x.a, x.b, x.c, x.m)
        forall x : 'A (as designed)', disjoint(x.all1 or x.pair, x.c, x.more)
        forall x : 'A (as designed)', x.parts subtype (x.all1 or x.a or x.b or x.pair or x.c or x.more or x.m)
        forall x : 'A (as designed)', count(x.all1 and not (x.a or x.b)) <= 0 or count(x.all1) <= 3
        forall x : 'A (as designed)', x.more subtype x.m
        forall x : '(untyped) (as designed)', x.parts subtype NoThing
    "#]];
    check(Pass::Encode, model, expected);
}

#[test]
fn a_variation_is_a_disjoint_union() {
    let model = "
        variation part def E { variant part four; variant part six; }
        variation part def Only { variant part one; }";
    let expected = expect![[r#"
        auxiliary E (as designed)
        auxiliary Only (as designed)
        variation E
        auxiliary E::four (as designed)
        auxiliary E::six (as designed)
        variant E::four
        variant E::six
        variation Only
        auxiliary Only::one (as designed)
        variant Only::one
        'E (as designed)' subtype E
        E subtype (four or six)
        disjoint(four, six)
        four subtype E
        six subtype E
        'Only (as designed)' subtype Only
        Only subtype one
        one subtype Only
        'four (as designed)' subtype four
        'six (as designed)' subtype six
        'one (as designed)' subtype one
        'E (as designed)' subtype ('four (as designed)' or 'six (as designed)')
        disjoint('four (as designed)', 'six (as designed)')
        'Only (as designed)' subtype 'one (as designed)'
        forall x : 'four (as designed)', x.parts subtype NoThing
        forall x : 'six (as designed)', x.parts subtype NoThing
        forall x : 'one (as designed)', x.parts subtype NoThing
        disjoint(E, Only)
    "#]];
    check(Pass::Encode, model, expected);
}

#[test]
fn a_rival_is_left_out_of_a_type() {
    let model = "
        part def W; part def Big :> W; part def Unused :> W; part a : W; part b : W;
        part def Car { part ws : W[2]; part big : Big :> ws; part pair = (a, b); }
        //> --root Car
        //> --claim ws istype Big";
    let expected = expect![[r#"
        auxiliary Car (as designed)
        definition Car
        auxiliary W (as designed)
        auxiliary Big (as designed)
        auxiliary (untyped) (as designed)
        auxiliary a (as designed)
        auxiliary b (as designed)
        definition W
        part Car::ws : Car -> W
        definition Big
        part Car::big : Car -> Big
        part Car::pair : Car -> Thing
        usage a
        usage b
        definition Unused
        'Car (as designed)' subtype Car
        Car subtype ws exactly 2
        Car subtype big exactly 1
        forall x : Car, x.big subtype x.ws
        Car subtype pair exactly 2
        forall x : Car, x.pair : a
        forall x : Car, x.pair[2] : b
        Big subtype W
        a subtype W
        b subtype W
        'W (as designed)' subtype W
        'Big (as designed)' subtype Big
        'a (as designed)' subtype a
        'b (as designed)' subtype b
        forall x : 'Car (as designed)', (x.ws and not x.big) subtype 'W (as designed)'
        'Car (as designed)' subtype big only 'Big (as designed)'
        forall x : 'Car (as designed)', x.pair : 'a (as designed)'
        forall x : 'Car (as designed)', x.pair[2] : 'b (as designed)'
        forall x : 'Car (as designed)', disjoint(x.big, x.pair)
        forall x : 'Car (as designed)', disjoint(x.ws, x.pair)
        forall x : 'Car (as designed)', x.parts subtype (x.ws or x.big or x.pair)
        forall x : 'W (as designed)', x.parts subtype NoThing
        'W (as designed)' subtype (not Big)
        forall x : 'Big (as designed)', x.parts subtype NoThing
        forall x : '(untyped) (as designed)', x.parts subtype NoThing
        forall x : 'a (as designed)', x.parts subtype NoThing
        'a (as designed)' subtype (not Big)
        forall x : 'b (as designed)', x.parts subtype NoThing
        'b (as designed)' subtype (not Big)
        disjoint(W, Car)
        Unused subtype W
    "#]];
    check(Pass::Encode, model, expected);
}

#[test]
fn values_and_totals_hold_of_each_instance() {
    let model = "
        part def B { attribute m : MassValue; assert constraint { true } }
        part def Sub { attribute m = 1 [kg]; part b : B; }
        part def Top { part sub : Sub; }
        //> --root Top
        //> --rollup m";
    let expected = expect![[r#"
        auxiliary Top (as designed)
        definition Top
        auxiliary Sub (as designed)
        definition Sub
        part Top::sub : Top -> Sub
        definition B
        part Sub::b : Sub -> B
        auxiliary B (as designed)
        'Top (as designed)' subtype Top
        Top subtype sub exactly 1
        forall x : Sub, x.m = 1 kg
        Sub subtype b exactly 1
        'Sub (as designed)' subtype Sub
        'B (as designed)' subtype B
        'Top (as designed)' subtype sub only 'Sub (as designed)'
        forall x : 'Top (as designed)', x.parts subtype x.sub
        'Sub (as designed)' subtype b only 'B (as designed)'
        forall x : 'Sub (as designed)', x.parts subtype x.b
        forall x : 'B (as designed)', x.parts subtype NoThing
        forall x : 'B (as designed)', 0 kg <= x.m
        disjoint(B, Sub, Top)
        forall x : 'Top (as designed)', x.total_m = sum(y in x.parts, y.total_m)
        forall x : 'Sub (as designed)', x.total_m = x.m + sum(y in x.parts, y.total_m)
        forall x : 'B (as designed)', x.total_m = x.m
    "#]];
    check(Pass::Encode, model, expected);
}

#[test]
fn only_what_may_rule_out_an_instance_is_opaque() {
    let model = "
        part def A { attribute x = re(2); }
        part def B { assert constraint { re(2) > 1 } }";
    let expected = expect![[r#"
        auxiliary A (as designed)
        auxiliary B (as designed)
        definition A
        definition B
        'A (as designed)' subtype A
        'B (as designed)' subtype B
        forall y : B, y.'`re(2)` (m:2)'
        forall y : 'A (as designed)', y.parts subtype NoThing
        forall y : 'B (as designed)', y.parts subtype NoThing
        disjoint(A, B)
        m:1: warning[unsupported]: not supported: `re(2)`
        m:2: warning[unsupported]: not supported: `re(2)`
    "#]];
    check(Pass::Encode, model, expected);
}

#[test]
fn a_position_is_an_equation() {
    let model = "
        part def A { part a; part b; part all1[2] default (a, b); part first1 = all1#(1); }
        //> --root A
        //> --claim size(all1#(2)) == 1";
    let expected = expect![[r#"
        auxiliary A (as designed)
        definition A
        auxiliary (untyped) (as designed)
        part A::a : A -> Thing
        part A::b : A -> Thing
        part A::all1 : A -> Thing
        part A::first1 : A -> Thing
        'A (as designed)' subtype A
        forall x : 'A (as designed)', x.all1 = (x.a or x.b)
        A subtype a exactly 1
        A subtype b exactly 1
        A subtype all1 exactly 2
        A subtype first1 exactly 1
        forall x : A, x.first1 subtype x.all1
        forall x : A, x.first1[1] = x.all1[1]
        forall x : 'A (as designed)', x.all1[1] = x.a[1]
        forall x : 'A (as designed)', x.all1[2] = x.b[1]
        'A (as designed)' subtype a only '(untyped) (as designed)'
        'A (as designed)' subtype b only '(untyped) (as designed)'
        forall x : 'A (as designed)', disjoint(x.a, x.b)
        forall x : 'A (as designed)', x.parts subtype (x.a or x.b or x.all1)
        forall x : '(untyped) (as designed)', x.parts subtype NoThing
    "#]];
    check(Pass::Encode, model, expected);
}
