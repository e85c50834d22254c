//! The hash-consed arenas: a theory's lasting one, and a scratch one on top of it for each check.

use std::cell::{Cell, OnceCell, RefCell};
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Declaration, Op, Sort, Symbol, Term};
use crate::Flaw;
use crate::list::List;

/// A term, with what is worked out once when it is made.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub op: Op,
    pub args: List<Term>,
    pub sort: Sort,
    pub depth: u16,
    /// How many binders it needs around it.
    pub loose: u16,
    pub has_variable: bool,
    /// A type with finitely many members, or a property that gives each individual finitely many
    /// fillers, in both directions.
    pub is_finite: bool,
}

static INVALID: Node = Node {
    op: Op::Invalid,
    args: List::Few(0, [Term::INVALID; 5]),
    sort: Sort::Invalid,
    depth: 0,
    loose: 0,
    has_variable: false,
    is_finite: false,
};

/// An open-addressed table of hashes and terms, at most half full.
#[derive(Clone, Debug, Default)]
struct Table {
    slots: Vec<(u32, Term)>,
    used: usize,
}

impl Table {
    /// The slot that holds a match, or else the free one where it belongs.
    fn probe(&self, hash: u32, matches: impl Fn(Term) -> bool) -> usize {
        let mut at = hash as usize & (self.slots.len() - 1);
        while let (held, term) = self.slots[at]
            && term != Term::INVALID
            && !(held == hash && matches(term))
        {
            at = (at + 1) & (self.slots.len() - 1);
        }
        at
    }

    fn find(&self, hash: u32, matches: impl Fn(Term) -> bool) -> Option<Term> {
        let found = (self.used > 0).then(|| self.slots[self.probe(hash, matches)].1);
        found.filter(|&term| term != Term::INVALID)
    }

    fn insert(&mut self, hash: u32, term: Term) {
        self.used += 1;
        if self.used * 2 > self.slots.len() {
            let wider = vec![(0, Term::INVALID); (self.slots.len() * 2).max(256)];
            for entry in std::mem::replace(&mut self.slots, wider) {
                if entry.1 != Term::INVALID {
                    let free = self.probe(entry.0, |_| false);
                    self.slots[free] = entry;
                }
            }
        }
        let free = self.probe(hash, |_| false);
        self.slots[free] = (hash, term);
    }
}

/// A theory's terms and declarations, frozen so that threads can share them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Store {
    pub nodes: Vec<Node>,
    pub declarations: Vec<Declaration>,
    table: Table,
}

static EMPTY: Store = Store {
    nodes: Vec::new(),
    declarations: Vec::new(),
    table: Table { slots: Vec::new(), used: 0 },
};

/// The first chunk of a scratch arena holds `2^FIRST_CHUNK` nodes, and each later one twice as many.
const FIRST_CHUNK: u32 = 6;
const CHUNKS: usize = 21;
/// How many terms a theory may have, and how many more a proof may make.
const MAX_TERMS: u32 = 1 << 26;

/// Reads a theory's terms, and makes new ones.
///
/// Chunks never move, so terms can be made while others are borrowed.
#[derive(Debug)]
pub struct Terms<'theory> {
    base: &'theory Store,
    chunks: [OnceCell<Box<[OnceCell<Node>]>>; CHUNKS],
    made: Cell<u32>,
    table: RefCell<Table>,
    /// Only a theory under construction, whose base is empty, has these.
    pub(crate) declared: Vec<Declaration>,
}

impl Terms<'static> {
    pub(crate) fn empty() -> Self {
        Self::over(&EMPTY)
    }

    pub(crate) fn freeze(self) -> Store {
        let mut nodes = Vec::with_capacity(self.made.get() as usize);
        for chunk in self.chunks.into_iter().filter_map(OnceCell::into_inner) {
            nodes.extend(chunk.into_iter().filter_map(OnceCell::into_inner));
        }
        Store { nodes, declarations: self.declared, table: self.table.into_inner() }
    }

    pub(crate) fn thaw(store: Store) -> Self {
        let terms =
            Self { table: store.table.into(), declared: store.declarations, ..Self::empty() };
        for node in store.nodes {
            terms.push(node);
        }
        terms
    }
}

impl<'theory> Terms<'theory> {
    pub(crate) fn over(base: &'theory Store) -> Self {
        let chunks = [const { OnceCell::new() }; CHUNKS];
        Self { base, chunks, made: Cell::new(0), table: RefCell::default(), declared: Vec::new() }
    }

    /// The chunk and the offset of the scratch node at `index`.
    #[inline]
    fn locate(index: u32) -> (usize, usize) {
        let shifted = index + (1 << FIRST_CHUNK);
        ((shifted.ilog2() - FIRST_CHUNK) as usize, (shifted - (1 << shifted.ilog2())) as usize)
    }

    /// The first handle that is not the theory's.
    #[inline]
    pub(crate) fn first_scratch(&self) -> u32 {
        self.base.nodes.len() as u32
    }

    #[inline]
    pub(crate) fn node(&self, term: Term) -> &Node {
        if let Some(node) = self.base.nodes.get(term.0 as usize) {
            return node;
        }
        let index = term.0 - self.first_scratch();
        if index >= self.made.get() {
            return &INVALID;
        }
        let (chunk, offset) = Self::locate(index);
        self.chunks[chunk].get().and_then(|nodes| nodes[offset].get()).unwrap_or(&INVALID)
    }

    fn push(&self, node: Node) -> Term {
        let index = self.made.replace(self.made.get() + 1);
        let (chunk, offset) = Self::locate(index);
        let cells =
            || (0..1usize << (chunk as u32 + FIRST_CHUNK)).map(|_| OnceCell::new()).collect();
        self.chunks[chunk].get_or_init(cells)[offset].get_or_init(|| node);
        Term(self.first_scratch() + index)
    }

    /// The term with this head and these arguments, or why there is none.
    pub fn try_make(&self, op: Op, args: &[Term]) -> Result<Term, Flaw> {
        let wide_hash = FxBuildHasher.hash_one((&op, args));
        let hash = (wide_hash >> 32) as u32 ^ wide_hash as u32;
        let matches = |term| self.node(term).op == op && *self.node(term).args == *args;
        if let Some(known) = self.table.borrow().find(hash, matches) {
            return Ok(known);
        }
        if args.iter().all(|arg| arg.0 < self.first_scratch())
            && let Some(known) = self.base.table.find(hash, matches)
        {
            // The theory's table is too large for the cache, and this one is not.
            self.table.borrow_mut().insert(hash, known);
            return Ok(known);
        }
        if self.made.get() >= MAX_TERMS {
            return Err(Flaw::Limit("the number of terms"));
        }
        let term = self.push(self.check(op, args)?);
        self.table.borrow_mut().insert(hash, term);
        Ok(term)
    }

    /// The term with this head and these arguments, or `Term::INVALID`.
    pub fn make(&self, op: Op, args: &[Term]) -> Term {
        self.try_make(op, args).unwrap_or(Term::INVALID)
    }

    #[inline]
    pub fn op(&self, term: Term) -> &Op {
        &self.node(term).op
    }

    #[inline]
    pub fn args(&self, term: Term) -> &[Term] {
        &self.node(term).args
    }

    /// The head and the arguments, for matching on.
    #[inline]
    pub fn view(&self, term: Term) -> (&Op, &[Term]) {
        let node = self.node(term);
        (&node.op, &node.args)
    }

    #[inline]
    pub fn sort(&self, term: Term) -> Sort {
        self.node(term).sort
    }

    /// How many binders it needs around it: 0 for a whole term, and at most 1 for a binder's body.
    #[inline]
    pub fn loose(&self, term: Term) -> u16 {
        self.node(term).loose
    }

    pub fn has_variable(&self, term: Term) -> bool {
        self.node(term).has_variable
    }

    /// Whether a type can be summed over, or a property counted.
    pub fn is_finite(&self, set: Term) -> bool {
        self.node(set).is_finite
    }

    /// Every declaration, indexed by `Symbol`.
    pub fn declarations(&self) -> &[Declaration] {
        if self.declared.is_empty() { &self.base.declarations } else { &self.declared }
    }

    pub fn declaration(&self, symbol: Symbol) -> Option<&Declaration> {
        self.declarations().get(symbol.0 as usize)
    }
}
