//! An accepted certificate's answers. Everything here comes from the kernel's judgements, and from
//! the names that the certificate gives to its questions.

use std::cell::LazyCell;

use abd_frontend::model::problem::{ClaimKind, QuestionId};
use abd_frontend::write::abd::Names;
use abd_kernel::{
    Judgement, Op, Query, Question, Range, SymbolKind, Term, Terms, Theory, TypeRole,
};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::base::{Interval, Scale};
use crate::check::names::{formula_name, unit_of, value_name};
use crate::check::{Margin, Structures, Value};
use crate::pipeline::{FrozenProblem, assumption_names};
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
    /// What the kernel judged, or the model's own words once the model is confirmed.
    pub text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub margin: Option<Margin>,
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
        let moments = moment_types(t);
        let mut by_subject: FxHashMap<Term, usize> = FxHashMap::default();
        let mut by_name: FxHashMap<(Term, &str), usize> = FxHashMap::default();
        for (question, judgement) in answers() {
            let Query::Instance { subject } = question.query else { continue };
            let consistent = verdict::of_outcome(&judgement.outcome);
            if subject == t.thing() {
                shown.consistent = consistent;
                continue;
            }
            // Whether a state can be reached is asked of the moments of which a formula holds.
            if t.args(subject).first().is_some_and(|it| moments.contains(it)) {
                continue;
            }
            by_subject.entry(subject).or_insert(shown.designs.len());
            by_name.insert((subject, &question.name), shown.designs.len());
            let name = question.name.to_string();
            shown.designs.push(Design { name, consistent, structure: None, values: Vec::new() });
        }
        let names = LazyCell::new(|| Names::new(t.declarations()));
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
                (&Query::Claim { subject, assumption, goal, before }, _) => {
                    let answer = verdict::of_outcome(outcome);
                    let design = by_subject.get(&subject).map(|&at| &shown.designs[at]);
                    let buildable = design.map_or(shown.consistent, |design| design.consistent);
                    let verdict = match before {
                        Some(_) => verdict::of_assertion(answer),
                        None => verdict::of_goal(answer, buildable),
                    };
                    let is_plain = *t.op(assumption) == Op::True;
                    let formula = if is_plain { goal } else { t.implies(assumption, goal) };
                    let has_margin = before.is_none() && verdict != Verdict::Vacuous;
                    let next =
                        theory.questions().get(question + 1).zip(judgements.get(question + 1));
                    let next = next.filter(|it| has_margin && it.0.query.subject() == subject);
                    shown.claims.push(Claim {
                        text: formula_name(t, formula).unwrap_or_else(|| names.print(t, formula)),
                        margin: next.and_then(|(asked, it)| margin(t, goal, asked, it, verdict)),
                        name: name.to_string(),
                        subject: design.map(|design| design.name.clone()).unwrap_or_default(),
                        verdict,
                        assumptions: assumption_names(theory, judgement.assumptions),
                        question,
                    });
                }
                _ => {}
            }
        }
        shown
    }

    /// Takes the words and the units of the model, whose questions the claims must have.
    pub fn reword(&mut self, frozen: &FrozenProblem) {
        let units = &frozen.workspace.units;
        let mut texts = FxHashMap::default();
        for claim in frozen.problem.claims.iter().filter(|it| !it.text.is_empty()) {
            if let ClaimKind::Formal { question, .. } = claim.kind {
                texts.insert(question, &claim.text);
            }
        }
        for claim in &mut self.claims {
            if let Some(&text) = texts.get(&claim.question) {
                claim.text.clone_from(text);
            }
            if let Some(margin) = &mut claim.margin {
                margin.scale = Scale::of_limit(units, "", &margin.unit, &margin.limit);
            }
        }
        for value in self.designs.iter_mut().flat_map(|it| &mut it.values) {
            value.scale = Scale::of_value(units, &value.name, &value.unit, &value.range);
        }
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

/// The margin that a question gives, if it asks for the slack of a goal's inequality and one side.
fn margin(
    t: &Terms<'_>,
    goal: Term,
    asked: &Question,
    judgement: &Judgement,
    verdict: Verdict,
) -> Option<Margin> {
    let Query::Ranges { values, .. } = &asked.query else { return None };
    let (&[slack, limit], [slacks, limits]) = (&values[..], verdict::ranges_of(&judgement.outcome))
    else {
        return None;
    };
    let mut pending = vec![goal];
    let mut seen = FxHashSet::default();
    let mut is_of_goal = false;
    while let Some(formula) = pending.pop() {
        match t.view(formula) {
            (Op::And, all) => pending.extend(all.iter().filter(|&&it| seen.insert(it))),
            (Op::Implies, &[_, then]) => pending.push(then),
            (Op::AtMost | Op::Less, &[low, high]) => {
                is_of_goal |= t.difference(high, low) == slack && [low, high].contains(&limit);
            }
            _ => {}
        }
    }
    let unit = unit_of(t, slack);
    let slack = Margin::slack_of(Interval(slacks.clone()), verdict).filter(|_| is_of_goal)?;
    let limit = Interval(limits.clone());
    Some(Margin { slack, scale: Scale::coherent(&unit, &limit), unit, limit })
}

/// The types that the elaborator adds for the moments of runs. Each has a part of its own type.
fn moment_types(t: &Terms<'_>) -> FxHashSet<Term> {
    let is_auxiliary = |class| {
        let declaration = t.as_named(class).and_then(|it| t.declaration(it));
        declaration.is_some_and(|it| matches!(it.kind, SymbolKind::Type(TypeRole::Auxiliary)))
    };
    let own = t.declarations().iter().filter_map(|it| match it.kind {
        SymbolKind::Property { domain, range, is_part: true } if domain == range => Some(range),
        _ => None,
    });
    own.filter(|&it| is_auxiliary(it)).collect()
}

impl Design {
    fn add_values(&mut self, t: &Terms<'_>, values: &[Term], ranges: &[Range]) {
        let named = values.iter().zip(ranges).filter_map(|(&value, range)| {
            let name = value_name(t, value, &|_| false)?;
            let range = Interval(range.clone());
            Some(Value::new(name, range, unit_of(t, value)))
        });
        let is_buildable = self.consistent != Verdict::Refuted;
        self.values.extend(named.filter(|value| is_buildable && !value.range.is_unbounded()));
    }
}
