//! The trials of one point in a few numbers.

use nashlab_records::{Measure, Outcome, Outline, PointRow, Quantity, Results, Status};

use super::interval::Estimate;
use crate::interval::{average, quantile, standard_deviation};

/// The trials of a point, whatever their status.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The number of trials.
    pub trials: usize,
    /// The trials that reached the goal.
    pub reached: usize,
    /// The trials in which nothing could move any more.
    pub stalled: usize,
    /// The trials that ran into `max_rounds`.
    pub censored: usize,
    /// The mean of the round in which they ended. With censored trials it is a lower bound, and has no upper end.
    pub rounds: Estimate,
    /// The standard deviation of that round.
    pub sd: Option<f64>,
    /// The median of the last round.
    pub median: f64,
    /// The upper quartile of the last round.
    pub q75: f64,
    /// The mean of the last round over the trials that reached the goal.
    pub mean_reached: Option<f64>,
    /// The mean of the migrations.
    pub moves: Estimate,
    /// The mean of the final `L_Δ`.
    pub max_load_difference: Estimate,
    /// The mean of the final Ψ₀.
    pub psi0: Estimate,
    /// The mean of the final discrepancy, if every trial has recorded it.
    pub discrepancy: Option<Estimate>,
    /// Under second-order diffusion: the lowest load in any round of any trial.
    pub min_load: Option<f64>,
    /// By the place of the quantity. `None` unless every trial has a value.
    means: Vec<Option<Estimate>>,
}

/// A summary for each point that has a trial, in the order of [`Results::points`].
pub fn summarise(results: &Results) -> Vec<Summary> {
    let with_trials = results
        .points
        .iter()
        .filter(|(_, outcomes)| !outcomes.is_empty());
    with_trials
        .map(|(row, outcomes)| Summary::of(row, outcomes, &results.outline))
        .collect()
}

impl Summary {
    /// Of at least one outcome.
    #[doc(hidden)]
    pub fn of(row: &PointRow, outcomes: &[Outcome], outline: &Outline) -> Self {
        let rounds_with = |status: Status| {
            let trials = outcomes.iter().filter(|outcome| outcome.status == status);
            Vec::from_iter(trials.map(|outcome| outcome.rounds as f64))
        };
        let reached = rounds_with(Status::Reached);
        let censored = rounds_with(Status::Censored).len();
        let mean = |(quantity, _): (Quantity, &str)| {
            let values: Option<Vec<f64>> = outcomes
                .iter()
                .map(|outcome| quantity.of(outcome))
                .collect();
            Some(Estimate::mean(&values?))
        };
        let mut means: Vec<Option<Estimate>> = outline.quantities().map(mean).collect();

        let mut all_rounds = Vec::from_iter(outcomes.iter().map(|outcome| outcome.rounds as f64));
        let mut rounds = Estimate::mean(&all_rounds);
        let facts = outline.facts.get(&row.point);
        if facts.is_none_or(|facts| !facts.is_deterministic && !facts.has_horizon) {
            rounds = rounds.allowing_for_ties(outcomes.len());
        }
        rounds.high = rounds.high.filter(|_| censored == 0);
        means[Quantity::ROUNDS.place()] = Some(rounds);
        let sd = standard_deviation(&all_rounds);
        all_rounds.sort_by(f64::total_cmp);

        let mean_of = |measure: Measure| means[measure as usize];
        Self {
            trials: outcomes.len(),
            reached: reached.len(),
            stalled: outcomes.len() - reached.len() - censored,
            censored,
            rounds,
            sd,
            median: quantile(&all_rounds, 0.5),
            q75: quantile(&all_rounds, 0.75),
            mean_reached: (!reached.is_empty()).then(|| average(&reached)),
            moves: mean_of(Measure::Moves).unwrap_or_default(),
            max_load_difference: mean_of(Measure::MaxLoadDifference).unwrap_or_default(),
            psi0: mean_of(Measure::Psi0).unwrap_or_default(),
            discrepancy: mean_of(Measure::Discrepancy),
            min_load: outcomes
                .iter()
                .filter_map(|outcome| outcome.min_load)
                .reduce(f64::min),
            means,
        }
    }

    /// The mean of a quantity. `None` unless every trial has a value.
    pub fn mean_of(&self, quantity: Quantity) -> Option<Estimate> {
        *self.means.get(quantity.place())?
    }

    /// Whether every trial has its final value. A stalled one has, but for the rounds to the goal.
    #[doc(hidden)]
    pub fn is_final(&self, measure: Quantity) -> bool {
        if measure == Quantity::ROUNDS {
            self.all_reached()
        } else {
            self.censored == 0
        }
    }

    /// Only then does the mean estimate the rounds to the goal, rather than bound them from below.
    pub fn all_reached(&self) -> bool {
        self.reached == self.trials
    }

    /// The unfinished trials in words, such as `3 stalled and 1 censored`.
    #[doc(hidden)]
    pub fn shortfall(&self) -> String {
        let counts = [(self.stalled, "stalled"), (self.censored, "censored")];
        counts
            .iter()
            .filter(|count| count.0 > 0)
            .map(|(count, what)| format!("{count} {what}"))
            .collect::<Vec<_>>()
            .join(" and ")
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    pub(crate) fn outcomes(endings: &[(u64, Status)]) -> Vec<Outcome> {
        let outcome = |&(rounds, status): &(u64, Status)| {
            let mut outcome = Outcome::default();
            outcome.rounds = rounds;
            outcome.status = status;
            outcome
        };
        endings.iter().map(outcome).collect()
    }

    fn summary(outcomes: &[Outcome]) -> Summary {
        let mut results = Results::default();
        results.points.push((Default::default(), outcomes.to_vec()));
        summarise(&results).remove(0)
    }

    #[test]
    fn a_small_sample_has_the_textbook_values() {
        let summary = summary(&outcomes(
            &[10, 12, 14, 20].map(|rounds| (rounds, Status::Reached)),
        ));
        assert_eq!(
            (summary.rounds.value, summary.median, summary.q75),
            (14.0, 13.0, 15.5)
        );
        assert!((summary.sd.unwrap() - (56.0f64 / 3.0).sqrt()).abs() < 1e-12);
        assert!((summary.rounds.high.unwrap() - 20.874_869).abs() < 1e-5);
    }

    #[test]
    fn odd_samples_are_ordinary() {
        let single = summary(&outcomes(&[(0, Status::Reached)]));
        assert_eq!((single.rounds, single.sd), (Estimate::exact(0.0), None));
        let constant = summary(&outcomes(&[(5, Status::Stalled); 3]));
        assert!(
            (constant.rounds.high.unwrap() - 5.707_598).abs() < 1e-6
                && constant.mean_reached.is_none()
        );
        let cut = summary(&outcomes(&[(4, Status::Reached), (10, Status::Censored)]));
        assert_eq!(
            (cut.rounds.value, cut.rounds.high, cut.mean_reached),
            (7.0, None, Some(4.0))
        );
    }
}
