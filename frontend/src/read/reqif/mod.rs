//! ReqIF, in which requirements tools exchange their objects, relations and specifications.

mod meaning;
mod values;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Code;
use crate::base::reqif::{self, EXPORT_MARK, VERSION, identifier, label, reference};
use crate::base::source::{Diagnostic, FileId, Sources};
use crate::base::xml::{Element, Tree};
use crate::model::requirements::{Documents, LinkKind, Object, ObjectKind, Relation};
use values::Schema;

/// How much of the headings above an object is kept. The nearest are kept first.
const MAX_SECTION_BYTES: usize = 400;

/// Adds a file's objects and relations to `documents`.
pub fn read(
    file: FileId,
    sources: &Sources,
    documents: &mut Documents,
    diagnostics: &mut Vec<Diagnostic>,
) {
    match read_file(&sources.file(file).text, file, diagnostics) {
        Ok((objects, relations)) => {
            documents.files.push(file);
            documents.objects.extend(objects);
            documents.relations.extend(relations);
        }
        Err(fault) => {
            documents.is_incomplete = true;
            diagnostics.push(fault);
        }
    }
}

fn read_file(
    text: &str,
    file: FileId,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(Vec<Object>, Vec<Relation>), Diagnostic> {
    let tree = Tree::parse(text, file)?;
    let content = content(tree.root())?;
    let mut reader = Reader {
        schema: Schema::of(content),
        objects: Vec::new(),
        by_identifier: FxHashMap::default(),
        relations: Vec::new(),
        diagnostics,
    };
    let specifications = Vec::from_iter(content.listed("SPECIFICATIONS"));
    let mut prefixes = FxHashMap::default();
    for &specification in &specifications {
        let values = reader.schema.values(specification, reader.diagnostics)?;
        let Some(prefix) = meaning::prefix(&values) else { continue };
        for listed in specification.descendants().filter_map(|it| reference(it, "OBJECT")) {
            reader.schema.spend(prefix.len(), specification)?;
            prefixes.entry(listed).or_insert_with(|| prefix.to_owned());
        }
    }
    let entries = specifications.iter().flat_map(|it| it.descendants());
    let with_children = entries.filter(|it| it.listed("CHILDREN").next().is_some());
    let parents = with_children.filter_map(|it| reference(it, "OBJECT")).collect();
    for object in content.listed("SPEC-OBJECTS") {
        reader.object(object, &prefixes, &parents)?;
    }
    for relation in content.listed("SPEC-RELATIONS") {
        reader.relation(relation)?;
    }
    for specification in specifications {
        reader.outline(specification)?;
    }
    Ok((reader.objects, reader.relations))
}

fn content(root: Element<'_>) -> Result<Element<'_>, Diagnostic> {
    if root.name() != "REQ-IF" {
        let message = format!("the root of this file is `{}`, and not `REQ-IF`", root.name());
        return Err(Code::Input.error(root.span(), message).with_help("export it as ReqIF 1.x"));
    }
    let content = reqif::content(root)
        .ok_or_else(|| Code::Schema.error(root.span(), "this file has no `REQ-IF-CONTENT`"))?;
    for datatype in content.listed("DATATYPES") {
        let description = datatype.attribute("DESC").unwrap_or_default();
        let version = description.strip_prefix(EXPORT_MARK).and_then(|it| it.parse::<u32>().ok());
        if let Some(other) = version.filter(|&it| it != VERSION) {
            let message =
                format!("this export is in version {other} of its format, and abd reads {VERSION}");
            return Err(Code::Input.error(datatype.span(), message));
        }
    }
    Ok(content)
}

struct Reader<'a> {
    schema: Schema<'a>,
    objects: Vec<Object>,
    by_identifier: FxHashMap<String, usize>,
    relations: Vec<Relation>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Reader<'a> {
    fn object(
        &mut self,
        element: Element<'a>,
        prefixes: &FxHashMap<String, String>,
        parents: &FxHashSet<String>,
    ) -> Result<(), Diagnostic> {
        let span = element.span();
        let identifier = identifier(element).trim().to_owned();
        if identifier.is_empty() {
            self.diagnostics.push(Code::Schema.error(span, "this object has no `IDENTIFIER`"));
            return Ok(());
        }
        if self.by_identifier.contains_key(&identifier) {
            let message = format!("an earlier object also has the identifier `{identifier}`");
            self.diagnostics.push(Code::Duplicate.error(span, message));
            return Ok(());
        }
        let class = self.schema.type_of(element).map(label);
        if class.is_none() {
            let message = format!("the type of `{identifier}` is not in this file");
            self.diagnostics.push(Code::Unresolved.error(span, message));
        }
        let class = class.unwrap_or_default();
        self.schema.spend(class.len(), element)?;
        let values = self.schema.values(element, self.diagnostics)?;
        let prefix = prefixes.get(&identifier).map_or("", String::as_str);
        self.by_identifier.insert(identifier.clone(), self.objects.len());
        let object =
            meaning::object(element, &class, values, prefix, parents.contains(&identifier));
        self.objects.push(Object { identifier, span, ..object });
        Ok(())
    }

    fn relation(&mut self, element: Element<'a>) -> Result<(), Diagnostic> {
        let span = element.span();
        let Some((from, to)) = reference(element, "SOURCE").zip(reference(element, "TARGET"))
        else {
            let message = "this relation lacks its `SOURCE` or its `TARGET`";
            self.diagnostics.push(Code::Schema.error(span, message));
            return Ok(());
        };
        let class = self.schema.type_of(element).unwrap_or(element);
        let names = [label(class), identifier(class)];
        self.schema.spend(names[0].len() + names[1].len(), element)?;
        self.relations.push(meaning::relation([from, to], &names, span));
        Ok(())
    }

    /// Notes where a specification lists each object. To be listed under a requirement is only a
    /// trace, since an outline does not say that the ones below imply the one above.
    fn outline(&mut self, specification: Element<'a>) -> Result<(), Diagnostic> {
        let title = specification.attribute("LONG-NAME").unwrap_or_default();
        // The entries that the next one may be in, each with its section and its requirement.
        let mut above = vec![(specification.depth(), subsection("", &title), None::<usize>)];
        for entry in specification.descendants().filter(|it| it.name() == "SPEC-HIERARCHY") {
            above.truncate(above.partition_point(|it| it.0 < entry.depth()));
            let (_, mut section, mut requirement) = above[above.len() - 1].clone();
            let listed = reference(entry, "OBJECT").unwrap_or_default();
            let Some(&at) = self.by_identifier.get(&listed) else {
                let message = format!("this lists `{listed}`, which is no object of this file");
                self.diagnostics.push(Code::Unresolved.warning(entry.span(), message));
                above.push((entry.depth(), section, requirement));
                continue;
            };
            let object = &mut self.objects[at];
            if !section.is_empty() && object.sections.last() != Some(&section) {
                self.schema.spend(section.len(), entry)?;
                object.sections.push(section.clone());
            }
            if object.kind == ObjectKind::Heading {
                section = subsection(&section, object.title.as_deref().unwrap_or_default());
            } else if let Some(parent) = requirement.replace(at) {
                let to = self.objects[parent].identifier.clone();
                self.schema.spend(to.len(), entry)?;
                let kind = LinkKind::Traces("listed under".to_owned());
                self.relations.push(Relation { from: listed, kind, to, span: entry.span() });
            }
            above.push((entry.depth(), section, requirement));
        }
        Ok(())
    }
}

/// `Brakes / Stopping distance`
fn subsection(section: &str, heading: &str) -> String {
    let heading = heading[..heading.floor_char_boundary(MAX_SECTION_BYTES)].trim();
    let separator = if section.is_empty() || heading.is_empty() { "" } else { " / " };
    let whole = format!("{section}{separator}{heading}");
    match whole.len().checked_sub(MAX_SECTION_BYTES) {
        Some(excess @ 1..) => format!("…{}", &whole[whole.ceil_char_boundary(excess)..]),
        _ => whole,
    }
}
