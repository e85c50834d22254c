//! A model as PLCS: the requirements, their theory, and the parts tree with proved counts.

use abd_frontend::abd;
use abd_frontend::elaborate::TreeEntry;
use abd_frontend::problem::{Claim, ClaimKind};
use abd_frontend::product::last_name;
use abd_frontend::step::{Component, Export, Part};
use abd_kernel::Rational;

use crate::base::{Error, Host, Interval};
use crate::pipeline::{Inputs, Judged, Model, Posed};

pub fn load(inputs: &Inputs, host: &Host) -> Result<Posed, Error> {
    let mut model = Model::read(inputs, host)?;
    model.options.parts_tree = true;
    let (problem, _) = model.elaborate_requirements(inputs)?;
    Posed::new(model, problem)
}

pub fn write(posed: &Posed, judged: &Judged<'_>) -> Result<String, abd::TooLarge> {
    let (Posed { theory, problem, .. }, register) = (posed, &posed.model.register);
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
    let parts = parts(posed, judged);
    Ok(Export { register, parts: &parts, theory: theory.as_deref(), statements: &statements }
        .write())
}

fn parts(posed: &Posed, judged: &Judged<'_>) -> Vec<Part> {
    let elaboration = &posed.model.elaboration;
    let mut parts: Vec<Part> = elaboration.tree.iter().map(|entry| part(entry, judged)).collect();
    for &(design, entry) in &elaboration.tree_roots {
        parts[entry].name.clone_from(&posed.problem.designs[design].name);
    }
    parts
}

/// A part that is in a collection and in a subset of it is a component once, under the subset.
fn part(entry: &TreeEntry, judged: &Judged<'_>) -> Part {
    let components = entry.slots.iter().filter_map(|slot| {
        let count = Interval::of_count(&judged.range(entry.ranges, slot.remainder));
        let (least, most) =
            (count.min().map_or(Rational::ZERO, Rational::ceil), count.max().map(Rational::floor));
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
