//! Each limit in `docs/limits.md` from both sides, where no reader's own tests stand there, and what
//! a failed run leaves behind. Every run has a cap on its memory and its time.
//!
//! The ignored tests take too long in a debug build:
//! `cargo test --release --test cli limits -- --ignored`.

mod elaboration;
mod files;
mod lists;
mod machines;
mod reports;
mod searches;

use crate::project::{ABD, Project, Run};

/// What a run may take before it is killed, in KiB of address space and in seconds of CPU time.
const MAX_MEMORY: usize = 8 << 20;
const MAX_TIME: usize = 120;

/// Runs `abd` under the caps, as far as the system has them.
fn capped(project: &Project, arguments: &str) -> Run {
    let arguments: Vec<&str> = arguments.split(' ').chain(["--jobs", "2"]).collect();
    if cfg!(not(unix)) {
        return project.abd(&arguments);
    }
    let script = format!("ulimit -t {MAX_TIME}; ulimit -v {MAX_MEMORY} 2>/dev/null; exec \"$@\"");
    Run::of(project.command("sh").args(["-c", &script, "sh", ABD]).args(arguments))
}

/// Runs a command on a file of each size. Its name is the command's second word.
fn on_both(command: &str, sizes: [usize; 2], text: impl Fn(usize) -> String) -> [Run; 2] {
    let project = Project::empty();
    sizes.map(|size| {
        project.write(command.split(' ').nth(1).unwrap(), text(size));
        capped(&project, command)
    })
}

/// Asserts that a command passes at the first size, and meets a limit at the second.
#[track_caller]
fn ends_between(command: &str, sizes: [usize; 2], text: impl Fn(usize) -> String) {
    let [within, beyond] = on_both(command, sizes, text);
    // An export may warn on standard error.
    within.expect_both(0, &[], &[]);
    beyond.expect_error(2, &["limit"]);
}

/// Asserts that a file of size `most` is read without remark, and one of the next size is not.
#[track_caller]
fn ends_at(most: usize, code: &str, name: &str, text: impl Fn(usize) -> String) {
    let has_code = |run: Run| {
        let report = run.json();
        let all = report["diagnostics"].as_array().unwrap();
        let has_code = all.iter().any(|it| it["code"] == code);
        assert_eq!(run.code == 2, has_code && code == "limit", "{all:?}");
        has_code
    };
    let runs = on_both(&format!("check {name} --format json"), [most, most + 1], text);
    assert_eq!(runs.map(has_code), [false, true], "{code} in {name}, at {most}");
}

fn nested(opening: &str, inner: &str, depth: usize) -> String {
    opening.repeat(depth) + inner + &")".repeat(depth)
}

/// The texts for each number below `count`, one after another.
fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}
