//! The values that the standard library declares: the literals of its enumerations, the verdict of
//! `PassIf`, and a new object of one of its types.

use abd_kernel::Rational;

use super::Lowering;
use crate::base::source::Span;
use crate::model::blocks::{
    Element, ElementId, Expr, ExprKind, Function, Kind, Multiplicity, Role, Value,
};
use crate::read::sysml2::library::{self, Enumeration, Features, Meaning, VERDICTS};
use crate::read::sysml2::resolve::{Target, Want};
use crate::read::sysml2::tree::{DeclId, Link, LinkKind, NodeId, NodeKind};

fn enumeration_of(target: Target) -> Option<&'static Enumeration> {
    let Target::Library(member) = target else { return None };
    member.enumeration()
}

impl Lowering<'_, '_> {
    /// The literal that a name of something in the library stands for, if it is one.
    pub(super) fn library_literal(&mut self, scope: DeclId, node: NodeId) -> Option<ExprKind> {
        let tree = self.tree;
        let name = tree.last_name(node);
        if tree.nodes[node].kind == NodeKind::Qualified {
            return enumeration_of(self.resolver.qualifiers(scope, node).pop()?)?.literal(name);
        }
        // An inherited feature, such as `done`, comes before any import.
        if library::has_feature(Features::Structure, name) {
            return None;
        }
        for outer in tree.outwards(scope) {
            for &link in tree.links_of(outer) {
                if matches!(link.kind, LinkKind::Import(import) if import.is_wildcard)
                    && let Some(enumeration) = enumeration_of(self.resolver.link_target(link))
                    && let Some(literal) = enumeration.literal(name)
                {
                    return Some(literal);
                }
            }
        }
        None
    }

    /// Gives a value a type whose variants are the literals of one of the library's enumerations.
    pub(super) fn type_by_enumeration(
        &mut self,
        id: DeclId,
        element: ElementId,
        enumeration: &'static Enumeration,
        span: Span,
    ) {
        self.add_scalar(id, element, enumeration.scalar(), span);
        let model = &mut *self.model;
        let definition = *self.enumerations.entry(enumeration.name).or_insert_with(|| {
            let kind = Kind::Enumeration;
            let scalar = Some(enumeration.scalar());
            let blank = Element { kind, scalar, span, ..Element::default() };
            let definition = model.add(Element { is_definition: true, ..blank.clone() });
            for kind in enumeration.literals.iter().filter_map(|it| enumeration.literal(it)) {
                let value = Some(Box::new(Value { expr: Expr { kind, span }, is_default: false }));
                let owner = Some(definition);
                model.add(Element { owner, role: Role::Variant, value, ..blank.clone() });
            }
            definition
        });
        self.model[element].types.push(definition);
    }

    /// `PassIf(x)` is `if x ? VerdictKind::pass else VerdictKind::fail`.
    pub(super) fn verdict(&self, callee: Target, values: &[Expr]) -> Option<ExprKind> {
        let (Target::Library(member), [condition]) = (callee, values) else { return None };
        if member.name() != "PassIf" {
            return None;
        }
        let mut operands = vec![condition.clone()];
        for name in ["pass", "fail"] {
            operands.push(Expr { kind: VERDICTS.literal(name)?, span: condition.span });
        }
        Some(ExprKind::Apply(Function::If, operands))
    }

    /// `part clock = new Time::Clock()` says no more than `part clock : Time::Clock[1]`, provided
    /// that the model says nothing else of that usage.
    pub(super) fn new_library_object(&mut self, id: DeclId, element: ElementId) {
        let tree = self.tree;
        let Some(link) = tree.find_link(id, LinkKind::Value) else { return };
        let node = link.node();
        if tree.nodes[node].kind != NodeKind::New
            || tree.operands(node).count() != 1
            || tree.decls[id].is_damaged
        {
            return;
        }
        let name = tree.nodes[node].first as NodeId;
        let class = self.resolver.expression_target(id, name, Want::Definition);
        let own = &self.model[element];
        if matches!(class, Target::Library(member) if member.meaning() == Meaning::Opaque)
            && own.members.is_empty()
            && own.multiplicity.is_none()
            && self.model.direct_generals(element).next().is_none()
        {
            let one = Expr { kind: ExprKind::Number(Rational::ONE), span: tree.span(id, node) };
            let multiplicity = Multiplicity { lower: one.clone(), upper: Some(one) };
            self.model[element].value = None;
            self.model[element].multiplicity = Some(Box::new(multiplicity));
        }
    }

    /// Whether a chain such as `base.shape` stays among the features of a library type. One that
    /// starts at `that`, `done` or the like may lead back to the model's own features.
    pub(super) fn is_library_chain(&mut self, link: Link) -> bool {
        let tree = self.tree;
        let mut head = link.node();
        while tree.nodes[head].kind == NodeKind::Dot {
            head = tree.pair(head).0;
        }
        let owner = tree.decls[link.decl as DeclId].owner();
        owner.is_some_and(|it| matches!(tree.decls[it].kind, Kind::Item | Kind::Plain))
            && !library::has_feature(Features::Behaviour, tree.last_name(head))
            && self.resolver.link_path(link).iter().all(|&step| step == Target::Opaque)
    }
}
