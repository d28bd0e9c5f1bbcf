//! The experiment file, checked key by key into strict types. Nothing here crosses the lists.

pub(crate) mod graph;
pub(crate) mod keys;
pub(crate) mod layer;
mod node;
mod numbers;
pub(crate) mod schema;
pub(crate) mod speeds;
pub(crate) mod start;
mod values;
pub(crate) mod weights;

pub(crate) use node::Written;
