//! The kernels, each of which samples a round from its exact law. `docs/kernels.md` has the proofs.
//!
//! Every constant that chooses between two ways of drawing is part of the random stream.

mod arcs;
mod complete;
mod diffusion;
mod hazard;
mod kernel;
mod per_task;
mod transit;

use nashlab_graphs::MAX_EDGES;

use crate::instance::{Instance, Method};
use crate::rules::Motion;
use crate::state::State;
pub(crate) use kernel::{Kernel, Pace, Random};

/// The complete graph's kernel pays from this many nodes for each different speed.
const NODES_PER_SPEED: usize = 32;

/// The kernel for `state`; `memory` is empty, or what [`Kernel::memory`] gave in that state.
pub(crate) fn choose<'a>(
    instance: &'a Instance,
    state: &State,
    memory: Vec<u32>,
) -> Box<dyn Kernel + 'a> {
    let (graph, speeds) = (&instance.setup.graph, &instance.setup.speeds);
    let large =
        graph.nodes() >= NODES_PER_SPEED * speeds.levels().len() || graph.edges() > MAX_EDGES;
    match (instance.setup.method, instance.traits.linear) {
        _ if instance.traits.motion != Motion::Independent => {
            Box::new(diffusion::Diffusion::new(instance, state))
        }
        (Method::PerTask, _) => Box::new(per_task::PerTask::new(instance, state)),
        (Method::Complete, Some(linear)) => {
            Box::new(complete::Complete::new(instance, linear, state, memory))
        }
        (Method::Auto, Some(linear)) if graph.is_complete() && large => {
            Box::new(complete::Complete::new(instance, linear, state, memory))
        }
        _ => Box::new(arcs::PerArc::new(instance, state)),
    }
}
