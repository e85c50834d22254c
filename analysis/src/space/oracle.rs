//! Answers for a search, a round at a time. Each is the kernel's verdict on whether some instance
//! of the root meets some bodies.

use abd_frontend::model::problem::QuestionId;
use abd_kernel::{AxiomId, Datum, Evidence, Op, Query, Range, Term, Terms, Theory, TheoryBuilder};
use abd_prover::{Aim, Choice, Options, Questionnaire, Survey};

use crate::base::{Error, Host};
use crate::pipeline::{CheckedAnswers, FrozenProblem, Notes};
use crate::verdict::Verdict;

/// Whether an instance meets these bodies, or with `bounds_of` what bounds they put on a number.
#[derive(Clone, Debug, Default)]
pub(crate) struct Probe {
    pub bodies: Vec<Term>,
    pub bounds_of: Option<Term>,
}

impl Probe {
    pub(crate) fn meeting(bodies: &[Term], more: &[Term]) -> Self {
        Self { bodies: [bodies, more].concat(), bounds_of: None }
    }
}

/// An instance that the kernel has checked.
#[derive(Clone, Debug)]
pub(crate) struct Example {
    /// The value of each of `Oracle::watched`, if it has one.
    pub values: Vec<Option<Datum>>,
    /// Whether a formula can state each of those values. None can state the root of an equation.
    pub has_term: Vec<bool>,
    /// What it fixes that bears on `Oracle::explained`.
    pub choices: Vec<Choice>,
}

#[derive(Clone, Debug)]
pub(crate) struct Reply {
    pub verdict: Verdict,
    pub example: Option<Example>,
    pub range: Range,
    /// What a refutation rests on.
    pub axioms: Vec<AxiomId>,
    pub assumptions: Vec<String>,
    /// Why it is `unknown`.
    pub reason: Option<String>,
    /// A search that is not brief may do better.
    pub was_too_brief: bool,
}

pub(crate) struct Oracle {
    /// It has no questions.
    builder: TheoryBuilder,
    /// The model's axiom for each of the builder's.
    axioms: Vec<AxiomId>,
    pub subject: Term,
    root: String,
    pub host: Host,
    pub watched: Vec<Term>,
    pub explained: Vec<Term>,
    /// The questions that the results rest on, each with its name and its verdict.
    kept: Vec<(String, Query, Verdict)>,
    /// The host has stopped the search, and each reply since is `unknown`.
    pub is_interrupted: bool,
}

impl Oracle {
    /// An oracle for a theory's axioms, less some.
    pub(super) fn new(
        theory: &Theory,
        subject: Term,
        root: &str,
        host: &Host,
        left_out: &[AxiomId],
    ) -> Result<Self, Error> {
        let mut builder = theory.signature();
        for name in theory.assumptions() {
            builder.assumption(name)?;
        }
        let mut axioms = Vec::new();
        for (id, axiom) in (0..).map(AxiomId).zip(theory.axioms()) {
            if left_out.binary_search(&id).is_err() {
                builder.axiom(axiom.clone())?;
                axioms.push(id);
            }
        }
        Ok(Self {
            builder,
            axioms,
            subject,
            root: root.to_owned(),
            host: host.clone(),
            watched: Vec::new(),
            explained: Vec::new(),
            kept: Vec::new(),
            is_interrupted: false,
        })
    }

    /// The same oracle, with the questions that it keeps, for another root.
    pub(super) fn about(self, subject: Term, root: &str) -> Self {
        Self { subject, root: root.to_owned(), ..self }
    }

    pub(crate) fn terms(&self) -> &Terms<'static> {
        &self.builder
    }

    /// Runs some work on the theory as it stands. Every term made so far is valid there.
    fn with_theory<R>(&mut self, work: impl FnOnce(&Self, &Theory) -> R) -> R {
        let theory = std::mem::take(&mut self.builder).finish();
        let result = work(self, &theory);
        self.builder = theory.reopen();
        result
    }

    /// Another oracle, which lacks these axioms. They are sorted.
    pub(crate) fn without(&mut self, axioms: &[AxiomId]) -> Result<Self, Error> {
        self.with_theory(|this, theory| {
            Self::new(theory, this.subject, &this.root, &this.host, axioms)
        })
    }

    fn narrowed(&self, bodies: &[Term]) -> Term {
        let t = self.terms();
        let bodies: Vec<Term> = bodies.iter().copied().filter(|&it| it != t.truth(true)).collect();
        if bodies.is_empty() {
            return self.subject;
        }
        t.intersection(&[self.subject, t.make(Op::Such, &[t.and(&bodies)])])
    }

    fn query(&self, probe: &Probe) -> Query {
        let subject = self.narrowed(&probe.bodies);
        match probe.bounds_of {
            Some(value) => Query::Ranges { subject, values: vec![value] },
            None => Query::Instance { subject },
        }
    }

    pub(crate) fn ask_one(&mut self, probe: Probe) -> Result<Reply, Error> {
        Ok(self.ask(&[probe])?.remove(0))
    }

    pub(crate) fn ask(&mut self, probes: &[Probe]) -> Result<Vec<Reply>, Error> {
        self.ask_with(probes, None)
    }

    /// The best instance that the prover finds for a number, and then the bound on that side.
    pub(crate) fn ask_best(
        &mut self,
        probe: Probe,
        number: Term,
        is_maximized: bool,
        is_brief: bool,
    ) -> Result<[Reply; 2], Error> {
        let bounding = Probe { bounds_of: Some(number), ..probe.clone() };
        let aim = Aim { instance: 0, ranges: 1, is_maximized, is_brief };
        let mut replies = self.ask_with(&[probe, bounding], Some(aim))?;
        Ok([replies.remove(0), replies.remove(0)])
    }

    fn ask_with(&mut self, probes: &[Probe], aim: Option<Aim>) -> Result<Vec<Reply>, Error> {
        let queries: Vec<Query> = probes.iter().map(|probe| self.query(probe)).collect();
        if queries.is_empty() {
            return Ok(Vec::new());
        }
        let replies = self.with_theory(|this, theory| {
            this.host.stop_if_cancelled()?;
            let mut builder = theory.clone().reopen();
            for query in queries {
                builder.ask("", query)?;
            }
            let theory = builder.finish();
            let (answers, statistics) = CheckedAnswers::of_round(&theory, aim, &this.host)?;
            let reply = |question| this.reply(&answers, question, statistics.was_too_brief);
            Ok((0..probes.len()).map(reply).collect())
        });
        replies.or_else(|error: Error| {
            if !error.is_cancelled() {
                return Err(error);
            }
            self.is_interrupted = true;
            let reply = Reply {
                verdict: Verdict::Unknown,
                example: None,
                range: Range::default(),
                axioms: Vec::new(),
                assumptions: Vec::new(),
                reason: Some("the search was interrupted".to_owned()),
                was_too_brief: false,
            };
            Ok(vec![reply; probes.len()])
        })
    }

    fn reply(
        &self,
        answers: &CheckedAnswers<'_>,
        question: QuestionId,
        was_too_brief: bool,
    ) -> Reply {
        let environment = &answers.environment;
        let t = &environment.theory().terms();
        let verdict = answers.verdict(question);
        let evidence = &answers.by_question[question].evidence;
        let example = match *evidence {
            Evidence::Example(witness) => {
                let evaluate = |body: Term| environment.evaluate(t, witness, body).ok();
                let values: Vec<_> = self.watched.iter().map(|&it| evaluate(it)).collect();
                // The prover writes the term, so the kernel says what that term comes to.
                let has_term = |(&like, value): (&Term, &Option<Datum>)| match value {
                    Some(Datum::Irrational(number)) => abd_prover::literal(t, number, like)
                        .is_some_and(|term| evaluate(term) == *value),
                    _ => true,
                };
                Some(Example {
                    has_term: self.watched.iter().zip(&values).map(has_term).collect(),
                    values,
                    choices: abd_prover::choices_of(environment, witness, &self.explained),
                })
            }
            _ => None,
        };
        let used = environment.axioms_used(evidence.theorems());
        Reply {
            verdict,
            example,
            range: answers.range(question, 0),
            axioms: used.into_iter().map(|id| self.axioms[id.0 as usize]).collect(),
            assumptions: answers.assumptions(question),
            reason: (verdict == Verdict::Unknown).then(|| answers.obstacle(question)),
            was_too_brief,
        }
    }

    /// What the prover expects of the instances that meet some bodies. The kernel checks none of it.
    pub(crate) fn survey(
        &mut self,
        bodies: &[Term],
        wanted: &[Term],
        counted: Option<&[Term]>,
    ) -> Survey {
        let asked = Questionnaire { subject: self.narrowed(bodies), wanted, counted };
        self.with_theory(|this, theory| {
            let observer = &this.host.observer;
            let is_cancelled = || observer.is_cancelled();
            abd_prover::survey(theory, asked, Options::default().cancel_when(&is_cancelled))
        })
    }

    /// Has the certificate answer a probe, under the root's name and these words.
    pub(crate) fn keep(&mut self, words: &[String], probe: &Probe, verdict: Verdict) {
        let query = self.query(probe);
        if verdict == Verdict::Unknown || self.kept.iter().any(|it| it.1 == query) {
            return;
        }
        let name = match words {
            [] => self.root.clone(),
            _ => format!("{} with {}", self.root, words.join(", ")),
        };
        self.kept.push((name, query, verdict));
    }

    /// The theory with the kept questions, and the verdict that each had.
    pub(super) fn into_questions(mut self) -> Result<(TheoryBuilder, Vec<Verdict>), Error> {
        let mut verdicts = Vec::new();
        for (name, query, verdict) in self.kept {
            self.builder.ask(&name, query)?;
            verdicts.push(verdict);
        }
        Ok((self.builder, verdicts))
    }
}

/// The questions that the results of a search rest on.
#[derive(Debug)]
pub struct Certifiable {
    pub frozen: FrozenProblem,
    /// The verdict that the search got for each.
    pub(super) expected: Vec<Verdict>,
}

impl Certifiable {
    /// Answers the questions again, and this time keeps the proofs.
    pub fn certificate(&self, notes: &Notes) -> Result<String, Error> {
        let answers = self.frozen.solve_as_search()?;
        let mut expected = self.expected.iter().enumerate();
        if let Some((at, _)) = expected.find(|&(at, &verdict)| answers.verdict(at) != verdict) {
            let name = &self.frozen.theory.questions()[at].name;
            return Err(Error::new(format!("cannot certify `{name}`: {}", answers.obstacle(at))));
        }
        Ok(notes.certificate(|notes| answers.certificate(notes)))
    }
}
