//! The parts of a round under a schedule, with arrivals and departures. Whole tasks, divisible load
//! and the exact chain share them.
//!
//! A round has three phases: tasks arrive, the rule runs on what the schedule draws, and tasks leave.

mod arc_flows;
mod arrivals;
mod departures;
mod stall;
mod subgraphs;

pub use arc_flows::{ArcFlows, Carried};
pub(crate) use arrivals::{Arriving, TOO_MANY_TASKS};
pub(crate) use departures::Leaving;
pub(crate) use stall::StallTest;
pub(crate) use subgraphs::Subgraphs;
