//! The implementations of a design, found by trying every choice. It follows `docs/meaning.md`,
//! with all the named assumptions, and knows nothing of the elaborator.

use std::collections::{BTreeMap, BTreeSet};

use super::design::{Comparison, Design, Form, Measure, Usage, names};

/// A design with more implementations than this is passed over.
const MAX_LISTED: usize = 3000;

/// Sums over some instances.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tally {
    size: usize,
    m: usize,
    s: usize,
    total: usize,
    /// The parts of those instances, at every depth.
    pub parts: usize,
}

impl Tally {
    fn plus(self, other: Self) -> Self {
        Self {
            size: self.size + other.size,
            m: self.m + other.m,
            s: self.s + other.s,
            total: self.total + other.total,
            parts: self.parts + other.parts,
        }
    }
}

/// The members of each usage, and all of them together.
type Filling = (BTreeMap<usize, Tally>, Tally);

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Instance {
    pub own: Tally,
    usages: BTreeMap<usize, Tally>,
}

impl Instance {
    pub fn measure(&self, measure: Measure) -> usize {
        match measure {
            Measure::M => self.own.m,
            Measure::S => self.own.s,
            Measure::Total => self.own.total,
            Measure::Size(name) => self.usages[&name].size,
            Measure::Sum(name) => self.usages[&name].m,
            Measure::Number(number) => number,
        }
    }

    pub fn meets(&self, Comparison(left, relation, right): Comparison) -> bool {
        let (left, right) = (self.measure(left), self.measure(right));
        match relation {
            "<=" => left <= right,
            ">=" => left >= right,
            "==" => left == right,
            _ => left != right,
        }
    }
}

/// The instances of just these classes, or `None` if there are too many to list.
pub fn instances(design: &Design, classes: &[usize]) -> Option<BTreeSet<Instance>> {
    let lineage = design.lineage(classes.iter().copied());
    let having = |form| lineage.iter().copied().filter(move |&it| design.classes[it].form == form);
    match (having(Form::Variation).next(), having(Form::Variant).count()) {
        (Some(variation), 0) => {
            let of_variant = |variant| instances(design, &[classes, &[variant]].concat());
            let each: Option<Vec<_>> =
                design.variants(variation).into_iter().map(of_variant).collect();
            return Some(each?.into_iter().flatten().collect());
        }
        (_, 2..) => return Some(BTreeSet::new()),
        _ => {}
    }
    let (usages, declared) =
        (design.usages(lineage.clone()), || lineage.iter().map(|&it| &design.classes[it]));
    let mut found = BTreeSet::new();
    for m in values(design, &lineage)? {
        for (usages, all) in subsetters(design, &usages, None, &[])? {
            let rollups = declared().filter_map(|class| class.rollup.as_ref());
            let add_up =
                |names: &Vec<usize>| m + names.iter().map(|it| usages[it].s).sum::<usize>();
            let sums: BTreeSet<_> = rollups.map(add_up).collect();
            let s = sums.first().copied().unwrap_or(2);
            let own = Tally { size: 1, m, s, total: m + all.total, parts: all.size + all.parts };
            let instance = Instance { own, usages };
            let mut assertions = declared().flat_map(|class| &class.assertions);
            if sums.len() < 2 && assertions.all(|&it| instance.meets(it)) {
                found.insert(instance);
            }
        }
    }
    Some(found)
}

/// The one value that `m` can have, or none if bindings clash. Two unrelated defaults leave it free.
fn values(design: &Design, lineage: &BTreeSet<usize>) -> Option<Vec<usize>> {
    let givers: Vec<_> =
        lineage.iter().filter_map(|&it| Some((it, design.classes[it].m?))).collect();
    let bound: BTreeSet<_> = givers.iter().filter(|it| it.1.1).map(|it| it.1.0).collect();
    let overrides_all = |own| givers.iter().all(|other| design.lineage([own]).contains(&other.0));
    match bound.len() {
        0 => givers.iter().find(|it| overrides_all(it.0)).map(|it| vec![it.1.0]),
        1 => Some(Vec::from_iter(bound)),
        _ => Some(Vec::new()),
    }
}

/// The ways to fill the usages that subset `wide`, or that subset nothing. They share no member.
fn subsetters(
    design: &Design,
    usages: &[Usage],
    wide: Option<usize>,
    classes: &[usize],
) -> Option<BTreeSet<Filling>> {
    let mut ways = BTreeSet::from([Filling::default()]);
    let first = |name: usize| usages.iter().find(|it| it.name == name && !it.is_redefinition);
    for name in names(usages).into_iter().filter(|&it| first(it).unwrap().subsets == wide) {
        let own = fillings(design, usages, name, classes)?;
        if ways.len() * own.len() > MAX_LISTED {
            return None;
        }
        let join = |a: &Filling, b: &Filling| {
            (a.0.clone().into_iter().chain(b.0.clone()).collect(), a.1.plus(b.1))
        };
        ways = ways.iter().flat_map(|a| own.iter().map(move |b| join(a, b))).collect();
    }
    Some(ways)
}

/// The ways to fill one usage: with its subsetters, and then with members that are in none of them.
fn fillings(
    design: &Design,
    usages: &[Usage],
    name: usize,
    inherited: &[usize],
) -> Option<BTreeSet<Filling>> {
    let own = || usages.iter().filter(|it| it.name == name);
    let typed = own().flat_map(|it| [it.class, it.body, it.variant]).flatten();
    let classes: Vec<_> = typed.chain(inherited.iter().copied()).collect();
    let ranges = own().map(|it| match it.range {
        Some(range) => range,
        None if it.is_redefinition => (usize::from(it.variant.is_some()), None),
        None => (1, Some(1)),
    });
    let least = ranges.clone().map(|range| range.0).max()?;
    let most = ranges.filter_map(|range| range.1).min();
    let members: BTreeSet<_> = instances(design, &classes)?.iter().map(|it| it.own).collect();
    let mut found = BTreeSet::new();
    for (under, held) in subsetters(design, usages, Some(name), &classes)? {
        let mut tallies = BTreeSet::from([held]);
        for size in held.size..=most.unwrap_or(least.max(held.size)) {
            if found.len() + tallies.len() * members.len() > MAX_LISTED {
                return None;
            }
            for &tally in tallies.iter().filter(|_| size >= least) {
                found.insert((under.clone().into_iter().chain([(name, tally)]).collect(), tally));
            }
            tallies = tallies.iter().flat_map(|a| members.iter().map(|&b| a.plus(b))).collect();
        }
    }
    Some(found)
}
