//! What the machines of each scene come to: their systems, and the facts and the goals of their assertions.

use abd_kernel::{Op, Term, TypeRole};
use rustc_hash::{FxHashMap, FxHashSet};

use super::account::Account;
use super::course::Doubts;
use super::ports::Switchboard;
use super::program::{Action, Program};
use super::scene::{Scene, is_alias};
use super::system::{Assembler, Group};
use super::unread::add_stand_ins;
use super::values::Values;
use super::{Staging, Survey, rule_of};
use crate::base::source::Span;
use crate::elaborate::Resolved;
use crate::elaborate::configure::ConfigurationId;
use crate::elaborate::fact::{Basis, Fact, FactBody, Purpose, Subject};
use crate::elaborate::inline::evaluate::{Evaluator, constraint_quotes};
use crate::elaborate::inline::{Goal, Goals, Statement};
use crate::elaborate::runs::TransitionSystem;
use crate::model::blocks::behaviour::Behaviour;
use crate::model::blocks::{ElementId, Kind, Role, subtree};
use crate::model::ledger::Construct;
use crate::model::wording::conjunction;
use crate::model::{Assumption, machines};

/// What the systems come to.
#[derive(Default)]
pub struct Outcome {
    pub systems: Vec<TransitionSystem>,
    pub facts: Vec<Fact>,
    /// By the place of each assertion that was read.
    pub goals: FxHashMap<Span, Vec<Goal>>,
    /// The places of the assertions that were not read somewhere in a design.
    pub unread: FxHashSet<Span>,
    /// Whether all of each machine was read, wherever it is used.
    pub is_whole: FxHashMap<ElementId, bool>,
}

impl Outcome {
    pub(super) fn add_scene<'a>(
        &mut self,
        survey: &Survey<'a>,
        eval: &mut Evaluator<'a>,
        doubts: &mut Doubts,
        staging: &mut Staging<'a>,
        goals: &Goals,
    ) {
        let resolved = survey.resolved;
        let core = resolved.core;
        let unread = staging.unread(resolved);
        let read = &staging.read_statements(&unread);
        let Staging { scene, programs, laws, account } = staging;
        let head = scene.head().configuration;
        let is_design =
            || goals.designs.keys().any(|&it| Some(resolved.graph.design_of(it)) == head);
        for id in unread.into_iter().filter(|&it| core[it].role == Role::Asserted) {
            account.failures.insert(core.model[id].span);
            self.unread.extend(is_design().then_some(core.model[id].span));
        }
        let mut whole = Vec::new();
        let mut values = Values::of(survey, eval, scene, programs, laws, read);
        add_stand_ins(survey, eval, programs, &mut values, read);
        let inlets =
            &Switchboard { resolved, links: &survey.links, scene, programs, read }.inlets(eval);
        let is_closed = resolved.options.assumes(Assumption::ClosedBehaviour);
        let mut assembler =
            Assembler { eval, doubts, scene, programs, laws, values, inlets, is_closed };
        for group in assembler.groups() {
            let first = &programs[group.programs[0]];
            let machine = first.chart.states[0].declarations[0];
            let symbols = &mut assembler.eval.symbols;
            let (name, subject) = match scene.head().configuration {
                Some(head) => {
                    let path = [&scene.places[first.place].path[..], &[machine]].concat();
                    let name = format!(
                        "{} running {}",
                        resolved.graph[head].name(core),
                        core.words.dotted(&path)
                    );
                    (name, symbols.configuration(head))
                }
                None => {
                    let name = core.words.qualified(machine);
                    let owner = format!("{name} (owner)");
                    (
                        name,
                        symbols.declare_type(&owner, TypeRole::Auxiliary, core.model[machine].span),
                    )
                }
            };
            let system = assembler.system(&group, name, subject);
            if let Err(reason) = &system {
                let machines =
                    group.programs.iter().map(|&it| programs[it].chart.states[0].declarations[0]);
                account
                    .refusals
                    .extend(machines.map(|it| (core.first_declaration(it), reason.clone())));
            }
            let system = system.ok();
            let constants = system
                .iter()
                .flat_map(|it| &it.variables)
                .filter(|it| it.2 == machines::Role::Constant);
            account.atoms.extend(constants.map(|it| it.0));
            if let Some((system, head)) = system.as_ref().zip(head) {
                self.add_types(assembler.eval, system, head);
            }
            note_statements(&assembler, &group, system.is_some(), account);
            for program in
                group.programs.iter().map(|&it| &programs[it]).filter(|_| system.is_some())
            {
                self.add_assertions(resolved, assembler.eval, scene, program, goals);
                let is_stated =
                    scene.head().configuration.is_some() || program.assertions.is_empty();
                if is_stated
                    && !core.is_action(program.chart.states[0].declarations[0])
                    && is_whole(resolved, program, account)
                {
                    whole.push((program.place, program.chart.states[0].declarations[0]));
                }
            }
            self.systems.extend(system);
        }
        for (at, place) in scene.places.iter().enumerate() {
            for machine in place.machines.iter().filter(|it| !is_alias(core, it[0])) {
                for id in core.lineage_of(machine) {
                    *self.is_whole.entry(id).or_insert(true) &= whole.contains(&(at, machine[0]));
                }
            }
        }
    }

    /// Says of the head what their types say of the attributes of its machines.
    fn add_types(
        &mut self,
        eval: &Evaluator<'_>,
        system: &TransitionSystem,
        head: ConfigurationId,
    ) {
        for &(atom, ..) in system.variables.iter().filter(|it| it.2 != machines::Role::Payload) {
            let (Some(local), &Op::Symbol(symbol)) =
                (eval.state_values.get(&atom), eval.terms().op(atom))
            else {
                continue;
            };
            for &condition in &local.conditions {
                let body =
                    FactBody::Holds(eval.symbols.body_of(condition), Purpose::Definition(symbol));
                let basis = Basis::declared(eval.model[local.path[local.path.len() - 1]].span);
                self.facts.push(Fact { about: Subject::Configuration(head), body, basis });
            }
        }
    }

    /// Makes a fact of each assertion in a state, and a goal where its machine is asked about.
    fn add_assertions(
        &mut self,
        Resolved { core, graph, options, survey, .. }: Resolved<'_>,
        eval: &Evaluator<'_>,
        scene: &Scene,
        program: &Program<'_>,
        goals: &Goals,
    ) {
        let Some(head) = scene.head().configuration else { return };
        let chart = &program.chart;
        let owner = core.outermost(chart.states[0].declarations[0]);
        // An assertion on a root's part restricts that root, and is no claim about it.
        let is_asked = |&design: &ElementId| match options.roots.is_empty() {
            _ if graph.design_of(design) != head => false,
            true => design == owner,
            false => {
                options.roots.contains(&design) && (program.place == 0 || core.is_a(design, owner))
            }
        };
        for &id in program.dormant_assertions.iter().filter(|_| !options.roots.is_empty()) {
            self.goals.entry(core.model[id].span).or_default();
        }
        for assertion in &program.assertions {
            let (formula, basis) = rule_of(eval, &survey.rules.asserted, assertion);
            let body = FactBody::Holds(eval.symbols.body_of(formula), Purpose::Restriction);
            self.facts.push(Fact { about: Subject::Configuration(head), body, basis });

            let element = &core.model[assertion.id];
            let text = conjunction(&constraint_quotes(core, assertion.id));
            let mut path: Vec<_> = assertion.actions.iter().rev().copied().collect();
            path.extend(chart.outwards(assertion.state).map(|it| chart.states[it].declarations[0]));
            path.extend(scene.places[program.place].path.iter().rev());
            let names: Vec<_> = path.iter().rev().map(|&it| core.words.name(it)).collect();
            let [assumption, goal] =
                [assertion.is_active, assertion.formula].map(|it| eval.symbols.body_of(it));
            let goal = |design| Goal {
                name: if element.label().is_some() {
                    core.words.qualified(assertion.id)
                } else {
                    text.clone()
                },
                span: element.span,
                design: Some(design),
                subject: format!("{}::{}", core.words.qualified(design), names.join("::")),
                text: text.clone(),
                statement: Statement::Formal { assumption, goal, has_prose: false, margin: None },
                before: Some(basis.stage),
            };
            let asked: Vec<_> = goals.designs.keys().copied().filter(is_asked).map(goal).collect();
            if !asked.is_empty() || !options.roots.is_empty() {
                self.goals.entry(element.span).or_default().extend(asked);
            }
        }
    }
}

/// Notes what the system of a group accounts for, if it could be made.
fn note_statements(
    assembler: &Assembler<'_, '_>,
    group: &Group,
    is_made: bool,
    account: &mut Account,
) {
    let model = assembler.eval.model;
    let values = &assembler.values;
    for program in group.programs.iter().map(|&it| &assembler.programs[it]) {
        let mut statements: Vec<_> = program.assertions.iter().map(|it| (it.id, true)).collect();
        statements.extend(program.dormant_assertions.iter().map(|&it| (it, true)));
        for action in program.actions() {
            if let Action::Assign { origin, target, .. } = action {
                statements.push((
                    *origin,
                    values.first.contains_key(target) || values.doubt_of(*target).is_none(),
                ));
            }
        }
        for (id, is_covered) in statements {
            if is_made && is_covered {
                account.statements.insert((program.place, model[id].span));
            } else {
                account.failures.insert(model[id].span);
            }
        }
        let asserted = program
            .chart
            .states
            .iter()
            .enumerate()
            .flat_map(|(at, it)| it.assertions.iter().map(move |it| (at, it.id)));
        let unread = asserted
            .filter(|&(at, id)| !program.assertions.iter().any(|it| (it.state, it.id) == (at, id)));
        account.failures.extend(unread.map(|it| model[it.1].span));
    }
    let is_exact =
        |&&atom: &&Term| values.roles[&atom].is_kept() || values.doubt_of(atom).is_none();
    account.atoms.extend(group.atoms.iter().filter(|it| is_made && is_exact(it)));
}

/// Whether a program holds all that its machine says.
fn is_whole(Resolved { core, .. }: Resolved<'_>, program: &Program<'_>, account: &Account) -> bool {
    let model = core.model;
    let lineage = program.chart.states.iter().flat_map(|it| core.lineage_of(&it.declarations));
    let is_left = |id: ElementId| match model.behaviour(id) {
        _ if account.failures.contains(&model[id].span) => true,
        Some(Behaviour::Assign { .. } | Behaviour::Send { .. }) => !program.read.contains(&id),
        Some(Behaviour::Block(_)) => !core.generals(id).is_empty(),
        Some(Behaviour::Wait | Behaviour::Unordered) => true,
        _ => {
            core[id].kind == Kind::Binding
                || model.construct(id) == Some(Construct::Flow)
                || core[id].role == Role::Asserted
                    && core.has_formula(id)
                    && program.assertions.iter().all(|it| it.id != id)
                    && !program.dormant_assertions.contains(&id)
        }
    };
    program.is_whole
        && program.unread.is_empty()
        && !lineage.flat_map(|it| subtree(model, it)).any(is_left)
}
