//! The mean rounds to a Nash equilibrium, as this project predicts them. It is no theorem, and its
//! constants are fitted. `docs/findings.md` says where it holds.

use std::f64::consts::PI;

use crate::instance::Instance;
use crate::rules::{Rule, Selfish};
use crate::start::Start;

impl Instance {
    /// The predicted mean rounds to [`Goal::Nash`](crate::Goal::Nash), on a graph with this τ and λ₂. It is
    /// made for the worst node. `None` unless `selfish` moves unit tasks from one node, with equal speeds.
    pub fn predicted_to_nash(&self, tau: f64, lambda2: f64) -> Option<f64> {
        let setup = &self.setup;
        let applies = setup.chosen_rule().name() == Selfish.name()
            && setup.has_papers_rounds()
            && self.loads_are_counts();
        (applies && matches!(setup.start, Start::Node(_))).then_some(())?;
        let tasks = setup.weights.tasks();
        let nodes = self.nodes() as u64;
        if tasks < 2 {
            return Some(0.0);
        }
        // The slowest mode has to shrink until its steepest edge has a gap of 1.
        let steepest_gap = 3.0 * tasks as f64 / nodes as f64 * lambda2.sqrt();
        let spreading = tau * libm::log1p(steepest_gap);

        // A gap of 2 is closed in α·d rounds. On the complete graph, the last holes take H_r/r times that
        // if m is r away from a multiple of n. A sparse graph does not feel r, and waits for the last of many gaps.
        let degree = 2.0 * setup.graph.edges() as f64 / nodes as f64;
        let density = degree / (nodes - 1) as f64;
        let spare = 1.6 * (tasks % nodes).min(nodes - tasks % nodes) as f64 * density * density;
        let last_holes = PI * PI / 6.0
            * if spare > 0.0 {
                libm::log1p(spare) / spare
            } else {
                1.0
            };
        Some(spreading + self.alpha * degree * last_holes * (1.0 - 0.4 * libm::log(density)))
    }
}
