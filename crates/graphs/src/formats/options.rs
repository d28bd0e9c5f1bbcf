//! What a user can say about a network file whose content does not settle how to read it.

use super::Format;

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
