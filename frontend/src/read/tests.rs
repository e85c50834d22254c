//! What the readers' tests share.

use expect_test::Expect;

/// Checks a table of inputs, each followed by a line `  => output`.
///
/// To add a case, write its input and run the tests with `UPDATE_EXPECT=1`.
pub(super) fn snapshot(read: impl Fn(&str) -> String, table: Expect) {
    let lines = table.data().lines().map(str::trim);
    let mut actual = String::new();
    for input in lines.filter(|line| !line.is_empty() && !line.starts_with("=>")) {
        actual += &format!("{input}\n  => {}\n", read(input));
    }
    assert!(!actual.is_empty());
    table.assert_eq(&actual);
}
