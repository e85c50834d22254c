//! Parts, ports, items and references.

use super::Builder;
use crate::construct::Construct;
use crate::model::{BASE, Form, Held, Kind, Member, Range, Usage};

impl Builder {
    /// Puts the latest definition into the current one, so that the root has most of the model.
    pub(super) fn link(&mut self) -> Option<()> {
        let latest = self.complete[0];
        if latest == BASE {
            return Some(());
        }
        if self.choices.one_in(2) {
            self.note(Construct::Specialisation);
            return self.add_parent(latest);
        }
        self.note(Construct::Part);
        self.add_usage(Kind::Part, latest, None).map(drop)
    }

    pub fn part(&mut self) -> Option<()> {
        self.add_part(None).map(drop)
    }

    pub fn optional_part(&mut self) -> Option<()> {
        self.add_part(Some(Range::OPTIONAL)).map(drop)
    }

    pub fn collection(&mut self) -> Option<()> {
        self.add_collection().map(drop)
    }

    /// It gets a subsetter, because it would otherwise have no end of implementations.
    pub fn unbounded_collection(&mut self) -> Option<()> {
        let range = Range { least: self.choices.below(4), most: None };
        let wide = self.add_part(Some(range))?;
        self.add_subsetter(&wide)
    }

    pub fn subsetting(&mut self) -> Option<()> {
        let wide = self.some_collection()?;
        self.add_subsetter(&wide)
    }

    pub fn redefinition(&mut self) -> Option<()> {
        let mut inherited = self.model.held(&[self.current]);
        inherited.retain(|it| !it.is_alias && !self.declares(&it.name));
        let old = match self.choices.pick(&inherited) {
            Some(old) => old,
            None => {
                let parent = self.add_definition(Kind::Part);
                self.add_parent(parent)?;
                self.inside(parent, Self::add_collection)?
            }
        };
        let mut usage =
            Usage { kind: old.kind, name: old.name, is_redefinition: true, ..Usage::default() };
        if let Some(variation) = self.model.variation(&old.classes) {
            usage.variant = self.choices.pick(&self.model.variants(variation));
            self.add(Member::Usage(usage));
            return (old.range == Range::ONE).then_some(());
        }
        if old.range != Range::ONE && self.choices.one_in(2) {
            let least = old.range.least + usize::from(self.choices.one_in(3));
            usage.range = Some(Range::new(least, least + self.choices.below(2)));
        }
        if old.kind == Kind::Part && self.choices.one_in(3) {
            usage.class = Some(self.pick_definition());
        }
        let has_body = self.choices.one_in(2) || (usage.range.is_none() && usage.class.is_none());
        if has_body {
            usage.body = self.add_body(&usage, &old.classes);
        }
        self.add(Member::Usage(usage));
        Some(())
    }

    pub fn specialisation(&mut self) -> Option<()> {
        let mut parent = self.pick_definition();
        if self.model.lineage(&[self.current]).contains(&parent) {
            parent = self.add_definition(Kind::Part);
            self.inside(parent, Self::override_value)?;
        }
        self.add_parent(parent)
    }

    pub fn sequence(&mut self) -> Option<()> {
        let first = self.some_part()?;
        let second = self.add_part(None)?;
        let usage = Usage {
            name: self.name("p"),
            class: Some(BASE),
            range: Some(Range::new(2, 2)),
            value: Some(format!("({}, {})", first.name, second.name)),
            ..Usage::default()
        };
        self.add(Member::Usage(usage));
        Some(())
    }

    pub fn variation(&mut self) -> Option<()> {
        let variation = self.add_class(Form::Variation, vec![BASE]);
        for _ in 0..2 + usize::from(self.choices.one_in(4)) {
            let definition = if self.choices.one_in(2) { self.pick_definition() } else { BASE };
            let variant = self.add_class(Form::Variant, vec![variation, definition]);
            if !self.choices.one_in(4) {
                self.inside(variant, Self::override_value);
            }
        }
        let range = self.choices.among([None, None, Some(Range::OPTIONAL), Some(Range::new(2, 2))]);
        let mut usage = Usage { name: self.name("p"), range, ..Usage::default() };
        usage.class = Some(variation);
        if range.is_none() && self.choices.one_in(4) {
            usage.variant = self.choices.pick(&self.model.variants(variation));
        }
        self.add(Member::Usage(usage));
        Some(())
    }

    pub fn port(&mut self) -> Option<()> {
        self.add_carrier(Kind::Port)
    }

    pub fn item(&mut self) -> Option<()> {
        self.add_carrier(Kind::Item)
    }

    /// It always refers to a part of the design, since nothing limits what else it could refer to.
    pub fn reference(&mut self) -> Option<()> {
        let name = self.name("r");
        let mut usage = Usage { kind: Kind::Reference, name, ..Usage::default() };
        usage.class = Some(BASE);
        match self.choices.below(4) {
            0 => usage.value = Some(self.some_part()?.name),
            1 => {
                let target = self.some_part()?;
                self.add(Member::Bind(usage.name.clone(), target.name));
            }
            2 => {
                let target = self.some_collection()?;
                usage.range = Some(target.range);
                usage.value = Some(target.name);
            }
            _ => {
                usage.range = Some(Range::ONE);
                usage.subsets = Some(self.some_collection()?.name);
            }
        }
        self.add(Member::Usage(usage));
        Some(())
    }

    /// A usage of the current definition, which takes its place as the root.
    pub fn package_usage(&mut self) -> Option<()> {
        let usage = self.add_class(Form::PackageUsage, vec![self.current]);
        self.model.root = usage;
        self.inside(usage, Self::override_value);
        self.satisfy_in_package(usage)
    }

    pub fn bind_objects(&mut self) -> Option<()> {
        let definition = self.pick_definition();
        let first = self.add_plain_usage(Kind::Part, definition, None);
        let second = self.add_plain_usage(Kind::Part, definition, None);
        self.add(Member::Bind(first, second));
        Some(())
    }

    pub(super) fn add_definition(&mut self, kind: Kind) -> usize {
        let parents = if kind == Kind::Part { vec![BASE] } else { Vec::new() };
        self.add_class(Form::Definition(kind), parents)
    }

    pub(super) fn add_parent(&mut self, parent: usize) -> Option<()> {
        let class = &self.model.classes[self.current];
        // A body has the types that its usage had when it was added, which a parent could change.
        let inherited = self.model.declared_usages(&[parent]);
        if class.usages().any(|own| inherited.iter().any(|it| it.name == own.name)) {
            return None;
        }
        let parents = &mut self.model.classes[self.current].parents;
        parents.retain(|&it| it != BASE);
        parents.push(parent);
        Some(())
    }

    fn add_carrier(&mut self, kind: Kind) -> Option<()> {
        let definition = self.add_carrier_definition(kind)?;
        let range = self.choices.among([None, None, Some(Range::OPTIONAL), Some(Range::new(1, 2))]);
        self.add_usage(kind, definition, range).map(drop)
    }

    pub(super) fn add_part(&mut self, range: Option<Range>) -> Option<Held> {
        let definition = if self.choices.one_in(2) { self.pick_definition() } else { BASE };
        self.add_usage(Kind::Part, definition, range)
    }

    fn add_collection(&mut self) -> Option<Held> {
        let (least, most) = self.choices.among([(2, 2), (1, 2), (0, 2), (2, 3), (3, 3), (1, 3)]);
        self.add_part(Some(Range::new(least, most)))
    }

    pub(super) fn add_plain_usage(
        &mut self,
        kind: Kind,
        class: usize,
        range: Option<Range>,
    ) -> String {
        let name = self.name("p");
        let class = Some(class);
        self.add(Member::Usage(Usage {
            kind,
            name: name.clone(),
            class,
            range,
            ..Usage::default()
        }));
        name
    }

    /// It may have a body.
    pub(super) fn add_usage(
        &mut self,
        kind: Kind,
        class: usize,
        range: Option<Range>,
    ) -> Option<Held> {
        let name = self.name("p");
        let mut usage = Usage { kind, name, class: Some(class), range, ..Usage::default() };
        if self.choices.one_in(2) {
            usage.body = self.add_body(&usage, &[]);
        }
        self.add(Member::Usage(usage.clone()));
        self.held(&usage.name)
    }

    fn add_subsetter(&mut self, wide: &Held) -> Option<()> {
        let mut usage = Usage { name: self.name("p"), ..Usage::default() };
        usage.subsets = Some(wide.name.clone());
        let ranges = [Range::ONE, Range::OPTIONAL, Range::new(1, 2), Range::new(2, 2)];
        if self.choices.one_in(2) {
            usage.range = Some(self.choices.among(ranges));
        }
        if self.choices.one_in(3) {
            usage.class = Some(self.pick_definition());
        }
        if self.choices.one_in(2) {
            usage.body = self.add_body(&usage, &wide.classes);
        }
        self.add(Member::Usage(usage));
        Some(())
    }

    /// A body that overrides a value, if there is one to override.
    pub(super) fn add_body(&mut self, usage: &Usage, inherited: &[usize]) -> Option<usize> {
        let parents = usage.class.into_iter().chain(inherited.iter().copied()).collect();
        let body = self.add_class(Form::Body, parents);
        if self.inside(body, Self::override_value).is_none() {
            self.model.classes.pop();
            return None;
        }
        Some(body)
    }

    /// A single part that is always there. One is added if need be.
    pub(super) fn some_part(&mut self) -> Option<Held> {
        let is_wanted = |it: &Held| it.kind == Kind::Part && it.range == Range::ONE;
        self.pick_held(is_wanted).or_else(|| self.add_part(None))
    }

    /// A single part that may be missing. One is added if need be.
    pub(super) fn some_optional_part(&mut self) -> Option<Held> {
        let is_wanted = |it: &Held| it.kind == Kind::Part && it.range == Range::OPTIONAL;
        self.pick_held(is_wanted).or_else(|| self.add_part(Some(Range::OPTIONAL)))
    }

    /// A collection of parts, none of them a variation. One is added if need be.
    pub(super) fn some_collection(&mut self) -> Option<Held> {
        let mut all = self.model.held(&[self.current]);
        all.retain(|it| it.kind == Kind::Part && it.range.is_collection() && !it.is_alias);
        all.retain(|it| self.model.variation(&it.classes).is_none());
        self.choices.pick(&all).or_else(|| self.add_collection())
    }
}
