//! The conditions of import filters, and whether an element meets them.

use abd_kernel::Rational;

use super::annotations::Annotation;
use super::metaclasses;
use super::{Resolver, Target, Want};
use crate::model::blocks::{Function, Role};
use crate::read::sysml2::lexer::unquote;
use crate::read::sysml2::tree::{DeclId, Form, Link, NodeId, NodeKind};

#[derive(Clone, PartialEq)]
pub(super) enum Condition<'s> {
    Constant(Constant<'s>),
    /// `@M`.
    Has(Target),
    /// `(as M).name`, or `M::name`.
    Attribute(Target, &'s str),
    Apply(Function, Vec<Self>),
}

#[derive(Clone, PartialEq)]
pub(super) enum Constant<'s> {
    Truth(bool),
    Number(Rational),
    Text(&'s str),
    /// An enumeration literal.
    Literal(Target),
    /// No value, as of an attribute of metadata that the element lacks.
    Null,
    /// Beyond what is evaluated here.
    Unknown,
}

impl<'s> Resolver<'_, 's> {
    /// Reads a part of a filter, and adds the names of the attributes that it reads.
    pub(super) fn condition(
        &mut self,
        filter: Link,
        node: NodeId,
        attributes: &mut Vec<&'s str>,
    ) -> Condition<'s> {
        let tree = self.tree;
        let operands: Vec<_> = tree.operands(node).collect();
        let class = match (tree.nodes[node].kind, &operands[..]) {
            (NodeKind::Apply(function), _) => {
                let each = operands.iter().map(|&it| self.condition(filter, it, attributes));
                return Condition::Apply(function, each.collect());
            }
            (NodeKind::Annotated, &[class]) => {
                return match self.name_in_filter(filter, class, Want::Definition) {
                    class @ (Target::Decl(_) | Target::Library(_)) => Condition::Has(class),
                    _ => Condition::Constant(Constant::Unknown),
                };
            }
            (NodeKind::Dot, &[cast, _])
                if tree.nodes[cast].kind == NodeKind::Cast
                    && let [class] = tree.operands(cast).collect::<Vec<_>>()[..] =>
            {
                self.name_in_filter(filter, class, Want::Definition).decl()
            }
            (NodeKind::Name | NodeKind::Qualified, _) => {
                let feature = self.name_in_filter(filter, node, Want::Value).decl();
                feature.and_then(|it| tree.decls[it].owner())
            }
            _ => None,
        };
        let Some(class) = class.filter(|&it| tree.decls[it].form == Form::Metadata) else {
            return Condition::Constant(self.constant(tree.scope_of_filter(filter), node));
        };
        let name = tree.last_name(node);
        if !attributes.contains(&name) {
            attributes.push(name);
        }
        Condition::Attribute(Target::Decl(class), name)
    }

    /// A filter does not hide from itself the metadata that it tests for.
    fn name_in_filter(&mut self, filter: Link, node: NodeId, want: Want) -> Target {
        let scope = self.tree.scope_of_filter(filter);
        let target = self.expression_target(scope, node, want);
        if !target.is_error() {
            return target;
        }
        *self.nodes.slot(node) = None;
        self.lift_filters(Some(filter.decl as DeclId));
        let target = self.expression_target(scope, node, want);
        self.lift_filters(None);
        target
    }

    fn lift_filters(&mut self, scope: Option<DeclId>) {
        self.lifted = scope;
        self.memos.imported = Default::default();
        self.memos.admitted = Default::default();
    }

    pub(super) fn constant(&mut self, scope: DeclId, node: NodeId) -> Constant<'s> {
        let written = self.tree.nodes[node];
        match written.kind {
            NodeKind::Boolean(truth) => Constant::Truth(truth),
            NodeKind::Number => {
                Rational::parse(written.text).map_or(Constant::Unknown, Constant::Number)
            }
            NodeKind::Minus => match self.constant(scope, written.first as NodeId) {
                Constant::Number(number) => Constant::Number(&Rational::ZERO - &number),
                _ => Constant::Unknown,
            },
            NodeKind::String if !written.text.contains('\\') => {
                Constant::Text(unquote(written.text))
            }
            NodeKind::Name | NodeKind::Qualified => {
                match self.expression_target(scope, node, Want::Value) {
                    Target::Decl(id) if self.tree.decls[id].role == Role::Variant => {
                        Constant::Literal(Target::Decl(id))
                    }
                    _ => Constant::Unknown,
                }
            }
            _ => Constant::Unknown,
        }
    }

    /// Whether an element meets a condition, or `None` if that cannot be told.
    pub(super) fn meets(&self, element: Target, condition: &Condition<'s>) -> Option<bool> {
        match self.evaluate(element, condition) {
            Constant::Truth(truth) => Some(truth),
            Constant::Null => Some(false),
            _ => None,
        }
    }

    fn evaluate(&self, element: Target, condition: &Condition<'s>) -> Constant<'s> {
        let annotations = element.decl().and_then(|id| self.facts.annotations.get(&id));
        let annotations = annotations.map_or(&[][..], Vec::as_slice);
        match condition {
            Condition::Constant(constant) => constant.clone(),
            Condition::Has(Target::Library(class))
                if matches!(class.package().name(), "SysML" | "KerML") =>
            {
                let decl = element.decl().map(|id| &self.tree.decls[id]);
                truth(decl.and_then(|decl| metaclasses::is_of(decl, class.name())))
            }
            Condition::Has(class) => {
                let each: Vec<_> = annotations.iter().map(|it| truth(is_of(it, *class))).collect();
                apply(Function::Or, &each)
            }
            Condition::Attribute(class, name) => {
                let mut possible = annotations.iter().filter(|it| is_of(it, *class) != Some(false));
                match (possible.next(), possible.next()) {
                    (None, _) => Constant::Null,
                    (Some(only), None) if is_of(only, *class).is_some() => {
                        let value = only.values.iter().find(|value| value.0 == *name);
                        value.map_or(Constant::Unknown, |value| value.1.clone())
                    }
                    _ => Constant::Unknown,
                }
            }
            Condition::Apply(function, operands) => {
                let values: Vec<_> = operands.iter().map(|it| self.evaluate(element, it)).collect();
                apply(*function, &values)
            }
        }
    }
}

fn is_of(annotation: &Annotation<'_>, class: Target) -> Option<bool> {
    // What the library's own metadata specialises is not known.
    let is_general = matches!(class, Target::Library(member)
        if matches!(member.package().name(), "Metaobjects" | "Metadata"));
    if annotation.classes.contains(&class) {
        Some(true)
    } else if is_general || annotation.classes.contains(&Target::Damaged) {
        None
    } else {
        Some(false)
    }
}

fn truth<'s>(answer: Option<bool>) -> Constant<'s> {
    answer.map_or(Constant::Unknown, Constant::Truth)
}

fn apply<'s>(function: Function, values: &[Constant<'s>]) -> Constant<'s> {
    use Constant::{Null, Number, Truth, Unknown};
    use Function::*;
    match (function, values) {
        (And | Or, _) => {
            let decisive = function == Or;
            if values.contains(&Truth(decisive)) {
                Truth(decisive)
            } else if !values.iter().all(|value| matches!(value, Truth(_) | Null)) {
                Unknown
            } else if values.contains(&Null) {
                Null
            } else {
                Truth(!decisive)
            }
        }
        (Implies, [a, b]) => apply(Or, &[apply(Not, std::slice::from_ref(a)), b.clone()]),
        _ if values.contains(&Unknown) => Unknown,
        (Not, [Truth(a)]) => Truth(!a),
        (Xor, [Truth(a), Truth(b)]) => Truth(a != b),
        (Equal, [a, b]) => Truth(a == b),
        (NotEqual, [a, b]) => Truth(a != b),
        (Less, [Number(a), Number(b)]) => Truth(a < b),
        (LessOrEqual, [Number(a), Number(b)]) => Truth(a <= b),
        (Greater, [Number(a), Number(b)]) => Truth(a > b),
        (GreaterOrEqual, [Number(a), Number(b)]) => Truth(a >= b),
        (Less | LessOrEqual | Greater | GreaterOrEqual, _) if values.contains(&Null) => Null,
        _ => Unknown,
    }
}
