//! The verdicts that users see, and the exit codes that follow from them.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The answer to a claim, or to a yes-or-no question.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// Every implementation meets it.
    Proved,
    /// No implementation meets it.
    Refuted,
    /// Some implementation fails it, and there is no proof that all do.
    Open,
    /// The subject cannot be built, or the claim's assumptions never hold.
    Vacuous,
    /// An asserted constraint that the rest leaves undecided, taken as part of the design.
    Given,
    /// A requirement that is prose, in whole or in part.
    Informal,
    /// A budget ran out, or a construct is unsupported.
    Unknown,
}

impl Verdict {
    /// In the order that reports list them: failures first.
    pub(crate) const WORST_FIRST: [Self; 7] = [
        Self::Refuted,
        Self::Vacuous,
        Self::Open,
        Self::Unknown,
        Self::Proved,
        Self::Given,
        Self::Informal,
    ];

    pub(crate) fn checked(verdict: abd_kernel::Verdict) -> Self {
        match verdict {
            abd_kernel::Verdict::Proved => Self::Proved,
            abd_kernel::Verdict::Refuted => Self::Refuted,
            abd_kernel::Verdict::Open => Self::Open,
            abd_kernel::Verdict::Vacuous => Self::Vacuous,
            abd_kernel::Verdict::Unknown => Self::Unknown,
        }
    }

    /// The verdict of a claim, from the kernel's on it and on whether its subject can be built.
    pub(crate) fn of_claim(self, subject: Self, is_asserted: bool) -> Self {
        match self {
            // An assertion is judged without itself, so it may be why its subject cannot be built.
            Self::Open | Self::Unknown if is_asserted => Self::Given,
            _ if subject == Self::Refuted && !is_asserted => Self::Vacuous,
            _ => self,
        }
    }

    pub(crate) fn status(self) -> Status {
        match self {
            Self::Refuted | Self::Vacuous => Status::Failed,
            Self::Open | Self::Unknown => Status::Undecided,
            Self::Proved | Self::Given | Self::Informal => Status::Passed,
        }
    }

    /// Its place in `WORST_FIRST`.
    pub(crate) fn rank(self) -> usize {
        Self::WORST_FIRST.iter().take_while(|&&other| other != self).count()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Open => "open",
            Self::Vacuous => "vacuous",
            Self::Given => "given",
            Self::Informal => "informal",
            Self::Unknown => "unknown",
        })
    }
}

/// How a run ends. Of several, the greatest applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Status {
    Passed,
    Undecided,
    Failed,
    BadInput,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Self::Passed => 0,
            Self::Failed => 1,
            Self::BadInput => 2,
            Self::Undecided => 3,
        }
    }
}
