//! The totals of a design in each of its modes, as a table.

use abd_analysis::parts::Mode;

use super::page::{BOLD, Page};
use super::trace::aligned;

/// A heading, and then a row for each mode. The modes must be of one machine.
pub fn rows(modes: &[Mode]) -> Vec<Vec<String>> {
    let Some(first) = modes.first() else { return Vec::new() };
    let mut heading = vec!["mode".to_owned()];
    heading.extend(first.values.iter().map(|it| it.name.clone()));
    let mut rows = vec![heading];
    for mode in modes {
        let mut row = vec![mode.name.clone()];
        row.extend(mode.values.iter().map(|it| match it.range.is_unbounded() {
            true => "no bounds".to_owned(),
            false => it.describe(),
        }));
        rows.push(row);
    }
    rows
}

pub fn write_modes(page: &mut Page, modes: &[Mode]) {
    let names = |mode: &Mode| Vec::from_iter(mode.values.iter().map(|it| it.name.clone()));
    for alike in modes.chunk_by(|a, b| names(a) == names(b)) {
        let lines = aligned(&rows(alike));
        page.gap().styled(BOLD, &lines[0]).end();
        for line in &lines[1..] {
            page.put(line).end();
        }
    }
}
