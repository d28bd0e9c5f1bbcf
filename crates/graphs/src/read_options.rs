//! What a user can say about a network file whose content does not settle how to read it.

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
}

/// How to read a network file. By default its content decides everything.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format.
    pub format: Option<Format>,
    /// The two columns of an edge list that hold the ends of an edge.
    pub columns: Option<[Column; 2]>,
    /// Whether a table has a header.
    pub header: Option<bool>,
    /// The lines at the top to pass over.
    pub skip: usize,
    /// Only the largest component will be used, so a doubtful row that touches no other is no reason to ask.
    pub largest_component_only: bool,
}

/// A column of an edge list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Column {
    /// By its heading.
    Named(String),
    /// By its place, from 1.
    Numbered(usize),
}

/// One option with its value, as an error suggests it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Suggestion {
    Format(Format),
    /// Counted from 0.
    Columns([usize; 2]),
    Header(bool),
    Skip(usize),
}

impl Suggestion {
    pub fn added_to(self, options: &ReadOptions) -> ReadOptions {
        let mut options = options.clone();
        match self {
            Self::Format(format) => options.format = Some(format),
            Self::Columns(ends) => {
                options.columns = Some(ends.map(|end| Column::Numbered(end + 1)))
            }
            Self::Header(header) => options.header = Some(header),
            Self::Skip(lines) => options.skip = lines,
        }
        options
    }
}

impl std::fmt::Display for Suggestion {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Format(format) => write!(out, "format = \"{}\"", format.name()),
            Self::Columns([from, to]) => write!(out, "columns = [{}, {}]", from + 1, to + 1),
            Self::Header(header) => write!(out, "header = {header}"),
            Self::Skip(lines) => write!(out, "skip = {lines}"),
        }
    }
}

impl std::fmt::Display for Column {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Named(name) => write!(out, "{name}"),
            Self::Numbered(number) => write!(out, "{number}"),
        }
    }
}
