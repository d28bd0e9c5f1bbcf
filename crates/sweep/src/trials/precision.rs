//! How many trials a point needs, if that depends on how they turn out.

use nashlab_experiment::{Point, TrialCount};
use nashlab_records::{Outcome, Outline};
use nashlab_statistics::Summary;

/// The trials before the first look at the interval. They double after each look.
const FIRST_TRIALS: u64 = 16;

/// The number of trials that `point` is known to need, given its `outcomes` in the order of their
/// numbers. Once it has that many, the answer is final or larger. It depends on nothing else.
pub(crate) fn needed<'a>(
    point: &Point,
    outline: &Outline,
    outcomes: impl IntoIterator<Item = &'a Outcome>,
) -> u64 {
    if !point.stops_by_precision() {
        return point.trials;
    }
    let numbered = outcomes.into_iter().zip(0..);
    let without_gap = Vec::from_iter(
        numbered
            .take_while(|(outcome, trial)| outcome.trial == *trial)
            .map(|(outcome, _)| outcome.clone()),
    );
    let mut trials = FIRST_TRIALS;
    let fixed = point
        .trial_counts
        .iter()
        .filter(|count| count.precision.is_none());
    let least = fixed.map(|count| count.most).max().unwrap_or(0);
    loop {
        let stage = trials.max(least).min(point.trials);
        match without_gap.get(..stage as usize) {
            Some(outcomes)
                if shortfalls(point, outline, outcomes).any(|count| count.most > stage) =>
            {
                trials *= 2
            }
            _ => return stage,
        }
    }
}

/// The precisions that `point` asks for, and these outcomes do not have.
pub(crate) fn shortfalls<'a>(
    point: &'a Point,
    outline: &'a Outline,
    outcomes: &[Outcome],
) -> impl Iterator<Item = &'a TrialCount> + use<'a> {
    let summary = Summary::of(&point.row, outcomes, outline);
    let is_precise = move |(within, name): &(f64, String)| {
        let mean = summary.mean_of(outline.quantity(name)?)?;
        // A drawn start may meet the goal at once in most trials, and take very long in the others.
        (mean.value != 0.0 || !point.has_drawn_start()).then_some(())?;
        Some((mean.high? - mean.value).max(mean.value - mean.low?) <= within * mean.value.abs())
    };
    point.trial_counts.iter().filter(move |count| {
        count
            .precision
            .as_ref()
            .is_some_and(|precision| is_precise(precision) != Some(true))
    })
}
