//! The network file formats, a reader each. `detect` chooses among them.

mod adjacency_list;
mod adjacency_matrix;
mod cells;
mod detect;
mod dimacs;
mod dot;
mod draft;
mod edge_list;
mod foreign;
mod gexf;
mod gml;
mod graph6;
mod graphml;
mod json;
mod matrix_market;
mod metis;
mod named;
mod pajek;
mod sif;
mod xml;

pub(crate) use detect::read;
pub(crate) use draft::Draft;
