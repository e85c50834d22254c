//! Which demands are worth comparing. Comparing each with each would take quadratic time, and
//! demands that share no parameter, directly or through a law, have nothing to say to each other.
//!
//! For example, `mass <= 5`, `mass >= 7` and `cost <= 9` on one subject make one group with two
//! clusters. Only the two limits on `mass` are a pair that may conflict.

use std::hash::Hash;

use abd_frontend::inspect::{Parameter, parameters};
use abd_kernel::{Body, Op, Rational, Symbol, SymbolKind, Term, Terms, Theory};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::demands::Demand;
use super::ids::{DemandId, DesignId};

/// A subject with no more demands than this has them all tested together.
pub const FEW: usize = 32;

/// The most demands on one parameter that are compared each with each.
const MAX_COMPARED: usize = 16;

/// The most limits on one side of a value that each get every tighter limit named.
const MAX_CHAINED: usize = 6;

/// Indices of demands on one subject, in order.
pub type Set = Vec<DemandId>;

/// Demands that are tested together.
#[derive(Debug)]
pub struct Group {
    pub design: DesignId,
    pub all: Set,
    pub clusters: Vec<Cluster>,
}

/// The demands of a group that share parameters directly.
#[derive(Debug, Default)]
pub struct Cluster {
    pub all: Set,
    /// The pairs that may conflict.
    pub may_conflict: Vec<[DemandId; 2]>,
    /// The pairs of which the first may imply the second.
    pub may_imply: Vec<[DemandId; 2]>,
    /// Some pairs that share a parameter are left out.
    pub is_sampled: bool,
}

/// Disjoint sets of keys, numbered in the order that the keys are met.
struct DisjointSets<K> {
    numbers: FxHashMap<K, usize>,
    sets: UnionFind<usize>,
}

impl<K: Eq + Hash> DisjointSets<K> {
    fn new() -> Self {
        Self { numbers: FxHashMap::default(), sets: UnionFind::new_empty() }
    }

    /// A number that is the same for all the keys of one set.
    fn find(&mut self, key: K) -> usize {
        let number = *self.numbers.entry(key).or_insert_with(|| self.sets.new_set());
        self.sets.find_mut(number)
    }

    fn join(&mut self, keys: impl IntoIterator<Item = K>) {
        let roots: Vec<usize> = keys.into_iter().map(|key| self.find(key)).collect();
        for pair in roots.windows(2) {
            self.sets.union(pair[0], pair[1]);
        }
    }
}

/// Splits a set into the least parts such that demands with a key in common are in one part.
fn connected<K: Eq + Hash>(set: &[DemandId], mut keys: impl FnMut(DemandId) -> Vec<K>) -> Vec<Set> {
    let mut classes = DisjointSets::new();
    for &demand in set {
        classes.join([Err(demand)].into_iter().chain(keys(demand).into_iter().map(Ok)));
    }
    // The parts come in the order of their first demands.
    let mut places: FxHashMap<usize, usize> = FxHashMap::default();
    let mut parts: Vec<Set> = Vec::new();
    for &demand in set {
        let place = *places.entry(classes.find(Err(demand))).or_insert(parts.len());
        if place == parts.len() {
            parts.push(Set::new());
        }
        parts[place].push(demand);
    }
    parts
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
    let t = theory.terms();
    let mut laws = None;
    let all: Set = DemandId::all(demands).collect();
    let mut groups = Vec::new();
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
    demand: DemandId,
    value: Term,
    is_upper: bool,
    /// The limit, negated if it is from below, and whether it is allowed. The less, the tighter.
    slack: (Rational, bool),
}

/// The limits on one side of a subject's values, in batches. Those can usually all fail at once,
/// and then one question shows that none of them follows from the laws.
pub fn one_sided(t: &Terms<'_>, demands: &[Demand]) -> Vec<(DesignId, Set)> {
    let mut limits = Vec::new();
    for id in DemandId::all(demands).filter(|&id| !demands[id].is_borrowed) {
        let predicate = demands[id].predicate;
        if let Some(limit) = limit(t, id, predicate.body) {
            limits.push(((predicate.design, limit.is_upper), id));
        }
    }
    limits.sort_unstable();
    let batches = limits.chunk_by(|a, b| a.0 == b.0).flat_map(|side| side.chunks(FEW));
    batches.map(|batch| (batch[0].0.0, batch.iter().map(|it| it.1).collect())).collect()
}

/// The limit that a body is, if it is one.
fn limit(t: &Terms<'_>, demand: DemandId, body: Term) -> Option<Limit> {
    let (op @ (Op::AtMost | Op::Less), &[low, high]) = t.view(body) else { return None };
    let (value, is_upper, bound) = match (t.as_number(low), t.as_number(high)) {
        (None, Some(most)) => (low, true, most.clone()),
        (Some(least), None) => (high, false, -least),
        _ => return None,
    };
    Some(Limit { demand, value, is_upper, slack: (bound, *op == Op::AtMost) })
}

impl Cluster {
    fn new(t: &Terms<'_>, demands: &[Demand], all: Set) -> Self {
        let mut cluster = Self::default();
        let mut limits: FxHashMap<Term, [Vec<Limit>; 2]> = FxHashMap::default();
        let mut limited = FxHashMap::default();
        let mut sharers = FxHashMap::<_, Set>::default();
        for &demand in &all {
            if let Some(limit) = limit(t, demand, demands[demand].predicate.body) {
                limited.insert(demand, limit.value);
                limits.entry(limit.value).or_default()[usize::from(limit.is_upper)].push(limit);
            }
            for it in demands[demand].parameters.iter() {
                sharers.entry(it).or_default().push(demand);
            }
        }
        let mut loose = FxHashSet::default();
        for sides in limits.values_mut() {
            for side in sides.iter_mut() {
                side.sort_by(|a, b| a.slack.cmp(&b.slack));
            }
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
                    if is_as_tight {
                        self.may_imply.push([tighter.demand, limit.demand]);
                    }
                }
                for other in opposite.iter().take(partners(opposite)) {
                    let room = (&limit.slack.0 + &other.slack.0, limit.slack.1 && other.slack.1);
                    let pair = [limit.demand.min(other.demand), limit.demand.max(other.demand)];
                    if room < (Rational::ZERO, true) {
                        self.may_conflict.push(pair);
                    }
                }
            }
        }
    }
}
