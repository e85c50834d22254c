//! All that is known of one requirement, for `--show`.

use abd_analysis::base::one_line;
use abd_analysis::requirements::report::{Closure, Entry, Identifier};
use abd_analysis::verdict::Verdict;

use crate::render::page::{BOLD, FAINT, Page};

pub fn explicitness(explicit: Verdict) -> &'static str {
    match explicit {
        Verdict::Proved => "explicit",
        Verdict::Refuted => "derived",
        _ => "unknown",
    }
}

fn identifier(Identifier { value, class, owner }: &Identifier) -> String {
    let details: Vec<&str> = [class, owner].into_iter().flatten().map(String::as_str).collect();
    if details.is_empty() { value.clone() } else { format!("{value} ({})", details.join(", ")) }
}

pub fn write(page: &mut Page, entry: &Entry, closure: &Closure) {
    let record = &entry.record;
    let one = |text: &Option<String>| text.clone().unwrap_or_default();
    let word = |verdict: Option<Verdict>| one(&verdict.map(|verdict| verdict.to_string()));
    let standing = entry
        .superseded_by
        .as_ref()
        .map_or("latest".to_owned(), |new| format!("superseded by {new}"));
    let version = record.version.iter().chain(&record.created).chain([&standing]);
    let poster = record.posted_by.as_deref().into_iter().chain(record.origin);
    let rows = [
        ("id", one(&record.id)),
        ("also known as", record.identifiers.iter().map(identifier).collect::<Vec<_>>().join(", ")),
        ("text", one(&record.text)),
        ("expression", one(&record.expression)),
        ("class", record.classes.join(", ")),
        ("posted by", poster.collect::<Vec<_>>().join(", ")),
        ("taken from", record.taken_from.join(", ")),
        ("standing", explicitness(entry.explicit).to_owned()),
        ("source", one(&entry.source)),
        ("parents", entry.parents.join(", ")),
        ("descendants", closure.descendants.join(", ")),
        ("traced from", record.traced_from.join(", ")),
        ("version", version.cloned().collect::<Vec<_>>().join(", ")),
        ("older versions", closure.older_versions.join(", ")),
        ("satisfiable", word(entry.satisfiable)),
        ("keeps consistent", word(entry.keeps_consistent)),
        ("assigned to", record.assigned_to.join(", ")),
        ("verified by", entry.verified_by.join(", ")),
        ("domain", closure.domain.join(", ")),
    ];
    page.gap().styled(BOLD, &record.name).put("  ").styled(FAINT, &entry.location).end();
    let notes = record.notes.iter().map(|(key, value)| (key.as_str(), value.clone()));
    for (label, value) in rows.into_iter().chain(notes).filter(|row| !row.1.is_empty()) {
        page.put(format_args!("  {label:16}  {}", one_line(&value, usize::MAX))).end();
    }
}
