//! Claims that are as tight as a list of moments allows, so that any mistake in a step shows.

use std::collections::{BTreeMap, BTreeSet};

use abd_reference::Value;
use abd_reference::machines::{Reach, Reached};

use crate::plan::Choices;

/// The most cases that one claim lists.
const MAX_CASES: usize = 24;

pub struct Claim {
    pub text: String,
    /// Whether it holds at each moment.
    pub truths: Vec<bool>,
}

/// Each moment has the values of these measures.
pub fn claims(measures: &[String], moments: &[Reached], choices: &mut Choices) -> Vec<Claim> {
    let all: Vec<_> = (0..measures.len()).collect();
    let mut claims = Vec::new();
    for size in [2, 4, measures.len()] {
        let mut chosen = BTreeSet::from_iter((0..size).filter_map(|_| choices.pick(&all)));
        if size == measures.len() {
            chosen.extend(&all);
        }
        let describe = |moment: &Reached| {
            let tests = chosen.iter().map(|&at| test(&measures[at], &moment.values[at]));
            format!("({})", tests.collect::<Vec<_>>().join(" and "))
        };
        let described: Vec<_> = moments.iter().map(describe).collect();
        let mut cases = BTreeMap::new();
        for (case, moment) in described.iter().zip(moments) {
            let best = cases.entry(case.as_str()).or_insert(moment.reach);
            *best = moment.reach.min(*best);
        }
        // No other case is ever reached.
        if (1..=MAX_CASES).contains(&cases.len()) && !chosen.is_empty() {
            let is_denied = choices.one_in(4);
            let any = Vec::from_iter(cases.keys().copied()).join(" or ");
            let text = if is_denied { format!("not ({any})") } else { any };
            claims.push(Claim { text, truths: vec![!is_denied; moments.len()] });
        }
        // The case that takes the longest run, and one that takes a doubtful run, are reached.
        let sure = cases.iter().filter(|it| *it.1 != Reach::Doubtfully).max_by_key(|it| it.1);
        let doubtful = cases.iter().find(|it| *it.1 == Reach::Doubtfully);
        for (case, _) in sure.into_iter().chain(doubtful).filter(|_| !chosen.is_empty()) {
            let truths = described.iter().map(|it| it != case).collect();
            claims.push(Claim { text: format!("not {case}"), truths });
        }
    }
    claims
}

/// The formula that says that a measure has this value.
fn test(measure: &str, value: &[Value]) -> String {
    match value {
        [Value::Boolean(true)] => measure.into(),
        [Value::Boolean(false)] => format!("not ({measure})"),
        [Value::Number(number)] => format!("{measure} == {number}"),
        _ => panic!("`{measure}` is {value:?}"),
    }
}
