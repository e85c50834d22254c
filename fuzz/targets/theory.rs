//! A theory in the `.abd` language, and its exports to other reasoners.
#![no_main]

use abd_frontend::base::input::Format;
use abd_frontend::write::{owl, smtlib};
use abd_fuzz::{Run, text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = text(bytes);
    // An import would open whichever file it named.
    if !text.contains("import")
        && let Some(theory) = Run::read(Format::Abd, &text).finish()
    {
        _ = smtlib::write(&theory);
        Run::assert_reads(Format::Owl, &owl::write(&theory).text);
    }
});
