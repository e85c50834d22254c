//! Looks for a point of a region, by giving one atom after another a short value and propagating.

use abd_kernel::Rational;

use super::float::{near, shortest, snapped};
use super::problem::{Kind, NodeId, Problem, Region, RowId, Why};
use super::{LOWER, UPPER};

/// A larger problem is not relaxed anew after each choice.
const MOST_RELAXED_NODES: usize = 120;

pub(super) struct Dive {
    /// The values that were chosen, in order.
    pub pins: Vec<(NodeId, Rational)>,
    /// What propagation makes of them.
    pub region: Region,
    /// Propagation refuted none of them. Otherwise some equation may still be solved for one.
    pub is_clean: bool,
}

impl Problem<'_> {
    /// The atoms, in the order in which their values are best chosen. A function is left a choice
    /// only outside its domain.
    pub(super) fn inputs(&self, region: &Region) -> Vec<NodeId> {
        let mut atoms: Vec<NodeId> = (0..self.nodes.len())
            .filter(|&it| matches!(self.nodes[it].kind, Kind::Atom | Kind::Application(_)))
            .collect();
        atoms.sort_by_key(|&atom| {
            let node = &self.nodes[atom];
            (
                !node.is_whole,
                node.is_output,
                !matches!(node.kind, Kind::Atom),
                region.bounds[atom].iter().filter(|it| it.is_none()).count(),
            )
        });
        atoms
    }

    /// With `goals`, the hint is found anew after each choice, as the point that best meets them.
    pub(super) fn dive(
        &mut self,
        region: &Region,
        hint: &[f64],
        goals: Option<&[RowId]>,
    ) -> Option<Dive> {
        let mut dive = Dive { pins: Vec::new(), region: region.clone(), is_clean: true };
        let mut hint = hint.to_vec();
        for atom in self.inputs(region) {
            if self.is_narrow(&dive.region, atom) {
                continue;
            }
            if let Some(goals) =
                goals.filter(|_| !dive.pins.is_empty() && self.nodes.len() <= MOST_RELAXED_NODES)
                && let Ok(Some(mut relaxation)) = self.relax(&dive.region, &hint)
                && goals.iter().all(|&goal| self.ease(&dive.region, &mut relaxation, goal).is_ok())
            {
                hint = relaxation.point();
            }
            let values = self.candidates(&dive.region, atom, hint.get(atom).copied());
            let kept = values.iter().find_map(|value| {
                let mut pinned = dive.region.clone();
                self.work += self.nodes.len() as u64;
                let bounds = [LOWER, UPPER]
                    .map(|side| self.add_bound((atom, side), value, false, false, Why::Supposed));
                self.restrict(&mut pinned, &bounds).ok().map(|()| (value, pinned))
            });
            if self.is_spent() {
                return None;
            }
            let Some((value, pinned)) = kept else {
                dive.is_clean = false;
                dive.pins.push((atom, values.first()?.clone()));
                break;
            };
            dive.pins.push((atom, value.clone()));
            dive.region = pinned;
        }
        Some(dive)
    }

    /// Values for an atom, those that are plain and near the hint first.
    pub(super) fn candidates(
        &self,
        region: &Region,
        atom: NodeId,
        hint: Option<f64>,
    ) -> Vec<Rational> {
        let [low, high] = self.interval(region, atom);
        let is_finite = (high - low).is_finite();
        let middle = if is_finite {
            (low + high) / 2.0
        } else {
            1f64.max(2.0 * low).min(if high < 1.0 { high - high.abs().max(1.0) } else { high })
        };
        let hint = hint.filter(|it| it.is_finite()).unwrap_or(middle).max(low).min(high);
        let width = if is_finite { high - low } else { hint.abs().max(1.0) };
        let mut values = Vec::new();
        for (at, share) in
            [(hint, 0.0), (hint, 1e-2), (hint, 1e-6), (middle, 0.25), (low, 1e-3), (high, 1e-3)]
        {
            let end = [LOWER, UPPER]
                .into_iter()
                .find(|&side| ([low, high][side] - at).abs() <= 1e-9 * width);
            let end = end.and_then(|side| region.bounds[atom][side]).map(|bound| &self.rows[bound]);
            let reach = share * width * if is_finite || share != 1e-2 { 1.0 } else { 100.0 };
            values.extend(match end {
                Some(end) if !end.is_strict() && !end.is_rounded => Some(end.limit()),
                _ if !at.is_finite() => None,
                _ if self.nodes[atom].is_whole => Some(Rational::from(at.round() as i64)),
                None if share == 0.0 => snapped(at).filter(|it| near(&it.denominator()) <= 1e4),
                _ if share == 0.0 => None,
                _ => shortest(
                    (at - reach).max(low + reach / 10.0),
                    (at + reach).min(high - reach / 10.0),
                ),
            });
        }
        values.extend(snapped(hint).filter(|_| !self.nodes[atom].is_whole));
        let mut distinct = Vec::new();
        for value in values {
            if !distinct.contains(&value) {
                distinct.push(value);
            }
        }
        distinct
    }
}
