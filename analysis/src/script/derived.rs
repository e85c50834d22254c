//! The introduction and elimination rules that people reason with, each built from kernel steps.

use abd_frontend::model::proof::{Construction, Derived};
use abd_kernel::{Fact, Op, Rule, Term};

use super::inference::UNSTATED;
use super::logic::{Logic, Pair};
use super::{StepError, StepResult};

const OTHER_GOAL: StepError = StepError::Needs("a goal with its construction at the head");
pub const OTHER_PREMISE: StepError =
    StepError::Needs("a first premise with its construction at the head");

fn head_of(construction: Construction) -> Op {
    match construction {
        Construction::Thing => Op::Thing,
        Construction::Nothing => Op::Nothing,
        Construction::And => Op::And,
        Construction::Or => Op::Or,
        Construction::Not => Op::Not,
        Construction::Enumeration => Op::Enumeration,
        Construction::Product => Op::Product,
        Construction::Such => Op::Such,
        Construction::Inverse => Op::Inverse,
        Construction::Identity => Op::Identity,
        Construction::Exactly => Op::Exactly,
        Construction::Equal => Op::Equal,
    }
}

impl Logic<'_> {
    pub(super) fn derived(
        &self,
        rule: Derived,
        premises: &[Fact],
        terms: &[Term],
        goal: Option<Term>,
    ) -> StepResult {
        let first = || premises.first().copied().ok_or(StepError::Needs("a premise"));
        let stated = || goal.ok_or(UNSTATED);
        let goal_with =
            |op: Op| if *self.head(stated()?) == op { stated() } else { Err(OTHER_GOAL) };
        let premise_with = |op: Op| {
            if *self.head(self.formula(first()?)) == op { first() } else { Err(OTHER_PREMISE) }
        };
        let witness = || terms.first().map_or_else(|| self.individual(first()?), |&term| Ok(term));
        let fact = match rule {
            Derived::Intro(construction) => {
                self.unpack(&self.with_ranges(premises)?, goal_with(head_of(construction))?)
            }
            Derived::Elim(construction) => {
                let premise = premise_with(head_of(construction))?;
                goal.map_or_else(
                    || self.by(Rule::Eliminate, &[premise], &[]),
                    |goal| self.unpack(premises, goal),
                )
            }
            Derived::Cases => {
                premise_with(Op::Or).or_else(|_| premise_with(Op::Enumeration))?;
                self.unpack(premises, stated()?)
            }
            Derived::CaseIntro => self.case_intro(premises, stated()?),
            Derived::EnumCount => self.enum_count(premises, stated()?),
            Derived::DisjointElim => {
                self.disjoint_elim(premise_with(Op::Disjoint)?, &premises[1..], stated()?)
            }
            Derived::ExistsIntro => self.exhibit(stated()?, witness()?, premises),
            Derived::SomeIntro => self.through(goal_with(Op::Some)?, witness()?, premises),
            Derived::ComposeIntro => self.through(goal_with(Op::Compose)?, witness()?, premises),
            Derived::SomeElim => self.open_up(premise_with(Op::Some)?, &premises[1..], goal),
            Derived::ComposeElim => self.open_up(premise_with(Op::Compose)?, &premises[1..], goal),
            Derived::OnlyIntro => self.only_intro(first()?, goal_with(Op::Only)?),
            Derived::OnlyElim => self.only_elim(premise_with(Op::Only)?, &premises[1..]),
            Derived::MinIntro => self.min_intro(premises, goal_with(Op::Min)?),
            Derived::MaxIntro => self.max_intro(first()?, goal_with(Op::Max)?),
            Derived::MaxElim => self.max_elim(first()?, &premises[1..]),
            Derived::DotElim => self.dot_elim(first()?, &premises[1..], stated()?),
            Derived::PropertyElim => self.property_elim(first()?, stated()?),
        }?;
        goal.map_or(Ok(fact), |goal| self.unpack(&[fact], goal))
    }

    /// The construction that a formula is about: its own head, or that of the set in a membership.
    fn head(&self, formula: Term) -> &Op {
        self.op(self.membership(formula).map_or(formula, |[_, set]| set))
    }

    /// A membership that means that something exists, by way of `witness`.
    fn through(&self, goal: Term, witness: Term, premises: &[Fact]) -> StepResult {
        let existence = self.exhibit(self.meaning(goal).ok_or(OTHER_GOAL)?, witness, premises)?;
        self.by(Rule::Introduce, &[existence], &[goal])
    }

    /// What such a membership says exists, in the words of the goal.
    fn open_up(&self, premise: Fact, others: &[Fact], goal: Option<Term>) -> StepResult {
        let existence = self.by(Rule::Eliminate, &[premise], &[])?;
        let Some(goal) = goal else { return Ok(existence) };
        let witness = self.witness(existence, self.fresh())?;
        let pool = [&[witness.member, witness.body], others].concat();
        self.forget(&witness, self.exhibit(goal, witness.variable, &pool)?)
    }

    /// The types of the two ends of a pair, and that a part property's filler is a part.
    fn property_elim(&self, premise: Fact, goal: Term) -> StepResult {
        let pair =
            self.pair(self.formula(premise)).filter(|pair| self.typing(pair.property).is_some());
        let Pair { owner, filler, property } =
            pair.ok_or(StepError::Needs("a pair of a declared property"))?;
        let mut pool = self.with_ranges(&[premise])?;
        let has_filler = self.through(
            self.is(owner, self.make(Op::Some, &[property, self.thing()])),
            filler,
            &pool,
        )?;
        pool.push(self.widen(self.by(Rule::Domain, &[], &[property])?, has_filler)?);
        if let Ok(parts) = self.by(Rule::Part, &[], &[self.fillers(owner, property)]) {
            pool.push(self.widen(parts, premise)?);
        }
        self.unpack(&pool, goal)
    }

    /// From `a : A`, that `a` is in no other of the sets; and with `b : B` too, that it is not `b`.
    fn disjoint_elim(&self, disjoint: Fact, members: &[Fact], goal: Term) -> StepResult {
        let wanted = StepError::Needs("a member of one of the sets");
        let (&first, others) = members.split_first().ok_or(wanted)?;
        let [a, class] = self.membership(self.formula(first))?;
        let rest: Vec<Term> =
            self.args(self.formula(disjoint)).iter().copied().filter(|&set| set != class).collect();
        let apart =
            self.by(Rule::Sets, &[disjoint], &[self.subtype(class, self.not(self.union(&rest)))])?;
        let mut pool = [members, &[self.widen(apart, first)?]].concat();
        for &other in others {
            let [b, other_class] = self.membership(self.formula(other))?;
            for same in [self.equal(a, b), self.equal(b, a)] {
                let moved = self.by(
                    Rule::Rewrite,
                    &[other, self.assume(same)?],
                    &[self.is(a, other_class)],
                )?;
                pool.push(self.by(Rule::Discharge, &[moved], &[same])?);
            }
        }
        self.unpack(&pool, goal)
    }

    /// `case(a, A1, ..., An) = i`, from `a : Ai` and that `a` is of no type before it.
    fn case_intro(&self, premises: &[Fact], goal: Term) -> StepResult {
        let (Op::Equal, &[case, _]) = self.view(goal) else { return Err(OTHER_GOAL) };
        let mut known = self.by(Rule::Unfold, &[], &[case])?;
        while let choice = self.args(self.formula(known))[1]
            && let (Op::If, &[condition, then, other]) = self.view(choice)
        {
            let pool = [premises, &[self.by(Rule::Characterize, &[], &[choice])?]].concat();
            let taken =
                |branch| Some((branch, self.unpack(&pool, self.equal(choice, branch)).ok()?));
            let (branch, step) = taken(then)
                .or_else(|| taken(other))
                .ok_or(StepError::Lacks(self.not(condition)))?;
            known = self.by(Rule::Rewrite, &[known, step], &[self.equal(case, branch)])?;
        }
        Ok(known)
    }
}
