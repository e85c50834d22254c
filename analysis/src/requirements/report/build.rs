//! From the kernel's judgements to the findings.

use abd_frontend::model::ledger::Construct;
use abd_frontend::model::problem::QuestionId;
use abd_frontend::model::requirements::{
    FaultKind, Hierarchy, LinkKind, Origin, Reference, Requirement, RequirementId,
};
use abd_frontend::read::step::original_name;
use rustc_hash::FxHashSet;

use super::domain::named;
use super::{Conflict, Decomposition, Entry, Fault, Findings, Identifier, Record, Subsumption};
use crate::base::{Location, one_line};
use crate::check::{Claim, Declaration, Report, counterexample};
use crate::pipeline::{CheckedAnswers, FrozenProblem};
use crate::requirements::RequirementQuestions;
use crate::requirements::builder::{DecompositionQuestions, Directions, SubsumptionQuestion};
use crate::requirements::ids::DesignId;
use crate::verdict::Verdict::{self, Open, Proved, Refuted, Unknown, Vacuous};
use crate::verdict::{self, Implication, Status};

/// The most characters quoted from a requirement that is in a conflict.
const CONSTRAINT_WIDTH: usize = 160;

impl Findings {
    pub fn new(
        frozen: &FrozenProblem,
        asked: &RequirementQuestions,
        answers: &CheckedAnswers<'_>,
    ) -> Self {
        let records = &frozen.workspace.register.requirements;
        let builder =
            Builder { frozen, asked, answers, records, hierarchy: &asked.index.hierarchy };
        let mut report = Report::new(frozen, answers);
        let claims = std::mem::take(&mut report.claims);
        let conflicts: Vec<_> = asked
            .table
            .conflicts
            .iter()
            .filter(|it| answers.verdict(it.question) == Refuted)
            .collect();
        let in_conflict = conflicts.iter().flat_map(|it| &it.between).copied().collect();
        let mut requirements: Vec<Entry> =
            (0..records.len()).map(|at| builder.entry(at, &claims, &in_conflict)).collect();
        builder.trace(&mut requirements);
        let claimed = requirements.iter().filter(|entry| entry.assigned && entry.latest);
        report.claims = claimed.flat_map(|entry| entry.satisfaction.iter().cloned()).collect();

        let mut common = conflicts.get(1).map_or_else(Vec::new, |it| it.between.to_vec());
        common.retain(|at| conflicts.iter().all(|it| it.between.contains(at)));
        let all_conflicts_found =
            asked.table.has_all_conflicts && conflicts.len() == asked.table.conflicts.len();
        let compared = match (conflicts.is_empty(), all_conflicts_found) {
            (false, _) => Status::Failed,
            (true, false) => Status::Undecided,
            (true, true) => Status::Passed,
        };
        let status =
            requirements.iter().map(Entry::status).fold(report.status().max(compared), Status::max);
        Self {
            report,
            conflicts: conflicts
                .iter()
                .map(|it| Conflict {
                    between: builder.names(&it.between),
                    subject: builder.subject(it.design),
                    minimal: verdict::of_minimality(
                        it.rests.iter().map(|&rest| answers.verdict(rest)),
                    ),
                    assumptions: answers.assumptions(it.question),
                    constraints: it.between.iter().map(|&at| builder.constraint(at)).collect(),
                })
                .collect(),
            all_conflicts_found,
            in_every_conflict: builder.names(&common),
            subsumptions: builder.subsumptions(&requirements),
            all_pairs_compared: asked.table.has_all_subsumptions,
            integrity: builder.integrity(),
            requirements,
            status,
        }
    }
}

struct Builder<'a> {
    frozen: &'a FrozenProblem,
    asked: &'a RequirementQuestions,
    answers: &'a CheckedAnswers<'a>,
    records: &'a [Requirement],
    hierarchy: &'a Hierarchy,
}

/// Why a decomposition is not decided.
struct Doubt {
    reason: String,
    /// It is only because something is prose.
    is_prose: bool,
}

impl Doubt {
    fn formal(reason: String) -> Self {
        Self { reason, is_prose: false }
    }

    fn prose(reason: String) -> Self {
        Self { reason, is_prose: true }
    }
}

impl Builder<'_> {
    fn names(&self, ids: &[RequirementId]) -> Vec<String> {
        ids.iter().map(|&at| self.records[at].name.clone()).collect()
    }

    fn constraint(&self, at: RequirementId) -> Declaration {
        let record = &self.records[at];
        let text = record.expression.as_ref().or(record.text.as_ref());
        Declaration {
            text: one_line(text.map_or("", |it| it), CONSTRAINT_WIDTH),
            location: Location::new(&self.frozen.workspace.sources, record.span),
        }
    }

    fn subject(&self, design: DesignId) -> String {
        original_name(&self.frozen.problem.designs[design].name).to_owned()
    }

    fn all(&self, questions: impl Iterator<Item = QuestionId>) -> Verdict {
        verdict::of_all(questions.map(|question| self.answers.verdict(question)))
    }

    fn entry(
        &self,
        at: RequirementId,
        claims: &[Claim],
        in_conflict: &FxHashSet<RequirementId>,
    ) -> Entry {
        let record = &self.records[at];
        let hierarchy = self.hierarchy;
        let table = &self.asked.table;
        let satisfaction: Vec<Claim> =
            self.asked.claims[at].iter().map(|&it| claims[it].clone()).collect();
        let unsupported = record.obstacle.clone().filter(|_| !self.asked.is_formal[at]);
        let compared = table.satisfiable.get(&at);
        let satisfiable = compared.map(|all| self.all(all.iter().map(|it| it.own)));
        let can_fail = table.failing.get(&at).map(|&question| self.answers.verdict(question));
        let satisfied = verdict::worst(satisfaction.iter().map(|claim| claim.verdict))
            .unwrap_or_else(|| {
                verdict::of_unclaimed_requirement(can_fail, satisfiable, unsupported.is_some())
            });
        let keeps_consistent =
            compared.filter(|_| !hierarchy.predecessors[at].is_empty()).map(|all| {
                verdict::of_new_version(
                    in_conflict.contains(&at),
                    self.all(all.iter().map(|it| it.group)),
                )
            });
        Entry {
            at,
            record: Record::of(record),
            latest: hierarchy.is_latest(at),
            superseded_by: (!hierarchy.is_latest(at))
                .then(|| self.records[hierarchy.latest[at]].name.clone()),
            supersedes: self.names(&hierarchy.predecessors[at]),
            parents: self.names(&hierarchy.parents[at]),
            children: self.names(&hierarchy.children[at]),
            source: None,
            explicit: Proved,
            decomposition: (!hierarchy.children[at].is_empty()).then(|| self.decomposition(at)),
            satisfiable,
            keeps_consistent,
            trivial: table.trivial.get(&at).is_some_and(|&it| self.answers.verdict(it) == Proved),
            assigned: self.asked.is_assigned[at],
            satisfied,
            unsupported,
            satisfaction,
            verified_by: self.asked.index.verified_by[at].clone(),
            is_objective: record.element.is_some_and(|it| {
                self.frozen.workspace.blocks.construct(it) == Some(Construct::Objective)
            }),
            parameters: named(self.frozen, &self.asked.parameters[at]),
            closure: None,
            location: Location::new(&self.frozen.workspace.sources, record.span),
        }
    }

    fn decomposition(&self, parent: RequirementId) -> Decomposition {
        let Some(questions) = self.asked.table.splits.get(&parent) else {
            let Doubt { reason, is_prose } = self.gap(
                parent,
                if self.asked.is_formal[parent] {
                    self.hierarchy.children[parent][0]
                } else {
                    parent
                },
            );
            return Decomposition {
                sufficient: Unknown,
                faithful: Unknown,
                reason: Some(reason),
                is_prose,
                counterexample: None,
                assumptions: Vec::new(),
            };
        };
        let DecompositionQuestions { split, instance, .. } = questions;
        let Directions { sufficient: down, necessary: up, constants, .. } = self.chosen(questions);
        let design = split.whole.design;
        let constants: Vec<_> = constants.iter().map(|it| (design, it.clone())).collect();
        let mut assumptions = self.answers.assumptions(*down);
        let constants = named(self.frozen, &constants).into_iter();
        assumptions.extend(constants.map(|it| format!("the fixed value of {}", it.name)));
        let has_all_children = split.left_out.is_none();
        let has_all_parent = !split.whole.has_prose;
        let subject = self.answers.verdict(*instance);
        let sufficient = verdict::of_implication(&Implication {
            answer: self.answers.verdict(*down),
            subject,
            is_premise_whole: has_all_children,
            is_conclusion_whole: has_all_parent,
        });
        let necessary = verdict::of_implication(&Implication {
            answer: self.answers.verdict(*up),
            subject,
            is_premise_whole: has_all_parent,
            is_conclusion_whole: has_all_children,
        });
        let faithful = verdict::of_all([sufficient, necessary]);
        let telling = if sufficient == Proved || sufficient == Unknown && faithful == Refuted {
            *up
        } else {
            *down
        };
        let shown_by = if self.answers.verdict(telling) == Open { telling } else { *instance };
        let undecided = if sufficient == Unknown {
            Some(*down)
        } else if faithful == Unknown {
            Some(*up)
        } else {
            None
        };
        let why = undecided.map(|question| match self.answers.verdict(question) {
            Unknown => Doubt::formal(self.answers.obstacle(question)),
            Vacuous if question == *down => {
                Doubt::formal("its children cannot hold together".to_owned())
            }
            Vacuous => Doubt::formal("it can never hold".to_owned()),
            _ if split.left_out.is_none() && has_all_parent => {
                Doubt::formal(self.answers.obstacle(*instance))
            }
            _ => self.gap(parent, split.left_out.unwrap_or(parent)),
        });
        Decomposition {
            sufficient,
            faithful,
            is_prose: why.as_ref().is_some_and(|why| why.is_prose),
            reason: why.map(|why| why.reason),
            counterexample: counterexample(self.answers, telling, shown_by)
                .filter(|_| faithful == Refuted),
            assumptions,
        }
    }

    /// The questions that judge a decomposition. Constants are used if the laws are not enough,
    /// unless they settle a requirement by themselves. Then they are what the requirement is about.
    fn chosen<'q>(&self, questions: &'q DecompositionQuestions) -> &'q Directions {
        let verdict = |question: QuestionId| self.answers.verdict(question);
        if verdict(questions.by_laws.sufficient) == Proved {
            return &questions.by_laws;
        }
        let leaves_room = |it: &&Directions| {
            verdict(it.sufficient) != Vacuous && it.settled.iter().all(|&it| verdict(it) != Proved)
        };
        questions.with_constants.iter().find(leaves_room).unwrap_or(&questions.by_laws)
    }

    /// Why a parent or its child does not count in full.
    fn gap(&self, parent: RequirementId, at: RequirementId) -> Doubt {
        let record = &self.records[at];
        let is_formal = self.asked.is_formal[at];
        let name = if at == parent { "it" } else { &record.name };
        match (&record.obstacle, record.statement) {
            (Some(why), _) if !is_formal => {
                Doubt::formal(format!("{name} cannot be stated: {why}"))
            }
            _ if !is_formal => Doubt::prose(format!("{name} is prose")),
            (_, Some(statement)) if at != parent && !statement.has_prose => Doubt::formal(format!(
                "the subject of {name} is not its subject, nor a part of that"
            )),
            _ => Doubt::prose(format!("{name} is partly prose")),
        }
    }

    /// Fills in what follows from the links: the source, and whether each is explicit.
    fn trace(&self, entries: &mut [Entry]) {
        let Hierarchy { top_down, parents, .. } = self.hierarchy;
        // A customer's requirement is explicit, and so is all that it decomposes.
        let mut is_given: Vec<bool> =
            self.records.iter().map(|it| it.origin == Some(Origin::External)).collect();
        for &at in top_down.iter().rev() {
            for &parent in parents[at].iter() {
                is_given[parent] |= is_given[at];
            }
        }
        for &at in top_down {
            let Some(&first) = parents[at].first() else { continue };
            entries[at].source =
                Some(entries[first].source.as_ref().unwrap_or(&entries[first].record.name).clone());
            if !is_given[at] {
                entries[at].explicit =
                    verdict::of_explicitness(parents[at].iter().map(|&parent| {
                        let step =
                            entries[parent].decomposition.as_ref().filter(|_| entries[at].latest);
                        [entries[parent].explicit, step.map_or(Unknown, |it| it.faithful)]
                    }));
            }
        }
        for link in self
            .frozen
            .workspace
            .register
            .links
            .iter()
            .filter(|it| matches!(it.kind, LinkKind::Traces(_)))
        {
            entries[link.from].record.traced_from.push(self.records[link.to].name.clone());
        }
    }

    /// What can never hold implies everything, and is reported as a conflict instead.
    fn subsumptions(&self, entries: &[Entry]) -> Vec<Subsumption> {
        let mut found = self.asked.table.subsumptions.clone();
        found.retain(|it| {
            self.answers.verdict(it.question) == Proved
                && entries[it.stronger].satisfiable != Some(Refuted)
        });
        found.sort_by_key(|it| (it.weaker, it.stronger));
        found
            .into_iter()
            .map(|SubsumptionQuestion { stronger, weaker, design, question }| Subsumption {
                stronger: self.records[stronger].name.clone(),
                weaker: self.records[weaker].name.clone(),
                subject: self.subject(design),
                assumptions: self.answers.assumptions(question),
            })
            .collect()
    }

    fn integrity(&self) -> Vec<Fault> {
        let kind = |kind| match kind {
            FaultKind::DecompositionCycle => "decomposition-cycle",
            FaultKind::VersionCycle => "version-cycle",
            FaultKind::TwoParents => "two-parents",
        };
        let faults = self.hierarchy.faults.iter();
        faults
            .map(|it| Fault {
                kind: kind(it.kind),
                chain: self.names(&it.chain),
                left_out: it.left_out,
            })
            .collect()
    }
}

impl Record {
    fn of(record: &Requirement) -> Self {
        let names = |all: &[Reference]| all.iter().map(|it| it.name.clone()).collect();
        let identifiers = record.identifiers.iter().map(|it| Identifier {
            value: it.value.clone(),
            class: it.class.as_ref().map(|class| class.name.clone()),
            owner: it.owner.clone(),
        });
        Self {
            name: record.name.clone(),
            id: record.id.clone(),
            text: record.text.clone(),
            expression: record.expression.clone(),
            classes: record.classes.iter().map(|class| class.name.clone()).collect(),
            identifiers: identifiers.collect(),
            posted_by: record.posted_by.clone(),
            origin: record
                .origin
                .map(|it| if it == Origin::External { "external" } else { "internal" }),
            version: record.version.clone(),
            created: record.created.map(|time| time.to_string()),
            taken_from: names(&record.sources),
            assigned_to: names(&record.assignments),
            traced_from: Vec::new(),
            notes: record.notes.clone(),
        }
    }
}
