//! Random regular graphs by the pairing method of Steger and Wormald (1999).
//!
//! The law tends to the uniform one as n grows at a fixed degree; it is not exactly uniform.

use rustc_hash::FxHashSet;

use crate::distance::components;
use crate::graph::Graph;

/// A connected graph with `n` nodes of this degree. Expected O(n · degree).
pub(crate) fn random_regular(n: u32, degree: u32, mut below: impl FnMut(u64) -> u64) -> Graph {
    // Pairing gets stuck in dense graphs, so those are drawn through their complement.
    let dense = 2 * degree >= n;
    loop {
        let Some(drawn) = pair_up(n, if dense { n - 1 - degree } else { degree }, &mut below)
        else {
            continue;
        };
        let edges = if dense {
            (0..n)
                .flat_map(|j| (0..j).map(move |i| (i, j)))
                .filter(|edge| !drawn.contains(edge))
                .collect()
        } else {
            drawn.into_iter().collect()
        };
        let graph = Graph::from_edges(n as usize, edges).expect("the shape is within the limits");
        if components(&graph).len() == 1 {
            return graph;
        }
    }
}

/// Joins random free ends unless that makes a loop or a double edge. `None` if it gets stuck.
fn pair_up(
    n: u32,
    degree: u32,
    below: &mut impl FnMut(u64) -> u64,
) -> Option<FxHashSet<(u32, u32)>> {
    const PATIENCE: u32 = 1000;
    let mut ends: Vec<u32> = (0..n)
        .flat_map(|node| (0..degree).map(move |_| node))
        .collect();
    let mut edges = FxHashSet::default();
    let mut failures = 0;
    while !ends.is_empty() {
        let a = below(ends.len() as u64) as usize;
        let b = below(ends.len() as u64) as usize;
        if ends[a] != ends[b] && edges.insert((ends[a].min(ends[b]), ends[a].max(ends[b]))) {
            ends.swap_remove(a.max(b));
            ends.swap_remove(a.min(b));
            failures = 0;
        } else if failures == PATIENCE {
            return None;
        } else {
            failures += 1;
        }
    }
    Some(edges)
}
