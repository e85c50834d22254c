//! Conversions of units that pass through values with no unit.
//!
//! A tool computes `kilos = grams * count / 1000` on bare numbers, and the 1000 converts. On
//! quantities it would convert a second time. The two readings agree whenever all the units that
//! meet belong to one system, so a product that bare values join to any other mix is refused.

use abd_kernel::Dimension;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::values::is_multiple;
use crate::base::reachable;
use crate::base::units::{self, Unit};
use crate::model::blocks::{ElementId, ExprKind, Kind, Path, Scalar};

#[derive(Default)]
pub(super) struct Scales {
    /// By the constraint block or the rule that has them.
    formulas: FxHashMap<ElementId, Uses>,
    bindings: Vec<[Path; 2]>,
}

#[derive(Default)]
struct Uses {
    named: Vec<ElementId>,
    has_product: bool,
}

impl Scales {
    pub(super) fn note_formula(
        &mut self,
        holder: ElementId,
        named: Vec<ElementId>,
        has_product: bool,
    ) {
        let uses = self.formulas.entry(holder).or_default();
        uses.named.extend(named);
        uses.has_product |= has_product;
    }

    pub(super) fn bound_paths(&self) -> impl Iterator<Item = &Path> {
        self.bindings.iter().flatten()
    }

    pub(super) fn note_binding(&mut self, ends: &[Path]) {
        self.bindings.push([ends[0].clone(), ends[1].clone()]);
    }
}

/// Bare values, rules and constraint properties, joined where a number passes between them.
#[derive(Default)]
struct Network {
    neighbours: FxHashMap<ElementId, Vec<ElementId>>,
    units: FxHashMap<ElementId, Vec<Unit>>,
    /// Each place with a product, and what holds that formula.
    products: Vec<(ElementId, ElementId)>,
}

impl Network {
    fn join(&mut self, one: ElementId, other: ElementId) {
        self.neighbours.entry(one).or_default().push(other);
        self.neighbours.entry(other).or_default().push(one);
    }

    /// What holds each product that is joined to units of more than one system.
    fn mixed_products(&self) -> Vec<ElementId> {
        let mut seen = FxHashSet::default();
        let mut mixed = FxHashSet::default();
        for &(place, _) in &self.products {
            if seen.contains(&place) {
                continue;
            }
            let next = |it| self.neighbours.get(&it).into_iter().flatten().copied();
            let joined = reachable(vec![place], next);
            if !are_one_system(joined.iter().filter_map(|it| self.units.get(it)).flatten()) {
                mixed.extend(joined.iter().copied());
            }
            seen.extend(joined);
        }
        self.products.iter().filter(|it| mixed.contains(&it.0)).map(|it| it.1).collect()
    }
}

/// Whether some choice of base units makes all of these coherent, as with `km`, `h` and `km/h`.
/// This is Gaussian elimination on their dimensions.
fn are_one_system<'u>(all: impl Iterator<Item = &'u Unit>) -> bool {
    let mut basis: Vec<(usize, Unit)> = Vec::new();
    // The sorts of a formula already keep a multiple from passing into a bare value.
    for unit in all.filter(|unit| unit.dimension != Dimension::NONE) {
        let reduced = basis.iter().try_fold(unit.clone(), |rest, (pivot, base)| {
            let power = rest.dimension.0[*pivot];
            if power == 0 {
                return Some(rest);
            }
            let scaled = units::times(&Unit::ONE, &rest, base.dimension.0[*pivot])?;
            units::times(&scaled, base, power.checked_neg()?)
        });
        let Some(reduced) = reduced.filter(|it| !is_multiple(it)) else { return false };
        if let Some(pivot) = reduced.dimension.0.iter().position(|&power| power != 0) {
            basis.push((pivot, reduced));
        }
    }
    true
}

impl Reader<'_, '_> {
    pub(super) fn refuse_hidden_conversions(&mut self) {
        for holder in self.network().mixed_products() {
            if let Some(result) = &mut self.model[holder].result {
                let what = "a product that joins different units through values with no unit";
                result.kind = ExprKind::Unsupported(what.into());
            }
        }
    }

    /// Whether a binding would put an amount of megabytes, say, in a bare value as bits.
    pub(super) fn loses_unit(&self, ends: &[Path]) -> bool {
        let values = || ends.iter().filter_map(|path| path.last().copied());
        ends.len() == 2
            && values().any(|it| self.is_bare(it))
            && values().any(|it| self.unit_of(it).is_some_and(is_multiple))
    }

    fn network(&self) -> Network {
        let mut network = Network::default();
        for &holder in self.scales.formulas.keys().filter(|&&it| !self.model[it].is_definition) {
            self.add_formula(&mut network, holder, holder);
        }
        // Each use of a constraint block has its own units.
        for &(_, id) in &self.properties {
            let element = &self.model[id];
            for &redefined in &element.redefines {
                network.join(id, redefined);
            }
            for subsetted in element.subsets.iter().flatten().filter(|_| self.is_bare(id)) {
                network.join(id, *subsetted);
            }
            if element.redefines.iter().any(|&it| self.is_bare(it)) {
                network.units.entry(id).or_default().extend(self.unit_of(id).cloned());
            }
            if element.kind != Kind::Constraint {
                continue;
            }
            for general in self.lineage(id) {
                self.add_formula(&mut network, id, general);
            }
            for inner in self.features_of(id).filter(|&it| self.model[it].kind == Kind::Constraint)
            {
                network.join(id, inner);
            }
        }
        for [one, other] in &self.scales.bindings {
            for (near, far) in [(one, other), (other, one)] {
                let Some(place) = self.place_of_bare(near) else { continue };
                let unit = far.last().and_then(|&it| self.unit_of(it));
                network.units.entry(place).or_default().extend(unit.cloned());
                if let Some(other) = self.place_of_bare(far) {
                    network.join(place, other);
                }
            }
        }
        network
    }

    fn add_formula(&self, network: &mut Network, place: ElementId, holder: ElementId) {
        let Some(uses) = self.scales.formulas.get(&holder) else { return };
        if !uses.named.iter().any(|&it| self.is_bare(it)) {
            return;
        }
        for &value in &uses.named {
            network.units.entry(place).or_default().extend(self.unit_of(value).cloned());
            if self.is_bare(value) && self.model[value].direction.is_none() {
                network.join(place, value);
            }
        }
        if uses.has_product {
            network.products.push((place, holder));
        }
    }

    /// The bare value at the end of a path, or the constraint property whose parameter that is.
    fn place_of_bare(&self, path: &[ElementId]) -> Option<ElementId> {
        match *path {
            [.., last] if !self.is_bare(last) => None,
            [.., holder, _] if self.model[holder].kind == Kind::Constraint => Some(holder),
            _ => path.last().copied(),
        }
    }

    fn unit_of(&self, value: ElementId) -> Option<&Unit> {
        self.value_types.get(&value)?.unit.as_ref()
    }

    fn is_bare(&self, value: ElementId) -> bool {
        self.value_types.get(&value).is_some_and(|held| {
            held.unit.is_none() && !matches!(held.scalar, Scalar::Boolean | Scalar::String)
        })
    }
}
