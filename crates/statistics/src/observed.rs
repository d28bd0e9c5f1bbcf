//! A point with what its trials show.

use std::sync::{Arc, OnceLock};

use nashlab_formula::{Formula, Value};
use nashlab_records::{Facts, Outcome, Outline, PointRow, Quantity};

use crate::fit::Sample;
use crate::interval::Estimate;
use crate::summary::Summary;
use crate::variables;

pub struct Observed {
    pub row: PointRow,
    pub facts: Facts,
    pub outcomes: Vec<Outcome>,
    pub summary: Summary,
    /// The mean of Ψ₀ in each round that all trials have in their traces.
    pub decay: Vec<(f64, Estimate)>,
    /// The outline of the point's experiment.
    outline: Arc<Outline>,
    /// By the place of the quantity.
    samples: Vec<OnceLock<Sample>>,
}

impl Observed {
    /// There must be at least one outcome.
    pub fn new(row: PointRow, outcomes: Vec<Outcome>, outline: &Arc<Outline>) -> Self {
        Self {
            summary: Summary::of(&row, &outcomes, outline),
            facts: outline.facts.get(&row.point).cloned().unwrap_or_default(),
            decay: mean_decay(&outcomes),
            samples: outline.quantities().map(|_| OnceLock::new()).collect(),
            outline: outline.clone(),
            row,
            outcomes,
        }
    }

    /// Of the trials that have recorded it.
    pub fn values(&self, quantity: Quantity) -> Vec<f64> {
        self.outcomes
            .iter()
            .filter_map(|outcome| quantity.of(outcome))
            .collect()
    }

    /// Seeded by the point's trajectories, so that a fit does not depend on the rest of the experiment.
    pub fn sample(&self, quantity: Quantity) -> &Sample {
        let seed = self.facts.trajectory.bytes().fold(0u64, |seed, byte| {
            seed.wrapping_mul(0x0100_0000_01b3) ^ u64::from(byte)
        });
        self.samples[quantity.place()].get_or_init(|| Sample::new(&self.values(quantity), seed))
    }

    /// Whether its mean is a result, final and positive, as a fit on logarithms needs.
    pub fn can_be_fitted(&self, quantity: Quantity) -> bool {
        !(self.facts.has_horizon && quantity == Quantity::ROUNDS)
            && self.summary.is_final(quantity)
            && self
                .summary
                .mean_of(quantity)
                .is_some_and(|mean| mean.value > 0.0)
    }

    /// Whether every trial is done in round 0. Such a point tests no claim about the process.
    pub fn ends_at_once(&self) -> bool {
        self.summary.all_reached() && self.summary.rounds.value == 0.0
    }

    /// The rounds in which the instance forgets a rare event, such as two tasks that start on one
    /// node. A trial that meets one takes about so much longer than the others.
    pub fn time_scale(&self) -> f64 {
        let Self { row, facts, .. } = self;
        let degree = row.max_degree as f64;
        let tau = facts
            .tau
            .unwrap_or(2.0 * row.alpha * degree * row.s_max / row.lambda2);
        let mean = self.summary.rounds.value;
        let scale = if !facts.is_papers_process(row) {
            // τ says little of another protocol or schedule.
            tau.max(mean)
        } else if self.has_goal_above_the_noise() {
            tau.min(facts.predicted.unwrap_or(mean))
        } else {
            tau
        };
        scale.max(1.0)
    }

    /// Whether the goal is so coarse that no chance event can hold a trial up. Noise adds at most
    /// about m to Ψ₀, and about √(m/n) to a load.
    fn has_goal_above_the_noise(&self) -> bool {
        let row = &self.row;
        let (name, level) = row.until.split_once('(').unwrap_or((&row.until, ""));
        let level: f64 = level.trim_end_matches(')').parse().unwrap_or(0.0);
        let tasks = row.tasks as f64;
        let noise_of_a_load = (tasks / row.n as f64).sqrt().max(1.0);
        match name {
            "psi0" => level >= 10.0 * tasks,
            "potential" => {
                64.0 * (row.n * row.max_degree) as f64 * row.s_max / row.lambda2 >= 10.0 * tasks
            }
            "discrepancy" | "max_load_difference" => level >= 10.0 * noise_of_a_load,
            "approx-nash" => {
                row.epsilon.unwrap_or(0.0) * tasks / row.s_sum >= 10.0 * noise_of_a_load
            }
            _ => false,
        }
    }

    /// The quantity with this name.
    pub fn quantity(&self, name: &str) -> Option<Quantity> {
        self.outline.quantity(name)
    }

    /// What a name in a bound or a figure stands for. For a quantity, that is its mean.
    pub fn variable(&self, name: &str) -> Option<Value> {
        match (self.facts.variables.get(name), self.outline.quantity(name)) {
            (Some(stored), _) => variables::stored(stored),
            (None, Some(quantity)) => Value::rounded(self.summary.mean_of(quantity)?.value).ok(),
            (None, None) if name == "predicted" => Value::rounded(self.facts.predicted?).ok(),
            (None, None) if name == "tau" => Value::rounded(self.facts.tau?).ok(),
            (None, None) => variables::of_row(&self.row, name),
        }
    }

    /// The value of a formula here, or why it has none.
    pub fn evaluate(&self, formula: &Formula) -> Result<f64, String> {
        variables::evaluate(formula, |name| self.variable(name))
    }
}

/// It ends with the first trial, since later rounds would favour slow trials.
fn mean_decay(outcomes: &[Outcome]) -> Vec<(f64, Estimate)> {
    let traces = Vec::from_iter(outcomes.iter().filter_map(|outcome| outcome.trace.as_ref()));
    let at = |place: usize| {
        let round = traces.first()?.marks.get(place)?.round;
        let marks = traces
            .iter()
            .map(|trace| trace.marks.get(place).filter(|mark| mark.round == round));
        let values: Vec<f64> = marks.map(|mark| Some(mark?.psi0)).collect::<Option<_>>()?;
        Some((round as f64, Estimate::mean(&values)))
    };
    (0..).map_while(at).collect()
}
