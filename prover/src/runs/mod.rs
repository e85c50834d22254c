//! The engine for theories that have state machines. It turns each into what the other engines know.
//!
//! 1. **Search.** Each system gets invariants: first those that need no goal, and then those that
//!    its questions need. A claim that a run breaks gets that run.
//! 2. **Prove.** The kernel proves each invariant by induction, once for all the objects of a type.
//!    The other engines answer the questions with the invariants in place of the systems, and their
//!    proofs are carried over.
//! 3. **Build.** An instance of step 2 is kept if the runs of its objects are at hand. Otherwise the
//!    other engines build instances with each system at its start, or at the end of a run that was
//!    found. If none will do, a run is sought for each object of the instance of step 2. An object
//!    that has none gives a new invariant, and step 2 is taken again.

mod concrete;
mod explore;
mod guesses;
mod ic3;
mod induction;
mod models;
mod oracle;
mod pairs;
mod search;
mod stand_in;
mod system;
mod targets;
mod walk;

use std::collections::BTreeMap;
use std::time::Instant;

use abd_kernel::{
    Datum, Environment, Evidence, Model, ModelId, NodeId, Op, Proof, Query, Sort, Symbol, Term,
    TheoremId, Theory, Witness,
};
use abd_logic::AxiomIndex;
use rustc_hash::FxHashMap;

use crate::limits::{Budget, MOST_RUN_ROUNDS, RunLimits};
use crate::options::Options;
use crate::outcome::{
    Answer, Attempt, Cost, Solution, Solved, Statistics, UnknownReason, accepted,
};
use crate::{choices, route};
use induction::Prover;
use oracle::Searched;
use search::Search;
use stand_in::StandIn;
use system::{Run, State, System, moments};
use targets::Targets;

const ENGINE: &str = "runs";
const NO_RUN: UnknownReason =
    UnknownReason::Incomplete("which states of these machines go together");

pub(crate) fn solve<'theory>(
    environment: Environment<'theory>,
    options: Options<'_>,
) -> Solved<'theory> {
    let theory = environment.theory();
    let scratch = Environment::without_proofs(theory);
    let p = &Proof::new(&scratch);
    let systems = &System::find_all(p, theory);
    if systems.is_empty() {
        return route::solve(environment, options);
    }
    let mut by_subject: FxHashMap<Term, Vec<usize>> = FxHashMap::default();
    for (at, system) in systems.iter().enumerate() {
        by_subject.entry(system.subject).or_default().push(at);
    }
    let work = Budget::unlimited();
    let mut engine = Engine {
        environment,
        options,
        p,
        systems,
        by_subject: &by_subject,
        work: &work,
        searches: BTreeMap::new(),
        proved: BTreeMap::new(),
        runs: FxHashMap::default(),
        guides: FxHashMap::default(),
        answers: vec![Answer::default(); theory.questions().len()],
        statistics: Statistics::default(),
        attempts: Vec::new(),
    };
    engine.answer_all(theory);
    let Engine { environment: library, mut answers, statistics, attempts, .. } = engine;
    choices::explain_counterexamples(&library, &mut answers);
    Solved { solution: Solution { library, answers }, statistics, attempts }
}

/// A system, with how many of its laws may be used.
type SearchKey = (usize, usize);

/// Where the run of an object may come from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effort {
    /// It has no step, so no run is shorter.
    Start,
    Walks,
    Search,
}

/// The theorems of a search, and how many invariants it had then.
struct Proved {
    invariants: usize,
    of_moments: TheoremId,
    of_objects: TheoremId,
}

struct Engine<'theory, 'p> {
    environment: Environment<'theory>,
    options: Options<'p>,
    /// Where the searches make their terms.
    p: &'p Proof<'p>,
    systems: &'p [System],
    by_subject: &'p FxHashMap<Term, Vec<usize>>,
    /// The steps of all the searches.
    work: &'p Budget,
    searches: BTreeMap<SearchKey, Search<'p>>,
    proved: BTreeMap<SearchKey, Proved>,
    /// The runs that were found for claims and for objects, by their systems and their last states.
    runs: FxHashMap<(usize, State), Run>,
    /// For a claim: the body that puts its subject at the end of a run that breaks it, or why there is none.
    guides: FxHashMap<usize, Searched<Term>>,
    answers: Vec<Answer>,
    statistics: Statistics,
    attempts: Vec<Attempt>,
}

/// The nodes that some evidence names, in its one model.
fn nodes_of(evidence: &mut Evidence) -> Option<(&mut ModelId, Vec<&mut NodeId>)> {
    match evidence {
        Evidence::Example(Witness { model, node })
        | Evidence::Ranks(_, Some(Witness { model, node })) => Some((model, vec![node])),
        Evidence::Difference(Witness { model, node }, other) => Some((model, vec![node, other])),
        _ => None,
    }
}

impl<'p> Engine<'_, 'p> {
    fn answer_all(&mut self, theory: &'p Theory) {
        let p = self.p;
        let by_moment: FxHashMap<_, _> = self.systems.iter().map(|it| it.moment).zip(0..).collect();
        let mut probes = Vec::new();
        let mut asked = Vec::new();
        for (question, it) in theory.questions().iter().enumerate() {
            match (&it.query, p.view(it.query.subject())) {
                (Query::Instance { .. }, (Op::And, &[moment, such]))
                    if let (Some(&system), (Op::Such, &[body])) =
                        (by_moment.get(&moment), p.view(such)) =>
                {
                    let goal = p.open(body, moments(p)[0]);
                    let found = self.timed(question, |this| {
                        this.search(system, u32::MAX).reach(goal, RunLimits::STATE)
                    });
                    probes.push((question, system, found));
                }
                _ => asked.push(question),
            }
        }
        self.guide_claims(theory, &asked);
        for _ in 0..MOST_RUN_ROUNDS {
            if asked.is_empty() || !self.prove_invariants() {
                break;
            }
            asked = self.answer_by_stand_ins(theory, &asked).unwrap_or_default();
        }
        self.prove_invariants();
        self.answer_probes(theory, probes);
    }

    /// Runs a search, and notes what it cost.
    fn timed<T>(
        &mut self,
        question: usize,
        search: impl FnOnce(&mut Self) -> Searched<T>,
    ) -> Searched<T> {
        let start = Instant::now();
        let earlier = self.work.spent();
        let found = search(self);
        let steps = self.work.spent() - earlier;
        let cost = Cost { steps, time: start.elapsed() };
        let reason = found.as_ref().err().cloned();
        self.attempts.push(Attempt { question: Some(question), engine: ENGINE, cost, reason });
        found
    }

    /// The search of a system with the laws that come before a stage.
    fn search(&mut self, at: usize, before: u32) -> &mut Search<'p> {
        let system = &self.systems[at];
        let laws = system.laws.partition_point(|it| it.stage < before);
        self.searches
            .entry((at, laws))
            .or_insert_with(|| Search::new(self.p, self.options.cancel, system, laws, self.work))
    }

    fn guide_claims(&mut self, theory: &'p Theory, asked: &[usize]) {
        let Self { p, systems, by_subject, .. } = *self;
        let targets = Targets {
            t: p,
            theory,
            index: AxiomIndex::new(p, theory.axioms()),
            systems,
            by_subject,
        };
        let mut first_stage = u32::MAX;
        for &question in asked {
            let Query::Claim { subject, assumption, goal, before } =
                theory.questions()[question].query
            else {
                continue;
            };
            first_stage = first_stage.min(before.unwrap_or(u32::MAX));
            let failure = p.and(&[assumption, p.not(goal)]);
            let target = targets.of(subject, failure, before.unwrap_or(u32::MAX));
            if !target.systems.is_empty() {
                let guide =
                    self.timed(question, |this| this.guide(target, before.unwrap_or(u32::MAX)));
                self.guides.extend(
                    guide.transpose().filter(|_| before.is_none()).map(|it| (question, it)),
                );
            }
        }
        for system in 0..systems.len() {
            self.search(system, u32::MAX);
            self.search(system, first_stage);
        }
    }

    /// Looks for a run of each system to where a claim fails, each with the earlier ones at their ends.
    fn guide(&mut self, target: targets::Target, before: u32) -> Searched<Option<Term>> {
        let Self { p, systems, .. } = *self;
        let mut others = Vec::new();
        for &(at, object) in &target.systems {
            let invariants = p.and(self.search(at, before).invariants());
            others.push(p.replace(invariants, &systems[at].ties(p, object)));
        }
        for (nth, &(at, object)) in target.systems.iter().enumerate() {
            let ties = systems[at].ties(p, object);
            let copies: Vec<_> = ties.iter().map(|&(copy, atom)| (atom, copy)).collect();
            others[nth] = p.truth(true);
            let all = target.formulas.iter().chain(&others).flat_map(|it| p.operands(&Op::And, it));
            let goal = p.replace(p.and(&Vec::from_iter(all.copied())), &copies);
            let Some(run) = self.search(at, before).reach(goal, RunLimits::CLAIM)? else {
                return Ok(None);
            };
            let last = run[run.len() - 1].1.clone();
            others[nth] = p.replace(p.and(&systems[at].literals(p, &last, |_| true)), &ties);
            if before == u32::MAX {
                self.runs.entry((at, last)).or_insert(run);
            }
        }
        Ok(Some(p.close(p.and(&others), p.variable(0, Sort::INDIVIDUAL))))
    }

    /// Has the kernel prove the invariants that are new, and tells whether there are any.
    fn prove_invariants(&mut self) -> bool {
        let mut has_news = self.proved.is_empty();
        for (&key, search) in &self.searches {
            let invariants = search.invariants().len();
            if self.proved.get(&key).is_some_and(|it| it.invariants == invariants) {
                continue;
            }
            let budget = &Budget::of_job(0);
            let cancel = self.options.cancel.within(budget);
            let mut add = |prove: &dyn Fn(Prover<'_>) -> Searched<abd_kernel::Theorem>| {
                let theorem = prove(Prover {
                    environment: &self.environment,
                    cancel,
                    system: search.system,
                    laws: search.laws,
                })?;
                accepted(self.environment.add(theorem))
            };
            let (found, cost) = Cost::of(budget, || {
                let of_moments =
                    add(&|prover| prover.invariant(self.p, self.p.and(search.invariants())))?;
                let of_objects = add(&|prover| prover.of_objects(of_moments))?;
                Ok(Proved { invariants, of_moments, of_objects })
            });
            let reason = found.as_ref().err().cloned();
            self.attempts.push(Attempt { question: None, engine: ENGINE, cost, reason });
            has_news |= found.is_ok();
            self.proved.extend(found.map(|it| (key, it)));
        }
        has_news
    }

    /// Steps 2 and 3. Gives the questions whose instances had an object with no run.
    fn answer_by_stand_ins(&mut self, theory: &Theory, asked: &[usize]) -> Searched<Vec<usize>> {
        let mut stand_in = accepted(StandIn::new(theory, self.systems))?;
        for proved in self.proved.values() {
            accepted(stand_in.add_theorem(&self.environment, proved.of_objects))?;
        }
        for &question in asked {
            accepted(stand_in.ask(theory.questions()[question].query.clone()))?;
        }
        let (wide, sources) = stand_in.finish();
        let Solved { solution, statistics, attempts } =
            route::solve(Environment::new(&wide), self.options);
        self.statistics = statistics;
        let renumbered = |it: Attempt| Attempt { question: it.question.map(|at| asked[at]), ..it };
        self.attempts.extend(attempts.into_iter().map(renumbered));

        let numbers = sources.carry_over(&solution.library, &mut self.environment);
        let mut examples = Vec::new();
        for (&question, mut answer) in asked.iter().zip(solution.answers) {
            match self.guides.get(&question) {
                _ if nodes_of(&mut answer.evidence).is_none() => {
                    self.answers[question] = carried(answer, &numbers)
                }
                Some(Err(reason)) => self.answers[question] = Answer::of(Err(reason.clone())),
                _ => examples.push((question, answer)),
            }
        }
        let questions: Vec<_> = examples.iter().map(|it| it.0).collect();
        // The run of a claim is shown, so it must be a short one.
        let unguided = examples.iter().filter(|it| !self.guides.contains_key(&it.0)).cloned();
        let (claims, others) =
            unguided.partition(|it| matches!(theory.questions()[it.0].query, Query::Claim { .. }));
        self.complete(&solution.library, claims, Effort::Start);
        self.complete(&solution.library, others, Effort::Walks);
        examples.retain(|it| self.answers[it.0].evidence == Evidence::None);
        if !examples.is_empty() {
            self.answer_near_the_start(theory, &Vec::from_iter(examples.iter().map(|it| it.0)))?;
        }
        examples.retain(|it| self.answers[it.0].evidence == Evidence::None);
        self.complete(&solution.library, examples, Effort::Search);
        Ok(questions
            .into_iter()
            .filter(|&it| self.answers[it].evidence == Evidence::None)
            .collect())
    }

    /// Builds instances in which each system is at its start, or at the end of a run for a claim.
    fn answer_near_the_start(&mut self, theory: &Theory, asked: &[usize]) -> Searched<()> {
        let Self { p, systems, .. } = *self;
        let object = p.variable(0, Sort::INDIVIDUAL);
        let mut states: Vec<_> = systems.iter().map(|it| vec![it.initial(p, false)]).collect();
        for (at, last) in self.runs.keys() {
            states[*at].push(p.and(&systems[*at].literals(p, last, |_| true)));
        }
        let mut stand_in = accepted(StandIn::new(theory, systems))?;
        for (system, mut states) in systems.iter().zip(states) {
            states[1..].sort_unstable();
            let laws = system.laws.iter().map(|it| it.formula);
            let allowed = p.and(&Vec::from_iter(laws.chain([p.or(&states)])));
            let allowed = p.replace(allowed, &system.ties(p, object));
            accepted(stand_in.suppose(p, p.bind(Op::Forall, object, system.subject, allowed)))?;
        }
        // For each question: its position here, and that of an instance of a claim's subject.
        let mut positions = Vec::new();
        for question in asked {
            let mut query = theory.questions()[*question].query.clone();
            if let (Query::Claim { assumption, .. }, Some(&Ok(guide))) =
                (&mut query, self.guides.get(question))
            {
                *assumption = stand_in.term(p, p.and(&[guide, *assumption]));
            }
            let subject = matches!(query, Query::Claim { .. }).then(|| query.subject());
            let own = accepted(stand_in.ask(query))?;
            let instance = subject.map(|subject| stand_in.ask(Query::Instance { subject }));
            positions.push([own, accepted(instance.unwrap_or(Ok(own)))?]);
        }
        let (narrow, _) = stand_in.finish();
        let Solved { solution, attempts, .. } =
            route::solve(Environment::without_proofs(&narrow), self.options);
        let original = |at: usize| asked[positions.partition_point(|it| it[1] < at)];
        self.attempts.extend(
            attempts.into_iter().map(|it| Attempt { question: it.question.map(original), ..it }),
        );
        // Where a claim is refuted here, any instance of its subject fails it.
        let found = positions.iter().map(|&[own, instance]| match solution.answers[own].evidence {
            Evidence::Refutation(_) => solution.answers[instance].clone(),
            _ => solution.answers[own].clone(),
        });
        self.complete(
            &solution.library,
            asked.iter().copied().zip(found).collect(),
            Effort::Search,
        );
        Ok(())
    }

    /// Takes over those of these answers that are instances, if their objects all have runs.
    fn complete(
        &mut self,
        library: &Environment<'_>,
        answers: Vec<(usize, Answer)>,
        effort: Effort,
    ) {
        let mut by_model: BTreeMap<ModelId, Vec<(usize, Answer)>> = BTreeMap::new();
        for (question, mut answer) in answers {
            if let Some((&mut model, _)) = nodes_of(&mut answer.evidence) {
                by_model.entry(model).or_default().push((question, answer));
            }
        }
        for (id, mut answers) in by_model {
            let Ok(model) = library.model(id) else { continue };
            let named = answers.iter_mut().filter_map(|it| nodes_of(&mut it.1.evidence));
            let wanted: Vec<_> = named.flat_map(|it| it.1).map(|it| *it).collect();
            let (model, numbers) = models::with_runs(self.p, model.clone(), &wanted, |node| {
                self.runs_of(
                    library,
                    Witness { model: id, node },
                    &model.nodes[node.0 as usize].types,
                    effort,
                )
            });
            let checked = self.add_model(model);
            let mut numbers = numbers.into_iter();
            for (question, mut answer) in answers {
                let Some((model, nodes)) = nodes_of(&mut answer.evidence) else { continue };
                let moved: Vec<_> = nodes
                    .into_iter()
                    .zip(&mut numbers)
                    .map(|(node, number)| number.map(|it| *node = it))
                    .collect();
                let moved = moved
                    .into_iter()
                    .collect::<Searched<()>>()
                    .and(checked.clone())
                    .map(|it| *model = it);
                self.answers[question] =
                    moved.map_or_else(|reason| Answer::of(Err(reason)), |()| answer);
            }
        }
    }

    fn add_model(&mut self, model: Model) -> Searched<ModelId> {
        let checked = self.environment.check_model(model).or(Err(NO_RUN))?;
        accepted(self.environment.add_model(checked))
    }

    /// A run of each system of an object, to the values that it has.
    fn runs_of(
        &mut self,
        library: &Environment<'_>,
        object: Witness,
        types: &[Symbol],
        effort: Effort,
    ) -> Searched<Vec<(&'p System, Run)>> {
        let Self { p, systems, by_subject, .. } = *self;
        let t = &library.theory().terms();
        let mut found = Vec::new();
        for &at in types.iter().filter_map(|&it| by_subject.get(&p.named(it))).flatten() {
            let system = &systems[at];
            let bodies = system
                .variables
                .iter()
                .map(|it| system::copy_term(p, t, it.body, &mut FxHashMap::default()));
            let state: Result<State, _> =
                bodies.map(|it| library.evaluate(t, object, it)).collect();
            let key = (at, state.or(Err(NO_RUN))?);
            let evaluator = concrete::Evaluator { t: p, system, doubts: false };
            let run = match evaluator.run(std::slice::from_ref(&key.1)) {
                Ok(run) => run,
                Err(_) if effort == Effort::Start => return Err(NO_RUN),
                Err(_) if let Some(run) = self.runs.get(&key) => run.clone(),
                Err(_) if effort == Effort::Walks => {
                    self.search(at, u32::MAX).walks.run_near(&evaluator, &key.1).ok_or(NO_RUN)?
                }
                Err(_) => {
                    let goal = p.and(&system.literals(p, &key.1, |_| true));
                    let run =
                        self.search(at, u32::MAX).reach(goal, RunLimits::CLAIM)?.ok_or(NO_RUN)?;
                    self.runs.entry(key).or_insert(run).clone()
                }
            };
            found.push((system, run));
        }
        Ok(found)
    }

    /// Answers the questions of which moments there are.
    fn answer_probes(
        &mut self,
        theory: &Theory,
        probes: Vec<(usize, usize, Searched<Option<Run>>)>,
    ) {
        // The axioms about constants hold of every model.
        let mut tables =
            (0..).map(ModelId).map_while(|it| self.environment.model(it).ok()).map(|it| &it.table);
        let is_plain =
            |it: &abd_kernel::Entry| it.arguments.is_empty() && !matches!(it.value, Datum::Node(_));
        let table = tables.find(|it| it.iter().all(is_plain)).cloned().unwrap_or_default();
        let mut nodes = Vec::new();
        let mut known = models::Moments::default();
        let mut reached = Vec::new();
        for (question, at, found) in probes {
            let system = &self.systems[at];
            let laws = system.laws.len();
            let evidence = match found {
                Ok(Some(run)) => {
                    reached.push((
                        question,
                        models::add_run(self.p, &mut nodes, &mut known, system, &run),
                    ));
                    continue;
                }
                Ok(None) => {
                    self.proved.get(&(at, laws)).ok_or(UnknownReason::Budget).and_then(|proved| {
                        let prover = Prover {
                            environment: &self.environment,
                            cancel: self.options.cancel,
                            system,
                            laws,
                        };
                        prover.emptiness(
                            proved.of_moments,
                            theory.questions()[question].query.subject(),
                        )
                    })
                }
                Err(reason) => Err(reason),
            };
            let added = evidence.and_then(|it| accepted(self.environment.add(it)));
            self.answers[question] = Answer::of(added.map(Evidence::Vacuity));
        }
        let model = self.add_model(Model { nodes, table });
        for (question, node) in reached {
            self.answers[question] =
                Answer::of(model.clone().map(|model| Evidence::Example(Witness { model, node })));
        }
    }
}

/// An answer of the stand-in, with the numbers that its theorems have in the theory itself.
fn carried(mut answer: Answer, numbers: &[Option<TheoremId>]) -> Answer {
    let theorems = match &mut answer.evidence {
        Evidence::Proof(id) | Evidence::Refutation(id) | Evidence::Vacuity(id) => {
            std::slice::from_mut(id)
        }
        Evidence::Bounds(ids) | Evidence::Shapes(ids) => ids,
        _ => &mut [],
    };
    for id in theorems {
        let Some(number) = numbers[id.0 as usize] else {
            return Answer::of(Err(UnknownReason::Budget));
        };
        *id = number;
    }
    answer
}
