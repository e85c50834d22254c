//! What has been checked about one theory: its theorems and its models.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::require;
use crate::list::List;
use crate::model::{AxiomIndex, CheckedModel};
use crate::proof::{Exported, reachable};
use crate::structure::{DiagramAxioms, FixedTypes, JointDiagram};
use crate::{AxiomId, Fact, KernelError, Model, Proof, Rule, Term, Terms, Theory};

/// An index into an environment's theorems.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TheoremId(pub u32);

/// An index into an environment's models.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ModelId(pub u32);

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub rule: Rule,
    pub premises: List<Fact>,
    pub terms: List<Term>,
}

/// A proof as data. Its last step states the theorem.
#[derive(Debug)]
pub(crate) struct Script {
    pub terms: Exported,
    pub steps: Box<[Step]>,
}

/// A formula that holds in every model of a theory. Only `Proof::finish` makes one.
#[derive(Debug)]
pub struct Theorem {
    environment: u64,
    statement_terms: Exported,
    statement: Term,
    /// `None` in an environment that keeps no proofs.
    pub(crate) script: Option<Box<Script>>,
    /// The axioms and the theorems that it cites.
    axioms: Vec<AxiomId>,
    cited: Vec<TheoremId>,
    assumptions: u64,
    stage: u32,
}

impl Theorem {
    /// Bit i is set if it rests, however indirectly, on the theory's i-th named assumption.
    pub fn assumptions(&self) -> u64 {
        self.assumptions
    }

    /// The latest stage among the axioms that it rests on.
    pub fn stage(&self) -> u32 {
        self.stage
    }
}

/// One step of a stored proof, for a person to read.
#[derive(Clone, Debug)]
pub struct ReplayedStep {
    pub rule: Rule,
    pub premises: Vec<Fact>,
    pub fact: Fact,
}

/// The theorems and the models of one theory. Threads can share it while nothing is added.
#[derive(Debug)]
pub struct Environment<'theory> {
    theory: &'theory Theory,
    pub(crate) identity: u64,
    pub(crate) keeps_proofs: bool,
    theorems: Vec<Theorem>,
    models: Vec<CheckedModel>,
    pub(crate) axiom_index: OnceLock<AxiomIndex>,
    pub(crate) diagram_axioms: OnceLock<DiagramAxioms>,
    pub(crate) joint_diagram: OnceLock<Result<JointDiagram, KernelError>>,
    pub(crate) fixed_types: OnceLock<FixedTypes>,
}

impl<'theory> Environment<'theory> {
    pub fn new(theory: &'theory Theory) -> Self {
        static MADE: AtomicU64 = AtomicU64::new(0);
        Self {
            theory,
            identity: MADE.fetch_add(1, Ordering::Relaxed),
            keeps_proofs: true,
            theorems: Vec::new(),
            models: Vec::new(),
            axiom_index: OnceLock::new(),
            diagram_axioms: OnceLock::new(),
            joint_diagram: OnceLock::new(),
            fixed_types: OnceLock::new(),
        }
    }

    /// Every step is checked as before, and then forgotten, so no certificate can be written.
    pub fn without_proofs(theory: &'theory Theory) -> Self {
        Self { keeps_proofs: false, ..Self::new(theory) }
    }

    pub fn theory(&self) -> &'theory Theory {
        self.theory
    }

    /// Makes room for about this many more theorems.
    pub fn reserve(&mut self, theorems: usize) {
        self.theorems.reserve(theorems);
    }

    /// Lets later proofs cite this theorem.
    pub fn add(&mut self, theorem: Theorem) -> Result<TheoremId, KernelError> {
        require(theorem.environment == self.identity, KernelError::Foreign)?;
        let id = u32::try_from(self.theorems.len()).or(Err(KernelError::Limit("the theorems")))?;
        self.theorems.push(theorem);
        self.fixed_types.take();
        Ok(TheoremId(id))
    }

    /// Lets evidence point into this model.
    pub fn add_model(&mut self, model: CheckedModel) -> Result<ModelId, KernelError> {
        require(model.environment == self.identity, KernelError::Foreign)?;
        let id = u32::try_from(self.models.len()).or(Err(KernelError::Limit("the models")))?;
        self.models.push(model);
        Ok(ModelId(id))
    }

    pub fn theorem(&self, id: TheoremId) -> Result<&Theorem, KernelError> {
        self.theorems.get(id.0 as usize).ok_or(KernelError::Missing("theorem"))
    }

    pub fn model(&self, id: ModelId) -> Result<&Model, KernelError> {
        Ok(self.checked_model(id)?.model())
    }

    pub(crate) fn checked_model(&self, id: ModelId) -> Result<&CheckedModel, KernelError> {
        self.models.get(id.0 as usize).ok_or(KernelError::Missing("model"))
    }

    /// What a theorem states, made in `terms`, which must be over this environment's theory.
    pub fn statement(&self, id: TheoremId, terms: &Terms<'_>) -> Result<Term, KernelError> {
        let theorem = self.theorem(id)?;
        Ok(terms.import(&theorem.statement_terms)(&theorem.statement))
    }

    /// These theorems and all that they cite, in order.
    pub(crate) fn closure(&self, theorems: Vec<TheoremId>) -> Vec<TheoremId> {
        reachable(theorems, |id| &self.theorems[id.0 as usize].cited, |id| self.theorem(id).is_ok())
    }

    /// The axioms that these theorems rest on, however indirectly, in order.
    pub fn axioms_used(&self, theorems: &[TheoremId]) -> Vec<AxiomId> {
        let closure = self.closure(theorems.to_vec());
        let axioms = closure.iter().flat_map(|id| &self.theorems[id.0 as usize].axioms);
        reachable(axioms.copied().collect(), |_| &[], |_| true)
    }

    /// Wraps up what `Proof::finish` has checked, by these rules.
    pub(crate) fn theorem_of(
        &self,
        (statement_terms, statement): (Exported, Term),
        rules: impl Iterator<Item = Rule>,
        script: Option<Box<Script>>,
    ) -> Theorem {
        let mut axioms = Vec::new();
        let mut cited = Vec::new();
        let mut assumptions = 0;
        let mut stage = 0;
        for rule in rules {
            if let Rule::Axiom(id) = rule {
                let axiom = &self.theory.axioms()[id.0 as usize];
                assumptions |= axiom.assumptions();
                stage = stage.max(axiom.stage);
                axioms.push(id);
            } else if let Rule::Theorem(id) = rule {
                let theorem = &self.theorems[id.0 as usize];
                assumptions |= theorem.assumptions;
                stage = stage.max(theorem.stage);
                cited.push(id);
            }
        }
        let environment = self.identity;
        Theorem {
            environment,
            statement_terms,
            statement,
            script,
            axioms,
            cited,
            assumptions,
            stage,
        }
    }
}

impl Proof<'_> {
    /// Checks a stored theorem's steps again here, so that each formula can be read.
    pub fn replay(&self, id: TheoremId) -> Result<Vec<ReplayedStep>, KernelError> {
        let script =
            self.environment().theorem(id)?.script.as_ref().ok_or(KernelError::Missing("proof"))?;
        let relocate = self.import(&script.terms);
        let mut replayed: Vec<ReplayedStep> = Vec::new();
        for step in &script.steps {
            let premises: Vec<Fact> =
                step.premises.iter().map(|at| replayed[at.0 as usize].fact).collect();
            let terms: Vec<Term> = step.terms.iter().map(&relocate).collect();
            let fact = self.apply(step.rule, &premises, &terms)?;
            replayed.push(ReplayedStep { rule: step.rule, premises, fact });
        }
        Ok(replayed)
    }
}
