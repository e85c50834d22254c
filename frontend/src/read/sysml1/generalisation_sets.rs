//! Generalisation sets: subtypes that share no instance, or that leave none out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::xmi::{Link, Node};
use crate::base::source::Span;
use crate::model::blocks::{Element, ElementId, Expr, ExprKind, Function, HoleKind, Kind, Role};
use crate::model::ledger::Construct;

/// Disjointness takes a test for each pair.
const MAX_SUBTYPES: usize = 100;

/// That the instance has one of these types.
fn is_any_of(types: &[ElementId], span: Span) -> Expr {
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
        // Either side of the membership may be the one that is written.
        let mut members: FxHashMap<Node, Vec<Link>> = FxHashMap::default();
        for &arrow in xmi.nodes.iter().filter(|node| node.tag() == "generalization") {
            for set in xmi.targets(arrow, "generalizationSet") {
                members.entry(set).or_default().push(Link::Found(arrow));
            }
        }
        for &set in xmi.nodes.iter().filter(|node| node.metaclass() == "GeneralizationSet") {
            self.accounted.insert(set);
            if set.is("isDisjoint") || set.is("isCovering") {
                let mut arrows = xmi.links(set, "generalization");
                arrows.extend(members.remove(&set).unwrap_or_default());
                self.read_set(set, &arrows);
            }
        }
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
        let is_block = |&it: &ElementId| matches!(self.model[it].kind, Kind::Part | Kind::Port);
        let is_readable = subtypes.len() <= MAX_SUBTYPES && subtypes.iter().all(is_block);
        let (&[general], true) = (&generals[..], is_whole && is_readable) else {
            self.leave_aside(set, self.enclosing(set), Construct::Unsupported);
            let restricted = if set.is("isCovering") { generals } else { subtypes };
            for id in restricted {
                self.add_hole(id, HoleKind::Unsupported, span, "a generalisation set".to_owned());
            }
            return;
        };
        if set.is("isCovering") && self.has_heir_outside(general, &subtypes) {
            let what = "a covering generalisation set that leaves out a subtype".to_owned();
            self.add_hole(general, HoleKind::Unsupported, span, what);
        } else if set.is("isCovering") {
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

    /// Each instance of such an heir has one of the subtypes too, where the named assumptions would
    /// give it no type but its own.
    fn has_heir_outside(&self, general: ElementId, subtypes: &[ElementId]) -> bool {
        let mut heirs = self.declared.iter().map(|&(_, id)| id).filter(|&id| id != general);
        heirs.any(|id| {
            self.lineage(id).any(|it| it == general)
                && !self.lineage(id).any(|it| subtypes.contains(&it))
        })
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
