//! Which flow property feeds which: SysML matches them by direction, then type, then name.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::ports::Terminal;
use super::stereotypes::generals;
use super::values::ValueType;
use super::xmi::{Link, Node};
use crate::model::blocks::{ElementId, Scalar};

/// Whether what has one type can be given to what has another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fit {
    Sure,
    /// The types are related, or not enough is known of them.
    Doubtful,
    Unlike,
}

/// A type and all that it specialises.
#[derive(Default)]
pub(super) struct Supertypes<'a> {
    found: FxHashSet<Node<'a>>,
    missing: FxHashSet<&'a str>,
    /// There may be more, in a file that was not given.
    pub is_open: bool,
}

impl<'a> Supertypes<'a> {
    pub(super) fn contains(&self, link: Link<'a>) -> bool {
        match link {
            Link::Found(node) => self.found.contains(&node),
            Link::Missing(missing) => self.missing.contains(missing.name),
        }
    }
}

/// A terminal that may feed another.
#[derive(Clone, Copy)]
pub(super) struct Match<'t> {
    pub source: &'t Terminal,
    pub target: &'t Terminal,
    pub fit: Fit,
}

/// How two types of single values fit, where that needs no generalisation between them.
fn fit_of_values(from: &ValueType, to: &ValueType) -> Option<Fit> {
    let is_number = |it: &ValueType| !matches!(it.scalar, Scalar::Boolean | Scalar::String);
    match (&from.unit, &to.unit) {
        (Some(a), Some(b)) if a.dimension == b.dimension => Some(Fit::Sure),
        (Some(_), Some(_)) => Some(Fit::Unlike),
        (None, None) if from.scalar == to.scalar => None,
        _ if !is_number(from) || !is_number(to) => Some(Fit::Unlike),
        (None, None) if to.scalar == Scalar::Real => None,
        // A bare number does not say which unit it is in.
        _ => Some(Fit::Doubtful),
    }
}

impl<'a> Reader<'a, '_> {
    pub(super) fn supertypes(&self, link: Link<'a>) -> Supertypes<'a> {
        let mut all = Supertypes::default();
        let mut pending = vec![link];
        while let Some(next) = pending.pop() {
            match next {
                Link::Found(node) if all.found.insert(node) => {
                    pending.extend(generals(self.xmi, node));
                }
                Link::Found(_) => {}
                Link::Missing(missing) => {
                    all.missing.insert(missing.name);
                    all.is_open |= self.value_type(next).is_none();
                }
            }
        }
        all
    }

    pub(super) fn fit_of_types(&self, from: Link<'a>, to: Link<'a>) -> Fit {
        let values = self.value_type(from).zip(self.value_type(to));
        if let Some(fit) = values.as_ref().and_then(|(from, to)| fit_of_values(from, to)) {
            return fit;
        }
        let sent = self.supertypes(from);
        let is_primitive =
            |it: Link| values.is_some() && it.name().is_some_and(ValueType::is_primitive);
        if sent.contains(to) || is_primitive(to) {
            return Fit::Sure;
        }
        let taken = self.supertypes(to);
        if taken.contains(from) || is_primitive(from) || sent.is_open || taken.is_open {
            Fit::Doubtful
        } else {
            Fit::Unlike
        }
    }

    pub(super) fn fit(&self, source: ElementId, target: ElementId) -> Fit {
        let stated = match (self.held_type(source), self.held_type(target)) {
            (Some(from), Some(to)) => self.fit_of_types(from, to),
            (None, None) => Fit::Sure,
            _ => Fit::Doubtful,
        };
        // With no known type, what a value holds is guessed from its default.
        let guessed = match [source, target].map(|it| self.value_types.get(&it)) {
            [Some(from), Some(to)] => fit_of_values(from, to),
            [None, None] => None,
            _ => Some(Fit::Doubtful),
        };
        if stated == Fit::Sure && guessed.is_some_and(|it| it != Fit::Sure) {
            return Fit::Doubtful;
        }
        stated
    }

    /// The names from a connector's end down to a terminal, or with `is_whole` false the last alone.
    fn names(&self, terminal: &Terminal, is_whole: bool) -> Option<Vec<&str>> {
        let last = terminal.path.len() - 1;
        let from = if is_whole { terminal.depth.min(last) } else { last };
        terminal.path[from..].iter().map(|&it| self.model[it].label()).collect()
    }

    /// Each name that one source and one target have, and no others of those given.
    fn namesakes_among<'t>(
        &self,
        sources: &[&'t Terminal],
        targets: &[&'t Terminal],
        is_whole: bool,
    ) -> Vec<Match<'t>> {
        let mut by_name: FxHashMap<Vec<&str>, [Vec<&Terminal>; 2]> = FxHashMap::default();
        for (at, terminals) in [sources, targets].into_iter().enumerate() {
            for &terminal in terminals {
                if let Some(names) = self.names(terminal, is_whole) {
                    by_name.entry(names).or_default()[at].push(terminal);
                }
            }
        }
        let mut found = Vec::new();
        for names in targets.iter().filter_map(|it| self.names(it, is_whole)) {
            let [sources, targets] = &by_name[&names];
            if let (&[source], &[target]) = (&sources[..], &targets[..]) {
                let fit = self.fit(source.property(), target.property());
                found.push(Match { source, target, fit });
            }
        }
        found
    }

    /// What flows from the terminals at one end to those at another. A target that several sources
    /// could feed is a doubtful match.
    pub(super) fn matches<'t>(&self, from: &'t [Terminal], to: &'t [Terminal]) -> Vec<Match<'t>> {
        let mut rest = Unmatched {
            sources: from.iter().filter(|it| it.sends()).collect(),
            targets: to.iter().filter(|it| it.receives()).collect(),
            found: Vec::new(),
        };
        let is_only_pair = rest.sources.len() == 1 && rest.targets.len() == 1;
        let [by_path, by_name] =
            [true, false].map(|it| self.namesakes_among(&rest.sources, &rest.targets, it));
        let by_type = self.only_ones_of_their_type(&rest, &by_path);
        for named in [&by_path, &by_name] {
            rest.take(named.iter().filter(|it| it.fit == Fit::Sure));
        }
        rest.take(by_type.iter());
        rest.take(by_path.iter());
        rest.take(by_name.iter());
        for &target in &rest.targets {
            let fit_of = |it: &Terminal| self.fit(it.property(), target.property());
            if let Some(&source) = rest.sources.iter().find(|it| fit_of(it) != Fit::Unlike) {
                rest.found.push(Match { source, target, fit: Fit::Doubtful });
            } else if is_only_pair {
                rest.found.push(Match { source: rest.sources[0], target, fit: Fit::Unlike });
            }
        }
        rest.found
    }

    /// Each source and target that fit each other and nothing else. `named` saves looking at some.
    fn only_ones_of_their_type<'t>(&self, rest: &Unmatched<'t>, named: &[Match]) -> Vec<Match<'t>> {
        let fits = |source: &Terminal, target: &Terminal| {
            self.fit(source.property(), target.property()) == Fit::Sure
        };
        let named = named.iter().filter(|it| it.fit == Fit::Sure);
        let named: FxHashSet<_> = named.map(|it| &it.target.path).collect();
        let mut found = Vec::new();
        for &target in rest.targets.iter().filter(|it| !named.contains(&it.path)) {
            let mut sources = rest.sources.iter().filter(|it| fits(it, target));
            if let (Some(&source), None) = (sources.next(), sources.next())
                && rest.targets.iter().filter(|it| fits(source, it)).nth(1).is_none()
            {
                found.push(Match { source, target, fit: Fit::Sure });
            }
        }
        found
    }
}

struct Unmatched<'t> {
    sources: Vec<&'t Terminal>,
    targets: Vec<&'t Terminal>,
    found: Vec<Match<'t>>,
}

impl<'t> Unmatched<'t> {
    /// Keeps each of these whose source and target are both still free.
    fn take<'m>(&mut self, matches: impl Iterator<Item = &'m Match<'t>>)
    where
        't: 'm,
    {
        let mut sources: FxHashSet<_> = self.sources.iter().map(|it| &it.path).collect();
        let mut targets: FxHashSet<_> = self.targets.iter().map(|it| &it.path).collect();
        for found in matches {
            if sources.contains(&found.source.path) && targets.remove(&found.target.path) {
                sources.remove(&found.source.path);
                self.found.push(*found);
            }
        }
        self.sources.retain(|it| sources.contains(&it.path));
        self.targets.retain(|it| targets.contains(&it.path));
    }
}
