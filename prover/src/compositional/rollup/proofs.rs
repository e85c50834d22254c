//! The theorems of a roll-up. Each fact is proved when it is first needed, and then kept.

use abd_kernel::{
    AxiomId, Bound, Environment, Fact, KernelError, Op, Proof, Rational, Rule, Term, Theorem,
    TheoremId,
};
use abd_logic::{Derived, DerivedRules};

use super::Rollup;
use super::outline::{Conjunct, DirectParts, Member};
use super::values::{Atom, Form, Ground, Key, Value, only_number, op_of};
use crate::compositional::summary::{self, LOWER, Limit, Summary, UPPER};
use crate::compositional::unfolding::variable;
use crate::compositional::{Context, claims};
use crate::outcome::STOPPED;

/// What holds of anything with no parts. Most classes have none, and share these two proofs.
#[derive(Clone, Copy)]
pub(in crate::compositional) struct Lemmas {
    size: TheoremId,
    shape: TheoremId,
}

impl Lemmas {
    pub(crate) fn add(
        environment: &mut Environment<'_>,
        [size, shape]: [Theorem; 2],
    ) -> Result<Self, KernelError> {
        Ok(Self { size: environment.add(size)?, shape: environment.add(shape)? })
    }
}

/// The theorems for `Lemmas::add`.
pub(in crate::compositional) fn lemmas(context: Context<'_>) -> Result<[Theorem; 2], KernelError> {
    let p = &Proof::new(context.environment);
    let x = variable(p, 0);
    let member = p.is(x, p.make(Op::Such, &[p.subtype(p.parts_of(p.bound()), p.nothing())]));
    let none = p.eliminate(p.assume(member)?)?;
    let is_zero = p.equal(p.make(Op::Size, &[x]), p.integer(0));
    let size = claims::prove_about(p, context, x, &[none], is_zero)?.ok_or(STOPPED)?;
    let covering = p.sets(p.equal(p.parts_of(x), p.nothing()), &[none])?;
    let shape = p.propagate(p.shape(x, &[]), &[covering])?;
    Ok([p.finish(p.generalize(size, member)?)?, p.finish(p.generalize(shape, member)?)?])
}

/// What is proved of one slot so far.
#[derive(Clone, Copy, Default)]
struct SlotFacts {
    /// `k <= count`, and `count <= k`
    bounds: Option<[Fact; 2]>,
    /// `count = k`
    count: Option<Fact>,
    /// `fillers subtype class`
    typed: Option<Fact>,
    /// That its first filler is one of its fillers, and that it has their class.
    first: Option<[Fact; 2]>,
}

/// What is proved of one value.
#[derive(Clone, Copy)]
struct ValueFacts {
    /// The lower bound and the upper.
    sides: [Option<Fact>; 2],
    /// One fact that says both, if they rest on the same axioms.
    both: Option<Fact>,
}

/// Premises with their weights, for one use of Farkas' lemma.
struct Sum {
    premises: Vec<Fact>,
    weights: Vec<Rational>,
}

struct Prover<'p, 'a> {
    p: &'p Proof<'p>,
    rollup: &'p Rollup<'a>,
    x: Term,
    /// That `x` has each class of the lineage.
    types: Vec<Option<Fact>>,
    slots: Vec<SlotFacts>,
    /// The parts as the union of the part slots, and that those are disjoint.
    partition: Option<[Fact; 2]>,
    /// The fact on each side of each value so far, and whether the two rest on the same axioms.
    values: Vec<([Option<Fact>; 2], bool)>,
    /// What the latest value's proof took from the summaries of parts: at most one theorem a slot,
    /// in the order of the slots, so that its other side can use it again.
    instances: Vec<(usize, TheoremId, Fact)>,
}

pub(super) fn prove(p: &Proof<'_>, rollup: &Rollup<'_>) -> Result<Summary<Theorem>, KernelError> {
    let outline = &rollup.outline;
    let mut summary = Summary::default();
    if rollup.values.all.is_empty() {
        return Ok(summary);
    }
    let x = variable(p, 0);
    let types = vec![None; outline.lineage.len()];
    let slots = vec![SlotFacts::default(); outline.slots.len()];
    let mut prover = Prover {
        p,
        rollup,
        x,
        types,
        slots,
        partition: None,
        values: Vec::new(),
        instances: Vec::new(),
    };
    if rollup.values.is_chain {
        prover.bound_together(&mut summary)?;
    } else {
        prover.bound_each(&mut summary)?;
    }
    summary.stage = summary.theorems.iter().map(Theorem::stage).max().unwrap_or(0);
    let members = || outline.parts().filter_map(|(_, slot)| slot.fixed());
    if rollup.context.wants_shapes
        && outline.partition.is_some()
        && members().all(|member| member.summary.shape.is_some())
    {
        let shape = prover
            .restated_lemma(|lemmas| lemmas.shape)
            .unwrap_or_else(|| prover.shape().and_then(|it| prover.of_each(it)))?;
        summary.shape = Some((p.finish(shape)?, members().map(|it| it.class).collect()));
    }
    Ok(summary)
}

impl Sum {
    fn add(&mut self, premise: Fact, weight: Rational) {
        self.premises.push(premise);
        self.weights.push(weight);
    }
}

impl<'p, 'a> Prover<'p, 'a> {
    fn membership(&self) -> Term {
        self.p.is(self.x, self.rollup.outline.lineage[0].class)
    }

    fn of_each(&self, fact: Fact) -> Derived {
        self.p.generalize(fact, self.membership())
    }

    /// Gives each value theorems of its own.
    fn bound_each(&mut self, summary: &mut Summary<Theorem>) -> Result<(), KernelError> {
        let p = self.p;
        let has_derived = self.rollup.values.all.iter().any(Value::is_derived);
        for value in &self.rollup.values.all {
            let is_exact = only_number(&value.interval).is_some();
            // A value that another is derived from is needed of `x` anyway.
            let (facts, whole) = match (!has_derived).then(|| self.restated(value)).flatten() {
                Some(whole) => ([None; 2], Some(whole?)),
                None => {
                    let ValueFacts { sides, both } = self.value(value)?;
                    (sides, both.map(|it| self.of_each(it)).transpose()?)
                }
            };
            let mut limits = [None, None];
            summary.theorems.extend(whole.map(|fact| p.finish(fact)).transpose()?);
            for side in [LOWER, UPPER] {
                let Some(bound) = value.interval[side].clone() else { continue };
                if whole.is_none() {
                    summary.theorems.push(p.finish(
                        self.of_each(facts[side].ok_or(KernelError::Missing("bound"))?)?,
                    )?);
                }
                let position = if whole.is_some() && !is_exact { side } else { 0 };
                limits[side] = Some(Limit { bound, theorem: summary.theorems.len() - 1, position });
            }
            self.values.push((facts, whole.is_some()));
            summary.values.push(summary::Value { op: value.op.clone(), limits });
        }
        Ok(())
    }

    /// Has the values share a few theorems, as each theorem repeats the proofs of its inputs.
    fn bound_together(&mut self, summary: &mut Summary<Theorem>) -> Result<(), KernelError> {
        let mut bounds = Vec::new();
        let mut places = Vec::new();
        for value in &self.rollup.values.all {
            let ValueFacts { sides, both } = self.value(value)?;
            let first = bounds.len();
            let is_exact = only_number(&value.interval).is_some();
            bounds.extend(sides.into_iter().flatten().skip(usize::from(is_exact)));
            places.push((value.op.clone(), first..bounds.len()));
            self.values.push((sides, both.is_some()));
        }
        summary.theorems = summary::theorems(self.p, &bounds, self.membership())?;
        for (op, own) in places {
            summary
                .values
                .push(summary::Value { op, limits: summary::limits(self.p, &bounds, own) });
        }
        Ok(())
    }

    /// Both bounds on a value of each instance, if an axiom or a lemma states just those. Most
    /// classes are leaves, and this spares them the round trip through `x`.
    fn restated(&self, value: &Value) -> Option<Derived> {
        match value.ground {
            Ground::Limits([Some(lower), Some(upper)]) => {
                self.narrowed(lower, &[lower.conjunct, upper.conjunct])
            }
            Ground::Definition(Some(said), _)
                if self.p.as_number(self.p.args(said.conjunct)[1]).is_some() =>
            {
                self.narrowed(said, &[said.conjunct])
            }
            Ground::Definition(None, _) => self.restated_lemma(|lemmas| lemmas.size),
            _ => None,
        }
    }

    /// A lemma, said of each instance of a class that plainly has no parts.
    fn restated_lemma(&self, lemma: fn(Lemmas) -> TheoremId) -> Option<Derived> {
        let p = self.p;
        let outline = &self.rollup.outline;
        let covering =
            outline.partition.as_ref().filter(|_| outline.parts().next().is_none())?.covering;
        let lemma = Rule::Theorem(lemma(self.rollup.context.lemmas?));
        Some(self.narrowed(covering, &[covering.conjunct])?.and_then(|none| {
            p.apply(Rule::ForallSubtype, &[p.apply(lemma, &[], &[])?, p.eliminate(none)?], &[])
        }))
    }

    /// An axiom, said of the class, if it has just these conjuncts and is about the class or the one above.
    fn narrowed(&self, said: Conjunct, conjuncts: &[Term]) -> Option<Derived> {
        let p = self.p;
        let lineage = &self.rollup.outline.lineage;
        let view = |id: AxiomId| p.view(p.environment().theory().axioms()[id.0 as usize].formula);
        let cite = |id| p.apply(Rule::Axiom(id), &[], &[]);
        let (Op::Forall, [above, body]) = view(said.axiom) else { return None };
        match lineage[said.ancestor].through {
            _ if p.operands(&Op::And, body) != conjuncts => None,
            None if said.ancestor == 0 => Some(cite(said.axiom)),
            Some((0, Rule::Axiom(link)))
                if view(link) == (&Op::Subtype, &[lineage[0].class, *above]) =>
            {
                Some(
                    cite(said.axiom)
                        .and_then(|axiom| p.apply(Rule::ForallSubtype, &[axiom, cite(link)?], &[])),
                )
            }
            _ => None,
        }
    }

    fn value(&mut self, value: &Value) -> Result<ValueFacts, KernelError> {
        let p = self.p;
        let (said, form) = match value.ground {
            Ground::Definition(said, ref form) => (said, form),
            Ground::Limits([Some(lower), Some(upper)]) if lower.axiom == upper.axiom => {
                let all = self.axiom(lower.ancestor, lower.axiom)?;
                let facts = [p.conjunct(all, lower.position)?, p.conjunct(all, upper.position)?];
                let is_all = *p.args(p.formula(all)) == facts.map(|fact| p.formula(fact));
                let both = if is_all { all } else { p.conjunction(&facts)? };
                return Ok(ValueFacts { sides: facts.map(Some), both: Some(both) });
            }
            Ground::Limits([lower, upper]) => {
                let [lower, upper] = [lower, upper].map(|said| said.map(|said| self.said(said)));
                return Ok(ValueFacts {
                    sides: [lower.transpose()?, upper.transpose()?],
                    both: None,
                });
            }
        };
        if said.is_none() && form.is_empty() {
            let size = self.without_parts(|lemmas| lemmas.size)?;
            return Ok(ValueFacts { sides: [Some(size); 2], both: Some(size) });
        }
        self.instances.clear();
        let term = p.make(value.op.clone(), &[self.x]);
        let equations = self.equations(said)?;
        if let Some(number) = only_number(&value.interval) {
            let goal = p.equal(term, p.number_like(number.clone(), term));
            let fact = match equations[..] {
                [stated] if p.formula(stated) == goal => stated,
                _ => self.add_up(goal, UPPER, &equations, form)?,
            };
            return Ok(ValueFacts { sides: [Some(fact); 2], both: Some(fact) });
        }
        let mut facts = [None; 2];
        for side in [LOWER, UPPER] {
            let Some(Bound { value: limit, is_strict }) = &value.interval[side] else { continue };
            let limit = p.number_like(limit.clone(), term);
            let op = if *is_strict { Op::Less } else { Op::AtMost };
            let goal = p.make(op, &if side == UPPER { [term, limit] } else { [limit, term] });
            facts[side] = Some(self.add_up(goal, side, &equations, form)?);
        }
        match facts {
            [Some(lower), Some(upper)] if form.iter().all(|it| self.has_one_proof(it.0)) => {
                Ok(ValueFacts { sides: facts, both: Some(p.conjunction(&[lower, upper])?) })
            }
            _ => Ok(ValueFacts { sides: facts, both: None }),
        }
    }

    fn has_one_proof(&self, atom: Atom) -> bool {
        match atom {
            Atom::One | Atom::Count(_) => true,
            Atom::Own(key) => self.rollup.values.own(key).is_some_and(|at| self.values[at].1),
            Atom::Member(at, key) | Atom::Total(at, key) => {
                let theorem = |side| self.limit(at, key, side).ok().map(|limit| limit.0);
                theorem(LOWER) == theorem(UPPER)
            }
        }
    }

    /// Equations whose sum equates a value with its form.
    fn equations(&mut self, definition: Option<Conjunct>) -> Result<Vec<Fact>, KernelError> {
        let p = self.p;
        if let Some(said) = definition {
            return Ok(vec![self.said(said)?]);
        }
        let size = p.apply(Rule::Characterize, &[], &[p.make(Op::Size, &[self.x])])?;
        let total = p.conjunct(size, 1)?;
        Ok(vec![total, p.apply(Rule::SumSplit, &self.partition()?, &[p.sides(total)?[1]])?])
    }

    /// A bound on one side of a value, or an equation, from those of the atoms in its form.
    fn add_up(&mut self, goal: Term, side: usize, equations: &[Fact], form: &Form) -> Derived {
        let p = self.p;
        // A lower bound is an upper bound on the negation.
        let sign = Rational::from(if side == UPPER { 1 } else { -1 });
        let most = 3 + 2 * form.len();
        let mut sum = Sum { premises: Vec::with_capacity(most), weights: Vec::with_capacity(most) };
        if *p.op(goal) != Op::Equal {
            sum.weights.push(Rational::ONE);
        }
        for &equation in equations.iter() {
            sum.add(equation, sign.clone());
        }
        for (atom, coefficient) in form {
            self.bound_above(*atom, &sign * coefficient, &mut sum)?;
        }
        p.linear(goal, &sum.premises, &sum.weights)
    }

    /// Adds premises that come to `factor * atom <= a literal`.
    fn bound_above(
        &mut self,
        atom: Atom,
        factor: Rational,
        sum: &mut Sum,
    ) -> Result<(), KernelError> {
        let p = self.p;
        let side = if factor.sign().is_gt() { UPPER } else { LOWER };
        let fact = match atom {
            Atom::One => return Ok(()),
            Atom::Count(at) => self.count(at)?,
            Atom::Own(key) => {
                let fact = self.rollup.values.own(key).and_then(|at| self.values[at].0[side]);
                fact.ok_or(KernelError::Missing("bound"))?
            }
            Atom::Member(at, key) => self.of_first(at, key, side)?,
            Atom::Total(at, key) if self.rollup.outline.slots[at].least == Rational::ONE => {
                let total = p.make(Op::Sum, &[self.fillers(at), p.make(op_of(key), &[p.bound()])]);
                let premises = [self.bounds(at)?[UPPER], self.first(at)?[0]];
                sum.add(p.apply(Rule::SumOne, &premises, &[total])?, factor.clone());
                self.of_first(at, key, side)?
            }
            Atom::Total(at, key) => {
                let (theorem, limit) = self.limit(at, key, side)?;
                let member = p.is(variable(p, 1), self.fillers(at));
                let typed = p.subsume(p.assume(member)?, self.typed(at)?)?;
                let each = p.conjunct(instantiate(p, theorem, typed)?, limit.position)?;
                sum.add(self.count(at)?, &factor * &limit.bound.value);
                p.apply(Rule::SumCompare, &[p.generalize(each, member)?], &[])?
            }
        };
        let is_reversed = side == LOWER && *p.op(p.formula(fact)) != Op::Equal;
        sum.add(fact, if is_reversed { -&factor } else { factor });
        Ok(())
    }

    fn member(&self, at: usize) -> Result<&Member<'a>, KernelError> {
        self.rollup.outline.slots[at].fixed().ok_or(KernelError::Missing("class"))
    }

    /// A bound in the summary of a slot's class, with its theorem.
    fn limit(
        &self,
        at: usize,
        key: Key,
        side: usize,
    ) -> Result<(TheoremId, &'a Limit), KernelError> {
        let summary = self.member(at)?.summary;
        let limit = summary.value(&op_of(key)).and_then(|value| value.limits[side].as_ref());
        limit
            .map(|limit| (summary.theorems[limit.theorem], limit))
            .ok_or(KernelError::Missing("bound"))
    }

    /// That bound, said of the slot's first filler.
    fn of_first(&mut self, at: usize, key: Key, side: usize) -> Derived {
        let (theorem, limit) = self.limit(at, key, side)?;
        let instance = match self.instances.binary_search_by_key(&at, |made| made.0) {
            Ok(made) if self.instances[made].1 == theorem => self.instances[made].2,
            _ => instantiate(self.p, theorem, self.first(at)?[1])?,
        };
        if self.instances.last().is_none_or(|last| last.0 < at) {
            self.instances.push((at, theorem, instance));
        }
        self.p.conjunct(instance, limit.position)
    }

    fn shape(&mut self) -> Derived {
        let p = self.p;
        let outline = &self.rollup.outline;
        if outline.parts().next().is_none() {
            return self.without_parts(|lemmas| lemmas.shape);
        }
        let mut facts = self.partition()?.to_vec();
        for (at, _) in outline.parts() {
            facts.extend([self.count(at)?, self.typed(at)?]);
        }
        p.conjunction(&facts)
    }

    fn stated_partition(&self) -> Result<&'p DirectParts, KernelError> {
        self.rollup.outline.partition.as_ref().ok_or(KernelError::Missing("covering"))
    }

    fn without_parts(&mut self, lemma: fn(Lemmas) -> TheoremId) -> Derived {
        let p = self.p;
        let covering = self.stated_partition()?.covering;
        let lemma = lemma(self.rollup.context.lemmas.ok_or(KernelError::Missing("theorem"))?);
        let member = p.is(self.x, p.make(Op::Such, &[covering.conjunct]));
        instantiate(p, lemma, p.introduce(member, self.said(covering)?)?)
    }

    fn partition(&mut self) -> Result<[Fact; 2], KernelError> {
        if let Some(cached) = self.partition {
            return Ok(cached);
        }
        let p = self.p;
        let outline = &self.rollup.outline;
        let DirectParts { covering, disjoint } = self.stated_partition()?;
        let sets: Vec<Term> = outline.parts().map(|(at, _)| self.fillers(at)).collect();
        let mut premises = vec![self.said(*covering)?];
        for &set in &sets {
            premises.push(p.apply(Rule::Part, &[], &[set])?);
        }
        let disjoint = match disjoint {
            Some((said, positions)) => p.pick(self.said(*said)?, positions)?,
            None => p.disjoint_by_each(&sets, None, |_| Err(KernelError::DoesNotFollow))?,
        };
        let covering = p.sets(p.equal(p.parts_of(self.x), p.union(&sets)), &premises)?;
        Ok(*self.partition.insert([covering, disjoint]))
    }

    fn fillers(&self, at: usize) -> Term {
        self.p.fillers(self.x, self.rollup.outline.slots[at].property)
    }

    fn bounds(&mut self, at: usize) -> Result<[Fact; 2], KernelError> {
        if let Some(cached) = self.slots[at].bounds {
            return Ok(cached);
        }
        let exactly = self.rollup.outline.slots[at].exactly.ok_or(KernelError::Missing("count"))?;
        let both = self.p.eliminate(self.said(exactly)?)?;
        let bounds = [self.p.conjunct(both, LOWER)?, self.p.conjunct(both, UPPER)?];
        Ok(*self.slots[at].bounds.insert(bounds))
    }

    fn count(&mut self, at: usize) -> Derived {
        if let Some(cached) = self.slots[at].count {
            return Ok(cached);
        }
        let p = self.p;
        let [lower, upper] = self.bounds(at)?;
        let goal = p.make(Op::Equal, &p.sides(upper)?);
        let count = p.introduce(goal, p.conjunction(&[upper, lower])?)?;
        Ok(*self.slots[at].count.insert(count))
    }

    fn typed(&mut self, at: usize) -> Derived {
        if let Some(cached) = self.slots[at].typed {
            return Ok(cached);
        }
        let typed = match self.member(at)?.only {
            Some(only) => self.p.eliminate(self.said(only)?)?,
            None => self.p.apply(Rule::Range, &[], &[self.fillers(at)])?,
        };
        Ok(*self.slots[at].typed.insert(typed))
    }

    fn first(&mut self, at: usize) -> Result<[Fact; 2], KernelError> {
        if let Some(cached) = self.slots[at].first {
            return Ok(cached);
        }
        let p = self.p;
        let enough = self.bounds(at)?[LOWER];
        let filler = p.apply(Rule::Dot, &[enough], &[self.fillers(at), p.integer(1)])?;
        let typed = p.subsume(filler, self.typed(at)?)?;
        Ok(*self.slots[at].first.insert([filler, typed]))
    }

    fn said(&mut self, said: Conjunct) -> Derived {
        let all = self.axiom(said.ancestor, said.axiom)?;
        self.p.conjunct(all, said.position)
    }

    fn axiom(&mut self, ancestor: usize, id: AxiomId) -> Derived {
        let member = self.has(ancestor)?;
        apply(self.p, Rule::Axiom(id), member)
    }

    /// That `x` has a class of the lineage. The way there may be too long for recursion.
    fn has(&mut self, ancestor: usize) -> Derived {
        let p = self.p;
        let lineage = &self.rollup.outline.lineage;
        let mut at = ancestor;
        let mut unproved = Vec::new();
        while let (None, Some((below, axiom))) = (self.types[at], lineage[at].through) {
            unproved.push((std::mem::replace(&mut at, below), axiom));
        }
        let mut member = match self.types[at] {
            Some(cached) => cached,
            None => *self.types[at].insert(p.assume(p.is(self.x, lineage[at].class))?),
        };
        for (at, axiom) in unproved.into_iter().rev() {
            let goal = p.is(self.x, lineage[at].class);
            member = p.propagate(goal, &[apply(p, axiom, member)?])?;
            self.types[at] = Some(member);
        }
        Ok(member)
    }
}

/// What an axiom or a theorem about a class says of a member of it, with an intersection as a conjunction.
fn apply(p: &Proof<'_>, cited: Rule, member: Fact) -> Derived {
    let axiom = p.apply(cited, &[], &[])?;
    match p.view(p.formula(axiom)) {
        (Op::Forall, _) => p.instantiate(axiom, member),
        (_, &[_, wide]) if *p.op(wide) == Op::And => p.eliminate(p.subsume(member, axiom)?),
        _ => p.subsume(member, axiom),
    }
}

fn instantiate(p: &Proof<'_>, theorem: TheoremId, member: Fact) -> Derived {
    p.instantiate(p.apply(Rule::Theorem(theorem), &[], &[])?, member)
}
