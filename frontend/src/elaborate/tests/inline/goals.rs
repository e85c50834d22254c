//! The goals of requirements and of cases.

use expect_test::expect;

use crate::elaborate::Pass;
use crate::elaborate::tests::check;

#[test]
fn a_requirement_assumes_and_requires() {
    let model = "
        part def P { attribute d; attribute n; } part p : P;
        requirement r {
            subject s : P; attribute load : Natural;
            assume constraint { s.d <= 20 } require constraint { s.n + load <= 40 }
        }
        satisfy r by p;
        not satisfy r by p;";
    let expected = expect![[r#"
        p
          is P
        p (as designed)
          notes floor(x.load) = x.load
          notes 0 <= x.load
          notes floor(x.'load#2') = x.'load#2'
          notes 0 <= x.'load#2'
        goal `r` of p
          assume x.d <= 20
          show x.n + x.load <= 40
        goal `r` of p
          show not (x.d <= 20 implies x.n + x.'load#2' <= 40 and x.'the negation of a requirement with an attribute that has no value (m:7)')
        m:7: warning[unsupported]: not supported: the negation of a requirement with an attribute that has no value
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_assumption_excuses_only_its_member_of_a_group() {
    let model = "
        part def P { attribute m; } part p : P;
        requirement light { subject s : P; require constraint { s.m < 9 } }
        requirement group {
            subject s : P; require light; ref requirement aside { require constraint { false } }
            requirement toy { assume constraint { s.m < 1 } require constraint { s.m < 2 } }
        }
        satisfy group by p;
        satisfy group.toy by p;";
    let expected = expect![[r#"
        p
          is P
        goal `group` of p
          show x.m < 9 and (x.m < 1 implies x.m < 2)
        goal `group::toy` of p
          assume x.m < 1
          show x.m < 2
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_member_may_bind_its_own_subject() {
    let model = "
        part def W { attribute m; } part def Car { attribute m; part w : W; } part car : Car;
        requirement group {
            subject c : Car;
            requirement wheel { subject s : W = c.w; require constraint { s.m < c.m } }
        }
        satisfy group by car;
        satisfy group.wheel by car.w;";
    let expected = expect![[r#"
        Car
          w has exactly 1
        car
          is Car
        goal `group` of car
          show x.w.m < x.m
        goal `group::wheel` of car::w in car
          unsupported: the subject of a group, apart from it (m:2)
        m:2: warning[unsupported]: not supported: the subject of a group, apart from it
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn prose_is_never_proved() {
    let model = "
        part p { attribute m; }
        requirement pretty { doc /* Pretty. */ }
        requirement mixed { require pretty; require constraint { p.m < 1 } }
        requirement worded { require constraint { doc /* Words. */ } require constraint { p.m < 1 } }
        satisfy pretty by p;
        satisfy mixed by p;
        satisfy worded by p;
        not satisfy mixed by p;
        not satisfy pretty by p;";
    let expected = expect![[r#"
        goal `pretty` of p
          prose
        goal `mixed` of p
          show x.m < 1, and prose
        goal `worded` of p
          show x.m < 1, and prose
        goal `mixed` of p
          show not (x.m < 1 and x.'the negation of prose (m:8)')
        goal `pretty` of p
          prose
        m:8: warning[unsupported]: not supported: the negation of prose
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_assumption_that_is_not_read_weakens_the_goal() {
    let model = "
        part p { attribute m; }
        requirement deep { require constraint { p.m > 5 } }
        requirement half :> deep { require constraint { doc /* Words. */ } }
        requirement a { assume constraint { doc /* Words. */ } require constraint { p.m < 1 } }
        requirement b { assume deep; require constraint { p.m < 1 } }
        requirement c { assume half; require constraint { p.m < 1 } }
        satisfy a by p; satisfy b by p; satisfy c by p;";
    let expected = expect![[r#"
        goal `a` of p
          show x.'an assumption in prose (m:4)' implies x.m < 1
        goal `b` of p
          assume 5 < x.m
          show x.m < 1
        goal `c` of p
          show x.'an assumption in prose (m:6)' implies x.m < 1
        m:4: warning[unsupported]: not supported: an assumption in prose
        m:6: warning[unsupported]: not supported: an assumption in prose
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_requirement_that_is_not_read_in_full_keeps_the_rest() {
    let model = "
        part def P { attribute m; } part p : P;
        requirement a { require constraint { re(2) > 1 } require constraint { p.m < 1 } }
        requirement b { subject s : P { assert constraint { m < 1 } } require constraint { s.m < 9 } }
        requirement c { subject s : P { :>> m = 1; } require constraint { s.m < 9 } }
        requirement d { subject s : P { :>> m default 1; attribute k = 1; } require constraint { s.m < 9 } }
        satisfy a by p; satisfy b by p; satisfy c by p; satisfy d by p;";
    let expected = expect![[r#"
        p
          is P
        goal `a` of p
          show x.'`re(2)` (m:2)' and x.m < 1
        goal `b` of p
          show x.m < 9 and x.'what a requirement says inside its subject (m:3)'
        goal `c` of p
          show x.m < 9 and x.'what a requirement says inside its subject (m:4)'
        goal `d` of p
          show x.m < 9
        m:2: warning[unsupported]: not supported: `re(2)`
        m:3: warning[unsupported]: not supported: what a requirement says inside its subject
        m:4: warning[unsupported]: not supported: what a requirement says inside its subject
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_satisfy_by_a_collection_is_about_each_member() {
    let model = "
        part def P { attribute d; attribute n; }
        requirement r { subject s : P; assume constraint { s.d < 1 } require constraint { s.n < 2 } }
        requirement plain { subject s : P; require constraint { s.n < 2 } }
        requirement whole { subject s : P[*]; require constraint { size(s) < 2 } }
        part def A { part ps : P[2]; satisfy r by ps; satisfy plain by ps; satisfy whole by ps; }
        part spares : P[4]; satisfy plain by spares;";
    let expected = expect![[r#"
        A
          ps has exactly 2
        spares
          is P
        goal `r` of A::ps in A
          assume not (forall y : x.ps, not (y.d < 1))
          show forall y : x.ps, y.d < 1 implies y.n < 2
        goal `plain` of A::ps in A
          show forall y : x.ps, y.n < 2
        goal `whole` of A::ps in A
          show count(x.ps) < 2
        goal `plain` of spares
          show x.n < 2
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_inherited_satisfy_is_read_along_its_path() {
    let model = "
        part def Fan { attribute v default 12; satisfy requirement safe { require constraint { v < 24 } } }
        part def Rack { attribute bus = 48; part fans : Fan[0..1]; bind fans.v = bus; }
        part def Hot :> Fan { :>> v = 30; }";
    let expected = expect![[r#"
        Fan (as designed)
          defines x.v = 12  [as-designed]
        Rack
          defines x.bus = 48
          fans has at most 1
          asserts count(x.fans) = 1 and (1 <= count(x.fans) implies x.fans.v = x.bus)
        Hot
          is Fan
          defines x.v = 30
        goal `Fan::safe` of Fan
          show x.v < 24
        goal `Fan::safe` of Rack::fans in Rack
          show forall y : x.fans, y.v < 24
        goal `Fan::safe` of Hot
          show x.v < 24
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_satisfy_reads_the_redefined_requirement() {
    let model = "
        part def Lax { attribute n; requirement r { require constraint { n > 0 } } satisfy r; }
        part def Strict :> Lax { requirement :>> r { require constraint { n > 5 } } }
        part def Own { attribute n; satisfy requirement s { require constraint { n > 0 } } }
        part def More :> Own { requirement :>> s { require constraint { n > 5 } } }";
    let expected = expect![[r#"
        Strict
          is Lax
        More
          is Own
        no fact from Lax::r (read where used)
        no fact from Strict::r (read where used)
        no fact from More::s (read where used)
        goal `Lax::r` of Lax
          show 0 < x.n
        goal `Lax::r` of Strict
          show 0 < x.n and 5 < x.n
        goal `Own::s` of Own
          show 0 < x.n
        goal `Own::s` of More
          show 0 < x.n and 5 < x.n
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_satisfy_reads_the_requirement_of_another_part() {
    let model = "
        part def P { attribute n; requirement r { attribute k; require constraint { n > k } } }
        part def A { attribute j; part p : P; part ps : P[2]; bind p.r.k = j; satisfy p.r; satisfy ps.r; }";
    let expected = expect![[r#"
        A
          p has exactly 1
          ps has exactly 2
          asserts x.p.k = x.j
        no fact from P::r (read where used)
        goal `P::r` of A
          show x.p.k < x.p.n
        goal `P::r` of A
          unsupported: a constraint or a requirement of a collection (m:2)
        m:2: warning[unsupported]: not supported: a constraint or a requirement of a collection
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_variation_of_requirements_means_the_chosen_one() {
    let model = "
        part def Van {
            attribute m;
            variation requirement rating {
                variant requirement strict { require constraint { m < 5 } }
                variant requirement lax { doc /* Words. */ }
            }
            satisfy rating;
        }
        part def Taxi :> Van { requirement :>> rating = rating::strict; }";
    let expected = expect![[r#"
        Taxi
          is Van
          asserts x.rating = "Van::rating::strict"
          notes x.rating = "Van::rating::strict" or x.rating = "Van::rating::lax"
        Van (as designed)
          notes x.rating = "Van::rating::strict" or x.rating = "Van::rating::lax"
        Taxi (as designed)
          notes x.rating = "Van::rating::strict" or x.rating = "Van::rating::lax"
        no fact from Van::rating (read where used)
        goal `Van::rating` of Van
          show x.rating = "Van::rating::strict" implies x.m < 5, and prose
        goal `Van::rating` of Taxi
          show x.rating = "Van::rating::strict" implies x.m < 5, and prose
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_asserted_requirement_is_an_axiom() {
    let model = "
        part def A {
            attribute m;
            requirement r { assume constraint { m > 0 } require constraint { m < 5 } }
            requirement half :> r { require constraint { doc /* Words. */ } }
            assert r; assert not r; assert half;
        }";
    let expected = expect![[r#"
        A
          asserts 0 < x.m implies x.m < 5  [stage 1]
          asserts not (0 < x.m implies x.m < 5)  [stage 2]
          unsupported existence: a requirement with prose, as a constraint (m:5)  [stage 3]
        no fact from A::r (read where used)
        no fact from A::half (read where used)
        goal `A::r` of A, before stage 1
          show 0 < x.m implies x.m < 5
        goal `A::r` of A, before stage 2
          show not (0 < x.m implies x.m < 5)
        goal `A::half` of A
          unsupported: a requirement with prose, as a constraint (m:5)
        m:5: warning[unsupported]: not supported: a requirement with prose, as a constraint
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_requirement_may_name_its_subject_by_type() {
    let model = "
        part def P { attribute m; } part p : P; part q { attribute n; }
        requirement r { require constraint { P::m < 1 } }
        satisfy r by p;
        satisfy r by q;";
    let expected = expect![[r#"
        p
          is P
        goal `r` of p
          show x.m < 1
        goal `r` of q
          unsupported: `m` of `P`, which is not fixed and not in the subject (m:2)
        m:2: warning[unsupported]: not supported: `m` of `P`, which is not fixed and not in the subject
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_satisfy_needs_a_requirement_and_a_structure() {
    let model = "
        part van; part car; action boil;
        requirement r { subject s; require constraint { s == s } }
        satisfy van by r;
        satisfy van by car;
        satisfy r by boil;
        satisfy r by missing;";
    let expected = expect![[r#"
        goal `r` of van
          show true
        goal `van` of car
          unsupported: a `satisfy` of `van`, which is no requirement (m:4)
        goal `r` of boil
          unsupported: a subject that is not a part, an item or a port (m:5)
        goal `r` of r in (satisfy r)
          unsupported: an error (m:6)
        m:3: error[swapped]: the sides of this `satisfy` are swapped: `r` is the requirement, and `van` is not
        m:6: error[unresolved]: cannot find `missing`
        m:4: warning[unsupported]: not supported: a `satisfy` of `van`, which is no requirement
        m:5: warning[unsupported]: not supported: a subject that is not a part, an item or a port
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_attached_claim_stands_in_for_prose() {
    let model = "
        part def P { attribute m; } part p : P;
        requirement r { subject s : P; doc /* Light. */ }
        satisfy r by p;
        //> --attach r: s.m < 1";
    let expected = expect![[r#"
        p
          is P
        goal `r` of p
          show x.m < 1
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn an_attached_claim_on_a_root_is_made_once() {
    let model = "
        part p { attribute m; } part q;
        requirement r { doc /* Light. */ } requirement alone { doc /* Heavy. */ }
        satisfy r by p;
        satisfy r by q;
        //> --root q
        //> --root p
        //> --attach r: m < 1
        //> --attach alone: m > 9";
    let expected = expect![[r#"
        goal `r` of p
          show x.m < 1
        goal `r` of q
          prose
        goal `alone` of p
          show 9 < x.m
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_check_in_behaviour_is_unknown() {
    let model = "
        part def B { attribute d; exhibit state s { assert constraint { d == 3 } assert constraint w; } }
        part def Other { action a { assert constraint named { true } } }
        //> --root B";
    let expected = expect![[r#"
        B (as designed)
          asserts x.s implies x.d = 3  [stage 1]
        system B (as designed) running s
          state s
          input d
          always x.s implies x.d = 3
          on (start)
            x.s := true
          on (inputs change)
        goal `d == 3` of B::s in B, before stage 1
          assume x.s
          show x.d = 3
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn each_formal_check_in_a_case_is_a_goal() {
    let model = "
        requirement light { require constraint { true } } requirement words;
        analysis def Study { objective roomy { require constraint { true } } assert constraint c { true } }
        analysis study : Study;
        verification weigh { objective { verify light; verify words; } }
        verification judge { return verdict = true; }
        verification idle;
        analysis figure { return r = 1; }";
    let expected = expect![[r#"
        goal `Study::roomy` of study
          show true
        goal `Study::c` of study
          show true
        goal `light` of weigh
          show true
        goal `judge::verdict` of judge
          show true
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_satisfy_in_each_member_has_its_own_open_values() {
    let model = "
        part def P { attribute n; }
        requirement r { subject s : P; attribute k : Natural; require constraint { s.n < k } }
        part def A { part ps : P[2]; satisfy r by ps; }";
    let expected = expect![[r#"
        A
          ps has exactly 2
        A (as designed)
          notes forall y : x.ps, floor(y.k) = y.k
          notes forall y : x.ps, 0 <= y.k
        goal `r` of A::ps in A
          show forall y : x.ps, y.n < y.k
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_check_in_a_case_may_be_redefined() {
    let model = "
        requirement a { require constraint { true } } requirement b { require constraint { true } }
        verification def V { objective o { verify requirement v :> a; } }
        verification run : V { objective :>> o { verify requirement w :> b :>> v; } }
        verification result { true }
        analysis def Bound { subject s = 1; assert constraint { true } assert constraint words; }";
    let expected = expect![[r#"
        goal `run::o::w` of run
          show true
        goal `result::verdict` of result
          show true
        goal `true` of Bound
          show true
    "#]];
    check(Pass::Inline, model, expected);
}

#[test]
fn a_satisfy_in_a_variant_reads_the_variant() {
    let model = "
        part def P { attribute n; requirement r { in k default 1; require constraint { n > k } } satisfy r; }
        part def Q :> P { requirement :>> r { in :>> k = 2; } }
        variation part def V :> P { variant part q : Q; variant part plain; }
        part def A { attribute j = 1; part q : Q; bind q.n = j; }";
    let expected = expect![[r#"
        Q
          is P
        V
          is P
          is one of V::q, V::plain
        V::q
          is Q
          is V
        V::plain
          is V
        A
          defines x.j = 1
          q has exactly 1
          asserts x.q.n = x.j
        no fact from P::r (read where used)
        no fact from Q::r (read where used)
        goal `P::r` of P
          show 1 < x.n
        goal `P::r` of Q
          show 2 < x.n
        goal `P::r` of V
          unsupported: `r`, which a specialisation redefines (m:1)
        goal `P::r` of A::q in A
          show 2 < x.q.n
        m:1: warning[unsupported]: not supported: `r`, which a specialisation redefines
    "#]];
    check(Pass::Inline, model, expected);
}
