//! A long body of a package, parsed in pieces on all threads.
//!
//! A piece counts only if it has no error and ends where it was expected to. From the first that
//! does not, the body is parsed in turn, so errors and recovery are the same either way.

use std::ops::Range;

use super::Parser;
use super::members::Body;
use crate::base::threads::make_and_take;
use crate::read::sysml2::token::Token;
use crate::read::sysml2::tree::{Decl, DeclId, Tree};

/// Each level of packages that is tried costs a scan of its tokens.
const DEEPEST: usize = 8;

impl<'s> Parser<'s, '_> {
    /// Parses as many of the next members as it can.
    pub(super) fn members_in_pieces(&mut self, owner: DeclId) {
        let pieces = if self.depth <= DEEPEST { self.likely_pieces() } else { return };
        if pieces.len() < 2 {
            return;
        }
        let Self { text, file, lexemes, depth, .. } = *self;
        let holder = self.tree.decls[owner].clone();
        let parse = |tokens: Range<usize>| {
            let mut parser =
                Parser { at: tokens.start, depth, ..Parser::new(text, file, lexemes, usize::MAX) };
            (tokens.clone(), parser.piece(holder.clone(), tokens.end))
        };
        make_and_take(pieces, parse, |(tokens, piece)| {
            if let Some(piece) = piece.filter(|_| tokens.start == self.at) {
                self.tree.graft(piece, owner);
                self.at = tokens.end;
            }
        });
    }

    /// Runs of tokens, from here on in this body, that each seem to end with a member.
    fn likely_pieces(&self) -> Vec<Range<usize>> {
        let mut pieces = Vec::new();
        let mut start = self.at;
        let mut depth = 0_usize;
        if (self.lexemes.len() - start) / 2 < self.least_piece {
            return pieces;
        }
        for (end, pair) in (start + 1..).zip(self.lexemes[start..].windows(2)) {
            match pair[0].token {
                Token::OpenBrace => depth += 1,
                Token::CloseBrace if depth == 0 => break,
                Token::CloseBrace => depth -= 1,
                Token::Semicolon => {}
                _ => continue,
            }
            // After the brace of a lambda, an expression may go on.
            if depth == 0 && end - start >= self.least_piece && pair[1].token.is_keyword() {
                pieces.push(std::mem::replace(&mut start, end)..end);
            }
        }
        pieces
    }

    /// The members up to a token, in a tree whose first declaration stands for their owner.
    fn piece(&mut self, owner: Decl<'s>, end: usize) -> Option<Tree<'s>> {
        self.tree.decls[0] = Decl { owner: self.tree.decls[0].owner, ..owner };
        while self.at < end {
            self.member(0, Body::Package).ok()?;
        }
        let is_clean = self.at == end && self.damaged_members == 0 && self.diagnostics.is_empty();
        is_clean.then(|| std::mem::take(&mut self.tree))
    }
}
