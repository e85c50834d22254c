//! The real functions against an independent library, which works to 320 bits.

use std::cell::{Cell, RefCell};

use abd_kernel::certificate::{verify, write};
use abd_kernel::{
    Datum, Environment, Evidence, KernelError, Model, Node, NodeId, Op, Outcome, Proof, Query,
    Rational, Real, RealFunction, Rule, Term, Terms, Verdict, Witness,
};
use astro_float_num::{BigFloat, Consts, Radix, RoundingMode};
use proptest::prelude::*;
use proptest::sample::select;

use crate::forgeries::forgeries;
use crate::generate::{THEORY, for_each};
use crate::notation::{SIGNATURE, prove, symbol, term, theory, trees};

const BITS: usize = 320;
const NEAREST: RoundingMode = RoundingMode::ToEven;

thread_local! {
    static CONSTANTS: RefCell<Consts> = RefCell::new(Consts::new().unwrap());
}

fn float(number: &Rational) -> BigFloat {
    let text = number.to_string();
    let (top, bottom) = text.split_once('/').unwrap_or((&text, "1"));
    let parse =
        |text| CONSTANTS.with_borrow_mut(|c| BigFloat::parse(text, Radix::Dec, BITS, NEAREST, c));
    parse(top).div(&parse(bottom), BITS, NEAREST)
}

fn apply(function: RealFunction, arguments: &[BigFloat]) -> BigFloat {
    let x = &arguments[0];
    let value = CONSTANTS.with_borrow_mut(|c| match function {
        RealFunction::Sqrt => x.sqrt(BITS, NEAREST),
        RealFunction::Exp => x.exp(BITS, NEAREST, c),
        RealFunction::Ln => x.ln(BITS, NEAREST, c),
        RealFunction::Sin => x.sin(BITS, NEAREST, c),
        RealFunction::Cos => x.cos(BITS, NEAREST, c),
        RealFunction::Atan => x.atan(BITS, NEAREST, c),
        RealFunction::Asin => x.asin(BITS, NEAREST, c),
        // With a rounding mode, the library never ends on a power that is exact.
        RealFunction::Power => x.pow(&arguments[1], BITS, RoundingMode::None, c),
    });
    // Outside its domain a function has any value, and this one is unlike all that it has inside.
    if value.is_nan() || value.is_inf() { BigFloat::from(-77) } else { value }
}

fn value(t: &Terms<'_>, term: Term) -> BigFloat {
    let (op, args) = t.view(term);
    let each: Vec<BigFloat> = args.iter().map(|&arg| value(t, arg)).collect();
    match op {
        Op::Number(number) => float(&number.0),
        Op::Add => each.into_iter().reduce(|a, b| a.add(&b, BITS, NEAREST)).unwrap(),
        Op::Multiply => each.into_iter().reduce(|a, b| a.mul(&b, BITS, NEAREST)).unwrap(),
        Op::Divide => each[0].div(&each[1], BITS, NEAREST),
        Op::Floor => each[0].floor(),
        Op::Real(function) => apply(*function, &each),
        _ => panic!("{op:?} is not arithmetic"),
    }
}

/// Whether `a <= b`, allowing for the library's rounding.
fn is_at_most(a: &BigFloat, b: &BigFloat) -> bool {
    let size = a.abs().add(&b.abs(), BITS, NEAREST).add(&BigFloat::from(1e-20), BITS, NEAREST);
    a.sub(b, BITS, NEAREST) <= size.mul(&BigFloat::from(1e-60), BITS, NEAREST)
}

fn holds(t: &Terms<'_>, formula: Term) -> bool {
    match t.view(formula) {
        (Op::True, _) => true,
        (Op::Not, &[p]) => !holds(t, p),
        (Op::And, all) => all.iter().all(|&one| holds(t, one)),
        (Op::Or, all) => all.iter().any(|&one| holds(t, one)),
        (Op::Implies, &[p, q]) => !holds(t, p) || holds(t, q),
        (Op::Equal, &[p, q]) if t.dimension(p).is_none() => holds(t, p) == holds(t, q),
        (Op::Equal, &[a, b]) => holds(t, t.at_most(a, b)) && holds(t, t.at_most(b, a)),
        (Op::AtMost, &[a, b]) => is_at_most(&value(t, a), &value(t, b)),
        (Op::Less, &[a, b]) => !holds(t, t.at_most(b, a)),
        (op, _) => panic!("{op:?} is not a formula"),
    }
}

fn number(text: &str) -> Rational {
    Rational::parse(text).unwrap()
}

fn literals() -> impl Strategy<Value = String> {
    prop_oneof![
        (-8..9).prop_map(|halves| format!("{halves}/2")),
        (-999..1000, 1..300).prop_map(|(top, bottom)| format!("{top}/{bottom}")),
    ]
}

const FUNCTIONS: [&str; 7] = ["sqrt", "exp", "ln", "sin", "cos", "atan", "asin"];

#[test]
fn each_enclosure_holds_the_value_and_is_narrow() {
    use RealFunction::*;
    let enclosed = Cell::new(0);
    let functions = select(&[Sqrt, Exp, Ln, Sin, Cos, Atan, Asin][..]);
    for_each(700, (functions, -99_999..100_000, -12..1), |(function, digits, exponent)| {
        let x = number(&format!("{digits}e{}", exponent - i32::from(function == Exp)));
        let is_outside = match function {
            Sqrt => digits < 0,
            Ln => digits <= 0,
            Asin => &x * &x > Rational::ONE,
            _ => false,
        };
        let found = function.at(&[x.clone().into()]);
        assert_eq!(found.as_ref().err(), is_outside.then_some(&KernelError::Undefined), "{x}");
        let Ok(found) = found else { return };
        let [low, high] = found.bounds().unwrap().map(|end| float(&end));
        let exact = apply(function, &[float(&x)]);
        assert!(is_at_most(&low, &exact) && is_at_most(&exact, &high), "{function:?} {x}");
        let allowed =
            exact.abs().max(&BigFloat::from(1)).mul(&BigFloat::from(1e-20), BITS, NEAREST);
        assert!(high.sub(&low, BITS, NEAREST) <= allowed, "{function:?} {x}");
        enclosed.set(enclosed.get() + 1);
    });
    assert!(enclosed.get() > 500);
}

/// Enclosures of wide intervals show the choice of each end, and rationals show its last bit.
#[test]
fn an_enclosure_of_intervals_holds_each_of_their_members() {
    for bottom in 2..40 {
        let ends = [-1, 1].map(|top| number(&format!("{top}/{bottom}")));
        let [low, high] = Real::between(&ends[0], &ends[1]).unwrap().bounds().unwrap();
        assert!(low <= ends[0] && ends[1] <= high, "{bottom}");
    }
    let stretch = || (-900..900i64, 1..700i64);
    for_each(60, (stretch(), stretch()), |(a, b)| {
        let [[xs, x], [ys, y]] = [a, b].map(|(low, width)| {
            let at = |step: i64| Real::from(number(&format!("{}/808", 8 * low + width * step)));
            let members: Vec<Real> = (0..=8).map(at).collect();
            let all = Real::between(members[0].constant(), members[8].constant()).unwrap();
            [members, vec![all]]
        });
        let assert_holds = |all: &Real, member: &Real| {
            let [low, high] = all.bounds().unwrap();
            let [least, most] = member.bounds().unwrap();
            assert!(low <= most && least <= high, "{a:?} {b:?}");
        };
        let quotient = x[0].over(&y[0]).ok().filter(|_| a != b);
        let waves = [RealFunction::Sin, RealFunction::Cos].map(|f| (f, f.at(&x).unwrap()));
        for member in &xs {
            assert_holds(&x[0], member);
            for (f, all) in &waves {
                assert_holds(all, &f.at(std::slice::from_ref(member)).unwrap());
            }
            for (quotient, divisor) in quotient.iter().cycle().zip([&ys[0], &ys[8]]) {
                assert_holds(quotient, &member.over(divisor).unwrap());
            }
        }
    });
}

fn ground_terms() -> impl Strategy<Value = String> {
    literals().prop_recursive(3, 8, 2, |inner| {
        prop_oneof![
            (select(&FUNCTIONS[..]), inner.clone()).prop_map(|(f, x)| format!("({f} {x})")),
            (select(&["+", "*", "/", "power"][..]), inner.clone(), inner.clone())
                .prop_map(|(op, a, b)| format!("({op} {a} {b})")),
            // The forms that cancel.
            (select(&["sin", "cos"][..]), -50..50)
                .prop_map(|(f, k)| format!("({f} (* {k}/3 (atan 1)))")),
            (select(&["exp", "ln", "sqrt"][..]), select(&["exp", "ln"][..]), inner.clone())
                .prop_map(|(f, g, x)| format!("({f} (* 2 ({g} {x})))")),
            inner
                .prop_map(|x| format!("(/ (+ 1 (sqrt {x})) (* (sqrt {x}) (sqrt {x}) (sqrt {x})))")),
        ]
    })
}

/// Applies a step, and holds its conclusion to the library.
fn is_accepted(step: &str) -> bool {
    let environment = Environment::new(&THEORY);
    let proof = Proof::new(&environment);
    let Ok(fact) = trees(&format!("(by {step})"))[0].fact(&proof) else { return false };
    assert!(holds(&proof, proof.formula(fact)), "{step}");
    true
}

#[test]
fn a_calculation_is_accepted_on_the_true_side_alone() {
    let decided = Cell::new(0);
    for_each(400, ground_terms(), |text| {
        let environment = Environment::new(&THEORY);
        let proof = Proof::new(&environment);
        let x = term(&proof, &text);
        let calculate = |goal| proof.apply(Rule::Calculate, &[], &[goal]).is_ok();
        if !calculate(proof.equal(x, x)) {
            return;
        }
        let Some(near) = Rational::parse(&value(&proof, x).to_string()) else { return };
        let step = &number("1e-15") * &(&near.clone().max(-&near) + &Rational::ONE);
        let [below, above] = [&near - &step, &near + &step].map(|end| proof.number_like(end, x));
        assert!(
            !calculate(proof.at_most(x, below)) && !calculate(proof.at_most(above, x)),
            "{text}"
        );
        let is_decided = calculate(proof.less(below, x)) && calculate(proof.less(x, above));
        decided.set(decided.get() + usize::from(is_decided));
    });
    assert!(decided.get() > 200, "{decided:?}");
}

#[test]
fn what_characterises_a_function_is_true_inside_and_outside_its_domain() {
    assert!(is_accepted("characterize : (power 0 0)"));
    for_each(150, (select(&FUNCTIONS[..]), literals(), literals()), |(f, a, b)| {
        // The library's own rounding would blur the logarithm of a tiny exponential.
        let is_small = |text: &str| &number(text) * &number(text) < 400.into();
        if is_small(&a) && is_small(&b) {
            assert!(is_accepted(&format!("characterize : ({f} {a})")));
            assert!(is_accepted(&format!("characterize : (power {a} {b})")));
            let increases = !["sin", "cos"].contains(&f);
            assert_eq!(is_accepted(&format!("monotone : ({f} {a}) ({f} {b})")), increases);
        }
    });
}

/// The greatest `c` that the rule accepts is found by bisection, and tried along the whole interval.
#[test]
fn an_accepted_line_never_crosses_its_curve() {
    let tried = Cell::new(0);
    let lines = (select(&FUNCTIONS[1..6]), -40..40i64, 0..45i64, -5..15i64, -20..20, any::<bool>());
    for_each(60, lines, |(f, low, width, place, slope, is_above)| {
        let at = |place: i64| format!("{}/100", 10 * low + width * place);
        let step = |x: &str, least: &Rational| {
            let scale = if is_above { -1 } else { 1 };
            let bounds = format!("(<= {} {x}) (<= {x} {})", at(0), at(10));
            format!("line {bounds} : ({f} {x}) {scale} {slope}/10 {} {least}", at(place))
        };
        let mut least = Rational::from(-64);
        for halvings in 0..14 {
            let higher = &least + &number(&format!("64/{}", 1 << halvings));
            if is_accepted(&step(&at(0), &higher)) {
                least = higher;
            }
        }
        let accepted = (0..=10).filter(|&place| is_accepted(&step(&at(place), &least)));
        tried.set(tried.get() + accepted.count());
    });
    assert!(tried.get() > 400, "{tried:?}");
}

fn sqrt(whole: i64) -> Real {
    RealFunction::Sqrt.at(&[whole.into()]).unwrap()
}

/// The root of `x + exp(x) = 2` between two ends. It is 0.44285...
fn balance(low: &str, high: &str) -> Result<Real, KernelError> {
    let x = Real::between(&number(low), &number(high))?;
    let excess = x.plus(&RealFunction::Exp.at(std::slice::from_ref(&x))?)?.minus(&2.into())?;
    excess.root(&number(low), &number(high))
}

#[test]
fn a_root_needs_a_continuous_change_of_sign() {
    assert!(balance("0.44", "0.45").is_ok());
    assert_eq!(balance("0.45", "0.46"), Err(KernelError::Expected("a change of sign")));
    assert!(balance("0.45", "0.44").is_err());
    let across_zero = Real::between(&number("-1"), &number("1")).unwrap();
    assert_eq!(Real::from(1).over(&across_zero), Err(KernelError::Undefined));
    assert_eq!(across_zero.floor(), Err(KernelError::Inexact));
    let [x, other] = [[0, 1], [5, 6]]
        .map(|[low, high]: [i64; 2]| Real::between(&low.into(), &high.into()).unwrap());
    let sum = x.plus(&other).unwrap().minus(&1.into()).unwrap();
    assert_eq!(sum.root(&0.into(), &1.into()), Err(KernelError::Expected("a change of sign")));
}

/// The certificate of an instance whose `m` is this number, under one axiom.
fn instance(axiom: &str, m: &Real) -> Result<String, KernelError> {
    let theory = theory(&format!("{SIGNATURE} (axiom (forall A {axiom})) (ask instance A)"));
    let mut environment = Environment::new(&theory);
    let t = theory.terms();
    let values = vec![(symbol(&t, "m"), Datum::from(m.clone()))];
    let node = Node { types: vec![symbol(&t, "A")], values, ..Node::default() };
    let checked = environment.check_model(Model { nodes: vec![node], table: Vec::new() });
    let model = environment.add_model(checked.map_err(|failures| failures[0].flaw)?)?;
    Ok(write(&environment, &[Evidence::Example(Witness { model, node: NodeId(0) })], &[]))
}

#[test]
fn a_model_may_hold_an_irrational_value() {
    let root = balance("0.44", "0.45").unwrap();
    let quotient = sqrt(3).over(&sqrt(2).plus(&1.into()).unwrap()).unwrap();
    for (axiom, m, flaw) in [
        ("(= (* (m ^0) (m ^0)) 2)", &sqrt(2), None),
        ("(= (floor (m ^0)) 1)", &sqrt(2), None),
        ("(= (m ^0) (/ (sqrt 3) (+ 1 (sqrt 2))))", &quotient, None),
        ("(= (* 3 (exp (m ^0))) (+ 6 (* -3 (m ^0))))", &root, None),
        ("(= (* (m ^0) (m ^0)) 3)", &sqrt(2), Some(KernelError::False)),
        ("(< (m ^0) (sqrt 2))", &sqrt(2), Some(KernelError::False)),
        ("(= (+ (m ^0) (exp (m ^0))) 2.001)", &root, Some(KernelError::Inexact)),
        ("(< (m ^0) 0.444)", &root, Some(KernelError::Inexact)),
        ("(not (= (m ^0) (/ (sqrt 6) (sqrt 3))))", &sqrt(2), Some(KernelError::Inexact)),
        ("(= (sqrt (* -1 (m ^0))) (sqrt (* -1 (m ^0))))", &sqrt(2), Some(KernelError::Undefined)),
    ] {
        let text = instance(axiom, m);
        assert_eq!(text.as_ref().err(), flaw.as_ref(), "{axiom}");
        if let Ok(text) = text {
            assert!(text.starts_with("abd-certificate 2\n") && verify(&text).is_ok(), "{text}");
        }
    }
    assert!(instance("(= (m ^0) 2)", &sqrt(4)).unwrap().starts_with("abd-certificate 1\n"));
}

/// Two forms of one number must not find two entries of a table.
#[test]
fn an_operator_is_not_looked_up_at_an_irrational_argument() {
    let text = "(definition A) (operator k number number) (axiom (= (k (sqrt 2)) 0))";
    let theory = theory(text);
    let model = Model { nodes: vec![Node::default()], table: Vec::new() };
    let failures = Environment::new(&theory).check_model(model).unwrap_err();
    assert_eq!(failures[0].flaw, KernelError::Inexact);
}

#[test]
fn a_forged_value_is_rejected() {
    let root = balance("0.44", "0.45").unwrap();
    let text = instance("(= (+ (m ^0) (exp (m ^0))) 2)", &root).unwrap();
    let word = text.split_whitespace().find(|word| word.ends_with("root,*,+")).unwrap();
    let steps: Vec<&str> = word.split(',').collect();
    for (at, step) in steps.iter().enumerate() {
        for forged in ["", "7", "=7", "+", "/", "ln", "root", "between", "power"] {
            let forgery = [&steps[..at], &[forged], &steps[at + 1..]].concat().join(",");
            // A wider interval holds the same root.
            let is_harmless = forged == *step || *step == "9/20" && forged == "7";
            assert!(is_harmless || verify(&text.replace(word, &forgery)).is_err(), "{forgery}");
        }
    }
    let deep = format!("=2{}", ",sin".repeat(100));
    assert!(verify(&text.replace(word, &deep)).is_err());
}

/// The certificate of a claim whose goal is what one step concludes.
fn certificate_of(step: &str, goal: &str) -> String {
    let theory = theory(&format!("(definition A) (ask claim A true {goal})"));
    let mut environment = Environment::new(&theory);
    let steps = format!("(by generalize (by discharge (by {step}) : true) : x A)");
    let theorem = prove(&mut environment, &steps);
    write(&environment, &[Evidence::Proof(theorem)], &[])
}

/// Each step is within one last digit of false, and an edit of a term changes the goal as well.
#[test]
fn no_forged_step_proves_what_is_false() {
    let ends = "(by calculate : (<= 1.4142 (sqrt 2))) (by calculate : (<= (sqrt 2) 1.43))";
    let line = format!("line {ends} : (exp (sqrt 2)) 1 -4 1.4142 -1.5437");
    let mut tried = 0;
    let mut proved = 0;
    for (step, goal) in [
        ("calculate : (< (ln 3) 1.099)", "(< (ln 3) 1.099)"),
        ("calculate : (= (sin (* 2/3 (atan 1))) 1/2)", "(= (sin (* 2/3 (atan 1))) 1/2)"),
        (
            "monotone : (ln 1) (ln 2)",
            "(implies (and (< 0 1) (< 0 2)) (= (<= 1 2) (<= (ln 1) (ln 2))))",
        ),
        ("characterize : (ln 1)", "(implies (< 0 1) (= (exp (ln 1)) 1))"),
        (line.as_str(), "(<= -1.5437 (+ (* 1 (exp (sqrt 2))) (* -4 (sqrt 2))))"),
    ] {
        let text = certificate_of(step, goal);
        let is_proved = |text: &str| {
            let Ok(verified) = verify(text) else { return false };
            let t = verified.theory.terms();
            let mut answers = verified.theory.questions().iter().zip(&verified.judgements);
            answers.any(|(question, judgement)| {
                let Query::Claim { assumption, goal, .. } = question.query else { return false };
                let is_proved = judgement.outcome == Outcome::Verdict(Verdict::Proved);
                assert!(!is_proved || !holds(&t, assumption) || holds(&t, goal), "{text}");
                is_proved
            })
        };
        assert!(is_proved(&text), "{text}");
        let forged = forgeries(&text);
        tried += forged.len();
        proved += forged.iter().filter(|text| is_proved(text)).count();
    }
    println!("{tried} forgeries, of which {proved} are accepted and true");
    assert!(tried > 500 && proved > 20, "{tried} {proved}");
}
