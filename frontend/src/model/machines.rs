//! What a theory's runs mean to the user: the machines, and the names of their values and steps.

use abd_kernel::{Symbol, Term};

use super::problem::{QuestionId, ValueName};
use crate::base::source::Span;

/// State machines that run together, and the symbols in which a model holds a run of them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct System {
    /// The type of the objects that have the machines.
    pub subject: Term,
    /// From such an object to its present moment.
    pub now: Symbol,
    /// From a moment to the moment before it.
    pub before: Symbol,
    /// The position among `steps` of the step that led to a moment.
    pub step: Symbol,
    pub variables: Vec<Variable>,
    pub steps: Vec<Step>,
    pub machines: Vec<Machine>,
    /// The subject's numbers, in the order that a state's `ranges` has them after the number of parts.
    pub totals: Vec<ValueName>,
}

/// A value that each moment has.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variable {
    /// In dot notation, from the subject.
    pub name: String,
    pub role: Role,
    /// Its operator on moments.
    pub symbol: Symbol,
    /// The body that gives its present value, from the subject.
    pub body: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Whether a state is active.
    State,
    /// A value that only assignments change.
    Assigned,
    /// A place in a port's queue of messages.
    Queue,
    /// A value that never changes.
    Constant,
    /// A value that each step may change, as far as the bindings and the assertions allow.
    Input,
    /// A value that something which is not read may change. No run says what it really is.
    Unread,
    /// A value that comes with the next event.
    Payload,
    /// Whether an action with an assertion is being performed, which the model leaves open.
    Performance,
    /// What a step notes for later: how it found an assertion, or which state a history returns to.
    Record,
}

impl Role {
    /// Whether a step that does not write it leaves it as it is.
    pub fn is_kept(self) -> bool {
        !matches!(self, Self::Input | Self::Unread | Self::Payload | Self::Performance)
    }
}

/// One way to start, or to go from a moment to the next.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Step {
    /// The signal's name, or a few words such as `after 5 [s]`.
    pub event: String,
    /// Its trigger is a time, which is taken to be able to come at any step.
    pub is_timed: bool,
    /// Each transition that it takes, as the positions of its machine and of it in that machine.
    pub transitions: Vec<[usize; 2]>,
    /// The positions of the variables that its event carries.
    pub payload: Vec<usize>,
}

/// One machine, with its questions. Each question asks whether some run gets somewhere.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Machine {
    /// The machine itself, and then each state after the state that holds it.
    pub states: Vec<State>,
    pub transitions: Vec<Transition>,
    /// Two transitions from one state on one signal, and whether both can be enabled.
    pub overlaps: Vec<([usize; 2], QuestionId)>,
    /// It is the subject's own, and not that of a part.
    pub is_own: bool,
    /// It is an action that holds assertions, and has no states.
    pub is_action: bool,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct State {
    /// Qualified with `::`.
    pub name: String,
    pub span: Span,
    pub parent: Option<usize>,
    pub is_parallel: bool,
    /// The position of the variable that says whether it is active.
    pub variable: usize,
    pub reachable: QuestionId,
    /// Whether it has assertions, which may rule out that it is ever active.
    pub is_restricted: bool,
    /// The ranges of the system's `totals` while it is active, if the parts tree is asked for.
    pub ranges: Option<QuestionId>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transition {
    /// The state that it is declared in.
    pub home: usize,
    /// `None` is the start of its home.
    pub source: Option<usize>,
    /// `None` is the end of its home.
    pub target: Option<usize>,
    /// Its trigger and its guard, in the source's words.
    pub label: String,
    pub span: Span,
    /// Whether it can be enabled, unless it is enabled whenever its source is active.
    pub enabled: Option<QuestionId>,
}
