//! From the kernel's judgements to the report.

use abd_frontend::base::source::Span;
use abd_frontend::base::units;
use abd_frontend::elaborate::{Connected, Reading, RollupNote};
use abd_frontend::model::problem::{self, ClaimKind, Details, QuestionId, ValueName};

use rustc_hash::FxHashMap;

use super::Wiring;
use super::broken::{self, Broken};
use super::counterexample::counterexample;
use super::obstacle::Locator;
use super::{
    Claim, Declaration, Design, Diagnostic, FORMAT, Margin, NotChecked, Report, Rollup, Structures,
    Value, Waiver,
};
use crate::base::{Error, Interval, Location, Scale, one_line};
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
        let locator = Locator::new(&frozen.workspace);
        let builder = Builder { frozen, answers, locator, broken: broken::find(frozen, answers) };
        let consistent = answers.verdict(frozen.consistent);
        let mut diagnostics = Diagnostic::all(&frozen.workspace);
        let of_machines = super::states::warnings(frozen, answers);
        let of_proofs = answers.diagnostics.iter().chain(&of_machines);
        diagnostics
            .extend(of_proofs.map(|found| Diagnostic::new(&frozen.workspace.sources, found)));
        let mut report = Self {
            format: FORMAT,
            consistent,
            reason: builder.reason(frozen.consistent),
            clash: builder.clash(frozen.consistent),
            designs: builder.designs(),
            claims: (0..frozen.problem.claims.len()).map(|index| builder.outlined(index)).collect(),
            rollups: frozen
                .workspace
                .elaboration
                .rollups
                .iter()
                .map(|one| builder.rollup(one))
                .collect(),
            states: super::states::states(frozen, answers),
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
            .map(|(value, at): (&ValueName, usize)| {
                let range = Interval(answers.range(ranges, at));
                let unit = units::symbol(value.dimension);
                let scale = Scale::of_value(&answers.units, &value.name, &unit, &range);
                Self { name: value.name.clone(), range, unit, scale }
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
    locator: Locator<'a>,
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
        for (index, design) in problem.designs.iter().enumerate().filter(|it| is_reported[it.0]) {
            clashes += usize::from(is_empty(design));
            designs.push(self.design(index, clashes <= MAX_CLASHES));
        }
        designs
    }

    fn design(&self, index: usize, with_clash: bool) -> Design {
        let design = &self.frozen.problem.designs[index];
        let consistent = self.answers.verdict(design.consistent);
        let totals = design.details.as_ref().filter(|_| consistent != Verdict::Refuted);
        let broken = self.broken.get(&design.consistent);
        let rests_on = totals.map_or(design.consistent, |details| details.ranges);
        Design {
            name: design.name.clone(),
            consistent,
            reason: self.reason(design.consistent).or_else(|| broken.map(Broken::sentence)),
            broken: broken.cloned(),
            why: (with_clash && broken.is_none() && consistent == Verdict::Refuted)
                .then(|| super::why(self.frozen, self.answers, design))
                .flatten(),
            obstacle: self.reason(design.consistent).map(|it| self.locator.obstacle(&it)),
            waived: totals.map_or_else(Vec::new, |_| self.waivers(index)),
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

    fn waivers(&self, design: usize) -> Vec<Waiver> {
        let workspace = &self.frozen.workspace;
        let all = workspace.remarks.waivers.get(&design).into_iter().flatten();
        all.map(|it| Waiver {
            assumption: it.assumption.name(),
            part: it.part.clone(),
            why: it.why.clone(),
            location: Location::new(&workspace.sources, it.span),
        })
        .collect()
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
                text: one_line(&self.locator.quote(span), QUOTE_WIDTH),
                location: Location::new(sources, span),
            })
            .collect()
    }

    /// A claim, with what the model says of its requirement and what keeps it `unknown`.
    fn outlined(&self, index: usize) -> Claim {
        let mut claim = self.claim(&self.frozen.problem.claims[index]);
        if let Some(outline) = self.frozen.workspace.remarks.claims.get(&index) {
            claim.id.clone_from(&outline.id);
            claim.documentation.clone_from(&outline.documentation);
        }
        let reason = claim.reason.as_ref().filter(|_| claim.verdict == Verdict::Unknown);
        claim.obstacle = reason.map(|it| self.locator.obstacle(it));
        let design = self.frozen.problem.claims[index].design;
        if let Some(design) = design.filter(|_| claim.verdict == Verdict::Open) {
            claim.waived = self.waivers(design);
        }
        claim
    }

    fn claim(&self, claim: &problem::Claim) -> Claim {
        let design = claim.design.map(|at| &self.frozen.problem.designs[at]);
        let buildable = design.map_or(self.frozen.consistent, |design| design.consistent);
        let subject = self.answers.verdict(buildable);
        let answer = self.answer(&claim.kind, design.and_then(|design| design.details.as_ref()));
        let own_verdict = answer.map_or(Verdict::Unknown, |(_, verdict)| verdict);
        let mut reported = Claim {
            name: claim.name.clone(),
            id: None,
            subject: claim.subject.clone(),
            verdict: verdict::of_claim(&claim.kind, own_verdict, subject),
            assumptions: Vec::new(),
            text: claim.text.clone(),
            reason: None,
            margin: None,
            counterexample: None,
            obstacle: None,
            waived: Vec::new(),
            documentation: None,
            breakdown: None,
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
            if let Some(example) = &mut claim.counterexample {
                let systems = &self.frozen.workspace.systems;
                super::trace::add_trace(example, systems, self.answers, question);
            }
        }
    }

    fn margin(&self, margin: &problem::Margin, verdict: Verdict) -> Option<Margin> {
        let slack = Margin::slack_of(Interval(self.answers.range(margin.ranges, 0)), verdict)?;
        let limit = Interval(self.answers.range(margin.ranges, 1));
        let unit = units::symbol(margin.dimension);
        let sample = if limit.is_unbounded() { &slack } else { &limit };
        let scale = Scale::of_limit(&self.answers.units, "", &unit, sample);
        Some(Margin { slack, unit, limit, scale })
    }
}
