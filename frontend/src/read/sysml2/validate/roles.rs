//! Subjects, objectives, returns and results, of which a type has at most one each.

use super::metaclass::Metaclass;
use super::{Checker, Loss};
use crate::base::Code;
use crate::model::blocks::Direction;
use crate::read::sysml2::token::Token;
use crate::read::sysml2::tree::{DeclId, Form, LinkKind, Slot};

impl Checker<'_, '_, '_> {
    pub(super) fn check_roles(&mut self) {
        if self.decl.is_view {
            self.check_single(Token::Render, Code::Role, "keep one rendering");
        }
        if self.decl.form != Form::Behaviour {
            return;
        }
        self.check_slot(Slot::Subject, "subject", "make the other an `in` parameter or an `actor`");
        self.check_slot(Slot::Objective, "objective", "join them in one `objective`");
        self.check_slot(Slot::Return, "return", "make the other an `out` parameter");
        self.check_subject_is_first();
        self.check_result();
        if self.decl.keyword == Some(Token::Verify) && !self.is_in_verification() {
            let message = "`verify` is outside the objective of a verification case".into();
            let help = "move it into `verification def ... { objective { ... } }`";
            self.warn(Code::Role, self.decl.span, message, help);
        }
    }

    /// Warns of each member after the first that starts with this keyword.
    pub(super) fn check_single(&mut self, keyword: Token, code: Code, help: &str) {
        let tree = self.tree;
        let members = self.members(self.id).filter(|&it| tree.decls[it].keyword == Some(keyword));
        for extra in members.skip(1) {
            let message =
                format!("{} has more than one {}", self.name(self.id), keyword.description());
            self.warn(code, tree.decls[extra].span, message, help);
        }
    }

    fn check_slot(&mut self, slot: Slot, noun: &str, help: &str) {
        let tree = self.tree;
        let mut own = self.members(self.id).filter(|&it| tree.decls[it].slot == Some(slot));
        if own.next().is_none() && slot != Slot::Return {
            return self.check_inherited_slot(slot, noun);
        }
        for extra in own {
            let message = format!("{} has more than one {noun}", self.name(self.id));
            self.report(Code::Role, tree.decls[extra].span, Loss::Declaration, message, help);
        }
    }

    fn check_inherited_slot(&mut self, slot: Slot, noun: &str) {
        let parents = self.parents(self.id);
        if parents.len() < 2 {
            return;
        }
        let mut inherited: Vec<(DeclId, DeclId)> = Vec::new();
        for parent in parents {
            inherited.extend(self.resolver.slots(parent, slot).first().map(|&it| (parent, it)));
        }
        let Some(&(mut from, mut best)) = inherited.first() else { return };
        for &(parent, member) in &inherited {
            if self.may_specialise(member, best) {
                (from, best) = (parent, member);
            }
        }
        if let Some(&(other, _)) = inherited.iter().find(|it| !self.may_specialise(best, it.1)) {
            let [name, from, other] = [self.id, from, other].map(|it| self.name(it));
            let message =
                format!("{name} inherits one {noun} from {from} and another from {other}");
            let help = format!("declare its own `{noun}`, which redefines both");
            self.report(Code::Role, self.decl.span, Loss::Declaration, message, &help);
        }
    }

    fn check_subject_is_first(&mut self) {
        let tree = self.tree;
        let mut inputs = self.members(self.id).map(|it| &tree.decls[it]).filter(|it| {
            matches!(it.slot, Some(Slot::Subject | Slot::Actor | Slot::Stakeholder))
                || matches!(it.direction, Some(Direction::In | Direction::InOut))
        });
        if inputs.next().is_some_and(|first| first.slot != Some(Slot::Subject))
            && let Some(subject) = inputs.find(|it| it.slot == Some(Slot::Subject))
        {
            let message =
                format!("the subject of {} is not its first parameter", self.name(self.id));
            let help = "move it before every `in`, `actor` and `stakeholder`";
            self.warn(Code::Role, subject.span, message, help);
        }
    }

    fn check_result(&mut self) {
        let tree = self.tree;
        let own = tree.find_link(self.id, LinkKind::Result);
        if self.parents(self.id).len() < if own.is_some() { 1 } else { 2 } {
            return;
        }
        let ancestors = self.ancestors(self.id).decls;
        let mut givers =
            ancestors.iter().filter(|&&it| tree.find_link(it, LinkKind::Result).is_some());
        let (Some(&first), Some(&second)) = (givers.next(), givers.next()) else { return };
        let name = self.name(self.id);
        // A redefinition has the name of what it redefines, so its owner tells them apart.
        let [first, second] = [first, second].map(|it| match self.owning_type(it) {
            Some(owner) => format!("{} of {}", self.name(it), self.name(owner)),
            None => self.name(it),
        });
        let (span, message) = match own {
            Some(own) => (
                self.span(own.node()),
                format!("{name} has a result expression, and inherits another from {second}"),
            ),
            None => (
                self.decl.span,
                format!("{name} inherits a result expression from both {first} and {second}"),
            ),
        };
        let help = "keep one, or let a new constraint or calculation use both";
        self.warn(Code::Role, span, message, help);
    }

    fn is_in_verification(&self) -> bool {
        let mut owners = self.tree.outwards(self.id).skip(1).map(|it| &self.tree.decls[it]);
        owners.next().is_some_and(|it| it.slot == Some(Slot::Objective))
            && owners.next().and_then(Metaclass::of) == Some(Metaclass::Verification)
    }
}
