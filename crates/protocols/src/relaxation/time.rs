//! The relaxation time τ.

use nashlab_graphs::Graph;

use super::conductance::laplacian;
use super::twins::Twins;
use crate::speeds::Speeds;

/// μ₂ of a graph with its speeds, for every α. It is the same on every CPU.
#[derive(Clone, Copy, Debug)]
pub struct Relaxation {
    /// At α = 1, where no eigenvalue is above 1.
    rate: f64,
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
