//! What any command-line tool owes its users.

use crate::project::{ABD, CART, CROWDED, Project, Run};

#[test]
fn help_has_examples_and_shells_have_completions() {
    let project = Project::empty();
    for command in [&[][..], &["check"], &["verify"], &["parts"]] {
        project.abd(&[command, &["--help"]].concat()).expect(0, &["Examples:\n  abd "]);
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        project.abd(&["completions", shell]).expect(0, &["certificate"]);
    }
    project.abd(&["--version"]).expect(0, &[env!("CARGO_PKG_VERSION")]);
    project.abd(&[]).expect_error(2, &["Usage"]);
    project.check(&["--jobs", "0"]).expect_error(2, &["--jobs"]);
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    let project = Project::with_model(&format!("{CART}{CROWDED}"));
    let outputs = ["1", "5"].map(|jobs| {
        let run = project.check(&["--jobs", jobs, "--certificate", "cert", "--format", "json"]);
        (run.stdout, project.read("cert"))
    });
    assert!(outputs[0] == outputs[1] && outputs[0].0.contains("proved"));
}

#[test]
fn a_closed_pipe_changes_nothing_but_the_output() {
    let project = Project::with_model(&format!("{CART}{CROWDED}"));
    for (arguments, code) in [(["check", "model.sysml"], 1), (["completions", "bash"], 0)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::of(project.command(ABD).args(arguments).stdout(writer));
        assert_eq!((run.code, &*run.stderr), (code, ""));
    }
}

#[test]
fn no_control_character_in_a_model_reaches_the_output() {
    let name = "'A\u{1b}[2J\u{9b}\u{202e}'";
    let project = Project::with_model(&format!(
        "part def {name} {{ part {name}[2]; attribute a = 1; }} part b : {name} {{ part c : Nope; }}"
    ));
    project.check(&["--certificate", "cert"]);
    let checks =
        ["text", "json", "junit", "sarif"].map(|format| project.check(&["--format", format]));
    let others =
        [["parts", "model.sysml"], ["verify", "cert"]].map(|command| project.abd(&command));
    for run in checks.iter().chain(&others) {
        assert!(
            !run.stdout.is_empty() && !run.stdout.contains(['\u{1b}', '\u{9b}', '\u{202e}']),
            "{run:?}"
        );
    }
    checks[0].expect(2, &[r"P::A\u{1b}[2J"]);
}

#[test]
fn many_errors_on_one_long_line_make_a_short_report() {
    let faults: String = (0..500).map(|n| format!("part p{n} : Missing{n}; ")).collect();
    let run = Project::with_model(&format!("part def A {{ {faults} }}")).check(&[]);
    assert!(run.expect(2, &["490 more errors"]).stdout.len() < 10_000);
}

/// util-linux's `script` gives the command a terminal.
#[cfg(target_os = "linux")]
#[test]
fn colour_is_for_a_terminal_without_no_color() {
    let project = Project::with_model(CART);
    let is_coloured = |no_color| {
        let mut script = project.command("script");
        script.args(["-qec", &format!("'{ABD}' check model.sysml"), "/dev/null"]);
        let run = Run::of(script.env("TERM", "xterm").env("NO_COLOR", no_color));
        run.expect(0, &["proved"]).stdout.contains('\u{1b}')
    };
    assert_eq!(["", "1"].map(is_coloured), [true, false]);
    assert!(!project.check(&[]).stdout.contains('\u{1b}'));
}
