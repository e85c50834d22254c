//! The number of configurations: the prover's count, and as much of it as the kernel checks.

use abd_kernel::{Rational, Term};
use abd_prover::Count;

use super::{Line, Report, Request};
use crate::base::{Error, Interval};
use crate::space::{Example, Probe};
use crate::verdict::{self, Verdict};

/// Up to this many configurations, the kernel checks their number by checking each.
const MOST_CHECKED: usize = 64;

const SPENT: &str = "The count ran out of its budget, as the rules tie too many points together. \
    A --where that settles some of them may help.";

impl Line {
    /// `first` is any instance. `hidden` says why there may be further points.
    pub(super) fn count(
        &mut self,
        report: &mut Report,
        request: &Request,
        (count, first): (Option<Count>, Option<Example>),
        hidden: Option<String>,
    ) -> Result<(), Error> {
        if let Some(gap) = &self.space.outline.gap {
            report.reason = Some(format!("The configurations are not counted, as {gap}."));
            return Ok(());
        }
        if let Some(count) = &count {
            let figure =
                if count.is_exact { &mut report.configurations } else { &mut report.at_most };
            *figure = Some(count.value.to_string());
        }
        let is_few =
            count.is_some_and(|it| !it.is_exact || it.value <= (MOST_CHECKED as i64).into());
        if let Some((limit, first)) = request.list.or(is_few.then_some(MOST_CHECKED)).zip(first) {
            self.list(report, first, limit, request.list.is_some())?;
        }
        if report.configurations.is_none() && report.at_most.is_none() {
            let is_interrupted = self.space.oracle.is_interrupted;
            let why = if is_interrupted { "The count was interrupted." } else { SPENT };
            report.reason.get_or_insert(why.to_owned());
        }
        let may_hide = hidden.is_some();
        let is_doubted = self.space.rules.doubt.is_some();
        if report.counted != Verdict::Proved && report.consistent == Verdict::Proved {
            let most = if may_hide { None } else { Some(self.most_configurations()?) };
            let least = Rational::from(self.seen.len().max(1) as i64);
            report.checked = Some(Interval::closed(Some(least), most));
        }
        report.counted = verdict::of_doubted(report.counted, is_doubted || may_hide);
        if let Some(hidden) = hidden {
            report.reason.get_or_insert(hidden);
            report.at_most = None;
            // Where an instance may be none, or may break a requirement, there may be fewer too.
            let is_sure = report.consistent == Verdict::Proved;
            report.at_least = report.configurations.take().filter(|_| is_sure);
        } else if is_doubted {
            report.at_most = report.configurations.take().or(report.at_most.take());
        }
        Ok(())
    }

    /// The product of the ways that the kernel's proofs leave each point.
    fn most_configurations(&mut self) -> Result<Rational, Error> {
        let Self { space, conditions, .. } = self;
        let t = space.oracle.terms();
        let plain =
            space.outline.points.iter().filter(|it| !it.is_conditional && !it.is_optional_part);
        let unsettled: Vec<Term> = plain
            .map(|point| t.and(&Vec::from_iter(point.alternatives.iter().map(|it| t.not(it.body)))))
            .collect();
        let mut is_settled = true;
        if !unsettled.is_empty() {
            let probe = Probe::meeting(conditions, &[t.or(&unsettled)]);
            let verdict = space.oracle.ask_one(probe.clone())?.verdict;
            let words = [space.rules.words(), vec!["no variant at some point".to_owned()]].concat();
            space.oracle.keep(&words, &probe, verdict);
            is_settled = verdict == Verdict::Refuted;
        }
        let mut most = Rational::ONE;
        let mut first = 0;
        for point in &self.space.outline.points {
            let own = first..first + point.alternatives.len();
            first = own.end;
            let is_open = |wish: usize| self.verdict(wish) != Verdict::Refuted;
            let may_have_none = (point.is_conditional || point.is_optional_part || !is_settled)
                && own.clone().all(|wish| is_open(wish + self.alternatives()));
            let ways = own.filter(|&wish| is_open(wish)).count() + usize::from(may_have_none);
            most = &most * &(ways as i64).into();
        }
        Ok(most)
    }
}
