//! The intervals of a roll-up, for a whole that has some number of one kind of part.

use abd_kernel::{
    Axiom, Body, Environment, Op, Proof, Query, Sort, Symbol, SymbolKind, Term, Terms, Theory,
    TheoryBuilder, TypeRole,
};
use abd_logic::AxiomIndex;

use super::Rollup;
use super::values::Interval;
use crate::compositional::{Engine, Input};
use crate::options::Options;
use crate::outcome::Statistics;

const PART: Symbol = Symbol(0);
const WHOLE: Symbol = Symbol(1);
const HOLDS: Symbol = Symbol(2);
const A: Symbol = Symbol(3);
const B: Symbol = Symbol(4);

/// Bodies that hold of each part, or of each whole.
type Bodies = fn(&Terms<'_>) -> Vec<Term>;

fn own(t: &Terms<'_>, value: Symbol) -> Term {
    t.make(Op::Symbol(value), &[t.bound()])
}

/// The sum of `a` over the parts.
fn total(t: &Terms<'_>) -> Term {
    t.make(Op::Sum, &[t.fillers(t.bound(), t.named(HOLDS)), own(t, A)])
}

/// `value = constant + factor * term`
fn defined(t: &Terms<'_>, value: Symbol, constant: i64, factor: i64, term: Term) -> Term {
    let multiple = t.make(Op::Multiply, &[t.integer(factor), term]);
    t.equal(own(t, value), t.make(Op::Add, &[t.integer(constant), multiple]))
}

fn from_8_to_10(t: &Terms<'_>) -> Vec<Term> {
    vec![t.at_most(t.integer(8), own(t, A)), t.at_most(own(t, A), t.integer(10))]
}

fn theory(count: i64, of_part: Bodies, of_whole: Bodies) -> Theory {
    let mut t = TheoryBuilder::default();
    for name in ["Part", "Whole"] {
        t.declare(name, SymbolKind::Type(TypeRole::Definition)).unwrap();
    }
    let [part, whole] = [PART, WHOLE].map(|class| t.named(class));
    t.declare("holds", SymbolKind::Property { domain: whole, range: part, is_part: false })
        .unwrap();
    for name in ["a", "b"] {
        let parameters = [Sort::INDIVIDUAL].into();
        let kind = SymbolKind::Operator { parameters, result: Sort::PURE_NUMBER, body: Body::Free };
        t.declare(name, kind).unwrap();
    }
    let exactly = t.make(Op::Exactly, &[t.integer(count), t.named(HOLDS), t.thing()]);
    let mut formulas = vec![t.subtype(whole, exactly)];
    for (class, bodies) in [(part, of_part), (whole, of_whole)] {
        formulas.extend(bodies(&t).into_iter().map(|body| t.make(Op::Forall, &[class, body])));
    }
    for formula in formulas {
        t.axiom(Axiom { name: "".into(), formula, assumption: None, stage: 0 }).unwrap();
    }
    t.finish()
}

fn written([lower, upper]: &Interval) -> String {
    let lower =
        lower.as_ref().map(|it| format!("{}{}", if it.is_strict { '(' } else { '[' }, it.value));
    let upper =
        upper.as_ref().map(|it| format!("{}{}", it.value, if it.is_strict { ')' } else { ']' }));
    format!("{}, {}", lower.as_deref().unwrap_or("(-"), upper.as_deref().unwrap_or("+)"))
}

/// The interval of the whole's `a`, or `None` if the whole is left to the solver. The kernel must
/// accept the proofs of that interval.
fn interval(count: i64, of_part: Bodies, of_whole: Bodies) -> Option<String> {
    let theory = theory(count, of_part, of_whole);
    let subject = theory.terms().named(WHOLE);
    let index = &AxiomIndex::new(&theory.terms(), theory.axioms());
    let input = Input { index, options: Options::default() };
    let mut environment = Environment::new(&theory);
    let (mut engine, waves) =
        Engine::plan(&theory, input, &Default::default(), &[&Query::Instance { subject }]);
    engine.summarise(&mut environment, &waves[0], input, &mut Statistics::default());

    let p = &Proof::new(&environment);
    let rollup = Rollup::of(p, engine.context(&environment, input), subject)?;
    let summary = rollup.summarise(p).expect("proofs of the interval").0;
    Some(written(&summary.value(&Op::Symbol(A)).unwrap().interval()))
}

#[test]
fn a_sum_has_the_sum_of_the_intervals() {
    let found = interval(4, from_8_to_10, |t| vec![defined(t, A, 100, 1, total(t))]);
    assert_eq!(found.unwrap(), "[132, 140]");
}

#[test]
fn a_negative_factor_exchanges_the_bounds() {
    let found = interval(4, from_8_to_10, |t| vec![defined(t, A, 100, -2, total(t))]);
    assert_eq!(found.unwrap(), "[20, 36]");
}

#[test]
fn a_strict_or_missing_bound_stays_so() {
    let above_8: Bodies = |t| vec![t.less(t.integer(8), own(t, A))];
    assert_eq!(interval(1, above_8, |t| vec![defined(t, A, 0, 3, total(t))]).unwrap(), "(24, +)");
    assert_eq!(interval(1, above_8, |t| vec![defined(t, A, 0, -1, total(t))]).unwrap(), "(-, -8)");
}

#[test]
fn the_tightest_limit_on_each_side_counts() {
    let found = interval(1, from_8_to_10, |t| {
        let a = own(t, A);
        let [one, two, five] = [1, 2, 5].map(|limit| t.integer(limit));
        vec![t.at_most(two, a), t.less(one, a), t.at_most(a, five), t.less(a, five)]
    });
    assert_eq!(found.unwrap(), "[2, 5)");
}

#[test]
fn a_value_may_be_defined_from_a_later_one() {
    let found = interval(2, from_8_to_10, |t| {
        vec![defined(t, A, 1, 2, own(t, B)), defined(t, B, 0, 1, total(t))]
    });
    assert_eq!(found.unwrap(), "[33, 41]");
}

#[test]
fn a_limit_that_the_definition_keeps_to_changes_nothing() {
    let found = interval(4, from_8_to_10, |t| {
        vec![defined(t, A, 0, 1, total(t)), t.at_most(own(t, A), t.integer(40))]
    });
    assert_eq!(found.unwrap(), "[32, 40]");
}

#[test]
fn an_interval_that_would_not_be_tight_is_left_to_the_solver() {
    let cases: [(&str, Bodies); 5] = [
        ("a limit cuts into it", |t| {
            vec![defined(t, A, 0, 1, total(t)), t.less(own(t, A), t.integer(40))]
        }),
        ("a value comes in twice", |t| {
            let difference = t.difference(own(t, B), total(t));
            vec![defined(t, B, 0, 1, total(t)), t.equal(own(t, A), difference)]
        }),
        ("it is not linear", |t| {
            vec![t.equal(own(t, A), t.make(Op::Multiply, &[total(t), total(t)]))]
        }),
        ("it is circular", |t| {
            vec![defined(t, A, 1, 2, own(t, B)), defined(t, B, 0, 1, own(t, A))]
        }),
        ("it is empty", |t| {
            vec![t.less(t.integer(3), own(t, A)), t.at_most(own(t, A), t.integer(3))]
        }),
    ];
    for (why, of_whole) in cases {
        assert_eq!(interval(4, from_8_to_10, of_whole), None, "{why}");
    }
}
