//! Everything that is fixed before a trial starts.

use std::sync::{Arc, OnceLock};

use nashlab_graphs::{Graph, MAX_EDGES};
use nashlab_sampling::InstructionSet;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use crate::error::{ModelError, refuse};
use crate::layout::Layout;
use crate::rules::{ActiveArc, Motion, Rule, Selfish, Traits};
use crate::speeds::Speeds;
use crate::start::Start;
use crate::state::State;
use crate::units::float;
use crate::weights::Weights;

/// The per-task kernel spends seconds on a round of this many.
const MAX_SINGLE_TASKS: u64 = 1_000_000_000;
const MAX_ALPHA: f64 = 1e30;

/// How rounds are sampled. The law is the same; the speed and the random numbers are not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Method {
    /// The fastest kernel for the instance.
    Auto,
    /// The algorithm as written, one coin per task.
    PerTask,
    /// For tests: the general kernel, even on a large complete graph.
    #[doc(hidden)]
    PerArc,
    /// For tests: the complete graph's kernel, even on a small one.
    #[doc(hidden)]
    Complete,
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
    /// `None` is the paper's `4·s_max`.
    pub alpha: Option<BigRational>,
    /// [`Method::Auto`] by default.
    pub method: Method,
    /// The widest by default.
    pub instructions: InstructionSet,
}

impl Setup {
    /// The defaults.
    pub fn new(graph: impl Into<Arc<Graph>>, weights: Weights) -> Self {
        let graph = graph.into();
        Self {
            speeds: Arc::new(Speeds::equal(graph.nodes())),
            graph,
            weights,
            start: Start::Node(0),
            rule: &Selfish,
            alpha: None,
            method: Method::Auto,
            instructions: InstructionSet::best(),
        }
    }
}

/// A checked [`Setup`]. Trials on any number of threads can share it.
///
/// With `Uᵢ` the weight in units and `aᵢ` the speed in granules, `ℓᵢ − ℓⱼ > w/sⱼ` is
/// `Uᵢaⱼ − Uⱼaᵢ > w·aᵢ`. The left side is called the *gap*. All comparisons are made in this form.
#[derive(Debug)]
pub struct Instance {
    pub(crate) setup: Setup,
    pub(crate) traits: Traits,
    pub(crate) alpha: f64,
    exact_alpha: BigRational,
    /// No product `Uᵢaⱼ` or `w·aᵢ` is larger.
    largest_product: u128,
    /// Built by the first trial that needs it.
    layout: OnceLock<Layout>,
}

pub(crate) fn largest_product(weights: &Weights, speeds: &Speeds) -> u128 {
    weights
        .total_range()
        .1
        .max(weights.denominator().into())
        .saturating_mul(speeds.top().into())
}

/// Whether `product` times `factor` leaves room for a sum of two in an `i128`.
pub(crate) fn is_narrow(product: u128, factor: u64) -> bool {
    product.saturating_mul(factor.into()) < 1 << 126
}

impl Instance {
    /// # Errors
    /// If the parts do not fit together, or a comparison of loads could outgrow 127 bits.
    pub fn new(setup: Setup) -> Result<Self, ModelError> {
        let exact_alpha = setup
            .alpha
            .clone()
            .unwrap_or_else(|| setup.speeds.max() * BigInt::from(4));
        let alpha = exact_alpha.to_f64().unwrap_or(f64::INFINITY);
        if exact_alpha < BigRational::one() || alpha > MAX_ALPHA {
            return refuse(
                "alpha",
                format!("α = {alpha} is outside 1 to 10^30"),
                "below 1 the probabilities can exceed 1; the default is \"4*s_max\"",
            );
        }
        let largest_product = largest_product(&setup.weights, &setup.speeds);
        let instance = Self {
            traits: setup.rule.traits(),
            setup,
            alpha,
            exact_alpha,
            largest_product,
            layout: OnceLock::new(),
        };
        instance.check_width(1, "speeds")?;
        instance.check_start()?;
        instance.check_rule()?;
        Ok(instance)
    }

    /// Refuses if the products, times `factor`, are too wide.
    pub(crate) fn check_width(&self, factor: u64, key: &'static str) -> Result<(), ModelError> {
        if is_narrow(self.largest_product, factor) {
            return Ok(());
        }
        let problem = "comparing these loads exactly is past the limit of 126 bits";
        refuse(
            key,
            problem,
            "use fewer tasks, or fewer digits in the speeds, weights and ε",
        )
    }

    fn check_start(&self) -> Result<(), ModelError> {
        let (n, tasks) = (self.nodes(), self.setup.weights.tasks());
        match &self.setup.start {
            _ if n < 2 || self.setup.speeds.nodes() != n => refuse(
                "speeds",
                format!("{} speeds do not suit {n} nodes", self.setup.speeds.nodes()),
                "give at least 2 nodes a speed each",
            ),
            Start::Node(node) if *node >= n => refuse(
                "start",
                format!("a graph of {n} nodes has no node {node}"),
                format!("use 0 to {}", n - 1),
            ),
            Start::Counts(counts) if counts.len() != n => refuse(
                "start",
                format!("{} counts do not suit {n} nodes", counts.len()),
                "give one count for each node",
            ),
            Start::Counts(counts)
                if counts.iter().map(|&count| u128::from(count)).sum::<u128>() != tasks.into() =>
            {
                refuse(
                    "start",
                    format!("the counts do not add up to the {tasks} tasks"),
                    "leave `tasks` out, or mend the counts",
                )
            }
            _ => Ok(()),
        }
    }

    fn check_rule(&self) -> Result<(), ModelError> {
        let Setup {
            graph,
            speeds,
            weights,
            rule,
            method,
            ..
        } = &self.setup;
        let (name, motion) = (rule.name(), self.traits.motion);
        let in_linear_time = graph.is_complete() && self.traits.linear.is_some();
        if self.traits.identical_machines
            && !(graph.is_complete() && speeds.are_equal() && weights.are_unit())
        {
            let problem =
                format!("`{name}` is defined for unit tasks on a complete graph with equal speeds");
            refuse("protocol", problem, "give it a [[sweep]] block of its own")
        } else if matches!(motion, Motion::RoundedDown | Motion::RoundedRandomly)
            && !weights.are_unit()
        {
            refuse(
                "protocol",
                format!("`{name}` is defined for unit tasks"),
                "leave `weights` out, or give it a [[sweep]] block of its own",
            )
        } else if *method != Method::Auto && motion != Motion::Independent {
            refuse(
                "kernel",
                format!("under `{name}` the tasks toss no coins"),
                "use kernel = \"auto\"",
            )
        } else if *method == Method::Complete && !in_linear_time {
            refuse(
                "kernel",
                "this kernel needs a complete graph and a linear rule",
                "use kernel = \"auto\"",
            )
        } else if *method == Method::PerTask && weights.tasks() > MAX_SINGLE_TASKS {
            refuse(
                "kernel",
                "the per-task kernel has a limit of 10^9 tasks",
                "use kernel = \"auto\", which has the same law",
            )
        } else if graph.edges() > MAX_EDGES && !(in_linear_time && *method == Method::Auto) {
            let problem = format!(
                "this protocol and kernel visit every edge, and {} are past the limit of {MAX_EDGES}",
                graph.edges()
            );
            refuse("n", problem, "use a smaller graph")
        } else {
            Ok(())
        }
    }

    /// The parts.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// n.
    pub fn nodes(&self) -> usize {
        self.setup.graph.nodes()
    }

    /// α, rounded to a float.
    pub fn alpha(&self) -> f64 {
        self.alpha
    }

    /// α.
    pub fn exact_alpha(&self) -> &BigRational {
        &self.exact_alpha
    }

    pub(crate) fn layout(&self) -> &Layout {
        self.layout.get_or_init(|| {
            Layout::new(
                &self.setup.graph,
                &self.setup.speeds,
                self.traits.linear,
                self.alpha,
            )
        })
    }

    /// Whether all products are whole numbers that a float holds exactly.
    pub(crate) fn fits_floats(&self) -> bool {
        self.largest_product <= 1 << 53
    }

    #[inline]
    pub(crate) fn speed(&self, node: usize) -> i128 {
        self.setup.speeds.multiple(node).into()
    }

    /// `Uᵢaⱼ − Uⱼaᵢ`.
    #[inline]
    pub fn gap(&self, state: &State, i: usize, j: usize) -> i128 {
        state.weight(i) * self.speed(j) - state.weight(j) * self.speed(i)
    }

    /// Whether `ℓᵢ − ℓⱼ > 1/sⱼ`.
    #[inline]
    pub fn is_active(&self, state: &State, i: usize, j: usize) -> bool {
        self.gap(state, i, j) > i128::from(self.setup.weights.denominator()) * self.speed(i)
    }

    /// The `w` in the rule's threshold `w/sⱼ` for a task of this weight; both in units.
    #[inline]
    pub(crate) fn threshold(&self, task: u64) -> u64 {
        if self.traits.own_threshold {
            task
        } else {
            self.setup.weights.denominator()
        }
    }

    /// Whether the rule lets a task of this weight take the arc.
    #[inline]
    pub(crate) fn admits(&self, state: &State, i: usize, j: usize, task: u64) -> bool {
        self.gap(state, i, j) > i128::from(self.threshold(task)) * self.speed(i)
    }

    /// `qᵢⱼ`: the probability that a task on `i`, of this weight in units, moves to the neighbour `j`.
    pub fn chance(&self, state: &State, i: usize, j: usize, task: u64) -> f64 {
        if !self.admits(state, i, j, task) {
            return 0.0;
        }
        let unit = 1.0 / self.setup.weights.denominator() as f64;
        let load_gap =
            float(self.gap(state, i, j)) * unit / (self.setup.speeds.of(i) * float(self.speed(j)));
        let weight_gap = float(state.weight(i) - state.weight(j)) * unit;
        let weight = float(state.weight(i)) * unit;
        let chance = self.flow(i, j, load_gap, weight_gap, weight) / weight;
        if chance > 0.0 {
            chance.min(1.0 / self.setup.graph.degree(i) as f64)
        } else {
            0.0
        }
    }

    #[inline]
    pub(crate) fn flow(
        &self,
        i: usize,
        j: usize,
        load_gap: f64,
        weight_gap: f64,
        source_weight: f64,
    ) -> f64 {
        self.setup.rule.flow(&ActiveArc {
            load_gap,
            weight_gap,
            source_weight,
            source_speed: self.setup.speeds.of(i),
            target_speed: self.setup.speeds.of(j),
            degree: self.arc_degree(i, j) as f64,
            nodes: self.nodes() as f64,
            alpha: self.alpha,
        })
    }

    /// `dᵢⱼ`.
    #[inline]
    pub fn arc_degree(&self, i: usize, j: usize) -> usize {
        self.setup.graph.degree(i).max(self.setup.graph.degree(j))
    }

    /// The whole part, exactly, and the fraction of the flow of [`Selfish`] with unit tasks.
    pub fn split_flow(&self, state: &State, i: usize, j: usize) -> (f64, f64) {
        if !self.is_active(state, i, j) {
            return (0.0, 0.0);
        }
        let (gap, divisor) = (
            self.gap(state, i, j),
            self.arc_degree(i, j) as i128 * (self.speed(i) + self.speed(j)),
        );
        let (numerator, denominator) = (self.exact_alpha.numer(), self.exact_alpha.denom());
        let narrow = || {
            Some((
                gap.checked_mul(denominator.to_i128()?)?,
                divisor.checked_mul(numerator.to_i128()?)?,
            ))
        };
        if let Some((above, below)) = narrow() {
            return (float(above / below), float(above % below) / float(below));
        }
        let flow = BigRational::new(gap * denominator, divisor * numerator);
        (
            flow.trunc().to_f64().unwrap_or(0.0),
            flow.fract().to_f64().unwrap_or(0.0),
        )
    }
}
