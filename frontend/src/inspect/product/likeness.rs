//! AIM-D's comparison of types by structure, whatever they are declared to specialise.
//!
//! A quantity's counterparts are the quantities with its metric. A slot's are the slots of its sort,
//! part or feature, whose kinds are alike in the same way. Multiplicities do not count.
//!
//! ```text
//! Pump { mass: kg, cost: USD }   and   Fan { weight: kg, price: EUR }   each have one mass and one cost
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kind, KindId, MAX_STEPS, Metric, Quantity, Slot, TooMuch};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Likeness {
    /// Each element of the exemplar has exactly one counterpart.
    Isa,
    /// Each has at least one.
    Specializes,
}

type Pair = (Likeness, KindId, KindId);

/// An element of an exemplar that has too few counterparts or too many, and how many it has.
type Misfit<'a> = (&'a str, usize);

pub struct Comparer<'a> {
    kinds: &'a [Kind],
    /// Whether a counterpart must also have the same name.
    by_name: bool,
    unlike: FxHashSet<Pair>,
    /// The pairs that are alike, or are being compared and so far taken to be.
    alike: FxHashSet<Pair>,
    /// Those of `alike`, in the order they were taken to be.
    trail: Vec<Pair>,
    /// The pairs being compared, and whether a recursive part has relied on each.
    open: FxHashMap<Pair, bool>,
    steps: usize,
}

impl<'a> Comparer<'a> {
    pub fn new(kinds: &'a [Kind], by_name: bool) -> Self {
        Self {
            kinds,
            by_name,
            unlike: Default::default(),
            alike: Default::default(),
            trail: Vec::new(),
            open: Default::default(),
            steps: 0,
        }
    }

    fn spend(&mut self, steps: usize) -> Result<(), TooMuch> {
        self.steps += steps;
        if self.steps > MAX_STEPS { Err(TooMuch) } else { Ok(()) }
    }

    pub fn holds(
        &mut self,
        likeness: Likeness,
        kind: KindId,
        exemplar: KindId,
    ) -> Result<bool, TooMuch> {
        let pair = (likeness, kind, exemplar);
        self.spend(1)?;
        self.open.entry(pair).and_modify(|is_relied_on| *is_relied_on = true);
        if self.alike.contains(&pair) || likeness == Likeness::Specializes && kind == exemplar {
            return Ok(true);
        } else if self.unlike.contains(&pair) {
            return Ok(false);
        }
        // The answer is kept, so it costs memory as well as time.
        self.spend(4)?;
        let mark = self.trail.len();
        self.trail.push(pair);
        self.alike.insert(pair);
        self.open.insert(pair, false);
        let misfit = crate::base::with_stack(|| self.misfit(likeness, kind, exemplar))?;
        let was_relied_on = self.open.remove(&pair) == Some(true);
        if misfit.is_some() {
            self.alike.remove(&pair);
            self.unlike.insert(pair);
            if was_relied_on {
                for doubtful in self.trail.drain(mark..) {
                    self.alike.remove(&doubtful);
                }
            }
        }
        Ok(misfit.is_none())
    }

    /// Why a kind is not like an exemplar.
    pub fn misfit(
        &mut self,
        likeness: Likeness,
        kind: KindId,
        exemplar: KindId,
    ) -> Result<Option<Misfit<'a>>, TooMuch> {
        let ours = &self.kinds[kind];
        let theirs = &self.kinds[exemplar];
        let fits = |count| count == 1 || count > 1 && likeness == Likeness::Specializes;
        self.spend(ours.quantities.len() + theirs.quantities.len() + ours.slots.len())?;
        let by_name = self.by_name;
        let label = |name: &'a str| if by_name { name } else { "" };
        let key = |quantity: &'a Quantity| (label(&quantity.name), quantity.metric);
        let mut metrics: FxHashMap<(&str, Metric), usize> = FxHashMap::default();
        for quantity in &ours.quantities {
            *metrics.entry(key(quantity)).or_default() += 1;
        }
        for quantity in &theirs.quantities {
            let count = metrics.get(&key(quantity)).copied().unwrap_or(0);
            if !fits(count) {
                return Ok(Some((&quantity.name, count)));
            }
        }
        let mut groups: FxHashMap<(&str, bool), FxHashMap<KindId, usize>> = FxHashMap::default();
        for slot in &ours.slots {
            *groups
                .entry((label(&slot.name), slot.is_part))
                .or_default()
                .entry(slot.kind)
                .or_default() += 1;
        }
        for slot in &theirs.slots {
            let group = groups.get(&(label(&slot.name), slot.is_part));
            let count = group.map_or(Ok(0), |group| self.count(likeness, group, slot.kind))?;
            if !fits(count) {
                return Ok(Some((&slot.name, count)));
            }
        }
        Ok(None)
    }

    /// How many slots are like an exemplar, or enough of them to tell whether it fits.
    fn count(
        &mut self,
        likeness: Likeness,
        slots: &FxHashMap<KindId, usize>,
        exemplar: KindId,
    ) -> Result<usize, TooMuch> {
        let is_one_enough = likeness == Likeness::Specializes;
        if is_one_enough && slots.contains_key(&exemplar) {
            return self.spend(1).map(|()| 1);
        }
        let mut count = 0;
        for (&kind, &slots) in slots {
            if self.holds(likeness, kind, exemplar)? {
                count += slots;
                if is_one_enough {
                    break;
                }
            }
        }
        Ok(count)
    }

    /// The slots of a kind that stand for one of an exemplar's: its namesake, or else its likes.
    pub fn counterparts(&mut self, kind: KindId, wanted: &Slot) -> Result<Vec<&'a Slot>, TooMuch> {
        let slots = &self.kinds[kind].slots;
        self.spend(slots.len())?;
        let namesakes: Vec<&Slot> = slots.iter().filter(|slot| slot.name == wanted.name).collect();
        if self.by_name || !namesakes.is_empty() {
            return Ok(namesakes);
        }
        let mut found = Vec::new();
        for slot in slots.iter().filter(|slot| slot.is_part == wanted.is_part) {
            if self.holds(Likeness::Specializes, slot.kind, wanted.kind)? {
                found.push(slot);
            }
        }
        Ok(found)
    }
}
