//! The trials of one point in a few numbers.

use nashlab_records::{Outcome, Status};
use polars::prelude::{ChunkAgg, ChunkQuantile, ChunkVar, Float64Chunked, QuantileMethod};

use super::interval::Estimate;

/// Of the round in which the trials ended, whatever their status.
#[derive(Clone, Debug)]
pub(crate) struct Summary {
    pub trials: usize,
    pub reached: usize,
    pub stalled: usize,
    pub censored: usize,
    /// With censored trials it is a lower bound, and has no upper end.
    pub rounds: Estimate,
    pub sd: Option<f64>,
    pub median: f64,
    pub q75: f64,
    pub mean_reached: Option<f64>,
    pub moves: Estimate,
    /// The final `L_Δ`.
    pub imbalance: Estimate,
}

fn column(values: impl Iterator<Item = f64>) -> Float64Chunked {
    Float64Chunked::from_vec("".into(), values.collect())
}

fn sd(column: &Float64Chunked) -> Option<f64> {
    column.std(1).filter(|_| column.len() > 1)
}

/// The mean of at least one value.
pub(crate) fn mean(values: impl Iterator<Item = f64>) -> Estimate {
    let column = column(values);
    Estimate::mean(column.mean().unwrap_or(0.0), sd(&column), column.len())
}

impl Summary {
    pub fn of(outcomes: &[Outcome]) -> Self {
        let with = |status| {
            outcomes
                .iter()
                .filter(move |outcome| outcome.status == status)
        };
        let rounds = column(outcomes.iter().map(|outcome| outcome.rounds as f64));
        let quantile = |share| {
            rounds
                .quantile(share, QuantileMethod::Linear)
                .ok()
                .flatten()
                .unwrap_or(0.0)
        };
        let (censored, sd) = (with(Status::Censored).count(), sd(&rounds));
        let estimate = Estimate::mean(rounds.mean().unwrap_or(0.0), sd, outcomes.len());
        Self {
            trials: outcomes.len(),
            reached: with(Status::Reached).count(),
            stalled: with(Status::Stalled).count(),
            censored,
            rounds: Estimate {
                high: estimate.high.filter(|_| censored == 0),
                ..estimate
            },
            sd,
            median: quantile(0.5),
            q75: quantile(0.75),
            mean_reached: column(with(Status::Reached).map(|outcome| outcome.rounds as f64)).mean(),
            moves: mean(outcomes.iter().map(|outcome| outcome.moves as f64)),
            imbalance: mean(outcomes.iter().map(|outcome| outcome.max_load_difference)),
        }
    }

    /// Only then does the mean estimate the rounds to the goal, rather than bound them from below.
    pub fn all_reached(&self) -> bool {
        self.reached == self.trials
    }

    /// Such as `3 stalled and 1 censored`.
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
            (outcome.rounds, outcome.status) = (rounds, status);
            outcome
        };
        endings.iter().map(outcome).collect()
    }

    #[test]
    fn a_small_sample_has_the_textbook_values() {
        let summary = Summary::of(&outcomes(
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
        let single = Summary::of(&outcomes(&[(0, Status::Reached)]));
        assert_eq!((single.rounds, single.sd), (Estimate::exact(0.0), None));
        let constant = Summary::of(&outcomes(&[(5, Status::Stalled); 3]));
        assert_eq!(
            (
                constant.rounds.low,
                constant.rounds.high,
                constant.mean_reached
            ),
            (Some(5.0), Some(5.0), None)
        );
        let cut = Summary::of(&outcomes(&[(4, Status::Reached), (10, Status::Censored)]));
        assert_eq!(
            (cut.rounds.value, cut.rounds.high, cut.mean_reached),
            (7.0, None, Some(4.0))
        );
    }
}
