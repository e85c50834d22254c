//! Conditions that are written out in the tolerances and the chosen values alone.
//!
//! An instance has one value of each tolerance, so one search sees one scenario. With other values put
//! in its place, such a condition speaks only of the choices, and any number of those hold together.
//!
//! ```text
//! condition  force >= 6,  where force = 2 actual
//! explicit   2 actual >= 6
//! at an end  2 (0.75 rated) >= 6
//! ```

use abd_kernel::{Op, Symbol, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Error;
use crate::space::dependence::{abbreviations, attribute, definition, reads, with_dependents};
use crate::space::{Oracle, Probe, root};
use crate::verdict::Verdict;

/// How many definitions deep a condition is written out.
const MOST_DEPTH: usize = 16;

/// A formula without some attributes, and the equations that were used to take them out.
fn written_out(
    t: &Terms<'_>,
    mut formula: Term,
    definitions: &FxHashMap<Symbol, Term>,
) -> (Term, Vec<Term>) {
    let mut used = Vec::new();
    for _ in 0..MOST_DEPTH {
        let pairs = t.subterms(formula).filter(|&it| t.loose(it) == 0).filter_map(|atom| {
            let body = definitions.get(&attribute(t, atom)?)?;
            Some((atom, t.open(*body, t.args(atom)[0])))
        });
        let pairs: Vec<(Term, Term)> = pairs.collect();
        used.extend(pairs.iter().map(|it| t.equal(it.0, it.1)));
        formula = t.replace(formula, &pairs);
    }
    (formula, used)
}

/// A body with each tolerance replaced by a value. Both of a pair are bodies.
pub(super) fn with_values(t: &Terms<'_>, body: Term, values: &[(Term, Term)]) -> Term {
    let open = |it: &(Term, Term)| (t.open(it.0, root(t)), t.open(it.1, root(t)));
    let pairs: Vec<(Term, Term)> = values.iter().map(open).collect();
    t.close(t.replace(t.open(body, root(t)), &pairs), root(t))
}

/// One body for those of some bodies that rest on the tolerances, and can be written out in them.
/// `invariants` are what the axioms other than the assertions say.
pub(super) fn explicit(
    oracle: &mut Oracle,
    tolerances: &[Term],
    bodies: &[Term],
    invariants: &[Term],
) -> Result<Term, Error> {
    let t = oracle.terms();
    let own: FxHashSet<Symbol> = tolerances.iter().filter_map(|&it| attribute(t, it)).collect();
    let mut definitions: Vec<_> = invariants.iter().filter_map(|&it| definition(t, it)).collect();
    let varying = with_dependents(t, own.clone(), &definitions);
    definitions.retain(|it| varying.contains(&it.0) && !own.contains(&it.0) && t.loose(it.1) <= 1);
    let definitions: FxHashMap<Symbol, Term> = definitions.into_iter().collect();
    let hidden = varying.iter().copied().chain(abbreviations(t)).collect();
    // With each tolerance given a value, nothing may be left that varies.
    let fixed = |&it: &Term| (t.open(it, root(t)), t.number_like(1.into(), it));
    let fixed: Vec<(Term, Term)> = tolerances.iter().map(fixed).collect();
    let mut found = Vec::new();
    let mut doubts = Vec::new();
    let conjuncts = bodies.iter().flat_map(|body| t.operands(&Op::And, body));
    for &body in conjuncts.filter(|&&it| reads(t, it, &varying)) {
        let (formula, used) = written_out(t, t.open(body, root(t)), &definitions);
        let doubt = t.close(t.not(t.and(&used)), root(t));
        if ![formula, doubt].contains(&Term::INVALID)
            && !reads(t, t.replace(formula, &fixed), &hidden)
        {
            found.push(formula);
            doubts.push(Probe::meeting(&[doubt], &[]));
        }
    }
    // A definition may be that of another variant or usage, so the kernel has to agree.
    let checked = found.into_iter().zip(oracle.ask(&doubts)?);
    let kept: Vec<Term> =
        checked.filter(|it| it.1.verdict == Verdict::Refuted).map(|it| it.0).collect();
    let t = oracle.terms();
    Ok(t.close(t.and(&kept), root(t)))
}
