//! Evaluates the measures of a setup on a state.
//!
//! A measure is evaluated in floats, with a bound on the error, and exactly where that is not enough.
//! Every sum has a fixed order, so the bits depend on the state alone.

mod averages;
mod evaluate;
mod survey;

pub(crate) use averages::Averages;
pub(crate) use evaluate::{is_above_at, is_at_most, recorded};
pub(crate) use survey::{Held, Survey};
