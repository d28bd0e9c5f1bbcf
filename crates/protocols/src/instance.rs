//! Everything that is fixed before a trial starts.

use std::sync::{Arc, OnceLock};

use nashlab_graphs::{MAX_EDGES, distances};
use nashlab_sampling::{Key, Stream};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use crate::compiled::{Compiled, CompiledFlows, Rows};
use crate::edges::EdgeLists;
use crate::error::{ModelError, refuse};
use crate::layout::Layout;
use crate::matchings::Matchings;
use crate::measure_list::StateMeasure;
use crate::relaxation::Relaxation;
use crate::rules::{ClosedForm, Linear, Motion, Private, Traits};
use crate::schedule::Schedule;
use crate::setup::{Method, Setup};
use crate::speeds::Speeds;
use crate::start::Start;
use crate::state::State;
use crate::suitability::{MAX_SINGLE_TASKS, check_schedule, check_turnover};
use crate::weights::{MAX_TASKS, Weights};

const MAX_ALPHA: f64 = 1e30;

/// A checked [`Setup`]. Trials on any number of threads can share it.
///
/// With `Uᵢ` the weight in units and `aᵢ` the speed in granules, `ℓᵢ − ℓⱼ > w/sⱼ` is
/// `Uᵢaⱼ − Uⱼaᵢ > w·aᵢ`. The left side is called the *gap*. All comparisons are made in this form.
#[derive(Debug)]
pub struct Instance {
    pub(crate) setup: Setup,
    pub(crate) traits: Traits,
    pub(crate) closed_form: ClosedForm,
    pub(crate) compiled: Option<Compiled>,
    /// Of second-order diffusion.
    pub(crate) beta: Option<f64>,
    pub(crate) alpha: f64,
    pub(crate) exact_alpha: BigRational,
    /// No product `Uᵢaⱼ` or `w·aᵢ` is larger.
    largest_product: u128,
    /// Built by the first trial that needs it.
    layout: OnceLock<Layout>,
    rows: OnceLock<Rows>,
    matchings: OnceLock<Matchings>,
    distances: OnceLock<Vec<u32>>,
    pub(crate) edges: EdgeLists,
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
        let largest_product = match setup.arrivals {
            // A trial ends with a fault before it has more tasks than this.
            Some(_) => (u128::from(MAX_TASKS) * u128::from(setup.weights.denominator()))
                .saturating_mul(setup.speeds.top().into()),
            None => largest_product(&setup.weights, &setup.speeds),
        };
        let mut instance = Self {
            compiled: None,
            beta: None,
            rows: OnceLock::new(),
            matchings: OnceLock::new(),
            distances: OnceLock::new(),
            edges: EdgeLists::default(),
            traits: setup.chosen_rule().traits(),
            closed_form: setup.chosen_rule().closed_form(Private),
            setup,
            alpha,
            exact_alpha,
            largest_product,
            layout: OnceLock::new(),
        };
        instance.check_width(1, "speeds")?;
        instance.check_start()?;
        check_schedule(
            &instance.setup,
            instance.traits,
            matches!(instance.closed_form, ClosedForm::SecondOrder),
        )?;
        check_turnover(&instance.setup, instance.traits)?;
        match &instance.closed_form {
            ClosedForm::Formula(formulas) => {
                instance.compiled = Some(Compiled::new(&instance.setup, formulas)?)
            }
            ClosedForm::SecondOrder => instance.beta = Some(instance.checked_beta()?),
            ClosedForm::Unknown | ClosedForm::Linear(_) | ClosedForm::Diffusion => {}
        }
        instance.check_rule()?;
        instance.check_measures()?;
        Ok(instance)
    }

    fn checked_beta(&self) -> Result<f64, ModelError> {
        let Setup {
            graph,
            speeds,
            beta,
            ..
        } = &self.setup;
        let optimal = || {
            Some(
                Relaxation::of(graph, speeds, None, Relaxation::LARGE_BUDGET)?
                    .optimal_beta(self.alpha),
            )
        };
        match beta.or_else(optimal) {
            Some(beta) if beta > 0.0 && beta < 2.0 => Ok(beta),
            Some(beta) => refuse(
                "beta",
                format!("β = {beta} is not between 0 and 2"),
                "use a value such as 1.5",
            ),
            None => refuse(
                "beta",
                "the optimal β of this graph did not converge in the time allowed",
                "give `beta` a value",
            ),
        }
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
        let n = self.nodes();
        let tasks = self.setup.weights.tasks();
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
            method,
            ..
        } = &self.setup;
        let name = self.setup.chosen_rule().label();
        let motion = self.traits.motion;
        let in_linear_time = graph.is_complete() && self.is_linear();
        let visits_every_edge = match self.setup.schedule {
            _ if self.never_moves() => false,
            Schedule::Synchronous => !(in_linear_time && *method == Method::Auto),
            Schedule::Links(_) | Schedule::Circuit => true,
            Schedule::RandomEdge | Schedule::RandomMatching | Schedule::RandomTask => false,
        };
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
        } else if graph.edges() > MAX_EDGES && visits_every_edge {
            let problem = format!(
                "this protocol and kernel visit every edge, and {} are past the limit of {MAX_EDGES}",
                graph.edges()
            );
            refuse("n", problem, "use a smaller graph")
        } else {
            Ok(())
        }
    }

    fn check_measures(&self) -> Result<(), ModelError> {
        let edges = self.setup.graph.edges();
        let is_too_large = |measure: &&Arc<StateMeasure>| {
            edges > MAX_EDGES && measure.foldings().any(|folding| folding.is_over_arcs)
        };
        let Some(measure) = self.setup.measures.iter().find(is_too_large) else {
            return Ok(());
        };
        let problem = format!(
            "`{}` visits every edge, and {edges} are past the limit of {MAX_EDGES}",
            measure.name()
        );
        refuse(
            "n",
            problem,
            "use a smaller graph, or a measure over the nodes",
        )
    }

    /// By node: the hops from node 0.
    pub(crate) fn distances(&self) -> &[u32] {
        self.distances
            .get_or_init(|| distances(&self.setup.graph, 0))
    }

    /// The parts.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The traits of the rule.
    pub fn traits(&self) -> Traits {
        self.traits
    }

    pub(crate) fn linear(&self) -> Option<Linear> {
        match self.closed_form {
            ClosedForm::Linear(linear) => Some(linear),
            _ => None,
        }
    }

    /// Whether the rule's flow is 0 as it is written.
    pub(crate) fn never_moves(&self) -> bool {
        self.compiled
            .as_ref()
            .is_some_and(|compiled| compiled.never_moves)
    }

    /// Whether every task weighs 1 and all speeds are equal, so that a node's load is its number of tasks.
    pub(crate) fn loads_are_counts(&self) -> bool {
        self.setup.weights.are_unit() && self.setup.speeds.are_equal()
    }

    /// Whether the complete graph's kernel can run the rule.
    pub(crate) fn is_linear(&self) -> bool {
        self.linear().is_some()
            || self
                .compiled
                .as_ref()
                .is_some_and(|compiled| compiled.scales.is_some())
    }

    /// For a rule that is known to be a formula.
    #[inline(always)]
    pub(crate) fn compiled(&self) -> &Compiled {
        self.compiled.as_ref().expect("the rule is a formula")
    }

    /// The flows of the rule, which must be a formula.
    #[inline(always)]
    pub(crate) fn formula_flows(&self) -> CompiledFlows<'_> {
        CompiledFlows {
            setup: &self.setup,
            compiled: self.compiled(),
        }
    }

    pub(crate) fn matchings(&self) -> &Matchings {
        self.matchings.get_or_init(|| {
            Matchings::new(
                &self.setup,
                self.linear(),
                self.alpha,
                self.compiled.as_ref(),
            )
        })
    }

    pub(crate) fn rows(&self) -> &Rows {
        self.rows
            .get_or_init(|| Rows::new(self.layout(), self.compiled()))
    }

    /// Round 0 of a trial whose weights and start have this stream.
    pub fn start(&self, tasks: Key) -> State {
        self.setup
            .start
            .place(self.nodes(), &self.setup.weights, &mut Stream::new(tasks))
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
                self.linear(),
                self.alpha,
            )
        })
    }

    /// Whether all products are whole numbers that a float holds exactly.
    pub(crate) fn fits_floats(&self) -> bool {
        self.largest_product <= 1 << 53
    }
}
