//! The network file formats, a file each, and how to tell them apart.

mod dimacs;
mod draft;
mod edge_list;
mod gml;
mod graphml;
mod header;
mod matrix_market;
mod metis;

use crate::error::GraphError;
pub(crate) use draft::Draft;

/// A network file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Two nodes a line: SNAP, KONECT, CSV and TSV.
    EdgeList,
    /// A line of neighbours for each node.
    Metis,
    /// The pattern of a square matrix.
    MatrixMarket,
    /// `p` and `e` lines.
    Dimacs,
    /// GraphML.
    GraphMl,
    /// Graph Modelling Language.
    Gml,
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
    ];

    /// The usual name.
    pub fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, format)| *format == self).map_or("", |(name, _)| name)
    }

    /// A format's own mark in the content counts first, then the file's ending.
    pub(crate) fn detect(text: &str, file_name: &str) -> Self {
        let file_name = file_name.to_lowercase();
        let ending = file_name.trim_end_matches(".gz").rsplit('.').next().unwrap_or_default();
        let marks = [
            (graphml::is_marked as fn(&str) -> bool, Self::GraphMl),
            (matrix_market::is_marked, Self::MatrixMarket),
            (gml::is_marked, Self::Gml),
            (dimacs::is_marked, Self::Dimacs),
        ];
        if let Some((_, format)) = marks.iter().find(|(is_marked, _)| is_marked(text)) {
            return *format;
        }
        match ending {
            "graphml" | "xml" => Self::GraphMl,
            "gml" => Self::Gml,
            "mtx" | "mm" => Self::MatrixMarket,
            "col" | "clq" | "dimacs" | "gr" => Self::Dimacs,
            "graph" | "metis" | "chaco" => Self::Metis,
            "csv" | "tsv" | "edges" | "edgelist" | "el" | "konect" | "snap" => Self::EdgeList,
            _ if metis::is_likely(text) => Self::Metis,
            _ => Self::EdgeList,
        }
    }

    pub(crate) fn read(self, text: &str) -> Result<Draft, GraphError> {
        match self {
            Self::EdgeList => edge_list::read(text),
            Self::Metis => metis::read(text),
            Self::MatrixMarket => matrix_market::read(text),
            Self::Dimacs => dimacs::read(text),
            Self::GraphMl => graphml::read(text),
            Self::Gml => gml::read(text),
        }
    }
}
