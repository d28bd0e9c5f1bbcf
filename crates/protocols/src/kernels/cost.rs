//! A rough model of what each kernel costs. It uses no timing, and is the same on every machine.

use super::choice::{Choice, choice};
use crate::instance::Instance;
use crate::rules::Motion;
use crate::setup::StreamVersion;

/// What the kernel of an instance needs.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct RoundCost {
    /// The time of a typical round.
    pub nanoseconds: f64,
    /// The time of a move in a round with few, unless every round costs the same.
    pub move_nanoseconds: Option<f64>,
    /// The memory that all trials share.
    pub shared_bytes: f64,
    /// The memory that each running trial adds.
    pub trial_bytes: f64,
    /// The time of a dense round in stream 2, if the instance can have any there.
    pub dense_nanoseconds: Option<f64>,
    /// What [`SideBySide`](crate::SideBySide) adds to the memory, if the instance has dense rounds.
    pub side_by_side_bytes: Option<f64>,
}

/// See [`Instance::round_cost`].
pub(crate) fn round_cost(instance: &Instance) -> RoundCost {
    let setup = &instance.setup;
    let (n, m) = (instance.nodes() as f64, setup.weights.tasks() as f64);
    let (arcs, degree) = (
        2.0 * setup.graph.edges() as f64,
        setup.graph.degree_range().1 as f64,
    );
    let classes = setup.weights.as_classes().map(<[_]>::len);
    let layers = classes.unwrap_or(1) as f64;
    let shared_by_arc = if setup.speeds.are_equal() { 8.0 } else { 20.0 };
    let (nanoseconds, shared, own) = match choice(instance, setup.stream) {
        Choice::PerTask => (12.0 * m + 10.0 * arcs, 4.0 * arcs, 16.0 * layers * n),
        Choice::Complete => (150.0 * n * layers, 0.0, 150.0 * n),
        Choice::PerArc | Choice::Switching => {
            let busy_arcs = arcs.min(m.sqrt().max(m / 16.0) * degree);
            (
                500.0 + 6.0 * busy_arcs * layers,
                shared_by_arc * arcs,
                20.0 * n + 8.0 * arcs,
            )
        }
        Choice::Diffusion if instance.traits.motion == Motion::Continuous => {
            (3.0 * arcs, 4.0 * arcs, 24.0 * n)
        }
        Choice::Diffusion => (15.0 * arcs, 4.0 * arcs, 20.0 * arcs),
    };
    let single_tasks = if classes.is_none() { m } else { 0.0 };
    let is_dense_in = |stream| matches!(choice(instance, stream), Choice::Switching);
    let has_dense_rounds = f64::from(is_dense_in(setup.stream));
    let move_nanoseconds = match choice(instance, setup.stream) {
        Choice::Complete => Some(250.0),
        Choice::PerArc | Choice::Switching => Some(100.0 + 15.0 * arcs / n),
        Choice::PerTask | Choice::Diffusion => None,
    };
    RoundCost {
        nanoseconds,
        move_nanoseconds,
        shared_bytes: 8.0 * n + shared + has_dense_rounds * shared_by_arc * arcs,
        trial_bytes: 16.0 * layers * n + 32.0 * single_tasks + own + has_dense_rounds * 32.0 * n,
        dense_nanoseconds: is_dense_in(StreamVersion::Two).then_some(30.0 + 3.0 * arcs * layers),
        side_by_side_bytes: is_dense_in(setup.stream).then_some((320.0 + 64.0 * layers) * n),
    }
}
