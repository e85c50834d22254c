//! The questions that a run's theory ends up with: one for each answer that is reported.

use abd_frontend::inspect::{Laws, Parameter};
use abd_frontend::model::problem::{Problem, QuestionId};
use abd_frontend::model::requirements::{Register, RequirementId};
use abd_frontend::read::step::original_name;
use abd_kernel::{KernelError, Query, Term, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

use super::conflicts::{GroupConflicts, MAX_MEMBERS, without};
use super::demands::{DecompositionTerms, Demand};
use super::groups::{Group, Set};
use super::ids::{DemandId, DesignId};
use super::oracle::{Oracle, Probe, QueryTerms};
use crate::pipeline::Workspace;
use crate::verdict::Verdict;

/// The most requirements that the name of a question lists.
const MAX_NAMED: usize = 6;

#[derive(Debug, Default)]
pub struct QuestionTable {
    pub splits: FxHashMap<RequirementId, DecompositionQuestions>,
    /// An item for each of its demands.
    pub satisfiable: FxHashMap<RequirementId, Vec<SatisfiabilityQuestions>>,
    /// That it follows from the laws alone.
    pub trivial: FxHashMap<RequirementId, QuestionId>,
    /// For one with no claim: whether the design can fail it, among others.
    pub failing: FxHashMap<RequirementId, QuestionId>,
    pub conflicts: Vec<ConflictQuestions>,
    pub subsumptions: Vec<SubsumptionQuestion>,
    pub has_all_conflicts: bool,
    pub has_all_subsumptions: bool,
}

#[derive(Debug)]
pub struct DecompositionQuestions {
    pub split: DecompositionTerms,
    /// Whether the subject has an instance.
    pub instance: QuestionId,
    pub by_laws: Directions,
    /// One for each of the split's sets of constants.
    pub with_constants: Vec<Directions>,
}

#[derive(Debug)]
pub struct Directions {
    /// Whether the children imply the parent.
    pub sufficient: QuestionId,
    /// Whether the parent implies the children.
    pub necessary: QuestionId,
    /// The fixed values that both questions assume.
    pub constants: Vec<Parameter>,
    /// For the parent and for each child, whether it follows from those values alone.
    pub settled: Vec<QuestionId>,
}

#[derive(Debug)]
pub struct SatisfiabilityQuestions {
    /// Whether some set that has the demand can hold.
    pub own: QuestionId,
    /// Whether the demand's whole group can hold.
    pub group: QuestionId,
}

#[derive(Clone, Copy, Debug)]
pub struct SubsumptionQuestion {
    pub stronger: RequirementId,
    pub weaker: RequirementId,
    pub design: DesignId,
    pub question: QuestionId,
}

#[derive(Debug)]
pub struct ConflictQuestions {
    pub design: DesignId,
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
    instances: FxHashMap<DesignId, QuestionId>,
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

        Ok(Self {
            problem,
            register: &workspace.register,
            demands,
            laws,
            terms,
            asked: FxHashMap::default(),
            instances: FxHashMap::default(),
            table: QuestionTable::default(),
        })
    }

    fn carry(&mut self, term: Term) -> Term {
        self.laws.as_mut().map_or(term, |laws| laws.carry(term, &self.problem.theory))
    }

    fn name(&self, demand: DemandId) -> &'a str {
        &self.register.requirements[self.demands[demand].requirement].name
    }

    fn instance(&mut self, design: DesignId) -> Result<QuestionId, KernelError> {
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
                if set.len() > MAX_NAMED {
                    names.push(format!("and {} more", set.len() - MAX_NAMED));
                }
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
        let name = &self.register.requirements[parent].name;
        let instance = self.instance(split.whole.design)?;
        let subject = self.problem.designs[split.whole.design].subject;
        let subject = self.carry(subject);
        let whole = self.carry(split.whole.body);
        let shares = self.carry(split.shares);
        let down = format!("{name} follows from its decomposition");
        let up = format!("the decomposition of {name} follows from it");
        let by_laws = Directions {
            sufficient: self.implication(&down, subject, &[shares], whole)?,
            necessary: self.implication(&up, subject, &[whole], shares)?,
            constants: Vec::new(),
            settled: Vec::new(),
        };
        let mut with_constants = Vec::new();
        for constants in &split.constants {
            let given = self.carry(constants.body);
            let mut settled = Vec::new();
            for &body in split.each_share.iter().chain([&split.whole.body]) {
                let title = format!("the constants settle {name}, or a child of it");
                let goal = self.carry(body);
                settled.push(self.implication(&title, subject, &[given], goal)?);
            }
            let [down, up] = [&down, &up].map(|it| format!("{it}, with the constants"));
            with_constants.push(Directions {
                sufficient: self.implication(&down, subject, &[given, shares], whole)?,
                necessary: self.implication(&up, subject, &[given, whole], shares)?,
                constants: constants.parameters.clone(),
                settled,
            });
        }
        let questions = DecompositionQuestions { split, instance, by_laws, with_constants };
        self.table.splits.insert(parent, questions);
        Ok(())
    }

    fn implication(
        &mut self,
        name: &str,
        subject: Term,
        premises: &[Term],
        goal: Term,
    ) -> Result<QuestionId, KernelError> {
        let theory = &mut self.problem.theory;
        let assumption = if let &[only] = premises { only } else { theory.and(premises) };
        theory.ask(name, Query::Claim { subject, assumption, goal, before: None })
    }

    /// A conflict among demands on a part is found again in each whole, and is reported once.
    pub fn conflicts(&mut self, found: &[GroupConflicts]) -> Result<(), KernelError> {
        let mut sets: Vec<_> = found.iter().flat_map(|found| &found.conflicts).collect();
        let is_borrowed = |set: &[DemandId]| set.iter().all(|&it| self.demands[it].is_borrowed);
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
            let rest = |&demand: &DemandId| {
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
        let together =
            |set: &[DemandId]| Probe::Together { design: group.design, set: set.to_vec() };
        let holds = |set: &[DemandId]| oracle.known(&together(set)) == Some(Verdict::Proved);
        let all_hold = holds(&group.all);
        let whole = self.ask(together(&group.all))?;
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
                    .push(SatisfiabilityQuestions { own, group: whole });
            }
        }
        Ok(())
    }

    pub fn failing(
        &mut self,
        design: DesignId,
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
                Some(stronger) => self.table.subsumptions.push(SubsumptionQuestion {
                    stronger,
                    weaker: requirement,
                    design: predicate.design,
                    question,
                }),
                None => {
                    self.table.trivial.insert(requirement, question);
                }
            }
        }
        Ok(())
    }
}
