//! How the bounds that the kernel checked on one model differ from those on the other.

use abd_kernel::Rational;
use serde::Serialize;

use super::parts::paired;
use crate::base::{Interval, Scale, exact};
use crate::check::{Design, Value};

#[derive(Debug, Serialize)]
pub struct ValueChange {
    pub name: String,
    pub unit: String,
    pub before: Option<Interval>,
    pub after: Option<Interval>,
    /// How far it moves, where both its bounds move alike.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub by: Option<String>,
    #[serde(skip)]
    pub scale: Scale,
}

/// Values are alike only in the same unit.
pub fn moved(old: &[Value], new: &[Value]) -> Vec<ValueChange> {
    let pairs = paired(old, new, |value| &value.name).into_iter().flat_map(|pair| match pair {
        [Some(old), Some(new)] if old.unit != new.unit => {
            vec![[Some(old), None], [None, Some(new)]]
        }
        _ => vec![pair],
    });
    pairs
        .filter_map(|[old, new]: [Option<&Value>; 2]| {
            let Value { name, unit, scale, .. } = new.or(old)?.clone();
            let before = old.map(|old| old.range.clone());
            let after = new.map(|new| new.range.clone());
            let moved = ValueChange { name, unit, before, after, by: None, scale };
            Some(ValueChange { by: moved.shift().as_ref().map(exact), ..moved })
        })
        .collect()
}

/// A design's number of parts, and then its values.
pub fn totals(design: &Design) -> Vec<Value> {
    design
        .parts
        .clone()
        .map(|range| Value::new("parts".to_owned(), range, String::new()))
        .into_iter()
        .chain(design.values.iter().cloned())
        .collect()
}

impl ValueChange {
    pub fn has_moved(&self) -> bool {
        self.before != self.after
    }

    /// How far both its bounds move, if they move alike.
    pub fn shift(&self) -> Option<Rational> {
        let (before, after) = self.before.as_ref().zip(self.after.as_ref())?;
        let low = after.min()? - before.min()?;
        let high = after.max()? - before.max()?;
        if low == high { Some(low) } else { None }
    }
}
