//! The standard's rules, by the probes in `validate/probes/`.
//!
//! A probe is one line: `valid: model`, or `severity code: model` with a `«` where each diagnostic
//! starts. A note in parentheses says where the pilot implementation differs.

use super::read;

/// Each probe that is not read as its line says, with what was said of it.
fn failures(probes: &str) -> Vec<String> {
    let mut failures = Vec::new();
    for line in probes.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (head, model) = line.split_once(": ").unwrap();
        let expected = head.split(" (").next().unwrap();
        let read = read(&format!("package Probe {{ private import ScalarValues::*; {model} }}"));
        let places = read.diagnostics.iter().map(|it| (it.span.file.0, it.span.start));
        let is_right = places.eq(read.marks.iter().copied())
            && read.diagnostics.is_empty() == (expected == "valid")
            && read.diagnostics.iter().all(|it| {
                format!("{:?} {}", it.severity, it.code).to_lowercase() == expected
                    && it.help.is_some()
            });
        if !is_right {
            let said = read.diagnostics.iter().map(|it| {
                let text = read.sources.text(it.span);
                format!(
                    "\n    {:?} {} at `{text}`: {} ({:?})",
                    it.severity, it.code, it.message, it.help
                )
            });
            failures.push(format!("{line}{}", said.collect::<String>()));
        }
    }
    failures
}

macro_rules! families {
    ($($family:ident)*) => {
        $(#[test]
        fn $family() {
            let probes = include_str!(concat!("../validate/probes/", stringify!($family), ".txt"));
            let failures = failures(probes);
            assert!(failures.is_empty(), "\n{}", failures.join("\n"));
        })*
    };
}

families! {
    arguments behaviour connectors kinds metadata namesakes paths redefinitions roles values variations
}
