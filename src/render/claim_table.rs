//! The table of claims. A note that several rows share is written once, under the table.
//!
//! ```text
//! verdict   id  claim          value          limit      margin          notes
//! proved    R1  light for van  18 to 19.5 kg  <= 20 kg   0.5 kg (2.5%)   a
//! proved    R2  far for van    2000 km        >= 900 km  1100 km (122%)  a
//!           a: assuming as-designed
//! ```

use std::collections::HashMap;

use abd_analysis::verdict::Verdict;

use super::page::{BOLD, FAINT, Page, VERDICT_WIDTH};

const HEADINGS: [&str; 6] = ["id", "claim", "value", "limit", "margin", "notes"];

/// A column is aligned up to this width, so that one long cell does not widen every row.
const MAX_WIDTH: usize = 60;

/// The same for a cell that ends its row, and so may run on.
const MAX_LAST_WIDTH: usize = 32;

pub struct Row {
    pub verdict: Verdict,
    /// The id, the claim, the value, the limit and the margin.
    pub cells: [String; 5],
    /// Lines of its own, under it.
    pub remarks: Vec<String>,
    /// Lines that other rows may have too.
    pub notes: Vec<String>,
}

pub fn write_table(page: &mut Page, rows: &[Row]) {
    if rows.is_empty() {
        return;
    }
    let shared = shared_notes(rows);
    let letters: HashMap<&String, char> = shared.iter().copied().collect();
    let mut lines = Vec::new();
    for row in rows {
        let own = row.notes.iter().filter_map(|note| letters.get(note));
        let marks: Vec<String> = own.map(char::to_string).collect();
        lines.push([&row.cells[..], &[marks.join(" ")]].concat());
    }
    let widths: Vec<Option<usize>> = (0..HEADINGS.len()).map(|at| width(&lines, at)).collect();
    let heading = aligned(&HEADINGS, &widths);
    page.gap().styled(BOLD, format_args!("{:VERDICT_WIDTH$}{heading}", "verdict")).end();
    let indent = VERDICT_WIDTH + widths[0].map_or(0, |it| it + 2);
    for (row, line) in rows.iter().zip(&lines) {
        page.verdict(row.verdict).put(aligned(line, &widths)).end();
        let own = row.notes.iter().filter(|note| !letters.contains_key(note));
        for remark in row.remarks.iter().chain(own) {
            page.styled(FAINT, format_args!("{:indent$}{remark}", "")).end();
        }
    }
    for (note, letter) in shared {
        page.styled(FAINT, format_args!("{:VERDICT_WIDTH$}{letter}: {note}", "")).end();
    }
}

/// The notes that several rows have, each with its letter, as far as the letters go.
fn shared_notes(rows: &[Row]) -> Vec<(&String, char)> {
    let all = || rows.iter().flat_map(|row| &row.notes);
    let mut counts: HashMap<&String, usize> = HashMap::new();
    for note in all() {
        *counts.entry(note).or_default() += 1;
    }
    all().filter(|note| counts.remove(note) > Some(1)).zip('a'..='z').collect()
}

/// `None` for a column with nothing in it.
fn width(lines: &[Vec<String>], column: usize) -> Option<usize> {
    let mut filled = lines.iter().filter(|line| !line[column].is_empty()).peekable();
    filled.peek()?;
    let widths = filled.filter_map(|line| {
        let is_last = line[column + 1..].iter().all(String::is_empty);
        let most = if is_last { MAX_LAST_WIDTH } else { MAX_WIDTH };
        Some(line[column].chars().count()).filter(|&width| width <= most)
    });
    widths.chain([HEADINGS[column].len()]).max()
}

fn aligned(cells: &[impl AsRef<str>], widths: &[Option<usize>]) -> String {
    let mut line = String::new();
    for (cell, width) in cells.iter().zip(widths) {
        if let Some(width) = width {
            line += &format!("{:width$}  ", cell.as_ref());
        }
    }
    line.trim_end().to_owned()
}
