//! SysML v1 as XMI, through elaboration.
#![no_main]

use abd_frontend::base::input::Format;
use abd_fuzz::{Run, text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    Run::read(Format::SysmlV1, &text(bytes)).finish();
});
