//! The kinds of part under some roots, with the kernel's bounds on how many each one holds.

use abd_frontend::inspect::product::{Kind, KindId, Slot};
use abd_frontend::model::problem::QuestionId;
use abd_kernel::{Op, Query};
use rustc_hash::{FxHashMap, FxHashSet};

use super::answer::{Answer, Basis, Row, brief};
use super::context::QueryContext;
use crate::base::{Error, Interval};
use crate::pipeline::CheckedAnswers;
use crate::verdict::Verdict;

/// Which slots a walk follows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Parts,
    DirectParts,
    Features,
}

/// What is asked of each kind.
struct KindQuestions {
    instance: QuestionId,
    /// Its number of parts, and then the count of each slot.
    ranges: QuestionId,
}

pub struct Survey {
    /// Empty until `finish`.
    pub kinds: Vec<Kind>,
    pub roots: Vec<KindId>,
    /// Every kind that is declared to be under the roots, and the roots.
    pub reached: Vec<KindId>,
    reach: Reach,
    asked: FxHashMap<KindId, KindQuestions>,
}

/// A slot that may have members.
pub struct FilledSlot<'a> {
    pub owner: KindId,
    pub slot: &'a Slot,
    /// Its position among its owner's slots.
    pub at: usize,
}

/// The kinds that are met, and the slots that are followed, nearest the roots first.
pub struct Walk<'a> {
    pub met: Vec<KindId>,
    pub filled_slots: Vec<FilledSlot<'a>>,
}

/// A variation is met, and then its variants in its place.
pub fn walk<'a>(
    kinds: &'a [Kind],
    roots: &[KindId],
    reach: Reach,
    is_possible: impl Fn(KindId) -> bool,
    is_filled: impl Fn(&FilledSlot<'_>) -> bool,
) -> Walk<'a> {
    let mut met = roots.to_vec();
    let mut filled_slots = Vec::new();
    let mut next = 0;
    let mut seen: FxHashSet<KindId> = roots.iter().copied().collect();
    while let Some(&owner) = met.get(next) {
        next += 1;
        let Kind { variants, slots, .. } = &kinds[owner];
        met.extend(
            variants.iter().filter(|&&variant| is_possible(variant) && seen.insert(variant)),
        );
        for (at, slot) in slots.iter().enumerate().filter(|_| variants.is_empty()) {
            let filled = FilledSlot { owner, slot, at };
            if slot.is_part != (reach == Reach::Features) && is_filled(&filled) {
                if reach != Reach::DirectParts && seen.insert(slot.kind) {
                    met.push(slot.kind);
                }
                filled_slots.push(filled);
            }
        }
    }
    Walk { met, filled_slots }
}

impl Survey {
    pub fn new(
        context: &mut QueryContext<'_>,
        roots: Vec<KindId>,
        reach: Reach,
    ) -> Result<Self, Error> {
        let reached = walk(&context.outline.kinds, &roots, reach, |_| true, |_| true).met;
        let mut asked = FxHashMap::default();
        for &kind in &reached {
            let t = &context.problem.theory;
            let counts = context.outline.kinds[kind].slots.iter().map(|slot| slot.count(t));
            let values = std::iter::once(t.make(Op::Size, &[t.bound()])).chain(counts).collect();
            let instance = context.ask(kind, |subject| Query::Instance { subject })?;
            let ranges = context.ask(kind, |subject| Query::Ranges { subject, values })?;
            asked.insert(kind, KindQuestions { instance, ranges });
        }
        Ok(Self { kinds: Vec::new(), roots, reached, reach, asked })
    }

    /// Takes the outline's kinds, once nothing more is to be asked about them.
    pub fn finish(self, context: &mut QueryContext<'_>) -> Self {
        Self { kinds: std::mem::take(&mut context.outline.kinds), ..self }
    }

    pub fn buildable(&self, answers: &CheckedAnswers<'_>, kind: KindId) -> Verdict {
        self.asked.get(&kind).map_or(Verdict::Unknown, |asked| answers.verdict(asked.instance))
    }

    /// The walk again, without what the kernel rules out.
    pub fn present(&self, answers: &CheckedAnswers<'_>) -> Walk<'_> {
        let is_possible = |kind| self.buildable(answers, kind) != Verdict::Refuted;
        let roots: Vec<KindId> =
            self.roots.iter().copied().filter(|&root| is_possible(root)).collect();
        let is_filled = |filled: &FilledSlot<'_>| {
            let count = self.count(answers, filled);
            is_possible(filled.slot.kind) && count.max().is_none_or(|most| !most.is_zero())
        };
        walk(&self.kinds, &roots, self.reach, is_possible, is_filled)
    }

    pub fn count(&self, answers: &CheckedAnswers<'_>, filled: &FilledSlot<'_>) -> Interval {
        Interval::of_count(&answers.range(self.asked[&filled.owner].ranges, 1 + filled.at))
    }

    /// How many parts each instance has, at every depth.
    pub fn size(&self, answers: &CheckedAnswers<'_>, kind: KindId) -> Interval {
        Interval::of_count(&answers.range(self.asked[&kind].ranges, 0))
    }

    /// A row that rests on a kind's bounds.
    pub fn bounded(
        &self,
        answers: &CheckedAnswers<'_>,
        kind: KindId,
        range: Interval,
        row: Row,
    ) -> Row {
        let assumptions = answers.assumptions(self.asked[&kind].ranges);
        Row { basis: Basis::Theorem, range: Some(range), assumptions, ..row }
    }

    /// A look-up about a slot, named `Owner.slot`.
    pub fn row(&self, filled: &FilledSlot<'_>, answer: impl Into<String>) -> Row {
        let name = format!("{}.{}", self.kinds[filled.owner].name, filled.slot.name);
        Row { kind: self.kinds[filled.slot.kind].definition.clone(), ..Row::look_up(&name, answer) }
    }

    /// `of Car`, or nothing if there are several roots.
    pub fn of_root(&self) -> String {
        match self.roots[..] {
            [only] => format!(" of {}", brief(&self.kinds[only].name)),
            _ => String::new(),
        }
    }

    pub fn answer(&self, answers: &CheckedAnswers<'_>, question: String, rows: Vec<Row>) -> Answer {
        let [unbuildable, not_known_buildable] =
            [Verdict::Refuted, Verdict::Unknown].map(|verdict| {
                let roots =
                    self.roots.iter().filter(|&&root| self.buildable(answers, root) == verdict);
                roots.map(|&root| self.kinds[root].name.clone()).collect()
            });
        Answer { unbuildable, not_known_buildable, ..Answer::new(question, rows) }
    }
}
