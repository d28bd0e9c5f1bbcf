//! The state of divisible load. It holds the deviations, so that a large m costs no digits near the end.

use serde::{Deserialize, Serialize};

use crate::compiled::Ends;
use crate::instance::Instance;

/// How far rounding may have moved a sum, as a share of the sizes of its terms.
const NOISE: f64 = 16.0 * f64::EPSILON;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct DivisibleState {
    pub deviations: Vec<f64>,
    /// `W/S`.
    pub mean_load: f64,
    pub carried: f64,
    /// The tasks that have arrived so far.
    pub arrived: u64,
    /// Of second-order diffusion: what each edge carried in the last round, and the lowest load so far.
    pub last_flows: Vec<f64>,
    pub lowest_load: Option<f64>,
}

impl DivisibleState {
    /// `ℓᵢ − W/S`.
    #[inline]
    pub fn excess(&self, instance: &Instance, node: usize) -> f64 {
        self.deviations[node] / instance.setup.speeds.of(node)
    }

    #[inline]
    pub fn weight(&self, instance: &Instance, node: usize) -> f64 {
        self.mean_load * instance.setup.speeds.of(node) + self.deviations[node]
    }

    /// The ends of an arc, as a formula sees them.
    #[inline]
    pub fn ends(&self, instance: &Instance, i: usize, j: usize) -> Ends {
        let [source, target] = [i, j].map(|node| self.excess(instance, node));
        let held = |node| self.weight(instance, node).max(0.0);
        let noise = |node: usize| NOISE * (held(node) + 2.0 * self.deviations[node].abs());
        Ends::Divisible {
            state: [source - target, held(i), held(j)],
            noise: [gap_noise(source, target), noise(i), noise(j)],
        }
    }
}

/// S.
pub(super) fn capacity(instance: &Instance) -> f64 {
    let speeds = &instance.setup.speeds;
    speeds.sum_of_multiples() as f64 / speeds.levels()[0] as f64
}

/// How far rounding may have moved the difference of two nodes' excess loads.
pub(super) fn gap_noise(source: f64, target: f64) -> f64 {
    NOISE * (source.abs() + target.abs())
}
