//! Where the tasks are in round 0.

use std::sync::Arc;

use nashlab_sampling::Stream;

use crate::state::State;
use crate::weights::Weights;

/// The first placement of the tasks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// All on this node.
    Node(usize),
    /// Each on a uniform node.
    Random,
    /// A given number of tasks on each node. Weighted tasks are dealt at random.
    Counts(Arc<[u64]>),
}

impl Start {
    /// m, if the start decides it.
    pub fn tasks(&self) -> Option<u64> {
        match self {
            Self::Counts(counts) => Some(counts.iter().copied().fold(0, u64::saturating_add)),
            Self::Node(_) | Self::Random => None,
        }
    }

    /// Whether round 0 differs from trial to trial, for tasks of these weights.
    pub fn is_drawn(&self, weights: &Weights) -> bool {
        match (self, weights.histogram()) {
            (Self::Random, _) | (_, None) => true,
            (Self::Node(_), _) => false,
            (Self::Counts(counts), Some(different)) => {
                different.len() > 1 && counts.iter().filter(|&&count| count > 0).count() > 1
            }
        }
    }

    /// How likely it is that so many tasks are on each node, against every other way to place
    /// them, for one assignment of the single tasks.
    pub fn likelihood(&self, tasks: &[u64]) -> f64 {
        f64::from(match self {
            Self::Node(node) => tasks[*node] == tasks.iter().sum::<u64>(),
            Self::Random => true,
            Self::Counts(counts) => **counts == *tasks,
        })
    }

    /// Draws the weights and places the tasks.
    pub(crate) fn place(&self, nodes: usize, weights: &Weights, stream: &mut Stream) -> State {
        let Some(classes) = weights.as_classes() else {
            let tasks = weights.draw(stream);
            return State::with_piles(self.piles(nodes, tasks, stream));
        };
        let mut left: Vec<f64> = classes.iter().map(|&(_, count)| count as f64).collect();
        State::with_classes(nodes, classes, |node, counts| {
            let mut wanted = if let Self::Counts(wanted) = self {
                wanted[node] as f64
            } else {
                0.0
            };
            let mut others: f64 = left.iter().sum();
            for (count, left) in counts.iter_mut().zip(&mut left) {
                others -= *left;
                *count = match self {
                    Self::Node(home) => {
                        if node == *home {
                            *left
                        } else {
                            0.0
                        }
                    }
                    Self::Random => stream.binomial(*left, 1.0, (nodes - node - 1) as f64),
                    Self::Counts(_) => hypergeometric(*left, others, wanted, stream),
                };
                wanted -= *count;
                *left -= *count;
            }
        })
    }

    fn piles(&self, nodes: usize, mut tasks: Vec<u64>, stream: &mut Stream) -> Vec<Vec<u64>> {
        let mut piles = vec![Vec::new(); nodes];
        match self {
            Self::Node(home) => piles[*home] = tasks,
            Self::Random => tasks
                .into_iter()
                .for_each(|task| piles[stream.below(nodes as u64) as usize].push(task)),
            Self::Counts(counts) => {
                stream.shuffle(&mut tasks);
                for (pile, &count) in piles.iter_mut().zip(counts.iter()) {
                    *pile = tasks.split_off(tasks.len() - count as usize);
                }
            }
        }
        piles
    }
}

/// The marked items among `wanted` drawn without replacement.
///
/// Think of a uniform key for each item, the smallest keys being drawn. Two binomials count the
/// items below a cut; these are either all drawn or hold all that are, and the search narrows.
pub(crate) fn hypergeometric(
    mut marked: f64,
    mut others: f64,
    mut wanted: f64,
    stream: &mut Stream,
) -> f64 {
    let mut drawn = 0.0;
    while wanted > 0.0 && marked > 0.0 && others > 0.0 {
        let spared = marked + others - wanted;
        let below = [marked, others].map(|items| stream.binomial(items, wanted, spared));
        if below[0] + below[1] <= wanted {
            drawn += below[0];
            wanted -= below[0] + below[1];
            marked -= below[0];
            others -= below[1];
        } else {
            [marked, others] = below;
        }
    }
    drawn + wanted.min(marked)
}

#[cfg(test)]
mod tests {
    use nashlab_sampling::Key;

    use super::*;

    /// Five standard errors: a false alarm has probability below 10⁻⁵.
    #[test]
    fn hypergeometric_draws_have_the_right_moments() {
        let mut stream = Stream::new(Key::new(1));
        for (marked, others, wanted) in
            [(3.0, 4.0, 5.0), (100.0, 9900.0, 100.0), (1e15, 3e15, 2e15)]
        {
            let all: f64 = marked + others;
            let mean = wanted * marked / all;
            let variance = mean * others / all * (all - wanted) / (all - 1.0);
            let size = 40_000;
            let scores: Vec<f64> = (0..size)
                .map(|_| {
                    (hypergeometric(marked, others, wanted, &mut stream) - mean) / variance.sqrt()
                })
                .collect();
            let moment =
                |power| scores.iter().map(|z| z.powi(power)).sum::<f64>() / f64::from(size);
            assert!(moment(1).abs() < 5.0 / f64::from(size).sqrt());
            assert!((moment(2) - 1.0).abs() < 5.0 * ((moment(4) - 1.0) / f64::from(size)).sqrt());
        }
    }
}
