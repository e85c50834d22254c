//! A claim with many conjuncts, such as a whole specification, is proved a few conjuncts at a time.
//!
//! Each batch has an unfolding of just the parts that it speaks of. The conjuncts that are not proved
//! then stand for the claim, so the search for a counterexample is not misled by the others.
//!
//! ```text
//! goal    a.m <= 5 and (b.on implies (b.m <= 2 and b.v <= 9))
//! pieces  a.m <= 5,  b.on implies b.m <= 2,  b.on implies b.v <= 9
//! rest    b.on implies b.v <= 9, if the first two are proved
//! ```

use abd_kernel::{Fact, KernelError, Op, Proof, Term};
use abd_logic::DerivedRules;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Context;
use super::claims::{fix_factors, is_unsatisfiable};
use super::unfolding::{Plan, Unfolding, variable};

/// A goal with no more pieces than this is taken whole.
const FEW_PIECES: usize = 64;
/// The size of the first batch. A later one is larger if the unfoldings are, so that what all the pieces
/// need is not unfolded again for each few of them.
const FIRST_BATCH: usize = 24;
const PROPOSITIONS_PER_PIECE: usize = 8;
/// How many pieces of a batch get a search, as each search may cost as much as the whole batch.
const MOST_SEARCHES: usize = 64;

/// What is left to prove of a formula.
#[derive(Clone, Copy)]
pub(super) struct Rest {
    pub formula: Term,
    /// That it implies the whole, and that the whole implies it. Neither is needed if it is the whole.
    pub suffices: Option<Fact>,
    pub follows: Option<Fact>,
}

/// The rest of a goal about `variable(p, 0)`, under these facts about that individual. `None` if
/// the goal is best taken as it is.
pub(super) fn rest(
    p: &Proof<'_>,
    context: Context<'_>,
    plan: &Plan,
    facts: &[Fact],
    goal: Term,
) -> Result<Option<Rest>, KernelError> {
    let pieces = pieces_of(p, goal);
    if pieces.len() <= FEW_PIECES {
        return Ok(None);
    }
    // A batch gets no second look, so its first takes in all that may bear on it.
    let context = Context { options: context.options.in_full_detail(), ..context };
    let mut proved = FxHashMap::default();
    let mut pending = &pieces[..];
    let mut size = FIRST_BATCH;
    let mut separations = FxHashMap::default();
    while let Some(batch) = pending.split_off(..size.min(pending.len())).filter(|it| !it.is_empty())
    {
        let plan = Plan { budget: plan.budget + batch.len(), ..plan.clone() };
        let mut unfolding = Unfolding::new(p, context, &plan, variable(p, 0), facts.to_vec())?;
        unfolding.separations = separations;
        for &piece in batch {
            unfolding.watch(piece)?;
        }
        unfolding.settle()?;
        fix_factors(&mut unfolding)?;
        // The batch stays in the rest, whose unfolding then shows that the facts cannot hold.
        if is_unsatisfiable(&mut unfolding, p.truth(true))? {
            break;
        }
        size = size.max(unfolding.solver.size() / PROPOSITIONS_PER_PIECE);
        prove_each(&mut unfolding, batch, &mut proved)?;
        separations = unfolding.separations;
    }
    if proved.is_empty() {
        return Ok(None);
    }
    Remover { p, proved, rests: FxHashMap::default() }.rest(None, goal).map(Some)
}

/// Whether a goal has enough pieces to be proved a few at a time.
pub(super) fn is_long(p: &Proof<'_>, goal: Term) -> bool {
    pieces_of(p, goal).len() > FEW_PIECES
}

fn pieces_of(p: &Proof<'_>, goal: Term) -> Vec<Term> {
    let mut pieces = Vec::new();
    add_pieces(p, None, goal, &mut FxHashSet::default(), &mut pieces);
    pieces
}

fn prove_each(
    unfolding: &mut Unfolding<'_>,
    batch: &[Term],
    proved: &mut FxHashMap<Term, Fact>,
) -> Result<(), KernelError> {
    let mut searches = 0;
    for &piece in batch {
        let denial = unfolding.p.not(piece);
        let mut holds = unfolding.solver.rules_out(denial)?;
        if !holds && searches < MOST_SEARCHES {
            searches += 1;
            holds = is_unsatisfiable(unfolding, denial)?;
        }
        if holds {
            proved.insert(piece, unfolding.solver.proof_of(piece)?);
        }
    }
    Ok(())
}

fn guarded(p: &Proof<'_>, guard: Option<Term>, formula: Term) -> Term {
    guard.map_or(formula, |guard| p.implies(guard, formula))
}

fn and_also(p: &Proof<'_>, guard: Option<Term>, condition: Term) -> Option<Term> {
    Some(guard.map_or(condition, |guard| p.and(&[guard, condition])))
}

/// The condition and the consequence of an implication that may hold several pieces.
fn as_case(p: &Proof<'_>, formula: Term) -> Option<(Term, Term)> {
    let (Op::Implies, &[condition, consequence]) = p.view(formula) else { return None };
    matches!(p.op(consequence), Op::And | Op::Implies).then_some((condition, consequence))
}

fn add_pieces(
    p: &Proof<'_>,
    guard: Option<Term>,
    formula: Term,
    seen: &mut FxHashSet<(Option<Term>, Term)>,
    pieces: &mut Vec<Term>,
) {
    if !seen.insert((guard, formula)) {
        return;
    }
    match p.view(formula) {
        (Op::And, conjuncts) => {
            for &conjunct in conjuncts {
                add_pieces(p, guard, conjunct, seen, pieces);
            }
        }
        _ if let Some((condition, consequence)) = as_case(p, formula) => {
            add_pieces(p, and_also(p, guard, condition), consequence, seen, pieces)
        }
        _ => pieces.push(guarded(p, guard, formula)),
    }
}

/// Takes the proved pieces out of a formula.
struct Remover<'a> {
    p: &'a Proof<'a>,
    proved: FxHashMap<Term, Fact>,
    rests: FxHashMap<(Option<Term>, Term), Rest>,
}

impl Remover<'_> {
    /// The rest suffices where the guard holds.
    fn rest(&mut self, guard: Option<Term>, whole: Term) -> Result<Rest, KernelError> {
        let p = self.p;
        if let Some(&known) = self.rests.get(&(guard, whole)) {
            return Ok(known);
        }
        let is_left = |rest: &Rest| *p.op(rest.formula) != Op::True;
        let mut inner = Vec::new();
        let formula = match p.view(whole) {
            (Op::And, conjuncts) => {
                for &conjunct in conjuncts {
                    inner.push(self.rest(guard, conjunct)?);
                }
                p.and(&Vec::from_iter(inner.iter().filter(|it| is_left(it)).map(|it| it.formula)))
            }
            _ if let Some((condition, consequence)) = as_case(p, whole) => {
                let rest = self.rest(and_also(p, guard, condition), consequence)?;
                inner.push(rest);
                if is_left(&rest) { p.implies(condition, rest.formula) } else { rest.formula }
            }
            _ => {
                let suffices = self.proved.get(&guarded(p, guard, whole)).copied();
                let formula = if suffices.is_some() { p.truth(true) } else { whole };
                return Ok(Rest { formula, suffices, follows: None });
            }
        };
        let mut rest = Rest { formula, suffices: None, follows: None };
        if formula != whole {
            let premises = Vec::from_iter(inner.iter().filter_map(|it| it.suffices));
            rest.suffices =
                Some(p.propagate(guarded(p, guard, p.implies(formula, whole)), &premises)?);
        }
        if formula != whole && is_left(&rest) {
            let premises = Vec::from_iter(inner.iter().filter_map(|it| it.follows));
            rest.follows = Some(p.propagate(p.implies(whole, formula), &premises)?);
        }
        self.rests.insert((guard, whole), rest);
        Ok(rest)
    }
}
