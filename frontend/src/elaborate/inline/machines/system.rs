//! The machines of a scene, put together as transition systems.
//!
//! Machines are in one system if they share a value that changes, by an action, a law or a queue.

use std::collections::{BTreeMap, BTreeSet};

use abd_kernel::{Op, Term};

use super::course::{Course, Doubts, Runner, blank};
use super::order::in_any_order;
use super::ports::Inlet;
use super::program::{Action, Program};
use super::scene::Scene;
use super::steps::Reaction;
use super::timing::atoms_in;
use super::values::{Law, Values, locate};
use crate::elaborate::inline::evaluate::Evaluator;
use crate::elaborate::reason::{Reason, Result};
use crate::elaborate::runs::{Move, TransitionSystem};
use crate::model::Assumption;
use crate::model::blocks::Path;
use crate::model::machines::{Role, Step};

pub struct Assembler<'s, 'a> {
    pub eval: &'s mut Evaluator<'a>,
    pub doubts: &'s mut Doubts,
    pub scene: &'s Scene,
    pub programs: &'s [Program<'a>],
    pub laws: &'s [Law],
    pub values: Values,
    pub inlets: &'s BTreeMap<Path, Inlet>,
    /// Whether only the model's own actions change a value.
    pub is_closed: bool,
}

/// Machines that run together, by their positions among the programs.
pub struct Group {
    pub programs: Vec<usize>,
    /// The values that change in it.
    pub atoms: BTreeSet<Term>,
}

impl<'a> Assembler<'_, 'a> {
    pub fn runner<'r>(&'r mut self, program: usize) -> Runner<'r, 'a> {
        Runner {
            eval: self.eval,
            doubts: self.doubts,
            inlets: self.inlets,
            program: &self.programs[program],
        }
    }

    pub fn groups(&mut self) -> Vec<Group> {
        let mut clusters = self.values.clusters.clone();
        for (at, program) in self.programs.iter().enumerate() {
            let mut terms = program.terms();
            let firsts: Vec<_> =
                terms.iter().filter_map(|it| self.values.first.get(it)).copied().collect();
            terms.extend(firsts.into_iter().chain(program.states.iter().map(|it| it.flag)));
            terms.extend(program.records());
            for (port, inlet) in self.inlets {
                let Inlet::Queue(queue) = inlet else { continue };
                let mut ports = program
                    .edges
                    .iter()
                    .filter_map(|it| it.accepted.as_ref()?.port.as_ref()?.as_ref().ok());
                let sends = |it: &Action| matches!(it, Action::Send(it) if queue.gets(it));
                if ports.any(|it| it == port) || self.programs[at].actions().into_iter().any(sends)
                {
                    let atoms = queue.slots.iter().flatten().copied().chain([queue.has_overflowed]);
                    self.values.roles.extend(atoms.clone().map(|it| (it, Role::Queue)));
                    terms.extend(atoms);
                }
            }
            clusters.join(&self.values.changing(&atoms_in(self.eval.terms(), terms)));
        }
        let mut groups: BTreeMap<Term, Group> = BTreeMap::new();
        for (at, program) in self.programs.iter().enumerate() {
            let empty = || Group { programs: Vec::new(), atoms: BTreeSet::new() };
            groups
                .entry(clusters.of(program.states[0].flag))
                .or_insert_with(empty)
                .programs
                .push(at);
        }
        for (&atom, _) in self.values.roles.iter().filter(|it| *it.1 != Role::Constant) {
            if let Some(group) = groups.get_mut(&clusters.of(atom)) {
                group.atoms.insert(atom);
            }
        }
        let mut groups: Vec<_> = groups.into_values().collect();
        groups.sort_by_key(|it| it.programs[0]);
        groups
    }

    pub fn system(
        &mut self,
        group: &Group,
        name: String,
        subject: Term,
    ) -> Result<TransitionSystem> {
        let span =
            self.eval.model[self.programs[group.programs[0]].chart.states[0].declarations[0]].span;
        let laws = self.laws_of(group);
        let mut atoms = group.atoms.clone();
        atoms.extend(self.constants_of(group));
        atoms.extend(laws.iter().flat_map(|&it| &self.laws[it].atoms));
        let variables = atoms.iter().map(|&it| (it, self.name_of(it), self.role_of(it))).collect();
        let mut system = TransitionSystem {
            name,
            span,
            subject,
            variables,
            laws: laws.iter().map(|&it| (self.laws[it].formula, self.laws[it].basis)).collect(),
            starts: Vec::new(),
            moves: Vec::new(),
            assumption: if self.is_closed {
                Assumption::ClosedBehaviour
            } else {
                Assumption::AsDesigned
            },
            probes: Vec::new(),
            machines: Vec::new(),
        };
        for course in self.starts(group)? {
            let step = Step { event: "(start)".to_owned(), ..Step::default() };
            system.starts.push(self.command(course, step, true)?);
        }
        for (machine, &program) in group.programs.iter().enumerate() {
            let mut runner = self.runner(program);
            let events = runner.events();
            let reactions =
                events.iter().map(|it| runner.reactions(it)).collect::<Result<Vec<_>>>()?;
            for Reaction { course, event, is_timed, edges } in reactions.into_iter().flatten() {
                let transitions = edges.iter().map(|&it| [machine, it]).collect();
                let carried = |atom: &Term| course.aliases.iter().any(|it| it.1 == *atom);
                let payload =
                    atoms.iter().enumerate().filter(|it| carried(it.1)).map(|it| it.0).collect();
                system.moves.push(self.command(
                    course,
                    Step { event, is_timed, transitions, payload },
                    false,
                )?);
            }
            let outline = self.outline(program, &mut system);
            system.machines.push(outline);
        }
        if system
            .variables
            .iter()
            .any(|it| matches!(it.2, Role::Input | Role::Unread | Role::Performance))
        {
            let step = Step { event: "(inputs change)".to_owned(), ..Step::default() };
            system.moves.push(Move {
                guard: self.eval.terms().truth(true),
                updates: Vec::new(),
                step,
            });
        }
        Ok(system)
    }

    fn role_of(&self, atom: Term) -> Role {
        match self.values.roles[&atom] {
            Role::Assigned if !self.is_closed => Role::Input,
            Role::Input if self.values.doubt_of(atom).is_some() => Role::Unread,
            role => role,
        }
    }

    /// The constants that the machines of a group read.
    fn constants_of(&self, group: &Group) -> Vec<Term> {
        let terms = group.programs.iter().flat_map(|&it| self.programs[it].terms());
        let firsts = group.atoms.iter().filter_map(|it| self.values.first.get(it)).copied();
        let mut atoms = atoms_in(self.eval.terms(), terms.chain(firsts));
        atoms.retain(|it| self.values.roles[it] == Role::Constant);
        atoms
    }

    /// The positions of the laws on the values of a group, and of those on the constants in them.
    fn laws_of(&self, group: &Group) -> BTreeSet<usize> {
        let mut atoms = group.atoms.clone();
        atoms.extend(self.constants_of(group));
        let mut found = BTreeSet::new();
        loop {
            let known = found.len();
            for (at, law) in self.laws.iter().enumerate() {
                let is_own =
                    self.values.changing(&law.atoms).iter().all(|it| group.atoms.contains(it));
                if is_own && law.atoms.iter().any(|it| atoms.contains(it)) && found.insert(at) {
                    atoms.extend(&law.atoms);
                }
            }
            if found.len() == known {
                return found;
            }
        }
    }

    /// All the machines of a group start in one step.
    fn starts(&mut self, group: &Group) -> Result<Vec<Course>> {
        let mut first = Course::default();
        for &atom in &group.atoms {
            let t = self.eval.terms();
            match self.values.roles[&atom] {
                Role::State | Role::Queue | Role::Record => {
                    first.store.insert(atom, blank(t, atom));
                }
                Role::Assigned => {
                    let value = self.values.first[&atom];
                    first.reads.extend(atoms_in(t, [value]).into_iter().map(|it| (it, 0)));
                    first.store.insert(atom, value);
                }
                _ => {}
            }
        }
        let turns: Vec<_> = group.programs.iter().map(|&it| self.runner(it).entering(0)).collect();
        let span = self.runner(group.programs[0]).span_of(0);
        in_any_order(vec![first], &turns, span, &mut |courses, at| {
            self.runner(group.programs[at]).start(courses)
        })
    }

    /// The guarded command of a course.
    fn command(&mut self, course: Course, step: Step, is_start: bool) -> Result<Move> {
        self.check_reads(&course, is_start)?;
        let t = self.eval.terms();
        let Course { mut guards, mut store, .. } = course;
        // What an action that is not read has written is as free after the step as it was before.
        let stand_ins = &self.values.stand_ins;
        store.retain(|atom, &mut value| {
            stand_ins.is_empty()
                || atoms_in(t, [value]).iter().all(|it| stand_ins.get(it) != Some(atom))
        });
        let mut touched = atoms_in(t, guards.iter().chain(store.values()).copied());
        let mut updates = Vec::new();
        for (&atom, &value) in store.iter().filter(|it| it.0 != it.1) {
            // An input has what a step gives it until the next step. The value that a start reads
            // would be the same value.
            let is_read = if is_start {
                touched.contains(&atom)
            } else {
                t.mentions(value, atom) && *t.op(value) == Op::If
            };
            if self.values.roles[&atom].is_kept()
                || !is_read && self.values.doubt_of(atom).is_none()
            {
                updates.push((atom, value));
            }
        }
        touched.extend(updates.iter().map(|it| it.0).filter(|_| !is_start));
        guards.extend(self.doubt_of(&touched));
        Ok(Move { guard: self.eval.logic().all(guards), updates, step })
    }

    /// What keeps a run from being shown, if it needs these atoms.
    pub fn doubt_of(&mut self, atoms: &[Term]) -> Option<Term> {
        let reason = atoms.iter().find_map(|&it| self.values.doubt_of(it))?;
        Some(self.doubts.about(self.eval, reason))
    }

    /// The laws hold only between steps. So a step must not read what they make follow from a value
    /// that it has assigned. A start reads the moment that it makes, so there the order is no excuse.
    fn check_reads(&self, course: &Course, is_start: bool) -> Result<()> {
        let Values { roles, clusters, .. } = &self.values;
        for &(atom, known) in
            course.reads.iter().filter(|it| roles.get(&it.0) == Some(&Role::Input))
        {
            let is_compound = locate(self.eval.terms(), self.scene, atom).is_none();
            let follows =
                |&it: &Term| it != atom && (is_compound || clusters.of(it) == clusters.of(atom));
            if course.assigned[..if is_start { course.assigned.len() } else { known }]
                .iter()
                .any(follows)
            {
                let span = self.eval.model[self.programs[0].chart.states[0].declarations[0]].span;
                return Err(Reason::new(
                    "a step that reads what follows from its own assignments",
                    span,
                ));
            }
        }
        Ok(())
    }

    /// The name of an atom, in dot notation from the head.
    fn name_of(&self, atom: Term) -> String {
        let t = self.eval.terms();
        let words = self.eval.core.words;
        let Some((at, symbol)) = locate(t, self.scene, atom) else {
            return format!(
                "(value {})",
                self.values.roles.keys().filter(|&&it| it < atom).count()
            );
        };
        let way = &self.scene.places[at].path;
        if let Some(local) = self.eval.state_values.get(&atom) {
            let mut path = [&way[..], &local.path].concat();
            path.retain(|&it| words.model[it].label().is_some());
            return words.dotted(&path);
        }
        let own =
            t.declaration(symbol).and_then(|it| it.name.rsplit("::").next()).unwrap_or_default();
        if way.is_empty() { own.to_owned() } else { format!("{}.{own}", words.dotted(way)) }
    }
}
