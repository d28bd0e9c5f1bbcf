//! Other numbers of tasks, within the origin's range.

use nashlab_formula::number::float;

use super::shared::{Change, any_size};
use crate::search::candidate::Candidate;

/// Bounds with ln(m/n) vanish at m = n, and the last moves are slowest where the loads can be equal.
pub(super) const SUGGESTIONS: &[Change] = &[
    |candidate, _| with_tasks(candidate, 0),
    |candidate, _| with_tasks(candidate, u64::MAX),
    |candidate, _| with_tasks(candidate, candidate.nodes() as u64),
    |candidate, _| with_tasks(candidate, candidate.nodes() as u64 + 1),
    |candidate, _| with_tasks(candidate, candidate.nodes() as u64 - 1),
    |candidate, _| with_tasks(candidate, 3 * candidate.nodes() as u64 / 2),
    |candidate, _| with_tasks(candidate, 2 * candidate.nodes() as u64),
    |candidate, _| {
        let n = candidate.nodes() as u64;
        with_tasks(candidate, candidate.origin.task_range.0.next_multiple_of(n))
    },
    |candidate, _| {
        let n = candidate.nodes() as u64;
        with_tasks(candidate, candidate.origin.task_range.1 / n * n)
    },
    |candidate, stream| {
        let (least, most) = candidate.origin.task_range;
        let factor = libm::pow(most as f64 / least.max(1) as f64, stream.uniform());
        with_tasks(candidate, (least.max(1) as f64 * factor) as u64)
    },
];

pub(super) const LOCAL_CHANGES: &[Change] = &[
    |candidate, stream| {
        with_tasks(
            candidate,
            candidate.tasks + any_size(candidate.tasks, stream),
        )
    },
    |candidate, stream| {
        with_tasks(
            candidate,
            candidate
                .tasks
                .saturating_sub(any_size(candidate.tasks / 2, stream)),
        )
    },
    // Within one task of a multiple of S, which is n for equal speeds.
    |candidate, stream| {
        let sum = float(&candidate.model_speeds()?.sum());
        let multiple =
            (candidate.tasks as f64 / sum * libm::exp2(2.0 * stream.uniform() - 1.0)).round() * sum;
        with_tasks(
            candidate,
            (multiple as u64 + stream.below(3)).saturating_sub(1),
        )
    },
];

fn with_tasks(candidate: &mut Candidate, tasks: u64) -> Option<String> {
    let (least, most) = candidate.origin.task_range;
    candidate.set_tasks(tasks.clamp(least, most));
    Some(format!("m = {}", candidate.tasks))
}
