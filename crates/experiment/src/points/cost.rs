//! A rough estimate of a trial's time and memory, from the point alone.
//!
//! It orders the trials and splits the shards, so it uses no timing and is the same on every machine.

use nashlab_protocols::rules::Motion;
use nashlab_protocols::{Goal, Method, Start};

use super::point::Point;

/// Usually right within a factor of 3.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    /// Until the goal, whatever `max_rounds` is.
    pub rounds: f64,
    pub nanoseconds: u64,
    /// What all trials of the point share, and what each running one adds.
    pub shared_bytes: f64,
    pub trial_bytes: f64,
}

impl Point {
    /// Asks the system for half of what a trial is thought to need, and gives it back. An allocation
    /// that fails later would end the whole process.
    pub fn check_memory(&self) -> Result<(), String> {
        let cost = self.cost();
        let bytes = (cost.shared_bytes + cost.trial_bytes) / 2.0;
        let mut probe = Vec::<u8>::new();
        let granted = probe.try_reserve_exact(bytes as usize);
        std::hint::black_box(probe);
        granted.map_err(|_| {
            format!(
                "a trial needs over {:.0} MB of memory, and the system does not grant them",
                bytes / 1e6
            )
        })
    }

    pub fn cost(&self) -> Cost {
        let row = &self.row;
        let (n, m, degree, arcs) = (
            row.n as f64,
            row.tasks as f64,
            row.max_degree as f64,
            2.0 * row.edges as f64,
        );
        let motion = self.rule.traits().motion;
        let alpha = if self.rule.traits().ignores_alpha {
            0.5
        } else {
            row.alpha
        };
        // The slowest mode of the load shrinks by a factor e in this many rounds.
        let relaxation = 2.0 * alpha * degree / row.lambda2;
        let spread = if self.start == Start::Random {
            (m / n).sqrt()
        } else {
            m / n
        };
        let foldings = match self.goal {
            Goal::Potential(_) => {
                libm::log(spread * (n * row.lambda2 / (64.0 * degree * row.s_max)).sqrt() + 1.0)
            }
            Goal::ApproxNash(..) => libm::log(n.min(spread) + 2.0),
            _ => libm::log(spread + 2.0) + 1.0,
        };
        // Few tasks never spread over the whole graph.
        let rounds = (relaxation * foldings)
            .min(2.0 * alpha * degree * m)
            .max(1.0);
        let classes = self.weights.as_classes().map(<[_]>::len);
        let layers = classes.unwrap_or(1) as f64;
        let stores_no_arc = arcs == n * (n - 1.0)
            && n >= 32.0
            && self.method == Method::Auto
            && motion == Motion::Independent;
        let per_round = match (self.method, motion) {
            (Method::PerTask, _) => 12.0 * m + 10.0 * arcs,
            _ if stores_no_arc => 150.0 * n * layers,
            (_, Motion::Independent) => {
                500.0 + 6.0 * arcs.min(m.sqrt().max(m / 16.0) * degree) * layers
            }
            (_, Motion::Continuous) => 3.0 * arcs,
            _ => 15.0 * arcs,
        };
        let single_tasks = if classes.is_none() { m } else { 0.0 };
        let simulated = rounds.min(row.max_rounds as f64);
        let carrying =
            single_tasks * 30.0 * (1.0 + (degree / row.lambda2).sqrt()) * simulated / rounds;
        let stored = if stores_no_arc { 0.0 } else { arcs };
        Cost {
            rounds,
            nanoseconds: (5000.0 + 100.0 * n + simulated * per_round + carrying) as u64,
            shared_bytes: 8.0 * n + stored * if row.s_max > 1.0 { 24.0 } else { 8.0 },
            trial_bytes: n * (16.0 * layers + if stores_no_arc { 150.0 } else { 20.0 })
                + 8.0 * stored
                + 32.0 * single_tasks,
        }
    }
}
