//! The hash-consed arenas: a theory's lasting one, and a scratch one on top of it for each check.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHasher;

use super::{Declaration, Op, Sort, Symbol, Term};
use crate::flaw::require;
use crate::list::List;
use crate::{Dimension, Flaw, Rational};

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

#[inline]
fn hash_of(head: &impl Hash, args: &[Term]) -> u32 {
    let mut hasher = FxHasher::default();
    head.hash(&mut hasher);
    args.iter().for_each(|arg| hasher.write_u32(arg.0));
    let wide = hasher.finish();
    (wide >> 32) as u32 ^ wide as u32
}

/// An open-addressed table of hashes and terms, at most half full.
#[derive(Clone, Debug, Default)]
struct Table {
    slots: Vec<(u32, Term)>,
    used: usize,
}

impl Table {
    /// The slot that holds a match, or else the free one where it belongs.
    #[inline(always)]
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

    #[inline(always)]
    fn find(&self, hash: u32, matches: impl Fn(Term) -> bool) -> Option<Term> {
        let found = (self.used > 0).then(|| self.slots[self.probe(hash, matches)].1);
        found.filter(|&term| term != Term::INVALID)
    }

    #[inline]
    fn insert(&mut self, hash: u32, term: Term) {
        self.used += 1;
        if self.used * 2 > self.slots.len() {
            self.grow();
        }
        self.place((hash, term));
    }

    #[cold]
    fn grow(&mut self) {
        let factor = if self.slots.len() < 1 << 16 { 4 } else { 2 };
        let wider = vec![(0, Term::INVALID); (self.slots.len() * factor).max(128)];
        let entries = std::mem::replace(&mut self.slots, wider).into_iter();
        entries.filter(|entry| entry.1 != Term::INVALID).for_each(|entry| self.place(entry));
    }

    #[inline]
    fn place(&mut self, entry: (u32, Term)) {
        let free = self.probe(entry.0, |_| false);
        self.slots[free] = entry;
    }
}

/// A theory's terms and declarations, which threads can share.
#[derive(Clone, Debug, Default)]
pub(crate) struct Store {
    pub nodes: Vec<Node>,
    pub declarations: Vec<Declaration>,
    /// Each symbol as a term with no arguments, or `Term::INVALID`. `table` has the other terms.
    named: Vec<Term>,
    table: Table,
}

/// The first chunk of a scratch arena holds `2^FIRST_CHUNK` nodes, and each later one twice as many.
const FIRST_CHUNK: u32 = 5;
const CHUNKS: usize = 22;
/// How many terms a theory may have, and how many more a proof may make.
const MAX_TERMS: u32 = 1 << 26;
/// A theory under construction keeps about this many terms in its scratch arena.
const RECENT: usize = 2_000;

/// Reads a theory's terms, and makes new ones.
///
/// Chunks never move, so terms can be made while others are borrowed.
#[derive(Debug)]
pub struct Terms<'theory> {
    /// Only a theory under construction owns it.
    base: Cow<'theory, Store>,
    chunks: [OnceCell<Box<[OnceCell<Node>]>>; CHUNKS],
    made: Cell<u32>,
    table: RefCell<Table>,
}

impl Terms<'static> {
    /// The store, with the scratch terms moved into it. Every handle stays the same.
    pub(crate) fn settle(&mut self) -> &mut Store {
        let (first, store) = (self.first_scratch(), self.base.to_mut());
        let cells = self.chunks.iter_mut().filter_map(OnceCell::get_mut).flatten();
        store.nodes.extend(cells.map_while(OnceCell::take));
        store.named.resize(store.declarations.len(), Term::INVALID);
        for (hash, term) in self.table.take().slots {
            match store.nodes.get(term.0 as usize).filter(|_| term.0 >= first) {
                Some(Node { op: Op::Symbol(symbol), args, .. }) if args.is_empty() => {
                    store.named[symbol.0 as usize] = term;
                }
                Some(_) => store.table.insert(hash, term),
                None => {}
            }
        }
        self.made.set(0);
        store
    }

    /// The store, to add to. A small scratch table stays in the processor's cache, and most terms
    /// are built on recent ones, so they are never sought in the large table.
    pub(crate) fn store(&mut self) -> &mut Store {
        if self.table.get_mut().used > RECENT { self.settle() } else { self.base.to_mut() }
    }
}

impl<'theory> Terms<'theory> {
    pub(crate) fn over(base: Cow<'theory, Store>) -> Self {
        let chunks = [const { OnceCell::new() }; CHUNKS];
        Self { base, chunks, made: Cell::new(0), table: RefCell::default() }
    }

    /// The chunk and the offset of the scratch node at `index`.
    #[inline]
    fn locate(index: u32) -> (usize, usize) {
        let shifted = u64::from(index) + (1 << FIRST_CHUNK);
        ((shifted >> FIRST_CHUNK).ilog2() as usize, (shifted ^ 1 << shifted.ilog2()) as usize)
    }

    /// The first handle that is not the theory's.
    #[inline]
    pub(crate) fn first_scratch(&self) -> u32 {
        self.base.nodes.len() as u32
    }

    /// The first handle that is no term's yet.
    pub(crate) fn next_handle(&self) -> u32 {
        self.first_scratch() + self.made.get()
    }

    #[inline]
    pub(crate) fn node(&self, term: Term) -> &Node {
        if let Some(node) = self.base.nodes.get(term.0 as usize) {
            return node;
        }
        let (chunk, offset) = Self::locate(term.0 - self.first_scratch());
        let nodes = self.chunks.get(chunk).and_then(OnceCell::get);
        nodes.and_then(|nodes| nodes.get(offset)?.get()).unwrap_or(&INVALID)
    }

    #[inline]
    fn push(&self, node: Node) -> Term {
        let index = self.made.replace(self.made.get() + 1);
        let (chunk, offset) = Self::locate(index);
        let cells =
            || (0..1usize << (chunk as u32 + FIRST_CHUNK)).map(|_| OnceCell::new()).collect();
        self.chunks[chunk].get_or_init(cells)[offset].get_or_init(|| node);
        Term(self.first_scratch() + index)
    }

    /// The term with this hash and these arguments whose head passes a test, if there is one.
    #[inline(always)]
    fn find(&self, hash: u32, args: &[Term], has_head: impl Fn(&Op) -> bool) -> Option<Term> {
        let matches =
            |term| matches!(self.view(term), (op, its) if its.iter().eq(args) && has_head(op));
        let known = self.table.borrow().find(hash, matches);
        if known.is_some() || args.iter().any(|arg| arg.0 >= self.first_scratch()) {
            return known;
        }
        // The theory's table is too large for the cache, and this one is not.
        let known = self.base.table.find(hash, matches)?;
        self.table.borrow_mut().insert(hash, known);
        Some(known)
    }

    /// The term with this head and these arguments, or why there is none.
    pub fn try_make(&self, op: Op, args: &[Term]) -> Result<Term, Flaw> {
        let hash = match &op {
            Op::Number(number) => hash_of(&**number, args),
            Op::Symbol(Symbol(number)) | Op::Variable(number, _) => hash_of(number, args),
            Op::Text(_) | Op::Bound(_) | Op::Project(_) => hash_of(&op, args),
            _ => hash_of(&(u32::MAX, std::mem::discriminant(&op)), args),
        };
        let known = match (&op, args) {
            (Op::Symbol(symbol), []) => (self.base.named.get(symbol.0 as usize).copied())
                .filter(|&term| term != Term::INVALID)
                .or_else(|| self.table.borrow().find(hash, |term| self.view(term) == (&op, args))),
            _ => self.find(hash, args, |head| *head == op),
        };
        if let Some(known) = known {
            return Ok(known);
        }
        let is_theory = matches!(self.base, Cow::Owned(_));
        let made = if is_theory { self.next_handle() } else { self.made.get() };
        require(made < MAX_TERMS, Flaw::Limit("the number of terms"))?;
        let term = self.push(self.check(op, args)?);
        self.table.borrow_mut().insert(hash, term);
        Ok(term)
    }

    /// A literal. Most are there already, and finding one allocates nothing.
    pub fn number(&self, value: Rational, dimension: Dimension) -> Term {
        let number = (value, dimension);
        let is_it = |op: &Op| matches!(op, Op::Number(other) if **other == number);
        self.find(hash_of(&number, &[]), &[], is_it)
            .unwrap_or_else(|| self.make(Op::Number(Arc::new(number)), &[]))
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
    #[inline]
    pub fn declarations(&self) -> &[Declaration] {
        &self.base.declarations
    }

    #[inline]
    pub fn declaration(&self, symbol: Symbol) -> Option<&Declaration> {
        self.declarations().get(symbol.0 as usize)
    }
}
