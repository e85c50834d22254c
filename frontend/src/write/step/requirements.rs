//! Requirements, as the PLCS templates have them, and with their ids in the plain attributes too.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Export, Id, Writer, class_in, mandatory, optional, set};
use crate::base::part21::encode;
use crate::model::plcs::{OWN_LIBRARY, own, plain_identifier};
use crate::model::requirements::{
    Identifier, Link, LinkKind, Origin, Reference, Requirement, Time, UniqueNames, View,
};

/// The identifiers of a requirement, or of its version.
fn identifiers(record: &Requirement, is_of_version: bool) -> Vec<Identifier> {
    let given = record.identifiers.iter().filter(|it| it.is_of_version == is_of_version);
    let mut all: Vec<Identifier> = given.cloned().collect();
    let id = if is_of_version { &record.version } else { &record.id };
    let unlisted = id.iter().find(|&id| all.iter().all(|it| it.value != *id));
    all.extend(unlisted.map(|id| plain_identifier(id, is_of_version)));
    all
}

/// The records that are versions of one requirement, and whether its id is free for it to use.
fn products(records: &[Requirement]) -> Vec<(Vec<usize>, bool)> {
    let mut products = Vec::<(Vec<usize>, bool)>::new();
    let mut holders = FxHashMap::default();
    let mut versions = FxHashSet::default();
    for (at, record) in records.iter().enumerate() {
        let all = identifiers(record, false);
        let identity = all.iter().find(|it| Some(&it.value) == record.id.as_ref());
        let holder = identity.map(|it| *holders.entry(it.clone()).or_insert(products.len()));
        let is_new_version = versions.insert((holder, &record.version));
        let is_alike =
            |first: &Requirement| first.title == record.title && identifiers(first, false) == all;
        match holder.and_then(|holder| products.get_mut(holder)) {
            Some((members, _)) if is_new_version && is_alike(&records[members[0]]) => {
                members.push(at)
            }
            Some(_) => products.push((vec![at], false)),
            None => products.push((vec![at], holder.is_some())),
        }
    }
    products
}

impl Writer {
    pub(super) fn requirements(&mut self, export: &Export<'_>) {
        let records = &export.register.requirements;
        let mut taken = UniqueNames::default();
        for id in records.iter().filter_map(|it| it.id.as_deref()) {
            drop(taken.take(id));
        }
        let mut owners = vec![(Id(0), false); records.len()];
        for (members, has_id) in products(records) {
            let first = &records[members[0]];
            let text = first
                .text
                .as_deref()
                .filter(|_| members.iter().all(|&at| records[at].text == first.text));
            let stand_in = (!has_id).then(|| taken.take(&first.name));
            let product = self.product(first, stand_in.as_deref(), text);
            for at in members {
                owners[at] = (product, text.is_some());
            }
        }
        let mut written = Vec::new();
        for ((record, (product, has_text)), statement) in
            records.iter().zip(owners).zip(export.statements)
        {
            let version = self.version(record, product, has_text);
            let view = self.requirement_views(&record.views, version);
            let formal = [(own::EXPRESSION, &record.expression), (own::STATEMENT, statement)];
            let formal =
                formal.into_iter().filter_map(|(name, value)| Some((name, value.as_deref()?)));
            for (name, value) in formal.chain(record.notes.iter().map(|it| (&*it.0, &*it.1))) {
                self.property(view, name, value);
            }
            self.references(record, view);
            written.push((version, view));
        }
        for link in &export.register.links {
            self.link(link, &written);
        }
    }

    /// `stand_in` is written where there is no id, or another requirement has it.
    fn product(&mut self, record: &Requirement, stand_in: Option<&str>, text: Option<&str>) -> Id {
        let id = mandatory(stand_in.or(record.id.as_deref()));
        let product = self.add(format!(
            "REQUIREMENT({id},{},{})",
            optional(record.title.as_deref()),
            optional(text)
        ));
        let mut all = identifiers(record, false);
        if stand_in.is_some() {
            self.classify(product, &class_in(OWN_LIBRARY, own::NAME_AS_ID));
            if let Some(id) = &record.id {
                self.label(product, own::ID, id);
            }
            all.retain(|it| record.identifiers.contains(it));
        }
        for identifier in &all {
            self.identify(product, identifier);
        }
        product
    }

    fn version(&mut self, record: &Requirement, product: Id, has_text: bool) -> Id {
        let id = mandatory(record.version.as_deref());
        let text = optional(record.text.as_deref().filter(|_| !has_text));
        let version = self.add(format!("REQUIREMENT_VERSION({id},{text},{product})"));
        self.label(version, own::NAME, &record.name);
        for identifier in &identifiers(record, true) {
            self.identify(version, identifier);
        }
        let origin = record.origin.map(|origin| {
            class_in(
                OWN_LIBRARY,
                if origin == Origin::External { own::EXTERNAL } else { own::INTERNAL },
            )
        });
        for class in record.classes.iter().chain(&origin) {
            self.classify(version, class);
        }
        if let Some(poster) = &record.posted_by {
            self.party(version, poster, "posted by");
        }
        if let Some(created) = record.created {
            let time = self.time(created);
            self.add(format!("DATE_OR_DATE_TIME_ASSIGNMENT({time},'created',({version}))"));
        }
        version
    }

    fn time(&mut self, Time { date, clock }: Time) -> Id {
        let date =
            self.share(format!("CALENDAR_DATE({},{},{})", date.year(), date.month(), date.day()));
        let Some(clock) = clock else { return date };
        let sense = ["BEHIND", "EXACT", "AHEAD"][(clock.offset().signum() + 1) as usize];
        let hours = clock.offset().abs() / 60;
        let minutes = clock.offset().abs() % 60;
        let zone = self.share(format!("TIME_OFFSET({hours},{minutes},.{sense}.)"));
        let [hour, minute, second] = clock.reading();
        let time = self.share(format!("LOCAL_TIME({hour},{minute},{second}.,{zone})"));
        self.share(format!("DATE_TIME({date},{time})"))
    }

    /// Writes a version's views, and gives the first. Neighbours with one id are one view.
    fn requirement_views(&mut self, views: &[View], version: Id) -> Id {
        let plain = [View::default()];
        let all = if views.is_empty() { &plain } else { views };
        let mut write = |same: &[View]| {
            let contexts: Vec<Id> =
                same.iter().map(|it| self.context(it.domain.as_ref(), it.stage.as_ref())).collect();
            let id = mandatory(same[0].id.as_deref());
            let first = contexts[0];
            let others = set(&contexts[1..]);
            self.add(format!("REQUIREMENT_VIEW_DEFINITION({id},$,$,{first},{others},{version})"))
        };
        all.chunk_by(|a, b| a.id == b.id).map(&mut write).collect::<Vec<_>>()[0]
    }

    fn references(&mut self, record: &Requirement, view: Id) {
        let heading = |it: &Reference| {
            format!("{},{}", mandatory(it.id.as_deref()), optional(it.description.as_deref()))
        };
        for source in &record.sources {
            let part = self.views.get(&source.name).copied();
            let from = part.unwrap_or_else(|| self.document(&source.name));
            let written =
                self.add(format!("REQUIREMENT_SOURCE({},{from},{view})", heading(source)));
            if let Some(role) = &source.role {
                self.classify(written, role);
            }
        }
        for assignment in &record.assignments {
            let known =
                self.views.get(&assignment.name).or(self.usages.get(&assignment.name)).copied();
            let to = known.unwrap_or_else(|| self.part(&assignment.name, true));
            let written =
                self.add(format!("REQUIREMENT_ASSIGNMENT({},{view},{to})", heading(assignment)));
            if let Some(role) = &assignment.role {
                self.classify(written, role);
            }
        }
    }

    fn link(&mut self, link: &Link, written: &[(Id, Id)]) {
        let (later, from) = written[link.from];
        let (earlier, to) = written[link.to];
        let tracing =
            |kind: &str| format!("TRACING_RELATIONSHIP($,{},$,{to},{from})", encode(kind));
        // Unclassified and in the schema's order, which is how a reader without the templates takes it.
        self.add(match &link.kind {
            LinkKind::Supersedes => {
                format!("REQUIREMENT_VERSION_RELATIONSHIP('sequence',$,{earlier},{later})")
            }
            LinkKind::MemberOf => format!("REQUIREMENT_COLLECTION_RELATIONSHIP($,$,$,{to},{from})"),
            LinkKind::Decomposes => tracing("derive"),
            LinkKind::Traces(kind) => tracing(kind),
        });
    }
}
