//! A run, as a table of events, states and changed values.

use abd_analysis::check::{Setting, Step};

const HEADINGS: [&str; 4] = ["step", "event", "states", "values"];

/// The steps that are shown at each end of a long run.
const KEPT: usize = 12;

pub const TIMED: &str = "no clock is kept, so the run takes a timed trigger to be due";

/// The steps of each group of machines.
pub fn runs(trace: &[Step]) -> impl Iterator<Item = &[Step]> {
    trace.chunk_by(|_, next| next.event != "(start)")
}

/// The lines of a table for each object that takes steps.
pub fn lines(trace: &[Step]) -> Vec<String> {
    let mut lines = Vec::new();
    for run in runs(trace) {
        lines.push(format!("{}:", title(run)));
        lines.extend(aligned(&rows(run)).iter().map(|it| format!("  {it}")));
    }
    lines.extend(trace.iter().any(|it| it.timed).then(|| TIMED.to_owned()));
    lines
}

pub fn title(run: &[Step]) -> String {
    match (&run[0].part[..], &run[0].count) {
        ("", _) => "after this run".to_owned(),
        (part, None) => format!("after this run of {part}"),
        (part, Some(count)) => format!("after this run of {count} {part}"),
    }
}

/// A heading, and then a row for each step. Each lists the states that it has entered.
pub fn rows(run: &[Step]) -> Vec<Vec<String>> {
    let mut rows = vec![HEADINGS.map(String::from).to_vec()];
    for (number, step) in run.iter().enumerate() {
        let event = match &step.payload[..] {
            [] => step.event.clone(),
            payload => format!("{}({})", step.event, settings(payload)),
        };
        let mut states = step.states.clone();
        if let Some(earlier) = number.checked_sub(1).filter(|_| states.len() > 1) {
            states.retain(|it| !run[earlier].states.contains(it));
        }
        rows.push(vec![number.to_string(), event, states.join(", "), settings(&step.values)]);
    }
    if run.len() > 2 * KEPT + 1 {
        rows.splice(KEPT + 1..rows.len() - KEPT, [["...", "", "", ""].map(String::from).to_vec()]);
    }
    rows
}

fn settings(all: &[Setting]) -> String {
    Vec::from_iter(all.iter().map(Setting::describe)).join(", ")
}

/// The rows of a table, with each column as wide as its widest cell.
pub fn aligned(rows: &[Vec<String>]) -> Vec<String> {
    let width = |column: usize| rows.iter().map(|it| it[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<_> = (0..rows[0].len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}"));
        Vec::from_iter(cells).join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}
