//! Expressions. Even one that is unsupported is walked, so that its names are checked.

use abd_kernel::Rational;

use super::Lowering;
use crate::base::source::Diagnostic;
use crate::base::{Code, units};
use crate::model::blocks::{
    CastType, Direction, ElementId, Expr, ExprKind, Function, Kind, Role, Scalar,
};
use crate::read::sysml2::lexer::{unescape, unquote};
use crate::read::sysml2::library::Meaning;
use crate::read::sysml2::resolve::{Target, Want, function_of};
use crate::read::sysml2::tree::{DeclId, Form, NodeId, NodeKind, Slot};
use crate::read::sysml2::with_stack;

/// The most characters of an expression that a message quotes.
const QUOTED: usize = 60;

impl<'s> Lowering<'_, 's> {
    /// An expression that is written in `scope`.
    pub(crate) fn value(&mut self, scope: DeclId, node: NodeId) -> Expr {
        self.expression(scope, node, Want::Value)
    }

    pub(super) fn expression(&mut self, scope: DeclId, node: NodeId, want: Want) -> Expr {
        let kind = with_stack(|| self.expression_kind(scope, node, want));
        Expr { kind, span: self.tree.span(scope, node) }
    }

    fn expression_kind(&mut self, scope: DeclId, id: NodeId, want: Want) -> ExprKind {
        let tree = self.tree;
        let node = tree.nodes[id];
        let mut operand = |node, want| Box::new(self.expression(scope, node, want));
        match node.kind {
            NodeKind::Qualified if want == Want::Value => self.qualified(scope, id),
            NodeKind::Name | NodeKind::Qualified | NodeKind::Known => self.name(scope, id, want),
            NodeKind::Dot => self.member(scope, id),
            NodeKind::Number => self.number(scope, id),
            NodeKind::String => ExprKind::String(unescape(unquote(node.text))),
            NodeKind::Boolean(truth) => ExprKind::Boolean(truth),
            NodeKind::Sequence => ExprKind::Sequence(self.operands(scope, id, want)),
            NodeKind::Apply(function) => ExprKind::Apply(function, self.operands(scope, id, want)),
            NodeKind::Minus => negated(*operand(node.first as NodeId, want)),
            NodeKind::Quantity => {
                let (amount, unit) = tree.pair(id);
                ExprKind::Quantity(operand(amount, Want::Value), operand(unit, Want::Unit))
            }
            NodeKind::Index => {
                let (base, index) = tree.pair(id);
                ExprKind::Index(operand(base, Want::Value), operand(index, Want::Value))
            }
            NodeKind::Call | NodeKind::New => self.call(scope, id),
            NodeKind::Lambda => match self.elements[node.first as DeclId] {
                Some(lambda) => ExprKind::Lambda(lambda),
                None => self.unsupported(id),
            },
            NodeKind::IsType => {
                let (value, class) = tree.pair(id);
                let value = operand(value, Want::Value);
                match self.name(scope, class, Want::Definition) {
                    ExprKind::Element(class) => ExprKind::IsType(value, class),
                    ExprKind::Error => ExprKind::Error,
                    _ => self.unsupported(id),
                }
            }
            NodeKind::Cast if tree.operands(id).count() == 2 => self.cast(scope, id),
            NodeKind::Text => ExprKind::Error,
            _ => {
                let operands = self.operands(scope, id, Want::Anything);
                if let (NodeKind::Extent, [Expr { kind: ExprKind::Element(class), .. }]) =
                    (node.kind, &operands[..])
                {
                    self.extents.push((tree.span(scope, id), *class));
                }
                self.given_up(id, &operands)
            }
        }
    }

    fn operands(&mut self, scope: DeclId, node: NodeId, want: Want) -> Vec<Expr> {
        let mut operands = Vec::with_capacity(self.tree.operands(node).count());
        operands
            .extend(self.tree.operands(node).map(|operand| self.expression(scope, operand, want)));
        operands
    }

    fn unsupported(&self, node: NodeId) -> ExprKind {
        let text = self.tree.nodes[node].text;
        let end = text.char_indices().take(QUOTED + 1).find(|&(at, c)| c == '\n' || at >= QUOTED);
        ExprKind::Unsupported(match end {
            Some((at, _)) => format!("`{}...`", &text[..at]).into(),
            None => format!("`{text}`").into(),
        })
    }

    /// An unsupported expression that is known to be of a library type.
    fn unread(&self, scope: DeclId, node: NodeId, scalar: Scalar) -> ExprKind {
        let unread = Expr { kind: self.unsupported(node), span: self.tree.span(scope, node) };
        ExprKind::Cast(Box::new(unread), CastType::Scalar(scalar))
    }

    /// An unsupported expression, or an error if one of its operands is.
    pub(super) fn given_up(&self, node: NodeId, operands: &[Expr]) -> ExprKind {
        let has_error = operands.iter().any(|operand| matches!(operand.kind, ExprKind::Error));
        if has_error { ExprKind::Error } else { self.unsupported(node) }
    }

    fn number(&mut self, scope: DeclId, node: NodeId) -> ExprKind {
        if let Some(number) = Rational::parse(self.tree.nodes[node].text) {
            return ExprKind::Number(number);
        }
        let message = format!(
            "a number may have at most {0} digits, and an exponent of at most {0}",
            Rational::MAX_DIGITS
        );
        self.diagnostics.push(Code::Limit.error(self.tree.span(scope, node), message));
        ExprKind::Error
    }

    pub(super) fn resolved(&mut self, scope: DeclId, node: NodeId, want: Want) -> Target {
        let target = self.resolver.expression_target(scope, node, want);
        self.report(target);
        target
    }

    fn name(&mut self, scope: DeclId, node: NodeId, want: Want) -> ExprKind {
        let known = match self.resolved(scope, node, want) {
            Target::Decl(id) if self.tree.decls[id].is_type() => {
                self.elements[id].map(ExprKind::Element)
            }
            Target::This(_) => Some(ExprKind::This),
            Target::Opaque if self.names_owner(node) && self.constrains_value(scope) => {
                Some(ExprKind::This)
            }
            Target::Opaque => {
                self.result_of_case(scope, node).or_else(|| self.library_literal(scope, node))
            }
            Target::Unit => self.unit(scope, node, self.tree.last_name(node)),
            Target::Library(member) if member.meaning() == Meaning::Unit => {
                let named = self.unit(scope, node, member.name());
                named.or_else(|| self.unit(scope, node, member.short_name()?))
            }
            Target::Library(member) if let Meaning::Constant(constant) = member.meaning() => {
                Some(ExprKind::Apply(Function::Elementary(constant), Vec::new()))
            }
            Target::Library(member) => {
                member.unread_result().map(|it| self.unread(scope, node, it))
            }
            Target::Missing(_) | Target::Damaged => Some(ExprKind::Error),
            _ => None,
        };
        known.unwrap_or_else(|| self.unsupported(node))
    }

    /// `car::m` is the car's own `m`. If that is inherited, the feature alone does not say whose it is.
    fn qualified(&mut self, scope: DeclId, node: NodeId) -> ExprKind {
        let named = self.name(scope, node, Want::Value);
        let decls = &self.tree.decls;
        let last = self.resolver.expression_target(scope, node, Want::Value);
        let (ExprKind::Element(_), Target::Decl(last)) = (&named, last) else { return named };
        let is_type = |id: DeclId| decls[id].form != Form::File && decls[id].kind != Kind::Package;
        let is_feature = |id: DeclId| {
            !decls[id].is_definition
                && decls[id].role != Role::Variant
                && decls[id].owner().is_some_and(is_type)
        };
        if !is_feature(last) {
            return named;
        }
        let qualifiers = self.resolver.qualifiers(scope, node).into_iter().filter_map(Target::decl);
        let path: Vec<_> =
            qualifiers.chain([last]).filter_map(|id| Some((id, self.elements[id]?))).collect();
        let is_inherited = |pair: &[(DeclId, ElementId)]| {
            let outer = pair[0].0;
            let inner = pair[1].0;
            is_feature(inner) && is_type(outer) && decls[inner].owner() != Some(outer)
        };
        let Some(first) = path.windows(2).position(is_inherited) else { return named };
        let span = self.tree.span(scope, node);
        let member = |kind, member| ExprKind::Member(Box::new(Expr { kind, span }), member);
        path[first + 1..].iter().map(|step| step.1).fold(ExprKind::Element(path[first].1), member)
    }

    /// Whether an expression is in a constraint of an attribute, where `self` and `that` are its value.
    fn constrains_value(&self, scope: DeclId) -> bool {
        let kinds = self.tree.outwards(scope).map(|id| self.tree.decls[id].kind);
        kinds.skip_while(|&kind| kind != Kind::Constraint).nth(1) == Some(Kind::Attribute)
    }

    fn unit(&mut self, scope: DeclId, node: NodeId, name: &'s str) -> Option<ExprKind> {
        if let Some(symbol) = units::difference_symbol(name) {
            self.difference_units.insert(self.tree.span(scope, node), symbol);
        }
        let unit = self.units.entry(name).or_insert_with(|| units::unit(name));
        unit.clone().map(|unit| ExprKind::Unit(Box::new(unit)))
    }

    fn member(&mut self, scope: DeclId, node: NodeId) -> ExprKind {
        let (base, name) = self.tree.pair(node);
        if self.tree.nodes[base].kind == NodeKind::Sequence {
            return self.member_of_each(scope, node, base, name);
        }
        let target = self.resolved(scope, node, Want::Value);
        if target == Target::Opaque && self.is_result_of_case(scope, base, name) {
            return self.value(scope, base).kind;
        }
        let base = self.value(scope, base);
        self.access(node, base, target)
    }

    /// `(a, b).m` is `(a.m, b.m)`, as each item may have an `m` of its own.
    fn member_of_each(
        &mut self,
        scope: DeclId,
        node: NodeId,
        items: NodeId,
        name: NodeId,
    ) -> ExprKind {
        let members = self.tree.operands(items).map(|item| {
            let base = self.resolver.expression_target(scope, item, Want::Value);
            let target = self.resolver.member_target(scope, base, name);
            self.report(target);
            let base = self.value(scope, item);
            Expr { span: base.span, kind: self.access(node, base, target) }
        });
        ExprKind::Sequence(members.collect())
    }

    fn access(&self, node: NodeId, base: Expr, member: Target) -> ExprKind {
        let usage = member.decl().filter(|&id| self.tree.decls[id].is_usage());
        match usage.and_then(|id| self.elements[id]) {
            _ if member.is_error() => ExprKind::Error,
            Some(member) if !matches!(base.kind, ExprKind::Unsupported(_) | ExprKind::Error) => {
                ExprKind::Member(Box::new(base), member)
            }
            _ => self.given_up(node, &[base]),
        }
    }

    fn call(&mut self, scope: DeclId, node: NodeId) -> ExprKind {
        let tree = self.tree;
        let name = tree.nodes[node].first as NodeId;
        let is_new = tree.nodes[node].kind == NodeKind::New;
        let callee =
            self.resolved(scope, name, if is_new { Want::Definition } else { Want::Function });
        let is_dotted = tree.nodes[name].kind == NodeKind::Dot;
        if let Some(function) = function_of(callee).filter(|_| !is_new && !is_dotted) {
            return self.library_call(scope, node, function);
        }
        let mut named = Vec::new();
        let mut values = Vec::new();
        for mut argument in tree.operands(node).skip(1) {
            let mut parameter = None;
            if tree.nodes[argument].kind == NodeKind::Argument {
                let (label, value) = tree.pair(argument);
                let target = self.resolver.member_target(scope, callee, label);
                self.report(target);
                parameter = Some(target);
                argument = value;
                if target.decl().is_some() && named.contains(&parameter) {
                    let message = format!("`{}` is given twice", tree.last_name(label));
                    let error = Code::Duplicate.error(tree.span(scope, label), message);
                    self.diagnostics.push(error.with_help("remove one, or name another parameter"));
                    return ExprKind::Error;
                }
            }
            named.push(parameter);
            values.push(self.value(scope, argument));
        }
        if callee.is_error() || named.iter().flatten().any(|parameter| parameter.is_error()) {
            return ExprKind::Error;
        }
        if let Some(verdict) = self.verdict(callee, &values).filter(|_| !is_new) {
            return verdict;
        }
        if let Target::Library(member) = callee
            && let Some(scalar) = member.unread_result()
            && !values.iter().any(|it| matches!(it.kind, ExprKind::Error))
        {
            return self.unread(scope, node, scalar);
        }
        let computes = |&id: &DeclId| {
            matches!(tree.decls[id].kind, Kind::Calculation | Kind::Constraint | Kind::Requirement)
        };
        let call = match callee.decl() {
            Some(class) if is_new => self.constructor(scope, node, class, &named, values),
            Some(callee) if computes(&callee) => self.own_call(scope, node, callee, &named, values),
            _ => self.given_up(node, &values),
        };
        match call {
            // A calculation reached through a chain works on that chain's instance.
            ExprKind::Call(_, arguments) if is_dotted => {
                ExprKind::Invoke(Box::new(self.value(scope, name)), arguments)
            }
            call => call,
        }
    }

    fn own_call(
        &mut self,
        scope: DeclId,
        node: NodeId,
        callee: DeclId,
        named: &[Option<Target>],
        values: Vec<Expr>,
    ) -> ExprKind {
        let slots = [Slot::Subject, Slot::Parameter].map(|slot| self.resolver.slots(callee, slot));
        let mut parameters = slots.concat();
        parameters
            .retain(|&parameter| self.tree.decls[parameter].direction != Some(Direction::Out));
        let is_positional = named.iter().all(Option::is_none);
        if is_positional
            && values.len() > parameters.len()
            && !self.resolver.heritage(callee).is_open()
            // A requirement has a subject, even if it declares none.
            && !(self.tree.decls[callee].kind == Kind::Requirement && slots[0].is_empty())
        {
            let help = "remove an argument, or declare another `in` parameter".into();
            return self.wrong_count(scope, node, parameters.len(), values.len(), Some(help));
        }
        let parameters = named.iter().enumerate().map(|(place, label)| {
            self.elements[label.map_or(parameters.get(place).copied(), Target::decl)?]
        });
        match (self.elements[callee], parameters.collect::<Option<Vec<_>>>()) {
            (Some(callee), Some(parameters)) => {
                ExprKind::Call(callee, parameters.into_iter().zip(values).collect())
            }
            _ => self.given_up(node, &values),
        }
    }

    pub(super) fn wrong_count(
        &mut self,
        scope: DeclId,
        node: NodeId,
        wanted: usize,
        given: usize,
        help: Option<String>,
    ) -> ExprKind {
        if self.is_out_of_scope(scope) {
            return self.unsupported(node);
        }
        let name = self.tree.last_name(self.tree.nodes[node].first as NodeId);
        let plural = if wanted == 1 { "" } else { "s" };
        let message = format!("`{name}` takes {wanted} argument{plural}, and is given {given}");
        self.diagnostics.push(Diagnostic {
            help,
            ..Code::Arguments.error(self.tree.span(scope, node), message)
        });
        ExprKind::Error
    }
}

/// The sign of `-60 [unit]` belongs to the amount, which matters on a scale with a zero of its own.
/// A unit that the model declares may be such a scale.
fn negated(value: Expr) -> ExprKind {
    let counts_from_zero =
        |unit: &Expr| matches!(&unit.kind, ExprKind::Unit(unit) if unit.offset.is_zero());
    let is_compound = |unit: &Expr| matches!(unit.kind, ExprKind::Apply(..));
    match value.kind {
        ExprKind::Quantity(amount, unit) if !counts_from_zero(&unit) && !is_compound(&unit) => {
            let span = amount.span;
            let kind = ExprKind::Apply(Function::Negate, vec![*amount]);
            ExprKind::Quantity(Box::new(Expr { kind, span }), unit)
        }
        _ => ExprKind::Apply(Function::Negate, vec![value]),
    }
}
