//! Draws where the tasks of a round arrive.

use std::cmp::Ordering;

use nashlab_sampling::{Poisson, Stream};

use crate::edges::UniformArcs;
use crate::instance::Instance;
use crate::schedule::{Amount, Arrivals, Target};
use crate::setup::Method;

/// The fault of a trial whose counts would no longer be exact.
pub(crate) const TOO_MANY_TASKS: &str = "its tasks have grown past the limit of 2^53; use fewer arrivals or rounds, or add `departures`";

/// Drawing the arrivals of all nodes together costs about as much as this many single choices a node.
const CHOICES_PER_NODE: f64 = 12.0;

pub(crate) struct Arriving<'a> {
    instance: &'a Instance,
    arrivals: Arrivals,
    poisson: Poisson,
    /// For [`Target::Edge`].
    arcs: Option<UniformArcs<'a>>,
    /// Nodes with the number of tasks that have come to each in the last draw. A node may be listed again.
    pub placed: Vec<(usize, f64)>,
}

impl<'a> Arriving<'a> {
    /// `None` if no task ever arrives.
    pub fn new(instance: &'a Instance) -> Option<Self> {
        let arrivals = instance.setup.real_arrivals()?;
        Some(Self {
            instance,
            arrivals,
            poisson: Poisson::new(arrivals.mean()),
            arcs: (arrivals.target == Target::Edge)
                .then(|| instance.edges.uniform_arcs(&instance.setup.graph)),
            placed: Vec::new(),
        })
    }

    /// Whether every round has just one arrival, which takes the lighter of [two nodes](Self::two_choices).
    pub fn is_single(&self) -> bool {
        self.arrivals.amount == Amount::Count(1)
            && !matches!(self.arrivals.target, Target::BestOf(3..))
    }

    /// The first two nodes that a task looks at. If it has no choice, they are the same.
    #[inline(always)]
    pub fn two_choices(&self, stream: &mut Stream) -> (usize, usize) {
        let nodes = self.instance.nodes() as u64;
        match (self.arrivals.target, self.arcs) {
            (Target::Node(node), _) => (node, node),
            (Target::BestOf(choices), _) => {
                let [first, second] = stream.two_below([nodes; 2]).map(|node| node as usize);
                (first, if choices > 1 { second } else { first })
            }
            (Target::Edge, arcs) => arcs.expect("arrivals on edges have arcs").draw(stream),
        }
    }

    fn are_few(&self, count: f64) -> bool {
        let setup = &self.instance.setup;
        let nodes = self.instance.nodes() as f64;
        match self.arrivals.target {
            Target::Node(_) => count <= 1.0,
            Target::BestOf(choices) => {
                count * choices as f64 <= CHOICES_PER_NODE * nodes
                    || setup.method == Method::PerTask && choices as f64 <= CHOICES_PER_NODE * nodes
            }
            Target::Edge => {
                count <= CHOICES_PER_NODE * nodes + setup.graph.edges() as f64
                    || setup.method == Method::PerTask
            }
        }
    }

    /// Where one task goes. The nodes come in a random order, so the first of equals is a random one.
    #[inline(always)]
    fn one_target(&self, stream: &mut Stream, is_below: impl Fn(usize, usize) -> bool) -> usize {
        let lighter = |first: usize, second: usize| {
            std::hint::select_unpredictable(is_below(second, first), second, first)
        };
        let choices = if let Target::BestOf(choices) = self.arrivals.target {
            choices
        } else {
            2
        };
        let (first, second) = self.two_choices(stream);
        (2..choices).fold(lighter(first, second), |best, _| {
            lighter(best, stream.below(self.instance.nodes() as u64) as usize)
        })
    }

    /// Fills [`Self::placed`], and returns the number of arrivals. `compare` orders nodes by their loads.
    pub fn draw(&mut self, stream: &mut Stream, compare: impl Fn(usize, usize) -> Ordering) -> f64 {
        let count = match self.arrivals.amount {
            Amount::Count(count) => count as f64,
            Amount::Rate(_) => self.poisson.draw(stream),
        };
        self.placed.clear();
        let nodes = 0..self.instance.nodes();
        match self.arrivals.target {
            _ if self.are_few(count) => {
                for _ in 0..count as u64 {
                    let node = self.one_target(stream, |i, j| compare(i, j).is_lt());
                    self.placed.push((node, 1.0));
                }
            }
            Target::Node(node) => self.placed.push((node, count)),
            Target::BestOf(1) => self.spread(
                count,
                nodes.len() as f64,
                nodes.map(|node| (node, 1.0)),
                stream,
            ),
            Target::BestOf(choices) => self.place_by_rank(count, choices as f64, stream, compare),
            Target::Edge => {
                let graph = &self.instance.setup.graph;
                // A node gets both directions of an edge to a heavier node, and one of an edge to an equal.
                let arcs_won = |i: usize| {
                    graph
                        .neighbours(i)
                        .map(|j| 1.0 - f64::from(compare(i, j) as i8))
                        .sum()
                };
                self.spread(
                    count,
                    2.0 * graph.edges() as f64,
                    nodes.map(|node| (node, arcs_won(node))),
                    stream,
                );
            }
        }
        count
    }

    /// A multinomial draw over nodes with whole shares that add up to `total`.
    fn spread(
        &mut self,
        mut count: f64,
        mut total: f64,
        shares: impl Iterator<Item = (usize, f64)>,
        stream: &mut Stream,
    ) {
        for (node, share) in shares {
            total -= share;
            let arrived = stream.binomial(count, share, total);
            count -= arrived;
            self.placed
                .extend((arrived > 0.0).then_some((node, arrived)));
        }
    }

    /// Goes up through the loads. A task passes a load if all its choices lie among the heavier nodes.
    fn place_by_rank(
        &mut self,
        mut count: f64,
        choices: f64,
        stream: &mut Stream,
        compare: impl Fn(usize, usize) -> Ordering,
    ) {
        let mut nodes = Vec::from_iter(0..self.instance.nodes());
        nodes.sort_by(|&i, &j| compare(i, j));
        let mut left = nodes.len() as f64;
        for equals in nodes.chunk_by(|&i, &j| compare(i, j).is_eq()) {
            let size = equals.len() as f64;
            let ln_passing = choices * libm::log1p(-size / left);
            let arrived = stream.binomial(count, -libm::expm1(ln_passing), libm::exp(ln_passing));
            self.spread(
                arrived,
                size,
                equals.iter().map(|&node| (node, 1.0)),
                stream,
            );
            count -= arrived;
            left -= size;
        }
    }
}
