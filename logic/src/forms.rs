//! The forms of axiom that say something plain about a type, a property or an individual.
//!
//! ```text
//! Car subtype Vehicle and (wheel exactly 4)
//!     AxiomForm::Inclusion { narrow: Car, .. }, whose wide side has the conjuncts
//!     SetForm::Declared(Vehicle)
//!     SetForm::Restriction(Restriction { property: wheel, quantifier: Exactly(4), class: Thing })
//! ```
//!
//! Only the shape of a term is read. What has another shape is `Other`, even if it means the same.

use abd_kernel::{Op, Rational, Sort, Symbol, Term, Terms};

/// What an axiom says, by the head of its formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AxiomForm<'t> {
    /// `narrow subtype wide`, of two types or two properties.
    Inclusion {
        narrow: Term,
        wide: Term,
    },
    /// `forall x : class, body`
    Invariant {
        class: Term,
        body: Term,
    },
    /// An equation between two sets.
    Equivalence([Term; 2]),
    Disjoint(&'t [Term]),
    /// `individual : class`
    Member {
        individual: Term,
        class: Term,
    },
    /// `(owner, filler) : property`
    Link {
        owner: Term,
        filler: Term,
        property: Term,
    },
    Other,
}

impl<'t> AxiomForm<'t> {
    #[inline]
    pub fn of(t: &'t Terms<'_>, formula: Term) -> Self {
        match t.view(formula) {
            (Op::Subtype, &[narrow, wide]) => Self::Inclusion { narrow, wide },
            (Op::Forall, &[class, body]) => Self::Invariant { class, body },
            (Op::Equal, &[a, b]) if matches!(t.sort(a), Sort::Set(_)) => Self::Equivalence([a, b]),
            (Op::Disjoint, sets) => Self::Disjoint(sets),
            (Op::In, &[member, set]) => match t.view(member) {
                (Op::Tuple, &[owner, filler]) => Self::Link { owner, filler, property: set },
                _ if t.sort(set) == Sort::TYPE => Self::Member { individual: member, class: set },
                _ => Self::Other,
            },
            _ => Self::Other,
        }
    }
}

/// What a set is, such as one conjunct of the wide side of an inclusion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetForm<'t> {
    /// A declared type or property.
    Declared(Symbol),
    Union(&'t [Term]),
    Restriction(Restriction<'t>),
    Other,
}

impl<'t> SetForm<'t> {
    #[inline]
    pub fn of(t: &'t Terms<'_>, set: Term) -> Self {
        match t.view(set) {
            _ if !matches!(t.sort(set), Sort::Set(_)) => Self::Other,
            (&Op::Symbol(symbol), []) => Self::Declared(symbol),
            (Op::Or, cases) => Self::Union(cases),
            _ => Restriction::of(t, set).map_or(Self::Other, Self::Restriction),
        }
    }
}

/// The type of the individuals whose fillers for a property are so many of a class, or all of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Restriction<'t> {
    pub property: Term,
    pub quantifier: Quantifier<'t>,
    /// `Thing` if every filler counts.
    pub class: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier<'t> {
    Only,
    Some,
    Min(&'t Rational),
    Max(&'t Rational),
    Exactly(&'t Rational),
}

impl<'t> Restriction<'t> {
    #[inline]
    pub fn of(t: &'t Terms<'_>, set: Term) -> Option<Self> {
        let (op, args) = t.view(set);
        let quantifier = match op {
            Op::Only => Quantifier::Only,
            Op::Some => Quantifier::Some,
            Op::Min => Quantifier::Min(t.as_number(args[0])?),
            Op::Max => Quantifier::Max(t.as_number(args[0])?),
            Op::Exactly => Quantifier::Exactly(t.as_number(args[0])?),
            _ => return None,
        };
        let &[.., property, class] = args else { return None };
        Some(Self { property, quantifier, class })
    }

    /// How many fillers of the class it calls for, if it gives a lower bound.
    pub fn least(&self) -> Option<&'t Rational> {
        static ONE: Rational = Rational::ONE;
        match self.quantifier {
            Quantifier::Some => Some(&ONE),
            Quantifier::Min(count) | Quantifier::Exactly(count) => Some(count),
            Quantifier::Only | Quantifier::Max(_) => None,
        }
    }

    /// How many fillers of the class it allows, if it gives an upper bound.
    pub fn most(&self) -> Option<&'t Rational> {
        match self.quantifier {
            Quantifier::Max(count) | Quantifier::Exactly(count) => Some(count),
            Quantifier::Only | Quantifier::Some | Quantifier::Min(_) => None,
        }
    }

    /// Whether it is about all the fillers, and not only those of some class.
    pub fn is_unqualified(&self, t: &Terms<'_>) -> bool {
        *t.op(self.class) == Op::Thing
    }
}

/// Whether a term is a *class*: a declared type, or `Thing`.
#[inline]
pub fn is_class(t: &Terms<'_>, term: Term) -> bool {
    t.sort(term) == Sort::TYPE && matches!(t.op(term), Op::Symbol(_) | Op::Thing)
}

/// The declared types or properties that a set is, or is the intersection of.
pub fn declared_conjuncts<'a>(t: &'a Terms<'_>, set: &'a Term) -> impl Iterator<Item = Symbol> {
    t.operands(&Op::And, set).iter().filter_map(|&one| t.as_named(one))
}

/// The `P` of `x.P`, where `x` is the individual of the nearest binder, as in an invariant's body.
#[inline]
pub fn own_property(t: &Terms<'_>, set: Term) -> Option<Term> {
    match t.view(set) {
        (Op::Fillers, &[owner, property]) if *t.op(owner) == Op::Bound(0) => Some(property),
        _ => None,
    }
}
