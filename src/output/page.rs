//! Text for a terminal. Everything put on a page is escaped, so no name in a model can move the
//! cursor, recolour the screen or forge a line of the report.

use std::fmt::{self, Display, Write};
use std::io::IsTerminal;

use anstyle::{AnsiColor, Style};

use crate::Verdict;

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

    /// Coloured if the stream is a terminal that shows colour, and `NO_COLOR` is not set.
    pub fn for_stream(stream: &impl IsTerminal) -> Self {
        let is_coloured = stream.is_terminal()
            && !anstyle_query::no_color()
            && anstyle_query::term_supports_color()
            && anstyle_query::windows::enable_ansi_colors() != Some(false);
        Self { is_coloured, ..Self::plain() }
    }

    pub fn for_stdout() -> Self {
        Self::for_stream(&std::io::stdout())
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
    pub fn judged(&mut self, verdict: Verdict, text: impl Display) -> &mut Self {
        let style = match verdict {
            Verdict::Proved => GREEN,
            Verdict::Refuted | Verdict::Vacuous => RED,
            Verdict::Open | Verdict::Unknown => YELLOW,
            Verdict::Given | Verdict::Informal => BOLD,
        };
        self.styled(style, text)
    }

    /// Starts a line with a verdict, in its column.
    pub fn verdict(&mut self, verdict: Verdict) -> &mut Self {
        self.labelled(verdict, verdict)
    }

    /// The same with another word for the verdict.
    pub fn labelled(&mut self, verdict: Verdict, word: impl Display) -> &mut Self {
        self.judged(verdict, format_args!("{word:VERDICT_WIDTH$}"))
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

/// Whether a terminal or a viewer would act on this character instead of showing it.
pub fn is_unsafe(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text as a page would show it.
pub fn escaped(text: &str) -> String {
    let mut page = Page::plain();
    page.put(text);
    page.finish()
}

/// Source text on one line, cut to at most `width` characters.
pub fn one_line(text: &str, width: usize) -> String {
    let spaced = text.split_whitespace().flat_map(|word| " ".chars().chain(word.chars()));
    let mut line: Vec<char> = spaced.skip(1).take(width.saturating_add(1)).collect();
    if line.len() > width {
        line.truncate(width.saturating_sub(1));
        line.push('…');
    }
    line.into_iter().collect()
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
