//! Both sides of the limits, and inputs built to take too much time or stack.

use abd_kernel::certificate::verify;
use abd_kernel::{
    Dimension, Flaw, Library, MAX_DEPTH, Op, Polynomial, Proof, Rational, Rule, Sort, Term,
    TheoryBuilder,
};

use crate::notation::{SIGNATURE, example, symbol, term, theory, try_theory};

fn is_limit<T>(result: Result<T, Flaw>) -> bool {
    matches!(result, Err(Flaw::Limit(_)))
}

/// Reads a certificate with these lines as its theory.
fn read(lines: &str) -> Result<(), Flaw> {
    verify(&format!("abd-certificate 1\n{lines}proofs\nend\n")).map(drop).map_err(|r| r.flaw)
}

#[test]
fn the_depth_of_a_term() {
    let nested = |depth| {
        (1..depth).fold("t true\n".to_owned(), |text, at| text + &format!("t not {}\n", at - 1))
    };
    assert_eq!(read(&nested(MAX_DEPTH)), Ok(()));
    assert!(is_limit(read(&nested(MAX_DEPTH + 1))));
    // An abbreviation is as deep as its body.
    let defined =
        |depth| format!("{}declare \"d\" defined {} formula\nt @0\n", nested(depth), depth - 1);
    assert_eq!(read(&defined(MAX_DEPTH - 1)), Ok(()));
    assert!(is_limit(read(&defined(MAX_DEPTH))));
}

#[test]
fn the_deepest_terms_fit_a_thread_of_the_usual_size() {
    let theory = theory(SIGNATURE);
    let (mut library, t) = (Library::new(&theory), theory.terms());
    let one = example(&mut library, "(node A (link r 0))");
    let forms = [
        "(in ^0 (some r (such #)))",
        "(< 0 (sum (fillers ^0 r) (if # 1 0)))",
        "(subtype A (such #))",
        "(forall A #)",
    ];
    for form in forms {
        let depth = 190 / form.matches('(').count();
        let text = (0..depth).fold("true".to_owned(), |inner, _| form.replace('#', &inner));
        assert!(library.evaluate(&t, one, term(&t, &text)).is_ok(), "{form}");
    }
    // Each inclusion of wide tuples opens many binders, and they can be nested.
    let wide = (0..20).fold(t.truth(true), |inner, _| {
        let set = |class| t.make(Op::Product, &[class; 100]);
        t.subtype(set(t.thing()), set(t.make(Op::Such, &[inner])))
    });
    assert!(is_limit(library.evaluate(&t, one, wide)));
}

#[test]
fn the_number_of_named_assumptions() {
    let named = |count| (0..count).map(|at| format!("assumption \"{at}\"\n")).collect::<String>();
    assert_eq!(read(&named(64)), Ok(()));
    assert!(is_limit(read(&named(65))));
    let axioms: String = (0..64).map(|at| format!("(assumed true a{at})")).collect();
    let theory = try_theory(&axioms).unwrap();
    let mut library = Library::new(&theory);
    let last = crate::notation::prove(&mut library, "(by axiom 63)");
    assert_eq!(library.theorem(last).unwrap().assumptions(), 1 << 63);
}

#[test]
fn the_size_of_a_number() {
    let t = TheoryBuilder::default();
    let literal = |bits: u64| {
        let value = Rational::from(2).power(bits as i32 - 2).unwrap();
        t.try_make(Op::Number((value, Dimension::NONE).into()), &[])
    };
    let largest = literal(Rational::MAX_BITS).unwrap();
    assert!(is_limit(literal(Rational::MAX_BITS + 1)));
    assert!(is_limit(Polynomial::of(&t, t.make(Op::Add, &[largest, largest]))));
    assert!(read(&format!("t #{}\n", "9".repeat(400_000))).is_err());
    assert!(read("t #1e9\n").is_err() && read("t #1/0\n").is_err() && read("t #1/-2\n").is_err());
    let power = |exponent| Rational::parse(&format!("1e{exponent}"));
    assert!(power(Rational::MAX_DIGITS).is_some() && power(Rational::MAX_DIGITS + 1).is_none());
}

/// The continued fraction of two neighbouring Fibonacci numbers is as long as any can be.
#[test]
fn a_long_continued_fraction_takes_no_stack() {
    let next = |(a, b): (Rational, Rational), _| (&a + &b, a);
    let (a, b) = (0..12_000).fold((Rational::ONE, Rational::ONE), next);
    let text = format!("t #{a}/{b}\nt #{}/{a}\nt < 0 1\naxiom \"\" 2 - 0\n", &a + &b);
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    assert_eq!(small_stack.spawn(move || read(&text)).unwrap().join().unwrap(), Ok(()));
}

#[test]
fn the_degree_and_the_size_of_a_polynomial() {
    let t = TheoryBuilder::default();
    let variable = |number| t.variable(number, Sort::PURE_NUMBER);
    let normal = |op, operands: &[Term]| Polynomial::of(&t, t.make(op, operands));
    assert!(normal(Op::Multiply, &[variable(0); 64]).is_ok());
    assert!(is_limit(normal(Op::Multiply, &[variable(0); 65])));
    // Each operand is small enough, and it is their number that makes the work.
    let monomials = (0..50).map(|number| t.make(Op::Multiply, &[variable(number); 64]));
    let heavy = t.make(Op::Add, &monomials.collect::<Vec<_>>());
    assert!(normal(Op::Add, &[heavy; 100]).is_ok());
    assert!(is_limit(normal(Op::Add, &[heavy; 3_000])));
    let doubled = (0..150).fold(variable(0), |half, _| t.make(Op::Add, &[half, half]));
    assert_eq!(Polynomial::of(&t, doubled).unwrap().monomials().len(), 1);
}

#[test]
fn the_number_of_hypotheses() {
    let theory = theory("");
    let library = Library::new(&theory);
    let proof = Proof::new(&library);
    let join = |facts: &[_]| proof.apply(Rule::Propagate, facts, &[proof.truth(true)]);
    let assume = |number| proof.apply(Rule::Assume, &[], &[proof.variable(number, Sort::Formula)]);
    let each: Vec<_> = (0..=10_000).map(|number| assume(number).unwrap()).collect();
    let groups: Vec<_> = each.chunks(100).map(|group| join(group).unwrap()).collect();
    assert_eq!(proof.hypotheses(join(&groups[..100]).unwrap()).len(), 10_000);
    assert!(is_limit(join(&groups)));
}

#[test]
fn propagation_follows_a_long_chain_in_any_order() {
    const LENGTH: u32 = 50_000;
    let theory = theory("");
    let library = Library::new(&theory);
    let proof = Proof::new(&library);
    let atom = |number| proof.variable(number, Sort::Formula);
    let link = |at: u32| at * 7_919 % LENGTH;
    let links: Vec<Term> =
        (0..LENGTH).map(|at| proof.implies(atom(link(at)), atom(link(at) + 1))).collect();
    let chain = proof.apply(Rule::Assume, &[], &[proof.and(&links)]).unwrap();
    let follows =
        |from, to| proof.apply(Rule::Propagate, &[chain], &[proof.implies(atom(from), atom(to))]);
    assert!(follows(0, LENGTH).is_ok());
    assert_eq!(follows(LENGTH, 0), Err(Flaw::DoesNotFollow));
}

#[test]
fn the_work_of_checking_a_model() {
    let theory = theory(SIGNATURE);
    let (mut library, t) = (Library::new(&theory), theory.terms());
    // A large number costs much fuel in little time.
    let leaf = example(&mut library, "(node (m 1e90000))");
    let doubled = |levels| {
        let test = term(&t, "(<= 0 (m ^0))");
        (0..levels).fold(test, |half, _| t.and(&[half, half]))
    };
    assert!(library.evaluate(&t, leaf, doubled(8)).is_ok());
    assert!(is_limit(library.evaluate(&t, leaf, doubled(100))));
}

#[test]
fn the_size_of_a_diagram() {
    let unions = |count: usize| {
        let range = format!("(and {} {})", "(or A B) ".repeat(count), "C ".repeat(20_000));
        let theory = theory(&format!("(definition Root A B C) (part p Root {range})"));
        Library::new(&theory).diagram(symbol(&theory.terms(), "Root")).map(|d| d.vertex_count())
    };
    assert_eq!(unions(2), Ok(4));
    assert!(is_limit(unions(100)));
}
