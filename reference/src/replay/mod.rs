//! Holds the samples and counterexamples of `abd` against the reference.
//!
//! This module alone sees the elaborator, the prover and the kernel. The evaluator does not use it.

mod load;
mod mend;
mod names;
mod tally;
#[cfg(test)]
mod tests;
mod unfold;
mod unread;

pub use load::Run;
pub use tally::{Skip, Tally};

use std::cmp::Ordering;
use std::collections::BTreeSet;

use abd_frontend::base::source::Span;
use abd_frontend::model::blocks::{ElementId, Kind};
use abd_frontend::model::problem::{Claim, ClaimKind, Design, Details, QuestionId};
use abd_kernel::{Bound, Environment, Evidence, Op, Query, Range, Sort, Symbol, Verdict};
use abd_prover::Solution;

use crate::expression::as_truth;
use crate::instance::{Outcome, objects, unsupported};
use crate::reals::order;
use crate::schema::Schema;
use crate::world::World;
use crate::{Assumption, Failure, Instance, Satisfaction, Value};
use load::Loaded;
use mend::COPIES_DIFFER;
use names::{Names, as_sort};
use unfold::Unfolding;

const STACK_BYTES: usize = 64 << 20;

/// Checks a model as `abd check` does, and replays each instance that it finds.
pub fn replay(run: &Run, tally: &mut Tally) -> Result<(), String> {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    pool.map_err(|error| error.to_string())?.install(|| {
        replay_loaded(load::load(run)?, &|_| {}, tally);
        Ok(())
    })
}

/// Tests change each instance with `tamper`, to show that a wrong one is noticed.
fn replay_loaded(mut loaded: Loaded, tamper: &dyn Fn(&mut Instance), tally: &mut Tally) {
    let theory = std::mem::take(&mut loaded.problem.theory).finish();
    let solution = abd_prover::solve(Environment::without_proofs(&theory));
    let mut assumed = Assumption::ALL.to_vec();
    assumed.retain(|it| loaded.options.without.iter().all(|other| other.name() != it.name()));
    let schema = Schema::new(&loaded.model, &assumed);
    let terms = theory.terms();
    let names = Names::new(&loaded, &schema, &terms);
    let mut replay = Replay { loaded: &loaded, solution: &solution, names: &names, tamper, tally };
    for (index, design) in loaded.problem.designs.iter().enumerate() {
        let claims = loaded.problem.claims.iter().filter(|claim| claim.design == Some(index));
        replay.design(design, &claims.collect::<Vec<_>>());
    }
}

struct Replay<'a> {
    loaded: &'a Loaded,
    solution: &'a Solution<'a>,
    names: &'a Names<'a>,
    tamper: &'a dyn Fn(&mut Instance),
    tally: &'a mut Tally,
}

impl<'a> Replay<'a> {
    fn outcome(&self, question: QuestionId) -> Option<abd_kernel::Outcome> {
        let evidence = &self.solution.answers.get(question)?.evidence;
        self.solution.library.judge(question, evidence).ok().map(|it| it.outcome)
    }

    fn query(&self, question: QuestionId) -> &'a Query {
        &self.solution.library.theory().questions()[question].query
    }

    fn place(&self, span: Span) -> String {
        let sources = &self.loaded.sources;
        format!("{}:{}", sources.file(span.file).name, sources.position(span).0)
    }

    fn disagree(&mut self, span: Span, what: String) {
        let place = self.place(span);
        self.tally.disagreements.push(format!("{place}: {what}"));
    }

    fn skip(&self, span: Span, name: &str, failure: &Failure) -> Skip {
        let reason = match failure {
            Failure::Unsupported(reason) => reason.clone(),
            Failure::Unstated(_) => "a value that the instance does not state".into(),
            Failure::Violation(_) => "a value that breaks a calculation's assertion".into(),
        };
        Skip { what: format!("{}: `{name}`", self.place(span)), reason }
    }

    fn design(&mut self, design: &Design, claims: &[&Claim]) {
        let mut sample = self.instance(design, design.consistent, "the sample");
        if let (Some(sample), Some(details)) = (&mut sample, &design.details) {
            self.ranges(design, details, sample);
        }
        for claim in claims {
            let ClaimKind::Formal { question, is_asserted: false, .. } = claim.kind else {
                continue;
            };
            let Some(abd_kernel::Outcome::Verdict(verdict)) = self.outcome(question) else {
                continue;
            };
            let mut counterexample;
            let example = match verdict {
                Verdict::Unknown => continue,
                Verdict::Open => {
                    let title = format!("the counterexample to `{}`", claim.name);
                    counterexample = self.instance(design, question, &title);
                    &mut counterexample
                }
                _ => &mut sample,
            };
            if let Some(example) = example {
                self.claim(design, claim, question, verdict, example);
            } else {
                let failure = Failure::Unsupported("a claim with no instance to try".into());
                self.tally.skipped_claims.push(self.skip(claim.span, &claim.name, &failure));
            }
        }
    }

    /// Unfolds and checks the example that answers a question. Gives it unless it breaks a rule.
    fn instance(
        &mut self,
        design: &Design,
        question: QuestionId,
        title: &str,
    ) -> Option<Unfolding<'a>> {
        self.outcome(question)?;
        let Evidence::Example(example) = self.solution.answers[question].evidence else {
            return None;
        };
        let model = self.solution.library.model(example.model).ok()?;
        let mut unfolding = match self.names.element(design.span, &design.name) {
            Some(root) => Unfolding::new(self.names, model, example.node, root),
            None => unsupported("a design that is no element"),
        };
        let preferred = self.symbols(question);
        let outcome = match &mut unfolding {
            Ok(unfolding) => {
                (self.tamper)(&mut unfolding.instance);
                unfolding.ask(&preferred, |world| world.check())
            }
            Err(failure) => Err(failure.clone()),
        };
        match outcome {
            Ok(()) => {
                self.tally.accepted += 1;
                self.tally.merged += usize::from(unfolding.as_ref().is_ok_and(|it| it.has_merged));
                self.tally.completed +=
                    usize::from(unfolding.as_ref().is_ok_and(|it| it.is_completed));
            }
            Err(failure @ Failure::Unsupported(_)) => {
                self.tally.skipped_instances.push(self.skip(design.span, &design.name, &failure));
                // With a copy left in it, its counts and sums are not those of any implementation.
                if failure == Failure::Unsupported(COPIES_DIFFER.into()) {
                    return None;
                }
            }
            Err(failure) => {
                let what = failure.describe(&self.loaded.model);
                self.disagree(design.span, format!("in {title} of `{}`, {what}", design.name));
                return None;
            }
        }
        unfolding.ok()
    }

    /// The symbols in a claim.
    fn symbols(&self, question: QuestionId) -> BTreeSet<Symbol> {
        let mut symbols = BTreeSet::new();
        let Query::Claim { assumption, goal, .. } = *self.query(question) else { return symbols };
        let mut seen = BTreeSet::new();
        let mut pending = vec![assumption, goal];
        while let Some(term) = pending.pop() {
            let (op, arguments) = self.names.terms.view(term);
            if let Op::Symbol(symbol) = op {
                symbols.insert(*symbol);
            }
            pending.extend(arguments.iter().filter(|&&it| seen.insert(it)));
        }
        symbols
    }

    fn claim(
        &mut self,
        design: &Design,
        claim: &Claim,
        question: QuestionId,
        verdict: Verdict,
        unfolding: &mut Unfolding<'_>,
    ) {
        let model = &self.loaded.model;
        let mut elements = self.names.elements.get(&claim.span).into_iter().flatten().copied();
        let schema = self.names.schema;
        let satisfy = elements.find(|&id| model[id].kind == Kind::Satisfy || schema.is_in_case(id));
        let command = self.loaded.options.claims.iter().find(|it| it.text == claim.name);
        let is_about_design = matches!(self.query(question), Query::Claim { subject, .. } if *subject == design.subject);
        let subject = claim.subject.strip_prefix(&design.name).unwrap_or(&claim.subject);
        // The open values that one claim needs say nothing of the next.
        let before = unfolding.instance.clone();
        let agrees = unfolding.ask(&self.symbols(question), |world| match (satisfy, command) {
            _ if !is_about_design => unsupported("a claim about another type than its design's"),
            (Some(satisfy), _) => {
                let found = match model[satisfy].kind {
                    Kind::Satisfy => satisfactions_of(world, satisfy, subject)?,
                    _ => checks_of(world, satisfy, subject)?,
                };
                Ok(match verdict {
                    Verdict::Vacuous => found.iter().all(|it| !it.assumption_holds),
                    _ => found.iter().all(Satisfaction::holds) == (verdict == Verdict::Proved),
                })
            }
            (None, Some(command)) if verdict != Verdict::Vacuous => {
                Ok(as_truth(&world.evaluate(&command.expr)?, None)? == (verdict == Verdict::Proved))
            }
            _ => unsupported("a claim of another kind"),
        });
        unfolding.instance = before;
        match agrees {
            Ok(true) if verdict == Verdict::Open => self.tally.counterexamples += 1,
            Ok(true) => self.tally.verdicts += 1,
            Ok(false) => {
                let Claim { name, subject, .. } = claim;
                let what =
                    format!("`{name}` for `{subject}` is {verdict:?}, which its instance belies");
                self.disagree(if satisfy.is_some() { claim.span } else { design.span }, what);
            }
            Err(failure) => {
                self.tally.skipped_claims.push(self.skip(claim.span, &claim.name, &failure));
            }
        }
    }

    fn ranges(&mut self, design: &Design, details: &Details, sample: &mut Unfolding<'_>) {
        let Some(abd_kernel::Outcome::Ranges(ranges)) = self.outcome(details.ranges) else {
            return;
        };
        let mut world = sample.world();
        let count = world.part_count().map(|count| vec![Value::Number((count as i64).into())]);
        let mut found = vec![("the part count", count)];
        for value in &details.values {
            found.push((&value.name, world.follow_names(0, value.name.split('.'))));
        }
        let Query::Ranges { values: terms, .. } = self.query(details.ranges) else { return };
        for (((name, values), range), &term) in found.into_iter().zip(ranges).zip(terms) {
            let sort = self.names.terms.sort(term);
            match values.as_deref() {
                Ok([number]) if contains(&range, sort, number) => self.tally.ranges += 1,
                Ok([number]) if number.is_number() => {
                    let design_name = &design.name;
                    let number = match number {
                        Value::Number(exact) => exact.to_string(),
                        inexact => format!("{inexact:?}"),
                    };
                    let what = format!("{name} of `{design_name}` is {number}, outside {range:?}");
                    self.disagree(design.span, what);
                }
                other => {
                    let missing = Failure::Unsupported("a value that is not one number".into());
                    let skip = self.skip(design.span, name, other.err().unwrap_or(&missing));
                    self.tally.skipped_ranges.push(skip);
                }
            }
        }
    }
}

/// A design may have one `satisfy` in several places. `subject` is the path to the one that is meant.
fn satisfactions_of(
    world: &mut World<'_>,
    satisfy: ElementId,
    subject: &str,
) -> Outcome<Vec<Satisfaction>> {
    let mut found = world.satisfactions(Some(satisfy))?;
    let has_one_owner = found.iter().all(|it| it.owner == found[0].owner);
    match world.follow_names(0, subject.split("::").filter(|name| !name.is_empty())) {
        Ok(meant) if found.iter().any(|it| meant.contains(&it.subject)) => {
            found.retain(|it| meant.contains(&it.subject));
        }
        Ok(meant) => found.retain(|it| objects(&meant).contains(&it.owner)),
        // A claim may be about one variant of a design.
        Err(_) if let Some(variant) = variant_named(world, subject) => {
            found.retain(|it| world.nodes[it.owner].types.contains(&variant));
            if found.is_empty() {
                return unsupported("a claim about a variant that the instance does not have");
            }
        }
        Err(_) if has_one_owner => {}
        Err(failure) => return Err(failure),
    }
    Ok(found)
}

fn variant_named(world: &World<'_>, path: &str) -> Option<ElementId> {
    let schema = world.schema;
    let name = path.rsplit("::").next();
    let mut variants =
        world.nodes.iter().flat_map(|it| &it.types).flat_map(|&id| schema.variants(id));
    variants.find(|&id| schema.model[id].label() == name)
}

/// One check may be in several cases. `subject` is the path to the case that is meant.
fn checks_of(world: &mut World<'_>, check: ElementId, subject: &str) -> Outcome<Vec<Satisfaction>> {
    let model = world.schema.model;
    let subject = subject.split_once(" on any ").map_or(subject, |it| it.0);
    let (holder, case) = subject.rsplit_once("::").unwrap_or(("", subject));
    let mut found = world.satisfactions(Some(check))?;
    found.retain(|it| matches!(it.subject, Value::Literal(id) if model[id].label() == Some(case)));
    match world.follow_names(0, holder.split("::").filter(|name| !name.is_empty())) {
        Ok(meant) => found.retain(|it| objects(&meant).contains(&it.owner)),
        Err(_) if found.iter().all(|it| it.owner == 0 && it.subject == found[0].subject) => {}
        Err(failure) => return Err(failure),
    }
    if found.is_empty() {
        return unsupported("a check that no case of the instance has");
    }
    Ok(found)
}

fn contains(range: &Range, sort: Sort, number: &Value) -> bool {
    // An inexact number may seem to be at a bound that it is just inside.
    let is_inside = |bound: &Bound, side| {
        order(number, &as_sort(Value::Number(bound.value.clone()), sort)).is_some_and(|it| {
            it == side || it.is_eq() && (!bound.is_strict || matches!(number, Value::Inexact(_)))
        })
    };
    let is_above = range.lower.iter().all(|it| is_inside(it, Ordering::Greater));
    let is_below = range.upper.iter().all(|it| is_inside(it, Ordering::Less));
    number.is_number() && is_above && is_below
}
