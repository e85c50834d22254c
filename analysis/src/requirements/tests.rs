use std::cell::Cell;

use super::conflicts::search;
use super::groups::{Cluster, Group, Set};
use super::ids::{DemandId, DesignId};
use super::oracle::{Oracle, Probe};
use crate::verdict::Verdict;

/// What the search finds among that many demands, if a set fails when it has one of `planted`.
fn found(count: usize, planted: &[Set]) -> (Vec<Set>, bool) {
    found_in_rounds(count, planted, &Cell::new(0))
}

fn found_in_rounds(count: usize, planted: &[Set], rounds: &Cell<usize>) -> (Vec<Set>, bool) {
    let all: Set = (0..count).map(DemandId).collect();
    let clusters = vec![Cluster { all: all.clone(), ..Cluster::default() }];
    let verdict = |ask: &Probe| match ask {
        Probe::Together { set, .. } if planted.iter().any(|it| is_within(it, set)) => {
            Verdict::Refuted
        }
        _ => Verdict::Proved,
    };
    let answer = |probes: &[Probe]| {
        rounds.update(|it| it + 1);
        Ok(probes.iter().map(verdict).collect())
    };
    let mut found =
        search(&[Group { design: DesignId(0), all, clusters }], &mut Oracle::default(), answer)
            .unwrap()
            .remove(0);
    found.conflicts.sort();
    (found.conflicts, found.is_complete)
}

fn is_within(less: &[DemandId], more: &[DemandId]) -> bool {
    less.iter().all(|demand| more.binary_search(demand).is_ok())
}

#[test]
fn every_minimal_conflict_is_found_and_nothing_else() {
    let subset =
        |bits: usize| (0..5).filter(|at| bits >> at & 1 == 1).map(DemandId).collect::<Set>();
    for triple in (0..31 * 31 * 31).step_by(41) {
        let mut planted = [1, 31, 31 * 31].map(|place| subset(triple / place % 31 + 1)).to_vec();
        planted.sort();
        planted.dedup();
        let is_minimal = |set: &&Set| planted.iter().all(|it| it == *set || !is_within(it, set));
        assert_eq!(
            found(5, &planted),
            (planted.iter().filter(is_minimal).cloned().collect(), true)
        );
    }
}

#[test]
fn a_small_conflict_is_found_in_a_large_set() {
    let planted = [[3, 1500, 2999].map(DemandId).to_vec(), [700, 701].map(DemandId).to_vec()];
    assert_eq!(found(3000, &planted), (planted.to_vec(), true));
}

#[test]
fn a_search_that_is_cut_short_says_so() {
    let planted: Vec<Set> =
        (0..200).map(|at| [2 * at, 2 * at + 1].map(DemandId).to_vec()).collect();
    let rounds = Cell::new(0);
    let (conflicts, is_complete) = found_in_rounds(400, &planted, &rounds);
    assert_eq!(rounds.get(), 120);
    assert!(
        !is_complete && !conflicts.is_empty() && conflicts.iter().all(|it| planted.contains(it))
    );
}
