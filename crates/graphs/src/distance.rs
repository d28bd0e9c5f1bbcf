//! Components and the diameter, by breadth-first search.

use std::cmp::Reverse;

use crate::graph::Graph;

const UNSEEN: u32 = u32::MAX;
/// The nodes and arcs that [`diameter`] may visit: a few seconds.
const BUDGET: u64 = 500_000_000;

/// Bounds on a diameter. It is known exactly where they are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Diameter {
    /// Two nodes are this far apart.
    pub at_least: u64,
    /// No two nodes are further apart.
    pub at_most: u64,
}

/// Fills in the distances from `source` to unseen nodes, and returns those nodes, nearest first.
fn search(graph: &Graph, source: usize, distances: &mut [u32]) -> Vec<u32> {
    let mut reached = vec![source as u32];
    distances[source] = 0;
    let mut next = 0;
    while next < reached.len() && reached.len() < graph.nodes() {
        let node = reached[next] as usize;
        graph.neighbours(node).for_each(|other| {
            if distances[other] == UNSEEN {
                distances[other] = distances[node] + 1;
                reached.push(other as u32);
            }
        });
        next += 1;
    }
    reached
}

/// The hops from `source` to each node, or `u32::MAX` where there is no path. O(n + m).
pub fn distances(graph: &Graph, source: usize) -> Vec<u32> {
    let mut distances = vec![UNSEEN; graph.nodes()];
    search(graph, source, &mut distances);
    distances
}

/// The hops from `node` to the furthest node of its component. O(n + m).
pub(crate) fn eccentricity(graph: &Graph, node: usize) -> u64 {
    let mut distances = vec![UNSEEN; graph.nodes()];
    search(graph, node, &mut distances)
        .last()
        .map_or(0, |&furthest| distances[furthest as usize].into())
}

/// The nodes of each component, the largest component first and then by first node. O(n log n + m).
pub fn components(graph: &Graph) -> Vec<Vec<u32>> {
    let mut distances = vec![UNSEEN; graph.nodes()];
    let mut found = Vec::new();
    for node in 0..graph.nodes() {
        if distances[node] == UNSEEN {
            found.push(search(graph, node, &mut distances));
        }
    }
    found.iter_mut().for_each(|nodes| nodes.sort_unstable());
    found.sort_by_key(|nodes| Reverse(nodes.len()));
    found
}

/// The diameter, or bounds on it if it would take more than a few seconds. `None` if disconnected.
///
/// Each search bounds every node's eccentricity, and nodes that cannot beat the best so far are
/// struck off (Takes and Kosters, 2011).
pub fn diameter(graph: &Graph) -> Option<Diameter> {
    let n = graph.nodes();
    let mut candidates: Vec<(usize, u32, u32)> = (0..n).map(|node| (node, 0, UNSEEN)).collect();
    let mut at_least = 0;
    for turn in 0..(BUDGET / (2 * n as u64 + 2 * graph.edges() + 1)).max(4) {
        let chosen = if turn % 2 == 0 {
            candidates
                .iter()
                .min_by_key(|&&(node, low, _)| (low, Reverse(graph.degree(node))))
        } else {
            candidates.iter().max_by_key(|&&(_, _, high)| high)
        };
        let Some(&(source, ..)) = chosen else { break };
        let mut distances = vec![UNSEEN; n];
        let reached = search(graph, source, &mut distances);
        let eccentricity = distances[*reached.get(n - 1)? as usize];
        at_least = at_least.max(eccentricity);
        candidates.retain_mut(|(node, low, high)| {
            *low = (*low)
                .max(distances[*node])
                .max(eccentricity - distances[*node]);
            *high = (*high).min(eccentricity + distances[*node]);
            *high > at_least
        });
    }
    let at_most = candidates
        .iter()
        .map(|candidate| candidate.2)
        .max()
        .unwrap_or(at_least);
    Some(Diameter {
        at_least: at_least.into(),
        at_most: at_most.into(),
    })
}
