//! Crosses an experiment's lists into points, and finds its series.

mod expand;
mod facts;
mod finish;
mod measured;
mod point;
mod series;

pub(crate) use expand::expand;
pub use point::Point;
