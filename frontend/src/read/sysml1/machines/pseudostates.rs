//! Forks, joins, history states, entry points and exit points. Each is read where the ways through
//! it do the same as single transitions would.

use super::transitions::{Outgoing, Segment};
use super::{Builder, Vertices};
use crate::model::blocks::behaviour::Vertex;
use crate::read::sysml1::constraints::is_blank;
use crate::read::sysml1::xmi::Node;

pub(super) fn is_inside<'a>(inner: Node<'a>, outer: Option<Node<'a>>) -> bool {
    std::iter::successors(Some(inner), |it| it.parent()).any(|it| Some(it) == outer)
}

/// Whether it is an entry point or an exit point of a state.
pub(super) fn is_point(node: Node<'_>) -> bool {
    node.tag() == "connectionPoint"
}

fn is_a(kind: &str, node: Node<'_>) -> bool {
    node.field("kind") == Some(kind)
}

impl<'a> Builder<'_, 'a, '_> {
    /// Makes each fork and each join an end that stands for the states at its branches, and each
    /// entry point that leads nowhere stand for its state. Gives the segments that start a way.
    pub(super) fn gather_branches(
        &mut self,
        segments: &[Segment<'a>],
        vertices: &mut Vertices<'a>,
    ) -> Vec<Segment<'a>> {
        for &Segment { node, source, target } in segments {
            let (bar, far) = match (is_a("fork", source), is_a("join", target)) {
                (true, _) => (source, target),
                (_, true) => (target, source),
                _ => continue,
            };
            let state = match &vertices[&far].0 {
                Some(Vertex::State(path)) if self.is_bare(node) => path[0],
                _ => {
                    self.refuse(
                        "a branch of a fork or a join that does more than name a state",
                        node,
                    );
                    continue;
                }
            };
            let end =
                vertices.get_mut(&bar).map(|it| it.0.get_or_insert(Vertex::States(Vec::new())));
            if let Some(Vertex::States(all)) = end {
                all.push(state);
            }
        }
        for point in segments.iter().map(|it| it.target).filter(|&it| is_point(it)) {
            let Some(state) = point.parent() else { continue };
            let is_entry = is_a("entryPoint", point);
            let inner =
                segments.iter().filter(|it| point == if is_entry { it.source } else { it.target });
            match inner.count() {
                0 => _ = vertices.insert(point, vertices[&state].clone()),
                2.. if state.all("region").count() > 1 => self
                    .refuse("an entry point or an exit point that serves several regions", point),
                _ => {}
            }
        }
        let is_first = |it: &&Segment<'a>| {
            vertices[&it.source].0.is_some() && !is_a("fork", it.source) && !is_a("join", it.target)
        };
        segments.iter().filter(is_first).copied().collect()
    }

    /// Whether a transition has no trigger, no guard and no effect.
    fn is_bare(&self, transition: Node<'a>) -> bool {
        ["trigger", "effect"].iter().all(|it| self.child(transition, it).is_none())
            && self.child(transition, "guard").is_none_or(|it| is_blank(it) && it.name().is_none())
    }

    /// Why a way with these ends does not do what one transition between them does.
    pub(super) fn fault_in(
        &self,
        way: &[Segment<'a>],
        [source, target]: [&Vertex; 2],
        outgoing: &Outgoing<'a>,
    ) -> Option<(&'static str, Node<'a>)> {
        let from = way[0].source;
        let to = way[way.len() - 1].target;
        if way.len() > 1 && [source, target].iter().any(|it| matches!(it, Vertex::States(_))) {
            return Some(("a fork or a join on one way with another pseudostate", way[1].source));
        }
        if let Vertex::History(..) = target {
            let is_first_entry = matches!(source, Vertex::Start)
                && from.parent() == to.parent()
                && outgoing.contains_key(&to);
            if is_inside(from, to.parent()) && !is_first_entry {
                return Some(("a history state that is entered from its own region", to));
            }
        }
        let has_effect = |it: &Segment<'a>| self.child(it.node, "effect").is_some();
        for (at, segment) in way.iter().enumerate().filter(|it| is_point(it.1.source)) {
            let point = segment.source;
            let is_in_state = |it| is_inside(it, point.parent()) && Some(it) != point.parent();
            let is_entry = is_a("entryPoint", point);
            let inner = if is_entry { &way[at..] } else { &way[..at] };
            if is_in_state(from) == is_entry || is_in_state(to) != is_entry {
                return Some(("an entry point or an exit point that is no way in or out", point));
            }
            // Such an effect runs after the state's entry action, or before its exit action.
            if inner.iter().any(has_effect) || self.child(segment.node, "trigger").is_some() {
                return Some((
                    "a trigger after an entry point or an exit point, or an effect inside one",
                    point,
                ));
            }
        }
        None
    }
}
