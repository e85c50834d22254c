//! State machines, as transition systems over the values that the other facts speak of.
//!
//! An instance of the theory is an object at one moment. The facts so far say what holds at every
//! moment. A transition system adds that the moment is one that a run reaches.
//!
//! | Module | Works out |
//! |---|---|
//! | `scene` | Which objects are stated together |
//! | `chart`, `program`, `statements` | The states and the transitions of a machine, and then their terms |
//! | `timing`, `values` | Which values are constants, inputs, or changed by assignments alone |
//! | `unread` | What an action that is not read does to the rest of its step |
//! | `ports` | What may arrive at a port |
//! | `course`, `order`, `steps` | What one step does, in which orders, and which steps an event can make |
//! | `system`, `outline` | The transition systems, and the questions about them |
//! | `outcome` | The facts and the goals of the assertions |
//! | `account` | What is still unknown |
//!
//! A system must allow every run of the model, or a proof would be wrong. A step that the model may
//! not allow has an opaque formula in its guard, or a counterexample would be wrong.

mod account;
mod chart;
mod course;
mod order;
mod outcome;
mod outline;
mod ports;
mod program;
mod scene;
mod statements;
mod steps;
mod system;
mod timing;
mod unread;
mod values;

use abd_kernel::{Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Goals;
use super::evaluate::Evaluator;
use super::facts::FactBuilder;
use crate::elaborate::Resolved;
use crate::elaborate::configure::{ASSIGNED, ConfigurationId, Writer, contents};
use crate::elaborate::core::Category;
use crate::elaborate::fact::{Affects, Basis, Fact, FactBody, Purpose, Subject};
use crate::elaborate::reason::{Reason, unsupported};
use crate::elaborate::runs::TransitionSystem;
use crate::model::Assumption;
use crate::model::blocks::behaviour::Behaviour;
use crate::model::blocks::{ElementId, Kind, holder, is_outermost};
use crate::model::ledger::Construct;
use account::Account;
use chart::{Chart, has_guard};
use course::Doubts;
use outcome::Outcome;
use ports::Links;
use program::{Action, Program, StateAssertion};
use scene::{Scene, SceneFinder, extended_states, is_alias, is_machine};
use timing::{Definitions, Timing, symbols_in};
use unread::Writing;
use values::{Law, locate};

/// What is known of the model as a whole, before any system is made.
pub struct Survey<'s> {
    resolved: Resolved<'s>,
    timing: Timing,
    links: Links,
    /// By the root feature that each writes.
    writers: FxHashMap<ElementId, Vec<&'s Writer>>,
    /// The symbols that behaviour may write in some object.
    assigned: FxHashMap<Symbol, Reason>,
    /// The symbols that are not known in full for any other reason.
    unread: FxHashMap<Symbol, Reason>,
    /// The symbols that a law restricts in objects outside its scene.
    loose: FxHashSet<Symbol>,
    /// The first declarations of what is at the end of a binding or a flow.
    joined: FxHashSet<ElementId>,
}

/// A scene, with its machines that could be read.
struct Staging<'a> {
    scene: Scene,
    programs: Vec<Program<'a>>,
    laws: Vec<Law>,
    account: Account,
}

/// Makes the systems, and brings the facts and the goals into line with them. With `are_read`
/// false, every machine is left to the ledger.
pub fn systems<'a>(
    resolved: Resolved<'a>,
    builder: &mut FactBuilder<'a>,
    goals: &mut Goals,
    are_read: bool,
) -> Vec<TransitionSystem> {
    let Resolved { core, options, .. } = resolved;
    if !core
        .model
        .behaviours()
        .any(|it| matches!(it.1, Behaviour::State(_)) || is_machine(core, it.0))
    {
        return Vec::new();
    }
    let are_read = are_read && options.assumes(Assumption::AsDesigned);
    let mut stagings = stage(resolved, builder, goals, are_read);
    builder.emit_reached();
    let FactBuilder { eval, facts, .. } = builder;

    let survey = Survey::of(resolved, eval, facts, &mut stagings);
    let mut outcome = Outcome::default();
    let mut doubts = Doubts::default();
    for staging in &mut stagings {
        outcome.add_scene(&survey, eval, &mut doubts, staging, goals);
    }
    let accounts: Vec<_> = stagings.iter().map(|it| (&it.scene, &it.account)).collect();
    account::settle_facts(resolved, eval, &accounts, facts);
    account::settle_goals(goals, outcome.goals, &outcome.unread);
    facts.append(&mut outcome.facts);
    eval.read_rules.extend(outcome.is_whole.into_iter().filter(|it| it.1).map(|it| it.0));
    outcome.systems
}

/// Finds the scenes, and reads their machines.
fn stage<'a>(
    resolved: Resolved<'a>,
    builder: &mut FactBuilder<'a>,
    goals: &Goals,
    are_read: bool,
) -> Vec<Staging<'a>> {
    let Resolved { core, graph, options, .. } = resolved;
    let FactBuilder { eval, facts, .. } = builder;
    let definitions = Definitions::of(eval.terms(), facts);
    let designs =
        goals.designs.keys().copied().chain(goals.requirements.iter().filter_map(|it| it.design));
    let mut heads: Vec<_> = designs.map(|it| graph.design_of(it)).collect();
    // The tree gives the totals of each part by itself.
    let stands_alone = |&it: &ConfigurationId| {
        graph[it].key.overridden.is_empty()
            && graph[it].key.classes.iter().all(|&it| is_outermost(core.model, it))
    };
    heads.extend(
        eval.symbols.used.iter().copied().filter(|it| options.parts_tree && stands_alone(it)),
    );
    let mut finder = SceneFinder::new(resolved, eval);
    let live = definitions.live(finder.named_symbols());
    let scenes = finder.scenes(heads, &live);

    let states = || core.model.ids().filter(|&it| core.state(it).is_some());
    let extended = extended_states(core);
    let joint: Vec<_> = core
        .model
        .ids()
        .filter(|&it| core.model[it].is_definition && core.generals(it).len() > 1)
        .collect();
    let subject = eval.symbols.subject;
    let writing = Writing::of(resolved);
    let mut read = |scene: Scene| {
        let mut programs = Vec::new();
        let mut account = Account::default();
        for (at, place) in scene.places.iter().enumerate() {
            let is_settled = place.configuration.is_none_or(|it| graph[it].is_final);
            for machine in place.machines.iter().filter(|_| are_read) {
                let span = core.model[machine[0]].span;
                let is_extended = |chart: &Chart<'_>| {
                    let mut usages =
                        chart.states.iter().flat_map(|it| core.lineage_of(&it.declarations));
                    usages.any(|it| extended.contains(&it) && !core.model[it].is_definition)
                };
                let chart = Chart::of(core, machine).and_then(|chart| match chart {
                    _ if !is_settled => {
                        unsupported("a state machine that a specialisation may add to", span)
                    }
                    _ if core.is_action(machine[0]) && has_guard(core, &place.instance.classes) => {
                        unsupported("an action beside a succession with a guard", span)
                    }
                    chart if is_extended(&chart) => {
                        unsupported("a state machine that something outside it adds to", span)
                    }
                    chart => Ok(chart),
                });
                match chart {
                    Ok(chart) => {
                        programs.extend(Program::of(eval, &scene, at, chart, &joint, &writing))
                    }
                    Err(reason) => {
                        _ = account.refusals.insert(core.first_declaration(machine[0]), reason)
                    }
                }
            }
        }
        Staging { scene, programs, laws: Vec::new(), account }
    };
    let mut stagings: Vec<_> = scenes.into_iter().map(&mut read).collect();

    // A definition that no design uses still has states that can be reached or not.
    let charts = stagings.iter().flat_map(|it| &it.programs).flat_map(|it| &it.chart.states);
    let mut used: FxHashSet<_> = charts.flat_map(|it| core.lineage_of(&it.declarations)).collect();
    let inner = states().filter(|&it| core.model[core.outermost(it)].kind == Kind::Other);
    used.extend(inner.flat_map(|it| core.generals(it)));
    let is_unused = |&it: &ElementId| {
        is_outermost(core.model, it)
            && !used.contains(&it)
            && !core.is_in_library(it)
            && !core.model[it].is_abstract
    };
    let alone = states().filter(|it| options.roots.is_empty() && are_read && is_unused(it));
    stagings.extend(alone.map(|id| read(Scene::alone(id, subject))));
    stagings
}

impl<'s> Survey<'s> {
    /// Also gives each scene its laws.
    fn of(
        resolved: Resolved<'s>,
        eval: &mut Evaluator<'_>,
        facts: &[Fact],
        stagings: &mut [Staging<'_>],
    ) -> Self {
        let Resolved { core, survey, .. } = resolved;
        let definitions = Definitions::of(eval.terms(), facts);
        let mut own = Self {
            resolved,
            timing: Timing::of(resolved, &eval.symbols, &definitions),
            links: Links::of(resolved),
            writers: FxHashMap::default(),
            assigned: FxHashMap::default(),
            unread: FxHashMap::default(),
            loose: FxHashSet::default(),
            joined: FxHashSet::default(),
        };
        for writer in &survey.effects.writers {
            own.writers.entry(writer.path[writer.path.len() - 1]).or_default().push(writer);
        }
        let is_link = |&it: &ElementId| {
            core[it].kind == Kind::Binding || core.model.construct(it) == Some(Construct::Flow)
        };
        let ends = core.model.ids().filter(is_link).flat_map(|it| core.ends(it));
        own.joined =
            ends.filter_map(|it| it.last()).map(|&it| core.first_declaration(it)).collect();

        for staging in &mut *stagings {
            own.keep_first_values(eval, staging);
        }

        let programs = || stagings.iter().flat_map(|it| &it.programs);
        let terms = programs()
            .flat_map(|it| it.terms().into_iter().chain(it.assertions.iter().map(|it| it.formula)));
        let mut named: Vec<_> = terms.flat_map(|it| symbols_in(eval.terms(), it)).collect();
        named.extend(first_value_symbols(resolved, eval));
        let live = definitions.live(named);
        let mut laws: FxHashMap<Subject, Vec<(Term, Basis)>> = FxHashMap::default();
        for fact in facts {
            match &fact.body {
                FactBody::Holds(_, Purpose::Definition(symbol)) if !live.contains(symbol) => {}
                &FactBody::Holds(body, _) => {
                    laws.entry(fact.about).or_default().push((body, fact.basis))
                }
                FactBody::Unsupported(Affects::Values(symbol), reason) => {
                    let is_write =
                        matches!(reason, Reason::Unsupported(what, _) if **what == *ASSIGNED);
                    let reasons = if is_write { &mut own.assigned } else { &mut own.unread };
                    reasons.entry(*symbol).or_insert_with(|| reason.clone());
                }
                _ => {}
            }
        }
        let mut loose = Vec::new();
        for staging in stagings {
            staging.find_laws(resolved, eval, &laws);
            let t = eval.terms();
            let atoms = staging.laws.iter().flat_map(|it| &it.atoms);
            loose.extend(
                atoms
                    .filter(|&&it| locate(t, &staging.scene, it).is_none())
                    .flat_map(|&it| symbols_in(t, it)),
            );
        }
        own.loose = definitions.behind(loose);
        own
    }

    /// A `:=` that is worked out from what changes counts as written by its own declaration. One
    /// machine of its object accounts for that, by an assignment that never runs, if every object
    /// with that declaration has a machine.
    fn keep_first_values(&self, eval: &Evaluator<'_>, staging: &mut Staging<'_>) {
        let Resolved { core, graph, options, .. } = self.resolved;
        let machines =
            staging.programs.chunk_by_mut(|a, b| a.place == b.place).map(|it| &mut it[0]);
        for program in machines.filter(|_| options.assumes(Assumption::ClosedBehaviour)) {
            let place = &staging.scene.places[program.place];
            for feature in place.configuration.iter().flat_map(|&it| graph[it].features.iter()) {
                if let Some(origin) = feature.default.filter(|&it| core.model.is_initialised(it))
                    && core[origin].category == Category::Value
                    && holder(core.model, origin)
                        .is_some_and(|it| !core.states_in(&[it]).is_empty())
                    && self.writers_of(feature.root_feature).any(|it| it.origin == origin)
                    && let Some(symbol) = eval.symbols.declared(feature.root_feature)
                {
                    let target = eval.symbols.applied(symbol, place.term);
                    program.dormant.push(Action::Assign { origin, target, value: target });
                    program.read.push(origin);
                }
            }
        }
    }

    fn writers_of(&self, feature: ElementId) -> impl Iterator<Item = &Writer> {
        self.writers.get(&feature).into_iter().flatten().copied()
    }
}

/// The operators of the values that a first value may be worked out from.
fn first_value_symbols(
    Resolved { core, survey, .. }: Resolved<'_>,
    eval: &Evaluator<'_>,
) -> Vec<Symbol> {
    let model = core.model;
    let firsts = model
        .ids()
        .filter(|&it| {
            model.is_initialised(it) || survey.effects.changing.contains(&core[it].root_feature)
        })
        .filter_map(|it| model[it].value.as_ref().filter(|it| it.is_default));
    let named = firsts.flat_map(|it| crate::model::blocks::mentions(&it.expr));
    let values = named.filter(|&it| core[it].category == Category::Value);
    values.filter_map(|it| eval.symbols.declared(core[it].root_feature)).collect()
}

impl Staging<'_> {
    fn find_laws(
        &mut self,
        Resolved { core, survey, graph, options, .. }: Resolved<'_>,
        eval: &mut Evaluator<'_>,
        all: &FxHashMap<Subject, Vec<(Term, Basis)>>,
    ) {
        let mut known = Vec::new();
        for place in &self.scene.places {
            let own = place.configuration.map(|it| eval.symbols.configuration(it));
            known.extend(own.map(|it| (eval.terms().is(place.term, it), eval.terms().truth(true))));
        }
        let t = eval.terms();
        for place in &self.scene.places {
            let Some(own) = place.configuration else { continue };
            let classes = core.lineage_of(&place.instance.classes).into_iter().map(Subject::Class);
            let is_designed = graph[own].is_final && options.assumes(Assumption::AsDesigned);
            let stated = classes.chain([Subject::Configuration(own)]).filter_map(|it| all.get(&it));
            for &(body, basis) in
                stated.flatten().filter(|it| !is_designed || !eval.weakened.contains(&it.0))
            {
                self.laws.extend(Law::all(t, t.replace(t.open(body, place.term), &known), basis));
            }
        }
        for program in &self.programs {
            for assertion in &program.assertions {
                let (formula, basis) = rule_of(eval, &survey.rules.asserted, assertion);
                self.laws.extend(Law::all(t, formula, basis));
            }
            for atom in timing::atoms_in(
                t,
                program.terms().into_iter().chain(program.assertions.iter().map(|it| it.formula)),
            ) {
                let Some(local) = eval.state_values.get(&atom) else { continue };
                let basis = Basis::declared(core.model[local.path[local.path.len() - 1]].span);
                self.laws.extend(local.conditions.iter().flat_map(|&it| Law::all(t, it, basis)));
            }
        }
    }

    /// All that is not read at some place where the scene uses it.
    fn unread(&self, Resolved { core, .. }: Resolved<'_>) -> FxHashSet<ElementId> {
        let mut unread: FxHashSet<_> =
            self.programs.iter().flat_map(|it| &it.unread).copied().collect();
        for (at, place) in self.scene.places.iter().enumerate() {
            for machine in &place.machines {
                let is_it = |it: &Program<'_>| {
                    it.place == at && it.chart.states[0].declarations == *machine
                };
                if !is_alias(core, machine[0]) && !self.programs.iter().any(is_it) {
                    unread.extend(machine.iter().flat_map(|&it| contents(core, it)));
                }
            }
        }
        unread
    }

    /// The other statements, each with the place of its machine.
    fn read_statements(&self, unread: &FxHashSet<ElementId>) -> FxHashSet<(usize, ElementId)> {
        let read = self
            .programs
            .iter()
            .flat_map(|program| program.read.iter().map(|&it| (program.place, it)));
        read.filter(|it| !unread.contains(&it.1)).collect()
    }
}

/// That an assertion holds while its state is active.
fn rule_of(
    eval: &Evaluator<'_>,
    asserted: &[ElementId],
    assertion: &StateAssertion,
) -> (Term, Basis) {
    let element = &eval.model[assertion.id];
    let stage = asserted.partition_point(|&earlier| earlier < assertion.id) as u32 + 1;
    let basis = Basis {
        stage,
        ..Basis::declared(element.result.as_ref().map_or(element.span, |it| it.span))
    };
    (eval.logic().implies(assertion.is_active, assertion.formula), basis)
}
