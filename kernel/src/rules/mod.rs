//! The inference rules. Each has its figure as its comment, and does no search.
//!
//! A figure reads `premises [terms] |- conclusion`. A conclusion keeps the hypotheses of all its
//! premises, except where the figure says otherwise.

mod arithmetic;
mod counting;
mod logic;
mod meaning;
mod parts;
mod propagation;
mod reals;

pub(crate) use propagation::sets;

use crate::{AxiomId, Environment, KernelError, Op, Term, Terms, TheoremId};

/// Defines `Rule`, with each rule's name in certificates and the function that checks it.
macro_rules! rules {
    ($($(#[$doc:meta])* $rule:ident $name:literal $check:path,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Rule {
            /// `|- the axiom`
            Axiom(AxiomId),
            /// `|- the theorem`
            Theorem(TheoremId),
            $($(#[$doc])* $rule,)*
        }

        impl Rule {
            pub fn name(self) -> &'static str {
                match self {
                    Self::Axiom(_) => "axiom",
                    Self::Theorem(_) => "theorem",
                    $(Self::$rule => $name,)*
                }
            }

            /// The rule with this name, other than the two that cite.
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$rule),)*
                    _ => None,
                }
            }

            /// Every rule, other than the two that cite.
            pub const ALL: &[Self] = &[$(Self::$rule,)*];

            pub(crate) fn conclude(
                self,
                environment: &Environment<'_>,
                t: &Terms<'_>,
                premises: &[Term],
                terms: &[Term],
            ) -> Conclusion {
                match self {
                    Self::Axiom(_) | Self::Theorem(_) if premises.len() + terms.len() > 0 => Err(KernelError::Arity),
                    Self::Axiom(id) => {
                        let axiom = environment.theory().axioms().get(id.0 as usize);
                        Ok(axiom.ok_or(KernelError::Missing("axiom"))?.formula)
                    }
                    Self::Theorem(id) => environment.statement(id, t),
                    $(Self::$rule => $check(t, premises, terms),)*
                }
            }
        }
    };
}

rules! {
    /// `[p] |- p`, under the hypothesis `p`.
    Assume "assume" logic::assume,
    /// `q [p] |- p implies q`, no longer under the hypothesis `p`.
    Discharge "discharge" logic::discharge,
    /// `p implies q, p |- q`
    Apply "apply" logic::apply,
    /// `p1 and ... and pn [i] |- pi`, counting from 0.
    Conjunct "conjunct" logic::conjunct,
    /// `p1, ..., pn [q] |- q`, when unit propagation refutes the premises with `not q`. It
    /// introduces and eliminates `and`, `or`, `not`, `if` and "if and only if".
    Propagate "propagate" propagation::formulas,
    /// `p(x) [x, A] |- forall y : A, p(y)`, no longer under the hypothesis `x : A`. The variable
    /// `x` is in no other hypothesis, and not in `A`.
    Generalize "generalize" logic::generalize,
    /// `forall y : A, p(y), a : A |- p(a)`
    Instantiate "instantiate" logic::instantiate,
    /// `forall y : B, p(y), A subtype B |- forall y : A, p(y)`
    ForallSubtype "forall-subtype" logic::forall_subtype,
    /// `p(x) [x, t] |- p(t)`, for a variable `x` of any sort that is in no hypothesis.
    Substitute "substitute" logic::substitute,
    /// `[t] |- t = t`
    Reflexivity "reflexivity" logic::reflexivity,
    /// `p, a1 = b1, ..., an = bn [q] |- q`, where `q` is `p` with some `ai` and `bi` exchanged.
    Rewrite "rewrite" logic::rewrite,

    /// `meaning(p) [p] |- p`: the introduction rule of the construction at the head of `p`.
    Introduce "introduce" meaning::introduce,
    /// `p |- meaning(p)`: the elimination rule of the construction at the head of `p`.
    Eliminate "eliminate" meaning::eliminate,
    /// `[t] |- t = meaning(t)`
    Unfold "unfold" meaning::unfold,
    /// `[t] |- what characterises t`, for `if`, division, `floor`, real functions, sizes, slices, tuples, and an
    /// equation between two different texts.
    Characterize "characterize" meaning::characterize,
    /// `a : A, A subtype B |- a : B`
    Subsume "subsume" logic::subsume,
    /// `s1, ..., sn [A subtype B] |- A subtype B`, and likewise `A = B`, when unit propagation on
    /// one member shows it. Each premise is a subtype, an equation or a disjointness of sets.
    Sets "sets" propagation::sets,
    /// `disjoint(A0, ..., An) [i, j, ...] |- disjoint(Ai, Aj, ...)`, with no position twice.
    Pick "pick" logic::pick,
    /// `a : A |- first(A) : A`: the elimination of a witness into a dot term.
    Choose "choose" logic::choose,

    /// `[P] |- (P some Thing) subtype A`, for `P` declared from `A`.
    Domain "domain" parts::domain,
    /// `[a.P] |- a.P subtype B`, for the fillers of a `P` declared to `B`.
    Range "range" parts::range,
    /// `[a.P] |- a.P subtype a.parts`, for the fillers of a part property.
    Part "part" parts::part,
    /// `c : a.parts, c : b.parts |- a = b`
    OneWhole "one-whole" parts::one_whole,
    /// `forall x : Thing, (x.parts subtype C implies x : C) [C] |- Thing subtype C`
    Induction "induction" parts::induction,

    /// `[S] |- 0 <= count(S)`
    Count "count" counting::count,
    /// `a1 : S, ..., ak : S, not ai = aj for each i < j in order |- k <= count(S)`
    CountDistinct "count-distinct" counting::count_distinct,
    /// `S subtype {a1, ..., ak} |- count(S) <= k`
    CountCovered "count-covered" counting::count_covered,
    /// `S subtype T |- count(S) <= count(T)`
    CountSubtype "count-subtype" counting::count_subtype,
    /// `k <= count(S) [S, i] |- dot(S, i) : S`, for a literal `k >= i`.
    Dot "dot" counting::dot,
    /// `[S, i, j, ...] |- disjoint(slice(S, i), slice(S, j), ...)`, with no index twice.
    Slices "slices" counting::slices,
    /// `count(S) <= k, a : S, b : S |- a = b`, for a literal `k <= 1`.
    Unique "unique" counting::unique,
    /// `[sum(S, f)] |- 1 <= count(S) or sum(S, f) = 0`
    SumEmpty "sum-empty" counting::sum_empty,
    /// `count(S) <= k, a : S [sum(S, f)] |- sum(S, f) = f(a)`, for a literal `k <= 1`.
    SumOne "sum-one" counting::sum_one,
    /// `S = A1 or ... or An, disjoint(A1, ..., An) [sum(S, f)] |- sum(S, f) = sum(A1, f) + ...`
    SumSplit "sum-split" counting::sum_split,
    /// `forall y : S, f(y) <= g(y) |- sum(S, f) <= sum(S, g)`, and likewise `=`. For `<`, the
    /// conclusion is `1 <= count(S) implies sum(S, f) < sum(S, g)`.
    SumCompare "sum-compare" counting::sum_compare,

    /// `p1, ..., pn [q, c1, ..., cm] |- q`, by Farkas' lemma on normal forms of polynomials.
    ///
    /// `q` is `false`, a comparison, or a disjunction of them. There is a coefficient for the
    /// negation of each of its comparisons, and then for each premise. An inequality's is a positive
    /// literal, and an equation's is any number term. The weighted sum must be a false comparison of
    /// literals. If `q` is an equation, the premises are equations that sum to it.
    Linear "linear" arithmetic::linear,
    /// `[a, b] |- a < b or a = b or b < a`
    Trichotomy "trichotomy" arithmetic::trichotomy,
    /// `[t, k] |- t <= k or k + 1 <= t`, for a whole literal `k`, and `t` a polynomial with whole
    /// coefficients in counts, sizes and floors.
    Integer "integer" arithmetic::integer,
    /// `a <= b, c <= d |- 0 <= (b - a) * (d - c)`, and strictly if both premises are strict.
    Multiply "multiply" arithmetic::multiply,

    /// `[p] |- p`, for a true comparison of terms made of literals, arithmetic and real functions.
    Calculate "calculate" reals::calculate,
    /// `[f(a), f(b)] |- a and b are in the domain of f implies (a <= b) = (f(a) <= f(b))`, for an
    /// increasing function `f`.
    Monotone "monotone" reals::monotone,
    /// `l <= a, a <= h [f(a), s, k, p, c] |- c <= s * f(a) + k * a`, where all but `a` are literals.
    /// Either the values of `f` from `l` to `h` show it, or its value at `p` and its slopes do.
    Line "line" reals::line,
}

type Conclusion = Result<Term, KernelError>;

/// The premises or the terms of a step that takes exactly `N`.
fn exactly<const N: usize>(given: &[Term]) -> Result<[Term; N], KernelError> {
    given.try_into().or(Err(KernelError::Arity))
}

/// The two arguments of a term that must have the head `op`.
fn sides(
    t: &Terms<'_>,
    term: Term,
    op: &Op,
    wanted: &'static str,
) -> Result<[Term; 2], KernelError> {
    match t.view(term) {
        (head, &[left, right]) if head == op => Ok([left, right]),
        _ => Err(KernelError::Expected(wanted)),
    }
}

/// The member and the set of `a : A`.
fn membership(t: &Terms<'_>, formula: Term) -> Result<[Term; 2], KernelError> {
    sides(t, formula, &Op::In, "a membership")
}

/// The `a` of a premise that must be `a : set`.
fn member_of(t: &Terms<'_>, formula: Term, set: Term) -> Result<Term, KernelError> {
    let [member, stated] = membership(t, formula)?;
    crate::error::require(stated == set, KernelError::Expected("a member of the same set"))?;
    Ok(member)
}

/// Whether no term stands twice.
fn all_different(terms: &[Term]) -> bool {
    terms.iter().collect::<rustc_hash::FxHashSet<_>>().len() == terms.len()
}
