//! Two-sided 95% intervals.

use statrs::distribution::{Beta, ContinuousCDF, StudentsT};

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

    /// The same after an increasing change of scale.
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
