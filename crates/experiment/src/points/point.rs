//! One combination of values, with the names of its random streams.

use std::sync::Arc;

use nashlab_protocols::{
    BigRational, Goal, Instance, Method, ModelError, Rule, Setup, Start, Trial, Weights,
};
use nashlab_records::PointRow;
use nashlab_sampling::Key;

use super::machines::Machines;

pub(crate) struct Point {
    pub row: PointRow,
    pub trials: u64,
    pub trace: bool,
    pub machines: Arc<Machines>,
    pub weights: Weights,
    pub start: Start,
    pub rule: &'static dyn Rule,
    pub alpha: BigRational,
    pub method: Method,
    pub goal: Goal,
    /// The machines' key, and the tasks, weights and start.
    pub tasks_key: Key,
    /// The protocol, α and the kernel.
    pub motion: String,
    /// Why it could not be prepared. That is no mistake of the user's, and the other points still run.
    pub failure: Option<String>,
}

impl Point {
    pub(super) fn try_instance(&self) -> Result<Instance, ModelError> {
        let mut setup = Setup::new(self.machines.topology.graph(), self.weights.clone());
        setup.speeds = self.machines.speeds();
        setup.start = self.start.clone();
        setup.rule = self.rule;
        setup.alpha = Some(self.alpha.clone());
        setup.method = self.method;
        let instance = Instance::new(setup)?;
        self.goal.check(&instance).map(|()| instance)
    }

    /// Builds the graph too, unless another instance holds it.
    pub fn instance(&self) -> Result<Instance, String> {
        match &self.failure {
            Some(reason) => Err(reason.clone()),
            None => self.try_instance().map_err(|error| error.to_string()),
        }
    }

    /// Trial number `trial`, in round 0.
    pub fn start<'a>(&self, instance: &'a Instance, trial: u64) -> Trial<'a> {
        let key = self.tasks_key.with(trial.to_le_bytes());
        Trial::new(
            instance,
            self.goal,
            key.with("tasks"),
            key.with(&self.motion),
        )
        .expect("the goal was checked")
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
}
