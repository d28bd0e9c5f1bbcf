//! All states of a small instance, numbered.

use nashlab_protocols::rules::Motion;
use nashlab_protocols::{Instance, Start, State};
use rustc_hash::FxHashMap;

/// The most states that [`solve`](crate::solve) takes on.
pub const MAX_STATES: u64 = 6000;

/// Why an instance has no exact solution here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unsolvable {
    /// Past [`MAX_STATES`].
    #[error("its states are past the limit of {MAX_STATES}: use fewer nodes or tasks")]
    TooManyStates,
    /// Each trial has other weights.
    #[error("its weights are drawn at random: list them with `values` or in a file")]
    RandomWeights,
    /// There is no finite chain.
    #[error("divisible load has no finite chain: one trial of `nashlab run` is already exact")]
    Continuous,
    /// The iteration ran out of its budget.
    #[error("its chain mixes too slowly to solve: use fewer tasks")]
    TooSlow,
    /// The formula of the flow has no value in a state that a trial can reach.
    #[error(
        "its flow is not a finite number in a state that it can reach: `nashlab run` shows the arc"
    )]
    UndefinedFlow,
    /// The mean is infinite.
    #[error("it can go on for ever without reaching its goal or stalling: choose another `until`")]
    Endless,
    /// The states would have different numbers of tasks.
    #[error(
        "its tasks come and go, and the chain has a fixed number: leave `arrivals` and `departures` out"
    )]
    Open,
    /// Each state would need a round on each of too many subgraphs.
    #[error("its schedule can draw too many different subgraphs: use fewer edges or tasks")]
    TooManySubgraphs,
}

/// The number of ways to place the tasks, found at once.
///
/// # Errors
/// If [`solve`](crate::solve) would refuse the instance.
pub fn count_states(instance: &Instance) -> Result<u64, Unsolvable> {
    if instance.traits().motion == Motion::Continuous {
        return Err(Unsolvable::Continuous);
    } else if instance.setup().is_open() {
        return Err(Unsolvable::Open);
    }
    let mut states = 1;
    for (_, tasks) in instance
        .setup()
        .weights
        .histogram()
        .ok_or(Unsolvable::RandomWeights)?
    {
        for node in 1..instance.nodes() as u128 {
            states = states * (u128::from(tasks) + node) / node;
            if states > MAX_STATES.into() {
                return Err(Unsolvable::TooManyStates);
            }
        }
    }
    Ok(states as u64)
}

/// A state's code is the sum of a tag for each task's class and node, so a move adds to the code.
pub(crate) struct Space {
    nodes: usize,
    pub classes: Vec<(u64, u64)>,
    /// By state: class by class, the tasks on each node.
    counts: Vec<Vec<u16>>,
    pub codes: Vec<u128>,
    numbers: FxHashMap<u128, usize>,
}

impl Space {
    pub fn new(instance: &Instance) -> Result<Self, Unsolvable> {
        count_states(instance)?;
        let nodes = instance.nodes();
        let classes = instance.setup().weights.histogram().unwrap_or_default();
        let mut space = Self {
            nodes,
            classes,
            counts: vec![Vec::new()],
            codes: Vec::new(),
            numbers: FxHashMap::default(),
        };
        for &(_, tasks) in &space.classes {
            let own: Vec<Vec<u16>> = placements(nodes, tasks as u16).collect();
            space.counts = space
                .counts
                .iter()
                .flat_map(|before| own.iter().map(|own| [&before[..], own].concat()))
                .collect();
        }
        let code = |counts: &Vec<u16>| {
            (0..).zip(counts).fold(0u128, |code, (cell, &count)| {
                code.wrapping_add(tag(cell).wrapping_mul(count.into()))
            })
        };
        space.codes = space.counts.iter().map(code).collect();
        space.numbers = space.codes.iter().copied().zip(0..).collect();
        assert_eq!(
            space.numbers.len(),
            space.codes.len(),
            "128-bit codes of a few thousand states differ"
        );
        Ok(space)
    }

    pub fn len(&self) -> usize {
        self.counts.len()
    }

    pub fn number(&self, code: u128) -> usize {
        self.numbers[&code]
    }

    /// What the code gains when a task of `class` moves.
    pub fn shift(&self, class: usize, from: usize, to: usize) -> u128 {
        tag(class * self.nodes + to).wrapping_sub(tag(class * self.nodes + from))
    }

    pub fn count(&self, number: usize, class: usize, node: usize) -> u16 {
        self.counts[number][class * self.nodes + node]
    }

    pub fn state(&self, number: usize) -> State {
        State::with_classes(self.nodes, &self.classes, |node, counts| {
            counts
                .iter_mut()
                .enumerate()
                .for_each(|(class, count)| *count = self.count(number, class, node).into());
        })
    }

    pub fn tasks_by_node(&self, number: usize) -> Vec<u64> {
        let on = |node| {
            (0..self.classes.len())
                .map(|class| u64::from(self.count(number, class, node)))
                .sum()
        };
        (0..self.nodes).map(on).collect()
    }

    /// The states of round 0 with their probabilities.
    pub fn starts(&self, start: &Start) -> Vec<(usize, f64)> {
        let likelihoods =
            (0..self.len()).map(|number| (number, start.likelihood(&self.tasks_by_node(number))));
        self.with_chances(likelihoods.filter(|state| state.1 > 0.0))
    }

    /// From the likelihood of one assignment of the single tasks to that of its state, which stands
    /// for `1 / Π count!` of them, up to a factor.
    pub fn with_chances(
        &self,
        likelihoods: impl Iterator<Item = (usize, f64)>,
    ) -> Vec<(usize, f64)> {
        let ln_weight = |(number, likelihood): (usize, f64)| {
            let ln_factorials: f64 = self.counts[number]
                .iter()
                .map(|&count| ln_factorial(count))
                .sum();
            (number, libm::log(likelihood) - ln_factorials)
        };
        let weighted: Vec<_> = likelihoods.map(ln_weight).collect();
        let top = weighted
            .iter()
            .map(|state| state.1)
            .fold(f64::MIN, f64::max);
        let total: f64 = weighted.iter().map(|state| libm::exp(state.1 - top)).sum();
        weighted
            .into_iter()
            .map(|(number, ln_weight)| (number, libm::exp(ln_weight - top) / total))
            .collect()
    }
}

pub(crate) fn ln_factorial(k: u16) -> f64 {
    libm::lgamma(f64::from(k) + 1.0)
}

fn tag(cell: usize) -> u128 {
    (0..3).fold(cell as u128 + 1, |x, _| {
        (x ^ (x >> 61)).wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835)
    })
}

/// Every way to put `tasks` alike tasks on the nodes.
fn placements(nodes: usize, tasks: u16) -> impl Iterator<Item = Vec<u16>> {
    let mut first = vec![0; nodes];
    first[0] = tasks;
    std::iter::successors(Some(first), move |counts| {
        let node = counts[..nodes - 1].iter().position(|&count| count > 0)?;
        let mut next = counts.clone();
        next[node] = 0;
        next[0] = counts[node] - 1;
        next[node + 1] += 1;
        Some(next)
    })
}
