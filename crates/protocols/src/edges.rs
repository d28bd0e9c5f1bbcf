//! The lists of edges from which schedules and arrivals draw. Each is built when it is first needed.

use std::sync::OnceLock;

use nashlab_graphs::Graph;
use nashlab_sampling::Stream;
use rustc_hash::FxHashSet;

/// Two nodes: an edge with its lower node first, or an arc with its source first.
pub(crate) type Pair = [u32; 2];

/// All methods take the same graph.
#[derive(Debug, Default)]
pub(crate) struct EdgeLists {
    sorted: OnceLock<Vec<Pair>>,
    incident: OnceLock<IncidentEdges>,
    circuit: OnceLock<Vec<Vec<Pair>>>,
}

/// The arcs, node by node.
#[derive(Debug)]
pub(crate) struct IncidentEdges {
    starts: Vec<u32>,
    /// Each after the place of its edge among the sorted ones.
    pub arcs: Vec<(u32, Pair)>,
}

impl IncidentEdges {
    /// In the order of the node's neighbours.
    #[inline]
    pub fn arcs_of(&self, node: usize) -> &[(u32, Pair)] {
        &self.arcs[self.starts[node] as usize..self.starts[node + 1] as usize]
    }
}

/// Draws uniform arcs. On the complete graph it needs no list.
#[derive(Clone, Copy)]
pub(crate) struct UniformArcs<'a> {
    nodes: u64,
    edges: &'a [Pair],
}

impl UniformArcs<'_> {
    /// A uniform edge, for a caller to which its direction does not matter.
    #[inline(always)]
    pub fn draw_edge(self, stream: &mut Stream) -> Pair {
        if self.edges.is_empty() {
            let (i, j) = self.draw(stream);
            return [i as u32, j as u32];
        }
        self.edges[stream.below(self.edges.len() as u64) as usize]
    }
    #[inline(always)]
    pub fn draw(self, stream: &mut Stream) -> (usize, usize) {
        if self.edges.is_empty() {
            let [i, slot] = stream
                .two_below([self.nodes, self.nodes - 1])
                .map(|number| number as usize);
            return (i, slot + usize::from(slot >= i));
        }
        let arc = stream.below(2 * self.edges.len() as u64) as usize;
        let ends = self.edges.as_flattened();
        (ends[arc] as usize, ends[arc ^ 1] as usize)
    }
}

impl EdgeLists {
    /// By the lower node, and then by the higher.
    pub fn sorted(&self, graph: &Graph) -> &[Pair] {
        self.sorted.get_or_init(|| {
            let mut edges = Vec::with_capacity(graph.edges() as usize);
            edges.extend(graph.edge_list().map(|(i, j)| [i as u32, j as u32]));
            edges.sort_unstable();
            edges
        })
    }

    pub fn uniform_arcs(&self, graph: &Graph) -> UniformArcs<'_> {
        UniformArcs {
            nodes: graph.nodes() as u64,
            edges: if graph.is_complete() {
                &[]
            } else {
                self.sorted(graph)
            },
        }
    }

    pub fn incident(&self, graph: &Graph) -> &IncidentEdges {
        self.incident.get_or_init(|| {
            let edges = self.sorted(graph);
            let mut incident = IncidentEdges {
                starts: vec![0],
                arcs: Vec::with_capacity(2 * edges.len()),
            };
            for i in 0..graph.nodes() {
                let place = |j: usize| {
                    edges.partition_point(|edge| *edge < [i.min(j) as u32, i.max(j) as u32]) as u32
                };
                incident.arcs.extend(
                    graph
                        .neighbours(i)
                        .map(|j| (place(j), [i as u32, j as u32])),
                );
                incident.starts.push(incident.arcs.len() as u32);
            }
            incident
        })
    }

    /// Each of the sorted edges goes into the first matching in which both its ends are free.
    pub fn circuit(&self, graph: &Graph) -> &[Vec<Pair>] {
        self.circuit.get_or_init(|| {
            let mut matchings: Vec<Vec<Pair>> = Vec::new();
            // A node is matched in all matchings below its first free one, and in those that this set has for it.
            let mut first_free = vec![0u32; graph.nodes()];
            let mut matched_later: FxHashSet<Pair> = FxHashSet::default();
            for &edge in self.sorted(graph) {
                let mut matching = first_free[edge[0] as usize].max(first_free[edge[1] as usize]);
                while edge
                    .iter()
                    .any(|&node| matched_later.contains(&[node, matching]))
                {
                    matching += 1;
                }
                for node in edge {
                    matched_later.insert([node, matching]);
                    while matched_later.remove(&[node, first_free[node as usize]]) {
                        first_free[node as usize] += 1;
                    }
                }
                matchings.resize(matchings.len().max(matching as usize + 1), Vec::new());
                matchings[matching as usize].push(edge);
            }
            matchings
        })
    }
}
