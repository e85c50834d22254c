//! The part of a run that ReqIF files decide.
//!
//! A `satisfy` or an attached claim may name an id that only a ReqIF file has. That id is then
//! declared as a requirement of the model, which joins its object as any other does.

use std::collections::BTreeSet;

use abd_frontend::base::Code;
use abd_frontend::base::input::Format;
use abd_frontend::base::source::FileId;
use abd_frontend::model::blocks::{BlockModel, Element, ElementId, Extras, Kind};
use abd_frontend::model::requirements::{Join, Object, Register};
use abd_frontend::read::{reqif, sysml2};
use rustc_hash::FxHashMap;

use super::Workspace;

/// What a requirement may join an object by.
fn ids(element: &Element) -> impl Iterator<Item = &str> {
    let values = element.tags.iter().flat_map(|tag| &tag.values);
    let tagged = values.filter(|it| it.0.eq_ignore_ascii_case("id")).map(|it| &*it.1);
    let named = element.short_name.as_deref().or(element.name.as_deref());
    let all = tagged.chain(named).chain(element.external_id.as_deref());
    all.filter(|_| element.kind == Kind::Requirement)
}

impl Workspace {
    pub(super) fn read_reqif(&mut self) {
        for file in self.files_of(Format::Reqif) {
            if !self.sources.file(file).is_library {
                reqif::read(file, &self.sources, &mut self.documents, &mut self.diagnostics);
            }
        }
    }

    /// Reads SysML v2 into the empty block model, a second time if it misses any ids of objects.
    pub(super) fn read_sysml2(&mut self, mut files: Vec<FileId>) {
        let earlier = self.diagnostics.len();
        sysml2::read(&self.sources, &files, &mut self.blocks, &mut self.diagnostics);
        if self.documents.objects.is_empty() {
            return;
        }
        let keys = self.documents.objects.iter().flat_map(|it| it.keys().map(move |key| (key, it)));
        let objects: FxHashMap<&str, &Object> = keys.collect();
        let mut missing: BTreeSet<&str> = self.diagnostics[earlier..]
            .iter()
            .filter(|it| it.code == Code::Unresolved.as_str())
            .filter_map(|it| objects.get_key_value(self.sources.text(it.span).trim_matches('\'')))
            .map(|it| *it.0)
            .filter(|id| !id.contains(['\'', '\\', '\n']))
            .collect();
        // If the model has that requirement elsewhere, the name only lacks its import.
        for element in self.blocks.ids().map(|id| &self.blocks[id]) {
            for id in ids(element) {
                missing.remove(id);
            }
        }
        if missing.is_empty() {
            return;
        }
        let text: String = missing.iter().map(|id| format!("requirement <'{id}'>;\n")).collect();
        let declared = self.sources.add("the ids in ReqIF".to_owned(), text, false);
        files.push(declared);
        self.blocks = BlockModel::default();
        self.diagnostics.truncate(earlier);
        sysml2::read(&self.sources, &files, &mut self.blocks, &mut self.diagnostics);
        for id in self.blocks.ids() {
            let element = &mut self.blocks[id];
            if element.span.file == declared
                && let Some(object) = element.label().and_then(|id| objects.get(id))
            {
                element.span = object.span;
                element.extras_mut().text = object.text().map(Into::into);
            }
        }
    }

    /// The requirement for an id that some object has, which is declared if the model has none.
    /// `None` also if the model has several.
    pub(super) fn requirement_in_reqif(&mut self, id: &str) -> Option<ElementId> {
        let object = self.documents.objects.iter().find(|it| it.keys().any(|key| key == id))?;
        let is_key = |id: &str| object.keys().any(|key| key == id);
        let mut found = self.blocks.ids().filter(|&it| ids(&self.blocks[it]).any(is_key));
        if let Some(first) = found.next() {
            return found.next().is_none().then_some(first);
        }
        let text = object.text().map(Into::into);
        Some(self.blocks.add(Element {
            kind: Kind::Requirement,
            span: object.span,
            extras: Extras { short_name: Some(id.into()), text, ..Extras::default() }.boxed(),
            ..Element::default()
        }))
    }

    /// Joins the objects to a register that has all the model's requirements.
    pub(super) fn join_reqif(&mut self, register: &mut Register) -> Join {
        if self.documents.files.is_empty() {
            return Join::default();
        }
        let has_model = self.files.iter().any(|input| input.format != Format::Reqif);
        let mut join =
            register.join(&self.documents, &self.blocks, has_model, &mut self.diagnostics);
        self.not_checked.append(&mut join.not_checked);
        self.diagnostics.sort_by_key(|found| (found.severity, found.span));
        join
    }

    /// Reports what does not join, for a command that keeps no register.
    pub(super) fn compare_with_reqif(&mut self) {
        if self.documents.files.is_empty() {
            return;
        }
        let mut register = self.register.clone();
        register.read_blocks(&self.blocks, &self.sources);
        register.append_written(self.written.register.clone());
        register.resolve(&mut Vec::new());
        self.join_reqif(&mut register);
    }
}
