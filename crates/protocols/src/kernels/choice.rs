//! Which kernel samples the rounds of an instance.

use nashlab_graphs::MAX_EDGES;

use super::arcs;
use super::complete;
use super::dense;
use super::diffusion;
use super::kernel::Kernel;
use super::per_task;
use crate::instance::Instance;
use crate::rules::Motion;
use crate::setup::{Method, StreamVersion};
use crate::state::State;

/// The complete graph's kernel pays from this many nodes for each different speed.
const NODES_PER_SPEED: usize = 32;

#[derive(Clone, Copy)]
pub(super) enum Choice {
    Diffusion,
    PerTask,
    Complete,
    PerArc,
    Switching,
    Scheduled,
}

pub(super) fn choice(instance: &Instance, stream: StreamVersion) -> Choice {
    if instance.setup.has_papers_rounds() && !instance.never_moves() {
        for_papers_rounds(instance, stream)
    } else {
        Choice::Scheduled
    }
}

pub(super) fn uses_complete_kernel(instance: &Instance) -> bool {
    matches!(
        for_papers_rounds(instance, instance.setup.stream),
        Choice::Complete
    )
}

fn for_papers_rounds(instance: &Instance, stream: StreamVersion) -> Choice {
    let graph = &instance.setup.graph;
    let speeds = &instance.setup.speeds;
    let large =
        graph.nodes() >= NODES_PER_SPEED * speeds.levels().len() || graph.edges() > MAX_EDGES;
    let can_be_dense = (instance.linear().is_some() || instance.compiled.is_some())
        && instance.fits_floats()
        && instance.setup.weights.as_classes().is_some();
    match (instance.setup.method, instance.is_linear()) {
        _ if instance.traits.motion != Motion::Independent => Choice::Diffusion,
        (Method::PerTask, _) => Choice::PerTask,
        (Method::Complete, true) => Choice::Complete,
        (Method::Auto, true) if graph.is_complete() && large => Choice::Complete,
        (Method::Dense, _) if can_be_dense => Choice::Switching,
        (Method::Auto, _)
            if can_be_dense
                && stream == StreamVersion::Two
                && graph.edges() >= dense::LEAST_EDGES =>
        {
            Choice::Switching
        }
        (Method::Auto | Method::Complete | Method::PerArc | Method::Dense, _) => Choice::PerArc,
    }
}

/// The kernel for `state`; `memory` is empty, or what [`Kernel::memory`] gave in that state.
pub(crate) fn choose<'a>(
    instance: &'a Instance,
    state: &State,
    memory: Vec<u32>,
) -> Box<dyn Kernel + 'a> {
    match choice(instance, instance.setup.stream) {
        Choice::Diffusion => Box::new(diffusion::Diffusion::new(instance, state)),
        Choice::PerTask => Box::new(per_task::PerTask::new(instance, state)),
        Choice::Complete => Box::new(complete::Complete::new(instance, state, memory)),
        Choice::PerArc => Box::new(arcs::PerArc::new(instance, state)),
        Choice::Scheduled => Box::new(super::scheduled::Scheduled::new(
            instance,
            state,
            &memory,
            uses_complete_kernel(instance),
        )),
        Choice::Switching => Box::new(dense::Switching::new(instance, state, &memory)),
    }
}
