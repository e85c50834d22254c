//! AIM-D's views: the components that a predicate selects, and whether several cover an assembly.
//!
//! An assembly is broken open into its parts, so a predicate is claimed once of each kind of part.

use abd_frontend::inspect::product::KindId;
use abd_frontend::model::problem::QuestionId;
use abd_frontend::read::abd;
use abd_kernel::Term;
use rustc_hash::{FxHashMap, FxHashSet};

use super::answer::{Answer, Basis, Row};
use super::context::{Plan, QueryContext};
use super::survey::{Reach, Survey, Walk};
use crate::base::Error;
use crate::pipeline::{CheckedAnswers, Workspace};
use crate::verdict::Verdict;

#[derive(Clone, Copy)]
struct Membership {
    /// That a kind is in the union of the views.
    claim: QuestionId,
    /// Each view could be read for that kind.
    has_every_view: bool,
}

fn ask_memberships(
    context: &mut QueryContext<'_>,
    kinds: &[KindId],
    predicates: &[String],
) -> Result<FxHashMap<KindId, Membership>, Error> {
    let classes: Vec<Term> = kinds.iter().map(|&kind| context.outline.kinds[kind].class).collect();
    let mut bodies = vec![Vec::new(); kinds.len()];
    for predicate in predicates {
        let file = context.workspace.argument("--view", predicate).file;
        let Workspace { sources, diagnostics, .. } = context.workspace;
        let read = abd::read_predicate(sources, file, &classes, context.problem, diagnostics);
        let read = read.ok_or_else(|| Error::new("a view cannot be read"))?;
        for (all, body) in bodies.iter_mut().zip(read) {
            all.extend(body);
        }
    }
    let mut memberships = FxHashMap::default();
    for (&kind, bodies) in kinds.iter().zip(bodies) {
        let union = context.problem.theory.or(&bodies);
        let claim = context.claim(kind, union)?;
        memberships
            .insert(kind, Membership { claim, has_every_view: bodies.len() == predicates.len() });
    }
    Ok(memberships)
}

fn verdict(answers: &CheckedAnswers<'_>, membership: Membership) -> Verdict {
    crate::verdict::of_view_membership(answers.verdict(membership.claim), membership.has_every_view)
}

fn row(answers: &CheckedAnswers<'_>, name: &str, membership: Membership) -> Row {
    let (answer, basis) = match verdict(answers, membership) {
        Verdict::Proved => ("in the view", Basis::Theorem),
        Verdict::Refuted => ("outside it", Basis::Theorem),
        Verdict::Open => ("not always in it", Basis::Theorem),
        _ if membership.has_every_view => ("perhaps in it", Basis::Unknown),
        _ => ("it lacks a member that a view names", Basis::Unknown),
    };
    Row { basis, assumptions: answers.assumptions(membership.claim), ..Row::look_up(name, answer) }
}

pub fn select(
    context: &mut QueryContext<'_>,
    predicates: &[String],
    wants_cover: bool,
) -> Result<Plan, Error> {
    let roots = context.roots()?;
    let survey = Survey::new(context, roots, Reach::Parts)?;
    let memberships = ask_memberships(context, &survey.reached, predicates)?;
    let survey = survey.finish(context);
    Ok(Plan::pending(move |answers| {
        let Walk { met, filled_slots } = survey.present(answers);
        let wholes: FxHashSet<KindId> = filled_slots.iter().map(|filled| filled.owner).collect();
        let mut held: FxHashSet<KindId> =
            filled_slots.iter().map(|filled| filled.slot.kind).collect();
        for &kind in &met {
            if held.contains(&kind) {
                held.extend(&survey.kinds[kind].variants);
            }
        }
        let is_part =
            |kind: &KindId| held.contains(kind) && survey.kinds[*kind].variants.is_empty();
        let parts: Vec<KindId> = met.iter().copied().filter(is_part).collect();
        let of = |kind: &KindId| verdict(answers, memberships[kind]);
        let row = |kind: &KindId| row(answers, &survey.kinds[*kind].name, memberships[kind]);
        if !wants_cover {
            let rows = parts.iter().filter(|kind| of(kind) != Verdict::Refuted).map(row).collect();
            return survey.answer(answers, format!("View{}:", survey.of_root()), rows);
        }
        let leaves: Vec<&KindId> = parts.iter().filter(|kind| !wholes.contains(kind)).collect();
        let holds = crate::verdict::of_cover(leaves.iter().map(|kind| of(kind)));
        // Each row is a theorem, but that these are all the parts is read from the declarations.
        let question = format!("Do the views cover the declared parts{}?", survey.of_root());
        let answer = survey.answer(answers, question, leaves.into_iter().map(row).collect());
        let holds = holds.filter(|_| answer.unbuildable.is_empty());
        let verdict = if holds.is_none() { Some(Verdict::Unknown) } else { None };
        Answer { holds, verdict, ..answer }
    }))
}
