//! Which axioms of a wide class bear on a question.
//!
//! A claim on one part of an assembly needs few of its axioms. Taking in all of them for each of
//! thousands of claims would be quadratic. A proof from fewer axioms stands in any case, and where
//! the rest could have told more, the caller is told so and looks again.
//!
//! ```text
//! axioms  pair = p0.v + p1.v,  pair <= 8,  idle = p2.v + p3.v,  and the counts of many parts
//! asked   pair
//! cone    the first two axioms, and those that count p0 and p1
//! ```

use std::collections::VecDeque;

use abd_kernel::{AxiomId, Body, Op, Sort, SymbolKind, Term, Terms, Theory};
use abd_logic::{AxiomIndex, Restriction};
use rustc_hash::{FxHashMap, FxHashSet};

/// A class with no more axioms than this is taken in whole, and so is one if more are needed.
const FEW: usize = 64;
/// An assertion of a class with many is compared only with this many earlier ones that are near it.
/// Rules that chain would otherwise give each assertion the whole class.
const MANY_ASSERTIONS: usize = 24;
const NEAR_ASSERTIONS: usize = 3;

/// Something of the individual's own that a formula speaks of: a value, a property or a constant.
/// `Op::Parts` stands for all that it has, and `Op::Thing` for the individual itself.
type Dependency = Op;

#[derive(Debug)]
enum Kind {
    /// It gives this value, and says nothing else.
    Definition(Dependency),
    /// It keeps apart the fillers of these properties, each at its position.
    Separation(FxHashMap<Dependency, usize>),
    /// It lists the part properties, or links two fillers. Neither restricts a count or a value.
    Idle,
    Constraint,
}

#[derive(Debug)]
struct Entry {
    class: Term,
    id: AxiomId,
    stage: u32,
    kind: Kind,
    dependencies: Vec<Dependency>,
}

/// The axioms of a class and its supertypes, by what they speak of.
#[derive(Debug)]
pub(super) struct DependencyGraph {
    entries: Vec<Entry>,
    /// The entries that are needed wherever a dependency is.
    needed_by: FxHashMap<Dependency, Vec<usize>>,
    /// The same, for a question about one of many assertions.
    staged: FxHashMap<Dependency, Staged>,
    /// The dependencies that a constraint reaches through a definition.
    constrained: FxHashSet<Dependency>,
    /// Some constraint speaks of all that an instance has.
    is_swept: bool,
    assertions: usize,
}

/// The entries that speak of one dependency, so that the first ones before a stage are found at once.
#[derive(Debug, Default)]
struct Staged {
    unstaged: Vec<usize>,
    /// Each short assertion, with the earliest stage of it and of those before it.
    assertions: Vec<(usize, u32)>,
}

impl Staged {
    fn of(entries: &[Entry], all: &[usize]) -> Self {
        let mut staged = Self::default();
        let mut earliest = u32::MAX;
        for &at in all {
            if entries[at].stage == 0 {
                staged.unstaged.push(at);
            } else if entries[at].dependencies.len() <= FEW / 4 {
                earliest = earliest.min(entries[at].stage);
                staged.assertions.push((at, earliest));
            }
        }
        staged
    }

    /// The entries that are no assertions, and those earlier ones that `near` has room for.
    fn take(&self, entries: &[Entry], before: u32, near: &mut Vec<usize>) -> Vec<usize> {
        let first = self.assertions.partition_point(|&(_, earliest)| earliest >= before);
        let next = self.assertions[first..].iter().take(FEW).map(|&(at, _)| at);
        let new = next.filter(|at| entries[*at].stage < before && !near.contains(at));
        let new = Vec::from_iter(new.take(NEAR_ASSERTIONS - near.len()));
        near.extend(&new);
        let mut taken = [&self.unstaged[..], &new].concat();
        taken.sort_unstable();
        taken
    }
}

/// An axiom of a cone, with the class that it is about.
pub(super) struct Relevant {
    pub class: Term,
    pub axiom: AxiomId,
    /// For a disjointness, the positions that matter.
    pub positions: Option<Vec<usize>>,
}

/// The axioms to take in.
pub(super) struct ConeOfInfluence {
    pub axioms: Vec<Relevant>,
    dependencies: FxHashSet<Dependency>,
    /// Those left out may restrict a dependency.
    pub is_partial: bool,
}

/// Whether a class with this closure has so many axioms that a question is better off with only some.
pub(super) fn is_wide(index: &AxiomIndex, closure: &[Term]) -> bool {
    closure.iter().map(|&it| index.about(it).descriptions.len()).sum::<usize>() > FEW
}

impl DependencyGraph {
    pub(super) fn of(theory: &Theory, index: &AxiomIndex, closure: Vec<Term>) -> Self {
        let t = &theory.terms();
        let mut entries = Vec::new();
        for class in closure {
            for description in &index.about(class).descriptions {
                let (kind, dependencies) = classify(t, description.said);
                let stage = theory.axioms()[description.axiom.0 as usize].stage;
                entries.push(Entry { class, id: description.axiom, stage, kind, dependencies });
            }
        }
        let mut needed_by: FxHashMap<Dependency, Vec<usize>> = FxHashMap::default();
        for (at, entry) in entries.iter().enumerate() {
            let dependencies = match &entry.kind {
                Kind::Definition(value) => std::slice::from_ref(value),
                Kind::Idle => &[],
                _ => &entry.dependencies,
            };
            for dependency in dependencies.iter() {
                needed_by.entry(dependency.clone()).or_default().push(at);
            }
        }
        let constrained = constrained(&entries, &needed_by);
        let is_sweeping = |&at: &usize| matches!(entries[at].kind, Kind::Constraint);
        let is_swept = needed_by.get(&Op::Parts).is_some_and(|all| all.iter().any(is_sweeping))
            || constrained.contains(&Op::Parts);
        let assertions = entries.iter().filter(|entry| entry.stage > 0).count();
        let all = needed_by.iter().filter(|_| assertions > MANY_ASSERTIONS);
        let staged = all.map(|(it, all)| (it.clone(), Staged::of(&entries, all))).collect();
        Self { entries, needed_by, staged, constrained, is_swept, assertions }
    }

    pub(super) fn has_many_assertions(&self) -> bool {
        self.assertions > MANY_ASSERTIONS
    }

    /// The axioms that bear on these terms about an individual, unless they are many. `before` is
    /// the stage of the assertion that the terms are from, if they are.
    pub(super) fn cone(
        &self,
        t: &Terms<'_>,
        individual: Term,
        terms: &[Term],
        before: Option<u32>,
    ) -> Option<ConeOfInfluence> {
        let before = before.filter(|_| self.has_many_assertions());
        let mut near = Vec::new();
        let mut pending = VecDeque::from([Op::Thing]);
        for &term in terms.iter() {
            pending.extend(dependencies_of(t, term, Some(individual)));
        }
        let mut dependencies = FxHashSet::default();
        let mut needed = Vec::new();
        let most_entries = FEW.max(self.entries.len() / 2);
        while let Some(dependency) = pending.pop_front() {
            if dependencies.contains(&dependency) {
                continue;
            }
            let entries = match before {
                Some(before) => {
                    self.staged.get(&dependency).map(|it| it.take(&self.entries, before, &mut near))
                }
                None => self.needed_by.get(&dependency).cloned(),
            };
            let entries = entries.unwrap_or_default();
            if dependency == Op::Parts || dependencies.len() > FEW || entries.len() > most_entries {
                return None;
            }
            for at in entries {
                needed.push(at);
                if !matches!(self.entries[at].kind, Kind::Separation(_)) {
                    pending.extend(
                        Some(&self.entries[at].dependencies).filter(|it| it.len() <= FEW)?.clone(),
                    );
                }
            }
            dependencies.insert(dependency);
        }
        let is_partial = self.is_swept
            || dependencies.iter().any(|dependency| self.constrained.contains(dependency));
        let axioms = self.axioms(needed, &dependencies);
        let is_partial = is_partial && before.is_none();
        Some(ConeOfInfluence { axioms, dependencies, is_partial })
    }

    /// The axioms that speak only of what these terms do. Connections chain each part of an assembly
    /// to all the others, and most claims on one part need none of those.
    pub(super) fn cut_cone(
        &self,
        t: &Terms<'_>,
        individual: Term,
        terms: &[Term],
    ) -> Option<ConeOfInfluence> {
        let asked = terms.iter().flat_map(|&term| dependencies_of(t, term, Some(individual)));
        let dependencies: FxHashSet<Dependency> = asked.chain([Op::Thing]).collect();
        if dependencies.len() > FEW || dependencies.contains(&Op::Parts) {
            return None;
        }
        let near = dependencies.iter().filter_map(|it| self.needed_by.get(it)).flatten().copied();
        let needed = near.filter(|&at| {
            let entry = &self.entries[at];
            matches!(entry.kind, Kind::Separation(_))
                || entry.dependencies.iter().all(|it| dependencies.contains(it))
        });
        let needed: Vec<usize> = needed.collect();
        (needed.len() <= self.entries.len() / 2).then(|| ConeOfInfluence {
            axioms: self.axioms(needed, &dependencies),
            dependencies,
            is_partial: true,
        })
    }

    fn axioms(
        &self,
        mut needed: Vec<usize>,
        dependencies: &FxHashSet<Dependency>,
    ) -> Vec<Relevant> {
        needed.sort_unstable();
        needed.dedup();
        let mut axioms = Vec::new();
        for at in needed {
            let Entry { class, id, ref kind, .. } = self.entries[at];
            let mut positions = None;
            if let Kind::Separation(all) = kind {
                let mut listed: Vec<usize> =
                    dependencies.iter().filter_map(|it| all.get(it)).copied().collect();
                if listed.len() < 2 {
                    continue;
                }
                listed.sort_unstable();
                positions = Some(listed);
            }
            axioms.push(Relevant { class, axiom: id, positions });
        }
        axioms
    }
}

impl ConeOfInfluence {
    /// Whether it was chosen with all that a term speaks of.
    pub(super) fn covers(&self, t: &Terms<'_>, individual: Term, term: Term) -> bool {
        dependencies_of(t, term, Some(individual))
            .iter()
            .all(|dependency| self.dependencies.contains(dependency))
    }
}

/// What the definitions that are not free to hold speak of. One is free if only free ones use its value.
fn constrained(
    entries: &[Entry],
    needed_by: &FxHashMap<Dependency, Vec<usize>>,
) -> FxHashSet<Dependency> {
    let mut uses: FxHashMap<&Dependency, usize> = FxHashMap::default();
    for it in entries.iter().flat_map(|entry| &entry.dependencies) {
        *uses.entry(it).or_default() += 1;
    }
    let inputs = |at: usize| match &entries[at].kind {
        Kind::Definition(value) => {
            Some(entries[at].dependencies.iter().filter(move |it| *it != value))
        }
        _ => None,
    };
    let mut is_free = vec![false; entries.len()];
    let mut unused: Vec<&Dependency> =
        uses.iter().filter(|it| *it.1 == 1).map(|it| *it.0).collect();
    while let Some(value) = unused.pop() {
        let Some(&[at]) = needed_by.get(value).map(Vec::as_slice) else { continue };
        is_free[at] = true;
        for input in inputs(at).into_iter().flatten() {
            let left = uses.entry(input).or_default();
            *left -= 1;
            if *left == 1 {
                unused.push(input);
            }
        }
    }
    (0..entries.len()).filter(|&at| !is_free[at]).filter_map(inputs).flatten().cloned().collect()
}

/// What a type or a body says of each instance.
fn classify(t: &Terms<'_>, said: Term) -> (Kind, Vec<Dependency>) {
    let own = |term: Term| match t.view(term) {
        (Op::Fillers, &[owner, property]) if *t.op(owner) == Op::Bound(0) => Some(t.op(property)),
        (op @ Op::Symbol(_), &[owner]) if *t.op(owner) == Op::Bound(0) => Some(op),
        _ => None,
    };
    if t.sort(said) == Sort::TYPE {
        let conjuncts = t.operands(&Op::And, &said).iter();
        return (Kind::Constraint, conjuncts.map(|&class| type_dependency(t, class)).collect());
    }
    let kind = match t.view(said) {
        (Op::Equal, &[value, rest])
            if let (Op::Symbol(_), Some(dependency)) = (t.op(value), own(value)) =>
        {
            let is_circular = dependencies_of(t, rest, None).contains(dependency);
            if is_circular { Kind::Constraint } else { Kind::Definition(dependency.clone()) }
        }
        (Op::Disjoint, sets)
            if let Some(all) =
                (sets.iter().zip(0..).map(|(&set, at)| Some((own(set)?.clone(), at))))
                    .collect::<Option<FxHashMap<_, _>>>()
                    .filter(|all| all.len() == sets.len()) =>
        {
            Kind::Separation(all)
        }
        (Op::Subtype, &[set, _]) if own(set) == Some(&Op::Parts) => Kind::Idle,
        (Op::In, &[pair, _]) if *t.op(pair) == Op::Tuple => Kind::Idle,
        _ => Kind::Constraint,
    };
    (kind, dependencies_of(t, said, None))
}

/// What it takes for the individual to have a type.
fn type_dependency(t: &Terms<'_>, class: Term) -> Dependency {
    match t.view(class) {
        _ if let Some(it) = Restriction::of(t, class) => property_dependency(t, it.property),
        (Op::Symbol(_), _) => Op::Thing,
        (Op::Not, &[class]) if t.as_named(class).is_some() => Op::Thing,
        _ => Op::Parts,
    }
}

fn property_dependency(t: &Terms<'_>, property: Term) -> Dependency {
    t.as_named(property).map_or(Op::Parts, Op::Symbol)
}

fn is_defined(t: &Terms<'_>, op: &Op) -> bool {
    let declared = if let Op::Symbol(symbol) = op { t.declaration(*symbol) } else { None };
    declared
        .is_some_and(|it| matches!(it.kind, SymbolKind::Operator { body: Body::Defined(_), .. }))
}

/// The different dependencies of a term about an individual, or with `None` of a body.
fn dependencies_of(t: &Terms<'_>, term: Term, individual: Option<Term>) -> Vec<Dependency> {
    let mut pending = vec![(term, 0)];
    let mut seen = FxHashSet::default();
    let mut found = FxHashSet::default();
    while let Some((term, binders)) = pending.pop() {
        let is_it = |it| individual.map_or(*t.op(it) == Op::Bound(binders), |one| one == it);
        let (op, args) = t.view(term);
        let dependency = match (op, args) {
            _ if is_it(term) => Op::Thing,
            (Op::Size, &[whole]) if is_it(whole) => Op::Parts,
            // An abbreviation may speak of anything.
            (Op::Symbol(_), _) if is_defined(t, op) => Op::Parts,
            (Op::Symbol(_), &[owner]) if is_it(owner) => op.clone(),
            (Op::Symbol(_), []) if !matches!(t.sort(term), Sort::Set(_)) => op.clone(),
            (Op::Fillers, &[owner, property]) if is_it(owner) => property_dependency(t, property),
            (Op::In, &[member, set]) if is_it(member) && t.as_named(set).is_none() => Op::Parts,
            _ => {
                let under = |at| binders + u16::from(op.binds() && at + 1 == args.len());
                let inner = args.iter().enumerate().map(|(at, &arg)| (arg, under(at)));
                pending.extend(inner.filter(|&inner| seen.insert(inner)));
                continue;
            }
        };
        found.insert(dependency);
    }
    found.into_iter().collect()
}
