//! A STEP file, with the theory that it may carry.
#![no_main]

use abd_frontend::base::input::Format;
use abd_fuzz::{Run, text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    Run::read(Format::Step, &text(bytes)).finish();
});
