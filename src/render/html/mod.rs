//! The review page: one file that needs no network, for a reader who never runs the tool.
//!
//! Every verdict and figure is settled here, from the kernel's judgements, and goes into the page
//! as JSON. The script in `page/` only arranges it, and builds each piece when it is opened. It
//! makes text nodes and never parses markup, so no name in a model can become part of the page.

mod diagram;
pub mod front;
mod kinds;
mod layout;
mod machines;
mod record;
mod requirements;
mod statechart;
mod verdicts;

use abd_analysis::base::{Length, is_unsafe};
use abd_analysis::check::{Diagnostic, NotChecked, Report, Rollup};
use abd_analysis::pipeline::{CheckedAnswers, FrozenProblem};
use abd_analysis::requirements::report::Findings;
use serde::Serialize;

use crate::render::page::Page;
use diagram::Drawer;
use requirements::Requirements;

pub use record::Record;

const HEAD: &str = include_str!("page/head.html");
const STYLE: &str = include_str!("page/style.css");
const SCRIPT: &str = concat!(
    include_str!("page/elements.js"),
    include_str!("page/addresses.js"),
    include_str!("page/diagrams.js"),
    include_str!("page/designs.js"),
    include_str!("page/machines.js"),
    include_str!("page/claims.js"),
    include_str!("page/requirements.js"),
    include_str!("page/search.js"),
    include_str!("page/sections.js"),
    include_str!("page/main.js"),
);

#[derive(Serialize)]
struct Contents<'a> {
    #[serde(flatten)]
    verdicts: verdicts::Verdicts<'a>,
    kinds: Vec<kinds::Kind<'a>>,
    layouts: Vec<layout::Layout>,
    machines: machines::Machines<'a>,
    requirements: Option<Requirements<'a>>,
    rollups: &'a [Rollup],
    not_checked: &'a [NotChecked],
    diagnostics: &'a [Diagnostic],
    record: Record,
}

/// The page of a run whose inputs asked for the parts tree.
pub fn page(
    frozen: &FrozenProblem,
    answers: &CheckedAnswers<'_>,
    report: &Report,
    findings: Option<&Findings>,
    record: Record,
) -> String {
    let mut kinds = kinds::all(frozen, answers);
    let mut drawer = Drawer::new(&frozen.workspace);
    // The designs come first, as they have the first call on the budget for layouts.
    let verdicts = verdicts::all(frozen, answers, report, &mut drawer);
    for (at, kind) in kinds.iter_mut().enumerate() {
        (kind.blocks, kind.links) = (drawer.assembly(at), drawer.connections(at));
    }
    let rollups = &report.rollups[..];
    let diagnostics = &report.diagnostics[..];
    let contents = Contents {
        verdicts,
        kinds,
        layouts: drawer.finish(),
        machines: machines::all(frozen, answers, report),
        requirements: findings.map(Requirements::new),
        rollups,
        not_checked: &report.not_checked,
        diagnostics,
        record,
    };
    let mut plain = super::check::text(report, Length::Short, Page::plain());
    if let Some(findings) = findings.filter(|it| !it.conflicts.is_empty()) {
        plain = format!("{}\n{plain}", super::requirements::conflicts(findings, Page::plain()));
    }
    format!(
        "{HEAD}<style>\n{STYLE}</style>\n<body>\n\
        <noscript><p>Scripts are off, so this is the report in brief.</p><pre>{}</pre></noscript>\n\
        <script type=\"application/json\" id=\"contents\">{}</script>\n\
        <script>\n{SCRIPT}</script>\n",
        quick_xml::escape::escape(&plain),
        embedded(&contents),
    )
}

/// JSON that cannot end the element it is in. A character that would reorder or hide the text
/// around it is spelt out, as it is on a terminal.
fn embedded(contents: &Contents<'_>) -> String {
    let json = serde_json::to_string(contents).expect("the page's keys are all strings");
    let mut safe = String::with_capacity(json.len());
    for c in json.chars() {
        match c {
            '<' => safe += "\\u003c",
            c if is_unsafe(c) => safe += &format!("\\{}", c.escape_unicode()),
            c => safe.push(c),
        }
    }
    safe
}
