//! What a parser has found, and the checks that the parsers share.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{GraphError, quoted};
use crate::graph::check_size;

/// A network as its file lists it, with loops and repetitions.
#[derive(Debug, Default)]
pub(crate) struct Draft {
    pub nodes: usize,
    pub edges: Vec<(u32, u32)>,
    pub names: Vec<String>,
    pub labels: Vec<String>,
    /// How many edges had a weight, and how many a direction.
    pub weighted: usize,
    pub directed: usize,
    pub notes: Vec<String>,
    /// What speaks against reading the file as the options say.
    pub doubts: Vec<GraphError>,
    /// Says which columns were taken for the ends, if others could have been.
    pub guess: Option<String>,
    /// How the file was read, beyond its format.
    pub details: Vec<String>,
}

/// A node that a file declares by its id.
#[derive(Default)]
pub(super) struct Node {
    pub id: String,
    pub label: String,
    /// A frame around other nodes, which counts as a node only if an edge ends at it.
    pub is_group: bool,
    pub line: usize,
}

/// An edge between two ids.
pub(super) struct Link {
    pub ends: [String; 2],
    pub line: usize,
}

impl Draft {
    /// For a header that announces nodes numbered from 1. No memory is taken on its word.
    pub(super) fn announced(nodes: u128, edges: u128, line: usize) -> Result<Self, GraphError> {
        check_size(nodes, edges).map_err(|error| error.at(line))?;
        Ok(Self {
            nodes: nodes as usize,
            ..Self::default()
        })
    }

    pub(super) fn second_graph(line: usize) -> GraphError {
        GraphError::new("the file holds a second graph", "keep one graph a file").at(line)
    }

    /// For formats that list an edge at both its ends, where that is no repetition.
    pub(super) fn merge_mirrored_edges(&mut self) {
        let forwards: FxHashSet<(u32, u32)> =
            self.edges.iter().copied().filter(|(i, j)| i < j).collect();
        self.edges
            .retain(|&(i, j)| i <= j || !forwards.contains(&(j, i)));
        self.weighted = self.weighted.min(self.edges.len());
    }

    /// The node that `word` numbers from 1.
    pub(super) fn numbered(&self, word: Option<&str>, line: usize) -> Result<u32, GraphError> {
        let number = count(word, "a node number", line)?;
        if number == 0 || number > self.nodes as u128 {
            let remedy = format!(
                "this format numbers its nodes from 1, and the header announces {}",
                self.nodes
            );
            return Err(GraphError::new(format!("there is no node {number}"), remedy).at(line));
        }
        Ok(number as u32 - 1)
    }

    /// Takes the nodes in the file's order, and looks up the ends of each link among them.
    pub(super) fn declare(
        &mut self,
        mut nodes: Vec<Node>,
        links: &[Link],
    ) -> Result<(), GraphError> {
        if nodes.iter().any(|node| node.is_group) {
            let (ends, all): (FxHashSet<&String>, _) = (
                links.iter().flat_map(|link| &link.ends).collect(),
                nodes.len(),
            );
            nodes.retain(|node| !node.is_group || ends.contains(&node.id));
            self.notes.extend((nodes.len() < all).then(|| {
                format!(
                    "took {} of the nodes for frames around groups",
                    all - nodes.len()
                )
            }));
        }
        check_size(nodes.len() as u128, links.len() as u128)?;
        let mut numbers = FxHashMap::default();
        for (number, node) in (0u32..).zip(&nodes) {
            if numbers.insert(node.id.as_str(), number).is_some() {
                let problem = format!("two nodes have the id {}", quoted(&node.id));
                return Err(
                    GraphError::new(problem, "give each node an id of its own").at(node.line)
                );
            }
        }
        for link in links {
            let [source, target] = link.ends.each_ref().map(|id| {
                let problem = || format!("an edge ends at {}, which is not a node", quoted(id));
                let unknown = || {
                    GraphError::new(problem(), "declare the node or remove the edge").at(link.line)
                };
                numbers.get(id.as_str()).copied().ok_or_else(unknown)
            });
            self.edges.push((source?, target?));
        }
        self.nodes = nodes.len();
        (self.names, self.labels) = nodes.into_iter().map(|node| (node.id, node.label)).unzip();
        Ok(())
    }
}

/// A whole number that is not negative; `what` names it in the message.
pub(super) fn count(word: Option<&str>, what: &str, line: usize) -> Result<u128, GraphError> {
    word.and_then(|word| word.parse().ok()).ok_or_else(|| {
        let found = word.map_or_else(|| "the end of the line".to_owned(), quoted);
        GraphError::new(format!("expected {what}, found {found}"), "mend the line").at(line)
    })
}

/// Fails unless the file holds as many of `what` as its header, on `line`, promises.
pub(super) fn check_promise(
    promised: u128,
    found: usize,
    what: &str,
    line: usize,
) -> Result<(), GraphError> {
    if promised == found as u128 {
        return Ok(());
    }
    let problem = format!("the header promises {promised} {what}, but the file holds {found}");
    Err(GraphError::new(
        problem,
        "fetch the file again if it is cut short, or correct the header",
    )
    .at(line))
}

/// Whether a number is 0, by its digits: `1e-999` is not, and Fortran's `0.0D+00` is.
pub(super) fn is_zero(number: &str) -> bool {
    let digits = number
        .split(['e', 'E', 'd', 'D'])
        .next()
        .unwrap_or_default();
    digits.contains('0') && digits.chars().all(|c| "+-0.,".contains(c))
}
