//! The formula of a `--view`, about each design in the model of the drone.
#![no_main]

use abd_frontend::base::input::Format;
use abd_frontend::read::abd;
use abd_fuzz::{DRONE, Run, assert_placed, text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut run = Run::read(Format::SysmlV2, DRONE);
    let mut problem = run.elaborate();
    let classes: Vec<_> = problem.designs.iter().map(|design| design.subject).collect();
    let file = run.sources.add("--view".into(), text(bytes), false);
    abd::read_predicate(&run.sources, file, &classes, &mut problem, &mut run.diagnostics);
    assert_placed(&run.sources, &run.diagnostics);
});
