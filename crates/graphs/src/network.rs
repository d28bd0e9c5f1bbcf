//! A graph from a file, with the names of its nodes.

use crate::distance::components;
use crate::error::GraphError;
use crate::formats::{self, Draft};
use crate::graph::Graph;
use crate::read_options::{Format, ReadOptions};

/// A network file read as a simple, undirected, unweighted graph.
#[derive(Clone, Debug)]
pub struct Network {
    graph: Graph,
    format: Format,
    /// Empty where the format numbers its nodes from 1.
    names: Vec<String>,
    /// Empty where the format has none.
    labels: Vec<String>,
    notes: Vec<String>,
    warnings: Vec<String>,
    reading: String,
}

impl Network {
    /// Reads `text`. Without a `format`, the content and the ending of `file_name` decide.
    ///
    /// # Errors
    /// If the text is malformed, cut short, ambiguous or past a limit.
    pub fn parse(text: &str, file_name: &str, format: Option<Format>) -> Result<Self, GraphError> {
        Self::read(
            text,
            file_name,
            &ReadOptions {
                format,
                ..ReadOptions::default()
            },
        )
    }

    /// The same with all the options that settle an ambiguous file.
    ///
    /// # Errors
    /// If the text is malformed, cut short, still ambiguous or past a limit.
    pub fn read(text: &str, file_name: &str, options: &ReadOptions) -> Result<Self, GraphError> {
        let (format, mut draft) =
            formats::read(text.trim_start_matches('\u{feff}'), file_name, options)?;
        let listed = draft.edges.len();
        let loops = draft.edges.iter().filter(|(i, j)| i == j).count();
        let graph = Graph::from_edges(draft.nodes, std::mem::take(&mut draft.edges))?;
        if graph.edges() == 0 {
            return Err(GraphError::new(
                "the file holds no edge between two nodes",
                "check that it is the right file, and whole",
            ));
        }
        let Draft {
            names,
            labels,
            weighted,
            directed,
            mut notes,
            details,
            doubts,
            guess,
            ..
        } = draft;
        let warning = |doubt: GraphError| {
            let line = doubt.line.map(|line| format!("line {line}: "));
            format!(
                "{}{}; the file was read as you asked, so check the graph",
                line.unwrap_or_default(),
                doubt.problem
            )
        };
        let warnings = doubts.into_iter().map(warning).chain(guess).collect();
        let skipped = (options.skip > 0).then(|| format!("from line {}", options.skip + 1));
        let reading = [format.title().to_owned()]
            .into_iter()
            .chain(skipped)
            .chain(details)
            .collect::<Vec<_>>()
            .join(", ");
        let repeated = listed - loops - graph.edges() as usize;
        let dropped = [
            (loops, "self-loop"),
            (repeated, "repeated or reversed edge"),
            (directed, "direction"),
            (weighted, "edge weight"),
        ];
        let counted = dropped.iter().filter(|(count, _)| *count > 0);
        let counted: Vec<String> = counted
            .map(|&(count, what)| format!("{count} {what}{}", if count == 1 { "" } else { "s" }))
            .collect();
        if !counted.is_empty() {
            notes.push(format!("dropped {}", counted.join(", ")));
        }
        Ok(Self {
            graph,
            format,
            names,
            labels,
            notes,
            warnings,
            reading,
        })
    }

    /// The graph.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The format that the text was read as.
    pub fn format(&self) -> Format {
        self.format
    }

    /// How the text was read, such as `edge list, header on line 3, columns From and To`.
    pub fn reading(&self) -> &str {
        &self.reading
    }

    /// What the file calls `node` in its edges.
    pub fn name(&self, node: usize) -> String {
        self.names
            .get(node)
            .cloned()
            .unwrap_or_else(|| (node + 1).to_string())
    }

    /// The label that the file gives `node` beside its id. Labels need not be unique.
    pub fn label(&self, node: usize) -> Option<&str> {
        self.labels
            .get(node)
            .map(String::as_str)
            .filter(|label| !label.is_empty())
    }

    /// What was dropped or skipped, for the user to read.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Why the graph may not be the one that the file means.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The largest component, its nodes in their old order; of equal ones, the first.
    #[must_use]
    pub fn largest_component(&self) -> Self {
        let kept = components(&self.graph).swap_remove(0);
        let renumber = |node: usize| {
            kept.binary_search(&(node as u32))
                .ok()
                .map(|new| new as u32)
        };
        let edges = self
            .graph
            .edge_list()
            .filter_map(|(i, j)| renumber(i).zip(renumber(j)))
            .collect();
        Self {
            graph: Graph::from_edges(kept.len(), edges).expect("a part of a valid graph"),
            format: self.format,
            names: kept.iter().map(|&node| self.name(node as usize)).collect(),
            labels: kept
                .iter()
                .filter_map(|&node| self.labels.get(node as usize).cloned())
                .collect(),
            notes: self.notes.clone(),
            warnings: self.warnings.clone(),
            reading: self.reading.clone(),
        }
    }
}
