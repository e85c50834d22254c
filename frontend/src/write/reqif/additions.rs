//! The requirements that only the model has, as new objects in a specification of their own.
//!
//! Their identifiers follow from their ids or their names, so a second export updates the first.

use rustc_hash::{FxHashMap, FxHashSet};

use super::edit::New;
use super::{Definition, Writer, fitted, refer};
use crate::base::reqif::{DERIVED_FROM, RESULTS, identifier, own_identifier};
use crate::base::xml::Element;
use crate::model::requirements::{LinkKind, RequirementId};

const REQUIREMENT: &str = "abd-requirement";
const SPECIFICATION: &str = "abd-specification";
const SPECIFICATION_TYPE: &str = "abd-specification-type";

/// The attributes of a new object, beside its results.
const OWN: [(&str, &str); 3] =
    [("ReqIF.ForeignID", "STRING"), ("ReqIF.Name", "STRING"), ("ReqIF.Text", "XHTML")];

/// The identifier of each requirement's object.
type Identifiers = FxHashMap<RequirementId, String>;

impl<'a> Writer<'a> {
    pub(super) fn add_the_rest(&mut self, content: Element<'a>) {
        let export = self.export;
        let all = &export.register.requirements;
        let joined: FxHashSet<_> = export.join.records.values().flatten().collect();
        let rest = Vec::from_iter((0..all.len()).filter(|at| !joined.contains(at)));
        if rest.is_empty() {
            return;
        }
        let mut holders: FxHashMap<&String, usize> = FxHashMap::default();
        for id in all.iter().filter_map(|it| it.id.as_ref()) {
            *holders.entry(id).or_default() += 1;
        }
        let definitions = self.requirement_type();
        let mut identifiers = Identifiers::default();
        let mut entries = Vec::new();
        for &at in &rest {
            let record = &all[at];
            let own = match record.id.as_ref().filter(|id| holders[id] == 1) {
                Some(id) => own_identifier("id", id),
                None => own_identifier("name", &record.name),
            };
            let id = fitted(record.id.as_deref().unwrap_or_default()).into_owned();
            let text = record.text.clone().unwrap_or_default();
            let texts = [id, fitted(&record.name).into_owned(), text].into_iter();
            let values = definitions.iter().zip(texts.chain((export.outcome)(&[at]).values()));
            let values = New::named("VALUES").holding(values.map(|it| it.0.value(&it.1)));
            let class = refer("TYPE", "SPEC-OBJECT-TYPE", REQUIREMENT);
            self.add("SPEC-OBJECTS", "SPEC-OBJECT", &own, |new| new.holding([values, class]));
            let entry = self.fresh(own.replacen("abd-", "abd-entry-", 1));
            let object = refer("OBJECT", "SPEC-OBJECT", &own);
            entries.push(self.identified("SPEC-HIERARCHY", &entry).holding([object]));
            identifiers.insert(at, own);
        }
        for (object, records) in &export.join.records {
            identifiers.extend(records.iter().map(|&at| (at, object.clone())));
        }
        for link in &export.register.links {
            if !joined.contains(&link.from) || !joined.contains(&link.to) {
                self.relate(&identifiers[&link.from], &link.kind, &identifiers[&link.to]);
            }
        }
        self.list(content, entries);
    }

    /// Where a new object keeps each of `OWN`, and then each result.
    fn requirement_type(&mut self) -> Vec<Definition> {
        let mut added = Vec::new();
        if let Some(&class) = self.types.get(REQUIREMENT) {
            let own = OWN.map(|(name, _)| self.definition(class, name, &mut added));
            self.edits.extend(class, "SPEC-ATTRIBUTES", &[], added);
            return own.into_iter().chain(self.results_of(class)).collect();
        }
        let all = OWN.into_iter().chain(RESULTS.map(|name| (name, "STRING")));
        let (definitions, elements): (Vec<_>, Vec<_>) =
            all.map(|(name, kind)| self.define("requirement", name, kind)).unzip();
        let attributes = New::named("SPEC-ATTRIBUTES").holding(elements);
        self.add("SPEC-TYPES", "SPEC-OBJECT-TYPE", REQUIREMENT, |new| {
            new.with("LONG-NAME", "Requirement").holding([attributes])
        });
        definitions
    }

    fn relate(&mut self, from: &str, kind: &LinkKind, to: &str) {
        let name = match kind {
            LinkKind::Decomposes => DERIVED_FROM,
            LinkKind::MemberOf => "member of",
            LinkKind::Supersedes => "supersedes",
            LinkKind::Traces(name) => name,
        };
        let class = own_identifier("relation", name);
        self.add("SPEC-TYPES", "SPEC-RELATION-TYPE", &class, |new| new.with("LONG-NAME", name));
        let own = own_identifier("link", &format!("{from} {name} {to}"));
        self.add("SPEC-RELATIONS", "SPEC-RELATION", &own, |new| {
            new.holding([
                refer("SOURCE", "SPEC-OBJECT", from),
                refer("TARGET", "SPEC-OBJECT", to),
                refer("TYPE", "SPEC-RELATION-TYPE", &class),
            ])
        });
    }

    fn list(&mut self, content: Element<'a>, entries: Vec<New>) {
        let mut specifications = content.listed("SPECIFICATIONS");
        if let Some(earlier) = specifications.find(|&it| identifier(it) == SPECIFICATION) {
            self.edits.set(earlier, "LAST-CHANGE", self.time);
            return self.edits.extend(earlier, "CHILDREN", &[], entries);
        }
        self.add("SPEC-TYPES", "SPECIFICATION-TYPE", SPECIFICATION_TYPE, |new| {
            new.with("LONG-NAME", "Specification")
        });
        self.add("SPECIFICATIONS", "SPECIFICATION", SPECIFICATION, |new| {
            new.with("LONG-NAME", "Requirements of the model").holding([
                refer("TYPE", "SPECIFICATION-TYPE", SPECIFICATION_TYPE),
                New::named("CHILDREN").holding(entries),
            ])
        });
    }
}
