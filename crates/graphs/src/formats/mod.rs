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
pub(crate) mod options;
mod pajek;
mod sif;
mod xml;

use crate::error::GraphError;
use cells::Cells;
pub(crate) use detect::read;
pub(crate) use draft::Draft;
pub use options::{Column, ReadOptions};

/// A network file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Two nodes a line: SNAP, KONECT, CSV and TSV.
    EdgeList,
    /// A line of neighbours for each node.
    Metis,
    /// The entries of a square matrix that are not 0.
    MatrixMarket,
    /// `p` and `e` lines.
    Dimacs,
    /// GraphML.
    GraphMl,
    /// Graph Modelling Language.
    Gml,
    /// A square table of numbers, with or without the names of the nodes.
    AdjacencyMatrix,
    /// On each line a node, then its neighbours.
    AdjacencyList,
    /// Cytoscape's simple interaction format.
    Sif,
    /// Pajek's `.net`.
    Pajek,
    /// Graphviz's language.
    Dot,
    /// Node-link and Cytoscape JSON.
    Json,
    /// Gephi's XML.
    Gexf,
    /// nauty's graph6, sparse6 and digraph6.
    Graph6,
}

impl Format {
    /// Each name for a format; the first for each is the usual one.
    pub const NAMES: &[(&str, Self)] = &[
        ("edge-list", Self::EdgeList),
        ("metis", Self::Metis),
        ("matrix-market", Self::MatrixMarket),
        ("dimacs", Self::Dimacs),
        ("graphml", Self::GraphMl),
        ("gml", Self::Gml),
        ("edgelist", Self::EdgeList),
        ("snap", Self::EdgeList),
        ("konect", Self::EdgeList),
        ("csv", Self::EdgeList),
        ("tsv", Self::EdgeList),
        ("mtx", Self::MatrixMarket),
        ("adjacency-matrix", Self::AdjacencyMatrix),
        ("adjacency-list", Self::AdjacencyList),
        ("sif", Self::Sif),
        ("pajek", Self::Pajek),
        ("dot", Self::Dot),
        ("json", Self::Json),
        ("gexf", Self::Gexf),
        ("graph6", Self::Graph6),
        ("sparse6", Self::Graph6),
    ];

    /// The usual name.
    pub fn name(self) -> &'static str {
        Self::NAMES
            .iter()
            .find(|(_, format)| *format == self)
            .map_or("", |(name, _)| name)
    }

    /// The name in a sentence.
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::EdgeList => "edge list",
            Self::Metis => "METIS",
            Self::MatrixMarket => "Matrix Market",
            Self::Dimacs => "DIMACS",
            Self::GraphMl => "GraphML",
            Self::Gml => "GML",
            Self::AdjacencyMatrix => "adjacency matrix",
            Self::AdjacencyList => "adjacency list",
            Self::Sif => "SIF",
            Self::Pajek => "Pajek",
            Self::Dot => "DOT",
            Self::Json => "JSON",
            Self::Gexf => "GEXF",
            Self::Graph6 => "graph6",
        }
    }

    fn read(self, text: &str, options: &ReadOptions) -> Result<Draft, GraphError> {
        match self {
            Self::EdgeList => edge_list::read(&Cells::new(text), options),
            Self::Metis => metis::read(text),
            Self::MatrixMarket => matrix_market::read(text),
            Self::Dimacs => dimacs::read(text),
            Self::GraphMl => graphml::read(text),
            Self::Gml => gml::read(text),
            Self::AdjacencyMatrix => adjacency_matrix::read(&Cells::new(text), options),
            Self::AdjacencyList => adjacency_list::read(&Cells::new(text), options),
            Self::Sif => sif::read(text, options),
            Self::Pajek => pajek::read(text),
            Self::Dot => dot::read(text),
            Self::Json => json::read(text),
            Self::Gexf => gexf::read(text),
            Self::Graph6 => graph6::read(text),
        }
    }
}
