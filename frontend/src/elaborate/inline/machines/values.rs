//! How each value of a scene behaves over time, and which values the facts tie together.
//!
//! An *atom* is a value that logic and arithmetic do not take apart, such as `x.pump.draw`. A *law*
//! is a fact about an object of the scene, which so holds at every moment.

use std::collections::BTreeMap;

use abd_kernel::{Op, Symbol, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Survey;
use super::program::{Action, Program};
use super::scene::Scene;
use super::timing::{atoms_in, is_settled, symbols_in};
use super::unread::written_in;
use crate::elaborate::configure::Writer;
use crate::elaborate::fact::Basis;
use crate::elaborate::inline::evaluate::Evaluator;
use crate::elaborate::reason::Reason;
use crate::model::blocks::behaviour::Behaviour;
use crate::model::blocks::{ElementId, Kind, Path};
use crate::model::machines::Role;

/// Sets of atoms that can be joined.
#[derive(Clone, Default)]
pub struct Clusters(FxHashMap<Term, Term>);

impl Clusters {
    /// The atom that stands for all those that are joined to one.
    pub fn of(&self, atom: Term) -> Term {
        std::iter::successors(Some(atom), |it| self.0.get(it).copied()).last().unwrap_or(atom)
    }

    pub fn join(&mut self, atoms: &[Term]) {
        let leaders: Vec<_> = atoms.iter().map(|&it| self.of(it)).collect();
        if let Some(&least) = leaders.iter().min() {
            self.0.extend(
                leaders.iter().chain(atoms).filter(|&&it| it != least).map(|&it| (it, least)),
            );
        }
    }
}

pub struct Law {
    pub formula: Term,
    pub basis: Basis,
    pub atoms: Vec<Term>,
}

impl Law {
    /// One law for each conjunct of a formula.
    pub fn all(t: &Terms<'_>, formula: Term, basis: Basis) -> Vec<Self> {
        let law = |&formula: &Term| Self { formula, basis, atoms: atoms_in(t, [formula]) };
        t.operands(&Op::And, &formula).iter().map(law).collect()
    }
}

/// The place and the operator of an atom that is one value of one of the scene's objects.
pub fn locate(t: &Terms<'_>, scene: &Scene, atom: Term) -> Option<(usize, Symbol)> {
    let (&Op::Symbol(symbol), &[owner]) = t.view(atom) else { return None };
    Some((scene.places.iter().position(|it| it.term == owner)?, symbol))
}

pub struct Values {
    /// The first value of each atom that nothing writes but the statements that are read.
    pub first: BTreeMap<Term, Term>,
    pub roles: FxHashMap<Term, Role>,
    /// Why the laws may let an atom do what the model does not.
    doubts: FxHashMap<Term, Reason>,
    /// The atoms that change, as the laws join them.
    pub clusters: Clusters,
    /// Each stand-in, with the atom that an action which is not read may have written.
    pub stand_ins: FxHashMap<Term, Term>,
}

impl Values {
    /// `read` are the statements that the programs hold, each with the place of its machine.
    pub fn of(
        survey: &Survey<'_>,
        eval: &mut Evaluator<'_>,
        scene: &Scene,
        programs: &[Program<'_>],
        laws: &[Law],
        read: &FxHashSet<(usize, ElementId)>,
    ) -> Self {
        let mut values = Self {
            first: BTreeMap::new(),
            roles: FxHashMap::default(),
            doubts: FxHashMap::default(),
            clusters: Clusters::default(),
            stand_ins: FxHashMap::default(),
        };
        let mut classifier = Classifier { survey, eval, scene, read };
        let mut waiting = BTreeMap::new();
        for program in programs {
            values.roles.extend(program.states.iter().map(|it| (it.flag, Role::State)));
            values.roles.extend(program.records().into_iter().map(|it| (it, Role::Record)));
            for action in program.actions() {
                if let &Action::Assign { target, .. } = action
                    && let Some(first) = classifier.first_value(target)
                {
                    waiting.insert(target, first);
                }
            }
        }
        values.settle_first_values(survey, classifier.eval, waiting);
        let terms = programs.iter().flat_map(Program::terms).chain(values.first.values().copied());
        let mut atoms = atoms_in(classifier.eval.terms(), terms);
        atoms.extend(laws.iter().flat_map(|it| &it.atoms));
        let mut doubts = Vec::new();
        for atom in atoms {
            let role = *values.roles.entry(atom).or_insert_with(|| classifier.role(atom));
            doubts.extend(classifier.doubt(atom, role).map(|reason| (atom, reason)));
        }
        for law in laws {
            values.clusters.join(&values.changing(&law.atoms));
        }
        for (atom, reason) in doubts {
            values.doubts.entry(values.clusters.of(atom)).or_insert(reason);
        }
        values
    }

    /// Works each first value out from those that it names. One that names any other value which
    /// is written is not known, as no moment has that value before the machines start.
    fn settle_first_values(
        &mut self,
        survey: &Survey<'_>,
        eval: &Evaluator<'_>,
        mut waiting: BTreeMap<Term, Term>,
    ) {
        let t = eval.terms();
        let mut count = usize::MAX;
        while waiting.len() < count {
            count = waiting.len();
            waiting.retain(|&atom, &mut first| {
                let mut known = Vec::new();
                for named in atoms_in(t, [first]) {
                    if let Some(&value) = self.first.get(&named) {
                        known.push((named, value));
                    } else if self.roles.contains_key(&named)
                        || !written_in(survey, eval, named).is_empty()
                    {
                        return true;
                    }
                }
                self.first.insert(atom, t.replace(first, &known));
                self.roles.insert(atom, Role::Assigned);
                false
            });
        }
    }

    pub fn add_stand_in(&mut self, atom: Term, stand_in: Term, reason: Reason) {
        self.stand_ins.insert(stand_in, atom);
        // Each step finds it with a new value, as it does a payload.
        self.roles.insert(stand_in, Role::Payload);
        self.doubts.insert(stand_in, reason);
    }

    /// Those of some atoms that are not constant.
    pub fn changing(&self, atoms: &[Term]) -> Vec<Term> {
        let changes = |atom: &Term| self.roles.get(atom).is_some_and(|&it| it != Role::Constant);
        atoms.iter().copied().filter(changes).collect()
    }

    pub fn doubt_of(&self, atom: Term) -> Option<&Reason> {
        self.doubts.get(&self.clusters.of(atom))
    }
}

struct Classifier<'c, 'a> {
    survey: &'c Survey<'c>,
    eval: &'c mut Evaluator<'a>,
    scene: &'c Scene,
    read: &'c FxHashSet<(usize, ElementId)>,
}

impl Classifier<'_, '_> {
    /// The value that an atom starts with, if only the statements that are read can change it.
    fn first_value(&mut self, atom: Term) -> Option<Term> {
        let Survey { resolved, timing, .. } = self.survey;
        let (at, symbol) = locate(self.eval.terms(), self.scene, atom)?;
        if let Some(local) = self.eval.state_values.get(&atom) {
            let is_read = |it: &Writer| it.path.len() == 1 && self.read.contains(&(at, it.origin));
            let root = resolved.core[*local.path.last()?].root_feature;
            return local.first.clone()?.ok().filter(|_| self.survey.writers_of(root).all(is_read));
        }
        let place = &self.scene.places[at];
        let own = &resolved.graph[place.configuration?];
        let feature = resolved.flat.feature(&own.key.classes, *timing.features.get(&symbol)?)?;
        let default = feature.default.filter(|_| own.is_final && feature.bounds.is_single())?;
        let path = [&place.path[..], &[feature.root_feature]].concat();
        if self.is_given_elsewhere(at, &path, default) || self.survey.unread.contains_key(&symbol) {
            return None;
        }
        let sort = self.eval.terms().sort(atom);
        let span = resolved.core.model[default].span;
        let classes = &self.scene.head().instance.classes;
        let first =
            |eval: &mut Evaluator<'_>| eval.first_value(default, &place.instance, sort, span);
        self.eval.in_step(classes, span, first).ok()
    }

    /// Whether anything but the statements that are read may give a value to the end of a path.
    fn is_given_elsewhere(&self, at: usize, path: &Path, default: ElementId) -> bool {
        let Survey { resolved, .. } = self.survey;
        let scene = self.scene;
        let leads_there = |from: usize, rest: &[ElementId]| {
            path[scene.places[from].path.len()..].starts_with(rest)
        };
        let is_wired = scene.outwards(at).any(|from| {
            let Some(own) = scene.places[from].configuration.map(|it| &resolved.graph[it]) else {
                return true;
            };
            let is_overridden = from == 0 && own.key.overridden.iter().any(|it| leads_there(0, it));
            is_overridden || own.wired.as_ref().is_some_and(|it| it.uncertain.contains(&default))
        });
        let mut writers = path.iter().flat_map(|&it| self.survey.writers_of(it));
        is_wired
            || self.is_fed(at, path)
            || writers.any(|writer| {
                let Some(owner) = writer.owner else { return true };
                scene.outwards(at).any(|from| {
                    let is_read = |&(place, origin): &(usize, ElementId)| {
                        origin == writer.origin && scene.outwards(place).any(|it| it == from)
                    };
                    resolved.core.any_is_a(&scene.places[from].instance.classes, owner)
                        && leads_there(from, &writer.path)
                        && !self.read.iter().any(is_read)
                })
            })
    }

    /// Whether a flow that is stated arrives at the end of a path, or at an object on it.
    fn is_fed(&self, at: usize, path: &[ElementId]) -> bool {
        self.scene.outwards(at).map(|it| &self.scene.places[it]).any(|from| {
            let wired =
                from.configuration.and_then(|it| self.survey.resolved.graph[it].wired.as_ref());
            wired.iter().flat_map(|it| &it.feeds).any(|feed| {
                let target = Path::from_iter(feed.target.iter().map(|it| it.root_feature));
                path[from.path.len()..].starts_with(&target)
            })
        })
    }

    fn role(&self, atom: Term) -> Role {
        let Survey { resolved, timing, .. } = self.survey;
        let model = resolved.core.model;
        let t = self.eval.terms();
        if let Some(local) = self.eval.state_values.get(&atom) {
            let is_payload =
                |&it: &ElementId| matches!(model.behaviour(it), Some(Behaviour::Payload));
            return match local.path.last() {
                _ if local.path.iter().any(is_payload) => Role::Payload,
                Some(&id) if model.is_constant(id) => Role::Constant,
                Some(&id) if resolved.core.is_action(id) => Role::Performance,
                _ => Role::Input,
            };
        }
        if symbols_in(t, atom).iter().any(|it| timing.replaced.contains(it)) {
            return Role::Input;
        }
        let is_constant = locate(t, self.scene, atom).and_then(|(at, symbol)| {
            let classes = &self.scene.places[at].instance.classes;
            let feature = resolved.flat.feature(classes, *timing.features.get(&symbol)?)?;
            let is_fixed_data =
                |&it: &ElementId| model[it].kind == Kind::Attribute && model.is_constant(it);
            Some(
                is_settled(*resolved, feature.id())
                    || self.scene.places[at].path.iter().any(is_fixed_data),
            )
        });
        if is_constant == Some(true) || !timing.may_change(t, atom) {
            Role::Constant
        } else {
            Role::Input
        }
    }

    fn doubt(&self, atom: Term, role: Role) -> Option<Reason> {
        let survey = self.survey;
        let Survey { resolved, timing, .. } = survey;
        let core = resolved.core;
        let t = self.eval.terms();
        let symbols = symbols_in(t, atom);
        if let Some(reason) = symbols.iter().find_map(|it| survey.unread.get(it)) {
            return Some(reason.clone());
        }
        if role == Role::Constant || role == Role::Payload {
            return None;
        }
        let spans = &self.eval.symbols.problem.symbol_spans;
        let span = symbols.first().map(|it| spans[it.0 as usize]).unwrap_or_default();
        let because = |what| Some(Reason::new(what, span));
        let Some((at, symbol)) = locate(t, self.scene, atom) else {
            return because("a step that depends on what changes in a collection or a reference");
        };
        if symbols.iter().any(|it| timing.replaced.contains(it)) {
            return because("a value of an object that may be replaced");
        }
        if survey.loose.contains(&symbol) {
            return because("a run in which a rule on a collection restricts this");
        }
        if role != Role::Input {
            return None;
        }
        if let Some(local) = self.eval.state_values.get(&atom) {
            let id = *local.path.last()?;
            let is_free =
                local.first.is_none() && !core.is_state(id) && !survey.joined.contains(&id);
            return because("a value of a state machine that is not read").filter(|_| !is_free);
        }
        let own = self.scene.places[at].configuration.map(|it| &resolved.graph[it]);
        let found = own.zip(timing.features.get(&symbol));
        let Some((own, feature)) =
            found.and_then(|(own, &id)| Some((own, resolved.flat.feature(&own.key.classes, id)?)))
        else {
            return because("a step that depends on this value");
        };
        let is_given = feature.binding.is_some()
            || self
                .is_fed(at, &[&self.scene.places[at].path[..], &[feature.root_feature]].concat())
            || feature.default.is_some_and(|it| own.defaults.contains(&it));
        // `nonnegative-mass` holds of the present moment alone.
        let is_mass = t.dimension(atom) == Some(abd_kernel::Dimension::MASS);
        match survey.assigned.get(&symbol) {
            _ if !feature.bounds.is_single() => {
                because("a step that depends on several values of this")
            }
            _ if is_given => None,
            Some(reason) if feature.has_value => Some(reason.clone()),
            _ => because("a mass that may change at any step").filter(|_| is_mass),
        }
    }
}
