//! What a change does to parts, totals and verdicts. Both models are checked in full,
//! so every count, total and verdict on either side is the kernel's.

mod parts;
mod replace;
mod totals;

use serde::Serialize;

use crate::base::{Error, Host};
use crate::baseline::Baseline;
use crate::check::{Change, Design, Diagnostic, FORMAT, NotChecked, Report};
use crate::pipeline::{CheckedAnswers, FrozenProblem, Inputs, Workspace};
use crate::verdict::{Status, Verdict};
use parts::{Tree, paired};
use totals::{moved, totals};

pub use parts::{ChangeKind, Connection, Differences, Filling, Part};
pub use replace::Replacement;
pub use totals::ValueChange;

pub struct Request {
    /// Its paths are the old model and the new, or one model that is both.
    pub inputs: Inputs,
    /// The design of the new model that the root is compared with.
    pub new_root: Option<String>,
    /// Each is `SLOT=TYPE`, and gives a part of the new model another type.
    pub replace: Vec<String>,
}

#[derive(Serialize)]
pub struct Diff {
    pub format: u32,
    pub designs: Vec<Comparison>,
    /// The verdicts that differ.
    pub changes: Vec<Change>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub replacements: Vec<Replacement>,
    /// Whether the new design can be built, with all that was proved still proved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replaceable: Option<Verdict>,
    /// Of the new model.
    pub not_checked: Vec<NotChecked>,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Serialize)]
pub struct Comparison {
    /// Its name in each model that has it.
    pub before: Option<String>,
    pub after: Option<String>,
    pub totals: Vec<ValueChange>,
    #[serde(flatten)]
    pub differences: Differences,
}

/// One model, checked.
struct Side<'a> {
    frozen: &'a FrozenProblem,
    answers: CheckedAnswers<'a>,
    report: Report,
    replacements: Vec<Replacement>,
}

pub fn run(request: Request, host: &Host) -> Result<Diff, Error> {
    let Request { inputs, new_root, replace } = request;
    let (old, new) = match &inputs.paths[..] {
        [old, new] => (old, new),
        [both] if new_root.is_some() || !replace.is_empty() => (both, both),
        _ => {
            let help = "put a model's files in a folder; one model needs --new-root or --replace";
            return Err(Error::new("`abd diff` takes two models, OLD and NEW").with_help(help));
        }
    };
    if new_root.is_some() && inputs.roots.len() != 1 {
        return Err(Error::new("--new-root needs one --root, to compare it with"));
    }
    let roots = new_root.map_or(inputs.roots.clone(), |root| vec![root]);
    let before = Inputs { paths: vec![old.clone()], ..inputs.clone() };
    let after = Inputs { paths: vec![new.clone()], roots, ..inputs.clone() };
    let (old_problem, _) = load(&before, &[], host)?;
    let (new_problem, replacements) = load(&after, &replace, host)?;
    let old_side = Side::check(&old_problem, Vec::new())?;
    let new_side = Side::check(&new_problem, replacements)?;
    Diff::new(old_side, new_side, old == new, inputs.roots.len())
}

/// A model with these replacements made.
fn load(
    inputs: &Inputs,
    replace: &[String],
    host: &Host,
) -> Result<(FrozenProblem, Vec<Replacement>), Error> {
    let mut workspace = Workspace::read(inputs, host)?;
    let mut replacements = Vec::new();
    for text in replace {
        replacements.extend(replace::make(&mut workspace, text)?);
    }
    workspace.options.parts_tree = true;
    let problem = workspace.elaborate(inputs)?;
    for replacement in &replacements {
        replacement.refuse_hybrid(&mut workspace);
    }
    Ok((FrozenProblem::new(workspace, problem)?, replacements))
}

impl<'a> Side<'a> {
    fn check(frozen: &'a FrozenProblem, replacements: Vec<Replacement>) -> Result<Self, Error> {
        let answers = frozen.solve()?;
        Ok(Self { frozen, report: Report::new(frozen, &answers), answers, replacements })
    }

    /// The designs that are reported in full, each with its tree if it has one. The roots come first.
    fn designs(&self, roots: usize, is_qualified: bool) -> Vec<(&Design, Option<Tree<'_>>)> {
        let elaboration = &self.frozen.workspace.elaboration;
        let answers = &self.answers;
        let name = |design: usize| &*self.frozen.problem.designs[design].name;
        let trees: rustc_hash::FxHashMap<&str, usize> =
            elaboration.tree_roots.iter().map(|&(design, entry)| (name(design), entry)).collect();
        let tree = |&root: &usize| Tree { entries: &elaboration.tree, answers, root, is_qualified };
        let full = self.report.designs.iter().filter(|design| design.structure.is_some());
        // Any bound is true of a design that cannot be built.
        let pairs =
            full.map(|it| (it, trees.get(&*it.name).filter(|_| it.parts.is_some()).map(tree)));
        pairs.take(if roots == 0 { usize::MAX } else { roots }).collect()
    }

    /// Speaks of a design, and of its parts, by another name.
    fn rename(&mut self, old: &str, new: &str) {
        let subjects = self.report.claims.iter_mut().map(|claim| &mut claim.subject);
        for name in subjects.chain(self.report.designs.iter_mut().map(|design| &mut design.name)) {
            if let Some(rest) =
                name.strip_prefix(old).filter(|it| it.is_empty() || it.starts_with("::"))
            {
                *name = format!("{new}{rest}");
            }
        }
    }
}

impl Diff {
    fn new(
        mut old: Side<'_>,
        new: Side<'_>,
        is_one_model: bool,
        roots: usize,
    ) -> Result<Self, Error> {
        let sides = [&old, &new].map(|side| side.designs(roots, is_one_model));
        let pairs = match [&sides[0][..], &sides[1][..]] {
            [[before], [after]] => vec![[Some(before), Some(after)]],
            [before, after] => paired(before, after, |(design, _)| &design.name),
        };
        let designs: Vec<Comparison> = pairs.into_iter().map(Comparison::new).collect();
        let mut is_reworded = !is_one_model;
        if let [Comparison { before: Some(before), after: Some(after), .. }] = &designs[..] {
            old.rename(before, after);
            is_reworded &= before == after;
        }
        let [before, after] =
            [&old, &new].map(|side| Baseline::of_terms(side.frozen, &side.report));
        let mut changes = after.changes_from(&before, new.frozen, &new.report)?;
        // Of another subject or type, the same words are another formula.
        changes.retain(|change| is_reworded || change.before != change.after);

        let has_errors = [&old, &new].iter().any(|side| side.report.status() == Status::BadInput);
        let answer =
            if has_errors { Verdict::Unknown } else { replace::verdict(&new.report, &changes) };
        let mut diagnostics = old.report.diagnostics;
        diagnostics.extend(new.report.diagnostics);
        let mut seen = rustc_hash::FxHashSet::default();
        diagnostics.retain(|it| seen.insert((it.location.to_string(), it.message.clone())));
        let replaceable = Some(answer).filter(|_| !new.replacements.is_empty());
        Ok(Self {
            format: FORMAT,
            designs,
            changes,
            replacements: new.replacements,
            replaceable,
            not_checked: new.report.not_checked,
            diagnostics,
        })
    }

    /// A failure that both models have is no news.
    pub fn status(&self) -> Status {
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            return Status::BadInput;
        }
        let worse = self.changes.iter().filter(|it| it.is_regression && it.before != it.after);
        self.replaceable
            .map(Verdict::status)
            .or_else(|| worse.filter_map(|change| change.after).map(Verdict::status).max())
            .unwrap_or(Status::Passed)
    }
}

impl Comparison {
    fn new(sides: [Option<&(&Design, Option<Tree<'_>>)>; 2]) -> Self {
        let [before, after] = sides.map(|side| side.map(|(design, _)| design.name.clone()));
        let [old, new] =
            sides.map(|side| side.map(|(design, _)| totals(design)).unwrap_or_default());
        let differences = match sides.map(|side| side.and_then(|side| side.1)) {
            [Some(old), Some(new)] => Differences::between(old, new),
            _ => Differences::default(),
        };
        Self { before, after, totals: moved(&old, &new), differences }
    }

    pub fn differs(&self) -> bool {
        self.totals.iter().any(ValueChange::has_moved)
            || self.differences.parts.iter().any(|part| part.change != ChangeKind::Shared)
            || !self.differences.connections.is_empty()
    }
}
