//! Import filters. In each case `X` is either `Inner::X`, if it is let in, or the `X` outside.

use super::check;

const METADATA: &str = "private import ScalarValues::*; enum def Grade { low; high; }
    metadata def M { attribute ok : Boolean; attribute n : Integer default 1; attribute g : Grade; }
    metadata def Special :> M; metadata def N; part def X;";

/// What `X` means in a package with these imports, or `None` if it is left in doubt.
fn meaning(inner: &str, imports: &str) -> Option<String> {
    let text =
        format!("{METADATA} package Inner {{ {inner} }} package User {{ {imports} part x : X; }}");
    let phrases: &[&str] = if text.contains('«') { &["decides what `X` means"] } else { &[] };
    let read = check(&text, phrases);
    let usage = &read.model[read.element("User::x")];
    assert_eq!(usage.types.is_empty(), !usage.holes.is_empty(), "{text}");
    usage.types.first().map(|&class| read.model.qualified_name(class))
}

#[test]
fn a_condition_is_evaluated_on_each_member() {
    for (inner, condition, is_let_in) in [
        ("part def X;", "@M", false),
        ("#M part def X;", "@M", true),
        ("#M part def X;", "@@M", true),
        ("part def X { @M; }", "@M", true),
        ("part def X; @M about X;", "@M", true),
        ("part def X { @M about Y; } part def Y;", "@M", false),
        ("#M part def Y; part def X :> Y;", "@M", false),
        ("#Special part def X;", "@M", true),
        ("#M part def X;", "@Special", false),
        ("#M part def X;", "@M and @N", false),
        ("#M part def X;", "@N or @M", true),
        ("#M part def X;", "not (@M)", false),
        ("#M part def X;", "@M][@N", false),
        ("part def X { @M { ok = true; } }", "@M and (as M).ok", true),
        ("part def X { @M { ok = false; } }", "@M and M::ok", false),
        ("part def X { @M; }", "(as M).ok", false),
        ("#M part def X;", "(as M).n == 1", true),
        ("part def X { @Special { n = -2; } }", "(as M).n >= 0", false),
        ("part def X { @M { g = Grade::high; } }", "(as M).g == Grade::high", true),
        ("part def X { @M { g = Grade::low; } }", "(as M).g == Grade::high", false),
        ("part def X;", "@SysML::PartUsage", false),
        ("part def X;", "@SysML::ItemDefinition", true),
        ("item def X;", "@SysML::Systems::PartDefinition", false),
        ("#M part def Y; alias X for Y;", "@N", false),
        ("part def X;", "@M and hastype N", false),
    ] {
        let wanted = if is_let_in { "Inner::X" } else { "X" };
        let in_package = format!("filter {};", condition.replace("][", "; filter "));
        for imports in [
            format!("private import Inner::*[{condition}];"),
            format!("private import Inner::X[{condition}];"),
            format!("private import Inner::**[{condition}];"),
            format!("private import Inner::*; {in_package}"),
            format!("private import Inner::X; {in_package}"),
        ] {
            assert_eq!(meaning(inner, &imports).as_deref(), Some(wanted), "{inner} {imports}");
        }
    }
}

#[test]
fn a_filter_holds_of_what_is_passed_on_and_of_nothing_else() {
    let inner = "part def X; package Both { public import Inner::*; }";
    for (imports, wanted) in [
        ("package F { public import Inner::*[@M]; } private import F::*;", "X"),
        ("package F { public import Inner::X; filter @M; } private import F::*;", "X"),
        ("package F { public import Inner::X; filter not (@M); } private import F::*;", "Inner::X"),
        ("private import Inner::Both::*[@M];", "X"),
        ("private import Inner::Both::*[not (@M)];", "Inner::X"),
        ("private import Inner::*[@M]; private import Inner::*;", "Inner::X"),
        ("package F { private import Inner::*[not (@M)]; } private import F::**;", "X"),
        ("filter @M; part def X;", "User::X"),
    ] {
        assert_eq!(meaning(inner, imports).as_deref(), Some(wanted), "{imports}");
    }
    let own = meaning("metadata def K; #K part def X;", "private import Inner::*; filter @K;");
    assert_eq!(own.as_deref(), Some("Inner::X"));
}

#[test]
fn a_filter_that_cannot_be_evaluated_leaves_a_hole_where_it_matters() {
    assert_eq!(meaning("part def X;", "private import Inner::*[«hastype M];"), None);
    let computed = "part def X { @M { n = 1 + 1; } }";
    assert_eq!(meaning(computed, "private import Inner::*; filter «(as M).n == 2;"), None);
    let nested = "package Sub { part def X; }";
    let imports = "package Sub; package F { public import Inner::*[«hastype M]; }
        private import F::Sub::*;";
    let text =
        format!("{METADATA} package Inner {{ {nested} }} package U {{ {imports} part x : X; }}");
    let read = check(&text, &["decides what `Sub` means"]);
    assert!(!read.model[read.element("U::x")].holes.is_empty());
    check("package A { part def Only; } private import A::*[hastype A::Only]; part x : Only;", &[]);
}
