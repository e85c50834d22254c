//! The Pareto front as a page with no script. Each point of a plot is a link to its configuration.

use abd_analysis::check::Setting;
use abd_analysis::trade::{Figure, Optimum, Point, Report};

use crate::render::page::escaped;
use crate::render::trade::{aim, describe_front};

const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 380.0;
const MARGIN: f64 = 90.0;

const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Pareto front</title>
<style>
:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif; }
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
svg { max-width: 640px; width: 100%; overflow: visible; }
text { fill: currentColor; font-size: 12px; }
path { stroke: currentColor; fill: none; }
circle { fill: #2f7ed8; }
a:hover circle, a:focus circle { fill: #e8590c; }
table { border-collapse: collapse; }
th, td { padding: .3rem .8rem; text-align: left; vertical-align: top; border-top: 1px solid #8884; }
tr:target { background: #e8590c33; }
</style>
<body>
"#;

fn safe(text: &str) -> String {
    quick_xml::escape::escape(escaped(text)).into_owned()
}

/// Only the drawing uses this.
fn approximate(figure: &Figure) -> f64 {
    let (top, bottom) = figure.exact.split_once('/').unwrap_or((&figure.exact, "1"));
    let value = top.parse().unwrap_or(0.0) / bottom.parse().unwrap_or(1.0_f64);
    if value.is_finite() { value } else { 0.0 }
}

fn choices(point: &Point) -> String {
    safe(&point.choices.iter().map(Setting::describe).collect::<Vec<_>>().join(", "))
}

/// The least and the greatest value of one objective.
struct Axis<'a>([&'a Figure; 2]);

impl<'a> Axis<'a> {
    fn of(points: &'a [Point], objective: usize) -> Option<Self> {
        let values = || points.iter().map(|point| &point.values[objective]);
        let order = |a: &&Figure, b: &&Figure| approximate(a).total_cmp(&approximate(b));
        Some(Self([values().min_by(order)?, values().max_by(order)?]))
    }

    /// From near 0 to near 1.
    fn place(&self, value: &Figure) -> f64 {
        let [low, high] = self.0.map(approximate);
        if high > low { 0.05 + 0.9 * (approximate(value) - low) / (high - low) } else { 0.5 }
    }
}

/// The first objective across, and another up.
fn plot(points: &[Point], optima: &[Optimum], other: usize) -> Option<String> {
    let across = Axis::of(points, 0)?;
    let up = Axis::of(points, other)?;
    let floor = HEIGHT - MARGIN / 2.0;
    let x = |value: &Figure| MARGIN + across.place(value) * (WIDTH - MARGIN);
    let y = |value: &Figure| floor - up.place(value) * (floor - 20.0);
    let label = |x: f64, y: f64, anchor: &str, text: &str| {
        format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>\n", safe(text))
    };
    let mut svg = format!(
        "<svg viewBox=\"0 0 {WIDTH} {HEIGHT}\">\n<path d=\"M{MARGIN} 20V{floor}H{WIDTH}\"/>\n"
    );
    svg += &label((MARGIN + WIDTH) / 2.0, HEIGHT - 6.0, "middle", &optima[0].name);
    svg += &label(MARGIN, 12.0, "middle", &optima[other].name);
    for end in across.0 {
        svg += &label(x(end), floor + 16.0, "middle", &end.shown);
    }
    for end in up.0 {
        svg += &label(MARGIN - 6.0, y(end) + 4.0, "end", &end.shown);
    }
    for (point, number) in points.iter().zip(1..) {
        let values: Vec<&str> = point.values.iter().map(|it| it.shown.as_str()).collect();
        svg += &format!(
            "<a href=\"#point-{number}\"><circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"6\"><title>{}: {}</title></circle></a>\n",
            x(&point.values[0]),
            y(&point.values[other]),
            safe(&values.join(", ")),
            choices(point),
        );
    }
    Some(svg + "</svg>\n")
}

pub fn page(report: &Report) -> String {
    let aims: Vec<String> = report.optima.iter().map(aim).collect();
    let mut page = format!("{HEAD}<h1>{}: {}</h1>\n", safe(&report.root), safe(&aims.join(", ")));
    let Some(front) = &report.front else { return page };
    page += &format!("<p><b>{}</b>: {}.</p>\n", front.complete, safe(&describe_front(front)));
    for rule in &report.conditions {
        page += &format!("<p>Subject to <code>{}</code>.</p>\n", safe(&rule.name));
    }
    for it in &report.not_imposed {
        page += &format!(
            "<p>Not imposed: <code>{}</code>, as {}.</p>\n",
            safe(&it.rule.name),
            safe(&it.reason)
        );
    }
    page.extend(
        (1..report.optima.len()).filter_map(|other| plot(&front.points, &report.optima, other)),
    );
    page += "<table>\n<tr>";
    page.extend(report.optima.iter().map(|it| format!("<th>{}</th>", safe(&it.name))));
    page += "<th>configuration</th></tr>\n";
    for (point, number) in front.points.iter().zip(1..) {
        page += &format!("<tr id=\"point-{number}\">");
        page.extend(point.values.iter().map(|it| format!("<td>{}</td>", safe(&it.shown))));
        page += &format!("<td>{}</td></tr>\n", choices(point));
    }
    page + "</table>\n"
}
