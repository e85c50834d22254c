//! What the solver holds with no decision made, as clauses over atoms and comparisons alone.

use abd_kernel::{Op, Term};
use abd_logic::{DerivedFacts, DerivedRules};

use crate::smt::{Literal, Solver};

/// A disjunction is multiplied out into at most this many clauses. A longer one is left out.
const MOST_CLAUSES: usize = 256;
/// How many operands of one formula are looked at.
const MOST_VISITS: usize = 100_000;

#[derive(Clone, Debug)]
pub(super) struct FlatClause {
    /// In the order of the formula, so that a conclusion comes after its conditions.
    pub literals: Vec<Literal>,
    /// The formula that it follows from, which is settled or else assumed.
    pub source: Literal,
    /// Its other literals, which are settled false.
    dropped: Vec<Literal>,
}

/// How many more operands may be looked at, and whether a clause has been left out.
struct Fuel {
    visits: usize,
    is_lossy: bool,
}

impl FlatClause {
    pub(super) fn tautology(literal: Literal) -> Self {
        Self { literals: vec![literal, literal ^ 1], source: literal, dropped: Vec::new() }
    }

    /// The facts from which the clause follows by unit propagation.
    pub(super) fn premises(&self, solver: &mut Solver<'_>) -> DerivedFacts {
        let mut premises = vec![match solver.settled(self.source) {
            Some(true) => solver.settled_fact(self.source)?,
            _ => solver.p.assume(solver.term_of(self.source))?,
        }];
        for &literal in &self.dropped {
            premises.push(solver.settled_fact(literal ^ 1)?);
        }
        Ok(premises)
    }
}

impl Solver<'_> {
    /// The value of a literal, if it has one with no decision made.
    pub(in crate::smt) fn settled(&self, literal: Literal) -> Option<bool> {
        self.truth(literal).filter(|_| self.propositions[literal / 2].level == 0)
    }

    /// The literal of a formula that has been encoded.
    pub(in crate::smt) fn known_literal(&self, formula: Term) -> Option<Literal> {
        match self.p.view(formula) {
            (Op::Not, &[operand]) => Some(self.known_literal(operand)? ^ 1),
            _ => Some(2 * self.numbers.get(&formula)?),
        }
    }

    /// The clauses, and whether any was left out.
    pub(super) fn flat_clauses(&self, assumed: &[Literal]) -> (Vec<FlatClause>, bool) {
        let mut fuel = Fuel { visits: 0, is_lossy: false };
        let mut found = Vec::new();
        for &source in self.trail.iter().chain(assumed) {
            let proposition = &self.propositions[source / 2];
            if !proposition.is_compound {
                if proposition.comparison.is_some() || proposition.value.is_none() {
                    found.push(FlatClause { literals: vec![source], source, dropped: Vec::new() });
                }
                continue;
            }
            if !proposition.matters[source & 1] {
                continue;
            }
            fuel.visits = MOST_VISITS;
            for all in self.expand(source, &mut fuel) {
                let mut clause = FlatClause { literals: Vec::new(), source, dropped: Vec::new() };
                for literal in all {
                    if self.settled(literal).is_some() {
                        clause.dropped.push(literal);
                    } else if !clause.literals.contains(&literal) {
                        clause.literals.push(literal);
                    }
                }
                found.push(clause);
            }
        }
        (found, fuel.is_lossy)
    }

    /// Clauses that follow from an operand.
    fn normal_form(&self, literal: Literal, fuel: &mut Fuel) -> Vec<Vec<Literal>> {
        fuel.visits = fuel.visits.saturating_sub(1);
        fuel.is_lossy |= fuel.visits == 0;
        match self.settled(literal) {
            Some(true) => Vec::new(),
            _ if fuel.visits == 0 => Vec::new(),
            None if self.propositions[literal / 2].is_compound => self.expand(literal, fuel),
            _ => vec![vec![literal]],
        }
    }

    /// Clauses that follow from a compound formula.
    fn expand(&self, literal: Literal, fuel: &mut Fuel) -> Vec<Vec<Literal>> {
        let (op, args) = self.p.view(self.propositions[literal / 2].term);
        let sign = literal & 1;
        let mut operands: Vec<Literal> =
            args.iter().filter_map(|&arg| self.known_literal(arg)).collect();
        if let Op::If | Op::Equal = op {
            let other = operands.get(2).copied().unwrap_or(operands[1] ^ 1);
            let mut clauses = self.any_of(&[operands[0] ^ 1, operands[1] ^ sign], fuel);
            clauses.extend(self.any_of(&[operands[0], other ^ sign], fuel));
            return clauses;
        }
        for (at, operand) in operands.iter_mut().enumerate() {
            *operand ^= sign ^ usize::from(*op == Op::Implies && at == 0);
        }
        if matches!(op, Op::And | Op::True) == (sign == 0) {
            operands.into_iter().flat_map(|operand| self.normal_form(operand, fuel)).collect()
        } else {
            self.any_of(&operands, fuel)
        }
    }

    fn any_of(&self, operands: &[Literal], fuel: &mut Fuel) -> Vec<Vec<Literal>> {
        let mut clauses = vec![Vec::new()];
        for &operand in operands {
            let own = self.normal_form(operand, fuel);
            if own.is_empty() || clauses.len() > 1 && clauses.len() * own.len() > MOST_CLAUSES {
                fuel.is_lossy |= !own.is_empty();
                return Vec::new();
            }
            clauses = clauses
                .iter()
                .flat_map(|earlier| own.iter().map(move |more| [&earlier[..], more].concat()))
                .collect();
        }
        clauses
    }
}
