//! Requirements as ReqIF, with the result of each.
//!
//! A file that was read goes out as it came in, with the results as further attributes. So its tool
//! finds its own identifiers, and all that `abd` does not understand. The requirements that no file
//! has are added to the first file, or to an empty one.

mod additions;
mod archive;
mod edit;

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::reqif::{
    EXPORT_MARK, RESULTS, VERSION, content, identifier, label, own_identifier, plain_text,
    reference,
};
use crate::base::source::{Diagnostic, FileId, Sources};
use crate::base::text::single_spaced;
use crate::base::xml::{Element, Tree};
use crate::model::requirements::{Documents, Join, Register, RequirementId};
pub use archive::{attachments, zipped};
use edit::{Edits, New, escaped};

/// The lists of a file's content, in the order that the standard gives them.
const LISTS: [&str; 6] = [
    "DATATYPES",
    "SPEC-TYPES",
    "SPEC-OBJECTS",
    "SPEC-RELATIONS",
    "SPECIFICATIONS",
    "SPEC-RELATION-GROUPS",
];

const STRING: &str = "abd-string";
const MAX_STRING_LENGTH: usize = 32_000;

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>";

const EMPTY_FILE: &str = concat!(
    r#"<REQ-IF xmlns="http://www.omg.org/spec/ReqIF/20110401/reqif.xsd" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <THE-HEADER>
    <REQ-IF-HEADER IDENTIFIER="abd-header">
      <CREATION-TIME>1970-01-01T00:00:00Z</CREATION-TIME>
      <REQ-IF-TOOL-ID>abd</REQ-IF-TOOL-ID>
      <REQ-IF-VERSION>1.0</REQ-IF-VERSION>
      <SOURCE-TOOL-ID>abd "#,
    env!("CARGO_PKG_VERSION"),
    "</SOURCE-TOOL-ID>
      <TITLE>Requirements</TITLE>
    </REQ-IF-HEADER>
  </THE-HEADER>
  <CORE-CONTENT>
    <REQ-IF-CONTENT/>
  </CORE-CONTENT>
</REQ-IF>
"
);

/// What a run found of one object.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub verdict: String,
    pub margin: String,
    pub checked_on: String,
    pub expression: String,
    pub remarks: String,
}

impl Outcome {
    /// In the order of `RESULTS`, and each within the length of its data type.
    fn values(self) -> [String; RESULTS.len()] {
        let Self { verdict, margin, checked_on, expression, remarks } = self;
        [verdict, margin, checked_on, expression, remarks].map(|text| fitted(&text).into_owned())
    }
}

fn fitted(text: &str) -> Cow<'_, str> {
    if text.len() <= MAX_STRING_LENGTH {
        return text.into();
    }
    format!("{}…", &text[..text.floor_char_boundary(MAX_STRING_LENGTH - 1)]).into()
}

pub struct Export<'a> {
    pub sources: &'a Sources,
    pub documents: &'a Documents,
    pub register: &'a Register,
    pub join: &'a Join,
    /// The outcome of the requirements that share one object.
    pub outcome: &'a dyn Fn(&[RequirementId]) -> Outcome,
    /// In seconds since 1970. A tool updates only the objects that have changed since its own.
    pub time: i64,
}

impl Export<'_> {
    /// The text of each file in `documents`, or of one new file.
    pub fn write(&self) -> Result<Vec<String>, Diagnostic> {
        let Some((&first, others)) = self.documents.files.split_first() else {
            return Ok(vec![self.file(EMPTY_FILE, FileId::default(), true)?]);
        };
        let rewrite = |file, is_first| self.file(&self.sources.file(file).text, file, is_first);
        [rewrite(first, true)]
            .into_iter()
            .chain(others.iter().map(|&it| rewrite(it, false)))
            .collect()
    }

    fn file(&self, text: &str, file: FileId, is_first: bool) -> Result<String, Diagnostic> {
        // Whatever its encoding was, it is now UTF-8.
        let declared = text.trim_start_matches('\u{feff}').trim_start();
        let body = declared.strip_prefix("<?xml ").and_then(|rest| rest.split_once("?>"));
        let text = format!("{DECLARATION}\n{}", body.map_or(declared, |it| it.1.trim_start()));
        let tree = Tree::parse(&text, file)?;
        let root = tree.root();
        let content = content(root).unwrap_or(root);
        let time = jiff::Timestamp::from_second(self.time).unwrap_or_default().to_string();
        let types = content.listed("SPEC-TYPES").map(|it| (identifier(it), it));
        let mut writer = Writer {
            export: self,
            edits: Edits::new(&tree),
            time: &time,
            known: root.descendants().filter_map(|it| it.attribute("IDENTIFIER")).collect(),
            types: types.collect(),
            definitions: FxHashMap::default(),
            lists: Default::default(),
        };
        let attributes = content.listed("SPEC-TYPES").flat_map(|it| it.listed("SPEC-ATTRIBUTES"));
        let results =
            attributes.filter(|it| RESULTS.contains(&&*label(*it))).map(identifier).collect();
        for object in content.listed("SPEC-OBJECTS") {
            writer.update(object, &results);
        }
        if is_first {
            writer.add_the_rest(content);
        }
        let Writer { mut edits, lists, .. } = writer;
        for (at, items) in lists.into_iter().enumerate() {
            edits.extend(content, LISTS[at], &LISTS[at + 1..], items);
        }
        let created = root.listed("THE-HEADER").find_map(|it| it.child("CREATION-TIME"));
        if let Some(created) = created.filter(|it| !edits.is_empty() && !it.end_tag().is_empty()) {
            edits.replace(created.start_tag().end..created.end_tag().start, time.clone());
        }
        Ok(edits.apply())
    }
}

/// An attribute definition that holds text.
#[derive(Clone)]
struct Definition {
    identifier: String,
    /// `STRING` or `XHTML`. Some tools turn the one into the other.
    kind: &'static str,
}

impl Definition {
    fn value(&self, text: &str) -> New {
        let Self { identifier, kind } = self;
        let definition = refer("DEFINITION", &format!("ATTRIBUTE-DEFINITION-{kind}"), identifier);
        let value = New::named(format!("ATTRIBUTE-VALUE-{kind}")).holding([definition]);
        if *kind == "STRING" {
            return value.with("THE-VALUE", text);
        }
        let lines = Vec::from_iter(text.lines().map(escaped)).join("<xhtml:br/>");
        let markup =
            format!("<xhtml:div xmlns:xhtml=\"http://www.w3.org/1999/xhtml\">{lines}</xhtml:div>");
        value.holding([New::named("THE-VALUE").with_markup(markup)])
    }
}

/// `<TYPE><SPEC-OBJECT-TYPE-REF>t1</SPEC-OBJECT-TYPE-REF></TYPE>`
fn refer(role: &str, kind: &str, identifier: &str) -> New {
    New::named(role).holding([New::named(format!("{kind}-REF")).with_markup(escaped(identifier))])
}

struct Writer<'a> {
    export: &'a Export<'a>,
    edits: Edits<'a>,
    time: &'a str,
    /// The identifiers in the file, with those that are being added.
    known: FxHashSet<Cow<'a, str>>,
    types: FxHashMap<Cow<'a, str>, Element<'a>>,
    /// For each of those types that is in use, by its number, where it keeps each result.
    definitions: FxHashMap<usize, [Definition; RESULTS.len()]>,
    /// What is to be added to each of `LISTS`.
    lists: [Vec<New>; LISTS.len()],
}

impl<'a> Writer<'a> {
    fn identified(&self, name: &str, identifier: &str) -> New {
        New::named(name).with("IDENTIFIER", identifier).with("LAST-CHANGE", self.time)
    }

    /// Adds to one of `LISTS`, unless the file has something with that identifier.
    fn add(&mut self, list: &str, name: &str, identifier: &str, fill: impl FnOnce(New) -> New) {
        if self.known.insert(identifier.to_owned().into())
            && let Some(at) = LISTS.iter().position(|&it| it == list)
        {
            let item = fill(self.identified(name, identifier));
            self.lists[at].push(item);
        }
    }

    /// An identifier that is not yet in the file.
    fn fresh(&mut self, mut identifier: String) -> String {
        while !self.known.insert(identifier.clone().into()) {
            identifier.push('_');
        }
        identifier
    }

    /// A definition for the attribute of a type, and its element.
    fn define(&mut self, class: &str, name: &str, kind: &'static str) -> (Definition, New) {
        let datatype = format!("DATATYPE-DEFINITION-{kind}");
        let own = if kind == "STRING" { STRING } else { "abd-xhtml" };
        self.add("DATATYPES", &datatype, own, |new| match kind {
            "STRING" => new
                .with("LONG-NAME", "abd string")
                .with("DESC", &format!("{EXPORT_MARK}{VERSION}"))
                .with("MAX-LENGTH", &MAX_STRING_LENGTH.to_string()),
            _ => new.with("LONG-NAME", "abd text"),
        });
        let identifier = self.fresh(own_identifier(name.trim_start_matches("abd."), class));
        let element = self.identified(&format!("ATTRIBUTE-DEFINITION-{kind}"), &identifier);
        let element = element.with("LONG-NAME", name).holding([refer("TYPE", &datatype, own)]);
        (Definition { identifier, kind }, element)
    }

    /// The definition with this name that a type has, or else gets.
    fn definition(&mut self, class: Element<'a>, name: &str, added: &mut Vec<New>) -> Definition {
        let mut named = class.listed("SPEC-ATTRIBUTES").filter(|&it| label(it) == name);
        let found = named.find_map(|it| {
            let kind = ["STRING", "XHTML"].into_iter().find(|kind| it.name().ends_with(kind))?;
            Some(Definition { identifier: identifier(it).into_owned(), kind })
        });
        found.unwrap_or_else(|| {
            let (definition, element) = self.define(&identifier(class), name, "STRING");
            added.push(element);
            definition
        })
    }

    /// Where a type keeps each result.
    fn results_of(&mut self, class: Element<'a>) -> [Definition; RESULTS.len()] {
        if let Some(known) = self.definitions.get(&class.index) {
            return known.clone();
        }
        let mut added = Vec::new();
        let all = RESULTS.map(|name| self.definition(class, name, &mut added));
        if !added.is_empty() {
            self.edits.set(class, "LAST-CHANGE", self.time);
        }
        self.edits.extend(class, "SPEC-ATTRIBUTES", &[], added);
        self.definitions.insert(class.index, all.clone());
        all
    }

    /// Puts an object's results in place of any earlier ones, whose definitions are `results`.
    fn update(&mut self, object: Element<'a>, results: &FxHashSet<Cow<'a, str>>) {
        let export = self.export;
        let records = export.join.records.get(identifier(object).trim());
        let class = reference(object, "TYPE").and_then(|it| self.types.get(&*it).copied());
        let mut new = Vec::new();
        if let Some((records, class)) = records.zip(class) {
            new.extend(self.results_of(class).into_iter().zip((export.outcome)(records).values()));
        }
        let values =
            object.listed("VALUES").filter_map(|it| Some((reference(it, "DEFINITION")?, it)));
        let old = Vec::from_iter(values.filter(|it| results.contains(&*it.0)));
        let said = old.iter().map(|(definition, value)| {
            let text = value.attribute("THE-VALUE").map(Cow::into_owned);
            (
                definition,
                text.or_else(|| value.child("THE-VALUE").map(plain_text)).unwrap_or_default(),
            )
        });
        if gist(said) == gist(new.iter().map(|it| (&it.0.identifier, it.1.clone()))) {
            return;
        }
        for (_, value) in &old {
            self.edits.remove(*value);
        }
        let values = new.iter().map(|(definition, text)| definition.value(text)).collect();
        self.edits.extend(object, "VALUES", &[], values);
        self.edits.set(object, "LAST-CHANGE", self.time);
    }
}

/// Values without what a tool may change: their order, their spacing and the empty ones.
fn gist<'a>(values: impl Iterator<Item = (&'a String, String)>) -> Vec<(&'a String, String)> {
    let mut all: Vec<_> = values.map(|(key, text)| (key, single_spaced(&text))).collect();
    all.retain(|it| !it.1.is_empty());
    all.sort();
    all
}
