//! SysML v2 text, through name resolution, lowering and elaboration.
#![no_main]

use abd_frontend::base::input::Format;
use abd_fuzz::{Run, text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    Run::read(Format::SysmlV2, &text(bytes)).finish();
});
