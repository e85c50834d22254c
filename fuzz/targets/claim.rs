//! The expression of a `--claim`, about the drone.
#![no_main]

use abd_frontend::base::input::Format;
use abd_frontend::elaborate::{self, CommandClaim};
use abd_frontend::read::sysml2;
use abd_fuzz::{DRONE, Run, text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (mut run, text) = (Run::read(Format::SysmlV2, DRONE), text(bytes));
    let root = elaborate::find(&run.blocks, "Drone").expect("the model has a drone");
    let file = run.sources.add("--claim".into(), text.clone(), false);
    let expr = sysml2::read_claim(&run.sources, file, root, &mut run.blocks, &mut run.diagnostics);
    run.options.roots.push(root);
    run.options.claims.push(CommandClaim { root, text, expr });
    run.finish();
});
