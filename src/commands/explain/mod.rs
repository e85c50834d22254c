//! `abd explain`: what the kernel checked for one verdict, for a person to read.

mod example;
mod proof;
mod steps;
mod summary;

use abd_frontend::abd::Names;
use abd_frontend::problem::{self, ClaimKind, QuestionId, Structure};
use abd_kernel::{Evidence, Example, Op};
use clap::Args;

use super::{keep, length};
use crate::Error;
use crate::config::Config;
use crate::output::{self, BOLD, Page, counted};
use crate::pipeline::{Inputs, Judged, Posed, choose_from};
use crate::report::{self, Length, Report, wording};
use crate::verdict::{Status, Verdict};

const EXAMPLES: &str = "\
Examples:
  abd explain model/ massLimit
  abd explain model/ Car                          Why it can be built, and its totals
  abd explain model/ --root Car --claim 'm < 2 [t]' 'm < 2 [t]'";

#[derive(Args)]
#[command(after_help = EXAMPLES, override_usage = "abd explain [OPTIONS] [PATH]... <NAME>")]
#[command(mut_arg("paths", |arg| arg.required(true).help(
    "Files and folders [default: the paths in abd.toml], and then the claim or design to explain"
)))]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,

    /// Cut no list short, and show the steps under suppositions too
    #[arg(long)]
    all: bool,
}

pub fn run(mut arguments: Arguments) -> Result<Status, Error> {
    let name = arguments.inputs.paths.pop().unwrap_or_default().to_string_lossy().into_owned();
    let posed = keep(Posed::load(&Config::complete(arguments.inputs)?.inputs)?);
    let judged = keep(posed.solve());
    let report = keep(Report::new(posed, judged));
    let length = length(arguments.all);
    let mut explainer = Explainer::new(posed, judged, length, Page::for_stdout());
    report::write_diagnostics(&mut explainer.page, &report.diagnostics, length);

    let verdicts = explainer.named(&name, report);
    output::print(&explainer.page.finish())?;
    if verdicts.is_empty() {
        return Err(no_such(&name, report));
    }
    let worst = verdicts.into_iter().map(Verdict::status).max().unwrap_or(Status::Passed);
    Ok(if report.status() == Status::BadInput { Status::BadInput } else { worst })
}

fn no_such(name: &str, report: &Report) -> Error {
    let claims = report.claims.iter().map(|claim| claim.name.clone());
    let all: Vec<String> =
        claims.chain(report.designs.iter().map(|one| one.name.clone())).collect();
    let error = Error::new(format!("no claim or design is named `{name}`"));
    if all.is_empty() { error } else { error.with_help(choose_from(all.into_iter())) }
}

/// Whether `name` is a qualified name, or a tail of it.
fn answers_to(qualified: &str, name: &str) -> bool {
    let ends_so = |tail: &str| {
        qualified.strip_suffix(tail).is_some_and(|rest| rest.is_empty() || rest.ends_with("::"))
    };
    ends_so(name) || ends_so(&name.replace('\'', ""))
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
    fn named(&mut self, name: &str, report: &Report) -> Vec<Verdict> {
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
        self.page.gap().judged(verdict, format_args!("{verdict:10}")).styled(BOLD, title).end();
        for remark in remarks {
            self.page.put(format_args!("{:10}{remark}", "")).end();
        }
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
                let is_claim = matches!(query, abd_kernel::Query::Claim { .. });
                self.example(
                    if is_claim { "Counterexample" } else { "An instance" },
                    example,
                    is_closed,
                );
            }
            Evidence::Difference(first, node) => {
                self.example("One instance", first, false);
                self.example("Another, whose parts tree differs", Example { node, ..first }, false);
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
            }
            ref evidence => self.proof(evidence.theorems()),
        }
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
