//! How readily an edge passes load under the paper's protocol.

use nashlab_graphs::{Graph, WeightedLaplacian};

use crate::speeds::Speeds;

/// At α = 1.
pub(crate) fn conductance(degree: usize, speeds: [f64; 2]) -> f64 {
    1.0 / (degree as f64 * (1.0 / speeds[0] + 1.0 / speeds[1]))
}

pub(super) fn laplacian(graph: &Graph, speeds: &Speeds, budget: u64) -> Option<WeightedLaplacian> {
    let masses: Vec<f64> = (0..graph.nodes()).map(|node| speeds.of(node)).collect();
    let of_edge = |i: usize, j: usize| {
        conductance(graph.degree(i).max(graph.degree(j)), [masses[i], masses[j]])
    };
    WeightedLaplacian::new(graph, &masses, of_edge, budget)
}
