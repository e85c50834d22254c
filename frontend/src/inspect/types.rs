//! What a theory's axioms plainly say of its types: their supertypes and the types of their parts.
//!
//! It decides how a requirement on a part is put to the whole, and so only which question is asked.

use abd_kernel::{Op, Rational, Symbol, SymbolKind, Term, Terms, TheoryBuilder};
use abd_logic::{AxiomIndex, Quantifier};
use rustc_hash::{FxHashMap, FxHashSet};

/// How deep in a whole a part may lie for its requirement to count. Terms nest only so far.
const MAX_DEPTH: usize = 40;

#[derive(Debug, Default)]
pub struct Types {
    index: AxiomIndex,
    /// For each type, the part properties whose domain it is, each with its range.
    parts: FxHashMap<Term, Vec<(Term, Term)>>,
}

/// What some types say of the parts of an instance.
#[derive(Default)]
struct Slots {
    /// Part properties, each with a type that all its fillers have, sorted.
    typed: Vec<(Term, Term)>,
    /// The properties with exactly one filler.
    single: FxHashSet<Term>,
}

impl Types {
    pub fn of(t: &TheoryBuilder) -> Self {
        let mut types = Self { index: AxiomIndex::new(t, t.axioms()), ..Self::default() };
        for (symbol, declaration) in (0..).map(Symbol).zip(t.declarations()) {
            if let SymbolKind::Property { domain, range, is_part: true } = declaration.kind {
                types.parts.entry(domain).or_default().push((t.named(symbol), range));
            }
        }
        types
    }

    /// A type's conjuncts and all their supertypes.
    pub fn lineage(&self, t: &Terms<'_>, class: Term) -> Vec<Term> {
        let own = [t.operands(&Op::And, &class), &[t.thing()]].concat();
        crate::base::reachable(own, |class| {
            self.index.about(class).supertypes.iter().map(|it| it.class)
        })
    }

    fn slots(&self, t: &Terms<'_>, lineage: &[Term]) -> Slots {
        let mut slots = Slots::default();
        for &class in lineage {
            slots.typed.extend(self.parts.get(&class).into_iter().flatten());
            for restriction in self.index.restrictions(t, class) {
                let property = restriction.property;
                match restriction.quantifier {
                    Quantifier::Only if matches!(t.typing(property), Some((_, _, true))) => {
                        slots.typed.push((property, restriction.class));
                    }
                    Quantifier::Exactly(count)
                        if *count == Rational::ONE && restriction.is_unqualified(t) =>
                    {
                        slots.single.insert(property);
                    }
                    _ => {}
                }
            }
        }
        slots.typed.sort_unstable();
        slots
    }

    /// Lists where the instances of each type are in a `whole`: itself, and its parts at any depth.
    pub fn places(&self, t: &Terms<'_>, whole: Term) -> Places {
        let mut places = Places::default();
        let mut known = FxHashMap::from_iter([(whole, 0)]);
        let mut next = 0;
        let mut pending = vec![(whole, 0)];
        places.holders.push(Vec::new());
        while let Some(&(class, depth)) = pending.get(next) {
            let lineage = self.lineage(t, class);
            for above in lineage.iter().chain([&class]) {
                let listed = places.of_type.entry(*above).or_default();
                if listed.last() != Some(&next) {
                    listed.push(next);
                }
            }
            let slots = self.slots(t, &lineage);
            for ranges in slots.typed.chunk_by(|a, b| a.0 == b.0).filter(|_| depth < MAX_DEPTH) {
                let property = ranges[0].0;
                let types = ranges.iter().flat_map(|slot| t.operands(&Op::And, &slot.1));
                let range = t.intersection(&types.copied().collect::<Vec<_>>());
                let part = *known.entry(range).or_insert_with(|| {
                    pending.push((range, depth + 1));
                    places.holders.push(Vec::new());
                    pending.len() - 1
                });
                let is_single = slots.single.contains(&property);
                places.holders[part].push((next, property, is_single));
            }
            next += 1;
        }
        places
    }
}

/// The kinds of part in a whole, which is the first of them.
#[derive(Debug, Default)]
pub struct Places {
    /// The kinds that have each type.
    of_type: FxHashMap<Term, Vec<usize>>,
    /// For each kind, those that hold it: by which property, and whether it has just one filler.
    holders: Vec<Vec<(usize, Term, bool)>>,
}

impl Places {
    /// How many kinds of part there are.
    pub fn count(&self) -> usize {
        self.holders.len()
    }

    /// The types that the whole or one of its parts has.
    pub fn types(&self) -> impl Iterator<Item = Term> {
        self.of_type.keys().copied()
    }

    /// Whether the whole itself has this type.
    pub fn is_whole(&self, class: Term) -> bool {
        self.of_type.get(&class).is_some_and(|kinds| kinds[0] == 0)
    }

    /// Whether the ways down to the parts of this type take at most so many steps in all.
    pub fn is_held_at_most(&self, class: Term, steps: usize) -> bool {
        let mut passed = self.of_type.get(&class).cloned().unwrap_or_default();
        let mut next = 0;
        while let Some(&kind) = passed.get(next).filter(|_| passed.len() <= steps) {
            passed.extend(self.holders[kind].iter().map(|it| it.0).filter(|&it| it != 0));
            next += 1;
        }
        passed.len() <= steps
    }

    /// That `body` holds of each instance of `class` in the whole, and `None` if it has none.
    pub fn lift(&self, t: &Terms<'_>, class: Term, body: Term) -> Option<Term> {
        let kinds = self.of_type.get(&class)?;
        if kinds[0] == 0 {
            return Some(body);
        }
        let mut conditions: FxHashMap<usize, Vec<Term>> =
            kinds.iter().map(|&kind| (kind, vec![body])).collect();
        // Each round goes one level up, so a kind that is held at two depths is passed twice.
        let mut at_the_top = Vec::new();
        for _ in 0..MAX_DEPTH {
            let mut level: Vec<_> = conditions.drain().collect();
            level.sort_unstable();
            for (kind, bodies) in level {
                let body = t.and(&bodies);
                for &(holder, property, is_single) in &self.holders[kind] {
                    let fillers = t.fillers(t.bound(), property);
                    let lifted = if is_single {
                        of_member(t, body, t.first(fillers))
                    } else {
                        t.make(Op::Forall, &[fillers, body])
                    };
                    let list = if holder == 0 {
                        &mut at_the_top
                    } else {
                        conditions.entry(holder).or_default()
                    };
                    list.push(lifted);
                }
            }
        }
        // A recursive structure has no last level, and so cannot be spelt out.
        Some(t.and(&at_the_top)).filter(|&all| all != Term::INVALID && conditions.is_empty())
    }
}

/// A body, said of `member` instead of the subject. `member` may itself speak of the subject.
fn of_member(t: &Terms<'_>, body: Term, member: Term) -> Term {
    let subject = t.variable(0, abd_kernel::Sort::INDIVIDUAL);
    t.close(t.open(body, t.open(member, subject)), subject)
}
