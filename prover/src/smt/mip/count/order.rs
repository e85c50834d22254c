//! The order in which a count settles the vertices of a graph, so that it has few states to remember.
//!
//! ```text
//! graph        a - b - c - d - e - f - g
//! by_division  d, then b and f, then the rest: each divides what is left
//! by_sweep     a, b, c, ..: only one settled vertex ever has a neighbour left
//! ```

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

/// The neighbours of each vertex.
pub(super) type Graph = Vec<BTreeSet<usize>>;

/// With more neighbours at once than this, a fixed order leaves too many states.
const MOST_WIDTH: usize = 14;

/// A rank for each vertex, the highest to be settled first, unless the graph is too entangled.
///
/// This is the order of elimination by least fill-in. Among vertices that add at most one edge, the
/// lowest in the tree of eliminations goes first, which keeps that tree shallow.
pub(super) fn by_division(mut graph: Graph) -> Option<Vec<usize>> {
    let mut heights = vec![0; graph.len()];
    let mut ranks = vec![None; graph.len()];
    let key = |graph: &Graph, heights: &[usize], vertex: usize| {
        Reverse((fill_in(graph, vertex).max(1), heights[vertex], graph[vertex].len(), vertex))
    };
    let mut heap: BinaryHeap<_> = (0..graph.len()).map(|it| key(&graph, &heights, it)).collect();
    let mut rank = 0;
    while let Some(entry @ Reverse((.., vertex))) = heap.pop() {
        if ranks[vertex].is_some() {
            continue;
        }
        let present = key(&graph, &heights, vertex);
        if present != entry {
            heap.push(present);
            continue;
        }
        let neighbours = std::mem::take(&mut graph[vertex]);
        if neighbours.len() > MOST_WIDTH {
            return None;
        }
        for &neighbour in &neighbours {
            graph[neighbour].remove(&vertex);
            graph[neighbour].extend(neighbours.iter().filter(|&&it| it != neighbour));
            heights[neighbour] = heights[neighbour].max(heights[vertex] + 1);
        }
        heap.extend(neighbours.iter().map(|&it| key(&graph, &heights, it)));
        ranks[vertex] = Some(rank);
        rank += 1;
    }
    ranks.into_iter().collect()
}

/// How many edges would join all the neighbours of a vertex.
fn fill_in(graph: &Graph, vertex: usize) -> usize {
    let neighbours = &graph[vertex];
    if neighbours.len() > MOST_WIDTH {
        return usize::MAX;
    }
    let missing =
        |&one: &usize| neighbours.range(..one).filter(|it| !graph[one].contains(it)).count();
    neighbours.iter().map(missing).sum()
}

/// The same, where nothing divides the graph because a long sum ties all its vertices. Each next
/// vertex is one with a settled neighbour, and with the fewest others.
pub(super) fn by_sweep(graph: &Graph) -> Vec<usize> {
    let mut left: Vec<usize> = graph.iter().map(BTreeSet::len).collect();
    let mut heap: BinaryHeap<_> =
        (0..graph.len()).map(|it| (false, Reverse(left[it]), Reverse(it))).collect();
    let mut ranks = vec![0; graph.len()];
    let mut rank = graph.len();
    while let Some((_, _, Reverse(vertex))) = heap.pop() {
        if ranks[vertex] > 0 {
            continue;
        }
        ranks[vertex] = rank;
        rank -= 1;
        for &neighbour in &graph[vertex] {
            left[neighbour] -= 1;
            heap.push((true, Reverse(left[neighbour]), Reverse(neighbour)));
        }
    }
    ranks
}
