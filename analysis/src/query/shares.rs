//! The components whose value exceeds a share of the root's.
//!
//! In a small tree each path gets claims of its own, which relate the part to that very whole. In a
//! large one each usage is judged once, by the bounds on its kind and on the root.

use abd_frontend::base::text::last_name;
use abd_frontend::inspect::product::KindId;
use abd_frontend::model::problem::QuestionId;
use abd_kernel::{Op, Query, Rational, Sort, Symbol, Term};
use rustc_hash::FxHashMap;

use super::answer::{Basis, Row, brief};
use super::context::{Plan, QueryContext};
use super::survey::{Reach, Survey};
use crate::base::{Error, Interval};
use crate::check::names::unit_of;
use crate::pipeline::CheckedAnswers;
use crate::verdict::{self, Frequency, Verdict};

/// The most paths that get claims of their own, and the longest.
const MAX_PATHS: usize = 200;
const MAX_PATH_LENGTH: usize = 16;

/// `20%` or `0.2`.
fn parse_share(text: &str) -> Result<Rational, Error> {
    let hundredth = Rational::from(100).inverse().unwrap_or(Rational::ONE);
    let share = match text.strip_suffix('%') {
        Some(percent) => Rational::parse(percent.trim()).map(|percent| &percent * &hundredth),
        None => Rational::parse(text),
    };
    share.filter(|share| (Rational::ZERO..=Rational::ONE).contains(share)).ok_or_else(|| {
        Error::new(format!("`{text}` is no share of a total")).with_help("write it as 20% or 0.2")
    })
}

/// The value with the name that was asked for, in each kind that has one like the root's.
fn operators(
    context: &QueryContext<'_>,
    survey: &Survey,
    name: &str,
) -> Result<FxHashMap<KindId, Symbol>, Error> {
    let t = &context.problem.theory;
    let kinds = &context.outline.kinds;
    let sort = |symbol| t.sort(t.make(Op::Symbol(symbol), &[t.bound()]));
    let mut namesakes = (0..).map(Symbol).zip(t.declarations()).filter(|(symbol, declared)| {
        last_name(&declared.name) == name && matches!(sort(*symbol), Sort::Number(_))
    });
    // A value that nothing else shares a name with, such as a roll-up, is everything's.
    let general = namesakes.next().filter(|_| namesakes.next().is_none()).map(|found| found.0);
    let of = |kind: KindId| {
        let own = kinds[kind].quantities.iter().find(|quantity| quantity.name == name);
        own.map(|quantity| quantity.operator).or(general)
    };
    let root = survey.roots[0];
    let Some(total @ Sort::Number(_)) = of(root).map(sort) else {
        let message = format!("`{}` has no number named `{name}`", kinds[root].name);
        let help = format!("to add up its parts', use --rollup {name} --of total_{name}");
        return Err(Error::new(message).with_help(help));
    };
    let all = survey.reached.iter().filter_map(|&kind| Some((kind, of(kind)?)));
    Ok(all.filter(|&(_, symbol)| sort(symbol) == total).collect())
}

/// A way down from the root.
#[derive(Clone)]
struct Path {
    name: String,
    kind: KindId,
    /// For each step, a body for its members, and the variant that they are narrowed to.
    steps: Vec<(Term, Option<Term>)>,
}

/// Every path, or `None` if there are too many.
fn paths(context: &QueryContext<'_>, root: KindId) -> Option<Vec<Path>> {
    let kinds = &context.outline.kinds;
    let mut paths = vec![Path { name: kinds[root].name.clone(), kind: root, steps: Vec::new() }];
    let mut next = 0;
    while let Some(path) = paths.get(next).cloned() {
        next += 1;
        let Some(&(members, _)) =
            path.steps.last().filter(|_| !kinds[path.kind].variants.is_empty())
        else {
            for slot in kinds[path.kind].slots.iter().filter(|slot| slot.is_part) {
                let steps = [&path.steps[..], &[(slot.members, None)]].concat();
                paths.push(Path {
                    name: format!("{}.{}", path.name, slot.name),
                    kind: slot.kind,
                    steps,
                });
            }
            if paths.len() > MAX_PATHS || path.steps.len() > MAX_PATH_LENGTH {
                return None;
            }
            continue;
        };
        for &kind in &kinds[path.kind].variants {
            let steps =
                [&path.steps[..path.steps.len() - 1], &[(members, Some(kinds[kind].class))]]
                    .concat();
            paths.push(Path { name: path.name.clone(), kind, steps });
        }
    }
    paths.retain(|path| !path.steps.is_empty() && kinds[path.kind].variants.is_empty());
    Some(paths).filter(|_| kinds[root].variants.is_empty())
}

/// Asks whether all that is at the end of a path exceeds `limit`, and whether none of it does.
fn ask_along(
    context: &mut QueryContext<'_>,
    root: KindId,
    path: &Path,
    value: Symbol,
    limit: Term,
) -> Result<[QuestionId; 2], Error> {
    let t = &context.problem.theory;
    let variable = |depth: usize| t.variable(depth as u32, Sort::INDIVIDUAL);
    let own = t.make(Op::Symbol(value), &[variable(path.steps.len())]);
    let limit = t.open(limit, variable(0));
    let [all, none] = [t.less(limit, own), t.at_most(own, limit)].map(|mut goal| {
        for (depth, &(members, variant)) in path.steps.iter().enumerate().rev() {
            let member = variable(depth + 1);
            goal = variant.map_or(goal, |class| t.implies(t.is(member, class), goal));
            goal = t.bind(Op::Forall, member, t.open(members, variable(depth)), goal);
        }
        t.close(goal, variable(0))
    });
    Ok([context.claim(root, all)?, context.claim(root, none)?])
}

/// `None` for what is proved not to exceed the share.
fn judge_path(answers: &CheckedAnswers<'_>, [all, none]: [QuestionId; 2], row: Row) -> Option<Row> {
    let (answer, basis) = match verdict::frequency(answers.verdict(all), answers.verdict(none)) {
        Frequency::Never => return None,
        Frequency::Always => ("always", Basis::Theorem),
        Frequency::Sometimes => ("sometimes", Basis::Theorem),
        Frequency::Unknown => ("perhaps", Basis::Unknown),
    };
    Some(Row { answer: answer.into(), basis, assumptions: answers.assumptions(all), ..row })
}

pub fn above(context: &mut QueryContext<'_>, share_text: &str, name: &str) -> Result<Plan, Error> {
    let share = parse_share(share_text)?;
    let roots = context.roots()?;
    let &[root] = &roots[..] else {
        return Err(Error::new("--above needs one --root, whose total it is"));
    };
    let survey = Survey::new(context, roots, Reach::Parts)?;
    let operators = operators(context, &survey, name)?;
    let t = &context.problem.theory;
    let total = t.make(Op::Symbol(operators[&root]), &[t.bound()]);
    let unit = unit_of(t, total);
    let limit = t.make(Op::Multiply, &[t.number_like(share.clone(), t.integer(1)), total]);
    let whole = brief(&context.outline.kinds[root].name);
    let question = format!("Components above {share_text} of {whole}.{name}:");
    let missing = format!("it has no {name}");
    if let Some(paths) = paths(context, root) {
        let mut asked = Vec::new();
        for path in paths {
            let claims = operators
                .get(&path.kind)
                .map(|&value| ask_along(context, root, &path, value, limit));
            let kind = context.outline.kinds[path.kind].definition.clone();
            asked.push((claims.transpose()?, Row { kind, ..Row::look_up(&path.name, &missing) }));
        }
        let survey = survey.finish(context);
        return Ok(Plan::pending(move |answers| {
            asked.retain(|_| survey.buildable(answers, root) != Verdict::Refuted);
            let rows = asked.into_iter().filter_map(|(claims, row)| match claims {
                Some(claims) => judge_path(answers, claims, row),
                None => Some(row),
            });
            survey.answer(answers, question, rows.collect())
        }));
    }
    let ranges = ask_bounds(context, &survey, &operators)?;
    let survey = survey.finish(context);
    Ok(Plan::pending(move |answers| {
        let rows = survey
            .present(answers)
            .filled_slots
            .iter()
            .filter_map(|filled| match ranges.get(&filled.slot.kind) {
                Some(&own) => judge_usage(
                    answers,
                    [own, ranges[&root]],
                    &share,
                    &unit,
                    survey.row(filled, ""),
                ),
                None => Some(survey.row(filled, &missing)),
            })
            .collect();
        survey.answer(answers, question, rows)
    }))
}

fn ask_bounds(
    context: &mut QueryContext<'_>,
    survey: &Survey,
    operators: &FxHashMap<KindId, Symbol>,
) -> Result<FxHashMap<KindId, QuestionId>, Error> {
    let valued = survey.reached.iter().filter_map(|kind| operators.get_key_value(kind));
    valued
        .map(|(&kind, &operator)| {
            let t = &context.problem.theory;
            let values = vec![t.make(Op::Symbol(operator), &[t.bound()])];
            Ok((kind, context.ask(kind, |subject| Query::Ranges { subject, values })?))
        })
        .collect()
}

/// Compares the bounds on a part with those on the whole.
fn judge_usage(
    answers: &CheckedAnswers<'_>,
    questions: [QuestionId; 2],
    share: &Rational,
    unit: &str,
    row: Row,
) -> Option<Row> {
    let [own, total] = questions.map(|question| Interval(answers.range(question, 0)));
    if own.max().zip(total.min()).is_some_and(|(most, total)| *most <= share * total) {
        return None;
    }
    let is_above = own.min().zip(total.max()).is_some_and(|(least, total)| *least > share * total);
    let (word, basis) =
        if is_above { ("always", Basis::Theorem) } else { ("perhaps", Basis::Unknown) };
    let mut assumptions = questions.map(|question| answers.assumptions(question)).concat();
    assumptions.sort();
    assumptions.dedup();
    Some(Row {
        answer: format!("{word}: {}", own.describe(unit)),
        basis,
        range: Some(own),
        assumptions,
        ..row
    })
}
