//! Interval propagation. Each row narrows the bounds of its nodes, and each product or curve narrows
//! its own bounds and its operands'. Arithmetic is exact until some number has had to be rounded.

use std::collections::{BTreeMap, BTreeSet};

use abd_kernel::{Rational, RealFunction};

use super::cuts::exact_point;
use super::float::{DIGITS, Number, magnitude, near, rounded, sign, signed, snapped};
use super::problem::{Form, Kind, NodeId, Problem, Region, Relation, RowId, Why};
use super::{LOWER, UPPER};

/// How often one propagation may narrow a node by any amount, and by a twentieth or more.
const FREE_STEPS: u32 = 12;
const MOST_STEPS: u32 = 60;
/// An exact bound is rounded if it is longer than this, and a fixed value if it is longer than that.
const MOST_BITS: u64 = 200;
const MOST_FIXED_BITS: u64 = 8_192;
const ERROR: f64 = 4e-15;

/// A row that is false.
pub(super) type Contradiction = RowId;
pub(super) type Narrowed = Result<(), Contradiction>;
pub(super) type Target = (NodeId, usize);

/// What is left to look at.
#[derive(Default)]
pub(super) struct Agenda {
    rows: BTreeSet<RowId>,
    nodes: BTreeSet<NodeId>,
    steps: BTreeMap<NodeId, u32>,
    /// A cycle stops narrowing a node at this share of its size, which leaves the relaxation room to see a tie.
    least_width: f64,
}

/// The greatest value of a sum of rows within a region, and the bounds that it takes.
struct Highest {
    value: Rational,
    is_strict: bool,
    is_rounded: bool,
    bounds: Vec<RowId>,
}

impl Problem<'_> {
    /// Takes in the nodes and the rows that are new to a region.
    pub(super) fn widen(&mut self, region: &mut Region) -> Narrowed {
        let known = region.bounds.len();
        region.bounds.resize(self.nodes.len(), [None; 2]);
        region.closed.resize(self.nodes.len(), None);
        let mut agenda = Agenda { least_width: 1e-6, ..Agenda::default() };
        for node in known..self.nodes.len() {
            self.wake(&mut agenda, node);
        }
        agenda
            .rows
            .extend(self.first_rows.iter().filter(|&&row| self.rows[row].entries.is_empty()));
        self.contract(region, agenda)
    }

    fn wake(&self, agenda: &mut Agenda, node: NodeId) {
        agenda.rows.extend(&self.nodes[node].rows);
        agenda.nodes.extend(&self.nodes[node].users);
    }

    /// Adds some bounds, and draws their consequences.
    pub(super) fn restrict(&mut self, region: &mut Region, bounds: &[RowId]) -> Narrowed {
        let mut agenda = Agenda::default();
        for &bound in bounds {
            self.set(region, &mut agenda, bound)?;
        }
        self.contract(region, agenda)
    }

    pub(super) fn contract(&mut self, region: &mut Region, mut agenda: Agenda) -> Narrowed {
        while !self.is_spent() {
            // A whole sweep at a time, so that no small cycle keeps the rest waiting.
            while !agenda.rows.is_empty() && !self.is_spent() {
                for row in std::mem::take(&mut agenda.rows) {
                    self.propagate(region, &mut agenda, row)?;
                }
            }
            let Some(node) = agenda.nodes.pop_first() else { break };
            let cuts = self.cuts(region, node);
            for &cut in &cuts {
                self.propagate(region, &mut agenda, cut)?;
            }
            self.bound_by_corners(region, &mut agenda, node, &cuts)?;
            self.invert(region, &mut agenda, node)?;
            if self.is_at_rest(region, node) {
                agenda.nodes.remove(&node);
            }
        }
        Ok(())
    }

    /// Bounds a product of two factors that may each have either sign. No single cut reaches the
    /// best corner there, but two do if they are weighted so that one factor cancels.
    fn bound_by_corners(
        &mut self,
        region: &mut Region,
        agenda: &mut Agenda,
        node: NodeId,
        cuts: &[RowId],
    ) -> Narrowed {
        let (Kind::Product(a, b), &[both_low, low_high, high_low, both_high]) =
            (self.nodes[node].kind.clone(), cuts)
        else {
            return Ok(());
        };
        let [x, y] = [a, b].map(|it| self.interval(region, it));
        if a == b || ![x, y].iter().all(|it| it[LOWER] < 0.0 && 0.0 < it[UPPER]) {
            return Ok(());
        }
        let least = (x[LOWER] * y[UPPER]).min(x[UPPER] * y[LOWER]);
        let most = (x[LOWER] * y[LOWER]).max(x[UPPER] * y[UPPER]);
        for (side, corner, pair) in
            [(LOWER, least, [both_low, both_high]), (UPPER, most, [low_high, high_low])]
        {
            let [first, second] = pair.map(|cut| {
                let entry = self.rows[cut].entries.iter().find(|it| it.0 == a);
                entry.map_or(Rational::ZERO, |it| magnitude(&it.1.exact))
            });
            if self.is_progress(region, agenda, (node, side), corner)
                && let Some(scale) = (&first + &second).inverse()
            {
                let weights = [&second * &scale, &first * &scale].map(Number::from);
                let sum = pair.into_iter().zip(weights).collect();
                if let Some(bound) = self.derive(region, sum, Some((node, side))) {
                    self.set(region, agenda, bound)?;
                }
            }
        }
        Ok(())
    }

    /// Whether a node that has just been looked at can have nothing more to say.
    fn is_at_rest(&self, region: &Region, node: NodeId) -> bool {
        match &self.nodes[node].kind {
            &Kind::Product(a, b) => [a, b, node].iter().all(|&it| self.is_narrow(region, it)),
            _ => self.is_narrow(region, node),
        }
    }

    /// Takes a bound if it is tighter than the one that is held.
    pub(super) fn set(
        &mut self,
        region: &mut Region,
        agenda: &mut Agenda,
        mut bound: RowId,
    ) -> Narrowed {
        let row = &self.rows[bound];
        let (node, side) = row.bounded();
        if self.nodes[node].is_whole
            && (row.is_strict() || row.is_rounded || !row.constant.exact.is_integer())
        {
            let constant = &row.constant.exact;
            let whole =
                if row.is_strict() { &constant.ceil() - &Rational::ONE } else { constant.floor() };
            bound = self.add_bound(
                (node, side),
                &signed(&whole, side ^ 1),
                false,
                false,
                Why::Whole(bound),
            );
        }
        let row = &self.rows[bound];
        if let Some(old) = region.bounds[node][side].map(|old| &self.rows[old])
            && (&old.constant.exact, !old.is_strict()) <= (&row.constant.exact, !row.is_strict())
        {
            return Ok(());
        }
        if let Some(other) = region.bounds[node][side ^ 1]
            && row.constant.near + self.rows[other].constant.near <= 1e-9 * row.constant.near.abs()
        {
            let both = [bound, other].map(|row| (row, Number::from(Rational::ONE)));
            if let Some(contradiction) = self.derive(region, both.into(), None) {
                return Err(contradiction);
            }
        }
        region.bounds[node][side] = Some(bound);
        *agenda.steps.entry(node).or_default() += 1;
        self.wake(agenda, node);
        Ok(())
    }

    /// Whether a bound of about this value would be worth its work.
    fn is_progress(
        &self,
        region: &Region,
        agenda: &Agenda,
        (node, side): Target,
        value: f64,
    ) -> bool {
        let ends = self.interval(region, node);
        let gain = sign(side) * (value - ends[side]);
        let width = ends[UPPER] - ends[LOWER];
        match agenda.steps.get(&node).copied().unwrap_or(0) {
            _ if !value.is_finite() => false,
            _ if gain.is_infinite() || gain > width + 1e-13 * value.abs() => true,
            4.. if width < agenda.least_width * value.abs() => false,
            ..FREE_STEPS => gain > 1e-12 * value.abs(),
            FREE_STEPS..MOST_STEPS => gain > 1e-12 * value.abs() && gain > 0.05 * width,
            _ => false,
        }
    }

    /// Whether a bound of about this value could be the one that is held, made strict or exact.
    fn could_sharpen(
        &self,
        region: &Region,
        (node, side): Target,
        value: f64,
        row: (bool, bool),
    ) -> bool {
        let (is_strict, is_rounded) = row;
        region.bounds[node][side].is_some_and(|old| {
            let old = &self.rows[old];
            let is_close = (value + sign(side) * old.constant.near).abs() <= 1e-9 * value.abs();
            is_close && !is_rounded && (old.is_rounded || is_strict && !old.is_strict())
        })
    }

    pub(super) fn propagate(
        &mut self,
        region: &mut Region,
        agenda: &mut Agenda,
        id: RowId,
    ) -> Narrowed {
        let directions: &[usize] =
            if self.rows[id].relation == Relation::Equal { &[LOWER, UPPER] } else { &[LOWER] };
        for &direction in directions {
            let row = &self.rows[id];
            self.work += 20 * (1 + row.entries.len() as u64);
            // The most that each entry can give, and the side of its node that it would bound.
            let entries: Vec<(Target, f64, Option<RowId>)> = (row.entries.iter())
                .map(|(node, coefficient)| {
                    let side = usize::from(sign(direction) * coefficient.near < 0.0);
                    ((*node, side), coefficient.near.abs(), region.bounds[*node][side ^ 1])
                })
                .collect();
            let mut total = sign(direction) * row.constant.near;
            let mut size = total.abs();
            let mut unbounded = 0;
            let mut strict = usize::from(row.is_strict());
            let mut inexact = usize::from(row.is_rounded);
            for &(_, weight, bound) in &entries {
                let Some(bound) = bound.map(|it| &self.rows[it]) else {
                    unbounded += 1;
                    continue;
                };
                total += weight * bound.constant.near;
                size += weight * bound.constant.near.abs();
                strict += usize::from(bound.is_strict());
                inexact += usize::from(bound.is_rounded);
            }
            if unbounded == 0
                && (total < -1e-13 * size
                    || total <= 1e-13 * size && (strict > 0 || entries.is_empty()))
            {
                let sum = vec![(id, signed(&Rational::ONE, direction).into())];
                if let Some(contradiction) = self.derive(region, sum, None) {
                    return Err(contradiction);
                }
            }
            for (at, &(target, weight, bound)) in entries.iter().enumerate() {
                if unbounded > usize::from(bound.is_none()) || self.is_spent() {
                    continue;
                }
                let own = bound.map(|it| &self.rows[it]);
                let value =
                    -sign(target.1) * (total / weight - own.map_or(0.0, |it| it.constant.near));
                let is_strict = strict > usize::from(own.is_some_and(|it| it.is_strict()));
                let is_rounded = inexact > usize::from(own.is_some_and(|it| it.is_rounded));
                if self.is_progress(region, agenda, target, value)
                    || self.could_sharpen(region, target, value, (is_strict, is_rounded))
                {
                    let Some(inverse) = magnitude(&self.rows[id].entries[at].1.exact).inverse()
                    else {
                        continue;
                    };
                    let sum = vec![(id, signed(&inverse, direction).into())];
                    if let Some(bound) = self.derive(region, sum, Some(target)) {
                        self.set(region, agenda, bound)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The bound that weighted rows give a node within a region. With no node, a contradiction.
    pub(super) fn derive(
        &mut self,
        region: &Region,
        sum: Vec<(RowId, Number)>,
        target: Option<Target>,
    ) -> Option<RowId> {
        // Each coefficient, and the size of what was added to make it.
        let mut coefficients: BTreeMap<NodeId, [f64; 2]> = BTreeMap::new();
        let mut total = 0.0_f64;
        let mut size = 0.0_f64;
        let mut is_rounded = false;
        for (row, weight) in &sum {
            let row = &self.rows[*row];
            total += weight.near * row.constant.near;
            size += (weight.near * row.constant.near).abs();
            is_rounded |= row.is_rounded;
            for (node, coefficient) in &row.entries {
                let entry = coefficients.entry(*node).or_default();
                entry[0] += weight.near * coefficient.near;
                entry[1] += (weight.near * coefficient.near).abs();
            }
        }
        self.work += 30 * (sum.len() + coefficients.len()) as u64;
        match target {
            Some((node, _))
                if sum.len() == 1 && sum[0].1.near != 0.0 && self.cancels(&sum[0], target) =>
            {
                coefficients.remove(&node);
            }
            Some((node, side)) => {
                let entry = coefficients.entry(node).or_default();
                *entry = [entry[0] - sign(side), entry[1] + 1.0];
            }
            None => {}
        }
        let error = ERROR * (1.0 + (sum.len() + coefficients.len()) as f64 / 8.0);
        let mut bounds = Vec::new();
        let mut must_be_exact = false;
        for (node, [coefficient, added]) in coefficients {
            let is_unsure = coefficient.abs() <= error * added;
            for side in [LOWER, UPPER]
                .into_iter()
                .filter(|&side| is_unsure || sign(side) * coefficient < 0.0)
            {
                let Some(bound) = region.bounds[node][side] else {
                    must_be_exact = true;
                    if is_unsure { continue } else { return None }
                };
                let constant = self.rows[bound].constant.near;
                total += if is_unsure { 0.0 } else { coefficient.abs() * constant };
                size += added * constant.abs() * if is_unsure { 2.0 } else { 1.0 };
                is_rounded |= !is_unsure && self.rows[bound].is_rounded;
                bounds.push(bound);
            }
        }
        let is_tie = target.is_none() && total.abs() <= error * size;
        let highest = if must_be_exact || is_tie || target.is_some() && !is_rounded {
            self.highest(region, &sum, target)?
        } else if target.is_none() && total > 0.0 {
            return None;
        } else {
            Highest {
                value: rounded(total + error * size, UPPER, DIGITS)?,
                is_strict: false,
                is_rounded: true,
                bounds,
            }
        };
        let Highest { value, is_strict, is_rounded, bounds } = highest;
        let why = Why::Sum(sum, bounds);
        match target {
            Some(target) => Some(self.add_bound(
                target,
                &signed(&value, target.1 ^ 1),
                is_strict,
                is_rounded,
                why,
            )),
            None if value.sign().is_lt() || value.is_zero() && is_strict => {
                Some(self.contradiction(why))
            }
            None => None,
        }
    }

    /// Whether one weighted row has just the coefficient that a bound needs.
    fn cancels(&self, (row, weight): &(RowId, Number), target: Option<Target>) -> bool {
        let entry =
            target.and_then(|(node, _)| self.rows[*row].entries.iter().find(|it| it.0 == node));
        entry.zip(target).is_some_and(|(entry, (_, side))| {
            &entry.1.exact * &weight.exact == signed(&Rational::ONE, side)
        })
    }

    pub(super) fn contradiction(&mut self, why: Why) -> Contradiction {
        self.add_row(Form::constant((-1).into()), Relation::AtLeast, false, why)
    }

    /// The weighted rows, less the node that they are to bound.
    pub(super) fn residue(&self, sum: &[(RowId, Number)], target: Option<Target>) -> Form {
        let mut form = Form::constant(Rational::ZERO);
        for (row, weight) in sum {
            form.constant = &form.constant + &(&weight.exact * &self.rows[*row].constant.exact);
            for (node, coefficient) in &self.rows[*row].entries {
                form.add_node(*node, &(&weight.exact * &coefficient.exact));
            }
        }
        if let Some((node, side)) = target {
            form.add_node(node, &signed(&Rational::ONE, side ^ 1));
        }
        form
    }

    fn highest(
        &mut self,
        region: &Region,
        sum: &[(RowId, Number)],
        target: Option<Target>,
    ) -> Option<Highest> {
        let Form { entries, constant: mut value } = self.residue(sum, target);
        self.work += 200 * (sum.len() * sum.len().min(10) + entries.len()) as u64;
        let mut bounds = Vec::new();
        let mut is_fixed = true;
        for (node, coefficient) in entries {
            let bound = region.bounds[node][usize::from(coefficient.sign().is_gt())]?;
            value = &value + &(&magnitude(&coefficient) * &self.rows[bound].constant.exact);
            is_fixed &= self.is_narrow(region, node);
            bounds.push(bound);
        }
        let mut used =
            sum.iter().map(|it| it.0).chain(bounds.iter().copied()).map(|row| &self.rows[row]);
        let is_strict = used.clone().any(|row| row.is_strict());
        let is_rounded = used.any(|row| row.is_rounded);
        let most_bits = if is_fixed && !is_rounded { MOST_FIXED_BITS } else { MOST_BITS };
        if target.is_some() && value.bits() > most_bits {
            let value = rounded(near(&value) + ERROR * near(&value).abs(), UPPER, DIGITS)?;
            return Some(Highest { value, is_strict: false, is_rounded: true, bounds });
        }
        Some(Highest { value, is_strict, is_rounded, bounds })
    }

    /// Bounds a node's operands by the node's own bounds.
    fn invert(&mut self, region: &mut Region, agenda: &mut Agenda, node: NodeId) -> Narrowed {
        for side in [LOWER, UPPER] {
            let Some(bound) = region.bounds[node][side] else { continue };
            let mut guesses = Vec::new();
            match self.nodes[node].kind {
                Kind::Product(a, b) if a == b => self.guess_roots(region, a, bound, &mut guesses),
                Kind::Product(a, b) => {
                    guesses.extend(self.guess_quotient(region, a, b, bound));
                    guesses.extend(self.guess_quotient(region, b, a, bound));
                }
                _ => guesses.extend(self.guess_inverse(region, node, bound)),
            }
            for guess in guesses {
                let is_strict = self.rows[bound].is_strict() && guess.exact.is_some();
                let kind = (is_strict, guess.exact.is_none());
                if self.is_progress(region, agenda, guess.target, guess.near)
                    || self.could_sharpen(region, guess.target, guess.near, kind)
                {
                    self.confirm(region, agenda, node, guess, is_strict)?;
                }
            }
        }
        Ok(())
    }

    fn guess_roots(&self, region: &Region, x: NodeId, bound: RowId, guesses: &mut Vec<Guess>) {
        let row = &self.rows[bound];
        let side = row.bounded().1;
        let root = (-sign(side) * row.constant.near).sqrt();
        let exact = snapped(root).filter(|root| !row.is_rounded && root * root == row.limit());
        for x_side in [LOWER, UPPER] {
            // A lower bound on a square moves the end that is between the two roots.
            if side == UPPER || sign(x_side) * self.interval(region, x)[x_side] >= -root {
                let exact = exact.as_ref().map(|root| signed(root, side ^ x_side));
                guesses.push(Guess {
                    target: (x, x_side),
                    near: sign(side ^ x_side) * root,
                    exact,
                    blur: 0.0,
                });
            }
        }
    }

    fn guess_quotient(
        &self,
        region: &Region,
        quotient: NodeId,
        divisor: NodeId,
        bound: RowId,
    ) -> Option<Guess> {
        let inner =
            [LOWER, UPPER].into_iter().find(|&side| self.has_sign(region, divisor, side))?;
        let row = &self.rows[bound];
        let target = (quotient, row.bounded().1 ^ inner);
        let end = if row.constant.near > 0.0 { inner } else { inner ^ 1 };
        let by = region.bounds[divisor][end].filter(|_| row.constant.near != 0.0);
        let Some(by) = by.map(|it| &self.rows[it]) else {
            return Some(Guess { target, near: 0.0, exact: Some(Rational::ZERO), blur: 0.0 });
        };
        let near = sign(row.bounded().1 ^ end) * row.constant.near / by.constant.near;
        let is_exact = !row.is_rounded && !by.is_rounded && near.is_finite();
        let exact = is_exact.then(|| Some(&row.limit() * &by.limit().inverse()?)).flatten();
        let most_bits = if self.is_narrow(region, divisor) { MOST_FIXED_BITS } else { MOST_BITS };
        Some(Guess { target, near, exact: exact.filter(|it| it.bits() <= most_bits), blur: 0.0 })
    }

    fn guess_inverse(&self, region: &Region, node: NodeId, bound: RowId) -> Option<Guess> {
        let (function, x) = self.curve_within_domain(region, node)?;
        let side = self.rows[bound].bounded().1;
        let y = self.interval(region, node)[side];
        let (near, blur) = match function {
            RealFunction::Exp => (y.ln(), 1.0),
            RealFunction::Ln => (y.exp(), y.exp() * y.abs()),
            RealFunction::Atan if y.abs() < 1.57 => (y.tan(), y.abs() * (1.0 + y.tan().powi(2))),
            _ => return None,
        };
        let (argument, value) = exact_point(function);
        let exact = (self.rows[bound].limit() == value.into()).then(|| argument.into());
        Some(Guess { target: (x, side), near, exact, blur })
    }

    /// Takes a guessed bound, if its opposite clashes with one of a node's cuts.
    fn confirm(
        &mut self,
        region: &mut Region,
        agenda: &mut Agenda,
        node: NodeId,
        guess: Guess,
        is_strict: bool,
    ) -> Narrowed {
        let (x, side) = guess.target;
        let is_rounded = guess.exact.is_none();
        let weakened = guess.near - sign(side) * 3e-13 * (guess.near.abs() + guess.blur);
        let Some(limit) = guess.exact.or_else(|| rounded(weakened, side, DIGITS)) else {
            return Ok(());
        };
        let opposite = self.add_bound((x, side ^ 1), &limit, !is_strict, is_rounded, Why::Supposed);
        let held = region.bounds[x][side ^ 1].replace(opposite);
        let cuts = self.cuts(region, node).into_iter();
        let clash = cuts
            .into_iter()
            .find_map(|cut| self.derive(region, vec![(cut, Rational::ONE.into())], None));
        region.bounds[x][side ^ 1] = held;
        match clash {
            Some(clash) => {
                let bound = self.opposite_of(opposite, clash);
                self.set(region, agenda, bound)
            }
            None => Ok(()),
        }
    }

    /// The bound that holds since a supposed one has led to a contradiction.
    pub(super) fn opposite_of(&mut self, supposed: RowId, contradiction: Contradiction) -> RowId {
        let row = &self.rows[supposed];
        let (node, side) = row.bounded();
        let why = Why::Refuted(supposed, contradiction);
        self.add_bound((node, side ^ 1), &row.limit(), !row.is_strict(), row.is_rounded, why)
    }
}

/// A bound that seems to hold.
struct Guess {
    target: Target,
    near: f64,
    exact: Option<Rational>,
    /// The size whose rounding error it suffers from, beside its own.
    blur: f64,
}
