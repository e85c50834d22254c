//! What each element is.

use expect_test::expect;

use crate::elaborate::Pass;
use crate::elaborate::tests::check;

#[test]
fn a_redefinition_inherits_its_kind_bounds_and_root() {
    let model = "
        part def Engine; part def Diesel :> Engine;
        part def Car { part engine : Engine; part wheels[2..6]; }
        part def Truck :> Car { :>> engine : Diesel; :>> wheels[4..8]; }";
    let expected = expect![[r#"
        Engine: part
        Diesel: part
        Car: part
        Car::engine: part [1] of Engine
        Car::wheels: part [2..6], widened
        Truck: part
        Truck::engine: part [1] of Diesel, root Car::engine
        Truck::wheels: part [4..6], root Car::wheels
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn only_a_part_usage_without_a_direction_is_a_part() {
    let model = "
        part def P;
        part def A { part p : P; ref part r : P; in part i : P; port o; item t; bare : P; ref u; }";
    let expected = expect![[r#"
        P: part
        A: part
        A::p: part [1] of P
        A::r: part [1] of P, reference
        A::i: part [1] of P, reference
        A::o: object [1], owned
        A::t: object [1], owned
        A::bare: part [any] of P, reference
        A::u: object [any], reference
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn an_attribute_with_attributes_is_an_object() {
    let model = "
        attribute def Size { attribute w : Real; }
        attribute def Share :> Real { attribute note : String; }
        enum def Colour { red; }
        part def P;
        part def A { attribute s : Size; attribute h : Share; c : Colour; attribute p : P; }";
    let expected = expect![[r#"
        Size: object
        Size::w: attribute [1]
        Share: attribute
        Share::note: attribute [1]
        Colour: attribute
        Colour::red: attribute
        P: part
        A: part
        A::s: object [1] of Size, owned
        A::h: attribute [1]
        A::c: attribute [1]
        A::p: object [1] of P, owned
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_usage_with_no_keyword_is_what_it_names() {
    let model = "
        constraint def C; action def Act; attribute def N :> Real;
        part def A { part p; c : C; a : Act; n : N; same = p; attribute k : C; attribute b : Act; }";
    let expected = expect![[r#"
        C: no fact (read where used)
        Act: not checked (action)
        N: attribute
        A: part
        A::p: part [1]
        A::c: no fact (read where used)
        A::a: no fact (no data)
        A::n: attribute [1]
        A::same: part [any], reference
        A::k: attribute [1]
        A::b: attribute [1]
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn each_kind_of_element_has_a_treatment() {
    let model = "
        package P;
        metadata def M;
        part def A {
            attribute x; attribute y; bind x = y;
            assert not constraint c { x > 0 }
            constraint d { x > 1 }
            calc f { x }
            requirement r; satisfy r;
            state s;
        }";
    let expected = expect![[r#"
        P: no fact (organisation)
        M: no fact (organisation)
        A: part
        A::x: attribute [1]
        A::y: attribute [1]
        A::(binding): binding
        A::c: assertion, negated
        A::d: no fact (read where used)
        A::f: calculation
        A::r: requirement
        A::(satisfy r): no fact (claim)
        A::s: not checked (state machine)
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_redefined_assertion_keeps_its_role_and_negation() {
    let model = "
        part def A { assert not constraint c { false } constraint d { true } }
        part def B :> A { constraint :>> c; constraint :>> d; constraint e :> c; }";
    let expected = expect![[r#"
        A: part
        A::c: assertion, negated
        A::d: no fact (read where used)
        B: part
        B::c: assertion, root A::c, negated
        B::d: no fact (read where used), root A::d
        B::e: no fact (read where used)
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_usage_that_stands_for_the_part_of_another_owner_is_a_reference() {
    let model = "
        part def Pack { part cell; ref part guest; }
        part def Torch {
            part pack : Pack;
            part valued = pack.cell;
            part subset :> pack.cell;
            part bound; bind bound = pack.cell;
            part defaulted default pack.cell;
        }";
    let expected = expect![[r#"
        Pack: part
        Pack::cell: part [1]
        Pack::guest: part [1], reference
        Torch: part
        Torch::pack: part [1] of Pack
        Torch::valued: part [1], reference
        Torch::subset: part [1], reference, single-valued
        Torch::bound: part [1], reference
        Torch::(binding): binding
        Torch::defaulted: part [1]
        m:7: warning[unsupported]: not supported: a part that is bound to something other than its siblings
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_part_that_fills_a_free_reference_stays_a_part() {
    let model = "
        part def Seat { ref part guest; ref part taken = guest; }
        part def Car {
            part seat : Seat;
            part valued = seat.guest;
            part subset :> seat.guest;
            part other :> seat.taken;
        }";
    let expected = expect![[r#"
        Seat: part
        Seat::guest: part [1], reference
        Seat::taken: part [1], reference
        Car: part
        Car::seat: part [1] of Seat
        Car::valued: part [1]
        Car::subset: part [1], single-valued
        Car::other: part [1], reference, single-valued
        m:4: warning[unsupported]: not supported: a part that is bound to something other than its siblings
        m:5: warning[unsupported]: not supported: a part that is bound to something other than its siblings
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_part_that_is_bound_to_a_reference_stays_a_part() {
    let model = "
        part def Panel { ref part target; }
        part def Rack { part panel : Panel; part fan; bind fan = panel.target; }";
    let expected = expect![[r#"
        Panel: part
        Panel::target: part [1], reference
        Rack: part
        Rack::panel: part [1] of Panel
        Rack::fan: part [1]
        Rack::(binding): binding
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_subset_is_single_unless_the_model_makes_it_a_collection() {
    let model = "
        part def Bay {
            part engines[*];
            part spare :> engines; part tag :> spare;
            part main :> engines; part left :> main; part right :> main;
            part aux :> engines; part pair[2] :> aux;
        }";
    let expected = expect![[r#"
        Bay: part
        Bay::engines: part [0..*], widened
        Bay::spare: part [1], single-valued, subsets Bay::engines
        Bay::tag: part [1], single-valued, subsets Bay::spare
        Bay::main: part [any], subsets Bay::engines, widened
        Bay::left: part [1], single-valued, subsets Bay::main
        Bay::right: part [1], single-valued, subsets Bay::main
        Bay::aux: part [any], subsets Bay::engines, widened
        Bay::pair: part [2], subsets Bay::aux, widened
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_subset_has_any_size_without_single_valued() {
    let model = "
        part def Shelf { part boxes[*]; part top :> boxes; }
        //> --without single-valued";
    let expected = expect![[r#"
        Shelf: part
        Shelf::boxes: part [0..*], widened
        Shelf::top: part [any], subsets Shelf::boxes
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_bound_usage_has_the_size_of_its_value() {
    let model = "
        part def Car {
            part wheels[2..4]; part a; part b; part inner { part one; part many[2]; }
            ref part all1 = wheels; ref part pair = (a, b); ref part same = a;
            ref part second = wheels#(2); ref part third = wheels#(3);
            ref part one = inner.one; ref part many = inner.many;
        }";
    let expected = expect![[r#"
        Car: part
        Car::wheels: part [2..4], widened
        Car::a: part [1]
        Car::b: part [1]
        Car::inner: part [1]
        Car::inner::one: part [1]
        Car::inner::many: part [2], widened
        Car::all1: part [any], reference, widened
        Car::pair: part [any], reference, widened
        Car::same: part [any], reference
        Car::second: part [1], reference
        Car::third: part [any], reference
        Car::one: part [1], reference
        Car::many: part [any], reference, widened
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn an_attribute_has_the_size_of_its_value() {
    let model = "
        attribute list = (1, 2); attribute k = 1; attribute free;
        part def W { attribute m; }
        part def A {
            part ws : W[2]; part w : W; attribute c : Boolean;
            attribute all1 = ws.m; attribute one = w.m; attribute total = sum(ws.m);
            attribute copy = list; attribute fixed = k; attribute open = free;
            attribute either = if c ? 1 else list; attribute range = 1..3;
        }";
    let expected = expect![[r#"
        list: attribute
        k: attribute
        free: attribute
        W: part
        W::m: attribute [1]
        A: part
        A::ws: part [2] of W, widened
        A::w: part [1] of W
        A::c: attribute [1]
        A::all1: attribute [any]
        A::one: attribute [1]
        A::total: attribute [1]
        A::copy: attribute [any]
        A::fixed: attribute [1]
        A::open: attribute [1]
        A::either: attribute [any]
        A::range: attribute [any]
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_bound_may_be_a_constant_or_be_computed() {
    let model = "
        attribute three = 3;
        part def A { attribute n = 2; part a[three]; part b[n]; part c[1..n]; part d[n..*]; }";
    let expected = expect![[r#"
        three: attribute
        A: part
        A::n: attribute [1]
        A::a: part [3], widened
        A::b: part [0?..?], widened
        A::c: part [1..?], widened
        A::d: part [0?..*], widened
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_variant_gives_its_size_to_the_usage_that_chooses_it() {
    let model = "
        part def Truck { variation part wheels { variant part four[4]; variant part one; } }
        part def Big :> Truck { part :>> wheels = Truck::wheels::four; }
        part def Small :> Truck { part :>> wheels = Truck::wheels::one; }";
    let expected = expect![[r#"
        Truck: part
        Truck::wheels: part [any]
        Truck::wheels::four: part
        Truck::wheels::one: part
        Big: part
        Big::wheels: part [4] of Truck::wheels::four, root Truck::wheels
        Small: part
        Small::wheels: part [1] of Truck::wheels::one, root Truck::wheels
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_usage_in_a_package_gives_its_size_to_what_is_bound_to_it() {
    let model = "
        part spares[4]; part one;
        part def A { part s = spares; part o = one; part both = (one, spares); }";
    let expected = expect![[r#"
        spares: part
        one: part
        A: part
        A::s: part [4] of spares
        A::o: part [1] of one
        A::both: part [any]
        m:2: warning[unsupported]: not supported: a part or an item that is bound to a computed value
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn redefining_two_features_joins_their_roots() {
    let model = "
        part def A { part a; ref part r; } part def B { part b; }
        part def C :> A, B { part c :>> a, b; part p :>> r; }";
    let expected = expect![[r#"
        A: part
        A::a: part [1]
        A::r: part [1], reference
        B: part
        B::b: part [1]
        C: part
        C::c: part [1], root A::a & B::b
        C::p: part [1], root A::r
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn two_values_given_by_equals_are_rebound() {
    let model = "
        part def A { attribute x = 1; attribute y default 1; attribute z = 1; }
        part def B :> A { attribute :>> x = 2; attribute :>> y = 2; attribute :>> z; }";
    let expected = expect![[r#"
        A: part
        A::x: attribute [1], rebound
        A::y: attribute [1]
        A::z: attribute [1]
        B: part
        B::x: attribute [1], root A::x, rebound
        B::y: attribute [1], root A::y
        B::z: attribute [1], root A::z
        m:2: warning[overridden]: `x` is given a value, but inherits `= 1` from line 1
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_hole_is_inherited() {
    let model = "
        part def A :> Missing; part def B :> A; part def C { part b : B; }";
    let expected = expect![[r#"
        A: part, holed
        B: part, holed
        C: part
        C::b: part [1] of B, holed
        m:1: error[unresolved]: cannot find `Missing`
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_usage_with_a_body_or_behaviour_is_a_class() {
    let model = "
        part def P { attribute m; }
        part def A {
            part plain : P; part bodied : P { :>> m = 1; }
            part acting : P { action go; } part counting : P { calc f { 1 } }
        }";
    let expected = expect![[r#"
        P: part
        P::m: attribute [1]
        A: part
        A::plain: part [1] of P
        A::bodied: part [1]
        A::bodied::m: attribute [1], root P::m
        A::acting: part [1]
        A::acting::go: not checked (action)
        A::counting: part [1] of P
        A::counting::f: calculation
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn an_occurrence_is_an_object_if_it_has_data() {
    let model = "
        occurrence def Visit { attribute hours : Real; }
        occurrence def Moment { attribute def Inner; }
        part def Crate;
        part def Dock { occurrence v : Visit; occurrence m : Moment; occurrence c : Crate; }";
    let expected = expect![[r#"
        Visit: object
        Visit::hours: attribute [1]
        Moment: no fact (no data)
        Moment::Inner: attribute
        Crate: part
        Dock: part
        Dock::v: object [any] of Visit, owned
        Dock::m: no fact (no data)
        Dock::c: part [1] of Crate
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_reference_that_is_bound_or_subsets_is_not_free() {
    let model = "
        part def Seat { part own; ref part a :> own; ref part b; bind b = own; ref part c ::> own; }
        part def Car { part s : Seat; part a :> s.a; part b :> s.b; part c :> s.c; }";
    let expected = expect![[r#"
        Seat: part
        Seat::own: part [1], widened
        Seat::a: part [1], reference, single-valued, subsets Seat::own
        Seat::b: part [1], reference
        Seat::(binding): binding
        Seat::c: part [1], reference, single-valued, subsets Seat::own
        Car: part
        Car::s: part [1] of Seat
        Car::a: part [1], reference, single-valued
        Car::b: part [1], reference, single-valued
        Car::c: part [1], reference, single-valued
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_path_may_start_with_the_name_of_its_owner() {
    let model = "
        part def Base { part all1[4]; }
        part def A :> Base { part a :> Base::all1; part b :> A.all1; }
        part car { part all1[4]; part c :> car.all1; part d { ref part e = car; } }";
    let expected = expect![[r#"
        Base: part
        Base::all1: part [4], widened
        A: part
        A::a: part [1], single-valued, subsets Base::all1
        A::b: part [1], single-valued, subsets Base::all1
        car: part
        car::all1: part [4], widened
        car::c: part [1], single-valued, subsets car::all1
        car::d: part [1]
        car::d::e: part [1], reference
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_reference_to_a_collection_has_any_size() {
    let model = "
        part def Bay { part all1[*]; part a :> all1; part b; part c = b; part d ::> all1; }
        part def More :> Bay { part :>> a = c; }
        part def Wide :> Bay { ref some = all1; part :>> a = some; }";
    let expected = expect![[r#"
        Bay: part
        Bay::all1: part [0..*], widened
        Bay::a: part [any], subsets Bay::all1, widened
        Bay::b: part [1]
        Bay::c: part [any]
        Bay::d: part [1], single-valued, subsets Bay::all1
        More: part
        More::a: part [any], root Bay::a, subsets Bay::all1
        Wide: part
        Wide::some: part [any], reference, widened
        Wide::a: part [any], root Bay::a, subsets Bay::all1
        m:3: warning[unsupported]: not supported: a part that is bound to something other than its siblings
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_redefinition_of_another_kind_only_gives_types() {
    let model = "
        part def A { attribute v; part p; }
        part def B :> A { part w :>> v; attribute q : Real :>> p; }";
    let expected = expect![[r#"
        A: part
        A::v: attribute [1]
        A::p: part [1]
        B: part
        B::w: part [1], single-valued
        B::q: attribute [1]
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_computed_bound_stays_vague_in_a_redefinition() {
    let model = "
        part def A { attribute n; part p[n]; part q[0..9]; }
        part def B :> A { part :>> p[0..5]; part :>> q[n]; }";
    let expected = expect![[r#"
        A: part
        A::n: attribute [1]
        A::p: part [0?..?], widened
        A::q: part [0..9], widened
        B: part
        B::p: part [0?..5], root A::p
        B::q: part [0?..9], root A::q
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_redefined_calculation_makes_its_usage_a_class() {
    let model = "
        part def P { calc f { 1 } }
        part def A { part p : P { calc :>> f { 2 } } }";
    let expected = expect![[r#"
        P: part
        P::f: calculation
        A: part
        A::p: part [1]
        A::p::f: calculation, root P::f
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn many_types_reduce_to_the_most_specific() {
    let model = "
        part def A; part def B :> A; part def C :> B; part def D; part def E;
        part def F; part def G; part def H; part def I :> H;
        part def Z { part p : A, C, D, E, F, G, H, I, B; }";
    let expected = expect![[r#"
        A: part
        B: part
        C: part
        D: part
        E: part
        F: part
        G: part
        H: part
        I: part
        Z: part
        Z::p: part [1] of C & D & E & F & G & I
    "#]];
    check(Pass::Core, model, expected);
}

#[test]
fn a_value_that_names_a_part_of_a_package_usage_is_a_reference() {
    let model = "
        part car { part engine; part spare = car.engine; }
        part def A { part e = car.engine; }";
    let expected = expect![[r#"
        car: part
        car::engine: part [1]
        car::spare: part [any]
        A: part
        A::e: part [1], reference
    "#]];
    check(Pass::Core, model, expected);
}
