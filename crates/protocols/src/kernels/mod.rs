//! The kernels, each of which samples a round from its exact law. `docs/kernels.md` has the proofs.
//!
//! Every constant that chooses between two ways of drawing is part of the random stream.

mod arcs;
mod choice;
mod complete;
mod cost;
mod dense;
mod diffusion;
mod hazard;
mod kernel;
mod per_task;
mod scheduled;
mod transit;

pub(crate) use choice::choose;
pub use cost::RoundCost;
pub(crate) use cost::round_cost;
pub(crate) use dense::{DenseLanes, DenseTrial};
pub(crate) use kernel::{Budget, Kernel, Made, Pace, Random};
