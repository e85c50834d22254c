//! Collects diagnostics and ledger entries. Each is given once, however often its place is inlined.

use std::cell::{Cell, RefCell};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Obstacle;
use super::reason::Reason;
use crate::base::Code;
use crate::base::source::{Diagnostic, Span};
use crate::model::ledger::{Construct, Entry};
use crate::model::wording::Wording;

pub struct Reporter<'a> {
    pub words: Wording<'a>,
    seen: RefCell<FxHashSet<(&'static str, Span)>>,
    diagnostics: RefCell<Vec<Diagnostic>>,
    entries: RefCell<Vec<Entry>>,
    obstacles: RefCell<FxHashMap<String, Obstacle>>,
    is_quiet: Cell<bool>,
}

impl<'a> Reporter<'a> {
    pub fn new(words: Wording<'a>) -> Self {
        Self {
            words,
            seen: RefCell::default(),
            diagnostics: RefCell::default(),
            entries: RefCell::default(),
            obstacles: RefCell::default(),
            is_quiet: Cell::new(false),
        }
    }

    /// Runs work that reports nothing, as its caller accounts for what fails.
    pub fn quietly<T>(&self, work: impl FnOnce() -> T) -> T {
        let was_quiet = self.is_quiet.replace(true);
        let outcome = work();
        self.is_quiet.set(was_quiet);
        outcome
    }

    pub fn take_diagnostics(&self) -> Vec<Diagnostic> {
        self.diagnostics.take()
    }

    /// An entry for each reason that was explained.
    pub fn take_entries(&self) -> Vec<Entry> {
        self.entries.take()
    }

    /// The place of each reason, by the words that `place_of` gave for it.
    pub fn take_obstacles(&self) -> FxHashMap<String, Obstacle> {
        self.obstacles.take()
    }

    /// Rules out a later diagnostic with this code and place, and tells whether there was none.
    pub fn reserve(&self, code: Code, span: Span) -> bool {
        self.seen.borrow_mut().insert((code.as_str(), span))
    }

    pub fn report(&self, diagnostic: Diagnostic) {
        if !self.is_quiet.get()
            && !self.words.is_in_library(diagnostic.span)
            && self.seen.borrow_mut().insert((diagnostic.code, diagnostic.span))
        {
            self.diagnostics.borrow_mut().push(diagnostic);
        }
    }

    pub fn error(&self, code: Code, span: Span, message: String) -> Reason {
        self.report(code.error(span, message));
        Reason::Error(span)
    }

    pub fn too_deep(&self, span: Span) -> Reason {
        let limit = abd_kernel::MAX_DEPTH;
        self.error(
            Code::Limit,
            span,
            format!("this expands to a term that nests over {limit} deep"),
        )
    }

    pub fn too_long(&self, span: Span) -> Reason {
        self.error(Code::Limit, span, "this expands to too large an expression".into())
    }

    /// Reports a reason, enters it in the ledger, and says what and where it is.
    pub fn explain(&self, reason: &Reason) -> String {
        match *reason {
            Reason::Unsupported(ref what, span) => {
                let warning = Code::Unsupported.warning(span, format!("not supported: {what}"));
                self.report(warning.with_help("what depends on it is `unknown`"));
                self.enter(reason);
            }
            // Only the first place is reported, as all that follow are past the limit too.
            Reason::Limit(span) if self.reserve(Code::Limit, Span::default()) => {
                let message = "the model's definitions inherit or overlap too much to be listed";
                let error = Code::Limit.error(span, message);
                self.diagnostics
                    .borrow_mut()
                    .push(error.with_help("check one design with `--root`"));
                self.entries.borrow_mut().push(Entry {
                    kind: Construct::Limit,
                    name: message.to_owned(),
                    span,
                });
            }
            Reason::Limit(_) | Reason::Error(_) | Reason::Outer(_) => {}
        }
        self.place_of(reason)
    }

    /// Enters something unsupported in the ledger, with no warning.
    pub fn enter(&self, reason: &Reason) {
        if let Reason::Unsupported(ref what, span) = *reason
            && !self.is_quiet.get()
        {
            self.entries.borrow_mut().push(Entry {
                kind: Construct::Unsupported,
                name: what.to_string(),
                span,
            });
        }
    }

    pub fn span_of(&self, reason: &Reason) -> Span {
        match *reason {
            Reason::Unsupported(_, span) | Reason::Error(span) | Reason::Limit(span) => span,
            Reason::Outer(owner) => self.words.model[owner].span,
        }
    }

    /// What and where a reason is.
    pub fn place_of(&self, reason: &Reason) -> String {
        let what = match reason {
            Reason::Unsupported(what, _) => what,
            Reason::Error(_) => "an error",
            Reason::Limit(_) => "a limit on size",
            Reason::Outer(_) => "a value of an owner that is not in the subject",
        };
        let span = self.span_of(reason);
        let words = format!("{what} ({})", self.words.place(span));
        let obstacle = Obstacle { span, is_error: matches!(reason, Reason::Error(_)) };
        self.obstacles.borrow_mut().entry(words.clone()).or_insert(obstacle);
        words
    }
}
