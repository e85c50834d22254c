//! States the axioms of many types at once, on all threads.
//!
//! A long queue of types is cut into pieces. Each goes to an elaborator of its own, which starts
//! from an empty theory. Its symbols are then named again in the main theory, and its axioms are
//! copied over. The cuts depend on the model alone, so the theory is the same on any number of
//! threads.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};

use abd_kernel::{Op, Symbol, SymbolKind, Term, Terms, TheoryBuilder};
use rustc_hash::FxHashSet;

use super::axioms::Stated;
use super::designed::{Registry, Wanted};
use super::symbols::{Source, Symbols};
use super::{Assumption, Elaborator};
use crate::blocks::ElementId;
use crate::problem::{Origin, Problem};
use crate::source::{Diagnostic, Span};
use crate::threads::make_and_take;

/// With fewer types than this in a piece, copying it would cost more than it saves.
pub(super) const LEAST_PIECE: usize = 128;
/// Each piece works out afresh what its types inherit, so their number is limited.
const MOST_PIECES: usize = 64;

/// The first few types in one of the two queues.
enum Share {
    Classes(Vec<ElementId>),
    Designed(Vec<Wanted>),
}

/// What an elaborator has made of a share.
struct Piece {
    share: Share,
    theory: TheoryBuilder,
    origins: Vec<Origin>,
    /// Each symbol of its theory, with its place.
    symbols: Vec<(Named, Span)>,
    diagnostics: Vec<Diagnostic>,
    stated: Stated,
    designed: Registry,
    tested: BTreeSet<ElementId>,
    used_attachments: FxHashSet<usize>,
    inlined: usize,
    listed: usize,
}

/// What a symbol stands for, by which another elaborator finds its own.
#[derive(Clone)]
enum Named {
    Class(ElementId),
    Feature(ElementId),
    Size(ElementId),
    Unknown(Vec<ElementId>),
    Designed(usize),
    Total(usize),
    /// Nothing outside the piece can name it.
    Fresh,
}

/// Copies a piece's terms into the main theory.
pub(super) struct Copier<'p> {
    from: &'p Terms<'p>,
    /// The main theory's symbol for each of the piece's.
    symbols: Vec<Symbol>,
    terms: Vec<Option<Term>>,
    /// The arguments so far of the terms that are being copied.
    open: Vec<Term>,
}

impl Copier<'_> {
    pub fn symbol(&self, symbol: Symbol) -> Symbol {
        self.symbols.get(symbol.0 as usize).copied().unwrap_or(symbol)
    }

    #[inline]
    pub fn term(&mut self, into: &mut TheoryBuilder, term: Term) -> Term {
        match self.terms.get(term.index()) {
            Some(&Some(copy)) => copy,
            _ => self.new_term(into, term),
        }
    }

    fn new_term(&mut self, into: &mut TheoryBuilder, term: Term) -> Term {
        let (first, (op, args)) = (self.open.len(), self.from.view(term));
        for &arg in args {
            let copy = self.term(into, arg);
            self.open.push(copy);
        }
        let copy = match *op {
            Op::Invalid => return Term::INVALID,
            Op::Symbol(symbol) => into.add(&Op::Symbol(self.symbol(symbol)), &self.open[first..]),
            _ => into.add(op, &self.open[first..]),
        };
        self.open.truncate(first);
        if self.terms.len() <= term.index() {
            self.terms.resize(2 * term.index() + 1, None);
        }
        *self.terms[term.index()].insert(copy)
    }
}

impl Elaborator<'_> {
    /// States what is in the next queue, if that is long enough, and tells whether it was.
    pub(super) fn state_in_pieces(&mut self) -> bool {
        let (classes, least) = (&mut self.symbols.unstated, self.least_piece);
        let waiting =
            if classes.is_empty() { self.designed.waiting().len() } else { classes.len() };
        if waiting / 2 < least {
            return false;
        }
        let size = waiting.div_ceil(MOST_PIECES).max(least);
        let shares: Vec<_> = match classes.make_contiguous() {
            [] => (self.designed.waiting().chunks(size))
                .map(|some| Share::Designed(some.iter().map(|it| it.wanted()).collect()))
                .collect(),
            classes => classes.chunks(size).map(|some| Share::Classes(some.to_vec())).collect(),
        };
        let shares = shares.into_iter().map(|share| (share, self.groundwork())).collect();
        let (sources, options, has_stopped) = (self.sources, self.options, AtomicBool::new(false));
        let make = |(share, groundwork)| {
            (!has_stopped.load(Ordering::Relaxed)).then(|| {
                let (mut problem, mut diagnostics) = Default::default();
                Elaborator::new(groundwork, sources, options, &mut problem, &mut diagnostics)
                    .state_share(share)
            })
        };
        make_and_take(shares, make, |piece| match piece {
            Some(piece) if self.can_afford(&piece) => self.take_in(piece),
            // A limit on the whole model is near, and only one elaborator can tell where it falls.
            _ => {
                self.least_piece = usize::MAX;
                has_stopped.store(true, Ordering::Relaxed);
            }
        });
        true
    }

    fn state_share(mut self, share: Share) -> Piece {
        self.symbols.are_nameless = true;
        let count = match &share {
            Share::Classes(all) => all.len(),
            Share::Designed(all) => all.len(),
        };
        self.problem.reserve(0, 4 * count, 4 * count);
        match &share {
            Share::Classes(classes) => classes.iter().for_each(|&class| self.state_class(class)),
            Share::Designed(wanted) => {
                wanted.iter().for_each(|one| _ = self.designed(one.clone()));
                wanted.iter().for_each(|_| _ = self.state_next_designed());
            }
        }
        let symbols = self.named().into_iter().zip(self.problem.symbol_spans.drain(..)).collect();
        let Problem { theory, origins, .. } = std::mem::take(self.problem);
        Piece {
            share,
            theory,
            origins,
            symbols,
            diagnostics: std::mem::take(self.diagnostics),
            stated: self.stated,
            designed: self.designed,
            tested: self.tested,
            used_attachments: self.used_attachments,
            inlined: self.inlined,
            listed: self.catalog.listed_so_far(),
        }
    }

    /// What each symbol stands for.
    fn named(&self) -> Vec<Named> {
        let Symbols {
            classes,
            features,
            sizes,
            unknowns,
            subject: _,
            unstated: _,
            are_nameless: _,
        } = &self.symbols;
        let (t, mut all) = (self.terms(), vec![Named::Fresh; self.terms().declarations().len()]);
        let mut note = |symbol: Option<Symbol>, named| {
            symbol.and_then(|it| all.get_mut(it.0 as usize)).map(|place| *place = named)
        };
        let id = |at: usize| ElementId(at as u32);
        classes.iter().for_each(|(at, &class)| _ = note(t.as_named(class), Named::Class(id(at))));
        features.iter().for_each(|(at, &symbol)| _ = note(Some(symbol), Named::Feature(id(at))));
        sizes.iter().for_each(|(&id, &symbol)| _ = note(Some(symbol), Named::Size(id)));
        unknowns.iter().for_each(|(path, &it)| _ = note(Some(it), Named::Unknown(path.clone())));
        for (at, designed) in self.designed.all.iter().enumerate() {
            note(t.as_named(designed.term), Named::Designed(at));
        }
        (self.designed.totals.iter().zip(0..)).for_each(|(&it, at)| _ = note(it, Named::Total(at)));
        all
    }

    fn can_afford(&self, piece: &Piece) -> bool {
        self.least_piece != usize::MAX
            && self.can_inline(piece.inlined)
            && self.designed.can_afford(&piece.designed)
            && self.catalog.can_list(self.listed_in_pieces.unwrap_or(0) + piece.listed)
    }

    /// Whether a run with pieces has met a limit. They repeat some work and keep none of their
    /// tables, so a run without them would meet it elsewhere, or not at all.
    pub(super) fn pieces_may_matter(&self) -> bool {
        self.listed_in_pieces.is_some_and(|listed| {
            !self.catalog.can_list(listed) || self.diagnostics.iter().any(|it| it.code == "limit")
        })
    }

    fn take_in(&mut self, piece: Piece) {
        let from = &*piece.theory;
        let mut copier = Copier { from, symbols: Vec::new(), terms: Vec::new(), open: Vec::new() };
        let mut designed = Vec::with_capacity(piece.designed.all.len());
        for ((named, span), declared) in piece.symbols.into_iter().zip(from.declarations()) {
            let again = |this: &mut Self| this.declare(&declared.name, declared.kind.clone(), span);
            let of_term = |this: &Self, term| this.terms().as_named(term);
            let symbol = match named {
                Named::Class(id) => {
                    let class = self.class(id);
                    of_term(self, class)
                }
                Named::Feature(id) if matches!(declared.kind, SymbolKind::Property { .. }) => {
                    let property = self.property(id);
                    of_term(self, property)
                }
                Named::Feature(id) => self.operator(id),
                Named::Size(id) => Some(self.size_operator(id)),
                Named::Unknown(path) => {
                    let symbol = self.symbols.unknowns.get(&path).copied();
                    let symbol = symbol.unwrap_or_else(|| again(self));
                    Some(*self.symbols.unknowns.entry(path).or_insert(symbol))
                }
                Named::Designed(at) => {
                    designed.push(self.designed(piece.designed.all[at].wanted()));
                    of_term(self, self.designed.all[designed[at]].term)
                }
                Named::Total(at) => self.designed.totals[at],
                Named::Fresh => Some(again(self)),
            };
            copier.symbols.push(symbol.unwrap_or(Symbol(u32::MAX)));
        }
        let assumptions = piece.theory.assumptions().iter();
        let assumptions: Vec<_> = assumptions.map(|name| Assumption::from_name(name)).collect();
        for (axiom, origin) in piece.theory.axioms().iter().zip(piece.origins) {
            let assumption = axiom.assumption.and_then(|at| assumptions[usize::from(at)]);
            let source = Source { origin, assumption, stage: axiom.stage };
            let formula = copier.term(&mut self.problem.theory, axiom.formula);
            if !self.axiom(formula, source) {
                self.always(self.terms().thing(), Term::INVALID, source);
            }
        }
        self.stated.take_in(piece.stated, &mut copier, &mut self.problem.theory);
        self.designed.take_in(piece.designed, &designed);
        if let Share::Classes(classes) = piece.share {
            self.symbols.unstated.drain(..classes.len());
        }
        piece.diagnostics.into_iter().for_each(|diagnostic| self.report(diagnostic));
        self.tested.extend(piece.tested);
        self.used_attachments.extend(piece.used_attachments);
        self.inlined += piece.inlined;
        *self.listed_in_pieces.get_or_insert(0) += piece.listed;
    }
}
