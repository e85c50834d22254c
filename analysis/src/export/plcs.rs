//! A model as PLCS: the requirements, their theory, and the parts tree with proved counts.

use abd_frontend::base::text::last_name;
use abd_frontend::elaborate::TreeEntry;
use abd_frontend::model::problem::{Claim, ClaimKind};
use abd_frontend::write::abd;
use abd_frontend::write::step::{Component, Export, Part};
use abd_kernel::Rational;

use crate::base::{Error, Host, Interval};
use crate::pipeline::{CheckedAnswers, FrozenProblem, Inputs, Workspace};

pub fn load(inputs: &Inputs, host: &Host) -> Result<FrozenProblem, Error> {
    let mut workspace = Workspace::read(inputs, host)?;
    workspace.options.parts_tree = true;
    let (problem, _) = workspace.elaborate_requirements(inputs)?;
    FrozenProblem::new(workspace, problem)
}

pub fn write(
    frozen: &FrozenProblem,
    answers: &CheckedAnswers<'_>,
) -> Result<String, abd::TooLarge> {
    let FrozenProblem { theory, problem, .. } = frozen;
    let register = &frozen.workspace.register;
    let statements =
        abd::write_statements(theory, register.requirements.iter().map(|it| it.statement))?;
    // A claim in prose is made again from its assignment.
    let claims: Vec<Claim> = problem
        .claims
        .iter()
        .filter(|it| !matches!(it.kind, ClaimKind::Informal))
        .cloned()
        .collect();
    let is_formal =
        register.requirements.iter().any(|it| it.statement.is_some() || it.expression.is_some());
    let theory = is_formal
        .then(|| abd::write(theory, &problem.origins, &problem.designs, &claims))
        .transpose()?;
    let parts = parts(frozen, answers);
    Ok(Export { register, parts: &parts, theory: theory.as_deref(), statements: &statements }
        .write())
}

fn parts(frozen: &FrozenProblem, answers: &CheckedAnswers<'_>) -> Vec<Part> {
    let elaboration = &frozen.workspace.elaboration;
    let mut parts: Vec<Part> = elaboration.tree.iter().map(|entry| part(entry, answers)).collect();
    for &(design, entry) in &elaboration.tree_roots {
        parts[entry].name.clone_from(&frozen.problem.designs[design].name);
    }
    parts
}

/// A part that is in a collection and in a subset of it is a component once, under the subset.
fn part(entry: &TreeEntry, answers: &CheckedAnswers<'_>) -> Part {
    let components = entry.slots.iter().filter_map(|slot| {
        let count = Interval::of_count(&answers.range(entry.ranges, slot.remainder));
        let least = count.min().map_or(Rational::ZERO, Rational::ceil);
        let most = count.max().map(Rational::floor);
        (most != Some(Rational::ZERO)).then(|| Component {
            name: slot.name.clone(),
            part: slot.child,
            least,
            most,
        })
    });
    let name = match &entry.definitions[..] {
        [only] if last_name(only) == entry.name => only,
        _ => &entry.name,
    };
    Part {
        name: name.clone(),
        is_open: entry.is_open || !entry.variants.is_empty(),
        components: components.collect(),
    }
}
