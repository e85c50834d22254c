//! Reports as text, JSON, JUnit, SARIF, tables and HTML. Everything here returns its text or bytes.
//!
//! A renderer decides no verdict, and sees neither terms nor the prover. The library shows only
//! the text and the JSON of its own functions, so the other renderers come with the command line.

mod alike;
#[cfg(feature = "cli")]
pub mod bill;
mod changes;
pub mod check;
mod claim_table;
mod claims;
pub mod conform;
pub mod diagnostic;
#[cfg(feature = "cli")]
pub mod diff;
#[cfg(feature = "cli")]
pub mod editor;
#[cfg(feature = "cli")]
pub mod explain;
mod figures;
#[cfg(feature = "cli")]
mod finding;
#[cfg(feature = "cli")]
pub mod glossary;
#[cfg(feature = "cli")]
pub mod html;
#[cfg(feature = "cli")]
pub mod junit;
mod ledger;
#[cfg(feature = "cli")]
mod modes;
mod names;
pub mod page;
#[cfg(feature = "cli")]
pub mod parts;
#[cfg(feature = "cli")]
pub mod query;
pub mod requirements;
#[cfg(feature = "cli")]
pub mod sarif;
#[cfg(feature = "cli")]
pub mod stats;
#[cfg(feature = "cli")]
pub mod table;
mod trace;
pub mod trade;
#[cfg(feature = "cli")]
pub mod variants;
pub mod verify;
mod wording;

use abd_analysis::base::is_unsafe;
use serde::Serialize;

/// Indented JSON that is safe to show on a terminal.
pub fn json(value: &impl Serialize) -> String {
    let text = serde_json::to_string_pretty(value).expect("a report's keys are all strings") + "\n";
    // JSON itself escapes only the C0 controls. The others can stand only inside its strings.
    let is_raw = |c: char| c > '~' && is_unsafe(c);
    if !text.contains(is_raw) {
        return text;
    }
    text.chars()
        .map(|c| if is_raw(c) { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::json;
    use super::page::Page;

    #[test]
    fn control_characters_are_shown_and_not_obeyed() {
        let name = "a\u{1b}[2J\n\u{9b}\u{202e}é";
        let mut page = Page::plain();
        page.put(name);
        assert_eq!(page.finish(), r"a\u{1b}[2J\n\u{9b}\u{202e}é");
        assert_eq!(json(&name), "\"a\\u001b[2J\\n\\u009b\\u202eé\"\n");
    }
}
