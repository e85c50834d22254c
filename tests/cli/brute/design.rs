//! Small designs, drawn from a seed.
//!
//! Every class has a value `m` and a roll-up `s`. A class may only hold earlier ones, so every
//! design has finitely many implementations.

use std::collections::BTreeSet;

/// SplitMix64, so that a seed means the same design in every version of every library.
pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % limit as u64) as usize
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Copy>(&mut self, all: &[T]) -> Option<T> {
        (!all.is_empty()).then(|| all[self.below(all.len())])
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Form {
    #[default]
    Definition,
    /// The body of a usage.
    Body,
    Variation,
    Variant,
}

#[derive(Default)]
pub struct Class {
    pub form: Form,
    pub parents: Vec<usize>,
    /// Its `m`, and whether that is bound and so no default.
    pub m: Option<(usize, bool)>,
    /// Binds `s` to `m` and the `s` of these usages' members.
    pub rollup: Option<Vec<usize>>,
    pub usages: Vec<Usage>,
    pub assertions: Vec<Comparison>,
}

#[derive(Clone, Default)]
pub struct Usage {
    /// Shared with the usage that it redefines.
    pub name: usize,
    pub is_redefinition: bool,
    pub class: Option<usize>,
    pub body: Option<usize>,
    pub variant: Option<usize>,
    pub range: Option<(usize, Option<usize>)>,
    pub subsets: Option<usize>,
}

#[derive(Clone, Copy)]
pub enum Measure {
    M,
    S,
    /// The `m` of the whole tree.
    Total,
    Size(usize),
    Sum(usize),
    Number(usize),
}

#[derive(Clone, Copy)]
pub struct Comparison(pub Measure, pub &'static str, pub Measure);

pub struct Design {
    pub classes: Vec<Class>,
    pub root: usize,
    names: usize,
}

impl Design {
    pub fn draw(dice: &mut Dice) -> Self {
        let base = Class { m: Some((1, false)), ..Class::default() };
        let mut design = Self { classes: vec![base], root: 0, names: 0 };
        let count = 3 + dice.below(4);
        for index in 0..count {
            if index == 2 && dice.one_in(3) {
                design.add_variation(dice);
            }
            let has_parts = index > 1 || dice.one_in(4);
            design.root = design.add_definition(dice, has_parts);
        }
        design
    }

    pub fn of_form(&self, form: Form) -> Vec<usize> {
        (0..self.classes.len()).filter(|&it| self.classes[it].form == form).collect()
    }

    pub fn variants(&self, variation: usize) -> Vec<usize> {
        let mut all = self.of_form(Form::Variant);
        all.retain(|&it| self.classes[it].parents[0] == variation);
        all
    }

    /// These classes and all that they specialise.
    pub fn lineage(&self, classes: impl IntoIterator<Item = usize>) -> BTreeSet<usize> {
        let (mut all, mut pending) = (BTreeSet::new(), Vec::from_iter(classes));
        while let Some(class) = pending.pop() {
            if all.insert(class) {
                pending.extend(&self.classes[class].parents);
            }
        }
        all
    }

    pub fn usages(&self, classes: impl IntoIterator<Item = usize>) -> Vec<Usage> {
        self.lineage(classes).into_iter().flat_map(|it| self.classes[it].usages.clone()).collect()
    }

    fn push(&mut self, class: Class) -> usize {
        self.classes.push(class);
        self.classes.len() - 1
    }

    fn add_variation(&mut self, dice: &mut Dice) {
        let variation =
            self.push(Class { form: Form::Variation, parents: vec![0], ..Class::default() });
        for _ in 0..2 + dice.below(2) {
            let parents = vec![variation, dice.pick(&self.of_form(Form::Definition)).unwrap()];
            let m = dice.one_in(2).then(|| value(dice));
            self.push(Class { form: Form::Variant, parents, m, ..Class::default() });
        }
    }

    fn add_definition(&mut self, dice: &mut Dice, has_parts: bool) -> usize {
        let definitions = self.of_form(Form::Definition);
        let latest = definitions.last().copied().filter(|_| dice.one_in(3));
        let mut parents = Vec::from_iter(latest.or(dice.pick(&definitions)));
        let other = dice.pick(&definitions[1..]).filter(|_| dice.one_in(4));
        parents.extend(other.filter(|it| *it != parents[0]));
        let (mut known, mut usages) = (self.usages(parents.clone()), Vec::<Usage>::new());
        for name in names(&known) {
            if dice.one_in(3) {
                usages.push(self.redefinition(dice, name, &known));
            }
        }
        known.extend(usages.clone());
        let mut wanted = if has_parts { 1 + dice.below(2) } else { 0 };
        while wanted > 0 {
            let usage = self.usage(dice, &known);
            // An unbounded collection with no subsetter has no end of implementations.
            let is_unbounded = matches!(usage.range, Some((_, None)));
            wanted -= usize::from(!is_unbounded);
            known.push(usage.clone());
            usages.push(usage);
        }
        let names = names(&known);
        let m = dice.one_in(2).then(|| value(dice));
        let rollup = (dice.one_in(3))
            .then(|| names.iter().copied().filter(|_| !dice.one_in(3)).collect::<Vec<_>>());
        let assertions = Vec::from_iter((!names.is_empty() && dice.one_in(4)).then(|| {
            let name = dice.pick(&names).unwrap();
            let (left, right) = match dice.below(3) {
                0 => (Measure::Size(name), Measure::Size(dice.pick(&names).unwrap())),
                1 => (Measure::Size(name), Measure::Number(1 + dice.below(2))),
                _ => (Measure::Sum(name), Measure::Number(dice.below(9))),
            };
            Comparison(left, dice.pick(&["<=", ">=", "!="]).unwrap(), right)
        }));
        self.push(Class { form: Form::Definition, parents, m, rollup, usages, assertions })
    }

    fn variation_of(&self, name: usize, known: &[Usage]) -> Option<usize> {
        let class = known.iter().find(|it| it.name == name)?.class;
        class.filter(|&it| self.classes[it].form == Form::Variation)
    }

    fn usage(&mut self, dice: &mut Dice, known: &[Usage]) -> Usage {
        self.names += 1;
        let is_roomy = |it: &&Usage| {
            it.range.is_some_and(|range| range.1 != Some(1))
                && self.variation_of(it.name, known).is_none()
        };
        let roomy: Vec<_> = known.iter().filter(is_roomy).map(|it| it.name).collect();
        let unbounded = known.last().filter(|it| matches!(it.range, Some((_, None))));
        let subsets = unbounded.map(|it| it.name).or(dice.pick(&roomy).filter(|_| dice.one_in(2)));
        let mut usage = Usage { name: self.names, subsets, ..Usage::default() };
        usage.range = (!dice.one_in(3)).then(|| range(dice, subsets.is_none()));
        let variation = dice.pick(&self.of_form(Form::Variation));
        if variation.is_some() && subsets.is_none() && dice.one_in(2) {
            return Usage { class: variation, ..usage };
        }
        if subsets.is_none() && dice.one_in(6) {
            usage.range = Some((dice.below(4), None));
        }
        if subsets.is_none() || dice.one_in(2) {
            usage.class = dice.pick(&self.of_form(Form::Definition));
        }
        self.with_body(dice, usage, known)
    }

    fn redefinition(&mut self, dice: &mut Dice, name: usize, known: &[Usage]) -> Usage {
        let mut usage = Usage { name, is_redefinition: true, ..Usage::default() };
        if let Some(variation) = self.variation_of(name, known) {
            return Usage { variant: dice.pick(&self.variants(variation)), ..usage };
        }
        let first = known.iter().find(|it| it.name == name).unwrap();
        let least = first.range.map_or(1, |range| range.0) + usize::from(dice.one_in(3));
        usage.range =
            (first.range.is_some() && dice.one_in(2)).then(|| (least, Some(least + dice.below(2))));
        usage.class = dice.pick(&self.of_form(Form::Definition)).filter(|_| dice.one_in(2));
        self.with_body(dice, usage, known)
    }

    /// A body specialises all the types of the usages that its own redefines or subsets.
    fn with_body(&mut self, dice: &mut Dice, mut usage: Usage, known: &[Usage]) -> Usage {
        if dice.one_in(3) {
            let mut parents = BTreeSet::from_iter(usage.class);
            let mut pending = Vec::from_iter([usage.name].into_iter().chain(usage.subsets));
            while let Some(name) = pending.pop() {
                for wider in known.iter().filter(|it| it.name == name) {
                    parents.extend(wider.class.into_iter().chain(wider.body));
                    pending.extend(wider.subsets);
                }
            }
            let (parents, m) = (Vec::from_iter(parents), Some(value(dice)));
            usage.body =
                Some(self.push(Class { form: Form::Body, parents, m, ..Class::default() }));
        }
        usage
    }
}

pub fn names(usages: &[Usage]) -> Vec<usize> {
    Vec::from_iter(usages.iter().map(|it| it.name).collect::<BTreeSet<_>>())
}

fn value(dice: &mut Dice) -> (usize, bool) {
    (dice.below(7), dice.one_in(6))
}

fn range(dice: &mut Dice, is_wide: bool) -> (usize, Option<usize>) {
    let least = dice.below(2 + usize::from(is_wide));
    (least, Some((least + dice.below(2 + usize::from(is_wide))).max(1)))
}
