//! Sparse rows, which take the place of a tableau that fills.
//!
//! In a tableau each link of a chain lists all the links before it. Here a row may hold basic variables,
//! so long as none depends on itself, and a pivot rewrites only its own row. A move marks what depends
//! on it as stale, and a stale value is worked out when it is next read.
//!
//! ```text
//! tableau  b = a + x,  c = a + x + y,  d = a + x + y + z
//! sparse   b = a + x,  c = b + y,      d = c + z
//! breach   d is too low, and z has too little room, so y moves too:  d = b + y + z
//! ```

use std::collections::{BTreeMap, BTreeSet};

use abd_kernel::Rational;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Breach, DeltaRational, FREE_PIVOTS, Feasibility, LONG_ROW, LOWER, Simplex, Var, VarState,
    facing, is_past, long_work,
};

/// The rows are too full with this many entries for each one that was stated, beside some spare ones.
const FILL: usize = 8;
const SPARE_ENTRIES: usize = 8_192;
/// How often a search may touch that many entries, before it starts again.
const TABLEAU_PATIENCE: u64 = 8;
const SPARSE_PATIENCE: u64 = 2;
/// After this many repairs for each row, Bland's rule takes over.
const REPAIRS_PER_ROW: usize = 16;

#[derive(Clone, Debug, Default)]
pub(super) struct Sparse {
    /// The rows as they were stated.
    forms: Vec<(Var, Vec<(Var, Rational)>)>,
    most_entries: usize,
    is_on: bool,
    /// Each stale variable is among these.
    stale: Vec<Var>,
}

impl Sparse {
    pub(super) fn note(&mut self, basic: Var, form: &[(Var, Rational)]) {
        self.forms.push((basic, form.to_vec()));
        self.most_entries += FILL * form.len();
    }
}

/// Which bounds are to explain a breach that cannot be mended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Clash {
    /// What is known of one link of a chain then serves for the next.
    Nearest,
    /// Those of non-basic variables, which most often say more.
    Furthest,
}

pub(super) enum Mended {
    All,
    /// The bounds of the variables in its row leave too little room.
    Stuck(Breach),
    OutOfWork,
}

impl Simplex {
    /// A simplex that gives up its tableau if that fills. The forms of its rows may hold no other row.
    pub(in crate::smt) fn adaptive() -> Self {
        let sparse = Sparse { most_entries: SPARE_ENTRIES, ..Sparse::default() };
        Self { sparse: Some(sparse), ..Self::default() }
    }

    pub(super) fn is_sparse(&self) -> bool {
        self.sparse.as_ref().is_some_and(|sparse| sparse.is_on)
    }

    pub(super) fn is_overfull(&self) -> bool {
        self.sparse.as_ref().is_some_and(|sparse| self.entries > sparse.most_entries)
    }

    /// The work after which one search gives up its basis. Even a tableau that does not fill may
    /// have one row that grows with each pivot.
    pub(super) fn patience(&self) -> u64 {
        let Some(sparse) = &self.sparse else { return u64::MAX };
        let times = if sparse.is_on { SPARSE_PATIENCE } else { TABLEAU_PATIENCE };
        self.work + times * sparse.most_entries as u64
    }

    /// Starts again from the rows as they were stated, with a basis that suits a goal, and keeps them sparse.
    pub(super) fn thin(&mut self, goal: &[(Var, Rational)], side: usize) {
        self.refresh_all();
        let Some(sparse) = &mut self.sparse else { return };
        sparse.is_on = true;
        let forms = std::mem::take(&mut sparse.forms);
        self.work += self.variables.len() as u64;
        self.rows.clear();
        self.entries = 0;
        for variable in &mut self.variables {
            variable.row = None;
            variable.column = FxHashSet::default();
        }
        for (basic, form) in &forms {
            self.write_row(*basic, form);
        }
        if let Some(sparse) = &mut self.sparse {
            sparse.forms = forms;
        }
        self.crash(goal, side);
        for var in 0..self.variables.len() {
            match self.variables[var].row {
                Some(_) => self.mark_stale(var),
                None => self.variables[var].value = self.nearest_allowed(var),
            }
        }
        self.refresh_all();
        // Each bounded row is then solved as an equation is, for a variable that has no bounds.
        let basics = self.rows.iter().map(|row| row.basic);
        let bounded = basics.filter(|&basic| self.variables[basic].is_bounded());
        self.fixed = bounded.map(|basic| (basic, self.nearest_allowed(basic))).collect();
    }

    fn nearest_allowed(&self, var: Var) -> DeltaRational {
        self.breach(var).map_or(self.value(var), |(_, limit)| &limit.value).clone()
    }

    /// Tries the basis at hand for a while, and then a new one.
    pub(super) fn check_sparse(&mut self, most_work: u64) -> Feasibility {
        let mut mended = self.mend_all(most_work.min(self.patience()), Clash::Nearest);
        if matches!(mended, Mended::OutOfWork) && self.work <= most_work {
            self.thin(&[], LOWER);
            mended = self.mend_all(most_work, Clash::Nearest);
        }
        match mended {
            Mended::All => Feasibility::Feasible,
            Mended::Stuck(breach) => Feasibility::Infeasible(self.clash(&breach)),
            Mended::OutOfWork => Feasibility::OutOfWork,
        }
    }

    /// Takes first the suspect that it has looked at least. A repair that runs along a chain then gets
    /// to the end, before the links behind it are worked out again.
    pub(super) fn mend_all(&mut self, most_work: u64, clash: Clash) -> Mended {
        self.solve_equations(most_work);
        let mut looks = FxHashMap::default();
        let mut queue = BTreeSet::new();
        let mut repairs = 0;
        let mut stuck = None;
        while stuck.is_none() && repairs <= FREE_PIVOTS + REPAIRS_PER_ROW * self.rows.len() {
            self.work += self.suspects.len() as u64;
            for suspect in std::mem::take(&mut self.suspects) {
                queue.insert((looks.get(&suspect).copied().unwrap_or(0), suspect));
            }
            let Some(&(count, suspect)) = queue.first() else { break };
            looks.insert(suspect, count + 1);
            self.refresh(suspect);
            if let Some(breach) = self.breach_of(suspect) {
                if self.work > most_work {
                    break;
                }
                repairs += 1;
                if clash == Clash::Nearest && self.is_fenced_in(&breach) || !self.mend(&breach) {
                    stuck = Some(breach);
                    continue;
                }
            }
            queue.pop_first();
        }
        self.suspects.extend(queue.into_iter().map(|(_, suspect)| suspect));
        stuck.map_or_else(|| self.mend_by_bland(most_work), Mended::Stuck)
    }

    /// Mends whatever is left by Bland's rule, which is slow and always ends.
    fn mend_by_bland(&mut self, most_work: u64) -> Mended {
        loop {
            self.refresh_all();
            let Some(breach) = self.next_breach() else { return Mended::All };
            if self.work > most_work {
                return Mended::OutOfWork;
            }
            self.substitute(breach.row, |_| true);
            let Some(entering) = self.movers(breach.row, breach.side ^ 1).min() else {
                return Mended::Stuck(breach);
            };
            self.pivot_to(breach.row, entering, &breach.limit.value);
        }
    }

    /// Whether the bounds of the nearest variables that have any leave a breach no room. If so, its
    /// row is rewritten in those variables.
    fn is_fenced_in(&mut self, breach: &Breach) -> bool {
        let mut best = DeltaRational::ZERO;
        let mut pending = vec![(breach.row, Rational::ONE)];
        let mut entries = 0;
        while let Some((row, scale)) = pending.pop() {
            entries += self.rows[row].entries.len();
            if entries > LONG_ROW {
                return false;
            }
            for (&var, coefficient) in &self.rows[row].entries {
                let effect = coefficient * &scale;
                let variable = &self.variables[var];
                match (&variable.limits[facing(breach.side ^ 1, &effect)], variable.row) {
                    (Some(limit), _) => best = best.plus(&limit.value, &effect),
                    (None, Some(source)) if !variable.is_bounded() => {
                        pending.push((source, effect))
                    }
                    _ => return false,
                }
                self.work += 1 + long_work(&best.real);
            }
        }
        let is_fenced_in = is_past(&best, &breach.limit.value, breach.side);
        if is_fenced_in {
            self.substitute(breach.row, |variable| !variable.is_bounded());
        }
        is_fenced_in
    }

    /// Mends a breach with the nearest variables that have room, or else with any.
    fn mend(&mut self, breach: &Breach) -> bool {
        let near = self.near_movers(breach);
        self.isolate(breach.row, &near);
        if self.mend_by(breach, near) {
            return true;
        }
        self.substitute(breach.row, |_| true);
        self.mend_by(breach, self.movers(breach.row, breach.side ^ 1).collect())
    }

    /// Rewrites a row so that it depends on these non-basic variables only by its own entries.
    pub(super) fn isolate(&mut self, row: usize, vars: &[Var]) {
        self.refresh(self.rows[row].basic);
        for &var in vars {
            self.invalidate(var);
        }
        // Of what the row depends on, just that is stale which depends on them.
        self.substitute(row, |variable| variable.is_stale);
    }

    /// Moves some of these variables to their bounds, and makes the one that closes the gap basic.
    /// If they have too little room, it moves none.
    fn mend_by(&mut self, breach: &Breach, mut movers: Vec<Var>) -> bool {
        movers.sort_unstable_by_key(|&var| (self.cost(var), var));
        movers.dedup();
        let mut value = self.value(breach.basic).clone();
        let mut steps = Vec::new();
        for var in movers {
            let Some(coefficient) = self.rows[breach.row].entries.get(&var) else { continue };
            self.work += 1 + long_work(coefficient) + long_work(&value.real);
            let towards = facing(breach.side ^ 1, coefficient);
            let needed = breach.limit.value.gap(&value, coefficient);
            if let Some(room) =
                self.own_room(var, towards).filter(|it| is_past(&needed, it, towards))
            {
                value = value.plus(&room, coefficient);
                steps.push((var, room));
                continue;
            }
            steps.push((var, needed));
            for (moved, step) in steps.iter().filter(|it| it.1 != DeltaRational::ZERO) {
                self.shift(*moved, step);
            }
            self.variables[breach.basic].value = breach.limit.value.clone();
            self.pivot(breach.row, var);
            return true;
        }
        false
    }

    /// The nearest non-basic variables that seem to have the room to mend a breach. Only one way to
    /// each is looked at, and another way may undo its effect.
    fn near_movers(&mut self, breach: &Breach) -> Vec<Var> {
        let mut value = self.value(breach.basic).clone();
        let mut near = Vec::new();
        let mut seen = FxHashSet::default();
        // The distance to a row is the number of entries on the way, so a long row comes late.
        let mut pending = BTreeMap::from([((0, breach.row), Rational::ONE)]);
        while let Some(((distance, row), scale)) = pending.pop_first() {
            let mut entries = Vec::from_iter(&self.rows[row].entries);
            entries.sort_unstable_by_key(|&(&var, _)| (self.cost(var), var));
            self.work += entries.len() as u64 * (1 + long_work(&scale));
            for (&var, coefficient) in entries {
                let effect = coefficient * &scale;
                let towards = facing(breach.side ^ 1, &effect);
                match self.variables[var].row {
                    _ if !seen.insert((var, towards)) => {}
                    Some(source) => {
                        pending
                            .insert((distance + self.rows[source].entries.len(), source), effect);
                    }
                    None if self.can_move(var, towards) => {
                        near.push(var);
                        let Some(room) = self.own_room(var, towards) else { return near };
                        value = value.plus(&room, &effect);
                        if !is_past(&value, &breach.limit.value, breach.side) {
                            return near;
                        }
                    }
                    None => {}
                }
            }
        }
        near
    }

    /// Replaces each chosen basic variable in a row by its own row, until none is left.
    pub(super) fn substitute(&mut self, row: usize, is_chosen: impl Fn(&VarState) -> bool) {
        for source in self.sources(row, is_chosen).into_iter().rev().skip(1) {
            if let Some(coefficient) = self.remove_entry(row, self.rows[source].basic) {
                self.add_multiple(row, source, &coefficient);
            }
        }
    }

    /// The rows that a row depends on through chosen basic variables, and then that row. Each comes
    /// after those that it depends on.
    fn sources(&mut self, row: usize, is_chosen: impl Fn(&VarState) -> bool) -> Vec<usize> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(row, false)];
        while let Some((row, is_done)) = pending.pop() {
            if is_done {
                found.push(row);
            } else if seen.insert(row) {
                pending.push((row, true));
                self.work += self.rows[row].entries.len() as u64;
                let held = self.rows[row].entries.keys().map(|&var| &self.variables[var]);
                pending.extend(
                    held.filter(|it| is_chosen(it)).filter_map(|it| Some((it.row?, false))),
                );
            }
        }
        found
    }

    pub(super) fn mark_stale(&mut self, basic: Var) {
        let variable = &mut self.variables[basic];
        variable.is_stale = true;
        if variable.is_bounded() {
            self.suspects.insert(basic);
        }
        if let Some(sparse) = &mut self.sparse {
            sparse.stale.push(basic);
        }
    }

    /// Marks all that depends on a variable as stale. What depends on a stale one is so already.
    pub(super) fn invalidate(&mut self, var: Var) {
        let mut pending = Vec::from_iter(self.variables[var].column.iter().copied());
        while let Some(row) = pending.pop() {
            self.work += 1;
            let basic = self.rows[row].basic;
            if !self.variables[basic].is_stale {
                self.mark_stale(basic);
                pending.extend(&self.variables[basic].column);
            }
        }
    }

    /// Works out the value of a variable, if it is stale.
    fn refresh(&mut self, var: Var) {
        let VarState { row: Some(row), is_stale: true, .. } = self.variables[var] else { return };
        for source in self.sources(row, |variable| variable.is_stale) {
            let mut sum = DeltaRational::ZERO;
            for (&held, coefficient) in &self.rows[source].entries {
                sum = sum.plus(self.value(held), coefficient);
                self.work += 1 + long_work(&sum.real);
            }
            let variable = &mut self.variables[self.rows[source].basic];
            variable.value = sum;
            variable.is_stale = false;
        }
    }

    fn refresh_all(&mut self) {
        while let Some(var) = self.sparse.as_mut().and_then(|sparse| sparse.stale.pop()) {
            self.refresh(var);
        }
    }
}
