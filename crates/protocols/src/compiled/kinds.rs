//! Sorts the arcs by the speeds and degrees of their ends.

use nashlab_formula::{Formula, Value};
use rustc_hash::FxHashMap;

use crate::error::{ModelError, refuse};
use crate::setup::Setup;

const MAX_KINDS: usize = 1_000_000;

#[derive(Debug, Default)]
pub(super) struct Kinds {
    /// The place of each node's speed and degree among the different ones. Empty if all are alike.
    of_nodes: Vec<u32>,
    of_pairs: FxHashMap<[u32; 2], u32>,
    /// An arc of each kind.
    pub examples: Vec<(usize, usize)>,
    /// Those of the two ends in a subgraph, which then take the place of the graph's own.
    pub degrees: Option<[usize; 2]>,
}

impl Kinds {
    /// O(n log n + m), or on the complete graph O(n log n + kinds).
    pub fn new(Setup { graph, speeds, .. }: &Setup) -> Result<Self, ModelError> {
        let describe = |node: &usize| (speeds.level(*node), graph.degree(*node));
        let mut nodes: Vec<usize> = (0..graph.nodes()).collect();
        nodes.sort_by_key(describe);
        let alike: Vec<&[usize]> = nodes.chunk_by(|a, b| describe(a) == describe(b)).collect();
        let mut kinds = Self::default();
        if alike.len() > 1 {
            kinds.of_nodes = vec![0; graph.nodes()];
            for (members, place) in alike.iter().zip(0..) {
                members
                    .iter()
                    .for_each(|&node| kinds.of_nodes[node] = place);
            }
        }
        if graph.is_complete() {
            for (sources, targets) in alike
                .iter()
                .flat_map(|from| alike.iter().map(move |to| (from, to)))
            {
                kinds.add(sources[0], targets[targets.len() - 1])?;
            }
        } else {
            for i in 0..graph.nodes() {
                graph.neighbours(i).try_for_each(|j| kinds.add(i, j))?;
            }
        }
        Ok(kinds)
    }

    /// Only the kind that `arc` has in a subgraph in which its ends have these degrees.
    pub fn in_subgraph(arc: (usize, usize), degrees: [usize; 2]) -> Self {
        Self {
            examples: vec![arc],
            degrees: Some(degrees),
            ..Self::default()
        }
    }

    fn pair(&self, i: usize, j: usize) -> [u32; 2] {
        [i, j].map(|node| self.of_nodes.get(node).copied().unwrap_or(0))
    }

    fn add(&mut self, i: usize, j: usize) -> Result<(), ModelError> {
        let pair = self.pair(i, j);
        if i != j && !self.of_pairs.contains_key(&pair) {
            self.of_pairs.insert(pair, self.examples.len() as u32);
            self.examples.push((i, j));
        }
        if self.examples.len() <= MAX_KINDS {
            return Ok(());
        }
        let problem = "the arcs with different speeds or degrees at their ends are past the limit of 10^6 for a formula";
        refuse("protocol", problem, "use fewer different speeds")
    }

    #[inline]
    pub fn of(&self, i: usize, j: usize) -> usize {
        if self.of_nodes.is_empty() {
            0
        } else {
            self.between(self.pair(i, j))
        }
    }

    pub fn between(&self, pair: [u32; 2]) -> usize {
        self.of_pairs.get(&pair).map_or(0, |&kind| kind as usize)
    }
}

/// One of [`FormulaRule::ARC_NAMES`](crate::rules::FormulaRule::ARC_NAMES).
pub(super) fn arc_value(
    name: &str,
    Setup { graph, speeds, .. }: &Setup,
    (i, j): (usize, usize),
    in_subgraph: Option<[usize; 2]>,
) -> Value {
    let [d_i, d_j] = in_subgraph.unwrap_or([graph.degree(i), graph.degree(j)]);
    match name {
        "s_i" => Value::exact(speeds.exactly(i)),
        "s_j" => Value::exact(speeds.exactly(j)),
        "d_i" => Value::whole(d_i),
        "d_j" => Value::whole(d_j),
        _ => Value::whole(d_i.max(d_j)),
    }
}

/// For a formula that has no other names.
pub(super) fn arc_values(
    formula: &Formula,
    setup: &Setup,
    arc: (usize, usize),
    in_subgraph: Option<[usize; 2]>,
) -> Vec<Value> {
    formula
        .names()
        .iter()
        .map(|name| arc_value(name, setup, arc, in_subgraph))
        .collect()
}
