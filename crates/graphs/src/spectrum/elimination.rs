//! Gaussian elimination of a Laplacian, smallest degree first.
//!
//! Eliminating a node leaves the Laplacian of a weighted graph, so each pivot is a sum of positive
//! conductances. Nothing cancels, however ill-conditioned the matrix is.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::lanczos::scrambled;
use crate::graph::Graph;

/// The updates that elimination may make, beyond a few for each node: about a second.
const BUDGET: usize = 12_000_000;

/// The nodes in the order of their elimination.
pub(super) struct Factors(Vec<Step>);

struct Step {
    node: usize,
    pivot: f64,
    /// The remaining neighbours, each with its conductance over the pivot.
    shares: Vec<(usize, f64)>,
}

impl Factors {
    /// `None` if the connected `graph` fills in too much.
    pub fn if_sparse(graph: &Graph) -> Option<Self> {
        let n = graph.nodes();
        let mut budget = (BUDGET + 4 * n).checked_sub(2 * graph.edges() as usize)?;
        let mut links: Vec<BTreeMap<usize, f64>> = (0..n)
            .map(|i| graph.neighbours(i).map(|j| (j, 1.0)).collect())
            .collect();
        let mut queue: BinaryHeap<_> = (0..n)
            .map(|node| Reverse((graph.degree(node), node)))
            .collect();
        let mut steps = Vec::with_capacity(n);
        while let Some(Reverse((degree, node))) = queue.pop() {
            if degree != links[node].len() || degree == 0 {
                continue;
            }
            budget = budget.checked_sub(degree * degree)?;
            let around = std::mem::take(&mut links[node]);
            let pivot: f64 = around.values().sum();
            for (&i, first) in &around {
                links[i].remove(&node);
                for (&j, second) in around.iter().filter(|&(&j, _)| j != i) {
                    *links[i].entry(j).or_default() += first * second / pivot;
                }
                queue.push(Reverse((links[i].len(), i)));
            }
            let shares = around
                .into_iter()
                .map(|(i, conductance)| (i, conductance / pivot))
                .collect();
            steps.push(Step {
                node,
                pivot,
                shares,
            });
        }
        Some(Self(steps))
    }

    /// Factors of a Laplacian near that of the connected `graph`, in about O(m log n).
    ///
    /// Exact elimination joins all neighbours of a node to each other. Here each is joined to one
    /// heavier neighbour, drawn so that the expectation is the same (Gao, Kyng and Spielman, 2023).
    /// The draws are scrambled counts, and so the same every time.
    pub fn approximate(graph: &Graph, conductance: impl Fn(usize, usize) -> f64) -> Self {
        let n = graph.nodes();
        // With repetitions, and with links to eliminated nodes. `degrees` does not count the latter.
        let mut links: Vec<Vec<(usize, f64)>> = (0..n)
            .map(|i| {
                graph
                    .neighbours(i)
                    .map(|j| (j, conductance(i, j)))
                    .collect()
            })
            .collect();
        let mut degrees: Vec<usize> = links.iter().map(Vec::len).collect();
        let mut queue: BinaryHeap<_> = (0..n).map(|node| Reverse((degrees[node], node))).collect();
        let mut steps = Vec::with_capacity(n);
        let mut eliminated = vec![false; n];
        let mut draws = 0;
        while let Some(Reverse((degree, node))) = queue.pop() {
            if eliminated[node] || degree != degrees[node] || degree == 0 {
                continue;
            }
            eliminated[node] = true;
            let mut around = std::mem::take(&mut links[node]);
            around.retain(|&(i, _)| !eliminated[i]);
            around.iter().for_each(|&(i, _)| degrees[i] -= 1);
            around.sort_by_key(|&(i, _)| i);
            let merged = |same: &[(usize, f64)]| (same[0].0, same.iter().map(|link| link.1).sum());
            let mut around: Vec<(usize, f64)> =
                around.chunk_by(|a, b| a.0 == b.0).map(merged).collect();
            around.sort_by(|a, b| a.1.total_cmp(&b.1));
            let running_sum = |sum: &mut f64, link: &(usize, f64)| {
                *sum += link.1;
                Some(*sum)
            };
            let sums: Vec<f64> = around.iter().scan(0.0, running_sum).collect();
            let last = around.len() - 1;
            let pivot = sums[around.len() - 1];
            for (k, &(i, conductance)) in around[..last].iter().enumerate() {
                draws += 1;
                let heavier = pivot - sums[k];
                let mark = sums[k] + heavier * (scrambled(draws) as f64 / u64::MAX as f64);
                let j = around[sums.partition_point(|&sum| sum <= mark).clamp(k + 1, last)].0;
                for (from, to) in [(i, j), (j, i)] {
                    links[from].push((to, conductance * heavier / pivot));
                    degrees[from] += 1;
                }
            }
            queue.extend(around.iter().map(|&(i, _)| Reverse((degrees[i], i))));
            around.iter_mut().for_each(|link| link.1 /= pivot);
            steps.push(Step {
                node,
                pivot,
                shares: around,
            });
        }
        Self(steps)
    }

    /// Replaces `b`, whose entries sum to 0, by the solution of `L x = b` whose entries do too.
    pub fn solve(&self, b: &mut [f64]) {
        for step in &self.0 {
            step.shares
                .iter()
                .for_each(|&(i, share)| b[i] += share * b[step.node]);
        }
        // The one node that is left is the ground.
        self.0
            .last()
            .iter()
            .flat_map(|step| &step.shares)
            .for_each(|&(ground, _)| b[ground] = 0.0);
        for step in self.0.iter().rev() {
            let neighbours: f64 = step.shares.iter().map(|&(i, share)| share * b[i]).sum();
            b[step.node] = b[step.node] / step.pivot + neighbours;
        }
        let mean = b.iter().sum::<f64>() / b.len() as f64;
        b.iter_mut().for_each(|x| *x -= mean);
    }
}
