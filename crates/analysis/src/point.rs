//! A stored point with what its trials show.

use std::sync::OnceLock;

use nashlab_formula::{Formula, Value};
use nashlab_records::{Facts, Outcome, PointRow};

use crate::settings::Setting;
use crate::statistics::fit::Sample;
use crate::statistics::interval::Estimate;
use crate::statistics::summary::{Summary, mean_decay};
use crate::theory::bounds::Comparison;
use crate::theory::claims::Claim;
use crate::variables;

pub(crate) struct Measured {
    pub row: PointRow,
    pub facts: Facts,
    pub settings: Vec<Setting>,
    pub outcomes: Vec<Outcome>,
    pub summary: Summary,
    /// The mean of Ψ₀ by round, if the trials are traced.
    pub decay: Vec<(f64, Estimate)>,
    /// In the order of the study's bounds.
    pub comparisons: Vec<Comparison>,
    pub claims: Vec<Claim>,
    sample: OnceLock<Sample>,
}

impl Measured {
    /// Not yet held against any bound.
    pub fn new((row, outcomes): (PointRow, Vec<Outcome>), summary: Summary, facts: Facts) -> Self {
        Self {
            decay: mean_decay(&outcomes),
            row,
            facts,
            settings: Vec::new(),
            outcomes,
            summary,
            comparisons: Vec::new(),
            claims: Vec::new(),
            sample: OnceLock::new(),
        }
    }

    /// Seeded by the point's id, so that a fit does not depend on the rest of the experiment.
    pub fn sample(&self) -> &Sample {
        self.sample.get_or_init(|| {
            let rounds: Vec<f64> = self
                .outcomes
                .iter()
                .map(|outcome| outcome.rounds as f64)
                .collect();
            Sample::new(
                &rounds,
                u64::from_str_radix(self.row.point.trim_start_matches('p'), 16).unwrap_or(0),
            )
        })
    }

    pub fn variable(&self, name: &str) -> Option<Value> {
        variables::of_row(&self.row, name)
    }

    /// The value of a formula here, or why it has none.
    pub fn evaluate(&self, formula: &Formula) -> Result<f64, String> {
        variables::evaluate(formula, |name| self.variable(name))
    }
}
