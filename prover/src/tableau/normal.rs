//! The normal form of a formula: a disjunction of the few kinds of statement that the tableau knows.
//!
//! The search only follows the laws. A refutation that is replayed proves each one that it used.
//!
//! ```text
//! x : (A or (p only B) or (q max 2))   =>   x : A,  not x : (p some (not B)),  not x : (q min 3)
//! ```

use abd_kernel::{Op, Rational, Sort, Term, Terms};

use super::triggers::Triggers;
use crate::threads::deep;

/// The most statements that one formula is taken apart into.
const MAX_DISJUNCTS: usize = 1 << 20;

/// A formula, and whether it is said to hold.
pub(super) type Signed = (Term, bool);

/// Why a formula is equivalent to a simpler one.
#[derive(Clone, Copy, Debug)]
pub(super) enum Law {
    /// The simpler one is its meaning.
    Unfold,
    /// It is the meaning of the simpler one.
    Fold,
    /// `a = a` is true.
    Reflexive,
    /// `b = a` is `a = b`.
    Symmetric,
    /// Two different texts are not equal.
    Texts,
    /// A tuple is the tuple of its components.
    Components,
    /// `only C` is `not some not C`.
    Only,
    /// `exactly k` is `min k and max k`.
    Exactly,
    /// `max k` is `not min k + 1`.
    Max,
    /// `min 0` is true.
    MinZero,
    /// `min 1` is `some`.
    MinOne,
    /// `(Q o P) some C` is `P some (Q some C)`.
    Compose,
    /// `a < b` is `not b <= a`.
    Less,
}

/// `owner : property min least class`, or the same with `some`.
#[derive(Clone, Debug)]
pub(super) struct AtLeast {
    pub owner: Term,
    pub least: Rational,
    pub property: Term,
    pub class: Term,
}

impl AtLeast {
    pub(super) fn of(t: &Terms<'_>, formula: Term) -> Option<Self> {
        let (Op::In, &[owner, set]) = t.view(formula) else { return None };
        let (least, property, class) = match t.view(set) {
            (Op::Some, &[property, class]) => (Rational::ONE, property, class),
            (Op::Min, &[k, property, class]) => (t.as_number(k)?.clone(), property, class),
            _ => return None,
        };
        Some(Self { owner, least, property, class })
    }

    /// The type whose members it counts.
    pub(super) fn counted(&self, t: &Terms<'_>) -> Term {
        t.fillers_in(self.owner, self.property, self.class)
    }
}

/// The `k` and the `S` of `k <= count(S)`, with k a whole number.
pub(super) fn lower_bound<'t>(t: &'t Terms<'_>, formula: Term) -> Option<(&'t Rational, Term)> {
    let (Op::AtMost, &[low, high]) = t.view(formula) else { return None };
    Some((t.as_number(low).filter(|k| k.is_integer() && k.sign().is_ge())?, counted_by(t, high)?))
}

/// The type that must have members, if a lower bound holds or an inclusion fails.
pub(super) fn demanded(t: &Terms<'_>, formula: Term) -> Term {
    match (AtLeast::of(t, formula), t.args(formula)) {
        _ if let Some((_, class)) = lower_bound(t, formula) => class,
        (Some(restriction), _) => restriction.counted(t),
        (None, &[narrow, wide]) if *t.op(wide) == Op::Nothing => narrow,
        (None, &[narrow, wide]) => t.make(Op::And, &[narrow, t.not(wide)]),
        _ => Term::INVALID,
    }
}

/// `owner : property min least class`, if `counted` is such fillers.
pub(super) fn bounded(t: &Terms<'_>, op: Op, bound: Term, counted: Term) -> Option<Term> {
    let (fillers, class) = match t.view(counted) {
        (Op::And, &[fillers, class]) if *t.op(class) != Op::Thing => (fillers, class),
        _ => (counted, t.thing()),
    };
    let (Op::Fillers, &[owner, property]) = t.view(fillers) else { return None };
    Some(t.is(owner, t.try_make(op, &[bound, property, class]).ok()?))
}

pub(super) fn whole_number(t: &Terms<'_>, value: Rational) -> Term {
    t.number(value, abd_kernel::Dimension::NONE)
}

/// The type that a term counts.
pub(super) fn counted_by(t: &Terms<'_>, term: Term) -> Option<Term> {
    match t.view(term) {
        (Op::Sum, &[class, body]) if body == t.integer(1) => Some(class),
        _ => None,
    }
}

pub(super) fn complement(t: &Terms<'_>, class: Term) -> Term {
    match t.view(class) {
        (Op::Not, &[operand]) => operand,
        _ => t.not(class),
    }
}

/// Adds the statements whose disjunction a signed formula is, and tells `used` of each law on the
/// way. Returns true, perhaps early, if the disjunction is trivially true.
pub(super) fn flatten(
    (t, triggers): (&Terms<'_>, &Triggers),
    (formula, holds): Signed,
    statements: &mut Vec<Signed>,
    used: &mut impl FnMut(Term, Term, Law),
) -> bool {
    let mut go_on = |signed, used: &mut _| {
        // Abbreviations can stand for exponentially many disjuncts. What is past the limit stays whole.
        if statements.len() >= MAX_DISJUNCTS {
            statements.push(signed);
            return false;
        }
        deep(|| flatten((t, triggers), signed, statements, used))
    };
    match (t.view(formula), holds) {
        ((Op::True, _), _) => holds,
        ((Op::False, _), _) => !holds,
        ((Op::Not, &[operand]), _) => go_on((operand, !holds), used),
        ((Op::Or, operands), true) | ((Op::And, operands), false) => {
            operands.iter().any(|&operand| go_on((operand, holds), used))
        }
        ((Op::Implies, &[p, q]), true) => go_on((p, false), used) || go_on((q, true), used),
        _ if let Some((simpler, law)) = simplify(t, triggers, formula) => {
            used(formula, simpler, law);
            go_on((simpler, holds), used)
        }
        _ => {
            statements.push((formula, holds));
            false
        }
    }
}

fn simplify(t: &Terms<'_>, triggers: &Triggers, formula: Term) -> Option<(Term, Law)> {
    let unfolded = || Some((t.meaning(formula)?, Law::Unfold));
    let simpler = match t.view(formula) {
        (Op::In, &[_, set]) if triggers.recognises(set) => None,
        (Op::In, &[member, set]) => simplify_membership(t, member, set),
        (Op::Equal, &[a, b]) if a == b => Some((t.truth(true), Law::Reflexive)),
        (Op::Equal, &[a, b]) => match (t.sort(a), t.op(a), t.op(b)) {
            (Sort::Formula, ..) => None,
            (_, Op::Text(_), Op::Text(_)) => Some((t.truth(false), Law::Texts)),
            (Sort::Tuple(1) | Sort::Text, ..) => (b < a).then(|| (t.equal(b, a), Law::Symmetric)),
            _ => unfolded(),
        },
        (Op::Subtype, &[narrow, wide]) if t.sort(narrow) == Sort::TYPE => match t.view(narrow) {
            (Op::Fillers, &[owner, p]) => {
                Some((t.is(owner, t.make(Op::Only, &[p, wide])), Law::Fold))
            }
            _ => None,
        },
        (Op::AtMost, &[low, high]) => (counted_by(t, high))
            .and_then(|counted| bounded(t, Op::Min, low, counted))
            .or_else(|| bounded(t, Op::Max, high, counted_by(t, low)?))
            .map(|restriction| (restriction, Law::Fold))
            .or_else(|| simplify_count(t, low, high)),
        (Op::Less, &[a, b]) => Some((t.not(t.at_most(b, a)), Law::Less)),
        _ => unfolded(),
    };
    simpler.filter(|&(simpler, _)| simpler != Term::INVALID)
}

/// Bounds on the count of any other finite type take the forms that restrictions do.
fn simplify_count(t: &Terms<'_>, low: Term, high: Term) -> Option<(Term, Law)> {
    if counted_by(t, high).is_some() && low == t.integer(0) {
        return Some((t.truth(true), Law::MinZero));
    }
    let more = whole_number(t, lower_bound(t, t.at_most(high, low))?.0 + &Rational::ONE);
    Some((t.not(t.at_most(more, low)), Law::Max))
}

fn simplify_membership(t: &Terms<'_>, member: Term, set: Term) -> Option<(Term, Law)> {
    let is = |op, args: &[Term]| t.is(member, t.make(op, args));
    Some(match t.view(set) {
        _ if t.sort(set) != Sort::TYPE && *t.op(member) != Op::Tuple => {
            let Sort::Tuple(width) = t.sort(member) else { return None };
            let each: Vec<Term> = (0..width).map(|i| t.make(Op::Project(i), &[member])).collect();
            (t.is(t.make(Op::Tuple, &each), set), Law::Components)
        }
        (Op::Only, &[p, c]) => (t.not(is(Op::Some, &[p, complement(t, c)])), Law::Only),
        (Op::Exactly, args) => (t.and(&[is(Op::Min, args), is(Op::Max, args)]), Law::Exactly),
        (Op::Max, &[k, p, c]) => {
            let more = whole_number(t, t.as_number(k)? + &Rational::ONE);
            (t.not(is(Op::Min, &[more, p, c])), Law::Max)
        }
        (Op::Min, &[k, p, c]) => match t.as_number(k)?.to_i64()? {
            0 => (t.truth(true), Law::MinZero),
            1 => (is(Op::Some, &[p, c]), Law::MinOne),
            _ => return None,
        },
        (Op::Some, &[p, c]) => {
            let (Op::Compose, &[first, second]) = t.view(p) else { return None };
            (is(Op::Some, &[first, t.make(Op::Some, &[second, c])]), Law::Compose)
        }
        (Op::Symbol(_) | Op::Thing, _) => return None,
        _ => (t.meaning(t.is(member, set))?, Law::Unfold),
    })
}
