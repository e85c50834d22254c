//! OWL functional syntax, as an ontology and as the claims about it.
#![no_main]

use abd_frontend::base::input::Format;
use abd_fuzz::{Run, text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    Run::read(Format::Owl, &text(bytes)).finish();
});
