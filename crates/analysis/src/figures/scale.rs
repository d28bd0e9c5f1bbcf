//! An axis: its range and its ticks.
//!
//! plotters' own ranges hang when they are empty, and leave short log axes without a label.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use crate::text::{number, superscript};

/// Larger values have no place on an axis, since its length could overflow.
const LARGEST: f64 = 1e300;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Spacing {
    Linear,
    /// Unless no value is positive, or all are nearly the same.
    Log,
    /// Unless the data span little, or none is positive.
    MostlyLog,
    /// Unless no value is positive. The axis is widened if the data span little.
    WideLog,
}

#[derive(Clone)]
pub(super) struct Scale {
    log: bool,
    low: f64,
    high: f64,
    /// Minor ones have no label.
    ticks: Vec<(f64, String)>,
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (self.share(*value).clamp(0.0, 1.0) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let wanted = self
            .ticks
            .iter()
            .filter(|tick| tick.1.is_empty() == hint.weight().allow_light_points());
        wanted.map(|tick| tick.0).collect()
    }

    fn range(&self) -> Range<f64> {
        let [low, high] =
            [self.low, self.high].map(|end| if self.log { libm::exp10(end) } else { end });
        low..high
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks
            .iter()
            .find(|tick| tick.0 == *value)
            .map(|tick| tick.1.clone())
            .unwrap_or_default()
    }
}

impl Scale {
    /// The axis for these values. On a log axis, those that are not positive have no place.
    pub fn new(values: &[f64], spacing: Spacing) -> Self {
        let range = |keep: fn(f64) -> bool| {
            values
                .iter()
                .copied()
                .filter(|&value| value.abs() <= LARGEST && keep(value))
                .fold(None, |range: Option<(f64, f64)>, value| {
                    Some(range.map_or((value, value), |(low, high)| {
                        (low.min(value), high.max(value))
                    }))
                })
        };
        let least_ratio = if spacing == Spacing::Log { 1.7 } else { 3.0 };
        let (log, (low, high)) = match range(|value| value > 0.0) {
            Some((low, high)) if spacing != Spacing::Linear && high >= least_ratio * low => {
                (true, (libm::log10(low), libm::log10(high)))
            }
            Some((low, high)) if spacing == Spacing::WideLog => {
                let middle = libm::log10(low).midpoint(libm::log10(high));
                (true, (middle - 0.25, middle + 0.25))
            }
            _ => (false, range(|_| true).unwrap_or((0.0, 1.0))),
        };
        let margin = if high - low > (1e-9 * high.abs()).max(1.0 / LARGEST) {
            0.05 * (high - low)
        } else {
            (0.1 * high.abs()).max(0.5)
        };
        let mut scale = Self {
            log,
            low: low - margin,
            high: high + margin,
            ticks: Vec::new(),
        };
        let mut ticks = if log {
            scale.log_ticks()
        } else {
            scale.linear_ticks()
        };
        ticks.retain(|tick| (0.0..=1.0).contains(&scale.share(tick.0)));
        scale.ticks = ticks;
        scale
    }

    pub fn is_log(&self) -> bool {
        self.log
    }

    /// From 0 at the lower end to 1 at the upper.
    fn share(&self, value: f64) -> f64 {
        let position = if self.log { libm::log10(value) } else { value };
        (position - self.low) / (self.high - self.low)
    }

    pub fn has_place_for(&self, value: f64) -> bool {
        value.abs() <= LARGEST && self.share(value).is_finite()
    }

    /// The nearest value on the axis; its lower end for NaN.
    pub fn clamped(&self, value: f64) -> f64 {
        value.max(self.range().start).min(self.range().end)
    }

    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.ticks
            .iter()
            .map(|tick| tick.1.as_str())
            .filter(|label| !label.is_empty())
    }

    fn log_ticks(&self) -> Vec<(f64, String)> {
        let decades = self.high - self.low;
        let stride = (decades / 6.5).ceil() as i32;
        let tick = |(power, digit): (i32, u8)| {
            let value = f64::from(digit) * libm::exp10(power.into());
            let label = match digit {
                1..=4 | 6 | 8 if decades < 0.9 => number(value),
                1 | 2 | 5 if (0.9..1.7).contains(&decades) => number(value),
                1 | 3 if (1.7..2.4).contains(&decades) => number(value),
                1 if self.low > -2.5 && self.high < 4.0 => number(value),
                1 if power % stride == 0 => format!("10{}", superscript(&power.to_string())),
                _ => String::new(),
            };
            (value, label)
        };
        let digits = if decades < 8.0 { 1..10 } else { 1..2 };
        let powers = self.low.floor() as i32..=self.high.ceil() as i32;
        powers
            .flat_map(|power| digits.clone().map(move |digit| (power, digit)))
            .map(tick)
            .collect()
    }

    fn linear_ticks(&self) -> Vec<(f64, String)> {
        let long_labels = self.high.abs() >= 1e4;
        let rough = (self.high - self.low) / if long_labels { 4.0 } else { 6.0 };
        let power = libm::log10(rough).floor();
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|digit| digit * libm::exp10(power))
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(rough);
        let decimals = (-libm::log10(step).floor()).max(0.0) as usize;
        let tick = |index: i64| {
            let value = index as f64 * step;
            let three_digits_suffice = step >= self.high.abs() / 90.0;
            (
                value,
                if three_digits_suffice {
                    number(value)
                } else {
                    format!("{value:.decimals$}")
                },
            )
        };
        ((self.low / step).ceil() as i64..=(self.high / step).floor() as i64)
            .map(tick)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_range_gets_a_few_different_labels() {
        let ends = [
            0.0,
            1e-9,
            0.3,
            1.0,
            200.0,
            201.0,
            620.0,
            900.0,
            1e4,
            1e15,
            1e15 + 1.0,
            1e30,
            f64::INFINITY,
        ];
        for (low, high) in ends.iter().flat_map(|&low| ends.map(|high| (low, high))) {
            for spacing in [Spacing::Linear, Spacing::Log, Spacing::MostlyLog] {
                let scale = Scale::new(&[low, high], spacing);
                let mut labels: Vec<_> = scale.labels().collect();
                let count = labels.len();
                labels.dedup();
                assert!(
                    (1..=7).contains(&count) && labels.len() == count,
                    "{low} to {high}: {labels:?}"
                );
            }
        }
    }
}
