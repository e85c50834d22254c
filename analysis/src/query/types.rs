//! AIM-D's three ways to generalise: by ignoring values, whole elements, or their number.

use abd_frontend::inspect::product::{Comparer, Kind, KindId, Likeness, TooMuch, own_types};
use abd_kernel::{Query, Rational, Term};

use super::answer::{Answer, Basis, Row, brief};
use super::context::{Plan, QueryContext};
use crate::base::{Error, Interval, counted};
use crate::verdict::Verdict;

fn word(likeness: Likeness) -> &'static str {
    match likeness {
        Likeness::Isa => "isa",
        Likeness::Specializes => "specializes",
    }
}

fn described((element, count): (&str, usize)) -> String {
    let counterparts =
        if count == 0 { "no counterpart".into() } else { counted(count, "counterpart") };
    format!("has {counterparts} of {element}")
}

fn named(context: &mut QueryContext<'_>, name: &str) -> Result<KindId, Error> {
    context.kind(context.find_structure(name)?)
}

pub fn compare(
    context: &mut QueryContext<'_>,
    likeness: Likeness,
    names: [&str; 2],
    by_name: bool,
) -> Result<Plan, Error> {
    let kind = named(context, names[0])?;
    let exemplar = named(context, names[1])?;
    let kinds = &context.outline.kinds;
    let misfit = Comparer::new(kinds, by_name).misfit(likeness, kind, exemplar)?;
    let rows = misfit.map(|misfit| Row::look_up(&kinds[kind].name, described(misfit)));
    let question = format!("{} {} {}?", names[0], word(likeness), names[1]);
    Ok(Plan::Known(Answer {
        holds: Some(misfit.is_none()),
        ..Answer::new(question, Vec::from_iter(rows))
    }))
}

fn cardinality(text: &str) -> Result<Rational, Error> {
    let count =
        Rational::parse(text).filter(|count| count.is_integer() && *count >= Rational::ZERO);
    count.ok_or_else(|| Error::new(format!("`{text}` is not a whole number")))
}

/// For each element of the exemplar, the counts of its counterparts. A quantity has one value.
fn counts_of_counterparts(
    context: &QueryContext<'_>,
    [kind, exemplar]: [KindId; 2],
    by_name: bool,
) -> Result<Vec<(String, Vec<Term>)>, TooMuch> {
    let t = &context.problem.theory;
    let kinds = &context.outline.kinds;
    let mut comparer = Comparer::new(kinds, by_name);
    let mut found = Vec::new();
    for wanted in &kinds[exemplar].quantities {
        let mut own = kinds[kind].quantities.iter();
        let has_one =
            own.any(|one| one.metric == wanted.metric && (!by_name || one.name == wanted.name));
        found.push((wanted.name.clone(), Vec::from_iter(has_one.then(|| t.integer(1)))));
    }
    for wanted in &kinds[exemplar].slots {
        let slots = comparer.counterparts(kind, wanted)?;
        found.push((wanted.name.clone(), slots.iter().map(|slot| t.count(slot.fillers)).collect()));
    }
    Ok(found)
}

/// Which elements correspond is a look-up, and that their counts are in range is a theorem.
pub fn within(
    context: &mut QueryContext<'_>,
    names: [&str; 2],
    ends: [&str; 2],
    by_name: bool,
) -> Result<Plan, Error> {
    let least = cardinality(ends[0])?;
    let most = (ends[1] != "*").then(|| cardinality(ends[1])).transpose()?;
    if most.as_ref().is_some_and(|most| *most < least) {
        return Err(Error::new(format!("no number is from {} to {}", ends[0], ends[1])));
    }
    let class = context.find_structure(names[0])?;
    let design = context.problem.designs.iter().find(|design| design.root == class);
    let kind = context.kind(design.map_or(class, |it| it.subject))?;
    let exemplar = named(context, names[1])?;
    let question =
        format!("{} has {} to {} of each element of {}?", names[0], ends[0], ends[1], names[1]);
    let elements = counts_of_counterparts(context, [kind, exemplar], by_name)?;
    let name = context.outline.kinds[kind].name.clone();
    if let Some((element, _)) = elements.iter().find(|(_, counts)| counts.is_empty()) {
        let rows = vec![Row::look_up(&name, described((element, 0)))];
        return Ok(Plan::Known(Answer { holds: Some(false), ..Answer::new(question, rows) }));
    }
    let t = &context.problem.theory;
    let is_in_range = |&count: &Term| {
        let upper = most.iter().map(|most| t.at_most(count, t.number_like(most.clone(), count)));
        t.and(
            &upper
                .chain([t.at_most(t.number_like(least.clone(), count), count)])
                .collect::<Vec<_>>(),
        )
    };
    let goal = t.and(
        &elements
            .iter()
            .map(|(_, counts): &(String, Vec<Term>)| {
                t.or(&counts.iter().map(is_in_range).collect::<Vec<_>>())
            })
            .collect::<Vec<_>>(),
    );
    let values = elements.iter().flat_map(|(_, counts)| counts).copied().collect();
    let claim = context.claim(kind, goal)?;
    let instance = context.ask(kind, |subject| Query::Instance { subject })?;
    let ranges = context.ask(kind, |subject| Query::Ranges { subject, values })?;
    Ok(Plan::pending(move |answers| {
        let verdict = crate::verdict::of_goal(answers.verdict(claim), answers.verdict(instance));
        let each =
            elements.iter().flat_map(|(element, counts)| counts.iter().map(move |_| element));
        let rows = each.enumerate().filter(|_| verdict != Verdict::Vacuous).map(|(at, element)| {
            let count = Interval::of_count(&answers.range(ranges, at));
            let row = Row::look_up(element, count.describe(""));
            let assumptions = answers.assumptions(ranges);
            Row { basis: Basis::Theorem, range: Some(count), assumptions, ..row }
        });
        let not_known_buildable =
            if answers.verdict(instance) == Verdict::Unknown { vec![name] } else { Vec::new() };
        Answer {
            verdict: Some(verdict),
            not_known_buildable,
            ..Answer::new(question, rows.collect())
        }
    }))
}

fn has_elements(kind: &Kind) -> bool {
    !(kind.quantities.is_empty() && kind.slots.is_empty())
}

/// How one type compares with each of the others. Everything specialises a type with no element.
pub fn place(context: &mut QueryContext<'_>, name: &str, by_name: bool) -> Result<Plan, Error> {
    let kind = named(context, name)?;
    let others = context.definitions()?;
    let kinds = &context.outline.kinds;
    let mut comparer = Comparer::new(kinds, by_name);
    let mut rows = Vec::new();
    for other in others.into_iter().filter(|&other| other != kind && has_elements(&kinds[other])) {
        let mut relations = Vec::new();
        for likeness in [Likeness::Isa, Likeness::Specializes] {
            if comparer.holds(likeness, kind, other)? {
                relations.push(word(likeness));
            }
        }
        if comparer.holds(Likeness::Specializes, other, kind)? {
            relations.push("generalizes");
        }
        if !relations.is_empty() {
            rows.push(Row::look_up(&kinds[other].name, relations.join(", ")));
        }
    }
    Ok(Plan::Known(Answer::new(format!("What {name} is to each type, by structure:"), rows)))
}

/// Groups the types that specialise each other, and gives each group its nearest generalisations.
pub fn classify(context: &mut QueryContext<'_>, by_name: bool) -> Result<Plan, Error> {
    let definitions = context.definitions()?;
    let kinds = &context.outline.kinds;
    let mut comparer = Comparer::new(kinds, by_name);
    let mut below = |kind, exemplar| comparer.holds(Likeness::Specializes, kind, exemplar);
    let mut leaders: Vec<KindId> = Vec::new();
    let mut rows: Vec<(KindId, String)> = Vec::new();
    'kinds: for kind in definitions.into_iter().filter(|&kind| has_elements(&kinds[kind])) {
        for &leader in &leaders {
            if below(kind, leader)? && below(leader, kind)? {
                rows.push((kind, format!("is like {}", brief(&kinds[leader].name))));
                continue 'kinds;
            }
        }
        leaders.push(kind);
    }
    for &kind in &leaders {
        let nearest = nearest_above(kind, &leaders, &mut below)?;
        let names: Vec<String> = nearest.iter().map(|&above| brief(&kinds[above].name)).collect();
        let list = if names.is_empty() { "nothing".into() } else { names.join(", ") };
        rows.push((kind, format!("specializes {list}")));
    }
    rows.sort_by_key(|(kind, _)| kinds[*kind].class);
    let rows = rows.into_iter().map(|(kind, answer)| Row::look_up(&kinds[kind].name, answer));
    Ok(Plan::Known(Answer::new("Types by structure:", rows.collect())))
}

fn nearest_above(
    kind: KindId,
    leaders: &[KindId],
    below: &mut impl FnMut(KindId, KindId) -> Result<bool, TooMuch>,
) -> Result<Vec<KindId>, TooMuch> {
    let mut nearest = Vec::new();
    'candidates: for &candidate in leaders {
        if candidate == kind || !below(kind, candidate)? {
            continue;
        }
        let mut kept = Vec::new();
        for &other in &nearest {
            if below(other, candidate)? {
                continue 'candidates;
            }
            if !below(candidate, other)? {
                kept.push(other);
            }
        }
        nearest = [kept, vec![candidate]].concat();
    }
    Ok(nearest)
}

/// A subtype inherits every element, so it can disagree only by ruling one out.
pub fn specializations(context: &mut QueryContext<'_>, by_name: bool) -> Result<Plan, Error> {
    let declared: Vec<(Term, Term)> = own_types(&context.problem.theory)
        .flat_map(|(class, ..)| {
            context.outline.supertypes(class).iter().map(move |&wide| (class, wide))
        })
        .collect();
    let pairs: Vec<(KindId, KindId)> = declared
        .into_iter()
        .map(|(class, wide)| Ok((context.kind(class)?, context.kind(wide)?)))
        .collect::<Result<_, Error>>()?;
    let kinds = &context.outline.kinds;
    let mut comparer = Comparer::new(kinds, by_name);
    let mut disagreeing = Vec::new();
    let mut agreeing = Vec::new();
    for (kind, wide) in pairs {
        let row = |answer: &str| Row {
            kind: kinds[wide].name.clone(),
            ..Row::look_up(&kinds[kind].name, answer)
        };
        match comparer.misfit(Likeness::Specializes, kind, wide)? {
            Some(misfit) => disagreeing.push(row(&described(misfit))),
            None => agreeing.push(row("agrees")),
        }
    }
    let holds = Some(disagreeing.is_empty());
    disagreeing.append(&mut agreeing);
    let question = "Do the declared specialisations agree with structure?";
    Ok(Plan::Known(Answer { holds, ..Answer::new(question, disagreeing) }))
}
