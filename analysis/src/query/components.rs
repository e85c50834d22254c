//! What a product is made of: components, features, quantities, and where a type is used.

use abd_frontend::base::units;
use abd_frontend::inspect::product::KindId;
use abd_kernel::{Query, Rational};
use rustc_hash::{FxHashMap, FxHashSet};

use super::answer::{Basis, Row, brief};
use super::context::{Plan, QueryContext};
use super::survey::{FilledSlot, Reach, Survey, Walk};
use crate::base::{Error, Interval};
use crate::pipeline::CheckedAnswers;
use crate::verdict::Verdict;

/// That a slot is declared is a look-up. How many it holds is a theorem, if any bound is proved.
fn counted(survey: &Survey, answers: &CheckedAnswers<'_>, filled: &FilledSlot<'_>) -> Row {
    let count = survey.count(answers, filled);
    if count.max().is_none() && count.min().is_none_or(Rational::is_zero) {
        return survey.row(filled, "any number");
    }
    let row = survey.row(filled, count.describe(""));
    survey.bounded(answers, filled.owner, count, row)
}

pub fn list(context: &mut QueryContext<'_>, reach: Reach) -> Result<Plan, Error> {
    let roots = context.roots()?;
    let survey = Survey::new(context, roots, reach)?.finish(context);
    let noun = match reach {
        Reach::Parts => "Components",
        Reach::DirectParts => "Direct components",
        Reach::Features => "Features",
    };
    Ok(Plan::pending(move |answers| {
        let Walk { met, filled_slots } = survey.present(answers);
        let mut rows: Vec<Row> =
            filled_slots.iter().map(|one| counted(&survey, answers, one)).collect();
        let is_met: FxHashSet<&KindId> = met.iter().collect();
        for variation in met.iter().map(|&kind| &survey.kinds[kind]) {
            let variants = variation.variants.iter().filter(|variant| is_met.contains(variant));
            let answer = format!("a variant of {}", brief(&variation.name));
            rows.extend(variants.map(|&one| Row::look_up(&survey.kinds[one].name, &answer)));
        }
        survey.answer(answers, format!("{noun}{}:", survey.of_root()), rows)
    }))
}

/// A part is primitive if it has no component, and an assembly if it has two or more.
pub fn primitive(context: &mut QueryContext<'_>) -> Result<Plan, Error> {
    let roots = context.roots()?;
    let survey = Survey::new(context, roots, Reach::Parts)?.finish(context);
    Ok(Plan::pending(move |answers| {
        let rows = survey
            .present(answers)
            .met
            .into_iter()
            .map(|kind: KindId| {
                let size = survey.size(answers, kind);
                let name = &survey.kinds[kind].name;
                let answer = match (size.min(), size.max()) {
                    (_, Some(most)) if most.is_zero() => "primitive",
                    (Some(least), _) if *least > Rational::ONE => "composite, an assembly",
                    (Some(least), _) if !least.is_zero() => "composite",
                    _ if survey.kinds[kind].slots.iter().any(|slot| slot.is_part) => {
                        return Row::look_up(name, "parts are declared");
                    }
                    _ => return Row::look_up(name, "no part is declared"),
                };
                survey.bounded(answers, kind, size, Row::look_up(name, answer))
            })
            .collect();
        survey.answer(answers, format!("Primitive and composite parts{}:", survey.of_root()), rows)
    }))
}

pub fn quantities(context: &mut QueryContext<'_>) -> Result<Plan, Error> {
    let roots = context.roots()?;
    let mut asked = Vec::new();
    for &root in &roots {
        for quantity in context.outline.kinds[root].quantities.clone() {
            let t = &context.problem.theory;
            let value = quantity.of(t, t.bound());
            let unit = t.dimension(value).map(units::symbol);
            let values = unit.iter().map(|_| value).collect();
            let ranges = context.ask(root, |subject| Query::Ranges { subject, values })?;
            asked.push((root, quantity, unit.unwrap_or_default(), ranges));
        }
    }
    let survey = Survey::new(context, roots, Reach::DirectParts)?.finish(context);
    Ok(Plan::pending(move |answers| {
        asked.retain(|one| survey.buildable(answers, one.0) != Verdict::Refuted);
        let rows = asked.into_iter().map(|(root, quantity, unit, ranges)| {
            let name = format!("{}.{}", survey.kinds[root].name, quantity.name);
            let row = Row { kind: quantity.metric.to_string(), ..Row::look_up(&name, "") };
            match Interval(answers.range(ranges, 0)) {
                range if range.is_unbounded() => row,
                range => Row {
                    answer: range.describe(&unit),
                    basis: Basis::Theorem,
                    range: Some(range),
                    assumptions: answers.assumptions(ranges),
                    ..row
                },
            }
        });
        survey.answer(answers, format!("Quantities{}:", survey.of_root()), rows.collect())
    }))
}

/// The slots that hold the type, and then each slot that leads to one of those.
pub fn where_used(context: &mut QueryContext<'_>, name: &str) -> Result<Plan, Error> {
    let class = context.find(name)?;
    let roots = context.everything()?;
    let survey = Survey::new(context, roots, Reach::Parts)?.finish(context);
    let question = format!("Where {name} is used:");
    Ok(Plan::pending(move |answers| {
        let Walk { met, filled_slots } = survey.present(answers);
        let mut holders: FxHashMap<KindId, Vec<&FilledSlot<'_>>> = FxHashMap::default();
        for one in filled_slots.iter() {
            holders.entry(one.slot.kind).or_default().push(one);
        }
        let mut variations: FxHashMap<KindId, Vec<KindId>> = FxHashMap::default();
        for &kind in &met {
            for &one in survey.kinds[kind].variants.iter() {
                variations.entry(one).or_default().push(kind);
            }
        }
        let is_it = |&kind: &KindId| class.is_some_and(|it| survey.kinds[kind].types.contains(&it));
        let mut found: Vec<KindId> = met.into_iter().filter(is_it).collect();
        let mut seen = FxHashSet::from_iter(found.clone());
        let mut rows = Vec::new();
        let mut next = 0;
        while let Some(&kind) = found.get(next) {
            next += 1;
            for filled in holders.get(&kind).into_iter().flatten() {
                rows.push(match is_it(&kind) {
                    true => counted(&survey, answers, filled),
                    false if survey.kinds[kind].variants.is_empty() => {
                        survey.row(filled, "further down")
                    }
                    false => survey.row(filled, "in a variant"),
                });
                if seen.insert(filled.owner) {
                    found.push(filled.owner);
                }
            }
            found.extend(
                variations.get(&kind).into_iter().flatten().filter(|&&one| seen.insert(one)),
            );
        }
        survey.answer(answers, question, rows)
    }))
}
