//! A rough estimate of a trial's time and memory, from the point alone.
//!
//! It orders the trials and splits the shards, so it uses no timing and is the same on every machine.

use nashlab_experiment::{Definition, Point};
use nashlab_protocols::{Goal, Start, StreamVersion};

/// Usually right within a factor of 3.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    /// Until the goal, whatever `max_rounds` is.
    pub rounds: f64,
    pub nanoseconds: u64,
}

/// Asks the system for half of what a trial is thought to need, and gives it back. An allocation
/// that fails later would end the whole process.
pub(crate) fn check_memory(point: &Point) -> Result<(), String> {
    let bytes = (point.round_cost.shared_bytes + point.round_cost.trial_bytes) / 2.0;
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

/// One line, if so many trials of each of these points are long and stream 2 would make them much shorter.
pub(crate) fn stream_hint(
    experiment: &Definition,
    work: impl Iterator<Item = (usize, usize)> + Clone,
) -> Option<String> {
    let seconds = |stream| {
        let of_point = |(place, trials): (usize, usize)| {
            trials as f64 * Cost::in_stream(&experiment.points[place], stream).nanoseconds as f64
                / 1e9
        };
        work.clone().map(of_point).sum::<f64>()
    };
    let now = seconds(experiment.stream);
    let then = seconds(StreamVersion::Two);
    (now > 60.0 && now > 1.3 * then).then(|| format!("{}: with `stream = 2` this run would be about {:.1} times as fast, with the same law and other numbers", experiment.name, now / then))
}

/// The estimated nanoseconds of a trial of `point` that has made so many rounds and moves.
pub(crate) fn work_of_trial(point: &Point, rounds: u64, moves: u128) -> f64 {
    let cost = point.round_cost;
    let dense = cost
        .dense_nanoseconds
        .filter(|_| point.stream == StreamVersion::Two);
    let by_rounds = rounds as f64 * dense.unwrap_or(cost.nanoseconds);
    let by_moves = cost
        .move_nanoseconds
        .map_or(f64::INFINITY, |each| moves as f64 * each);
    let single_tasks = if point.weights.as_classes().is_none() {
        point.row.tasks as f64 + moves as f64
    } else {
        0.0
    };
    5000.0 + 100.0 * point.row.n as f64 + by_rounds.min(by_moves) + 30.0 * single_tasks
}

impl Cost {
    /// Of one trial for all of these `points`, which have the same trajectory.
    pub fn of_dearest<'a>(points: impl Iterator<Item = &'a Point>) -> Self {
        points
            .map(Self::of)
            .max_by_key(|cost| cost.nanoseconds)
            .unwrap_or(Self {
                rounds: 1.0,
                nanoseconds: 0,
            })
    }

    pub fn of(point: &Point) -> Self {
        Self::in_stream(point, point.stream)
    }

    fn in_stream(point: &Point, stream: StreamVersion) -> Self {
        let row = &point.row;
        let n = row.n as f64;
        let m = row.tasks as f64;
        let degree = row.max_degree as f64;
        let alpha = if point.traits.ignores_alpha {
            0.5
        } else {
            row.alpha
        };
        // The slowest mode of the load shrinks by a factor e in this many rounds.
        let tau = point.tau.filter(|_| !point.traits.ignores_alpha);
        let tau = tau.unwrap_or(2.0 * alpha * degree / row.lambda2).max(0.5);
        // Second-order diffusion takes about its root.
        let relaxation = if row.number("beta").is_some() {
            tau.sqrt()
        } else {
            tau
        };
        let spread = if point.placement == Start::Random {
            (m / n).sqrt()
        } else {
            m / n
        };
        let foldings = match point.goal {
            Goal::Potential(_) => {
                libm::log(spread * (n * row.lambda2 / (64.0 * degree * row.s_max)).sqrt() + 1.0)
            }
            Goal::ApproxNash(..) => libm::log(n.min(spread) + 2.0),
            _ => libm::log(spread + 2.0) + 1.0,
        };
        // Few tasks never spread over the whole graph.
        let sweeps = (relaxation * foldings)
            .min(2.0 * alpha * degree * m)
            .max(1.0);
        let relaxation = relaxation * point.round_cost.rounds_per_sweep;
        let rounds = sweeps * point.round_cost.rounds_per_sweep;
        let rounds = if let Goal::Round(round) = point.goal {
            (round as f64).max(1.0)
        } else {
            rounds
        };
        let single_tasks = if point.weights.as_classes().is_none() {
            m
        } else {
            0.0
        };
        let simulated = rounds.min(row.max_rounds as f64);
        let carrying =
            single_tasks * 30.0 * (1.0 + (degree / row.lambda2).sqrt()) * simulated / rounds;
        let dense = point
            .round_cost
            .dense_nanoseconds
            .filter(|_| stream == StreamVersion::Two);
        let busy_round = dense.unwrap_or(point.round_cost.nanoseconds);
        // The moves of a round shrink like the slowest mode. Once they are few, each is paid for singly.
        let mean_degree = 2.0 * row.edges as f64 / n;
        let hops = (1.0 + (mean_degree / row.lambda2).sqrt()).min(1.5 * n / (mean_degree + 1.0));
        let by_moves = point
            .round_cost
            .move_nanoseconds
            .map_or(f64::INFINITY, |each| {
                let singly = spread * n * hops * each;
                let while_busy = relaxation * busy_round;
                if singly <= while_busy {
                    singly
                } else {
                    while_busy * (1.0 + libm::log(singly / while_busy))
                }
            });
        let nanoseconds = 5000.0 + 100.0 * n + by_moves.min(simulated * busy_round) + carrying;
        Self {
            rounds,
            nanoseconds: nanoseconds as u64,
        }
    }
}
