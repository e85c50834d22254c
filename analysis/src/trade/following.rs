//! The range of a tolerance that follows a chosen value.
//!
//! The assertions that are nearest to a tolerance give its range. Every other assertion is a limit,
//! which the design must keep over that whole range.
//!
//! ```text
//! asserted  1 <= rated <= 10,  abs(actual - rated) <= 0.25 rated
//! range     abs(actual - rated) <= 0.25 rated
//! corners   actual = 0.75 rated,  actual = 1.25 rated
//! ```

use abd_kernel::{AxiomId, Op, Polynomial, Rational, Sort, Symbol, SymbolKind, Term, Terms};
use rustc_hash::FxHashSet;

use crate::space::dependence::{abbreviations, attribute, definition, reads, with_dependents};
use crate::space::{Assertion, root};

/// How many `if`s around a tolerance are taken apart. `abs` is one.
const MOST_CASES: usize = 3;

/// How the assertions bound the tolerances.
pub(super) enum Ranges {
    /// By the variants and the counts alone.
    Fixed,
    Following(Following),
    /// An assertion ties a tolerance to a chosen value, and may be its range or a limit on it.
    Doubtful,
}

pub(super) struct Following {
    /// The body that each tolerance is within its range.
    pub range: Term,
    /// The assertions that say so.
    pub axioms: Vec<AxiomId>,
    /// For each tolerance, the values at which it may meet an end of its range, as bodies.
    pub ends: Vec<Vec<Term>>,
}

/// Where a comparison stops a tolerance.
struct End {
    value: Term,
    is_upper: bool,
    /// The comparison, under the conditions that it is asserted in.
    formula: Term,
    source: Assertion,
    follows_choice: bool,
}

/// Each conjunct that a formula asserts, and the same under its conditions.
fn conjuncts(t: &Terms<'_>, formula: Term) -> Vec<[Term; 2]> {
    match t.view(formula) {
        (Op::And, all) => all.iter().flat_map(|&it| conjuncts(t, it)).collect(),
        (Op::Implies, &[condition, then]) => {
            let inner = conjuncts(t, then).into_iter();
            inner.map(|[own, stated]| [own, t.implies(condition, stated)]).collect()
        }
        _ => vec![[formula; 2]],
    }
}

/// The values of a tolerance at which a number is zero, each with whether the number rises there.
fn zeros(t: &Terms<'_>, number: Term, tolerance: Term, cases: usize) -> Vec<(Term, bool)> {
    let is_case = |&it: &Term| *t.op(it) == Op::If && t.mentions(it, tolerance);
    if let Some(case) = t.subterms(number).find(is_case).filter(|_| cases > 0) {
        let branches = t.args(case)[1..].iter().map(|&it| t.replace(number, &[(case, it)]));
        return branches.flat_map(|it| zeros(t, it, tolerance, cases - 1)).collect();
    }
    let Ok(sum) = Polynomial::of(t, number) else { return Vec::new() };
    let mut own = sum.monomials().filter(|it| it.0.iter().any(|&atom| t.mentions(atom, tolerance)));
    match (own.next(), own.next()) {
        (Some((&[atom], slope)), None) if atom == tolerance => {
            let rest = t.replace(number, &[(tolerance, t.number_like(Rational::ZERO, tolerance))]);
            let scale = -&slope.inverse().unwrap_or(Rational::ONE);
            let scale = t.number_like(scale, t.make(Op::Divide, &[tolerance, number]));
            vec![(t.make(Op::Multiply, &[scale, rest]), slope.sign().is_gt())]
        }
        _ => Vec::new(),
    }
}

/// The ends that make the range of one tolerance, unless it has none or they are in doubt.
fn nearest(mut all: Vec<End>) -> Option<Vec<End>> {
    let depth = all.iter().map(|it| it.source.depth).max()?;
    all.retain(|it| it.source.depth == depth);
    // Beside a fixed range, a tie may be a limit just as well as a narrower range.
    if fixed_depth(&all).is_some() && all.iter().any(|it| it.follows_choice) {
        return None;
    }
    let mut found = Vec::new();
    for is_upper in [false, true] {
        let mut side: Vec<End> = all.extract_if(.., |it| it.is_upper == is_upper).collect();
        if side.iter().any(|it| it.follows_choice) {
            side.retain(|it| it.follows_choice);
        }
        let first = side.first()?;
        // So may either of two ties.
        if first.follows_choice && side.iter().any(|it| it.formula != first.formula) {
            return None;
        }
        found.extend(side);
    }
    Some(found)
}

/// The greatest depth down to which the fixed ends bound both sides.
fn fixed_depth(ends: &[End]) -> Option<usize> {
    let [lower, upper] = [false, true].map(|is_upper| {
        let fixed = ends.iter().filter(|it| it.is_upper == is_upper && !it.follows_choice);
        fixed.map(|it| it.source.depth).max()
    });
    Some(lower?.min(upper?))
}

impl Ranges {
    /// `invariants` are what the other axioms say.
    pub(super) fn of(
        t: &Terms<'_>,
        tolerances: &[Term],
        assertions: &[Assertion],
        invariants: &[Term],
    ) -> Self {
        let own: FxHashSet<Symbol> = tolerances.iter().filter_map(|&it| attribute(t, it)).collect();
        let mut definitions = Vec::new();
        // A binding, or the type `Integer`, leaves a tolerance fewer values than its range has.
        let mut is_restricted = false;
        for &said in invariants {
            match definition(t, said) {
                Some(found) if !own.contains(&found.0) => definitions.push(found),
                _ => is_restricted |= reads(t, said, &own),
            }
        }
        let derived = &with_dependents(t, own.clone(), &definitions) - &own;
        let hidden: FxHashSet<Symbol> = derived.iter().copied().chain(abbreviations(t)).collect();
        let defined: FxHashSet<Symbol> = definitions.iter().map(|it| it.0).collect();
        let declared = (0..).map(Symbol).zip(t.declarations());
        let numbers = declared
            .filter(|it| matches!(it.1.kind, SymbolKind::Operator { result: Sort::Number(_), .. }));
        let free = numbers.map(|it| it.0).filter(|it| !defined.contains(it) && !own.contains(it));
        let chosen = with_dependents(t, free.collect(), &definitions);

        let tolerances: Vec<Term> = tolerances.iter().map(|&it| t.open(it, root(t))).collect();
        // The same attribute of another part is no tolerance.
        let follows_choice = |formula: Term| {
            let mut others = t.subterms(formula).filter(|it| !tolerances.contains(it));
            others.any(|it| {
                attribute(t, it).is_some_and(|it| chosen.contains(&it) || own.contains(&it))
            })
        };
        let mut stated = Vec::new();
        for assertion in assertions {
            let all = conjuncts(t, t.open(assertion.body, root(t)));
            stated.extend(all.into_iter().map(|it| (it, *assertion)));
        }
        let mut all = Vec::new();
        let mut is_tied = false;
        for &tolerance in &tolerances {
            let mut ends = Vec::new();
            let mut deepest_tie = None;
            for &([conjunct, formula], source) in &stated {
                if !t.mentions(formula, tolerance) && !reads(t, formula, &derived) {
                    continue;
                }
                let follows_choice = follows_choice(formula);
                deepest_tie = deepest_tie.max(follows_choice.then_some(source.depth));
                // Only the tolerances themselves can be given other values in a formula.
                if let (Op::AtMost | Op::Less, &[low, high]) = t.view(conjunct)
                    && !reads(t, formula, &hidden)
                {
                    for (value, is_upper) in
                        zeros(t, t.difference(low, high), tolerance, MOST_CASES)
                    {
                        ends.push(End { value, is_upper, formula, source, follows_choice });
                    }
                }
            }
            // A tie that an owner states, above a fixed range, is a limit.
            is_tied |= deepest_tie.is_some() && deepest_tie >= fixed_depth(&ends);
            all.push(nearest(ends));
        }
        if !is_tied {
            return Self::Fixed;
        }
        let all: Option<Vec<Vec<End>>> = all.into_iter().collect();
        let following =
            all.filter(|_| !is_restricted).and_then(|it| Following::of(t, &tolerances, &it));
        following.map_or(Self::Doubtful, Self::Following)
    }
}

impl Following {
    /// `None` if no range follows a choice, or if one follows a tolerance.
    fn of(t: &Terms<'_>, tolerances: &[Term], all: &[Vec<End>]) -> Option<Self> {
        let is_plain = |end: &End| {
            end.value != Term::INVALID && !tolerances.iter().any(|&it| t.mentions(end.value, it))
        };
        if !all.iter().flatten().any(|it| it.follows_choice) || !all.iter().flatten().all(is_plain)
        {
            return None;
        }
        let formulas: Vec<Term> = all.iter().flatten().map(|it| it.formula).collect();
        let mut axioms: Vec<AxiomId> = all.iter().flatten().map(|it| it.source.axiom).collect();
        axioms.sort_unstable();
        axioms.dedup();
        let values = |own: &Vec<End>| own.iter().map(|it| t.close(it.value, root(t))).collect();
        let ends = all.iter().map(values).collect();
        Some(Self { range: t.close(t.and(&formulas), root(t)), axioms, ends })
    }
}
