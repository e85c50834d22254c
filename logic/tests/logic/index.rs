use abd_kernel::{AxiomId, Environment, Op, Proof, Rule, Term, Theory};
use abd_logic::{AxiomIndex, CaseSplit, DerivedRules, Description, Listing, Supertype};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::signature::{Signature, TYPES, theory};

fn index_of(theory: &Theory) -> AxiomIndex {
    AxiomIndex::new(&theory.terms(), theory.axioms())
}

#[test]
fn each_axiom_is_filed_under_its_subject() {
    let theory = theory(|t| {
        let [car, vehicle, saloon, estate, boat] = t.classes();
        let [p, q] = t.properties();
        vec![
            t.subtype(car, t.intersection(&[vehicle, t.counting(Op::Exactly, 4, p, t.thing())])),
            t.subtype(car, t.union(&[saloon, estate])),
            t.make(Op::Forall, &[car, t.flag()]),
            t.make(Op::Disjoint, &[boat, t.union(&[car, saloon])]),
            t.subtype(p, q),
            t.is(t.individual(), car),
            t.flag(),
        ]
    });
    let t = Signature(&theory.terms());
    let [car, vehicle, saloon, estate, _] = t.classes();
    let [p, q] = t.properties();
    let index = index_of(&theory);
    let about = index.about(car);
    let described = [0, 2].map(|at| Description {
        said: t.args(theory.axioms()[at].formula)[1],
        axiom: AxiomId(at as u32),
    });
    let split = CaseSplit { class: car, union: t.union(&[saloon, estate]), axiom: AxiomId(1) };
    assert_eq!(about.supertypes[..], [Supertype { class: vehicle, axiom: AxiomId(0) }]);
    assert_eq!(about.case_splits, [split]);
    assert_eq!(about.descriptions[..], described);
    assert_eq!(about.listings[..], [Listing { axiom: AxiomId(3), position: 1 }]);
    assert!(index.restrictions(&t, car).map(|it| it.property).eq([p]));
    assert_eq!(index.closure(&[p]), [p, q]);
    assert_eq!(index.individuals, [(t.individual(), car)]);
    assert_eq!(index.ground, [AxiomId(6)]);
    assert_eq!(index.thing, None);
    assert_eq!(index.subject_count(), 4);
    assert_eq!(index.open_case_split(&t, &[car]), Some(split));
    assert_eq!(index.open_case_split(&t, &[car, estate]), None);
    assert_eq!(index.open_case_split(&t, &[vehicle]), None);
}

#[test]
fn what_is_said_of_everything_is_in_each_closure() {
    let theory = theory(|t| vec![t.subtype(t.thing(), t.class(1))]);
    let t = Signature(&theory.terms());
    assert_eq!(index_of(&theory).closure(&[t.class(0)]), [t.class(0), t.thing(), t.class(1)]);
}

#[test]
fn a_denied_or_conditional_axiom_says_nothing_of_a_type() {
    let theory = theory(|t| {
        let [a, b] = t.classes();
        let said = [t.subtype(a, b), t.make(Op::Disjoint, &[a, b]), t.is(t.individual(), a)];
        let mut axioms =
            vec![t.is(t.individual(), t.not(a)), t.is(t.first(t.parts_of(t.individual())), a)];
        for formula in said {
            axioms.extend([t.not(formula), t.implies(t.flag(), formula)]);
        }
        axioms
    });
    let index = index_of(&theory);
    assert_eq!((index.subject_count(), index.individuals.len(), index.ground.len()), (0, 0, 0));
}

/// A type, by the numbers of the declared types in it.
#[derive(Clone, Debug)]
enum Set {
    Declared(usize),
    Not(usize),
    Or(usize, usize),
    And(usize, usize),
    Only(usize),
}

#[derive(Clone, Debug)]
enum Axiom {
    /// The wide side is the intersection of these.
    Subtype(Set, Vec<Set>),
    Disjoint(Vec<Set>),
}

fn sets() -> impl Strategy<Value = Set> {
    prop_oneof![
        8 => (0..TYPES).prop_map(Set::Declared),
        1 => (0..TYPES).prop_map(Set::Not),
        2 => (0..TYPES, 0..TYPES).prop_map(|(a, b)| Set::Or(a, b)),
        1 => (0..TYPES).prop_map(Set::Only),
    ]
}

fn axioms() -> impl Strategy<Value = Vec<Axiom>> {
    let any_set =
        || prop_oneof![6 => sets(), 1 => (0..TYPES, 0..TYPES).prop_map(|(a, b)| Set::And(a, b))];
    let axiom = prop_oneof![
        5 => (any_set(), vec(sets(), 1..4)).prop_map(|(narrow, wide)| Axiom::Subtype(narrow, wide)),
        1 => vec(any_set(), 2..4).prop_map(Axiom::Disjoint),
    ];
    vec(axiom, 0..30)
}

fn set_term(t: &Signature<'_>, set: &Set) -> Term {
    match *set {
        Set::Declared(a) => t.class(a),
        Set::Not(a) => t.not(t.class(a)),
        Set::Or(a, b) => t.make(Op::Or, &[t.class(a), t.class(b)]),
        Set::And(a, b) => t.make(Op::And, &[t.class(a), t.class(b)]),
        Set::Only(a) => t.make(Op::Only, &[t.properties()[0], t.class(a)]),
    }
}

fn theory_of(axioms: &[Axiom]) -> Theory {
    theory(|t| {
        let terms = |sets: &[Set]| Vec::from_iter(sets.iter().map(|set| set_term(t, set)));
        let formulas = axioms.iter().map(|axiom| match axiom {
            Axiom::Subtype(narrow, wide) => {
                t.subtype(set_term(t, narrow), t.intersection(&terms(wide)))
            }
            Axiom::Disjoint(sets) => t.make(Op::Disjoint, &terms(sets)),
        });
        formulas.collect()
    })
}

/// Whether each type specialises each, by Warshall's algorithm on the axioms as they were drawn.
fn specialises(axioms: &[Axiom]) -> [[bool; TYPES]; TYPES] {
    let mut table = std::array::from_fn(|a| std::array::from_fn(|b| a == b));
    for axiom in axioms {
        let Axiom::Subtype(Set::Declared(narrow), wide) = axiom else { continue };
        for conjunct in wide {
            if let Set::Declared(wide) = conjunct {
                table[*narrow][*wide] = true;
            }
        }
    }
    for middle in 0..TYPES {
        for a in 0..TYPES {
            for b in 0..TYPES {
                table[a][b] |= table[a][middle] && table[middle][b];
            }
        }
    }
    table
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_closure_is_the_naive_one(axioms in axioms(), from in vec(0..TYPES, 1..4)) {
        check_closure(&axioms, &from);
    }

    #[test]
    fn the_kernel_proves_all_that_the_index_says(axioms in axioms()) {
        check_by_kernel(&theory_of(&axioms));
    }
}

fn check_closure(axioms: &[Axiom], from: &[usize]) {
    let theory = theory_of(axioms);
    let t = Signature(&theory.terms());
    let index = index_of(&theory);
    let table = specialises(axioms);
    let classes: Vec<Term> = from.iter().map(|&a| t.class(a)).collect();

    let reached = (0..TYPES).filter(|&b| from.iter().any(|&a| table[a][b]));
    let mut expected: Vec<Term> = reached.map(|b| t.class(b)).collect();
    let mut found = index.closure(&classes);
    expected.sort_unstable();
    found.sort_unstable();
    assert_eq!(found, expected);

    let lineage = index.lineage(&classes);
    for (at, ancestor) in lineage.iter().enumerate() {
        match ancestor.through {
            None => assert!(classes.contains(&ancestor.class)),
            Some((below, link)) => {
                let abd_kernel::Rule::Axiom(axiom) = link else { panic!("{link:?}") };
                let link = Supertype { class: ancestor.class, axiom };
                assert!(below < at && index.about(lineage[below].class).supertypes.contains(&link));
            }
        }
    }

    let specific = index.most_specific(classes);
    let kept: Vec<usize> = specific.iter().map(|&it| t.as_named(it).unwrap().0 as usize).collect();
    assert!(specific.is_sorted() && kept.iter().all(|a| from.contains(a)));
    assert!(from.iter().all(|&b| kept.iter().any(|&a| table[a][b])), "{kept:?} loses a type");
    assert!(kept.iter().all(|&a| kept.iter().all(|&b| a == b || !table[a][b])), "{kept:?}");
}

fn check_by_kernel(theory: &Theory) {
    let index = index_of(theory);
    let environment = Environment::new(theory);
    let p = Proof::new(&environment);
    let classes: [Term; TYPES] = Signature(&p).classes();
    let cite = |axiom| p.apply(Rule::Axiom(axiom), &[], &[]).unwrap();
    for class in classes {
        let about = index.about(class);
        let supertypes = about.supertypes.iter().map(|it| (it.class, it.axiom));
        let case_splits = about.case_splits.iter().map(|it| (it.union, it.axiom));
        let descriptions = about.descriptions.iter().map(|it| (it.said, it.axiom));
        for (wide, axiom) in supertypes.chain(case_splits).chain(descriptions) {
            p.sets(p.subtype(class, wide), &[cite(axiom)]).unwrap();
        }
        for other in classes {
            for mine in &about.listings {
                for theirs in index.about(other).listings.iter().filter(|it| it.excludes(*mine)) {
                    let both = p.pick(cite(mine.axiom), &[mine.position, theirs.position]).unwrap();
                    p.sets(p.subtype(class, p.not(other)), &[both]).unwrap();
                }
            }
        }
    }
}
