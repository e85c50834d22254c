//! A trade study for a person: each optimum with its choices, and the Pareto front.

use abd_analysis::base::{Length, counted};
use abd_analysis::check::Setting;
use abd_analysis::space::{NotImposed, Rule};
use abd_analysis::trade::{Direction, Front, Optimum, Report, Shortfall};
use abd_analysis::verdict::Verdict;

use super::diagnostic::write_diagnostics;
use super::ledger::write_not_run;
use super::page::{BOLD, FAINT, Page, VERDICT_WIDTH};
use super::wording::assuming;

const CHOICES_SHOWN: usize = 30;
const RULES_SHOWN: usize = 10;
const POINTS_SHOWN: usize = 30;

pub fn text(report: &Report, length: Length, mut page: Page) -> String {
    write_diagnostics(&mut page, &report.diagnostics, length);
    if report.optima.is_empty() {
        return page.finish();
    }
    write_heading(&mut page, &report.root, &report.conditions, &report.not_imposed, length);
    if !report.tolerances.is_empty() {
        page.put("  for every ").put(report.tolerances.join(" and ")).end();
        page.list(length.cut(&report.following_ranges, RULES_SHOWN), "range", |rule, page| {
            write_rule(page.put("  within "), rule);
        });
    }
    for optimum in &report.optima {
        write_optimum(page.gap(), optimum, report, length);
    }
    if let Some(front) =
        report.front.as_ref().filter(|_| report.optima[0].verdict != Verdict::Refuted)
    {
        write_front(page.gap(), front, &report.optima, length);
    }
    write_not_run(&mut page, &report.not_checked, length);
    page.finish()
}

/// The root, what is imposed on it, and what is not.
pub(super) fn write_heading(
    page: &mut Page,
    root: &str,
    conditions: &[Rule],
    not_imposed: &[NotImposed],
    length: Length,
) {
    if !root.is_empty() {
        page.gap().styled(BOLD, root).end();
    }
    page.list(length.cut(conditions, RULES_SHOWN), "condition", |rule, page| {
        write_rule(page.put("  subject to "), rule);
    });
    page.list(length.cut(not_imposed, RULES_SHOWN), "requirement", |it, page| {
        page.put(format_args!("  not imposed: {}, as {}  ", it.rule.name, it.reason));
        page.styled(FAINT, &it.rule.location).end();
    });
}

fn write_rule(page: &mut Page, rule: &Rule) {
    page.put(&rule.name);
    if rule.text != rule.name && !rule.text.is_empty() {
        page.put(": ").put(&rule.text);
    }
    if !rule.location.is_argument() {
        page.put("  ").styled(FAINT, &rule.location);
    }
    page.end();
}

/// A line for each rule, beside the column of verdicts.
pub(super) fn write_rules(page: &mut Page, lead: &str, rules: &[Rule], length: Length) {
    let (shown, rest) = length.cut(rules, RULES_SHOWN);
    for rule in shown {
        write_rule(page.put(format_args!("{:VERDICT_WIDTH$}{lead} ", "")), rule);
    }
    page.count_rest(VERDICT_WIDTH, rest, "rule");
}

/// `least mass` or `greatest range`
pub(super) fn aim(optimum: &Optimum) -> String {
    let word = if optimum.direction == Direction::Minimize { "least" } else { "greatest" };
    format!("{word} {}", optimum.name)
}

fn headline(optimum: &Optimum, is_study: bool) -> String {
    let aim = if is_study { aim(optimum).replacen(' ', " score in ", 1) } else { aim(optimum) };
    let is_least = optimum.direction == Direction::Minimize;
    let side = if is_least { "at least" } else { "at most" };
    match (optimum.shortfall, &optimum.value, &optimum.bound) {
        _ if optimum.verdict == Verdict::Refuted => {
            format!("there is no {aim}: nothing meets the conditions")
        }
        // The implementation is in doubt, and only the bound stands.
        (None, _, Some(bound)) if optimum.verdict == Verdict::Unknown => {
            format!("the {aim} is {side} {}", bound.outer)
        }
        (None, Some(value), _) => format!("the {aim} is {}", value.shown),
        (Some(Shortfall::Unbounded), ..) => {
            format!("there seems to be no {aim}: no bound was found")
        }
        (Some(Shortfall::NotReached), _, Some(bound)) => {
            format!(
                "there seems to be no {aim}: it comes near {}, and never reaches that",
                bound.shown
            )
        }
        (_, Some(value), Some(bound)) => {
            let (low, high) = if is_least { (bound, value) } else { (value, bound) };
            format!("the {aim} is between {} and {}", low.outer, high.outer)
        }
        (_, None, Some(bound)) => {
            format!("the {aim} is {side} {}, and no implementation was found", bound.outer)
        }
        (_, Some(_), None) => format!("no bound on the {aim} was proved"),
        (_, None, None) => format!("the {aim} was not found"),
    }
}

fn write_optimum(page: &mut Page, optimum: &Optimum, report: &Report, length: Length) {
    page.verdict(optimum.verdict).styled(BOLD, headline(optimum, report.root.is_empty())).end();
    page.remarks(&optimum.reason);
    if let (Some(_), Some(value)) = (optimum.shortfall, &optimum.value) {
        let gap = optimum
            .gap
            .as_ref()
            .map_or(String::new(), |gap| format!(", with a gap of {}", gap.shown));
        page.remarks([format!("the best implementation found has {}{gap}", value.shown)]);
    }
    let (shown, rest) = length.cut(&optimum.choices, CHOICES_SHOWN);
    page.remarks(shown.iter().map(|it| format!("  {}", it.describe())));
    page.count_rest(VERDICT_WIDTH + 2, rest, "choice");
    write_rules(page, "limited by", &optimum.limited_by, length);
    write_rules(page, "conflict:", &optimum.conflict, length);
    if !optimum.minimal && optimum.limited_by.len() + optimum.conflict.len() > 1 {
        page.remarks(["fewer of these rules may be enough"]);
    }
    if !optimum.free.is_empty() {
        let (shown, rest) = length.cut(&optimum.free, RULES_SHOWN);
        let more =
            if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
        let hint =
            if report.tolerances.is_empty() { " (--for-all makes one a tolerance)" } else { "" };
        page.remarks([format!("free to choose: {}{more}{hint}", shown.join(", "))]);
    }
    page.remarks(assuming(&optimum.assumptions));
}

/// `the Pareto front has 3 points`
pub(super) fn describe_front(front: &Front) -> String {
    let points = counted(front.points.len(), "point");
    match &front.reason {
        None => format!("the Pareto front has {points}, and no more"),
        Some(reason) => format!("{points} of the Pareto front: {reason}"),
    }
}

fn write_front(page: &mut Page, front: &Front, optima: &[Optimum], length: Length) {
    page.verdict(front.complete).styled(BOLD, describe_front(front)).end();
    let (shown, rest) = length.cut(&front.points, POINTS_SHOWN);
    // What every point chooses alike tells them no further apart.
    let is_shared = |it: &Setting| {
        front.points.len() > 1 && front.points.iter().all(|point| point.choices.contains(it))
    };
    let mut rows =
        vec![optima.iter().map(|it| it.name.clone()).chain([String::new()]).collect::<Vec<_>>()];
    for point in shown {
        let own: Vec<String> =
            point.choices.iter().filter(|it| !is_shared(it)).map(Setting::describe).collect();
        let (own, more) = length.cut(&own, 6);
        let choices = own.join(", ") + if more.is_empty() { "" } else { ", …" };
        rows.push(point.values.iter().map(|it| it.shown.clone()).chain([choices]).collect());
    }
    if let Some(first) = shown.first() {
        page.remarks(table(&rows));
        if front.points.iter().any(|it| it.efficient != Verdict::Proved) {
            page.remarks(["some of these points may be only near the front"]);
        }
        page.count_rest(VERDICT_WIDTH, rest, "point");
        let shared: Vec<String> =
            first.choices.iter().filter(|it| is_shared(it)).map(Setting::describe).collect();
        let (shared, rest) = length.cut(&shared, RULES_SHOWN);
        if !shared.is_empty() {
            page.remarks([format!("each has {}", shared.join(", "))]);
        }
        page.count_rest(VERDICT_WIDTH, rest, "choice");
    }
}

/// Rows as lines, with each column as wide as its widest cell.
pub(super) fn table(rows: &[Vec<String>]) -> Vec<String> {
    let width = |at: usize| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: Vec<String> =
            row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
        cells.join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}
