//! The axioms of a theory, by the type or the property that they are about.
//!
//! ```text
//! 0: Car subtype Vehicle and (wheel exactly 4)      about(Car)
//! 1: Car subtype Saloon or Estate                       supertypes    Vehicle, by axiom 0
//! 2: forall x : Car, x.mass <= 900                      case_splits   Saloon or Estate, by axiom 1
//! 3: disjoint Boat, Car                                 descriptions  axioms 0 and 2
//!                                                       listings      axiom 3, position 1
//! ```
//!
//! All that the index says follows from the axioms. It does not say all that follows: an equation
//! between types gives no supertype, for example.

use abd_kernel::{Axiom, AxiomId, Op, Rule, Sort, SymbolKind, Term, Terms, TheoremId};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::forms::{AxiomForm, Restriction, SetForm};
use crate::paged::TermMap;

/// A lineage of up to this many classes is searched without a hash table.
const FEW_ANCESTORS: usize = 8;

/// A declared type or property that includes the subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Supertype {
    pub class: Term,
    pub axiom: AxiomId,
}

/// That each instance of a class is in a union of declared types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CaseSplit {
    pub class: Term,
    pub union: Term,
    pub axiom: AxiomId,
}

/// An axiom that says more of the subject than its supertypes, and is no case split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Description {
    /// A set that includes the subject, or a body that holds of each instance.
    pub said: Term,
    pub axiom: AxiomId,
}

/// A place in a disjointness axiom. Types at different positions of one axiom share no instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Listing {
    pub axiom: AxiomId,
    pub position: usize,
}

impl Listing {
    pub fn excludes(self, other: Self) -> bool {
        self.axiom == other.axiom && self.position != other.position
    }
}

/// What the axioms say of one type or property. Each list is in the order of the axioms.
#[derive(Debug, Default)]
pub struct Subject {
    pub supertypes: SmallVec<[Supertype; 2]>,
    pub case_splits: Vec<CaseSplit>,
    pub descriptions: SmallVec<[Description; 4]>,
    /// Where a declared type stands in a disjointness, by itself or in a union.
    pub listings: SmallVec<[Listing; 1]>,
}

/// A class in a lineage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ancestor {
    pub class: Term,
    /// The position of an earlier class that specialises it, with the axiom or the theorem that says so.
    pub through: Option<(usize, Rule)>,
}

#[derive(Debug, Default)]
pub struct AxiomIndex {
    subjects: TermMap<Subject>,
    nothing_said: Subject,
    /// Whether any class has a case split, which spares most theories the search for one.
    has_case_splits: bool,
    /// `Thing`, if some axiom is about everything.
    pub thing: Option<Term>,
    /// Axioms that compare constant values.
    pub ground: Vec<AxiomId>,
    /// Each constant individual with a declared type that an axiom gives it.
    pub individuals: Vec<(Term, Term)>,
}

impl AxiomIndex {
    /// `axioms` are all those of a theory, and `t` has its terms.
    pub fn new(t: &Terms<'_>, axioms: &[Axiom]) -> Self {
        let types = t.declarations().iter().filter(|it| matches!(it.kind, SymbolKind::Type(_)));
        let mut index = Self { subjects: TermMap::with_capacity(types.count()), ..Self::default() };
        for (axiom, stated) in (0..).map(AxiomId).zip(axioms) {
            match AxiomForm::of(t, stated.formula) {
                AxiomForm::Inclusion { narrow, wide } => {
                    index.add_inclusion(t, narrow, wide, axiom)
                }
                AxiomForm::Invariant { class, body } => {
                    index.subject(t, class).descriptions.push(Description { said: body, axiom });
                }
                AxiomForm::Disjoint(sets) => index.add_disjoint(t, sets, axiom),
                AxiomForm::Member { individual, class } => {
                    if t.as_named(individual).is_some() && is_declared_type(t, class) {
                        index.individuals.push((individual, class));
                    }
                }
                AxiomForm::Other if is_about_constants(t, stated.formula) => {
                    index.ground.push(axiom)
                }
                AxiomForm::Equivalence(_) | AxiomForm::Link { .. } | AxiomForm::Other => {}
            }
        }
        index
    }

    fn subject(&mut self, t: &Terms<'_>, subject: Term) -> &mut Subject {
        if *t.op(subject) == Op::Thing {
            self.thing = Some(subject);
        }
        self.subjects.or_insert_with(subject, Subject::default)
    }

    fn add_inclusion(&mut self, t: &Terms<'_>, narrow: Term, wide: Term, axiom: AxiomId) {
        let subject = self.subject(t, narrow);
        if let SetForm::Union(cases) = SetForm::of(t, wide)
            && cases.iter().all(|&case| is_declared_type(t, case))
        {
            subject.case_splits.push(CaseSplit { class: narrow, union: wide, axiom });
            self.has_case_splits = true;
            return;
        }
        let mut says_more = false;
        for &class in t.operands(&Op::And, &wide) {
            match t.as_named(class) {
                Some(_) => subject.supertypes.push(Supertype { class, axiom }),
                None => says_more = true,
            }
        }
        if says_more {
            subject.descriptions.push(Description { said: wide, axiom });
        }
    }

    fn add_disjoint(&mut self, t: &Terms<'_>, sets: &[Term], axiom: AxiomId) {
        for (position, set) in sets.iter().enumerate() {
            for &class in t.operands(&Op::Or, set) {
                if is_declared_type(t, class) {
                    self.subject(t, class).listings.push(Listing { axiom, position });
                }
            }
        }
    }

    /// How many types and properties some axiom is about.
    pub fn subject_count(&self) -> usize {
        self.subjects.len()
    }

    /// What is said of just this type or property, and not of its supertypes.
    #[inline]
    pub fn about(&self, subject: Term) -> &Subject {
        self.subjects.get(subject).unwrap_or(&self.nothing_said)
    }

    /// The restrictions that are stated of just this type.
    pub fn restrictions<'a>(
        &'a self,
        t: &'a Terms<'_>,
        class: Term,
    ) -> impl Iterator<Item = Restriction<'a>> {
        let descriptions = self.about(class).descriptions.iter();
        let conjuncts = descriptions.flat_map(|it| t.operands(&Op::And, &it.said));
        conjuncts.filter_map(|&conjunct| Restriction::of(t, conjunct))
    }

    /// These classes and all their supertypes, the nearest first. It holds `Thing` if some axiom is
    /// about everything.
    pub fn closure(&self, classes: &[Term]) -> Vec<Term> {
        self.lineage(classes).into_iter().map(|ancestor| ancestor.class).collect()
    }

    /// The closure, with the way that each class is reached.
    pub fn lineage(&self, classes: &[Term]) -> Vec<Ancestor> {
        self.lineage_by(classes, |_| None)
    }

    /// The same, where `shortcut` may give a list that stands for all the supertypes of a class.
    pub fn lineage_by<'a>(
        &self,
        classes: &[Term],
        shortcut: impl Fn(Term) -> Option<&'a [(Term, TheoremId)]>,
    ) -> Vec<Ancestor> {
        let mut lineage = Lineage::default();
        for &class in classes.iter().chain(&self.thing) {
            lineage.add(Ancestor { class, through: None });
        }
        let mut next = 0;
        while let Some(&Ancestor { class, through }) = lineage.found.get(next) {
            let mut add =
                |class, rule| lineage.add(Ancestor { class, through: Some((next, rule)) });
            match (through, shortcut(class)) {
                (Some((_, Rule::Theorem(_))), _) => {}
                (_, Some(all)) => all.iter().for_each(|it| add(it.0, Rule::Theorem(it.1))),
                _ => {
                    for above in &self.about(class).supertypes {
                        add(above.class, Rule::Axiom(above.axiom));
                    }
                }
            }
            next += 1;
        }
        lineage.found
    }

    /// Those of the classes that no other one specialises, sorted. Of classes that specialise each
    /// other, one is kept.
    pub fn most_specific(&self, mut classes: Vec<Term>) -> Vec<Term> {
        classes.sort_unstable();
        classes.dedup();
        // The as-designed type is declared last, and most often has the rest just above it.
        for at in (0..classes.len()).rev() {
            if classes.len() == 1 {
                break;
            }
            let Some(&class) = classes.get(at) else { continue };
            let direct = &self.about(class).supertypes;
            if classes.iter().all(|&it| it == class || direct.iter().any(|above| above.class == it))
            {
                return vec![class];
            }
            let above = self.closure(&[class]);
            classes.retain(|other| *other == class || !above.contains(other));
        }
        classes
    }

    /// A case split that an instance of these classes has, and that they do not settle.
    pub fn open_case_split(&self, t: &Terms<'_>, classes: &[Term]) -> Option<CaseSplit> {
        self.open_case_split_in(t, || self.closure(classes))
    }

    /// The same, for the classes of a closure.
    pub fn open_case_split_in(
        &self,
        t: &Terms<'_>,
        closure: impl FnOnce() -> Vec<Term>,
    ) -> Option<CaseSplit> {
        if !self.has_case_splits {
            return None;
        }
        let held = closure();
        let mut case_splits =
            held.iter().flat_map(|&class| &self.about(class).case_splits).copied();
        case_splits.find(|split| t.args(split.union).iter().all(|case| !held.contains(case)))
    }
}

#[derive(Default)]
struct Lineage {
    found: Vec<Ancestor>,
    /// The classes that come after the first few.
    later: FxHashSet<Term>,
}

impl Lineage {
    fn add(&mut self, ancestor: Ancestor) {
        let is_early = self.found.iter().take(FEW_ANCESTORS).any(|it| it.class == ancestor.class);
        if !is_early && (self.found.len() < FEW_ANCESTORS || self.later.insert(ancestor.class)) {
            self.found.push(ancestor);
        }
    }
}

fn is_declared_type(t: &Terms<'_>, term: Term) -> bool {
    t.sort(term) == Sort::TYPE && t.as_named(term).is_some()
}

/// Whether a formula is built from constant values alone.
fn is_about_constants(t: &Terms<'_>, formula: Term) -> bool {
    t.subterms(formula).all(|term| !matches!(t.sort(term), Sort::Set(_) | Sort::Tuple(_)))
}
