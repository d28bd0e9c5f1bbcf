//! Crosses an experiment's lists into points, and finds its series.

mod expand;
mod facts;
mod finish;
mod measured;
mod point;
mod series;
mod spelled;

pub(crate) use expand::{draft_of, expand};
pub use point::Point;
pub use spelled::Spelled;
