//! Two-sided 95% intervals.

use statrs::distribution::{Beta, Binomial, ContinuousCDF, DiscreteCDF, StudentsT};

pub const NORMAL_QUANTILE: f64 = 1.959_963_984_540_054;

/// A value and what is known of its error.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate itself.
    pub value: f64,
    /// The lower end of its 95% interval.
    pub low: Option<f64>,
    /// The upper end.
    pub high: Option<f64>,
}

impl Estimate {
    #[doc(hidden)]
    pub fn new(value: f64, low: Option<f64>, high: Option<f64>) -> Self {
        Self { value, low, high }
    }
    #[doc(hidden)]
    pub fn exact(value: f64) -> Self {
        Self {
            value,
            low: None,
            high: None,
        }
    }

    /// The estimate after an increasing change of scale.
    #[doc(hidden)]
    pub fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self {
            value: change(self.value),
            low: self.low.map(&change),
            high: self.high.map(&change),
        }
    }

    /// The mean of at least one value, with Student's interval. That ends at 0 unless a value is
    /// negative. A single value has none.
    #[doc(hidden)]
    pub fn mean(values: &[f64]) -> Self {
        let value = average(values);
        let trials = values.len() as f64;
        let margin = standard_deviation(values)
            .map(|sd| student_quantile(trials - 1.0) * sd / trials.sqrt());
        let floor = if values.iter().all(|&value| value >= 0.0) {
            0.0
        } else {
            f64::NEG_INFINITY
        };
        Self {
            value,
            low: margin.map(|margin| (value - margin).max(floor)),
            high: margin.map(|margin| value + margin),
        }
    }

    /// A quantile of at least one value. Its interval runs between two of the values and holds for
    /// any law. An end is missing where the values are too few to have it.
    #[doc(hidden)]
    pub fn quantile(mut values: Vec<f64>, share: f64) -> Self {
        values.sort_by(f64::total_cmp);
        let below = Binomial::new(share, values.len() as u64).ok();
        let places = Vec::from_iter(0..values.len() as u64);
        // The true quantile lies below the value at a place if at most that many values lie below it.
        let first_with = |chance: f64| {
            places.partition_point(|&place| below.is_some_and(|law| law.cdf(place) < chance))
        };
        Self {
            value: quantile(&values, share),
            low: first_with(0.025).checked_sub(1).map(|place| values[place]),
            high: values.get(first_with(0.975)).copied(),
        }
    }

    /// The quotient of two independent estimates. If both are positive, their relative errors add in squares.
    #[doc(hidden)]
    pub fn over(self, divisor: Self) -> Self {
        let value = self.value / divisor.value;
        let spread = |own: Option<f64>, other: Option<f64>| {
            let spread = libm::hypot(
                libm::log(own? / self.value),
                libm::log(other? / divisor.value),
            );
            (!spread.is_nan() && value > 0.0).then_some(spread)
        };
        Self {
            value,
            low: spread(self.low, divisor.high).map(|spread| value * libm::exp(-spread)),
            high: spread(self.high, divisor.low)
                .map(|spread| value * libm::exp(spread))
                .filter(|high| high.is_finite()),
        }
    }

    /// Trials that all end in one round do not show that none ends in the next. Such an interval
    /// gets the share of them that could, by Clopper and Pearson.
    #[doc(hidden)]
    pub fn allowing_for_ties(self, trials: usize) -> Self {
        if self.low.is_none() || self.low != self.high || self.value == 0.0 {
            return self;
        }
        let margin = -libm::expm1(libm::log(0.025) / trials as f64);
        Self {
            low: Some(self.value - margin),
            high: Some(self.value + margin),
            ..self
        }
    }

    /// Clopper and Pearson's interval. `unknown` trials may have gone either way, and widen it.
    #[doc(hidden)]
    pub fn proportion(successes: usize, unknown: usize, trials: usize) -> Self {
        let least = |hits: usize| {
            Beta::new(hits as f64, (trials - hits + 1) as f64)
                .map_or(0.0, |law| law.inverse_cdf(0.025))
        };
        let high = 1.0 - least(trials - successes - unknown);
        Self {
            value: successes as f64 / trials as f64,
            low: Some(least(successes)),
            high: Some(high),
        }
    }
}

/// The mean. Equal values give just that value.
pub fn average(values: &[f64]) -> f64 {
    match values {
        [first, rest @ ..] if rest.iter().all(|value| value == first) => *first,
        _ => values.iter().sum::<f64>() / values.len() as f64,
    }
}

/// `None` for fewer than two values.
pub fn standard_deviation(values: &[f64]) -> Option<f64> {
    let mean = average(values);
    let squares: f64 = values
        .iter()
        .map(|value| (value - mean) * (value - mean))
        .sum();
    (values.len() > 1).then(|| (squares / (values.len() - 1) as f64).sqrt())
}

/// The quantile of values that ascend, interpolated between the two nearest.
pub fn quantile(sorted: &[f64], share: f64) -> f64 {
    let position = share * (sorted.len() - 1) as f64;
    let [below, above] = [position.floor(), position.ceil()].map(|place| sorted[place as usize]);
    below + (above - below) * position.fract()
}

/// The 97.5% point of Student's law.
pub fn student_quantile(freedom: f64) -> f64 {
    let z = NORMAL_QUANTILE;
    match StudentsT::new(0.0, 1.0, freedom) {
        // Rounded, because its last digits depend on the system's maths library.
        Ok(law) if freedom < 1e4 => (law.inverse_cdf(0.975) * 1e9).round() / 1e9,
        // Up here the search is unreliable, and two terms of the expansion have eight digits.
        _ => z + (z * z * z + z) / (4.0 * freedom),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Tables of the sign test have the 40th and the 61st of 100 values for the median.
    #[test]
    fn the_interval_of_a_quantile_runs_between_the_textbook_ranks() {
        let of = |share| Estimate::quantile((1..=100).rev().map(f64::from).collect(), share);
        assert_eq!(of(0.5), Estimate::new(50.5, Some(40.0), Some(61.0)));
        assert_eq!(of(0.99).high, None);
    }

    /// The expected values are SciPy's.
    #[test]
    fn quantiles_match_published_values() {
        for (freedom, expected) in [
            (1.0, 12.706_204_736),
            (9.0, 2.262_157_163),
            (9999.0, 1.960_201_264),
            (1e6, 1.959_966_357),
        ] {
            assert!(
                (student_quantile(freedom) - expected).abs() < 1e-6,
                "{freedom}"
            );
        }
        let near = |found: Option<f64>, expected: f64| {
            assert!((found.unwrap() - expected).abs() < 1e-5, "{found:?}")
        };
        near(Estimate::proportion(7, 0, 10).low, 0.347_547);
        near(Estimate::proportion(7, 0, 10).high, 0.933_260);
        near(Estimate::proportion(100, 0, 100).low, 0.963_783);
        near(Estimate::proportion(0, 0, 100).high, 0.036_217);
        near(Estimate::proportion(0, 100, 100).high, 1.0);
        near(Estimate::proportion(1_000_000, 0, 1_000_000).low, 0.999_996);
    }
}
