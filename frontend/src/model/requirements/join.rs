//! Joins the objects of ReqIF files to the model's requirements, by their ids.
//!
//! The model gives a joined requirement its formula, and the object adds what the other tool records.
//! An object that joins nothing becomes a requirement in prose.

use rustc_hash::{FxHashMap, FxHashSet};

use super::documents::{Documents, Object, ObjectKind};
use super::{Class, Identifier, LinkKind, Reference, Register, Requirement, RequirementId};
use crate::base::Code;
use crate::base::reqif::own_identifier;
use crate::base::source::Diagnostic;
use crate::base::text::{last_name, single_spaced};
use crate::model::blocks::BlockModel;
use crate::model::ledger::{self, Construct};

/// How many words a warning quotes from each of two texts that differ.
const QUOTED_WORDS: usize = 12;

/// What a join found.
#[derive(Debug, Default)]
pub struct Join {
    /// The requirements of each object, by its identifier. Versions of a requirement share an
    /// object, and so do the usages of a definition.
    pub records: FxHashMap<String, Vec<RequirementId>>,
    /// The requirements whose objects have another text.
    pub reworded: FxHashSet<RequirementId>,
    /// The objects that are no requirements and no headings.
    pub not_checked: Vec<ledger::Entry>,
}

/// The objects with each key. An object that several files have is there once.
type Index<'a> = FxHashMap<&'a str, Vec<&'a Object>>;

impl Register {
    /// `has_model` is false if a run reads nothing but ReqIF, so that no id is missed.
    pub fn join(
        &mut self,
        documents: &Documents,
        model: &BlockModel,
        has_model: bool,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Join {
        let objects = distinct(documents, diagnostics);
        let mut index = Index::default();
        for &object in &objects {
            for key in object.keys().collect::<FxHashSet<_>>() {
                index.entry(key).or_default().push(object);
            }
        }
        let mut join = Join::default();
        for (at, record) in self.requirements.iter_mut().enumerate() {
            match object_of(record, model, &index) {
                Ok(Some(object)) => {
                    join.records.entry(object.identifier.clone()).or_default().push(at);
                    if object.kind == ObjectKind::Deleted {
                        let message = format!("`{}` is deleted in its ReqIF file", object.id());
                        diagnostics.push(Code::Unmatched.warning(record.span, message));
                    }
                    add_details(record, object);
                }
                Ok(None)
                    if let Some(id) = record.id.as_ref().filter(|_| !documents.is_incomplete) =>
                {
                    let message = format!("`{id}` is in the model, and in no ReqIF file");
                    diagnostics.push(Code::Unmatched.warning(record.span, message));
                }
                Ok(None) => {}
                Err(fault) => diagnostics.push(fault),
            }
        }
        for object in objects {
            if let Some(records) = join.records.get(&object.identifier) {
                let differences = self.differences(records, object);
                join.reworded.extend(differences.iter().map(|it| it.0));
                diagnostics.extend(differences.into_iter().map(|it| it.1));
            } else if object.kind == ObjectKind::Requirement {
                if has_model {
                    let message = format!("`{}` is in ReqIF, and not in the model", object.id());
                    diagnostics.push(Code::Unmatched.warning(object.span, message));
                }
                let name = object.id().to_owned();
                let mut record = Requirement { name, span: object.span, ..Requirement::default() };
                add_details(&mut record, object);
                record.text = record.text.or_else(|| object.title.clone());
                join.records.insert(object.identifier.clone(), vec![self.add(record)]);
            } else if object.kind != ObjectKind::Heading {
                let name = object.id().to_owned();
                let entry = ledger::Entry { kind: Construct::Remark, name, span: object.span };
                join.not_checked.push(entry);
            }
        }
        self.relate(documents, &join, diagnostics);
        self.resolve(diagnostics);
        join
    }

    /// A warning for each of an object's requirements whose text is not the object's.
    fn differences(
        &mut self,
        records: &[RequirementId],
        object: &Object,
    ) -> Vec<(RequirementId, Diagnostic)> {
        let Some(theirs) = &object.text else { return Vec::new() };
        let agrees = |it: &Requirement| {
            it.text.as_ref().is_none_or(|ours| single_spaced(ours) == single_spaced(theirs))
        };
        // An object is one version, and the model may keep the others too.
        let versions = records.iter().map(|&at| &self.requirements[at]);
        let has_version = versions.filter(|it| it.version.is_some()).any(agrees);
        let mut found = Vec::new();
        for &at in records {
            let record = &mut self.requirements[at];
            if agrees(record) {
                continue;
            }
            let [here, there] = excerpts([record.text.as_deref().unwrap_or_default(), theirs]);
            let message = format!("the text of `{}` is not the one in ReqIF", object.id());
            let help = format!("the model has \"{here}\", and ReqIF has \"{there}\"");
            record.notes.push(("text in ReqIF".to_owned(), theirs.clone()));
            if !has_version {
                found.push((at, Code::Reworded.warning(record.span, message).with_help(help)));
            }
        }
        found
    }

    fn relate(&mut self, documents: &Documents, join: &Join, diagnostics: &mut Vec<Diagnostic>) {
        let known: FxHashSet<&String> = documents.objects.iter().map(|it| &it.identifier).collect();
        let mut linked: FxHashSet<_> = self.links.iter().map(|it| (it.from, it.to)).collect();
        let records = |end: &String| join.records.get(end).into_iter().flatten().copied();
        let mut relations = Vec::from_iter(&documents.relations);
        // Of several links between two requirements, a decomposition says the most.
        relations.sort_by_key(|it| matches!(it.kind, LinkKind::Traces(_)));
        for relation in relations {
            if let Some(end) =
                [&relation.from, &relation.to].into_iter().find(|it| !known.contains(it))
            {
                let message = format!(
                    "no object has the identifier `{end}`, so this relation is passed over"
                );
                diagnostics.push(Code::Unresolved.warning(relation.span, message));
            }
            for from in records(&relation.from) {
                for to in records(&relation.to) {
                    let is_trace = matches!(relation.kind, LinkKind::Traces(_));
                    if linked.insert((from, to)) || !is_trace {
                        self.link(from, relation.kind.clone(), to, relation.span);
                    }
                }
            }
        }
    }
}

/// The first object with each identifier. A tool may export one object in several files.
fn distinct<'a>(documents: &'a Documents, diagnostics: &mut Vec<Diagnostic>) -> Vec<&'a Object> {
    let mut firsts: FxHashMap<&str, &Object> = FxHashMap::default();
    let mut objects = Vec::new();
    for object in &documents.objects {
        match firsts.get(&*object.identifier) {
            Some(first) if first.text != object.text || first.id() != object.id() => {
                let message = format!("an earlier ReqIF file has another `{}`", object.identifier);
                let fault = Code::Duplicate.error(object.span, message);
                diagnostics.push(fault.with_help("read only one export of each specification"));
            }
            Some(_) => {}
            None => {
                firsts.insert(&object.identifier, object);
                objects.push(object);
            }
        }
    }
    objects
}

fn object_of<'a>(
    record: &Requirement,
    model: &BlockModel,
    index: &Index<'a>,
) -> Result<Option<&'a Object>, Diagnostic> {
    let id = record.id.as_deref().unwrap_or(last_name(&record.name));
    let external = record.element.and_then(|it| model[it].external_id.as_deref());
    // A tool may number the objects of an export in its own way, and keeps their identifiers.
    let exported = [own_identifier("name", &record.name), own_identifier("id", id)];
    let mut keys = [&*exported[0], &*exported[1], id].into_iter().chain(external);
    let Some(found) = keys.find_map(|key| index.get(key)) else { return Ok(None) };
    // Headings are often numbered apart from requirements.
    let mut requirements = found.iter().filter(|it| it.kind == ObjectKind::Requirement);
    match (requirements.next(), requirements.next()) {
        (Some(one), Some(other)) => {
            let message = format!("several objects in ReqIF have the id `{id}`");
            let help = format!(
                "use the identifier of one as the id, such as `{}` or `{}`",
                one.identifier, other.identifier
            );
            Err(Code::Ambiguous.error(record.span, message).with_help(help))
        }
        (only, _) => Ok(only.or(found.iter().find(|it| it.kind != ObjectKind::Heading)).copied()),
    }
}

fn add_details(record: &mut Requirement, object: &Object) {
    let is_exported = object.identifier.starts_with(&own_identifier("name", ""));
    if record.id.is_none() && !(is_exported && object.ids.is_empty()) {
        record.id = Some(object.id().to_owned());
    }
    for key in object.keys().filter(|&key| Some(key) != record.id.as_deref()) {
        let class = (key == object.identifier).then(|| Class::named("ReqIF identifier"));
        let value = key.to_owned();
        record.identifiers.push(Identifier { value, is_of_version: false, class, owner: None });
    }
    record.text = record.text.take().or_else(|| object.text.clone());
    record.posted_by = record.posted_by.take().or_else(|| object.posted_by.clone());
    // The times of the model's versions decide their order.
    if record.version.is_none() {
        record.created = record.created.or(object.created);
    }
    let class = Class::named(&*object.class);
    if !class.name.is_empty() && !record.classes.contains(&class) {
        record.classes.push(class);
    }
    record.sources.extend(object.sections.iter().map(|it| Reference::to(it, object.span)));
    let title = object.title.iter().filter(|&title| *title != record.name);
    record.notes.extend(title.map(|title| ("title".to_owned(), title.clone())));
    record.notes.extend(object.notes.iter().cloned());
}

/// A few words of each text, from just before their first difference.
fn excerpts(texts: [&str; 2]) -> [String; 2] {
    let [ours, theirs] = texts.map(|text| Vec::from_iter(text.split_whitespace()));
    let shared = ours.iter().zip(&theirs).take_while(|(a, b)| a == b).count();
    let start = shared.saturating_sub(QUOTED_WORDS / 3);
    [ours, theirs].map(|words| {
        let end = words.len().min(start + QUOTED_WORDS);
        let dots = |is_cut: bool| if is_cut { "…" } else { "" };
        format!("{}{}{}", dots(start > 0), words[start..end].join(" "), dots(end < words.len()))
    })
}
