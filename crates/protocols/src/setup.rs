//! The parts of an instance.

use std::sync::Arc;

use nashlab_graphs::Graph;
use nashlab_sampling::InstructionSet;
use num_rational::BigRational;

use crate::measure_list::{Averaging, StateMeasure};
use crate::rules::{Rule, Selfish};
use crate::schedule::{Arrivals, Departures, Schedule};
use crate::speeds::Speeds;
use crate::start::Start;
use crate::weights::Weights;

/// How rounds are sampled. The law is the same; the speed and the random numbers are not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Method {
    /// The fastest kernel for the instance.
    Auto,
    /// The algorithm as written, one coin per task.
    PerTask,
    /// To compare kernels: the general kernel, even on a large complete graph.
    PerArc,
    /// To compare kernels: the complete graph's kernel, even on a small one.
    Complete,
    /// To compare kernels: dense rounds wherever they are possible, even if they do not pay.
    Dense,
}

/// Which numbers a seed gives. Once released, a stream stays replayable: a change to a sampler, a
/// kernel or the keys needs a new version beside the old ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StreamVersion {
    /// The stream of release 1.
    #[default]
    One = 1,
    /// Stream 1 with dense rounds, which are faster, and two more kinds of idle rounds skipped.
    Two = 2,
}

impl StreamVersion {
    /// Every version.
    pub const ALL: &[Self] = &[Self::One, Self::Two];

    /// As files give it.
    pub fn number(self) -> u64 {
        self as u64
    }
}

/// The parts of an instance, not yet checked against each other.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setup {
    /// The network.
    pub graph: Arc<Graph>,
    /// Equal by default.
    pub speeds: Arc<Speeds>,
    /// The tasks.
    pub weights: Weights,
    /// Node 0 by default.
    pub start: Start,
    /// [`Selfish`] by default.
    pub rule: &'static dyn Rule,
    /// A rule that is made at run time. It takes the place of [`Self::rule`].
    pub owned_rule: Option<Arc<dyn Rule + Send>>,
    /// `None` is the paper's `4·s_max`.
    pub alpha: Option<BigRational>,
    /// For [`SecondOrderDiffusion`](crate::rules::SecondOrderDiffusion). `None` is the optimal one.
    pub beta: Option<f64>,
    /// [`Method::Auto`] by default.
    pub method: Method,
    /// The widest by default.
    pub instructions: InstructionSet,
    /// [`StreamVersion::One`] by default.
    pub stream: StreamVersion,
    /// What is measured; by default [`StateMeasure::built_in`].
    pub measures: Vec<Arc<StateMeasure>>,
    /// The rounds over which the measures are averaged; by default none.
    pub averaging: Option<Averaging>,
    /// [`Schedule::Synchronous`] by default.
    pub schedule: Schedule,
    /// None by default. They need [`Weights::changing`].
    pub arrivals: Option<Arrivals>,
    /// None by default. They need [`Weights::changing`].
    pub departures: Option<Departures>,
}

impl Setup {
    /// [`Self::owned_rule`] if there is one, and else [`Self::rule`].
    pub fn chosen_rule(&self) -> &dyn Rule {
        self.owned_rule.as_deref().map_or(self.rule, |rule| rule)
    }

    /// Whether tasks arrive or leave.
    pub fn is_open(&self) -> bool {
        self.arrivals.is_some() || self.departures.is_some()
    }

    /// Whether the same tasks all act at once in every round, as the paper has it.
    pub fn has_papers_rounds(&self) -> bool {
        self.schedule == Schedule::Synchronous && !self.is_open()
    }

    /// The arrivals, unless their number is always 0.
    pub(crate) fn real_arrivals(&self) -> Option<Arrivals> {
        self.arrivals.filter(|arrivals| arrivals.mean() > 0.0)
    }

    /// The defaults.
    pub fn new(graph: impl Into<Arc<Graph>>, weights: Weights) -> Self {
        let graph = graph.into();
        Self {
            speeds: Arc::new(Speeds::equal(graph.nodes())),
            graph,
            weights,
            start: Start::Node(0),
            rule: &Selfish,
            owned_rule: None,
            alpha: None,
            beta: None,
            method: Method::Auto,
            instructions: InstructionSet::best(),
            stream: StreamVersion::One,
            measures: StateMeasure::built_in().to_vec(),
            averaging: None,
            schedule: Schedule::Synchronous,
            arrivals: None,
            departures: None,
        }
    }
}
