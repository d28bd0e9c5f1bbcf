//! The protocol's own time scale.
//!
//! Give each edge the conductance `1/(α·dᵢⱼ·(1/sᵢ + 1/sⱼ))`, and let L be that Laplacian and D the
//! diagonal of the speeds. While all arcs are active, the slowest mode of the expected deviations
//! loses the share μ₂ in a round, the second smallest eigenvalue of `D^(−½)·L·D^(−½)`.

mod conductance;
mod time;
mod twins;
mod worst_node;

pub(crate) use conductance::conductance;
pub use time::Relaxation;
pub(crate) use twins::Twins;
pub use worst_node::{slowest_mode, worst_node};
