//! Pajek: `*Vertices n`, then sections of edges, arcs, lists of them, or a matrix.

use rustc_hash::FxHashMap;

use super::draft::{Draft, check_promise, count, is_zero};
use crate::error::{GraphError, quoted};
use crate::graph::check_size;
use crate::table::{Table, is_comment, is_number};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Vertices,
    Edges {
        directed: bool,
    },
    Lists {
        directed: bool,
    },
    /// With the entries read so far, and its line.
    Matrix(usize, usize),
    /// A project file's partitions and vectors, which have `*Vertices` of their own.
    Other,
}

fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(_, text)| !text.is_empty() && !is_comment(text) && !text.starts_with("/*"))
}

/// The word after `*`, in lower case, and the words after that.
fn keyword(text: &str) -> Option<(String, std::str::SplitWhitespace<'_>)> {
    let mut words = text.strip_prefix('*')?.split_whitespace();
    Some((words.next()?.split(':').next()?.to_lowercase(), words))
}

pub(super) fn is_marked(text: &str) -> bool {
    lines(text)
        .take(3)
        .filter_map(|(_, text)| keyword(text))
        .any(|(word, _)| word == "vertices" || word == "network")
}

#[derive(Default)]
struct Reader {
    /// `None` before `*Vertices`.
    draft: Option<Draft>,
    /// In a two-mode network, the nodes of the first mode.
    first_mode: Option<usize>,
    labels: FxHashMap<u32, String>,
    by_label: FxHashMap<String, u32>,
}

pub(super) fn read(text: &str) -> Result<Draft, GraphError> {
    let mut reader = Reader::default();
    let mut section = None;
    for (line, text) in lines(text) {
        if let Some((word, words)) = keyword(text) {
            reader.close(section)?;
            section = reader.open(&word, words, section, line)?;
        } else if let Some(section) = section
            .as_mut()
            .filter(|section| **section != Section::Other)
        {
            reader.add(section, text, line)?;
        }
    }
    reader.close(section)?;
    let mut draft = reader.draft.ok_or_else(|| no_vertices(1))?;
    if !reader.labels.is_empty() {
        draft.labels = (0..draft.nodes as u32)
            .map(|node| reader.labels.remove(&node).unwrap_or_default())
            .collect();
    }
    Ok(draft)
}

fn no_vertices(line: usize) -> GraphError {
    GraphError::new(
        "the line `*Vertices` is missing",
        "begin with `*Vertices NODES`",
    )
    .at(line)
}

impl Reader {
    fn open<'a>(
        &mut self,
        word: &str,
        mut words: impl Iterator<Item = &'a str>,
        last: Option<Section>,
        line: usize,
    ) -> Result<Option<Section>, GraphError> {
        Ok(Some(match word {
            "vertices" if last == Some(Section::Other) => Section::Other,
            "network" | "vertices" if self.draft.is_some() => {
                return Err(Draft::second_graph(line));
            }
            "network" | "description" => return Ok(None),
            "vertices" => {
                let nodes = count(words.next(), "the number of vertices", line)?;
                self.draft = Some(Draft::announced(nodes, 0, line)?);
                self.first_mode = words
                    .next()
                    .and_then(|word| word.parse().ok())
                    .filter(|&first| first > 0 && (first as u128) < nodes);
                Section::Vertices
            }
            "edges" | "arcs" => Section::Edges {
                directed: word == "arcs",
            },
            "edgeslist" | "arcslist" => Section::Lists {
                directed: word == "arcslist",
            },
            "matrix" => Section::Matrix(0, line),
            "partition" | "vector" | "permutation" | "cluster" | "hierarchy" => Section::Other,
            _ => {
                let remedy = "use `*Edges`, `*Arcs`, `*Edgeslist`, `*Arcslist` or `*Matrix`";
                return Err(GraphError::new(
                    format!("the section {} is unknown", quoted(word)),
                    remedy,
                )
                .at(line));
            }
        }))
    }

    /// The rows of a matrix, and the node of its first column.
    fn matrix_shape(&self, nodes: usize) -> (usize, usize) {
        self.first_mode.map_or((nodes, 0), |first| (first, first))
    }

    fn close(&self, section: Option<Section>) -> Result<(), GraphError> {
        let (Some(Section::Matrix(entries, line)), Some(draft)) = (section, &self.draft) else {
            return Ok(());
        };
        let (rows, offset) = self.matrix_shape(draft.nodes);
        check_promise(
            rows as u128 * (draft.nodes - offset) as u128,
            entries,
            "entries",
            line,
        )
    }

    fn add(&mut self, section: &mut Section, text: &str, line: usize) -> Result<(), GraphError> {
        let (_, offset) = self.matrix_shape(self.draft.as_ref().map_or(0, |draft| draft.nodes));
        let draft = self.draft.as_mut().ok_or_else(|| no_vertices(line))?;
        let fields =
            Table::words(text).unwrap_or_else(|| text.split_whitespace().map(Into::into).collect());
        // In a file with several relations, `2:` says to which one the line belongs.
        let fields =
            &fields[usize::from(fields.first().is_some_and(|field| field.ends_with(':')))..];
        let field = |index: usize| fields.get(index).map(|field| &**field);
        let node = |draft: &Draft, word: Option<&str>| {
            let labelled = word
                .filter(|word| !is_number(word))
                .and_then(|word| self.by_label.get(word));
            labelled.map_or_else(
                || draft.numbered(word.map(|word| word.trim_start_matches('-')), line),
                |&node| Ok(node),
            )
        };
        match section {
            Section::Vertices => {
                let node = draft.numbered(field(0), line)?;
                self.labels
                    .extend(field(1).map(|label| (node, label.to_owned())));
                self.by_label
                    .extend(field(1).map(|label| (label.to_owned(), node)));
            }
            Section::Edges { directed } => {
                draft
                    .edges
                    .push((node(draft, field(0))?, node(draft, field(1))?));
                draft.weighted += usize::from(field(2).is_some_and(is_number));
                draft.directed += usize::from(*directed);
            }
            Section::Lists { directed } => {
                for index in 1..fields.len() {
                    draft
                        .edges
                        .push((node(draft, field(0))?, node(draft, field(index))?));
                    draft.directed += usize::from(*directed);
                }
            }
            Section::Matrix(entries, _) => {
                let columns = (draft.nodes - offset).max(1);
                for field in fields {
                    if !is_number(field) {
                        let problem = format!("{} is no entry of a matrix", quoted(field));
                        return Err(
                            GraphError::new(problem, "write a number, with 0 for no edge").at(line),
                        );
                    }
                    let place = (
                        (*entries / columns) as u32,
                        (offset + *entries % columns) as u32,
                    );
                    draft.edges.extend((!is_zero(field)).then_some(place));
                    *entries += 1;
                }
            }
            Section::Other => {}
        }
        check_size(0, draft.edges.len() as u128)
    }
}
