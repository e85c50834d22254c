//! A theory with plain formulas in place of its systems, which the other engines can work on, and
//! the way back from its theorems to those of the theory itself.

use abd_kernel::{
    Axiom, AxiomId, Environment, Fact, KernelError, Proof, Query, Rule, Term, Terms, TheoremId,
    Theory, TheoryBuilder,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::system::{System, copy_term};

pub(super) struct StandIn {
    builder: TheoryBuilder,
    /// The step that gives each axiom in the theory itself, if one does.
    sources: Vec<Option<Rule>>,
}

impl StandIn {
    pub(super) fn new(theory: &Theory, systems: &[System]) -> Result<Self, KernelError> {
        let hidden: FxHashSet<_> = systems.iter().flat_map(System::axioms).collect();
        let mut stand_in = Self { builder: theory.signature(), sources: Vec::new() };
        for name in theory.assumptions() {
            stand_in.builder.assumption(name)?;
        }
        for (id, axiom) in
            (0..).map(AxiomId).zip(theory.axioms()).filter(|it| !hidden.contains(&it.0))
        {
            stand_in.builder.axiom(axiom.clone())?;
            stand_in.sources.push(Some(Rule::Axiom(id)));
        }
        Ok(stand_in)
    }

    /// Makes an axiom of a theorem.
    pub(super) fn add_theorem(
        &mut self,
        environment: &Environment<'_>,
        id: TheoremId,
    ) -> Result<(), KernelError> {
        let t = &environment.theory().terms();
        self.add(
            t,
            environment.statement(id, t)?,
            environment.theorem(id)?.stage(),
            Some(Rule::Theorem(id)),
        )
    }

    /// Adds an axiom that does not follow. No theorem that rests on it has a way back.
    pub(super) fn suppose(&mut self, t: &Terms<'_>, formula: Term) -> Result<(), KernelError> {
        self.add(t, formula, 0, None)
    }

    fn add(
        &mut self,
        t: &Terms<'_>,
        formula: Term,
        stage: u32,
        source: Option<Rule>,
    ) -> Result<(), KernelError> {
        let formula = self.term(t, formula);
        self.builder.axiom(Axiom { name: "".into(), formula, assumption: None, stage })?;
        self.sources.push(source);
        Ok(())
    }

    pub(super) fn term(&self, t: &Terms<'_>, term: Term) -> Term {
        copy_term(t, &self.builder, term, &mut FxHashMap::default())
    }

    pub(super) fn ask(&mut self, query: Query) -> Result<usize, KernelError> {
        self.builder.ask("", query)
    }

    pub(super) fn finish(self) -> (Theory, Sources) {
        (self.builder.finish(), Sources(self.sources))
    }
}

pub(super) struct Sources(Vec<Option<Rule>>);

impl Sources {
    /// Proves each theorem of the stand-in again in the theory itself, and gives its new number.
    pub(super) fn carry_over(
        &self,
        from: &Environment<'_>,
        to: &mut Environment<'_>,
    ) -> Vec<Option<TheoremId>> {
        let mut numbers = Vec::new();
        for id in (0..).map(TheoremId).take_while(|&it| from.theorem(it).is_ok()) {
            let theorem = {
                let p = Proof::new(to);
                self.replay(&Proof::new(from), id, &p, &numbers)
                    .and_then(|fact| p.finish(fact).ok())
            };
            numbers.push(theorem.and_then(|it| to.add(it).ok()));
        }
        numbers
    }

    fn replay(
        &self,
        from: &Proof<'_>,
        id: TheoremId,
        to: &Proof<'_>,
        numbers: &[Option<TheoremId>],
    ) -> Option<Fact> {
        let mut facts = FxHashMap::default();
        let mut terms = FxHashMap::default();
        let mut last = None;
        for step in from.replay(id).ok()? {
            let rule = match step.rule {
                Rule::Axiom(axiom) => self.0[axiom.0 as usize]?,
                Rule::Theorem(cited) => Rule::Theorem(numbers[cited.0 as usize]?),
                rule => rule,
            };
            let premises: Vec<_> = step.premises.iter().map(|it| facts[it]).collect();
            let given: Vec<_> = from
                .terms_of(step.fact)
                .iter()
                .map(|&it| copy_term(from, to, it, &mut terms))
                .collect();
            last = Some(to.apply(rule, &premises, &given).ok()?);
            facts.insert(step.fact, last?);
        }
        last
    }
}
