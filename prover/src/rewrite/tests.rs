use std::cell::Cell;

use abd_kernel::{
    Body, Dimension, Environment, Fact, Op, Proof, Rational, Rule, Sort, Symbol, SymbolKind, Term,
    TheoryBuilder, TypeRole,
};
use abd_logic::DerivedRules;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::{constants, prove_equal};

const PART: Symbol = Symbol(0);
const HOLDS: Symbol = Symbol(1);
const OWN: Symbol = Symbol(2);
const WEIGHT: Symbol = Symbol(3);
const NEXT: Symbol = Symbol(4);
/// `twice(x) = 2 * own(x)`
const TWICE: Symbol = Symbol(5);

fn with_proof(test: impl FnOnce(&Proof<'_>)) {
    let mut theory = TheoryBuilder::default();
    theory.declare("Part", SymbolKind::Type(TypeRole::Definition)).unwrap();
    let part = theory.named(PART);
    let holds = SymbolKind::Property { domain: part, range: part, is_part: true };
    theory.declare("holds", holds).unwrap();
    let unary =
        |result, body| SymbolKind::Operator { parameters: [Sort::INDIVIDUAL].into(), result, body };
    for (name, result) in [("own", NUMBER), ("weight", NUMBER), ("next", Sort::INDIVIDUAL)] {
        theory.declare(name, unary(result, Body::Free)).unwrap();
    }
    let own = theory.make(Op::Symbol(OWN), &[theory.variable(0, Sort::INDIVIDUAL)]);
    let twice = theory.make(Op::Multiply, &[theory.integer(2), own]);
    theory.declare("twice", unary(NUMBER, Body::Defined(twice))).unwrap();
    let theory = theory.finish();
    test(&Proof::new(&Environment::new(&theory)));
}

const NUMBER: Sort = Sort::PURE_NUMBER;

fn variables<const N: usize>(t: &Proof<'_>, sort: Sort) -> [Term; N] {
    std::array::from_fn(|number| t.variable(number as u32, sort))
}

fn of(t: &Proof<'_>, operator: Symbol, x: Term) -> Term {
    t.make(Op::Symbol(operator), &[x])
}

fn assume(t: &Proof<'_>, formulas: &[Term]) -> Vec<Fact> {
    formulas.iter().map(|&formula| t.assume(formula).unwrap()).collect()
}

/// Whether it is proved, as stated and from these formulas alone.
fn follows(t: &Proof<'_>, given: &[Term], left: Term, right: Term) -> bool {
    assert_eq!(t.sort(t.equal(left, right)), Sort::Formula);
    let Some(fact) = prove_equal(t, &assume(t, given), left, right) else { return false };
    assert_eq!(t.formula(fact), t.equal(left, right));
    assert!(t.hypotheses(fact).iter().all(|hypothesis| given.contains(hypothesis)));
    true
}

fn values(t: &Proof<'_>, given: &[Term], wanted: &[Term]) -> Vec<Option<Term>> {
    constants(t, &assume(t, given), wanted)
        .into_iter()
        .zip(wanted)
        .map(|(fact, &term): (Option<Fact>, &Term)| {
            let &[left, literal] = t.args(t.formula(fact?)) else { panic!("not an equation") };
            assert_eq!(left, term);
            Some(literal)
        })
        .collect()
}

#[test]
fn congruence_reaches_through_operators_dots_and_sums() {
    with_proof(|t| {
        let [a, b, c] = variables(t, Sort::INDIVIDUAL);
        let [k, l, m] = variables(t, NUMBER);
        let given = [t.equal(a, b), t.equal(c, b), t.equal(k, l), t.equal(l, m)];
        let held = |x| t.fillers(x, t.named(HOLDS));
        let first = |x| of(t, OWN, t.first(held(x)));
        assert!(follows(t, &given, first(a), first(c)));
        assert!(!follows(t, &given[..1], first(a), first(c)));
        let share = |k| t.make(Op::Divide, &[of(t, OWN, t.bound()), k]);
        let sum = |x, k| t.make(Op::Sum, &[held(x), share(k)]);
        assert!(follows(t, &given, sum(a, k), sum(c, m)));
    });
}

#[test]
fn arithmetic_is_up_to_normal_forms() {
    with_proof(|t| {
        let [x, y, a, b, c] = variables(t, NUMBER);
        let add = |a, b| t.make(Op::Add, &[a, b]);
        let times = |a, b| t.make(Op::Multiply, &[a, b]);
        let floor = |a| t.make(Op::Floor, &[a]);
        let given = [t.equal(x, add(a, b)), t.equal(y, c)];
        assert!(follows(t, &given, floor(add(x, y)), floor(add(a, add(c, b)))));
        assert!(follows(t, &given, times(x, y), add(times(c, b), times(a, c))));
        assert!(!follows(t, &given, times(x, y), add(times(c, b), a)));
        let system = [t.equal(add(x, y), t.integer(5)), t.equal(t.difference(x, y), t.integer(1))];
        let found = values(t, &system, &[x, times(x, y), a]);
        assert_eq!(found, [Some(t.integer(3)), Some(t.integer(6)), None]);
    });
}

#[test]
fn constants_fold() {
    with_proof(|t| {
        let [x, y] = variables(t, NUMBER);
        let [flag, other] = variables(t, Sort::Formula);
        let [name] = variables(t, Sort::Text);
        let n = |value| t.integer(value);
        let text = |text: &str| t.make(Op::Text(text.into()), &[]);
        let given = [t.equal(x, n(-7)), t.equal(name, text("a")), t.not(flag)];
        let choose = |condition| t.make(Op::If, &[condition, n(1), n(0)]);
        let cases = [
            (t.make(Op::Floor, &[t.make(Op::Divide, &[x, n(2)])]), Some(-4)),
            (t.make(Op::Divide, &[n(14), x]), Some(-2)),
            (t.make(Op::Divide, &[x, n(0)]), None),
            (t.make(Op::Multiply, &[y, t.make(Op::Add, &[x, n(7)])]), Some(0)),
            (choose(t.less(x, n(0))), Some(1)),
            (choose(t.less(x, x)), Some(0)),
            (choose(t.at_most(n(0), x)), Some(0)),
            (choose(t.equal(x, n(3))), Some(0)),
            (choose(t.equal(n(3), x)), Some(0)),
            (choose(t.equal(x, n(-7))), Some(1)),
            (choose(t.equal(name, text("b"))), Some(0)),
            (choose(t.equal(flag, t.truth(true))), Some(0)),
            (choose(t.and(&[other, flag])), Some(0)),
            (choose(t.implies(flag, other)), Some(1)),
            (choose(t.or(&[flag, t.not(t.not(flag))])), Some(0)),
            (choose(t.or(&[flag, other])), None),
            (Term::INVALID, None),
        ];
        let found = values(t, &given, &cases.map(|case| case.0));
        assert_eq!(found, cases.map(|case| case.1.map(n)));
    });
}

#[test]
fn a_constant_keeps_its_dimension() {
    with_proof(|t| {
        let [mass] = variables(t, Sort::Number(Dimension::MASS));
        let kg = |value: i64| t.number(Rational::from(value), Dimension::MASS);
        let given = [t.equal(t.make(Op::Add, &[mass, mass]), kg(6))];
        let ratio = t.make(Op::Divide, &[kg(12), mass]);
        assert_eq!(values(t, &given, &[mass, ratio]), [Some(kg(3)), Some(t.integer(4))]);
    });
}

#[test]
fn defined_operators_unfold_even_in_a_sum() {
    with_proof(|t| {
        let [a] = variables(t, Sort::INDIVIDUAL);
        let given = [t.equal(of(t, OWN, a), t.integer(4))];
        assert_eq!(values(t, &given, &[of(t, TWICE, a)]), [Some(t.integer(8))]);
        let sum = |operator| t.make(Op::Sum, &[t.parts_of(a), of(t, operator, t.bound())]);
        assert!(follows(t, &[], sum(TWICE), t.make(Op::Add, &[sum(OWN), sum(OWN)])));
    });
}

#[test]
fn a_universal_equation_needs_a_membership() {
    with_proof(|t| {
        let [a, b] = variables(t, Sort::INDIVIDUAL);
        let x = t.bound();
        let part = t.named(PART);
        let total = t.make(Op::Add, &[of(t, OWN, x), of(t, WEIGHT, of(t, NEXT, x))]);
        let given = [
            t.make(Op::Forall, &[part, t.equal(of(t, WEIGHT, x), total)]),
            t.make(Op::Forall, &[t.thing(), t.equal(of(t, OWN, x), t.integer(5))]),
            t.equal(of(t, NEXT, a), b),
            t.equal(of(t, WEIGHT, of(t, NEXT, b)), t.integer(1)),
            t.is(a, part),
            t.is(b, part),
        ];
        assert!(follows(t, &given, of(t, WEIGHT, a), t.integer(11)));
        assert!(!follows(t, &given[..5], of(t, WEIGHT, a), t.integer(11)));
        let only_one = [t.make(Op::Forall, &[part, t.equal(x, a)]), t.is(b, part)];
        assert!(follows(t, &only_one, of(t, OWN, a), of(t, OWN, b)));
    });
}

#[test]
fn an_endless_unfolding_runs_out_of_steps() {
    with_proof(|t| {
        let [a] = variables(t, Sort::INDIVIDUAL);
        let x = t.bound();
        let branches = [of(t, NEXT, x), t.first(t.parts_of(x))].map(|y| of(t, WEIGHT, y));
        let recursion = t.equal(of(t, WEIGHT, x), t.make(Op::Multiply, &branches));
        let given = [t.make(Op::Forall, &[t.thing(), recursion])];
        assert!(!follows(t, &given, of(t, WEIGHT, a), t.integer(1)));
    });
}

#[test]
fn the_laws_of_properties_are_proved() {
    with_proof(|t| {
        let [p, q, r] = variables(t, Sort::PROPERTY);
        let [a, b, c] = variables(t, Sort::TYPE);
        let identity = t.make(Op::Identity, &[]);
        let thing = t.thing();
        let part = t.named(PART);
        let inverse = |p| t.make(Op::Inverse, &[p]);
        let then = |p, q| t.make(Op::Compose, &[p, q]);
        let restrict = |p, a, b| t.intersection(&[p, t.make(Op::Product, &[a, b])]);
        let laws = [
            (inverse(inverse(p)), p),
            (inverse(then(p, then(q, r))), then(inverse(r), then(inverse(q), inverse(p)))),
            (inverse(t.union(&[p, q, r])), t.union(&[inverse(r), inverse(p), inverse(q)])),
            (then(inverse(identity), then(p, identity)), p),
            (then(t.union(&[p, q]), r), t.union(&[then(q, r), then(p, r)])),
            (then(r, t.union(&[p, q])), t.union(&[then(r, p), then(r, q)])),
            (t.union(&[p, t.union(&[q, r])]), t.union(&[t.union(&[r, p]), q, p])),
            (inverse(restrict(p, a, b)), restrict(inverse(p), b, a)),
            (restrict(restrict(p, a, b), c, b), restrict(p, t.intersection(&[c, a]), b)),
            (restrict(t.union(&[p, q]), a, b), t.union(&[restrict(p, a, b), restrict(q, a, b)])),
            (restrict(p, thing, thing), p),
            (restrict(t.named(HOLDS), part, part), t.named(HOLDS)),
            (then(restrict(p, a, thing), q), restrict(then(p, q), a, thing)),
            (then(p, restrict(q, thing, b)), restrict(then(p, q), thing, b)),
            (then(restrict(p, thing, b), q), then(p, restrict(q, b, thing))),
        ];
        for (number, (left, right)) in laws.into_iter().enumerate() {
            assert!(follows(t, &[], left, right), "law {number}");
        }
        assert!(!follows(t, &[], then(p, q), then(q, p)));
        assert!(!follows(t, &[], then(p, inverse(p)), identity));
        let cancels = [t.equal(then(p, inverse(p)), identity)];
        assert!(follows(t, &cancels, then(p, then(inverse(p), q)), q));
    });
}

#[test]
fn a_long_chain_takes_steps_in_proportion() {
    const LENGTH: u32 = 3_000;
    with_proof(|t| {
        let x = |number| t.variable(number, NUMBER);
        let given: Vec<Term> = (0..LENGTH)
            .map(|at| t.equal(x(at), t.make(Op::Add, &[x(at + 1), t.integer(1)])))
            .chain([t.equal(x(LENGTH), t.integer(0))])
            .collect();
        // One hypothesis stands for them all, as an environment's axioms would carry none.
        let all = assume(t, &[t.and(&given)]);
        let known: Vec<Fact> = (0..=i64::from(LENGTH))
            .map(|at| t.apply(Rule::Conjunct, &all, &[t.integer(at)]).unwrap())
            .collect();
        let found = constants(t, &known, &(0..LENGTH).map(x).collect::<Vec<_>>());
        assert_eq!(t.formula(found[0].unwrap()), t.equal(x(0), t.integer(LENGTH.into())));
        assert!(found.iter().all(Option::is_some) && t.steps() < 20 * LENGTH as usize);
    });
}

/// A term that is not yet made.
#[derive(Clone, Debug)]
enum Shape {
    Integer(i64),
    Variable(u32, Sort),
    Applied(Op, Vec<Shape>),
}

impl Shape {
    fn made(&self, t: &Proof<'_>) -> Term {
        match *self {
            Self::Integer(value) => t.integer(value),
            Self::Variable(number, sort) => t.variable(number, sort),
            Self::Applied(ref op, ref args) => {
                let args: Vec<Term> = args.iter().map(|arg| arg.made(t)).collect();
                if *op != Op::Sum {
                    return t.make(op.clone(), &args);
                }
                // A sum is given by the whole that it is over, and the divisor of each term.
                let body = t.make(Op::Divide, &[of(t, TWICE, t.bound()), args[1]]);
                t.make(Op::Sum, &[t.parts_of(args[0]), body])
            }
        }
    }
}

/// The heads that give a sort, each with the sorts of its arguments.
fn heads(sort: Sort) -> Vec<(Op, Vec<Sort>)> {
    use Sort::Formula;
    const PROPERTY: Sort = Sort::PROPERTY;
    match sort {
        NUMBER => vec![
            (Op::Add, vec![NUMBER; 2]),
            (Op::Add, vec![NUMBER; 3]),
            (Op::Multiply, vec![NUMBER; 2]),
            (Op::Divide, vec![NUMBER; 2]),
            (Op::Floor, vec![NUMBER]),
            (Op::If, vec![Formula, NUMBER, NUMBER]),
            (Op::Symbol(TWICE), vec![Sort::INDIVIDUAL]),
            (Op::Sum, vec![Sort::INDIVIDUAL, NUMBER]),
        ],
        Formula => vec![
            (Op::Less, vec![NUMBER; 2]),
            (Op::Equal, vec![NUMBER; 2]),
            (Op::Implies, vec![Formula; 2]),
        ],
        PROPERTY => vec![
            (Op::Identity, vec![]),
            (Op::Inverse, vec![PROPERTY]),
            (Op::Compose, vec![PROPERTY; 2]),
            (Op::Or, vec![PROPERTY; 2]),
            (Op::And, vec![PROPERTY; 2]),
        ],
        _ => vec![(Op::Symbol(NEXT), vec![Sort::INDIVIDUAL])],
    }
}

fn shapes(sort: Sort, depth: u32) -> BoxedStrategy<Shape> {
    let variables = (0..3u32).prop_map(move |number| Shape::Variable(number, sort));
    match depth {
        0 if sort == NUMBER => prop_oneof![(0..4i64).prop_map(Shape::Integer), variables].boxed(),
        0 => variables.boxed(),
        _ => select(heads(sort))
            .prop_flat_map(move |(op, sorts)| {
                let args = sorts
                    .into_iter()
                    .map(|sort| (0..depth).prop_flat_map(move |less| shapes(sort, less)));
                Vec::from_iter(args).prop_map(move |args| Shape::Applied(op.clone(), args))
            })
            .boxed(),
    }
}

#[test]
fn whatever_the_graph_merges_is_replayed() {
    let sorts = [NUMBER, NUMBER, NUMBER, Sort::INDIVIDUAL, Sort::PROPERTY];
    let goals = sorts.map(|sort| shapes(sort, 4));
    let equations = sorts.map(|sort| (shapes(sort, 0), shapes(sort, 2)));
    let config = Config {
        cases: 60,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let replayed = Cell::new(0);
    let result = TestRunner::new(config).run(&(goals, equations), |(goals, equations)| {
        with_proof(|t| {
            let goals = goals.map(|goal| goal.made(t));
            let given = equations.map(|(left, right)| t.equal(left.made(t), right.made(t)));
            let is_large = |graph: &super::Graph<'_>| graph.whole_terms().len() > 200;
            let mut graph = super::saturate(t, &assume(t, &given), &goals, is_large);
            let terms = graph.whole_terms().into_iter();
            let merged: Vec<(Term, Term)> = terms.map(|term| (term, graph.leader(term))).collect();
            let mut replay = super::Replay::new(&mut graph);
            for (term, leader) in merged.into_iter().filter(|pair| pair.0 != pair.1) {
                let fact = replay.equate(term, leader).expect("a proof of each merge");
                assert_eq!(t.formula(fact), t.equal(term, leader));
                replayed.set(replayed.get() + 1);
            }
        });
        Ok(())
    });
    result.unwrap();
    assert!(replayed.get() > 1_000, "{replayed:?}");
}
