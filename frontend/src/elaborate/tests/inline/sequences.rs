//! Positions, reductions, constructors and the other expressions that build on sequences.

use expect_test::expect;

use crate::elaborate::Pass;
use crate::elaborate::tests::check;

#[test]
fn a_computed_index_chooses_among_the_items() {
    let model = "
        part def A { attribute i; attribute x; attribute o[0..1]; }
        //> --root A
        //> --claim (5, x)#(i) == 1
        //> --claim (o, x)#(1) == 1";
    let expected = expect![[r#"
        A
          notes floor(y.'o (size)') = y.'o (size)'
          notes 0 <= y.'o (size)'
          notes y.'o (size)' <= 0 implies y.'o' = 0
          asserts 0 <= y.'o (size)' and y.'o (size)' <= 1
        goal `(5, x)#(i) == 1` of A
          show (1 = y.i or 2 = y.i) and (if 1 = y.i then 5 else y.x) = 1
        goal `(o, x)#(1) == 1` of A
          show (1 <= y.'o (size)' or 1 + (if 1 <= y.'o (size)' then 1 else 0) = 1) and (if 1 <= y.'o (size)' then y.'o' else y.x) = 1
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn reduce_combines_from_the_left() {
    let model = "
        part def W { attribute m; } part def A { attribute x; attribute y; part ws : W[1..*]; }
        //> --root A
        //> --claim (x, y, 2)->reduce {in a; in b; a / b} == 1
        //> --claim ws.m->reduce {in a; in b; b + a} == 1";
    let expected = expect![[r#"
        A
          ws has at least 1
        goal `(x, y, 2)->reduce {in a; in b; a / b} == 1` of A
          show 0.5 * (z.x / z.y) = 1
        goal `ws.m->reduce {in a; in b; b + a} == 1` of A
          show sum(x1 in z.ws, x1.m) = 1
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn only_a_collection_whose_values_are_wanted_has_items() {
    let model = "
        part def A { attribute picked[2]; attribute added[2]; }
        //> --root A
        //> --claim picked#(2) == sum(added)";
    let expected = expect![[r#"
        A
          notes floor(x.'picked (size)') = x.'picked (size)'
          notes 0 <= x.'picked (size)'
          notes x.'picked (size)' <= 0 implies x.picked = 0
          asserts x.'picked (size)' = 2
          notes x.picked = x.'picked#(1)' + x.'picked#(2)'
          notes floor(x.'added (size)') = x.'added (size)'
          notes 0 <= x.'added (size)'
          notes x.'added (size)' <= 0 implies x.added = 0
          asserts x.'added (size)' = 2
        goal `picked#(2) == sum(added)` of A
          show x.'picked#(2)' = x.added
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_constructor_becomes_redefinitions() {
    let model = "
        attribute def S { attribute a; attribute b; }
        part def A { attribute w; attribute s = new S(2, w); attribute d : S default new S(b = 3); }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          d has at most 1  [as-designed]
          all d are new S  [as-designed]
        A
          s has exactly 1
          d has exactly 1
        new S
          is S
        A::s
          is S
          defines x.a = 2
        A
          defines x.s.b = x.w
        new S (as designed)
          defines x.b = 3  [as-designed]
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_time_slice_works_out_again_what_it_changes() {
    let model = "
        part def A { attribute hull default 4; attribute cargo; attribute m = hull + cargo; timeslice t { :>> cargo = 9; } }
        //> --root A
        //> --claim t.m == m";
    let expected = expect![[r#"
        A (as designed)
          defines x.hull = 4  [as-designed]
        A
          defines x.m = x.hull + x.cargo
        goal `t.m == m` of A
          show 9 + x.hull = x.m
    "#]];
    check(Pass::Inline, model, expected);
}
