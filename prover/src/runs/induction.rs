//! Kernel proofs from an invariant. A moment's one part is the moment before it, so the invariant
//! holds of every moment by induction over parts.

use std::slice::from_ref;

use abd_kernel::{Environment, Fact, Op, Proof, Rule, Sort, Term, Terms, Theorem, TheoremId};
use abd_logic::{DerivedFacts, DerivedRules};
use rustc_hash::FxHashMap;

use super::oracle::{Oracle, Searched};
use super::system::{System, copy_term, denial_of, moments};
use crate::options::Cancel;
use crate::outcome::{UnknownReason, accepted};

pub(super) struct Prover<'p> {
    pub environment: &'p Environment<'p>,
    pub cancel: Cancel<'p>,
    pub system: &'p System,
    /// How many of the system's laws a proof may use.
    pub laws: usize,
}

/// The step of an induction, which is proved for one move at a time.
struct Induction<'i> {
    p: &'i Proof<'i>,
    /// It has the laws and the invariant, of the old moment.
    known: Oracle<'i>,
    /// The invariant, of the old moment.
    held: Fact,
    /// Its conjuncts and those laws, by their formulas.
    parts: FxHashMap<Term, Fact>,
    /// Each variable at the old moment and at the new one.
    variables: Vec<[Term; 2]>,
    /// The laws, of the new moment.
    laws: &'i [Fact],
    goal: Term,
}

impl Induction<'_> {
    /// That a move implies the goal. With the move's equations put in, most of the goal's conjuncts
    /// are those that held before, so the solver gets only the rest.
    fn case(&self, alternative: Term) -> Searched<Option<Fact>> {
        let Self { p, held, goal, .. } = *self;
        if *p.op(alternative) != Op::And {
            return Ok(None);
        }
        if let Some(denial) =
            denial_of(p, p.args(alternative)[1], |it| self.parts.contains_key(&it))
        {
            return accepted(p.propagate(p.not(alternative), &[self.parts[&denial]])).map(Some);
        }
        let taken = accepted(p.assume(alternative))?;
        let conjuncts: DerivedFacts =
            (1..p.args(alternative).len()).map(|it| p.conjunct(taken, it)).collect();
        let conjuncts = accepted(conjuncts)?;
        let (guard, equations) = conjuncts.split_at(1);
        let sides: Result<Vec<_>, _> =
            equations.iter().map(|&it| p.sides(it).map(<(Term, Term)>::from)).collect();
        let values: FxHashMap<_, _> = accepted(sides)?.into_iter().collect();
        let value = |&[old, new]: &[Term; 2]| (old, values.get(&new).copied().unwrap_or(new));
        let changes: Vec<_> = self.variables.iter().map(value).filter(|it| it.0 != it.1).collect();
        let rewrite = |fact, result| {
            accepted(p.apply(Rule::Rewrite, &[&[fact], equations].concat(), &[result]))
        };

        let [old, new] = moments(p);
        let mut facts = guard.to_vec();
        for &law in self.laws {
            let before = p.replace(p.formula(law), &[(new, old)]);
            let after = p.replace(before, &changes);
            if after != before {
                facts.push(rewrite(law, after)?);
            }
        }
        let before = p.formula(held);
        let after = p.replace(before, &changes);
        let each = match p.op(goal) {
            Op::And => p.args(after).iter().zip(p.args(before)),
            _ => from_ref(&after).iter().zip(from_ref(&before)),
        };
        let at_risk: Vec<_> = each.filter(|it| it.0 != it.1).map(|it| *it.0).collect();
        let mut premises = vec![held];
        if !at_risk.is_empty() {
            let mut oracle = self.known.clone();
            oracle.add_all(&facts)?;
            for conjunct in at_risk {
                premises.push(oracle.prove(conjunct)?);
            }
        }
        let holds = rewrite(accepted(p.propagate(after, &premises))?, goal)?;
        accepted(p.discharge(holds, alternative)).map(Some)
    }
}

impl Prover<'_> {
    /// The laws, of an individual that is a moment.
    fn laws_of(&self, p: &Proof<'_>, member: Fact) -> DerivedFacts {
        let laws = self.system.laws[..self.laws].iter();
        laws.map(|law| p.instantiate(p.apply(Rule::Axiom(law.axiom), &[], &[])?, member)).collect()
    }

    /// `forall m : M, invariant(m)`, for an invariant that is a term of `t`.
    pub(super) fn invariant(&self, t: &Terms<'_>, invariant: Term) -> Searched<Theorem> {
        let system = self.system;
        let p = &Proof::new(self.environment);
        let [old, new] = moments(p);
        let body = p.close(copy_term(t, p, invariant, &mut FxHashMap::default()), old);
        let good = p.make(Op::Such, &[p.implies(p.is(p.bound(), system.moment), body)]);
        let goal = p.open(body, new);
        let inherited = p.subtype(p.parts_of(new), good);
        let earlier = p.fillers(new, p.named(system.before));
        let axiom = |id| p.apply(Rule::Axiom(id), &[], &[]);

        let is_moment = accepted(p.assume(p.is(new, system.moment)))?;
        let laws = accepted(self.laws_of(p, is_moment))?;
        let of_step = (|| {
            let is_before = p.assume(p.is(old, earlier))?;
            let was_moment = p.subsume(is_before, p.state(Rule::Range, earlier)?)?;
            let is_part = p.subsume(is_before, p.state(Rule::Part, earlier)?)?;
            let was_good = p.eliminate(p.subsume(is_part, p.assume(inherited)?)?)?;
            let held = p.propagate(p.open(body, old), &[was_good, was_moment])?;
            let step = p.instantiate(p.instantiate(axiom(system.step)?, is_moment)?, is_before)?;
            Ok((self.laws_of(p, was_moment)?, held, step))
        })();
        let (old_laws, held, step) = accepted(of_step)?;
        // A step that cites the whole invariant costs the kernel its length, so the solver gets the parts.
        let count = p.operands(&Op::And, &p.formula(held)).len();
        let parts: DerivedFacts = (0..count).map(|it| p.conjunct(held, it)).collect();
        let facts = [old_laws, accepted(parts)?].concat();
        let known = Oracle::new(p, self.cancel, &facts)?;
        let parts = facts.into_iter().map(|it| (p.formula(it), it)).collect();
        let copies = |symbol| [old, new].map(|it| p.make(Op::Symbol(symbol), &[it]));
        let variables = system.variables.iter().map(|it| copies(it.symbol)).collect();
        let induction = Induction { p, known, held, parts, variables, laws: &laws, goal };
        let mut cases = vec![step];
        for &alternative in p.operands(&Op::Or, &p.formula(step)) {
            cases.extend(induction.case(alternative)?);
        }
        let stepped = accepted(p.propagate(goal, &cases))?;

        let of_start = (|| {
            let absurdity = p.propagate(p.truth(false), &[stepped, p.assume(p.not(goal))?])?;
            let is_first = p.generalize(absurdity, p.is(old, earlier))?;
            let start = p.apply(
                Rule::Apply,
                &[p.instantiate(axiom(system.start)?, is_moment)?, is_first],
                &[],
            )?;
            Ok([&laws[..], &[p.discharge(start, p.not(goal))?]].concat())
        })();
        let holds = Oracle::new(p, self.cancel, &accepted(of_start)?)?.prove(goal)?;

        accepted((|| {
            let is_good =
                p.introduce(p.is(new, good), p.discharge(holds, p.is(new, system.moment))?)?;
            let step = p.generalize(p.discharge(is_good, inherited)?, p.is(new, p.thing()))?;
            let all_are_good = p.apply(Rule::Induction, &[step], &[good])?;
            let is_good = p.subsume(p.trivially(p.is(new, p.thing()))?, all_are_good)?;
            let holds = p.propagate(goal, &[p.eliminate(is_good)?, is_moment])?;
            p.finish(p.generalize(holds, p.is(new, system.moment))?)
        })())
    }

    /// What an invariant of the moments says of each object, through its present moment.
    pub(super) fn of_objects(&self, invariant: TheoremId) -> Searched<Theorem> {
        let system = self.system;
        let p = &Proof::new(self.environment);
        let object = p.variable(0, Sort::INDIVIDUAL);
        let is_object = p.is(object, system.subject);
        accepted((|| {
            let tie =
                p.instantiate(p.apply(Rule::Axiom(system.tie), &[], &[])?, p.assume(is_object)?)?;
            let now = p.name_individual(tie, moments(p)[0])?;
            let range = p.state(Rule::Range, p.fillers(object, p.named(system.now)))?;
            let holds = p.instantiate(
                p.apply(Rule::Theorem(invariant), &[], &[])?,
                p.subsume(now.member, range)?,
            )?;
            let mut premises = vec![holds];
            let mut pairs = Vec::new();
            for at in 0..system.variables.len() {
                let equation = p.conjunct(now.body, at)?;
                let [atom, copy] = p.sides(equation)?;
                premises.push(equation);
                pairs.push((copy, atom));
            }
            let holds =
                p.apply(Rule::Rewrite, &premises, &[p.replace(p.formula(holds), &pairs)])?;
            p.finish(p.generalize(p.exists_elimination(&now, holds)?, is_object)?)
        })())
    }

    /// That no moment is in `subject`, which is the moments of which some formula holds.
    pub(super) fn emptiness(&self, invariant: TheoremId, subject: Term) -> Searched<Theorem> {
        let p = &Proof::new(self.environment);
        let moment = moments(p)[0];
        let &[_, such] = p.args(subject) else {
            return Err(UnknownReason::Incomplete("this question"));
        };
        let facts = (|| {
            let both = p.eliminate(p.assume(p.is(moment, subject))?)?;
            let is_moment = p.propagate(p.is(moment, self.system.moment), &[both])?;
            let reached = p.eliminate(p.propagate(p.is(moment, such), &[both])?)?;
            let holds = p.instantiate(p.apply(Rule::Theorem(invariant), &[], &[])?, is_moment)?;
            Ok([self.laws_of(p, is_moment)?, vec![reached, holds]].concat())
        })();
        let absurdity = Oracle::new(p, self.cancel, &accepted(facts)?)?.prove(p.truth(false))?;
        accepted(p.generalize(absurdity, p.is(moment, subject)).and_then(|it| p.finish(it)))
    }
}
