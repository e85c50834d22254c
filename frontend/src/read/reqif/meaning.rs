//! What the names of types and attributes mean. ReqIF leaves them to each tool, so they are told by
//! their usual names, without regard to letter case or punctuation.

use std::borrow::Cow;

use super::values::Values;
use crate::base::source::Span;
use crate::base::text::letters;
use crate::base::xml::Element;
use crate::model::requirements::{LinkKind, Object, ObjectKind, Relation, Time};

/// Each list has the likeliest name first.
const IDS: &[&str] = &[
    "reqifforeignid",
    "id",
    "uid",
    "requirementid",
    "reqid",
    "objectid",
    "objectidentifier",
    "identifier",
    "puid",
    "iepuid",
    "absolutenumber",
];
const TEXTS: &[&str] = &[
    "reqiftext",
    "objecttext",
    "primarytext",
    "requirementtext",
    "text",
    "statement",
    "reqifdescription",
    "description",
];
const HEADINGS: &[&str] = &["reqifchaptername", "objectheading", "heading"];
const TITLES: &[&str] = &["reqifname", "title", "name"];
const AUTHORS: &[&str] = &["reqifforeigncreatedby", "createdby", "author"];
const DATES: &[&str] = &["reqifforeigncreatedon", "createdon"];

const HEADING_TYPES: &[&str] = &["heading", "headline", "chapter", "section", "folder"];
const REMARK_TYPES: &[&str] = &["information", "info", "comment", "note", "remark"];

/// Relations whose source is one of the requirements that their target is broken down into, and the
/// converse. A name such as `derives` could be either, and so is only a trace.
const UPWARDS: &[&str] = &["derivedfrom", "derivesfrom", "derivereq", "derivereqt", "decomposes"];
const DOWNWARDS: &[&str] = &["decomposedinto", "decomposesinto", "decomposedby"];

/// What a specification puts before the numbers of its objects.
pub(super) fn prefix(values: &Values) -> Option<&str> {
    values.iter().find(|it| letters(&it.0) == "reqifprefix").map(|it| &*it.1)
}

/// An object's values, each with the letters of its name. Those that are understood are taken out.
struct Unread(Vec<(String, (String, String))>);

impl Unread {
    fn take_if<T>(&mut self, names: &[&str], read: impl Fn(&str) -> Option<T>) -> Option<T> {
        let at = names.iter().find_map(|name| self.0.iter().position(|it| it.0 == *name))?;
        let value = read(&self.0[at].1.1)?;
        self.0.remove(at);
        Some(value)
    }

    fn take(&mut self, names: &[&str]) -> Option<String> {
        self.take_if(names, |text| Some(text.to_owned()))
    }

    /// The one value whose name ends in `text` or `txt`.
    fn take_only_text(&mut self) -> Option<String> {
        let is_text = |at: &usize| ["text", "txt"].iter().any(|end| self.0[*at].0.ends_with(end));
        let [only] = Vec::from_iter((0..self.0.len()).filter(is_text))[..] else { return None };
        Some(self.0.remove(only).1.1)
    }
}

/// All of an object but its identifier and its place. A parent has objects listed under it.
pub(super) fn object(
    element: Element<'_>,
    class: &str,
    values: Values,
    prefix: &str,
    is_parent: bool,
) -> Object {
    let own =
        |name| element.attribute(name).map(|it| it.trim().to_owned()).filter(|it| !it.is_empty());
    let mut unread = Unread(values.into_iter().map(|it| (letters(&it.0), it)).collect());
    let prefix = unread.take(&["reqifprefix"]).unwrap_or_else(|| prefix.to_owned());
    let mut ids = Vec::new();
    for id in IDS.iter().filter_map(|&name| unread.take(&[name])) {
        let is_number = id.bytes().all(|byte| byte.is_ascii_digit());
        let id = if is_number { format!("{prefix}{id}") } else { id };
        if !ids.contains(&id) {
            ids.push(id);
        }
    }
    let text = unread.take(TEXTS).or_else(|| unread.take_only_text()).or_else(|| own("DESC"));
    let heading = unread.take(HEADINGS);
    let is_true = |text: &str| matches!(text, "true" | "1").then_some(());
    let class_word = letters(class);
    let is_of = |types: &[&str]| types.contains(&class_word.trim_end_matches("type"));
    // DOORS gives headings and requirements one type.
    let is_only_heading =
        is_parent && heading.is_some() && text.is_none() && !class_word.ends_with("requirement");
    let kind = if unread.take_if(&["reqifforeigndeleted"], is_true).is_some() {
        ObjectKind::Deleted
    } else if is_of(HEADING_TYPES) || is_only_heading {
        ObjectKind::Heading
    } else if is_of(REMARK_TYPES) {
        ObjectKind::Remark
    } else {
        ObjectKind::Requirement
    };
    let title = heading.or_else(|| unread.take(TITLES)).or_else(|| own("LONG-NAME"));
    Object {
        kind,
        ids,
        title: title.or_else(|| text.clone().filter(|_| kind == ObjectKind::Heading)),
        text,
        class: class.to_owned(),
        posted_by: unread.take(AUTHORS),
        created: unread.take_if(DATES, time),
        notes: unread.0.into_iter().map(|it| it.1).collect(),
        ..Object::default()
    }
}

/// Without its fraction of a second.
fn time(text: &str) -> Option<Time> {
    let (whole, rest) = text.split_once('.').unwrap_or((text, ""));
    Time::parse(&format!("{whole}{}", rest.trim_start_matches(|c: char| c.is_ascii_digit())))
}

/// `names` are those of the relation's type.
pub(super) fn relation([from, to]: [String; 2], names: &[Cow<'_, str>; 2], span: Span) -> Relation {
    let words = names.each_ref().map(|name| letters(name));
    let is_in = |all: &[&str]| words.iter().any(|it| all.contains(&it.trim_start_matches("is")));
    if is_in(UPWARDS) {
        Relation { from, kind: LinkKind::Decomposes, to, span }
    } else if is_in(DOWNWARDS) {
        Relation { from: to, kind: LinkKind::Decomposes, to: from, span }
    } else {
        Relation { from, kind: LinkKind::Traces(names[0].to_string()), to, span }
    }
}
