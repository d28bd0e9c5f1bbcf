//! Other connected graphs on the same nodes.

use nashlab_graphs::{Density, Family, Graph, components};
use nashlab_sampling::Stream;

use super::shared::{Change, any_below, any_size};
use crate::search::candidate::Candidate;

/// A candidate with more edges would take longer to write and read than to simulate.
const MAX_EDGES: u64 = 200_000;

type Edges = Vec<(u32, u32)>;

pub(super) const SUGGESTIONS: &[Change] = &[
    |candidate, stream| of_family(candidate, Family::Complete, stream),
    |candidate, stream| of_family(candidate, Family::Path, stream),
    |candidate, stream| of_family(candidate, Family::Star, stream),
    |candidate, stream| of_family(candidate, Family::Ring, stream),
    |candidate, stream| of_family(candidate, Family::Barbell, stream),
    |candidate, stream| of_family(candidate, Family::Lollipop, stream),
    |candidate, stream| of_family(candidate, Family::BinaryTree, stream),
    |candidate, stream| of_family(candidate, Family::Mesh, stream),
    |candidate, stream| of_family(candidate, Family::Torus, stream),
    |candidate, stream| of_family(candidate, Family::Hypercube, stream),
    |candidate, stream| of_family(candidate, Family::RandomRegular(3), stream),
    |candidate, stream| of_family(candidate, Family::RandomRegular(4), stream),
    |candidate, stream| {
        of_family(
            candidate,
            Family::ErdosRenyi(Density::new(sparse(candidate))),
            stream,
        )
    },
    |candidate, stream| of_family(candidate, Family::ErdosRenyi(Density::new(0.5)), stream),
    |candidate, stream| of_family(candidate, Family::ErdosRenyi(Density::new(0.9)), stream),
    |candidate, stream| {
        of_family(
            candidate,
            Family::RandomGeometric(Density::new((sparse(candidate) / 2.0).sqrt())),
            stream,
        )
    },
    |candidate, stream| two_ends(candidate, [true, true], stream),
    |candidate, stream| two_ends(candidate, [true, false], stream),
    |candidate, stream| two_ends(candidate, [false, false], stream),
    |candidate, stream| {
        let n = candidate.nodes() as u32;
        let side = any_size(u64::from(n / 2), stream) as u32;
        (u64::from(side) * u64::from(n) <= MAX_EDGES).then_some(())?;
        let edges = (0..side).flat_map(|i| (side..n).map(move |j| (i, j)));
        with_edges(candidate, edges.collect(), "a complete bipartite graph")
    },
];

pub(super) const LOCAL_CHANGES: &[Change] = &[
    |candidate, stream| {
        let mut edges = edges_of(candidate)?;
        for _ in 0..any_size(candidate.nodes() as u64, stream) {
            edges.push((any_node(candidate, stream), any_node(candidate, stream)));
        }
        with_edges(candidate, edges, "edges added")
    },
    |candidate, stream| {
        let mut edges = edges_of(candidate)?;
        let spare = (edges.len() + 1)
            .checked_sub(candidate.nodes())
            .filter(|&spare| spare > 0)?;
        for _ in 0..any_size(spare as u64, stream) {
            edges.swap_remove(any_below(edges.len(), stream));
        }
        with_edges(candidate, edges, "edges removed")
    },
    |candidate, stream| {
        let mut edges = edges_of(candidate)?;
        let place = any_below(edges.len(), stream);
        let kept = [edges[place].0, edges[place].1][any_below(2, stream)];
        edges[place] = (kept, any_node(candidate, stream));
        with_edges(candidate, edges, "an edge moved")
    },
    |candidate, stream| {
        let node = any_node(candidate, stream);
        let mut edges = edges_without(candidate, node)?;
        edges.push((node, any_node(candidate, stream)));
        with_edges(candidate, edges, "a node made a leaf")
    },
    |candidate, stream| {
        let node = any_node(candidate, stream);
        let twin = any_node(candidate, stream);
        let mut edges = edges_without(candidate, node)?;
        edges.extend(
            candidate
                .graph
                .neighbours(twin as usize)
                .map(|other| (node, other as u32)),
        );
        edges.extend((stream.below(2) == 0).then_some((node, twin)));
        with_edges(candidate, edges, "a node given another's neighbours")
    },
    |candidate, stream| {
        let node = any_node(candidate, stream);
        let mut edges = edges_without(candidate, node)?;
        let place = any_below(edges.len().max(1), stream);
        let (i, j) = std::mem::replace(edges.get_mut(place)?, (node, node));
        edges.extend([(i, node), (node, j)]);
        with_edges(candidate, edges, "a node moved into an edge")
    },
    // The speeds and the start stay with their nodes, and so come to lie elsewhere in the graph.
    |candidate, stream| {
        let first = any_size(candidate.nodes() as u64, stream) as u32 - 1;
        let second = any_node(candidate, stream);
        let swapped = |node| {
            if node == first {
                second
            } else if node == second {
                first
            } else {
                node
            }
        };
        let edges = edges_of(candidate)?
            .into_iter()
            .map(|(i, j)| (swapped(i), swapped(j)));
        with_edges(candidate, edges.collect(), "two nodes exchanged")
    },
];

/// A probability of an edge at which a random graph is just likely to be connected.
fn sparse(candidate: &Candidate) -> f64 {
    let n = candidate.nodes() as f64;
    (2.0 * libm::log(n) / n).min(1.0)
}

fn any_node(candidate: &Candidate, stream: &mut Stream) -> u32 {
    any_below(candidate.nodes(), stream) as u32
}

fn edges_of(candidate: &Candidate) -> Option<Edges> {
    let edges = candidate
        .graph
        .edge_list()
        .map(|(i, j)| (i as u32, j as u32));
    (candidate.graph.edges() <= MAX_EDGES).then(|| edges.collect())
}

/// The edges once `node` is taken out. If it lay on a path, its two neighbours are joined.
fn edges_without(candidate: &Candidate, node: u32) -> Option<Edges> {
    let mut edges = edges_of(candidate)?;
    edges.retain(|&(i, j)| i != node && j != node);
    if let [i, j] = Vec::from_iter(candidate.graph.neighbours(node as usize))[..] {
        edges.push((i as u32, j as u32));
    }
    Some(edges)
}

fn with_edges(candidate: &mut Candidate, edges: Edges, what: &str) -> Option<String> {
    let graph = Graph::from_edges(candidate.nodes(), edges).ok()?;
    (components(&graph).len() == 1).then(|| {
        candidate.set_graph(graph);
        what.to_owned()
    })
}

fn of_family(candidate: &mut Candidate, family: Family, stream: &mut Stream) -> Option<String> {
    let shape = family.with_nodes(candidate.nodes() as u64).ok()?;
    (family == Family::Complete || shape.edges() <= MAX_EDGES).then_some(())?;
    candidate.set_graph(shape.try_build(|bound| stream.below(bound)).ok()?);
    Some(format!("the family {}", family.name()))
}

/// A path with a clique or a star of random size at each end. Such graphs are the extremes for random walks.
fn two_ends(
    candidate: &mut Candidate,
    are_cliques: [bool; 2],
    stream: &mut Stream,
) -> Option<String> {
    let n = candidate.nodes();
    let first_hub = any_below(n - 1, stream);
    let second_hub = first_hub + any_size((n - 1 - first_hub) as u64, stream) as usize;
    let mut edges =
        Edges::from_iter((first_hub as u32..second_hub as u32).map(|node| (node, node + 1)));
    let ends = [(0..first_hub + 1, first_hub), (second_hub..n, second_hub)];
    for ((nodes, hub), is_clique) in ends.into_iter().zip(are_cliques) {
        (!is_clique || (nodes.len() as u64).pow(2) <= MAX_EDGES).then_some(())?;
        for i in if is_clique {
            nodes.clone()
        } else {
            hub..hub + 1
        } {
            edges.extend(nodes.clone().map(|j| (i as u32, j as u32)));
        }
    }
    let [first, second] = are_cliques.map(|is_clique| if is_clique { "clique" } else { "star" });
    with_edges(
        candidate,
        edges,
        &format!("a path from a {first} to a {second}"),
    )
}
