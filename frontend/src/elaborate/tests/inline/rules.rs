//! The facts of assertions, bindings and connections.

use expect_test::expect;

use crate::elaborate::Pass;
use crate::elaborate::tests::check;

#[test]
fn each_assertion_has_a_stage() {
    let model = "
        part def A {
            attribute x;
            assert constraint { x > 1 }
            assert not constraint low { x < 0 }
            assert constraint words { doc /* Prose. */ }
            constraint idle { x > 9 }
        }";
    let expected = expect![[r#"
        A
          asserts 1 < y.x  [stage 1]
          asserts not (y.x < 0)  [stage 2]
        no fact from A::words (prose)
        goal `x > 1` of A, before stage 1
          show 1 < y.x
        goal `A::low` of A, before stage 2
          show not (y.x < 0)
        goal `A::words` of A
          prose
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_assertion_restricts_only_values_that_are_present() {
    let model = "
        part def W { attribute m; attribute ok : Boolean; }
        part def A {
            part w : W[0..1]; attribute c : Boolean;
            assert constraint a { w.m <= 9 and w.ok }
            assert constraint b { w.m == 1 or w.m != 2 }
            assert constraint d { w.m > 1 implies not (w.m > 2) }
            assert constraint e { if c ? w.m > 1 else w.m > 2 }
            assert not constraint f { w.m > 3 }
        }
        //> --root A";
    let expected = expect![[r#"
        A
          w has at most 1
          asserts (1 <= count(x.w) implies x.w.m <= 9) and (1 <= count(x.w) implies x.w.ok)  [stage 1]
          asserts (1 <= count(x.w) implies x.w.m = 1) or not (1 <= count(x.w) and x.w.m = 2)  [stage 2]
          asserts 1 <= count(x.w) and 1 < x.w.m implies not (1 <= count(x.w) and 2 < x.w.m)  [stage 3]
          asserts if x.c then 1 <= count(x.w) implies 1 < x.w.m else 1 <= count(x.w) implies 2 < x.w.m  [stage 4]
          asserts not (1 <= count(x.w) and 3 < x.w.m)  [stage 5]
        goal `A::a` of A, before stage 1
          show (1 <= count(x.w) implies x.w.m <= 9) and (1 <= count(x.w) implies x.w.ok)
        goal `A::b` of A, before stage 2
          show (1 <= count(x.w) implies x.w.m = 1) or not (1 <= count(x.w) and x.w.m = 2)
        goal `A::d` of A, before stage 3
          show 1 <= count(x.w) and 1 < x.w.m implies not (1 <= count(x.w) and 2 < x.w.m)
        goal `A::e` of A, before stage 4
          show if x.c then 1 <= count(x.w) implies 1 < x.w.m else 1 <= count(x.w) implies 2 < x.w.m
        goal `A::f` of A, before stage 5
          show not (1 <= count(x.w) and 3 < x.w.m)
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_assertion_keeps_what_can_be_read_of_it() {
    let model = "
        part def A {
            attribute x;
            assert constraint a { x > 0 and re(x) > 1 }
            assert constraint b { re(x) > 1 }
            assert constraint c[0..1] { x > 5 }
            assert constraint d[1] { x > 6 }
        }";
    let expected = expect![[r#"
        A
          asserts 0 < y.x and y.'`re(x)` (m:3)'  [stage 1]
          unsupported existence: `re(x)` (m:4)  [stage 2]
          unsupported existence: an assertion that its owner need not have (m:5)  [stage 3]
          asserts 6 < y.x  [stage 4]
        goal `A::a` of A, before stage 1
          show 0 < y.x and y.'`re(x)` (m:3)'
        goal `A::b` of A
          unsupported: `re(x)` (m:4)
        goal `A::c` of A
          unsupported: an assertion that its owner need not have (m:5)
        goal `A::d` of A, before stage 4
          show 6 < y.x
        m:3: warning[unsupported]: not supported: `re(x)`
        m:4: warning[unsupported]: not supported: `re(x)`
        m:5: warning[unsupported]: not supported: an assertion that its owner need not have
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_assertion_is_a_claim_only_on_its_own_root() {
    let model = "
        part def P { attribute x; assert constraint inner { x > 0 } }
        part def Base { attribute y; assert constraint outer { y > 0 } }
        part def A :> Base { part p : P; }
        //> --root A";
    let expected = expect![[r#"
        A
          is Base
          p has exactly 1
        Base
          asserts 0 < z.y  [stage 2]
        P
          asserts 0 < z.x  [stage 1]
        goal `Base::outer` of A, before stage 2
          show 0 < z.y
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_parameter_takes_its_argument_or_its_default() {
    let model = "
        constraint def AtMost { in v; in most default 20; v <= most }
        part def A {
            attribute m; attribute k = 30; attribute free;
            assert constraint plain : AtMost { in v = m; }
            assert constraint bound : AtMost; bind bound.v = m; bind bound.most = k;
            assert constraint kept : AtMost { in v = m; } bind kept.most = free;
        }";
    let expected = expect![[r#"
        A
          defines x.k = 30
          asserts x.m <= 20  [stage 1]
          asserts x.v <= x.most  [stage 2]
          asserts x.v = x.m
          asserts x.most = x.k
          asserts x.m <= 20  [stage 3]
          asserts 20 = x.free
        goal `A::plain` of A, before stage 1
          show x.m <= 20
        goal `A::bound` of A, before stage 2
          show x.v <= x.most
        goal `A::kept` of A, before stage 3
          show x.m <= 20
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_default_that_a_subtype_may_override_is_unsupported() {
    let model = "
        constraint def AtMost { in v; in most default 20; v <= most }
        part def A { attribute k; assert constraint c : AtMost { in v = 1; } bind c.most = k; }
        part def B :> A { :>> k = 30; }
        //> --root A";
    let expected = expect![[r#"
        A
          unsupported existence: `most`, whose default a binding may override (m:1)  [stage 1]
          unsupported existence: `most`, whose default a binding may override (m:2)
        goal `A::c` of A
          unsupported: `most`, whose default a binding may override (m:1)
        m:1: warning[unsupported]: not supported: `most`, whose default a binding may override
        m:2: warning[unsupported]: not supported: `most`, whose default a binding may override
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn bindings_fill_a_collection_parameter() {
    let model = "
        constraint def Sums { in total; in terms[0..*]; total == sum(terms) }
        part def A {
            attribute a; attribute b; attribute m;
            assert constraint c : Sums { in total = m; } bind c.terms = a; bind b = c.terms;
        }";
    let expected = expect![[r#"
        A
          asserts x.m = x.a + x.b  [stage 1]
        no fact from A::(binding) (read where used)
        no fact from A::(binding) (read where used)
        goal `A::c` of A, before stage 1
          show x.m = x.a + x.b
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_parameter_that_is_bound_twice_must_agree() {
    let model = "
        constraint def C { in v = 1; v > 0 }
        part def A { assert constraint same : C { in v = 1; } assert constraint other : C { in v = 2; } }";
    let expected = expect![[r#"
        A
          asserts 0 < 1  [stage 1]
          unsupported existence: `v`, which is bound to two values (m:2)  [stage 2]
        goal `A::same` of A, before stage 1
          show 0 < 1
        goal `A::other` of A
          unsupported: `v`, which is bound to two values (m:2)
        m:2: warning[overridden]: `v` is given a value, but inherits `= 1` from line 1
        m:2: warning[unsupported]: not supported: `v`, which is bound to two values
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_constraint_brings_the_rules_inside_it() {
    let model = "
        constraint def C { in a; in b; bind a = b; assert constraint { a > 0 } }
        constraint def R { in a; return ok = a > 1; }
        part def A { attribute x; assert constraint c : C { in a = x; } assert constraint r : R { in a = x; } }
        //> --root A
        //> --claim c";
    let expected = expect![[r#"
        A
          asserts y.x = y.b and 0 < y.x  [stage 2]
          asserts 1 < y.x  [stage 3]
        goal `A::c` of A, before stage 2
          show y.x = y.b and 0 < y.x
        goal `A::r` of A, before stage 3
          show 1 < y.x
        goal `c` of A
          unsupported: a binding in a constraint (m:1)
        m:1: warning[unsupported]: not supported: a binding in a constraint
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_redefined_constraint_is_not_used_in_an_axiom() {
    let model = "
        part def Lax {
            attribute n; constraint c { n > 0 } calc f { n }
            attribute flag = c; attribute v = f; assert c;
            assert constraint d { in k default 1; n > k }
        }
        part def Strict :> Lax { constraint :>> c { n > 5 } calc :>> f { 2 } constraint :>> d; }
        //> --root Strict
        //> --claim c and f == 2";
    let expected = expect![[r#"
        Strict
          is Lax
          asserts 1 < x.n  [stage 3]
        Lax
          unsupported values of Lax::flag: `c`, which a specialisation redefines (m:3)
          unsupported values of Lax::v: `f`, which a specialisation redefines (m:3)
          unsupported existence: `c`, which a specialisation redefines (m:3)  [stage 1]
          unsupported existence: `k`, which a specialisation may give another value (m:4)  [stage 2]
        no fact from Strict::f (read where used)
        no fact from Lax::f (read where used)
        goal `Lax::c` of Strict
          unsupported: `c`, which a specialisation redefines (m:3)
        goal `Lax::d` of Strict
          unsupported: `k`, which a specialisation may give another value (m:4)
        goal `Strict::d` of Strict, before stage 3
          show 1 < x.n
        goal `c and f == 2` of Strict
          show (5 < x.n and 0 < x.n) and 2 = 2
        m:3: warning[unsupported]: not supported: `c`, which a specialisation redefines
        m:3: warning[unsupported]: not supported: `f`, which a specialisation redefines
        m:3: warning[unsupported]: not supported: `c`, which a specialisation redefines
        m:4: warning[unsupported]: not supported: `k`, which a specialisation may give another value
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_binding_equates_values() {
    let model = "
        part def W { attribute m; }
        part def A {
            attribute a; attribute b; bind a = b;
            attribute c[1..3]; attribute d[1..3]; bind c = d;
            part w : W[0..1]; attribute e[0..1]; bind e = w.m;
            part x; part y; bind x = y;
        }
        //> --root A";
    let expected = expect![[r#"
        A
          asserts z.a = z.b
          notes floor(z.'c (size)') = z.'c (size)'
          notes 0 <= z.'c (size)'
          notes z.'c (size)' <= 0 implies z.c = 0
          asserts 1 <= z.'c (size)' and z.'c (size)' <= 3
          notes floor(z.'d (size)') = z.'d (size)'
          notes 0 <= z.'d (size)'
          notes z.'d (size)' <= 0 implies z.d = 0
          asserts 1 <= z.'d (size)' and z.'d (size)' <= 3
          asserts z.'c (size)' = z.'d (size)' and z.c = z.d
          w has at most 1
          notes floor(z.'e (size)') = z.'e (size)'
          notes 0 <= z.'e (size)'
          notes z.'e (size)' <= 0 implies z.e = 0
          asserts 0 <= z.'e (size)' and z.'e (size)' <= 1
          asserts (if 1 <= z.'e (size)' then 1 else 0) = count(z.w) and (1 <= z.'e (size)' and 1 <= count(z.w) implies z.e = z.w.m)
          x has exactly 1
          y has exactly 1
          x is y
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_binding_equates_single_objects_at_every_depth() {
    let model = "
        port def L4 { attribute v; } port def L3 { attribute v; port p : L4; }
        port def L2 { port p : L3; } port def L1 { port p : L2; } port def L0 { port p : L1; }
        part def A { port a : L0; part inner { port b : L0; } bind a = inner.b; }
        //> --root A";
    let expected = expect![[r#"
        A
          a has exactly 1
          inner has exactly 1
          notes (x.a, x.inner.b) : identity and (x.a.p.p.p.v = x.inner.b.p.p.p.v and x.a.p.p.p.p.v = x.inner.b.p.p.p.p.v)
        L0
          p has exactly 1
        A::inner
          b has exactly 1
        L1
          p has exactly 1
        L2
          p has exactly 1
        L3
          p has exactly 1
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn bound_objects_have_the_features_of_both() {
    let model = "
        port def Pin { attribute v; } port def Fat :> Pin { attribute i; }
        part def In { port b : Pin; } part def FatIn :> In { :>> b : Fat; }
        part def A { port a : Fat; part inner : In; bind a = inner.b; }
        part def B { port a : Pin; part inner : In; bind a = inner.b; }
        part def C { port a : Fat; part inner : In; bind inner.b = a; }";
    let expected = expect![[r#"
        Fat
          is Pin
        In
          b has exactly 1
        FatIn
          is In
          all b are Fat
        A (as designed)
          notes ((x.a, x.inner.b) : identity and (x.a.v = x.inner.b.v and x.a.i = x.inner.b.i)) and x.inner.b : Fat
        A
          a has exactly 1
          inner has exactly 1
          notes (x.a, x.inner.b) : identity and x.a.v = x.inner.b.v
        B
          a has exactly 1
          inner has exactly 1
          notes (x.a, x.inner.b) : identity and x.a.v = x.inner.b.v
        C (as designed)
          notes ((x.a, x.inner.b) : identity and (x.a.v = x.inner.b.v and x.a.i = x.inner.b.i)) and x.inner.b : Fat
        C
          a has exactly 1
          inner has exactly 1
          notes (x.a, x.inner.b) : identity and x.inner.b.v = x.a.v
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn some_bindings_are_unsupported() {
    let model = "
        part def In { part p; attribute v; }
        part def Owners { part a : In; part b : In; bind a.p = b.p; }
        part def Kinds { part a : In; attribute v : Real; bind v = a.p; }
        part def Maybe { attribute a; attribute b; binding [0..1] bind a = b; }
        part def Acts { attribute a; action s { in gain; } bind a = s.gain; }";
    let expected = expect![[r#"
        In
          p has exactly 1
        Owners
          a has exactly 1
          b has exactly 1
          unsupported existence: a binding between the parts of two owners (m:2)
        Kinds
          a has exactly 1
          unsupported existence: a binding between things of different kinds (m:3)
        Maybe
          unsupported existence: a binding that need not join all of its ends (m:4)
        Acts
          asserts true
        m:2: warning[unsupported]: not supported: a binding between the parts of two owners
        m:3: warning[unsupported]: not supported: a binding between things of different kinds
        m:4: warning[unsupported]: not supported: a binding that need not join all of its ends
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_connection_links_its_ends_and_brings_its_rules() {
    let model = "
        port def Pin { attribute v; }
        interface def Wire { end a : Pin; end b : Pin; assert constraint { a.v == b.v } }
        part def A {
            port p : Pin; port q : Pin; ref port r : Pin;
            interface w : Wire connect p to q;
            connection plain connect p to r;
        }
        //> --root A";
    let expected = expect![[r#"
        A
          p has exactly 1
          q has exactly 1
          r has exactly 1
          notes (x.p, x.q) : w
          asserts x.p.v = x.q.v
          notes true
        no fact from A::w (read where used)
        no fact from A::plain (read where used)
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn the_rules_of_a_connection_hold_only_where_it_exists() {
    let model = "
        connection def Flush { end a; end b; assert constraint { 1 > 2 } }
        part def Loose { part x; part y; connection j : Flush[0..1] connect x to y; connection k : Flush; }
        part def Tight :> Loose { connection :>> j[1]; }";
    let expected = expect![[r#"
        Loose
          x has exactly 1
          y has exactly 1
        Tight
          is Loose
          notes (z.x, z.y) : j
          asserts 2 < 1
        no fact from Loose::j (optional)
        no fact from Loose::k (optional)
        no fact from Tight::j (read where used)
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn the_ends_of_a_connection_relate_two_sizes() {
    let model = "
        part def A { part bolts[*]; part nuts[*]; connect [1..3] bolts to [2] nuts; }
        part def B { part bolts[*]; part nuts[*]; connect [0..1] bolts to [1..*] nuts; }";
    let expected = expect![[r#"
        A
          notes (1 <= count(x.bolts) implies 2 <= count(x.nuts)) and 2 * count(x.bolts) <= 3 * count(x.nuts) and (1 <= count(x.nuts) implies 1 <= count(x.bolts)) and 1 * count(x.nuts) <= 2 * count(x.bolts)
        B
          notes (1 <= count(x.bolts) implies 1 <= count(x.nuts)) and 1 * count(x.bolts) <= 1 * count(x.nuts)
        no fact from A::(connection) (read where used)
        no fact from B::(connection) (read where used)
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_rule_in_a_package_about_no_object_is_decided_if_it_is_fixed() {
    let model = "
        attribute k = 2; attribute least;
        assert constraint fixed { k > 1 and k <= 2 or k == 3 }
        assert constraint free { least > 10 }
        assert constraint words { doc /* Prose. */ }
        part def A { attribute n = least; }";
    let expected = expect![[r#"
        A
          unsupported values of A::n: `least`, which a constraint or a binding in a package restricts (m:5)
        goal `fixed`
          show 1 < 2 and 2 <= 2 or 2 = 3
        goal `free`
          unsupported: `least`, which a constraint or a binding in a package restricts (m:5)
        goal `words`
          prose
        m:5: warning[unsupported]: not supported: `least`, which a constraint or a binding in a package restricts
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_rule_inside_a_calculation_is_unsupported() {
    let model = "
        calc def Half { in x; assert constraint positive { x > 0 } x / 2 }
        part def A { attribute h = Half(-4); }
        part def B { calc c : Half { in x = 1; } calc idle : Half; }
        part def C { attribute x; calc twice { attribute t; bind t = x; t * 2 } attribute y = twice; }";
    let expected = expect![[r#"
        A
          defines z.h = -2
          unsupported existence: what `positive` says inside `Half` (m:1)
        B
          asserts true
          unsupported existence: what `positive` says inside `c` (m:1)
        C
          unsupported values of C::y: `t`, which only its calculation's constraints give (m:4)
        no fact from B::idle (read where used)
        no fact from C::twice (read where used)
        m:4: warning[unsupported]: not supported: `t`, which only its calculation's constraints give
        m:1: warning[unsupported]: not supported: what `positive` says inside `Half`
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_rule_on_a_parameter_is_unsupported() {
    let model = "
        constraint def C { in v { assert constraint { v > 0 } } v < 9 }
        part def A { assert constraint c : C { in v = 1; } }";
    let expected = expect![[r#"
        A
          asserts 1 < 9  [stage 2]
          unsupported existence: an assertion inside `c` (m:1)  [stage 2]
        goal `A::c` of A, before stage 2
          show 1 < 9
        m:1: warning[unsupported]: not supported: an assertion inside `c`
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_rule_in_a_package_restricts_what_it_names() {
    let model = "
        package P {
            part drone { attribute m; attribute n; }
            part limits { attribute most = 7; attribute free; }
            assert constraint fixed { drone.m <= limits.most }
            assert constraint both { drone.n <= limits.free }
            bind drone.m = drone.n;
        }";
    let expected = expect![[r#"
        P::drone
          asserts x.m <= 7  [stage 1]
          unsupported existence: `free` of `limits`, which is not fixed and not in the subject (m:5)  [stage 2]
          asserts x.m = x.n
        P::limits
          defines x.most = 7
          unsupported existence: `n` of `drone`, which is not fixed and not in the subject (m:5)  [stage 2]
        goal `P::fixed` of P::drone, before stage 1
          show x.m <= 7
        goal `P::both` of P::drone
          unsupported: `free` of `limits`, which is not fixed and not in the subject (m:5)
        m:5: warning[unsupported]: not supported: `free` of `limits`, which is not fixed and not in the subject
        m:5: warning[unsupported]: not supported: `n` of `drone`, which is not fixed and not in the subject
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_binding_fills_only_an_open_collection_of_its_own_constraint() {
    let model = "
        constraint def C { in one[1]; in given[*] = (1, 2); one == sum(given) }
        part def A { attribute a; assert constraint c : C; bind c.one = a; bind c.given = a; }";
    let expected = expect![[r#"
        A
          asserts x.one = 3  [stage 1]
          asserts x.one = x.a
          unsupported existence: a collection as one value in `bind c.given = a` (m:2)
        goal `A::c` of A, before stage 1
          show x.one = 3
        m:2: warning[unsupported]: not supported: a collection as one value in `bind c.given = a`
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_binding_of_a_parameter_holds_only_where_it_is_stated() {
    let model = "
        constraint def C { in most default 20; most > 0 }
        part def A { assert constraint c : C; }
        part def B :> A { attribute k = 1; bind c.most = k; }
        //> --root A";
    let expected = expect![[r#"
        A
          unsupported existence: `most`, whose default a binding may override (m:1)  [stage 1]
        goal `A::c` of A
          unsupported: `most`, whose default a binding may override (m:1)
        m:1: warning[unsupported]: not supported: `most`, whose default a binding may override
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_constraint_of_a_part_may_be_redefined_in_that_part() {
    let model = "
        part def P { attribute n; constraint c { n > 0 } }
        part def Q :> P { constraint :>> c { n > 5 } }
        variation part def V :> P { variant part q : Q; variant part plain; }
        part def A { part p : P; calc f { in k default 1; k } } part def B :> A { calc :>> f; }
        //> --root A
        //> --claim f == 1
        //> --claim p.c
        //> --root V
        //> --claim c";
    let expected = expect![[r#"
        A
          p has exactly 1
        V
          is P
          is one of V::q, V::plain
        V::q
          is Q
          is V
        V::plain
          is V
        Q
          is P
        no fact from A::f (read where used)
        goal `f == 1` of A
          show 1 = 1
        goal `p.c` of A
          unsupported: `c`, which a specialisation redefines (claim:1)
        goal `c` of V
          unsupported: `c`, which a specialisation redefines (claim:1)
        claim:1: warning[unsupported]: not supported: `c`, which a specialisation redefines
        claim:1: warning[unsupported]: not supported: `c`, which a specialisation redefines
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_constraint_may_return_a_default() {
    let model = "
        constraint def C { in v; return ok default v > 1; }
        part def A { attribute m; assert constraint c : C { in v = m; } }";
    let expected = expect![[r#"
        A
          asserts 1 < x.m  [stage 1]
        goal `A::c` of A, before stage 1
          show 1 < x.m
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_assertion_picks_the_branch_of_a_constant_condition() {
    let model = "
        part def W { attribute m; } calc def Low { in w : W[0..1]; w.m < 1 }
        part def A {
            part w : W[0..1];
            assert constraint a { if 1 < 2 ? w.m > 1 else w.m > 2 }
            assert constraint b { if 2 < 1 ? w.m > 1 else w.m > 2 }
            assert constraint c { Low(w) }
            assert constraint d { w == w and self == w }
        }";
    let expected = expect![[r#"
        A
          w has at most 1
          asserts 1 <= count(x.w) implies 1 < x.w.m  [stage 1]
          asserts 1 <= count(x.w) implies 2 < x.w.m  [stage 2]
          asserts 1 <= count(x.w) implies x.w.m < 1  [stage 3]
          asserts x.'an object as a value in `w == w` (m:7)' and x.'a test of whether two objects are one (m:7)'  [stage 4]
        goal `A::a` of A, before stage 1
          show 1 <= count(x.w) implies 1 < x.w.m
        goal `A::b` of A, before stage 2
          show 1 <= count(x.w) implies 2 < x.w.m
        goal `A::c` of A, before stage 3
          show 1 <= count(x.w) implies x.w.m < 1
        goal `A::d` of A, before stage 4
          show x.'an object as a value in `w == w` (m:7)' and x.'a test of whether two objects are one (m:7)'
        m:7: warning[unsupported]: not supported: an object as a value in `w == w`
        m:7: warning[unsupported]: not supported: a test of whether two objects are one
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn what_is_not_read_under_a_quantifier_fails_the_whole_assertion() {
    let model = "
        part def W { attribute m; }
        part def A { part ws : W[2]; assert constraint c { ws->forAll {in w; w.m > 0 or re(2) > 1} } }";
    let expected = expect![[r#"
        A
          ws has exactly 2
          unsupported existence: `re(2)` (m:2)  [stage 1]
        goal `A::c` of A
          unsupported: `re(2)` (m:2)
        m:2: warning[unsupported]: not supported: `re(2)`
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_connective_keeps_the_name_of_an_outer_owner() {
    let model = "
        part def A { attribute g; part p { attribute m; assert constraint c { m > 0 and m < g } } }";
    let expected = expect![[r#"
        A
          p has exactly 1
          asserts 0 < x.p.m and x.p.m < x.g  [stage 1]
        goal `A::p::c` of A, before stage 1
          show 0 < x.p.m and x.p.m < x.g
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_variation_of_constraints_is_unsupported() {
    let model = "
        variation constraint def C { variant constraint a { true } variant constraint b { false } }
        part def A { assert constraint c : C; }";
    let expected = expect![[r#"
        A
          unsupported existence: a variation of a constraint or a calculation (m:2)  [stage 1]
        goal `A::c` of A
          unsupported: a variation of a constraint or a calculation (m:2)
        m:2: warning[unsupported]: not supported: a variation of a constraint or a calculation
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_rule_in_a_package_may_restrict_a_definition() {
    let model = "
        package P {
            part def A { attribute m; }
            assert constraint c { A::m > 0 }
        }";
    let expected = expect![[r#"
        P::A
          asserts 0 < x.m  [stage 1]
        goal `P::c` of P::A, before stage 1
          show 0 < x.m
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_optional_connection_cannot_be_read() {
    let model = "
        connection def C { end a; end b; attribute k; assert constraint { k > 0 } }
        part def A { part p; part q; connection c : C[0..1] connect p to q; }
        //> --root A
        //> --claim c.k > 0";
    let expected = expect![[r#"
        A
          p has exactly 1
          q has exactly 1
        no fact from A::c (optional)
        goal `c.k > 0` of A
          unsupported: the members of `c`, a collection of connections (claim:1)
        claim:1: warning[unsupported]: not supported: the members of `c`, a collection of connections
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn bound_sequences_are_equal_item_by_item() {
    let model = "
        part def A { attribute a[2] = (1, 2); attribute b[2] = (3, 4); bind a = b; }
        //> --root A";
    let expected = expect![[r#"
        A
          notes floor(x.'a (size)') = x.'a (size)'
          notes 0 <= x.'a (size)'
          notes x.'a (size)' <= 0 implies x.a = 0
          asserts x.'a (size)' = 2
          defines x.a = 3 and x.'a (size)' = 2
          notes floor(x.'b (size)') = x.'b (size)'
          notes 0 <= x.'b (size)'
          notes x.'b (size)' <= 0 implies x.b = 0
          asserts x.'b (size)' = 2
          defines x.b = 7 and x.'b (size)' = 2
          asserts 1 = 3 and 2 = 4
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_binding_between_collections_of_objects_equates_their_sizes() {
    let model = "
        port def P { attribute v; } port def Bare;
        part def In { port ps : P[*]; port bs : Bare[*]; ref any1 : P; }
        part def A {
            part i : In; port ps : P[*]; port bs : Bare[*]; ref any1 : P;
            bind ps = i.ps; bind bs = i.bs; bind any1 = i.any1;
        }
        //> --root A";
    let expected = expect![[r#"
        A
          i has exactly 1
          notes count(x.ps) = count(x.i.ps) and sum(y in x.ps, y.v) = sum(y in x.i.ps, y.v)
          unsupported types of A::ps: the type of what is bound to another owner's object (m:5)
          unsupported types of In::ps: the type of what is bound to another owner's object (m:5)
          unsupported values of A::ps: a binding between collections or deep structures of two owners (m:5)
          unsupported values of In::ps: a binding between collections or deep structures of two owners (m:5)
          asserts count(x.bs) = count(x.i.bs)
          unsupported types of A::bs: the type of what is bound to another owner's object (m:5)
          unsupported types of In::bs: the type of what is bound to another owner's object (m:5)
          notes (count(x.any1) = count(x.i.any1) and sum(y in x.any1, y.v) = sum(y in x.i.any1, y.v)) and (count(x.any1) = 1 and count(x.i.any1) = 1 implies x.any1.v = x.i.any1.v)
          unsupported types of A::any1: the type of what is bound to another owner's object (m:5)
          unsupported types of In::any1: the type of what is bound to another owner's object (m:5)
          unsupported values of A::any1: a binding between collections or deep structures of two owners (m:5)
          unsupported values of In::any1: a binding between collections or deep structures of two owners (m:5)
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_binding_between_optional_objects_equates_their_values() {
    let model = "
        port def P { attribute v; port inner { attribute w; } constraint c { true } }
        port def Fat :> P { attribute i; } part def In { port p : P[0..1]; }
        part def A { part i : In; port p : Fat[0..1]; bind p = i.p; }
        part def FatIn :> In { :>> p : Fat; }
        part def B { part i : In; port p : P[0..1]; bind p = i.p; }
        part def FatB :> B { :>> p : Fat; }";
    let expected = expect![[r#"
        P
          inner has exactly 1
        Fat
          is P
        In
          p has at most 1
        A
          i has exactly 1
          p has at most 1
          notes count(x.p) = count(x.i.p) and (1 <= count(x.p) and 1 <= count(x.i.p) implies x.p.v = x.i.p.v and x.p.inner.w = x.i.p.inner.w)
          unsupported types of A::p: the type of what is bound to another owner's object (m:3)
          unsupported types of In::p: the type of what is bound to another owner's object (m:3)
          unsupported values of A::p: a binding between collections or deep structures of two owners (m:3)
          unsupported values of In::p: a binding between collections or deep structures of two owners (m:3)
        FatIn
          is In
          all p are Fat
        B
          i has exactly 1
          p has at most 1
          notes count(x.p) = count(x.i.p) and (1 <= count(x.p) and 1 <= count(x.i.p) implies x.p.v = x.i.p.v and x.p.inner.w = x.i.p.inner.w)
          unsupported types of B::p: the type of what is bound to another owner's object (m:5)
          unsupported types of In::p: the type of what is bound to another owner's object (m:5)
          unsupported values of B::p: a binding between collections or deep structures of two owners (m:5)
          unsupported values of In::p: a binding between collections or deep structures of two owners (m:5)
        FatB
          is B
          all p are Fat
    "#]];
    check(Pass::Inline, model, expected);
}
