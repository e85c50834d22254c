//! Which values of a class anything reads from its summary.
//!
//! A bound takes several searches, and a class of a real model may inherit dozens of values that only
//! its own axioms speak of. Its summary leaves those without bounds.
//!
//! ```text
//! axiom     forall x : Car, x.load = x.engine.mass + x.cargo
//! question  forall x : Car, x.load <= 900
//! read      `mass` of every class, and `load` of Car. Nothing reads `cargo`
//! ```

use abd_kernel::{Body, Op, Query, Symbol, SymbolKind, Term, Terms};
use rustc_hash::FxHashSet;

use super::Context;

#[derive(Default)]
pub(super) struct ReadValues {
    /// The operators that are applied to something other than the subject of an axiom or a question.
    everywhere: FxHashSet<Symbol>,
    /// Those that a question applies to its subject, with each class of that subject.
    of_class: FxHashSet<(Term, Symbol)>,
    seen: FxHashSet<(Term, Option<u16>)>,
}

impl ReadValues {
    pub(super) fn of(context: Context<'_>) -> Self {
        let theory = context.environment.theory();
        let t = &theory.terms();
        let mut read = Self::default();
        for declaration in t.declarations() {
            if let SymbolKind::Operator { body: Body::Defined(body), .. } = declaration.kind {
                read.walk(t, body, None);
            }
        }
        for axiom in theory.axioms() {
            match t.view(axiom.formula) {
                (Op::Forall, &[class, body]) if t.as_named(class).is_some() => {
                    read.walk(t, body, Some(0))
                }
                _ => read.walk(t, axiom.formula, None),
            };
        }
        for question in theory.questions() {
            let bodies = match &question.query {
                Query::Claim { assumption, goal, .. } => &[*assumption, *goal][..],
                Query::Ranges { values, .. } => values,
                Query::Instance { .. } | Query::Diagram { .. } | Query::Template { .. } => &[],
            };
            let subject = question.query.subject();
            read.walk(t, subject, None);
            if bodies.is_empty() {
                continue;
            }
            let classes = t.operands(&Op::And, &subject);
            // The summary of a variation is made from those of its variants.
            let is_plain = context.open_case_split(t, classes).is_none();
            for &body in bodies {
                // What an earlier walk has passed is not among this subject's values yet.
                read.seen = FxHashSet::default();
                for operator in read.walk(t, body, is_plain.then_some(0)) {
                    read.of_class.extend(classes.iter().map(|&class| (class, operator)));
                }
            }
        }
        read
    }

    /// Notes what a term reads, and gives what it reads of the subject, which is that many binders out.
    fn walk(&mut self, t: &Terms<'_>, term: Term, subject: Option<u16>) -> Vec<Symbol> {
        let mut own = Vec::new();
        let mut pending = vec![(term, subject)];
        while let Some((term, subject)) = pending.pop() {
            let (op, args) = t.view(term);
            if let (&Op::Symbol(operator), &[owner]) = (op, args) {
                if subject.is_some_and(|binders| *t.op(owner) == Op::Bound(binders)) {
                    own.push(operator);
                } else {
                    self.everywhere.insert(operator);
                }
            }
            for (at, &arg) in args.iter().enumerate() {
                let is_under = op.binds() && at + 1 == args.len();
                let inner = (arg, subject.map(|binders| binders + u16::from(is_under)));
                if !t.args(arg).is_empty() && self.seen.insert(inner) {
                    pending.push(inner);
                }
            }
        }
        own
    }

    pub(super) fn contains(&self, class: Term, operator: Symbol) -> bool {
        self.everywhere.contains(&operator) || self.of_class.contains(&(class, operator))
    }
}
