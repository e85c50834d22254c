//! What the kernel checked for one verdict, for a person to read, in `abd explain` and on the
//! review page.

mod example;
mod proof;
mod steps;
mod summary;

use abd_frontend::abd::Names;
use abd_frontend::problem::{self, ClaimKind, QuestionId, Structure};
use abd_kernel::{Evidence, Op, Query, Term, Witness};

use crate::Verdict;
use crate::output::{BOLD, Length, Page, counted};
use crate::pipeline::{Judged, Posed};
use crate::report::names::ends_in;
use crate::report::{self, Report, wording};

const STEPS_SHOWN: usize = 40;

/// Whether `name` is a qualified name or a tail of it, with or without its quotes.
fn answers_to(qualified: &str, name: &str) -> bool {
    ends_in(qualified, name) || ends_in(qualified, &name.replace('\'', ""))
}

pub struct Explainer<'a> {
    posed: &'a Posed,
    judged: &'a Judged<'a>,
    names: Names,
    length: Length,
    page: Page,
}

impl<'a> Explainer<'a> {
    pub fn new(posed: &'a Posed, judged: &'a Judged<'a>, length: Length, page: Page) -> Self {
        let names = Names::new(posed.theory.terms().declarations()).with_plain_members();
        Self { posed, judged, names, length, page }
    }

    /// What has been written so far. The rest goes on a plain page.
    pub fn take_text(&mut self) -> String {
        std::mem::replace(&mut self.page, Page::plain()).finish()
    }

    /// Explains each claim with this name, or else each design, and gives their verdicts.
    pub fn named(&mut self, name: &str, report: &Report) -> Vec<Verdict> {
        let problem = &self.posed.problem;
        let claims = problem.claims.iter().zip(&report.claims);
        let claims = claims.filter(|(claim, _)| answers_to(&claim.name, name));
        let verdicts: Vec<Verdict> =
            claims.map(|(claim, reported)| self.claim(claim, reported)).collect();
        if !verdicts.is_empty() {
            return verdicts;
        }
        let designs = problem.designs.iter().filter(|design| answers_to(&design.name, name));
        designs.map(|design| self.design(design)).collect()
    }

    fn heading(&mut self, verdict: Verdict, title: &str, remarks: &[String]) {
        self.page.gap().verdict(verdict).styled(BOLD, title).end();
        self.page.remarks(remarks);
    }

    fn section(&mut self, title: &str) {
        self.page.gap().styled(BOLD, title).end();
    }

    fn claim(&mut self, claim: &problem::Claim, reported: &report::Claim) -> Verdict {
        self.heading(reported.verdict, &reported.title(), &reported.remarks());
        self.claim_evidence(claim, reported.verdict);
        reported.verdict
    }

    pub fn claim_evidence(&mut self, claim: &problem::Claim, verdict: Verdict) {
        let design = claim.design.map(|at| &self.posed.problem.designs[at]);
        let buildable = design.map_or(self.posed.consistent, |design| design.consistent);
        let is_empty = self.judged.verdict(buildable) == Verdict::Refuted;
        match (&claim.kind, design.and_then(|design| design.details.as_ref())) {
            _ if is_empty && verdict == Verdict::Vacuous => self.evidence(buildable),
            (&ClaimKind::Formal { question, .. }, _) => self.evidence(question),
            (&ClaimKind::Unprovable(question), _) => {
                self.evidence(question);
                // A refutation shows a failure only if there is something for it to be about.
                if self.judged.verdict(question) == Verdict::Refuted {
                    self.evidence(buildable);
                }
            }
            (ClaimKind::Structure(Structure::Template), Some(details)) => {
                self.evidence(details.template)
            }
            (ClaimKind::Structure(_), Some(details)) => self.evidence(details.diagram),
            _ => {}
        }
    }

    fn design(&mut self, design: &problem::Design) -> Verdict {
        let verdict = self.judged.verdict(design.consistent);
        let reason = (verdict == Verdict::Unknown).then(|| self.judged.obstacle(design.consistent));
        let title = format!("{} {}", design.name, wording::buildability(verdict));
        self.heading(verdict, &title, reason.as_slice());
        self.evidence(design.consistent);
        if let Some(details) = design.details.as_ref().filter(|_| verdict != Verdict::Refuted) {
            self.evidence(details.ranges);
        }
        verdict
    }

    pub fn evidence(&mut self, question: QuestionId) {
        let query = &self.posed.theory.questions()[question].query;
        let is_closed = *self.posed.theory.terms().op(query.subject()) == Op::Thing;
        match self.judged.answers[question].evidence {
            Evidence::Example(example) => {
                let is_claim = matches!(query, Query::Claim { .. });
                self.example(
                    if is_claim { "Counterexample" } else { "An instance" },
                    example,
                    is_closed,
                );
            }
            Evidence::Difference(first, node) => {
                self.example("One instance", first, false);
                self.example("Another, whose parts tree differs", Witness { node, ..first }, false);
            }
            Evidence::Ranks(ref ranks, overlap) => {
                self.diagram(
                    question,
                    &format!("has {}, and no cycle", counted(ranks.len(), "block")),
                );
                overlap.into_iter().for_each(|one| {
                    self.example("An instance of two unrelated blocks", one, false)
                });
            }
            Evidence::Cycle(ref cycle) => {
                self.diagram(
                    question,
                    &format!("has a cycle of {}", counted(cycle.len(), "block")),
                );
                self.cycle(query.subject(), cycle);
            }
            ref evidence => self.proof(evidence.theorems()),
        }
    }

    /// Each block on a cycle of the root's diagram, with the next.
    fn cycle(&mut self, root: Term, cycle: &[u32]) {
        let t = &self.posed.theory.terms();
        let diagram = t.as_named(root).and_then(|root| self.judged.library.diagram(root).ok());
        let Some(diagram) = diagram else { return };
        let name = |&vertex: &u32| {
            let names = diagram.blocks(vertex).iter().map(|&it| self.names.print(t, t.named(it)));
            names.collect::<Vec<_>>().join(" and ")
        };
        let steps = cycle.iter().zip(cycle.iter().cycle().skip(1));
        let steps: Vec<_> =
            steps.map(|(from, to)| format!("  {} → {}", name(from), name(to))).collect();
        self.section("The cycle, from whole to part");
        self.page.list(self.length.cut(&steps, STEPS_SHOWN), "step", |step, page| {
            _ = page.put(step).end()
        });
    }

    fn diagram(&mut self, question: QuestionId, shape: &str) {
        const TESTS: [&str; 3] = [
            "a parts decomposition: no cycle, and unrelated blocks are disjoint",
            "a design: also, each block has one parent",
            "a detailed design: also, every multiplicity is exact, and no block is specialised",
        ];
        self.section(&format!("The block diagram {shape}"));
        for (verdict, test) in self.judged.diagram(question).into_iter().zip(TESTS) {
            self.page.put("  ").judged(verdict, format_args!("{verdict:9}")).put(test).end();
        }
    }
}
