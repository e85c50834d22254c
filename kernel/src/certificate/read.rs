//! Reads a certificate, through the same checks that made it.

use std::fmt;
use std::iter::successors;
use std::str::SplitAsciiWhitespace;

use super::HEADERS;
use super::words::Word;
use crate::error::require;
use crate::jobs::{Runner, each, leave_all};
use crate::list::List;
use crate::{
    Axiom, AxiomId, Body, Edge, Entry, Environment, Evidence, Fact, Judgement, KernelError, Link,
    Model, ModelId, Node, NodeId, Place, Proof, Query, Rule, Sort, Symbol, SymbolKind, Term,
    Theorem, TheoremId, Theory, TheoryBuilder, Verdict, Witness,
};

/// What an accepted certificate shows.
#[derive(Debug)]
pub struct Verified {
    pub theory: Theory,
    /// One for each of the theory's questions.
    pub judgements: Vec<Judgement>,
    /// The name of each built unit, the type that it is to have, and whether it conforms.
    pub units: Vec<(Box<str>, Term, Verdict)>,
    /// Not checked.
    pub notes: Vec<Box<str>>,
    pub steps: usize,
}

/// Why a certificate is not accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rejection {
    /// Counting from 1.
    pub line: usize,
    /// The rule of a step, or else the line's first word.
    pub at: String,
    pub flaw: KernelError,
}

impl fmt::Display for Rejection {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "line {} (`{}`): {}", self.line, self.at.escape_debug(), self.flaw)
    }
}

impl std::error::Error for Rejection {}

/// Checks every proof and model in a certificate, and judges its answers.
pub fn verify(text: &str) -> Result<Verified, Rejection> {
    verify_by(text, &leave_all)
}

/// The same, with independent checks run by `runner`.
pub fn verify_by(text: &str, runner: Runner<'_>) -> Result<Verified, Rejection> {
    let mut reader = Reader::new(text);
    reader.certificate(runner).map_err(|error| Rejection {
        line: reader.line,
        at: reader.at.chars().take(40).collect(),
        flaw: error,
    })
}

const MALFORMED: KernelError = KernelError::Expected("a line of the certificate format");

/// Theorems are read ahead in this many stretches at once, each of about so many bytes.
const STRETCHES: usize = 16;
const STRETCH_BYTES: usize = 1 << 15;

#[derive(Clone)]
struct Reader<'a> {
    /// The lines after this one.
    rest: &'a str,
    words: SplitAsciiWhitespace<'a>,
    line: usize,
    at: &'a str,
    steps: usize,
}

impl<'a> Reader<'a> {
    fn new(rest: &'a str) -> Self {
        Self { rest, words: "".split_ascii_whitespace(), line: 0, at: "", steps: 0 }
    }

    fn next_line(&mut self) -> Option<&'a str> {
        let end = self.rest.bytes().position(|byte| byte == b'\n');
        let line;
        (line, self.rest) = self.rest.split_at(end.map_or(self.rest.len(), |end| end + 1));
        Some(line).filter(|line| !line.is_empty())
    }

    /// Moves to the next line, and gives its first word.
    fn keyword(&mut self) -> Result<&'a str, KernelError> {
        require(self.words.next().is_none(), MALFORMED)?;
        let line = self
            .next_line()
            .ok_or(KernelError::Expected("more lines: the certificate is cut short"))?;
        self.words = line.split_ascii_whitespace();
        self.line += 1;
        self.at = self.tag()?;
        Ok(self.at)
    }

    fn tag(&mut self) -> Result<&'a str, KernelError> {
        self.words.next().ok_or(MALFORMED)
    }

    fn word<T: Word>(&mut self) -> Result<T, KernelError> {
        T::read(self.tag()?).ok_or(MALFORMED)
    }

    /// The words up to a `:` or the end of the line.
    fn list<T: Word, U, L: FromIterator<U>>(
        &mut self,
        wrap: impl Fn(T) -> U,
    ) -> Result<L, KernelError> {
        let words = self.words.by_ref().take_while(|&word| word != ":");
        words.map(|word| T::read(word).map(&wrap).ok_or(MALFORMED)).collect()
    }

    fn certificate(&mut self, runner: Runner<'_>) -> Result<Verified, KernelError> {
        self.line = 1;
        self.at = self.next_line().and_then(|line| line.lines().next()).unwrap_or_default();
        require(
            HEADERS.contains(&self.at),
            KernelError::Expected("the header of a version 1 or 2 certificate"),
        )?;
        let (theory, notes) = self.statement()?;
        let mut environment = Environment::new(&theory);
        let mut judgements = Vec::new();
        let mut units = Vec::new();
        let mut resume = 0;
        loop {
            match self.keyword()? {
                "theorem" => {
                    environment.add(self.theorem(&environment)?)?;
                    if self.line >= resume && self.words.clone().next().is_none() {
                        // Where each theorem cites the last, reading ahead only wastes time.
                        let before = self.line;
                        self.read_ahead(&mut environment, runner)?;
                        resume = if self.line < before + 1_000 { self.line + 10_000 } else { 0 };
                    }
                }
                "model" => {
                    let checked = environment.check_model_by(self.model()?, runner);
                    environment.add_model(checked.map_err(|failures| failures[0].flaw)?)?;
                }
                "unit" => {
                    let name = self.word()?;
                    let subject = Term(self.word()?);
                    units.push((
                        name,
                        subject,
                        environment.inspect(subject, self.model()?)?.verdict(),
                    ));
                }
                "answer" => {
                    judgements.push(environment.judge(judgements.len(), &self.evidence()?)?)
                }
                "end" => break,
                _ => return Err(MALFORMED),
            }
        }
        require(
            judgements.len() == theory.questions().len(),
            KernelError::Expected("an answer to each question"),
        )?;
        let is_over = self.words.next().is_none() && self.rest.trim().is_empty();
        require(is_over, KernelError::Expected("nothing after the end"))?;
        Ok(Verified { theory, judgements, units, notes, steps: self.steps })
    }

    fn statement(&mut self) -> Result<(Theory, Vec<Box<str>>), KernelError> {
        let mut theory = TheoryBuilder::default();
        let mut notes = Vec::new();
        let mut terms = 0..;
        let mut assumptions = 0..;
        loop {
            match self.keyword()? {
                "note" => notes.push(self.word()?),
                "assumption" => {
                    let index = theory.assumption(&self.word::<Box<str>>()?)?;
                    require(
                        Some(index) == assumptions.next(),
                        KernelError::Expected("a new assumption"),
                    )?;
                }
                "t" => {
                    let made = theory.try_make(self.word()?, &self.list::<_, _, List<_>>(Term)?)?;
                    require(Some(made.0) == terms.next(), KernelError::Expected("a new term"))?;
                }
                "declare" => _ = theory.declare(&self.word::<Box<str>>()?, self.symbol_kind()?)?,
                "axiom" => {
                    let name = self.word()?;
                    let formula = Term(self.word()?);
                    let assumption = self
                        .word::<Option<u32>>()?
                        .map(u8::try_from)
                        .transpose()
                        .or(Err(MALFORMED))?;
                    theory.axiom(Axiom { name, formula, assumption, stage: self.word()? })?;
                }
                "ask" => _ = theory.ask(&self.word::<Box<str>>()?, self.query()?)?,
                "proofs" => return Ok((theory.finish(), notes)),
                _ => return Err(MALFORMED),
            }
        }
    }

    fn symbol_kind(&mut self) -> Result<SymbolKind, KernelError> {
        let body = match self.tag()? {
            "type" => return Ok(SymbolKind::Type(self.word()?)),
            tag @ ("part" | "property") => {
                let domain = Term(self.word()?);
                let range = Term(self.word()?);
                return Ok(SymbolKind::Property { domain, range, is_part: tag == "part" });
            }
            "operator" => Body::Free,
            "opaque" => Body::Opaque,
            "defined" => Body::Defined(Term(self.word()?)),
            _ => return Err(MALFORMED),
        };
        Ok(SymbolKind::Operator {
            body,
            result: self.word()?,
            parameters: self.list(|sort: Sort| sort)?,
        })
    }

    fn query(&mut self) -> Result<Query, KernelError> {
        let subject = Term(self.word()?);
        Ok(match self.tag()? {
            "instance" => Query::Instance { subject },
            "diagram" => Query::Diagram { subject },
            "template" => Query::Template { subject },
            "ranges" => Query::Ranges { subject, values: self.list(Term)? },
            "claim" => Query::Claim {
                subject,
                assumption: Term(self.word()?),
                goal: Term(self.word()?),
                before: self.word()?,
            },
            _ => return Err(MALFORMED),
        })
    }

    /// Checks stretches of theorems at once, and takes them for as long as each starts where the last
    /// ended. One that fails, if only for citing another of them, is left to be read in its turn.
    fn read_ahead(
        &mut self,
        environment: &mut Environment<'_>,
        runner: Runner<'_>,
    ) -> Result<(), KernelError> {
        let next = |&rest: &&'a str| {
            let later = rest.get(STRETCH_BYTES..)?;
            Some(&later[later.get(..STRETCH_BYTES)?.find("\ntheorem\n")? + 1..])
        };
        let starts: Vec<&str> = successors(Some(self.rest), next).take(STRETCHES + 1).collect();
        let stretches = each(runner, starts.len() - 1, |at| {
            let mut reader = Self::new(starts[at]);
            let mut theorems = Vec::new();
            while reader.rest.len() > starts[at + 1].len()
                && let mut ahead = reader.clone()
                && ahead.keyword() == Ok("theorem")
                && let Ok(theorem) = ahead.theorem(environment)
                && ahead.words.next().is_none()
            {
                theorems.push(theorem);
                reader = ahead;
            }
            (theorems, reader)
        });
        for (start, (theorems, reader)) in starts.iter().zip(stretches) {
            if start.len() == self.rest.len() {
                for theorem in theorems {
                    environment.add(theorem)?;
                }
                self.rest = reader.rest;
                self.line += reader.line;
                self.steps += reader.steps;
            }
        }
        Ok(())
    }

    fn theorem(&mut self, environment: &Environment<'_>) -> Result<Theorem, KernelError> {
        let proof = Proof::new(environment);
        let mut made = Vec::new();
        let mut last = None;
        loop {
            // A rule makes terms too, so the text's numbers are not the handles.
            let term = |number: u32| match number.checked_sub(proof.first_scratch()) {
                Some(index) => made.get(index as usize).copied().unwrap_or(Term::INVALID),
                None => Term(number),
            };
            match self.keyword()? {
                "t" => made.push(proof.try_make(self.word()?, &self.list::<_, _, List<_>>(term)?)?),
                "s" => {
                    self.at = self.tag()?;
                    let rule = match self.at {
                        "axiom" => Rule::Axiom(AxiomId(self.word()?)),
                        "theorem" => Rule::Theorem(TheoremId(self.word()?)),
                        name => Rule::named(name).ok_or(KernelError::Missing("rule"))?,
                    };
                    let premises: List<_> = self.list(Fact)?;
                    let terms: List<_> = self.list(term)?;
                    last = Some(proof.apply(rule, &premises, &terms)?);
                    self.steps += 1;
                }
                "qed" => return proof.finish(last.ok_or(KernelError::Missing("step"))?),
                _ => return Err(MALFORMED),
            }
        }
    }

    fn model(&mut self) -> Result<Model, KernelError> {
        let mut model = Model::default();
        loop {
            match (self.keyword()?, model.nodes.last_mut()) {
                ("check", _) => return Ok(model),
                ("entry", _) => {
                    let operator = Symbol(self.word()?);
                    let value = self.word()?;
                    model.table.push(Entry {
                        operator,
                        value,
                        arguments: self.list(|datum| datum)?,
                    });
                }
                ("node", _) => {
                    model.nodes.push(Node { types: self.list(Symbol)?, ..Node::default() })
                }
                ("value", Some(node)) => node.values.push((Symbol(self.word()?), self.word()?)),
                (keyword @ ("part" | "owns"), Some(node)) => node.edges.push(Edge {
                    node: NodeId(self.word()?),
                    count: self.word()?,
                    properties: self.list(Symbol)?,
                    is_part: keyword == "part",
                }),
                ("link", Some(node)) => {
                    node.links.push(Link {
                        property: Symbol(self.word()?),
                        target: Place::Node(NodeId(self.word()?)),
                    });
                }
                ("path", Some(node)) => node.links.push(Link {
                    property: Symbol(self.word()?),
                    target: Place::Path { up: self.word()?, down: self.list(|edge| edge)? },
                }),
                _ => return Err(MALFORMED),
            }
        }
    }

    fn witness(&mut self) -> Result<Witness, KernelError> {
        Ok(Witness { model: ModelId(self.word()?), node: NodeId(self.word()?) })
    }

    fn evidence(&mut self) -> Result<Evidence, KernelError> {
        Ok(match self.tag()? {
            "none" => Evidence::None,
            "proof" => Evidence::Proof(TheoremId(self.word()?)),
            "refutation" => Evidence::Refutation(TheoremId(self.word()?)),
            "vacuity" => Evidence::Vacuity(TheoremId(self.word()?)),
            "bounds" => Evidence::Bounds(self.list(TheoremId)?),
            "shapes" => Evidence::Shapes(self.list(TheoremId)?),
            "example" => Evidence::Example(self.witness()?),
            "difference" => Evidence::Difference(self.witness()?, NodeId(self.word()?)),
            "cycle" => Evidence::Cycle(self.list(|vertex| vertex)?),
            "ranks" => Evidence::Ranks(self.list(|rank| rank)?, None),
            "overlap" => {
                let both = self.witness()?;
                Evidence::Ranks(self.list(|rank| rank)?, Some(both))
            }
            _ => return Err(MALFORMED),
        })
    }
}
