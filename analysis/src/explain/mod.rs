//! What the kernel checked for one verdict: the outline of a proof, or an instance as a tree.

mod example;
mod proof;
mod steps;
mod summary;

use abd_frontend::model::problem::{self, ClaimKind, QuestionId, Structure};
use abd_frontend::write::abd::Names;
use abd_kernel::{Evidence, Op, Query, Term, Witness};

use crate::base::{Length, counted};
use crate::check::names::ends_in;
use crate::check::{self, Report};
use crate::pipeline::{CheckedAnswers, FrozenProblem};
use crate::verdict::Verdict;

const STEPS_SHOWN: usize = 40;

/// Whether `name` is a qualified name or a tail of it, with or without its quotes.
fn answers_to(qualified: &str, name: &str) -> bool {
    ends_in(qualified, name) || ends_in(qualified, &name.replace('\'', ""))
}

/// One verdict, and the evidence for it.
pub struct Explanation<'a> {
    pub verdict: Verdict,
    pub about: About<'a>,
    pub evidence: Vec<Item>,
}

pub enum About<'a> {
    Claim(&'a check::Claim),
    /// Whether a design can be built, with the reason if that is unknown.
    Design {
        name: &'a str,
        reason: Option<String>,
    },
}

/// One line of evidence. Its formulas are in the notation of the theory language.
#[derive(Debug)]
pub enum Item {
    Heading(String),
    /// A lemma, an axiom or a step. The note gives its place or its reason, and may be empty.
    Statement {
        label: String,
        text: String,
        note: String,
    },
    /// An individual of an instance, this many levels below the root.
    Individual {
        depth: usize,
        label: String,
        types: String,
        facts: Vec<String>,
        is_repeat: bool,
    },
    /// A value that belongs to no one individual.
    Value(String),
    /// A step of a cycle in a block diagram, from a whole to its part.
    Edge {
        whole: String,
        part: String,
    },
    /// A property of a block diagram.
    Test {
        verdict: Verdict,
        property: &'static str,
    },
    /// How many of something a short explanation leaves out.
    Omitted {
        count: usize,
        noun: &'static str,
    },
    OmittedEdges(usize),
    /// The lemmas from this number on are left out.
    OmittedLemmas(usize),
}

pub struct Explainer<'a> {
    frozen: &'a FrozenProblem,
    answers: &'a CheckedAnswers<'a>,
    names: Names,
    length: Length,
    items: Vec<Item>,
}

impl<'a> Explainer<'a> {
    pub fn new(frozen: &'a FrozenProblem, answers: &'a CheckedAnswers<'a>, length: Length) -> Self {
        let names = Names::new(frozen.theory.terms().declarations()).with_plain_members();
        Self { frozen, answers, names, length, items: Vec::new() }
    }

    /// Explains each claim with this name, or else each design.
    pub fn named(&mut self, name: &str, report: &'a Report) -> Vec<Explanation<'a>> {
        let problem = &self.frozen.problem;
        let mut explanations = Vec::new();
        for (claim, reported) in problem.claims.iter().zip(&report.claims) {
            if answers_to(&claim.name, name) {
                let verdict = reported.verdict;
                let evidence = self.claim_evidence(claim, verdict);
                explanations.push(Explanation { verdict, about: About::Claim(reported), evidence });
            }
        }
        if !explanations.is_empty() {
            return explanations;
        }
        let designs = problem.designs.iter().filter(|design| answers_to(&design.name, name));
        designs.map(|design| self.design(design)).collect()
    }

    /// The instance of a design, or the proof that there is none.
    pub fn design_evidence(&mut self, design: &problem::Design) -> Vec<Item> {
        self.evidence(design.consistent);
        std::mem::take(&mut self.items)
    }

    fn section(&mut self, title: &str) {
        self.items.push(Item::Heading(title.to_owned()));
    }

    fn omit<T>(&mut self, rest: &[T], noun: &'static str) {
        if !rest.is_empty() {
            self.items.push(Item::Omitted { count: rest.len(), noun });
        }
    }

    pub fn claim_evidence(&mut self, claim: &problem::Claim, verdict: Verdict) -> Vec<Item> {
        let design = claim.design.map(|at| &self.frozen.problem.designs[at]);
        let buildable = design.map_or(self.frozen.consistent, |design| design.consistent);
        let is_empty = self.answers.verdict(buildable) == Verdict::Refuted;
        match (&claim.kind, design.and_then(|design| design.details.as_ref())) {
            _ if is_empty && verdict == Verdict::Vacuous => self.evidence(buildable),
            (&ClaimKind::Formal { question, .. }, _) => self.evidence(question),
            (&ClaimKind::Unprovable(question), _) => {
                self.evidence(question);
                // A refutation shows a failure only if there is something for it to be about.
                if self.answers.verdict(question) == Verdict::Refuted {
                    self.evidence(buildable);
                }
            }
            (ClaimKind::Structure(Structure::Template), Some(details)) => {
                self.evidence(details.template)
            }
            (ClaimKind::Structure(_), Some(details)) => self.evidence(details.diagram),
            _ => {}
        }
        std::mem::take(&mut self.items)
    }

    fn design(&mut self, design: &'a problem::Design) -> Explanation<'a> {
        let verdict = self.answers.verdict(design.consistent);
        let reason = match verdict {
            Verdict::Unknown => Some(self.answers.obstacle(design.consistent)),
            Verdict::Refuted => crate::check::why(self.frozen, self.answers, design),
            _ => None,
        };

        self.evidence(design.consistent);
        if let Some(details) = design.details.as_ref().filter(|_| verdict != Verdict::Refuted) {
            self.evidence(details.ranges);
        }
        let about = About::Design { name: &design.name, reason };
        Explanation { verdict, about, evidence: std::mem::take(&mut self.items) }
    }

    fn evidence(&mut self, question: QuestionId) {
        let query = &self.frozen.theory.questions()[question].query;
        let is_closed = *self.frozen.theory.terms().op(query.subject()) == Op::Thing;
        let environment = &self.answers.environment;
        // An answer that many designs share lists nothing, so this design's part of it is worked out.
        let spelled_out = match &self.answers.by_question[question].evidence {
            shared if *shared == Evidence::JOINT_DIAGRAM => {
                abd_prover::diagram_evidence(environment, query.subject())
            }
            shared if *shared == Evidence::ALL_SHAPES => {
                Evidence::Shapes(environment.theorems_fixing(vec![query.subject()]))
            }
            own => own.clone(),
        };
        match spelled_out {
            Evidence::Example(example) => {
                let is_claim = matches!(query, Query::Claim { .. });
                self.example(
                    if is_claim { "Counterexample" } else { "An instance" },
                    example,
                    is_closed,
                );
            }
            Evidence::Difference(first, node) => {
                self.example("One instance", first, false);
                self.example("Another, whose parts tree differs", Witness { node, ..first }, false);
            }
            Evidence::Ranks(ref ranks, overlap) => {
                self.diagram(
                    question,
                    &format!("has {}, and no cycle", counted(ranks.len(), "block")),
                );
                if let Some(one) = overlap {
                    self.example("An instance of two unrelated blocks", one, false);
                }
            }
            Evidence::Cycle(ref cycle) => {
                self.diagram(
                    question,
                    &format!("has a cycle of {}", counted(cycle.len(), "block")),
                );
                self.cycle(query.subject(), cycle);
            }
            ref evidence => self.proof(evidence.theorems()),
        }
    }

    /// Each block on a cycle of the root's diagram, with the next.
    fn cycle(&mut self, root: Term, cycle: &[u32]) {
        let t = &self.frozen.theory.terms();
        let diagram = t.as_named(root).and_then(|root| self.answers.environment.diagram(root).ok());
        let Some(diagram) = diagram else { return };
        let name = |&vertex: &u32| {
            let names = diagram.blocks(vertex).iter().map(|&it| self.names.print(t, t.named(it)));
            names.collect::<Vec<_>>().join(" and ")
        };
        let steps = cycle.iter().zip(cycle.iter().cycle().skip(1));
        let mut edges: Vec<Item> =
            steps.map(|(from, to)| Item::Edge { whole: name(from), part: name(to) }).collect();
        let omitted = self.length.cut(&edges, STEPS_SHOWN).1.len();
        edges.truncate(edges.len() - omitted);
        self.section("The cycle, from whole to part");
        self.items.extend(edges);
        if omitted > 0 {
            self.items.push(Item::OmittedEdges(omitted));
        }
    }

    fn diagram(&mut self, question: QuestionId, shape: &str) {
        const TESTS: [&str; 3] = [
            "a parts decomposition: no cycle, and unrelated blocks are disjoint",
            "a design: also, each block has one parent",
            "a detailed design: also, every multiplicity is exact, and no block is specialised",
        ];
        self.section(&format!("The block diagram {shape}"));
        for (verdict, property) in self.answers.diagram(question).into_iter().zip(TESTS) {
            self.items.push(Item::Test { verdict, property });
        }
    }
}
