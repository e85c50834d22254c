//! The export. Instances are numbered as they are written, so the same model gives the same bytes.

mod parts;
mod requirements;

use std::fmt::{self, Display};

use abd_kernel::Rational;
use rustc_hash::FxHashMap;

use crate::base::part21::encode;
use crate::model::plcs::{EXPORT_MARK, OWN_LIBRARY, PARTY, SCHEMA, STANDARD_LIBRARY, VERSION, own};
use crate::model::requirements::{Class, Identifier, Register};

/// The most characters in one string of a property. At 16 bytes for the widest, that keeps within
/// the 32,769 bytes that Part 21 allows a string.
const MAX_PIECE: usize = 2000;

/// Everything that a file is written from.
pub struct Export<'a> {
    pub register: &'a Register,
    pub parts: &'a [Part],
    /// The theory that the statements are in, in the `.abd` notation.
    pub theory: Option<&'a str>,
    /// For each requirement, its statement as the clauses of a `requirement` in that theory.
    pub statements: &'a [Option<String>],
}

#[derive(Debug)]
pub struct Part {
    /// Qualified with `::`.
    pub name: String,
    /// It may have more components than are listed.
    pub is_open: bool,
    pub components: Vec<Component>,
}

#[derive(Debug)]
pub struct Component {
    pub name: String,
    /// An index into `Export::parts`.
    pub part: usize,
    pub least: Rational,
    pub most: Option<Rational>,
}

impl Export<'_> {
    pub fn write(&self) -> String {
        let mut writer = Writer::default();
        writer.parts(self.parts);
        writer.requirements(self);
        writer.categories();
        if let Some(theory) = self.theory {
            let version = writer.document("Theory of the formal requirements");
            let context = writer.context(None, None);
            let view = writer.add(format!(
                "DIGITAL_DOCUMENT_DEFINITION('/IGNORE',$,$,{context},(),{version},())"
            ));
            writer.property(view, own::THEORY, theory);
        }
        let tool = concat!("abd ", env!("CARGO_PKG_VERSION"));
        // A real time stamp would make two exports of one model differ.
        format!(
            "ISO-10303-21;\nHEADER;\n\
            FILE_DESCRIPTION(('Requirements and parts','{EXPORT_MARK}{VERSION}'),'2;1');\n\
            FILE_NAME('','1970-01-01T00:00:00',(''),(''),'{tool}','','');\n\
            FILE_SCHEMA(('{SCHEMA}'));\nENDSEC;\nDATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n",
            writer.data
        )
    }
}

/// The number of an instance, which is written as a reference to it.
#[derive(Clone, Copy, Debug)]
struct Id(usize);

impl Display for Id {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "#{}", self.0)
    }
}

fn set(members: &[Id]) -> String {
    format!("({})", members.iter().map(Id::to_string).collect::<Vec<_>>().join(","))
}

fn optional(text: Option<&str>) -> String {
    text.map_or_else(|| "$".to_owned(), encode)
}

/// A string that the schema demands, and the templates' word for none.
fn mandatory(text: Option<&str>) -> String {
    encode(text.unwrap_or("/IGNORE"))
}

fn class_in(library: &str, name: &str) -> Class {
    Class { name: name.to_owned(), library: Some(library.to_owned()) }
}

#[derive(Default)]
struct Writer {
    data: String,
    count: usize,
    /// The instances that are written once however often they are needed, by their text.
    shared: FxHashMap<String, Id>,
    contexts: FxHashMap<[Option<Class>; 2], Id>,
    /// The view of each part, by its qualified name.
    views: FxHashMap<String, Id>,
    usages: FxHashMap<String, Id>,
    products: Vec<Id>,
}

impl Writer {
    fn add(&mut self, record: String) -> Id {
        self.count += 1;
        self.data += &format!("#{}={record};\n", self.count);
        Id(self.count)
    }

    fn share(&mut self, record: String) -> Id {
        if let Some(&known) = self.shared.get(&record) {
            return known;
        }
        let id = self.add(record.clone());
        self.shared.insert(record, id);
        id
    }

    fn classify(&mut self, item: Id, class: &Class) {
        let name = encode(&class.name);
        let class = match &class.library {
            Some(library) => {
                let library = self.share(format!("EXTERNAL_CLASS_LIBRARY({},$)", encode(library)));
                self.share(format!("EXTERNAL_CLASS('/NULL',{name},$,{library})"))
            }
            None => self.share(format!("CLASS('/NULL',{name},$)")),
        };
        self.add(format!("CLASSIFICATION_ASSIGNMENT({class},({item}),$)"));
    }

    fn identify(&mut self, item: Id, identifier: &Identifier) {
        let value = encode(&identifier.value);
        let assignment =
            self.add(format!("IDENTIFICATION_ASSIGNMENT({value},'/IGNORE',$,({item}))"));
        if let Some(class) = &identifier.class {
            self.classify(assignment, class);
        }
        if let Some(owner) = &identifier.owner {
            let party = self.party(assignment, owner, "/IGNORE");
            self.classify(party, &class_in(STANDARD_LIBRARY, "Owner_of"));
        }
    }

    /// Gives an instance an identifier of one of our own classes.
    fn label(&mut self, item: Id, class: &str, value: &str) {
        let class = Some(class_in(OWN_LIBRARY, class));
        self.identify(
            item,
            &Identifier { value: value.into(), is_of_version: false, class, owner: None },
        );
    }

    fn party(&mut self, item: Id, name: &str, role: &str) -> Id {
        let organisation = self.share(format!("ORGANIZATION($,{})", encode(name)));
        self.add(format!("{}({organisation},'{role}',({item}))", PARTY))
    }

    fn context(&mut self, domain: Option<&Class>, stage: Option<&Class>) -> Id {
        let key = [domain.cloned(), stage.cloned()];
        if let Some(&known) = self.contexts.get(&key) {
            return known;
        }
        let [first, second] =
            [domain, stage].map(|class| mandatory(class.map(|it| it.name.as_str())));
        let context = self.add(format!("VIEW_DEFINITION_CONTEXT({first},{second},$)"));
        for it in key.iter().flatten().filter(|it| it.library.is_some()) {
            self.classify(context, it);
        }
        self.contexts.insert(key, context);
        context
    }

    /// The version of the document with this name.
    fn document(&mut self, name: &str) -> Id {
        let document = self.share(format!("DOCUMENT({0},{0},$)", encode(name)));
        self.share(format!("DOCUMENT_VERSION('/IGNORE',$,{document})"))
    }

    fn property(&mut self, item: Id, name: &str, value: &str) {
        let property = self.add(format!("ASSIGNED_PROPERTY($,{},$,{item})", encode(name)));
        let starts = value.char_indices().map(|(at, _)| at).skip(MAX_PIECE).step_by(MAX_PIECE);
        let mut pieces = Vec::new();
        let mut start = 0;
        for end in starts.chain([value.len()]) {
            let number = pieces.len() + 1;
            let piece = encode(&value[start..end]);
            pieces.push(self.add(format!("STRING_REPRESENTATION_ITEM('{number}',{piece})")));
            start = end;
        }
        let context = self.share("REPRESENTATION_CONTEXT('text','text')".to_owned());
        let text = self.add(format!("REPRESENTATION($,'text',$,{context},{})", set(&pieces)));
        self.add(format!("PROPERTY_REPRESENTATION($,{property},{text},$)"));
    }
}
