//! What points share of their instances: graphs, speeds, and the names of nodes.

mod by_node;
mod cache;
mod machines;
mod names;
pub(crate) mod network_file;
mod shares;
mod speeds;
mod topology;

pub(crate) use by_node::ByNode;
pub(crate) use machines::Machines;
pub(crate) use names::Names;
pub(crate) use shares::{changed, with_shares};
pub(crate) use speeds::SpeedsLaw;
pub(crate) use topology::{Source, Topology};
