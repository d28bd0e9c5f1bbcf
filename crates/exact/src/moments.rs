//! The mean and variance of each node's weight after one round.

use nashlab_protocols::{Instance, State};

/// The first two moments of one round in which the tasks decide independently.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Moments {
    /// `E[Wᵢ′] − Wᵢ`.
    pub drift: Vec<f64>,
    /// `Var[Wᵢ′]`.
    pub variance: Vec<f64>,
}

impl Moments {
    /// O(edges + m), or O(m·Δ) where each task has its own threshold.
    pub fn of(instance: &Instance, state: &State) -> Self {
        let setup = instance.setup();
        let mut moments = Self {
            drift: vec![0.0; instance.nodes()],
            variance: vec![0.0; instance.nodes()],
        };
        let unit = 1.0 / setup.weights.denominator() as f64;
        for i in 0..instance.nodes() {
            // Tasks with the same chances: one of them, and their Σw and Σw².
            let kinds = state.tasks(i).map(|(task, count)| {
                let weight = task as f64 * unit;
                (task, count as f64 * weight, count as f64 * weight * weight)
            });
            let kinds: Vec<_> = if instance.traits().own_threshold {
                kinds.collect()
            } else {
                kinds
                    .reduce(|a, b| (a.0, a.1 + b.1, a.2 + b.2))
                    .into_iter()
                    .collect()
            };
            for (task, weight, square) in kinds {
                let mut leaving = 0.0;
                for j in setup.graph.neighbours(i) {
                    let q = instance.chance(state, i, j, task);
                    moments.drift[j] += weight * q;
                    moments.variance[j] += square * q * (1.0 - q);
                    leaving += q;
                }
                moments.drift[i] -= weight * leaving;
                moments.variance[i] += square * leaving * (1.0 - leaving);
            }
        }
        moments
    }
}
