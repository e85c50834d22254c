//! What each kind of expression comes to.

use expect_test::expect;

use crate::elaborate::Pass;
use crate::elaborate::tests::check;

#[test]
fn constants_are_folded() {
    let model = "
        part def A;
        //> --root A
        //> --claim 1 / 3 + 2 * 4 - 1 == 2 ** -2
        //> --claim floor(3.5) + round(3.5) + abs(-2) == 7 % 4
        //> --claim min(1, 2) == max(1, 2)
        //> --claim 1 [km] + 0 == (1 [m] + 2 [m]) [mm]
        //> --claim 20 ['°C_abs'] == (10 + 10) ['°C_abs']";
    let expected = expect![[r#"
        goal `1 / 3 + 2 * 4 - 1 == 2 ** -2` of A
          show 22 / 3 = 0.25
        goal `floor(3.5) + round(3.5) + abs(-2) == 7 % 4` of A
          show 9 = 3
        goal `min(1, 2) == max(1, 2)` of A
          show 1 = 2
        goal `1 [km] + 0 == (1 [m] + 2 [m]) [mm]` of A
          show 1000 m = 3 m
        goal `20 ['°C_abs'] == (10 + 10) ['°C_abs']` of A
          show 293.15 K = 293.15 K
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn arithmetic_stays_exact() {
    let model = "
        part def A { attribute x; attribute y; part ps[*]; }
        //> --root A
        //> --claim x ** 2 / y - x / 2 == x ** -1
        //> --claim abs(x) + min(x, y) == round(x)
        //> --claim size(ps) % 2 == 1 * x + 0
        //> --claim x [kg] > 1 [kg]";
    let expected = expect![[r#"
        goal `x ** 2 / y - x / 2 == x ** -1` of A
          show (z.x * z.x) / z.y - 0.5 * z.x = 1 / z.x
        goal `abs(x) + min(x, y) == round(x)` of A
          show (if z.x <= -1 * z.x then -1 * z.x else z.x) + (if z.x <= z.y then z.x else z.y) = floor(0.5 + z.x)
        goal `size(ps) % 2 == 1 * x + 0` of A
          show count(z.ps) + -2 * floor(0.5 * count(z.ps)) = z.x
        goal `x [kg] > 1 [kg]` of A
          show 1 kg < 1 kg * z.x
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn some_arithmetic_is_unsupported() {
    let model = "
        part def A { attribute x; attribute m : MassValue; }
        //> --root A
        //> --claim x / 0 == 1
        //> --claim x ** 0.5 == 1
        //> --claim x ** 33 == 1
        //> --claim x % 2 == 1
        //> --claim -7 % 2 == 1
        //> --claim round(m) == 1
        //> --claim m [s] == 1
        //> --claim 2 ** (2 [kg]) == 1";
    let expected = expect![[r#"
        goal `x / 0 == 1` of A
          unsupported: a division by zero (claim:1)
        goal `x ** 0.5 == 1` of A
          show sqrt(y.x) = 1
        goal `x ** 33 == 1` of A
          show pow(y.x, 33) = 1
        goal `x % 2 == 1` of A
          unsupported: the remainder of what may be negative (claim:1)
        goal `-7 % 2 == 1` of A
          unsupported: the remainder of what may be negative (claim:1)
        goal `round(m) == 1` of A
          unsupported: the rounding of a quantity (claim:1)
        goal `m [s] == 1` of A
          unsupported: a unit on a value that has a dimension already (claim:1)
        goal `2 ** (2 [kg]) == 1` of A
          unsupported: an error (claim:1)
        claim:1: warning[unsupported]: not supported: a division by zero
        claim:1: warning[unsupported]: not supported: the remainder of what may be negative
        claim:1: warning[unsupported]: not supported: the remainder of what may be negative
        claim:1: warning[unsupported]: not supported: the rounding of a quantity
        claim:1: warning[unsupported]: not supported: a unit on a value that has a dimension already
        claim:1: error[dimension]: this takes a bare number or an angle, and is given a value in kg
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn connectives_keep_their_meaning() {
    let model = "
        part def A { attribute a : Boolean; attribute b : Boolean; attribute x; }
        //> --root A
        //> --claim (a xor b) implies not not a
        //> --claim a and true or false
        //> --claim (a and false) or (b or true)
        //> --claim x >= 1 and x > 2 and x < 3 and x != 4
        //> --claim (if a ? 1 else 2) == (if b ? x else x)
        //> --claim x";
    let expected = expect![[r#"
        goal `(a xor b) implies not not a` of A
          show not (y.a iff y.b) implies y.a
        goal `a and true or false` of A
          show y.a
        goal `(a and false) or (b or true)` of A
          show true
        goal `x >= 1 and x > 2 and x < 3 and x != 4` of A
          show 1 <= y.x and 2 < y.x and y.x < 3 and y.x != 4
        goal `(if a ? 1 else 2) == (if b ? x else x)` of A
          show (if y.a then 1 else 2) = y.x
        goal `x` of A
          unsupported: what is not a truth value in `x` (claim:1)
        claim:1: warning[unsupported]: not supported: what is not a truth value in `x`
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_constant_condition_picks_its_branch() {
    let model = r#"
        part def A;
        //> --root A
        //> --claim (if 1 < 2 and 2 < 1 ? 1 else 2) == (if 2 < 1 and 1 < 2 ? 3 else 4)
        //> --claim (if 1 <= 1 or 2 < 1 ? 1 else 2) == (if 2 < 1 or 1 == 1 ? 3 else 4)
        //> --claim (if "a" == "b" ? 1 else 2) == (if not (1 < 1) ? 3 else 4)
        //> --claim (if 1 < 2 and 2 < 3 ? 1 else 2) == (if 2 < 1 or 3 < 1 ? 3 else 4)"#;
    let expected = expect![[r#"
        goal `(if 1 < 2 and 2 < 1 ? 1 else 2) == (if 2 < 1 and 1 < 2 ? 3 else 4)` of A
          show 2 = 4
        goal `(if 1 <= 1 or 2 < 1 ? 1 else 2) == (if 2 < 1 or 1 == 1 ? 3 else 4)` of A
          show 1 = 3
        goal `(if "a" == "b" ? 1 else 2) == (if not (1 < 1) ? 3 else 4)` of A
          show 2 = 3
        goal `(if 1 < 2 and 2 < 3 ? 1 else 2) == (if 2 < 1 or 3 < 1 ? 3 else 4)` of A
          show 1 = 4
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_comparison_with_a_missing_value_is_false() {
    let model = "
        part def W { attribute m; }
        part def A { part v : W[0..1]; part w : W[0..1]; attribute c : Boolean; }
        //> --root A
        //> --claim w.m + 1 <= 9
        //> --claim v.m == w.m
        //> --claim w.m != 7
        //> --claim (w.m ?? 1) == 2
        //> --claim w == null
        //> --claim (if c ? w.m else 1) > 0";
    let expected = expect![[r#"
        A
          v has at most 1
          w has at most 1
        goal `w.m + 1 <= 9` of A
          show 1 <= count(x.w) and 1 + x.w.m <= 9
        goal `v.m == w.m` of A
          show (1 <= count(x.v) and 1 <= count(x.w)) and x.v.m = x.w.m or not (1 <= count(x.v)) and not (1 <= count(x.w))
        goal `w.m != 7` of A
          show not (1 <= count(x.w) and x.w.m = 7)
        goal `(w.m ?? 1) == 2` of A
          show (if 1 <= count(x.w) then x.w.m else 1) = 2
        goal `w == null` of A
          show not (1 <= count(x.w))
        goal `(if c ? w.m else 1) > 0` of A
          show (if x.c then 1 <= count(x.w) else true) and 0 < (if x.c then x.w.m else 1)
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_path_through_a_collection_is_summed_or_quantified() {
    let model = "
        part def W { attribute m; attribute ok : Boolean; } part def X { part ws : W[2]; }
        part def A { part xs : X[*]; part ws : W[1..3]; }
        //> --root A
        //> --claim sum(xs.ws.m) == size(xs.ws)
        //> --claim sum(ws->collect {in w; 2 * w.m}) == 1
        //> --claim size(ws->select {in w; w.ok}) == size(ws->reject {in w; w.ok})
        //> --claim ws->forAll {in w; xs->exists {in y; size(y.ws) > w.m}}
        //> --claim allTrue(ws.ok) or anyTrue(ws.ok)
        //> --claim isEmpty(xs) and notEmpty(ws)
        //> --claim ws.m > 1";
    let expected = expect![[r#"
        A
          ws has at least 1
          ws has at most 3
        X
          ws has exactly 2
        A (as designed)
          defines exists y : x.ws, y.m = x.'the common value in `ws.m`'
        goal `sum(xs.ws.m) == size(xs.ws)` of A
          show sum(y in x.xs, sum(z in y.ws, z.m)) = sum(y in x.xs, count(y.ws))
        goal `sum(ws->collect {in w; 2 * w.m}) == 1` of A
          show sum(y in x.ws, 2 * y.m) = 1
        goal `size(ws->select {in w; w.ok}) == size(ws->reject {in w; w.ok})` of A
          show sum(y in x.ws, if y.ok then 1 else 0) = sum(y in x.ws, if not y.ok then 1 else 0)
        goal `ws->forAll {in w; xs->exists {in y; size(y.ws) > w.m}}` of A
          show forall y : x.ws, exists z : x.xs, y.m < count(z.ws)
        goal `allTrue(ws.ok) or anyTrue(ws.ok)` of A
          show (forall y : x.ws, y.ok) or (exists y : x.ws, y.ok)
        goal `isEmpty(xs) and notEmpty(ws)` of A
          show not (1 <= count(x.xs))
        goal `ws.m > 1` of A
          assume (forall y : x.ws, y.m = x.'the common value in `ws.m`') or x.'a collection as one value in `ws.m`, unless its members agree (claim:1)'
          show 1 < x.'the common value in `ws.m`'
        claim:1: warning[unsupported]: not supported: a collection as one value in `ws.m`, unless its members agree
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_listed_sequence_is_written_out() {
    let model = "
        part def A { attribute a; attribute list[*] = (a, 2, (3, 4)); }
        //> --root A
        //> --claim list#(2) == head(list) + last(list)
        //> --claim isEmpty(list#(5)) and isEmpty(list#(0))
        //> --claim product(list) == sum(1..3)
        //> --claim includes(list, 2) and excludes((1, 2), a)
        //> --claim (a, 1) == (2, 1) or (a, 1) == (a, 1, 2)
        //> --claim list#(a) == 1
        //> --claim sum(1..a) == 1";
    let expected = expect![[r#"
        A
          notes floor(x.'list (size)') = x.'list (size)'
          notes 0 <= x.'list (size)'
          notes x.'list (size)' <= 0 implies x.list = 0
          asserts 0 <= x.'list (size)'
          defines x.list = 9 + x.a and x.'list (size)' = 4
        goal `list#(2) == head(list) + last(list)` of A
          show 2 = 4 + x.a
        goal `isEmpty(list#(5)) and isEmpty(list#(0))` of A
          show true
        goal `product(list) == sum(1..3)` of A
          show 24 * x.a = 6
        goal `includes(list, 2) and excludes((1, 2), a)` of A
          show (x.a = 2 or 2 = 2 or 3 = 2 or 4 = 2) and not (1 = x.a or 2 = x.a)
        goal `(a, 1) == (2, 1) or (a, 1) == (a, 1, 2)` of A
          show x.a = 2 and 1 = 1
        goal `list#(a) == 1` of A
          show ((1 = x.a or 2 = x.a) or (3 = x.a or 4 = x.a)) and (if 1 = x.a or 2 = x.a then (if 1 = x.a then x.a else 2) else if 3 = x.a then 3 else 4) = 1
        goal `sum(1..a) == 1` of A
          unsupported: a range that is long, or not between constants (claim:1)
        claim:1: warning[unsupported]: not supported: a range that is long, or not between constants
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_index_into_a_collection_may_miss() {
    let model = "
        part def W { attribute m; }
        part def A { part ws : W[1..3]; part two : W[2]; }
        //> --root A
        //> --claim ws#(1).m == 1
        //> --claim ws#(2).m == 1
        //> --claim last(two).m == 1
        //> --claim last(ws).m == 1";
    let expected = expect![[r#"
        A
          ws has at least 1
          ws has at most 3
          two has exactly 2
        goal `ws#(1).m == 1` of A
          show x.ws.m = 1
        goal `ws#(2).m == 1` of A
          show 2 <= count(x.ws) and x.ws[2].m = 1
        goal `last(two).m == 1` of A
          show x.two[2].m = 1
        goal `last(ws).m == 1` of A
          show (1 = count(x.ws) or (2 <= count(x.ws) and 2 = count(x.ws) or 3 <= count(x.ws) and 3 = count(x.ws))) and (if 1 = count(x.ws) then x.ws.m else if 2 <= count(x.ws) and 2 = count(x.ws) then x.ws[2].m else x.ws[3].m) = 1
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_extreme_is_compared_member_by_member() {
    let model = "
        part def W { attribute m; } part def A { part ws : W[*]; attribute a; }
        //> --root A
        //> --claim max(ws.m) <= 1
        //> --claim min(ws.m) <= 1
        //> --claim 1 < min(ws.m)
        //> --claim max(ws.m) > 1
        //> --claim min((a, 2)) == 1";
    let expected = expect![[r#"
        goal `max(ws.m) <= 1` of A
          show 1 <= count(x.ws) and (forall y : x.ws, y.m <= 1)
        goal `min(ws.m) <= 1` of A
          show 1 <= count(x.ws) and (exists y : x.ws, y.m <= 1)
        goal `1 < min(ws.m)` of A
          show 1 <= count(x.ws) and (forall y : x.ws, 1 < y.m)
        goal `max(ws.m) > 1` of A
          show 1 <= count(x.ws) and (exists y : x.ws, 1 < y.m)
        goal `min((a, 2)) == 1` of A
          show (if x.a <= 2 then x.a else 2) = 1
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn the_extreme_of_a_collection_is_a_fresh_value() {
    let model = "
        part def W { attribute m; } part def A { part ws : W[*]; }
        //> --root A
        //> --claim max(ws.m) == min(ws.m)
        //> --claim ws->forAll {in w; w.m == max(ws.m)}";
    let expected = expect![[r#"
        A (as designed)
          defines forall y : x.ws, y.m <= x.'the extreme in `max(ws.m)`'
          defines 1 <= count(x.ws) implies (exists y : x.ws, y.m = x.'the extreme in `max(ws.m)`')
          defines forall y : x.ws, x.'the extreme in `min(ws.m)`' <= y.m
          defines 1 <= count(x.ws) implies (exists y : x.ws, x.'the extreme in `min(ws.m)`' = y.m)
        goal `max(ws.m) == min(ws.m)` of A
          show 1 <= count(x.ws) and x.'the extreme in `max(ws.m)`' = x.'the extreme in `min(ws.m)`' or not (1 <= count(x.ws))
        goal `ws->forAll {in w; w.m == max(ws.m)}` of A
          unsupported: the least or greatest of a collection, for each member of another (claim:1)
        claim:1: warning[unsupported]: not supported: the least or greatest of a collection, for each member of another
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn only_the_sum_and_size_of_unlisted_values_are_known() {
    let model = "
        part def A { attribute xs : Real[*]; }
        //> --root A
        //> --claim sum(xs) > size(xs) and notEmpty(xs)
        //> --claim xs->forAll {in v; v > 0}
        //> --claim sum(xs->collect {in v; 2 * v}) > 0
        //> --claim xs > 0";
    let expected = expect![[r#"
        A
          notes floor(x.'xs (size)') = x.'xs (size)'
          notes 0 <= x.'xs (size)'
          notes x.'xs (size)' <= 0 implies x.xs = 0
          asserts 0 <= x.'xs (size)'
          notes (x.'xs (size)' <= 4 implies x.xs = (if 1 <= x.'xs (size)' then x.'xs#(1)' else 0) + (if 2 <= x.'xs (size)' then x.'xs#(2)' else 0) + (if 3 <= x.'xs (size)' then x.'xs#(3)' else 0) + (if 4 <= x.'xs (size)' then x.'xs#(4)' else 0)) and (x.'xs (size)' <= 4 or x.'the values of `xs` after the first 4 (m:1)')
        goal `sum(xs) > size(xs) and notEmpty(xs)` of A
          show x.'xs (size)' < x.xs and 1 <= x.'xs (size)'
        goal `xs->forAll {in v; v > 0}` of A
          show ((1 <= x.'xs (size)' implies 0 < x.'xs#(1)') and (2 <= x.'xs (size)' implies 0 < x.'xs#(2)') and (3 <= x.'xs (size)' implies 0 < x.'xs#(3)') and (4 <= x.'xs (size)' implies 0 < x.'xs#(4)')) and (5 <= x.'xs (size)' implies x.'the later values in `xs->forAll {in v; v > 0}`')
        goal `sum(xs->collect {in v; 2 * v}) > 0` of A
          unsupported: each of the values of an attribute that nothing binds (claim:1)
        goal `xs > 0` of A
          unsupported: a collection as one value in `xs > 0` (claim:1)
        m:1: warning[unsupported]: not supported: the values of `xs` after the first 4
        claim:1: warning[unsupported]: not supported: each of the values of an attribute that nothing binds
        claim:1: warning[unsupported]: not supported: a collection as one value in `xs > 0`
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_usage_with_no_bounds_is_a_value_if_it_has_just_one() {
    let model = "
        part def W { attribute m; } part def A { ref w : W; attribute x; }
        part def B :> A { :>> x[0..1]; }
        //> --root A
        //> --claim w.m > x";
    let expected = expect![[r#"
        A
          notes floor(y.'x (size)') = y.'x (size)'
          notes 0 <= y.'x (size)'
          notes y.'x (size)' <= 0 implies y.x = 0
        goal `w.m > x` of A
          show (count(y.w) = 1 and y.'x (size)' = 1) and y.x < y.w.m
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_type_test_is_of_all_members_or_of_some() {
    let model = "
        part def S; part def Smoke :> S; part big : S;
        part def A { part ss : S[*]; part one : Smoke; part maybe : S[0..1]; attribute x; }
        //> --root A
        //> --claim ss istype Smoke
        //> --claim ss @ Smoke
        //> --claim one istype S
        //> --claim maybe == big
        //> --claim includes(ss, big)
        //> --claim x istype Real";
    let expected = expect![[r#"
        A
          one has exactly 1
          maybe has at most 1
        Smoke
          is S
        big
          is S
        goal `ss istype Smoke` of A
          show forall z : y.ss, z : Smoke
        goal `ss @ Smoke` of A
          show exists z : y.ss, z : Smoke
        goal `one istype S` of A
          show true
        goal `maybe == big` of A
          show 1 <= count(y.maybe) and (forall z : y.maybe, z : big)
        goal `includes(ss, big)` of A
          show exists z : y.ss, z : big
        goal `x istype Real` of A
          unsupported: `x istype Real` (claim:1)
        claim:1: warning[unsupported]: not supported: `x istype Real`
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_comparison_with_a_variant_tests_the_choice() {
    let model = "
        variation part def E { variant part four; variant part six; } enum def C { red; green; }
        part def W { attribute c : C; }
        part def A { part e : E[0..1]; part ws : W[*]; attribute c : C; }
        //> --root A
        //> --claim e == E::four
        //> --claim E::six == e
        //> --claim c == C::red
        //> --claim ws.c == C::red";
    let expected = expect![[r#"
        A
          e has at most 1
          defines x.c = "C::red" or x.c = "C::green"
        E
          is one of E::four, E::six
        W
          defines x.c = "C::red" or x.c = "C::green"
        E::four
          is E
        E::six
          is E
        goal `e == E::four` of A
          show 1 <= count(x.e) and (forall y : x.e, y : four)
        goal `E::six == e` of A
          show 1 <= count(x.e) and (forall y : x.e, y : six)
        goal `c == C::red` of A
          show x.c = "C::red"
        goal `ws.c == C::red` of A
          show 1 <= count(x.ws) and (forall y : x.ws, y.c = "C::red")
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn two_objects_are_equal_if_they_are_one() {
    let model = "
        part def A { ref part a; ref part b; }
        //> --root A
        //> --claim a == a
        //> --claim a == b
        //> --claim a > 1";
    let expected = expect![[r#"
        A
          a has exactly 1
          b has exactly 1
        goal `a == a` of A
          show true
        goal `a == b` of A
          show (x.a, x.b) : identity
        goal `a > 1` of A
          unsupported: an object as a value in `a > 1` (claim:1)
        claim:1: warning[unsupported]: not supported: an object as a value in `a > 1`
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_call_is_inlined() {
    let model = "
        calc def Fact { in n; if n <= 1 ? 1 else n * Fact(n - 1) }
        calc def Scale { in v; in k default 2; return r = k * v; }
        constraint def Low { in v; v < 1 } calc def IsLow { in v; v < 1 }
        part def A { attribute x; calc own : Scale { in v = x; } }
        //> --root A
        //> --claim Fact(4) == Scale(x) + Scale(x, 3)
        //> --claim Low(x) and IsLow(x) and own.r == own";
    let expected = expect![[r#"
        no fact from A::own (read where used)
        goal `Fact(4) == Scale(x) + Scale(x, 3)` of A
          show 24 = 2 * y.x + 3 * y.x
        goal `Low(x) and IsLow(x) and own.r == own` of A
          show y.x < 1 and 2 * y.x = 2 * y.x
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_call_with_no_one_result_is_unsupported() {
    let model = "
        calc def Loop { in n; Loop(n) } calc def Two { in v; return r = v; v + 5 }
        calc def None1 { in v; } calc def Open { in v; v } constraint def Words { doc /* Prose. */ }
        attribute knot = knot + 1;
        part def A { calc c { attribute t = t; t } }
        //> --root A
        //> --claim Loop(1) == 1
        //> --claim Two(1) == 1
        //> --claim None1(1) == 1
        //> --claim Open() == 1
        //> --claim Words()
        //> --claim knot == 1
        //> --claim c == 1";
    let expected = expect![[r#"
        no fact from A::c (read where used)
        goal `Loop(1) == 1` of A
          unsupported: a value or a call that leads through over 150 others (m:1)
        goal `Two(1) == 1` of A
          unsupported: the calculation `Two`, which has no one result (claim:1)
        goal `None1(1) == 1` of A
          unsupported: the calculation `None1`, which has no one result (claim:1)
        goal `Open() == 1` of A
          unsupported: `v`, which nothing binds (m:2)
        goal `Words()` of A
          unsupported: a constraint in prose (claim:1)
        goal `knot == 1` of A
          unsupported: `knot`, whose value uses itself (m:3)
        goal `c == 1` of A
          unsupported: `t`, whose value uses itself (m:4)
        m:1: warning[unsupported]: not supported: a value or a call that leads through over 150 others
        claim:1: warning[unsupported]: not supported: the calculation `Two`, which has no one result
        claim:1: warning[unsupported]: not supported: the calculation `None1`, which has no one result
        m:2: warning[unsupported]: not supported: `v`, which nothing binds
        claim:1: warning[unsupported]: not supported: a constraint in prose
        m:3: warning[unsupported]: not supported: `knot`, whose value uses itself
        m:4: warning[unsupported]: not supported: `t`, whose value uses itself
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_name_belongs_to_the_innermost_owner_that_has_it() {
    let model = "
        part def W { attribute d; attribute n; }
        part bike {
            attribute d; attribute own = bike.d + self.d;
            part one : W { :>> n = d + one.d + bike.d; }
            part ws : W[2] { :>> n = size(ws); }
        }";
    let expected = expect![[r#"
        bike
          defines x.own = x.d + x.d
          one has exactly 1
          ws has exactly 2
        bike::one
          is W
        bike
          defines x.one.n = x.one.d + x.one.d + x.d
        bike::ws
          is W
        bike
          defines forall y : x.ws, y.n = count(x.ws)
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_value_outside_the_subject_must_be_fixed() {
    let model = "
        part other { attribute fixed = 1; attribute soft default 2; part inner { attribute k = 3; } }
        part spares[4] { attribute m = 1; }
        attribute free : Natural; attribute smidgen : MassUnit; action act { attribute t = 1; }
        part def A;
        //> --root A
        //> --claim other.fixed == other.inner.k
        //> --claim other.soft == 2
        //> --claim spares.m == free
        //> --claim sum(spares.m) == 4
        //> --claim 1 [smidgen] == 1
        //> --claim act.t == 1";
    let expected = expect![[r#"
        A (as designed)
          notes floor(x.free) = x.free
          notes 0 <= x.free
        goal `other.fixed == other.inner.k` of A
          show 1 = 3
        goal `other.soft == 2` of A
          unsupported: `soft` of `other`, which is not fixed and not in the subject (claim:1)
        goal `spares.m == free` of A
          show 1 = x.free
        goal `sum(spares.m) == 4` of A
          unsupported: all the members of `spares`, a usage in a package (claim:1)
        goal `1 [smidgen] == 1` of A
          unsupported: the unit `smidgen`, which has no definition (claim:1)
        goal `act.t == 1` of A
          unsupported: `act`, which is not a part, an item or a port (claim:1)
        claim:1: warning[unsupported]: not supported: `soft` of `other`, which is not fixed and not in the subject
        claim:1: warning[unsupported]: not supported: all the members of `spares`, a usage in a package
        claim:1: warning[unsupported]: not supported: the unit `smidgen`, which has no definition
        claim:1: warning[unsupported]: not supported: `act`, which is not a part, an item or a port
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_claim_that_names_an_owner_is_about_that_owner() {
    let model = "
        part def Car { attribute g; part ws[2] { attribute d; } }
        //> --root Car::ws
        //> --claim d < g";
    let expected = expect![[r#"
        Car
          ws has exactly 2
        goal `d < g` of Car::ws in Car
          show forall y : x.ws, y.d < x.g
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_collection_of_connections_is_unsupported() {
    let model = "
        connection def Cable { end a; end b; attribute m = 2; }
        part def A {
            part x; part y;
            connection one : Cable[1] connect x to y; connection many : Cable[3] connect x to y;
        }
        //> --root A
        //> --claim one.m == 2
        //> --claim sum(many.m) == 6";
    let expected = expect![[r#"
        A
          x has exactly 1
          y has exactly 1
          notes (z.x, z.y) : one
          notes (z.x, z.y) : many
        no fact from A::one (read where used)
        no fact from A::many (read where used)
        goal `one.m == 2` of A
          show 2 = 2
        goal `sum(many.m) == 6` of A
          unsupported: the members of `many`, a collection of connections (claim:1)
        claim:1: warning[unsupported]: not supported: the members of `many`, a collection of connections
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_zero_takes_any_dimension_and_keeps_its_own() {
    let model = "
        part def A { attribute m : MassValue; }
        //> --root A
        //> --claim max(m, 0) == 1 [kg] - 1 [kg]
        //> --claim 0 [s] == m
        //> --claim (2 [kg]) ** 2 == m * m
        //> --claim 7 % -2 == 1";
    let expected = expect![[r#"
        goal `max(m, 0) == 1 [kg] - 1 [kg]` of A
          show (if x.m <= 0 kg then 0 kg else x.m) = 0 kg
        goal `0 [s] == m` of A
          unsupported: an error (claim:1)
        goal `(2 [kg]) ** 2 == m * m` of A
          show 4 [kg^2] = x.m * x.m
        goal `7 % -2 == 1` of A
          unsupported: the remainder of what may be negative (claim:1)
        claim:1: error[dimension]: this mixes a value in s with a value in kg
        claim:1: warning[unsupported]: not supported: the remainder of what may be negative
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_number_that_is_too_large_is_an_error() {
    let model = "
        part def A;
        //> --root A
        //> --claim 9 ** 999999999 == 1";
    let expected = expect![[r#"
        goal `9 ** 999999999 == 1` of A
          unsupported: an error (claim:1)
        claim:1: error[limit]: this comes to a number of over 1048576 bits
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_missing_item_takes_no_position() {
    let model = "
        part def W { attribute m; } part def A { part w : W[0..1]; }
        //> --root A
        //> --claim (w.m, 1) == (1, 1)
        //> --claim (1, 1) == (w.m, 1)
        //> --claim null == w
        //> --claim max((1, 2, 3, 4, 5)) == max((1, 2, 3, 4, w.m))
        //> --claim sum(1..99999) == 1";
    let expected = expect![[r#"
        A
          w has at most 1
        A (as designed)
          defines 1 <= x.'the extreme in `max((1, 2, 3, 4, w.m))`' and 2 <= x.'the extreme in `max((1, 2, 3, 4, w.m))`' and 3 <= x.'the extreme in `max((1, 2, 3, 4, w.m))`' and 4 <= x.'the extreme in `max((1, 2, 3, 4, w.m))`' and (forall y : x.w, y.m <= x.'the extreme in `max((1, 2, 3, 4, w.m))`')
          defines 1 = x.'the extreme in `max((1, 2, 3, 4, w.m))`' or 2 = x.'the extreme in `max((1, 2, 3, 4, w.m))`' or 3 = x.'the extreme in `max((1, 2, 3, 4, w.m))`' or 4 = x.'the extreme in `max((1, 2, 3, 4, w.m))`' or (exists y : x.w, y.m = x.'the extreme in `max((1, 2, 3, 4, w.m))`')
        goal `(w.m, 1) == (1, 1)` of A
          show 1 + count(x.w) = 2 and (1 <= count(x.w) implies x.w.m = 1) and (1 + (if 1 <= count(x.w) then 1 else 0) = 1 implies 1 = 1) and (1 + (if 1 <= count(x.w) then 1 else 0) = 2 implies 1 = 1)
        goal `(1, 1) == (w.m, 1)` of A
          show 2 = 1 + count(x.w) and (1 <= count(x.w) implies 1 = x.w.m) and (1 = 1 + (if 1 <= count(x.w) then 1 else 0) implies 1 = 1) and (2 = 1 + (if 1 <= count(x.w) then 1 else 0) implies 1 = 1)
        goal `null == w` of A
          show not (1 <= count(x.w))
        goal `max((1, 2, 3, 4, 5)) == max((1, 2, 3, 4, w.m))` of A
          show 5 = x.'the extreme in `max((1, 2, 3, 4, w.m))`'
        goal `sum(1..99999) == 1` of A
          unsupported: a range that is long, or not between constants (claim:1)
        claim:1: warning[unsupported]: not supported: a range that is long, or not between constants
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_sized_variant_is_compared_with_its_size() {
    let model = "
        part def A { variation part ws { variant part two[2]; variant part one; } }
        //> --root A
        //> --claim ws == ws::two
        //> --claim ws::one == ws";
    let expected = expect![[r#"
        A
          asserts 2 <= count(x.ws) and count(x.ws) <= 2 and (forall y : x.ws, y : two) or 1 <= count(x.ws) and count(x.ws) <= 1 and (forall y : x.ws, y : one)
        A::ws
          is one of A::ws::two, A::ws::one
        A::ws::two
          is A::ws
        A::ws::one
          is A::ws
        goal `ws == ws::two` of A
          show 2 <= count(x.ws) and count(x.ws) <= 2 and (forall y : x.ws, y : two)
        goal `ws::one == ws` of A
          show 1 <= count(x.ws) and count(x.ws) <= 1 and (forall y : x.ws, y : one)
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn only_fixed_single_parts_outside_the_subject_are_read() {
    let model = "
        part other { part ws[2] { attribute m = 1; } part w { attribute m = 1; } part same = w; }
        part def A;
        //> --root A
        //> --claim sum(other.ws.m) == 2
        //> --claim other.same.m == 1";
    let expected = expect![[r#"
        goal `sum(other.ws.m) == 2` of A
          unsupported: `ws` of `other`, which is not fixed and not in the subject (claim:1)
        goal `other.same.m == 1` of A
          unsupported: `same` of `other`, which is not fixed and not in the subject (claim:1)
        claim:1: warning[unsupported]: not supported: `ws` of `other`, which is not fixed and not in the subject
        claim:1: warning[unsupported]: not supported: `same` of `other`, which is not fixed and not in the subject
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_requirement_may_be_called_with_its_subject() {
    let model = "
        requirement def R { subject s : P; require constraint { s.m < 1 } }
        part def P { attribute m; } part def A { part p : P; }
        //> --root A
        //> --claim R(p)";
    let expected = expect![[r#"
        A
          p has exactly 1
        goal `R(p)` of A
          show x.p.m < 1
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_tail_drops_the_first_value() {
    let model = "
        part def A { attribute x; attribute y; }
        //> --root A
        //> --claim sum(tail((x, y, 1))) == size(tail(x))";
    let expected = expect![[r#"
        goal `sum(tail((x, y, 1))) == size(tail(x))` of A
          show 1 + z.y = 0
    "#]];
    check(Pass::Inline, model, expected);
}
