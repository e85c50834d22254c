//! The kinds of part under some roots, with the kernel's bounds on how many each one holds.

use abd_frontend::problem::QuestionId;
use abd_frontend::product::{Kind, KindId, Slot};
use abd_kernel::{Op, Query};
use rustc_hash::{FxHashMap, FxHashSet};

use super::answer::{Answer, Basis, Row, brief};
use super::asker::Asker;
use crate::base::{Error, Interval};
use crate::pipeline::Judged;
use crate::verdict::Verdict;

/// Which slots a walk follows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Parts,
    DirectParts,
    Features,
}

/// What is asked of each kind.
struct Asked {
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
    asked: FxHashMap<KindId, Asked>,
}

/// A slot that may have members.
pub struct Holding<'a> {
    pub owner: KindId,
    pub slot: &'a Slot,
    /// Its position among its owner's slots.
    pub at: usize,
}

/// The kinds that are met, and the slots that are followed, nearest the roots first. A variation is
/// met, and then its variants in its place.
pub fn walk<'a>(
    kinds: &'a [Kind],
    roots: &[KindId],
    reach: Reach,
    is_possible: impl Fn(KindId) -> bool,
    is_filled: impl Fn(&Holding<'_>) -> bool,
) -> (Vec<KindId>, Vec<Holding<'a>>) {
    let (mut met, mut holdings, mut next) = (roots.to_vec(), Vec::new(), 0);
    let mut seen: FxHashSet<KindId> = roots.iter().copied().collect();
    while let Some(&owner) = met.get(next) {
        next += 1;
        let Kind { variants, slots, .. } = &kinds[owner];
        met.extend(
            variants.iter().filter(|&&variant| is_possible(variant) && seen.insert(variant)),
        );
        for (at, slot) in slots.iter().enumerate().filter(|_| variants.is_empty()) {
            let holding = Holding { owner, slot, at };
            if slot.is_part != (reach == Reach::Features) && is_filled(&holding) {
                met.extend(
                    (reach != Reach::DirectParts && seen.insert(slot.kind)).then_some(slot.kind),
                );
                holdings.push(holding);
            }
        }
    }
    (met, holdings)
}

impl Survey {
    pub fn new(asker: &mut Asker<'_>, roots: Vec<KindId>, reach: Reach) -> Result<Self, Error> {
        let (reached, _) = walk(&asker.outline.kinds, &roots, reach, |_| true, |_| true);
        let mut asked = FxHashMap::default();
        for &kind in &reached {
            let t = &asker.problem.theory;
            let counts = asker.outline.kinds[kind].slots.iter().map(|slot| slot.count(t));
            let values = std::iter::once(t.make(Op::Size, &[t.bound()])).chain(counts).collect();
            let instance = asker.ask(kind, |subject| Query::Instance { subject })?;
            let ranges = asker.ask(kind, |subject| Query::Ranges { subject, values })?;
            asked.insert(kind, Asked { instance, ranges });
        }
        Ok(Self { kinds: Vec::new(), roots, reached, reach, asked })
    }

    /// Takes the outline's kinds, once nothing more is to be asked about them.
    pub fn finish(self, asker: &mut Asker<'_>) -> Self {
        Self { kinds: std::mem::take(&mut asker.outline.kinds), ..self }
    }

    pub fn buildable(&self, judged: &Judged<'_>, kind: KindId) -> Verdict {
        self.asked.get(&kind).map_or(Verdict::Unknown, |asked| judged.verdict(asked.instance))
    }

    /// The walk again, without what the kernel rules out.
    pub fn present(&self, judged: &Judged<'_>) -> (Vec<KindId>, Vec<Holding<'_>>) {
        let is_possible = |kind| self.buildable(judged, kind) != Verdict::Refuted;
        let roots: Vec<KindId> =
            self.roots.iter().copied().filter(|&root| is_possible(root)).collect();
        let is_filled = |holding: &Holding<'_>| {
            let count = self.count(judged, holding);
            is_possible(holding.slot.kind) && count.max().is_none_or(|most| !most.is_zero())
        };
        walk(&self.kinds, &roots, self.reach, is_possible, is_filled)
    }

    pub fn count(&self, judged: &Judged<'_>, holding: &Holding<'_>) -> Interval {
        Interval::of_count(&judged.range(self.asked[&holding.owner].ranges, 1 + holding.at))
    }

    /// How many parts each instance has, at every depth.
    pub fn size(&self, judged: &Judged<'_>, kind: KindId) -> Interval {
        Interval::of_count(&judged.range(self.asked[&kind].ranges, 0))
    }

    /// A row that rests on a kind's bounds.
    pub fn bounded(&self, judged: &Judged<'_>, kind: KindId, range: Interval, row: Row) -> Row {
        let assumptions = judged.assumptions(self.asked[&kind].ranges);
        Row { basis: Basis::Theorem, range: Some(range), assumptions, ..row }
    }

    /// A look-up about a slot, named `Owner.slot`.
    pub fn row(&self, holding: &Holding<'_>, answer: impl Into<String>) -> Row {
        let name = format!("{}.{}", self.kinds[holding.owner].name, holding.slot.name);
        Row {
            kind: self.kinds[holding.slot.kind].definition.clone(),
            ..Row::look_up(&name, answer)
        }
    }

    /// `of Car`, or nothing if there are several roots.
    pub fn of_root(&self) -> String {
        match self.roots[..] {
            [only] => format!(" of {}", brief(&self.kinds[only].name)),
            _ => String::new(),
        }
    }

    pub fn answer(&self, judged: &Judged<'_>, question: String, rows: Vec<Row>) -> Answer {
        let [unbuildable, not_known_buildable] =
            [Verdict::Refuted, Verdict::Unknown].map(|verdict| {
                let roots =
                    self.roots.iter().filter(|&&root| self.buildable(judged, root) == verdict);
                roots.map(|&root| self.kinds[root].name.clone()).collect()
            });
        Answer { unbuildable, not_known_buildable, ..Answer::new(question, rows) }
    }
}
