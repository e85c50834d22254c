//! A file's items, parsed in pieces on all threads and handed on in order.

use std::sync::Arc;

use bumpalo::Bump;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::names::Names;
use super::syntax::{Form, Item, Parsed, Parser, Piece, Tree};
use crate::base::source::{Diagnostic, FileId, Span};
use crate::base::threads::make_and_take;

/// A long text is parsed in up to this many pieces, each of at least so many bytes.
const MOST_PIECES: usize = 256;
pub(super) const LEAST_PIECE: usize = 1 << 16;

/// Where what is parsed of one text is kept: an arena for each piece, and one more.
pub(super) fn arenas(text: &str, least_piece: usize) -> Vec<Bump> {
    (0..MOST_PIECES.min(text.len() / least_piece) + 2).map(|_| Bump::new()).collect()
}

pub(super) struct Document<'a> {
    text: &'a str,
    /// The ontology's name, and its version's.
    pub names: Vec<&'a str>,
    /// Its imports, annotations and axioms, as far as they are parsed and not handed on.
    pub items: Vec<Item<'a>>,
    has_items: bool,
    /// Reads from where an item is known to start.
    parser: Parser<'a>,
    /// Where the next item starts, or `None` after the end of the ontology.
    next: Parsed<Option<usize>>,
    /// The later places that are likely to start an item, each with an arena.
    guesses: Vec<(usize, &'a mut Bump)>,
    unresolved: Vec<Diagnostic>,
}

impl<'a> Document<'a> {
    /// Reads up to the first item. With `wants_trees`, every item will be a tree.
    pub(super) fn open(
        text: &'a str,
        file: FileId,
        arenas: &'a mut [Bump],
        all_names: Arc<Names<'a>>,
        wants_trees: bool,
    ) -> Option<Self> {
        let (first, others) = arenas.split_first_mut()?;
        let mut parser = Parser::new(text, file, first, all_names, wants_trees);
        let next = parser.heading();
        let size = text.len().div_ceil(others.len());
        let next_line = |&earlier: &usize| {
            let from = text.ceil_char_boundary(earlier + size);
            let lines = text[from..].match_indices('\n').map(|(at, _)| &text[from + at + 1..]);
            let mut lines = lines.map(|line| line.trim_start_matches([' ', '\t']));
            Some(text.len() - lines.find(|line| line.starts_with(char::is_uppercase))?.len())
        };
        let guesses = std::iter::successors(next.clone().ok(), next_line).zip(others).collect();
        Some(Self {
            text,
            names: Default::default(),
            items: Default::default(),
            has_items: Default::default(),
            parser,
            next: next.map(Some),
            guesses,
            unresolved: Default::default(),
        })
    }

    pub(super) fn trees(&self) -> impl Iterator<Item = &'a Tree<'a>> {
        self.items.iter().filter_map(Item::tree)
    }

    /// Parses the ontology's names, and every item in which one of these words is written.
    pub(super) fn parse_past(&mut self, words: &[&str]) {
        let last = |word| memchr::memmem::find_iter(self.text.as_bytes(), word).last();
        self.parse_up_to(words.par_iter().filter_map(last).max().unwrap_or(0));
        while let Some(&(start, _)) = self.guesses.first().filter(|_| !self.has_items) {
            self.parse_up_to(start);
        }
    }

    /// Parses each item that starts no later than `last`.
    pub(super) fn parse_up_to(&mut self, last: usize) {
        let mut items = std::mem::take(&mut self.items);
        self.parse(last, |more| items.extend(more));
        self.items = items;
    }

    /// Hands on the items so far, and then the rest while they are still being parsed.
    pub(super) fn hand_on(&mut self, mut take: impl FnMut(Vec<Item<'a>>)) {
        take(std::mem::take(&mut self.items));
        self.parse(usize::MAX, take);
    }

    /// Reports its errors, and gives the place where the text stopped making sense, if it did.
    pub(super) fn report(&mut self, diagnostics: &mut Vec<Diagnostic>) -> Option<Span> {
        let mut seen = FxHashSet::default();
        diagnostics.extend(self.unresolved.drain(..).filter(|it| seen.insert(it.message.clone())));
        let error = self.next.as_ref().err()?;
        diagnostics.push(error.clone());
        Some(error.span)
    }

    fn parse(&mut self, last: usize, mut take: impl FnMut(Vec<Item<'a>>)) {
        let count = self.guesses.partition_point(|guess| guess.0 <= last);
        let ends = self.guesses.iter().skip(1).map(|guess| guess.0).chain([usize::MAX]);
        let ends: Vec<usize> = ends.take(count).collect();
        let guesses = self.guesses.drain(..count).zip(ends).collect();
        let heading = self.parser.fork();
        let parse = |((start, arena), end): ((usize, &'a mut Bump), usize)| {
            (start..end, heading(arena).piece(start, end))
        };
        make_and_take(guesses, parse, |(range, guess)| match self.next {
            // A guess counts only if it starts where the item before it ends.
            Ok(Some(at)) if at == range.start => take(self.accept(guess)),
            Ok(Some(at)) if at < range.end => {
                let piece = self.parser.piece(at, range.end);
                take(self.accept(piece));
            }
            _ => {}
        });
    }

    fn accept(&mut self, Piece { mut items, unresolved, next }: Piece<'a>) -> Vec<Item<'a>> {
        if !self.has_items {
            let names =
                items.iter().take(2 - self.names.len()).map_while(|item| match item.tree()?.form {
                    Form::Name(name) => Some(name.full),
                    _ => None,
                });
            let names: Vec<_> = names.collect();
            items.drain(..names.len());
            self.names.extend(names);
            self.has_items = !items.is_empty();
        }
        self.unresolved.extend(unresolved);
        self.next = next;
        items
    }
}
