//! A countermodel in the model's own names: what it chose, and what the claim then compares.

use abd_frontend::base::units;
use abd_frontend::model::problem::QuestionId;
use abd_kernel::{Datum, Evidence, Op, Query, Sort, SymbolKind, Term, Terms};
use abd_prover::Choice;

use super::names::{dotted, short_name, unit_of, value_name};
use super::{Counterexample, Setting};
use crate::base::{approximate, exact};
use crate::pipeline::CheckedAnswers;

/// The most formulas looked into for the reason that a claim fails.
const MAX_FORMULAS: usize = 1000;

/// A longer fraction is shown rounded.
const MAX_BITS: u64 = 400;

/// The most values shown of the comparisons that fail.
const MAX_VALUES: usize = 8;

/// What the example in the answer to `shown_by` makes of a claim. That is the claim's own
/// countermodel, or for a refuted claim any instance of its subject.
pub fn counterexample(
    answers: &CheckedAnswers<'_>,
    claim: QuestionId,
    shown_by: QuestionId,
) -> Option<Counterexample> {
    let environment = &answers.environment;
    let answer = &answers.by_question[shown_by];
    let query = &environment.theory().questions()[claim].query;
    let other = &environment.theory().questions()[shown_by].query;
    let (&Evidence::Example(example), &Query::Claim { goal, .. }) = (&answer.evidence, query)
    else {
        return None;
    };
    if query.subject() != other.subject() {
        return None;
    }
    let t = &environment.theory().terms();
    let choices: Vec<Setting> = answer.choices.iter().filter_map(|one| choice(t, one)).collect();
    let mut values = blame(t, goal, &|body| environment.evaluate(t, example, body).ok());
    values.retain(|value| !choices.contains(value));
    let [choices, values] =
        [choices, values].map(|all| all.into_iter().map(|it| it.scaled(&answers.units)).collect());
    Some(Counterexample { choices, values, trace: Vec::new() })
}

pub fn choice(t: &Terms<'_>, choice: &Choice) -> Option<Setting> {
    let steps: Vec<&str> = choice.path.iter().map(|&step| short_name(t, step)).collect();
    let owner = steps.join(".");
    let own = short_name(t, choice.symbol);
    let path = dotted(&owner, own);
    match t.declaration(choice.symbol)?.kind {
        SymbolKind::Type(_) => {
            let name = if owner.is_empty() { "self".to_owned() } else { owner };
            let not = if choice.value == Datum::Truth(false) { "not " } else { "" };
            Some(Setting { name, value: format!("{not}{own}"), unit: String::new(), scale: None })
        }
        SymbolKind::Property { .. } => setting(format!("size({path})"), &choice.value, ""),
        SymbolKind::Operator { result: Sort::Number(dimension), .. } => {
            setting(path, &choice.value, &units::symbol(dimension))
        }
        SymbolKind::Operator { .. } => setting(path, &choice.value, ""),
    }
}

pub(super) fn setting(name: String, value: &Datum, unit: &str) -> Option<Setting> {
    let value = match value {
        Datum::Truth(truth) => truth.to_string(),
        Datum::Number(number) if number.bits() > MAX_BITS => approximate(&number.clone().into()),
        Datum::Number(number) => exact(number),
        Datum::Irrational(number) => approximate(number),
        Datum::Text(text) => format!("\"{text}\""),
        Datum::Node(_) => return None,
    };
    Some(Setting { name, value, unit: unit.to_owned(), scale: None })
}

/// What is compared by the comparisons that make a formula false. `evaluate` is the kernel's.
pub fn blame(t: &Terms<'_>, goal: Term, evaluate: &dyn Fn(Term) -> Option<Datum>) -> Vec<Setting> {
    Blame { t, evaluate }.values(goal)
}

struct Blame<'a> {
    t: &'a Terms<'a>,
    evaluate: &'a dyn Fn(Term) -> Option<Datum>,
}

impl Blame<'_> {
    fn values(&self, goal: Term) -> Vec<Setting> {
        let mut pending = vec![(goal, true)];
        let mut values = Vec::new();
        for _ in 0..MAX_FORMULAS {
            let Some((formula, wanted)) = pending.pop() else { break };
            if (self.evaluate)(formula) != Some(Datum::Truth(!wanted)) {
                continue;
            }
            match self.t.view(formula) {
                (Op::And | Op::Or, parts) => {
                    pending.extend(parts.iter().rev().map(|&part| (part, wanted)));
                }
                (Op::Not, &[inner]) => pending.push((inner, !wanted)),
                (Op::Implies, &[condition, then]) => {
                    pending.extend([(then, wanted), (condition, !wanted)]);
                }
                (Op::AtMost | Op::Less | Op::Equal, &[left, right]) => {
                    self.show(left, "the left side", &mut values);
                    self.show(right, "the right side", &mut values);
                }
                (Op::Symbol(_), _) => self.show(formula, "the condition", &mut values),
                _ => {}
            }
        }
        values
    }

    fn show(&self, side: Term, fallback: &str, values: &mut Vec<Setting>) {
        // A side that does not speak of the subject is in the claim's own text.
        if self.t.loose(side) == 0 || values.len() == MAX_VALUES {
            return;
        }
        let has_several = |class| {
            let is_several = self.t.less(self.t.integer(1), self.t.count(class));
            (self.evaluate)(is_several) == Some(Datum::Truth(true))
        };
        let name = value_name(self.t, side, &has_several).unwrap_or_else(|| fallback.to_owned());
        let value = (self.evaluate)(side);
        let shown = value.and_then(|value| setting(name, &value, &unit_of(self.t, side)));
        values.extend(shown.filter(|shown| !values.contains(shown)));
    }
}
