//! What names mean: in a theory, where any unique tail will do, and under binders.

use abd_kernel::{Sort, Symbol, Term};
use rustc_hash::FxHashMap;

use super::Reader;
use crate::base::Code;
use crate::base::notation::{nearest, qualified};
use crate::base::source::Diagnostic;
use crate::base::tails::{Tails, last_segment};
use crate::read::abd::syntax::Name;

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    Symbol(Symbol),
    /// With the type that it ranges over, if it is an individual that has one.
    Variable(Term, Option<Term>),
    /// With the number of terms that each use makes anew.
    Abbreviation {
        parameters: Vec<Term>,
        body: Term,
        cost: usize,
    },
    /// Its declaration has an error, which has been reported.
    Broken,
}

/// Things with qualified names.
#[derive(Debug)]
pub(super) struct Table<T> {
    pub index: Tails,
    pub items: Vec<T>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { index: Tails::default(), items: Vec::new() }
    }
}

impl<T> Table<T> {
    pub(super) fn add(&mut self, name: &str, item: T) {
        self.index.add(name);
        self.items.push(item);
    }

    /// Most axioms have no name, and cannot be cited.
    pub(super) fn add_if_named(&mut self, name: &str, item: T) {
        if !name.is_empty() {
            self.add(name, item);
        }
    }
}

/// Things with local names, of which the latest hides the others.
#[derive(Debug)]
pub(super) struct Stack<T> {
    pub items: Vec<(String, T)>,
    positions: FxHashMap<String, Vec<usize>>,
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Self { items: Vec::new(), positions: FxHashMap::default() }
    }
}

impl<T> Stack<T> {
    pub(super) fn push(&mut self, name: &str, item: T) {
        self.positions.entry(name.to_owned()).or_default().push(self.items.len());
        self.items.push((name.to_owned(), item));
    }

    pub(super) fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(name)?.last().copied()
    }

    pub(super) fn truncate(&mut self, length: usize) {
        for (name, _) in self.items.drain(length..) {
            self.positions.get_mut(&name).and_then(Vec::pop);
        }
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.items.iter().map(|(name, _)| name.as_str())
    }
}

/// An error that lists the first few things that a name could mean.
pub(super) fn ambiguous(name: &Name, index: &Tails, found: &[usize]) -> Diagnostic {
    const MAX_LISTED: usize = 4;
    let listed: Vec<String> =
        found.iter().take(MAX_LISTED).map(|&at| qualified(&index.names()[at])).collect();
    let more = if found.len() > MAX_LISTED { ", ..." } else { "" };
    Code::Ambiguous
        .error(name.span, format!("`{}` could mean several things", qualified(&name.text)))
        .with_help(format!("write more of its name: {}{more}", listed.join(", ")))
}

impl Reader<'_> {
    /// Brings a variable into scope. Its number is its place there, as a parameter's must be.
    pub(super) fn variable(&mut self, name: &Name, sort: Sort, class: Option<Term>) -> Term {
        let variable = self.terms().variable(self.locals.items.len() as u32, sort);
        self.locals.push(&name.text, Meaning::Variable(variable, class));
        variable
    }

    pub(super) fn resolve(&mut self, name: &Name) -> Option<Meaning> {
        if let Some(at) = self.locals.position(&name.text) {
            return Some(self.locals.items[at].1.clone());
        }
        match self.symbols.index.meanings(self.scope, &name.text) {
            &[only] => Some(self.symbols.items[only].clone()),
            [] => {
                let declared = self.symbols.index.names().iter().map(|name| last_segment(name));
                let help = self.hint(name, declared.chain(self.locals.names()));
                self.unresolved(name, "nothing is named", help)
            }
            several => self.fail(ambiguous(name, &self.symbols.index, several)),
        }
    }

    /// Why a name may have been missed. The search is over every name, so few errors get one.
    pub(super) fn hint<'n>(
        &self,
        name: &Name,
        known: impl Iterator<Item = &'n str>,
    ) -> Option<String> {
        self.hints_left.checked_sub(1)?;
        let mut later = self.later.iter().skip(1).flat_map(|(_, later)| later.names());
        if later.any(|other| other.text == name.text) {
            return Some("it is declared further down: move that above its first use".into());
        }
        nearest(last_segment(&name.text), known)
    }

    pub(super) fn unresolved<T>(
        &mut self,
        name: &Name,
        lead: &str,
        help: Option<String>,
    ) -> Option<T> {
        self.hints_left = self.hints_left.saturating_sub(1);
        let message = format!("{lead} `{}`", qualified(&name.text));
        self.fail(Diagnostic { help, ..Code::Unresolved.error(name.span, message) })
    }

    /// The qualified name for a new symbol or abbreviation.
    pub(super) fn fresh_name(&mut self, name: &Name) -> Option<String> {
        let whole = self.whole(name);
        if whole.is_empty() {
            return self.error(Code::Syntax, name.span, "a name cannot be empty");
        }
        match self.symbols.index.exactly(&whole) {
            [] => Some(whole),
            _ => self.duplicate(name),
        }
    }

    pub(super) fn duplicate<T>(&mut self, name: &Name) -> Option<T> {
        self.error(
            Code::Duplicate,
            name.span,
            format!("`{}` is declared twice", qualified(&name.text)),
        )
    }
}
