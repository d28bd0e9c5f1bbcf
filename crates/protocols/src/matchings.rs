//! The fixed order in which a dense round takes the edges. It is part of stream 2.
//!
//! An edge joins two *ports*. A node is one port, but a hub is several, each with a few of its
//! edges, so that the edges fall into few and large matchings.

use std::ops::Range;

use nashlab_graphs::Graph;
use nashlab_sampling::LANES;

use crate::compiled::Compiled;
use crate::rules::Linear;
use crate::setup::Setup;

/// A hub has more than this degree, and more than four times the mean.
const HUB_DEGREE: usize = 32;
/// Its ports have this many edges each, or the mean degree if that is more.
const PORT_DEGREE: usize = 16;
/// The edges from so many consecutive nodes are taken together, while those are in the cache.
const NEIGHBOURHOOD: usize = 512;

#[derive(Debug)]
pub(crate) struct Matchings {
    /// By port. The first n ports are the nodes. The last has no edge, and pads the matchings.
    pub nodes: Vec<u32>,
    pub hubs: Vec<Hub>,
    /// The ports of each edge.
    pub edges: Vec<[u32; 2]>,
    /// In `edges`. Each begins at a multiple of [`LANES`].
    pub matchings: Vec<Range<usize>>,
    /// `aᵢ` by port. Empty if the speeds are equal.
    pub speeds: Vec<f64>,
    /// [`Linear::scale`](crate::rules::Linear::scale) by edge. If it is the same on all, just the first.
    pub scales: Vec<f64>,
    /// For a formula: the kinds of each edge's two arcs. Empty if there is only one kind.
    pub kinds: Vec<[u32; 2]>,
}

#[derive(Debug)]
pub(crate) struct Hub {
    pub node: usize,
    /// Each with the number of its edges. The first is the node's own.
    pub ports: Vec<(usize, f64)>,
}

impl Matchings {
    /// O(m log m).
    pub fn new(
        setup: &Setup,
        linear: Option<Linear>,
        alpha: f64,
        compiled: Option<&Compiled>,
    ) -> Self {
        let graph = &setup.graph;
        let speeds = &setup.speeds;
        let (mut nodes, hubs, edges) = ports(graph);
        let padding = nodes.len() as u32;
        let mut ordered = Vec::new();
        let mut matchings = Vec::new();
        nodes.push(0);
        let mut used = Colours::new(&edges, nodes.len());
        let mut first = 0;
        let neighbourhood = |edge: &[u32; 2]| nodes[edge[0] as usize] as usize / NEIGHBOURHOOD;
        for part in edges.chunk_by(|a, b| neighbourhood(a) == neighbourhood(b)) {
            let mut coloured: Vec<(usize, [u32; 2])> = part
                .iter()
                .map(|&edge| (used.take_lowest(edge), edge))
                .collect();
            part.as_flattened()
                .iter()
                .for_each(|&port| used.clear(port));
            coloured.sort_by_key(|edge| edge.0);
            for matching in coloured.chunk_by(|a, b| a.0 == b.0) {
                ordered.extend(matching.iter().map(|edge| edge.1));
                matchings.push(first..ordered.len());
                first = ordered.len().next_multiple_of(LANES);
                ordered.resize(first, [padding; 2]);
            }
        }
        let ends = |edge: &[u32; 2]| edge.map(|port| nodes[port as usize] as usize);
        let mut scales = Vec::new();
        let mut kinds = Vec::new();
        if let Some(linear) = linear {
            let scale = |[i, j]: [usize; 2]| {
                linear.scale(
                    alpha,
                    graph.degree(i).max(graph.degree(j)),
                    graph.nodes(),
                    [i, j].map(|node| speeds.multiple(node)),
                )
            };
            let (least, most) = graph.degree_range();
            let listed = if least == most && speeds.are_equal() {
                1
            } else {
                ordered.len()
            };
            scales = ordered[..listed].iter().map(ends).map(scale).collect();
        } else if let Some(compiled) = compiled.filter(|compiled| compiled.arcs.len() > 1) {
            let both =
                |[i, j]: [usize; 2]| [(i, j), (j, i)].map(|(i, j)| compiled.kind(i, j) as u32);
            kinds = ordered.iter().map(ends).map(both).collect();
        }
        let speeds = nodes
            .iter()
            .filter(|_| !speeds.are_equal())
            .map(|&node| speeds.multiple(node as usize) as f64)
            .collect();
        Self {
            nodes,
            hubs,
            edges: ordered,
            matchings,
            speeds,
            scales,
            kinds,
        }
    }
}

/// The node of each port, the hubs, and the edges in the order of the graph's edge list.
fn ports(graph: &Graph) -> (Vec<u32>, Vec<Hub>, Vec<[u32; 2]>) {
    let mean_degree = (2 * graph.edges() as usize).div_ceil(graph.nodes());
    let mut nodes: Vec<u32> = (0..graph.nodes() as u32).collect();
    let is_hub = |&node: &usize| graph.degree(node) > HUB_DEGREE.max(4 * mean_degree);
    let mut hubs: Vec<Hub> = (0..graph.nodes())
        .filter(is_hub)
        .map(|node| Hub {
            node,
            ports: vec![(node, 0.0)],
        })
        .collect();
    let mut port = |node: usize| {
        if !is_hub(&node) {
            return node as u32;
        }
        let place = hubs.partition_point(|hub| hub.node < node);
        let ports = &mut hubs[place].ports;
        if ports[ports.len() - 1].1 == PORT_DEGREE.max(mean_degree) as f64 {
            ports.push((nodes.len(), 0.0));
            nodes.push(node as u32);
        }
        let last = ports.len() - 1;
        ports[last].1 += 1.0;
        ports[last].0 as u32
    };
    let edges = graph.edge_list().map(|(i, j)| [port(i), port(j)]).collect();
    (nodes, hubs, edges)
}

/// A bit for each colour that a port's edges have.
struct Colours {
    words: usize,
    bits: Vec<u64>,
}

impl Colours {
    fn new(edges: &[[u32; 2]], ports: usize) -> Self {
        let mut degrees = vec![0u32; ports];
        edges
            .as_flattened()
            .iter()
            .for_each(|&port| degrees[port as usize] += 1);
        let words = (2 * degrees.into_iter().max().unwrap_or(0) as usize).div_ceil(64);
        Self {
            words,
            bits: vec![0; words * ports],
        }
    }

    /// The lowest colour that neither end has yet.
    fn take_lowest(&mut self, edge: [u32; 2]) -> usize {
        let [a, b] = edge.map(|port| port as usize * self.words);
        let word = (0..self.words)
            .find(|word| self.bits[a + word] | self.bits[b + word] != u64::MAX)
            .expect("an edge has fewer neighbours than there are colours");
        let bit = (self.bits[a + word] | self.bits[b + word]).trailing_ones();
        self.bits[a + word] |= 1 << bit;
        self.bits[b + word] |= 1 << bit;
        64 * word + bit as usize
    }

    fn clear(&mut self, port: u32) {
        self.bits[port as usize * self.words..][..self.words].fill(0);
    }
}
