//! Proves a law of properties from what its constructions mean, one pair of individuals at a time.
//!
//! A pair's membership of one side is taken apart into plain facts, with a new variable for the
//! middle of each composition. Its membership of the other side is then built from those.

use abd_kernel::{Fact, Op, Proof, Rule, Sort, Term};
use abd_logic::DerivedRules;

use super::matching::reserved;

/// Proves an equation between two properties that holds whatever its variables are.
pub(super) fn prove_law(t: &Proof<'_>, law: Term) -> Option<Fact> {
    let &[left, right] = t.args(law) else { return None };
    let inclusions = [include(t, left, right)?, include(t, right, left)?];
    introduce(t, &inclusions, law)
}

fn include(t: &Proof<'_>, narrow: Term, wide: Term) -> Option<Fact> {
    let points = vec![reserved(t, 0, Sort::INDIVIDUAL), reserved(t, 1, Sort::INDIVIDUAL)];
    let [given, goal] = [narrow, wide].map(|side| t.relates(points[0], points[1], side));
    let branch = Branch { t, pending: Vec::new(), plain: Vec::new(), points: points.clone() };
    let mut fact = branch.supposing(given, goal)?;
    for &point in points.iter().rev() {
        fact = t.apply(Rule::Generalize, &[fact], &[point, t.thing()]).ok()?;
    }
    t.introduce(t.subtype(narrow, wide), fact).ok()
}

/// Proves `goal` from facts that give its meaning by propagation.
fn introduce(t: &Proof<'_>, facts: &[Fact], goal: Term) -> Option<Fact> {
    let meaning = t.apply(Rule::Propagate, facts, &[t.meaning(goal)?]).ok()?;
    t.introduce(goal, meaning).ok()
}

/// What is known in one case.
#[derive(Clone)]
struct Branch<'p> {
    t: &'p Proof<'p>,
    /// Facts that are still to be taken apart.
    pending: Vec<Fact>,
    plain: Vec<Fact>,
    points: Vec<Term>,
}

impl Branch<'_> {
    /// Proves `given implies goal`.
    fn supposing(&self, given: Term, goal: Term) -> Option<Fact> {
        let mut branch = self.clone();
        branch.pending.push(self.t.assume(given).ok()?);
        self.t.discharge(branch.prove(goal)?, given).ok()
    }

    fn prove(mut self, goal: Term) -> Option<Fact> {
        let t = self.t;
        while let Some(fact) = self.pending.pop() {
            match t.view(t.formula(fact)) {
                (Op::And, conjuncts) => {
                    for at in 0..conjuncts.len() as i64 {
                        self.pending.push(t.apply(Rule::Conjunct, &[fact], &[t.integer(at)]).ok()?);
                    }
                }
                (Op::Or, cases) => {
                    let each = cases.iter().map(|&case| self.supposing(case, goal));
                    let premises: Vec<Fact> = each.chain([Some(fact)]).collect::<Option<_>>()?;
                    return t.apply(Rule::Propagate, &premises, &[goal]).ok();
                }
                (Op::Exists, _) => return self.with_witness(fact, goal),
                (Op::In, _) if let Ok(meaning) = t.eliminate(fact) => {
                    self.pending.push(meaning);
                }
                _ => self.plain.push(fact),
            }
        }
        self.build(goal)
    }

    /// Proves the goal from `exists y : class, body`, by naming such a `y`.
    fn with_witness(mut self, existence: Fact, goal: Term) -> Option<Fact> {
        let t = self.t;
        let variable = reserved(t, self.points.len(), Sort::INDIVIDUAL);
        let named = t.name_individual(existence, variable).ok()?;
        self.points.push(variable);
        self.pending.extend([named.member, named.body]);
        t.exists_elimination(&named, self.prove(goal)?).ok()
    }

    /// Builds a formula from the plain facts.
    fn build(&self, goal: Term) -> Option<Fact> {
        let t = self.t;
        if let Some(fact) = self.plain.iter().find_map(|&fact| self.restated(fact, goal)) {
            return Some(fact);
        }
        let premises = match t.view(goal) {
            (Op::True, _) => Vec::new(),
            (Op::And, each) => each.iter().map(|&one| self.build(one)).collect::<Option<_>>()?,
            (Op::Or, each) => vec![each.iter().find_map(|&one| self.build(one))?],
            (Op::Equal, &[a, _]) => {
                return self.restated(t.apply(Rule::Reflexivity, &[], &[a]).ok()?, goal);
            }
            (Op::Exists, &[class, body]) => {
                return self.points.iter().find_map(|&point| {
                    let member = self.build(t.is(point, class))?;
                    t.exists_introduction(goal, member, self.build(t.open(body, point))?).ok()
                });
            }
            _ => return t.introduce(goal, self.build(t.meaning(goal)?)?).ok(),
        };
        t.apply(Rule::Propagate, &premises, &[goal]).ok()
    }

    /// The goal, if a fact states it up to the known identities, or its declaration gives it.
    fn restated(&self, fact: Fact, goal: Term) -> Option<Fact> {
        let t = self.t;
        let identities = self.plain.iter().filter(|&&known| *t.op(t.formula(known)) == Op::Equal);
        let premises: Vec<Fact> = [fact].into_iter().chain(identities.copied()).collect();
        t.apply(Rule::Rewrite, &premises, &[goal]).ok().or_else(|| self.typed(fact, goal))
    }

    /// `a : domain` or `b : range`, from `(a, b) : P` for a declared `P`.
    fn typed(&self, related: Fact, goal: Term) -> Option<Fact> {
        let t = self.t;
        let (Op::In, &[pair, property]) = t.view(t.formula(related)) else { return None };
        let (domain, range, _) = t.typing(property)?;
        let &[a, b] = t.args(pair) else {
            return None;
        };
        let fillers = t.fillers(a, property);
        let filler = t.introduce(t.is(b, fillers), related).ok()?;
        let premises = if goal == t.is(b, range) {
            [filler, t.apply(Rule::Range, &[], &[fillers]).ok()?]
        } else if goal == t.is(a, domain) {
            let has_some = t.is(a, t.make(Op::Some, &[property, t.thing()]));
            let is_thing = t.trivially(t.is(b, t.thing())).ok()?;
            let witnessed = t.exists_introduction(t.meaning(has_some)?, filler, is_thing).ok()?;
            let member = t.introduce(has_some, witnessed).ok()?;
            [member, t.apply(Rule::Domain, &[], &[property]).ok()?]
        } else {
            return None;
        };
        t.apply(Rule::Subsume, &premises, &[]).ok()
    }
}
