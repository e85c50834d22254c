//! What every command writes with: safe text, exact numbers, JSON, and files that are never
//! left half written.

mod file;
mod length;
mod number;
mod page;
pub mod progress;
#[cfg(test)]
mod tests;

pub use file::{read_text, refuse_inputs, refuse_outputs, write_file};
pub use length::Length;
pub use number::{Interval, counted, exact, percentage, quantity};
pub use page::{BOLD, FAINT, Page, RED, VERDICT_WIDTH, YELLOW, escaped, is_unsafe, one_line};

use std::io::{self, ErrorKind, Write};

use serde::Serialize;

use crate::Error;

/// Writes to standard output. A reader that has gone away, such as `head`, is no error.
pub fn print(text: &str) -> Result<(), Error> {
    progress::finish();
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn print_error(error: &Error) {
    progress::finish();
    let mut page = Page::for_stream(&io::stderr());
    page.styled(RED, "error").put(": ").put(&error.message).end();
    if let Some(help) = &error.help {
        page.put("  help: ").put(help).end();
    }
    // There is nowhere left to report a failure to.
    _ = io::stderr().write_all(page.finish().as_bytes());
}

/// Indented JSON that is safe to show on a terminal.
pub fn json(value: &impl Serialize) -> String {
    let text = serde_json::to_string_pretty(value).expect("a report's keys are all strings") + "\n";
    // JSON itself escapes only the C0 controls. The others can stand only inside its strings.
    let is_raw = |c: char| c > '~' && is_unsafe(c);
    if !text.contains(is_raw) {
        return text;
    }
    let escape = |c| if is_raw(c) { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() };
    text.chars().map(escape).collect()
}
