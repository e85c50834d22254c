//! The transition systems of state machines.

use expect_test::expect;

use crate::elaborate::Pass;
use crate::elaborate::tests::check;

#[test]
fn a_step_composes_its_exit_its_effect_and_its_entry() {
    let model = "
        item def Go;
        part def A {
            attribute n := 0;
            exhibit state m {
                entry; then a;
                state a { exit assign n := n + 1; }
                accept Go if n < 5 do assign n := 2 * n then b;
                state b { entry assign n := n - 3; }
            }
        }";
    let expected = expect![[r#"
        system A (as designed) running m
          state m, m.a, m.b
          assigned n
          on (start)
            x.m := true
            x.a := true
            x.n := 0
            x.b := false
          on Go
            if x.a and x.n < 5
            x.a := false
            x.n := -3 + 2 * (1 + x.n)
            x.b := true
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_step_notes_how_it_finds_an_assertion() {
    let model = "
        part def A {
            attribute n := 0;
            exhibit state m {
                entry; then a;
                state a;
                transition first a do action { assign n := n + 1; assert constraint small { n < 5 } } then a;
            }
        }";
    let expected = expect![[r#"
        A (as designed)
          asserts x.'small (met, 5)' implies not x.'small (failed, 6)'  [stage 1]
        system A (as designed) running m
          state m, m.a
          assigned n
          record small (met, 5), small (failed, 6)
          always x.'small (met, 5)' implies not x.'small (failed, 6)'
          on (start)
            x.m := true
            x.a := true
            x.n := 0
            x.'small (met, 5)' := false
            x.'small (failed, 6)' := false
          on (no event)
            if x.a
            x.a := true
            x.n := 1 + x.n
            x.'small (met, 5)' := true
            x.'small (failed, 6)' := not (1 + x.n < 5)
        goal `A::m::small` of A::m in A, before stage 1
          assume x.'small (met, 5)'
          show not x.'small (failed, 6)'
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_machine_that_is_not_read_leaves_what_it_writes_unknown() {
    let model = "
        part def A {
            attribute n := 0;
            exhibit state m { entry; then a; state a[2] { entry assign n := 1; } }
        }";
    let expected = expect![[r#"
        A
          unsupported values of A::n: a value that changes over time (m:3)
    "#]];
    check(Pass::Inline, model, expected);
}
