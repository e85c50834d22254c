//! Requirements, versions and views, into the register. Each version is a record, and what is said
//! of its requirement or of its views is said of it.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::data::{Data, Item, is_own};
use super::parts::label;
use crate::base::Code;
use crate::base::source::Diagnostic;
use crate::model::plcs::{PARTY, own, plain_identifier};
use crate::model::requirements::{
    Class, Identifier, LinkKind, Origin, Register, Requirement, RequirementId, View,
};

/// A file's requirements, before they are linked.
#[derive(Default)]
pub(super) struct Records {
    pub register: Register,
    /// The record of each version and view, by its number.
    pub ids: FxHashMap<u64, RequirementId>,
    /// What records say formally, as clauses of a `requirement` in a theory.
    pub statements: Vec<(RequirementId, String)>,
}

pub(super) fn read(data: &Data, diagnostics: &mut Vec<Diagnostic>) -> Records {
    let mut versions = data.by_owner("REQUIREMENT_VERSION", 2);
    let mut views = data.by_owner("REQUIREMENT_VIEW_DEFINITION", 5);
    let products: Vec<Item<'_>> = data.all("REQUIREMENT").collect();
    unique(&products, "id", identity, diagnostics);
    let mut pairs = Vec::new();
    for &product in &products {
        let own = versions.remove(&Some(product.number)).unwrap_or_default();
        unique(&own, "requirement and version id", identity, diagnostics);
        if own.is_empty() {
            pairs.push((Some(product), None));
        }
        pairs.extend(own.into_iter().map(|version| (Some(product), Some(version))));
    }
    // The templates' listings leave owners unset, and an owner with an error is as good as none.
    pairs.extend(versions.into_values().flatten().map(|version| (None, Some(version))));
    pairs.sort_by_key(|&(product, version)| version.or(product).map(|item| item.span));
    let mut records = Records::default();
    for (product, version) in pairs {
        let views = version.and_then(|it| views.remove(&Some(it.number))).unwrap_or_default();
        let key = |view| Some((identity(view), settings(view.follow(3)?)));
        unique(&views, "version and context", key, diagnostics);
        records.add(product, version, &views, diagnostics);
    }
    let mut strays: Vec<Item<'_>> = views.into_values().flatten().collect();
    strays.sort_by_key(|view| view.span);
    for view in strays {
        records.add(None, None, &[view], diagnostics);
    }
    records
}

/// What the templates tell instances apart by: an id with its class and its owner.
fn identity(item: Item<'_>) -> Option<Identifier> {
    let id = item.id()?;
    let assigned = item.identifiers().find(|it| it.value == id);
    assigned.or(Some(Identifier { value: id, is_of_version: false, class: None, owner: None }))
}

/// Reports each instance that has the key of an earlier one.
fn unique<'a, K: Eq + Hash>(
    items: &[Item<'a>],
    what: &str,
    key: impl Fn(Item<'a>) -> Option<K>,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut seen = FxHashMap::default();
    for &item in items {
        let first = key(item).map_or(item.number, |key| *seen.entry(key).or_insert(item.number));
        if first != item.number {
            diagnostics
                .push(item.error(Code::Duplicate, &format!("has the same {what} as #{first}")));
        }
    }
}

/// A context's application domain and life cycle stage.
fn settings(context: Item<'_>) -> [Option<Class>; 2] {
    let is_stage = |class: &Class| class.name.to_lowercase().ends_with("stage");
    [false, true].map(|wants_stage| {
        let written = context.text(usize::from(wants_stage));
        // An export writes the class's name as the string too.
        let is_wanted =
            |class: &Class| written.map_or(is_stage(class) == wants_stage, |it| it == class.name);
        context.classes().find(is_wanted).or(written.map(Class::named))
    })
}

impl Records {
    /// At least one of the three is there.
    fn add(
        &mut self,
        product: Option<Item<'_>>,
        version: Option<Item<'_>>,
        views: &[Item<'_>],
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let items: Vec<Item<'_>> =
            product.into_iter().chain(version).chain(views.iter().copied()).collect();
        let exported = version.and_then(|version| version.own_identifier(own::NAME));
        let title = product.and_then(|product| product.string(1));
        let mut record = Requirement {
            name: exported.clone().or(title.clone()).unwrap_or_else(|| label(items[0])),
            span: version.unwrap_or(items[0]).span,
            // An export that has no id to give, or no unique one, puts the name in its place.
            id: match product {
                Some(product) if product.has_own_class(own::NAME_AS_ID) => {
                    product.own_identifier(own::ID)
                }
                _ => product.and_then(Item::id),
            },
            title,
            text: version.and_then(|it| it.string(1)).or_else(|| product?.string(2)),
            version: version.and_then(Item::id),
            ..Requirement::default()
        };
        for item in product.into_iter().chain(version) {
            let id = item.id();
            let says_more = |it: &Identifier| {
                id.as_deref().is_none_or(|id| *it != plain_identifier(id, it.is_of_version))
            };
            record.identifiers.extend(item.identifiers().filter(says_more));
        }
        for &view in views {
            let contexts = view.members(3).chain(view.members(4)).map(settings);
            let mut all: Vec<_> =
                contexts.map(|[domain, stage]| View { id: view.id(), domain, stage }).collect();
            all.retain(|view| *view != View::default());
            record.views.extend(all);
        }
        let at = self.register.requirements.len();
        for &item in &items {
            describe(&mut record, item, diagnostics);
            for (name, value) in item.properties() {
                match name.as_str() {
                    own::EXPRESSION => record.expression = Some(value),
                    own::STATEMENT => self.statements.push((at, value)),
                    _ => record.notes.push((name, value)),
                }
            }
            self.ids.insert(item.number, at);
        }
        self.register.add(record);
    }

    /// Where versions share a name, the one that none supersedes keeps it.
    pub(super) fn name_versions(&mut self) {
        let Register { requirements, links, .. } = &mut self.register;
        let mut is_old = vec![false; requirements.len()];
        for link in links.iter().filter(|link| link.kind == LinkKind::Supersedes) {
            is_old[link.to] = true;
        }
        let mut holders: FxHashMap<String, Vec<RequirementId>> = FxHashMap::default();
        for (at, requirement) in requirements.iter().enumerate() {
            holders.entry(requirement.name.clone()).or_default().push(at);
        }
        for namesakes in holders.into_values().filter(|namesakes| namesakes.len() > 1) {
            let standing = namesakes.iter().filter(|&&at| !is_old[at]).count();
            let shares_id =
                namesakes.iter().all(|&at| requirements[at].id == requirements[namesakes[0]].id);
            for at in namesakes {
                let Requirement { name, id, version, .. } = &mut requirements[at];
                name.extend(id.iter().filter(|_| !shares_id).map(|id| format!(" ({id})")));
                let is_dated = is_old[at] || standing > 1 && shares_id;
                name.extend(
                    version.iter().filter(|_| is_dated).map(|version| format!("@{version}")),
                );
            }
        }
    }
}

/// Adds the classes, people and dates that are assigned to an instance.
fn describe(record: &mut Requirement, item: Item<'_>, diagnostics: &mut Vec<Diagnostic>) {
    for class in item.classes() {
        match (is_own(&class), class.name.as_str()) {
            (true, own::EXTERNAL) => record.origin = Some(Origin::External),
            (true, own::INTERNAL) => record.origin = Some(Origin::Internal),
            (true, _) => {}
            (false, _) => record.classes.push(class),
        }
    }
    let role = |it: Item<'_>| it.role(1).map_or_else(String::new, |class| class.name);
    let has =
        |role: &str, words: &[&str]| words.iter().any(|word| role.to_lowercase().contains(word));
    for party in item.assigned(PARTY) {
        let (Some(name), role) = (party.follow(0).and_then(Item::party_name), role(party)) else {
            continue;
        };
        if record.posted_by.is_none()
            && has(&role, &["post", "originat", "author_", "creat", "customer"])
            || role.eq_ignore_ascii_case("author")
        {
            record.origin = record.origin.or(has(&role, &["customer"]).then_some(Origin::External));
            record.posted_by = Some(name);
        } else {
            record.notes.push((if role.is_empty() { "organisation".into() } else { role }, name));
        }
    }
    for dated in item.assigned("DATE_OR_DATE_TIME_ASSIGNMENT") {
        let (Some(date), role) = (dated.follow(0), role(dated)) else { continue };
        match date.time() {
            // The version comes after its requirement, and so has the last word.
            Some(time) if role.is_empty() || has(&role, &["creat"]) => record.created = Some(time),
            Some(time) => record.notes.push((role, time.to_string())),
            None if date.entity.is_empty() => {}
            None => diagnostics.push(date.error(Code::Schema, "is not a date that exists")),
        }
    }
}
