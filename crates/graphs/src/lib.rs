//! Simple undirected graphs: the families, parsers for network files, λ₂ and the diameter.
//!
//! A [`Family`] with a size is a [`Shape`], which knows its edges and often its λ₂ before any [`Graph`] is
//! built. A [`Network`] is a graph from a file, with the names of its nodes and with how it was read.
//! The parsers take text. Opening and decoding files is the caller's job.
//!
//! ```
//! use nashlab_graphs::{Family, Network, lambda2};
//!
//! let ring = Family::Ring.with_nodes(4)?;
//! assert_eq!(ring.lambda2(), Some(2.0));
//!
//! let square = Network::parse("source,target\na,b\nb,c\nc,d\nd,a\n", "square.csv", None)?;
//! assert_eq!(lambda2(square.graph())?, 2.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod distance;
mod error;
mod family;
mod formats;
mod graph;
mod network;
mod random;
mod random_regular;
mod read_options;
mod shape;
mod sizes;
mod spectrum;
#[doc(hidden)]
pub mod table;

pub use distance::{Diameter, components, diameter, distances};
pub use error::GraphError;
pub use family::Family;
pub use graph::{Graph, MAX_EDGES, MAX_NODES};
pub use network::Network;
pub use random::Density;
pub use read_options::{Column, Format, ReadOptions};
pub use shape::Shape;
pub use spectrum::{Diffusion, WeightedLaplacian, lambda2};
