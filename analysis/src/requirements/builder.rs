//! The questions that a run's theory ends up with: one for each answer that is reported.

use abd_frontend::problem::{Problem, QuestionId};
use abd_frontend::requirements::{Laws, Register, RequirementId};
use abd_frontend::step::original_name;
use abd_kernel::{KernelError, Query, Term, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

use super::conflicts::{GroupConflicts, MAX_MEMBERS, without};
use super::demands::{DecompositionTerms, Demand};
use super::groups::{Group, Set};
use super::oracle::{Oracle, Probe, QueryTerms};
use crate::pipeline::Workspace;
use crate::verdict::Verdict;

/// The most requirements that the name of a question lists.
const MAX_NAMED: usize = 6;

#[derive(Debug, Default)]
pub struct QuestionTable {
    pub splits: FxHashMap<RequirementId, DecompositionQuestions>,
    /// For each of its demands: whether a set that has it can hold, and whether its group can.
    pub satisfiable: FxHashMap<RequirementId, Vec<[QuestionId; 2]>>,
    /// That it follows from the laws alone.
    pub trivial: FxHashMap<RequirementId, QuestionId>,
    /// For one with no claim: whether the design can fail it, among others.
    pub failing: FxHashMap<RequirementId, QuestionId>,
    pub conflicts: Vec<ConflictQuestions>,
    /// The stronger, the weaker, their design, and the question.
    pub subsumptions: Vec<(RequirementId, RequirementId, usize, QuestionId)>,
    pub has_all_conflicts: bool,
    pub has_all_subsumptions: bool,
}

#[derive(Debug)]
pub struct DecompositionQuestions {
    pub split: DecompositionTerms,
    /// Whether the subject has an instance, the children imply the parent, and the converse.
    pub questions: [QuestionId; 3],
}

#[derive(Debug)]
pub struct ConflictQuestions {
    pub design: usize,
    pub between: Vec<RequirementId>,
    pub question: QuestionId,
    /// Whether the others can hold without each member. Empty for a very large conflict.
    pub rests: Vec<QuestionId>,
}

pub struct QuestionBuilder<'a> {
    problem: &'a mut Problem,
    register: &'a Register,
    demands: &'a [Demand],
    /// `None` if the theory has no chosen value, and is its own laws.
    laws: Option<Laws<'a>>,
    terms: QueryTerms,
    asked: FxHashMap<Probe, QuestionId>,
    /// The question of whether each design's subject has an instance under the laws.
    instances: FxHashMap<usize, QuestionId>,
    pub table: QuestionTable,
}

impl<'a> QuestionBuilder<'a> {
    pub fn new(
        theory: &'a Theory,
        problem: &'a mut Problem,
        workspace: &'a Workspace,
        subjects: &[Term],
        demands: &'a [Demand],
    ) -> Result<Self, KernelError> {
        let needs_copy = !Laws::are_all_of(theory) && !demands.is_empty();
        let mut laws = needs_copy
            .then(|| Laws::copy(theory, &mut problem.theory, &workspace.options.without))
            .transpose()?;
        if let Some(laws) = &laws {
            let origins: Vec<_> =
                laws.originals.iter().filter_map(|&at| problem.origins.get(at).copied()).collect();
            problem.origins.extend(origins);
            problem.symbol_spans.extend_from_within(..);
        }
        let carry = |term| laws.as_mut().map_or(term, |laws| laws.carry(term, &problem.theory));
        let terms = QueryTerms::new(subjects, demands, carry);
        let (asked, instances, table) = Default::default();
        Ok(Self {
            problem,
            register: &workspace.register,
            demands,
            laws,
            terms,
            asked,
            instances,
            table,
        })
    }

    fn carry(&mut self, term: Term) -> Term {
        self.laws.as_mut().map_or(term, |laws| laws.carry(term, &self.problem.theory))
    }

    fn name(&self, demand: usize) -> &'a str {
        &self.register.requirements[self.demands[demand].requirement].name
    }

    fn instance(&mut self, design: usize) -> Result<QuestionId, KernelError> {
        let known = self.laws.is_none().then(|| self.problem.designs[design].consistent);
        if let Some(known) = known.or(self.instances.get(&design).copied()) {
            return Ok(known);
        }
        let subject = self.carry(self.problem.designs[design].subject);
        let name = format!("{} with any values", original_name(&self.problem.designs[design].name));
        let question = self.problem.theory.ask(&name, Query::Instance { subject })?;
        self.instances.insert(design, question);
        Ok(question)
    }

    fn ask(&mut self, ask: Probe) -> Result<QuestionId, KernelError> {
        if let Some(&known) = self.asked.get(&ask) {
            return Ok(known);
        }
        let (design, name) = match ask {
            Probe::Together { design, ref set } if set.is_empty() => return self.instance(design),
            Probe::Together { design, ref set } | Probe::Failing { design, ref set } => {
                let verb = if matches!(ask, Probe::Failing { .. }) { "failing" } else { "meeting" };
                let mut names: Vec<String> =
                    set.iter().take(MAX_NAMED).map(|&it| self.name(it).into()).collect();
                names.extend(
                    (set.len() > MAX_NAMED).then(|| format!("and {} more", set.len() - MAX_NAMED)),
                );
                let subject = original_name(&self.problem.designs[design].name);
                (design, format!("{subject} {verb} {}", names.join(", ")))
            }
            Probe::Follows { weaker, stronger } => {
                let premise = stronger.map_or("the laws", |stronger| self.name(stronger));
                (
                    self.demands[weaker].predicate.design,
                    format!("{} follows from {premise}", self.name(weaker)),
                )
            }
        };
        self.instance(design)?;
        let query = self.terms.query(&self.problem.theory, &ask);
        let question = self.problem.theory.ask(&name, query)?;
        self.asked.insert(ask, question);
        Ok(question)
    }

    pub fn split(
        &mut self,
        parent: RequirementId,
        split: DecompositionTerms,
    ) -> Result<(), KernelError> {
        let (name, instance) =
            (&self.register.requirements[parent].name, self.instance(split.whole.design)?);
        let subject = self.problem.designs[split.whole.design].subject;
        let [subject, whole, shares] =
            [subject, split.whole.body, split.shares].map(|term| self.carry(term));
        let mut claim = |name: String, assumption, goal| {
            self.problem.theory.ask(&name, Query::Claim { subject, assumption, goal, before: None })
        };
        let sufficient = claim(format!("{name} follows from its decomposition"), shares, whole)?;
        let necessary =
            claim(format!("the decomposition of {name} follows from it"), whole, shares)?;
        self.table.splits.insert(
            parent,
            DecompositionQuestions { split, questions: [instance, sufficient, necessary] },
        );
        Ok(())
    }

    /// A conflict among demands on a part is found again in each whole, and is reported once.
    pub fn conflicts(&mut self, found: &[GroupConflicts]) -> Result<(), KernelError> {
        let mut sets: Vec<_> = found.iter().flat_map(|found| &found.conflicts).collect();
        let is_borrowed = |set: &[usize]| set.iter().all(|&it| self.demands[it].is_borrowed);
        sets.sort_by_key(|&set| (is_borrowed(set), set.len(), set));
        let mut seen = FxHashSet::default();
        for set in sets {
            let mut between: Vec<_> = set.iter().map(|&it| self.demands[it].requirement).collect();
            between.dedup();
            let Some(&first) = set.first().filter(|_| seen.insert(between.clone())) else {
                continue;
            };
            let design = self.demands[first].predicate.design;
            let question = self.ask(Probe::Together { design, set: set.clone() })?;
            let rest = |&demand: &usize| {
                self.ask(Probe::Together { design, set: without(set, &[demand]) })
            };
            let rests = set
                .iter()
                .filter(|_| set.len() <= MAX_MEMBERS)
                .map(rest)
                .collect::<Result<_, _>>()?;
            self.table.conflicts.push(ConflictQuestions { design, between, question, rests });
        }
        Ok(())
    }

    /// One instance shows of a whole set that each of its demands can hold.
    pub fn satisfiable(&mut self, group: &Group, oracle: &Oracle) -> Result<(), KernelError> {
        let together = |set: &[usize]| Probe::Together { design: group.design, set: set.to_vec() };
        let holds = |set: &[usize]| oracle.known(&together(set)) == Some(Verdict::Proved);
        let (all_hold, whole) = (holds(&group.all), self.ask(together(&group.all))?);
        for cluster in &group.clusters {
            let shared = match all_hold {
                true => Some(whole),
                false => {
                    holds(&cluster.all).then(|| self.ask(together(&cluster.all))).transpose()?
                }
            };
            for &demand in cluster.all.iter().filter(|&&it| !self.demands[it].is_borrowed) {
                let own = shared.map_or_else(|| self.ask(together(&[demand])), Ok)?;
                self.table
                    .satisfiable
                    .entry(self.demands[demand].requirement)
                    .or_default()
                    .push([own, whole]);
            }
        }
        Ok(())
    }

    pub fn failing(
        &mut self,
        design: usize,
        set: Set,
        settled: &FxHashSet<RequirementId>,
    ) -> Result<(), KernelError> {
        let mut shown: Vec<_> = set.iter().map(|&at| self.demands[at].requirement).collect();
        shown.retain(|at| settled.contains(at));
        if !shown.is_empty() {
            let question = self.ask(Probe::Failing { design, set })?;
            self.table.failing.extend(shown.into_iter().map(|at| (at, question)));
        }
        Ok(())
    }

    pub fn redundancy(&mut self, may_imply: &[Probe], oracle: &Oracle) -> Result<(), KernelError> {
        let is_proved = |ask: &&Probe| oracle.known(ask) == Some(Verdict::Proved);
        let mut seen = FxHashSet::default();
        for ask in may_imply.iter().filter(is_proved) {
            let Probe::Follows { weaker, stronger } = *ask else { continue };
            let Demand { requirement, predicate, .. } = self.demands[weaker];
            let stronger = stronger.map(|stronger| self.demands[stronger].requirement);
            // What follows from the laws follows from anything.
            if self.table.trivial.contains_key(&requirement)
                || !seen.insert((stronger, requirement))
            {
                continue;
            }
            let question = self.ask(ask.clone())?;
            match stronger {
                Some(stronger) => self.table.subsumptions.push((
                    stronger,
                    requirement,
                    predicate.design,
                    question,
                )),
                None => _ = self.table.trivial.insert(requirement, question),
            }
        }
        Ok(())
    }
}
