//! The protocol's own time scale.
//!
//! Give each edge the conductance `1/(α·dᵢⱼ·(1/sᵢ + 1/sⱼ))`, and let L be that Laplacian and D the
//! diagonal of the speeds. While all arcs are active, the slowest mode of the expected deviations
//! loses the share μ₂ in a round, the second smallest eigenvalue of `D^(−½)·L·D^(−½)`.

mod predicted;
mod twins;
mod worst_node;

use nashlab_graphs::{Graph, WeightedLaplacian};

use crate::speeds::Speeds;
use twins::Twins;
pub use worst_node::worst_node;

/// μ₂ of a graph with its speeds, for every α. It is the same on every CPU.
#[derive(Clone, Copy, Debug)]
pub struct Relaxation {
    /// At α = 1, where no eigenvalue is above 1.
    rate: f64,
}

/// At α = 1.
pub(crate) fn conductance(degree: usize, speeds: [f64; 2]) -> f64 {
    1.0 / (degree as f64 * (1.0 / speeds[0] + 1.0 / speeds[1]))
}

impl Relaxation {
    /// Operations for a value that is only reported: a second or two.
    pub const SMALL_BUDGET: u64 = 1_500_000_000;
    /// For a value that trials depend on: about a minute.
    pub const LARGE_BUDGET: u64 = 100_000_000_000;

    /// `None` if it would take more than about `budget` operations. Where all edges are alike it
    /// follows from `lambda2` at once, if that is given.
    pub fn of(graph: &Graph, speeds: &Speeds, lambda2: Option<f64>, budget: u64) -> Option<Self> {
        let degree = graph.degree_range().1;
        let has_largest_degree =
            |(i, j): (usize, usize)| graph.degree(i).max(graph.degree(j)) == degree;
        let rate = match lambda2 {
            _ if graph.is_complete() => Twins::of(graph, speeds)?.least_rate(budget)?,
            Some(lambda2) if speeds.are_equal() && graph.edge_list().all(has_largest_degree) => {
                lambda2 / (2.0 * degree as f64)
            }
            _ => laplacian(graph, speeds, budget)?.second_eigenvalue()?,
        };
        Some(Self {
            rate: rate.min(1.0),
        })
    }

    /// μ₂.
    pub fn rate(self, alpha: f64) -> f64 {
        self.rate / alpha
    }

    /// `τ = −1/ln(1 − μ₂)`: the rounds in which the slowest mode shrinks by the factor e.
    pub fn time(self, alpha: f64) -> f64 {
        -1.0 / libm::log1p(-self.rate(alpha))
    }

    /// `2/(1 + √(1 − ρ²))` with `ρ = 1 − μ₂`, which makes second-order diffusion fastest.
    pub fn optimal_beta(self, alpha: f64) -> f64 {
        let rate = self.rate(alpha);
        2.0 / (1.0 + (rate * (2.0 - rate)).sqrt())
    }
}

fn laplacian(graph: &Graph, speeds: &Speeds, budget: u64) -> Option<WeightedLaplacian> {
    let masses: Vec<f64> = (0..graph.nodes()).map(|node| speeds.of(node)).collect();
    let of_edge = |i: usize, j: usize| {
        conductance(graph.degree(i).max(graph.degree(j)), [masses[i], masses[j]])
    };
    WeightedLaplacian::new(graph, &masses, of_edge, budget)
}
