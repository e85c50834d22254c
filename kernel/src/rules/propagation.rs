//! Unit propagation, which stands for the propositional rules.
//!
//! The same check serves sets: at one member, each set is a truth value.
//!
//! ```text
//! premises a or b, not a    goal b    not b makes a true, which clashes, so the step is accepted
//! ```
//!
//! A goal that takes a split into cases is refused, and must be proved a case at a time.

use std::iter::successors;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Conclusion, exactly};
use crate::error::require;
use crate::{KernelError, Op, Sort, Term, Terms};

pub(super) fn formulas(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [goal] = exactly(terms)?;
    // The commonest step of all, which needs no clauses.
    if t.view(goal) == (&Op::And, premises) {
        return Ok(goal);
    }
    let mut clauses = Clauses::new(t);
    let denied = clauses.literal(goal) ^ 1;
    for &premise in premises {
        let literal = clauses.literal(premise);
        clauses.add([literal]);
    }
    require(clauses.refute(&[denied]), KernelError::DoesNotFollow)?;
    Ok(goal)
}

pub(crate) fn sets(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [goal] = exactly(terms)?;
    let wanted =
        KernelError::Expected("a subtype, an equation or a disjointness, of sets of one sort");
    let (op @ (Op::Subtype | Op::Equal), &[left, right]) = t.view(goal) else { return Err(wanted) };
    require(matches!(t.sort(left), Sort::Set(_)), wanted)?;
    let mut clauses = Clauses::new(t);
    let inside = clauses.literal(left);
    let outside = clauses.literal(right);
    for &premise in premises {
        let (op, sets) = t.view(premise);
        require(sets.first().is_some_and(|&set| t.sort(set) == t.sort(left)), wanted)?;
        let literals: Vec<Literal> = sets.iter().map(|&set| clauses.literal(set)).collect();
        match (op, &literals[..]) {
            (Op::Subtype, &[a, b]) => clauses.add([a ^ 1, b]),
            (Op::Equal, &[a, b]) => {
                for c in [[a ^ 1, b], [a, b ^ 1]] {
                    clauses.add(c);
                }
            }
            (Op::Disjoint, _) => clauses.push(literals, true),
            _ => return Err(wanted),
        }
    }
    require(clauses.refute(&[inside, outside ^ 1]), KernelError::DoesNotFollow)?;
    require(
        *op == Op::Subtype || clauses.refute(&[inside ^ 1, outside]),
        KernelError::DoesNotFollow,
    )?;
    Ok(goal)
}

/// Twice a variable's number, plus one if it is negated.
type Literal = usize;

/// A run of `Clauses::entries`, of which at least one is true, or at most one if it is exclusive.
struct Clause {
    entries: Range<usize>,
    is_exclusive: bool,
}

struct Clauses<'a> {
    t: &'a Terms<'a>,
    variables: FxHashMap<Term, Literal>,
    /// Each literal of each clause, with the index of its clause.
    entries: Vec<(Literal, usize)>,
    clauses: Vec<Clause>,
}

impl<'a> Clauses<'a> {
    fn new(t: &'a Terms<'a>) -> Self {
        let variables = FxHashMap::with_capacity_and_hasher(24, rustc_hash::FxBuildHasher);
        Self { t, variables, entries: Vec::with_capacity(64), clauses: Vec::with_capacity(32) }
    }

    fn push(&mut self, literals: impl IntoIterator<Item = Literal>, is_exclusive: bool) {
        let start = self.entries.len();
        let index = self.clauses.len();
        self.entries.extend(literals.into_iter().map(|literal| (literal, index)));
        self.clauses.push(Clause { entries: start..self.entries.len(), is_exclusive });
    }

    /// Adds a disjunction. A repeated literal would hide that it is the last one left.
    fn add(&mut self, mut literals: impl AsMut<[Literal]>) {
        literals.as_mut().sort_unstable();
        self.push(literals.as_mut().chunk_by(Literal::eq).map(|repeats| repeats[0]), false);
    }

    /// The literal for a term, with the clauses that tie it to its operands.
    fn literal(&mut self, term: Term) -> Literal {
        let (op, args) = self.t.view(term);
        if *op == Op::Not {
            return self.literal(args[0]) ^ 1;
        }
        let whole = 2 * self.variables.len();
        if let known = *self.variables.entry(term).or_insert(whole)
            && known != whole
        {
            return known;
        }
        let on_formulas = args.last().is_some_and(|&last| self.t.sort(last) == Sort::Formula);
        match op {
            Op::True | Op::Thing => self.add([whole]),
            Op::False | Op::Nothing => self.add([whole + 1]),
            Op::And | Op::Or | Op::Implies => {
                // Each is a disjunction, or the negation of one.
                let negate = |at| usize::from(*op == Op::And || *op == Op::Implies && at == 0);
                let any = whole + usize::from(*op == Op::And);
                let mut each: Vec<Literal> =
                    (0..args.len()).map(|at| self.literal(args[at]) ^ negate(at)).collect();
                for one in each.iter() {
                    self.add([one ^ 1, any]);
                }
                each.push(any ^ 1);
                self.add(each);
            }
            Op::If | Op::Equal if on_formulas => {
                // `a = b` is `if a then b else not b`.
                let condition = self.literal(args[0]);
                let then = self.literal(args[1]);
                let other = args.get(2).map_or(then ^ 1, |&other| self.literal(other));
                for (skipped, branch) in [(condition ^ 1, then), (condition, other)] {
                    self.add([skipped, whole + 1, branch]);
                    self.add([skipped, whole, branch ^ 1]);
                }
            }
            _ => {}
        }
        whole
    }

    /// Whether propagating these literals ends in a contradiction. It takes linear time.
    fn refute(&self, assumed: &[Literal]) -> bool {
        // Each literal's last entry, and for each entry the one before it with the same literal.
        let mut last = vec![None; 2 * self.variables.len()];
        let earlier: Vec<Option<usize>> =
            self.entries.iter().zip(0..).map(|(entry, at)| last[entry.0].replace(at)).collect();
        let entries_of = |literal: Literal| successors(last[literal], |&at| earlier[at]);

        let mut left: Vec<usize> = self.clauses.iter().map(|clause| clause.entries.len()).collect();
        let mut trail =
            Trail { holds: vec![false; last.len()], pending: Vec::new(), clashes: false };
        let units = self.clauses.iter().filter(|c| !c.is_exclusive && c.entries.len() == 1);
        for unit in units {
            trail.assert(self.entries[unit.entries.start].0);
        }
        for &literal in assumed.iter() {
            trail.assert(literal);
        }
        while let Some(literal) = trail.pending.pop().filter(|_| !trail.clashes) {
            for at in entries_of(literal).chain(entries_of(literal ^ 1)) {
                let (stated, index) = self.entries[at];
                let Clause { entries, is_exclusive } = &self.clauses[index];
                let others = entries.clone().filter(|&other| other != at);
                let mut others = others.map(|other| self.entries[other].0);
                if *is_exclusive && stated == literal && !trail.clashes {
                    for other in others {
                        trail.assert(other ^ 1);
                    }
                } else if !is_exclusive && stated != literal {
                    left[index] -= 1;
                    if left[index] == 1 {
                        // With none left, asserting the one that is false makes the clash.
                        let open = others.find(|other| !trail.holds[other ^ 1]);
                        trail.assert(open.unwrap_or(stated));
                    }
                }
            }
        }
        trail.clashes
    }
}

/// The literals that are known to be true.
struct Trail {
    holds: Vec<bool>,
    /// Those whose clauses are still to be looked at.
    pending: Vec<Literal>,
    clashes: bool,
}

impl Trail {
    fn assert(&mut self, literal: Literal) {
        self.clashes |= self.holds[literal ^ 1];
        if !std::mem::replace(&mut self.holds[literal], true) {
            self.pending.push(literal);
        }
    }
}
