use std::collections::BTreeMap;

use abd_logic::{Paged, TermMap};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::signature::{Signature, theory};

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_paged_table_is_a_map(entries in vec((0..300usize, any::<u8>()), 0..40)) {
        let mut paged = Paged::default();
        for &(key, value) in &entries {
            *paged.slot(key) = Some(value);
        }
        let map = BTreeMap::from_iter(entries);
        for key in 0..400usize {
            prop_assert_eq!(paged.get(key), map.get(&key));
        }
    }
}

#[test]
fn a_term_keeps_its_first_value() {
    let theory = theory(|_| Vec::new());
    let [a, b, c] = Signature(&theory.terms()).classes();
    let mut map = TermMap::default();
    assert!(map.is_empty());
    for (key, value) in [(b, 1), (a, 2), (b, 3)] {
        map.or_insert_with(key, || value);
    }
    *map.get_mut(a).unwrap() += 10;
    assert_eq!([a, b, c].map(|key| map.get(key)), [Some(&12), Some(&1), None]);
    assert_eq!(map.len(), 2);
}
