//! Straight lines through the logarithms of means, with bootstrap intervals.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::interval::{Estimate, NORMAL_QUANTILE, student_quantile};
use crate::interval::average;

const REPLICATES: usize = 1000;
/// A replicate draws at most this many trials, and its error is scaled to the size of the sample.
const MOST_DRAWN: usize = 1000;

/// The trials of one point: their mean, and how far off it might be.
pub struct Sample {
    pub mean: f64,
    trials: usize,
    /// Samples of the same trajectories have the same, and so are resampled alike.
    seed: u64,
    /// The relative error of the mean in each replicate. Empty for a single trial.
    errors: Vec<f32>,
}

impl Sample {
    /// The mean of `values` must be positive.
    pub fn new(values: &[f64], seed: u64) -> Self {
        let trials = values.len();
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mean = values.iter().sum::<f64>() / trials as f64;
        let drawn = trials.min(MOST_DRAWN);
        // Dividing by one less undoes the bootstrap's shrinking of the variance.
        let scale = (drawn as f64 / (trials as f64 - 1.0)).sqrt() / mean;
        let mut draw =
            || values[((u128::from(generator.next_u64()) * trials as u128) >> 64) as usize] - mean;
        let replicate = |_| ((0..drawn).map(|_| draw()).sum::<f64>() / drawn as f64 * scale) as f32;
        Self {
            mean,
            trials,
            seed,
            errors: (0..if trials > 1 { REPLICATES } else { 0 })
                .map(replicate)
                .collect(),
        }
    }
}

/// `ln mean = ln constant + exponent · ln x`, by least squares.
pub struct PowerLaw {
    pub constant: f64,
    pub exponent: Estimate,
    /// The largest relative distance of a mean from the line.
    pub misfit: f64,
    /// Whether sampling noise could explain the distances, at the 1% level.
    pub within_noise: bool,
}

/// The least-squares slope of any `y` over these `x` is `Σ weightᵢ·yᵢ`.
pub fn slope_weights(x: &[f64]) -> Vec<f64> {
    let centred = centred(&x.iter().map(|&x| libm::log(x)).collect::<Vec<_>>());
    let spread = dot(&centred, &centred);
    centred.iter().map(|x| x / spread).collect()
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn centred(values: &[f64]) -> Vec<f64> {
    let average = average(values);
    values.iter().map(|value| value - average).collect()
}

impl PowerLaw {
    /// `x` must hold two different values.
    pub fn fit(x: &[f64], samples: &[&Sample]) -> Self {
        let weights = slope_weights(x);
        let ln_x = x.iter().map(|&x| libm::log(x)).collect::<Vec<_>>();
        let along = centred(&ln_x);
        let residuals = |y: &[f64]| {
            let slope = dot(&weights, y);
            centred(y)
                .iter()
                .zip(&along)
                .map(|(y, x)| y - slope * x)
                .collect::<Vec<_>>()
        };
        let y: Vec<f64> = samples
            .iter()
            .map(|sample| libm::log(sample.mean))
            .collect();
        let slope = dot(&weights, &y);
        let observed = residuals(&y);
        let mut law = Self {
            constant: libm::exp(average(&y) - slope * average(&ln_x)),
            exponent: Estimate::exact(slope),
            misfit: observed
                .iter()
                .map(|residual| libm::expm1(residual.abs()))
                .fold(0.0, f64::max),
            within_noise: true,
        };
        if samples.iter().any(|sample| sample.errors.is_empty()) {
            return law;
        }
        let mut shifts = Vec::new();
        let mut as_far = 0;
        for replicate in 0..REPLICATES {
            let noise: Vec<f64> = samples
                .iter()
                .map(|sample| sample.errors[replicate].into())
                .collect();
            let scatter = residuals(&noise);
            shifts.push(dot(&weights, &noise));
            as_far += usize::from(dot(&scatter, &scatter) >= dot(&observed, &observed));
        }
        shifts.sort_by(f64::total_cmp);
        let widening = student_quantile(freedom(&weights, samples)) / NORMAL_QUANTILE;
        law.exponent.low = Some(slope + widening * shifts[REPLICATES / 40 - 1]);
        law.exponent.high = Some(slope + widening * shifts[REPLICATES - REPLICATES / 40]);
        law.within_noise = as_far >= REPLICATES / 100;
        law
    }
}

/// Welch and Satterthwaite's degrees of freedom. Few trials give a poor idea of their own spread.
fn freedom(weights: &[f64], samples: &[&Sample]) -> f64 {
    if let Some(shared) = samples.windows(2).find(|pair| pair[0].seed == pair[1].seed) {
        return (shared[0].trials - 1) as f64;
    }
    let mut total = 0.0;
    let mut squares = 0.0;
    for (weight, sample) in weights.iter().zip(samples) {
        let variance = weight
            * weight
            * sample
                .errors
                .iter()
                .map(|&error| f64::from(error * error))
                .sum::<f64>();
        total += variance;
        squares += variance * variance / (sample.trials - 1) as f64;
    }
    if squares > 0.0 {
        total * total / squares
    } else {
        f64::INFINITY
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each trial is `mean(x)` times a sum of four exponentials over 4: skewed, like a stopping round.
    fn synthetic(seed: u64, trials: usize, mean: impl Fn(f64) -> f64) -> PowerLaw {
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut exponential =
            || -libm::log(((generator.next_u64() >> 11) + 1) as f64 / (1u64 << 53) as f64);
        let x = [8.0, 16.0, 32.0, 64.0, 128.0];
        let samples = x.map(|x| {
            let values: Vec<f64> = (0..trials)
                .map(|_| mean(x) * (0..4).map(|_| exponential()).sum::<f64>() / 4.0)
                .collect();
            Sample::new(&values, seed ^ x.to_bits())
        });
        PowerLaw::fit(&x, &samples.each_ref())
    }

    /// With 95% coverage, 400 fits leave 362 to 394 with probability below 10⁻³.
    #[test]
    fn intervals_cover_the_true_exponent_95_times_in_100() {
        for trials in [5, 25] {
            let laws: Vec<_> = (0..400)
                .map(|seed| synthetic(seed, trials, |x| 3.0 * x * x))
                .collect();
            let covers = |law: &&PowerLaw| {
                (law.exponent.low.unwrap()..law.exponent.high.unwrap()).contains(&2.0)
            };
            let covered = laws.iter().filter(covers).count();
            assert!(
                (362..=394).contains(&covered),
                "{covered} with {trials} trials"
            );
        }
    }

    /// Each trial is the same at every size, but for a factor. Its slope then has no error at all.
    #[test]
    fn sizes_that_share_their_trials_are_resampled_together() {
        let x = [1.0, 2.0, 4.0];
        let width = |seed: fn(f64) -> u64| {
            let samples = x.map(|x| Sample::new(&[x, 2.0 * x, 3.0 * x, 7.0 * x], seed(x)));
            let exponent = PowerLaw::fit(&x, &samples.each_ref()).exponent;
            exponent.high.unwrap() - exponent.low.unwrap()
        };
        assert!(width(|_| 1) < 1e-6 && width(f64::to_bits) > 1.0);
    }

    #[test]
    fn a_large_sample_gets_the_interval_of_its_full_size() {
        let law = synthetic(1, 4000, |x| 3.0 * x * x);
        let standard_error = 0.5 / 4000f64.sqrt() / (10f64.sqrt() * 2f64.ln());
        let width = law.exponent.high.unwrap() - law.exponent.low.unwrap();
        assert!((width / (2.0 * NORMAL_QUANTILE * standard_error) - 1.0).abs() < 0.12);
        assert!((law.constant / 3.0 - 1.0).abs() < 0.06 && law.within_noise);
    }

    #[test]
    fn a_bend_is_noticed_and_a_single_trial_has_no_interval() {
        assert!(!synthetic(2, 100, |x| 1000.0 + x * x).within_noise);
        assert_eq!(synthetic(3, 1, |x| x).exponent.low, None);
    }
}
