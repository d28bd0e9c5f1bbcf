//! The nodes of a complete graph, sorted by speed and weight.

use crate::instance::Instance;
use crate::state::State;

/// Nodes of equal standing send and receive alike.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Standing {
    /// The index of the node's speed.
    pub level: u32,
    pub weight: i128,
    /// The rule's threshold for the node's lightest task.
    pub threshold: u64,
}

pub(super) struct Ranking {
    /// Ascending by standing. The order of equals depends on the past, and steers the draws.
    pub entries: Vec<(Standing, u32)>,
    /// By node: its index in `entries`.
    ranks: Vec<u32>,
    changed: Vec<u32>,
}

fn standing(instance: &Instance, state: &State, node: usize) -> Standing {
    let lightest = if instance.traits.own_threshold {
        state.lightest(node)
    } else {
        None
    };
    let threshold = lightest.unwrap_or(instance.setup.weights.denominator());
    Standing {
        level: instance.setup.speeds.level(node) as u32,
        weight: state.weight(node),
        threshold,
    }
}

impl Ranking {
    /// Equals keep the sequence of `order`, or that of their numbers if it is empty.
    pub fn new(instance: &Instance, state: &State, mut order: Vec<u32>) -> Self {
        if order.is_empty() {
            order.extend(0..instance.nodes() as u32);
        }
        let entries = order
            .iter()
            .map(|&node| (standing(instance, state, node as usize), node))
            .collect();
        let mut ranking = Self {
            entries,
            ranks: order,
            changed: Vec::new(),
        };
        ranking.sort();
        ranking
    }

    #[inline]
    pub fn node(&self, rank: usize) -> usize {
        self.entries[rank].1 as usize
    }

    /// Past this many changes, sorting afresh is cheaper than moving each node.
    fn many(&self) -> usize {
        self.entries.len() / 8
    }

    #[inline]
    pub fn note(&mut self, node: usize) {
        if self.changed.len() <= self.many() {
            self.changed.push(node as u32);
        }
    }

    /// Settles the noted nodes and puts them in their new places.
    pub fn update(&mut self, instance: &Instance, state: &mut State) {
        let changed = std::mem::take(&mut self.changed);
        let mut budget = self.many();
        let few = changed.len() <= budget;
        let refiled = few
            && changed.iter().all(|&node| {
                state.settle(node as usize);
                self.refile(node, standing(instance, state, node as usize), &mut budget)
            });
        if !refiled {
            state.settle_all();
            self.entries
                .iter_mut()
                .for_each(|entry| entry.0 = standing(instance, state, entry.1 as usize));
            self.sort();
        }
    }

    fn sort(&mut self) {
        // A stable sort has only one possible result, so the stream does not depend on the library.
        self.entries.sort_by_key(|entry| entry.0);
        (0..)
            .zip(&self.entries)
            .for_each(|(rank, entry)| self.ranks[entry.1 as usize] = rank);
    }

    /// Carries a node past each group of equals by one swap. Fails once `budget` swaps are spent.
    fn refile(&mut self, node: u32, new: Standing, budget: &mut usize) -> bool {
        let mut rank = self.ranks[node as usize] as usize;
        self.entries[rank].0 = new;
        while *budget > 0 {
            let below = &self.entries[..rank];
            let above = &self.entries[rank + 1..];
            let other = match (below.last(), above.first()) {
                (Some(last), _) if last.0 > new => below.partition_point(|entry| entry.0 < last.0),
                (_, Some(first)) if first.0 < new => {
                    rank + above.partition_point(|entry| entry.0 <= first.0)
                }
                _ => return true,
            };
            self.entries.swap(rank, other);
            self.ranks
                .swap(node as usize, self.entries[rank].1 as usize);
            rank = other;
            *budget -= 1;
        }
        false
    }
}
