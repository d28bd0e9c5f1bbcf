//! Holds a sampled mean against one value.

use nashlab_records::Quantity;

use crate::evidence::{against_at_least, against_at_most, upper_limit};
use crate::interval::Estimate;
use crate::judgement::{Judgement, Verdict};
use crate::observed::Observed;

pub(crate) const TOO_FEW: &str =
    "the interval lies beyond the bound, but the trials are too few to rule out chance; add more";

/// Independent values of one quantity, with what is known of them beyond the sample.
pub(crate) struct Sampled {
    quantity: Quantity,
    values: Vec<f64>,
    mean: Estimate,
    /// Whether all trials are the same, so that the mean has no error.
    is_certain: bool,
    stalled: usize,
    censored: usize,
    /// How much longer than the others a trial of a kind that was not seen may be expected to take.
    /// For other quantities than the rounds it is one task.
    unseen_scale: f64,
}

impl Sampled {
    /// `None` unless every trial has a value.
    pub fn of_point(point: &Observed, quantity: Quantity) -> Option<Self> {
        let is_rounds = quantity == Quantity::ROUNDS;
        Some(Self {
            quantity,
            values: point.values(quantity),
            mean: point.summary.mean_of(quantity)?,
            is_certain: point.facts.is_deterministic || point.facts.has_horizon && is_rounds,
            stalled: point.summary.stalled,
            censored: point.summary.censored,
            unseen_scale: if is_rounds { point.time_scale() } else { 1.0 },
        })
    }

    /// The means of several points, each over a positive number of its own.
    pub fn of_pool(points: &[(&Observed, f64)], quantity: Quantity) -> Option<Self> {
        let each = points
            .iter()
            .map(|&(point, divisor)| Some((Self::of_point(point, quantity)?, divisor)));
        let each: Vec<(Self, f64)> = each.collect::<Option<_>>()?;
        let values = Vec::from_iter(each.iter().map(|(own, divisor)| own.mean.value / divisor));
        // What a point's own trials have missed is spread over all of them.
        let scale =
            |(own, divisor): &(Self, f64)| own.unseen_scale / divisor / own.values.len() as f64;
        Some(Self {
            quantity,
            unseen_scale: each.iter().map(scale).reduce(f64::max)?,
            mean: Estimate::mean(&values),
            values,
            is_certain: false,
            stalled: each.iter().map(|(own, _)| own.stalled).sum(),
            censored: each.iter().map(|(own, _)| own.censored).sum(),
        })
    }

    /// A trial that has stalled never reaches its goal, so it makes the mean of the rounds infinite.
    pub fn mean(&self) -> f64 {
        if self.quantity == Quantity::ROUNDS && self.stalled > 0 {
            f64::INFINITY
        } else {
            self.mean.value
        }
    }

    /// The verdict on the claim that the mean is at most `value`, or else at least, with its reason.
    pub fn judge(&self, is_upper: bool, value: f64) -> (Judgement, String) {
        let censored = self.censored;
        if self.mean().is_infinite() {
            let reason = format!(
                "{} of the trials stalled, so the mean rounds to the goal are infinite",
                self.stalled
            );
            return (Judgement::certain(!is_upper), reason);
        } else if censored > 0 && ![Quantity::ROUNDS, Quantity::MOVES].contains(&self.quantity) {
            return (
                Judgement::new(false, 1.0),
                format!("{censored} trials were censored before their end"),
            );
        }
        // What only grows is known from below, even in an unfinished trial.
        let [low, high] = if self.is_certain {
            [Some(self.mean.value); 2]
        } else {
            [self.mean.low, self.mean.high]
        };
        let high = high.filter(|_| censored == 0);
        let (is_within, is_beyond) = if is_upper {
            (high.is_some_and(|high| high <= value), low > Some(value))
        } else {
            (low >= Some(value), high.is_some_and(|high| high < value))
        };
        let may_have_long_trials =
            is_upper && self.quantity == Quantity::ROUNDS && !self.is_certain;
        let holds = is_within
            && !(may_have_long_trials && upper_limit(&self.values, self.unseen_scale) > value);
        let judgement = Judgement::new(
            holds,
            if is_beyond {
                self.p_value(is_upper, value)
            } else {
                1.0
            },
        );
        let reason = match judgement.verdict {
            Verdict::Holds => "",
            Verdict::Violated if is_upper => "the interval lies above the bound",
            Verdict::Violated => "the interval lies below the bound",
            _ if is_beyond => TOO_FEW,
            _ if is_within => {
                "the interval lies below the bound, but so few trials may have missed rare long ones; add more"
            }
            _ if censored > 0 => {
                &format!("with {censored} censored the mean is only a lower bound")
            }
            _ if low.is_none() => "a single trial gives no interval",
            _ => "the interval contains the bound",
        };
        (judgement, reason.to_owned())
    }

    fn p_value(&self, is_upper: bool, value: f64) -> f64 {
        let may_be_negative = self.quantity.further_place().is_some();
        match (self.is_certain, is_upper) {
            (true, _) => 0.0,
            (false, false) => against_at_least(&self.values, value, self.unseen_scale),
            (false, true) if may_be_negative => {
                let negated = Vec::from_iter(self.values.iter().map(|value| -value));
                against_at_least(&negated, -value, self.unseen_scale)
            }
            (false, true) => against_at_most(&self.values, value),
        }
    }
}
