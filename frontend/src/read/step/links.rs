//! What relates a requirement to another, to its sources, and to what it is assigned to.

use super::data::{Data, Item};
use super::parts::{Elements, label};
use super::requirements::Records;
use crate::base::Code;
use crate::base::source::Diagnostic;
use crate::model::blocks::{BlockModel, Element, Expr, ExprKind, Extras, Kind};
use crate::model::requirements::{LinkKind, Reference, RequirementId};

/// A tracing whose type has one of these in it goes from a requirement to one that decomposes it.
const DECOMPOSING: [&str; 2] = ["deriv", "decompos"];

impl Records {
    fn at(&self, item: Item<'_>, parameter: usize) -> Option<RequirementId> {
        self.ids.get(&item.follow(parameter)?.number).copied()
    }

    pub(super) fn read_links(&mut self, data: &Data, diagnostics: &mut Vec<Diagnostic>) {
        let role = |item: Item<'_>, at| item.role(at).map_or_else(String::new, |class| class.name);
        for item in data.all("REQUIREMENT_VERSION_RELATIONSHIP") {
            // The schema has the predecessor first, and the template's `Successor_of` the successor.
            let is_reversed = role(item, 0).to_lowercase().replace(' ', "_") == "successor_of";
            self.link(
                item,
                if is_reversed { [2, 3] } else { [3, 2] },
                LinkKind::Supersedes,
                diagnostics,
            );
        }
        for item in data.all("REQUIREMENT_COLLECTION_RELATIONSHIP") {
            self.link(item, [4, 3], LinkKind::MemberOf, diagnostics);
        }
        for item in data.all("TRACING_RELATIONSHIP") {
            let role = role(item, 1);
            let decomposes = DECOMPOSING.iter().any(|word| role.to_lowercase().contains(word));
            let kind = if decomposes { LinkKind::Decomposes } else { LinkKind::Traces(role) };
            self.link(item, [4, 3], kind, diagnostics);
        }
    }

    fn link(
        &mut self,
        item: Item<'_>,
        ends: [usize; 2],
        kind: LinkKind,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        match ends.map(|end| self.at(item, end)) {
            [Some(from), Some(to)] => self.register.link(from, kind, to, item.span),
            _ => diagnostics.extend(unlinked(item, ends)),
        }
    }

    /// Reads sources and assignments, and puts the requirements into the block model.
    pub(super) fn read_references(
        &mut self,
        data: &Data,
        parts: &Elements,
        model: &mut BlockModel,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        // What is formal has its claims in the file's theory.
        let mut is_prose = vec![true; self.register.requirements.len()];
        for &(at, _) in &self.statements {
            is_prose[at] = false;
        }
        for (record, _) in self.register.requirements.iter_mut().zip(is_prose).filter(|it| it.1) {
            record.element = Some(
                model.add(Element {
                    kind: Kind::Requirement,
                    name: Some(record.name.as_str().into()),
                    extras: Extras {
                        short_name: record.id.as_deref().map(Into::into),
                        text: record.text.as_deref().map(Into::into),
                        ..Extras::default()
                    }
                    .boxed(),
                    span: record.span,
                    ..Element::default()
                }),
            );
        }
        for (entity, requirement, other) in
            [("REQUIREMENT_SOURCE", 3, 2), ("REQUIREMENT_ASSIGNMENT", 2, 3)]
        {
            for item in data.all(entity) {
                let (Some(at), Some(target)) = (self.at(item, requirement), item.follow(other))
                else {
                    diagnostics.extend(unlinked(item, [requirement, other]));
                    continue;
                };
                let elements = parts.get(&target.number).map_or(&[][..], Vec::as_slice);
                let mut names: Vec<_> =
                    elements.iter().map(|&id| model.qualified_name(id)).collect();
                if names.is_empty() {
                    names.push(name_of(target));
                }
                let id = item.id();
                let description = item.string(1);
                let role = item.classes().next();
                let reference =
                    Reference { name: String::new(), id, description, role, span: item.span };
                let references =
                    names.into_iter().map(|name| Reference { name, ..reference.clone() });
                let record = &mut self.register.requirements[at];
                if entity == "REQUIREMENT_SOURCE" {
                    record.sources.extend(references);
                    continue;
                }
                record.assignments.extend(references);
                for (requirement, &by) in record.element.iter().cycle().zip(elements) {
                    let is_usage = !model[by].is_definition;
                    let result = is_usage
                        .then(|| Box::new(Expr { kind: ExprKind::Element(by), span: item.span }));
                    model.add(Element {
                        kind: Kind::Satisfy,
                        owner: if is_usage { model[by].owner } else { Some(by) },
                        extras: Extras::referencing(vec![*requirement]),
                        result,
                        span: item.span,
                        ..Element::default()
                    });
                }
            }
        }
    }
}

/// The warning for a link that lacks an end, unless an error at that end already says so.
fn unlinked(item: Item<'_>, ends: [usize; 2]) -> Option<Diagnostic> {
    let has_error = ends.iter().filter_map(|&end| item.follow(end)).any(|it| it.entity.is_empty());
    let message =
        format!("#{} {} lacks one of its ends, and is left out", item.number, item.entity);
    (!has_error).then(|| Code::Schema.warning(item.span, message))
}

/// What to call something that is not a part: by its product, if it is a version or a view of one.
fn name_of(mut item: Item<'_>) -> String {
    for (ending, owner) in [("_DEFINITION", 5), ("_VERSION", 2)] {
        item = item.follow(owner).filter(|_| item.entity.ends_with(ending)).unwrap_or(item);
    }
    let is_product = matches!(&*item.entity, "DOCUMENT" | "REQUIREMENT");
    item.string(1).filter(|_| is_product).unwrap_or_else(|| label(item))
}
