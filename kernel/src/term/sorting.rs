//! Which terms are well formed. Every term passes through here once, when it is made.

use super::store::Node;
use super::{Body, MAX_DEPTH, Op, Sort, SymbolKind, Term, Terms};
use crate::list::List;
use crate::{Dimension, KernelError, Rational, RealFunction};

impl Terms<'_> {
    #[inline(always)]
    pub(super) fn check(&self, op: &Op, args: &[Term]) -> Result<Node, KernelError> {
        let mut depth = 0;
        let mut loose = 0;
        let mut has_variable = matches!(op, Op::Variable(..));
        let mut few = [Sort::Invalid; 3];
        let mut many = Vec::new();
        let sorts = few.get_mut(..args.len()).unwrap_or_else(|| {
            many.resize(args.len(), Sort::Invalid);
            &mut many
        });
        for (position, &arg) in args.iter().enumerate() {
            let node = self.node(arg);
            if matches!(node.sort, Sort::Invalid) {
                return Err(KernelError::IllTyped);
            }
            sorts[position] = node.sort;
            let bound_here = u16::from(op.binds() && position + 1 == args.len());
            loose = loose.max(node.loose.saturating_sub(bound_here));
            depth = depth.max(node.depth);
            has_variable |= node.has_variable;
        }
        match *op {
            Op::Bound(index) if index < MAX_DEPTH => loose = index + 1,
            Op::Bound(_) => depth = MAX_DEPTH,
            Op::Number(ref number) => _ = number.0.work()?,
            // An abbreviation is as deep as what it stands for.
            Op::Symbol(_) => depth += self.body_of(op).map_or(0, |body| self.node(body).depth),
            _ => {}
        }
        if depth >= MAX_DEPTH {
            return Err(KernelError::Limit("the depth of a term"));
        }
        let sort = self.sort_of(op, args, sorts).ok_or(KernelError::IllTyped)?;
        let is_finite = matches!(sort, Sort::Set(_)) && self.finite(op, args, sort);
        Ok(Node {
            op: op.clone(),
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

    /// The sort of a term whose arguments have these sorts.
    #[inline(always)]
    fn sort_of(&self, op: &Op, args: &[Term], sorts: &[Sort]) -> Option<Sort> {
        use Sort::{Formula, Number, Set, Tuple};
        const INDIVIDUAL: Sort = Sort::INDIVIDUAL;
        const TYPE: Sort = Sort::TYPE;
        const PROPERTY: Sort = Sort::PROPERTY;
        const PURE: Sort = Sort::PURE_NUMBER;
        let are_alike = || sorts.windows(2).all(|pair| pair[0] == pair[1]);
        let at_least = |number: Term, least: i64| {
            self.as_number(number).is_some_and(|k| k.is_integer() && *k >= Rational::from(least))
        };
        Some(match (op, sorts) {
            (Op::Symbol(symbol), _) => match &self.declaration(*symbol)?.kind {
                SymbolKind::Type(_) if sorts.is_empty() => TYPE,
                SymbolKind::Property { .. } if sorts.is_empty() => PROPERTY,
                SymbolKind::Operator { parameters, result, .. } if **parameters == *sorts => {
                    *result
                }
                _ => return None,
            },
            (Op::Variable(_, Tuple(0) | Set(0) | Sort::Invalid), _) => return None,
            (Op::Variable(_, sort), []) => *sort,
            (Op::Bound(_), []) => INDIVIDUAL,
            (Op::Number(number), []) => Number(number.1),
            (Op::Text(_), []) => Sort::Text,
            (Op::True | Op::False, []) => Formula,
            (Op::And | Op::Or, &[sort @ (Formula | Set(_)), ..]) if are_alike() => sort,
            (Op::Not, &[sort @ (Formula | Set(_))]) => sort,
            (Op::Implies, [Formula, Formula]) | (Op::Forall | Op::Exists, [TYPE, Formula]) => {
                Formula
            }
            (Op::In, [Tuple(n), Set(m)]) if n == m => Formula,
            (Op::Equal, [a, b]) | (Op::AtMost | Op::Less, [a @ Number(_), b]) if a == b => Formula,
            (Op::Subtype, [Set(_), _]) | (Op::Disjoint, [Set(_), ..]) if are_alike() => Formula,
            (Op::Thing | Op::Nothing, []) | (Op::Such, [Formula]) => TYPE,
            (Op::Enumeration, &[Tuple(width), ..]) if are_alike() => Set(width),
            (Op::Product, [TYPE, _, ..]) if are_alike() => Set(sorts.len().try_into().ok()?),
            (Op::Fillers, [INDIVIDUAL, PROPERTY]) | (Op::Some | Op::Only, [PROPERTY, TYPE]) => TYPE,
            (Op::Min | Op::Max | Op::Exactly, [PURE, PROPERTY, TYPE])
                if at_least(args[0], 0) && self.is_finite(args[1]) =>
            {
                TYPE
            }
            (Op::Parts | Op::Identity, []) => PROPERTY,
            (Op::Inverse, [PROPERTY]) | (Op::Compose, [PROPERTY, PROPERTY]) => PROPERTY,
            (Op::Tuple, [INDIVIDUAL, _, ..]) if are_alike() => Tuple(sorts.len().try_into().ok()?),
            (Op::Project(position), [Tuple(width @ 2..)]) if position < width => INDIVIDUAL,
            (Op::Dot, [TYPE, PURE]) if at_least(args[1], 1) => INDIVIDUAL,
            (Op::Slice, [TYPE, PURE]) if at_least(args[1], 1) => TYPE,
            (Op::Case, [INDIVIDUAL, TYPE, more @ ..]) if more.iter().all(|&it| it == TYPE) => PURE,
            (Op::If, &[Formula, then, other]) if then == other => then,
            (Op::Add, &[sort @ Number(_), ..]) if are_alike() => sort,
            (Op::Multiply, [_, ..]) => {
                Number((args.iter()).try_fold(Dimension::NONE, |product, &arg| {
                    product.times(self.dimension(arg)?)
                })?)
            }
            (Op::Divide, &[Number(a), Number(b)]) => Number(a.times(b.power(-1)?)?),
            (Op::Floor, [PURE]) | (Op::Size, [INDIVIDUAL]) => PURE,
            (Op::Real(RealFunction::Sqrt), &[Number(square)]) => Number(square.half()?),
            (Op::Real(RealFunction::Power), [PURE, PURE]) => PURE,
            (Op::Real(function), [PURE]) if *function != RealFunction::Power => PURE,
            (Op::Sum, &[TYPE, sort @ Number(_)]) if self.is_finite(args[0]) => sort,
            _ => return None,
        })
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
