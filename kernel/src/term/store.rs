//! The hash-consed arenas: a theory's lasting one, and a scratch one on top of it for each check.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHasher;

use super::{Declaration, Op, Sort, Symbol, Term};
use crate::error::require;
use crate::list::List;
use crate::{Dimension, KernelError, Rational};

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

impl Node {
    #[inline(always)]
    fn is(&self, op: &Op, args: &[Term]) -> bool {
        let own = &*self.args;
        own.len() == args.len() && args.iter().zip(own).all(|(a, b)| a == b) && self.op == *op
    }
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

#[inline(always)]
fn hash_of(head: &impl Hash, args: &[Term]) -> u32 {
    let mut hasher = FxHasher::default();
    head.hash(&mut hasher);
    for arg in args.iter() {
        hasher.write_u32(arg.0);
    }
    let wide = hasher.finish();
    (wide >> 32) as u32 ^ wide as u32
}

#[inline(always)]
fn hash_of_term(op: &Op, args: &[Term]) -> u32 {
    match op {
        Op::Number(number) => hash_of(&**number, &[]),
        Op::Text(text) => hash_of(text, &[]),
        Op::Symbol(Symbol(number)) | Op::Variable(number, _) => hash_of(number, args),
        &Op::Bound(index) => hash_of(&!u32::from(index), args),
        &Op::Project(position) => hash_of(&!u32::from(position), args),
        _ => hash_of(&(u32::MAX, std::mem::discriminant(op)), args),
    }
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

    /// The match, or else the free slot for one, for `fill`.
    #[inline(always)]
    fn entry(&mut self, hash: u32, matches: impl Fn(Term) -> bool) -> Result<Term, usize> {
        if self.used * 2 >= self.slots.len() {
            self.grow();
        }
        let at = self.probe(hash, matches);
        Some(self.slots[at].1).filter(|&term| term != Term::INVALID).ok_or(at)
    }

    #[inline(always)]
    fn fill(&mut self, free: usize, hash: u32, term: Term) {
        self.used += 1;
        self.slots[free] = (hash, term);
    }

    fn insert(&mut self, hash: u32, term: Term) {
        if let Err(free) = self.entry(hash, |_| false) {
            self.fill(free, hash, term);
        }
    }

    #[cold]
    fn grow(&mut self) {
        let factor = if self.slots.len() < 1 << 16 { 4 } else { 2 };
        let wider = vec![(0, Term::INVALID); (self.slots.len() * factor).max(128)];
        let entries = std::mem::replace(&mut self.slots, wider).into_iter();
        for entry in entries.filter(|entry| entry.1 != Term::INVALID) {
            let free = self.probe(entry.0, |_| false);
            self.slots[free] = entry;
        }
    }
}

/// Evaluates `$body` with `$args` of a known length where that is short, which unrolls its loops.
macro_rules! unrolled {
    ($args:ident, $body:expr) => {
        match *$args {
            [] => {
                let $args: &[Term] = &[];
                $body
            }
            [a] => {
                let $args: &[Term] = &[a];
                $body
            }
            [a, b] => {
                let $args: &[Term] = &[a, b];
                $body
            }
            _ => $body,
        }
    };
}

/// A theory's terms and declarations, which threads can share.
///
/// A table of all its terms would be too large for the processor's cache. So a term is filed with
/// its newest argument, which is at hand, and goes into the table only if that has no room left.
#[derive(Clone, Debug, Default)]
pub(crate) struct Store {
    pub nodes: Vec<Node>,
    pub declarations: Vec<Declaration>,
    /// Each symbol as a term with no arguments, or `Term::INVALID`.
    named: Vec<Term>,
    /// For each term, the first two whose newest argument it is, and then `Term::INVALID`.
    users: Vec<[Term; 2]>,
    table: Table,
}

impl Store {
    #[inline(always)]
    fn find(&self, op: &Op, args: &[Term]) -> Option<Term> {
        let matches = |term: Term| self.nodes[term.0 as usize].is(op, args);
        let filed = match (op, args.iter().copied().max()) {
            (Op::Symbol(symbol), None) => {
                return self
                    .named
                    .get(symbol.0 as usize)
                    .copied()
                    .filter(|&it| it != Term::INVALID);
            }
            (_, Some(newest)) => &self.users.get(newest.0 as usize)?[..],
            _ => &[],
        };
        for &term in filed {
            if term == Term::INVALID || matches(term) {
                return Some(term).filter(|&term| term != Term::INVALID);
            }
        }
        self.table.find(hash_of_term(op, args), matches)
    }

    /// Adds a term that is not there yet.
    #[inline(always)]
    fn push(&mut self, node: Node) -> Term {
        let term = Term(self.nodes.len() as u32);
        let places = match (&node.op, node.args.iter().max()) {
            (Op::Symbol(symbol), None) => std::slice::from_mut(&mut self.named[symbol.0 as usize]),
            (_, Some(newest)) => &mut self.users[newest.0 as usize][..],
            _ => &mut [],
        };
        match places.iter_mut().find(|place| **place == Term::INVALID) {
            Some(free) => *free = term,
            None => self.table.insert(hash_of_term(&node.op, &node.args), term),
        }
        self.nodes.push(node);
        self.users.push([Term::INVALID; 2]);
        term
    }

    pub(crate) fn declare(&mut self, declaration: Declaration) {
        self.declarations.push(declaration);
        self.named.push(Term::INVALID);
    }

    pub(crate) fn reserve(&mut self, terms: usize, symbols: usize) {
        self.nodes.reserve(terms);
        self.users.reserve(terms);
        self.declarations.reserve(symbols);
    }
}

/// The first chunk of a scratch arena holds `2^FIRST_CHUNK` nodes, and each later one twice as many.
const FIRST_CHUNK: u32 = 5;
const CHUNKS: usize = 22;
/// How many terms a theory may have, and how many more a proof may make.
const MAX_TERMS: u32 = 1 << 26;
/// A theory under construction keeps about this many terms in its scratch arena.
const RECENT: u32 = 1 << 14;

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
    #[inline]
    pub(crate) fn settle(&mut self) -> &mut Store {
        let store = self.base.to_mut();
        if self.made.replace(0) > 0 {
            let cells = self.chunks.iter_mut().filter_map(OnceCell::get_mut).flatten();
            for node in cells.map_while(OnceCell::take) {
                store.push(node);
            }
            self.table.take();
        }
        store
    }

    /// The store, to add to. A small scratch table stays in the processor's cache.
    pub(crate) fn store(&mut self) -> &mut Store {
        if self.made.get() > RECENT { self.settle() } else { self.base.to_mut() }
    }

    /// As `make`, but straight into the store.
    pub(crate) fn add(&mut self, op: &Op, args: &[Term]) -> Term {
        self.settle();
        unrolled!(
            args,
            match self.base.find(op, args) {
                Some(known) => known,
                None =>
                    self.new_node(op, args).map_or(Term::INVALID, |it| self.base.to_mut().push(it)),
            }
        )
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

    #[inline(always)]
    fn push(&self, node: Node) -> Term {
        let index = self.made.replace(self.made.get() + 1);
        let (chunk, offset) = Self::locate(index);
        let cells =
            || (0..1usize << (chunk as u32 + FIRST_CHUNK)).map(|_| OnceCell::new()).collect();
        _ = self.chunks[chunk].get_or_init(cells)[offset].set(node);
        Term(self.first_scratch() + index)
    }

    #[inline(always)]
    fn new_node(&self, op: &Op, args: &[Term]) -> Result<Node, KernelError> {
        let is_theory = matches!(self.base, Cow::Owned(_));
        let made = if is_theory { self.next_handle() } else { self.made.get() };
        require(made < MAX_TERMS, KernelError::Limit("the number of terms"))?;
        self.check(op, args)
    }

    /// As `make`, with the head borrowed. It is copied only into a new term.
    pub(crate) fn make_like(&self, op: &Op, args: &[Term]) -> Term {
        unrolled!(args, self.find_or_make(op, args))
    }

    #[inline(always)]
    fn find_or_make(&self, op: &Op, args: &[Term]) -> Term {
        if let Some(known) = self.base.find(op, args) {
            return known;
        }
        let hash = hash_of_term(op, args);
        let mut table = self.table.borrow_mut();
        let free = match table.entry(hash, |term| self.node(term).is(op, args)) {
            Ok(known) => return known,
            Err(free) => free,
        };
        let Ok(node) = self.new_node(op, args) else { return Term::INVALID };
        let term = self.push(node);
        table.fill(free, hash, term);
        term
    }

    /// The term with this head and these arguments, or why there is none.
    pub fn try_make(&self, op: Op, args: &[Term]) -> Result<Term, KernelError> {
        match self.make_like(&op, args) {
            Term::INVALID => self.new_node(&op, args).and(Err(KernelError::IllTyped)),
            term => Ok(term),
        }
    }

    /// A literal. Most are there already, and finding one allocates nothing.
    pub fn number(&self, value: Rational, dimension: Dimension) -> Term {
        let number = (value, dimension);
        let hash = hash_of(&number, &[]);
        let is_it = |term| matches!(self.op(term), Op::Number(other) if **other == number);
        let known = self.base.table.find(hash, is_it);
        (known.or_else(|| self.table.borrow().find(hash, is_it)))
            .unwrap_or_else(|| self.make(Op::Number(Arc::new(number)), &[]))
    }

    /// The term with this head and these arguments, or `Term::INVALID`.
    #[inline(always)]
    pub fn make(&self, op: Op, args: &[Term]) -> Term {
        self.make_like(&op, args)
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
