//! The configurations, one by one. The points are settled in turn, and each other way to settle the
//! next point gets an instance or a proof that it has none.

use abd_kernel::Datum;

use super::{Line, Report};
use crate::base::Error;
use crate::space::Example;
use crate::verdict::{self, Verdict};

/// The first points as some instance settles them.
struct Prefix {
    wishes: Vec<usize>,
    example: Example,
}

impl Line {
    /// Whether the kernel says that an instance meets a wish. It may have no answer, as for one of
    /// two members that the instance does not tell apart.
    fn grants(&self, example: &Example, wish: usize) -> bool {
        let is_chosen = wish < self.alternatives();
        example.values[wish % self.alternatives()] == Some(Datum::Truth(is_chosen))
    }

    /// Lists up to `limit` configurations. If that is all of them, the kernel has checked their number.
    pub(super) fn list(
        &mut self,
        report: &mut Report,
        example: Example,
        limit: usize,
        shows: bool,
    ) -> Result<(), Error> {
        let mut prefixes = vec![Prefix { wishes: Vec::new(), example }];
        let mut refuted = Vec::new();
        let mut is_complete = true;
        let mut first = 0;
        for at in 0..self.space.outline.points.len() {
            let own = first..first + self.space.outline.points[at].alternatives.len();
            first = own.end;
            // Each alternative, or else none of them, which is so where the point's owner is not there.
            let mut ways: Vec<Vec<usize>> = own.clone().map(|wish| vec![wish]).collect();
            ways.push(own.clone().map(|wish| wish + self.alternatives()).collect());
            ways.retain(|way| way.iter().all(|&wish| self.verdict(wish) != Verdict::Refuted));
            let is_full = prefixes.len() >= limit && !is_complete;
            let mut longer = Vec::new();
            for Prefix { wishes, example } in prefixes {
                let meets = |way: &Vec<usize>| way.iter().all(|&it| self.grants(&example, it));
                let is_enough = is_full && ways.iter().any(meets);
                for way in &ways {
                    let is_met = meets(way);
                    if is_met || !is_enough {
                        longer.push(([&wishes[..], way].concat(), is_met.then(|| example.clone())));
                    }
                }
            }
            let open = longer.iter().filter(|it| it.1.is_none());
            let probes: Vec<_> = open.map(|it| self.probe(&it.0)).collect();
            let mut replies = self.space.oracle.ask(&probes)?.into_iter();
            prefixes = Vec::new();
            for (wishes, mut example) in longer {
                if example.is_none()
                    && let Some(reply) = replies.next()
                {
                    is_complete &= reply.verdict != Verdict::Unknown;
                    if reply.verdict == Verdict::Refuted {
                        refuted.push(wishes.clone());
                    }
                    example = reply.example;
                }
                prefixes.extend(example.map(|example| Prefix { wishes, example }));
            }
            is_complete &= prefixes.len() <= limit;
            prefixes.truncate(limit);
            if !is_complete && !shows {
                return Ok(());
            }
        }
        for prefix in &prefixes {
            self.keep(&prefix.wishes, Verdict::Proved);
        }
        self.seen.extend(prefixes.iter().filter_map(|it| super::configuration(&it.example)));
        report.counted = verdict::of_enumeration(is_complete);
        if is_complete {
            for wishes in refuted {
                self.keep(&wishes, Verdict::Refuted);
            }
            report.configurations = Some(prefixes.len().to_string());
            report.at_most = None;
        }
        if shows {
            report.listed = Some(prefixes.iter().map(|it| self.settings(&it.wishes)).collect());
        }
        Ok(())
    }
}
