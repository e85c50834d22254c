//! The process's standard streams.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::Arc;

use abd_analysis::base::{Error, Host};

use super::progress::Progress;
use crate::render::page::{Page, RED};

/// Whatever is printed first clears the progress line.
pub struct Console {
    pub progress: Arc<Progress>,
    host: Host,
}

impl Console {
    pub fn new() -> Self {
        let progress = Arc::new(Progress::start());
        Self { host: Host { observer: progress.clone(), ..Host::default() }, progress }
    }

    /// The host of a run whose progress shows here.
    pub fn host(&self) -> &Host {
        &self.host
    }

    /// Has Ctrl-C end a search, which then reports what it has. A second one ends the process.
    pub fn stop_at_interrupt(&self) {
        super::signals::stop_at_interrupt(self.progress.stop_flag());
    }

    /// An empty page for standard output.
    pub fn page(&self) -> Page {
        page_for(&io::stdout())
    }

    /// Writes to standard output. A reader that has gone away, such as `head`, is no error.
    pub fn print(&self, text: &str) -> Result<(), Error> {
        self.progress.finish();
        let mut out = io::stdout().lock();
        match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::new(format!("cannot write to standard output: {error}")))
            }
            _ => Ok(()),
        }
    }

    /// Writes to standard error.
    pub fn print_aside(&self, write: impl FnOnce(&mut Page)) {
        self.progress.finish();
        let mut page = page_for(&io::stderr());
        write(&mut page);
        // There is nowhere left to report a failure to.
        _ = io::stderr().write_all(page.finish().as_bytes());
    }

    pub fn print_error(&self, error: &Error) {
        self.print_aside(|page| {
            page.styled(RED, "error").put(": ").put(error.message()).end();
            if let Some(help) = error.help() {
                page.put("  help: ").put(help).end();
            }
        });
    }
}

/// Coloured if the stream is a terminal that shows colour, and `NO_COLOR` is not set.
fn page_for(stream: &impl IsTerminal) -> Page {
    let shows_colour = stream.is_terminal()
        && !anstyle_query::no_color()
        && anstyle_query::term_supports_color()
        && anstyle_query::windows::enable_ansi_colors() != Some(false);
    if shows_colour { Page::coloured() } else { Page::plain() }
}
