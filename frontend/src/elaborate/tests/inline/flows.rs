//! The facts of flows, and of what connections join.

use expect_test::expect;

use crate::elaborate::Pass;
use crate::elaborate::tests::check;

#[test]
fn a_flow_equates_its_ends() {
    let model = "
        part def A { attribute a; attribute b default 1; attribute c = 2; flow a to b; flow a to c; }";
    let expected = expect![[r#"
        A (as designed)
          defines x.b = x.a  [steady-flows]
          asserts x.c = x.a  [steady-flows]
        A
          defines x.c = 2
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_flow_says_nothing_without_steady_flows() {
    let model = "
        part def A { attribute a; attribute b default 1; flow a to b; }
        //> --without steady-flows";
    let expected = expect![[""]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_flow_that_may_be_missing_is_not_stated() {
    let model = "
        part def A { attribute a; attribute b default 1; flow f[0..1] from a to b; }";
    let expected = expect![[r#"
        A
          unsupported values of A::b: the value that a flow carries (m:1)
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn two_flows_to_one_value_restrict_it() {
    let model = "
        part def A { attribute a; attribute b; attribute c; flow a to c; flow b to c; }";
    let expected = expect![[r#"
        A (as designed)
          asserts x.c = x.a and x.c = x.b  [steady-flows]
        m:1: warning[wiring]: `a` and `b` both flow into `c`, which has one value
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_flow_of_a_subtype_does_not_hold_of_its_supertype() {
    let model = "
        part def A { attribute a; attribute b default 1; }
        part def B :> A { flow a to b; }";
    let expected = expect![[r#"
        A (as designed)
          defines x.b = 1  [as-designed]
        B (as designed)
          defines x.b = x.a  [steady-flows]
        B
          is A
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_flow_of_an_item_carries_the_values_that_both_ends_have() {
    let model = "
        item def Water { attribute heat; constraint ok { true } } item def Tea :> Water { attribute leaf; }
        part def A { item a : Water; item b : Tea; flow a to b; part p : Tea; part q : Tea; flow p to q; }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          defines x.b.heat = x.a.heat  [steady-flows]
          unsupported values of Tea::leaf: a flow of which it is not clear what goes where (m:2)  [steady-flows]
        A
          unsupported values of A::q: the value that a flow carries (m:2)
          a has exactly 1
          b has exactly 1
          p has exactly 1
          q has exactly 1
        Tea
          is Water
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_flow_between_ports_carries_what_the_target_takes_in() {
    let model = "
        port def Dc { out attribute v; in attribute i; inout attribute t; attribute label; }
        part def A { part s { port p : Dc; } part c { port p : ~Dc; } flow s.p to c.p; }
        part def B { part s { port p : Dc; } port p : Dc; flow s.p to p; }
        //> --root A
        //> --root B";
    let expected = expect![[r#"
        A (as designed)
          defines x.c.p.v = x.s.p.v  [steady-flows]
          defines x.c.p.t = x.s.p.t  [steady-flows]
        A
          s has exactly 1
          c has exactly 1
        A::c
          p has exactly 1
        A::s
          p has exactly 1
        B (as designed)
          defines x.p.v = x.s.p.v  [steady-flows]
          defines x.p.t = x.s.p.t  [steady-flows]
        B
          s has exactly 1
          p has exactly 1
        B::s
          p has exactly 1
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_flow_reaches_each_member_of_a_collection() {
    let model = "
        part def L { attribute v; }
        part def A { attribute bus; part ls : L[3]; part o : L[0..1]; flow bus to ls.v; flow o.v to bus; }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          defines forall y : x.'o', x.bus = y.v  [steady-flows]
          defines forall y : x.ls, y.v = x.bus  [steady-flows]
        A
          ls has exactly 3
          o has at most 1
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_collection_holds_all_that_flows_to_it() {
    let model = "
        part def L { attribute i; }
        part def A { attribute loads[*]; part ls : L[3]; part l : L; flow ls.i to loads; flow l.i to loads; }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          defines x.'loads (size)' = 1 + count(x.ls) and x.loads = sum(y in x.ls, y.i) + x.l.i  [steady-flows]
        A
          notes floor(x.'loads (size)') = x.'loads (size)'
          notes 0 <= x.'loads (size)'
          notes x.'loads (size)' <= 0 implies x.loads = 0
          asserts 0 <= x.'loads (size)'
          ls has exactly 3
          l has exactly 1
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_flow_between_collections_is_unsupported() {
    let model = "
        part def L { attribute v; }
        part def A { part a : L[2]; part b : L[2]; flow a.v to b.v; }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          unsupported values of L::v: a flow of which it is not clear what goes where (m:2)  [steady-flows]
        A
          a has exactly 2
          b has exactly 2
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_collection_that_two_owners_feed_is_unsupported() {
    let model = "
        port def P { attribute loads[*]; } part def Inner { attribute i; port p : P; flow i to p.loads; }
        part def A { attribute j; part inner : Inner; flow j to inner.p.loads; }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          unsupported values of P::loads: a flow of which it is not clear what goes where (m:2)  [steady-flows]
          unsupported values of P::loads (size): a flow of which it is not clear what goes where (m:2)  [steady-flows]
        A
          inner has exactly 1
        Inner
          p has exactly 1
        P
          notes floor(x.'loads (size)') = x.'loads (size)'
          notes 0 <= x.'loads (size)'
          notes x.'loads (size)' <= 0 implies x.loads = 0
          asserts 0 <= x.'loads (size)'
        Inner (as bound)
          unsupported values of P::loads: a flow of which it is not clear what goes where (m:1)  [steady-flows]
          unsupported values of P::loads (size): a flow of which it is not clear what goes where (m:1)  [steady-flows]
        m:2: warning[unsupported]: not supported: a flow of which it is not clear what goes where
        m:1: warning[unsupported]: not supported: a flow of which it is not clear what goes where
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_flow_in_an_interface_needs_the_interface() {
    let model = "
        port def Dc { attribute v; } interface def Lead { end a : Dc; end b : Dc; flow a.v to b.v; }
        part def A { port p : Dc; port q : Dc; interface i : Lead connect p to q; }
        part def B { port p : Dc; port q : Dc; interface i : Lead[0..1] connect p to q; }";
    let expected = expect![[r#"
        A (as designed)
          defines x.q.v = x.p.v  [steady-flows]
        A
          p has exactly 1
          q has exactly 1
          notes (x.p, x.q) : i
        B
          unsupported values of Dc::v: the value that a flow carries (m:1)
          p has exactly 1
          q has exactly 1
        no fact from A::i (read where used)
        no fact from B::i (optional)
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_connection_joins_each_member_of_one_collection() {
    let model = "
        port def F { attribute v; } port def G :> F;
        interface def Spur { end a : F; end b : G; assert constraint { a.v <= b.v } }
        part def All { port p : F; port qs : F[4]; interface s : Spur[4] connect p to qs; }
        part def Few { port p : F; port qs : F[4]; interface s : Spur[2] connect p to qs; }
        part def Both { port ps : F[4]; port qs : F[4]; interface s : Spur connect ps to qs; }";
    let expected = expect![[r#"
        G
          is F
        All
          p has exactly 1
          qs has exactly 4
          notes true
          notes forall y : x.qs, y : G
          asserts forall y : x.qs, x.p.v <= y.v
        Few
          unsupported values of Few::qs: what a connection asks of its end (m:4)
          p has exactly 1
          qs has exactly 4
          notes true
          unsupported existence: the rules of a connection that need not join every pair (m:4)
        Both
          unsupported values of Both::qs: what a connection asks of its end (m:5)
          ps has exactly 4
          qs has exactly 4
          notes true
          unsupported existence: the rules of a connection that need not join every pair (m:5)
        no fact from All::s (read where used)
        no fact from Few::s (read where used)
        no fact from Both::s (read where used)
        m:4: warning[unsupported]: not supported: the rules of a connection that need not join every pair
        m:5: warning[unsupported]: not supported: the rules of a connection that need not join every pair
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn only_the_chosen_variant_of_a_connection_holds() {
    let model = "
        connection def Geared { end a; end b; assert constraint { 1 > 2 } }
        part def A {
            part p; part q;
            variation connection link { variant connection g : Geared connect p to q; variant connection d; }
        }";
    let expected = expect![[r#"
        A
          p has exactly 1
          q has exactly 1
          asserts x.link = "A::link::g" implies 2 < 1
          notes x.link = "A::link::g" or x.link = "A::link::d"
        no fact from A::link (read where used)
    "#]];
    check(Pass::Inline, model, expected);
}
