//! Which engine gets which question, and in what order.
//!
//! ```text
//! a question about an ontology:  the canonical model, the tableau, then compositional
//! a question about a design:     compositional, the canonical model, then the tableau
//! ```
//!
//! A question's own axioms tell which kind it is. Each engine gets the questions that the earlier
//! ones left. This module knows nothing of how an engine works.

use abd_kernel::{
    Environment, Evidence, Fact, Proof, Query, Sort, SymbolKind, Term, Theory, TypeRole,
};
use rayon::prelude::*;

use crate::engines::{self, Canonical, Compositional, Engine, Shared, Tableau, Turn};
use crate::ids::{Id, QuestionId};
use crate::limits::ROUTING_TERMS;
use crate::options::Options;
use crate::outcome::{Answer, Attempt, Solution, Solved, Statistics};
use crate::relevance::Reach;
use crate::{choices, shared_witness};

/// An index of more subjects than this takes long enough to free to leave that to an idle thread.
const MANY_SUBJECTS: usize = 4_096;

struct Router<'theory, 'a> {
    shared: &'a Shared<'theory, 'a>,
    environment: Environment<'theory>,
    answers: Vec<Answer>,
    statistics: Statistics,
    attempts: Vec<Attempt>,
}

pub(crate) fn solve<'theory>(
    environment: Environment<'theory>,
    options: Options<'_>,
) -> Solved<'theory> {
    let theory = environment.theory();
    let shared = Shared::new(theory, options);
    let mut router = Router {
        shared: &shared,
        environment,
        answers: vec![Answer::default(); theory.questions().len()],
        statistics: Statistics::default(),
        attempts: Vec::new(),
    };
    router.answer_all();
    let Router { environment, mut answers, statistics, attempts, .. } = router;
    if let Some(index) = shared.index.into_inner()
        && index.subject_count() > MANY_SUBJECTS
        && rayon::current_num_threads() > 1
    {
        rayon::spawn(move || drop(index));
    }
    choices::explain_counterexamples(&environment, &mut answers);
    Solved { solution: Solution { library: environment, answers }, statistics, attempts }
}

/// A step of a written proof.
pub(crate) fn prove(proof: &Proof<'_>, hypotheses: &[Fact], goal: Term) -> Option<Fact> {
    engines::PROVERS.iter().find_map(|prove| prove(proof, hypotheses, goal))
}

impl Router<'_, '_> {
    /// The questions that a shared witness may answer wait until the others have been tried.
    fn answer_all(&mut self) {
        let shared = self.shared;
        let has_designs = declares_parts_or_values(shared.theory);
        let (chains, _) = rayon::join(
            || shared_witness::chains(shared.theory, || shared.index()),
            || has_designs.then(|| shared.relevance()),
        );
        let mut is_put_off = vec![false; self.answers.len()];
        for link in chains.iter().flat_map(|chain| &chain.earlier) {
            is_put_off[link.question] = true;
        }
        let (later, first): (Vec<_>, Vec<_>) =
            QuestionId::all(shared.theory.questions()).partition(|&question| is_put_off[question]);
        self.try_engines(&first, has_designs);
        for _ in (0..usize::BITS).filter(|_| shared.options.shares_work) {
            let halfway: Vec<_> =
                chains.iter().filter_map(|it| it.halfway(&self.answers)).collect();
            if halfway.is_empty() {
                break;
            }
            self.try_engines(&halfway, has_designs);
        }
        shared_witness::share(&mut self.environment, &mut self.answers, &chains);
        for chain in chains.iter().filter(|_| !shared.options.cancel.is_requested()) {
            let (environment, answers) = (&mut self.environment, &mut self.answers);
            let prove = |p: &Proof<'_>, goal| Compositional::prove(shared, p, goal);
            shared_witness::inherit_emptiness(environment, shared.index(), answers, chain, prove);
        }
        self.try_engines(&self.unanswered(&later), has_designs);
    }

    fn try_engines(&mut self, asked: &[QuestionId], has_designs: bool) {
        let shared = self.shared;
        let (of_designs, of_ontologies): (Vec<_>, Vec<_>) =
            asked.par_iter().with_min_len(256).partition(|question| {
                has_designs && suits_summaries(shared, question.query(shared.theory))
            });
        self.try_engine(&Canonical, &of_ontologies);
        self.try_engine(&Tableau, &of_ontologies);
        self.try_engine(&Compositional, asked);
        self.try_engine(&Canonical, &of_designs);
        self.try_engine(&Tableau, &of_designs);
    }

    /// The questions that are still to be tried, which are none once the search is cancelled.
    fn unanswered(&self, asked: &[QuestionId]) -> Vec<QuestionId> {
        if self.shared.options.cancel.is_requested() {
            return Vec::new();
        }
        let mut left = asked.to_vec();
        left.retain(|&question| self.answers[question].evidence == Evidence::None);
        left
    }

    fn try_engine(&mut self, engine: &dyn Engine, asked: &[QuestionId]) {
        let asked = &self.unanswered(asked);
        if asked.is_empty() {
            return;
        }
        let turn = Turn {
            environment: &mut self.environment,
            asked,
            earlier: &self.answers,
            statistics: &mut self.statistics,
        };
        let results = engine.answer(self.shared, turn);
        let name = engine.name();
        if let Some(cost) = results.shared {
            self.attempts.push(Attempt { question: None, engine: name, cost, reason: None });
        }
        for (question, answer, cost) in results.answers {
            let reason = answer.obstacle.clone();
            self.attempts.push(Attempt { question: Some(question.0), engine: name, cost, reason });
            let gives_reason = engine.gives_reasons() && self.answers[question].obstacle.is_none();
            if answer.evidence != Evidence::None || gives_reason {
                self.answers[question] = answer;
            }
        }
    }
}

/// Whether the compositional engine should be first: for a design, and for a plain taxonomy, where
/// one model serves all the questions.
fn suits_summaries(shared: &Shared<'_, '_>, query: &Query) -> bool {
    let t = shared.theory.terms();
    let subject = t.as_named(query.subject()).and_then(|symbol| t.declaration(symbol));
    // Only a design has usages, variants and as-designed types.
    if subject.is_some_and(|subject| subject.kind != SymbolKind::Type(TypeRole::Definition)) {
        return true;
    }
    let nearest = shared.relevance().select(query, Reach { plain: ROUTING_TERMS, design: 0 });
    nearest.is_design() || !nearest.has_relations
}

/// Without either, no question is about a design, and none need be looked at.
fn declares_parts_or_values(theory: &Theory) -> bool {
    theory.terms().declarations().iter().any(|declaration| {
        matches!(
            declaration.kind,
            SymbolKind::Operator { result: Sort::Number(_), .. }
                | SymbolKind::Property { is_part: true, .. }
        )
    })
}
