//! Both sides of the limits, and inputs built to take too much time or stack.

use abd_kernel::certificate::verify;
use abd_kernel::{
    Datum, Dimension, Environment, KernelError, MAX_DEPTH, NodeId, Op, Polynomial, Proof, Rational,
    Rule, Sort, Term, Terms, TheoryBuilder,
};

use crate::notation::{SIGNATURE, example, model, symbol, term, theory, try_theory};

fn is_limit<T>(result: Result<T, KernelError>) -> bool {
    matches!(result, Err(KernelError::Limit(_)))
}

/// Reads a certificate with these lines as its theory.
fn read(lines: &str) -> Result<(), KernelError> {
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
    // No term is deep enough to bind a larger index.
    assert_eq!(read("t ^199\n"), Ok(()));
    assert!(is_limit(read("t ^200\n")) && is_limit(read("t ^65535\n")));
}

#[test]
fn the_deepest_terms_fit_a_thread_of_the_usual_size() {
    let theory = theory(SIGNATURE);
    let mut environment = Environment::new(&theory);
    let t = theory.terms();
    let one = example(&mut environment, "(node A (link r 0))");
    let forms = [
        "(in ^0 (some r (such #)))",
        "(< 0 (sum (fillers ^0 r) (if # 1 0)))",
        "(subtype A (such #))",
        "(forall A #)",
    ];
    for form in forms {
        let depth = 190 / form.matches('(').count();
        let text = (0..depth).fold("true".to_owned(), |inner, _| form.replace('#', &inner));
        assert!(environment.evaluate(&t, one, term(&t, &text)).is_ok(), "{form}");
    }
    // Each inclusion of wide tuples opens many binders, and they can be nested.
    let wide = (0..20).fold(t.truth(true), |inner, _| {
        let set = |class| t.make(Op::Product, &[class; 100]);
        t.subtype(set(t.thing()), set(t.make(Op::Such, &[inner])))
    });
    assert!(is_limit(environment.evaluate(&t, one, wide)));
}

#[test]
fn the_width_of_a_tuple() {
    let t = TheoryBuilder::default();
    let sorts = |op: Op, each| [255, 256, 258].map(|n| t.sort(t.make(op.clone(), &vec![each; n])));
    assert_eq!(sorts(Op::Tuple, t.bound()), [Sort::Tuple(255), Sort::Invalid, Sort::Invalid]);
    assert_eq!(sorts(Op::Product, t.thing()), [Sort::Set(255), Sort::Invalid, Sort::Invalid]);
}

#[test]
fn the_exponents_of_a_dimension() {
    let t = TheoryBuilder::default();
    let power = |exponent| t.number(Rational::ONE, Dimension::MASS.power(exponent).unwrap());
    let sort = |op, a, b| t.sort(t.make(op, &[power(a), power(b)]));
    assert_eq!(sort(Op::Multiply, 126, 1), t.sort(power(127)));
    assert_eq!(sort(Op::Divide, -127, 1), t.sort(power(-128)));
    for (op, a, b) in [(Op::Multiply, 127, 1), (Op::Divide, -128, 1), (Op::Divide, 0, -128)] {
        assert_eq!(sort(op, a, b), Sort::Invalid, "{a}, {b}");
    }
    assert_eq!(read("t #1,127,-128\n"), Ok(()));
    assert!(read("t #1,128\n").is_err() && read("t #1,-129\n").is_err());
}

#[test]
fn the_number_of_named_assumptions() {
    let named = |count| (0..count).map(|at| format!("assumption \"{at}\"\n")).collect::<String>();
    assert_eq!(read(&named(64)), Ok(()));
    assert!(is_limit(read(&named(65))));
    let axioms: String = (0..64).map(|at| format!("(assumed true a{at})")).collect();
    let theory = try_theory(&axioms).unwrap();
    let mut environment = Environment::new(&theory);
    let last = crate::notation::prove(&mut environment, "(by axiom 63)");
    assert_eq!(environment.theorem(last).unwrap().assumptions(), 1 << 63);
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
    // A longer text is refused unread.
    let padded = |length: u64| read(&format!("t #{}/2\n", "0".repeat(length as usize - 2)));
    assert!(padded(Rational::MAX_BITS / 3).is_ok() && padded(Rational::MAX_BITS / 3 + 1).is_err());
    assert!(read("t #1e9\n").is_err() && read("t #1/0\n").is_err() && read("t #1/-2\n").is_err());
    for text in [|size| format!("1e{size}"), |size| format!(".{}", "0".repeat(size))] {
        assert!(Rational::parse(&text(Rational::MAX_DIGITS)).is_some());
        assert!(Rational::parse(&text(Rational::MAX_DIGITS + 1)).is_none());
    }
}

#[test]
fn the_size_of_a_count_of_parts() {
    let theory = theory(SIGNATURE);
    let t = theory.terms();
    let is_sized = |bits: u64| {
        let mut model = model(&t, "(node) (node (part 0 1 q))");
        model.nodes[1].edges[0].count = Rational::from(2).power(bits as i32 - 2).unwrap();
        let checked = Environment::new(&theory).check_model(model).unwrap();
        checked.evaluate(&t, NodeId(1), term(&t, "(size ^0)")).map(drop)
    };
    assert_eq!(is_sized(Rational::MAX_BITS), Ok(()));
    assert!(is_limit(is_sized(Rational::MAX_BITS + 1)));
}

/// The continued fraction of two neighbouring Fibonacci numbers is as long as any can be.
#[test]
fn a_long_continued_fraction_takes_no_stack() {
    let (a, b) = (0..12_000)
        .fold((Rational::ONE, Rational::ONE), |(a, b): (Rational, Rational), _| (&a + &b, a));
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
    assert!(normal(Op::Add, &[heavy; 2_500]).is_ok());
    assert!(is_limit(normal(Op::Add, &[heavy; 2_600])));
    let doubled = (0..150).fold(variable(0), |half, _| t.make(Op::Add, &[half, half]));
    assert_eq!(Polynomial::of(&t, doubled).unwrap().monomials().len(), 1);
}

#[test]
fn the_number_of_hypotheses() {
    let theory = theory("");
    let environment = Environment::new(&theory);
    let proof = Proof::new(&environment);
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
    let environment = Environment::new(&theory);
    let proof = Proof::new(&environment);
    let atom = |number| proof.variable(number, Sort::Formula);
    let link = |at: u32| at * 7_919 % LENGTH;
    let links: Vec<Term> =
        (0..LENGTH).map(|at| proof.implies(atom(link(at)), atom(link(at) + 1))).collect();
    let chain = proof.apply(Rule::Assume, &[], &[proof.and(&links)]).unwrap();
    let follows =
        |from, to| proof.apply(Rule::Propagate, &[chain], &[proof.implies(atom(from), atom(to))]);
    assert!(follows(0, LENGTH).is_ok());
    assert_eq!(follows(LENGTH, 0), Err(KernelError::DoesNotFollow));
}

/// Reading this value costs a million steps, and takes next to no time.
#[test]
fn the_work_of_checking_a_model() {
    let costly = Datum::Number(Rational::from(2).power(-255_999).unwrap());
    let evaluate = |readings: usize, nodes: usize, terms: usize| {
        let padding: String = (0..terms).map(|at| format!("(defined e{at} {at})")).collect();
        let theory = theory(&format!("(operator m number individual) {padding}"));
        let t = theory.terms();
        let mut model = model(&t, &"(node)".repeat(nodes));
        model.nodes[0].values.push((symbol(&t, "m"), costly.clone()));
        let body = t.and(&vec![term(&t, "(<= 0 (m ^0))"); readings]);
        Environment::new(&theory).check_model(model).unwrap().evaluate(&t, NodeId(0), body)
    };
    for (most, nodes, terms) in [(199, 1, 0), (200, 1_000, 0), (201, 1_000, 1_000)] {
        assert_eq!(evaluate(most, nodes, terms), Ok(Datum::Truth(true)));
        assert!(is_limit(evaluate(most + 1, nodes, terms)), "{most}");
    }
}

/// Twelve unions make 4,096 ways through the domain, and each is as long as the rest of it.
#[test]
fn the_size_of_a_diagram() {
    let vertices = |others: usize| {
        let domain = format!("(and {} {})", "(or A B) ".repeat(12), "C ".repeat(others));
        let theory = theory(&format!("(definition Root A B C) (part p {domain} A)"));
        Environment::new(&theory).diagram(symbol(&theory.terms(), "Root")).map(|d| d.vertex_count())
    };
    assert_eq!(vertices(16_300), Ok(1));
    assert!(is_limit(vertices(16_400)));
}

#[test]
#[ignore = "takes 25 seconds"]
fn the_individuals_of_shared_nodes() {
    let theory = theory(SIGNATURE);
    let mut environment = Environment::new(&theory);
    let t = theory.terms();
    // With n edges, this looks at n bundles, a member of each, and n more for each of those.
    let each_pair = term(&t, "(forall (fillers ^0 q) (forall (fillers ^1 q) true))");
    let mut evaluate = |edges| {
        let whole =
            example(&mut environment, &format!("(node) (node {})", "(part 0 2 q)".repeat(edges)));
        environment.evaluate(&t, whole, each_pair)
    };
    assert_eq!(evaluate(2_895), Ok(Datum::Truth(true)));
    assert_eq!(evaluate(2_896), Err(KernelError::Limit("the unfolding of a model")));
}

#[test]
#[ignore = "takes three minutes, and 11 GB"]
fn the_number_of_terms() {
    let fill = |t: &Terms<'_>| {
        let make = |number| t.try_make(Op::Variable(number, Sort::Formula), &[]);
        assert!((0..1 << 26).all(|number| make(number).is_ok()));
        assert!(is_limit(make(1 << 26)) && make(0).is_ok());
    };
    fill(&TheoryBuilder::default());
    fill(&theory(SIGNATURE).terms());
}
