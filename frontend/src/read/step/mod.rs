//! PLCS (ISO 10303-239) in Part 21 files: requirements and the parts that they are assigned to.

mod carried;
mod complex;
mod data;
mod links;
mod parts;
mod requirements;
mod schema;
mod syntax;
#[cfg(test)]
mod tests;
mod unread;

pub use carried::original_name;

use crate::base::Code;
use crate::base::source::{Diagnostic, FileId, Severity, Sources, Span};
use crate::model::blocks::{BlockModel, Hole, HoleKind};
use crate::model::plcs::{EXPORT_MARK, SCHEMA, VERSION, own};
use crate::model::requirements::Register;
use crate::read::abd::Theories;
use carried::theory_text;
use data::Data;

/// Adds a file's parts to `model`, its requirements to `register`, and its theory to `theories`.
pub fn read(
    file: FileId,
    sources: &mut Sources,
    model: &mut BlockModel,
    register: &mut Register,
    theories: &mut Theories,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let parsed = syntax::parse(&sources.file(file).text, file);
    if let Some(error) =
        foreign_schema(&parsed.schemas).or_else(|| other_version(&parsed.description))
    {
        return diagnostics.push(error);
    }
    let mut found = parsed.errors;
    let data = Data::new(parsed.instances, &mut found);
    let first = model.ids().len();
    let parts = parts::read(&data, model, &mut found);
    // An instance with an error may have been a usage in any of the parts.
    if let Some(error) = found.iter().find(|it| it.severity == Severity::Error) {
        let hole = Hole {
            kind: HoleKind::Error,
            span: error.span,
            what: "an instance with an error".into(),
        };
        for id in model.ids().skip(first) {
            let is_part = model[id].is_definition;
            if is_part {
                model[id].extras_mut().holes.push(hole.clone());
            }
        }
    }
    unread::account(&data, &parts, model, &mut found);
    let mut records = requirements::read(&data, &mut found);
    records.read_links(&data, &mut found);
    records.name_versions();
    records.read_references(&data, &parts, model, &mut found);

    let theory = data.all("DIGITAL_DOCUMENT_DEFINITION").find_map(|it| it.property(own::THEORY));
    let is_library = sources.file(file).is_library;
    let statements = if is_library { &[][..] } else { &records.statements };
    if theory.is_some() || !statements.is_empty() {
        let name = &sources.file(file).name;
        let text =
            theory_text(name, &theory.unwrap_or_default(), statements, register.requirements.len());
        let source = sources.add(format!("{name} (its theory)"), text, is_library);
        theories.add_carried(source, sources, &mut found);
    }
    if !is_library {
        register.append(records.register);
    }
    diagnostics.append(&mut found);
}

fn foreign_schema(schemas: &[(String, Span)]) -> Option<Diagnostic> {
    let is_plcs =
        |name: &str| ["AP239", "PRODUCT_LIFE_CYCLE", "PLCS"].iter().any(|it| name.contains(it));
    let (name, span) =
        schemas.first().filter(|_| !schemas.iter().any(|it| is_plcs(&it.0.to_uppercase())))?;
    let error = Code::Input.error(*span, format!("this file's schema is `{name}`"));
    Some(error.with_help(format!("abd reads PLCS files, whose schema is {SCHEMA}")))
}

fn other_version(description: &[(String, Span)]) -> Option<Diagnostic> {
    description.iter().find_map(|(line, span)| {
        let other =
            line.strip_prefix(EXPORT_MARK)?.parse::<u32>().ok().filter(|&it| it != VERSION)?;
        let message =
            format!("this export is in version {other} of its format, and abd reads {VERSION}");
        Some(Code::Input.error(*span, message))
    })
}
