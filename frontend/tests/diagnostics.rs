//! `docs/diagnostics.md` lists every code. `UPDATE_EXPECT=1 cargo test` rewrites the page.

use abd_frontend::base::Code;
use expect_test::expect_file;

const INTRODUCTION: &str = "\
<!-- Generated from frontend/src/base/code.rs by `UPDATE_EXPECT=1 cargo test -p abd-frontend --test diagnostics`. -->

# Diagnostics

A diagnostic reports a fault in the input, with its place. The text report shows the diagnostic's code in brackets,
as in `error[syntax]`. The JSON report has the code under `code`. Scripts can rely on the codes, but not on the messages.

An error gives exit code 2. A warning does not. Some codes are used for both.

| Code | Meaning |
|---|---|
";

#[test]
fn the_page_of_codes_is_current() {
    let mut page = INTRODUCTION.to_owned();
    for code in Code::ALL {
        page += &format!("| `{}` | {} |\n", code.as_str(), code.description());
    }
    expect_file![concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/diagnostics.md")].assert_eq(&page);
}
