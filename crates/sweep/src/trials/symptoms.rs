//! Signs that a running trial will disappoint. The user hears of them at once, and can stop the run.

use std::collections::BTreeSet;
use std::time::Duration;

use nashlab_experiment::Point;

use super::simulation::Simulation;
use crate::cost::Cost;

/// A trial is far past its estimate at this multiple of both the rounds and the time.
const FAR_PAST: f64 = 30.0;
/// A trial that has run for less is not worth a warning.
const PATIENCE: Duration = Duration::from_secs(2);

/// The warning that a flow was cut in the trials that `trials` names.
pub(crate) fn describe_cut(point: &Point, trials: &str) -> String {
    let (point, protocol) = (point.describe(), &point.row.protocol);
    format!("{point}: the flow of `{protocol}` was cut to between 0 and W_i/d_i in {trials}")
}

/// Warns once for each point and symptom.
#[derive(Default)]
pub(super) struct Symptoms {
    /// The places of the points at which a flow was cut.
    pub cut: BTreeSet<usize>,
    /// The places of the points whose trials ran far past their estimate.
    overdue: BTreeSet<usize>,
    /// Not yet passed to the observer.
    pub warnings: Vec<String>,
}

impl Symptoms {
    /// Looks at a trial with this estimated `cost`, which has been running for `time`.
    pub fn examine(&mut self, simulation: &Simulation, cost: Cost, time: Duration) {
        let member = simulation.first();
        let round = simulation.trial.round();
        if simulation.trial.was_cut() == Some(true) && self.cut.insert(member.place) {
            self.cut
                .extend(simulation.members().map(|member| member.place));
            let trial = format!(
                "trial {}, by round {round}; such a flow may overshoot for ever",
                simulation.number
            );
            self.warnings.push(describe_cut(member.point, &trial));
        }
        let is_overdue = round as f64 > FAR_PAST * cost.rounds
            && time > PATIENCE
            && time.as_nanos() as f64 > FAR_PAST * cost.nanoseconds as f64;
        if is_overdue && self.overdue.insert(member.place) {
            self.warnings.push(format!(
                "{}: trial {} is in round {round}, far past the estimate of {:.0}, and may never reach `{}`; it goes on until max_rounds = {}",
                member.point.describe(),
                simulation.number,
                cost.rounds,
                member.point.row.until,
                member.last_round
            ));
        }
    }
}
