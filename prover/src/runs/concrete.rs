//! Steps on states whose values are all known.

use abd_kernel::{Datum, Op, Rational, Symbol, Term, Terms};

use super::system::{Command, Run, State, System, opaque_symbol};

pub(super) struct Evaluator<'e> {
    pub t: &'e Terms<'e>,
    pub system: &'e System,
    /// What each opaque formula is taken to be.
    pub doubts: bool,
}

impl Evaluator<'_> {
    /// `None` if that depends on more than the state.
    pub(super) fn truth(&self, formula: Term, state: &State) -> Option<bool> {
        match self.t.view(formula) {
            (Op::True, _) => Some(true),
            (Op::False, _) => Some(false),
            (Op::Not, &[inner]) => Some(!self.truth(inner, state)?),
            (op @ (Op::And | Op::Or | Op::Implies), operands) => {
                let decisive = *op != Op::And;
                let mut otherwise = Some(!decisive);
                for (at, &operand) in operands.iter().enumerate() {
                    match self.truth(operand, state).map(|it| it != (*op == Op::Implies && at == 0))
                    {
                        Some(truth) if truth == decisive => return Some(decisive),
                        Some(_) => {}
                        None => otherwise = None,
                    }
                }
                otherwise
            }
            (Op::Equal, &[a, b]) => Some(self.value(a, state)? == self.value(b, state)?),
            (Op::AtMost, &[a, b]) => Some(self.number(a, state)? <= self.number(b, state)?),
            (Op::Less, &[a, b]) => Some(self.number(a, state)? < self.number(b, state)?),
            (Op::Symbol(_) | Op::If, _) => Some(self.value(formula, state)? == Datum::Truth(true)),
            _ => None,
        }
    }

    fn number(&self, term: Term, state: &State) -> Option<Rational> {
        match self.value(term, state)? {
            Datum::Number(number) => Some(number),
            _ => None,
        }
    }

    pub(super) fn value(&self, term: Term, state: &State) -> Option<Datum> {
        let fold = |operands: &[Term], unit, join: fn(&Rational, &Rational) -> Rational| {
            let joined = operands
                .iter()
                .try_fold(unit, |so_far, &it| Some(join(&so_far, &self.number(it, state)?)));
            joined.filter(|it| it.bits() <= MAX_BITS).map(Datum::Number)
        };
        match self.t.view(term) {
            (Op::Symbol(_), _) => match self.system.positions.get(&term) {
                Some(&at) => Some(state[at].clone()),
                None => opaque_symbol(self.t, term).map(|_| Datum::Truth(self.doubts)),
            },
            (Op::Number(number), _) => Some(Datum::Number(number.0.clone())),
            (Op::Text(text), _) => Some(Datum::Text(text.clone())),
            (Op::If, &[condition, then, otherwise]) => {
                self.value(if self.truth(condition, state)? { then } else { otherwise }, state)
            }
            (Op::Add, operands) => fold(operands, Rational::ZERO, |a, b| a + b),
            (Op::Multiply, operands) => fold(operands, Rational::ONE, |a, b| a * b),
            (Op::Divide, &[a, b]) => {
                Some(Datum::Number(&self.number(a, state)? * &self.number(b, state)?.inverse()?))
            }
            (Op::Floor, &[a]) => Some(Datum::Number(self.number(a, state)?.floor())),
            _ => self.truth(term, state).map(Datum::Truth),
        }
    }

    /// The state after a command, in which each value that it does not fix is as it was.
    pub(super) fn apply(&self, command: &Command, state: &State) -> Option<State> {
        if !self.truth(command.guard, state)? {
            return None;
        }
        let mut next = state.clone();
        for &(at, value) in &command.updates {
            next[at] = self.value(value, state)?;
        }
        Some(next)
    }

    /// A command that leads to a state, from the one before it or as a start.
    pub(super) fn command(&self, previous: Option<&State>, state: &State) -> Option<&Command> {
        let commands = if previous.is_some() { &self.system.moves } else { &self.system.starts };
        commands.iter().find(|command| {
            let mut fixed =
                command.updates.iter().map(|it| it.0).chain(command.kept.iter().copied());
            self.apply(command, previous.unwrap_or(state))
                .is_some_and(|next| fixed.all(|at| next[at] == state[at]))
        })
    }

    /// The run through some states, or else an opaque formula that they need.
    pub(super) fn run(&self, states: &[State]) -> Result<Run, Option<Symbol>> {
        let mut run = Run::new();
        for (at, state) in states.iter().enumerate() {
            let previous = at.checked_sub(1).map(|it| &states[it]);
            match self.command(previous, state) {
                Some(command) => run.push((command.label.clone(), state.clone())),
                None => {
                    let hopeful = Evaluator { doubts: true, ..*self };
                    let guard = hopeful.command(previous, state).map(|it| it.guard);
                    return Err(guard.and_then(|it| self.doubt_in(it, previous.unwrap_or(state))));
                }
            }
        }
        Ok(run)
    }

    /// An opaque formula in a conjunct that fails without it.
    pub(super) fn doubt_in(&self, formula: Term, state: &State) -> Option<Symbol> {
        match self.t.view(formula) {
            _ if self.truth(formula, state) == Some(true) => None,
            (Op::And | Op::Or, operands) => {
                operands.iter().find_map(|&it| self.doubt_in(it, state))
            }
            _ => opaque_symbol(self.t, formula),
        }
    }
}

/// A value that is squared at each step would soon fill the memory.
const MAX_BITS: u64 = 4_096;
