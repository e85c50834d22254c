//! Opening and closing binders, and substitution.
//!
//! Whatever is put into a term has no loose index, so nothing is ever shifted or captured.
//!
//! ```text
//! open(Bound(0) : A, x)  =  x : A          close(x : A, x)  =  Bound(0) : A
//! ```

use std::cell::{Cell, OnceCell};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Op, Sort, Term, Terms};
use crate::list::List;

/// Below this depth a term is cheaper to walk again than to remember.
const WORTH_REMEMBERING: u16 = 6;

impl Terms<'_> {
    /// Rebuilds `term`, taking `replace(subterm, binders above it)` wherever that gives a term.
    fn rebuild(
        &self,
        term: Term,
        binders: u16,
        replace: &impl Fn(Term, u16) -> Option<Term>,
        done: &mut FxHashMap<(Term, u16), Term>,
    ) -> Term {
        if let Some(replaced) = replace(term, binders) {
            return replaced;
        }
        let node = self.node(term);
        let is_remembered = node.depth >= WORTH_REMEMBERING || node.args.len() > 5;
        if is_remembered && let Some(&known) = done.get(&(term, binders)) {
            return known;
        }
        let under = |position| u16::from(node.op.binds() && position + 1 == node.args.len());
        let args: List<Term> = (node.args.iter().enumerate())
            .map(|(position, &arg)| self.rebuild(arg, binders + under(position), replace, done))
            .collect();
        let rebuilt = if *args == *node.args { term } else { self.make_like(&node.op, &args) };
        if is_remembered {
            done.insert((term, binders), rebuilt);
        }
        rebuilt
    }

    /// The body of a whole binder, with `individual` for what it binds.
    pub fn open(&self, body: Term, individual: Term) -> Term {
        if self.loose(body) > 1
            || self.loose(individual) > 0
            || self.sort(individual) != Sort::INDIVIDUAL
        {
            return Term::INVALID;
        }
        let replace = |term, binders| match self.op(term) {
            _ if self.loose(term) <= binders => Some(term),
            Op::Bound(_) => Some(individual),
            _ => None,
        };
        self.rebuild(body, 0, &replace, &mut FxHashMap::default())
    }

    /// The body that gives `term` when it is opened with `individual`, and does not mention it.
    pub fn close(&self, term: Term, individual: Term) -> Term {
        if self.loose(term) > 0 || self.sort(individual) != Sort::INDIVIDUAL {
            return Term::INVALID;
        }
        let nearest = OnceCell::new();
        let replace = |subterm, binders| match subterm == individual {
            true if binders == 0 => Some(*nearest.get_or_init(|| self.bound())),
            true => Some(self.make(Op::Bound(binders), &[])),
            false => self.cannot_hold(subterm, individual).then_some(subterm),
        };
        self.rebuild(term, 0, &replace, &mut FxHashMap::default())
    }

    /// `term` with each left side replaced by its right side, all at once.
    pub fn replace(&self, term: Term, pairs: &[(Term, Term)]) -> Term {
        let fits = |&(old, new): &(Term, Term)| {
            self.sort(old) == self.sort(new) && self.loose(old) == 0 && self.loose(new) == 0
        };
        if !pairs.iter().all(fits) {
            return Term::INVALID;
        }
        let replace = |subterm, _| match pairs.iter().find(|pair| pair.0 == subterm) {
            Some(pair) => Some(pair.1),
            None => pairs.iter().all(|pair| self.cannot_hold(subterm, pair.0)).then_some(subterm),
        };
        self.rebuild(term, 0, &replace, &mut FxHashMap::default())
    }

    /// Whether `part`, which has no loose index, occurs in `term`.
    pub fn mentions(&self, term: Term, part: Term) -> bool {
        let found = Cell::new(false);
        let look = |subterm, _| {
            found.set(found.get() || subterm == part);
            (found.get() || self.cannot_hold(subterm, part)).then_some(subterm)
        };
        self.rebuild(term, 0, &look, &mut FxHashMap::default());
        found.get()
    }

    /// The term and each different term in it.
    pub fn subterms(&self, term: Term) -> impl Iterator<Item = Term> {
        let mut pending = vec![term];
        let mut seen = FxHashSet::default();
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(self.args(next).iter().filter(|&&arg| seen.insert(arg)));
            Some(next)
        })
    }

    /// A quick test that `part` is no proper subterm of `term`.
    #[inline]
    fn cannot_hold(&self, term: Term, part: Term) -> bool {
        let term = self.node(term);
        let part = self.node(part);
        term.depth <= part.depth || part.has_variable && !term.has_variable
    }
}
