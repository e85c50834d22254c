//! What a run read and did not check.
//!
//! Each element that restricts, assigns or claims something ends as an axiom, as a question, or as
//! an entry here. Reports list the entries under "Not checked".

use crate::base::source::Span;

/// Something in the input that no verdict accounts for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub kind: Construct,
    /// Its qualified name, or else a few words that say what it is.
    pub name: String,
    pub span: Span,
}

/// The kinds of thing that are read and left aside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Construct {
    StateMachine,
    Action,
    Flow,
    Message,
    Succession,
    Analysis,
    Verification,
    UseCase,
    Case,
    Objective,
    /// `verify r`, in an objective.
    Verify,
    Allocation,
    /// A time slice or a snapshot.
    Portion,
    Event,
    View,
    Metadata,
    /// A declaration that its reader has put into other elements, such as `:>> a.b`.
    Restated,
    /// A `nonunique` usage of objects.
    Repeating,
    /// The type that a connection asks of what is at one of its ends.
    EndType,
    Assertion,
    /// Any other declaration or expression that could not be translated.
    Unsupported,
    /// What was past a limit on size.
    Limit,
    /// A column of a parts list.
    Column,
    /// An object of a ReqIF file that is only information, or is deleted.
    Remark,
}

impl Construct {
    /// Whether it is a case of any kind, which has a subject and an objective.
    pub(crate) fn is_case(self) -> bool {
        matches!(self, Self::Analysis | Self::Verification | Self::UseCase | Self::Case)
    }

    /// Whether it can give a value to, or restrict, a feature of its owner.
    pub(crate) fn may_write(self) -> bool {
        matches!(self, Self::StateMachine | Self::Action | Self::Flow | Self::Portion)
    }

    /// What reports call one of them, and several.
    pub fn nouns(self) -> [&'static str; 2] {
        match self {
            Self::StateMachine => ["state machine", "state machines"],
            Self::Action => ["action", "actions"],
            Self::Flow => ["flow", "flows"],
            Self::Message => ["message", "messages"],
            Self::Succession => ["succession", "successions"],
            Self::Analysis => ["analysis", "analyses"],
            Self::Verification => ["verification", "verifications"],
            Self::UseCase => ["use case", "use cases"],
            Self::Case => ["case", "cases"],
            Self::Objective => ["objective", "objectives"],
            Self::Verify => ["requirement to verify", "requirements to verify"],
            Self::Allocation => ["allocation", "allocations"],
            Self::Portion => ["time slice", "time slices"],
            Self::Event => ["event", "events"],
            Self::View => ["view", "views"],
            Self::Metadata => ["annotation", "annotations"],
            Self::Restated | Self::Repeating => ["declaration", "declarations"],
            Self::EndType => ["end type", "end types"],
            Self::Assertion => ["assertion", "assertions"],
            Self::Unsupported => ["unsupported construct", "unsupported constructs"],
            Self::Limit => ["part past a limit", "parts past a limit"],
            Self::Column => ["column", "columns"],
            Self::Remark => ["remark", "remarks"],
        }
    }
}
