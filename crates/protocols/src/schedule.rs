//! Who acts in a round, and which tasks come and go. `docs/model.md` defines these.

use std::sync::Arc;

/// Who acts in a round. All but [`Self::RandomTask`] draw a subgraph, on which the rule makes one
/// round with that subgraph's degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Schedule {
    /// The whole network, as in the paper.
    #[default]
    Synchronous,
    /// Each edge with this probability, anew in each round.
    Links(f64),
    /// One uniform edge.
    RandomEdge,
    /// The greedy matching of the edges in a uniformly random order.
    RandomMatching,
    /// The greedy matchings of the sorted edges, in turn.
    Circuit,
    /// One uniform task acts alone, on the whole network.
    RandomTask,
}

/// The tasks that arrive at the beginning of each round. They all choose on the same loads.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Arrivals {
    /// How many.
    pub amount: Amount,
    /// Where each one goes.
    pub target: Target,
}

/// The number of a round's arrivals.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Amount {
    /// Always so many.
    Count(u64),
    /// A Poisson number with this mean.
    Rate(f64),
}

/// Where an arriving task goes. Ties are broken at random.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// This node.
    Node(usize),
    /// The least loaded of so many uniform nodes, drawn with replacement. With 1, a uniform node.
    BestOf(u64),
    /// The less loaded end of a uniform edge.
    Edge,
}

/// The tasks that leave at the end of each round.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Departures {
    /// Every task leaves with this probability.
    EachTask(f64),
    /// Each node finishes a Poisson number of uniform tasks with its own mean, or all that it has.
    EachNode(Arc<[f64]>),
}

impl Arrivals {
    /// From its fields.
    pub fn new(amount: Amount, target: Target) -> Self {
        Self { amount, target }
    }

    /// The mean number in a round.
    pub fn mean(self) -> f64 {
        match self.amount {
            Amount::Count(count) => count as f64,
            Amount::Rate(rate) => rate,
        }
    }
}

impl Departures {
    /// Whether a task on `node` can ever leave.
    pub(crate) fn can_happen_at(&self, node: usize) -> bool {
        match self {
            Self::EachTask(chance) => *chance > 0.0,
            Self::EachNode(means) => means[node] > 0.0,
        }
    }
}
