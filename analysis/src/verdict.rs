//! The verdicts that users see, and every rule that derives one from the kernel's judgements.
//!
//! No other module reads a verdict of the kernel. Each analysis says which questions it asked, and
//! a function here says what their answers amount to. For example, the kernel proves any claim
//! about a design that has no instance, and `of_claim` makes that claim `vacuous`.

use std::fmt;

use abd_frontend::model::problem::ClaimKind;
use abd_kernel::{Inspection, KernelError, Outcome, Range, Real};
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

// These serve the command line. They are no part of the stable library.
#[doc(hidden)]
impl Verdict {
    /// In the order that reports list them: failures first.
    pub const WORST_FIRST: [Self; 7] = [
        Self::Refuted,
        Self::Vacuous,
        Self::Open,
        Self::Unknown,
        Self::Proved,
        Self::Given,
        Self::Informal,
    ];

    pub fn status(self) -> Status {
        match self {
            Self::Refuted | Self::Vacuous => Status::Failed,
            Self::Open | Self::Unknown => Status::Undecided,
            Self::Proved | Self::Given | Self::Informal => Status::Passed,
        }
    }

    /// Its place in `WORST_FIRST`.
    pub fn rank(self) -> usize {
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
pub enum Status {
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

// The kernel's judgements.

pub(crate) fn of_kernel(verdict: abd_kernel::Verdict) -> Verdict {
    match verdict {
        abd_kernel::Verdict::Proved => Verdict::Proved,
        abd_kernel::Verdict::Refuted => Verdict::Refuted,
        abd_kernel::Verdict::Open => Verdict::Open,
        abd_kernel::Verdict::Vacuous => Verdict::Vacuous,
        abd_kernel::Verdict::Unknown => Verdict::Unknown,
    }
}

/// What stands for the outcome of an answer that the kernel refused.
pub(crate) const REFUSED: Outcome = Outcome::Verdict(abd_kernel::Verdict::Unknown);

/// The answer to a question about an instance, a claim or a template.
pub(crate) fn of_outcome(outcome: &Outcome) -> Verdict {
    match *outcome {
        Outcome::Verdict(verdict) => of_kernel(verdict),
        _ => Verdict::Unknown,
    }
}

/// Whether a diagram is a parts decomposition, a design, and a detailed design.
pub(crate) fn of_diagram(outcome: &Outcome) -> [Verdict; 3] {
    match *outcome {
        Outcome::Diagram { decomposition, design, detailed } => {
            [decomposition, design, detailed].map(of_kernel)
        }
        _ => [Verdict::Unknown; 3],
    }
}

/// The bounds that the kernel checked. Any other outcome has none.
pub(crate) fn ranges_of(outcome: &Outcome) -> &[Range] {
    match outcome {
        Outcome::Ranges(ranges) => ranges,
        _ => &[],
    }
}

/// The verdict that a report would list first, or `None` if there are no verdicts.
pub(crate) fn worst(verdicts: impl IntoIterator<Item = Verdict>) -> Option<Verdict> {
    verdicts.into_iter().min_by_key(|verdict| verdict.rank())
}

/// Whether several things all hold, from whether each holds.
pub(crate) fn of_all(verdicts: impl IntoIterator<Item = Verdict>) -> Verdict {
    worst(verdicts.into_iter().chain([Verdict::Proved])).unwrap_or(Verdict::Unknown)
}

/// Whether any of several things holds, from whether each holds.
pub(crate) fn of_any(verdicts: Vec<Verdict>) -> Verdict {
    let first = [Verdict::Proved, Verdict::Unknown].into_iter().find(|it| verdicts.contains(it));
    first.unwrap_or(Verdict::Refuted)
}

// Claims.

/// `answer` is the verdict on the claim's own question, if it has one. `subject` says whether the
/// claim's subject can be built.
pub(crate) fn of_claim(kind: &ClaimKind, answer: Verdict, subject: Verdict) -> Verdict {
    match *kind {
        ClaimKind::Formal { is_asserted, has_prose, .. } => {
            let formal = if is_asserted { of_assertion(answer) } else { of_goal(answer, subject) };
            if has_prose { with_prose(formal) } else { formal }
        }
        _ if subject == Verdict::Refuted => Verdict::Vacuous,
        ClaimKind::Unprovable(_) => of_nontheorem(answer, subject),
        ClaimKind::Structure(_) => answer,
        ClaimKind::Informal | ClaimKind::Unsupported(_) => of_unanswered(kind),
    }
}

/// Anything can be proved of a subject that cannot be built.
pub(crate) fn of_goal(answer: Verdict, subject: Verdict) -> Verdict {
    if subject == Verdict::Refuted { Verdict::Vacuous } else { answer }
}

/// An assertion is judged without itself, so it may be why its subject cannot be built.
pub(crate) fn of_assertion(answer: Verdict) -> Verdict {
    match answer {
        Verdict::Open | Verdict::Unknown => Verdict::Given,
        decided => decided,
    }
}

/// A proof of a claim's formal part does not prove its prose.
pub(crate) fn with_prose(formal: Verdict) -> Verdict {
    if formal == Verdict::Proved { Verdict::Informal } else { formal }
}

/// A claim that a formula does not follow. A refutation is a countermodel only if the subject has
/// an instance.
fn of_nontheorem(answer: Verdict, subject: Verdict) -> Verdict {
    match answer {
        Verdict::Open => Verdict::Proved,
        Verdict::Refuted if subject == Verdict::Proved => Verdict::Proved,
        Verdict::Proved | Verdict::Vacuous => Verdict::Refuted,
        _ => Verdict::Unknown,
    }
}

/// A claim that the kernel has said nothing of.
pub(crate) fn of_unanswered(kind: &ClaimKind) -> Verdict {
    if matches!(kind, ClaimKind::Informal) { Verdict::Informal } else { Verdict::Unknown }
}

// Built units.

/// A unit that breaks no rule is still `unknown` if some of its data could not be read.
pub(crate) fn of_unit(inspection: &Inspection, has_unread_data: bool) -> Verdict {
    if has_unread_data && inspection.failures().is_empty() {
        Verdict::Unknown
    } else {
        of_kernel(inspection.verdict())
    }
}

/// One rule that a unit does not pass. Only a rule that evaluates to false is broken.
pub(crate) fn of_failed_rule(error: KernelError) -> Verdict {
    if error == KernelError::False { Verdict::Refuted } else { Verdict::Unknown }
}

// Requirements.

/// Whether the design meets a requirement that has no claim. `can_fail` is the answer to whether
/// some implementation fails the requirement, if that was asked.
pub(crate) fn of_unclaimed_requirement(
    can_fail: Option<Verdict>,
    satisfiable: Option<Verdict>,
    is_unsupported: bool,
) -> Verdict {
    match can_fail {
        Some(Verdict::Proved) if satisfiable == Some(Verdict::Refuted) => Verdict::Refuted,
        Some(Verdict::Proved) => Verdict::Open,
        None if !is_unsupported => Verdict::Informal,
        _ => Verdict::Unknown,
    }
}

/// Whether a new version keeps its set of requirements consistent. `set` says whether the whole
/// set can hold. If it cannot, the others may be in conflict without the new version.
pub(crate) fn of_new_version(is_in_conflict: bool, set: Verdict) -> Verdict {
    match set {
        _ if is_in_conflict => Verdict::Refuted,
        Verdict::Proved => Verdict::Proved,
        _ => Verdict::Unknown,
    }
}

/// Whether a conflict is minimal, from whether its members can hold without each one in turn.
/// A very large conflict has no such answers.
pub(crate) fn of_minimality(rests: impl ExactSizeIterator<Item = Verdict>) -> Verdict {
    if rests.len() == 0 { Verdict::Unknown } else { of_all(rests) }
}

/// That some requirements imply others, where either side may be partly unread.
pub(crate) struct Implication {
    /// The verdict on the formulas that were read.
    pub answer: Verdict,
    /// Whether the subject has an instance.
    pub subject: Verdict,
    pub is_premise_whole: bool,
    pub is_conclusion_whole: bool,
}

/// What is left unread of the premise may close a gap, and of the conclusion may open one.
pub(crate) fn of_implication(implication: &Implication) -> Verdict {
    let &Implication { answer, subject, is_premise_whole, is_conclusion_whole } = implication;
    match answer {
        Verdict::Proved if is_conclusion_whole => Verdict::Proved,
        Verdict::Open if is_premise_whole => Verdict::Refuted,
        Verdict::Refuted if is_premise_whole && subject == Verdict::Proved => Verdict::Refuted,
        _ => Verdict::Unknown,
    }
}

/// A decomposition that only prose leaves undecided is `informal`.
pub(crate) fn of_decomposition(sufficient: Verdict, is_prose: bool) -> Verdict {
    if is_prose && sufficient == Verdict::Unknown { Verdict::Informal } else { sufficient }
}

/// A requirement is explicit if one of its parents is explicit and is decomposed faithfully. Each
/// item has those two verdicts for one parent. A requirement with no parent is explicit.
pub(crate) fn of_explicitness(parents: impl Iterator<Item = [Verdict; 2]>) -> Verdict {
    parents.map(of_all).max_by_key(|verdict| verdict.rank()).unwrap_or(Verdict::Proved)
}

// Questions about structure.

/// Whether a part is in a union of views. A view that could not be read might still hold the part.
pub(crate) fn of_view_membership(answer: Verdict, has_every_view: bool) -> Verdict {
    if has_every_view || answer == Verdict::Proved { answer } else { Verdict::Unknown }
}

/// Whether some views cover the parts, from each part's membership. `None` if that is not known.
pub(crate) fn of_cover(memberships: impl Iterator<Item = Verdict>) -> Option<bool> {
    match of_all(memberships) {
        Verdict::Proved => Some(true),
        Verdict::Refuted | Verdict::Open => Some(false),
        _ => None,
    }
}

/// In how many implementations something holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Frequency {
    Never,
    Sometimes,
    Always,
    Unknown,
}

/// From the verdicts on the claim that something holds, and on the claim that it does not.
pub(crate) fn frequency(holds: Verdict, fails: Verdict) -> Frequency {
    match (holds, fails) {
        (_, Verdict::Proved | Verdict::Vacuous) => Frequency::Never,
        (Verdict::Proved, _) => Frequency::Always,
        (Verdict::Open | Verdict::Refuted, Verdict::Open | Verdict::Refuted) => {
            Frequency::Sometimes
        }
        _ => Frequency::Unknown,
    }
}

// Searches among implementations.

/// A proved bound on a cost: no implementation costs less, or if it is strict, as little.
#[derive(Clone, Debug)]
pub(crate) struct Floor {
    pub value: Real,
    pub is_strict: bool,
}

impl Floor {
    /// Whether it shows that nothing costs less than this.
    fn covers(&self, cost: &Real) -> bool {
        self.value.compare(cost).is_ok_and(std::cmp::Ordering::is_ge)
    }
}

/// An optimum needs an implementation whose cost is a bound on every cost. `feasible` says whether
/// any implementation meets the conditions, and one costs at most `best`.
pub(crate) fn of_optimum(feasible: Verdict, best: Option<&Real>, floor: Option<&Floor>) -> Verdict {
    match (feasible, best.zip(floor)) {
        (Verdict::Refuted, _) => Verdict::Refuted,
        (Verdict::Proved, Some((best, floor))) if floor.covers(best) => Verdict::Proved,
        _ => Verdict::Unknown,
    }
}

/// The alternative with the best cost is selected if each rival has no implementation, or has a
/// bound that is no better. `own` is the verdict on the alternative's own optimum.
pub(crate) fn of_selection<'a>(
    own: Verdict,
    cost: Option<&Real>,
    mut rivals: impl Iterator<Item = (Verdict, Option<&'a Floor>)>,
) -> Verdict {
    let is_no_better =
        |floor: Option<&Floor>| floor.zip(cost).is_some_and(|(floor, cost)| floor.covers(cost));
    if rivals.all(|(verdict, bound)| verdict == Verdict::Refuted || is_no_better(bound)) {
        own
    } else {
        Verdict::Unknown
    }
}

/// That there is no such implementation, from whether there is one.
pub(crate) fn of_absence(exists: Verdict) -> Verdict {
    match exists {
        Verdict::Proved => Verdict::Refuted,
        Verdict::Refuted => Verdict::Proved,
        _ => Verdict::Unknown,
    }
}

/// An implementation shows nothing if it may break a requirement that could not be imposed.
pub(crate) fn of_doubted(verdict: Verdict, is_doubted: bool) -> Verdict {
    if is_doubted && verdict == Verdict::Proved { Verdict::Unknown } else { verdict }
}

/// A variant is forced if some implementation has it, and none lacks it.
pub(crate) fn of_forced(with: Verdict, without: Verdict) -> Verdict {
    of_all([with, of_absence(without)])
}

/// A list is all there is if each other case was refuted, and none was passed over.
pub(crate) fn of_enumeration(is_complete: bool) -> Verdict {
    if is_complete { Verdict::Proved } else { Verdict::Unknown }
}

// Two runs.

/// Whether a part may be replaced, from the new verdicts on each design and on all that was proved.
/// An `open` claim refutes it too, since the kernel has checked an implementation that fails.
pub(crate) fn of_replacement(verdicts: impl Iterator<Item = Verdict>) -> Verdict {
    let kept = verdicts.map(|now| match now {
        Verdict::Refuted | Verdict::Vacuous | Verdict::Open => Verdict::Refuted,
        Verdict::Proved => Verdict::Proved,
        _ => Verdict::Unknown,
    });
    worst(kept).unwrap_or(Verdict::Unknown)
}

/// Whether a new check backs a certified verdict. `now` is `None` if the new check does not ask.
/// A verdict that decided nothing needs no backing.
pub(crate) fn is_confirmed(certified: Verdict, now: Option<Verdict>) -> bool {
    match certified {
        Verdict::Unknown => true,
        Verdict::Given => now.is_none_or(|now| now.status() != Status::Failed),
        _ => now == Some(certified),
    }
}

/// Whether a design is connected, from the claim that it has no unconnected port. That is a question
/// of yes or no, so one implementation with such a port answers it.
pub(crate) fn of_connected(claim: Verdict) -> Verdict {
    match claim {
        Verdict::Proved => Verdict::Proved,
        Verdict::Refuted | Verdict::Open => Verdict::Refuted,
        _ => Verdict::Unknown,
    }
}
