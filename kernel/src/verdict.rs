//! From evidence to verdicts. Nothing else reaches one.

use rustc_hash::FxHashMap;

use crate::error::require;
use crate::{
    Datum, Environment, KernelError, ModelId, NodeId, Op, Query, Rational, Term, Terms, TheoremId,
};

/// An individual of a checked model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Witness {
    pub model: ModelId,
    pub node: NodeId,
}

/// What a prover offers in answer to a question. Each theorem is about the question's subject, `S`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Evidence {
    /// No answer.
    #[default]
    None,
    /// For a claim: `forall x : S, (assumption implies goal)`.
    Proof(TheoremId),
    /// For a claim: `forall x : S, not (assumption implies goal)`.
    Refutation(TheoremId),
    /// `forall x : S, false`, or for a claim `forall x : S, not assumption`.
    Vacuity(TheoremId),
    /// An instance of `S`. For a claim, one that fails it.
    Example(Witness),
    /// For ranges: theorems `forall x : S, (c1 and ...)`. Those conjuncts count that compare one of
    /// the values with a literal.
    Bounds(Vec<TheoremId>),
    /// For a diagram: a rank for each vertex, which falls along each edge. With it may come an
    /// individual of both the types that `Diagram::undivided` names.
    Ranks(Vec<u32>, Option<Witness>),
    /// For a diagram: vertices that each have an edge to the next, and the last to the first.
    Cycle(Vec<u32>),
    /// For a template: theorems that fix the direct parts of a type, each by earlier ones, the last
    /// about `S`. `Terms::shape` gives their form.
    Shapes(Vec<TheoremId>),
    /// For a template: two instances, in one model, whose parts trees differ.
    Difference(Witness, NodeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    Proved,
    Refuted,
    Open,
    Vacuous,
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bound {
    pub value: Rational,
    pub is_strict: bool,
}

/// Bounds that every instance keeps to. `None` says nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Range {
    pub lower: Option<Bound>,
    pub upper: Option<Bound>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Of an instance, a claim or a template.
    Verdict(Verdict),
    Ranges(Vec<Range>),
    Diagram {
        decomposition: Verdict,
        design: Verdict,
        detailed: Verdict,
    },
}

/// The kernel's answer to a question.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Judgement {
    pub outcome: Outcome,
    /// Bit i is set if its theorems, or its diagram, rest on the theory's i-th named assumption.
    pub assumptions: u64,
}

impl Evidence {
    /// For a diagram: no ranks. The kernel reads the answer off one diagram of all the roots that the
    /// theory asks about. Unless the root reaches a cycle, that diagram's definitions must be divided.
    pub const JOINT_DIAGRAM: Self = Self::Ranks(Vec::new(), None);
    /// For a template: no theorems. The kernel takes all those of the environment that fix a type.
    pub const ALL_SHAPES: Self = Self::Shapes(Vec::new());

    /// The theorems that it names.
    pub fn theorems(&self) -> &[TheoremId] {
        match self {
            Self::Proof(id) | Self::Refutation(id) | Self::Vacuity(id) => std::slice::from_ref(id),
            Self::Bounds(ids) | Self::Shapes(ids) => ids,
            _ => &[],
        }
    }
}

impl Environment<'_> {
    /// What the evidence shows about the theory's question with this index.
    pub fn judge(&self, question: usize, evidence: &Evidence) -> Result<Judgement, KernelError> {
        let query =
            &self.theory().questions().get(question).ok_or(KernelError::Missing("question"))?.query;
        let mut assumptions = 0;
        for &id in evidence.theorems() {
            let theorem = self.theorem(id)?;
            let is_late = matches!(*query, Query::Claim { before: Some(stage), .. } if theorem.stage() >= stage);
            require(!is_late, KernelError::Expected("a proof from earlier axioms alone"))?;
            assumptions |= theorem.assumptions();
        }
        let t = &self.theory().terms();
        let outcome = match (query, evidence) {
            (Query::Ranges { values, .. }, Evidence::Bounds(_) | Evidence::None) => {
                Outcome::Ranges(self.ranges(t, query.subject(), values, evidence.theorems())?)
            }
            (&Query::Diagram { subject }, _) => return self.judge_diagram(t, subject, evidence),
            (_, Evidence::None) => Outcome::Verdict(Verdict::Unknown),
            (&Query::Template { subject }, _) if *evidence == Evidence::ALL_SHAPES => {
                return self.judge_fixed_type(t, subject);
            }
            (&Query::Template { subject }, _) => {
                Outcome::Verdict(self.judge_template(t, subject, evidence)?)
            }
            _ => Outcome::Verdict(self.judge_claim(t, query, evidence)?),
        };
        Ok(Judgement { outcome, assumptions })
    }

    /// Judges a claim, or whether there is an instance.
    fn judge_claim(
        &self,
        t: &Terms<'_>,
        query: &Query,
        evidence: &Evidence,
    ) -> Result<Verdict, KernelError> {
        let subject = query.subject();
        let states = |id, body| Ok(self.body_about(t, id, subject)? == body);
        let (holds, verdict) = match (query, evidence) {
            (Query::Instance { .. }, &Evidence::Vacuity(id)) => {
                (states(id, t.truth(false))?, Verdict::Refuted)
            }
            (Query::Instance { .. }, &Evidence::Example(witness)) => {
                (self.shows(t, witness, subject, t.truth(true))?, Verdict::Proved)
            }
            (&Query::Claim { assumption, goal, .. }, _) => {
                let claim = t.implies(assumption, goal);
                match *evidence {
                    Evidence::Proof(id) => (states(id, claim)?, Verdict::Proved),
                    Evidence::Refutation(id) => (states(id, t.not(claim))?, Verdict::Refuted),
                    Evidence::Vacuity(id) => (
                        states(id, t.truth(false))? || states(id, t.not(assumption))?,
                        Verdict::Vacuous,
                    ),
                    Evidence::Example(witness) => {
                        (self.shows(t, witness, subject, t.not(claim))?, Verdict::Open)
                    }
                    _ => return Err(UNFIT),
                }
            }
            _ => return Err(UNFIT),
        };
        require(holds, UNFIT)?;
        Ok(verdict)
    }

    /// The body of a theorem that must be `forall x : subject, body`.
    fn body_about(&self, t: &Terms<'_>, id: TheoremId, subject: Term) -> Result<Term, KernelError> {
        match t.view(self.statement(id, t)?) {
            (Op::Forall, &[class, body]) if class == subject => Ok(body),
            _ => Err(KernelError::Expected("a theorem about each instance of the subject")),
        }
    }

    /// Whether a witness is an instance of `subject` of which `body` holds.
    pub(crate) fn shows(
        &self,
        t: &Terms<'_>,
        witness: Witness,
        subject: Term,
        body: Term,
    ) -> Result<bool, KernelError> {
        Ok(self.evaluate(t, witness, t.and(&[t.is(t.bound(), subject), body]))?
            == Datum::Truth(true))
    }

    fn ranges(
        &self,
        t: &Terms<'_>,
        subject: Term,
        values: &[Term],
        theorems: &[TheoremId],
    ) -> Result<Vec<Range>, KernelError> {
        let mut ranges: FxHashMap<Term, Range> = FxHashMap::default();
        for &id in theorems {
            for &conjunct in t.operands(&Op::And, &self.body_about(t, id, subject)?) {
                let (op @ (Op::AtMost | Op::Less | Op::Equal), &[left, right]) = t.view(conjunct)
                else {
                    continue;
                };
                let bound = |side| {
                    Some(Bound { value: t.as_number(side)?.clone(), is_strict: *op == Op::Less })
                };
                let orders = [(left, right), (right, left)];
                for &(low, high) in &orders[..if *op == Op::Equal { 2 } else { 1 }] {
                    // Any proved bound is true, so the first on each side will do.
                    let above = ranges.entry(high).or_default();
                    above.lower = above.lower.take().or(bound(low));
                    let below = ranges.entry(low).or_default();
                    below.upper = below.upper.take().or(bound(high));
                }
            }
        }
        Ok(values.iter().map(|value| ranges.get(value).cloned().unwrap_or_default()).collect())
    }
}

pub(crate) const UNFIT: KernelError = KernelError::Expected("evidence that answers the question");
