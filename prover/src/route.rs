//! Which engine gets which question, and in what order.
//!
//! ```text
//! a theory with parts or numeric values:  compositional, then the tableau if the theory is small
//! any other theory:                       the canonical model, the tableau, then compositional
//! ```
//!
//! Each engine gets the questions that the earlier ones left. This module knows nothing of how an
//! engine works.

use std::sync::OnceLock;

use abd_kernel::{Environment, Evidence, NodeId, Query, Sort, SymbolKind, Theory};
use abd_logic::AxiomIndex;
use rayon::prelude::*;

use crate::ids::{Id, QuestionId};
use crate::options::Options;
use crate::outcome::{Answer, Finding, Solution, Solved, Statistics, UnknownReason};
use crate::tableau::{self, canonical};
use crate::{choices, compositional, shared_witness};

/// With parts or values, and more axioms than this, a theory is beyond what the tableau could add to.
const MOST_AXIOMS_OF_DESIGNS: usize = 300;

/// What is left of a design goes to the tableau this many questions at a time, until as many have
/// spent their budgets. One cause most often stops them all.
const FALLBACK_BATCH: usize = 4;

/// An index of more subjects than this takes long enough to free to leave that to an idle thread.
const MANY_SUBJECTS: usize = 4_096;

/// Whether the tableau is the first search or takes what the compositional engine left.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TableauTurn {
    First,
    Fallback { has_values: bool },
}

struct Router<'theory, 'a> {
    theory: &'theory Theory,
    environment: Environment<'theory>,
    options: Options<'a>,
    /// An ontology's questions may never need it.
    index: &'a OnceLock<AxiomIndex>,
    answers: Vec<Answer>,
    statistics: Statistics,
}

pub(crate) fn solve<'theory>(
    environment: Environment<'theory>,
    options: Options<'_>,
) -> Solved<'theory> {
    let theory = environment.theory();
    let index = OnceLock::new();
    let mut router = Router {
        theory,
        environment,
        options,
        index: &index,
        answers: vec![Answer::default(); theory.questions().len()],
        statistics: Statistics::default(),
    };
    router.answer_all();
    let Router { environment, mut answers, statistics, .. } = router;
    if let Some(index) = index.into_inner()
        && index.subject_count() > MANY_SUBJECTS
        && rayon::current_num_threads() > 1
    {
        rayon::spawn(move || drop(index));
    }
    choices::explain_counterexamples(&environment, &mut answers);
    Solved { solution: Solution { library: environment, answers }, statistics }
}

impl<'a> Router<'_, 'a> {
    fn index(&self) -> &'a AxiomIndex {
        self.index.get_or_init(|| AxiomIndex::new(&self.theory.terms(), self.theory.axioms()))
    }

    /// The questions that a shared witness may answer wait until the others have been tried.
    fn answer_all(&mut self) {
        let chains = shared_witness::chains(self.theory, || self.index());
        let mut is_put_off = vec![false; self.answers.len()];
        for link in chains.iter().flat_map(|chain| &chain.earlier) {
            is_put_off[link.question] = true;
        }
        let (later, first): (Vec<_>, Vec<_>) =
            QuestionId::all(self.theory.questions()).partition(|&question| is_put_off[question]);
        self.try_engines(&first);
        shared_witness::share(&mut self.environment, &mut self.answers, &chains);
        self.try_engines(&self.unanswered(&later));
    }

    fn try_engines(&mut self, asked: &[QuestionId]) {
        if asked.is_empty() {
            return;
        }
        let has_values = declares(self.theory, |kind| {
            matches!(kind, SymbolKind::Operator { result: Sort::Number(_), .. })
        });
        let is_design = has_values
            || declares(self.theory, |kind| {
                matches!(kind, SymbolKind::Property { is_part: true, .. })
            });
        if is_design {
            self.try_compositional(asked);
            if self.theory.axioms().len() <= MOST_AXIOMS_OF_DESIGNS {
                self.try_tableau(asked, TableauTurn::Fallback { has_values });
            }
        } else {
            self.try_canonical_model(asked);
            self.try_tableau(asked, TableauTurn::First);
            self.try_compositional(asked);
        }
    }

    /// The questions that are still to be tried, which are none once the search is cancelled.
    fn unanswered(&self, asked: &[QuestionId]) -> Vec<QuestionId> {
        if self.options.cancel.is_requested() {
            return Vec::new();
        }
        let mut left = asked.to_vec();
        left.retain(|&question| self.answers[question].evidence == Evidence::None);
        left
    }

    /// Takes an answer, unless it is as empty as an earlier one that says why.
    fn record(&mut self, question: QuestionId, answer: Answer) {
        if answer.evidence != Evidence::None || self.answers[question].obstacle.is_none() {
            self.answers[question] = answer;
        }
    }

    fn try_canonical_model(&mut self, asked: &[QuestionId]) {
        let consistency = Query::Instance { subject: self.theory.terms().thing() };
        if let Some(&question) = asked.iter().find(|it| *it.query(self.theory) == consistency)
            && let Some(model) = canonical::model(&self.environment, self.options.cancel)
        {
            self.answers[question] =
                Finding::Example(model, NodeId(0)).record(&mut self.environment);
        }
    }

    fn try_compositional(&mut self, asked: &[QuestionId]) {
        let left = self.unanswered(asked);
        if left.is_empty() {
            return;
        }
        let input = compositional::Input { index: self.index(), options: self.options };
        let answers =
            compositional::answer(&mut self.environment, &left, input, &mut self.statistics);
        for (question, answer) in left.into_iter().zip(answers) {
            self.record(question, answer);
        }
    }

    fn try_tableau(&mut self, asked: &[QuestionId], turn: TableauTurn) {
        let mut left = self.unanswered(asked);
        left.retain(|&question| self.suits_tableau(question, turn));
        let prover = tableau::Prover::new(self.theory);
        let batch_size = if turn == TableauTurn::First { usize::MAX } else { FALLBACK_BATCH };
        let mut spent_budgets = 0;
        for batch in left.chunks(batch_size) {
            let findings: Vec<Finding> = batch
                .par_iter()
                .map(|question| {
                    let query = question.query(self.theory);
                    prover.answer_until(&self.environment, query, self.options.cancel)
                })
                .collect();
            for (&question, finding) in batch.iter().zip(findings) {
                if matches!(finding, Finding::Unknown(UnknownReason::Budget)) {
                    spent_budgets += 1;
                }
                let answer = finding.record(&mut self.environment);
                self.record(question, answer);
            }
            if spent_budgets >= FALLBACK_BATCH {
                break;
            }
        }
    }

    fn suits_tableau(&self, question: QuestionId, turn: TableauTurn) -> bool {
        let query = question.query(self.theory);
        if turn == (TableauTurn::Fallback { has_values: true }) {
            // An assertion that is left is `given`, and an opaque value would stop the tableau too.
            let is_assertion = matches!(query, Query::Claim { before: Some(_), .. });
            let is_opaque =
                matches!(self.answers[question].obstacle, Some(UnknownReason::Opaque(_)));
            if is_assertion || is_opaque {
                return false;
            }
        }
        matches!(query, Query::Instance { .. } | Query::Claim { .. })
    }
}

fn declares(theory: &Theory, test: fn(&SymbolKind) -> bool) -> bool {
    theory.terms().declarations().iter().any(|declaration| test(&declaration.kind))
}
