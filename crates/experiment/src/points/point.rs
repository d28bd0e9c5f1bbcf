//! One combination of values, with the names of its random streams.

use std::sync::Arc;

use nashlab_protocols::rules::Traits;
use nashlab_protocols::{
    Goal, Instance, ModelError, RoundCost, Setup, Start, State, StreamVersion, Trial, Weights,
};
use nashlab_records::{PointRow, Quantity};
use nashlab_sampling::Key;

use super::measured::Measuring;
use crate::draft::AnyValue;
use crate::keys::KEYS;
use crate::parts::Machines;
use crate::spec::{TrialCount, digest};

/// A point of an experiment. It is small: its graph exists only while an instance holds it.
pub struct Point {
    /// The point's cells in the result tables.
    pub row: PointRow,
    /// How many trials it is to have, unless fewer are precise enough.
    pub trials: u64,
    /// The ways in which the file asks for its trials.
    pub trial_counts: Vec<TrialCount>,
    /// Where the file gives it: the place of the block, and the number of the choice from its lists.
    pub(super) choice: (usize, usize),
    /// Whether they are traced.
    pub trace: bool,
    /// When they end.
    pub goal: Goal,
    /// The tasks.
    pub weights: Weights,
    /// Where they start.
    pub placement: Start,
    /// The traits of the point's rule.
    pub traits: Traits,
    /// Whether its rounds are synchronous, and no task arrives or leaves.
    pub has_papers_rounds: bool,
    /// Whether tasks arrive or leave.
    pub is_open: bool,
    /// What a round of the point's kernel costs.
    pub round_cost: RoundCost,
    /// As in [`Facts::definitions`](nashlab_records::Facts::definitions).
    pub definitions: Vec<String>,
    /// The column of each measure of its instance.
    pub quantities: Arc<[Quantity]>,
    pub(super) measuring: Measuring,
    /// The relaxation time, unless it costs too much.
    pub tau: Option<f64>,
    /// Why it could not be prepared. That is no mistake of the user's, and the other points still run.
    pub failure: Option<String>,
    pub(super) machines: Arc<Machines>,
    /// The version of the experiment's random stream.
    pub stream: StreamVersion,
    /// In the order of [`KEYS`].
    pub(super) values: Vec<AnyValue>,
    /// The name of the stream of the tasks, and what that of the moves adds.
    pub(super) tasks_key: Key,
    pub(super) moves: Vec<u8>,
}

impl Point {
    pub(super) fn try_instance(&self) -> Result<Instance, ModelError> {
        let mut setup = Setup::new(self.machines.topology.graph(), self.weights.clone());
        setup.stream = self.stream;
        for (key, value) in KEYS.iter().zip(&self.values) {
            (key.set_up)(value, &mut setup);
        }
        self.measuring.set_up(&mut setup);
        let instance = Instance::new(setup)?;
        self.goal.check(&instance).map(|()| instance)
    }

    /// Builds the graph too, unless another instance holds it.
    ///
    /// # Errors
    /// [`Self::failure`].
    pub fn instance(&self) -> Result<Instance, String> {
        match &self.failure {
            Some(reason) => Err(reason.clone()),
            None => self.try_instance().map_err(|error| error.to_string()),
        }
    }

    /// Trial number `trial` on the point's [instance](Self::instance), in round 0.
    pub fn start<'a>(&self, instance: &'a Instance, trial: u64) -> Trial<'a> {
        let key = self.tasks_key.with(trial.to_le_bytes());
        Trial::new(
            instance,
            self.goal,
            key.with("tasks"),
            key.with(&self.moves),
        )
        .expect("the goal was checked")
    }

    /// What the user calls a node.
    pub fn node_name(&self, node: usize) -> String {
        self.machines.topology.name(node)
    }

    /// For messages.
    pub fn describe(&self) -> String {
        let PointRow {
            point,
            graph,
            n,
            tasks,
            ..
        } = &self.row;
        format!("point {point} ({graph}, n = {n}, {tasks} tasks)")
    }

    /// Points with the same one have the same trials, and differ only in when those end.
    pub fn trajectory(&self) -> String {
        hex::encode(&self.tasks_key.with(&self.moves).bytes()[..8])
    }

    /// Points with the same one have the same trajectory and measure the same, so one simulation serves them all.
    pub fn simulation(&self) -> String {
        if self.definitions.is_empty() {
            return self.trajectory();
        }
        digest(self.trajectory() + &self.definitions.join(" "))[..16].to_owned()
    }

    /// Whether its number of trials depends on how they turn out.
    pub fn stops_by_precision(&self) -> bool {
        self.trial_counts
            .iter()
            .any(|count| count.precision.is_some())
    }

    /// Whether the trials differ in round 0.
    pub fn has_drawn_start(&self) -> bool {
        self.placement.is_drawn(&self.weights)
    }

    pub(super) fn first_state(&self, instance: &Instance, trial: u64) -> State {
        instance.start(self.tasks_key.with(trial.to_le_bytes()).with("tasks"))
    }
}
