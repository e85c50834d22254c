//! What may be called, and whether each argument has a parameter that it suits.
//!
//! Lowering reports an argument that is given twice, and too many arguments in a calculation.

use super::metaclass::Metaclass;
use super::values::{Place, Sort, Wanted};
use super::{Checker, Loss};
use crate::base::Code;
use crate::model::blocks::{Direction, Function, Kind};
use crate::read::sysml2::resolve::{Target, Want, function_of};
use crate::read::sysml2::tree::{DeclId, NodeId, NodeKind, Slot};

impl Checker<'_, '_, '_> {
    /// Checks `f(arguments)` or `new T(arguments)`, and gives the sort of its result.
    pub(super) fn check_call(&mut self, node: NodeId, place: Place) -> Option<Sort> {
        let tree = self.tree;
        let name = tree.operands(node).next()?;
        let is_new = tree.nodes[node].kind == NodeKind::New;
        let want = if is_new { Want::Definition } else { Want::Function };
        let target = self.resolver.expression_target(self.id, name, want);
        let callee = target.decl().filter(|&it| is_new || self.check_callee(name, it, place));
        let inputs = callee.filter(|_| !is_new).map(|it| self.inputs(it)).unwrap_or_default();
        let mut count = 0;
        for argument in tree.operands(node).skip(1) {
            let (value, parameter) = if tree.nodes[argument].kind == NodeKind::Argument {
                let (label, value) = tree.pair(argument);
                let named = callee.and_then(|it| {
                    self.resolver.member_target(self.id, Target::Decl(it), label).decl()
                });
                (value, named.filter(|&it| is_new || self.check_input(label, it, place)))
            } else {
                count += 1;
                (argument, inputs.get(count - 1).copied())
            };
            self.check_value(value, parameter.map_or(Wanted::Anything, Wanted::Feature), place);
        }
        let Some(callee) = callee else { return function_of(target).and_then(sort_of_result) };
        if is_new {
            return self.sort_of(target);
        }
        if count > inputs.len() {
            self.check_surplus(node, callee, [inputs.len(), count]);
        }
        if place.is_model_level {
            let message = format!("{} cannot be called in metadata or a filter", self.quote(name));
            let help = "write the value itself, or use only the library's functions";
            self.warn(Code::Metadata, self.span(node), message, help);
        }
        if tree.decls[callee].kind == Kind::Constraint {
            return Some(Sort::Boolean);
        }
        let result = *self.resolver.slots(callee, Slot::Return).first()?;
        self.sort_of(Target::Decl(result))
    }

    /// Tells whether it can be called.
    fn check_callee(&mut self, name: NodeId, callee: DeclId, place: Place) -> bool {
        let decl = &self.tree.decls[callee];
        let metaclass = self.typing_of(Target::Decl(callee)).metaclass;
        let Some(metaclass) = metaclass else { return false };
        if metaclass.is_behaviour() {
            return true;
        }
        let what = metaclass.phrase(decl.is_definition);
        let message = format!("{} is {what}, which cannot be called", self.quote(name));
        // Earlier drafts of the standard made an instance without `new`.
        let (loss, help) = if decl.is_definition {
            (Loss::Nothing, "to make an instance, write `new` before it")
        } else {
            (place.loss, "call a calculation, or write `xs#(i)` to pick an item of a sequence")
        };
        self.report(Code::Kind, self.span(name), loss, message, help);
        false
    }

    fn inputs(&mut self, callee: DeclId) -> Vec<DeclId> {
        let slots = [Slot::Subject, Slot::Parameter].map(|slot| self.resolver.slots(callee, slot));
        let mut inputs = slots.concat();
        inputs.retain(|&it| self.tree.decls[it].direction != Some(Direction::Out));
        inputs
    }

    /// Tells whether a named argument can be given to this feature.
    fn check_input(&mut self, label: NodeId, feature: DeclId, place: Place) -> bool {
        let tree = self.tree;
        let declared = self.find_in_lineage(feature, |it| tree.decls[it].slot.is_some());
        let loss = match declared.map(|it| &tree.decls[it]) {
            Some(it) if it.slot == Some(Slot::Return) => place.loss,
            Some(it) if it.direction == Some(Direction::Out) => place.loss,
            Some(_) => return true,
            None => Loss::Nothing,
        };
        let message = format!("{} is no input, so it takes no argument", self.quote(label));
        let help = "name an `in` parameter, or declare this feature with `in`";
        self.report(Code::Arguments, self.span(label), loss, message, help);
        loss == Loss::Nothing
    }

    fn check_surplus(&mut self, call: NodeId, callee: DeclId, [wanted, given]: [usize; 2]) {
        let is_lowered =
            !self.is_out_of_scope(self.id) && self.tree.decls[callee].kind != Kind::Other;
        // A case or a requirement also takes its actors, and a subject that it need not declare.
        let takes_more = |it: Metaclass| it.is(Metaclass::Case) || it.is(Metaclass::Requirement);
        let is_open = self.typing(callee).metaclass.is_some_and(takes_more)
            || self.resolver.heritage(callee).is_open();
        if is_lowered || is_open {
            return;
        }
        let plural = if wanted == 1 { "" } else { "s" };
        let name = self.name(callee);
        let message = format!("{name} takes {wanted} argument{plural}, and is given {given}");
        let help = format!("remove an argument, or give {name} another `in` parameter");
        self.warn(Code::Arguments, self.span(call), message, &help);
    }
}

fn sort_of_result(function: Function) -> Option<Sort> {
    use Function::*;
    match function {
        Size | Floor | Round => Some(Sort::Number),
        IsEmpty | NotEmpty | Includes | Excludes | ForAll | Exists | AllTrue | AnyTrue => {
            Some(Sort::Boolean)
        }
        _ => None,
    }
}
