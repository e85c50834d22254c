//! The operands that each operator takes.

use super::values::{Place, Sort, Wanted};
use super::{Checker, Loss};
use crate::base::Code;
use crate::model::blocks::Function;
use crate::read::sysml2::resolve::{Target, Want};
use crate::read::sysml2::tree::{NodeId, NodeKind};

impl Checker<'_, '_, '_> {
    pub(super) fn check_operator(&mut self, node: NodeId, place: Place) -> Option<Sort> {
        use Function::*;
        let tree = self.tree;
        let first = tree.operands(node).next()?;
        let arithmetic = Wanted::Sort(Sort::Number, "arithmetic");
        match tree.nodes[node].kind {
            NodeKind::Minus
            | NodeKind::Apply(Negate | Subtract | Multiply | Divide | Remainder | Power) => {
                // With an operand of unknown sort it may be a vector or a unit.
                self.check_operands(node, arithmetic, place).then_some(Sort::Number)
            }
            NodeKind::Apply(Not) => {
                let is_sound =
                    self.check_operands(node, Wanted::Sort(Sort::Boolean, "`not`"), place);
                is_sound.then_some(Sort::Boolean)
            }
            NodeKind::Apply(And | Or | Xor | Implies) => {
                self.check_operands(node, Wanted::Sort(Sort::Boolean, "a logical operator"), place);
                Some(Sort::Boolean)
            }
            NodeKind::Apply(Add) => self.check_alike(node, "a sum", place),
            NodeKind::Apply(Less | LessOrEqual | Greater | GreaterOrEqual) => {
                if self.check_unchained(node, place) {
                    self.check_alike(node, "a comparison", place);
                }
                Some(Sort::Boolean)
            }
            NodeKind::Apply(Equal | NotEqual) => {
                self.check_equality(node, place);
                Some(Sort::Boolean)
            }
            NodeKind::Apply(_) => {
                self.check_operands(node, Wanted::Anything, place);
                None
            }
            NodeKind::IsType => {
                self.check_value(first, Wanted::Anything, place);
                Some(Sort::Boolean)
            }
            NodeKind::Index => {
                self.check_value(tree.pair(node).1, Wanted::Anything, place);
                self.check_value(first, Wanted::Anything, place)
            }
            NodeKind::Quantity => self.check_quantity(node, place),
            NodeKind::Cast if tree.operands(node).count() == 2 => {
                self.check_cast(node, place);
                None
            }
            _ => None,
        }
    }

    /// Tells whether every operand is known to be as wanted.
    fn check_operands(&mut self, node: NodeId, wanted: Wanted, place: Place) -> bool {
        let mut is_known = true;
        for operand in self.tree.operands(node) {
            is_known &= self.check_value(operand, wanted, place).is_some();
        }
        is_known
    }

    /// Checks operands that are all numbers or all texts, and gives their sort.
    fn check_alike(&mut self, node: NodeId, taker: &'static str, place: Place) -> Option<Sort> {
        let mut common = None;
        let mut is_known = true;
        for operand in self.tree.operands(node) {
            let wanted = common.map_or(Wanted::Anything, |it| Wanted::Sort(it, taker));
            match self.check_value(operand, wanted, place) {
                Some(sort @ (Sort::Number | Sort::Text)) => common = Some(sort),
                // The standard leaves it open whether literals have an order.
                None | Some(Sort::Literal(_)) => is_known = false,
                Some(sort) => {
                    let found = self.describe(sort);
                    let message =
                        format!("{} is {found}, and {taker} needs a number", self.quote(operand));
                    self.report(
                        Code::Type,
                        self.span(operand),
                        place.loss,
                        message,
                        "write a number here",
                    );
                    is_known = false;
                }
            }
        }
        common.filter(|_| is_known)
    }

    /// `a <= x <= b` compares a truth value with `b`. Tells whether a comparison is not of that form.
    fn check_unchained(&mut self, node: NodeId, place: Place) -> bool {
        use Function::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let tree = self.tree;
        let left = tree.pair(node).0;
        let is_comparison = matches!(
            tree.nodes[left].kind,
            NodeKind::Apply(Less | LessOrEqual | Greater | GreaterOrEqual)
        );
        if is_comparison {
            let [whole, first, middle] = [node, left, tree.pair(left).1].map(|it| tree.nodes[it]);
            let rest = &whole.text[(middle.start - whole.start) as usize..];
            let message = format!("{} compares a truth value with a number", self.quote(node));
            let help = if whole.text.contains(['(', '\n']) {
                "write two comparisons, and join them with `and`".into()
            } else {
                format!("write `{} and {rest}`", first.text)
            };
            self.report(Code::Type, self.span(node), place.loss, message, &help);
        }
        !is_comparison
    }

    /// It is valid to compare values that are never equal, and seldom meant.
    fn check_equality(&mut self, node: NodeId, place: Place) {
        let (left, right) = self.tree.pair(node);
        let sorts = [left, right].map(|it| self.check_value(it, Wanted::Anything, place));
        let [Some(a), Some(b)] = sorts else { return };
        if a != b && !matches!((a, b), (Sort::Object(_), Sort::Object(_))) {
            let [a, b] = [a, b].map(|it| self.describe(it));
            let message = format!("{} compares {a} with {b}", self.quote(node));
            self.warn(Code::Type, self.span(node), message, "compare values of one type");
        }
    }

    fn check_quantity(&mut self, node: NodeId, place: Place) -> Option<Sort> {
        let (amount, unit) = self.tree.pair(node);
        let sort = self.check_value(amount, Wanted::Anything, place);
        let is_named = |it: NodeId| {
            matches!(self.tree.nodes[it].kind, NodeKind::Name | NodeKind::Qualified | NodeKind::Dot)
        };
        let is_no_unit = match self.tree.nodes[unit].kind {
            NodeKind::Number => is_named(amount),
            NodeKind::String | NodeKind::Boolean(_) => true,
            NodeKind::Name | NodeKind::Qualified => {
                let target = self.resolver.expression_target(self.id, unit, Want::Unit);
                matches!(target, Target::Decl(_)) && self.sort_of(target).is_some()
            }
            _ => false,
        };
        if is_no_unit {
            let message = format!("{} is no unit, and brackets hold a unit", self.quote(unit));
            let help = "to pick an item of a sequence, write `xs#(i)`";
            self.warn(Code::Type, self.span(unit), message, help);
            return None;
        }
        sort.filter(|&it| it == Sort::Number)
    }

    fn check_cast(&mut self, node: NodeId, place: Place) {
        let (value, class) = self.tree.pair(node);
        // Metadata casts a definition or a usage to its metaclass.
        if place.is_model_level
            || self.tree.nodes[value].kind == NodeKind::Name && self.is_in_metadata_definition()
        {
            return;
        }
        let found = self.check_value(value, Wanted::Anything, place);
        let target = self.resolver.expression_target(self.id, class, Want::Definition);
        if let Some((found, wanted)) = found.zip(self.sort_of(target))
            && self.mismatch(found, wanted, Loss::Nothing).is_some()
        {
            let [found, wanted] = [found, wanted].map(|it| self.describe(it));
            let message = format!("{} is {found}, and is cast to {wanted}", self.quote(value));
            let help = "`as` only filters, so cast to a type that the value can have";
            self.warn(Code::Type, self.span(node), message, help);
        }
    }
}
