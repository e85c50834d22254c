//! An accepted certificate's answers. Everything here comes from the kernel's judgements, and from
//! the names that the certificate gives to its questions.

use abd_frontend::problem::QuestionId;
use abd_kernel::{Judgement, Outcome, Query, Question, Range, Term, Terms, Theory};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::Verdict;
use crate::output::{BOLD, FAINT, Interval, Length, Page, counted};
use crate::pipeline::assumption_names;
use crate::report::names::{unit_of, value_name};
use crate::report::wording::{assuming, buildability, tally_claims, tally_designs, title};
use crate::report::{Structures, Value};

const LINES_SHOWN: usize = 20;

#[derive(Clone, Serialize)]
pub struct Shown {
    pub consistent: Verdict,
    pub designs: Vec<Design>,
    pub claims: Vec<Claim>,
    pub axioms: usize,
    pub steps: usize,
}

#[derive(Clone, Serialize)]
pub struct Design {
    pub name: String,
    pub consistent: Verdict,
    #[serde(flatten)]
    pub structure: Option<Structures>,
    pub values: Vec<Value>,
}

#[derive(Clone, Serialize)]
pub struct Claim {
    pub name: String,
    pub subject: String,
    pub verdict: Verdict,
    pub assumptions: Vec<String>,
    #[serde(skip)]
    pub question: QuestionId,
}

fn verdict(outcome: &Outcome) -> Verdict {
    match *outcome {
        Outcome::Verdict(verdict) => Verdict::checked(verdict),
        _ => Verdict::Unknown,
    }
}

impl Shown {
    pub fn new(theory: &Theory, judgements: &[Judgement], steps: usize) -> Self {
        let t = &theory.terms();
        let answers = || theory.questions().iter().zip(judgements);
        let mut shown = Self {
            consistent: Verdict::Unknown,
            designs: Vec::new(),
            claims: Vec::new(),
            axioms: theory.axioms().len(),
            steps,
        };
        let mut by_subject: FxHashMap<Term, usize> = FxHashMap::default();
        let mut by_name: FxHashMap<(Term, &str), usize> = FxHashMap::default();
        for (question, judgement) in answers() {
            let Query::Instance { subject } = question.query else { continue };
            let consistent = verdict(&judgement.outcome);
            if subject == t.thing() {
                shown.consistent = consistent;
                continue;
            }
            by_subject.entry(subject).or_insert(shown.designs.len());
            by_name.insert((subject, &question.name), shown.designs.len());
            let name = question.name.to_string();
            shown.designs.push(Design { name, consistent, structure: None, values: Vec::new() });
        }
        let mut diagrams = FxHashMap::default();
        for (question, (Question { name, query }, judgement)) in answers().enumerate() {
            let own = by_name.get(&(query.subject(), name)).map(|&at| &mut shown.designs[at]);
            match (query, &judgement.outcome, own) {
                (_, &Outcome::Diagram { decomposition, design, detailed }, _) => {
                    diagrams.insert(name, [decomposition, design, detailed].map(Verdict::checked));
                }
                (Query::Template { .. }, outcome, Some(own)) => {
                    let [decomposition, design, detailed] =
                        diagrams.remove(name).unwrap_or([Verdict::Unknown; 3]);
                    let template = verdict(outcome);
                    own.structure = Some(Structures { decomposition, design, detailed, template });
                }
                (Query::Ranges { values, .. }, Outcome::Ranges(ranges), Some(own)) => {
                    own.add_values(t, values, ranges);
                }
                (&Query::Claim { subject, before, .. }, outcome, _) => {
                    let design = by_subject.get(&subject).map(|&at| &shown.designs[at]);
                    let buildable = design.map_or(shown.consistent, |design| design.consistent);
                    shown.claims.push(Claim {
                        name: name.to_string(),
                        subject: design.map(|design| design.name.clone()).unwrap_or_default(),
                        verdict: verdict(outcome).of_claim(buildable, before.is_some()),
                        assumptions: assumption_names(theory, judgement.assumptions),
                        question,
                    });
                }
                _ => {}
            }
        }
        shown
    }

    /// A proof of a claim's formal part does not prove its prose.
    pub fn mark_prose(&mut self, has_prose: impl IntoIterator<Item = QuestionId>) {
        let has_prose: FxHashSet<QuestionId> = has_prose.into_iter().collect();
        for claim in &mut self.claims {
            if claim.verdict == Verdict::Proved && has_prose.contains(&claim.question) {
                claim.verdict = Verdict::Informal;
            }
        }
    }

    pub fn write(&self, page: &mut Page, length: Length) {
        // A definition that can be built and was asked nothing else is only counted.
        let is_notable =
            |one: &&Design| one.consistent != Verdict::Proved || one.structure.is_some();
        let mut designs: Vec<&Design> = self.designs.iter().filter(is_notable).collect();
        designs.sort_by_key(|design| design.consistent.rank());
        page.gap().list(length.cut(&designs, LINES_SHOWN), "design", |it, page| it.write(page));
        let mut claims: Vec<&Claim> = self.claims.iter().collect();
        claims.sort_by_key(|claim| claim.verdict.rank());
        page.gap().list(length.cut(&claims, LINES_SHOWN), "claim", |it, page| it.write(page));
    }

    pub fn write_summary(&self, page: &mut Page) {
        let [axioms, steps] =
            [(self.axioms, "axiom"), (self.steps, "step")].map(|(n, noun)| counted(n, noun));
        page.gap().judged(Verdict::Proved, "Accepted");
        page.put(format_args!(": {steps} from {axioms}. Consistency: {}.", self.consistent));
        let designs: Vec<Verdict> = self.designs.iter().map(|design| design.consistent).collect();
        let claims: Vec<Verdict> = self.claims.iter().map(|claim| claim.verdict).collect();
        if !designs.is_empty() {
            page.put(format_args!(" {}.", tally_designs("type", &designs)));
        }
        if !claims.is_empty() {
            page.put(format_args!(" {}.", tally_claims("claim", &claims)));
        }
        page.end();
    }
}

impl Design {
    fn add_values(&mut self, t: &Terms<'_>, values: &[Term], ranges: &[Range]) {
        let named = values.iter().zip(ranges).filter_map(|(&value, range)| {
            let (name, range) = (value_name(t, value, &|_| false)?, Interval(range.clone()));
            Some(Value { name, range, unit: unit_of(t, value) })
        });
        let is_buildable = self.consistent != Verdict::Refuted;
        self.values.extend(named.filter(|value| is_buildable && !value.range.is_unbounded()));
    }

    fn write(&self, page: &mut Page) {
        page.styled(BOLD, &self.name).put(" ");
        page.judged(self.consistent, buildability(self.consistent)).end();
        for Value { name, range, unit } in &self.values {
            page.put(format_args!("  {name:9}  {}", range.describe(unit))).end();
        }
        if let Some(structure) = self.structure.filter(|_| self.consistent != Verdict::Refuted) {
            page.put("  structure  ").put(structure.describe()).end();
        }
    }
}

impl Claim {
    fn write(&self, page: &mut Page) {
        page.verdict(self.verdict);
        page.put(title(&self.name, &self.subject));
        if let Some(assumed) = assuming(&self.assumptions) {
            page.put("  ").styled(FAINT, assumed);
        }
        page.end();
    }
}
