//! A multiplicity has natural numbers for bounds, and only narrows one that it inherits.

use abd_kernel::Rational;

use super::metaclass::Metaclass;
use super::values::Sort;
use super::{Checker, Loss};
use crate::base::Code;
use crate::model::blocks::Role;
use crate::read::sysml2::resolve::Want;
use crate::read::sysml2::tree::{DeclId, Link, LinkKind, NodeId, NodeKind, Slot};

/// The ends of a multiplicity, each `None` where it is no literal. `*` is the largest number.
#[derive(Clone, Copy)]
struct Bounds {
    lower: Option<u64>,
    upper: Option<u64>,
}

impl Checker<'_, '_, '_> {
    pub(super) fn check_multiplicity(&mut self, link: Link) {
        let scope = self.decl.owner().unwrap_or(self.id);
        for bound in self.tree.operands(link.node()) {
            let node = self.tree.nodes[bound];
            let is_natural = match node.kind {
                NodeKind::Number => Rational::parse(node.text).is_none_or(|it| it.is_integer()),
                NodeKind::Name | NodeKind::Qualified => {
                    let target = self.resolver.expression_target(scope, bound, Want::Value);
                    self.sort_of(target).is_none_or(|it| it == Sort::Number)
                }
                kind => kind == NodeKind::Infinity,
            };
            if !is_natural {
                let message =
                    format!("{} is no natural number, so it is no bound", self.quote(bound));
                let help = "write a whole number, `*`, or the name of a `Natural` attribute";
                self.report(Code::Type, self.span(bound), Loss::Bounds, message, help);
            }
        }
    }

    pub(super) fn check_bounds(&mut self, link: Link, general: DeclId) {
        let tree = self.tree;
        let Some(stated) = tree.find_link(self.id, LinkKind::Multiplicity) else { return };
        if [self.id, general].iter().any(|&it| tree.decls[it].slot == Some(Slot::End)) {
            return;
        }
        let own = self.literal_bounds(stated.node());
        let is_last = |it| {
            tree.find_link(it, LinkKind::Multiplicity).is_some()
                || tree.find_link(it, LinkKind::Redefines).is_none()
        };
        let Some(source) = self.find_in_lineage(general, is_last) else { return };
        let (inherited, text) = match tree.find_link(source, LinkKind::Multiplicity) {
            Some(it) => (self.literal_bounds(it.node()), self.quote(it.node())),
            None if self.is_single_by_default(source) => {
                (Bounds { lower: Some(1), upper: Some(1) }, "the default `[1]`".into())
            }
            None => return,
        };
        let is_below = |a: Option<u64>, b: Option<u64>| a.zip(b).is_some_and(|(a, b)| a < b);
        let what = if is_below(inherited.upper, own.upper) {
            "more"
        } else if link.kind == LinkKind::Redefines && is_below(own.lower, inherited.lower) {
            "fewer"
        } else {
            return;
        };
        let [own, name] = [stated, link].map(|it| self.quote(it.node()));
        let message = format!("{own} allows {what} than {text} of {name}, and cannot widen it");
        let help = format!("narrow this multiplicity, or widen that of {}", self.name(source));
        self.warn(Code::Redefinition, self.span(stated.node()), message, &help);
    }

    fn literal_bounds(&self, bounds: NodeId) -> Bounds {
        let mut ends = self.tree.operands(bounds).map(|it| match self.tree.nodes[it].kind {
            NodeKind::Infinity => Some(u64::MAX),
            _ => self.tree.nodes[it].text.parse().ok(),
        });
        let first = ends.next().flatten();
        let lower = if first == Some(u64::MAX) { Some(0) } else { first };
        Bounds { lower, upper: ends.next().unwrap_or(first) }
    }

    /// An attribute, item, part or port of a type holds one value, unless it subsets another.
    fn is_single_by_default(&self, id: DeclId) -> bool {
        use Metaclass::{Attribute, Enumeration, Item, Part, Port};
        let decl = &self.tree.decls[id];
        let says_more =
            |link: &Link| !matches!(link.kind, LinkKind::Type | LinkKind::Doc | LinkKind::Default);
        matches!(Metaclass::of(decl), Some(Attribute | Enumeration | Item | Part | Port))
            && decl.role == Role::Member
            && decl.slot.is_none()
            && self.owning_type(id).is_some()
            && !self.tree.links_of(id).iter().any(says_more)
    }
}
