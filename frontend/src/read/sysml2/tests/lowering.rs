//! What each construct becomes in the block model.

use expect_test::expect;

use super::{check, outline, yields};
use crate::read::tests::snapshot;

/// The outline of an expression.
fn expression(text: &str) -> String {
    let model = "private import SI::*; private import ControlFunctions::*;
        part def P { attribute m; } part ps : P[*]; part q { attribute m; } calc def F { in a; in b; }";
    let read = check(&format!("{model} attribute x = {text};"), &[]);
    let value = read.model[read.element("x")].value.as_ref().unwrap();
    outline::of_expr(&read.model, &value.expr)
}

#[test]
fn expressions_keep_their_precedence() {
    snapshot(
        expression,
        expect![[r#"
            1 + 2 * 3 ^ 4 ** 5
              => Add(1, Multiply(2, Power(3, Power(4, 5))))
            1 - 2
              => Subtract(1, 2)
            1 - 2 + 3 - 4
              => Add(1, Negate(2), 3, Negate(4))
            8 / 4 / 2 % 3
              => Remainder(Divide(Divide(8, 4), 2), 3)
            -2 ^ 2
              => Power(Negate(2), 2)
            1.5e2 < 2 == true
              => Equal(Less(150, 2), true)
            not true & false and true | false implies true
              => Implies(Or(And(Not(true), false, true), false), true)
            if true ? null else (1..2) ?? "a\n"
              => If(true, (), Otherwise(Range(1, 2), "a\n"))
            2 * 3 [km / h]
              => Multiply(2, 3 [Divide(1000 m, 3600 s)])
            ps#(1).m
              => ps#(1).P::m
            (ps, q).m
              => (ps.P::m, q.q::m)
            ps->forAll { in p; p.m > 0 }
              => ForAll(ps, { Greater(x::_::p.P::m, 0) })
            ps.?{ in p; p istype P }.m
              => Select(ps, { x::_::p istype P }).P::m
            F(1) + F(b = 2)
              => Add(F(F::a = 1), F(F::b = 2))
            (q as P).m
              => q as Class(ElementId(0)).P::m
        "#]],
    );
}

#[test]
fn declarations_keep_what_they_say() {
    yields(&[
        ("part 'it\\'s'[*];", "Part it's [0..*]"),
        ("attribute n; part a[1..n];", "Part a [1..n]"),
        ("part p { attribute a := 1; }", "Attribute p::a default 1"),
        ("part def A { attribute m; attribute n = self.m; }", "Attribute A::n = self.A::m"),
        ("enum def E { a; }", "Enumeration E::a Variant"),
        ("part a; variation part v { variant a; }", "Plain v::a Variant ::> a"),
        ("part a { port p; } connect [2] a.p to a;", "Plain _::_ End ::> a.a::p [2..2]"),
        ("connection def C { end [0..1] part a[1]; end b; }", "Part C::a End [0..1]"),
        ("connection def C { end a[1]; end b[*]; }", "Plain C::a End"),
        ("connection def C { end a[1]; end b[*]; }", "Plain C::b End [0..*]"),
        ("assert not constraint c { false }", "Constraint c Asserted not { false }"),
        ("requirement r; requirement g { require r; }", "Constraint g::r Required ::> r"),
        ("requirement r; part p; not satisfy r by p;", "Satisfy r not ::> r { p }"),
        ("requirement r { doc /* One\n\t * two. */ }", "Requirement r \"One\\ntwo.\""),
        ("requirement r; part p { satisfy r by that; }", "Satisfy p::r ::> r"),
        ("part a { timeslice part t; }", "Other a::t"),
    ]);
}

#[test]
fn metadata_tags_and_specialises() {
    let status = "metadata def S { attribute owner; } part a { @S { owner = \"Power\"; } } part b; @S about b;";
    let semantic = "part def T; part ts : T[*]; metadata def t :> Metaobjects::SemanticMetadata {
        :>> baseType = ts meta SysML::Usage; } #t part a; #t def D;";
    let derivation = "private import RequirementDerivation::*; requirement a; requirement b;
        #derivation connection def D { end #derive x; end #original y; } connection d : D connect a to b;";
    yields(&[
        (status, "Part a #S[(\"owner\", \"Power\")]"),
        (status, "Part b #S[]"),
        (semantic, "Part a :> ts #t[]"),
        (semantic, "Plain D : T #t[]"),
        (derivation, "Derivation d : D"),
        (derivation, "Plain d::x Derived :>> D::x ::> a"),
        (derivation, "Plain d::y Original :>> D::y ::> b"),
    ]);
}

#[test]
fn a_model_s_own_units_have_values() {
    let with =
        |text| format!("private import SI::*; private import MeasurementReferences::*; {text}");
    yields(&[
        (
            &with("attribute kpm : DerivedUnit = km / m;"),
            "Attribute kpm Unit = Divide(1000 m, 1 m)",
        ),
        (
            &with(
                "attribute u : MassUnit { :>> unitConversion : ConversionByPrefix { :>> prefix = mega; :>> referenceUnit = g; } }",
            ),
            "Attribute u Unit = Multiply(1000000, 1/1000 kg)",
        ),
        (
            &with(
                "attribute u : TimeUnit { :>> unitConversion : ConversionByConvention { :>> referenceUnit = h; :>> conversionFactor = 8; } }",
            ),
            "Attribute u Unit = Multiply(8, 3600 s)",
        ),
        (
            &with(
                "attribute u : DimensionOneUnit { :>> unitConversion { :>> conversionFactor = 0.01; } }",
            ),
            "Attribute u Unit = 1/100",
        ),
        (
            &with(
                "attribute def Money :> SimpleUnit; attribute <g> groat : Money; attribute a = 1 [g];",
            ),
            "Attribute a = 1 [groat]",
        ),
    ]);
}

#[test]
fn a_chain_that_is_bound_to_a_constant_is_redefined_step_by_step() {
    let text = "part def E { attribute m; attribute n; } part def A { part e : E; }
        part a : A { attribute :>> e.m = 1; attribute :>> e.n = 2; }";
    yields(&[
        (text, "Part a : A"),
        (text, "Plain a::e :>> A::e"),
        (text, "Attribute a::e::m :>> E::m = 1"),
        (text, "Attribute a::e::n :>> E::n = 2"),
    ]);
}

#[test]
fn what_cannot_be_represented_leaves_a_hole() {
    let engine = "part def E { attribute m; } part def A { part e : E; attribute k; }";
    yields(&[
        (&format!("{engine} part a : A {{ :>> e.m = k; }}"), "Part a : A !Unsupported"),
        (&format!("{engine} part a : A {{ :>> e.m default 1; }}"), "Part a : A !Unsupported"),
        ("connection def C { end a { ref c; } end b crosses a.c; }", "Plain C::b End !Unsupported"),
        ("part a { part b; connect self to b; }", "Plain a::_::_ End !Unsupported"),
        (
            "attribute a : ISQ::MassValue { :>> num = 5; }",
            "Attribute a in kg = ?a quantity given by `num` and `mRef`",
        ),
        ("attribute a : ISQ::MassValue, ISQ::LengthValue;", "Attribute a in kg !Unsupported"),
        (
            "constraint c { language \"ocl\" /* x */ }",
            "Constraint c { ?an expression in another language }",
        ),
        (
            "calc def F { attribute x := 0; assign x := 1; x }",
            "Calculation F { ?a calculation with actions in it } !Unsupported",
        ),
    ]);
}
