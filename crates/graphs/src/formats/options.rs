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

/// One option with its value, as an error suggests it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    Format(Format),
    /// Counted from 0.
    Columns([usize; 2]),
    Header(bool),
    Skip(usize),
}

impl Setting {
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

impl std::fmt::Display for Setting {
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
