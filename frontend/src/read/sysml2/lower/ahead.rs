//! Names and expressions of a large model, worked out ahead on all threads.
//!
//! Each piece of the declarations gets a resolver of its own. Only what that finds with nothing to
//! report is kept, so every diagnostic about a name still comes from the one main resolver.

use std::collections::VecDeque;
use std::ops::Range;

use super::Lowering;
use crate::base::threads::make_and_take;
use crate::model::blocks::{BlockModel, Expr};
use crate::read::sysml2::resolve::Target;
use crate::read::sysml2::tree::{DeclId, Link, LinkKind};
use crate::read::sysml2::validate::Validation;

/// Each piece resolves afresh what its declarations inherit, so their number is limited.
const MOST_PIECES: usize = 32;

/// What is known ahead of one declaration.
pub(super) struct Ahead {
    pub is_unit: bool,
    pub has_fit_name: bool,
}

/// What a piece has found, in the order of its declarations and their links.
#[derive(Default)]
struct Piece {
    /// `None` for one that is left to the main resolver. It then has nothing in the other lists.
    decls: Vec<Option<Ahead>>,
    targets: Vec<(Link, Target)>,
    expressions: VecDeque<Expr>,
}

impl Lowering<'_, '_> {
    /// Lowers the links of these declarations.
    pub(super) fn link_all(&mut self, decls: Range<DeclId>, least_piece: usize) {
        if decls.len() / 2 < least_piece {
            for id in decls {
                self.link_decl(id);
            }
            return;
        }
        let size = decls.len().div_ceil(MOST_PIECES).max(least_piece);
        let pieces = (decls.clone().step_by(size))
            .map(|start| (start..decls.end.min(start + size), self.resolver.fork()))
            .collect();
        let tree = self.tree;
        let elements = self.elements.clone();
        let mut next = decls.start;
        let validation = self.validation.as_ref().map(Validation::fork);
        let make = |(decls, resolver)| {
            // An expression is lowered from the tree alone, so this model stays empty.
            let mut model = BlockModel::default();
            let mut diagnostics = Vec::new();
            let mut lowering = Lowering::with_elements(
                tree,
                resolver,
                &mut model,
                &mut diagnostics,
                0,
                elements.clone(),
            );
            lowering.validation = validation.as_ref().map(Validation::fork);
            lowering.look_ahead(decls)
        };
        make_and_take(pieces, make, |Piece { decls, targets, expressions }| {
            for (link, target) in targets {
                self.resolver.learn(link, target);
            }
            self.expressions_ahead = expressions;
            for ahead in decls {
                self.ahead = ahead;
                self.link_decl(next);
                next += 1;
            }
        });
        self.ahead = None;
    }

    fn look_ahead(&mut self, decls: Range<DeclId>) -> Piece {
        let mut piece = Piece::default();
        for id in decls {
            let targets = piece.targets.len();
            let expressions = piece.expressions.len();
            for &link in self.tree.links_of(id) {
                use LinkKind::{Default, Redefines, References, Result, Subsets, Type, Value};
                match link.kind {
                    Type | Subsets | Redefines | References => {
                        piece.targets.push((link, self.checked(link)));
                    }
                    Value | Default | Result => piece.expressions.push_back(self.whole(id, link)),
                    _ => {}
                }
            }
            let ahead =
                Ahead { is_unit: self.is_unit(id), has_fit_name: self.name_warning(id).is_none() };
            self.validate(id);
            let is_plain = self.take_faults().is_empty()
                && self.diagnostics.is_empty()
                && self.difference_units.is_empty()
                && self.resolver.has_nothing_to_report();
            piece.decls.push(is_plain.then_some(ahead));
            if !is_plain {
                piece.targets.truncate(targets);
                piece.expressions.truncate(expressions);
                self.diagnostics.clear();
                self.difference_units.clear();
            }
        }
        piece
    }
}
