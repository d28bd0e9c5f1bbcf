//! Crosses an experiment's lists into points, and finds its series.

mod cache;
mod choice;
pub(crate) mod cost;
mod expand;
mod machines;
mod names;
mod point;
mod series;
mod topology;

pub(crate) use expand::expand;
pub(crate) use point::Point;
pub(crate) use topology::Topology;
