//! A parts list: its header, its tree of serial numbers, and each cell as a number with a unit.
#![no_main]

use abd_frontend::base::source::Sources;
use abd_frontend::read::parts_list::{self, Amount, Forest, Mark};
use abd_fuzz::{assert_placed, text};
use abd_kernel::Dimension;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let file = sources.add("input".into(), text(bytes), false);
    let list = parts_list::read(&sources, file, &mut diagnostics);
    Forest::new(&list, &sources, &mut diagnostics);
    assert_placed(&sources, &diagnostics);
    let cells = list.rows().flat_map(|row| list.value_columns().map(move |column| (row, column)));
    for amount in cells.filter_map(|(row, column)| Amount::split(list.cell(row, column))) {
        let [point, comma] = Mark::BOTH.map(|mark| amount.value(mark));
        assert!(point == comma || Mark::BOTH.iter().any(|&mark| amount.has(mark)));
        if !amount.unit.is_empty() {
            _ = parts_list::unit_named(amount.unit, Dimension::base(0));
        }
    }
});
