//! An instance that a search may try, and its text as an experiment.

use std::collections::BTreeMap;
use std::sync::Arc;

use nashlab_experiment::{Definition, Point, Spelled};
use nashlab_graphs::Graph;
use nashlab_protocols::{BigRational, Speeds, Start};
use nashlab_records::Error;

/// The name of a candidate's network among its inputs.
const NETWORK: &str = "worst-network.csv";

/// A point of the file, with the values among which its candidates choose.
pub(super) struct Origin {
    pub spelled: Spelled,
    /// The different speeds of its nodes, ascending.
    pub speed_levels: Vec<BigRational>,
    /// The least and the greatest m that the file has for its n.
    pub task_range: (u64, u64),
}

/// Where a candidate's tasks start.
#[derive(Clone, PartialEq)]
pub(super) enum Placing {
    /// A value of the key `start` that follows the graph, the speeds or chance.
    Word(&'static str),
    /// The number of tasks on each node.
    Counts(Vec<u64>),
}

#[derive(Clone)]
pub(super) struct Candidate {
    pub origin: Arc<Origin>,
    pub graph: Arc<Graph>,
    /// Whether the origin's key `graph` still gives the graph, under any seed.
    pub has_written_graph: bool,
    /// For each node, the place of its speed in [`Origin::speed_levels`].
    pub speeds: Vec<usize>,
    pub start: Placing,
    pub tasks: u64,
}

impl Candidate {
    /// The instance of `point` itself.
    pub fn of(point: &Point, spelled: Spelled, task_range: (u64, u64)) -> Result<Self, String> {
        let instance = point.instance()?;
        let setup = instance.setup();
        let by_node = Vec::from_iter((0..instance.nodes()).map(|node| setup.speeds.exactly(node)));
        let mut speed_levels = by_node.clone();
        speed_levels.sort();
        speed_levels.dedup();
        let mut candidate = Self {
            graph: setup.graph.clone(),
            has_written_graph: !spelled.has_drawn_graph,
            speeds: by_node
                .iter()
                .map(|speed| speed_levels.partition_point(|level| level < speed))
                .collect(),
            start: Placing::Word("random"),
            tasks: point.row.tasks,
            origin: Arc::new(Origin {
                spelled,
                speed_levels,
                task_range,
            }),
        };
        let word = ["worst-node", "slowest-node"]
            .into_iter()
            .find(|word| point.row.start == *word);
        match (word, &point.placement) {
            (Some(word), _) => candidate.start = Placing::Word(word),
            (None, Start::Node(node)) => candidate.start_on(*node),
            (None, Start::Counts(counts)) => candidate.start = Placing::Counts(counts.to_vec()),
            (None, _) => {}
        }
        Ok(candidate)
    }

    pub fn nodes(&self) -> usize {
        self.speeds.len()
    }

    pub fn speed(&self, node: usize) -> &BigRational {
        &self.origin.speed_levels[self.speeds[node]]
    }

    /// The speeds as the model has them, with 1 for the slowest.
    pub fn model_speeds(&self) -> Option<Speeds> {
        Speeds::new(self.nodes(), &self.origin.speed_levels, |node| {
            self.speeds[node]
        })
        .ok()
    }

    pub fn set_graph(&mut self, graph: Graph) {
        self.graph = graph.into();
        self.has_written_graph = false;
    }

    pub fn start_on(&mut self, node: usize) {
        self.start_by_shares(&Vec::from_iter(
            (0..self.nodes()).map(|other| f64::from(other == node)),
        ));
    }

    /// Splits the tasks in proportion to `shares`, which are not negative. If all are 0, node 0 gets the tasks.
    pub fn start_by_shares(&mut self, shares: &[f64]) {
        let total: f64 = shares.iter().sum();
        let mut sum = 0.0;
        let mut placed = 0;
        let mut count = |share: &f64| {
            sum += share;
            let so_far = ((sum / total * self.tasks as f64).round() as u64).min(self.tasks);
            so_far - std::mem::replace(&mut placed, so_far)
        };
        let mut counts = Vec::from_iter(shares.iter().map(&mut count));
        counts[0] += self.tasks - counts.iter().sum::<u64>();
        self.start = Placing::Counts(counts);
    }

    /// The start keeps its proportions.
    pub fn set_tasks(&mut self, tasks: u64) {
        self.tasks = tasks;
        if let Placing::Counts(counts) = &self.start {
            self.start_by_shares(&Vec::from_iter(counts.iter().map(|&count| count as f64)));
        }
    }

    /// Its keys, and the content of its network file if it needs one.
    pub fn spelled(&self) -> (Spelled, Option<String>) {
        let mut keys = self.origin.spelled.clone();
        keys.set("n", self.nodes().to_string());
        keys.set("tasks", self.tasks.to_string());
        let list = |items: Vec<String>| items.join(", ");
        let speed = |node| match self.speed(node) {
            speed if speed.is_integer() => speed.to_string(),
            speed => format!("\"{speed}\""),
        };
        if self.speeds.iter().all(|&level| level == self.speeds[0]) {
            keys.set_text("speeds", "equal");
        } else {
            keys.set(
                "speeds",
                format!(
                    "{{ cycle = [{}] }}",
                    list((0..self.nodes()).map(speed).collect())
                ),
            );
        }
        match &self.start {
            Placing::Word(word) => keys.set_text("start", word),
            Placing::Counts(counts) => match counts.iter().position(|&count| count == self.tasks) {
                Some(node) => keys.set("start", format!("{{ node = {node} }}")),
                None => keys.set(
                    "start",
                    format!(
                        "{{ counts = [{}] }}",
                        list(counts.iter().map(u64::to_string).collect())
                    ),
                ),
            },
        }
        if self.has_written_graph {
            return (keys, None);
        } else if self.graph.is_complete() {
            keys.set_text("graph", "complete");
            return (keys, None);
        }
        keys.set(
            "graph",
            format!("{{ file = \"{NETWORK}\", format = \"edge-list\" }}"),
        );
        let mut edges = Vec::from_iter(self.graph.edge_list());
        edges.sort_unstable();
        let lines = edges.iter().map(|(i, j)| format!("{i},{j}\n"));
        (
            keys,
            Some(String::from_iter(
                ["source,target\n".to_owned()].into_iter().chain(lines),
            )),
        )
    }

    /// The experiment of which it is the single point. `source` is the file of its origin, and
    /// `change` may set further keys.
    pub fn experiment(
        &self,
        source: &Definition,
        change: impl FnOnce(&mut Spelled),
    ) -> Result<Definition, Error> {
        let (mut keys, network) = self.spelled();
        change(&mut keys);
        let mut inputs: BTreeMap<String, Vec<u8>> = source.inputs.clone();
        inputs.extend(network.map(|network| (NETWORK.to_owned(), network.into_bytes())));
        Definition::with_inputs("the instance that was found", keys.text(), inputs)
    }
}
