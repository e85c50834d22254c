//! Generalisation sets: subtypes that share no instance, or that leave none out.

use rustc_hash::FxHashSet;

use super::Reader;
use super::covers::SetEnds;
use super::xmi::{Link, Node};
use crate::base::scripts::writes;
use crate::base::source::Span;
use crate::model::blocks::{
    Cover, Element, ElementId, Expr, ExprKind, Function, HoleKind, Kind, Role,
};
use crate::model::ledger::Construct;

/// Disjointness takes a test for each pair.
const MAX_SUBTYPES: usize = 100;

/// That the instance has one of these types.
pub(super) fn is_any_of(types: &[ElementId], span: Span) -> Expr {
    let this = Expr { kind: ExprKind::This, span };
    let test = |&id| Expr { kind: ExprKind::IsType(Box::new(this.clone()), id), span };
    match types {
        [only] => test(only),
        _ => Expr { kind: ExprKind::Apply(Function::Or, types.iter().map(test).collect()), span },
    }
}

impl<'a> Reader<'a, '_> {
    pub(super) fn read_generalisation_sets(&mut self) {
        let xmi = self.xmi;
        for &arrow in xmi.nodes.iter().filter(|node| node.tag() == "generalization") {
            for set in xmi.targets(arrow, "generalizationSet") {
                self.set_members.entry(set).or_default().push(arrow);
            }
        }
        for &set in xmi.nodes.iter().filter(|node| node.metaclass() == "GeneralizationSet") {
            self.accounted.insert(set);
            if set.is("isDisjoint") || set.is("isCovering") {
                self.read_set(set, &self.arrows(set));
            }
        }
    }

    /// Either side of the membership may be the one that is written.
    fn arrows(&self, set: Node<'a>) -> Vec<Link<'a>> {
        let mut arrows = self.xmi.links(set, "generalization");
        arrows.extend(self.set_members.get(&set).into_iter().flatten().map(|&it| Link::Found(it)));
        arrows
    }

    fn read_set(&mut self, set: Node<'a>, arrows: &[Link<'a>]) {
        let span = set.span();
        let mut seen = FxHashSet::default();
        let mut subtypes = Vec::new();
        let mut generals = Vec::new();
        let mut is_whole = true;
        for arrow in arrows {
            let arrow = arrow.found();
            let subtype = arrow.and_then(|it| self.ids.get(&it.parent()?)).copied();
            let general = arrow.and_then(|it| self.ids.get(&self.xmi.target(it, "general")?));
            is_whole &= subtype.is_some() && general.is_some();
            subtypes.extend(subtype.filter(|&it| seen.insert(it)));
            generals.extend(general.copied());
        }
        generals.dedup();
        let is_covering = set.is("isCovering");
        self.sets.push(SetEnds {
            node: set,
            generals: generals.clone(),
            subtypes: subtypes.clone(),
            is_covering,
        });
        let is_block = |&it: &ElementId| matches!(self.model[it].kind, Kind::Part | Kind::Port);
        let is_readable = subtypes.len() <= MAX_SUBTYPES && subtypes.iter().all(is_block);
        let (&[general], true) = (&generals[..], is_whole && is_readable) else {
            self.leave_aside(set, self.enclosing(set), Construct::Unsupported);
            let restricted = if is_covering { generals } else { subtypes };
            for id in restricted {
                self.add_hole(id, HoleKind::Unsupported, span, "a generalisation set".to_owned());
            }
            return;
        };
        if is_covering && !self.heirs_outside(general, &subtypes).is_empty() {
            if self.is_harmless_cover(set, general, &subtypes) {
                self.leave_aside(set, Some(general), Construct::Assertion);
                for &subtype in &subtypes {
                    self.model.set_unsorted_subtype(subtype);
                }
            } else {
                let cover = Cover { general, subtypes: subtypes.clone(), span };
                self.open_covers.push((set, cover));
            }
        } else if is_covering {
            self.assert(general, set, "covering", is_any_of(&subtypes, span));
        }
        if set.is("isDisjoint") {
            for later in 1..subtypes.len() {
                let earlier = is_any_of(&subtypes[..later], span);
                let formula = Expr { kind: ExprKind::Apply(Function::Not, vec![earlier]), span };
                self.assert(subtypes[later], set, "disjoint", formula);
            }
        }
    }

    /// Whether a covering set changes nothing that is known of an instance, but for its type: no
    /// subtype alters what the supertype declares, and one of them can be added to any instance.
    fn is_harmless_cover(&self, set: Node<'a>, general: ElementId, subtypes: &[ElementId]) -> bool {
        let mut nodes = self.declared.iter().filter(|it| subtypes.contains(&it.1));
        let asks_nothing = |&id: &ElementId| {
            let element = &self.model[id];
            let lower = element.multiplicity.as_ref().map(|it| &it.lower.kind);
            matches!(lower, Some(ExprKind::Number(least)) if least.is_zero())
                || self.is_value(id) && element.subsets.is_empty()
        };
        let is_free = |&id: &ElementId| {
            !self.model[id].is_abstract && self.model[id].members.iter().all(asks_nothing)
        };
        let mut sets = self.xmi.nodes.iter().filter(|it| it.metaclass() == "GeneralizationSet");
        let is_in_other_set = sets.any(|&other| {
            other != set
                && self.arrows(other).into_iter().filter_map(Link::found).any(|arrow| {
                    let ends = arrow.parent().into_iter().chain(self.xmi.target(arrow, "general"));
                    ends.filter_map(|it| self.ids.get(&it)).any(|it| subtypes.contains(it))
                })
        });
        nodes.all(|&(node, id)| self.only_adds_data(node, id, general))
            && subtypes.iter().any(is_free)
            && !is_in_other_set
    }

    /// Whether a subtype adds only values and references, and writes none of the supertype's.
    fn only_adds_data(&self, node: Node<'a>, id: ElementId, general: ElementId) -> bool {
        let is_part =
            |it: ElementId| self.model[it].kind == Kind::Part && !self.model[it].is_reference;
        let is_data = |&it: &ElementId| {
            let element = &self.model[it];
            (self.is_value(it) || element.is_reference)
                && element.redefines.is_empty()
                && element.holes.is_empty()
                && !element.subsets.iter().flatten().any(|&wider| is_part(wider))
        };
        let bodies = node.descendants().flat_map(Node::fields).filter(|it| it.0 == "body");
        let mut written = bodies.flat_map(|it| writes(it.1));
        self.model[id].types == [general]
            && self.model[id].holes.is_empty()
            && self.model[id].members.iter().all(is_data)
            && !written.any(|it| self.feature_named(general, it.name).is_some())
    }

    fn assert(&mut self, owner: ElementId, set: Node<'a>, quality: &str, formula: Expr) {
        let name = format!("{} is {quality}", set.name().unwrap_or("generalisation set"));
        let element = Element {
            kind: Kind::Constraint,
            role: Role::Asserted,
            name: Some(name.into()),
            result: Some(Box::new(formula)),
            ..Element::default()
        };
        self.add_member(owner, set.span(), element);
    }
}
