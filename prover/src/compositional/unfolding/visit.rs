//! An individual's own types and axioms: whether it is summarised, a choice or unfolded, and what each gives.

use abd_kernel::{AxiomId, Fact, KernelError, Op, Rule, Sort, Term, TheoremId};
use abd_logic::{CaseSplit, Derived, DerivedRules, is_class};

use super::atoms::{Location, locate, owner_of};
use super::{Done, Individual, IndividualId, ROOT, State, Unfolding};
use crate::compositional::cone::{ConeOfInfluence, DependencyGraph, Relevant};
use crate::compositional::summary::Summary;
use crate::outcome::UnknownReason;

/// No individual deeper than this is unfolded, which keeps dot terms within the kernel's depth.
const DEEPEST: usize = 40;
const DEEPEST_RECURSIVE: usize = 3;
/// How many unfolded individuals a glance counts for: the overlap, and one within it.
const GLANCE_COST: usize = 2;

impl<'p> Unfolding<'p> {
    pub(super) fn visit(&mut self, individual: IndividualId) -> Done {
        if matches!(self.individuals[individual].state, State::Fresh) {
            self.introduce(individual)?;
        }
        if matches!(self.individuals[individual].state, State::Fresh | State::Summarised) {
            if self.should_unfold(individual)? {
                self.unfold(individual)?;
            } else {
                self.summarise(individual)?;
            }
        }
        match &self.individuals[individual].state {
            State::Choice(variants) => {
                let variants = variants.clone();
                for atom in std::mem::take(&mut self.individuals[individual].inbox) {
                    // These hold whichever variant is chosen, so a sum of many choices needs no search.
                    if self.p.args(atom) == [self.individuals[individual].term] {
                        self.bound_by_summaries(individual, atom)?;
                    }
                    for &variant in variants.iter() {
                        self.deliver(variant, atom);
                    }
                }
                Ok(())
            }
            State::Unfolded(_) => self.answer_inbox(individual),
            _ => Ok(()),
        }
    }

    /// Sorts out a new individual's classes, and takes in what else is said of it.
    fn introduce(&mut self, individual: IndividualId) -> Done {
        let p = self.p;
        let term = self.individuals[individual].term;
        let mut pending = std::mem::take(&mut self.individuals[individual].pending);
        let mut others = Vec::new();
        let all = pending.clone();
        while let Some(fact) = pending.pop() {
            match p.view(p.formula(fact)) {
                (Op::In, &[member, class]) if member == term && is_class(p, class) => {
                    _ = self.individuals[individual].types.insert(class, fact)
                }
                (Op::In, &[member, class]) if member == term && *p.op(class) == Op::And => {
                    pending.push(p.eliminate(fact)?)
                }
                (Op::And, conjuncts) => {
                    for at in 0..conjuncts.len() {
                        pending.push(p.conjunct(fact, at)?);
                    }
                }
                _ => others.push(fact),
            }
        }
        let stated = self.individuals[individual]
            .types
            .keys()
            .copied()
            .filter(|&class| *p.op(class) != Op::Thing)
            .collect();
        let mut classes = self.context.index.most_specific(stated);
        classes.extend(self.context.index.thing.filter(|_| classes.is_empty()));
        self.individuals[individual].classes = classes;
        let split = self.context.open_case_split(p, &self.individuals[individual].classes);
        match split.filter(|split| {
            self.is_early(p.environment().theory().axioms()[split.axiom.0 as usize].stage)
        }) {
            Some(split) => self.choose(individual, split, &all),
            None => {
                for fact in others.into_iter().rev() {
                    self.absorb(individual, fact)?;
                }
                Ok(())
            }
        }
    }

    fn choose(
        &mut self,
        individual: IndividualId,
        CaseSplit { class, union, axiom }: CaseSplit,
        facts: &[Fact],
    ) -> Done {
        let p = self.p;
        let term = self.individuals[individual].term;
        let depth = self.individuals[individual].depth;
        self.add_supertypes(individual)?;
        let some = p.eliminate(p.subsume(
            self.individuals[individual].types[&class],
            p.apply(Rule::Axiom(axiom), &[], &[])?,
        )?)?;
        self.solver.note_choice(p.formula(some));
        self.state(some)?;
        let mut variants = Vec::new();
        for &variant in p.args(union) {
            let guard = p.is(term, variant);
            variants.push(self.add_individual(
                term,
                depth,
                Some(guard),
                [facts, &[p.assume(guard)?]].concat(),
            ));
        }
        self.individuals[individual].state = State::Choice(variants);
        Ok(())
    }

    pub(super) fn summary(&self, class: Term) -> Option<&'p Summary> {
        self.context.summaries.get(class).filter(|summary| self.is_early(summary.stage))
    }

    fn should_unfold(&mut self, individual: IndividualId) -> Result<bool, KernelError> {
        let p = self.p;
        let term = self.individuals[individual].term;
        let depth = self.individuals[individual].depth;
        let summaries: Vec<_> =
            self.individuals[individual].classes.iter().map(|&class| self.summary(class)).collect();
        let is_missing = summaries.iter().any(Option::is_none);
        if summaries.iter().flatten().any(|summary| summary.is_empty) {
            return Ok(false);
        }
        let is_root = depth == 0 && term == self.individuals[ROOT].term;
        if self.plan.unfolded.contains(&term)
            || self.plan.opens_root && is_root && (individual == ROOT || is_missing)
        {
            return Ok(true);
        }
        let mut is_mixed =
            summaries.len() > 1 && !self.individuals[individual].is_overlap_of_references(p);
        if is_mixed && self.is_glance {
            let closure = self.add_supertypes(individual)?;
            self.refute_clash(individual, &closure)?;
            self.could_deepen = true;
            // What it spares would otherwise go to deeper overlaps, which share their owner's solver.
            self.budget = self.budget.saturating_sub(GLANCE_COST);
            is_mixed = false;
        }
        let mut classes = self.individuals[individual].classes.iter();
        if depth < DEEPEST_RECURSIVE
            && classes.any(|class| self.plan.unfolded_classes.contains(class))
        {
            return Ok(true);
        }
        let mut is_needed = is_mixed || !self.individuals[individual].set_facts.is_empty();
        let mut open = 0;
        let mut is_vague = is_missing;
        let mut is_loose = false;
        for atom in
            [&self.individuals[individual].atoms[..], &self.individuals[individual].inbox].concat()
        {
            let value = summaries
                .iter()
                .flatten()
                .find_map(|summary| Some((summary, summary.value(p.op(atom))?)));
            let is_own_number = p.args(atom) == [term] && p.dimension(atom).is_some();
            match (p.view(atom), value) {
                _ if !is_own_number && let Some((summary, at)) = self.export(individual, atom) => {
                    let is_open = !summary.exports[at].is_exact;
                    open += usize::from(is_open);
                    is_vague |= is_open;
                    is_loose |= is_open && summary.is_loose;
                }
                _ if locate(p, term, atom) != Location::Here => is_needed = true,
                ((Op::In, &[_, class]), _) if is_class(p, class) => {
                    is_needed |= !self.test_type(individual, class)?
                }
                ((Op::Sum | Op::In | Op::Equal, _), _) => is_needed = true,
                (_, Some(_)) if p.dimension(atom).is_none() => is_needed = true,
                ((op, _), Some((summary, value))) if !value.is_exact() => {
                    open += 1;
                    is_vague |= *op != Op::Size || self.size_matters;
                    is_loose |= summary.is_loose;
                }
                _ => {}
            }
        }
        // A recursive class is the same at every depth, so a few levels show what there is to see.
        if depth >= DEEPEST_RECURSIVE
            && summaries.iter().flatten().any(|summary| summary.is_recursive)
        {
            is_vague = false;
        }
        let is_wanted = is_needed || is_vague && depth < self.plan.depth;
        if is_wanted && depth < DEEPEST && (self.budget > 0 || is_root || is_needed && depth == 1) {
            self.budget = self.budget.saturating_sub(1);
            return Ok(true);
        }
        self.could_deepen |= is_vague && !is_wanted;
        self.is_loose |= is_needed || is_loose || open > 1;
        self.lacks_summary |= is_missing;
        let has_gaps = summaries.iter().flatten().any(|summary| summary.has_gaps);
        self.has_gaps |= has_gaps;
        self.hides_choices |= has_gaps && is_vague;
        Ok(false)
    }

    /// Says what the summaries of an individual's classes know of the atoms in its inbox.
    fn summarise(&mut self, individual: IndividualId) -> Done {
        let p = self.p;
        if let State::Fresh =
            std::mem::replace(&mut self.individuals[individual].state, State::Summarised)
        {
            for class in self.individuals[individual].classes.clone() {
                if let Some(summary) = self.summary(class).filter(|summary| summary.is_empty) {
                    let contradiction = self.instance(individual, class, summary.theorems[0])?;
                    self.state(contradiction)?;
                }
            }
        }
        for atom in std::mem::take(&mut self.individuals[individual].inbox) {
            self.individuals[individual].atoms.push(atom);
            self.relate_by_summary(individual, atom)?;
            if p.args(atom) == [self.individuals[individual].term]
                && !self.bound_by_summaries(individual, atom)?
                && *p.op(atom) == Op::Size
            {
                self.state(p.conjunct(p.apply(Rule::Characterize, &[], &[atom])?, 0)?)?;
            }
        }
        Ok(())
    }

    /// A theorem about a class, said of an individual.
    pub(super) fn instance(
        &mut self,
        individual: IndividualId,
        class: Term,
        theorem: TheoremId,
    ) -> Derived {
        let premises =
            [self.p.apply(Rule::Theorem(theorem), &[], &[])?, self.membership(individual, class)?];
        self.p.apply(Rule::Instantiate, &premises, &[])
    }

    /// States the bounds that summaries have for one of an individual's values, and says if there are any.
    pub(super) fn bound_by_summaries(
        &mut self,
        individual: IndividualId,
        atom: Term,
    ) -> Result<bool, KernelError> {
        let mut is_bounded = false;
        for class in self.individuals[individual].classes.clone() {
            let Some((summary, value)) =
                self.summary(class).and_then(|s| Some((s, s.value(self.p.op(atom))?)))
            else {
                continue;
            };
            for limit in value.bounds() {
                let instance = self.instance(individual, class, summary.theorems[limit.theorem])?;
                self.state(self.p.conjunct(instance, limit.position)?)?;
                is_bounded = true;
            }
        }
        Ok(is_bounded)
    }

    /// Answers for one of an unfolded individual's own values.
    pub(super) fn answer_value(&mut self, individual: IndividualId, atom: Term) -> Done {
        self.individuals[individual].atoms.push(atom);
        // What induction gave the summary does not follow from one unfolding.
        if self.individuals[individual]
            .classes
            .iter()
            .any(|&class| self.summary(class).is_some_and(|summary| summary.is_recursive))
        {
            self.bound_by_summaries(individual, atom)?;
        }
        if *self.p.op(atom) != Op::Size {
            return Ok(());
        }
        self.restate(individual, self.p.apply(Rule::Characterize, &[], &[atom])?)
    }

    fn unfold(&mut self, individual: IndividualId) -> Done {
        let answered = std::mem::take(&mut self.individuals[individual].atoms);
        self.individuals[individual].inbox.extend(answered);
        let cone = self.cone(individual);
        // A class with a cone has a summary that is not empty, so its supertypes do not clash.
        let needs_few = cone.is_some() && self.ancestry(individual).is_some();
        let closure = if needs_few { Vec::new() } else { self.add_supertypes(individual)? };
        match cone {
            Some(cone) => {
                for Relevant { class, axiom, positions } in &cone.axioms {
                    self.absorb_axiom(individual, *class, *axiom, positions.as_deref())?;
                }
                self.uses_cone = true;
                self.is_partial = self.is_partial || cone.is_partial;
                self.individuals[individual].cone = Some(Box::new(cone));
            }
            None => {
                for &class in closure.iter() {
                    self.absorb_axioms(individual, class)?;
                }
            }
        }
        self.refute_clash(individual, &closure)?;
        self.draw_fillers(individual)
    }

    /// The axioms that bear on an individual, if its class is wide or plain, and is known to have an instance.
    fn cone(&self, individual: IndividualId) -> Option<ConeOfInfluence> {
        let p = self.p;
        let context = self.context;
        let has_ancestry = self.ancestry(individual).is_some();
        let individual = &self.individuals[individual];
        let [class] = individual.classes[..] else { return None };
        let sample = context.sample(class).filter(|_| self.plan.uses_cone)?;
        // What is unsupported leaves a class without a sample, and is no sign of a contradiction.
        let is_excused =
            self.plan.before.is_some() && matches!(sample, Err(UnknownReason::Opaque(_)));
        if sample.is_err() && !is_excused {
            return None;
        }
        // An assertion that is left undecided would otherwise unfold all that its owner holds.
        let is_narrow = self.plan.before.is_none() && !context.is_wide(class);
        // An assertion is judged without the later ones, and those may be what leaves the parts free.
        let is_free = self.plan.before.is_none()
            && self.summary(class).is_some_and(|it| it.leaves_parts_free);
        // Of a narrow class, a cone pays only if it loses nothing.
        if is_narrow && !(is_free && context.options.skips_detail) {
            return None;
        }
        // A graph of the short lineage would lack a limit that only a later assertion tightens.
        let lineage = |before| context.shortcuts.lineage(context.index, &[class], before);
        if !has_ancestry
            && !context.shortcuts.is_empty()
            && lineage(self.plan.before) != lineage(None)
        {
            return None;
        }
        let dependencies = context.scheduled.get(class)?.dependencies.get_or_init(|| {
            let closure = if has_ancestry {
                context.index.closure(&[class])
            } else {
                context.closure(&[class])
            };
            Box::new(DependencyGraph::of(p.environment().theory(), context.index, closure))
        });
        if is_excused && !dependencies.has_many_assertions() {
            return None;
        }
        let facts = individual.set_facts.iter().map(|&fact| p.formula(fact));
        let terms: Vec<Term> = individual.inbox.iter().copied().chain(facts).collect();
        let Some(mut cone) = dependencies.cone(p, individual.term, &terms, self.plan.before) else {
            let may_cut = self.plan.before.is_none() && !is_narrow && context.options.skips_detail;
            return may_cut.then(|| dependencies.cut_cone(p, individual.term, &terms))?;
        };
        cone.is_partial &= !is_free;
        Some(cone)
    }

    fn absorb_axioms(&mut self, individual: IndividualId, class: Term) -> Done {
        for description in &self.context.index.about(class).descriptions {
            self.absorb_axiom(individual, class, description.axiom, None)?;
        }
        Ok(())
    }

    /// Of a disjointness, it may be told to take just the sets at some positions.
    fn absorb_axiom(
        &mut self,
        individual: IndividualId,
        class: Term,
        id: AxiomId,
        positions: Option<&[usize]>,
    ) -> Done {
        let p = self.p;
        let member = self.membership(individual, class)?;
        let Some(axiom) = self.axiom(id)? else { return Ok(()) };
        let Individual { term, depth, .. } = self.individuals[individual];
        if let Some(positions) = positions.filter(|_| self.plan.is_trial && depth == 0) {
            let sets = p.args(p.args(p.formula(axiom))[1]);
            let sets: Vec<Term> = positions.iter().map(|&at| p.open(sets[at], term)).collect();
            self.given.push(p.make(Op::Disjoint, &sets));
            return self.absorb(individual, p.assume(p.make(Op::Disjoint, &sets))?);
        }
        let is_kept = individual == ROOT && positions.is_some();
        let said = match p.op(p.formula(axiom)) {
            _ if is_kept && let Some(&said) = self.separations.get(&id) => said,
            Op::Forall => p.instantiate(axiom, member)?,
            _ => p.subsume(member, axiom)?,
        };
        self.separations.extend(is_kept.then_some((id, said)));
        self.absorb(individual, positions.map_or(Ok(said), |positions| p.pick(said, positions))?)
    }

    /// Takes a fact apart as far as it is a conjunction, and files each piece.
    fn absorb(&mut self, individual: IndividualId, fact: Fact) -> Done {
        let p = self.p;
        let term = self.individuals[individual].term;
        let is_own = |set: &Term| {
            p.sort(*set) == Sort::TYPE && p.is_finite(*set) && owner_of(p, *set) == Some(term)
        };
        match p.view(p.formula(fact)) {
            (Op::And, conjuncts) => {
                for at in 0..conjuncts.len() {
                    self.absorb(individual, p.conjunct(fact, at)?)?;
                }
                Ok(())
            }
            (Op::In, &[member, class]) if member == term => {
                self.absorb_type(individual, fact, class)
            }
            (Op::Forall, [set, _]) if is_own(set) => self.absorb(individual, p.eliminate(fact)?),
            (Op::Equal, [set, _]) if is_own(set) => self.absorb(individual, p.eliminate(fact)?),
            (Op::Subtype | Op::Disjoint, [set, ..]) if is_own(set) => {
                self.individuals[individual].set_facts.push(fact);
                Ok(())
            }
            _ => self.assert(individual, fact),
        }
    }

    fn absorb_type(&mut self, individual: IndividualId, fact: Fact, class: Term) -> Done {
        let p = self.p;
        match p.view(class) {
            (Op::Thing, _) => Ok(()),
            _ if Some(class) == self.plan.invariant => {
                self.absorb_invariant(individual, p.eliminate(fact)?)
            }
            (Op::Symbol(_), _) => {
                if self.add_supertypes(individual)?.contains(&class) {
                    return Ok(());
                }
                // A type that only a formula gives: its own axioms apply, though not its supertypes'.
                self.individuals[individual].types.insert(class, fact);
                self.individuals[individual].classes.push(class);
                self.individuals[individual].has_supertypes = false;
                self.absorb_axioms(individual, class)
            }
            (Op::Min | Op::Max | Op::Exactly, &[k, property, of]) => {
                let meaning = p.eliminate(fact)?;
                let count = p.count(p.fillers_in(self.individuals[individual].term, property, of));
                let is_exact = *p.op(class) == Op::Exactly;
                self.individuals[individual].set_facts.push(meaning);
                self.assert(
                    individual,
                    if is_exact { p.introduce(p.equal(k, count), meaning)? } else { meaning },
                )
            }
            _ if p.meaning(p.formula(fact)).is_some() => {
                self.absorb(individual, p.eliminate(fact)?)
            }
            _ => self.assert(individual, fact),
        }
    }

    /// Takes from `x : A implies p and ..` the conjuncts for the individual's classes.
    fn absorb_invariant(&mut self, individual: IndividualId, invariant: Fact) -> Done {
        let p = self.p;
        let formula = self.p.formula(invariant);
        for (at, &conjunct) in p.operands(&Op::And, &formula).iter().enumerate() {
            let class = p.args(p.args(conjunct)[0])[1];
            if self.individuals[individual].classes.contains(&class) || *p.op(class) == Op::Thing {
                let premises = [p.conjunct(invariant, at)?, self.membership(individual, class)?];
                self.assert(individual, p.apply(Rule::Apply, &premises, &[])?)?;
            }
        }
        Ok(())
    }
}
