//! The questions, what spoils their counterexamples, and the ledger.

use expect_test::expect;

use crate::elaborate::Pass;
use crate::elaborate::tests::check;

#[test]
fn a_reported_design_has_the_ranges_of_its_single_numbers() {
    let model = "
        part def W;
        part def A { part w : W; attribute m = 1 [kg]; attribute list[2]; attribute t : String; }
        //> --rollup m
        //> --require design";
    let expected = expect![[r#"
        design W
          instance of 'W (as designed)'
        design A
          instance of 'A (as designed)'
          diagram of A
          template of 'A (as designed)'
          ranges of size(x), x.m, x.total_m
        claim `design` in A
          structure: design
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn a_claim_with_one_inequality_has_a_margin() {
    let model = "
        part def A { attribute x; attribute c : Boolean; assert constraint low { x > 0 } }
        //> --root A
        //> --claim x <= 9
        //> --claim c implies (x >= 1 and c)
        //> --claim x <= 9 and x >= 1";
    let expected = expect![[r#"
        design A
          instance of 'A (as designed)'
          diagram of A
          template of 'A (as designed)'
          ranges of size(y), y.x
        claim `A::low` in A, which says `x > 0`
          'A (as designed)': true |- 0 < y.x, before stage 1
        claim `x <= 9` in A
          'A (as designed)': true |- y.x <= 9
          margin: ranges of 9 - y.x, 9
        claim `c implies (x >= 1 and c)` in A
          'A (as designed)': true |- y.c implies 1 <= y.x and y.c
          margin: ranges of y.x - 1, 1
        claim `x <= 9 and x >= 1` in A
          'A (as designed)': true |- y.x <= 9 and 1 <= y.x
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn an_unread_value_spoils_only_the_claims_that_use_it() {
    let model = "
        part def A {
            attribute root = re(2); attribute more = root + input; attribute input;
        }
        //> --root A
        //> --claim more > 1
        //> --claim input > 1";
    let expected = expect![[r#"
        design A
          instance of 'A (as designed)'
          diagram of A
          template of 'A (as designed)'
          ranges of size(x), x.root, x.more, x.input
        claim `more > 1` in A
          'A (as designed)': x.'`re(2)` (m:2)' or not x.'`re(2)` (m:2)' |- 1 < x.more
          margin: ranges of x.more - 1, 1
        claim `input > 1` in A
          'A (as designed)': true |- 1 < x.input
          margin: ranges of x.input - 1, 1
        not checked: unsupported construct `re(2)`
        m:2: warning[unsupported]: not supported: `re(2)`
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn an_unread_value_that_is_restricted_spoils_its_owner() {
    let model = "
        part def A {
            attribute root = re(2); attribute more = root + 1;
            assert constraint { more > 1 }
        }";
    let expected = expect![[r#"
        axiom forall x : A, x.'`re(2)` (m:2)'
        design A
          instance of 'A (as designed)'
          diagram of A
          template of 'A (as designed)'
          ranges of size(x), x.root, x.more
        claim `more > 1` in A
          'A (as designed)': true |- 1 < x.more, before stage 1
        not checked: unsupported construct `re(2)`
        m:2: warning[unsupported]: not supported: `re(2)`
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn an_unread_value_spoils_only_the_designs_that_hold_it() {
    let model = "
        part def P { attribute v; } part def Odd :> P { :>> v = re(2); }
        part def Heir :> Odd;
        part def Holds { part p : Heir; } part def Clean { part p : P; } part def Refers { ref p : P[1]; }
        //> --root Holds
        //> --claim p.v == 1
        //> --root Clean
        //> --claim p.v == 1
        //> --root Refers
        //> --claim p.v == 1";
    let expected = expect![[r#"
        design Holds
          instance of 'Holds (as designed)'
          diagram of Holds
          template of 'Holds (as designed)'
          ranges of size(x)
        design Clean
          instance of 'Clean (as designed)'
          diagram of Clean
          template of 'Clean (as designed)'
          ranges of size(x)
        design Refers
          instance of 'Refers (as designed)'
          diagram of Refers
          template of 'Refers (as designed)'
          ranges of size(x)
        claim `p.v == 1` in Holds
          'Holds (as designed)': x.'`re(2)` (m:1)' or not x.'`re(2)` (m:1)' |- x.p.v = 1
        claim `p.v == 1` in Clean
          'Clean (as designed)': true |- x.p.v = 1
        claim `p.v == 1` in Refers
          'Refers (as designed)': x.'`re(2)` (m:1)#2' or not x.'`re(2)` (m:1)#2' |- x.p.v = 1
        not checked: unsupported construct `re(2)`
        m:1: warning[unsupported]: not supported: `re(2)`
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn an_unread_value_spoils_a_total() {
    let model = "
        part def P { attribute m = re(2); } part def A { part p : P; }
        //> --root A
        //> --rollup m
        //> --claim total_m == 1";
    let expected = expect![[r#"
        design A
          instance of 'A (as designed)'
          diagram of A
          template of 'A (as designed)'
          ranges of size(x), x.total_m
        claim `total_m == 1` in A
          'A (as designed)': x.'`re(2)` (m:1)' or not x.'`re(2)` (m:1)' |- x.total_m = 1
        not checked: unsupported construct `re(2)`
        m:1: warning[unsupported]: not supported: `re(2)`
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn an_unread_member_spoils_the_collections_that_share_it() {
    let model = "
        part def W { attribute m; }
        part def A {
            part ws : W[2]; part other : W; part sub :> ws; ref part made : W :> ws = all W;
        }
        //> --root A
        //> --claim sub.m == 1
        //> --claim sum(ws.m) == 1
        //> --claim other.m == 1";
    let expected = expect![[r#"
        design A
          instance of 'A (as designed)'
          diagram of A
          template of 'A (as designed)'
          ranges of size(x)
        claim `sub.m == 1` in A
          'A (as designed)': x.'`all W` (m:3)' or not x.'`all W` (m:3)' |- x.sub.m = 1
        claim `sum(ws.m) == 1` in A
          'A (as designed)': x.'`all W` (m:3)#2' or not x.'`all W` (m:3)#2' |- sum(y in x.ws, y.m) = 1
        claim `other.m == 1` in A
          'A (as designed)': true |- x.other.m = 1
        not checked: unsupported construct `all W`
        m:3: warning[unsupported]: not supported: `all W`
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn a_binding_of_single_objects_spoils_nothing() {
    let model = "
        part def Fan { attribute m; } part def Quiet :> Fan;
        part def A { part q : Quiet; part panel { ref part t : Fan; } bind panel.t = q; }
        //> --root A
        //> --claim panel.t istype Quiet
        //> --claim panel.t.m == 1";
    let expected = expect![[r#"
        design A
          instance of 'A (as designed)'
          diagram of A
          template of 'A (as designed)'
          ranges of size(x)
        claim `panel.t istype Quiet` in A
          'A (as designed)': true |- x.panel.t : Quiet
        claim `panel.t.m == 1` in A
          'A (as designed)': true |- x.panel.t.m = 1
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn a_root_apart_from_its_owner_spoils_every_claim() {
    let model = "
        part def A { part p { attribute v; } assert constraint { p.v > 1 } }
        //> --root A::p
        //> --claim v == 1";
    let expected = expect![[r#"
        design A::p
          instance of 'p (as designed)'
          diagram of p
          template of 'p (as designed)'
          ranges of size(x), x.v
        claim `v == 1` in A::p
          'p (as designed)': x.'a part without the owner that restricts it (m:1)' or not x.'a part without the owner that restricts it (m:1)' |- x.v = 1
        not checked: unsupported construct a part without the owner that restricts it
        m:1: warning[unsupported]: not supported: a part without the owner that restricts it
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn a_claim_that_reads_an_unsupported_rule_has_no_counterexample() {
    let model = "
        calc def Half { in v; assert constraint { v > 0 } v / 2 } part def A;
        //> --root A
        //> --claim Half(2) == 1";
    let expected = expect![[r#"
        design A
          instance of 'A (as designed)'
          diagram of A
          template of 'A (as designed)'
          ranges of size(x)
        claim `Half(2) == 1` in A
          'A (as designed)': x.'an assertion inside `Half` (m:1)' or not x.'an assertion inside `Half` (m:1)' |- 1 = 1
        not checked: unsupported construct an assertion inside `Half`
        m:1: warning[unsupported]: not supported: an assertion inside `Half`
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn a_part_that_may_be_counted_twice_lowers_the_least_count() {
    let model = "
        part def Bike { part saddle; }
        part def Racer :> Bike { part f { part seat; } part :>> saddle = f.seat; }
        part def Shop { part racer : Racer; }
        //> --root Shop
        //> --root Bike";
    let expected = expect![[r#"
        design Shop
          instance of 'Shop (as designed)'
          diagram of Shop
          template of 'Shop (as designed)'
          ranges of if x.'no part is counted twice' then size(x) else 0
        design Bike
          instance of 'Bike (as designed)'
          diagram of Bike
          template of 'Bike (as designed)'
          ranges of size(x)
        not checked: unsupported construct a part that is bound to something other than its siblings
        m:2: warning[unsupported]: not supported: a part that is bound to something other than its siblings
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn a_requirement_is_stated_by_itself() {
    let model = "
        part def Car { attribute m; requirement inside { require constraint { m < 1 } } }
        requirement group {
            subject c : Car;
            requirement member { assume constraint { c.m > 0 } require constraint { c.m < 2 or false } }
        }
        requirement words { doc /* Prose. */ }
        requirement holed : Missing { require constraint { true } }
        //> --requirement inside
        //> --requirement member
        //> --requirement words
        //> --requirement holed";
    let expected = expect![[r#"
        design Car
          instance of 'Car (as designed)'
        design holed
          instance of 'holed (as designed)'
        requirement `m < 1`: 'Car (as designed)': true |- x.m < 1
        requirement `c.m < 2 or false`: 'Car (as designed)': 0 < x.m |- x.m < 2
        requirement in prose
        requirement unknown: an error (m:7)
        m:7: error[unresolved]: cannot find `Missing`
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn a_claim_quotes_its_constraints() {
    let model = "
        part p { attribute m; } constraint def Low { in v; v < 1 }
        requirement r {
            require constraint { p.m < 1 or p.m > 2 } assert not constraint { p.m == 0 }
            requirement inner { require constraint : Low { in v = p.m; } }
        }
        requirement words { doc /* Prose. */ }
        satisfy r by p; not satisfy r by p; satisfy words by p;";
    let expected = expect![[r#"
        design p
          instance of 'p (as designed)'
          diagram of p
          template of 'p (as designed)'
          ranges of size(x), x.m
        claim `r` in p, which says `(p.m < 1 or p.m > 2) and not (p.m == 0) and v < 1`
          'p (as designed)': true |- (x.m < 1 or 2 < x.m) and x.m != 0 and x.m < 1
          margin: ranges of 1 - x.m, 1
        claim `r` in p, which says `not ((p.m < 1 or p.m > 2) and not (p.m == 0) and v < 1)`
          'p (as designed)': true |- not ((x.m < 1 or 2 < x.m) and x.m != 0 and x.m < 1)
        claim `words` in p, which says `Prose.`
          prose
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn only_a_structure_has_structural_claims() {
    let model = "
        attribute def N;
        //> --root N
        //> --require design
        //> --claim true";
    let expected = expect![[r#"
        design N
          instance of 'N (as designed)'
        claim `true` in N
          unknown: a claim about `N`, which is not a part, an item or a port (claim:1)
        claim `design` in N
          unknown: `N` is not a part, an item or a port
        not checked: unsupported construct a claim about `N`, which is not a part, an item or a port
        claim:1: warning[unsupported]: not supported: a claim about `N`, which is not a part, an item or a port
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn the_tree_has_an_entry_for_each_kind_of_part() {
    let model = "
        part def W; variation part def E { variant part four; variant part six; }
        part def Base { part ws : W[2..4]; }
        part def Car :> Base {
            part :>> ws; part front[1] :> ws; ref part pick :> ws; part e : E; port p { attribute v; }
            connection c connect front to e;
        }
        //> --root Car
        //> --show tree";
    let expected = expect![[r#"
        design Car
          instance of 'Car (as designed)'
          diagram of Car
          template of 'Car (as designed)'
          ranges of size(x)
        tree of Car is entry 0
        entry 0: Car
          ranges of size(x), count(x.ws), count(x.ws and not x.front), count(x.front), count(x.e)
          part ws[2..4] is entry 1
          part front[1] is entry 1, subsets ws
          part e[] is entry 2
          connection c(front, e)
        entry 1: W
          ranges of size(x)
        entry 2: E
          ranges of size(x)
          variant four is entry 3
          variant six is entry 4
        entry 3: four
          ranges of size(x)
        entry 4: six
          ranges of size(x)
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn the_ledger_lists_the_outermost_of_what_is_not_checked() {
    let model = "
        state def Modes; action def Unused; metadata def M;
        part def A { @M; exhibit state modes : Modes { state on; } action go { action step; } }
        view v;";
    let expected = expect![[r#"
        design A
          instance of 'A (as designed)'
        not checked: action Unused
        not checked: action A::go
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn the_ledger_lists_only_what_concerns_the_root() {
    let model = "
        part def A { action mine; part stops[2] nonunique; } part def B { action other; part s[2] nonunique; }
        part a : A; part b : B; action loose;
        allocate a to a;
        //> --root a";
    let expected = expect![[r#"
        design a
          instance of 'a (as designed)'
          diagram of a
          template of 'a (as designed)'
          ranges of size(x)
        not checked: action A::mine
        not checked: unsupported construct a number of objects that may repeat
        not checked: allocation (unnamed)
        m:1: warning[unsupported]: not supported: a number of objects that may repeat
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn the_ledger_lists_an_assertion_that_nothing_reads() {
    let model = "
        constraint def C { assert constraint unread { true } }
        constraint def D { assert constraint read { true } }
        part def A { assert constraint d : D; }";
    let expected = expect![[r#"
        design A
          instance of 'A (as designed)'
          diagram of A
          template of 'A (as designed)'
          ranges of size(x)
        claim `A::d` in A, which says `d`
          'A (as designed)': true |- true, before stage 3
        not checked: assertion C::unread
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn the_ledger_leaves_out_an_end_type_that_is_stated() {
    let model = "
        port def Dc; port def Named :> Dc; interface def Lead { end a : Named; end b : Dc; }
        part def A { port p : Dc; port q : Dc; interface : Lead connect p to q; }";
    let expected = expect![[r#"
        design Dc
          instance of 'Dc (as designed)'
        design Named
          instance of 'Named (as designed)'
        design A
          instance of 'A (as designed)'
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn an_unread_default_spoils_its_configuration() {
    let model = "
        part def A { attribute v default re(2); }
        //> --root A
        //> --claim v == 1";
    let expected = expect![[r#"
        design A
          instance of 'A (as designed)'
          diagram of A
          template of 'A (as designed)'
          ranges of size(x), x.v
        claim `v == 1` in A
          'A (as designed)': x.'`re(2)` (m:1)' or not x.'`re(2)` (m:1)' |- x.v = 1
        not checked: unsupported construct `re(2)`
        m:1: warning[unsupported]: not supported: `re(2)`
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn an_unread_collection_spoils_its_subsets() {
    let model = "
        part def W { attribute m; }
        part def A { ref part ws : W[2] = all W; ref part sub :> ws; }
        //> --root A
        //> --claim sub.m == 1";
    let expected = expect![[r#"
        design A
          instance of 'A (as designed)'
          diagram of A
          template of 'A (as designed)'
          ranges of size(x)
        claim `sub.m == 1` in A
          'A (as designed)': x.'`all W` (m:2)' or not x.'`all W` (m:2)' |- x.sub.m = 1
        not checked: unsupported construct `all W`
        m:2: warning[unsupported]: not supported: `all W`
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn an_unread_value_spoils_what_an_unread_part_may_hold() {
    let model = "
        part def P { attribute v = re(2); }
        part def A { part p : P = all P; }
        //> --root A
        //> --claim p.v == 1";
    let expected = expect![[r#"
        design A
          instance of 'A (as designed)'
          diagram of A
          template of 'A (as designed)'
          ranges of size(x)
        claim `p.v == 1` in A
          'A (as designed)': x.'`re(2)` (m:1)' or not x.'`re(2)` (m:1)' |- count(x.p) = 1 and x.p.v = 1
        not checked: unsupported construct `re(2)`
        not checked: unsupported construct `all P`
        m:1: warning[unsupported]: not supported: `re(2)`
        m:2: warning[unsupported]: not supported: `all P`
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn a_subset_of_a_part_that_its_owner_restricts_spoils_every_claim() {
    let model = "
        part car { attribute k; part fan { attribute v = k; } }
        part def Lend { part p :> car.fan; } part lent :> Lend::p;
        //> --root lent
        //> --claim v == 1";
    let expected = expect![[r#"
        design lent
          instance of 'lent (without defaults)'
          diagram of lent
          template of 'lent (without defaults)'
          ranges of size(x), x.v
        claim `v == 1` in lent
          'lent (without defaults)': x.'a part without the owner that restricts it (m:2)' or not x.'a part without the owner that restricts it (m:2)' |- x.v = 1
        not checked: unsupported construct a part without the owner that restricts it
        m:2: warning[unsupported]: not supported: a part without the owner that restricts it
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn the_entry_of_an_action_stands_for_all_that_is_in_it() {
    let model = r#"
        part def A { calc f { language "C" /* 1 */ } action act { part p[2] nonunique; } }"#;
    let expected = expect![[r#"
        design A
          instance of 'A (as designed)'
        not checked: action A::act
    "#]];
    check(Pass::Ask, model, expected);
}

#[test]
fn the_tree_shows_only_connections() {
    let model = "
        part def A { part p; part q; connection c; bind p = q; } attribute def N;
        //> --show tree";
    let expected = expect![[r#"
        design A
          instance of 'A (as designed)'
          diagram of A
          template of 'A (as designed)'
          ranges of size(x)
        tree of A is entry 0
        entry 0: A
          ranges of size(x), count(x.p)
          part p[] is entry 1
        entry 1: (untyped)
          ranges of size(x)
    "#]];
    check(Pass::Ask, model, expected);
}
