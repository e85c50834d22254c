//! What names resolve to, and what is said when they do not.

use super::{check, rejects, yields};

#[test]
fn imports_bring_names_into_sight() {
    let library = "package L { part def <s> A; private part def H; package N { part def B; } alias Z for A; }";
    for (import, name, found) in [
        ("L::*", "A", "L::A"),
        ("L::A", "s", "L::A"),
        ("L::Z", "Z", "L::A"),
        ("L::**", "B", "L::N::B"),
        ("L::*::**", "B", "L::N::B"),
        ("all L::*", "H", "L::H"),
        ("N::*; private import L::*", "B", "L::N::B"),
    ] {
        let text = format!("{library} package P {{ private import {import}; part x : {name}; }}");
        yields(&[(&text, &format!("Part P::x : {found}"))]);
    }
    yields(&[
        (
            "package A { public import B::*; part def X; } package B { public import A::*; public import C::*; }
             package C { part def Y; } part x : B::X, A::Y;",
            "Part x : A::X : C::Y",
        ),
        (
            "package V { part def V; part def W; } package P { private import V::*; private import V::W; part v : V, W; }",
            "Part P::v : V::V : V::W",
        ),
        ("package L { package D { part def D; } } private import L::**; part d : D;", "Part d : L::D::D"),
        ("part def A; package P { part def A; part x : $::A; }", "Part P::x : A"),
    ]);
    check("part a { attribute m; } attribute x = «$::a::m;", &["Warning path", "`$::a.m`"]);
}

#[test]
fn members_are_inherited_and_redefined() {
    yields(&[
        ("part def A { part x; } part def B :> A { part :>> x; }", "Part B::x :>> A::x"),
        ("part def A { part x; } part def B :> A { part x :>> x; }", "Part B::x :>> A::x"),
        (
            "part def A { protected part <s> x; } part def B :> A { part :>> s; }",
            "Part B::x :>> A::x",
        ),
        (
            "part def A { part x; } part def B :> A { part :>> x; } part def C :> A, B { part y :> x; }",
            "Part C::y :> B::x",
        ),
        (
            "part def A { part x; } part def B :> A { part :>> x; } part def C :> A { part :>> x; }
             part def D :> B, C { part :>> x; }",
            "Part D::x :>> B::x :>> C::x",
        ),
        ("part def A { part x; } part a : A; part b :> a.x;", "Part b :> a.A::x"),
        ("port def P { in x; } port p : ~P; ref y = p.x;", "Plain y = p.P::x"),
        ("part a { part x; } ref b = a; ref c = b.x;", "Plain c = b.a::x"),
        ("part def W; part def A { part W : W; part v : W; }", "Part A::v : W"),
        ("part def O :> O::I { part def I { part x; } part :>> x; }", "Part O::x :>> O::I::x"),
        ("enum def E { a; } attribute e : E = a;", "Attribute e : E = E::a"),
        (
            "part def P { part x; } variation part v : P { variant part a { part :>> x; } }",
            "Part v::a::x :>> P::x",
        ),
    ]);
}

#[test]
fn parameters_subjects_and_ends_redefine_by_position() {
    let sum = "calc def F { in a; in b; return r; } attribute a;";
    let limit = "part def V { attribute m; } requirement def R { subject v; } part v : V;";
    yields(&[
        (&format!("{sum} calc f : F {{ in x; in = 2; }}"), "Plain f::b :>> F::b = 2"),
        (&format!("{sum} calc f : F {{ return y; }}"), "Plain f::y Return :>> F::r"),
        (&format!("{sum} calc f : F {{ in a = a; }}"), "Plain f::a :>> F::a = a"),
        (&format!("{sum} calc f : F {{ «in b = 1; }}"), "Plain f::b :>> F::b = 1"),
        (
            &format!("{limit} requirement r : R {{ subject = v; }}"),
            "Plain r::v Subject :>> R::v = v",
        ),
        (&format!("{limit} satisfy requirement r : R by v;"), "Satisfy r : R { v }"),
        (
            &format!("{limit} requirement r : R {{ subject : V; require constraint {{ v.m }} }}"),
            "Constraint r::_ Required { r::v.V::m }",
        ),
        (
            "connection def C { end a; end b; } part a; part c; connection k : C connect c to a;",
            "Plain k::b End :>> C::b ::> a",
        ),
        ("port def P { in a; } port p : P { in b; }", "Plain p::b"),
    ]);
}

#[test]
fn the_library_needs_no_files() {
    let with = |text| format!("private import SI::*; private import NumericalFunctions::*; {text}");
    yields(&[
        (&with("attribute mass :> mass;"), "Attribute mass in kg"),
        (&with("attribute m : LengthValue = 2 [m];"), "Attribute m in m = 2 [1 m]"),
        (&with("attribute t = min(1 [min], 2 [s]);"), "Attribute t = Min(1 [60 s], 2 [1 s])"),
        (&with("attribute sum = sum((1, 2));"), "Attribute sum = Sum((1, 2))"),
        (&with("attribute n : Natural;"), "Attribute n Natural"),
        ("attribute t : Time::DateTime;", "Attribute t Opaque"),
        ("attribute x = TrigFunctions::pi;", "Attribute x = Elementary(Pi)()"),
        ("item b : ShapeItems::Box { :>> width = 1; }", "Plain b::width Opaque = 1"),
        ("part def A :> SpatialItems::SpatialItem;", "Part A"),
        ("part a; ref x = a.shape.edges;", "Plain x = ?`a.shape.edges`"),
        ("package Time { part def T; } part t : Time::T;", "Part t : Time::T"),
    ]);
}

#[test]
fn the_nearest_file_wins() {
    let packages = |paths: &[&str]| -> String {
        let file = |(at, path)| format!("\n---{path}.sysml\npackage P {{ part def <A> A{at}; }}");
        paths.iter().enumerate().map(file).fold("part x : P::A;".into(), |text, file| text + &file)
    };
    yields(&[
        (&packages(&["other/p", "model/deep/p", "model/p"]), "Part x : P::A2"),
        (&packages(&["other/p", "model/deep/p"]), "Part x : P::A1"),
        (&packages(&["lib/p", "other/far/p"]), "Part x : P::A1"),
        ("part x : L::A;\n---lib/l\npackage L { part def A; part b : Typo; ? }", "Part x : L::A"),
        (
            "attribute a = 1 [SI::kg];\n---lib/si\nstandard library package SI { attribute kg; }",
            "Attribute a = 1 [1 kg]",
        ),
    ]);
}

#[test]
fn a_name_that_does_not_resolve_is_reported_once_with_help() {
    let with = |text| format!("private import ISQ::*; private import SI::*; {text}");
    rejects(&[
        (
            &with("part def Wheel; part w : «Whel;"),
            "Error unresolved: cannot find `Whel` (did you mean `Wheel`?)",
        ),
        (
            &with("part e { attribute mass; } attribute a = e.«mas;"),
            "`e` has no member `mas` (did you mean `mass`?)",
        ),
        (&with("attribute a : MassValue = «width2;"), "cannot find `width2`"),
        (&with("attribute a = 1 [«kgg];"), "did you mean `kg`?"),
        ("attribute a : ISQ::«MasValue;", "did you mean `MassValue`?"),
        ("attribute a : «Real;", "add `private import ScalarValues::*;`"),
        ("package P { part def A; } part a : «A;", "`P::A` exists"),
        ("package P { private part def A; } part a : P::«A;", "`A` is not public"),
        ("part def A { private part x; } part def B :> A { part :>> «x; }", "no inherited `x`"),
        (
            "package A { part def X; } package B { private import A::*; } part x : B::«X;",
            "no member `X`",
        ),
        ("private import «Gone::A; part a : A { part :>> x; } ref b = a.y;", "cannot find `Gone`"),
        ("action a { first start then «finish; }", "Error unresolved"),
        ("view v : «Vendor::Diagram;", "Warning unresolved"),
        ("package P; part p : «P;", "Error kind"),
        ("part p; part def A :> «p;", "Error kind"),
        ("part a; «part a;", "Warning duplicate"),
        ("part def A { part x; } part def B :> A { «part x; }", "write `:>> x`"),
        ("attribute a = «NumericalFunctions::sum(1, 2);", "Error arguments"),
        ("calc def F { in x; } attribute a = «F(1, 2);", "`F` takes 1 argument, and is given 2"),
        ("calc def F { in x; } attribute a = F(«y = 1);", "no member `y`"),
    ]);
    yields(&[
        ("part w : «Whel[4];", "Part w [4..4] !Error"),
        ("attribute a = 1 + «b;", "Attribute a = Add(1, !)"),
        ("private import «Gone::*; part def A; part a : A;", "Part a : A"),
    ]);
}

#[test]
fn cycles_are_named_and_cut() {
    rejects(&[
        ("alias A for «B; alias B for A; part x : A;", "Error cycle"),
        ("«part def A :> A;", "`A` specialises itself"),
        (
            "part def A :> B; part def B :> C; «part def C :> A;",
            "`C` specialises itself, by way of `A`, `B`",
        ),
        ("part a :> b; «part b :> a;", "Warning cycle"),
    ]);
    yields(&[("part def A :> B { part x; } «part def B :> A;", "Part B !Error")]);
    check("attribute a = b.x; attribute b = a.«x;", &["no member `x`"]);
    check("package P { public import «Q; } package R { public import P::«S; }", &[]);
}

#[test]
fn a_parameter_takes_one_argument() {
    let text = "calc def F { in x; x } attribute y = F(x = 1, «x = 2);";
    check(text, &["Error duplicate: `x` is given twice"]);
}
