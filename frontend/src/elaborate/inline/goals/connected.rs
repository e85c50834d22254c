//! The goal of `--require connected`: that a design has none of the parts whose ports are left
//! unconnected. An optional part, or a variant, may or may not be there, and the kernel decides that.

use abd_kernel::Term;

use super::{Goal, GoalBuilder};
use crate::base::source::Span;
use crate::elaborate::Connected;
use crate::elaborate::configure::{PortFinder, PortPath};
use crate::elaborate::reason::Result;
use crate::model::blocks::ElementId;

impl GoalBuilder<'_, '_> {
    pub(super) fn draft_connected(&mut self, finder: &mut PortFinder<'_>, design: ElementId) {
        let span = self.model[design].span;
        let found = finder.of_design(self.graph.design_of(design));
        let statement = match self.none_of(design, &found.ports, span) {
            Err(reason) => self.failed(&reason),
            Ok(mut goal) => {
                if let Some(reason) =
                    found.doubt.filter(|_| self.eval.logic().decide(goal) != Some(false))
                {
                    let rest = self.eval.symbols.opaque(&reason);
                    goal = self.eval.logic().both(goal, rest);
                }
                self.statement(design, [self.eval.terms().truth(true), goal], false, span)
            }
        };
        let mut unconnected: Vec<_> = found.ports.iter().map(|path| self.dotted(path)).collect();
        unconnected.dedup();
        self.goals.connected.push(Connected { claim: self.goals.claims.len(), unconnected });
        let subject = self.words.qualified(design);
        let text = "each port of each part is connected".to_owned();
        self.add_claim(Goal {
            name: "connected".to_owned(),
            span,
            design: Some(design),
            subject,
            text,
            statement,
            before: None,
        });
    }

    /// That a design has no part at the end of the way to any of these ports.
    fn none_of(&mut self, design: ElementId, ports: &[PortPath], span: Span) -> Result<Term> {
        let instance = self.eval.begin(design, self.core[design].classes.clone(), true);
        let mut all = Vec::new();
        for path in ports {
            let parts = self.eval.descend(self.graph, instance.clone(), &path.way, span)?;
            let is_there = self.eval.is_inhabited(&parts, span)?;
            all.push(self.eval.logic().not(is_there));
        }
        Ok(self.eval.logic().all(all))
    }

    fn dotted(&self, path: &PortPath) -> String {
        let usages = path.way.iter().filter_map(|edge| edge.usage).chain([path.port]);
        usages.map(|it| self.words.name(it)).collect::<Vec<_>>().join(".")
    }
}
