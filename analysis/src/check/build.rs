//! From the kernel's judgements to the report.

use abd_frontend::base::source::Span;
use abd_frontend::base::units;
use abd_frontend::elaborate::{Connected, Reading, RollupNote};
use abd_frontend::model::problem::{self, ClaimKind, Details, QuestionId, ValueName};

use abd_kernel::{Bound, Rational};
use rustc_hash::FxHashMap;

use super::Wiring;
use super::broken::{self, Broken};
use super::counterexample::counterexample;
use super::{
    Claim, Declaration, Design, Diagnostic, FORMAT, Margin, NotChecked, Report, Rollup, Structures,
    Value,
};
use crate::base::{Error, Interval, Location, one_line};
use crate::pipeline::{CheckedAnswers, FrozenProblem};
use crate::verdict::{self, Verdict};

/// The most characters quoted from one declaration.
const QUOTE_WIDTH: usize = 100;

/// The most unbuildable designs whose clashes are listed. Each walks its whole proof, so that
/// listing all of a long chain's would take quadratic time.
const MAX_CLASHES: usize = 200;
/// The most unconnected ports that a sentence names.
const MAX_PORTS_NAMED: usize = 20;

impl Report {
    pub fn new(frozen: &FrozenProblem, answers: &CheckedAnswers<'_>) -> Self {
        let builder = Builder { frozen, answers, broken: broken::find(frozen, answers) };
        let consistent = answers.verdict(frozen.consistent);
        let mut diagnostics = Diagnostic::all(&frozen.workspace);
        let of_proofs = answers.diagnostics.iter();
        diagnostics
            .extend(of_proofs.map(|found| Diagnostic::new(&frozen.workspace.sources, found)));
        let mut report = Self {
            format: FORMAT,
            consistent,
            reason: builder.reason(frozen.consistent),
            clash: builder.clash(frozen.consistent),
            designs: builder.designs(),
            claims: frozen.problem.claims.iter().map(|claim| builder.claim(claim)).collect(),
            rollups: frozen
                .workspace
                .elaboration
                .rollups
                .iter()
                .map(|one| builder.rollup(one))
                .collect(),
            not_checked: NotChecked::all(&frozen.workspace),
            diagnostics,
            changes: None,
        };
        for connected in &frozen.workspace.connected {
            report.add_wiring(connected);
        }
        report
    }

    /// Adds a warning for each divisor that may be zero, and each argument that may leave its domain.
    pub fn warn_of_domains(
        &mut self,
        frozen: &FrozenProblem,
        answers: &CheckedAnswers<'_>,
    ) -> Result<(), Error> {
        let warnings = super::domains::warnings(frozen, answers)?;
        self.diagnostics
            .extend(warnings.iter().map(|it| Diagnostic::new(&frozen.workspace.sources, it)));
        Ok(())
    }

    fn add_wiring(&mut self, found: &Connected) {
        let claim = &mut self.claims[found.claim];
        let connected = verdict::of_connected(claim.verdict);
        let mut unconnected = Vec::new();
        if connected == Verdict::Refuted {
            unconnected.clone_from(&found.unconnected);
            claim.verdict = connected;
            claim.counterexample = None;
            claim.reason = Some(format!("nothing joins {}", first_few(&unconnected)));
        }
        if let Some(design) = self.designs.iter_mut().find(|it| it.name == claim.subject) {
            design.wiring = Some(Wiring { connected, unconnected });
        }
    }
}

impl Value {
    /// The values of a `Query::Ranges` that asks first for the number of parts, and then for these.
    pub fn all(answers: &CheckedAnswers<'_>, ranges: QuestionId, names: &[ValueName]) -> Vec<Self> {
        names
            .iter()
            .zip(1..)
            .map(|(value, at): (&ValueName, usize)| Self {
                name: value.name.clone(),
                range: Interval(answers.range(ranges, at)),
                unit: units::symbol(value.dimension),
            })
            .collect()
    }
}

fn first_few(ports: &[String]) -> String {
    let (named, rest) = ports.split_at(ports.len().min(MAX_PORTS_NAMED));
    if rest.is_empty() {
        named.join(", ")
    } else {
        format!("{} and {} more", named.join(", "), rest.len())
    }
}

/// The declarations behind a proof that a type has no instance, in source order.
pub fn clashing(
    frozen: &FrozenProblem,
    answers: &CheckedAnswers<'_>,
    question: QuestionId,
) -> Vec<Span> {
    let axioms = answers.environment.axioms_used(answers.by_question[question].evidence.theorems());
    let origins = axioms.iter().filter_map(|id| frozen.problem.origins.get(id.0 as usize));
    let mut spans: Vec<_> = origins.filter(|at| !at.is_plumbing).map(|at| at.span).collect();
    spans.sort();
    spans.dedup_by_key(|span| (span.file, span.start));
    spans
}

struct Builder<'a> {
    frozen: &'a FrozenProblem,
    answers: &'a CheckedAnswers<'a>,
    /// The broken connection of each design that has one, by the question of its consistency.
    broken: FxHashMap<QuestionId, Broken>,
}

impl Builder<'_> {
    fn designs(&self) -> Vec<Design> {
        let problem = &self.frozen.problem;
        let is_empty =
            |design: &problem::Design| self.answers.verdict(design.consistent) == Verdict::Refuted;
        let mut is_reported: Vec<bool> =
            problem.designs.iter().map(|one| one.details.is_some() || is_empty(one)).collect();
        // No proof passes without a model of its subject.
        for subject in problem.claims.iter().filter_map(|claim| claim.design) {
            is_reported[subject] = true;
        }
        let mut designs = Vec::new();
        let mut clashes = 0;
        for (design, _) in problem.designs.iter().zip(is_reported).filter(|(_, is)| *is) {
            clashes += usize::from(is_empty(design));
            designs.push(self.design(design, clashes <= MAX_CLASHES));
        }
        designs
    }

    fn design(&self, design: &problem::Design, with_clash: bool) -> Design {
        let consistent = self.answers.verdict(design.consistent);
        let totals = design.details.as_ref().filter(|_| consistent != Verdict::Refuted);
        let broken = self.broken.get(&design.consistent);
        let rests_on = totals.map_or(design.consistent, |details| details.ranges);
        Design {
            name: design.name.clone(),
            consistent,
            reason: self.reason(design.consistent).or_else(|| broken.map(Broken::sentence)),
            broken: broken.cloned(),
            wiring: None,
            structure: design.details.as_ref().map(|details| self.structures(details)),
            parts: totals.map(|details| Interval::of_count(&self.answers.range(details.ranges, 0))),
            values: totals
                .map_or_else(Vec::new, |of| Value::all(self.answers, of.ranges, &of.values)),
            assumptions: self.answers.assumptions(rests_on),
            clash: if with_clash { self.clash(design.consistent) } else { Vec::new() },
            location: Location::new(&self.frozen.workspace.sources, design.span),
        }
    }

    fn structures(&self, details: &Details) -> Structures {
        let [decomposition, design, detailed] = self.answers.diagram(details.diagram);
        let template = self.answers.verdict(details.template);
        Structures { decomposition, design, detailed, template }
    }

    fn rollup(&self, note: &RollupNote) -> Rollup {
        let named = |(name, span): &(String, Span)| Declaration {
            text: name.clone(),
            location: Location::new(&self.frozen.workspace.sources, *span),
        };
        Rollup {
            name: note.name.clone(),
            total: note.total_name.clone(),
            reading: if note.reading == Reading::Own { "own" } else { "total" },
            assemblies: note.assemblies.iter().map(named).collect(),
            without_value: note.without_value.iter().map(named).collect(),
        }
    }

    fn reason(&self, question: QuestionId) -> Option<String> {
        (self.answers.verdict(question) == Verdict::Unknown)
            .then(|| self.answers.obstacle(question))
    }

    fn clash(&self, question: QuestionId) -> Vec<Declaration> {
        let sources = &self.frozen.workspace.sources;
        clashing(self.frozen, self.answers, question)
            .into_iter()
            .map(|span| Declaration {
                text: one_line(sources.text(span), QUOTE_WIDTH),
                location: Location::new(sources, span),
            })
            .collect()
    }

    fn claim(&self, claim: &problem::Claim) -> Claim {
        let design = claim.design.map(|at| &self.frozen.problem.designs[at]);
        let buildable = design.map_or(self.frozen.consistent, |design| design.consistent);
        let subject = self.answers.verdict(buildable);
        let answer = self.answer(&claim.kind, design.and_then(|design| design.details.as_ref()));
        let own_verdict = answer.map_or(Verdict::Unknown, |(_, verdict)| verdict);
        let mut reported = Claim {
            name: claim.name.clone(),
            subject: claim.subject.clone(),
            verdict: verdict::of_claim(&claim.kind, own_verdict, subject),
            assumptions: Vec::new(),
            text: claim.text.clone(),
            reason: None,
            margin: None,
            counterexample: None,
            location: Location::new(&self.frozen.workspace.sources, claim.span),
        };
        let is_asserted = matches!(claim.kind, ClaimKind::Formal { is_asserted: true, .. });
        if subject == Verdict::Refuted && !is_asserted {
            reported.assumptions = self.answers.assumptions(buildable);
            let why =
                design.map_or("the model contradicts itself", |_| "its subject cannot be built");
            let broken = self.broken.get(&buildable);
            reported.reason =
                Some(broken.map_or(why.to_owned(), |it| format!("{why}, as {}", it.sentence())));
            return reported;
        }
        if let Some((question, _)) = answer {
            self.explain(&mut reported, &claim.kind, question);
        }
        match &claim.kind {
            ClaimKind::Formal { question, margin, .. } => {
                if reported.reason.is_none()
                    && self.frozen.workspace.verifications.contains(&claim.span)
                {
                    reported.reason =
                        Some("this is shown of the design, and is no test result".into());
                }
                // The bounds rest on every axiom, and an assertion is judged without itself.
                if !is_asserted && reported.verdict != Verdict::Vacuous {
                    reported.margin =
                        margin.as_ref().and_then(|margin| self.margin(margin, reported.verdict));
                }
                if reported.verdict == Verdict::Refuted && reported.margin.is_none() {
                    // It shows which member of a group fails.
                    let example = counterexample(self.answers, *question, buildable);
                    reported.counterexample = example.filter(|shown| !shown.values.is_empty());
                }
            }
            ClaimKind::Unsupported(reason) => reported.reason = Some(reason.clone()),
            ClaimKind::Unprovable(_) | ClaimKind::Informal | ClaimKind::Structure(_) => {}
        }
        reported
    }

    /// The question that decides a claim, and the kernel's verdict on what the claim asks of it.
    fn answer(&self, kind: &ClaimKind, details: Option<&Details>) -> Option<(QuestionId, Verdict)> {
        match *kind {
            ClaimKind::Formal { question, .. } | ClaimKind::Unprovable(question) => {
                Some((question, self.answers.verdict(question)))
            }
            ClaimKind::Structure(property) => {
                let details = details?;
                let is_template = property == problem::Structure::Template;
                let question = if is_template { details.template } else { details.diagram };
                Some((question, self.structures(details).get(property)))
            }
            ClaimKind::Informal | ClaimKind::Unsupported(_) => None,
        }
    }

    /// Adds what a reader needs beside the verdict.
    fn explain(&self, claim: &mut Claim, kind: &ClaimKind, question: QuestionId) {
        claim.assumptions = self.answers.assumptions(question);
        let is_nontheorem = matches!(kind, ClaimKind::Unprovable(_));
        claim.reason = match claim.verdict {
            Verdict::Proved if is_nontheorem => Some("it has a countermodel".to_owned()),
            Verdict::Refuted if is_nontheorem => {
                Some("it was expected to fail, and it follows".to_owned())
            }
            Verdict::Informal => {
                Some("its formal part is proved, and the rest is prose".to_owned())
            }
            Verdict::Vacuous => Some("its assumptions never hold".to_owned()),
            Verdict::Unknown => Some(self.answers.obstacle(question)),
            _ => None,
        };
        if claim.verdict == Verdict::Open {
            claim.counterexample = counterexample(self.answers, question, question);
        }
    }

    fn margin(&self, margin: &problem::Margin, verdict: Verdict) -> Option<Margin> {
        let mut slack = Interval(self.answers.range(margin.ranges, 0));
        // The proof of the claim is a bound too, and holds wherever the claim applies.
        if verdict == Verdict::Proved
            && slack.0.lower.as_ref().is_some_and(|it| it.value.sign().is_lt())
        {
            if slack.0.upper.as_ref().is_some_and(|it| it.value.sign().is_lt()) {
                return None;
            }
            slack.0.lower = Some(Bound { value: Rational::ZERO, is_strict: false });
        }
        let limit = Interval(self.answers.range(margin.ranges, 1));
        let unit = units::symbol(margin.dimension);
        if !slack.is_unbounded() { Some(Margin { slack, unit, limit }) } else { None }
    }
}
