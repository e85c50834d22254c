//! The solver against brute force, on formulas over three small counts and a flag.

use std::sync::atomic::{AtomicU64, Ordering};

use abd_kernel::{
    Body, Datum, Environment, Op, Proof, Rational, Sort, SymbolKind, Term, Theory, TheoryBuilder,
};
use abd_logic::DerivedRules;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Solver, Status};
use crate::limits::Budget;
use crate::options::{Cancel, Options};

const LARGEST: i64 = 3;

#[derive(Clone, Debug)]
enum Formula {
    /// The coefficients of a, b, c and a * b, against a constant.
    Compare([i64; 4], Op, i64),
    Flag,
    Connect(Op, Vec<Formula>),
}

fn formulas() -> impl Strategy<Value = Formula> {
    let product = prop_oneof![6 => Just(0i64), 1 => -1..2i64];
    let compare = prop_oneof![Just(Op::AtMost), Just(Op::Less), Just(Op::Equal)];
    let comparison = ([-3..4i64, -3..4, -3..4], product, compare, -4..9i64);
    let atom = prop_oneof![
        6 => comparison.prop_map(|([a, b, c], ab, op, k)| Formula::Compare([a, b, c, ab], op, k)),
        1 => Just(Formula::Flag),
    ];
    atom.prop_recursive(3, 12, 3, |inner| {
        let heads = [
            (Op::And, 3),
            (Op::Or, 3),
            (Op::Not, 1),
            (Op::Implies, 2),
            (Op::Equal, 2),
            (Op::If, 3),
        ];
        (proptest::sample::select(heads.to_vec()), [inner.clone(), inner.clone(), inner])
            .prop_map(|((op, arity), operands)| Formula::Connect(op, operands[..arity].to_vec()))
    })
}

fn weigh(weights: [i64; 4], [a, b, c, _]: [i64; 4]) -> i64 {
    weights[0] * a + weights[1] * b + weights[2] * c + weights[3] * a * b
}

fn holds(formula: &Formula, point: [i64; 4]) -> bool {
    match formula {
        Formula::Compare(weights, Op::AtMost, k) => weigh(*weights, point) <= *k,
        Formula::Compare(weights, Op::Less, k) => weigh(*weights, point) < *k,
        Formula::Compare(weights, _, k) => weigh(*weights, point) == *k,
        Formula::Flag => point[3] == 1,
        Formula::Connect(op, operands) => {
            let each: Vec<bool> = operands.iter().map(|one| holds(one, point)).collect();
            match op {
                Op::And => each.iter().all(|&one| one),
                Op::Or => each.contains(&true),
                Op::Not => !each[0],
                Op::Implies => !each[0] || each[1],
                Op::Equal => each[0] == each[1],
                _ => each[if each[0] { 1 } else { 2 }],
            }
        }
    }
}

pub(super) fn theory(sorts: &[Sort]) -> (Theory, Vec<Term>) {
    let mut builder = TheoryBuilder::default();
    let mut declare = |&result: &Sort| {
        let symbol = builder.declare(
            "value",
            SymbolKind::Operator { parameters: [].into(), result, body: Body::Free },
        );
        builder.named(symbol.unwrap())
    };
    let constants = sorts.iter().map(&mut declare).collect();
    (builder.finish(), constants)
}

fn sum(p: &Proof<'_>, atoms: &[Term], weights: [i64; 4]) -> Term {
    let factors = [atoms[0], atoms[1], atoms[2], p.make(Op::Multiply, &atoms[..2])];
    let terms: Vec<Term> = factors
        .iter()
        .zip(weights)
        .map(|(&f, w)| p.make(Op::Multiply, &[p.integer(w), f]))
        .collect();
    p.make(Op::Add, &terms)
}

fn term(p: &Proof<'_>, atoms: &[Term], formula: &Formula) -> Term {
    match formula {
        Formula::Compare(weights, op, k) => {
            p.make(op.clone(), &[sum(p, atoms, *weights), p.integer(*k)])
        }
        Formula::Flag => atoms[3],
        Formula::Connect(op, operands) => {
            p.make(op.clone(), &operands.iter().map(|one| term(p, atoms, one)).collect::<Vec<_>>())
        }
    }
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn agrees_with_brute_force(facts in proptest::collection::vec(formulas(), 1..4), goal in [-3..4i64, -3..4, -3..4]) {
        let (theory, constants) = theory(&[Sort::PURE_NUMBER, Sort::PURE_NUMBER, Sort::PURE_NUMBER, Sort::Formula]);
        let environment = Environment::new(&theory);
        let p = &Proof::new(&environment);
        let mut atoms: Vec<Term> = constants[..3].iter().map(|&value| p.make(Op::Floor, &[value])).collect();
        let mut solver = Solver::new(p, Cancel::NEVER);
        let bounds = atoms.iter().flat_map(|&atom| [p.at_most(p.integer(0), atom), p.at_most(atom, p.integer(LARGEST))]);
        let bounds: Vec<Term> = bounds.collect();
        atoms.push(constants[3]);
        for formula in bounds.into_iter().chain(facts.iter().map(|fact| term(p, &atoms, fact))) {
            solver.assert(p.assume(formula).unwrap()).unwrap();
        }
        let side = LARGEST + 1;
        let points = (0..2 * side.pow(3)).map(|n| [n % side, n / side % side, n / side.pow(2) % side, n / side.pow(3)]);
        let solutions: Vec<[i64; 4]> = points.filter(|&point| facts.iter().all(|fact| holds(fact, point))).collect();

        let status = solver.check(&[]).unwrap();
        if solutions.is_empty() {
            prop_assert_eq!(p.formula(solver.contradiction().unwrap().unwrap()), p.truth(false));
            return Ok(());
        }
        prop_assert_eq!(status, Status::Satisfiable);
        let whole = |atom| solver.number(atom).unwrap().to_i64().unwrap();
        prop_assert!(solutions.contains(&[whole(atoms[0]), whole(atoms[1]), whole(atoms[2]), solver.is_true(atoms[3]).into()]));

        let weights = [goal[0], goal[1], goal[2], 0];
        let objective = sum(p, &atoms, weights);
        let reached = solutions.iter().map(|&point| weigh(weights, point));
        let least = p.integer(reached.clone().min().unwrap());
        let most = p.integer(reached.max().unwrap());
        let expected = if least == most { vec![p.equal(objective, least)] } else { vec![p.at_most(least, objective), p.at_most(objective, most)] };
        let found: Vec<Term> = solver.bounds(objective).unwrap().facts.iter().map(|&fact| p.formula(fact)).collect();
        prop_assert_eq!(found, expected);
    }
}

#[test]
fn a_strict_bound_is_met_and_reported_as_strict() {
    let (theory, constants) = theory(&[Sort::PURE_NUMBER]);
    let environment = Environment::new(&theory);
    let p = &Proof::new(&environment);
    let value = constants[0];
    let bounds = [p.less(p.integer(0), value), p.less(value, p.integer(1))];
    let mut solver = Solver::new(p, Cancel::NEVER);
    for &bound in bounds.iter() {
        solver.assert(p.assume(bound).unwrap()).unwrap();
    }
    assert_eq!(solver.check(&[]), Ok(Status::Satisfiable));
    assert_eq!(solver.number(value).ok(), Rational::parse("0.5"));
    assert!(solver.bounds(value).unwrap().facts.iter().map(|&fact| p.formula(fact)).eq(bounds));
}

#[test]
fn equal_texts_are_chained() {
    let (theory, constants) = theory(&[Sort::Text, Sort::Text]);
    let environment = Environment::new(&theory);
    let p = &Proof::new(&environment);
    let [a, b] = [constants[0], constants[1]];
    let [red, blue] = ["red", "blue"].map(|colour| p.make(Op::Text(colour.into()), &[]));
    let mut solver = Solver::new(p, Cancel::NEVER);
    for &fact in [p.equal(a, b), p.equal(red, a)].iter() {
        solver.assert(p.assume(fact).unwrap()).unwrap();
    }
    assert_eq!(solver.check(&[]), Ok(Status::Satisfiable));
    assert_eq!(solver.value(b), Some(Datum::Text("red".into())));
    for goal in [p.equal(b, red), p.not(p.equal(b, blue))] {
        assert_eq!(solver.check(&[p.not(goal)]), Ok(Status::Unsatisfiable(vec![0])));
        assert_eq!(p.formula(solver.proof_of(goal).unwrap()), goal);
    }
}

#[test]
fn products_and_quotients_are_solved_and_bounded() {
    let (theory, constants) = theory(&[Sort::PURE_NUMBER; 4]);
    let environment = Environment::new(&theory);
    let p = &Proof::new(&environment);
    let [length, width, area, ratio] = constants[..].try_into().unwrap();
    let quotient = p.make(Op::Divide, &[length, width]);
    let mut solver = Solver::new(p, Cancel::NEVER);
    solver.assert(p.apply(abd_kernel::Rule::Characterize, &[], &[quotient]).unwrap()).unwrap();
    let within =
        |low, value, high| [p.at_most(p.integer(low), value), p.at_most(value, p.integer(high))];
    let equations =
        [p.equal(area, p.make(Op::Multiply, &[length, width])), p.equal(ratio, quotient)];
    for formula in [within(1, length, 2), within(4, width, 5), equations].concat() {
        solver.assert(p.assume(formula).unwrap()).unwrap();
    }
    assert_eq!(solver.check(&[]), Ok(Status::Satisfiable));
    assert_eq!(
        &solver.number(ratio).unwrap() * &solver.number(width).unwrap(),
        solver.number(length).unwrap()
    );
    let mut bounds = |value| {
        solver.bounds(value).unwrap().facts.iter().map(|&fact| p.formula(fact)).collect::<Vec<_>>()
    };
    assert_eq!(bounds(area), within(4, area, 10));
    let [least, most] =
        ["0.2", "0.5"].map(|text| p.number_like(Rational::parse(text).unwrap(), ratio));
    assert_eq!(bounds(ratio), [p.at_most(least, ratio), p.at_most(ratio, most)]);
}

#[test]
fn a_spent_budget_stops_a_search_of_many_decisions_and_then_each_bound() {
    let (theory, values) = theory(&[Sort::PURE_NUMBER; 1_000]);
    let environment = Environment::new(&theory);
    let p = &Proof::new(&environment);
    let turns = AtomicU64::new(0);
    let count_turn = || turns.fetch_add(1, Ordering::Relaxed) == u64::MAX;
    let budget = Budget::of_steps(20_000);
    let mut solver =
        Solver::new(p, Options::default().cancel_when(&count_turn).cancel.within(&budget));
    for &value in &values {
        solver.assert(p.assume(p.at_most(value, p.integer(1))).unwrap()).unwrap();
    }
    solver.renew_budget(None);
    // Each conflict settles one conjunct, and the search then decides all the others again.
    let conjuncts = Vec::from_iter(values.iter().map(|&it| p.at_most(it, p.integer(2))));
    assert_eq!(solver.search_under(&[p.not(p.and(&conjuncts))]), Ok(Status::Undecided));
    assert!(turns.load(Ordering::Relaxed) < 10_000, "{turns:?}");
    assert!(budget.is_spent() && budget.spent() < 30_000, "{budget:?}");
    assert_eq!(solver.bounds(values[0]).unwrap().facts, []);
}

/// How a value is made from two earlier ones, and what is then added to it.
type Step = (usize, proptest::sample::Index, proptest::sample::Index, i64);

/// The bounds of each link of a chain of conditionals, and whether the last can exceed 3.
fn chain_of_conditionals(steps: &[Step], many: usize) -> (Vec<String>, Status) {
    let (theory, constants) = theory(&vec![Sort::PURE_NUMBER; 3 + steps.len()]);
    let environment = Environment::new(&theory);
    let p = &Proof::new(&environment);
    let mut solver =
        Solver { many_conditionals: many, many_values: many, ..Solver::new(p, Cancel::NEVER) };
    let mut state = |fact| solver.assert(fact).unwrap();
    for (least, &input) in (-1..).zip(&constants[..3]) {
        state(p.assume(p.at_most(p.integer(least), input)).unwrap());
        state(
            p.assume(p.make(
                if least < 1 { Op::AtMost } else { Op::Less },
                &[input, p.integer(3 * least + 4)],
            ))
            .unwrap(),
        );
    }
    for (at, (kind, a, b, added)) in (3..).zip(steps) {
        let a = *a.get(&constants[..at]);
        let b = p.make(Op::Multiply, &[p.integer(*added), *b.get(&constants[..at])]);
        let branches = [[a, b], [b, a], [b, p.integer(2)]][*kind];
        let condition = if added % 2 == 0 { p.at_most(a, b) } else { p.less(a, b) };
        let conditional = p.make(Op::If, &[condition, branches[0], branches[1]]);
        state(p.apply(abd_kernel::Rule::Characterize, &[], &[conditional]).unwrap());
        let value = p.make(Op::Add, &[conditional, p.integer(*added)]);
        state(p.assume(p.equal(constants[at], value)).unwrap());
    }
    let last = constants[constants.len() - 1];
    let mut facts = Vec::new();
    for (&value, known) in constants.iter().zip(solver.attained_bounds(&constants).unwrap()) {
        facts.extend(known.unwrap_or_else(|| solver.bounds(value).unwrap()).facts);
    }
    let written = |fact| {
        let (op, sides) = p.view(p.formula(fact));
        format!("{op:?} {:?}", [p.as_number(sides[0]), p.as_number(sides[1])])
    };
    (facts.into_iter().map(written).collect(), solver.check(&[p.less(p.integer(3), last)]).unwrap())
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn propagated_bounds_change_no_answer(steps in proptest::collection::vec((0..3usize, any::<proptest::sample::Index>(), any::<proptest::sample::Index>(), -2..3i64), 1..6)) {
        prop_assert_eq!(chain_of_conditionals(&steps, 1), chain_of_conditionals(&steps, usize::MAX));
    }
}
