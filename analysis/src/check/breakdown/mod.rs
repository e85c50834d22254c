//! A claim taken apart: each comparison in it, with its value, its limit and what adds up to it.
//!
//! A group of a mass limit and two fuel limits has three *checks*. Their questions go to a scratch
//! theory, so the kernel judges each verdict and bound here, and no certificate holds them.

mod conjuncts;
mod scratch;
mod summands;

use abd_frontend::model::problem::{self, ClaimKind, QuestionId};
use abd_kernel::{Query, Term, Terms};
use serde::Serialize;

use super::{Claim, Counterexample, Margin, Report, Value};
use crate::base::{Error, Interval, Location, Scale};
use crate::pipeline::{CheckedAnswers, FrozenProblem};
use crate::verdict::Verdict;
use conjuncts::{Conjunct, Sides};
use scratch::Scratch;

/// The most checks of one run that get questions of their own. Failures come first.
const MAX_CHECKS: usize = 300;

/// A larger theory is not copied, so its claims have only the figures that their margins give.
const MAX_AXIOMS: usize = 50_000;

/// What stands for a value that has no name, or whose expression is longer than `MAX_NAME_WIDTH`.
pub const UNNAMED: &str = "the value";
pub const MAX_NAME_WIDTH: usize = 72;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Breakdown {
    pub checks: Vec<Check>,
    /// How many more checks the claim has.
    pub omitted: usize,
    /// Each is a condition under which an `open` claim holds.
    pub thresholds: Vec<Threshold>,
}

/// One thing that a claim asks for.
#[derive(Clone, Debug, Serialize)]
pub struct Check {
    /// The member of a group that asks for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub member: Option<Member>,
    pub text: String,
    pub verdict: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub comparison: Option<Comparison>,
    /// The terms that the compared value is the sum of, the largest first.
    pub terms: Vec<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Counterexample>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Member {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    #[serde(flatten)]
    pub location: Location,
}

/// `value relation limit`, such as `mass <= 2 kg`.
#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    pub value: Value,
    /// `<=`, `<`, `>=`, `>` or `==`.
    pub relation: &'static str,
    pub limit: Interval,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub margin: Option<Margin>,
}

/// The claim holds of each implementation whose `value` is in its range.
pub type Threshold = Value;

/// A formal claim about a design.
struct Asked<'a> {
    index: usize,
    verdict: Verdict,
    question: QuestionId,
    subject: Term,
    assumption: Term,
    goal: Term,
    is_asserted: bool,
    has_prose: bool,
    margin: Option<&'a problem::Margin>,
}

#[derive(Serialize)]
struct InFull<'a> {
    #[serde(flatten)]
    report: &'a Report,
    /// In the order of the claims.
    breakdowns: Vec<Option<&'a Breakdown>>,
}

impl Report {
    /// The JSON report with the breakdowns.
    pub fn in_full(&self) -> impl Serialize {
        InFull {
            report: self,
            breakdowns: self.claims.iter().map(|it| it.breakdown.as_ref()).collect(),
        }
    }

    /// Gives each claim its breakdown.
    pub fn break_down(
        &mut self,
        frozen: &FrozenProblem,
        answers: &CheckedAnswers<'_>,
    ) -> Result<(), Error> {
        let t = &frozen.theory.terms();
        let mut wanted = Vec::new();
        for (index, claim) in self.claims.iter_mut().enumerate() {
            let Some(asked) = Asked::new(frozen, index, claim) else { continue };
            let conjuncts = conjuncts::of(t, frozen, &asked);
            let known = from_margin(t, frozen, &asked, claim, &conjuncts);
            let is_wanted = match claim.verdict {
                Verdict::Refuted | Verdict::Open => true,
                // A near tie is found quickly, and its enclosure is all that can be said of it.
                Verdict::Unknown if answers.is_too_close(asked.question) => known.is_none(),
                // A search that gave up would most likely give up again.
                Verdict::Unknown => {
                    conjuncts.len() > 1 && answers.is_obstacle_opaque(asked.question)
                }
                _ => known.is_none() && conjuncts.iter().any(|it| it.is_inequality()),
            };
            if let Some(check) = known {
                claim.set_breakdown(Breakdown { checks: vec![check], ..Breakdown::default() });
            }
            if is_wanted && frozen.theory.axioms().len() <= MAX_AXIOMS {
                wanted.push(asked);
            }
        }
        wanted.sort_by_key(|asked| asked.verdict.rank());
        // An assertion is judged without itself, so its figures need a theory without assertions.
        let (assertions, others): (Vec<_>, Vec<_>) =
            wanted.into_iter().partition(|asked| asked.is_asserted);
        for batch in [assertions, others] {
            let Some(is_asserted) = batch.first().map(|it| it.is_asserted) else { continue };
            let mut scratch = Scratch::new(frozen, answers, !is_asserted)?;
            for asked in batch {
                scratch.ask(&asked, MAX_CHECKS);
            }
            for (index, breakdown) in scratch.solve()? {
                // An assertion that only clashes with another has no figure that shows it.
                if !is_asserted || breakdown.checks.iter().any(Check::is_sure_miss) {
                    self.claims[index].set_breakdown(breakdown);
                }
            }
        }
        Ok(())
    }
}

impl Check {
    /// Whether its bounds alone show that every implementation fails it.
    fn is_sure_miss(&self) -> bool {
        let Some(Comparison { value, limit, .. }) = &self.comparison else { return false };
        let is_above =
            |a: &Interval, b: &Interval| a.min().zip(b.max()).is_some_and(|(a, b)| a >= b);
        let is_apart = is_above(&value.range, limit) || is_above(limit, &value.range);
        self.verdict == Verdict::Refuted && is_apart
    }
}

impl Claim {
    /// The claim's own margin stands for that of its only comparison, in that comparison's unit.
    fn set_breakdown(&mut self, mut breakdown: Breakdown) {
        if let (Some(own), [Check { comparison: Some(comparison), .. }]) =
            (&mut self.margin, &mut breakdown.checks[..])
        {
            own.scale = comparison.value.scale.clone();
        }
        self.breakdown = Some(breakdown).filter(|it| !it.checks.is_empty());
    }
}

impl<'a> Asked<'a> {
    fn new(frozen: &'a FrozenProblem, index: usize, claim: &Claim) -> Option<Self> {
        let posed = &frozen.problem.claims[index];
        let ClaimKind::Formal { question, is_asserted, has_prose, margin } = &posed.kind else {
            return None;
        };
        let Query::Claim { subject, assumption, goal, .. } =
            frozen.theory.questions()[*question].query
        else {
            return None;
        };
        let is_wiring = frozen.workspace.connected.iter().any(|it| it.claim == index);
        let has_figures = match claim.verdict {
            Verdict::Vacuous => false,
            verdict => !is_asserted || verdict == Verdict::Refuted,
        };
        (posed.design.is_some() && has_figures && !is_wiring).then_some(Self {
            index,
            verdict: claim.verdict,
            question: *question,
            subject,
            assumption,
            goal,
            is_asserted: *is_asserted,
            has_prose: *has_prose,
            margin: margin.as_ref(),
        })
    }
}

/// The only check of a claim, if its margin and a fixed limit give the value.
fn from_margin(
    t: &Terms<'_>,
    frozen: &FrozenProblem,
    asked: &Asked<'_>,
    claim: &Claim,
    conjuncts: &[Conjunct<'_>],
) -> Option<Check> {
    let [conjunct] = conjuncts else { return None };
    let sides = conjunct.sides.as_ref()?;
    let Query::Ranges { values, .. } = &frozen.theory.questions()[asked.margin?.ranges].query
    else {
        return None;
    };
    let margin = claim.margin.as_ref().filter(|_| values.first().copied() == sides.slack(t))?;
    let limit = match t.as_number(sides.limit) {
        Some(number) => number,
        None => margin.limit.only().filter(|_| values.get(1) == Some(&sides.limit))?,
    };
    let bounds = Bounds {
        value: Interval::default(),
        limit: Interval::point(limit.clone()),
        slack: margin.slack.clone(),
    };
    let comparison = comparison(t, frozen, sides, bounds, claim.verdict);
    Some(Check { comparison: Some(comparison), ..conjunct.check(frozen, claim.verdict) })
}

/// What the kernel checked of the two sides of a comparison, and of their difference.
struct Bounds {
    value: Interval,
    limit: Interval,
    slack: Interval,
}

fn comparison(
    t: &Terms<'_>,
    frozen: &FrozenProblem,
    sides: &Sides,
    Bounds { mut value, limit, slack }: Bounds,
    verdict: Verdict,
) -> Comparison {
    let slack = Margin::slack_of(slack, verdict).filter(|_| sides.slack(t).is_some());
    if let (Some(slack), Some(limit)) = (&slack, limit.only()) {
        let from_limit =
            if sides.relation.starts_with('<') { slack.negated() } else { slack.clone() };
        value = from_limit.shifted(limit);
    }
    let unit = super::names::unit_of(t, sides.value);
    let name = sides.name(t);
    let sample = if limit.is_unbounded() { &value } else { &limit };
    let scale = Scale::of_limit(&frozen.workspace.units, &name, &unit, sample);
    let margin = slack.map(|slack| Margin {
        slack,
        unit: unit.clone(),
        limit: limit.clone(),
        scale: scale.clone(),
    });
    let value = Value { name, range: value, unit, scale };
    Comparison { value, relation: sides.relation, limit, margin }
}
