//! A comparison for a person: what moved, and only a count of what did not.

use super::parts::{Connection, Fate, Filling, Part};
use super::{Comparison, Diff};
use crate::Verdict;
use crate::baseline::Change;
use crate::output::{BOLD, FAINT, Length, Page, counted};
use crate::report::{write_diagnostics, write_not_checked};

const DESIGNS_SHOWN: usize = 10;
const LINES_SHOWN: usize = 30;

impl Diff {
    pub fn text(&self, length: Length) -> String {
        let mut page = Page::for_stdout();
        write_diagnostics(&mut page, &self.diagnostics, length);
        let is_listed =
            |it: &&Comparison| length == Length::Full || it.differs() || self.designs.len() == 1;
        let designs: Vec<&Comparison> = self.designs.iter().filter(is_listed).collect();
        page.list(length.cut(&designs, DESIGNS_SHOWN), "design", |design, page| {
            design.write(page.gap(), length);
        });
        page.gap().list(length.cut(&self.changes, LINES_SHOWN), "verdict", write_change);
        write_not_checked(&mut page, &self.not_checked, length);
        let changed = self.designs.iter().filter(|design| design.differs()).count();
        let [designs, verdicts] =
            [counted(changed, "design"), counted(self.changes.len(), "verdict")];
        page.gap().styled(BOLD, format_args!("{designs} and {verdicts} changed.")).end();
        if let Some(verdict) = self.replaceable {
            let each = self.replacements.iter().map(|it| format!("{} as {}", it.class, it.usage));
            let answer = match verdict {
                Verdict::Proved => "it can be built, and all that was proved still is",
                Verdict::Refuted => "it cannot be built, or fails what was proved",
                _ => "it is not known whether it can be built and keeps to all that was proved",
            };
            page.verdict(verdict);
            page.put(format_args!("With {}, {answer}.", each.collect::<Vec<_>>().join(" and ")))
                .end();
        }
        page.finish()
    }
}

fn write_change(change: &Change, page: &mut Page) {
    let word = change.after.map_or("gone".to_owned(), |after| after.to_string());
    page.labelled(change.after.unwrap_or(Verdict::Unknown), word);
    page.styled(BOLD, change.title()).put(" ").put(&change.what).end();
    page.remarks(change.remarks.iter().filter(|_| change.is_regression));
}

fn label<'a>(page: &'a mut Page, word: &str) -> &'a mut Page {
    page.put(format_args!("  {:10}", word.to_lowercase()))
}

impl Comparison {
    fn write(&self, page: &mut Page, length: Length) {
        match (&self.before, &self.after) {
            (Some(before), Some(after)) if before != after => {
                page.styled(BOLD, format_args!("{before} → {after}"))
            }
            (Some(_), Some(name)) => page.styled(BOLD, name),
            (Some(name), None) => page.styled(BOLD, name).put(" is no longer a top-level design"),
            (None, name) => page.styled(BOLD, name.as_deref().unwrap_or_default()).put(" is new"),
        }
        .end();
        let (parts, types) = (&self.differences.parts, &self.differences.types);
        let is_listed = |part: &&Part| length == Length::Full || part.change != Fate::Shared;
        let listed: Vec<&Part> = parts.iter().filter(is_listed).collect();
        page.list(length.cut(&listed, LINES_SHOWN), "part", |part, page| part.write(page));
        let connections = length.cut(&self.differences.connections, LINES_SHOWN);
        page.list(connections, "connection", |Connection { change, ends }, page| {
            label(page, &format!("{change:?}")).put("connection ").put(ends.join(" to ")).end();
        });
        page.list(length.cut(&self.totals, LINES_SHOWN), "total", |total, page| {
            let line = format!("{} {}", total.name, total.describe());
            label(page, "total");
            if total.has_moved() { page.put(line) } else { page.styled(FAINT, line) }.end();
        });
        if !types.shared.is_empty() {
            label(page, "in both").put(length.join(&types.shared, LINES_SHOWN, |it| it)).end();
        }
    }
}

impl Part {
    fn write(&self, page: &mut Page) {
        let describe =
            |Filling { kind, count }: &Filling| format!("{kind}[{}]", count.multiplicity());
        let mut sides: Vec<String> = self.before.iter().chain(&self.after).map(describe).collect();
        sides.dedup();
        label(page, &format!("{:?}", self.change)).styled(BOLD, &self.path);
        page.put(" : ").put(sides.join(" → "));
        for value in &self.values {
            page.put(format_args!(", {} {}", value.name, value.describe()));
        }
        page.end();
    }
}
