//! The propositional core of the tableau: clause learning over lemmas that arrive during the search.
//!
//! A variable that is never assigned counts as false. So a lemma calls for a choice only once all
//! its negative literals are false, and the search builds no more of a model than it must.

use std::cmp::Reverse;
use std::ops::{Not, Range};

/// A jump over more levels than this undoes too much unrelated work, so only one level is undone.
const LONGEST_JUMP: usize = 200;
/// How many waiting clauses compete for the next choice.
const WINDOW: usize = 64;
const RESTART_INTERVAL: u64 = 100;
const ACTIVITY_GROWTH: f64 = 1.05;
const MAX_ACTIVITY: f64 = 1e100;

pub(super) type Var = usize;
pub(super) type ClauseId = usize;

/// Twice a variable, plus one if it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Lit(u32);

impl Lit {
    pub(super) fn new(var: Var, is_positive: bool) -> Self {
        Self(2 * var as u32 + u32::from(!is_positive))
    }

    pub(super) fn var(self) -> Var {
        self.0 as usize / 2
    }

    pub(super) fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl Not for Lit {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

pub(super) enum Origin {
    /// An index into the tableau's lemmas.
    Lemma(usize),
    /// It follows by unit propagation from these clauses and the first `settled` assignments.
    Learned { from: Box<[ClauseId]>, settled: usize },
}

struct Clause {
    /// Where its literals are. The first two are watched.
    span: Range<usize>,
    origin: Origin,
}

#[derive(Default)]
struct Variable {
    level: usize,
    position: usize,
    reason: ClauseId,
    activity: f64,
    last_value: Option<bool>,
    /// Among equals, the cheapest is chosen.
    cost: u8,
    is_seen: bool,
    /// The lemmas with a choice to make, in which it is negative.
    guarded: Vec<ClauseId>,
}

/// How long each list was when a level began.
struct Level {
    trail: usize,
    agenda: usize,
    agenda_head: usize,
    recent: usize,
}

#[derive(Default)]
pub(super) struct Clauses {
    clauses: Vec<Clause>,
    literals: Vec<Lit>,
    variables: Vec<Variable>,
    /// Whether each literal is true.
    truth: Vec<bool>,
    /// For each literal, the clauses that watch it, each with another of its literals.
    watches: Vec<Vec<(u32, Lit)>>,
    trail: Vec<Lit>,
    propagated: usize,
    reported: usize,
    levels: Vec<Level>,
    /// Lemmas that call for a choice, unless they have since been satisfied.
    agenda: Vec<ClauseId>,
    agenda_head: usize,
    /// Clauses that came later than the assignments they act on, which watching would miss.
    recent: Vec<ClauseId>,
    conflict: Option<ClauseId>,
    bump: f64,
    conflicts: u64,
    restarts: u64,
    pub steps: u64,
}

impl Clauses {
    pub(super) fn variable(&mut self, cost: u8) -> Var {
        self.variables.push(Variable { cost, ..Variable::default() });
        self.truth.extend([false; 2]);
        self.watches.extend([Vec::new(), Vec::new()]);
        self.variables.len() - 1
    }

    pub(super) fn holds(&self, lit: Lit) -> bool {
        self.truth[lit.0 as usize]
    }

    pub(super) fn is_true(&self, var: Var) -> bool {
        self.holds(Lit::new(var, true))
    }

    pub(super) fn level(&self) -> usize {
        self.levels.len()
    }

    pub(super) fn literals(&self, clause: ClauseId) -> &[Lit] {
        &self.literals[self.clauses[clause].span.clone()]
    }

    pub(super) fn origin(&self, clause: ClauseId) -> &Origin {
        &self.clauses[clause].origin
    }

    /// The position and the reason of a false literal that no choice is behind.
    pub(super) fn settled(&self, lit: Lit) -> Option<(usize, ClauseId)> {
        let variable = &self.variables[lit.var()];
        (self.holds(!lit) && variable.level == 0).then_some((variable.position, variable.reason))
    }

    /// Adds a clause with no repeated literal.
    pub(super) fn add(&mut self, literals: &mut [Lit], origin: Origin) {
        let id = self.clauses.len();
        let start = self.literals.len();
        literals.sort_by_key(|&lit| {
            if self.holds(!lit) {
                Reverse(self.variables[lit.var()].level)
            } else {
                Reverse(usize::MAX)
            }
        });
        let open = || literals.iter().filter(|&&lit| self.settled(lit).is_none());
        let has_choice = open().filter(|lit| lit.is_positive()).count() > 1;
        if open().count() > 1 {
            self.watches[literals[0].0 as usize].push((id as u32, literals[1]));
            self.watches[literals[1].0 as usize].push((id as u32, literals[0]));
        }
        if has_choice && matches!(origin, Origin::Lemma(_)) {
            for lit in literals.iter().filter(|lit| !lit.is_positive()) {
                self.variables[lit.var()].guarded.push(id);
            }
        }
        self.literals.extend_from_slice(literals);
        self.clauses.push(Clause { span: start..self.literals.len(), origin });
        self.revisit(id);
    }

    /// Acts on a clause, and remembers to do so again after backtracking if that could matter.
    fn revisit(&mut self, clause: ClauseId) {
        if self.examine(clause) && self.level() > 0 {
            self.recent.push(clause);
        }
    }

    /// Propagates a clause or puts it on the agenda. Says whether only its truth could stop that.
    fn examine(&mut self, clause: ClauseId) -> bool {
        let mut open = 0;
        let mut last = None;
        let mut is_satisfied = false;
        let mut is_guarded = false;
        for &lit in self.literals(clause).iter().filter(|&&lit| !self.holds(!lit)) {
            open += 1;
            last = Some(lit);
            is_satisfied |= self.holds(lit);
            is_guarded |= !lit.is_positive();
        }
        self.steps += self.clauses[clause].span.len() as u64;
        let is_due = !is_guarded && matches!(self.origin(clause), Origin::Lemma(_));
        match last {
            _ if is_satisfied => {}
            None => _ = self.conflict.get_or_insert(clause),
            Some(only) if open == 1 => self.assign(only, clause),
            _ if is_due => self.agenda.push(clause),
            _ => {}
        }
        open <= 1 || is_due
    }

    fn assign(&mut self, lit: Lit, reason: ClauseId) {
        let variable = &mut self.variables[lit.var()];
        variable.level = self.levels.len();
        variable.position = self.trail.len();
        variable.reason = reason;
        variable.last_value = Some(lit.is_positive());
        self.truth[lit.0 as usize] = true;
        self.trail.push(lit);
        self.steps += 2;
    }

    /// Propagates to a fixed point, or to a clause that is false.
    pub(super) fn propagate(&mut self) -> Option<ClauseId> {
        while self.conflict.is_none()
            && let Some(&lit) = self.trail.get(self.propagated)
        {
            self.propagated += 1;
            let mut watchers = std::mem::take(&mut self.watches[(!lit).0 as usize]);
            self.steps += watchers.len() as u64;
            watchers.retain_mut(|(clause, other)| {
                self.conflict.is_some()
                    || self.holds(*other)
                    || self.keeps_watching(*clause as usize, !lit, other)
            });
            self.watches[(!lit).0 as usize] = watchers;
        }
        self.conflict.take()
    }

    /// Moves a clause's watch off a false literal if it can, and otherwise propagates it.
    fn keeps_watching(&mut self, clause: ClauseId, falsified: Lit, other: &mut Lit) -> bool {
        let literals = &mut self.literals[self.clauses[clause].span.clone()];
        if literals[0] == falsified {
            literals.swap(0, 1);
        }
        *other = literals[0];
        if self.truth[other.0 as usize] {
            return true;
        }
        self.steps += 1 + literals.len() as u64 / 8;
        if let Some(at) = (2..literals.len()).find(|&at| !self.truth[(!literals[at]).0 as usize]) {
            literals.swap(1, at);
            self.watches[literals[1].0 as usize].push((clause as u32, *other));
            return false;
        }
        if self.holds(!*other) {
            self.conflict = Some(clause)
        } else {
            self.assign(*other, clause)
        }
        true
    }

    /// The next variable that has become true.
    pub(super) fn next_true(&mut self) -> Option<Var> {
        let skipped = self.trail[self.reported..].iter().take_while(|lit| !lit.is_positive());
        self.reported += skipped.count();
        let var = self.trail.get(self.reported)?.var();
        self.reported += 1;
        for at in 0..self.variables[var].guarded.len() {
            self.examine(self.variables[var].guarded[at]);
        }
        Some(var)
    }

    /// A literal that would satisfy a waiting lemma.
    pub(super) fn choice(&mut self) -> Option<Lit> {
        let is_met = |this: &Self, clause| this.literals(clause).iter().any(|&lit| this.holds(lit));
        while is_met(self, *self.agenda.get(self.agenda_head)?) {
            self.agenda_head += 1;
        }
        let open = |clause| {
            let literals = self.literals(clause).iter().filter(|&&lit| !self.holds(!lit));
            literals.map(|&lit| (lit, &self.variables[lit.var()]))
        };
        let width = if self.conflicts == 0 { 1 } else { WINDOW };
        let mut best = None;
        let mut steps = 0;
        for &clause in self.agenda[self.agenda_head..].iter().take(width) {
            steps += self.literals(clause).len() as u64;
            if !is_met(self, clause) {
                let activity = open(clause).map(|(_, v)| v.activity).fold(0.0, f64::max);
                if best.is_none_or(|(most, _)| activity > most) {
                    best = Some((activity, clause));
                }
            }
        }
        let chosen = open(best?.1)
            .min_by_key(|(lit, variable)| (variable.last_value != Some(true), variable.cost, *lit))
            .map(|(lit, _)| lit);
        self.steps += steps;
        chosen
    }

    /// Starts a level on which an unassigned literal is true.
    pub(super) fn decide(&mut self, lit: Lit) {
        self.levels.push(Level {
            trail: self.trail.len(),
            agenda: self.agenda.len(),
            agenda_head: self.agenda_head,
            recent: self.recent.len(),
        });
        self.assign(lit, ClauseId::MAX);
    }

    /// Undoes each level above `level`, and gives the clauses to revisit.
    fn undo(&mut self, level: usize) -> Vec<ClauseId> {
        let Some(first) = self.levels.drain(level..).next() else { return Vec::new() };
        for lit in self.trail.drain(first.trail..) {
            self.truth[lit.0 as usize] = false;
        }
        self.propagated = first.trail;
        self.reported = first.trail;
        self.agenda.truncate(first.agenda);
        self.agenda_head = first.agenda_head;
        self.recent.split_off(first.recent)
    }

    /// Learns from a false clause and jumps back. Returns false if no choice is to blame.
    pub(super) fn recover(&mut self, conflict: ClauseId) -> bool {
        let level_of = |this: &Self, lit: &Lit| this.variables[lit.var()].level;
        let level = self.literals(conflict).iter().map(|lit| level_of(self, lit)).max();
        let Some(level @ 1..) = level else { return false };
        let (mut learned, from) = self.analyse(conflict, level);
        let asserting = learned[1..].iter().map(|lit| level_of(self, lit)).max().unwrap_or(0);
        self.conflicts += 1;
        let target = match level - asserting {
            LONGEST_JUMP.. => level - 1,
            _ if level < LONGEST_JUMP && self.is_time_to_restart() => 0,
            _ => asserting,
        };
        let settled = self.levels[0].trail;
        let recent = self.undo(target);
        self.add(&mut learned, Origin::Learned { from: from.into(), settled });
        for clause in recent {
            self.revisit(clause);
        }
        true
    }

    /// Restarts come ever more rarely.
    fn is_time_to_restart(&mut self) -> bool {
        let is_time =
            self.conflicts >= RESTART_INTERVAL * (self.restarts + 1) + self.restarts.pow(2);
        self.restarts += u64::from(is_time);
        is_time
    }

    /// The clause of the first unique implication point, which comes first, and its antecedents.
    fn analyse(&mut self, conflict: ClauseId, level: usize) -> (Vec<Lit>, Vec<ClauseId>) {
        let mut earlier = Vec::new();
        let mut from = vec![conflict];
        let mut seen = Vec::new();
        let mut unresolved = 0;
        let mut position = self.trail.len();
        self.bump = (self.bump * ACTIVITY_GROWTH).max(1.0);
        let point = loop {
            let span = self.clauses[from[from.len() - 1]].span.clone();
            self.steps += 2 * span.len() as u64;
            for &lit in &self.literals[span] {
                let variable = &mut self.variables[lit.var()];
                if variable.level > 0 && !std::mem::replace(&mut variable.is_seen, true) {
                    variable.activity += self.bump;
                    seen.push(lit.var());
                    if variable.level == level { unresolved += 1 } else { earlier.push(lit) }
                }
            }
            position -= 1;
            while !self.variables[self.trail[position].var()].is_seen {
                position -= 1;
            }
            unresolved -= 1;
            if unresolved == 0 {
                break !self.trail[position];
            }
            from.push(self.variables[self.trail[position].var()].reason);
        };
        // A literal that the others imply adds nothing.
        earlier.retain(|lit| {
            let reason = self.variables[lit.var()].reason;
            let is_known = |other: &Lit| {
                self.variables[other.var()].is_seen || self.variables[other.var()].level == 0
            };
            let is_implied = reason != ClauseId::MAX && self.literals(reason).iter().all(is_known);
            if is_implied {
                from.push(reason);
            }
            !is_implied
        });
        for var in seen {
            self.variables[var].is_seen = false;
        }
        if self.bump > MAX_ACTIVITY {
            for variable in self.variables.iter_mut() {
                variable.activity /= MAX_ACTIVITY;
            }
            self.bump /= MAX_ACTIVITY;
        }
        earlier.insert(0, point);
        (earlier, from)
    }
}
