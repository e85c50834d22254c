//! Which demands are worth comparing. Comparing each with each would take quadratic time, and
//! demands that share no parameter, directly or through a law, have nothing to say to each other.

use std::hash::Hash;

use abd_frontend::requirements::{Parameter, parameters};
use abd_kernel::{Body, Op, Rational, Symbol, SymbolKind, Term, Terms, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

use super::demands::Demand;

/// A subject with no more demands than this has them all tested together.
pub const FEW: usize = 32;

/// The most demands on one parameter that are compared each with each.
const MAX_COMPARED: usize = 16;

/// The most limits on one side of a value that each get every tighter limit named.
const MAX_CHAINED: usize = 6;

/// Indices of demands on one subject, in order.
pub type Set = Vec<usize>;

/// Demands that are tested together.
#[derive(Debug)]
pub struct Group {
    pub design: usize,
    pub all: Set,
    pub clusters: Vec<Cluster>,
}

/// The demands of a group that share parameters directly.
#[derive(Debug, Default)]
pub struct Cluster {
    pub all: Set,
    /// The pairs that may conflict.
    pub may_conflict: Vec<[usize; 2]>,
    /// The pairs of which the first may imply the second.
    pub may_imply: Vec<[usize; 2]>,
    /// Some pairs that share a parameter are left out.
    pub is_sampled: bool,
}

/// Disjoint sets, by union and find.
struct DisjointSets<K> {
    numbers: FxHashMap<K, usize>,
    parents: Vec<usize>,
}

impl<K: Eq + Hash> DisjointSets<K> {
    fn new() -> Self {
        Self { numbers: FxHashMap::default(), parents: Vec::new() }
    }

    fn find(&mut self, key: K) -> usize {
        let mut at = *self.numbers.entry(key).or_insert(self.parents.len());
        self.parents.extend((at == self.parents.len()).then_some(at));
        while self.parents[at] != at {
            self.parents[at] = self.parents[self.parents[at]];
            at = self.parents[at];
        }
        at
    }

    fn join(&mut self, keys: impl IntoIterator<Item = K>) {
        let roots: Vec<usize> = keys.into_iter().map(|key| self.find(key)).collect();
        let least = roots.iter().copied().min().unwrap_or_default();
        roots.into_iter().for_each(|root| self.parents[root] = least);
    }
}

/// Splits a set into the least parts such that demands with a key in common are in one part.
fn connected<K: Eq + Hash>(set: &[usize], mut keys: impl FnMut(usize) -> Vec<K>) -> Vec<Set> {
    let mut classes = DisjointSets::new();
    for &demand in set {
        classes.join([Err(demand)].into_iter().chain(keys(demand).into_iter().map(Ok)));
    }
    let mut sorted: Vec<_> =
        set.iter().map(|&demand| (classes.find(Err(demand)), demand)).collect();
    sorted.sort_unstable();
    sorted.chunk_by(|a, b| a.0 == b.0).map(|part| part.iter().map(|it| it.1).collect()).collect()
}

/// The symbols that a law about values ties together.
fn tied_by_laws(theory: &Theory, t: &Terms<'_>) -> DisjointSets<Symbol> {
    let axioms = theory.axioms().iter().map(|axiom| match t.view(axiom.formula) {
        (Op::Forall, &[_, body]) => parameters(t, body),
        _ => parameters(t, axiom.formula),
    });
    let definitions =
        (0..).map(Symbol).zip(t.declarations()).filter_map(|(symbol, declaration)| {
            let SymbolKind::Operator { body: Body::Defined(body), .. } = declaration.kind else {
                return None;
            };
            Some(
                [parameters(t, body), vec![Parameter { path: Vec::new(), value: Some(symbol) }]]
                    .concat(),
            )
        });
    let mut classes = DisjointSets::new();
    for law in axioms
        .chain(definitions)
        .filter(|law| law.len() > 1 && law.iter().any(|it| it.value.is_some()))
    {
        classes.join(law.into_iter().flat_map(|it| it.path.into_iter().chain(it.value)));
    }
    classes
}

/// `demands` are in the order of their designs.
pub fn groups(theory: &Theory, demands: &[Demand]) -> Vec<Group> {
    let (t, mut laws) = (theory.terms(), None);
    let (all, mut groups): (Set, _) = ((0..demands.len()).collect(), Vec::new());
    for subject in all.chunk_by(|&a, &b| demands[a].predicate.design == demands[b].predicate.design)
    {
        let mut sets = match subject.len() {
            ..=FEW => vec![subject.to_vec()],
            _ => {
                let laws = laws.get_or_insert_with(|| tied_by_laws(theory, &t));
                let mut key = |parameter: &Parameter| {
                    let symbol = parameter.value.or(parameter.path.last().copied());
                    let tied = symbol.filter(|symbol| laws.numbers.contains_key(symbol));
                    tied.map(|symbol| laws.find(symbol)).ok_or_else(|| parameter.clone())
                };
                connected(subject, |demand| {
                    demands[demand].parameters.iter().map(&mut key).collect()
                })
            }
        };
        sets.retain(|set| set.iter().any(|&demand| !demands[demand].is_borrowed));
        groups.extend(sets.into_iter().map(|all| {
            let sharing = connected(&all, |demand| demands[demand].parameters.iter().collect());
            let clusters = sharing.into_iter().map(|set| Cluster::new(&t, demands, set)).collect();
            Group { design: demands[subject[0]].predicate.design, all, clusters }
        }));
    }
    groups
}

/// A demand that only puts a literal limit on one side of a value.
struct Limit {
    demand: usize,
    /// The limit, negated if it is from below, and whether it is allowed. The less, the tighter.
    slack: (Rational, bool),
}

/// The limits on one side of a subject's values, in batches. Those can usually all fail at once,
/// and then one question shows that none of them follows from the laws.
pub fn one_sided(t: &Terms<'_>, demands: &[Demand]) -> Vec<(usize, Set)> {
    let side = |(at, demand): (usize, &Demand)| {
        let (_, is_upper, _) =
            limit(t, at, demand.predicate.body).filter(|_| !demand.is_borrowed)?;
        Some(((demand.predicate.design, is_upper), at))
    };
    let mut limits: Vec<_> = demands.iter().enumerate().filter_map(side).collect();
    limits.sort_unstable();
    let batches = limits.chunk_by(|a, b| a.0 == b.0).flat_map(|side| side.chunks(FEW));
    batches.map(|batch| (batch[0].0.0, batch.iter().map(|it| it.1).collect())).collect()
}

/// The value that a body limits, whether from above, and the limit.
fn limit(t: &Terms<'_>, demand: usize, body: Term) -> Option<(Term, bool, Limit)> {
    let (op @ (Op::AtMost | Op::Less), &[low, high]) = t.view(body) else { return None };
    let at = |value| Limit { demand, slack: (value, *op == Op::AtMost) };
    match (t.as_number(low), t.as_number(high)) {
        (None, Some(most)) => Some((low, true, at(most.clone()))),
        (Some(least), None) => Some((high, false, at(-least))),
        _ => None,
    }
}

impl Cluster {
    fn new(t: &Terms<'_>, demands: &[Demand], all: Set) -> Self {
        let mut cluster = Self::default();
        let mut limits: FxHashMap<Term, [Vec<Limit>; 2]> = FxHashMap::default();
        let (mut limited, mut sharers) = (FxHashMap::default(), FxHashMap::<_, Set>::default());
        for &demand in &all {
            if let Some((value, is_upper, limit)) = limit(t, demand, demands[demand].predicate.body)
            {
                limits.entry(value).or_default()[usize::from(is_upper)].push(limit);
                limited.insert(demand, value);
            }
            demands[demand]
                .parameters
                .iter()
                .for_each(|it| sharers.entry(it).or_default().push(demand));
        }
        let mut loose = FxHashSet::default();
        for sides in limits.values_mut() {
            sides.iter_mut().for_each(|side| side.sort_by(|a, b| a.slack.cmp(&b.slack)));
            cluster.compare_limits(sides);
            loose.extend(
                sides.iter().flat_map(|side| side.iter().skip(MAX_CHAINED)).map(|it| it.demand),
            );
        }
        for mut sharing in sharers.into_values() {
            // Whatever implies or contradicts a loose limit has a tighter one to answer to.
            sharing.retain(|demand| !loose.contains(demand));
            cluster.is_sampled |= sharing.len() > MAX_COMPARED;
            let reach = if sharing.len() > MAX_COMPARED { 1 } else { MAX_COMPARED };
            for (at, &one) in sharing.iter().enumerate() {
                for &other in sharing[at + 1..].iter().take(reach) {
                    if limited.get(&one).is_none_or(|value| limited.get(&other) != Some(value)) {
                        cluster.may_conflict.push([one, other]);
                        cluster.may_imply.extend([[one, other], [other, one]]);
                    }
                }
            }
        }
        for pairs in [&mut cluster.may_conflict, &mut cluster.may_imply] {
            pairs.sort_unstable();
            pairs.dedup();
        }
        Self { all, ..cluster }
    }

    /// The limits on one value are in order, which tells the pairs to ask about.
    fn compare_limits(&mut self, sides: &[Vec<Limit>; 2]) {
        let partners = |side: &[Limit]| if side.len() > MAX_CHAINED { 1 } else { MAX_CHAINED };
        for (side, opposite) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
            for (at, limit) in side.iter().enumerate() {
                for (place, tighter) in side.iter().enumerate().take(partners(side)) {
                    let is_as_tight = place != at && tighter.slack <= limit.slack;
                    self.may_imply.extend(is_as_tight.then_some([tighter.demand, limit.demand]));
                }
                for other in opposite.iter().take(partners(opposite)) {
                    let room = (&limit.slack.0 + &other.slack.0, limit.slack.1 && other.slack.1);
                    let pair = [limit.demand.min(other.demand), limit.demand.max(other.demand)];
                    self.may_conflict.extend((room < (Rational::ZERO, true)).then_some(pair));
                }
            }
        }
    }
}
