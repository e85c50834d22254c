//! What each named assumption adds.

use expect_test::expect;

use crate::elaborate::Pass;
use crate::elaborate::tests::check;

#[test]
fn sibling_parts_are_distinct_and_closed() {
    let model = "
        part def W;
        part def Bike { part front : W; part rear : W; ref part rider; port p; }";
    let expected = expect![[r#"
        W (as designed)
          only parts ()  [closed-parts]
        Bike (as designed)
          all front are W (as designed)
          all rear are W (as designed)
          disjoint front, rear  [distinct-parts]
          only parts (front, rear)  [closed-parts]
        disjoint W, Bike  [disjoint-blocks]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn no_assumption_is_used_once_it_is_left_out() {
    let model = "
        part def W { attribute m : MassValue; }
        part def Bike { part front : W; part rear : W; }
        //> --without closed-parts
        //> --without distinct-parts
        //> --without disjoint-blocks
        //> --without nonnegative-mass";
    let expected = expect![[r#"
        Bike (as designed)
          all front are W (as designed)
          all rear are W (as designed)
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn siblings_with_a_common_subset_may_overlap() {
    let model = "
        part def A { part a[2]; part b[2]; part c; part both :> a, b; part own :> a; }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          all a are (untyped) (as designed)
          all b are (untyped) (as designed)
          all c are (untyped) (as designed)
          all both are (untyped) (as designed)
          all own are (untyped) (as designed)
          disjoint c, both, own  [distinct-parts]
          disjoint a | b, c  [distinct-parts]
          disjoint b, own  [distinct-parts]
          only parts (a, b, c, both, own)  [closed-parts]
        (untyped) (as designed)
          only parts ()  [closed-parts]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn references_into_a_collection_may_coincide() {
    let model = "
        part def A { part ws[*]; ref part x :> ws; ref part y :> ws; part first1 = ws#(1); }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          all ws are (untyped) (as designed)
          all first1 are (untyped) (as designed)
          only parts (ws, first1)  [closed-parts]
        (untyped) (as designed)
          only parts ()  [closed-parts]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn ports_are_distinct_only_within_a_collection() {
    let model = "
        part def A { port all1[*]; port a :> all1; port b :> all1; port alone; }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          disjoint a, b  [distinct-parts]
          only parts ()  [closed-parts]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn an_unbounded_collection_holds_only_its_subsets() {
    let model = "
        part def A {
            part boxes[2..*]; part top :> boxes; part low :> boxes;
            part cans[3..*]; part one :> cans; ref part pick :> cans;
            part few[0..4]; part f :> few;
            part free[1..*];
        }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          all boxes are (untyped) (as designed)
          all top are (untyped) (as designed)
          all low are (untyped) (as designed)
          all cans are (untyped) (as designed)
          all one are (untyped) (as designed)
          all few are (untyped) (as designed)
          all f are (untyped) (as designed)
          all free are (untyped) (as designed)
          disjoint top, low, one, f, free  [distinct-parts]
          disjoint boxes, cans, few, free  [distinct-parts]
          only parts (boxes, top, low, cans, one, few, f, free)  [closed-parts]
          boxes has only top | low  [closed-parts]
          cans has only one | pick, or up to 3  [closed-parts]
        (untyped) (as designed)
          only parts ()  [closed-parts]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn subsets_may_be_one_part_without_distinct_parts() {
    let model = "
        part def A { part boxes[2..*]; part top :> boxes; part low :> boxes; }
        //> --root A
        //> --without distinct-parts";
    let expected = expect![[r#"
        A (as designed)
          all boxes are (untyped) (as designed)
          all top are (untyped) (as designed)
          all low are (untyped) (as designed)
          only parts (boxes, top, low)  [closed-parts]
          boxes has only top | low, or up to 2  [closed-parts]
        (untyped) (as designed)
          only parts ()  [closed-parts]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn an_inherited_collection_of_the_own_type_is_empty() {
    let model = "
        part def Other;
        part def Node { part kids : Node[*]; part some : Node[1..*]; part o : Other[*]; part u[*]; }
        part def Leaf :> Node;
        //> --root Leaf";
    let expected = expect![[r#"
        Leaf (as designed)
          all kids are Node (as designed)
          all some are Node (as designed)
          all o are Other (as designed)
          all u are (untyped) (as designed)
          disjoint kids, some, o, u  [distinct-parts]
          only parts (kids, some, o, u)  [closed-parts]
          kids has at most 0  [closed-parts]
        Node (as designed)
          all kids are Node (as designed)
          all some are Node (as designed)
          all o are Other (as designed)
          all u are (untyped) (as designed)
          disjoint kids, some, o, u  [distinct-parts]
          only parts (kids, some, o, u)  [closed-parts]
        Other (as designed)
          only parts ()  [closed-parts]
        (untyped) (as designed)
          only parts ()  [closed-parts]
        disjoint Other, Node  [disjoint-blocks]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn a_subset_that_is_a_collection_elsewhere_is_single_here() {
    let model = "
        part def Shelf { part boxes[*]; part top :> boxes; }
        part def Wide :> Shelf { part :>> top[3]; }
        part def Split :> Shelf { part a :> top; }
        part def Listed :> Shelf { part p; part :>> top = p; }";
    let expected = expect![[r#"
        Shelf (as designed)
          all boxes are (untyped) (as designed)
          all top are (untyped) (as designed)
          top has exactly 1  [single-valued]
          only parts (boxes, top)  [closed-parts]
          boxes has only top  [closed-parts]
        Wide (as designed)
          all boxes are (untyped) (as designed)
          all top are (untyped) (as designed)
          only parts (boxes, top)  [closed-parts]
          boxes has only top  [closed-parts]
        Split (as designed)
          all boxes are (untyped) (as designed)
          all top are (untyped) (as designed)
          all a are (untyped) (as designed)
          only parts (boxes, top, a)  [closed-parts]
          boxes has only top  [closed-parts]
          top has only a  [closed-parts]
        Listed (as designed)
          all boxes are (untyped) (as designed)
          all p are (untyped) (as designed)
          only parts (boxes, p)  [closed-parts]
          boxes has only p  [closed-parts]
        (untyped) (as designed)
          only parts ()  [closed-parts]
        disjoint Wide, Split, Listed  [disjoint-blocks]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn an_open_type_has_no_closed_parts() {
    let model = "
        part def Van :> Missing { part ramp; }
        //> --root Van";
    let expected = expect![[r#"
        Van (as designed)
          all ramp are (untyped) (as specified)
        no closed-parts for Van (as designed), as it may have parts that are not declared
        no as-designed for Van (as designed), as it may be of a specialisation
        no closed-parts for (untyped) (as specified), as it may have parts that are not declared
        no as-designed for (untyped) (as specified), as it may be of a specialisation
        m:1: error[unresolved]: cannot find `Missing`
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn a_part_is_of_no_type_that_is_only_tested_for() {
    let model = "
        part def M; part def Big :> M; item def Load; part def Other; part def Special :> Other;
        abstract part def Any;
        part def A { part m : M; part big : Big; part u; part o : Other; part any1 : Any; }
        //> --root A
        //> --claim m istype Big and u istype Load and u istype Special and any1 istype Big";
    let expected = expect![[r#"
        A (as designed)
          all m are M (as designed)
          all big are Big (as designed)
          all u are (untyped) (as designed)
          all o are Other (as designed)
          all any1 are Any (as designed)
          disjoint m, big, u, o, any1  [distinct-parts]
          only parts (m, big, u, o, any1)  [closed-parts]
          is not Special  [as-designed]
        M (as designed)
          only parts ()  [closed-parts]
          is not Big  [as-designed]
          is not Special  [as-designed]
        Big (as designed)
          only parts ()  [closed-parts]
          is not Special  [as-designed]
        (untyped) (as designed)
          only parts ()  [closed-parts]
          is not Special  [as-designed]
        Other (as designed)
          only parts ()  [closed-parts]
          is not Special  [as-designed]
        Any (as designed)
          only parts ()  [closed-parts]
        disjoint M, Other, Any, A  [disjoint-blocks]
        no as-designed for Any (as designed), as it may be of a specialisation
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn the_variants_of_a_configuration_partition_it() {
    let model = "
        part def Four; part def Six;
        variation part def E { variant part four : Four; variant part six : Six; }
        part def Car { part any1 : E; part chosen : E, Six; }
        //> --root Car";
    let expected = expect![[r#"
        Car (as designed)
          all any1 are E (as designed)
          all chosen are Six & E (as designed)
          disjoint any1, chosen  [distinct-parts]
          only parts (any1, chosen)  [closed-parts]
        E (as designed)
          is one of E::four (as designed), E::six (as designed)
        Six & E (as designed)
          is one of E::six (as designed)  [as-designed]
        E::four (as designed)
          only parts ()  [closed-parts]
        E::six (as designed)
          only parts ()  [closed-parts]
        disjoint Four | Six | E, Car  [disjoint-blocks]
        disjoint Four, Six  [disjoint-blocks]
        disjoint Six, Four  [disjoint-blocks]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn members_have_the_configurations_of_their_slots() {
    let model = "
        part def W; part def Big :> W; part a : W; part b : W;
        part def Car {
            part ws : W[4]; part big : Big :> ws;
            part pair : W[2] = (a, b); part soft : W default a;
        }
        //> --root Car";
    let expected = expect![[r#"
        Car (as designed)
          all ws - big are W (as designed)
          all big are Big (as designed)
          pair are in turn a (as designed), b (as designed)
          all soft are a (as designed)  [as-designed]
          disjoint big, pair, soft  [distinct-parts]
          disjoint ws, pair, soft  [distinct-parts]
          only parts (ws, big, pair, soft)  [closed-parts]
        W (as designed)
          only parts ()  [closed-parts]
        Big (as designed)
          only parts ()  [closed-parts]
        a (as designed)
          only parts ()  [closed-parts]
        b (as designed)
          only parts ()  [closed-parts]
        disjoint W, Car  [disjoint-blocks]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn definitions_are_disjoint_unless_something_has_both() {
    let model = "
        part def Car; part def Boat; part def Amphibian :> Car, Boat;
        part def Plane; part def Kite; part def Van :> Car; item def Load;
        part both : Plane, Kite;";
    let expected = expect![[r#"
        Car (as designed)
          only parts ()  [closed-parts]
        Boat (as designed)
          only parts ()  [closed-parts]
        Amphibian (as designed)
          only parts ()  [closed-parts]
        Plane (as designed)
          only parts ()  [closed-parts]
        Kite (as designed)
          only parts ()  [closed-parts]
        Van (as designed)
          only parts ()  [closed-parts]
        both (as designed)
          only parts ()  [closed-parts]
        disjoint Car | Boat, Plane | Kite  [disjoint-blocks]
        disjoint Boat, Van  [disjoint-blocks]
        disjoint Amphibian, Van  [disjoint-blocks]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn an_unreached_definition_still_joins_its_supertypes() {
    let model = "
        part def Car; part def Boat; part def Plane; part def Unused;
        part def Amphibian :> Car, Boat; part def Van :> Car;
        part def A { ref part c : Car; ref part b : Boat; ref part p : Plane; }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          only parts ()  [closed-parts]
        disjoint Car | Boat, Plane, A  [disjoint-blocks]
        Car
          is specialised by Amphibian
        Boat
          is specialised by Amphibian
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn a_mass_is_nonnegative_unless_something_defines_it() {
    let model = "
        part def A {
            attribute free : MassValue; attribute length1 : LengthValue;
            attribute bound : MassValue = 1 [kg] - free; attribute soft : MassValue default 1 [kg];
            attribute alone : MassValue; assert constraint { alone == 2 * free }
            attribute signed : MassValue; assert constraint { signed >= -1 [kg] }
            attribute capped : MassValue; assert constraint { capped <= 1 [kg] }
        }";
    let expected = expect![[r#"
        A (as designed)
          only parts ()  [closed-parts]
          A::free >= 0  [nonnegative-mass]
          A::capped >= 0  [nonnegative-mass]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn an_implicit_equation_may_define_any_mass_in_it() {
    let model = "
        part def A {
            attribute m : MassValue; attribute margin : MassValue; attribute limit : MassValue = 9 [kg];
            assert constraint { m + margin == limit }
        }
        part def B { attribute m : MassValue; attribute margin : MassValue; attribute limit : MassValue;
            assert constraint { m + margin == limit } }
        part def C :> B { :>> limit = 9 [kg]; }";
    let expected = expect![[r#"
        A (as designed)
          only parts ()  [closed-parts]
        B (as designed)
          only parts ()  [closed-parts]
        C (as designed)
          only parts ()  [closed-parts]
        disjoint A, B  [disjoint-blocks]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn an_equation_defines_a_mass_only_where_it_holds() {
    let model = "
        part def A { attribute m : MassValue; }
        part def B :> A { attribute k : MassValue = -1 [kg]; bind m = k; }";
    let expected = expect![[r#"
        A (as designed)
          only parts ()  [closed-parts]
          A::m >= 0  [nonnegative-mass]
        B (as designed)
          only parts ()  [closed-parts]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn a_rollup_does_not_add_parts_again_to_a_total() {
    let model = "
        part def B { attribute m = 2; } part def Open { attribute m; part b : B; }
        part def Top { attribute m = inner + 1; attribute inner = b.m; part b : B; part o : Open; }
        //> --root Top
        //> --rollup m";
    let expected = expect![[r#"
        Top (as designed)
          all b are B (as designed)
          all o are Open (as designed)
          disjoint b, o  [distinct-parts]
          only parts (b, o)  [closed-parts]
        B (as designed)
          only parts ()  [closed-parts]
        Open (as designed)
          all b are B (as designed)
          only parts (b)  [closed-parts]
        disjoint B, Open, Top  [disjoint-blocks]
        Top (as designed)
          total_m = Top::m
        B (as designed)
          total_m = B::m
        Open (as designed)
          total_m = parts
        total_m reads total values; assemblies: Top
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn a_rollup_takes_the_reading_that_it_is_given() {
    let model = "
        part def B { attribute m = 2; }
        part def Top { attribute m = b.m; part b : B; part none[0]; }
        //> --root Top
        //> --rollup m:own
        //> --without closed-parts";
    let expected = expect![[r#"
        Top (as designed)
          all b are B (as designed)
          all none are (untyped) (as designed)
          disjoint b, none  [distinct-parts]
        disjoint B, Top  [disjoint-blocks]
        Top (as designed)
          total_m = Top::m + parts
        B (as designed)
          total_m = B::m + parts
        total_m reads own values; assemblies: Top; no value: (untyped)
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn a_rollup_cannot_add_another_unit() {
    let model = "
        part def B { attribute m = 2 [kg]; } part def C { attribute m : LengthValue; }
        part def Top { part b : B; part c : C; }
        //> --root Top
        //> --rollup m";
    let expected = expect![[r#"
        Top (as designed)
          all b are B (as designed)
          all c are C (as designed)
          disjoint b, c  [distinct-parts]
          only parts (b, c)  [closed-parts]
        B (as designed)
          only parts ()  [closed-parts]
        C (as designed)
          only parts ()  [closed-parts]
        disjoint B, C, Top  [disjoint-blocks]
        Top (as designed)
          total_m = parts
        B (as designed)
          total_m = B::m
        C (as designed)
          unsupported values of total_m: a `m` of another unit than the others in its total (m:1)
        total_m reads own values; no value: C
        m:1: warning[unsupported]: not supported: a `m` of another unit than the others in its total
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn a_rollup_over_parts_that_may_be_one_is_unknown() {
    let model = "
        part def B { attribute m = 2; } part def C { attribute m = 3; } part def Big :> B;
        part def Top { part b : B[2]; part c : C[2]; part both :> b, c; }
        part def Fine { part bs : B[2]; part big : Big :> bs; ref part r : C :> bs; }
        //> --rollup m";
    let expected = expect![[r#"
        B (as designed)
          only parts ()  [closed-parts]
        C (as designed)
          only parts ()  [closed-parts]
        Big (as designed)
          only parts ()  [closed-parts]
        Top (as designed)
          all b - c - both are B (as designed)
          all c - b - both are C (as designed)
          all both are B & C (as designed)
          only parts (b, c, both)  [closed-parts]
        Fine (as designed)
          all bs - big - r are B (as designed)
          all big - r are Big (as designed)
          all r - big are B & C (as designed)
          only parts (bs, big)  [closed-parts]
        B & C (as designed)
          only parts ()  [closed-parts]
        disjoint B | C, Top, Fine  [disjoint-blocks]
        disjoint C, Big  [disjoint-blocks]
        B (as designed)
          total_m = B::m
        C (as designed)
          total_m = C::m
        Big (as designed)
          total_m = B::m
        Top (as designed)
          unsupported values of total_m: a roll-up over parts of different types that may be one part (m:2)
          unsupported values of total_m: a roll-up over parts of different types that may be one part (m:2)
          total_m = parts
        Fine (as designed)
          total_m = parts
        B & C (as designed)
          unsupported values of total_m: a `m` beside another of that name, in a total (m:1)
        total_m reads own values; no value: B & C
        m:1: warning[unsupported]: not supported: a `m` beside another of that name, in a total
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn a_rule_that_is_not_read_may_define_any_mass_that_it_names() {
    let model = "
        part def W { attribute m : MassValue; }
        part def A {
            attribute a : MassValue; attribute b : MassValue; attribute c : MassValue;
            part w : W;
            assert constraint { a * re(2) == w.m }
            assert constraint { true and b * re(2) > c * 0 }
            attribute other : MassValue;
        }";
    let expected = expect![[r#"
        W (as designed)
          only parts ()  [closed-parts]
        A (as designed)
          all w are W (as designed)
          only parts (w)  [closed-parts]
          A::other >= 0  [nonnegative-mass]
        disjoint W, A  [disjoint-blocks]
        m:6: warning[unsupported]: not supported: `re(2)`
        m:5: warning[unsupported]: not supported: `re(2)`
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn a_rollup_adds_own_values_and_parts() {
    let model = "
        part def B { attribute m = 2 [kg]; } part def Free { attribute m : MassValue; }
        part def Bare; part def Sub { attribute m = 1 [kg]; part b : B; }
        part def Top { part sub : Sub; part f : Free; part bare : Bare; port p { attribute m; } }
        //> --root Top
        //> --rollup m";
    let expected = expect![[r#"
        Top (as designed)
          all sub are Sub (as designed)
          all f are Free (as designed)
          all bare are Bare (as designed)
          all p are Top::p (as designed)
          disjoint sub, f, bare  [distinct-parts]
          only parts (sub, f, bare)  [closed-parts]
        Sub (as designed)
          all b are B (as designed)
          only parts (b)  [closed-parts]
        Free (as designed)
          only parts ()  [closed-parts]
          Free::m >= 0  [nonnegative-mass]
        Bare (as designed)
          only parts ()  [closed-parts]
        B (as designed)
          only parts ()  [closed-parts]
        disjoint B, Free, Bare, Sub, Top  [disjoint-blocks]
        Top (as designed)
          total_m = parts
        Sub (as designed)
          total_m = Sub::m + parts
        Free (as designed)
          total_m = Free::m
        Bare (as designed)
          total_m >= 0  [nonnegative-mass]
        B (as designed)
          total_m = B::m
        total_m reads own values; assemblies: Sub; no value: Free, Bare
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn a_collection_that_a_value_or_a_bound_fills_stays_open() {
    let model = "
        part def A {
            attribute n; part a; part b;
            part listed[*] = (a, b); part l :> listed;
            part vague[n..*]; part v :> vague;
            part made[*] = all A; part m :> made;
        }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          all a are (untyped) (as designed)
          all b are (untyped) (as designed)
          all vague are (untyped) (as designed)
          all v are (untyped) (as designed)
          all m are (untyped) (as specified)
          disjoint a, b, v, m  [distinct-parts]
          disjoint listed, vague, m  [distinct-parts]
          only parts (a, b, listed, l, vague, v, made, m)  [closed-parts]
        (untyped) (as designed)
          only parts ()  [closed-parts]
        no closed-parts for (untyped) (as specified), as it may have parts that are not declared
        no as-designed for (untyped) (as specified), as it may be of a specialisation
        m:5: warning[unsupported]: not supported: `all A`
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn subsets_that_may_overlap_count_once_towards_a_lower_bound() {
    let model = "
        part def A {
            part a[2..*]; part big[2] :> a; part sub :> big;
            part b[2..*]; part one[1] :> b; part inner :> one; part two :> b;
            part c[2..*]; part own :> c; ref part pick :> c;
        }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          all a are (untyped) (as designed)
          all big are (untyped) (as designed)
          all sub are (untyped) (as designed)
          all b are (untyped) (as designed)
          all one are (untyped) (as designed)
          all inner are (untyped) (as designed)
          all two are (untyped) (as designed)
          all c are (untyped) (as designed)
          all own are (untyped) (as designed)
          disjoint sub, inner, two, own  [distinct-parts]
          disjoint a, b, c  [distinct-parts]
          disjoint one, two  [distinct-parts]
          only parts (a, big, sub, b, one, inner, two, c, own)  [closed-parts]
          a has only big  [closed-parts]
          b has only one | two, or up to 2  [closed-parts]
          c has only own | pick, or up to 2  [closed-parts]
        (untyped) (as designed)
          only parts ()  [closed-parts]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn a_subset_of_the_own_type_is_not_empty() {
    let model = "
        part def Node { part kids : Node[*]; ref part pick :> kids; }
        part def Leaf :> Node;
        //> --root Leaf";
    let expected = expect![[r#"
        Leaf (as designed)
          all kids are Node (as designed)
          only parts (kids)  [closed-parts]
        Node (as designed)
          all kids are Node (as designed)
          only parts (kids)  [closed-parts]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn single_valued_is_only_for_a_subset_that_a_redefinition_sizes() {
    let model = "
        part def A {
            part all1[*]; part a :> all1; part b :> all1; part c default null; occurrence o : A;
        }
        part def B :> A { part :>> a = (); part :>> c[0..2]; occurrence :>> o[2]; }
        part def C :> A { part x[2] :> b; }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          all all1 are (untyped) (as designed)
          all a are (untyped) (as designed)
          all b are (untyped) (as designed)
          all o are A (as designed)
          disjoint a, b, c, o  [distinct-parts]
          disjoint all1, c, o  [distinct-parts]
          only parts (all1, a, b, c, o)  [closed-parts]
          all1 has only a | b  [closed-parts]
        (untyped) (as designed)
          only parts ()  [closed-parts]
        A
          is specialised by B
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn an_item_with_parts_has_only_those() {
    let model = "
        item def Box { part lid; }
        //> --root Box";
    let expected = expect![[r#"
        Box (as designed)
          all lid are (untyped) (as designed)
          only parts (lid)  [closed-parts]
        (untyped) (as designed)
          only parts ()  [closed-parts]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn a_definition_of_items_may_stand_between_two_of_parts() {
    let model = "
        part def A; item def Mid :> A; part def B :> Mid; part def C;";
    let expected = expect![[r#"
        A (as designed)
          only parts ()  [closed-parts]
        B (as designed)
          only parts ()  [closed-parts]
        C (as designed)
          only parts ()  [closed-parts]
        disjoint A, C  [disjoint-blocks]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn an_unreached_usage_still_joins_its_types() {
    let model = "
        part def A; part def B; part both : A, B;
        part def Z { ref part a : A; ref part b : B; }
        //> --root Z";
    let expected = expect![[r#"
        Z (as designed)
          only parts ()  [closed-parts]
        disjoint A | B, Z  [disjoint-blocks]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn a_mass_that_behaviour_assigns_may_be_negative() {
    let model = "
        part def A { attribute m : MassValue; action tare { assign m := -5 [kg]; } }";
    let expected = expect![[r#"
        A (as designed)
          only parts ()  [closed-parts]
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn a_rollup_over_an_open_type_adds_its_parts() {
    let model = "
        part def Open { attribute m = 1; } part def Top { part o : Open; }
        //> --missing-type Open
        //> --root Top
        //> --rollup m:own";
    let expected = expect![[r#"
        Top (as designed)
          all o are Open (as designed)
          only parts (o)  [closed-parts]
        disjoint Open, Top  [disjoint-blocks]
        Top (as designed)
          total_m = parts
        Open (as designed)
          total_m = Open::m + parts
        no closed-parts for Open (as designed), as it may have parts that are not declared
        no as-designed for Open (as designed), as it may be of a specialisation
        total_m reads own values
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn a_rollup_passes_through_a_variation() {
    let model = "
        variation part def E { variant part a { attribute m = 1; } variant part b { attribute m; } }
        part def Top { part e : E; }
        //> --root Top
        //> --rollup m:total";
    let expected = expect![[r#"
        Top (as designed)
          all e are E (as designed)
          only parts (e)  [closed-parts]
        E (as designed)
          is one of E::a (as designed), E::b (as designed)
        E::a (as designed)
          only parts ()  [closed-parts]
        E::b (as designed)
          only parts ()  [closed-parts]
        disjoint E, Top  [disjoint-blocks]
        Top (as designed)
          total_m = parts
        E::a (as designed)
          total_m = E::a::m
        E::b (as designed)
          total_m = E::b::m
        total_m reads total values; no value: b
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn a_rollup_reads_a_total_that_an_equation_gives() {
    let model = "
        part def B { attribute m = 2; }
        part def Top { attribute m; part b : B; assert constraint { m == b.m } }
        part def Heavy { attribute m : MassValue; part b { attribute m = 1 [kg]; } bind m = b.m; }
        //> --root Heavy
        //> --rollup m";
    let expected = expect![[r#"
        Heavy (as designed)
          all b are Heavy::b (as bound)
          only parts (b)  [closed-parts]
        Heavy::b (as bound)
          only parts ()  [closed-parts]
        Heavy (as designed)
          total_m = Heavy::m
        Heavy::b (as bound)
          total_m = Heavy::b::m
        total_m reads total values; assemblies: Heavy
    "#]];
    check(Pass::Assume, model, expected);
}

#[test]
fn a_part_whose_slots_are_empty_is_a_leaf_of_a_rollup() {
    let model = "
        part def Node { attribute m; part kids : Node[*]; } part def Leaf :> Node;
        part def None1 { part p[0]; } part def Own { attribute m; part leaf : Leaf; }
        part def Top { part own : Own; part n : None1; }
        //> --root Top
        //> --rollup m";
    let expected = expect![[r#"
        Top (as designed)
          all own are Own (as designed)
          all n are None1 (as designed)
          disjoint own, n  [distinct-parts]
          only parts (own, n)  [closed-parts]
        Own (as designed)
          all leaf are Leaf (as designed)
          only parts (leaf)  [closed-parts]
        None1 (as designed)
          all p are (untyped) (as designed)
          only parts (p)  [closed-parts]
        Leaf (as designed)
          all kids are Node (as designed)
          only parts (kids)  [closed-parts]
          kids has at most 0  [closed-parts]
        (untyped) (as designed)
          only parts ()  [closed-parts]
        Node (as designed)
          all kids are Node (as designed)
          only parts (kids)  [closed-parts]
        disjoint Node, None1, Own, Top  [disjoint-blocks]
        Top (as designed)
          total_m = parts
        Own (as designed)
          total_m = Own::m + parts
        Leaf (as designed)
          total_m = Node::m
        Node (as designed)
          total_m = Node::m + parts
        total_m reads own values; no value: Own, None1, Leaf, (untyped), Node
    "#]];
    check(Pass::Assume, model, expected);
}
