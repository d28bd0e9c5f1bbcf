//! The graph itself.

use crate::error::GraphError;

/// The most nodes that a graph may have.
pub const MAX_NODES: u64 = 1 << 24;
/// The most edges that a graph may have. The complete graph stores none and is exempt.
pub const MAX_EDGES: u64 = 1 << 27;

/// A simple undirected graph on the nodes `0..n`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    nodes: usize,
    /// Where each node's neighbours begin in `targets`. Empty for the complete graph.
    offsets: Vec<u32>,
    targets: Vec<u32>,
}

impl Graph {
    /// The graph with these edges, less self-loops and repetitions. O(m log m).
    ///
    /// # Errors
    /// If an edge names a node outside `0..nodes`, or the graph is past a limit.
    pub fn from_edges(nodes: usize, mut edges: Vec<(u32, u32)>) -> Result<Self, GraphError> {
        check_size(nodes as u128, edges.len() as u128)?;
        edges.retain(|(i, j)| i != j);
        edges
            .iter_mut()
            .for_each(|edge| *edge = (edge.0.min(edge.1), edge.0.max(edge.1)));
        edges.sort_unstable();
        edges.dedup();
        if let Some((_, j)) = edges.iter().find(|edge| edge.1 as usize >= nodes) {
            return Err(GraphError::new(
                format!("there is no node {j}"),
                format!("use numbers below {nodes}"),
            ));
        }
        let mut offsets = vec![0; nodes + 1];
        for &(i, j) in &edges {
            offsets[i as usize + 1] += 1;
            offsets[j as usize + 1] += 1;
        }
        for node in 0..nodes {
            offsets[node + 1] += offsets[node];
        }
        let mut next = offsets.clone();
        let mut targets = vec![0; 2 * edges.len()];
        for (from, to) in edges.iter().flat_map(|&(i, j)| [(i, j), (j, i)]) {
            targets[next[from as usize] as usize] = to;
            next[from as usize] += 1;
        }
        Ok(Self {
            nodes,
            offsets,
            targets,
        })
    }

    pub(crate) fn complete(nodes: usize) -> Self {
        Self {
            nodes,
            offsets: Vec::new(),
            targets: Vec::new(),
        }
    }

    /// `list` appends the neighbours of a node, and must be symmetric.
    pub(crate) fn from_lists(
        nodes: usize,
        edges: usize,
        mut list: impl FnMut(u32, &mut Vec<u32>),
    ) -> Self {
        let mut offsets = vec![0];
        let mut targets = Vec::with_capacity(2 * edges);
        for node in 0..nodes as u32 {
            list(node, &mut targets);
            offsets.push(targets.len() as u32);
        }
        Self {
            nodes,
            offsets,
            targets,
        }
    }

    /// n.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// The number of edges.
    pub fn edges(&self) -> u64 {
        if self.offsets.is_empty() {
            pairs(self.nodes as u64)
        } else {
            self.targets.len() as u64 / 2
        }
    }

    /// Whether every two nodes are neighbours.
    pub fn is_complete(&self) -> bool {
        self.edges() == pairs(self.nodes as u64)
    }

    /// The number of neighbours of `node`.
    #[inline]
    pub fn degree(&self, node: usize) -> usize {
        if self.offsets.is_empty() {
            self.nodes - 1
        } else {
            (self.offsets[node + 1] - self.offsets[node]) as usize
        }
    }

    /// The smallest and the largest degree. O(n).
    pub fn degree_range(&self) -> (usize, usize) {
        let degrees = || (0..self.nodes).map(|node| self.degree(node));
        (degrees().min().unwrap_or(0), degrees().max().unwrap_or(0))
    }

    /// The neighbour of `node` in a slot below its degree.
    #[inline]
    pub fn neighbour(&self, node: usize, slot: usize) -> usize {
        if self.offsets.is_empty() {
            slot + usize::from(slot >= node)
        } else {
            self.targets[self.offsets[node] as usize + slot] as usize
        }
    }

    /// The neighbours of `node`, slot by slot.
    #[inline]
    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> + '_ {
        let (stored, implied) = match self.offsets.get(node..node + 2) {
            Some(&[from, to]) => (&self.targets[from as usize..to as usize], 0),
            _ => (&[][..], self.nodes - 1),
        };
        let implied = (0..implied).map(move |slot| slot + usize::from(slot >= node));
        stored.iter().map(|&target| target as usize).chain(implied)
    }

    /// Every edge once, the smaller node first.
    pub fn edge_list(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..self.nodes).flat_map(|i| {
            self.neighbours(i)
                .filter(move |&j| i < j)
                .map(move |j| (i, j))
        })
    }
}

pub(crate) fn pairs(nodes: u64) -> u64 {
    nodes * nodes.saturating_sub(1) / 2
}

pub(crate) fn check_size(nodes: u128, edges: u128) -> Result<(), GraphError> {
    for (count, limit, what) in [(nodes, MAX_NODES, "nodes"), (edges, MAX_EDGES, "edges")] {
        if count > u128::from(limit) {
            let problem = format!("{count} {what} are past the limit of {limit}");
            return Err(GraphError::new(problem, "use a smaller graph"));
        }
    }
    Ok(())
}
