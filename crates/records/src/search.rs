//! What a folder remembers of the search that chose its point.

use serde::{Deserialize, Serialize};

/// How the single point of a folder was found.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SearchRecord {
    /// The name of the bound.
    pub bound: String,
    /// The keys that were varied.
    pub varied: Vec<String>,
    /// The multiple of the default effort.
    pub effort: f64,
    /// A hash of the experiment, its inputs and the options of the search.
    pub request: String,
    /// The id of the point that was found.
    pub point: String,
    /// The number of points from which the search set out.
    pub origins: u64,
    /// All candidates.
    pub candidates: u64,
    /// The candidates to which the bound does not apply, or that could not be judged.
    pub passed_over: u64,
    /// The candidates whose trials were stopped for taking too long.
    pub cut_short: u64,
    /// The candidates whose mean is known without error.
    pub solved_exactly: u64,
    /// The trials of all candidates.
    pub trials: u64,
    /// The changes that led from a point of the file to the one that was found.
    pub changes: Vec<String>,
    /// The instance that was found, unless it is too large to draw.
    pub sketch: Option<NetworkSketch>,
    /// The text of `search.csv`.
    pub table: String,
}

/// A network with what a drawing shows on its nodes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct NetworkSketch {
    /// For each node, its neighbours with higher numbers, between spaces. As lists of numbers they
    /// would take a line each in `index.json`.
    higher_neighbours: Vec<String>,
    /// By node. Empty if all are equal.
    pub speeds: Vec<f64>,
    /// By node, in round 0. Empty if there are none, or each trial draws them.
    pub tasks: Vec<u64>,
}

impl NetworkSketch {
    /// A larger network is not drawn.
    pub const MAX_NODES: usize = 512;

    /// `None` if there are too many nodes.
    pub fn new(nodes: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Option<Self> {
        (nodes <= Self::MAX_NODES).then_some(())?;
        let mut lists = vec![Vec::new(); nodes];
        for (i, j) in edges {
            lists[i.min(j)].push(i.max(j).to_string());
        }
        Some(Self {
            higher_neighbours: lists.iter().map(|list| list.join(" ")).collect(),
            ..Self::default()
        })
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.higher_neighbours.len()
    }

    /// Each edge once.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let listed = self.higher_neighbours.iter().enumerate();
        let all = listed.flat_map(|(i, list)| {
            list.split(' ')
                .filter_map(move |j| Some((i, j.parse().ok()?)))
        });
        all.filter(|&(i, j)| i < j && j < self.nodes())
    }
}
