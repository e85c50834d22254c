//! The table of `--stats`.

use abd_analysis::pipeline::Effort;

use super::page::Page;

pub fn table(page: &mut Page, efforts: &[Effort<'_>]) {
    page.put(format_args!("{:<13} {:>12} {:>10}  question", "engine", "steps", "ms")).end();
    for Effort { question, engine, steps, time, reason, .. } in efforts {
        let milliseconds = time.as_secs_f64() * 1e3;
        page.put(format_args!("{engine:<13} {steps:>12} {milliseconds:>10.2}  "));
        match (question, reason) {
            (None, _) => page.put("the summaries, which the questions share"),
            (Some((kind, name)), None) => page.put(format_args!("{kind} {name}: answered")),
            (Some((kind, name)), Some(reason)) => page.put(format_args!("{kind} {name}: {reason}")),
        };
        page.end();
    }
}
