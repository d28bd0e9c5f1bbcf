//! Draws how many of each node's tasks take each of its arcs.

use nashlab_sampling::{InstructionSet, LANES, Sampler, Stream};

use crate::edges::Pair;
use crate::kernels::Random;

/// So many binomials are drawn together.
const BATCH: usize = 256;

/// The tasks of one layer that cross one arc. In a list, those from one node stand together.
#[derive(Clone, Copy)]
pub(super) struct Transfer {
    pub arc: Pair,
    /// The probability that a task takes the arc.
    pub chance: f64,
    pub tasks: f64,
}

/// The algorithm as written. A node's other neighbours get nothing, so it does not matter which slots
/// these arcs have.
pub(super) fn toss_each_coin(
    transfers: &mut [Transfer],
    counts: &[f64],
    degree: impl Fn(usize) -> usize,
    stream: &mut Stream,
) {
    for of_node in transfers.chunk_by_mut(|a, b| a.arc[0] == b.arc[0]) {
        let node = of_node[0].arc[0] as usize;
        for _ in 0..counts[node] as u64 {
            if let Some(picked) = of_node.get_mut(stream.below(degree(node) as u64) as usize) {
                picked.tasks += f64::from(stream.uniform() < picked.chance * degree(node) as f64);
            }
        }
    }
}

/// Each arc takes a binomial share of the tasks that the node's earlier arcs have left. The first arcs of all
/// nodes are drawn together, then the second ones, and so on.
pub(super) struct Multinomials {
    sampler: Sampler,
    /// The places of the transfers to draw next.
    due: Vec<u32>,
    /// By place: whether a transfer is the first of its node. One more flag ends the last node.
    is_first: Vec<bool>,
    /// The counts and the two masses of a batch of binomials.
    batch: Box<[[[f64; LANES]; BATCH / LANES]; 3]>,
    /// By place: the tasks that the earlier arcs have left, and the probability of being left.
    left: Vec<[f64; 2]>,
}

impl Multinomials {
    pub fn new(instructions: InstructionSet) -> Self {
        Self {
            sampler: Sampler::new(instructions),
            due: Vec::new(),
            is_first: Vec::new(),
            batch: Box::new([[[0.0; LANES]; BATCH / LANES]; 3]),
            left: Vec::new(),
        }
    }

    pub fn draw(&mut self, transfers: &mut [Transfer], counts: &[f64], random: &mut Random) {
        if let [only] = transfers {
            only.tasks = random.single.binomial(
                counts[only.arc[0] as usize],
                only.chance,
                1.0 - only.chance,
            );
            return;
        }
        self.is_first.clear();
        self.is_first.push(true);
        self.is_first.extend(
            transfers
                .windows(2)
                .map(|pair| pair[0].arc[0] != pair[1].arc[0]),
        );
        self.is_first.push(true);
        self.left.clear();
        self.left.extend(
            transfers
                .iter()
                .map(|transfer| [counts[transfer.arc[0] as usize], 1.0]),
        );
        self.due.clear();
        self.due.extend(0..transfers.len() as u32);
        self.keep_due(0, true);
        while !self.due.is_empty() {
            for first in (0..self.due.len()).step_by(BATCH) {
                self.draw_batch(first, transfers, random);
            }
            self.keep_due(1, false);
            for &place in &self.due {
                let before = place as usize - 1;
                let [tasks, rest] = self.left[before];
                self.left[before + 1] = [
                    tasks - transfers[before].tasks,
                    rest - transfers[before].chance,
                ];
            }
        }
    }

    /// Moves each due place on by `step`, and keeps those whose flag is then `is_first`. It has no branch on chance.
    fn keep_due(&mut self, step: u32, is_first: bool) {
        let mut kept = 0;
        for index in 0..self.due.len() {
            let place = self.due[index] + step;
            self.due[kept] = place;
            kept += usize::from(self.is_first[place as usize] == is_first);
        }
        self.due.truncate(kept);
    }

    fn draw_batch(&mut self, first: usize, transfers: &mut [Transfer], random: &mut Random) {
        let due = &self.due[first..self.due.len().min(first + BATCH)];
        let [counts, yes, no] = self
            .batch
            .each_mut()
            .map(|rows| &mut rows[..due.len().div_ceil(LANES)]);
        let lanes = counts
            .as_flattened_mut()
            .iter_mut()
            .zip(yes.as_flattened_mut())
            .zip(no.as_flattened_mut());
        for (((count, yes), no), &place) in lanes.zip(due) {
            let [tasks, rest] = self.left[place as usize];
            *count = tasks;
            *yes = transfers[place as usize].chance;
            *no = if rest > *yes { rest - *yes } else { 0.0 };
        }
        if due.len() < LANES {
            (0..due.len()).for_each(|lane| {
                counts[0][lane] = random
                    .single
                    .binomial(counts[0][lane], yes[0][lane], no[0][lane])
            });
        } else {
            counts.as_flattened_mut()[due.len()..].fill(0.0);
            self.sampler.binomials(&mut random.lanes, counts, yes, no);
        }
        for (&place, &tasks) in due.iter().zip(counts.as_flattened()) {
            transfers[place as usize].tasks = tasks;
        }
    }
}
