//! Invariants that need no goal: a list of the states where they are few, and bounds on counters.

use abd_kernel::{Op, Polynomial, Proof, Rational, Sort, Term, Terms};
use rustc_hash::FxHashSet;

use super::concrete::Evaluator;
use super::oracle::{Oracle, Searched};
use super::system::{Kind, State, System, Variable, changed, denial_of, primed, with_doubts};
use crate::limits::{MOST_GUESSES, MOST_LISTED_STATES};
use crate::options::Cancel;
use crate::outcome::UnknownReason;

/// A system, with what is known to hold of each state that it reaches.
#[derive(Clone, Copy)]
pub(super) struct Known<'k> {
    pub p: &'k Proof<'k>,
    pub cancel: Cancel<'k>,
    pub system: &'k System,
    pub facts: &'k [Term],
}

impl<'k> Known<'k> {
    /// A solver, with its switches for being a first state and for taking a step.
    pub(super) fn oracle(self, doubts: bool) -> Searched<(Oracle<'k>, [Term; 2])> {
        let mut oracle = Oracle::supposing(self.p, self.cancel, self.facts, true)?;
        let initial = oracle.optional(self.system.initial(self.p, doubts))?;
        let steps = oracle.optional(self.system.transition(self.p, doubts))?;
        Ok((oracle, [initial, steps]))
    }

    /// That the variables of some kinds have one of the sets of values that steps lead to, whatever the
    /// other variables are. `None` if those are too many.
    pub(super) fn listed_states(self, kinds: &[Kind]) -> Searched<Option<Term>> {
        let Self { p, system, .. } = self;
        let (mut oracle, [initial, steps]) = self.oracle(true)?;
        let mut listed: Vec<Term> = Vec::new();
        let mut from = 0;
        let mut is_starting = true;
        while is_starting || from < listed.len() {
            let (asked, side): (_, fn(&Variable) -> Term) = if is_starting {
                ([initial, p.not(p.or(&listed))], |it| it.old)
            } else {
                ([steps, listed[from]], |it| it.new)
            };
            if !oracle.can_hold(&asked)? {
                from += usize::from(!is_starting);
                is_starting = false;
                continue;
            }
            let found = p.and(
                &system.literals(p, &oracle.state(system, side)?, |it| kinds.contains(&it.kind)),
            );
            if listed.len() == MOST_LISTED_STATES || listed.contains(&found) {
                return Ok(None);
            }
            oracle.suppose(p.implies(steps, p.not(primed(p, found))))?;
            listed.push(found);
        }
        Ok(Some(p.or(&listed)))
    }

    /// The largest set of these guesses that holds at the start and is kept by each step, without
    /// those that follow from the rest. This is the Houdini algorithm.
    pub(super) fn kept_guesses(self, mut guesses: Vec<Term>) -> Searched<Vec<Term>> {
        let p = self.p;
        guesses.truncate(MOST_GUESSES);
        if guesses.is_empty() {
            return Ok(guesses);
        }
        while !guesses.is_empty() && !self.sift(&mut guesses)?.is_empty() {}
        let mut oracle = Oracle::supposing(p, self.cancel, self.facts, false)?;
        for at in (0..guesses.len()).rev() {
            let mut asked = guesses.clone();
            asked[at] = p.not(asked[at]);
            if !oracle.can_hold(&asked)? {
                guesses.remove(at);
            }
        }
        Ok(guesses)
    }

    /// Drops the guesses that a start breaks, or else those that a move breaks from where all of them
    /// hold. Gives the states that broke them. Each move is asked only about what it changes.
    pub(super) fn sift(self, guesses: &mut Vec<Term>) -> Searched<Vec<State>> {
        let Self { p, system, .. } = self;
        let evaluator = Evaluator { t: p, system, doubts: true };
        let mut breaking = Vec::new();
        let drop_broken = |guesses: &mut Vec<Term>, state: State| {
            let before = guesses.len();
            guesses.retain(|&it| evaluator.truth(it, &state) == Some(true));
            if guesses.len() < before { Ok(state) } else { Err(UnknownReason::Budget) }
        };
        let mut known = Oracle::supposing(p, self.cancel, self.facts, false)?;
        let mut oracle = known.clone();
        while oracle.can_hold(&[system.initial(p, true), p.not(p.and(guesses))])? {
            breaking.push(drop_broken(guesses, oracle.state(system, |it| it.old)?)?);
        }
        if !breaking.is_empty() {
            return Ok(breaking);
        }
        known.suppose_all(guesses)?;
        let held: FxHashSet<_> = guesses.iter().chain(self.facts).copied().collect();
        let is_live = |guard| denial_of(p, guard, |it| held.contains(&it)).is_none();
        for command in system.moves.iter().filter(|it| is_live(it.guard)) {
            let changes = system.changes(command);
            let mut at_risk = changed(p, guesses, &changes);
            if at_risk.is_empty() {
                continue;
            }
            let mut oracle = known.clone();
            oracle.suppose_all(&changed(p, self.facts, &changes))?;
            oracle.suppose(with_doubts(p, command.guard, true))?;
            while oracle.can_hold(&[p.not(p.and(&at_risk))])? {
                let old = oracle.state(system, |it| it.old)?;
                let mut new = oracle.state(system, |it| it.new)?;
                for &at in &command.kept {
                    new[at] = old[at].clone();
                }
                for &(at, value) in &command.updates {
                    new[at] = evaluator.value(value, &old).ok_or(UnknownReason::Budget)?;
                }
                breaking.push(drop_broken(guesses, new)?);
                at_risk = changed(p, guesses, &changes);
            }
        }
        Ok(breaking)
    }
}

/// The comparisons of numbers in some formulas that speak only of the variables, and of a counter.
pub(super) fn comparisons(t: &Terms<'_>, system: &System, formulas: &[Term]) -> Vec<[Term; 2]> {
    let kind = |atom| system.positions.get(&atom).map(|&at| system.variables[at].kind);
    let mut found = Vec::new();
    for term in t.subterms(t.and(formulas)) {
        if let (Op::AtMost | Op::Less | Op::Equal, &[a, b]) = t.view(term)
            && t.dimension(a).is_some()
            && t.loose(term) == 0
        {
            let atoms = t.subterms(term).filter(|&it| matches!(t.op(it), Op::Symbol(_)));
            let kinds: Option<Vec<_>> = atoms.map(kind).collect();
            found.extend(kinds.filter(|it| it.contains(&Kind::Counter)).map(|_| [a, b]));
        }
    }
    found
}

/// Bounds that the counters may keep to: those in the guards and in a goal, moved by a step's worth,
/// and the first values of each counter and of the sums and differences of two.
pub(super) fn bounds(t: &Terms<'_>, system: &System, goal: Term) -> Vec<Term> {
    let counters: Vec<_> = (0..system.variables.len())
        .filter(|&it| system.variables[it].kind == Kind::Counter)
        .collect();
    let mut shifts = vec![Rational::ZERO];
    let mut pairs = Vec::new();
    let mut formulas: Vec<_> = system.moves.iter().map(|it| it.guard).chain([goal]).collect();
    for &at in &counters {
        let own = system.variables[at].old;
        let mut values = system.values_of(at);
        while let Some(value) = values.pop() {
            let step =
                Polynomial::of(t, t.difference(value, own)).ok().and_then(|it| it.constant());
            match (t.view(value), step) {
                ((Op::If, &[condition, then, otherwise]), _) => {
                    formulas.push(condition);
                    values.extend([then, otherwise]);
                }
                (_, Some(step)) => shifts.extend([-&step, step]),
                _ => pairs.extend((!t.mentions(value, own)).then_some([own, value])),
            }
        }
    }
    let firsts = system.starts.first().into_iter().flat_map(|it| &it.updates);
    let firsts: Vec<_> = firsts
        .filter(|it| counters.contains(&it.0))
        .map(|it| (system.variables[it.0].old, it.1))
        .collect();
    for (at, &(a, first_a)) in firsts.iter().enumerate().take(MOST_RELATED) {
        for &(b, first_b) in firsts[..at].iter().filter(|it| t.sort(it.0) == t.sort(a)) {
            pairs.push([t.difference(a, b), t.difference(first_a, first_b)]);
            pairs.push([t.make(Op::Add, &[a, b]), t.make(Op::Add, &[first_a, first_b])]);
        }
    }
    shifts.sort();
    shifts.dedup();
    let mut guesses: Vec<_> =
        pairs.iter().flat_map(|&[a, b]| [t.at_most(a, b), t.at_most(b, a)]).collect();
    for [a, b] in comparisons(t, system, &formulas) {
        for shift in &shifts {
            let b = if shift.is_zero() {
                b
            } else {
                t.make(Op::Add, &[b, t.number_like(shift.clone(), b)])
            };
            guesses.extend([t.at_most(a, b), t.at_most(b, a), t.less(a, b), t.less(b, a)]);
        }
    }
    let mut seen = FxHashSet::default();
    guesses.retain(|&it| it != Term::INVALID && seen.insert(it));
    guesses
}

/// How many counters are guessed to keep their sums and their differences.
const MOST_RELATED: usize = 6;

/// Each of these bounds, for where one truth value holds.
pub(super) fn in_each_state(t: &Terms<'_>, system: &System, bounds: &[Term]) -> Vec<Term> {
    let is_flag = |it: &&Variable| it.kind == Kind::Discrete && t.sort(it.old) == Sort::Formula;
    let flags = system.variables.iter().filter(is_flag);
    flags.flat_map(|flag| bounds.iter().map(|&bound| t.implies(flag.old, bound))).collect()
}
