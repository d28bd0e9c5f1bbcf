//! Crosses an experiment's lists into points, and finds its series.

mod cache;
mod draft;
mod expand;
mod facts;
mod finish;
mod formulas;
mod machines;
mod names;
mod nodes;
mod parameters;
mod point;
mod series;
mod speeds;
mod topology;

pub(crate) use draft::Draft;
pub(crate) use expand::expand;
pub(crate) use machines::Machines;
pub(crate) use names::Names;
pub(crate) use nodes::{ByNode, NODE_NAMES};
pub use point::Point;
pub(crate) use speeds::SpeedsLaw;
pub(crate) use topology::{Source, Topology};
