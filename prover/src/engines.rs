//! The engines, behind one interface.

use std::sync::OnceLock;

use abd_kernel::{
    Environment, Evidence, Fact, Op, Proof, Query, Rule, Symbol, SymbolKind, Term, Theorem,
    TheoremId, Theory, TypeRole,
};
use abd_logic::{AxiomIndex, DerivedRules};
use rayon::prelude::*;

use crate::ids::QuestionId;
use crate::limits::{Budget, DESIGN_TERMS, ROUTING_TERMS, Turns};
use crate::options::Options;
use crate::outcome::{Answer, Cost, Finding, Statistics, UnknownReason, accepted};
use crate::relevance::{Reach, Relevance, symbols_in};
use crate::tableau::{self, Scope, canonical};
use crate::{compositional, rewrite};

/// What the engines share. Each index is built when it is first needed.
pub(crate) struct Shared<'theory, 'a> {
    pub theory: &'theory Theory,
    pub options: Options<'a>,
    pub index: OnceLock<AxiomIndex>,
    relevance: OnceLock<Relevance<'theory>>,
    tableau: tableau::Prover<'theory>,
}

impl<'theory, 'a> Shared<'theory, 'a> {
    pub(crate) fn new(theory: &'theory Theory, options: Options<'a>) -> Self {
        let tableau = tableau::Prover::new(theory);
        Self { theory, options, index: OnceLock::new(), relevance: OnceLock::new(), tableau }
    }

    pub(crate) fn index(&self) -> &AxiomIndex {
        self.index.get_or_init(|| AxiomIndex::new(&self.theory.terms(), self.theory.axioms()))
    }

    pub(crate) fn relevance(&self) -> &Relevance<'theory> {
        self.relevance.get_or_init(|| Relevance::of(self.theory))
    }
}

/// One turn of an engine.
pub(crate) struct Turn<'t, 'theory> {
    pub environment: &'t mut Environment<'theory>,
    pub asked: &'t [QuestionId],
    /// What the earlier turns made of each of the theory's questions.
    pub earlier: &'t [Answer],
    pub statistics: &'t mut Statistics,
}

/// What an engine made of the questions that it took.
#[derive(Default)]
pub(crate) struct Results {
    pub answers: Vec<(QuestionId, Answer, Cost)>,
    /// The work that was for no one question.
    pub shared: Option<Cost>,
}

/// A way to answer questions. Each question has a budget of its own, so neither the other questions
/// nor their order can take an answer away.
pub(crate) trait Engine {
    fn name(&self) -> &'static str;

    /// Whether the reason that the engine stops for is worth reporting as a question's.
    fn gives_reasons(&self) -> bool {
        true
    }

    /// Tries those of the questions that suit the engine.
    fn answer(&self, shared: &Shared<'_, '_>, turn: Turn<'_, '_>) -> Results;
}

pub(crate) struct Compositional;

impl Compositional {
    /// A proof of one goal from the axioms, with no summaries.
    pub(crate) fn prove(shared: &Shared<'_, '_>, p: &Proof<'_>, goal: Term) -> Option<Fact> {
        let input = compositional::Input { index: shared.index(), options: shared.options };
        compositional::prove_with(p, input, &[], goal)
    }
}

impl Engine for Compositional {
    fn name(&self) -> &'static str {
        "compositional"
    }

    fn answer(&self, shared: &Shared<'_, '_>, turn: Turn<'_, '_>) -> Results {
        let input = compositional::Input { index: shared.index(), options: shared.options };
        let (answers, summaries) =
            compositional::answer(turn.environment, turn.asked, input, turn.statistics);
        let each = turn.asked.iter().zip(answers);
        let answers = each.map(|(&question, (answer, cost))| (question, answer, cost)).collect();
        Results { answers, shared: Some(summaries) }
    }
}

/// Decides consistency by a guessed model. A contradiction that it finds answers the claims too.
pub(crate) struct Canonical;

impl Engine for Canonical {
    fn name(&self) -> &'static str {
        "canonical"
    }

    fn gives_reasons(&self) -> bool {
        false
    }

    fn answer(&self, shared: &Shared<'_, '_>, turn: Turn<'_, '_>) -> Results {
        let theory = shared.theory;
        let t = theory.terms();
        let consistency = turn.asked.iter().copied().find(|question| {
            matches!(*question.query(theory), Query::Instance { subject } if *t.op(subject) == Op::Thing)
        });
        let Some(consistency) = consistency.filter(|_| shared.options.guesses_models) else {
            return Results::default();
        };
        let budget = &Budget::unlimited();
        let cancel = shared.options.cancel.within(budget);
        let (finding, cost) = Cost::of(budget, || {
            canonical::decide(turn.environment, &|| shared.relevance(), cancel)
        });
        let answer = finding.record(turn.environment);
        let mut answers = Vec::new();
        if let Evidence::Vacuity(contradiction) = answer.evidence {
            for &question in turn.asked.iter().filter(|&&question| question != consistency) {
                let (theorem, cost) = Cost::of(&Budget::unlimited(), || {
                    emptiness(turn.environment, contradiction, question.query(theory))
                });
                if let Some(theorem) = theorem {
                    answers.push((
                        question,
                        Finding::Vacuity(theorem).record(turn.environment),
                        cost,
                    ));
                }
            }
        }
        answers.push((consistency, answer, cost));
        Results { answers, shared: None }
    }
}

/// That a question's subject has no instance, from the theorem that nothing has.
fn emptiness(environment: &Environment<'_>, nothing: TheoremId, query: &Query) -> Option<Theorem> {
    let stage = environment.theorem(nothing).ok()?.stage();
    match *query {
        Query::Claim { before: Some(before), .. } if stage >= before => return None,
        Query::Instance { .. } | Query::Claim { .. } => {}
        Query::Ranges { .. } | Query::Diagram { .. } | Query::Template { .. } => return None,
    }
    let p = Proof::new(environment);
    let empty = p.for_any(query.subject(), |_| {
        let is_thing = p.trivially(p.is(p.anyone(), p.thing()))?;
        p.instantiate(p.apply(Rule::Theorem(nothing), &[], &[])?, is_thing)
    });
    accepted(empty.and_then(|fact| p.finish(fact))).ok()
}

pub(crate) struct Tableau;

impl Engine for Tableau {
    fn name(&self) -> &'static str {
        "tableau"
    }

    fn answer(&self, shared: &Shared<'_, '_>, turn: Turn<'_, '_>) -> Results {
        let environment = &*turn.environment;
        let found = turn.asked.par_iter().filter_map(|&question| {
            let query = question.query(shared.theory);
            let budget = &Budget::unlimited();
            let (finding, cost) = Cost::of(budget, || {
                let scope = scope(shared, query, turn.earlier[question.0].obstacle.as_ref())?;
                let cancel = shared.options.cancel.within(budget);
                Some(shared.tableau.answer_within(environment, query, &scope, cancel))
            });
            Some((question, finding?, cost))
        });
        let found: Vec<(QuestionId, Finding, Cost)> = found.collect();
        let recorded = found
            .into_iter()
            .map(|(question, finding, cost)| (question, finding.record(turn.environment), cost));
        Results { answers: recorded.collect(), shared: None }
    }
}

/// The axioms and the budget of the tableau for a question, or `None` if it has nothing to add.
fn scope(shared: &Shared<'_, '_>, query: &Query, earlier: Option<&UnknownReason>) -> Option<Scope> {
    let is_assertion = match *query {
        Query::Instance { .. } => false,
        Query::Claim { before, .. } => before.is_some(),
        Query::Ranges { .. } | Query::Diagram { .. } | Query::Template { .. } => return None,
    };
    if is_assertion && earlier.is_some() && is_about_choices(shared.theory, query) {
        return None;
    }
    let is_opaque = matches!(earlier, Some(UnknownReason::Opaque(_)));
    let relevance = shared.relevance();
    // An assertion that is left is `given`. An opaque value would stop the tableau too, and so would
    // numbers that were too hard for the solver that both engines use.
    if is_assertion || is_opaque || earlier == Some(&UnknownReason::Budget) {
        let nearest = Reach { plain: DESIGN_TERMS, design: ROUTING_TERMS };
        if relevance.select(query, nearest).has_values {
            return None;
        }
    }
    let own = relevance.select(query, Reach { plain: usize::MAX, design: DESIGN_TERMS });
    if !own.is_design() && !is_opaque {
        return Some(Scope { own: Some(own), tries_all: true, turns: Turns::FULL });
    }
    // A brief turn could not get through more than this.
    let tries_all = !own.is_cut && relevance.assertion_count() <= DESIGN_TERMS;
    Some(Scope { own: Some(own), tries_all, turns: Turns::BRIEF })
}

/// Whether a claim tests a variant or counts some parts, as the rules of a product line do. The
/// compositional engine splits on those itself, and a line may have thousands of such rules.
fn is_about_choices(theory: &Theory, query: &Query) -> bool {
    let Query::Claim { goal, .. } = *query else { return false };
    let t = theory.terms();
    t.subterms(goal).any(|term| {
        let declaration = t.as_named(term).and_then(|symbol| t.declaration(symbol));
        *t.op(term) == Op::Sum
            || declaration.is_some_and(|it| it.kind == SymbolKind::Type(TypeRole::Variant))
    })
}

/// A way to prove one goal from the axioms and some facts.
type Prove = fn(&Proof<'_>, &[Fact], Term) -> Option<Fact>;

/// Rewriting comes before the tableau, as it fails soon where it fails.
pub(crate) const PROVERS: [Prove; 3] = [compositional::prove, prove_by_rewriting, tableau::prove];

fn prove_by_rewriting(proof: &Proof<'_>, hypotheses: &[Fact], goal: Term) -> Option<Fact> {
    if !matches!(proof.op(goal), Op::Equal | Op::Subtype | Op::Forall) {
        return None;
    }
    let theory = proof.environment().theory();
    let mut symbols: Vec<Symbol> = symbols_in(proof, goal).collect();
    for &fact in hypotheses {
        symbols.extend(symbols_in(proof, proof.formula(fact)));
    }
    let reach = Reach { plain: DESIGN_TERMS, design: DESIGN_TERMS };
    let mut known = hypotheses.to_vec();
    for axiom in Relevance::of(theory).select_from(&symbols, reach).axioms {
        known.extend(accepted(proof.apply(Rule::Axiom(axiom), &[], &[])));
    }
    rewrite::prove(proof, &known, goal)
}
