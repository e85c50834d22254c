//! Which terms are well formed. Every term passes through here once, when it is made.

use super::store::Node;
use super::{Body, MAX_DEPTH, Op, Sort, SymbolKind, Term, Terms};
use crate::list::List;
use crate::{Dimension, Flaw, Rational};

impl Terms<'_> {
    pub(super) fn check(&self, op: Op, args: &[Term]) -> Result<Node, Flaw> {
        let (mut depth, mut loose, mut has_variable) = (0, 0, matches!(op, Op::Variable(..)));
        for (position, &arg) in args.iter().enumerate() {
            let node = self.node(arg);
            if node.sort == Sort::Invalid {
                return Err(Flaw::IllTyped);
            }
            let bound_here = u16::from(op.binds() && position + 1 == args.len());
            loose = loose.max(node.loose.saturating_sub(bound_here));
            depth = depth.max(node.depth);
            has_variable |= node.has_variable;
        }
        match op {
            Op::Bound(index) if index < MAX_DEPTH => loose = index + 1,
            Op::Bound(_) => depth = MAX_DEPTH,
            Op::Number(ref number) => _ = number.0.work()?,
            // An abbreviation is as deep as what it stands for.
            Op::Symbol(_) => depth += self.body_of(&op).map_or(0, |body| self.node(body).depth),
            _ => {}
        }
        if depth >= MAX_DEPTH {
            return Err(Flaw::Limit("the depth of a term"));
        }
        let sort = self.sort_of(&op, args).ok_or(Flaw::IllTyped)?;
        let is_finite = matches!(sort, Sort::Set(_)) && self.finite(&op, args, sort);
        Ok(Node {
            op,
            args: List::from(args),
            sort,
            depth: depth + 1,
            loose,
            has_variable,
            is_finite,
        })
    }

    /// The body of a defined operator.
    pub(crate) fn body_of(&self, op: &Op) -> Option<Term> {
        let Op::Symbol(symbol) = op else { return None };
        match self.declaration(*symbol)?.kind {
            SymbolKind::Operator { body: Body::Defined(body), .. } => Some(body),
            _ => None,
        }
    }

    fn sort_of(&self, op: &Op, args: &[Term]) -> Option<Sort> {
        use Sort::{Formula, Number, Set, Tuple};
        let (individual, class, property) = (Sort::INDIVIDUAL, Sort::TYPE, Sort::PROPERTY);
        let takes = |wanted: &[Sort], result| {
            args.iter().map(|&arg| self.sort(arg)).eq(wanted.iter().copied()).then_some(result)
        };
        let shared = |args: &[Term]| {
            let sort = self.sort(*args.first()?);
            args.iter().all(|&arg| self.sort(arg) == sort).then_some(sort)
        };
        let width = u8::try_from(args.len()).ok().filter(|&width| width > 1);
        let at_least = |number: Term, least: i64| {
            self.as_number(number).is_some_and(|k| k.is_integer() && *k >= Rational::from(least))
        };
        match (op, args) {
            (Op::Symbol(symbol), _) => match &self.declaration(*symbol)?.kind {
                SymbolKind::Type(_) => takes(&[], class),
                SymbolKind::Property { .. } => takes(&[], property),
                SymbolKind::Operator { parameters, result, .. } => takes(parameters, *result),
            },
            (Op::Variable(_, Tuple(0) | Set(0) | Sort::Invalid), _) => None,
            (Op::Variable(_, sort), []) => Some(*sort),
            (Op::Bound(_), []) => Some(individual),
            (Op::Number(number), []) => Some(Number(number.1)),
            (Op::Text(_), []) => Some(Sort::Text),
            (Op::True | Op::False, []) => Some(Formula),
            (Op::And | Op::Or, _) | (Op::Not, [_]) => {
                shared(args).filter(|sort| matches!(sort, Formula | Set(_)))
            }
            (Op::Implies, _) => takes(&[Formula, Formula], Formula),
            (Op::Forall | Op::Exists, _) => takes(&[class, Formula], Formula),
            (Op::In, &[member, set]) => {
                matches!((self.sort(member), self.sort(set)), (Tuple(n), Set(m)) if n == m)
                    .then_some(Formula)
            }
            (Op::Equal, [_, _]) => shared(args).map(|_| Formula),
            (Op::AtMost | Op::Less, [_, _]) => {
                matches!(shared(args)?, Number(_)).then_some(Formula)
            }
            (Op::Subtype, [_, _]) | (Op::Disjoint, _) => {
                matches!(shared(args)?, Set(_)).then_some(Formula)
            }
            (Op::Thing | Op::Nothing, []) => Some(class),
            (Op::Enumeration, _) => match shared(args)? {
                Tuple(width) => Some(Set(width)),
                _ => None,
            },
            (Op::Product, _) if shared(args)? == class => width.map(Set),
            (Op::Such, _) => takes(&[Formula], class),
            (Op::Fillers, _) => takes(&[individual, property], class),
            (Op::Some | Op::Only, _) => takes(&[property, class], class),
            (Op::Min | Op::Max | Op::Exactly, &[k, p, _])
                if at_least(k, 0) && self.is_finite(p) =>
            {
                takes(&[Sort::PURE_NUMBER, property, class], class)
            }
            (Op::Parts | Op::Identity, []) => Some(property),
            (Op::Inverse, _) => takes(&[property], property),
            (Op::Compose, _) => takes(&[property, property], property),
            (Op::Tuple, _) if shared(args)? == individual => width.map(Tuple),
            (Op::Project(position), &[tuple]) => {
                matches!(self.sort(tuple), Tuple(width @ 2..) if *position < width)
                    .then_some(individual)
            }
            (Op::Dot, &[_, i]) if at_least(i, 1) => takes(&[class, Sort::PURE_NUMBER], individual),
            (Op::Slice, &[_, i]) if at_least(i, 1) => takes(&[class, Sort::PURE_NUMBER], class),
            (Op::Case, [x, types @ ..])
                if self.sort(*x) == individual && shared(types)? == class =>
            {
                Some(Sort::PURE_NUMBER)
            }
            (Op::If, &[condition, then, other]) if self.sort(condition) == Formula => {
                shared(&[then, other])
            }
            (Op::Add, _) => shared(args).filter(|sort| matches!(sort, Number(_))),
            (Op::Multiply, [_, ..]) => (args.iter())
                .try_fold(Dimension::NONE, |product, &arg| product.times(self.dimension(arg)?))
                .map(Number),
            (Op::Divide, &[a, b]) => {
                self.dimension(a)?.times(self.dimension(b)?.power(-1)?).map(Number)
            }
            (Op::Floor, _) => takes(&[Sort::PURE_NUMBER], Sort::PURE_NUMBER),
            (Op::Sum, &[over, body]) if self.sort(over) == class && self.is_finite(over) => {
                self.dimension(body).map(Number)
            }
            (Op::Size, _) => takes(&[individual], Sort::PURE_NUMBER),
            _ => None,
        }
    }

    fn finite(&self, op: &Op, args: &[Term], sort: Sort) -> bool {
        let all = |sets: &[Term]| sets.iter().all(|&set| self.is_finite(set));
        match op {
            Op::Symbol(_) => sort == Sort::PROPERTY,
            Op::Nothing | Op::Enumeration | Op::Slice | Op::Parts | Op::Identity => true,
            Op::And => args.iter().any(|&set| self.is_finite(set)),
            Op::Or | Op::Inverse | Op::Compose => all(args),
            Op::Fillers | Op::If => all(&args[1..]),
            _ => false,
        }
    }
}
