//! Requirements that another tool keeps, as its ReqIF files give them.

use super::{LinkKind, Time};
use crate::base::source::{FileId, Span};

/// The ReqIF files of a run.
#[derive(Clone, Debug, Default)]
pub struct Documents {
    /// Those that could be read.
    pub files: Vec<FileId>,
    /// Some file could not be read, so any id may be in it.
    pub is_incomplete: bool,
    pub objects: Vec<Object>,
    pub(crate) relations: Vec<Relation>,
}

/// A requirement, a heading or a remark.
#[derive(Clone, Debug, Default)]
pub struct Object {
    /// What its tool knows it by.
    pub identifier: String,
    pub span: Span,
    pub(crate) kind: ObjectKind,
    /// What people know it by, the likeliest first.
    pub(crate) ids: Vec<String>,
    pub(crate) title: Option<String>,
    pub(crate) text: Option<String>,
    /// The name of its type.
    pub(crate) class: String,
    /// Its specification and the headings above it, for each place that it is listed in.
    pub(crate) sections: Vec<String>,
    pub(crate) posted_by: Option<String>,
    pub(crate) created: Option<Time>,
    /// Its other attributes, by name.
    pub(crate) notes: Vec<(String, String)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ObjectKind {
    #[default]
    Requirement,
    Heading,
    Remark,
    Deleted,
}

/// A link between two objects, by their identifiers. Its ends may be in other files.
#[derive(Clone, Debug)]
pub(crate) struct Relation {
    pub from: String,
    pub kind: LinkKind,
    pub to: String,
    pub span: Span,
}

impl Object {
    /// The id that reports show.
    pub fn id(&self) -> &str {
        self.ids.first().unwrap_or(&self.identifier)
    }

    /// Each text that a model may know it by.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.ids.iter().chain([&self.identifier]).map(String::as_str)
    }

    pub fn text(&self) -> Option<&str> {
        self.text.as_deref()
    }
}
