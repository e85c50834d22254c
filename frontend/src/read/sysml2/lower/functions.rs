//! Calls of the library's functions. One that the library defines by others is written out:
//! `xs->minimize { .. }` becomes `min(xs->collect { .. })`.

use abd_kernel::Rational;

use super::Lowering;
use crate::base::source::Span;
use crate::model::blocks::{Expr, ExprKind, Function, VectorFunction};
use crate::read::sysml2::resolve::{Want, function_of};
use crate::read::sysml2::tree::{DeclId, NodeId, NodeKind};

impl Lowering<'_, '_> {
    pub(super) fn library_call(
        &mut self,
        scope: DeclId,
        node: NodeId,
        function: Function,
    ) -> ExprKind {
        let tree = self.tree;
        let (names, least) = parameters(function);
        let mut given = Vec::new();
        for (place, argument) in tree.operands(node).skip(1).enumerate() {
            let mut place = Some(place);
            let mut value = argument;
            if tree.nodes[argument].kind == NodeKind::Argument {
                let (label, named) = tree.pair(argument);
                place = names.iter().position(|&it| it == tree.last_name(label));
                value = named;
            }
            let expr = match place {
                Some(1) if takes_function(function) => self.function_argument(scope, value),
                Some(1) if function == Function::Convert => {
                    self.expression(scope, value, Want::Unit)
                }
                _ => self.value(scope, value),
            };
            given.push((place, expr));
        }
        if let (Function::Elementary(_), [(place, _)]) = (function, &mut given[..]) {
            // The library's names for the one parameter differ.
            *place = Some(0);
        }
        if !(least..=names.len()).contains(&given.len()) {
            use Function::{Max, Min, Product, Size, Sum};
            let is_list = given.len() > 1 && matches!(function, Sum | Product | Size | Min | Max);
            let help =
                is_list.then(|| "to pass a sequence, put it in parentheses of its own".into());
            return self.wrong_count(scope, node, names.len(), given.len(), help);
        }
        given.sort_by_key(|it| it.0);
        let is_complete = given.iter().enumerate().all(|(place, it)| it.0 == Some(place));
        let values: Vec<_> = given.into_iter().map(|it| it.1).collect();
        let span = tree.span(scope, node);
        if is_complete {
            return written_out(function, values, span);
        }
        if self.is_out_of_scope(scope) {
            return self.given_up(node, &values);
        }
        let name = tree.last_name(tree.nodes[node].first as NodeId);
        let message = format!("these arguments do not match the parameters of `{name}`");
        let help = format!("its parameters are `{}`", names.join("`, `"));
        self.diagnostics.push(crate::base::Code::Arguments.error(span, message).with_help(help));
        ExprKind::Error
    }

    /// A lambda, or the name of a function, as in `reduce '+'`.
    fn function_argument(&mut self, scope: DeclId, node: NodeId) -> Expr {
        if !matches!(self.tree.nodes[node].kind, NodeKind::Name | NodeKind::Qualified) {
            return self.value(scope, node);
        }
        match function_of(self.resolver.expression_target(scope, node, Want::Function)) {
            Some(function) => {
                Expr { kind: ExprKind::Function(function), span: self.tree.span(scope, node) }
            }
            None => self.expression(scope, node, Want::Function),
        }
    }
}

fn takes_function(function: Function) -> bool {
    use Function::*;
    matches!(
        function,
        Collect | Select | SelectOne | Reject | Reduce | ForAll | Exists | Minimize | Maximize
    )
}

/// The names of a function's parameters, and how many of them need an argument.
fn parameters(function: Function) -> (&'static [&'static str], usize) {
    use Function::*;
    let names: &[&str] = match function {
        Add | Subtract | Min | Max => return (&["x", "y"], 1),
        Subsequence | ExcludingAt => return (&["seq", "startIndex", "endIndex"], 2),
        Negate | Not | Abs | Floor | Round | IsZero | IsUnit | Identity | HasType
        | Elementary(_) => &["x"],
        Multiply | Divide | Remainder | Power | Equal | NotEqual | SequenceEqual | Xor => {
            &["x", "y"]
        }
        Less | LessOrEqual | Greater | GreaterOrEqual => &["x", "y"],
        Length => &["x"],
        Active => &["state"],
        Substring => &["x", "lower", "upper"],
        Vector(VectorFunction::Of | VectorFunction::OfThree) => &["components"],
        Vector(VectorFunction::Norm | VectorFunction::IsZero) => &["v"],
        Vector(VectorFunction::Inner | VectorFunction::Angle) => &["v", "w"],
        Ratio => &["numer", "denum"],
        And | Or | Implies | Otherwise => &["firstValue", "secondValue"],
        If => &["test", "thenValue", "elseValue"],
        Range => &["lower", "upper"],
        Sum | Product | AllTrue | AnyTrue => &["collection"],
        SumOr => &["collection", "zero"],
        ProductOr => &["collection", "one"],
        Size | IsEmpty | NotEmpty | Head | Tail | Last => &["seq"],
        Includes | IncludesOnly | Excludes | Union | Intersection => &["seq1", "seq2"],
        Including | Excluding => &["seq", "values"],
        Index => &["seq", "index"],
        Collect => &["collection", "mapper"],
        Select => &["collection", "selector"],
        SelectOne => &["collection", "selector1"],
        Reject => &["collection", "rejector"],
        Reduce => &["collection", "reducer"],
        ForAll | Exists => &["collection", "test"],
        Minimize | Maximize => &["collection", "fn"],
        Convert => &["x", "targetMRef"],
    };
    (names, names.len())
}

fn written_out(function: Function, mut values: Vec<Expr>, span: Span) -> ExprKind {
    use Function::*;
    let at = |kind| Expr { kind, span };
    let around =
        |outer, inner, values| ExprKind::Apply(outer, vec![at(ExprKind::Apply(inner, values))]);
    match function {
        Add | Identity if values.len() == 1 => values.remove(0).kind,
        Subtract if values.len() == 1 => ExprKind::Apply(Negate, values),
        Ratio => ExprKind::Apply(Divide, values),
        Union | Including => ExprKind::Sequence(values),
        SelectOne => around(Head, Select, values),
        Minimize => around(Min, Collect, values),
        Maximize => around(Max, Collect, values),
        Index => {
            let base = values.remove(0);
            ExprKind::Index(Box::new(base), Box::new(values.remove(0)))
        }
        IsZero | IsUnit => {
            let number = if function == IsZero { Rational::ZERO } else { Rational::ONE };
            values.push(at(ExprKind::Number(number)));
            ExprKind::Apply(Equal, values)
        }
        SumOr | ProductOr => {
            let reducer = at(ExprKind::Function(if function == SumOr { Add } else { Multiply }));
            let reduced = ExprKind::Apply(Reduce, vec![values.remove(0), reducer]);
            values.insert(0, at(reduced));
            ExprKind::Apply(Otherwise, values)
        }
        _ => ExprKind::Apply(function, values),
    }
}
