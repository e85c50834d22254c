//! The questions behind a breakdown, in a copy of the theory.
//!
//! Bounds are asked of types. So the bounds that hold under a condition are asked of a new type,
//! whose only axioms are that it lies within the subject and that it meets the condition.

use std::cmp::Reverse;

use abd_frontend::model::problem::QuestionId;
use abd_kernel::{
    Axiom, Bound, Datum, Op, Query, Range, SymbolKind, Term, Terms, TheoryBuilder, TypeRole,
};
use abd_logic::AxiomIndex;
use abd_prover::Choice;
use rustc_hash::FxHashMap;

use super::conjuncts::{self, Conjunct, UNSUPPORTED, both};
use super::summands::{summands, term_name};
use super::{Asked, Bounds, Breakdown, Check, Comparison, Threshold, UNNAMED, comparison};
use crate::base::{Error, Interval, Rational, Scale};
use crate::check::names::unit_of;
use crate::check::{Value, counterexample};
use crate::pipeline::{CheckedAnswers, FrozenProblem};
use crate::verdict::{self, Verdict};

/// A counterexample with more choices than this is not looked into for a threshold.
const MAX_CHOICES: usize = 4;

/// The most checks of one claim.
const MAX_CHECKS_EACH: usize = 100;

pub struct Scratch<'a> {
    frozen: &'a FrozenProblem,
    answers: &'a CheckedAnswers<'a>,
    builder: TheoryBuilder,
    index: AxiomIndex,
    /// The type of each subject's instances that meet a condition.
    narrowed: FxHashMap<(Term, Term), Term>,
    claims: Vec<Posed<'a>>,
    checks: usize,
}

struct Posed<'a> {
    index: usize,
    verdict: Verdict,
    checks: Vec<PosedCheck<'a>>,
    omitted: usize,
    thresholds: Vec<PosedThreshold>,
}

struct PosedCheck<'a> {
    conjunct: Conjunct<'a>,
    /// `None` if the check is the whole claim.
    claim: Option<QuestionId>,
    /// The value, the limit, the slack, and then each of `terms`.
    ranges: Option<QuestionId>,
    terms: Vec<Term>,
}

/// The bounds on one choice in all implementations, and in those that fail.
struct PosedThreshold {
    value: Term,
    /// The value, and then the count at each step of the path to it.
    everywhere: QuestionId,
    steps: usize,
    failing: QuestionId,
}

impl<'a> Scratch<'a> {
    pub fn new(
        frozen: &'a FrozenProblem,
        answers: &'a CheckedAnswers<'a>,
        has_assertions: bool,
    ) -> Result<Self, Error> {
        let theory = &frozen.theory;
        let mut builder = theory.signature();
        for name in theory.assumptions() {
            builder.assumption(name)?;
        }
        for axiom in theory.axioms().iter().filter(|it| has_assertions || it.stage == 0) {
            builder.axiom(axiom.clone())?;
        }
        let index = AxiomIndex::new(&builder, builder.axioms());
        let narrowed = FxHashMap::default();
        Ok(Self { frozen, answers, builder, index, narrowed, claims: Vec::new(), checks: 0 })
    }

    /// Asks about a claim, unless `most` checks have been asked already.
    pub fn ask(&mut self, asked: &Asked<'_>, most: usize) {
        if self.checks >= most {
            return;
        }
        let mut all = conjuncts::of(&self.builder, self.frozen, asked);
        let is_alone = all.len() == 1;
        let omitted = all.len().saturating_sub(MAX_CHECKS_EACH);
        all.truncate(MAX_CHECKS_EACH);
        self.checks += all.len();
        let compared: Vec<Term> = all.iter().flat_map(|it| &it.sides).map(|it| it.value).collect();
        let checks: Option<Vec<_>> =
            all.into_iter().map(|it| self.ask_check(asked, it, is_alone)).collect();
        let Some(checks) = checks else { return };
        let choices = &self.answers.by_question[asked.question].choices;
        let mut thresholds = Vec::new();
        if asked.verdict == Verdict::Open && !asked.has_prose && choices.len() <= MAX_CHOICES {
            for choice in choices {
                thresholds.extend(self.ask_threshold(asked, choice, &compared));
            }
        }
        let verdict = asked.verdict;
        self.claims.push(Posed { index: asked.index, verdict, checks, omitted, thresholds });
    }

    fn ask_check(
        &mut self,
        asked: &Asked<'_>,
        conjunct: Conjunct<'a>,
        is_alone: bool,
    ) -> Option<PosedCheck<'a>> {
        let subject = asked.subject;
        let mut posed = PosedCheck { conjunct, claim: None, ranges: None, terms: Vec::new() };
        let Conjunct { condition, goal, ref sides, .. } = posed.conjunct;
        if !is_alone {
            let query = Query::Claim { subject, assumption: condition, goal, before: None };
            posed.claim = Some(self.builder.ask("a check", query).ok()?);
        }
        if let Some(sides) = sides {
            let t = &self.builder;
            if matches!(asked.verdict, Verdict::Refuted | Verdict::Open) {
                posed.terms = summands(t, &self.index, subject, sides.value);
            }
            let mut values = vec![sides.value, sides.limit, sides.slack(t).unwrap_or(sides.limit)];
            values.extend(&posed.terms);
            posed.ranges = self.ask_ranges(subject, condition, values);
        }
        Some(posed)
    }

    fn ask_threshold(
        &mut self,
        asked: &Asked<'_>,
        choice: &Choice,
        compared: &[Term],
    ) -> Option<PosedThreshold> {
        let t = &self.builder;
        let mut owner = t.bound();
        let mut counts = Vec::new();
        for &step in &choice.path {
            let members = t.fillers(owner, t.named(step));
            counts.push(t.count(members));
            owner = t.first(members);
        }
        let value = match (&choice.value, &t.declaration(choice.symbol)?.kind) {
            (Datum::Number(_), SymbolKind::Property { .. }) => {
                t.count(t.fillers(owner, t.named(choice.symbol)))
            }
            (Datum::Number(_), SymbolKind::Operator { .. }) => {
                t.make(Op::Symbol(choice.symbol), &[owner])
            }
            _ => return None,
        };
        if compared.contains(&value) {
            return None;
        }
        let fails = both(t, asked.assumption, t.not(asked.goal));
        let steps = counts.len();
        let all = [vec![value], counts].concat();
        let everywhere = self.ask_ranges(asked.subject, asked.assumption, all)?;
        let failing = self.ask_ranges(asked.subject, fails, vec![value])?;
        Some(PosedThreshold { value, everywhere, steps, failing })
    }

    fn ask_ranges(
        &mut self,
        class: Term,
        condition: Term,
        values: Vec<Term>,
    ) -> Option<QuestionId> {
        let subject = self.narrow(class, condition)?;
        self.builder.ask("a check", Query::Ranges { subject, values }).ok()
    }

    fn narrow(&mut self, class: Term, condition: Term) -> Option<Term> {
        if *self.builder.op(condition) == Op::True {
            return Some(class);
        }
        if let Some(&known) = self.narrowed.get(&(class, condition)) {
            return Some(known);
        }
        let name = format!("case {} of a breakdown", self.narrowed.len());
        let symbol = self.builder.declare(&name, SymbolKind::Type(TypeRole::Auxiliary)).ok()?;
        let t = &self.builder;
        let narrow = t.named(symbol);
        for formula in [t.subtype(narrow, class), t.make(Op::Forall, &[narrow, condition])] {
            self.builder
                .axiom(Axiom { name: "".into(), formula, assumption: None, stage: 0 })
                .ok()?;
        }
        self.narrowed.insert((class, condition), narrow);
        Some(narrow)
    }

    /// The breakdown of each claim that was asked about, by the claim's index.
    pub fn solve(self) -> Result<Vec<(usize, Breakdown)>, Error> {
        let theory = self.builder.finish();
        let mut answers = CheckedAnswers::of_theory(&theory, &self.frozen.workspace.host)?;
        answers.units = self.frozen.workspace.units.clone();
        let reader = Reader { t: &theory.terms(), frozen: self.frozen, answers: &answers };
        Ok(self.claims.iter().map(|posed| (posed.index, reader.breakdown(posed))).collect())
    }
}

struct Reader<'a> {
    t: &'a Terms<'a>,
    frozen: &'a FrozenProblem,
    answers: &'a CheckedAnswers<'a>,
}

impl Reader<'_> {
    fn breakdown(&self, posed: &Posed<'_>) -> Breakdown {
        let mut checks: Vec<Check> = Vec::new();
        for one in &posed.checks {
            let check = self.check(one, posed.verdict);
            // The translation adds conjuncts of its own, such as that a value is there.
            let has_figures =
                one.conjunct.sides.as_ref().is_some_and(|it| self.t.loose(it.value) > 0);
            let is_idle = check.verdict == Verdict::Proved && !has_figures;
            // Several conjuncts may stand for what is unsupported, and none has words of its own.
            let is_repeat = |last: &Check| {
                let [a, b] = [last, &check].map(|it| it.member.as_ref().map(|it| &it.name));
                check.text == UNSUPPORTED && last.text == UNSUPPORTED && a == b
            };
            if (one.conjunct.is_whole || !is_idle) && !checks.iter().any(is_repeat) {
                checks.push(check);
            }
        }
        if checks.iter().all(|it| it.text == UNSUPPORTED && it.member.is_none()) {
            checks.clear();
        }
        let thresholds = posed.thresholds.iter().flat_map(|it| self.thresholds(it)).collect();
        Breakdown { checks, omitted: posed.omitted, thresholds }
    }

    fn check(&self, posed: &PosedCheck<'_>, of_claim: Verdict) -> Check {
        let Self { t, frozen, answers } = *self;
        let answer = posed.claim.map_or(of_claim, |question| answers.verdict(question));
        let has_prose = posed.conjunct.member.is_some_and(|it| it.has_prose);
        let verdict = if has_prose { verdict::with_prose(answer) } else { answer };
        let mut check = posed.conjunct.check(frozen, verdict);
        if let Some(question) = posed.claim.filter(|_| verdict == Verdict::Open) {
            check.counterexample = counterexample(answers, question, question);
        }
        if let (Some(sides), Some(ranges)) = (&posed.conjunct.sides, posed.ranges)
            && verdict != Verdict::Vacuous
        {
            let [value, limit, slack] = [0, 1, 2].map(|at| Interval(answers.range(ranges, at)));
            let bounds = Bounds { value, limit, slack };
            let comparison = comparison(t, frozen, sides, bounds, answer);
            let is_plain = t.as_number(sides.limit).is_some() && comparison.value.name != UNNAMED;
            if is_plain && !posed.conjunct.is_whole {
                let Comparison { value, relation, limit, .. } = &comparison;
                check.text = format!("{} {relation} {}", value.name, value.scale.range(limit));
            }
            check.comparison = Some(comparison);
            for (&term, at) in posed.terms.iter().zip(3..) {
                let range = Interval(answers.range(ranges, at));
                if range.only().is_none_or(|only| !only.is_zero()) {
                    check.terms.push(self.named(term, range));
                }
            }
            // What is sure to be there comes before what only may be.
            let size = |end: Option<&Rational>| end.map(|it| it.clone().max(-it));
            check
                .terms
                .sort_by_cached_key(|it| Reverse(size(it.range.min()).max(size(it.range.max()))));
        }
        check
    }

    fn named(&self, term: Term, range: Interval) -> Value {
        let name = term_name(self.t, term);
        let unit = unit_of(self.t, term);
        let scale = Scale::of_value(&self.answers.units, &name, &unit, &range);
        Value { name, range, unit, scale }
    }

    /// The ranges that some implementation's value may be in, and no failing implementation's is.
    fn thresholds(&self, posed: &PosedThreshold) -> Vec<Threshold> {
        let range = |question, at| Interval(self.answers.range(question, at));
        let is_single = |at| range(posed.everywhere, at).only() == Some(&Rational::ONE);
        if !(1..=posed.steps).all(is_single) {
            return Vec::new();
        }
        let all = range(posed.everywhere, 0);
        let Range { lower, upper } = range(posed.failing, 0).0;
        let outside = |bound: Bound| Bound { is_strict: !bound.is_strict, ..bound };
        let below = lower.filter(|it| all.min().is_none_or(|least| *least < it.value));
        let above = upper.filter(|it| all.max().is_none_or(|most| *most > it.value));
        let below = below.map(|it| Range { lower: None, upper: Some(outside(it)) });
        let above = above.map(|it| Range { lower: Some(outside(it)), upper: None });
        below.into_iter().chain(above).map(|it| self.named(posed.value, Interval(it))).collect()
    }
}
