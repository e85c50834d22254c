//! Which connection keeps a design from being built, as in "lead breaks rated: 32 V < 33.6 V".
//!
//! The proof that a design is empty names the rule. The two values are the bounds that the kernel
//! checks on the rule's sides, in the same theory without the rules that are broken.

use abd_frontend::base::source::Span;
use abd_frontend::base::units;
use abd_frontend::elaborate::LinkRule;
use abd_frontend::inspect::WrittenUnits;
use abd_frontend::model::problem::QuestionId;
use abd_kernel::{Op, Query, Term, Terms, Theory};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::base::{Interval, Location, Scale};
use crate::pipeline::{CheckedAnswers, FrozenProblem};
use crate::verdict::Verdict;

/// The most unbuildable designs that are looked into.
const MAX_DESIGNS: usize = 200;

#[derive(Clone, Debug, Serialize)]
pub struct Broken {
    pub connection: String,
    pub constraint: String,
    /// How the two sides of the constraint compare, such as `24 V < 26 V`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<String>,
    #[serde(flatten)]
    pub location: Location,
    #[serde(skip)]
    pub span: Span,
}

impl Broken {
    pub fn sentence(&self) -> String {
        let values = self.values.as_ref().map_or(String::new(), |it| format!(": {it}"));
        format!("{} breaks {}{values}", self.connection, self.constraint)
    }
}

/// A design whose proof of emptiness uses these rules.
struct Suspect<'a> {
    consistent: QuestionId,
    subject: Term,
    rules: Vec<&'a LinkRule>,
}

pub(super) fn find(
    frozen: &FrozenProblem,
    answers: &CheckedAnswers<'_>,
) -> FxHashMap<QuestionId, Broken> {
    let suspects = suspects(frozen, answers);
    let values = if suspects.is_empty() { None } else { values(frozen, &suspects) };
    let values = values.unwrap_or_default();
    let mut found = FxHashMap::default();
    for Suspect { consistent, rules, .. } in suspects {
        let rule = rules.iter().find(|it| values.contains_key(&it.formula)).unwrap_or(&rules[0]);
        let broken = Broken {
            connection: rule.connection.clone(),
            constraint: rule.constraint.clone(),
            values: values.get(&rule.formula).cloned(),
            location: Location::new(&frozen.workspace.sources, rule.span),
            span: rule.span,
        };
        found.insert(consistent, broken);
    }
    found
}

fn suspects<'a>(frozen: &'a FrozenProblem, answers: &CheckedAnswers<'_>) -> Vec<Suspect<'a>> {
    let by_formula: FxHashMap<_, _> =
        frozen.workspace.link_rules.iter().map(|it| (it.formula, it)).collect();
    let designs = frozen.problem.designs.iter();
    let empty = designs
        .filter(|it| !by_formula.is_empty() && answers.verdict(it.consistent) == Verdict::Refuted);
    let mut found = Vec::new();
    for design in empty.take(MAX_DESIGNS) {
        let used = answers
            .environment
            .axioms_used(answers.by_question[design.consistent].evidence.theorems());
        let formulas = used.iter().map(|id| frozen.theory.axioms()[id.0 as usize].formula);
        let rules: Vec<_> = formulas.filter_map(|it| by_formula.get(&it).copied()).collect();
        if !rules.is_empty() {
            found.push(Suspect { consistent: design.consistent, subject: design.subject, rules });
        }
    }
    found
}

/// For each rule that some comparison is shown to break, the values of that comparison.
fn values(frozen: &FrozenProblem, suspects: &[Suspect<'_>]) -> Option<FxHashMap<Term, String>> {
    let mut builder = frozen.theory.signature();
    for name in frozen.theory.assumptions() {
        builder.assumption(name).ok()?;
    }
    // Each other rule of a connection may be broken as well.
    let spans: FxHashSet<_> = suspects.iter().flat_map(|it| &it.rules).map(|it| it.span).collect();
    let rules = frozen.workspace.link_rules.iter().filter(|it| spans.contains(&it.span));
    let dropped: FxHashSet<_> = rules.map(|it| it.formula).collect();
    for axiom in frozen.theory.axioms().iter().filter(|it| !dropped.contains(&it.formula)) {
        builder.axiom(axiom.clone()).ok()?;
    }
    let mut asked = Vec::new();
    for suspect in suspects {
        for rule in &suspect.rules {
            for comparison in comparisons(&builder, builder.args(rule.formula)[1]) {
                let query = Query::Ranges {
                    subject: suspect.subject,
                    values: builder.args(comparison).to_vec(),
                };
                asked.extend(
                    builder
                        .ask("a broken rule", query)
                        .ok()
                        .map(|it| (rule.formula, comparison, it)),
                );
            }
        }
    }
    let theory = builder.finish();
    let answers = CheckedAnswers::of_theory(&theory, &frozen.workspace.host).ok()?;
    let shown = asked.into_iter().rev().filter_map(|(rule, comparison, question)| {
        let sides = [0, 1].map(|at| Interval(answers.range(question, at)));
        Some((rule, contradiction(&theory, &frozen.workspace.units, comparison, &sides)?))
    });
    Some(shown.collect())
}

/// The comparisons of numbers that a body asks for. Of a collection, it asks them of the first member.
fn comparisons(t: &Terms<'_>, body: Term) -> Vec<Term> {
    let subject = t.variable(0, abd_kernel::Sort::INDIVIDUAL);
    let mut pending = vec![t.open(body, subject)];
    let mut found = Vec::new();
    while let Some(formula) = pending.pop() {
        match t.view(formula) {
            (Op::And, all) => pending.extend(all.iter().rev()),
            (Op::Implies, &[_, consequence]) => pending.push(consequence),
            (Op::Forall, &[set, body]) => pending.push(t.open(body, t.first(set))),
            (Op::Equal | Op::AtMost | Op::Less, &[side, _]) if t.dimension(side).is_some() => {
                found.push(t.close(formula, subject))
            }
            _ => {}
        }
    }
    found
}

/// How two sides compare, if their bounds show that the comparison fails.
fn contradiction(
    theory: &Theory,
    written: &WrittenUnits,
    comparison: Term,
    [left, right]: &[Interval; 2],
) -> Option<String> {
    let t = theory.terms();
    let unit = units::symbol(t.dimension(t.args(comparison)[0])?);
    let scale = Scale::of_limit(written, "", &unit, right);
    let [a, b] = [left, right].map(|side| scale.range(side));
    let is_above = |high: &Interval, low: &Interval| {
        high.min().zip(low.max()).is_some_and(|(high, low)| high > low)
    };
    match t.op(comparison) {
        _ if is_above(left, right) => Some(format!("{b} < {a}")),
        Op::Equal if is_above(right, left) => Some(format!("{a} < {b}")),
        Op::Less if left.only().is_some() && left.only() == right.only() => {
            Some(format!("{a} = {b}"))
        }
        _ => None,
    }
}
