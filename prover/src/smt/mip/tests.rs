//! Generated product lines against brute force.

use abd_kernel::{Environment, Op, Proof, Sort, Term};
use abd_logic::DerivedRules;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::options::Cancel;
use crate::smt::simplex::{LOWER, UPPER};
use crate::smt::tests::theory;
use crate::smt::{Solver, Status};

const POINTS: usize = 6;
const VARIANTS: usize = 3;
/// Of a point's mass, its cost, its variant as a text, and a flag for each variant.
const SORTS: [Sort; 3 + VARIANTS] =
    [Sort::PURE_NUMBER, Sort::PURE_NUMBER, Sort::Text, Sort::Formula, Sort::Formula, Sort::Formula];

/// A point, a variant, and whether the point is to have that variant.
type Test = (usize, usize, bool);

#[derive(Clone, Debug)]
struct Line {
    /// The mass and the cost of each variant of each point.
    values: Vec<[[i64; 2]; VARIANTS]>,
    /// Each rule has a test that holds.
    rules: Vec<Vec<Test>>,
    budget: i64,
    /// Whether a variant is a text, and not a flag.
    uses_texts: bool,
}

fn lines() -> impl Strategy<Value = Line> {
    let variant = || [-3..20i64, 0..9i64];
    let values = proptest::collection::vec([variant(), variant(), variant()], POINTS);
    let test = (0..POINTS, 0..VARIANTS, proptest::bool::weighted(0.25));
    let rules = proptest::collection::vec(proptest::collection::vec(test, 2..4), 0..24);
    (values, rules, 10..50i64, any::<bool>()).prop_map(|(values, rules, budget, uses_texts)| Line {
        values,
        rules,
        budget,
        uses_texts,
    })
}

impl Line {
    /// The mass of each configuration that keeps the rules and the budget.
    fn masses(&self) -> Vec<i64> {
        let mut found = Vec::new();
        for code in 0..VARIANTS.pow(POINTS as u32) {
            let chosen = |point: usize| code / VARIANTS.pow(point as u32) % VARIANTS;
            let total =
                |of: usize| (0..POINTS).map(|at| self.values[at][chosen(at)][of]).sum::<i64>();
            let holds = |&(point, variant, has): &Test| (chosen(point) == variant) == has;
            if total(1) <= self.budget && self.rules.iter().all(|rule| rule.iter().any(holds)) {
                found.push(total(0));
            }
        }
        found
    }

    /// A solver that knows the line, and the line's mass.
    fn solver<'p>(&self, p: &'p Proof<'p>, constants: &[Term]) -> (Solver<'p>, Term) {
        let mut solver = Solver::new(p, Cancel::NEVER);
        let points: Vec<&[Term]> = constants.chunks(3 + VARIANTS).collect();
        let is = |point: usize, variant: usize| match self.uses_texts {
            true => p.equal(points[point][2], p.make(Op::Text(variant.to_string().into()), &[])),
            false => points[point][3 + variant],
        };
        let mut facts = Vec::new();
        for (point, own) in points.iter().enumerate() {
            let any = p.or(&[is(point, 0), is(point, 1), is(point, 2)]);
            solver.note_choice(any);
            facts.push(any);
            for (variant, values) in self.values[point].iter().enumerate() {
                let mut said: Vec<Term> =
                    (0..2).map(|of| p.equal(own[of], p.integer(values[of]))).collect();
                let others = (0..VARIANTS).filter(|&other| other != variant && !self.uses_texts);
                said.extend(others.map(|other| p.not(is(point, other))));
                facts.push(p.implies(is(point, variant), p.and(&said)));
            }
        }
        for rule in &self.rules {
            let test = |&(point, variant, has): &Test| {
                if has { is(point, variant) } else { p.not(is(point, variant)) }
            };
            facts.push(p.or(&rule.iter().map(test).collect::<Vec<_>>()));
        }
        let total =
            |of: usize| p.make(Op::Add, &points.iter().map(|it| it[of]).collect::<Vec<_>>());
        facts.push(p.at_most(total(1), p.integer(self.budget)));
        for fact in facts {
            solver.assert(p.assume(fact).unwrap()).unwrap();
        }
        (solver, total(0))
    }
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_count_is_that_of_brute_force(line in lines(), uses_tables in any::<bool>()) {
        let line = Line { uses_texts: false, budget: 1_000, ..line };
        let (theory, constants) = theory(&SORTS.repeat(POINTS));
        let environment = Environment::new(&theory);
        let p = &Proof::new(&environment);
        let (mut solver, _) = line.solver(p, &constants);
        solver.uses_tables = uses_tables;
        let flags: Vec<Term> = constants.chunks(SORTS.len()).flat_map(|it| &it[3..]).copied().collect();
        let count = solver.count(&flags).unwrap().unwrap();
        prop_assert_eq!(count.value, (line.masses().len() as i64).into());
    }

    #[test]
    fn the_program_alone_finds_what_brute_force_does(line in lines(), uses_cores in any::<bool>(), uses_prices in any::<bool>()) {
        let (theory, constants) = theory(&SORTS.repeat(POINTS));
        let environment = Environment::new(&theory);
        let p = &Proof::new(&environment);
        let (mut solver, mass) = line.solver(p, &constants);
        solver.plain_nodes = if uses_cores { 0 } else { 1_000_000 };
        solver.dense_row = if uses_prices { 8 } else { usize::MAX };
        let masses = line.masses();
        let (Some(&least), Some(&most)) = (masses.iter().min(), masses.iter().max()) else {
            solver.consult_relaxation(&[]).unwrap();
            prop_assert_eq!(solver.check(&[]), Ok(Status::Unsatisfiable(Vec::new())));
            prop_assert_eq!(p.formula(solver.contradiction().unwrap().unwrap()), p.truth(false));
            return Ok(());
        };
        let expected = [p.at_most(p.integer(least), mass), p.at_most(mass, p.integer(most))];
        for side in [LOWER, UPPER] {
            let (_, fact) = solver.bound_by_relaxation(mass, side).unwrap().unwrap();
            // A text that is settled excludes the others only once the search has a lemma for it.
            if !line.uses_texts {
                prop_assert_eq!(p.formula(fact), expected[side]);
            }
        }
        if least < most {
            let bounds = solver.bounds(mass).unwrap();
            prop_assert!(bounds.facts.iter().map(|&fact| p.formula(fact)).eq(expected));
        }
        for wanted in [most, most + 1] {
            let goal = p.at_most(p.integer(wanted), mass);
            solver.backtrack(0);
            let literal = solver.literal(goal).unwrap();
            solver.consult_relaxation(&[literal]).unwrap();
            prop_assert_eq!(solver.check(&[goal]).unwrap() == Status::Satisfiable, wanted == most);
        }
    }
}
