//! A component of a count as tables: a vertex for each group, and a table for each row.
//!
//! A vertex's value says which of its columns is 1, or that none is.

use rustc_hash::FxHashMap;

use super::elimination::{Network, Table};
use super::plan::Axis;
use super::{ColumnId, Counter, MOST_IN_RULE};

/// How many entries the table of one row may have, and how many values of some neighbours are tried.
const MOST_IN_ROW: u64 = 1 << 16;
const MOST_TRIED: usize = 1 << 10;

/// A row, as what each value of each of its vertices adds to it.
struct Rule {
    terms: Vec<(usize, Vec<i64>)>,
    allowed: [i64; 2],
}

impl Rule {
    fn holds(&self, value_of: impl Fn(usize) -> usize) -> bool {
        let sum: i64 = self.terms.iter().map(|(vertex, added)| added[value_of(*vertex)]).sum();
        self.allowed[0] <= sum && sum <= self.allowed[1]
    }

    fn vertices(&self) -> impl Iterator<Item = usize> {
        self.terms.iter().map(|it| it.0)
    }

    fn table(&self, network: &mut Network) -> Option<Table> {
        let partitions = &mut network.partitions;
        let axis = |(vertex, added): &(usize, Vec<i64>)| Axis {
            vertex: *vertex,
            partition: partitions.by_key(added.iter()),
        };
        let shape: Vec<Axis> = self.terms.iter().map(axis).collect();
        if partitions.entries(&shape) > MOST_IN_ROW {
            return None;
        }
        let mut sums = vec![0];
        for (axis, (_, added)) in shape.iter().zip(&self.terms) {
            let firsts = partitions.firsts(axis.partition);
            sums =
                sums.iter().flat_map(|sum| firsts.iter().map(move |&it| sum + added[it])).collect();
        }
        let entries =
            sums.iter().map(|sum| u64::from((self.allowed[0]..=self.allowed[1]).contains(sum)));
        Some(Table { shape, entries: entries.collect() })
    }
}

/// Whether some neighbours that are known always leave a vertex at most one of two values.
fn is_told_apart(
    (vertex, pair): (usize, [usize; 2]),
    rules: &[&Rule],
    sizes: &[usize],
    is_known: &[bool],
) -> bool {
    rules.iter().any(|widest| {
        let others: Vec<usize> = widest.vertices().filter(|&it| it != vertex).collect();
        let ways = others.iter().fold(1, |all: usize, &it| all.saturating_mul(sizes[it]));
        if ways > MOST_TRIED || !others.iter().all(|&it| is_known[it]) {
            return false;
        }
        let is_within =
            |rule: &&&Rule| rule.vertices().all(|it| it == vertex || others.contains(&it));
        let within: Vec<&&Rule> = rules.iter().filter(is_within).collect();
        let allows = |way: usize, own: usize| {
            let value_of = |wanted: usize| match others.iter().position(|&it| it == wanted) {
                Some(at) => {
                    others[..at].iter().fold(way, |rest, &it| rest / sizes[it]) % sizes[wanted]
                }
                None => own,
            };
            within.iter().all(|rule| rule.holds(value_of))
        };
        !(0..ways).any(|way| pair.iter().all(|&own| allows(way, own)))
    })
}

/// Whether the counted columns settle every vertex, so that no configuration is counted twice.
/// `uncounted` has, for each vertex, the values that set no counted column.
fn is_settled(rules: &[Rule], sizes: &[usize], uncounted: &[Vec<usize>]) -> bool {
    let mut rules_of = vec![Vec::new(); sizes.len()];
    for rule in rules {
        for vertex in rule.vertices() {
            rules_of[vertex].push(rule);
        }
    }
    let mut is_known: Vec<bool> = uncounted.iter().map(|it| it.len() <= 1).collect();
    let mut pending: Vec<usize> = (0..sizes.len()).rev().collect();
    while let Some(vertex) = pending.pop() {
        let own = &uncounted[vertex];
        let mut pairs =
            (0..own.len()).flat_map(|at| own[..at].iter().map(move |&it| [it, own[at]]));
        if !is_known[vertex]
            && pairs.all(|pair| is_told_apart((vertex, pair), &rules_of[vertex], sizes, &is_known))
        {
            is_known[vertex] = true;
            pending.extend(rules_of[vertex].iter().flat_map(|rule| rule.vertices()));
        }
    }
    is_known.iter().all(|&it| it)
}

impl Counter<'_, '_> {
    /// The tables of a component, if each of its rows is a short rule on indicators.
    pub(super) fn network(&self, rows: &[usize], columns: &[ColumnId]) -> Option<Network> {
        let groups: Vec<&[ColumnId]> =
            columns.chunk_by(|&a, &b| self.group_of(a) == self.group_of(b)).collect();
        let mut places = FxHashMap::default();
        for (vertex, group) in groups.iter().enumerate() {
            places.extend(group.iter().enumerate().map(|(value, &it)| (it, (vertex, value))));
        }
        let mut rules = Vec::new();
        for row in rows.iter().map(|&it| &self.rows[it]) {
            let mut rule = Rule { terms: Vec::new(), allowed: row.allowed? };
            for &(column, coefficient) in &row.columns {
                if let Some(value) = self.values[column.0] {
                    rule.allowed =
                        rule.allowed.map(|it| it.saturating_sub(coefficient * i64::from(value)));
                    continue;
                }
                let &(vertex, value) = places.get(&column)?;
                if rule.terms.last().is_none_or(|it| it.0 != vertex) {
                    rule.terms.push((vertex, vec![0; groups[vertex].len() + 1]));
                }
                rule.terms.last_mut()?.1[value] = coefficient;
            }
            rules.push(Some(rule).filter(|it| (1..=MOST_IN_RULE).contains(&it.terms.len()))?);
        }
        // The rows on one vertex say which values it has.
        let mut values: Vec<Vec<usize>> =
            groups.iter().map(|it| (0..=it.len()).collect()).collect();
        for rule in rules.extract_if(.., |it| it.terms.len() == 1) {
            values[rule.terms[0].0].retain(|&value| rule.holds(|_| value));
        }
        for (vertex, added) in rules.iter_mut().flat_map(|it| &mut it.terms) {
            *added = values[*vertex].iter().map(|&it| added[it]).collect();
        }
        let sizes: Vec<usize> = values.iter().map(Vec::len).collect();
        let uncounted = |(own, group): (&Vec<usize>, &&[ColumnId])| {
            let is_counted = |at: usize| group.get(own[at]).is_some_and(|it| self.is_counted[it.0]);
            (0..own.len()).filter(|&at| !is_counted(at)).collect()
        };
        let uncounted: Vec<Vec<usize>> = values.iter().zip(&groups).map(uncounted).collect();
        if rules.is_empty() || sizes.contains(&0) || !is_settled(&rules, &sizes, &uncounted) {
            return None;
        }
        let mut network = Network { values: sizes, ..Network::default() };
        network.tables = rules.iter().map(|it| it.table(&mut network)).collect::<Option<_>>()?;
        Some(network)
    }
}
