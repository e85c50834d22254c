use abd_kernel::{
    Body, Dimension, Op, Query, Rational, Sort, SymbolKind, Term, TheoryBuilder, TypeRole,
};

use super::parser::MAX_NESTING;
use super::{Options, Theories};
use crate::base::input::{Format, Input};
use crate::base::source::{Diagnostic, Sources};
use crate::model::problem::{ClaimKind, Problem};
use crate::write::abd::{Names, write};

const SIGNATURE: &str = "\
type A, B
property P : A -> B
part Q : B -> B
value m : Thing -> Mass
value ok : Thing -> Boolean
value tag : Thing -> Text
operator gap(x, y) : Length
individual a, b
";

fn read_into(
    mut problem: Problem,
    text: &str,
    options: &Options,
) -> (Problem, Vec<Diagnostic>, Sources) {
    let mut sources = Sources::default();
    let mut diagnostics = Vec::new();
    let files = vec![sources.add("t.abd".into(), text.into(), false)];
    let mut inputs = vec![Input { format: Format::Abd, path: "t.abd".into(), files }];
    let theories = Theories::parse(&mut inputs, &mut sources, &mut diagnostics);
    theories.read(&sources, options, &mut problem, &mut diagnostics);
    (problem, diagnostics, sources)
}

pub(crate) fn read(text: &str) -> Problem {
    let (problem, diagnostics, _) = read_into(Problem::default(), text, &Options::default());
    assert_eq!(diagnostics, [], "{text}");
    problem
}

/// Each diagnostic as its code, the text that it marks, its message and its help.
fn faults(text: &str) -> Vec<String> {
    let (_, diagnostics, sources) = read_into(Problem::default(), text, &Options::default());
    let line = |found: Diagnostic| {
        let help = found.help.unwrap_or_default();
        format!("{} at {}: {} {help}", found.code, sources.text(found.span), found.message)
    };
    diagnostics.into_iter().map(line).collect()
}

fn axioms(problem: &Problem) -> Vec<String> {
    let names = Names::new(problem.theory.declarations());
    problem.theory.axioms().iter().map(|one| names.print(&problem.theory, one.formula)).collect()
}

fn reprinted(formula: &str) -> String {
    axioms(&read(&format!("{SIGNATURE}axiom : {formula}"))).remove(0)
}

fn exported(problem: Problem) -> String {
    write(&problem.theory.finish(), &problem.origins, &problem.designs, &problem.claims).unwrap()
}

#[test]
fn each_construction_prints_as_it_is_written() {
    for formula in [
        "forall x : A, exists y : x.P, (x, y) : Q o P",
        "(true implies false) implies true implies false",
        "a.ok iff (b.ok iff not a.ok)",
        "(a.ok and b.ok) and a.ok or b.ok",
        "a != b and not (a : A)",
        "(A and (B or NoThing)) subtype (not Thing)",
        "A subtype (P some B and inverse(P) only (Q min 2))",
        "P max 3 B = (P or parts) exactly 1 (A or B)",
        "disjoint(P, identity, P and (A, B))",
        "{a, b.P} = {x | x.m < 1.5 kg}",
        "{(a, b.P)} subtype P",
        "(a.P, b.P) : P and (a.P[1], b.P[1]) = (a, b)",
        "a.P = b.P and a.P[1] = b.P[2] and a.(Q o P).m = -2 kg",
        "slice(a.P and B, 2) subtype (if a.ok then A else B)",
        "proj((a, b, a), 3) = a and case(a, A, B) = 2",
        "sum(x in a.parts, x.m) - 2 * b.m + 830 kg / 3 <= count(a.P) * a.m",
        "floor(a.m / b.m) = size(a.P) - (1 - size(b))",
        "gap(a, b) / 2 s = 3 [m/s]",
        r#"a.tag = "say \"hi\"\n\u{1b}""#,
    ] {
        assert_eq!(reprinted(formula), formula);
    }
}

#[test]
fn shorthands_mean_what_the_manual_says() {
    for (short, long) in [
        ("a.m >= 0", "0 kg <= a.m"),
        ("a.m > 1500 g", "1.5 kg < a.m"),
        ("gap(a, b) = 2 in", "gap(a, b) = 0.0508 m"),
        ("-40 [°C_abs] = -40 [°F_abs]", "233.15 K = 233.15 K"),
        ("36 km/h = 1e1 [m/s]", "10 [m/s] = 10 [m/s]"),
        ("m(a) = -m(b)", "a.m = -1 * b.m"),
        ("a.P = b", "a.P[1] = b"),
        ("forall u, v in A, u = v", "forall x : A, forall y : A, x = y"),
        ("restrict(P, A, B) = P", "(P and (A, B)) = P"),
        ("(a.m < b.m)[b/a, a/b]", "b.m < a.m"),
        ("not a : A and a : not B", "not (a : A) and a : (not B)"),
    ] {
        assert_eq!(reprinted(short), long);
    }
}

#[test]
fn an_abbreviation_captures_no_variable() {
    let text =
        format!("{SIGNATURE}let other(u) = exists x : A, x != u\naxiom : forall x : B, other(x)");
    assert_eq!(axioms(&read(&text)), ["forall x : B, exists y : A, y != x"]);
}

#[test]
fn declarations_make_their_axioms() {
    let problem = read(
        "type A\ntype B subtype A\npart P : A -> B[2..4]\nproperty Q : A -> A [*]\nindividual a : B\n\
         operator next(x : A) : B\noperator one(x) : Number = 1\n\
         operator depth(x : A) : Number = 1 + sum(p in x.P, depth(p))",
    );
    let expected = [
        "B subtype A",
        "A subtype (P min 2 and P max 4)",
        "a : B",
        "forall x : A, x.next : B",
        "forall x : A, x.depth = 1 + sum(y in x.P, y.depth)",
    ];
    assert_eq!(axioms(&problem), expected);
}

#[test]
fn the_type_of_a_defined_result_is_claimed_and_not_assumed() {
    let problem = read("type A, B\noperator same(x : A) : B = x");
    assert_eq!((problem.theory.axioms().len(), problem.claims.len()), (0, 1));
}

#[test]
fn a_theorem_is_a_claim_on_its_subject() {
    let theorems = "theorem s : A subtype B\ntheorem t : forall x : B, x.ok\ntheorem u : a = b\n\
        theorem v : A subtype NoThing";
    let problem = read(&format!("theory T\n{SIGNATURE}{theorems}"));
    let subjects: Vec<&str> = problem.claims.iter().map(|claim| claim.subject.as_str()).collect();
    assert_eq!(subjects, ["T::A", "T::B", "", ""]);
    let theory = problem.theory.finish();
    let goals = theory.questions().iter().filter_map(|question| match question.query {
        Query::Claim { goal, .. } => {
            Some(Names::new(theory.terms().declarations()).print(&theory.terms(), goal))
        }
        _ => None,
    });
    assert_eq!(goals.collect::<Vec<_>>(), ["x : B", "x.ok", "a = b", "A subtype NoThing"]);
}

#[test]
fn without_drops_just_its_axioms() {
    let text = "type A, B\naxiom [under closed-parts] : A = B\ndisjoint [under other] A, B";
    let options = Options { without: vec!["closed-parts".into()], ..Options::default() };
    assert_eq!(axioms(&read_into(Problem::default(), text, &options).0), ["disjoint(A, B)"]);
}

#[test]
fn the_owner_chooses_among_members_of_one_name() {
    let problem = read(
        "type Car, Wheel\ntype Van subtype Car\npart Car::wheel : Car -> Wheel\n\
         value Car::mass : Car -> Mass\nvalue Wheel::mass : Wheel -> Mass\n\
         axiom : forall v : Van, v.wheel.mass <= v.mass",
    );
    assert_eq!(axioms(&problem)[1], "forall x : Van, x.wheel.Wheel::mass <= x.Car::mass");
}

#[test]
fn each_error_has_its_place() {
    for (line, expected) in [
        (
            "axiom : a.m = 2 m",
            "dimension at a.m = 2 m: this cannot take a value in kg and a value in m",
        ),
        ("axiom : a : A and B", "type at a : A and B: this cannot take a formula and a type"),
        ("axiom : a.m", "type at a.m: expected a formula, and this is a value in kg"),
        ("axiom : count(A) = 1", "type at count(A): this cannot take"),
        ("axiom : gap(a) = 0", "type at gap: this takes 2 arguments, and has 1"),
        (
            "axiom : gaps(a, b) = 0",
            "unresolved at gaps: nothing is named `gaps` did you mean `gap`?",
        ),
        (
            "axiom : a : C\ntype C",
            "unresolved at C: nothing is named `C` it is declared further down",
        ),
        ("axiom : a.m = 2 kgs", "unresolved at kgs: there is no unit `kgs`"),
        ("axiom : 1 < 2 < 3", "syntax at <: `<` does not chain"),
        ("axiom : a = b b", "syntax at b: expected the end of the declaration"),
        ("axiom : a =\ntype C", "syntax at type: expected a term"),
        ("axiom : a.tag = \"\\q\"", "syntax at \"\\q\": the only escapes"),
        ("axiom : true /* open", "syntax at /* open: this comment is never closed"),
        ("axiom : 1e999999 = 1", "limit at 1e999999"),
        ("axiom [stage 1, stage 2] : true", "syntax at stage: expected"),
        ("type count", "syntax at count: expected a name, and found `count` it is a reserved word"),
        ("type A", "duplicate at A"),
        ("type X::C, Y::C\naxiom : a : C", "ambiguous at C"),
        (
            "theorm t : true",
            "syntax at theorm: expected a declaration, and found `theorm` did you mean `theorem`?",
        ),
        ("theorem t : true by t", "unresolved at t"),
        (
            "theorem t : true by some_intr",
            "unresolved at some_intr: no fact, rule, axiom or earlier theorem is named `some_intr` did you mean `some_intro`?",
        ),
        ("theorem t : true proof qed", "syntax at qed: this proof has no `show`"),
        (
            "nontheorem n : false\ntheorem t : false by n",
            "proof at n: a nontheorem cannot be cited",
        ),
        ("operator f(n : Number) : Number = f(n)", "type at f: only an operator on individuals"),
        ("require detailed P", "type at P: expected a design or a declared type"),
        ("import \"missing.abd\"", "unresolved at import \"missing.abd\": there is no file"),
        ("theory Late", "syntax at theory: `theory` belongs at the top"),
    ] {
        let found = faults(&format!("{SIGNATURE}{line}"));
        assert!(matches!(&found[..], [only] if only.starts_with(expected)), "{line}: {found:?}");
    }
    assert!(faults("abd 2\ntype A")[0].starts_with("syntax at abd 2: this theory is in version 2"));
}

#[test]
fn an_error_is_reported_once_and_the_rest_is_read() {
    let text = "type A\npart P : A => A\naxiom : A subtype (P some A)\ntheorem lost : P = P\ntheorem kept : A = A";
    let (problem, diagnostics, _) = read_into(Problem::default(), text, &Options::default());
    assert_eq!(diagnostics.len(), 1);
    let kinds: Vec<&ClaimKind> = problem.claims.iter().map(|claim| &claim.kind).collect();
    assert!(matches!(kinds[..], [ClaimKind::Unsupported(_), ClaimKind::Formal { .. }]));
    let stand_ins = [2, 3].map(|line| format!("'a declaration with an error (t.abd:{line})'"));
    assert_eq!(axioms(&problem), stand_ins);
}

#[test]
fn nesting_is_limited_and_width_is_not() {
    let bracketed = |depth| format!("axiom : {}true{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(faults(&bracketed(MAX_NESTING - 1)), [""; 0]);
    for deep in [
        bracketed(MAX_NESTING),
        bracketed(100_000),
        format!("axiom : {}true", "not ".repeat(300)),
        format!("{SIGNATURE}axiom : a{} = a", ".P".repeat(100_000)),
        format!("axiom : 1{} = 1", " / 2".repeat(100_000)),
        format!("theorem t : true {}", "proof show true ".repeat(100_000)),
        format!("theorem t : true by {}", "apply(".repeat(100_000)),
    ] {
        let found = faults(&deep);
        assert!(
            matches!(&found[..], [only] if only.starts_with("limit")),
            "{:.60}: {:.200?}",
            deep,
            found[0]
        );
    }
    read(&format!("axiom : true{}", " and true".repeat(100_000)));
}

#[test]
fn abbreviations_that_double_meet_a_limit() {
    let doubling = |at| format!("let f{}(n : Number) = f{at}(n + 1) + f{at}(n * 2)\n", at + 1);
    let found = faults(
        &("let f0(n : Number) = n\n".to_owned() + &(0..40).map(doubling).collect::<String>()),
    );
    assert!(found[0].starts_with("limit") && found[0].contains("expands"), "{found:?}");
}

#[test]
fn abbreviations_and_substitutions_make_a_million_terms_and_no_more() {
    // With `n` and the sum itself, this is a thousand terms.
    let sum = (2..1000).map(|factor| format!("n * {factor}")).collect::<Vec<_>>().join(" + ");
    let million = format!(
        "value v : Number\nlet f(n : Number) = {sum}\nlet g = f(0){}\n",
        " + f(0)".repeat(999)
    );
    let found = faults(&(million + "let by_call = f(1)\nlet by_substitution = v[1/v]"));
    let limit = "this expands the theory past the limit of 1000000 terms ";
    assert_eq!(found, ["f", "v[1/v]"].map(|place| format!("limit at {place}: {limit}")));
}

#[test]
fn a_number_is_read_up_to_the_limit_on_digits_and_on_its_exponent() {
    let shapes: [fn(usize) -> String; 2] = [|size| "9".repeat(size), |size| format!("1e{size}")];
    for shape in shapes {
        let [within, beyond] =
            [100_000, 100_001].map(|size| faults(&format!("let n = {}", shape(size))));
        assert!(within.is_empty() && beyond[0].starts_with("limit"), "{}", shape(3));
    }
}

#[test]
fn an_individual_among_its_own_fillers_still_has_members() {
    let problem = read(
        "type A, B\nproperty P : A -> A\nvalue A::m : A -> Mass\nvalue B::m : B -> Mass\n\
         individual a\naxiom : a : a.P\naxiom : a.m >= 1 kg",
    );
    assert_eq!(axioms(&problem)[1], "1 kg <= a.A::m");
}

#[test]
fn no_prefix_of_a_theory_upsets_the_reader() {
    let text = include_str!("../../../../proofs/rules.abd");
    let broken = (0..text.len()).step_by(7).filter(|&end| !faults(&text[..end]).is_empty());
    assert!(broken.count() > 100);
}

#[test]
fn an_export_reads_back_to_itself() {
    let text = format!(
        "theory T\n{SIGNATURE}variant type 'of \\'76' subtype A\nopaque odd(x, n : Number) : Text\n\
         operator twice(x, k : Mass) : Mass = sum(y in x.P, k + y.m)\nindividual pair : (A, B)\n\
         axiom named [under closed-parts, stage 2, plumbing] : a = b\n\
         design A reports m, heavy = twice(x, 1 kg)\nrequire template A\n\
         theorem t : (A and B) subtype A\nnontheorem n : a.ok\n\
         claim c [asserted, prose, before 2] on A about B text \"c\" for x : A assuming x.ok\n\
         shows x.m <= 2 kg\nmargin 2 kg - x.m, 2 kg\nclaim i informal\nclaim u unsupported \"why\""
    );
    let first = exported(read(&text));
    assert!(
        first.contains("axiom T::named [under closed-parts, stage 2, plumbing] : a = b"),
        "{first}"
    );
    assert!(
        first.contains("claim T::c [asserted, prose, before 2]\n  on T::A\n  about B"),
        "{first}"
    );
    assert_eq!(exported(read(&first)), first);
}

#[test]
fn symbols_that_share_a_name_stay_apart() {
    let mut t = TheoryBuilder::default();
    let class = || SymbolKind::Type(TypeRole::Usage);
    let property = SymbolKind::Property { domain: t.thing(), range: t.thing(), is_part: true };
    let declared = [
        ("P::u", class()),
        ("P::u", property),
        ("x", class()),
        ("x", class()),
        ("x#2", class()),
        ("Q::x", class()),
    ];
    let symbols = declared.map(|(name, kind)| t.declare(name, kind).unwrap());
    let names = Names::new(t.declarations());
    let expected = ["'u (type)'", "u", "x", "'x#2'", "'x#2#2'", "Q::x"];
    assert_eq!(symbols.map(|symbol| names.short(symbol)), expected);
    let all = t.make(Op::Forall, &[t.named(symbols[2]), t.is(t.bound(), t.named(symbols[5]))]);
    assert_eq!(names.print(&t, all), "forall y : x, y : Q::x");
}

/// Random well-sorted terms, grown from whatever the kernel accepts.
fn random_formulas(t: &TheoryBuilder) -> Vec<Term> {
    let mut state = 0x2545_f491_4f6c_dd1d_u64;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % limit
    };
    let symbols = (0..t.declarations().len() as u32).map(|at| Op::Symbol(abd_kernel::Symbol(at)));
    let number = |text, dimension| Op::Number((Rational::parse(text).unwrap(), dimension).into());
    let heads: Vec<Op> = [
        Op::Bound(0),
        Op::Bound(1),
        Op::Text("t".into()),
        Op::True,
        Op::False,
        Op::And,
        Op::Or,
        Op::Not,
        Op::Implies,
        Op::Forall,
        Op::Exists,
        Op::In,
        Op::Equal,
        Op::AtMost,
        Op::Less,
        Op::Subtype,
        Op::Disjoint,
        Op::Thing,
        Op::Nothing,
        Op::Enumeration,
        Op::Product,
        Op::Such,
        Op::Fillers,
        Op::Some,
        Op::Only,
        Op::Min,
        Op::Max,
        Op::Exactly,
        Op::Parts,
        Op::Identity,
        Op::Inverse,
        Op::Compose,
        Op::Tuple,
        Op::Project(1),
        Op::Dot,
        Op::Slice,
        Op::Case,
        Op::If,
        Op::Add,
        Op::Multiply,
        Op::Divide,
        Op::Floor,
        Op::Sum,
        Op::Size,
        number("-2/3", Dimension::MASS),
        number("0", Dimension::MASS),
    ]
    .into_iter()
    .chain(["0", "1", "2", "-1"].map(|text| number(text, Dimension::NONE)))
    .chain(symbols)
    .collect();
    let mut pool = vec![(t.thing(), 1)];
    let mut formulas = Vec::new();
    while formulas.len() < 3_000 {
        let op = heads[below(heads.len())].clone();
        // These read back as a term that means the same, and is another.
        let least = if matches!(op, Op::And | Op::Or | Op::Add | Op::Multiply) { 2 } else { 0 };
        let tried = (0..40).find_map(|_| {
            let (args, sizes): (Vec<Term>, Vec<usize>) =
                (0..least + below(4 - least)).map(|_| pool[below(pool.len())]).unzip();
            let is_fraction =
                op == Op::Divide && args.iter().all(|&arg| t.as_number(arg).is_some());
            Some((
                t.try_make(op.clone(), &args).ok().filter(|_| !is_fraction)?,
                1 + sizes.iter().sum::<usize>(),
            ))
        });
        if let Some((term, size)) = tried.filter(|&(_, size)| size < 30) {
            pool.push((term, size));
            let formula = if t.sort(term) == Sort::Formula { term } else { t.equal(term, term) };
            if t.loose(term) == 0 {
                formulas.push(formula);
            }
        }
    }
    formulas
}

#[test]
fn any_printed_term_reads_back_as_itself() {
    let problem = read(SIGNATURE);
    let formulas = random_formulas(&problem.theory);
    let names = Names::new(problem.theory.declarations());
    let lines: Vec<String> = formulas
        .iter()
        .map(|&one| format!("axiom : {}\n", names.print(&problem.theory, one)))
        .collect();
    let (problem, diagnostics, _) = read_into(problem, &lines.concat(), &Options::default());
    assert_eq!((diagnostics.first(), problem.theory.axioms().len()), (None, formulas.len()));
    for ((axiom, formula), line) in problem.theory.axioms().iter().zip(formulas).zip(lines) {
        assert_eq!(axiom.formula, formula, "{line}");
    }
}

#[test]
fn a_term_that_would_print_for_ever_is_cut_short() {
    let mut t = TheoryBuilder::default();
    let kind =
        SymbolKind::Operator { parameters: [].into(), result: Sort::Formula, body: Body::Free };
    let symbol = t.declare("p", kind).unwrap();
    let doubled = (0..150).fold(t.named(symbol), |term, _| t.implies(term, term));
    assert!(Names::new(t.declarations()).print(&t, doubled).ends_with(" ..."));
}

#[test]
fn a_predicate_is_warned_of_as_a_theory_is() {
    let (mut problem, mut found, mut sources) =
        read_into(Problem::default(), "", &Options::default());
    let file = sources.add("--view".into(), "20 [°C] > 0 K".into(), false);
    let classes = [problem.theory.thing()];
    assert!(super::read_predicate(&sources, file, &classes, &mut problem, &mut found).is_some());
    assert_eq!(Vec::from_iter(found.iter().map(|it| it.code)), ["temperature"]);
}

#[test]
fn a_type_and_a_design_with_empty_names_read_back() {
    let mut problem = Problem::default();
    problem.theory.declare("", SymbolKind::Type(TypeRole::Definition)).unwrap();
    let text = "design '' for x : '(unnamed)'\nclaim c on '' informal";
    let (problem, found, _) = read_into(problem, text, &Options::default());
    assert_eq!(found, []);
    let export = exported(problem);
    assert_eq!(exported(read(&export)), export);
}
