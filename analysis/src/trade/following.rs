//! The range of a tolerance that follows a chosen value.
//!
//! On each side, the assertions that are nearest to a tolerance give its range. Every other
//! assertion is a limit, which the design must keep over that whole range.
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

/// Each inequality that a formula asserts, and the same under its conditions.
fn inequalities(t: &Terms<'_>, formula: Term) -> Vec<[Term; 2]> {
    match t.view(formula) {
        (Op::And, all) => all.iter().flat_map(|&it| inequalities(t, it)).collect(),
        (Op::Implies, &[condition, then]) => {
            let inner = inequalities(t, then).into_iter();
            inner.map(|[own, stated]| [own, t.implies(condition, stated)]).collect()
        }
        (Op::AtMost | Op::Less, _) => vec![[formula; 2]],
        _ => Vec::new(),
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
fn nearest(all: Vec<End>) -> Option<Vec<End>> {
    let (upper, lower): (Vec<End>, Vec<End>) = all.into_iter().partition(|it| it.is_upper);
    let mut sides = [lower, upper];
    for side in &mut sides {
        let depth = side.iter().map(|it| it.source.depth).max()?;
        side.retain(|it| it.source.depth == depth);
    }
    let follows = |side: &[End]| side.iter().any(|it| it.follows_choice);
    // Beside a fixed range, a tie may be a limit just as well as a narrower range.
    if sides.iter().all(|side| side.iter().any(|it| !it.follows_choice))
        && sides.iter().any(|side| follows(side))
    {
        return None;
    }
    for side in sides.iter_mut().filter(|side| follows(side)) {
        side.retain(|it| it.follows_choice);
    }
    Some(sides.into_iter().flatten().collect())
}

impl Following {
    /// `None` unless the range of some tolerance follows a choice, and each range is plain to see.
    /// `invariants` are what the other axioms say.
    pub(super) fn of(
        t: &Terms<'_>,
        tolerances: &[Term],
        assertions: &[Assertion],
        invariants: &[Term],
    ) -> Option<Self> {
        let own: FxHashSet<Symbol> =
            tolerances.iter().map(|&it| attribute(t, it)).collect::<Option<_>>()?;
        let mut definitions = Vec::new();
        for &said in invariants {
            match definition(t, said) {
                Some(found) if !own.contains(&found.0) => definitions.push(found),
                // A binding, or the type `Integer`, leaves a tolerance fewer values than its range has.
                _ if reads(t, said, &own) => return None,
                _ => {}
            }
        }
        let mut hidden = &with_dependents(t, own.clone(), &definitions) - &own;
        let defined: FxHashSet<Symbol> = definitions.iter().map(|it| it.0).chain(own).collect();
        hidden.extend(abbreviations(t));
        let declared = (0..).map(Symbol).zip(t.declarations());
        let numbers = declared
            .filter(|it| matches!(it.1.kind, SymbolKind::Operator { result: Sort::Number(_), .. }));
        let free = numbers.map(|it| it.0).filter(|it| !defined.contains(it)).collect();
        let chosen = with_dependents(t, free, &definitions);

        let tolerances: Vec<Term> = tolerances.iter().map(|&it| t.open(it, root(t))).collect();
        let mut stated = Vec::new();
        for assertion in assertions {
            let own = inequalities(t, t.open(assertion.body, root(t)));
            stated.extend(own.into_iter().map(|it| (it, *assertion)));
        }
        let mut all = Vec::new();
        for &tolerance in &tolerances {
            let mut ends = Vec::new();
            for &([inequality, formula], source) in &stated {
                // Only the tolerances themselves can be given other values in a formula.
                if !t.mentions(inequality, tolerance) || reads(t, formula, &hidden) {
                    continue;
                }
                let excess = t.difference(t.args(inequality)[0], t.args(inequality)[1]);
                for (value, is_upper) in zeros(t, excess, tolerance, MOST_CASES) {
                    let follows_choice = reads(t, formula, &chosen);
                    ends.push(End { value, is_upper, formula, source, follows_choice });
                }
            }
            all.push(nearest(ends)?);
        }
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
