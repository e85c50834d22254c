//! A name for each of a theory's symbols. The kernel lets two share one, and a text cannot.

use abd_kernel::{Declaration, Symbol};

use crate::base::notation::qualified;
use crate::base::tails::{Tails, last_segment};

/// Names a theory's symbols, and prints its terms. Make one and keep it: it indexes every symbol.
#[derive(Debug, Default)]
pub struct Names {
    /// Numbered as the symbols are.
    pub(super) index: Tails,
    has_plain_members: bool,
}

impl Names {
    pub fn new(declarations: &[Declaration]) -> Self {
        Self { index: Tails::of_symbols(declarations), has_plain_members: false }
    }

    /// Leaves each name after a dot unqualified, as SysML does. That is for people: the owner tells
    /// them which `mass` is meant, and may not tell the reader.
    #[must_use]
    pub fn with_plain_members(self) -> Self {
        Self { has_plain_members: true, ..self }
    }

    /// What a symbol is called after a dot.
    pub(super) fn member(&self, symbol: Symbol) -> String {
        match self.has_plain_members {
            true => qualified(last_segment(&self.index.names()[symbol.0 as usize])),
            false => self.short(symbol),
        }
    }

    /// The whole name, as a theory would write it.
    pub(super) fn full(&self, symbol: Symbol) -> String {
        qualified(&self.index.names()[symbol.0 as usize])
    }

    /// The shortest name that means this symbol, as a theory would write it.
    pub fn short(&self, symbol: Symbol) -> String {
        qualified(self.index.shortest(symbol.0 as usize))
    }
}
