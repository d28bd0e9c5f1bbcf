//! How unlikely the trials would be if a claim were true. `docs/statistics.md` has the arguments.

use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, StudentsT};

use crate::interval::{average, standard_deviation, student_quantile};

/// The most that the chance of any false `violated` may be, for one claim in one report.
const FALSE_ALARMS: f64 = 0.05;

/// The shares of its capital that a bet against the claim stakes on each trial, and the weight of
/// each bet. All in is best where the trials scatter little.
const BETS: [(f64, f64); 7] = [
    (1.0, 0.5),
    (0.8, 0.1),
    (0.5, 0.1),
    (0.25, 0.1),
    (0.1, 0.1),
    (0.03, 0.05),
    (0.01, 0.05),
];

/// Whether a p-value refutes a claim that is tested at so many points, by Bonferroni's correction.
pub fn refutes(p_value: f64, points: usize) -> bool {
    p_value * points as f64 <= FALSE_ALARMS
}

/// For the claim that the mean is at most `bound`. It is valid for every law without negative
/// values, and for any number of trials.
///
/// Under the claim, `Π (1 − λ + λ·value/bound)` has a mean of at most 1, so Markov's inequality
/// bounds the chance that it is large.
pub fn against_at_most(values: &[f64], bound: f64) -> f64 {
    if bound <= 0.0 {
        return f64::from(values.iter().all(|&value| value <= bound));
    }
    let capital = |(stake, weight): (f64, f64)| {
        let gains = values
            .iter()
            .map(|value| libm::log1p(stake * (value / bound - 1.0)));
        weight * libm::exp(gains.sum())
    };
    (1.0 / BETS.into_iter().map(capital).sum::<f64>()).min(1.0)
}

/// The standard error of the mean of values that are not negative, as a share of that mean.
fn relative_error(values: &[f64]) -> f64 {
    let mean = average(values);
    let error = standard_deviation(values).unwrap_or(0.0) / (values.len() as f64).sqrt();
    if mean > 0.0 { error / mean } else { 0.0 }
}

/// An upper 97.5% limit for the mean of at least two values that are not negative.
///
/// No such limit can be valid for every law, since one rare trial may be arbitrarily long. This one
/// is Student's on a log scale. It adds that the kinds of trial too rare to have been seen may take
/// `unseen_scale` longer on average.
pub fn upper_limit(values: &[f64], unseen_scale: f64) -> f64 {
    let trials = values.len() as f64;
    let unseen_share = -libm::expm1(libm::log(0.025) / trials);
    average(values) * libm::exp(student_quantile(trials - 1.0) * relative_error(values))
        + unseen_share * unseen_scale
}

/// For the claim that the mean is at least `bound`: the level at which a limit like [`upper_limit`]
/// falls below it. This limit is wider still, since a false `violated` does the most harm.
pub fn against_at_least(values: &[f64], bound: f64, unseen_scale: f64) -> f64 {
    let trials = values.len() as f64;
    let Ok(student) = StudentsT::new(0.0, 1.0, trials - 1.0) else {
        return 1.0;
    };
    let shift = values.iter().copied().fold(0.0, f64::min);
    let values = Vec::from_iter(values.iter().map(|value| value - shift));
    let mean = average(&values);
    let relative_error = relative_error(&values);
    let upper_limit = |quantile: f64| {
        let unseen = -libm::log(student.sf(quantile)) / trials;
        shift + mean * libm::exp(quantile * relative_error + unseen) + unseen * unseen_scale
    };
    let mut low = 0.0;
    let mut high = 1e12f64.ln();
    for _ in 0..40 {
        let middle = f64::midpoint(low, high);
        *if upper_limit(libm::expm1(middle)) < bound {
            &mut low
        } else {
            &mut high
        } = middle;
    }
    2.0 * student.sf(libm::expm1(low))
}

/// For the claim that a trial succeeds with at least this probability.
pub fn against_probability(successes: usize, trials: usize, claimed: f64) -> f64 {
    Binomial::new(claimed, trials as u64).map_or(1.0, |law| law.cdf(successes as u64))
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    /// A law from a uniform number, with its mean.
    type Law = (fn(f64) -> f64, f64);

    const LAWS: [Law; 6] = [
        (|u| 11.0 + f64::from(u < 0.61), 11.61),
        (|u| 11.0 + f64::from(u < 0.97), 11.97),
        (|u| f64::from(u < 0.05), 0.05),
        (|u| 1000.0 * -u.ln(), 1000.0),
        (|u| (u.ln() / 0.75f64.ln()).ceil(), 4.0),
        (|u| 500.0 - 20.0 * (-u.ln()).ln(), 511.544_3),
    ];

    fn against_at_least(values: &[f64], bound: f64) -> f64 {
        super::against_at_least(values, bound, 1.0)
    }

    /// The share of 400 reports in which `test` refutes `factor` times the true mean at some point.
    fn refuted(
        test: fn(&[f64], f64) -> f64,
        (law, mean): Law,
        factor: f64,
        (points, trials): (usize, usize),
    ) -> f64 {
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(trials as u64);
        let mut uniform = || ((generator.next_u64() >> 11) + 1) as f64 / (1u64 << 53) as f64;
        let mut point = || {
            let values: Vec<f64> = (0..trials).map(|_| law(uniform())).collect();
            refutes(test(&values, factor * mean), points)
        };
        (0..400).filter(|_| (0..points).any(|_| point())).count() as f64 / 400.0
    }

    /// The claims are as tight as they can be: the bound is the mean itself.
    #[test]
    fn a_true_claim_is_refuted_in_at_most_5_percent_of_reports() {
        let rare_zeros: Law = (|u| 100.0 * f64::from(u < 0.9), 90.0);
        for size in [(1, 2), (1, 10), (1, 100), (20, 3), (20, 20)] {
            for law in LAWS.into_iter().chain([rare_zeros]) {
                for test in [against_at_most, against_at_least] {
                    let share = refuted(test, law, 1.0, size);
                    assert!(
                        share <= 0.05,
                        "{share} for the mean {} with {size:?}",
                        law.1
                    );
                }
            }
        }
    }

    #[test]
    fn a_false_claim_is_refuted() {
        for (law, factor, trials) in [(0, 0.55, 15), (0, 0.97, 300), (3, 0.5, 100), (5, 0.9, 100)] {
            assert!(refuted(against_at_most, LAWS[law], factor, (10, trials)) > 0.95);
            assert!(refuted(against_at_least, LAWS[law], 1.0 / factor, (10, trials)) > 0.95);
        }
        assert!((against_probability(1, 3, 0.75) - 10.0 / 64.0).abs() < 1e-12);
    }
}
