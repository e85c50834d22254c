//! Unit propagation, which stands for the propositional rules.
//!
//! The same check serves sets: at one member, each set is a truth value.

use rustc_hash::FxHashMap;

use super::{Conclusion, exactly};
use crate::flaw::require;
use crate::{Flaw, Op, Sort, Term, Terms};

pub fn formulas(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [goal] = exactly(terms)?;
    let mut clauses = Clauses::new(t);
    let denied = clauses.literal(goal) ^ 1;
    for &premise in premises {
        let literal = clauses.literal(premise);
        clauses.add([literal]);
    }
    require(clauses.refute(&[denied]), Flaw::DoesNotFollow)?;
    Ok(goal)
}

pub fn sets(t: &Terms<'_>, premises: &[Term], terms: &[Term]) -> Conclusion {
    let [goal] = exactly(terms)?;
    let wanted = Flaw::Expected("a subtype, an equation or a disjointness, of sets of one sort");
    let (op @ (Op::Subtype | Op::Equal), &[left, right]) = t.view(goal) else { return Err(wanted) };
    require(matches!(t.sort(left), Sort::Set(_)), wanted)?;
    let mut clauses = Clauses::new(t);
    let (inside, outside) = (clauses.literal(left), clauses.literal(right));
    for &premise in premises {
        let (op, sets) = t.view(premise);
        require(sets.first().is_some_and(|&set| t.sort(set) == t.sort(left)), wanted)?;
        let literals: Vec<Literal> = sets.iter().map(|&set| clauses.literal(set)).collect();
        match (op, &literals[..]) {
            (Op::Subtype, &[a, b]) => clauses.add([a ^ 1, b]),
            (Op::Equal, &[a, b]) => {
                [[a ^ 1, b], [a, b ^ 1]].into_iter().for_each(|c| clauses.add(c))
            }
            (Op::Disjoint, _) => clauses.exclusive.push(literals),
            _ => return Err(wanted),
        }
    }
    require(clauses.refute(&[inside, outside ^ 1]), Flaw::DoesNotFollow)?;
    require(*op == Op::Subtype || clauses.refute(&[inside ^ 1, outside]), Flaw::DoesNotFollow)?;
    Ok(goal)
}

/// Twice a variable's number, plus one if it is negated.
type Literal = usize;

struct Clauses<'a> {
    t: &'a Terms<'a>,
    variables: FxHashMap<Term, Literal>,
    literals: Vec<Literal>,
    /// Where each clause ends in `literals`.
    ends: Vec<usize>,
    /// Lists in which at most one literal is true.
    exclusive: Vec<Vec<Literal>>,
}

impl<'a> Clauses<'a> {
    fn new(t: &'a Terms<'a>) -> Self {
        let variables = FxHashMap::with_capacity_and_hasher(24, rustc_hash::FxBuildHasher);
        let (literals, ends) = (Vec::with_capacity(96), Vec::with_capacity(48));
        Self { t, variables, literals, ends, exclusive: Vec::new() }
    }

    fn add(&mut self, clause: impl IntoIterator<Item = Literal>) {
        self.literals.extend(clause);
        self.ends.push(self.literals.len());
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
            Op::False | Op::Nothing => self.add([whole ^ 1]),
            Op::And | Op::Or | Op::Implies => {
                // Each is a disjunction, or the negation of one.
                let negate = |at| usize::from(*op == Op::And || *op == Op::Implies && at == 0);
                let any = whole ^ usize::from(*op == Op::And);
                let each: Vec<Literal> =
                    (0..args.len()).map(|at| self.literal(args[at]) ^ negate(at)).collect();
                each.iter().for_each(|one| self.add([one ^ 1, any]));
                self.add(each.into_iter().chain([any ^ 1]));
            }
            Op::If | Op::Equal if on_formulas => {
                // `a = b` is `if a then b else not b`.
                let (condition, then) = (self.literal(args[0]), self.literal(args[1]));
                let other = args.get(2).map_or(then ^ 1, |&other| self.literal(other));
                for (skipped, branch) in [(condition ^ 1, then), (condition, other)] {
                    self.add([skipped, whole ^ 1, branch]);
                    self.add([skipped, whole, branch ^ 1]);
                }
            }
            _ => {}
        }
        whole
    }

    /// Whether propagating these literals makes some clause false.
    fn refute(&self, assumed: &[Literal]) -> bool {
        let mut holds = vec![false; 2 * self.variables.len()];
        assumed.iter().for_each(|&literal| holds[literal] = true);
        if assumed.iter().any(|literal| holds[literal ^ 1]) {
            return true;
        }
        let mut backwards = false;
        loop {
            let mut progressed = false;
            for step in 0..self.ends.len() {
                let at = if backwards { self.ends.len() - 1 - step } else { step };
                let start = at.checked_sub(1).map_or(0, |before| self.ends[before]);
                let mut possible =
                    self.literals[start..self.ends[at]].iter().filter(|&l| !holds[l ^ 1]);
                let Some(&first) = possible.next() else { return true };
                if !holds[first] && possible.all(|&other| other == first) {
                    (holds[first], progressed) = (true, true);
                }
            }
            for list in &self.exclusive {
                let Some(chosen) = list.iter().position(|&literal| holds[literal]) else {
                    continue;
                };
                for (_, &other) in list.iter().enumerate().filter(|&(at, _)| at != chosen) {
                    if holds[other] {
                        return true;
                    }
                    progressed |= !std::mem::replace(&mut holds[other ^ 1], true);
                }
            }
            if !progressed {
                return false;
            }
            backwards = !backwards;
        }
    }
}
