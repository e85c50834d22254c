//! The statements of an entry action, an exit action or an effect.
//!
//! A statement that cannot be read is left out, and is not listed as read. So what it writes is
//! still unknown, as it is for behaviour that is not read at all.

use std::rc::Rc;

use abd_kernel::Op;

use super::program::{Action, Message, Reader, StateAssertion};
use crate::elaborate::configure::contents;
use crate::elaborate::core::{Category, CoreModel};
use crate::elaborate::inline::evaluate::{Instance, Scope};
use crate::elaborate::reason::Reason;
use crate::model::blocks::behaviour::Behaviour;
use crate::model::blocks::{ElementId, Expr, ExprKind, Kind, Role, Scalar, subtree};

impl Reader<'_, '_> {
    pub fn actions(&mut self, id: Option<ElementId>, outer: &Rc<Instance>) -> Vec<Action> {
        let Some(id) = id else { return Vec::new() };
        if let Some(actions) = self.scope(id, outer).and_then(|scope| self.action(id, &scope)) {
            self.entered.push(id);
            return actions;
        }
        let inner = self.core.behaviour_in(vec![id]);
        self.unread.extend(&inner);
        self.endless(&inner).into_iter().chain(self.writes_of(&inner)).collect()
    }

    /// What stands for the waiting that some elements which are not read may do.
    fn endless(&self, unread: &[ElementId]) -> Option<Action> {
        let model = self.core.model;
        let waits = unread.iter().find(|&&it| matches!(model.behaviour(it), Some(Behaviour::Wait)));
        waits.map(|&it| Action::Doubt(Reason::new("an action that may not end", model[it].span)))
    }

    /// What stands for the writing that they may do.
    fn writes_of(&self, unread: &[ElementId]) -> Option<Action> {
        let model = self.core.model;
        let writer = unread.iter().find(|&&it| self.writing.is_done_by(model, it));
        writer.map(|&it| Action::Unread(model[it].span, Vec::new()))
    }

    /// The assertions that an action inherits, and then its own statements and assertions in order.
    fn block(&mut self, id: ElementId, statements: &[ElementId], scope: &Scope) -> Vec<Action> {
        let core = self.core;
        let model = core.model;
        let mut inherited = core.all_members(core.generals(id));
        inherited.retain(|&it| model.behaviour(it).is_some());
        let inherited = core.behaviour_in(inherited);
        self.unread.extend(&inherited);
        // A body in another language, an output and an inherited statement have no place in the order.
        let others = model[id].members.iter().filter(|it| !statements.contains(it));
        let mut aside = core.behaviour_in(others.chain(core.generals(id)).copied().collect());
        aside.push(id);

        let mut steps = [&core.assertions_in(&[id]), statements].concat();
        steps.sort_by_key(|&it| (model[it].owner == Some(id), it));
        let depth = self.way.len();
        self.way.extend(Some(id).filter(|&it| model[it].label().is_some()));
        let mut all = Vec::from_iter(self.endless(&inherited));
        for member in core.most_specific(core.all_members(&[id])).iter() {
            all.extend(self.fitting(*member, scope));
        }
        for step in steps {
            all.extend(self.writes_of(&aside));
            if statements.contains(&step) {
                all.extend(self.actions(Some(step), &scope.instance));
            } else {
                all.extend(self.assert(step, scope));
            }
        }
        all.extend(self.writes_of(&aside));
        self.way.truncate(depth);
        all
    }

    /// A step is doubtful where it may give a feature of an action a value that its type rules out.
    fn fitting(&mut self, id: ElementId, scope: &Scope) -> Option<Action> {
        let core = self.core;
        let info = &core[id];
        let span = core.model[id].span;
        let has_rule = || contents(core, id).iter().any(|&it| core[it].role == Role::Asserted);
        let is_whole =
            matches!(info.scalar, Some(Scalar::Integer | Scalar::Natural | Scalar::Positive));
        let doubt =
            Action::Doubt(Reason::new("a value in an action that its type may rule out", span));
        if info.category.is_object() {
            let is_given = |&it: &ElementId| it != id && core.model[it].value.is_some();
            return (subtree(core.model, id).iter().any(is_given) && has_rule()).then_some(doubt);
        }
        let source = info.binding.or(info.value_sources.first().copied())?;
        if info.category != Category::Value || !(is_whole || has_rule()) {
            return None;
        }
        Some(match self.in_step(span, |eval| eval.is_of_its_type(id, source, &scope.instance)) {
            Ok(fits) => Action::If(fits, Vec::new(), vec![doubt]),
            Err(_) => doubt,
        })
    }

    fn assert(&mut self, id: ElementId, scope: &Scope) -> Option<Action> {
        let core = self.core;
        if self.is_dormant {
            self.dormant_assertions.push(id);
            return None;
        }
        // The names in another object's action are that object's.
        let is_own = core.lineage_of(&[scope.home]).into_iter().all(|it| {
            let action = &core.model[it];
            action.holes.is_empty()
                && action.references.iter().chain(&action.subsets).all(|path| path.len() == 1)
        });
        let Some(formula) = self.asserted(id, &scope.instance).filter(|_| is_own) else {
            self.unread.push(id);
            return None;
        };
        let [was_met, has_failed] = ["met", "failed"].map(|it| self.record(id, it));
        self.assertions.push(StateAssertion {
            id,
            state: self.state,
            actions: self.way.clone(),
            is_active: was_met,
            formula: self.eval.logic().not(has_failed),
        });
        Some(Action::Assert { formula, was_met, has_failed })
    }

    fn action(&mut self, id: ElementId, scope: &Scope) -> Option<Vec<Action>> {
        let core = self.core;
        let inside = &scope.instance;
        let element = &core.model[id];
        if element.multiplicity.as_ref().is_some_and(|it| !core.stated_bounds(it).is_single()) {
            return None;
        }
        match core.model.behaviour(id)? {
            // Its arguments are in its body.
            Behaviour::Send { .. }
                if element.members.iter().any(|&it| {
                    core.model[it].value.is_some() || core[it].kind == Kind::Binding
                }) =>
            {
                None
            }
            Behaviour::Block(all) => Some(self.block(id, all, scope)),
            Behaviour::If(branches) => {
                let conditions: Vec<_> = (branches.iter())
                    .map(|it| it.0.as_ref().map(|it| self.condition(it, scope)).transpose().ok())
                    .collect::<Option<_>>()?;
                let mut otherwise = Vec::new();
                for (condition, branch) in conditions.into_iter().zip(branches).rev() {
                    let then = self.actions(Some(branch.1), inside);
                    otherwise = match condition {
                        Some(condition) => vec![Action::If(condition, then, otherwise)],
                        None => then,
                    };
                }
                Some(otherwise)
            }
            Behaviour::Assign { target, value } => {
                let action = self.assignment(id, [target, value], scope)?;
                self.read.push(id);
                Some(vec![action])
            }
            Behaviour::Send { payload, port, receiver } => {
                let actions = match (port, receiver) {
                    (Some(port), None) => {
                        vec![Action::Send(self.message(payload.as_ref()?, port, scope)?)]
                    }
                    // What has no port can come from the environment at any step anyway.
                    (None, receiver) if receiver.as_ref().is_none_or(|it| is_no_port(core, it)) => {
                        Vec::new()
                    }
                    _ => return None,
                };
                self.read.push(id);
                Some(actions)
            }
            Behaviour::Require(condition) => Some(vec![
                self.condition(condition, scope).map_or_else(Action::Doubt, Action::Require),
            ]),
            Behaviour::State(_)
            | Behaviour::Payload
            | Behaviour::Unordered
            | Behaviour::Wait
            | Behaviour::Terminate => None,
        }
    }

    fn assignment(
        &mut self,
        origin: ElementId,
        [named, value]: [&Expr; 2],
        scope: &Scope,
    ) -> Option<Action> {
        let core = self.core;
        let feature = named.path()?.pop()?;
        let target = self.in_step(named.span, |eval| eval.named_term(named, scope)).ok()?;
        let (&Op::Symbol(symbol), &[owner]) = self.eval.terms().view(target) else { return None };
        // An attribute with `=` is read as what it is bound to, which is not what is assigned.
        let is_named = match self.eval.state_values.get(&target) {
            Some(local) => local.path[1..] == [core.first_declaration(feature)],
            None => self.eval.symbols.declared(core[feature].root_feature) == Some(symbol),
        };
        let is_in_scene = self.scene.places.iter().any(|it| it.term == owner);
        if !is_named
            || !is_in_scene
            || core.redefinition_chain(feature).any(|it| core.model.is_constant(it))
        {
            return None;
        }
        let sort = self.eval.terms().sort(target);
        let value =
            self.in_step(value.span, |eval| eval.value_for(value, scope, sort, feature)).ok()?;
        Some(Action::Assign { origin, target, value })
    }

    fn message(&mut self, payload: &Expr, port: &Expr, scope: &Scope) -> Option<Message> {
        let port = self.port(port)?;
        let mut arguments = Vec::new();
        for (feature, value) in match &payload.kind {
            ExprKind::New(_, given) => &given[..],
            _ => &[],
        } {
            let root = self.core[*feature].root_feature;
            let Some(sort) = self.eval.sort_of(root) else { continue };
            let term =
                self.in_step(value.span, |eval| eval.value_for(value, scope, sort, *feature));
            arguments.extend(term.ok().map(|term| (root, term)));
        }
        Some(Message { port, signal: signal_of(payload)?, arguments })
    }
}

/// The definition of what is sent, or the usage that holds it.
pub fn signal_of(payload: &Expr) -> Option<ElementId> {
    match payload.kind {
        ExprKind::New(class, _) => Some(class),
        _ => payload.path()?.pop(),
    }
}

fn is_no_port(core: &CoreModel<'_>, receiver: &Expr) -> bool {
    match receiver.path() {
        Some(path) => {
            path.last().is_none_or(|&it| matches!(core[it].kind, Kind::Part | Kind::Item))
        }
        None => matches!(core.words.sources.text(receiver.span), "this" | "self"),
    }
}
