//! The law of the subgraph that a schedule draws.

use std::collections::BTreeMap;

use nashlab_graphs::Graph;
use nashlab_protocols::{Instance, Schedule};

use crate::space::Unsolvable;

/// The most pairs of a state and a subgraph.
const MAX_PAIRS: usize = 20_000_000;

/// The nodes that have an edge, each with its neighbours in the graph's order.
pub(crate) type Subgraph = BTreeMap<usize, Vec<usize>>;

/// Subgraphs with their probabilities.
pub(crate) type SubgraphLaw = Vec<(f64, Subgraph)>;

type Edge = (usize, usize);

/// The law for each *phase*: round t has the phase t − 1 modulo their number. Only `circuit` has more
/// than one. Where tasks act on the whole network, the law is empty.
pub(crate) fn phases(instance: &Instance, states: usize) -> Result<Vec<SubgraphLaw>, Unsolvable> {
    let graph = &*instance.setup().graph;
    let most = (MAX_PAIRS / states).min(1 << 16);
    let edges = || Vec::from_iter(graph.edge_list());
    let law = match instance.setup().schedule {
        Schedule::Synchronous | Schedule::RandomTask => Vec::new(),
        _ if graph.edges() > most as u64 => return Err(Unsolvable::TooManySubgraphs),
        Schedule::Circuit => {
            let of_matching = |matching: &Vec<[u32; 2]>| {
                vec![(
                    1.0,
                    subgraph(
                        graph,
                        &Vec::from_iter(matching.iter().map(|&[i, j]| (i as usize, j as usize))),
                    ),
                )]
            };
            return Ok(instance.circuit().iter().map(of_matching).collect());
        }
        Schedule::RandomEdge => graph
            .edge_list()
            .map(|edge| (vec![edge], 1.0 / graph.edges() as f64))
            .collect(),
        Schedule::RandomMatching => greedy_matchings(&edges(), most)?,
        Schedule::Links(chance) => subsets(&edges(), chance, most)?,
        other => unreachable!("{other:?} is newer than the chain"),
    };
    Ok(vec![
        law.iter()
            .map(|(edges, chance)| (*chance, subgraph(graph, edges)))
            .collect(),
    ])
}

fn subgraph(graph: &Graph, edges: &[Edge]) -> Subgraph {
    let is_there = |i: usize, j: usize| edges.contains(&(i.min(j), i.max(j)));
    let nodes = edges.iter().flat_map(|&(i, j)| [i, j]);
    nodes
        .map(|i| (i, graph.neighbours(i).filter(|&j| is_there(i, j)).collect()))
        .collect()
}

fn subsets(edges: &[Edge], chance: f64, most: usize) -> Result<Vec<(Vec<Edge>, f64)>, Unsolvable> {
    edges
        .iter()
        .try_fold(vec![(Vec::new(), 1.0)], |law, &edge| {
            let both = law.into_iter().flat_map(|(before, mass)| {
                [
                    ([&before[..], &[edge]].concat(), mass * chance),
                    (before, mass * (1.0 - chance)),
                ]
            });
            let law = Vec::from_iter(both.filter(|subset| subset.1 > 0.0));
            if law.len() <= most {
                Ok(law)
            } else {
                Err(Unsolvable::TooManySubgraphs)
            }
        })
}

/// In a random order, the next edge to join is uniform among those whose ends are still free.
fn greedy_matchings(edges: &[Edge], most: usize) -> Result<Vec<(Vec<Edge>, f64)>, Unsolvable> {
    let mut finished = Vec::new();
    let mut growing = BTreeMap::from([(Vec::<Edge>::new(), 1.0)]);
    while !growing.is_empty() {
        for (matching, mass) in std::mem::take(&mut growing) {
            let is_free = |node: usize| matching.iter().all(|&(i, j)| node != i && node != j);
            let free = Vec::from_iter(edges.iter().filter(|&&(i, j)| is_free(i) && is_free(j)));
            for &&edge in &free {
                let mut larger = [&matching[..], &[edge]].concat();
                larger.sort_unstable();
                *growing.entry(larger).or_default() += mass / free.len() as f64;
            }
            finished.extend(free.is_empty().then_some((matching, mass)));
            if finished.len() + growing.len() > most {
                return Err(Unsolvable::TooManySubgraphs);
            }
        }
    }
    Ok(finished)
}
