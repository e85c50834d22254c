//! The interval of each of a class's values, and its number in the sample.

use abd_kernel::{Bound, Datum, Op, Rational, Symbol, Term, Terms};
use rustc_hash::FxHashMap;

use super::outline::{Conjunct, Outline, free_value, own_value};
use crate::compositional::Context;
use crate::compositional::interface::Path;
use crate::compositional::summary::{LOWER, UPPER};

/// How many terms one formula may have, with its shared ones written out.
const MOST_TERMS: usize = 1 << 20;

/// Past this many values that are defined from others of the class, they are treated as a chain.
const FEW_DERIVED: usize = 32;

/// The lower bound and the upper.
pub(super) type Interval = [Option<Bound>; 2];

/// A value by its operator. `None` is the number of parts.
pub(super) type Key = Option<Symbol>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Atom {
    One,
    Own(Key),
    /// How many fillers a slot has.
    Count(usize),
    /// A value of a slot's only filler.
    Member(usize, Key),
    /// The sum of a value over a slot's fillers.
    Total(usize, Key),
}

/// Multiples of different atoms.
pub(super) type Form = Vec<(Atom, Rational)>;

pub(super) enum Ground {
    /// The tightest comparison with a literal on each side.
    Limits([Option<Conjunct>; 2]),
    /// An equation with the value on its left, or with `None` the meaning of a size.
    Definition(Option<Conjunct>, Form),
}

pub(super) struct Value {
    pub op: Op,
    pub ground: Ground,
    pub interval: Interval,
    pub sample: Rational,
    /// The undefined values that it varies with. A link of a chain may hand them on to the next.
    pub varying: Vec<Atom>,
}

impl Value {
    /// Whether it is defined from another value of the class.
    pub(super) fn is_derived(&self) -> bool {
        matches!(&self.ground, Ground::Definition(_, form) if own_atoms(form).next().is_some())
    }

    /// Whether it can be whole at each end of its interval, and restricts no input by being whole.
    fn has_whole_ends(&self) -> bool {
        let is_free =
            matches!(self.ground, Ground::Limits(_)) || only_number(&self.interval).is_some();
        is_free
            && self.interval.iter().flatten().all(|end| end.value.is_integer() && !end.is_strict)
    }
}

pub(super) struct Values {
    /// Each after those that it is defined from.
    pub all: Vec<Value>,
    places: FxHashMap<Key, usize>,
    /// Two open values of one part come in, and may be related, or one comes from a loose summary.
    pub is_loose: bool,
    /// Many are defined from others, so that what each rests on could be as long as the class.
    pub is_chain: bool,
    /// Some value is open and must be whole.
    pub has_gaps: bool,
}

/// An atom, as so many times one thing.
struct Measure {
    /// The bounds on that thing, and its number in the sample.
    interval: Interval,
    sample: Rational,
    times: Rational,
}

impl Measure {
    fn constant(times: Rational) -> Self {
        let one = Some(Bound { value: Rational::ONE, is_strict: false });
        Self { interval: [one.clone(), one], sample: Rational::ONE, times }
    }
}

/// What the axioms say of a value.
#[derive(Default)]
struct ValueConstraints {
    key: Key,
    definition: Option<(Option<Conjunct>, Form)>,
    limits: [Option<(Conjunct, Bound)>; 2],
    is_whole: bool,
}

impl ValueConstraints {
    fn own_inputs(&self) -> impl Iterator<Item = Key> {
        self.definition.iter().flat_map(|it| own_atoms(&it.1))
    }
}

fn own_atoms(form: &Form) -> impl Iterator<Item = Key> {
    form.iter().filter_map(|it| if let Atom::Own(key) = it.0 { Some(key) } else { None })
}

pub(super) fn op_of(key: Key) -> Op {
    key.map_or(Op::Size, Op::Symbol)
}

/// The number that an interval holds, if it holds only one.
pub(super) fn only_number(interval: &Interval) -> Option<&Rational> {
    let [Some(lower), Some(upper)] = interval else { return None };
    (lower.value == upper.value).then_some(&lower.value)
}

/// Whether a bound on that side is at least as tight as another.
fn implies(side: usize, tight: &Bound, loose: &Bound) -> bool {
    match tight.value.cmp(&loose.value) {
        std::cmp::Ordering::Equal => tight.is_strict || !loose.is_strict,
        order => order.is_gt() == (side == LOWER),
    }
}

impl Values {
    /// `None` if an interval could be empty, or wider than the axioms allow.
    pub(super) fn work_out(
        t: &Terms<'_>,
        context: Context<'_>,
        outline: &Outline<'_>,
    ) -> Option<Self> {
        let mut waiting = stated(t, outline)?;
        let all = Vec::with_capacity(waiting.len());
        let is_derived = |one: &&ValueConstraints| one.own_inputs().next().is_some();
        let is_chain = waiting.iter().filter(is_derived).count() > FEW_DERIVED;
        let mut values =
            Self { all, places: FxHashMap::default(), is_loose: false, is_chain, has_gaps: false };
        let mut uses: FxHashMap<Key, usize> = FxHashMap::default();
        for input in waiting.iter().filter(|_| is_chain).flat_map(ValueConstraints::own_inputs) {
            *uses.entry(input).or_default() += 1;
        }
        waiting.reverse();
        while !waiting.is_empty() {
            let is_ready =
                |one: &ValueConstraints| one.own_inputs().all(|key| values.own(key).is_some());
            let next = waiting.remove(waiting.iter().rposition(is_ready)?);
            let key = next.key;
            let inputs = Vec::from_iter(next.own_inputs().filter(|_| is_chain));
            let is_whole = next.is_whole;
            let value = match next.definition {
                Some(_) => values.defined(context, outline, next)?,
                None => undefined(next)?,
            };
            if is_whole {
                value.has_whole_ends().then_some(())?;
                values.has_gaps |= only_number(&value.interval).is_none();
            }
            values.places.insert(key, values.all.len());
            values.all.push(value);
            for input in inputs {
                let left = uses.get_mut(&input)?;
                *left -= 1;
                if *left == 0 && input.is_none_or(|it| !context.shared().contains(&Path::own(it))) {
                    let at = values.own(input)?;
                    values.all[at].varying = Vec::new();
                }
            }
        }
        let mut varying: Vec<Atom> =
            values.all.iter().flat_map(|value| &value.varying).copied().collect();
        varying.sort_unstable();
        varying.dedup();
        values.is_loose |= varying.windows(2).any(
            |pair| matches!(*pair, [Atom::Total(one, _), Atom::Total(other, _)] if one == other),
        );
        Some(values)
    }

    pub(super) fn own(&self, key: Key) -> Option<usize> {
        self.places.get(&key).copied()
    }

    fn defined(
        &mut self,
        context: Context<'_>,
        outline: &Outline<'_>,
        stated: ValueConstraints,
    ) -> Option<Value> {
        let (said, form) = stated.definition?;
        let zero = Some(Bound { value: Rational::ZERO, is_strict: false });
        let mut interval = [zero.clone(), zero];
        let mut sample = Rational::ZERO;
        let mut varying = Vec::new();
        for (atom, coefficient) in &form {
            let Measure { interval: each, sample: number, times } =
                self.measure(context, outline, *atom, &mut varying)?;
            let factor = coefficient * &times;
            for side in [LOWER, UPPER] {
                let term = each[side ^ usize::from(factor.sign().is_lt())].as_ref();
                interval[side] = interval[side].as_ref().zip(term).map(|(sum, term)| Bound {
                    value: &sum.value + &(&factor * &term.value),
                    is_strict: sum.is_strict || term.is_strict,
                });
            }
            sample = &sample + &(&factor * &number);
        }
        // A value that comes in twice cannot be at both its ends at once. The list is made of sorted runs.
        varying.sort();
        let keeps_to = |side: usize| match (&stated.limits[side], &interval[side]) {
            (Some((_, limit)), bound) => bound.as_ref().is_some_and(|it| implies(side, it, limit)),
            (None, bound) => bound.is_some() || stated.key.is_some() || side == UPPER,
        };
        let is_tight = varying.is_sorted_by(|a, b| a < b) && keeps_to(LOWER) && keeps_to(UPPER);
        let op = op_of(stated.key);
        let ground = Ground::Definition(said, form);
        is_tight.then_some(Value { op, ground, interval, sample, varying })
    }

    fn measure(
        &mut self,
        context: Context<'_>,
        outline: &Outline<'_>,
        atom: Atom,
        varying: &mut Vec<Atom>,
    ) -> Option<Measure> {
        let (at, key) = match atom {
            Atom::One => return Some(Measure::constant(Rational::ONE)),
            Atom::Count(at) => {
                return Some(Measure::constant(outline.slots[at].least.clone()));
            }
            Atom::Own(key) => {
                let value = &self.all[self.own(key)?];
                varying.extend_from_slice(&value.varying);
                return Some(Measure {
                    interval: value.interval.clone(),
                    sample: value.sample.clone(),
                    times: Rational::ONE,
                });
            }
            Atom::Member(at, key) | Atom::Total(at, key) => (at, key),
        };
        let count = &outline.slots[at].least;
        let member = outline.slots[at].fixed()?;
        let value = member.summary.value(&op_of(key));
        let interval = value.map(|value| value.interval()).unwrap_or_default();
        if only_number(&interval).is_none() {
            varying.push(Atom::Total(at, key));
            self.is_loose |= member.summary.is_loose;
        }
        let number = match key.map(|operator| context.pool.value(member.sample, operator)) {
            None => context.pool.size(member.sample).clone(),
            Some(Some(Datum::Number(number))) => number.clone(),
            // Samples here are rational.
            Some(Some(Datum::Irrational(_))) => return None,
            Some(_) => Rational::ZERO,
        };
        let is_plain = *count == Rational::ONE
            || matches!(atom, Atom::Total(..)) && interval.iter().flatten().all(|it| !it.is_strict);
        is_plain.then(|| Measure { interval, sample: number, times: count.clone() })
    }
}

fn undefined(ValueConstraints { key, limits, .. }: ValueConstraints) -> Option<Value> {
    let ground = Ground::Limits([LOWER, UPPER].map(|side| limits[side].as_ref().map(|it| it.0)));
    let interval = limits.map(|limit| limit.map(|it| it.1));
    let sample = match &interval {
        [Some(lower), Some(upper)] if lower.value >= upper.value => return None,
        [_, Some(end)] | [Some(end), _] if !end.is_strict => end.value.clone(),
        [Some(lower), Some(upper)] => {
            &(&lower.value + &upper.value) * &Rational::from(2).inverse()?
        }
        [Some(lower), None] => &lower.value + &Rational::ONE,
        [None, Some(upper)] => &upper.value - &Rational::ONE,
        [None, None] => Rational::ZERO,
    };
    Some(Value { op: op_of(key), ground, interval, sample, varying: vec![Atom::Own(key)] })
}

/// What is said of each value that the axioms speak of.
fn stated(t: &Terms<'_>, outline: &Outline<'_>) -> Option<Vec<ValueConstraints>> {
    let mut all = Vec::new();
    let mut places = FxHashMap::default();
    let mut place = |all: &mut Vec<ValueConstraints>, key| {
        *places.entry(key).or_insert_with(|| {
            all.push(ValueConstraints { key, ..ValueConstraints::default() });
            all.len() - 1
        })
    };
    if outline.partition.is_some() {
        let each = outline.parts().flat_map(|(at, _)| [Atom::Count(at), Atom::Total(at, None)]);
        let form = each.map(|atom| (atom, Rational::ONE)).collect();
        all.push(ValueConstraints {
            definition: Some((None, form)),
            ..ValueConstraints::default()
        });
    }
    for &said in &outline.comparisons {
        let (op, &[left, right]) = t.view(said.conjunct) else { return None };
        if *op == Op::Equal && t.view(left) == (&Op::Floor, &[right]) {
            let at = place(&mut all, Some(own_value(t, right)?));
            all[at].is_whole = true;
            continue;
        }
        if *op == Op::Equal {
            let at = place(&mut all, Some(own_value(t, left)?));
            let form = form(t, outline, right)?;
            for key in own_atoms(&form) {
                place(&mut all, key);
            }
            if all[at].definition.is_some() {
                return None;
            }
            all[at].definition = Some((Some(said), form));
            continue;
        }
        let (side, value, limit) =
            if t.as_number(left).is_some() { (LOWER, right, left) } else { (UPPER, left, right) };
        let bound = Bound { value: t.as_number(limit)?.clone(), is_strict: *op == Op::Less };
        let at = place(&mut all, Some(own_value(t, value)?));
        let held = &mut all[at].limits[side];
        if held.as_ref().is_none_or(|(_, held)| !implies(side, held, &bound)) {
            *held = Some((said, bound));
        }
    }
    Some(all)
}

/// A number as a form, if it is linear in atoms.
fn form(t: &Terms<'_>, outline: &Outline<'_>, number: Term) -> Option<Form> {
    // Each term comes with its factor, and with the slot whose sum it is in.
    let mut pending = vec![(number, Rational::ONE, None)];
    let mut form = Form::new();
    let fixed = |set| outline.slot_of(t, set).filter(|&at| outline.slots[at].fixed().is_some());
    for _ in 0..MOST_TERMS {
        let Some((term, factor, sum)) = pending.pop() else { return Some(gathered(form)) };
        if factor.bits() > Rational::MAX_BITS {
            return None;
        }
        match t.view(term) {
            (Op::Number(literal), _) => {
                form.push((sum.map_or(Atom::One, Atom::Count), &factor * &literal.0));
            }
            (Op::Add, each) => pending.extend(each.iter().map(|&one| (one, factor.clone(), sum))),
            (Op::Multiply, &[a, b]) => {
                let (literal, other) = if t.as_number(a).is_some() { (a, b) } else { (b, a) };
                pending.push((other, &factor * t.as_number(literal)?, sum));
            }
            (Op::Divide, &[a, b]) => pending.push((a, &factor * &t.as_number(b)?.inverse()?, sum)),
            (Op::Sum, &[set, body]) if sum.is_none() => {
                pending.push((body, factor, Some(fixed(set)?)))
            }
            _ => {
                let (operator, owner) = free_value(t, term)?;
                let atom = match (t.view(owner), sum) {
                    ((Op::Bound(0), _), None) => Atom::Own(Some(operator)),
                    ((Op::Bound(0), _), Some(at)) => Atom::Total(at, Some(operator)),
                    ((Op::Dot, &[set, index]), None) if *t.as_number(index)? == Rational::ONE => {
                        Atom::Member(fixed(set)?, Some(operator))
                    }
                    _ => return None,
                };
                form.push((atom, factor));
            }
        }
    }
    None
}

/// Adds up the multiples of each atom, and drops those that come to nothing.
fn gathered(mut form: Form) -> Form {
    form.sort_by_key(|multiple| multiple.0);
    form.dedup_by(|later, kept| {
        let is_same = later.0 == kept.0;
        if is_same {
            kept.1 = &kept.1 + &later.1;
        }
        is_same
    });
    form.retain(|multiple| !multiple.1.is_zero());
    form
}
