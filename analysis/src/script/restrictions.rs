//! The derived rules of `only`, of the counted restrictions, and of dot terms.

use abd_kernel::{Fact, Op, Rule, Term};

use super::derived::OTHER_PREMISE;
use super::logic::Logic;
use super::{StepError, StepResult};

/// `owner : P some C`, or with `min`, `max` or `exactly` and a count.
struct Restriction {
    count: Option<Term>,
    /// All the owner's fillers of the property.
    fillers: Term,
    /// Those of the type.
    counted: Term,
}

impl Logic<'_> {
    fn restriction(&self, formula: Term, heads: &[Op]) -> StepResult<Restriction> {
        let [owner, set] = self.membership(formula)?;
        match self.view(set) {
            (head, &[ref count @ .., property, class]) if heads.contains(head) => Ok(Restriction {
                count: count.first().copied(),
                fillers: self.fillers(owner, property),
                counted: self.fillers_in(owner, property, class),
            }),
            _ => Err(OTHER_PREMISE),
        }
    }

    /// A comparison that is the sum of these, or weaker.
    fn add_up(&self, comparisons: &[Fact], goal: Term) -> StepResult {
        let terms = [vec![goal], vec![self.integer(1); comparisons.len() + 1]].concat();
        self.by(Rule::Linear, comparisons, &terms)
    }

    /// A counted restriction, from a bound on the count that is at least as strong.
    fn bounded(&self, bound: Fact, goal: Term) -> StepResult {
        let enough = self.add_up(&[bound], self.meaning(goal).unwrap_or(Term::INVALID))?;
        self.by(Rule::Introduce, &[enough], &[goal])
    }

    pub(super) fn only_intro(&self, premise: Fact, goal: Term) -> StepResult {
        let subtype = self.meaning(goal).unwrap_or(Term::INVALID);
        let each = self.by(Rule::Introduce, &[premise], &[subtype]).unwrap_or(premise);
        self.unpack(&[each], goal).or(Err(StepError::Lacks(subtype)))
    }

    pub(super) fn only_elim(&self, only: Fact, others: &[Fact]) -> StepResult {
        let subtype = self.by(Rule::Eliminate, &[only], &[])?;
        others.first().map_or(Ok(subtype), |&filler| self.widen(subtype, filler))
    }

    /// The fillers are those of the premises `(a, b) : P`. The others say that they have the type
    /// and that each two differ.
    pub(super) fn min_intro(&self, premises: &[Fact], goal: Term) -> StepResult {
        let Restriction { counted, .. } = self.restriction(goal, &[Op::Min])?;
        let pool = self.with_ranges(premises)?;
        let pairs = premises.iter().filter_map(|&premise| self.pair(self.formula(premise)));
        let members: Vec<Term> = pairs.map(|pair| pair.filler).collect();
        let bound = self.count_distinct(&members, counted, &pool)?;
        self.bounded(bound, goal)
            .or(Err(StepError::Needs("as many different fillers as the count")))
    }

    /// That a type has at least these members, from a pool that puts them in it and apart.
    fn count_distinct(&self, members: &[Term], class: Term, pool: &[Fact]) -> StepResult {
        let memberships = members.iter().map(|&member| self.unpack(pool, self.is(member, class)));
        let mut facts = memberships.collect::<StepResult<Vec<Fact>>>()?;
        for (at, &a) in members.iter().enumerate() {
            for &b in &members[at + 1..] {
                let differ = |a, b| self.unpack(pool, self.not(self.equal(a, b)));
                facts.push(differ(b, a).or_else(|_| differ(a, b))?);
            }
        }
        self.by(Rule::CountDistinct, &facts, &[])
    }

    /// `count({a1, ..., an}) = n`, from premises that say that each two differ.
    pub(super) fn enum_count(&self, premises: &[Fact], goal: Term) -> StepResult {
        let counted = self.args(goal).iter().find_map(|&side| self.args(side).first().copied());
        let listed = counted.filter(|&class| *self.op(class) == Op::Enumeration);
        let listed = listed.ok_or(StepError::Needs("a goal about the count of an enumeration"))?;
        let least = self.count_distinct(self.args(listed), listed, premises)?;
        let covering = self.by(Rule::Sets, &[], &[self.subtype(listed, listed)])?;
        self.unpack(&[least, self.by(Rule::CountCovered, &[covering], &[])?], goal)
    }

    pub(super) fn max_intro(&self, covering: Fact, goal: Term) -> StepResult {
        let Restriction { counted, .. } = self.restriction(goal, &[Op::Max])?;
        let (Op::Subtype, &[_, cover]) = self.view(self.formula(covering)) else {
            return Err(StepError::Needs("the fillers to be a subtype of an enumeration"));
        };
        let covered = self.by(Rule::Sets, &[covering], &[self.subtype(counted, cover)])?;
        let bound = self.by(Rule::CountCovered, &[covered], &[])?;
        self.bounded(bound, goal)
            .or(Err(StepError::Needs("an enumeration no longer than the count")))
    }

    /// Two fillers are one, where there is at most one.
    pub(super) fn max_elim(&self, premise: Fact, others: &[Fact]) -> StepResult {
        let Restriction { count, counted, .. } =
            self.restriction(self.formula(premise), &[Op::Max, Op::Exactly])?;
        let &[a, b, ..] = others else { return Err(StepError::Needs("two fillers")) };
        let pool = self.with_ranges(others)?;
        let most = count.unwrap_or(Term::INVALID);
        let member = |fact| self.unpack(&pool, self.is(self.individual(fact)?, counted));
        let at_most = self.unpack(&[premise], self.at_most(self.count(counted), most))?;
        self.by(Rule::Unique, &[at_most, member(a)?, member(b)?], &[])
    }

    /// What a restriction says of the dot term in the goal. The other premises may narrow its type
    /// with `only`.
    pub(super) fn dot_elim(&self, premise: Fact, others: &[Fact], goal: Term) -> StepResult {
        let restriction =
            self.restriction(self.formula(premise), &[Op::Some, Op::Min, Op::Exactly])?;
        let Restriction { fillers, counted, .. } = restriction;
        let dot = self.pair(goal).map_or(self.membership(goal)?[0], |pair| pair.filler);
        let member = match self.view(dot) {
            (Op::Dot, &[class, index]) if class == fillers || class == counted => {
                self.dot_exists(premise, &restriction, class, index)?
            }
            _ => return Err(StepError::Needs("a goal about `a.P[i]` or `(a.P and C)[i]`")),
        };
        let filler = self.unpack(&[member], self.is(dot, fillers))?;
        let mut pool = self.with_ranges(&[member, filler])?;
        for &only in others {
            pool.push(self.only_elim(only, &[filler])?);
        }
        self.unpack(&pool, goal)
    }

    /// `class[index] : class`
    fn dot_exists(
        &self,
        premise: Fact,
        restriction: &Restriction,
        class: Term,
        index: Term,
    ) -> StepResult {
        let Some(least) = restriction.count else {
            if index != self.integer(1) {
                return Err(StepError::Needs("a count that reaches the index"));
            }
            let witness = self.witness(self.by(Rule::Eliminate, &[premise], &[])?, self.fresh())?;
            let member =
                self.unpack(&[witness.member, witness.body], self.is(witness.variable, class))?;
            return self.forget(&witness, self.by(Rule::Choose, &[member], &[])?);
        };
        let known =
            self.unpack(&[premise], self.at_most(least, self.count(restriction.counted)))?;
        let wider = self.by(Rule::Sets, &[], &[self.subtype(restriction.counted, class)])?;
        let more = self.by(Rule::CountSubtype, &[wider], &[])?;
        let enough = self.add_up(&[known, more], self.at_most(least, self.count(class)))?;
        self.by(Rule::Dot, &[enough], &[class, index])
    }
}
