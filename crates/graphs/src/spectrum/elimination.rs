//! Gaussian elimination of a Laplacian, smallest degree first.
//!
//! Eliminating a node leaves the Laplacian of a weighted graph, so each pivot is a sum of positive
//! conductances. Nothing cancels, however ill-conditioned the matrix is.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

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
        let mut links: Vec<BTreeMap<usize, f64>> =
            (0..n).map(|i| graph.neighbours(i).map(|j| (j, 1.0)).collect()).collect();
        let mut queue: BinaryHeap<_> = (0..n).map(|node| Reverse((graph.degree(node), node))).collect();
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
            let shares = around.into_iter().map(|(i, conductance)| (i, conductance / pivot)).collect();
            steps.push(Step { node, pivot, shares });
        }
        Some(Self(steps))
    }

    /// Replaces `b`, whose entries sum to 0, by the solution of `L x = b` whose entries do too.
    pub fn solve(&self, b: &mut [f64]) {
        for step in &self.0 {
            step.shares.iter().for_each(|&(i, share)| b[i] += share * b[step.node]);
        }
        // The one node that is left is the ground.
        self.0.last().iter().flat_map(|step| &step.shares).for_each(|&(ground, _)| b[ground] = 0.0);
        for step in self.0.iter().rev() {
            let neighbours: f64 = step.shares.iter().map(|&(i, share)| share * b[i]).sum();
            b[step.node] = b[step.node] / step.pivot + neighbours;
        }
        let mean = b.iter().sum::<f64>() / b.len() as f64;
        b.iter_mut().for_each(|x| *x -= mean);
    }
}
