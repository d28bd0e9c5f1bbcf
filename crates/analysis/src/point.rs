//! A stored point with what its trials show.

use std::sync::OnceLock;

use nashlab_formula::{Formula, Value};
use nashlab_records::{Facts, Measure, Outcome, PointRow};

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
    /// In the order of the study's bounds on the mean.
    pub comparisons: Vec<Comparison>,
    pub claims: Vec<Claim>,
    /// In the order of [`Measure::ALL`].
    samples: Vec<OnceLock<Sample>>,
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
            samples: Measure::ALL.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// Of the trials that have recorded it.
    pub fn values(&self, measure: Measure) -> Vec<f64> {
        self.outcomes
            .iter()
            .filter_map(|outcome| measure.of(outcome))
            .collect()
    }

    /// Seeded by the point's trajectories, so that a fit does not depend on the rest of the experiment.
    pub fn sample(&self, measure: Measure) -> &Sample {
        let seed = self.facts.trajectory.bytes().fold(0u64, |seed, byte| {
            seed.wrapping_mul(0x0100_0000_01b3) ^ u64::from(byte)
        });
        self.samples[measure as usize].get_or_init(|| Sample::new(&self.values(measure), seed))
    }

    /// Whether its mean is final and positive, as a fit on logarithms needs.
    pub fn can_be_fitted(&self, measure: Measure) -> bool {
        self.summary.is_final(measure)
            && self
                .summary
                .mean_of(measure)
                .is_some_and(|mean| mean.value > 0.0)
    }

    /// Such a point tests no claim about the process.
    pub fn ends_at_once(&self) -> bool {
        self.summary.all_reached() && self.summary.rounds.value == 0.0
    }

    pub fn variable(&self, name: &str) -> Option<Value> {
        let measure = Measure::ALL.iter().find(|measure| measure.name() == name);
        match (self.facts.variables.get(name), measure) {
            (Some(stored), _) => variables::stored(stored),
            (None, Some(&measure)) => Value::rounded(self.summary.mean_of(measure)?.value).ok(),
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
