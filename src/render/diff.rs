//! A comparison for a person: what moved, and only a count of what did not.

use abd_analysis::base::{Interval, Length, Rational, Rounding, counted, percentage};
use abd_analysis::check::Change;
use abd_analysis::diff::{ChangeKind, Comparison, Connection, Diff, Filling, Part, ValueChange};
use abd_analysis::verdict::Verdict;

use super::diagnostic::write_diagnostics;
use super::ledger::write_not_checked;
use super::page::{BOLD, FAINT, Page};
use super::wording::regression_remarks;

const DESIGNS_SHOWN: usize = 10;
const LINES_SHOWN: usize = 30;

pub fn text(diff: &Diff, length: Length, mut page: Page) -> String {
    write_diagnostics(&mut page, &diff.diagnostics, length);
    let is_listed =
        |it: &&Comparison| length == Length::Full || it.differs() || diff.designs.len() == 1;
    let designs: Vec<&Comparison> = diff.designs.iter().filter(is_listed).collect();
    page.list(length.cut(&designs, DESIGNS_SHOWN), "design", |design, page| {
        write_design(design, page.gap(), length);
    });
    page.gap().list(length.cut(&diff.changes, LINES_SHOWN), "verdict", write_change);
    write_not_checked(&mut page, &diff.not_checked, length);
    let changed = diff.designs.iter().filter(|design| design.differs()).count();
    let designs = counted(changed, "design");
    let verdicts = counted(diff.changes.len(), "verdict");
    page.gap().styled(BOLD, format_args!("{designs} and {verdicts} changed.")).end();
    if let Some(verdict) = diff.replaceable {
        let each = diff.replacements.iter().map(|it| format!("{} as {}", it.class, it.usage));
        let answer = match verdict {
            Verdict::Proved => "it can be built, and all that was proved still is",
            Verdict::Refuted => "it cannot be built, or fails what was proved",
            _ => "it is not known whether it can be built and keeps to all that was proved",
        };
        page.verdict(verdict);
        page.put(format_args!("With {}, {answer}.", each.collect::<Vec<_>>().join(" and "))).end();
    }
    page.finish()
}

fn write_change(change: &Change, page: &mut Page) {
    let word = change.after.map_or("gone".to_owned(), |after| after.to_string());
    page.labelled(change.after.unwrap_or(Verdict::Unknown), word);
    page.styled(BOLD, change.title()).put(" ").put(&change.what).end();
    page.remarks(regression_remarks(change));
}

fn label<'a>(page: &'a mut Page, word: &str) -> &'a mut Page {
    page.put(format_args!("  {:10}", word.to_lowercase()))
}

fn write_design(design: &Comparison, page: &mut Page, length: Length) {
    match (&design.before, &design.after) {
        (Some(before), Some(after)) if before != after => {
            page.styled(BOLD, format_args!("{before} → {after}"))
        }
        (Some(_), Some(name)) => page.styled(BOLD, name),
        (Some(name), None) => page.styled(BOLD, name).put(" is no longer a top-level design"),
        (None, name) => page.styled(BOLD, name.as_deref().unwrap_or_default()).put(" is new"),
    }
    .end();
    let parts = &design.differences.parts;
    let types = &design.differences.types;
    let is_listed = |part: &&Part| length == Length::Full || part.change != ChangeKind::Shared;
    let listed: Vec<&Part> = parts.iter().filter(is_listed).collect();
    page.list(length.cut(&listed, LINES_SHOWN), "part", |part, page| write_part(part, page));
    let connections = length.cut(&design.differences.connections, LINES_SHOWN);
    page.list(connections, "connection", |Connection { change, ends }, page| {
        label(page, &format!("{change:?}")).put("connection ").put(ends.join(" to ")).end();
    });
    page.list(length.cut(&design.totals, LINES_SHOWN), "total", |total, page| {
        let line = format!("{} {}", total.name, describe_change(total));
        label(page, "total");
        if total.has_moved() { page.put(line) } else { page.styled(FAINT, line) }.end();
    });
    if !types.shared.is_empty() {
        label(page, "in both").put(length.join(&types.shared, LINES_SHOWN, |it| it)).end();
    }
}

fn write_part(part: &Part, page: &mut Page) {
    let mut sides: Vec<String> = part
        .before
        .iter()
        .chain(&part.after)
        .map(|Filling { kind, count }: &Filling| format!("{kind}[{}]", count.multiplicity()))
        .collect();
    sides.dedup();
    label(page, &format!("{:?}", part.change)).styled(BOLD, &part.path);
    page.put(" : ").put(sides.join(" → "));
    for value in &part.values {
        page.put(format_args!(", {} {}", value.name, describe_change(value)));
    }
    page.end();
}

/// `16 kg → 18 kg (+2 kg, 12.5%)`
fn describe_change(value: &ValueChange) -> String {
    let [before, after] = [&value.before, &value.after]
        .map(|side| side.as_ref().map_or("none".to_owned(), |it| value.scale.range(it)));
    let Some(shift) = value.shift().filter(|_| value.has_moved()) else {
        return if value.has_moved() { format!("{before} → {after}") } else { after };
    };
    let whole =
        value.before.as_ref().and_then(Interval::only).filter(|_| !value.scale.has_offset());
    let share = whole.and_then(|whole| percentage(&shift, whole)).map(|it| format!(", {it}"));
    let sign = if shift > Rational::ZERO { "+" } else { "" };
    let by = value.scale.of_differences().amount(&shift, Rounding::Nearest);
    format!("{before} → {after} ({sign}{by}{})", share.unwrap_or_default())
}
