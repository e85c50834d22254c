//! Keeps the facts and the goals in step with what was read.
//!
//! The earlier passes make the value of each assignment unknown, and the owner of each assertion in a
//! state unsupported. Such a fact is taken back where a system accounts for it, and only there.

use abd_kernel::{Op, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::scene::Scene;
use crate::base::source::Span;
use crate::elaborate::Resolved;
use crate::elaborate::configure::{ConfigurationId, contents};
use crate::elaborate::fact::{Affects, Basis, Fact, FactBody, Subject};
use crate::elaborate::inline::evaluate::Evaluator;
use crate::elaborate::inline::{Goal, Goals};
use crate::elaborate::reason::Reason;
use crate::model::blocks::ElementId;

/// What the systems of one scene account for.
#[derive(Default)]
pub struct Account {
    /// The assignments and the assertions, each with the place of its machine.
    pub statements: FxHashSet<(usize, Span)>,
    /// The statements that they hold, but do not account for at some place.
    pub failures: FxHashSet<Span>,
    /// The atoms whose every value is one that a run gives them.
    pub atoms: FxHashSet<Term>,
    /// Why each machine that has no system has none, by its first declaration.
    pub refusals: FxHashMap<ElementId, Reason>,
}

impl Account {
    fn covers(&self, scene: &Scene, place: usize, statement: Span) -> bool {
        let mut inner =
            (0..scene.places.len()).filter(|&it| scene.outwards(it).any(|it| it == place));
        !self.failures.contains(&statement)
            && inner.any(|it| self.statements.contains(&(it, statement)))
    }
}

/// Each configuration that holds objects which have none, with all that is in those objects' classes.
fn referrers(
    resolved: Resolved<'_>,
    eval: &Evaluator<'_>,
) -> Vec<(ConfigurationId, FxHashSet<ElementId>)> {
    let mut found = Vec::new();
    let mut known: FxHashMap<ElementId, Vec<ElementId>> = FxHashMap::default();
    let is_relevant = |&it: &ElementId| {
        resolved.core.is_state(it) || resolved.survey.effects.by_class.contains_key(&it)
    };
    for &id in &eval.symbols.used {
        let mut inside = FxHashSet::default();
        let slots = resolved.graph[id]
            .siblings
            .slots
            .iter()
            .filter(|it| it.child.is_none() && !it.is_loose);
        for &class in slots.flat_map(|it| &it.classes) {
            let relevant =
                || contents(resolved.core, class).into_iter().filter(is_relevant).collect();
            inside.extend(known.entry(class).or_insert_with(relevant).iter());
        }
        if !inside.is_empty() {
            found.push((id, inside));
        }
    }
    found
}

pub fn settle_facts(
    resolved: Resolved<'_>,
    eval: &Evaluator<'_>,
    scenes: &[(&Scene, &Account)],
    facts: &mut Vec<Fact>,
) {
    let core = resolved.core;
    let referrers = referrers(resolved, eval);
    let read: FxHashSet<Span> =
        scenes.iter().flat_map(|it| &it.1.statements).map(|it| it.1).collect();
    let is_taken_back = |fact: &mut Fact| {
        matches!((fact.about, &fact.body), (Subject::Class(_), FactBody::Unsupported(..)))
            && read.contains(&fact.basis.span)
    };
    let mut left = Vec::new();
    for fact in facts.extract_if(.., is_taken_back) {
        let (Subject::Class(class), FactBody::Unsupported(affects, reason)) =
            (fact.about, fact.body)
        else {
            continue;
        };
        let is_left = |&&(scene, account): &&(&Scene, &Account)| {
            let mut places = scene.places.iter().enumerate();
            places.any(|(at, it)| {
                core.any_is_a(&it.instance.classes, class)
                    && !account.covers(scene, at, fact.basis.span)
            })
        };
        let heads = scenes.iter().filter(is_left).filter_map(|it| it.0.head().configuration);
        let others = referrers.iter().filter(|it| it.1.contains(&class)).map(|it| it.0);
        left.extend(heads.chain(others).map(|id| (id, affects, reason.clone())));
    }

    let t = eval.terms();
    let mut operators: Vec<(ElementId, Symbol)> = Vec::new();
    for (&term, value) in &eval.state_values {
        if let Op::Symbol(symbol) = *t.op(term) {
            operators.push((value.path[0], symbol));
        }
    }
    operators.sort_unstable();
    operators.dedup();
    let unknown = |id, machine: ElementId, symbol, refusal: Option<&Reason>| {
        let plain = || Reason::new("this state machine", core.model[machine].span);
        (id, Affects::Values(symbol), refusal.cloned().unwrap_or_else(plain))
    };
    for &(scene, account) in scenes {
        let Some(head) = scene.head().configuration else { continue };
        for place in &scene.places {
            for machine in place.machines.iter().map(|it| core.first_declaration(it[0])) {
                let own = operators[operators.partition_point(|it| it.0 < machine)..].iter();
                let symbols = own.take_while(|it| it.0 == machine).map(|it| it.1);
                let is_free =
                    |&it: &Symbol| !account.atoms.contains(&eval.symbols.applied(it, place.term));
                left.extend(
                    symbols
                        .filter(is_free)
                        .map(|it| unknown(head, machine, it, account.refusals.get(&machine))),
                );
            }
        }
    }
    for (id, inside) in &referrers {
        left.extend(
            operators
                .iter()
                .filter(|it| inside.contains(&it.0))
                .map(|it| unknown(*id, it.0, it.1, None)),
        );
    }
    for (id, affects, reason) in left {
        let basis = Basis::declared(eval.reporter.span_of(&reason));
        facts.push(Fact {
            about: Subject::Configuration(id),
            body: FactBody::Unsupported(affects, reason),
            basis,
        });
    }
}

/// Puts the goals of the assertions that were read in place of their `unknown` claims. One that is
/// `unread` at some other place keeps that claim too.
pub fn settle_goals(
    goals: &mut Goals,
    mut read: FxHashMap<Span, Vec<Goal>>,
    unread: &FxHashSet<Span>,
) {
    let mut positions = Vec::new();
    for goal in std::mem::take(&mut goals.claims) {
        positions.push(goals.claims.len());
        let decided = read.remove(&goal.span);
        let is_left =
            decided.as_ref().is_none_or(|it| !it.is_empty() && unread.contains(&goal.span));
        goals.claims.extend(decided.into_iter().flatten().chain(is_left.then_some(goal)));
    }
    for design in goals.claims.iter().filter(|it| it.before.is_some()).filter_map(|it| it.design) {
        goals.designs.entry(design).or_default();
    }
    goals.outlines = goals.outlines.drain().map(|(at, it)| (positions[at], it)).collect();
    for connected in &mut goals.connected {
        connected.claim = positions[connected.claim];
    }
}
