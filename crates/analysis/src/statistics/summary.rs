//! The trials of one point in a few numbers.

use nashlab_records::{Measure, Outcome, Results, Status};
use polars::prelude::{
    ChunkAgg, ChunkQuantile, ChunkVar, DataFrame, Float64Chunked, QuantileMethod,
};

use super::interval::Estimate;
use crate::frames::{Columns, floats, groups, rows_with};

/// The trials of a point, whatever their status.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// How many there are.
    pub trials: usize,
    /// Those that reached the goal.
    pub reached: usize,
    /// Those in which nothing could move any more.
    pub stalled: usize,
    /// Those that ran into `max_rounds`.
    pub censored: usize,
    /// The mean of the round in which they ended. With censored trials it is a lower bound, and has no upper end.
    pub rounds: Estimate,
    /// The standard deviation of that round.
    pub sd: Option<f64>,
    /// Its median.
    pub median: f64,
    /// Its upper quartile.
    pub q75: f64,
    /// Its mean over the trials that reached the goal.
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
}

/// A summary for each point that has a trial, in the order of [`Results::points`].
pub fn summarise(results: &Results) -> Vec<Summary> {
    let points = (0..).zip(&results.points);
    let trials: Vec<(u64, &Outcome)> = points
        .flat_map(|(place, (_, outcomes))| outcomes.iter().map(move |outcome| (place, outcome)))
        .collect();
    let runs = Columns::of(&trials)
        .count("point", |(place, _)| *place)
        .text("status", |(_, trial)| trial.status.name())
        .float("min_load", |(_, trial)| trial.min_load);
    let runs = Measure::ALL.iter().fold(runs, |runs, measure| {
        runs.float(measure.name(), |(_, trial)| measure.of(trial))
    });
    let with_trials = results
        .points
        .iter()
        .filter(|(_, outcomes)| !outcomes.is_empty());
    let can_vary = with_trials.map(|(row, _)| {
        results
            .outline
            .facts
            .get(&row.point)
            .is_none_or(|facts| !facts.is_deterministic && !facts.has_horizon)
    });
    groups(&runs.frame(), "point")
        .iter()
        .zip(can_vary)
        .map(|(trials, can_vary)| Summary::of(trials, can_vary))
        .collect()
}

/// The mean of Ψ₀ in each round that all trials have in their traces. Later rounds would favour slow trials.
pub(crate) fn mean_decay(outcomes: &[Outcome]) -> Vec<(f64, Estimate)> {
    let traces: Vec<_> = outcomes
        .iter()
        .filter_map(|outcome| outcome.trace.as_ref())
        .collect();
    let marks: Vec<_> = traces.iter().flat_map(|trace| &trace.marks).collect();
    let frame = Columns::of(&marks)
        .count("round", |mark| mark.round)
        .float("psi0", |mark| Some(mark.psi0));
    // The groups come in the order of the first trace.
    let rounds = marks
        .iter()
        .map(|mark| mark.round as f64)
        .zip(groups(&frame.frame(), "round"));
    let shared = rounds.take_while(|(_, rows)| rows.height() == traces.len());
    shared
        .map(|(round, rows)| (round, mean(floats(&rows, "psi0"))))
        .collect()
}

fn sd(column: &Float64Chunked) -> Option<f64> {
    column.std(1).filter(|_| column.len() > 1)
}

/// The mean of at least one value.
fn mean(column: &Float64Chunked) -> Estimate {
    Estimate::mean(column.mean().unwrap_or(0.0), sd(column), column.len())
}

impl Summary {
    /// `can_vary` says whether the trials could have ended in different rounds.
    fn of(trials: &DataFrame, can_vary: bool) -> Self {
        let with = |status: Status| rows_with(trials, "status", status.name());
        let (rounds, reached, censored) = (
            floats(trials, "rounds"),
            with(Status::Reached),
            with(Status::Censored).height(),
        );
        let quantile = |share| {
            rounds
                .quantile(share, QuantileMethod::Linear)
                .ok()
                .flatten()
                .unwrap_or(0.0)
        };
        let estimate = if can_vary {
            mean(rounds).allowing_for_ties(trials.height())
        } else {
            mean(rounds)
        };
        Self {
            trials: trials.height(),
            reached: reached.height(),
            stalled: trials.height() - reached.height() - censored,
            censored,
            rounds: Estimate {
                high: estimate.high.filter(|_| censored == 0),
                ..estimate
            },
            sd: sd(rounds),
            median: quantile(0.5),
            q75: quantile(0.75),
            mean_reached: floats(&reached, "rounds").mean(),
            moves: mean(floats(trials, "moves")),
            max_load_difference: mean(floats(trials, "max_load_difference")),
            psi0: mean(floats(trials, "psi0")),
            discrepancy: Some(floats(trials, "discrepancy"))
                .filter(|column| column.null_count() == 0)
                .map(mean),
            min_load: floats(trials, "min_load").min(),
        }
    }

    /// `None` if it was not recorded.
    pub(crate) fn mean_of(&self, measure: Measure) -> Option<Estimate> {
        match measure {
            Measure::Rounds => Some(self.rounds),
            Measure::Moves => Some(self.moves),
            Measure::Discrepancy => self.discrepancy,
            Measure::Psi0 => Some(self.psi0),
            Measure::MaxLoadDifference => Some(self.max_load_difference),
            _ => None,
        }
    }

    /// Whether every trial has its final value. A stalled one has, but for the rounds to the goal.
    pub(crate) fn is_final(&self, measure: Measure) -> bool {
        if measure == Measure::Rounds {
            self.all_reached()
        } else {
            self.censored == 0
        }
    }

    /// Only then does the mean estimate the rounds to the goal, rather than bound them from below.
    pub fn all_reached(&self) -> bool {
        self.reached == self.trials
    }

    /// Such as `3 stalled and 1 censored`.
    pub(crate) fn shortfall(&self) -> String {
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

    pub(crate) fn summary(outcomes: &[Outcome]) -> Summary {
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
