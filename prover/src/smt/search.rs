//! Conflict-driven clause learning, with the simplex as its theory.

use std::cmp::Reverse;

use abd_kernel::{KernelError, Op, Rational};
use rustc_hash::FxHashSet;

use super::refine::Refined;
use super::simplex::{DeltaRational, Feasibility, LOWER, Reason, UPPER, Var};
use super::{Clause, ClauseId, Literal, Solver, Source, Status};

/// The work charged for a conflict and for a lemma, against one for each entry of a row.
const CONFLICT_WORK: u64 = 100;
const LEMMA_WORK: u64 = 10_000;
/// Looking through this many literals of a clause for one to watch is charged as one step.
const LITERALS_PER_STEP: usize = 8;

/// Why the trail cannot be extended.
pub(super) enum Halt {
    Conflict(ClauseId),
    Budget,
}

/// What a literal says of a variable of the simplex.
pub(super) struct Bound {
    pub var: Var,
    pub sides: &'static [usize],
    pub value: DeltaRational,
}

impl Solver<'_> {
    /// Adds a clause while no decision is made.
    pub(super) fn add_clause(&mut self, mut literals: Vec<Literal>, source: Source) {
        if literals.iter().any(|&literal| self.truth(literal) == Some(true)) {
            return;
        }
        literals.sort_unstable_by_key(|&literal| (self.truth(literal).is_some(), literal));
        literals.dedup();
        let open = literals.iter().take_while(|&&literal| self.truth(literal).is_none()).count();
        let id = self.store(literals, source);
        match open {
            0 => self.refuted = self.refuted.or(Some(id)),
            1 => self.assign(self.clauses[id].literals[0], Some(id)),
            _ => self.watch(id),
        }
    }

    fn store(&mut self, literals: Vec<Literal>, source: Source) -> ClauseId {
        self.clauses.push(Clause { literals, source });
        self.clauses.len() - 1
    }

    fn watch(&mut self, id: ClauseId) {
        for &literal in self.clauses[id].literals.iter().take(2) {
            self.watchers[literal].push(id);
        }
    }

    fn assign(&mut self, literal: Literal, reason: Option<ClauseId>) {
        let proposition = &mut self.propositions[literal / 2];
        proposition.value = Some(literal & 1 == 0);
        proposition.level = self.levels.len();
        proposition.reason = reason;
        self.trail.push(literal);
        self.simplex.work += 1;
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        let Some(&(length, mark)) = self.levels.get(level) else { return };
        for literal in self.trail.drain(length..) {
            let proposition = &mut self.propositions[literal / 2];
            proposition.last_value = proposition.value.take() == Some(true);
            if !proposition.is_compound && proposition.matters != [false; 2] {
                self.undecided.push((proposition.activity, Reverse(literal / 2)));
            }
        }
        self.levels.truncate(level);
        self.guide.backtrack(level);
        self.simplex.undo(mark);
        self.propagated = self.propagated.min(length);
        self.bounded = self.bounded.min(length);
    }

    fn propagate_clauses(&mut self) -> Result<(), Halt> {
        while let Some(falsified) = self.trail.get(self.propagated).map(|literal| literal ^ 1) {
            self.propagated += 1;
            let mut watching = std::mem::take(&mut self.watchers[falsified]);
            let mut conflict = None;
            self.simplex.work += watching.len() as u64;
            watching.retain(|&id| {
                if conflict.is_some() {
                    return true;
                }
                let mut literals = std::mem::take(&mut self.clauses[id].literals);
                if literals[0] == falsified {
                    literals.swap(0, 1);
                }
                let other = self.truth(literals[0]);
                let end = if other == Some(true) { 2 } else { literals.len() };
                let spare = (2..end).find(|&at| self.truth(literals[at]) != Some(false));
                self.simplex.work += (spare.unwrap_or(end) / LITERALS_PER_STEP) as u64;
                match (spare, other) {
                    (Some(at), _) => {
                        literals.swap(1, at);
                        self.watchers[literals[1]].push(id);
                    }
                    (None, None) => self.assign(literals[0], Some(id)),
                    (None, Some(false)) => conflict = Some(id),
                    (None, Some(true)) => {}
                }
                self.clauses[id].literals = literals;
                spare.is_none()
            });
            self.watchers[falsified] = watching;
            if let Some(id) = conflict {
                return Err(Halt::Conflict(id));
            }
        }
        Ok(())
    }

    /// The bound that a literal sets, if it is a comparison that matters.
    pub(super) fn bound_of(&self, literal: Literal) -> Option<Bound> {
        let proposition = &self.propositions[literal / 2];
        let comparison =
            proposition.comparison.as_ref().filter(|_| proposition.matters[literal & 1])?;
        let op = self.op_of(literal);
        let holds = literal & 1 == 0;
        let real = -&(&comparison.constant * &comparison.scale.inverse().unwrap_or(Rational::ONE));
        let is_upper = comparison.scale.sign().is_gt() == holds;
        let is_strict = (*op == Op::Less) == holds;
        let (sides, delta): (&[usize], i64) = match op {
            Op::Equal if holds => (&[LOWER, UPPER], 0),
            Op::Equal => return None,
            _ if is_upper => (&[UPPER], -i64::from(is_strict)),
            _ => (&[LOWER], i64::from(is_strict)),
        };
        Some(Bound {
            var: comparison.var,
            sides,
            value: DeltaRational { real, delta: delta.into() },
        })
    }

    /// Hands the simplex the bound of each new literal that matters.
    fn propagate_bounds(&mut self) -> Result<(), Vec<Reason>> {
        while let Some(&literal) = self.trail.get(self.bounded) {
            if let Some(Bound { var, sides, value }) = self.bound_of(literal) {
                self.simplex.work += 1;
                for &side in sides {
                    self.simplex.limit(var, side, value.clone(), literal, sides.len() == 2)?;
                }
            }
            self.bounded += 1;
        }
        Ok(())
    }

    /// The weight that a reason's literal takes in the kernel's `Linear`.
    pub(super) fn weight(&self, (literal, side, amount): &Reason) -> Rational {
        let scale =
            self.propositions[literal / 2].comparison.as_ref().and_then(|c| c.scale.inverse());
        let weight = amount * &scale.unwrap_or(Rational::ONE);
        let is_flipped =
            if *self.op_of(*literal) == Op::Equal { *side == LOWER } else { weight.sign().is_lt() };
        if is_flipped { -&weight } else { weight }
    }

    fn farkas_conflict(&mut self, reasons: &[Reason]) -> Halt {
        let weighted = reasons.iter().map(|reason| (reason.0, self.weight(reason)));
        let (open, settled): (Vec<_>, _) =
            weighted.partition(|(literal, _)| self.propositions[literal / 2].level > 0);
        Halt::Conflict(self.store(
            open.iter().map(|(literal, _)| literal ^ 1).collect(),
            Source::Farkas(open, settled),
        ))
    }

    /// Draws every consequence of the trail, and with `solve` finds values within the bounds.
    pub(super) fn propagate(&mut self, solve: bool) -> Result<(), Halt> {
        if let Some(id) = self.refuted {
            return Err(Halt::Conflict(id));
        }
        self.propagate_clauses()?;
        self.propagate_bounds().map_err(|reasons| self.farkas_conflict(&reasons))?;
        if !solve {
            return Ok(());
        }
        match self.simplex.check(self.most_work) {
            Feasibility::Feasible => Ok(()),
            Feasibility::Infeasible(reasons) => Err(self.farkas_conflict(&reasons)),
            Feasibility::OutOfWork => Err(Halt::Budget),
        }
    }

    /// Learns the clause at the first unique implication point, and jumps back to where it is unit.
    pub(super) fn learn(&mut self, conflict: ClauseId) {
        let level_of = |this: &Self, literal: Literal| this.propositions[literal / 2].level;
        let level =
            self.clauses[conflict].literals.iter().map(|&l| level_of(self, l)).max().unwrap_or(0);
        self.backtrack(level);
        if level == 0 {
            self.refuted = self.refuted.or(Some(conflict));
            return;
        }
        let mut learned = vec![0];
        let mut used = Vec::new();
        let mut settled = Vec::new();
        let mut seen = FxHashSet::default();
        let mut next = Some(conflict);
        let mut pending = 0;
        let mut at = self.trail.len();
        while let Some(id) = next {
            used.push(id);
            self.simplex.work += (self.clauses[id].literals.len() / LITERALS_PER_STEP) as u64;
            for &literal in
                self.clauses[id].literals.iter().filter(|&literal| seen.insert(literal / 2))
            {
                self.propositions[literal / 2].activity = self.clauses.len() as u64;
                match self.propositions[literal / 2].level {
                    0 => settled.push(literal ^ 1),
                    earlier if earlier < level => learned.push(literal),
                    _ => pending += 1,
                }
            }
            at = self.trail[..at]
                .iter()
                .rposition(|literal| seen.contains(&(literal / 2)))
                .unwrap_or(0);
            learned[0] = self.trail[at] ^ 1;
            pending -= 1;
            next = self.propositions[self.trail[at] / 2].reason.filter(|_| pending > 0);
        }
        learned[1..].sort_unstable_by_key(|&literal| (Reverse(level_of(self, literal)), literal));
        self.backtrack(learned.get(1).map_or(0, |&literal| level_of(self, literal)));
        self.simplex.work += CONFLICT_WORK + seen.len() as u64;
        let asserted = learned[0];
        let is_unit = learned.len() == 1;
        let id = self.store(learned, Source::Learned(used, settled));
        if !is_unit {
            self.watch(id);
        }
        self.assign(asserted, Some(id));
    }

    /// The next atom or comparison that matters, as the present values would have it.
    fn choose(&mut self) -> Option<Literal> {
        if let Some(hint) = self.next_hint() {
            return Some(hint);
        }
        let number = std::iter::from_fn(|| self.undecided.pop())
            .map(|entry| entry.1.0)
            .find(|&n| self.propositions[n].value.is_none())?;
        let proposition = &self.propositions[number];
        let holds = proposition.comparison.as_ref().map_or(proposition.last_value, |comparison| {
            let DeltaRational { real, delta } = self.simplex.value(comparison.var);
            let sign = (&(real * &comparison.scale) + &comparison.constant)
                .sign()
                .then((delta * &comparison.scale).sign());
            match self.op_of(2 * number) {
                Op::Equal => sign.is_eq(),
                Op::Less => sign.is_lt(),
                _ => sign.is_le(),
            }
        });
        Some(2 * number + usize::from(!holds))
    }

    pub(super) fn decide(&mut self, literal: Literal) {
        self.levels.push((self.trail.len(), self.simplex.mark()));
        self.guide.note_decision();
        self.simplex.work += 1;
        if self.truth(literal).is_none() {
            self.assign(literal, None);
        }
    }

    pub(super) fn search(&mut self, assumed: &[Literal]) -> Result<Status, KernelError> {
        self.begin_search(assumed)?;
        while self.refuted.is_none() {
            if self.must_stop() {
                return Ok(Status::Undecided);
            }
            let next_assumed = assumed.get(self.levels.len()).copied();
            // Values are found once the guide has been followed, as each step could cost a long row.
            let is_guided = next_assumed.is_none() && self.guide.is_pending();
            match self.propagate(next_assumed.is_none() && !is_guided || self.levels.is_empty()) {
                Err(Halt::Conflict(id)) => self.learn(id),
                Err(Halt::Budget) => return Ok(Status::Undecided),
                Ok(()) if self.simplex.work > self.most_work => return Ok(Status::Undecided),
                Ok(()) if is_guided => {
                    if let Some(literal) = self.next_guided() {
                        self.decide(literal);
                    }
                }
                Ok(()) => match next_assumed.or_else(|| self.choose()) {
                    Some(literal) if self.truth(literal) == Some(false) => {
                        return Ok(Status::Unsatisfiable(self.core(literal)));
                    }
                    Some(literal) => self.decide(literal),
                    None => match self.refine()? {
                        Refined::Solution => return Ok(Status::Satisfiable),
                        Refined::RuledOut => self.simplex.work += LEMMA_WORK,
                        Refined::GaveUp => return Ok(Status::Undecided),
                    },
                },
            }
        }
        Ok(Status::Unsatisfiable(Vec::new()))
    }

    /// The positions of the assumptions that make the next one false, and its own.
    fn core(&self, failed: Literal) -> Vec<usize> {
        let mut core = vec![self.levels.len()];
        let mut pending = vec![failed / 2];
        let mut seen = FxHashSet::default();
        while let Some(number) = pending.pop() {
            let proposition = &self.propositions[number];
            match proposition.reason {
                _ if proposition.level == 0 || !seen.insert(number) => {}
                Some(id) => {
                    pending.extend(self.clauses[id].literals.iter().map(|literal| literal / 2))
                }
                None => core.push(proposition.level - 1),
            }
        }
        core.sort_unstable();
        core
    }
}
