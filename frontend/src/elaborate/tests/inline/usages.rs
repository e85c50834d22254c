//! The facts of the usages of objects.

use expect_test::expect;

use crate::elaborate::Pass;
use crate::elaborate::tests::check;

#[test]
fn a_redefinition_states_only_what_it_adds() {
    let model = "
        part def E; part def D :> E;
        part def Car { part a : E; part b : E; part c[1..4]; }
        part def Truck :> Car { :>> a : D; :>> b : E; :>> c[2]; }";
    let expected = expect![[r#"
        D
          is E
        Car
          a has exactly 1
          b has exactly 1
          c has at least 1
          c has at most 4
        Truck
          is Car
          all a are D
          c has exactly 2
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_subset_is_among_its_collection() {
    let model = "
        part def A { part all1[*]; part top :> all1; part two[2] :> all1; }";
    let expected = expect![[r#"
        A
          top has exactly 1  [single-valued]
          top subsets all1
          two has exactly 2
          two subsets all1
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn redefining_two_usages_makes_them_the_same() {
    let model = "
        part def A { part a; part b; }
        part def B :> A { part c :>> a, b; }";
    let expected = expect![[r#"
        A
          a has exactly 1
          b has exactly 1
        B
          is A
          a is b
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_list_is_the_union_of_its_items() {
    let model = "
        part def A { part a; part b[2]; part all1[*] = (a, b); part none[*] = (); ref part r = a; }";
    let expected = expect![[r#"
        A
          a has exactly 1
          b has exactly 2
          all1 is a | b
          none has at most 0
          r is a
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_index_picks_a_member_if_there_is_one() {
    let model = "
        part def A { part ws[1..3]; part a = ws#(1); part b = ws#(2); }";
    let expected = expect![[r#"
        A
          ws has at least 1
          ws has at most 3
          a has exactly 1
          a subsets ws
          notes x.a[1] = x.ws[1]
          b subsets ws
          notes count(x.b) = (if 2 <= count(x.ws) then 1 else 0) and (2 <= count(x.ws) implies x.b[1] = x.ws[2])
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_claim_on_a_position_states_the_order() {
    let model = "
        part def W { attribute m; }
        part def A { part a : W; part b : W; part all1 : W[2] = (a, b); part c = all1#(1); }
        part def B { part a : W; part b : W; part all1 : W[2] default (a, b); }
        //> --root B
        //> --claim all1#(2).m == 1";
    let expected = expect![[r#"
        B (as designed)
          all1 is a | b  [as-designed]
        B
          a has exactly 1
          b has exactly 1
          all1 has exactly 2
        B (as designed)
          all1#(1) is a  [as-designed]
          all1#(2) is b  [as-designed]
        goal `all1#(2).m == 1` of B
          show x.all1[2].m = 1
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_named_part_gives_its_type_and_size() {
    let model = "
        part big; part small; part spares[2..4];
        part def A { part a = big; part b = (big, small); part c = spares; part d default big; }";
    let expected = expect![[r#"
        A (as designed)
          all d are big  [as-designed]
        A
          a has exactly 1
          b has exactly 2
          b are in turn big, small
          c has at least 2
          c has at most 4
          d has exactly 1
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_variation_is_one_of_its_variants() {
    let model = "
        part def Truck { variation part wheels { variant part four[4]; variant part none[0]; } }
        part def Big :> Truck { part :>> wheels = Truck::wheels::four; }";
    let expected = expect![[r#"
        Truck
          asserts 4 <= count(x.wheels) and count(x.wheels) <= 4 and (forall y : x.wheels, y : four) or count(x.wheels) <= 0
        Truck::wheels
          is one of Truck::wheels::four, Truck::wheels::none
        Truck::wheels::four
          is Truck::wheels
        Truck::wheels::none
          is Truck::wheels
        Big
          is Truck
          all wheels are Truck::wheels::four
          wheels has at least 4
          wheels has at most 4
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_reference_mirrors_the_part_of_another_owner() {
    let model = "
        part def Cell { attribute v; part tab { attribute r; } constraint ok { true } }
        part def Pack { part cell : Cell; part spare : Cell[0..1]; part all1 : Cell[3]; }
        part def Torch {
            part pack : Pack;
            ref part a : Cell = pack.cell; ref part b : Cell = pack.spare; ref part c : Cell = pack.all1;
        }
        //> --root Torch";
    let expected = expect![[r#"
        Torch
          pack has exactly 1
          a has exactly 1
          notes (x.a, x.pack.cell) : identity and (x.a.v = x.pack.cell.v and x.a.tab.r = x.pack.cell.tab.r)
          asserts count(x.b) = count(x.pack.spare) and (count(x.b) = 1 and 1 <= count(x.pack.spare) implies x.b.v = x.pack.spare.v and x.b.tab.r = x.pack.spare.tab.r)
          unsupported types of Torch::b: the type of what is bound to another owner's object (m:5)
          notes count(x.c) = count(x.pack.all1) and sum(y in x.c, y.v) = sum(y in x.pack.all1, y.v)
          unsupported types of Torch::c: the type of what is bound to another owner's object (m:5)
          unsupported values of Torch::c: a binding between collections or deep structures of two owners (m:5)
        Pack
          cell has exactly 1
          spare has at most 1
          all1 has exactly 3
        Cell
          tab has exactly 1
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_subset_of_the_parts_of_another_owner_is_no_larger() {
    let model = "
        part def Cell { attribute v; }
        part def Pack { part cell : Cell; part all1 : Cell[3]; }
        part def Torch { part pack : Pack; part a :> pack.cell; part b[2] :> pack.all1; }
        //> --root Torch";
    let expected = expect![[r#"
        Torch
          pack has exactly 1
          a has exactly 1  [single-valued]
          asserts x.a.v = x.pack.cell.v
          unsupported types of Torch::a: the type of what is bound to another owner's object (m:3)
          b has exactly 2
          notes count(x.b) <= count(x.pack.all1)
          unsupported values of Torch::b: a binding between collections or deep structures of two owners (m:3)
        Pack
          cell has exactly 1
          all1 has exactly 3
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_part_cannot_be_bound_to_a_nested_part() {
    let model = "
        part def Frame { part seat; } part def Bike { part saddle; part bell; }
        part def Racer :> Bike { part f : Frame; part :>> saddle = f.seat; part :>> bell = all Frame; }
        //> --root Racer";
    let expected = expect![[r#"
        Racer
          is Bike
          f has exactly 1
          unsupported part count: a part that is bound to something other than its siblings (m:2)
          unsupported existence: a part that is bound to something other than its siblings (m:2)
          unsupported existence: `all Frame` (m:2)
        Bike
          saddle has exactly 1
          bell has exactly 1
        Frame
          seat has exactly 1
        m:2: warning[unsupported]: not supported: a part that is bound to something other than its siblings
        m:2: warning[unsupported]: not supported: `all Frame`
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_value_for_an_object_that_is_not_read_is_unsupported() {
    let model = "
        part def W { attribute m; } part w : W = all W; part alias1 = w;
        part def A { ref part r : W = all W; }";
    let expected = expect![[r#"
        w
          is W
          unsupported existence: a part or an item that is bound to a computed value (m:1)
        alias1
          is w
        A
          unsupported values of A::r: `all W` (m:2)
        m:2: warning[unsupported]: not supported: `all W`
        m:1: warning[unsupported]: not supported: a part or an item that is bound to a computed value
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_usage_that_is_not_read_in_full_is_unsupported() {
    let model = "
        part def Tour { part stops[3] nonunique; part maybe : Missing[0..1]; }";
    let expected = expect![[r#"
        Tour
          stops has at most 3
          unsupported existence: a number of objects that may repeat (m:1)
          maybe has at most 1
          unsupported existence: an error (m:1)
        Tour::stops
          unsupported existence: a number of objects that may repeat (m:1)
        Tour::maybe
          unsupported existence: an error (m:1)
        m:1: error[unresolved]: cannot find `Missing`
        m:1: warning[unsupported]: not supported: a number of objects that may repeat
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_part_without_its_owner_is_unsupported() {
    let model = "
        part def Fan { attribute volts; }
        part tuned { attribute bus; part fan : Fan { :>> volts = bus; } }
        part plain { part fan : Fan; }
        part def User { part a :> tuned.fan; part b : Fan :> tuned.fan; part c :> plain.fan; }
        part bodied :> tuned.fan { attribute n; } part shared :> plain.fan;";
    let expected = expect![[r#"
        tuned
          fan has exactly 1
        tuned::fan
          is Fan
        tuned
          defines x.fan.volts = x.bus
        plain
          fan has exactly 1
        User
          a has exactly 1  [single-valued]
          unsupported values of User::a: a part without the owner that restricts it (m:4)
          b has exactly 1  [single-valued]
          unsupported existence: a part without the owner that restricts it (m:4)
          c has exactly 1  [single-valued]
          unsupported values of User::c: a part without the owner that restricts it (m:4)
        bodied (without defaults)
          unsupported claims: a part without the owner that restricts it (m:5)
        bodied
          is tuned::fan
          unsupported existence: a part without the owner that restricts it (m:5)
        shared (as designed)
          unsupported claims: a part without the owner that restricts it (m:5)
        shared
          is Fan
        m:4: warning[unsupported]: not supported: a part without the owner that restricts it
        m:5: warning[unsupported]: not supported: a part without the owner that restricts it
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_object_of_a_type_that_is_no_object_is_unsupported() {
    let model = "
        constraint def C { in x; } constraint def Empty;
        part a : C; part b : Empty;";
    let expected = expect![[r#"
        a
          unsupported existence: what an object inherits from `C` (m:2)
        m:2: warning[unsupported]: not supported: what an object inherits from `C`
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_multiplicity_bounds_the_count() {
    let model = "
        part def A {
            attribute n; part one; part four[4]; part some[2..4]; part any1[*]; part few[0..2];
            part computed[n]; part upTo[1..n]; part from1[n..*];
        }";
    let expected = expect![[r#"
        A
          one has exactly 1
          four has exactly 4
          some has at least 2
          some has at most 4
          few has at most 2
          asserts count(x.computed) = x.n
          upTo has at least 1
          asserts 1 <= count(x.upTo) and count(x.upTo) <= x.n
          asserts x.n <= count(x.from1)
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_list_has_an_order_only_if_it_is_indexed() {
    let model = "
        part def A {
            part a; part b; part many[2];
            part idle[2] default (b, a);
            part mixed[*] default (a, many, b);
            part same[*] :> mixed; part first1 = same#(1);
        }";
    let expected = expect![[r#"
        A (as designed)
          idle is b | a  [as-designed]
          mixed is a | many | b  [as-designed]
        A
          a has exactly 1
          b has exactly 1
          many has exactly 2
          idle has exactly 2
          same subsets mixed
          first1 subsets same
          notes count(x.first1) = (if 1 <= count(x.same) then 1 else 0) and (1 <= count(x.same) implies x.first1[1] = x.same[1])
        A (as designed)
          idle#(1) is b  [as-designed]
          idle#(2) is a  [as-designed]
          mixed#(1) is a  [as-designed]
          unsupported values of A::mixed: a position in a list of collections (m:4)  [as-designed]
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_narrower_reference_is_read_from_its_copy() {
    let model = "
        part def W { attribute m; } part def Big :> W { attribute k; }
        part def Axle { part w : W[0..1]; part ws : W[2]; }
        part def A { part axle : Axle; ref part r : Big = axle.ws#(1); ref part s : W = axle.w; }
        //> --root A
        //> --claim r.k == r.m and s.m == 1";
    let expected = expect![[r#"
        A
          axle has exactly 1
          asserts count(x.r) = 1 and (count(x.r) = 1 implies x.r.m = x.axle.ws.m)
          unsupported types of A::r: the type of what is bound to another owner's object (m:3)
          unsupported types of Axle::ws: the type of what is bound to another owner's object (m:3)
          unsupported types of A::axle: the type of what is bound to another owner's object (m:3)
          asserts count(x.s) = count(x.axle.w) and (count(x.s) = 1 and 1 <= count(x.axle.w) implies x.s.m = x.axle.w.m)
          unsupported types of A::s: the type of what is bound to another owner's object (m:3)
        Axle
          w has at most 1
          ws has exactly 2
        Big
          is W
        goal `r.k == r.m and s.m == 1` of A
          show (count(x.r) = 1 and x.r.k = x.r.m or count(x.r) != 1) and (1 <= count(x.axle.w) and x.axle.w.m = 1)
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_list_that_repeats_a_part_or_names_a_value_is_not_a_union() {
    let model = "
        part spares[n]; attribute n;
        part def A { attribute v; part a; part twice[*] = (a, a); part odd = v; part s = spares; }
        //> --root A";
    let expected = expect![[r#"
        A
          a has exactly 1
          asserts count(x.twice) = 2
          unsupported types of A::twice: the type of what is bound to another owner's object (m:2)
          unsupported existence: a part or an item that is bound to a computed value (m:2)
          unsupported existence: a part or an item that is bound to a computed value (m:2)
        m:2: warning[unsupported]: not supported: a part or an item that is bound to a computed value
        m:2: warning[unsupported]: not supported: a part or an item that is bound to a computed value
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn members_that_may_repeat_are_not_counted() {
    let model = "
        part def A { part a; ref xs[3] nonunique :> a; }
        //> --root A
        //> --claim size(xs) == 3";
    let expected = expect![[r#"
        A
          a has exactly 1
          xs has at most 3
          unsupported existence: a number of objects that may repeat (m:1)
          xs subsets a
        A::xs
          unsupported existence: a number of objects that may repeat (m:1)
        goal `size(xs) == 3` of A
          unsupported: the members of `xs`, which may repeat (claim:1)
        claim:1: warning[unsupported]: not supported: the members of `xs`, which may repeat
        m:1: warning[unsupported]: not supported: a number of objects that may repeat
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_bound_must_be_a_natural_number() {
    let model = "
        attribute half = 0.5; attribute minus = -1; attribute heavy = 1 [kg];
        part def A { part a[half]; part b[minus]; part c[heavy]; }";
    let expected = expect![[r#"
        A
          asserts count(x.a) = 0.5
          asserts count(x.b) = -1
          unsupported existence: a bound that is not one pure number (m:2)
        m:2: warning[unsupported]: not supported: a bound that is not one pure number
    "#]];
    check(Pass::Inline, model, expected);
}
