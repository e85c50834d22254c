//! The cells of a diagram, against a list of every region.

use std::collections::BTreeSet;

use abd_kernel::{Environment, Op, Proof, Sort, SymbolKind, Term, TheoryBuilder};
use abd_logic::DerivedRules;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::subsequence;
use proptest::test_runner::{Config, RngSeed};

use super::{Partition, Venn};

/// A fact about circles, by their numbers.
#[derive(Clone, Debug)]
enum Said {
    /// The first lies within the union of the others.
    Within(usize, Vec<usize>),
    Disjoint(Vec<usize>),
}

impl Said {
    /// Whether something could be in just these circles.
    fn allows(&self, region: &[usize]) -> bool {
        match self {
            Self::Within(narrow, wide) => {
                !region.contains(narrow) || wide.iter().any(|circle| region.contains(circle))
            }
            Self::Disjoint(all) => all.iter().filter(|circle| region.contains(circle)).count() <= 1,
        }
    }
}

/// Runs a test on the diagram of this many properties' fillers, once it has taken in the facts.
fn with_diagram(
    count: usize,
    is_part: bool,
    facts: &[Said],
    test: impl FnOnce(&mut Venn<'_>, &[Term]),
) {
    let mut builder = TheoryBuilder::default();
    let thing = builder.thing();
    let mut properties = Vec::new();
    for _ in 0..count {
        let kind = SymbolKind::Property { domain: thing, range: thing, is_part };
        properties.push(builder.declare("p", kind).unwrap());
    }
    let theory = builder.finish();
    let environment = Environment::new(&theory);
    let p = &Proof::new(&environment);
    let owner = p.variable(0, Sort::INDIVIDUAL);
    let sets: Vec<Term> = properties.iter().map(|&it| p.fillers(owner, p.named(it))).collect();
    let terms = |circles: &[usize]| Vec::from_iter(circles.iter().map(|&at| sets[at]));

    let mut venn = Venn::new(p, owner);
    venn.add_sets(&sets).unwrap();
    for fact in facts {
        match fact {
            Said::Within(narrow, wide) => {
                let formula = p.subtype(sets[*narrow], p.union(&terms(wide)));
                venn.add_inclusion(p.assume(formula).unwrap()).unwrap();
            }
            Said::Disjoint(all) => {
                venn.add_disjoint(p.assume(p.make(Op::Disjoint, &terms(all))).unwrap()).unwrap();
            }
        }
    }
    test(&mut venn, &sets);
}

/// For each cell, the numbers of the sets that it lies in.
fn regions(venn: &Venn<'_>, sets: &[Term]) -> Vec<Vec<usize>> {
    let mut regions = Vec::new();
    for cell in &venn.cells {
        let inside = (0..sets.len()).filter(|&at| venn.holds(sets[at], &cell.circles).unwrap());
        regions.push(inside.collect());
    }
    regions.sort();
    regions
}

#[test]
fn two_subsets_of_a_collection_divide_it_in_four() {
    let facts = [Said::Within(1, vec![0]), Said::Within(2, vec![0])];
    with_diagram(3, false, &facts, |venn, sets| {
        assert!(venn.draw_cells());
        assert_eq!(regions(venn, sets), [&[0][..], &[0, 1], &[0, 1, 2], &[0, 2]]);
        assert_eq!(venn.cells_of(sets[1]).unwrap().len(), 2);
    });
}

#[test]
fn a_wide_disjointness_has_one_cell_for_each_circle() {
    with_diagram(500, false, &[Said::Disjoint((0..500).collect())], |venn, sets| {
        assert!(venn.draw_cells());
        assert!(venn.cells.iter().map(|cell| cell.term).eq(sets.iter().copied()));
    });
}

#[test]
fn the_overlaps_of_four_loose_parts_are_drawn_and_those_of_five_are_not() {
    with_diagram(4, true, &[], |venn, _| {
        assert!(venn.draw_cells());
        // Each choice among the four, where the empty one is the parts that fill no property.
        assert_eq!(venn.cells.len(), 16);
    });
    with_diagram(5, true, &[], |venn, _| {
        assert!(!venn.draw_cells());
        assert!(venn.partition(venn.p.parts_of(venn.owner)).is_none());
    });
}

const CIRCLES: usize = 5;

fn facts() -> impl Strategy<Value = Vec<Said>> {
    let circles = |count| subsequence(Vec::from_iter(0..CIRCLES), count);
    let fact = prop_oneof![
        2 => (0..CIRCLES, circles(1..3)).prop_map(|(narrow, wide)| Said::Within(narrow, wide)),
        1 => circles(2..4).prop_map(Said::Disjoint),
    ];
    vec(fact, 0..6)
}

fn check_regions(facts: &[Said]) {
    let mut allowed = BTreeSet::new();
    for bits in 1..1 << CIRCLES {
        let region: Vec<usize> = (0..CIRCLES).filter(|at| bits >> at & 1 == 1).collect();
        if facts.iter().all(|fact| fact.allows(&region)) {
            allowed.insert(region);
        }
    }
    with_diagram(CIRCLES, false, facts, |venn, sets| {
        assert!(venn.draw_cells());
        assert_eq!(regions(venn, sets), Vec::from_iter(allowed));
        let p = venn.p;
        for &set in sets {
            let Partition { covering, disjoint } = venn.partition(set).expect("a proved partition");
            let mut pieces = disjoint.map_or(Vec::new(), |it| p.args(p.formula(it)).to_vec());
            assert_eq!(p.formula(covering), p.equal(set, p.union(&pieces)));
            let cells = venn.cells_of(set).unwrap();
            let mut expected: Vec<Term> = cells.into_iter().map(|it| venn.cells[it].term).collect();
            pieces.sort_unstable();
            expected.sort_unstable();
            assert_eq!(pieces, expected);
        }
    });
}

proptest! {
    #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_cells_are_the_regions_that_the_facts_allow(facts in facts()) {
        check_regions(&facts);
    }
}
