//! A product line for a person, and its configurations for a spreadsheet.

use abd_analysis::base::{Length, Scale};
use abd_analysis::variants::{Report, Variant};
use abd_analysis::verdict::Verdict;

use super::diagnostic::write_diagnostics;
use super::ledger::write_not_run;
use super::page::{BOLD, Page};
use super::table::as_text;
use super::trade::{table, write_heading, write_rules};

const POINTS_SHOWN: usize = 50;

pub fn text(report: &Report, length: Length, mut page: Page) -> String {
    write_diagnostics(&mut page, &report.diagnostics, length);
    if report.root.is_empty() {
        return page.finish();
    }
    write_heading(&mut page, &report.root, &report.conditions, &report.not_imposed, length);
    if report.consistent == Verdict::Refuted {
        page.gap().verdict(Verdict::Refuted).styled(BOLD, "no configuration is possible").end();
        write_rules(&mut page, "conflict:", &report.conflict, length);
        return page.finish();
    }
    let points: Vec<&[Variant]> = report.variants.chunk_by(|a, b| a.point == b.point).collect();
    let row = |point: &&[Variant]| {
        vec![point[0].point.clone(), point.iter().map(describe).collect::<Vec<_>>().join(", ")]
    };
    let lines = table(&points.iter().map(row).collect::<Vec<_>>());
    page.gap()
        .list(length.cut(&lines, POINTS_SHOWN), "point", |line, page| _ = page.put(line).end());
    let notable = report
        .variants
        .iter()
        .filter(|it| it.possible != Verdict::Proved || it.forced != Verdict::Refuted);
    let notable: Vec<&Variant> = notable.collect();
    page.gap().list(length.cut(&notable, POINTS_SHOWN), "variant", |it, page| {
        write_variant(page, it, length)
    });
    if report.listed.as_ref().is_some_and(|it| !it.is_empty()) {
        page.gap();
        for line in table(&rows(report)) {
            page.put(line).end();
        }
    }
    write_not_run(&mut page, &report.not_checked, length);
    page.gap().styled(BOLD, describe_count(report)).end();
    if let Some(range) = &report.checked {
        page.put("The kernel has checked only this range: ")
            .put(Scale::default().range(range))
            .put(".")
            .end();
    }
    let gap = gap_in_list(report).filter(|_| report.listed.is_some());
    for remark in report.reason.iter().chain(&gap) {
        page.put(remark).end();
    }
    page.finish()
}

fn describe(variant: &Variant) -> String {
    let name = if variant.optional { "optional" } else { &variant.value };
    match (variant.possible, variant.forced) {
        (Verdict::Refuted, _) => format!("{name} (dead)"),
        (_, Verdict::Proved) => format!("{name} (forced)"),
        (Verdict::Proved, Verdict::Refuted) => name.to_owned(),
        _ => format!("{name} (unknown)"),
    }
}

fn write_variant(page: &mut Page, variant: &Variant, length: Length) {
    match (variant.possible, variant.forced) {
        (Verdict::Refuted, _) => page.labelled(Verdict::Refuted, "dead"),
        (_, Verdict::Proved) => page.labelled(Verdict::Given, "forced"),
        _ => page.verdict(Verdict::Unknown),
    };
    page.put(&variant.point);
    if !variant.optional {
        page.put(" = ").put(&variant.value);
    }
    page.end().remarks(&variant.reason);
    write_rules(page, "ruled out by", &variant.killed_by, length);
}

fn describe_count(report: &Report) -> String {
    let noun = |count: &str| if count == "1" { "configuration" } else { "configurations" };
    match (&report.configurations, &report.at_most) {
        (Some(count), _) if report.counted == Verdict::Proved => {
            format!("{count} {}.", noun(count))
        }
        (Some(count), _) => {
            format!("{count} {}. The kernel has not checked this count.", noun(count))
        }
        (_, Some(most)) => {
            format!("At most {most} {}. The kernel has not checked this count.", noun(most))
        }
        _ if let Some(least) = &report.at_least => {
            let unchecked = if report.checked.is_some() {
                " The kernel has not checked this count."
            } else {
                ""
            };
            format!("At least {least} {}.{unchecked}", noun(least))
        }
        _ => "The number of configurations is unknown.".to_owned(),
    }
}

/// What a reader of the list must know, unless the list is whole.
pub fn gap_in_list(report: &Report) -> Option<String> {
    match &report.listed {
        _ if report.counted == Verdict::Proved => None,
        Some(listed) if report.at_least == Some(listed.len().to_string()) => {
            Some("The list may not be whole, as there may be further choices.".to_owned())
        }
        Some(listed) => Some(format!(
            "The list has {}, and may not be whole (--limit allows more).",
            listed.len()
        )),
        None => report.reason.clone(),
    }
}

/// The headings, and then each configuration.
fn rows(report: &Report) -> Vec<Vec<String>> {
    let listed = report.listed.as_deref().unwrap_or_default();
    let headings = listed.first().map(|first| first.iter().map(|it| it.name.clone()).collect());
    let rows = listed.iter().map(|row| row.iter().map(|it| it.value.clone()).collect());
    headings.into_iter().chain(rows).collect()
}

pub fn csv(report: &Report) -> String {
    let mut writer =
        csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    for row in rows(report) {
        writer
            .write_record(row.iter().map(|cell| as_text(cell)))
            .expect("the rows are equally long, and go to memory");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}
