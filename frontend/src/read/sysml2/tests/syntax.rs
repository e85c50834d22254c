//! What the grammar accepts and rejects, and what survives an error.

use super::{check, read, rejects, yields};
use crate::read::sysml2::parser::{MAX_DAMAGED_MEMBERS, MAX_NESTING};

const VALID: &[&str] = &[
    "",
    "// note\n//* long\nnote */ /* comment */ package <p> 'a b'; library package L;",
    "comment c about c locale \"en\" /* x */ doc d /* y */ rep r language \"c\" /* z */",
    "part a; part b; dependency d from a to b; dependency a, b to b { doc /* why */ }",
    "abstract part def A; individual part def B specializes A; individual def C; part größe;",
    "part def A; part a defined by A [0..*] ordered nonunique; ref b subsets a; [2] :> a;",
    "part def A { in derived abstract constant ref attribute x default := 1; inout y := .5e-3; }",
    "port def P; part def A { port p : ~P; port q : P; interface p to q; interface (p, q); }",
    "part a; part b; connection c connect [1] x ::> a to [*] b; connect (a, b, a); bind a = b;",
    "part a; part b; binding x bind a = b; allocate a to b; allocation y allocate a to b;",
    "item def I; part a { out x; } flow a.x to a.x; flow f of I[1] from a.x to a.x; message of i : I;",
    "item def I; connection def C { end near [0..1] item a : I; end [*] ref b; end c : I; }",
    "enum def E { a; enum b; c = 3; } variation part def V { variant part x; }",
    "occurrence o { timeslice t; then snapshot s; event occurrence e; then event e; first t then s; }",
    "action a { first start; then action b; then fork f; then b; merge m; decide d;
        if true then b; else m; succession s first b if false then m; then terminate; then done; }",
    "item def S; action a { attribute n; accept s : S via n; accept after 5 [SI::s]; send 1 via n to n;
        action b accept when n > 1; assign n := n + 1; if n > 1 { } else if n < 0 { } else { }
        while n < 3 { } until n > 9; loop { } for i in 1..3 { assign n := i; } }",
    "item def S; action go; state def N parallel { } state def M { entry; then a; do go; exit action x; state a;
        accept S then b; state b; transition t first a accept s : S if true do send s to a then b;
        transition b then a; } part p { exhibit state m : M; perform go; }",
    "calc def F { in x; return y; if x > 0 ? x else -x } constraint c { F(x = 1) == F(1) }",
    "concern k; requirement r { subject s; actor a; stakeholder h; frame k; assume constraint { true }
        require constraint q { s != null } require r2; } requirement r2; part p;
        satisfy r by p; assert not satisfy requirement x by p;",
    "requirement r; use case def U { subject s; objective { require r; } } use case u : U;
        analysis a { return x; include u; 1 } verification def V { objective { verify r; } } case c;",
    "package P; rendering r; viewpoint w; metadata def M; view v { expose P::**[@M]; filter @M; render r; }",
    "metadata def <m> M { attribute a; } #m part p { @M { a = 1; } } metadata n : M about p; #m def D;",
    "part def A; attribute x = (all A, new A(), A.metadata, A meta A, x as A, x hastype A, ~1, *, $::x,);",
];

#[test]
fn valid_text_has_no_diagnostics() {
    for text in VALID {
        check(text, &[]);
    }
}

#[test]
fn no_prefix_of_valid_text_panics_or_passes_with_a_body_open() {
    for text in VALID {
        for (cut, _) in text.char_indices() {
            let prefix = &text[..cut];
            let is_open = prefix.matches('{').count() > prefix.matches('}').count();
            assert!(!read(prefix).diagnostics.is_empty() || !is_open, "{prefix}");
        }
    }
}

#[test]
fn broken_text_is_rejected_where_it_breaks() {
    rejects(&[
        ("part a[4..«];", "Error syntax: expected a number, a name or `*`, found `]`"),
        ("part a[1 «+ 1];", "expected `]`"),
        ("part a[1] «[2];", "expected `;` or `{`"),
        ("part a«\npart b;", "expected `;` or `{`, found `part`"),
        ("part a : «;", "expected a name"),
        ("attribute «frame : X;", "as a name, write `'frame'`"),
        ("part def A «: B;", "expected `;` or `{`"),
        ("part def A «[2];", "expected `;` or `{`"),
        ("ref part «def A;", "a definition cannot have the prefix of a usage"),
        ("ref «abstract part a;", "expected `;` or `{`"),
        ("part a;«;", "expected a definition or a usage"),
        ("part a; «}", "closes nothing"),
        ("package P «{ part a;", "never closed"),
        ("part a; «/* open", "comment is never closed"),
        ("attribute a = «\"open;", "string is never closed"),
        ("part «'open;\npart b;", "not closed on its line"),
        ("part «§;", "unexpected character `§`"),
        ("attribute a = 5 «kg;", "found `kg`"),
        ("attribute a = 1 + «;", "expected an expression"),
        ("attribute a = (1«;", "expected `)`"),
        ("attribute a = true & «& false;", "expected an expression"),
        ("attribute a = if true ? 1«;", "expected `else`"),
        ("constraint c { true«; }", "not followed by `;`"),
        ("part def A { «subject s; }", "`subject` is not allowed"),
        ("part def A { «require constraint { true } }", "`require` is not allowed"),
        ("part def A { «assign x := 1; }", "`assign` is not allowed"),
        ("«variant part a;", "`variant` is not allowed"),
        ("enum def E { «part p; }", "expected an enumeration literal"),
        ("part a; connect a«;", "expected `to`"),
        ("part a; connect (a«);", "expected `,`"),
        ("doc«;", "expected a `/* ... */` comment"),
        ("package P; «import P::*;", "Warning outdated: an import with no visibility"),
        ("attribute a = «1e100001;", "Error limit"),
    ]);
}

#[test]
fn an_error_costs_its_member_and_the_type_that_owns_it() {
    let text =
        "package P { part def A { part x «z; part y; } part def B «?; part c : A; part d : B; }";
    yields(&[
        (text, "Package P"),
        (text, "Part P::A !Error"),
        (text, "Part P::A::x !Error"),
        (text, "Part P::A::y"),
        (text, "Part P::c : P::A"),
        (text, "Part P::d : P::B"),
        ("attribute a = 5 «6;", "Attribute a = ! !Error"),
        ("constraint c { 1 < «}", "Constraint c { ! } !Error"),
        ("part a«\npart b;", "Part b"),
        ("part def A «? { part x; } part a : A { part :>> x; }", "Part a::x !Error"),
        ("part def A { part x[«]; part y : «Typo; attribute z = «typo; }", "Part A::y !Error"),
        ("package P { «? part def A; } part a : P::A;", "Part a !Error"),
        ("package P «{ part def A { part x; part y; }", "Part P::A !Error"),
    ]);
}

#[test]
fn nesting_is_read_up_to_the_limit_and_no_further() {
    let shapes: [fn(usize) -> String; 5] = [
        |depth| "part p {".repeat(depth) + &"}".repeat(depth),
        |depth| format!("attribute a = {}1{};", "(".repeat(depth - 1), ")".repeat(depth - 1)),
        |depth| format!("attribute a = {}1;", "- ".repeat(depth - 1)),
        |depth| format!("attribute a = 1{};", " * 1".repeat(depth)),
        |depth| format!("part a {{ ref b :> a; }} attribute c = a{};", ".b".repeat(depth)),
    ];
    for shape in shapes {
        check(&shape(MAX_NESTING), &[]);
        for depth in [MAX_NESTING + 1, 50_000] {
            assert_eq!(read(&shape(depth)).diagnostics[0].code, "limit", "{}", shape(3));
        }
    }
}

#[test]
fn a_file_is_given_up_past_the_limit_on_errors() {
    let text = |errors| "part[;\n".repeat(errors) + "part last;";
    let within = read(&text(MAX_DAMAGED_MEMBERS));
    assert!(within.diagnostics.iter().all(|found| found.code == "syntax"));
    within.element("last");
    let beyond = read(&text(MAX_DAMAGED_MEMBERS + 1));
    assert_eq!(beyond.diagnostics.last().unwrap().code, "limit");
}

#[test]
fn bodies_that_are_never_closed_leave_a_few_holes_each() {
    let read = read(&"part def A {".repeat(100));
    let holes = || read.model.ids().map(|id| read.model[id].holes.len());
    assert_eq!(holes().count(), 100);
    assert!(holes().all(|count| (1..=4).contains(&count)), "{:?}", Vec::from_iter(holes()));
}
