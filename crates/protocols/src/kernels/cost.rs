//! A rough model of what each kernel costs. It uses no timing, and is the same on every machine.

use super::choice::{Choice, choice, uses_complete_kernel};
use crate::instance::Instance;
use crate::rules::Motion;
use crate::schedule::{Schedule, Target};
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
    /// The rounds of the schedule that spread the load about as far as a synchronous round does.
    pub rounds_per_sweep: f64,
}

/// The time of a round under a schedule, the memory that trials share, and that of each trial.
fn of_schedule(instance: &Instance, layers: f64) -> (f64, f64, f64) {
    let setup = &instance.setup;
    let n = instance.nodes() as f64;
    let edges = setup.graph.edges() as f64;
    let listed_edges = if setup.graph.is_complete() {
        0.0
    } else {
        edges
    };
    let (moving, shared, own) = match setup.schedule {
        _ if instance.never_moves() => (0.0, 0.0, 0.0),
        Schedule::Synchronous if uses_complete_kernel(instance) => {
            (200.0 * n * layers, 0.0, 150.0 * n)
        }
        Schedule::Synchronous | Schedule::Links(_) => (
            25.0 * edges * layers,
            24.0 * edges,
            (9.0 + 24.0 * layers) * edges,
        ),
        Schedule::RandomEdge if instance.traits.motion == Motion::Independent => {
            (60.0 * layers, 16.0 * listed_edges, 0.0)
        }
        Schedule::RandomEdge => (8.0, 16.0 * listed_edges, 0.0),
        Schedule::RandomMatching => (
            5.0 * listed_edges + 12.0 * n * layers,
            16.0 * listed_edges,
            8.0 * listed_edges + 16.0 * n,
        ),
        Schedule::Circuit => (12.0 * n * layers, 32.0 * edges, 16.0 * n),
        Schedule::RandomTask if setup.is_open() => (20.0 + 2.0 * n, 8.0 * listed_edges, 0.0),
        Schedule::RandomTask => (
            12.0,
            24.0 * listed_edges,
            16.0 * (n + listed_edges) + 4.0 * (setup.weights.tasks() as f64).min(1.7e7),
        ),
    };
    let arriving = setup
        .arrivals
        .map_or(0.0, |arrivals| match arrivals.target {
            Target::Node(_) => 20.0,
            Target::BestOf(choices) => (3.0 * choices as f64 * arrivals.mean()).min(60.0 * n),
            Target::Edge => (6.0 * arrivals.mean()).min(60.0 * n + 6.0 * edges),
        });
    let leaving = setup.departures.as_ref().map_or(0.0, |_| 30.0 * n * layers);
    (moving + arriving + leaving, shared, own + 17.0 * n)
}

fn rounds_per_sweep(instance: &Instance) -> f64 {
    let setup = &instance.setup;
    let degree = setup.graph.degree_range().1 as f64;
    match setup.schedule {
        Schedule::Synchronous | Schedule::RandomMatching | Schedule::Circuit => 1.0,
        Schedule::Links(chance) => 1.0 + 1.0 / (chance * degree).max(1e-18),
        Schedule::RandomEdge => setup.graph.edges() as f64 / degree,
        // Such a task moves as readily when the gap is a few tasks as when it is all of them.
        Schedule::RandomTask
            if instance
                .compiled
                .as_ref()
                .is_some_and(|compiled| compiled.takes_every_pick) =>
        {
            10.0 * instance.nodes() as f64
        }
        Schedule::RandomTask => (setup.weights.tasks() as f64).max(1.0),
    }
}

/// See [`Instance::round_cost`].
pub(crate) fn round_cost(instance: &Instance) -> RoundCost {
    let setup = &instance.setup;
    let n = instance.nodes() as f64;
    let m = setup.weights.tasks() as f64;
    let arcs = 2.0 * setup.graph.edges() as f64;
    let degree = setup.graph.degree_range().1 as f64;
    let classes = setup.weights.as_classes().map(<[_]>::len);
    let layers = classes.unwrap_or(1) as f64;
    let shared_by_arc = if setup.speeds.are_equal() { 8.0 } else { 20.0 };
    let (nanoseconds, shared, own) = match choice(instance, setup.stream) {
        Choice::PerTask => (12.0 * m + 10.0 * arcs, 4.0 * arcs, 16.0 * layers * n),
        Choice::Scheduled => of_schedule(instance, layers),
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
        Choice::Scheduled if setup.schedule == Schedule::RandomTask && !setup.is_open() => {
            Some(300.0)
        }
        Choice::PerTask | Choice::Diffusion | Choice::Scheduled => None,
    };
    RoundCost {
        nanoseconds,
        move_nanoseconds,
        rounds_per_sweep: rounds_per_sweep(instance),
        shared_bytes: 8.0 * n + shared + has_dense_rounds * shared_by_arc * arcs,
        trial_bytes: 16.0 * layers * n + 32.0 * single_tasks + own + has_dense_rounds * 32.0 * n,
        dense_nanoseconds: is_dense_in(StreamVersion::Two).then_some(30.0 + 3.0 * arcs * layers),
        side_by_side_bytes: is_dense_in(setup.stream)
            .then_some((460.0 + 64.0 * layers) * n + 8.0 * arcs),
    }
}
