//! The standard's kinds of definition and usage, which are finer than the block model's.

use crate::model::blocks::{Kind, Scalar};
use crate::model::ledger::Construct;
use crate::read::sysml2::library::{Meaning, Member};
use crate::read::sysml2::token::Token;
use crate::read::sysml2::tree::{Decl, Form};

/// Declares the enum from one table: the stem of the standard's name, the keyword, and the parent.
macro_rules! metaclasses {
    ($($name:ident $stem:literal $keyword:literal $($parent:ident)?,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(super) enum Metaclass {
            $($name,)*
        }

        impl Metaclass {
            /// The metaclass whose name is this and `Definition` or `Usage`.
            pub(super) fn with_stem(stem: &str) -> Option<Self> {
                match stem {
                    $($stem => Some(Self::$name),)*
                    _ => None,
                }
            }

            pub(super) fn keyword(self) -> &'static str {
                match self {
                    $(Self::$name => $keyword,)*
                }
            }

            fn parent(self) -> Option<Self> {
                match self {
                    $($(Self::$name => Some(Self::$parent),)?)*
                    _ => None,
                }
            }
        }
    };
}

metaclasses! {
    Attribute "Attribute" "attribute",
    Enumeration "Enumeration" "enum" Attribute,
    Occurrence "Occurrence" "occurrence",
    Item "Item" "item" Occurrence,
    Metadata "Metadata" "metadata" Item,
    Part "Part" "part" Item,
    View "View" "view" Part,
    Rendering "Rendering" "rendering" Part,
    Connection "Connection" "connection" Part,
    Interface "Interface" "interface" Connection,
    Allocation "Allocation" "allocation" Connection,
    Port "Port" "port" Occurrence,
    Action "Action" "action" Occurrence,
    Flow "Flow" "flow" Action,
    State "State" "state" Action,
    Calculation "Calculation" "calc" Action,
    Case "Case" "case" Calculation,
    Analysis "AnalysisCase" "analysis" Case,
    Verification "VerificationCase" "verification" Case,
    UseCase "UseCase" "use case" Case,
    Constraint "Constraint" "constraint" Occurrence,
    Requirement "Requirement" "requirement" Constraint,
    Concern "Concern" "concern" Requirement,
    Viewpoint "Viewpoint" "viewpoint" Requirement,
}

impl Metaclass {
    /// `None` for a declaration whose keyword does not say, as `ref` does not.
    pub(super) fn of(decl: &Decl<'_>) -> Option<Self> {
        use Token::*;
        if decl.form == Form::Metadata {
            return Some(Self::Metadata);
        }
        Some(match decl.keyword? {
            _ if decl.kind == Kind::Enumeration => Self::Enumeration,
            _ if decl.kind == Kind::Satisfy => Self::Requirement,
            _ if decl.construct == Some(Construct::Flow) => Self::Flow,
            Attribute => Self::Attribute,
            Occurrence | Event => Self::Occurrence,
            Item => Self::Item,
            Part | Actor | Stakeholder => Self::Part,
            View => Self::View,
            Rendering | Render => Self::Rendering,
            Connection | Connect => Self::Connection,
            Interface => Self::Interface,
            Allocation | Allocate => Self::Allocation,
            Port => Self::Port,
            Action | Perform | Entry | Do | Exit | Transition => Self::Action,
            Merge | Decide | Join | Fork | Accept | Send | Assign | Terminate => Self::Action,
            If | While | Loop | For => Self::Action,
            Message => Self::Flow,
            State | Exhibit => Self::State,
            Calc => Self::Calculation,
            Case => Self::Case,
            Analysis => Self::Analysis,
            Verification => Self::Verification,
            Use | Include => Self::UseCase,
            Constraint | Assert | Require | Assume => Self::Constraint,
            Requirement | Objective | Verify => Self::Requirement,
            Concern | Frame => Self::Concern,
            Viewpoint => Self::Viewpoint,
            _ if decl.is_individual || decl.construct == Some(Construct::Portion) => {
                Self::Occurrence
            }
            _ => return None,
        })
    }

    /// That of a library's definition or usage, where its package and its name tell.
    pub(super) fn of_library(member: Member) -> Option<Self> {
        if matches!(member.meaning(), Meaning::Type(scalar) if scalar != Scalar::Opaque) {
            return Some(Self::Attribute);
        }
        let package = member.package().name();
        let is_plural = package.strip_suffix('s') == Some(member.name());
        match member.name() {
            "ConstraintCheck" => Some(Self::Constraint),
            "RequirementCheck" => Some(Self::Requirement),
            "StateAction" => Some(Self::State),
            "AttributeValue" | "DataValue" => Some(Self::Attribute),
            // `Parts::Part` is a part definition, and so on.
            name if is_plural && name != "Occurrence" => Self::with_stem(name),
            _ => None,
        }
    }

    /// Whether it is `general`, or a special kind of it.
    pub(super) fn is(self, general: Self) -> bool {
        self == general || self.parent().is_some_and(|parent| parent.is(general))
    }

    pub(super) fn is_structure(self) -> bool {
        self.is(Self::Item) || self == Self::Port
    }

    pub(super) fn is_behaviour(self) -> bool {
        self.is(Self::Action) || self.is(Self::Constraint)
    }

    pub(super) fn is_connector(self) -> bool {
        self.is(Self::Connection) || self == Self::Flow
    }

    /// Its keyword with an article, as in "an `item def`".
    pub(super) fn phrase(self, is_definition: bool) -> String {
        let keyword = self.keyword();
        let article = if keyword.starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" };
        let suffix = if is_definition { " def" } else { "" };
        format!("{article} `{keyword}{suffix}`")
    }
}

/// The library names its definitions with a capital, and its usages without. Units have either.
pub(super) fn is_library_definition(member: Member) -> Option<bool> {
    match member.meaning() {
        Meaning::Type(_) => Some(member.name().starts_with(char::is_uppercase)),
        _ => None,
    }
}
