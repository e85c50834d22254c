//! An accepted certificate's answers. Everything here comes from the kernel's judgements, and from
//! the names that the certificate gives to its questions.

use abd_frontend::model::problem::QuestionId;
use abd_kernel::{Judgement, Query, Question, Range, Term, Terms, Theory};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::base::Interval;
use crate::check::names::{unit_of, value_name};
use crate::check::{Structures, Value};
use crate::pipeline::assumption_names;
use crate::verdict::{self, Verdict};

#[derive(Clone, Serialize)]
pub struct Certified {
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

impl Certified {
    pub(super) fn new(theory: &Theory, judgements: &[Judgement], steps: usize) -> Self {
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
            let consistent = verdict::of_outcome(&judgement.outcome);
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
            let outcome = &judgement.outcome;
            match (query, own) {
                (Query::Diagram { .. }, _) => {
                    diagrams.insert(name, verdict::of_diagram(outcome));
                }
                (Query::Template { .. }, Some(own)) => {
                    let [decomposition, design, detailed] =
                        diagrams.remove(name).unwrap_or([Verdict::Unknown; 3]);
                    let template = verdict::of_outcome(outcome);
                    own.structure = Some(Structures { decomposition, design, detailed, template });
                }
                (Query::Ranges { values, .. }, Some(own)) => {
                    own.add_values(t, values, verdict::ranges_of(outcome));
                }
                (&Query::Claim { subject, before, .. }, _) => {
                    let answer = verdict::of_outcome(outcome);
                    let design = by_subject.get(&subject).map(|&at| &shown.designs[at]);
                    let buildable = design.map_or(shown.consistent, |design| design.consistent);
                    shown.claims.push(Claim {
                        name: name.to_string(),
                        subject: design.map(|design| design.name.clone()).unwrap_or_default(),
                        verdict: match before {
                            Some(_) => verdict::of_assertion(answer),
                            None => verdict::of_goal(answer, buildable),
                        },
                        assumptions: assumption_names(theory, judgement.assumptions),
                        question,
                    });
                }
                _ => {}
            }
        }
        shown
    }

    /// These questions are only the formal part of their claims.
    pub fn mark_prose(&mut self, has_prose: impl IntoIterator<Item = QuestionId>) {
        let has_prose: FxHashSet<QuestionId> = has_prose.into_iter().collect();
        for claim in &mut self.claims {
            if has_prose.contains(&claim.question) {
                claim.verdict = verdict::with_prose(claim.verdict);
            }
        }
    }
}

impl Design {
    fn add_values(&mut self, t: &Terms<'_>, values: &[Term], ranges: &[Range]) {
        let named = values.iter().zip(ranges).filter_map(|(&value, range)| {
            let name = value_name(t, value, &|_| false)?;
            let range = Interval(range.clone());
            Some(Value { name, range, unit: unit_of(t, value) })
        });
        let is_buildable = self.consistent != Verdict::Refuted;
        self.values.extend(named.filter(|value| is_buildable && !value.range.is_unbounded()));
    }
}
