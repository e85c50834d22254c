//! Text for a terminal. Everything put on a page is escaped, so no name in a model can move the
//! cursor, recolour the screen or forge a line of the report.

use std::fmt::{self, Display, Write};

use abd_analysis::base::{counted, is_unsafe};
use abd_analysis::verdict::{Status, Verdict};
use anstyle::{AnsiColor, Style};

pub const BOLD: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();
pub const RED: Style = AnsiColor::Red.on_default().bold();
pub const YELLOW: Style = AnsiColor::Yellow.on_default().bold();
const GREEN: Style = AnsiColor::Green.on_default().bold();

/// The width of the column that verdicts stand in.
pub const VERDICT_WIDTH: usize = 10;

#[derive(Debug)]
pub struct Page {
    text: String,
    is_coloured: bool,
}

impl Page {
    pub fn plain() -> Self {
        Self { text: String::new(), is_coloured: false }
    }

    /// With a terminal's codes for colour.
    pub fn coloured() -> Self {
        Self { is_coloured: true, ..Self::plain() }
    }

    pub fn put(&mut self, text: impl Display) -> &mut Self {
        // Writing to a string cannot fail.
        _ = write!(Escaping(&mut self.text), "{text}");
        self
    }

    pub fn styled(&mut self, style: Style, text: impl Display) -> &mut Self {
        self.switch(style.render()).put(text).switch(style.render_reset())
    }

    /// Writes a terminal code, if the page is coloured.
    fn switch(&mut self, code: impl Display) -> &mut Self {
        if self.is_coloured {
            _ = write!(self.text, "{code}");
        }
        self
    }

    /// Text in the colour of a verdict.
    pub fn in_colour_of(&mut self, verdict: Verdict, text: impl Display) -> &mut Self {
        let style = match verdict.status() {
            Status::Passed if verdict == Verdict::Proved => GREEN,
            Status::Passed => BOLD,
            Status::Undecided => YELLOW,
            Status::Failed | Status::BadInput => RED,
        };
        self.styled(style, text)
    }

    /// Starts a line with a verdict, in its column.
    pub fn verdict(&mut self, verdict: Verdict) -> &mut Self {
        self.labelled(verdict, verdict)
    }

    /// The same with another word for the verdict.
    pub fn labelled(&mut self, verdict: Verdict, word: impl Display) -> &mut Self {
        self.in_colour_of(verdict, format_args!("{word:VERDICT_WIDTH$}"))
    }

    /// A line for each, beside the column of verdicts.
    pub fn remarks(&mut self, remarks: impl IntoIterator<Item = impl Display>) {
        for remark in remarks {
            self.put(format_args!("{:VERDICT_WIDTH$}{remark}", "")).end();
        }
    }

    /// Ends the line.
    pub fn end(&mut self) -> &mut Self {
        self.text.push('\n');
        self
    }

    /// Leaves one empty line, unless the page is empty.
    pub fn gap(&mut self) -> &mut Self {
        if self.text.is_empty() || self.text.ends_with("\n\n") { self } else { self.end() }
    }

    pub fn finish(self) -> String {
        self.text
    }
}

/// Text as a page would show it.
pub fn escaped(text: &str) -> String {
    let mut page = Page::plain();
    page.put(text);
    page.finish()
}

struct Escaping<'a>(&'a mut String);

impl Write for Escaping<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for c in text.chars() {
            if is_unsafe(c) { self.0.extend(c.escape_default()) } else { self.0.push(c) }
        }
        Ok(())
    }
}

impl Page {
    /// Writes the items that a cut shows, and counts the rest.
    pub fn list<T>(
        &mut self,
        (shown, rest): (&[T], &[T]),
        noun: &str,
        write: impl Fn(&T, &mut Self),
    ) {
        for item in shown.iter() {
            write(item, self);
        }
        self.count_rest(0, rest, noun);
    }

    /// `… and 3 more rows`, if there are any.
    pub fn count_rest<T>(&mut self, indent: usize, rest: &[T], noun: &str) {
        self.count_omitted(indent, rest.len(), noun);
    }

    pub fn count_omitted(&mut self, indent: usize, count: usize, noun: &str) {
        if count > 0 {
            self.put(format_args!("{:indent$}", ""));
            self.left_out(counted(count, &format!("more {noun}")));
        }
    }

    pub fn left_out(&mut self, what: impl Display) {
        self.styled(FAINT, format_args!("… and {what} (--all shows them)")).end();
    }
}
