//! A site's own types and axioms: whether it is summarised, a choice or unfolded, and what each gives.

use abd_kernel::{AxiomId, Fact, KernelError, Op, Rule, Sort, Term, TheoremId};

use super::leaves::{Way, owner_of, way};
use super::{Done, ROOT, Scene, SiteId, State};
use crate::design::focus::{Focus, Topics};
use crate::design::index::is_class;
use crate::design::summary::Summary;
use crate::steps::{Step, Steps};

/// No site deeper than this is unfolded, which keeps dot terms within the kernel's depth.
const DEEPEST: usize = 40;
const DEEPEST_RECURSIVE: usize = 3;

impl<'p> Scene<'p> {
    pub(super) fn visit(&mut self, site: SiteId) -> Done {
        if matches!(self.sites[site].state, State::Fresh) {
            self.introduce(site)?;
        }
        if matches!(self.sites[site].state, State::Fresh | State::Summarised) {
            if self.should_unfold(site)? {
                self.unfold(site)?;
            } else {
                self.summarise(site)?;
            }
        }
        match &self.sites[site].state {
            State::Choice(variants) => {
                let variants = variants.clone();
                for leaf in std::mem::take(&mut self.sites[site].inbox) {
                    variants.iter().for_each(|&variant| self.deliver(variant, leaf));
                }
                Ok(())
            }
            State::Unfolded(_) => self.answer_inbox(site),
            _ => Ok(()),
        }
    }

    /// Sorts out a new site's classes, and takes in what else is said of it.
    fn introduce(&mut self, site: SiteId) -> Done {
        let (p, term) = (self.p, self.sites[site].term);
        let mut pending = std::mem::take(&mut self.sites[site].pending);
        let (mut others, all) = (Vec::new(), pending.clone());
        while let Some(fact) = pending.pop() {
            match p.view(p.formula(fact)) {
                (Op::In, &[member, class]) if member == term && is_class(p, class) => {
                    _ = self.sites[site].types.insert(class, fact)
                }
                (Op::In, &[member, class]) if member == term && *p.op(class) == Op::And => {
                    pending.push(p.eliminate(fact)?)
                }
                (Op::And, conjuncts) => (0..conjuncts.len())
                    .try_for_each(|at| p.conjunct(fact, at).map(|one| pending.push(one)))?,
                _ => others.push(fact),
            }
        }
        let stated = self.sites[site]
            .types
            .keys()
            .copied()
            .filter(|&class| *p.op(class) != Op::Thing)
            .collect();
        let mut classes = self.known.index.most_specific(stated);
        classes.extend(self.known.index.thing.filter(|_| classes.is_empty()));
        self.sites[site].classes = classes;
        let choice = self.known.index.choice(p, &self.sites[site].classes);
        match choice.filter(|choice| {
            self.is_early(p.environment().theory().axioms()[choice.2.0 as usize].stage)
        }) {
            Some(choice) => self.choose(site, choice, &all),
            None => others.into_iter().rev().try_for_each(|fact| self.absorb(site, fact)),
        }
    }

    fn choose(
        &mut self,
        site: SiteId,
        (class, union, axiom): (Term, Term, AxiomId),
        facts: &[Fact],
    ) -> Done {
        let (p, term, depth) = (self.p, self.sites[site].term, self.sites[site].depth);
        self.add_supertypes(site)?;
        let some = p.eliminate(
            p.subsume(self.sites[site].types[&class], p.apply(Rule::Axiom(axiom), &[], &[])?)?,
        )?;
        self.state(some)?;
        let mut variants = Vec::new();
        for &variant in p.args(union) {
            let guard = p.is(term, variant);
            variants.push(self.add_site(
                term,
                depth,
                Some(guard),
                [facts, &[p.assume(guard)?]].concat(),
            ));
        }
        self.sites[site].state = State::Choice(variants);
        Ok(())
    }

    pub(super) fn summary(&self, class: Term) -> Option<&'p Summary> {
        self.known.summaries.get(class).filter(|summary| self.is_early(summary.stage))
    }

    fn should_unfold(&mut self, site: SiteId) -> Result<bool, KernelError> {
        let (p, term, depth) = (self.p, self.sites[site].term, self.sites[site].depth);
        let summaries: Vec<_> =
            self.sites[site].classes.iter().map(|&class| self.summary(class)).collect();
        let is_missing = summaries.iter().any(Option::is_none);
        if summaries.iter().flatten().any(|summary| summary.is_empty) {
            return Ok(false);
        }
        let is_root = depth == 0 && term == self.sites[ROOT].term;
        if self.plan.unfolded.contains(&term)
            || self.plan.opens_root && is_root && (site == ROOT || is_missing)
        {
            return Ok(true);
        }
        let (mut is_needed, mut open) =
            (summaries.len() > 1 || !self.sites[site].set_facts.is_empty(), 0);
        let (mut is_vague, mut is_loose) = (is_missing, false);
        for leaf in [&self.sites[site].leaves[..], &self.sites[site].inbox].concat() {
            let value = summaries
                .iter()
                .flatten()
                .find_map(|summary| Some((summary, summary.value(p.op(leaf))?)));
            match (p.view(leaf), value) {
                _ if way(p, term, leaf) != Way::Here => is_needed = true,
                ((Op::In, &[_, class]), _) if is_class(p, class) => {
                    is_needed |= !self.test_type(site, class)?
                }
                ((Op::Sum | Op::In | Op::Equal, _), _) => is_needed = true,
                (_, Some(_)) if p.dimension(leaf).is_none() => is_needed = true,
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
        Ok(false)
    }

    /// Says what the summaries of a site's classes know of the leaves in its inbox.
    fn summarise(&mut self, site: SiteId) -> Done {
        let p = self.p;
        if let State::Fresh = std::mem::replace(&mut self.sites[site].state, State::Summarised) {
            for class in self.sites[site].classes.clone() {
                if let Some(summary) = self.summary(class).filter(|summary| summary.is_empty) {
                    let contradiction = self.instance(site, class, summary.theorems[0])?;
                    self.state(contradiction)?;
                }
            }
        }
        for leaf in std::mem::take(&mut self.sites[site].inbox) {
            self.sites[site].leaves.push(leaf);
            if p.args(leaf) == [self.sites[site].term]
                && !self.bound_by_summaries(site, leaf)?
                && *p.op(leaf) == Op::Size
            {
                self.state(p.conjunct(p.apply(Rule::Characterize, &[], &[leaf])?, 0)?)?;
            }
        }
        Ok(())
    }

    /// A theorem about a class, said of a site.
    fn instance(&mut self, site: SiteId, class: Term, theorem: TheoremId) -> Step {
        let premises =
            [self.p.apply(Rule::Theorem(theorem), &[], &[])?, self.membership(site, class)?];
        self.p.apply(Rule::Instantiate, &premises, &[])
    }

    /// States the bounds that summaries have for one of a site's values, and says if there are any.
    fn bound_by_summaries(&mut self, site: SiteId, leaf: Term) -> Result<bool, KernelError> {
        let mut is_bounded = false;
        for class in self.sites[site].classes.clone() {
            let Some((summary, value)) =
                self.summary(class).and_then(|s| Some((s, s.value(self.p.op(leaf))?)))
            else {
                continue;
            };
            for limit in value.bounds() {
                let instance = self.instance(site, class, summary.theorems[limit.theorem])?;
                self.state(self.p.conjunct(instance, limit.position)?)?;
                is_bounded = true;
            }
        }
        Ok(is_bounded)
    }

    /// Answers for one of an unfolded site's own values.
    pub(super) fn answer_value(&mut self, site: SiteId, leaf: Term) -> Done {
        self.sites[site].leaves.push(leaf);
        // What induction or a case split gave the summary does not follow from one unfolding.
        if self.sites[site]
            .classes
            .iter()
            .any(|&class| self.summary(class).is_some_and(|summary| summary.is_recursive))
        {
            self.bound_by_summaries(site, leaf)?;
        }
        if *self.p.op(leaf) != Op::Size {
            return Ok(());
        }
        self.restate(site, self.p.apply(Rule::Characterize, &[], &[leaf])?)
    }

    fn unfold(&mut self, site: SiteId) -> Done {
        let answered = std::mem::take(&mut self.sites[site].leaves);
        self.sites[site].inbox.extend(answered);
        let closure = self.add_supertypes(site)?;
        match self.focus(site) {
            Some(focus) => {
                for (class, id, positions) in &focus.axioms {
                    self.absorb_axiom(site, *class, *id, positions.as_deref())?;
                }
                (self.is_focused, self.is_partial) = (true, self.is_partial || focus.is_partial);
                self.sites[site].focus = Some(Box::new(focus));
            }
            None => closure.iter().try_for_each(|&class| self.absorb_axioms(site, class))?,
        }
        self.refute_clash(site, &closure)?;
        self.draw_fillers(site)
    }

    /// The axioms that bear on a site, if its class is wide and is known to have an instance.
    fn focus(&self, site: SiteId) -> Option<Focus> {
        let (p, known, site) = (self.p, self.known, &self.sites[site]);
        let [class] = site.classes[..] else { return None };
        let has_instance = || known.sample(class).is_some_and(|sample| sample.is_ok());
        if !self.plan.is_focused || !has_instance() {
            return None;
        }
        let read = || Topics::of(p.environment().theory(), known.index, class).map(Box::new);
        let topics = known.index.class(class).topics.get_or_init(read).as_ref()?;
        let facts = site.set_facts.iter().map(|&fact| p.formula(fact));
        let terms: Vec<Term> = site.inbox.iter().copied().chain(facts).collect();
        let mut focus = topics.focus(p, site.term, &terms)?;
        // An assertion is judged without the later ones, and those may be what leaves the parts free.
        let is_free = self.plan.before.is_none()
            && self.summary(class).is_some_and(|it| it.leaves_parts_free);
        focus.is_partial &= !is_free;
        Some(focus)
    }

    fn absorb_axioms(&mut self, site: SiteId, class: Term) -> Done {
        let mut axioms = self.known.index.class(class).axioms.iter();
        axioms.try_for_each(|&id| self.absorb_axiom(site, class, id, None))
    }

    /// Of a disjointness, it may be told to take just the sets at some positions.
    fn absorb_axiom(
        &mut self,
        site: SiteId,
        class: Term,
        id: AxiomId,
        positions: Option<&[usize]>,
    ) -> Done {
        let (p, member) = (self.p, self.membership(site, class)?);
        let Some(axiom) = self.axiom(id)? else { return Ok(()) };
        let said = match p.op(p.formula(axiom)) {
            Op::Forall => p.apply(Rule::Instantiate, &[axiom, member], &[])?,
            _ => p.subsume(member, axiom)?,
        };
        self.absorb(site, positions.map_or(Ok(said), |positions| p.pick(said, positions))?)
    }

    /// Takes a fact apart as far as it is a conjunction, and files each piece.
    fn absorb(&mut self, site: SiteId, fact: Fact) -> Done {
        let (p, term) = (self.p, self.sites[site].term);
        let is_own = |set: &Term| {
            p.sort(*set) == Sort::TYPE && p.is_finite(*set) && owner_of(p, *set) == Some(term)
        };
        match p.view(p.formula(fact)) {
            (Op::And, conjuncts) => {
                (0..conjuncts.len()).try_for_each(|at| self.absorb(site, p.conjunct(fact, at)?))
            }
            (Op::In, &[member, class]) if member == term => self.absorb_type(site, fact, class),
            (Op::Forall, [set, _]) if is_own(set) => self.absorb(site, p.eliminate(fact)?),
            (Op::Equal, [set, _]) if is_own(set) => self.absorb(site, p.eliminate(fact)?),
            (Op::Subtype | Op::Disjoint, [set, ..]) if is_own(set) => {
                self.sites[site].set_facts.push(fact);
                Ok(())
            }
            _ => self.assert(site, fact),
        }
    }

    fn absorb_type(&mut self, site: SiteId, fact: Fact, class: Term) -> Done {
        let p = self.p;
        match p.view(class) {
            (Op::Thing, _) => Ok(()),
            _ if Some(class) == self.plan.invariant => {
                self.absorb_invariant(site, p.eliminate(fact)?)
            }
            (Op::Symbol(_), _) => {
                if self.add_supertypes(site)?.contains(&class) {
                    return Ok(());
                }
                // A type that only a formula gives: its own axioms apply, though not its supertypes'.
                self.sites[site].types.insert(class, fact);
                self.sites[site].classes.push(class);
                self.sites[site].has_supertypes = false;
                self.absorb_axioms(site, class)
            }
            (Op::Min | Op::Max | Op::Exactly, &[k, property, of]) => {
                let (meaning, count) = (
                    p.eliminate(fact)?,
                    p.count(p.fillers_in(self.sites[site].term, property, of)),
                );
                let is_exact = *p.op(class) == Op::Exactly;
                self.sites[site].set_facts.push(meaning);
                self.assert(
                    site,
                    if is_exact { p.introduce(p.equal(k, count), meaning)? } else { meaning },
                )
            }
            _ if p.meaning(p.formula(fact)).is_some() => self.absorb(site, p.eliminate(fact)?),
            _ => self.assert(site, fact),
        }
    }

    /// Takes from `x : A implies p and ..` the conjuncts for the site's classes.
    fn absorb_invariant(&mut self, site: SiteId, invariant: Fact) -> Done {
        let (p, formula) = (self.p, self.p.formula(invariant));
        for (at, &conjunct) in p.operands(&Op::And, &formula).iter().enumerate() {
            let class = p.args(p.args(conjunct)[0])[1];
            if self.sites[site].classes.contains(&class) || *p.op(class) == Op::Thing {
                let premises = [p.conjunct(invariant, at)?, self.membership(site, class)?];
                self.assert(site, p.apply(Rule::Apply, &premises, &[])?)?;
            }
        }
        Ok(())
    }
}
