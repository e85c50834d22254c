//! Warnings about connections and flows that are likely to be slips. None changes a verdict.

use abd_kernel::{Dimension, Sort};
use rustc_hash::FxHashMap;

use crate::base::Code;
use crate::base::units;
use crate::elaborate::Resolved;
use crate::elaborate::configure::Flow;
use crate::elaborate::core::{Category, Classes, CoreModel};
use crate::elaborate::flatten::FlatModel;
use crate::elaborate::reporter::Reporter;
use crate::elaborate::signature::Signature;
use crate::elaborate::typecheck::Sorts;
use crate::model::blocks::{Direction, ElementId, Kind, Path, Role};

/// A connection's name, or else its ends.
pub fn connection_name(flat: &FlatModel<'_>, id: ElementId) -> String {
    let words = flat.core.words;
    if let Some(name) = words.model[id].label() {
        return name.to_owned();
    }
    let ends: Vec<_> = flat.connected(id).iter().map(|(_, path)| words.dotted(path)).collect();
    format!("the connection of {}", ends.join(" and "))
}

pub fn warn_of_miswiring(resolved: Resolved<'_>, signature: &Signature<'_>) {
    let Resolved { core, flat, sorts, survey, reporter, .. } = resolved;
    let checker = Checker { core, flat, sorts, reporter };
    for id in core.model.ids() {
        if core[id].kind == Kind::Connection
            && !core.model[id].is_definition
            && !core.model.is_checked_by_reader(id)
            && signature.concerns(id)
        {
            checker.check_connection(id);
        }
    }
    let mut first_sources = FxHashMap::default();
    for flow in survey.wiring.all_flows().into_iter().filter(|it| signature.is_reached(it.holder)) {
        if !core.model.is_checked_by_reader(flow.id) {
            checker.check_flow(flow);
        }
        let first = *first_sources.entry((flow.holder, &flow.target)).or_insert(flow);
        checker.check_rivals(first, flow);
    }
}

struct Checker<'a> {
    core: &'a CoreModel<'a>,
    flat: &'a FlatModel<'a>,
    sorts: &'a Sorts,
    reporter: &'a Reporter<'a>,
}

impl Checker<'_> {
    /// Warns at a connection or a flow, and says where each of two ends is declared.
    fn warn(&self, at: ElementId, message: String, ends: [&[ElementId]; 2], mend: &str) {
        let words = self.core.words;
        let [a, b] = ends.map(|path| {
            let place =
                path.last().map(|&it| words.place(words.model[it].span)).unwrap_or_default();
            format!("`{}` is at {place}", words.dotted(path))
        });
        let warning = Code::Wiring.warning(words.model[at].span, message);
        self.reporter.report(warning.with_help(format!("{a}, and {b}; {mend}")));
    }

    /// Whether two usages both have definitions, of which neither specialises the other.
    fn are_unrelated(&self, a: &Classes, b: &Classes) -> bool {
        let core = self.core;
        !a.is_empty()
            && !b.is_empty()
            && !a.iter().any(|&a| b.iter().any(|&b| core.is_a(a, b) || core.is_a(b, a)))
    }

    fn check_connection(&self, id: ElementId) {
        let core = self.core;
        let words = core.words;
        let ends = self.flat.connected(id);
        let count_ends = |it: ElementId| {
            self.flat.features(&[it]).iter().filter(|end| core[end.id()].role == Role::End).count()
        };
        if let Some(&binary) =
            core.model[id].types.iter().find(|&&it| ends.len() > 2 && count_ends(it) == 2)
        {
            let message = format!(
                "`{}` has two ends, and this connection has {}",
                words.name(binary),
                ends.len()
            );
            let error = Code::Wiring.error(core.model[id].span, message);
            return self.reporter.report(
                error.with_help("connect them in pairs, or give the definition more ends"),
            );
        }
        for (end, path) in &ends {
            let Some(&joined) = path
                .last()
                .filter(|&&it| core[it].category.is_object() && core[it].holed.is_none())
            else {
                continue;
            };
            for declared in end.declarations.iter().flat_map(|&it| core.redefined(it)) {
                if self.are_unrelated(&core[declared].definitions, &core[joined].definitions) {
                    let [asked, found] =
                        [declared, joined].map(|it| words.describe(&core[it].definitions));
                    let message = format!(
                        "the end `{}` is a `{asked}`, and `{}` is a `{found}`",
                        words.name(declared),
                        words.dotted(path)
                    );
                    return self.warn(id, message, [&[declared], path], "connect something of the end's type, or put the ends in the definition's order");
                }
            }
        }
        if let [(_, a), (_, b)] = &ends[..]
            && self.only_sends(a)
            && self.only_sends(b)
            && a.last().map(|&it| core[it].kind) == Some(Kind::Port)
        {
            let message = format!(
                "`{}` and `{}` both only send, so neither receives",
                words.dotted(a),
                words.dotted(b)
            );
            self.warn(id, message, [a, b], "conjugate one of them with `~`");
        }
    }

    /// Whether a port has features with a direction, and all of those face away from its part.
    fn only_sends(&self, port: &Path) -> bool {
        let Some(&last) = port.last().filter(|_| port.len() > 1) else { return false };
        let features = self.flat.features(&self.core[last].classes);
        let is_plain = features.iter().all(|it| self.core[it.id()].kind != Kind::Port);
        let mut directions = features
            .iter()
            .filter_map(|it| self.direction(&[port, &[it.id()][..]].concat()))
            .peekable();
        is_plain && directions.peek().is_some() && directions.all(|it| it == Direction::Out)
    }

    /// Which way the feature at the end of a path faces, as a connection in the path's owner sees it.
    fn direction(&self, path: &[ElementId]) -> Option<Direction> {
        let core = self.core;
        let at = path.iter().rposition(|&it| core.direction(it).is_some())?;
        // What comes in to the owner goes out to what is inside it.
        let is_own = core[path[0]].category != Category::Part;
        let turns =
            path[..at].iter().filter(|&&it| core.is_conjugated(it)).count() + usize::from(is_own);
        Some(match (core.direction(path[at])?, turns % 2 == 1) {
            (Direction::In, true) => Direction::Out,
            (Direction::Out, true) => Direction::In,
            (direction, _) => direction,
        })
    }

    fn check_flow(&self, flow: &Flow) {
        let core = self.core;
        let words = core.words;
        let ends = [&flow.source[..], &flow.target[..]];
        let [from, to] = ends.map(|path| words.dotted(path));
        let [source, target] = ends.map(|path| path[path.len() - 1]);
        let sorts = [source, target].map(|it| self.sorts.of(core[it].root_feature));
        // Two of an owner's own ports may be joined as a part's are, or straight through.
        let has_sides = ends.iter().any(|path| core[path[0]].category == Category::Part);
        let turn = "turn the flow round, or conjugate the port with `~`";
        let (message, mend) = if has_sides && self.direction(&flow.target) == Some(Direction::Out) {
            (format!("this flow ends at `{to}`, which sends and does not receive"), turn)
        } else if has_sides && self.direction(&flow.source) == Some(Direction::In) {
            (format!("this flow starts at `{from}`, which receives and does not send"), turn)
        } else if let [Some(Sort::Number(a)), Some(Sort::Number(b))] = sorts
            && a != b
            && ![source, target].iter().any(|&it| self.sorts.is_guessed(core[it].root_feature))
        {
            let [a, b] = [a, b].map(|it| {
                if it == Dimension::NONE { "no unit".to_owned() } else { units::symbol(it) }
            });
            (
                format!("this flow joins `{from}`, in {a}, to `{to}`, in {b}"),
                "give both ends one dimension",
            )
        } else if core[target].kind != Kind::Port
            && core[source].kind != Kind::Port
            && core[target].category.is_object()
            && self.are_unrelated(&core[source].definitions, &core[target].definitions)
        {
            let [a, b] = [source, target].map(|it| words.describe(&core[it].definitions));
            (
                format!("this flow carries a `{a}` to `{to}`, which takes a `{b}`"),
                "give both ends one type",
            )
        } else {
            return;
        };
        self.warn(flow.origin, message, ends, mend);
    }

    /// Checks a flow against the first that has its target.
    fn check_rivals(&self, first: &Flow, flow: &Flow) {
        let core = self.core;
        let target = flow.target[flow.target.len() - 1];
        let is_single = core[target].bounds.is_optional()
            && core[target].kind != Kind::Port
            && core.direction(target) != Some(Direction::InOut);
        let [from, to] = [&flow.source, &flow.target].map(|path| core.words.dotted(path));
        let [has_sources, has_targets] = [&flow.source, &flow.target].map(|path| {
            path[..path.len() - 1]
                .iter()
                .any(|&it| core[it].bounds.most.is_some_and(|most| most > 1))
        });
        let mend = "give the target a multiplicity, such as `[*]`, for it to hold them all";
        if is_single && first.source != flow.source {
            let message = format!(
                "`{}` and `{from}` both flow into `{to}`, which has one value",
                core.words.dotted(&first.source)
            );
            self.warn(flow.origin, message, [&first.source, &flow.source], mend);
        } else if is_single && has_sources && !has_targets {
            let message =
                format!("each of the values of `{from}` flows into `{to}`, which has one value");
            self.warn(flow.origin, message, [&flow.source, &flow.target], mend);
        }
    }
}
