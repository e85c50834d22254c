//! Answers for the search, a round at a time.
//!
//! The prover is fastest on many questions at once. So a search is plain code that stops at the
//! first answers it lacks, and is run again, with all the others, once a round has found them.

use abd_frontend::inspect::Laws;
use abd_frontend::model::Assumption;
use abd_kernel::{KernelError, Op, Query, Term, Terms, Theory, TheoryBuilder};
use rustc_hash::{FxHashMap, FxHashSet};

use super::demands::Demand;
use super::groups::Set;
use super::ids::{DemandId, DesignId};
use crate::base::{Error, Host};
use crate::pipeline::CheckedAnswers;
use crate::verdict::Verdict;

/// A question about some demands on the subject of a design, under the laws alone.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Probe {
    /// Can they hold together?
    Together { design: DesignId, set: Set },
    /// Can they all fail at once?
    Failing { design: DesignId, set: Set },
    /// Does this one follow from that one, or with `None` from nothing?
    Follows { weaker: DemandId, stronger: Option<DemandId> },
}

/// The subject of each design and the body of each demand, as terms of one theory.
pub struct QueryTerms {
    subjects: FxHashMap<DesignId, Term>,
    bodies: Vec<(DesignId, Term)>,
}

impl QueryTerms {
    /// `subjects` are the designs', and `carry` takes a term into the theory.
    pub fn new(subjects: &[Term], demands: &[Demand], mut carry: impl FnMut(Term) -> Term) -> Self {
        let designs = demands.iter().map(|demand| demand.predicate.design);
        Self {
            subjects: designs.map(|design| (design, carry(subjects[design.0]))).collect(),
            bodies: demands
                .iter()
                .map(|demand| (demand.predicate.design, carry(demand.predicate.body)))
                .collect(),
        }
    }

    pub fn query(&self, t: &Terms<'_>, ask: &Probe) -> Query {
        match *ask {
            Probe::Together { design, ref set } | Probe::Failing { design, ref set } => {
                let wanted =
                    |body| if matches!(ask, Probe::Failing { .. }) { t.not(body) } else { body };
                let bodies: Vec<Term> = set.iter().map(|&it| wanted(self.bodies[it.0].1)).collect();
                let such = (!set.is_empty()).then(|| t.make(Op::Such, &[t.and(&bodies)]));
                let all: Vec<Term> = [self.subjects[&design]].into_iter().chain(such).collect();
                Query::Instance { subject: t.intersection(&all) }
            }
            Probe::Follows { weaker, stronger } => {
                let (design, goal) = self.bodies[weaker.0];
                let assumption =
                    stronger.map_or(t.truth(true), |stronger| self.bodies[stronger.0].1);
                Query::Claim { subject: self.subjects[&design], assumption, goal, before: None }
            }
        }
    }
}

/// A scratch copy of a theory's laws, to put questions to.
pub struct ScratchTheory {
    laws: Theory,
    terms: QueryTerms,
}

impl ScratchTheory {
    pub fn new(
        theory: &Theory,
        without: &[Assumption],
        subjects: &[Term],
        demands: &[Demand],
    ) -> Result<Self, KernelError> {
        let mut builder = TheoryBuilder::default();
        let mut laws = Laws::copy(theory, &mut builder, without)?;
        let terms = QueryTerms::new(subjects, demands, |term| laws.carry(term, &builder));
        Ok(Self { laws: builder.finish(), terms })
    }

    pub fn answer(&self, probes: &[Probe], host: &Host) -> Result<Vec<Verdict>, Error> {
        let mut builder = self.laws.clone().reopen();
        let mut ask = |ask| builder.ask("", self.terms.query(&builder, ask)).ok();
        let questions: Vec<_> = probes.iter().map(&mut ask).collect();
        let theory = builder.finish();
        let answers = CheckedAnswers::of_theory(&theory, host)?;
        let verdicts =
            questions.iter().map(|asked| asked.map_or(Verdict::Unknown, |it| answers.verdict(it)));
        Ok(verdicts.collect())
    }
}

/// What is known, and what the next round is to ask.
#[derive(Default)]
pub struct Oracle {
    known: FxHashMap<Probe, Verdict>,
    wanted: Vec<Probe>,
    listed: FxHashSet<Probe>,
    /// How many demands the questions so far have named.
    pub spent: usize,
}

impl Oracle {
    /// `None` until the next round.
    pub fn ask(&mut self, ask: Probe) -> Option<Verdict> {
        let known = self.known.get(&ask).copied();
        if known.is_none() && self.listed.insert(ask.clone()) {
            self.spent += if let Probe::Together { set, .. } = &ask { set.len() } else { 1 };
            self.wanted.push(ask);
        }
        known
    }

    /// Asks all of them, so that one round finds whichever are not known.
    pub fn ask_all(&mut self, probes: impl IntoIterator<Item = Probe>) -> Option<Vec<Verdict>> {
        let answers: Vec<_> = probes.into_iter().map(|ask| self.ask(ask)).collect();
        answers.into_iter().collect()
    }

    pub fn known(&self, ask: &Probe) -> Option<Verdict> {
        self.known.get(ask).copied()
    }

    /// Has `answer` find what is wanted, in order.
    pub fn round(
        &mut self,
        answer: impl FnOnce(&[Probe]) -> Result<Vec<Verdict>, Error>,
    ) -> Result<(), Error> {
        if !self.wanted.is_empty() {
            let answers = answer(&self.wanted)?;
            self.known.extend(self.wanted.drain(..).zip(answers));
            self.listed.clear();
        }
        Ok(())
    }
}
