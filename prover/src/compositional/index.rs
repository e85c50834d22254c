//! The axioms by the type that they are about.
//!
//! A *class* is a declared type or `Thing`. Its axioms are those of the forms `A subtype ..` and
//! `forall x : A, ..`.

use std::sync::OnceLock;

use abd_kernel::{AxiomId, Op, Sort, SymbolKind, Term, Terms, Theory};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::by_class::ByClass;
use super::cone::DependencyGraph;

#[derive(Debug, Default)]
pub(super) struct Class {
    /// Each declared supertype, with the axiom that says so.
    pub supertypes: SmallVec<[(Term, AxiomId); 2]>,
    /// The axioms that make it a subtype of a union of declared types, with that union.
    pub choices: Vec<(Term, AxiomId)>,
    /// Its other axioms.
    pub axioms: SmallVec<[AxiomId; 4]>,
    /// The disjointness axioms that list it, and at which position.
    pub apart: SmallVec<[(AxiomId, usize); 1]>,
    /// Its axioms and its supertypes' by dependency, once a question has needed them.
    pub dependencies: OnceLock<Option<Box<DependencyGraph>>>,
}

/// A class in a lineage.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ancestor {
    pub class: Term,
    /// An earlier class that specialises it, with the axiom that says so.
    pub through: Option<(usize, AxiomId)>,
}

#[derive(Debug, Default)]
pub(super) struct Index {
    classes: ByClass<Class>,
    none: Class,
    /// `Thing`, if some axiom is about everything.
    pub thing: Option<Term>,
    /// Whether any class has a choice, which spares most theories the search for one.
    has_choices: bool,
    /// Axioms that compare constant values.
    pub ground: Vec<AxiomId>,
    /// Each constant individual with a declared type that an axiom gives it.
    pub individuals: Vec<(Term, Term)>,
}

pub(super) fn is_class(t: &Terms<'_>, term: Term) -> bool {
    t.sort(term) == Sort::TYPE && matches!(t.op(term), Op::Symbol(_) | Op::Thing)
}

impl Index {
    pub fn of(theory: &Theory) -> Self {
        let t = theory.terms();
        let types = t.declarations().iter().filter(|it| matches!(it.kind, SymbolKind::Type(_)));
        let mut index = Self { classes: ByClass::with_capacity(types.count()), ..Self::default() };
        let is_named = |term: &Term| t.sort(*term) == Sort::TYPE && t.as_named(*term).is_some();
        for (id, axiom) in (0..).map(AxiomId).zip(theory.axioms()) {
            match t.view(axiom.formula) {
                (op @ (Op::Subtype | Op::Forall), &[class, said]) if is_class(&t, class) => {
                    index.thing = index.thing.or(Some(class).filter(|class| !is_named(class)));
                    let (entry, conjuncts) = (
                        index.classes.or_insert_with(class, Class::default),
                        t.operands(&Op::And, &said),
                    );
                    let is_choice = *t.op(said) == Op::Or && t.args(said).iter().all(is_named);
                    entry
                        .supertypes
                        .extend(conjuncts.iter().filter(|c| is_named(c)).map(|&above| (above, id)));
                    if is_choice {
                        entry.choices.push((said, id));
                        index.has_choices = true;
                    } else if *op == Op::Forall || !conjuncts.iter().all(is_named) {
                        entry.axioms.push(id);
                    }
                }
                (Op::Disjoint, sets) => {
                    for (position, set) in sets.iter().enumerate() {
                        for &class in
                            t.operands(&Op::Or, set).iter().filter(|class| is_named(class))
                        {
                            index
                                .classes
                                .or_insert_with(class, Class::default)
                                .apart
                                .push((id, position));
                        }
                    }
                }
                (Op::In, &[member, class]) if t.as_named(member).is_some() && is_named(&class) => {
                    index.individuals.push((member, class));
                }
                _ if is_about_constants(&t, axiom.formula) => index.ground.push(id),
                _ => {}
            }
        }
        index
    }

    pub fn class(&self, class: Term) -> &Class {
        self.classes.get(class).unwrap_or(&self.none)
    }

    /// These classes and all their supertypes, the nearest first.
    pub fn closure(&self, classes: &[Term]) -> Vec<Term> {
        self.lineage(classes).into_iter().map(|ancestor| ancestor.class).collect()
    }

    /// The same, each with the way that it is reached.
    pub fn lineage(&self, classes: &[Term]) -> Vec<Ancestor> {
        const FEW: usize = 8;
        let (mut found, mut seen, mut next) = (Vec::new(), FxHashSet::default(), 0);
        let mut add = |found: &mut Vec<Ancestor>, class, through| {
            let is_early = found.iter().take(FEW).any(|one| one.class == class);
            if !is_early && (found.len() < FEW || seen.insert(class)) {
                found.push(Ancestor { class, through });
            }
        };
        classes.iter().chain(&self.thing).for_each(|&class| add(&mut found, class, None));
        while let Some(&Ancestor { class, .. }) = found.get(next) {
            for &(above, axiom) in &self.class(class).supertypes {
                add(&mut found, above, Some((next, axiom)));
            }
            next += 1;
        }
        found
    }

    /// Those of the classes that no other one specialises, sorted.
    pub fn most_specific(&self, mut classes: Vec<Term>) -> Vec<Term> {
        classes.sort_unstable();
        classes.dedup();
        // The as-designed type is declared last, and most often has the rest just above it.
        for at in (0..classes.len()).rev() {
            let Some(&class) = classes.get(at).filter(|_| classes.len() > 1) else { continue };
            let direct = &self.class(class).supertypes;
            if classes
                .iter()
                .all(|&other| other == class || direct.iter().any(|above| above.0 == other))
            {
                return vec![class];
            }
            let above = self.closure(&[class]);
            classes.retain(|other| *other == class || !above.contains(other));
        }
        classes
    }

    /// A union of which these classes imply no member yet: its class, the union and the axiom.
    pub fn choice(&self, t: &Terms<'_>, classes: &[Term]) -> Option<(Term, Term, AxiomId)> {
        let held = if self.has_choices { self.closure(classes) } else { return None };
        let choices = held
            .iter()
            .flat_map(|&class| self.class(class).choices.iter().map(move |c| (class, c.0, c.1)));
        choices
            .into_iter()
            .find(|&(_, union, _)| t.args(union).iter().all(|member| !held.contains(member)))
    }
}

/// Whether a formula is built from constant values alone.
fn is_about_constants(t: &Terms<'_>, formula: Term) -> bool {
    t.subterms(formula).all(|term| !matches!(t.sort(term), Sort::Set(_) | Sort::Tuple(_)))
}
