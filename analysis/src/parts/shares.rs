//! Where a total goes: each part's count times its own value of that name, beside the assembly's.
//!
//! The bounds that are multiplied are the kernel's, and the arithmetic is exact. Nothing here says
//! that the assembly's value is the sum of its parts', as a model may define it in any way. So the
//! row for "the rest" is only the difference of the bounds, and is no bound that was proved.

use std::cmp::{Ordering, Reverse};

use abd_frontend::elaborate::{Elaboration, TreeSlot};
use abd_kernel::Rational;
use serde::Serialize;

use crate::base::{Interval, Scale, counted};
use crate::check::Value;
use crate::pipeline::CheckedAnswers;

/// The smaller parts after this many are added up into one row.
const MAX_ROWS: usize = 12;

/// The most values of one assembly that are looked for among its parts.
const MAX_VALUES: usize = 16;

#[derive(Serialize)]
pub struct Shares {
    name: String,
    total: Share,
    rows: Vec<Share>,
    /// How many of the assembly's usages have no row, for want of a bound.
    unbounded: usize,
    /// The rows add up to the total, at each end of its range.
    is_sum: bool,
}

#[derive(Serialize)]
struct Share {
    label: String,
    /// The usage's place among the assembly's members, and how many parts the row is for.
    member: Option<(usize, String)>,
    text: String,
    #[serde(flatten)]
    range: Interval,
}

impl Share {
    fn new(label: String, range: Interval, scale: &Scale) -> Self {
        Self { label, member: None, text: scale.range(&range), range }
    }
}

/// `values` has the bounded values of each kind of part.
pub fn all(
    outline: &Elaboration,
    answers: &CheckedAnswers<'_>,
    kind: usize,
    values: &[Vec<Value>],
) -> Vec<Shares> {
    let entry = &outline.tree[kind];
    let count = |slot: &TreeSlot| Interval::of_count(&answers.range(entry.ranges, slot.remainder));
    let slots =
        (entry.variants.len()..).zip(&entry.slots).map(|(at, slot)| (at, slot, count(slot)));
    let slots: Vec<_> = slots.filter(|one| one.2.max() != Some(&Rational::ZERO)).collect();
    let is_rollup = |value: &Value| outline.rollups.iter().any(|it| it.total_name == value.name);
    let is_extensive = |value: &Value| is_rollup(value) || value.unit == "kg";
    let shares = |total: &Value| {
        let rows: Vec<Share> = slots
            .iter()
            .filter_map(|(at, slot, count): &(usize, &TreeSlot, Interval)| {
                let is_same = |each: &&Value| each.name == total.name && each.unit == total.unit;
                let each =
                    values[slot.child].iter().find(is_same).filter(|it| is_amount(&it.range))?;
                let share = Share::new(slot.name.clone(), count.times(&each.range), &total.scale);
                Some(Share { member: Some((*at, count.multiplicity())), ..share })
            })
            .collect();
        let least = sum(&rows).min().cloned().filter(|least| !least.is_zero());
        // A temperature or a voltage does not add up, and its picture would mislead.
        let is_several =
            rows.len() > 1 || rows.iter().flat_map(|it| &it.member).any(|it| it.1 != "1");
        let could_be_sum = is_several && least.as_ref() <= total.range.min();
        let is_shown = least.is_some() && (is_extensive(total) || could_be_sum);
        is_shown.then(|| Shares::new(total, slots.len() - rows.len(), rows))
    };
    let mut totals: Vec<&Value> = values[kind].iter().filter(|it| is_amount(&it.range)).collect();
    totals.sort_by_key(|value| (!is_rollup(value), !is_extensive(value)));
    totals.into_iter().take(MAX_VALUES).filter_map(shares).collect()
}

impl Shares {
    fn new(total: &Value, unbounded: usize, mut rows: Vec<Share>) -> Self {
        let Value { name, range, scale, .. } = total;
        let rest = rest(range, &sum(&rows), unbounded > 0);
        rows.sort_by_cached_key(|row| Reverse(row.range.max().or(row.range.min()).cloned()));
        if rows.len() > MAX_ROWS + 1 {
            let others = rows.split_off(MAX_ROWS);
            rows.push(Share::new(counted(others.len(), "other usage"), sum(&others), scale));
        }
        let is_sum = rest.is_some();
        if let Some(rest) = rest.filter(|rest| rest.max().is_none_or(|most| !most.is_zero())) {
            rows.push(Share::new("the rest".to_owned(), rest, scale));
        }
        let total = Share::new("in all".to_owned(), range.clone(), scale);
        Self { name: name.clone(), total, rows, unbounded, is_sum }
    }
}

/// What makes the rows add up to the total at each end of its range, if any amount does.
fn rest(total: &Interval, rows: &Interval, has_others: bool) -> Option<Interval> {
    let least = total.min()? - rows.min()?;
    let most = match (total.max(), rows.max()) {
        (Some(all), Some(parts)) => Some(all - parts),
        (Some(_), None) => return None,
        (None, None) if !has_others => Some(least.clone()),
        (None, _) => None,
    };
    let is_amount = least.sign().is_ge() && most.as_ref().is_none_or(|most| *most >= least);
    is_amount.then(|| Interval::closed(Some(least), most))
}

/// Whether it is known not to be negative.
fn is_amount(range: &Interval) -> bool {
    range.min().is_some_and(|least| least.sign() != Ordering::Less)
}

fn sum(rows: &[Share]) -> Interval {
    let add = |end: fn(&Interval) -> Option<&Rational>| {
        rows.iter().try_fold(Rational::ZERO, |sum, row| Some(&sum + end(&row.range)?))
    };
    Interval::closed(add(Interval::min), add(Interval::max))
}
