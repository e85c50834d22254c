//! What SysML metadata and stereotypes say of a requirement. SysML has no standard place for a
//! class, a poster or a version, so they are told by the usual names of their values.

use super::{Class, LinkKind, Origin, Reference, Register, RequirementId, Time};
use crate::base::text::letters;
use crate::model::blocks::Tag;

const CLASSES: [&str; 6] =
    ["physical", "structural", "performance", "functional", "cost", "interface"];

fn origin(word: &str) -> Option<Origin> {
    match word {
        "external" | "customer" => Some(Origin::External),
        "internal" | "designer" => Some(Origin::Internal),
        _ => None,
    }
}

impl Register {
    pub(super) fn read_tag(&mut self, at: RequirementId, tag: &Tag) {
        let name = letters(&tag.name);
        let requirement = &mut self.requirements[at];
        let word = name.strip_suffix("requirement").unwrap_or(&name);
        if let Some(origin) = origin(word) {
            requirement.origin = Some(origin);
        } else if CLASSES.contains(&word) {
            requirement.classes.push(Class::named(word));
        } else if tag.values.is_empty() && !word.is_empty() {
            requirement.classes.push(Class::named(&*tag.name));
        }
        for (key, value) in tag.values.iter().filter(|(_, value)| !value.is_empty()) {
            if self.read_value(at, &letters(key), value).is_none() {
                self.requirements[at]
                    .notes
                    .push((format!("{}.{key}", tag.name), value.to_string()));
            }
        }
    }

    /// `None` for a value that has no field of its own, or whose field is taken.
    fn read_value(&mut self, at: RequirementId, key: &str, value: &str) -> Option<()> {
        fn fill<T>(field: &mut Option<T>, value: T) -> Option<()> {
            field.is_none().then(|| *field = Some(value))
        }
        let requirement = &mut self.requirements[at];
        match key {
            // A v1 reader has already taken these two.
            "id" if requirement.id.as_deref() == Some(value) => {}
            "text" if requirement.text.is_some() => {}
            "id" => fill(&mut requirement.id, value.to_owned())?,
            "class" | "category" | "kind" => requirement.classes.push(Class::named(value)),
            "postedby" | "originator" | "author" => fill(&mut requirement.posted_by, value.into())?,
            "customer" | "designer" if !matches!(value, "true" | "false") => {
                fill(&mut requirement.posted_by, value.to_owned())?;
                requirement.origin = origin(key);
            }
            "origin" => fill(&mut requirement.origin, origin(&letters(value))?)?,
            "source" => requirement.sources.push(Reference::to(value, requirement.span)),
            "version" | "revision" => fill(&mut requirement.version, value.to_owned())?,
            "created" | "date" => fill(&mut requirement.created, Time::parse(value)?)?,
            "supersedes" => {
                self.named_links.push((at, LinkKind::Supersedes, value.into(), requirement.span));
            }
            _ => return None,
        }
        Some(())
    }
}
