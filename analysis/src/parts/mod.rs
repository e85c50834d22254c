//! The parts tree in dot notation, with counts and rolled-up values.

pub mod bill;
mod modes;
mod rows;
pub mod shares;

use abd_frontend::elaborate::Elaboration;
use serde::Serialize;

use crate::base::Error;
use crate::check::Report;
use crate::pipeline::{CheckedAnswers, FrozenProblem};
use crate::verdict::Verdict;

pub use modes::{Mode, modes};
pub use rows::Row;

/// Many roots may each list one large assembly.
const MAX_ROWS: usize = 2_000_000;

#[derive(Serialize)]
pub struct Parts {
    #[serde(flatten)]
    pub report: Report,
    pub trees: Vec<Tree>,
}

#[derive(Serialize)]
pub struct Tree {
    pub root: String,
    pub rows: Vec<Row>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub modes: Vec<Mode>,
}

impl Parts {
    /// Lists parts down to `depth` levels. The run's inputs must have asked for the parts tree.
    pub fn new(
        frozen: &FrozenProblem,
        answers: &CheckedAnswers<'_>,
        depth: usize,
    ) -> Result<Self, Error> {
        let report = Report { claims: Vec::new(), ..Report::new(frozen, answers) };
        Ok(Self { report, trees: trees(frozen, answers, depth)? })
    }
}

/// The tree of each design that may be buildable.
fn trees(
    frozen: &FrozenProblem,
    answers: &CheckedAnswers<'_>,
    depth: usize,
) -> Result<Vec<Tree>, Error> {
    let Elaboration { tree, tree_roots, .. } = &frozen.workspace.elaboration;
    let mut trees = Vec::new();
    let mut rows_so_far = 0;
    for &(design, entry) in tree_roots {
        let design = &frozen.problem.designs[design];
        if answers.verdict(design.consistent) == Verdict::Refuted {
            continue;
        }
        let rows = rows::unfold(tree, answers, entry, depth);
        rows_so_far += rows.len();
        if rows_so_far > MAX_ROWS {
            let error =
                Error::new(format!("the trees have more than the limit of {MAX_ROWS} rows"));
            return Err(error.with_help("choose one with --root, or a smaller --depth"));
        }
        let mut tree = Tree { root: design.name.clone(), rows, modes: Vec::new() };
        for system in frozen.workspace.systems.iter().filter(|it| it.subject == design.subject) {
            tree.modes.extend(system.machines.iter().flat_map(|it| modes(answers, system, it)));
        }
        trees.push(tree);
    }
    Ok(trees)
}
