//! Disjointness in a hierarchy, in which two nodes overlap only if some node is under both.
//!
//! It serves sibling parts under subsetting, and definitions under specialisation. With `Car` and
//! `Boat` under `Vehicle`, it finds that `Car` and `Boat` are disjoint, unless an `Amphibian` is
//! under both. A tree takes one list for each node's children, and anything else is split into
//! connected groups, top by top.

use rustc_hash::FxHashSet;

use crate::base::reachable;

/// The most steps spent on a hierarchy.
const MAX_STEPS: usize = 20_000_000;

#[derive(Default)]
pub(crate) struct Hierarchy {
    pub above: Vec<Vec<usize>>,
    pub below: Vec<Vec<usize>>,
}

/// Unions of nodes, no two of which share a member.
pub(crate) type Separation = Vec<Vec<usize>>;

/// What is disjoint in a hierarchy.
#[derive(Default)]
pub(crate) struct Separations {
    pub found: Vec<Separation>,
    /// The nodes of which more may be disjoint, as the steps ran out.
    pub unfinished: Vec<usize>,
}

impl Hierarchy {
    /// The graph of these pairs of a narrow node and a wide one.
    pub(crate) fn new(size: usize, mut edges: Vec<(usize, usize)>) -> Self {
        let mut hierarchy = Self { above: vec![Vec::new(); size], below: vec![Vec::new(); size] };
        edges.sort_unstable();
        edges.dedup();
        for (narrow, wide) in edges.into_iter().filter(|(narrow, wide)| narrow != wide) {
            hierarchy.above[narrow].push(wide);
            hierarchy.below[wide].push(narrow);
        }
        hierarchy
    }

    pub(crate) fn is_isolated(&self, node: usize) -> bool {
        self.above[node].is_empty() && self.below[node].is_empty()
    }

    /// The nodes, each after those above it. Those on a cycle or under one are left out.
    pub(crate) fn downwards(&self) -> Vec<usize> {
        let mut waiting: Vec<_> = self.above.iter().map(Vec::len).collect();
        let mut order: Vec<_> = (0..waiting.len()).filter(|&node| waiting[node] == 0).collect();
        let mut next = 0;
        while let Some(&node) = order.get(next) {
            for &under in &self.below[node] {
                waiting[under] -= 1;
                if waiting[under] == 0 {
                    order.push(under);
                }
            }
            next += 1;
        }
        order
    }

    /// What is disjoint. A silent node is in no list, but what is under it or over it overlaps.
    pub(crate) fn separations(&self, is_silent: &[bool]) -> Separations {
        let waiting = self.above.iter().map(Vec::len).collect();
        let is_gone = vec![false; is_silent.len()];
        let mut peeling =
            Peeling { hierarchy: self, is_silent, waiting, is_gone, found: Vec::new(), steps: 0 };
        let mut pending: Vec<Vec<usize>> = vec![(0..is_silent.len()).collect()];
        let mut unfinished = Vec::new();
        while let Some(group) = pending.pop() {
            let rest = (peeling.steps < MAX_STEPS).then(|| peeling.split(&group));
            match rest {
                Some(rest) if peeling.steps < MAX_STEPS => pending.extend(rest),
                _ => unfinished.extend(group),
            }
        }
        Separations { found: peeling.found, unfinished }
    }
}

/// These nodes, which all differ, and all that the edges lead to.
pub(crate) fn reach(edges: &[Vec<usize>], from: &[usize]) -> Vec<usize> {
    reachable(from.to_vec(), |node| edges[node].iter().copied())
}

struct Peeling<'g> {
    hierarchy: &'g Hierarchy,
    is_silent: &'g [bool],
    /// How many of the nodes above each are still there.
    waiting: Vec<usize>,
    is_gone: Vec<bool>,
    found: Vec<Separation>,
    steps: usize,
}

impl Peeling<'_> {
    /// Separates the connected parts of a group, and gives what is left of each without its tops.
    fn split(&mut self, group: &[usize]) -> Vec<Vec<usize>> {
        self.steps += group.len();
        let silent_tops = self.tops(group).into_iter().filter(|&top| self.is_silent[top]).collect();
        self.remove(silent_tops);
        let components = self.components(group);
        self.separate(components.iter().map(|component| self.tops(component)).collect());
        let mut rest = Vec::new();
        for component in components.into_iter().filter(|component| component.len() > 1) {
            let tops = self.tops(&component);
            if self.is_tree(&component) {
                for &node in &component {
                    let named =
                        self.hierarchy.below[node].iter().filter(|&&it| !self.is_silent[it]);
                    self.separate(named.map(|&child| vec![child]).collect());
                }
            } else if !tops.is_empty() {
                if tops.len() > 1 {
                    for &top in &tops {
                        self.separate_top(top, &component);
                    }
                }
                self.remove(tops);
                rest.push(component);
            }
        }
        rest
    }

    fn separate(&mut self, mut unions: Separation) {
        unions.retain(|union| !union.is_empty());
        if unions.len() > 1 {
            self.found.push(unions);
        }
    }

    fn separate_top(&mut self, top: usize, component: &[usize]) {
        self.steps += component.len();
        if self.steps >= MAX_STEPS {
            return;
        }
        let overlapping = FxHashSet::from_iter(reach(
            &self.hierarchy.above,
            &reach(&self.hierarchy.below, &[top]),
        ));
        let is_apart = |node: &usize| {
            !overlapping.contains(node) && !self.is_silent[*node] && !self.is_gone[*node]
        };
        let widest = component
            .iter()
            .filter(|&it| is_apart(it) && !self.hierarchy.above[*it].iter().any(is_apart));
        self.separate(vec![vec![top], widest.copied().collect()]);
    }

    fn tops(&self, group: &[usize]) -> Vec<usize> {
        group
            .iter()
            .copied()
            .filter(|&node| self.waiting[node] == 0 && !self.is_gone[node])
            .collect()
    }

    /// Takes away tops, and each silent node that this leaves on top.
    fn remove(&mut self, mut tops: Vec<usize>) {
        while let Some(top) = tops.pop() {
            self.is_gone[top] = true;
            for &under in &self.hierarchy.below[top] {
                self.waiting[under] -= 1;
                if self.waiting[under] == 0 && self.is_silent[under] {
                    tops.push(under);
                }
            }
        }
    }

    fn components(&self, group: &[usize]) -> Vec<Vec<usize>> {
        let mut seen = FxHashSet::default();
        let mut components = Vec::new();
        let mut is_new = |node: usize| !self.is_gone[node] && seen.insert(node);
        for &start in group {
            let mut component = Vec::from_iter(is_new(start).then_some(start));
            let mut next = 0;
            while let Some(&node) = component.get(next) {
                let neighbours =
                    self.hierarchy.above[node].iter().chain(&self.hierarchy.below[node]);
                component.extend(neighbours.filter(|&&other| is_new(other)));
                next += 1;
            }
            component.sort_unstable();
            if !component.is_empty() {
                components.push(component);
            }
        }
        components
    }

    fn is_tree(&self, component: &[usize]) -> bool {
        let hides_nothing =
            |node: usize| self.hierarchy.below[node].iter().all(|&it| self.is_silent[it]);
        self.tops(component).len() == 1
            && component
                .iter()
                .all(|&it| self.waiting[it] <= 1 && (!self.is_silent[it] || hides_nothing(it)))
    }
}
