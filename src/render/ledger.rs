//! The line that says what a run did not check.

use std::collections::BTreeMap;

use abd_analysis::base::Length;
use abd_analysis::check::NotChecked;
use abd_frontend::model::ledger::Construct;

use super::page::{FAINT, Page};

/// Writes "Not checked: 1 state machine, 2 analyses", and in a full report each entry below it.
pub fn write_not_checked(page: &mut Page, entries: &[NotChecked], length: Length) {
    if entries.is_empty() {
        return;
    }
    let mut counts: BTreeMap<Construct, usize> = BTreeMap::new();
    for entry in entries {
        *counts.entry(entry.construct).or_default() += 1;
    }
    let kinds = counts
        .iter()
        .map(|(kind, &count)| format!("{count} {}", kind.nouns()[usize::from(count > 1)]));
    page.gap().put("Not checked: ").put(kinds.collect::<Vec<_>>().join(", "));
    if length == Length::Short {
        page.styled(FAINT, "  (--all lists them)").end();
        return;
    }
    page.end();
    for entry in entries {
        page.put(format_args!("  {} {}  ", entry.kind, entry.name));
        page.styled(FAINT, &entry.location).end();
    }
}

/// The same for a command that does not run state machines, which says so if there are any.
pub fn write_not_run(page: &mut Page, entries: &[NotChecked], length: Length) {
    write_not_checked(page, entries, length);
    if entries.iter().any(|it| it.construct == Construct::StateMachine) {
        let note = "This command does not run state machines, as `abd check` does. What they assign or assert is unknown here.";
        page.styled(FAINT, note).end();
    }
}
