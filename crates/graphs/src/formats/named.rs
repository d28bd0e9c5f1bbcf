//! Numbers the nodes of formats that only name them in their edges.

use rustc_hash::FxHashMap;

use super::draft::Draft;
use crate::error::{GraphError, quoted};
use crate::graph::check_size;
use crate::table::whole_number;

/// A node is its name and its side, since the two sides of a bipartite file share their numbers.
#[derive(Default)]
pub(super) struct NamedEdges<'a> {
    bipartite: bool,
    numbers: FxHashMap<(bool, &'a str), u32>,
    /// In the order of their first mention.
    nodes: Vec<(bool, &'a str)>,
    pub edges: Vec<(u32, u32)>,
}

impl<'a> NamedEdges<'a> {
    pub fn new(bipartite: bool) -> Self {
        Self {
            bipartite,
            ..Self::default()
        }
    }

    fn node_on_side(&mut self, right: bool, name: &'a str) -> u32 {
        *self.numbers.entry((right, name)).or_insert_with(|| {
            self.nodes.push((right, name));
            self.nodes.len() as u32 - 1
        })
    }

    pub fn add_node(&mut self, name: &'a str) {
        self.node_on_side(false, name);
    }

    pub fn add_edge(&mut self, from: &'a str, to: &'a str, line: usize) -> Result<(), GraphError> {
        let edge = (
            self.node_on_side(false, from),
            self.node_on_side(self.bipartite, to),
        );
        self.edges.push(edge);
        check_size(self.nodes.len() as u128, self.edges.len() as u128)
            .map_err(|error| error.at(line))
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.nodes.iter().map(|&(_, name)| name)
    }

    /// Numbered nodes go in ascending order, and `7` and `07` are one node. Named nodes stay in the
    /// order of their first mention. `unmentioned` are further numbered nodes.
    pub fn into_draft(mut self, unmentioned: impl Iterator<Item = i64>) -> Draft {
        let spell = |right: bool, name: &dyn std::fmt::Display| match (self.bipartite, right) {
            (false, _) => name.to_string(),
            (true, false) => format!("left {name}"),
            (true, true) => format!("right {name}"),
        };
        let ids: Option<Vec<_>> = self
            .nodes
            .iter()
            .map(|&(right, name)| Some((right, whole_number(name)?)))
            .collect();
        let mut draft = Draft::default();
        if let Some(ids) = ids {
            let mut sorted: Vec<_> = ids
                .iter()
                .copied()
                .chain(unmentioned.map(|id| (false, id)))
                .collect();
            sorted.sort_unstable();
            sorted.dedup();
            let ranks: Vec<u32> = ids
                .iter()
                .map(|id| sorted.partition_point(|other| other < id) as u32)
                .collect();
            self.edges
                .iter_mut()
                .for_each(|edge| *edge = (ranks[edge.0 as usize], ranks[edge.1 as usize]));
            draft.names = sorted.iter().map(|(right, id)| spell(*right, id)).collect();
        } else {
            draft.notes.extend(near_namesakes(&self.nodes));
            draft.names = self
                .nodes
                .iter()
                .map(|(right, name)| spell(*right, name))
                .collect();
        }
        Draft {
            nodes: draft.names.len(),
            edges: self.edges,
            ..draft
        }
    }
}

/// A note on the first two names that differ only in case or a full stop, as a slip of typing would.
fn near_namesakes(nodes: &[(bool, &str)]) -> Option<String> {
    let mut seen = FxHashMap::default();
    nodes.iter().find_map(|(right, name)| {
        let other = seen.insert((right, name.trim_end_matches('.').to_lowercase()), name)?;
        Some(format!(
            "took {} and {} for different nodes",
            quoted(other),
            quoted(name)
        ))
    })
}
