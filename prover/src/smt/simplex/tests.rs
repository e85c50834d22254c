//! Sparse rows against the tableau, and their work on chains.

use abd_kernel::Rational;

use super::{DeltaRational, Feasibility, LOWER, Reason, Simplex, UPPER, Var};

type Form = Vec<(Var, Rational)>;

/// A linear congruential generator, so that each run has the same problems.
struct Dice(u64);

impl Dice {
    fn roll(&mut self, sides: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % sides
    }

    fn between(&mut self, least: i64, most: i64) -> i64 {
        least + self.roll((most - least + 1) as usize) as i64
    }

    fn form(&mut self, variables: usize) -> Vec<(Var, i64)> {
        let mut form = Vec::from_iter((0..3).map(|_| (self.roll(variables), self.between(-2, 2))));
        form.retain(|entry| entry.1 != 0);
        form.sort_unstable();
        form.dedup_by_key(|entry| entry.0);
        form
    }
}

/// A simplex whose every answer is checked against what was stated.
struct Checked {
    simplex: Simplex,
    /// What each variable stands for, if it is not one of a goal.
    forms: Vec<Form>,
    /// The bound that each literal set.
    bounds: Vec<(Var, usize, DeltaRational)>,
}

fn exact(form: &[(Var, i64)]) -> Form {
    form.iter().map(|&(var, coefficient)| (var, coefficient.into())).collect()
}

impl Checked {
    fn new(mut simplex: Simplex, variables: usize) -> Self {
        let forms = (0..variables).map(|_| vec![(simplex.add_variable(), Rational::ONE)]).collect();
        Self { simplex, forms, bounds: Vec::new() }
    }

    /// Bounds a form. It is false if the form's other bound refuses that.
    fn limit(&mut self, form: &[(Var, i64)], side: usize, value: i64, is_strict: bool) -> bool {
        let var = match form {
            &[(var, 1)] => var,
            _ if self.forms.last() == Some(&exact(form)) => self.forms.len() - 1,
            _ => {
                let var = self.simplex.add_row(&exact(form));
                self.forms.resize(var, Vec::new());
                self.forms.push(exact(form));
                var
            }
        };
        let delta = i64::from(is_strict) * if side == UPPER { -1 } else { 1 };
        let value = DeltaRational { real: value.into(), delta: delta.into() };
        let is_set = self.simplex.limit(var, side, value.clone(), self.bounds.len(), false).is_ok();
        self.bounds.extend(is_set.then_some((var, side, value)));
        is_set
    }

    fn within(&mut self, form: &[(Var, i64)], ends: [Option<i64>; 2]) {
        for side in [LOWER, UPPER] {
            assert!(ends[side].is_none_or(|end| self.limit(form, side, end, false)));
        }
    }

    fn value_of(&self, form: &Form) -> DeltaRational {
        form.iter().fold(DeltaRational::ZERO, |sum, it| sum.plus(self.simplex.value(it.0), &it.1))
    }

    fn assert_met(&self) {
        for (var, side, value) in &self.bounds {
            assert_eq!(&self.value_of(&self.forms[*var]), self.simplex.value(*var));
            assert!(!super::is_past(self.simplex.value(*var), value, *side));
        }
    }

    /// The upper bound that the reasons sum to, of a form that they must sum to.
    fn sum(&self, reasons: &[Reason], form: &Form) -> DeltaRational {
        let mut rest = std::collections::BTreeMap::from_iter(form.iter().cloned());
        let mut sum = DeltaRational::ZERO;
        for (literal, side, weight) in reasons {
            let (var, stated_side, value) = &self.bounds[*literal];
            assert!(side == stated_side && weight.sign().is_gt());
            let signed = if *side == UPPER { weight.clone() } else { -weight };
            sum = sum.plus(value, &signed);
            for (var, coefficient) in &self.forms[*var] {
                let entry = rest.entry(*var).or_insert(Rational::ZERO);
                *entry = &*entry - &(coefficient * &signed);
            }
        }
        assert!(rest.values().all(Rational::is_zero));
        sum
    }

    fn is_feasible(&mut self) -> bool {
        match self.simplex.check(u64::MAX) {
            Feasibility::Feasible => self.assert_met(),
            Feasibility::Infeasible(reasons) => {
                assert!(self.sum(&reasons, &Vec::new()) < DeltaRational::ZERO);
                return false;
            }
            Feasibility::OutOfWork => unreachable!(),
        }
        true
    }

    fn optimum(&mut self, form: &[(Var, i64)], side: usize) -> Option<DeltaRational> {
        let form = exact(form);
        let found = self.simplex.optimise(&form, side, u64::MAX);
        assert!(self.is_feasible());
        let optimum = found?;
        assert_eq!(self.value_of(&form), optimum.value);
        let sign = Rational::from(if side == UPPER { 1 } else { -1 });
        let signed = form.iter().map(|it| (it.0, &it.1 * &sign)).collect();
        assert_eq!(
            self.sum(&optimum.reasons, &signed),
            DeltaRational::ZERO.plus(&optimum.value, &sign)
        );
        Some(optimum.value)
    }
}

#[test]
fn sparse_rows_agree_with_the_tableau() {
    let mut outcomes = [0; 3];
    for seed in 0..150 {
        let mut dice = Dice(seed);
        let variables = 2 + dice.roll(10);
        let mut both =
            [Simplex::default(), Simplex::adaptive()].map(|it| Checked::new(it, variables));
        for _ in 0..40 {
            if dice.roll(8) == 0 {
                both[1].simplex.thin(&exact(&dice.form(variables)), dice.roll(2));
            }
            let before = both.each_ref().map(|it| (it.simplex.mark(), it.bounds.len()));
            let form = dice.form(variables);
            let side = dice.roll(2);
            let value = dice.between(-4, 4);
            let is_strict = dice.roll(4) == 0;
            let holds = both
                .each_mut()
                .map(|it| it.limit(&form, side, value, is_strict) && it.is_feasible());
            assert_eq!(holds[0], holds[1], "seed {seed}");
            if !holds[0] {
                outcomes[0] += 1;
                for (one, (mark, bounds)) in both.iter_mut().zip(before) {
                    one.simplex.undo(mark);
                    one.bounds.truncate(bounds);
                    assert!(one.is_feasible());
                }
            }
            let goal = dice.form(variables);
            let optima = both.each_mut().map(|it| it.optimum(&goal, side));
            assert_eq!(optima[0], optima[1], "seed {seed}");
            outcomes[1 + usize::from(optima[0].is_some())] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 500), "{outcomes:?}");
}

#[derive(Clone, Copy, Debug)]
enum Order {
    Forward,
    Backward,
    Shuffled,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Chain {
    /// Each stage starts when the last one ends.
    Bound,
    /// It starts no sooner than that.
    Ordered,
    /// Nothing fixes the first start.
    Floating,
    /// Each time has a range that never matters.
    Ranged,
    /// Each end has an earliest time, which the least lags do not reach.
    Released,
    /// Some ends have a latest time, which the greatest lags pass.
    Due,
    /// Each stage waits for two of the last few.
    Network,
}

/// The work to solve some stages that take 1 to 2 each, and to bound the time from first to last.
fn work(chain: Chain, order: Order, stages: usize) -> u64 {
    let mut dice = Dice(1);
    let mut listed = Vec::from_iter(0..stages);
    match order {
        Order::Forward => {}
        Order::Backward => listed.reverse(),
        Order::Shuffled => listed.sort_by_cached_key(|_| dice.roll(1 << 30)),
    }
    let mut starts = vec![0; stages];
    for (at, &stage) in listed.iter().enumerate() {
        starts[stage] = 2 * at;
    }
    let mut lp = Checked::new(Simplex::adaptive(), 2 * stages);
    for &stage in listed.iter().filter(|&&stage| stage > 0) {
        let waits = matches!(chain, Chain::Ordered | Chain::Network);
        let other = (chain == Chain::Network).then(|| stage - 1 - dice.roll(stage.min(6)));
        let first =
            if chain == Chain::Network { stage - 1 - dice.roll(stage.min(3)) } else { stage - 1 };
        for earlier in other.into_iter().chain([first]) {
            lp.within(
                &[(starts[stage], 1), (starts[earlier] + 1, -1)],
                [Some(0), (!waits).then_some(0)],
            );
        }
    }
    for &stage in &listed {
        let [start, end] = [starts[stage], starts[stage] + 1];
        let count = stage as i64 + 1;
        lp.within(&[(end, 1), (start, -1)], [Some(1), Some(2)]);
        let ends = match chain {
            Chain::Ranged => [Some(0), Some(1_000_000)],
            Chain::Released => [Some(3 * count / 2), None],
            Chain::Due if dice.roll(4) == 0 => [None, Some(3 * count / 2 + dice.between(0, 9))],
            _ => [None; 2],
        };
        lp.within(&[(end, 1)], ends);
        if stage == 0 && chain != Chain::Floating {
            lp.within(&[(start, 1)], [Some(0); 2]);
        }
    }
    assert!(lp.is_feasible());
    let span = [(starts[stages - 1] + 1, 1), (starts[0], -1)];
    let least = lp.optimum(&span, LOWER).unwrap().real.to_i64().unwrap();
    let most = lp.optimum(&span, UPPER);
    assert_eq!(most.is_none(), matches!(chain, Chain::Ordered | Chain::Network));
    lp.limit(&span, UPPER, least, false);
    assert!(lp.is_feasible());
    lp.limit(&span, UPPER, least, true);
    assert!(!lp.is_feasible());
    lp.simplex.work
}

#[test]
fn each_link_of_a_long_chain_takes_a_few_hundred_steps() {
    use Chain::*;
    for chain in [Bound, Ordered, Floating, Ranged, Released, Due, Network] {
        for order in [Order::Forward, Order::Backward, Order::Shuffled] {
            let work = work(chain, order, 1_000);
            assert!(work < 1_000 * 800, "{work} steps for {chain:?} in {order:?} order");
        }
    }
}
