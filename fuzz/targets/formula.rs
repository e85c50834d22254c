//! The body of a SysML v1 constraint, in a block with values, units and parts.
#![no_main]

use abd_frontend::base::input::Format;
use abd_fuzz::{Run, text};

const MODEL: &str = include_str!("../../tests/models/winch.xmi");
const BODY: &str = "pull &lt;= 4000";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (before, after) = MODEL.split_once(BODY).expect("the model has the rule to replace");
    let body = text(bytes).replace('&', "&amp;").replace('<', "&lt;");
    Run::read(Format::SysmlV1, &[before, &body, after].concat()).finish();
});
