//! The transition systems that `inline` makes of state machines.

use abd_kernel::{Op, Term};

use super::{Printer, join, spelled};
use crate::elaborate::runs::{Move, TransitionSystem};
use crate::model::machines::Role;

impl Printer<'_> {
    pub(super) fn system(&self, system: &TransitionSystem) -> Vec<String> {
        let mut lines = vec![format!("system {}", system.name)];
        for role in [
            Role::State,
            Role::Assigned,
            Role::Queue,
            Role::Constant,
            Role::Input,
            Role::Unread,
            Role::Payload,
            Role::Performance,
            Role::Record,
        ] {
            let names = system.variables.iter().filter(|it| it.2 == role).map(|it| it.1.clone());
            let names = join(names, ", ");
            lines.extend((!names.is_empty()).then(|| format!("  {} {names}", spelled(role))));
        }
        lines.extend(system.laws.iter().map(|it| format!("  always {}", self.open_term(it.0))));
        for one in system.starts.iter().chain(&system.moves) {
            self.command(one, &mut lines);
        }
        lines
    }

    fn command(&self, one: &Move, lines: &mut Vec<String>) {
        lines.push(format!("  on {}", one.step.event));
        if *self.signature.terms().op(one.guard) != Op::True {
            lines.push(format!("    if {}", self.open_term(one.guard)));
        }
        for &(atom, value) in &one.updates {
            lines.push(format!("    {} := {}", self.open_term(atom), self.open_term(value)));
        }
    }

    /// A term that speaks of the signature's subject.
    fn open_term(&self, term: Term) -> String {
        self.term(self.signature.body_of(term))
    }
}
