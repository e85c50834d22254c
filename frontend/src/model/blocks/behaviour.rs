//! What states and actions say, beyond their elements.

use super::{ElementId, Expr, Path};
use crate::base::source::Span;

/// What an element of `Kind::Other` is. An action with no entry here does nothing that is read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Behaviour {
    State(State),
    /// What a transition accepts. Its types are the signal.
    Payload,
    /// Actions that follow one another.
    Block(Vec<ElementId>),
    /// Actions that may run in some other order than that of the text.
    Unordered,
    Assign {
        target: Expr,
        value: Expr,
    },
    Send {
        payload: Option<Expr>,
        port: Option<Expr>,
        receiver: Option<Expr>,
    },
    /// The first branch whose condition holds is taken. `else` has no condition.
    If(Vec<(Option<Expr>, ElementId)>),
    /// What follows runs only if this holds by now, as after a choice in UML or a succession with a guard.
    Require(Expr),
    /// An action that may never end, such as an `accept` or a loop.
    Wait,
    Terminate,
}

/// A state, a state definition or a region.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct State {
    /// All its substates are active together.
    pub is_parallel: bool,
    /// An event goes to every region, and an inner transition takes it before an outer one, as in UML.
    pub is_uml: bool,
    /// It has a `do` activity, which in UML must end before the state is complete.
    pub has_activity: bool,
    /// Something in it that a reader could not put here, which may change the states that are active.
    pub unread: Option<(&'static str, Span)>,
    pub entry: Option<ElementId>,
    pub exit: Option<ElementId>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transition {
    /// The transition, or the state that is declared after `then`.
    pub id: ElementId,
    pub source: Vertex,
    pub target: Vertex,
    pub trigger: Option<Trigger>,
    pub guard: Option<Expr>,
    pub effect: Option<ElementId>,
    pub route: Route,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    Direct,
    /// It is one of the ways through a choice or a junction.
    Branch,
    /// It only runs its effect, and leaves no state.
    Internal,
}

/// An end of a transition.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Vertex {
    Start,
    Done,
    State(Path),
    /// The states in different regions that a fork enters, or that a join leaves.
    States(Vec<ElementId>),
    /// Whichever state in a state was active last. A transition from it is taken if none was.
    History(ElementId, History),
    /// Anything else, such as an action or a name with an error.
    Unread,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum History {
    Shallow,
    /// It returns to the states inside that state too.
    Deep,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Trigger {
    Signal {
        payload: ElementId,
        port: Option<Expr>,
    },
    Change(Expr),
    /// With its words, such as `after 5 [s]` or `at noon`.
    Time(String),
}

impl Behaviour {
    /// The expressions that it holds.
    pub(crate) fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::State(state) => {
                state.transitions.iter().flat_map(Transition::expressions).collect()
            }
            Self::Assign { target, value } => vec![target, value],
            Self::Require(condition) => vec![condition],
            Self::Send { payload, port, receiver } => {
                [payload, port, receiver].into_iter().flatten().collect()
            }
            Self::If(branches) => branches.iter().filter_map(|it| it.0.as_ref()).collect(),
            Self::Payload | Self::Block(_) | Self::Unordered | Self::Wait | Self::Terminate => {
                Vec::new()
            }
        }
    }
}

impl Transition {
    fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let of_trigger = match &self.trigger {
            Some(Trigger::Signal { port, .. }) => port.as_ref(),
            Some(Trigger::Change(condition)) => Some(condition),
            Some(Trigger::Time(_)) | None => None,
        };
        self.guard.iter().chain(of_trigger)
    }
}
