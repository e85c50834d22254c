//! States, transitions and the statements of actions.
//!
//! ```text
//! entry; then off;            a transition from the start to `off`
//! state off;
//! accept Press then on;       a transition from `off`, the state before it
//! ```

use rustc_hash::FxHashMap;

use super::Lowering;
use crate::base::text::single_spaced;
use crate::model::blocks::behaviour::{Behaviour, Route, State, Transition, Trigger, Vertex};
use crate::model::blocks::{Expr, Kind, Role};
use crate::model::ledger::Construct;
use crate::read::sysml2::library::Meaning;
use crate::read::sysml2::resolve::Target;
use crate::read::sysml2::token::Token;
use crate::read::sysml2::tree::{Decl, DeclId, Form, LinkKind};

/// The members of each action and state that are neither data nor comments, in order.
type Members = FxHashMap<DeclId, Vec<DeclId>>;

fn is_action(decl: &Decl<'_>) -> bool {
    decl.kind == Kind::Other
        && decl.form == Form::Behaviour
        && matches!(decl.construct, None | Some(Construct::Action))
        && decl.keyword != Some(Token::Transition)
}

fn is_state(decl: &Decl<'_>) -> bool {
    decl.construct == Some(Construct::StateMachine)
}

/// Whether it says what follows what, and is not itself an action.
fn is_link(decl: &Decl<'_>) -> bool {
    decl.construct == Some(Construct::Succession)
        || matches!(decl.keyword, Some(Token::Transition | Token::Then))
}

/// Whether `then` orders each action among some members. Bare statements are taken to need none.
fn is_sequence(decls: &[Decl<'_>], members: &[DeclId]) -> bool {
    let all = members.iter().map(|&it| &decls[it]);
    let actions: Vec<_> = all.filter(|it| is_action(it) && !is_link(it)).collect();
    actions
        .windows(2)
        .all(|pair| pair[1].follows_previous || pair.iter().all(|it| it.statement.is_some()))
}

impl Lowering<'_, '_> {
    /// Each name is resolved and reported by now, so what this reports again is a duplicate.
    pub(super) fn behaviours(&mut self) {
        let tree = self.tree;
        let mut members = Members::default();
        let mut behaving = Vec::new();
        let mut successions = Vec::new();
        for (id, decl) in tree.decls.iter().enumerate().skip(self.first) {
            let Some(element) = self.elements[id] else { continue };
            if decl.is_constant {
                self.model.set_constant(element);
            }
            if decl.is_initialised {
                self.model.set_initialised(element);
            }
            if decl.kind == Kind::Other && decl.form != Form::Metadata && !decl.is_definition {
                members.entry(decl.owner as DeclId).or_default().push(id);
            }
            if is_state(decl) || is_action(decl) && !is_link(decl) {
                behaving.push((id, element));
            } else if is_link(decl) && decl.owner().is_some_and(|it| !is_state(&tree.decls[it])) {
                successions.push((id, element));
            }
        }
        let reported = self.diagnostics.len();
        for (id, element) in successions {
            if let Some(guard) = self.clause(id, Token::If) {
                self.model.set_behaviour(element, Behaviour::Require(guard));
            }
        }
        for (id, element) in behaving {
            let own = members.get(&id).map_or(&[][..], Vec::as_slice);
            let behaviour = if is_state(&tree.decls[id]) {
                let unread = self.is_in_sequence(id, &members).then(|| {
                    ("a state machine that is one step of a sequence", tree.decls[id].span)
                });
                Some(Behaviour::State(State { unread, ..self.state(id, own, &members) }))
            } else {
                self.action(id, own, &members)
            };
            if let Some(behaviour) = behaviour {
                self.model.set_behaviour(element, behaviour);
            }
        }
        self.diagnostics.truncate(reported);
    }

    /// Whether `then` puts a state before or after something, where no state holds the two.
    fn is_in_sequence(&self, id: DeclId, members: &Members) -> bool {
        let decls = &self.tree.decls;
        let owner = decls[id].owner as DeclId;
        let beside = members.get(&owner).map_or(&[][..], Vec::as_slice);
        let Ok(at) = beside.binary_search(&id) else { return false };
        let follows =
            |&it: &DeclId| decls[it].follows_previous || decls[it].keyword == Some(Token::Then);
        !is_state(&decls[owner])
            && decls[owner].kind != Kind::Other
            && beside[at..].iter().take(2).any(follows)
    }

    fn state(&mut self, id: DeclId, own: &[DeclId], members: &Members) -> State {
        let tree = self.tree;
        let mut state = State { is_parallel: tree.decls[id].is_parallel, ..State::default() };
        let mut previous = Vertex::Unread;
        for &member in own {
            let decl = &tree.decls[member];
            let Some(element) = self.elements[member] else { continue };
            if is_link(decl) {
                let parts = members.get(&member).map_or(&[][..], Vec::as_slice);
                state.transitions.extend(self.transition(member, parts, &previous));
                continue;
            }
            let vertex = match decl.keyword {
                Some(Token::Entry) => Vertex::Start,
                _ if is_state(decl) => Vertex::State(vec![element]),
                _ => Vertex::Unread,
            };
            match decl.keyword {
                Some(Token::Entry) => state.entry = Some(element),
                Some(Token::Exit) => state.exit = Some(element),
                _ => {}
            }
            if decl.follows_previous {
                state.transitions.push(Transition {
                    id: element,
                    source: previous,
                    target: vertex.clone(),
                    trigger: None,
                    guard: None,
                    effect: None,
                    route: Route::Direct,
                });
            }
            previous = vertex;
        }
        state
    }

    fn transition(
        &mut self,
        id: DeclId,
        parts: &[DeclId],
        previous: &Vertex,
    ) -> Option<Transition> {
        let decls = &self.tree.decls;
        let ends: Vec<_> =
            parts.iter().copied().filter(|&it| decls[it].role == Role::End).collect();
        let (source, target) = match ends[..] {
            _ if decls[id].is_damaged => (Vertex::Unread, Vertex::Unread),
            [target] => (previous.clone(), self.vertex(target)),
            [source, target] => (self.vertex(source), self.vertex(target)),
            _ => (Vertex::Unread, Vertex::Unread),
        };
        // Its body comes after its target.
        let mut declared = parts.iter().copied().filter(|it| Some(it) < ends.last());
        let effect = declared.clone().find(|&it| is_action(&decls[it]));
        let payload = declared.find(|&it| decls[it].role != Role::End && Some(it) != effect);
        Some(Transition {
            id: self.elements[id]?,
            source,
            target,
            trigger: payload.and_then(|payload| self.trigger(id, payload)),
            guard: self.clause(id, Token::If),
            effect: effect.and_then(|it| self.elements[it]),
            route: Route::Direct,
        })
    }

    fn trigger(&mut self, transition: DeclId, payload: DeclId) -> Option<Trigger> {
        if let Some(condition) = self.clause(transition, Token::When) {
            return Some(Trigger::Change(condition));
        }
        for (token, word) in [(Token::After, "after"), (Token::At, "at")] {
            if let Some(link) = self.tree.find_link(transition, LinkKind::Clause(token)) {
                let time = single_spaced(self.tree.nodes[link.node()].text);
                return Some(Trigger::Time(format!("{word} {time}")));
            }
        }
        let element = self.elements[payload]?;
        self.model.set_behaviour(element, Behaviour::Payload);
        if let Some(link) = self.tree.find_link(payload, LinkKind::Type)
            && let Target::Library(member) = self.resolver.link_target(link)
            && let Meaning::Type(scalar) = member.meaning()
        {
            self.model[element].scalar = Some(scalar);
        }
        Some(Trigger::Signal { payload: element, port: self.clause(transition, Token::Via) })
    }

    fn vertex(&mut self, end: DeclId) -> Vertex {
        let tree = self.tree;
        let Some(link) = tree.find_link(end, LinkKind::References) else { return Vertex::Unread };
        let target = self.resolver.link_target(link);
        let path = self.elements[end].and_then(|it| self.model[it].references.clone());
        match (target.decl().map(|it| &tree.decls[it]), path) {
            _ if target.is_error() => Vertex::Unread,
            (Some(decl), _) if decl.keyword == Some(Token::Entry) => Vertex::Start,
            (Some(_), Some(path)) => Vertex::State(path),
            (None, _) if tree.last_name(link.node()) == "start" => Vertex::Start,
            (None, _) if tree.last_name(link.node()) == "done" => Vertex::Done,
            _ => Vertex::Unread,
        }
    }

    /// The expression after a word such as `if` or `via`.
    fn clause(&mut self, id: DeclId, word: Token) -> Option<Expr> {
        let link = self.tree.find_link(id, LinkKind::Clause(word))?;
        Some(self.value(id, link.node()))
    }

    fn action(&mut self, id: DeclId, own: &[DeclId], members: &Members) -> Option<Behaviour> {
        let tree = self.tree;
        let mut inner = own.iter().copied().filter(|&it| is_action(&tree.decls[it]));
        match tree.decls[id].statement {
            Some(Token::Terminate) => Some(Behaviour::Terminate),
            Some(Token::Send) => Some(Behaviour::Send {
                payload: self.clause(id, Token::Send),
                port: self.clause(id, Token::Via),
                receiver: self.clause(id, Token::To),
            }),
            _ if tree.decls[id].is_damaged => None,
            Some(Token::Assign) => Some(Behaviour::Assign {
                target: self.value(id, tree.find_link(id, LinkKind::Assigned)?.node()),
                value: self.clause(id, Token::Becomes)?,
            }),
            Some(Token::If) => {
                let mut branches = Vec::new();
                for link in tree.links_of(id) {
                    if link.kind == LinkKind::Clause(Token::If) {
                        let condition = self.value(id, link.node());
                        branches.push((Some(condition), self.elements[inner.next()?]?));
                    }
                }
                branches.extend(inner.next().and_then(|it| Some((None, self.elements[it]?))));
                Some(Behaviour::If(branches))
            }
            Some(_) => Some(Behaviour::Wait),
            None if is_sequence(&tree.decls, own)
                && own.iter().all(|&it| self.keeps_order(it, members)) =>
            {
                let actions = inner.filter(|&it| !is_link(&tree.decls[it]));
                Some(Behaviour::Block(actions.filter_map(|it| self.elements[it]).collect()))
            }
            None => Some(Behaviour::Unordered),
        }
    }

    /// Whether a member leaves the actions beside it in the order that they are written in.
    fn keeps_order(&mut self, id: DeclId, members: &Members) -> bool {
        use Token::{Decide, Fork, Join, Merge};
        let decl = &self.tree.decls[id];
        if !is_link(decl) {
            return !matches!(decl.keyword, Some(Merge | Decide | Join | Fork));
        }
        // `first start;` and `then done;` say no more than that order does.
        match members.get(&id).map(Vec::as_slice) {
            Some(&[end]) if decl.statement.is_none() => {
                matches!(self.vertex(end), Vertex::Start | Vertex::Done)
            }
            _ => false,
        }
    }
}
