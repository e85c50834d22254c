//! `abd parts`: the parts tree in dot notation, with counts and rolled-up values.

mod rows;

use abd_frontend::elaborate::Elaboration;
use clap::Args;
use serde::Serialize;

use super::{Presentation, keep};
use crate::config::Config;
use crate::output::{BOLD, FAINT, Length, Page};
use crate::pipeline::{Inputs, Judged, Posed};
use crate::report::{self, Report};
use crate::verdict::Status;
use crate::{Error, Verdict};
use rows::Row;

const TREES_SHOWN: usize = 10;
const ROWS_SHOWN: usize = 200;

/// Many roots may each list one large assembly, and a row's path is as long as it is deep.
const MAX_ROWS: usize = 2_000_000;
const MAX_DEPTH: i64 = 1000;

/// A column is aligned up to this width, so that one long cell does not widen every row.
const MAX_COLUMN_WIDTH: usize = 60;

const EXAMPLES: &str = "\
Examples:
  abd parts model/ --root Car
  abd parts plant.mdzip --root Pump --rollup mass --depth 2";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("claims", |arg| arg.hide(true)), mut_arg("require", |arg| arg.hide(true)))]
#[command(mut_arg("attach", |arg| arg.hide(true)))]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,

    /// List parts this many levels down. Counts and values still cover every level
    #[arg(long, value_name = "N", default_value_t = 32)]
    #[arg(value_parser = clap::value_parser!(u16).range(..=MAX_DEPTH))]
    depth: u16,

    #[command(flatten)]
    presentation: Presentation,
}

#[derive(Serialize)]
struct Parts<'a> {
    #[serde(flatten)]
    report: &'a Report,
    trees: Vec<Tree>,
}

#[derive(Serialize)]
struct Tree {
    root: String,
    rows: Vec<Row>,
}

pub fn run(arguments: Arguments) -> Result<Status, Error> {
    let Inputs { claims, require, attach, .. } = &arguments.inputs;
    if !(claims.is_empty() && require.is_empty() && attach.is_empty()) {
        return Err(Error::new("`abd parts` proves no claims").with_help("use `abd check`"));
    }
    let inputs = Config::complete(arguments.inputs)?.inputs;
    let inputs = Inputs { claims: Vec::new(), require: Vec::new(), attach: Vec::new(), ..inputs };
    let posed = keep(Posed::load(&Inputs { parts_tree: true, ..inputs })?);
    let judged = keep(posed.solve());
    let report = keep(Report { claims: Vec::new(), ..Report::new(posed, judged) });

    let trees = trees(posed, judged, arguments.depth.into())?;
    let parts = keep(Parts { report, trees });
    arguments.presentation.print(parts, |length| parts.text(length))?;
    Ok(report.status())
}

/// The tree of each design that may be buildable.
fn trees(posed: &Posed, judged: &Judged<'_>, depth: usize) -> Result<Vec<Tree>, Error> {
    let Elaboration { tree, tree_roots, .. } = &posed.model.elaboration;
    let (mut trees, mut rows_so_far) = (Vec::new(), 0);
    for &(design, entry) in tree_roots {
        let design = &posed.problem.designs[design];
        if judged.verdict(design.consistent) == Verdict::Refuted {
            continue;
        }
        let rows = rows::unfold(tree, judged, entry, depth);
        rows_so_far += rows.len();
        if rows_so_far > MAX_ROWS {
            let error =
                Error::new(format!("the trees have more than the limit of {MAX_ROWS} rows"));
            return Err(error.with_help("choose one with --root, or a smaller --depth"));
        }
        trees.push(Tree { root: design.name.clone(), rows });
    }
    Ok(trees)
}

impl Parts<'_> {
    fn text(&self, length: Length) -> String {
        let mut page = Page::for_stdout();
        report::write_diagnostics(&mut page, &self.report.diagnostics, length);
        report::write_troubles(&mut page, self.report, length);
        let (shown, rest) = length.cut(&self.trees, TREES_SHOWN);
        shown.iter().for_each(|tree| tree.write(&mut page, length));
        if !rest.is_empty() {
            page.gap().count_rest(0, rest, "tree");
        }
        report::write_rollups(&mut page, &self.report.rollups, length);
        report::write_not_checked(&mut page, &self.report.not_checked, length);
        if self.trees.is_empty() {
            page.gap().styled(BOLD, self.report.summary()).end();
        }
        page.finish()
    }
}

impl Tree {
    fn write(&self, page: &mut Page, length: Length) {
        let (shown, rest) = length.cut(&self.rows, ROWS_SHOWN);
        let heading =
            ["part", "type", "count", "in all", "parts", "values of each"].map(String::from);
        let lines: Vec<[String; 6]> = shown.iter().map(|row| self.cells(row)).collect();
        let widths: [usize; 5] = std::array::from_fn(|column| {
            let cells = lines.iter().chain([&heading]).map(|line| line[column].chars().count());
            cells.max().unwrap_or(0).min(MAX_COLUMN_WIDTH)
        });
        let aligned = |[path, kind, count, total, parts, values]: &[String; 6]| {
            let [a, b, c, d, e] = widths;
            let line =
                format!("{path:a$}  {kind:b$}  {count:>c$}  {total:>d$}  {parts:>e$}  {values}");
            line.trim_end().to_owned()
        };
        page.gap().styled(BOLD, aligned(&heading)).end();
        for (row, line) in shown.iter().zip(&lines) {
            page.put(aligned(line));
            for remark in row.remarks() {
                page.styled(FAINT, format_args!("  ({remark})"));
            }
            page.end();
        }
        page.count_rest(0, rest, "row");
    }

    fn cells(&self, row: &Row) -> [String; 6] {
        let known = row.values.iter().filter(|value| !value.range.is_unbounded());
        let values =
            known.map(|value| format!("{} {}", value.name, value.range.describe(&value.unit)));
        [
            if row.path.is_empty() { &self.root } else { &row.path }.clone(),
            row.kind.clone(),
            row.count.multiplicity(),
            row.total.multiplicity(),
            row.parts.multiplicity(),
            values.collect::<Vec<_>>().join(", "),
        ]
    }
}
