//! Comparisons between values deep in the parts, as the flows and the rules of connections give.
//!
//! If no other value depends on a wire's ends, the wire narrows no bound of the class. So the summary
//! does without the wires, and only the sample has to meet them.
//!
//! ```text
//! wires    lamp.inlet.volts = cell.outlet.volts,  cell.outlet.amps <= 5
//! parts    a cell has volts = 12, and nothing restricts the volts of a lamp
//! sample   the sample cell, and a lamp that is built with inlet.volts = 12
//! ```

use std::collections::BTreeMap;
use std::rc::Rc;

use abd_kernel::{Datum, NodeId, Op, Proof, Rational, Symbol, Term, Terms};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Rollup;
use super::outline::{Slot, literal};
use super::values::{Atom, Ground, Key, op_of};
use crate::compositional::build::Builder;
use crate::compositional::interface::Path;
use crate::compositional::summary::{LOWER, UPPER};

/// With fewer wires, an unfolding costs little, and also tells the owners how the ends are related.
pub(super) const MANY_WIRES: usize = 32;

/// The least and the greatest that a number may be, where it has such.
type Room = [Option<Rational>; 2];

/// One side of a wire.
#[derive(Clone)]
struct End {
    /// The slot that it lies in, and its body there. A literal has none.
    place: Option<(usize, Term)>,
    sample: Datum,
    room: Room,
    /// Some axiom of its part speaks of it.
    is_restricted: bool,
}

/// What has been worked out for the wires of one class.
#[derive(Default)]
struct Known<'a> {
    /// The ends in each class of member, with their bodies.
    ends: FxHashMap<(Term, Path), (Term, End)>,
    /// The roll-up of each class that a wire passes through, if it has one.
    rollups: FxHashMap<Term, Option<Rc<Rollup<'a>>>>,
}

/// The path to a value of a part, or of something further in.
fn inner_path(t: &Terms<'_>, value: Term) -> Option<Path> {
    let (path, start) = Path::longest(t, value)?;
    (*t.op(start) == Op::Bound(0) && !path.properties.is_empty()).then_some(path)
}

/// Whether a formula compares a value in a part with another such value, or with a literal.
pub(super) fn is_wire(t: &Terms<'_>, formula: Term) -> bool {
    let (Op::Equal | Op::AtMost | Op::Less, &[a, b]) = t.view(formula) else { return false };
    // Most comparisons are of an own value, and this passes over those at once.
    let is_inner = |side| {
        matches!(t.args(side), &[owner] if *t.op(owner) == Op::Dot) && inner_path(t, side).is_some()
    };
    let is_literal = |side| literal(t, side).is_some();
    is_inner(a) && (is_inner(b) || is_literal(b)) || is_inner(b) && is_literal(a)
}

impl<'a> Rollup<'a> {
    /// A member for each slot that a wire ends in, so that every wire holds. `None` if some bound may
    /// depend on a wire, or if the plainest values for the ends will not do.
    pub(super) fn wired_members(
        &self,
        p: &Proof<'_>,
        builder: &mut Builder<'_>,
    ) -> Option<FxHashMap<usize, NodeId>> {
        let inputs = self.inputs();
        let mut numbers = FxHashMap::default();
        let mut ends = Vec::new();
        let mut known = Known::default();
        let mut wires = Vec::new();
        for &wire in &self.outline.wires {
            let mut sides = [0; 2];
            for (&side, number) in p.args(wire).iter().zip(&mut sides) {
                // A literal joins nothing to the other wires that it stands in.
                *number = match inner_path(p, side) {
                    Some(_) => *numbers.entry(side).or_insert(ends.len()),
                    None => ends.len(),
                };
                if *number == ends.len() {
                    ends.push(self.end(p, builder, side, &inputs, &mut known)?);
                }
            }
            wires.push((p.op(wire), sides));
        }
        let values = shared_values(&ends, &wires)?;
        let mut targets: BTreeMap<usize, Vec<(Term, Datum)>> = BTreeMap::new();
        for (end, value) in ends.iter().zip(values) {
            if let Some((slot, body)) = end.place {
                targets.entry(slot).or_default().push((body, value));
            }
        }
        // The class's own sample values were worked out from these.
        let mut inputs = Vec::from_iter(inputs);
        inputs.sort_unstable();
        for (slot, key) in inputs {
            if let (Some(targets), Some(_)) = (targets.get_mut(&slot), key) {
                let body = p.make(op_of(key), &[p.bound()]);
                let sample = self.outline.slots[slot].fixed()?.sample;
                targets.push((body, builder.read(sample, p.bound(), body)?));
            }
        }
        let members = targets.into_iter().map(|(slot, targets)| {
            let member = self.outline.slots[slot].fixed()?;
            let node = builder.like_sample(&[member.class], &[], &targets).ok()?;
            (builder.size(node) == builder.size(member.sample)).then_some((slot, node))
        });
        members.collect()
    }

    /// The values of members that the class's own values are defined from, each with its slot.
    fn inputs(&self) -> FxHashSet<(usize, Key)> {
        let read = self.defined_from().filter_map(|atom| match atom {
            Atom::Member(slot, key) | Atom::Total(slot, key) => Some((slot, key)),
            _ => None,
        });
        read.collect()
    }

    fn defined_from(&self) -> impl Iterator<Item = Atom> {
        let forms = self.values.all.iter().flat_map(|value| match &value.ground {
            Ground::Definition(_, form) => &form[..],
            Ground::Limits(_) => &[],
        });
        forms.map(|multiple| multiple.0)
    }

    /// The slot of a property that has exactly one filler.
    fn single(&self, t: &Terms<'_>, property: Symbol) -> Option<usize> {
        let at = self.outline.slot_of(t, t.fillers(t.bound(), t.named(property)))?;
        let slot = &self.outline.slots[at];
        (slot.fixed().is_some() && slot.least == Rational::ONE).then_some(at)
    }

    fn end(
        &self,
        p: &Proof<'_>,
        builder: &Builder<'_>,
        side: Term,
        inputs: &FxHashSet<(usize, Key)>,
        known: &mut Known<'a>,
    ) -> Option<End> {
        let Some(mut path) = inner_path(p, side) else {
            let number = p.as_number(side).cloned();
            let room = [number.clone(), number];
            return Some(End { place: None, sample: literal(p, side)?, room, is_restricted: true });
        };
        let slot = self.single(p, path.properties.pop()?)?;
        let member = self.outline.slots[slot].fixed()?;
        let is_input = path.properties.is_empty() && inputs.contains(&(slot, Some(path.operator)));
        let key = (member.class, path);
        if !known.ends.contains_key(&key) {
            let body = key.1.at(p, p.bound());
            let (room, is_restricted) =
                self.room(p, &self.outline.slots[slot], key.1.clone(), known)?;
            let sample = builder.read(member.sample, p.bound(), body)?;
            known
                .ends
                .insert(key.clone(), (body, End { place: None, sample, room, is_restricted }));
        }
        let (body, end) = &known.ends[&key];
        (!is_input || is_point(&end.room))
            .then(|| End { place: Some((slot, *body)), ..end.clone() })
    }

    /// The room of a value in a slot's member, and whether an axiom speaks of it, unless another value depends on it.
    fn room(
        &self,
        p: &Proof<'_>,
        slot: &Slot<'_>,
        mut path: Path,
        known: &mut Known<'a>,
    ) -> Option<(Room, bool)> {
        let class = slot.fixed()?.class;
        let summary = self.context.summaries.get(class).filter(|it| !it.is_recursive)?;
        let make =
            || summary.leaves_parts_free.then(|| Rollup::of(p, self.context, class))?.map(Rc::new);
        let mut rolled_up = || known.rollups.entry(class).or_insert_with(make).clone();
        let key = Some(path.operator);
        if let Some(property) = path.properties.pop() {
            let inner = rolled_up()?;
            let at = inner.single(p, property)?;
            let is_input = path.properties.is_empty() && inner.inputs().contains(&(at, key));
            let found = self.room(p, &inner.outline.slots[at], path, known)?;
            return (!is_input || is_point(&found.0)).then_some(found);
        }
        let Some(value) = summary.value(&op_of(key)) else { return Some((Room::default(), false)) };
        let is_only_open = || {
            let mut others =
                summary.values.iter().filter(|it| ![&value.op, &Op::Size].contains(&&it.op));
            // The number of parts may follow a choice, and that of a port is in no total.
            !(slot.is_part && summary.has_gaps) && others.all(|it| it.is_exact())
        };
        let is_untied = |inner: Rc<Rollup<'_>>| {
            let own = inner.values.own(key).map(|at| &inner.values.all[at].ground);
            !matches!(own, Some(Ground::Definition(..)))
                && inner.defined_from().all(|atom| atom != Atom::Own(key))
        };
        let stands_alone = value.is_exact() || rolled_up().map_or_else(is_only_open, is_untied);
        stands_alone.then(|| (value.interval().map(|bound| bound.map(|it| it.value)), true))
    }
}

fn is_point(room: &Room) -> bool {
    room[LOWER].is_some() && room[LOWER] == room[UPPER]
}

/// A value for each end, as near to a sample as the equations and the literals allow, if every wire then holds.
fn shared_values(ends: &[End], wires: &[(&Op, [usize; 2])]) -> Option<Vec<Datum>> {
    let mut equal = UnionFind::new(ends.len());
    for &(_, [a, b]) in wires.iter().filter(|wire| *wire.0 == Op::Equal) {
        equal.union(a, b);
    }
    let labels = equal.into_labeling();
    // Of equal ends, the first that is restricted leads, and a literal leads before that.
    let rank = |at: usize| (ends[at].place.is_none(), ends[at].is_restricted);
    let mut leaders = labels.clone();
    for (at, &label) in labels.iter().enumerate() {
        if rank(at) > rank(leaders[label]) {
            leaders[label] = at;
        }
    }
    let mut values: Vec<Datum> =
        leaders.iter().map(|&leader| ends[leader].sample.clone()).collect();
    let mut keep_within = |at: usize, side: usize, limit: &Option<Rational>| {
        if let (Datum::Number(value), Some(limit)) = (&mut values[labels[at]], limit)
            && if side == LOWER { *value < *limit } else { *value > *limit }
        {
            *value = limit.clone();
        }
    };
    for &(_, [low, high]) in wires.iter().filter(|wire| *wire.0 == Op::AtMost) {
        keep_within(low, UPPER, &ends[high].room[UPPER]);
        keep_within(high, LOWER, &ends[low].room[LOWER]);
    }
    for (at, end) in ends.iter().enumerate() {
        for side in [LOWER, UPPER] {
            keep_within(at, side, &end.room[side]);
        }
    }
    let own = ends.iter().zip(&labels).map(|(end, &label)| match end.place {
        Some(_) => values[label].clone(),
        None => end.sample.clone(),
    });
    let values: Vec<Datum> = own.collect();
    let holds = |&(op, [a, b]): &(&Op, [usize; 2])| match (op, &values[a], &values[b]) {
        (Op::Equal, a, b) => a == b,
        (Op::AtMost, Datum::Number(a), Datum::Number(b)) => a <= b,
        (Op::Less, Datum::Number(a), Datum::Number(b)) => a < b,
        _ => false,
    };
    wires.iter().all(holds).then_some(values)
}
