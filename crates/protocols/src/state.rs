//! Where the tasks are.

use std::borrow::Cow;

use nashlab_sampling::{LANES, Stream};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::speeds::Speeds;
use crate::units::float;

/// The tasks on each node. Weights are in the units of the instance's [`Weights`](crate::Weights).
///
/// Tasks of one weight class are only counted, in a *layer*. Tasks with weights of their own lie
/// in a pile on each node, and are counted in a single layer.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct State {
    nodes: usize,
    /// By layer and node, padded to whole blocks. Floats, since the vector kernels work on them;
    /// they are whole and at most 2⁵³, so exact.
    layers: Vec<Vec<f64>>,
    /// The weight of each class, ascending. Empty with piles.
    classes: Vec<u64>,
    piles: Vec<Pile>,
    /// Each node's weight, rounded above 2⁵³. Empty where the only layer says the same.
    totals: Vec<f64>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Pile {
    tasks: Vec<u64>,
    total: i128,
    /// No task is lighter, and `copies` tasks weigh just this. With no copy it is out of date.
    lightest: u64,
    copies: usize,
}

/// For the nodes of one speed: the whole part and the fraction of their balanced weight in units, and
/// the factor of a squared deviation in Ψ₀.
pub(crate) type BalancedWeight = [f64; 3];

/// What goals and flows ask of the tasks, however they are stored. Weights are in units.
pub(crate) trait Loads {
    fn weight(&self, node: usize) -> i128;
    /// The weights of all nodes as floats, perhaps with some zeros after them.
    fn rounded_weights(&self) -> Cow<'_, [f64]>;
    /// The number of tasks. `None` where it is surely that of the start.
    fn count(&self) -> Option<u64>;
    /// The weight of the lightest task on `node`.
    fn lightest(&self, node: usize) -> Option<u64>;
    /// Ψ₀ up to rounding, in any order of summation. The weights must be exact as floats.
    fn rough_psi0(&self, speeds: &Speeds, levels: &[BalancedWeight]) -> f64;
}

impl Loads for State {
    fn rounded_weights(&self) -> Cow<'_, [f64]> {
        self.totals().into()
    }

    fn count(&self) -> Option<u64> {
        Some(self.layers.iter().flatten().sum::<f64>() as u64)
    }
    #[inline]
    fn weight(&self, node: usize) -> i128 {
        State::weight(self, node)
    }

    #[inline]
    fn lightest(&self, node: usize) -> Option<u64> {
        State::lightest(self, node)
    }

    fn rough_psi0(&self, speeds: &Speeds, levels: &[BalancedWeight]) -> f64 {
        let totals = &self.totals()[..self.nodes];
        let term = |total: f64, [whole, fraction, factor]: [f64; 3]| {
            let e = total - whole - fraction;
            e * e * factor
        };
        let (blocks, rest) = totals.as_chunks::<LANES>();
        let mut sums = [0.0; LANES];
        for (block, first) in blocks.iter().zip((0..).step_by(LANES)) {
            if let [only] = levels[..] {
                (0..LANES).for_each(|lane| sums[lane] += term(block[lane], only));
            } else {
                (0..LANES).for_each(|lane| {
                    sums[lane] += term(block[lane], levels[speeds.level(first + lane)])
                });
            }
        }
        let rest = rest
            .iter()
            .zip(blocks.len() * LANES..)
            .map(|(&total, node)| term(total, levels[speeds.level(node)]));
        rest.chain(sums).sum()
    }
}

impl State {
    /// `fill` is asked, node by node, for the number of tasks of each class.
    pub fn with_classes(
        nodes: usize,
        classes: &[(u64, u64)],
        mut fill: impl FnMut(usize, &mut [f64]),
    ) -> Self {
        let mut state = Self::empty(nodes, classes.iter().map(|class| class.0).collect());
        let mut counts = vec![0.0; classes.len()];
        for node in 0..nodes {
            fill(node, &mut counts);
            state
                .layers
                .iter_mut()
                .zip(&counts)
                .for_each(|(layer, &count)| layer[node] = count);
            state.settle(node);
        }
        state
    }

    pub(crate) fn with_piles(piles: Vec<Vec<u64>>) -> Self {
        let mut state = Self::empty(piles.len(), Vec::new());
        for (node, tasks) in piles.into_iter().enumerate() {
            let total = tasks.iter().map(|&task| i128::from(task)).sum();
            state.piles.push(Pile {
                tasks,
                total,
                ..Pile::default()
            });
            state.settle(node);
        }
        state
    }

    fn empty(nodes: usize, classes: Vec<u64>) -> Self {
        let zeros = || vec![0.0; nodes.next_multiple_of(LANES)];
        let layers = (0..classes.len().max(1)).map(|_| zeros()).collect();
        let totals = if classes == [1] { Vec::new() } else { zeros() };
        Self {
            nodes,
            layers,
            classes,
            piles: Vec::new(),
            totals,
        }
    }

    /// The tasks on `node`, as weights with their numbers.
    pub fn tasks(&self, node: usize) -> impl Iterator<Item = (u64, u64)> + '_ {
        let counted = self
            .classes
            .iter()
            .zip(&self.layers)
            .map(move |(&units, layer)| (units, layer[node] as u64));
        let piled = self
            .piles
            .get(node)
            .into_iter()
            .flat_map(|pile| pile.tasks.iter().map(|&units| (units, 1)));
        counted.filter(|class| class.1 > 0).chain(piled)
    }

    /// The exact weight on `node`.
    #[inline]
    pub fn weight(&self, node: usize) -> i128 {
        if self.totals.is_empty() {
            (self.layers[0][node] as i64).into()
        } else if let Some(pile) = self.piles.get(node) {
            pile.total
        } else {
            self.classes
                .iter()
                .zip(&self.layers)
                .map(|(&units, layer)| i128::from(units) * i128::from(layer[node] as i64))
                .sum()
        }
    }

    /// The weight of the lightest task on `node`.
    #[inline]
    pub(crate) fn lightest(&self, node: usize) -> Option<u64> {
        match self.piles.get(node) {
            Some(pile) => (pile.copies > 0).then_some(pile.lightest),
            None => self.tasks(node).next().map(|class| class.0),
        }
    }

    /// The number of tasks on `node`.
    #[inline]
    pub(crate) fn count_on(&self, node: usize) -> u64 {
        self.layers.iter().map(|layer| layer[node]).sum::<f64>() as u64
    }

    /// A uniform task of a node that has one: its place in the pile or else its layer, and its weight.
    #[inline]
    pub(crate) fn any_task(&self, node: usize, stream: &mut Stream) -> (usize, u64) {
        if let [only] = self.classes[..] {
            return (0, only);
        }
        let mut number = stream.below(self.count_on(node));
        if let Some(pile) = self.piles.get(node) {
            return (number as usize, pile.tasks[number as usize]);
        }
        let mut layer = 0;
        while let Some(rest) = number.checked_sub(self.layers[layer][node] as u64) {
            number = rest;
            layer += 1;
        }
        (layer, self.classes[layer])
    }

    /// Moves the task at a place that [`Self::any_task`] gave, and settles both nodes.
    #[inline]
    pub(crate) fn move_task(&mut self, place: usize, from: usize, to: usize) {
        if self.has_piles() {
            let task = self.lift(from, place);
            self.land(task, from, to);
        } else {
            self.layers[place][from] -= 1.0;
            self.layers[place][to] += 1.0;
        }
        self.settle(from);
        self.settle(to);
    }

    pub(crate) fn layer_count(&self) -> usize {
        self.layers.len()
    }

    /// The weight of a task in `layer`; `None` with piles.
    pub(crate) fn class_weight(&self, layer: usize) -> Option<u64> {
        self.classes.get(layer).copied()
    }

    pub(crate) fn has_piles(&self) -> bool {
        self.classes.is_empty()
    }

    pub(crate) fn layer(&self, layer: usize) -> &[f64] {
        &self.layers[layer]
    }

    /// Changed nodes must be [settled](Self::settle) afterwards.
    pub(crate) fn layer_mut(&mut self, layer: usize) -> &mut [f64] {
        &mut self.layers[layer]
    }

    /// With the totals unless the only layer says the same. All nodes must be settled afterwards.
    pub(crate) fn layers_and_totals(&mut self) -> (&mut [Vec<f64>], Option<&[f64]>) {
        (
            &mut self.layers,
            Some(&self.totals[..]).filter(|totals| !totals.is_empty()),
        )
    }

    pub(crate) fn totals(&self) -> &[f64] {
        if self.totals.is_empty() {
            &self.layers[0]
        } else {
            &self.totals
        }
    }

    /// Lifts a uniformly chosen task off a pile. Its weight counts there until it [lands](Self::land).
    #[inline]
    pub(crate) fn lift_any(&mut self, node: usize, stream: &mut Stream) -> u64 {
        self.lift(
            node,
            stream.below(self.piles[node].tasks.len() as u64) as usize,
        )
    }

    /// Lifts the task at `index` of the pile; the last task takes its place.
    #[inline]
    pub(crate) fn lift(&mut self, node: usize, index: usize) -> u64 {
        let pile = &mut self.piles[node];
        let task = pile.tasks.swap_remove(index);
        pile.copies -= usize::from(task == pile.lightest);
        task
    }

    #[inline]
    pub(crate) fn land(&mut self, task: u64, from: usize, to: usize) {
        self.piles[from].total -= i128::from(task);
        let pile = &mut self.piles[to];
        pile.tasks.push(task);
        pile.total += i128::from(task);
        if task < pile.lightest {
            pile.lightest = task;
            pile.copies = 0;
        }
        pile.copies += usize::from(task == pile.lightest);
    }

    /// Brings what is derived from the tasks on `node` up to date.
    #[inline]
    pub(crate) fn settle(&mut self, node: usize) {
        if let Some(pile) = self.piles.get_mut(node) {
            // A pile of c tasks loses its lightest once in c moves, so the search is O(1) a move.
            if pile.copies == 0 {
                pile.lightest = pile.tasks.iter().copied().min().unwrap_or(u64::MAX);
                pile.copies = pile
                    .tasks
                    .iter()
                    .filter(|&&task| task == pile.lightest)
                    .count();
            }
            self.layers[0][node] = pile.tasks.len() as f64;
        }
        if !self.totals.is_empty() {
            self.totals[node] = float(self.weight(node));
        }
    }

    pub(crate) fn settle_all(&mut self) {
        if !self.totals.is_empty() {
            (0..self.nodes).for_each(|node| self.settle(node));
        }
    }

    /// Hashes each node's number of different weights, then those weights with their numbers.
    pub(crate) fn hash(&self, hasher: &mut Sha256) {
        let mut tasks = Vec::new();
        for node in 0..self.nodes {
            tasks.clear();
            tasks.extend(self.tasks(node));
            tasks.sort_unstable();
            let runs = || tasks.chunk_by(|a, b| a.0 == b.0);
            hasher.update((runs().count() as u64).to_le_bytes());
            for run in runs() {
                hasher.update(run[0].0.to_le_bytes());
                hasher.update(run.iter().map(|task| task.1).sum::<u64>().to_le_bytes());
            }
        }
    }
}
