//! One value from each list of a block, and the point that they mean.

use std::collections::HashMap;
use std::sync::Arc;

use nashlab_protocols::{Goal, MAX_TASKS, Method, Rule, Start};
use nashlab_records::PointRow;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::machines::Machines;
use super::names::Names;
use super::point::Point;
use super::topology::Topology;
use crate::input::formula::Formula;
use crate::input::number::{float, grid_note, show, whole};
use crate::input::problem::{Blame, Problem, Span, refuse};
use crate::spec::Written;
use crate::spec::graph::GraphSpec;
use crate::spec::layer::{Layer, Until};
use crate::spec::speeds::{Roundable, SpeedsSpec};
use crate::spec::start::StartSpec;
use crate::spec::weights::WeightsSpec;

pub(super) struct Choice<'a> {
    pub block: &'a Layer,
    pub graph: &'a Written<GraphSpec>,
    pub n: Option<&'a Written<u64>>,
    pub instance: u64,
    pub speeds: &'a Written<Roundable<SpeedsSpec>>,
    pub tasks: Option<&'a Written<Formula>>,
    pub weights: &'a Written<Roundable<WeightsSpec>>,
    pub start: &'a Written<StartSpec>,
    pub protocol: &'a Written<&'static dyn Rule>,
    pub alpha: &'a Written<Formula>,
    pub until: (&'static str, Until),
    pub epsilon: &'a Written<BigRational>,
    pub max_rounds: &'a Written<Formula>,
    pub kernel: &'a Written<(&'static str, Method)>,
}

/// The graphs and speeds met so far, so that points share them.
#[derive(Default)]
pub(super) struct Shared {
    topologies: HashMap<(nashlab_sampling::Key, String), Arc<Topology>>,
    machines: HashMap<(nashlab_sampling::Key, String, *const SpeedsSpec), Arc<Machines>>,
    /// What was rounded.
    pub notes: std::collections::BTreeSet<String>,
}

impl Layer {
    /// Choice `number`, read as a digit for each list. The block must have a graph.
    pub(super) fn choice(&self, mut number: usize) -> Choice<'_> {
        let [
            graph,
            n,
            instance,
            speeds,
            tasks,
            weights,
            start,
            protocol,
            alpha,
            until,
            epsilon,
            max_rounds,
            kernel,
        ] = self.list_lengths().map(|length| {
            let digit = number % length.max(1);
            number /= length.max(1);
            digit
        });
        Choice {
            block: self,
            graph: &self.graph[graph],
            n: self.n.get(n),
            instance: self.instance[instance].value,
            speeds: &self.speeds[speeds],
            tasks: self.tasks.get(tasks),
            weights: &self.weights[weights],
            start: &self.start[start],
            protocol: &self.protocol[protocol],
            alpha: &self.alpha[alpha],
            until: self.until[until].value,
            epsilon: &self.epsilon[epsilon],
            max_rounds: &self.max_rounds[max_rounds],
            kernel: &self.kernel[kernel],
        }
    }

    /// Whether `key` was meant for others: it is inherited, and the block itself sets one of `fixers`.
    fn overrules(&self, key: &str, fixers: &[&str]) -> bool {
        !self.own.contains(&key) && fixers.iter().any(|fixer| self.own.contains(fixer))
    }
}

impl Choice<'_> {
    /// Where `key` stands, or else the graph.
    pub fn span(&self, key: &str) -> &Span {
        let span = match key {
            "n" => self.n.map(|n| &n.span),
            "tasks" => self.tasks.map(|tasks| &tasks.span),
            "speeds" => Some(&self.speeds.span),
            "weights" => Some(&self.weights.span),
            "start" => Some(&self.start.span),
            "protocol" => Some(&self.protocol.span),
            "alpha" => Some(&self.alpha.span),
            "epsilon" => Some(&self.epsilon.span),
            "kernel" => Some(&self.kernel.span),
            _ => None,
        };
        span.filter(|_| self.block.given.contains(&key))
            .unwrap_or(&self.graph.span)
    }

    fn blame<T>(&self, result: Result<T, nashlab_protocols::ModelError>) -> Result<T, Problem> {
        let span = self.span(result.as_ref().err().map_or("", |error| error.key));
        result.blame(span)
    }

    /// Cheap: nothing is built.
    pub fn topology(&self, seed: i128) -> Result<Topology, Problem> {
        let needed_elsewhere = || {
            self.block
                .graph
                .iter()
                .any(|graph| graph.value.nodes().is_none())
        };
        let n = match (self.graph.value.nodes(), self.n) {
            (Some(fixed), Some(n))
                if n.value != fixed
                    && !needed_elsewhere()
                    && !self.block.overrules("n", &["graph"]) =>
            {
                return refuse(
                    &n.span,
                    format!("the graph has {fixed} nodes, not {}", n.value),
                    "leave `n` out",
                );
            }
            (Some(fixed), _) => fixed,
            (None, Some(n)) => n.value,
            (None, None) => {
                return refuse(
                    &self.graph.span,
                    "`n` is missing",
                    "add the number of nodes, such as n = [16, 64]",
                );
            }
        };
        let about_degree = matches!(
            self.graph.value,
            GraphSpec::Family(nashlab_graphs::Family::RandomRegular(..3))
        );
        Topology::new(&self.graph.value, n, seed, self.instance).blame(self.span(if about_degree {
            "graph"
        } else {
            "n"
        }))
    }

    fn machines(
        &self,
        speeds: &Arc<SpeedsSpec>,
        seed: i128,
        shared: &mut Shared,
    ) -> Result<Arc<Machines>, Problem> {
        let topology = self.topology(seed)?;
        // Files with the same edges may still differ in their names.
        let origin = topology
            .file()
            .map(|file| format!("{file:p}"))
            .unwrap_or_default();
        let key = (topology.key, origin.clone(), Arc::as_ptr(speeds));
        if !shared.machines.contains_key(&key) {
            let topology = shared
                .topologies
                .entry((topology.key, origin))
                .or_insert_with(|| Arc::new(topology));
            let machines = Machines::new(topology.clone(), speeds).blame(self.span("speeds"))?;
            shared.machines.insert(key.clone(), Arc::new(machines));
        }
        Ok(shared.machines[&key].clone())
    }

    /// m, if `start` or `weights` decides it.
    pub fn fixed_tasks(&self) -> Option<u64> {
        self.weights
            .value
            .exact
            .tasks()
            .or(self.start.value.tasks())
    }

    fn task_count(&self, variables: &[BigRational]) -> Result<u64, Problem> {
        let block = self.block;
        let needed_elsewhere = || {
            block
                .weights
                .iter()
                .any(|weights| weights.value.exact.tasks().is_none())
                && block
                    .start
                    .iter()
                    .any(|start| start.value.tasks().is_none())
        };
        let given = |tasks| rounded_up(tasks, variables, "tasks", (MAX_TASKS, "2^53"));
        match (self.fixed_tasks(), self.tasks) {
            (Some(fixed), Some(tasks))
                if !needed_elsewhere()
                    && !block.overrules("tasks", &["start", "weights"])
                    && given(tasks)? != fixed =>
            {
                refuse(
                    &tasks.span,
                    format!(
                        "`start` or `weights` gives {fixed} tasks, not {}",
                        given(tasks)?
                    ),
                    "leave `tasks` out",
                )
            }
            (Some(fixed), _) => Ok(fixed),
            (None, Some(tasks)) => given(tasks),
            (None, None) => refuse(
                &self.graph.span,
                "`tasks` is missing",
                "add their number or a formula, such as tasks = \"64*n\"",
            ),
        }
    }

    /// The start, and the spec that names it whichever way it was written.
    fn resolved_start(&self, machines: &Machines) -> Result<(Start, StartSpec), Problem> {
        let start = match &self.start.value {
            StartSpec::SlowestNode => {
                return Ok((Start::Node(machines.slowest_node), StartSpec::SlowestNode));
            }
            StartSpec::Given(start) => start.clone(),
            StartSpec::Named(name) => {
                let (names, _) = Names::best_for(&machines.topology, [name.as_str()].into_iter());
                Start::Node(names.find(name).blame(&self.start.span)?)
            }
        };
        Ok((start.clone(), StartSpec::Given(start)))
    }

    /// The point, but for what only its graph can tell: see [`Self::complete`].
    pub fn point(&self, seed: i128, shared: &mut Shared) -> Result<Point, Problem> {
        let (speeds, weights) = (&self.speeds.value, &self.weights.value);
        let exact = self.point_with(&speeds.exact, &weights.exact, seed, shared);
        let fits = |point: &Point| point.goal.fits(&point.weights, &point.machines.speeds());
        if speeds.rounded.is_none() && weights.rounded.is_none() || exact.as_ref().is_ok_and(fits) {
            return exact;
        }
        shared.notes.extend(speeds.rounded.as_ref().map(|_| {
            grid_note(&format!(
                "speeds {}, over the slowest",
                speeds.exact.names().0
            ))
        }));
        shared.notes.extend(
            weights
                .rounded
                .as_ref()
                .map(|_| grid_note(&format!("weights {}", weights.exact.label))),
        );
        self.point_with(
            speeds.rounded.as_ref().unwrap_or(&speeds.exact),
            weights.rounded.as_ref().unwrap_or(&weights.exact),
            seed,
            shared,
        )
    }

    fn point_with(
        &self,
        speeds: &Arc<SpeedsSpec>,
        weights_spec: &WeightsSpec,
        seed: i128,
        shared: &mut Shared,
    ) -> Result<Point, Problem> {
        let machines = self.machines(speeds, seed, shared)?;
        let variables = &machines.variables;
        let [n, s_sum, s_max, granularity] = variables;
        let tasks = self.task_count(variables)?;
        let weights = self.blame(weights_spec.for_tasks(tasks))?;
        let (start, start_spec) = self.resolved_start(&machines)?;
        let (start_label, start_meaning) = start_spec.names();
        let (rule, (kernel, method)) = (self.protocol.value, self.kernel.value);
        let alpha = match self.alpha.value.value(variables).blame(&self.alpha.span)? {
            alpha if alpha < whole(1) => {
                return refuse(
                    &self.alpha.span,
                    format!("α = {} is below 1", show(&alpha)),
                    "use at least 1, which keeps the probabilities valid",
                );
            }
            _ if rule.traits().ignores_alpha => s_max * whole(4),
            alpha => alpha,
        };
        let epsilon = Some(&self.epsilon.value).filter(|_| self.until.1 == Until::ApproxNash);
        let part = |part: &num_bigint::BigInt| part.to_u64().unwrap_or(0);
        let goal = match self.until.1 {
            Until::Nash => Goal::Nash,
            Until::Threshold => Goal::Threshold,
            Until::ApproxNash => Goal::ApproxNash(
                part(self.epsilon.value.numer()),
                part(self.epsilon.value.denom()),
            ),
            Until::Potential => Goal::Potential(f64::NAN),
        };

        let tasks_key = machines
            .key
            .with(tasks.to_le_bytes())
            .with(&weights_spec.meaning)
            .with(start_meaning);
        let motion = format!("{} {alpha} {kernel}", rule.name());
        let id = tasks_key
            .with(&motion)
            .with(self.until.0)
            .with(epsilon.map(ToString::to_string).unwrap_or_default());
        let mut row = PointRow::default();
        // The letter keeps readers from taking the hash for a number.
        row.point = format!("p{}", hex::encode(&id.bytes()[..8]));
        (row.seed, row.instance, row.kernel) = (seed, self.instance, kernel.to_owned());
        row.max_rounds = rounded_up(
            self.max_rounds,
            variables,
            "max_rounds",
            (i64::MAX as u64, "2^63 − 1"),
        )?;
        (row.graph, row.n, row.tasks) = (
            machines.topology.label.clone(),
            machines.topology.nodes,
            tasks,
        );
        (row.speeds, row.weights, row.start) = (
            machines.label.clone(),
            weights_spec.label.clone(),
            start_label,
        );
        (row.protocol, row.alpha) = (rule.name().to_owned(), float(&alpha));
        (row.until, row.epsilon) = (self.until.0.to_owned(), epsilon.map(float));
        (row.s_max, row.s_sum, row.granularity) = (float(s_max), float(s_sum), float(granularity));
        row.weight_needed = epsilon.map(|epsilon| {
            float(&(whole(8) * (whole(2) / epsilon - whole(1)) * s_max * s_sum * n * n))
        });
        let Layer { trials, trace, .. } = *self.block;
        Ok(Point {
            row,
            trials,
            trace,
            machines,
            weights,
            start,
            rule,
            alpha,
            method,
            goal,
            tasks_key,
            motion,
            failure: None,
        })
    }

    /// Builds the point's instance once, to check it and to fill in the facts of its graph.
    pub fn complete(&self, point: &mut Point) -> Result<nashlab_protocols::Instance, Problem> {
        let graph = point.machines.topology.graph();
        let lambda2 = point.machines.topology.lambda2();
        point.failure = lambda2.as_ref().err().map(ToString::to_string);
        // Any positive value lets the other checks go on. A point that has failed is never stored.
        point.row.lambda2 = lambda2.unwrap_or(1.0);
        (point.row.max_degree, point.row.edges) = (graph.degree_range().1 as u64, graph.edges());
        if let Goal::Potential(lambda2) = &mut point.goal {
            *lambda2 = point.row.lambda2;
        }
        self.blame(point.try_instance())
    }
}

fn rounded_up(
    formula: &Written<Formula>,
    variables: &[BigRational],
    key: &str,
    limit: (u64, &str),
) -> Result<u64, Problem> {
    let value = formula.value.value(variables).blame(&formula.span)?.ceil();
    match value.to_u64().filter(|&value| value <= limit.0) {
        Some(value) => Ok(value),
        None if value.is_negative() => refuse(
            &formula.span,
            format!("`{key}` is negative for n = {}", variables[0]),
            "mend the formula",
        ),
        None => refuse(
            &formula.span,
            format!(
                "`{key}` is past the limit of {} for n = {}",
                limit.1, variables[0]
            ),
            "use a smaller number",
        ),
    }
}
