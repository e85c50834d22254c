//! An individual's declared types: their supertypes, and which of them exclude each other.

use std::collections::BTreeMap;

use abd_kernel::{AxiomId, Fact, KernelError, Op, Rule, Term};
use abd_logic::{Ancestor, AxiomIndex, Derived, DerivedRules, Listing, is_class};

use super::{Done, IndividualId, Unfolding};
use crate::compositional::Context;
use crate::compositional::ancestry::Ancestry;
use crate::compositional::venn::Venn;

/// The most properties that are proved apart by their ranges, as that takes a step for each two.
const MOST_PARTED: usize = 60;

impl<'p> Unfolding<'p> {
    /// The proof that an individual has one of its classes, or a supertype of one.
    pub(super) fn membership(&mut self, individual: IndividualId, class: Term) -> Derived {
        let p = self.p;
        let ancestry = self.ancestry(individual);
        let individual = &mut self.individuals[individual];
        let fact = match individual.types.get(&class) {
            Some(&fact) => return Ok(fact),
            None if let Some(&theorem) = ancestry.and_then(|it| it.get(&class))
                && let Some(&member) = individual.types.get(&individual.classes[0]) =>
            {
                p.subsume(member, p.apply(Rule::Theorem(theorem), &[], &[])?)?
            }
            None => p.trivially(p.is(individual.term, class))?,
        };
        individual.types.insert(class, fact);
        Ok(fact)
    }

    /// The theorems about the supertypes of an individual's first class, if there are such.
    pub(super) fn ancestry(&self, individual: IndividualId) -> Option<&'p Ancestry> {
        let scheduled =
            self.context.scheduled.get(*self.individuals[individual].classes.first()?)?;
        Some(&scheduled.ancestry).filter(|ancestry| !ancestry.is_empty())
    }

    /// Proves that an individual has each supertype that matters, and gives them all, the nearest first.
    pub(super) fn add_supertypes(
        &mut self,
        individual: IndividualId,
    ) -> Result<Vec<Term>, KernelError> {
        let p = self.p;
        let Context { index, shortcuts, .. } = self.context;
        let lineage =
            shortcuts.lineage(index, &self.individuals[individual].classes, self.plan.before);
        let closure = Vec::from_iter(lineage.iter().map(|ancestor| ancestor.class));
        if std::mem::replace(&mut self.individuals[individual].has_supertypes, true) {
            return Ok(closure);
        }
        for Ancestor { class, through } in lineage {
            let types = &mut self.individuals[individual].types;
            match through {
                Some((below, link)) if !types.contains_key(&class) => {
                    let below = closure[below];
                    let subtype = p.sets(p.subtype(below, class), &[p.apply(link, &[], &[])?])?;
                    types.insert(class, p.subsume(types[&below], subtype)?);
                }
                _ => _ = self.membership(individual, class)?,
            }
        }
        Ok(closure)
    }

    /// States whether an individual has a class, if its supertypes and their disjointness settle that.
    pub(super) fn test_type(
        &mut self,
        individual: IndividualId,
        class: Term,
    ) -> Result<bool, KernelError> {
        let p = self.p;
        let index = self.context.index;
        let held = self.add_supertypes(individual)?;
        if let Some(&fact) = self.individuals[individual].types.get(&class) {
            return self.state(fact).map(|()| true);
        }
        for theirs in listings(index, &index.closure(&[class])) {
            let mine = listings(index, &held).find(|mine| mine.listing.excludes(theirs.listing));
            let Some(mine) = mine else { continue };
            if let Some(outside) = self.exclusion(individual, mine, theirs)? {
                let member = p.is(self.individuals[individual].term, class);
                let implied =
                    p.supposing(member, |is| p.subsume(is, self.ascent(class, theirs.class)?))?;
                self.state(p.propagate(p.not(member), &[outside, implied])?)?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `class subtype above`, for one of its supertypes.
    fn ascent(&self, class: Term, above: Term) -> Derived {
        let p = self.p;
        let index = self.context.index;
        let links =
            index.closure(&[class]).into_iter().flat_map(|one| &index.about(one).supertypes);
        let links = links.filter(|link| index.closure(&[link.class]).contains(&above));
        let axioms = links
            .map(|link| p.apply(Rule::Axiom(link.axiom), &[], &[]))
            .collect::<Result<Vec<_>, _>>()?;
        p.sets(p.subtype(class, above), &axioms)
    }

    /// States `false` if a disjointness axiom lists two of an individual's types apart.
    pub(super) fn refute_clash(&mut self, individual: IndividualId, closure: &[Term]) -> Done {
        let p = self.p;
        let mut listed: Vec<Listed> = listings(self.context.index, closure).collect();
        listed.sort_unstable();
        let clash = listed.windows(2).find(|pair| pair[0].listing.excludes(pair[1].listing));
        if let Some(&[mine, theirs]) = clash
            && let Some(outside) = self.exclusion(individual, mine, theirs)?
        {
            let inside = self.individuals[individual].types[&theirs.class];
            self.state(p.propagate(p.truth(false), &[outside, inside])?)?;
        }
        Ok(())
    }

    /// Where nothing else keeps properties apart, the disjointness of their ranges may.
    pub(super) fn part_by_ranges(&self, venn: &mut Venn<'_>) -> Done {
        let p = self.p;
        let index = self.context.index;
        let unlisted = venn.unlisted();
        if !(2..=MOST_PARTED).contains(&unlisted.len()) {
            return Ok(());
        }
        let mut by_axiom: BTreeMap<AxiomId, BTreeMap<usize, Vec<[Term; 3]>>> = BTreeMap::new();
        for (set, range) in unlisted {
            let Some(&class) =
                p.operands(&Op::And, &range).first().filter(|&&class| is_class(p, class))
            else {
                continue;
            };
            let places = index.closure(&[class]).into_iter().flat_map(|above| {
                index.about(above).listings.iter().map(move |&at| (at.axiom, (at.position, above)))
            });
            for (id, (position, above)) in places.collect::<BTreeMap<_, _>>() {
                by_axiom
                    .entry(id)
                    .or_default()
                    .entry(position)
                    .or_default()
                    .push([set, class, above]);
            }
        }
        for (id, groups) in by_axiom.into_iter().filter(|(_, groups)| groups.len() > 1) {
            let Some(axiom) = self.axiom(id)? else { continue };
            let mut facts = vec![p.pick(axiom, &groups.keys().copied().collect::<Vec<_>>())?];
            for &[set, class, above] in groups.values().flatten() {
                facts.extend([p.apply(Rule::Range, &[], &[set])?, self.ascent(class, above)?]);
            }
            let sets: Vec<Term> = groups
                .values()
                .map(|group| p.union(&group.iter().map(|one| one[0]).collect::<Vec<_>>()))
                .collect();
            // A union of types may need more than unit propagation, and then nothing is gained.
            if let Ok(disjoint) = p.disjoint_by_each(&sets, None, |apart| p.sets(apart, &facts)) {
                venn.add_disjoint(disjoint)?;
            }
        }
        Ok(())
    }

    /// That an individual, which has one class of a disjointness axiom, lacks another.
    fn exclusion(
        &self,
        individual: IndividualId,
        mine: Listed,
        theirs: Listed,
    ) -> Result<Option<Fact>, KernelError> {
        let p = self.p;
        let Some(axiom) = self.axiom(mine.listing.axiom)? else { return Ok(None) };
        let apart = p.sets(
            p.subtype(mine.class, p.not(theirs.class)),
            &[p.pick(axiom, &[mine.listing.position, theirs.listing.position])?],
        )?;
        p.eliminate(p.subsume(self.individuals[individual].types[&mine.class], apart)?).map(Some)
    }
}

/// A place in a disjointness axiom, and the class that stands there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Listed {
    listing: Listing,
    class: Term,
}

fn listings(index: &AxiomIndex, classes: &[Term]) -> impl Iterator<Item = Listed> {
    classes.iter().flat_map(|&class| {
        index.about(class).listings.iter().map(move |&listing| Listed { listing, class })
    })
}
