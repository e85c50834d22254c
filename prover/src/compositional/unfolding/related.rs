//! The relations of a summary, said of an individual in its owner's terms.
//!
//! A value that is handed down is replaced by the owner's, so that all the parts speak of one atom,
//! and one case of the owner is one case of each part.
//!
//! ```text
//! summary  mode = "day" implies draw = 10, for a Fan
//! owner    x.fan.mode = x.mode
//! solver   x.mode = "day" implies x.fan.draw = 10
//! ```

use abd_kernel::{Fact, Op, Rule, Term};
use abd_logic::Derived;

use super::{Done, IndividualId, ROOT, Unfolding};
use crate::compositional::interface::Path;
use crate::compositional::summary::Summary;
use crate::smt::atoms;

impl<'p> Unfolding<'p> {
    /// Notes an equation between two values, of which one is further from the root.
    pub(super) fn note_alias(&mut self, equation: Fact) {
        let p = self.p;
        let root = self.individuals[ROOT].term;
        let &[left, right] = p.args(p.formula(equation)) else { return };
        let distance = |atom| {
            let (path, start) = Path::longest(p, atom)?;
            Some(if start == root { path.properties.len() + 1 } else { 0 })
        };
        let (Some(from_left), Some(from_right)) = (distance(left), distance(right)) else { return };
        if from_left != from_right {
            let (far, near) = if from_left > from_right { (left, right) } else { (right, left) };
            self.aliases.entry(far).or_insert((near, equation));
        }
    }

    /// The summary that lets an individual answer for an atom, and the atom's place in it.
    pub(super) fn export(
        &self,
        individual: IndividualId,
        atom: Term,
    ) -> Option<(&'p Summary, usize)> {
        let individual = &self.individuals[individual];
        let [class] = individual.classes[..] else { return None };
        let summary = self.summary(class)?;
        Some((summary, summary.export(self.p, individual.term, atom)?))
    }

    /// States what a summary says of an atom alone, and all its relations once two related atoms are read.
    pub(super) fn relate_by_summary(&mut self, individual: IndividualId, atom: Term) -> Done {
        let Some((summary, at)) = self.export(individual, atom) else { return Ok(()) };
        self.state_relations(individual, summary, |only| only == Some(at))?;
        if !summary.exports[at].is_related {
            return Ok(());
        }
        self.individuals[individual].related_atoms += 1;
        if self.individuals[individual].related_atoms != 2 {
            return Ok(());
        }
        for export in &summary.exports {
            if export.is_related && export.path.properties.is_empty() {
                self.bound_by_summaries(
                    individual,
                    export.path.at(self.p, self.individuals[individual].term),
                )?;
            }
        }
        self.state_relations(individual, summary, |only| {
            only.is_none_or(|at| summary.exports[at].is_related)
        })
    }

    fn state_relations(
        &mut self,
        individual: IndividualId,
        summary: &Summary,
        is_wanted: impl Fn(Option<usize>) -> bool,
    ) -> Done {
        let p = self.p;
        let class = self.individuals[individual].classes[0];
        for relation in summary.relations.iter().filter(|it| is_wanted(it.only)) {
            let fact = self.instance(individual, class, relation.theorem)?;
            let fact = self.without_aliases(fact)?;
            if let (Op::Implies, [case, _]) = p.view(p.formula(fact)) {
                self.cases.push(fact);
                for &condition in p.operands(&Op::And, case) {
                    if !self.conditions.contains(&condition) {
                        self.conditions.push(condition);
                    }
                }
            }
            self.state(fact)?;
        }
        Ok(())
    }

    /// A fact with each value replaced by the one nearest to the root that it equals.
    fn without_aliases(&self, mut fact: Fact) -> Derived {
        let p = self.p;
        loop {
            let mut found = Vec::new();
            atoms(p, p.formula(fact), &mut found)?;
            let mut premises = vec![fact];
            let mut pairs = Vec::new();
            for atom in found {
                if let Some(&(near, equation)) = self.aliases.get(&atom)
                    && !premises.contains(&equation)
                {
                    premises.push(equation);
                    pairs.push((atom, near));
                }
            }
            if pairs.is_empty() {
                return Ok(fact);
            }
            fact = p.apply(Rule::Rewrite, &premises, &[p.replace(p.formula(fact), &pairs)])?;
        }
    }

    /// Settles the conditions of cases that the owner's bounds decide, so that their relations hold outright.
    pub(super) fn settle_conditions(&mut self) -> Done {
        for condition in std::mem::take(&mut self.conditions) {
            if matches!(self.p.op(condition), Op::AtMost | Op::Less | Op::Not) {
                self.solver.settle(condition)?;
            }
        }
        Ok(())
    }
}
