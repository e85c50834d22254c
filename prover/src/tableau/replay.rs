//! Turns a closed tableau into a kernel proof, with only the lemmas that the refutation rests on.

use abd_kernel::{Fact, Rule, Term};
use abd_logic::{Derived, DerivedFacts, DerivedRules};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::{ClauseId, Origin};
use super::examples::Justifier;
use super::normal::flatten;
use super::state::Tableau;
use crate::threads::deep;

struct Replay<'a> {
    tableau: &'a Tableau<'a>,
    justifier: Justifier<'a>,
    clauses: FxHashMap<ClauseId, Fact>,
    /// The assignments that no choice is behind, by their position.
    units: FxHashMap<usize, Fact>,
    laws: FxHashMap<Term, Vec<Fact>>,
}

impl Tableau<'_> {
    /// Proves `false` from a clause that is false whatever is chosen.
    pub(super) fn refutation(&self, conflict: ClauseId) -> Derived {
        let t = self.t;
        let justifier = Justifier(self.t);

        let mut replay = Replay {
            tableau: self,
            justifier,
            clauses: FxHashMap::default(),
            units: FxHashMap::default(),
            laws: FxHashMap::default(),
        };
        let mut absurd = replay.settle(conflict, t.truth(false))?;
        let assumed: FxHashSet<Term> = t.hypotheses(absurd).iter().copied().collect();
        // A later witness may hold an earlier one's variable, so they go in reverse.
        for &(alias, dot) in self.graph.aliases.iter().rev() {
            if assumed.contains(&t.equal(alias, dot)) {
                let unless = t.discharge(absurd, t.equal(alias, dot))?;
                let unless = t.apply(Rule::Substitute, &[unless], &[alias, dot])?;
                absurd =
                    t.apply(Rule::Apply, &[unless, justifier.state(Rule::Reflexivity, dot)?], &[])?;
            }
        }
        Ok(absurd)
    }
}

impl Replay<'_> {
    /// Proves what a clause gives, once the settled assignments behind it have been propagated.
    fn settle(&mut self, last: ClauseId, goal: Term) -> Derived {
        let clauses = &self.tableau.clauses;
        let mut pending = vec![last];
        let mut seen = FxHashSet::default();
        let mut behind = Vec::new();
        while let Some(clause) = pending.pop() {
            for &lit in clauses.literals(clause) {
                if let Some((position, reason)) = clauses.settled(lit)
                    && seen.insert(position)
                {
                    behind.push((position, reason));
                    if !self.units.contains_key(&position) {
                        pending.push(reason);
                    }
                }
            }
        }
        behind.sort_unstable();
        let mut premises = Vec::new();
        for (position, reason) in behind {
            premises
                .push(self.units.get(&position).copied().map_or_else(|| self.clause(reason), Ok)?);
        }
        premises.push(self.clause(last)?);
        self.justifier.propagate(goal, &premises)
    }

    fn clause(&mut self, clause: ClauseId) -> Derived {
        if let Some(&known) = self.clauses.get(&clause) {
            return Ok(known);
        }
        let tableau = self.tableau;
        let premises = deep(|| match tableau.clauses.origin(clause) {
            Origin::Lemma(lemma) => self.lemma_premises(*lemma),
            Origin::Learned { from, settled } => self.learned_premises(from, *settled),
        })?;
        let literals = tableau.clauses.literals(clause).iter().map(|&lit| tableau.formula(lit));
        let fact =
            self.justifier.propagate(tableau.t.or(&literals.collect::<Vec<_>>()), &premises)?;
        self.clauses.insert(clause, fact);
        Ok(fact)
    }

    fn lemma_premises(&mut self, lemma: usize) -> DerivedFacts {
        let Tableau { t, triggers, lemmas, disjuncts, .. } = self.tableau;
        let mut used = Vec::new();
        for &disjunct in &disjuncts[lemmas[lemma].disjuncts.clone()] {
            flatten((t, triggers), disjunct, &mut Vec::new(), &mut |a, b, law| {
                used.push((a, b, law))
            });
        }
        let mut premises = self.justifier.reason(&lemmas[lemma].reason)?;
        for (formula, simpler, law) in used {
            if !self.laws.contains_key(&formula) {
                self.laws.insert(formula, self.justifier.law(formula, simpler, law)?);
            }
            premises.extend(&self.laws[&formula]);
        }
        Ok(premises)
    }

    fn learned_premises(&mut self, from: &[ClauseId], settled: usize) -> DerivedFacts {
        let tableau = self.tableau;
        let mut premises = Vec::new();
        for &clause in from.iter().rev() {
            for &lit in tableau.clauses.literals(clause) {
                let Some((position, reason)) = tableau.clauses.settled(lit) else { continue };
                if position < settled {
                    if !self.units.contains_key(&position) {
                        let unit = self.settle(reason, tableau.formula(!lit))?;
                        self.units.insert(position, unit);
                    }
                    premises.push(self.units[&position]);
                }
            }
            premises.push(self.clause(clause)?);
        }
        Ok(premises)
    }
}
