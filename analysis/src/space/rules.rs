//! What restricts a design's choices: its assertions, the requirements on it and on its parts, and
//! the user's own conditions.

use abd_frontend::model::problem::{Claim, ClaimKind, Problem};
use abd_kernel::{AxiomId, Op, Query, Term, Terms, Theory};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::{Outline, statement};
use crate::base::{Location, one_line};
use crate::check::Locator;
use crate::pipeline::Workspace;

/// The most characters quoted from one rule.
const QUOTE_WIDTH: usize = 100;
const ELSEWHERE: &str = "it is about no part that the design owns";

/// A requirement, an assertion or a condition, as a report names it.
#[derive(Clone, Debug, Serialize)]
pub struct Rule {
    pub name: String,
    pub text: String,
    #[serde(flatten)]
    pub location: Location,
}

/// A requirement that a search does not take into account.
#[derive(Clone, Debug, Serialize)]
pub struct NotImposed {
    #[serde(flatten)]
    pub rule: Rule,
    pub reason: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub rule: Rule,
    pub body: Term,
}

#[derive(Default)]
pub(crate) struct Rules {
    /// What every answer must meet, beside the axioms.
    pub conditions: Vec<Condition>,
    /// The root's own assertions, each with its axiom. They are sorted by that.
    pub(crate) assertions: Vec<(AxiomId, Condition)>,
    /// The assertions of its parts.
    pub(super) others: FxHashMap<AxiomId, Rule>,
    pub not_imposed: Vec<NotImposed>,
    /// Why an instance that meets the conditions might still break a formal requirement.
    pub doubt: Option<String>,
}

/// The claims that the model makes, other than its assertions.
pub(super) fn requirements<'a>(problem: &'a Problem, theory: &Theory) -> Vec<&'a Claim> {
    let is_required = |claim: &&Claim| match claim.kind {
        ClaimKind::Formal { question, .. } => {
            matches!(theory.questions()[question].query, Query::Claim { before: None, .. })
        }
        ClaimKind::Informal | ClaimKind::Unsupported(_) => true,
        _ => false,
    };
    problem.claims.iter().filter(is_required).collect()
}

fn rule(workspace: &Workspace, claim: &Claim) -> Rule {
    Rule {
        name: one_line(&claim.name, QUOTE_WIDTH),
        text: one_line(&claim.text, QUOTE_WIDTH),
        location: Location::new(&workspace.sources, claim.span),
    }
}

/// The body that an instance meets a claim. An assumption that no model can be checked against
/// stands by itself, so that no instance is trusted where the claim is not.
fn body(t: &Terms<'_>, (assumption, goal): (Term, Term)) -> Term {
    let is_doubt =
        |&it: &Term| matches!(t.view(it), (Op::Or, &[one, other]) if other == t.not(one));
    let (mut all, mut assumed): (Vec<Term>, Vec<Term>) =
        t.operands(&Op::And, &assumption).iter().partition(|it| is_doubt(it));
    assumed.retain(|&it| it != t.truth(true));
    all.push(if assumed.is_empty() { goal } else { t.implies(t.and(&assumed), goal) });
    t.and(&all)
}

impl Rules {
    pub(super) fn new(
        t: &Terms<'_>,
        (workspace, problem, theory): (&Workspace, &Problem, &Theory),
        design: usize,
        outline: &Outline,
        required: &[&Claim],
    ) -> Self {
        let mut rules = Self::default();
        let mut imposed: Vec<(Rule, Vec<Term>)> = Vec::new();
        let mut positions = FxHashMap::default();
        let mut seen = FxHashSet::default();
        for &claim in required {
            let subject = claim.design.map(|at| problem.designs[at].subject);
            let places = outline
                .places
                .iter()
                .filter(|it| subject.is_some_and(|class| it.types.contains(&class)));
            let places: Vec<_> = places.collect();
            let mut pass_over = |reason: &str| {
                rules
                    .not_imposed
                    .push(NotImposed { rule: rule(workspace, claim), reason: reason.to_owned() })
            };
            match &claim.kind {
                ClaimKind::Informal => pass_over("it is prose"),
                _ if places.is_empty() => pass_over(ELSEWHERE),
                ClaimKind::Unsupported(reason) => {
                    pass_over(reason);
                    rules.doubt = Some(format!("`{}` could not be imposed", claim.name));
                }
                ClaimKind::Formal { has_prose: true, .. } => pass_over("part of it is prose"),
                _ => {}
            }
            let Some(stated) = statement(theory, claim) else { continue };
            for place in places {
                let mut rule = rule(workspace, claim);
                if !place.path.is_empty() {
                    rule.name = format!("{} of {}", rule.name, place.path);
                }
                let body = place.each(t, body(t, stated));
                // One requirement may be claimed of each variant of a part, and is still one condition.
                let at = *positions.entry(rule.name.clone()).or_insert(imposed.len());
                if at == imposed.len() {
                    imposed.push((rule, Vec::new()));
                }
                imposed[at].1.extend(seen.insert((at, body)).then_some(body));
            }
        }
        let conditions =
            imposed.into_iter().map(|(rule, all)| Condition { rule, body: t.and(&all) });
        rules.conditions = conditions.collect();
        rules.not_imposed.dedup_by(|a, b| a.rule.name == b.rule.name && a.reason == b.reason);
        if outline.is_cut_short && required.iter().any(|claim| claim.design != Some(design)) {
            rules.doubt =
                Some("the requirements on its deepest parts could not be imposed".to_owned());
        }
        rules.add_assertions(t, workspace, problem, theory, design);
        rules
    }

    /// Adds a condition on the root itself.
    pub(super) fn impose(
        &mut self,
        t: &Terms<'_>,
        theory: &Theory,
        workspace: &Workspace,
        claim: &Claim,
    ) {
        let body = statement(theory, claim).map(|stated| body(t, stated));
        self.conditions.extend(body.map(|body| Condition { rule: rule(workspace, claim), body }));
    }

    fn add_assertions(
        &mut self,
        t: &Terms<'_>,
        workspace: &Workspace,
        problem: &Problem,
        theory: &Theory,
        design: usize,
    ) {
        let mut claims = FxHashMap::default();
        for claim in problem.claims.iter().filter(|claim| claim.design == Some(design)) {
            if let ClaimKind::Formal { question, .. } = claim.kind
                && let Query::Claim { before: Some(stage), .. } = theory.questions()[question].query
            {
                claims.insert(stage, claim);
            }
        }
        let index = abd_logic::AxiomIndex::new(t, theory.axioms());
        let own_types = index.closure(&[problem.designs[design].subject]);
        let locator = Locator::new(workspace);
        for ((id, axiom), origin) in (0..).map(AxiomId).zip(theory.axioms()).zip(&problem.origins) {
            if axiom.stage == 0 || origin.is_plumbing {
                continue;
            }
            let text = one_line(&locator.quote(origin.span), QUOTE_WIDTH);
            let location = Location::new(&workspace.sources, origin.span);
            let quoted = Rule { name: text.clone(), text, location };
            let rule = claims.get(&axiom.stage).map_or(quoted, |claim| rule(workspace, claim));
            match t.view(axiom.formula) {
                (Op::Forall, &[class, body]) if own_types.contains(&class) => {
                    self.assertions.push((id, Condition { rule, body }))
                }
                _ => _ = self.others.insert(id, rule),
            }
        }
    }

    /// Adds to a report's lists what they lack.
    pub(crate) fn add_to(&self, conditions: &mut Vec<Rule>, not_imposed: &mut Vec<NotImposed>) {
        let known: FxHashSet<String> = conditions.iter().map(|it| it.name.clone()).collect();
        conditions.extend(
            self.conditions.iter().map(|it| it.rule.clone()).filter(|it| !known.contains(&it.name)),
        );
        for passed_over in &self.not_imposed {
            if not_imposed.iter().all(|it| it.rule.name != passed_over.rule.name) {
                not_imposed.push(passed_over.clone());
            }
        }
        // Each alternative is asked about alone, and so passes over what is required of the others.
        not_imposed.retain(|it| {
            it.reason != ELSEWHERE || conditions.iter().all(|rule| rule.name != it.rule.name)
        });
    }

    /// The assertion that an axiom states.
    pub(crate) fn of_axiom(&self, axiom: AxiomId) -> Option<&Rule> {
        let own = self.assertions.iter().find(|it| it.0 == axiom);
        own.map(|it| &it.1.rule).or(self.others.get(&axiom))
    }

    pub(crate) fn bodies(&self) -> Vec<Term> {
        self.conditions.iter().map(|it| it.body).collect()
    }

    /// The conditions in a few words each, for the names in a certificate.
    pub(crate) fn words(&self) -> Vec<String> {
        self.conditions.iter().map(|it| it.rule.name.clone()).collect()
    }
}
