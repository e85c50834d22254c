//! The compositional engine, for designs: theories whose axioms each speak of one individual and what it holds.
//!
//! It first summarises every class that the questions reach, parts before wholes, and then answers
//! the questions from those summaries. The jobs of each wave are independent, and their results are
//! taken in a fixed order, so the outcome is the same on any number of threads.
//!
//! ```text
//! axioms    a Wheel has 8 <= mass <= 10. A Car has 4 wheels, and its mass is the sum of theirs
//! wave 1    forall x : Wheel, 8 <= x.mass <= 10       and a sample wheel
//! wave 2    forall x : Car, 32 <= x.mass <= 40        from the summary of Wheel, not its axioms
//! question  forall x : Car, x.mass <= 50              proved from the summary of Car
//! ```

mod ancestry;
mod build;
mod claims;
mod cone;
mod conjuncts;
mod counterexamples;
mod interface;
mod optimum;
mod ranges;
mod readers;
mod recursion;
mod relations;
mod replies;
mod rollup;
mod schedule;
mod shapes;
mod shortcuts;
mod simplify;
mod summary;
pub(crate) mod survey;
mod unfolding;
mod venn;

use std::sync::OnceLock;

use abd_kernel::{
    Datum, Environment, Fact, KernelError, NodeId, Op, Proof, Query, Symbol, SymbolKind, Term,
    Terms, Theory,
};
use abd_logic::{AxiomIndex, CaseSplit, DerivedRules, TermMap, is_class};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ids::QuestionId;
use crate::limits::Budget;
use crate::options::Options;
use crate::outcome::{Answer, Cost, Statistics, UnknownReason, accepted};
use ancestry::Ancestry;
use build::{Builder, LocalNodes, NodePool};
use cone::DependencyGraph;
use interface::SharedPaths;
use readers::ReadValues;
use replies::{Reply, reply};
use rollup::{Lemmas, Rollup};
use schedule::Group;
pub use shapes::diagram_evidence;
use shortcuts::Shortcuts;
use summary::{PendingSummary, Summary};
use unfolding::Plan;

/// What a question comes to if the engine has no method for it.
const REFUSED: UnknownReason = UnknownReason::Incomplete("a problem of this form");

/// A wave is run this many groups at a time, so that its pending summaries are not all held at once.
const BATCH: usize = 4_096;

/// Where the classes so far have taken this many steps each, every class is worth a thread.
const HEAVY_STEPS: u64 = 1_000;

/// A plain class has one for its size, its shape and its mass.
const THEOREMS_PER_CLASS: usize = 3;

/// What a run is given.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub index: &'a AxiomIndex,
    pub options: Options<'a>,
}

/// What the jobs of one wave share.
#[derive(Clone, Copy)]
struct Context<'a> {
    environment: &'a Environment<'a>,
    options: Options<'a>,
    index: &'a AxiomIndex,
    shortcuts: &'a Shortcuts,
    summaries: &'a TermMap<Summary>,
    samples: &'a TermMap<NodeId>,
    pool: &'a NodePool,
    scheduled: &'a TermMap<Scheduled>,
    shared: &'a OnceLock<SharedPaths>,
    read: &'a OnceLock<ReadValues>,
    wants_shapes: bool,
    /// Whether anything can have parts, or is asked about them.
    counts_parts: bool,
    lemmas: Option<Lemmas>,
}

impl Context<'_> {
    /// The sample of a class, if it has been tried.
    fn sample(&self, class: Term) -> Option<Result<NodeId, UnknownReason>> {
        let summarised = self.summaries.get(class).and_then(|summary| summary.sample.clone());
        summarised.or_else(|| self.samples.get(class).copied().map(Ok))
    }

    /// The values that owners read. Most theories never need to know.
    fn shared(&self) -> &SharedPaths {
        self.shared.get_or_init(|| SharedPaths::of(self.environment.theory()))
    }

    /// Whether an owner or a question may read a value from the summary of a class.
    fn is_read(&self, class: Term, operator: Symbol) -> bool {
        let read = self.read.get_or_init(|| ReadValues::of(*self));
        read.contains(class, operator)
    }

    /// Runs a job with a budget of its own.
    fn budgeted<T>(self, job: impl FnOnce(Context<'_>) -> T) -> (T, Cost) {
        let budget = &Budget::of_job(self.environment.theory().axioms().len());
        let options = Options { cancel: self.options.cancel.within(budget), ..self.options };
        Cost::of(budget, || job(Context { options, ..self }))
    }

    /// These classes and those of their supertypes that matter, the nearest first.
    fn closure(&self, classes: &[Term]) -> Vec<Term> {
        self.shortcuts.closure(self.index, classes)
    }

    /// A case split that an instance of these classes has, and that they do not settle.
    fn open_case_split(&self, t: &Terms<'_>, classes: &[Term]) -> Option<CaseSplit> {
        self.shortcuts.open_case_split(t, self.index, classes)
    }

    /// Whether a class has so many axioms that a question is better off with only some.
    fn is_wide(&self, class: Term) -> bool {
        let is_wide = || cone::is_wide(self.index, &self.closure(&[class]));
        self.scheduled.get(class).map_or_else(is_wide, |it| *it.is_wide.get_or_init(is_wide))
    }

    /// Whether a class has a sample, or will be tried for one.
    fn is_scheduled(&self, class: Term) -> bool {
        self.scheduled.get(class).is_some()
    }
}

/// A class that has a summary or a sample, or will be tried for one.
#[derive(Default)]
struct Scheduled {
    /// Its axioms and its supertypes' by what they depend on, once a question has needed them.
    dependencies: OnceLock<Box<DependencyGraph>>,
    is_wide: OnceLock<bool>,
    /// It is empty unless the class has many claims and many supertypes.
    ancestry: Ancestry,
}

/// What the job for a group gives.
enum Summarised {
    Unfolded(Vec<PendingSummary>),
    RolledUp(Box<PendingSummary>),
    /// Of a class whose bounds nothing needs.
    Sample(NodeId, LocalNodes),
}

#[derive(Default)]
struct Engine {
    shortcuts: Shortcuts,
    summaries: TermMap<Summary>,
    pool: NodePool,
    scheduled: TermMap<Scheduled>,
    shared: OnceLock<SharedPaths>,
    read: OnceLock<ReadValues>,
    wants_shapes: bool,
    counts_parts: bool,
    lemmas: Option<Lemmas>,
    /// What the summaries have cost, on all threads together.
    cost: Cost,
    /// The classes whose bounds a question may need.
    measured: FxHashSet<Term>,
    /// An instance of each class that needs no more, and so has no summary.
    samples: TermMap<NodeId>,
}

/// Runs a job for each item, on the pool if there are enough to pay for it.
fn each<T: Sync, R: Send>(items: &[T], job: impl Fn(&T) -> R + Sync + Send) -> Vec<R> {
    if items.len() < 8 {
        items.iter().map(job).collect()
    } else {
        items.par_iter().map(job).collect()
    }
}

/// Answers these questions, as far as it can, and tells what the summaries cost. A search that is
/// cancelled answers none.
pub(crate) fn answer(
    environment: &mut Environment<'_>,
    asked: &[QuestionId],
    input: Input<'_>,
    statistics: &mut Statistics,
) -> (Vec<(Answer, Cost)>, Cost) {
    let theory = environment.theory();
    let queries: Vec<_> = asked.iter().map(|question| question.query(theory)).collect();
    let mut shortcuts = Shortcuts::default();
    if input.options.uses_ancestries {
        shortcuts = Shortcuts::prove(environment, input.index);
    }
    // Neither of these has much work to share out, so they run side by side.
    let (diagrams, (mut engine, waves)) = rayon::join(
        || shapes::draw(environment, asked, input, &shortcuts),
        || Engine::plan(theory, input, &shortcuts, &queries),
    );
    engine.shortcuts = shortcuts;
    let lemmas = rollup::lemmas(engine.context(environment, input));
    engine.lemmas = accepted(lemmas.and_then(|theorems| Lemmas::add(environment, theorems))).ok();
    // A roll-up reads no axiom about constants. So it would miss a contradiction among those.
    let constants = engine.context(environment, input).budgeted(constants).0;
    let uses_rollups = input.options.uses_rollups && constants.is_some();
    let input = Input { options: Options { uses_rollups, ..input.options }, ..input };
    environment.reserve(THEOREMS_PER_CLASS * engine.scheduled.len());
    engine.pool.reserve(engine.scheduled.len());
    for batch in waves.iter().flat_map(|wave| wave.chunks(BATCH)) {
        if input.options.cancel.is_requested() {
            return Default::default();
        }
        engine.summarise(environment, batch, input, statistics);
    }

    for class in ancestry::busy_subjects(&queries) {
        if input.options.uses_ancestries
            && let Some(scheduled) = engine.scheduled.get_mut(class)
        {
            let ancestry = ancestry::prove(environment, input.index, class);
            scheduled.ancestry = accepted(ancestry).unwrap_or_default();
            scheduled.dependencies.take();
        }
    }
    let constants = constants.unwrap_or_default();
    let mut early = engine.share_counterexamples(environment, input, asked, &constants);
    let context = engine.context(environment, input);
    early.extend(ranges::together(context, asked));
    early.extend(aimed_replies(context, asked, statistics));
    let jobs: Vec<_> = asked.iter().map(|it| early.remove(&it.0)).zip(&queries).collect();
    let (replies, costs): (Vec<_>, Vec<Cost>) = jobs
        .into_par_iter()
        .map(|(early, query)| {
            if input.options.cancel.is_requested() {
                return None;
            }
            let own = || context.budgeted(|context| reply(context, query, &diagrams));
            Some(early.unwrap_or_else(own))
        })
        .while_some()
        .unzip();
    if input.options.cancel.is_requested() {
        return Default::default();
    }
    let replies = replies.into_iter().map(|(mut reply, local_nodes)| {
        let relocate = engine.pool.add(local_nodes);
        for node in reply.nodes() {
            *node = relocate(*node);
        }
        reply
    });
    let replies = replies.collect();
    // They come last, so that a value which a design has chosen for a constant is kept.
    engine.pool.add_constants(constants);
    let answers = engine.publish(environment, input, asked, replies);
    let cost = engine.cost;
    if engine.summaries.len() > BATCH && rayon::current_num_threads() > 1 {
        // Freeing them takes long enough to leave to an idle thread.
        rayon::spawn(move || drop(engine));
    }
    (answers.into_iter().zip(costs).collect(), cost)
}

/// A reply, the nodes that it needs, and what it cost.
type Replied = ((Reply, LocalNodes), Cost);

/// The replies to the questions that the options pair, by their positions in the theory.
fn aimed_replies(
    context: Context<'_>,
    asked: &[QuestionId],
    statistics: &mut Statistics,
) -> FxHashMap<usize, Replied> {
    let mut replies = FxHashMap::default();
    let Some(aim) = context.options.aim.filter(|it| asked.contains(&QuestionId(it.ranges))) else {
        return replies;
    };
    let (aimed, cost) = context.budgeted(|context| optimum::answer(context, aim));
    statistics.was_too_brief = aimed.was_too_brief;
    replies.insert(aim.ranges, ((aimed.ranges, LocalNodes::default()), cost));
    if let Some((node, local_nodes)) = aimed.instance {
        replies.insert(aim.instance, ((Reply::Example(node), local_nodes), Cost::default()));
    }
    replies
}

/// Values that meet the axioms about constants, if the solver finds some.
fn constants(context: Context<'_>) -> Option<Vec<(Symbol, Datum)>> {
    if context.index.ground.is_empty() {
        return Some(Vec::new());
    }
    let p = &Proof::new(context.environment);
    let mut builder = Builder::new(p, context);
    builder.instance(&[p.thing()], &[]).ok()?;
    Some(builder.finish().constants)
}

/// A proof of `goal` from facts about one individual, with no summaries to draw on.
pub(crate) fn prove(p: &Proof<'_>, facts: &[Fact], goal: Term) -> Option<Fact> {
    let index = &AxiomIndex::new(p, p.environment().theory().axioms());
    prove_with(p, Input { index, options: Options::default() }, facts, goal)
}

pub(crate) fn prove_with(
    p: &Proof<'_>,
    input: Input<'_>,
    facts: &[Fact],
    goal: Term,
) -> Option<Fact> {
    let engine = Engine::default();
    let context = engine.context(p.environment(), input);
    context.budgeted(|context| prove_within(p, context, facts, goal)).0
}

fn prove_within(p: &Proof<'_>, context: Context<'_>, facts: &[Fact], goal: Term) -> Option<Fact> {
    if let (Op::Forall, &[class, body]) = p.view(goal) {
        let x = unfolding::variable(p, 0);
        let member = p.assume(p.is(x, class)).ok()?;
        let proved =
            claims::prove_about(p, context, x, &[facts, &[member]].concat(), p.open(body, x));
        let proved = accepted(proved).ok()??;
        return p.generalize(proved, p.is(x, class)).ok();
    }
    let typed = facts.iter().filter_map(|&fact| match p.view(p.formula(fact)) {
        (Op::In, &[member, class]) if is_class(p, class) => Some(member),
        _ => None,
    });
    let mut roots = typed.chain([unfolding::variable(p, 0)]).take(8);
    roots.find_map(|root| accepted(claims::prove_about(p, context, root, facts, goal)).ok()?)
}

impl Engine {
    /// What is needed before the first summary, and the waves of classes to summarise.
    fn plan(
        theory: &Theory,
        input: Input<'_>,
        shortcuts: &Shortcuts,
        queries: &[&Query],
    ) -> (Self, Vec<Vec<Group>>) {
        let index = input.index;
        let t = theory.terms();
        let wants_shapes = queries.iter().any(|query| matches!(query, Query::Template { .. }));
        let is_part = |kind: &_| matches!(kind, SymbolKind::Property { is_part: true, .. });
        let counts_parts = wants_shapes || t.declarations().iter().any(|it| is_part(&it.kind));
        let mut roots = Vec::new();
        let mut measured = FxHashSet::default();
        for query in queries.iter().filter(|query| !matches!(query, Query::Diagram { .. })) {
            let subject = query.subject();
            let classes = t.operands(&Op::And, &subject);
            roots.extend(classes);
            if !matches!(query, Query::Instance { .. }) || classes != [subject] {
                measured.extend(classes);
            }
        }
        roots.extend(index.individuals.iter().map(|individual| individual.1));
        measured.extend(index.individuals.iter().map(|individual| individual.1));
        roots.retain(|&class| t.as_named(class).is_some());
        let mut waves = schedule::waves(theory, index, shortcuts, &roots);
        if input.options.is_search {
            let is_named = |class: &Term| index.individuals.iter().any(|it| it.1 == *class);
            for wave in &mut waves {
                wave.retain(|it| it.is_needed || it.classes.iter().any(is_named));
            }
        }
        let classes = waves.iter().flatten().flat_map(|group| &group.classes);
        let mut scheduled = TermMap::default();
        for &class in classes {
            scheduled.or_insert_with(class, Scheduled::default);
        }
        let summaries = TermMap::with_capacity(scheduled.len());
        let engine =
            Self { summaries, scheduled, wants_shapes, counts_parts, measured, ..Self::default() };
        (engine, waves)
    }

    fn context<'a>(&'a self, environment: &'a Environment<'a>, input: Input<'a>) -> Context<'a> {
        let &Self { wants_shapes, counts_parts, lemmas, .. } = self;
        let Input { index, options } = input;
        let Self { shortcuts, summaries, samples, pool, scheduled, shared, read, .. } = self;
        Context {
            environment,
            options,
            index,
            shortcuts,
            summaries,
            samples,
            pool,
            scheduled,
            shared,
            read,
            wants_shapes,
            counts_parts,
            lemmas,
        }
    }

    fn summarise_group(
        &self,
        context: Context<'_>,
        group: &Group,
    ) -> Result<Summarised, KernelError> {
        if group.is_recursive {
            return recursion::summarise_together(context, &group.classes)
                .map(Summarised::Unfolded);
        }
        let p = &Proof::new(context.environment);
        let class = group.classes[0];
        let shares = group.is_needed && context.options.uses_relations;
        if context.options.uses_rollups
            && let Some(rollup) = Rollup::of(p, context, class)
            && !(shares && rollup.relates_shared_values())
        {
            if !group.is_needed
                && !self.measured.contains(&class)
                && let Some((sample, local_nodes)) = rollup.sample(p)
            {
                return Ok(Summarised::Sample(sample, local_nodes));
            }
            match rollup.summarise(p) {
                Ok(pending) => return Ok(Summarised::RolledUp(Box::new(pending))),
                // The roll-up lacks a bound or a sample, and an unfolding may do without.
                Err(KernelError::Missing(_)) => {}
                Err(error) => _ = UnknownReason::of_rejected_step(error),
            }
        }
        let plan = Plan { shares, ..summary::root_plan() };
        let pending = summary::summarise(p, context, class, &plan, &[])?;
        Ok(Summarised::Unfolded(vec![pending]))
    }

    fn summarise(
        &mut self,
        environment: &mut Environment<'_>,
        wave: &[Group],
        input: Input<'_>,
        statistics: &mut Statistics,
    ) {
        let context = self.context(environment, input);
        let job = |group: &Group| context.budgeted(|it| self.summarise_group(it, group));
        // The last waves of a real model have a few classes that each take a long search.
        let found = if self.cost.steps > HEAVY_STEPS * self.summaries.len() as u64 {
            wave.par_iter().with_max_len(1).map(job).collect()
        } else {
            each(wave, job)
        };
        for (group, (found, cost)) in wave.iter().zip(found) {
            self.cost += cost;
            let summaries = match accepted(found) {
                Ok(Summarised::Unfolded(summaries)) => {
                    statistics.unfolded_classes += summaries.len();
                    summaries
                }
                Ok(Summarised::RolledUp(summary)) => {
                    statistics.rolled_up_classes += 1;
                    vec![*summary]
                }
                Ok(Summarised::Sample(sample, local_nodes)) => {
                    statistics.rolled_up_classes += 1;
                    self.samples
                        .or_insert_with(group.classes[0], || self.pool.add(local_nodes)(sample));
                    continue;
                }
                Err(_) => continue,
            };
            for (&class, pending) in group.classes.iter().zip(summaries) {
                if let Ok(summary) = accepted(pending.publish(environment, &mut self.pool)) {
                    self.summaries.or_insert_with(class, || summary);
                }
            }
            for &class in group.classes.iter().filter(|_| group.is_recursive) {
                if self.summaries.get(class).is_some_and(|summary| !summary.is_empty) {
                    let context = self.context(environment, input);
                    let (sample, local_nodes) =
                        context.budgeted(|context| summary::late_sample(context, class)).0;
                    let sample = sample.map(self.pool.add(local_nodes));
                    if let Some(summary) = self.summaries.get_mut(class) {
                        summary.sample = Some(sample);
                    }
                }
            }
        }
    }
}
